"""PDF through Typst, which brings its own fonts. Users' words reach it only as string literals."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from tex2typst import tex2typst

from symq.errors import SymqError
from symq.printing.breaking import BrokenEquation
from symq.printing.escaping import typst_string
from symq.printing.latex import is_continued
from symq.publish.sheets.document import (
    PAPERS,
    Algorithm,
    Block,
    CheckComment,
    Contents,
    Diagram,
    Heading,
    Page,
    Paragraph,
    Point,
    Row,
    TermList,
    Text,
)
from symq.publish.sheets.formats import CREDIT, inline
from symq.publish.sheets.geometry import arrowhead

_PREAMBLE = """
#let ink = rgb("1f3f66")
#let body-font = "New Computer Modern"
#set text(font: body-font, size: size, hyphenate: false)
#set par(leading: .55em, spacing: .7em)
#show math.equation: set text(font: "New Computer Modern Math")
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: true): set block(breakable: true, spacing: 0pt)
#show heading: set text(size: size, fill: ink)
#show heading: it => { show math.equation: set text(weight: "bold"); it }
#show heading: set block(above: 1.5em, below: .8em)
#show heading.where(level: 1): set text(size: if dense { 1.1 } else { 1.25 } * size)
#show heading.where(level: 1): set block(above: if dense { 1.3em } else { 2em }, below: .7em)
#show heading.where(level: 3): set text(fill: black)
#show math.equation.where(block: false): it => context if measure(it).width < 14 * size { box(it) } else { it }
#show regex("\\S+/\\S+"): box
#let lr(body) = math.lr(body, size: 100%)
#set math.lr(size: 1em)
#set math.cases(gap: .55em)
#let quiet(body) = text(size: .9em, fill: luma(28%), body)
#let number = counter("formula")
#let fit(body) = layout(room => {
  let width = measure(body).width
  if width <= room.width { body } else { scale(room.width / width * 100%, reflow: true, box(width: width, body)) }
})
#let gap = if dense { .7em } else { 1em }
#let row(label, numbered, wide, long, leads, aside, body, ..more) = block(
  spacing: gap, breakable: long, sticky: leads, {
  let tag = if numbered { number.step(); quiet(aside + box(width: 3.3em, context number.display("(1)"))) }
  if wide and label != none { v(.25em); block(below: .65em, sticky: true, quiet(label)) }
  grid(
    columns: (if wide { 2% } else { share }, 2%, 1fr, auto), row-gutter: .7em, align: horizon,
    if not wide { quiet(label) }, none, body, align(right, tag),
    ..more.pos().map(line => (none, none, grid.cell(colspan: 2, line))).flatten(),
  )
})
#let at(x, y, body) = place(dx: x - 20em, dy: y - 3em, box(width: 40em, height: 6em, align(center + horizon, body)))
#let terms(..cells) = for (term, meaning) in cells.pos().chunks(2) {
  block(spacing: .6em, breakable: false, grid(columns: (4.5em, 1fr), column-gutter: .4em, fit(term), meaning))
}
"""
_SPELT = re.compile(r"(?<=bold\()[A-Za-z](?: [A-Za-z])+(?=\))")  # a word, which must be kerned as one
_INDENT = 'quad class("normal", "") '  # after which a sign is still spaced as one between two terms
_UNBROKEN = 8  # a row of more lines than this may run over a page break
_PAGEFUL = 50  # terms of a legend that are sure to fit on the smallest page
_OTHER_SCRIPT = re.compile("[\u0530-\u1dff\u2e80-\U0010ffff]")  # than Latin, Greek and Cyrillic
_CASES = re.compile(r"\\begin\{cases\}((?:(?!\\begin\{cases\}).)*?)\\end\{cases\}")


@lru_cache(maxsize=8192)
def _converted(latex: str) -> str:
    """LaTeX as Typst's mathematics.

    tex2typst has no display style within cases, so each list of cases is put together here.
    """
    if found := _CASES.search(latex):
        rows = [row.replace(r"\displaystyle", "").split(" & ") for row in re.split(r"\\\\(?:\[[\w.]+\])?", found[1])]
        cases = ", ".join(f"display({_converted(value)}) & quad #${_converted(when)}$" for value, when in rows)
        mark = f"cases{len(latex)}"
        around = _converted(rf"{latex[: found.start()]}\text{{{mark}}}{latex[found.end() :]}")
        return around.replace(f'"{mark}"', f"cases({cases})")
    try:
        typst = tex2typst(latex.strip(), frac_to_slash=False, optimize=False)
    except ValueError:
        raise SymqError(f"cannot set {latex[:60]!r} in a PDF; write a .tex sheet, or simpler symbols", latex) from None
    if typst.startswith(("_", "^")):
        typst = '""' + typst  # a script needs something to stand on
    return _SPELT.sub(lambda word: f'"{word[0].replace(" ", "")}"', typst)


def _text(text: Text) -> str:
    return "[" + inline(text, lambda words: f"#{typst_string(words)};", lambda maths: f"${_converted(maths)}$") + "]"


def _equation(equation: BrokenEquation, condition: str = "", word: str | None = None) -> str:
    """An equation in Typst, aligned after its left side, with a `word` such as "where" before it."""
    start = "" if word is None else f"#box(width: 3.2em, align(left, text(font: body-font)[{word}])) "
    end = f' wide "for" thick {_converted(condition)}' if condition else ""
    if len(equation.lines) == 1:
        return f"$ {start}{_converted(str(equation))}{end} $"
    left = _converted(equation.left) if equation.left else ""
    first, *rest = equation.lines
    lines = [(_INDENT if is_continued(line) else "") + _converted(line) for line in rest]
    return f"$ {start}{left} & " + r" \ & ".join([_converted(first), *lines]) + f"{end} $"


def _row(row: Row) -> str:
    """One formula, as a call of the `row` function in the sheet's Typst preamble."""
    equations = [_equation(row.equation, row.condition)]
    equations += [_equation(definition, word="" if place else "where") for place, definition in enumerate(row.where)]
    main, *more = equations if row.sure_to_fit else [f"fit({equation})" for equation in equations]
    if row.note:
        more.append(f"quiet({_text(row.note)})")
    is_long = sum(len(equation.lines) for equation in (row.equation, *row.where)) > _UNBROKEN
    flags = [str(flag).lower() for flag in (bool(row.key), row.wide, is_long, row.leads)]
    label = _text(row.label) if row.label else "none"
    return f"#row({', '.join([label, *flags, typst_string(row.aside), main, *more])})"


