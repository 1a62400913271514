"""Numbers as they are printed: each stands for a range, since it may have been rounded or cut short."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import ctx
from sympy import Dummy, Expr, Float, Rational

from symq.algebra.numbers import Balls, Imprecise
from symq.errors import SymqError
from symq.parse import arithmetic
from symq.parse.building import Builder
from symq.parse.clauses import Side
from symq.parse.table import SymbolTable

SLACK = 1e-11
CLOSE = 0.005  # a miss this small, of a unit or two in the last place, may come from rounding on the way
_SECONDS = {
    r"ms|msecs?|milli\w+|мс": 1e-3,
    r"[µμu]s|micro\w+": 1e-6,
    r"s|secs?|seg|sek|se[ckg][ou]nd\w*|detik|сек\w*|秒": 1.0,
    r"mins?|mn|minut\w*|menit|мин\w*|分钟?": 60.0,
    r"h|hrs?|hours?|heures?|horas?|or[ae]|stunden?|std|uur|jam|час\w*|小时|時間": 3600.0,
    r"days?|jours?|d[ií]as?|giorn[oi]|tage?n?|hari|дн\w+|день|сут\w+|天": 86400.0,
}
CONVERSIONS = (60, 3600, 1000, 24, 1440, 86400, 60_000, 10**6, 10**9, 1024, 3_600_000)
_LITERAL = re.compile(r"(-?)([\d.]+)(?:(?:[eE]|\*10\^[{(]?)([-+]?\d{1,3})[})]?)?(%?)")


@dataclass(frozen=True)
class Figure:
    """A value between `low` and `high`. A printed one has `digits` that count, the last of them worth `step`."""

    value: float
    low: float
    high: float
    step: float = 0.0
    digits: int = 0

    @classmethod
    def exact(cls, value: float) -> "Figure":
        return cls(value, value, value)

    @property
    def is_exact(self) -> bool:
        return self.low == self.high

    def times(self, factor: float) -> "Figure":
        return Figure(self.value * factor, self.low * factor, self.high * factor, self.step * factor, self.digits)

    def meets(self, other: "Figure") -> bool:
        slack = SLACK * max(abs(self.value), abs(other.value))
        return self.low - slack <= other.high and other.low - slack <= self.high

    def error(self, other: "Figure") -> float:
        """How far another is from this, relative to this."""
        return abs(other.value / self.value - 1) if self.value else math.inf


def printed(side: Side, rough: bool = False) -> Figure | None:
    """The range that a side stands for, if it is one number. With `rough`, zeros at the end of a whole one don't count.

    >>> from symq.parse.clauses import clauses
    >>> figure = printed(clauses("8.85")[0].sides[0])
    >>> figure.meets(Figure.exact(8.856)), figure.meets(Figure.exact(8.87))
    (True, False)
    """
    match = _LITERAL.fullmatch("".join(x.text or "^" for x in side.tokens))
    if not match or len(match[2]) > 60 or abs(int(match[3] or 0)) > 250 or match[2].count(".") > 1:
        return None
    whole, point, decimals = match[2].partition(".")
    scale = 10.0 ** int(match[3] or 0) / (100 if match[4] else 1)
    zeros = len(whole) - len(whole.rstrip("0")) if not point and int(whole) and (rough or len(whole) > 3) else 0
    value, step = float(match[2]) * scale, 10.0 ** (zeros - len(decimals)) * scale
    low, high = value - step * (0.56 if point else 1 - 1e-6), value + step * (1 - 1e-6)
    digits = len((whole + decimals).lstrip("0")) - zeros
    return Figure(-value, -high, -low, step, digits) if match[1] else Figure(value, low, high, step, digits)


def number(expr: Expr, values: Mapping[Expr, float] | None = None) -> float | None:
    exact = {x: Rational(*Fraction(repr(value)).as_integer_ratio()) for x, value in (values or {}).items()}
    try:
        with ctx.workprec(96):
            found = float(Balls(exact, final=True, max_terms=20_000)(expr))
    except (SymqError, Imprecise, ArithmeticError):
        return None
    return found if math.isfinite(found) else None


def spread(function: Callable[[Mapping[Expr, float]], float | None], inputs: Mapping[Expr, Figure]) -> Figure | None:
    """The range of a function as each input moves over its own range."""
    centre = {x: figure.value for x, figure in inputs.items()}
    if (value := function(centre)) is None:
        return None
    low = high = value
    for x, figure in inputs.items():
        if not figure.is_exact:
            ends = [function({**centre, x: end}) for end in (figure.low, figure.high)]
            moves = [0.0, *(end - value for end in ends if end is not None)]
            low, high = low + min(moves), high + max(moves)
    return Figure(value, low, high)


def with_literals(
    side: Side, table: SymbolTable, exact: Collection[str], rounded: Collection[str], other_way: bool = False
) -> tuple[Expr, dict[Expr, Figure], Builder]:
    """A side with a symbol for each number that may have been rounded.

    One of two digits or more may have been, unless it is known to be `exact`; any other, only if known to be `rounded`.
    """
    inputs: dict[Expr, Figure] = {}
    symbols: dict[str, Expr] = {}

    def literal(text: str, at: int) -> Expr:
        value = arithmetic.number(text, at)
        precise = "." in text and len(text.replace(".", "").lstrip("0")) > 1 and text not in exact
        if (
            text not in symbols
            and (precise or ("." in text and text in rounded))
            and "e" not in text.lower()
            and len(text) < 40
        ):
            step, symbols[text] = 10.0 ** -len(text.partition(".")[2]), Dummy(positive=True)
            inputs[symbols[text]] = Figure(float(value), float(value) - step / 2, float(value) + step)
        return symbols.get(text, value)

    builder = Builder(table, other_way, literal)
    return builder.read(side), inputs, builder


def seconds(unit: str) -> float | None:
    """The length of the unit of time among some words, such as "jobs per hour"."""
    words = re.findall(r"[^\W\d_]+", unit.lower())[:4]
    return next((size for word in words for names, size in _SECONDS.items() if re.fullmatch(names, word)), None)


def factors(units: bool, percent: bool) -> list[float]:
    """What a value may have been multiplied by, to put it in other units."""
    sizes = [*CONVERSIONS * units, *[100] * percent]
    return [*sizes, *(1 / x for x in sizes)]


def as_number(value: float) -> Expr:
    """A short decimal as a fraction, and any other as it is."""
    exact = Fraction(value).limit_denominator(1000)
    return Rational(exact.numerator, exact.denominator) if abs(exact - value) <= 1e-12 * abs(value) else Float(value)


def like(value: float, figure: Figure) -> str:
    """A value to as many digits as a figure has."""
    return f"{value:.{max(figure.digits, 3)}g}"
