"""Reading values as people have them: decimals, fractions, percentages, units of time, and ranges.

Every number is exact, and one that has a unit is turned into seconds.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import prod
from numbers import Integral, Real

from sympy import Basic, Expr, Float, Integer, Rational, S, floor

from symq.errors import InvalidParameter, TooLarge
from symq.symbols import quantity
from symq.vocabulary.quantity import Quantity

MAX_LENGTH = 400
MAX_POINTS = 100_000
SECONDS = {
    "ns": Rational(1, 10**9),
    "µs": Rational(1, 10**6),
    "ms": Rational(1, 1000),
    "s": S.One,
    "min": Integer(60),
    "h": Integer(3600),
    "day": Integer(86400),
    "week": Integer(604800),
}
_SPELLINGS = {
    "ns": "ns nsec nanosecond nanoseconds",
    "µs": "µs μs us usec µsec μsec microsecond microseconds",
    "ms": "ms msec msecs millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "day": "d day days",
    "week": "wk week weeks",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_PRODUCT = rf"{_DECIMAL}(?:\s*\*\s*{_DECIMAL})*"
_VALUE = re.compile(rf"({_PRODUCT})((?:\s*/\s*{_DECIMAL})+)?\s*(.*)", re.DOTALL)
_FREQUENCIES = {"Hz": "/s", "kHz": "/ms", "MHz": "/µs"} | {
    f"{noun}p{unit[0]}": f"/{unit}" for noun in "jpqrt" for unit in ("s", "min", "h")
}
_WORD = r"[^\W\d_²³]+"
_RATE = re.compile(rf"(?:(?P<noun>{_WORD})\s*)??(?:/|\bper\b)\s*(?P<span>{_DECIMAL})?\s*(?P<unit>{_WORD})")
_TIME = re.compile(rf"(?P<unit>{_WORD})(?:(?:\^|\*\*)?(?P<power>-1|[1-9]))?")
_MULTIPLIER = re.compile(r"[kKMG]\w{0,5}|[mg]|(?i:thousand|million|billion|dozen|hundred)s?")
_SUPERSCRIPTS = str.maketrans({"²": "^2", "³": "^3", "⁻": "^-", "¹": "1", "−": "-"})


@dataclass(frozen=True)
class Value:
    """A number, in seconds to the power `time` if it was given in a `unit`."""

    number: Expr
    time: int = 0
    unit: str | None = None


@dataclass(frozen=True)
class Range:
    """The values of a parameter in a table. `stepped` is false if only the two ends were given."""

    name: str
    start: Expr
    stop: Expr
    step: Expr | None = None
    listed: tuple[Expr, ...] = ()
    stepped: bool = True
    time: int = 0
    unit: str | None = None

    @cached_property
    def points(self) -> tuple[Expr, ...]:
        if self.step is None:
            return self.listed
        count = int(floor((self.stop - self.start) / self.step)) + 1
        if count > MAX_POINTS:
            raise TooLarge(f"{self.name} has more than {MAX_POINTS:,} values; give a larger step", self.name)
        points = tuple(self.start + place * self.step for place in range(count))
        return points if self.stepped or points[-1] == self.stop else (*points, self.stop)

    def values(self) -> list[Value]:
        return [Value(point, self.time, self.unit) for point in self.points]


Letters = Mapping[str, str] | None  # a model's own letter for a parameter, as M/M/s has s for c


def entry_of(name: str, letters: Letters = None) -> Quantity | None:
    return quantity(next((own for own, letter in (letters or {}).items() if letter == name), name))


def _refusal(name: str, value: object, problem: str) -> InvalidParameter:
    return InvalidParameter(f"{name} = {str(value)[:40]!r} {problem}", value)


def _kind(time: int) -> str:
    kinds = {-1: "a rate, as in 20/min", 0: "a plain number", 1: "a time, as in 600ms"}
    return kinds.get(time, f"a time to the power {time}, as in 0.8s^{time}")


def _comma(name: str, text: str) -> InvalidParameter:
    plain, pointed = text.replace(",", "")[:40], text.replace(",", ".")[:40]
    several = "" if re.match(r"0,|.*(;|\.\.)", text) else f" (or [{text[:40]}] for several values)"
    if not re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(?![\d,]).*", text):
        return _refusal(name, text, f"has a decimal comma; write it with a point, as {pointed}{several}")
    either = f", or {pointed} if it is a decimal comma" if text.count(",") == 1 else ""
    return _refusal(name, text, f"has a comma; write {plain}{either}{several}")


def unit_spellings() -> dict[str, str]:
    """Every word for a unit of time, with the unit of `SECONDS` that it names."""
    return dict(_UNITS)


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.lower() if len(word) > 2 else word)


def _product(text: str | None) -> Fraction:
    return prod(map(Fraction, re.findall(_DECIMAL, text or "")), start=Fraction(1))


def _read_text(name: str, given: str, time: int | None) -> Value:
    text = given.strip().translate(_SUPERSCRIPTS)
    if is_range(text):
        raise _refusal(name, given, "is a range, but one value is needed here; ranges are for tables and plots")
    if re.search(r"\d,\d", text):
        raise _comma(name, text)
    match = _VALUE.fullmatch(text) if len(text) <= MAX_LENGTH else None
    if text.lower().lstrip("+") in ("inf", "infinity", "∞", "oo"):
        raise _refusal(name, given, "is not finite; an unbounded model has its own name, as M/M/c or M/M/inf")
    if not match or not _product(match[2]):
        raise _refusal(name, given, "is not a number; write it as 0.48, 1/3, 1e-3, 90%, 600ms or 20/min")
    number, suffix = Rational(_product(match[1]) / _product(match[2])), match[3]
    if not suffix or (name == "a" and suffix.lower() in ("erl", "erlang", "erlangs")):
        return Value(number)
    if suffix == "%":
        if time:
            raise _refusal(name, given, f"is a percentage, but {name} is {_kind(time)}")
        return Value(number / 100)
    suffix = _FREQUENCIES.get(suffix, suffix)
    if (found := _RATE.fullmatch(suffix)) and found["noun"] not in _UNITS and Fraction(found["span"] or 1) > 0:
        if _MULTIPLIER.fullmatch(found["noun"] or ""):
            raise _refusal(name, given, "has a multiplier; write the number out, as in 2e3/s")
        number, power = number / Rational(Fraction(found["span"] or 1)), -1
    elif found := _TIME.fullmatch(suffix):
        # For a rate, 1/120s is one in 120 seconds; for a time, 1/3s is a third of a second.
        power = -1 if time == -1 and match[2] and not found["power"] else int(found["power"] or 1)
    else:
        raise _refusal(name, given, "is not a number; write it as 0.48, 1/3, 1e-3, 90%, 600ms or 20/min")
    word = found["unit"]
    if not (unit := unit_named(word)):
        raise _refusal(name, given, f"has the unknown unit {word[:20]!r}; the units are {', '.join(SECONDS)}")
    return Value(number * SECONDS[unit] ** power, power, unit)


def read_value(name: str, value: object, letters: Letters = None) -> Value:
    """The value of the quantity `name`, with its unit. A float is read as the decimal that it prints as.

    >>> read_value("lam", "20/min")
    Value(number=1/3, time=-1, unit='min')
    """
    entry = entry_of(name, letters)
    time = entry.time if entry else None
    if isinstance(value, Value):
        found = value
    elif isinstance(value, Expr) and not isinstance(value, Float) and value.is_number and value.is_real:
        found = Value(value)
    elif isinstance(value, Integral) and not isinstance(value, bool):
        found = Value(Integer(int(value)))
    elif isinstance(value, Fraction):
        found = Value(Rational(value.numerator, value.denominator))
    elif isinstance(value, timedelta):
        found = Value(Rational(value // timedelta(microseconds=1), 10**6), 1, "s")
    elif isinstance(value, str | Real | Decimal | Float):
        found = _read_text(name, str(value), time)
    else:
        raise _refusal(name, value, "is not a number; write it as 0.48, 1/3 or 1e-3")
    if entry and found.unit and found.time != time:
        raise _refusal(name, value, f"has the wrong unit: {name} ({entry.meaning}) is {_kind(entry.time)}")
    return found


def read_number(name: str, value: object) -> Expr:
    """The value as an exact sympy number, in seconds if it has a unit.

    >>> read_number("lam", "0.48"), read_number("lam", 0.48), read_number("ES", "600ms"), read_number("p", "90%")
    (12/25, 12/25, 3/5, 9/10)
    """
    return read_value(name, value).number


def is_number(text: str) -> bool:
    """Whether the text is meant as one number, rightly written or not, and not as a formula such as `2*ES`."""
    match = _VALUE.fullmatch(text.strip().translate(_SUPERSCRIPTS))
    suffix = match[3] if match else "?"
    unit = _RATE.fullmatch(suffix) or _TIME.fullmatch(suffix)
    return (
        suffix in ("", "%")
        or suffix in _FREQUENCIES
        or suffix.startswith(",")
        or bool(unit and (unit["unit"] in _UNITS or not quantity(unit["unit"])))
    )


def split_unit(text: str) -> tuple[str, str | None]:
    """A formula, and the unit of time that follows it after a space or a bracket, as in `0.1*N^2 ms`."""
    match = re.fullmatch(rf"(.*[\w)])(?:\s+|(?<=\)))({_WORD})", text.strip()[: MAX_LENGTH + 1])
    return (match[1], _UNITS[match[2]]) if match and match[2] in _UNITS else (text, None)


def is_range(value: object) -> bool:
    """Whether this is several values: `1..8`, `0..6:0.5`, `1,2,4`, `[1,2]`, or a sequence. `0,48` is not."""
    if not isinstance(value, str):
        sequence = isinstance(value, Iterable) and not isinstance(value, Basic | bytes | Mapping)
        return isinstance(value, Range) or (sequence and getattr(value, "ndim", 1) == 1)
    text = value.strip()
    if ".." in text or (text.startswith("[") and text.endswith("]")):
        return True
    doubtful = re.fullmatch(
        r"[^,.]*\d,\d[^,.]*|[1-9]\d{0,2}((,\d{3})+(\.\d+)?|(\.\d{3})+,\d+)\D*|\d+,\d+/\d+,\d+\D*", text
    )
    return "," in text and "(" not in text and not doubtful


def read_range(name: str, value: object, letters: Letters = None) -> Range:
    """The values in a range. With no step, a count rises by 1, and anything else in its last written digit.

    >>> read_range("c", "1..4").points, read_range("lam", "0.1..0.3").points, read_range("EV", "0..1:0.5").points
    ((1, 2, 3, 4), (1/10, 1/5, 3/10), (0, 1/2, 1))
    """
    if isinstance(value, Range):
        return value
    if isinstance(value, str) and ".." in value:
        return _interval(name, value, letters)
    items = re.split(r"[,;]", value.strip().strip("[]")) if isinstance(value, str) else value
    if isinstance(value, str) and ";" in value and "," in value:
        raise _comma(name, value)
    if isinstance(value, str):
        items = _with_last_unit(items)  # type: ignore[arg-type]
    found = []
    for item in items:  # type: ignore[attr-defined]
        found.append(read_value(name, item, letters))
        if len(found) > MAX_POINTS:
            raise TooLarge(f"{name} has more than {MAX_POINTS:,} values; give fewer", name)
    if not found:
        raise _refusal(name, value, "has no values; give at least one")
    model = _shared_unit(name, value, found)
    points = tuple(item.number for item in found)
    return Range(name, points[0], points[-1], None, points, True, model.time, model.unit)


def _with_last_unit(items: list[str]) -> list[str]:
    """In `10,20,50ms`, all are in ms."""
    *first, last = (_VALUE.fullmatch(item.strip()) for item in items)
    bare = last and last[3] and all(found and not found[3] for found in first)
    return [item.strip() + last[3] for item in items[:-1]] + items[-1:] if last and bare else items


def _shared_unit(name: str, value: object, parts: list[Value]) -> Value:
    if any(part.unit for part in parts) and any(part.number and not part.unit for part in parts):
        raise _refusal(name, value, "mixes values with and without units; give each its unit")
    return next((part for part in parts if part.unit), parts[0])


def _interval(name: str, text: str, letters: Letters) -> Range:
    if re.search(r"\d,\d", text):
        raise _comma(name, text)
    match = re.fullmatch(r"([^:]+?)\.\.([^:.][^:]*?|\.[^:]+?)(?:(?::|\.\.| by | step )([^:]+))?", text.strip())
    if not match or "..." in text or len(text) > MAX_LENGTH:
        raise _refusal(name, text, "is not a range; write FROM..TO or FROM..TO:STEP, as in 0.1..0.9:0.2")
    texts = [part.strip() for part in match.groups() if part]
    parsed = [_VALUE.fullmatch(part) for part in texts]
    suffix = next((found[3] for found in reversed(parsed) if found and found[3]), "")  # 10..50ms: all are in ms
    parts = [
        read_value(name, part if not x or x[3] else part + suffix, letters)
        for part, x in zip(texts, parsed, strict=True)
    ]
    start, stop, model = parts[0].number, parts[1].number, _shared_unit(name, text, parts)
    entry = entry_of(name, letters)
    if len(parts) == 3:
        step = abs(parts[2].number)
    elif entry and entry.symbol.is_integer:
        step = S.One
    else:
        scale = SECONDS[model.unit] ** model.time if model.unit else Rational(1, 100) if suffix == "%" else S.One
        step = scale * _natural_step(start / scale, stop / scale, texts)
    if not step:
        raise _refusal(name, text, "has a step of zero; give a positive one")
    return Range(name, start, stop, step if stop >= start else -step, (), len(parts) == 3, model.time, model.unit)


def _natural_step(start: Expr, stop: Expr, texts: list[str]) -> Expr:
    """One in the last digit written, made larger while that gives more than about twenty rows."""
    span = abs(stop - start)
    places = max(len(digits) for text in texts for digits in ["", *re.findall(r"\.(\d*)", text)])
    while places < 1000 and not all((end * 10**places).is_Integer for end in (start, stop)):
        places += 1
    if places == 1000:
        return span / 10 or S.One
    step = Rational(1, 10**places)
    step = step / 10 if span == step else step
    while span / step > 20:
        fitting = [step * k for k in (2, 5) if span / (step * k) <= 20 and (span / (step * k)).is_Integer]
        step = fitting[-1] if fitting else step * 10
    return step


def _with_unit(name: str, value: object, letters: Letters) -> Value:
    """Just enough of any argument to tell its unit. A word that chooses a model has none, and counts as zero."""
    if is_range(value):
        found = read_range(name, value, letters)
        return Value(max(map(abs, (found.start, found.stop))), found.time, found.unit)
    try:
        return read_value(name, value, letters)
    except InvalidParameter:
        if isinstance(value, str) and (unit := split_unit(value)[1]):
            return Value(S.One, 1, unit)
        return Value(S(int(isinstance(value, str) and "N" in value)))


def time_unit(arguments: Mapping[str, object], letters: Letters = None, rates: bool = False) -> str | None:
    """The unit that the arguments' times are in, or else their rates; with `rates`, the other way round.

    Times and rates must all have a unit, or none, and then it is None. Zero needs none.

    >>> time_unit({"lam": "20/min", "ES": "600ms", "c": 2})
    'ms'
    """
    values = {name: _with_unit(name, value, letters) for name, value in arguments.items()}
    timed = [name for name, value in values.items() if value.unit]
    if not timed:
        return None
    for name, value in values.items():
        if (entry := entry_of(name, letters)) and entry.time and value.number and not value.unit:
            raise InvalidParameter(
                f"values with and without units are mixed: {timed[0]} has a unit but {name} has none; "
                f"give {name} as {_kind(entry.time)}, or leave out every unit",
                name,
            )
    return values[next((name for name in timed if (values[name].time < 0) == rates), timed[0])].unit
