"""`symq sheet`: formula sheets.

In come models and `SheetOptions`. Each model becomes a `section`, a list of the blocks that `document.py` defines, and
a module of `formats/` writes those as LaTeX, Markdown, HTML or PDF. Read `assembly.py` first, then `section.py`.
"""

from symq.publish.sheets.assembly import sheet

__all__ = ["sheet"]
