r"""Finding the end of maths that begins with `$`, `$$`, `\(`, `\[` or an environment such as `align`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from symq.claims.check.extract.macros import argument
from symq.claims.check.extract.pieces import Outline, TextPiece
from symq.parse.limits import MAX_CHARACTERS

DISPLAYS = "equation|align|alignat|aligned|flalign|gather|multline|eqnarray|displaymath|math|dmath|IEEEeqnarray|empheq"
OPENER = rf"\$\$?|\\[(\[]|\\begin\s*\{{(?:{DISPLAYS})\*?\}}"
_WITH_ARGUMENT = ("alignat", "IEEEeqnarray", "empheq")
_REACH = 10 * MAX_CHARACTERS  # a formula past the parser's limit is still found, so that it is reported as too long
_CLOSERS = {
    "$": re.compile(r"(?:\\(?:text|mbox)\{[^{}]*\}|\\.|[^$\\\n]|\n(?![ \t]*\n))*+(\$)", re.DOTALL),
    "$$": re.compile(r"(?:[^$]|\$(?!\$))*+(\$\$)"),
    r"\[": re.compile(r"(?:\\[^\[\]]|[^\\])*+(\\\])", re.DOTALL),
    r"\(": re.compile(r"(?:\\[^()]|[^\\])*+(\\\))", re.DOTALL),
    # Some dialects of Markdown need the backslash doubled.
    r"\\[": re.compile(r"(?:(?!\\\\\]|\n\n).)*+(\\\\\])", re.DOTALL),
    r"\\(": re.compile(r"(?:(?!\\\\[()]).)*+(\\\\\))", re.DOTALL),
}
_TEXT_COMMAND = re.compile(r"\\(?:text[a-z]*|[mh]box|intertext|tag|mathrm)\s*\{(?:[^{}]|\{[^{}]*\})*\}")
_WORD = re.compile(r"[^\W\d_]{3,}|[\u3040-\u9fff]")


class Delimited(NamedTuple):
    """The maths between a pair of delimiters, or a note about one that has no partner, and the offset after it."""

    piece: TextPiece
    end: int

    def with_text(self, text: str) -> "Delimited":
        """The same with another text, such as one without its format's escapes."""
        return Delimited(replace(self.piece, text=text), self.end)


def outline_of(
    text: str,
    spans: re.Pattern[str],
    maths_at: Callable[[re.Match[str], int], Delimited | None],
    pieces_of: Callable[[re.Match[str], int], Sequence[TextPiece] | None],
) -> Outline:
    """The text with its maths, and whatever else would mislead its parser, lifted out.

    `spans` finds each candidate. One that matches the group "opener" goes to `maths_at` with its line, and any other to
    `pieces_of`. If that gives None, the span stays in the text.
    """
    outline = Outline(text)
    position = 0
    while span := spans.search(text, position):
        line = outline.line_at(span.start())
        position = span.end()
        if span["opener"] and (found := maths_at(span, line)):
            position = found.end
            outline.lift(span.start(), position, found.piece)
        elif not span["opener"] and (pieces := pieces_of(span, line)) is not None:
            outline.lift(span.start(), position, *pieces)
    return outline


def delimited(opener: re.Match[str], line: int) -> Delimited | None:
    """The maths that begins with `opener`, on this line. There is none if nothing closes it."""
    text, start = opener.string, opener.end()
    environment = re.fullmatch(r"\\begin\s*\{(\w+)\*?\}", opener[0])
    if environment:
        closer = re.compile(rf"(\\(?:end)\s*\{{{environment[1]}\*?\}})").search(text, start, start + _REACH)
        if environment[1] in _WITH_ARGUMENT and (columns := argument(text, start)):
            start = columns[1]
    else:
        closer = _CLOSERS[opener[0]].match(text, start, start + _REACH)
    inside = text[start : closer.start(1)] if closer else ""
    if opener[0] == "$$" and (not closer or _reaches_into_prose(inside)):
        note = TextPiece("note", line, "this $$ has no partner, so a formula here may have been missed")
        return Delimited(note, start)
    if not closer:
        return None
    is_inline = opener[0] == "$" or opener[0].endswith("(")
    line += text.count("\n", opener.start(), start)
    return Delimited(TextPiece("inline" if is_inline else "display", line, inside), closer.end())


def _reaches_into_prose(inside: str) -> bool:
    """Whether the text between two `$$` is not one formula, so that the first of them is a stray."""
    inside = _TEXT_COMMAND.sub(r"\\text", inside)
    has_gap = bool(re.search(r"\n[ \t]*\n", inside))
    if has_gap and (inside.count("$") > 1 or re.search(r"(?m)^#{1,6} |\\(?:sub)*section\b", inside)):
        return True
    if has_gap and re.match(r"[ \t]*\S", inside) and not inside.rpartition("\n\n")[2].strip():
        return True  # the second begins a paragraph, so it opens the next formula
    plain_lines = [line for line in inside.split("\n") if not re.search(r"[\\=^_/+<>≈≤≥]", line)]
    fewest_words = 1 if has_gap else 4
    return "\n" in inside and any(len(_WORD.findall(line)) >= fewest_words for line in plain_lines)


def delimited_unless_prices(opener: re.Match[str], line: int) -> Delimited | None:
    """The same as `delimited`, for a format in which a dollar sign may also be that of a price."""
    found = delimited(opener, line)
    return None if found and opener[0] == "$" and _is_between_prices(opener.string, found) else found


def _is_between_prices(text: str, found: Delimited) -> bool:
    """Whether the dollar signs around what was found are those of prices, as in "$5 an hour, or $40 a day"."""
    inside = found.piece.text
    after_amount = re.match(r"[\d,.]+[kKM]?(?:[,.;)*]*\s|/[a-z]{2,})", inside)
    if not after_amount or re.search(r"[\\^_]", inside):
        return False
    if text[found.end : found.end + 1].isdigit():
        return True
    return bool(re.search(r"\s[(*]*$", inside) or ("=" not in inside and re.search(r"\s[a-z]{2,}\s", inside)))
