"""Judging the steps of a derivation that are mere algebra or calculus, and so need no queue."""

from dataclasses import replace

from sympy import Sum

from symq.claims.check.reading.candidates import any_queue
from symq.claims.check.reading.equations import Equation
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


def _is_asserted(equation: Equation) -> bool:
    return not equation.statement.maths.ragged and "denied" not in equation.cues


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
    """A judgement against a step that is one slip from an identity. Only a wrong sign is certain enough to refute.

    Its two sides must have the same names, and work out a sum or go on with a chain: otherwise it may be an equation
    that is to be solved.
    """
    equation, algebra = step.equation, _as_algebra(settled)
    is_derivation = step.left.has(Sum, *CALCULUS) or len(equation.formulas) > 2
    if not (_is_step(step) and is_derivation and _is_asserted(equation) and keys_in(step.right) == keys_in(step.left)):
        return None
    if size(step.right) <= 2 or compare(step, algebra).holds is not False or not (miss := slip(step, algebra)):
        return None
    verdict = with_repair(Verdict("refuted", reason="this step does not follow from the one before"), miss)
    if miss.is_sign and "≈" not in equation.statement.clause.relations:
        return Judgement(*span, verdict)
    return Judgement(
        *span, replace(verdict, status="undecided", reason=f"{verdict.reason} ({miss.hint})"), suspect=True
    )


def failed_substitution(step: Link, settled: Interpretation, span: Span) -> Judgement | None:
    """A suspect for a step of a chain that puts in the author's own equations, and gets something else.

    With those put in, both sides must have the same names: otherwise the step uses a fact that symq has not seen.
    """
    equation = step.equation
    is_exact = "≈" not in equation.statement.clause.relations and not equation.has_figures(span[1])
    if not (equation.head is not None and _is_step(step) and _is_asserted(equation) and is_exact):
        return None
    reading = _with_own_equations(step, settled)
    before, after = (reading.keys_used(equation, side) - reading.meanings.keys() for side in (step.left, step.right))
    is_substitution = not keys_in(step.right) <= keys_in(step.left)
    if not is_substitution or before != after or compare(step, reading).holds is not False:
        return None
    miss = slip(step, reading)
    reason = "this step does not follow from the equations just before it" + (f" ({miss.hint})" if miss else "")
    return Judgement(*span, with_repair(Verdict("undecided", reason=reason), miss), suspect=True)
