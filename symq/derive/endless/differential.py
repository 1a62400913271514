"""Rates that are linear in the level, where the transforms come down to one differential equation of first order.

A rate a + b n turns a phase's transform F(z) into a F(z) + b z F'(z). If all states of each phase move alike, the
transformed equations have no other terms. If all but one of them can then be freed of derivatives, these fix the ratios
of the transforms, and the last is f'(z) = g(z) f(z) for their common factor. That is so for infinitely many servers,
and for one server with retrials.
"""

import operator
from collections.abc import Iterator
from functools import reduce

from flint import fmpq_mpoly
from sympy import Add, Derivative, Eq, Expr, Mul, Product, S, exp, factorial

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import i
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.derive.distributions.inversion import Inverse
from symq.derive.endless.by_transforms import ByTransforms
from symq.derive.endless.cells import CellTable, Phase
from symq.derive.endless.equations import balance
from symq.derive.markov.forms import decomposed, divided
from symq.derive.transforms import inversion, steps
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import bounded
from symq.errors import NoClosedForm
from symq.symbols import n, z


class ByDifferentialEquation(ByTransforms):
    """Raises `NoClosedForm` if the chain is not of this kind. Its rates must be linear in the level."""

    def __init__(self, table: CellTable, names: PhaseNames, field: Field) -> None:
        super().__init__(table, names, field)
        has_resets = any(not move.is_shift for place in table.tails.values() for move in table.moves[place])
        if self.levels.boundary or has_resets:
            raise NoClosedForm("the transformed equations have unknown probabilities")
        self._layout, self._phases = Layout(field), self.levels.endless
        self._equations = self._transformed()
        shares, self._growth = self._reduced()
        total = self.levels.at_one(sum(shares, self.levels.zero))
        self.transforms = {phase: share / total for phase, share in zip(self._phases, shares, strict=True)}
        self.factor = self._integrated()

    def _transformed(self) -> list[list[Rat]]:
        """For each phase, the coefficients of all the derivatives and then of all the transforms, which add up to 0.

        A move of rate a + b n that changes the level by k takes a F + b z F' out of its own phase, whose transform is
        F, and brings z^k times that into the phase that it enters.
        """
        count, variable = len(self._phases), self.levels.z
        rows = [[self.levels.zero] * (2 * count) for _ in self._phases]
        for source, phase in enumerate(self._phases):
            for move in self.table.moves[self.table.tails[phase]]:
                constant, slope = self.field(move.rate.subs(n, 0)), self.field(move.rate.diff(n))
                gain, loss = (self._phases.index(move.phase), variable**move.level.offset), (source, -1)
                for target, weight in (gain, loss):
                    rows[target][source] += slope * variable * weight
                    rows[target][count + source] += constant * weight
        return rows

    def _reduced(self) -> tuple[list[Rat], Rat]:
        """Write each phase's transform as a polynomial times one unknown function f, and find the equation of f.

        The result is the list of polynomials, and the rational function f'/f. It raises `NoClosedForm` unless
        elimination leaves exactly one equation with derivatives.
        """
        count = len(self._phases)
        rows, pivots = _row_reduced(self._equations)
        with_derivatives = [column for column in pivots if column < count]
        if len(pivots) < count or len(with_derivatives) != 1:
            raise NoClosedForm("the differential equation is of higher order")
        # Each row but the first gives one transform as a multiple of the one that is left free.
        (free,) = set(range(count, 2 * count)) - set(pivots)
        multiples = {column: -row[free] for column, row in zip(pivots[1:], rows[1:], strict=True)}
        ratios = [multiples.get(column, self.field.number(1)) for column in range(count, 2 * count)]
        denominator = Rat(reduce(_least_multiple, (ratio.den for ratio in ratios)))
        shares = [ratio * denominator for ratio in ratios]
        # Put share * f for each transform, and share' * f + share * f' for its derivative, into the first row.
        of_derivatives, of_transforms = rows[0][:count], rows[0][count:]
        times_factor = _dot(of_derivatives, list(map(self._derivative, shares))) + _dot(of_transforms, shares)
        times_derivative = _dot(of_derivatives, shares)
        if not times_derivative:
            raise NoClosedForm("the equation has no derivative left")
        return shares, -times_factor / times_derivative

    def _derivative(self, value: Rat) -> Rat:
        """The derivative of a rational function with respect to z."""
        above, below, place = value.num, value.den, self.levels.z_place
        return Rat(above.derivative(place) * below - above * below.derivative(place), below * below)

    def _growth_of(self, transform: Rat) -> Rat:
        """The logarithmic derivative F'/F of F = transform * f, where f is the factor that all the transforms share."""
        return self._growth + self._derivative(transform) / transform

    def _integrated(self) -> Expr:
        """The factor f that all the transforms share, from its logarithmic derivative f'/f and f(1) = 1.

        The polynomial part of f'/f gives an exponential, and each simple pole a power. Any other pole, or one at 0 or
        1, raises `NoClosedForm`.
        """
        growth, place, variable = self._growth, self.levels.z_place, self.levels.z
        polynomial, _ = divided(Rat(growth.num).coefficients(place), Rat(growth.den).coefficients(place))
        integrals = (weight * (variable**power - 1) / power for power, weight in enumerate(polynomial, 1))
        factors = [exp(self._layout.product(self.field.expr(sum(integrals, self.levels.zero))))]
        for part, multiplicity in growth.den.factor()[1]:
            line = Rat(part).coefficients(place)
            if len(line) == 1:  # it is free of z
                continue
            pole = -line[0] / line[1] if len(line) == 2 and multiplicity == 1 else None
            if pole is None or pole in (0, 1):
                raise NoClosedForm("the differential equation has no solution in powers")
            residue = (growth * (variable - pole)).subs(place, pole)
            base = self._layout.product(self.field.expr((1 - pole) / (variable - pole)))
            factors.append(base ** self._layout(-residue))
        return Mul(*factors)

    def _series(self, phase: Phase, point: int, order: int) -> list[Rat]:
        """The Taylor coefficients of a phase's transform about z = `point` (0 or 1), up to this order.

        The transform is a rational function times the common factor f, so their series are multiplied. The coefficients
        of f follow from f' = g f, where g is `_growth`, by comparing powers.
        """
        growth, rational = self.levels.series(self._growth, point, order), super()._series(phase, point, order)
        parts = Mul.make_args(self.factor.subs(z, 0) if point == 0 else S.One)
        # A power such as (1 - rho)^(lam/nu) is kept whole, as one variable of the field.
        first = self.field.product(
            self.field(part) if part.is_Rational else self.field.variable(part) for part in parts
        )
        factor = [first]
        for power in range(order):
            factor.append(_dot(growth[: power + 1], factor[::-1]) / (power + 1))
        return [_dot(rational[: power + 1], factor[power::-1]) for power in range(order + 1)]

    def _sequence(self, transform: Rat) -> Inverse:
        """The coefficient of z^n in F = transform * f, where f is the common factor, with a sentence that says how.

        If F'/F = c/(1 - r z), then (n + 1) p(n + 1) = (c + n r) p(n), which is a negative binomial law, or Poisson's if
        r = 0. Any other F is left to a series expansion.
        """
        whole, growth, place = self.laid_out(transform) * self.factor, self._growth_of(transform), self.levels.z_place
        if growth.num.degrees()[place] != 0 or growth.den.degrees()[place] > 1 or not growth.den.subs({place: 0}):
            return inversion.by_series(whole)
        first, second = self.levels.series(growth, 0, 1)
        if second:
            ratio = second / first
            terms = self._layout(ratio) ** n * Product(self._layout(first / ratio) + i, (i, 0, n - 1))
        else:
            terms = self._layout(first) ** n
        how = "Its differential equation gives each coefficient from the one before."
        return Inverse(whole.subs(z, 0) * terms / factorial(n), how)

    def laid_out(self, value: Rat) -> Expr:
        return decomposed(self._layout, value)

    def _printed_equation(self, place: int) -> Eq:
        """The transformed equation of one phase, with its own transform on the left."""
        transforms = [self.names.transform(phase) for phase in self._phases]
        unknowns = [*(Derivative(transform, z) for transform in transforms), *transforms]
        outflow, inflow = [], []
        for unknown, weight in zip(unknowns, self._equations[place], strict=True):
            if unknown.has(transforms[place]):
                outflow.append(self._layout(-weight) * unknown)
            else:
                inflow.append(self._layout(weight) * unknown)
        return equation(Add(*outflow), Add(*inflow))

    def solving(self) -> Iterator[Step]:
        """The steps from the balance equations, through the differential equation, to the transform of each phase."""
        names, phases = self.names, self._phases
        lowest = {phase: self.levels.first[phase] for phase in phases}
        yield from steps.premises(balance(self.table, names), names, lowest, phases)
        solved = {phase: self.laid_out(value) * self.factor for phase, value in self.transforms.items()}
        text = "Multiply the equation of level n by {0}, and add over the levels. A factor n gives a derivative."
        first = Step(text, inline=(z**n,), unprinted=steps.coefficients_of(names, solved))
        yield from steps.under_one_sentence(first, [self._printed_equation(place) for place in range(len(phases))])
        kept = next(phase for phase in phases if self.transforms[phase])
        if len(phases) > 1:
            transform, growth = names.transform(kept), self._layout(self._growth_of(self.transforms[kept]))
            yield Step("Eliminate the other transforms.", equation(Derivative(transform, z), growth * transform))
        results = [equation(names.transform(phase), value) for phase, value in solved.items()]
        yield from steps.under_one_sentence(Step("Integrate, and fix the constant by the total of 1."), results)


def _row_reduced(rows: list[list[Rat]]) -> tuple[list[list[Rat]], list[int]]:
    """The reduced echelon form of a matrix, by Gauss-Jordan elimination, and the column of each row's pivot."""
    rows = list(rows)
    pivots: list[int] = []
    for column in range(len(rows[0])):
        place = next((place for place in range(len(pivots), len(rows)) if rows[place][column]), None)
        if place is None:
            continue
        pivot = [entry / rows[place][column] for entry in rows[place]]
        rows[place] = rows[len(pivots)]
        rows = [[bounded(entry - row[column] * own) for entry, own in zip(row, pivot, strict=True)] for row in rows]
        rows[len(pivots)] = pivot
        pivots.append(column)
    return rows, pivots


def _dot(one: list[Rat], other: list[Rat]) -> Rat:
    """The sum of the products of two lists, term by term."""
    return reduce(operator.add, (left * right for left, right in zip(one, other, strict=True)))


def _least_multiple(one: fmpq_mpoly, other: fmpq_mpoly) -> fmpq_mpoly:
    return one * (other / one.gcd(other))
