"""Reading reStructuredText, as docutils and Sphinx know it."""

import re
from collections.abc import Iterator

from docutils import nodes
from docutils.core import publish_doctree
from docutils.parsers.rst.languages import en as english

from symq.claims.check.extract.bare import is_code
from symq.claims.check.extract.delimiters import delimited_unless_prices, outline_of
from symq.claims.check.extract.macros import Macros
from symq.claims.check.extract.pieces import TextPiece, comment_pieces

# The document may not make docutils open a file or an address, and its mistakes are not ours to report.
_SETTINGS = {
    "file_insertion_enabled": False, "raw_enabled": False, "_disable_config": True, "report_level": 5, "halt_level": 5,
    "doctitle_xform": False, "docinfo_xform": False, "syntax_highlight": "none", "line_length_limit": 10**6,
}  # fmt: skip
# What Sphinx adds to docutils: options of `math`, and directives that hold prose.
_SPHINX_OPTION = re.compile(r"(?m)^[ \t]+:(?:label|no-?wrap|nonumber|typst):.*\n")
_PROSE_DIRECTIVE = re.compile(
    r"(?:prf|proof):\w+|only|seealso|exercise|solution|theorem|lemma|proof|definition|example|dropdown|tabs?|tab-set"
    r"|tab-item|card|margin"
)
_DIRECTIVE = re.compile(
    r"(?m)^(?P<indent>[ \t]*)\.\. (?P<name>[\w:-]+)::(?P<title>.*)\n(?:(?P=indent)[ \t]+:[\w-]+:(?:[ \t].*)?\n)*"
)
_DOLLARS = re.compile(r"(?P<opener>(?<!\\)\$\$?)")
_UNSHOWN = (nodes.system_message, nodes.problematic, nodes.doctest_block, nodes.Invisible)


def read_rst(text: str, macros: Macros) -> Iterator[TextPiece]:
    """The pieces of a document."""
    standard = _DIRECTIVE.sub(_opened, _SPHINX_OPTION.sub("", text))
    return _RstReader(text, macros).read(publish_doctree(standard, settings_overrides=_SETTINGS), level=0)


def _opened(directive: re.Match[str]) -> str:
    """The head of a directive, or only its title if docutils would drop prose that it holds.

    docutils drops each directive that it does not know. One holds prose if Sphinx says so, or if it has maths in it.
    """
    if directive["name"].lower() in english.directives:
        return directive[0]
    indented = re.compile(rf"(?:{directive['indent']}[ \t].*\n?|\n)*").match(directive.string, directive.end())
    has_maths = indented and re.search(r":math:`|\.\. math::", indented[0]) and "code" not in directive["name"]
    if has_maths or _PROSE_DIRECTIVE.fullmatch(directive["name"]):
        return f"{directive['indent']}{directive['title'].strip() or '..'}\n\n"
    return directive[0]


class _RstReader:
    """Walks docutils' tree. That has no exact lines, so each text is looked for in the source, after the last one."""

    def __init__(self, source: str, macros: Macros) -> None:
        self.source, self.macros = source.expandtabs(), macros
        self.position = self.line = 0

    def _line_of(self, text: str) -> int:
        """The line on which a text begins. The search moves on to the end of the text's first line."""
        first_line = text.strip().partition("\n")[0]
        found = self.source.find(first_line, self.position, self.position + 100_000)
        if found >= 0:
            self.line += self.source.count("\n", self.position, found)
            self.position = found + len(first_line)
        return self.line

    def read(self, node: nodes.Node, level: int) -> Iterator[TextPiece]:
        """The pieces of a node that lies within `level` sections."""
        if isinstance(node, nodes.comment):
            yield from comment_pieces(node.astext(), self._line_of(node.astext()))
        elif isinstance(node, nodes.math_block):
            yield TextPiece("words", self.line, "\n")  # a display belongs to the paragraph that leads up to it
            yield TextPiece("display", self._line_of(node.astext()), self.macros.expand(node.astext()))
        elif isinstance(node, nodes.math | nodes.literal):
            yield TextPiece("inline", self._line_of(node.astext()), self.macros.expand(node.astext()))
        elif isinstance(node, nodes.Text):
            yield from self._text(str(node).replace("\0", "\\"))  # docutils marks each backslash so
        elif isinstance(node, nodes.literal_block) and ("code" in node["classes"] or is_code(node.astext())):
            self._line_of(node.astext().rpartition("\n")[2])
        elif isinstance(node, nodes.row):
            yield from self._row(node, level)
        elif not isinstance(node, _UNSHOWN):
            yield from self._element(node, level)

    def _element(self, node: nodes.Node, level: int) -> Iterator[TextPiece]:
        """The pieces that open an element, those of its children, and those that close it. `level` counts sections."""
        is_script = isinstance(node, nodes.subscript | nodes.superscript)
        if is_script:
            yield TextPiece("words", self.line, "_{" if isinstance(node, nodes.subscript) else "^{")
        elif isinstance(node, nodes.title) and isinstance(node.parent, nodes.section):
            yield TextPiece("heading", self.line, level=level)
        elif isinstance(node, nodes.TextElement) and not isinstance(node, nodes.Inline):
            is_item = isinstance(node.parent, nodes.list_item) and not node.previous_sibling()
            yield TextPiece("item" if is_item else "paragraph", self.line)
        inner_level = level + 1 if isinstance(node, nodes.section) else level
        for child in node.children:
            yield from self.read(child, inner_level)
        if is_script:
            yield TextPiece("words", self.line, "}")
        elif isinstance(node, nodes.table):
            yield TextPiece("end of table", self.line)
        elif isinstance(node, nodes.title):
            yield TextPiece("paragraph", self.line)

    def _row(self, row: nodes.row, level: int) -> Iterator[TextPiece]:
        """The pieces of a table's row, cell by cell.

        Cells of several lines stand side by side in the source, so the text of each is looked for from where the row
        begins.
        """
        first_text = row.next_node(nodes.TextElement)
        self._line_of(first_text.rawsource if first_text else "")
        self.position = self.source.rfind("\n", 0, self.position) + 1
        start = furthest = (self.position, self.line)
        for number, cell in enumerate(row.children):
            self.position, self.line = start
            yield TextPiece("cell" if number else "row", self.line)
            yield from self.read(cell, level)
            furthest = max(furthest, (self.position, self.line))
        self.position, self.line = furthest

    def _text(self, text: str) -> Iterator[TextPiece]:
        """The pieces of some text, each on its line of the source: words, and any maths between dollar signs."""
        first_line = self._line_of(text) - text[: len(text) - len(text.lstrip())].count("\n")
        self._line_of(text.rstrip().rpartition("\n")[2] if "\n" in text.strip() else "")
        outline = outline_of(text, _DOLLARS, delimited_unless_prices, lambda span, line: None)
        for piece in outline.restored(outline.text(), 0):
            shown = _unescaped(piece.text) if piece.kind == "words" else self.macros.expand(piece.text)
            yield TextPiece(piece.kind, first_line + piece.line, shown)


def _unescaped(words: str) -> str:
    """The words without the backslashes that escape signs, and without escaped spaces. Those before letters stay."""
    return re.sub(r"\\ |\\(?=[^A-Za-z])", "", words)
