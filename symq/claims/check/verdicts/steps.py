"""Judging the steps of a derivation that are mere algebra or calculus, and so need no queue."""

from dataclasses import replace

from sympy import Sum

from symq.claims.check.reading.candidates import any_queue
from symq.claims.check.reading.floats import CALCULUS
from symq.claims.check.reading.interpretation import DISTINCTIVE, Interpretation, size
from symq.claims.check.reading.names import keys_in
from symq.claims.check.reading.readings import OWN, Link, Reading, compare
from symq.claims.check.verdicts.blind_spots import NEEDS_PROVER, has_blind_spot
from symq.claims.check.verdicts.diagnosis import slip
from symq.claims.check.verdicts.judgements import Judgement, Span, not_judged, with_repair
from symq.claims.prove.verdict import Verdict

NEARBY = 8  # statements within which an equation of the author's may be put into a step


def _as_algebra(settled: Interpretation) -> Reading:
    """The reading in which no name means anything."""
    return Reading(any_queue(), {}, settled.options.definitions, free=True)


def _with_own_equations(step: Link, settled: Interpretation) -> Reading:
    """The reading in which each name means what the author's nearby equation for it says, and nothing else."""
    algebra, index = _as_algebra(settled), step.equation.statement.index
    own = {}
    pending = set(step.keys)
    while pending:
        key = pending.pop()
        defining = algebra.definitions.in_force(key, step.equation)
        if defining and defining is not step.equation and abs(defining.statement.index - index) <= NEARBY:
            own[key] = OWN
            pending |= keys_in(defining.definition) - own.keys()
    return replace(algebra, meanings=own)


def _is_step(link: Link) -> bool:
    return link.left != link.equation.head and size(link.left) + size(link.right) >= DISTINCTIVE


def passed_step(step: Link, settled: Interpretation, span: Span) -> Judgement | None:
    """A pass for a step that holds whatever its unknown names are, perhaps with the author's own equations put in."""
    if not _is_step(step):
        return None
    for reading in (_as_algebra(settled), _with_own_equations(step, settled), replace(settled.reading(), free=True)):
        if (found := compare(step, reading)).holds:
            if has_blind_spot(step, reading):
                return not_judged(*span, NEEDS_PROVER)
            return Judgement(*span, Verdict("agrees", reason=f"the step holds at {found.points} sample points"))
    return None


def failed_step(step: Link, settled: Interpretation, span: Span) -> Judgement | None:
    """A judgement against a step of a derivation that does not follow, with the author's equations put in or without.

    Its two sides must come to have the same names: otherwise it uses a fact that symq has not seen. It is refuted if
    one sign mends it, or if it substitutes into a right formula. Any other slip makes it a suspect.
    """
    equation = step.equation
    is_derivation = step.left.has(Sum, *CALCULUS) or len(equation.formulas) > 2
    is_exact = "≈" not in equation.statement.clause.relations and not equation.has_figures(span[1])
    if not (_is_step(step) and is_derivation and is_exact and equation.is_asserted):
        return None
    is_substitution = keys_in(step.right) != keys_in(step.left)
    reading = _with_own_equations(step, settled) if is_substitution else _as_algebra(settled)
    before, after = (reading.keys_used(equation, side) - reading.meanings.keys() for side in (step.left, step.right))
    if before != after or size(step.right) <= 2 or compare(step, reading).holds is not False:
        return None
    miss = slip(step, reading)
    is_in_right_chain = is_substitution and equation in settled.witnesses
    if not is_in_right_chain and (not miss or miss.kind == "factor"):
        return None
    source = "the equations just before it" if is_substitution else "the one before"
    verdict = with_repair(Verdict("refuted", reason=f"this step does not follow from {source}"), miss)
    if is_in_right_chain or miss and miss.kind == "sign":
        return Judgement(*span, verdict)
    reason = f"{verdict.reason} ({verdict.hints[0]})"
    return Judgement(*span, replace(verdict, status="undecided", reason=reason), suspect=True)
