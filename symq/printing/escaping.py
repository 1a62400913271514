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
    kept = (x if unicodedata.category(x) not in ("Cc", "Cs") else " " for x in unicodedata.normalize("NFC", text))
    return " ".join("".join(kept).split())


def _latex_character(x: str) -> str:
    if x in _LATEX:
        return _LATEX[x]
    if x in _MATHS:
        return rf"\ensuremath{{\{_MATHS[x]}}}"
    if (x < "ƀ" and x not in _MISSING) or x in "–—‘’“”…•€":
        return x
    # Under XeTeX and LuaTeX the character itself; pdflatex would stop at it, so there its code.
    return rf"\ifdefined\Umathchar {x}\else {{[}}U+{ord(x):04X}{{]}}\fi{{}}"


def latex_text(text: str) -> str:
    r"""
    >>> print(latex_text(r"50% of \input{x}"))
    50\% of \textbackslash{}input\{x\}
    """
    return re.sub(r"-(?=-)", "-{}", "".join(map(_latex_character, text)))


def markdown_text(text: str) -> str:
    r"""
    >>> print(markdown_text("<b>a_1</b> costs $5"))
    &lt;b&gt;a\_1&lt;/b&gt; costs \$5
    """
    text = re.sub(r"[\\`*_\[\]#|$~]", r"\\\g<0>", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def typst_string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
