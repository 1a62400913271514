"""Solving an equation for one of its symbols, where that takes no more than a division or a square root."""

from functools import lru_cache

from sympy import Expr, Poly, Symbol, sqrt, together


@lru_cache(maxsize=4096)
def isolate(difference: Expr, unknown: Symbol, *, allow_square: bool = True) -> Expr | None:
    """The value of the unknown at which the difference is zero, or None if it cannot be isolated.

    The equation must be linear in the unknown. With `allow_square` it may be linear in its square, and the positive
    root is taken.

    >>> from sympy.abc import x, y
    >>> isolate(2 * x - y, x), isolate(x**2 - y, x), isolate(x**2 - y, x, allow_square=False)
    (y/2, sqrt(y), None)
    """
    numerator, _ = together(difference).as_numer_denom()
    if not numerator.is_polynomial(unknown):
        return None
    coefficients = Poly(numerator, unknown).all_coeffs()
    leading, constant = coefficients[0], coefficients[-1]
    if len(coefficients) == 2:
        root = -constant / leading
        return root if leading.is_Number else together(root)
    if allow_square and len(coefficients) == 3 and coefficients[1] == 0:
        return sqrt(-constant / leading)
    return None
