"""A report as one web page that needs no network and runs no script."""

from bisect import bisect_right
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from itertools import groupby
from pathlib import Path

from symq.claims.check.extract import MINOR_HEADING, HeadingBlock, extract
from symq.claims.check.extract.folders import REPORT_MARK
from symq.claims.check.report.excerpts import Excerpts, printable, shortened
from symq.claims.check.report.findings import OUTCOMES, Finding, Report
from symq.claims.check.report.terminal import advice
from symq.claims.check.report.typesetting import typeset
from symq.errors import SymqError

_MARKS = {
    "refuted": "✗ refuted",
    "suspect": "? suspect",
    "passed": "✓ passed",
    "approximate": "≈ approximate",
    "arithmetic": "✓ arithmetic only",
    "unchecked": "– unchecked",
    "definition": "definition",
    "unrelated": "not about a queue",
}
_HIDDEN_AT_FIRST = ("definition", "unrelated")


def page_report(report: Report) -> str:
    """Every equation, typeset and marked, under the headings of its document."""
    by_file: dict[str, list[Finding]] = {}
    for finding in report.findings + report.set_aside:
        by_file.setdefault(finding.file, []).append(finding)
    title = f"Check of {Path(*by_file).name}" if len(by_file) == 1 else "Check of formulas"
    remarks = [*report.notes, *advice(report)]
    lines = [
        f'<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n{REPORT_MARK}',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>",
        f"<style>\n{files(__package__).joinpath('page.css').read_text('utf-8')}{_hiding_rules()}</style>",
        f"</head>\n<body>\n<h1>{escape(title)}</h1>\n<p>{escape(report.summary)}.</p>",
        *(f'<p class="note">{escape(remark)}</p>' for remark in remarks),
        *_filters(report),
        *(line for file, findings in by_file.items() for line in _document(file, findings, len(by_file) > 1)),
        "</body>\n</html>\n",
    ]
    return printable("\n".join(lines))


def _hiding_rules() -> str:
    """The style by which a ticked box shows its equations, and the sections that have any of them."""
    rule = (
        "body:has(#show-{0}:checked) article.{0} {{ display: grid; }}\n"
        "body:has(#show-{0}:checked) section:has(.{0}) {{ display: block; }}\n"
    )
    rules = "".join(rule.format(outcome) for outcome in OUTCOMES)
    return f"@supports selector(:has(a)) {{\narticle, section {{ display: none; }}\n{rules}}}\n"


def _filters(report: Report) -> Iterator[str]:
    """A box for each outcome, which shows or hides its equations."""
    coverage = report.coverage
    yield '<nav aria-label="Which equations are shown">'
    for outcome in filter(coverage.get, _MARKS):
        checked = "" if outcome in _HIDDEN_AT_FIRST and report.findings else " checked"
        box = f'<input type="checkbox" id="show-{outcome}"{checked}>'
        words = OUTCOMES[outcome][0 if coverage[outcome] == 1 else 1]
        yield f'<label class="{outcome}">{box} {coverage[outcome]} {words}</label>'
    yield "</nav>"


def _document(file: str, findings: list[Finding], is_named: bool) -> Iterator[str]:
    """The equations of one file in their order, each under the last heading before it."""
    if is_named:
        yield f"<h2>{escape(file)}</h2>"
    headings, excerpts = _headings(file), Excerpts()
    starts = [heading.place.line for heading in headings]
    in_order = sorted(findings, key=lambda finding: finding.line)
    for headings_before, section in groupby(in_order, lambda finding: bisect_right(starts, finding.line)):
        yield "<section>"
        if headings_before:
            yield f"<h3>{escape(shortened(headings[headings_before - 1].text))}</h3>"
        for finding in section:
            yield from _equation(finding, excerpts)
        yield "</section>"


def _headings(file: str) -> list[HeadingBlock]:
    """The file's own headings, without lines that only look like titles; none for TOML or an unreadable file."""
    try:
        blocks = () if file.lower().endswith(".toml") else extract(Path(file)).blocks
    except SymqError:
        return []
    headings = [block for block in blocks if isinstance(block, HeadingBlock)]
    return [heading for heading in headings if heading.level < MINOR_HEADING and heading.place.file == file]


def _equation(finding: Finding, excerpts: Excerpts) -> Iterator[str]:
    """One equation. The details of an error or a suspect are open, and those of the others a click away."""
    place = f"line {finding.line}" + (f", cell {finding.cell}" if finding.cell else "")
    gist = ": ".join(filter(None, (finding.subject, finding.reason))) or "source"
    source = "\n".join(text for _, text in excerpts.of(finding))
    yield f'<article class="{finding.outcome}">'
    yield f'<header><b>{_MARKS[finding.outcome]}</b> <span class="place">{place}</span></header>'
    yield f'<div class="formula">{typeset(finding.formula)}</div>'
    state = " open" if finding.outcome in ("refuted", "suspect") else ""
    yield f"<details{state}><summary>{escape(gist)}</summary><dl>"
    if source:
        yield f"<dt>source</dt><dd><pre>{escape(source)}</pre></dd>"
    previous = ""
    for label, text in finding.details():
        if label != previous:
            yield f"<dt>{label}</dt>"
        yield f"<dd>{typeset(text) if label == 'correct' else escape(text)}</dd>"
        previous = label
    yield "</dl></details></article>"
