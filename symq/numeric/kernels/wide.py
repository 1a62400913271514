"""Numbers of about 32 digits that carry a bound on their error, for the sums in which digits cancel."""

from collections.abc import Callable
from typing import NamedTuple

from symq.numeric.kernels.primitives import INF, NAN, exp, floor, log, residual, sqrt

ROUNDING = 1.2e-16
TRUSTED = 1e-13
MAX_TERMS = 1e7


class Wide(NamedTuple):
    """A number within `error` of high + low."""

    high: float
    low: float
    error: float


WideFunction = Callable[[float], Wide]


def wide(x: float) -> Wide:
    """A double that is exact."""
    return Wide(x, 0.0, 0.0)


def rough(x: float) -> Wide:
    """A value that a kernel has found in ordinary arithmetic."""
    return Wide(x, 0.0, 16 * ROUNDING * abs(x))


def narrow(x: Wide) -> float:
    """The nearest double, or NaN if too few of its digits are certain."""
    return x.high if x.error <= TRUSTED * abs(x.high) + 1e-320 else NAN


def settled(x: Wide) -> float:
    """The value for a comparison with zero, which it equals if it cannot be told from it."""
    return 0.0 if abs(x.high) <= x.error else x.high


def bounded(x: float) -> float:
    """NaN for a value so large or small that a part of it may have left the range of a double."""
    return x if 1e-280 < abs(x) < 1e280 else NAN


def joined(x: float, y: float, error: float) -> Wide:
    """x + y exactly (Knuth's two-sum)."""
    high = x + y
    if not abs(high) < INF:
        return Wide(high if abs(x) < INF else x, 0.0, 0.0)
    part = high - x
    return Wide(high, (x - (high - part)) + (y - part), error)


def add(x: Wide, y: Wide) -> Wide:
    """x + y. The rounding of the low parts' sum joins the error."""
    if not abs(x.high + y.high) < INF:
        return wide(x.high + y.high)
    first = joined(x.high, y.high, 0.0)
    lows = x.low + y.low
    rounded = min(ROUNDING * (abs(lows) + abs(first.low + lows)), 2 * (abs(x.low) + abs(y.low)))
    return joined(first.high, first.low + lows, x.error + y.error + rounded)


def subtract(x: Wide, y: Wide) -> Wide:
    return add(x, Wide(-y.high, -y.low, y.error))


def multiply(x: Wide, y: Wide) -> Wide:
    """x y. The product of the high parts is exact, and the roundings of the others join the error."""
    high = x.high * y.high
    low = residual(x.high, y.high, high) + (x.high * y.low + x.low * y.high)
    cross = abs(x.high * y.low) + abs(x.low * y.high)
    inherited = abs(x.high) * y.error + (abs(y.high) + y.error) * x.error
    return joined(high, low, inherited + 3 * ROUNDING * cross + min(ROUNDING * abs(low), cross))


def divide(x: Wide, y: Wide) -> Wide:
    """x / y, as a first quotient and a correction from its remainder. It is NaN if y may be zero."""
    if not y.error < 0.5 * abs(y.high):
        return wide(NAN)
    high, inverse = x.high / y.high, 1 / y.high
    if high == 0:
        return Wide(0.0, 0.0, x.error * abs(inverse))
    low = (x.low - high * y.low - residual(high, y.high, x.high)) * inverse
    lost = 2 * (x.error + abs(high) * y.error) + 2 * ROUNDING * (abs(x.low) + abs(high * y.low))
    return joined(high, low, lost * abs(inverse) + 4 * ROUNDING * abs(low))


def wide_max(x: Wide, y: Wide) -> Wide:
    """The larger. If the two cannot be told apart, the error covers both."""
    gap = subtract(x, y)
    if abs(gap.high) > gap.error:
        return x if gap.high > 0 else y
    return Wide(x.high, x.low, 2 * gap.error) if abs(gap.high) <= gap.error else wide(NAN)


def wide_min(x: Wide, y: Wide) -> Wide:
    return subtract(wide(0.0), wide_max(subtract(wide(0.0), x), subtract(wide(0.0), y)))


