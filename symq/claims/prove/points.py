"""Admissible parameter values to try a claim at, simplest first."""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, product

from flint import arb, ctx
from sympy import And, Basic, Eq, Expr, Ge, Gt, Integer, Le, Lt, Rational, S, Symbol, floor
from sympy.core.relational import Relational

from symq.algebra.domain import Domain
from symq.algebra.equations import isolate
from symq.algebra.numbers import Balls, Imprecise, Number
from symq.algebra.precision import working_precision
from symq.claims.prove.scope import ClaimScope
from symq.errors import SymqError
from symq.symbols import quantity

REPAIRS = 60  # values redrawn before an attempt at a point is given up
_BLIND_REPAIRS = 10  # of those, how many are made before a failing condition is solved for its boundary
_SIMPLE_FRACTIONS = list(map(Rational, ("1/2", "1/3", "2/3", "1/4", "3/4", "3/2", "1/5", "2/5", "1/10", "9/10")))
_STEPS_FROM_BOUNDARY = list(map(Rational, ("1/2", "2", "15/16", "17/16", "9999/10000", "10001/10000")))
_LARGEST_SMALL_COUNT = 6  # a larger number in a condition is a landmark, near which counts are drawn too
_SIMPLER_EXAMINED, _SIMPLER_OFFERED = 400, 60  # limits on the search for a simpler counterexample


class _ExtendedBalls(Balls):
    """An evaluator for which infinity is a value, as it is for a limit."""

    def _Infinity(self, _: Expr) -> Number:
        return arb("inf")

    def _NegativeInfinity(self, _: Expr) -> Number:
        return arb("-inf")


@dataclass(frozen=True)
class Point:
    """An exact value for each variable of a claim."""

    values: dict[Symbol, Expr]
    _evaluators: dict[int, Balls] = field(default_factory=dict, init=False, repr=False, compare=False)

    def evaluator(self, scope: ClaimScope) -> Balls:
        """The evaluator for this point at the working precision. It is kept, so each measure is computed once."""
        if ctx.prec not in self._evaluators:
            self._evaluators[ctx.prec] = _ExtendedBalls(self.values, scope.definitions, final=True)
        return self._evaluators[ctx.prec]

    def satisfies(self, scope: ClaimScope, conditions: Sequence[Basic]) -> bool:
        """Whether every value is in its symbol's range, and every condition can be evaluated here and holds."""
        if not all(_is_in_range(name, value) for name, value in self.values.items()):
            return False
        with working_precision(128):
            numbers = Balls(self.values, scope.definitions, final=True, max_terms=20_000)
            return all(_holds(numbers, condition) for condition in conditions)

    def without_indices(self) -> "Point":
        """The point without the indices of sums, which were drawn only to reach some term."""
        values = {name: value for name, value in self.values.items() if not name.is_Dummy}
        return self if len(values) == len(self.values) else Point(values)

    @property
    def complexity(self) -> int:
        """How hard the values are to check by hand. Fractions and zeros count for more than small whole numbers."""
        total = 0
        for value in self.values.values():
            if not value.is_Rational:
                total += 50
            elif value == 0:
                total += 2
            else:
                total += abs(value.p) + 4 * (value.q - 1)
        return total


def _holds(numbers: Balls, condition: Basic) -> bool:
    """Whether the condition holds for these numbers. False too if it cannot be evaluated."""
    try:
        return numbers.holds(condition)
    except (SymqError, Imprecise):
        return False


def _is_in_range(name: Symbol, value: Expr) -> bool:
    if not value.is_finite or (name.is_integer and not value.is_Integer):
        return False
    if name.is_positive:
        return bool(value.is_positive)
    return bool(value.is_nonnegative or not name.is_nonnegative)


def solved_for_a_parameter(difference: Expr, among: Iterable[Symbol] = ()) -> tuple[Symbol, Expr] | None:
    """Solve `difference = 0` for one symbol, from `among` if given, and return the symbol and its value.

    A real symbol is preferred. A count is solved for only if its coefficient is 1 or -1, since it must stay whole, and
    a measure never is. None if no symbol can be isolated.
    """

    def preference(unknown: Symbol) -> tuple[bool, bool, bool, str]:
        """Real symbols sort before counts. Within each, the arguments z, s and n come first, and then lam."""
        return bool(unknown.is_integer), unknown.name not in ("z", "s", "n"), unknown.name != "lam", unknown.name

    numerator = difference.as_numer_denom()[0]
    if numerator.is_Pow and numerator.exp.is_Number and numerator.exp > 0:  # such as the square root that Cs is
        numerator = numerator.base.as_numer_denom()[0]
    numerator = numerator.expand()
    for unknown in sorted(among or numerator.free_symbols, key=preference):
        entry = quantity(unknown.name)
        if not unknown.is_Symbol or (entry and entry.is_measure):
            continue
        if unknown.is_integer and abs(numerator.diff(unknown)) != 1:
            continue
        root = isolate(numerator, unknown, allow_square=False)
        if root is not None:
            return unknown, root
    return None


