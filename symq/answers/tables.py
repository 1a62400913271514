"""A table of values, as text, CSV and JSON."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from sympy import Expr, S

from symq.answers import display
from symq.errors import SymqError, UnknownName, UnstableQueue, suggestion
from symq.files.spreadsheets import as_text_in_csv
from symq.vocabulary.values import Range

Cell: TypeAlias = Expr | SymqError  # a value, or the reason that there is none
_RANGE_DIGITS = 12


@dataclass(frozen=True)
class Column:
    """A parameter that is `swept`, or a result. Its values are in seconds to the power `time`, and shown in `unit`.

    A rate is shown per `span` of those units, as calls are per 30 minutes.
    """

    name: str
    time: int | None = 0
    unit: str | None = None
    meaning: str = ""
    approximation: str = ""
    swept: bool = False
    span: Expr = S.One

    @classmethod
    def of_range(cls, name: str, values: Range) -> "Column":
        """The column of a parameter that was given a range."""
        return cls(name, values.time, values.unit, swept=True, span=values.span)

    @property
    def heading(self) -> str:
        """The name and the unit that a reader sees, with a mark if the values are approximate."""
        unit = self.unit if self.span == 1 else f"{display.decimal(self.span)}{self.unit}"
        return ("≈" if self.approximation else "") + self._heading_in(unit)

    @property
    def heading_in_seconds(self) -> str:
        """The heading in a file, where times are in seconds."""
        return self._heading_in("s" if self.unit else None)

    def _heading_in(self, unit: str | None) -> str:
        """The name with this unit in brackets, as "W (ms)" or "lam (1/s)"; the bare name for a pure number."""
        label = display.unit_text(self.time, unit)
        if not label:
            return self.name
        return f"{self.name} (1{label})" if label.startswith("/") else f"{self.name} ({label})"

    def in_own_unit(self, value: Expr) -> Expr:
        """A value that is in seconds, as a number of this column's units."""
        return display.converted(value, self.time, self.unit) * self.span


def no_such_column(name: object, columns: Sequence[str]) -> UnknownName:
    """The error for asking a table for a column that it lacks."""
    remedy = suggestion(str(name), columns, f"it has {', '.join(columns)}")
    return UnknownName(f"the table has no column {name!r}; {remedy}", name)


def gap_text(error: SymqError) -> str:
    """The word that stands in a printed table where there is no value."""
    return "unstable" if isinstance(error, UnstableQueue) else "none"