def wide_sqrt(x: Wide) -> Wide:
    """The square root, by one step of Newton's method. A value that is a rounding below zero counts as zero."""
    if x.high <= x.error:
        return Wide(0.0, 0.0, sqrt(2 * x.error)) if x.high > -1e-15 else wide(NAN)
    high = sqrt(x.high)
    low = (x.low - residual(high, high, x.high)) / (2 * high)
    return joined(high, low, (x.error + ROUNDING * abs(x.low)) / high + 3 * ROUNDING * abs(low))


def wide_exp(x: Wide) -> Wide:
    """exp(x), by Taylor's series for exp(x) - 1, after taking out a power of 2 and halving six times."""
    if not abs(x.high) < 660:
        value = exp(x.high)
        return Wide(value, 0.0, value * (x.error + 1000 * ROUNDING) if value < INF else 0.0)
    twos = floor(x.high / 0.6931471805599453 + 0.5)
    log_two = Wide(0.6931471805599453, 2.3190468138462996e-17, 1e-33)
    small = multiply(subtract(x, multiply(wide(twos), log_two)), wide(1 / 64))
    series = wide(1.0)
    for k in range(12, 1, -1):
        series = add(wide(1.0), divide(multiply(small, series), wide(k)))
    series = multiply(small, series)
    for _ in range(6):
        series = multiply(series, add(series, wide(2.0)))
    return multiply(add(series, wide(1.0)), wide(2.0**twos))


def wide_log(x: Wide) -> Wide:
    """log x, by one step of Newton's method from the logarithm in doubles."""
    if not 1e-280 < x.high < 1e280:
        return rough(log(x.high)) if x.error <= 0.5 * x.high else wide(NAN)
    guess = log(x.high) + x.low / x.high
    step = subtract(multiply(x, wide_exp(wide(-guess))), wide(1.0))
    return add(wide(guess), subtract(step, wide(step.high * step.high / 2)))


def logarithm(x: Wide) -> float:
    """log x as a double, right even where x is close to 1."""
    if not 0 < x.high < INF:
        return log(narrow(x))
    return narrow(Wide(log(x.high) + x.low / x.high, 0.0, x.error / x.high))


def wide_power(x: Wide, exponent: Wide) -> Wide:
    """x to a power: by repeated squaring if that is whole, and otherwise through the logarithm."""
    if exponent.low != 0 or exponent.high != floor(exponent.high):
        return x if x.high == 0 and exponent.high > 0 else wide_exp(multiply(exponent, wide_log(x)))
    result, left = wide(1.0), abs(exponent.high)
    base = x if exponent.high >= 0 else divide(wide(1.0), x)
    while 0 < left < INF:
        half = floor(left / 2)
        if left > 2 * half:
            result = multiply(result, base)
        base, left = multiply(base, base), half
    return result if left == 0 else wide(NAN)


def wide_floor(x: Wide) -> float:
    """The floor. A value that cannot be told from a whole number counts as that number."""
    nearest = floor(x.high + 0.5) if abs(x.high) < 4e15 else x.high
    excess = (x.high - nearest) + x.low
    if abs(excess) <= x.error:
        return nearest if x.error <= TRUSTED * max(abs(nearest), 1.0) else NAN
    return nearest - 1 if excess < 0 else nearest


def wide_sum(term: WideFunction, first: float, last: float) -> Wide:
    """The sum of term(i) for first <= i <= last; NaN if it overflows or has too many terms."""
    total, index = wide(0.0 if last - first < MAX_TERMS else NAN), first
    while index <= last and abs(total.high) < INF:
        total, index = add(total, term(index)), index + 1
    return total if abs(total.high) < INF else wide(NAN)


def wide_product(factor: WideFunction, first: float, last: float) -> Wide:
    """The product of factor(i) for first <= i <= last; NaN if it overflows or has too many factors."""
    total, index = wide(1.0 if last - first < MAX_TERMS else NAN), first
    while index <= last and abs(total.high) < INF:
        total, index = multiply(total, factor(index)), index + 1
    return total if abs(total.high) < INF else wide(NAN)


def wide_factorial(n: float) -> Wide:
    return wide_product(lambda k: wide(k), 2.0, n) if 0 <= n == floor(n) else wide(NAN)
