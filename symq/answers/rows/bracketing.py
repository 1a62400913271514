"""Finding the boundary of the feasible values in many rows at once.

This works where each constraint's slack only rises, or only falls, with the unknown. That is surveyed on a ladder of
values in a sample of the rows, and not assumed. A few hundred rows are then solved from nothing, a polynomial through
their answers predicts the others, and each prediction is checked on both sides, so that a row takes little more than
two evaluations. A poor prediction costs time, and never changes the answer.

A goal for a count is one more constraint: that the next count is no better. The survey then looks for a single peak.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import prod
from typing import Any

import numpy as np

from symq.answers.rows.batches import Batch, CannotBatch, Rows, selected
from symq.answers.solving.constraints import Constraint
from symq.answers.solving.problem import DOWN, UP, Problem
from symq.answers.solving.search import FAR, NEAR

TIE = 1e-9  # sides that are relatively closer than this are not compared in floating point
SURVEYED = 24  # rows in which the trends are surveyed
PILOTS = 300  # rows that are solved from nothing
OCTAVE = 2.0**46  # positions between a real value and its double

NEXT = ""  # among the sides of constraints, the name of the goal's value at the next count

IsBelow = Callable[[Rows, np.ndarray], np.ndarray]  # whether each row's boundary lies above the position given


@dataclass(frozen=True)
class Axis:
    """The values to search, at the whole positions from `first` to `last`.

    A count is its own position. A real value is `scale` at position 0, and doubles with each `OCTAVE`.
    """

    first: float
    last: float
    scale: float | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Axis":
        """The axis for a problem's unknown, within any limits that the user gave.

        A real value is searched from 2^-24 to 2^24 times a typical size, and a count up to `FAR`.
        """
        limits = problem.limits
        low, high = sorted(map(float, (limits.start, limits.stop))) if limits else (0.0, np.inf)
        if problem.is_whole:
            return cls(max(np.ceil(low), float(bool(problem.symbol.is_positive))), min(np.floor(high), FAR))
        scale = (low + high) / 2 if limits else float(problem.scale())
        if not scale > 0:
            raise CannotBatch
        first, last = np.log2(np.clip([low / scale, high / scale], 2.0**-24, 2.0**24)) * OCTAVE
        return cls(np.ceil(first), np.floor(last), scale)

    def values(self, positions: np.ndarray) -> np.ndarray:
        """The values of the unknown at these positions."""
        return positions if self.scale is None else self.scale * np.exp2(positions / OCTAVE)

    @property
    def start(self) -> float:
        """Where a search begins if nothing better is known."""
        return self.first if self.scale is None else 0.0

    def ladders(self, count: int, reach: float) -> np.ndarray:
        """An array of `count` rising sequences of positions, one to a row, at which to sample the constraints.

        Each value is about a third above the last, and each sequence is shifted a little from the others. For a count
        they go up to `reach`, and for a real value from that factor below the scale to that factor above.
        """
        shifts = np.arange(count)[:, np.newaxis] / count
        octaves = np.log2(reach)
        if self.scale is None:
            positions = self.first - 1 + np.exp2(0.4 * (np.arange(-1, octaves / 0.4 + 1) + shifts))
        else:
            positions = (np.arange(-octaves, octaves, 0.5) + 0.5 * shifts) * OCTAVE
        return np.clip(np.floor(positions), self.first, self.last)


def bracket(is_below: IsBelow, rows: Rows, guesses: np.ndarray, axis: Axis) -> np.ndarray:
    """For each row, the last position that is below its boundary; `axis.first - 1` if none is.

    It strides out from the guess until the boundary has been passed, and then bisects.

    All rows are searched together. Positions are whole numbers on the `axis`, and `is_below(rows, trials)` says for
    each row whether its boundary lies above its trial position.
    """
    found, places = np.empty(len(rows)), np.arange(len(rows))
    low, high = np.full(len(rows), axis.first - 1), np.full(len(rows), axis.last + 1)
    trials, stride = np.clip(guesses, axis.first, axis.last), 1.0 if axis.scale is None else 2 * OCTAVE
    while len(rows):
        below = is_below(rows, trials)
        low, high = np.where(below, trials, low), np.where(below, high, trials)
        if not (is_open := high - low > 1).all():
            found[places], still_open = low, np.flatnonzero(is_open)
            rows, places, low, high, below = (array[still_open] for array in (rows, places, low, high, below))
        middle = np.floor((low + high) / 2)
        trials = np.where(below, np.minimum(low + stride, middle), np.maximum(high - stride, middle))
        stride *= 2 if axis.scale is None else 1  # a real value's stride is already a factor
    return found


class Slacks:
    """The constraints at one trial value in each of some rows.

    `slack[constraint]` is positive where it is met with room to spare, and `is_tie[constraint]` marks where floating
    point cannot tell.
    """

    def __init__(
        self, constraints: Sequence[Constraint], measures: Mapping[str, np.ndarray], bounds: Mapping[str, np.ndarray]
    ) -> None:
        self.sides = sides = {**measures, **bounds}
        self.is_admissible = ~np.logical_or.reduce([np.isnan(numbers) for numbers in measures.values()])
        self.slack, self.is_tie, self.tolerance = {}, {}, {}
        for constraint in constraints:
            left, right = sides[constraint.left], sides[NEXT if constraint.is_goal else constraint.right]
            self.slack[constraint] = right - left if constraint.wants_less else left - right
            self.tolerance[constraint] = TIE * np.abs(left)
            self.is_tie[constraint] = np.abs(self.slack[constraint]) <= self.tolerance[constraint]

    def meets(self, constraints: Sequence[Constraint]) -> np.ndarray:
        """A mask of the rows in which these constraints all hold."""
        found = self.is_admissible.copy()
        for constraint in constraints:
            found &= self.slack[constraint] > 0 if constraint.is_strict else self.slack[constraint] >= 0
        return found


@dataclass(frozen=True)
class Trends:
    """How the slacks move as the unknown grows: UP, DOWN, or 0 if none was seen to.

    `inadmissible` is DOWN if the values that are not admissible lie below the others, and UP if they lie above.
    """

    of: Mapping[Constraint, int]
    inadmissible: int


class RowSearch:
    """The search for one problem's unknown in rows that share a `Batch`. `bounds` has each number side, by its text."""

    def __init__(
        self, problem: Problem, constraints: Sequence[Constraint], batch: Batch, bounds: Mapping[str, np.ndarray]
    ) -> None:
        self.problem, self.constraints, self.batch, self.bounds = problem, constraints, batch, bounds
        self.axis = Axis.of(problem)
        self.goal = next((constraint for constraint in constraints if constraint.is_goal), None)

    def slacks(self, rows: Rows, positions: np.ndarray) -> Slacks:
        """The constraints at one position in each of these rows."""
        measures = self.batch.values(rows, self.axis.values(positions))
        bounds = {side: selected(numbers, rows) for side, numbers in self.bounds.items()}
        if self.goal:
            following = self.batch.values(rows, positions + 1)[self.goal.left]
            bounds[NEXT] = np.where(np.isnan(following), measures[self.goal.left], following)  # an edge is a tie
        return Slacks(self.constraints, measures, bounds)

    # The survey.

    def survey(self, rows: Rows, reach: float = NEAR) -> Trends:
        """Find whether each constraint gets easier or harder to meet as the unknown grows, in a sample of the rows.

        Values are tried out to `reach`, and farther until every constraint has shown a trend or `FAR` is reached. The
        result also says on which side the inadmissible values lie. A constraint that goes both ways raises
        `CannotBatch`.
        """
        sample = self._spread(rows, SURVEYED)
        sample = np.resize(sample, max(len(sample), SURVEYED))
        while True:
            ladders = self.axis.ladders(len(sample), reach)
            slacks = self.slacks(np.repeat(sample, ladders.shape[1]), ladders.ravel())
            trends = {constraint: _trend(slacks, constraint, ladders.shape) for constraint in self.constraints}
            if all(trends.values()) or reach >= FAR:
                steps = np.diff(slacks.is_admissible.reshape(ladders.shape).astype(int))
                return Trends(trends, inadmissible=UP if (steps < 0).any() and not (steps > 0).any() else DOWN)
            reach *= 16

    def _spread(self, rows: Rows, count: int) -> Rows:
        """About so many rows, from all over the table, and those in which each input is least and greatest."""
        places = [(np.arange(count) * 0.6180339887 % 1 * len(rows)).astype(int)]  # in step with no daily pattern
        for numbers in self._inputs(rows):
            places.append(np.array([np.argmin(numbers), np.argmax(numbers)]))
        return rows[np.unique(np.concatenate(places))]

    def _inputs(self, rows: Rows) -> list[np.ndarray]:
        """Each number that is not the same in all of these rows."""
        every = [*(values.numbers for values in self.batch.inputs.varying.values()), *self.bounds.values()]
        in_rows = [numbers[rows] for numbers in every if numbers.strides != (0,)]
        return [numbers for numbers in in_rows if numbers.min() < numbers.max()]

    # The search.

    def direction(self, trends: Trends) -> int:
        """UP if the answer is the greatest feasible value, and DOWN if it is the least.

        It is the problem's preferred end, unless every constraint gets easier that way, so that only the other end is
        bounded. It raises `CannotBatch` if some constraint has shown no trend.
        """
        usual = self.problem.preferred
        if not all(trends.of.values()):
            raise CannotBatch
        if self.goal:  # the optimum is the least count that the next does not improve on
            return DOWN
        return -usual if all(trend == usual for trend in trends.of.values()) else usual

    def binding(self, trends: Trends) -> list[Constraint]:
        """The constraints that get harder to meet as the unknown moves towards the answer, and so can stop it."""
        return [constraint for constraint in self.constraints if trends.of[constraint] != self.direction(trends)]

    def is_below(self, trends: Trends, slacks: Slacks) -> np.ndarray:
        """A mask of the rows whose boundary lies above the position at which these slacks were found.

        When the greatest value is sought, that is where the binding constraints hold, and when the least is, where they
        fail. An inadmissible trial counts as below if such values lie below the admissible ones, as too few servers do.
        """
        meets = slacks.meets(self.binding(trends))
        is_below = meets if self.direction(trends) == UP else slacks.is_admissible & ~meets
        return is_below | ~slacks.is_admissible if trends.inadmissible == DOWN else is_below

    def guesses(self, rows: Rows, trends: Trends) -> np.ndarray:
        """A position to start the search from in each row.

        In a large table a few rows, the pilots, are solved first, and the others' boundaries are predicted from theirs.
        """
        if self.axis.scale is not None or len(rows) < 3 * PILOTS:
            return np.full(len(rows), self.axis.start)
        pilots = self._spread(rows, PILOTS)
        lows = bracket(
            lambda some, positions: self.is_below(trends, self.slacks(some, positions)),
            pilots,
            np.full(len(pilots), self.axis.start),
            self.axis,
        )
        is_found = (lows >= 0) & (lows < self.axis.last)
        if not is_found.any():
            return np.full(len(rows), self.axis.last)
        places = np.searchsorted(rows, pilots[is_found])
        boundaries = lows[is_found] + 0.5  # each lies between its low position and the next
        return np.ceil(_predicted(self._inputs(rows), len(rows), places, boundaries))


