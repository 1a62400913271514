"""Rewriting a table as sentences, so that each cell is an equation under its row's and its column's labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from symq.claims.check.bare import is_symbol, is_symbolic
from symq.claims.check.marks import CELL, END, INLINE, ITEM, MATHS, Passage, unmarked
from symq.claims.check.mentions import KENDALL, tidied
from symq.claims.check.words import sense

_RELATION = re.compile(r"[=≈<>≤≥≠∈]|\\(?:approx|[lg]eq?|neq?|in)(?![a-z])")
_NUMBER = re.compile(r"[≈~]?\s*([\d.,]+(?:e-?\d+)?\s*(?:\\?%)?)\s*([^\W\d]{1,10}(?:/\w{1,8})?)?")


@dataclass(frozen=True)
class Group:
    """The cells of one row or column. It is `unclear` if nothing says how it differs from the others."""

    title: str
    passages: tuple[Passage, ...]
    unclear: bool = False


def _cells(row: Passage) -> list[Passage]:
    found, line = [], row.line
    for text in row.text.split(CELL):
        found.append(replace(row, kind=ITEM, text=text.strip(), line=line + text[: -len(text.lstrip())].count("\n")))
        line += text.count("\n")
    return found


def _symbol(text: str) -> str:
    """The symbol that a label gives: `L_q`, `Mean wait (W_q)` or `W_q (min)`."""
    words = [match[2] for match in MATHS.finditer(text)] or re.split(
        r"[\s,:]+", re.sub(r"(?<!\w)\((\S+)\)", r"\1", text)
    )
    symbols = [x for x in words if is_symbol(x.strip()) and (len(words) == 1 or x not in ("s", "h", "a", "A"))]
    return symbols[0] if len(symbols) == 1 else ""


def _is_value(text: str) -> bool:
    plain = unmarked(text).strip()
    if _NUMBER.fullmatch(plain):
        return True
    whole = MATHS.fullmatch(text) or all(map(is_symbolic, text.split()))
    cased = "cases" in plain or not _RELATION.search(plain)
    return bool(whole and cased and re.search(r"[^\W_]", plain) and not KENDALL.search(tidied(text)))


def _is_label(text: str) -> bool:
    return not KENDALL.search(tidied(text)) and not _RELATION.search(text) and bool(_symbol(text) or sense(text))


def _sentence(label: str, symbol: str, cell: Passage) -> Passage:
    label, value = " ".join(label.split()), unmarked(cell.text)
    if number := _NUMBER.fullmatch(value.strip()):
        value = f"{number[1]}{END} {number[2] or ''}" if symbol else END
    else:
        value += END
    equation = f"{INLINE}{symbol} = {value}" if symbol else f"\x02{value}"
    return replace(cell, text=f"{label}: {equation}" if _is_value(cell.text) else f"{label}: {cell.text}")


def _by_row(header: Sequence[Passage], body: Sequence[Sequence[Passage]]) -> Iterator[Group]:
    for row in body:
        pairs = list(zip(header, row, strict=False))
        claims = [(top, x) for top, x in pairs if _is_label(top.text) and (_is_value(x.text) or "=" in x.text)]
        results = pairs[pairs.index(claims[1]) :] if len(claims) > 1 and claims[0] == pairs[0] else []
        unnamed = [pair for pair in results if _NUMBER.fullmatch(unmarked(pair[1].text).strip())]
        unnamed = [(top, x) for top, x in unnamed if re.search("[/*]", top.text)]  # worked out from other columns
        others = [x for pair in pairs if pair not in (*claims, *unnamed) and (x := pair[1]).text]
        conditions = [x for x in others if _RELATION.search(x.text)]
        sentences = (
            x if "=" in x.text and not _is_value(x.text) else _sentence(top.text, _symbol(top.text), x)
            for top, x in claims
        )
        title = " ".join(x.text for x in others if x not in conditions)
        yield Group(title, (*conditions, *sentences), bool(title) and not KENDALL.search(tidied(title)))


def _by_column(header: Sequence[Passage], body: Sequence[Sequence[Passage]]) -> Iterator[Group]:
    columns: dict[int, list[Passage]] = {}
    for row in body:
        named = next((x for x in row[:3] if is_symbol(unmarked(x.text).strip()) and x is not row[-1]), None)
        values = [x for x in row[1:] if x is not named and (_is_value(x.text) or _RELATION.search(x.text))]
        values = [] if sum(is_symbol(unmarked(x.text).strip()) for x in values) > max(2, len(values) / 2) else values
        words = " ".join(x.text for x in row if x not in values and x is not named)
        symbol = unmarked(named.text).strip() if named else _symbol(words)
        if not values or named:
            parts = [named.text, words] if named else [x.text for x in row]
            columns.setdefault(0, []).append(replace(row[0], text=" : ".join(parts)))
        for place, cell in enumerate(row):
            if cell in values:
                columns.setdefault(place, []).append(_sentence(words, symbol, cell))
    for place, passages in sorted(columns.items()):
        title = header[place].text if 0 < place < len(header) else ""
        stated = [header[place]] if _RELATION.search(title) else []
        plain = bool(stated) or bool(re.search("(?i)f[oó]rm|expr|equa|ecua|val|result|wert|exact|theor|analy", title))
        unclear = len(columns.keys() - {0}) > 1 and not plain and not KENDALL.fullmatch(tidied(title).strip())
        yield Group("" if stated else title, (*stated, *passages), unclear)


def groups(rows: Sequence[Passage]) -> Iterator[Group]:
    table = [_cells(row) for row in rows]
    while len(table) > 1 and len(table[0]) < len(table[1]) - 1:
        yield Group("", tuple(table.pop(0)))
    header, *body = table
    labels = [_is_label(x.text) for x in header[1:]]
    valued = any(_is_value(x.text) and not _symbol(x.text) or "=" in x.text for x in header[1:])
    swept = _is_label(header[0].text) and all(_NUMBER.fullmatch(unmarked(x.text).strip()) for row in body for x in row)
    swept = swept and not any(_RELATION.search(x.text) for x in header)
    modelled = bool(KENDALL.search(tidied(header[0].text))) and any(
        KENDALL.search(tidied(row[0].text)) for row in body
    )  # so the first row is like the others
    if (
        body
        and labels
        and 2 * sum(labels) + swept > len(labels)
        and (swept or not valued)
        and any(_is_value(x.text) for row in body for x in row[1:])
    ):
        yield from _by_row(header, body)
    elif ((valued or _symbol(header[0].text)) and _is_label(header[0].text)) or (valued and modelled):
        yield from _by_column([], table)
    else:
        yield from _by_column(header, body)


def apart(rows: Sequence[Passage]) -> Iterator[Sequence[Passage]]:
    """Rows belong to different tables if they lie far apart, or if a gap and a ruled header follow close-set rows."""
    gaps = [0, *(x.line - before.line - before.text.count("\n") for before, x in pairwise(rows)), 0]
    start = 0
    for place in range(1, len(rows) + 1):
        if place == len(rows) or gaps[place] > 4 or (gaps[place] > 1 and gaps[place - 1 : place + 2 : 2] == [1, 2]):
            yield rows[start:place]
            start = place
