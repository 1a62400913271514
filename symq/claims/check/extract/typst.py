"""Reading Typst. Its code is never run: of a call, only the content in square brackets is read."""

import re
from collections.abc import Iterator

from symq.claims.check.extract.pieces import TextPiece, comment_pieces
from symq.claims.check.extract.typst_maths import latex_of_typst

_COMMENT = r"(?<!:)//(?P<line_comment>[^\n]*)|/\*(?P<block_comment>.*?)(?:\*/|\Z)"
_RAW = r"```.*?(?:```|\Z)|`[^`\n]*`"
_MATHS = r'\$(?P<maths>(?:\\.|"[^"\n]*"|[^$\\\n]|\n(?![ \t]*\n[ \t]*(?:=+ |[^\W\d]{2,} [^\W\d]{2,} )))*+)\$'
_MARKUP = re.compile(
    rf"{_COMMENT}|{_RAW}|{_MATHS}|(?P<gap>\n(?=[ \t]*\n))"
    r"|(?m:^[ \t]*(?:(?P<heading>=+)|(?P<item>[-+/]|\d+\.)) )|\\(?P<escaped>.)"
    r"|#(?P<statement>(?:let|set|show|import|include)\b)|#(?P<call>[^\W\d][\w-]*(?:\.[^\W\d][\w-]*)*|(?=[({]))"
    r"|(?P<bracket>[\[\]])|(?P<newline>\n)|<[\w:.-]+>|(?<!\w)@[\w:-]+|(?<![\w)])[*_](?=\S)|(?<=\S)[*_](?![\w(])",
    re.DOTALL,
)
_CODE = re.compile(
    rf'{_COMMENT}|{_RAW}|{_MATHS}|"(?P<string>(?:\\.|[^"\\])*)"|(?P<name>[\w-]+)\s*:|(?P<sign>[\[(){{}},;\n])',
    re.DOTALL,
)
_TABLE_OPENS = re.compile(r"(?<=(?<![\w.])table)\(")
_COLUMNS = re.compile(r"\bcolumns\s*:\s*(?:(?P<count>\d+)\s*[,)]|\((?P<widths>[^()]*)\)(?:\s*\*\s*(?P<times>\d+))?)")
_DEFINITION = re.compile(r"\s+([^\W\d]\w*)\s*=\s*(?:\$([^$\n]*)\$|(\d+(?:\.\d+)?)[ \t]*(?=\n|//|;))")


def read_typst(text: str) -> Iterator[TextPiece]:
    """The pieces of a document."""
    return _TypstReader(text).markup(is_nested=False)


