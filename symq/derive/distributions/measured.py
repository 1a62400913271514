"""Measured times: a list of numbers, or a column of a text file as a spreadsheet or a logger saves it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from sympy import Add, Expr, Rational, S

from symq.derive.distributions.distribution import MAX_VALUES, Distribution
from symq.derive.distributions.quadrature import MeasuredTimes, MeasuredTransform
from symq.derive.distributions.shapes import Floats
from symq.errors import InvalidParameter, SymqError, UnreadableInput, suggestion
from symq.files.reading import read_text
from symq.symbols import s
from symq.vocabulary.values import SECONDS, read_value, unit_named

SAMPLED_ROWS = 200  # the rows from which the layout of a file is told
_NUMBER = re.compile(r"[+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+")
_DECIMAL_COMMA = re.compile(r"\d+,\d+(?:[eE][+-]?\d+)?")
_MISSING = re.compile(r"n/?a|nan|[+-]?inf(?:inity)?|∞|null|none|-+|\?|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
_ENDS_IN_NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)?$")
_DATE = re.compile(r"\d{1,4}\.\d\d?\.\d{1,4}")
_SUMMARY = re.compile(r"(?:grand |sub)?totals?\b|sum\b|mean\b|average\b|avg\b|median\b", re.IGNORECASE)

Row = tuple[int, list[str]]  # a line's number, and its cells


def from_sample(times: Iterable[float], scale: Expr = S.One) -> Distribution:
    """The distribution of these times, each multiplied by `scale`."""
    try:
        measured = np.asarray(times if hasattr(times, "__len__") else list(times), dtype=float)
    except (TypeError, ValueError):
        raise InvalidParameter("measured times are a list of plain numbers; convert them first") from None
    if measured.ndim != 1 or not np.all(np.isfinite(measured) & (measured >= 0)) or not np.any(measured > 0):
        raise InvalidParameter(
            "measured times are a list of finite numbers, none negative and not all zero; check them"
        )
    values, counts = np.unique(measured, return_counts=True)

    @cache
    def moment(order: int) -> Expr:
        if len(values) <= MAX_VALUES:  # exactly, with each time read as the decimal that it prints as
            rows = zip(values.tolist(), counts.tolist(), strict=True)
            total = Add(*(count * Rational(repr(value)) ** order for value, count in rows))
            return total / len(measured) * scale**order
        # Too many values to add exactly. Divide by the largest, so that no power overflows a float.
        largest = Rational(repr(float(values[-1])))
        relative = float(np.sum(counts * (values / values[-1]) ** order)) / len(measured)
        return Rational(repr(relative)) * (largest * scale) ** order

    scaled = values * scale.p / scale.q
    return Distribution._known(
        MeasuredTransform(s, MeasuredTimes(scaled, counts)),
        description=f"drawn from {len(measured):,} measured times",
        _rule=moment,
    )


def read_times(path: str, column: str | None, unit: str | None, with_units: bool) -> tuple[Distribution, str | None]:
    """The distribution of the times in a file, and their unit if they have one.

    `unit` is what the user typed after the name, as `1s`. Failing that, the cells may have units; or the heading, which
    counts only `with_units`.
    """
    file = Path(path).expanduser()
    if file.suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise UnreadableInput(f"{path} is a workbook; save the sheet with the times as CSV", path)
    try:
        version = file.resolve(), file.stat().st_mtime_ns, file.stat().st_size
    except (OSError, ValueError):
        raise UnreadableInput(f"there is no file of times {path[:200]}; check the path", path) from None
    return _read_once(file, version, column, unit, with_units)


@lru_cache(maxsize=4)
def _read_once(
    file: Path, version: tuple, column: str | None, unit: str | None, with_units: bool
) -> tuple[Distribution, str | None]:
    """The distribution of a file's times, and their unit: that of the cells, the argument or the heading.

    `version` is not read. It is part of the cache's key, so that a file that has changed is read again. `unit` is the
    one typed after the file's name, and a unit in the heading counts only if `with_units` is set.
    """
    times, heading, cells_unit = _TimesFile(file, read_text(file, "file of times")).column(column)
    if not np.any(times > 0):
        raise UnreadableInput(f"{file} has no time above zero; check the file", file)
    if cells_unit:
        if unit:
            raise InvalidParameter(f"the times in {file} have units of their own; leave out *{unit}", unit)
        return from_sample(times), cells_unit
    if unit:
        each = read_value("ES", unit if unit[0].isdigit() else f"1{unit}")
        if not (each.number.is_Rational and each.number > 0):
            raise InvalidParameter(f"the unit of {file} must be a positive time, as in *1s, not *{unit}", unit)
        return from_sample(times, each.number), each.unit
    named = _unit_in(heading) if with_units else None
    return from_sample(times, SECONDS[named] if named else S.One), named


def _unit_in(heading: str) -> str | None:
    """The unit with which a heading ends, as in `Service time (s)` or `latency_ms`."""
    words = re.findall(r"[^\W\d_]+", heading)
    return unit_named(words[-1]) if words else None


def _is_comment(cell: str) -> bool:
    """Whether a row is a comment or a code fence. A spreadsheet's errors, such as #N/A, are neither."""
    return cell.startswith(("#", "```")) and not _MISSING.fullmatch(cell)


