"""The four formats. Each module has `block`, which writes one block, and `document`, which wraps the written blocks."""

from collections.abc import Callable

from symq.publish.sheets.document import Math, Text

CREDIT = "Each formula was derived from its model by symq."


def inline(text: Text, words: Callable[[str], str], maths: Callable[[str], str]) -> str:
    """A line of text, with one function to write its words and another for its mathematics."""
    return "".join(maths(part) if isinstance(part, Math) else words(part) for part in text)
