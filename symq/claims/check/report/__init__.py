"""What checking finds, and the forms in which an author sees it.

Read `findings` first: it is what goes in. It comes out as text (`terminal`), as annotations for GitHub (`github`), as a
web page (`page`), or as comments written into the document (`annotating`).
"""

from symq.claims.check.report.findings import Account, Finding, Ground, Inference, Report

__all__ = ["Account", "Finding", "Ground", "Inference", "Report"]
