"""Judging the steps of a derivation that are mere algebra or calculus, and so need no queue."""

from dataclasses import replace

from sympy import Sum

from symq.claims.check.reading.candidates import any_queue
from symq.claims.check.reading.floats import CALCULUS
from symq.claims.check.reading.interpretation import DISTINCTIVE, Interpretation, size
from symq.claims.check.reading.names import keys_in
from symq.claims.check.reading.readings import OWN, Link, Reading, compare
from symq.claims.check.verdicts.diagnosis import slip
from symq.claims.check.verdicts.judgements import Judgement, Span, with_repair
from symq.claims.prove.verdict import Verdict

NEARBY = 8  # statements within which an equation of the author's may be put into a step


def _as_algebra(settled: Interpretation) -> Reading:
    """The reading in which no name means anything."""
    return Reading(any_queue(), {}, settled.options.definitions, free=True)


def _is_step(link: Link) -> bool:
    return link.left != link.equation.head and size(link.left) + size(link.right) >= DISTINCTIVE


def passed_step(step: Link, settled: Interpretation, span: Span) -> Judgement | None:
    """A pass for a step that holds whatever its unknown names are, perhaps with the author's own equations put in."""
    if not _is_step(step):
        return None
    equation, algebra = step.equation, _as_algebra(settled)
    own = {}
    for key in settled.chosen.keys() | step.keys:
        defining = algebra.definitions.in_force(key, equation)
        if defining and defining is not equation and abs(defining.statement.index - equation.statement.index) <= NEARBY:
            own[key] = OWN
    for reading in (algebra, replace(algebra, meanings=own), replace(settled.reading(), free=True)):
        if (found := compare(step, reading)).holds:
            return Judgement(*span, Verdict("agrees", reason=f"the step holds at {found.points} sample points"))
    return None


def failed_step(step: Link, settled: Interpretation, span: Span) -> Judgement | None:
    """A judgement against a step that is one slip from an identity. Only a wrong sign is certain enough to refute.

    Its two sides must have the same names, and work out a sum or go on with a chain: otherwise it may be an equation
    that is to be solved.
    """
    equation, algebra = step.equation, _as_algebra(settled)
    is_derivation = step.left.has(Sum, *CALCULUS) or len(equation.formulas) > 2
    is_asserted = not equation.statement.maths.ragged and "denied" not in equation.cues
    if not (_is_step(step) and is_derivation and is_asserted and keys_in(step.right) == keys_in(step.left)):
        return None
    if size(step.right) <= 2 or compare(step, algebra).holds is not False or not (miss := slip(step, algebra)):
        return None
    verdict = with_repair(Verdict("refuted", reason="this step does not follow from the one before"), miss)
    if miss.is_sign and "≈" not in equation.statement.clause.relations:
        return Judgement(*span, verdict)
    return Judgement(
        *span, replace(verdict, status="undecided", reason=f"{verdict.reason} ({miss.hint})"), suspect=True
    )
