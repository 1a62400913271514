"""Judging the numbers of worked examples: the arithmetic, and each result against its formula and its queue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import Float

from symq.claims.check.reading.candidates import named_queues
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import NoValue
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.names import NameAt
from symq.claims.check.reading.samples import OfMember
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.report.findings import Ground
from symq.claims.check.verdicts.arithmetic import arithmetic_steps
from symq.claims.check.verdicts.expectations import Expected, WorkedLine
from symq.claims.check.verdicts.figures import differs_by_unit, figure_of, fit
from symq.claims.check.verdicts.judgements import (
    PASSED,
    Judgement,
    Span,
    has_measure,
    not_judged,
    spelling,
    what_it_means,
)
from symq.claims.check.verdicts.ledger import LOADS, Entry
from symq.claims.check.verdicts.passages import Passage, Passages
from symq.claims.prove.verdict import Counterexample, Verdict
from symq.symbols import K, c


@dataclass(frozen=True)
class Discrepancy:
    """A result that is not what was expected. It is judged last, since later lines may still bear out its data.

    `steps` are the judgements on its arithmetic, which stand if nothing more can be said.
    """

    line: WorkedLine
    expected: Expected
    passage: Passage
    is_queue_stated: bool
    steps: Sequence[Judgement]


class ExampleJudge:
    """Follows the numbers of one document in order."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter, self.passages = interpreter, Passages()
        self.discrepancies: list[Discrepancy] = []

    def judge(self, equation: Equation, settled: Interpretation, formulas: Sequence[Judgement]) -> list[Judgement]:
        """Judge the numbers of an equation, and enter its value. `formulas` are the judgements on its other sides."""
        ledger = self.passages.ledger
        places = [place for place in equation.numeric if place not in equation.formulas]
        if not places or not equation.statement.is_chain or not equation.statement.is_about_queues:
            if equation.faults or any(map(equation.has_figures, equation.symbolic)):
                ledger.withdraw(equation.head_key)  # it has a new value, which symq cannot read
            return []
        try:
            figures = {place: figure_of(equation, place) for place in places}
        except NoValue:
            return [not_judged(places[0], places[-1], "it has no value that can be worked out")]
        steps = list(arithmetic_steps(equation, figures))
        is_sound = all(step.verdict.status in PASSED for step in steps)
        line = WorkedLine(equation, settled, figures[places[0 if is_sound else -1]], figures[places[-1]])
        by_formula, by_queue = line.by_formula(ledger), line.by_queue(ledger, self.interpreter)
        entry = _entry(line, by_queue)
        if entry.parameter:
            by_formula, by_queue = self._take_parameter(entry, line, by_formula, by_queue, bool(steps))

        errors = [step for step in steps if step.verdict.status == "refuted"]
        entry.doubted = bool(errors) or any(one.verdict.status == "refuted" or one.suspect for one in formulas)
        is_derived = bool(formulas) and formulas[-1].verdict.status in PASSED
        judgements = errors if entry.doubted else self._result(line, entry, steps, by_queue, by_formula, is_derived)
        if entry.key:
            ledger.add(entry)
        return judgements

    def _take_parameter(
        self, entry: Entry, line: WorkedLine, by_formula: Expected | None, by_queue: Expected | None, has_steps: bool
    ) -> tuple[Expected | None, Expected | None]:
        """A parameter that does not follow from the values so far is new data. Return the expectations that remain."""
        if by_queue and by_queue.fit == "wrong":
            by_queue = None
            if entry.parameter in LOADS:
                self.passages.ledger.forget("lam", "EA")  # at a new load, the old arrival rate no longer holds
        if by_formula and by_formula.fit == "wrong" and has_steps:
            by_formula = None
        entry.is_result = bool(by_queue or by_formula)
        ledger, earlier = self.passages.ledger, self.passages.ledger.parameter(entry.parameter)
        is_one_of_two = earlier in self.passages.current.trusted and ledger.is_unused(entry.parameter)
        entry.is_uncertain = is_one_of_two and earlier.figure.value != entry.figure.value  # type: ignore[union-attr]
        if entry.parameter in LOADS and not entry.is_result and "c" in line.settled.queue.parameters:
            entry.is_uncertain |= not line.settled.witnesses_of(entry.key)  # it may or may not be per server
        if not entry.is_result and not line.equation.statement.in_words:
            self.passages.current.trusted.add(entry)
        return by_formula, by_queue

    def _result(
        self,
        line: WorkedLine,
        entry: Entry,
        steps: list[Judgement],
        by_queue: Expected | None,
        by_formula: Expected | None,
        is_derived: bool,
    ) -> list[Judgement]:
        """The judgement on a result whose own arithmetic is right. It `is_derived` if its formula has passed."""
        equation = line.equation
        if by_queue and by_queue.fit != "wrong":
            return [self._agreement(line, entry, [by_queue, by_formula], is_derived or bool(steps), True)]
        if by_formula and by_formula.fit != "wrong" and (is_derived or not by_queue):
            sources = by_formula.outcome.sources
            if doubted := next((source for source in sources if source.doubted), None):
                entry.doubted = True
                return [not_judged(*_span(equation), f"it carries on from the value on line {doubted.line}, in doubt")]
            is_claim = is_derived and (not by_queue or all(one.is_passed or not one.is_result for one in sources))
            return [self._agreement(line, entry, [by_formula], is_derived or bool(steps), is_claim)]
        earlier = self.passages.ledger.entries.get(entry.key)
        if not steps and earlier and earlier.is_passed and earlier.figure.value == entry.figure.value:
            entry.is_passed = entry.is_result = True
            verdict = Verdict("agrees", reason=f"it is the value that was worked out on line {earlier.line}")
            return [Judgement(*_span(equation), verdict, "arithmetic")]

        expected = by_queue if is_derived or len(equation.symbolic) < 2 else None
        if by_formula and by_formula.fit == "wrong" and not steps:  # numbers that are shown may be newer than symq's
            expected = by_formula
        if expected is None or _is_of_something_else(equation, expected):
            if not equation.statement.in_words:
                self.passages.current.trusted.add(entry)
            return steps
        is_bare = len(equation.symbolic) < 2 and bool(figure_of(equation, equation.numeric[0]).digit)
        is_target = is_bare and "wanted" in equation.cues
        self.passages.current.has_target |= is_target
        if self.passages.current.has_target or is_bare and self.passages.is_measured:
            return [not_judged(*_span(equation), "it is taken for a target or a measurement", "definition")]
        entry.doubted = self.passages.current.trusts(expected.outcome)
        self.discrepancies.append(Discrepancy(line, expected, self.passages.current, self._is_stated(line), steps))
        return []

    def _is_stated(self, line: WorkedLine) -> bool:
        """Whether the text names the queue, and gives no count that it has no place for, as M/M/1 has none for K."""
        queue, passages = line.settled.queue, self.passages
        for name in {"c", "K", "N"} - queue.parameters:
            entry = passages.ledger.parameter(name)
            if entry in passages.current.trusted and entry.figure.value != 1:
                return False
        return queue in named_queues(line.equation.statement.stretch)

    def _agreement(
        self, line: WorkedLine, entry: Entry, expectations: list[Expected | None], is_worked: bool, is_claim: bool
    ) -> Judgement:
        """Pass a result by the first of some expectations. Each that it meets is borne out, with its data."""
        passage, expected = self.passages.current, expectations[0]
        assert expected
        passage.trusted.add(entry)
        entry.is_result, entry.is_passed = True, is_claim and expected.fit != "near" and line.last.is_telling
        for met in filter(None, expectations):
            if met.fit in ("exact", "rounded") and (line.last.is_telling or is_worked):
                passage.bear_out(met.outcome, met.queue if met.measure else None, entry.line)
        model = expected.queue.name if expected.queue and expected.measure else ""
        verdict = Verdict("agrees", reason="it is right to the digits shown", model=model, measure=expected.measure)
        if expected.fit == "near":
            reason = f"it is a little off: the value is {expected.outcome.figure.value:.6g}"
            verdict, is_claim = replace(verdict, status="approximate", reason=reason), True
        elif not is_claim:
            verdict = replace(verdict, reason="it follows from the values given, but was not compared with a model")
        account = "claim" if is_claim else "arithmetic"
        return Judgement(*_span(line.equation), verdict, account, grounds=_data(line.equation, expected))  # type: ignore[arg-type]

    def conclude(self) -> Iterator[tuple[Equation, Judgement]]:
        """The judgements on the discrepancies, now that each passage has been read to its end."""
        for discrepancy in self.discrepancies:
            for judgement in _concluded(discrepancy):
                yield discrepancy.line.equation, judgement


