"""The means of an endless chain from the balance of moments, with no transform.

In the steady state, any function f of the state has a mean drift of 0, where its drift in a state is the sum over the
moves of the rate times the change in f. For f a power of the level in one phase, that is a linear equation in the
moments of the cells. If a combination of these equations is the mean that is asked for, less a constant, the mean is
that constant. The method takes rates that are linear in the level, and levels and jumps that depend on a symbolic size.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Add, Basic, Dummy, Eq, Expr, IndexedBase, Piecewise, S, Sum, Symbol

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
from symq.derive.transforms.steps import under_one_sentence
from symq.errors import TooLarge
from symq.symbols import n

MAX_CELLS = 60
MAX_TERMS = 500  # of an entry during the elimination
MAX_LAID_OUT = 20  # terms of a coefficient
MAX_PRINTED = 60  # the length of a test function
SPARE_ORDERS = 2  # a moment of order m may need the equations of order m + 2

Moment = tuple[
    int, int
]  # the order k and the place of a cell: the sum over its levels n of n^k times their probability
Moments = dict[Moment, Rat]  # a linear combination
Probe = tuple[Phase, Expr]  # a test function: one of the level n in one phase, which is 0 in the others
TOTAL = "total"  # the source of the equation that the probabilities add up to 1


@dataclass(frozen=True)
class MomentEquation:
    """A combination of `moments` whose value is known, with the multiple of each original equation in it."""

    moments: Moments
    sources: dict[Probe | str, Rat]

    def less(self, multiple: Rat, other: "MomentEquation") -> "MomentEquation":
        """This equation less a multiple of another."""
        return MomentEquation(
            _less(self.moments, multiple, other.moments), _less(self.sources, multiple, other.sources)
        )


def _less(terms: dict, multiple: Rat, others: dict) -> dict:
    """One linear combination less a multiple of another, without the terms that cancel."""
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
        """Start with the equations that need no powers of the level: the total of 1, and each low state's balance."""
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
        """The mean of a value that is given for each cell (a state or a range of levels), as a sum of unknown moments.

        The key (k, i) stands for the sum of n^k times the probability over the levels n of cell i, and maps to its
        coefficient. It is None if some value is not a polynomial in n.
        """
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
        """The drift, in a cell, of a function that is given in n for some phases and is 0 in the others.

        The drift is the sum, over the moves out of the cell with index `place`, of the rate times the change in the
        function.
        """
        cell, size = self.table.cells[place], self.table.size

        def at(phase: Phase, level: Expr) -> Expr:
            return function.get(phase, S.Zero).xreplace({n: level})

        here = at(cell.phase, cell.first.expr(size) if cell.is_single else n)
        return Add(*(move.rate * (at(move.phase, move.target(size)) - here) for move in self.table.moves[place]))

    def _drift_of_state(self, state: int) -> Moments | None:
        """Inflow less outflow of the single state with this index, as a combination of the moments of the cells.

        It is None if the inflow needs the probability of one state inside a range, which is no such moment. In a
        geometric tail that probability is a known share of the tail's mass, and so can be used.
        """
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
        """The equation less multiples of the known ones, so that it has none of their highest moments."""
        while known := stated.moments.keys() & self._pivots.keys():
            highest = max(known)
            stated = stated.less(stated.moments[highest], self._pivots[highest])
        return stated

    def _add(self, moments: Moments | None, source: Probe | str) -> None:
        """Keep an equation, scaled so that its highest moment has the weight 1, unless it says nothing new.

        This is one step of Gaussian elimination. `source` names the equation: its test function, or `TOTAL`. With None
        for `moments`, nothing is added.
        """
        rest = self._reduced(MomentEquation(moments or {}, {source: self.field.number(1)}))
        if rest.moments:
            highest = max(rest.moments)
            self._pivots[highest] = MomentEquation({}, {}).less(-1 / rest.moments[highest], rest)

    def mean(self, values: Values, tag: str) -> DerivedMean | None:
        """The mean of a value that is given for each cell, by writing it as a combination of the zero-drift equations.

        Equations for higher powers of the level are added until that succeeds. It is None if the value is not a
        polynomial, or if `SPARE_ORDERS` beyond its degree are not enough. `tag` names the symbols in the derivation.
        """
        wanted = self._combination(values)
        if wanted is None:
            return None
        degree = max(len(powers_of_level(self.field, value) or [0]) for value in values) - 1
        while (rest := self._reduced(MomentEquation(wanted, {}))).moments:
            if self._orders > degree + SPARE_ORDERS:
                return None
            self._add_next_order()
        # Nothing is left of the mean, so it is minus the sum of the equations that were taken from it. Of these, only
        # the total has a value other than 0.
        multiples = {source: -multiple for source, multiple in rest.sources.items()}
        value = multiples.pop(TOTAL, self.field.number(0))
        constant = Symbol(f"C_{tag}", real=True)

        def derivation() -> Iterator[Step]:
            function = {phase: self._name_of_function(phase, tag) for phase in self.names.labels}
            yield from self._stated_function(function, multiples, equation(constant, self.laid_out(value)))
            yield from self._checked_drifts(function, constant, values)

        return DerivedMean(value, constant, derivation)

    def definition(self, stated: Eq, why: str) -> Step:
        text = f"{why} In the steady state the mean drift is 0, so such a mean is its constant."
        return Step(text, stated, basis="cited", source=ZERO_DRIFT)

    def _add_next_order(self) -> None:
        """Add the equation of the next power of the level, in each phase."""
        power = n**self._orders
        for phase in self.names.labels:
            drifts = [self._drift(place, {phase: power}) for place in range(len(self.table.cells))]
            self._add(self._combination(drifts), (phase, power))
        self._orders += 1

    # The steps.

    @property
    def _case(self) -> Basic | None:
        """The sizes for which the cells are as the table has them."""
        return None if self.table.size is None else self.table.size >= self.table.least_size

    def _name_of_function(self, phase: Phase, tag: str) -> Expr:
        """The symbol f[n, phase, tag] for the test function in one phase. Its fixed index makes equal tags equal."""
        return IndexedBase("f")[(*self.names.probability(phase, n).indices, Dummy(tag, dummy_index=61))]

    def _stated_function(self, function: dict[Phase, Expr], multiples: dict, constant: Eq) -> Iterator[Step]:
        """The steps that state the test function f in each phase, and the constant that is the mean.

        `function` has the symbol of f for each phase, and `multiples` the coefficient of each term, keyed by (phase,
        function of n). A long f is kept for the check but not printed.
        """
        terms: dict[Phase, list[Expr]] = {phase: [] for phase in function}
        for (phase, shape), multiple in multiples.items():
            weight = self._layout(multiple) if multiple.size <= MAX_LAID_OUT else unfactored(self.field, multiple)
            terms[phase].append(weight * shape)
        definitions = [equation(function[phase], Add(*own)) for phase, own in terms.items()]
        text = "Look for a function f of the state whose drift is the quantity to be averaged, less a constant."
        if all(length(stated.rhs) <= MAX_PRINTED for stated in definitions):
            yield from under_one_sentence(Step(text, basis="given", case=self._case), [*definitions, constant])
        else:
            yield Step(text, constant, basis="given", unprinted=tuple(definitions), case=self._case)

    def _checked_drifts(self, function: dict[Phase, Expr], constant: Symbol, values: Values) -> Iterator[Step]:
        """The steps that show, for each kind of state, that the drift of f is the value less the constant.

        The mean drift is 0 in the steady state, so the constant is then the mean of the value. In a geometric tail the
        equation is only shown on average.
        """
        cells = self.table.cells
        text = "In each kind of state, add up each move's rate times the change in f."
        for place in sorted(range(len(cells)), key=lambda place: (str(cells[place].phase), cells[place].first)):
            cell, sides = cells[place], (self._drift(place, function) + constant, values[place])
            if cell.is_tail and self._ratio is not None:
                why = (
                    "From here on the probabilities fall by a constant ratio, so it is enough if this holds on average."
                )
                yield Step(why, basis="cited", source=GEOMETRIC_TAIL)
                level = cell.first.expr(self.table.size) + j
                means = (Sum(self._ratio**j * side.xreplace({n: level}), (j, 0, S.Infinity)) for side in sides)
                yield Step("Weight both sides by those probabilities.", equation(*means), case=self._case)
            else:
                condition = None if cell.is_single else levels_in(cell, self.table)
                yield Step(text, equation(*sides), condition, case=self._case)
                text = ""
