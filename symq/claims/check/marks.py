"""The one form that every kind of document is brought to: its text, line for line, with marks for its structure."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

# Maths begins with one of the first three. BARE is maths that the author did not delimit.
INLINE, DISPLAY, BARE, END = "\x01", "\x02", "\x03", "\x04"
# Each of these begins a passage. A digit after HEADING is its level; a DIRECTIVE runs to the next BREAK.
BREAK, ITEM, HEADING, ROW, DIRECTIVE = "\x05", "\x06", "\x0e", "\x0f", "\x10"
CELL = "\x11"
FAULT = "\x12"  # within maths, on both sides of the reason why it cannot be read
MINOR = 8  # the level of a heading that may only be a title, such as a line in bold or "Example 3"

MATHS = re.compile(f"([{INLINE}{DISPLAY}{BARE}])([^{END}]*){END}")
_OWN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_PASSAGE = re.compile(f"([{BREAK}{ITEM}{HEADING}{ROW}{DIRECTIVE}])([^{BREAK}{ITEM}{HEADING}{ROW}{DIRECTIVE}]*)")


@dataclass(frozen=True)
class Origin:
    """A file, or a cell of a notebook. `lines` gives the file's line for each line of the text, if they differ."""

    file: str
    cell: int | None = None
    lines: Sequence[int] = ()

    def line(self, number: int) -> int:
        return self.lines[min(number, len(self.lines)) - 1] if self.lines else number


@dataclass(frozen=True)
class Passage:
    """A paragraph, list item, heading, table row or directive. `kind` is the mark that began it."""

    kind: str
    text: str
    origin: Origin
    line: int
    level: int = 0


def cleaned(text: str) -> str:
    """The text without control characters, which would be taken for marks."""
    return _OWN.sub(" ", text)


def newlines(text: str) -> str:
    """What must stand in place of text that is left out, so that the lines keep their numbers."""
    return "\n" * text.count("\n")


def maths(text: str, display: bool = False) -> str:
    return (DISPLAY if display else INLINE) + re.sub("[\x01-\x06\x0e-\x11]", " ", text) + END


def directive(comment: str) -> str:
    """The directive in a comment, if it is one."""
    found = re.match(r"[\s%]*symq\s*:(.*)", comment, re.DOTALL | re.IGNORECASE)
    return f"{DIRECTIVE}{found[1]}{BREAK}{newlines(comment[: found.start(1)])}" if found else newlines(comment)


def prose(text: str, placeholder: str = " ¤ ") -> str:
    return MATHS.sub(placeholder, text)


def unmarked(text: str) -> str:
    return re.sub("[\x01-\x04]", "", text)


def passages(marked: str, origin: Origin, line: int = 1) -> Iterator[Passage]:
    for match in _PASSAGE.finditer(BREAK + marked):
        kind, text = match.groups()
        level, text = (int(text[0]), text[1:]) if kind == HEADING else (0, text)
        if body := text.lstrip():
            yield Passage(kind, body.rstrip(), origin, line + text[: -len(body)].count("\n"), level)
        line += text.count("\n")
