"""The values of measures at given parameters, with a row for each point of their ranges."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeAlias

from sympy import Expr, Integer, Rational, S

from symq.answers import floats
from symq.answers.columns import asked, parameters_of
from symq.answers.display import DOUBLE_DIGITS, Units, fitting_unit
from symq.answers.links import chosen, links_of
from symq.answers.names import standard_values
from symq.answers.results import Column, Table
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import Missing, bind, checked_digits, plan, time_power
from symq.errors import InvalidParameter, SymqError, TooLarge
from symq.library import catalog
from symq.symbols import quantity
from symq.vocabulary.values import MAX_POINTS, Letters, Range, Value, is_range, read_range

Watch = Callable[[Sequence], Iterable]  # passes the items through, and may show progress
Cell: TypeAlias = Expr | SymqError
LONG = 200  # in a table with more rows than this, sums with more terms than this are left to compiled code


def table(
    model: "str | os.PathLike[str] | Model",
    /,
    *measures: str,
    exact: bool = False,
    digits: int | None = None,
    **values: object,
) -> Table:
    """The measures at every point of the ranges among the values; all that can be given, if none is named.

    A range is text such as "1..8", "0..6:0.5" or "1,2,4", or any sequence. A measure may be an expression, as "Wq/W".

    >>> print(table("M/M/c", "Wq", c="1..3", lam=1.5, mu=1))
    c        Wq
    1  unstable
    2  1.28571
    3  0.157895
    <BLANKLINE>
    At c = 1: M/M/c is unstable: it needs rho < 1, but rho = 1.5; lower the load or add capacity
    """
    return tabulate(catalog.model(model), measures, values, exact, digits)


def tabulate(
    model: Model,
    measures: Sequence[str],
    values: Mapping[str, object],
    exact: bool = False,
    digits: int | None = None,
    watch: Watch = iter,
) -> Table:
    if exact and digits is not None:
        raise InvalidParameter("an exact value has no number of digits; ask for one or the other", digits)
    working = None if exact else max(checked_digits(DOUBLE_DIGITS if digits is None else digits) + 3, 20)
    working = working and min(working, 10_000)
    letters = model.letters
    values = standard_values(model, values, measures)
    left = model.specialise(values)[1]  # what the model itself takes, such as a table of service times, is no range
    ranges, points = grid(left, letters)
    queue, rest = chosen(model, {**values, **points[-1]})
    linked = {name: rest[name] for name in links_of(model, values) if name in rest}
    names, notes = (list(dict.fromkeys(measures)), []) if measures else _available(queue, rest, watch)
    formulas = [asked(queue, name) for name in names]
    for formula in formulas:
        plan(formula, rest)
    units = Units.of({**values, **linked}, {**left, **ranges, **linked}, letters)

    def quick(formula: Formula, rest: Mapping[str, object]) -> bool:
        if digits is not None or exact:
            return False
        return floats.is_slow(formula, rest) or (len(points) > LONG and floats.work(formula, rest) > LONG)

    rows = [_row(model, names, {**values, **point}, list(point), working, quick) for point in watch(points)]
    failed = [[cell for cell in column if isinstance(cell, SymqError)] for column in zip(*rows, strict=True)]
    hopeless = [place for place, errors in enumerate(failed) if len(errors) == len(rows)]
    if hopeless and (measures or len(hopeless) == len(names)):
        raise failed[hopeless[0]][0]
    for reason in dict.fromkeys(str(failed[place][0]) for place in hopeless):
        notes.append(f"No value for {', '.join(names[x] for x in hopeless if str(failed[x][0]) == reason)}: {reason}")
    kept = [place for place in range(len(names)) if place not in hopeless]
    columns = [Column(name, found.time, found.unit, swept=True) for name, found in ranges.items()]
    columns += [_column(names[place], formulas[place], units, [row[place] for row in rows]) for place in kept]
    cells = [
        (*(x.number for x in point.values()), *(row[place] for place in kept))
        for point, row in zip(points, rows, strict=True)
    ]
    limits = {
        name: f"The values at {name} = 0 are limits as {name} falls to 0."
        for point, row in zip(points, rows, strict=True)
        if not all(isinstance(cell, SymqError) for cell in row) and any(x.number == 0 for x in point.values())
        for name in _open_zeros(queue, point)
    }
    notes += limits.values()
    return Table(queue.name, tuple(columns), tuple(cells), tuple(notes), exact, digits)


def grid(
    values: Mapping[str, object], letters: Letters, limit: int = MAX_POINTS
) -> tuple[dict[str, Range], list[dict[str, Value]]]:
    """The ranges among the values, and each combination of their points."""
    ranges = {name: read_range(name, value, letters) for name, value in values.items() if is_range(value)}
    if math.prod(len(found.points) for found in ranges.values()) > limit:
        raise TooLarge(f"the table would have more than {limit:,} rows; give shorter ranges or larger steps")
    return ranges, [dict(zip(ranges, row, strict=True)) for row in product(*(x.values() for x in ranges.values()))]


def _column(name: str, formula: Formula, units: Units, cells: list[Cell]) -> Column:
    power = time_power(formula)
    meaning = "" if formula.meaning == name else formula.meaning
    unit = fitting_unit([cell for cell in cells if isinstance(cell, Expr)], power, units(power))
    return Column(name, power, unit, meaning, formula.approximation)


def _available(model: Model, values: Mapping[str, object], watch: Watch) -> tuple[list[str], list[str]]:
    """The measures that the values suffice for, and a note on what the others need."""
    names, errors = [], []
    lacking: dict[str, None] = {}
    for name in watch(model.measures):
        entry = quantity(name)
        if entry and entry.argument and (letter := model.letters.get(entry.argument, entry.argument)) not in values:
            lacking[letter] = None
            continue
        try:
            plan(model[name], values)
            names.append(name)
        except Missing as error:
            errors.append(error)
            lacking.update(dict.fromkeys(error.culprit))  # type: ignore[call-overload]
        except InvalidParameter:
            raise
        except SymqError as error:
            errors.append(error)  # type: ignore[arg-type]
    if not (names or errors):
        bind(model.formula("", S.Zero, ()), values)  # the values may contradict each other
    if not names:
        raise errors[0] if errors else Missing(f"nothing about {model.name} follows from these values; give more", [])
    return names, [f"More measures follow from {', '.join(lacking)}."] if lacking else []


def _row(
    model: Model, names: list[str], values: dict[str, object], swept: list[str], digits: int | None, quick: Callable
) -> list[Cell]:
    def cells(at: dict[str, object], digits: int | None) -> Iterator[Cell]:
        for name in names:
            try:
                queue, rest = chosen(model, at)
                formula = asked(queue, name)
                found = floats.in_floats(formula, rest) if quick(formula, rest) else None
                yield formula.evaluate(digits=digits, **rest) if found is None else found
            except SymqError as error:
                yield error

    found = list(cells(values, digits))
    if not any(isinstance(cell, InvalidParameter) for cell in found):
        return found
    zeros = _open_zeros(model.specialise(values)[0], {name: values[name] for name in swept})  # type: ignore[misc]
    if len(zeros) != 1 or digits is None:
        return found
    near, nearer = (
        cells({**values, zeros[0]: replace(values[zeros[0]], number=Rational(1, 10 ** (k * digits)))}, digits)  # type: ignore[type-var]
        for k in (4, 8)
    )
    return [_limit(*pair, digits) for pair in zip(found, near, nearer, strict=True)]


def _open_zeros(model: Model, point: Mapping[str, Value]) -> list[str]:
    """The parameters that are at 0, which they may approach but not reach."""
    symbols = parameters_of(model)
    return [
        name
        for name, value in point.items()
        if value.number == 0 and name in symbols and symbols[name].is_positive and not symbols[name].is_integer
    ]


def _limit(at: Cell, near: Cell, nearer: Cell, digits: int) -> Cell:
    """The limit that two values point to, if they have settled to every digit or are vanishing."""
    if isinstance(near, SymqError) or isinstance(nearer, SymqError):
        return at
    small = Integer(10) ** (2 - digits)
    if abs(near - nearer) <= small * abs(nearer):
        return nearer
    return S.Zero if abs(nearer) <= small * abs(near) else at
