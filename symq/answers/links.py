"""Values that are formulas in other values, as in `K=2*c`, or `lam=N/250` where the model has no N.

Such a value is called a link. A name that only links use, like that N, is a variable of the user's own.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

from sympy import Expr, S, Symbol

from symq.algebra import numbers
from symq.answers.columns import parameters_of
from symq.core.model import Model
from symq.core.parameters import AGREEMENT
from symq.errors import InvalidParameter, UnreadableInput
from symq.symbols import quantity, symbol
from symq.vocabulary.values import MAX_LENGTH, SECONDS, Value, entry_of, is_range, read_value, unit_named

NAME = re.compile(r"[^\W\d_]\w*")
_WITH_UNIT = re.compile(r"(?P<formula>.*?(?:[\d)]|\w(?=[\s/])))\s*(?P<per>/|per\s)?\s*(?P<unit>[^\W\d_]+)")
_POWERS_OF_TIME = (0, 1, -1, 2, -2)


def operand(name: str) -> Symbol:
    """The symbol for a name in a link. A variable of the user's own may have either sign."""
    return symbol(name) if quantity(name) else Symbol(name, real=True)


@dataclass(frozen=True)
class LinkedValue:
    """The formula `text` for the value `name`: an expression, and perhaps a `unit` of time that follows it.

    `time` is the power of time that the value must have, or None if only the formula can tell. `is_per` says that the
    unit came after a stroke, as in `N/min`.
    """

    name: str
    text: str
    expr: Expr
    unit: str | None
    is_per: bool
    time: int | None

    @property
    def in_seconds(self) -> Expr:
        """The expression with its unit multiplied in."""
        return self.expr * SECONDS[self.unit] ** self.unit_power if self.unit else self.expr

    @property
    def unit_power(self) -> int:
        """The power of time that the unit after the formula stands for: 1 for a time, and -1 for a rate.

        It is that of the whole value, if that is known, and else -1 only after a stroke. In a pure number the unit
        divides, as in `a=Calls*AHT/15min`.
        """
        if self.time is None:
            return -1 if self.is_per else 1
        return self.time or -1

    def value(self, used: Mapping[str, Value]) -> Value:
        """The formula's value with its unit, where `used` gives the value of each name in it.

        Its power of time is found by evaluating it again with a second counted as 2. It raises `InvalidParameter` if
        the result does not scale as the parameter's unit must.
        """
        number = self._number(used, second=1)
        unit = self.unit or next((value.unit for value in used.values() if value.unit and value.time), None)
        if not unit:
            return Value(number)
        # A value of time to the power k grows 2^k times if a second is counted as 2.
        rescaled = self._number(used, second=2)
        powers = _POWERS_OF_TIME if self.time is None else (self.time,)
        fitting = [power for power in powers if abs(rescaled - number * S(2) ** power) <= AGREEMENT * abs(number)]
        if not fitting or (self.unit and self.is_per and self.unit_power > 0):
            raise InvalidParameter(
                f"{self.name} = {self.text[:40]} has the wrong unit of time; check the formula", self.name
            )
        # Zero fits every power, so there the written unit decides if the parameter does not.
        time = fitting[0] if number or self.time is not None or not self.unit else self.unit_power
        return Value(number, time, unit) if time else Value(number)

    def _number(self, used: Mapping[str, Value], second: int) -> Expr:
        """The formula's exact value when a second counts as `second` units of time; with 1, it is in seconds."""
        point = {operand(name): value.number * S(second) ** value.time for name, value in used.items()}
        try:
            return numbers.exact(self.in_seconds, point) * (S(second) ** self.unit_power if self.unit else 1)
        except numbers.Undefined:
            problem = f"{self.name} = {self.text[:40]} has no value here; check the formula"
            raise InvalidParameter(problem, self.name) from None


def time_of(model: Model, name: str) -> int | None:
    """The power of time in a parameter's unit, if the vocabulary or the model knows it."""
    entry = entry_of(name, model.letters)
    return entry.time if entry else model.time_power_of(name)


