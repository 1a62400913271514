"""The model library, and users' own model files, which are loaded in the same way.

A library file starts with a docstring whose first line is `NAME, OTHER NAME: title`, and defines `model`.
"""

import os
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from symq.core.model import Model
from symq.errors import UnknownName, suggestion
from symq.library import kendall
from symq.library.files import is_model_file, load_file

_PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = _PACKAGE / "derivations" if (_PACKAGE / "derivations").is_dir() else _PACKAGE.parent / "derivations"
MAX_NAME = 200


@dataclass(frozen=True)
class Entry:
    names: tuple[str, ...]
    title: str
    path: Path


@cache
def entries() -> tuple[Entry, ...]:
    """The library in reading order, from its files' first lines; none of them is run."""
    found = []
    for path in sorted(FOLDER.glob("*/*.py")):
        if header := re.match(r'r?"""([^:\n]+): (.+?)\.?(?:"""|\n)', path.read_text(encoding="utf-8")):
            found.append(Entry(tuple(header[1].split(", ")), header[2], path))
    return tuple(found)


def models() -> tuple[str, ...]:
    """The name of each model in the library."""
    return tuple(entry.names[0] for entry in entries())


@cache
def _load(entry: Entry) -> Model:
    return replace(load_file(entry.path), name=entry.names[0], title=entry.title)


def model(name: "str | os.PathLike[str] | Model") -> Model:
    """The model with this name, or the one in the file at this path.

    >>> model("M|M|m|B").parameters
    ('lam', 'mu', 'm', 'B')
    """
    if isinstance(name, Model):
        return name
    if not isinstance(name, str | os.PathLike):
        raise UnknownName(f"a model is named by text such as 'M/M/1', not by {type(name).__name__}", name)
    return load_file(Path(name)) if is_model_file(name) else _named(str(name).strip())


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


@lru_cache(maxsize=256)
def _named(name: str) -> Model:
    wanted = kendall.parse(name) if len(name) <= MAX_NAME else None
    matches = []
    for entry in entries():
        for known in entry.names:
            pattern = kendall.parse(known)
            if pattern is None and _plain(known) == _plain(name):
                return _load(entry)
            if pattern and wanted and (letters := kendall.match(pattern, wanted)) is not None:
                matches.append((len(letters), entry, letters))
    if not matches:
        known_names = [known for entry in entries() for known in entry.names]
        remedy = suggestion(name, known_names, "`symq models` lists the library")
        raise UnknownName(f"there is no model {name[:60]!r}; {remedy}", name)
    _, entry, letters = min(matches, key=lambda found: found[0])
    return _bound(_load(entry), letters)


def _bound(generic: Model, letters: dict[str, str]) -> Model:
    """A number fixes its parameter, and a letter becomes another name for it."""
    changed = {slot: value for slot, value in letters.items() if value != slot}
    if not changed:
        return generic
    laws, counts = re.match(r"([^/]+/[^/]+)(.*)", generic.name).groups()  # type: ignore[union-attr]
    name = re.sub(r"(?<=_)[A-Za-z]", lambda slot: changed.get(slot[0], slot[0]), laws)
    name += re.sub(r"(?<=/)[A-Za-z]\b", lambda slot: changed.get(slot[0], slot[0]), counts)
    aliases = tuple((slot, value) for slot, value in changed.items() if value.isalpha())
    numbers = {slot: value for slot, value in changed.items() if value.isdigit()}
    return replace(generic, name=name, aliases=aliases).given(**numbers)
