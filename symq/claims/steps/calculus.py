"""Limits, derivatives and integrals of a function that can only be evaluated.

Each is found to about 30 digits. The errors are estimated, not bounded.
"""

from collections.abc import Callable
from math import comb

from flint import arb, fmpq

from symq.algebra.numbers import Number

RealFunction = Callable[[Number], Number]

LIMIT_BITS = 100  # a limit is the value this close to its point
STEP_BITS = 50  # the step of a central difference, whose error is the square of that
NODES_PER_UNIT = 24  # of the variable of double-exponential quadrature
QUADRATURE_RANGE = 4


def near(point: Number, from_below: bool) -> Number:
    """The place at which a limit is taken."""
    offset = fmpq(1, 2**LIMIT_BITS)
    return point - offset if from_below else point + offset


def derivative(function: RealFunction, point: Number, order: int) -> arb:
    """A central difference. It never asks for the value at the point itself, which may be 0/0."""
    step = fmpq(1, 2**STEP_BITS)

    def difference(centre: Number) -> arb:
        total = arb(0)
        for k in range(order + 1):
            total += (-1) ** k * comb(order, k) * arb(function(centre + (fmpq(order, 2) - k) * step))
        return total / step**order

    if order % 2:
        return difference(point)
    return (difference(point - step / 2) + difference(point + step / 2)) / 2


def integral(function: RealFunction, low: Number, high: Number | None) -> arb:
    """Double-exponential quadrature (Takahasi and Mori), up to infinity if `high` is None.

    Its nodes are fixed, so the error changes smoothly with the function, as the nudges of a check need.
    """
    fine, coarse = arb(0), arb(0)
    last = QUADRATURE_RANGE * NODES_PER_UNIT
    for k in range(-last, last + 1):
        u = arb(k) / NODES_PER_UNIT
        # A change of variable from u to the distance from `low`; the weight is its derivative. It makes the integrand
        # fall doubly exponentially at both ends, where the trapezoidal rule converges very fast.
        if high is None:
            distance = (2 * u - (-u).exp() * 2).exp()
            weight = distance * (2 + 2 * (-u).exp())
        else:
            odds = (arb.pi() * u.sinh()).exp()
            distance = (high - low) * odds / (1 + odds)
            weight = distance * arb.pi() * u.cosh() / (1 + odds)
        term = weight * arb(function((low + distance).mid())) / NODES_PER_UNIT
        fine += term
        if k % 2 == 0:
            coarse += 2 * term
    # Halving the step nearly doubles the number of correct digits. The last term shows what the range leaves out.
    error = abs(fine - coarse).upper() ** 1.5 + abs(term).upper()
    return fine + arb(0, error.upper()) if error.is_finite() else fine
