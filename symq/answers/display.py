"""Numbers as people and programs read them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from mpmath.libmp import to_str
from sympy import Expr, Float

from symq.symbols import quantity
from symq.vocabulary.values import SECONDS, Letters, time_unit

DIGITS = 6
DOUBLE_DIGITS = 17


def decimal(value: Expr, digits: int = DIGITS) -> str:
    """The value to so many significant digits; a whole number of modest size in full.

    >>> from sympy import Rational
    >>> decimal(Rational(2, 3)), decimal(Rational(1234567)), decimal(Rational(1, 8000000))
    ('0.666667', '1234567', '1.25e-7')
    """
    if value.is_Integer and abs(value) < 10 ** max(digits, 15):
        return str(value)
    number = value if value.is_Float else Float(value.evalf(digits + 10), digits + 10)
    if digits == DIGITS and 10**digits <= abs(number) < 10**12:  # or zeros would stand for digits that are known
        digits = len(str(int(abs(number))))
    text = to_str(number._mpf_, digits, min_fixed=-5, max_fixed=max(digits, 15))
    return text.removesuffix(".0").replace(".0e", "e").replace("e+", "e")


def exactly(value: Expr) -> str:
    """The value as a fraction or a closed form; one that has neither, to 50 digits."""
    from symq.printing.text import text

    return decimal(value, 50) if value.has(Float) else text(value)


def unit_text(time: int | None, unit: str | None) -> str:
    """`ms`, `/min` or `s^2`; nothing for a pure number."""
    if not (time and unit):
        return ""
    raised = unit if abs(time) == 1 else f"{unit}^{abs(time)}"
    return f"/{raised}" if time < 0 else raised


def shown(value: Expr, time: int | None = 0, unit: str | None = None, digits: int | None = DIGITS) -> str:
    """A value that is in seconds, written in the unit; exactly if `digits` is None.

    >>> from sympy import Rational
    >>> shown(Rational(3, 4), 1, "ms"), shown(Rational(1, 3), -1, "min")
    ('750 ms', '20/min')
    """
    label = unit_text(time, unit)
    number = converted(value, time, unit)
    text = exactly(number) if digits is None else decimal(number, digits)
    if label and digits is None and not (number.is_Integer or number.is_Float):
        text = f"({text})"
    return f"{text} {label}".replace(" /", "/").strip()


def converted(value: Expr, time: int | None, unit: str | None) -> Expr:
    """A value that is in seconds to the power `time`, as a number of the unit."""
    return value / SECONDS[unit] ** time if time and unit else value


def fitting_unit(values: Sequence[Expr], time: int | None, unit: str | None) -> str | None:
    """The user's unit, unless these times would be hard to read in it.

    >>> from sympy import Rational
    >>> fitting_unit([Rational(5, 2)], 1, "ms"), fitting_unit([Rational(1, 2)], 1, "h")
    ('s', 'ms')
    """
    largest = max(map(abs, values), default=0)
    if time != 1 or not unit or not largest >= SECONDS["ns"]:
        return unit
    fitting = [name for name, length in SECONDS.items() if length <= largest]  # from the shortest to the longest
    if largest * 100 < SECONDS[unit]:
        return fitting[-1]
    if SECONDS[unit] < 1 and min(map(abs, values)) >= 1000 * SECONDS[unit]:
        return [name for name in fitting if SECONDS[name] <= 1][-1]
    return unit


@dataclass(frozen=True)
class Units:
    """The units that the user gave times and rates in; None if there were none."""

    time: str | None = None
    rate: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, object], left: Mapping[str, object], letters: Letters) -> "Units":
        """The units in which to show times and rates, taken from those of the user's arguments.

        `given` are the arguments as typed, and `left` those that remain once some have chosen the model, as a
        distribution does. `letters` are the model's own names for quantities.
        """
        arguments = {name: value for name, value in given.items() if quantity(name)} | dict(left)
        time, rate = time_unit(arguments, letters), time_unit(arguments, letters, rates=True)
        if rate and rate == time and SECONDS[rate] < 1:  # with times in ms, people still count per second
            rate = "s"
        return cls(time, rate)

    def __call__(self, power: int | None) -> str | None:
        """The unit for a value with this power of time."""
        return self.rate if power and power < 0 else self.time


def machine(value: Expr, digits: int | None = None) -> str:
    """A number for JSON or CSV: the nearest double, or the digits asked for. One beyond a double keeps its size."""
    if digits is None and not value.is_Integer and 1e-300 < abs(double := float(value)) < 1e300:
        return repr(double)
    return decimal(value, digits or DOUBLE_DIGITS)


def json_text(content: object) -> str:
    """JSON in which a `Decimal` keeps every digit."""
    if isinstance(content, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {json_text(value)}" for key, value in content.items()) + "}"
    if isinstance(content, list):
        return "[" + ", ".join(map(json_text, content)) + "]"
    return str(content).lower() if isinstance(content, Decimal) else json.dumps(content, allow_nan=False)


def aligned(cells: Sequence[str]) -> list[str]:
    """A column of numbers with their decimal points in line."""
    parts = [cell.partition(".") for cell in cells]
    left = max((len(whole) for whole, _, _ in parts), default=0)
    right = max((len(point + rest) for _, point, rest in parts), default=0)
    return [whole.rjust(left) + (point + rest).ljust(right) for whole, point, rest in parts]


def side_by_side(columns: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table whose columns hold these texts, each set to the right."""
    widths = [max(map(len, column)) for column in columns]
    return ["  ".join(map(str.rjust, row, widths)).rstrip() for row in zip(*columns, strict=True)]


def approximation_field(labels: Mapping[str, str]) -> str:
    """The approximations that results rest on, for one cell of a file."""
    return "; ".join(f"{name}: {label}" for name, label in labels.items())


def approximation_notes(labels: Iterable[tuple[str, str]]) -> list[str]:
    """One line for each approximation, naming the results that rest on it."""
    names: dict[str, list[str]] = {}
    for name, label in labels:
        if label:
            names.setdefault(label, []).append(name)
    return [f"≈ {', '.join(found)}: approximate, by {label}" for label, found in names.items()]
