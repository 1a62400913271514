"""Writing the results of a chain, whose long polynomials a book gives by powers of the arrival rate."""

from collections.abc import Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly
from sympy import Add, Expr, Mul, Pow, Rational

from symq.algebra.field import Field
from symq.algebra.layout import Layout, length, times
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


def as_it_is(field: Field, value: Rat) -> Expr:
    """A value of many terms, expanded. Its terms are distinct already, which spares sympy most of its work."""

    def expanded(polynomial: fmpq_mpoly) -> Expr:
        degrees = polynomial.degrees()
        powers = {v: [field.items[v] ** e for e in range(degrees[v] + 1)] for v in variables_of(polynomial)}
        terms = []
        for exponents, weight in polynomial.terms():
            number = [Rational(int(weight.p), int(weight.q))] * (weight != 1)
            terms.append(Mul(*number, *(x[exponents[v]] for v, x in powers.items() if exponents[v]), evaluate=False))
        return Add(*terms, evaluate=False)

    scale = reduce(fmpq.gcd, value.den.coeffs())
    above, below = expanded(value.num / scale), expanded(value.den / scale)
    return above if below == 1 else Mul(above, Pow(below, -1, evaluate=False), evaluate=False)


def in_parts(layout: Layout, value: Rat) -> Expr:
    """The same; or if it is much shorter, a polynomial in the load plus a proper fraction, as in a decomposition."""
    whole, field = collected(layout, value), layout.field
    for v in (v for v in variables_of(value.den) if str(field.items[v]) in _LEADING[1:]):
        x, below = Rat(field.context.gen(v)), Rat(value.den).coefficients(v)
        quotient = divided(Rat(value.num).coefficients(v), below)[0]
        for first in range(min(len(quotient), 2)):
            terms = [weight * x**power for power, weight in enumerate(quotient) if power >= first]
            parts = Add(*(layout(term) for term in terms), collected(layout, value - sum(terms)))
            # Only terms that are all positive can be added in floating point without losing digits.
            if length(parts) < 0.7 * length(whole) and all(field.domain.nonnegative(x) for x in Add.make_args(parts)):
                whole = parts
    return whole


def divided(above: Sequence[Rat], below: Sequence[Rat]) -> tuple[list[Rat], list[Rat]]:
    """The quotient and remainder of two polynomials, each by its coefficients, lowest first."""
    rest, quotient = list(above), []
    while len(rest) >= len(below):
        quotient.append(rest.pop() / below[-1])
        for k, weight in enumerate(below[:-1], len(rest) + 1 - len(below)):
            rest[k] = rest[k] - quotient[-1] * weight
    return quotient[::-1], rest
