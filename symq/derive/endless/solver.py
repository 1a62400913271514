"""The solver of an endless chain: it finds where the chain is stable, and chooses the method for each measure."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from sympy import Add, Basic, Expr, S, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import length
from symq.algebra.naming import PLAIN
from symq.algebra.numbers import Number
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement, Step, equation
from symq.derive.endless import by_moments, equations
from symq.derive.endless.as_birth_death import AsBirthDeath
from symq.derive.endless.by_transforms import ByRationalTransforms
from symq.derive.endless.cells import CellTable
from symq.derive.endless.differential import ByDifferentialEquation
from symq.derive.endless.method import EndlessMethod
from symq.derive.endless.tracing import GROUND
from symq.derive.markov.graph import closed_classes
from symq.derive.markov.meanings import DISTRIBUTIONS, meaning_of
from symq.derive.markov.solution import sign_requirements
from symq.derive.markov.solver import ChainSetting, ClosedForm, SteadyStateSolver
from symq.derive.markov.table import State, no_steady_state, state_names
from symq.derive.method import conclude
from symq.derive.transforms import roots
from symq.derive.transforms.levels import MAX_BOUNDARY, MAX_PHASES
from symq.derive.transforms.solution import NoUniqueSteadyState
from symq.derive.transforms.stability import PhaseDrift, Stability, mean_drifts, stability_of
from symq.errors import InvalidModel, NoClosedForm, TooLarge, UnstableQueue
from symq.symbols import n, symbol, z

if TYPE_CHECKING:
    from symq.derive.endless.truncation import Truncations

MAX_LEVEL = 100  # from which the tails begin, and the longest jump, if there are to be transforms
QUICK_PHASES = 3  # with more, a chain in several symbols is solved at the numbers given, unless a formula is asked for
MAX_COMBINED = 60  # terms; a longer W or variance is left in the measures that it follows from


class EndlessSolver(SteadyStateSolver):
    """Gives closed forms by the first method that applies, and numbers by truncation for whatever that leaves."""

    is_endless = True
    how_in_numbers = (
        "No closed form is found, so solve the balance equations at the numbers given. Cut the endless count off at a "
        "level, and double that level until the change, which estimates the truncation error, is below the last digit."
    )

    def __init__(self, table: CellTable, setting: ChainSetting) -> None:
        self.table = table.changed(setting.substitute)
        super().__init__(self.table.facts, setting)
        self.names = equations.names_of(self.table)
        self._values: dict[str, Rat] = {}  # of the measures that have a closed form

    @property
    def summary(self) -> str:
        if self.table.axis.place is None:
            return "The system is a Markov chain whose state is a count n, which has no bound."
        return "The system is a Markov chain with one count that has no bound. That count, n, is written first."

    @property
    def balance(self) -> list[Step]:
        return equations.balance(self.table, self.names)

    def state_named(self, name: str) -> State | None:
        """The state whose probability has this name, such as pi_2_0, or None.

        Each number in it is tried as the level.
        """
        levels = (int(digits) for digits in re.findall(r"\d{1,9}", name))
        states = (self.table.axis.joined(phase, level) for level in levels for phase in self.names.labels)
        return next((state for state in states if state_names([state]) == [name] and self.table.has_state(state)), None)

    # Where there is a steady state.

    def _signed_parts(self) -> Iterator[Expr]:
        """Expressions free of the level n that must be positive for the rates to be positive.

        A rate that is a constant times a function of the level and the size gives the constant, with that function's
        sign. Another that is linear in n at all high levels gives its first value and its slope. Any other gives
        nothing.
        """
        for cell, moves in zip(self.table.cells, self.table.moves, strict=True):
            for move in moves:
                constant, varying = (
                    move.rate.factor().as_independent(n, as_Add=False) if move.rate.has(n) else (move.rate, S.One)
                )
                if varying.free_symbols <= {n, self.table.size}:  # which keeps one sign throughout the cell
                    yield -constant if varying.subs(n, cell.first.expr(self.table.size)).is_negative else constant
                elif not move.rate.diff(n).has(n) and cell.is_tail:
                    yield from (move.rate.subs(n, cell.first.expr(self.table.size)), move.rate.diff(n))

    @cached_property
    def rate_requirements(self) -> list[Requirement]:
        return sign_requirements(dict.fromkeys(self._signed_parts()), self.setting.domain, strict=False)

    @cached_property
    def _positive_rates(self) -> list[Requirement]:
        return sign_requirements(dict.fromkeys(self._signed_parts()), self.setting.domain, strict=True)

    @cached_property
    def _drifts(self) -> list[tuple[Expr, Expr]]:
        """Pairs (mean rate up, mean rate down) at high levels, for each closed set of phases that is never reset."""
        table, places, phases = self.table, {phase: place for place, phase in enumerate(self.table.tails)}, []
        for phase, tail in table.tails.items():
            switches: dict[int, Expr] = {}
            shifts = [move for move in table.moves[tail] if move.is_shift]
            for move in (move for move in shifts if move.phase != phase):
                switches[places[move.phase]] = switches.get(places[move.phase], 0) + move.rate
            up = Add(*(move.rate * move.level.expr(table.size) for move in shifts if move.level > GROUND))
            down = Add(*(-move.rate * move.level.expr(table.size) for move in shifts if move.level < GROUND))
            resets = any(not move.is_shift and move.rate.is_polynomial(n) for move in table.moves[tail])
            phases.append(PhaseDrift(switches, up, down, resets))
        return mean_drifts(phases, self.setting.domain, only_if_quick=bool(self.setting.parameters))

    @cached_property
    def _stability(self) -> Stability | None:
        """The conditions for a steady state, with the load that they are written in.

        It is None if they cannot be found in symbols; they are then tested at the numbers given. A chain with several
        closed classes is refused.
        """
        classes = closed_classes(self.table.graph)
        if len(classes) > 1:
            raise no_steady_state([[self.facts.states[place] for place in places] for places in classes])
        domain = self.setting.domain.given(entry.relation for entry in self._positive_rates)
        try:
            return stability_of(self.setting.name, self._drifts, self.setting.taken, domain)
        except (TooLarge, NoClosedForm):
            if not self.setting.parameters:
                raise
            return None

    @cached_property
    def requirements(self) -> list[Requirement]:
        if self._stability is None:
            return self.rate_requirements
        return [*self._positive_rates, *self._stability.requirements]

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        try:
            return () if self._stability is None else self._stability.abbreviations
        except (InvalidModel, UnstableQueue, NoClosedForm):  # it can still be followed in time
            return ()

    # The method.

    def _new_field(self, facts: Sequence[Basic] = ()) -> Field:
        """A field of rational functions that knows the rates to be positive, the chain stable, and these further facts.

        It has room for the parameters, an unknown for each boundary state, and 30 more variables for roots and the
        like.
        """
        assert self._stability is not None
        domain = self.setting.domain.given([*(entry.relation for entry in self._positive_rates), *facts])
        return self._stability.field(
            domain, 2 * len(self.setting.parameters) + min(len(self.table.cells), 2 * MAX_BOUNDARY) + 30
        )

    @cached_property
    def _degree(self) -> float:
        """The highest power of the level in the rates; infinite if one is not a polynomial."""
        varying = [rate for rate in self.table.rates if rate.has(n)]
        return max((rate.as_poly(n).degree() if rate.is_polynomial(n) else float("inf") for rate in varying), default=0)

    @property
    def _has_all_moments(self) -> bool:
        """Whether a stable chain has moments of every order, as the methods need.

        A level that grows in proportion to itself, for a random time, can have a tail too heavy for that.
        """
        moves = [move for place in self.table.tails.values() for move in self.table.moves[place]]
        multiplies = any(move.is_shift and move.level > GROUND and move.rate.has(n) for move in moves)
        is_plain = len(self.table.tails) == 1 and all(move.is_shift for move in moves)
        return self._degree <= 1 and (is_plain or not multiplies)

    def _find_method(self) -> EndlessMethod | None:
        """The first method that suits the chain's rates and size, if any: by transforms, or else by moments."""
        table = self.table
        if not self._has_all_moments or not table.tails:
            return None
        longest = max(abs(move.level.offset) for moves in table.moves for move in moves)
        is_small = len(table.tails) <= MAX_PHASES and max(table.tail_start, longest) <= MAX_LEVEL
        with suppress(TooLarge, NoClosedForm, NoUniqueSteadyState):
            if is_small and self._degree == 1:
                return ByDifferentialEquation(table, self.names, self._new_field())
            if is_small and len(equations.boundary_of(table)) <= MAX_BOUNDARY:
                return ByRationalTransforms(table, self.names, self._new_field(), self._samples, self.setting.taken)
        return (
            by_moments.ByMoments(table, self.names, self._new_field())
            if len(table.cells) <= by_moments.MAX_CELLS
            else None
        )

    def _samples(self) -> list[roots.SamplePoint]:
        """A few sets of parameters at which the chain is valid and stable, for counting roots in the unit disc."""
        named = {entry.symbol: entry.expr for entry in self.abbreviations}
        return roots.samples(self.setting.parameters, (*self.setting.assumed, *self.requirements), named)

    @cached_property
    def _method(self) -> EndlessMethod | None:
        """The method that gives closed forms. None if none applies, stability is not known, or the user has taken z."""
        if self._stability is None or z.name in self.setting.taken:
            return None
        try:
            return self._find_method()
        except TooLarge:
            return None

    @cached_property
    def is_quick(self) -> bool:
        """Whether to evaluate the formulas as they stand, and not solve the chain again at the numbers given.

        That takes a chain in numbers, or a small one whose formulas are short and hold at all stable parameters.
        """
        if not self.setting.parameters:
            return True
        if len(self.table.tails) > QUICK_PHASES and len(self.setting.parameters) > 2:
            return False
        return self._method is not None and self._method.holds_everywhere

    # The measures.

    @cached_property
    def _as_birth_death(self) -> AsBirthDeath:
        return AsBirthDeath(self.table, self.facts, self.setting)

    def closed_form(self, name: str) -> ClosedForm | None:
        if self._stability is None:
            return None
        return self._by_method(name) or self._as_birth_death.closed_form(name, self.abbreviations)

    def _by_method(self, name: str) -> ClosedForm | None:
        """A distribution or a mean by the chosen method; None if there is no method, or it cannot give this measure."""
        if self._method is None:
            return None
        try:
            if name in DISTRIBUTIONS:
                return self._method.distribution(name, self.facts[DISTRIBUTIONS[name]])
            return self._mean(name, self._method)
        except TooLarge:
            return None

    def _mean(self, name: str, method: EndlessMethod) -> ClosedForm | None:
        """A measure that is a mean, or a ratio of two, in closed form. None if the method cannot give it."""
        meaning, tag = meaning_of(name, self.facts), name.replace("_", "")
        above = method.mean(meaning.above, tag)
        below = None if meaning.below is None or above is None else method.mean(meaning.below, f"{tag}2")
        if above is None or (below is None and meaning.below is not None):
            return None
        self._values[name] = above.value if below is None else above.value / below.value
        body = method.laid_out(self._values[name])
        if name == "throughput" and self._stability is not None:
            body = self._stability.in_the_rates(body)

        def derivation() -> Iterator[Step]:
            yield from dict.fromkeys([*above.steps(), *(below.steps() if below else ())])
            written = above.written if below is None else above.written / below.written
            yield method.definition(equation(symbol(name), written), meaning.why)
            yield conclude(name, body, method.conclusion)

        return ClosedForm(body, derivation, method.where, method.needs)

    def _forget(self, name: str) -> None:
        """Drop a measure's recorded closed form, so that `combined` does not build on it."""
        self._values.pop(name, None)

    def combined(self, rule: Expr) -> ClosedForm | None:
        """An expression in measures, such as L/throughput, written in the parameters.

        It is None if one of those measures has no closed form yet, or if the result is too long to read.
        """
        measures = [part for part in rule.free_symbols if part not in self.setting.parameters]
        if self._method is None or not all(measure.name in self._values for measure in measures):
            return None
        field = self._method.field
        value = field(rule)
        for measure in measures:
            value = value.subs(field.index(measure), self._values[measure.name])
        if value.size > MAX_COMBINED:
            return None
        body = self._method.laid_out(value)
        return ClosedForm(body, where=self._method.where) if length(body) <= 1.5 * PLAIN else None

    # In numbers.

    def prefers_closed_form(self, is_exact: bool) -> bool:
        return True

    @cached_property
    def _truncations(self) -> "Truncations":
        from symq.derive.endless.truncation import Truncations

        return Truncations(self.table, self._drifts)

    def in_balls(self, name: str, arguments: dict[Symbol, Expr]) -> Number:
        return self._truncations.measure(name, arguments, self.facts)
