"""A planner's words: patience, shrinkage and the staff to roster, and intervals in which nobody arrives."""

import re
from collections.abc import Iterable, Mapping

from sympy import Expr, ceiling

from symq.answers.columns import parameters_of
from symq.answers.links import mentioned
from symq.core.model import Model
from symq.errors import InvalidParameter
from symq.vocabulary.values import entry_of, read_value

PATIENCE, SHRINKAGE, STAFF = "patience", "shrinkage", "staff"
SHRINKAGE_RANGE = "the share of paid time that is lost is from 0 to under 100%, as in 35% or 0.35"


def is_planners_word(model: Model, word: str, values: Mapping[str, object]) -> bool:
    """Whether the word has a planner's meaning. It has not if it is the user's own parameter, or is in a formula."""
    in_use = any(word in mentioned(name, {**values, word: 1}) for name in values)
    return word not in parameters_of(model) and not in_use


def with_patience(model: Model, values: Mapping[str, object], unknown: str = "") -> dict[str, object]:
    """The values, with the abandonment rate that follows from a mean patience, if one is given or is the unknown."""
    if PATIENCE not in (*values, unknown) or not is_planners_word(model, PATIENCE, values):
        return dict(values)
    rate = model.letters.get("theta", "theta")
    if rate not in parameters_of(model):
        raise InvalidParameter(f"nobody gives up in {model.name}, so it takes no patience; use erlang-a", PATIENCE)
    if rate in (*values, unknown):
        raise InvalidParameter(f"patience is 1/{rate}; give only one of the two", PATIENCE)
    return {**values, rate: f"1/{PATIENCE}"}


def without_shrinkage(model: Model, values: Mapping[str, object]) -> tuple[dict[str, object], Expr | None]:
    """The values that are the model's, and the shrinkage, which is None if it was not given."""
    if SHRINKAGE not in values or not is_planners_word(model, SHRINKAGE, values):
        return dict(values), None
    share = read_value(SHRINKAGE, values[SHRINKAGE])
    if share.unit or not 0 <= share.number < 1:
        given = values[SHRINKAGE] if isinstance(values[SHRINKAGE], str) else share.number
        raise InvalidParameter(f"shrinkage cannot be {given}; {SHRINKAGE_RANGE}", SHRINKAGE)
    return {name: value for name, value in values.items() if name != SHRINKAGE}, share.number


def staff_for(servers: Expr, shrinkage: Expr, whole: bool = True) -> Expr:
    """The people to roster so that this many are serving, when each is away for the share `shrinkage` of the time.

    >>> from sympy import Integer, Rational
    >>> staff_for(Integer(13), Rational(35, 100)), staff_for(Integer(14), Rational(35, 100))
    (20, 22)
    """
    needed = servers / (1 - shrinkage)
    return ceiling(needed) if whole else needed


def is_servers(model: Model, name: str) -> bool:
    """Whether the name is that of a number of servers: c, the model's letter for it, or a station's c_2."""
    entry = entry_of(name, model.letters)
    return bool(entry and re.fullmatch(r"c(_\d+)?", entry.name))


def arrival_names(model: Model, names: Iterable[str]) -> list[str]:
    """Those of the names that say how much work arrives: an arrival rate, that of a class, or a load."""
    entries = {name: entry_of(name, model.letters) for name in names}
    return [name for name, entry in entries.items() if entry and re.fullmatch(r"(lam|a|rho)(_\d+)?", entry.name)]


def has_no_arrivals(model: Model, arguments: Mapping[str, object]) -> bool:
    """Whether the arguments say how much arrives, and that it is nothing."""
    names = arrival_names(model, arguments)
    return bool(names) and all(read_value(name, arguments[name], model.letters).number == 0 for name in names)
