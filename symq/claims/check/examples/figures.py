"""Printed numbers: how far each may have been rounded, what its unit is, and whether arithmetic bears it out."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

from sympy import Expr, Symbol

from symq.claims.check.context.units import time_unit, unit_words
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import FloatEvaluator, NoValue, is_close
from symq.claims.check.reading.names import PrintedDecimal

NEAR = 0.01  # a value that is off by less than this share is called approximate
COARSE = 0.25  # a number that rounding has moved by more than this share has too few digits to pass
_USUAL_CHANGES = (60.0, 3600.0, 1000.0)  # of the unit of time
_CHANGES_OF_UNIT = (*_USUAL_CHANGES, 24.0, 1e6, 60000.0, 1440.0)
_OTHER_SCALES = (8.0, 1024.0, 1e9, 8000.0, 8e6)

Fit = Literal["exact", "rounded", "near", "wrong"]
FITS: tuple[Fit, ...] = ("exact", "rounded", "near", "wrong")
CLOSE = FITS[:2]  # the fits that rounding explains


@dataclass(frozen=True)
class Figure:
    """A number. `spread` is how far the rounding of what it was worked out from may have moved it.

    `digit` is the size of its last digit if it is printed as one number, and 0 if it is an expression. `unit` is the
    word after it, and `seconds` the length of the unit of time in that word, if it has one.
    """

    value: float
    spread: float = 0.0
    digit: float = 0.0
    unit: str = ""
    seconds: float | None = None

    @property
    def is_telling(self) -> bool:
        """Whether it has enough digits that it would not match by chance."""
        if not self.digit:  # such as 3/7, but not 1/2
            return float(f"{self.value:.1g}") != self.value
        return abs(self.value) >= 10 * self.digit

    @property
    def is_long(self) -> bool:
        """Whether it has three digits or more, so that even as a given it was probably rounded."""
        return abs(self.value) >= 100 * self.digit

    @property
    def rounding(self) -> float:
        """How far from the true value it may be, as a number that a later line uses."""
        is_round = abs(self.value) < 10 * self.digit or self.digit >= 1 or (4 * self.value).is_integer()
        return self.spread + (0 if is_round else self.digit)

    def in_unit_of(self, other: "Figure") -> "Figure":
        """The same time or rate in another figure's unit, if both have one."""
        if not (self.seconds and other.seconds and (unit := time_unit(other.unit))):
            return self
        return self.times((self.seconds / other.seconds) ** (-1 if unit.is_rate else 1))

    def times(self, scale: float) -> "Figure":
        """The figure multiplied by a number."""
        return replace(self, value=self.value * scale, spread=self.spread * scale, digit=self.digit * scale)


def last_digit(text: str) -> float:
    """The size of a numeral's last digit: 0.01 for 2.85."""
    digits, _, exponent = text.lower().partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


class _Arithmetic(FloatEvaluator):
    patience = 900

    def symbol(self, symbol: Symbol) -> float:
        if not isinstance(symbol, PrintedDecimal):
            raise NoValue
        return float(symbol.name)


def spread_of(
    value: float, evaluate: Callable[[object, float], float], roundings: Iterable[tuple[object, float]]
) -> Figure:
    """A value with its spread. `evaluate(source, shift)` gives it with one of its rounded sources moved."""
    spread = 0.0
    for source, rounding in roundings:
        for shift in (rounding / 2, -rounding / 2) if rounding else ():
            try:
                spread += abs(evaluate(source, shift) - value)
            except NoValue:
                spread += abs(value)
    return Figure(value, spread)


def worked_out(expr: Expr) -> Figure:
    """The value of an expression in numbers, whose decimals may have been rounded."""

    def evaluate(decimal: object, shift: float) -> float:
        numbers = _Arithmetic()
        if isinstance(decimal, PrintedDecimal):
            numbers.bound[decimal] = float(decimal.name) + shift
        return numbers(expr)

    decimals = list(expr.atoms(PrintedDecimal))[:40]
    roundings = [(one, Figure(float(one.name), digit=last_digit(one.name)).rounding) for one in decimals]
    return spread_of(evaluate(None, 0.0), evaluate, roundings)


