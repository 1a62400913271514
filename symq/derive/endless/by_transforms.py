"""The measures of an endless chain from the generating functions of its phases."""

from collections.abc import Callable, Collection, Iterator

from sympy import Add, Eq, Expr, Max, Piecewise, S, floor

from symq.algebra.field import Field
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.derive.distributions.inversion import Inverse
from symq.derive.endless.cells import CellMove, CellTable, LevelCell, Phase
from symq.derive.endless.equations import balance, boundary_of, mean_in_probabilities, repeating_from
from symq.derive.endless.method import DerivedMean, EndlessMethod, powers_of_level
from symq.derive.markov.facts import Values
from symq.derive.markov.solver import ClosedForm
from symq.derive.transforms import inversion, roots, steps
from symq.derive.transforms.levels import Levels, Row
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import SolvedTransforms, bounded
from symq.symbols import n, symbol, z


class CellLevels(Levels):
    """The flows of a table of cells for definite sizes. The rates of its tails must not change with the level."""

    def __init__(self, table: CellTable, names: PhaseNames, field: Field) -> None:
        super().__init__(field)
        self._boundary_moves = boundary_of(table)
        self._tail_moves = {phase: table.moves[place] for phase, place in table.tails.items()}
        self.phases, self.boundary = list(names.labels), list(self._boundary_moves)
        self.endless = [phase for phase in self.phases if phase in table.tails]
        self.first = dict.fromkeys(self.phases, table.tail_start) | repeating_from(table)

    def _sent(self, moves: Collection[CellMove], level: int) -> Row:
        """For each phase, the sum of rate * z^(level reached) over those moves from this level that enter the phase."""
        found = dict.fromkeys(self.phases, self.zero)
        for move in moves:
            found[move.phase] += self.field(move.rate) * self.z ** move.end_from(level)
        return found

    def row(self, phase: Phase, level: int) -> Row:
        """For each phase, the sum of rate * z^level over a state's moves; less its total rate out at its own level."""
        moves = self._boundary_moves[phase, level] if level < self.first[phase] else self._tail_moves[phase]
        found = self._sent(moves, level)
        found[phase] -= self.field(Add(*(move.rate for move in moves))) * self.z**level
        return found

    def resets(self, phase: Phase) -> Row:
        """For each phase, the sum of rate * z^level over the moves from this phase's high levels to a fixed state."""
        return self._sent([move for move in self._tail_moves[phase] if not move.is_shift], 0)