class _TypstReader:
    """Goes through a text once. Its two modes, mark-up and code, each call the other where they nest."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = self.line = 0
        self.defined: dict[str, str] = {}  # the maths or the number that each name was given by `let`

    def _advance(self, position: int) -> int:
        """Move on to a position, and give the line that was left."""
        line = self.line
        self.line += self.text.count("\n", self.position, position)
        self.position = position
        return line

    def _comment_or_maths(self, token: re.Match[str], line: int) -> list[TextPiece]:
        """The piece for a token that is maths or a `symq:` comment, and none for any other.

        In Typst, maths with a space inside both of its dollar signs is a display.
        """
        if maths := token["maths"]:
            is_display = maths[0].isspace() and maths[-1].isspace()
            return [TextPiece("display" if is_display else "inline", line, latex_of_typst(maths, self.defined))]
        return comment_pieces(token["line_comment"] or token["block_comment"] or "", line)

    def markup(self, is_nested: bool) -> Iterator[TextPiece]:
        """Mark-up as far as the end of the text, or if it `is_nested`, the bracket that closes it."""
        brackets, in_heading = 0, False
        while token := _MARKUP.search(self.text, self.position):
            yield TextPiece("words", self.line, self.text[self.position : token.start()])
            self._advance(token.start())
            line = self._advance(token.end())
            if token["bracket"]:
                brackets += 1 if token[0] == "[" else -1
                if is_nested and brackets < 0:
                    return
                yield TextPiece("words", line, token[0])
            elif token["gap"] or (token["newline"] and in_heading):
                in_heading = False
                yield TextPiece("paragraph", line)
            elif token["heading"]:
                in_heading = True
                yield TextPiece("heading", line, level=len(token["heading"]))
            elif token["item"]:
                yield TextPiece("item", line)
            elif token["newline"] or token["escaped"]:
                yield TextPiece("words", line, token[0][-1])
            elif token["statement"]:
                self._statement(token["statement"])
            elif token["call"] is not None:
                yield from self._call(token["call"])
            else:
                yield from self._comment_or_maths(token, line)
        yield TextPiece("words", self.line, self.text[self.position :])
        self._advance(len(self.text))

    def _statement(self, keyword: str) -> None:
        """Pass over a statement, which shows nothing where it stands.

        A `let` that gives a name some maths or a number is remembered, so that formulas can use the name.
        """
        if keyword == "let" and (definition := _DEFINITION.match(self.text, self.position)):
            self.defined[definition[1]] = definition[3] or latex_of_typst(definition[2], self.defined)
        for _ in self._code(is_statement=True):
            pass

    def _call(self, name: str) -> Iterator[TextPiece]:
        """What `#name` shows, with the arguments that follow it."""
        if not self.text.startswith(("(", "[", "{"), self.position) or name.startswith("calc."):
            yield TextPiece("words", self.line, self.defined.get(name, "(computed)"))
        if self.text.startswith(("(", "{"), self.position):
            self._advance(self.position + 1)
            yield from self._table() if name == "table" else self._arguments()
        while self.text.startswith("[", self.position):
            self._advance(self.position + 1)
            yield from self.markup(is_nested=True)

    def _arguments(self) -> Iterator[TextPiece]:
        """The content among a call's arguments, as far as its closing bracket, with a space after each."""
        for _, content in self._code():
            yield from (*content, TextPiece("words", self.line, " "))

    def _table(self) -> Iterator[TextPiece]:
        """The table whose arguments come next."""
        start = self.position
        cells = [content for is_named, content in self._code(in_table=True) if not is_named]
        columns = 1
        if declared := _COLUMNS.search(self.text, start, self.position):
            widths = len(re.findall(r"[^,\s][^,]*", declared["widths"] or "")) * int((declared["times"] or "1")[:3])
            columns = int((declared["count"] or "0")[:3]) or widths or 1
        for number, cell in enumerate(cells):
            yield TextPiece("cell" if number % columns else "row", self.line)
            yield from cell
        yield TextPiece("end of table", self.line)

    def _code(self, is_statement: bool = False, in_table: bool = False) -> Iterator[tuple[bool, list[TextPiece]]]:
        """Each piece of content in code, with whether it is a named argument, as far as the code's closing bracket.

        A statement ends with its line instead. In a table, a string is content too.
        """
        depth, is_named = 0, False
        while token := _CODE.search(self.text, self.position):
            self._advance(token.start())
            if is_statement and depth == 0 and token["sign"] in ("\n", ";"):
                return
            line = self._advance(token.end())
            if token["sign"] == "[":
                yield is_named, list(self.markup(is_nested=True))
            elif _TABLE_OPENS.match(self.text, token.start()):
                yield is_named, list(self._table())
            elif token["sign"]:
                depth += {"(": 1, "{": 1, ")": -1, "}": -1}.get(token["sign"], 0)
                is_named = is_named and not (depth == 0 and token["sign"] == ",")
                if depth < 0:
                    return
            elif token["name"]:
                is_named = is_named or depth == 0
            elif token["string"] is not None and in_table:
                yield is_named, [TextPiece("words", line, token["string"])]
            elif token["maths"]:
                yield is_named, self._comment_or_maths(token, line)
        self._advance(len(self.text))
