"""Judging the sides of an equation that are in symbols, under the reading that is settled for its stretch."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

from sympy import Sum

from symq.claims.check.reading.candidates import other_queues, queues_for
from symq.claims.check.reading.conventions import convention
from symq.claims.check.reading.equations import IN_WORDS, Equation
from symq.claims.check.reading.interpretation import (
    DISTINCTIVE,
    Interpretation,
    is_queue_formula,
    is_telling,
    is_worth_searching,
    size,
)
from symq.claims.check.reading.names import NameAt, is_name
from symq.claims.check.reading.readings import LABORIOUS, OWN, Link
from symq.claims.check.reading.samples import SampledQueue
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts import proofs
from symq.claims.check.verdicts.blind_spots import NEEDS_PROVER, has_blind_spot
from symq.claims.check.verdicts.diagnosis import NearMiss, near_miss, slip
from symq.claims.check.verdicts.evidence import LinkEvidence
from symq.claims.check.verdicts.judgements import (
    PASSED,
    TWO_READINGS,
    Judgement,
    Span,
    measure_named,
    not_judged,
    spelling,
    with_repair,
)
from symq.claims.check.verdicts.rules import LONG, SHORT, Failure, HoldingRule, is_quoted, rule_for
from symq.claims.check.verdicts.steps import failed_step, failed_substitution, passed_step
from symq.claims.prove.verdict import Verdict
from symq.symbols import Ca, Cs, rho

RATIOS = (rho, Ca, Cs)  # parameters that are one quantity over another


class FormulaJudge:
    """Judges the equations of one stretch. `seconds` is the time that the prover may take over one formula."""

    def __init__(self, interpreter: Interpreter, settled: Interpretation, seconds: float) -> None:
        self.interpreter, self.settled, self.seconds = interpreter, settled, seconds

    def judge(self, equation: Equation, given: Mapping[str, float]) -> list[Judgement]:
        """Each symbolic side against the left one; or, if that is being defined, against the first formula.

        `given` holds the counts that the text has set, such as c = 2, which a formula may take for granted.
        """
        places = equation.formulas
        if len(places) < 2:
            return []
        if not equation.statement.is_chain:
            return self._inequality(equation)
        judgements: list[Judgement] = []
        anchor, has_failed = places[0], False
        for previous, place in zip(places, places[1:], strict=False):
            link = Link(equation, equation.side(anchor), equation.side(place))
            step = Link(equation, equation.side(previous), equation.side(place))
            span = (previous if previous == places[0] else place, place)
            if previous == 0 and (inverted := self._upside_down(link, span)):
                judgement, anchor = inverted, place
            elif previous == 0 and self._defines_its_name(equation):
                judgement, anchor = self._recognised(link, span), place
            elif has_failed and self.settled.compare(step).holds:  # the same error, carried on
                judgements[-1] = replace(judgements[-1], last=place)
                continue
            else:
                judgement = self._excused(link, span, given) or self._not_holding(link, step, span, anchor)
            has_failed = self.settled.compare(link).holds is False and judgement.verdict.status not in PASSED
            judgements.append(judgement)
        return judgements

    def _evidence(self, link: Link, settled: Interpretation | None = None) -> LinkEvidence:
        settled = settled or self.settled
        return LinkEvidence(link, settled, tuple(self.interpreter.earlier_witnesses(settled.queue)))

    def _inequality(self, equation: Equation) -> list[Judgement]:
        """Pass an inequality on a measure if the prover does. One that fails is nearly always a condition."""
        evidence = self._evidence(
            Link(equation, equation.side(equation.formulas[0]), equation.side(equation.formulas[1]))
        )
        relations = equation.statement.clause.relations
        is_grounded = "guessed" not in (evidence.queue.grade, evidence.names_grade)
        if (
            len(relations) > 1
            or relations[0] not in ("<", "<=", ">", ">=")
            or not (is_grounded and evidence.has_measure())
        ):
            return []
        verdict = proofs.provers_verdict(evidence.link, self.settled.reading(), None, self.seconds / 10, relations[0])
        return [Judgement(0, 1, verdict, grounds=evidence.grounds)] if verdict and verdict.status in PASSED else []

    def _upside_down(self, link: Link, span: Span) -> Judgement | None:
        """A judgement against the definition of a load or a coefficient of variation that has its fraction inverted.

        It is refuted if words or other formulas say what the left side is, and is a suspect on convention alone.
        """
        equation, usual = link.equation, convention(link.equation.head_key)
        is_ratio = usual.is_firm and any(meaning in RATIOS for meaning in usual.meanings)
        if not is_ratio or link.left != equation.head or not link.right.is_Mul or self.settled.compare(link).holds:
            return None
        mended = replace(link, right=1 / link.right)
        is_mended = self.settled.compare(mended).holds
        settled = self.settled if is_mended else self._holding_under(mended, other_queues([equation]))
        if settled is None or (evidence := self._evidence(link, settled)).names_grade == "guessed":
            return None
        miss = NearMiss("slip", "turn the fraction over", repaired=mended.right)
        if is_quoted(Failure(evidence, span[1], miss)) or equation.statement.maths.ragged:
            return None
        is_known = evidence.head_grade in ("stated", "witnessed")
        reason = f"it is the reciprocal of {spelling(equation, equation.head_key)}"
        verdict = (
            Verdict("refuted", reason=reason)
            if is_known
            else Verdict("undecided", reason=f"{reason}, as usually meant")
        )
        return Judgement(*span, with_repair(verdict, miss), suspect=not is_known, grounds=evidence.grounds[1:])

    # A name of the author's own.

    def _defines_its_name(self, equation: Equation) -> bool:
        """Whether the left side is a name that means nothing but what this equation makes it mean."""
        meaning, option = self.settled.head_meaning(equation), self.settled.chosen.get(equation.head_key)
        is_idle_guess = option and option.grade == "guessed" and option.weight < 0
        is_open = meaning is None or meaning is OWN or is_idle_guess and equation not in self.settled.witnesses
        return equation.head is not None and bool(is_open)

    def _recognised(self, link: Link, span: Span) -> Judgement:
        """Look a right side up among the measures, and then one edit away from them. Otherwise it is a definition."""
        equation = link.equation
        if size(link.right) + 1 >= DISTINCTIVE and is_queue_formula(equation) and is_worth_searching(link):
            if other := self._holding_under(link, other_queues([equation])):
                return self._passed(self._evidence(link, other), span)
            has_value = self.settled.compare(replace(link, left=link.right)).holds
            if has_value and not equation.has_figures(span[1]) and (judgement := self._nearly_recognised(link, span)):
                return judgement
        if equation.head_key.startswith(IN_WORDS) and len(equation.sides) == 2:
            return not_judged(*span, "it is no measure that symq knows")
        return _definition(equation, span)

    def _nearly_recognised(self, link: Link, span: Span) -> Judgement | None:
        """A formula one slip from a measure that its name may stand for. With no hint, only a sign counts."""
        key, is_long = link.equation.head_key, size(link.right) >= LONG
        for option in [option for option in self.settled.options[key] if measure_named(option.meaning)][:4]:
            is_hinted = option.weight > -0.05
            trial = copy(self.settled)
            trial.chosen = self.settled.chosen | {key: option}
            miss = slip(link, trial.reading()) if is_hinted or is_long and not link.right.has(Sum) else None
            if miss and (miss.is_sign or is_hinted and is_long):
                return self._failed(Failure(self._evidence(link, trial), span[1], miss), span)
        return None

    # A link that holds, if not always under the settled reading.

    def _holding_under(self, link: Link, queues: Sequence[SampledQueue]) -> Interpretation | None:
        """The reading of a link by itself under the first of some other queues for which it holds.

        It must be long enough for its guessed symbols, or it would hold somewhere by chance.
        """
        for queue in queues if is_worth_searching(link) else ():
            if queue is not self.settled.queue:
                other = self.interpreter.interpret([link.equation], queue, link)
                evidence = self._evidence(link, other)
                guesses = [key for key, ground in evidence.names.items() if ground.grade == "guessed"]
                if other.witnesses and 2 * len(set(guesses) - {evidence.head_key}) < size(link.right):
                    return other
        return None

    def _excused(self, link: Link, span: Span, given: Mapping[str, float]) -> Judgement | None:
        """A pass for a link that holds: as it is, at the counts given, or for another queue that the words allow."""
        settled, equation = self.settled, link.equation
        evidence, found = self._evidence(link), settled.compare(link)
        if found.holds:
            return self._passed(evidence, span)
        if earlier := self.interpreter.passed.get((link.left, link.right, settled.queue.model.title)):
            return Judgement(*span, Verdict("agrees", reason=f"it repeats the formula on line {earlier}"))
        if found.effort > LABORIOUS:
            return None
        is_for_any_state = isinstance(link.left, NameAt) and not link.left.args[1].is_Integer
        usable = {"rho", *settled.queue.parameters} | (set() if is_for_any_state else {"n"})
        given = {name: value for name, value in given.items() if name in usable}
        for special in [*({name: value} for name, value in given.items()), given] if given else ():
            if settled.compare(replace(link, special=special)).holds:
                return self._passed(self._evidence(replace(link, special=special)), span)
        queues = queues_for(equation.statement.stretch)
        grades = {evidence.head_grade, evidence.names_grade}
        is_unsettled = found.holds is None or "guessed" in grades or evidence.queue.grade in ("guessed", "conventional")
        is_distinctive = size(link.left) + size(link.right) >= DISTINCTIVE - 1 and is_queue_formula(equation)
        if is_unsettled and is_distinctive and not equation.statement.stretch.ordered:
            queues += other_queues([equation])
        other = self._holding_under(link, queues)
        return self._passed(self._evidence(link, other), span) if other else None

    def _passed(self, evidence: LinkEvidence, span: Span) -> Judgement:
        """The judgement on a link that holds, unless it only defines a parameter or may hold by chance."""
        link, settled, equation = evidence.link, evidence.settled, evidence.equation
        if evidence.head_key and not evidence.has_measure():
            return _definition(equation, span)
        doubtful = evidence.grounds if size(link.right) == 1 else evidence.grounds[1:]
        guesses = sum(ground.grade == "guessed" for ground in doubtful)
        is_far_fetched = (guesses > 2 or evidence.is_against_words) and size(link.right) <= SHORT
        if guesses and not is_telling(link, is_guess=True) or is_far_fetched:
            reason = "it is too short to tell what it is about"
            return not_judged(*span, reason, "definition" if is_name(link.right) else "unchecked")
        if has_blind_spot(link, settled.reading()) and (doubt := self._beyond_samples(evidence, span)):
            return doubt
        if evidence.head_key and not link.special and size(link.right) >= DISTINCTIVE:
            self.interpreter.passed[link.left, link.right, settled.queue.model.title] = equation.statement.place().line
        verdict = proofs.confirmed(link, settled.reading(), settled.compare(link), self.seconds)
        if settled.queue.is_approximate and settled.is_about_model(link) and evidence.measure in ("L", "Lq", "W", "Wq"):
            reason = f"it is the approximation that symq has: {settled.queue.model['Wq'].approximation}"
            verdict = replace(verdict, status="approximate", reason=reason)
        verdict = replace(verdict, model=settled.queue.name, measure=evidence.measure)
        return Judgement(*span, verdict, grounds=evidence.grounds)

    def _beyond_samples(self, evidence: LinkEvidence, span: Span) -> Judgement | None:
        """The judgement on a link that holds at the sample points but has a blind spot, unless the prover passes it."""
        link, settled = evidence.link, evidence.settled
        exact = proofs.provers_verdict(link, settled.reading(), settled.compare(link).holds_when, self.seconds)
        if exact and exact.status in PASSED:
            return None
        if not exact or exact.status != "refuted":
            return replace(not_judged(*span, NEEDS_PROVER), has_failed=True)
        miss = NearMiss("slip", "it is right, or nearly so, for some values but not for all")
        verdict = replace(exact, model=settled.queue.name, measure=evidence.measure, hints=(miss.hint,))
        refutation = Judgement(*span, verdict, grounds=evidence.grounds)
        rule = rule_for(Failure(evidence, span[1], miss))
        return _held_back(refutation, rule, evidence.is_in_chain) if rule else refutation

    # A link that does not hold.

    def _not_holding(self, link: Link, step: Link, span: Span, anchor: int) -> Judgement:
        """The judgement on a link that fails or has no value. Its `step` from the side before may still be right."""
        settled, equation, place = self.settled, link.equation, span[1]
        found = settled.compare(link)
        if place in equation.other_sides and settled.compare(replace(link, right=equation.other_sides[place])).holds:
            return not_judged(*span, TWO_READINGS)
        if equation.conditions is None:
            return not_judged(*span, "its condition cannot be read")
        follows_an_error = step != link and settled.compare(replace(link, right=step.left)).holds is False
        if not follows_an_error and (judgement := passed_step(step, settled, span)):
            return judgement
        is_mere_algebra = found.holds is None or self._evidence(link).names_grade == "guessed"
        if is_mere_algebra and (judgement := failed_step(step, settled, span)):
            return judgement
        substitution = None if follows_an_error else failed_substitution(step, settled, span)
        if found.holds is None:
            return substitution or self._unknown(equation, found.unknown, span)
        if found.effort > 2 * LABORIOUS:
            return replace(not_judged(*span, "it has too many terms to be looked into"), has_failed=True)
        miss = near_miss(link, settled, self.interpreter)
        first = anchor if miss and miss.is_left else span[0]
        judgement = self._failed(Failure(self._evidence(link), place, miss), (first, place))
        return substitution if substitution and not miss and judgement.account == "unchecked" else judgement

    def _unknown(self, equation: Equation, key: str, span: Span) -> Judgement:
        """The judgement on a link that has no value, for want of a meaning for `key` if that is given."""
        if equation.head is not None and not measure_named(self.settled.head_meaning(equation)):
            return _definition(equation, span)
        if macros := equation.statement.maths.unknown_macros:
            return not_judged(*span, f"it uses {', '.join(macros[:3])}, which is not defined here")
        if key:
            return not_judged(*span, f"symq does not know what {spelling(equation, key)} means here")
        return not_judged(*span, "it has no value at the sample points")

    def _failed(self, failure: Failure, span: Span) -> Judgement:
        """A refutation, unless a rule holds it back or exact arithmetic does not bear it out."""
        evidence = failure.evidence
        link, reading = evidence.link, evidence.settled.reading()
        verdict = Verdict(
            "refuted",
            proofs.as_read(link, reading),
            proofs.sample_counterexample(evidence.settled.compare(link)),
            reason="the two sides differ",
            model=reading.queue.name,
            measure=evidence.measure,
        )
        refutation = Judgement(*span, with_repair(verdict, failure.miss), grounds=evidence.grounds)
        if rule := rule_for(failure):
            return _held_back(refutation, rule, evidence.is_in_chain)
        exact = proofs.provers_verdict(link, reading, None, self.seconds)
        if exact and exact.status in PASSED:
            return not_judged(*span, "it fails in floating point, but holds in exact arithmetic")
        verdict = replace(
            refutation.verdict,
            counterexample=exact and exact.counterexample or verdict.counterexample,
            hints=_hints(failure.miss, evidence),
            correction=proofs.library_formula(link, reading) or refutation.verdict.correction,
        )
        return replace(refutation, verdict=verdict)


def _definition(equation: Equation, span: Span) -> Judgement:
    return not_judged(*span, f"it defines {spelling(equation, equation.head_key)}", "definition")


def _hints(miss: NearMiss | None, evidence: LinkEvidence) -> tuple[str, ...]:
    """The diagnosis of a refuted formula. If a long one is also a slip from the right one, that comes first."""
    if miss is None:
        return ()
    may_be_slip = miss.kind in ("meaning", "queue") and size(evidence.link.right) > LONG
    edit = slip(evidence.link, evidence.settled.reading()) if may_be_slip else None
    return (edit.hint, miss.hint) if edit else (miss.hint,)


def _held_back(refutation: Judgement, rule: HoldingRule, is_in_chain: bool) -> Judgement:
    """What a rule makes of a refutation."""
    verdict = refutation.verdict
    if rule.outcome == "suspect":
        repair = f" ({verdict.hints[0]})" if verdict.hints else ""
        reason = f"it fails for {verdict.model}{repair}, but {rule.reason}"
        return replace(refutation, verdict=replace(verdict, status="undecided", reason=reason), suspect=True)
    if rule.outcome == "approximate":
        verdict = replace(verdict, status="approximate", reason=rule.reason, counterexample=None)
        return replace(refutation, verdict=verdict)
    verdict = replace(verdict, status="undecided", reason=rule.reason, counterexample=None, correction="")
    has_failed = rule.outcome == "unchecked" or is_in_chain
    return replace(refutation, verdict=verdict, account=rule.outcome, has_failed=has_failed)
