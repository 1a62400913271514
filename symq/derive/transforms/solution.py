"""Solving the transformed equations, and fixing the probabilities on the boundary.

A generating function of probabilities has no pole in the closed unit disc. So wherever its denominator vanishes there,
so must its numerator, which is a linear condition on the unknown probabilities. The total of 1 is the last.
"""

from collections.abc import Callable, Iterator
from itertools import count

from flint import arb, ctx, fmpq_mpoly
from sympy import Expr, S, Symbol, Tuple

from symq.algebra import numbers
from symq.algebra.layout import Layout
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.derive.markov.forms import as_it_is, divided
from symq.derive.transforms import batch, roots
from symq.derive.transforms.equations import Phase, State, named
from symq.derive.transforms.levels import Levels
from symq.errors import InvalidModel, NoClosedForm, TooLarge

MAX_TERMS = 3000


def bounded(value: Rat) -> Rat:
    if value.size > MAX_TERMS:
        raise TooLarge("the transforms are too large")
    return value


class SolvedTransforms:
    """`transforms` holds the generating function of each phase, and `boundary` the probabilities that were unknown.

    `general` and `found` are for telling the derivation: the transforms in the unknowns, and each of these as it was
    expressed by the rest, with the factor whose roots gave it: 0 for the total, and 1 if it is only named.
    """

    def __init__(
        self,
        levels: Levels,
        layout: Layout,
        unknown: Callable[[State], Expr],
        points: Callable[[], list[roots.Point]],
        taken: set[str],
    ) -> None:
        self.levels, self.layout, self.field = levels, layout, levels.field
        self.where: list[Definition] = []
        self.requirements: list[Requirement] = []
        self.found: list[tuple[Rat, Rat, Rat]] = []
        self._taken = taken
        self._equation: Rat | None = None
        self._points: list[roots.Point] = []
        self.unknowns = {state: self.field.variable(unknown(state)) for state in levels.boundary}
        self._open = [min(x.variables) for x in self.unknowns.values()]
        self.boundary, self.tails = dict(self.unknowns), self._tails()
        self.general = self._transforms()
        self._remove_poles(points)
        total = levels.at_one(sum(self._transforms().values(), self.field.number(0)))
        self._impose(total - 1, self.field.number(0))
        if self._open:
            self._name_the_rest()
        self.transforms = self._transforms()

    def heads(self, boundary: dict[State, Rat]) -> dict[Phase, Rat]:
        """The part of each phase's transform that lies on the boundary."""
        found = dict.fromkeys(self.levels.phases, self.field.number(0))
        for (phase, level), value in boundary.items():
            found[phase] += value * self.levels.z**level
        return found

    def _transforms(self) -> dict[Phase, Rat]:
        z, first = self.levels.z, self.levels.first
        heads = self.heads(self.boundary).items()
        return {x: bounded(head + self.tails[x] * z ** first[x]) if x in self.tails else head for x, head in heads}

    def inflow(self, phase: Phase) -> Rat:
        """What the boundary sends to a phase."""
        return sum((x * self.levels.row(*state)[phase] for state, x in self.unknowns.items()), self.field.number(0))

    def _tails(self) -> dict[Phase, Rat]:
        """Each phase's transform from its first repeating level on, by Gauss-Jordan elimination."""
        levels, phases = self.levels, self.levels.endless
        rows = [[*(levels.row(x, levels.first[x])[phase] for x in phases), -self.inflow(phase)] for phase in phases]
        for k in range(len(phases)):
            if not rows[k][k]:  # a leading minor of an M-matrix, unless the level never changes
                raise self._not_unique()
            pivot = [bounded(x / rows[k][k]) for x in rows[k]]
            rows = [
                [bounded(x - row[k] * y) for x, y in zip(row, pivot, strict=True)] if row[k] else row for row in rows
            ]
            rows[k] = pivot
        return {phase: row[-1] for phase, row in zip(phases, rows, strict=True)}

    def _not_unique(self) -> InvalidModel:
        return InvalidModel(
            "the equations have no unique steady state, because some states never lead to the others; "
            "add the flows between them"
        )

    def _remove_poles(self, points: Callable[[], list[roots.Point]]) -> None:
        levels = self.levels
        # A phase that ends lies wholly on the boundary, and so do the states that flow into it.
        for phase in (x for x in levels.phases if x not in levels.endless):
            for weight in self._weights(self.inflow(phase).num) if self.inflow(phase) else ():
                self._impose(self._known(weight), levels.z)
        for point in (0, 1):
            for phase in levels.endless:
                for condition in levels.poles(self.tails[phase], point):
                    self._impose(self._known(condition), levels.z - point)
        if len(self._open) > 1:
            if any(self.field.index(batch.TRANSFORM) in x.variables for x in self.tails.values()):
                raise NoClosedForm(f"the roots depend on the whole distribution of a batch; give {batch.KEYWORD}")
            self._points = points()
            if (splits := self._split()) is None:
                return
            self._use_roots(splits)
        if len(self._open) != 1:
            raise self._not_unique()

    def _weights(self, polynomial: fmpq_mpoly) -> list[Rat]:
        return Rat(polynomial).coefficients(self.levels.place)

    def _polynomial(self, weights: list[Rat]) -> Rat:
        return sum((x * self.levels.z**k for k, x in enumerate(weights)), self.field.number(0))

    def _split(self) -> list[tuple[fmpq_mpoly, roots.CircleSplit]] | None:
        """The factors of the denominators that have roots in the disc, if one named root is enough for them all."""
        root, found = Symbol(next(self._free("r")), positive=True), []
        factors = {str(x): x for tail in self.tails.values() for x, _ in tail.den.factor()[1]}
        for factor in (x for _, x in sorted(factors.items()) if x.degrees()[self.levels.place]):
            if (parts := roots.split(self.layout, self._weights(factor), self._points, root)) is None:
                return None
            found += [(factor, parts)] * (len(parts.inner) > 1)
        found.sort(key=lambda pair: pair[1].root is not None)
        return found if sum(x.root is not None for _, x in found) <= 1 else None

    def _free(self, stem: str) -> Iterator[str]:
        return (name for k in count() if (name := f"{stem}_{k + 2}" if k else stem) not in self._taken)

    def _use_roots(self, splits: list[tuple[fmpq_mpoly, roots.CircleSplit]]) -> None:
        originals = dict(self.tails)
        for factor, found in splits:
            if found.root:
                self.where, self.requirements, self._equation = [found.root], list(found.requirements), found.equation
            for tail in originals.values():
                rest = self._weights(tail.num)
                for _ in _multiplicity(tail.den, factor):
                    rest, conditions = divided(rest, found.inner)
                    for condition in conditions if len(self._open) > 1 else ():
                        self._impose(self._known(condition), Rat(factor))
        # What has a named root does not cancel by itself: divide above and below, and drop remainders that are zero.
        for phase, tail in originals.items():
            above, below = self._weights(tail.num), Rat(tail.den)
            for factor, found in splits:
                for _ in _multiplicity(tail.den, factor):
                    above, below = divided(above, found.inner)[0], below / Rat(factor) * self._polynomial(found.outer)
            self.tails[phase] = bounded(self._known(self._polynomial(above)) / below)

    def _name_the_rest(self) -> None:
        """Leave the open unknowns in the formulas, each defined as what the roots make it."""
        field, fractions = self.field, []
        for tail in self.tails.values():
            parts = [tail.den, tail.num.subs(dict.fromkeys(self._open, 0)), *map(tail.num.derivative, self._open)]
            fractions.append(Tuple(*(Tuple(*(as_it_is(field, x) for x in self._weights(part))) for part in parts)))
        states = {min(x.variables): state for state, x in self.unknowns.items()}
        names = (name for k in count(1) if (name := f"u_{k}") not in self._taken)
        for k, (place, name) in enumerate(zip(list(self._open), names, strict=False)):
            meaning = f"probability {named(*states[place])}, which leaves the transforms no pole in the unit disc"
            self.where.append(Definition(Symbol(name, real=True), roots.RootSolution(S(k), Tuple(*fractions)), meaning))
            self._assign(place, field(self.where[-1].symbol), field.number(1))

    def _known(self, value: Rat) -> Rat:
        """The value in the unknowns that are still open."""
        for state, x in self.unknowns.items():
            if (place := min(x.variables)) not in self._open and place in value.variables:
                value = bounded(value.subs(place, self.boundary[state]))
        return value

    def is_zero(self, value: Rat) -> bool:
        """A named root satisfies an equation that the field does not know of, so there it is judged by its digits."""
        named = {x.symbol: x.expr for x in self.where}
        if not value or not any(self.field.index(x) in value.variables for x in named):
            return not value
        with ctx.workprec(600):
            return arb(numbers.Balls(self._points[0], named, final=True)(self.field.polynomial(value.num))).contains(0)

    def _impose(self, condition: Rat, factor: Rat) -> None:
        """Make the condition zero, by the highest unknown that it has."""
        for place in reversed(self._open):
            if place not in condition.variables:
                continue
            rest, slope = Rat(condition.num).coefficients(place)
            if self.is_zero(slope):
                condition = rest
                continue
            self._assign(place, bounded(-rest / slope), factor)
            return

    def _assign(self, place: int, value: Rat, factor: Rat) -> None:
        self._open.remove(place)
        self.found.append((factor, Rat(self.field.context.gen(place)), value))
        self.boundary = {state: bounded(x.subs(place, value)) for state, x in self.boundary.items()}
        self.tails = {phase: bounded(x.subs(place, value)) for phase, x in self.tails.items()}

    def shortest(self, value: Rat) -> Rat:
        """The value, after using the named root's equation to lower its powers, or to remove a parameter."""
        if self._equation is None or (place := self.field.index(self.where[0].symbol)) not in value.variables:
            return value
        return min((value, *self._rewritten(value, self._equation, place)), key=lambda x: (x.size, len(str(x))))

    def _rewritten(self, value: Rat, equation: Rat, place: int) -> Iterator[Rat]:
        root, modulus = Rat(self.field.context.gen(place)), Rat(equation.num).coefficients(place)

        def lowered(polynomial: Rat) -> Rat:
            rest = divided(polynomial.coefficients(place), modulus)[1]
            return sum((x * root**k for k, x in enumerate(rest)), root * 0)

        above, below = lowered(Rat(value.num)), lowered(Rat(value.den))
        yield above / below
        if value.size > 300 or not above:
            return
        # Times its conjugate, a + b r is free of the root r of a quadratic.
        for side in (above, below) if len(modulus) == 3 and self.levels.place not in value.variables else ():
            conjugate = side.subs(place, -modulus[1] / modulus[2] - root)
            yield lowered(above * conjugate) / lowered(below * conjugate)
        for v in sorted(equation.variables - {place}):
            if self.field.items[v].is_Symbol and (solved := equation.root(v)) is not None:
                yield value.subs(v, solved)


def _multiplicity(polynomial: fmpq_mpoly, factor: fmpq_mpoly) -> Iterator[None]:
    while (polynomial % factor).is_zero():
        polynomial = polynomial / factor
        yield None
