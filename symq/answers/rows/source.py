"""The table of rows, from a file as a spreadsheet saves it, from a DataFrame, or from a mapping of columns.

A file does not say which separator it has, or on which line its headings are. The question does: the headings are the
line that holds most of the names that the question uses.
"""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symq.answers.rows.headings import read_unit
from symq.errors import InvalidParameter, TooLarge, UnreadableInput, suggestion
from symq.files.numerals import split_numeral
from symq.files.reading import read_text_file
from symq.files.spreadsheets import MAX_CELLS, Line, is_workbook, text_lines, workbook_sheets

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
FIRST_LINES = 100  # the lines among which the headings are looked for
SEPARATORS = (",", ";", "\t", "|", " ")

Relevance = Callable[[str], int]  # how strongly a cell suggests that it is one of the headings

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)


@dataclass(frozen=True)
class RowsFile:
    """A file of rows. `sheet` chooses one of a workbook's, and `decimal_mark` is "." or "," if the user has said."""

    path: Path
    sheet: str | None = None
    decimal_mark: str | None = None

    @classmethod
    def named(cls, name: "str | os.PathLike[str]", decimal_mark: str | None = None) -> "RowsFile":
        """From FILE, or FILE.xlsx:SHEET."""
        name = os.path.expanduser(os.fspath(name))
        with_sheet = re.fullmatch(r"(.+\.(?:xls[xmb]?|ods)):([^:]+)", name, re.IGNORECASE)
        if with_sheet and not os.path.exists(name):
            return cls(Path(with_sheet[1]), with_sheet[2], decimal_mark)
        return cls(Path(name), None, decimal_mark)


@dataclass
class InputTable:
    """Columns of cells under their headings. `origin` is what messages call the table.

    `labels` holds each row's line in a file, or else its index. `faults` says what is wrong with a row as a whole, by
    its place. `separator` is that of a text file.
    """

    origin: str
    headings: list[str]
    columns: list[Sequence[Any]]
    labels: Sequence[Any]
    file: RowsFile | None = None
    separator: str | None = None
    faults: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.labels)

    def where(self, row: int) -> str:
        """How a message names a row."""
        return f"{'line' if self.file else 'index'} {self.labels[row]}"


def read_table(rows: object, relevance: Relevance) -> InputTable:
    """The table that `rows` holds or names."""
    if isinstance(rows, str | os.PathLike):
        rows = RowsFile.named(rows)
    if not isinstance(rows, RowsFile):
        return _from_columns(rows)
    return _from_workbook(rows, relevance) if is_workbook(rows.path) else _from_text(rows, relevance)


def _check_size(origin: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
        raise TooLarge(f"{origin} has more than the limit of {limits}; split it")


# From Python.


def _from_columns(given: Any) -> InputTable:
    """The table in a DataFrame, a mapping of columns, or a list of records."""
    if isinstance(given, list | tuple) and given and all(isinstance(record, Mapping) for record in given):
        names = dict.fromkeys(name for record in given for name in record)
        given = {name: [record.get(name) for record in given] for name in names}
    if hasattr(given, "columns") and hasattr(given, "items"):
        pairs = list(given.items())
    elif hasattr(given, "columns") or hasattr(given, "keys"):
        pairs = [(name, given[name]) for name in (given.columns if hasattr(given, "columns") else given.keys())]
    else:
        raise InvalidParameter("rows must be the path of a CSV or xlsx file, a DataFrame, or a mapping of columns")
    columns = [_as_column(name, cells) for name, cells in pairs]
    lengths = {str(name): len(column) for (name, _), column in zip(pairs, columns, strict=True)}
    if len(set(lengths.values())) != 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items()) or "there are none"
        raise InvalidParameter(f"the columns of rows must have one length, but {listed[:200]}")
    count = len(columns[0])
    _check_size("rows", count, len(columns))
    labels = given.index if hasattr(given, "iloc") else range(count)
    return InputTable("rows", [str(name) for name, _ in pairs], columns, labels)


