"""What prose says, as far as a list of words in several languages can tell."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from sympy import Expr

from symq.parse.vocabulary import read_expression

MAX_PHRASE_WORDS = 16


@dataclass(frozen=True)
class Sense:
    """The quantities that a phrase may name; none, if it names something that is not in the vocabulary."""

    meanings: tuple[Expr, ...]
    vague: bool = False


def _plain(text: str) -> str:
    letters = (x for x in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(x))
    return re.sub(r"[\s\-–‐]+", " ", "".join(letters).replace("’", "'").replace("ł", "l").replace("ı", "i"))


@cache
def _content() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "words.toml").read_text(encoding="utf-8"))


@cache
def _stems() -> tuple[dict[str, list[tuple[str, str]]], list[tuple[str, str]]]:
    """Each stem with its concept: by its first two letters, or in a list if its script has no spaces."""
    spaced: dict[str, list[tuple[str, str]]] = {}
    unspaced: list[tuple[str, str]] = []
    for concept, listed in _content()["concepts"].items():
        for stem in listed.split():
            plain = _plain(stem).replace("_", " ").replace("$", " ")
            (unspaced if stem[0] >= "\u3000" else spaced.setdefault(plain[:2], [])).append((plain, concept))
    return spaced, unspaced


@lru_cache(maxsize=2048)
def concepts(text: str) -> frozenset[str]:
    """
    >>> sorted(concepts("Délai d'attente"))
    ['subject', 'time', 'waiting']
    """
    plain = re.sub(r" *[^\w'& ][^\w'&]*", " ", _plain(text)) + " "
    spaced, unspaced = _stems()
    found = {
        concept
        for word in re.finditer(r"\w+", plain)
        for stem, concept in spaced.get(plain[word.start() : word.start() + 2], ())
        if plain.startswith(stem, word.start())
    }
    return frozenset(found if plain.isascii() else found | {concept for stem, concept in unspaced if stem in plain})


def is_plain(phrase: str) -> bool:
    """Whether each of a phrase's longer words is known, so that none can turn it into the name of something else."""
    known = {"system", "systeme", "sistema", "systemu", "системе"}
    return all(concepts(word) or _plain(word) in known for word in re.findall(r"[^\W\d_]{4,}", phrase))


def sense(phrase: str) -> Sense | None:
    """
    >>> sense("número medio de clientes en el sistema").meanings[0]
    L
    """
    if len(phrase.split()) > MAX_PHRASE_WORDS or not (found := concepts(phrase)):
        return None
    for rule in _content()["phrases"]["rules"]:
        if all(x[1:] not in found if x[0] == "-" else x in found for x in rule["when"].split()):
            return Sense(tuple(map(read_expression, filter(None, rule["means"].split(", ")))), rule.get("vague", False))
    return None
