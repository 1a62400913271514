"""A column's cells as numbers: doubles for compiled code, and the exact value of any one row on demand."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Rational, S

from symq.answers.rows.headings import ColumnHeading, read_heading
from symq.answers.rows.source import InputTable
from symq.errors import InvalidParameter, UnreadableInput
from symq.files.numerals import COMMA, POINT, decimal_marks, split_numeral, with_point
from symq.vocabulary.values import SECONDS, Value, read_value

_CLOCK = re.compile(r"\d+(:[0-5]\d){1,2}([.,]\d+)?")
_COUNTED = re.compile(r"(call|contact|agent|server|line|job|customer|erlang)s?|erl", re.IGNORECASE)
_PERCENT = Rational(1, 100)


@dataclass(frozen=True)
class Varying:
    """A quantity that has a value in each row, in seconds to the power `time` if it has a `unit`.

    `numbers` holds the doubles, which are NaN where `faults` says why a row has no value. `exact` gives the exact
    number of a row that has one.
    """

    numbers: np.ndarray
    exact: Callable[[int], Expr]
    faults: Mapping[int, str]
    time: int = 0
    unit: str | None = None

    @classmethod
    def constant(cls, value: Value, count: int) -> "Varying":
        """The same value in each of so many rows."""
        return cls(np.broadcast_to(float(value.number), count), lambda _: value.number, {}, value.time, value.unit)

    def at(self, row: int) -> Value:
        """The exact value in one row."""
        return Value(self.exact(row), self.time, self.unit)

    def replaced(self, where: np.ndarray, number: Expr) -> "Varying":
        """The quantity with this number in the rows where the mask is true."""
        if not where.any():
            return self
        return replace(
            self,
            numbers=np.where(where, float(number), self.numbers),
            exact=lambda row: number if where[row] else self.exact(row),
            faults={row: fault for row, fault in self.faults.items() if not where[row]},
        )


def scaled(numbers: Any, factor: Expr) -> Any:
    """The numbers times an exact factor. A division is kept as one, so that 450 * (1/900) is exactly a half."""
    if factor.is_Rational and max(abs(factor.p), factor.q) < 2**53:
        return numbers * float(factor.p) / float(factor.q)
    return numbers * float(factor)


class _Reading(NamedTuple):
    """What one cell says: a plain `number` as written, or a `value` with a unit or a percent sign, or a `fault`."""

    number: float = np.nan
    value: Value | None = None
    fault: str = ""


def _simplified(cell: Any) -> str | float | int:
    """Any cell as a number or as text. A missing one is the empty text."""
    if type(cell) in (str, int):
        return cell
    if cell is None or str(cell) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(cell, float):
        return float(cell)
    if isinstance(cell, datetime.timedelta):
        return f"{cell.total_seconds()!r} s"
    return str(cell)


def decimal_mark(table: InputTable, place: int, related: Sequence[int]) -> str:
    """The decimal mark of a column: as the user said, as its own cells show, or as the `related` columns show.

    `place` and `related` are columns' numbers. A numeral such as 1,234 is doubtful, since its mark may part thousands.
    If nothing settles it, `UnreadableInput` is raised.
    """
    if table.file and table.file.decimal_mark:
        return table.file.decimal_mark
    votes, doubtful = decimal_marks(_numerals(table.columns[place]))
    if not doubtful:
        return COMMA if votes[COMMA] > votes[POINT] else POINT
    if not any(votes.values()):
        votes, _ = decimal_marks(numeral for other in related for numeral in _numerals(table.columns[other]))
    shown = [mark for mark, count in votes.items() if count]
    if len(shown) == 1:
        return shown[0]
    if not shown and COMMA not in doubtful and table.separator in (None, ",", " "):
        return POINT  # a program that writes decimal commas parts its cells with something else
    row = next(row for row, cell in enumerate(table.columns[place]) if _numerals([cell]) == [doubtful])
    remedy = "give --decimal point or --decimal comma, or " if table.file else ""
    raise UnreadableInput(
        f"{table.origin}, {table.where(row)}: {table.headings[place]} = {doubtful} is ambiguous, as its mark may be "
        f"for decimals or for thousands; {remedy}write the numbers without marks for thousands",
        doubtful,
    )


def _numerals(cells: Sequence[Any]) -> list[str]:
    """The distinct numerals with a point or a comma, with which the column's text cells begin."""
    if isinstance(cells, np.ndarray):
        return []
    marked = dict.fromkeys(cell for cell in cells if isinstance(cell, str) and (POINT in cell or COMMA in cell))
    return [split_numeral(cell)[0] for cell in marked]


