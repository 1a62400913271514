"""`symq eval`: the values of measures at given parameters, with a row for each point of their ranges."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from sympy import Expr, Integer, Rational, S

from symq.answers import floats, staffing
from symq.answers.columns import asked, parameters_of, unused_notes
from symq.answers.display import DOUBLE_DIGITS, Units, fitting_unit
from symq.answers.fractional import with_advice_on_fractions
from symq.answers.links import chosen, links_of
from symq.answers.names import standard_values
from symq.answers.tables import Cell, Column, Table
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import Missing, bind, checked_digits, plan, time_power
from symq.errors import InvalidParameter, SymqError, TooLarge
from symq.symbols import quantity, symbol
from symq.vocabulary.values import MAX_POINTS, Letters, Range, Value, is_range, read_range

Watch = Callable[[Sequence], Iterable]  # passes the items through, and may show progress
Point = dict[str, Value]  # one value from each range
LONG = 200  # in a table with more rows than this, sums with more terms than this are left to compiled code


@dataclass(frozen=True)
class Accuracy:
    """The values that the user wants: `exact` ones, so many `digits`, or else those of a double."""

    exact: bool = False
    digits: int | None = None

    def __post_init__(self) -> None:
        if self.digits is not None:
            checked_digits(self.digits)

    @classmethod
    def one_of(cls, exact: bool, digits: int | None) -> "Accuracy":
        """The accuracy of a table, which cannot be both."""
        if exact and digits is not None:
            raise InvalidParameter("an exact value has no number of digits; ask for one or the other", digits)
        return cls(exact, digits)

    @property
    def allows_floats(self) -> bool:
        """Whether compiled code is accurate enough."""
        return not self.exact and self.digits is None

    @property
    def working_digits(self) -> int | None:
        """The digits to compute with, which are a few more than are shown; None for exact arithmetic."""
        return None if self.exact else min(max((self.digits or DOUBLE_DIGITS) + 3, 20), 10_000)


def tabulate(
    model: Model,
    measures: Sequence[str],
    values: Mapping[str, object],
    exact: bool = False,
    digits: int | None = None,
    watch: Watch = iter,
) -> Table:
    """The table of the measures over the ranges among the values; of all that can be given, if none is named."""
    accuracy = Accuracy.one_of(exact, digits)
    values = staffing.with_patience(model, standard_values(model, values, measures))
    left = model.specialise(values)[1]  # what the model itself takes, such as a table of service times, is no range
    ranges, points = grid(left, model.letters)

    # The question is checked once, at the last point, since a range may start at a zero that is not admissible.
    last_values, shrinkage = staffing.without_shrinkage(model, {**values, **points[-1]})
    queue, arguments = chosen(model, last_values)
    names, notes = measures_to_give(queue, measures, arguments, has_staff=shrinkage is not None, watch=watch)
    formulas = {name: asked(queue, name) for name in names}
    linked = {name: arguments[name] for name in links_of(model, values) if name in arguments}
    units = Units.of({**values, **linked}, {**left, **ranges, **linked}, model.letters)

    is_long = len(points) > LONG
    rows, zeros = zip(*(_row(model, names, values, point, accuracy, is_long) for point in watch(points)), strict=True)
    results = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    notes += _drop_empty_columns(results, were_named=bool(measures))
    notes += [f"The values at {name} = 0 are limits as {name} falls to 0." for name in dict.fromkeys(zeros) if name]

    columns = [Column.of_range(name, found) for name, found in ranges.items()]
    columns += [result_column(name, formulas[name], units, cells) for name, cells in results.items()]
    cells = [[point[name].number for point in points] for name in ranges] + list(results.values())
    used = list(formulas.values())
    if shrinkage is not None:
        used.append(servers_formula(queue))
        columns.append(STAFF_COLUMN)
        cells.append([_staff(model, {**values, **point}) for point in points])
    if ranges:  # a range of sizes has a formula for each, and the last may do without a value that the first needs
        with suppress(SymqError):
            first = chosen(model, staffing.without_shrinkage(model, {**values, **points[0]})[0])[0]
            used += [asked(first, name) for name in names if first is not queue]
    remarks = unused_notes(used, arguments, values)
    return Table(queue.name, tuple(columns), tuple(zip(*cells, strict=True)), tuple(notes), exact, digits, remarks)


STAFF_COLUMN = Column(staffing.STAFF, meaning="people to roster, allowing for shrinkage")


def grid(
    values: Mapping[str, object], letters: Letters, limit: int = MAX_POINTS
) -> tuple[dict[str, Range], list[Point]]:
    """The ranges among the values, and each combination of their points."""
    ranges = {name: read_range(name, value, letters) for name, value in values.items() if is_range(value)}
    if math.prod(len(found.points) for found in ranges.values()) > limit:
        raise TooLarge(f"the table would have more than {limit:,} rows; give shorter ranges or larger steps")
    combinations = product(*(found.values() for found in ranges.values()))
    return ranges, [dict(zip(ranges, combination, strict=True)) for combination in combinations]


def result_column(name: str, formula: Formula, units: Units, cells: Sequence[Cell]) -> Column:
    """The heading for a formula's values, in a unit that suits them."""
    power = time_power(formula)
    meaning = "" if formula.meaning == name else formula.meaning
    unit = fitting_unit([cell for cell in cells if isinstance(cell, Expr)], power, units(power))
    return Column(name, power, unit, meaning, formula.approximation)


