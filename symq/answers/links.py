"""Values that are formulas in other values, as in `K=2*c`, or `lam=N/250` where the model has no N."""

import re
from collections.abc import Mapping
from functools import lru_cache

from sympy import Expr, S, Symbol

from symq.algebra import numbers
from symq.answers.columns import parameters_of
from symq.core.model import Model
from symq.core.parameters import AGREEMENT
from symq.errors import InvalidParameter
from symq.symbols import quantity, symbol
from symq.vocabulary.values import MAX_LENGTH, SECONDS, Value, entry_of, is_range, read_value, unit_named

_WORD = re.compile(r"[A-Za-z]\w*")
_UNIT = re.compile(r"(.*?(?:[\d)]|\w(?=[\s/])))\s*(/|per\s)?\s*([^\W\d_]+)")


def _mentions(name: str, values: Mapping[str, object]) -> tuple[str, ...]:
    """The other values that this one is a formula in."""
    text = values[name]
    if not isinstance(text, str) or len(text) > MAX_LENGTH or ":" in text or is_range(text):
        return ()
    found = tuple(word for word in dict.fromkeys(_WORD.findall(text)) if word in values and word != name)
    try:
        return () if not found or read_value("", text) else found
    except InvalidParameter:
        return found


def links_of(model: Model, values: Mapping[str, object]) -> dict[str, tuple[str, ...]]:
    """Each value that is a formula, with the names in it; but not one that the model itself reads."""
    found = {name: used for name in values if (used := _mentions(name, values))}
    left = model.specialise(values)[1] if found else {}
    return {name: used for name, used in found.items() if name in left}


def is_extra(model: Model, name: str) -> bool:
    """Whether a name can only be the user's own variable."""
    return name not in parameters_of(model) and (name == "N" or not (quantity(name) or re.search(r"_\d", name)))


def chosen(model: Model, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
    """`model.specialise`, once each formula has been given its number.

    >>> import symq
    >>> chosen(symq.model("M/M/1"), {"lam": "N/4min", "N": 30})[1]
    {'lam': Value(number=1/8, time=-1, unit='min')}
    """
    links, known = links_of(model, values), dict(values)
    extras = {name for used in links.values() for name in used if is_extra(model, name)}
    while links:
        name = next((name for name, used in links.items() if links.keys().isdisjoint(used)), None)
        if name is None:
            raise InvalidParameter(f"{' and '.join(links)} are given by each other; give one of them a number", links)
        used = {x: read_value(x, known[x], model.letters) for x in links.pop(name)}
        known[name] = _value(model, name, str(values[name]), used)
    return model.specialise({name: value for name, value in known.items() if name not in extras})


@lru_cache(maxsize=64)
def _read(text: str, names: tuple[str, ...]) -> tuple[Expr, str | None, bool]:
    """The formula, the unit that follows it, and whether that is after a stroke."""
    from symq.parse.vocabulary import read_expression

    match = _UNIT.fullmatch(text.strip())
    unit = unit_named(match[3]) if match and match[3] not in names else None
    expr = read_expression(match[1] if match and unit else text, tuple(map(symbol, names)))
    return expr, unit, bool(match and match[2])


def _value(model: Model, name: str, text: str, used: dict[str, Value]) -> Value:
    expr, unit, stroke = _read(text, tuple(used))
    if missing := sorted(x.name for x in expr.free_symbols if x.name not in used):
        raise InvalidParameter(f"{name} = {text[:40]} needs a value for {missing[0]}; add {missing[0]}=...", name)
    entry = entry_of(name, model.letters)
    time = entry.time if entry else -1 if stroke else int(bool(unit))

    def number(second: int) -> Expr:
        """The value if a second were so many units of time."""
        point: dict[Symbol, Expr] = {symbol(x): value.number * S(second) ** value.time for x, value in used.items()}
        try:
            return numbers.exact(expr, point) * ((SECONDS[unit] * second) ** time if unit else 1)
        except numbers.Undefined:
            raise InvalidParameter(f"{name} = {text[:40]} has no value here; check the formula", name) from None

    found, carried = number(1), unit or next((x.unit for x in used.values() if x.unit and x.time), None)
    if carried and (abs(number(2) - found * S(2) ** time) > AGREEMENT * abs(found) or (unit and stroke and time >= 0)):
        raise InvalidParameter(f"{name} = {text[:40]} has the wrong unit of time; check the formula", name)
    return Value(found, time, carried) if carried and (time or unit) else Value(found)