def _is_spoiled(row: list[str], below: list[str]) -> bool:
    """Whether `row` is a row of data whose time is missing or mistyped, and not the row of headings.

    `below` is the next row, which is known to be data. A cell above one of its times is no heading if it is empty, is a
    mark such as N/A, or ends in a number.
    """
    if len(row) != len(below):
        return False
    # The first column may number the rows, and then it often has no heading.
    above_times = [cell for place, cell in enumerate(row) if _is_time(below[place]) and (cell or place)]
    return any(not cell or _MISSING.fullmatch(cell) or _ENDS_IN_NUMBER.search(cell) for cell in above_times)


def _is_time(cell: str) -> bool:
    """Whether a cell is a number, a number with a unit, or a duration such as 0:04:12. A dotted date is none."""
    if _DATE.fullmatch(cell):
        return False
    number = _NUMBER.match(cell)
    after = cell[number.end() :].strip() if number else None
    return bool(_CLOCK.fullmatch(cell) or after == "" or (after and unit_named(after)))


class _TimesFile:
    """The text of a file. Titles and comments may come first, then a row of headings, and then the times."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u200b", "")
        self._first_lines = self.text.split("\n", SAMPLED_ROWS)[:SAMPLED_ROWS]

    def _error(self, line: int, problem: str) -> UnreadableInput:
        return UnreadableInput(f"{self.path}, line {line}: {problem}", self.path)

    def column(self, name: str | None) -> tuple[Floats, str, str | None]:
        """Read one column: its times, its heading (empty if it has none), and the unit written in its cells, or None.

        `name` is the column's heading or number. With None, the file must have just one column of times. Times whose
        cells have a unit are returned in seconds.
        """
        delimiter = self._delimiter()
        sample = self._rows("\n".join(self._first_lines), delimiter)
        first = next((place for place, (_, cells) in enumerate(sample) if any(map(_is_time, cells))), None)
        if first is None:
            raise UnreadableInput(f"{self.path} has no times; it needs a column of numbers", self.path)
        while first and _is_spoiled(sample[first - 1][1], sample[first][1]):
            first -= 1
        headings, sample = sample[first - 1][1] if first else [], sample[first:]
        place = self._named_column(name, headings, sample) if name else self._only_column(headings, sample)
        heading = headings[place] if place < len(headings) else ""
        first_line, width = sample[0][0], max(len(headings), len(sample[0][1]))
        self._refuse_summary(delimiter)
        if (times := self._quickly(delimiter, first_line, place, width)) is not None:
            return times, heading, None
        cells = []
        for line, row in self._rows(self.text, delimiter):
            if line >= first_line and any(row[width:]):
                raise self._error(line, "this row has more cells than the first; correct it")
            if line >= first_line:
                cells.append((line, row[place] if place < len(row) else ""))
        times, unit = self._times(cells)
        return times, heading, unit

    def _refuse_summary(self, delimiter: str) -> None:
        """Refuse a file whose last row is labelled as a total, a mean or the like, which would be read as a time."""
        text = self.text.rstrip(f"\n {delimiter}")
        if any(_SUMMARY.match(cell.strip('" ')) for cell in text.rpartition("\n")[2].split(delimiter)):
            raise self._error(text.count("\n") + 1, "this row sums up the others; delete it")

    def _quickly(self, delimiter: str, first_line: int, place: int, width: int) -> Floats | None:
        """The column at index `place`, from line `first_line` on, read at once by NumPy.

        The result is None unless it has only plain non-negative numbers, and the rows have `width` cells. The caller
        then reads cell by cell, which is slower but handles units and can name a faulty line.
        """
        body = self.text.split("\n", first_line - 1)[-1]
        try:
            times = np.loadtxt(
                body.split("\n"), delimiter=delimiter, usecols=place, comments=None, quotechar='"', ndmin=1
            )
        except ValueError:
            return None
        is_regular = body.count(delimiter) == (width - 1) * len(times) and "#" not in body
        return times if is_regular and np.all(np.isfinite(times) & (times >= 0)) else None

    def _rows(self, text: str, delimiter: str) -> list[Row]:
        """The rows that are neither empty nor comments."""
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise self._error(reader.line_num, f"{error}; save the file as CSV") from None
        return [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells[0])]

    def _delimiter(self) -> str:
        """The mark between the file's columns. It is a semicolon if the commas turn out to be decimal ones."""
        lines = [line.strip(" ") for line in self._first_lines if line.strip()]
        data = [line for line in lines if re.search(r"\d", line) and not _is_comment(line)]
        for mark in "\t;|":
            if data and mark in data[-1]:
                return mark
        numbers = [line for line in data if _NUMBER.fullmatch(line)]
        if not any("," in line for line in numbers):
            return ","
        # A line such as 1,5 is two columns or one number. The heading tells, or else a line without a comma does.
        place = lines.index(numbers[0])
        if place:
            return "," if "," in lines[place - 1] else ";"
        if not all("," in line for line in numbers):
            return ";"
        if all(_DECIMAL_COMMA.fullmatch(line) for line in numbers):
            raise self._error(1, f"{numbers[0][:20]} may be one number or two columns; add a row of headings")
        return ","

    def _named_column(self, name: str, headings: list[str], rows: list[Row]) -> int:
        """The index, from 0, of the column that `name` gives by its heading (in any case) or its number from 1."""
        folded = [heading.casefold() for heading in headings]
        if folded.count(name.strip().casefold()) == 1:
            return folded.index(name.strip().casefold())
        if name.isdecimal() and 1 <= int(name) <= len(rows[0][1]):
            return int(name) - 1
        remedy = suggestion(name, headings, f"give its heading, or its number from 1 to {len(rows[0][1])}")
        raise UnreadableInput(f"{self.path} has no single column {name[:40]!r}; {remedy}", name)

    def _only_column(self, headings: list[str], rows: list[Row]) -> int:
        """The one column of numbers, not counting one that numbers the rows."""
        sample = [cells for _, cells in rows]
        columns = [[cells[place] for cells in sample if place < len(cells)] for place in range(max(map(len, sample)))]
        places = [place for place, cells in enumerate(columns) if any(map(_is_time, cells))]
        counters = [[str(number) for number in range(start, start + len(sample))] for start in (0, 1)]
        if len(places) > 1 and columns[places[0]] in counters:
            places.pop(0)
        if len(places) == 1:
            return places[0]
        names = [headings[place] if place < len(headings) and headings[place] else str(place + 1) for place in places]
        raise UnreadableInput(
            f"{self.path} has several columns of numbers ({', '.join(names[:8])}); "
            f"name one, as in {self.path}:{names[-1]}",
            self.path,
        )

    def _times(self, cells: list[tuple[int, str]]) -> tuple[Floats, str | None]:
        """A column's cells as numbers, and their unit if they have one. The first that is no time is an error."""
        texts = self._with_decimal_points(cells)
        try:
            times, unit = np.array(texts, dtype=float), None
        except ValueError:
            read = [self._one_time(line, text) for (line, _), text in zip(cells, texts, strict=True)]
            unit = next((unit for _, unit in read if unit), None)
            for (line, text), (number, own_unit) in zip(cells, read, strict=True):
                if unit and number and not own_unit:
                    raise self._error(line, f"{text} has no unit, but other times have; give it one") from None
            times = np.array([number for number, _ in read])
        for place in np.flatnonzero(~(np.isfinite(times) & (times >= 0)))[:1]:
            raise self._error(cells[place][0], f"{cells[place][1][:40]!r} is not a time; correct or delete the row")
        return times, unit

    def _with_decimal_points(self, cells: list[tuple[int, str]]) -> list[str]:
        """The cells with their commas resolved. The whole column tells a decimal comma from a mark for thousands."""
        texts = [text for _, text in cells]
        with_comma = [(line, text) for line, text in cells if "," in text]
        if not with_comma:
            return texts
        if not any("." in text for text in texts):
            if all(_THOUSANDS.fullmatch(text) for _, text in with_comma):
                line, text = with_comma[0]
                raise self._error(line, f"the comma in {text} may mark decimals or thousands; write it without one")
            return [text.replace(",", ".") for text in texts]
        for line, text in with_comma:
            if not _THOUSANDS.fullmatch(text.partition(".")[0]) or "," in text.partition(".")[2]:
                raise self._error(line, f"{text[:40]} has a decimal comma, but the column has points; use one of them")
        return [text.replace(",", "") for text in texts]

    def _one_time(self, line: int, text: str) -> tuple[float, str | None]:
        """One cell as a number and its unit. With a unit, or as in 0:04:12, the number is in seconds."""
        if clock := _CLOCK.fullmatch(text):
            hours, minutes, seconds = map(float, clock.groups())
            return 3600 * hours + 60 * minutes + seconds, "s"
        if not text:
            raise self._error(line, "the time is missing; fill it in, or delete the row")
        try:
            value = read_value("ES", text) if _is_time(text) else None
        except SymqError:
            value = None
        if value is None:
            raise self._error(line, f"{text[:40]!r} is not a time; correct or delete the row")
        return float(value.number), value.unit
