"""Judging the sides of an equation that are in symbols, under the reading that is settled for its stretch."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, islice, pairwise

from sympy import Expr, Sum

from symq.claims.check.reading.candidates import other_queues
from symq.claims.check.reading.conventions import convention
from symq.claims.check.reading.equations import IN_WORDS, Equation
from symq.claims.check.reading.interpretation import DISTINCTIVE, Interpretation, is_queue_formula, size
from symq.claims.check.reading.readings import LABORIOUS, OWN, Link
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts import proofs, rules
from symq.claims.check.verdicts.blind_spots import NEEDS_PROVER, has_blind_spot
from symq.claims.check.verdicts.diagnosis import NearMiss, as_near_miss, compares_unlike_units, near_miss, slip
from symq.claims.check.verdicts.evidence import LinkEvidence
from symq.claims.check.verdicts.judgements import (
    PASSED,
    TWO_READINGS,
    Judgement,
    Span,
    as_definition,
    measure_named,
    not_judged,
    spelling,
    with_repair,
)
from symq.claims.check.verdicts.passes import allowed_queues, evidence_that_holds, passed, reading_elsewhere
from symq.claims.check.verdicts.refutations import failed
from symq.claims.check.verdicts.slips import Slip, sign_slips
from symq.claims.check.verdicts.steps import failed_step, passed_step
from symq.claims.check.verdicts.witnesses import Witnesses
from symq.claims.prove.verdict import Verdict
from symq.symbols import Ca, Cs, rho

RATIOS = (rho, Ca, Cs)  # parameters that are one quantity over another
MAX_SIGNS = 3  # that are changed in turn, to look a formula up under other readings
INEQUALITIES = ("<", "<=", ">", ">=")


def _makes_a_difference(mending: Slip) -> bool:
    """Whether a change of sign puts a minus before a symbol. Nearly every formula for a queue has one such as 1 - ρ."""
    term = mending.parts[0]
    return not term.is_number and not term.could_extract_minus_sign()


class FormulaJudge:
    """Judges the equations of one stretch. `seconds` is the time that the prover may take over one formula."""

    def __init__(self, settled: Interpretation, interpreter: Interpreter, witnesses: Witnesses, seconds: float) -> None:
        self.settled, self.interpreter, self.witnesses, self.seconds = settled, interpreter, witnesses, seconds

    def judge(self, equation: Equation, given: Mapping[str, float]) -> list[Judgement]:
        """Each symbolic side against the left one; or, if that is being defined, against the first formula.

        In L = A = B, the last link is L = B, and the last step is A = B. Links start from the `anchor`.
        `given` holds the counts that the text has set, such as c = 2, which a formula may take for granted.
        """
        places = equation.formulas
        if not equation.statement.is_chain:
            return [bound for span in pairwise(places) if (bound := self._inequality(equation, span))]
        judgements: list[Judgement] = []
        anchor, has_failed = 0 if 0 in places else min(places, default=0), False
        for previous, place in pairwise(places):
            link = Link(equation, equation.side(anchor), equation.side(place))
            step = Link(equation, self._side_before(equation, previous), equation.side(place))
            span = (previous if previous == places[0] else place, place)
            if previous == 0 and (judgement := self._own_definition(link, span)):
                anchor = place
            elif has_failed and self.settled.compare(step).holds:  # the same error, carried on
                judgements[-1] = replace(judgements[-1], last=place)
                continue
            elif evidence := evidence_that_holds(self._evidence(link), self.interpreter, given):
                judgement = self._passed(evidence, span)
            else:
                judgement = self._not_holding(link, step, span)
            has_failed = self.settled.compare(link).holds is False and judgement.verdict.status not in PASSED
            judgements.append(judgement)
        return judgements

    def _side_before(self, equation: Equation, place: int) -> Expr:
        """The side that a step starts from. In `x = f ⇒ x = g`, the step to g starts from f."""
        position = self.settled.equations.index(equation)
        before = self.settled.equations[position - 1] if place == 0 and position else None
        if before and before.statement.maths is equation.statement.maths and len(before.formulas) > 1:
            is_continued = before.head == equation.head is not None and not (before.conditions or equation.conditions)
            return before.side(before.formulas[-1]) if is_continued else equation.side(place)
        return equation.side(place)

    def _evidence(self, link: Link, settled: Interpretation | None = None) -> LinkEvidence:
        return LinkEvidence(link, settled or self.settled, self.witnesses)

    def _passed(self, evidence: LinkEvidence, span: Span) -> Judgement:
        """The judgement on a link that holds at the sample points. If they could miss an error, the prover decides."""
        link, settled = evidence.link, evidence.settled
        judgement = passed(evidence, span, self.seconds)
        is_claim = judgement.account == "claim" or judgement.has_failed
        if not is_claim or not has_blind_spot(link, settled.reading()):
            return judgement
        exact = proofs.provers_verdict(link, settled.reading(), settled.compare(link).holds_when, self.seconds)
        if exact and exact.status in PASSED:
            return judgement
        if exact and exact.status == "refuted" and link.relation == "=":
            miss = NearMiss("sign", "it is right, or nearly so, for some values but not for all")
            return failed(evidence, miss, span, self.seconds)
        return replace(not_judged(*span, NEEDS_PROVER), has_failed=True)

    def _inequality(self, equation: Equation, span: Span) -> Judgement | None:
        """The judgement on a bound for a measure. One that fails is a condition, unless a sign or a unit is wrong."""
        relation = equation.statement.clause.relations[span[0]]
        if relation not in INEQUALITIES or span[1] != span[0] + 1 or not set(span) <= set(equation.symbolic):
            return None
        evidence = self._evidence(Link(equation, equation.side(span[0]), equation.side(span[1]), relation))
        if "guessed" in (evidence.queue.grade, evidence.names_grade) or not evidence.has_measure():
            return None
        link, reading = evidence.link, self.settled.reading()
        if compares_unlike_units(link, reading):
            return failed(evidence, NearMiss("units", "its two sides have different units"), span, self.seconds)
        holds = self.settled.compare(link).holds
        if holds:
            judgement = self._passed(evidence, span)
            return judgement if judgement.account == "claim" else None
        is_long = size(link.left) + size(link.right) >= DISTINCTIVE
        miss = slip(link, reading, only_signs=True) if holds is False and is_long else None
        return failed(evidence, miss, span, self.seconds) if miss else None

    # A left side that the equation gives a meaning to.

    def _own_definition(self, link: Link, span: Span) -> Judgement | None:
        """The judgement on the first link of an equation, if it defines its left side."""
        equation = link.equation
        if inverted := self._upside_down(link, span):
            return inverted
        if not self._defines_its_name(equation):
            return None
        if size(link.right) + 1 >= DISTINCTIVE and is_queue_formula(equation):
            queues = (queue for queue in other_queues([equation]) if queue is not self.settled.queue)
            if other := reading_elsewhere(link, queues, self.interpreter):
                return self._passed(self._evidence(link, other), span)
            if judgement := self._wrong_sign_elsewhere(link, span):
                return judgement
        if equation.head_key.startswith(IN_WORDS) and len(equation.sides) == 2:
            return not_judged(*span, "it is no measure that symq knows")
        return as_definition(equation, span)

    def _defines_its_name(self, equation: Equation) -> bool:
        """Whether the left side is a name that means nothing but what this equation makes it mean."""
        meaning, option = self.settled.head_meaning(equation), self.settled.chosen.get(equation.head_key)
        is_idle_guess = option and option.grade == "guessed" and option.weight < 0
        is_open = meaning is None or meaning is OWN or is_idle_guess and equation not in self.settled.witnesses
        return equation.head is not None and bool(is_open)

    def _upside_down(self, link: Link, span: Span) -> Judgement | None:
        """A judgement against the definition of a load or a coefficient of variation that has its fraction inverted.

        It is refuted if words or other formulas say what the left side is, and is a suspect on convention alone.
        """
        equation, usual = link.equation, convention(link.equation.head_key)
        is_ratio = usual.is_firm and any(meaning in RATIOS for meaning in usual.meanings)
        if not is_ratio or link.left != equation.head or not link.right.is_Mul or self.settled.compare(link).holds:
            return None
        mended = replace(link, right=1 / link.right)
        queues = [self.settled.queue, *other_queues([equation])]
        readings = (self.interpreter.interpret([equation], queue, mended) for queue in queues)
        other = next((reading for reading in readings if reading.compare(mended).holds), None)
        if other is None or rules.is_quoted(evidence := self._evidence(link, other)):
            return None
        reason = f"it is the reciprocal of {spelling(equation, equation.head_key)}"
        is_known = evidence.head_grade in ("stated", "witnessed") and evidence.names_grade != "guessed"
        verdict = (
            Verdict("refuted", reason=reason)
            if is_known
            else Verdict("undecided", reason=f"{reason}, as usually meant")
        )
        miss = NearMiss("typo", "turn the fraction over", repaired=mended.right)
        return Judgement(*span, with_repair(verdict, miss), suspect=not is_known, grounds=evidence.grounds[1:])

    # A link that does not hold.

    def _not_holding(self, link: Link, step: Link, span: Span) -> Judgement:
        """The judgement on a link that fails or has no value. Its `step` from the side before may still be right."""
        settled, equation, place = self.settled, link.equation, span[1]
        if place in equation.other_sides and settled.compare(replace(link, right=equation.other_sides[place])).holds:
            return not_judged(*span, TWO_READINGS)
        if equation.conditions is None:
            return not_judged(*span, "its condition cannot be read")
        follows_an_error = step != link and settled.compare(replace(link, right=step.left)).holds is False
        if not follows_an_error and (judgement := passed_step(step, settled, span)):
            return judgement
        if settled.compare(link).holds is False and settled.compare(link).effort > 2 * LABORIOUS:
            return replace(not_judged(*span, "it has too many terms to be looked into"), has_failed=True)
        return self._gravest_objection(link, step, span)

    def _gravest_objection(self, link: Link, step: Link, span: Span) -> Judgement:
        """The most that can be said against a link: under the settled reading, under another, or as a step."""
        found = self.settled.compare(link)
        judgement = (
            self._failed(link, span) if found.holds is False else self._unknown(link.equation, found.unknown, span)
        )
        if judgement.verdict.status == "refuted":
            return judgement
        is_unexplained = not judgement.verdict.hints and link.left == link.equation.head
        elsewhere = self._wrong_sign_elsewhere(link, span) if is_unexplained else None
        candidates = filter(None, (elsewhere, failed_step(step, self.settled, span), judgement))
        return max(candidates, key=lambda one: (one.verdict.status == "refuted", one.suspect))

    def _failed(self, link: Link, span: Span) -> Judgement:
        """The judgement on a link that fails. A near miss is slow to find, so it is sought only if it could count."""
        evidence = self._evidence(link)
        is_hopeless = rules.is_hopeless(evidence) and not slip(link, self.settled.reading(), only_signs=True)
        miss = None if is_hopeless else near_miss(link, self.settled, self.interpreter)
        return failed(evidence, miss, (0, span[1]) if miss and miss.is_left else span, self.seconds)

    def _wrong_sign_elsewhere(self, link: Link, span: Span) -> Judgement | None:
        """A judgement against a link that would hold with one sign changed, if only under another reading."""
        equation = link.equation
        if size(link.right) < DISTINCTIVE - 1 or not is_queue_formula(equation) or link.right.has(Sum):
            return None
        for mending in islice(filter(_makes_a_difference, sign_slips(link.right)), MAX_SIGNS):
            queues = chain([self.settled.queue], allowed_queues(self._evidence(link)))
            other = reading_elsewhere(replace(link, right=mending.repaired), queues, self.interpreter)
            if other and other.compare(link).holds is False:
                judgement = failed(self._evidence(link, other), as_near_miss(mending), span, self.seconds)
                return judgement if judgement.suspect or judgement.verdict.status == "refuted" else None
        return None

    def _unknown(self, equation: Equation, key: str, span: Span) -> Judgement:
        """The judgement on a link that has no value, for want of a meaning for `key` if that is given."""
        if equation.head is not None and not measure_named(self.settled.head_meaning(equation)):
            return as_definition(equation, span)
        if equation.missing_macros:
            return not_judged(*span, equation.missing_macros)
        if key:
            return not_judged(*span, f"symq does not know what {spelling(equation, key)} means here")
        return not_judged(*span, "it has no value at the sample points")
