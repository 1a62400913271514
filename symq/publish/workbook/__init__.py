"""`symq code -o FILE.xlsx`: a model's measures as a workbook of live formulas, with no macros.

In come a model and measures, and out go the bytes of an xlsx file. Read `calculation.py` first: it turns formulas into
`cells`, with `states` for the sums over a birth-death chain. `syntax` writes a cell as a spreadsheet formula, and
`layout` places the cells on the sheets.
"""

from symq.publish.workbook.layout import workbook

__all__ = ["workbook"]
