"""The symbols of a notation, as entries of a symbol table."""

from functools import lru_cache

from sympy import Expr

from symq.errors import UnreadableInput
from symq.parse.keys import key_of
from symq.parse.limits import Unreadable
from symq.parse.table import entries
from symq.parse.vocabulary import read_expression


def entries_for(typed: str, meaning: Expr) -> dict[str, Expr]:
    """The table entries that give a symbol, as typed, this meaning."""
    try:
        return entries(key_of(typed), meaning)
    except Unreadable:
        raise UnreadableInput(f"{typed[:40]!r} is not a symbol; write one as in L_q, E[S^2] or C(c,a)", typed) from None


@lru_cache(maxsize=64)
def meanings(symbols: tuple[tuple[str, str], ...]) -> dict[str, Expr]:
    """Pairs of a symbol as typed and its meaning as text, by key. The first pair for a symbol counts."""
    found: dict[str, Expr] = {}
    for typed, text in symbols:
        found = {**entries_for(typed, read_expression(text)), **found}
    return found
