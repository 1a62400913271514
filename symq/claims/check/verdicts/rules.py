"""Every reason for not refuting a formula that fails. They are in `RULES`, and the first that applies decides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sympy import Integer, Product, Sum, exp

from symq.claims.check.context.mentions import without_model_names
from symq.claims.check.context.statements import Statement
from symq.claims.check.context.words import concepts, is_all_known, without_maths
from symq.claims.check.reading.floats import CALCULUS
from symq.claims.check.reading.interpretation import size
from symq.claims.check.reading.names import NameAt, keys_in
from symq.claims.check.verdicts.diagnosis import NearMiss
from symq.claims.check.verdicts.evidence import LinkEvidence
from symq.claims.check.verdicts.own_names import has_misread_own_name

CLEAR_MARGIN = 0.4  # in formulas: what must speak against a meaning that would make the formula right
SHORT, LONG = 2, 5  # sizes of a right side: a short one is one edit from many formulas, and a long one from few


@dataclass(frozen=True)
class Failure:
    """A link that fails under the settled reading. `place` is that of its right side, and `miss` what it lies near."""

    evidence: LinkEvidence
    place: int
    miss: NearMiss | None

    @property
    def statement(self) -> Statement:
        """The statement that the link is in."""
        return self.evidence.equation.statement

    @property
    def kind(self) -> str:
        """How it would be right, or "" if it is near no right formula."""
        return self.miss.kind if self.miss else ""

    @property
    def is_sign(self) -> bool:
        """Whether a change of sign mends it, which no variation of a queue is likely to explain."""
        return bool(self.miss and self.miss.is_sign)

    def says(self, *cues: str) -> bool:
        """Whether its sentence has a word for one of some concepts of words.toml."""
        return not self.evidence.equation.cues.isdisjoint(cues)

    @property
    def may_have_turned(self) -> bool:
        """Whether the text may have left the case that it was speaking of."""
        cues = self.evidence.equation.cues | concepts(self.statement.prose) | self.statement.stretch.cues
        return self.evidence.is_repeated or not cues.isdisjoint({"supposing", "changed", "particular"})


def is_quoted(failure: Failure) -> bool:
    """A question, a mistake that the text points out, or a wrong answer in a list that also has the right one."""
    statement = failure.statement
    is_offered_answer = statement.is_item and failure.evidence.is_repeated and not statement.label.strip()
    return failure.says("denied") or statement.sentence.endswith("?") or is_offered_answer and not failure.is_sign


def _is_ragged(failure: Failure) -> bool:
    return failure.statement.maths.ragged


def _is_condition(failure: Failure) -> bool:
    """An equation that sets a parameter, is to be solved, or has an example's numbers in it."""
    evidence = failure.evidence
    if failure.statement.clause.link == "if" or evidence.equation.has_figures(failure.place) and not failure.is_sign:
        return True
    return not evidence.is_claim and not (evidence.is_in_chain and failure.is_sign)


def _is_of_variation(failure: Failure) -> bool:
    is_borne_out = failure.is_sign and (failure.evidence.witnesses or failure.evidence.is_in_chain)
    return bool(failure.statement.stretch.variation) and not is_borne_out


def _is_of_own_chain(failure: Failure) -> bool:
    """Balance equations say what the author's chain is. Other rates make another queue, but a minus sign makes none."""
    link = failure.evidence.link
    is_balance = failure.evidence.equation.head is None and link.left.has(NameAt) and not link.left.has(Sum)
    return is_balance and not failure.is_sign


def _has_own_name(failure: Failure) -> bool:
    return has_misread_own_name(failure.evidence)


def _is_rescaled(failure: Failure) -> bool:
    return failure.kind == "rescaled"


def _is_qualified(failure: Failure) -> bool:
    """A quantity such as the wait of those who wait, or the state that arrivals find."""
    equation = failure.evidence.equation
    is_other_quantity = equation.label and not equation.label.meanings and not isinstance(equation.head, NameAt)
    is_qualified = is_other_quantity or failure.says("conditioned", "particular") or failure.evidence.may_be_at_arrivals
    return is_qualified and not failure.is_sign


def _is_estimate(failure: Failure) -> bool:
    """An estimate may be off, but it may not be another measure, nor a known approximation with a wrong sign."""
    evidence = failure.evidence
    is_called_so = "≈" in failure.statement.clause.relations[: failure.place] or failure.says("approximately")
    is_wrong_anyway = failure.kind == "measure" or failure.is_sign and evidence.settled.queue.is_approximate
    return is_called_so and not is_wrong_anyway and "guessed" not in (evidence.head_grade, evidence.names_grade)


def _is_of_other_case(failure: Failure) -> bool:
    """Another queue's formula is an error only if it breaks a chain, or stands right under a title that excludes it."""
    evidence = failure.evidence
    is_excluded = failure.statement.stretch.titled and evidence.queue.grade == "stated" and not failure.may_have_turned
    return failure.kind == "case" or failure.kind == "queue" and not (evidence.is_in_chain or is_excluded)


def _is_open_meaning(failure: Failure) -> bool:
    return failure.miss is not None and failure.kind in ("meaning", "measure") and failure.miss.margin < CLEAR_MARGIN


