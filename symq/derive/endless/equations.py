"""The balance equations of an endless chain, written from its cells, and sums over its states."""

from sympy import Add, And, Basic, Expr, S

from symq.algebra.nodes import j
from symq.core.formula import Step, equation
from symq.derive.endless.cells import CellMove, CellTable, LevelCell, Phase, are_same_moves
from symq.derive.endless.tracing import Level
from symq.derive.markov.facts import Values
from symq.derive.transforms.names import PhaseNames
from symq.symbols import n

MAX_EQUATIONS = 200


def names_of(table: CellTable) -> PhaseNames:
    """How the probabilities of the chain's states are written: pi, with the level first and then the phase."""
    phases = dict.fromkeys(cell.phase for cell in sorted(table.cells, key=lambda cell: str(cell.phase)))
    labels = {phase: tuple(str(int(part) if isinstance(part, bool) else part) for part in phase) for phase in phases}
    return PhaseNames(labels, level_is_number_present=False)


def levels_in(cell: LevelCell, table: CellTable) -> Basic:
    """That n is a level of a range."""
    above = n >= cell.first.expr(table.size)
    return above if cell.is_tail else And(above, n < cell.end.expr(table.size))


def mean_in_probabilities(values: Values, table: CellTable, names: PhaseNames) -> Expr:
    """The sum over all states of a value times the state's probability."""
    terms = []
    for cell, value in zip(table.cells, values, strict=True):
        first = cell.first.expr(table.size)
        if cell.is_single:
            terms.append(value * names.probability(cell.phase, first))
        elif value != 0:
            terms.append(names.total(cell.phase, first, value.xreplace({n: j}), cell.end.expr(table.size) - 1))
    return Add(*terms)


def repeating_from(table: CellTable) -> dict[Phase, int]:
    """The lowest level from which all states of each endless phase move alike, in a table for definite sizes."""
    found = {}
    for phase, tail in table.tails.items():
        level = table.tail_start
        while (below := table.singles.get((phase, Level(0, level - 1)))) is not None:
            if not are_same_moves(table.moves[below], table.moves[tail], phase, level - 1):
                break
            level -= 1
        found[phase] = level
    return found


def boundary_of(table: CellTable) -> dict[tuple[Phase, int], list[CellMove]]:
    """The states that move unlike those above them, with their moves, lowest first."""
    first = repeating_from(table)
    singles = sorted(table.singles.items(), key=lambda pair: (pair[0][1], str(pair[0][0])))
    return {
        (phase, level.offset): list(table.moves[place])
        for (phase, level), place in singles
        if phase not in first or level.offset < first[phase]
    }


def balance(table: CellTable, names: PhaseNames) -> list[Step]:
    """An equation for each low state, and one for all the higher states of each phase; none if they are too many."""
    if len(table.cells) > MAX_EQUATIONS:
        return []
    first, boundary = repeating_from(table), boundary_of(table)
    tails = {phase: table.moves[place] for phase, place in table.tails.items()}

    def inflows(phase: Phase, level: Expr) -> list[Expr]:
        found = []
        for source, moves in tails.items():
            for move in (move for move in moves if move.phase == phase):
                start = level - move.level.offset
                if move.is_shift and (level == n or start >= first[source]):
                    found.append(move.rate.xreplace({n: start}) * names.probability(source, start))
                elif not move.is_shift and start == 0:
                    rate, growing = move.rate.as_independent(n, as_Add=False)
                    found.append(rate * names.total(source, first[source], growing.xreplace({n: j})))
        for state, moves in boundary.items():
            arriving = (move.rate for move in moves if (move.phase, move.level.offset) == (phase, level))
            found.append(Add(*arriving) * names.probability(*state))
        return found

    def balanced(phase: Phase, level: Expr, condition: Basic | None = None) -> Step:
        moves = boundary.get((phase, int(level))) if level != n else None
        leaving = Add(*(move.rate.xreplace({n: level}) for move in (tails[phase] if moves is None else moves)))
        stated = equation(leaving * names.probability(phase, level), Add(*inflows(phase, level)))
        return Step("", stated, condition, basis="given")

    found = []
    for phase in names.labels:
        levels = {level for own, level in boundary if own == phase}
        if phase not in tails:
            found += [balanced(phase, S(level)) for level in sorted(levels)]
            continue
        # The typical equation holds above every level that the boundary or a reset sends to, or that a shift skips.
        fixed_ends = [move for moves in (*boundary.values(), *tails.values()) for move in moves if not move.is_shift]
        typical = max(
            first[phase],
            *(move.level.offset + 1 for move in fixed_ends if move.phase == phase),
            *(
                first[own] + move.level.offset
                for own in tails
                for move in tails[own]
                if move.is_shift and move.phase == phase
            ),
            0,
        )
        while typical > first[phase] and _is_typical(balanced(phase, S(typical - 1)), balanced(phase, n), typical - 1):
            typical -= 1
        found += [balanced(phase, S(level)) for level in sorted({*levels, *range(first[phase], typical)})]
        found.append(balanced(phase, n, n >= typical if typical else None))
    return found


def _is_typical(own: Step, typical: Step, level: int) -> bool:
    sides = zip(own.equation.args, typical.equation.args, strict=True)
    return all((one - other.xreplace({n: S(level)})).expand() == 0 for one, other in sides)
