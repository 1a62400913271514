"""What prose says, as far as a list of words in several languages can tell. The list is in words.toml."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from sympy import Expr

from symq.claims.check.context.units import time_unit
from symq.claims.check.extract.blocks import Prose
from symq.parse.vocabulary import read_expression

MAX_PHRASE_WORDS = 16
OPEN, CLOSE = "\x01", "\x04"  # around each piece of maths in marked text
MATHS = re.compile(f"{OPEN}([^{CLOSE}]*){CLOSE}")
WORD = re.compile(r"[^\W\d_]{3,}|[\u3040-\u9fff]")
_NUMERAL = re.compile(r"[两二三四五六](?=[个台名位])|(?<![\w-])[a-zà-üа-яё]{3,}(?![\w-])", re.IGNORECASE)
_SYSTEM = re.compile("s[iy]stem|систем")
_PLAIN_LETTERS = str.maketrans("’łıđς", "'lidσ")  # those that have no accent to take off


def marked(prose: Prose) -> str:
    """Prose as one string, with each piece of maths between `OPEN` and `CLOSE`."""
    return "".join(span if isinstance(span, str) else f"{OPEN}{span.text}{CLOSE}" for span in prose.spans)


def unmarked(text: str) -> str:
    """Marked text with its maths as typed."""
    return text.replace(OPEN, "").replace(CLOSE, "")


def without_maths(text: str) -> str:
    """Marked text with ¤ in place of each piece of maths."""
    return MATHS.sub(" ¤ ", text)


@dataclass(frozen=True)
class Sense:
    """The quantities that a phrase may name; none, if it names something that is not in the vocabulary.

    It is `precise` if the phrase leaves no room for another meaning, and has no word that symq does not know.
    """

    meanings: tuple[Expr, ...]
    precise: bool = False


def _folded(text: str) -> str:
    """Text in small letters, without accents, and with single spaces for hyphens."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(letter))
    return re.sub(r"[\s\-–‐]+", " ", "".join(letters).translate(_PLAIN_LETTERS))


@cache
def _word_list() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "words.toml").read_text(encoding="utf-8"))


@cache
def _stems() -> dict[str, list[tuple[str, str]]]:
    """Each stem with its concept, by its first two letters. Those of scripts that have no spaces are under ""."""
    stems = defaultdict(list)
    for concept, listed in _word_list()["concepts"].items():
        for stem in listed.split():
            folded = _folded(stem).replace("_", " ").replace("$", " ")
            stems["" if stem[0] >= "\u3000" else folded[:2]].append((folded, concept))
    return dict(stems)


@lru_cache(maxsize=4096)
def concepts(text: str) -> frozenset[str]:
    """The concepts of words.toml that the words of a text name.

    >>> sorted(concepts("Délai d'attente"))
    ['subject', 'time', 'waiting']
    """
    folded = re.sub(r" *[^\w'& ][^\w'&]*", " ", _folded(without_maths(text))) + " "
    stems = _stems()
    found = {
        concept
        for word in re.finditer(r"\w+", folded)
        for stem, concept in stems.get(folded[word.start() : word.start() + 2], ())
        if folded.startswith(stem, word.start())
    }
    if not folded.isascii():
        found |= {concept for stem, concept in stems[""] if stem in folded}
    return frozenset(found)


@cache
def _numerals() -> dict[str, str]:
    return {word: digits for digits, words in _word_list()["numbers"].items() for word in words.split()}


def with_digits(text: str) -> str:
    """Text with its small numbers in digits. "One" is left alone, since it is seldom a count.

    >>> with_digits("Three tellers, one line")
    '3 tellers, one line'
    """
    return _NUMERAL.sub(lambda word: _numerals().get(word[0].lower(), word[0]), text)


def unknown_words(phrase: str) -> list[str]:
    """The longer words of a phrase that are not in the list."""
    words = re.findall(r"[^\W\d_]{4,}", phrase)
    return [word for word in words if not (concepts(word) or time_unit(word) or _SYSTEM.match(_folded(word)))]


def is_all_known(phrase: str) -> bool:
    """Whether each longer word is in the list, so that none can turn the phrase into the name of something else."""
    return not unknown_words(phrase)


def sense(phrase: str) -> Sense | None:
    """What a phrase says that a quantity is, or None if it says nothing.

    >>> sense("número medio de clientes en el sistema")
    Sense(meanings=(L, n), precise=True)
    """
    phrase = without_maths(phrase)
    if len(phrase.split()) > MAX_PHRASE_WORDS or not (found := concepts(phrase)):
        return None
    for rule in _word_list()["phrases"]["rules"]:
        if all(word[1:] not in found if word[0] == "-" else word in found for word in rule["when"].split()):
            meanings = tuple(read_expression(text) for text in rule["means"].split(", ") if text)
            return Sense(meanings, not rule.get("vague") and is_all_known(phrase))
    return None
