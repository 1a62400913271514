"""The means of an endless chain from the balance of moments, with no transform.

In the steady state, any function f of the state has a mean drift of 0, where its drift in a state is the sum over the
moves of the rate times the change in f. For f a power of the level in one phase, that is a linear equation in the
moments of the cells. If a combination of these equations is the mean that is asked for, less a constant, the mean is
that constant. The method takes rates that are linear in the level, and levels and jumps that depend on a symbolic size.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Add, Eq, Expr, IndexedBase, Piecewise, S, Sum, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.algebra.nodes import j
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Step, equation
from symq.core.sources import GEOMETRIC_TAIL, ZERO_DRIFT
from symq.derive.endless.cells import CellTable, Phase
from symq.derive.endless.equations import levels_in
from symq.derive.endless.method import DerivedMean, EndlessMethod, powers_of_level
from symq.derive.markov.facts import Values
from symq.derive.markov.forms import decomposed, unfactored
from symq.derive.transforms.names import PhaseNames
from symq.errors import TooLarge
from symq.symbols import n

MAX_CELLS = 60
MAX_TERMS = 500  # of an entry during the elimination
MAX_PRINTED = 60  # the length of a test function
SPARE_ORDERS = 2  # a moment of order m may need the equations of order m + 2

Moment = tuple[
    int, int
]  # the order k and the place of a cell: the sum over its levels n of n^k times their probability
Moments = dict[Moment, Rat]  # a linear combination
TestFunction = tuple[Phase, Expr]  # a function of the level n in one phase, which is 0 in the others
TOTAL = "total"  # the source of the equation that the probabilities add up to 1


@dataclass(frozen=True)
class MomentEquation:
    """A combination of `moments` whose value is known, with the multiple of each original equation in it."""

    moments: Moments
    sources: dict[TestFunction | str, Rat]

    def less(self, multiple: Rat, other: "MomentEquation") -> "MomentEquation":
        """This equation less a multiple of another."""
        return MomentEquation(
            _less(self.moments, multiple, other.moments), _less(self.sources, multiple, other.sources)
        )


def _less(terms: dict, multiple: Rat, others: dict) -> dict:
    found = dict(terms)
    for key, weight in others.items():
        found[key] = found.get(key, 0) - multiple * weight
        if found[key].size > MAX_TERMS:
            raise TooLarge("the equations of the moments are too large")
    return {key: weight for key, weight in found.items() if weight}


class ByMoments(EndlessMethod):
    """`ratio` is that of each probability of the one tail to the one before, if the tail is known to be geometric."""

    conclusion = "Put in the constant."

    def __init__(self, table: CellTable, names: PhaseNames, field: Field, ratio: Definition | None = None) -> None:
        self.table, self.names, self.field, self._layout = table, names, field, Layout(field)
        self._ratio = None if ratio is None else ratio.symbol
        self.where = () if ratio is None else (ratio,)
        self._pivots: dict[Moment, MomentEquation] = {}  # in echelon form, by the highest moment of each
        self._orders = 0  # how many powers of the level have been used as test functions
        self._add(self._combination([S.One] * len(table.cells)), TOTAL)
        for (phase, level), place in table.singles.items():
            drift = self._drift_of_state(place)
            if drift is not None:
                self._add(drift, (phase, Piecewise((1, Eq(n, level.expr(table.size))), (0, True))))

    def laid_out(self, value: Rat) -> Expr:
        return decomposed(self._layout, value)

    def _combination(self, values: Values) -> Moments | None:
        """The mean of a value that is given for each cell, in the cells' moments. None if it is no polynomial."""
        found: Moments = {}
        for place, (cell, value) in enumerate(zip(self.table.cells, values, strict=True)):
            if cell.is_tail and self._ratio is not None:  # its moments are multiples of its mass
                first = cell.first.expr(self.table.size)
                geometric = (1 - self._ratio) * self._ratio**j * value.xreplace({n: first + j})
                is_polynomial = powers_of_level(self.field, value) is not None
                weights = [self.field(Sum(geometric, (j, 0, S.Infinity)))] if is_polynomial else None
            else:
                weights = powers_of_level(self.field, value)
            if weights is None:
                return None
            found |= {(order, place): Rat(weight.num, weight.den) for order, weight in enumerate(weights) if weight}
        return found

    def _drift(self, place: int, function: dict[Phase, Expr]) -> Expr:
        """The drift, in a cell, of a function that is given in n for some phases and is 0 in the others."""
        cell, size = self.table.cells[place], self.table.size

        def at(phase: Phase, level: Expr) -> Expr:
            return function.get(phase, S.Zero).xreplace({n: level})

        here = at(cell.phase, cell.first.expr(size) if cell.is_single else n)
        return Add(*(move.rate * (at(move.phase, move.target(size)) - here) for move in self.table.moves[place]))

    def _drift_of_state(self, state: int) -> Moments | None:
        """The balance equation of a single state. None if it has the probability of one state inside a range."""
        table, level = self.table, self.table.cells[state].first
        rates = [S.Zero] * len(table.cells)
        rates[state] = -Add(*(move.rate for move in table.moves[state]))
        from_tail: Moments = {}
        for place, cell in enumerate(table.cells):
            for move, ends in zip(table.moves[place], table.reached[place], strict=True):
                if state not in ends:
                    continue
                if not move.is_shift:
                    rates[place] += move.rate
                elif cell.is_tail and self._ratio is not None:
                    depth = level.expr(table.size) - move.level.expr(table.size) - cell.first.expr(table.size)
                    share = self.field(move.rate * (1 - self._ratio) * self._ratio**depth)
                    from_tail[0, place] = from_tail.get((0, place), 0) + share
                else:
                    return None
        found = self._combination(rates)
        return None if found is None else _less(found, self.field.number(-1), from_tail)

    def _reduced(self, stated: MomentEquation) -> MomentEquation:
        while known := stated.moments.keys() & self._pivots.keys():
            highest = max(known)
            stated = stated.less(stated.moments[highest], self._pivots[highest])
        return stated

    def _add(self, moments: Moments | None, source: TestFunction | str) -> None:
        rest = self._reduced(MomentEquation(moments or {}, {source: self.field.number(1)}))
        if rest.moments:
            highest = max(rest.moments)
            self._pivots[highest] = MomentEquation({}, {}).less(-1 / rest.moments[highest], rest)

    def mean(self, values: Values, tag: str) -> DerivedMean | None:
        wanted = self._combination(values)
        if wanted is None:
            return None
        highest = max(len(powers_of_level(self.field, value) or ()) for value in values) - 1
        while (rest := self._reduced(MomentEquation(wanted, {}))).moments:
            if self._orders > max(highest, 0) + SPARE_ORDERS:
                return None
            for phase in self.names.labels:
                drifts = [self._drift(place, {phase: n**self._orders}) for place in range(len(values))]
                self._add(self._combination(drifts), (phase, n**self._orders))
            self._orders += 1
        multiples = {source: -multiple for source, multiple in rest.sources.items()}
        value = multiples.pop(TOTAL, self.field.number(0))
        constant = Symbol(f"C_{tag}", real=True)
        return DerivedMean(
            value, constant, lambda: self._steps(values, multiples, Definition(constant, self.laid_out(value)), tag)
        )

    def _steps(self, values: Values, multiples: dict, constant: Definition, tag: str) -> Iterator[Step]:
        """State the test function, and check in each cell that its drift is the value less the constant."""
        table = self.table
        case = None if table.size is None else table.size >= table.least_size
        named = {
            phase: IndexedBase(f"f_{tag}")[self.names.probability(phase, n).indices] for phase in self.names.labels
        }
        function = dict.fromkeys(named, S.Zero)
        for (phase, shape), multiple in multiples.items():
            function[phase] += (
                self._layout(multiple) if multiple.size <= 20 else unfactored(self.field, multiple)
            ) * shape
        definitions = [equation(named[phase], own) for phase, own in function.items()]
        text = "Look for a function of the state whose drift is the quantity to be averaged, less a constant."
        is_short = all(length(own) <= MAX_PRINTED for own in function.values())
        unprinted = () if is_short else tuple(definitions)
        yield Step(text, equation(constant.symbol, constant.expr), basis="given", unprinted=unprinted, case=case)
        for stated in definitions if is_short else ():
            yield Step("", stated, basis="given", case=case)
        text = "In each kind of state, add up each move's rate times the change in that function."
        for place, (cell, value) in enumerate(zip(table.cells, values, strict=True)):
            drift = self._drift(place, named)
            if cell.is_tail and self._ratio is not None:
                why = (
                    "From here on the probabilities fall by a constant ratio, so it is enough if this holds on average."
                )
                yield Step(why, basis="cited", source=GEOMETRIC_TAIL)
                first = cell.first.expr(table.size)
                sides = (
                    Sum(self._ratio**j * side.xreplace({n: first + j}), (j, 0, S.Infinity))
                    for side in (drift + constant.symbol, value)
                )
                yield Step("Weight both sides by those probabilities.", equation(*sides), case=case)
            else:
                condition = None if cell.is_single else levels_in(cell, table)
                yield Step("" if place else text, equation(drift + constant.symbol, value), condition, case=case)
        yield Step(
            "In the steady state the mean drift is 0, so the mean is {0}.",
            inline=(constant.symbol,),
            basis="cited",
            source=ZERO_DRIFT,
        )
