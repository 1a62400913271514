"""Writing loads out as ratios of rates, in the form that a book would then print."""

from collections.abc import Mapping

from sympy import Add, Basic, Expr, Mul, Piecewise, Symbol, factor_terms, fraction, together
from sympy.core.relational import Relational

from symq.printing.base import written_out
from symq.printing.order import is_measure, size


def in_rates(expr: Basic, loads: Mapping[Symbol, Expr]) -> Basic:
    """
    >>> from symq.printing.text import text
    >>> from symq.symbols import lam, mu, rho
    >>> text(in_rates(rho / (mu * (1 - rho)), {rho: lam / mu})), text(in_rates(rho < 1, {rho: lam / mu}))
    ('lam/(mu*(mu - lam))', 'lam < mu')
    """
    if not expr.has(*loads):
        return expr
    if isinstance(expr, Piecewise):
        return Piecewise(*((in_rates(x, loads), in_rates(when, loads)) for x, when in expr.args), evaluate=False)
    return min((_written(expr, loads, combine) for combine in (False, True)), key=size)


def _written(expr: Basic, loads: Mapping[Symbol, Expr], combine: bool) -> Basic:
    """With `combine`, each 1 - rho goes over one denominator, which may then cancel."""
    if not expr.has(*loads):
        return expr
    if expr in loads:
        return _written(loads[expr], loads, combine)
    expr = written_out(expr)
    parts = [_written(part, loads, combine) for part in expr.args]
    if isinstance(expr, Relational):
        (left, under), (right, below) = map(fraction, parts)
        if expr.lhs.is_Symbol and expr.lhs in loads and under.is_positive and below.is_positive:
            shared = Mul(*(set(Mul.make_args(under)) & set(Mul.make_args(below))))
            parts = [left * below / shared, right * under / shared]
        return expr.func(*parts, evaluate=False)
    if isinstance(expr, Piecewise):
        return Piecewise(*parts, evaluate=False)
    if combine and expr.is_Add and _is_plain(expr):
        top, bottom = fraction(together(Add(*parts)))
        return factor_terms(top.expand()) / bottom
    return expr.func(*parts)


def _is_plain(expr: Expr) -> bool:
    """A polynomial such as 1 - rho, which goes over one denominator; a sum of larger terms stays a sum."""
    powers = [factor.as_base_exp() for term in expr.args for factor in Mul.make_args(term) if not factor.is_Number]
    return all(base.is_Symbol and not is_measure(base) and power.is_Integer and power > 0 for base, power in powers)
