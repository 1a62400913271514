"""Formula sheets: one document, made from the models, and written as LaTeX, Markdown, HTML or PDF."""

from symq.publish.sheets.whole import sheet

__all__ = ["sheet"]
