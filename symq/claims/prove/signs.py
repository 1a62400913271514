"""Proving the sign of an expression throughout a domain. Every answer is a proof, and None means that none was found.

The expression is rewritten in unknowns that range over all positive numbers, or all that are not negative. Given
lam < mu, lam becomes mu u/(1 + u). A power, an exponential or a sum becomes an unknown with its own known range. What
is left is a rational function, which has a sign if the coefficients in each of its factors all have one sign.
"""

from typing import NamedTuple

import sympy
from flint import fmpq_mpoly
from sympy import Add, Dummy, Expr, Mul, Product, S, Sum, Symbol

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.field import Field, split_constant
from symq.algebra.nodes import Least
from symq.core.nodes import FixedPoint, UnknownCountTransform, UnknownTransform
from symq.errors import TooLarge


class Sign(NamedTuple):
    """`direction` is 1 or -1, or 0 for zero itself. Unless it is `strict`, the expression may also be zero."""

    direction: int
    strict: bool

    def possibilities(self) -> set[int]:
        """The signs that the expression can take at a point."""
        return {self.direction} if self.strict else {self.direction, 0}


POSITIVE = Sign(1, True)


def sign_of(expr: Expr, domain: Domain) -> Sign | None:
    """The sign that an expression has wherever it has a value in the domain.

    >>> from symq.symbols import K, lam, mu
    >>> sign_of(1 - (lam / mu) ** K, Domain().given([lam < mu]))
    Sign(direction=1, strict=True)
    """
    if expr.is_Rational or expr in (S.Infinity, S.NegativeInfinity):
        return Sign(int(sympy.sign(expr)), expr != 0)
    if direction := domain.sign(expr):
        return Sign(direction, True)
    try:
        found = _sign_of_rational(_Abstraction(domain)(expr).xreplace(_unconstrained(domain)))
    except (TooLarge, ZeroDivisionError):
        found = None
    if found:
        return found
    return next((Sign(direction, False) for direction in (1, -1) if domain.nonnegative(direction * expr)), None)


def _unknown(strict: bool) -> Dummy:
    """A fresh symbol that ranges over the positive numbers, and over zero too unless `strict`."""
    return Dummy("u", positive=True) if strict else Dummy("u", nonnegative=True)


def _with_sign(sign: Sign | None) -> Expr:
    """An unknown that takes every value of this sign."""
    return Dummy("u", real=True) if sign is None else sign.direction * _unknown(sign.strict)


