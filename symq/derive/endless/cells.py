"""The few kinds of state that an endless chain has.

A *cell* is one state, or a range of levels in one phase whose states all move alike, in terms of their level n. The
range that has no end is the phase's *tail*. finding.py makes the table of cells from a rule.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr, S, Symbol

from symq.algebra.precision import cached_property
from symq.derive.endless.tracing import ENDLESS, STEP, Level, Untraceable
from symq.derive.markov.facts import StateFacts
from symq.derive.markov.graph import reachable
from symq.derive.markov.table import State, check_rate, shown
from symq.derive.transforms.levels import Phase
from symq.symbols import n


@dataclass(frozen=True)
class LevelAxis:
    """Where the level is in a state: at `place` in a tuple like `start`, or, if `place` is None, all of it."""

    start: State
    place: int | None

    def split(self, state: Any) -> tuple[Phase, Any]:
        """The phase and the level of a state."""
        if self.place is None:
            return (), state
        if not (isinstance(state, tuple) and isinstance(self.start, tuple) and len(state) == len(self.start)):
            raise Untraceable(f"its state {shown(state)} is not of the same form as its start")
        return (*state[: self.place], *state[self.place + 1 :]), state[self.place]

    def joined(self, phase: Phase, level: Any) -> State:
        """The state with this phase and level."""
        if self.place is None:
            return level
        parts = (*phase[: self.place], level, *phase[self.place :])
        return getattr(self.start, "_make", tuple)(parts)  # a named tuple stays one


@dataclass(frozen=True)
class LevelCell:
    """The states of a phase from the level `first` up to, but not including, `end`."""

    phase: Phase
    first: Level
    end: Level

    @property
    def is_single(self) -> bool:
        """Whether it is one state."""
        return self.end == self.first.plus(STEP)

    @property
    def is_tail(self) -> bool:
        """Whether it has no end."""
        return self.end == ENDLESS


@dataclass(frozen=True)
class CellMove:
    """A move to a phase at a rate. `level` is the jump if the move `is_shift`, and otherwise the level that it ends at.

    A move out of a single state is never a shift. One out of a range that is not a shift is a *reset*.
    """

    phase: Phase
    level: Level
    is_shift: bool
    rate: Expr

    def end_from(self, level: int) -> int:
        """The level that it ends at from a definite one, in a table for definite sizes."""
        return level + self.level.offset if self.is_shift else self.level.offset

    def target(self, size: Symbol | None) -> Expr:
        """The level that it ends at, from the level n."""
        return self.level.expr(size) + (n if self.is_shift else 0)


@dataclass(frozen=True, eq=False)
class CellTable:
    """The cells that can be reached, the first of which is the start, with the moves and the facts of each.

    `reached[i][k]` lists the cells that move k out of cell i can end in. If `size` is a symbol, the table holds for all
    its values from `least_size` on.
    """

    axis: LevelAxis
    cells: Sequence[LevelCell]
    moves: Sequence[Sequence[CellMove]]
    reached: Sequence[Sequence[Sequence[int]]]
    facts: StateFacts
    size: Symbol | None = None
    least_size: int = 0

    @cached_property
    def rates(self) -> list[Expr]:
        """The different rates. Those of a range may have its level n."""
        return list(dict.fromkeys(move.rate for moves in self.moves for move in moves))

    @cached_property
    def graph(self) -> list[set[int]]:
        """For each cell, those that it moves to."""
        return [{place for places in own for place in places} for own in self.reached]

    @cached_property
    def tails(self) -> dict[Phase, int]:
        """The place of each phase's tail."""
        return {cell.phase: place for place, cell in enumerate(self.cells) if cell.is_tail}

    @cached_property
    def singles(self) -> dict[tuple[Phase, Level], int]:
        """The place of each single state, by its phase and level."""
        return {(cell.phase, cell.first): place for place, cell in enumerate(self.cells) if cell.is_single}

    @property
    def tail_start(self) -> int:
        """The level at which the tails begin, in a table for definite sizes."""
        return max((cell.first if cell.is_tail else cell.end).offset for cell in self.cells)

    def has_state(self, state: State) -> bool:
        """Whether the chain has this state, in a table for definite sizes."""
        try:
            phase, level = self.axis.split(state)
        except Untraceable:
            return False
        if not isinstance(level, int):
            return False
        return (phase, Level(0, level)) in self.singles or (phase in self.tails and level >= self.tail_start)

    def states_below(self, top: int) -> list[State]:
        """The states of the lowest levels, in a table for definite sizes."""
        phases = dict.fromkeys(cell.phase for cell in self.cells)
        return list(
            filter(self.has_state, (self.axis.joined(phase, level) for level in range(top) for phase in phases))
        )

    def changed(self, change: Callable[[Expr], Expr]) -> "CellTable":
        """The table with each rate changed. One that becomes zero is dropped, with the cells that only it led to.

        `change` is applied to each rate, as when values are put in for parameters. The cells that remain are numbered
        afresh.
        """
        new = {rate: change(rate) for rate in self.rates}
        moves, reached = [], []
        for state, own, ends in zip(self.facts.states, self.moves, self.reached, strict=True):
            for move in own:
                check_rate(state, self.axis.joined(move.phase, move.target(self.size)), new[move.rate])
            moves.append([replace(move, rate=new[move.rate]) for move in own if new[move.rate] != 0])
            reached.append([places for move, places in zip(own, ends, strict=True) if new[move.rate] != 0])
        kept = reachable([{place for places in own for place in places} for own in reached], 0)
        renumbered = {old: place for place, old in enumerate(kept)}

        def renumber(places: Iterable[int]) -> list[int]:
            return [renumbered[place] for place in places]

        values = {role: [own[place] for place in kept] for role, own in self.facts.values.items()}
        return replace(
            self,
            cells=[self.cells[place] for place in kept],
            moves=[moves[place] for place in kept],
            reached=[list(map(renumber, reached[place])) for place in kept],
            facts=StateFacts([self.facts.states[place] for place in kept], values),
        )


def are_close(one: Expr, other: Expr) -> bool:
    """Whether two rates are the same, but for the rounding in a rule that computes in floating point."""
    if one == other:
        return True
    sizes = one.expand().as_coefficients_dict()
    differences = (one - other).expand().as_coefficients_dict().items()
    return (
        all(abs(difference) <= 1e-13 * abs(sizes[term]) for term, difference in differences)
        or (one - other).cancel() == 0
    )


def are_same_moves(own: Sequence[CellMove], typical: Sequence[CellMove], phase: Phase, level: int) -> bool:
    """Whether a single state, at this phase and level, moves as the general rule of its phase says.

    `own` are its moves, and `typical` those of the phase's high levels, in terms of the level n. They are compared by
    the total rate to each other state.
    """

    def totals(moves: Sequence[CellMove]) -> dict[tuple[Phase, int], Expr]:
        found: dict[tuple[Phase, int], Expr] = {}
        for move in moves:
            end = move.phase, move.end_from(level)
            found[end] = found.get(end, S.Zero) + move.rate.xreplace({n: S(level)})
        return {end: rate for end, rate in found.items() if end != (phase, level) and rate != 0}

    actual, expected = totals(own), totals(typical)
    return actual.keys() == expected.keys() and all(are_close(actual[end], expected[end]) for end in actual)