class _Sampler:
    """Draws values, and redraws those of a condition that fails until all hold.

    An equation among the conditions is `solved` for one variable, so that it holds exactly. The rest are `free`.
    """

    def __init__(self, scope: ClaimScope, variables: Sequence[Symbol], conditions: Sequence[Basic]) -> None:
        self.scope = scope
        self.solved: dict[Symbol, Expr] = {}
        parts = (part for condition in conditions for part in And.make_args(condition))
        unsolved = [part for part in parts if not self._solve(part)]
        self.free = [name for name in variables if name not in self.solved]
        self.conditions = [(condition, self._free_in(condition)) for condition in unsolved]
        self.landmarks = self._landmarks(unsolved)
        # An equation in real variables that could not be solved holds only by luck, so little is spent on it.
        is_left_to_luck = any(
            isinstance(condition, Eq) and not all(name.is_integer for name in involved)
            for condition, involved in self.conditions
        )
        self.repairs = _BLIND_REPAIRS // 2 if is_left_to_luck else REPAIRS
        self._known_boundaries: dict[tuple[Basic, Symbol], list[Expr]] = {}
        self.rng = random.Random(len(self.free))

    def _gap(self, relation: Relational) -> Expr:
        """The difference of a relation's sides, in the variables that are still free."""
        return self.scope.written_out(relation.lhs - relation.rhs).xreplace(self.scope.fixed).xreplace(self.solved)

    def _solve(self, condition: Basic) -> bool:
        """Solve an equation for one of its variables, and say whether that could be done."""
        if not isinstance(condition, Eq) or not (root := solved_for_a_parameter(self._gap(condition))):
            return False
        name, value = root
        if self.scope.leaves([value]) != value.free_symbols:  # it names a measure
            return False
        self.solved = {other: expr.xreplace({name: value}) for other, expr in self.solved.items()} | {name: value}
        return True

    def _free_in(self, condition: Basic) -> list[Symbol]:
        """The freely drawn variables that a condition depends on, directly or through a solved variable."""
        leaves = self.scope.leaves([condition])
        involved = self.scope.leaves(self.solved.get(name, name) for name in leaves)
        return [name for name in self.free if name in involved]

    def _landmarks(self, conditions: Sequence[Basic]) -> list[int]:
        """The large whole numbers at which the model or a condition changes."""
        regions = getattr(self.scope.model, "regions", ())
        numbers = [*self.scope.fixed.values(), *(region.top for region in regions)]
        numbers += [segment.lo for region in regions for segment in region.segments]
        numbers += [number for condition in conditions for number in condition.atoms(Integer)]
        return sorted({int(size) for size in numbers if size.is_Integer and _LARGEST_SMALL_COUNT < size < 10**7})

    def _draw(self, name: Symbol, level: int) -> Expr:
        """A random value for the symbol. Level 0 gives small whole numbers, 1 adds simple fractions, 2 any rational."""
        rng = self.rng
        value = self._draw_count(name, level) if name.is_integer else self._draw_real(name, level)
        may_be_negative = not name.is_nonnegative and name in self.scope.parameters
        return -value if may_be_negative and rng.random() < 0.3 else value

    def _draw_count(self, name: Symbol, level: int) -> Expr:
        """A random count, larger at a higher `level`. It is often near a landmark, a number that the claim has."""
        rng, least = self.rng, 1 if name.is_positive else 0
        if self.landmarks and rng.random() < 0.5:
            return Integer(max(least, rng.choice(self.landmarks) + rng.choice((-2, -1, 0, 0, 1, 2, 5))))
        most = (4, 6, 9)[level]
        if name.name in ("K", "N", "n"):  # these must be able to pass the number of servers
            most += 2
        return Integer(rng.randint(least, most))

    def _draw_real(self, name: Symbol, level: int) -> Expr:
        """A random rational: a simple one at levels 0 and 1, and one that is unlikely to be special at level 2."""
        rng, is_fraction = self.rng, _is_fraction(self.scope, name)
        if level == 2:
            value = Rational(rng.randint(1, 99), 101 if is_fraction else rng.choice((7, 23, 59, 211)))
        elif is_fraction or (level == 1 and rng.random() < 0.5):
            value = rng.choice(_SIMPLE_FRACTIONS)
        else:
            value = Integer(rng.randint(1, 3 + 2 * level))
        if name.name == "lam" and self.landmarks and rng.random() < 0.7:  # so that many servers are kept busy
            value *= rng.choice(self.landmarks)
        return value

    def _first_failure(self, values: dict[Symbol, Expr]) -> tuple[Basic, list[Symbol]] | None:
        """The first condition that fails at these values, and the free variables it depends on. None if all hold."""
        for name, value in values.items():
            if not _is_in_range(name, value):
                return name >= 0, self._free_in(name)
        numbers = Balls(values, self.scope.definitions, final=True, max_terms=20_000)
        return next((entry for entry in self.conditions if not _holds(numbers, entry[0])), None)

    def _boundaries(self, condition: Basic, name: Symbol) -> list[Expr]:
        """The values of one variable at which a condition changes, in the other variables, where they can be found."""
        if (condition, name) not in self._known_boundaries:
            gaps = [self._gap(relation) for relation in sorted(condition.atoms(Relational), key=str)]
            explicit = (gap for gap in gaps if gap.has(name) and gap.free_symbols <= set(self.free))
            roots = (isolate(gap, name) for gap in explicit if gap.is_rational_function(name))
            self._known_boundaries[condition, name] = [root for root in roots if root is not None]
        return self._known_boundaries[condition, name]

    def _near_boundary(self, condition: Basic, name: Symbol, values: dict[Symbol, Expr]) -> Expr | None:
        """A random value of `name` on either side of where the condition changes; None if no such place is found."""
        roots = self._boundaries(condition, name)
        boundary = self.rng.choice(roots).xreplace(values) if roots else S.NaN
        if not boundary.is_Rational:
            if not boundary.is_comparable or not boundary.is_finite:
                return None
            boundary = Rational(str(boundary.evalf(8)))
        if name.is_integer:
            return floor(boundary) + self.rng.choice((-2, -1, 0, 0, 1, 1, 2, 3))
        return boundary * self.rng.choice(_STEPS_FROM_BOUNDARY)

    def is_hopeless(self) -> bool:
        """Whether the inequalities plainly contradict each other, as c <= 2 and c > 10 do."""
        inequalities = (condition for condition, _ in self.conditions if isinstance(condition, Lt | Le | Gt | Ge))
        facts = []
        for inequality in inequalities:
            if inequality.lhs.is_finite is False or inequality.rhs.is_finite is False:
                continue
            gap = self._gap(inequality) if isinstance(inequality, Gt | Ge) else -self._gap(inequality)
            if gap.free_symbols <= set(self.free) and gap.is_rational_function():
                numerator, denominator = gap.as_numer_denom()
                facts.append((numerator.expand() if denominator.is_positive else gap, isinstance(inequality, Lt | Gt)))
        domain = Domain(tuple(facts))
        return domain.is_empty or any(
            (domain.nonnegative if strict else domain.positive)(-gap) for gap, strict in facts
        )

    def point(self, level: int) -> Point | None:
        """An admissible point, or None if this attempt did not reach one.

        All the free variables are drawn, as simple as `level` says (see `_draw`). While a condition fails, one of its
        variables is changed: at first at random, and later by aiming at the condition's boundary or by scaling it.
        """
        rng = self.rng
        values = {name: self._draw(name, level) for name in self.free}
        for attempt in range(self.repairs):
            complete = values | {name: expr.xreplace(values) for name, expr in self.solved.items()}
            failure = self._first_failure(complete)
            if failure is None:
                return Point(complete)
            condition, involved = failure
            if not involved:
                return None
            name = rng.choice(involved)
            aimed = self._near_boundary(condition, name, values) if attempt > _BLIND_REPAIRS else None
            if aimed is not None and _is_in_range(name, aimed):
                values[name] = aimed
            elif attempt > REPAIRS // 3 and not name.is_integer:  # draws keep failing, so move away from them
                values[name] *= rng.choice((Rational(1, 4), S.Half, Integer(2), Integer(4)))
            else:
                values[name] = self._draw(name, max(level, 1) if attempt > 6 else level)
        return None


