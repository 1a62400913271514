"""Quantiles and fixed points."""

from symq.numeric.kernels.primitives import INF, NAN, floor, log
from symq.numeric.kernels.sums import Function
from symq.numeric.kernels.wide import Wide, WideFunction, add, subtract, wide

TIE = 4e-15


def excess(tail: Function, cdf: Function, p: float, x: float) -> float:
    """The logarithm of the factor by which x passes the level p, measured from the nearer end of the distribution."""
    return -log(tail(x) / (1 - p)) if p > 0.5 else log(cdf(x) / p)


def least_count(tail: Function, cdf: Function, p: float) -> float:
    """The least whole number whose cdf reaches p. To miss it by a rounding, as 1/10 does 0.1, is to reach it."""
    slack = TIE + min(1.2e-16 / (1 - p), 1e-12)
    low, high, probe = -1.0, INF, 0.0
    while low < probe < high:
        found = excess(tail, cdf, p, probe)
        if found >= -slack:
            high = probe
        elif found < 0:
            low = probe
        else:
            return NAN
        probe = floor((low + high) / 2) if high < INF else 2 * low + 1
    return high


def least_time(tail: Function, cdf: Function, p: float) -> float:
    """The least time whose cdf reaches p, by false position with the weights of Anderson and Bjorck."""
    low, high, below, above = 0.0, INF, -INF, INF
    probe, width, side, slow = 0.0, INF, 0, 0
    while True:
        found = excess(tail, cdf, p, probe)
        if found >= 0:
            if side > 0 and above < INF:
                below *= 1 - found / above if found < above else 0.5
            high, above, side = probe, found, 1
        elif found < 0:
            if side < 0 and below > -INF:
                above *= 1 - found / below if found > below else 0.5
            low, below, side = probe, found, -1
        else:
            return NAN
        if found == 0 or high - low <= 5e-16 * low or high < 1e-320 or low > 1e307:
            return high
        if high == INF:
            probe, side = 8 * low if low > 0 else 1.0, 0
        elif low == 0:
            probe, side = high / 8, 0
        else:
            slow += 1
            if high - low < width / 2:
                width, slow = high - low, 0
            share = below / (below - above) if slow < 4 and 0 < above - below < INF else 0.5
            probe = min(max(low + share * (high - low), low * (1 + 2.3e-16)), high * (1 - 2.3e-16))


def fixed_point(gap: WideFunction, slope: WideFunction) -> Wide:
    """The least zero of a concave function that is negative at 0. Newton's method rises to it from there."""
    x = wide(0.0)
    for _ in range(200):
        value, rise = gap(x.high), slope(x.high)
        if not rise.high > 0:
            break
        step = -value.high / rise.high
        if abs(step) <= 2.3e-16 * x.high + 1e-320:
            bend = step * step * abs(subtract(slope(x.high * (1 - 1e-6)), rise).high) * 1e6 / max(x.high, 1e-300)
            last = add(x, wide(step))
            return Wide(last.high, last.low, (value.error + bend) / rise.high + 4e-16 * abs(step))
        x = wide(x.high + step)
    return wide(NAN)
