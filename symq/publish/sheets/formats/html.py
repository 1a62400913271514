"""One HTML file with no script and nothing to fetch: MathML for the formulas, and SVG for the diagrams."""

from collections.abc import Iterable
from html import escape

from symq.printing.breaking import BrokenEquation
from symq.printing.latex import is_continued
from symq.printing.mathml import mathml
from symq.printing.widths import width
from symq.publish.sheets.document import (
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

_STYLE = """
.symq { --ink: #1f3f66; --quiet: #4d4d4d; max-width: 52em; margin: 0 auto; padding: 1.5em 1em 3em; color: #111;
  background: #fff; font: 17px/1.4 "Latin Modern Roman", Cambria, Georgia, serif; counter-reset: formula;
  overflow-wrap: anywhere; }
.symq math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "Noto Sans Math",
  "DejaVu Math TeX Gyre", math; }
.symq mtable { math-style: normal; }
.symq mtd { text-align: left; text-align: -webkit-left; padding: .2em 1em .2em .1em; }
.symq h1, .symq h2, .symq h3 { color: var(--ink); line-height: 1.2; }
.symq h1 { font-size: 1.8em; margin: 0; padding-bottom: .25em; border-bottom: 1px solid; }
.symq h2 { font-size: 1.3em; margin: 1.8em 0 .3em; }
.symq h3, .symq h4 { font-size: 1em; margin: 1.3em 0 .2em; }
.symq h2, .symq h3, .symq h4 { break-after: avoid; }
.symq p { margin: .5em 0; overflow-x: auto; overflow-y: hidden; }
.symq a { color: var(--ink); }
.symq .label, .symq .note, .symq .credit, .symq .row[id]::after { color: var(--quiet); font-size: .9em; }
.symq .row { display: grid; grid-template-columns: 31% minmax(0, 1fr) auto; column-gap: 2%; align-items: center;
  padding: .15em 0; break-inside: avoid; }
.symq .row[id]::after { counter-increment: formula; content: "(" counter(formula) ")"; grid-area: 2 / 3; }
.symq .row:target { background: #eef3f9; }
.symq .label { grid-area: 2 / 1; }
.symq .main { grid-row: 2; display: flex; flex-wrap: wrap; column-gap: 1em; align-items: center;
  justify-content: space-between; }
.symq .maths, .symq .note { grid-column: 2; }
.symq .maths { overflow-x: auto; overflow-y: hidden; white-space: nowrap; padding: .3em 0; }
.symq .row .maths { container-type: inline-size; }
.symq .fit { font-size: clamp(.6em, 100cqw / var(--ems), 1em); }
.symq .wide { grid-template-columns: 2% minmax(0, 1fr) auto; }
.symq .wide .label { grid-area: 1 / 1 / 2 / 4; }
.symq .lines { display: inline-grid; grid-template-columns: auto auto; row-gap: .4em; align-items: baseline; }
.symq .lines .next { grid-column: 2; } .symq .indented { padding-left: 1em; }
.symq .word { display: inline-block; min-width: 3.2em; }
.symq .for { margin-left: 2em; }
.symq figure { margin: .8em 0; overflow-x: auto; text-align: center; }
.symq svg { max-width: 100%; }
.symq foreignObject div { display: flex; align-items: center; justify-content: center; height: 100%; font-size: 16px; }
.symq dl { margin: .5em 0; } .symq dl div { display: flex; align-items: baseline; break-inside: avoid; }
.symq dt { flex: 0 0 auto; min-width: 4.5em; padding-right: .5em; } .symq dd { margin: 0 0 .2em; }
.symq .columns { columns: 20em 2; } .symq nav a { display: block; text-decoration: none;
  padding-left: 1em; text-indent: -1em; }
.symq.dense { font-size: 14px; max-width: 80em; } .symq.dense main { columns: 30em 2; column-gap: 2em; }
.symq.dense main > :first-child { margin-top: .3em; }
@media screen and (max-width: 40em) {
  .symq { font-size: 15px; padding: 1em .5em; }
  .symq .row { grid-template-columns: 0 minmax(0, 1fr) auto; } .symq .row:has(.label) { padding-top: .5em; }
  .symq .label { grid-area: 1 / 1 / 2 / 3; } .symq .wide .label { grid-area: 1 / 1 / 2 / 3; }
  .symq .row:has(.label)[id]::after { grid-area: 1 / 3; }
  .symq .row:has(.label) .maths { grid-column: 2 / 4; }
  .symq .for { margin-left: 1em; }
}"""


def _text(text: Text) -> str:
    return inline(text, escape, mathml)


def _equation(equation: BrokenEquation) -> str:
    if len(equation.lines) == 1:
        return mathml(str(equation), True)
    first, *rest = (mathml(f"{{}} {line}", True) for line in equation.lines)
    left = mathml(equation.left, True) if equation.left else ""
    kinds = ("next indented" if is_continued(line) else "next" for line in equation.lines[1:])
    cells = "".join(f'<span class="{kind}">{line}</span>' for kind, line in zip(kinds, rest, strict=True))
    return f'<span class="lines"><span>{left}</span><span>{first}</span>{cells}</span>'


def _fitted(equation: BrokenEquation, before: str = "", condition: str = "") -> str:
    """An equation in type that shrinks to fit a narrow screen. What is still too wide scrolls."""
    ems = width(equation.left) + max(map(width, equation.lines)) + 1.5 + (3.2 if before else 0)
    after = f'<span class="for">for {mathml(condition)}</span>' if condition else ""
    ems += width(condition) + 3 if condition else 0
    return f'<span class="fit" style="--ems: {1.03 * ems:.0f}">{before}{_equation(equation)}{after}</span>'


def _row(row: Row) -> str:
    """One formula as a grid: its label, its equation, and from the third line on its `where` lines and note."""
    parts = [f'<div class="label">{_text(row.label)}</div>'] if row.label else []
    aside = f'<span class="note">{escape(row.aside)}</span>' if row.aside else ""
    parts.append(f'<div class="maths main">{_fitted(row.equation, condition=row.condition)}{aside}</div>')
    for place, equation in enumerate(row.where):
        word = f'<span class="word">{"" if place else "where"}</span>'
        parts.append(f'<div class="maths" style="grid-row: {place + 3}">{_fitted(equation, word)}</div>')
    if row.note:
        parts.append(f'<div class="note" style="grid-row: {len(row.where) + 3}">{_text(row.note)}</div>')
    kind = "row wide" if row.wide else "row"
    key = f' id="{row.key}"' if row.key else ""
    return f'<div class="{kind}"{key}>{"".join(parts)}</div>'


def _diagram(diagram: Diagram) -> str:
    def at(point: Point) -> str:
        return f"{16 * point[0]:.1f},{16 * point[1]:.1f}"

    def label(latex: str, centre: Point) -> str:
        box = f'x="{16 * centre[0] - 200:.1f}" y="{16 * centre[1] - 30:.1f}" width="400" height="60"'
        return f"<foreignObject {box}><div>{mathml(latex, True)}</div></foreignObject>"

    parts = []
    height = 16 * diagram.STATE_HEIGHT
    line = 'fill="none" stroke="currentColor"'
    for state in diagram.states:
        x, y = 16 * (state.centre[0] - state.width / 2), 16 * state.centre[1] - height / 2
        box = f'x="{x:.1f}" y="{y:.1f}" width="{16 * state.width:.1f}" height="{height}" rx="{height / 2}"'
        if state.width:
            parts.append(f"<rect {box} {line}/>")
        parts.append(label(state.label, state.centre))
    for arrow in diagram.arrows:
        parts.append(f'<path d="M{at(arrow.start)} Q{at(arrow.control)} {at(arrow.end)}" {line}/>')
        parts.append(f'<polygon points="{" ".join(map(at, arrowhead(arrow)))}" fill="currentColor"/>')
        parts.append(label(arrow.label, arrow.label_centre))
    size = f'viewBox="0,0 {at((diagram.width, diagram.height))}"'
    style = f'style="width: {diagram.width}em; min-width: {0.6 * diagram.width:.1f}em"'
    return f'<figure><svg {size} {style} role="img" aria-label="State diagram">{"".join(parts)}</svg></figure>'


def block(item: Block) -> str:
    """One block of a sheet, written out."""
    match item:
        case CheckComment():
            return ""
        case Heading(level, text, key):
            anchor = f' id="{key}"' if key else ""
            return f"<h{level + 1}{anchor}>{_text(text)}</h{level + 1}>"
        case Paragraph(text, _):
            return f"<p>{_text(text)}</p>"
        case Row():
            return _row(item)
        case Diagram():
            return _diagram(item)
        case Algorithm(lines):
            rows = (
                f'<div style="margin: .25em {1.5 * depth + 1}em">{mathml(line, True)}</div>' for depth, line in lines
            )
            return f'<div class="maths">{"".join(rows)}</div>'
        case TermList(entries, columns):
            terms = "\n".join(
                f"<div><dt>{_text(term)}</dt><dd>{_text(meaning)}</dd></div>" for term, meaning in entries
            )
            return f'<dl class="{"columns" if columns else ""}">\n{terms}\n</dl>'
        case Contents(models):
            links = "\n".join(f'<a href="#{heading.key}">{_text(heading.text)}</a>' for heading in models)
            return f"<nav>\n{links}\n</nav>"


def fragment(title: str, page: Page, blocks: Iterable[str]) -> str:
    """The sheet and its style, which touches nothing else on a page."""
    head = (
        f'<div class="symq{" dense" if page.dense else ""}">\n<h1>{escape(title)}</h1>\n<p class="credit">{CREDIT}</p>'
    )
    return "\n".join([f"<style>{_STYLE}\n</style>", head, "<main>", *blocks, "</main>", "</div>"])


def document(title: str, page: Page, blocks: Iterable[str], head: str = "", tail: str = "") -> str:
    """The whole file, from blocks that are already written. A live sheet adds to the `head`, and a `tail`."""
    printed = f"@page {{ size: {page.paper}; margin: {page.margin_mm}mm; }}"
    printed += f" @media print {{ div.symq.symq.symq {{ font-size: {page.points}pt; padding: 0; }} }}"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
{head}<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>body {{ margin: 0; }} {printed}</style>
</head>
<body>
{fragment(title, page, blocks)}
{tail}</body>
</html>
"""
