"""A sizing question, and how far each of its constraints is from being met at a value of the unknown."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

from sympy import Expr, Float, Integer, Rational, S, Symbol

from symq.algebra import numbers
from symq.answers import floats, staffing
from symq.answers.columns import asked, parameters_of
from symq.answers.display import DOUBLE_DIGITS, Units
from symq.answers.links import chosen, is_variable, links_of, time_of
from symq.answers.solving.constraints import Constraint
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import Missing, bind, describe, plan, time_power
from symq.errors import InvalidParameter, NoClosedForm, SymqError, UnknownName, suggestion
from symq.symbols import quantity, symbol
from symq.vocabulary.values import Range, Value, entry_of, is_number, read_range, read_value

UP, DOWN = 1, -1
RESOURCES = ("c", "K", "k", "mu", "Z", "n", "t")  # of these one wants the least, and of anything else the most
LARGE = 2000  # from this count or load up, sums are left to compiled code
EXACT_COUNT = 5000  # a tie at a larger count is settled by more digits, not exactly
FIRST_TRIALS = (1, 4, 16)  # values of the unknown at which to state the question
PROBE = 97  # a value of the unknown at which a formula in it is unlikely to be undefined
_MEASURE_WITH_TIME = {-1: "X", 0: "L", 1: "W", 2: "var_W"}  # one for each power of time


@lru_cache(maxsize=256)
def _derived_without(formula: Formula, names: tuple[str, ...]) -> Mapping[Symbol, Expr]:
    """The parameters that follow from those with these names, each with its expression.

    The result is empty if the names do not suffice to evaluate the formula.
    """
    try:
        return plan(formula, names).derived
    except Missing:
        return {}


def with_trial_value(model: Model, name: str, values: Mapping[str, object]) -> dict[str, object]:
    """The values, with a small one for the unknown `name` at which they choose a model; or with 1, if none does."""
    for trial in FIRST_TRIALS:
        with suppress(InvalidParameter):  # a small chain may lack the start or the target
            model.specialise({**values, name: trial})
            return {**values, name: trial}
    return {**values, name: 1}


class Problem:
    """Find the parameter `name` of a model from constraints, with `values` for the other parameters.

    `queue` is the model that the values choose, and `arguments` are those that it takes. `formulas` has a formula for
    each side of a constraint that is not a number, and `bounds` the value of each side that is.
    """

    def __init__(
        self, model: Model, name: str, constraints: Sequence[Constraint], values: Mapping[str, object], digits: int
    ) -> None:
        """State the question, and refuse it if the unknown is not free, a value is missing or the units do not fit."""
        self.model, self.name, self.digits = model, name, digits
        self.constraints = list(constraints)
        self.values = {key: value for key, value in values.items() if key != name}
        self.limits = self._limits(values[name]) if name in values else None
        self.links = links_of(model, with_trial_value(model, name, self.values))
        self.queue, self.arguments = self._at_any_value()
        self.symbol = self._unknown()
        sides = [side for constraint in constraints for side in (constraint.left, constraint.right)]
        self.formulas = {side: asked(self.queue, side) for side in sides if not is_number(side)}
        for formula in self.formulas.values():
            plan(formula, self.arguments)
        self._check_free()
        self.bounds = {
            constraint: read_value(self._bound_name(constraint), constraint.right)
            for constraint in constraints
            if is_number(constraint.right)
        }
        self.units = self._units()
        self.compiled = False  # whether any value came from compiled code
        self.refusal: SymqError | None = None  # why the first value that was not admitted was refused
        self._sides: dict[Expr, dict[str, Expr]] = {}

    # Stating the question.

    def _limits(self, given: object) -> Range:
        """Where to search, if the unknown was itself given a value."""
        if not (isinstance(given, Range | range) or ".." in str(given)):
            raise InvalidParameter(
                f"{self.name} is both given and solved for; leave it out, or give FROM..TO", self.name
            )
        return read_range(self.name, given, self.model.letters)

    def _at_any_value(self) -> tuple[Model, dict[str, object]]:
        """The model and its arguments at some value of the unknown, which need not be admissible."""
        if not self.links:
            return self.model.specialise(with_trial_value(self.model, self.name, self.values))
        unit = Units.of({}, self._plain_values, self.model.letters).time if self.time else None
        return chosen(self.model, {**self.values, self.name: Value(S(PROBE), self.time or 0, unit)})

    @property
    def _plain_values(self) -> dict[str, object]:
        return {key: value for key, value in self.values.items() if key not in self.links}

    def _unknown(self) -> Symbol:
        """The symbol of the unknown, which is a free parameter or a variable in a link."""
        name, queue = self.name, self.queue
        if any(name in used for used in self.links.values()) and is_variable(self.model, name):
            return symbol(name)
        parameters = parameters_of(queue)
        if name in parameters and parameters[name] not in dict(self.model.fixed):
            return parameters[name]
        remedy = f"it has {', '.join(queue.parameters)}"
        if name in self.arguments and (entry := quantity(name)) and entry.is_measure:
            remedy = f"{name} is a measure, which `symq eval` gives"
        elif name == staffing.STAFF:
            remedy = "solve for c and give shrinkage=..., and the staff is given too"
        elif name not in parameters:
            remedy = suggestion(name, parameters, remedy)
        raise InvalidParameter(f"{queue.name} has no free parameter {name[:40]!r}; {remedy}", name)

    def _check_free(self) -> None:
        """Refuse an unknown that follows from the other values, as rho does from lam and mu."""
        others = tuple(key for key in self.arguments if key != self.name)
        for formula in self.formulas.values():
            source = _derived_without(formula, others).get(self.symbol)
            if source is not None and not source.is_Number:
                fixed = f"{self.name} = {describe(formula, source)}"
                raise InvalidParameter(f"the values given already fix {fixed}; leave one of them out", self.name)

    def _bound_name(self, constraint: Constraint) -> str:
        """A name of the vocabulary under which the constraint's number can be read, so that its unit is checked."""
        formula = self.formulas[constraint.left]
        if quantity(formula.name):
            return formula.name
        return _MEASURE_WITH_TIME.get(time_power(formula), formula.name)  # type: ignore[arg-type]

    def _units(self) -> Units:
        """The units to answer in, after a check that the values and the bounds all have units, or none."""
        plain, letters = self._plain_values, self.model.letters
        given = {key: value for key, value in self.arguments.items() if key != self.name}
        if self.limits:
            given[self.name] = self.limits
        telling = {}
        for constraint, bound in self.bounds.items():  # one at a time, as two may bound the same measure
            Units.of(plain, {**given, self._bound_name(constraint): bound}, letters)
            if bound.number or bound.unit:
                telling[self._bound_name(constraint)] = bound
        return Units.of(plain, {**given, **telling}, letters)

    # The unknown.

    @property
    def time(self) -> int | None:
        """The power of time in the unit of the unknown, if that is known."""
        if self.name == staffing.PATIENCE and self.name not in parameters_of(self.model):
            return 1
        return time_of(self.model, self.name)

    @property
    def is_whole(self) -> bool:
        """Whether the unknown is a count."""
        return bool(self.symbol.is_integer)

    @property
    def preferred(self) -> int:
        """The direction in which one wants the unknown to go: DOWN for a resource, and UP for anything else."""
        is_resource = self.symbol.name.split("_")[0] in (*RESOURCES, staffing.PATIENCE)
        return DOWN if is_resource else UP

    @property
    def needs_no_servers(self) -> bool:
        """Whether the unknown is a number of servers, and nobody arrives."""
        return staffing.is_servers(self.model, self.name) and staffing.has_no_arrivals(self.queue, self.arguments)

    def scale(self) -> Expr:
        """A value of the unknown that is of the size that the other times and rates suggest."""
        for key, value in self.arguments.items():
            entry = entry_of(key, self.model.letters)
            if self.time and key != self.name and entry and entry.time in (1, -1):
                number = read_value(key, value, self.model.letters).number
                if number.is_Rational and number > 0:
                    return number ** (self.time * entry.time) / 2
        return S.Half

    # The constraints at one value of the unknown.

    def at(self, trial: Expr) -> tuple[Model, dict[str, object]]:
        """The model and its arguments when the unknown has the trial value."""
        value = Value(trial, self.time or 0, self.units.time if self.time != 0 else None)
        return chosen(self.model, {**self.values, self.name: value})

    def admits(self, trial: Expr) -> bool:
        """Whether the model has a steady state there. The reason why not is kept in `refusal`."""
        try:
            queue, arguments = self.at(trial)
            for side in self.formulas:
                bind(asked(queue, side), arguments)
        except (InvalidParameter, UnknownName) as error:  # a chain with no room has no waits, for one
            self.refusal = self.refusal or error
            return False
        return True

    def sides(self, trial: Expr) -> dict[str, Expr]:
        """The value of each measure in the constraints."""
        if trial not in self._sides:
            queue, arguments = self.at(trial)
            self._sides[trial] = {side: self._value(asked(queue, side), arguments) for side in self.formulas}
        return self._sides[trial]

    def _value(self, formula: Formula, arguments: dict[str, object]) -> Expr:
        """A formula's value: by compiled code if exact arithmetic would be slow and a double is precise enough."""
        is_large = floats.is_slow(formula, arguments) or floats.work(formula, arguments) >= LARGE
        if is_large and self.digits <= DOUBLE_DIGITS and (found := floats.in_floats(formula, arguments)) is not None:
            self.compiled = True
            return found
        return formula.evaluate(digits=self.working_digits, **arguments)

    @property
    def working_digits(self) -> int:
        """The digits to compute with. A measure is flat at its optimum, so finding that takes twice as many."""
        has_goal = any(constraint.is_goal for constraint in self.constraints)
        return min((2 * self.digits if has_goal else self.digits) + 8, 10_000)

    @property
    def tolerance(self) -> Rational:
        """The relative difference below which two values cannot be told apart."""
        return Rational(1, 10 ** (floats.DIGITS - 2 if self.compiled else self.working_digits - 4))

    def _larger_and_smaller(self, constraint: Constraint, sides: Mapping[str, Expr]) -> tuple[Expr, Expr]:
        """The side that should be larger, and the other."""
        left = sides[constraint.left]
        right = self.bounds[constraint].number if constraint in self.bounds else sides[constraint.right]
        return (right, left) if constraint.wants_less else (left, right)

    def is_tie(self, constraint: Constraint, trial: Expr) -> bool:
        """Whether the constraint's two sides are too close to tell apart at the working precision."""
        larger, smaller = self._larger_and_smaller(constraint, self.sides(trial))
        return bool(abs(larger - smaller) <= self.tolerance * abs(larger))

    def slack(self, constraint: Constraint, trial: Expr, certain: bool) -> Expr:
        """Positive if the constraint is met with room to spare. Unless `certain`, rounding may decide a near tie."""
        if certain and not constraint.is_goal and self.is_tie(constraint, trial):
            return self.exact_slack(constraint, trial)
        larger, smaller = self._larger_and_smaller(constraint, self.sides(trial))
        return larger - smaller

    def exact_slack(self, constraint: Constraint, trial: Expr) -> Expr:
        """The slack with a sign that is certain: from 60 digits if they tell, and else from exact arithmetic."""
        queue, arguments = self.at(trial)
        formulas = {side: asked(queue, side) for side in (constraint.left, constraint.right) if side in self.formulas}
        is_small = all(floats.work(formula, arguments) <= EXACT_COUNT for formula in formulas.values())
        for digits in (60, None) if is_small else (60,):
            sides = {side: formula.evaluate(digits=digits, **arguments) for side, formula in formulas.items()}
            larger, smaller = self._larger_and_smaller(constraint, sides)
            gap = larger - smaller
            if not (larger.has(Float) or smaller.has(Float)):
                return numbers.approximate(gap, {}, digits=20)
            if abs(gap) > abs(larger) * Integer(10) ** -45:
                return gap
        raise NoClosedForm(
            f"at {self.name} = {trial}, the two sides of {constraint} are too close to tell apart", trial
        )
