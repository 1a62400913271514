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
    """The numerator and the denominator of term(index + 1) / term(index), if they are polynomials in the index."""
    field = Field()
    try:
        ratio = field(term.subs(index, index + 1)) / field(term)
    except (SymqError, ZeroDivisionError):
        return None
    if any(field.items[v].has(index) for v in field.generators(ratio)):
        return None
    up, down = (tuple(map(field.expr, Rat(part).coefficients(field.index(index)))) for part in (ratio.num, ratio.den))
    return (up, down) if max(len(up), len(down)) <= MAX_DEGREE else None


@lru_cache(maxsize=256)
def in_factorials(product: Product) -> Expr | None:
    """A product of linear factors, if it is not empty, in powers and factorials."""
    _, lo, hi = product.limits[-1]
    field = CanonicalField(Domain().given([hi >= lo]))
    try:
        value = field(product)
    except (SymqError, ZeroDivisionError):
        return None
    return None if value.provisos or (closed := field.expr(value)).has(Product) else closed


def _rational(value: arb | fmpq) -> fmpq:
    if isinstance(value, fmpq):
        return value
    mantissa, exponent = value.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


@dataclass(frozen=True)
class LongSum:
    """The sum of `term`, whose ratio has the coefficients `up` and `down`. `spend` is told how many terms it takes."""

    term: Callable[[int], arb]
    up: list[arb | fmpq]
    down: list[arb | fmpq]
    spend: Callable[[int], None]

    def total(self, start: int, stop: int | None) -> arb | None:
        """The sum over start <= index < stop, or without end. None if this method cannot bound it."""
        sizes = [abs(x).upper() for x in (*self.up, *self.down) if isinstance(x, arb) and not x.is_zero()]
        if not all(arb(2) ** -10_000 < size < arb(2) ** 10_000 for size in sizes):
            return None
        up, down = (fmpq_poly([_rational(x) for x in part]) for part in (self.up, self.down))
        limit = abs(up[down.degree()] / down[down.degree()]) if down != 0 else 1
        if up == 0 or down == 0 or (stop is None and (up.degree() > down.degree() or limit >= 1)):
            return None
        turns = {start, *(x for x in self._turns(up, down) if start < x and (stop is None or x < stop))}
        edges = sorted(turns if stop is None else {*turns, stop})
        stretches = [(lo, hi - 1) for lo, hi in pairwise(edges)]
        heights = {x: abs(self.term(x)).upper() for x in {*(x for ends in stretches for x in ends), max(turns)}}
        negligible = max(heights.values()) * arb(2) ** -ctx.prec
        total = arb(0)
        for lo, hi in stretches:
            first, step = (lo, 1) if heights[lo] >= heights[hi] else (hi, -1)
            total += self._falling(first, step, hi - lo + 1, arb(hi - lo + 1), negligible)
        if stop is None:  # past the last turn the ratio is monotone, so the rest is under a geometric series
            ratio = max(abs(up(edges[-1]) / down(edges[-1])), limit)
            total += self._falling(edges[-1], 1, FARTHEST, arb(1 / (1 - ratio)), negligible)
        return total

    @staticmethod
    def _turns(up: fmpq_poly, down: fmpq_poly) -> Iterator[int]:
        """The whole numbers around each point at which the ratio is 0, infinite, 1 or -1, or turns."""
        for polynomial in (up, down, up - down, up + down, up.derivative() * down - up * down.derivative()):
            for root, _ in polynomial.complex_roots() if polynomial.degree() > 0 else ():
                if root.imag.contains(0) and abs(root.real) < FARTHEST:
                    below = int(_rational(root.real).floor())
                    yield from range(below, below + 3)

    def _falling(self, first: int, step: int, count: int, multiple: arb, negligible: arb) -> arb:
        """The sum of terms that shrink from `first` on, where the rest is at most `multiple` times its first term."""

        def rest(taken: int) -> arb:
            return (abs(self.term(first + step * taken)) * multiple).upper() if taken < count else arb(0)

        needed = 0
        while rest(needed) > negligible:
            needed = min(count, needed * 3 // 2 + 8)
        self.spend(needed // 4)
        up, down = arb_poly(self.up), arb_poly(self.down)
        above, below, shift = (up, down, 0) if step > 0 else (down, up, -1)
        total = term = self.term(first) if needed else arb(0)
        for point in range(first + shift, first + shift + step * (needed - 1), step):
            term = term * above(point) / below(point)
            total += term
        return total + arb(0, rest(needed))
