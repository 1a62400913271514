"""What a plot shows, as plain numbers in the user's own units."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from sympy import Expr, Integer, Rational

from symq.answers.columns import asked, parameters_of
from symq.answers.display import Units, converted, shown, unit_text
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import bind, plan, time_power
from symq.errors import InvalidParameter, SymqError, TooLarge, UnstableQueue
from symq.symbols import quantity
from symq.vocabulary.values import Range, Value, entry_of, is_range, read_range

SAMPLES = 120
MAX_POINTS = 2000
MAX_CURVES = 12
_DIGITS = 10
_TAIL = 0.002  # a distribution is drawn until less than this is left


@dataclass(frozen=True)
class Curve:
    """`y` is NaN where there is no value. `limits` are the x at which the queue turns unstable."""

    formula: Formula
    setting: tuple[tuple[str, str], ...]
    x: tuple[float, ...]
    y: tuple[float, ...]
    limits: tuple[float, ...] = ()
    bound: "Curve | None" = None
    knee: float | None = None
    gap: str = ""  # why some values are missing, if it is not that the queue is unstable


@dataclass(frozen=True)
class Chart:
    model: Model
    variable: str
    whole: bool
    x_unit: str
    y_unit: str
    fixed: tuple[tuple[str, str], ...]
    curves: list[Curve]
    unstable: list[tuple[tuple[str, str], ...]]  # the settings at which there is nothing to draw


def _samples(span: Range, whole: bool) -> list[Expr]:
    if span.start == span.stop and not span.listed[1:]:
        raise InvalidParameter(f"the range of {span.name} is a single point; give two different ends", span.name)
    if span.stepped or (whole and abs(span.stop - span.start) <= 2 * SAMPLES):
        points = sorted(span.points) if span.stepped else None
        points = points or list(
            map(Integer, range(int(min(span.start, span.stop)), int(max(span.start, span.stop)) + 1))
        )
    else:
        points = sorted(span.start + (span.stop - span.start) * Rational(k, SAMPLES) for k in range(SAMPLES + 1))
        points = sorted({round(x) for x in points}) if whole else points
    if len(points) > MAX_POINTS:
        raise TooLarge(f"{span.name} has more than {MAX_POINTS:,} values to plot; give a larger step", span.name)
    return points


class _Sweep:
    """One measure along one variable, with all else fixed."""

    def __init__(self, model: Model, measure: str, values: Mapping[str, object], span: Range, whole: bool) -> None:
        self.model, self.measure, self.values, self.span, self.whole = model, measure, values, span, whole

    def at(self, x: Expr) -> tuple[Formula, dict[str, object]]:
        queue, rest = self.model.specialise({**self.values, self.span.name: Value(x, self.span.time, self.span.unit)})
        return asked(queue, self.measure), rest

    def value(self, x: Expr) -> Expr | SymqError:
        try:
            formula, rest = self.at(x)
            return formula.evaluate(digits=_DIGITS, **rest)
        except SymqError as error:
            # A load or a rate may not be 0, but a curve should still start there.
            beside = max(abs(self.span.start), abs(self.span.stop)) / 10**9
            return self.value(beside) if x == 0 and not self.whole else error

    def is_unstable(self, x: Expr) -> bool:
        try:
            bind(*self.at(x))
        except SymqError as error:
            return isinstance(error, UnstableQueue)
        return False

    def limits(self, points: list[Expr], found: Sequence[Expr | SymqError]) -> list[tuple[Expr, Expr]]:
        """Each edge of the stable region, with the stable point next to it. One just outside the range counts too."""
        reach = 0 if self.whole else (points[-1] - points[0]) / 8
        states = [(x, isinstance(y, UnstableQueue)) for x, y in zip(points, found, strict=True)]
        before, after = ((x, self.is_unstable(x)) for x in (max(points[0] - reach, points[0] / 2), points[-1] + reach))
        edges = []
        for one, other in pairwise([before, *states, after]):
            if one[1] != other[1]:
                (stable, _), (unstable, _) = sorted((one, other), key=lambda state: state[1])
                nearest = stable
                for _ in range(30):
                    middle = (stable + unstable) / 2
                    middle = middle.floor() if self.whole else middle
                    stable, unstable = (stable, middle) if self.is_unstable(middle) else (middle, unstable)
                edges.append((unstable, nearest))
        return edges


def _own_range(model: Model, measure: str, values: Mapping[str, object]) -> tuple[str, str]:
    """For a distribution with no range given: its argument, over all but a little of the probability."""
    queue, rest = model.specialise(values)
    entry, formula = quantity(measure), asked(queue, measure)
    own = entry.argument if entry and entry.argument else ""
    letter = queue.letters.get(own, own)
    argument = own if letter not in values else ""
    if argument in ("p", "z"):
        return letter, "0..0.99" if argument == "p" else "0..1"
    tail = "tail_L" if argument == "n" else f"tail_{measure.rpartition('_')[2]}"
    tail = tail if tail in queue else "tail_Wq"
    if argument not in ("n", "t") or tail not in queue:
        name = (argument and letter) or next(iter(values), None) or (*formula.model.parameters, "lam")[0]
        raise InvalidParameter(f"nothing varies; give the range of one parameter, as in {name}=FROM..TO", measure)
    unit = Units.of(values, rest, queue.letters).time if argument == "t" else None

    def left(x: Expr) -> Expr:
        return queue[tail].evaluate(digits=6, **rest, **{letter: f"{x}{unit or ''}"})

    ends = [Integer(k) * Integer(10) ** e for e in range(-9 * (argument == "t"), 12) for k in (1, 2, 3, 5, 7)]
    start = ends.index(1)
    enough = _TAIL * (left(Integer(0)) if argument == "t" else 1)
    while start and left(ends[start - 1]) <= enough:
        start -= 1
    end = next((x for x in ends[start:] if left(x) <= enough), ends[-1])
    if argument == "t":
        return letter, f"0..{end}{unit or ''}"
    # A large system is nearly never close to empty, and its peak would fall between the points.
    first, last = (bisect_left(range(end), True, key=lambda k: bool(left(k) <= x)) for x in (1 - _TAIL, _TAIL))
    return letter, f"{first if first > max(last / 2, SAMPLES / 4) else 0}..{max(last, first + 1)}"


def _ranges(model: Model, values: Mapping[str, object]) -> dict[str, Range]:
    """The one to run across comes first: one given by its ends alone, and of those, one that is not a count."""
    left = model.specialise(values)[1]
    ranges = {name: read_range(name, value, model.letters) for name, value in left.items() if is_range(value)}
    return dict(sorted(ranges.items(), key=lambda item: (item[1].stepped, _is_count(model, item[0]))))


def _is_count(model: Model, name: str) -> bool:
    known, entry = parameters_of(model).get(name), entry_of(name, model.letters)
    return bool(known.is_integer if known is not None else entry and entry.symbol.is_integer)


def _curve(sweep: _Sweep, setting: tuple, units: Units) -> Curve:
    span, points = sweep.span, _samples(sweep.span, sweep.whole)
    formula, rest = sweep.at(points[-1])
    plan(formula, rest)
    found = {x: sweep.value(x) for x in points}
    if all(isinstance(y, SymqError) for y in found.values()):
        raise found[points[len(points) // 2]]
    if points[0] < 0 and isinstance(refusal := found[points[0]], InvalidParameter):
        raise refusal
    gaps = (y for y in map(found.get, points[1:-1]) if isinstance(y, SymqError) and not isinstance(y, UnstableQueue))
    gap = str(next(gaps, "")).partition(";")[0]
    edges = sweep.limits(points, list(found.values()))
    for edge, stable in edges * (not sweep.whole and not span.stepped):
        closer = (edge + (stable - edge) / 2**k for k in range(1, 6))
        found |= {x: sweep.value(x) for x in closer if points[0] <= x <= points[-1]}
    power = time_power(formula)

    def across(x: Expr) -> float:
        return float(converted(x, span.time, span.unit))

    def up(y: Expr | SymqError) -> float:
        number = math.nan if isinstance(y, SymqError) else float(converted(y, power, units(power)))
        return number if math.isfinite(number) else math.nan

    limit = next((x for x in (f"{sweep.measure}_max", f"{sweep.measure}_min") if x in formula.model.measures), None)
    other = _curve(_Sweep(sweep.model, limit, sweep.values, span, sweep.whole), setting, units) if limit else None
    knee = None
    if other and span.name == "N" and "knee" in formula.model:
        knees = _Sweep(sweep.model, "knee", sweep.values, span, True)
        first, last = knees.value(points[0]), knees.value(points[-1])
        knee = float(last) if first == last and not isinstance(last, SymqError) else None  # not if demands vary
    if other and knee and other.x[0] < knee < other.x[-1]:  # the asymptotes meet between two whole numbers
        corner = knee, other.y[-1 if other.formula.name.endswith("max") else 0]
        xs, ys = zip(*sorted([*zip(other.x, other.y, strict=True), corner]), strict=True)
        other = replace(other, x=xs, y=ys)
    order = sorted(found)
    x, y = tuple(map(across, order)), tuple(up(found[x]) for x in order)
    limits = tuple(across(edge) for edge, _ in edges)
    return Curve(formula, setting, x, y, limits, other, knee, gap)


def chart(
    model: Model, measures: Sequence[str], values: Mapping[str, object], watch: Callable[[Sequence], Iterable] = iter
) -> Chart:
    """A curve for each measure at each value of the ranges that do not run across."""
    if not measures:
        raise InvalidParameter(f"name a measure to plot; {model.name} offers {', '.join(model.measures)}", measures)
    ranges, entry = _ranges(model, values), quantity(measures[0])
    if not ranges or (entry and entry.argument and entry.argument not in values):
        ends = product(*((span.values()[0], span.values()[-1]) for span in ranges.values()))
        spans = [_own_range(model, measures[0], {**values, **dict(zip(ranges, end, strict=True))}) for end in ends]
        own = [read_range(*span) for span in spans]
        ranges = {own[0].name: replace(max(own, key=lambda x: x.stop), start=min(x.start for x in own)), **ranges}
    (variable, span), *others = ranges.items()
    if len(measures) * math.prod(len(other.points) for _, other in others) > MAX_CURVES:
        remedy = f"list a few values, as in {others[0][0]}=1,2,4" if others else "name fewer measures"
        raise TooLarge(f"the plot would have more than {MAX_CURVES} curves; {remedy}", values)
    first = {name: other.values()[-1] for name, other in others} | {variable: Value(span.stop, span.time, span.unit)}
    queue, rest = model.specialise({**values, **first})
    units = Units.of(values, {**rest, **ranges}, model.letters)
    whole = _is_count(queue, variable)
    curves, unstable = [], []
    for measure, *point in watch(list(product(measures, *(other.values() for _, other in others)))):
        chosen = dict(zip((name for name, _ in others), point, strict=True))
        setting = tuple((name, shown(x.number, x.time, x.unit)) for name, x in chosen.items())
        try:
            curves.append(_curve(_Sweep(model, measure, {**values, **chosen}, span, whole), setting, units))
        except UnstableQueue as error:
            unstable.append((setting, error))
    if not curves:
        raise unstable[0][1]
    powers = {time_power(curve.formula) for curve in curves}
    y_unit = unit_text(min(powers), units(min(powers))) if len(powers) == 1 else ""  # type: ignore[type-var]
    fixed = tuple((name, str(value)) for name, value in values.items() if name not in ranges)
    return Chart(
        queue, variable, whole, unit_text(span.time, span.unit), y_unit, fixed, curves, [x for x, _ in unstable]
    )
