"""Sums of a chain's weights in plain doubles, in which each lane of a vector register takes a run of states.

They serve queues of everyday size, and only in machine code: they are never exported. Each gives NaN where it would
overflow or take long, and the program then goes on to the general kernels of sums.py.
"""

from typing import NamedTuple

import numpy as np

from symq.numeric.kernels.primitives import NAN, exp, expm1
from symq.numeric.kernels.sums import NEGLIGIBLE, poisson_below

Lanes = np.ndarray  # eight doubles, on which arithmetic acts one by one

RUN = 8  # states that a lane takes at a time, in a sum with no end
FEW_STATES = 256
MOST_STATES = 20000
LARGEST_SUM = 1e200  # which leaves room to multiply it by some rates


def lane_numbers() -> Lanes:
    """0 to 7. The translator to LLVM has its own version of this and of `rotated`."""
    return np.arange(8.0)


def rotated(values: Lanes, places: int) -> Lanes:
    """In each lane, the value of the lane that is so many places later."""
    return np.roll(values, -places)


def joined_sum(sums: Lanes, factors: Lanes) -> float:
    """The sum over consecutive runs. Each run's sum is relative to its start, and `factors` carry it to the next."""
    sums, factors = sums + factors * rotated(sums, 1), factors * rotated(factors, 1)
    sums, factors = sums + factors * rotated(sums, 2), factors * rotated(factors, 2)
    return sums[0] + factors[0] * sums[4]


def joined_product(factors: Lanes) -> float:
    """The product of all the lanes."""
    factors = factors * rotated(factors, 1)
    factors = factors * rotated(factors, 2)
    return factors[0] * factors[4]


def poisson_head(a: float, last: float) -> float:
    """The sum of w_j / w_last over j < last, for the weights a^j / j!. The ratio at state 0 is zero, which ends it.

    >>> round(float(poisson_head(2.0, 3.0)), 12)  # (1 + 2 + 2) / (4/3)
    3.75
    """
    if last > FEW_STATES:
        total = poisson_below(a, last) if last <= a + FEW_STATES else NAN
        return total if total < LARGEST_SUM else NAN
    pairs, inverse = int((last + 15) / 16), 1 / a
    states = last - 2 * pairs * lane_numbers()
    first = states * inverse
    factors = first * ((states - 1) * inverse)
    sums = first + factors
    for _ in range(1, pairs):  # two states at a time, so that only one product waits for the one before
        states = states - 2
        first = states * inverse
        both = first * ((states - 1) * inverse)
        sums, factors = sums + factors * (first + both), factors * both
    total = joined_sum(sums, factors)
    return total if total < LARGEST_SUM else NAN


class WeightSums(NamedTuple):
    """The sums of w_m and of m w_m."""

    total: float
    moment: float


def endless_sums(arrivals: float, rate: float, step: float) -> WeightSums:
    """The sums over m >= 0, where w_0 = 1 and w_m / w_(m-1) = arrivals / (rate + m step)."""
    total, moment, weight, taken = 1.0, 0.0, 1.0, 0.0
    while taken < MOST_STATES and total < LARGEST_SUM:
        states = taken + 1 + RUN * lane_numbers()
        factors = arrivals / (rate + states * step)
        sums, moments = factors, factors * states
        for _ in range(1, RUN):
            states = states + 1
            factors = factors * (arrivals / (rate + states * step))
            sums, moments = sums + factors, moments + factors * states
        total += weight * joined_sum(sums, factors)
        moment += weight * joined_sum(moments, factors)
        weight *= joined_product(factors)
        taken += 8 * RUN
        if weight * taken <= NEGLIGIBLE * min(total, moment) and total < LARGEST_SUM:
            return WeightSums(total, moment)
    return WeightSums(NAN, NAN)


def still_waiting(arrivals: float, rate: float, step: float, t: float) -> float:
    """The sum over m of w_m P(m + 1 stages outlast t), where the stages' rates are rate, rate + step, and so on.

    The weights are those of `endless_sums`. The sum is that of the weights for fewer arrivals, times an exponential, as
    in Palm's formula for Erlang A.
    """
    if not (arrivals + rate) * t < 500:
        return NAN
    gone = -expm1(-step * t)
    fewer = arrivals * (1 - gone if gone < 0.5 else exp(-step * t))
    return exp(arrivals * gone / step - rate * t) * endless_sums(fewer, rate, step).total


def done_waiting(total: float, late: float, events: float) -> float:
    """total - late, unless that would lose three digits. The error of `late` grows with the `events` in the time."""
    return total - late if (events + 10) * late < 1000 * (total - late) else NAN
