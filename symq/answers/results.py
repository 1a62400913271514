"""A table of values, as text, CSV and JSON."""

import csv
import io
from dataclasses import dataclass
from decimal import Decimal

from sympy import Expr

from symq.answers import display
from symq.errors import SymqError, UnknownName, UnstableQueue, suggestion


@dataclass(frozen=True)
class Column:
    """A parameter that is `swept`, or a result. Its values are in seconds to the power `time`, and shown in `unit`."""

    name: str
    time: int | None = 0
    unit: str | None = None
    meaning: str = ""
    approximation: str = ""
    swept: bool = False

    def heading(self, unit: str | None) -> str:
        label = display.unit_text(self.time, self.unit and unit)
        return f"{self.name} ({'1' * label.startswith('/')}{label})" if label else self.name


@dataclass(frozen=True, repr=False)
class Table:
    """Values of a model's measures. `table[name]` is a column, and `dict(table)` suits `pandas.DataFrame`.

    Numbers are floats, or sympy numbers if `exact` or `digits` was asked for; in seconds if there were units; and None
    where there is no value, as in an unstable row.
    """

    model: str
    _columns: tuple[Column, ...]
    _cells: tuple[tuple[Expr | SymqError, ...], ...]
    _notes: tuple[str, ...] = ()
    _exact: bool = False
    _digits: int | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(column.name for column in self._columns)

    def __bool__(self) -> bool:
        """Whether any row has a value."""
        return any(not isinstance(cell, SymqError) for row in self._cells for cell in row[self._swept :])

    def keys(self) -> tuple[str, ...]:
        return self.columns

    @property
    def approximate(self) -> dict[str, str]:
        """The columns that are not exact, each with the approximation that it rests on."""
        return {column.name: column.approximation for column in self._columns if column.approximation}

    @property
    def rows(self) -> list[tuple]:
        return list(zip(*(self[name] for name in self.columns), strict=True))

    def __getitem__(self, name: str) -> list:
        if name not in self.columns:
            remedy = suggestion(str(name), self.columns, f"it has {', '.join(self.columns)}")
            raise UnknownName(f"the table has no column {name!r}; {remedy}", name)
        place = self.columns.index(name)
        return [self._number(row[place]) for row in self._cells]

    def _number(self, cell: Expr | SymqError) -> object:
        if isinstance(cell, SymqError):
            return None
        if self._exact or self._digits:
            return cell.evalf(self._digits) if cell.is_Float and self._digits else cell
        return int(cell) if cell.is_Integer else float(cell)

    @property
    def _swept(self) -> int:
        return sum(column.swept for column in self._columns)

    def _precision(self, column: Column) -> int | None:
        return 12 if column.swept else None if self._exact else self._digits or display.DIGITS

    def _text(self, column: Column, cell: Expr | SymqError) -> str:
        if isinstance(cell, SymqError):
            return "unstable" if isinstance(cell, UnstableQueue) else "none"
        return display.shown(display.converted(cell, column.time, column.unit), digits=self._precision(column))

    def _list(self) -> list[str]:
        """One line for each result."""
        pairs = list(zip(self._columns, self._cells[0], strict=True))
        texts = [display.shown(cell, x.time, x.unit, self._precision(x)) for x, cell in pairs]
        left, middle = max(map(len, self.columns)), max((len(text) for text in texts if len(text) <= 30), default=0)
        return [
            f"{x.name:{left}} {'≈' if x.approximation else '='} {text:{middle}}   {x.meaning}".rstrip()
            for x, text in zip(self._columns, texts, strict=True)
        ]

    def _grid(self) -> list[str]:
        columns = []
        for column, cells in zip(self._columns, zip(*self._cells, strict=True), strict=True):
            numbers = iter(display.aligned([self._text(column, x) for x in cells if not isinstance(x, SymqError)]))
            texts = [self._text(column, x) if isinstance(x, SymqError) else next(numbers) for x in cells]
            texts.insert(0, "≈" * bool(column.approximation) + column.heading(column.unit))
            width = max(map(len, texts))
            columns.append([text.rjust(width) for text in texts])
        return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]

    def _gaps(self) -> list[str]:
        """Why there is no value, for the first row with each kind of gap."""
        found: dict[type, str] = {}
        for row in self._cells:
            for cell in row:
                if isinstance(cell, SymqError) and type(cell) not in found:
                    swept = zip(self._columns[: self._swept], row, strict=False)
                    place = ", ".join(f"{x.name} = {display.shown(value, x.time, x.unit)}" for x, value in swept)
                    found[type(cell)] = f"At {place}: {cell}"
        return list(found.values())

    def __str__(self) -> str:
        notes = [*display.approximation_notes(self.approximate.items()), *self._gaps(), *self._notes]
        return "\n".join([*(self._grid() if self._swept else self._list()), *([""] if notes else []), *notes])

    __repr__ = __str__

    def csv(self) -> str:
        """The table as CSV, in seconds. A last column names any approximation."""
        output = io.StringIO()
        writer = csv.writer(output, lineterminator="\n")
        labels = ["; ".join(f"{name}: {label}" for name, label in self.approximate.items())] if self.approximate else []
        headings = [column.heading("s") for column in self._columns] + ["approximate"] * len(labels)
        writer.writerow(f"'{text}" if text[0] in "=+-@" else text for text in headings)  # or a spreadsheet would run it
        for row in self._cells:
            writer.writerow([*map(self._field, self._columns, row), *labels])
        return output.getvalue()

    def _field(self, column: Column, cell: Expr | SymqError) -> str:
        if isinstance(cell, SymqError):
            return ""
        if column.swept:
            return display.machine(cell)
        return display.exactly(cell) if self._exact else display.machine(cell, self._digits)

    def json(self) -> str:
        """One JSON object, in seconds. With a range, each value is a list."""

        def each(convert: "type[Decimal] | None") -> dict[str, object]:
            found: dict[str, object] = {}
            for column, cells in zip(self._columns, zip(*self._cells, strict=True), strict=True):
                items = [
                    None
                    if isinstance(x, SymqError)
                    else convert(display.machine(x, None if column.swept else self._digits))
                    if convert
                    else display.exactly(x)
                    for x in cells
                ]
                found[column.name] = items if self._swept else items[0]
            return found

        extras = {"exact": each(None) if self._exact else {}, "approximate": self.approximate}
        return display.json_text(
            {"model": self.model, "values": each(Decimal), **{k: v for k, v in extras.items() if v}}
        )
