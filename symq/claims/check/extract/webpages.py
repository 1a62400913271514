"""Reading HTML, whose maths may be typed for MathJax or KaTeX, be MathML, or be made of `sub` and `sup`."""

import html
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from urllib.parse import unquote

from symq.claims.check.extract.delimiters import OPENER, Delimited, delimited_unless_prices, outline_of
from symq.claims.check.extract.macros import Macros
from symq.claims.check.extract.mathml import latex_of_mathml
from symq.claims.check.extract.pieces import Outline, PieceKind, TextPiece, comment_pieces

_BLOCKS = (
    "p div ul ol dl dd blockquote section article main aside figure figcaption caption details summary center pre hr"
)
_STRUCTURE: dict[str, PieceKind] = {"li": "item", "dt": "item", "tr": "row", "/table": "end of table"}
_STRUCTURE |= {f"{slash}{name}": "paragraph" for name in _BLOCKS.split() for slash in ("", "/")}
_STRUCTURE |= {f"/h{level}": "paragraph" for level in range(1, 7)}
_STRUCTURE |= {"/td": "cell", "/th": "cell"}
_WORDS = {"sub": "_{", "sup": "^{", "/sub": "}", "/sup": "}", "br": "\n"}
_STYLES = "a b i u s em strong span font small big var code tt kbd mark img abbr cite ins table tbody thead tr td th li"
_HIDDEN = ("head", "nav", "svg", "del", "template", "textarea", "noscript", "mjx-math")
_BEFORE_MATHML = re.compile(r"(?:\s|<(?:p|div)\b[^>]*>|<!-- symq:[^>]*>)*+<math[\s>]")
_SPAN = re.compile(
    r"<!--(?P<comment>.*?)(?:-->|\Z)|(?P<mathml><math[\s>](?:(?!</?math).)*+</math>)"
    r"|<(?P<tag>script|style)\b(?P<attributes>[^>]*)>(?P<script>.*?)(?:</(?P=tag)>|\Z)"
    r"|(?P<program><pre\b[^>]*>\s*<code.*?(?:</pre>|\Z))|(?P<footnote><sup\b[^<>]*>\s*<a\b.{0,500}?</sup>)"
    rf"|<[A-Za-z][^<>]*>|\\\$|(?P<opener>{OPENER})",
    re.DOTALL | re.IGNORECASE,
)


def read_html(text: str, macros: Macros) -> Iterator[TextPiece]:
    """The pieces of a page."""
    outline = outline_of(macros.expand(text), _SPAN, _maths_at, _span_pieces)
    return read_outlined_html(outline.text(), outline, 0)


def read_outlined_html(part: str, outline: Outline, outline_line: int) -> Iterator[TextPiece]:
    """The pieces of a part of an outline, which begins on this line of the outline."""
    reader = _PageReader(outline, outline_line)
    reader.feed(part.replace("<![", "<!-"))  # the parser raises an error at a marked section that it does not know
    reader.close()
    return iter(reader.pieces)


def tag_pieces(tag: str, line: int) -> list[TextPiece] | None:
    """The pieces that one tag stands for, or None if it is no tag that is known, like the `<n and c>` of a formula."""
    name = "".join(re.findall(r"^<(/?\w+)", tag)).lower()
    if name == "img" and (address := re.search(r"""\bsrc=(["'])(.*?)\1""", tag)):
        return formula_in_address(address[2], line)
    if name in _WORDS:
        return [TextPiece("words", line, _WORDS[name])]
    if name in _STRUCTURE:
        return [TextPiece(_STRUCTURE[name], line)]
    if re.fullmatch("h[1-6]", name):
        return [TextPiece("heading", line, level=int(name[1]))]
    return [] if name.lstrip("/") in _STYLES.split() else None


def formula_in_address(address: str, line: int) -> list[TextPiece]:
    """The LaTeX in the address of a picture that a service such as CodeCogs draws. The address is never opened."""
    found = re.search(r"(?:\.(?:latex|image)\?|/math\?math=)(.+)", html.unescape(address))
    if not found:
        return []
    latex = unquote(found[1].replace("&space;", " ").partition("&mode=")[0]).replace("\n", " ")
    return [TextPiece("inline", line, re.sub(r"\\(?:dpi\{\d+\}|inline|bg_\w+|bg\{\w+\}|fn_\w+)", " ", latex))]


