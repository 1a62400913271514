"""Users' words in LaTeX, Markdown and Typst, where they must stay words."""

import re
import unicodedata

from symq.vocabulary.spellings import GREEK_LETTERS

_LATEX = {x: f"\\{x}" for x in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "\u00a0": "~",
    "−": r"\ensuremath{-}",
}
_MATHS = {"∞": "infty", "≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "→": "to"} | GREEK_LETTERS
_MISSING = "ÐðÞþ«»ĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ"  # Latin letters that pdflatex's own fonts lack


def clean(text: str) -> str:
    """One line, without control characters."""
    composed = unicodedata.normalize("NFC", text)
    kept = (" " if unicodedata.category(character) in ("Cc", "Cs") else character for character in composed)
    return " ".join("".join(kept).split())


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character in _MATHS:
        return rf"\ensuremath{{\{_MATHS[character]}}}"
    if (character < "ƀ" and character not in _MISSING) or character in "–—‘’“”…•€":
        return character
    # Under XeTeX and LuaTeX the character itself; pdflatex would stop at it, so there its code.
    return rf"\ifdefined\Umathchar {character}\else {{[}}U+{ord(character):04X}{{]}}\fi{{}}"


def latex_text(text: str) -> str:
    r"""Words as LaTeX that prints them, and runs nothing.

    >>> print(latex_text(r"50% of \input{x}"))
    50\% of \textbackslash{}input\{x\}
    """
    return re.sub(r"-(?=-)", "-{}", "".join(map(_latex_character, text)))


def markdown_text(text: str) -> str:
    r"""Words as Markdown that shows them, with no markup or HTML.

    >>> print(markdown_text("<b>a_1</b> costs $5"))
    &lt;b&gt;a\_1&lt;/b&gt; costs \$5
    """
    text = re.sub(r"[\\`*_\[\]#|$~]", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def typst_string(text: str) -> str:
    """Words as a string literal of Typst."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