def _as_column(name: object, cells: Any) -> Any:
    """A copy of the cells: an array if they are plain numbers, and else a list."""
    if isinstance(cells, str | bytes | Mapping) or not hasattr(cells, "__len__") or getattr(cells, "ndim", 1) != 1:
        raise InvalidParameter(f"the column {name} is not a sequence; give a single value as {name}=... instead", name)
    _check_size("rows", len(cells), 1)
    if np.ma.isMaskedArray(cells):
        return cells.tolist()
    dtype = getattr(cells, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind in "iuf":
        array = np.array(cells)
        is_short_float = dtype.kind == "f" and dtype.itemsize < 8  # its 0.1 is to be the decimal that it prints as
        return array.astype(str).astype(float) if is_short_float else array
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "m":
        return cells.astype("timedelta64[us]").tolist()
    return list(cells)


# From a file.


class _HeadingLine(NamedTuple):
    """A line that may hold the headings. Of two, the greater is the likelier."""

    relevance: int
    regularity: float  # the share of the lines below it that have no more cells than it has
    words: int
    earliness: int


def _likeliest_headings(lines: Iterable[Line], relevance: Relevance) -> _HeadingLine:
    """Which of the first lines holds the headings: above all, the one with most of the question's names.

    The result is that line's score, whose `earliness` is minus its line number. All its fields are 0 if no line has a
    word.
    """
    first = list(islice(((number, cells) for number, cells in lines if _is_filled(cells)), FIRST_LINES))
    best = _HeadingLine(0, 0.0, 0, 0)
    for place, (number, cells) in enumerate(first):
        words = [cell for cell in cells[:MAX_COLUMNS] if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
        if words:
            below = [len(other) <= len(cells) for _, other in first[place + 1 :]]
            regularity = round(sum(below) / len(below), 1) if below else 0.0
            best = max(best, _HeadingLine(sum(map(relevance, words)), regularity, len(words), -number))
    return best


def _is_filled(cells: list[Any]) -> bool:
    return cells.count("") < len(cells)


def _from_text(file: RowsFile, relevance: Relevance) -> InputTable:
    """The table in a text file, split at the separator that gives the likeliest line of headings."""
    origin, stored = str(file.path), read_text_file(file.path, "table")
    text, separators = stored.text.rstrip("\x1a\0"), list(SEPARATORS)
    if declared := _SEPARATOR_LINE.match(text):
        text, separators = "\n" + text[declared.end() :], [declared[1]]
    start = "\n".join(text[:1_000_000].split("\n")[: 5 * FIRST_LINES])
    found = {mark: _likeliest_headings(text_lines(start, mark, origin), relevance) for mark in separators}
    if len(found) > 1 and (found[" "].regularity < 1 or any(mark in start for mark in ";\t|")):
        del found[" "]
    # Spaces part words as well as cells, so they must show more of the question's names to count as the separator.
    separator = max(found, key=lambda mark: (found[mark].relevance, found[mark].regularity, mark != " ", found[mark]))
    table = _from_lines(origin, text_lines(text, separator, origin), -found[separator].earliness, separator)
    table.file = file
    if stored.doubt:
        table.notes.append(f"Note on {origin}: {stored.doubt.replace('a formula', 'a name')}.")
    return table


def _from_workbook(file: RowsFile, relevance: Relevance) -> InputTable:
    """The table on the sheet that is named, or else on the one whose headings best fit the question."""
    sheets = workbook_sheets(file.path)
    if file.sheet is not None:
        named = {name: lines for name, lines in sheets.items() if name.casefold() == file.sheet.casefold()}
        if not named:
            remedy = suggestion(file.sheet, sheets, f"it has {', '.join(sheets)}")
            raise UnreadableInput(f"{file.path} has no sheet {file.sheet[:40]!r}; {remedy}", file.sheet)
        sheets = named
    if not sheets:
        raise UnreadableInput(f"{file.path} has no visible sheet; unhide the one with the rows", file.path)
    found = {name: _likeliest_headings(lines, relevance) for name, lines in sheets.items()}
    best = max(found, key=found.__getitem__)
    rivals = [name for name in found if found[name].relevance == found[best].relevance > 0]
    if len(rivals) > 1:
        raise UnreadableInput(
            f"several sheets of {file.path} have these columns ({', '.join(rivals[:6])}); "
            f"name one, as in {file.path}:{rivals[0]}",
            file.path,
        )
    table = _from_lines(str(file.path), sheets[best], -found[best].earliness, None)
    table.file = file
    return table


def _add_units(headings: list[str], units: Sequence[str]) -> None:
    """Put each unit in brackets after its heading. A blank or a dash is no unit."""
    for place, unit in enumerate(units):
        if unit.strip("-"):
            headings[place] += f" ({unit.strip('()[]')})"


def _from_lines(origin: str, lines: Iterable[Line], heading_line: int, separator: str | None) -> InputTable:
    """The table whose headings are on this line. Blank lines, comments, repeated headings and totals are no rows."""
    filled = ((number, cells) for number, cells in lines if number >= heading_line and _is_filled(cells))
    _, headings = next(filled, (0, []))
    if not (heading_line and headings):
        raise UnreadableInput(f"{origin} has no headings; its first line should name the columns", origin)
    width = len(headings)
    _check_size(origin, 0, width)
    columns: list[list[Any]] = [[] for _ in headings]
    numbers: list[int] = []
    table = InputTable(origin, list(map(str, headings)), [], numbers, separator=separator)
    most = min(MAX_ROWS, MAX_CELLS // width)
    for number, cells in filled:
        label = cells[0] if cells[0] != "" else next(cell for cell in cells if cell != "")
        if isinstance(label, str) and not label[0].isdigit():
            if cells == headings or (label.startswith(("#", "```")) and not _is_filled(cells[1:]) and width > 1):
                continue
            if _TOTAL.fullmatch(label):
                table.notes.append(f"Note: line {number} sums up other rows ({label}), and was left out.")
                continue
        if not numbers and _is_line_of_units(cells):
            _add_units(table.headings, cells[:width])
            continue
        if separator and (fault := _fault_of_line(cells, width, separator)):
            table.faults[len(numbers)] = fault
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        for column, cell in zip(columns, cells, strict=False):
            column.append(cell)
        numbers.append(number)
        if len(numbers) > most:
            _check_size(origin, len(numbers), width)
    if not numbers:
        raise UnreadableInput(f"{origin} has no rows below its headings on line {heading_line}; check the file", origin)
    kept = [place for place in range(width) if table.headings[place] or _is_filled(columns[place])]
    table.headings, table.columns = [table.headings[place] for place in kept], [columns[place] for place in kept]
    return table


def _is_line_of_units(cells: list[Any]) -> bool:
    """Whether a line just below the headings gives their units: it has no number, and a unit or only dashes."""
    has_only_words = all(isinstance(cell, str) and not split_numeral(cell.removeprefix("1/"))[0] for cell in cells)
    if not has_only_words:
        return False
    is_rule = not "".join(cells).strip("-")
    return is_rule or any(read_unit(cell.strip("()[]")) for cell in cells if cell)


def _fault_of_line(cells: list[str], width: int, separator: str) -> str:
    """Why the cells of a line cannot be trusted to stand under their headings; nothing if they can."""
    if len(cells) > width and _is_filled(cells[width:]):
        return f"it has {len(cells)} cells under {width} headings; put a cell that holds {separator!r} in quotes"
    if separator == " " and len(cells) < width:
        return f"it has {len(cells)} cells under {width} headings; fill in the others"
    if len(cells) < width and any("\n" in cell for cell in cells) or _swallows_lines(cells, width, separator):
        return "a quotation mark is not closed, so that it takes in the lines below; close it"
    return ""


def _swallows_lines(cells: list[str], width: int, separator: str) -> bool:
    """Whether a cell holds what looks like a further row of the table."""
    if "\n" not in "".join(cells):
        return False
    return any(line.count(separator) >= width - 1 for cell in cells for line in cell.split("\n")[1:])
