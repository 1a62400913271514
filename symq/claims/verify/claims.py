"""Claims files: printed formulas as data, each with its source and the verdict that it should get."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symq.errors import UnreadableInput
from symq.files.reading import check_fields, read_text, read_toml

if TYPE_CHECKING:
    from symq.claims.prove.verdict import Verdict

VERSION = 1
STATUSES = ("proved", "agrees", "refuted", "approximate", "undecided")
_SHARED = {"source": str, "model": str, "notation": str, "where": dict}
_FIELDS = {**_SHARED, "id": str, "formula": str, "measure": str, "assume": list, "expected": str, "note": str}


@dataclass(frozen=True)
class Claim:
    """One formula as a source prints it. `expected` is its status, and `line` is where it stands in its file."""

    id: str
    model: str
    formula: str
    source: str = ""
    notation: str = "symq"
    measure: str | None = None
    where: Mapping[str, str] = field(default_factory=dict, hash=False)
    assume: tuple[str, ...] = ()
    expected: str | None = None
    note: str = ""
    path: Path = Path()
    line: int = 1

    def verify(self, **options: Any) -> "Verdict":
        """The verdict. A model or notation that is a file is sought beside the claims file."""
        from symq.claims.verify.formula import verify

        model, notation = (
            self.path.parent / name if name.lower().endswith(".toml") else name for name in (self.model, self.notation)
        )
        if self.model.lower().endswith(".py"):
            raise UnreadableInput(f"{self.id}: a claims file cannot run {self.model}; use a .toml model", self.model)
        return verify(
            model,
            self.formula,
            measure=self.measure,
            where=self.where,
            assume=self.assume,
            notation=notation,
            **options,
        )


def load_claims(path: str | os.PathLike[str]) -> tuple[Claim, ...]:
    """The claims in a file. Its `source`, `model`, `notation` and `where` are the defaults of each `[[claim]]`."""
    path = Path(path)
    content = read_toml(path, "claims", VERSION)
    check_fields(content, {"version": int, **_SHARED, "claim": list}, str(path))
    defaults = {name: content[name] for name in _SHARED if name in content}
    text = read_text(path, "claims").split("\n")
    formula_lines = (number for number, line in enumerate(text, 1) if re.match(r"\s*formula\s*=", line))
    found: dict[str, Claim] = {}
    for number, table in enumerate(content.get("claim", []), 1):
        place = f"{path}: claim {number}"
        claim = Claim(**_checked_fields(table, defaults, place, path), path=path, line=next(formula_lines, 1))
        if claim.id in found:
            raise UnreadableInput(f"{place}: the id {claim.id[:40]!r} is used twice; give each claim its own", path)
        found[claim.id] = claim
    return tuple(found.values())


def _checked_fields(table: object, defaults: dict[str, Any], place: str, path: Path) -> dict[str, Any]:
    """The fields of one `[[claim]]`, over the file's defaults. `place` is how a message names it."""
    if not isinstance(table, dict):
        raise UnreadableInput(f"{place} must be a table; begin it with [[claim]]", path)
    check_fields(table, _FIELDS, place)
    fields = {**defaults, **table}
    fields["where"] = {**defaults.get("where", {}), **table.get("where", {})}
    fields["assume"] = tuple(table.get("assume", ()))
    if missing := next((name for name in ("id", "model", "formula") if name not in fields), None):
        raise UnreadableInput(f"{place} has no {missing}; add {missing} = '...'", path)
    if fields.get("expected", STATUSES[0]) not in STATUSES:
        raise UnreadableInput(f"{place}: expected must be one of {', '.join(STATUSES)}", path)
    return fields


def library_claims() -> tuple[Claim, ...]:
    """The claims that come with symq."""
    from symq.library.catalog import FOLDER

    return tuple(claim for path in sorted((FOLDER / "claims").glob("*.toml")) for claim in load_claims(path))
