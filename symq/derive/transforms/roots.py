"""Splitting a polynomial in z at the unit circle.

No root crosses the circle while the queue is stable, so the number inside is counted at sample parameters, with
rigorous enclosures. A root that is alone on its side of the circle gets a name; any others are left to a node.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq, fmpq_poly
from sympy import Dummy, Expr, Function, Rational, S, Symbol, sqrt

from symq.algebra import numbers
from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.core.nodes import FixedPoint, Node
from symq.derive.markov.forms import divided
from symq.derive.markov.solution import sign_condition

SAMPLES = 8
Point = dict[Symbol, Expr]
_x = Dummy("x", dummy_index=23, nonnegative=True)


def _inside(polynomial: fmpq_poly) -> list[acb]:
    """The roots in the closed disc. One that cannot be told from the circle is on it, as in a periodic chain."""
    return [root for root, times in polynomial.complex_roots() if not abs(root) > 1 for _ in range(times)]


class RootSolution(Node):
    """`RootSolution(k, fractions)`: unknown k of those that leave the fractions no pole in the unit disc.

    Each fraction is a tuple of polynomials by their coefficients: its denominator, the part of its numerator that is
    known, and the part that multiplies each unknown.
    """

    def evaluated(self, value: numbers.Balls) -> numbers.Number:
        if isinstance(value, numbers.Exact):
            raise numbers.NotExact
        fractions = tuple(tuple(tuple(map(value, part)) for part in fraction) for fraction in self.args[1])
        exact = all(isinstance(x, fmpq) for fraction in fractions for part in fraction for x in part)
        try:
            return (_unknowns if exact else _unknowns.__wrapped__)(fractions, ctx.prec)[int(self.args[0])]
        except (ValueError, ZeroDivisionError):
            cause = "the roots do not fix the probabilities; check that every state leads to the others"
            raise (numbers.Undefined(cause) if value.final else numbers.Imprecise()) from None

    def written_out(self) -> Expr:
        return Function("from_roots")(*sorted(self.free_symbols, key=str) or [self.args[0] + 1])


@lru_cache(maxsize=16)
def _unknowns(fractions: tuple[tuple[tuple[numbers.Number, ...], ...], ...], bits: int) -> list[arb]:
    """The conditions are more than enough and consistent, so the normal equations give their exact solution."""
    rows = []
    with ctx.workprec(bits + 40 * max(len(below) for below, *_ in fractions)):
        for below, *above in fractions:
            if all(isinstance(x, fmpq) for x in below):
                inside = _inside(fmpq_poly(list(below)))
            else:
                every = acb_poly(list(below)).roots(tol=2.0 ** -min(bits // 2, 1000), maxprec=4 * ctx.prec)
                inside = [root for root in every if not abs(root) > 1]
            rests = [acb_poly(list(part)) % acb_poly.from_roots(inside) for part in above]
            rows += [[rest[k].real for rest in rests] for k in range(len(inside))]
        known, weights = arb_mat([[-row[0]] for row in rows]), arb_mat([row[1:] for row in rows])
        return (weights.transpose() * weights).solve(weights.transpose() * known).entries()


def samples(
    symbols: Iterable[Symbol], requirements: Sequence[Requirement], named: Mapping[Symbol, Expr]
) -> list[Point]:
    """A few sets of parameters, of all magnitudes, at which the queue is stable."""
    chance, found, symbols = random.Random(0), [], list(symbols)
    for _ in range(3000 if symbols else 1):
        point = {
            x: S(chance.randint(1, 9))
            if x.is_integer
            else Rational(chance.randint(100, 999), 1009) * S(8) ** chance.randint(-1, 2)
            for x in symbols
        }
        try:
            found += [point] * all(numbers.holds(x.relation, point, named) for x in requirements)
        except numbers.Undefined:
            continue
        if len(found) == SAMPLES:
            break
    return found


@dataclass(frozen=True)
class CircleSplit:
    """A factor as the product of its parts with roots in the disc and outside, each by its coefficients.

    Where they need a named `root`, `equation` is what that makes zero.
    """

    inner: list[Rat]
    outer: list[Rat]
    root: Definition | None = None
    requirements: tuple[Requirement, ...] = ()
    equation: Rat | None = None


def split(layout: Layout, weights: list[Rat], points: Sequence[Point], root: Symbol) -> CircleSplit | None:
    """None if the parts cannot be written with one named root."""
    field, degree, one = layout.field, len(weights) - 1, layout.field.number(1)
    with ctx.workprec(200):
        values = [[numbers.Balls(point)(x) for x in map(field.expr, weights)] for point in points]
        if not values or not all(isinstance(x, fmpq) for row in values for x in row):
            return None
        count, *others = {len(_inside(fmpq_poly(row))) for row in values}
    if others or count not in (0, 1, degree - 1, degree):
        return None
    if count in (0, degree):
        return CircleSplit(weights, [one]) if count else CircleSplit([one], weights)
    # A root that is alone on its side is real. One outside is named by its reciprocal, the ratio of a geometric tail.
    outside, way = count == degree - 1, -1 if count == degree - 1 else 1
    (starts_positive, ends_positive), *other_signs = {(row[::way][0] > 0, sum(row) > 0) for row in values}
    if other_signs:
        return None
    mirror = 1 if starts_positive != ends_positive else -1
    rising = [x * mirror**k * (-1 if starts_positive else 1) for k, x in enumerate(weights[::way])]
    if degree == 2:
        low, middle, high = rising
        value = layout(-2 * low) / (layout(middle) + sqrt(layout(middle**2 - 4 * low * high)))
    else:
        value = FixedPoint(_x, sum(layout(x) * _x**k for k, x in enumerate(rising)), S.Zero)
    what = "reciprocal of the root outside the unit disc" if outside else "root inside the unit disc"
    start = field.expr(-rising[0])
    needs = [] if field.domain.positive(start) else [sign_condition(start, field.domain, strict=True)]
    alone = [-field(root) * mirror, one][::way]
    inner, outer = (alone, divided(weights, alone)[0])[::way]
    return CircleSplit(
        inner,
        outer,
        Definition(root, value, what if mirror == 1 else f"{what}, without its minus sign"),
        tuple(Requirement(x, "the root has that sign only then") for x in needs),
        sum((x * field(root) ** k for k, x in enumerate(rising)), field.number(0)),
    )
