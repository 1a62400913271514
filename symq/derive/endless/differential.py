"""Rates that are linear in the level, where the transforms come down to one differential equation of first order.

A rate a + b n turns a phase's transform F(z) into a F(z) + b z F'(z). If all states of each phase move alike, the
transformed equations have no other terms. If all but one of them can then be freed of derivatives, these fix the ratios
of the transforms, and the last is f'(z) = g(z) f(z) for their common factor. That is so for infinitely many servers,
and for one server with retrials.
"""

from collections.abc import Iterator
from functools import reduce

from flint import fmpq_mpoly
from sympy import Add, Derivative, Expr, Mul, S, exp

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.derive.distributions.inversion import Inverse
from symq.derive.endless.by_transforms import ByTransforms
from symq.derive.endless.cells import CellTable, Phase
from symq.derive.endless.equations import balance
from symq.derive.endless.method import powers_of_level
from symq.derive.markov.forms import decomposed, divided, unfactored
from symq.derive.transforms import inversion, steps
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import bounded
from symq.errors import NoClosedForm
from symq.symbols import n, z


class ByDifferentialEquation(ByTransforms):
    """Raises `NoClosedForm` if the chain is not of this kind. Its rates must be linear in the level."""

    def __init__(self, table: CellTable, names: PhaseNames, field: Field) -> None:
        super().__init__(table, names, field)
        if self.levels.boundary or not all(
            move.is_shift for place in table.tails.values() for move in table.moves[place]
        ):
            raise NoClosedForm("the transformed equations have unknown probabilities")
        self._layout, self._phases = Layout(field), list(table.tails)
        self._equations = self._transformed()
        shares, self._growth = self._reduced()
        total = self.levels.at_one(sum(shares, self.levels.zero))
        self.transforms = {phase: share / total for phase, share in zip(self._phases, shares, strict=True)}
        self.factor = self._integrated()

    def _transformed(self) -> list[list[Rat]]:
        """For each phase, the coefficients of all the derivatives and then of all the transforms, which add up to 0."""
        count, variable = len(self._phases), self.levels.z
        rows = [[self.levels.zero] * (2 * count) for _ in self._phases]
        for source, phase in enumerate(self._phases):
            for move in self.table.moves[self.table.tails[phase]]:
                constant, slope = (*(powers_of_level(self.field, move.rate) or ()), self.levels.zero)[:2]
                for target, weight in ((self._phases.index(move.phase), variable**move.level.offset), (source, -1)):
                    rows[target][source] += slope * variable * weight
                    rows[target][count + source] += constant * weight
        return rows

    def _reduced(self) -> tuple[list[Rat], Rat]:
        """Polynomials in proportion to the transforms, and f'/f for the factor f that they leave."""
        count, rows = len(self._phases), [list(row) for row in self._equations]
        pivots: list[int] = []
        for column in range(2 * count):  # Gauss-Jordan elimination, of the derivatives first
            place = next((place for place in range(len(pivots), count) if rows[place][column]), None)
            if place is None:
                continue
            pivot = [entry / rows[place][column] for entry in rows[place]]
            rows[place] = rows[len(pivots)]
            rows = [[bounded(entry - row[column] * own) for entry, own in zip(row, pivot, strict=True)] for row in rows]
            rows[len(pivots)] = pivot
            pivots.append(column)
        if len(pivots) < count or pivots[0] >= count or (count > 1 and pivots[1] < count):
            raise NoClosedForm("the differential equation is of higher order")
        (free,) = set(range(count, 2 * count)) - set(pivots)
        shares = [
            -rows[pivots.index(own)][free] if own != free else self.levels.zero + 1 for own in range(count, 2 * count)
        ]
        common = reduce(_least_multiple, (share.den for share in shares))
        shares = [share * Rat(common) for share in shares]
        derivatives = [Rat(share.num.derivative(self.levels.z_place), share.den) for share in shares]
        times_factor = sum(weight * own for weight, own in zip(rows[0], [*derivatives, *shares], strict=True))
        times_derivative = sum(weight * share for weight, share in zip(rows[0], shares, strict=False))
        if not times_derivative:
            raise NoClosedForm("the equation has no derivative left")
        return shares, -times_factor / times_derivative

    def _integrated(self) -> Expr:
        """The factor f with f(1) = 1. The polynomial part of f'/f gives an exponential, and each pole a power."""
        growth, place, variable = self._growth, self.levels.z_place, self.levels.z
        polynomial, _ = divided(Rat(growth.num).coefficients(place), Rat(growth.den).coefficients(place))
        exponent = sum(
            (weight * (variable ** (power + 1) - 1) / (power + 1) for power, weight in enumerate(polynomial)),
            self.levels.zero,
        )
        factors = [exp(self._layout.product(self.field.expr(exponent)))]
        for part, multiplicity in growth.den.factor()[1]:
            line = Rat(part).coefficients(place)
            if len(line) == 1:
                continue
            if len(line) > 2 or multiplicity > 1 or not line[0] or not line[0] + line[1]:
                raise NoClosedForm("the differential equation has no solution in powers")
            pole = -line[0] / line[1]
            residue = (growth * (variable - pole)).subs(place, pole)
            base = self._layout.product(self.field.expr((1 - pole) / (variable - pole)))
            factors.append(base ** self._layout(-residue))
        return Mul(*factors)

    def _series(self, phase: Phase, point: int, order: int) -> list[Rat]:
        """The factor's coefficients follow from f' = g f, by comparing powers."""
        growth, rational = self.levels.series(self._growth, point, order), super()._series(phase, point, order)
        start = self.factor.subs(z, point) if point == 0 else S.One
        factor = [
            self.field.product(
                self.field(own) if own.is_Rational else self.field.variable(own) for own in Mul.make_args(start)
            )
        ]
        for power in range(order):
            factor.append(_product_term(growth, factor, power) / (power + 1))
        return [_product_term(rational, factor, power) for power in range(order + 1)]

    def _sequence(self, transform: Rat) -> Inverse:
        return inversion.by_series(self.laid_out(transform) * self.factor)

    def laid_out(self, value: Rat) -> Expr:
        return decomposed(self._layout, value)

    def solving(self) -> Iterator[Step]:
        names, count = self.names, len(self._phases)
        lowest = {phase: self.levels.first[phase] for phase in self._phases}
        yield from steps.premises(balance(self.table, names), names, lowest, self._phases)
        transforms = [names.transform(phase) for phase in self._phases]
        unknowns = [*(Derivative(transform, z) for transform in transforms), *transforms]
        equations = []
        for place, row in enumerate(self._equations):
            terms = {unknown: weight for unknown, weight in zip(unknowns, row, strict=True) if weight}
            own = [unknown for unknown in (unknowns[place], unknowns[count + place]) if unknown in terms]
            outflow = Add(*(self._layout(-terms.pop(unknown)) * unknown for unknown in own))
            equations.append(
                equation(outflow, Add(*(self._layout(weight) * unknown for unknown, weight in terms.items())))
            )
        solved = {phase: unfactored(self.field, value) * self.factor for phase, value in self.transforms.items()}
        text = "Multiply the equation of level n by {0}, and add over the levels. A factor n gives a derivative."
        first = Step(text, inline=(z**n,), unprinted=steps.coefficients_of(names, solved))
        yield from steps.under_one_sentence(first, equations)
        growth = self._growth + Rat(self.transforms[self._phases[0]].num.derivative(self.levels.z_place)) / Rat(
            self.transforms[self._phases[0]].num
        )
        if count > 1:
            yield Step("Eliminate the other transforms.", equation(unknowns[0], self._layout(growth) * transforms[0]))
        results = [
            equation(names.transform(phase), self.laid_out(value) * self.factor)
            for phase, value in self.transforms.items()
        ]
        yield from steps.under_one_sentence(Step("Integrate, and fix the constant by the total of 1."), results)


def _product_term(one: list[Rat], other: list[Rat], power: int) -> Rat:
    """A coefficient of the product of two series."""
    return sum((one[lower] * other[power - lower] for lower in range(1, power + 1)), one[0] * other[power])


def _least_multiple(one: fmpq_mpoly, other: fmpq_mpoly) -> fmpq_mpoly:
    return one * (other / one.gcd(other))
