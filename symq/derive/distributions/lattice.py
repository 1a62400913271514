"""The tail, the density and the percentiles of a time, from any Laplace transform, in floating point.

Time is cut into equal cells. Each distribution in the transform is moved onto the cells' edges so as to keep its mean,
and 1/s becomes the trapezoid rule. The transform is then a power series whose coefficients are the probabilities on
that lattice, and one fast Fourier transform gives them all. The cells are halved until two lattices agree.

A time in the system jumps wherever the service time has a mass, because some customers do not wait. That part of the
distribution is taken out first, and is put back exactly.
"""

import operator
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np
from sympy import Expr, exp, log

from symq.algebra.numbers import Balls
from symq.core.nodes import UnknownTransform, bound_s
from symq.derive.distributions.quadrature import NumericTransform, as_float
from symq.derive.distributions.shapes import Floats, Shape
from symq.errors import NoClosedForm

FIRST_CELLS = 2**11
LAST_CELLS = 2**19
AGREEMENT = 1e-6  # relative, between two lattices
LAST_AGREEMENT = 1e-5  # enough for the finest two
FLOOR = 1e-11  # probabilities are known to within this, however small they are

_PADDING = 4  # the Fourier transform has this many points for each cell
_ALIASING = 1e-8  # the weight with which the probabilities beyond those points fold back
_CLEARANCE = 8  # the cells over which a jump or a corner is spread
_HUGE = 1e30


