"""The mean time that remains of whatever is in progress at a random instant."""

from sympy import Dummy, Expr, Poly

RESIDUAL = (
    "During a service, the time that remains of it falls steadily to zero, so it adds a triangle of half its squared "
    "length to the area under that curve. Services start at the arrival rate, and Poisson arrivals see time averages."
)


def residual(rate: Expr, moment: Expr, order: int = 1) -> Expr:
    """The time average of the remaining time to this power, for periods that start at `rate`.

    `moment` is theirs of the next order. A period of length x adds the integral of the power from 0 to x.

    >>> from symq.symbols import ES2, lam
    >>> residual(lam, ES2)
    ES2*lam/2
    """
    x = Dummy()
    return rate * moment * Poly(x**order, x).integrate().LC()
