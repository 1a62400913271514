"""From a file to its headings, paragraphs, tables and comments, with each piece of maths on its line.

Read `blocks` first: it is what comes out.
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
]
