"""The value of a short expression over NumPy arrays: a formula in columns, or a condition for stability."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.relational import Relational

from symq.answers.rows.cells import scaled


class NotInArrays(Exception):
    """The expression has a part, such as a sum, that is not computed here."""


def _nearly_whole(numbers: Any) -> Any:
    """The numbers, with those that miss a whole number by a rounding put right, before a floor or a ceiling."""
    whole = np.round(numbers)
    return np.where(np.abs(numbers - whole) <= 1e-13 * np.abs(whole), whole, numbers)


_FUNCTIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Pow: np.power,
    sympy.exp: np.exp,
    sympy.log: np.log,
    sympy.Abs: np.abs,
    sympy.floor: lambda numbers: np.floor(_nearly_whole(numbers)),
    sympy.ceiling: lambda numbers: np.ceil(_nearly_whole(numbers)),
    sympy.Min: lambda *parts: reduce(np.minimum, parts),
    sympy.Max: lambda *parts: reduce(np.maximum, parts),
    sympy.And: lambda *parts: reduce(np.logical_and, parts),
    sympy.Or: lambda *parts: reduce(np.logical_or, parts),
}
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


def in_arrays(expr: Basic, values: dict[Symbol, Any], definitions: Mapping[Symbol, Expr] | None = None) -> Any:
    """The expression's value, which is NaN or infinite where it has none. Named quantities are added to `values`.

    >>> from symq.symbols import lam, mu
    >>> in_arrays(lam / mu, {lam: np.array([1.0, 3.0]), mu: 4.0})
    array([0.25, 0.75])
    """

    def value(part: Basic) -> Any:
        """The value of one part of the expression. A named quantity is computed from its definition once, and kept."""
        if part.is_Symbol and part not in values and part in (definitions or {}):
            values[part] = value(definitions[part])  # type: ignore[index]
        if part in values:
            return values[part]
        if part.is_Number or part.is_NumberSymbol:
            return np.float64(part)
        if part.is_Mul:
            return product(part)
        if isinstance(part, Relational) and part.rel_op in _COMPARISONS:
            return _COMPARISONS[part.rel_op](value(part.lhs), value(part.rhs))
        function = getattr(part, "in_arrays", None) or _FUNCTIONS.get(type(part))
        if function is None:
            raise NotInArrays(part)
        return function(*map(value, part.args))

    def product(part: Expr) -> Any:
        """The value of a product. It divides by its divisors last, since a reciprocal would be one more rounding."""
        coefficient, factors = part.as_coeff_mul()
        result = np.float64(1)
        for factor in sorted(factors, key=lambda factor: bool(factor.is_Pow and factor.exp == -1)):
            result = result / value(factor.base) if factor.is_Pow and factor.exp == -1 else result * value(factor)
        return scaled(result, coefficient)

    with np.errstate(all="ignore"):
        return value(expr)
