"""Checking the formulas of a document that was not written for symq. Paths come in, and a `Report` goes out.

Read `checker` first. It runs six packages in turn: `extract` makes typed blocks of a file, `context` finds their
equations and the queue that the words name, `reading` settles what the symbols mean, `verdicts` judges the formulas,
`examples` judges the numbers, and `report` shows the findings.
"""

from symq.claims.check.checker import check
from symq.claims.check.report import Finding, Report

__all__ = ["Finding", "Report", "check"]
