"""Passing a formula that holds: under the reading of its stretch, or for another queue that the text allows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from symq.claims.check.reading.candidates import other_queues, queues_for
from symq.claims.check.reading.conventions import convention, random_variable_in, statistic
from symq.claims.check.reading.interpretation import (
    DISTINCTIVE,
    Interpretation,
    is_queue_formula,
    is_telling,
    is_worth_searching,
    size,
)
from symq.claims.check.reading.names import NameAt, is_name
from symq.claims.check.reading.readings import LABORIOUS, Link
from symq.claims.check.reading.samples import SampledQueue
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts import proofs
from symq.claims.check.verdicts.evidence import LinkEvidence
from symq.claims.check.verdicts.judgements import Judgement, Span, as_definition, has_measure, measure_named, not_judged
from symq.claims.check.verdicts.rules import SHORT
from symq.parse.table import is_measure


def evidence_that_holds(
    evidence: LinkEvidence, interpreter: Interpreter, given: Mapping[str, float]
) -> LinkEvidence | None:
    """The evidence under which a link holds: as it is, at the counts that are `given`, or for another queue."""
    link, settled = evidence.link, evidence.settled
    found = settled.compare(link)
    if found.holds or found.effort > LABORIOUS:
        return evidence if found.holds else None
    is_for_any_state = isinstance(link.left, NameAt) and not link.left.args[1].is_Integer
    usable = {"rho", "mu", *settled.queue.parameters} | (set() if is_for_any_state else {"n"})
    given = {name: value for name, value in given.items() if name in usable}
    for special in [*({name: value} for name, value in given.items()), given] if given else ():
        if settled.compare(replace(link, special=special)).holds:
            return replace(evidence, link=replace(link, special=special))
    other = reading_elsewhere(link, allowed_queues(evidence), interpreter)
    if other is None or _bends_a_name(evidence, other) or _only_leaves_queue(evidence, other):
        return None
    return replace(evidence, settled=other)


def _only_leaves_queue(evidence: LinkEvidence, other: Interpretation) -> bool:
    """Whether a link that fails for a known queue holds for one that neither the words nor its own symbols suggest."""
    link, settled = evidence.link, evidence.settled
    is_known = evidence.queue.grade in ("stated", "witnessed") and settled.compare(link).holds is False
    if not is_known or other.queue in queues_for(link.equation.statement.stretch):
        return False
    reading = other.reading()
    used = reading.keys_used(link.equation, link.left, link.right) & reading.meanings.keys()
    return all(reading.meanings[key] == settled.reading().meanings.get(key) for key in used)


def _bends_a_name(evidence: LinkEvidence, other: Interpretation) -> bool:
    """Whether another reading changes the meaning of a left side that words or other formulas have settled."""
    before, after = (reading.head_meaning(evidence.equation) for reading in (evidence.settled, other))
    return evidence.head_grade in ("stated", "witnessed") and has_measure(before) and before != after


def allowed_queues(evidence: LinkEvidence) -> Iterator[SampledQueue]:
    """The queues besides that of its stretch which a link may be about.

    The words may allow several. And any usual queue will do, unless the text or the formulas around have settled it:
    then only one will that has a parameter which the settled queue lacks.
    """
    link, settled, stretch = evidence.link, evidence.settled, evidence.equation.statement.stretch
    yield from (queue for queue in queues_for(stretch) if queue is not settled.queue)
    is_distinctive = size(link.left) + size(link.right) >= DISTINCTIVE - 1 and is_queue_formula(link.equation)
    if is_distinctive and not stretch.is_set_by_user:
        is_known = evidence.queue.grade == "stated" or evidence.company.follows or evidence.is_in_chain
        is_read = settled.compare(link).holds is not None and evidence.head_grade != "guessed"
        usual = other_queues([link.equation], beyond=settled.queue if is_known and is_read else None)
        yield from (queue for queue in usual if queue is not settled.queue)


def reading_elsewhere(link: Link, queues: Iterable[SampledQueue], interpreter: Interpreter) -> Interpretation | None:
    """The reading of a link by itself under the first of some queues for which it holds.

    It must be long enough for its guessed symbols, or it would hold somewhere by chance.
    """
    for queue in queues if is_worth_searching(link) else ():
        other = interpreter.interpret([link.equation], queue, link)
        if other.witnesses:
            used = other.reading().keys_used(link.equation, link.right) & other.chosen.keys()
            if 2 * sum(other.chosen[key].grade == "guessed" for key in used) < size(link.right):
                return other
    return None


def passed(evidence: LinkEvidence, span: Span, seconds: float) -> Judgement:
    """The judgement on a link that holds, unless it only defines a parameter or may hold by chance."""
    link, settled = evidence.link, evidence.settled
    is_called_measure = evidence.head_grade == "stated" and any(
        map(is_measure, convention(evidence.head_key).meanings[:1])
    )
    if evidence.head_key and not evidence.has_measure() and not is_called_measure:
        return as_definition(evidence.equation, span)
    if _may_hold_by_chance(evidence):
        reason = "it is too short to tell what it is about"
        return not_judged(*span, reason, "definition" if is_name(link.right) else "unchecked")
    if _is_of_other_variable(evidence):
        return not_judged(*span, "it is right only if its variable is another than in the formulas around")
    verdict = proofs.confirmed(link, settled.reading(), settled.compare(link), seconds)
    if verdict.status == "undecided":
        return Judgement(*span, verdict, "unchecked", has_failed=True)
    if settled.queue.is_approximate and settled.is_about_model(link) and evidence.measure in ("L", "Lq", "W", "Wq"):
        reason = f"it is the approximation that symq has: {settled.queue.model['Wq'].approximation}"
        verdict = replace(verdict, status="approximate", reason=reason)
    verdict = replace(verdict, model=settled.queue.name, measure=evidence.measure)
    return Judgement(*span, verdict, grounds=evidence.grounds)


def _is_of_other_variable(evidence: LinkEvidence) -> bool:
    """Whether P(W > t), say, is read as being about another time than the one that E[W] has been shown to be."""
    settled, mean_key = evidence.settled, random_variable_in(evidence.head_key)
    if not mean_key or mean_key not in settled.chosen or not settled.witnesses_of(mean_key):
        return False
    expected = statistic(evidence.head_key, settled.chosen[mean_key].meaning)
    return expected is not None and evidence.head_grade != "stated" and measure_named(expected) != evidence.measure


def _may_hold_by_chance(evidence: LinkEvidence) -> bool:
    """Whether a link is too short for all that was guessed in reading it."""
    length = size(evidence.link.right)
    doubtful = evidence.grounds if length == 1 else evidence.grounds[1:]  # the first is the queue
    guesses = sum(ground.grade == "guessed" for ground in doubtful)
    if guesses and not is_telling(evidence.link, is_guess=True):
        return True
    return length <= SHORT and (guesses > 2 or evidence.is_against_words)
