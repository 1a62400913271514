"""What an author tells symq, in a comment that begins with `symq:` or by a flag."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from sympy import Basic, Expr

from symq.claims.verify import symbol_tables
from symq.core.model import Model
from symq.errors import UnreadableInput
from symq.library import catalog
from symq.parse.vocabulary import read_expression, read_relation
from symq.printing.notations import Notation, load

_FORMS = "write model NAME, notation NAME, SYMBOL = MEANING, assume RELATION, skip, off or on"


@dataclass(frozen=True, eq=False)
class Orders:
    """`where` is by key. `assume` lasts to the next heading, and `off` until a directive says `on`."""

    notation: Notation | None = None
    where: Mapping[str, Expr] = field(default_factory=dict)
    assume: tuple[Basic, ...] = ()
    off: bool = False

    def meaning(self, typed: str, text: str) -> "Orders":
        return replace(
            self, where={**self.where, **symbol_tables.entries_for(typed.strip(" $"), read_expression(text))}
        )


@dataclass(frozen=True)
class Directive:
    """The orders after a comment. `model` is one that it sets, and `automatic` says that it unsets it."""

    orders: Orders
    model: Model | None = None
    automatic: bool = False
    skip: bool = False


def _named(name: str, folder: Path) -> str | Path:
    """A file that a document names must be data, and lie within the document's folder."""
    if name.lower().endswith(".py"):
        raise UnreadableInput(f"a document cannot run {name[:60]}; use a .toml model, or the flag --model", name)
    if not name.lower().endswith(".toml"):
        return name
    if not (folder / name).resolve().is_relative_to(folder.resolve()):
        raise UnreadableInput(f"{name[:60]} is not in the document's folder; move it there, or use a flag", name)
    return folder / name


def directive(text: str, orders: Orders, folder: Path) -> Directive:
    """
    >>> directive("model M/M/c; skip", Orders(), Path()).model
    <Model M/M/c>
    """
    found = Directive(orders)
    for part in re.split(r"(?<!\\);|\n|,? (?=(?:model|notation|where|assume)\b)", text):
        word, rest = re.fullmatch(r"\s*(?:--)?([A-Za-z-]*)[\s:=]*(.*?)\s*", part).groups()  # type: ignore[union-attr]
        word, orders = word.lower(), found.orders
        if word in ("skip", "ignore"):
            found = replace(found, skip=True)
        elif word in ("off", "on") and not rest:
            orders = replace(orders, off=word == "off")
        elif word == "model" and rest == "auto":
            found = replace(found, automatic=True)
        elif word == "model":
            found = replace(found, model=catalog.model(_named(rest, folder)))
        elif word == "notation":
            orders = replace(orders, notation=load(_named(rest, folder)))
        elif word == "assume":
            orders = replace(orders, assume=(*orders.assume, read_relation(rest)))
        elif "=" in part:
            for pair in re.split(r",\s+(?=[^,=()]+=)", re.sub(r"^\s*(--)?(where|symbol)[\s:]+", "", part)):
                typed, _, meaning = pair.rpartition("=")
                orders = orders.meaning(typed, meaning.strip())
        elif part.count("/") > 1:
            found = replace(found, model=catalog.model(_named(part.strip(), folder)))
        elif part.strip():
            raise UnreadableInput(f"cannot follow the comment {part.strip()[:40]!r}; {_FORMS}", part)
        found = replace(found, orders=orders)
    return found