def _is_fraction(scope: ClaimScope, name: Symbol) -> bool:
    """Whether it is the argument of a percentile or a z-transform, and not a user's parameter of the same name."""
    return name.name in ("p", "z") and name not in scope.parameters


@lru_cache(maxsize=2048)
def points(
    scope: ClaimScope, variables: tuple[Symbol, ...], conditions: tuple[Basic, ...], count: int
) -> tuple[Point, ...]:
    """Up to `count` points at which the conditions hold, simplest first. They are the same in every run."""
    sampler = _Sampler(scope, variables, conditions)
    found: dict[tuple[Expr, ...], Point] = {}
    with working_precision(128):
        for attempt in range(max(2 * count, 6) if sampler.free else 1):
            if point := sampler.point(level=attempt % 3):
                found[tuple(point.values.values())] = point
            has_failed = not found and (attempt >= 5 or (attempt == 0 and sampler.is_hopeless()))
            if len(found) == count or has_failed:
                break
    return tuple(sorted(found.values(), key=lambda point: point.complexity))


def simpler_points(scope: ClaimScope, like: Point, conditions: Sequence[Basic]) -> Iterator[Point]:
    """A few admissible points that are simpler than a given one, simplest first.

    Each variable keeps its value or becomes a small whole number.
    """
    if len(like.values) > 5:  # every combination is listed, and there would be too many
        return
    choices = []
    for name, value in like.values.items():
        least = 0 if name.is_integer and not name.is_positive else 1
        small = [] if _is_fraction(scope, name) else [Integer(number) for number in range(least, 5)]
        choices.append(dict.fromkeys([*small, value]))
    grid = (Point(dict(zip(like.values, values, strict=True))) for values in product(*choices))
    simpler = [point for point in grid if point.complexity < like.complexity]
    simpler.sort(key=lambda point: point.complexity)
    admissible = (point for point in simpler[:_SIMPLER_EXAMINED] if point.satisfies(scope, conditions))
    yield from islice(admissible, _SIMPLER_OFFERED)
