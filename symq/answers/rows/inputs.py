"""The values of a question in each row: which come from which columns, and which rows cannot be used."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from sympy import Expr, Integer, Rational

from symq.answers import staffing
from symq.answers.columns import parameters_of
from symq.answers.links import NAME, is_variable, mentioned, time_of
from symq.answers.names import standard
from symq.answers.rows.cells import Varying
from symq.answers.rows.formulas import Columns, computed
from symq.answers.rows.headings import as_name, read_heading
from symq.answers.rows.source import InputTable, read_table
from symq.core.model import Model
from symq.core.parameters import ARGUMENTS, Missing
from symq.errors import InvalidParameter, SymqError
from symq.symbols import quantity
from symq.vocabulary.values import MAX_LENGTH, Value, entry_of, is_number, is_range, read_value

T = TypeVar("T")

VANISHING = Rational(1, 10**40)  # an arrival rate that stands for none
SAMPLES = 20  # rows at which a question is tried, before its failure is put down to the question
_PLANNERS_TIMES = {staffing.PATIENCE: 1, staffing.SHRINKAGE: 0}
_ARGUMENT_NAMES = tuple(argument.name for argument in ARGUMENTS)


@dataclass(frozen=True)
class Inputs:
    """The values for a model in each row of a table.

    `constants` are the same in every row, `varying` are numbers, and `texts` choose the model, as a start or a
    distribution does. `spare` are columns named like a measure's argument, such as t, which are used only if needed.
    `tentative` names the columns that were taken only because of their headings, and may mean something else.
    """

    model: Model
    columns: Columns
    constants: dict[str, object]
    varying: dict[str, Varying]
    texts: dict[str, Sequence[str]]
    shrinkage: Varying | None = None
    spare: dict[str, int] = field(default_factory=dict)
    tentative: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> InputTable:
        """The table that the values come from."""
        return self.columns.table

    @property
    def remarks(self) -> list[str]:
        """The notes, and one for each column that was taken only because of its heading."""
        taken = [
            f"Note: the column {name} gives {name}; rename it if it means something else." for name in self.tentative
        ]
        return [*self.notes, *taken]

    def at(self, row: int) -> dict[str, object]:
        """The exact values in one row."""
        numbers = {name: values.at(row) for name, values in self.varying.items()}
        return {**self.constants, **numbers, **{name: cells[row] for name, cells in self.texts.items()}}

    def key(self, row: int, names: Iterable[str] | None = None) -> tuple:
        """Something that is equal for two rows if their values are, or if those with these names are."""
        names = (*self.varying, *self.texts) if names is None else names
        return tuple(self.texts[name][row] if name in self.texts else self.varying[name].numbers[row] for name in names)

    def faults(self) -> dict[int, str]:
        """What is wrong with each row that lacks a value."""
        found: dict[int, str] = {}
        for name, cells in self.texts.items():
            found |= {row: f"{name} is empty or unreadable" for row, cell in enumerate(cells) if not cell}
        for values in reversed(self.varying.values()):
            found |= values.faults
        return found | self.table.faults

    # Rows in which nobody arrives.

    def without_arrivals(self) -> tuple[np.ndarray, np.ndarray]:
        """Two masks: the rows in which nobody arrives at all, and those in which at least one arrival rate is zero."""
        names = staffing.arrival_names(self.model, (*self.varying, *self.constants))
        nothing = np.zeros(len(self.table), bool)
        zeros = np.array([self.varying[name].numbers == 0 if name in self.varying else nothing for name in names])
        zeros = zeros if names else nothing[np.newaxis]
        zeros[:, list(self.table.faults)] = False
        return np.logical_and.reduce(zeros), np.logical_or.reduce(zeros)

    def near_zero(self, order: int = 1) -> "Inputs":
        """The inputs with a vanishing rate in place of each arrival rate of zero; a higher `order` is nearer still.

        Where nobody arrives, a table seldom has a handling time or any servers. The number `order` stands in for those,
        so that a result which depends on them is different at each order.
        """
        idle, _ = self.without_arrivals()
        arrivals, changed = staffing.arrival_names(self.model, self.varying), {}
        for name, values in self.varying.items():
            if name in arrivals:
                changed[name] = values.replaced(values.numbers == 0, VANISHING**order)
                continue
            entry = entry_of(name, self.model.letters)
            may_be_zero = entry and not entry.symbol.is_positive
            lacking = np.isnan(values.numbers) if may_be_zero else np.isnan(values.numbers) | (values.numbers == 0)
            changed[name] = values.replaced(idle & lacking, Integer(order))
        return replace(self, varying=changed)

    # Checking the question.

    def _samples(self) -> Iterator[dict[str, object]]:
        """The values of a few rows: of those with nothing missing and nothing zero, if there are any."""
        flaws = np.zeros(len(self.table) or 1)
        for values in self.varying.values():
            flaws[: len(self.table)] += ~(values.numbers > 0)
        flaws[list(self.faults())] += len(self.varying) + 1
        best = np.flatnonzero(flaws == flaws.min())
        return map(self._sample, best[:: max(len(best) // SAMPLES, 1)].tolist())

    def _sample(self, row: int) -> dict[str, object]:
        """A row's values, with 1 for any that is not positive."""
        found = dict(self.constants) | {name: cells[row] for name, cells in self.texts.items() if cells}
        for name, values in self.varying.items():
            is_positive = row < len(values.numbers) and values.numbers[row] > 0
            found[name] = values.at(row) if is_positive else Value(Integer(1), values.time, values.unit)
        return found

    def posed(self, pose: Callable[[dict[str, object]], T]) -> tuple["Inputs", T]:
        """Call `pose` on the values of a typical row, so that a bad question fails once, and not in every row.

        It returns the inputs with which that worked, since a spare column may turn out to be needed and a tentative
        one to be something else, and the result of `pose`.
        """
        try:
            return self, self._first_success(pose)
        except SymqError as error:
            if isinstance(error, Missing) and (wanted := self.spare.keys() & set(error.culprit)):  # type: ignore[call-overload]
                return self.with_spare(wanted).posed(pose)
            if self.tentative:
                return self._without_tentative().posed(pose)
            raise self._with_advice(error) from None

    def _first_success(self, pose: Callable[[dict[str, object]], T]) -> T:
        errors = []
        for values in self._samples():
            try:
                return pose(values)
            except Missing:
                raise
            except SymqError as error:
                errors.append(error)
        raise errors[0]

    def _with_advice(self, error: SymqError) -> SymqError:
        if isinstance(error, Missing):
            return Missing(f"{error}, which may name a column; {self.columns.listing()}", error.culprit)
        if "without units are mixed" in str(error) and isinstance(error.culprit, str) and error.culprit in self.varying:
            return InvalidParameter(
                f"{error}; a column takes its unit as in ES=AHT*1s or lam=Calls/15min", error.culprit
            )
        return error

    def with_spare(self, names: Iterable[str], tentatively: bool = False) -> "Inputs":
        """The inputs with these spare columns in use."""
        added = {name: self.columns.column(self.spare[name], time_of(self.model, name)) for name in names}
        spare = {name: place for name, place in self.spare.items() if name not in added}
        tentative = (*self.tentative, *added) if tentatively else self.tentative
        return replace(self, varying=self.varying | added, spare=spare, tentative=tentative)

    def _without_tentative(self) -> "Inputs":
        varying = {name: values for name, values in self.varying.items() if name not in self.tentative}
        texts = {name: cells for name, cells in self.texts.items() if name not in self.tentative}
        return replace(self, varying=varying, texts=texts, tentative=())


