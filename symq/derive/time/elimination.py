"""Solving (s - Q) x = b on a window of states, with no subtraction.

It is Gaussian elimination in the form of Grassmann, Taksar and Heyman: each diagonal entry is kept as the sum of the
rates out of its state. So it loses no digits in ball arithmetic, and it works unchanged on rational functions.
"""

from collections.abc import Callable, Sequence
from typing import Any

from symq.derive.time.window import Window
from symq.errors import TooLarge

MAX_OPERATIONS = 20_000_000


class EliminatedChain:
    """The equations (ending[i] + sum of q[i, j]) x[i] = sum of q[i, j] x[j] + b[i], ready to be solved for any b.

    The q are the rates within the window. `ending[i]` is the rate of all else that can happen in state i: the s of a
    transform, reaching the target, or escaping. `watch` sees each diagonal entry, and may raise an error to give up.
    """

    def __init__(self, window: Window, ending: Sequence[Any], watch: Callable[[Any], None] = lambda _: None) -> None:
        size = window.size
        self._rows: list[dict[int, Any]] = [{j: rate for j, rate in row if 0 <= j < size} for row in window.rows]
        self._entering: list[set[int]] = [set() for _ in range(size)]
        for source, row in enumerate(self._rows):
            for place in row:
                self._entering[place].add(source)
        self._ending = list(ending)
        self._diagonal: list[Any] = [None] * size
        self._shares: list[list[tuple[int, Any]]] = [[] for _ in range(size)]
        operations = 0
        for state in reversed(range(size)):  # the farthest first, which links few states that were not linked
            operations += len(self._entering[state]) * len(self._rows[state])
            if operations > MAX_OPERATIONS:
                raise TooLarge(f"the equations of {size:,} states are too many to solve; use a smaller chain")
            self._eliminate(state)
            watch(self._diagonal[state])

    def _eliminate(self, state: int) -> None:
        """Send each move into the state on to wherever the state's own moves lead."""
        row = self._rows[state]
        if not row and self._ending[state] == 0:  # the chain stays here for ever, which for x is as good as ending
            self._ending[state] += 1
        diagonal = self._diagonal[state] = sum(row.values(), self._ending[state])
        for source in sorted(self._entering[state]):
            if source > state:  # it is eliminated already
                continue
            others = self._rows[source]
            share = others.pop(state) / diagonal
            self._shares[state].append((source, share))
            self._ending[source] = self._ending[source] + share * self._ending[state]
            for place, rate in row.items():
                if place != source:
                    others[place] = others[place] + share * rate if place in others else share * rate
                    self._entering[place].add(source)

    def solve(self, sources: Sequence[Any]) -> list[Any]:
        """x for the right-hand side b = `sources`."""
        gathered = list(sources)
        for state in reversed(range(len(gathered))):
            for source, share in self._shares[state]:
                gathered[source] = gathered[source] + share * gathered[state]
        solution: list[Any] = []
        for row, own, diagonal in zip(self._rows, gathered, self._diagonal, strict=True):
            solution.append(sum((rate * solution[place] for place, rate in row.items()), own) / diagonal)
        return solution
