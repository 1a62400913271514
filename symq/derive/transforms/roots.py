"""Splitting a polynomial in z at the unit circle.

No root crosses the circle while the queue is stable, so the number inside is counted at sample parameters, with
rigorous enclosures. A root that is alone on its side of the circle gets a name; any others are left to a node.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq, fmpq_poly
from sympy import Dummy, Expr, Function, Rational, S, Symbol, sqrt

from symq.algebra import numbers
from symq.algebra.layout import Layout, length
from symq.algebra.precision import working_precision
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.core.nodes import FixedPoint, Node
from symq.derive.markov.forms import divided
from symq.derive.markov.solution import sign_condition

SAMPLES = 8
MAX_TRIES = 3000  # at finding stable parameters
SamplePoint = dict[Symbol, Expr]
Polynomial = tuple[numbers.Number, ...]  # its coefficients, lowest first
root_variable = Dummy("x", dummy_index=23, nonnegative=True)


def _in_the_disc(polynomial: fmpq_poly) -> list[acb]:
    """The roots in the closed disc. One that cannot be told from the circle is on it, as in a periodic chain."""
    return [root for root, times in polynomial.complex_roots() if not abs(root) > 1 for _ in range(times)]


class RootSolution(Node):
    """`RootSolution(k, fractions)`: unknown k of those that leave the fractions no pole in the unit disc.

    Each fraction is a tuple of polynomials by their coefficients: its denominator, the part of its numerator that is
    known, and the part that multiplies each unknown.
    """

    def evaluated(self, evaluator: numbers.Balls) -> numbers.Number:
        """The value. There is none where special parameters, such as two equal rates, make a fraction degenerate."""
        if isinstance(evaluator, numbers.Exact):
            raise numbers.NotExact
        fractions = tuple(tuple(tuple(map(evaluator, part)) for part in fraction) for fraction in self.args[1])
        is_exact = all(isinstance(weight, fmpq) for fraction in fractions for part in fraction for weight in part)
        try:
            return (_unknowns if is_exact else _unknowns.__wrapped__)(fractions, ctx.prec)[int(self.args[0])]
        except (ValueError, ZeroDivisionError):
            cause = "the roots do not fix the probabilities; check that every state leads to the others"
            raise (numbers.Undefined(cause) if evaluator.final else numbers.Imprecise()) from None

    def written_out(self) -> Expr:
        """The form for print."""
        return Function("from_roots")(*sorted(self.free_symbols, key=str) or [self.args[0] + 1])


@lru_cache(maxsize=16)
def _unknowns(fractions: tuple[tuple[Polynomial, ...], ...], bits: int) -> list[arb]:
    """The unknown probabilities that leave these fractions no pole in the unit disc, to about `bits` bits.

    Each fraction is (denominator, known part of the numerator, the part that multiplies each unknown), as coefficients.
    A numerator must leave no remainder on division by the factor with the roots in the disc. These conditions are more
    than enough and consistent, so the normal equations give their exact solution. It raises `ZeroDivisionError` if a
    denominator is zero or there is no such root.
    """
    rows = []
    with working_precision(bits + 40 * max(len(below) for below, *_ in fractions)):
        for below, *above in fractions:
            if all(weight == 0 for weight in below):
                raise ZeroDivisionError
            if all(isinstance(weight, fmpq) for weight in below):
                inside = _in_the_disc(fmpq_poly(list(below)))
            else:
                every = acb_poly(list(below)).roots(tol=2.0 ** -min(bits // 2, 1000), maxprec=4 * ctx.prec)
                inside = [root for root in every if not abs(root) > 1]
            remainders = [acb_poly(list(part)) % acb_poly.from_roots(inside) for part in above]
            rows += [[remainder[power].real for remainder in remainders] for power in range(len(inside))]
        if not rows:
            raise ZeroDivisionError
        known, weights = arb_mat([[-row[0]] for row in rows]), arb_mat([row[1:] for row in rows])
        return (weights.transpose() * weights).solve(weights.transpose() * known).entries()


def samples(
    symbols: Iterable[Symbol], requirements: Sequence[Requirement], named: Mapping[Symbol, Expr], count: int = SAMPLES
) -> list[SamplePoint]:
    """A few sets of parameters, of all magnitudes, that meet the requirements. `named` defines any other symbols."""
    chance, symbols = random.Random(0), list(symbols)

    def value_for(parameter: Symbol) -> Expr:
        if parameter.is_integer:
            return S(chance.randint(1, 9))
        # A prime denominator makes special values, such as 1, impossible. The power of 8 varies the magnitude.
        return Rational(chance.randint(100, 999), 1009) * S(8) ** chance.randint(-1, 2)

    found: list[SamplePoint] = []
    for _ in range(MAX_TRIES if symbols else 1):
        point = {parameter: value_for(parameter) for parameter in symbols}
        with suppress(numbers.Undefined):
            if all(numbers.holds(entry.relation, point, named) for entry in requirements):
                found.append({**named, **point})
        if len(found) == count:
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


def split(layout: Layout, weights: list[Rat], points: Sequence[SamplePoint], root: Symbol) -> CircleSplit | None:
    """Split a polynomial in z into the factor with its roots in the closed unit disc and the factor with the others.

    `weights` are its coefficients, lowest first. The roots inside are counted at the sample parameters `points`. If one
    root is alone on its side, the symbol `root` names it. The result is None if the count varies, or if each side has
    several roots.
    """
    field, degree = layout.field, len(weights) - 1
    with working_precision(200):
        sampled = [list(map(numbers.Balls(point), map(field.expr, weights))) for point in points]
        if not sampled or not all(isinstance(weight, fmpq) for row in sampled for weight in row):
            return None
        inside, *other_counts = {len(_in_the_disc(fmpq_poly(row))) for row in sampled}
    if other_counts or inside not in (0, 1, degree - 1, degree):
        return None
    one = field.number(1)
    if inside in (0, degree):
        return CircleSplit(weights, [one]) if inside else CircleSplit([one], weights)
    if inside != degree - 1:
        return _with_lone_root(layout, weights, sampled, root, "root inside the unit disc")
    # A lone root outside is named by its reciprocal, the ratio of a geometric tail. That is a lone root inside, of the
    # polynomial with its coefficients reversed.
    meaning = "reciprocal of the root outside the unit disc"
    turned = _with_lone_root(layout, weights[::-1], [row[::-1] for row in sampled], root, meaning)
    if turned is None:
        return None
    outer = turned.inner[::-1]
    return CircleSplit(divided(weights, outer)[0], outer, turned.root, turned.requirements, turned.equation)


def _with_lone_root(
    layout: Layout, weights: list[Rat], sampled: list[list[fmpq]], root: Symbol, meaning: str
) -> CircleSplit | None:
    """Split a polynomial that has one root in the disc. That root is real, and `root` names its absolute value.

    `weights` are its coefficients, and `sampled` their values at sample parameters. The root is positive if the
    polynomial changes sign between 0 and 1, and otherwise negative; it is None if the samples disagree. A quadratic's
    root is written out, and any other is left to a `FixedPoint` node.
    """
    field = layout.field
    (is_positive_at_0, is_positive_at_1), *other_signs = {(row[0] > 0, sum(row) > 0) for row in sampled}
    if other_signs:
        return None
    sign = 1 if is_positive_at_0 != is_positive_at_1 else -1
    # The polynomial in the named root, turned so that it rises through it from below 0.
    rising = [weight * sign**power * (-1 if is_positive_at_0 else 1) for power, weight in enumerate(weights)]
    if len(rising) == 3:
        low, middle, high = rising
        discriminants = layout(middle**2 - 4 * low * high), layout(middle) ** 2 - layout(4 * low * high)
        value = layout(-2 * low) / (layout(middle) + sqrt(min(discriminants, key=length)))
    else:
        gap = sum(layout(weight) * root_variable**power for power, weight in enumerate(rising))
        value = FixedPoint(root_variable, gap, S.Zero)
    depth = field.expr(-rising[0])
    needs = [] if field.domain.positive(depth) else [sign_condition(depth, field.domain, strict=True)]
    inner = [-field(root) * sign, field.number(1)]
    return CircleSplit(
        inner,
        divided(weights, inner)[0],
        Definition(root, value, meaning if sign == 1 else f"{meaning}, without its minus sign"),
        tuple(Requirement(condition, "the root has that sign only then") for condition in needs),
        sum((weight * field(root) ** power for power, weight in enumerate(rising)), field.number(0)),
    )
