"""The table of the library's models and their measures, in Markdown."""

import re
from collections.abc import Iterable
from itertools import groupby

from symq.library import catalog
from symq.printing.escaping import markdown_text
from symq.publish.sheets.formats.markdown import maths
from symq.symbols import VOCABULARY, quantity

_OPENING = """# Models and measures

<!-- Written from the library by `make generate`. Do not edit. -->

A number in a name fixes its parameter (`M/M/2/10`), and a letter renames it (`M/M/m/B`). The parameters listed are one
sufficient set: `rho` or `ES` may stand in for a rate. `std_{L,W}` is short for `std_L` and `std_W`. A model with
classes, branches or stations takes their number from the numbered parameters given, such as `lam_2` or `D_3`."""
_STATISTIC = re.compile(r"(var|std|tail|cdf|pdf|quantile|lst)_(\w+)")


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _shortened(measures: Iterable[str]) -> list[str]:
    """The statistics of one kind together, as var_{L,W}."""
    names = []
    variables_by_statistic: dict[str, list[str]] = {}
    for name in measures:
        if found := _STATISTIC.fullmatch(name):
            variables_by_statistic.setdefault(found[1], []).append(found[2])
        else:
            names.append(name)
    for statistic, variables in variables_by_statistic.items():
        names.append(f"{statistic}_{{{','.join(variables)}}}" if len(variables) > 1 else f"{statistic}_{variables[0]}")
    return names


def _table(head: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [head, re.sub(r"[^|]+", "---", head), *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines)


def _row(entry: catalog.LibraryEntry) -> tuple[str, ...]:
    model = catalog.model(entry.names[0])
    return _code(entry.names), markdown_text(entry.title), _code(model.parameters), _code(_shortened(model.measures))


def contents() -> str:
    """The text of docs/models.md."""
    parts = [_OPENING]
    for folder, entries in groupby(catalog.entries(), lambda entry: entry.path.parent.name):
        parts.append(f"## {folder.replace('birth_', 'birth-').replace('_', ' ').capitalize()}")
        parts.append(_table("| Names | Model | Parameters | Measures |", map(_row, entries)))
    models = [catalog.model(name) for name in catalog.models()]
    order = {name: place for place, name in enumerate(VOCABULARY)}
    for title, kind in (("Parameters", "parameters"), ("Measures", "measures")):
        used = {name for model in models for name in getattr(model, kind)}
        names = sorted(used, key=lambda name: (order.get(name.rstrip("123"), len(order)), name))
        known = filter(None, map(quantity, names))
        rows = ((f"`{entry.name}`", maths(entry.latex), markdown_text(entry.meaning)) for entry in known)
        parts += [f"## {title}", _table("| Name | Symbol | Meaning |", rows)]
    return "\n\n".join(parts) + "\n"
