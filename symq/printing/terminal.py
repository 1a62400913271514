"""Formulas and derivations as lines of plain text that fit a terminal."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

from sympy import S

from symq.core.formula import Definition, Formula, Requirement, Step
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.listing import ListedFormula, Listing, all_of, listing, sides
from symq.printing.sentences import sentence_text
from symq.printing.story import story
from symq.printing.style import Style
from symq.symbols import quantity

WIDTH = 100
_LEAST_WIDTH = 40
_WORD = 6  # the columns for "where" or "for" before a line


def _lines(*equations: BrokenEquation) -> list[str]:
    """The lines of some equations. Later lines of an equation start under its right side."""
    lines = []
    for equation in equations:
        first, *rest = equation.lines
        lines.append(f"{equation.left} {first}" if equation.left else first)
        lines += _indented(rest, len(equation.left) + 3 if equation.left else 2)
    return lines


def _after_word(word: str, lines: Iterable[str]) -> list[str]:
    """The lines in a block, with the word in the margin of the first."""
    return [f"{'' if place else word:{_WORD}}{line}" for place, line in enumerate(lines)]


def _indented(lines: Iterable[str], depth: int = 2) -> list[str]:
    return [" " * depth + line for line in lines]


class Terminal:
    """Lays out the formulas of one model. `quiet` marks the words that are not mathematics, so that they can be dimmed.

    Where a method takes a `margin`, its caller will indent the lines by that many columns.
    """

    def __init__(self, style: Style, width: int = WIDTH, quiet: Callable[[str], str] = str) -> None:
        self.style = style
        self.width = max(width, _LEAST_WIDTH)
        self.quiet = quiet
        self.breaker = Breaker(style.text, self.width)

    def _wrapped(self, sentence: str, margin: int = 0) -> list[str]:
        return textwrap.wrap(sentence, self.width - margin, break_long_words=False, break_on_hyphens=False)

    def _definition_lines(self, listed: Listing, definitions: Iterable[Definition], margin: int) -> Iterator[str]:
        """Each named quantity, with its meaning unless the vocabulary has it."""
        room = self.width - margin - _WORD
        for definition in definitions:
            sign = listed.sign(definition)
            equation, *named_parts = self.breaker.equations(definition.symbol, sign, definition.expr, room)
            yield from _lines(equation)
            if definition.meaning and not quantity(definition.symbol.name):
                meaning = self._wrapped(f"({definition.meaning})", margin + _WORD + 2)
                yield from _indented(map(self.quiet, meaning))
            yield from _lines(*named_parts)

    def _condition_lines(self, requirements: Sequence[Requirement], margin: int) -> list[str]:
        condition = all_of(requirements)
        if condition is S.true:
            return []
        return _after_word("for", self._wrapped(self.style.text(condition), margin + _WORD))

    def _formula_lines(self, listed: Listing, entry: ListedFormula, margin: int, alone: bool = False) -> list[str]:
        """A formula with its own notes. If it stands `alone`, the notes that the listing shares are its own too."""
        formula = entry.formula
        definitions, requirements = entry.where, entry.requirements
        if alone:
            definitions = (*definitions, *listed.where)
            requirements = (*listed.requirements, *requirements)
        room = self.width - margin - 2
        equation, *named_parts = self.breaker.equations(formula.symbol, entry.sign, entry.body, room)
        lines = _lines(equation)
        where = [*_lines(*named_parts), *self._definition_lines(listed, definitions, margin + 2)]
        conditions = self._condition_lines(requirements, margin + 2)
        fits_one_line = len(lines) == len(conditions) == 1 and len(lines[0] + conditions[0]) < room
        if fits_one_line and not where:
            lines[0] += f"   for {conditions.pop()[_WORD:]}"
        notes = _after_word("where", where) + conditions
        if formula.approximate:
            notes += self._wrapped(f"approximate: {formula.approximation}", margin + 2)
        return _indented([*lines, *_indented(notes)], margin)

    def formula(self, formula: Formula) -> list[str]:
        """The lines of one formula, with all its named quantities and conditions."""
        listed = listing(self.style, [formula])
        return self._formula_lines(listed, listed.entries[0], 0, alone=True)

    def step(self, step: Step) -> list[str]:
        """The lines of one step: its sentence, and under that its equation."""
        step = self.style.step(step)
        printer = self.style.text
        sentence = [self.quiet(line) for line in self._wrapped(sentence_text(step, printer), 2)]
        if step.equation is None:
            return sentence
        if parts := sides(step.equation):
            equation, *named_parts = self.breaker.equations(*parts, self.width - 8)
            lines = _lines(equation)
        else:
            lines, named_parts = self._wrapped(printer(step.equation), 6), []
        if step.condition is not None:
            beside = f"   for {printer(step.condition)}"
            if len(lines) == 1 and len(lines[0] + beside) <= self.width - 6:
                lines[0] += beside
            else:
                lines += _indented(_after_word("for", self._wrapped(printer(step.condition), 14)))
        lines += _indented(_after_word("where", _lines(*named_parts)))
        return sentence + _indented(lines, 4)

    def page(self, formulas: Sequence[Formula], steps: bool = False) -> Iterator[str]:
        """Each formula under its label, and then once the named quantities and the conditions that they share."""
        derivations = story(formulas) if steps else {formula: [] for formula in formulas}
        listed = listing(self.style, list(derivations), derivations.values())
        for entry in listed.entries:
            yield from map(self.quiet, self._wrapped(entry.formula.meaning))
            for step in derivations[entry.formula]:
                yield from _indented(self.step(step))
            yield from self._formula_lines(listed, entry, 6 if steps else 2)
            if steps:
                yield ""
        notes = _after_word("where", self._definition_lines(listed, listed.where, 0))
        notes += self._condition_lines(listed.requirements, 0)
        if notes and not steps:
            yield ""
        yield from notes
