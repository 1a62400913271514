"""Reading the cells of a CSV file or a workbook, and writing cells so that text stays text."""

import csv
import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from symq.errors import TooLarge, UnreadableInput
from symq.files.reading import MAX_BYTES

MAX_CELLS = 20_000_000
MAX_UNPACKED_BYTES = 500_000_000

Line = tuple[int, list[Any]]  # a line's number, from 1, and its cells

_PLAIN_NUMBER = re.compile(r"[+-]?(?:[\d.,]+(?:[eE][+-]?\d+)?\s?%?)?")
_CLOCK_FORMAT, _DATE_FORMAT = "hh:mm:ss", "yyyy-mm-dd"


def text_lines(text: str, separator: str, origin: str) -> Iterator[Line]:
    """The records of a CSV text, each with the line on which it starts. Spaces round a cell are dropped."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            yield first_line, [cell.strip() for cell in cells]
            first_line = reader.line_num + 1
    except csv.Error:
        raise UnreadableInput(
            f"{origin}, line {first_line}: a cell is too long, perhaps since a quotation mark is not closed; mend it"
        ) from None


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook, by its first bytes: a file of text may have a workbook's name, and the reverse."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    except OSError:
        return False  # reading it as text will say what is wrong


def workbook_sheets(path: Path) -> dict[str, list[Line]]:
    """The rows of each visible sheet. A formula gives the value that was saved with it, and is never run."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if path.stat().st_size > MAX_BYTES:
        raise TooLarge(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB; split it", path)
    try:
        _refuse_vast_sheets(path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes()))
        sheets = {}
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                sheets[sheet.name] = [(line, list(map(_plain_cell, row))) for line, row in enumerate(rows, 1)]
        return sheets
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OverflowError, RuntimeError) as error:
        raise UnreadableInput(
            f"cannot read the workbook {path} ({str(error)[:80]}); save it again as xlsx without a password, or as CSV",
            path,
        ) from None


def _plain_cell(cell: Any) -> Any:
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return cell.strip() if type(cell) is str else cell


def _refuse_vast_sheets(path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell far out could take all the memory there is."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise TooLarge(f"{path} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB; split it", path)
        for name in archive.namelist():
            content = archive.read(name) if name.startswith("xl/worksheets/") else b""
            far_columns = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^>/]*>', content))
            if not far_columns:
                continue
            width = max(
                sum((letter - 64) * 26**place for place, letter in enumerate(column[::-1])) for column in far_columns
            )
            height = max(map(int, re.findall(rb' r="[A-Z]+(\d{1,9})"[^>/]*>', content)), default=0)
            if width * height > MAX_CELLS:
                raise TooLarge(
                    f"a sheet of {path} spans more than {MAX_CELLS:,} cells; delete those far outside the table"
                )


def as_text_in_csv(text: str) -> str:
    """A cell of a CSV file, with an apostrophe before it if a spreadsheet would take it for a formula.

    >>> as_text_in_csv("=1+1"), as_text_in_csv("-5")
    ("'=1+1", '-5')
    """
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text


def workbook_bytes(headings: Sequence[str], rows: Iterable[Sequence[Any]], notes: Sequence[str]) -> bytes:
    """An xlsx file with one table, and the notes on a second sheet. Text is never written as a formula or a link."""
    import xlsxwriter

    output = io.BytesIO()
    options = {"constant_memory": True, "strings_to_urls": False, "remove_timezone": True, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(output, options) as book:
        sheet, bold = book.add_worksheet("Answers"), book.add_format({"bold": True})
        formats = {
            datetime.datetime: book.add_format({"num_format": f"{_DATE_FORMAT} hh:mm"}),
            datetime.date: book.add_format({"num_format": _DATE_FORMAT}),
            datetime.time: book.add_format({"num_format": _CLOCK_FORMAT}),
            datetime.timedelta: book.add_format({"num_format": "[h]:mm:ss"}),
        }
        sheet.freeze_panes(1, 0)
        for place, heading in enumerate(headings):
            sheet.set_column(place, place, max(len(heading) + 2, 17))
            sheet.write_string(0, place, heading, bold)
        for line, cells in enumerate(rows, 1):
            for place, cell in enumerate(cells):
                if cell is None or cell == "":
                    continue
                if type(cell) in (int, float):
                    sheet.write_number(line, place, cell)
                elif kind := next((kind for kind in formats if isinstance(cell, kind)), None):
                    sheet.write_datetime(line, place, cell, formats[kind])
                else:
                    sheet.write_string(line, place, str(cell))
        if notes:
            second = book.add_worksheet("Notes")
            for line, note in enumerate(notes):
                second.write_string(line, 0, note)
    return output.getvalue()
