"""The table of the library's models and their measures, in Markdown."""

import re
from collections.abc import Iterable
from itertools import groupby

from symq.library import catalog
from symq.printing.escaping import markdown_text
from symq.publish.sheets.formats.markdown import maths
from symq.symbols import VOCABULARY, quantity

_OPENING = """# Models and measures

<!-- Written from the library by docs/update.py. Do not edit. -->

A number in a name fixes its parameter (`M/M/2/10`), and a letter renames it (`M/M/m/B`). The parameters listed are one
sufficient set: `rho` or `ES` may stand in for a rate. `std_{L,W}` is short for `std_L` and `std_W`. A model with
classes, branches or stations takes their number from the numbered parameters given, such as `lam_2` or `D_3`."""
_STATISTIC = re.compile(r"(var|std|tail|cdf|quantile|lst)_(\w+)")


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _shortened(measures: Iterable[str]) -> list[str]:
    """The statistics of one kind together, as var_{L,W}."""
    plain, kinds = [], dict[str, list[str]]()
    for name in measures:
        if found := _STATISTIC.fullmatch(name):
            kinds.setdefault(found[1], []).append(found[2])
        else:
            plain.append(name)
    return plain + [f"{kind}_{{{','.join(of)}}}" if of[1:] else f"{kind}_{of[0]}" for kind, of in kinds.items()]


def _table(head: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [head, re.sub(r"[^|]+", "---", head), *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines)


def _row(entry: catalog.LibraryEntry) -> tuple[str, ...]:
    model = catalog.model(entry.names[0])
    return _code(entry.names), markdown_text(entry.title), _code(model.parameters), _code(_shortened(model.measures))


def contents() -> str:
    parts = [_OPENING]
    for folder, entries in groupby(catalog.entries(), lambda entry: entry.path.parent.name):
        parts.append(f"## {folder.replace('birth_', 'birth-').replace('_', ' ').capitalize()}")
        parts.append(_table("| Names | Model | Parameters | Measures |", map(_row, entries)))
    models = [catalog.model(name) for name in catalog.models()]
    order = {name: place for place, name in enumerate(VOCABULARY)}
    for title, kind in (("Parameters", "parameters"), ("Measures", "measures")):
        names = sorted(
            {x for model in models for x in getattr(model, kind)},
            key=lambda x: (order.get(x.rstrip("123"), len(order)), x),
        )
        known = (entry for name in names if (entry := quantity(name)))
        rows = ((f"`{x.name}`", maths(x.latex), markdown_text(x.meaning)) for x in known)
        parts += [f"## {title}", _table("| Name | Symbol | Meaning |", rows)]
    return "\n\n".join(parts) + "\n"
