"""Saying what was taken for a document's models and symbols."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from sympy import Expr

from symq.claims.check.readings import Reading
from symq.claims.verify import showing, symbol_tables
from symq.parse.table import HOLE
from symq.printing.notations import load, names
from symq.symbols import n

MAX_LISTED = 24


def _notation(meanings: Counter[tuple[str, Expr]]) -> str:
    """The shipped notation that agrees best with the meanings, if it agrees on three and differs on none."""
    scores = {}
    for name in names():
        own = symbol_tables.meanings(load(name).symbols)
        same = [own[key] == meaning for key, meaning in meanings if key in own]
        scores[name] = sum(same) - 2 * same.count(False)
    best = max(scores, key=scores.__getitem__)
    return f" (nearest notation: {best})" if scores[best] > 3 else ""


def assumed(file: str, readings: Sequence[Reading]) -> Iterator[str]:
    spans: dict[str, list[str]] = {}
    for name, run in groupby(readings, lambda x: x.model.name):
        lines = [line for x in run for line in x.statement.lines()]
        spans.setdefault(name, []).append(f"{lines[0]}-{lines[-1]}" if lines[0] != lines[-1] else str(lines[0]))
    if spans:
        listed = (f"{name} at {', '.join(x[:4])}{', ...' * (len(x) > 4)}" for name, x in spans.items())
        yield f"{file}: models: {'; '.join(listed)}"
    meanings: Counter[tuple[str, Expr]] = Counter()
    said: dict[str, dict[str, None]] = {}
    for reading in readings:
        for key, typed in reading.used.items():
            if typed and (key in reading.picked or len(typed) < 3) and "#" not in key:
                meaning = reading.table.meanings[key].xreplace({HOLE: n})
                meanings[key, meaning] += 1
                text = showing.reading(reading.model, [meaning])
                said.setdefault(typed, {})[text if len(text) < 30 else "as defined"] = None
    pairs = [f"{typed} = {' or '.join(x)}" for typed, x in said.items() if [typed.lstrip("\\")] != list(x)]
    if pairs:
        more = ", ..." * (len(pairs) > MAX_LISTED)
        yield f"{file}: symbols: {', '.join(pairs[:MAX_LISTED])}{more}{_notation(meanings)}"
