"""Reading plain expressions in the vocabulary, as options and data files give them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from sympy import Basic, Expr, Symbol

from symq.errors import UnreadableInput, suggestion
from symq.parse.building import Builder
from symq.parse.clauses import clauses
from symq.parse.keys import key_of
from symq.parse.limits import MAX_CHARACTERS, Unreadable
from symq.parse.table import SymbolTable, entries
from symq.symbols import VOCABULARY, quantity, symbol


def named_in(text: str) -> dict[str, Expr]:
    """The table entries for the vocabulary's names that occur in a text, such as `ES2` or `lam_3`."""
    words = sorted(set(re.findall(r"(?<![\\\w])[A-Za-z][A-Za-z0-9_]{0,40}", text[:MAX_CHARACTERS])))
    return {key_of(word).exact: symbol(word) for word in words if quantity(word)}


@lru_cache(maxsize=1)
def _basic() -> dict[str, Expr]:
    """The names that may be typed as Greek letters or run together, so that `named_in` would not find them."""
    return {**named_in("lam mu rho theta a c K N k n t p z s"), **entries(key_of("p_n"), symbol("p_n"))}


def _builder(text: str, others: Iterable[Symbol]) -> Builder:
    """A reader for this text that knows the vocabulary's names, and the symbols in `others`."""
    own = {key_of(other.name).exact: other for other in others}
    return Builder(SymbolTable({**_basic(), **named_in(text), **own}))


def _refuse_unknown(builder: Builder, text: str) -> None:
    """Raise `UnreadableInput`, with a suggestion, if the builder met a name that it does not know."""
    for name in builder.unknown.values():
        # The reader may have split a misspelt word into letters, so the message names the whole word.
        word = next((word for word in re.findall(r"\w+", text) if name in word and not quantity(word)), name)
        remedy = suggestion(word, VOCABULARY, "use the names of the vocabulary")
        raise UnreadableInput(f"there is no quantity {word[:40]!r} in {text[:60]!r}; {remedy}", text)


@lru_cache(maxsize=1024)
def read_expression(text: str, others: tuple[Symbol, ...] = ()) -> Expr:
    """An expression in the vocabulary's names, and in `others`.

    >>> read_expression("sqrt(ES2 - ES**2)/ES")
    sqrt(-ES**2 + ES2)/ES
    """
    return read_with_provisos(text, others)[0]


def read_with_provisos(text: str, others: tuple[Symbol, ...] = ()) -> tuple[Expr, list[Expr]]:
    """The same as `read_expression`, with the parts that cancelled but must have values all the same."""
    builder = _builder(text, others)
    try:
        found = clauses(text)
        if len(found) != 1 or found[0].relations or found[0].sides[0].unit:
            raise Unreadable("it must be one expression")
        expr = builder.read(found[0].sides[0])
    except Unreadable as error:
        raise UnreadableInput(f"cannot read {text[:60]!r}: {error}; write it as in lam/(c*mu)", text) from None
    _refuse_unknown(builder, text)
    return expr, builder.provisos


def read_relation(text: str, others: tuple[Symbol, ...] = ()) -> Basic:
    """A relation, or several, in the vocabulary's names and in `others`.

    >>> read_relation("1 <= n <= K")
    (1 <= n) & (n <= K)
    """
    builder = _builder(text, others)
    try:
        found = clauses(re.sub(r"\s*!=", " != ", text))
        if not found:
            raise Unreadable("it is empty")
        relation = builder.condition(found)
    except Unreadable as error:
        raise UnreadableInput(f"cannot read {text[:60]!r}: {error}; write it as in 1 <= n <= K", text) from None
    _refuse_unknown(builder, text)
    return relation
