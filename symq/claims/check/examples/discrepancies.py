"""A result that is not the one expected, and every reason for not refuting it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Float

from symq.claims.check.context.mentions import mention
from symq.claims.check.context.units import DAY
from symq.claims.check.context.words import concepts, is_all_known, unknown_words, without_maths
from symq.claims.check.examples.expectations import Expected
from symq.claims.check.examples.figures import differs_by_unit, has_digits_swapped, in_likeliest_unit
from symq.claims.check.examples.ledger import is_tagged
from symq.claims.check.examples.passages import Passage, Question
from symq.claims.check.examples.worked_lines import WorkedLine
from symq.claims.check.reading.candidates import named_queues
from symq.claims.check.reading.conventions import FIRST
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.names import NameAt
from symq.claims.check.reading.samples import sampled
from symq.claims.check.report.findings import Ground
from symq.claims.check.verdicts.judgements import Judgement, not_judged
from symq.claims.prove.verdict import Counterexample, Verdict
from symq.core.model import Model
from symq.symbols import a, rho

FEW_WORDS = 2  # that symq does not know: a sentence with more may speak of another case


def is_of_something_else(line: WorkedLine, expected: Expected, passage: Passage) -> bool:
    """Whether the words around a value say that it need not be the one expected."""
    equation, statement = line.equation, line.equation.statement
    is_of_state = isinstance(equation.head, NameAt) and "odd" not in equation.cues  # which no label names in full
    has_odd_label = equation.label is not None and not equation.label.meanings and not is_of_state
    is_other_quantity = has_odd_label or "conditioned" in equation.cues
    is_other_queue = expected.queue is not None and _tells_of_other_queue(equation, expected.queue.model)
    is_supposed = line.is_bare and "supposing" in equation.cues and "=" not in statement.sentence  # with no data
    is_to_be_solved = equation.head is None and not any(source.is_result for source in expected.worked.sources)
    is_unclear = statement.is_case_unclear and not passage.has_data or statement.maths.ragged
    is_of_whole_queue = expected.option is not None and not expected.option.meaning.has(FIRST)
    is_one_of_several = is_of_whole_queue and is_tagged(equation.head_key)  # as W_2 is
    has_days = any(source.figure.seconds == DAY for source in expected.worked.sources)
    may_be_working_days = has_days and line.last.seconds not in (None, DAY)
    is_other_case = is_other_queue or is_one_of_several or is_supposed or is_unclear or may_be_working_days
    return is_other_quantity or is_other_case or equation.is_quoted or is_to_be_solved


def _tells_of_other_queue(equation: Equation, model: Model) -> bool:
    """Whether the text speaks of a variation, or the sentence of a feature that the model lacks, such as priorities."""
    described = mention(equation.statement.sentence, [model]).described
    is_described_otherwise = bool(described) and model.title not in [other.title for other in described]
    return is_described_otherwise or bool(equation.statement.stretch.variation) or "particular" in equation.cues


def is_target(line: WorkedLine) -> bool:
    """Whether a value is wanted or supposed, and not worked out. A remark in brackets does not count."""
    sentence = re.sub(r"\(\w+ [^()]*\)(?=.*:)", "", line.equation.statement.sentence)
    return line.is_bare and "wanted" in concepts(sentence)


@dataclass(frozen=True)
class Discrepancy:
    """It is judged when its `passage` has been read to the end, since later results may still bear out its data."""

    line: WorkedLine
    expected: Expected
    passage: Passage
    question: Question
    doubt: str = ""

    def judgements(self) -> Sequence[Judgement]:
        """A refutation, or else a suspect. If the data or the queue are unsure, only the arithmetic is judged."""
        line, expected = self.line, self.expected
        queue = self._queue_ground()
        if self.question in self.passage.answered:  # so this is a wrong answer on offer, a total, or another case
            return line.steps
        is_slip = has_digits_swapped(expected.worked.figure, line.last)  # which other data would hardly give
        if not is_slip and not self.passage.trusts(expected.worked):
            reason = "it does not fit the last values given, which may be out of date"
            return line.steps or [not_judged(*line.span, reason)]
        if expected.queue and not queue:
            return line.steps or [not_judged(*line.span, "the text does not say which queue this is")]
        statement = line.equation.statement
        if statement.in_words and not (self.passage.agreeing and is_all_known(statement.label)):
            return []  # a number in a sentence, with no sign that the sentence is about these data
        grounds = (*filter(None, [queue]), *expected.grounds(line.equation))
        verdict = _wrong_value(line, expected)
        if doubt := self.doubt or self._doubt():
            value = in_likeliest_unit(expected.worked.figure, line.last).value
            reason = f"the values given make it {value:.4g}, if {doubt}"
            verdict = replace(verdict, status="undecided", reason=reason)
        return [Judgement(*line.span, verdict, suspect=bool(doubt), grounds=grounds)]

    def _queue_ground(self) -> Ground | None:
        """How it is known which queue the value is for, if the text names it or other results fit it."""
        if not (queue := self.expected.queue):
            return None
        text, named_on = f"the queue is {queue.name}", self.line.equation.statement.stretch.line
        if self._is_queue_stated():
            return Ground(text, "stated", (named_on,) if named_on else ())
        agreeing = self.passage.agreeing.get(queue.name)
        return Ground(text, "witnessed", tuple(agreeing[:3])) if agreeing else None

    def _is_queue_stated(self) -> bool:
        """Whether the text names the queue, and gives no value that it has no place for, as M/M/1 has none for K.

        A queue that was named only in an earlier section counts if the data are particular to it, as K or λ_2 are.
        """
        queue, stretch = self.line.settled.queue, self.line.equation.statement.stretch
        is_particular = any(re.fullmatch(r"[cKN]|lam_\d", one.parameter) for one in self.expected.worked.sources)
        is_sole = is_particular and any(queue in sampled(model) for model in stretch.sole)
        has_odd_value = any(entry.is_unexplained and entry.figure.value != 1 for entry in self.passage.trusted)
        return not has_odd_value and (is_sole or queue in named_queues(stretch))

    def _doubt(self) -> str:
        """What must be so for the value to be wrong, if symq may have misread it."""
        option, equation = self.expected.option, self.line.equation
        is_vague = equation.statement.in_words and not (equation.label and equation.label.precise)
        if is_vague or option and option.grade == "guessed":
            return "its name is read rightly"
        if option and option.meaning in (rho, a):
            return "it is the load of the whole queue"
        if self.line.is_bare and len(unknown_words(without_maths(equation.statement.sentence))) > FEW_WORDS:
            return "the sentence does not change them"
        if differs_by_unit(self.expected.worked.figure, self.line.last):
            return "its unit is read rightly"
        return ""


def _wrong_value(line: WorkedLine, expected: Expected) -> Verdict:
    """The refutation of a result, with the value that it should have."""
    figure, sources = in_likeliest_unit(expected.worked.figure, line.last), expected.worked.sources
    given = {entry.parameter or entry.key: Float(f"{entry.figure.value:g}", "") for entry in sources}
    basis = "is not the value at the parameters given" if expected.queue else "does not follow from the values given"
    return Verdict(
        "refuted",
        counterexample=Counterexample(parameters=given, claimed=Float(line.last.value), actual=Float(figure.value)),
        reason=f"it {basis}",
        model=expected.queue.name if expected.queue else "",
        measure=expected.measure,
        correction=f"{line.equation.statement.sides[0].text} = {figure.value:.6g}".lstrip(" ="),
    )
