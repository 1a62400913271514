"""Placing a calculation on the sheets of a workbook: a calculator, rows to fill down, and the column of states."""

import io
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter
from sympy import Symbol
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from symq.core.formula import Formula, joined_labels
from symq.core.model import Model
from symq.core.parameters import ARGUMENTS
from symq.errors import NoClosedForm
from symq.numeric.export import notes_on, title_of
from symq.printing.escaping import clean
from symq.printing.text import text
from symq.publish.samples import sample_values
from symq.publish.sheets.prose import capitalised
from symq.publish.workbook.calculation import Calculation, Result
from symq.publish.workbook.cells import Cell
from symq.publish.workbook.checks import OK, OUT_OF_RANGE, TOO_FEW_DIGITS, Checks
from symq.publish.workbook.states import MAX_STATES, ColumnMax, ColumnSum
from symq.publish.workbook.syntax import STATES_SHEET, SpreadsheetPrinter
from symq.symbols import quantity

READY_ROWS = 100  # rows of the second sheet that already have their formulas
_MAX_FORMULA_TEXT = 160  # characters of a printed formula that are shown beside its value
_ROW = "\0"  # in an address, the number of whichever row the formula is written to
_INK = "#1F3F66"
_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": _INK},
    "heading": {"bold": True, "font_color": _INK, "bottom": 1, "bottom_color": _INK},
    "column": {"bold": True, "font_color": _INK, "bottom": 1, "bottom_color": _INK, "align": "right"},
    "meaning": {"font_color": "#595959", "font_size": 9, "text_wrap": True, "valign": "bottom", "align": "right"},
    "input": {"bg_color": "#FFF8DC", "border": 1, "border_color": "#BFBFBF", "align": "right"},
    "value": {"align": "right"},
    "quiet": {"font_color": "#595959", "indent": 1},
    "working": {"font_color": "#595959"},
    "note": {"font_color": "#404040", "text_wrap": True, "valign": "top"},
    "warning": {"font_color": "#B3261E"},
}


