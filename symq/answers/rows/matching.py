"""Matching the values of a question with the columns of a table, by their headings and by formulas."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Expr

from symq.answers import staffing
from symq.answers.columns import parameters_of
from symq.answers.links import NAME, is_variable, mentioned, time_of
from symq.answers.names import standard
from symq.answers.rows.cells import Varying
from symq.answers.rows.formulas import Columns, computed
from symq.answers.rows.headings import as_name, read_heading
from symq.answers.rows.inputs import Inputs
from symq.answers.rows.source import read_table
from symq.core.model import Model
from symq.core.parameters import ARGUMENTS
from symq.errors import InvalidParameter, SymqError
from symq.symbols import quantity
from symq.vocabulary.values import MAX_LENGTH, Value, is_number, is_range, read_value

_PLANNERS_TIMES = {staffing.PATIENCE: 1, staffing.SHRINKAGE: 0}
_ARGUMENT_NAMES = tuple(argument.name for argument in ARGUMENTS)


def read_inputs(
    model: Model, values: Mapping[str, object], rows: object, unknown: str = "", other_texts: Iterable[str] = ()
) -> Inputs:
    """Read the rows, and work out the values in each. `other_texts`, such as constraints, may name columns too."""
    formulas = [text[:MAX_LENGTH] for text in (*values.values(), *other_texts) if isinstance(text, str)]
    words = {word.casefold() for text in formulas for word in NAME.findall(text)}
    phrases = as_name(" ".join(formulas)).casefold()

    def relevance(cell: str) -> int:
        """How much a cell looks like a heading: 3 if the question has it, 2 if it names a parameter, else 0."""
        names = [name.casefold() for name in read_heading(cell).names]
        if any(name in words or ("_" in name and name in phrases) for name in names):
            return 3
        return 2 if _parameter_named(model, cell) else 0

    table = read_table(rows, relevance)
    columns = Columns(table, (place for place, heading in enumerate(table.headings) if relevance(heading)))
    return _InputReader(model, columns, values, unknown).inputs()


def _choosing_names(model: Model) -> list[str]:
    """The names whose values are not numbers, and choose the model."""
    return ["start", "target", *(role.keyword for role in getattr(model, "roles", ()))]


def _parameter_named(model: Model, cell: str) -> str | None:
    """The parameter that a heading names, in any letter case and in any of its spellings."""
    heading, parameters = read_heading(cell), parameters_of(model)
    if cell in parameters or cell in _choosing_names(model):
        return cell
    if heading.remark or len(heading.stem) > 40:
        return None
    known = [*parameters, *_PLANNERS_TIMES]
    alike = [name for name in known if name.casefold() == heading.stem.casefold()]
    spellings = [standard(model, stem) for stem in (heading.stem, heading.stem.lower(), heading.stem.upper())]
    candidates = [spellings[0], *alike] if len(alike) == 1 else spellings
    name = next((name for name in candidates if name in known or _is_numbered_parameter(model, name)), None)
    if name and heading.is_guessed and heading.unit and time_of(model, name) not in (None, heading.unit.time):
        return None  # as c_min is not a number of servers in minutes
    return name


def _is_numbered_parameter(model: Model, name: str) -> bool:
    """Whether the name is one such as lam_3 or D_2, of a model that has as many classes or stations as it is given."""
    entry = quantity(name)
    if not (entry and re.fullmatch(r".+_\d+", name)) or entry.is_measure:
        return False
    try:
        queue, left = model.specialise({name: 1})
    except SymqError:  # the name means something to it, but it wants the other classes or stations too
        return True
    return name not in left or name in parameters_of(queue)


class _InputReader:
    """Sorts the values of a question into those of `Inputs`."""

    def __init__(self, model: Model, columns: Columns, values: Mapping[str, object], unknown: str) -> None:
        self.model, self.columns, self.unknown = model, columns, unknown
        self.count = len(columns.table)
        self.constants = {
            name: columns.with_headings_as_words(value) if isinstance(value, str) else value
            for name, value in values.items()
        }
        self.varying: dict[str, Varying] = {}
        self.texts: dict[str, Sequence[str]] = {}
        self.spare: dict[str, int] = {}
        self.tentative: list[str] = []
        self.notes: list[str] = []

    def inputs(self) -> Inputs:
        """Find each parameter's source, a constant or a column, and drop those that only served to compute others."""
        self._take_named_columns()
        everything = staffing.with_patience(self.model, {**self.varying, **self.constants}, self.unknown)
        self.constants = {name: value for name, value in everything.items() if name not in self.varying}
        has_shrinkage = staffing.is_planners_word(self.model, staffing.SHRINKAGE, self.constants)
        variables = {word for name in self.constants for word in self._values_in(name) if is_variable(self.model, word)}
        for name in self._in_order_of_need():
            self._resolve(name, is_numeric=name in variables or self._takes_a_number(name))
        still_needed = {word for name in self.constants for word in self._values_in(name)}
        for name in variables - still_needed - {self.unknown}:
            self.constants.pop(name, None)
            self.varying.pop(name, None)
        shrinkage = self._shrinkage() if has_shrinkage else None
        self._check_constants()
        found = (self.constants, self.varying, self.texts, shrinkage, self.spare)
        return Inputs(self.model, self.columns, *found, tuple(self.tentative), tuple(self.notes))

    def _time(self, name: str) -> int | None:
        """The power of time in the unit of a parameter, or of patience or shrinkage; None if it is not known."""
        is_own = name in parameters_of(self.model)
        return time_of(self.model, name) if is_own or name not in _PLANNERS_TIMES else _PLANNERS_TIMES[name]

    def _takes_a_number(self, name: str) -> bool:
        """Whether the name is that of a known numeric quantity, and not of a start, a target or a distribution."""
        is_known = name in parameters_of(self.model) or quantity(name) or name in _PLANNERS_TIMES
        return bool(is_known) and name not in _choosing_names(self.model)

    def _values_in(self, name: str) -> tuple[str, ...]:
        """The other values, and the unknown, that a constant's text mentions."""
        return mentioned(name, {**self.varying, self.unknown: 1, **self.constants})

    def _columns_in(self, name: str) -> dict[str, int]:
        """The columns that the value given for `name` mentions, each by its word and with its number.

        There are none if the value is no text, names a file, or can be read as a number with a unit.
        """
        text = self.constants[name]
        if not isinstance(text, str) or len(text) > MAX_LENGTH or re.search(r"\.(csv|tsv|txt|dat)\b", text.lower()):
            return {}
        with suppress(InvalidParameter):
            read_value("", text)
            return {}  # `20 calls per hour` is a rate, even beside a column Calls
        return self.columns.mentioned(text, others={*self.constants, *self.varying, self.unknown} - {name})

    # Columns that are named as parameters.

    def _take_named_columns(self) -> None:
        """Take each column that is headed by a parameter's own name, and note those that go unused."""
        headings = self.columns.table.headings
        in_formulas = {place for name in self.constants for place in self._columns_in(name).values()}
        named = [_parameter_named(self.model, heading) for heading in headings]
        for heading in (text for place, text in enumerate(headings) if not named[place] and place not in in_formulas):
            if (entry := quantity(heading)) and not entry.is_measure:
                self.notes.append(f"Note: the column {heading} was not used; {self.model.name} has no such parameter.")
        for name in dict.fromkeys(filter(None, named)):
            place = self.columns.only(
                name,
                lambda place, name=name: named[place] == name == self.columns.headings[place].stem,  # type: ignore[misc]
                lambda place, name=name: named[place] == name and place not in in_formulas,  # type: ignore[misc]
            )
            if place is None or name == self.unknown or not self._applies(name):
                continue
            if name in self.constants:
                if place not in in_formulas:
                    self.notes.append(f"Note: the column {headings[place]} was not used, since {name} is given.")
            elif name in _choosing_names(self.model):
                self.texts[name] = self._cells_as_text(place)
                self.tentative.append(name)
            elif name in _ARGUMENT_NAMES and name not in self.model.parameters:
                self.spare[name] = place
            else:
                self.varying[name] = self.columns.column(place, self._time(name))

    def _applies(self, name: str) -> bool:
        """Whether a column with one of a planner's words for a heading bears on this question."""
        parameters = parameters_of(self.model)
        if name in parameters or name not in _PLANNERS_TIMES:
            return True
        if name == staffing.PATIENCE:
            return "theta" in parameters and "theta" not in (
                *self.constants,
                *self.columns.table.headings,
                self.unknown,
            )
        if self.unknown:
            return staffing.is_servers(self.model, self.unknown)
        return self.model.letters.get("c", "c") in self.model.parameters

    def _cells_as_text(self, place: int) -> list[str]:
        """A column's cells as text. A missing cell is empty, and a whole number loses the ".0" that a float has."""
        cells = self.columns.table.columns[place]
        texts = ["" if cell is None else str(cell) for cell in cells]
        return ["" if text in ("nan", "<NA>") else re.sub(r"^(\d+)\.0$", r"\1", text) for text in texts]

    # Formulas in columns.

    def _in_order_of_need(self) -> list[str]:
        """The constants' names, each after those that it mentions. Any that mention each other are left out."""
        pending, ordered = {name: set(self._values_in(name)) for name in self.constants}, []
        while ready := [name for name, needs in pending.items() if needs.isdisjoint(pending)]:
            ordered += ready
            pending = {name: needs for name, needs in pending.items() if name not in ready}
        return ordered

    def _resolve(self, name: str, is_numeric: bool) -> None:
        """Turn a constant that is a formula in columns into a value for each row, as far as that can be done.

        A numeric value moves from `constants` to `varying`. If it is not `is_numeric`, as a distribution is not, it
        moves to `texts`, with each row's cells put into it. A value that depends on no column is left alone.
        """
        columns, others = self._columns_in(name), self._values_in(name)
        if not columns and not any(other in self.varying and is_variable(self.model, other) for other in others):
            return
        text = str(self.constants[name])
        if not is_numeric:
            self.texts[name] = self._text_in_each_row(text, columns)
            del self.constants[name]
            return
        link = self.columns.link(name, text, (*columns, *others), self._time(name))
        operands = self.columns.operands(link, columns)
        known = {other: self._as_varying(other) for other in others}
        if all(known.values()):
            self.varying[name] = computed(link, operands | known, self.count)  # type: ignore[arg-type]
            del self.constants[name]
            return
        # It depends on the unknown, as `K=c+Lines` does. It stays a formula, in variables that stand for the columns.
        variables = {word: f"{name}Column{place}" for word, place in columns.items()}
        self.varying |= {variables[word]: operand for word, operand in operands.items()}
        self.constants[name] = NAME.sub(lambda word: variables.get(word[0], word[0]), text)

    def _as_varying(self, name: str) -> Varying | None:
        """The named value as a number for each row. None if it is the unknown, is absent, or is still a formula."""
        if name in self.varying:
            return self.varying[name]
        if name == self.unknown or name not in self.constants or self._values_in(name):
            return None
        return Varying.constant(read_value(name, self.constants[name], self.model.letters), self.count)

    def _text_in_each_row(self, text: str, columns: Mapping[str, int]) -> list[str]:
        """A value that the model reads, as `start=State` or `service=lognormal(AHT,60)`, with the cells put in."""
        if text in columns:
            return self._cells_as_text(columns[text])
        operands = {word: self.columns.column(place, None) for word, place in columns.items()}

        def in_row(row: int) -> str:
            if any(row in operand.faults for operand in operands.values()):
                return ""
            cells = {word: _number_text(operand.exact(row), operand) for word, operand in operands.items()}
            return NAME.sub(lambda word: cells.get(word[0], word[0]), text)

        return list(map(in_row, range(self.count)))

    def _shrinkage(self) -> Varying | None:
        """Take the shrinkage out of the model's values, and give it for each row. One out of range faults its row."""
        if staffing.SHRINKAGE in self.constants:
            self.constants, share = staffing.without_shrinkage(self.model, self.constants)
            return Varying.constant(Value(share), self.count)
        if not (shares := self.varying.pop(staffing.SHRINKAGE, None)):
            return None
        outside = np.flatnonzero((shares.numbers < 0) | (shares.numbers >= 1)).tolist()
        faults = {row: f"shrinkage cannot be {shares.numbers[row]:g}; {staffing.SHRINKAGE_RANGE}" for row in outside}
        return replace(shares, faults={**shares.faults, **faults})

    def _check_constants(self) -> None:
        """Refuse a range, and a word that was meant for a column and names none."""
        for name, value in self.constants.items():
            if name == self.unknown or not self._takes_a_number(name):
                continue
            if is_range(value) and not str(name).startswith(("S_", "D_")):
                raise InvalidParameter(f"{name} has several values, which rows cannot take; make it a column", name)
            if isinstance(value, str) and not is_number(value) and not self._values_in(name):
                words = [word for word in NAME.findall(value) if not quantity(word)]
                if words and name in parameters_of(self.model):
                    self.columns.link(name, value, (), self._time(name))  # which says what it cannot read


def _number_text(number: Expr, column: Varying) -> str:
    """A cell's number as text that can be read as a value, with its power of seconds if the column has a unit."""
    return f"{number}s^{column.time}".removesuffix("^1") if column.unit else str(number)
