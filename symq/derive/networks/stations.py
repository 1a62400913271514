"""Reading the lists that describe a network, which have an entry for each station."""

from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Basic, Expr, MatrixBase, S, Symbol

from symq.derive.networks.routing import Routing
from symq.derive.rates import as_expression
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import n, quantity, symbol
from symq.vocabulary.values import read_number

MAX_STATIONS = 200
MAX_CLASSES = 12
INFINITE = ("inf", "infinity", "∞", "oo", "delay")
ONLY_CLASS = 0  # the number of the class in a network that has just one; its names carry no class


def symbol_of(stem: str, station: int | None = None, job_class: int = ONLY_CLASS) -> Symbol:
    """The symbol of a quantity of one station, or of the whole system if there is no station.

    >>> symbol_of("D", 2), symbol_of("D", 2, 1), symbol_of("R"), symbol_of("R", None, 1), symbol_of("N", None, 1)
    (D_2, D_2_1, R, R_0_1, N_1)
    """
    if job_class == ONLY_CLASS:
        return symbol(stem if station is None else f"{stem}_{station}")
    if station is None and stem in ("N", "Z", "lam"):
        return symbol(f"{stem}_{job_class}")
    return symbol(f"{stem}_{station or 0}_{job_class}")


def class_numbers(count: int) -> list[int]:
    """The numbers by which so many classes are known."""
    return list(range(1, count + 1)) if count > 1 else [ONLY_CLASS]


def meaning(name: Symbol) -> str:
    """What the vocabulary calls a quantity."""
    found = quantity(name.name)
    return found.meaning if found else name.name


def is_list(value: object) -> bool:
    """Whether a value has entries, as a list, a tuple, an array or a matrix has."""
    if isinstance(value, MatrixBase):
        return True
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Basic | Mapping)


def listed(role: str, value: Any, length: int | None = None, each: str = "station") -> list[Any]:
    """The entries of the argument named `role`, which must be a list of that length."""
    if not is_list(value):
        raise InvalidModel(f"{role} must be a list with an entry for each {each}, not {str(value)[:40]!r}", value)
    found = list(value)
    if length is not None and len(found) != length:
        raise InvalidModel(f"{role} has {len(found)} entries, but needs {length}, one for each {each}", value)
    return found


def by_class(role: str, value: Any, classes: list[int]) -> dict[int, Any]:
    """The value for each class, from a list of them, or from one value for them all."""
    if not is_list(value):
        return dict.fromkeys(classes, value)
    return dict(zip(classes, listed(role, value, len(classes), "class"), strict=True))


def read_entry(role: str, name: Symbol, value: object) -> Expr:
    """One entry of a network's description as an exact number or expression, for the quantity with the symbol `name`.

    A number must lie in that symbol's range, and servers may be infinite. `role` names the entry in messages.
    """
    if name.name.startswith("c_") and str(value).lower() in INFINITE:
        return S.Infinity
    try:
        found = read_number(name.name, value) if isinstance(value, str) else as_expression(role, value)
    except InvalidParameter as error:
        raise InvalidModel(f"{role}: {error}", value) from None
    if found.is_number:
        _check_range(role, name, found, value)
    elif found.has(n):  # a network has no state n, so a symbol of that name is the user's own
        found = found.xreplace({n: Symbol("n")})
    return found


def _check_range(role: str, name: Symbol, number: Expr, typed: object) -> None:
    """Refuse a number that the assumptions of the symbol `name` rule out. The message quotes `role` and `typed`."""
    if name.is_integer:
        wanted, fits = "a whole number of at least 1", number.is_Integer and number.is_positive
    elif name.is_positive:
        wanted, fits = "positive", number.is_positive
    else:
        wanted, fits = "zero or more", number.is_nonnegative
    if not fits:
        raise InvalidModel(f"{role} must be {wanted}, not {str(typed)[:40]}", typed)


def station_entries(role: str, stem: str, value: object, count: int, classes: list[int]) -> dict[Symbol, Expr]:
    """A map from symbols such as D_1 or D_1_2 to their values, read from a list with an entry for each station.

    `role` is the argument's name and `stem` the symbols' letter. An entry is one value for all classes, or a list by
    class. None, as an entry or as the whole list, states nothing.
    """
    found = {}
    for station, entry in enumerate([] if value is None else listed(role, value, count), 1):
        place = f"{role} of station {station}"
        for job_class, item in by_class(place, entry, classes).items():
            if item is not None:
                name = symbol_of(stem, station, job_class)
                found[name] = read_entry(place, name, item)
    return found


def routing_pairs(value: Any, count: int) -> Mapping[Any, Any]:
    """The routing as a mapping from pairs of stations, whether it was given as one or as a matrix."""
    if isinstance(value, Mapping):
        return value
    rows = listed("routing", value.tolist() if hasattr(value, "tolist") else value, count)
    return {
        (source, target): entry
        for source, row in enumerate(rows, 1)
        for target, entry in enumerate(listed(f"row {source} of routing", row, count), 1)
    }


def routing_entries(value: Any, count: int, classes: list[int]) -> dict[int, Routing]:
    """The probabilities of each class's moves, without those that are zero."""
    found: dict[int, dict[tuple[int, int], Expr]] = {job_class: {} for job_class in classes}
    for pair, entry in routing_pairs(value, count).items():
        is_pair = isinstance(pair, tuple) and len(pair) == 2 and all(type(number) is int for number in pair)
        if not (is_pair and 1 <= pair[0] <= count and 0 <= pair[1] <= count):
            raise InvalidModel(f"routing: {pair!r} is not a pair of stations; number them from 1 to {count}", pair)
        place = f"routing from station {pair[0]} to {pair[1]}"
        for job_class, item in by_class(place, entry, classes).items():
            chance = read_entry(place, symbol(f"P_{pair[0]}_{pair[1]}"), item)
            if chance != 0:
                found[job_class][pair] = chance
    return dict(found)
