"""Checking the formulas of a document that was not written for symq. Paths come in, and a `Report` goes out.

Read `checker` first. It runs six packages in turn: `extract` makes typed blocks of a file, `context` finds their
equations and the queue that the words name, `reading` settles what the symbols mean, `verdicts` judges the formulas,
`examples` judges the numbers, and `report` shows the findings.

These terms recur. An equation's *sides* stand between its relations, each at its *place*, and its *head* is its left
side if that is one name. A *key* is a name in one spelling, as `Lq` is for `L_q`. A *link* is the claim that two sides
are equal. A *stretch* is a run of equations that share one *reading*: a queue, and a meaning for each key. A *witness*
is a formula that holds under a reading and could have failed, and a *grade* says how well a meaning is known.
"""

from symq.claims.check.checker import check
from symq.claims.check.report import Finding, Report

__all__ = ["Finding", "Report", "check"]
