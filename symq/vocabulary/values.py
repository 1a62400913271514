"""Reading values as people have them: decimals, fractions, percentages, units of time, and ranges.

Every number is exact, and one that has a unit is turned into seconds. `read_value` reads one value, `read_range` reads
several, and `time_unit` checks that a set of arguments either all have units or all have none.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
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
    "month": Integer(365 * 86400 // 12),
    "year": Integer(365 * 86400),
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
    "month": "mo month months",
    "year": "yr yrs year years",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_PRODUCT = rf"{_DECIMAL}(?:\s*\*\s*{_DECIMAL})*"
_VALUE = re.compile(rf"(?P<factors>{_PRODUCT})(?P<divisors>(?:\s*/\s*{_DECIMAL})+)?\s*(?P<suffix>.*)", re.DOTALL)
_CLOCK = re.compile(r"(?:([0-9]+):(?=[0-5][0-9]:))?([0-9]+):([0-5][0-9](?:\.[0-9]+)?)")  # 4:24, or 1:04:24
_INTERVAL = re.compile(r"([^:]+?)\.\.([^:.][^:]*?|\.[^:]+?)(?:(?::|\.\.| by | step )([^:]+))?")
_CLOCK_INTERVAL = re.compile(r"(\d+:[\d:]+)\s*\.\.\s*(\d+:[\d:]+)(?:(?:\.\.| by | step )(.+))?")
_NUMBER_WITH_COMMA = re.compile(
    r"[^,.]*\d,\d[^,.]*"  # 0,48
    r"|[1-9]\d{0,2}((,\d{3})+(\.\d+)?|(\.\d{3})+,\d+)\D*"  # 1,234,567.8 or 1.234,5
    r"|\d+,\d+/\d+,\d+\D*"  # 1,5/2,5
)
_NOT_A_NUMBER = "is not a number; write it as 0.48, 1/3, 1e-3, 90%, 600ms or 20/min"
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
    """The values of a parameter in a table: from `start` to `stop` by `step`, or else those `listed`.

    `stepped` is false if only the two ends were given. `span` is the 30 of a rate that was given per 30 minutes.
    """

    name: str
    start: Expr
    stop: Expr
    step: Expr | None = None
    listed: tuple[Expr, ...] = ()
    stepped: bool = True
    time: int = 0
    unit: str | None = None
    span: Expr = S.One

    @cached_property
    def points(self) -> tuple[Expr, ...]:
        """The numbers. Where symq chose the step, they end at `stop` even if the step does not lead there."""
        if self.step is None:
            return self.listed
        count = int(floor((self.stop - self.start) / self.step)) + 1
        if count > MAX_POINTS:
            raise TooLarge(f"{self.name} has more than {MAX_POINTS:,} values; give a larger step", self.name)
        points = tuple(self.start + place * self.step for place in range(count))
        return points if self.stepped or points[-1] == self.stop else (*points, self.stop)

    def values(self) -> list[Value]:
        """The points, each with the range's unit."""
        return [Value(point, self.time, self.unit) for point in self.points]


Letters = Mapping[str, str] | None  # a model's own letter for a parameter, as M/M/s has s for c


def entry_of(name: str, letters: Letters = None) -> Quantity | None:
    """The vocabulary's entry for a name, which may be a model's own letter. None for a name of the user's."""
    usual = next((usual for usual, letter in (letters or {}).items() if letter == name), name)
    return quantity(usual)


def _refusal(name: str, value: object, problem: str) -> InvalidParameter:
    return InvalidParameter(f"{name} = {str(value)[:40]!r} {problem}", value)


def _kind(time: int) -> str:
    """What a value with this power of time is called in a message."""
    kinds = {-1: "a rate, as in 20/min", 0: "a plain number", 1: "a time, as in 600ms"}
    return kinds.get(time, f"a time to the power {time}, as in 0.8s^{time}")


def _comma_refusal(name: str, text: str) -> InvalidParameter:
    """The error for a comma between digits, with each way to write what may have been meant."""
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
    """The unit of time that a word names. In a word of one or two letters the case matters: `Ms` is not `ms`."""
    return _UNITS.get(word.lower() if len(word) > 2 else word)


def _product(text: str | None) -> Fraction:
    """The product of all the numbers in a text; 1 if there are none."""
    return prod(map(Fraction, re.findall(_DECIMAL, text or "")), start=Fraction(1))


