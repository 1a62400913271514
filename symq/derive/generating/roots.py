"""Splitting a polynomial in z at the unit circle.

No root crosses the circle while the queue is stable, so the number inside is counted at sample parameters, with
rigorous enclosures. Where an irreducible factor has roots on both sides, the part inside gets named coefficients.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from flint import acb, acb_poly, ctx, fmpq, fmpq_poly
from sympy import Dummy, Expr, Function, Rational, S, Symbol, sqrt

from symq.algebra import numbers
from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.derive.markov.forms import divided
from symq.derive.markov.solution import sign_condition
from symq.derive.service.nodes import FixedPoint, Node, bound_z
from symq.errors import NoClosedForm

SAMPLES = 8
Point = dict[Symbol, Expr]
_x = Dummy("x", dummy_index=23, nonnegative=True)


def _inside(polynomial: fmpq_poly) -> list[acb]:
    """The roots in the closed disc. One that cannot be told from the circle is on it, as in a periodic chain."""
    return [root for root, times in polynomial.complex_roots() if not abs(root) > 1 for _ in range(times)]


class InnerCoefficient(Node):
    """`InnerCoefficient(k, a_0, a_1, ...)`: that of z^k in the monic polynomial whose roots are those of
    a_0 + a_1 z + ... in the unit disc."""

    def evaluated(self, value: numbers.Balls) -> numbers.Number:
        if isinstance(value, numbers.Exact):
            raise numbers.NotExact
        weights = [value(x) for x in self.args[1:]]
        if all(isinstance(x, fmpq) for x in weights):
            roots = _inside(fmpq_poly(weights))
        else:
            try:
                every = acb_poly(weights).roots(tol=2.0 ** -min(ctx.prec // 2, 1000), maxprec=4 * ctx.prec)
            except ValueError:
                raise numbers.Imprecise from None
            roots = [root for root in every if not abs(root) > 1]
        return acb_poly.from_roots(roots)[int(self.args[0])].real

    def written_out(self) -> Expr:
        polynomial = sum(x * bound_z**k for k, x in enumerate(self.args[1:]))
        return Function("coefficient")(Function("inner")(polynomial), bound_z, self.args[0])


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
    if not found:
        raise NoClosedForm("found no stable parameters at which to count the roots; give the parameters as numbers")
    return found


@dataclass(frozen=True)
class Split:
    """The coefficients of the part of a factor that has its roots in the disc, and the names that they need.

    `equation` is what a single named root makes zero.
    """

    inner: list[Rat]
    where: tuple[Definition, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    equation: Rat | None = None


def split(layout: Layout, weights: list[Rat], points: Sequence[Point], names: Iterable[str]) -> Split | None:
    """None if every root is outside. `names` are free for new quantities."""
    field, degree, names = layout.field, len(weights) - 1, iter(names)
    exprs = [field.expr(x) for x in weights]
    with ctx.workprec(200):
        values = [[numbers.Balls(point)(x) for x in exprs] for point in points]
        if not all(isinstance(x, fmpq) for row in values for x in row):
            raise NoClosedForm("the roots are counted only where the rates are rational; give each rate a symbol")
        count, *others = {len(_inside(fmpq_poly(row))) for row in values}
    if others:
        raise NoClosedForm("the number of roots in the unit disc changes with the parameters; give them as numbers")
    if count in (0, degree):
        return Split(weights) if count else None
    if count not in (1, degree - 1):
        shown, what = [layout(x) for x in weights], "coefficient of z^{} in the factor whose roots are in the unit disc"
        where = [
            Definition(Symbol(next(names), real=True), InnerCoefficient(S(k), *shown), what.format(k))
            for k in range(count)
        ]
        return Split([*(field(x.symbol) for x in where), field.number(1)], tuple(where))
    # A root that is alone on its side is real. One outside is named by its reciprocal, the ratio of a geometric tail.
    outside, way = count == degree - 1, -1 if count == degree - 1 else 1
    signs = {(row[::way][0] > 0, sum(row) > 0) for row in values}
    (starts_positive, ends_positive), *_ = sorted(signs)
    mirror = 1 if starts_positive != ends_positive else -1
    rising = [x * mirror**k * (-1 if starts_positive else 1) for k, x in enumerate(weights[::way])]
    root = Symbol(next(names), positive=True)
    if degree == 2:
        low, middle, high = rising
        value = layout(-2 * low) / (layout(middle) + sqrt(layout(middle**2 - 4 * low * high)))
    else:
        value = FixedPoint(_x, sum(layout(x) * _x**k for k, x in enumerate(rising)), S.Zero)
    what = "reciprocal of the root outside the unit disc" if outside else "root inside the unit disc"
    ends = [field.expr(-rising[0]), field.expr(sum(rising[1:], rising[0]))][: 1 if len(signs) == 1 else 2]
    needs = [sign_condition(x, field.domain, strict=True) for x in ends if not field.domain.positive(x)]
    signed = field(root) * mirror
    return Split(
        divided(weights, [field.number(1), -signed])[0] if outside else [-signed, field.number(1)],
        (Definition(root, value, what if mirror == 1 else f"{what}, without its minus sign"),),
        tuple(Requirement(x, "the root has that sign only then") for x in needs),
        sum((x * field(root) ** k for k, x in enumerate(rising)), field.number(0)),
    )
