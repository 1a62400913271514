"""Values that are formulas in a table's columns, as in `lam=Calls/15min`."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from itertools import cycle

import numpy as np
from sympy import Expr, Integer, Rational, S

from symq.algebra import numbers
from symq.answers.links import NAME, LinkedValue, operand, read_link
from symq.answers.rows.arrays import NotInArrays, in_arrays
from symq.answers.rows.cells import Varying, read_column
from symq.answers.rows.headings import as_name, read_heading
from symq.answers.rows.source import InputTable
from symq.errors import InvalidParameter, UnreadableInput
from symq.vocabulary.values import SECONDS, Value, unit_named

_LAST_WORD = re.compile(r"(?:(?P<sign>[*/])\s*(?P<count>\d+\.?\d*)\s*|(?<=[\d)/ ]))(?P<word>[^\W\d_]+)\s*$")
_SAMPLE_NUMBERS = (97, 13, 7)  # at which a formula is unlikely to be undefined


class Columns:
    """The columns of a table, by the names that formulas call them. The `related` ones bear on the question."""

    def __init__(self, table: InputTable, related: Iterable[int]) -> None:
        self.table, self.related = table, list(related)
        self.headings = [read_heading(text) for text in table.headings]

    def listing(self) -> str:
        """The names of the columns, for a message."""
        names = [heading.names[1] for heading in self.headings if heading.names[1]]
        return f"the columns of {self.table.origin} are {', '.join(names[:20])}"

    def only(self, name: str, *tests: Callable[[int], bool]) -> int | None:
        """The number of the column that `name` means, or None if no column passes any of the tests.

        Each test takes a column's number, and they are tried in order until some column passes. If several pass that
        test, the name is ambiguous, which is an error.
        """
        for test in tests:
            places = list(filter(test, range(len(self.headings))))
            if len(places) > 1:
                listed = " and ".join(f"{self.headings[place].text!r} (column {place + 1})" for place in places[:3])
                raise UnreadableInput(
                    f"{name} is ambiguous in {self.table.origin}, which has {listed}; rename one", name
                )
            if places:
                return places[0]
        return None

    def find(self, word: str) -> int | None:
        """The column that a word names: by its whole heading or by its stem, in the same letter case or in any."""
        return self.only(
            word,
            lambda place: word == self.headings[place].names[0],
            lambda place: word == self.headings[place].names[1],
            lambda place: word.casefold() in map(str.casefold, self.headings[place].names),
        )

    def with_headings_as_words(self, text: str) -> str:
        """The formula with each heading of several words, such as `Calls offered`, joined into one."""
        phrases = {phrase for heading in self.headings for phrase in (heading.text, heading.stem)}
        for phrase in sorted(phrases, key=len, reverse=True):
            if phrase != as_name(phrase) and NAME.fullmatch(as_name(phrase)) and not re.search(r"[*/+]", phrase):
                pattern = rf"(?<!\w)[\"'`]?{re.escape(phrase)}[\"'`]?(?!\w)"
                text = re.sub(pattern, as_name(phrase), text, flags=re.IGNORECASE)
        return text

    def mentioned(self, text: str, others: Collection[str] = ()) -> dict[str, int]:
        """The words of a formula that name columns, and are not among the `others`, each with its column."""
        found, unit_start = {}, self._start_of_unit(text)
        for match in NAME.finditer(text):
            is_function = text[match.end() :].startswith("(")
            is_exponent = re.fullmatch(r"[eE]\d*", match[0]) and text[: match.start()][-1:].isdigit()
            if is_function or is_exponent or match[0] in others or match.start() == unit_start:
                continue
            if (place := self.find(match[0])) is not None:
                found[match[0]] = place
        return found

    def _start_of_unit(self, text: str) -> int | None:
        """Where the formula's unit of time starts, if it ends in one. A table may well have a column Hour or Day."""
        last = _LAST_WORD.search(text)
        if not last or not unit_named(word := last["word"]):
            return None
        before = text[: last.start("word")].rstrip()
        if before.endswith(("*", "+", "-")):
            return None
        if not before[-1:].isdigit() and any(word in heading.names for heading in self.headings):
            raise InvalidParameter(
                f"in {text[:40]}, {word} may be the unit or the column; write 1{word} for the unit, or ({word})", text
            )
        return last.start("word")

    def column(self, place: int, time: int | None, counted_in: Value | None = None) -> Varying:
        """The numbers in one column."""
        return read_column(self.table, place, self.related, time, counted_in)

    def operands(self, link: LinkedValue, columns: Mapping[str, int]) -> dict[str, Varying]:
        """The numbers of the columns that a formula mentions, in the unit that the formula gives them, if any.

        `columns` maps each word of the formula to its column's number. In `Calls/15min` the cells are counted per 15
        minutes, and in `AHT*1s` in seconds; a unit that the column states must agree with that.
        """
        counted_in = None
        if link.unit and link.time != 0:
            last = _LAST_WORD.search(link.text)
            time = link.unit_power
            is_span = last and last["count"] and last["sign"] == ("/" if time < 0 else "*")
            count = Rational(last["count"]) if last and is_span else S.One
            counted_in = Value(((count or S.One) * SECONDS[link.unit]) ** time, time, link.unit)
        wanted = link.time if link.expr.is_Symbol or counted_in else None
        return {word: self.column(place, wanted, counted_in) for word, place in columns.items()}

    def link(self, name: str, text: str, words: Iterable[str], time: int | None) -> LinkedValue:
        """Parse `text`, the formula in these `words` that gives the value `name`. An error lists the table's columns.

        `time` is the power of time that the value must have. If that is not known, a formula that ends as `/15min` does
        is taken for a rate.
        """
        last = _LAST_WORD.search(text)
        if time is None and last and last["sign"] == "/" and unit_named(last["word"]):
            time = -1
        try:
            return read_link(name, text, tuple(words), time)
        except (UnreadableInput, InvalidParameter) as error:
            raise type(error)(f"{str(error).partition(';')[0]}; {self.listing()}", text) from None


def computed(link: LinkedValue, operands: Mapping[str, Varying], count: int) -> Varying:
    """A formula's value in each of so many rows."""
    expr = link.in_seconds

    def exact(row: int) -> Expr:
        return numbers.exact(expr, {operand(name): values.exact(row) for name, values in operands.items()})

    faults = {row: fault for values in reversed([*operands.values()]) for row, fault in values.faults.items()}
    found = np.full(count, np.nan)
    try:
        found[:] = in_arrays(expr, {operand(name): values.numbers for name, values in operands.items()})
    except NotInArrays:
        for row in set(range(count)) - faults.keys():
            with suppress(numbers.Undefined):
                found[row] = float(exact(row))
    for row in np.flatnonzero(~np.isfinite(found)).tolist():
        faults.setdefault(row, f"{link.name} = {link.text[:40]} has no value")
    found[list(faults)] = np.nan

    # The units are checked in one row, where the value is largest, or at made-up numbers if it is nowhere above zero.
    if (found > 0).any():
        sample = {name: values.at(int(np.nanargmax(found))) for name, values in operands.items()}
    else:
        made_up = zip(operands.items(), cycle(_SAMPLE_NUMBERS))
        sample = {name: Value(Integer(number), values.time, values.unit) for (name, values), number in made_up}
    typical = link.value(sample)
    return Varying(found, exact, faults, typical.time, typical.unit)
