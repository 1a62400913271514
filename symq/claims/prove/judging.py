"""Reaching a verdict on a claim."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from flint import arb, ctx
from sympy import Basic, Eq, Expr, Ne, S, Symbol, factor

from symq.algebra import numbers
from symq.claims.budget import OutOfTime
from symq.claims.prove import diagnosis
from symq.claims.prove.points import Point, whole_points
from symq.claims.prove.proof import Proof, prove
from symq.claims.prove.question import FULL_BITS, QUICK_BITS, Outcome, Question, measure_of
from symq.claims.prove.verdict import GRAVITY, Counterexample, Verdict, describe_point
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.library import catalog
from symq.symbols import VOCABULARY, rho, symbol
from symq.vocabulary import kendall

SECONDS = 10.0
FIRST_POINTS = 30
BRANCH_POINTS = 8
AGREEING_POINTS = 60
DIVERGING_POINTS = 4
_NO_POINTS = "no admissible parameters were found at which the assumptions hold"


def judge(
    model: Model,
    left: Expr,
    right: Expr,
    *,
    assume: Iterable[Basic] = (),
    approximate: bool = False,
    seconds: float = SECONDS,
    diagnose: bool = True,
    show: diagnosis.Show | None = None,
) -> Verdict:
    """Whether `left == right` for every admissible parameter of the model at which `assume` holds.

    Both sides are in the symbols of the vocabulary, measures included. `approximate` is for a claim made with ≈.
    `seconds` is processor time, not counting the derivation of the measures. `show` prints an expression.

    >>> import symq
    >>> from symq.symbols import rho, symbol
    >>> judge(symq.model("M/M/1"), symbol("Lq"), rho**2 / (1 - rho)).status
    'proved'
    """
    if measure_of(right) and not measure_of(left):
        left, right = right, left
    assume = tuple(assume)
    names = {x.name for part in (left, right, *assume) for x in S(part).atoms(Symbol)}
    try:
        instances = model.instances(sorted(names))
    except SymqError as error:
        return Verdict("undecided", model=model.name, measure=measure_of(left), reason=str(error))
    verdicts = [
        _judged(x, left, right, assume, approximate, seconds / len(instances), diagnose, show) for x in instances
    ]
    verdicts = [verdict for verdict in verdicts if verdict.reason != _NO_POINTS] or verdicts
    worst = min(verdicts, key=lambda verdict: GRAVITY.index(verdict.status))
    if worst.status != "proved" or len(verdicts) == 1:
        return worst
    tried = ", ".join(sorted(verdict.model.rpartition(" with ")[2] for verdict in verdicts))
    if getattr(model, "open_sizes", ()):
        return replace(worst, status="agrees", model=model.name, reason=f"it is proved for {tried}, not for every size")
    return replace(worst, reason=f"{worst.reason} (for {tried})")


def _judged(
    model: Model,
    left: Expr,
    right: Expr,
    assume: tuple[Basic, ...],
    approximate: bool,
    seconds: float,
    diagnose: bool,
    show: diagnosis.Show | None,
) -> Verdict:
    about = Verdict("undecided", model=model.name, measure=measure_of(left))
    try:
        question = Question.of(model, left, right, assume)
        trial = _Trial(question, about, time.process_time() + seconds, show or _plain(model), diagnose)
        return trial.run(approximate)
    except OutOfTime:
        return replace(about, reason=f"it was not settled within {seconds:g} s")
    except SymqError as error:
        return replace(about, reason=str(error))


def _plain(model: Model) -> diagnosis.Show:
    from symq.printing.text import text

    return lambda expr: text(expr, model.letters)


@dataclass(frozen=True)
class _Trial:
    question: Question
    about: Verdict
    deadline: float
    show: diagnosis.Show
    diagnose: bool

    def in_time(self) -> bool:
        return time.process_time() < self.deadline

    def run(self, approximate: bool) -> Verdict:
        question = self.question
        if question.strangers:
            return self._with_strangers()
        if not question.points(FIRST_POINTS):
            return replace(self.about, reason=_NO_POINTS)
        if labels := sorted({formula.approximation for formula in question.formulas if formula.approximate}):
            return self._on_approximation("; ".join(labels), approximate)
        outcomes = list(self._search(self._first_points(), QUICK_BITS))
        if len(outcomes) == DIVERGING_POINTS and all(outcome is Outcome.DIVERGENT for _, _, outcome in outcomes):
            return self._diverging(outcomes[0][1])
        proof = None
        if not any(outcome is Outcome.DIFFERENT for _, _, outcome in outcomes):
            proof = self._proof()
            if not proof:
                more = ((question, point) for point in question.points(AGREEING_POINTS))
                outcomes += (precise := list(self._search(more, FULL_BITS)))
        if outcomes[-1][2] is Outcome.DIFFERENT:
            return self._approximate() if approximate else self._refuted(*outcomes[-1][:2])
        notes = "; ".join([*question.notes, *self._exceptions(proof, outcomes)])
        if proof:
            return replace(self.about, status="proved", holds_when=notes, reason="the difference reduces to zero")
        return self._unproved([outcome for _, _, outcome in precise], notes)

    def _proof(self) -> Proof | None:
        """A proof of the claim, and of its cases for states past the last."""
        share = time.process_time() + (self.deadline - time.process_time()) * 0.6
        try:
            proof = prove(self.question, share)
            return proof if proof and all(prove(part, share) for part in self.question.beyond()) else None
        except OutOfTime:
            return None

    def _first_points(self) -> Iterator[tuple[Question, Point]]:
        question = self.question
        yield from ((question, point) for point in question.points(FIRST_POINTS))
        for special in question.special_cases():
            yield from ((question, point) for point in question.points(BRANCH_POINTS, special))
        for part in question.beyond():
            yield from ((part, point) for point in part.points(BRANCH_POINTS))

    def _search(self, trials: Iterable[tuple[Question, Point]], bits: int) -> Iterator[tuple[Question, Point, Outcome]]:
        """The outcome at each point, up to the first difference."""
        unknown = 0
        for question, point in trials:
            if not self.in_time():
                raise OutOfTime
            outcome = question.compare(point, bits)
            yield question, point, outcome
            unknown = unknown + 1 if outcome in (Outcome.UNKNOWN, Outcome.DIVERGENT) else 0
            patience = DIVERGING_POINTS if outcome is Outcome.DIVERGENT else 3 if bits == QUICK_BITS else 8
            if outcome is Outcome.DIFFERENT or unknown >= patience:
                return

    def _unproved(self, outcomes: list[Outcome], notes: str) -> Verdict:
        equal, undefined = outcomes.count(Outcome.EQUAL), outcomes.count(Outcome.UNDEFINED)
        if equal >= min(12, len(self.question.points(AGREEING_POINTS))) and undefined <= len(outcomes) // 3:
            reason = (
                f"no proof was found, but the sides match to 50 digits at {equal} admissible point{'s' * (equal > 1)}"
            )
            return replace(self.about, status="agrees", holds_when=notes, reason=reason)
        for point, outcome in zip(self.question.points(AGREEING_POINTS), outcomes, strict=False):
            if outcome is not Outcome.EQUAL:
                try:
                    with ctx.workprec(QUICK_BITS):
                        self.question.values(point)
                except SymqError as error:
                    return replace(self.about, reason=f"it cannot be evaluated at {self._place(point)}: {error}")
                except numbers.Imprecise:
                    continue
        return replace(self.about, reason="it could be neither proved nor evaluated at enough points")

    def _place(self, point: Point) -> str:
        return describe_point(self._parameters(point)) or "its numbers"

    def _parameters(self, point: Point) -> dict[str, Expr]:
        order, letters = list(VOCABULARY), self.question.scope.model.letters
        names = sorted(point.values, key=lambda x: (order.index(x.name) if x.name in order else len(order), x.name))
        return {letters.get(x.name, x.name): point.values[x] for x in names}

    def _exceptions(self, proof: Proof | None, outcomes: list[tuple[Question, Point, Outcome]]) -> list[str]:
        """Where the claim has no value, or no case."""
        question, found = self.question, []
        if proof:
            found += [self._unless(values) for values in proof.undefined]
        else:
            found += [
                self.show(Ne(*special.args, evaluate=False))
                for special in question.special_cases()
                if {question.compare(point) for point in question.points(BRANCH_POINTS, special)} == {Outcome.UNDEFINED}
            ]
        gaps = [point for _, point, outcome in outcomes if outcome is Outcome.UNCOVERED]
        if gaps:
            found.append(f"one of its cases applies (none does at {self._place(gaps[0])})")
        undefined = [point for _, point, outcome in outcomes if outcome is Outcome.UNDEFINED]
        if undefined and not any(found):
            found.append(f"it has a value (it has none at {self._place(undefined[0])})")
        return list(dict.fromkeys(filter(None, found)))

    def _unless(self, values: dict[Symbol, Expr]) -> str:
        """The special value that a case of the proof ended on, in terms of rho where that is simpler."""
        scope = self.question.scope
        assumed = [x for x in self.question.assume if isinstance(x, Eq)]
        load = scope.written_out(rho).xreplace(values) if rho in scope.definitions else rho
        if load.is_Number and not any(x.has(rho) or scope.leaves([x]) >= scope.leaves([rho]) for x in assumed):
            return self.show(Ne(rho, load, evaluate=False))
        own = [(x, value) for x, value in values.items() if x not in scope.fixed]
        return self.show(Ne(own[-1][0], factor(own[-1][1]), evaluate=False)) if own else ""

    def _refuted(self, question: Question, point: Point) -> Verdict:
        definitions = question.scope.definitions
        simpler = whole_points(question.scope, point, question.conditions)
        point = next((x for x in simpler if self.in_time() and question.compare(x) is Outcome.DIFFERENT), point)
        actual, claimed = (_readable(side, point, definitions) for side in (question.left, question.right))
        example = Counterexample(parameters=self._parameters(point), claimed=claimed, actual=actual)
        verdict = replace(self.about, status="refuted", counterexample=example, reason="the two sides differ")
        if not self.diagnose:
            return verdict
        holds = " or ".join(map(self.show, diagnosis.special_cases(self.question)))
        hints = [
            *([f"holds only when {holds}"] if holds else []),
            *diagnosis.hints(self.question, self.show, self.in_time),
        ]
        return replace(verdict, holds_when=holds, hints=tuple(hints), correction=self._correction())

    def _diverging(self, point: Point) -> Verdict:
        """A series whose terms only grow, at each of the simplest points, where the measure is finite."""
        if not self.about.measure:
            return replace(self.about, reason="it has a series that diverges")
        actual = _readable(self.question.left, point, self.question.scope.definitions)
        example = Counterexample(parameters=self._parameters(point), claimed=None, actual=actual)
        hints = diagnosis.product_for_sum(self.question) if self.diagnose else []
        return replace(
            self.about,
            status="refuted",
            counterexample=example,
            reason="its series diverges",
            hints=tuple(hints),
            correction=self._correction(),
        )

    def _correction(self) -> str:
        left, scope = self.question.left, self.question.scope
        if not self.about.measure:
            return ""
        formula = scope.model[self.about.measure]
        body = formula.body.xreplace({left.argument: left.args[1]}) if isinstance(left, At) else formula.body
        return f"{self.show(left if measure_of(left) else formula.symbol)} = {self.show(body)}"

    def _approximate(self) -> Verdict:
        reason = f"it is not exact{self._error()}"
        exact = " or ".join(map(self.show, diagnosis.special_cases(self.question)))
        return replace(
            self.about,
            status="approximate",
            reason=reason,
            holds_when=exact,
            correction=self._correction(),
            hints=(f"exact when {exact}",) if exact else (),
        )

    def _error(self) -> str:
        """How far apart the sides are. Light loads are left out: there a relative error is large and harmless."""
        question, errors = self.question, []
        loaded = rho in question.scope.definitions and question.points(AGREEING_POINTS, 2 * rho >= 1)
        for point in loaded or question.points(AGREEING_POINTS):
            if self.in_time() and question.compare(point) in (Outcome.EQUAL, Outcome.DIFFERENT):
                with ctx.workprec(QUICK_BITS):
                    true, claimed = map(arb, question.values(point))
                    errors += [] if true.contains(0) else [(float(abs(claimed / true - 1)), self._place(point))]
        if not errors:
            return ""
        errors.sort()
        return (
            f": at {len(errors)} sample points{' with rho >= 1/2' if loaded else ''} it is typically off by "
            f"{_percent(errors[len(errors) // 2][0])}, and at worst by {_percent(errors[-1][0])}, at {errors[-1][1]}"
        )

    def _on_approximation(self, label: str, approximate: bool) -> Verdict:
        """Where symq itself has only an approximation, a claim can be refuted only on a case that is known exactly."""
        question = self.question
        named = [
            question.scope.model[x.name]
            for expr in question.scope.closure([question.left, question.right])
            for x in expr.free_symbols
            if question.scope.model.offers(x.name)
        ]
        inexact = {formula.symbol: formula for formula in named if formula.approximate}
        inputs = frozenset(x for x, formula in inexact.items() if formula.body.free_symbols.isdisjoint(inexact))
        if prove(question, self.deadline, inputs):
            return replace(
                self.about, status="proved", reason="it follows from the exact relations between the measures"
            )
        if prove(question, self.deadline):
            return replace(self.about, status="approximate", reason=f"it is proved equal to the approximation: {label}")
        if approximate:
            reason = f"no exact value is known; beside the approximation that symq has ({label}){self._error()}"
            return replace(self.about, status="approximate", reason=reason)
        if (special := self._when_exponential()) and special.status == "refuted":
            return replace(
                special,
                model=self.about.model,
                reason=f"it fails for {special.model}, a special case",
                holds_when="",
                correction="",
            )
        return replace(self.about, reason=f"no exact value is known to compare it with; symq has only {label}")

    def _when_exponential(self) -> Verdict | None:
        """The verdict for the M/M queue among those that a G/G or M/G model stands for."""
        question = self.question
        name = kendall.parse(question.scope.model.name)
        if not name or name.variant or not set(name.kinds) <= {"M", "G"} or name.slots[3] != kendall.UNBOUNDED:
            return None
        unit = {symbol(x): S.One for x in ("Ca", "Ca2", "Cs", "Cs2")}
        left, right, *assume = (x.xreplace(unit) for x in (question.left, question.right, *question.assume))
        model = catalog.model(f"M/M/{name.slots[2]}")
        return judge(model, left, right, assume=assume, diagnose=self.diagnose, show=self.show)

    def _with_strangers(self) -> Verdict:
        names = ", ".join(self.show(x) for x in self.question.strangers)
        verb = "is not a parameter" if len(self.question.strangers) == 1 else "are not parameters"
        return replace(
            self.about, reason=f"{names} {verb} of {self.question.scope.model.name}; say what is meant with where"
        )


def _percent(error: float) -> str:
    return f"{100 * error:.2g}%" if error < 0.995 else f"{100 * error:,.0f}%"


def _readable(side: Expr, point: Point, definitions: dict[Symbol, Expr]) -> Expr:
    """A rational if it is one, and otherwise a Float."""
    with ctx.workprec(QUICK_BITS):
        return numbers.to_sympy(numbers.Balls(point.values, definitions, final=True)(side), 15)
