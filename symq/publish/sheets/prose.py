"""Sentences in which symbols and short expressions, as in "exceeds K - 1", are set as mathematics."""

import re

from symq.printing.escaping import clean
from symq.printing.latex import LatexPrinter
from symq.publish.sheets.document import Math, Text
from symq.symbols import quantity, symbol
from symq.vocabulary.spellings import GREEK_NAMES

_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_SURE = re.compile(r"[b-z]|(?:[A-Za-z]|lam|mu|rho)_[a-z0-9]")  # a symbol, whether or not the vocabulary has it
_LIKELY = re.compile(r"[B-HJ-Z]|[A-Z]\w*[A-Z\d]|[LW]q|C[sav]|lam|[A-Za-z]+[_\d]\w*")  # one if the vocabulary has it
_OPERAND = rf"(?:\(-?)*(?:(?:{_NAME}|\d+(?:\.\d+)?)(?![\w'’]))\)*"
# Operands joined by signs, as in K - 1 > n, which may be mathematics.
_RUN = re.compile(rf"(?<![\w/'’.+]){_OPERAND}(?:(?: (?:[-+=<>]|[<>!]=) |[/^*]|(?=\()){_OPERAND})*(?![/+]|\.\w)")
_SIGNS = {"<=": r"\le ", ">=": r"\ge ", "!=": r"\ne ", "*": " ", "exp": r"\exp"}


def _is_symbol(word: str) -> bool:
    return bool(_SURE.fullmatch(word) or word in GREEK_NAMES or (_LIKELY.fullmatch(word) and quantity(word)))


def _typeset(run: str, printer: LatexPrinter) -> Math | None:
    """A run as mathematics, or None if it has a word in it, is a name such as M/M/c, or is not well formed."""
    names = re.findall(_NAME, run)
    is_expression = names != [run]  # in which any single letter is a symbol, even a or I
    all_symbols = all(_is_symbol(name) or (is_expression and (len(name) == 1 or name == "exp")) for name in names)
    if not names or not all_symbols or re.match(r"[A-Z](_\w)?/[A-Z]|.*\^\(", run) or run.count("(") != run.count(")"):
        return None
    run = re.sub(r"\^(\w+)", r"^{\1}", run)
    return Math(re.sub(rf"{_NAME}|[<>!]=|\*", lambda token: _SIGNS.get(token[0]) or printer(symbol(token[0])), run))


def _pieces(run: str, printer: LatexPrinter) -> list[str]:
    """A run as mathematics if it is any, apart from the brackets around it that belong to the sentence."""
    if run.count("(") > run.count(")") and run.startswith("("):
        return ["(", *_pieces(run[1:], printer)]
    if run.count(")") > run.count("(") and run.endswith(")"):
        return [*_pieces(run[:-1], printer), ")"]
    return [_typeset(run, printer) or run]


def prose(text: str, printer: LatexPrinter) -> Text:
    """A sentence in parts: words, and `Math` for the symbols and short expressions among them.

    >>> prose("a job's wait in M/M/c (for K - 1 > n)", LatexPrinter())
    ('a job’s wait in M/M/c (for ', 'K - 1 > n', ')')
    """
    text = re.sub(r"[\x00-\x1f\x7f]", " ", text)
    text = re.sub(r"(?<=\w)'", "’", text).replace("...", "…")
    parts = []
    start = 0
    for run in _RUN.finditer(text):
        parts += [text[start : run.start()], *_pieces(run[0], printer)]
        start = run.end()
    merged: list[str] = []
    for part in filter(None, (*parts, text[start:])):
        if merged and not isinstance(merged[-1], Math) and not isinstance(part, Math):
            merged[-1] += part
        else:
            merged.append(part)
    return tuple(merged)


def capitalised(words: str) -> str:
    """The words with a capital, unless they start with a symbol."""
    words = clean(words)
    first = re.match(r"\w*", words)[0]  # type: ignore[index]
    return words if _is_symbol(first) else words[:1].upper() + words[1:]


def kendall(name: str) -> Text:
    r"""A name from the library as a book sets it.

    >>> kendall("M/E_k/inf")
    ('M/E', '{}_{k}', '/', '\\infty')
    """
    parts: list[str] = []
    for part in filter(None, re.split(r"([_^]\w+|\binf\b)", name)):
        if part == "inf":
            parts.append(Math(r"\infty"))
        elif part[0] in "_^":
            parts.append(Math(f"{{}}{part[0]}{{{part[1:]}}}"))
        else:
            parts.append(part)
    return tuple(parts)
