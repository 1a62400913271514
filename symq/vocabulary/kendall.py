"""Kendall's notation, in the spellings that people type."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

UNBOUNDED = "inf"
_INFINITY = re.compile(r"\\infty|∞|infinity|infinite|infty|inf|oo", re.IGNORECASE)
_DISTRIBUTION = re.compile(r"(GEOM?|GI|[MGDEH])(?:_?([A-Za-z]|\d+)|\^\[?([A-Za-z])\]?|\[([A-Za-z])\])?", re.IGNORECASE)
_DISCIPLINES = {"fcfs": "", "fifo": "", "gd": "", "lcfs": "lcfs", "lifo": "lcfs", "ps": "ps", "siro": "siro"}


@dataclass(frozen=True)
class Kendall:
    """A/B/c/K/N with a variant. `kinds` are the two distributions; `slots` their two orders, then c, K and N."""

    kinds: tuple[str, str]
    slots: tuple[str, str, str, str, str]
    variant: str


def _cleaned(text: str) -> str:
    """The name in plain letters and slashes, without the markup of LaTeX or HTML."""
    text = unicodedata.normalize("NFKC", text.replace("ˣ", "^X"))
    text = re.sub(r"^(\W*M)(?:X|<sup>X</sup>|\^?\(X\))(?=\W)", r"\1^X", text, flags=re.IGNORECASE)
    text = re.sub(r"<sub>(\w+)</sub>", r"_\1", text)
    text = re.sub(r"\\(?:mathrm|text|mathit)|\\[,;! ]|[\s${}]", "", text)
    if compact := re.fullmatch(r"([MGD])([MGD])(\d|[cms]|inf|∞)([KNc])?", text, re.IGNORECASE):  # MM1K
        text = "/".join(filter(None, compact.groups()))
    if taha := re.fullmatch(r"\(([^()]+)\):\((\w+)/([^()]+)\)", text):  # (M/M/c):(GD/K/N)
        text = f"{taha[1]}/{taha[3]}/{taha[2]}"
    return _INFINITY.sub(UNBOUNDED, text.strip("()")).replace("|", "/")


def _letter(written: str) -> str:
    """The usual spelling of a distribution's letter: G for GI, and Geo for Geom."""
    return "Geo" if written.upper().startswith("GEO") else written.upper()[0]


@lru_cache(maxsize=1024)
def parse(text: str) -> Kendall | None:
    """The fields of a name, or None if it is not in Kendall's notation.

    >>> parse("m|e2|1|∞|∞|FIFO")
    Kendall(kinds=('M', 'E'), slots=('', '2', '1', 'inf', 'inf'), variant='')
    """
    name, _, variant = _cleaned(text).partition("+")
    if suffix := re.fullmatch(r"(.*)-(ps|lcfs|lifo|fcfs|fifo)", name, re.IGNORECASE):
        name = f"{suffix[1]}/{suffix[2]}"
    fields = name.split("/")
    if len(fields) > 3 and fields[-1].lower() in _DISCIPLINES:
        variant = "+".join(filter(None, (variant, _DISCIPLINES[fields.pop().lower()])))
    laws = [_DISTRIBUTION.fullmatch(field) for field in fields[:2]]
    if not 3 <= len(fields) <= 5 or not (laws[0] and laws[1]) or not fields[2]:
        return None
    servers, capacity, population = (field or UNBOUNDED for field in (*fields[2:], "", "")[:3])
    if not all(re.fullmatch(r"[A-Za-z]|\d{1,12}|inf", field) for field in (servers, capacity, population)):
        return None
    if capacity == UNBOUNDED:
        capacity = population  # no more can be present than exist
    elif capacity == "0":
        capacity = servers  # counted as waiting room
    if capacity.isdigit() and population.isdigit() and int(capacity) > int(population):
        capacity = population
    kinds = [_letter(law[1]) + ("^X" if law[3] or law[4] else "") for law in laws if law]
    return Kendall(
        (kinds[0], kinds[1]), (laws[0][2] or "", laws[1][2] or "", servers, capacity, population), variant.lower()
    )


def match(pattern: Kendall, name: Kendall) -> dict[str, str] | None:
    """What each letter of the pattern is in the name: a number, or the name's own letter."""
    if (pattern.kinds, pattern.variant) != (name.kinds, name.variant):
        return None
    found: dict[str, str] = {}
    for slot, value in zip(pattern.slots, name.slots, strict=True):
        if len(slot) == 1 and slot.isalpha():
            value = value or slot
            if value == UNBOUNDED or found.setdefault(slot, value) != value:
                return None
        elif slot != value:
            return None
    letters = [value for value in found.values() if value.isalpha()]
    return found if len(set(letters)) == len(letters) else None
