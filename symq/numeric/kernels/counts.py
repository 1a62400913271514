"""Poisson and negative binomial probabilities, right in the far tails and for any mean."""

from typing import NamedTuple

from symq.numeric.kernels.primitives import INF, exp, expm1, lgamma, log, sqrt
from symq.numeric.kernels.scaled import Scaled, exponential, over, scaled, times
from symq.numeric.kernels.sums import carry


class Count(NamedTuple):
    """A Poisson or negative binomial count: P(i + 1) / P(i) = (start + slope i) / (i + 1), and rest = 1 - slope."""

    start: float
    slope: float
    rest: float
    log_zero: float


def poisson(mean: float) -> Count:
    """A Poisson count with this mean."""
    return Count(mean, 0.0, 1.0, -mean)


def yule(rate: float, step: float, t: float) -> Count:
    """The count of stages that end by t, where each is faster than the one before by `step`."""
    slope = -expm1(-step * t)
    return Count(rate / step * slope, slope, exp(-step * t), -rate * t)


def stirling(n: float) -> float:
    """log n! less Stirling's approximation to it."""
    if n < 16:
        return lgamma(n + 1) - (n + 0.5) * log(n) + n - 0.9189385332046728
    square = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - square / 1188) * square) * square) * square) / n


def deviance(x: float, mean: float) -> float:
    """x log(x / mean) + mean - x, by a series where x is near the mean and the terms would cancel."""
    if not abs(x - mean) < 0.4 * (x + mean):
        return x * log(x / mean) + mean - x if 0 < mean < INF else INF
    v = (x - mean) / (x + mean)
    total, term, k = (x - mean) * v, 2 * x * v, 1.0
    while abs(term) > 1e-17 * total:
        term, k = term * v * v, k + 2
        total += term / k
    return total


def mass(count: Count, i: float) -> Scaled:
    """P(i), in Loader's saddle-point form, whose terms are no larger than the result's logarithm."""
    if i == 0:
        return exponential(count.log_zero)
    if count.slope == 0:
        return times(exponential(-stirling(i) - deviance(i, count.start)), scaled(1 / sqrt(6.283185307179586 * i)))
    shape = count.start / count.slope
    n = shape + i
    exponent = stirling(n) - stirling(shape) - stirling(i) - deviance(shape, n * count.rest)
    return times(exponential(exponent - deviance(i, n * count.slope)), scaled(sqrt(shape / n / i / 6.283185307179586)))


def poisson_carry(a: float, start: float, stop: float, depth: float) -> Scaled:
    """w_stop / w_start for the weights a^j / j!."""
    return Scaled(1.0, 0.0) if start == stop else poisson_leap(a, start, stop, depth)


def poisson_leap(a: float, start: float, stop: float, depth: float) -> Scaled:
    """The same for two different states. From near the crest, a distant state is reached in one step."""
    if abs(stop - start) > 256 and deviance(start, a) < 40:
        return over(mass(poisson(a), stop), mass(poisson(a), start))
    inverse = 1 / a
    return carry(lambda j: a / (j + 1), lambda j: j * inverse, start, stop, depth)
