"""A column's heading: the names by which a formula may call it, and the unit that it states."""

import re
from dataclasses import dataclass
from functools import lru_cache

from sympy import Rational

from symq.errors import InvalidParameter
from symq.vocabulary.values import Value, read_value, unit_named

_BRACKETED = re.compile(r"(?P<stem>.*?\S)\s*(?:\((?P<round>[^()]*)\)|(?<!\bE)\[(?P<square>[^\[\]]*)\])")
_PER = re.compile(r"(?P<stem>.+?)(?:\s*/\s*|[\s_]+per[\s_]+)(?P<unit>\d*[\s_]*[^\W\d_]+)", re.IGNORECASE)
_TRAILING = re.compile(r"(?P<stem>.+?)(?:(?:[\s_,]+in)?[\s_,]+(?P<unit>\d*[^\W\d_]+)|[\s_,]*(?P<percent>%))")
_CLOCK_FORMAT = re.compile(r"(?P<first>h+|m+)(?::m+|:s+)+", re.IGNORECASE)
_MULTIPLE = re.compile(r"(?i:.*(thousand|million|hundred|000).*)|[kKM]")


@dataclass(frozen=True)
class ColumnHeading:
    """A heading such as `AHT (s)`, which has the `stem` AHT and a `unit` of one second.

    `remark` is whatever stands in its brackets and is no unit. `clock` is "h" or "m" if it says what the first part of
    4:24 is. A unit that merely ends the heading `is_guessed`, since the min of `Calls_min` need not mean minutes.
    """

    text: str
    stem: str
    unit: Value | None = None
    remark: str = ""
    clock: str = ""
    is_guessed: bool = False

    @property
    def names(self) -> tuple[str, str]:
        """What a formula may call the column: the whole heading, or its stem."""
        return as_name(self.text), as_name(self.stem)

    @property
    def is_in_multiples(self) -> bool:
        """Whether it says that the numbers are thousands, or the like."""
        return bool(_MULTIPLE.fullmatch(self.remark))


def as_name(text: str) -> str:
    """A heading as one word of a formula.

    >>> as_name("Calls offered"), as_name("# calls")
    ('Calls_offered', 'calls')
    """
    return re.sub(r"\W+", "_", text).strip("_")


@lru_cache(maxsize=4096)
def read_heading(text: str) -> ColumnHeading:
    """The parts of a heading.

    >>> heading = read_heading("Calls per 15 min")
    >>> heading.stem, heading.unit
    ('Calls', Value(number=1/900, time=-1, unit='min'))
    """
    plain = " ".join(text.split())
    if len(plain) > 200:
        return ColumnHeading(text, plain)
    if match := _BRACKETED.fullmatch(plain):
        inside = (match["round"] or match["square"] or "").strip()
        if clock := _CLOCK_FORMAT.fullmatch(inside):
            return ColumnHeading(text, match["stem"], clock=clock["first"][0].lower())
        unit = read_unit(inside)
        is_count = inside.lower() in ("", "-", "#", "count", "number", "erl", "erlang", "erlangs")
        return ColumnHeading(text, match["stem"], unit, remark="" if unit or is_count else inside)
    if (match := _PER.fullmatch(plain)) and (unit := read_unit("/" + match["unit"].replace("_", ""))):
        return ColumnHeading(text, match["stem"], unit)
    if (match := _TRAILING.fullmatch(plain)) and (unit := read_unit(match["unit"] or match["percent"])):
        return ColumnHeading(text, match["stem"], unit, is_guessed=not match["percent"])
    return ColumnHeading(text, plain)


def read_unit(text: str) -> Value | None:
    """The size of the unit that a text names, such as `s`, `in minutes`, `1/h` or `%`; None if it names none."""
    text = re.sub(r"^in\s+|\.$", "", text.strip(), flags=re.IGNORECASE)
    if text.lower() in ("%", "percent", "pct"):
        return Value(Rational(1, 100))
    if not any(unit_named(word.lower()) or word.lower() == "hz" for word in re.findall(r"[^\W\d_]+", text)):
        return None
    text = re.sub(r"^1?\s*/", "per ", text.lower().replace("hz", "Hz"))  # 1/15min is no fifteenth of a minute
    try:
        unit = read_value("", text if text[0].isdigit() else f"1 {text}")
    except InvalidParameter:
        return None
    return unit if unit.number > 0 else None