def _read_cell(cell: str | float | int, heading: ColumnHeading, mark: str, may_be_rate: bool) -> _Reading:
    """A cell as a plain number, a value with a unit, or a fault. `mark` is the decimal mark; 3:20 is a time."""
    if not isinstance(cell, str):
        return _Reading(float(cell)) if abs(cell) < 1e300 else _Reading(fault="is not a finite number")
    if cell.isascii() and cell.isdigit() and len(cell) < 300:
        return _Reading(float(cell))
    numeral, rest = split_numeral(cell)
    if not (numeral or rest):
        return _Reading(fault="is empty")
    unreadable = _Reading(fault=f"= {cell[:40]!r} is not a number")
    if _CLOCK.fullmatch(numeral + rest):
        text = (numeral + rest).replace(COMMA, POINT)
        starts_with_hours = heading.clock == "h" or (heading.unit and heading.unit.unit == "h")
        text += ":00" if starts_with_hours and text.count(":") == 1 else ""
    elif (number := with_point(numeral, mark)) is None:
        return unreadable
    elif not rest or _COUNTED.fullmatch(rest):
        return _Reading(float(number)) if abs(float(number)) < 1e300 else unreadable
    else:
        text = f"{number} {rest}"
    try:
        # Text such as "100/30 min" is read under the name of a rate, so that it means 100 in 30 minutes.
        return _Reading(value=read_value("lam" if may_be_rate and re.match(r"/\s*\d+\s*[a-z]", rest) else "", text))
    except InvalidParameter:
        return unreadable


def _with_clock_cells_settled(table: InputTable, place: int, heading: ColumnHeading) -> Sequence[Any]:
    """A column's cells, with times of day such as 4:24 taken as the heading says: as minutes and seconds, or as hours.

    A spreadsheet stores a typed 4:24 as hours and minutes. If no cell shows seconds, some show hours, and the heading
    does not say which is meant, `UnreadableInput` is raised.
    """
    cells = table.columns[place]
    clocks = [cell for cell in cells if isinstance(cell, datetime.time)]
    if not clocks or any(clock.second or clock.microsecond for clock in clocks) or not any(c.hour for c in clocks):
        return cells
    if heading.clock == "m":
        return [f"{cell.hour}:{cell.minute:02}" if isinstance(cell, datetime.time) else cell for cell in cells]
    if heading.clock == "h" or (heading.unit and heading.unit.unit == "h"):
        return cells
    example = next(clock for clock in clocks if clock.hour)
    raise UnreadableInput(
        f"{table.origin}: {heading.text} is ambiguous, as a spreadsheet stores {example.hour}:{example.minute:02} as "
        f"hours and minutes; head the column '{heading.stem} (mm:ss)' or '{heading.stem} (hh:mm)'",
        heading.text,
    )


def read_column(
    table: InputTable, place: int, related: Sequence[int], time: int | None, counted_in: Value | None = None
) -> Varying:
    """The numbers in a column, for a value whose power of time is `time`, if that is known.

    If a formula supplies the unit, as `AHT*1s` does, it is `counted_in`. The result is then a plain number of such
    units, and any unit that the heading or a cell states must agree.
    """
    heading, cells = read_heading(table.headings[place]), table.columns[place]
    if heading.is_in_multiples:
        raise UnreadableInput(f"{heading.text} is in multiples; write its numbers out, and rename it", heading.text)
    # Each distinct cell is read once, and `codes` gives each row's place among the `readings`.
    if isinstance(cells, np.ndarray):
        written = cells.astype(float)
        codes = np.where(np.isfinite(written), 0, np.where(np.isnan(written), 1, 2))
        readings = [_Reading(), _Reading(fault="is empty"), _Reading(fault="is not a finite number")]
    else:
        simple = list(map(_simplified, _with_clock_cells_settled(table, place, heading)))
        mark = decimal_mark(table, place, related)
        distinct = {cell: code for code, cell in enumerate(dict.fromkeys(simple))}
        readings = [_read_cell(cell, heading, mark, may_be_rate=time != 1) for cell in distinct]
        codes = np.fromiter(map(distinct.__getitem__, simple), int, len(simple))
        written = np.array([reading.number for reading in readings])[codes]
    units = _ColumnUnits.of(heading, [reading.value for reading in readings if reading.value], time, counted_in)
    if units.plain_scale == _PERCENT and 0 < np.nanmax(written, initial=0) <= 1 and not table.separator:
        raise UnreadableInput(
            f"{heading.text} is ambiguous, as {np.nanmax(written):g} may be a fraction or a percentage; "
            "hold fractions in it, and take the % out of its heading",
            heading.text,
        )
    return _in_units(heading, written, codes, [units.checked(reading) for reading in readings], units)


