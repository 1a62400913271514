"""The report on the published formulas in derivations/claims, in Markdown."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from symq.claims.verify.claims import STATUSES, Claim
from symq.printing.escaping import markdown_text
from symq.publish.sheets.citations import verdict_of
from symq.publish.sheets.formats.markdown import maths

_OPENING = """# Published formulas, checked

Written by `symq build` from the claims in `derivations/claims`. Each formula stands as its source prints it, in that
source's notation, and is checked against the one that symq derives from the model."""


@dataclass(frozen=True)
class ClaimOutcome:
    """A verdict as plain words, which can pass between processes."""

    claim: Claim
    status: str
    measure: str
    holds_when: str
    details: tuple[tuple[str, str], ...]

    @property
    def is_expected(self) -> bool:
        return self.claim.expected in (None, self.status)


def finding(claim: Claim) -> ClaimOutcome:
    verdict = verdict_of(claim)
    details = [
        ("Read as", _code(verdict.reading)),
        ("Verdict", markdown_text(verdict.reason)),
        ("Counterexample", markdown_text(str(verdict.counterexample or ""))),
        ("Holds when", markdown_text(verdict.holds_when)),
        *(("Hint", markdown_text(hint)) for hint in verdict.hints),
        ("Correct", _code(verdict.correction)),
        ("Note", markdown_text(claim.note)),
    ]
    return ClaimOutcome(
        claim, verdict.status, verdict.measure or "", verdict.holds_when, tuple(x for x in details if x[1])
    )


def _code(text: str) -> str:
    return f"`{' '.join(text.replace('`', ' ').split())}`" if text else ""


def _as_printed(claim: Claim) -> str:
    """Typeset if the source has LaTeX, and otherwise as it was typed."""
    code = _code(claim.formula)
    return maths(code[1:-1]) if "\\" in code else code


def _row(found: ClaimOutcome) -> str:
    claim = found.claim
    status = found.status if found.status == "proved" else f"**{found.status}**"
    status += f" (expected: {claim.expected})" * (not found.is_expected)
    status += f" for {', '.join(map(_code, claim.assume))}" * bool(claim.assume)
    status += f" when {markdown_text(found.holds_when)}" * (found.status == "proved" and bool(found.holds_when))
    cells = markdown_text(claim.id), markdown_text(claim.model), _code(found.measure), _as_printed(claim), status
    return "| " + " | ".join(cell.replace("\\|", "|").replace("|", "\\|") for cell in cells) + " |"


def _source(source: str, findings: Sequence[ClaimOutcome]) -> Iterator[str]:
    yield f"## {markdown_text(source)}"
    yield "\n".join(
        ["| Claim | Model | Measure | As printed | Verdict |", "|---|---|---|---|---|", *map(_row, findings)]
    )
    for found in (x for x in findings if x.status != "proved"):
        yield f"### {markdown_text(found.claim.id)}: {found.status}"
        yield f"For {markdown_text(found.claim.model)}: {_as_printed(found.claim)}"
        yield "\n".join(f"- {label}: {content}" for label, content in found.details)


def tally(findings: Sequence[ClaimOutcome]) -> str:
    counts = Counter(x.status for x in findings)
    return f"{len(findings)} claims: " + ", ".join(f"{counts[x]} {x}" for x in STATUSES if counts[x])


def report(findings: Sequence[ClaimOutcome]) -> str:
    parts = [_OPENING, f"{tally(findings)}."]
    for source, own in groupby(findings, lambda x: x.claim.source):
        parts += _source(source, list(own))
    return "\n\n".join(parts) + "\n"
