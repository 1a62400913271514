"""Reading Markdown, with its dialects MyST, Quarto and R Markdown, and plain text."""

import html
import re
from collections.abc import Iterator
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.front_matter import front_matter_plugin

from symq.claims.check.extract import webpages
from symq.claims.check.extract.bare import is_code
from symq.claims.check.extract.delimiters import OPENER, Delimited, delimited_unless_prices, outline_of
from symq.claims.check.extract.layout import with_layout_marked
from symq.claims.check.extract.macros import Macros
from symq.claims.check.extract.mathml import latex_of_mathml
from symq.claims.check.extract.pieces import Outline, TextPiece, comment_pieces

MAX_FENCE_DEPTH = 6  # of directives within directives

_MATHS_FENCES = ("math", "latex", "tex", "katex")
_TEXT_FENCES = ("", "text", "txt", "plain", "plaintext", "markdown", "md", *_MATHS_FENCES)
# Directives of MyST and bookdown that hold prose. Any other in backticks is taken for code.
_PROSE_DIRECTIVE = re.compile(
    r"prf:|admonition|note|tip|hint|important|warning|caution|attention|danger|seealso|margin|sidebar|dropdown|topic|"
    r"exercise|solution|theorem|lemma|proof|definition|example|proposition|corollary|table|tab-|card|grid|figure|block"
)
# What the Markdown parser must not see: maths, comments, and signs of arithmetic that it would take for mark-up.
_SPAN = re.compile(
    r"<!--(?P<comment>.*?)(?:-->|\Z)|(?m:^%(?P<percent> ?symq *:[^\n]*))|\{/\*(?P<jsx>.{0,2000}?)\*/\}"
    r"|(?P<mathml><math[\s>](?:(?!</?math).)*+</math>)|(?P<dropped><(?P<tag>style|script)\b.*?(?:</(?P=tag)>|\Z)"
    r"|~~[^~\n]{1,500}~~|(?<![(<\"'])https?://[^\s|<]+|(?m:^\([\w:.-]+\)=$)|\{#[\w:.-]+[^{}\n]*\})"
    r"|!\[[^\]\n]{0,500}\]\((?P<picture>(?:[^()\n]|\((?:[^()\n]|\([^()\n]*\))*+\))*+)\)"
    r"|(?P<image><img\b[^<>]*>)|(?:\{(?P<role>[\w:]+)\})?`(?P<code>[^`$\n]{1,2000})`"
    r"|(?P<literal>\\\$|(?<=[A-Za-z\d)\]α-ω²])\*\*?(?=[A-Za-z\d(\[α-ω])|\](?=\((?![\w#./:-]*[a-z][./#:]|#)))"
    r"|(?<=[\w)])\^(?P<raised>[\w+-]{1,6})\^(?![\w({])|(?<=\w)~(?P<lowered>\w{1,6})~"
    rf"|(?P<opener>\\\\[(\[]|{OPENER})",
    re.DOTALL,
)


@cache
def _parser() -> MarkdownIt:
    """The Markdown parser, made once. It does not take indented text for code, since formulas are often indented."""
    parser = MarkdownIt("commonmark", {"maxNesting": 100}).disable(["code", "reference", "lheading"])
    return parser.use(front_matter_plugin).use(colon_fence_plugin)


def read_markdown(text: str, macros: Macros, is_plain: bool = False) -> Iterator[TextPiece]:
    """The pieces of a document. If it `is_plain`, it has no mark-up, and its headings are told by their shape."""
    outline = outline_of(macros.expand(_without_fences(text)), _SPAN, _maths_at, _span_pieces)
    begins_item = False
    for token in _parser().parse(with_layout_marked(outline, is_plain)):
        line = outline.source_line(token.map[0]) if token.map else 0
        if token.type == "heading_open":
            yield TextPiece("heading", line, level=int(token.tag[1]))
        elif token.type == "list_item_open":
            begins_item = True
        elif token.type == "paragraph_open":
            yield TextPiece("item" if begins_item else "paragraph", line)
            begins_item = False
        elif token.type == "inline":
            yield from _inline(token, outline)
        elif token.type == "html_block":
            yield TextPiece("paragraph", line)
            yield from webpages.read_outlined_html(token.content, outline, token.map[0] if token.map else 0)


def _without_fences(text: str) -> str:
    """The text, line for line, with its front matter and each fenced block replaced by what it shows."""
    for _ in range(MAX_FENCE_DEPTH):
        if not re.search(r"```|~~~|:::|\A---", text):
            break
        lines = text.split("\n")
        for token in _parser().parse(text):
            if token.map and token.type in ("fence", "colon_fence", "front_matter"):
                start, end = token.map
                shown = _front_matter(token) if token.type == "front_matter" else _fenced(token)
                lines[start:end] = (shown + [""] * (end - start))[: len(lines[start:end])]
        text = "\n".join(lines)
    return text


