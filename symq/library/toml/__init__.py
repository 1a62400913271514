"""Models as TOML files, which run no code.

A path comes in, and a `Model` goes out. `load_toml` below chooses the reader for the file's kind: chains.py, with
rules.py, or networks.py. Each reads its keys through section.py, which names the key in every message, and
expressions.py does the arithmetic.
"""

from dataclasses import replace
from pathlib import Path

from symq.core.model import Model
from symq.errors import SymqError, UnreadableInput, suggestion
from symq.files.reading import read_toml
from symq.library.toml import chains, networks
from symq.library.toml.section import FileTable

VERSION = 1
_KINDS = {
    "birth-death": chains.birth_death,
    "chain": chains.markov_chain,
    "open": networks.open_network,
    "closed": networks.closed_network,
}


def load_toml(path: Path) -> Model:
    """The model in a TOML file. Any mistake in it is reported with the file's path."""
    file = FileTable.of_file(path, read_toml(path, "model", VERSION))
    if "kind" not in file:
        raise UnreadableInput(f'{path} has no kind; add one of {", ".join(_KINDS)}, as in kind = "chain"', path)
    kind = file.text("kind")
    if kind not in _KINDS:
        remedy = suggestion(kind, _KINDS, f"use {', '.join(_KINDS)}")
        raise file.error("kind", f"there is no kind {kind[:40]!r}; {remedy}")
    try:
        model = _KINDS[kind](file)
    except SymqError as error:
        if str(error).startswith(str(path)):
            raise
        raise type(error)(f"{path}: {error}", error.culprit) from None
    file.check_whole()
    name, title = file.text("name") or path.stem, file.text("title") or model.title
    return model if (name, title) == (model.name, model.title) else replace(model, name=name, title=title)
