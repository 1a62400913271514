"""Setting equations as the rows of a sheet."""

import math
import re
from collections.abc import Iterable, Iterator

from sympy import And, Basic, Indexed, Or, Symbol
from sympy.core.function import AppliedUndef

from symq.core.formula import Requirement, Step
from symq.printing.base import written_out
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.display import sentence
from symq.printing.listing import sides
from symq.printing.style import Style
from symq.publish.sheets.document import Block, Math, Page, Paragraph, Row, Text
from symq.publish.sheets.prose import prose

_FOR = 3.8  # ems before a condition
_SURE = 0.8  # of the room; what is estimated to take less is sure to fit
_LETTER = 0.46  # ems, on average, in small type


class Setter:
    """Sets the rows of one model, and keeps the names of the symbols and operators in them for the legend."""

    def __init__(self, style: Style, page: Page) -> None:
        self.style, self.page = style, page
        self.breaker = Breaker(style.latex, page.room(wide=True))
        self.used: set[str] = set()

    def maths(self, expr: Basic) -> Math:
        self._note(expr)
        return Math(self.style.latex(expr))

    def inline(self, expr: Basic) -> Math:
        self._note(expr)
        return Math(self.style.latex.inline(expr))

    def listed(self, condition: Basic) -> Text:
        """Conditions that must all hold, so that a line can break between them."""
        whole = self.inline(condition)
        parts = [whole] if condition.has(Or) else whole.split(self.style.latex.AND)
        return tuple(x for part in parts for x in (", ", Math(part)))[1:]

    def _note(self, *exprs: Basic) -> None:
        for expr in map(written_out, exprs):
            if isinstance(expr, Indexed):
                self.used.add("p_n" if expr.base.name == "p" else expr.base.name)
            elif not expr.is_Dummy:
                self.used.add(expr.name if isinstance(expr, Symbol | AppliedUndef) else type(expr).__name__)
                self._note(*expr.args)

    def words(self, text: str) -> Text:
        return prose(text, self.style.latex)

    def condition(self, requirements: Iterable[Requirement]) -> Basic | None:
        relation = And(*(x.relation for x in requirements))
        return None if relation == True else relation  # noqa: E712 - sympy's true is not True

    def row(
        self,
        label: Text,
        parts: tuple[Basic, str, Basic],
        *,
        where: Iterable[tuple[Basic, str, Basic]] = (),
        condition: Basic | None = None,
        aside: str = "",
        key: str = "",
        wide: bool = False,
    ) -> Row:
        """Beside its label if all of it fits there unbroken; otherwise under it, and broken as far as it must be."""
        printer, where = self.style.latex, list(where)
        self._note(*(x for left, _, right in (parts, *where) for x in (left, right)))
        when = "" if condition is None else self.inline(condition)
        extra = printer.width(when) + _FOR if when else 0

        def width(equation: tuple[Basic, str, Basic]) -> float:
            return printer.width(f"{printer(equation[0])} = {printer(equation[2])}")

        needed = max([width(parts) + extra, *(width(x) + printer.WHERE for x in where)])
        wide = wide or needed > self.page.room(wide=False)
        room = self.page.room(wide)
        note: Text = ()
        below: tuple[str, ...] = ()
        if when and width(parts) + extra > room:
            below, when = (rf"\text{{for }} {when}",), ""
        if aside and width(parts) + extra + _LETTER * len(aside) + 2 > room:
            label, note = ((*label, f" {aside}"), note) if label else (label, (aside,))
            aside = ""
        roomy = needed + _LETTER * len(aside) < _SURE * room
        room = room if wide else math.inf  # it is known to fit
        first, *named = self.breaker.equations(*parts, room)
        named += [equation for x in where for equation in self.breaker.equations(*x, room - printer.WHERE)]
        first = BrokenEquation(first.left, (*first.lines, *below))
        return Row(label, first, tuple(named), when, note, key, wide, aside, roomy=roomy)

    def steps(self, steps: Iterable[Step]) -> Iterator[Block]:
        """The sentences before each equation make one paragraph."""
        text: list[str] = []
        for step in map(self.style.step, steps):
            text += [" "] * bool(text and step.text)
            text += (y for x in sentence(step) for y in (self.words(x) if isinstance(x, str) else [self.inline(x)]))
            if text and step.equation is not None:
                yield Paragraph(tuple(text), leads=True)
                text = []
            if parts := sides(step.equation):
                yield self.row((), parts, condition=step.condition, wide=True)
            elif step.equation is not None:
                when = "" if step.condition is None else self.inline(step.condition)
                yield Row((), BrokenEquation("", (self.maths(step.equation),)), condition=when, wide=True)
        yield from [Paragraph(tuple(text), leads=True)] * bool(text)


def slug(name: str) -> str:
    """A name as part of a label, which is safe in every format."""
    return re.sub(r"[^A-Za-z0-9_+]+", "-", name.replace("^", "").replace("∞", "inf")).strip("-") or "model"
