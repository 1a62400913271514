"""Typeset mathematics outside a sheet: for Jupyter, and for `symq derive --latex`."""

import math
import string
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sympy import And

from symq.core.formula import Formula, Step, Steps
from symq.core.model import Model
from symq.errors import SymqError
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.escaping import clean, latex_text, markdown_text
from symq.printing.latex import LatexPrinter, stacked
from symq.printing.listing import listing, printable, sides
from symq.printing.story import story
from symq.printing.style import Style

ROOM = 44  # ems in a notebook cell
_MAIN = ("p0", "p_n", "P_block", "P_wait", "L", "Lq", "W", "Wq", "X", "R")


def sentence(step: Step) -> Iterator[Any]:
    """The words of a step, and between them its expressions."""
    if not step.inline:
        yield step.text
        return
    for place, (words, field, _, _) in enumerate(string.Formatter().parse(step.text)):
        yield words
        if field is not None:
            yield step.inline[int(field) if field else place]


def _rows(equations: Iterable[BrokenEquation], word: str = "") -> list[str]:
    return [(rf"\text{{{word}}}\quad " if word and not place else "") + stacked(x) for place, x in enumerate(equations)]


def _environment(rows: Sequence[str]) -> str:
    return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"


def aligned(style: Style, formulas: Sequence[Formula]) -> str:
    """The formulas, their named quantities and their conditions, as one block."""
    listed, breaker = listing(style, formulas), Breaker(style.latex, ROOM)
    rows, where = [], []
    for entry in listed.entries:
        first, *named = breaker.equations(entry.formula.symbol, entry.sign, entry.body)
        rows += _rows([first])
        if entry.requirements:
            rows[-1] += rf" \qquad {style.latex(And(*(x.relation for x in entry.requirements)))}"
        rows += _rows((eq for x in entry.where for eq in breaker.equations(x.symbol, "==", x.expr)), "where")
        where += named
    where += [equation for x in listed.where for equation in breaker.equations(x.symbol, listed.sign(x), x.expr)]
    rows += _rows(where, "where")
    if listed.requirements:
        rows.append(rf"\text{{for}}\quad & {style.latex(And(*(x.relation for x in listed.requirements)))}")
    return _environment(rows)


def _steps(steps: Iterable[Step], breaker: Breaker, escape: Callable[[str], str], display: str) -> Iterator[str]:
    printer = breaker.printer
    for step in steps:
        if step.text:
            yield "".join(escape(x) if isinstance(x, str) else f"${printer(x)}$" for x in sentence(step))
        if step.equation is None:
            continue
        parts = sides(step.equation)
        first, *named = breaker.equations(*parts) if parts else [BrokenEquation("", (printer(step.equation),))]
        condition = "" if step.condition is None else rf" \qquad {printer(step.condition)}"
        if named or len(first.lines) > 1:
            yield display % _environment([stacked(first) + condition, *_rows(named, "where")])
        else:
            yield display % f"{first}{condition}"


def latex_lines(style: Style, formulas: Sequence[Formula], steps: bool = False) -> Iterator[str]:
    """LaTeX to paste: an equation a line, with labels as comments. With `steps`, running text with displays."""
    told = story(formulas) if steps else {formula: [] for formula in formulas}
    listed, breaker = listing(style, list(told)), Breaker(style.latex, math.inf)
    display = r"\[ %s \]" if steps else "%s"

    def equation(*parts: Any) -> str:
        return display % str(breaker.equations(*parts)[0])

    def notes(where: Iterable[Any], requirements: Sequence[Any]) -> Iterator[str]:
        for place, x in enumerate(where):
            yield from ["where" if steps else "% where"] * (place == 0)
            yield equation(x.symbol, listed.sign(x), x.expr)
        if requirements:
            yield "for" if steps else "% for"
            yield display % style.latex(And(*(x.relation for x in requirements)))

    for entry in listed.entries:
        formula = entry.formula
        yield f"% {clean(formula.meaning)}" + f" (approximate: {clean(formula.approximation)})" * formula.approximate
        yield from _steps(map(style.step, told[formula]), Breaker(style.latex, 32), latex_text, display)
        yield equation(formula.symbol, entry.sign, entry.body)
        yield from notes(entry.where, entry.requirements)
    yield from notes(listed.where, listed.requirements)


def _formulas(model: Model, formulas: Sequence[Formula]) -> list[str]:
    labels = dict.fromkeys(formula.approximation for formula in formulas if formula.approximate)
    return [f"$${aligned(Style(model), formulas)}$$", *(f"*Approximate:* {markdown_text(x)}" for x in labels)]


def _model(model: Model) -> list[str]:
    main = [name for name in model.measures if name in _MAIN] or model.measures[:6]
    head = f"**{markdown_text(model.name)}**" + f": {markdown_text(model.title)}" * bool(model.title)
    offered = ", ".join(map(markdown_text, model.measures))
    try:
        formulas = _formulas(model, printable(model, main))
    except SymqError as error:  # a model can be shown even if its formulas cannot
        formulas = [markdown_text(str(error))]
    return [head, *formulas, f"Measures: {offered}"]


def _verdict(verdict: Any) -> list[str]:
    head, *details = str(verdict).splitlines()
    paragraphs = [f"**{verdict.status}**{markdown_text(head.removeprefix(verdict.status))}"]
    paragraphs.append("\n".join(f"- {markdown_text(line.strip())}" for line in details))
    if formula := verdict._derived_formula():
        paragraphs += ["As derived:", *_formulas(formula.model, [formula])]
    return paragraphs


def mimebundle(shown: Any) -> dict[str, str]:
    """What Jupyter shows for a formula, a derivation, a model or a verdict."""
    if isinstance(shown, Formula):
        paragraphs = _formulas(shown.model, [shown])
        return {"text/plain": str(shown), "text/latex": paragraphs[0], "text/markdown": "\n\n".join(paragraphs)}
    if isinstance(shown, Model):
        return {"text/plain": repr(shown), "text/markdown": "\n\n".join(_model(shown))}
    if isinstance(shown, Steps):
        paragraphs = list(_steps(shown, Breaker(LatexPrinter(), ROOM), markdown_text, "$$%s$$"))
    else:
        paragraphs = _verdict(shown)
    return {"text/plain": str(shown), "text/markdown": "\n\n".join(filter(None, paragraphs))}
