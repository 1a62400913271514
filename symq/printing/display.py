"""Typeset mathematics outside a sheet: for Jupyter, and for `symq derive --latex`."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from sympy import Basic

from symq.core.formula import Definition, Formula, Requirement, Step, Steps
from symq.core.model import Model
from symq.errors import SymqError
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.escaping import clean, latex_text, markdown_text
from symq.printing.latex import LatexPrinter, stacked
from symq.printing.listing import all_of, listing, printable, sides
from symq.printing.sentences import sentence_text
from symq.printing.story import story
from symq.printing.style import Style

_CELL_WIDTH = 44  # ems in a notebook cell
_PAGE_WIDTH = 32  # ems on the page of an article
_MAIN_MEASURES = ("p0", "p_n", "P_block", "P_wait", "L", "Lq", "W", "Wq", "X", "R")


def _where_rows(equations: Iterable[BrokenEquation]) -> list[str]:
    """Rows of an `aligned`, with the word "where" before the first."""
    rows = [stacked(equation) for equation in equations]
    if rows:
        rows[0] = rf"\text{{where}}\quad {rows[0]}"
    return rows


def _environment(rows: Sequence[str]) -> str:
    return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"


def aligned(style: Style, formulas: Sequence[Formula]) -> str:
    """The formulas, their named quantities and their conditions, as one `aligned` block."""
    listed = listing(style, formulas)
    breaker = Breaker(style.latex, _CELL_WIDTH)
    rows: list[str] = []
    shared: list[BrokenEquation] = []
    for entry in listed.entries:
        equation, *named_parts = breaker.equations(entry.formula.symbol, entry.sign, entry.body)
        rows.append(stacked(equation))
        if entry.requirements:
            rows[-1] += rf" \qquad {style.latex(all_of(entry.requirements))}"
        own: list[BrokenEquation] = []
        for definition in entry.where:
            own += breaker.equations(definition.symbol, "==", definition.expr)
        rows += _where_rows(own)
        shared += named_parts
    for definition in listed.where:
        shared += breaker.equations(definition.symbol, listed.sign(definition), definition.expr)
    rows += _where_rows(shared)
    if listed.requirements:
        rows.append(rf"\text{{for}}\quad & {style.latex(all_of(listed.requirements))}")
    return _environment(rows)


def _step_paragraphs(
    steps: Iterable[Step], breaker: Breaker, escape: Callable[[str], str], display: str
) -> Iterator[str]:
    """Each step's sentence, and then its equation. `display` is the markup around an equation, with %s for it."""
    printer = breaker.printer
    for step in steps:
        if step.text:
            yield sentence_text(step, lambda expr: f"${printer(expr)}$", escape)
        if step.equation is None:
            continue
        if parts := sides(step.equation):
            equation, *named_parts = breaker.equations(*parts)
        else:
            equation, named_parts = BrokenEquation("", (printer(step.equation),)), []
        condition = "" if step.condition is None else rf" \qquad {printer(step.condition)}"
        if named_parts or len(equation.lines) > 1:
            yield display % _environment([stacked(equation) + condition, *_where_rows(named_parts)])
        else:
            yield display % f"{equation}{condition}"


def latex_lines(style: Style, formulas: Sequence[Formula], steps: bool = False) -> Iterator[str]:
    """LaTeX to paste: an equation a line, with labels as comments. With `steps`, running text with displays."""
    derivations = story(formulas) if steps else {formula: [] for formula in formulas}
    listed = listing(style, list(derivations))
    unbroken = Breaker(style.latex, math.inf)
    display = r"\[ %s \]" if steps else "%s"
    comment = "" if steps else "% "

    def equation(left: Basic, sign: str, right: Basic) -> str:
        return display % str(unbroken.equations(left, sign, right)[0])

    def notes(where: Sequence[Definition], requirements: Sequence[Requirement]) -> Iterator[str]:
        if where:
            yield f"{comment}where"
        for definition in where:
            yield equation(definition.symbol, listed.sign(definition), definition.expr)
        if requirements:
            yield f"{comment}for"
            yield display % style.latex(all_of(requirements))

    for entry in listed.entries:
        formula = entry.formula
        label = clean(formula.meaning)
        if formula.approximate:
            label += f" (approximate: {clean(formula.approximation)})"
        yield f"% {label}"
        styled_steps = map(style.step, derivations[formula])
        yield from _step_paragraphs(styled_steps, Breaker(style.latex, _PAGE_WIDTH), latex_text, display)
        yield equation(formula.symbol, entry.sign, entry.body)
        yield from notes(entry.where, entry.requirements)
    yield from notes(listed.where, listed.requirements)


def _formula_paragraphs(model: Model, formulas: Sequence[Formula]) -> list[str]:
    approximations = dict.fromkeys(formula.approximation for formula in formulas if formula.approximate)
    notes = [f"*Approximate:* {markdown_text(approximation)}" for approximation in approximations]
    return [f"$${aligned(Style(model), formulas)}$$", *notes]


def _model_paragraphs(model: Model) -> list[str]:
    heading = f"**{markdown_text(model.name)}**"
    if model.title:
        heading += f": {markdown_text(model.title)}"
    main = [name for name in model.measures if name in _MAIN_MEASURES] or model.measures[:6]
    try:
        formulas = _formula_paragraphs(model, printable(model, main))
    except SymqError as error:  # a model can be shown even if its formulas cannot
        formulas = [markdown_text(str(error))]
    return [heading, *formulas, f"Measures: {', '.join(map(markdown_text, model.measures))}"]


def _verdict_paragraphs(verdict: Any) -> list[str]:
    first_line, *details = str(verdict).splitlines()
    paragraphs = [f"**{verdict.status}**{markdown_text(first_line.removeprefix(verdict.status))}"]
    paragraphs.append("\n".join(f"- {markdown_text(line.strip())}" for line in details))
    if formula := verdict._derived_formula():
        paragraphs += ["As derived:", *_formula_paragraphs(formula.model, [formula])]
    return paragraphs


def mimebundle(shown: Any) -> dict[str, str]:
    """What Jupyter shows for a formula, a derivation, a model or a verdict, by media type."""
    if isinstance(shown, Formula):
        paragraphs = _formula_paragraphs(shown.model, [shown])
        return {"text/plain": str(shown), "text/latex": paragraphs[0], "text/markdown": "\n\n".join(paragraphs)}
    if isinstance(shown, Model):
        return {"text/plain": repr(shown), "text/markdown": "\n\n".join(_model_paragraphs(shown))}
    if isinstance(shown, Steps):
        paragraphs = list(_step_paragraphs(shown, Breaker(LatexPrinter(), _CELL_WIDTH), markdown_text, "$$%s$$"))
    else:
        paragraphs = _verdict_paragraphs(shown)
    return {"text/plain": str(shown), "text/markdown": "\n\n".join(filter(None, paragraphs))}
