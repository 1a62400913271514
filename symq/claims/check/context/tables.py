"""Rewriting a table as sentences, so that each cell is an equation under its row's and its column's labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symq.claims.check.context.mentions import KENDALL, tidied
from symq.claims.check.context.units import time_unit
from symq.claims.check.context.words import concepts, marked, sense, unmarked
from symq.claims.check.extract.bare import is_symbol, is_symbolic
from symq.claims.check.extract.blocks import Maths, Prose, TableBlock

_RELATION = re.compile(r"[=≈<>≤≥≠∈]|\\(?:approx|[lg]eq?|neq?|in)(?![a-z])")
_EVENT = re.compile(r"\\?(?:mathbb\{P\}|Pr?) ?(?:\\left)?[(\[][^()\[\]]*[)\]]")
_NUMBER = re.compile(r"[≈~]?\s*([\d.,]+(?:e-?\d+)?\s*(?:\\?%)?)\s*([^\W\d]{1,10}(?:/\w{1,8})?)?(?: \([^()]*\))?")
_UNIT = re.compile(r"(?:\s[(\[]|（)1?([^()\[\]]+)[)\]）]\W*$|, *(\S+)$")  # at the end of a label
Row = Sequence[Prose]


@dataclass(frozen=True)
class TableLine:
    """One row or column of a table, as sentences. Its `title` is what the other cells say of it."""

    title: str
    sentences: tuple[Prose, ...]


def _has_relation(cell: Prose) -> bool:
    return bool(_RELATION.search(_EVENT.sub("", cell.text)))


def _names_model(cell: Prose) -> bool:
    return bool(KENDALL.search(tidied(cell.text)))


def _symbol(cell: Prose) -> str:
    """The symbol that a label gives: `L_q`, `Mean wait (W_q)` or `W_q (min)`."""
    if _EVENT.fullmatch(cell.text.strip()):
        return cell.text.strip()
    words = [maths.text.strip() for maths in cell.maths]
    words = words or re.split(r"[\s,:]+", re.sub(r"(?<!\w)\((\S+)\)", r"\1", cell.text.strip()))
    symbols = [word for word in words if is_symbol(word) and (len(words) == 1 or word not in ("s", "h", "a", "A"))]
    return symbols[0] if len(symbols) == 1 or symbols and re.search(r"\bor\b", cell.text) else ""


def _is_only_symbol(cell: Prose) -> bool:
    return bool(_symbol(cell)) and not re.search(r"[^\W\d]{3}", "".join(map(str, _words_beside(cell))))


def _words_beside(cell: Prose) -> list[str]:
    words = [span for span in cell.spans if isinstance(span, str)]
    return [word.replace(_symbol(cell), "") for word in words]


def _is_value(cell: Prose) -> bool:
    """Whether a cell is a number or an expression, and nothing else."""
    text = cell.text.strip()
    if _NUMBER.fullmatch(text):
        return True
    if _unit(cell) and _symbol(cell):
        return False
    is_maths = [maths.text.strip() for maths in cell.maths] == [text] or all(map(is_symbolic, text.split()))
    return is_maths and bool(re.search(r"[^\W_]", text)) and not _names_model(cell) and not _is_only_symbol(cell)


def _is_label(cell: Prose) -> bool:
    """Whether a cell names a quantity, by a symbol or in words."""
    return not _names_model(cell) and not _has_relation(cell) and bool(_symbol(cell) or sense(_words(cell)))


def _unit(label: Prose) -> str:
    """The unit that a label gives its cells, as in `W (min)` or `λ, req/s`."""
    match = _UNIT.search(label.text)
    unit = (match[1] or match[2]) if match else ""
    return unit if unit == "%" or time_unit(unit) else ""


def _words(label: Prose) -> str:
    """What a label says in words. One such as "Agents" says how many there are."""
    words = unmarked(marked(label))
    return f"number of {words}" if concepts(words) == {"server"} and len(words.split()) == 1 else words


def _sentence(labels: Row, cell: Prose) -> Prose:
    """A cell after its labels. If it has no left side of its own, their symbol becomes one."""
    words = " ".join(_words(label) for label in labels if not _is_only_symbol(label))
    symbol = next(filter(None, map(_symbol, reversed(labels))), "")
    left = re.split("[=≈]", cell.text)[0].strip()
    has_left_side = is_symbol(left) or _EVENT.match(left)
    if not _is_value(cell) or _has_relation(cell) and (has_left_side or not symbol):
        return replace(cell, spans=(f"{words}: ", *cell.spans))
    value, unit = cell.text.strip(), ""
    if number := _NUMBER.fullmatch(value):
        value, unit = number[1], number[2] or "".join(map(_unit, labels[-1:]))
    place = cell.place
    maths = cell.maths[0] if cell.maths else Maths("", "inline", place.file, (place.line,), place.cell)
    lines = (maths.lines[0],) * (value.count("\n") + 1) if len(maths.lines) <= value.count("\n") else maths.lines
    return replace(cell, spans=(f"{words}: ", replace(maths, text=f"{symbol} = {value}", lines=lines), f" {unit}"))


def _by_row(header: Row, body: Sequence[Row]) -> Iterator[TableLine]:
    """Each row is one case, and the header says what its cells are."""
    for row in body:
        sentences, title = [], []
        for top, cell in zip(header, row, strict=False):
            is_ratio = bool(re.search(r"\w ?[/*] ?\w", top.text)) and not _symbol(top) and not _unit(top)
            if _is_label(top) and not is_ratio and (_is_value(cell) or _has_relation(cell)):
                sentences.append(_sentence([top], cell))
            elif _has_relation(cell):
                sentences.insert(0, cell)
            elif not _is_value(cell) or not sentences:
                title.append(marked(cell))
        yield TableLine(" ".join(title).strip(), tuple(sentences))


def _by_column(header: Row, body: Sequence[Row]) -> Iterator[TableLine]:
    """Each column is one case, and the first cells of a row say what its others are."""
    columns: dict[int, list[Prose]] = {0: []}
    for row in body:
        values = [cell for cell in row[1:] if _is_value(cell) or _has_relation(cell)]
        labels = [cell for cell in row[:3] if cell not in values]
        symbols = [cell for cell in labels if _is_only_symbol(cell)][:1]
        parts = [(*cell.spans, " : ") for cell in (*symbols, *(cell for cell in labels if cell not in symbols))]
        if parts:  # as a glossary would have it
            columns[0].append(replace(row[0], spans=tuple(span for part in parts for span in part)[:-1]))
        for place, cell in enumerate(row):
            if cell in values:
                columns.setdefault(place, []).append(_sentence(labels, cell))
    for place, sentences in sorted(columns.items()):
        top = header[place] if 0 < place < len(header) else None
        if top and _has_relation(top):
            yield TableLine("", (top, *sentences))
        elif len(columns) > 2 or top and _names_model(top):
            yield TableLine(marked(top) if top else "", tuple(sentences))
        else:
            yield from (TableLine("", (sentence,)) for sentence in sentences)


def table_lines(table: TableBlock) -> Iterator[TableLine]:
    """The rows or the columns of a table, whichever are its cases."""
    rows = [row for row in table.rows if row]
    while len(rows) > 1 and len(rows[0]) < len(rows[1]) - 1:  # a caption that spans the columns
        yield TableLine("", rows.pop(0))
    if not rows:
        return
    header, *body = rows
    labelled = sum(map(_is_label, header))
    header_has_values = any(_is_value(cell) or _has_relation(cell) for cell in header[1:] if "/" not in cell.text[:3])
    body_has_values = any(_is_value(cell) for row in body for cell in row[1:])
    is_swept = all(_NUMBER.fullmatch(cell.text.strip()) for row in body for cell in row)
    header_has_labels = 2 * labelled >= len(header) and any(map(_is_label, header[1:]))
    if body_has_values and header_has_labels and (is_swept or not header_has_values):
        yield from _by_row(header, body)
        return
    is_headless = (header_has_values or _is_only_symbol(header[0])) and (
        _is_label(header[0]) or _names_model(header[0])
    )
    yield from _by_column((), rows) if is_headless else _by_column(header, body)
