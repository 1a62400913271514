"""The vocabulary: one table of every parameter and measure, and the sympy symbols that stand for them.

>>> from symq.symbols import lam, mu, quantity
>>> lam / mu
lam/mu
>>> quantity("var_Wq").meaning, quantity("var_Wq").time
('variance of the wait in the queue', 2)
>>> quantity("lam_2").latex
'\\\\lambda_{2}'
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from sympy import Symbol

from symq.vocabulary import chains, networks, queues, service
from symq.vocabulary.quantity import Quantity, ordinal

VOCABULARY = {entry.name: entry for part in (queues, service, chains, networks) for entry in part.QUANTITIES}
# Functions take a model's parameters by position too, so their order must not change from one release to the next. A
# name that joins the vocabulary may already be a user's own, and so is still sorted as one.
_SORTED_AS_OWN = re.compile(r"threshold|ET\d*|Ct")
_PLACES = {name: place for place, name in enumerate(VOCABULARY) if not _SORTED_AS_OWN.fullmatch(name)}
_SPARE_LETTERS = {"n": "klr", "t": "xuy", "p": "qux", "z": "wuy", "s": "uvw", "a": "ruA"}


@cache
def quantity(name: str) -> Quantity | None:
    """The entry for `name`. Moments (`ES3`, `moment3_W`) and numbered classes (`lam_2`) are made on demand."""
    if name in VOCABULARY:
        return VOCABULARY[name]
    if entry := networks.numbered(name):
        return entry
    if match := re.fullmatch(r"E([SV])([2-9]|[1-9]\d)", name):
        return _moment_parameter(name, letter=match[1], order=int(match[2]))
    if match := re.fullmatch(r"moment([1-9]\d?)_(Lq|L|Wq|W)", name):
        return _moment_measure(name, variable=match[2], order=int(match[1]))
    if (match := re.fullmatch(r"(.+)_([1-9]\d*)", name)) and (stem := quantity(match[1])):
        which = {"c": "station", "mu": "number"}.get(match[1], "class")
        meaning = f"{stem.meaning}, {which} {match[2]}"
        return replace(stem, name=name, latex=_numbered(stem.latex, match[2]), meaning=meaning)
    return None


def _moment_parameter(name: str, letter: str, order: int) -> Quantity:
    what = "the service time" if letter == "S" else "a vacation"
    return Quantity(name, f"E[{letter}^{{{order}}}]", f"{ordinal(order)} moment of {what}", order, "positive")


def _moment_measure(name: str, variable: str, order: int) -> Quantity:
    _, letter, what = next(row for row in queues.VARIABLES if row[0] == variable)
    time = order if variable.startswith("W") else 0
    return Quantity(name, f"E[{letter}^{{{order}}}]", f"{ordinal(order)} moment of the {what}", time, is_measure=True)


def _numbered(latex: str, number: str) -> str:
    """The LaTeX with a class's number: inside an expectation, after a subscript that is there, or as a new one."""
    if expectation := re.fullmatch(r"(E\[\w)(.*\])", latex):
        return f"{expectation[1]}_{{{number}}}{expectation[2]}"
    if subscripted := re.fullmatch(r"([^_\[(]+)_(\w|\{[^^]*\})(\^.*|)", latex):
        base, subscript, superscript = subscripted.groups()
        return f"{base}_{{{subscript.removeprefix('{').removesuffix('}')},{number}}}{superscript}"
    return f"{latex}_{{{number}}}"


def place_among_parameters(name: str) -> int:
    """Where a name stands in a list of parameters. A user's own names all come last, and are then sorted by name."""
    return _PLACES.get(name, len(VOCABULARY))


def displaced(letters: Mapping[str, str]) -> dict[str, str]:
    """Other letters for the quantities whose usual letter has been given to something else.

    >>> displaced({"c": "s"})  # M/M/s has taken the s of a Laplace transform
    {'s': 'u'}
    """
    taken, found = set(letters.values()), {}
    for name, spares in _SPARE_LETTERS.items():
        if name in taken and letters.get(name) is None:
            found[name] = next((spare for spare in spares if spare not in taken), f"{name}'")
            taken.add(found[name])
    return found


def symbol(name: str) -> Symbol:
    """The symbol of a vocabulary name; any other name gives a positive symbol."""
    entry = quantity(name)
    return entry.symbol if entry else Symbol(name, positive=True)


lam, mu, c, K, N, k, theta, rho, a = map(symbol, ("lam", "mu", "c", "K", "N", "k", "theta", "rho", "a"))
ES, ES2, ES3, Cs, Ca, EV, EV2, Cv = map(symbol, ("ES", "ES2", "ES3", "Cs", "Ca", "EV", "EV2", "Cv"))
n, t, p, z, s = map(symbol, ("n", "t", "p", "z", "s"))