def measures_to_give(
    model: Model, named: Sequence[str], arguments: Mapping[str, object], has_staff: bool, watch: Watch = iter
) -> tuple[list[str], list[str]]:
    """The measures that were named, once it is sure that the arguments suffice; or else all for which they do.

    The second result holds a note on what the other measures need.
    """
    if not named:
        return _available(model, arguments, watch)
    names = [name for name in dict.fromkeys(named) if not (has_staff and name == staffing.STAFF)]
    names = names or [model.letters.get("c", "c")]  # the staff is added to the others, so it needs one beside it
    for name in names:
        plan(asked(model, name), arguments)
    return names, []


def _available(model: Model, arguments: Mapping[str, object], watch: Watch) -> tuple[list[str], list[str]]:
    """The measures that follow from these arguments, and a note on what would give more. Raises if none does."""
    names: list[str] = []
    errors: list[SymqError] = []
    lacking: list[str] = []
    for name in watch(model.measures):
        entry = quantity(name)
        own_argument = entry and entry.argument and model.letters.get(entry.argument, entry.argument)
        if own_argument and own_argument not in arguments:
            lacking.append(own_argument)
            continue
        try:
            plan(model[name], arguments)
            names.append(name)
        except Missing as error:
            errors.append(error)
            lacking.extend(error.culprit)  # type: ignore[arg-type]
        except InvalidParameter:
            raise
        except SymqError as error:
            errors.append(error)
    if not (names or errors):
        bind(model.formula("", S.Zero, ()), arguments)  # the values may contradict each other
    if not names:
        raise errors[0] if errors else Missing(f"nothing about {model.name} follows from these values; give more", [])
    notes = [f"More measures follow from {', '.join(dict.fromkeys(lacking))}."] if lacking else []
    return names, notes


def servers_formula(model: Model) -> Formula:
    """The formula that gives the model's number of servers, from which the staff follows."""
    letter = model.letters.get("c", "c")
    if letter not in parameters_of(model):
        raise InvalidParameter(f"shrinkage applies to a number of servers, and {model.name} has none; leave it out")
    return asked(model, letter)


def _staff(model: Model, values: Mapping[str, object]) -> Cell:
    """The people to roster at one point: the servers over 1 - shrinkage, rounded up if servers are whole.

    An error is returned and not raised, since it becomes the table's cell.
    """
    try:
        values, shrinkage = staffing.without_shrinkage(model, values)
        queue, arguments = chosen(model, values)
        servers = servers_formula(queue)
        if staffing.has_no_arrivals(queue, arguments):  # which would be refused, though the servers are known
            arguments = {name: arguments[name] for name in arguments.keys() - staffing.arrival_names(queue, arguments)}
        count = servers.evaluate(digits=None, **arguments)
        return staffing.staff_for(count, shrinkage, whole=bool(servers.body.is_integer))
    except SymqError as error:
        return error


