"""Solving the cut equations: the weight p_n / p_0 of each state, as one hypergeometric term a segment."""

from sympy import Expr, Mul, Product, S, factorial

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.layout import Layout
from symq.algebra.nodes import i
from symq.algebra.rational import Rat
from symq.derive.birth_death.regions import Region, Segment
from symq.symbols import n


def segment_weights(region: Region, layout: Layout) -> list[Expr]:
    """For each segment of the chain, the weight p_n / p_0 of its state n.

    The cut equation below a segment gives the weight of its first state, and the product of birth/death ratios gives
    the rest.
    """
    weights = [layout.product(_growth(region.segments[0], region.domain, layout))]
    for before, segment in zip(region.segments, region.segments[1:], strict=False):
        first_weight = _flow_into(segment, before, weights[-1], region) / segment.death.subs(n, segment.lo)
        weights.append(layout.product(first_weight * _growth(segment, region.domain, layout)))
    return weights


def _flow_into(segment: Segment, before: Segment, weight_before: Expr, region: Region) -> Expr:
    """The flow up across the cut below a segment, relative to p_0.

    If the segment before may be empty, its last state may not exist. The flow is then written as the equal flow down
    that its own formulas give for the next state, which is right whether or not it is empty.
    """
    if before is region.segments[0] or region.domain.nonnegative(before.hi - before.lo):
        return (weight_before * before.birth).subs(n, before.hi)
    return (weight_before * before.death).subs(n, segment.lo)


def _growth(segment: Segment, domain: Domain, layout: Layout) -> Expr:
    """The product of birth(m) / death(m + 1) over lo <= m < n, in powers and factorials where it can be."""
    field, lo = layout.field, segment.lo
    if lo == segment.hi:
        return S.One
    ratio = field(segment.birth) / field(segment.death.subs(n, n + 1))
    inside = domain.given([n >= lo] if segment.hi is S.Infinity else [n >= lo, n <= segment.hi - 1])
    factorials = []
    for polynomial, power in ratio.factors()[1]:
        factor = field.polynomial(polynomial)
        moves_by_one = factor.has(n) and is_integer_linear(factor) and abs(factor.coeff(n)) == 1
        sign = inside.sign(factor) if moves_by_one else None
        if sign and (product := _in_factorials(sign * factor, lo, domain)) is not None:
            factorials.append(product**power)
            ratio = ratio / (Rat(polynomial) * sign) ** power
    # What did not become a factorial stays a product over the states, or a power if it is constant.
    rest = layout.product(field.expr(ratio).subs(n, lo + i - 1))
    return Mul(*factorials) * (Product(rest, (i, 1, n - lo)) if rest.has(i) else rest ** (n - lo))


def _in_factorials(factor: Expr, lo: Expr, domain: Domain) -> Expr | None:
    """The product over the states from lo to n - 1 of a positive factor that rises or falls by 1 a state.

    It is a ratio of two factorials, or None if the domain does not show that their arguments are at least 0.
    """
    first = factor.subs(n, lo)
    if factor.coeff(n) == 1:
        return factorial(factor - 1) / factorial(first - 1) if domain.nonnegative(first - 1) else None
    return factorial(first) / factorial(factor) if domain.nonnegative(first) else None
