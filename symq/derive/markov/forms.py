"""Writing the results of a chain, whose long polynomials a book gives by powers of the arrival rate."""

from collections.abc import Iterator, Sequence
from functools import reduce

from flint import fmpq, fmpq_mpoly
from sympy import Add, Expr, Mul, Pow, Rational, S

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.layout import Layout, length, times
from symq.algebra.rational import Rat, coefficients, variables_of

NESTED = 6  # terms; a longer polynomial is hard to read in nested brackets
MAX_LAID_OUT = 200  # terms; a larger value is left expanded
_LOADS = ("lam", "rho", "a")
_LEADING = ("z", *_LOADS)  # the variables by whose powers a polynomial is best arranged


def _by_powers(layout: Layout, polynomial: fmpq_mpoly) -> Expr:
    """A polynomial as a sum over the powers of one variable, with each coefficient factored."""
    if len(polynomial) <= NESTED:
        return layout(Rat(polynomial))
    items, degrees = layout.field.items, polynomial.degrees()

    def preference(variable: int) -> tuple[int, int, str]:
        name = str(items[variable])
        return _LEADING.index(name) if name in _LEADING else len(_LEADING), -degrees[variable], name

    variable = min(variables_of(polynomial), key=preference)
    parts = enumerate(coefficients(polynomial, variable))
    return Add(*(times(items[variable] ** power, *_factors(layout, Rat(part))) for power, part in parts if part))


def _factors(layout: Layout, value: Rat) -> list[Expr]:
    """A number and the irreducible factors, each turned so that it is positive in light traffic."""
    number, parts = value.factors()
    found = []
    for part, power in parts:
        sign = layout.orientation(part) if len(part) > 1 else 1
        number *= sign ** abs(power)
        found.append(_by_powers(layout, part * sign) ** power)
    return [Rational(int(number.p), int(number.q)), *found]


def collected(layout: Layout, value: Rat) -> Expr:
    """The value as `layout` writes it; but a long factor is arranged by powers."""
    if not value or all(len(part) <= NESTED for part, _ in value.factors()[1]):
        return layout(value)
    return times(*_factors(layout, value))


def unfactored(field: Field, value: Rat) -> Expr:
    """A value of many terms, expanded. Its terms are distinct already, which spares sympy most of its work."""

    def expanded(polynomial: fmpq_mpoly) -> Expr:
        degrees = polynomial.degrees()
        powers = {
            variable: [field.items[variable] ** power for power in range(degrees[variable] + 1)]
            for variable in variables_of(polynomial)
        }
        terms = []
        for exponents, weight in polynomial.terms():
            factors = [own[exponents[variable]] for variable, own in powers.items() if exponents[variable]]
            if weight != 1:
                factors.insert(0, Rational(int(weight.p), int(weight.q)))
            terms.append(Mul(*factors, evaluate=False))
        return Add(*terms, evaluate=False)

    scale = reduce(fmpq.gcd, value.den.coeffs())
    above, below = expanded(value.num / scale), expanded(value.den / scale)
    return above if below == 1 else Mul(above, Pow(below, -1, evaluate=False), evaluate=False)


def _with_positive_brackets(expr: Expr, domain: Domain) -> Expr:
    """A product with each bracket turned round that the domain shows to be negative, as a - 1 + q is when stable.

    If a minus sign is then left in front, it goes into the one bracket whose sign is not known.
    """
    factors = [factor.as_base_exp() for factor in Mul.make_args(expr)]
    signs = {base: domain.sign(base) for base, power in factors if base.is_Add and power.is_odd}
    turned = [base for base, sign in signs.items() if sign == -1]
    unknown = [base for base, sign in signs.items() if sign is None]
    if len(unknown) == 1 and (expr.as_coeff_Mul()[0] < 0) != (len(turned) % 2 == 1):
        turned += unknown
    if not turned:
        return expr
    return times(
        S.NegativeOne ** len(turned), *((-base if base in turned else base) ** power for base, power in factors)
    )


def _splittings(value: Rat, variable: int) -> Iterator[tuple[list[Rat], float]]:
    """Ways to split a polynomial in the load (the variable with this index) off a rational function.

    Each is a pair: the terms to split off, and a ratio. The split is worth making if the new formula is shorter than
    that ratio times the old. The terms are the polynomial part, with or without its constant, or the value at zero
    load.
    """
    load = Rat(value.num.context().gen(variable))
    quotient, _ = divided(Rat(value.num).coefficients(variable), Rat(value.den).coefficients(variable))
    for lowest in range(min(len(quotient), 2)):  # the constant term may be better left in the fraction
        yield [weight * load**power for power, weight in enumerate(quotient) if power >= lowest], 0.7
    if len(quotient) in (1, 2) and value.den.subs({variable: 0}):  # what is left in light traffic, as (N - 1)/2 is
        yield [value.subs(variable, 0)], 1.05


def decomposed(layout: Layout, value: Rat) -> Expr:
    """The value collected; or, if that is shorter, as a polynomial in the load plus a fraction.

    The second form is how a book shows that a queue is a plain one plus the effect of, say, its set-up times.
    """
    field = layout.field
    if value.size > MAX_LAID_OUT:
        return unfactored(field, value)

    def written(part: Rat) -> Expr:
        terms = Add.make_args(collected(layout, part))
        return Add(*(_with_positive_brackets(term, field.domain) for term in terms))

    best = written(value)
    for variable in variables_of(value.den):
        for terms, share in _splittings(value, variable) if str(field.items[variable]) in (*_LOADS, "r") else ():
            parts = Add(*map(written, terms), written(value - sum(terms)))
            # Only terms that are all positive can be added in floating point without losing digits.
            if length(parts) < share * length(best) and all(map(field.domain.nonnegative, Add.make_args(parts))):
                best = parts
    return best


def divided(above: Sequence[Rat], below: Sequence[Rat]) -> tuple[list[Rat], list[Rat]]:
    """The quotient and remainder of two polynomials, each by its coefficients, lowest first."""
    rest, quotient = list(above), []
    while len(rest) >= len(below):
        quotient.append(rest.pop() / below[-1])
        for power, weight in enumerate(below[:-1], len(rest) + 1 - len(below)):
            rest[power] = rest[power] - quotient[-1] * weight
    return quotient[::-1], rest
