"""What prose says, as far as a list of words in several languages can tell. The list is in words.toml."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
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
    text = text.lower()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f\u3099\u309a]", "", unicodedata.normalize("NFKD", text)).translate(_PLAIN_LETTERS)
    return re.sub(r"[\s\-–‐]+", " ", text)


@cache
def _word_list() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "words.toml").read_text(encoding="utf-8"))


def _as_text(stem: str) -> str:
    """A stem of the list, as it would stand in folded text."""
    return _folded(stem).replace("_", " ").replace("$", " ")


@cache
def _stems() -> dict[str, list[tuple[str, str]]]:
    """Each stem with its concept, by its first two letters. Those of scripts that have no spaces are under ""."""
    stems = defaultdict(list)
    for concept, listed in _word_list()["concepts"].items():
        for stem in listed.split():
            stems["" if stem[0] >= "\u3000" else _as_text(stem)[:2]].append((_as_text(stem), concept))
    return dict(stems)


@lru_cache(maxsize=50_000)
def _stems_at(word: str) -> list[tuple[str, str]]:
    """The stems that a word begins with, and the longer ones whose first word it is."""
    spaced = f"{word} "
    near = _stems().get(spaced[:2], ())
    return [pair for pair in near if spaced.startswith(pair[0]) or pair[0].startswith((spaced, f"{word}'"))]


@cache
def _idioms() -> re.Pattern[str]:
    """A pattern for the phrases whose words must not be taken one by one. A group is named for its meaning."""
    groups = {word: "|".join(map(_as_text, listed.split())) for word, listed in _word_list()["idioms"].items()}
    return re.compile("|".join(f"(?P<{word}>{phrases})" for word, phrases in groups.items()))


def _plain(text: str) -> str:
    """Marked text as it is looked up: folded, with no maths or punctuation, and with a word for each idiom."""
    folded = re.sub(r" *[^\w'& ][^\w'&]*", " ", _folded(without_maths(text))) + " "
    return _idioms().sub(lambda idiom: f" {idiom.lastgroup} ".replace("_", " "), folded)


def _matches(plain: str) -> Iterator[tuple[int, int, str]]:
    """Where each stem stands in plain text, with its concept."""
    for word in re.finditer(r"\w+", plain):
        for stem, concept in _stems_at(word[0]):
            if plain.startswith(stem, word.start()):
                yield word.start(), word.start() + len(stem), concept
    for stem, concept in _stems()[""] if max(plain) >= "\u1100" else ():
        if (start := plain.find(stem)) >= 0:
            yield start, start + len(stem), concept


@lru_cache(maxsize=4096)
def concepts(text: str) -> frozenset[str]:
    """The concepts of words.toml that the words of a text name.

    >>> sorted(concepts("Délai d'attente"))
    ['subject', 'time', 'waiting']
    """
    return frozenset(concept for _, _, concept in _matches(_plain(text)))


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
    plain = _plain(phrase)
    spans = [(start, end) for start, end, _ in _matches(plain)]
    return [
        word[0]
        for word in re.finditer(r"[^\W\d_]{4,}", plain)
        if not time_unit(word[0]) and not any(start < word.end() and word.start() < end for start, end in spans)
    ]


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
