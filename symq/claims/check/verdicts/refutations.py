"""Refuting a formula that fails, or saying less where the rules hold a refutation back."""

from dataclasses import replace

from symq.claims.check.reading.interpretation import size
from symq.claims.check.verdicts import proofs, rules
from symq.claims.check.verdicts.diagnosis import NearMiss, slip
from symq.claims.check.verdicts.evidence import LinkEvidence
from symq.claims.check.verdicts.judgements import PASSED, Judgement, Span, not_judged, with_repair
from symq.claims.prove.verdict import Verdict

LONG = 6  # the size of a right side that is not one edit from a right formula by chance


def failed(evidence: LinkEvidence, miss: NearMiss | None, span: Span, seconds: float) -> Judgement:
    """A refutation, unless a rule holds it back or exact arithmetic does not bear it out."""
    link, reading = evidence.link, evidence.settled.reading()
    reason = "the two sides differ" if link.relation == "=" else "the inequality does not always hold"
    verdict = with_repair(Verdict("refuted", reason=reason, model=reading.queue.name, measure=evidence.measure), miss)
    reprieve = rules.held_back(evidence, miss)
    if reprieve and reprieve.outcome == "approximate":
        verdict = replace(verdict, status="approximate", reason=reprieve.reason)
        return Judgement(*span, verdict, grounds=evidence.grounds, has_failed=True)
    if reprieve and reprieve.outcome in ("unchecked", "definition"):
        verdict = replace(verdict, status="undecided", reason=reprieve.reason, correction="")
        has_failed = reprieve.outcome == "unchecked" or evidence.is_in_chain
        return Judgement(*span, verdict, reprieve.outcome, grounds=evidence.grounds, has_failed=has_failed)

    counterexample = proofs.sample_counterexample(evidence.settled.compare(link))
    verdict = replace(verdict, reading=proofs.as_read(link, reading), counterexample=counterexample)
    if reprieve:
        repair = f" ({miss.hint})" if miss else ""
        verdict = replace(
            verdict, status="undecided", reason=f"it fails for {verdict.model}{repair}, but {reprieve.reason}"
        )
        return Judgement(*span, verdict, suspect=True, grounds=evidence.grounds)

    exact = proofs.provers_verdict(link, reading, None, seconds)
    if exact and exact.status in PASSED:
        return not_judged(*span, "it fails in floating point, but holds in exact arithmetic")
    verdict = replace(
        verdict,
        counterexample=exact and exact.counterexample or counterexample,
        hints=_hints(miss, evidence),
        correction=proofs.library_formula(link, reading) or verdict.correction,
    )
    return Judgement(*span, verdict, grounds=evidence.grounds)


def _hints(miss: NearMiss | None, evidence: LinkEvidence) -> tuple[str, ...]:
    """The diagnosis of a refuted formula. If a long one is also a slip from the right one, that comes first."""
    if miss is None:
        return ()
    may_be_slip = miss.kind in ("misnamed", "queue") and size(evidence.link.right) >= LONG
    edit = slip(evidence.link, evidence.settled.reading()) if may_be_slip else None
    return (edit.hint, miss.hint) if edit else (miss.hint,)
