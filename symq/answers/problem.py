"""A sizing question, and how far each of its constraints is from being met at a value of the unknown."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from sympy import Expr, Float, Integer, Rational, S, Symbol

from symq.algebra import numbers
from symq.answers import floats
from symq.answers.columns import asked, parameters_of
from symq.answers.constraints import Constraint
from symq.answers.display import DOUBLE_DIGITS, Units
from symq.answers.links import chosen, is_extra, links_of
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import Missing, bind, describe, plan, time_power
from symq.errors import InvalidParameter, NoClosedForm, suggestion
from symq.symbols import quantity, symbol
from symq.vocabulary.values import Range, Value, entry_of, is_number, read_range, read_value

LARGE = 2000  # from this count or load up, sums are left to compiled code
EXACT_COUNT = 5000  # a tie at a larger count is settled by more digits, not exactly
PROBE = 97  # a value of the unknown at which a formula in it is unlikely to be undefined
_LIKE = {-1: "X", 0: "L", 1: "W", 2: "var_W"}  # a measure with each power of time


class Problem:
    def __init__(
        self, model: Model, name: str, constraints: Sequence[Constraint], values: Mapping[str, object], digits: int
    ) -> None:
        self.model, self.name, self.digits = model, name, digits
        self.values = {key: value for key, value in values.items() if key != name}
        self.limits: Range | None = None
        if name in values:
            if not (isinstance(values[name], Range | range) or ".." in str(values[name])):
                raise InvalidParameter(f"{name} is both given and solved for; leave it out, or give FROM..TO", name)
            self.limits = read_range(name, values[name], model.letters)
        self.links = links_of(model, {**self.values, name: 1})
        self.queue, self.rest = self._at_first()
        self.symbol = self._unknown()
        self.constraints = list(constraints)
        sides = (side for x in constraints for side in (x.left, x.right) if not is_number(side))
        self.formulas = {side: asked(self.queue, side) for side in sides}
        for formula in self.formulas.values():
            plan(formula, self.rest)
        self._check_free()
        self.bounds = {x: self._bound(x) for x in constraints if is_number(x.right)}
        self.units = self._units()
        self.compiled = False  # whether any value came from compiled code
        self.refusal: InvalidParameter | None = None
        self._sides: dict[Expr, dict[str, Expr]] = {}

    def _at_first(self) -> tuple[Model, dict[str, object]]:
        """The model and its arguments at some value of the unknown, which need not be admissible."""
        if not self.links:
            return self.model.specialise({**self.values, self.name: 1})
        plain = {key: value for key, value in self.values.items() if key not in self.links}
        unit = Units.of({}, plain, self.model.letters).time if self.time else None
        return chosen(self.model, {**self.values, self.name: Value(S(PROBE), self.time or 0, unit)})

    def _unknown(self) -> Symbol:
        if any(self.name in used for used in self.links.values()) and is_extra(self.model, self.name):
            return symbol(self.name)
        names, queue = parameters_of(self.queue), self.queue
        if self.name not in names or names[self.name] in dict(self.model.fixed):
            remedy = f"it has {', '.join(queue.parameters)}"
            if self.name in self.rest and (entry := quantity(self.name)) and entry.is_measure:
                remedy = f"{self.name} is a measure, which `symq eval` gives"
            elif self.name not in names:
                remedy = suggestion(self.name, names, remedy)
            raise InvalidParameter(f"{queue.name} has no free parameter {self.name[:40]!r}; {remedy}", self.name)
        return names[self.name]

    def _check_free(self) -> None:
        others = [key for key in self.rest if key != self.name]
        for formula in self.formulas.values():
            with suppress(Missing):
                source = plan(formula, others).derived.get(self.symbol)
                if source is not None and not source.is_Number:
                    fixed = f"{self.name} = {describe(formula, source)}"
                    raise InvalidParameter(f"the values given already fix {fixed}; leave one of them out", self.name)

    def _bound_name(self, constraint: Constraint) -> str:
        formula = self.formulas[constraint.left]
        return formula.name if quantity(formula.name) else _LIKE.get(time_power(formula), formula.name)  # type: ignore[arg-type]

    def _bound(self, constraint: Constraint) -> Value:
        return read_value(self._bound_name(constraint), constraint.right)

    def _units(self) -> Units:
        left = {key: value for key, value in self.rest.items() if key != self.name}
        plain = {key: value for key, value in self.values.items() if key not in self.links}
        left |= {self.name: self.limits} if self.limits else {}
        for constraint, bound in self.bounds.items():  # one at a time, as two may bound the same measure
            Units.of(plain, {**left, self._bound_name(constraint): bound}, self.model.letters)
        bounds = {self._bound_name(x): bound for x, bound in self.bounds.items() if bound.number or bound.unit}
        return Units.of(plain, {**left, **bounds}, self.model.letters)

    @property
    def time(self) -> int | None:
        entry = entry_of(self.name, self.model.letters)
        return entry.time if entry else None

    def scale(self) -> Expr:
        """A value of the unknown that is of the size that the other values suggest."""
        for key, value in self.rest.items():
            entry = entry_of(key, self.model.letters)
            if self.time and key != self.name and entry and entry.time in (1, -1):
                number = read_value(key, value, self.model.letters).number
                if number.is_Rational and number > 0:
                    return number ** (self.time * entry.time) / 2
        return S.Half

    def at(self, x: Expr) -> tuple[Model, dict[str, object]]:
        value = Value(x, self.time or 0, self.units.time if self.time != 0 else None)
        return chosen(self.model, {**self.values, self.name: value})

    def admits(self, x: Expr) -> bool:
        """Whether the model has a steady state there. The reason why not is kept in `refusal`."""
        try:
            queue, rest = self.at(x)
            for side in self.formulas:
                bind(asked(queue, side), rest)
        except InvalidParameter as error:
            self.refusal = self.refusal or error
            return False
        return True

    def sides(self, x: Expr) -> dict[str, Expr]:
        """The value of each measure in the constraints."""
        if x not in self._sides:
            queue, rest = self.at(x)
            self._sides[x] = {side: self._value(asked(queue, side), rest) for side in self.formulas}
        return self._sides[x]

    def _value(self, formula: Formula, arguments: dict[str, object]) -> Expr:
        large = floats.is_slow(formula, arguments) or floats.work(formula, arguments) >= LARGE
        if large and self.digits <= DOUBLE_DIGITS and (found := floats.in_floats(formula, arguments)) is not None:
            self.compiled = True
            return found
        return formula.evaluate(digits=self.working, **arguments)

    @property
    def working(self) -> int:
        return min(self.digits * (1 + any(x.is_goal for x in self.constraints)) + 8, 10_000)

    @property
    def tolerance(self) -> Rational:
        """The relative difference below which two values cannot be told apart."""
        return Rational(1, 10 ** (floats.DIGITS - 2 if self.compiled else self.working - 4))

    def _pair(self, constraint: Constraint, values: Mapping[str, Expr]) -> tuple[Expr, Expr]:
        """The side that should be larger, and the other."""
        left = values[constraint.left]
        right = self.bounds[constraint].number if constraint in self.bounds else values[constraint.right]
        return (right, left) if constraint.operator in ("<", "<=", "min") else (left, right)

    def is_tie(self, constraint: Constraint, x: Expr) -> bool:
        larger, smaller = self._pair(constraint, self.sides(x))
        return bool(abs(larger - smaller) <= self.tolerance * abs(larger))

    def slack(self, constraint: Constraint, x: Expr, certain: bool) -> Expr:
        """Positive if the constraint is met with room to spare. Unless `certain`, rounding may decide a near tie."""
        if certain and not constraint.is_goal and self.is_tie(constraint, x):
            return self.exact_slack(constraint, x)
        larger, smaller = self._pair(constraint, self.sides(x))
        return larger - smaller

    def exact_slack(self, constraint: Constraint, x: Expr) -> Expr:
        queue, rest = self.at(x)
        formulas = {side: asked(queue, side) for side in (constraint.left, constraint.right) if side in self.formulas}
        small = all(floats.work(formula, rest) <= EXACT_COUNT for formula in formulas.values())
        for digits in (60, *([None] if small else [])):
            larger, smaller = self._pair(
                constraint, {k: f.evaluate(digits=digits, **rest) for k, f in formulas.items()}
            )
            gap = larger - smaller
            if not (larger.has(Float) or smaller.has(Float)):
                return numbers.approximate(gap, {}, digits=20)
            if abs(gap) > abs(larger) * Integer(10) ** -45:
                return gap
        raise NoClosedForm(f"at {self.name} = {x}, the two sides of {constraint} are too close to tell apart", x)
