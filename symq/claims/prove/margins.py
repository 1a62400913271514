"""Searching for the points at which an inequality comes closest to failing.

Two sides that are not equal differ almost everywhere, but an inequality can fail in a narrow window only. So from the
points where its margin is smallest, one variable at a time is moved in whichever direction shrinks the margin.
"""

from collections.abc import Iterator, Sequence
from math import inf

from flint import arb
from sympy import Rational, Symbol

from symq.algebra.numbers import Imprecise
from symq.algebra.precision import working_precision
from symq.claims.prove.points import Point
from symq.claims.prove.question import QUICK_BITS, Question
from symq.errors import SymqError

STARTS = 4
HALVINGS = 14  # of the step
MOVES = 4  # with each size of step


def closest_calls(question: Question, points: Sequence[Point]) -> Iterator[Point]:
    """Points at which an inequality is nearest to failing, each found by a local search from one of `points`."""
    ordinary = [point for point in points if point.complexity < 1000]
    ranked = sorted(ordinary, key=lambda point: _margin(question, point))
    # The starts are spread over the tighter half of the points, so that they do not all reach one minimum.
    for start in ranked[:: max(len(ranked) // (2 * STARTS), 1)][:STARTS]:
        yield _descend(question, start)


def _margin(question: Question, point: Point) -> float:
    """By how much the inequality holds. It is negative where it fails, and infinite where it cannot be told."""
    if not point.satisfies(question.scope, question.conditions):
        return inf
    with working_precision(QUICK_BITS):
        try:
            left, right = map(arb, question.values(point))
        except (SymqError, Imprecise):
            return inf
        margin = left - right if ">" in question.relation else right - left
        return float(margin) if margin.is_finite() else inf


def _descend(question: Question, point: Point) -> Point:
    """Move one parameter at a time, in ever smaller steps, to where the inequality is nearest to failing."""
    margin = _margin(question, point)
    for halving in range(1, HALVINGS + 1):
        for _ in range(MOVES):
            neighbours = [moved for name in point.values for moved in _moves(point, name, halving)]
            margins = ((_margin(question, near), near) for near in neighbours)
            least, best = min(margins, key=lambda pair: pair[0], default=(inf, point))
            if least >= margin:
                break
            margin, point = least, best
            if margin < 0:
                return point
    return point


def _moves(point: Point, name: Symbol, halving: int) -> Iterator[Point]:
    """The point with one variable a step lower, and a step higher."""
    value = point.values[name]
    for direction in (-1, 1):
        if name.is_integer:
            moved = value + direction
        else:
            moved = Rational(value * (1 + Rational(direction, 2**halving))).limit_denominator(10**9)
        yield Point({**point.values, name: moved})
