"""Formulas and derivations as lines of plain text that fit a terminal."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence

from sympy import And

from symq.core.formula import Definition, Formula, Requirement, Step
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.listing import ListedFormula, Listing, listing, sides
from symq.printing.story import story
from symq.printing.style import Style
from symq.symbols import quantity

WIDTH = 100


def _lines(equation: BrokenEquation) -> list[str]:
    first, *rest = equation.lines
    if not equation.left:
        return [first, *(f"  {line}" for line in rest)]
    return [f"{equation.left} {first}", *(" " * (len(equation.left) + 3) + line for line in rest)]


def _hanging(word: str, lines: Iterable[str]) -> list[str]:
    return [f"{'' if place else word:6}{line}" for place, line in enumerate(lines)]


def _indented(lines: Iterable[str], depth: int = 2) -> list[str]:
    return [" " * depth + line for line in lines]


class Terminal:
    """`quiet` marks the words that are not mathematics, so that they can be dimmed."""

    def __init__(self, style: Style, width: int = WIDTH, quiet: Callable[[str], str] = str) -> None:
        self.style, self.width, self.quiet = style, max(width, 40), quiet
        self.breaker = Breaker(style.text, self.width)

    def _wrapped(self, sentence: str, margin: int = 0) -> list[str]:
        return textwrap.wrap(sentence, self.width - margin, break_long_words=False, break_on_hyphens=False)

    def _where(self, listed: Listing, definitions: Iterable[Definition], margin: int) -> Iterator[str]:
        for x in definitions:
            first, *named = self.breaker.equations(x.symbol, listed.sign(x), x.expr, self.width - margin - 6)
            yield from _lines(first)
            if x.meaning and not quantity(x.symbol.name):
                yield from _indented(map(self.quiet, self._wrapped(f"({x.meaning})", margin + 8)))
            yield from (line for equation in named for line in _lines(equation))

    def _conditions(self, requirements: Sequence[Requirement], margin: int) -> list[str]:
        relation = And(*(x.relation for x in requirements))
        return _hanging("for", self._wrapped(self.style.text(relation), margin + 6)) if relation != True else []  # noqa: E712

    def _entry(self, listed: Listing, entry: ListedFormula, margin: int, alone: bool = False) -> list[str]:
        formula, room = entry.formula, self.width - margin - 2
        first, *named = self.breaker.equations(formula.symbol, entry.sign, entry.body, room)
        where = [line for equation in named for line in _lines(equation)]
        where += self._where(listed, (*entry.where, *listed.where * alone), margin + 2)
        lines, needs = _lines(first), self._conditions((*listed.requirements * alone, *entry.requirements), margin + 2)
        if len(lines) == len(needs) == 1 and not where and len(lines[0] + needs[0]) < room:
            lines[0] += f"   for {needs.pop().removeprefix('for').strip()}"
        notes = _hanging("where", where) + needs
        if formula.approximate:
            notes += self._wrapped(f"approximate: {formula.approximation}", margin + 2)
        return _indented([*lines, *_indented(notes)], margin)

    def formula(self, formula: Formula) -> list[str]:
        """One formula with all that it needs."""
        listed = listing(self.style, [formula])
        return self._entry(listed, listed.entries[0], 0, alone=True)

    def step(self, step: Step) -> list[str]:
        step, printer = self.style.step(step), self.style.text
        sentence = step.text.format(*map(printer, step.inline)) if step.inline else step.text
        lines = [self.quiet(line) for line in self._wrapped(sentence, 2)]
        if step.equation is None:
            return lines
        if parts := sides(step.equation):
            first, *named = map(_lines, self.breaker.equations(*parts, self.width - 8))
        else:
            first, named = self._wrapped(printer(step.equation), 6), []
        if step.condition is not None:
            condition = f"   for {printer(step.condition)}"
            if len(first) == 1 and len(first[0] + condition) <= self.width - 6:
                first[0] += condition
            else:
                first += _indented(_hanging("for", self._wrapped(printer(step.condition), 14)))
        where = _hanging("where", (line for equation in named for line in equation))
        return lines + _indented(first + _indented(where), 4)

    def page(self, formulas: Sequence[Formula], steps: bool = False) -> Iterator[str]:
        """Each formula under its label, then once the named quantities and the conditions that they share."""
        told = story(formulas) if steps else {formula: [] for formula in formulas}
        others = [x.equation for own in told.values() for x in map(self.style.step, own) if x.equation is not None]
        listed = listing(self.style, list(told), others)
        for entry, own in zip(listed.entries, told.values(), strict=True):
            yield from map(self.quiet, self._wrapped(entry.formula.meaning))
            for step in own:
                yield from _indented(self.step(step))
            yield from self._entry(listed, entry, 6 if steps else 2) + [""] * steps
        notes = _hanging("where", self._where(listed, listed.where, 0)) + self._conditions(listed.requirements, 0)
        yield from [""] * bool(notes and not steps) + notes
