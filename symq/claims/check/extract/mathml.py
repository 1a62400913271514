"""From MathML to LaTeX, line for line."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from symq.claims.check.extract.pieces import TextPiece
from symq.parse.spellings import WORDS

_TEMPLATES = {
    "mfrac": r"\frac{{{0}}}{{{1}}}",
    "mroot": "({0})^{{1/({1})}}",
    "msub": "{0}_{{{1}}}",
    "munder": "{0}_{{{1}}}",
    "msup": "{0}^{{{1}}}",
    "mover": "{0}^{{{1}}}",
    "msubsup": "{0}_{{{1}}}^{{{2}}}",
    "munderover": "{0}_{{{1}}}^{{{2}}}",
}
_ACCENTS = {**dict.fromkeys("¯‾_―\u0304\u0305", "bar"), **dict.fromkeys("^ˆ", "hat"), **dict.fromkeys("~˜", "tilde")}
_SIGNS = {"{": r"\{", "}": r"\}", "%": r"\%", "\u2061": "", "\u2062": "", "\u2063": ","}


@dataclass
class _Element:
    """An open element, with its text and the LaTeX of the children that are closed."""

    tag: str
    attributes: dict[str, str | None]
    text: str = ""
    children: list[str] = field(default_factory=list)


def latex_of_mathml(markup: str, line: int) -> TextPiece:
    """A `math` element that begins on this line. If it carries the LaTeX that it was made from, that is taken.

    >>> latex_of_mathml("<math><msub><mi>L</mi><mi>q</mi></msub><mo>=</mo><mn>2</mn></math>", 0).text
    'L_{q}=2'
    """
    converter = _MathmlConverter()
    converter.feed(markup.replace("<![", "<!-"))
    converter.close()
    is_display = re.match(r"<math[^>]*display=.block", markup) or "<mtable" in markup
    return TextPiece("display" if is_display else "inline", line, converter.latex())


class _MathmlConverter(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open = [_Element("", {})]
        self.annotation = ""
        self.line = 1  # that the LaTeX has come to

    def latex(self) -> str:
        """The LaTeX for what has been read: the author's own if the MathML carries it, and else the translation."""
        return self.annotation or " ".join(self.open[0].children)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.open.append(_Element(tag, dict(attrs)))

    def handle_data(self, data: str) -> None:
        self.open[-1].text += data

    def handle_endtag(self, tag: str) -> None:
        """Close the innermost element, and add its LaTeX to its parent's children. A stray tag is ignored.

        Annotations and phantoms show nothing, but an annotation in TeX is kept. Newlines are added so that each token
        stays on its line of the source.
        """
        if self.open[-1].tag != tag:
            return
        element = self.open.pop()
        if tag.startswith("annotation") or tag == "mphantom":
            if "tex" in (element.attributes.get("encoding") or "").lower():
                self.annotation = "\n" * (self.getpos()[0] - 1 - element.text.count("\n")) + element.text
        elif tag in ("mi", "mn", "mo", "mtext"):
            lines_passed, self.line = self.getpos()[0] - self.line, self.getpos()[0]
            self.open[-1].children.append("\n" * lines_passed + _token(tag, " ".join(element.text.split())))
        else:
            self.open[-1].children.append(_compound(element))


def _token(tag: str, text: str) -> str:
    """The LaTeX for the text of a MathML leaf: words (`mtext`), a name (`mi`), a number or an operator."""
    if tag == "mtext":
        return rf"\text{{{text}}}" if text else ""
    if tag == "mi" and len(text) > 1 and text.isalpha() and text not in WORDS:
        return rf"\mathrm{{{text}}}"
    return _SIGNS.get(text, text)


def _side_by_side(parts: list[str]) -> str:
    """The parts in a row, with a space only where two names or numbers would run together."""
    latex = ""
    for part in parts:
        latex += f" {part}" if latex[-1:].isalnum() and part[:1].isalnum() else part
    return latex


def _compound(element: _Element) -> str:
    """The LaTeX for an element whose children are already LaTeX."""
    tag, children = element.tag, element.children
    if tag == "mover" and len(children) == 2 and children[1].strip() in _ACCENTS:
        return rf"\{_ACCENTS[children[1].strip()]}{{{children[0]}}}" + "\n" * children[1].count("\n")
    if tag == "mfrac" and re.fullmatch(r"0[a-z]*", element.attributes.get("linethickness") or ""):
        return r"\binom" + "".join(f"{{{child}}}" for child in children)
    if tag in _TEMPLATES and children:
        base = children[0]
        if tag != "mfrac" and re.search(r"[-+−/]|\\frac", base) and not base.rstrip().endswith((")", "]")):
            base = f"({base})"
        return _TEMPLATES[tag].format(base, *children[1:], "", "")
    if tag == "msqrt":
        return rf"\sqrt{{{' '.join(children)}}}"
    if tag == "mfenced":
        opener, closer = element.attributes.get("open", "(") or "", element.attributes.get("close", ")") or ""
        return _token("mo", opener) + ", ".join(children) + _token("mo", closer)
    if tag == "mtable":
        return r"\begin{aligned}" + r" \\ ".join(children) + r"\end{aligned}"
    if tag == "mspace":
        return r"\quad" if re.match(r"[1-9][\d.]*em", element.attributes.get("width") or "") else ""
    # A command tells the parser that this is LaTeX, in which a new line does not end a formula.
    prefix = r"\displaystyle " if tag == "math" and any("\n" in child for child in children) else ""
    body = " & ".join(children) if tag == "mtr" else _side_by_side(children)
    indent = len(body) - len(body.lstrip())
    return body[:indent] + prefix + body[indent:]
