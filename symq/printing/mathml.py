"""LaTeX as MathML: latex2mathml's, with its spacing and escaping mended."""

import re
from functools import lru_cache
from html import escape, unescape

from latex2mathml.converter import convert

_MENDS = (
    (r"^<math[^>]*>|</math>$", ""),
    (r"<mi>:</mi>", "<mo>:</mo>"),
    (r"<mi>(&#x003(?:9[0-9A-F]|A[0-9]);)</mi>", r'<mi mathvariant="normal">\1</mi>'),  # Greek capitals
    (r"<m[io]>(ln)</m[io]>(?=<mi|<ms)", r'<mi>\1</mi><mspace width="0.167em"/>'),
    (r"<mo>([A-Za-z]{2,})</mo>", r'<mo lspace="0.1em" rspace="0">\1</mo>'),
    (r"<mo>(&#x00021;|&#x0002F;|&#x0002A;)</mo>", r'<mo lspace="0" rspace="0">\1</mo>'),
    (r'(<mo stretchy="false">&#x00028;</mo>)<mo>', r'\1<mo form="prefix">'),
    (r"(<mo>&#x0(?:003D|2248);</mo>)<mo>", r'\1<mo form="prefix">'),
    (r'</mi><mi mathvariant="normal">(?=[a-z])', ""),
    (r' columnalign="left"| fence="true"', ""),
)


def _with_limits(markup: str) -> str:
    """The limits of a sum go above and below it, within brackets too."""
    opened: list[str] = []

    def tag(found: re.Match[str]) -> str:
        if found[0].startswith("</"):
            return f"</{opened.pop()}>"
        opened.append("munderover" if found[1] else "msubsup")
        return f"<{opened[-1]}>{found[1] or ''}"

    return re.sub(r"<msubsup>(<mo>&#x022(?:11|0F);</mo>)?|</msubsup>", tag, markup)


@lru_cache(maxsize=4096)
def mathml(latex: str, display: bool = False) -> str:
    """A `<math>` element for some LaTeX, with the converter's faults worked round and all text escaped."""
    latex = re.sub(r"(?<!\{)\\displaystyle |(?<=\\\\)\[[\w.]+\]", "", latex)
    latex = re.sub(r"(\{cases\} |\\\\ )\[", r"\1{}[", latex)  # or it would be taken for an option
    latex = re.sub(r"\\mathrm(?=\{[A-Za-z]\})", r"\\text", latex)  # a lone letter would be slanted
    markup = _with_limits(convert(latex, display="block" if display else "inline"))
    markup = re.sub(r"<mtext>(.*?)</mtext>", lambda found: f"<mtext>{escape(unescape(found[1]))}</mtext>", markup)
    for pattern, replacement in _MENDS:
        markup = re.sub(pattern, replacement, markup)
    markup = re.sub(r"&#x\w+;", lambda found: escape(unescape(found[0])), markup)
    attributes = ' displaystyle="true"' if display else ""
    return f"<math{attributes}>{markup}</math>"
