"""From a transform back to the distribution: in closed form where there is one, and otherwise in numbers."""

from dataclasses import dataclass

from flint import arb, fmpq
from sympy import Add, Eq, Expr, Piecewise, Pow, Sum, Symbol, exp, factor_terms, sqrt

from symq.algebra import series
from symq.algebra.layout import Layout
from symq.algebra.nodes import Least
from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.algebra.rational import Rat
from symq.core.formula import Definition
from symq.core.nodes import Coefficient, InverseLaplace, Node, bound_s, bound_z
from symq.derive.distributions.quadrature import as_float
from symq.errors import TooLarge
from symq.symbols import n, s, t, z

LATTICE_DIGITS = 6


@dataclass(frozen=True)
class Inverse:
    """A function, the sentence that says how it was found, and the quantities that it names."""

    expr: Expr
    how: str
    where: tuple[Definition, ...] = ()


def is_rational(expr: Expr, x: Symbol) -> bool:
    """Whether the expression is a ratio of polynomials in x, whose degrees may be symbols."""
    if not expr.has(x) or expr == x:
        return True
    if expr.is_Pow:
        return bool(expr.exp.is_integer) and not expr.exp.has(x) and is_rational(expr.base, x)
    return (expr.is_Add or expr.is_Mul or isinstance(expr, Sum)) and all(is_rational(part, x) for part in expr.args)


def reduced(layout: Layout, expr: Expr, x: Symbol) -> Rat | None:
    """The expression as a rational function of x in lowest terms, or None if it is not one or is too large.

    The limits on the exponents and on the size keep the algebra quick and the closed forms readable.
    """
    if (
        not expr.is_rational_function(x)
        or expr.has(Sum)
        or any(abs(power.exp) > 8 for power in expr.atoms(Pow) if power.has(x))
    ):
        return None
    try:
        value = layout.field(expr)
    except TooLarge:
        return None
    return value if value.size <= 60 else None


def in_time(layout: Layout, transform: Expr) -> Inverse:
    """The function of t with this Laplace transform.

    It is in closed form for a rational transform with one pole, or two distinct real ones. Otherwise it is a node that
    finds the poles numerically.
    """
    if (value := reduced(layout, transform, s)) is not None:
        # The residues of -F(-s) exp(-s t) are those of F(s) exp(s t), but its poles are the positive rates of decay.
        mirrored = -value.subs(layout.field.index(s), layout.field(-s))
        if closed := _residues(layout, mirrored, s, exp(-s * t), "rate"):
            return closed
    how = "Invert it: add up the residues at its poles, which are found numerically."
    return Inverse(InverseLaplace(bound_s, transform.xreplace({s: bound_s}), t), how)


def in_count(layout: Layout, transform: Expr, at: Expr = n) -> Inverse:
    """The term with the index `at` of the sequence that has this z-transform.

    It is in closed form for a rational transform with one pole, or two distinct real ones. Otherwise it is a node that
    reads the coefficient from the power series.
    """
    if (value := reduced(layout, transform, z)) is not None:
        field = layout.field
        above, below = series.sides(field, value, z)
        if len(above) == len(below) and below[0]:  # the first term is an exception, so invert the others
            first = above[0] / below[0]
            if closed := _closed_sequence(layout, (value - first) / field(z), at - 1):
                return Inverse(Piecewise((layout(first), Eq(at, 0)), (closed.expr, True)), closed.how, closed.where)
        elif closed := _closed_sequence(layout, value, at):
            return closed
    return Inverse(Coefficient(bound_z, transform.xreplace({z: bound_z}), at), "Expand it, and read off a coefficient.")


def _closed_sequence(layout: Layout, transform: Rat, at: Expr) -> Inverse | None:
    """The coefficient of z^at in a rational z-transform, or None if `_residues` finds no closed form.

    It is the sum of the residues of transform(1/z) * z^(at - 1), whose poles are the ratios of the geometric terms.
    """
    field = layout.field
    return _residues(layout, transform.subs(field.index(z), field(1 / z)) / field(z), z, z**at, "ratio")


