"""The curves and labels of a state diagram whose states have their places. Lengths are in ems."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from symq.printing.widths import width
from symq.publish.sheets.document import Arrow, Diagram, Point, State

_RADIUS = Diagram.STATE_HEIGHT / 2
_ROW_PITCH = 7
_APART = 0.7  # between two labels, so that they are not read as a product
_MARGIN = 0.2

Label = tuple[str, str]  # in LaTeX, and in plain text
_Bezier = tuple[Point, Point, Point]  # a quadratic curve: its start, its control point and its end


class _Box(NamedTuple):
    centre: Point
    half_size: Point

    def overlaps(self, other: "_Box") -> bool:
        return all(
            abs(self.centre[axis] - other.centre[axis]) < self.half_size[axis] + other.half_size[axis]
            for axis in (0, 1)
        )


def _edge(state: State, toward: Point) -> Point:
    """Where a line from the centre of a state leaves its outline, which is two half circles and two straight sides."""
    x, y = state.centre
    half_straight = max(state.width / 2 - _RADIUS, 0)
    distance = math.dist(state.centre, toward)
    dx, dy = (toward[0] - x) / distance, (toward[1] - y) / distance

    def is_outside(reach: float) -> bool:
        return math.hypot(max(abs(reach * dx) - half_straight, 0), reach * dy) > _RADIUS

    reach = next(filter(is_outside, (step / 20 for step in range(400))), 0)
    return x + reach * dx, y + reach * dy


def _along(curve: _Bezier, part: float) -> Point:
    """The point that lies this part of the way along a curve, from 0 to 1."""
    x, y = (
        (1 - part) ** 2 * start + 2 * part * (1 - part) * control + part**2 * end
        for start, control, end in zip(*curve, strict=True)
    )
    return x, y


def _left_normal(start: Point, end: Point) -> Point:
    """The unit vector that points to the left of the way from start to end."""
    length = math.dist(start, end)
    return (end[1] - start[1]) / length, (start[0] - end[0]) / length


def _arrow_curve(source: State, target: State, states: Iterable[State], bent: bool) -> _Bezier:
    """The curve of an arrow. If `bent`, it bends to its left; if a state is in its way, it bends widely."""
    start, end = source.centre, target.centre
    length = math.dist(start, end)
    others = (state.centre for state in states if state not in (source, target))
    if any(math.dist(start, other) + math.dist(other, end) < length + 0.3 for other in others):
        bend = 4.5 + length / 7
    else:
        bend = 1.5 if bent else 0
    left_x, left_y = _left_normal(start, end)
    control = (start[0] + end[0]) / 2 + bend * left_x, (start[1] + end[1]) / 2 + bend * left_y
    return _edge(source, control), control, _edge(target, control)


def _label_box(curve: _Bezier, latex: str, obstacles: Sequence[_Box]) -> _Box:
    """The place for a label beside its curve that touches the fewest obstacles, as near the middle as may be."""
    half_size = width(latex) / 2, 1.15 if r"\frac" in latex else 0.5
    left_x, left_y = _left_normal(curve[0], curve[2])
    away = abs(left_x) * half_size[0] + abs(left_y) * half_size[1] + 0.25
    points = (_along(curve, part) for part in (0.5, 0.35, 0.65, 0.25, 0.75))
    boxes = (_Box((x + away * left_x, y + away * left_y), half_size) for x, y in points)
    return min(boxes, key=lambda box: sum(map(box.overlaps, obstacles)))


def _cross(one: _Bezier, other: _Bezier) -> bool:
    """Whether two curves cross, with each taken as three straight pieces."""

    def side(start: Point, end: Point, point: Point) -> float:
        return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])

    def separates(line: tuple[Point, Point], ends: tuple[Point, Point]) -> bool:
        return side(*line, ends[0]) * side(*line, ends[1]) < 0

    pieces, other_pieces = (list(pairwise(_along(curve, step / 3) for step in range(4))) for curve in (one, other))
    return any(separates(first, second) and separates(second, first) for first in pieces for second in other_pieces)


def _placed_states(
    labels: Sequence[Label | None], places: Sequence[Point], widest_rate: float, in_one_row: bool
) -> list[State]:
    """The states, in columns far enough apart for the widest state and the widest rate. No label means dots."""
    widths = [0 if label is None else max(2 * _RADIUS, round(width(label[0]) + 0.9, 1)) for label in labels]
    pitch = max(max(widths) + 2.2, widest_rate + 0.7) if in_one_row else max(*widths, widest_rate) + 4
    return [
        State(*(label or (r"\cdots", "…")), (column * pitch, row * _ROW_PITCH), state_width)
        for label, (column, row), state_width in zip(labels, places, widths, strict=True)
    ]


def drawn(
    labels: Sequence[Label | None], places: Sequence[Point], links: Sequence[tuple[int, int, str, str]]
) -> tuple[Diagram, int]:
    """The diagram, and a count of its tangles: arrows that cross, and labels that touch something.

    `places` are columns and rows. A link is the index of its source and of its target, and then its rate's label.
    """
    in_one_row = len({row for _, row in places}) == 1
    states = _placed_states(labels, places, max(width(latex) for _, _, latex, _ in links), in_one_row)
    pairs = {(source, target) for source, target, _, _ in links}
    curves = [
        _arrow_curve(states[source], states[target], states, bent=in_one_row or (target, source) in pairs)
        for source, target, _, _ in links
    ]
    tangles = sum(_cross(*pair) for pair in combinations(curves, 2))

    boxes = [_Box(state.centre, (max(state.width / 2, 1), _RADIUS)) for state in states]
    boxes += [_Box(_along(curve, step / 12), (0.05, 0.05)) for curve in curves for step in range(13)]
    label_centres = []
    for curve, (_, _, latex, _) in zip(curves, links, strict=True):
        obstacles = [] if in_one_row else boxes
        box = _label_box(curve, latex, obstacles)
        if any(map(box.overlaps, obstacles)):
            tangles += 2
        half_width, half_height = box.half_size
        boxes += [box, _Box(box.centre, (half_width if in_one_row else half_width + _APART, half_height))]
        label_centres.append(box.centre)

    left, top = (min(box.centre[axis] - box.half_size[axis] for box in boxes) - _MARGIN for axis in (0, 1))
    right, bottom = (max(box.centre[axis] + box.half_size[axis] for box in boxes) + _MARGIN for axis in (0, 1))

    def from_corner(point: Point) -> Point:
        return round(point[0] - left, 2), round(point[1] - top, 2)

    arrows = tuple(
        Arrow(*link, from_corner(start), from_corner(control), from_corner(end), from_corner(centre))
        for link, (start, control, end), centre in zip(links, curves, label_centres, strict=True)
    )
    moved_states = tuple(state._replace(centre=from_corner(state.centre)) for state in states)
    return Diagram(*from_corner((right, bottom)), moved_states, arrows), tangles


def arrowhead(arrow: Arrow) -> tuple[Point, Point, Point]:
    """The corners of the triangle at the end of an arrow."""
    x, y = arrow.end
    length = math.dist(arrow.control, arrow.end)
    dx, dy = (x - arrow.control[0]) / length, (y - arrow.control[1]) / length
    one, other = ((round(x - 0.5 * dx + side * dy, 2), round(y - 0.5 * dy - side * dx, 2)) for side in (0.17, -0.17))
    return arrow.end, one, other
