"""An endless chain whose level is the number present, and only rises and falls by one, is a birth-death chain.

`BirthDeath` has formulas for such a chain where the methods of this package have none: with rates that are not linear
in the level, or with a threshold or a number of servers that is a symbol.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sympy import Add, Basic, Expr, Piecewise, S, Symbol
from sympy.core.relational import Relational

from symq.core.formula import Definition, Formula, Step, inlined
from symq.derive.birth_death import BirthDeath
from symq.derive.endless.cells import CellTable, LevelCell
from symq.derive.endless.tracing import GROUND, Level
from symq.derive.markov.facts import StateFacts
from symq.derive.markov.solver import ChainSetting, ClosedForm
from symq.errors import SymqError
from symq.symbols import n, symbol

MAX_PIECES = 4  # of a rate
_OF_THE_NUMBER_PRESENT = ("p0", "p_n", "throughput", "L", "moment2_L", "tail_L", "pgf")
_OF_THE_QUEUE = ("Lq", "moment2_Lq", "P_wait", "tail_Lq")


class AsBirthDeath:
    """The `BirthDeath` of a table of cells, if it has one, and its formulas in the symbols of the table's model."""

    def __init__(self, table: CellTable, facts: StateFacts, setting: ChainSetting) -> None:
        self.table, self.facts, self.setting = table, facts, setting
        self._places = sorted(range(len(table.cells)), key=lambda place: table.cells[place].first)
        self._servers = self._server_count()
        self._model = self._birth_death()

    def _level(self, cell: LevelCell) -> Expr:
        """The level of a cell: its value if the cell is one state, and the symbol n if it is a range."""
        return cell.first.expr(self.table.size) if cell.is_single else n

    def _server_count(self) -> Expr | None:
        """The number c for which the number waiting is max(level - c, 0) in every state; None if there is none.

        It is read off the highest levels, and may be a whole number, or the size plus a whole number. Then every range
        of levels is checked against it.
        """
        if "waiting" not in self.facts or len(self.table.tails) != 1:
            return None
        servers = (n - self.facts["waiting"][self._places[-1]]).expand()
        offset, per_size = servers.as_coeff_Add()
        if not offset.is_Integer or per_size not in (0, self.table.size) or servers == 0:
            return None
        all_busy = Level(0 if per_size == 0 else 1, int(offset))
        for cell, waiting in zip(self.table.cells, self.facts["waiting"], strict=True):
            expected = self._level(cell) - servers if cell.first >= all_busy else 0
            if waiting != expected or cell.first < all_busy < cell.end.plus(Level(0, -1)):
                return None
        return servers

    def _birth_death(self) -> BirthDeath | None:
        """The chain as a `BirthDeath`, if it has one phase and its customers come and go one at a time."""
        table = self.table
        is_one_line = len({cell.phase for cell in table.cells}) == len(table.tails) == 1
        if not is_one_line or "customers" not in self.facts or table.cells[self._places[0]].first != GROUND:
            return None
        births, deaths = [], []
        for place in self._places:
            level, moves = self._level(table.cells[place]), table.moves[place]
            jumps = [move.target(table.size) - level for move in moves]
            if self.facts["customers"][place] != level or not set(jumps) <= {1, -1}:
                return None
            births.append(Add(*(move.rate for move, jump in zip(moves, jumps, strict=True) if jump == 1)))
            deaths.append(Add(*(move.rate for move, jump in zip(moves, jumps, strict=True) if jump == -1)))
        birth, death = self._in_pieces(births, self._places), self._in_pieces(deaths[1:], self._places[1:])
        if birth is None or death is None:
            return None
        try:
            assume = [entry.relation for entry in self.setting.assumed]
            if table.size is not None:  # a size of 0 would be a case of its own, and is seldom meant
                assume.append(table.size >= 1)
            return BirthDeath(birth=birth, death=death, servers=self._servers or 1, assume=assume)
        except SymqError:
            return None

    def _in_pieces(self, rates: Sequence[Expr], places: Sequence[int]) -> Expr | None:
        """One Piecewise in n that gives these rates to the cells (states or ranges of levels) at these indices.

        Going down from the top, a cell takes the formula of the piece above or of some range if that gives its rate,
        which keeps the pieces few. It is None if there are none or too many.
        """
        cells = [self.table.cells[place] for place in places]
        ranges = [rate for cell, rate in zip(cells, rates, strict=True) if not cell.is_single]
        pieces: list[tuple[Expr, Basic]] = []
        for cell, rate in zip(cells[::-1], rates[::-1], strict=True):
            forms = [*(form for form, _ in pieces[-1:]), *ranges[::-1], rate]
            form = next(form for form in forms if (form.xreplace({n: self._level(cell)}) - rate).expand() == 0)
            if not pieces or form != pieces[-1][0]:
                pieces.append((form, S.true if cell.is_tail else n < cell.end.expr(self.table.size)))
        return Piecewise(*pieces[::-1]) if 0 < len(pieces) <= MAX_PIECES else None

    def closed_form(self, name: str, abbreviations: Sequence[Definition]) -> ClosedForm | None:
        """The birth-death formula of a measure and its derivation, rewritten in the symbols of the user's model.

        The birth-death model's abbreviations are written out, unless they are among the `abbreviations` of the user's.
        It is None if the chain is not a birth-death chain, that has no such formula, or a name would clash.
        """
        is_known = name in _OF_THE_NUMBER_PRESENT or (name in _OF_THE_QUEUE and self._servers is not None)
        if self._model is None or not is_known or not self._model.offers(name):
            return None
        try:
            formula = self._model[name]
        except SymqError:
            return None
        translated = self._translation(formula, abbreviations)
        own = {entry.symbol for entry in self._model.definitions}
        lines = (entry for entry in formula.where if entry.symbol not in own)
        where = [Definition(translated(entry.symbol), translated(entry.expr), entry.meaning) for entry in lines]
        if not self.setting.taken.isdisjoint(entry.symbol.name for entry in where):
            return None
        needs = [
            replace(entry, relation=translated(entry.relation)) for entry in formula.requirements if not entry.stability
        ]

        def derivation() -> Iterator[Step]:
            yield Step("The count rises and falls by one at a time, so this is a birth-death chain.", basis="given")
            for step in formula.steps:
                parts = {part: getattr(step, part) for part in ("equation", "condition", "case")}
                changed = {part: translated(value) for part, value in parts.items() if value is not None}
                inline, unprinted = (tuple(map(translated, values)) for values in (step.inline, step.unprinted))
                yield replace(step, inline=inline, unprinted=unprinted, **changed)

        return ClosedForm(translated(formula.body), derivation, where, needs)

    def _translation(self, formula: Formula, abbreviations: Sequence[Definition]) -> Callable[[Basic], Basic]:
        """The function that rewrites a part of a formula in the symbols of the table's model.

        It restores the user's own symbols, and writes out each abbreviation of the birth-death model that is not among
        `abbreviations` with the same meaning.
        """
        originals = formula.model.originals
        theirs = {entry.symbol: entry.expr for entry in formula.model.definitions}
        shared = {
            entry.symbol for entry in abbreviations if inlined(entry.symbol, theirs).xreplace(originals) == entry.expr
        }
        others = {name: expr for name, expr in theirs.items() if name not in shared}
        replacements = originals | {name: inlined(name, others).xreplace(originals) for name in others}

        if self._servers is None:  # its queue is that of one server, which the model does not speak of
            names = ("P_wait", "Lq", "moment2_Lq", "utilization")
            replacements |= {symbol(name): Symbol(f"Y_{number}", real=True) for number, name in enumerate(names, 1)}

        def translated(expr: Basic) -> Basic:
            if isinstance(expr, Relational):  # which sympy must not decide
                return expr.func(*(side.xreplace(replacements) for side in expr.args), evaluate=False)
            return expr.xreplace(replacements)

        return translated
