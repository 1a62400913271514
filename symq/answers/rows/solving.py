"""`symq solve --rows`: the unknown in each row, and the measures that it achieves."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Integer, sign

from symq.answers import staffing
from symq.answers.evaluating import Accuracy, Watch
from symq.answers.rows.batches import Batch, CannotBatch, Rows, blocks
from symq.answers.rows.bracketing import OCTAVE, RowSearch, Slacks, bracket
from symq.answers.rows.collecting import Answers
from symq.answers.rows.progress import RowProgress
from symq.answers.rows.results import AnsweredRows
from symq.answers.rows.sizing_question import SizingQuestion, posed
from symq.answers.solving.constraints import Constraint
from symq.answers.solving.problem import DOWN, PROBE, UP, Problem
from symq.answers.solving.search import NEAR
from symq.answers.solving.sizing import remarks_on
from symq.answers.tables import Column
from symq.core.model import Model
from symq.errors import SymqError
from symq.vocabulary.values import Value

FEW = 8  # fewer rows than this are not worth compiling for
STABLE_MARGIN = 1e-7


def solve_rows(
    model: Model,
    name: str,
    texts: Sequence[object],
    values: Mapping[str, object],
    rows: object,
    exact: bool = False,
    digits: int | None = None,
    watch: Watch = iter,
) -> AnsweredRows:
    """Solve for the parameter `name` in each of the rows, which are a file, a DataFrame or a mapping of columns."""
    question, sample, problem = posed(model, name, texts, values, rows, Accuracy.one_of(exact, digits))
    inputs, name = question.inputs, question.name
    answers = Answers(len(inputs.table), [name, *question.measures(problem)], question.accuracy)
    is_left = np.ones(len(inputs.table), bool)
    if staffing.is_servers(model, name):
        is_idle, _ = inputs.without_arrivals()
        answers.numbers[name][is_idle], is_left[is_idle] = 0, False

    question = replace(question, inputs=inputs.near_zero())
    faults = {row: fault for bound in question.bounds.values() for row, fault in bound.faults.items()}
    answers.mark_faults(faults | question.inputs.faults(), is_left)

    alone: list[int] = []
    with RowProgress(watch, int(is_left.sum())) as progress:
        for block in blocks(question.inputs, np.flatnonzero(is_left), {**sample, name: _trial(problem)}):
            alone += _solve_together(question, block, answers, progress).tolist()
    answers.answer_alone(sorted(alone), question.key, question.outcome, watch)

    labels = "; ".join(dict.fromkeys(found.approximation for found in problem.formulas.values() if found.approximate))
    layout = [Column(name, problem.time, problem.units(problem.time), approximation=labels)]
    if inputs.shrinkage:
        staff = answers.add_staff(answers.numbers[name], inputs.shrinkage, problem.is_whole)
        layout.append(replace(staff, approximation=labels))
    whole = [column.name for column in layout] if problem.is_whole else []
    layout += [answers.column(side, problem.formulas[side], problem.units) for side in question.measures(problem)]
    notes = [*inputs.remarks, *remarks_on(problem)]
    if question.is_strict and not problem.is_whole:
        notes.append(f"Where a strict constraint decides, {name} is a bound that may be approached but not reached.")
    answers.check_question(len(inputs.table))
    return AnsweredRows(problem.queue.name, inputs.table, layout, answers, whole, notes)


def _trial(problem: Problem) -> Value:
    """An arbitrary value of the unknown, with its unit, at which the model can be chosen before the search.

    It is 1, unless some value is a formula in others: such a formula is less likely to be undefined at `PROBE`.
    """
    return Value(
        Integer(PROBE if problem.links else 1), problem.time or 0, problem.units.time if problem.time else None
    )


def _solve_together(question: SizingQuestion, rows: Rows, answers: Answers, progress: RowProgress) -> Rows:
    """Answer as many of the rows as floating point can decide, and return the others."""
    if len(rows) < FEW or not question.accuracy.allows_floats:
        return rows
    try:
        problem = question.problem_at(int(rows[0]))
        return _BlockSolver(question, problem, rows).solve(answers, progress)
    except (CannotBatch, SymqError):
        return rows


def _as_inequalities(constraints: list[Constraint], is_whole: bool) -> list[Constraint]:
    """The constraints with an equation turned into an inequality, since the search over rows finds only boundaries.

    It raises `CannotBatch` for an equation in a count or beside other constraints, and for the optimum of a real
    unknown.
    """
    if any(constraint.is_equation for constraint in constraints):
        if is_whole or len(constraints) > 1:
            raise CannotBatch
        return [replace(constraints[0], operator="<=")]  # whose one boundary is the root
    if not is_whole and any(constraint.is_goal for constraint in constraints):
        raise CannotBatch
    return constraints


class _BlockSolver:
    """Searches one block of rows, settles ties exactly, and keeps the answers that are beyond doubt."""

    def __init__(self, question: SizingQuestion, problem: Problem, rows: Rows) -> None:
        """Compile the measures for these rows, and sample them to see how each constraint varies with the unknown."""
        self.question, self.problem, self.rows = question, problem, rows
        constraints, count = _as_inequalities(question.constraints, problem.is_whole), len(question.inputs.table)
        bounds = {side: bound.numbers for side, bound in question.bounds.items()}
        for constraint, bound in problem.bounds.items():
            bounds.setdefault(constraint.right, np.broadcast_to(float(bound.number), count))
        batch = Batch(question.inputs, rows, list(problem.formulas), {problem.name: _trial(problem)})
        self.search = RowSearch(problem, constraints, batch, bounds)
        self.trends = self.search.survey(rows)
        self.direction = self.search.direction(self.trends)

        # What each row's latest trial on the feasible side of its boundary showed, and its latest on the other side.
        self.achieved = {measure: np.full(count, np.nan) for measure in problem.formulas}
        self.meets_all, self.beyond_is_admissible = np.zeros(count, bool), np.zeros(count, bool)
        self.has_tie, self.is_spoilt = np.zeros(count, bool), np.zeros(count, bool)
        self._exact_signs: dict[tuple, float] = {}

    def solve(self, answers: Answers, progress: RowProgress) -> Rows:
        """Put the answers in, and return the rows that must be answered alone."""
        rows, axis, is_whole = self.rows, self.search.axis, self.problem.is_whole
        guesses = self.search.guesses(rows, self.trends)
        lows = np.hstack([self._bracket(rows[piece], guesses[piece]) for piece in progress.pieces(len(rows))])
        found = axis.values(lows if self.direction == UP else lows + 1)
        is_sure = self._is_sure(lows, found)
        self._survey_farther(found[is_sure])

        columns = {measure: self.achieved[measure][rows] for measure in self.question.measures(self.problem)}
        for name, numbers in (columns | {self.problem.name: found}).items():
            answers.numbers[name][rows[is_sure]] = numbers[is_sure] if is_whole else _significant(numbers[is_sure])

        # In these rows the search reached the end of the axis without meeting the constraints.
        is_endless = lows >= axis.last if self.direction == DOWN else lows < axis.first
        is_hopeless = np.zeros(len(rows), bool)
        if is_endless.any() and not self.problem.limits:
            is_hopeless[is_endless] = self._mark_hopeless(rows[is_endless], answers)
        return rows[~is_sure & ~is_hopeless]

    def _bracket(self, rows: Rows, guesses: np.ndarray) -> np.ndarray:
        """The last position below each boundary. Where a count met a tie, the boundary is found again, exactly."""
        axis = self.search.axis
        lows = bracket(self._is_below, rows, guesses, axis)
        if self.problem.is_whole and (tied := self.has_tie[rows] & (lows < axis.last)).any():
            lows[tied] = bracket(self._is_exactly_below, rows[tied], lows[tied] + 1, axis)
        return lows

    def _is_sure(self, lows: np.ndarray, found: np.ndarray) -> np.ndarray:
        """A mask of the rows in which the value found is certainly the answer.

        `lows` are the last positions below each row's boundary, and `found` the values. The value must lie at a true
        boundary, meet every constraint, rest on no unsettled tie, and not be within rounding of instability.
        """
        rows, axis = self.rows, self.search.axis
        is_bracketed = (lows >= axis.first) & (lows < axis.last)
        if self.problem.is_whole and self.direction == self.problem.preferred:
            # The best count may well be the first there is, or the last that is admissible.
            is_at_boundary = is_bracketed | ((lows < axis.first) & (self.direction == DOWN))
        else:
            is_at_boundary = is_bracketed & self.beyond_is_admissible[rows]
        is_doubtful = self.is_spoilt[rows] | self.search.batch.is_nearly_unstable(rows, found, STABLE_MARGIN)
        return is_at_boundary & self.meets_all[rows] & ~is_doubtful

    def _survey_farther(self, found: np.ndarray) -> None:
        """Raise `CannotBatch` unless each constraint keeps its trend out to four times the farthest answer `found`."""
        scale = self.search.axis.scale
        reach = 4 * np.max(found if scale is None else np.maximum(found / scale, scale / found), initial=0)
        if reach > NEAR and self.search.survey(self.rows, reach).of != self.trends.of:
            raise CannotBatch

    def _is_below(self, rows: Rows, positions: np.ndarray) -> np.ndarray:
        """A mask of the rows whose boundary lies above the trial position, as floating point judges it."""
        return self._noted(rows, self.search.slacks(rows, positions))

    def _is_exactly_below(self, rows: Rows, positions: np.ndarray) -> np.ndarray:
        """A mask of the rows whose boundary lies above the trial position, with each near tie settled exactly.

        A row whose tie cannot be settled so is marked in `is_spoilt`, and is later answered alone.
        """
        slacks = self.search.slacks(rows, positions)
        for constraint, is_tie in slacks.is_tie.items():
            for place in np.flatnonzero(is_tie).tolist():
                slacks.slack[constraint][place] = self._exact_sign(constraint, int(rows[place]), int(positions[place]))
        return self._noted(rows, slacks)

    def _exact_sign(self, constraint: Constraint, row: int, count: int) -> float:
        """The exact sign of a constraint's slack in one row at the trial `count`: 1 if it has room to spare.

        Rows with equal values share the result. If it cannot be found, the row is marked in `is_spoilt` to be answered
        alone, and the sign returned does not matter.
        """
        key = constraint, self.question.key(row), count
        if key not in self._exact_signs and not (constraint.is_goal or self.is_spoilt[row]):
            with suppress(SymqError):
                own = self.question.with_bounds(constraint, self.question.bounds_at(row))
                self._exact_signs[key] = float(sign(self.question.problem_at(row).exact_slack(own, Integer(count))))
        if key not in self._exact_signs:
            self.is_spoilt[row] = True
        return self._exact_signs.get(key, 1.0)

    def _noted(self, rows: Rows, slacks: Slacks) -> np.ndarray:
        """Record what one trial showed in each of these rows, and return a mask of those whose boundary lies above it.

        A trial on the feasible side records the measures, and whether all constraints hold. One on the other side
        records whether it was admissible. Near ties are marked on either side.
        """
        is_below = self.search.is_below(self.trends, slacks)
        is_feasible_side = is_below == (self.direction == UP)
        inside, outside = np.flatnonzero(is_feasible_side), np.flatnonzero(~is_feasible_side)
        inside_rows = rows[inside]
        self.meets_all[inside_rows] = slacks.meets(self.search.constraints)[inside]
        for measure, achieved in self.achieved.items():
            achieved[inside_rows] = slacks.sides[measure][inside]
        self.beyond_is_admissible[rows[outside]] = slacks.is_admissible[outside]
        for is_tie in slacks.is_tie.values():
            self.has_tie[rows[is_tie]] = True
        return is_below

    def _mark_hopeless(self, rows: Rows, answers: Answers) -> np.ndarray:
        """Record a problem for each of these rows that no value of the unknown can satisfy, and return a mask of them.

        Such a row fails a constraint at the far end of the search, by a margin that changes by at most one part in
        10,000 over the last factor of two.
        """
        axis, name = self.search.axis, self.problem.name
        end = axis.last if self.direction == DOWN else axis.first
        inner = end // 2 if axis.scale is None else end + self.direction * OCTAVE
        at_end, before = (self.search.slacks(rows, np.full(len(rows), position)) for position in (end, inner))
        is_hopeless = np.zeros(len(rows), bool)
        for searched, asked in zip(self.search.constraints, self.question.constraints, strict=True):
            if searched.is_goal or searched not in self.search.binding(self.trends):
                continue
            slack = at_end.slack[searched]
            is_level = np.abs(slack - before.slack[searched]) <= np.abs(slack) / 10**4
            is_short = is_level & (slack < 0) & ~at_end.is_tie[searched]
            error = SymqError(f"no {name} meets {asked}, since {asked.left} levels off before it gets there")
            answers.problems |= dict.fromkeys(rows[is_short & ~is_hopeless].tolist(), error)
            is_hopeless |= is_short
        return is_hopeless


def _significant(numbers: np.ndarray) -> np.ndarray:
    """The numbers to the 12 digits that compiled code is right to."""
    return np.array([float(f"{number:.12g}") for number in numbers.tolist()])