class _WorkbookWriter:
    """Writes the sheets. Every label goes through `write_string`, so a user's words are never taken for a formula."""

    def __init__(self, calculation: Calculation, output: io.BytesIO) -> None:
        self.calculation = calculation
        self.model = calculation.model
        self.results = calculation.results
        order = [*self.model.symbols, *ARGUMENTS]
        used = [name for name in calculation.inputs if any(name in result.inputs for result in self.results)]
        used.sort(key=lambda name: order.index(name) if name in order else len(self.model.symbols) - 0.5)
        self.inputs = {parameter: calculation.inputs[parameter] for parameter in used}
        self.samples = sample_values([result.formula for result in self.results], list(self.inputs.values()), {})
        wanted = [part for result in self.results for part in (result.value, result.error) if part is not None]
        self.working = calculation.cells.needed_by(wanted)

        self.book = xlsxwriter.Workbook(output, {"in_memory": True})
        self.book.set_properties({"title": clean(title_of(self.model))[:250], "created": datetime(2000, 1, 1)})
        self.formats = {name: self.book.add_format(properties) for name, properties in _FORMATS.items()}

    def _formulas(self, inputs: Sequence[str], status: str, working: Sequence[str]) -> list[tuple[str, str]]:
        """The formula and the format of the status, of each result and of each working cell, given their addresses."""
        symbols = [*self.inputs, *(cell.symbol for cell in self.working)]
        printer = SpreadsheetPrinter(dict(zip(symbols, [*inputs, *working], strict=True)))
        checks = Checks(self.results, self.inputs, printer)
        return [
            (checks.status(), "value"),
            *((checks.result(result, status), "value") for result in self.results),
            *((checks.working(printer(cell.expr), status), "working") for cell in self.working),
        ]

    def _write_formula(self, sheet: Any, place: tuple[int, int], formula: str, format: str) -> None:
        """With no value stored, every spreadsheet computes the cell when it opens the file."""
        sheet.write_formula(*place, f"={formula}", self.formats[format], "")

    def _mark_messages(self, sheet: Any, first: tuple[int, int], last: tuple[int, int]) -> None:
        corner = xl_rowcol_to_cell(*first)
        rule = {"type": "formula", "criteria": f'=AND(ISTEXT({corner}),{corner}<>"{OK}")'}
        sheet.conditional_format(*first, *last, {**rule, "format": self.formats["warning"]})

    def _input_meaning(self, parameter: Symbol) -> str:
        entry = quantity(parameter.name)
        return capitalised(entry.meaning) if entry else self.inputs[parameter]

    def _printed(self, formula: Formula) -> str:
        """The formula in words and letters, unless it is too long to help."""
        printed = " ".join(text(formula.body, self.model.letters).split())
        sign = "≈" if formula.approximate else "="
        return f"{formula.name} {sign} {printed}" if len(printed) <= _MAX_FORMULA_TEXT else ""

    def _notes(self) -> Iterator[str]:
        """The notes under the results: on units, approximations, what was left out, and what each message means."""
        yield "Use one unit of time throughout. If rates are per hour, then times are in hours."
        if approximations := joined_labels(result.formula.approximation for result in self.results):
            yield f"The results marked as approximate rest on {approximations}."
        for note in notes_on(self.calculation.left_out):
            yield f"{note} Use symq eval for these."
        too_large = "a number was too large for a spreadsheet"
        if self._uses_states:
            too_large += f", or a sum needed more than the {MAX_STATES:,} states on the sheet {STATES_SHEET}"
        yield f'"{OUT_OF_RANGE}" means that {too_large}.'
        if any(result.error is not None for result in self.results):
            yield f'"{TOO_FEW_DIGITS}" means that terms cancelled so far that fewer than six digits are certain.'

    @property
    def _uses_states(self) -> bool:
        return any(cell.expr.has(ColumnSum, ColumnMax) for cell in self.working)

    def _titled_sheet(self) -> Any:
        """The calculator's sheet, with its columns, its layout for print and its two lines of title."""
        sheet = self.book.add_worksheet("Calculator")
        sheet.hide_gridlines(2)
        for column, width in enumerate((62, 15, 22, 70)):
            sheet.set_column(column, column, width)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.write_string(0, 0, clean(title_of(self.model)).removesuffix("."), self.formats["title"])
        sheet.write_string(
            1, 0, "Type in the shaded cells. The formulas were derived by symq.", self.formats["working"]
        )
        return sheet

    def calculator(self) -> None:
        """The first sheet: a row for each input, result and working cell, with its meaning, its name and its value."""
        sheet = self._titled_sheet()
        row = 1

        def heading(words: str) -> None:
            nonlocal row
            row += 2
            for column in range(4):
                sheet.write_string(row, column, "" if column else words, self.formats["heading"])

        def line(meaning: str, name: str, format: str | None = None) -> tuple[int, int]:
            nonlocal row
            row += 1
            sheet.write_string(row, 0, clean(meaning), self.formats.get(format or ""))
            sheet.write_string(row, 1, name, self.formats.get(format or ""))
            return row, 2

        heading("Inputs")
        inputs = {}
        for parameter, name in self.inputs.items():
            inputs[parameter] = line(self._input_meaning(parameter), name)
            sheet.write_number(*inputs[parameter], float(self.samples[name]), self.formats["input"])
        heading("Results")
        status = line("Are the inputs admissible?", "status")
        results = []
        for result in self.results:
            results.append(line(_result_meaning(result), result.formula.name))
            sheet.write_string(row, 3, self._printed(result.formula), self.formats["quiet"])
        self._mark_messages(sheet, status, results[-1])
        heading("Notes")
        for note in self._notes():
            row += 1
            sheet.merge_range(row, 0, row, 3, "", self.formats["note"])
            sheet.write_string(row, 0, clean(note), self.formats["note"])
            sheet.set_row(row, 15 * (1 + len(note) // 170))
        if self.working:
            heading("Working")
        working = [line(capitalised(cell.meaning), _name_of(cell), "working") for cell in self.working]

        def addresses(*places: tuple[int, int]) -> list[str]:
            return [xl_rowcol_to_cell(*place) for place in places]

        formulas = self._formulas(addresses(*inputs.values()), xl_rowcol_to_cell(*status), addresses(*working))
        for place, (formula, format) in zip([status, *results, *working], formulas, strict=True):
            self._write_formula(sheet, place, formula, format)

    def rows(self) -> None:
        """The second sheet: the same calculation across each row, with its working folded away on the right."""
        sheet = self.book.add_worksheet("Rows")
        headings = [(self._input_meaning(parameter), name) for parameter, name in self.inputs.items()]
        headings.append(("Type or paste inputs, and fill the last row down for more", "status"))
        headings += [(_result_meaning(result), result.formula.name) for result in self.results]
        first_working = len(headings)
        headings += [(capitalised(cell.meaning), _name_of(cell)) for cell in self.working]
        for column, (meaning, name) in enumerate(headings):
            sheet.write_string(0, column, clean(meaning), self.formats["meaning"])
            sheet.write_string(1, column, name, self.formats["column"])
        status_column = len(self.inputs)
        sheet.set_row(0, 62)
        sheet.set_column(0, first_working - 1, 14)
        sheet.set_column(status_column, status_column, 22)
        if self.working:
            sheet.set_column(first_working, len(headings) - 1, 14, None, {"level": 1, "hidden": True})
        sheet.freeze_panes(2, 0)

        addresses = [f"{xl_col_to_name(column)}{_ROW}" for column in range(len(headings))]
        inputs = addresses[:status_column]
        formulas = self._formulas(inputs, addresses[status_column], addresses[first_working:])
        if inputs:  # a row with no inputs stays empty
            status, format = formulas[0]
            formulas[0] = f'IF(COUNTA({inputs[0]}:{inputs[-1]})=0,"",{status})', format
        for row in range(2, 2 + READY_ROWS):
            for column, name in enumerate(self.inputs.values()):
                sheet.write(row, column, float(self.samples[name]) if row == 2 else None, self.formats["input"])
            for column, (formula, format) in enumerate(formulas, start=status_column):
                self._write_formula(sheet, (row, column), formula.replace(_ROW, str(row + 1)), format)
        self._mark_messages(sheet, (2, status_column), (1 + READY_ROWS, first_working - 1))

    def states(self) -> None:
        """The numbers 0, 1, 2 and so on, over which a sum of many terms is taken in one cell."""
        if self._uses_states:
            sheet = self.book.add_worksheet(STATES_SHEET)
            sheet.write_column(0, 0, range(MAX_STATES))
            sheet.write_string(0, 2, "The sums over the states run down this column. Leave it as it is.")


def _result_meaning(result: Result) -> str:
    meaning = capitalised(result.formula.meaning)
    return f"{meaning} (approximate)" if result.formula.approximate else meaning


def _name_of(cell: Cell) -> str:
    return "" if cell.symbol.is_Dummy else cell.symbol.name


def workbook(model: Model, measures: Sequence[str] = (), given: Sequence[str] | None = None) -> bytes:
    """An xlsx file that computes these measures, or all that it can, from the usual parameters or those `given`.

    A measure that is named and has no spreadsheet form is an error. Otherwise the workbook names it, with the reason.
    """
    model = model.instances(measures)[0]  # a symbolic number of classes becomes the smallest usual one
    calculation = Calculation([model[name] for name in measures or model.measures], given)
    if not calculation.results or (measures and calculation.left_out):
        name, reason = next(iter(calculation.left_out.items()))
        raise NoClosedForm(f"{name} of {model.name} has no spreadsheet form, as {reason}; use symq eval for it", name)
    output = io.BytesIO()
    writer = _WorkbookWriter(calculation, output)
    writer.calculator()
    writer.rows()
    writer.states()
    writer.book.close()
    return output.getvalue()
