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


def outcome_of(claim: Claim) -> ClaimOutcome:
    """Verify a claim, and put its verdict into words."""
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
    stated = tuple((label, content) for label, content in details if content)
    return ClaimOutcome(claim, verdict.status, verdict.measure or "", verdict.holds_when, stated)


def _code(text: str) -> str:
    return f"`{' '.join(text.replace('`', ' ').split())}`" if text else ""


def _as_printed(claim: Claim) -> str:
    """Typeset if the source has LaTeX, and otherwise as it was typed."""
    code = _code(claim.formula)
    return maths(code[1:-1]) if "\\" in code else code


def _row(outcome: ClaimOutcome) -> str:
    claim = outcome.claim
    status = outcome.status if outcome.status == "proved" else f"**{outcome.status}**"
    if not outcome.is_expected:
        status += f" (expected: {claim.expected})"
    if claim.assume:
        status += f" for {', '.join(map(_code, claim.assume))}"
    if outcome.status == "proved" and outcome.holds_when:
        status += f" when {markdown_text(outcome.holds_when)}"
    cells = markdown_text(claim.id), markdown_text(claim.model), _code(outcome.measure), _as_printed(claim), status
    return "| " + " | ".join(cell.replace("\\|", "|").replace("|", "\\|") for cell in cells) + " |"


def _source(source: str, outcomes: Sequence[ClaimOutcome]) -> Iterator[str]:
    """The table of one source's claims, and then the details of each that is not proved."""
    yield f"## {markdown_text(source)}"
    head = ["| Claim | Model | Measure | As printed | Verdict |", "|---|---|---|---|---|"]
    yield "\n".join([*head, *map(_row, outcomes)])
    for outcome in outcomes:
        if outcome.status != "proved":
            yield f"### {markdown_text(outcome.claim.id)}: {outcome.status}"
            yield f"For {markdown_text(outcome.claim.model)}: {_as_printed(outcome.claim)}"
            yield "\n".join(f"- {label}: {content}" for label, content in outcome.details)


def tally(outcomes: Sequence[ClaimOutcome]) -> str:
    """How many claims got each status, in one line."""
    counts = Counter(outcome.status for outcome in outcomes)
    return f"{len(outcomes)} claims: " + ", ".join(
        f"{counts[status]} {status}" for status in STATUSES if counts[status]
    )


def report(outcomes: Sequence[ClaimOutcome]) -> str:
    """The text of claims.md."""
    parts = [_OPENING, f"{tally(outcomes)}."]
    for source, of_source in groupby(outcomes, lambda outcome: outcome.claim.source):
        parts += _source(source, list(of_source))
    return "\n\n".join(parts) + "\n"
