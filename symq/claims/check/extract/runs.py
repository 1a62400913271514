"""The text of one paragraph or cell while it is put together: runs of words and of maths that know their lines."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from typing import Literal

from symq.claims.check.extract.bare import DISPLAY, END, INLINE, bare_maths
from symq.claims.check.extract.lookalikes import folded
from symq.claims.check.extract.pieces import TextPiece, cleaned
from symq.parse.limits import MAX_CHARACTERS

RunKind = Literal["words", "inline", "display", "bare"]

_DELIMITED = re.compile(f"[{INLINE}{DISPLAY}][^{END}]*{END}")
_GOES_ON = re.compile(
    r"(?:\s|&|\\q?quad|\\begin\{\w+\*?\}|\\displaystyle)*(?:=(?!>)|[≈+]|\\approx|\\times|\\cdot\b|-(?=[ \\]))"
)
_UNFINISHED = re.compile(r"(?:[=≈]|(?<![\^{])\+|\\approx|\\times|\\cdot)\s*$")
_ONLY_A_NUMBER = re.compile(r"\s*(?:\(?[\d.]*\d\)?\s*)?")


@dataclass(frozen=True)
class Run:
    """Words or maths, with the line of each character."""

    kind: RunKind
    text: str
    lines: Sequence[int]

    def __getitem__(self, part: slice) -> "Run":
        return Run(self.kind, self.text[part], self.lines[part])

    def stripped(self) -> "Run":
        """The run without the space around it."""
        return self[len(self.text) - len(self.text.lstrip()) : len(self.text.rstrip())]


def _concatenated(kind: RunKind, runs: Sequence[Run]) -> Run:
    return Run(kind, "".join(run.text for run in runs), list(chain.from_iterable(run.lines for run in runs)))


def _marked(piece: TextPiece) -> Run:
    """A piece as a run of characters with their lines, and with look-alike letters made Latin.

    Maths is put between the control characters INLINE or DISPLAY and END, so that it can be found again once the pieces
    have been joined into one text.
    """
    text = cleaned(piece.text)
    if piece.kind != "words":
        text = (INLINE if piece.kind == "inline" else DISPLAY) + folded(text, is_maths=True) + END
    else:
        text = folded(text, is_maths=False)
    lines: list[int] = []
    for number, line in enumerate(text.splitlines(keepends=True), piece.line):
        lines += [number] * len(line)
    return Run("words", text, lines)


def runs_of(pieces: Iterable[TextPiece]) -> list[Run]:
    """The runs of some words and maths. Maths without delimiters becomes a run of its own, too."""
    whole = _concatenated("words", [_marked(piece) for piece in pieces]).stripped()
    runs: list[Run] = []
    done = 0
    for start, end in bare_maths(whole.text):
        runs += _split_at_marks(whole[done:start])
        unmarked = re.sub(f"[{INLINE}{END}]", " ", whole.text[start:end])
        runs.append(Run("bare", unmarked, whole.lines[start:end]).stripped())
        done = end
    runs += _split_at_marks(whole[done:])
    # Empty maths has been dropped, which may have left two runs of words side by side.
    merged: list[Run] = []
    for is_words, group in groupby((run for run in runs if run.text), lambda run: run.kind == "words"):
        alike = list(group)
        merged += [_concatenated("words", alike)] if is_words else alike
    return merged


def _split_at_marks(run: Run) -> Iterator[Run]:
    """Split a run into words and maths, at the control characters that enclose the maths. Some parts may be empty."""
    done = 0
    for maths in _DELIMITED.finditer(run.text):
        yield run[done : maths.start()]
        inside = run[maths.start() + 1 : maths.end() - 1].stripped()
        yield replace(inside, kind="inline" if maths[0][0] == INLINE else "display")
        done = maths.end()
    yield run[done:]


def open_chain(runs: Sequence[Run], following: Run) -> int | None:
    """The index of the maths at the end of `runs` that `following` continues, as `= 2` continues `L = 1 + 1`.

    An equation's number may stand between the two. The result is None if `following` continues nothing.
    """
    index = len(runs) - 1
    if runs and runs[index].kind == "words" and _ONLY_A_NUMBER.fullmatch(runs[index].text):
        index -= 1
    if index < 0 or "words" in (runs[index].kind, following.kind) or len(runs[index].text) > MAX_CHARACTERS:
        return None
    return index if _GOES_ON.match(following.text) or _UNFINISHED.search(runs[index].text[-30:]) else None


def with_chains_joined(runs: Iterable[Run]) -> list[Run]:
    """The runs, with each piece of maths that continues the one before it made part of that one."""
    joined: list[Run] = []
    for run in runs:
        index = open_chain(joined, run)
        if index is None:
            joined.append(run)
        else:
            start = joined[index]
            gap = Run("words", " " if start.lines[-1] == run.lines[0] else "\n", start.lines[-1:])
            joined[index:] = [_concatenated(start.kind, [start, gap, run])]
    return joined
