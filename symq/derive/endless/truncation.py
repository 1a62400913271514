"""The measures of an endless chain in numbers, by cutting its level off ever higher.

A move that would pass the top level ends at it. The top is doubled until the result stops changing, and the last change
is taken as the truncation error. That is an estimate and not a bound, but a cautious one: the chain is known to be
stable, the top lies where the level drifts down, and there the error falls about as fast as its square each time.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb, fmpq
from sympy import Expr, S, Symbol

from symq.algebra.numbers import Balls, Number
from symq.derive.endless.cells import CellTable, Phase
from symq.derive.endless.tracing import Level
from symq.derive.markov.facts import StateFacts, Values
from symq.derive.markov.meanings import DISTRIBUTIONS
from symq.derive.markov.numerical import NumericalChain, measure_in_balls, wanted_bits
from symq.derive.markov.table import State
from symq.errors import TooLarge
from symq.symbols import n

MAX_STATES = 600_000
LOWEST_TOP = 32


def _at_levels(expr: Expr, levels: range) -> list[Number]:
    """The value of an expression at each of these levels n."""
    evaluator = Balls({})
    # A linear expression is evaluated only twice. The slope n sends any non-polynomial to the general case.
    slope = expr.diff(n) if expr.is_polynomial(n) else n
    if slope.has(n):
        return [evaluator.at(expr, n, fmpq(level)) for level in levels]
    constant, step = evaluator(expr.xreplace({n: S.Zero})), evaluator(slope)
    return [constant + step * level for level in levels] if slope else [constant] * len(levels)


class TruncatedChain(NumericalChain):
    """The chain up to the level `top`. Its states are the single ones, and then each tail from its start to the top."""

    def __init__(self, table: CellTable, top: int) -> None:
        """List the transitions of the chain cut off at level `top`. A move that would pass the top ends at it.

        `kinds` gives each transition's index into `_all_rates`, where a constant rate has one entry and a rate that
        depends on the level has one for each level.
        """
        self.table, self.top, self._levels = table, top, range(table.tail_start, top + 1)
        self._singles = {state: place for place, state in enumerate(table.singles)}
        self._tail_starts = {
            phase: len(self._singles) + number * len(self._levels) for number, phase in enumerate(table.tails)
        }
        sources, targets, kinds = [], [], []
        self._rate_exprs: list[Expr] = []  # one that has the level stands for a rate at each level
        count = 0
        for cell, moves in zip(table.cells, table.moves, strict=True):
            levels = np.array(self._levels if cell.is_tail else [cell.first.offset])
            for move in moves:
                ends = np.minimum(move.level.offset + (levels if move.is_shift else 0 * levels), top)
                sources.append(self._places(cell.phase, levels))
                targets.append(self._places(move.phase, ends))
                varies = move.rate.has(n)
                kinds.append(count + (np.arange(len(levels)) if varies else 0 * levels))
                count += len(levels) if varies else 1
                self._rate_exprs.append(move.rate)
        transitions = np.concatenate(sources), np.concatenate(targets), np.concatenate(kinds)
        states = np.arange(len(self._singles) + len(table.tails) * len(self._levels))
        start = table.cells[0]
        super().__init__(transitions, self._all_rates, states, self._state, self._singles[start.phase, start.first])

    def _places(self, phase: Phase, levels: np.ndarray) -> np.ndarray:
        """The index of the state at each of these levels of a phase.

        Low states come first, and then each phase's tail.
        """
        places = self._tail_starts.get(phase, 0) + levels - self._levels.start
        for low in np.flatnonzero(levels < self._levels.start):
            places[low] = self._singles[phase, Level(0, int(levels[low]))]
        return places

    def _state(self, place: int) -> State:
        """The state with this index, as the user writes it."""
        if place < len(self._singles):
            phase, level = list(self._singles)[place]
            return self.table.axis.joined(phase, level.offset)
        tail, height = divmod(place - len(self._singles), len(self._levels))
        return self.table.axis.joined(list(self._tail_starts)[tail], self._levels[height])

    def _all_rates(self) -> list[Number]:
        """The rate of each move as a number; one that depends on the level is listed for every level of the tail."""
        return [own for rate in self._rate_exprs for own in _at_levels(rate, self._levels if rate.has(n) else range(1))]

    def numbers(self, values: Values) -> list[Number]:
        """The values of a fact, which are given for each cell, as one number for each state."""
        found = super().numbers([values[place] for place in self.table.singles.values()])
        for place in self.table.tails.values():
            found += _at_levels(values[place], self._levels)
        return found

    def is_seldom_high(self, bits: int) -> bool:
        """Whether the level is above half of the top with a probability below 2^-bits."""
        of_one_tail = [fmpq(int(2 * level > self.top)) for level in self._levels]
        rewards = [fmpq(0)] * len(self._singles) + of_one_tail * len(self.table.tails)
        return bool(arb(self.mean(rewards, bits + 8)) < arb(2) ** -bits)


class Truncations:
    """The truncated chains of one table, whose rates are numbers. `drifts` are its mean rates up and down, in n."""

    def __init__(self, table: CellTable, drifts: Sequence[tuple[Expr, Expr]]) -> None:
        """Choose the first level at which to cut the chain off: well above its boundary and any upward drift.

        The drift is probed at 120 levels that grow by a quarter each, and the cut is put at twice the highest at which
        the mean rate up is not below that down.
        """
        self.table, self._chains = table, dict[int, TruncatedChain]()
        longest = max(abs(move.level.offset) for moves in table.moves for move in moves)
        self._top = max(LOWEST_TOP, 2 * (table.tail_start + longest))
        # Below the last level at which the chain drifts up, a truncation could settle on a result that is wrong.
        probes = [int(self._top * 1.25**step) for step in range(120)]
        for up, down in drifts:
            rising = [level for level in probes if not _at_levels(up / down, range(level, level + 1))[0] < 1]
            self._top = max([self._top, *(2 * level for level in rising)])

    def _chain(self, top: int) -> TruncatedChain:
        """The chain cut off at this level, made once. It raises `TooLarge` if that has too many states."""
        if top not in self._chains:
            if top * len(self.table.tails) > MAX_STATES:
                raise TooLarge(
                    f"the result has not settled with the endless count cut off at {MAX_STATES:,} states, so "
                    "the load is too near 1, or the mean is infinite; lower the load, or ask for fewer digits"
                )
            self._chains[top] = TruncatedChain(self.table, top)
        return self._chains[top]

    def measure(self, name: str, arguments: dict[Symbol, Expr], facts: StateFacts) -> Number:
        """A measure at the working precision, as a ball whose radius includes the estimated truncation error.

        The level at which the chain is cut off is doubled until the result changes by no more than the accuracy wanted,
        and the upper half of the levels has little probability. The last change is the estimate of the error.
        """
        top, bits = self._top, wanted_bits()
        coarse = measure_in_balls(name, arguments, facts, self._chain(top))
        while True:
            top *= 2
            chain = self._chain(top)
            fine = measure_in_balls(name, arguments, facts, chain)
            change = abs(arb(fine - coarse)).upper()
            if change <= abs(arb(fine)).lower() * arb(2) ** (3 - bits):
                is_settled = chain.is_seldom_high(20)
            else:  # a result that is 0, or nearly, never settles relative to its own size
                is_settled = change < arb(2) ** (-bits // 2) and chain.is_seldom_high(4 * bits)
            if is_settled and not self._is_beyond(name, arguments, facts, top // 2):
                return fine if change.is_zero() else fine + arb(0, change)
            coarse = fine

    def _is_beyond(self, name: str, arguments: dict[Symbol, Expr], facts: StateFacts, top: int) -> bool:
        """Whether a probability is asked for a count that the chain cut off at this top does not yet reach."""
        if n not in arguments:
            return False
        counts = [facts[DISTRIBUTIONS[name]][place] for place in self.table.tails.values()]
        return any(
            count.has(n) and bool(count.subs(n, top) <= arguments[n] < count.subs(n, 10**30)) for count in counts
        )
