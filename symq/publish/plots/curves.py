"""One curve of a plot: a measure along one variable, as plain numbers in the user's own units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from sympy import Expr, Integer, Rational

from symq.answers.columns import asked
from symq.answers.display import Units, converted
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import bind, plan, time_power
from symq.errors import InvalidParameter, SymqError, TooLarge, UnstableQueue
from symq.vocabulary.values import Range, Value

SAMPLES = 120
MAX_POINTS = 2000
_DIGITS = 10
_BISECTIONS = 30

Settings = tuple[tuple[str, str], ...]  # names and values, as a legend shows them


@dataclass(frozen=True)
class Curve:
    """The points of a curve, and what is drawn with it. `y` is NaN where there is no value."""

    formula: Formula
    setting: Settings  # the values that set it apart from the other curves
    x: tuple[float, ...]
    y: tuple[float, ...]
    limits: tuple[float, ...] = ()  # the x at which the queue turns unstable
    bound: "Curve | None" = None  # the asymptotes of a network's X or R
    knee: float | None = None
    gap: str = ""  # why some values are missing, if it is not that the queue is unstable


@dataclass(frozen=True)
class Sweep:
    """One measure along the range `span`, with the other `values` fixed. `whole` says that the variable is a count."""

    model: Model
    measure: str
    values: Mapping[str, object]
    span: Range
    whole: bool

    def samples(self) -> list[Expr]:
        """The points to draw: those listed, or every whole number, or `SAMPLES` even steps."""
        span = self.span
        if span.start == span.stop and not span.listed[1:]:
            raise InvalidParameter(f"the range of {span.name} is a single point; give two different ends", span.name)
        low, high = sorted((span.start, span.stop))
        if span.stepped:
            points = sorted(span.points)
        elif self.whole and high - low <= 2 * SAMPLES:
            points = [Integer(count) for count in range(int(low), int(high) + 1)]
        else:
            points = [low + (high - low) * Rational(step, SAMPLES) for step in range(SAMPLES + 1)]
            if self.whole:
                points = sorted({round(point) for point in points})
        if len(points) > MAX_POINTS:
            raise TooLarge(f"{span.name} has more than {MAX_POINTS:,} values to plot; give a larger step", span.name)
        return points

    def formula_at(self, x: Expr) -> tuple[Formula, dict[str, object]]:
        """The formula at a point, which may select the model, and the values to evaluate it with."""
        queue, rest = self.model.specialise({**self.values, self.span.name: Value(x, self.span.time, self.span.unit)})
        return asked(queue, self.measure), rest

    def value(self, x: Expr) -> Expr | SymqError:
        """The measure at a point, or the error that says why it has no value there."""
        try:
            formula, rest = self.formula_at(x)
            return formula.evaluate(digits=_DIGITS, **rest)
        except SymqError as error:
            if x == 0 and not self.whole:  # a load or a rate may not be 0, but a curve should still start there
                return self.value(max(abs(self.span.start), abs(self.span.stop)) / 10**9)
            return error

    def is_unstable(self, x: Expr) -> bool:
        try:
            bind(*self.formula_at(x))
        except SymqError as error:
            return isinstance(error, UnstableQueue)
        return False

    def stability_limits(self, found: Mapping[Expr, Expr | SymqError]) -> list[tuple[Expr, Expr]]:
        """Each edge of the stable region, with the stable point next to it. One just outside the range counts too."""
        first, last = min(found), max(found)
        reach = 0 if self.whole else (last - first) / 8
        before, after = max(first - reach, first / 2), last + reach
        states = [(before, self.is_unstable(before))]
        states += [(x, isinstance(y, UnstableQueue)) for x, y in found.items()]
        states.append((after, self.is_unstable(after)))
        limits = []
        for (left, left_unstable), (right, right_unstable) in pairwise(states):
            if left_unstable != right_unstable:
                stable, unstable = (right, left) if left_unstable else (left, right)
                limits.append((self._edge_between(stable, unstable), stable))
        return limits

    def _edge_between(self, stable: Expr, unstable: Expr) -> Expr:
        """The first unstable point, by bisection."""
        for _ in range(_BISECTIONS):
            middle = (stable + unstable) / 2
            if self.whole:
                middle = middle.floor()
            if self.is_unstable(middle):
                unstable = middle
            else:
                stable = middle
        return unstable


def _knee(sweep: Sweep, points: list[Expr]) -> float | None:
    """The population at which a network's asymptotes meet, unless its demands change with the population."""
    knees = replace(sweep, measure="knee")
    first, last = knees.value(points[0]), knees.value(points[-1])
    return float(last) if first == last and not isinstance(last, SymqError) else None


def _with_corner(bound: Curve, knee: float) -> Curve:
    """The asymptotes with the point at which they meet, which lies between two whole numbers."""
    level = bound.y[-1] if bound.formula.name.endswith("max") else bound.y[0]
    x, y = zip(*sorted([*zip(bound.x, bound.y, strict=True), (knee, level)]), strict=True)
    return replace(bound, x=x, y=y)


def _first_gap(inner_values: list[Expr | SymqError]) -> str:
    """The cause of the first missing value, other than that the queue is unstable."""
    errors = (y for y in inner_values if isinstance(y, SymqError) and not isinstance(y, UnstableQueue))
    cause, _, _remedy = str(next(errors, "")).partition(";")
    return cause


def _asymptotes(
    sweep: Sweep, model: Model, points: list[Expr], setting: Settings, units: Units
) -> tuple[Curve | None, float | None]:
    """The curve of the measure's bound, such as X_max for X, and the population at its knee. Either may be missing."""
    bound, knee = None, None
    for name in (f"{sweep.measure}_max", f"{sweep.measure}_min"):
        if name in model.measures:
            bound = curve(replace(sweep, measure=name), setting, units)
    if bound and sweep.span.name == "N" and "knee" in model:
        knee = _knee(sweep, points)
        if knee and bound.x[0] < knee < bound.x[-1]:
            bound = _with_corner(bound, knee)
    return bound, knee


def curve(sweep: Sweep, setting: Settings, units: Units) -> Curve:
    """The curve of a sweep. It raises the error of its middle point if it has no value at all."""
    span, points = sweep.span, sweep.samples()
    formula, rest = sweep.formula_at(points[-1])
    plan(formula, rest)  # a missing parameter is reported before the long work
    found = {x: sweep.value(x) for x in points}
    if all(isinstance(y, SymqError) for y in found.values()):
        raise found[points[len(points) // 2]]
    if points[0] < 0 and isinstance(refusal := found[points[0]], InvalidParameter):
        raise refusal
    gap = _first_gap([found[x] for x in points[1:-1]])

    limits = sweep.stability_limits(found)
    if not sweep.whole and not span.stepped:
        for edge, stable in limits:  # the curve is steep there, and needs more points
            closer = (edge + (stable - edge) / 2**halvings for halvings in range(1, 6))
            found |= {x: sweep.value(x) for x in closer if points[0] <= x <= points[-1]}

    bound, knee = _asymptotes(sweep, formula.model, points, setting, units)
    power = time_power(formula)

    def across(x: Expr) -> float:
        return float(converted(x, span.time, span.unit))

    def up(y: Expr | SymqError) -> float:
        number = math.nan if isinstance(y, SymqError) else float(converted(y, power, units(power)))
        return number if math.isfinite(number) else math.nan

    xs = tuple(across(x) for x in sorted(found))
    ys = tuple(up(found[x]) for x in sorted(found))
    return Curve(formula, setting, xs, ys, tuple(across(edge) for edge, _ in limits), bound, knee, gap)
