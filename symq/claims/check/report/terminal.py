"""A report as text: the errors in full, then a line for each suspect, then one line of coverage."""

from collections.abc import Callable
from typing import Literal

from symq.claims.check.extract.macros import unknown_macros
from symq.claims.check.report.excerpts import Excerpts, printable, shortened
from symq.claims.check.report.findings import OUTCOMES, Finding, Report

Detail = Literal["quiet", "usual", "verbose"]
Style = Callable[[str, str], str]  # gives a text in the look of an outcome, or of a "source", "note" or "summary"


def _unstyled(text: str, role: str) -> str:
    return text


def terminal_report(report: Report, detail: Detail = "usual", style: Style = _unstyled, strict: bool = False) -> str:
    """The text of a report. A quiet one lists the suspects only if it is `strict`, and a verbose one lists all."""
    excerpts = Excerpts()
    lines = [in_full(finding, style, excerpts) + "\n" for finding in report.refuted]
    if detail == "verbose":
        others = [finding for finding in report if finding.outcome not in ("refuted", "suspect")]
        lines += [in_full(finding, style, excerpts) + "\n" for finding in (*report.suspects, *others)]
        lines += [in_one_line(finding, style) for finding in report.set_aside]
    elif detail == "usual" or strict:
        lines += [in_one_line(finding, style) for finding in report.suspects]
    remarks = [*report.notes, *advice(report), *(report.assumed if detail == "verbose" else ())]
    lines += [style(printable(remark), "note") for remark in remarks]
    return "\n".join([*lines, style(report.summary, "summary")])


def advice(report: Report) -> list[str]:
    """What the author can do to have more of the document checked."""
    unchecked = [finding for finding in report if finding.outcome == "unchecked"]
    macros = list(dict.fromkeys(macro for finding in unchecked for macro in unknown_macros(finding.formula)))
    if not macros:
        return []
    names = shortened(", ".join(macros), 50)
    return [f"some macros are not defined here ({names}); name the file that defines them with --macros"]


def _opening(finding: Finding, style: Style) -> str:
    """The place, what became of the formula, and what it was taken to be."""
    word = {"passed": finding.status, "unchecked": "unchecked"}.get(finding.outcome, OUTCOMES[finding.outcome][0])
    subject = f" ({finding.subject})" if finding.subject else ""
    return f"{printable(finding.place)}: {style(word, finding.outcome)}{printable(subject)}"


def in_one_line(finding: Finding, style: Style = _unstyled) -> str:
    """A finding's place, formula and reason."""
    reason = f": {' '.join(finding.reason.split())}" if finding.reason else ""
    return f"{_opening(finding, style)}: {printable(shortened(finding.formula, 70) + reason)}"


def in_full(finding: Finding, style: Style = _unstyled, excerpts: Excerpts | None = None) -> str:
    """A finding with its source lines, its grounds and its repair."""
    source = (excerpts or Excerpts()).of(finding)
    lines = [_opening(finding, style) + (f": {printable(finding.reason)}" if finding.reason else "")]
    lines += [
        style(f"  {number:>{len(str(finding.end_line))}} | {printable(text)}", "source") for number, text in source
    ]
    details = [("formula", shortened(finding.formula, 200)), *finding.details()]
    return "\n".join(lines + [f"  {label}: {printable(text)}" for label, text in details])
