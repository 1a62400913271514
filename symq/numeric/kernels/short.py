"""The two helpers that short code may call. Both are about the weights exp(x * i) of a geometric run of states."""

from symq.numeric.kernels.primitives import exp, expm1


def geometric_sum(x: float, first: float, last: float, top: float) -> float:
    """The sum of exp(x * i) for first <= i <= last, relative to the largest term for 0 <= i <= top."""
    if last < first:
        return 0.0
    largest = exp(x * (last - top)) if x > 0 else exp(x * first)
    count = last - first + 1
    return largest * (count if x == 0 else expm1(-abs(x) * count) / expm1(-abs(x)))


def geometric_mean(x: float, count: float) -> float:
    """The mean of i = 0, ..., count - 1 under the weights exp(x * i)."""
    y = count * x
    if abs(y) < 0.05:  # Taylor's series, where the two terms below would cancel
        return (count - 1) / 2 + (count * y - x) / 12 - (count * y**3 - x**3) / 720 + (count * y**5 - x**5) / 30240
    from_heavy_end = count * exp(-abs(y)) / expm1(-abs(y)) - exp(-abs(x)) / expm1(-abs(x))
    return from_heavy_end if x < 0 else count - 1 - from_heavy_end