def _concluded(discrepancy: Discrepancy) -> Sequence[Judgement]:
    """Refute a discrepancy if its data are trusted and its queue and name are known; else say less."""
    equation, expected = discrepancy.line.equation, discrepancy.expected
    span, grounds = _span(equation), _data(equation, expected)
    if not discrepancy.passage.trusts(expected.outcome):
        unchecked = not_judged(*span, "it does not fit the last values given, which may be out of date")
        return discrepancy.steps or [unchecked]
    if expected.queue:
        text, agreeing = f"the queue is {expected.queue.name}", discrepancy.passage.agreeing.get(expected.queue.name)
        if discrepancy.is_queue_stated:
            grounds = (Ground(text, "stated", tuple(filter(None, [equation.statement.stretch.line]))), *grounds)
        elif agreeing:
            grounds = (Ground(text, "witnessed", tuple(agreeing[:3])), *grounds)
        else:
            return discrepancy.steps or [not_judged(*span, "the text does not say which queue this is")]
    verdict = _wrong_value(discrepancy)
    is_guess = equation.statement.in_words or expected.option is not None and expected.option.grade == "guessed"
    if not is_guess and not differs_by_unit(expected.outcome.figure, discrepancy.line.last):
        return [Judgement(*span, verdict, grounds=grounds)]
    if equation.statement.in_words and expected.option and len(discrepancy.line.options()) > 1:
        return []  # a number in a sentence whose words fit several measures
    reason = f"the values given make it {expected.outcome.figure.value:.4g}, if its name and its unit are read rightly"
    return [Judgement(*span, replace(verdict, status="undecided", reason=reason), suspect=True, grounds=grounds)]


