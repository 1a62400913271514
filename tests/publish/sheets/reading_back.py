"""Giving `verify` each numbered formula of a sheet, as it is printed."""

import re
from typing import NamedTuple

import symq
from symq.publish.sheets.document import CheckComment, Row
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.section import section
from symq.symbols import quantity


class Reading(NamedTuple):
    model: str
    notation: str
    name: str
    text: str
    status: str
    reason: str
    is_right: bool


def _uses(text, name):
    return bool(re.search(rf"(?<![A-Za-z\\]){re.escape(name)}(?![A-Za-z_])", text))


def as_printed(row, named):
    """With its own "where" lines, and those of the model's named quantities that it uses."""
    text = str(row.equation) + rf" \qquad \text{{for }} {row.condition}" * bool(row.condition)
    where = list(row.where)
    for other in reversed(named):
        where += [other.equation, *other.where] * (_uses(" ".join(map(str, [text, *where])), other.equation.left))
    return text + r" \quad \text{where } " * bool(where) + r", \quad ".join(map(str, where))


def read_back(name, notation, measures=(), variables=None):
    model = symq.model(name)
    blocks = section(model, SheetOptions(tuple(measures), notation=notation, variables=variables)).blocks
    rows = {x.key.rpartition(":")[2]: x for x in blocks if isinstance(x, Row) and x.key}
    named = [row for key, row in rows.items() if key not in model and not quantity(key)]
    # A chain is written out for one size, which the sheet states.
    stated = next(re.search(r"model ([^;]+)", x.words)[1] for x in blocks if isinstance(x, CheckComment))
    for key, row in rows.items():
        if key in model:
            text = as_printed(row, named)
            verdict = symq.verify(stated, text, notation=notation)
            itself = model[key].approximate and "proved equal to the approximation" in verdict.reason
            right = (verdict.status in ("proved", "agrees") or itself) and verdict.measure in (
                key,
                key.replace("_i", "_1"),
                None,
            )
            yield Reading(name, notation, key, text, verdict.status, f"as {verdict.measure}: {verdict.reason}", right)
