"""Telling which encoding a text file was saved in."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARATION = re.compile(rb"\\usepackage\[([\w-]+)\]\{inputenc\}|(?i:<meta[^>]*charset=\"?|-\*-.*coding: *)([\w-]+)")
_TEX_NAMES = {"latin1": "cp1252", "iso-8859-1": "cp1252", "ansinew": "cp1252", "applemac": "mac-roman"}
_LIKELY = (
    "cp1252", "cp1251", "cp1250", "cp1253", "mac_roman", "koi8_r", "gb18030", "big5", "cp932", "cp949", "euc_jp",
)  # fmt: skip
# The letters of queueing formulas, where they are not part of a Latin, Greek or Cyrillic word, and signs between terms.
_SYMBOL = re.compile(
    r"(?<![A-Za-z]{2})(?<![\x80-\u052f])[λμρ]{1,3}(?![A-Za-z]{2}|[\x80-\xb1\xc0-\u052f])|(?<=[\d)] )[×÷≈≤≥](?= [\d(])"
)


class Encoding(NamedTuple):
    """The name of one of Python's codecs. It `is_guessed` if the file neither says which it is nor is UTF-8."""

    name: str
    is_guessed: bool = False


def encoding_of(data: bytes) -> Encoding:
    """The encoding of a file's bytes. Its codec leaves a byte-order mark in the text.

    >>> encoding_of("L = ρ/(1 - ρ)".encode("cp1253"))
    Encoding(name='cp1253', is_guessed=True)
    """
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return Encoding(name)
    head = data[:2000]
    if head.count(0) * 4 > len(head):
        return Encoding("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be")
    if _decoded(data, "utf-8") is not None:
        return Encoding("utf-8")
    if declaration := _DECLARATION.search(data):
        name = (declaration[1] or declaration[2]).decode().lower()
        name = _TEX_NAMES.get(name, name)
        if not name.startswith("utf") and _decoded(b"a\n", name) == "a\n" and _decoded(data, name) is not None:
            return Encoding(name)
    return Encoding(_guess(data), is_guessed=True)


def _decoded(data: bytes, name: str) -> str | None:
    with suppress(LookupError, ValueError):
        return data.decode(name)
    return None


def _guess(data: bytes) -> str:
    """The likeliest encoding of bytes that are not valid UTF-8."""
    lenient = data.decode("utf-8", "replace")
    if lenient.count("\ufffd") * 4 < len(lenient) - len(lenient.encode("ascii", "ignore")):
        return "utf-8"  # with a few stray bytes
    # Statistics of languages fail on English with a few Greek symbols, so those symbols are counted first.
    texts = {name: text for name in _LIKELY if (text := _decoded(data, name)) is not None}
    symbols = {name: len(_SYMBOL.findall(text)) for name, text in texts.items()}
    most = max(symbols.values())
    candidates = [name for name in texts if symbols[name] == most or most < 2]
    has_only_accents = not re.search(rb"[\x80-\xff]{4}|[a-z][\x87-\x8f][a-z]", data)
    if len(candidates) == 1 or (has_only_accents and most != 1):
        return candidates[0]
    if has_only_accents:
        return max(symbols, key=symbols.__getitem__)
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=candidates).best()
    return best.encoding if best else candidates[0]