def figure_of(equation: Equation, place: int) -> Figure:
    """The number that a side is, with its last digit and its unit. It raises `NoValue` if the side has none."""
    statement, side = equation.statement, equation.statement.sides[place]
    found = worked_out(equation.sides[place])
    is_last = place == len(statement.sides) - 1
    unit = f"{side.unit} {unit_words(statement.after) if is_last else ''}".strip()
    seconds = time.seconds if (time := time_unit(unit)) else None
    tokens = [token for token in side.tokens if token.text not in ("{", "}")]
    shape = " ".join(token.text if token.text == "10" and at else token.kind for at, token in enumerate(tokens))
    numeral = next(token.text for token in tokens if token.kind == "NUM") if "NUM" in shape else ""
    if not re.fullmatch(r"(ADD )?NUM( PERCENT| MUL 10 POW( ADD)? (NUM|10))?", shape):
        return Figure(found.value, found.spread, 0.0, unit, seconds)
    scale = abs(found.value / float(numeral)) if float(numeral) else 1.0
    return Figure(found.value, 0.0, last_digit(numeral) * scale, unit, seconds)


def fit(true: Figure, printed: Figure, may_convert: bool = False) -> Fit:
    """How well a printed number matches a value. It may be rounded or cut short, or be a percentage.

    If it `may_convert`, it may also be in another unit of time.
    """
    return _fit(nearest(true, printed, may_convert), printed)


def nearest(true: Figure, printed: Figure, may_convert: bool) -> Figure:
    """A value in the unit in which a printed number fits it best."""
    scales = [1.0]
    if may_convert:
        changes = _CHANGES_OF_UNIT if printed.seconds or true.seconds else _USUAL_CHANGES
        scales += [scale**power for scale in changes for power in (1, -1)]
    if re.match(r"%|per ?cent|pour ?cent|por ?c|prozent", printed.unit):
        scales.append(100.0)
    if not printed.is_telling:  # some change of unit would bring anything near a short number
        scales = [scale for scale in scales if scale == 1 or is_close(true.value * scale, printed.value, 0.1)]
    return min(map(true.times, scales), key=lambda one: FITS.index(_fit(one, printed)))


def in_likeliest_unit(true: Figure, printed: Figure) -> Figure:
    """A time of unknown unit, as near as a usual change of unit brings it to a printed one."""
    scaled = [true, *(true.times(scale**power) for scale in _USUAL_CHANGES for power in (1, -1))]
    is_comparable = printed.seconds and not true.seconds and true.value * printed.value > 0
    return min(scaled, key=lambda one: abs(math.log(one.value / printed.value))) if is_comparable else true


def _fit(true: Figure, printed: Figure) -> Fit:
    """How well a printed number matches a value in the same unit."""
    value, spread = true.value, true.spread
    gap = abs(value - printed.value)
    leeway = printed.digit * (0.5001 if printed.digit >= 1 else 0.9999)  # decimals may be cut short
    if printed.value and printed.digit and gap < leeway and gap > max(COARSE * abs(value), spread):
        is_rounded_up = abs(printed.value) > 2 * abs(value)  # as 0.001 is for 0.0004, whose nearest is 0.000
        return "wrong" if is_rounded_up else "near"
    if math.isclose(value, printed.value, abs_tol=0 if printed.value else 1e-13) or gap < leeway:
        return "exact"
    if gap <= spread + printed.spread + leeway:
        return "rounded"
    is_whole_part = printed.digit == 1 and gap < min(0.9999, abs(value) / 2)
    return "near" if gap <= NEAR * abs(value) or is_whole_part else "wrong"


def differs_by_unit(one: Figure, other: Figure) -> bool:
    """Whether two numbers may be one quantity in two units, such as bits and bytes, though neither is named."""
    percent = () if one.seconds or other.seconds else (100.0,)
    scales = (scale**power for scale in (*_CHANGES_OF_UNIT, *_OTHER_SCALES, *percent) for power in (1, -1))
    return any(_fit(one.times(scale), other) in CLOSE for scale in scales)


def has_digits_swapped(true: Figure, printed: Figure) -> bool:
    """Whether a number of three digits or more is a value with two neighbouring digits exchanged, as 0.346 is 0.364."""
    if not printed.digit or not printed.is_long:
        return False
    right, typed = (str(round(abs(figure.value) / printed.digit)) for figure in (true, printed))
    swaps = (typed[:at] + typed[at + 1] + typed[at] + typed[at + 2 :] for at in range(len(typed) - 1))
    return right != typed and right in swaps
