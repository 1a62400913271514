"""The one form that every kind of document is brought to: a sequence of headings, paragraphs, tables and comments."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from symq.algebra.precision import cached_property
from symq.claims.check.extract.macros import unknown_macros

MINOR_HEADING = 8  # the level of a line that only looks like a title, such as one in bold or "Example 3"


@dataclass(frozen=True)
class Place:
    """Some lines of a file as it is stored, counted from 1. A notebook's cells are counted from 1 too."""

    file: str
    line: int
    end_line: int
    cell: int | None = None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" + (f" (cell {self.cell})" if self.cell else "")


@dataclass(frozen=True, eq=False)
class Maths:
    """A piece of maths, in LaTeX or plain text, without its delimiters and with the author's macros written out.

    A display keeps its rows, and a chain that goes on in the next piece of maths is joined to it. `kind` is "bare" if
    the author did not delimit it. `lines` gives the file's line for each line of `text`. `fault` is a reason why it
    cannot be read at all. It is `ragged` if it is bare and what follows may be more of it, as in "L = 2 times W".
    """

    text: str
    kind: Literal["inline", "display", "bare"]
    file: str
    lines: tuple[int, ...]
    cell: int | None = None
    fault: str = ""
    ragged: bool = False

    @cached_property
    def unknown_macros(self) -> tuple[str, ...]:
        """Its commands, with their backslash, that neither the document nor LaTeX defines."""
        return unknown_macros(self.text)

    def line_at(self, offset: int) -> int:
        """The file's line on which the character at this offset in `text` stands."""
        return self.lines[self.text.count("\n", 0, offset)]

    def place(self, start: int = 0, end: int | None = None) -> Place:
        """Where `text[start:end]` stands, without the space around it."""
        part = self.text[start:end]
        first = start + len(part) - len(part.lstrip())
        last = max(start + len(part.rstrip()), first)
        return Place(self.file, self.line_at(first), self.line_at(last), self.cell)


Span = str | Maths


@dataclass(frozen=True, eq=False)
class Prose:
    """Words and maths in the order of reading. The words have no mark-up left in them."""

    place: Place
    spans: tuple[Span, ...]

    @property
    def maths(self) -> tuple[Maths, ...]:
        """Its pieces of maths."""
        return tuple(span for span in self.spans if isinstance(span, Maths))

    @property
    def text(self) -> str:
        """All of it as one string, with the maths as typed but without delimiters."""
        return "".join(span if isinstance(span, str) else span.text for span in self.spans)


@dataclass(frozen=True, eq=False)
class HeadingBlock(Prose):
    """A title. The smaller its `level`, the more of the document it governs."""

    level: int = 1


@dataclass(frozen=True, eq=False)
class ParagraphBlock(Prose):
    """A paragraph with the displays in it, or an item of a list."""

    is_item: bool = False


@dataclass(frozen=True, eq=False)
class TableBlock:
    """Rows of cells, the header first if there is one. Rows may differ in length, and an empty cell has no spans."""

    place: Place
    rows: tuple[tuple[Prose, ...], ...]


@dataclass(frozen=True, eq=False)
class CommentBlock:
    """What follows `symq:` in a comment.

    It comes before whatever else is on its line, and may cut a paragraph in two. One within a formula or a table comes
    before that, and one on a heading's line comes after the heading.
    """

    place: Place
    text: str


Block = HeadingBlock | ParagraphBlock | TableBlock | CommentBlock


@dataclass(frozen=True)
class Document:
    """The blocks of a file and of those that it includes. `notes` say what could not be read."""

    file: str
    blocks: tuple[Block, ...]
    notes: tuple[str, ...] = ()

    def maths(self) -> Iterator[Maths]:
        """Every piece of maths, in the order of reading."""
        for block in self.blocks:
            if isinstance(block, Prose):
                yield from block.maths
            elif isinstance(block, TableBlock):
                yield from (maths for row in block.rows for cell in row for maths in cell.maths)