class _Abstraction:
    """Makes an expression rational, by putting an unknown with the right range for each part that is not."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self._unknowns: dict[Expr, Expr] = {}

    def __call__(self, expr: Expr) -> Expr:
        """The expression as a rational function. Equal parts that are not rational get the same stand-in."""
        if expr.is_Rational or expr.is_Symbol:
            return expr
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= 64:
            return self(expr.base) ** expr.exp
        if expr.is_Pow and not expr.exp.is_Number:
            shift, rest = split_constant(expr.exp)
            if shift > 0 or (shift and self._sign(expr.base) == POSITIVE):  # x^(K+1) and x^K share one unknown
                return self(expr.base) ** shift * self(expr.base**rest)
        if expr not in self._unknowns:
            self._unknowns[expr] = self._range_of(expr)
        return self._unknowns[expr]

    def _sign(self, expr: Expr) -> Sign | None:
        return sign_of(expr, self.domain)

    def _range_of(self, expr: Expr) -> Expr:
        """A rational stand-in for a part that is not rational, which can take every value that the part can."""
        if isinstance(expr, sympy.exp) or expr is S.Exp1:
            return _exponential_of(self._sign(expr.as_base_exp()[1]))
        if expr.is_Pow:
            return self._range_of_power(expr.base, expr.exp)
        if isinstance(expr, sympy.log):
            return _with_sign(self._sign(expr.args[0] - 1))
        if isinstance(expr, sympy.factorial):
            is_of_count = expr.args[0].is_integer and self.domain.nonnegative(expr.args[0])
            return 1 + _unknown(False) if is_of_count else _with_sign(None)
        if isinstance(expr, sympy.binomial):
            top, bottom = expr.args
            is_of_counts = self.domain.nonnegative(bottom) and self.domain.nonnegative(top - bottom)
            return _with_sign(POSITIVE if is_of_counts else None)
        if isinstance(expr, Sum | Product):
            return self._range_of_series(expr)
        if isinstance(expr, FixedPoint):  # a root below 1
            return 1 - 1 / (1 + _unknown(False))
        if isinstance(expr, Least | sympy.Abs):
            return _unknown(False)
        if isinstance(expr, UnknownCountTransform):  # it passes 1 at z = 1, and may be negative where z is
            return _with_sign(POSITIVE if self._sign(expr.args[0]) == POSITIVE else None)
        if isinstance(expr, UnknownTransform):
            argument = self._sign(expr.args[0])
            return _exponential_of(Sign(-1, argument.strict)) if argument and argument.direction > 0 else _unknown(True)
        return _with_sign(POSITIVE if expr is S.Pi else None)

    def _range_of_power(self, base: Expr, exponent: Expr) -> Expr:
        """A stand-in for a power. It is above 1 if base - 1 and the exponent have the same sign."""
        sign = self._sign(base)
        if sign != POSITIVE:
            return _with_sign(sign if sign and sign.direction > 0 else None)
        growth, height = self._sign(base - 1), self._sign(exponent)
        if not growth or not height:
            return _unknown(True)
        return _exponential_of(Sign(growth.direction * height.direction, growth.strict and height.strict))

    def _range_of_series(self, series: Sum | Product) -> Expr:
        """A stand-in for a sum or product, which ranges over every value that the sign of its terms allows.

        If the terms of a sum have one sign and the first is a number, the sum is that number plus more of that sign. A
        sum that may be empty can also be zero.
        """
        *inner, (index, low, high) = series.limits
        term = series.func(series.function, *inner) if inner else series.function
        within = self.domain.given([index >= low] if high is S.Infinity else [index >= low, index <= high])
        sign = sign_of(term, within)
        if isinstance(series, Product):
            return _with_sign(sign if sign and sign.direction > 0 else None)
        if sign is None:
            return _with_sign(None)
        more = sign.direction * _unknown(False)
        has_first_term = high is S.Infinity or self.domain.nonnegative(high - low)
        if not has_first_term:
            return more
        first = term.xreplace({index: low})
        return first + more if first.is_Rational and first != 0 else _with_sign(sign)


def _exponential_of(exponent: Sign | None) -> Expr:
    """An unknown with the range of exp(x), for an x of this sign."""
    if exponent is None:
        return _unknown(True)
    return (1 + _unknown(exponent.strict)) ** exponent.direction


def _unconstrained(domain: Domain) -> dict[Symbol, Expr]:
    """A substitution that builds the domain's inequalities into the variables, as mu = lam + u does for lam < mu.

    The new unknowns are constrained only in their sign. An inequality that cannot be solved for a symbol is left out,
    which is safe, since it only widens the domain.
    """
    change: dict[Symbol, Expr] = {}
    for gap, strict in domain.facts:
        if is_integer_linear(gap) and strict:
            gap, strict = gap - 1, False
        numerator, denominator = gap.xreplace(change).as_numer_denom()
        if denominator.is_positive and (step := _freed(numerator.expand(), strict)):
            change = {name: value.xreplace(step) for name, value in change.items()} | step
    return change


def _freed(gap: Expr, strict: bool) -> dict[Symbol, Expr]:
    """A substitution for one symbol that makes `gap > 0` hold by itself, or `gap >= 0` if not `strict`.

    The gap must be linear in the symbol. With a new unknown u, a symbol with a lower bound becomes bound + u, and a
    positive real one with an upper bound becomes bound/(1 + u). The result is empty if no symbol suits.
    """
    for name in sorted(gap.free_symbols, key=lambda name: (bool(name.is_integer), name.name)):
        if not gap.is_polynomial(name) or (slope := gap.diff(name)).has(name):
            continue
        bound = (name - gap / slope).expand()
        if slope.is_positive and (bound.is_positive or (bound.is_nonnegative and not name.is_positive)):
            return {name: bound + _unknown(strict)}
        if slope.is_positive and not name.is_nonnegative:
            return {name: bound + _unknown(strict)}
        if slope.is_negative and name.is_positive and not name.is_integer:
            return {name: bound / (1 + _unknown(strict))}
    return {}


def _sign_of_rational(expr: Expr) -> Sign | None:
    """The sign of a rational function, from the signs of its factors. None if they do not settle it."""
    counts = {name: 1 + _unknown(False) for name in expr.free_symbols if name.is_integer and name.is_positive}
    field = Field()
    value = field(expr.xreplace(counts))
    if not value:
        return Sign(0, False)
    number, factors = value.factors()
    direction, strict = (1 if number > 0 else -1), True
    for polynomial, power in factors:
        sign = _sign_of_polynomial(polynomial, field)
        if sign is None and power % 2:
            return None
        if sign and power % 2:
            direction *= sign.direction
        if power > 0 and not (sign and sign.strict):
            strict = False
    return Sign(direction, strict)


def _sign_of_polynomial(polynomial: fmpq_mpoly, field: Field) -> Sign | None:
    """The sign that all the polynomial's terms share, if they do."""
    terms = Add.make_args(field.polynomial(polynomial))
    for direction in (1, -1):
        if all(Mul(direction, term).is_nonnegative for term in terms):
            return Sign(direction, any(Mul(direction, term).is_positive for term in terms))
    return None
