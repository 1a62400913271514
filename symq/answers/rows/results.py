"""The answers for a table of rows, as columns, text, CSV, JSON or a workbook."""

import csv
import io
import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from sympy import Expr, Float, Integer, S

from symq.answers import display
from symq.answers.rows.cells import decimal_mark
from symq.answers.rows.collecting import PROBLEM, Answers
from symq.answers.rows.source import InputTable
from symq.answers.tables import Column, gap_text, no_such_column
from symq.errors import InvalidParameter, SymqError, UnreadableInput, UnstableQueue
from symq.files.numerals import split_numeral, with_point
from symq.files.spreadsheets import as_text_in_csv, workbook_bytes
from symq.files.writing import write_atomically

LISTED = 10  # problems that are spelt out beneath a table


def check_output(path: Path, source: Path | None) -> None:
    """Refuse a file for the answers that has no known format, or that is the file of rows."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InvalidParameter(f"cannot tell the format from {str(path)!r}; end the name in .csv or .xlsx", path)
    if source and os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
        raise InvalidParameter(f"{path} is the file of rows; name another for the answers", path)


@dataclass(frozen=True, repr=False, eq=False)
class AnsweredRows:
    """A table's own columns, then the answers, and then a column `problem` if any row has one.

    `result[name]` is a column, and `dict(result)` suits `pandas.DataFrame`. Times are in seconds if there were units,
    and a missing answer is None.
    """

    model: str
    table: InputTable
    layout: Sequence[Column]
    answers: Answers
    whole: Collection[str]  # the answers that are counts
    notes: Sequence[str]

    @property
    def _input_names(self) -> list[str]:
        """The table's headings, each made different from the others and from the names of the answers."""
        taken, names = {PROBLEM, "approximate", *(column.name for column in self.layout)}, []
        for place, heading in enumerate(self.table.headings, 1):
            choices = (heading, f"{heading} (given)") if heading else ()
            names.append(next((name for name in choices if name not in taken), f"column {place}"))
            taken.add(names[-1])
        return names

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        last = [PROBLEM] if self.answers.problems else []
        return (*self._input_names, *(column.name for column in self.layout), *last)

    def keys(self) -> tuple[str, ...]:
        """The names of the columns, so that `dict(result)` works."""
        return self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, name: str) -> list:
        if name == PROBLEM:
            problems = self.problems
            return [problems.get(row) for row in range(len(self))]
        if name in self._input_names:
            return self._input_values(self._input_names.index(name))
        if name not in self.columns:
            raise no_such_column(name, self.columns)
        if self.answers.accuracy.allows_floats:
            return self._floats(name)
        digits = self.answers.accuracy.digits
        return [cell.evalf(digits) if digits and cell and cell.is_Float else cell for cell in self._precise(name)]

    @property
    def rows(self) -> list[tuple]:
        """The values, a row at a time."""
        return list(zip(*(self[name] for name in self.columns), strict=True))

    @property
    def problems(self) -> dict[int, str]:
        """The line and the cause for each row that lacks an answer, by the row's place from 0."""
        return {row: f"{self.table.where(row)}: {error}" for row, error in sorted(self.answers.problems.items())}

    @property
    def has_bad_input(self) -> bool:
        """Whether some row's values are at fault, as opposed to its being unstable or having no solution."""
        errors = self.answers.problems.values()
        return any(type(error) is not SymqError and not isinstance(error, UnstableQueue) for error in errors)

    @property
    def approximate(self) -> dict[str, str]:
        """The columns that are not exact, each with the approximation that it rests on."""
        return {column.name: column.approximation for column in self.layout if column.approximation}

    @property
    def remarks(self) -> list[str]:
        """The notes on the table and the question, and the first few problems."""
        problems = list(self.problems.values())
        lines = [*display.approximation_notes(self.approximate.items()), *self.table.notes, *self.notes]
        if problems:
            lines.append(
                f"{len(problems):,} of {len(self):,} rows {'has' if len(problems) == 1 else 'have'} a problem:"
            )
            lines += [f"  {problem}" for problem in problems[:LISTED]]
        if len(problems) > LISTED:
            lines.append(f"  and {len(problems) - LISTED:,} more, each named in the column `problem` of CSV and xlsx")
        return lines

    # The values of columns.

    def _floats(self, name: str) -> list:
        """A column of answers as floats, or integers if they are counts, with None where a row has no answer."""
        numbers = self.answers.numbers[name]
        missing = np.isnan(numbers)
        cells = np.where(missing, 0, numbers).astype(int).tolist() if name in self.whole else numbers.tolist()
        for row in np.flatnonzero(missing).tolist():
            cells[row] = None
        return cells

    def _precise(self, name: str) -> list:
        """A column of answers as sympy's numbers, with None where a row has no answer.

        A limit or a number of staff is known only as a double, so it is given as an integer or to 12 digits.
        """
        precise = self.answers.precise[name]

        def from_double(number: float | None) -> Expr | None:
            if number is None:
                return None
            return Integer(int(number)) if number % 1 == 0 else Float(number, 12)

        return [precise[row] if row in precise else from_double(cell) for row, cell in enumerate(self._floats(name))]

    def _input_values(self, place: int) -> list:
        """One of the table's columns. In a file of text, a cell that is plainly a number is given as one."""
        cells = self.table.columns[place]
        if not self.table.separator:
            return cells.tolist() if isinstance(cells, np.ndarray) else list(cells)
        try:
            mark = decimal_mark(self.table, place, range(len(self.table.columns)))
        except UnreadableInput:
            return list(cells)
        typed = {cell: _as_number(cell, mark) for cell in dict.fromkeys(cells)}
        return [typed[cell] for cell in cells]

    def _input_texts(self, place: int) -> list[str]:
        return [_cell_text(cell) for cell in self.table.columns[place]]

    def _machine_texts(self, name: str) -> list[str]:
        """A column of answers as a program reads them, in seconds."""
        accuracy = self.answers.accuracy
        if accuracy.allows_floats:
            return ["" if cell is None else repr(cell).removesuffix(".0") for cell in self._floats(name)]
        cells = self._precise(name)
        if accuracy.exact:
            return ["" if cell is None else display.exactly(cell) for cell in cells]
        return ["" if cell is None else display.machine(cell, accuracy.digits) for cell in cells]

    def _shown_texts(self, column: Column) -> list[str]:
        """A column of answers as a person reads them, in the column's unit."""
        accuracy = self.answers.accuracy
        if column.name in self.whole:
            texts = ["" if cell is None else str(cell) for cell in self._floats(column.name)]
        elif accuracy.allows_floats:
            factor = float(column.in_own_unit(S.One))
            texts = ["" if cell is None else _six_digits(cell * factor) for cell in self._floats(column.name)]
        else:
            cells = self._precise(column.name)
            texts = [
                "" if cell is None else display.shown(column.in_own_unit(cell), digits=accuracy.digits)
                for cell in cells
            ]
        lined_up = display.aligned(texts)
        for row, error in self.answers.problems.items():
            if not texts[row]:
                lined_up[row] = "unread" if isinstance(error, UnreadableInput) else gap_text(error)
        return lined_up

    # Formats.

    def __str__(self) -> str:
        columns = [
            [_printable(text) for text in (name, *self._input_texts(place))]
            for place, name in enumerate(self._input_names)
        ]
        columns += [[column.heading, *self._shown_texts(column)] for column in self.layout]
        lines, remarks = display.side_by_side(columns), self.remarks
        return "\n".join([*lines, "", *remarks] if remarks else lines)

    def __repr__(self) -> str:
        return str(self) if len(self) <= 100 else f"<{len(self):,} rows of {self.model}: {', '.join(self.columns)}>"

    def _file_headings(self) -> list[str]:
        return [*self._input_names, *(column.heading_in_seconds for column in self.layout), *self._last_columns()]

    def _last_columns(self) -> dict[str, list]:
        """The columns with which a file ends, where there is anything to put in them."""
        found = {}
        if self.approximate:
            found["approximate"] = [display.approximation_field(self.approximate)] * len(self)
        if self.answers.problems:
            found[PROBLEM] = self[PROBLEM]
        return found

    def csv(self) -> str:
        """The table as CSV. Its own cells are as they were, and the answers are in seconds."""
        columns = [map(as_text_in_csv, self._input_texts(place)) for place in range(len(self.table.columns))]
        answers = [map(as_text_in_csv, self._machine_texts(column.name)) for column in self.layout]
        output = io.StringIO()
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(map(as_text_in_csv, self._file_headings()))
        writer.writerows(zip(*columns, *answers, *self._last_columns().values(), strict=True))
        return output.getvalue()

    def json(self) -> str:
        """One JSON object with a list for each column, in seconds."""
        values: dict[str, list] = {}
        for place, name in enumerate(self._input_names):
            values[name] = [_cell_in_json(cell) for cell in self._input_values(place)]
        for column in self.layout:
            has_digits = self.answers.accuracy.digits is not None
            texts = self._machine_texts(column.name) if has_digits else ()
            values[column.name] = [Decimal(text) if text else None for text in texts] or self._floats(column.name)
        content: dict[str, object] = {"model": self.model, "values": values}
        if self.answers.accuracy.exact:
            content["exact"] = {
                each.name: [text or None for text in self._machine_texts(each.name)] for each in self.layout
            }
        if self.answers.problems:
            values[PROBLEM] = self[PROBLEM]
        if self.approximate:
            content["approximate"] = self.approximate
        return display.json_text(content)

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Write the table to a .csv or .xlsx file, which is replaced in one step or not at all."""
        check_output(Path(path), self.table.file.path if self.table.file else None)
        if Path(path).suffix.lower() == ".csv":
            text = self.csv()
            write_atomically(path, text if text.isascii() else "\ufeff" + text)  # the mark tells Excel that it is UTF-8
            return
        columns = [list(map(_cell_in_workbook, self._input_values(place))) for place in range(len(self.table.columns))]
        columns += [self._floats(column.name) for column in self.layout]
        rows = zip(*columns, *self._last_columns().values(), strict=True)
        write_atomically(path, workbook_bytes(self._file_headings(), rows, [*self.table.notes, *self.notes]))


def _as_number(cell: str, mark: str) -> object:
    """A cell of text as a number, unless something would be lost: a leading zero, a sign of plus, or digits."""
    numeral, rest = split_numeral(cell)
    number = None if rest or re.match(r"\+|'|0\d", cell) else with_point(numeral, mark)
    if (
        number is None
        or len(re.sub(r"\D", "", number)) > (15 if number.isdigit() else 20)
        or abs(float(number)) > 1e300
    ):
        return cell or None
    return int(number) if number.lstrip("-").isdigit() else float(number)


def _cell_text(cell: Any) -> str:
    """A cell as text, which is empty for None and for the missing values of NumPy and pandas."""
    if isinstance(cell, str):
        return cell
    text = "" if cell is None else str(cell)
    return "" if text in ("nan", "NaT", "<NA>") else text


def _cell_in_json(cell: Any) -> object:
    """A cell as JSON can hold it: a finite number as it is, a missing one as None, and anything else as text."""
    is_number = type(cell) is int or (isinstance(cell, float) and np.isfinite(cell))
    return cell if is_number else _cell_text(cell) or None


def _cell_in_workbook(cell: Any) -> object:
    if not _cell_text(cell):
        return None
    return cell.item() if isinstance(cell, np.number) else cell


def _printable(text: str) -> str:
    """The text on one line, without the control characters that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else " " for each in text)


def _six_digits(number: float) -> str:
    """The number to six significant digits; from a million to 10^12, as a whole number in full."""
    text = f"{number:.0f}" if 1e6 <= abs(number) < 1e12 else f"{number:.6g}"
    return text.replace("e-0", "e-").replace("e+", "e")