def _maths_at(opener: re.Match[str], line: int) -> Delimited | None:
    """The maths that begins with this delimiter, without its tags and entities. It ends within its paragraph."""
    found = delimited_unless_prices(opener, line)
    if not found or re.search(r"</(?:p|td|li|div|h\d)>", found.piece.text):
        return None
    untagged = re.sub(r"<br ?/?>|</?(?:span|em|i|b)>|&#(?:10|x0?[aA]);", " ", found.piece.text)
    return found.with_text(html.unescape(untagged))


def _span_pieces(span: re.Match[str], line: int) -> list[TextPiece] | None:
    """What a comment, MathML, a script or a listing holds. None for an ordinary tag, which the HTML parser reads."""
    if span["comment"] is not None:
        return comment_pieces(span["comment"], line) or _source_of_mathml(span, line)
    if span["mathml"]:
        return [latex_of_mathml(span[0], line)]
    if span["tag"] and "math/tex" in span["attributes"]:
        return [TextPiece("display" if "display" in span["attributes"] else "inline", line, span["script"])]
    return [] if span["tag"] or span["program"] or span["footnote"] else None


def _source_of_mathml(comment: re.Match[str], line: int) -> list[TextPiece]:
    """The LaTeX in a comment just before MathML. It is what the author edits, so it is checked as well."""
    is_before_mathml = _BEFORE_MATHML.match(comment.string, comment.end())
    source = comment["comment"]
    if not is_before_mathml or not re.search(r"\\[A-Za-z]|[_^]", source) or re.search("</|/>", source):
        return []
    if r"\begin" in source:
        return [TextPiece("display", line, source)]
    return [TextPiece("display", number, row) for number, row in enumerate(source.split("\n"), line)]


class _PageReader(HTMLParser):
    """Collects the pieces of a page's outline."""

    def __init__(self, outline: Outline, first_line: int) -> None:
        super().__init__()
        self.outline, self.first_line = outline, first_line
        self.pieces: list[TextPiece] = []
        self.hidden: list[str] = []  # the open elements within one that a reader does not see
        self.cells = 0  # so far in the open row

    def line(self) -> int:
        """The line of the source that the parser has come to."""
        line = self.outline.source_line(self.first_line + self.getpos()[0] - 1)
        return max(line, self.pieces[-1].line) if self.pieces else line

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Add the pieces for an opening tag, unless it begins or lies within an element that is not read.

        Those include menus, and the rendered copies of formulas whose source is on the page too.
        """
        attributes = {name: value or "" for name, value in attrs}
        classes = attributes.get("class", "")
        if tag == "body":
            self.hidden.clear()
        if self.hidden:
            if tag == self.hidden[0]:
                self.hidden.append(tag)
        elif tag in _HIDDEN or re.search("katex-html|headerlink|mwe-math-fallback", classes):
            if tag != "img":
                self.hidden.append(tag)
        elif tag == "img" and re.search(r"math|\b(?:la)?tex\b", classes):  # a picture of the formula in its `alt`
            self.pieces.append(TextPiece("inline", self.line(), attributes.get("alt", "").strip("$")))
        elif tag in ("td", "th"):  # whose closing tags may be left out
            if self.cells:
                self.pieces.append(TextPiece("cell", self.line()))
            self.cells += 1
        else:
            self.cells = 0 if tag == "tr" else self.cells
            self.pieces += tag_pieces(self.get_starttag_text() or "", self.line()) or []

    def handle_endtag(self, tag: str) -> None:
        """Leave a hidden element, or add the pieces for a closing tag. Cells are marked where they open."""
        if self.hidden[-1:] == [tag]:
            self.hidden.pop()
        elif not self.hidden and tag not in ("td", "th"):
            self.pieces += tag_pieces(f"</{tag}", self.line()) or []

    def handle_data(self, data: str) -> None:
        """Add the words and maths of some text. Within a hidden element only the `symq:` comments count."""
        pieces = self.outline.restored(data, self.line())
        self.pieces += (piece for piece in pieces if not self.hidden or piece.kind == "comment")
