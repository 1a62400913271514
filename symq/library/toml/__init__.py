"""Models as TOML files, which run no code."""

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
    file = FileTable.of_file(path, read_toml(path, "model", VERSION))
    if "kind" not in file:
        raise UnreadableInput(f'{path} has no kind; add one of {", ".join(_KINDS)}, as in kind = "chain"', path)
    if (kind := file.text("kind")) not in _KINDS:
        raise file.error(
            "kind", f"there is no kind {kind[:40]!r}; {suggestion(kind, _KINDS, 'use ' + ', '.join(_KINDS))}"
        )
    try:
        model = _KINDS[kind](file)
    except SymqError as error:
        if str(error).startswith(str(path)):
            raise
        raise type(error)(f"{path}: {error}", error.culprit) from None
    file.check_whole()
    return replace(model, name=file.text("name") or path.stem, title=file.text("title") or model.title)
