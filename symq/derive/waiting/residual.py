"""The mean time that remains of whatever is in progress at a random instant."""

from sympy import Dummy, Expr, Poly

RESIDUAL = (
    "During a service, the time that remains of it falls steadily to zero, so it adds a triangle of half its squared "
    "length to the area under that curve. Services start at the arrival rate, and Poisson arrivals see time averages."
)


def residual(rate: Expr, moment: Expr, order: int = 1) -> Expr:
    """The time average of R^order, where R is what remains of the period in progress, or 0 if there is none.

    Periods start at `rate`, and `moment` is their moment of order + 1. A period of length x adds the integral of the
    power from 0 to x, so the result is rate * moment / (order + 1).

    >>> from symq.symbols import ES2, lam
    >>> residual(lam, ES2)
    ES2*lam/2
    """
    x = Dummy()
    return rate * moment * Poly(x**order, x).integrate().LC()
