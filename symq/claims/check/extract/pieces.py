"""What the reader of each format gives: a flat stream of words, maths and marks of structure, each on its line.

A parser of Markdown or LaTeX would mangle maths, or lose its way at one stray dollar sign. So a reader first lifts the
maths out of the text (`Outline`), lets the parser find the structure of what is left, and puts the maths back.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from symq.errors import TooLarge

PieceKind = Literal[
    "words", "inline", "display",  # content
    "paragraph", "item", "heading", "row", "cell",  # each of these ends what came before, and begins a new one
    "end of table",
    "comment",  # what follows `symq:`
    "note",  # a remark to the author about what could not be read
]  # fmt: skip

# No writing uses Unicode's planes 4 to 16, so each of their characters can stand for one piece.
PLACEHOLDERS = "\U00040000-\U0010ffff"
_FIRST_PLACEHOLDER, _MOST_PLACEHOLDERS = 0x40000, 0xD0000
_PLACEHOLDER_OR_LINE = re.compile(f"[{PLACEHOLDERS}]|[^{PLACEHOLDERS}\n]*\n|[^{PLACEHOLDERS}\n]+")
_RESERVED = re.compile(f"[\x00-\x08\x0b\x0c\x0e-\x1f\x85\u2028\u2029{PLACEHOLDERS}]")


@dataclass(frozen=True)
class TextPiece:
    """`line` is where `text` begins, counted from 0 in the text that the reader was given. Headings have a `level`."""

    kind: PieceKind
    line: int
    text: str = ""
    level: int = 0

    @property
    def end_line(self) -> int:
        """The line on which its text ends."""
        return self.line + self.text.count("\n")


def cleaned(text: str) -> str:
    """The text with a space for each control character, and for each that could be taken for a placeholder."""
    return _RESERVED.sub(" ", text)


def newlines(text: str) -> str:
    """What must stand in place of text that is left out, so that the lines after it keep their numbers."""
    return "\n" * text.count("\n")


def comment_pieces(comment: str, line: int) -> list[TextPiece]:
    """The piece for a comment that begins with `symq:`, and none for any other comment."""
    found = re.match(r"[\s%]*symq\s*:(.*)", comment, re.DOTALL | re.IGNORECASE)
    return [TextPiece("comment", line, found[1].strip())] if found else []


class Outline:
    """A text in which some stretches are replaced, from left to right, by a character that stands for their pieces."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._done = 0  # how much of the source has been copied or lifted
        self._line = 0  # the line of the source at that offset
        self._parts: list[str] = []
        self._lifted: list[tuple[tuple[TextPiece, ...], int]] = []  # the pieces, and their stretch's last line
        self._lines = [0]  # for each line of the outline, the line of the source on which it begins

    def line_at(self, offset: int) -> int:
        """The line of an offset in the source that is not before the last stretch lifted."""
        self._copy_to(offset)
        return self._line

    def lift(self, start: int, end: int, *pieces: TextPiece) -> None:
        """Replace `source[start:end]` by a placeholder for these pieces."""
        self._copy_to(start)
        self._line += self.source.count("\n", start, end)
        self._done = end
        self._parts.append(self.placeholder(*pieces, end_line=self._line))

    def placeholder(self, *pieces: TextPiece, end_line: int) -> str:
        """A new character that stands for these pieces."""
        if len(self._lifted) == _MOST_PLACEHOLDERS:
            raise TooLarge(f"a document may have at most {_MOST_PLACEHOLDERS:,} formulas and phrases; split it", None)
        self._lifted.append((pieces, end_line))
        return chr(_FIRST_PLACEHOLDER + len(self._lifted) - 1)

    def text(self) -> str:
        """The outline itself. Nothing more can be lifted after this."""
        self._copy_to(len(self.source))
        return "".join(self._parts)

    def source_line(self, outline_line: int) -> int:
        """The line of the source on which a line of the outline begins."""
        return self._lines[min(outline_line, len(self._lines) - 1)]

    def restored(self, text: str, line: int) -> Iterator[TextPiece]:
        """The pieces of a part of the outline that begins on this line of the source."""
        for part in _PLACEHOLDER_OR_LINE.findall(text):
            number = ord(part[0]) - _FIRST_PLACEHOLDER
            if 0 <= number < len(self._lifted):
                pieces, line = self._lifted[number]
                yield from pieces
            else:
                yield TextPiece("words", line, part)
                line += part.count("\n")

    def _copy_to(self, offset: int) -> None:
        """Copy the source unchanged into the outline up to this offset, and record where each line came from."""
        if offset > self._done:
            kept = self.source[self._done : offset]
            self._parts.append(kept)
            self._lines += range(self._line + 1, self._line + 1 + kept.count("\n"))
            self._line += kept.count("\n")
            self._done = offset