class ByTransforms(EndlessMethod):
    """Reads means and distributions off the transforms, which a subclass finds.

    The transform of each phase is its entry in `transforms`, which is rational in z, times a common `factor`.
    """

    conclusion = "Each sum is a derivative of a transform at z = 1."
    factor: Expr = S.One
    transforms: dict[Phase, Rat]

    def __init__(self, table: CellTable, names: PhaseNames, field: Field) -> None:
        self.table, self.names, self.field = table, names, field
        self.levels = CellLevels(table, names, field)

    def solving(self) -> Iterator[Step]:
        """The steps that lead to the transforms."""
        raise NotImplementedError

    def _series(self, phase: Phase, point: int, order: int) -> list[Rat]:
        """The Taylor coefficients of a phase's transform."""
        return self.levels.series(self.transforms[phase], point, order)

    def _sequence(self, transform: Rat) -> Inverse:
        """The term n of the sequence whose transform is this times the factor."""
        raise NotImplementedError

    @cached_property
    def _lowest(self) -> dict[Phase, list[Rat]]:
        """The probabilities of each phase's levels below the tails."""
        top = self.table.tail_start
        return {phase: self._series(phase, 0, top - 1) for phase in self.transforms}

    @cached_property
    def _steps(self) -> tuple[Step, ...]:
        return tuple(self.solving())

    def _corrections(self, values: Values, term: Callable[[Expr], Rat]) -> Rat:
        """What must be added to a mean of `term(value)` that used each phase's high-level formula at all its levels.

        For each low state, that is its probability times its true term less the one that was counted for it.
        """
        total = self.levels.zero
        for cell, value in zip(self.table.cells, values, strict=True):
            if cell.is_single:
                tail = self.table.tails.get(cell.phase)
                counted = self.levels.zero if tail is None else term(values[tail].xreplace({n: S(cell.first.offset)}))
                if excess := term(value) - counted:
                    total = bounded(total + excess * self._lowest[cell.phase][cell.first.offset])
        return total

    def mean(self, values: Values, tag: str) -> DerivedMean | None:
        """The mean of a value that is given for each cell; None unless it is a polynomial in the level at high levels.

        Each phase's polynomial is averaged over all its levels, from the derivatives of its transform at z = 1. The low
        states, whose values may differ, are then corrected.
        """
        total = self.levels.zero
        for phase, place in self.table.tails.items():
            weights = powers_of_level(self.field, values[place])
            if weights is None:
                return None
            derivatives = self._series(phase, 1, len(weights) - 1) if weights else []
            for order, weight in enumerate(weights):
                total = bounded(total + weight * self.levels.moment_from(derivatives[: order + 1]))
        total += self._corrections(values, self.field)
        return DerivedMean(total, mean_in_probabilities(values, self.table, self.names), lambda: self._steps)

    def _transform_of(self, counts: Values) -> Rat | None:
        """The generating function of a count that is given for each cell, divided by the common `factor`.

        Where the count is a + b n, a phase with transform F(z) adds z^a F(z^b), and the low states are then corrected.
        It is None if the count is not of that form, or if the result would not be a rational multiple of the factor.
        """
        levels, total = self.levels, self.levels.zero
        for phase, place in self.table.tails.items():
            slope, offset = counts[place].diff(n), counts[place].subs(n, 0)
            if not (slope.is_Integer and offset.is_Integer and slope >= 0) or (slope != 1 and self.factor != 1):
                return None
            own = self.transforms[phase]
            own = own.subs(levels.z_place, levels.z ** int(slope)) if slope else levels.at_one(own)
            total += own * levels.z ** int(offset)
        corrections = self._corrections(counts, lambda count: levels.z ** int(count))
        return None if corrections and self.factor != 1 else bounded(total + corrections)

    def distribution(self, name: str, counts: Values) -> ClosedForm | None:
        """`pgf`, `p_n` or a tail of a count that is given for each cell; None if its generating function is not found.

        If that function is P(z), then p_n is its coefficient of z^n, and the tail is that of (1 - P(z))/(1 - z).
        """
        transform = self._transform_of(counts)
        if transform is None:
            return None
        whole = self.laid_out(transform) * self.factor
        if name == "pgf":
            found = Inverse(whole, "Each sum is a transform.")
        elif name == "p_n":
            found = self._sequence(transform)
        elif self.factor == 1:
            found = self._sequence((1 - transform) / (1 - self.levels.z))
        else:
            found = inversion.by_series((1 - whole) / (1 - z))

        def derivation() -> Iterator[Step]:
            yield from self._steps
            yield self._definition(name, counts)
            opening = {"pgf": "", "p_n": "The count has the transform {0}. "}
            text = opening.get(name, "The count has the transform {0}, and its tail has 1 less that, over 1 - z. ")
            yield Step(text + found.how, equation(symbol(name), found.expr), inline=(whole,) if text else ())

        return ClosedForm(found.expr, derivation, (*self.where, *found.where), self.needs)

    def _definition(self, name: str, counts: Values) -> Step:
        """The measure in the probabilities of the states."""
        if name == "pgf":
            written = mean_in_probabilities([z**count for count in counts], self.table, self.names)
            why = "Weight a power of the argument by each state's probability."
            return Step(why, equation(symbol(name), written), basis="given")
        terms = [self._with_count(name, cell, count) for cell, count in zip(self.table.cells, counts, strict=True)]
        why = f"Add up the states in which the count is {'n' if name == 'p_n' else 'more than n'}."
        return Step(why, basis="given", unprinted=(equation(symbol(name), Add(*terms)),))

    def _with_count(self, name: str, cell: LevelCell, count: Expr) -> Expr:
        """The probability of the states of a cell in which the count is n (for `p_n`), or else more than n."""
        first, slope = S(cell.first.offset), count.diff(n)
        if not slope:
            mass = self.names.probability(cell.phase, first) if cell.is_single else self.names.total(cell.phase, first)
            return Piecewise((mass, Eq(n, count) if name == "p_n" else n < count), (0, True))
        level = (n - count.subs(n, 0)) / slope  # at which the count is n
        if name == "p_n":
            return Piecewise(
                (self.names.probability(cell.phase, floor(level)), (level >= first) & Eq(floor(level), level)),
                (0, True),
            )
        return self.names.total(cell.phase, Max(floor(level) + 1, first))


class ByRationalTransforms(ByTransforms):
    """For rates that are constant at high levels. The transforms are then rational, apart from roots."""

    def __init__(
        self,
        table: CellTable,
        names: PhaseNames,
        field: Field,
        points: Callable[[], list[roots.SamplePoint]],
        taken: Collection[str],
    ) -> None:
        super().__init__(table, names, field)
        self._solution, self._taken = SolvedTransforms(self.levels, names, points, taken), taken
        self.transforms = self._solution.transforms
        self.where, self.needs = self._solution.where, self._solution.requirements
        self.holds_everywhere = self._solution.holds_everywhere

    def solving(self) -> Iterator[Step]:
        return steps.solving(self._solution, self.names, balance(self.table, self.names))

    def laid_out(self, value: Rat) -> Expr:
        return self._solution.laid_out(value)

    def _sequence(self, transform: Rat) -> Inverse:
        return inversion.sequence(self._solution, transform, self._taken)