def _read_text(name: str, given: str, time: int | None) -> Value:
    """One value from its text. `time` is the power of time that the quantity has, if that is known."""
    text = given.strip().translate(_SUPERSCRIPTS)
    if is_range(text):
        raise _refusal(name, given, "is a range, but one value is needed here; ranges are for tables and plots")
    if re.search(r"\d,\d", text):
        raise _comma_refusal(name, text)
    if text.lower().lstrip("+") in ("inf", "infinity", "∞", "oo"):
        raise _refusal(name, given, "is not finite; an unbounded model has its own name, as M/M/c or M/M/inf")
    match = _VALUE.fullmatch(text) if len(text) <= MAX_LENGTH else None
    if not match or not _product(match["divisors"]):
        raise _refusal(name, given, _NOT_A_NUMBER)
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (Fraction(part or 0) for part in clock.groups())
        return Value(Rational(3600 * hours + 60 * minutes + seconds), 1, "s")
    number, suffix = Rational(_product(match["factors"]) / _product(match["divisors"])), match["suffix"]
    if not suffix or (name == "a" and suffix.lower() in ("erl", "erlang", "erlangs")):
        return Value(number)
    if suffix == "%":
        if time:
            raise _refusal(name, given, f"is a percentage, but {name} is {_kind(time)}")
        return Value(number / 100)
    # For a rate, 1/120s is one in 120 seconds; for a time, 1/3s is a third of a second.
    unit = _read_unit(name, given, suffix, ends_divisor=time == -1 and bool(match["divisors"]))
    return Value(number * unit.number, unit.time, unit.unit)


def _read_unit(name: str, given: str, suffix: str, ends_divisor: bool) -> Value:
    """What follows the number, such as `ms`, `s^2` or `calls per 15 min`, as the value of one of it."""
    suffix = _FREQUENCIES.get(suffix, suffix)
    found = _RATE.fullmatch(suffix)
    if found and found["noun"] not in _UNITS and Fraction(found["span"] or 1) > 0:
        if _MULTIPLIER.fullmatch(found["noun"] or ""):
            raise _refusal(name, given, "has a multiplier; write the number out, as in 2e3/s")
        span, power = Rational(Fraction(found["span"] or 1)), -1
    elif found := _TIME.fullmatch(suffix):
        span, power = S.One, int(found["power"] or (-1 if ends_divisor else 1))
    else:
        raise _refusal(name, given, _NOT_A_NUMBER)
    if not (unit := unit_named(found["unit"])):
        raise _refusal(name, given, f"has the unknown unit {found['unit'][:20]!r}; the units are {', '.join(SECONDS)}")
    return Value((span * SECONDS[unit]) ** power, power, unit)