def cells_at(
    model: Model, names: Sequence[str], values: Mapping[str, object], accuracy: Accuracy, is_long: bool = False
) -> list[Cell]:
    """The value of each measure at one point, or the error that says why it has none.

    In a table that `is_long`, more is left to compiled code.
    """

    def cell(name: str) -> Cell:
        try:
            queue, arguments = chosen(model, staffing.without_shrinkage(model, values)[0])
            formula, found = asked(queue, name), None
            if accuracy.allows_floats and (
                floats.is_slow(formula, arguments) or (is_long and floats.work(formula, arguments) > LONG)
            ):
                found = floats.in_floats(formula, arguments)
            return formula.evaluate(digits=accuracy.working_digits, **arguments) if found is None else found
        except SymqError as error:
            return with_advice_on_fractions(error)

    return [cell(name) for name in names]


def _row(
    model: Model, names: list[str], values: Mapping[str, object], point: Point, accuracy: Accuracy, is_long: bool
) -> tuple[list[Cell], str | None]:
    """The measures at one point of the ranges, and the name of a parameter if they are limits as that falls to 0.

    A range may start at a zero that the model refuses, such as lam = 0. The measures are then computed at two tiny
    values, to see what they tend to. The name is None if no limit was taken.
    """
    values = {**values, **point}
    cells = cells_at(model, names, values, accuracy, is_long)
    digits = accuracy.working_digits
    if digits is None or not any(isinstance(cell, InvalidParameter) for cell in cells):
        return cells, None
    zero = _open_zero(model, point)
    if zero is None:
        return cells, None

    def cells_near_zero(exponent: int) -> list[Cell]:
        small = replace(point[zero], number=Rational(1, 10**exponent))
        return cells_at(model, names, {**values, zero: small}, accuracy, is_long)

    near, nearer = cells_near_zero(4 * digits), cells_near_zero(8 * digits)
    limits = [_limit(*three, digits) for three in zip(cells, near, nearer, strict=True)]
    return limits, zero if limits != cells else None


def _open_zero(model: Model, point: Point) -> str | None:
    """The name of the real parameter that is 0 at this point, and may have been refused for that.

    Those that must be positive are suspected first. Return None unless there is exactly one suspect.
    """
    symbols = parameters_of(model)
    zeros = {name: symbols.get(name, symbol(name)) for name, value in point.items() if value.number == 0}
    real = [name for name, parameter in zeros.items() if not parameter.is_integer]
    suspects = [name for name in real if zeros[name].is_positive] or real
    return suspects[0] if len(suspects) == 1 else None


def _limit(at: Cell, near: Cell, nearer: Cell, digits: int) -> Cell:
    """A measure's limit as a parameter falls to 0, judged from its values `near` to 0 and `nearer` still.

    It is `nearer` if the two agree to all but two of the digits, and 0 if `nearer` is negligible beside `near`.
    Otherwise the cell `at` 0 itself is kept, which is usually an error.
    """
    if isinstance(near, SymqError) or isinstance(nearer, SymqError):
        return at
    small = Integer(10) ** (2 - digits)
    if abs(near - nearer) <= small * abs(nearer):
        return nearer
    return S.Zero if abs(nearer) <= small * abs(near) else at


def _drop_empty_columns(results: dict[str, list[Cell]], were_named: bool) -> list[str]:
    """Take out the measures that have no value in any row, and return notes that say why.

    It is an error if the user named such a measure, or if nothing would be left.
    """
    empty = {name: cells[0] for name, cells in results.items() if all(isinstance(cell, SymqError) for cell in cells)}
    if empty and (were_named or len(empty) == len(results)):
        raise next(iter(empty.values()))
    by_reason: dict[str, list[str]] = {}
    for name, error in empty.items():
        by_reason.setdefault(str(error), []).append(name)
        del results[name]
    return [f"No value for {', '.join(names)}: {reason}" for reason, names in by_reason.items()]
