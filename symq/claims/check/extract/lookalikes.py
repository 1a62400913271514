"""Replacing characters by the Latin ones that they look like, where nothing else can be meant."""

import re
import unicodedata

_CAPITALS = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧ" + "АВСЕНКМОРТХ"  # Greek, then Cyrillic
_TO_LATIN = str.maketrans(_CAPITALS + "скκ", "ABEZHIKMNOPTYX" + "ABCEHKMOPTX" + "ckk")
_SPACES = str.maketrans("\u00a0\u2002\u2003\u2009\u200a\u202f", " " * 6, "\u00ad\u200b\u2060\ufeff")
# These patterns are slow to compile, and a text in ASCII needs none of them, so they are left as strings.
_LETTER = r"[^\W\d_\u3040-\u9fff]"
_KENDALL = rf"(?<!{_LETTER})[MGDEΜΕМЕ]\w?(?: ?[/|] ?[\w∞]{{1,3}}){{2,5}}"
_LONE_CAPITAL = rf"(?<!{_LETTER})[{_CAPITALS}](?!{_LETTER})"
_CAPITAL_AS_SYMBOL = rf"(?<!{_LETTER})[{_CAPITALS}](?=[a-z\d₀-ₜ]? ?=|_)"
# Mathematical bold and italic letters, as word processors paste them, and full-width letters, digits and signs.
_STYLED = "[\U0001d400-\U0001d49b\U0001d6a8-\U0001d7d7ℎＡ-Ｚａ-ｚ０-９／＝＋]"


def folded(text: str, is_maths: bool) -> str:
    """Words or maths with their look-alikes replaced. In words, a lone Greek or Cyrillic capital may be a word.

    >>> folded("Η ουρά Μ/Μ/1", is_maths=False) == "Η ουρά M/M/1"
    True
    """
    if text.isascii():
        return text
    text = re.sub(_STYLED, lambda letter: unicodedata.normalize("NFKC", letter[0]), text.translate(_SPACES))
    for pattern in (_KENDALL, _LONE_CAPITAL if is_maths else _CAPITAL_AS_SYMBOL):
        text = re.sub(pattern, lambda found: found[0].translate(_TO_LATIN), text)
    return text
