"""Long sums and products in ball arithmetic, in far fewer steps than they have terms.

The terms of a hypergeometric sum rise and fall only where their ratio passes 1, 0 or a pole. Between such points they
are added from the larger end, each from the one before, until the rest is too small to count; the rest goes into the
radius of the ball.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly
from sympy import Expr, Product, Symbol

from symq.algebra.canonical import CanonicalField
from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.rational import Rat
from symq.errors import SymqError

Coefficients = tuple[Expr, ...]
MAX_DEGREE = 12
FARTHEST = 2**62


@lru_cache(maxsize=1024)
def term_ratio(term: Expr, index: Symbol) -> tuple[Coefficients, Coefficients] | None:
    """The coefficients, lowest first, of the numerator and the denominator of term(index + 1) / term(index).

    None unless both are polynomials in the index, of degree below `MAX_DEGREE`.
    """
    field = Field()
    try:
        ratio = field(term.subs(index, index + 1)) / field(term)
    except (SymqError, ZeroDivisionError):
        return None
    if any(field.items[generator].has(index) for generator in field.generators(ratio)):
        return None
    variable = field.index(index)
    above, below = (tuple(map(field.expr, Rat(part).coefficients(variable))) for part in (ratio.num, ratio.den))
    return (above, below) if max(len(above), len(below)) <= MAX_DEGREE else None


@lru_cache(maxsize=256)
def in_factorials(product: Product) -> Expr | None:
    """A product of linear factors in closed form, in powers and factorials; None if it has no such form.

    The form is valid only if the product has at least one factor.
    """
    _, lo, hi = product.limits[-1]
    field = CanonicalField(Domain().given([hi >= lo]))
    try:
        value = field(product)
    except (SymqError, ZeroDivisionError):
        return None
    return None if value.provisos or (closed := field.expr(value)).has(Product) else closed


def midpoint(value: arb | fmpq) -> fmpq:
    """The rational at the middle of a ball."""
    if isinstance(value, fmpq):
        return value
    mantissa, exponent = value.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


@dataclass(frozen=True)
class LongSum:
    """The sum of `term`, where term(k + 1)/term(k) is the ratio of the polynomials `above` and `below` in k.

    The polynomials are given by their coefficients. `spend` is told how many terms the sum takes.
    """

    term: Callable[[int], arb]
    above: list[arb | fmpq]
    below: list[arb | fmpq]
    spend: Callable[[int], None]

    def total(self, start: int, stop: int | None) -> arb | None:
        """The sum over start <= index < stop, or without end if `stop` is None. None if this method cannot bound it.

        The range is cut into stretches in which the terms only rise or only fall in size. Each is summed from its
        larger end, until the rest is negligible beside the largest term of all.
        """
        balls = [each for each in (*self.above, *self.below) if isinstance(each, arb) and not each.is_zero()]
        if not all(arb(2) ** -10_000 < abs(ball).upper() < arb(2) ** 10_000 for ball in balls):
            return None  # such coefficients are too long to turn into rationals
        above, below = (fmpq_poly(list(map(midpoint, coefficients))) for coefficients in (self.above, self.below))
        if above == 0 or below == 0:
            return None
        final_ratio = abs(above[below.degree()] / below[below.degree()])
        if stop is None and (above.degree() > below.degree() or final_ratio >= 1):
            return None

        turns = {start, *(turn for turn in _turns(above, below) if start < turn and (stop is None or turn < stop))}
        edges = sorted(turns if stop is None else {*turns, stop})
        stretches = [(first, after - 1) for first, after in pairwise(edges)]
        ends = {max(turns), *(end for stretch in stretches for end in stretch)}
        heights = {end: abs(self.term(end)).upper() for end in ends}
        negligible = max(heights.values()) * arb(2) ** -ctx.prec

        total = arb(0)
        for first, last in stretches:
            peak, direction = (first, 1) if heights[first] >= heights[last] else (last, -1)
            count = last - first + 1
            total += self._falling(peak, direction, count, arb(count), negligible)
        if stop is None:  # past the last turn the ratio is monotone, so the rest is under a geometric series
            ratio = max(abs(above(edges[-1]) / below(edges[-1])), final_ratio)
            total += self._falling(edges[-1], 1, FARTHEST, arb(1 / (1 - ratio)), negligible)
        return total

    def _falling(self, peak: int, direction: int, count: int, multiple: arb, negligible: arb) -> arb:
        """The sum of `count` terms that shrink from the index `peak` on, going up (`direction` 1) or down (-1).

        The terms from any one on must come to at most `multiple` times that term. Once that bound is `negligible`, the
        rest are not added, and the bound goes into the radius of the result.
        """

        def rest(taken: int) -> arb:
            return (abs(self.term(peak + direction * taken)) * multiple).upper() if taken < count else arb(0)

        needed = 0
        while rest(needed) > negligible:
            needed = min(count, needed * 3 // 2 + 8)
        self.spend(needed // 4)
        above, below, first = arb_poly(self.above), arb_poly(self.below), peak
        if direction < 0:  # going down from k to k - 1 divides by the ratio at k - 1
            above, below, first = below, above, peak - 1
        total = term = self.term(peak) if needed else arb(0)
        for point in range(first, first + direction * (needed - 1), direction):
            term = term * above(point) / below(point)
            total += term
        return total + arb(0, rest(needed))


def _turns(above: fmpq_poly, below: fmpq_poly) -> Iterator[int]:
    """The whole numbers around each point at which the ratio is 0, infinite, 1 or -1, or has a slope of 0."""
    slope = above.derivative() * below - above * below.derivative()
    for polynomial in (above, below, above - below, above + below, slope):
        if polynomial.degree() <= 0:
            continue
        for root, _ in polynomial.complex_roots():
            if root.imag.contains(0) and abs(root.real) < FARTHEST:
                before = int(midpoint(root.real).floor())
                yield from range(before, before + 3)
