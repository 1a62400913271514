"""The distribution of a chain at time t, with a bound on its error.

If no state is left faster than at rate R, the chain moves as one that takes a step at each event of a Poisson stream
of rate R (Jensen's uniformisation). Every term is then positive. Probabilities are kept as whole multiples of a tiny
unit, and always rounded down, so each is a lower bound. Whatever they lack of 1 bounds all the errors at once: the
rounding, the end of the Poisson series, and the probability of escaping from the window of states.

Where R t is huge and the states are few, FLINT's certified matrix exponential is quicker, and is used instead.
"""

from dataclasses import dataclass
from math import log2, sqrt
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from symq.algebra.precision import working_precision
from symq.derive.time.window import TARGET, Window
from symq.errors import TooLarge

GUARD_BITS = 64
FIRST_SIZE = 24
MAX_STATES = 200_000
MAX_WORK = 150_000_000  # multiplications of a probability by a rate, of which 5 million take about a second
DENSE_COST = 0.15  # of one multiplication inside FLINT's product of matrices, on that scale
_REMEMBERED = 8


@dataclass(frozen=True)
class LowerBounds:
    """The probability of each state of a window, and that of having reached the target, in units of 2^-bits."""

    states: list[int]
    reached: int
    bits: int

    @property
    def lost(self) -> int:
        """The probability that is not accounted for."""
        return (1 << self.bits) - sum(self.states) - self.reached


class TransientSolver:
    """The distributions of one chain from one start. One at a later time goes on from the latest one before it."""

    def __init__(self, window: Window, precision: int) -> None:
        self.window, self.bits = window, precision + GUARD_BITS
        self._known = {fmpq(0): LowerBounds([1 << self.bits], 0, self.bits)}

    def at(self, time: fmpq) -> LowerBounds:
        """The distribution at this time, on a window so wide that next to nothing escapes."""
        if time not in self._known:
            earlier = max(known for known in self._known if known < time)
            with working_precision(self.bits + GUARD_BITS):
                self.window.grow(FIRST_SIZE)
                while (later := self._advanced(self._known[earlier], time - earlier)) is None:
                    if self.window.size >= MAX_STATES:
                        raise TooLarge(f"the chain spreads over more than {MAX_STATES:,} states; try a shorter time")
                    self.window.grow(self.window.size * 3 // 2)
            if len(self._known) > _REMEMBERED:
                del self._known[next(known for known in self._known if known != 0)]
            self._known[time] = later
        return self._known[time]

    def _advanced(self, before: LowerBounds, duration: fmpq) -> LowerBounds | None:
        """The distribution so much later, by the quicker method. None if too much escapes from the window."""
        window = self.window
        speed = max(arb(sum((rate for _, rate in row), fmpq(0))).upper() for row in window.rows)
        if speed == 0:
            return before
        events = (speed * duration).upper()
        mean = float(min(events, arb(10) ** 300))
        moves = window.size + sum(map(len, window.rows))
        # Estimate each method's multiplications. The Poisson series needs its mean plus enough terms for the tail to
        # fall below 2^-bits, and squaring needs about log2(mean) products of matrices plus those of a Taylor series.
        by_steps = moves * (mean + sqrt(2 * mean * self.bits) + self.bits / 8)
        by_squaring = DENSE_COST * window.size**3 * (log2(2 + mean) + sqrt(self.bits))
        if min(by_steps, by_squaring) * max(1, self.bits / 512) > MAX_WORK or mean >= 1e300:
            raise TooLarge(
                f"following {window.size:,} states through {mean:.3g} events takes too long in exact arithmetic; "
                "try a shorter time; lambdify, which works in doubles, goes further for a birth-death chain"
            )
        vector = [*before.states, *[0] * (window.size - len(before.states)), before.reached]
        allowed = before.lost + (1 << GUARD_BITS)
        if by_squaring < by_steps:
            after: list[int] | None = self._by_squaring(vector, duration, int(log2(2 + mean)))
        else:
            after = self._by_steps(vector, speed, duration, allowed)
        if after is None:
            return None
        bounds = LowerBounds(after[:-1], after[-1], self.bits)
        return bounds if window.is_closed or bounds.lost <= allowed else None

    def _in_units(self, probability: arb) -> int:
        """A probability, rounded down."""
        return max(int((probability.lower() * arb(2) ** self.bits).lower().floor().unique_fmpz()), 0)

    def _generator(self) -> list[tuple[int, int, Any]]:
        """The entries of Q as (to, from, rate), with one last state for the target, which is never left."""
        size = self.window.size
        entries = [(size, size, fmpq(0))]
        for source, row in enumerate(self.window.rows):
            entries.append((source, source, -sum((rate for _, rate in row), fmpq(0))))
            entries += [(size if place == TARGET else place, source, rate) for place, rate in row if place < size]
        return entries

    def _by_squaring(self, vector: list[int], duration: fmpq, squarings: int) -> list[int]:
        """The distribution after `duration`, as the vector times exp(Q t), rounded down to whole units of 2^-bits.

        FLINT finds the exponential by scaling the matrix down and squaring the result, about `squarings` times. Each
        squaring can lose a few bits, so the working precision has four more for each.
        """
        with working_precision(self.bits + GUARD_BITS + 4 * squarings):
            exponent = arb_mat(len(vector), len(vector))
            for place, source, rate in self._generator():
                exponent[source, place] += rate * duration
            after = arb_mat([vector]) * exponent.exp() / arb(2) ** self.bits
            return [self._in_units(probability) for probability in after.entries()]

    def _by_steps(self, vector: list[int], speed: arb, duration: fmpq, allowed: int) -> list[int] | None:
        """The distribution after `duration`, by uniformisation at the rate `speed`, in whole units of 2^-bits.

        It is the sum over k of the Poisson probability of k events, times the vector after k steps of I + Q/speed, all
        rounded down. It is None as soon as more than `allowed` is sure to be lost from a window that the chain can
        leave.
        """
        entries = sorted(self._generator(), key=lambda entry: entry[:2])
        sources = np.array([source for _, source, _ in entries])
        firsts = np.searchsorted([place for place, _, _ in entries], range(len(vector)))
        chances = [self._in_units(rate / speed + int(place == source)) for place, source, rate in entries]
        step = np.array(chances, dtype=object)
        now, total = np.array(vector, dtype=object), np.zeros(len(vector), dtype=object)
        whole, mean = 1 << self.bits, speed * duration
        poisson, remaining, events = (-mean).exp(), whole, 0
        # Stop when the Poisson probability that is left is 8 bits below the precision that was asked for.
        while remaining >> (GUARD_BITS - 8):
            if weight := self._in_units(poisson):
                total += now * weight
                remaining -= weight
            now = np.add.reduceat(now[sources] * step, firsts) >> self.bits
            events += 1
            poisson *= mean / events
            if events % 16 == 0 and (whole - now.sum()) * remaining > allowed * whole and not self.window.is_closed:
                return None
        return list(total >> self.bits)
