"""From LaTeX to marked text."""

import re
import unicodedata
from collections.abc import Iterator

from symq.claims.check import marks
from symq.claims.check.macros import argument
from symq.claims.check.marks import BREAK, CELL, HEADING, ITEM, MINOR, ROW, newlines
from symq.parse.limits import MAX_CHARACTERS

DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath|IEEEeqnarray|empheq"
_UNREAD = (
    "[Vv]erbatim|lstlisting|minted|comment|alltt|tikzpicture|picture|pspicture|algorithmic|filecontents|"
    "thebibliography|sage[a-z]+|py(?:code|block|console|verbatim|thon)|Sinput|Soutput"
)
_HIDDEN = re.compile(
    rf"\\begin\{{(?P<name>(?:{_UNREAD})\*?)\}}(?s:.*?)(?:\\end\{{(?P=name)\}}|\Z)"
    r"|\\(?:verb\*?|lstinline)(?P<fence>[^\sA-Za-z{\[]).{0,500}?(?P=fence)|\\(?:url|href|lstinline)\{[^{}\n]*\}"
    r"|\\iffalse\b(?s:.*?)(?:\\fi\b|\\else\b|\Z)|^<<.*>>=(?s:.*?)(?:^@|\Z)|\\end\{document\}(?s:.*)"
    r"|(?P<kept>\\.)|%(?P<comment>.*)",
    re.MULTILINE,
)
_LEVELS = {
    "title": 0, "part": 1, "chapter": 2, "section": 3, "subsection": 4, "subsubsection": 5, "frametitle": 6,
    "paragraph": 7, "subparagraph": 7, "framesubtitle": 7,
}  # fmt: skip
_SILENT = re.compile(
    r"label|[a-zA-Z]*ref|[a-z]*cite[a-z]*|index|includegraphics|usepackage|documentclass|[vh]space|color|textcolor|"
    r"bibliography[a-z]*|author|date|(?:this)?pagestyle|use[a-z]*theme|cline|cmidrule|rowcolor|multicolumn|multirow"
)
_TABLES = re.compile(r"tabular[xy]?|longtable|tabu|tblr")
_EXERCISES = re.compile(r"(?i)ex[ea]|ej|prob|quest|aufg|beisp|task|homework")
_ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", '"': "\u0308", "~": "\u0303"}
_TOKEN = re.compile(
    r"\\(?P<edge>begin|end)\s*\{(?P<name>[A-Za-z]+)\*?\}|\\(?P<accent>['`^\"~])\{?\\?(?P<letter>[A-Za-z])\}?"
    r"|\\(?P<command>[A-Za-z@]+)\*?|\\.|\$\$?|\n[ \t]*(?=\n)|\{[a-z]+:[\w:+/-]+\}|[{}&~]|---?",
    re.DOTALL,
)
_CLOSERS = {
    "$": re.compile(r"(?:\\(?:text|mbox)\{[^{}]*\}|\\.|[^$\\\n]|\n(?![ \t]*\n))*+(\$)", re.DOTALL),
    "$$": re.compile(r".*?(\$\$)", re.DOTALL),
    r"\[": re.compile(r"(?:\\[^\[\]]|[^\\])*+(\\\])", re.DOTALL),
    r"\(": re.compile(r"(?:\\[^()]|[^\\])*+(\\\))", re.DOTALL),
}
_OPTIONS = re.compile(r"(?:<[^<>\n]{0,30}>)?(?:\[([^\]\n]{0,200})\])?")
_SKIPPED = "\x13"  # where a comment was, so that a line with only a comment does not end the paragraph


def without_comments(text: str) -> str:
    """The text without comments and verbatim parts. A directive is kept, before the line that it is on."""

    def replaced(match: re.Match[str]) -> str:
        if match["comment"] is not None:
            return marks.directive(match["comment"].replace("\\", "\x14").replace("$", "")) or _SKIPPED
        return match["kept"] or newlines(match[0])

    return _HIDDEN.sub(replaced, text)


def display_at(text: str, start: int, name: str) -> tuple[str, int] | None:
    """The maths of the environment whose body begins at `start`, and where the environment ends."""
    closer = re.compile(rf"\\end\s*\{{{name}\*?\}}").search(text, start, start + 10 * MAX_CHARACTERS)
    if not closer:
        return None
    columns = argument(text, start) if name in ("alignat", "IEEEeqnarray", "empheq") else None
    return text[columns[1] if columns else start : closer.start()], closer.end()


def _formula(text: str, display: bool) -> str:
    """Maths, with the directives that were within it moved before it, each with how many lines it was moved."""
    pattern = re.compile(f"{marks.DIRECTIVE}([^{BREAK}]*){BREAK}")
    moved = (f"{marks.DIRECTIVE}{text.count(chr(10), 0, x.start())}{CELL}{x[1]}{BREAK}" for x in pattern.finditer(text))
    return "".join(moved) + marks.maths(pattern.sub(" ", text).replace(_SKIPPED, " "), display)


