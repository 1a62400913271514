"""From a stream of pieces to blocks."""

import re
from bisect import bisect_left
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from symq.claims.check.extract.bare import is_ragged, may_be_one_chain
from symq.claims.check.extract.blocks import (
    Block,
    CommentBlock,
    HeadingBlock,
    Maths,
    ParagraphBlock,
    Place,
    Prose,
    Span,
    TableBlock,
)
from symq.claims.check.extract.pieces import TextPiece
from symq.claims.check.extract.runs import Run, open_chain, runs_of, with_chains_joined

MAX_CHAIN_GAP = 5  # lines between a formula and its continuation in the next paragraph
MAX_CELL_CHARACTERS = 2000  # a table with a longer cell only lays out the page


class StoredLine(NamedTuple):
    """Where a line of the text that a reader was given is stored."""

    file: str
    line: int
    cell: int | None = None


@dataclass
class _Draft:
    """A heading, paragraph, item or table, by the piece that began it. Only a table has rows."""

    opener: TextPiece
    runs: list[Run] = field(default_factory=list)
    rows: list[list[list[Run]]] = field(default_factory=list)

    def all_runs(self) -> list[Run]:
        return self.runs or [run for row in self.rows for cell in row for run in cell]


def _drafts(pieces: Iterable[TextPiece]) -> Iterator[_Draft]:
    """Group the pieces at each mark of structure. Within a table, a new paragraph or item is only a new line."""
    opener = TextPiece("paragraph", 0)
    content: list[TextPiece] = []  # of the open paragraph or cell
    rows: list[list[list[TextPiece]]] = []
    for piece in (*pieces, TextPiece("heading", 0)):
        if piece.kind in ("words", "inline", "display"):
            content.append(piece)
        elif rows and piece.kind in ("paragraph", "item"):
            content.append(TextPiece("words", piece.line, "\n"))
        elif rows and piece.kind in ("row", "cell"):
            if piece.kind == "row":
                rows.append([])
            content = []
            rows[-1].append(content)
        else:
            yield from _table_drafts(opener, rows) if rows else [_Draft(opener, runs_of(content))]
            opener, content = piece, []
            rows = [[content]] if piece.kind == "row" else []


def _table_drafts(opener: TextPiece, rows: list[list[list[TextPiece]]]) -> list[_Draft]:
    """A table; or else an item for each cell, if it has one column or only lays out the page."""
    table = [[runs_of(cell) for cell in row] for row in rows]
    table = [row for row in table if any(row)]
    cells = [cell for row in table for cell in row]
    if len(cells) == len(table) or any(sum(len(run.text) for run in cell) > MAX_CELL_CHARACTERS for cell in cells):
        return [_Draft(replace(opener, kind="item"), cell) for cell in cells]
    return [_Draft(opener, rows=table)]


def _with_continuations(drafts: Iterable[_Draft]) -> list[_Draft]:
    """The drafts that have content. A paragraph that goes on with the last one's formula is made part of that one."""
    kept: list[_Draft] = []
    for draft in drafts:
        if kept and _continues(kept[-1], draft):
            kept[-1].runs += draft.runs
        elif draft.all_runs():
            kept.append(draft)
    return kept


def _continues(before: _Draft, draft: _Draft) -> bool:
    """Whether `draft` begins with the rest of a formula that ends `before`, a few lines above. Headings never do."""
    if not before.runs or not draft.runs or "heading" in (before.opener.kind, draft.opener.kind):
        return False
    gap = draft.runs[0].lines[0] - before.runs[-1].lines[-1]
    return gap <= MAX_CHAIN_GAP and open_chain(before.runs, draft.runs[0]) is not None


def _with_comments(drafts: Iterable[_Draft], comments: Iterable[TextPiece]) -> Iterator[_Draft | TextPiece]:
    """The drafts of blocks in order, with the `symq:` comments placed among them.

    A comment goes before the line that it is on, but after a heading there. It may cut a paragraph in two.
    """
    waiting = deque(sorted(comments, key=lambda comment: comment.line))
    for draft in drafts:
        is_heading = draft.opener.kind == "heading"
        last_line = draft.runs[0].lines[0] - 1 if is_heading else draft.all_runs()[-1].lines[-1]
        while waiting and waiting[0].line <= last_line:
            earlier, later = _cut(draft.runs, waiting[0].line)
            if any(run.text.strip() for run in earlier):
                yield replace(draft, runs=earlier)
                draft = _Draft(TextPiece("paragraph", later[0].lines[0]), later)
            yield waiting.popleft()
        yield draft
    yield from waiting


