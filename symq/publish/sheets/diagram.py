"""Which states a diagram shows, and where they stand."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from sympy import Add, Basic, Expr, Indexed, S, Sum

from symq.core.formula import Step
from symq.printing.escaping import clean
from symq.printing.latex import name_latex
from symq.printing.style import Style
from symq.publish.sheets.document import Diagram, Point
from symq.publish.sheets.geometry import drawn
from symq.symbols import n

MAX_STATES, MAX_ARROWS = 24, 80
_FULL = 0.5  # a few states that fill less of a lattice than this look better otherwise
_LEVELS = 4  # of an endless chain, before the dots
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
    return _drawn(style, labels, [[(place, 0) for place in range(len(marks))]], [x for x in links if x[2] != 0])


def graph(style: Style, transitions: Mapping[tuple[Hashable, Hashable], Expr]) -> Diagram | None:
    """The diagram of a finite chain."""
    states = list(dict.fromkeys(state for pair in transitions for state in pair))
    if len(states) > MAX_STATES:
        return None
    links = [(states.index(x), states.index(y), rate) for (x, y), rate in transitions.items() if x != y]
    layouts = _grid(states), _layers(len(states), links), _circle(len(states)) if 2 < len(states) < 9 else None
    return _drawn(style, [_label(style, x) for x in states], layouts, links)


def _flows(side: Expr) -> dict[tuple, Expr] | None:
    """The rate that multiplies each state's probability, if the side is just a sum of such flows."""
    found: dict[tuple, Expr] = {}
    for term in Add.make_args(side):
        rate, state = term.as_independent(Indexed, as_Add=False)
        if not isinstance(state, Indexed) or rate.could_extract_minus_sign():
            return None
        found[state.indices] = found.get(state.indices, 0) + rate
    return found


def levels(style: Style, balance: Sequence[Step]) -> Diagram | None:
    """The first levels of an endless chain, read off its equations if each is the balance of one state."""
    rates: dict[tuple, Expr] = {}
    leaving: dict[tuple, Expr] = {}
    for step, level in product(balance, range(_LEVELS + 2)):
        if step.equation is None or step.equation.has(Sum):
            return None
        if step.condition is None or step.condition.subs(n, level) is S.true:
            out, into = (_flows(side.subs(n, level)) for side in step.equation.args)
            if not out or into is None or len(out) > 1:
                return None
            leaving |= out
            rates |= {(source, *out): rate for source, rate in into.items()}
    states = [x for x in leaving if x[0].is_Integer and 0 <= x[0] <= _LEVELS]
    for state in (x for x in states if x[0] < _LEVELS):
        if (leaving[state] - Add(*(rate for (source, _), rate in rates.items() if source == state))).expand() != 0:
            return None  # as with cut equations, whose terms are not all transitions
    phases = list(dict.fromkeys(x[1:] for x in states))
    shown = [pair for pair in rates if {*pair} <= {*states} and min(x[0] for x in pair) < _LEVELS]
    links = [(states.index(x), states.index(y), rates[x, y]) for x, y in shown]
    labels = [None if x[0] == _LEVELS else _label(style, x) for x in states]
    return _drawn(style, labels, [[(int(x[0]), phases.index(x[1:])) for x in states]], links)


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
    if len(states) < _FULL * math.prod(map(len, axes)) and len(states) < 9:
        return None
    across = int(len(axes[1]) > len(axes[0]))
    return [(axes[across].index(x[across]), axes[1 - across].index(x[1 - across])) for x in states]


def _layers(count: int, links: list[_Link]) -> list[Point]:
    """Columns by distance from the first state."""
    layers, seen, joined = [[0]], {0}, [set(link[:2]) for link in links]
    while len(seen) < count:
        near = [y for pair in links for x, y in (pair[:2], pair[1::-1]) if x in layers[-1] and y not in seen]
        near.sort(key=lambda y: min(layers[-1].index(x) for x in layers[-1] if {x, y} in joined))
        layers.append(list(dict.fromkeys(near)) or [min(set(range(count)) - seen)])
        seen.update(layers[-1])
    places = {
        x: (depth, 1.3 * (row - (len(layer) - 1) / 2))
        for depth, layer in enumerate(layers)
        for row, x in enumerate(layer)
    }
    return [places[x] for x in range(count)]


def _circle(count: int) -> list[Point]:
    radius, turns = 0.55 / math.sin(math.pi / count), (2 * math.pi * place / count for place in range(count))
    return [(-radius * math.cos(turn), -radius * math.sin(turn)) for turn in turns]


def _drawn(
    style: Style,
    labels: Sequence[tuple[str, str] | None],
    layouts: Iterable[Sequence[Point] | None],
    links: list[_Link],
) -> Diagram | None:
    """In the first of the layouts that are least tangled."""
    if not links or len(labels) > MAX_STATES or len(links) > MAX_ARROWS:
        return None
    labelled = [(x, y, style.latex(rate), style.text(rate)) for x, y, rate in links]
    return min((drawn(labels, places, labelled) for places in layouts if places), key=lambda found: found[1])[0]
