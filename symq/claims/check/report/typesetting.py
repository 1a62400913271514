"""An author's formula as MathML that can do nothing but show it."""

import re
from html import escape
from xml.etree import ElementTree

from symq.claims.check.extract.macros import unknown_macros
from symq.parse.spellings import LOWERED, RAISED
from symq.printing.mathml import mathml
from symq.vocabulary.spellings import GREEK_NAMES

MAX_CHARACTERS = 2000  # a longer formula is shown as it was typed

_ELEMENTS = re.compile(
    r"m(ath|[ino]|text|space|row|frac|sqrt|root|style|padded|sub|(sub)?sup|under|(under)?over|t(able|r|d))"
)
_ATTRIBUTES = re.compile(r"displaystyle|mathvariant|stretchy|form|accent|[lr]space|linethickness|columnalign")


def typeset(formula: str) -> str:
    """MathML for a formula in LaTeX or plain text, or else the formula as code."""
    as_code = f"<code>{escape(formula)}</code>"
    if len(formula) > MAX_CHARACTERS or unknown_macros(formula):
        return as_code
    try:
        root = ElementTree.fromstring(mathml(_latex(formula), display=True))
    except Exception:  # the converter raises errors of many kinds at LaTeX that is unfinished
        return as_code
    for element in root.iter():
        if not _ELEMENTS.fullmatch(element.tag):
            element.tag = "mrow"
        element.attrib = {name: value for name, value in element.attrib.items() if _ATTRIBUTES.fullmatch(name)}
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def _latex(formula: str) -> str:
    """The formula as one row of LaTeX.

    Labels are dropped, and Unicode's raised and lowered characters become scripts. A formula in plain text, with no
    command in it, also gets braces round its scripts and commands for its Greek letters.
    """
    formula = re.sub(r"\\(?:label|tag)\*?\{[^{}]*\}|\\(?:nonumber|notag|displaystyle)\b", " ", formula)
    if r"\begin" not in formula:
        formula = re.sub(r"\\\\|(?<!\\)&", " ", formula)
    for sign, letters in (("^", RAISED), ("_", LOWERED)):
        for script in sorted(re.findall(f"[{''.join(letters)}]+", formula), key=len, reverse=True):
            formula = formula.replace(script, f"{sign}{{{''.join(letters[letter] for letter in script)}}}")
    if not re.search(r"\\[A-Za-z]", formula):
        formula = re.sub(r"\^\(((?:[^()]|\([^()]*\))*)\)", r"^{\1}", formula.replace("**", "^"))
        formula = re.sub(r"([_^])(-?\d+|[A-Za-z]+)", r"\1{\2}", formula)
        formula = re.sub(r"(?<![A-Za-z])[A-Za-z]{2,}", _word, formula).replace("*", r"\cdot ")
    formula = re.sub(r"(?<=\d) (m?s|h)$", r"\\text{ \1}", formula)  # a unit
    return re.sub(r"(?<!\\)([%$#])", r"\\\1", formula)


def _word(word: re.Match[str]) -> str:
    """A Greek letter for its name, and upright type for a word of a plain formula."""
    name = {"lam": "lambda"}.get(word[0], word[0])
    if name in GREEK_NAMES:
        return f"\\{name} "
    return rf"\text{{ {name}}}" if len(name) > 2 else name
