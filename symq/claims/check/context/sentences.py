"""Values that a sentence gives without an equation, as in "calls arrive at 20 per hour"."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symq.claims.check.context.units import time_unit, unit_words
from symq.claims.check.context.words import CLOSE, MATHS, OPEN, concepts, sense, unmarked, with_digits
from symq.claims.check.extract.bare import is_symbol

_SERVERS = "number of servers"
_NOT_COUNTED = ("per", "par", "por", "pro", "for", "each", "and", "of")
_LETTER = r"[^\W\u3040-\u9fff]"  # or digit, of a script that has spaces
_NUMBER = re.compile(
    rf"(?<!{_LETTER})(?<![/.,$€£-])\d+(?:[.,]\d+)?(?:\s?\\?%)?(?![\d_]|[/.,-]\d|(?:st|nd|rd|th|[kKMx])\b|-)"
)
_PHRASE = re.compile(r".+?(?:[;,]\s|[.!?](?:\s|$)|[。，、]|\s(?:and|et|und|y)\s|\n(?=\s*[-*A-ZА-Я])|\Z)", re.DOTALL)
_TERM = rf"{OPEN}[^{CLOSE}]*{CLOSE}|[^\s():]+"
_SYMBOL_AT_END = re.compile(rf"\(({_TERM})\)[\s:—–]*$|(?:^|\s)({_TERM})\s*(?:\([^()]*\)[\s:]*|:\s*)$")


@dataclass(frozen=True)
class ValueInWords:
    """A `number`, with the words that say what it is, the `symbol` among them if any, and the words `after` it."""

    number: str
    label: str
    symbol: str
    after: str


def phrases(text: str) -> Iterator[str]:
    """The parts of some marked text between commas, stops and words such as "and". Nothing is left out."""
    start = 0
    masked = MATHS.sub(lambda maths: "x" * len(maths[0]), text)
    for match in _PHRASE.finditer(masked):
        yield text[start : match.end()]
        start = match.end()


def _symbol_before(text: str) -> str:
    """The symbol with which a label ends: the Wq of "mean wait (Wq):", of "Wq (in the queue)" or of "Wq:"."""
    for match in filter(None, (_SYMBOL_AT_END.search(text, start) for start in (0, text.rfind("(")))):
        symbol = unmarked(match[1] or match[2]).strip()
        if is_symbol(symbol) and not time_unit(symbol) and not re.fullmatch("[A-E]", symbol):  # as in "Option A:"
            return symbol
    return ""


def _counts_servers(after: str) -> bool:
    """Whether the words after a number say that it counts servers, as "identical tellers" does but "per teller" not."""
    words = unit_words(after).split()[:2]
    return "server" in concepts(" ".join(words)) and words[0] not in _NOT_COUNTED and not time_unit(unit_words(after))


def _described(before: str, after: str) -> str:
    """A label for a number, from the words around it. Its unit may say what they do not, as "minutes" says "time"."""
    label, unit = re.sub("[.,;:，。：]", " ", f"{before} {after}"), unit_words(after)
    found, time, first_word = concepts(label), time_unit(unit), concepts(" ".join(unit.split()[:1]))
    if _counts_servers(after):
        return _SERVERS
    if time and not time.is_rate and found >= {"arrival", "all"}:  # one arrives every 5 minutes
        return "time between arrivals"
    if time:
        return f"{label} {'rate' if time.is_rate else 'time'}"
    return f"{label} number" if first_word & {"customer", "population"} and "probability" not in found else label


def value_in(phrase: str) -> ValueInWords | None:
    """The value in a phrase, if it has one number, not counting those in brackets, and says what that is."""
    if "server" in concepts(phrase) and not re.search(r"\d", phrase):  # as in "three tellers"
        phrase = with_digits(phrase)
    phrase = MATHS.sub(lambda maths: maths[1] if _NUMBER.fullmatch(maths[1].strip()) else maths[0], phrase)
    phrase = re.sub(r"(?<=\d)([^\d()]*)\([^()]*\d[^()]*\)", r"\1", phrase)  # the same value in another unit
    numbers = list(_NUMBER.finditer(MATHS.sub(lambda maths: " " * len(maths[0]), phrase)))
    if len(numbers) != 1:
        return None
    before, after = phrase[: numbers[0].start()], phrase[numbers[0].end() :]
    if symbol := _symbol_before(before):
        return ValueInWords(numbers[0][0], before, symbol, after)
    label = _described(MATHS.sub(" ", before), MATHS.sub(" ", after))
    found = sense(label)
    is_count = label != _SERVERS or numbers[0][0].isdigit()
    return ValueInWords(numbers[0][0], label, "", after) if found and found.meanings and is_count else None


def label_of(maths: str, before: str, after: str) -> tuple[str, str]:
    """The symbol and the words that name the left side of some maths, from the sentence `before` it and the text after.

    The symbol is empty unless the maths lacks a left side, as in "P0 (all idle) ≈ 0.2".
    """
    *earlier, last = ["", *phrases(before)]
    if re.fullmatch(r"\s*[=≈][\s\d.,%]+", maths):
        return _symbol_before(before), _described(last.rstrip(": ").rpartition(":")[2], unit_words(after))
    if re.search(r"= *\d+\s*$", maths) and _counts_servers(after):
        return "", _SERVERS
    return "", last if earlier and value_in(earlier[-1]) else before  # those words are spent on a number of their own
