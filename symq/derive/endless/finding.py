"""Finding the cells of an endless chain.

The rule is traced from the start. The levels are split wherever the rule, or what is said of a state, takes another
form, and the search then begins again.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from sympy import Abs, Expr, Max, Min, Mul, S, Symbol, ceiling, floor, sympify
from sympy.core.relational import Relational

from symq.derive.endless.cells import CellMove, CellTable, LevelAxis, LevelCell, Phase, are_close, are_same_moves
from symq.derive.endless.tracing import ENDLESS, GROUND, STEP, Level, SplitsAt, Trace, TracedCount, Untraceable
from symq.derive.markov.facts import Facts, StateDescription, StateFacts
from symq.derive.markov.table import RateTable, Rule, State, as_rate, moves_by_rule, shown
from symq.errors import InvalidModel, SymqError
from symq.symbols import n

MAX_CELLS = 20_000
MAX_RANGES = 300  # cells of more than one state, and so phases at a high level
MAX_SPLITS = 100
STATES_PER_PHASE_TRIED = 12  # for a first sign that a count has no bound
CONFIRMED, CONFIRMED_IF_HASHED = 6, 200  # levels of each tail at which the rule is also run on a plain number
WATCHED_IF_HASHED = 5000  # levels at which it is at least seen where the moves go
NONE_RISES = "none was found that rises for ever"
FAR = Level(0, 10**60)


def endless_table(
    rule: Rule, start: State, sizes: Mapping[str, int], description: StateDescription, first_states: RateTable
) -> CellTable | str:
    """The table of a chain in which one count has no bound; or else a phrase, for a message, that says why not.

    Each count of the state is tried as the level, and the first that can rise for ever is taken. `first_states` is the
    part of the chain that is nearest to the start.
    """
    reason = NONE_RISES
    for axis in _possible_axes(start, first_states):
        finder = CellFinder(rule, axis, sizes)
        try:
            if not _may_rise_for_ever(finder, first_states) or not _has_rising_cycle(finder.table(None)):
                continue
        except SymqError as error:  # the states that were tried may not exist, so this need not be the user's mistake
            reason = str(error)
            continue
        table = finder.table(description)
        description.check_mappings(table.has_state)
        return table
    return reason


def _possible_axes(start: State, first_states: RateTable) -> list[LevelAxis]:
    """The parts of the state that are counts, the one that has risen furthest first."""
    highest: dict[LevelAxis, int] = {}
    for place in range(len(start)) if isinstance(start, tuple) else [None]:
        axis = LevelAxis(start, place)
        with suppress(Untraceable):
            levels = [axis.split(state)[1] for state in first_states.states]
            if all(type(level) is int and level >= 0 for level in levels):
                highest[axis] = max(levels)
    return sorted(highest, key=lambda axis: -highest[axis])


def _may_rise_for_ever(finder: "CellFinder", first_states: RateTable) -> bool:
    """A quick test of whether the level may have no bound, which spares a finite chain the full search.

    It takes a few phases that raise the level among the first states, and asks if any still does so at a huge level.
    """
    parts = [finder.axis.split(state) for state in first_states.states]
    rising = (
        phase
        for (phase, level), row in zip(parts, first_states.rows, strict=True)
        if any(parts[target][1] > level for target in row)
    )
    phases = list(dict.fromkeys(rising))[: len(parts) // STATES_PER_PHASE_TRIED + 1]
    far_moves = (move for phase in phases for move in finder.moves(LevelCell(phase, FAR, ENDLESS)))
    return any(move.is_shift and move.level > GROUND for move in far_moves)


def _has_rising_cycle(table: CellTable) -> bool:
    """Whether some cycle of moves between phases, at high levels, raises the level in all.

    This is Bellman and Ford's method for longest paths: they settle within one round for each phase unless there is
    such a cycle.
    """
    shifts = [
        (phase, move.phase, move.level.offset)
        for phase, place in table.tails.items()
        for move in table.moves[place]
        if move.is_shift
    ]
    highest = dict.fromkeys(table.tails, 0)
    for _ in range(len(highest) + 1):
        before = dict(highest)
        for source, target, jump in shifts:
            highest[target] = max(highest[target], highest[source] + jump)
        if highest == before:
            return False
    return True


class CellFinder:
    """Traces a rule. `sizes` holds whole numbers; but if `size` is given, that one is traced as a symbol."""

    def __init__(self, rule: Rule, axis: LevelAxis, sizes: Mapping[str, int], size: Symbol | None = None) -> None:
        self.rule, self.axis, self.sizes, self.size = rule, axis, sizes, size
        self._phase, start = axis.split(axis.start)
        self._start = Level(0, start)
        self._splits = sorted({GROUND, self._start, self._start.plus(STEP), ENDLESS})
        self._compared = set(self._splits[:-1])
        self._moves: dict[LevelCell, list[CellMove]] = {}
        self._facts: dict[LevelCell, Facts] = {}

    def table(self, description: StateDescription | None, most: int = MAX_CELLS) -> CellTable:
        """The table of the chain's cells (single states, and ranges of levels that move alike), at most `most` of them.

        Whenever the rule turns out to change form inside a range, the levels are split there and the search starts
        again. With a `description`, the table also has each cell's counts and rewards.
        """
        while len(self._splits) < MAX_SPLITS:
            try:
                return self._table(description, most)
            except SplitsAt as split:
                if abs(split.culprit.offset) > most:
                    raise Untraceable(f"more than {most:,} states move unlike those above them") from None
                self._splits = sorted({*self._splits, split.culprit})
        raise Untraceable("its moves do not become alike at high levels")

    def _table(self, description: StateDescription | None, most: int) -> CellTable:
        """One breadth-first search of the cells that the start leads to, with the levels split as they now are.

        It raises `SplitsAt` if a range must be split further, and `Untraceable` if there are too many cells.
        """
        cells = [self._cell_at(self._phase, self._start)]
        places, reached, ranges = {cells[0]: 0}, [], 0
        for cell in cells:
            ranges += not cell.is_single
            if ranges > MAX_RANGES or len(cells) > most:
                raise Untraceable(
                    f"a second count has no bound, or there are more than {MAX_RANGES} phases, or more than {most:,} "
                    "states that move unlike those above them"
                )
            ends = [list(self._cells_reached(cell, move)) for move in self.moves(cell)]
            for end in (end for own in ends for end in own if end not in places):
                places[end] = len(cells)
                cells.append(end)
            reached.append([[places[end] for end in own] for own in ends])
        facts = [{} if description is None else self._facts_of(cell, description) for cell in cells]
        states = [self.axis.joined(cell.phase, self._level_of(cell)) for cell in cells]
        offsets = [level.offset for level in self._compared]
        moves = [self._moves[cell] for cell in cells]
        # A symbolic size was taken to be large. Each comparison comes out so once it exceeds the spread of the offsets.
        least = max(offsets) - min(offsets) + 1
        return CellTable(self.axis, cells, moves, reached, StateFacts.of(states, facts), self.size, least)

    def _cell_at(self, phase: Phase, level: Level) -> LevelCell:
        """The cell that holds this state: the whole range between two splits, or the state alone.

        It is the state alone if the splits on either side are a fixed number of levels apart, and the range if their
        distance grows with the size or is infinite.
        """
        if level < GROUND:
            raise Untraceable("that count falls below 0")
        after = bisect_right(self._splits, level)
        first, end = self._splits[after - 1], self._splits[after]
        return (
            LevelCell(phase, level, level.plus(STEP))
            if first.multiple == end.multiple
            else LevelCell(phase, first, end)
        )

    def _cells_reached(self, cell: LevelCell, move: CellMove) -> Iterator[LevelCell]:
        """The cells in which a move from any level of this cell can end."""
        level = cell.first.plus(move.level) if move.is_shift else move.level
        end = cell.end.plus(move.level) if move.is_shift else level.plus(STEP)
        self._compared.add(level)
        for _ in range(MAX_CELLS):
            if level >= end:
                return
            yield (reached := self._cell_at(move.phase, level))
            level = reached.end

    def _level_of(self, cell: LevelCell) -> Expr:
        """The level of a cell: its value if the cell is one state, and the symbol n if it is a range."""
        return cell.first.expr(self.size) if cell.is_single else n

    def _traced(self, cell: LevelCell) -> tuple[Trace, State, dict[str, Any]]:
        """What is needed to run a user's function on all the levels of a cell at once: (trace, state, sizes).

        The state has a symbolic level if the cell is a range, and the trace answers the comparisons made with it.
        """
        trace = Trace(cell.first, cell.end, self.size, self._compared)
        sizes = {**self.sizes, **({self.size.name: trace.count(self.size)} if self.size is not None else {})}
        return trace, self.axis.joined(cell.phase, trace.count(self._level_of(cell))), sizes

    def moves(self, cell: LevelCell) -> list[CellMove]:
        """The moves out of a cell, without those that change nothing.

        The user's rule is run once, with a symbolic level if the cell is a range. For an infinite range it is also run
        on plain numbers as a check, and on many more if it looked the level up in a set or a mapping. It raises
        `SplitsAt` if the range does not move alike throughout.
        """
        if cell not in self._moves:
            trace, state, sizes = self._traced(cell)
            found = []
            for target, given in moves_by_rule(self.rule, state, sizes):
                rate = trace.settle(as_rate(state, target, given.expr if isinstance(given, TracedCount) else given))
                if rate != 0 and _is_positive_throughout(rate, cell, trace):
                    found.append(self._move(target, rate, trace))
            stays = (cell.phase, cell.first, False) if cell.is_single else (cell.phase, GROUND, True)
            moves = [move for move in found if (move.phase, move.level, move.is_shift) != stays]
            if cell.is_tail and self.size is None and cell.first != FAR:
                if trace.was_hashed:
                    self._watch(cell, moves)
                self._confirm(cell, moves, CONFIRMED_IF_HASHED if trace.was_hashed else CONFIRMED)
            self._moves[cell] = moves
        return self._moves[cell]

    def _move(self, target: State, rate: Expr, trace: Trace) -> CellMove:
        """A traced transition as a move, which either shifts the level or resets it. Any other is `Untraceable`."""

        def settled(part: Any) -> Any:
            if not isinstance(part, TracedCount | Expr):
                return part
            value = trace.settle(sympify(part, strict=True)).expand()
            return int(value) if value.is_Integer else value

        phase, level = self.axis.split(target)
        phase, level = tuple(map(settled, phase)), settled(level)
        if any(isinstance(part, Expr) and part.free_symbols for part in phase):
            raise Untraceable("a second count has no bound")
        linear = trace.linear(S(level)) if isinstance(level, int | Expr) else None
        if linear is None or linear[0] not in (0, 1) or not all(weight.is_Integer for weight in linear):
            raise Untraceable(f"it must change by fixed amounts, or to a fixed value, and not from n to {shown(level)}")
        return CellMove(phase, Level(int(linear[1]), int(linear[2])), linear[0] == 1, rate)

    def _confirm(self, cell: LevelCell, moves: list[CellMove], levels: int) -> None:
        """Run the rule on plain numbers too, in case it treats a level specially in a way that no trace shows.

        It tries the first `levels` levels of the cell, highest first, and raises `SplitsAt` just above one whose moves
        differ from `moves`.
        """
        for level in reversed(range(cell.first.offset, cell.first.offset + levels)):
            single = LevelCell(cell.phase, Level(0, level), Level(0, level + 1))
            if not are_same_moves(self.moves(single), moves, cell.phase, level):
                raise SplitsAt("the range must be split", single.end)

    def _watch(self, cell: LevelCell, moves: list[CellMove]) -> None:
        """Check cheaply, on many plain levels of an infinite range, that the rule makes the traced `moves`.

        Only the targets are compared, and the rates if all are constant. A level that looks different gets the full
        check of `_confirm`, which raises `SplitsAt` if it is.
        """
        constant = {move.rate for move in moves}
        are_constant = not any(rate.has(n) for rate in constant)
        for level in reversed(range(cell.first.offset, cell.first.offset + WATCHED_IF_HASHED)):
            state = self.axis.joined(cell.phase, level)
            actual = [move for move in moves_by_rule(self.rule, state, self.sizes) if move[0] != state]
            targets = {self.axis.joined(move.phase, move.end_from(level)) for move in moves} - {state}
            has_other_rate = are_constant and not all(rate in constant for _, rate in actual)
            if has_other_rate or {target for target, _ in actual} != targets:
                self._confirm(LevelCell(cell.phase, Level(0, level), ENDLESS), moves, 1)

    def _facts_of(self, cell: LevelCell, description: StateDescription) -> Facts:
        """What the description says of a cell's states, such as the number of customers, found by tracing it."""
        if cell not in self._facts:
            trace, state, sizes = self._traced(cell)
            moves = [
                (self.axis.joined(move.phase, trace.count(move.target(self.size))), move.rate)
                for move in self.moves(cell)
            ]
            facts = description.facts(state, moves, sizes, trace.settle)
            if cell.is_tail and self.size is None:
                self._confirm_facts(cell, facts, description, CONFIRMED_IF_HASHED if trace.was_hashed else CONFIRMED)
            self._facts[cell] = facts
        return self._facts[cell]

    def _confirm_facts(self, cell: LevelCell, facts: Facts, description: StateDescription, levels: int) -> None:
        """Check the traced counts and rewards against the user's functions, on a cell's first `levels` levels.

        It raises `SplitsAt` just above the highest level at which they differ.
        """
        for level in reversed(range(cell.first.offset, cell.first.offset + levels)):
            state = self.axis.joined(cell.phase, level)
            for role in description.given:
                if not are_close(description.value(role, state, self.sizes), facts[role].xreplace({n: S(level)})):
                    raise SplitsAt("the range must be split", Level(0, level + 1))


def _is_positive_throughout(rate: Expr, cell: LevelCell, trace: Trace) -> bool:
    """Whether a rate is positive on a range of levels (True) or zero there (False), as far as its linear factors tell.

    If such a factor vanishes inside the range, the trace raises `SplitsAt`. A rate that is negative, or has a condition
    or a rounding in n that is left open, raises `Untraceable`.
    """
    if cell.is_single and rate.has(n):
        raise InvalidModel("n counts the customers, so it cannot be a parameter; give the parameter another name", n)
    if not rate.has(n):
        return True
    if any(
        node.has(n) for node in rate.atoms(Relational, Min, Max, Abs, floor, ceiling)
    ):  # it may be 0 from some level
        raise Untraceable(f"its rate {str(rate)[:60]} has a condition that is not linear in the count n, or rounds it")
    sign = 1
    for factor in Mul.make_args(rate.factor()):
        base, power = factor.as_base_exp()
        if power.is_Integer and trace.linear(base) is not None:
            if trace.holds(base, "=="):
                return False
            sign *= -1 if power % 2 and trace.holds(base, "<") else 1
    if sign < 0:
        raise Untraceable(f"its rate {rate} becomes negative")
    return True
