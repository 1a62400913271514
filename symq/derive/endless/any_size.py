"""Formulas that hold for every value of a size, such as a threshold or the size of a batch.

The cells are traced with the size as a symbol, which is right for all sizes from some small one on. The means then come
from the balance of moments. Below that size, each formula is compared with the chain that is written out for it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Add, Expr, S, Sum, Symbol

from symq.algebra import numbers
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import FixedPoint
from symq.core.sources import GEOMETRIC_TAIL
from symq.derive.endless import by_moments
from symq.derive.endless.cells import CellMove, CellTable, LevelAxis
from symq.derive.endless.equations import mean_in_probabilities
from symq.derive.endless.finding import CellFinder
from symq.derive.endless.method import DerivedMean, EndlessMethod, powers_of_level
from symq.derive.endless.solver import EndlessSolver
from symq.derive.endless.tracing import GROUND, STEP, Level
from symq.derive.markov.facts import StateDescription, Values
from symq.derive.markov.forms import decomposed
from symq.derive.markov.solver import ChainSetting, ClosedForm, SteadyStateSolver
from symq.derive.markov.table import Rule, State
from symq.derive.method import conclude
from symq.derive.transforms import roots
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import spare_root
from symq.errors import SymqError
from symq.symbols import n, symbol, z

MAX_WRITTEN_OUT = 12  # up to this size, a chain whose size is given is solved for that size
DIGITS = 25  # to which a formula must agree with the chain of a small size


def table_for_any_size(rule: Rule, axis: LevelAxis, size: Symbol, description: StateDescription) -> CellTable | None:
    """The kinds of state of an infinite chain and their moves, with one size (such as a threshold) as a symbol.

    It is None if the rule cannot be followed so, as when the size counts the phases, or if the table would hold only
    for sizes too large to check the smaller ones one by one.
    """
    try:
        table = CellFinder(rule, axis, {}, size).table(description, by_moments.MAX_CELLS)
    except SymqError:
        return None
    return table if table.least_size < MAX_WRITTEN_OUT else None


class AnySizeSolver(EndlessSolver):
    """Gives a formula in the size where it can, and otherwise leaves the measure to the solver `at_its_size()`.

    `value` is that of the size, if it has been given one. `of_size` makes the model for a small size.
    """

    def __init__(
        self,
        table: CellTable,
        setting: ChainSetting,
        value: Expr | None,
        of_size: Callable[[int], Model],
        at_its_size: Callable[[], SteadyStateSolver],
    ) -> None:
        super().__init__(table, setting)
        self._size: Symbol = table.size
        self._value, self._of_size, self._at_its_size = value, of_size, at_its_size

    @property
    def summary(self) -> str:
        if self._value is not None:
            return super().summary
        return f"{super().summary} Its balance equations are for one value of {self._size}, as an example."

    @property
    def balance(self) -> list[Step]:
        return self._at_its_size().balance

    def state_named(self, name: str) -> State | None:
        return self._at_its_size().state_named(name)

    def in_balls(self, name: str, arguments: dict[Symbol, Expr]) -> numbers.Number:
        return self._at_its_size().in_balls(name, arguments)

    def _find_method(self) -> EndlessMethod | None:
        """The method for a symbolic size: the geometric law if the level has one, and else the balance of moments.

        It is None if the chain may lack some moments.
        """
        if not self._has_all_moments:
            return None
        ratio = self._geometric_ratio()
        if ratio is None:
            return by_moments.ByMoments(self.table, self.names, self._new_field())
        field = self._new_field([ratio.symbol < 1])
        if self._is_geometric_throughout():
            return ByGeometricLaw(self.table, self.names, field, ratio)
        return by_moments.ByMoments(self.table, self.names, field, ratio)

    def _geometric_ratio(self) -> Definition | None:
        """The ratio of the tail, if there is one phase, the level rises by one at a time, and it may fall by more.

        An excursion above a level of the tail then looks the same wherever it starts, so each probability is a fixed
        multiple r of the one before. r is the root below 1 of the tail's balance equation for the probabilities r^n.
        """
        table = self.table
        if len(self.names.labels) > 1 or not table.tails:
            return None
        for cell, moves in zip(table.cells, table.moves, strict=True):
            for move in moves:
                if move.level > (STEP if move.is_shift else cell.first.plus(STEP)):
                    return None
        moves = table.moves[table.tails[table.cells[0].phase]]
        if any(move.rate.has(n) for move in moves) or all(
            move.is_shift and move.level >= Level(0, -1) for move in moves
        ):
            return None
        variable = roots.root_variable
        inflow = Add(*(move.rate * variable ** (1 - move.level.expr(table.size)) for move in moves if move.is_shift))
        gap = Add(*(move.rate for move in moves)) * variable - inflow
        root = FixedPoint(variable, gap, S.Zero)
        return Definition(
            spare_root(self.setting.taken), root, "ratio of each probability of the tail to the one before"
        )

    def _is_geometric_throughout(self) -> bool:
        """Whether every state moves as the high levels do, except that a fall past level 0 stops there.

        The probabilities are then geometric from level 0 on, as with bulk service.
        """
        table = self.table
        typical = table.moves[table.tails[table.cells[0].phase]]
        for cell, moves in zip(table.cells, table.moves, strict=True):
            expected = []
            for move in typical:
                lowest = cell.first.plus(move.level) if move.is_shift else move.level
                if move.is_shift and not cell.is_single and cell.end.plus(move.level) > STEP:
                    if lowest < GROUND:  # only some of the cell's states fall to 0
                        return False
                    expected.append(move)
                else:
                    expected.append(CellMove(move.phase, max(lowest, GROUND), False, move.rate))
            changing = [move for move in expected if not (cell.is_single and move.level == cell.first)]
            if _total_rates(changing) != _total_rates(moves):
                return False
        return True

    def closed_form(self, name: str) -> ClosedForm | None:
        """A measure's formula for any size, with the least size for which it holds.

        If there is none, or it disagrees with the chains of small sizes, the formula for the one size at hand is given
        and marked as such. It is None if that has no formula either.
        """
        found = super().closed_form(name)
        least = None if found is None else self._least_valid_size(name, found)
        if found is not None and least is not None:
            return replace(found, needs=(*found.needs, *self._at_least(least)))
        self._forget(name)
        own = self._at_its_size()
        found = own.closed_form(name)
        if found is None:
            return None
        shared = {entry.symbol for entry in self.abbreviations}
        others = [entry for entry in own.abbreviations if entry.symbol not in shared]
        return replace(found, where=(*found.where, *others), is_for_one_size=True)

    def _at_least(self, least: int) -> list[Requirement]:
        """The requirement that the size is at least `least`, or none if that is always so."""
        condition = self._size >= least
        return [] if condition is S.true else [Requirement(condition, "a smaller size has another formula")]

    def _least_valid_size(self, name: str, found: ClosedForm) -> int | None:
        """The size from which a formula agrees with the chains that are written out; None if it does not.

        The derivation holds from the table's `least_size` on. Each size up to that is compared in numbers, at one
        sample of the parameters, with the chain solved for that size. A mismatch at `least_size` itself gives None.
        """
        if self._value is not None:  # which is large
            return 0
        definitions = {entry.symbol: entry.expr for entry in (*self.abbreviations, *found.where)}
        least = 0
        for size, (point, model) in self._small_chains.items():
            agrees = False
            with suppress(SymqError):
                arguments = {part: S(2) if part == n else S.Half for part in found.body.free_symbols & {n, z}}
                given = {part.name: value for part, value in arguments.items()}
                expected = S.NaN if model is None else model[name].evaluate(digits=DIGITS + 5, **given)
                value = numbers.approximate(found.body, point | arguments, definitions, DIGITS + 5)
                agrees = model is not None and bool(abs(value - expected) <= abs(expected) / 10**DIGITS)
            if not agrees:
                least = size + 1
        return least if least <= self.table.least_size else None

    @cached_property
    def _small_chains(self) -> dict[int, tuple[roots.SamplePoint, Model | None]]:
        """For each size up to the table's `least_size`, a pair: stable sample parameters, and the model with those.

        The pair is ({}, None) if there is no valid chain of that size, or no stable sample was found.
        """
        size = self._size
        found: dict[int, tuple[roots.SamplePoint, Model | None]] = {}
        others = [parameter for parameter in self.setting.parameters if parameter != size]
        named = {entry.symbol: entry.expr for entry in self.abbreviations}
        for value in range(1 if size.is_positive else 0, self.table.least_size + 1):
            found[value] = {}, None
            with suppress(SymqError, IndexError):
                needs = (*self.setting.assumed, *self.requirements)
                point = roots.samples(others, needs, named | {size: S(value)}, count=1)[0]
                found[value] = point, self._of_size(value).given(**{own.name: point[own] for own in others})
        return found


def _total_rates(moves: Sequence[CellMove]) -> dict[tuple, Expr]:
    """The total rate of each kind of move, keyed by (the jump or the level reached, whether it is a jump)."""
    found: dict[tuple, Expr] = {}
    for move in moves:
        found[move.level, move.is_shift] = (found.get((move.level, move.is_shift), S.Zero) + move.rate).expand()
    return found


class ByGeometricLaw(EndlessMethod):
    """For a chain whose level has the probabilities (1 - r) r^n from 0 on, as a queue with bulk service has."""

    conclusion = "Add up the geometric series."

    def __init__(self, table: CellTable, names: PhaseNames, field: Field, ratio: Definition) -> None:
        self.table, self.names, self.field, self.where = table, names, field, (ratio,)
        self._layout, self._ratio = Layout(field), ratio.symbol

    def laid_out(self, value: Rat) -> Expr:
        return decomposed(self._layout, value)

    def _probability(self, level: Expr) -> Expr:
        return (1 - self._ratio) * self._ratio**level

    def _steps(self) -> Iterator[Step]:
        why = (
            "The level rises by one at a time, and an excursion above any level looks the same. So the probabilities "
            "fall by a constant ratio, which the balance equation of a high level fixes."
        )
        law = equation(self.names.probability(self.table.cells[0].phase, n), self._probability(n))
        yield Step(why, law, basis="cited", source=GEOMETRIC_TAIL)

    def mean(self, values: Values, tag: str) -> DerivedMean | None:
        """The mean of a value that is given for each range of levels, by summing it against (1 - r) r^n.

        It is None if some value is not a polynomial in the level.
        """
        size, total = self.table.size, self.field.number(0)
        for cell, value in zip(self.table.cells, values, strict=True):
            if powers_of_level(self.field, value) is None:
                return None
            levels = j, cell.first.expr(size), cell.end.expr(size) - 1
            total += self.field(Sum(value.xreplace({n: j}) * self._probability(j), levels))
        return DerivedMean(
            Rat(total.num, total.den), mean_in_probabilities(values, self.table, self.names), self._steps
        )

    def distribution(self, name: str, counts: Values) -> ClosedForm | None:
        """`p_n`, a tail or `pgf` of a count, from the geometric law. None unless the count is the level itself."""
        levels = (cell.first.expr(self.table.size) if cell.is_single else n for cell in self.table.cells)
        if list(counts) != list(levels):
            return None
        phase, first = self.table.cells[0].phase, {"p_n": n, "pgf": S.Zero}.get(name, n + 1)
        last, weight = (n if name == "p_n" else S.Infinity), (z**j if name == "pgf" else S.One)
        body = self._layout(Sum(weight * self._probability(j), (j, first, last)))

        def derivation() -> Iterator[Step]:
            yield from self._steps()
            definition = self.names.probability(phase, n) if name == "p_n" else self.names.total(phase, first, weight)
            yield Step("The level is the count itself.", equation(symbol(name), definition), basis="given")
            yield conclude(name, body, "Put in the probabilities.")

        return ClosedForm(body, derivation, self.where)
