"""The states that a chain can reach from its start before its target, nearest first."""

from collections.abc import Callable, Container, Iterable
from typing import Any

from symq.derive.time.dynamics import State

TARGET = -1  # the place of every state of the target


class Window:
    """The states found so far, by a breadth-first search that can go on. The start has place 0.

    `rows[i]` lists the moves out of the state at place i, each as the place that it leads to and its rate. The states
    that have a row are inside the window, and a move to a later place escapes from it. A rate may be a number of any
    kind, or a rational function.
    """

    def __init__(
        self, moves: Callable[[State], Iterable[tuple[State, Any]]], start: State, is_target: Callable[[State], bool]
    ) -> None:
        self._moves, self._is_target = moves, is_target
        self.states: list[Any] = [start]
        self.rows: list[list[tuple[int, Any]]] = []
        self._places = {start: 0}

    def grow(self, size: int) -> None:
        """Take in states until there are so many, or no more."""
        while len(self.rows) < min(size, len(self.states)):
            moves = self._moves(self.states[len(self.rows)])
            self.rows.append([(self._place_of(state), rate) for state, rate in moves])

    def _place_of(self, state: State) -> int:
        """The index of a state, which is added to the list if it is new.

        Every state of the target has the index `TARGET`.
        """
        if state not in self._places:
            if self._is_target(state):
                self._places[state] = TARGET
            else:
                self._places[state] = len(self.states)
                self.states.append(state)
        return self._places[state]

    @property
    def size(self) -> int:
        """The number of states inside."""
        return len(self.rows)

    @property
    def is_closed(self) -> bool:
        """Whether no move escapes."""
        return len(self.rows) == len(self.states)

    def rates_to_target(self, zero: Any) -> list[Any]:
        """For each state, the total rate at which it moves to the target."""
        return [sum((rate for place, rate in row if place == TARGET), zero) for row in self.rows]

    def rates_of_escape(self, zero: Any) -> list[Any]:
        """For each state, the total rate at which it moves out of the window."""
        return [sum((rate for place, rate in row if place >= self.size), zero) for row in self.rows]

    def trapped_state(self, without: Container[Any] = ()) -> State | None:
        """A state from which the chain can neither reach the target nor escape, if there is one.

        A move is left out if its rate is in `without`.
        """
        entering: list[list[int]] = [[] for _ in self.rows]
        free = []
        for source, row in enumerate(self.rows):
            for place in (place for place, rate in row if rate not in without):
                if 0 <= place < self.size:
                    entering[place].append(source)
                else:
                    free.append(source)
        known = set(free)
        for place in free:
            fresh = [source for source in entering[place] if source not in known]
            known.update(fresh)
            free += fresh
        return next((self.states[place] for place in reversed(range(self.size)) if place not in known), None)
