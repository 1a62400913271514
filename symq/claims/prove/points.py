"""Admissible parameter values to try a claim at, simplest first."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product

from flint import ctx
from sympy import And, Basic, Eq, Expr, Integer, Rational, Symbol

from symq.algebra.equations import isolate
from symq.algebra.numbers import Balls, Imprecise
from symq.claims.prove.scope import ClaimScope
from symq.errors import SymqError
from symq.symbols import quantity

REPAIRS = 60  # values redrawn before an attempt at a point is given up
_FRACTIONS = [
    Fraction(*pair) for pair in ((1, 2), (1, 3), (2, 3), (1, 4), (3, 4), (3, 2), (1, 5), (2, 5), (1, 10), (9, 10))
]


@dataclass(frozen=True)
class Point:
    values: dict[Symbol, Expr]
    _evaluators: dict[int, Balls] = field(default_factory=dict)

    def evaluator(self, scope: ClaimScope) -> Balls:
        """One for each precision, so that a measure is computed once however many claims name it."""
        if ctx.prec not in self._evaluators:
            self._evaluators[ctx.prec] = Balls(self.values, scope.definitions, final=True)
        return self._evaluators[ctx.prec]

    @property
    def complexity(self) -> int:
        return sum(abs(x.p) + 4 * (x.q - 1) + 2 * (x == 0) if x.is_Rational else 50 for x in self.values.values())


def solved_for_a_parameter(difference: Expr) -> tuple[Symbol, Expr] | None:
    """A parameter, and its value where the difference is 0. A rate is preferred to a count, which must stay whole."""

    def preference(unknown: Symbol) -> tuple[bool, bool, bool, str]:
        return bool(unknown.is_integer), unknown.name not in "zsn", unknown.name != "lam", unknown.name

    numerator = difference.as_numer_denom()[0].expand()
    for unknown in sorted(numerator.free_symbols, key=preference):
        entry = quantity(unknown.name)
        if not unknown.is_Symbol or (entry and entry.is_measure):
            continue
        if unknown.is_integer and abs(numerator.diff(unknown)) != 1:
            continue
        root = isolate(numerator, unknown, allow_square=False)
        if root is not None:
            return unknown, root
    return None


def _draw(rng: random.Random, x: Symbol, level: int, landmarks: Sequence[int]) -> Expr:
    """Level 0 is small whole numbers, 1 adds simple fractions, and 2 is anything."""
    if x.is_integer:
        least = int(bool(x.is_positive))
        if landmarks and rng.random() < 0.5:
            return Integer(max(least, rng.choice(landmarks) + rng.choice((-2, -1, 0, 0, 1, 2, 5))))
        return Integer(rng.randint(least, (4, 6, 9)[level] + 2 * (x.name in "KNn")))
    if level == 2:
        value = Fraction(rng.randint(1, 99), 101 if x.name in ("p", "z") else rng.choice((7, 23, 59, 211)))
    elif x.name in ("p", "z") or (level == 1 and rng.random() < 0.5):
        value = rng.choice(_FRACTIONS)
    else:
        value = Fraction(rng.randint(1, 3 + 2 * level))
    if x.name == "lam" and landmarks and rng.random() < 0.7:
        value *= rng.choice(landmarks)
    return Rational(value.numerator, value.denominator)


def _in_range(x: Symbol, value: Expr) -> bool:
    whole = value.is_Integer or not x.is_integer
    return bool(whole and (value.is_positive or not x.is_positive) and (value.is_nonnegative or not x.is_nonnegative))


@dataclass(frozen=True)
class _Sampler:
    scope: ClaimScope
    free: list[Symbol]
    solved: dict[Symbol, Expr]
    conditions: list[tuple[Basic, list[Symbol]]]
    landmarks: list[int]

    def _complete(self, values: dict[Symbol, Expr]) -> dict[Symbol, Expr]:
        return {**values, **{x: expr.xreplace({**self.scope.fixed, **values}) for x, expr in self.solved.items()}}

    def culprits(self, values: dict[Symbol, Expr]) -> list[Symbol] | None:
        """The symbols of the first condition that fails."""
        if not all(value.is_finite and _in_range(x, value) for x, value in values.items()):
            return self.free
        numbers = Balls(values, self.scope.definitions, final=True, max_terms=20_000)
        for condition, involved in self.conditions:
            try:
                if not numbers.holds(condition):
                    return involved
            except (SymqError, Imprecise):
                return involved
        return None

    def point(self, rng: random.Random, level: int) -> Point | None:
        values = {x: _draw(rng, x, level, self.landmarks) for x in self.free}
        for attempt in range(REPAIRS):
            culprits = self.culprits(complete := self._complete(values))
            if not culprits:
                return Point(complete) if culprits is None else None
            x = rng.choice(culprits)
            if attempt > REPAIRS // 3 and not x.is_integer:  # draws keep failing, so move away from them
                values[x] *= rng.choice((Rational(1, 4), Rational(1, 2), Integer(2), Integer(4)))
            else:
                values[x] = _draw(rng, x, max(level, attempt > 6), self.landmarks)
        return None


def _parts(conditions: Sequence[Basic]) -> Iterator[Basic]:
    return (part for condition in conditions for part in And.make_args(condition))


@lru_cache(maxsize=512)
def points(
    scope: ClaimScope, variables: tuple[Symbol, ...], conditions: tuple[Basic, ...], count: int
) -> tuple[Point, ...]:
    """Up to `count` points at which the conditions hold. They are the same in every run."""
    solved: dict[Symbol, Expr] = {}
    others = []
    for part in _parts(conditions):
        difference = isinstance(part, Eq) and scope.written_out(part.lhs - part.rhs).xreplace(scope.fixed).xreplace(
            solved
        )
        if (
            difference
            and (root := solved_for_a_parameter(difference))
            and scope.leaves([root[1]]) == root[1].free_symbols
        ):
            solved = {**{x: expr.xreplace(dict([root])) for x, expr in solved.items()}, root[0]: root[1]}
        else:
            others.append(part)
    free = [x for x in variables if x not in solved]
    involved = [scope.leaves([part, *(solved[x] for x in scope.leaves([part]) if x in solved)]) for part in others]
    numbers = [
        *scope.fixed.values(),
        *(x for part in others for x in part.atoms(Integer)),
        scope.last_state,
        *(segment.lo for region in getattr(scope.model, "regions", ()) for segment in region.segments),
    ]
    sampler = _Sampler(
        scope,
        free,
        solved,
        [(part, [x for x in free if x in symbols]) for part, symbols in zip(others, involved, strict=True)],
        sorted({int(x) for x in numbers if x.is_Integer and 6 < x < 10**7}),
    )
    rng, found, failures = random.Random(len(free)), {}, 0
    with ctx.workprec(128):
        for attempt in range(2 * count if free else 1):
            if point := sampler.point(rng, attempt % 3):
                found[tuple(point.values.values())] = point
            failures += point is None
            if len(found) == count or (failures > 5 and not found):
                break
    return tuple(sorted(found.values(), key=lambda point: point.complexity))


def whole_points(scope: ClaimScope, like: Point, conditions: Sequence[Basic]) -> Iterator[Point]:
    """A few admissible points of small whole numbers that are simpler than a given one, simplest first."""
    choices = [
        [value] if x.name in ("p", "z") else map(Integer, range(0 if x.is_integer and not x.is_positive else 1, 5))
        for x, value in like.values.items()
    ]
    if len(choices) > 5:
        return
    sampler = _Sampler(scope, list(like.values), {}, [(part, []) for part in _parts(conditions)], [])
    grid = (Point(dict(zip(like.values, values, strict=True))) for values in product(*choices))
    simpler = sorted(
        (point for point in grid if point.complexity < like.complexity), key=lambda point: point.complexity
    )
    yield from islice((point for point in simpler[:400] if sampler.culprits(point.values) is None), 60)
