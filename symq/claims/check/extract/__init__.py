"""From a file to its headings, paragraphs, tables and comments, with each piece of maths on its line.

Read `blocks` first: it is what comes out. `documents` chooses the reader for a file's format. Each reader gives a flat
stream of `pieces`, and `assembling` makes blocks of them, finding on the way the maths that has no delimiters (`bare`).
"""

from symq.claims.check.extract.blocks import (
    MINOR_HEADING,
    Block,
    CommentBlock,
    Document,
    HeadingBlock,
    Maths,
    ParagraphBlock,
    Place,
    Prose,
    Span,
    TableBlock,
)
from symq.claims.check.extract.documents import extract
from symq.claims.check.extract.folders import documents_in

__all__ = [
    "MINOR_HEADING",
    "Block",
    "CommentBlock",
    "Document",
    "HeadingBlock",
    "Maths",
    "ParagraphBlock",
    "Place",
    "Prose",
    "Span",
    "TableBlock",
    "documents_in",
    "extract",
]
