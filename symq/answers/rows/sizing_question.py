"""The question of `symq solve --rows`, and the problem that it makes of any one row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Rational, S

from symq.answers import staffing
from symq.answers.columns import parameters_of
from symq.answers.evaluating import Accuracy
from symq.answers.links import NAME
from symq.answers.names import standard, standard_values
from symq.answers.rows.cells import Varying
from symq.answers.rows.collecting import PROBLEM, Outcome
from symq.answers.rows.formulas import computed
from symq.answers.rows.inputs import Inputs
from symq.answers.rows.matching import read_inputs
from symq.answers.solving.constraints import Constraint, read_constraints
from symq.answers.solving.problem import Problem
from symq.answers.solving.sizing import as_text, check_servers, solved, stated
from symq.core.model import Model
from symq.errors import SymqError
from symq.symbols import quantity
from symq.vocabulary.values import Value, is_number


@dataclass(frozen=True)
class SizingQuestion:
    """What is asked of each row. `bounds` has the sides of constraints that are formulas in columns, by their text."""

    name: str
    constraints: list[Constraint]
    bounds: dict[str, Varying]
    inputs: Inputs
    accuracy: Accuracy

    @property
    def is_strict(self) -> bool:
        """Whether some constraint fails at its own boundary."""
        return any(constraint.is_strict for constraint in self.constraints)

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
        """The answer for one row, found as it would be without `--rows`.

        It maps the unknown, and each measure in the constraints, to its value. If the answer is only a bound although
        no constraint is strict, an entry `problem` says so. A row with no solution raises an error.
        """
        problem = self.problem_at(row)
        solution = solved(problem, self.accuracy)
        if solution.value is None:
            raise SymqError(solution.reason)
        found: dict[str, Expr | SymqError] = {self.name: solution.value}
        if not (solution.attained or self.is_strict):
            found[PROBLEM] = SymqError(f"{problem.name} is a bound, which may be approached but not reached")
        trial = solution.value if solution.value.is_Rational else Rational(solution.value.evalf(problem.working_digits))
        if problem.admits(trial):
            found |= {side: problem.sides(trial)[side] for side in self.measures(problem)}
        return found


def posed(
    model: Model, name: str, texts: Sequence[object], values: Mapping[str, object], rows: object, accuracy: Accuracy
) -> tuple[SizingQuestion, dict[str, object], Problem]:
    """Read the rows and the constraints in `texts`, and check that the parameter `name` can be solved for.

    Return the question to ask of each row, the values of one typical row, and that row's `Problem`. Stating it for one
    row makes a bad question fail once, and not in every row.
    """
    unknown = standard(model, str(name), values)
    values = standard_values(model, values, [str(name)], loads=bool(texts))
    required = [key for key in values if key not in parameters_of(model) and model.offers(key) and key != unknown]
    # A value that is given for a measure, such as Wq=2, is a constraint.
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

    # A column is always the bound, on the right of its constraint.
    constraints = [each.turned_round() if columns_in(each.left) and not each.is_goal else each for each in constraints]
    bounds: dict[str, Varying] = {}

    def pose(sample: dict[str, object]) -> tuple[dict[str, object], Problem]:
        """The problem for one row's values. A bound that comes from columns is taken as 1, in their unit."""
        for constraint in constraints:
            if constraint.right not in bounds and (columns := columns_in(constraint.right)):
                entry, text = quantity(constraint.left), inputs.columns.with_headings_as_words(constraint.right)
                link = inputs.columns.link(constraint.left, text, columns, entry.time if entry else None)
                bounds[constraint.right] = computed(link, inputs.columns.operands(link, columns), len(inputs.table))
        typical = {side: Value(S.One, bound.time, bound.unit) for side, bound in bounds.items()}
        return sample, SizingQuestion(unknown, constraints, bounds, inputs, accuracy).problem(sample, typical)

    inputs, (sample, problem) = inputs.posed(pose)
    return SizingQuestion(unknown, constraints, bounds, inputs, accuracy), sample, problem
