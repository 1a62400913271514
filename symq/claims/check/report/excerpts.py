"""Quoting the lines of a document on which a finding stands."""

import json
import re
from contextlib import suppress
from pathlib import Path

from symq.claims.check.report.findings import Finding
from symq.errors import SymqError
from symq.files.reading import read_text

MAX_LINES = 4
MAX_WIDTH = 110


def printable(text: str) -> str:
    """A document's text without the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", " ", text)


def shortened(text: str, width: int = MAX_WIDTH) -> str:
    """A text on one line of at most this width."""
    text = " ".join(text.split())
    return text if len(text) <= width else f"{text[: width - 4]} ..."


class Excerpts:
    """Reads each file once. A file that can no longer be read has no excerpts."""

    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = {}

    def of(self, finding: Finding) -> list[tuple[int, str]]:
        """The finding's first lines, with their numbers. A long one is cut down to the part around the formula."""
        if finding.file not in self._lines:
            self._lines[finding.file] = []
            with suppress(SymqError):
                self._lines[finding.file] = read_text(Path(finding.file), "document").split("\n")
        lines = self._lines[finding.file][finding.line - 1 : finding.end_line]
        if finding.cell:
            lines = [_unquoted(line) for line in lines]
        shown = [(number, _around(line, finding.formula)) for number, line in enumerate(lines, finding.line)]
        return [(number, line) for number, line in shown if line][:MAX_LINES]


def _unquoted(line: str) -> str:
    """The text of a notebook's line, which is stored as a JSON string."""
    try:
        return str(json.loads(line.strip().removesuffix(",")))
    except (ValueError, RecursionError):
        return line


def _around(line: str, formula: str) -> str:
    """The line with its spaces tidied, and cut down to the part around the formula if it is too long to show.

    The formula is found by its first characters, or else by those of one of its sides. The excerpt starts a quarter of
    the width before it.
    """
    line = " ".join(line.split())
    sides = [side.strip() for side in formula.split("=") if side.strip()]
    starts = [line.find(part[:20]) for part in (formula, *reversed(sides))]
    start = max(next((start for start in starts if start >= 0), 0) - MAX_WIDTH // 4, 0)
    start = min(start, max(len(line) - MAX_WIDTH + 4, 0))
    if start:  # move on to the next word, if one begins soon
        start = max(line.find(" ", start - 1, start + MAX_WIDTH // 8) + 1, start)
    return shortened(f"... {line[start:]}" if start and len(line) > MAX_WIDTH else line)
