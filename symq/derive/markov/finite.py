"""The formulas of a finite chain: each mean is a sum of weights over the sum of all the weights."""

from collections.abc import Iterator
from itertools import accumulate, count, pairwise
from typing import Any

from sympy import Add, Eq, Expr, Piecewise, S, Symbol

from symq.algebra.layout import Layout, length, times
from symq.algebra.naming import PLAIN
from symq.algebra.numbers import Number, to_sympy
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement, Step, equation
from symq.derive.markov import solution, steps
from symq.derive.markov.facts import StateFacts, Values
from symq.derive.markov.forms import collected, unfactored
from symq.derive.markov.meanings import DISTRIBUTIONS, MeanOfFacts, meaning_of
from symq.derive.markov.solver import ChainSetting, ClosedForm, SteadyStateSolver
from symq.derive.markov.table import RateTable, State, state_names
from symq.derive.method import conclude
from symq.errors import TooLarge
from symq.symbols import n, symbol, z

LAID_OUT = 80  # terms; a longer polynomial is left expanded
MAX_EXACT_FOR_DIGITS = 200  # states; for the digits of a larger chain, the sparse solver is quicker


class FiniteSolver(SteadyStateSolver):
    """Solves a table of rates exactly. In numbers, it leaves all but a small one to the sparse solver."""

    def __init__(self, table: RateTable, facts: StateFacts, setting: ChainSetting) -> None:
        super().__init__(facts, setting)
        self._weights: solution.StationaryWeights = setting.shared(
            "weights", lambda: solution.StationaryWeights(table.changed(setting.substitute), setting.domain)
        )
        self.table = self._weights.table

    @cached_property
    def names(self) -> list[str]:
        """The name of each state's probability."""
        return state_names(self.table.states)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def _probabilities(self) -> list[Symbol]:
        return [symbol(name) for name in self.names]

    def state_named(self, name: str) -> State | None:
        return self.table.states[self._places[name]] if name in self._places else None

    @property
    def summary(self) -> str:
        states = len(self.table.states)
        return f"The system is a Markov chain of {'1 state' if states == 1 else f'{states:,} states'}."

    @cached_property
    def rate_requirements(self) -> list[Requirement]:
        return solution.sign_requirements(self.table.rates, self.setting.domain, strict=False)

    @cached_property
    def requirements(self) -> list[Requirement]:
        return solution.steady_state_requirements(self.table, self.setting.domain)

    @property
    def balance(self) -> list[Step]:
        return steps.balance(self.table, self._probabilities)

    @property
    def is_quick(self) -> bool:
        """Whether the exact solution is cheap: for a chain in numbers, whether it has few states."""
        if not self.setting.parameters:
            return len(self.table.states) <= MAX_EXACT_FOR_DIGITS
        return self._weights.is_quick

    def occurs(self, role: str) -> bool:
        """Whether a fact, such as the rate of admissions, is other than 0 in some recurrent state."""
        lasting = (place for places in self.table.closed_classes for place in places)
        return any(self.facts[role][place] != 0 for place in lasting)

    # In numbers.

    def prefers_closed_form(self, is_exact: bool) -> bool:
        return is_exact or len(self.table.states) <= MAX_EXACT_FOR_DIGITS

    @cached_property
    def _numerical(self) -> Any:
        from symq.derive.markov.numerical import NumericalChain

        return self.setting.shared("in numbers", lambda: NumericalChain.of_table(self.table))

    def in_balls(self, name: str, arguments: dict[Symbol, Expr]) -> Number:
        from symq.derive.markov.numerical import measure_in_balls

        chain = self._numerical
        if name in self._places:
            return chain.mean(chain.numbers(self._meaning(name).above))
        return measure_in_balls(name, arguments, self.facts, chain)

    # In symbols.

    def _meaning(self, name: str) -> MeanOfFacts:
        """A measure as a mean over the states. The probability of one state is the mean of its indicator."""
        if name not in self._places:
            return meaning_of(name, self.facts)
        return MeanOfFacts([S(int(other == name)) for other in self.names], None, "")

    def closed_form(self, name: str) -> ClosedForm | None:
        """A measure in symbols, or None if the rates are all numbers and solving exactly would cost too much."""
        if not self.setting.parameters and not self._weights.is_affordable_in_numbers:
            return None
        if name == "pgf":
            why = "Weight a power of the argument by each state's probability."
            return self._from_meaning(name, MeanOfFacts([z**present for present in self.facts["customers"]], None, why))
        if name in DISTRIBUTIONS:
            return self._distribution(name)
        return self._from_meaning(name, self._meaning(name))

    def _from_meaning(self, name: str, meaning: MeanOfFacts) -> ClosedForm:
        """The formula and derivation of a measure that is a mean over the states, or a ratio of two means."""
        if meaning.below is None:
            body = self._over_total(self._weight(meaning.above))
        else:
            body = self._laid_out(self._mean(meaning))
        if not meaning.why:  # the probability of one state
            return self._closed(name, body, None, "")
        divisor = S.One if meaning.below is None else steps.weighted_sum(meaning.below, self._probabilities)
        return self._closed(name, body, steps.weighted_sum(meaning.above, self._probabilities) / divisor, meaning.why)

    def combined(self, rule: Expr) -> ClosedForm | None:
        """An expression in measures, such as L/throughput, written in the parameters; None if that is not short."""
        if not self.setting.parameters and not self._weights.is_affordable_in_numbers:
            return None
        field = self._layout.field
        means = {measure: self._mean(self._meaning(measure.name)) for measure in rule.free_symbols}
        if sum(mean.size for mean in means.values()) > LAID_OUT:
            return None
        value = field(rule)
        for measure, mean in means.items():
            value = value.subs(field.index(measure), mean)
        body = self._laid_out(value)
        return ClosedForm(body) if length(body) <= PLAIN * 2 / 3 else None

    def _distribution(self, name: str) -> ClosedForm:
        """`p_n` or a tail, with one case for each count that occurs."""
        places: dict[Expr, list[int]] = {}
        for place, present in sorted(enumerate(self.facts[DISTRIBUTIONS[name]]), key=lambda pair: pair[1].p):
            places.setdefault(present, []).append(place)
        if len(places) * self._total.size > 2 * solution.MAX_TERMS:
            raise TooLarge(
                f"{name} of {self.setting.name} has {len(places)} long cases; give its parameters as numbers"
            )
        field = self._layout.field
        weights = [self._weights.weighted(field, [(place, S.One) for place in own]) for own in places.values()]
        sums = [Add(*(self._probabilities[place] for place in own)) for own in places.values()]
        if name == "p_n":
            conditions = [Eq(n, present, evaluate=False) for present in places]
            why = "Add up the states with just the given number present."
            definition = Piecewise(*zip(sums, conditions, strict=True), (S.Zero, True), evaluate=False)
        else:
            # Between two counts that occur, the tail is the weight of the higher one and of all above it.
            skipped = 1 if 0 in places else 0
            weights = list(accumulate(weights[::-1]))[::-1][skipped:]
            spans = list(pairwise([0, *places]))[skipped:]
            conditions = [Eq(n, low, evaluate=False) if high == low + 1 else n < high for low, high in spans]
            why = f"Add up the states with more than the given number {'waiting' if name == 'tail_Lq' else 'present'}."
            definition = Add(*(Piecewise((own, n < above), (0, True)) for above, own in zip(places, sums, strict=True)))
        cases = zip(map(self._over_total, weights), conditions, strict=True)
        body = Piecewise(*cases, (S.Zero, True), evaluate=False) if weights else S.Zero
        return self._closed(name, body, definition, why)

    def _closed(self, name: str, body: Expr, definition: Expr | None, why: str) -> ClosedForm:
        """A result with its steps. `definition` is the measure in the probabilities of the states."""

        def derivation() -> Iterator[Step]:
            yield from self._solving
            if definition is None:
                yield conclude(name, body, "Divide this state's weight by the sum.")
                return
            stated = equation(symbol(name), definition)
            if len(self.names) <= steps.MAX_WRITTEN and not definition.has(Piecewise):
                yield Step(why, stated, basis="given")
            else:
                yield Step(why, basis="given", unprinted=(stated,))
            yield conclude(name, body, "Put in the weights.")

        return ClosedForm(body, derivation, [self._constant] if self._total.size > 2 else [])

    # The form for print.

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._weights.field(), thorough=len(self.table.states) <= 4)

    @cached_property
    def _total(self) -> Rat:
        return self._weights.total(self._layout.field)

    def _weight(self, reward: Values) -> Rat:
        """The sum over the states of reward times weight, which is the mean reward before it is normalised."""
        return self._weights.weighted(self._layout.field, enumerate(reward))

    def _mean(self, meaning: MeanOfFacts) -> Rat:
        """The stationary mean of `meaning.above`, divided by that of `meaning.below` if there is one."""
        return self._weight(meaning.above) / (self._total if meaning.below is None else self._weight(meaning.below))

    def _laid_out(self, value: Rat) -> Expr:
        """A value as an expression for print: factored and arranged if it is short enough, and otherwise expanded."""
        if value.constant is not None:
            return to_sympy(value.constant)
        return collected(self._layout, value) if value.size <= LAID_OUT else unfactored(self._layout.field, value)

    @cached_property
    def _constant(self) -> Definition:
        """The sum of the weights, as G or under another name that the user has left free."""
        names = (name for number in count() for name in (["G", "H"] if number == 0 else [f"G_{number}"]))
        name = next(name for name in names if name not in self.setting.taken)
        return Definition(Symbol(name, real=True), self._laid_out(self._total), "sum of the weights of the states")

    def _over_total(self, weight: Rat) -> Expr:
        """A weight over the sum of the weights: in lowest terms if that is short, and otherwise over G."""
        value = weight / self._total
        is_short = value.constant is not None or (value.size <= 12 and length(self._laid_out(value)) <= PLAIN)
        much_cancels = len(weight.den) >= len(value.den) or 2 * value.size < weight.size
        if is_short or much_cancels:
            return self._laid_out(value)
        return times(self._laid_out(weight), 1 / self._constant.symbol)

    @cached_property
    def _solving(self) -> tuple[Step, ...]:
        """The steps that solve the balance equations: in full if the weights are short, and otherwise in outline."""
        field = self._layout.field
        weights = [self._weights.weighted(field, [(place, S.One)]) for place in range(len(self.names))]
        if len(weights) <= steps.MAX_WRITTEN and self._total.size <= LAID_OUT:
            return tuple(
                steps.solving(self.table, self._probabilities, list(map(self._laid_out, weights)), self._constant)
            )
        is_checkable = len(weights) * self._total.size <= steps.MAX_CHECKED_TERMS
        unprinted = [unfactored(field, weight) for weight in weights] if is_checkable else []
        return tuple(steps.solving_in_outline(self.table, self._probabilities, unprinted, self._constant))
