"""The curves and labels of a state diagram whose states have their places."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

from symq.printing.measure import width
from symq.publish.sheets.document import Arrow, Diagram, Point, State

_HALF = Diagram.STATE_HEIGHT / 2
_APART = 0.7  # ems between two labels, so that they are not read as a product
_Curve = tuple[Point, Point, Point]
_Box = tuple[Point, Point]  # its centre, and half its width and height


def _edge(state: State, toward: Point) -> Point:
    """Where a line from the centre of a state leaves its outline, which is two half circles and two straight sides."""
    (x, y), straight = state.centre, max(state.width / 2 - _HALF, 0)
    distance = math.dist(state.centre, toward)
    dx, dy = (toward[0] - x) / distance, (toward[1] - y) / distance
    steps = (step / 20 for step in range(400))
    reach = next((r for r in steps if math.hypot(max(abs(r * dx) - straight, 0), r * dy) > _HALF), 0)
    return x + reach * dx, y + reach * dy


def _along(curve: _Curve, part: float) -> Point:
    x, y = ((1 - part) ** 2 * a + 2 * part * (1 - part) * b + part**2 * c for a, b, c in zip(*curve, strict=True))
    return x, y


def _left_of(start: Point, end: Point) -> Point:
    length = math.dist(start, end)
    return (end[1] - start[1]) / length, (start[0] - end[0]) / length


def _curve(source: State, target: State, states: Iterable[State], bent: bool) -> _Curve:
    """It bends to the left of the way that it goes, and widely if a state is in its way."""
    start, end = source.centre, target.centre
    length, others = math.dist(start, end), (x.centre for x in states if x not in (source, target))
    blocked = any(math.dist(start, x) + math.dist(x, end) < length + 0.3 for x in others)
    bend, (nx, ny) = 4.5 + length / 7 if blocked else 1.5 * bent, _left_of(start, end)
    control = (start[0] + end[0]) / 2 + bend * nx, (start[1] + end[1]) / 2 + bend * ny
    return _edge(source, control), control, _edge(target, control)


def _overlap(one: _Box, other: _Box) -> bool:
    return all(abs(one[0][k] - other[0][k]) < one[1][k] + other[1][k] for k in (0, 1))


def _label_box(curve: _Curve, latex: str, obstacles: Sequence[_Box]) -> tuple[int, _Box]:
    """The place beside the curve that touches least, and how much it touches."""
    half, (nx, ny) = (width(latex) / 2, 1.15 if r"\frac" in latex else 0.5), _left_of(curve[0], curve[2])
    away = abs(nx) * half[0] + abs(ny) * half[1] + 0.25
    points = (_along(curve, part) for part in (0.5, 0.35, 0.65, 0.25, 0.75))
    boxes = (((x + away * nx, y + away * ny), half) for x, y in points)
    return min(((sum(_overlap(box, x) for x in obstacles), box) for box in boxes), key=lambda found: found[0])


def _cross(one: _Curve, other: _Curve) -> bool:
    def turn(a: Point, b: Point, c: Point) -> float:
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    first, second = (list(pairwise(_along(curve, k / 3) for k in range(4))) for curve in (one, other))
    return any(
        turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0 for a, b in first for c, d in second
    )


def drawn(
    labels: Sequence[tuple[str, str] | None], places: Sequence[Point], links: Sequence[tuple[int, int, str, str]]
) -> tuple[Diagram, int]:
    """The diagram, and how often its arrows cross or its labels touch something. Places are in columns and rows."""
    flat, pairs = len({y for _, y in places}) == 1, {link[:2] for link in links}
    widths = [0 if label is None else max(2 * _HALF, round(width(label[0]) + 0.9, 1)) for label in labels]
    pitch = max(max(widths) + (2.2 if flat else 4), max(width(link[2]) for link in links) + (0.7 if flat else 4))
    states = [
        State(*(label or (r"\cdots", "…")), (x * pitch, y * 7), size)
        for label, (x, y), size in zip(labels, places, widths, strict=True)
    ]
    curves = [_curve(states[x], states[y], states, flat or (y, x) in pairs) for x, y, _, _ in links]
    boxes: list[_Box] = [(x.centre, (max(x.width / 2, 1), _HALF)) for x in states]
    boxes += [(_along(curve, k / 12), (0.05, 0.05)) for curve in curves for k in range(13)]
    centres, tangles = [], sum(_cross(*pair) for pair in combinations(curves, 2))
    for curve, link in zip(curves, links, strict=True):
        touched, box = _label_box(curve, link[2], () if flat else boxes)
        tangles += 2 * bool(touched)
        boxes += [box, (box[0], (box[1][0] + _APART * (not flat), box[1][1]))]
        centres.append(box[0])
    left, top = (min(centre[k] - half[k] for centre, half in boxes) - 0.2 for k in (0, 1))

    def moved(point: Point) -> Point:
        return round(point[0] - left, 2), round(point[1] - top, 2)

    right, bottom = (max(centre[k] + half[k] for centre, half in boxes) + 0.2 for k in (0, 1))
    arrows = (
        Arrow(*link, moved(start), moved(control), moved(end), moved(centre))
        for link, (start, control, end), centre in zip(links, curves, centres, strict=True)
    )
    placed = tuple(state._replace(centre=moved(state.centre)) for state in states)
    return Diagram(*moved((right, bottom)), placed, tuple(arrows)), tangles


def arrowhead(arrow: Arrow) -> tuple[Point, Point, Point]:
    """The corners of the triangle at the end of an arrow."""
    (x, y), length = arrow.end, math.dist(arrow.control, arrow.end)
    dx, dy = (x - arrow.control[0]) / length, (y - arrow.control[1]) / length
    one, other = ((round(x - 0.5 * dx + side * dy, 2), round(y - 0.5 * dy - side * dx, 2)) for side in (0.17, -0.17))
    return arrow.end, one, other
