"""`symq solve --rows`: the unknown in each row, and the measures that it achieves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sympy import Expr, Integer, Rational, S, sign

from symq.answers import staffing
from symq.answers.columns import parameters_of
from symq.answers.evaluating import Accuracy, Watch
from symq.answers.links import NAME
from symq.answers.names import standard, standard_values
from symq.answers.rows.batches import Batch, CannotBatch, Rows, blocks
from symq.answers.rows.bracketing import OCTAVE, RowSearch, Slacks, bracket
from symq.answers.rows.cells import Varying
from symq.answers.rows.formulas import computed
from symq.answers.rows.inputs import Inputs, read_inputs
from symq.answers.rows.results import AnsweredRows, Answers, Outcome
from symq.answers.solving.constraints import Constraint, read_constraints
from symq.answers.solving.problem import DOWN, PROBE, UP, Problem
from symq.answers.solving.search import NEAR
from symq.answers.solving.sizing import as_text, check_servers, remarks_on, solved, stated
from symq.answers.tables import Column
from symq.core.model import Model
from symq.errors import SymqError
from symq.symbols import quantity
from symq.vocabulary.values import Value, is_number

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
    question, sample, problem = _posed(model, name, texts, values, rows, Accuracy(exact, digits))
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
    for block in watch(blocks(question.inputs, np.flatnonzero(is_left), {**sample, name: _trial(problem)})):
        alone += _solve_together(question, block, answers).tolist()
    answers.answer_alone(sorted(alone), question.key, question.outcome, watch)

    labels = "; ".join(dict.fromkeys(found.approximation for found in problem.formulas.values() if found.approximate))
    layout = [Column(name, problem.time, problem.units(problem.time), approximation=labels)]
    whole = {name} if problem.is_whole else set()
    if inputs.shrinkage:
        layout.append(
            replace(answers.add_staff(answers.numbers[name], inputs.shrinkage, bool(whole)), approximation=labels)
        )
        whole |= {staffing.STAFF} if whole else set()
    layout += [answers.column(side, problem.formulas[side], problem.units) for side in question.measures(problem)]
    return answers.finished(problem.queue.name, inputs.table, layout, whole, [*inputs.remarks, *remarks_on(problem)])


@dataclass(frozen=True)
class _Question:
    """What is asked of each row. `bounds` has the sides of constraints that are formulas in columns, by their text."""

    name: str
    constraints: list[Constraint]
    bounds: dict[str, Varying]
    inputs: Inputs
    accuracy: Accuracy

    def measures(self, problem: Problem) -> list[str]:
        """The sides of the constraints whose values are given beside the answer."""
        return [side for side in problem.formulas if side not in (self.name, staffing.STAFF)]

    def key(self, row: int) -> tuple:
        """Something that is equal for two rows if they ask the same."""
        return *self.inputs.key(row), *(bound.numbers[row] for bound in self.bounds.values())

    def with_bounds(self, constraint: Constraint, bounds: Mapping[str, Value]) -> Constraint:
        """The constraint with a number in place of a formula in columns."""
        return (
            replace(constraint, right=as_text(bounds[constraint.right])) if constraint.right in bounds else constraint
        )

    def bounds_at(self, row: int) -> dict[str, Value]:
        """The exact bounds in one row."""
        return {side: bound.at(row) for side, bound in self.bounds.items()}

    def problem(self, values: Mapping[str, object], bounds: Mapping[str, Value]) -> Problem:
        """The problem with these values and bounds."""
        constraints = [self.with_bounds(constraint, bounds) for constraint in self.constraints]
        return stated(self.inputs.model, self.name, constraints, values, self.accuracy)

    def problem_at(self, row: int) -> Problem:
        """The problem of one row."""
        return self.problem(self.inputs.at(row), self.bounds_at(row))

    def outcome(self, row: int) -> Outcome:
        """The answer for one row, found as it would be without `--rows`."""
        problem = self.problem_at(row)
        solution = solved(problem, self.accuracy)
        if solution.value is None:
            raise SymqError(solution.reason)
        found: dict[str, Expr | SymqError] = {self.name: solution.value}
        if not solution.attained:
            found["problem"] = SymqError(f"{problem.name} is a bound, which may be approached but not reached")
        trial = solution.value if solution.value.is_Rational else Rational(solution.value.evalf(problem.working_digits))
        if solution.attained and problem.admits(trial):
            found |= {side: problem.sides(trial)[side] for side in self.measures(problem)}
        return found


def _posed(
    model: Model, name: str, texts: Sequence[object], values: Mapping[str, object], rows: object, accuracy: Accuracy
) -> tuple[_Question, dict[str, object], Problem]:
    """The question, and the values and the problem of a typical row."""
    unknown = standard(model, str(name), values)
    values = standard_values(model, values, [str(name)], loads=bool(texts))
    required = [key for key in values if key not in parameters_of(model) and model.offers(key) and key != unknown]
    texts = [*texts, *(f"{key} == {as_text(values.pop(key))}" for key in required)]
    constraints = list(dict.fromkeys(constraint for text in texts for constraint in read_constraints(text)))
    sides = [side for constraint in constraints for side in (constraint.left, constraint.right)]
    inputs = read_inputs(model, values, rows, unknown, [side for side in sides if not model.offers(side)])
    if inputs.shrinkage:
        check_servers(model, unknown)

    def columns_in(side: str) -> dict[str, int]:
        """The columns that a side names. A measure's or a parameter's name is never taken for one."""
        text = inputs.columns.with_headings_as_words(side)
        words = {word for word in NAME.findall(text) if model.offers(word) or word in parameters_of(model)}
        return {} if is_number(side) else inputs.columns.mentioned(text, others=words)

    constraints = [each.turned_round() if columns_in(each.left) and not each.is_goal else each for each in constraints]
    bounds: dict[str, Varying] = {}

    def pose(sample: dict[str, object]) -> tuple[dict[str, object], Problem]:
        for constraint in constraints:
            if constraint.right not in bounds and (columns := columns_in(constraint.right)):
                entry, text = quantity(constraint.left), inputs.columns.with_headings_as_words(constraint.right)
                link = inputs.columns.link(constraint.left, text, columns, entry.time if entry else None)
                bounds[constraint.right] = computed(link, inputs.columns.operands(link, columns), len(inputs.table))
        typical = {side: Value(S.One, bound.time, bound.unit) for side, bound in bounds.items()}
        return sample, _Question(unknown, constraints, bounds, inputs, accuracy).problem(sample, typical)

    inputs, (sample, problem) = inputs.posed(pose)
    return _Question(unknown, constraints, bounds, inputs, accuracy), sample, problem


def _trial(problem: Problem) -> Value:
    """Some value of the unknown, with its unit."""
    return Value(
        Integer(PROBE if problem.links else 1), problem.time or 0, problem.units.time if problem.time else None
    )


def _solve_together(question: _Question, rows: Rows, answers: Answers) -> Rows:
    """Answer as many of the rows as floating point can decide, and return the others."""
    constraints = question.constraints
    if len(rows) < FEW or not question.accuracy.allows_floats or any(each.is_goal for each in constraints):
        return rows
    try:
        problem = question.problem_at(int(rows[0]))
    except SymqError:
        return rows
    if any(constraint.is_equation for constraint in constraints):
        if problem.is_whole or len(constraints) > 1:
            return rows
        constraints = [replace(constraints[0], operator="<=")]  # whose one boundary is the root
    try:
        return _Solver(question, problem, constraints, rows).solve(answers)
    except CannotBatch:
        return rows


class _Solver:
    """Searches one block of rows, settles ties exactly, and keeps the answers that are beyond doubt."""

    def __init__(self, question: _Question, problem: Problem, constraints: list[Constraint], rows: Rows) -> None:
        self.question, self.problem, self.rows = question, problem, rows
        count = len(question.inputs.table)
        bounds = {side: bound.numbers for side, bound in question.bounds.items()}
        for constraint, bound in problem.bounds.items():
            bounds.setdefault(constraint.right, np.broadcast_to(float(bound.number), count))
        batch = Batch(question.inputs, rows, list(problem.formulas), {problem.name: _trial(problem)})
        self.search = RowSearch(problem, constraints, batch, bounds)
        self.trends = self.search.survey(rows)
        self.direction = self.search.direction(self.trends)

        # What was seen at each row's latest trial on the feasible side of its boundary, and on the other side.
        self.achieved = {measure: np.full(count, np.nan) for measure in problem.formulas}
        self.meets_all, self.beyond_is_admissible = np.zeros(count, bool), np.zeros(count, bool)
        self.has_tie, self.is_spoilt = np.zeros(count, bool), np.zeros(count, bool)
        self._exact_slacks: dict[tuple, float] = {}

    def solve(self, answers: Answers) -> Rows:
        """Put the answers in, and return the rows that must be answered alone."""
        rows, search, axis = self.rows, self.search, self.search.axis
        lows = bracket(self._is_below, rows, search.guesses(rows, self.trends), axis)
        if self.problem.is_whole and (tied := self.has_tie[rows] & (lows < axis.last)).any():
            lows[tied] = bracket(self._is_exactly_below, rows[tied], lows[tied] + 1, axis)
        positions = lows if self.direction == UP else lows + 1
        is_inside = (lows >= axis.first) & (lows < axis.last)
        if self.problem.is_whole:  # the least count may well be the first there is
            is_sure = is_inside | ((lows < axis.first) & (self.direction == DOWN))
        else:  # a real value must be stopped by a constraint, and not by the edge of what is admissible
            is_sure = is_inside & self.beyond_is_admissible[rows]
        is_sure &= self.meets_all[rows] & ~self.is_spoilt[rows]
        self._survey_farther(axis.values(positions[is_sure]))
        is_sure &= ~search.batch.is_nearly_unstable(rows, axis.values(positions), STABLE_MARGIN)

        found, sure_rows = axis.values(positions[is_sure]), rows[is_sure]
        answers.numbers[self.problem.name][sure_rows] = found if self.problem.is_whole else _significant(found)
        for measure in self.question.measures(self.problem):
            achieved = self.achieved[measure][sure_rows]
            answers.numbers[measure][sure_rows] = achieved if self.problem.is_whole else _significant(achieved)
        is_endless = (lows >= axis.last) if self.direction == DOWN else (lows < axis.first)
        is_hopeless = np.zeros(len(rows), bool)
        if is_endless.any() and not self.problem.limits:
            is_hopeless[is_endless] = self._mark_hopeless(rows[is_endless], answers)
        return rows[~is_sure & ~is_hopeless]

    def _survey_farther(self, found: np.ndarray) -> None:
        """Make sure that the trends hold well beyond the answers."""
        scale = self.search.axis.scale
        reach = 4 * np.max(found if scale is None else np.maximum(found / scale, scale / found), initial=0)
        if reach > NEAR and self.search.survey(self.rows, reach).of != self.trends.of:
            raise CannotBatch

    def _is_below(self, rows: Rows, positions: np.ndarray) -> np.ndarray:
        return self._noted(rows, self.search.slacks(rows, positions))

    def _is_exactly_below(self, rows: Rows, positions: np.ndarray) -> np.ndarray:
        """The same, with each tie settled in exact arithmetic. A tie that even that cannot settle spoils its row."""
        slacks = self.search.slacks(rows, positions)
        for constraint, is_tie in slacks.is_tie.items():
            for place in np.flatnonzero(is_tie).tolist():
                slacks.slack[constraint][place] = self._exact_sign(constraint, int(rows[place]), int(positions[place]))
        return self._noted(rows, slacks)

    def _exact_sign(self, constraint: Constraint, row: int, count: int) -> float:
        """The sign of a constraint's slack. In a spoilt row it does not matter, and is not worked out."""
        if self.is_spoilt[row]:
            return 1.0
        key = constraint, self.question.key(row), count
        if key not in self._exact_slacks:
            try:
                own = self.question.with_bounds(constraint, self.question.bounds_at(row))
                self._exact_slacks[key] = float(sign(self.question.problem_at(row).exact_slack(own, Integer(count))))
            except SymqError:
                self._exact_slacks[key] = np.nan
        if np.isnan(self._exact_slacks[key]):
            self.is_spoilt[row] = True
        return self._exact_slacks[key]

    def _noted(self, rows: Rows, slacks: Slacks) -> np.ndarray:
        """Whether each boundary lies above the trial, once what the trial showed has been kept."""
        is_below = self.search.is_below(self.trends, slacks)
        is_feasible_side = is_below == (self.direction == UP)
        inside = rows[is_feasible_side]
        self.meets_all[inside] = slacks.meets(self.search.constraints)[is_feasible_side]
        for measure, achieved in self.achieved.items():
            achieved[inside] = slacks.sides[measure][is_feasible_side]
        self.beyond_is_admissible[rows[~is_feasible_side]] = slacks.is_admissible[~is_feasible_side]
        for is_tie in slacks.is_tie.values():
            self.has_tie[rows[is_tie]] = True
        return is_below

    def _mark_hopeless(self, rows: Rows, answers: Answers) -> np.ndarray:
        """Mark the rows in which a measure has levelled off short of its bound at the end of the axis."""
        axis, name = self.search.axis, self.problem.name
        end = axis.last if self.direction == DOWN else axis.first
        inner = end // 2 if axis.scale is None else end + self.direction * OCTAVE
        at_end, before = (self.search.slacks(rows, np.full(len(rows), position)) for position in (end, inner))
        is_hopeless = np.zeros(len(rows), bool)
        for searched, asked in zip(self.search.constraints, self.question.constraints, strict=True):
            slack = at_end.slack[searched]
            is_level = np.abs(slack - before.slack[searched]) <= np.abs(slack) / 10**4
            is_short = (
                is_level & (slack < 0) & ~at_end.is_tie[searched] & (searched in self.search.binding(self.trends))
            )
            error = SymqError(f"no {name} meets {asked}, since {asked.left} levels off before it gets there")
            answers.problems |= dict.fromkeys(rows[is_short & ~is_hopeless].tolist(), error)
            is_hopeless |= is_short
        return is_hopeless


def _significant(numbers: np.ndarray) -> np.ndarray:
    """The numbers to the 12 digits that compiled code is right to."""
    return np.array([float(f"{number:.12g}") for number in numbers.tolist()])
