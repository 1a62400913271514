"""Reading one parameter value as an exact number."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real

from sympy import Basic, Expr, Float, Integer, Rational

from symq.errors import InvalidParameter

MAX_LENGTH = 400
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)


def read_number(name: str, value: object) -> Expr:
    """The value as an exact sympy number. A float is read as the decimal that it prints as.

    >>> read_number("lam", "0.48"), read_number("lam", 0.48), read_number("mu", "1/3")
    (12/25, 12/25, 1/3)
    """
    if isinstance(value, Basic) and not isinstance(value, Float):
        if isinstance(value, Expr) and value.is_number and value.is_real:
            return value
    elif isinstance(value, Integral) and not isinstance(value, bool):
        return Integer(int(value))
    elif isinstance(value, Fraction):
        return Rational(value.numerator, value.denominator)
    elif isinstance(value, str | Real | Decimal | Float):
        text = str(value).strip().replace("−", "-")
        if len(text) <= MAX_LENGTH and (match := _NUMBER.fullmatch(text)) and Fraction(match[2] or 1):
            return read_number(name, Fraction(match[1]) / Fraction(match[2] or 1))
    raise InvalidParameter(f"{name} = {str(value)[:40]!r} is not a number; write it as 0.48, 1/3 or 1e-3", value)