@lru_cache(maxsize=256)
def read_link(name: str, text: str, names: tuple[str, ...], time: int | None) -> LinkedValue:
    """Read a formula in these names. `time` is the power of time that its value must have, if that is known."""
    match = _WITH_UNIT.fullmatch(text.strip())
    unit = unit_named(match["unit"]) if match and match["unit"] not in names else None
    expr = _expression(match["formula"] if match and unit else text, names)
    if missing := sorted(free.name for free in expr.free_symbols if free.name not in names):
        raise InvalidParameter(f"{name} = {text[:40]} needs a value for {missing[0]}; add {missing[0]}=...", name)
    return LinkedValue(name, text, expr, unit, bool(match and match["per"]), time)


def _expression(text: str, names: Collection[str]) -> Expr:
    """Parse a formula in these names.

    The parser would give a name such as `Sum` or `e` its mathematical meaning. So the user's own names are replaced by
    neutral ones, and put back in the result or the error message.
    """
    from symq.parse.vocabulary import read_expression

    hidden = {name: f"x_{100 + place}" for place, name in enumerate(names) if not quantity(name)}
    others = tuple(operand(hidden.get(name, name)) for name in names)
    try:
        expr = read_expression(NAME.sub(lambda word: hidden.get(word[0], word[0]), text), others)
    except UnreadableInput as error:
        message = str(error)
        for name, stand_in in hidden.items():
            message = message.replace(stand_in, name)
        raise UnreadableInput(message, text) from None
    meanings: dict[Symbol, Symbol] = {operand(stand_in): operand(name) for name, stand_in in hidden.items()}
    return expr.xreplace(meanings)


def mentioned(name: str, values: Mapping[str, object]) -> tuple[str, ...]:
    """The names among `values` that the text of `values[name]` uses, as "2*c" uses c; none if it is no formula."""
    text = values[name]
    if not isinstance(text, str) or len(text) > MAX_LENGTH or ":" in text or is_range(text):
        return ()
    words = tuple(word for word in dict.fromkeys(NAME.findall(text)) if word in values and word != name)
    if not words or any(unit_named(word) in ("month", "year") for word in words):  # `year=360` says how long one is
        return words
    try:
        read_value("", text)
    except InvalidParameter:
        return words
    return ()  # the s of `2/s` is a unit, even beside s=3


def links_of(model: Model, values: Mapping[str, object]) -> dict[str, tuple[str, ...]]:
    """Each value that is a formula, with the names in it; but not one that the model itself reads."""
    found = {name: used for name in values if (used := mentioned(name, values))}
    left = model.specialise(values)[1] if found else {}
    return {name: used for name, used in found.items() if name in left}


def ordered_links(model: Model, values: Mapping[str, object]) -> list[tuple[LinkedValue, tuple[str, ...]]]:
    """The links among the values, each with the names in it, and each after the links that it uses."""
    pending, ordered = links_of(model, values), []
    while pending:
        name = next((name for name, used in pending.items() if pending.keys().isdisjoint(used)), None)
        if name is None:
            circle = " and ".join(pending)
            raise InvalidParameter(f"{circle} are given by each other; give one of them a number", pending)
        used = pending.pop(name)
        ordered.append((read_link(name, str(values[name]), used, time_of(model, name)), used))
    return ordered


def is_variable(model: Model, name: str) -> bool:
    """Whether a name can only be the user's own variable. N is one wherever the model has no population."""
    return name not in parameters_of(model) and (name == "N" or not (quantity(name) or re.search(r"_\d", name)))


def chosen(model: Model, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
    """`model.specialise`, once each link has been given its number and the user's variables have been taken out.

    >>> import symq
    >>> chosen(symq.model("M/M/1"), {"lam": "N/4min", "N": 30})[1]
    {'lam': Value(number=1/8, time=-1, unit='min')}
    """
    known = dict(values)
    variables: set[str] = set()
    for link, used in ordered_links(model, values):
        known[link.name] = link.value({name: read_value(name, known[name], model.letters) for name in used})
        variables.update(name for name in used if is_variable(model, name))
    return model.specialise({name: value for name, value in known.items() if name not in variables})
