"""Telling the unit after a number, as in `0.3 sec` or `4 jobs/h`, from factors that multiply it."""

import re
from collections.abc import Sequence

from symq.parse.lexing import Token
from symq.vocabulary.spellings import GREEK_NAMES

_UNIT = re.compile(
    r"(m|µ|μ|mu|n)?s(ecs?|eg)?|h(rs?)?|mins?|mn|[kMG]?(bps|B|b)|[a-z]{4,}|jobs?|req|pkts?|day|per|por|par|erl", re.I
)
_ALSO_SYMBOLS = ("s", "h", "B", "b", "S", "H")  # units that are just as likely to be a factor


def split_unit(tokens: Sequence[Token], source: str) -> tuple[Sequence[Token], str]:
    """The tokens of a side without its unit, and the unit, such as "jobs/h". It is empty if there is none."""
    cut = _start_of_words(tokens)
    if cut is None or tokens[cut - 1].kind not in ("NUM", "CLOSE", "PERCENT"):
        return tokens, ""
    typed = source[tokens[cut].start : tokens[-1].end]
    words = re.findall(r"[^\W\d_]+", re.sub(r"\\(?!mu)[A-Za-z]+", " ", typed))
    without_powers = re.sub(r"\^\{?-?[12]\}?|[²¹]", "", typed)
    has_arithmetic = re.search(r"[\d+*_]", without_powers)
    if not words or has_arithmetic or not _are_units(words, tokens, cut):
        return tokens, ""
    is_inverse = tokens[cut].kind == "DIV" or (len(words) == 1 and re.search(r"\^\{?-1|⁻¹", typed))
    return tokens[:cut], ("/" if is_inverse else "") + "/".join(words)


def _start_of_words(tokens: Sequence[Token]) -> int | None:
    """The place of the first word, or of a bracket or slash that leads up to it, if a number comes before."""
    words = [place for place, token in enumerate(tokens) if token.kind in ("NAME", "TEXT") and token.text != "e"]
    if not words:  # the lexer takes the min of minutes for a function
        words = [place for place, token in enumerate(tokens) if token.text in ("min", "max")]
    if not words or not any(token.kind == "NUM" for token in tokens[: words[0]]):
        return None
    if any(token.kind == "BIG" and token.text in ("int", "lim") for token in tokens):
        return None
    cut = words[0]
    while tokens[cut - 1].kind in ("OPEN", "FRAC", "DIV"):
        cut -= 1
    return cut


def _are_units(words: list[str], tokens: Sequence[Token], cut: int) -> bool:
    """Whether the words from `cut` on are units: they are set as prose, or spelt as units are."""
    first = tokens[cut]
    if len(words) == 1 and words[0] in _ALSO_SYMBOLS and first.kind != "TEXT":
        number = tokens[cut - 1]
        follows_long_number = number.kind == "NUM" and len(number.text) > 1  # 0.3s and 20 s are times, but 2s is not
        if first.kind != "NAME" or not follows_long_number:
            return False
    if any(token.kind == "TEXT" for token in tokens[cut:]):
        return True
    has_greek = any(word in GREEK_NAMES or word == "lam" for word in words)
    if has_greek and not any(token.kind == "TEXT" for token in tokens):
        return False
    return all(map(_UNIT.fullmatch, words))
