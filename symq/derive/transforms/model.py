"""The public face of the method: a model made from balance equations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

from sympy import Add, Eq, Expr, Indexed, IndexedBase, Piecewise, S, Sum, Symbol
from sympy.core.function import AppliedUndef

from symq.algebra.field import Field
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.markov.base import ExplicitChain, with_ranges
from symq.derive.markov.meanings import BY_RULE, DISTRIBUTIONS, MOMENT, rule_for
from symq.derive.markov.solver import SteadyStateSolver
from symq.derive.markov.table import state_names
from symq.derive.method import conclude, is_short, named
from symq.derive.rates import as_expression
from symq.derive.transforms import batch, inversion, roots, steps
from symq.derive.transforms.equations import BalanceEquations
from symq.derive.transforms.flows import EquationLevels
from symq.derive.transforms.levels import MAX_BOUNDARY, Phase
from symq.derive.transforms.measures import TransformMeasure, TransformMeasures
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import SolvedTransforms
from symq.derive.transforms.stability import Stability, stability_of
from symq.derive.transforms.terms import entries_of, head, indices, on_both_sides, rate_symbols
from symq.errors import InvalidModel, InvalidParameter, NoClosedForm, TooLarge
from symq.symbols import n, symbol, z
from symq.vocabulary.values import is_range

_LISTED = (
    *("p0", "p_n", "throughput", "utilization", "P_wait", "L", "Lq", "W", "Wq", "var_L", "std_L", "var_Lq", "std_Lq"),
    *("tail_L", "cdf_L", "quantile_L", "tail_Lq", "cdf_Lq", "pgf", "busy_period"),
)
MAX_COMBINED = 60  # terms; a longer W or variance is left in the measures that it follows from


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
        self._levels.check_conservation()
        self._rate_requirements, self._servers  # noqa: B018 - a mistake is reported where the model is made

    # The chain.

    @cached_property
    def _typed(self) -> dict[Symbol, Symbol]:
        """Each parameter as the user typed it, with the symbol of the same name that carries its range."""
        own = [parameter for stated, _ in self.equations for parameter in rate_symbols(stated)]
        if self.batch is not None:
            moments = sorted(parameter.name for parameter in own if batch.is_moment(parameter.name))
            if moments:
                raise InvalidModel(f"{moments[0]} is a moment of the batch size; give the parameter another name")
            own += [batch.EX] if self.batch_size is None else self.batch_size.free_symbols - {z}
        return with_ranges(own, self._default_sizes)

    @property
    def _has_unknown_batch(self) -> bool:
        return self.batch is not None and self.batch_size is None

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        moments = [batch.moment(2), batch.moment(3)] if self._has_unknown_batch else []
        return {own.name: own for own in (*self._typed.values(), *moments, *self._default_sizes)}

    @cached_property
    def _equations(self) -> BalanceEquations:
        entries = [(on_both_sides(stated, self._inner), self._inner(valid)) for stated, valid in self.equations]
        return BalanceEquations(entries, None if self.batch is None else str(self.batch))

    def _levels_in(self, field: Field) -> EquationLevels:
        return EquationLevels(self._equations, None if self.batch_size is None else self._inner(self.batch_size), field)

    @cached_property
    def _field_size(self) -> int:
        """How many variables the field needs room for: the parameters, the boundary's unknowns, and 30 to spare."""
        return 2 * len(self._by_name) + min(len(self._equations.flows), 2 * MAX_BOUNDARY) + 30

    @cached_property
    def _levels(self) -> EquationLevels:
        """The flows out of each state, in the parameters as given. (`_solution` has its own, written with the load.)"""
        return self._levels_in(Field(self._domain, size=self._field_size))

    @cached_property
    def _rate_requirements(self) -> tuple[Requirement, ...]:
        """What the parameters must satisfy for the equations to be a chain, stable or not.

        Numbers that fail are refused.
        """
        found = [*self._assumed, *self.sizes_shown, *self._levels.rate_requirements()]
        if self.batch is not None and batch.EX in self.symbols:
            found.append(Requirement(self._inner(batch.EX) >= 1, "a batch has at least one customer"))
        if failed := [entry for entry in found if entry.relation is S.false]:
            raise InvalidParameter(f"{self.name} cannot have these numbers, since {failed[0].reason}; change them")
        return tuple(dict.fromkeys(entry for entry in found if entry.relation is not S.true))

    @cached_property
    def _stability(self) -> Stability:
        drifts = [(self._inner(up), self._inner(down)) for up, down in self._levels.drifts]
        domain = self._domain.given(entry.relation for entry in self._rate_requirements)
        return stability_of(self.name, drifts, self._by_name, domain)

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        """The definition of the load, and of the first two moments of the batch size if its distribution is given."""
        found, levels = list(self._stability.abbreviations), self._levels
        for order in (1, 2) if self.batch_size is not None else ():
            if batch.moment(order) not in self.symbols:
                value = levels.field.expr(levels.moment(levels.batch_transform, order))
                found.append(named(batch.moment(order), value))
        return tuple(found)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        spread = [] if self.batch is None else [equation(batch.EX2, batch.EX**2 + symbol("var_X"))]
        return (*super().relations, *spread)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        return (*self._rate_requirements, *self._stability.requirements)

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        """The conditions for these formulas: the model's, the solution's, and that the batch moments are possible."""
        used = {own for expr in exprs for own in expr.free_symbols}
        moments = batch.moment_requirements(used) if self._has_unknown_batch else []
        return (*self.requirements, *self._solution.requirements, *moments)

    @cached_property
    def _names(self) -> PhaseNames:
        """How probabilities are printed. The name of the user's function labels a phase only if there are several."""
        phases = list(self._equations.levels)
        has_one_function = len({phase[0] for phase in phases}) == 1
        return PhaseNames({phase: phase[1:] if has_one_function else phase for phase in phases}, True)

    @property
    def balance(self) -> list[Step]:
        """The balance equations, with their probabilities as they are printed."""
        equations, found = self._equations, []

        def printed(node: Expr) -> Expr:
            if head(node) == equations.batch:
                return IndexedBase(Symbol(head(node)))[indices(node)]
            phase, level = equations.state(node)
            return self._names.probability(phase, level) if phase in equations.levels else S.Zero

        for stated, valid in equations.entries:
            nodes = {node: printed(node) for node in stated.atoms(AppliedUndef, Indexed)}
            shown = equation(stated.lhs.xreplace(nodes), stated.rhs.xreplace(nodes))
            condition = n >= equations.ranges[stated].lo if stated in equations.ranges else valid
            if valid is not S.false:
                found.append(
                    Step("", shown, condition if stated.has(n) and condition is not S.true else None, basis="given")
                )
        return found

    @property
    def assumptions(self) -> tuple[str, ...]:
        chain = "The system is a Markov chain with these balance equations, in which n is the number present."
        sizes = "" if self.batch is None else f"The probability of each size of batch is {self.batch}."
        return self._described(chain, sizes)

    @cached_property
    def _solution(self) -> SolvedTransforms:
        """The solved generating functions. They are written with the load, and hold for stable parameters."""
        domain = self._domain.given(entry.relation for entry in self._rate_requirements)
        levels = self._levels_in(self._stability.field(domain, self._field_size))
        defined = {**self._sizes, **{entry.symbol: entry.expr for entry in self.definitions}}
        try:
            return SolvedTransforms(
                levels, self._names, lambda: roots.samples(self._rates, self.requirements, defined), self._by_name
            )
        except TooLarge:
            raise self._too_large() from None

    def _too_large(self) -> TooLarge:
        """The error for transforms that are too large.

        It advises numbers for all rates but the first, or the only one.
        """
        rates = [rate.name for rate in self._rates if rate in self._typed.values()]
        names = rates[1:] or rates
        remedy = "state it by a rule, as a MarkovChain"
        if names:
            remedy = f"give {', '.join(names)} as numbers, with {names[0]}=... or .given({names[0]}=...)"
        return TooLarge(f"the transforms of {self.name} are too large to solve for; {remedy}", names)

    @cached_property
    def _is_quick(self) -> bool:
        """Whether to evaluate the formulas as they stand, and not solve the equations again at the numbers given.

        That is so if they are short and hold at all stable parameters, if no rate is free, or if the batch is known
        only by its moments.
        """
        try:
            return self._has_unknown_batch or not self._rates or self._solution.holds_everywhere
        except (TooLarge, NoClosedForm):
            return False

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model to evaluate at these values, and the values left over.

        A `batch_size` fixes the batch's distribution.

        A range of batch sizes, such as 1..4, is left among the values for the caller to sweep.
        """
        size = values.get(batch.KEYWORD)
        if size is None or not self._has_unknown_batch:
            return super().specialise(values)
        if isinstance(size, str) and ":" not in size.partition("..")[0] and is_range(size):
            return self, dict(values)
        rest = {name: value for name, value in values.items() if name != batch.KEYWORD}
        return self._with(batch_size=batch.read_batch(size)).specialise(rest)

    def given(self, /, **values: object) -> Self:
        if batch.KEYWORD in values and self._has_unknown_batch:
            return self._with(batch_size=batch.read_batch(values.pop(batch.KEYWORD))).given(**values)
        return super().given(**values)

    def stand_in(self, parameter: Symbol) -> Expr | None:
        """Steps about any distribution of a batch are checked with a geometric one."""
        return batch.if_geometric(parameter, self._inner(batch.EX)) if self._has_unknown_batch else None

    # The measures.

    @cached_property
    def _servers(self) -> dict[Phase, int] | None:
        """The number that can be in service in each phase."""
        if self.servers is None:
            return None
        phases, found = list(self._equations.levels), {}
        given = self.servers if isinstance(self.servers, Mapping) else dict.fromkeys(phases, self.servers)
        counts = {tuple(map(str, key if isinstance(key, tuple) else [key])): count for key, count in given.items()}
        for phase in phases:
            label = self._names.labels[phase]
            key = next((key for key in (phase, label, phase[:1]) if key in counts), None)
            count = S.NaN if key is None else self._inner(as_expression("servers", counts[key]))
            if not (count.is_Integer and 0 <= count <= MAX_BOUNDARY):
                name = " ".join(label or phase)
                raise InvalidModel(f"servers needs a whole number from 0 to {MAX_BOUNDARY} for {name}; give it one")
            found[phase] = int(count)
        if not any(found.values()):
            raise InvalidModel("servers is 0 in every phase; give the number that can be in service", self.servers)
        return found

    @cached_property
    def _phases(self) -> dict[str, Phase]:
        """Each phase by the name of its probability, if there are several."""
        labels = self._names.labels if self._names.several else {}
        return dict(zip(state_names(labels.values()), labels, strict=True))

    def _obstacle(self, name: str) -> str:
        """Why a measure of the vocabulary is not offered; nothing if it is."""
        if name not in _LISTED and not MOMENT.fullmatch(name):
            return (
                "the equations do not say who leaves when"
                if "_W" in name
                else "it is not derived from balance equations"
            )
        if self.servers is None and (name.endswith("q") or name in ("utilization", "P_wait")):
            return "it does not say how many can be in service (give servers)"
        if self._has_unknown_batch and name.startswith(("p_n", "tail_", "cdf_", "quantile_")):
            return f"it depends on the whole distribution of a batch (give {batch.KEYWORD})"
        if name == "busy_period" and not any(self._equations.exists(phase, 0) for phase in self._equations.levels):
            return "it never empties"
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
        solution = self._solution
        assert isinstance(solution.levels, EquationLevels)
        return TransformMeasures(solution, solution.levels, self._names, self._servers or {})

    def _label(self, name: str) -> str:
        if name in self._phases:
            return f"probability of the phase {' '.join(self._names.labels[self._phases[name]])}"
        return super()._label(name)

    def _argument_requirements(self, name: str) -> list[Requirement]:
        return [Requirement(z >= -1), Requirement(z <= 1)] if name == "pgf" else []

    def _derive(self, name: str) -> Formula:
        if self._in_numbers:
            return self._by_numbers(name, SteadyStateSolver.how_in_numbers)
        try:
            if name == "pgf":
                return self._transform()
            if name in DISTRIBUTIONS:
                return self._distribution(name)
            if name in BY_RULE:
                return self._by_rule(name)
            return self._mean(
                name, self._measures.of_phase(self._phases[name]) if name in self._phases else self._measures[name]
            )
        except TooLarge as error:
            is_about_terms = "transforms" in str(error) or "symbolic" in str(error)
            raise (self._too_large() if is_about_terms else error) from None

    def _transform(self) -> Formula:
        """The formula of `pgf`, the generating function of the number present, with its derivation."""
        solution, names = self._solution, self._names
        body = solution.laid_out(self._measures.present)
        if body.has(batch.TRANSFORM):  # at z = 1 it is 0/0, and the batch's transform is unknown
            body = Piecewise((1, Eq(z, 1)), (body, True))

        def derivation() -> Iterator[Step]:
            stand_ins = {batch.TRANSFORM: self.stand_in(batch.TRANSFORM)} if self._has_unknown_batch else {}
            yield from steps.solving(solution, names, self.balance, self._batch_steps(), stand_ins)
            if names.several:
                total = Add(*map(names.transform, solution.transforms))
                yield Step(
                    "The transform of the number present is their sum.", equation(symbol("pgf"), total), basis="given"
                )
                yield conclude("pgf", body, "Add them up.")

        needs = (*self._requirements_for([body]), *self._argument_requirements("pgf"))
        return self.formula("pgf", body, derivation, where=solution.where, requirements=needs)

    def _batch_steps(self) -> list[Step]:
        """The step that introduces the transform of the batch size, if there are batches.

        It also gives the probability of each size, unprinted, for the check of the derivation. An unknown distribution
        is checked as a geometric one.
        """
        if self.batch is None:
            return []
        probability, mean = IndexedBase(Symbol(str(self.batch))), self._inner(batch.EX)
        if self.batch_size is not None:
            sizes = equation(probability[n], inversion.by_series(self._inner(self.batch_size)).expr)
            return [
                Step(
                    "The size of a batch has the transform {0}.",
                    inline=(self._inner(self.batch_size),),
                    basis="given",
                    unprinted=(sizes,),
                )
            ]
        sizes = equation(probability[n], Piecewise((0, n < 1), ((1 - 1 / mean) ** (n - 1) / mean, True)))
        transform = equation(batch.TRANSFORM, Sum(probability[j] * z**j, (j, 1, S.Infinity)))
        return [Step("Do the same for the size of a batch.", transform, basis="given", unprinted=(sizes,))]

    def _distribution(self, name: str) -> Formula:
        """A probability or a tail of the count, by inverting its z-transform."""
        measures, solution, names = self._measures, self._solution, self._names
        story: list[Any] = ["pgf"]
        if name == "p_n":
            found = inversion.sequence(solution, measures.present, self._by_name)
            how = found.how
            if names.several:
                total = Add(*(names.probability(phase, n) for phase in solution.transforms))
                story.append(Step("Add up the phases of a level.", equation(symbol(name), total), basis="given"))
        else:
            counted = measures.waiting if name == "tail_Lq" else measures.present
            found = inversion.sequence(solution, (1 - counted) / (1 - solution.levels.z), self._by_name)
            how = f"If the count has the transform P(z), its tail has (1 - P(z))/(1 - z). {found.how}"
            definition = equation(symbol(name), measures.tail_definition(name))
            story.append(Step("Add up the higher levels.", definition, basis="given"))
        return self.result(name, found.expr, *story, why=how, where=(*solution.where, *found.where))

    def _by_rule(self, name: str) -> Formula:
        """A measure that follows from others: in the parameters if that is short, and otherwise in those measures."""
        solution, servers = self._solution, max(self._servers.values()) if self._servers else 1
        rule, step = rule_for(name, S(servers))
        used = sorted(measure.name for measure in rule.free_symbols)
        value = solution.field(rule)
        for measure in used:
            value = value.subs(solution.field.index(symbol(measure)), self._measures[measure].value)
        body = self._laid_out(name, value) if value.size <= MAX_COMBINED else None
        if body is None or not (is_short(body) or name.startswith("var_")):
            return self.result(name, rule, *used, step)
        return self.result(name, body, *used, step, why="Put these in.", where=solution.where)

    def _mean(self, name: str, measure: TransformMeasure) -> Formula:
        """The formula of a measure that has been read off the transforms, with its derivation."""
        body = self._laid_out(name, measure.value)
        if name == "throughput":
            body = self._stability.in_the_rates(body)
        story: list[Any] = ["throughput" if name == "P_wait" else "pgf"]
        if name != "p0" or self._names.several:
            story.append(Step(measure.meaning, equation(symbol(name), measure.definition), basis="given"))
        return self.result(name, body, *story, why=measure.how, where=self._solution.where, label=self._label(name))

    def _laid_out(self, name: str, value: Rat) -> Expr:
        """A measure's value as an expression for print.

        It raises `NoClosedForm` if the value needs single probabilities of a batch size that is known only by its
        moments.
        """
        unknown = self._measures.levels.batch_probabilities.values() if self._has_unknown_batch else ()
        if any(probability.variables & value.variables for probability in unknown):
            raise NoClosedForm(
                f"{name} of {self.name} depends on the whole distribution of a batch; give {batch.KEYWORD}"
            )
        return self._solution.laid_out(value)