class LatticeInversion:
    """The distribution of the time whose Laplace transform, in `bound_s`, is `transform` at the evaluator's values."""

    def __init__(self, transform: Expr, numbers: Balls) -> None:
        self.transform, self.numbers = transform, numbers
        nodes = sorted((node for node in transform.atoms(NumericTransform) if node.has(bound_s)), key=str)
        if any(node.args[0] != bound_s for node in nodes):
            raise NoClosedForm("one transform is the argument of another, so both need a closed form; use gamma times")
        self.shapes: dict[Expr, Shape] = {node: node.shape(numbers) for node in nodes}
        self._shares = {node: self._share(node) for node in nodes}

    def _value(self, expr: Expr, known: dict[Expr, Any]) -> Any:
        """The expression over arrays, where `known` has the values of s and of each distribution's transform."""
        if expr in known:
            return known[expr]
        if not expr.has(bound_s):
            return as_float(self.numbers(expr))
        if isinstance(expr, UnknownTransform):
            return self._value(expr.stand_in(), known)
        parts = [self._value(part, known) for part in expr.args]
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, parts)
        if expr.is_Pow:
            return np.power(*parts)
        if isinstance(expr, exp | log):
            return np.exp(parts[0]) if isinstance(expr, exp) else np.log(parts[0])
        raise NoClosedForm(f"cannot invert a transform that has {expr.func.__name__}; give it without", expr)

    def _at_infinity(self, transforms: dict[Expr, float]) -> float:
        """The whole transform at a huge s, with each distribution's transform in it held at the given value."""
        with np.errstate(all="ignore"):
            return float(self._value(self.transform, {bound_s: np.float64(_HUGE), **transforms}))

    def _share(self, node: Expr) -> float:
        """The probability that the time is exactly one draw from this distribution, with no wait added.

        It is the coefficient of that distribution's transform, `node`, in the whole transform as s grows. A finite
        difference finds it, and a result as small as that difference's error counts as zero.
        """
        step, nothing = 1e-8, dict.fromkeys(self.shapes, 0.0)
        share = (self._at_infinity({**nothing, node: step}) - self._at_infinity(nothing)) / step
        return share if abs(share) > 1e-7 else 0.0

    def _tail_at_zero(self) -> float:
        """P[T > 0]. As s grows, each transform tends to the probability that its time is zero."""
        masses = {node: 1 - float(shape.tail(np.zeros(1))[0]) for node, shape in self.shapes.items()}
        return 1 - self._at_infinity(masses)

    def _exact_part(self, time: float) -> float:
        """The part of P[T > time] from the cases in which T is just one draw from a distribution, with no wait.

        It is read from those distributions' own tails, so their jumps are not blurred by the lattice.
        """
        at = np.array([time])
        return sum(share * float(self.shapes[node].tail(at)[0]) for node, share in self._shares.items() if share)

    def _other_part(self, width: float, cells: int) -> Floats:
        """P[T > t] less its `_exact_part`, at t = 0, width, 2 width... up to a little beyond `cells` cells.

        With the times moved onto that lattice, the transform is a power series in the delay of one cell. The series of
        the tails is evaluated on a circle, and an inverse FFT gives its coefficients.
        """
        size = _PADDING * cells
        # A circle inside the unit disc damps the far terms, which the FFT would fold back onto the near ones.
        radius = _ALIASING ** (1 / size)
        damping = radius ** np.arange(size)
        delay = radius * np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)  # the transform of one cell's width
        # This value of s turns 1/s, an integral, into the trapezoid rule.
        known: dict[Expr, Any] = {bound_s: 2 * (1 - delay) / (width * (1 + delay))}
        taken_out: Any = 0
        for node, shape in self.shapes.items():
            # The tail's average over each cell is the tail of a time on the lattice that has the same mean.
            mean_tails = -np.diff(shape.excess(width * np.arange(size + 1, dtype=np.float64))) / width
            tails = np.fft.rfft(mean_tails * damping)
            known[node] = 1 - (1 - delay) * tails
            taken_out = taken_out + self._shares[node] * tails
        with np.errstate(all="ignore"):
            tails = (1 - self._value(self.transform, known)) / (1 - delay) - taken_out
        at_edges = tails * (1 + delay) / 2  # half of the mass on an edge lies on each side of it
        return (np.fft.irfft(at_edges, size) / damping)[: cells + 4 * _CLEARANCE]

    def _from_the_right(self, time: float, cells: int) -> tuple[float, float]:
        """The value and the slope of `_other_part` just after `time`, on a lattice with `cells` cells up to it.

        The lattice blurs a corner at `time` itself. So both are extrapolated by the parabola through the points 1, 2
        and 3 times `_CLEARANCE` cells further on, which gives the weights below.
        """
        width = time / cells
        near, middle, far = self._other_part(width, cells)[cells + _CLEARANCE :: _CLEARANCE]
        value = 3 * near - 3 * middle + far
        slope = (-5 * near + 8 * middle - 3 * far) / (2 * _CLEARANCE * width)
        return value, slope

    def tail(self, time: float) -> float:
        """P[T > time], to six digits or to within `FLOOR`."""
        if time <= 0:
            return _rounded(self._tail_at_zero(), FLOOR) if time == 0 else 1.0
        exact = self._exact_part(time)
        found = _settled(lambda cells: exact + self._from_the_right(time, cells)[0], FLOOR)
        return min(_rounded(found, FLOOR), 1.0)

    def density(self, time: float) -> float:
        """The slope of the distribution function just after a time. The masses of single times are left out."""
        if time <= 0:
            raise NoClosedForm("this density is computed only for t > 0; give a small positive time")
        step = time * 1e-5
        # The exact part is differentiated by a parabola through three points just after the time. A table (the shape
        # that has `chances`) has a flat tail between its jumps, and so no density.
        near, middle, far = (self._exact_part(time + count * step) for count in (0.5, 1, 1.5))
        smooth = not any(hasattr(self.shapes[node], "chances") for node, share in self._shares.items() if share)
        exact = (5 * near - 8 * middle + 3 * far) / step if smooth else 0.0
        # A slope is known less accurately than a probability, and its unit is 1/time.
        floor = 1000 * FLOOR / time
        return _rounded(_settled(lambda cells: exact - self._from_the_right(time, cells)[1], floor), floor)

    def quantile(self, level: float) -> float:
        """The least time at which the distribution function reaches the level."""
        if self._tail_at_zero() <= 1 - level + 1e-15:
            return 0.0
        # The horizon is the time that the lattice spans. Start from the largest mean, which is the excess over 0.
        horizon = max((float(shape.excess(np.zeros(1))[0]) for shape in self.shapes.values()), default=0) or 1.0
        for _ in range(200):  # until the answer lies well inside the lattice
            rough = self._crossing(1 - level, horizon, FIRST_CELLS // 2)
            if horizon / 4 < rough < 0.9 * horizon:
                return _settled(lambda cells: self._crossing(1 - level, horizon, cells), 0.0)  # noqa: B023 - used at once
            horizon = 8 * horizon if rough == horizon else max(1.5 * rough, horizon / 100)
        raise NoClosedForm("the percentile is too far out to find; ask for a lower one")

    def _crossing(self, chance: float, horizon: float, cells: int) -> float:
        """The least time whose tail probability is at most `chance`, or `horizon` if no earlier time has that.

        It is found by bisection on a lattice of `cells` cells up to the horizon, interpolating linearly within a cell.
        """
        other = self._other_part(horizon / cells, cells)
        low, high = 0.0, horizon
        for _ in range(60):
            middle = (low + high) / 2
            cell, fraction = divmod(middle / horizon * cells, 1)
            between = (1 - fraction) * other[int(cell)] + fraction * other[int(cell) + 1]
            if between + self._exact_part(middle) > chance:
                low = middle
            else:
                high = middle
        return high


def _finer_lattices() -> Iterator[int]:
    cells = 2 * FIRST_CELLS
    while cells <= LAST_CELLS:
        yield cells
        cells *= 2


def _settled(on_lattice: Callable[[int], float], floor: float) -> float:
    """Refine the lattice until the value `on_lattice(cells)` stops changing, and return that value.

    The last change must be within the tolerance, whose absolute part is `floor`, and the one before it nearly so, lest
    two lattices agree by chance. The finest lattice passes a looser test, or else `NoClosedForm` is raised.
    """
    value, earlier_change = on_lattice(FIRST_CELLS), np.inf
    for cells in _finer_lattices():
        finer = on_lattice(cells)
        value, change = finer, abs(finer - value)
        tolerance = AGREEMENT * abs(value) + floor
        if change <= tolerance and earlier_change <= 8 * tolerance:
            return value
        earlier_change = change
    if change <= LAST_AGREEMENT * abs(value) + 10 * floor:
        return value
    raise NoClosedForm("the numerical inversion does not settle this far out; ask for a lower percentile or time")


def _rounded(value: float, floor: float) -> float:
    """The value without the digits that lie below the floor, and not below zero."""
    return max(round(float(value), -int(np.floor(np.log10(floor)))), 0.0)
