"""Measured times: a list of numbers, or a column of a text file as a spreadsheet or a logger saves it."""

import csv
import io
import re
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
_MISSING = re.compile(r"n/?a|nan|null|none|-+|\?|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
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
    """Whether a row starts with #, and not as a spreadsheet's errors do: #N/A, #VALUE!"""
    return cell.startswith("#") and not _MISSING.fullmatch(cell)


def _is_time(cell: str) -> bool:
    number = _NUMBER.match(cell)
    after = cell[number.end() :].strip() if number else None
    return bool(_CLOCK.fullmatch(cell) or after == "" or (after and unit_named(after)))


class _TimesFile:
    """The text of a file. Titles and comments may come first, then a row of headings, and then the times."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text.translate({0xA0: " ", 0x202F: " ", 0x200B: None, 0x1A: None}) if not text.isascii() else text

    def _error(self, line: int, problem: str) -> UnreadableInput:
        return UnreadableInput(f"{self.path}, line {line}: {problem}", self.path)

    def column(self, name: str | None) -> tuple[Floats, str, str | None]:
        """The times, their heading, and the unit of the cells, if they have one; the times are then in seconds."""
        if name is None and (plain := self._one_plain_column()):
            return *plain, None
        rows = self._rows()
        first = next((place for place, (_, cells) in enumerate(rows) if any(map(_is_time, cells))), None)
        if first is None:
            raise UnreadableInput(f"{self.path} has no times; it needs a column of numbers", self.path)
        while first and all(_MISSING.fullmatch(cell) for cell in rows[first - 1][1]):  # it is no heading
            first -= 1
        headings, rows = rows[first - 1][1] if first else [], rows[first:]
        last_line, last_cells = rows[-1]
        if any(_SUMMARY.match(cell) for cell in last_cells):
            raise self._error(last_line, "this row sums up the others; delete it")
        place = self._named_column(name, headings, rows) if name else self._only_column(headings, rows)
        cells = [(line, cells[place] if place < len(cells) else "") for line, cells in rows]
        times, unit = self._times(cells)
        return times, headings[place] if place < len(headings) else "", unit

    def _one_plain_column(self) -> tuple[Floats, str] | None:
        """The commonest file, read quickly: one number to a line, perhaps under a heading."""
        first, _, rest = self.text.partition("\n")
        has_heading = not any(character.isdigit() for character in first) and not _MISSING.fullmatch(first)
        body = rest if has_heading else self.text
        if any(mark in body for mark in " \t_"):
            return None
        try:
            times = np.array(body.split(), dtype=float)
        except ValueError:
            return None
        return (times, first if has_heading else "") if np.all(np.isfinite(times) & (times >= 0)) else None

    def _rows(self) -> list[Row]:
        """The rows that are neither empty nor comments."""
        reader = csv.reader(io.StringIO(self.text), delimiter=self._delimiter(), skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise self._error(reader.line_num, f"{error}; save the file as CSV") from None
        return [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells[0])]

    def _delimiter(self) -> str:
        lines = [line.strip(" ") for line in self.text.split("\n", SAMPLED_ROWS)[:SAMPLED_ROWS] if line.strip()]
        data = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")]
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
        folded = [heading.casefold() for heading in headings]
        if folded.count(name.strip().casefold()) == 1:
            return folded.index(name.strip().casefold())
        if name.isdecimal() and 1 <= int(name) <= len(rows[0][1]):
            return int(name) - 1
        remedy = suggestion(name, headings, f"give its heading, or its number from 1 to {len(rows[0][1])}")
        raise UnreadableInput(f"{self.path} has no single column {name[:40]!r}; {remedy}", name)

    def _only_column(self, headings: list[str], rows: list[Row]) -> int:
        """The one column of numbers, not counting one that numbers the rows."""
        sample = [cells for _, cells in rows[:SAMPLED_ROWS]]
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
