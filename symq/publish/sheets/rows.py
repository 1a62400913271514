"""Setting equations as the rows of a sheet."""

import math
import re
from collections.abc import Iterable, Iterator

from sympy import Basic, Indexed, Or, Symbol
from sympy.core.function import AppliedUndef

from symq.core.formula import Step
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.listing import sides
from symq.printing.sentences import sentence_parts
from symq.printing.shapes import written_out
from symq.printing.style import Style
from symq.publish.sheets.document import Block, Math, Page, Paragraph, Row, Text, joined
from symq.publish.sheets.prose import prose

_FOR = 3.8  # ems before a condition
_SURE_TO_FIT = 0.8  # of the room; what is estimated to take less needs no measuring
_LETTER = 0.46  # ems, on average, in small type

Sides = tuple[Basic, str, Basic]  # of an equation, with its sign between them


class Typesetter:
    """Sets the rows of one model. `used` collects the names of the symbols and operators in them, for the legend."""

    def __init__(self, style: Style, page: Page) -> None:
        self.style = style
        self.page = page
        self.breaker = Breaker(style.latex, page.room(wide=True))
        self.used: set[str] = set()

    def maths(self, expr: Basic) -> Math:
        """An expression as it is displayed."""
        self._record_names(expr)
        return Math(self.style.latex(expr))

    def inline(self, expr: Basic) -> Math:
        """An expression for a line of words, in which a quotient takes a slash."""
        self._record_names(expr)
        return Math(self.style.latex.inline(expr))

    def conditions(self, condition: Basic) -> Text:
        """Conditions that must all hold, set apart so that a line can break between them."""
        whole = self.inline(condition)
        parts = [whole] if condition.has(Or) else whole.split(self.style.latex.AND)
        return joined([(Math(part),) for part in parts], ", ")

    def words(self, text: str) -> Text:
        """A sentence, with the symbols in it set as mathematics."""
        return prose(text, self.style.latex)

    def _record_names(self, *exprs: Basic) -> None:
        """Note the names that these expressions print, for the legend."""
        for expr in map(written_out, exprs):
            if isinstance(expr, Indexed):
                self.used.add("p_n" if expr.base.name == "p" else expr.base.name)
            elif not expr.is_Dummy:
                self.used.add(expr.name if isinstance(expr, Symbol | AppliedUndef) else type(expr).__name__)
                self._record_names(*expr.args)

    def _width(self, equation: Sides) -> float:
        left, _, right = equation
        printer = self.style.latex
        return printer.width(f"{printer(left)} = {printer(right)}")

    def row(
        self,
        label: Text,
        equation: Sides,
        *,
        where: Iterable[Sides] = (),
        condition: Basic | None = None,
        aside: str = "",
        key: str = "",
        wide: bool = False,
    ) -> Row:
        """The equation beside its label if all of it fits there unbroken; otherwise under it, and broken to fit."""
        printer = self.style.latex
        where = list(where)
        for left, _, right in (equation, *where):
            self._record_names(left, right)
        when = "" if condition is None else self.inline(condition)
        line_width = self._width(equation) + (printer.width(when) + _FOR if when else 0)
        needed = max([line_width, *(self._width(definition) + printer.WHERE for definition in where)])
        wide = wide or needed > self.page.room(wide=False)
        room = self.page.room(wide)

        # What does not fit on the equation's line moves: the condition below it, and the aside to the label or a note.
        below: tuple[str, ...] = ()
        note: Text = ()
        if when and line_width > room:
            below = (rf"\text{{for }} {when}",)
            when = ""
        if aside and line_width + _LETTER * len(aside) + 2 > room:
            if label:
                label = (*label, f" {aside}")
            else:
                note = (aside,)
            aside = ""
        sure_to_fit = needed + _LETTER * len(aside) < _SURE_TO_FIT * room

        break_at = room if wide else math.inf  # beside its label, it is known to fit
        broken, *where_lines = self.breaker.equations(*equation, break_at)
        for definition in where:
            where_lines += self.breaker.equations(*definition, break_at - printer.WHERE)
        broken = BrokenEquation(broken.left, (*broken.lines, *below))
        return Row(label, broken, tuple(where_lines), when, note, key, wide, aside, sure_to_fit=sure_to_fit)

    def steps(self, steps: Iterable[Step]) -> Iterator[Block]:
        """A derivation. The sentences before each equation make one paragraph."""
        paragraph: list[str] = []
        for step in map(self.style.step, steps):
            if paragraph and step.text:
                paragraph.append(" ")
            for part in sentence_parts(step):
                paragraph += self.words(part) if isinstance(part, str) else [self.inline(part)]
            if step.equation is None:
                continue
            if paragraph:
                yield Paragraph(tuple(paragraph), leads=True)
                paragraph = []
            if equation := sides(step.equation):
                yield self.row((), equation, condition=step.condition, wide=True)
            else:
                when = "" if step.condition is None else self.inline(step.condition)
                yield Row((), BrokenEquation("", (self.maths(step.equation),)), condition=when, wide=True)
        if paragraph:
            yield Paragraph(tuple(paragraph), leads=True)


def slug(name: str) -> str:
    """A name as part of a label, which is safe in every format."""
    return re.sub(r"[^A-Za-z0-9_+]+", "-", name.replace("^", "").replace("∞", "inf")).strip("-") or "model"