def _is_of_something_else(equation: Equation, expected: Expected) -> bool:
    """Whether the words around a value say that it need not be the one expected."""
    statement = equation.statement
    is_other_quantity = equation.label is not None and not equation.label.meanings or "conditioned" in equation.cues
    is_other_queue = expected.queue is not None and bool(statement.stretch.variation or "particular" in equation.cues)
    is_other_queue = is_other_queue or statement.is_case_unclear
    is_quoted = "denied" in equation.cues or statement.sentence.endswith("?")
    is_to_be_solved = equation.head is None and not any(source.is_result for source in expected.outcome.sources)
    return is_to_be_solved or is_other_quantity or is_other_queue or is_quoted or statement.maths.ragged


def _span(equation: Equation) -> Span:
    """The first and last sides of a result: its numbers, with the left side if they follow it at once."""
    return 0 if equation.numeric[0] == 1 else equation.numeric[0], equation.numeric[-1]


def _entry(line: WorkedLine, by_queue: Expected | None) -> Entry:
    """What a line adds to the ledger."""
    subject, left, figure = line.subject, line.equation.sides[0], line.last
    key = (subject.exact if isinstance(subject, NameAt) else getattr(subject, "name", "")) or ""
    parameter = _parameter(line, by_queue)
    if subject is not None and subject != left and figure.value > 0:  # as in 1/μ = 2 or σ² = 4
        value = figure.value ** (1 / float(left.exp))  # type: ignore[union-attr]
        figure = replace(figure, value=value, digit=0.0)
    elif (
        parameter
        and parameter not in LOADS
        and not line.first.digit
        and fit(line.first, replace(figure, seconds=None)) == "exact"
    ):
        figure = replace(figure, value=line.first.value, digit=0.0)  # all the digits of μ = 60/7 = 8.57
    return Entry(key, figure, line.equation.statement.place().line, parameter, is_result=by_queue is not None)


def _parameter(line: WorkedLine, by_queue: Expected | None) -> str:
    """The parameter that a line gives, unless its left side is a measure that could be worked out."""
    options = line.options()
    if by_queue and by_queue.option and (by_queue.fit != "wrong" or by_queue.option in options[:1]):
        options = [by_queue.option]
    for rank, meaning in enumerate(option.meaning for option in options):
        if has_measure(meaning):
            continue
        if isinstance(meaning, OfMember) and isinstance(line.subject, NameAt):
            return f"{meaning.args[0]}_{line.subject.args[1]}"
        if meaning == K - c:
            return "room"
        if meaning.is_Symbol and (rank == 0 or meaning.name == "ES"):  # T_s is a service time until a queue says not
            return meaning.name
    return ""


def _data(equation: Equation, expected: Expected) -> tuple[Ground, ...]:
    """The values and the meaning that an expected result rests on."""
    grounds = [
        Ground(f"{entry.parameter or spelling(equation, entry.key)} = {entry.figure.value:g}", "stated", (entry.line,))
        for entry in expected.outcome.sources
    ]
    if option := expected.option:
        text = what_it_means(spelling(equation, equation.head_key), option.meaning)
        grounds.append(Ground(text, option.grade, option.lines[:3]))
    return tuple(grounds)


def _wrong_value(discrepancy: Discrepancy) -> Verdict:
    expected, line = discrepancy.expected, discrepancy.line
    value = expected.outcome.figure.value
    given = {entry.parameter or entry.key: Float(f"{entry.figure.value:g}", "") for entry in expected.outcome.sources}
    reason = (
        "it is not the value at the parameters given" if expected.queue else "it does not follow from the values given"
    )
    return Verdict(
        "refuted",
        counterexample=Counterexample(parameters=given, claimed=Float(line.last.value), actual=Float(value)),
        reason=reason,
        model=expected.queue.name if expected.queue else "",
        measure=expected.measure,
        correction=f"{line.equation.statement.sides[0].text} = {value:.6g}".lstrip(" ="),
    )
