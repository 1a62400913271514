"""A report as GitHub's workflow commands, which mark the lines of a pull request."""

import os
from pathlib import Path

from symq.claims.check.report.excerpts import printable
from symq.claims.check.report.findings import Finding, Report


def github_report(report: Report, strict: bool = False) -> str:
    """An error for each refuted formula, a warning for each suspect, and a notice for each note.

    If it is `strict`, the suspects are errors too.
    """
    lines = [_annotation("error", finding) for finding in report.refuted]
    lines += [_annotation("error" if strict else "warning", finding) for finding in report.suspects]
    lines += [f"::notice title=symq::{_message(note)}" for note in report.notes]
    return "\n".join([*lines, report.summary])


def _annotation(level: str, finding: Finding) -> str:
    """The workflow command that marks a finding's lines as an "error" or a "warning", with its reason and details."""
    title = f"symq: {finding.outcome}" + (f" ({finding.subject})" if finding.subject else "")
    properties = {
        "file": _in_repository(finding.file),
        "line": finding.line,
        "endLine": finding.end_line,
        "title": title,
    }
    listed = ",".join(f"{name}={_property(str(value))}" for name, value in properties.items())
    details = [f"{label}: {text}" for label, text in finding.details()]
    return f"::{level} {listed}::" + _message("\n".join([f"{finding.formula}: {finding.reason}", *details]))


def _in_repository(file: str) -> str:
    """GitHub wants a path from the root of the repository, whichever folder the command was run in."""
    root, path = Path(os.environ.get("GITHUB_WORKSPACE") or ".").resolve(), Path(file).resolve()
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else file


def _message(text: str) -> str:
    """The text escaped for the message of a workflow command, which must stay on one line."""
    return printable(text).replace("%", "%25").replace("\n", "%0A")


def _property(text: str) -> str:
    """The text escaped for a property of a workflow command, where colons and commas are separators."""
    return _message(text).replace(":", "%3A").replace(",", "%2C")