def _diagram(diagram: Diagram) -> str:
    def point(place: Point) -> str:
        return f"({place[0]}em, {place[1]}em)"

    def at(centre: Point, body: str) -> str:
        return f"at({centre[0]}em, {centre[1]}em, {body})"

    parts = []
    for state in diagram.states:
        outline = f"rect(width: {state.width}em, height: {diagram.STATE_HEIGHT}em, radius: 1em, stroke: .5pt)"
        if state.width:
            parts.append(at(state.centre, outline))
        parts.append(at(state.centre, f"${_converted(state.label)}$"))
    for arrow in diagram.arrows:
        path = f"curve.move({point(arrow.start)}), curve.quad({point(arrow.control)}, {point(arrow.end)})"
        parts.append(f"place(curve(stroke: .5pt, {path}))")
        parts.append(f"place(polygon(fill: black, {', '.join(map(point, arrowhead(arrow)))}))")
        parts.append(at(arrow.label_centre, f"$display({_converted(arrow.label)})$"))
    drawing = f"box(width: {diagram.width}em, height: {diagram.height}em, {{{'; '.join(parts)}}})"
    return f"#block(spacing: .9em, width: 100%, breakable: false, align(center, fit({drawing})))"


def block(item: Block) -> str:
    """One block of a sheet, written as Typst."""
    match item:
        case CheckComment():
            return ""
        case Heading(level, text, _):
            return f"#heading(level: {level}, {_text(text)})"
        case Paragraph(text, leads):
            return f"#block(sticky: {str(leads).lower()}, {_text(text)})"
        case Row():
            return _row(item)
        case Diagram():
            return _diagram(item)
        case Algorithm(lines):
            rows = ", ".join(f"pad(left: {1.5 * depth}em, $ {_converted(line)} $)" for depth, line in lines)
            return f'#row(none, false, true, false, false, "", stack(spacing: .6em, {rows}))'
        case TermList(entries, columns):
            cells = [f"{_text(term)}, {_text(meaning)}" for term, meaning in entries]
            half = (len(cells) + 1) // 2
            whole, left, right = (f"terms({', '.join(part)})" for part in (cells, cells[:half], cells[half:]))
            beside = f"grid(columns: (1fr, 1fr), column-gutter: 2em, {left}, {right})"
            beside = f"block(breakable: false, {beside})" if len(cells) <= _PAGEFUL else f"columns(2, {whole})"
            return f"#text(size: .9em, if dense {{ {whole} }} else {{ {beside} }})" if columns else f"#{whole}"
        case Contents(models):
            end = "\n#pagebreak()" if len(models) > Contents.A_PAGE else ""
            return "#block(above: 1.5em, text(size: .9em, outline(title: none, depth: 1)))" + end


def document(title: str, page: Page, blocks: Iterable[str], **output: Any) -> Any:
    """The PDF's bytes; or with `format="png"` and a `ppi`, pictures of the pages."""
    import typst

    width, height = PAPERS[page.paper]
    head = f"""block(below: .7em, text(size: 1.75em, weight: "bold", fill: ink, {typst_string(title)}))
block(spacing: .7em, line(length: 100%, stroke: .5pt + ink)); quiet({typst_string(CREDIT)})"""
    source = [
        f"#let dense = {str(page.dense).lower()}\n#let size = {page.points}pt\n#let share = {page.label_share:.0%}",
        f"#set document(title: {typst_string(title)}, date: none)",
        f'#set page(width: {width}mm, height: {height}mm, margin: {page.margin_mm}mm, numbering: "1")',
        "#set page(columns: 2)\n#set columns(gutter: 6mm)" if page.dense else "",
        _PREAMBLE,
        f'#place(top, float: true, scope: "parent", clearance: 1.6em, block(width: 100%, {{{head}}}))',
        *blocks,
    ]
    text = "\n".join(source)
    try:
        # The machine's fonts are left out, so that the bytes do not depend on them, unless a script needs them.
        return typst.compile(text.encode(), ignore_system_fonts=not _OTHER_SCRIPT.search(text), **output)
    except typst.TypstError as error:
        raise SymqError(f"Typst cannot set this sheet ({error}); write a .tex sheet instead", title) from None
