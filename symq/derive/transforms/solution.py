"""Solving the transformed equations, and fixing the probabilities on the boundary.

A generating function of probabilities has no pole in the closed unit disc. So wherever its denominator vanishes there,
so must its numerator, which is a linear condition on the unknown probabilities. The total of 1 is the last.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal

from flint import arb, fmpq_mpoly
from sympy import Expr, S, Symbol, Tuple

from symq.algebra import numbers
from symq.algebra.layout import Layout
from symq.algebra.precision import working_precision
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.derive.markov.forms import decomposed, divided, unfactored
from symq.derive.transforms import batch, roots
from symq.derive.transforms.levels import Levels, Phase
from symq.derive.transforms.names import PhaseNames
from symq.errors import InvalidModel, NoClosedForm, TooLarge

MAX_TERMS = 3000
QUICK_TERMS = 400  # in all the transforms, if formulas are to be evaluated as they stand

# Why an unknown has its value: a factor of a denominator with roots in the disc, or one of these.
Reason = Rat | Literal["lowest levels", "mass of a tail", "total", "other roots"]


class NoUniqueSteadyState(InvalidModel):
    """Some states of an endless chain never lead to the others."""

    def __init__(self) -> None:
        super().__init__(
            "the equations have no unique steady state, because some states never lead to the others; "
            "add the flows between them"
        )


def bounded(value: Rat) -> Rat:
    """The value, unless it has too many terms to go on with."""
    if value.size > MAX_TERMS:
        raise TooLarge("the transforms are too large")
    return value


def spare_root(taken: Collection[str]) -> Symbol:
    """The symbol r for a root; or r_2 and so on, if the user has taken that name."""
    names = (f"r_{number}" if number > 1 else "r" for number in count(1))
    return Symbol(next(name for name in names if name not in taken), positive=True)


@dataclass(frozen=True)
class FixedUnknown:
    """An unknown as it was expressed by those that were still open, and why."""

    reason: Reason
    unknown: Rat
    value: Rat


class SolvedTransforms:
    """`transforms` holds the generating function of each phase, and `tails` that of its tail, counted from its start.

    The unknowns are the probabilities on the boundary, and the mass of each tail that is reset. `general` holds the
    transforms in those unknowns, and `fixed` says how each was found; these two are for telling the derivation.
    `where` defines a named root or the unknowns that only numbers can give, and `requirements` says where they hold.
    """

    def __init__(
        self, levels: Levels, names: PhaseNames, points: Callable[[], list[roots.SamplePoint]], taken: Collection[str]
    ) -> None:
        """Solve for the transforms in the unknown boundary probabilities, and then fix those unknowns.

        They are fixed by the absence of poles in the unit disc and by the total of 1; any that are left are defined
        numerically. `points` gives stable sample parameters for counting roots, and `taken` the user's names.
        """
        self.levels, self.field, self.layout = levels, levels.field, Layout(levels.field)
        self.where: list[Definition] = []
        self.requirements: list[Requirement] = []
        self.fixed: list[FixedUnknown] = []
        self._taken = taken
        self._root_equation: Rat | None = None
        self._points: list[roots.SamplePoint] = []
        self.unknowns = {state: self.field.variable(names.probability(*state)) for state in levels.boundary}
        reset = [phase for phase in levels.endless if any(levels.resets(phase).values())]
        self.masses = {phase: self.field.variable(names.mass(phase)) for phase in reset}
        # The value of each unknown in those that are still open, by its place among the field's variables.
        self._values = {min(own.variables): own for own in (*self.unknowns.values(), *self.masses.values())}
        self._open = list(self._values)
        self.tails = self._solved_tails()
        self.general = self._transforms()
        self._remove_poles(points)
        self._impose(levels.at_one(sum(self._transforms().values(), levels.zero)) - 1, "total")
        if self._open:
            self._name_the_rest()
        self.transforms = self._transforms()

    @property
    def boundary(self) -> dict[tuple[Phase, int], Rat]:
        """The probability of each state of the boundary."""
        return {state: self._values[min(unknown.variables)] for state, unknown in self.unknowns.items()}

    @property
    def holds_everywhere(self) -> bool:
        """Whether the formulas are short, and hold at all stable parameters, special ones included."""
        has_unnamed_roots = any(isinstance(entry.expr, roots.RootSolution) for entry in self.where)
        is_short = sum(transform.size for transform in self.transforms.values()) <= QUICK_TERMS
        return is_short and not has_unnamed_roots and not self.requirements

    def heads(self, boundary: dict[tuple[Phase, int], Rat]) -> dict[Phase, Rat]:
        """The part of each phase's transform that lies on the boundary."""
        found = dict.fromkeys(self.levels.phases, self.levels.zero)
        for (phase, level), probability in boundary.items():
            found[phase] += probability * self.levels.z**level
        return found

    def _transforms(self) -> dict[Phase, Rat]:
        """Each phase's generating function so far: its boundary terms, plus its tail shifted to where that starts."""
        found = self.heads(self.boundary)
        for phase, tail in self.tails.items():
            found[phase] = bounded(found[phase] + tail * self.levels.z ** self.levels.first[phase])
        return found

    def inflow(self, phase: Phase) -> Rat:
        """The sum of rate * probability * z^level that the boundary states and the resets send to a phase.

        The probabilities are the unknowns. A boundary state's own outflow is included, as a negative term.
        """
        flows = [unknown * self.levels.row(*state)[phase] for state, unknown in self.unknowns.items()]
        flows += [mass * self.levels.resets(source)[phase] for source, mass in self.masses.items()]
        return sum(flows, self.levels.zero)

    def _solved_tails(self) -> dict[Phase, Rat]:
        """The transform of each phase's repeating levels, in the unknown boundary probabilities.

        The transformed balance equations are linear in those transforms, and are solved by Gauss-Jordan elimination.
        """
        phases = self.levels.endless
        flows = [self.levels.tail_row(source) for source in phases]
        rows = [[*(flow[phase] for flow in flows), -self.inflow(phase)] for phase in phases]
        for place in range(len(phases)):
            if not rows[place][place]:  # a leading minor of an M-matrix, unless the level never changes
                raise NoUniqueSteadyState
            pivot = [bounded(entry / rows[place][place]) for entry in rows[place]]
            for number, row in enumerate(rows):
                if row[place]:
                    rows[number] = [bounded(entry - row[place] * own) for entry, own in zip(row, pivot, strict=True)]
            rows[place] = pivot
        return {phase: row[-1] for phase, row in zip(phases, rows, strict=True)}

    def _remove_poles(self, points: Callable[[], list[roots.SamplePoint]]) -> None:
        """Fix all unknown probabilities but one, by requiring that the transforms have no pole in the closed unit disc.

        The poles at 0 and 1 come first, and then those at the other roots, which are counted at the sample parameters
        that `points` gives. The last unknown is left for the total of 1. More are left open if the roots cannot be
        written with one named root.
        """
        levels = self.levels
        # A phase that ends lies wholly on the boundary, so the flows into each of its states are among the unknowns.
        for phase in (phase for phase in levels.phases if phase not in levels.endless):
            for weight in self._coefficients(self.inflow(phase).num):
                self._impose(weight, "lowest levels")
        for point in (0, 1):
            for phase in levels.endless:
                for condition in levels.pole_conditions(self.tails[phase], point):
                    self._impose(condition, levels.z - 1 if point else "lowest levels")
        for phase, mass in self.masses.items():
            self._impose(levels.at_one(self.tails[phase]) - mass, "mass of a tail")
        if len(self._open) > 1:
            if any(map(levels.has_unknown_series, self.tails.values())):
                raise NoClosedForm(f"the roots depend on the whole distribution of a batch; give {batch.KEYWORD}")
            self._points = points()
            splits = self._split_denominators()
            if splits is None:
                return
            self._use_roots(splits)
        if len(self._open) != 1:
            raise NoUniqueSteadyState

    def _coefficients(self, polynomial: fmpq_mpoly) -> list[Rat]:
        return Rat(polynomial).coefficients(self.levels.z_place)

    def _polynomial(self, coefficients: list[Rat]) -> Rat:
        return sum((weight * self.levels.z**power for power, weight in enumerate(coefficients)), self.levels.zero)

    def _split_denominators(self) -> list[tuple[fmpq_mpoly, roots.CircleSplit]] | None:
        """Each factor of the denominators that has roots in the unit disc, paired with its split at the unit circle.

        Those that need no named root come first. It is None if some factor cannot be split, or more than one needs a
        named root.
        """
        root, found = spare_root(self._taken), []
        factors = {str(factor): factor for tail in self.tails.values() for factor, _ in tail.den.factor()[1]}
        for _, factor in sorted(factors.items()):
            if not factor.degrees()[self.levels.z_place]:
                continue
            parts = roots.split(self.layout, self._coefficients(factor), self._points, root)
            if parts is None:
                return None
            if len(parts.inner) > 1:
                found.append((factor, parts))
        found.sort(key=lambda pair: pair[1].root is not None)
        return found if sum(parts.root is not None for _, parts in found) <= 1 else None

    def _use_roots(self, splits: list[tuple[fmpq_mpoly, roots.CircleSplit]]) -> None:
        """Fix unknowns so that the numerators vanish at the denominators' roots in the unit disc, and cancel them.

        `splits` pairs each factor of a denominator with its parts inside and outside the disc. Each coefficient of a
        numerator's remainder, on division by the inner part, must be 0.
        """
        originals = dict(self.tails)
        for factor, parts in splits:
            if parts.root:
                self.where, self.requirements = [parts.root], list(parts.requirements)
                self._root_equation = parts.equation
            for tail in originals.values():
                quotient = self._coefficients(tail.num)
                for _ in range(_multiplicity(tail.den, factor)):
                    quotient, remainder = divided(quotient, parts.inner)
                    for condition in remainder:
                        if len(self._open) > 1:
                            self._impose(condition, Rat(factor))
        # What has a named root does not cancel by itself: divide above and below, and drop remainders that are zero.
        for phase, tail in originals.items():
            above, below = self._coefficients(tail.num), Rat(tail.den)
            for factor, parts in splits:
                for _ in range(_multiplicity(tail.den, factor)):
                    above = divided(above, parts.inner)[0]
                    below = below / Rat(factor) * self._polynomial(parts.outer)
            self.tails[phase] = bounded(self._in_open_unknowns(self._polynomial(above)) / below)

    def _name_the_rest(self) -> None:
        """Give each unknown that is still open a name u_1, u_2, ..., defined by a node that finds it numerically.

        The node gets each transform as lists of coefficients: its denominator, the known part of its numerator, and the
        part that multiplies each unknown. It solves for the values that leave no pole in the unit disc.
        """
        field, fractions = self.field, []
        for tail in self.tails.values():
            parts = [tail.den, tail.num.subs(dict.fromkeys(self._open, 0)), *map(tail.num.derivative, self._open)]
            polynomials = (Tuple(*(unfactored(field, weight) for weight in self._coefficients(part))) for part in parts)
            fractions.append(Tuple(*polynomials))
        names = (name for number in count(1) if (name := f"u_{number}") not in self._taken)
        for number, (place, name) in enumerate(zip(list(self._open), names, strict=False)):
            meaning = f"the value of {field.items[place]} that leaves the transforms no pole in the unit disc"
            value = roots.RootSolution(S(number), Tuple(*fractions))
            self.where.append(Definition(Symbol(name, real=True), value, meaning.replace("_", "")))
            self._assign(place, field(self.where[-1].symbol), "other roots")

    def _in_open_unknowns(self, value: Rat) -> Rat:
        """The value with each unknown that has been fixed replaced by its expression in those still open."""
        for place, known in self._values.items():
            if place not in self._open and place in value.variables:
                value = bounded(value.subs(place, known))
        return value

    def _is_zero(self, value: Rat) -> bool:
        """Whether a value is zero.

        If it contains a named root, that is judged in 600 bits at one sample of the parameters.

        The root satisfies an equation that the field does not know of, so the exact test would miss such a zero.
        """
        named = {entry.symbol: entry.expr for entry in self.where}
        if not value or not any(self.field.index(name) in value.variables for name in named):
            return not value
        with working_precision(600):
            evaluator = numbers.Balls(self._points[0], named, final=True)
            return bool(arb(evaluator(self.field.polynomial(value.num))).contains(0))

    def _impose(self, condition: Rat, reason: Reason) -> None:
        """Solve the linear equation `condition` = 0 for the last open unknown that it really contains, if there is one.

        `reason` is recorded for the derivation.
        """
        condition = self._in_open_unknowns(condition)
        for place in reversed(self._open):
            if place not in condition.variables:
                continue
            rest, slope = Rat(condition.num).coefficients(place)
            if not self._is_zero(slope):
                self._assign(place, bounded(-rest / slope), reason)
                return
            condition = rest

    def _assign(self, place: int, value: Rat, reason: Reason) -> None:
        """Fix the unknown that is variable number `place` at this value, record why, and put it in everywhere."""
        self._open.remove(place)
        self.fixed.append(FixedUnknown(reason, Rat(self.field.context.gen(place)), value))
        self._values = {own: bounded(known.subs(place, value)) for own, known in self._values.items()}
        self.tails = {phase: bounded(tail.subs(place, value)) for phase, tail in self.tails.items()}

    # The form for print.

    def laid_out(self, value: Rat) -> Expr:
        """The value as a book would write it."""
        return decomposed(self.layout, self.shortest(value))

    def shortest(self, value: Rat) -> Rat:
        """The value, after using the named root's equation to lower its powers, or to remove a parameter."""
        if self._root_equation is None:
            return value
        place = self.field.index(self.where[0].symbol)
        if place not in value.variables:
            return value
        forms = (value, *self._rewritten(value, self._root_equation, place))
        return min(forms, key=lambda form: (form.size, len(str(form))))

    def _rewritten(self, value: Rat, equation: Rat, place: int) -> Iterator[Rat]:
        """Other forms of a value that contains a root r, the variable at `place`, which makes `equation` zero.

        They are the value with its powers of r reduced by the equation; for a quadratic, with r cleared from its
        numerator or denominator; and with a parameter eliminated by the equation.
        """
        root, modulus = Rat(self.field.context.gen(place)), Rat(equation.num).coefficients(place)

        def lowered(polynomial: Rat) -> Rat:
            remainder = divided(polynomial.coefficients(place), modulus)[1]
            return sum((weight * root**power for power, weight in enumerate(remainder)), self.levels.zero)

        above, below = lowered(Rat(value.num)), lowered(Rat(value.den))
        if not below:
            return
        yield above / below
        if value.size > 300 or not above:
            return
        if len(modulus) == 3 and self.levels.z_place not in value.variables:
            for side in (above, below):  # times its conjugate, a + b r is free of the root r of a quadratic
                conjugate = side.subs(place, -modulus[1] / modulus[2] - root)
                yield lowered(above * conjugate) / lowered(below * conjugate)
        for variable in sorted(equation.variables - {place}):
            if self.field.items[variable].is_Symbol and (solved := equation.root(variable)) is not None:
                yield value.subs(variable, solved)


def _multiplicity(polynomial: fmpq_mpoly, factor: fmpq_mpoly) -> int:
    """How many times the factor divides the polynomial."""
    times = 0
    while (polynomial % factor).is_zero():
        polynomial, times = polynomial / factor, times + 1
    return times
