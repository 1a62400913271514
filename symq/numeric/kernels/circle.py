"""The mean queue and the probability of waiting of M/D/c, which rest on the roots of z^c = exp(-c rho (1 - z))."""

from typing import NamedTuple

from symq.numeric.kernels.counts import deviance, mass, poisson
from symq.numeric.kernels.primitives import INF, exp, expm1, log, sin, sqrt
from symq.numeric.kernels.scaled import Scaled, plus, scaled, times, unscaled
from symq.numeric.kernels.sums import shortfall, sweep
from symq.numeric.kernels.wide import Wide, add, divide, multiply, wide


class Backlog(NamedTuple):
    """The mean number waiting, and the probability of waiting."""

    queue: Scaled
    waiting: Scaled


class Complex(NamedTuple):
    """A complex number, which the kernels' part of Python lacks."""

    re: float
    im: float


def root_gap(angle: float, load: float, margin: float) -> Complex:
    """1 - z, where z = exp(-u) and u = i angle + load (1 - z). Newton's method starts from the quadratic in u."""
    size = sqrt((sqrt(margin**4 + (2 * load * angle) ** 2) + margin * margin) / 2)
    re, im = (size - margin) / load, angle / size
    gap = Complex(0.0, 0.0)
    for _ in range(40):
        shrink = exp(-re)
        gap = Complex(2 * shrink * sin(im / 2) ** 2 - expm1(-re), shrink * sin(im))
        miss, slope = (
            Complex(re - load * gap.re, im - load * gap.im - angle),
            Complex(margin + load * gap.re, load * gap.im),
        )
        norm = slope.re * slope.re + slope.im * slope.im
        step = Complex(
            (miss.re * slope.re + miss.im * slope.im) / norm, (miss.im * slope.re - miss.re * slope.im) / norm
        )
        re, im = re - step.re, im - step.im
        if abs(step.re) + abs(step.im) < 1e-9 * im:
            z = Complex(1 - gap.re, -gap.im)
            return Complex(gap.re - (z.re * step.re - z.im * step.im), gap.im - (z.re * step.im + z.im * step.re))
    return gap


def overshoot(c: float, load: float, n: float, degree: int) -> Scaled:
    """E[(A - n c)^degree; A >= n c] / n, where A counts the arrivals in n service times."""
    mean, served = n * c * load, n * c
    above = sweep(lambda i: mean / (i + 1), lambda i: i - served if degree == 1 else 1.0, served, INF, 0.0)
    return times(times(mass(poisson(mean), served), above), scaled(1 / n))


def backlog(c: float, rho: Wide) -> Backlog:
    """Both measures, by a sum over the roots.

    In light traffic that sum cancels. Spitzer's series is then used, whose terms are positive and soon fade.
    """
    load, margin = rho.high, shortfall(rho)
    fading = c * deviance(1.0, load)
    if fading > 0.3:
        queue, exponent, n = scaled(0.0), scaled(0.0), 1.0
        while n == 1 or (n - 1) * fading < 40:
            queue = plus(queue, overshoot(c, load, n, 1))
            exponent = plus(exponent, overshoot(c, load, n, 0))
            n = n + 1
        return Backlog(queue, scaled(-expm1(-unscaled(exponent))))
    turn = divide(Wide(6.283185307179586, 2.4492935982947064e-16, 0.0), wide(c))  # 2 pi / c
    total, logs, k = wide(c * margin / 2 - 1 + 1 / (2 * margin)), wide(log(c * margin)), 1.0
    while 2 * k <= c:  # the other roots are the conjugates of these
        gap = root_gap(multiply(turn, wide(k)).high, load, margin)
        norm, copies = gap.re * gap.re + gap.im * gap.im, 2.0 if 2 * k < c else 1.0
        total = add(total, wide(copies * (gap.re / norm - 1)))
        logs, k = add(logs, wide(-copies * log(norm) / 2)), k + 1
    return Backlog(scaled(total.high), scaled(-expm1(logs.high)))
