"""A finite chain with too many states for formulas, held in arrays and solved in numbers.

States that are alike in every fact form a group, so that exact arithmetic is done once for a group and not for each of
its states.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from symq.algebra.numbers import Balls, Number
from symq.algebra.precision import cached_property
from symq.core.formula import Requirement
from symq.derive.markov.facts import StateDescription, StateFacts, queue_facts
from symq.derive.markov.numerical import NumericalChain, measure_in_balls, table_as_arrays
from symq.derive.markov.solution import sign_requirements
from symq.derive.markov.solver import ChainSetting, SteadyStateSolver
from symq.derive.markov.table import RateTable, State, state_names


@dataclass(frozen=True, eq=False)
class StateColumn:
    """One value for each state or transition: that of number i is `values[kinds[i]]`."""

    values: list[Expr]
    kinds: np.ndarray

    @classmethod
    def of(cls, values: Iterable[Expr]) -> "StateColumn":
        """The column that holds these values."""
        places: dict[Expr, int] = {}
        kinds = [places.setdefault(value, len(places)) for value in values]
        return cls(list(places), np.array(kinds, dtype=int))


def alike(columns: Iterable[np.ndarray], count: int) -> tuple[np.ndarray, np.ndarray]:
    """Group the rows that agree in every column. Gives the first row of each group, and the group of each row."""
    first_rows, groups = np.zeros(min(count, 1), dtype=int), np.zeros(count, dtype=int)
    for column in columns:
        different, codes = np.unique(column, return_inverse=True)
        _, first_rows, groups = np.unique(groups * len(different) + codes, return_index=True, return_inverse=True)
    return first_rows, groups


@dataclass(frozen=True, eq=False)
class StateArrays:
    """A chain whose transition k goes from state `sources[k]` to `targets[k]`, at the rate in row k of `rate_column`.

    `listed` holds the states: as a tuple, or, if they are made of whole numbers, as an array with a row for each.
    """

    listed: Any
    sources: np.ndarray
    targets: np.ndarray
    rate_column: StateColumn

    @classmethod
    def of_table(cls, table: RateTable) -> "StateArrays":
        """The same chain in arrays."""
        sources, targets, kinds = table_as_arrays(table)
        return cls(table.states, sources, targets, StateColumn(table.rates, kinds))

    @property
    def rates(self) -> list[Expr]:
        """The different rates."""
        return self.rate_column.values

    def state_at(self, place: int) -> State:
        """One state, as the user writes it."""
        if isinstance(self.listed, tuple):
            return self.listed[place]
        parts = self.listed[place].tolist()
        return tuple(parts) if len(parts) > 1 else parts[0]

    @cached_property
    def states(self) -> tuple[State, ...]:
        """Every state, as the user writes it."""
        return tuple(map(self.state_at, range(len(self.listed))))

    def _column(self, description: StateDescription, role: str, sizes: Mapping[str, int]) -> StateColumn:
        """What the user says of each state. A function that has `in_arrays` says it of all at once."""
        given = description.given[role]
        if hasattr(given, "in_arrays") and isinstance(self.listed, np.ndarray):
            return given.in_arrays(self.listed, sizes)
        return StateColumn.of(description.value(role, state, sizes) for state in self.states)

    def grouped(self, description: StateDescription, sizes: Mapping[str, int]) -> tuple[StateFacts, np.ndarray]:
        """The facts of each group of like states, and the group of each state.

        States are alike if they agree in everything that the user says of them, and in the rate and the resulting
        counts of each move that admits customers.
        """
        count = len(self.listed)
        if any(isinstance(given, Mapping) for given in description.given.values()):
            description.check_mappings(set(self.states).__contains__)
        columns = {role: self._column(description, role, sizes) for role in description.given}
        distinctions = [column.kinds for column in columns.values()]
        if "customers" in columns:
            first_states, count_kinds = alike([columns[role].kinds for role in columns if role in _COUNTS], count)
            counts = [description.counts(self.state_at(place), sizes) for place in first_states.tolist()]
            rises = self._rises(np.array([int(present) for present, _ in counts])[count_kinds])
            # One code for each move's resulting counts and rate. The last entry is what the filler -1 in `rises` picks.
            move_kinds = np.append(count_kinds[self.targets] * len(self.rates) + self.rate_column.kinds, -1)
            distinctions += list(move_kinds[rises].T)
        first_states, groups = alike(distinctions, count)
        found = []
        for place in first_states.tolist():
            facts = {role: column.values[column.kinds[place]] for role, column in columns.items()}
            if "customers" in columns:
                moves = [
                    (counts[count_kinds[self.targets[move]]], self.rates[self.rate_column.kinds[move]])
                    for move in rises[place]
                    if move >= 0
                ]
                facts |= queue_facts(counts[count_kinds[place]], moves)
            found.append(facts)
        return StateFacts.of([self.state_at(place) for place in first_states.tolist()], found), groups

    def _rises(self, present: np.ndarray) -> np.ndarray:
        """For each state, a row with the transitions that raise the number present, filled up with -1."""
        rising = np.flatnonzero(present[self.targets] > present[self.sources])
        rising = rising[np.argsort(self.sources[rising], kind="stable")]
        sources = self.sources[rising]
        places = np.arange(len(rising)) - np.searchsorted(sources, sources)
        rows = np.full((len(present), places.max(initial=-1) + 1), -1)
        rows[sources, places] = rising
        return rows


_COUNTS = ("customers", "waiting")


class LargeSolver(SteadyStateSolver):
    """Gives every measure in numbers."""

    how_in_numbers = (
        "The chain is too large for a formula, so solve its balance equations at the numbers given, with a sparse "
        "solver, and refine the solution until its proven error is below the last digit."
    )

    def __init__(self, arrays: StateArrays, facts: StateFacts, groups: np.ndarray, setting: ChainSetting) -> None:
        super().__init__(facts, setting)
        self.arrays, self._groups = arrays, groups
        self._rates = [setting.substitute(rate) for rate in arrays.rates]

    @property
    def summary(self) -> str:
        return f"The system is a Markov chain of {len(self.arrays.listed):,} states."

    @cached_property
    def rate_requirements(self) -> list[Requirement]:
        return sign_requirements([rate for rate in self._rates if rate.free_symbols], self.setting.domain, strict=False)

    @property
    def requirements(self) -> list[Requirement]:
        return self.rate_requirements  # whether the steady state is unique is seen at the numbers given

    @cached_property
    def _states_by_name(self) -> dict[str, State]:
        return self.setting.shared(
            "names", lambda: dict(zip(state_names(self.arrays.states), self.arrays.states, strict=True))
        )

    def state_named(self, name: str) -> State | None:
        return self._states_by_name.get(name)

    @cached_property
    def _chain(self) -> NumericalChain:
        arrays = self.arrays
        transitions = arrays.sources, arrays.targets, arrays.rate_column.kinds
        return NumericalChain(transitions, lambda: list(map(Balls({}), self._rates)), self._groups, arrays.state_at)

    def in_balls(self, name: str, arguments: dict[Symbol, Expr]) -> Number:
        return measure_in_balls(name, arguments, self.facts, self._chain)
