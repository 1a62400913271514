"""What an author tells symq, in a comment that begins with `symq:` or by a flag."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from sympy import Basic, Expr

from symq.core.model import Model
from symq.errors import UnreadableInput
from symq.library import catalog
from symq.parse.vocabulary import read_expression, read_relation
from symq.printing.notations import Notation, load
from symq.printing.notations.meanings import entries_for

_FORMS = "write model NAME, notation NAME, SYMBOL = MEANING, assume RELATION, skip, off or on"


@dataclass(frozen=True, eq=False)
class Instructions:
    """What the flags and the comments so far have said.

    `where` gives meanings by key, and `lines` the line of the comment that gave each. `model` lasts until a heading
    names another, `assume` until the next heading, and `off` until a comment says `on`. `skip` is for one formula.
    """

    model: Model | None = None
    notation: Notation | None = None
    where: Mapping[str, Expr] = field(default_factory=dict)
    lines: Mapping[str, int] = field(default_factory=dict)
    assume: tuple[Basic, ...] = ()
    off: bool = False
    skip: bool = False

    def with_meaning(self, typed: str, meaning: str, line: int = 0) -> "Instructions":
        """The instructions with one more symbol's meaning, as in `F = Lq`."""
        entries = entries_for(typed.strip(" $"), read_expression(meaning))
        return replace(self, where={**self.where, **entries}, lines={**self.lines, **dict.fromkeys(entries, line)})

    def after_comment(self, text: str, line: int, folder: Path) -> "Instructions":
        """The instructions after a comment in a document in `folder`.

        >>> Instructions().after_comment("model M/M/c; skip", 1, Path()).model
        <Model M/M/c>
        """
        instructions = self
        for part in re.split(r"(?<!\\);|\n|,? (?=(?:model|notation|where|assume)\b)", text):
            if part.strip():
                instructions = instructions._after_part(part.strip(), line, folder)
        return instructions

    def _after_part(self, part: str, line: int, folder: Path) -> "Instructions":
        opening = re.match(r"(?:--)?([A-Za-z-]*)[\s:=]*", part)
        assert opening
        word, rest = opening[1].lower(), part[opening.end() :]
        if word in ("skip", "ignore"):
            return replace(self, skip=True)
        if word in ("off", "on") and not rest:
            return replace(self, off=word == "off")
        if word == "model":
            return replace(self, model=None if rest == "auto" else catalog.model(_name_or_file(rest, folder)))
        if word == "notation":
            return replace(self, notation=load(_name_or_file(rest, folder)))
        if word == "assume":
            return replace(self, assume=(*self.assume, read_relation(rest)))
        if "=" in part:
            instructions = self
            for pair in re.split(r",\s+(?=[^,=()]+=)", re.sub(r"^(--)?(where|symbol)[\s:]+", "", part)):
                typed, _, meaning = pair.rpartition("=")
                instructions = instructions.with_meaning(typed, meaning.strip(), line)
            return instructions
        if part.count("/") > 1:
            return replace(self, model=catalog.model(_name_or_file(part, folder)))
        raise UnreadableInput(f"cannot follow the comment {part[:40]!r}; {_FORMS}", part)


def _name_or_file(name: str, folder: Path) -> str | Path:
    """A file that a document names must be data, and lie within the document's folder."""
    if name.lower().endswith(".py"):
        raise UnreadableInput(f"a document cannot run {name[:60]}; use a .toml model, or the flag --model", name)
    if not name.lower().endswith(".toml"):
        return name
    if not (folder / name).resolve().is_relative_to(folder.resolve()):
        raise UnreadableInput(f"{name[:60]} is not in the document's folder; move it there, or use a flag", name)
    return folder / name
