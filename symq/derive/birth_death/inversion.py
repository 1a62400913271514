"""Measures that are functions of one other measure: standard deviations, distribution functions and quantiles."""

from sympy import Expr, Max, Mul, Piecewise, Pow, S, Sum, ceiling, log, sqrt

from symq.algebra.layout import length
from symq.algebra.naming import PLAIN
from symq.core.formula import Formula
from symq.derive.birth_death.case import RegionCase
from symq.symbols import n, p, t


def is_short(formula: Formula) -> bool:
    return not formula.body.has(Piecewise, Sum) and length(formula.body) <= PLAIN


def root(variance: Formula, case: RegionCase) -> Expr:
    """The square root, with each squared factor that is positive taken out."""
    if not is_short(variance) or variance.body.is_Add:
        return sqrt(variance.symbol)
    outside = Mul(
        *(
            base ** (power // 2)
            for base, power in (part.as_base_exp() for part in Mul.make_args(variance.body))
            if power.is_even and power.is_Integer and case.field.domain.positive(base.xreplace(case.abbreviations))
        )
    )
    inside = variance.body / outside**2
    if length(inside) > (PLAIN / 2 if outside != 1 else 4):
        return sqrt(variance.symbol)
    return outside * (sqrt(inside) if inside.is_Atom else Pow(inside, S.Half, evaluate=False))


def quantile(tail: Formula, case: RegionCase) -> Expr | None:
    """The inverse of a tail that is one exponential in t, or one power of n; None for any other."""
    if tail.body.has(Piecewise, Sum):
        return None
    if tail.body == 0:
        return S.Zero
    field, layout = case.field, case.layout
    value = field(tail.body)
    if tail.name == "tail_L":
        ratio = layout(field(field.expr(value).subs(n, n + 1)) / value)
        geometric = not ratio.has(n) and value == field(ratio ** (n + 1))
        return ceiling(log(1 - p) / log(ratio), evaluate=False) - 1 if geometric else None
    rate = case.decay(value, t)
    if rate is None:
        return None
    mass, scale = tail.body.subs(t, 0), layout(1 / rate)
    return -scale * log(1 - p) if mass == 1 else Max(0, scale * log(mass / (1 - p)), evaluate=False)
