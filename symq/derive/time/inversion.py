"""Inverting a rational Laplace transform in symbols, by partial fractions.

Its poles must be rational in the parameters, but for one pair that are the roots of a quadratic.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial

from sympy import Add, Basic, Expr, Ne, S, Symbol, exp, sqrt

from symq.algebra.layout import Layout, times
from symq.algebra.rational import Rat, factored
from symq.core.formula import Definition
from symq.core.names import spare_name
from symq.symbols import s, t

MAX_COEFFICIENT_TERMS = 40


@dataclass(frozen=True)
class InverseTransform:
    """A function of t, with the decay rates that it names. It is right where the `conditions` keep its poles apart."""

    body: Expr
    where: tuple[Definition, ...]
    conditions: tuple[Basic, ...]


def derivative(value: Rat, index: int) -> Rat:
    """The derivative with respect to one variable."""
    return Rat(value.num.derivative(index) * value.den - value.num * value.den.derivative(index), value.den**2)


def is_not_zero(difference: Expr) -> Ne:
    """The condition as a book has it: lam != mu for lam - mu."""
    terms = Add.make_args(difference.expand())
    subtracted = -Add(*(term for term in terms if term.could_extract_minus_sign()))
    sides = sorted((Add(*terms) + subtracted, subtracted), key=lambda side: (side.is_Number, str(side)))
    return Ne(*sides, evaluate=False)


def inverse_transform(
    layout: Layout, transform: Rat, parameters: Sequence[Symbol], poles_are_real: bool
) -> InverseTransform | None:
    """The function whose transform this is, or None if its poles have no short form.

    `poles_are_real` says that they are known to be real and distinct, as those of a birth-death chain are.

    >>> from symq.algebra.field import Field
    >>> from symq.symbols import mu
    >>> layout = Layout(Field())
    >>> inverse_transform(layout, layout.field(mu / (s + mu) ** 2), [mu], False).body
    mu*t*exp(-mu*t)
    """
    field = layout.field
    variable = field.index(s)
    terms, coefficients, rest = [], [], transform
    for factor, order in factored(transform.den)[1]:
        if factor.degrees()[variable] == 1:
            pole = Rat(factor).root(variable)
            assert pole is not None
            for power, coefficient in _principal_part(transform, variable, field(s), pole, order):
                rest = rest - coefficient / (field(s) - pole) ** (power + 1)
                coefficients.append(coefficient)
                terms.append(times(layout(coefficient / factorial(power)), t**power, exp(-t * layout(-pole))))
    where: tuple[Definition, ...] = ()
    conditions: list[Basic] = []
    if rest:
        if rest.den.degrees()[variable] != 2:
            return None
        pair = _PairOfPoles(layout, rest, parameters)
        if field.domain.nonnegative(-pair.discriminant):
            return None
        if not (poles_are_real or field.domain.positive(pair.discriminant)):
            conditions.append(pair.discriminant > 0)
        terms.append(pair.inverse)
        where, coefficients = pair.rates, [*coefficients, *pair.numerator]
    if any(coefficient.size > MAX_COEFFICIENT_TERMS for coefficient in coefficients):
        return None
    divisors = {proviso.expr for coefficient in coefficients for proviso in field.nonzero(Rat(coefficient.den))}
    conditions += [is_not_zero(divisor) for divisor in sorted(divisors, key=str)]
    return InverseTransform(Add(*terms), where, tuple(conditions))


def _principal_part(transform: Rat, index: int, variable: Rat, pole: Rat, order: int) -> list[tuple[int, Rat]]:
    """The partial fractions of a transform at a pole of this order, as pairs (k, coefficient of 1/(s - pole)^(k + 1)).

    They come from the Taylor series of transform * (s - pole)^order. `variable` is s, and `index` its place in the
    field.
    """
    regular, parts = transform * (variable - pole) ** order, []
    for taken in range(order):
        parts.append((order - 1 - taken, regular.subs(index, pole) / factorial(taken)))
        regular = derivative(regular, index)
    return parts


class _PairOfPoles:
    """The inverse of (A s + B)/(s^2 + b s + c), whose poles are -r_1 and -r_2."""

    def __init__(self, layout: Layout, fraction: Rat, parameters: Sequence[Symbol]) -> None:
        field = layout.field
        variable = field.index(s)
        constant, linear, leading = Rat(fraction.den).coefficients(variable)
        above = [part / leading for part in Rat(fraction.num).coefficients(variable)]
        self.numerator = [*above, field.number(0)][:2]
        middle = linear / leading / 2
        self.discriminant = layout(middle**2 - constant / leading)
        slow, fast = (spare_name(Symbol(name, positive=True), parameters) for name in ("r_1", "r_2"))
        self.rates = (
            Definition(slow, layout(middle) - sqrt(self.discriminant), "the slower rate of decay"),
            Definition(fast, layout(middle) + sqrt(self.discriminant), "the faster rate of decay"),
        )
        offset, slope = self.numerator
        total = 2 * middle

        def residue(rate: Symbol, other: Symbol) -> Expr:
            """The numerator A s + B at the pole s = -rate, written in whichever of the two rates is shorter."""
            ways = (offset - slope * field(rate), offset - slope * (total - field(other)))
            return min((layout.form(way) for way in ways), key=lambda form: form.cost).build()

        difference = residue(slow, fast) * exp(-slow * t) - residue(fast, slow) * exp(-fast * t)
        self.inverse = difference / (fast - slow) if difference != 0 else S.Zero
