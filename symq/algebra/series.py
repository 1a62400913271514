"""Moments from the Taylor series of a transform."""

from collections.abc import Callable

from sympy import Expr, Symbol, factorial

from symq.algebra.field import Field
from symq.algebra.rational import Rat


def transform_series(field: Field, moment: Callable[[int], Expr], x: Rat, order: int) -> Rat:
    """E[exp(-x X)] as far as the term in x^order."""
    return sum((field(moment(m) / factorial(m)) * (-x) ** m for m in range(order + 1)), field.number(0))


def sides(field: Field, value: Rat, variable: Symbol) -> tuple[list[Rat], list[Rat]]:
    """The coefficients of the numerator and of the denominator, lowest first."""
    place = field.index(variable)
    return Rat(value.num).coefficients(place), Rat(value.den).coefficients(place)


def next_coefficient(above: list[Rat], below: list[Rat], earlier: list[Rat]) -> Rat:
    """A coefficient of above/below from those before it, by equating powers in series * below = above."""
    order = len(earlier)
    rest = above[order] if order < len(above) else below[0] * 0
    for step, weight in enumerate(below[1 : order + 1], 1):
        rest = rest - weight * earlier[order - step]
    return rest / below[0]


def expand(field: Field, value: Rat, variable: Symbol, order: int) -> list[Rat]:
    """The Taylor coefficients at 0, up to this order.

    >>> from symq.symbols import rho, z
    >>> field = Field()
    >>> [field.expr(x) for x in expand(field, field(1 / (1 - rho * z)), z, 2)]
    [1, rho, rho**2]
    """
    above, below = sides(field, value, variable)
    found: list[Rat] = []
    for _ in range(order + 1):
        found.append(next_coefficient(above, below, found))
    return found