def read_value(name: str, value: object, letters: Letters = None) -> Value:
    """The value of the quantity `name`, with its unit. A float is read as the decimal that it prints as.

    >>> read_value("lam", "20/min")
    Value(number=1/3, time=-1, unit='min')
    >>> read_value("ES", "4:24")
    Value(number=264, time=1, unit='s')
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
    if not match:
        return False
    suffix = match["suffix"]
    if suffix in ("", "%") or suffix in _FREQUENCIES or suffix.startswith(",") or _CLOCK.fullmatch(match[0]):
        return True
    found = _RATE.fullmatch(suffix) or _TIME.fullmatch(suffix)
    # A word that is no quantity is taken for a unit, even a misspelt one: `2ES` is a formula, and `2mn` a number.
    return bool(found and (found["unit"] in _UNITS or not quantity(found["unit"])))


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
    return "," in text and "(" not in text and not _NUMBER_WITH_COMMA.fullmatch(text)


def read_range(name: str, value: object, letters: Letters = None) -> Range:
    """The values in a range. With no step, a count rises by 1, and anything else in its last written digit.

    >>> read_range("c", "1..4").points, read_range("lam", "0.1..0.3").points, read_range("EV", "0..1:0.5").points
    ((1, 2, 3, 4), (1/10, 1/5, 3/10), (0, 1/2, 1))
    """
    if isinstance(value, Range):
        return value
    if not isinstance(value, str):
        return _listed(name, value, value, letters)  # type: ignore[arg-type]
    if ".." in value:
        return _interval(name, value, letters)
    if ";" in value and "," in value:
        raise _comma_refusal(name, value)
    *others, last = (item.strip() for item in re.split(r"[,;]", value.strip().strip("[]")))
    ending = _ending(name, last, letters)
    if not all(map(_is_bare, others)):
        return _listed(name, value, [*others, last], letters)
    found = _listed(name, value, [*(_with_ending(item, ending) for item in others), last], letters)
    return replace(found, span=_span(ending))


def _listed(name: str, given: object, items: Iterable[object], letters: Letters) -> Range:
    """The range that holds just these items. `given` is how the user wrote them, for messages."""
    values = []
    for item in items:
        values.append(read_value(name, item, letters))
        if len(values) > MAX_POINTS:
            raise TooLarge(f"{name} has more than {MAX_POINTS:,} values; give fewer", name)
    if not values:
        raise _refusal(name, given, "has no values; give at least one")
    typical = _first_with_unit(name, given, values)
    points = tuple(value.number for value in values)
    return Range(name, points[0], points[-1], listed=points, time=typical.time, unit=typical.unit)


def _is_bare(text: str) -> bool:
    """Whether the text is a number with nothing after it."""
    match = _VALUE.fullmatch(text)
    return bool(match and not match["suffix"])


def _ending(name: str, text: str, letters: Letters) -> str:
    """The unit of one value in a range, which the others share: the `ms` of 10..50ms, the `/30min` of 1..9/30min."""
    match, entry = _VALUE.fullmatch(text), entry_of(name, letters)
    if not match or _CLOCK.fullmatch(text):
        return ""
    if match["divisors"] and entry and entry.time == -1 and unit_named(match["suffix"]):
        return match["divisors"].strip() + match["suffix"]
    return match["suffix"]


def _with_ending(text: str, ending: str) -> str:
    """A value of a range with the shared unit, unless it has its own. In 1/60..1/30s, each end has its own divisor."""
    if not _is_bare(text):
        return text
    return text + (re.sub(rf"^(?:\s*/\s*{_DECIMAL})+", "", ending) if "/" in text else ending)


def _span(ending: str) -> Expr:
    """How many units of time a rate is counted over: 30 for `/30min`."""
    rate = _RATE.fullmatch(ending)
    return Rational(Fraction(rate["span"] or 1)) if rate else S.One


def _first_with_unit(name: str, given: object, values: list[Value]) -> Value:
    """The first value that has a unit, or else the first of all. Only zero may lack a unit that others have."""
    if any(value.unit for value in values) and any(value.number and not value.unit for value in values):
        raise _refusal(name, given, "mixes values with and without units; give each its unit")
    return next((value for value in values if value.unit), values[0])


def _interval(name: str, text: str, letters: Letters) -> Range:
    """The range FROM..TO or FROM..TO:STEP."""
    if re.search(r"\d,\d", text):
        raise _comma_refusal(name, text)
    match = None
    if "..." not in text and len(text) <= MAX_LENGTH:
        match = _CLOCK_INTERVAL.fullmatch(text.strip()) or _INTERVAL.fullmatch(text.strip())
    if not match:
        raise _refusal(name, text, "is not a range; write FROM..TO or FROM..TO:STEP, as in 0.1..0.9:0.2")
    texts = [part.strip() for part in match.groups() if part]
    ending = next(filter(None, (_ending(name, part, letters) for part in reversed(texts))), "")
    values = [read_value(name, _with_ending(part, ending), letters) for part in texts]
    start, stop, typical = values[0].number, values[1].number, _first_with_unit(name, text, values)
    span = S.One if "/" in texts[0] and ending not in texts[0] else _span(ending)
    entry, has_step = entry_of(name, letters), len(values) == 3
    if has_step:
        step = abs(values[2].number)
    elif entry and entry.symbol.is_integer:
        step = S.One
    else:
        scale = Rational(1, 100) if ending == "%" else S.One  # what a written 1 stands for
        if typical.unit:
            scale = (span * SECONDS[typical.unit]) ** typical.time
        step = scale * _natural_step(start / scale, stop / scale, texts)
    if not step:
        raise _refusal(name, text, "has a step of zero; give a positive one")
    step = step if stop >= start else -step
    return Range(name, start, stop, step, stepped=has_step, time=typical.time, unit=typical.unit, span=span)


def _natural_step(start: Expr, stop: Expr, texts: list[str]) -> Expr:
    """One in the last digit written, made larger while that gives more than about twenty rows."""
    width = abs(stop - start)
    places = max((len(digits) for text in texts for digits in re.findall(r"\.(\d*)", text)), default=0)
    while places < 1000 and not all((end * 10**places).is_Integer for end in (start, stop)):
        places += 1
    if places == 1000:  # an end such as 1/3 has no last digit
        return width / 10 or S.One
    step = Rational(1, 10**places)
    if width == step:
        step /= 10
    while width / step > 20:
        even = [wider for wider in (2 * step, 5 * step) if width / wider <= 20 and (width / wider).is_Integer]
        step = even[-1] if even else step * 10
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
        is_formula_in_population = isinstance(value, str) and "N" in value
        return Value(S.One if is_formula_in_population else S.Zero)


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
    preferred = [name for name in timed if (values[name].time < 0) == rates]
    return values[(preferred or timed)[0]].unit
