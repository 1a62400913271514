"""A notation, and its file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from symq.errors import UnknownName, UnreadableInput, suggestion
from symq.files.reading import check_fields, read_toml

if TYPE_CHECKING:
    from symq.core.model import Model

FOLDER = Path(__file__).parent / "data"
VERSION = 1
_FIELDS = {"version": int, "title": str, "extends": str, "highest_priority": str, "symbols": dict}


@dataclass(frozen=True)
class Notation:
    """`symbols` pairs each symbol as typed with its meaning in the vocabulary. The first for a quantity is printed.

    Quantities that it leaves out keep symq's own symbols. `highest_priority` says which class is served first.
    """

    name: str
    title: str = ""
    symbols: tuple[tuple[str, str], ...] = ()
    highest_priority: str = "first"

    @property
    def percent(self) -> str | None:
        """The letter for a percentile's level out of 100, if the notation has one."""
        return next((typed for typed, meaning in self.symbols if meaning.replace(" ", "") == "100*p"), None)

    def spellings(self, model: "Model", latex: bool = True) -> Mapping[str, str]:
        r"""How each quantity is written for a model; `.get(name)` is None where symq's own spelling serves.

        >>> import symq
        >>> letters = load("taha").spellings(symq.model("M/M/c"))
        >>> print(letters["L"], letters["a"], letters["rho"])
        L_s \rho \psi
        """
        from symq.printing.notations.spelling import Spellings

        return Spellings(self, model, latex)


def names() -> tuple[str, ...]:
    """The notations that come with symq, its own first."""
    return tuple(sorted((path.stem for path in FOLDER.glob("*.toml")), key=lambda name: (name != "symq", name)))


def load(notation: "str | os.PathLike[str] | Notation | None" = None) -> Notation:
    """The notation with this name, or the one in the file at this path."""
    if isinstance(notation, Notation):
        return notation
    if not isinstance(notation, str | os.PathLike | None):
        raise UnknownName(f"a notation is named by text such as 'taha', not by {type(notation).__name__}", notation)
    if isinstance(notation, os.PathLike) or (notation or "").lower().endswith(".toml"):
        return _checked(_read(Path(notation or "")), notation)
    return _shipped(notation or "symq")


@cache
def _shipped(name: str) -> Notation:
    plain = name.strip().lower().replace("é", "e").replace("_", "-").replace(" ", "-")
    if plain not in names():
        remedy = suggestion(name, names(), f"choose from {', '.join(names())}, or name a .toml file")
        raise UnknownName(f"there is no notation {name[:40]!r}; {remedy}", name)
    return _read(FOLDER / f"{plain}.toml")


def _read(path: Path) -> Notation:
    """The notation in a TOML file, with the symbols of any that it extends after its own."""
    content = read_toml(path, "notation", VERSION)
    check_fields(content, _FIELDS, str(path))
    base = _shipped(content["extends"]) if "extends" in content else Notation("")
    own = content.get("symbols", {})
    if wrong := next((typed for typed, meaning in own.items() if not isinstance(meaning, str)), None):
        raise UnreadableInput(f'{path}: the meaning of {wrong} must be in quotes, as in "lam/mu"', path)
    order = content.get("highest_priority", base.highest_priority)
    if order not in ("first", "last"):
        raise UnreadableInput(f'{path}: highest_priority must be "first" or "last", not {order[:20]!r}', path)
    inherited = ((typed, meaning) for typed, meaning in base.symbols if typed not in own)
    return Notation(path.stem, content.get("title", path.stem), (*own.items(), *inherited), order)


def _checked(notation: Notation, path: object) -> Notation:
    from symq.printing.notations.meanings import meanings

    try:
        meanings(notation.symbols)
    except UnreadableInput as error:
        raise UnreadableInput(f"{path}: {error}", path) from None
    return notation