@dataclass(frozen=True)
class _ColumnUnits:
    """How a column's cells become numbers.

    A plain cell is multiplied by `plain_scale`, which is None if it needs a unit and the heading gives none. A cell
    with a unit of its own must have the power `cell_time`, and is multiplied by `own_scale`. `result` has the outcome's
    unit.
    """

    plain_scale: Expr | None
    cell_time: int
    own_scale: Expr
    result: Value

    @classmethod
    def of(
        cls, heading: ColumnHeading, values: list[Value], time: int | None, counted_in: Value | None
    ) -> "_ColumnUnits":
        """Decide a column's unit from its heading, and from the `values` of the cells that have units of their own.

        A unit that a formula supplies, `counted_in`, comes first; then the heading's; then the commonest kind among the
        cells. With none, the cells are plain numbers. `time` is the power of time that the values should have, if it is
        known.
        """
        stated = heading.unit
        timed = [value for value in values if value.unit]
        commonest = Counter(value.time for value in timed).most_common(1)
        if counted_in:
            _check_agreement(heading, counted_in, has_own_units=any(value.time == counted_in.time for value in timed))
            scale = _PERCENT if stated and not stated.unit else S.One
            return cls(scale, counted_in.time, 1 / counted_in.number, Value(S.One))
        if stated and not (heading.is_guessed and time == 0):
            return cls(stated.number, stated.time, S.One, stated)
        if timed and time != 0:
            return cls(None, commonest[0][0], S.One, next(value for value in timed if value.time == commonest[0][0]))
        if heading.remark and time:
            raise UnreadableInput(
                f"the unit in {heading.text!r} is unknown; use one of {', '.join(SECONDS)}, or give it in the formula",
                heading.text,
            )
        return cls(S.One, 0, S.One, Value(S.One))

    def checked(self, reading: _Reading) -> _Reading:
        """The reading, or a fault if its unit does not fit the column."""
        if reading.value and (reading.value.time != self.cell_time if reading.value.unit else self.result.unit):
            return _Reading(fault="has the wrong unit")
        if self.plain_scale is None and not (reading.value or reading.fault) and reading.number != 0:
            return _Reading(fault=f"= {reading.number:g} has no unit, though other cells have one")
        return reading

    def own_number(self, value: Value) -> Expr:
        """The number for a cell that has a unit or a percent sign of its own."""
        return value.number * self.own_scale if value.unit else value.number


def _check_agreement(heading: ColumnHeading, counted_in: Value, has_own_units: bool) -> None:
    """Refuse a formula whose unit is at odds with the column's, as `AHT*1s` is with `AHT (min)`."""
    stated, length = heading.unit, counted_in.number**counted_in.time
    is_comparable = stated and stated.unit and (stated.time == counted_in.time or stated.number not in SECONDS.values())
    if stated and is_comparable and stated.number**stated.time != length:
        problem = f"the heading {heading.text!r} states another unit than the formula does"
    elif has_own_units and counted_in.time > 0 and length not in SECONDS.values():
        problem = f"the cells of {heading.text} have units of their own"
    else:
        return
    raise InvalidParameter(f"{problem}; make them agree, or leave the unit out of the formula", heading.text)


def _in_units(
    heading: ColumnHeading, written: np.ndarray, codes: np.ndarray, readings: list[_Reading], units: _ColumnUnits
) -> Varying:
    """The column's values. Row i has the reading `readings[codes[i]]`, and the plain number `written[i]`."""
    plain_scale = units.plain_scale or S.One
    numbers = scaled(written, plain_scale)
    if any(reading.value for reading in readings):
        own = np.array([float(units.own_number(each.value)) if each.value else np.nan for each in readings])[codes]
        numbers = np.where(np.isnan(own), numbers, own)
    faulty = np.flatnonzero(np.array([bool(reading.fault) for reading in readings], bool)[codes])
    numbers[faulty] = np.nan
    faults = {row: f"{heading.text} {readings[codes[row]].fault}" for row in faulty.tolist()}

    def exact(row: int) -> Expr:
        value = readings[codes[row]].value
        return units.own_number(value) if value else Rational(repr(float(written[row]))) * plain_scale

    return Varying(numbers, exact, faults, units.result.time, units.result.unit)
