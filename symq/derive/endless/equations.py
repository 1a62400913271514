"""The balance equations of an endless chain, written from its cells, and sums over its states."""

from collections.abc import Iterator

from sympy import Add, And, Basic, Eq, Expr, S

from symq.algebra.nodes import j
from symq.core.formula import Step, equation
from symq.derive.endless.cells import CellMove, CellTable, LevelCell, Phase, are_same_moves
from symq.derive.endless.tracing import Level
from symq.derive.markov.facts import Values
from symq.derive.transforms.names import PhaseNames
from symq.symbols import n

MAX_EQUATIONS = 1300  # as many cells as a chain with transforms can have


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


class BalanceWriter:
    """Writes the balance equations of a table for definite sizes."""

    def __init__(self, table: CellTable, names: PhaseNames) -> None:
        self.names, self.first, self.boundary = names, repeating_from(table), boundary_of(table)
        self.tails = {phase: table.moves[place] for phase, place in table.tails.items()}

    def _inflows(self, phase: Phase, level: Expr) -> Iterator[Expr]:
        """The terms of the flow into one state: from the levels that repeat, and then from the boundary."""
        for source, moves in self.tails.items():
            for move in (move for move in moves if move.phase == phase):
                start = level - move.level.offset
                if move.is_shift and (level == n or start >= self.first[source]):
                    yield move.rate.xreplace({n: start}) * self.names.probability(source, start)
                elif not move.is_shift and level == move.level.offset:
                    constant, varying = move.rate.as_independent(n, as_Add=False)
                    yield constant * self.names.total(source, self.first[source], varying.xreplace({n: j}))
        for state, own in self.boundary.items():
            arriving = (move.rate for move in own if move.phase == phase and level == move.level.offset)
            yield Add(*arriving) * self.names.probability(*state)

    def of_state(self, phase: Phase, level: Expr) -> Eq:
        """The equation of one state, or, if the level is n, that of all the high states of a phase."""
        is_on_boundary = level != n and (phase, int(level)) in self.boundary
        moves = self.boundary[phase, int(level)] if is_on_boundary else self.tails[phase]
        leaving = Add(*(move.rate.xreplace({n: level}) for move in moves))
        return equation(leaving * self.names.probability(phase, level), Add(*self._inflows(phase, level)))

    def typical_from(self, phase: Phase) -> int:
        """The lowest level from which the general balance equation in n holds for every state of a phase.

        It surely holds above all the levels that are entered from the boundary or by a reset, once every shift into the
        phase starts in a repeating level. From there the bound is lowered while the state's own equation agrees.
        """
        bounds = [self.first[phase]]
        for moves in self.boundary.values():
            bounds += [move.level.offset + 1 for move in moves if move.phase == phase]
        for source, own in self.tails.items():
            bounds += [
                move.level.offset + (self.first[source] if move.is_shift else 1) for move in own if move.phase == phase
            ]
        level, typical = max(bounds), self.of_state(phase, n)
        while level > self.first[phase]:
            sides = zip(self.of_state(phase, S(level - 1)).args, typical.args, strict=True)
            if any((own - general.xreplace({n: S(level - 1)})).expand() != 0 for own, general in sides):
                break
            level -= 1
        return level


def balance(table: CellTable, names: PhaseNames) -> list[Step]:
    """An equation for each low state, and one for all the higher states of each phase; none if they are too many."""
    if len(table.cells) > MAX_EQUATIONS:
        return []
    writer, found = BalanceWriter(table, names), []
    for phase in names.labels:
        levels = [level for own, level in writer.boundary if own == phase]
        typical = writer.typical_from(phase) if phase in table.tails else None
        if typical is not None:
            levels += range(writer.first[phase], typical)
        found += [Step("", writer.of_state(phase, S(level)), basis="given") for level in levels]
        if typical is not None:
            found.append(Step("", writer.of_state(phase, n), n >= typical if typical else None, basis="given"))
    return found
