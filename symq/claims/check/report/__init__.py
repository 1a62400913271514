"""What checking finds, and the forms in which an author sees it.

Read `findings` first: it is what goes in.
"""

from symq.claims.check.report.findings import Account, Finding, Ground, Inference, Report

__all__ = ["Account", "Finding", "Ground", "Inference", "Report"]
