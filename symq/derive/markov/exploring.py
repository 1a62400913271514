"""Finding the states of a chain, and so whether it is small, large or endless."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sympy import Symbol

from symq.derive.markov.facts import StateDescription, StateFacts
from symq.derive.markov.table import RateTable, State, TooManyStates, read_table
from symq.errors import TooLarge
from symq.symbols import n

if TYPE_CHECKING:
    from symq.derive.endless.cells import CellTable
    from symq.derive.markov.large import StateArrays

FEW_STATES = 100  # after so many, ask whether a count has no bound
MAX_IN_SYMBOLS = 5000  # states; a larger chain is held in arrays, and solved only in numbers


@dataclass(frozen=True)
class ExploredChain:
    """A chain at definite sizes, in the user's own symbols. `space` is a `RateTable`, `StateArrays` or `CellTable`."""

    space: Any
    facts: StateFacts
    groups: Any = None  # of each state, where like states are grouped

    @property
    def is_endless(self) -> bool:
        """Whether one count has no bound."""
        return hasattr(self.space, "tails")

    @classmethod
    def of(cls, space: Any, description: StateDescription, sizes: Mapping[str, int]) -> "ExploredChain":
        """The chain with these states, and with what the description says of them."""
        if isinstance(space, RateTable):
            return cls(space, description.facts_of_table(space, sizes))
        if hasattr(space, "tails"):  # the facts were needed to find its cells
            return cls(space, space.facts)
        return cls(space, *space.grouped(description, sizes))

    @property
    def parameters(self) -> set[Symbol]:
        """The user's symbols in the rates and the facts."""
        used = {part for expr in (*self.space.rates, *self.facts.different) for part in expr.free_symbols}
        return used - {n} if self.is_endless else used


def explore(
    rates: Any, start: State, sizes: Mapping[str, int], description: StateDescription
) -> "RateTable | StateArrays | CellTable":
    """The states and rates of a table of transitions, or of a rule that is followed from `start`.

    A small chain gives a `RateTable`, a large one `StateArrays`, and one in which a count has no bound a `CellTable`. A
    rule is first followed for a few states, then tested for such a count, and only then listed in full.
    """
    if not callable(rates):
        return _finite(rates, start, sizes)
    try:
        return read_table(rates, start, sizes, FEW_STATES)
    except TooManyStates as error:
        first_states = error.culprit
    from symq.derive.endless.finding import NONE_RISES, endless_table

    # This is the table, or a phrase that says why the chain could not be taken as infinite.
    found = endless_table(rates, start, sizes, description, first_states)
    if not isinstance(found, str):
        return found
    try:
        return _finite(rates, start, sizes)
    except TooManyStates as error:
        too_many = str(error)
    if found == NONE_RISES:  # a count may be bounded in all the first states, as it is below a high threshold
        try:
            return read_table(rates, start, sizes, MAX_IN_SYMBOLS)
        except TooManyStates as error:
            found = endless_table(rates, start, sizes, description, error.culprit)
    if isinstance(found, str):
        raise TooLarge(f"{too_many}; give its counts smaller bounds. One count may have no bound, but here {found}")
    return found


def _finite(rates: Any, start: State, sizes: Mapping[str, int]) -> "RateTable | StateArrays":
    """The states and rates of a finite chain: as a table, or in arrays if they are too many to solve in symbols.

    A rule that has an `in_arrays` method can find all its states at once, which is faster. It gives None if it cannot.
    """
    arrays = rates.in_arrays(start, sizes) if hasattr(rates, "in_arrays") else None
    if arrays is not None and len(arrays.listed) > MAX_IN_SYMBOLS:
        return arrays
    table = read_table(rates, start, sizes)
    if len(table.states) <= MAX_IN_SYMBOLS:
        return table
    from symq.derive.markov.large import StateArrays

    return StateArrays.of_table(table)
