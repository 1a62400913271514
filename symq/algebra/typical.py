"""Typical values of the quantities, which decide which way round a bracket is written.

A bracket is written so that it is positive in light traffic: 1 - rho, mu - lam, K - c.
"""

from functools import lru_cache

from flint import fmpq
from sympy import Expr, Pow, exp

from symq.symbols import quantity

_TENTHS = {
    "N": 400,
    "K": 200,
    "j": 80,
    "n": 70,
    "i": 20,
    "c": 50,
    "k": 30,
    "mu": 30,
    "L": 17,
    "lam": 2,
    "rho": 2,
    "a": 3,
    "z": 5,
    "p": 5,
    "ES": 4,
    "alpha": 1,
    "EX": 15,
    "EX2": 30,
}


@lru_cache(maxsize=4096)
def typical_value(item: Expr) -> fmpq:
    """A typical size in light traffic for a symbol, or for a power, sum or the like.

    It serves only to choose which way round a bracket is written, so it need only be rough. A power is taken to be
    small, as rho^K is. Anything else gets an offset below 0.01 that depends on its name, so that two seldom tie.
    """
    if isinstance(item, Pow | exp):  # the larger the exponent, the smaller the power
        used = item.exp.free_symbols
        exponent = sum(typical_value(symbol) for symbol in used if symbol.name != "rho")
        return fmpq(1) / (10 + 50 * exponent) / (1 + len(used))
    return fmpq(_tenths(item), 10) + fmpq(sum(item_key(item).encode()) % 97, 10_000)


def _tenths(item: Expr) -> int:
    """A typical size for a symbol or a generator, in tenths."""
    if not item.is_Symbol:
        kind = type(item).__name__
        return 6 if kind.startswith(("lst_", "pgf_")) or kind.endswith("Transform") else 30  # a transform is below 1
    if (stem := item.name.split("_")[0]) in _TENTHS:
        return _TENTHS[stem]
    entry = quantity(item.name)
    if entry and entry.is_measure:
        return 1
    return 60 if item.is_integer else 9


@lru_cache(maxsize=4096)
def item_key(item: Expr) -> str:
    """A tie-break that does not depend on the order in which a field met its variables."""
    if item.is_Symbol:
        return item.name
    return f"{type(item).__name__}({','.join(map(item_key, item.args))})" if item.args else str(item)
