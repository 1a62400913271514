"""The weights x_j of the chain embedded at the departures of M/G/1, where x_0 = 1.

What crosses the cut above state j - 1 gives x_j P(A = 0) as a sum of positive terms, where A counts the arrivals in one
service. The weights soon become geometric, so a table holds the first of them and their final ratio.
"""

from symq.numeric.kernels.counts import Count, poisson
from symq.numeric.kernels.primitives import INF, NAN, exp, log1p
from symq.numeric.kernels.scaled import Scaled, over, plus, power, raised, scaled, times, unscaled
from symq.numeric.kernels.sums import Function, geometric
from symq.numeric.kernels.waiting import Odds, stages
from symq.numeric.kernels.wide import Wide, joined, subtract, wide, wide_floor

STATES = 2000
TABLE = 4008
LAST = 4004  # where the table has its last state, the shortfall from 1 of the final ratio, and 1 - rho
GAP = 4005
MARGIN = 4006


def during_gamma(shape: float, mean: float) -> Count:
    """The Poisson arrivals during a gamma time, which have this mean."""
    each = mean / shape
    return Count(mean / (1 + each), each / (1 + each), 1 / (1 + each), -shape * log1p(each))


def listed(table: list[float], j: int) -> Scaled:
    """x_j, for a state that the table has."""
    return Scaled(table[2 * j], table[2 * j + 1])


def departures(more: Function, none: Scaled, margin: float, table: list[float]) -> None:
    """Fill the table, from more(i) = P(A > i), none = P(A = 0) and margin = 1 - rho."""
    tails = [0.0] * (STATES + 1)
    table[0], tails[0] = 1.0, more(0.0)
    total, ratio = scaled(1.0), scaled(0.0)  # of the weights so far, and of the last two
    steady, stop = 0, STATES  # once the ratio has been steady for a few states, go on twice as far
    j = 1
    while j <= stop:
        tails[j] = more(j) if tails[j - 1] > 0 else 0.0
        flow = scaled(tails[j - 1])
        for k in range(1, j):
            flow = plus(flow, times(listed(table, k), scaled(tails[j - k])))
        weight = over(flow, none)
        table[2 * j], table[2 * j + 1], table[LAST] = weight.value, weight.scale, j
        if margin > 0 and unscaled(weight) < 1e-315:  # the rest are zero as doubles
            table[GAP], table[MARGIN] = 1.0, margin
            break
        latest = over(weight, listed(table, j - 1))
        steady = steady + 1 if j > 1 and abs(unscaled(over(latest, ratio)) - 1) < 2e-15 else 0
        if steady == 4 and 2 * j < stop:
            stop = 2 * j
        # The states from j on add up to x_j / gap, and all of them to 1 / margin. That gives a small gap in full.
        gap, rest = 1 - unscaled(latest), 1 - margin * unscaled(total)
        if abs(gap) < 0.5 and 0.5 < rest < INF:
            gap = margin * unscaled(weight) / rest
        table[GAP], table[MARGIN] = gap if stop < STATES else NAN, margin
        total, ratio, j = plus(total, weight), latest, j + 1


def queued(table: list[float], j: float) -> Scaled:
    """x_j for any state. Beyond the table the weights are geometric."""
    last, gap = int(table[LAST]), table[GAP]
    if j <= last:
        return listed(table, int(j))
    if gap == 1:
        return scaled(0.0)
    if abs(gap) >= 0.5:
        return times(listed(table, last), raised(over(listed(table, last), listed(table, last - 1)), j - last))
    return times(listed(table, last), power(joined(1.0, -gap, 0.0), j - last))


def queued_sum(table: list[float], centre: float, degree: int, first: float, last: float) -> Scaled:
    """The sum of (j - centre)^degree x_j from the first state to the last, for a degree up to 2."""
    total, j, gap = scaled(0.0), first, table[GAP]
    while j <= min(last, table[LAST]):
        total, j = plus(total, times(queued(table, j), scaled((j - centre) ** degree))), j + 1
    if j > last:
        return total
    # The rest is a geometric series. Sum it from its largest term, and expand the power of the distance about that one.
    anchor, sign, ratio = j, 1.0, joined(1.0, -gap, 0.0)
    if gap < 0:
        anchor, sign = last, -1.0
    series = 0.0
    for d in range(degree + 1):
        ways = 2.0 if 0 < d < degree else 1.0
        series += ways * (anchor - centre) ** (degree - d) * sign**d * geometric(ratio, last - j + 1, d)
    return plus(total, times(queued(table, anchor), scaled(series)))


def turned_away(table: list[float], room: float) -> Scaled:
    """The weight of the full state, where there is room for only so many."""
    margin = table[MARGIN]
    if margin > 0:
        return times(scaled(margin), queued_sum(table, 0.0, 0, room, INF))
    return plus(scaled(1.0), times(scaled(-margin), queued_sum(table, 0.0, 0, 0.0, room - 1)))


def constant_wait(table: list[float], load: float, services: Wide) -> Odds:
    """Whether the wait in M/D/1 is longer than so many service times.

    Round that up to a whole number k. The wait is shorter if those present, and those who arrive in the time added,
    are at most k, the latter fewer than k (Franx, 2001).
    """
    k = wide_floor(services) + 1
    if k < 1:
        return Odds(scaled(1.0), scaled(0.0))
    mean = load * subtract(wide(k), services).high
    late, early, chance, i = stages(poisson(mean), k).early, scaled(0.0), scaled(table[MARGIN] * exp(-mean)), 0.0
    while i < k and i < 400:
        longer = times(chance, queued_sum(table, 0.0, 0, k - i + 1, INF))
        late, early = plus(late, longer), plus(early, times(chance, queued_sum(table, 0.0, 0, 0.0, k - i)))
        if unscaled(chance) < 1e-18 * table[MARGIN] and (late.value == 0 or unscaled(over(longer, late)) < 1e-18):
            break
        chance, i = times(chance, scaled(mean / (i + 1))), i + 1
    return Odds(late, early) if k < INF else Odds(scaled(NAN), scaled(NAN))