def _front_matter(token: Token) -> list[str]:
    """The lines that stand for a document's YAML front matter: its title as a heading, its macros, and blanks.

    Text that merely lies between two rules, and is no YAML, is kept as it is.
    """
    lines = token.content.split("\n")
    if not re.match(r"\s*(#.*\n)*[\w-]+:", token.content):
        return ["", *lines]
    shown = [""]
    for line in lines:
        if line.startswith("title:"):
            shown.append("# " + line.removeprefix("title:").strip(" \"'"))
        elif macro := re.fullmatch(r"""\s*(['"]?)(\\[A-Za-z]+)\1: *'(.*)'""", line):  # as MyST defines one
            arguments = max(re.findall("#([1-9])", macro[3]), default="0")
            shown.append(rf"\newcommand{{{macro[2]}}}[{arguments}]{{{macro[3]}}}")
        else:
            shown.append("".join(re.findall(r"\\(?:re)?newcommand.*", line)))
    return shown


def _fenced(token: Token) -> list[str]:
    """The lines that stand for a fenced block: a display for maths, none for code, and the content of any other."""
    name, title = re.findall(r"[\s{.=]*([\w:+-]*)[^}]*\}?(.*)", token.info)[0]
    name, is_directive = name.lower(), "{" in token.info or token.type == "colon_fence"
    body = token.content.removesuffix("\n")
    if is_directive:  # which may begin with options
        options = re.match(r"(?:[ \t]*:[\w-]+:.*\n?)+|---\n(?:.*\n)*?---", body)
        body = "\n" * options[0].count("\n") + body[options.end() :] if options else body
    if name in _MATHS_FENCES and not re.search(r"\$|(?<!\\)\\\[|\\(?:documentclass|section)", body):
        rows = re.sub(r"(?<=\S)[ \t]*\n(?=[ \t]*\n\s*\S)", r" \\\\\n", body)  # a blank line parts two formulas
        return [rf"\[{title}", *rows.split("\n"), r"\]"]
    is_prose = _PROSE_DIRECTIVE.match(name) or (token.type == "colon_fence" and not name.startswith("code"))
    if is_directive and is_prose:
        return [f"**{title.strip()}**" if title.strip() else "", *body.split("\n")]
    if name in _TEXT_FENCES and not is_code(body):
        return ["", *(re.sub(r"^\s*#", " ", line) for line in body.split("\n"))]
    return []


def _span_pieces(span: re.Match[str], line: int) -> list[TextPiece]:
    """What a span within a line holds: a comment, maths, a script or a literal. Anything else becomes a space."""
    if comment := span["comment"] or span["percent"] or span["jsx"]:
        return comment_pieces(comment, line)
    if span["picture"]:
        return webpages.formula_in_address(span["picture"], line)
    if span["image"]:
        return webpages.tag_pieces(span[0], line) or []
    if span["mathml"]:
        return [latex_of_mathml(span[0], line)]
    if code := span["code"]:
        is_program = span["role"] or re.search(r"^(?:r |\{\w+\}|symq )|==", code) or is_code(code)
        if is_program and span["role"] != "math":
            return [TextPiece("words", line, " ")]
        return [TextPiece("inline", line, code.partition(" # ")[0])]  # without a comment
    if raised := span["raised"]:
        return [TextPiece("words", line, f"^{{{raised}}}")]
    if lowered := span["lowered"]:
        return [TextPiece("words", line, f"_{{{lowered}}}")]
    return [TextPiece("words", line, span[0].removeprefix("\\") if span["literal"] else " ")]


def _maths_at(opener: re.Match[str], line: int) -> Delimited | None:
    """The maths that begins with this delimiter, if any does.

    A square bracket may have a backslash only to keep it from being a link, so what it encloses must look like maths.
    """
    found = delimited_unless_prices(opener, line)
    if not found or (opener[0].endswith("[") and not re.search(r"[\\=^_/<>]", found.piece.text)):
        return None
    return found.with_text(_unescaped(found.piece.text))


def _unescaped(maths: str) -> str:
    """Maths without what Markdown made its author add: entities, a quotation's marks and doubled backslashes."""
    maths = re.sub(r"&\w+;|&#\w+;", lambda entity: html.unescape(entity[0]).replace("\n", " "), maths)
    maths = re.sub(r"(?<=\n)[ \t]*>+(?!=)", " ", maths.replace("`", " "))
    if not re.search(r"(?<!\\)\\[A-Za-z]", maths):
        maths = re.sub(r"\\\\(?=[A-Za-z]{2})", r"\\", maths)
    return maths.replace(r"\*", "*")


def _inline(token: Token, outline: Outline) -> Iterator[TextPiece]:
    """The pieces of a paragraph or a heading."""
    outline_line = token.map[0] if token.map else 0
    line = outline.source_line(outline_line)
    for child in token.children or ():
        if child.type in ("softbreak", "hardbreak"):
            yield TextPiece("words", line, "\n")
            outline_line += 1
            line = outline.source_line(outline_line)
        elif child.type == "html_inline" and (tag := webpages.tag_pieces(child.content, line)) is not None:
            yield from tag
            outline_line += child.content.count("\n")
        elif child.type != "image":
            for piece in outline.restored(child.content.replace("\n", " "), line):
                line = piece.end_line
                yield piece
