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
    text = read_text(path, "claims").split("\n")
    lines = [number for number, line in enumerate(text, 1) if re.match(r"\s*formula\s*=", line)]
    found: dict[str, Claim] = {}
    for place, own in enumerate(content.get("claim", [])):
        name = f"{path}: claim {place + 1}"
        if not isinstance(own, dict):
            raise UnreadableInput(f"{name} must be a table; begin it with [[claim]]", path)
        check_fields(own, _FIELDS, name)
        fields = {**{x: content[x] for x in _SHARED if x in content}, **own}
        fields |= {
            "where": {**content.get("where", {}), **own.get("where", {})},
            "assume": tuple(own.get("assume", ())),
        }
        if missing := next((x for x in ("id", "model", "formula") if x not in fields), None):
            raise UnreadableInput(f"{name} has no {missing}; add {missing} = '...'", path)
        if fields.get("expected", STATUSES[0]) not in STATUSES:
            raise UnreadableInput(f"{name}: expected must be one of {', '.join(STATUSES)}", path)
        if fields["id"] in found:
            raise UnreadableInput(f"{name}: the id {fields['id'][:40]!r} is used twice; give each claim its own", path)
        found[fields["id"]] = Claim(**fields, path=path, line=lines[place] if place < len(lines) else 1)
    return tuple(found.values())


def library_claims() -> tuple[Claim, ...]:
    """The claims that come with symq."""
    from symq.library.catalog import FOLDER

    return tuple(claim for path in sorted((FOLDER / "claims").glob("*.toml")) for claim in load_claims(path))