def _residues(layout: Layout, value: Rat, x: Symbol, kernel: Expr, what: str) -> Inverse | None:
    """The sum of the residues in x of value * kernel, in closed form.

    The rational function `value` must be proper, with one pole or two that are provably real and distinct, and none at
    zero. Otherwise the result is None. Two poles are named r_1 and r_2, and `what` is the word that describes them to
    the reader: "rate" or "ratio".
    """
    field = layout.field
    numerator, denominator = series.sides(field, value, x)
    if not numerator or len(numerator) >= len(denominator) or len(denominator) > 3 or not denominator[0]:
        return None
    # Both are lists of coefficients, lowest power first. Make the denominator monic.
    numerator, denominator = ([part / denominator[-1] for part in side] for side in (numerator, denominator))
    if len(denominator) == 2:
        body = layout(numerator[0]) * kernel.xreplace({x: layout(-denominator[0])})
        return Inverse(body.powsimp(), "It has one pole, so it inverts to one term.")
    discriminant = denominator[1] ** 2 - denominator[0] * 4
    if not field.domain.positive(field.expr(discriminant)):
        return None
    middle, root = layout(-denominator[1] / 2), square_root(layout, discriminant / 4)
    low, high = (Symbol(f"r_{place}", positive=True) for place in (1, 2))
    # The residue at a pole is numerator * kernel there, over its signed distance from the other pole.
    terms = [
        sign
        * layout(sum((part * field(pole) ** power for power, part in enumerate(numerator)), field(0)))
        * kernel.subs(x, pole)
        for sign, pole in ((1, high), (-1, low))
    ]
    where = (
        Definition(low, middle - root, f"the smaller {what}"),
        Definition(high, middle + root, f"the larger {what}"),
    )
    return Inverse(
        factor_terms(Add(*terms)).powsimp(deep=True, combine="exp") / (high - low),
        "Split it into partial fractions at its two poles, and invert each.",
        where,
    )


def square_root(layout: Layout, value: Rat) -> Expr:
    """The square root of a positive rational function, with square factors moved outside the root.

    Only a factor whose sign is known is moved, since the root of its square is its absolute value.
    """
    field = layout.field
    outside = field.product(
        (Rat(part) * sign) ** (power // 2)
        for part, power in value.factors()[1]
        if (sign := field.domain.sign(field.polynomial(part)))
    )
    scale, inside = field.expr(value / outside**2).as_content_primitive()
    return sqrt(scale) * layout(outside) * sqrt(layout(inside))


class OnLattice(Node):
    """`node(F, x)`: a value for the time whose Laplace transform in `bound_s` is F, as lattice.py finds it."""

    method = ""

    @property
    def free_symbols(self) -> set[Symbol]:
        transform, point = self.args
        return (transform.free_symbols - {bound_s}) | point.free_symbols

    def evaluated(self, numbers: Balls) -> Number:
        """Invert the transform in floating point at the evaluator's values, and record the limit on the digits.

        `method` names the method of `LatticeInversion` that the subclass stands for: tail, density or quantile.
        """
        if isinstance(numbers, Exact):
            raise NotExact
        from symq.derive.distributions.lattice import LatticeInversion

        transform, point = self.args
        value = getattr(LatticeInversion(transform, numbers), self.method)(as_float(numbers(point)))
        numbers.digit_limits.append(LATTICE_DIGITS)
        return fmpq(int(value)) if value in (0, 1) else arb(value)


class TailOnLattice(OnLattice):
    """`TailOnLattice(F, t)`: the probability that the time exceeds t."""

    method = "tail"

    def written_out(self) -> Expr:
        transform, time = self.args
        return InverseLaplace(bound_s, (1 - transform) / bound_s, time)


class DensityOnLattice(OnLattice):
    """`DensityOnLattice(F, t)`: the density at t > 0."""

    method = "density"

    def written_out(self) -> Expr:
        return InverseLaplace(bound_s, *self.args)


class QuantileOnLattice(OnLattice):
    """`QuantileOnLattice(F, p)`: the least time at which the distribution function reaches p."""

    method = "quantile"

    def written_out(self) -> Expr:
        transform, level = self.args
        return Least(t, InverseLaplace(bound_s, transform / bound_s, t), level)
