"""Checking the formulas of a document that was not written for symq.

A file becomes passages of marked text (`sources`), and those become statements, each in a setting that says which
models it may be about. The document's own words limit what each symbol may mean (`glossary`, `meanings`), and its
formulas choose among the rest (`voting`). Then `formulas` and `examples` reach the verdicts.
"""

from symq.claims.check.checker import check
from symq.claims.check.report import Finding, Report

__all__ = ["Finding", "Report", "check"]
