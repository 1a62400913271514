"""The public face of the method: a model made from balance equations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from sympy import Add, Eq, Expr, Piecewise, S, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.derive.markov.base import MOMENT, ExplicitChain, ranged, state_symbols
from symq.derive.markov.forms import as_it_is, in_parts
from symq.derive.method import conclude, is_short, named
from symq.derive.rates import as_expression
from symq.derive.transforms import batch, inversion, roots, steps
from symq.derive.transforms.equations import Equations, Phase, changed, entries_of, rate_symbols
from symq.derive.transforms.levels import MAX_BOUNDARY, Levels
from symq.derive.transforms.measures import TransformMeasures, moment
from symq.derive.transforms.solution import SolvedTransforms
from symq.errors import InvalidModel, InvalidParameter, NoClosedForm, TooLarge, UnstableQueue
from symq.symbols import lam, rho, symbol, z
from symq.vocabulary.values import is_range

_LISTED = (
    *("p0", "p_n", "throughput", "utilization", "P_wait", "L", "Lq", "W", "Wq"),
    *("var_L", "std_L", "var_Lq", "std_Lq", "tail_L", "cdf_L", "quantile_L", "pgf"),
)


@dataclass(frozen=True, eq=False, repr=False)
class GeneratingFunction(ExplicitChain):
    """A queue with these balance equations: sympy `Eq`s, each alone or paired with its range of n, the number present.

    Each has the flow out of one state on the left. Phases are separate functions, as up(n) and down(n), or a second
    index. From some level on, the rates must not change with n. `servers` is the number that can be in service, or a
    mapping with that number for each phase. `batch` is the function that stands for the probability of each batch
    size; `batch_size` gives that distribution, which is otherwise known by its moments EX, EX2 and so on.

    >>> from sympy import Function
    >>> from symq.symbols import lam, mu, n
    >>> p = Function("p")
    >>> queue = GeneratingFunction([Eq(lam*p(0), mu*p(1)), Eq((lam + mu)*p(n), lam*p(n - 1) + mu*p(n + 1))])
    >>> queue["pgf"].body
    (1 - rho)/(-rho*z + 1)
    """

    equations: Any
    batch: Any = None
    batch_size: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "equations", entries_of(self.equations))
        if self.batch_size is not None:
            if self.batch is None:
                raise InvalidModel("batch_size needs batch, the function that stands for its probabilities; give it")
            object.__setattr__(self, "batch_size", batch.read_batch(self.batch_size))
        if z.name in self._by_name:
            raise InvalidModel("z is the argument of the transform; give the parameter another name", z)
        self._plain.check_conservation()
        self._rate_requirements, self._servers  # noqa: B018 - a mistake is reported where the model is made

    # The chain.

    @cached_property
    def _typed(self) -> dict[Symbol, Symbol]:
        own = [x for stated, _ in self.equations for x in rate_symbols(stated)]
        own += [] if self.batch_size is None else self.batch_size.free_symbols - {z}
        return ranged([*own, *[batch.EX] * self._has_unknown_batch], self._default_sizes)

    @property
    def _has_unknown_batch(self) -> bool:
        return self.batch is not None and self.batch_size is None

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        moments = [batch.moment(2), batch.moment(3)] * self._has_unknown_batch
        return {x.name: x for x in (*self._typed.values(), *moments, *self._default_sizes)}

    @cached_property
    def _equations(self) -> Equations:
        entries = [(changed(stated, self._inner), self._inner(valid)) for stated, valid in self.equations]
        return Equations(entries, None if self.batch is None else str(self.batch))

    def _levels_in(self, field: Field) -> Levels:
        return Levels(self._equations, None if self.batch_size is None else self._inner(self.batch_size), field)

    @cached_property
    def _field_size(self) -> int:
        return 2 * len(self._by_name) + min(len(self._equations.flows), 2 * MAX_BOUNDARY) + 30

    @cached_property
    def _plain(self) -> Levels:
        return self._levels_in(Field(self._domain, size=self._field_size))

    @cached_property
    def _rate_requirements(self) -> tuple[Requirement, ...]:
        whole = [Requirement(self._inner(batch.EX) >= 1, "a batch has at least one customer")]
        found = (*self._stated, *self._plain.rate_requirements(), *whole * (batch.EX in self.symbols))
        if failed := [x for x in found if x.relation is S.false]:
            raise InvalidParameter(f"{self.name} cannot have these numbers, since {failed[0].reason}; change them")
        return tuple(dict.fromkeys(x for x in found if x.relation is not S.true))

    @cached_property
    def _loads(self) -> list[Expr]:
        """The mean rate up over the mean rate down, in each set of phases."""
        drifts = self._plain.drifts()
        if any(up and not down for up, down in drifts):
            raise UnstableQueue(
                f"{self.name} is unstable for all parameters: its level rises and never falls; add service"
            )
        return [
            self._inner(Layout(self._plain.field).product(self._plain.field.expr(up / down)))
            for up, down in drifts
            if up
        ]

    @cached_property
    def _load(self) -> Expr | None:
        """What rho stands for, if the load is lam times a product of other parameters."""
        load = self._loads[0] if len(self._loads) == 1 else S.Zero
        plain = load.has(lam) and not load.has(Add) and not (load / lam).has(lam) and (load / lam).free_symbols
        return load if plain and rho.name not in self._by_name else None

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        found = [] if self._load is None else [named(rho, self._load)]
        if self.batch_size is not None:
            levels, orders = self._plain, [k for k in (1, 2) if batch.moment(k) not in self.symbols]
            found += [named(batch.moment(k), levels.field.expr(moment(levels, levels.transform, k))) for k in orders]
        return tuple(found)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        spread = [equation(batch.EX2, batch.EX**2 + symbol("var_X"))] * (self.batch is not None)
        return (*super().relations, *spread)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        stable = [rho < 1] if self._load is not None else [load < 1 for load in self._loads]
        if S.false in stable:
            load = f"{float(self._loads[stable.index(S.false)]):.15g}"
            raise UnstableQueue(
                f"{self.name} is unstable: its load is {load}, and must be below 1; lower the load or add capacity"
            )
        return (*self._rate_requirements, *(Requirement(x, stability=True) for x in stable if x is not S.true))

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        used = {x for expr in exprs for x in expr.free_symbols}
        moments = batch.moment_requirements(used) if self._has_unknown_batch else []
        return (*self.requirements, *self._solution.requirements, *moments)

    @cached_property
    def _names(self) -> steps.PhaseNames:
        return steps.PhaseNames(self._equations)

    @property
    def balance(self) -> list[Step]:
        return list(self._names.balance())

    @property
    def assumptions(self) -> tuple[str, ...]:
        chain = "The system is a Markov chain with these balance equations, in which n is the number present."
        sizes = "" if self.batch is None else f"The probability of each size of batch is {self.batch}."
        return self._described(chain, sizes)

    @cached_property
    def _solution(self) -> SolvedTransforms:
        domain = self._domain.given(x.relation for x in self.requirements)
        short = {} if self._load is None else {lam: rho * lam / self._load}
        field = Field(domain.subs(short) if short else domain, short, self._field_size)
        defined = {**self._sizes, **{x.symbol: x.expr for x in self.definitions}}

        def points() -> list[roots.Point]:
            found = roots.samples(self._rates, self.requirements, defined)
            return [x | {rho: self._load.xreplace(x)} for x in found] if self._load is not None else found

        try:
            return SolvedTransforms(
                self._levels_in(field), Layout(field), lambda x: self._names.probability(*x), points, set(self._by_name)
            )
        except TooLarge:
            raise self._too_large() from None

    def _too_large(self) -> TooLarge:
        rates = [x.name for x in self._rates if x in self._typed.values()]
        names = rates[1:] or rates
        remedy = f"give {', '.join(names)} as numbers, with {names[0]}=... or .given({names[0]}=...)" if names else ""
        remedy = remedy or "give it a capacity, as a MarkovChain"
        return TooLarge(f"the transforms of {self.name} are too large to solve for; {remedy}", names)

    @cached_property
    def _is_quick(self) -> bool:
        try:
            return self._has_unknown_batch or sum(x.size for x in self._solution.transforms.values()) <= 400
        except (TooLarge, NoClosedForm):
            return False

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        size, rest = values.get(batch.KEYWORD), {name: x for name, x in values.items() if name != batch.KEYWORD}
        if size is None or not self._has_unknown_batch:
            return super().specialise(values)
        if isinstance(size, str) and ":" not in size.partition("..")[0] and is_range(size):
            return self, dict(values)
        return self._with(batch_size=batch.read_batch(size)).specialise(rest)

    def given(self, /, **values: object) -> Self:
        if batch.KEYWORD in values and self._has_unknown_batch:
            return self._with(batch_size=batch.read_batch(values.pop(batch.KEYWORD))).given(**values)
        return super().given(**values)

    # The measures.

    @cached_property
    def _servers(self) -> dict[Phase, int] | None:
        if self.servers is None:
            return None
        phases, found = self._plain.phases, {}
        given = self.servers if isinstance(self.servers, Mapping) else dict.fromkeys(phases, self.servers)
        counts = {tuple(map(str, key if isinstance(key, tuple) else [key])): x for key, x in given.items()}
        for phase in phases:
            key = next((x for x in (phase, self._names.label(phase), phase[:1]) if x in counts), None)
            count = S.NaN if key is None else self._inner(as_expression("servers", counts[key]))
            if not (count.is_Integer and 0 <= count <= MAX_BOUNDARY):
                name = " ".join(self._names.label(phase) or phase)
                raise InvalidModel(f"servers needs a whole number from 0 to {MAX_BOUNDARY} for {name}; give it one")
            found[phase] = int(count)
        if not any(found.values()):
            raise InvalidModel("servers is 0 in every phase; give the number that can be in service", self.servers)
        return found

    @cached_property
    def _phases(self) -> dict[str, Phase]:
        phases = self._plain.phases if self._names.several else []
        return {x.name: phase for x, phase in zip(state_symbols(map(self._names.label, phases)), phases, strict=True)}

    def _obstacle(self, name: str) -> str:
        if name not in _LISTED and not MOMENT.fullmatch(name):
            return "the equations do not say who leaves when" if "_W" in name else "it does not apply"
        if self.servers is None and (name.endswith("q") or name in ("utilization", "P_wait")):
            return "it does not say how many can be in service (give servers)"
        if self._has_unknown_batch and name in ("p_n", "tail_L", "cdf_L", "quantile_L"):
            return f"it depends on the whole distribution of a batch (give {batch.KEYWORD})"
        return self._clash(name)

    def offers(self, name: str) -> bool:
        return name in self._phases or not self._obstacle(name)

    def why_not(self, name: str) -> str:
        return self._obstacle(name)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        return (*filter(self.offers, _LISTED), *self._phases)

    @cached_property
    def _measures(self) -> TransformMeasures:
        return TransformMeasures(self._solution, self._servers or {})

    def _laid_out(self, value: Rat) -> Expr:
        solution = self._solution
        value = solution.shortest(value)
        if value.size > 200:
            return as_it_is(solution.field, value)
        return in_parts(solution.layout, value)

    def _label(self, name: str) -> str:
        if name in self._phases:
            return f"probability of the phase {' '.join(self._names.label(self._phases[name]))}"
        return super()._label(name)

    def _argument_requirements(self, name: str) -> list[Requirement]:
        return [Requirement(z >= -1), Requirement(z <= 1)] * (name == "pgf")

    def _in_symbols(self, name: str) -> Formula:
        try:
            return self._derived_from(name, self._measures)
        except TooLarge as error:
            raise (self._too_large() if "transforms" in str(error) or "symbolic" in str(error) else error) from None

    def _derived_from(self, name: str, measures: TransformMeasures) -> Formula:
        solution, variable = self._solution, name.removeprefix("var_")
        if name in ("p_n", "tail_L"):
            value = measures.pgf if name == "p_n" else (1 - measures.pgf) / (1 - solution.levels.z)
            found = inversion.sequence(solution, value, self._laid_out(value))
            why = found.how if name == "p_n" else f"The tail has the transform (1 - P(z))/(1 - z). {found.how}"
            return self.result(name, found.expr, "pgf", why=why, where=(*solution.where, *found.where))
        if name in ("W", "Wq", "utilization") or name != variable:
            rule, why = self._by_rule(name, S(max((self._servers or {(): 1}).values())))
            used = sorted(x.name for x in rule.free_symbols)
            value = solution.field(rule)
            for x in used:
                value = value.subs(solution.field.index(symbol(x)), measures.value(x)[0])
            body = self._laid_out(self._known(name, value)) if value.size <= 60 else None
            if body is None or not (is_short(body) or name != variable):
                return self.result(name, rule, *used, why=why)
            return self.result(name, body, *used, conclude(name, rule, why), why="Put these in.", where=solution.where)
        if name in self._phases:
            value, why = measures.phase(self._phases[name]), "Take the limit of that phase's transform at z = 1."
        else:
            value, why = measures.value(name)
        body = self._laid_out(self._known(name, value))
        if name == "throughput" and self._load is not None:  # a rate of arrivals reads best in the rates
            body = min(body.xreplace({rho: self._load}), body, key=lambda x: x.count_ops())
        if name != "pgf":
            return self.result(name, body, "pgf", why=why, where=solution.where, label=self._label(name))
        body = Piecewise((1, Eq(z, 1)), (body, True)) if body.has(batch.TRANSFORM) else body
        inside = self._argument_requirements(name)

        def derivation() -> Iterator[Step]:
            yield from steps.solving(solution, self._names, self._laid_out)
            yield from [conclude(name, body, why)] * self._names.several

        return self.formula(
            name, body, derivation, where=solution.where, requirements=(*self._requirements_for([body]), *inside)
        )

    def _known(self, name: str, value: Rat) -> Rat:
        levels = self._solution.levels
        if self._has_unknown_batch and any(x.variables & value.variables for x in levels.chances.values()):
            raise NoClosedForm(
                f"{name} of {self.name} depends on the whole distribution of a batch; give {batch.KEYWORD}"
            )
        return value
