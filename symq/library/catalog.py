"""The model library, and users' own model files, which are loaded in the same way.

A library file starts with a docstring whose first line is `NAME, OTHER NAME: title`, and defines `model`.
"""

import os
import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from symq.core.model import Model
from symq.errors import SymqError, UnknownName, suggestion
from symq.library.files import is_model_file, load_file
from symq.vocabulary import kendall

_PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = _PACKAGE / "derivations" if (_PACKAGE / "derivations").is_dir() else _PACKAGE.parent / "derivations"
MAX_NAME = 200


@dataclass(frozen=True)
class LibraryEntry:
    """One file of the library: the names that it answers to, the first of which is its own, and its title."""

    names: tuple[str, ...]
    title: str
    path: Path


@cache
def entries() -> tuple[LibraryEntry, ...]:
    """The library in reading order, from its files' first lines; none of them is run."""
    found = []
    for path in sorted(FOLDER.glob("*/*.py")):
        if header := re.match(r'r?"""([^:\n]+): (.+?)\.?(?:"""|\n)', path.read_text(encoding="utf-8")):
            found.append(LibraryEntry(tuple(header[1].split(", ")), header[2], path))
    return tuple(found)


def models() -> tuple[str, ...]:
    """The name of each model in the library."""
    return tuple(entry.names[0] for entry in entries())


@cache
def _load(entry: LibraryEntry) -> Model:
    return load_file(entry.path).renamed(entry.names[0], entry.title)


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


def is_in_library(queue: Model) -> bool:
    """Whether the model is one of the library's, whatever letters or numbers its name gives it."""
    try:
        return not is_model_file(queue.name) and model(queue.name) is queue
    except SymqError:
        return False


def family_of(queue: Model) -> str:
    """The library's name for a model, whatever letters and numbers it was given: M/M/c for M/M/2."""
    return next((entry.names[0] for entry in entries() if entry.title == queue.title), queue.name)


def _plain(name: str) -> str:
    """A name without its case, spaces and dashes, so that Erlang C is erlang-c."""
    return re.sub(r"[\s_-]", "", name.lower())


@lru_cache(maxsize=256)
def _named(name: str) -> Model:
    """The library's model with this plain name, or the one that this name in Kendall's notation selects."""
    for entry in entries():
        if any(kendall.parse(known) is None and _plain(known) == _plain(name) for known in entry.names):
            return _load(entry)
    wanted = kendall.parse(name) if len(name) <= MAX_NAME else None
    if wanted and (found := _matching(wanted) or _special_case(wanted)):
        return found
    known_names = [known for entry in entries() for known in entry.names]
    remedy = suggestion(name, known_names, "`symq models` lists the library")
    raise UnknownName(f"there is no model {name[:60]!r}; {remedy}", name)


def _matching(wanted: kendall.Kendall) -> Model | None:
    """The library's model that a name in Kendall's notation fits, with its letters and numbers put in; or None.

    Of several, the most specific is taken: the one with the fewest letters to fill in.
    """
    fits = []
    for entry in entries():
        for pattern in filter(None, map(kendall.parse, entry.names)):
            if (letters := kendall.match(pattern, wanted)) is not None:
                fits.append((entry, letters))
    if not fits:
        return None
    entry, letters = min(fits, key=lambda fit: len(fit[1]))
    return _bound(_load(entry), letters)


def _special_case(wanted: kendall.Kendall) -> Model | None:
    """A model for a name that the library lacks, such as M/M/1+priority, made from one with general (G) distributions.

    The general model is given the distributions that the name asks for. It is None if no general model takes them.
    """
    arrivals, service = zip(wanted.kinds, wanted.slots, strict=False)
    any_law = ("G", "")
    # Try general service first, then general arrivals, and then both.
    for general_arrivals, general_service in ((arrivals, any_law), (any_law, service), (any_law, any_law)):
        special = [
            own if own != other else None for own, other in ((arrivals, general_arrivals), (service, general_service))
        ]
        kinds, orders = zip(general_arrivals, general_service, strict=True)
        general = _matching(replace(wanted, kinds=kinds, slots=(*orders, *wanted.slots[2:]))) if any(special) else None
        if general and hasattr(general, "of_kinds") and (found := general.of_kinds(*special)):
            laws = [letter + (f"_{order or 'k'}" if letter in "EH" else "") for letter, order in (arrivals, service)]
            name = "/".join([*laws, general.name.split("/", 2)[2]])
            return replace(found, name=name, title=f"A special case of {general.name}")
    return None


def _bound(generic: Model, letters: dict[str, str]) -> Model:
    """A library model with the letters of its name replaced as `letters` says, as c is by 2 in M/M/2.

    A number fixes its parameter, and a letter becomes another name for it.
    """
    changed = {slot: value for slot, value in letters.items() if value != slot}
    if not changed:
        return generic
    laws, counts = re.match(r"([^/]+/[^/]+)(.*)", generic.name).groups()  # type: ignore[union-attr]
    name = re.sub(r"(?<=_)[A-Za-z]", lambda slot: changed.get(slot[0], slot[0]), laws)
    name += re.sub(r"(?<=/)[A-Za-z]\b", lambda slot: changed.get(slot[0], slot[0]), counts)
    aliases = tuple((slot, value) for slot, value in changed.items() if value.isalpha())
    numbers = {slot: value for slot, value in changed.items() if value.isdigit()}
    renamed = replace(generic, name=name, aliases=aliases)
    return renamed.given(**numbers) if numbers else renamed
