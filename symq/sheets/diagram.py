"""Laying out a state diagram."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from sympy import Basic, Expr, S

from symq.printing.escaping import clean
from symq.printing.latex import name_latex
from symq.printing.measure import width
from symq.printing.style import Style
from symq.sheets.document import Arrow, Diagram, Point, State
from symq.symbols import n

MAX_STATES = 24
_HALF = Diagram.STATE_HEIGHT / 2
_Link = tuple[int, int, Expr]


def _landmarks(segments: Sequence[Any]) -> Iterator[tuple[Expr | None, Any]]:
    """The states at the ends of each segment, with None for those between."""
    for segment in segments:
        length, first = segment.hi - segment.lo, 1 if segment.lo.is_Symbol or segment.lo > 1 else 3 - segment.lo
        if length.is_Integer and length <= first + 1:
            yield from ((segment.lo + step, segment) for step in range(length + 1))
            continue
        first += segment.hi is S.Infinity
        yield from ((segment.lo + step, segment) for step in range(first))
        yield None, segment
        if segment.hi is not S.Infinity:
            yield segment.hi, segment


def ladder(style: Style, segments: Sequence[Any]) -> Diagram | None:
    """The diagram of a birth-death chain, from the segments on which its rates keep one form."""
    marks, links = list(_landmarks(segments)), []
    for place, ((low, below), (high, above)) in enumerate(zip(marks, marks[1:], strict=False)):
        low, high = high - 1 if low is None else low, low + 1 if high is None else high  # type: ignore[operator]
        links += [(place, place + 1, below.birth.subs(n, low)), (place + 1, place, above.death.subs(n, high))]
    labels = [None if x is None else (style.latex(x), style.text(x)) for x, _ in marks]
    return _drawn(style, labels, [(place, 0) for place in range(len(marks))], [x for x in links if x[2] != 0])


def graph(style: Style, transitions: Mapping[tuple[Hashable, Hashable], Expr]) -> Diagram | None:
    """The diagram of a finite chain."""
    states = list(dict.fromkeys(state for pair in transitions for state in pair))
    if len(states) > MAX_STATES:
        return None
    links = [(states.index(x), states.index(y), rate) for (x, y), rate in transitions.items() if x != y]
    return _drawn(style, [_label(style, x) for x in states], _grid(states) or _layers(len(states), links), links)


def _label(style: Style, state: Hashable) -> tuple[str, str]:
    if isinstance(state, tuple):
        latex, names = zip(*(_label(style, part) for part in state), strict=True)
        return ",".join(latex), ",".join(names)
    if isinstance(state, Basic):
        return style.latex(state), style.text(state)
    if isinstance(state, int):
        return str(int(state)), str(int(state))
    words = "".join(x if x.isalnum() else " " for x in str(state)).split()
    return r"\ ".join(rf"\mathrm{{{x}}}" if x.isascii() else name_latex(x) for x in words) or "?", clean(str(state))


def _grid(states: list[Any]) -> list[Point] | None:
    """Pairs on a lattice, with the coordinate that has more values running across."""
    if not all(isinstance(state, tuple) and len(state) == 2 for state in states):
        return None
    axes = [list(dict.fromkeys(values)) for values in zip(*states, strict=True)]
    axes = [sorted(axis) if all(isinstance(x, int) for x in axis) else axis for axis in axes]
    across = int(len(axes[1]) > len(axes[0]))
    return [(axes[across].index(x[across]), axes[1 - across].index(x[1 - across])) for x in states]


def _layers(count: int, links: list[_Link]) -> list[Point]:
    """Columns by distance from the first state."""
    layers, seen = [[0]], {0}
    while len(seen) < count:
        near = [y for pair in links for x, y in (pair[:2], pair[1::-1]) if x in layers[-1] and y not in seen]
        layers.append(list(dict.fromkeys(near)) or [min(set(range(count)) - seen)])
        seen.update(layers[-1])
    places = {
        x: (depth, row - (len(layer) - 1) / 2) for depth, layer in enumerate(layers) for row, x in enumerate(layer)
    }
    return [places[x] for x in range(count)]


def _edge(state: State, toward: Point) -> Point:
    """Where a line from the centre of a state leaves its outline, which is two half circles and two straight sides."""
    (x, y), straight = state.centre, max(state.width / 2 - _HALF, 0)
    distance = math.dist(state.centre, toward)
    dx, dy = (toward[0] - x) / distance, (toward[1] - y) / distance
    steps = (step / 20 for step in range(400))
    reach = next((r for r in steps if math.hypot(max(abs(r * dx) - straight, 0), r * dy) > _HALF), 0)
    return x + reach * dx, y + reach * dy


def _drawn(
    style: Style, labels: Sequence[tuple[str, str] | None], places: Sequence[Point], links: list[_Link]
) -> Diagram | None:
    if len(labels) > MAX_STATES or not links:
        return None
    flat = len({y for _, y in places}) == 1
    widths = [0 if label is None else max(2 * _HALF, round(width(label[0]) + 0.9, 1)) for label in labels]
    rates = {rate: style.latex(rate) for _, _, rate in links}
    pitch = max(max(widths) + (2.2 if flat else 4.5), max(map(width, rates.values())) + (0.7 if flat else 4))
    states = [
        State(*(label or (r"\cdots", "…")), (x * pitch, y * 7), size)
        for label, (x, y), size in zip(labels, places, widths, strict=True)
    ]
    arrows, pairs = [], {link[:2] for link in links}
    corners = [
        (x.centre[0] + side * max(x.width / 2, 1), x.centre[1] + side * _HALF) for x in states for side in (-1, 1)
    ]
    for source, target, rate in links:
        (x0, y0), (x1, y1) = states[source].centre, states[target].centre
        length = math.hypot(x1 - x0, y1 - y0)
        nx, ny = (y1 - y0) / length, (x0 - x1) / length  # to the left of the way that it goes
        blocked = any(
            math.dist((x0, y0), x.centre) + math.dist(x.centre, (x1, y1)) < length + 0.3
            for x in states
            if x not in (states[source], states[target])
        )
        bend = 4.5 + length / 7 if blocked else 1.5 if (target, source) in pairs or flat else 0
        control = (x0 + x1) / 2 + bend * nx, (y0 + y1) / 2 + bend * ny
        start, end = _edge(states[source], control), _edge(states[target], control)
        half = width(rates[rate]) / 2, 1.15 if r"\frac" in rates[rate] else 0.5
        away = abs(nx) * half[0] + abs(ny) * half[1] + 0.25
        along = 0.5 if bend else 0.35  # straight arrows often cross at their middles
        x, y = (
            (1 - along) ** 2 * start[k] + 2 * along * (1 - along) * control[k] + along**2 * end[k] + away * normal
            for k, normal in enumerate((nx, ny))
        )
        arrows.append(Arrow(source, target, rates[rate], style.text(rate), start, control, end, (x, y)))
        corners += [(x + side * half[0], y + side * half[1]) for side in (-1, 1)]
    (left, right), (top, bottom) = ((min(values) - 0.2, max(values) + 0.2) for values in zip(*corners, strict=True))

    def moved(point: Point) -> Point:
        return round(point[0] - left, 2), round(point[1] - top, 2)

    return Diagram(
        round(right - left, 2),
        round(bottom - top, 2),
        tuple(state._replace(centre=moved(state.centre)) for state in states),
        tuple(Arrow(*arrow[:4], *map(moved, arrow[4:])) for arrow in arrows),  # type: ignore[call-arg]
    )


def arrowhead(arrow: Arrow) -> tuple[Point, Point, Point]:
    """The corners of the triangle at the end of an arrow."""
    (x, y), length = arrow.end, math.dist(arrow.control, arrow.end)
    dx, dy = (x - arrow.control[0]) / length, (y - arrow.control[1]) / length
    one, other = ((round(x - 0.5 * dx + side * dy, 2), round(y - 0.5 * dy - side * dx, 2)) for side in (0.17, -0.17))
    return arrow.end, one, other
