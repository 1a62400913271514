"""A chain of levels and phases as the method of generating functions sees it: where each state sends its flow."""

from math import factorial

from sympy.functions.combinatorial.numbers import stirling

from symq.algebra.field import Field
from symq.algebra.rational import Rat, coefficients
from symq.algebra.series import next_coefficient
from symq.symbols import z

MAX_PHASES = 12
MAX_BOUNDARY = 60  # states below the levels at which the equations repeat

Phase = tuple  # what tells a state from the others of its level
LevelState = tuple[Phase, int]
Row = dict[Phase, Rat]  # for each phase, the sum over its levels of a rate times z^level


class Levels:
    """The flows of a chain, in the polynomials of one field. A subclass gives the attributes and the rows.

    From the level `first[phase]` on, all states of an `endless` phase move alike. Those states are the phase's *tail*,
    and all other states are the `boundary`. A phase that ends lies wholly on the boundary.
    """

    phases: list[Phase]
    endless: list[Phase]
    first: dict[Phase, int]
    boundary: list[LevelState]

    def __init__(self, field: Field) -> None:
        self.field, self.zero = field, field.number(0)
        self.z, self.z_place = field(z), field.index(z)

    def row(self, phase: Phase, level: int) -> Row:
        """For each phase, the sum of rate * z^(level reached) over the moves out of a state.

        The state's total rate out is subtracted at its own phase and level, so the entries add up to 0 at z = 1.
        """
        raise NotImplementedError

    def resets(self, phase: Phase) -> Row:
        """The flows from each state of a phase's tail that go to a fixed state, however high they start."""
        raise NotImplementedError

    def tail_row(self, phase: Phase) -> Row:
        """The `row` of a phase's first repeating level without its resets.

        Each level above has z times the one below.
        """
        row, resets = self.row(phase, self.first[phase]), self.resets(phase)
        return {target: flow - resets[target] for target, flow in row.items()}

    def lowest(self, phase: Phase) -> int:
        """The lowest level of a phase."""
        return min((level for own, level in self.boundary if own == phase), default=self.first[phase])

    def has_unknown_series(self, value: Rat) -> bool:
        """Whether a value depends on a transform that is known only by its moments."""
        return False

    def expanded_at(self, value: Rat, point: int, order: int) -> tuple[list[Rat], list[Rat]]:
        """The numerator and denominator in powers of z - point, as far as `order` past the denominator's first term."""
        return self._expanded(value, self._shifted_variables(point), order)

    def _shifted_variables(self, point: int) -> list:
        """The field's variables with z + point in place of z, to substitute for an expansion about that point."""
        variables = list(self.field.context.gens())
        variables[self.z_place] += point
        return variables

    def _expanded(self, value: Rat, variables: list, order: int) -> tuple[list[Rat], list[Rat]]:
        """The first coefficients in z of a value's numerator and denominator, enough for its series to this order.

        `variables` are substituted first. Both lists have the same length, and end `order` terms past the denominator's
        first nonzero one.
        """
        above, below = (coefficients(side.compose(*variables), self.z_place) for side in (value.num, value.den))
        lowest = next((power for power, weight in enumerate(below) if weight), len(below))
        zeros = [self.zero.num] * (lowest + order + 1)
        return [Rat(own) for own in (above + zeros)[: len(zeros)]], [Rat(own) for own in (below + zeros)[: len(zeros)]]

    def pole_conditions(self, value: Rat, point: int) -> list[Rat]:
        """What must vanish if the value is to be finite at z = point.

        These are the numerator's Taylor coefficients below the order to which the denominator vanishes there.
        """
        return self.expanded_at(value, point, 0)[0][:-1]

    def series(self, value: Rat, point: int, order: int) -> list[Rat]:
        """The Taylor coefficients of a value that is finite at the point."""
        above, below = (side[-order - 1 :] for side in self.expanded_at(value, point, order))
        found: list[Rat] = []
        for _ in range(order + 1):
            found.append(next_coefficient(above, below, found))
        return found

    def at_one(self, value: Rat) -> Rat:
        """The limit at z = 1."""
        return self.series(value, 1, 0)[0]

    def moment(self, transform: Rat, order: int) -> Rat:
        """A moment of the sequence that has this transform."""
        return self.moment_from(self.series(transform, 1, order))

    def moment_from(self, taylor: list[Rat]) -> Rat:
        """The moment whose order is that of the last of these Taylor coefficients at z = 1.

        The derivative of order k at 1 is the mean of n (n - 1) ... (n - k + 1), and Stirling's numbers turn these
        products into powers.
        """
        order = len(taylor) - 1
        terms = (weight * (int(stirling(order, power)) * factorial(power)) for power, weight in enumerate(taylor))
        return sum(terms, self.zero)
