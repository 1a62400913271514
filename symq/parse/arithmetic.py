"""Building numbers, powers and factorials, after checking that they are not too large to hold."""

from fractions import Fraction

import sympy
from sympy import Expr, Mul, Pow, Rational

from symq.parse.limits import MAX_DIGITS, MAX_EXPONENT, PastLimit, Unreadable

_DIGITS_PER_BIT = 0.302
_SLOW_TO_EVALUATE = (sympy.Sum, sympy.Product, sympy.Integral, sympy.Limit, sympy.Subs, sympy.Derivative)


def _too_large(what: str, at: int) -> PastLimit:
    return PastLimit(f"{what} has more than {MAX_DIGITS:,} digits, which is past the limit", at)


def _digits(value: Expr) -> float:
    """About how many digits the longest numerator or denominator in an expression has."""
    longest = max((max(abs(number.p), number.q) for number in value.atoms(Rational)), default=1)
    return _DIGITS_PER_BIT * (longest - 1).bit_length()


def number(text: str, at: int) -> Expr:
    """A decimal, exactly."""
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 5 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise _too_large("a number", at)
    value = Fraction(text)
    return Rational(value.numerator, value.denominator)


def checked(value: Expr, at: int) -> Expr:
    """The value, unless it is a number that has grown past the limit."""
    if value.is_Number and _digits(value) > MAX_DIGITS:
        raise _too_large("a number", at)
    return value


def _size(value: Expr) -> float:
    """The magnitude of a number, or of the largest number among the terms and factors of an expression."""
    if value.is_Rational:
        return float(min(abs(value), 10**300))
    if value.is_number and value.has(*_SLOW_TO_EVALUATE):
        return 0
    if value.is_number and value.is_finite is not False:
        return float(min(abs(value.evalf(3)), 1e300))
    return max(map(_size, value.args)) if value.is_Add or value.is_Mul else 0


def power(base: Expr, exponent: Expr, at: int) -> Expr:
    """`base^exponent`, if it is within the limits. `at` is its offset in the text."""
    if base == 0 and exponent.is_negative:
        raise Unreadable("it divides by zero", at)
    size = _size(exponent)
    if size * _digits(base) > MAX_DIGITS or (base.is_number and size > 100 * MAX_EXPONENT):
        raise _too_large("a power", at)
    inner_size = max([1, *(_size(factor.exp) for factor in Mul.make_args(base) if isinstance(factor, Pow))])
    if not base.is_number and size * inner_size > MAX_EXPONENT:
        raise PastLimit(f"an exponent is above {MAX_EXPONENT:,}, which is past the limit", at)
    if base.is_Rational and exponent.is_Rational and not exponent.is_Integer and _digits(base) > 12:
        return Pow(base, exponent, evaluate=False)  # sympy would try to factorise it
    return base**exponent


def factorial(value: Expr, at: int) -> Expr:
    """`value!`, if it is within the limits."""
    if _size(value) > MAX_DIGITS / 2.5:
        raise _too_large("a factorial", at)
    if value.is_Integer and value < 0:
        raise Unreadable("it takes the factorial of a negative number", at)
    return sympy.factorial(value)


def binomial(top: Expr, bottom: Expr, at: int) -> Expr:
    """A binomial coefficient, if it is within the limits."""
    if max(_size(top), _size(bottom)) > MAX_DIGITS:
        raise _too_large("a binomial coefficient", at)
    return sympy.binomial(top, bottom, evaluate=top.is_Integer and bottom.is_Integer)


def cancelled(parts: list[Expr], whole: Expr) -> list[Expr]:
    """The parts that sympy has cancelled out of an expression, or has rewritten.

    One that is still there speaks for itself, and may need less: 1/(n - c)! is 0 where (n - c)! has no value.
    """
    return [part for part in parts if not whole.has(part)]
