"""Visit ratios from a routing matrix, by the traffic equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Add, Eq, Expr, S, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.core.formula import Requirement, Step, equation
from symq.errors import InvalidModel

DONE = 0  # the number of the place to which a finished job goes
Routing = Mapping[tuple[int, int], Expr]  # the probability of going from one station to another


@dataclass(frozen=True)
class Traffic:
    """The solution of one class's traffic equations: its visits to each station, where they hold, and the steps."""

    visits: dict[Symbol, Expr]
    requirements: list[Requirement]
    steps: list[Step]


def traffic(names: Sequence[Symbol], routing: Routing, entering: Sequence[Expr], total: Expr, closed: bool) -> Traffic:
    """Solve V_j = e_j + sum of V_i P_ij, where e_j is the share `entering[j]/total` of jobs that start at station j.

    `names` are the symbols of the V_j. If no job of a closed network is ever done, each return to station 1 counts as a
    new job, so that V_1 = 1.

    The result has the visits, the requirements on symbolic probabilities, and the steps of the derivation.
    """
    stations = range(1, len(names) + 1)
    reached = _reached(routing, entering)
    requirements = [
        need for station in stations for need in _row_requirements(routing, station, closed and station in reached)
    ]
    is_cycle = closed and not any(target == DONE for _, target in routing)
    endings = (DONE, 1) if is_cycle else (DONE,)
    moves = {pair: chance for pair, chance in routing.items() if pair[1] not in endings and pair[0] in reached}
    trapped = "some jobs never return to station 1" if is_cycle else "some jobs never leave"

    entries = (*moves.values(), *entering)
    field = Field(size=1 + sum(entry.count_ops() + 1 for entry in entries if not entry.is_Rational))
    # The augmented matrix of (I - P^T) V = entering. The solution is divided by the total afterwards.
    rows = [
        [field(int(source == target) - moves.get((source, target), S.Zero)) for source in stations] + [field(share)]
        for target, share in zip(stations, entering, strict=True)
    ]
    solution, determinant = _solved(rows, field.number(1), trapped)
    layout = Layout(field)
    if determinant.constant is None:
        requirements.append(Requirement(layout(determinant) > 0, f"or else {trapped}"))
    visits = {name: layout(value) / total for name, value in zip(names, solution, strict=True)}

    arriving = {
        name: share / total
        + Add(*(names[source - 1] * chance for (source, to), chance in moves.items() if to == target))
        for target, name, share in zip(stations, names, entering, strict=True)
    }
    opening = "A job is one visit to station 1. Every other visit" if is_cycle else "Each visit starts a job or"
    steps = [
        *_under_one_sentence(f"{opening} follows a visit to some station.", arriving, is_given=True),
        *_under_one_sentence("Solve these traffic equations.", visits, is_given=False),
    ]
    return Traffic(visits, [need for need in requirements if need.relation is not S.true], steps)


def _reached(routing: Routing, entering: Sequence[Expr]) -> set[int]:
    """The stations that a job can come to."""
    reached = {station for station, share in enumerate(entering, 1) if share != 0}
    while further := {target for source, target in routing if source in reached} - reached - {DONE}:
        reached |= further
    return reached


def _solved(rows: list[list[Rat]], one: Rat, trapped: str) -> tuple[list[Rat], Rat]:
    """The solution and the determinant of a linear system whose last column is its right side, by Gauss-Jordan.

    Every leading minor of I - P is positive if every job gets out, so no pivoting is needed.

    A zero pivot therefore means that some jobs never get out, and `trapped` says so in the error. `rows` is changed in
    place.
    """
    determinant = one
    for column in range(len(rows)):
        pivot = rows[column][column]
        if not pivot:
            raise InvalidModel(f"routing: {trapped}, once at station {column + 1}; give them a way out", column + 1)
        determinant = determinant * pivot
        pivot_row = rows[column] = [entry / pivot for entry in rows[column]]
        for place, row in enumerate(rows):
            if place != column and (multiple := row[column]):
                pairs = zip(row, pivot_row, strict=True)
                rows[place] = [entry - multiple * above if above else entry for entry, above in pairs]
    return [row[-1] for row in rows], determinant


def _row_requirements(routing: Routing, station: int, nobody_leaves: bool) -> list[Requirement]:
    """The requirements on the routing probabilities out of a station. `InvalidModel` is raised if they plainly fail.

    None may be negative. They add up to 1 if nobody leaves or the way out is stated, and otherwise to at most 1.
    """
    row = [chance for (source, _), chance in routing.items() if source == station]
    total = Add(*row).expand()
    is_complete = nobody_leaves or (station, DONE) in routing
    relation = Eq(total, 1) if is_complete else total <= 1
    if relation is S.false or any(chance.is_negative for chance in row):
        wanted = f"they must be zero or more, and add up to {'1' if is_complete else 'at most 1'}"
        shown = f"{float(total):g}" if total.is_number else total
        raise InvalidModel(f"routing: the probabilities out of station {station} add up to {shown}; {wanted}", station)
    reason = f"the probabilities out of station {station}"
    return [*(Requirement(chance >= 0, "a probability") for chance in row), Requirement(relation, reason)]


def _under_one_sentence(text: str, values: Mapping[Symbol, Expr], is_given: bool) -> list[Step]:
    """A step for each equation name = value. Only the first carries the text, so that it introduces them all."""
    steps = []
    for name, value in values.items():
        steps.append(Step(text, equation(name, value), basis="given" if is_given else "checked"))
        text = ""
    return steps
