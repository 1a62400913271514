"""Which states and transitions the diagram of a chain shows."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product

from sympy import Add, Basic, Expr, Indexed, S, Sum

from symq.core.formula import Step
from symq.derive.birth_death.regions import Segment
from symq.printing.escaping import clean
from symq.printing.latex import name_latex
from symq.printing.style import Style
from symq.publish.sheets import placement
from symq.publish.sheets.document import Diagram, Point
from symq.publish.sheets.geometry import Label, drawn
from symq.symbols import n

MAX_STATES, MAX_ARROWS = 24, 80
_LEVELS = 4  # of an endless chain, before the dots

_Link = tuple[int, int, Expr]  # the places of its source and its target in the list of states, and its rate


def _shown_states(segments: Sequence[Segment]) -> Iterator[tuple[Expr | None, Segment]]:
    """The first states and the last of each segment, with None for the dots between. A short segment is shown whole."""
    for segment in segments:
        length = segment.hi - segment.lo
        leading = 1 if segment.lo.is_Symbol or segment.lo > 1 else 3 - segment.lo  # the chain starts with 0, 1 and 2
        if length.is_Integer and length <= leading + 1:
            yield from ((segment.lo + step, segment) for step in range(length + 1))
            continue
        if segment.hi is S.Infinity:
            leading += 1
        yield from ((segment.lo + step, segment) for step in range(leading))
        yield None, segment
        if segment.hi is not S.Infinity:
            yield segment.hi, segment


def birth_death_diagram(style: Style, segments: Sequence[Segment]) -> Diagram | None:
    """The diagram of a birth-death chain, from the segments on which its rates keep one form."""
    states = list(_shown_states(segments))
    links = []
    for place, ((lower, lower_segment), (upper, upper_segment)) in enumerate(pairwise(states)):
        # Beside the dots, an arrow has the rate of the hidden state that is next to the one shown.
        if lower is None:
            lower = S(upper) - 1
        if upper is None:
            upper = lower + 1
        links.append((place, place + 1, lower_segment.birth.subs(n, lower)))
        links.append((place + 1, place, upper_segment.death.subs(n, upper)))
    labels = [None if state is None else _label(style, state) for state, _ in states]
    in_a_row: list[Point] = [(place, 0) for place in range(len(states))]
    return _least_tangled(style, labels, [in_a_row], [link for link in links if link[2] != 0])


def finite_diagram(style: Style, transitions: Mapping[tuple[Hashable, Hashable], Expr]) -> Diagram | None:
    """The diagram of a finite chain, or None if it is too large."""
    states = list(dict.fromkeys(state for pair in transitions for state in pair))
    if len(states) > MAX_STATES:
        return None
    links = [
        (states.index(source), states.index(target), rate)
        for (source, target), rate in transitions.items()
        if source != target
    ]
    pairs = [(source, target) for source, target, _ in links]
    layouts = placement.on_lattice(states), placement.in_layers(len(states), pairs), placement.on_circle(len(states))
    return _least_tangled(style, [_label(style, state) for state in states], layouts, links)


def _flows(side: Expr) -> dict[tuple, Expr] | None:
    """The rate that multiplies each state's probability, if one side of an equation is just a sum of such flows."""
    rates: dict[tuple, Expr] = {}
    for term in Add.make_args(side):
        rate, probability = term.as_independent(Indexed, as_Add=False)
        if not isinstance(probability, Indexed) or rate.could_extract_minus_sign():
            return None
        rates[probability.indices] = rates.get(probability.indices, 0) + rate
    return rates


def endless_diagram(style: Style, balance: Sequence[Step]) -> Diagram | None:
    """The first levels of an endless chain, read off its equations. None unless each is the balance of one state."""
    rates: dict[tuple, Expr] = {}  # by source and target; a state is a tuple that starts with its level
    leaving: dict[tuple, Expr] = {}
    for step, level in product(balance, range(_LEVELS + 2)):
        if step.equation is None or step.equation.has(Sum):
            return None
        if step.condition is None or step.condition.subs(n, level) is S.true:
            outflow, inflow = (_flows(side.subs(n, level)) for side in step.equation.args)
            if not outflow or inflow is None or len(outflow) > 1:
                return None
            leaving |= outflow
            (target,) = outflow
            rates |= {(source, target): rate for source, rate in inflow.items()}

    states = [state for state in leaving if state[0].is_Integer and 0 <= state[0] <= _LEVELS]
    for state in states:
        drawn_out = Add(*(rate for (source, _), rate in rates.items() if source == state))
        if state[0] < _LEVELS and (leaving[state] - drawn_out).expand() != 0:
            return None  # as with cut equations, whose terms are not all transitions
    links = [
        (states.index(source), states.index(target), rate)
        for (source, target), rate in rates.items()
        if source in states and target in states and min(source[0], target[0]) < _LEVELS
    ]
    labels = [None if state[0] == _LEVELS else _label(style, state) for state in states]
    phases = list(dict.fromkeys(state[1:] for state in states))
    places: list[Point] = [(int(state[0]), phases.index(state[1:])) for state in states]
    return _least_tangled(style, labels, [places], links)


def _label(style: Style, state: Hashable) -> Label:
    """A state in LaTeX and in plain text. It may be an expression, a number, a user's words, or a tuple of these."""
    if isinstance(state, tuple):
        latex, names = zip(*(_label(style, part) for part in state), strict=True)
        return ",".join(latex), ",".join(names)
    if isinstance(state, Basic):
        return style.latex(state), style.text(state)
    if isinstance(state, int):
        return str(int(state)), str(int(state))
    words = "".join(character if character.isalnum() else " " for character in str(state)).split()
    latex_words = [rf"\mathrm{{{word}}}" if word.isascii() else name_latex(word) for word in words]
    return r"\ ".join(latex_words) or "?", clean(str(state))


def _least_tangled(
    style: Style, labels: Sequence[Label | None], layouts: Iterable[Sequence[Point] | None], links: list[_Link]
) -> Diagram | None:
    """The diagram in whichever layout has the fewest crossings, or None if there is too much to draw."""
    if not links or len(labels) > MAX_STATES or len(links) > MAX_ARROWS:
        return None
    labelled = [(source, target, style.latex(rate), style.text(rate)) for source, target, rate in links]
    drawings = [drawn(labels, places, labelled) for places in layouts if places]
    best, _ = min(drawings, key=lambda drawing: drawing[1])
    return best
