"""What a plot shows: the variable that runs across, and a curve for each measure and each setting of the others."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from sympy import Expr, Integer

from symq.answers.columns import asked, parameters_of
from symq.answers.display import Units, shown, unit_text
from symq.core.model import Model
from symq.core.parameters import time_power
from symq.errors import InvalidParameter, TooLarge, UnstableQueue
from symq.publish.plots.curves import SAMPLES, Curve, Settings, Sweep, curve
from symq.symbols import quantity
from symq.vocabulary.values import Range, Value, entry_of, is_range, read_range

MAX_CURVES = 12
_NEGLIGIBLE = 0.002  # a distribution is drawn until less than this is left


@dataclass(frozen=True)
class Chart:
    """All that is drawn. `whole` says that the variable is a count."""

    model: Model
    variable: str
    whole: bool
    x_unit: str
    y_unit: str
    fixed: Settings
    curves: list[Curve]
    unstable: list[Settings]  # the settings at which there is nothing to draw


def _end_of_tail(tail: Callable[[Expr], Expr], negligible: Expr | float, least_exponent: int) -> Expr:
    """The least round number, such as 0.3 or 50, at which a falling tail is negligible. The search starts at 1."""
    ends = [Integer(digit) * Integer(10) ** power for power in range(least_exponent, 12) for digit in (1, 2, 3, 5, 7)]
    start = ends.index(1)
    while start and tail(ends[start - 1]) <= negligible:
        start -= 1
    return next((end for end in ends[start:] if tail(end) <= negligible), ends[-1])


def _range_of_distribution(model: Model, measure: str, values: Mapping[str, object]) -> Range:
    """For a distribution with no range given: its argument, over all but a little of the probability."""
    queue, rest = model.specialise(values)
    formula, entry = asked(queue, measure), quantity(measure)
    argument = entry.argument if entry and entry.argument else ""
    letter = queue.letters.get(argument, argument)
    if letter in values:
        argument = ""
    if argument in ("p", "z"):
        return read_range(letter, "0..0.99" if argument == "p" else "0..1")
    variable = measure.partition("_")[2]
    tail_name = f"tail_{variable}"
    if tail_name not in queue:
        tail_name = "tail_L" if argument == "n" else "tail_Wq"
    if argument not in ("n", "t") or tail_name not in queue:
        name = letter if argument else next(iter(values or formula.model.parameters), "lam")
        raise InvalidParameter(f"nothing varies; give the range of one parameter, as in {name}=FROM..TO", measure)
    unit = (Units.of(values, rest, queue.letters).time or "") if argument == "t" else ""

    def tail(point: Expr) -> Expr:
        return queue[tail_name].evaluate(digits=6, **rest, **{letter: f"{point}{unit}"})

    if argument == "t":
        return read_range(letter, f"0..{_end_of_tail(tail, _NEGLIGIBLE * tail(Integer(0)), -9)}{unit}")
    states = range(_end_of_tail(tail, _NEGLIGIBLE, 0))
    first = bisect_left(states, True, key=lambda state: bool(tail(state) <= 1 - _NEGLIGIBLE))
    last = bisect_left(states, True, key=lambda state: bool(tail(state) <= _NEGLIGIBLE))
    # A large system is nearly never close to empty. Drawn from 0, its peak would fall between the points.
    start = first if first > max(last / 2, SAMPLES / 4) else 0
    return read_range(letter, f"{start}..{max(last, first + 1)}")


def _is_count(model: Model, name: str) -> bool:
    if (parameter := parameters_of(model).get(name)) is not None:
        return bool(parameter.is_integer)
    entry = entry_of(name, model.letters)
    return bool(entry and entry.symbol.is_integer)


def _ranges(model: Model, measure: str, values: Mapping[str, object]) -> dict[str, Range]:
    """The ranges among the values. The first runs across.

    That is a distribution's own argument; or else a range given by its ends alone, and if possible not a count.
    """
    _, left_over = model.specialise(values)
    ranges = {name: read_range(name, value, model.letters) for name, value in left_over.items() if is_range(value)}
    names = sorted(ranges, key=lambda name: (ranges[name].stepped, _is_count(model, name)))
    ranges = {name: ranges[name] for name in names}
    entry = quantity(measure)
    if ranges and not (entry and entry.argument and entry.argument not in values):
        return ranges
    # The argument must cover the distribution at the extremes of every other range.
    corners = product(*((span.values()[0], span.values()[-1]) for span in ranges.values()))
    spans = [
        _range_of_distribution(model, measure, {**values, **dict(zip(ranges, corner, strict=True))})
        for corner in corners
    ]
    widest = replace(max(spans, key=lambda span: span.stop), start=min(span.start for span in spans))
    return {widest.name: widest, **ranges}


def chart(
    model: Model, measures: Sequence[str], values: Mapping[str, object], watch: Callable[[Sequence], Iterable] = iter
) -> Chart:
    """A curve for each measure at each value of the ranges that do not run across. `watch` may show progress."""
    if not measures:
        raise InvalidParameter(f"name a measure to plot; {model.name} offers {', '.join(model.measures)}", measures)
    ranges = _ranges(model, measures[0], values)
    variable, span = next(iter(ranges.items()))
    others = {name: other for name, other in ranges.items() if name != variable}
    if len(measures) * math.prod(len(other.points) for other in others.values()) > MAX_CURVES:
        remedy = f"list a few values, as in {next(iter(others))}=1,2,4" if others else "name fewer measures"
        raise TooLarge(f"the plot would have more than {MAX_CURVES} curves; {remedy}", values)

    last_point = {name: other.values()[-1] for name, other in others.items()}
    last_point[variable] = Value(span.stop, span.time, span.unit)
    queue, rest = model.specialise({**values, **last_point})
    units = Units.of(values, {**rest, **ranges}, model.letters)
    whole = _is_count(queue, variable)

    curves = []
    unstable: list[Settings] = []
    errors = []
    for measure, *point in watch(list(product(measures, *(other.values() for other in others.values())))):
        chosen = dict(zip(others, point, strict=True))
        setting = tuple((name, shown(value.number, value.time, value.unit)) for name, value in chosen.items())
        try:
            curves.append(curve(Sweep(model, measure, {**values, **chosen}, span, whole), setting, units))
        except UnstableQueue as error:
            unstable.append(setting)
            errors.append(error)
    if not curves:
        raise errors[0]

    power, *other_powers = {time_power(drawn.formula) for drawn in curves}
    y_unit = "" if other_powers else unit_text(power, units(power))
    fixed = tuple((name, str(value)) for name, value in values.items() if name not in ranges)
    return Chart(queue, variable, whole, unit_text(span.time, span.unit), y_unit, fixed, curves, unstable)
