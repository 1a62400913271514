"""Writing the results of a chain, whose long polynomials a book gives by powers of the arrival rate."""

from flint import fmpq_mpoly
from sympy import Add, Expr, Rational

from symq.algebra.layout import Layout, times
from symq.algebra.rational import Rat, coefficients, variables_of

NESTED = 6  # terms; a longer polynomial is hard to read in nested brackets
_LEADING = ("z", "lam", "rho")


def _by_powers(layout: Layout, polynomial: fmpq_mpoly) -> Expr:
    items, degrees = layout.field.items, polynomial.degrees()
    if len(polynomial) <= NESTED:
        return layout(Rat(polynomial))
    ranks = {v: _LEADING.index(str(items[v])) if str(items[v]) in _LEADING else 9 for v in variables_of(polynomial)}
    v = min(ranks, key=lambda v: (ranks[v], -degrees[v], str(items[v])))
    parts = enumerate(coefficients(polynomial, v))
    return Add(*(times(items[v] ** power, *_factors(layout, Rat(part))) for power, part in parts if part))


def _factors(layout: Layout, value: Rat) -> list[Expr]:
    number, parts = value.factors()
    found = []
    for part, power in parts:
        sign = layout._orientation(part) if len(part) > 1 else 1
        number *= sign ** abs(power)
        found.append(_by_powers(layout, part * sign) ** power)
    return [Rational(int(number.p), int(number.q)), *found]


def collected(layout: Layout, value: Rat) -> Expr:
    """The value as `layout` writes it, unless it has a long factor."""
    if not value or all(len(part) <= NESTED for part, _ in value.factors()[1]):
        return layout(value)
    return times(*_factors(layout, value))