def _cut(runs: list[Run], line: int) -> tuple[list[Run], list[Run]]:
    """The runs before a line, and the rest. Maths that reaches the line stays whole, among the rest.

    If no run reaches the line there is nothing to cut, and all of them count as the rest.
    """
    for index, run in enumerate(runs):
        if run.lines[-1] >= line:
            offset = bisect_left(run.lines, line) if run.kind == "words" else 0
            earlier = [*runs[:index], run[:offset]] if offset else runs[:index]
            return earlier, [run[offset:], *runs[index + 1 :]]
    return [], runs


def _ragged_places(runs: Sequence[Run]) -> set[int]:
    """The places of the formulas without delimiters that may have been cut in the wrong place."""
    places = set()
    for place, (run, words) in enumerate(pairwise(runs)):
        if (run.kind, words.kind) != ("bare", "words"):
            continue
        if is_ragged(words.text):
            places.add(place)
        following = runs[place + 2] if place + 2 < len(runs) else None
        if following and following.kind == "bare" and may_be_one_chain(run.text, words.text, following.text):
            places |= {place, place + 2}
    return places


@dataclass(frozen=True)
class Assembler:
    """Makes blocks of the pieces of one text. `stored` has an entry for each of its lines."""

    stored: Sequence[StoredLine]
    runaway_macros: Collection[str] = ()

    def blocks(self, pieces: Sequence[TextPiece]) -> Iterator[Block]:
        """The blocks in the order of reading."""
        comments = [piece for piece in pieces if piece.kind == "comment"]
        drafts = _drafts(piece for piece in pieces if piece.kind not in ("comment", "note"))
        for found in _with_comments(_with_continuations(drafts), comments):
            if isinstance(found, TextPiece):
                yield CommentBlock(self._place(found.line, found.end_line), found.text)
            else:
                yield self._block(found)

    def notes(self, pieces: Sequence[TextPiece]) -> list[str]:
        """The remarks about what could not be read, each with its place."""
        return [f"{self._place(piece.line, piece.line)}: {piece.text}" for piece in pieces if piece.kind == "note"]

    def _at(self, line: int) -> StoredLine:
        """Where a line of the reader's text is stored. A line past the end counts as the last."""
        return self.stored[min(line, len(self.stored) - 1)]

    def _place(self, first: int, last: int) -> Place:
        """Where these lines of the reader's text are stored; only the first, if they end in another file."""
        start, end = self._at(first), self._at(last)
        return Place(start.file, start.line, end.line if end.file == start.file else start.line, start.cell)

    def _block(self, draft: _Draft) -> Block:
        """The finished table, heading or paragraph for a draft, with its place in the file."""
        runs = draft.all_runs()
        place = self._place(runs[0].lines[0], runs[-1].lines[-1])
        if draft.rows:
            return TableBlock(place, tuple(self._row(row) for row in draft.rows))
        if draft.opener.kind == "heading":
            return HeadingBlock(place, self._spans(runs), draft.opener.level)
        return ParagraphBlock(place, self._spans(runs), draft.opener.kind == "item")

    def _row(self, cells: Sequence[list[Run]]) -> tuple[Prose, ...]:
        """The cells of a table's row, each with its place. An empty one takes that of the first filled cell."""
        first = next(cell for cell in cells if cell)
        places = [self._place((cell or first)[0].lines[0], (cell or first)[-1].lines[-1]) for cell in cells]
        return tuple(Prose(place, self._spans(cell)) for place, cell in zip(places, cells, strict=True))

    def _spans(self, runs: Sequence[Run]) -> tuple[Span, ...]:
        """The words and maths of a block, after each formula that continues the one before has been joined to it."""
        runs = with_chains_joined(runs)
        ragged = _ragged_places(runs)
        return tuple(self._span(run, place in ragged) for place, run in enumerate(runs))

    def _span(self, run: Run, ragged: bool) -> Span:
        """A run as part of a block: words as they are, and maths with its place."""
        if run.kind == "words":
            return run.text
        line_starts = [0, *(newline.end() for newline in re.finditer("\n", run.text))]
        stored = [self._at(run.lines[offset]) for offset in line_starts]
        runaway = [name for name in re.findall(r"\\[A-Za-z]+", run.text) if name in self.runaway_macros]
        return Maths(
            run.text,
            run.kind,
            stored[0].file,
            tuple(line.line for line in stored),
            stored[0].cell,
            fault=f"the macro {runaway[0][1:41]} uses itself, or expands past the limit" if runaway else "",
            ragged=ragged,
        )
