"""Reading the description of a network: lists with an entry for each station."""

from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Basic, Expr, MatrixBase, S, Symbol

from symq.derive.networks.routing import Routing
from symq.derive.rates import as_expression
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import quantity, symbol
from symq.vocabulary.values import read_number

MAX_STATIONS = 200
MAX_CLASSES = 12
INFINITE = ("inf", "infinity", "∞", "oo", "delay")


def named(stem: str, station: int | None = None, r: int = 0) -> Symbol:
    """The symbol of a station's quantity, or of the whole system's; for class r, unless r is 0."""
    if station is None:
        return symbol(stem if not r else f"{stem}_{r}" if stem in "NZ" else f"{stem}_0_{r}")
    return symbol(f"{stem}_{station}_{r}" if r else f"{stem}_{station}")


def meaning(x: Symbol) -> str:
    return found.meaning if (found := quantity(x.name)) else x.name


def is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | Basic | Mapping)
        or isinstance(value, MatrixBase)
    )


def listed(role: str, value: Any, length: int | None = None, each: str = "station") -> list[Any]:
    if not is_list(value):
        raise InvalidModel(f"{role} must be a list with an entry for each {each}, not {str(value)[:40]!r}", value)
    found = list(value)
    if length is not None and len(found) != length:
        raise InvalidModel(f"{role} has {len(found)} entries, but needs {length}, one for each {each}", value)
    return found


def entry(role: str, own: Symbol, value: object) -> Expr:
    """One number or expression, for the quantity whose symbol is `own`."""
    if own.name.startswith("c_") and str(value).lower() in INFINITE:
        return S.Infinity
    try:
        found = read_number(own.name, value) if isinstance(value, str) else as_expression(role, value)
    except InvalidParameter as error:
        raise InvalidModel(f"{role}: {error}", value) from None
    if found.is_number:
        wanted = "a whole number of at least 1" if own.is_integer else "positive" if own.is_positive else "zero or more"
        if not (found.is_positive if own.is_positive else found.is_nonnegative) or (
            own.is_integer and not found.is_Integer
        ):
            raise InvalidModel(f"{role} must be {wanted}, not {str(value)[:40]}", value)
    return found


def station_entries(role: str, stem: str, value: object, count: int, classes: int) -> dict[Symbol, Expr]:
    """What a list says about each station. With several `classes` an entry is a list, or one value for them all."""
    found = {}
    for i, item in enumerate([] if value is None else listed(role, value, count), 1):
        place = f"{role} of station {i}"
        items = listed(place, item, classes, "class") if is_list(item) else [item] * classes
        for r, part in enumerate(items, int(classes > 1)):
            if part is not None:
                found[named(stem, i, r)] = entry(place, named(stem, i, r), part)
    return found


def routing_entries(value: Any, count: int) -> Routing:
    """A matrix, or a dict from pairs of stations, as such a dict without its zeros."""
    if not isinstance(value, Mapping):
        rows = listed("routing", value.tolist() if hasattr(value, "tolist") else value, count)
        value = {
            (i, j): item
            for i, row in enumerate(rows, 1)
            for j, item in enumerate(listed(f"row {i} of routing", row, count), 1)
        }
    found = {}
    for pair, item in value.items():
        numbered = isinstance(pair, tuple) and len(pair) == 2 and all(type(x) is int for x in pair)
        if not (numbered and 1 <= pair[0] <= count and 0 <= pair[1] <= count):
            raise InvalidModel(f"routing: {pair!r} is not a pair of stations; number them from 1 to {count}", pair)
        found[pair] = entry(f"routing from station {pair[0]} to {pair[1]}", symbol(f"P_{pair[0]}_{pair[1]}"), item)
    return {pair: chance for pair, chance in found.items() if chance != 0}
