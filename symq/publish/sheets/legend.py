"""The symbols that a model's rows have used, and what each means."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symq.publish.sheets.document import Math, Text
from symq.publish.sheets.rows import Typesetter
from symq.symbols import VOCABULARY, quantity, symbol
from symq.vocabulary.quantity import Quantity
from symq.vocabulary.queues import VARIABLES

_OF_A_VARIABLE = re.compile(r"(?:var|std|tail|cdf|pdf|quantile|moment\d+)_(Lq|L|Wq|W)")
_ORDER = {name: place for place, name in enumerate(VOCABULARY)}
_OPERATORS = {
    "Coefficient": ("[z^{n}]", "coefficient of z^n in the power series of what follows"),
    "InverseLaplace": (r"\mathcal{L}^{-1}", "inverse Laplace transform"),
}


class LegendTerm(NamedTuple):
    """One line of the legend, for the quantity or operator `name`."""

    name: str
    symbol: Text
    meaning: Text


def _described(entry: Quantity, spelled: str) -> tuple[str, str]:
    """The symbol and the meaning to list for a quantity.

    One random variable stands for all the measures of it, and station or class i for all that are numbered.
    """
    if (found := _OF_A_VARIABLE.fullmatch(entry.name)) and spelled == entry.latex:
        return next((letter, f"{what}, as a random variable") for name, letter, what in VARIABLES if name == found[1])
    if found := re.fullmatch(r"[A-Za-z]+\d?_([1-9]\d*)", entry.name):
        general_symbol, in_symbol = re.subn(rf"(?<=[{{,]){found[1]}(?=\}})", "i", spelled, count=1)
        meaning, in_meaning = re.subn(
            rf"(?<=station |..class ){found[1]}\b|(?<=\(){found[1]}(?=\))", "i", entry.meaning
        )
        if in_symbol and in_meaning:
            return general_symbol, meaning.replace(", class i", ", number i")
    return spelled, entry.meaning


def place_of(name: str) -> tuple[int, int, str]:
    """A sort key: parameters, then measures, in the order of the vocabulary; then a model's own names."""
    if not (entry := quantity(name)):
        return 2, 0, name
    stem = name if re.match(r"[A-Z]_\d|p0|W0", name) else re.sub(r"(_?\d+)+$", "", name)
    return entry.is_measure, _ORDER.get(stem, _ORDER.get(name, len(_ORDER))), name


def legend(typesetter: Typesetter) -> Iterator[LegendTerm]:
    """A term for each symbol and operator that the typesetter has set, if the vocabulary explains it."""
    for name in sorted(typesetter.used):
        if name in _OPERATORS:
            spelled, meaning = _OPERATORS[name]
        elif entry := quantity(name):
            spelled, meaning = _described(entry, typesetter.style.latex(symbol(name)))
        else:
            continue
        yield LegendTerm(name, (Math(spelled),), typesetter.words(meaning))
