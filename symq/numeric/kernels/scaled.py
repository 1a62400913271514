"""Numbers with an exponent of their own, which neither overflow nor underflow."""

from typing import NamedTuple

from symq.numeric.kernels.primitives import INF, NAN, exp, floor, log, pow, sqrt
from symq.numeric.kernels.wide import TRUSTED, Wide

BIG = 1.157920892373162e77
SMALL = 8.636168555094445e-78


class Scaled(NamedTuple):
    """value * BIG**scale, where BIG is 2**256 and the value lies between SMALL and BIG."""

    value: float
    scale: float


def rescaled(value: float, scale: float) -> Scaled:
    """value * BIG**scale, with the value brought into its range if it has left it."""
    return Scaled(value, scale) if SMALL <= abs(value) <= BIG else normalised(value, scale)


def normalised(value: float, scale: float) -> Scaled:
    """Move powers of BIG between the value and the scale, until the value is in its range."""
    while BIG < abs(value) < INF:
        value, scale = value * SMALL, scale + 1
    while 0 < abs(value) < SMALL:
        value, scale = value * BIG, scale - 1
    return Scaled(value, scale)


def scaled(value: float) -> Scaled:
    """A double as a scaled number."""
    return rescaled(value, 0.0)


def unscaled(x: Scaled) -> float:
    """The nearest double, which is zero or infinite if the number is out of range."""
    return x.value if x.scale == 0 else multiplied_out(x)


def multiplied_out(x: Scaled) -> float:
    """value * BIG**scale, in two halves, since the power alone may be out of range."""
    half = pow(2.0, 128 * min(max(x.scale, -7.0), 7.0))
    return x.value * half * half


def times(x: Scaled, y: Scaled) -> Scaled:
    return rescaled(x.value * y.value, x.scale + y.scale)


def over(x: Scaled, y: Scaled) -> Scaled:
    return rescaled(x.value / y.value, x.scale - y.scale)


def plus(x: Scaled, y: Scaled) -> Scaled:
    return rescaled(x.value + y.value, x.scale) if x.scale == y.scale else plus_unlike(x, y)


def plus_unlike(x: Scaled, y: Scaled) -> Scaled:
    """The sum of two numbers whose scales differ, at the scale of the larger."""
    if y.value == 0 or (x.scale > y.scale and x.value != 0):
        return rescaled(x.value + unscaled(Scaled(y.value, y.scale - x.scale)), x.scale)
    return rescaled(y.value + unscaled(Scaled(x.value, x.scale - y.scale)), y.scale)


def root(x: Scaled) -> Scaled:
    """The square root."""
    half = floor(x.scale / 2)
    return rescaled(sqrt(x.value * BIG if x.scale > 2 * half else x.value), half)


def raised(x: Scaled, exponent: float) -> Scaled:
    """x to a whole power that is not negative, by repeated squaring."""
    result = Scaled(1.0, 0.0)
    while exponent > 0:
        half = floor(exponent / 2)
        if exponent > 2 * half:
            result = times(result, x)
        x, exponent = times(x, x), half
    return result


def power(x: Wide, exponent: float) -> Scaled:
    """x to any power. The low part of x matters where x is close to 1 and the power is large."""
    return Scaled(1.0, 0.0) if exponent == 0 else power_by_parts(x, exponent)


def power_by_parts(x: Wide, exponent: float) -> Scaled:
    """x to a power, as a part of that power which is in range, raised in turn. It is NaN if x is too uncertain."""
    if not 0 < abs(x.high) < INF:
        return Scaled(pow(x.high, exponent) if x.error < 1e-300 else NAN, 0.0)
    size, drift = abs(exponent * log(abs(x.high))), exponent * (x.low / x.high)
    if not (size < INF and abs(exponent) * x.error <= TRUSTED * abs(x.high) * max(size / 700, 1.0)):
        return Scaled(NAN, 0.0)
    parts = 1.0
    while size + abs(drift) > 690 * parts:
        parts *= 2
    sign = 1.0 if x.high > 0 else pow(-1.0, exponent)
    result = raised(scaled(pow(abs(x.high), exponent / parts) * exp(drift / parts)), parts)
    return Scaled(sign * result.value, result.scale)


def exponential(x: float) -> Scaled:
    """exp(x), which does not overflow or underflow."""
    if not abs(x) < INF:
        return Scaled(exp(x), 0.0)
    parts = 1.0
    while abs(x) > 690 * parts:
        parts *= 2
    return raised(scaled(exp(x / parts)), parts)
