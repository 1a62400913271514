"""Solving the cut equations: the weight p_n / p_0 of each state, as one hypergeometric term a segment."""

from sympy import Expr, Mul, Product, S, factorial

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.layout import Layout
from symq.algebra.nodes import i
from symq.algebra.rational import Rat
from symq.derive.birth_death.regions import Region, Segment
from symq.symbols import n


def segment_weights(region: Region, layout: Layout) -> list[Expr]:
    """The weight of state n on each segment.

    What enters a segment is the flow across the cut below it. Passing that flow on, not the weight, keeps the terms
    right when a segment is empty.
    """
    weights: list[Expr] = []
    for before, segment in zip((None, *region.segments), region.segments, strict=False):
        start = S.One
        if before is not None:
            nonempty = before is region.segments[0] or region.domain.nonnegative(before.hi - before.lo)
            rate, state = (before.birth, before.hi) if nonempty else (before.death, segment.lo)
            start = (weights[-1] * rate).subs(n, state) / segment.death.subs(n, segment.lo)
        weights.append(layout.product(start * _growth(segment, region.domain, layout)))
    return weights


def _growth(segment: Segment, domain: Domain, layout: Layout) -> Expr:
    """The product of birth(m) / death(m + 1) over lo <= m < n, in powers and factorials where it can be."""
    field, lo = layout.field, segment.lo
    if lo == segment.hi:
        return S.One
    ratio = field(segment.birth) / field(segment.death.subs(n, n + 1))
    inside = domain.given([n >= lo] + ([] if segment.hi is S.Infinity else [n <= segment.hi - 1]))
    factorials = []
    for part, power in ratio.factors()[1]:
        line = field.polynomial(part)
        if not (line.has(n) and is_integer_linear(line) and abs(line.coeff(n)) == 1 and (sign := inside.sign(line))):
            continue
        line, first = sign * line, sign * line.subs(n, lo)
        rising = line.coeff(n) == 1
        if domain.nonnegative(first - int(rising)):
            factorials.append(
                (factorial(line - 1) / factorial(first - 1) if rising else factorial(first) / factorial(line)) ** power
            )
            ratio = ratio / (Rat(part) * sign) ** power
    rest = layout.product(field.expr(ratio).subs(n, lo + i - 1))
    return Mul(*factorials) * (Product(rest, (i, 1, n - lo)) if rest.has(i) else rest ** (n - lo))