@dataclass(frozen=True, repr=False)
class Table:
    """Values of a model's measures. `table[name]` is a column, and `dict(table)` suits `pandas.DataFrame`.

    Numbers are floats, or sympy numbers if `exact` or `digits` was asked for; in seconds if there were units; and None
    where there is no value, as in an unstable row. `remarks` are about the question, such as a value that was not used.
    """

    model: str
    layout: tuple[Column, ...]
    cells: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    exact: bool = False
    digits: int | None = None
    remarks: Sequence[str] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns: the parameters that have ranges, and then the results."""
        return tuple(column.name for column in self.layout)

    def keys(self) -> tuple[str, ...]:
        """The names of the columns, so that `dict(table)` works."""
        return self.columns

    def __bool__(self) -> bool:
        """Whether any row has a value."""
        return any(not isinstance(cell, SymqError) for row in self.cells for cell in row[len(self._swept) :])

    @property
    def approximate(self) -> dict[str, str]:
        """The columns that are not exact, each with the approximation that it rests on."""
        return {column.name: column.approximation for column in self.layout if column.approximation}

    @property
    def rows(self) -> list[tuple]:
        """The numbers, a row at a time."""
        return list(zip(*(self[name] for name in self.columns), strict=True))

    def __getitem__(self, name: str) -> list:
        if name not in self.columns:
            raise no_such_column(name, self.columns)
        place = self.columns.index(name)
        return [self._number(row[place]) for row in self.cells]

    def _number(self, cell: Cell) -> object:
        """A cell as Python's own number, or as sympy's if exactness or digits were asked for. An error is None."""
        if isinstance(cell, SymqError):
            return None
        if self.exact or self.digits:
            return cell.evalf(self.digits) if cell.is_Float and self.digits else cell
        return int(cell) if cell.is_Integer else float(cell)

    @property
    def _swept(self) -> list[Column]:
        return [column for column in self.layout if column.swept]

    def _by_column(self) -> list[tuple[Column, tuple[Cell, ...]]]:
        return list(zip(self.layout, zip(*self.cells, strict=True), strict=True))

    # As text.

    def __str__(self) -> str:
        lines = self._as_grid() if self._swept else self._as_list()
        notes = [*display.approximation_notes(self.approximate.items()), *self._gaps(), *self.notes, *self.remarks]
        return "\n".join([*lines, "", *notes] if notes else lines)

    __repr__ = __str__

    def _shown_digits(self, column: Column) -> int | None:
        """The significant digits to print in a column, or None if its values are to be printed exactly."""
        if column.swept:
            return _RANGE_DIGITS
        return None if self.exact else self.digits or display.DIGITS

    def _as_list(self) -> list[str]:
        """One line for each result, with its meaning."""
        texts = [
            gap_text(cell)
            if isinstance(cell, SymqError)
            else display.shown(cell, column.time, column.unit, self._shown_digits(column))
            for column, cell in zip(self.layout, self.cells[0], strict=True)
        ]
        name_width = max(map(len, self.columns))
        value_width = max((len(text) for text in texts if len(text) <= 30), default=0)
        lines = []
        for column, text in zip(self.layout, texts, strict=True):
            sign = "≈" if column.approximation else "="
            lines.append(f"{column.name:{name_width}} {sign} {text:{value_width}}   {column.meaning}".rstrip())
        return lines

    def _as_grid(self) -> list[str]:
        """A line of headings, and a line for each row."""
        columns = []
        for column, cells in self._by_column():
            values = [column.in_own_unit(cell) for cell in cells if not isinstance(cell, SymqError)]
            numbers = iter(
                display.aligned([display.shown(value, digits=self._shown_digits(column)) for value in values])
            )
            texts = [gap_text(cell) if isinstance(cell, SymqError) else next(numbers) for cell in cells]
            columns.append([column.heading, *texts])
        return display.side_by_side(columns)

    def _gaps(self) -> list[str]:
        """Why there is no value, for the first row with each kind of gap."""
        found: dict[type, str] = {}
        for row in self.cells:
            for cell in row:
                if isinstance(cell, SymqError) and type(cell) not in found:
                    point = zip(self._swept, row, strict=False)
                    place = ", ".join(f"{column.name} = {_with_unit(column, value)}" for column, value in point)
                    found[type(cell)] = f"At {place}: {cell}" if place else str(cell)
        return list(found.values())

    # For programs.

    def csv(self) -> str:
        """The table as CSV, in seconds. A last column names any approximation."""
        headings = [column.heading_in_seconds for column in self.layout]
        last_cells = []
        if self.approximate:
            headings.append("approximate")
            last_cells.append(display.approximation_field(self.approximate))
        output = io.StringIO()
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(map(as_text_in_csv, headings))
        for row in self.cells:
            writer.writerow([*map(self._field, self.layout, row), *last_cells])
        return output.getvalue()

    def _field(self, column: Column, cell: Cell) -> str:
        """A cell's text in CSV: empty for an error, exact for a result if that was asked for, and else a decimal."""
        if isinstance(cell, SymqError):
            return ""
        return display.exactly(cell) if self.exact and not column.swept else self._machine(column, cell)

    def _machine(self, column: Column, value: Expr) -> str:
        return display.machine(value, None if column.swept else self.digits)

    def json(self) -> str:
        """One JSON object, in seconds. With a range, each value is a list."""
        content = {"model": self.model, "values": self._written(lambda *cell: Decimal(self._machine(*cell)))}
        if self.exact:
            content["exact"] = self._written(lambda _, value: display.exactly(value))
        if self.approximate:
            content["approximate"] = self.approximate
        return display.json_text(content)

    def _written(self, write: Callable[[Column, Expr], object]) -> dict[str, object]:
        """Each column with its values passed through `write`; a single value if the table has no range."""
        found: dict[str, object] = {}
        for column, cells in self._by_column():
            items = [None if isinstance(cell, SymqError) else write(column, cell) for cell in cells]
            found[column.name] = items if self._swept else items[0]
        return found


def _with_unit(column: Column, value: Expr) -> str:
    """A value in seconds as text in its column's unit, such as "750 ms", or "100/30min" for a rate over a span."""
    if column.span == 1:
        return display.shown(value, column.time, column.unit)
    return f"{display.shown(column.in_own_unit(value))}/{display.decimal(column.span)}{column.unit}"