def _is_far(failure: Failure) -> bool:
    """Nothing shows that the formula was meant as symq reads it. The weaker the grounds, the nearer it must lie."""
    evidence, length = failure.evidence, size(failure.evidence.link.right)
    if evidence.names_grade == "guessed":
        is_anchored = evidence.is_in_chain or evidence.head_grade != "guessed" and length >= LONG - 1
        repaired = failure.miss.repaired if failure.miss else None
        keeps_names = repaired is not None and keys_in(repaired) >= keys_in(evidence.link.right)
        is_long_slip = keeps_names and length > LONG
        return not ((failure.is_sign or is_long_slip) and is_anchored)
    is_short = length <= SHORT and not evidence.has_measure(but_for_head=True)
    if is_short and failure.kind in ("meaning", "queue"):
        return True
    if evidence.is_in_chain:
        return not failure.miss and (_has_counts(failure) or length < LONG - 1)
    if failure.is_sign:
        return False
    if "guessed" in (evidence.head_grade, evidence.queue.grade):
        return not failure.miss or length < LONG
    if not failure.miss:
        return not _is_only_closed_form(failure)
    return is_short and evidence.head_grade == "conventional"


def _has_counts(failure: Failure) -> bool:
    """Whether the formula has a number such as 4 in it, which may be an example's capacity or servers."""
    return any(number > 2 for number in failure.evidence.link.right.atoms(Integer))


def _is_only_closed_form(failure: Failure) -> bool:
    """Whether it is the one closed form that the text gives for a measure of a queue that it names or describes."""
    evidence, right = failure.evidence, failure.evidence.link.right
    is_closed_form = not right.has(Sum, Product, exp, *CALCULUS) and not _has_counts(failure)
    is_explicit = evidence.head_key not in keys_in(right)  # a recursion needs better grounds
    is_known = evidence.queue.grade == "stated" or evidence.queue.grade != "guessed" and is_explicit
    is_named = bool(evidence.head_key) and is_known
    is_head_known = evidence.head_grade == "stated" or evidence.head_grade == "witnessed" and is_explicit
    is_telling = size(right) > SHORT or is_head_known
    return is_closed_form and is_named and is_telling and not failure.may_have_turned


def _is_plainly_stated(failure: Failure) -> bool:
    """Whether words say which measure it is, or it is under its queue's title with nothing left to misread."""
    stands_alone = is_all_known(without_maths(without_model_names(failure.statement.sentence)))
    is_on_sheet = failure.statement.stretch.titled and stands_alone and not failure.evidence.link.right.has(NameAt)
    grades = failure.evidence.head_grade, failure.evidence.names_grade
    is_all_settled = failure.statement.stretch.titled and grades == ("witnessed", "stated")
    return failure.evidence.head_grade == "stated" or is_on_sheet or is_all_settled


def _has_no_exact_value(failure: Failure) -> bool:
    return failure.evidence.settled.queue.is_approximate and not failure.miss


def _is_name_guessed(failure: Failure) -> bool:
    evidence = failure.evidence
    if failure.is_sign and evidence.is_in_chain:
        return False
    is_recognised = failure.is_sign and evidence.queue.grade in ("stated", "witnessed")
    return evidence.names_grade == "guessed" or evidence.head_grade == "guessed" and not is_recognised


def _is_queue_guessed(failure: Failure) -> bool:
    evidence = failure.evidence
    is_borne_out = evidence.is_in_chain and failure.miss or failure.is_sign and evidence.witnesses
    return evidence.queue.grade in ("guessed", "conventional") and not is_borne_out


def _is_undiagnosed(failure: Failure) -> bool:
    """With no near miss, a formula is refuted only if its words, or the rest of its chain, leave nothing to misread."""
    evidence = failure.evidence
    if not evidence.is_in_chain:
        return not failure.miss and not _is_plainly_stated(failure)
    is_plain = evidence.names_grade != "conventional" and not evidence.link.right.has(Sum, Product, *CALCULUS)
    return not failure.miss and not is_plain


class HoldingRule(NamedTuple):
    """`outcome` is what becomes of a failure to which the rule `applies`."""

    name: str
    outcome: Literal["definition", "unchecked", "approximate", "suspect"]
    reason: str
    applies: Callable[[Failure], bool]


RULES = (
    HoldingRule("quoted", "unchecked", "the text asks about it, or calls it wrong", is_quoted),
    HoldingRule("ragged", "unchecked", "it is not clear where the formula ends", _is_ragged),
    HoldingRule("condition", "definition", "it is taken for a definition or a condition", _is_condition),
    HoldingRule("variation", "unchecked", "the text may mean a queue that the library lacks", _is_of_variation),
    HoldingRule("own chain", "unchecked", "it may be a balance equation of some other chain", _is_of_own_chain),
    HoldingRule("own name", "unchecked", "a symbol in it may be one of the model's own", _has_own_name),
    HoldingRule("rescaled", "unchecked", "it may be for other rates or units", _is_rescaled),
    HoldingRule("qualified", "unchecked", "the text may mean another quantity", _is_qualified),
    HoldingRule("estimate", "approximate", "it is given as an estimate, and is not exact", _is_estimate),
    HoldingRule("other case", "unchecked", "it is right for another case, which the text may mean", _is_of_other_case),
    HoldingRule("open meaning", "unchecked", "the text does not settle what a symbol means", _is_open_meaning),
    HoldingRule("far", "unchecked", "it is near no right formula, so symq may have misread it", _is_far),
    HoldingRule("no exact value", "unchecked", "symq has only an approximation for it", _has_no_exact_value),
    HoldingRule("guessed name", "suspect", "what a symbol means is only guessed", _is_name_guessed),
    HoldingRule("guessed queue", "suspect", "the text does not say which queue this is", _is_queue_guessed),
    HoldingRule("undiagnosed", "suspect", "no one slip explains it", _is_undiagnosed),
)


def rule_for(failure: Failure) -> HoldingRule | None:
    """The rule that holds back a refutation, if any does."""
    return next((rule for rule in RULES if rule.applies(failure)), None)