class _Converter:
    def __init__(self, text: str) -> None:
        self.text, self.place = text, 0
        self.tables = 0
        self.closers: list[str] = []  # for each open brace, what its end stands for

    def run(self) -> Iterator[str]:
        while match := _TOKEN.search(self.text, self.place):
            yield self.text[self.place : match.start()]
            self.place = match.end()
            result = self._token(match)
            yield result + "\n" * (self.text.count("\n", match.start(), self.place) - result.count("\n"))
        yield self.text[self.place :]

    def _token(self, match: re.Match[str]) -> str:
        token = match[0]
        if match["edge"]:
            return self._begin(match["name"]) if match["edge"] == "begin" else self._end(match["name"])
        if match["accent"]:
            return unicodedata.normalize("NFC", match["letter"] + _ACCENTS[match["accent"]])
        if match["command"]:
            return self._command(match["command"])
        if token in _CLOSERS:
            closer = _CLOSERS[token].match(self.text, self.place, self.place + 10 * MAX_CHARACTERS)
            if not closer:
                return " "
            inside, self.place = self.text[self.place : closer.start(1)], closer.end()
            return _formula(inside, token in ("$$", r"\["))
        if token == "\\\\":
            self._option()
            return ROW if self.tables else ITEM
        if token == "{":
            self.closers.append("")
            return " " * (self.text[match.start() - 1 : match.start()] == "}")
        if token == "}":
            return self.closers.pop() if self.closers else ""
        if token.startswith("\n"):
            return " " if self.tables else BREAK
        return {"&": CELL, r"\%": "%", r"\_": "_", "--": "–", "---": " — "}.get(token, " ")

    def _option(self) -> str:
        option = _OPTIONS.match(self.text, self.place)
        assert option
        self.place = option.end()
        return "".join(_Converter(option[1]).run()) if option[1] else ""

    def _enter(self, closer: str) -> bool:
        """Go into the braces that come next."""
        if brace := re.compile(r"[ \t]*\{").match(self.text, self.place):
            self.place = brace.end()
            self.closers.append(closer)
        return bool(brace)

    def _skip(self, count: int) -> None:
        for _ in range(count):
            if self.text[self.place : self.place + 1] == "{" and (found := argument(self.text, self.place)):
                self.place = found[1]

    def _command(self, name: str) -> str:
        if name in _LEVELS:
            self._option()
            return f"{HEADING}{_LEVELS[name]}" if self._enter(BREAK) else ""
        if name == "item":
            label = self._option()
            return f"{ITEM}{label}: " if label else ITEM
        if name == "ensuremath" and (found := argument(self.text, self.place)):
            self.place = found[1]
            return _formula(found[0], False)
        if _SILENT.fullmatch(name):
            self._option()
            self._skip(2 if name.startswith("multi") else 1)
            return " "
        if name in ("footnote", "sidenote", "marginpar") and self._enter(") "):
            return " ("
        if name in ("par", "newline", "newpage", "bigskip", "medskip", "caption"):
            return BREAK
        starts_line = self.text[self.place - len(name) - 2 : self.place - len(name) - 1] == "\n"
        if starts_line and not self.tables and re.compile(r"\{[^\n]*\}\{[^\n]*\}\n").match(self.text, self.place):
            return ITEM  # a line that is all one macro of the author's, such as a labelled formula
        return {"ldots": "...", "dots": "...", "quad": "  ", "qquad": "  "}.get(name, "")

    def _begin(self, name: str) -> str:
        if re.fullmatch(DISPLAYS, name) and (found := display_at(self.text, self.place, name)):
            self.place = found[1]
            return _formula(found[0], True)
        title = self._option()
        if _TABLES.fullmatch(name):
            self._skip(2)
            self.tables += 1
            return BREAK + ROW
        if name in ("frame", "block", "exampleblock", "alertblock"):
            level = 6 if name == "frame" else MINOR
            return f"{HEADING}{level}" if self._enter(BREAK) else BREAK
        if name in ("minipage", "multicols", "column"):
            self._skip(1)
        if name in ("subequations", "center"):
            return " "
        if _EXERCISES.match(name):
            return f"{HEADING}{MINOR}{name} {title}{BREAK}"
        return f"{BREAK}{title}. " if title and name not in ("table", "figure", "enumerate", "itemize") else BREAK

    def _end(self, name: str) -> str:
        self.tables -= bool(self.tables and _TABLES.fullmatch(name))
        return " " if name in ("subequations", "center") else BREAK


def marked(text: str) -> str:
    """`text` has no comments, and its macros are written out."""
    return "".join(_Converter(text).run()).replace(_SKIPPED, " ").replace("\x14", "\\")
