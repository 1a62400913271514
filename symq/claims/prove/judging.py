"""Reaching a verdict on a claim, at each size that its model stands for."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Basic, Expr, Integer, S, Symbol

from symq.algebra.precision import exclusive
from symq.claims.budget import OutOfTime
from symq.claims.prove import branches
from symq.claims.prove.approximations import judge_beside_approximation
from symq.claims.prove.calculus import held_fixed
from symq.claims.prove.diagnosis import Show
from symq.claims.prove.inquiry import FIRST_POINTS, investigate
from symq.claims.prove.question import SIGNS, Question, measure_of
from symq.claims.prove.verdict import Verdict, gravest, joined_notes
from symq.claims.prove.wording import NO_POINTS, Wording, plain_printer
from symq.core.model import Model
from symq.errors import InvalidModel, InvalidParameter, SymqError

SECONDS = 10.0
LARGEST_CHAIN = 40  # the largest size at which a chain is written out only to try a claim
_REVERSED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@exclusive()
def judge(
    model: Model,
    left: Expr,
    right: Expr,
    *,
    assume: Iterable[Basic] = (),
    relation: str = "=",
    provisos: Iterable[Expr] = (),
    approximate: bool = False,
    seconds: float = SECONDS,
    diagnose: bool = True,
    show: Show | None = None,
) -> Verdict:
    """Whether `left relation right` holds for every admissible parameter of the model at which `assume` holds.

    Both sides are in the symbols of the vocabulary, measures included. `provisos` are further expressions that must
    have a value, as the reader collects them. `approximate` is for a claim made with ≈. `seconds` is processor time,
    not counting the derivation of the measures. `show` prints an expression.

    >>> import symq
    >>> from symq.symbols import rho, symbol
    >>> judge(symq.model("M/M/1"), symbol("Lq"), rho**2 / (1 - rho)).status
    'proved'
    """
    if relation not in SIGNS:
        raise InvalidParameter(f"a relation is one of {', '.join(SIGNS)}, not {relation!r}", relation)
    left, right = S(left), S(right)
    if measure_of(right) and not measure_of(left):
        left, right, relation = right, left, _REVERSED.get(relation, relation)
    claim = _Claim(model, left, right, tuple(map(S, assume)), relation, tuple(provisos), approximate, diagnose, show)
    try:
        return claim.verdict(seconds)
    except SymqError as error:
        return claim.undecided(str(error))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class _FreeSymbols(Model):
    """No queue at all: only symbols, each of which ranges over what its sympy assumptions allow."""

    variables: tuple[Symbol, ...] = ()

    @property
    def measures(self) -> tuple[str, ...]:
        return ()

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self.variables


def judge_identity(
    left: Expr,
    right: Expr,
    relation: str = "=",
    assume: Iterable[Basic] = (),
    *,
    provisos: Iterable[Expr] = (),
    seconds: float = SECONDS,
) -> Verdict:
    """The verdict on a step of algebra or calculus that needs no model. A symbol ranges over its sympy assumptions.

    >>> from sympy import Sum, oo
    >>> x, k = Symbol("x", positive=True), Symbol("k", integer=True)
    >>> verdict = judge_identity(Sum(k * x**k, (k, 0, oo)), x / (1 - x) ** 2)
    >>> verdict.status, verdict.holds_when
    ('proved', 'x < 1')
    """
    assume, provisos = tuple(assume), tuple(provisos)
    variables = {name for part in (left, right, *assume, *provisos) for name in S(part).free_symbols}
    model = _FreeSymbols(name="algebra", variables=tuple(sorted(variables, key=str)))
    verdict = judge(
        model, left, right, assume=assume, relation=relation, provisos=provisos, seconds=seconds, diagnose=False
    )
    return replace(verdict, model="", measure=None)


@dataclass(frozen=True)
class _Claim:
    """The arguments of `judge`."""

    model: Model
    left: Expr
    right: Expr
    assume: tuple[Basic, ...]
    relation: str
    provisos: tuple[Expr, ...]
    approximate: bool
    diagnose: bool
    show: Show | None

    def undecided(self, reason: str) -> Verdict:
        return Verdict("undecided", model=self.model.name, measure=measure_of(self.left), reason=reason)

    def verdict(self, seconds: float) -> Verdict:
        """The gravest verdict among the model's instances, such as those with two and with three classes."""
        names = {name.name for part in (self.left, self.right, *self.assume) for name in part.atoms(Symbol)}
        instances = [*self.model.instances(sorted(names))]
        # Some chains can be derived only for one size at a time, so a proof then covers only the sizes tried.
        is_sized = bool(getattr(self.model, "open_sizes", ())) and instances != [self.model]
        if is_sized:
            instances += self._at_own_thresholds(instances)
            instances = list(filter(self._may_be_assumed, instances)) or instances[:1]
        verdicts = []
        for instance in instances:
            verdicts.append(self._verdict_for(instance, seconds / len(instances)))
            if verdicts[-1].status == "refuted":
                break
        verdicts = [verdict for verdict in verdicts if verdict.reason != NO_POINTS] or verdicts
        worst = gravest(verdicts)
        if worst.status not in ("proved", "agrees"):
            return worst
        notes = [verdict.holds_when for verdict in verdicts]
        # An instance has a name such as "M/M/c with c = 2", whose end says which size it is.
        tried = ", ".join(sorted((verdict.model.rpartition(" with ")[2] for verdict in verdicts), key=_by_length))
        if len(verdicts) == 1:
            return replace(worst, holds_when=joined_notes([*notes, tried])) if is_sized else worst
        worst = replace(worst, holds_when=joined_notes(notes))
        if is_sized and worst.status == "proved":
            reason = f"it is proved for {tried}, not for every size"
            return replace(worst, status="agrees", model=self.model.name, reason=reason)
        return replace(worst, reason=f"{worst.reason} (for {tried})")

    def _may_be_assumed(self, instance: Model) -> bool:
        """Whether the assumptions allow the instance's sizes. It is not derived if they do not."""
        sizes = {name.name: value for name, value in instance.fixed}
        for condition in self.assume:
            values = {name: sizes[name.name] for name in condition.atoms(Symbol) if name.name in sizes}
            if condition.xreplace(values) is S.false:
                return False
        return True

    def _at_own_thresholds(self, usual: list[Model]) -> Iterator[Model]:
        """Further instances of a chain that is derived one size at a time, beyond the `usual` small ones.

        A claim may change its form at a number that it contains, as `min(K, 10)` does. So each size that it mentions is
        also tried at each such number, just above it, and at twice the largest usual size. Raises `InvalidParameter` if
        one of those is too large to derive.
        """
        parts = (self.left, self.right, *self.assume)
        for size in self.model.open_sizes:  # type: ignore[attr-defined]
            if not any(name.name == size.name for part in parts for name in part.atoms(Symbol)):
                continue
            tried = {dict(instance.fixed).get(size) for instance in usual}
            largest = max(value for value in tried if value is not None)
            numbers = {number for part in parts for number in branches.numbers_in(part)}
            wanted = {int(max(number, 1 / number)) + step for number in numbers for step in (0, 1)}
            for value in sorted({value for value in wanted if value > largest} | {2 * int(largest)}):
                if value > LARGEST_CHAIN:
                    raise InvalidParameter(f"the claim may change at {size} = {value}, which is too large to try")
                with suppress(InvalidModel):  # there is no chain of that size
                    yield self._sized(size, value, usual[0])

    def _sized(self, size: Symbol, value: int, like: Model) -> Model:
        """The instance `like` with one more size fixed, or one changed, under a name such as `M/M/c with c = 2`."""
        sizes = {name: number for name, number in like.fixed if name not in dict(self.model.fixed)}
        sizes[size] = Integer(value)
        letters = {self.model.letters.get(name.name, name.name): number for name, number in sizes.items()}
        described = " and ".join(f"{letter} = {number}" for letter, number in letters.items())
        return replace(self.model.given(**letters), name=f"{self.model.name} with {described}")

    def _verdict_for(self, instance: Model, seconds: float) -> Verdict:
        """The verdict in one instance of the model. An error, or running out of time, leaves it undecided."""
        about = Verdict("undecided", model=instance.name, measure=measure_of(self.left))
        try:
            question = Question.of(instance, self.left, self.right, self.assume, self.relation, self.provisos)
            sizes = {name: value for name, value in instance.fixed if name not in dict(self.model.fixed)}
            show = self.show or plain_printer(instance)
            wording = Wording(question, about, show, sizes, self.diagnose, time.thread_time() + seconds)
            verdict = self._decided(wording, seconds)
        except OutOfTime:
            return replace(about, reason=f"it was not settled within {seconds:g} s")
        except SymqError as error:
            return replace(about, reason=str(error))
        if verdict.status != "undecided" and (held := held_fixed(instance, (self.left, self.right))):
            return replace(verdict, reason=f"{verdict.reason}, with {' and '.join(map(show, held))} held fixed")
        return verdict

    def _decided(self, wording: Wording, seconds: float) -> Verdict:
        """The verdict on the wording's question. It is investigated only if it is exact and has admissible points."""
        question = wording.question
        if question.foreign_symbols:
            return wording.of_foreign_symbols()
        if not question.points(FIRST_POINTS):
            return replace(wording.about, reason=NO_POINTS)
        if any(formula.approximate for formula in question.formulas):
            return judge_beside_approximation(wording, self.approximate, seconds)
        evidence = investigate(question, seconds)
        if self.approximate and evidence.has_different_values:
            return wording.of_approximation()
        return wording.of_evidence(evidence)


def _by_length(text: str) -> tuple[int, str]:
    """A sort key that puts "c = 2" before "c = 10"."""
    return len(text), text
