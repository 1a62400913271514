"""What C and the processor provide. Python's own versions raise errors where these give an infinity or NaN."""

import math
from fractions import Fraction

INF = math.inf
NAN = math.nan


def require(condition: bool, message: str) -> None:
    if not condition:
        raise ValueError(message)


def exp(x: float) -> float:
    return math.exp(x) if x < 709.78 else x * INF


def expm1(x: float) -> float:
    return math.expm1(x) if x < 709.78 else x * INF


def log(x: float) -> float:
    return math.log(x) if x > 0 else -INF if x == 0 else NAN


def log1p(x: float) -> float:
    return math.log1p(x) if x > -1 else log(1 + x)


def sqrt(x: float) -> float:
    return math.sqrt(x) if x >= 0 else NAN


def sin(x: float) -> float:
    return math.sin(x)


def lgamma(x: float) -> float:
    return math.lgamma(x)


def floor(x: float) -> float:
    return float(math.floor(x)) if math.isfinite(x) else x


def pow(x: float, y: float) -> float:
    try:
        return math.pow(x, y)
    except OverflowError:
        return INF
    except ValueError:
        return INF if x == 0 else NAN


def fma(x: float, y: float, z: float) -> float:
    """x y + z with a single rounding."""
    return float(Fraction(x) * Fraction(y) + Fraction(z)) if math.isfinite(x * y + z) else x * y + z


def residual(x: float, y: float, close: float) -> float:
    """x y - close with no rounding of the product, for a `close` that is near it (Dekker's product)."""
    x_split, y_split = 134217729.0 * x, 134217729.0 * y
    x_high, y_high = x_split - (x_split - x), y_split - (y_split - y)
    x_low, y_low = x - x_high, y - y_high
    product = x * y
    lost = ((x_high * y_high - product) + x_high * y_low + x_low * y_high) + x_low * y_low
    return (product - close) + (lost if math.isfinite(lost) else 0.0)
