"""Setting equations as the rows of a sheet."""

import re
from collections.abc import Iterable, Iterator

from sympy import And, Basic, Indexed, Symbol
from sympy.core.function import AppliedUndef

from symq.core.formula import Requirement, Step
from symq.printing.breaking import Breaker, Equation
from symq.printing.display import sentence
from symq.printing.escaping import clean
from symq.printing.listing import sides
from symq.printing.style import Style
from symq.sheets.document import Block, Math, Page, Paragraph, Row, Text
from symq.symbols import quantity, symbol

_FOR = 3.8  # ems before a condition
_WORD = re.compile(r"(?<![\w/'’.+])([A-Za-z]\w*)(?![\w/'’+]|\.\w)")
_SYMBOLIC = re.compile(r"[b-zB-HJ-Z]|[A-Z]\w*[A-Z\d]|[LW]q|C[sav]|lam|mu|rho|theta|[A-Za-z]+[_\d]\w*")


def _is_symbol(word: str) -> bool:
    return bool(_SYMBOLIC.fullmatch(word) and quantity(word))


class Setter:
    """Sets the rows of one model, and keeps the names of the symbols in them for the legend."""

    def __init__(self, style: Style, page: Page) -> None:
        self.style, self.page = style, page
        self.breaker = Breaker(style.latex, page.room(wide=True))
        self.used: set[str] = set()

    def maths(self, expr: Basic) -> Math:
        self._note(expr)
        return Math(self.style.latex(expr))

    def _note(self, *exprs: Basic) -> None:
        for expr in exprs:
            self.used |= {x.name for x in expr.atoms(Symbol, AppliedUndef) if not x.is_Dummy} - {
                x.base.name for x in expr.atoms(Indexed) if x.base.name == "p"
            }

    def words(self, text: str) -> Text:
        """Plain words, in which the name of a quantity, as in "exceeds n", is set as its symbol."""
        parts = _WORD.split(re.sub(r"[\x00-\x1f\x7f]", " ", text))
        found: list[str] = []
        for place, part in enumerate(parts):
            if place % 2 and _is_symbol(part):
                found.append(Math(self.style.latex(symbol(part))))
            elif found and not isinstance(found[-1], Math):
                found[-1] += part
            elif part:
                found.append(part)
        return tuple(found)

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
        note: Text = (),
        key: str = "",
        wide: bool = False,
    ) -> Row:
        """Beside its label if all of it fits there unbroken; otherwise under it, and broken as far as it must be."""
        printer, where = self.style.latex, list(where)
        self._note(*(x for left, _, right in (parts, *where) for x in (left, right)))
        when = "" if condition is None else self.maths(condition)
        extra = printer.width(when) + _FOR if when else 0

        def width(equation: tuple[Basic, str, Basic]) -> float:
            return printer.width(f"{printer(equation[0])} = {printer(equation[2])}")

        needed = max([width(parts) + extra, *(width(x) + printer.WHERE for x in where)])
        wide = wide or needed > self.page.room(wide=False)
        room = self.page.room(wide)
        if when and width(parts) + extra > room:
            note, when = ("for ", when, *(". ",) * bool(note), *note), ""
        first, *named = self.breaker.equations(*parts, room)
        named += [equation for x in where for equation in self.breaker.equations(*x, room - printer.WHERE)]
        return Row(label, first, tuple(named), when, note, key, wide)

    def steps(self, steps: Iterable[Step]) -> Iterator[Block]:
        for step in map(self.style.step, steps):
            if step.text:
                text = (y for x in sentence(step) for y in (self.words(x) if isinstance(x, str) else [self.maths(x)]))
                yield Paragraph(tuple(text), leads=True)
            if parts := sides(step.equation):
                yield self.row((), parts, condition=step.condition, wide=True)
            elif step.equation is not None:
                when = "" if step.condition is None else self.maths(step.condition)
                yield Row((), Equation("", (self.maths(step.equation),)), condition=when, wide=True)


def capitalised(words: str) -> str:
    """As the start of a sentence, unless it starts with a symbol."""
    words = clean(words)
    first = re.match(r"\w*", words)[0]  # type: ignore[index]
    return words if _is_symbol(first) else words[:1].upper() + words[1:]


def slug(name: str) -> str:
    """A name as part of a label, which is safe in every format."""
    return re.sub(r"[^A-Za-z0-9_+]+", "-", name.replace("^", "").replace("∞", "inf")).strip("-") or "model"
