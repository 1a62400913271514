"""From the arguments of `symq solve` to a solution, or to a table of answers over ranges."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sympy import Expr, S

from symq.answers import display, staffing
from symq.answers.columns import parameters_of, unused_notes
from symq.answers.evaluating import STAFF_COLUMN, Accuracy, Watch, grid
from symq.answers.names import standard, standard_values
from symq.answers.solving.constraints import Constraint, read_constraints
from symq.answers.solving.problem import Problem, with_trial_value
from symq.answers.solving.report import SearchReport
from symq.answers.solving.search import Search
from symq.answers.solving.solution import Solution
from symq.answers.tables import Cell, Column, Table
from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError
from symq.vocabulary.values import Value

MAX_ROWS = 1000


def size(
    model: Model,
    name: str,
    texts: Sequence[object],
    values: Mapping[str, object],
    exact: bool,
    digits: int | None,
    watch: Watch = iter,
) -> Solution | Table:
    """Solve for the parameter `name` under the constraints in `texts`, at each point of the ranges among the values."""
    accuracy = Accuracy(exact, digits)
    name, values = standard_question(model, name, texts, values)
    left = model.specialise(with_trial_value(model, name, values))[1]
    ranges, points = grid({key: value for key, value in left.items() if key != name}, model.letters, MAX_ROWS)

    def solved_at(point: Mapping[str, Value]) -> tuple[Problem, Solution]:
        """The problem at one point of the ranges, and its solution, with the staff if a shrinkage was given."""
        given, shrinkage = staffing.without_shrinkage(model, {**values, **point})
        problem = stated(model, name, *constraints_among(model, name, texts, given), accuracy)
        if shrinkage is not None:
            check_servers(model, name)
        solution = solved(problem, accuracy)
        return problem, solution if shrinkage is None else _with_staff(solution, shrinkage, problem)

    if not ranges:
        problem, solution = solved_at({})
        return replace(solution, remarks=tuple(remarks_on(problem)))

    outcomes: list[tuple[Problem, Solution] | SymqError] = []
    for point in watch(points):
        try:
            outcomes.append(solved_at(point))
        except SymqError as error:
            outcomes.append(error)
    columns = [Column.of_range(key, found) for key, found in ranges.items()]
    return _table(columns, [[value.number for value in point.values()] for point in points], outcomes, accuracy)


def standard_question(
    model: Model, name: object, texts: Sequence[object], values: Mapping[str, object]
) -> tuple[str, dict[str, object]]:
    """The unknown and the values under the model's names."""
    unknown = standard(model, str(name), values)
    values = standard_values(model, values, [str(name)], loads=bool(texts))
    return unknown, staffing.with_patience(model, values, unknown)


def constraints_among(
    model: Model, name: str, texts: Sequence[object], values: Mapping[str, object]
) -> tuple[list[Constraint], dict[str, object]]:
    """The constraints, and the values of parameters. A value for a measure, as in W=4, is one of the constraints."""
    queue = model.specialise(with_trial_value(model, name, values))[0]
    required = [key for key in values if key not in parameters_of(queue) and queue.offers(key)]
    texts = [*texts, *(f"{key} == {as_text(values[key])}" for key in required)]
    constraints = [constraint for text in texts for constraint in read_constraints(text)]
    return constraints, {key: value for key, value in values.items() if key not in required}


def as_text(value: object) -> str:
    """A value as the side of a constraint."""
    if not isinstance(value, Value):
        return str(value)
    return f"{value.number} s^{value.time}" if value.unit else str(value.number)


def stated(
    model: Model, name: str, constraints: Sequence[Constraint], values: Mapping[str, object], accuracy: Accuracy
) -> Problem:
    """The problem, once it is sure that the question can be asked."""
    if not constraints or sum(constraint.is_goal for constraint in constraints) > 1:
        raise InvalidParameter("give one or more constraints, such as 'W <= 4', and at most one 'max' or 'min'")
    digits = max(accuracy.digits or 0, display.DOUBLE_DIGITS)
    return Problem(model, name, list(dict.fromkeys(constraints)), values, digits)


def solved(problem: Problem, accuracy: Accuracy) -> Solution:
    """The solution of one problem."""
    search = Search(problem)
    report = SearchReport(problem, search, accuracy)
    if problem.needs_no_servers:
        return report.without_arrivals()
    search.run()
    return report.solution()


def check_servers(model: Model, name: str) -> None:
    """Refuse a shrinkage unless the unknown is a number of servers."""
    if not staffing.is_servers(model, name):
        raise InvalidParameter(
            f"shrinkage turns servers into staff, but the unknown is {name}; leave it out, and give the servers at work"
        )


def remarks_on(problem: Problem) -> list[str]:
    """A note on the values that were given and that no constraint depends on."""
    return unused_notes(problem.formulas.values(), problem.arguments, problem.values)


def _with_staff(solution: Solution, shrinkage: Expr, problem: Problem) -> Solution:
    """The solution with the people to roster for its servers added, as a field and as a printed line."""
    if solution.value is None:
        return solution
    staff = staffing.staff_for(solution.value, shrinkage, whole=problem.is_whole)
    line = f"staff = {display.decimal(staff)}   to roster, with a shrinkage of {display.decimal(100 * shrinkage)}%"
    return replace(solution, staff=staff, lines=(*solution.lines, line))


def _table(
    columns: list[Column],
    points: list[list[Expr]],
    outcomes: list[tuple[Problem, Solution] | SymqError],
    accuracy: Accuracy,
) -> Table:
    """The table with the points of the ranges, which have these columns, and the answer at each."""
    posed = [outcome for outcome in outcomes if not isinstance(outcome, SymqError)]
    if not posed:
        raise outcomes[0]  # type: ignore[misc]
    problem = posed[-1][0]
    label = "; ".join(dict.fromkeys(posed[-1][1].approximate.values()))
    answers = [Column(problem.name, problem.time, problem.units(problem.time), approximation=label)]
    if any(solution.staff is not None for _, solution in posed):
        answers.append(STAFF_COLUMN)

    def cells(outcome: tuple[Problem, Solution] | SymqError) -> list[Cell]:
        """One row's answer, and its staff if there is such a column; or in both the reason that there is none."""
        if isinstance(outcome, SymqError):
            return [outcome] * len(answers)
        solution = outcome[1]
        if not solution:
            return [SymqError(solution.reason)] * len(answers)
        return [solution.value, solution.staff or S.Zero][: len(answers)]

    notes = []
    if not all(solution.attained for _, solution in posed):
        notes.append("The values are bounds, which may be approached but not reached.")
    rows = tuple((*point, *cells(outcome)) for point, outcome in zip(points, outcomes, strict=True))
    layout = (*columns, *answers)
    return Table(problem.queue.name, layout, rows, tuple(notes), accuracy.exact, accuracy.digits, remarks_on(problem))
