"""Visit ratios from a routing matrix, by the traffic equations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Add, Eq, Expr, S

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.core.formula import Requirement, Step
from symq.errors import InvalidModel
from symq.symbols import symbol

Routing = Mapping[tuple[int, int], Expr]  # from one station to another; to 0 when a job is done


@dataclass(frozen=True)
class Traffic:
    visits: list[Expr]
    requirements: list[Requirement]
    steps: list[Step]


def traffic(routing: Routing, entering: Sequence[Expr], total: Expr, closed: bool) -> Traffic:
    """Solve V_j = e_j + sum of V_i P_ij, where e_j is the share `entering[j]/total` of jobs that start at station j.

    If no job of a closed network is ever done, each return to station 1 counts as a new job, so that V_1 = 1.
    """
    stations = range(1, len(entering) + 1)
    needs = [need for i in stations for need in _row_requirements(routing, i, closed)]
    cyclic = closed and not any(j == 0 for _, j in routing)
    moves = {(i, j): chance for (i, j), chance in routing.items() if j > int(cyclic)}
    field = Field(size=1 + sum(x.count_ops() + (not x.is_Rational) for x in (*moves.values(), *entering)))
    rows = [
        [field(int(i == j) - moves.get((i, j), S.Zero)) for i in stations] + [field(entering[j - 1])] for j in stations
    ]
    trapped = "some jobs never return to station 1" if cyclic else "some jobs never leave"
    determinant = field.number(1)
    for k in range(len(rows)):
        # Every leading minor of I - P is positive if every job gets out, so no pivoting is needed.
        pivot = rows[k][k]
        if not pivot:
            raise InvalidModel(f"routing: {trapped}, once at station {k + 1}; give them a way out", k + 1)
        determinant = determinant * pivot
        rows[k] = [x / pivot for x in rows[k]]
        rows = [
            row if place == k or not row[k] else [x - row[k] * y if y else x for x, y in zip(row, rows[k], strict=True)]
            for place, row in enumerate(rows)
        ]
    layout = Layout(field)
    if determinant.constant is None:
        needs.append(Requirement(layout(determinant) > 0, f"or else {trapped}"))
    if unvisited := [j for j in stations if not rows[j - 1][-1]]:
        raise InvalidModel(f"routing: no job ever reaches station {unvisited[0]}; route some to it", unvisited[0])
    visits = [layout(row[-1]) / total for row in rows]
    return Traffic(
        visits, [need for need in needs if need.relation is not S.true], _steps(moves, entering, total, visits, cyclic)
    )


def _row_requirements(routing: Routing, station: int, closed: bool) -> list[Requirement]:
    row = [chance for (i, _), chance in routing.items() if i == station]
    total, whole = Add(*row).expand(), closed or (station, 0) in routing
    relation = Eq(total, 1) if whole else total <= 1
    if relation is S.false or any(chance.is_negative for chance in row):
        wanted = f"they must be zero or more, and add up to {'1' if whole else 'at most 1'}"
        shown = f"{float(total):g}" if total.is_number else total
        raise InvalidModel(f"routing: the probabilities out of station {station} add up to {shown}; {wanted}", station)
    reason = f"the probabilities out of station {station}"
    return [*(Requirement(chance >= 0, "a probability") for chance in row), Requirement(relation, reason)]


def _steps(moves: Routing, entering: Sequence[Expr], total: Expr, visits: list[Expr], cyclic: bool) -> list[Step]:
    names = [symbol(f"V_{j + 1}") for j in range(len(visits))]
    balance = [
        share / total + Add(*(names[i - 1] * chance for (i, to), chance in moves.items() if to == j))
        for j, share in enumerate(entering, 1)
    ]
    start = "A job is one visit to station 1. Every other visit" if cyclic else "Each visit starts a job or"
    steps = []
    for text, sides in (
        (f"{start} follows a visit to some station.", balance),
        ("Solve these traffic equations.", visits),
    ):
        pairs = enumerate(zip(names, sides, strict=True))
        steps += [Step("" if place else text, Eq(name, side, evaluate=False)) for place, (name, side) in pairs]
    return steps
