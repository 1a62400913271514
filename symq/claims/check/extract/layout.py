"""Structure that is shown only by how lines are laid out: tables, titles and bullets that are not strict Markdown.

People's tables often lack the rule under the header, or have more cells in a row than in the header. A Markdown parser
would take the first kind for a paragraph and drop the cells of the second, so tables are told by their lines here.
"""

import re
from collections.abc import Sequence

from symq.claims.check.extract.blocks import MINOR_HEADING
from symq.claims.check.extract.pieces import Outline, PieceKind, TextPiece

_BULLET = re.compile(r"[ \t>]*(?:[•–·▪◦‣]|\(\d{1,2}\)|\(?[a-h]\)|\d{1,2}[.)](?=[ \t]))[ \t]+")
_RULE = re.compile(r"[\s>|:+]*([-=_*~─═^])(?:[\s|:+]*\1)+[\s|:+]*|\s*\|[\s|:]*-[\s|:-]*")
_BOLD = re.compile(r"\s*(\*\*|__)[^*=≈]{3,80}\1:?\s*")
_RELATION = re.compile("[=≈<>≤≥]")
_BARS, _SPACES = r"(?<!\\)\|", " {2,}"
_KENDALL = r"[MG][/|][MGDE]"


def with_layout_marked(outline: Outline, is_plain: bool) -> str:
    """The outline's text, line for line, with a placeholder wherever a row, a cell, a title or an item begins."""
    lines = outline.text().split("\n")
    marked = []
    separator = ""  # of the cells of the open table
    for number, text in enumerate(lines):
        before = lines[number - 1] if number else ""
        line = _Line(outline, outline.source_line(number), text, before, lines[number + 1 : number + 3])
        if found := line.cell_separator(separator):
            separator = found
            marked.append(line.mark("row") + line.mark("cell").join(line.cells(separator)))
        elif separator and (_is_rule(text) or line.is_gap_in_table()):
            marked.append("")
        else:
            if separator:
                marked[-1] += line.mark("end of table")
            separator = ""
            marked.append(line.outside_table(is_plain))
    return "\n".join(marked)


def _is_rule(text: str) -> bool:
    return bool(_RULE.fullmatch(text[:300]))


class _Line:
    """A line of an outline, with the line before it and the two that follow."""

    def __init__(self, outline: Outline, source_line: int, text: str, before: str, following: Sequence[str]) -> None:
        self.outline, self.source_line, self.text, self.before = outline, source_line, text, before
        self.after, self.after_next = (*following, "", "")[:2]

    def mark(self, kind: PieceKind, level: int = 0) -> str:
        """A placeholder for a mark of structure on this line."""
        return self.outline.placeholder(TextPiece(kind, self.source_line, level=level), end_line=self.source_line)

    def cell_separator(self, open_separator: str) -> str:
        """The pattern that parts its cells, if it is a row of a table that is drawn with bars, tabs or spaces.

        `open_separator` is the pattern of the table that the lines above belong to, if any. The result is empty if the
        line is no row.
        """
        text = self.text.strip().lstrip("> ")
        if _is_rule(text) or text.startswith("#"):
            return ""
        if open_separator and re.search(open_separator, text):
            return open_separator
        is_header = _is_rule(self.after) and "|" in self.after
        if "|" in text and (is_header or (text.startswith("|") and text.count("|") > 2)):
            return _BARS
        is_item = _BULLET.match(text) or re.match(r"[-*+]\t", text)
        if "\t" in text and not is_item and "\t" in self.after.strip():
            return "\t"
        return _SPACES if "  " in text and re.fullmatch(r" *-{2,}(?: +-{2,})+ *", self.after) else ""

    def cells(self, separator: str) -> list[str]:
        """The text of each of its cells."""
        if separator == "\t":
            return self.text.rstrip().split("\t")  # the first may be empty
        return re.split(separator, self.text.strip().lstrip("> ").removeprefix("|").removesuffix("|"))

    def is_gap_in_table(self) -> bool:
        """Whether it is a blank line between two rows, as converters leave them, rather than before a new header."""
        return not self.text.strip() and self.after.lstrip().startswith("|") and not _is_rule(self.after_next)

    def outside_table(self, is_plain: bool) -> str:
        """The line, marked if it is a title or an item that Markdown would not know as one."""
        if _is_rule(self.text):
            return ""
        if level := self._title_level(is_plain):
            return f"{self.mark('heading', level)} {self.text.strip()} {self.mark('paragraph')}"
        if bullet := _BULLET.match(self.text):
            return f"{self.mark('item')} {self.text[bullet.end() :]}"
        if re.match(r" {0,3}#{1,6}[^#\s]", self.text):  # a heading without its space
            return re.sub("(#+)", r"\1 ", self.text, count=1)
        if re.match(r"\s*\+ ", self.text) and re.search(r"=.*[\d)\]]\s*$", self.before) and "=" not in self.text:
            return self.text.replace("+", r"\+", 1)  # the next term of a sum, not an item
        return self.text

    def _title_level(self, is_plain: bool) -> int:
        """The level of a line that is underlined, all in bold, or shaped as a title in plain text; otherwise 0."""
        if not self.text.strip() or self.text.lstrip().startswith(("#", "<")) or len(self.text) > 200:
            return 0
        shown = "".join(piece.text for piece in self.outline.restored(self.text, 0)).strip()
        if _RELATION.search(shown):
            return 0
        if _is_rule(self.after) and len(self.after.strip()) > 2 and len(shown) < 100 and not self.before.strip():
            return 1 if "=" in self.after else 2
        is_title = _BOLD.fullmatch(self.text) or (is_plain and self._is_shaped_as_title(shown))
        return MINOR_HEADING if is_title else 0

    def _is_shaped_as_title(self, text: str) -> bool:
        """Whether it is a few words that begin with a capital, and either stand apart or name a queue."""
        words = re.findall(rf"[^\W\d_]{{3,}}|[\u3040-\u9fff]{{2}}|{_KENDALL}", text)
        initial = re.sub(r"^[\d.)\s–—-]*", "", text)[:1]
        is_item = re.match(r"[-*+] ", text)
        if is_item or not 0 < len(words) <= 9 or len(text) >= 80 or "\\" in text:
            return False
        if not initial.isalpha() or initial.islower():
            return False
        if re.search(r"[,:;：，。]$", text) or (text.endswith(".") and len(words) > 3):
            return False
        if len(words) < 5 and re.search(_KENDALL, text) and not self.before.rstrip()[-1:].islower():
            return True
        runs_on = self.after.lstrip()[:1].islower() or re.match(r"\d+(\.\d+)*[.)]?\s", text)
        return not self.before.strip() and not (self.after.strip() and runs_on)
