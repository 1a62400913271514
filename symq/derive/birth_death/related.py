"""Measures that follow from one other measure: standard deviations, distribution functions and quantiles."""

from sympy import Expr, Max, Mul, Piecewise, Pow, S, Sum, ceiling, log, sqrt

from symq.algebra.layout import length
from symq.algebra.naming import PLAIN
from symq.core.formula import Formula
from symq.derive.birth_death.case import RegionCase
from symq.derive.birth_death.waits import decay_rate
from symq.symbols import n, p, t

_SHORT_ROOT = 4  # the greatest length of a variance that is written out under a bare root


def source_of(name: str) -> str | None:
    """The measure that this one follows from, or None if it is summed over the states."""
    kind, _, variable = name.partition("_")
    if kind == "std":
        return f"var_{variable}"
    return f"tail_{variable}" if kind == "quantile" or name in ("cdf_W", "cdf_Wq") else None


def from_source(name: str, source: Formula, case: RegionCase) -> Expr | None:
    """The body of a measure, given the formula that it follows from. None if it has no form but its definition."""
    if name.startswith("std"):
        return _standard_deviation(source, case)
    if name.startswith("cdf"):
        return 1 - (source.body if _is_short(source) else source.symbol)
    return _quantile(source, case)


def _is_short(formula: Formula) -> bool:
    return not formula.body.has(Piecewise, Sum) and length(formula.body) <= PLAIN


def _standard_deviation(variance: Formula, case: RegionCase) -> Expr:
    """The square root of a variance, with each positive factor that is squared taken outside the root.

    If that would be long, the result is the root of the variance's symbol.
    """
    if not _is_short(variance) or variance.body.is_Add:
        return sqrt(variance.symbol)
    outside = S.One
    for factor in Mul.make_args(variance.body):
        base, power = factor.as_base_exp()
        if power.is_Integer and power.is_even and case.field.domain.positive(base.xreplace(case.abbreviations)):
            outside *= base ** (power // 2)
    inside = variance.body / outside**2
    if length(inside) > (PLAIN / 2 if outside != 1 else _SHORT_ROOT):
        return sqrt(variance.symbol)
    return outside * (sqrt(inside) if inside.is_Atom else Pow(inside, S.Half, evaluate=False))


def _quantile(tail: Formula, case: RegionCase) -> Expr | None:
    """The inverse of a tail that is one exponential in t, or one power of n; None for any other.

    It is the least t or n at which the tail is at most 1 - p. A wait may be 0 with positive probability, so its
    quantile is bounded below by 0.
    """
    if tail.body.has(Piecewise, Sum):
        return None
    if tail.body == 0:
        return S.Zero
    field, layout = case.field, case.layout
    value = field(tail.body)
    if tail.name == "tail_L":
        ratio = layout(field(field.expr(value).subs(n, n + 1)) / value)
        is_geometric = not ratio.has(n) and value == field(ratio ** (n + 1))
        return ceiling(log(1 - p) / log(ratio), evaluate=False) - 1 if is_geometric else None
    rate = decay_rate(field, value, t)
    if rate is None:
        return None
    mass, mean = tail.body.subs(t, 0), layout(1 / rate)
    return -mean * log(1 - p) if mass == 1 else Max(0, mean * log(mass / (1 - p)), evaluate=False)
