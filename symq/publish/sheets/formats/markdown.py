"""Markdown as GitHub renders it: maths in fences, which its escaping leaves alone, and diagrams in Mermaid."""

import re
from collections.abc import Iterable

from symq.printing.breaking import BrokenEquation
from symq.printing.escaping import markdown_text
from symq.printing.latex import stacked
from symq.publish.sheets.document import (
    Algorithm,
    Block,
    CheckComment,
    Contents,
    Diagram,
    Heading,
    Page,
    Paragraph,
    Row,
    TermList,
    Text,
)
from symq.publish.sheets.formats import CREDIT, inline
from symq.vocabulary.spellings import GREEK_LETTERS

_LETTERS = {name: letter for letter, name in GREEK_LETTERS.items()} | {"lam": "λ"}


def _allowed(latex: str) -> str:
    return latex.replace(r"\operatorname", r"\mathrm")  # GitHub refuses that macro


def maths(latex: str) -> str:
    """Mathematics within a line, which may stand in a table."""
    return "$`" + _allowed(latex).replace("|", r"\vert ") + "`$"


def _text(text: Text) -> str:
    return inline(text, markdown_text, maths)


def _fence(latex: str) -> str:
    return f"```math\n{_allowed(latex)}\n```"


def _equation(equation: BrokenEquation, condition: str = "") -> str:
    body = str(equation) if len(equation.lines) == 1 else rf"\begin{{aligned}} {stacked(equation)} \end{{aligned}}"
    if condition:
        body += rf" \qquad \text{{for }} {condition}"
    return _fence(body)


def _anchor(key: str) -> str:
    return f'<a id="{key}"></a>' if key else ""


def _row(row: Row) -> str:
    label = _text(row.label)
    if row.aside:
        label = f"{label} <sub>{markdown_text(row.aside)}</sub>".lstrip()
    paragraphs = [_anchor(row.key) + label, _equation(row.equation, row.condition)]
    if row.where:
        paragraphs += ["where", *map(_equation, row.where)]
    if row.note:
        paragraphs.append(f"<sub>{_text(row.note)}</sub>")
    return "\n\n".join(filter(None, paragraphs))


def _mermaid(name: str) -> str:
    """A label as a Mermaid string, with Greek letters, and with every sign that could be markup as its code."""
    name = re.sub(r"[A-Za-z]+", lambda word: _LETTERS.get(word[0], word[0]), name).replace("*", " ")
    escaped = (letter if letter.isalnum() or letter in " (),/…" else f"#{ord(letter)};" for letter in name)
    return '"' + "".join(escaped) + '"'


def block(item: Block) -> str:
    """One block of a sheet, written out."""
    match item:
        case CheckComment(words):
            return f"<!-- symq: {words} -->"
        case Heading(level, text, key):
            return f"{_anchor(key)}\n\n{'#' * (level + 1)} {_text(text)}".lstrip()
        case Paragraph(text, _):
            return re.sub(r"^(\d*)([-+.)=])", r"\1\\\2", _text(text))  # or it would start a list
        case Row():
            return _row(item)
        case Diagram(_, _, states, arrows):
            lines = [f"  s{place}([{_mermaid(state.name)}])" for place, state in enumerate(states)]
            lines += [f"  s{arrow.source} -->|{_mermaid(arrow.name)}| s{arrow.target}" for arrow in arrows]
            return "\n".join(["```mermaid", "flowchart LR", *lines, "```"])
        case Algorithm(rows):
            body = " \\\\\n".join(r"\quad " * depth + line for depth, line in rows)
            return _fence(f"\\begin{{array}}{{l}}\n{body}\n\\end{{array}}")
        case TermList(entries, columns):
            head = "| Symbol | Meaning |" if columns else "| Key | Source |"
            return "\n".join(
                [head, "|---|---|", *(f"| {_text(term)} | {_text(meaning)} |" for term, meaning in entries)]
            )
        case Contents(models):
            return "\n".join(f"- [{_text(heading.text)}](#{heading.key})" for heading in models)


def document(title: str, page: Page, blocks: Iterable[str]) -> str:
    """The whole file, from blocks that are already written."""
    return "\n\n".join([f"# {markdown_text(title)}", CREDIT, *blocks]) + "\n"
