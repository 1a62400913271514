"""Sentences in which symbols and short expressions, as in "exceeds K - 1", are set as mathematics."""

import re

from symq.printing.escaping import clean
from symq.printing.latex import LatexPrinter
from symq.publish.sheets.document import Math, Text
from symq.symbols import quantity, symbol
from symq.vocabulary.spellings import GREEK_NAMES

_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_SURE = re.compile(r"[b-z]|(?:[A-Za-z]|lam|mu|rho)_[a-z0-9]")  # a symbol, whether or not the vocabulary has it
_LIKELY = re.compile(r"[B-HJ-Z]|[A-Z]\w*[A-Z\d]|[LW]q|C[sav]|lam|[A-Za-z]+[_\d]\w*")
_OPERAND = rf"(?:\(-?)*(?:(?:{_NAME}|\d+(?:\.\d+)?)(?![\w'’]))\)*"
_RUN = re.compile(rf"(?<![\w/'’.+]){_OPERAND}(?:(?: (?:[-+=<>]|[<>!]=) |[/^*]|(?=\()){_OPERAND})*(?![/+]|\.\w)")
_SIGNS = {"<=": r"\le ", ">=": r"\ge ", "!=": r"\ne ", "*": " ", "exp": r"\exp"}


def _is_symbol(word: str) -> bool:
    return bool(_SURE.fullmatch(word) or word in GREEK_NAMES or (_LIKELY.fullmatch(word) and quantity(word)))


def _typeset(run: str, printer: LatexPrinter) -> Math | None:
    names = re.findall(_NAME, run)
    known = all(_is_symbol(x) or (run != x and (len(x) == 1 or x == "exp")) for x in names)
    if not names or not known or re.match(r"[A-Z](_\w)?/[A-Z]|.*\^\(", run) or run.count("(") != run.count(")"):
        return None
    run = re.sub(r"\^(\w+)", r"^{\1}", run)
    return Math(re.sub(rf"{_NAME}|[<>!]=|\*", lambda x: _SIGNS.get(x[0]) or printer(symbol(x[0])), run))


def _pieces(run: str, printer: LatexPrinter) -> list[str]:
    """A bracket that belongs to the sentence stays with the words."""
    if run.count("(") > run.count(")") and run.startswith("("):
        return ["(", *_pieces(run[1:], printer)]
    if run.count(")") > run.count("(") and run.endswith(")"):
        return [*_pieces(run[:-1], printer), ")"]
    return [_typeset(run, printer) or run]


def prose(text: str, printer: LatexPrinter) -> Text:
    """
    >>> prose("a job's wait in M/M/c (for K - 1 > n)", LatexPrinter())
    ('a job’s wait in M/M/c (for ', 'K - 1 > n', ')')
    """
    text, start, parts = re.sub(r"(?<=\w)'", "’", re.sub(r"[\x00-\x1f\x7f]", " ", text)).replace("...", "…"), 0, []
    for run in _RUN.finditer(text):
        parts += [text[start : run.start()], *_pieces(run[0], printer)]
        start = run.end()
    found: list[str] = []
    for part in filter(None, (*parts, text[start:])):
        if found and not isinstance(found[-1], Math) and not isinstance(part, Math):
            found[-1] += part
        else:
            found.append(part)
    return tuple(found)


def capitalised(words: str) -> str:
    """As the start of a sentence, unless it starts with a symbol."""
    words = clean(words)
    first = re.match(r"\w*", words)[0]  # type: ignore[index]
    return words if _is_symbol(first) else words[:1].upper() + words[1:]


def kendall(name: str) -> Text:
    r"""A name from the library as a book sets it.

    >>> kendall("M/E_k/inf")
    ('M/E', '{}_{k}', '/', '\\infty')
    """
    parts = filter(None, re.split(r"([_^]\w+|\binf\b)", name))
    return tuple(
        Math(r"\infty") if x == "inf" else Math(f"{{}}{x[0]}{{{x[1:]}}}") if x[0] in "_^" else x for x in parts
    )
