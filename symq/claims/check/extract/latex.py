"""Reading LaTeX whose comments are gone and whose macros are written out, as `latex_files` gives it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from pylatexenc import latexwalker, macrospec

from symq.claims.check.extract.blocks import MINOR_HEADING
from symq.claims.check.extract.delimiters import OPENER, Delimited, delimited
from symq.claims.check.extract.macros import argument
from symq.claims.check.extract.pieces import Outline, TextPiece, newlines
from symq.parse.spellings import MARKS

_LEVELS = {
    "title": 0, "part": 1, "chapter": 2, "section": 3, "subsection": 4, "subsubsection": 5, "frametitle": 6,
    "paragraph": 7, "subparagraph": 7, "framesubtitle": 7,
}  # fmt: skip
_TITLED = {"frame": 6, "block": MINOR_HEADING, "exampleblock": MINOR_HEADING, "alertblock": MINOR_HEADING}
_EXERCISE = re.compile(r"(?i)ex[ea]|ej|prob|quest|aufg|beisp|task|homework")
_ASIDES = ("footnote", "sidenote", "marginpar")
_BREAKS = ("par", "newline", "newpage", "bigskip", "medskip", "caption")

# The arguments that are not text, in pylatexenc's notation: a star, an option, or a group.
_SILENT_ARGUMENTS = {
    "*[{": "label ref eqref cref Cref autoref pageref index includegraphics usepackage documentclass vspace hspace "
    "color textcolor colorbox bibliography bibliographystyle author date pagestyle thispagestyle usetheme cline "
    "usecolortheme cmidrule rowcolor cellcolor hypersetup geometry graphicspath",
    "*[[{": "cite citep citet autocite parencite textcite",
    "[{{": "multicolumn multirow setlength setcounter resizebox newtheorem",
}
_ARGUMENTS = {name: kinds for kinds, names in _SILENT_ARGUMENTS.items() for name in names.split()}
_ARGUMENTS |= dict.fromkeys(_LEVELS, "*[{") | dict.fromkeys(_ASIDES, "[{") | {"item": "["}
_TABLES = {"tabular": "[{", "longtable": "[{", "tabu": "{", "tblr": "{", "tabularx": "{[{", "tabulary": "{[{"}
_TABLES["tabular*"] = "{[{"
_LAYOUTS = {"minipage": "[{", "multicols": "{", "column": "[{", "wrapfigure": "[{{"}
_LAYOUTS |= dict.fromkeys(("table", "table*", "figure", "figure*", "enumerate", "itemize", "frame"), "[")

_ONLY_IN_MATHS = re.compile(r"(?<!\\)[_^]|\\(?:d?frac|sum|lambda|mu|rho|pi)(?![A-Za-z])")
_NOT_IN_MATHS = re.compile(rf"(?<!\\)(?:{OPENER})|\\(?:item|includegraphics|caption|ensuremath)\b")
_ENTRY = re.compile(r"(?m)^\\[A-Za-z]+\{.*\}\{.*\}$")  # a line that is all one macro, such as a labelled formula
_ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", '"': "\u0308", "~": "\u0303"}
_SIGNS = {r"\%": "%", r"\_": "_", r"\&": "&", r"\#": "#", r"\$": "$", r"\-": "", r"\/": "", "~": " "}
_PRINTED = {"ldots": "...", "dots": "...", "quad": "  ", "qquad": "  ", "hfill": "  "}
_TOKEN = re.compile(
    rf"(?P<opener>{OPENER})|\\(?P<accent>['`^\"~])(?:\{{\\?(?P<braced>\w)\}}|\\?(?P<letter>\w))"
    r"|(?P<structure>\\(?:begin|end)\s*\{[\w*]+\}|\\[A-Za-z@]+|\\\\|[{}\[\]*&])(?P<overlay><[\d+,.-]+>)?"
    r"|(?P<gap>\n(?:[ \t]*\n)+)|(?P<sign>\\.|~)|(?P<words>(?:[^\\${}\[\]*&~\n]|\n(?![ \t]*\n))+)",
    re.DOTALL,
)


def read_latex(text: str) -> Iterator[TextPiece]:
    """The pieces of a document."""
    outline = _outline(_without_preamble(text))
    walker = latexwalker.LatexWalker(outline.text(), latex_context=_context(), tolerant_parsing=True)
    return _LatexReader(outline).read(walker.get_latex_nodes()[0])


def _without_preamble(text: str) -> str:
    """The text, line for line, with only the title left of what comes before the document begins."""
    preamble, begin, body = text.partition(r"\begin{document}")
    if not begin:
        return text
    title = re.search(r"\\title\b(?:\[[^\]]*\])?", preamble)
    group = title and argument(preamble, title.end())
    if not title or not group:
        return newlines(preamble) + body
    start, end = title.start(), group[1]
    return newlines(preamble[:start]) + preamble[start:end] + newlines(preamble[end:]) + body


def _outline(text: str) -> Outline:
    """The text with only its commands and brackets left, for the LaTeX parser to find its structure.

    Maths, words and breaks between paragraphs are each replaced by a placeholder, from which the `Outline` can restore
    them. The parser would be slow on the words, and could lose its way in the maths.
    """
    outline = Outline(text)
    position = 0
    while token := _TOKEN.search(text, position):
        position = token.end()
        line = outline.line_at(token.start())
        if found := _maths_at(text, token, line):
            piece, position = found
            without_comments = re.sub(r"(\\.)|%", lambda sign: sign[1] or " ", piece.text)
            outline.lift(token.start(), position, replace(piece, text=without_comments))
        elif token["overlay"]:
            outline.lift(*token.span("overlay"))
        elif token[0].startswith(r"\begin"):
            outline.lift(token.start(), token.start(), TextPiece("words", line))  # which tells the reader the line
        elif token["structure"] and token[0][1:] not in _ARGUMENTS and _ENTRY.match(text, token.start()):
            outline.lift(token.start(), token.start(), TextPiece("item", line))
        elif token["gap"]:
            outline.lift(*token.span(), TextPiece("paragraph", line))
        elif not token["structure"] and not token[0].isspace():  # a space may part a command from its argument
            outline.lift(*token.span(), TextPiece("words", line, _prose(token)))
    return outline


def _prose(token: re.Match[str]) -> str:
    """What some words, a sign or an accented letter print."""
    if token["accent"]:
        return unicodedata.normalize("NFC", (token["braced"] or token["letter"]) + _ACCENTS[token["accent"]])
    if token["words"]:
        return token[0].replace("%", "").replace("---", " — ").replace("--", "–")
    return _SIGNS.get(token[0], " ")


def _maths_at(text: str, token: re.Match[str], line: int) -> Delimited | None:
    """The maths that begins with a token, if any does."""
    if token["opener"]:
        return delimited(token, line)
    if token[0] == r"\ensuremath" and (group := argument(text, token.end())):
        return Delimited(TextPiece("inline", line, group[0]), group[1])
    is_unknown_command = re.match(r"\\[A-Za-z]", token[0]) and token[0][1:] not in _ARGUMENTS
    inside, end = _enclosed_by(token) if is_unknown_command else ("", 0)
    return Delimited(TextPiece("display", line, inside), end) if inside and _is_surely_equation(inside) else None


def _enclosed_by(command: re.Match[str]) -> tuple[str, int]:
    r"""What a command would enclose if it were a macro for delimiters, as in `\eq{...}` or `\beq ... \eeq`.

    The result is that text, which is empty if there is none, and the offset after it.
    """
    text, start = command.string, command.end()
    if text.startswith("{", start) and text.find("}", start, start + 500) >= 0:
        return argument(text, start) or ("", start)
    if not command[0].startswith(r"\b"):
        return "", start
    closer = command[0].replace("begin", "end", 1) if "{" in command[0] else r"\e" + command[0][2:]
    close = text.find(closer, start, start + 5000)
    end = close + len(closer)
    is_closed = close >= 0 and "\n\n" not in text[start:close] and not text[end : end + 1].isalpha()
    return (text[start:close], end) if is_closed else ("", start)


def _is_surely_equation(latex: str) -> bool:
    """Whether some LaTeX has an equals sign, a sign that only maths allows, and nothing that maths does not allow."""
    unlabelled = re.sub(r"\\(?:[a-z]*ref|label|cite[a-z]*|text[a-z]*|mbox)\{[^{}]*\}", "", latex)
    return "=" in unlabelled and bool(_ONLY_IN_MATHS.search(unlabelled)) and not _NOT_IN_MATHS.search(unlabelled)


@cache
def _context() -> macrospec.LatexContextDb:
    """What the parser must know of the arguments of commands and environments."""
    row_end = macrospec.MacroSpec("\\", macrospec.MacroStandardArgsParser("*[", optional_arg_no_space=True))
    context = macrospec.LatexContextDb()
    context.add_context_category(
        "symq",
        macros=[row_end, *(macrospec.MacroSpec(name, kinds) for name, kinds in _ARGUMENTS.items())],
        environments=[macrospec.EnvironmentSpec(name, kinds) for name, kinds in (_TABLES | _LAYOUTS).items()],
    )
    context.set_unknown_macro_spec(macrospec.MacroSpec(""))
    context.set_unknown_environment_spec(macrospec.EnvironmentSpec("", "["))
    return context


def _printed(command: str) -> str:
    r"""What a command without arguments prints in prose. One of maths, such as `\mu` or `\textmu`, stays a command."""
    if command in _PRINTED:
        return _PRINTED[command]
    as_maths = "\\" + command.removeprefix("text")
    return f"{as_maths} " if as_maths in MARKS else ""


class _LatexReader:
    """Walks pylatexenc's tree of an outline."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.line = 0  # on which the last piece ended
        self.is_within_maths = False  # after a sign of maths that has no delimiters, whose braces matter
        self.open_tables = 0  # a table within a table only breaks a cell into lines

    def read(self, nodes: Sequence[Any]) -> Iterator[TextPiece]:
        """The words, maths and structure of some of pylatexenc's nodes, in order."""
        was_group = False
        for node in nodes:
            is_group = isinstance(node, latexwalker.LatexGroupNode)
            if is_group and self.is_within_maths:
                yield from (self._words("{"), *self.read(node.nodelist), self._words("}"))
                self.is_within_maths = True
            elif is_group:
                if was_group:
                    yield self._words(" ")  # between two arguments of a command that is not known
                yield from self._group(node.nodelist)
            elif isinstance(node, latexwalker.LatexCharsNode):
                yield from self._characters(node.chars)
            elif isinstance(node, latexwalker.LatexMacroNode):
                yield from self._command(node)
            elif isinstance(node, latexwalker.LatexEnvironmentNode):
                yield from self._environment(node)
            was_group = is_group

    def _group(self, nodes: Sequence[Any]) -> list[TextPiece]:
        """The pieces within braces. A row that ends there is only a line of a cell, as in `makecell`."""
        within_cell = 1 if self.open_tables else 0
        self.open_tables += within_cell
        pieces = list(self.read(nodes))
        self.open_tables -= within_cell
        return pieces

    def _words(self, text: str) -> TextPiece:
        return TextPiece("words", self.line, text)

    def _characters(self, characters: str) -> Iterator[TextPiece]:
        """The pieces for plain characters between commands, with each placeholder restored to its words or maths.

        An `&` begins a new cell in the outermost table, and is a space elsewhere.
        """
        for index, part in enumerate(characters.split("&")):
            if index:
                yield TextPiece("cell", self.line) if self.open_tables == 1 else self._words(" ")
            for piece in self.outline.restored(part, self.line):
                self.line = piece.end_line
                self.is_within_maths = piece.kind == "words" and piece.text.endswith(("_", "^"))
                yield piece

    def _heading(self, level: int, title: Sequence[Any], label: str = "") -> Iterator[TextPiece]:
        """The pieces for a heading at this level: `label`, the nodes of its `title`, and a new paragraph."""
        pieces = [TextPiece("words", piece.line, " ") if piece.kind == "item" else piece for piece in self.read(title)]
        line = pieces[0].line if pieces else self.line
        yield from (
            TextPiece("heading", line, level=level),
            TextPiece("words", line, label),
            *pieces,
            TextPiece("paragraph", line),
        )

    def _command(self, node: Any) -> Iterator[TextPiece]:
        """The pieces for a command: a heading, an item, a row, an aside in brackets, or the words that it prints."""
        name, last_argument = node.macroname, _arguments(node)[-1:]
        self.is_within_maths = f"\\{name}" in MARKS and name.isalpha() and name not in _PRINTED
        if name in _LEVELS:
            yield from self._heading(_LEVELS[name], last_argument)
        elif name == "item":
            yield TextPiece("item", self.line)
            if last_argument:
                yield from (*self.read(last_argument), self._words(": "))
        elif name in ("\\", "tabularnewline"):
            yield TextPiece("row" if self.open_tables == 1 else "item", self.line)
        elif name in _ASIDES:
            yield from (self._words(" ("), *self.read(last_argument), self._words(") "))
        elif name in _BREAKS:
            yield TextPiece("paragraph", self.line)
        else:
            yield self._words(" " if last_argument else _printed(name))

    def _environment(self, node: Any) -> Iterator[TextPiece]:
        """The pieces for an environment: a table, part of a sentence, or a paragraph under its title."""
        name, body = node.environmentname, node.nodelist
        if name in _TABLES:
            yield from self._table(body)
            return
        if name in ("subequations", "center"):  # these lie within a sentence
            yield from self.read(body)
            return
        yield TextPiece("paragraph", self.line)
        title = [] if name in _LAYOUTS else _arguments(node)
        if name in _TITLED and body and isinstance(body[0], latexwalker.LatexGroupNode):
            yield from self._heading(_TITLED[name], body[:1])
            body = body[1:]
        elif _EXERCISE.match(name):
            yield from self._heading(MINOR_HEADING, title, f"{name} ")
        elif title:
            yield from (*self.read(title), self._words(". "))
        yield from self.read(body)
        yield TextPiece("paragraph", self.line)

    def _table(self, body: Sequence[Any]) -> Iterator[TextPiece]:
        """The pieces for a table's body. A table within another is not marked as one, but is part of a cell."""
        self.open_tables += 1
        if self.open_tables == 1:
            yield TextPiece("row", self.line)
        yield from self.read(body)
        self.open_tables -= 1
        if not self.open_tables:
            yield TextPiece("end of table", self.line)


def _arguments(node: Any) -> list[Any]:
    """The arguments that a command or an environment was given."""
    return [given for given in getattr(node.nodeargd, "argnlist", None) or () if given]