def _trend(slacks: Slacks, constraint: Constraint, shape: tuple[int, ...]) -> int:
    """UP if a constraint's slack, its margin to spare, rises with the unknown; DOWN if it falls; 0 if neither is seen.

    The slacks are reshaped to `shape`, with one rising sequence of trials in each row. Doing both raises `CannotBatch`.
    A goal's slack says whether the next count is worse, so only its sign counts, which must turn once from negative to
    positive.
    """
    if constraint.is_goal:
        signs = np.where(slacks.is_tie[constraint], np.nan, np.sign(slacks.slack[constraint])).reshape(shape)
        has_peaked = np.logical_or.accumulate(signs > 0, axis=1)
        if (has_peaked & (signs < 0)).any():
            raise CannotBatch
        return UP if has_peaked.any() else 0
    steps = np.diff(slacks.slack[constraint].reshape(shape))
    tolerance = slacks.tolerance[constraint].reshape(shape)[:, 1:]
    rises, falls = (steps > tolerance).any(), (steps < -tolerance).any()
    if rises and falls:
        raise CannotBatch
    if rises:
        return UP
    return DOWN if falls else 0


def _predicted(inputs: list[np.ndarray], count: int, places: np.ndarray, boundaries: np.ndarray) -> np.ndarray:
    """The boundary in each of so many rows, from those at a few places.

    The boundary's logarithm is fitted by a polynomial in the logarithms of the inputs, with weights that make its
    absolute error small.
    """
    variables = list(map(_centred_logarithm, inputs))
    degree = {1: 7, 2: 5, 3: 3, 4: 2, 5: 2}.get(len(variables), 1)
    indices = range(len(variables))
    monomials = [factors for order in range(degree + 1) for factors in combinations_with_replacement(indices, order)]
    at_places = [variable[places].astype(float) for variable in variables]
    known = np.array([prod((at_places[index] for index in factors), start=boundaries) for factors in monomials])

    # The normal equations, without LAPACK's least squares, whose threads would go on spinning beside compiled code's.
    products = np.einsum("ik,jk->ij", known, known)
    products += 1e-11 * np.trace(products) * np.eye(len(monomials))  # so that terms which repeat others do no harm
    solved = np.linalg.solve(products, (known * np.log(boundaries) * boundaries).sum(axis=1))
    weights = dict(zip(monomials, solved.astype(np.float32), strict=True))

    def horner(factors: tuple[int, ...]) -> Any:
        """The sum of the terms that begin with these factors, divided by them."""
        total = weights[factors]
        if len(factors) >= degree:
            return total
        last_factor = factors[-1] if factors else 0
        for index in indices[last_factor:]:
            total = total + variables[index] * horner((*factors, index))
        return total

    return np.exp(np.clip(np.broadcast_to(horner(()), count), -1, float(np.log(2 * boundaries.max())))).astype(float)


def _centred_logarithm(numbers: np.ndarray) -> np.ndarray:
    """The logarithms, in single precision, scaled to run from -1 to 1. The numbers are first shifted above zero."""
    least, most = float(numbers.min()), float(numbers.max())
    shift = max(-least, 0) + 1e-3 * (most - least)
    low = np.log((least + shift) / (most + shift))
    return 1 - np.log(((numbers + shift) / (most + shift)).astype(np.float32)) * np.float32(2 / min(low, -1e-6))
