"""The symbols that a model's rows have used, and what each means."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symq.sheets.document import Math, Text
from symq.sheets.rows import Setter
from symq.symbols import VOCABULARY, quantity, symbol
from symq.vocabulary.quantity import Quantity
from symq.vocabulary.queues import VARIABLES

_OF_A_VARIABLE = re.compile(r"(?:var|std|tail|cdf|quantile|moment\d+)_(Lq|L|Wq|W)")
_ORDER = {name: place for place, name in enumerate(VOCABULARY)}
_OPERATORS = {
    "Coefficient": ("[z^{n}]", "coefficient of z^n in the power series of what follows"),
    "InverseLaplace": (r"\mathcal{L}^{-1}", "inverse Laplace transform"),
}


class Term(NamedTuple):
    """Sorted by `place`, parameters come first, in the order of the vocabulary."""

    place: tuple[int, int, str]
    symbol: Text
    meaning: Text


def _described(entry: Quantity, spelled: str) -> tuple[str, str]:
    """One random variable stands for all the measures of it, and station or class i for all that are numbered."""
    if (found := _OF_A_VARIABLE.fullmatch(entry.name)) and spelled == entry.latex:
        return next((letter, f"{what}, as a random variable") for name, letter, what in VARIABLES if name == found[1])
    if found := re.fullmatch(r"[A-Za-z]+\d?_([1-9]\d*)", entry.name):
        letter, letters = re.subn(rf"(?<=[{{,]){found[1]}(?=\}})", "i", spelled, count=1)
        meaning, words = re.subn(rf"(?<=station |..class ){found[1]}\b|(?<=\(){found[1]}(?=\))", "i", entry.meaning)
        if letters and words:
            return letter, meaning
    return spelled, entry.meaning


def legend(setter: Setter) -> Iterator[Term]:
    for name in sorted(setter.used):
        if name in _OPERATORS:
            place, (spelled, meaning) = (2, 0, name), _OPERATORS[name]
        elif entry := quantity(name):
            stem = re.sub(r"(_?\d+)+$", "", name)
            numbered = len(_ORDER) if re.match(r"[A-Z]_\d", name) else _ORDER.get(stem, len(_ORDER))
            place = entry.is_measure, _ORDER.get(name, numbered), name
            spelled, meaning = _described(entry, setter.style.latex(symbol(name)))
        else:
            continue
        yield Term(place, (Math(spelled),), setter.words(meaning))
