"""Building numbers, powers and factorials, after checking that they are not too large to hold."""

from fractions import Fraction

import sympy
from sympy import Expr, Mul, Pow, Rational

from symq.parse.limits import MAX_DIGITS, MAX_EXPONENT, PastLimit, Unreadable


def _too_large(what: str, at: int) -> PastLimit:
    return PastLimit(f"{what} has more than {MAX_DIGITS:,} digits, which is past the limit", at)


def _digits(value: Expr) -> float:
    return max((0.302 * (max(abs(x.p), x.q) - 1).bit_length() for x in value.atoms(Rational)), default=0)


def number(text: str, at: int) -> Expr:
    """A decimal, exactly."""
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 5 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise _too_large("a number", at)
    value = Fraction(text)
    return Rational(value.numerator, value.denominator)


def checked(value: Expr, at: int) -> Expr:
    if value.is_Number and _digits(value) > MAX_DIGITS:
        raise _too_large("a number", at)
    return value


def _size(value: Expr) -> float:
    """At least the magnitude of an expression's constant part."""
    if value.is_Rational:
        return float(min(abs(value), 10**300))
    if value.is_number and value.is_finite is not False:
        return float(min(abs(value.evalf(3)), 1e300)) if not value.has(sympy.Sum, sympy.Product) else 0
    return max((_size(x) for x in value.args if value.is_Add or value.is_Mul), default=0)


def power(base: Expr, exponent: Expr, at: int) -> Expr:
    if base == 0 and exponent.is_negative:
        raise Unreadable("it divides by zero", at)
    size = _size(exponent)
    if size * _digits(base) > MAX_DIGITS or (base.is_number and size > 100 * MAX_EXPONENT):
        raise _too_large("a power", at)
    inner = max((_size(x.exp) for x in Mul.make_args(base) if isinstance(x, Pow)), default=1)
    if not base.is_number and size * max(inner, 1) > MAX_EXPONENT:
        raise PastLimit(f"an exponent is above {MAX_EXPONENT:,}, which is past the limit", at)
    if base.is_Rational and exponent.is_Rational and not exponent.is_Integer and _digits(base) > 12:
        return Pow(base, exponent, evaluate=False)  # sympy would try to factorise it
    return base**exponent


def factorial(value: Expr, at: int) -> Expr:
    if _size(value) > MAX_DIGITS / 2.5:
        raise _too_large("a factorial", at)
    if value.is_Integer and value < 0:
        raise Unreadable("it takes the factorial of a negative number", at)
    return sympy.factorial(value)


def binomial(top: Expr, bottom: Expr, at: int) -> Expr:
    if max(_size(top), _size(bottom)) > MAX_DIGITS:
        raise _too_large("a binomial coefficient", at)
    return sympy.binomial(top, bottom, evaluate=top.is_Integer and bottom.is_Integer)
