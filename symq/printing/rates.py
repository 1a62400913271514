"""Writing loads out as ratios of rates, in the form that a book would then print."""

from collections.abc import Mapping

from sympy import Add, Basic, Expr, Mul, Piecewise, Symbol, factor_terms, fraction, together
from sympy.core.relational import Relational

from symq.printing.shapes import is_measure, size, written_out


def in_rates(expr: Basic, loads: Mapping[Symbol, Expr]) -> Basic:
    """The expression with each of the `loads` replaced by its ratio of rates, in the shorter of two forms.

    >>> from symq.printing.text import text
    >>> from symq.symbols import lam, mu, rho
    >>> text(in_rates(rho / (mu * (1 - rho)), {rho: lam / mu})), text(in_rates(rho < 1, {rho: lam / mu}))
    ('lam/(mu*(mu - lam))', 'lam < mu')
    """
    if not expr.has(*loads):
        return expr
    if isinstance(expr, Piecewise):
        cases = [(in_rates(value, loads), in_rates(condition, loads)) for value, condition in expr.args]
        return Piecewise(*cases, evaluate=False)
    return min((_written(expr, loads, combine) for combine in (False, True)), key=size)


def _written(expr: Basic, loads: Mapping[Symbol, Expr], combine: bool) -> Basic:
    """The expression with the loads replaced. With `combine`, each 1 - rho goes over one denominator to cancel."""
    if not expr.has(*loads):
        return expr
    if expr in loads:
        return _written(loads[expr], loads, combine)
    expr = written_out(expr)
    parts = [_written(part, loads, combine) for part in expr.args]
    if isinstance(expr, Relational):
        (left, under_left), (right, under_right) = map(fraction, parts)
        if expr.lhs.is_Symbol and expr.lhs in loads and under_left.is_positive and under_right.is_positive:
            # Clear the denominators, so that lam/mu < 1 becomes lam < mu.
            shared = Mul(*(set(Mul.make_args(under_left)) & set(Mul.make_args(under_right))))
            parts = [left * under_right / shared, right * under_left / shared]
        return expr.func(*parts, evaluate=False)
    if isinstance(expr, Piecewise):
        return Piecewise(*parts, evaluate=False)
    if combine and expr.is_Add and _is_polynomial(expr):
        top, bottom = fraction(together(Add(*parts)))
        return factor_terms(top.expand()) / bottom
    return expr.func(*parts)


def _is_polynomial(expr: Expr) -> bool:
    """Whether a sum is a polynomial in the parameters, such as 1 - rho. Only those go over one denominator."""
    powers = [factor.as_base_exp() for term in expr.args for factor in Mul.make_args(term) if not factor.is_Number]
    return all(base.is_Symbol and not is_measure(base) and power.is_Integer and power > 0 for base, power in powers)