def read_inputs(
    model: Model, values: Mapping[str, object], rows: object, unknown: str = "", other_texts: Iterable[str] = ()
) -> Inputs:
    """Read the rows, and work out the values in each. `other_texts`, such as constraints, may name columns too."""
    formulas = [text[:MAX_LENGTH] for text in (*values.values(), *other_texts) if isinstance(text, str)]
    words = {word.casefold() for text in formulas for word in NAME.findall(text)}
    phrases = as_name(" ".join(formulas)).casefold()

    def relevance(cell: str) -> int:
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
    stem = standard(model, heading.stem)
    if stem not in parameters:
        alike = [name for name in (*parameters, *_PLANNERS_TIMES) if name.casefold() == stem.casefold()]
        stem = alike[0] if len(alike) == 1 else standard(model, heading.stem.lower()) if len(stem) > 1 else stem
    entry = quantity(stem)
    is_numbered = entry and not entry.is_measure and re.search(r"_\d+$", stem) and not model.offers(stem)
    takes_numbered = is_numbered and (not model.parameters or any(re.search(r"_\w+$", name) for name in parameters))
    if not (stem in parameters or stem in _PLANNERS_TIMES or takes_numbered):
        return None
    unit_fits = heading.unit is None or time_of(model, stem) in (None, heading.unit.time)
    return stem if unit_fits or not heading.is_guessed else None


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
        is_own = name in parameters_of(self.model)
        return time_of(self.model, name) if is_own or name not in _PLANNERS_TIMES else _PLANNERS_TIMES[name]

    def _takes_a_number(self, name: str) -> bool:
        is_known = name in parameters_of(self.model) or quantity(name) or name in _PLANNERS_TIMES
        return bool(is_known) and name not in _choosing_names(self.model)

    def _values_in(self, name: str) -> tuple[str, ...]:
        """The other values, and the unknown, that a constant's text mentions."""
        return mentioned(name, {**self.varying, self.unknown: 1, **self.constants})

    def _columns_in(self, name: str) -> dict[str, int]:
        text = self.constants[name]
        if not isinstance(text, str) or len(text) > MAX_LENGTH or re.search(r"\.(csv|tsv|txt|dat)\b", text.lower()):
            return {}
        return self.columns.mentioned(text, others={*self.constants, *self.varying, self.unknown} - {name})

    # Columns that are named as parameters.

    def _take_named_columns(self) -> None:
        headings = self.columns.table.headings
        in_formulas = {place for name in self.constants for place in self._columns_in(name).values()}
        named = [_parameter_named(self.model, heading) for heading in headings]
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
        """Turn a constant that is a formula in columns into a value for each row, as far as that can be done."""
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
        """A value in each row, if it is known by now."""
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
    return f"{number}s^{column.time}".removesuffix("^1") if column.unit else str(number)
