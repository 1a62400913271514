"""Judging the numbers of worked examples: the arithmetic, and each result against its formula and its queue."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from symq.claims.check.reading.candidates import named_queues
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import NoValue
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts.arithmetic import wrong_step
from symq.claims.check.verdicts.discrepancies import Discrepancy, is_of_something_else, is_target, wrong_value
from symq.claims.check.verdicts.expectations import Expectations, Expected
from symq.claims.check.verdicts.figures import CLOSE, NEAR, fit
from symq.claims.check.verdicts.judgements import PASSED, Judgement, has_measure, not_judged
from symq.claims.check.verdicts.ledger import ARRIVALS, LOADS, Entry
from symq.claims.check.verdicts.passages import Passages
from symq.claims.check.verdicts.worked_lines import WorkedLine, numeric_places
from symq.claims.prove.verdict import Verdict
from symq.symbols import K

FormulaOutcome = Literal["passed", "refuted", "suspect", "unchecked"]


class ExampleJudge:
    """Follows the numbers of one document in order."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter, self.passages = interpreter, Passages()
        self.discrepancies: list[Discrepancy] = []
        self._formulas: dict[Equation | None, FormulaOutcome] = {}

    def judge(self, equation: Equation, settled: Interpretation, formulas: Sequence[Judgement]) -> list[Judgement]:
        """Judge the numbers of an equation, and enter its value. `formulas` are the judgements on its other sides."""
        ledger, places = self.passages.ledger, numeric_places(equation)
        self._formulas[equation] = _outcome(formulas)
        if not places:
            if equation.faults or any(map(equation.has_figures, equation.symbolic)):
                ledger.withdraw(equation.head_key)  # it has a new value, which symq cannot read
            return []
        try:
            line = WorkedLine.read(equation, settled)
        except NoValue:
            return [not_judged(places[0], places[-1], "it has no value that can be worked out")]
        expectations = Expectations(line, ledger, self.interpreter)
        entry = _entry(expectations)
        judgements = self._errors(expectations, entry)
        if entry.standing != "doubted":
            judgements = self._datum(expectations, entry) if entry.is_datum else self._result(expectations, entry)
        if entry.key:
            ledger.add(entry)
        if equation.statement.in_words and not entry.parameter and entry.standing != "passed":
            self.passages.pause()  # a number that fits nothing may be new data
        return judgements

    def conclude(self) -> Iterator[tuple[Equation, Judgement]]:
        """The judgements on the discrepancies, now that each passage has been read to its end."""
        for discrepancy in self.discrepancies:
            for judgement in discrepancy.judgements():
                yield discrepancy.line.equation, judgement

    def _errors(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """The refutations of a line's arithmetic, or of a result that carries on its own refuted formula."""
        line, by_queue = expectations.line, expectations.by_queue
        formula = self._formulas[line.equation]
        errors = [step for step in line.steps if step.verdict.status == "refuted"] or _unexplained_step(line, by_queue)
        if errors or formula in ("refuted", "suspect"):
            entry.standing = "doubted"
        if not errors and formula == "refuted" and by_queue and not by_queue.is_met:
            verdict = replace(wrong_value(line, by_queue), reason="it is worked out from a wrong formula")
            return [Judgement(*line.span, verdict, grounds=by_queue.grounds(line.equation))]
        return errors

    def _datum(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """Take a parameter that does not follow from the values so far for new data."""
        line, ledger, passage = expectations.line, self.passages.ledger, self.passages.current
        earlier = ledger.parameter(entry.parameter)
        is_rival = earlier is not None and earlier in passage.trusted and earlier.figure.value != entry.figure.value
        if earlier and is_rival and ledger.is_unused(earlier):
            entry.standing = "ambiguous"
        if _is_surely_read(line, entry):
            passage.trusted.add(entry)
        passage.has_data = True
        by_queue = expectations.by_queue
        if entry.parameter not in LOADS or not by_queue:
            return line.steps
        is_miscalculated = line.steps and all(map(ledger.is_unused, by_queue.worked.sources))
        is_miscalculated = is_miscalculated and not expectations.by_other_case
        ledger.forget(*ARRIVALS)  # at a new load, the old arrival rate no longer holds
        return self._discrepancy(line, entry, by_queue) if is_miscalculated else line.steps

    def _result(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """The judgement on a result whose own arithmetic is right."""
        line, by_queue = expectations.line, expectations.by_queue
        if by_queue and by_queue.fit in CLOSE:
            self._bear_out(line, expectations.by_formula)
            return [self._agreement(line, entry, by_queue)]
        by_formula = expectations.by_formula or expectations.by_earlier_formula
        formula = self._formulas.get(by_formula.source) if by_formula and by_formula.is_met else None
        if by_formula and formula in ("refuted", "suspect"):
            self.passages.current.bear_out(by_formula.worked)
            if by_queue:
                return self._discrepancy(line, entry, by_queue)
            entry.standing = "doubted"
            return [not_judged(*line.span, "it follows from a formula that is in doubt")]
        if by_queue and by_queue.is_met:
            return [self._agreement(line, entry, by_queue)]
        is_derived = formula == "passed" and by_formula is expectations.by_formula
        if by_formula and formula and (not by_queue or is_derived or entry.parameter):
            return [self._agreement(line, entry, by_formula, is_claim=formula == "passed" and not by_queue)]
        return self._misfit(expectations, entry)

    def _misfit(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """The judgement on a result that neither its formula nor its queue gives at the data in force."""
        line, passage = expectations.line, self.passages.current
        expected = self._missed(expectations)
        is_trusted = expected is not None and passage.trusts(expected.worked)
        if recalled := self._recalled(expectations, entry):
            if is_trusted or not line.result.is_telling:
                return [not_judged(*line.span, "it is the value for other data, which the text may mean")]
            entry.standing, entry.is_result = "passed", True
            return [recalled]
        earlier = self.passages.ledger.entries.get(entry.key)
        if (
            earlier
            and earlier.standing == "unchecked"
            and not line.steps
            and earlier.figure.value == entry.figure.value
        ):
            expected = None  # it repeats a value that was given, such as a target
        if expected is None or is_of_something_else(line, expected, passage):
            if not line.equation.statement.in_words:
                passage.trusted.add(entry)
            return line.steps
        if is_target(line):
            self.passages.cut()  # what follows solves for other data
        if is_target(line) or line.is_bare and self.passages.is_measured:
            return [not_judged(*line.span, "it is taken for a target or a measurement", "definition")]
        return self._discrepancy(line, entry, expected)

    def _missed(self, expectations: Expectations) -> Expected | None:
        """The value that a result should have had, if its line leaves no doubt of that."""
        line, by_formula = expectations.line, expectations.by_formula
        if by_formula and not by_formula.is_met and not line.steps:  # numbers that are shown may be newer than symq's
            return by_formula
        return expectations.by_queue if not line.has_formula or self._formulas[line.equation] == "passed" else None

    def _recalled(self, expectations: Expectations, entry: Entry) -> Judgement | None:
        """A pass for a result that repeats a right one, or that is right for other data of the same example."""
        line = expectations.line
        for earlier in reversed(self.passages.ledger.passed if line.is_bare and line.last.is_telling else ()):
            is_same_name = earlier.key == entry.key or entry.measure and earlier.measure == entry.measure
            if is_same_name and fit(earlier.figure.in_unit_of(line.last), line.last) == "exact":
                verdict = Verdict("agrees", reason=f"it is the value that was worked out on line {earlier.line}")
                return Judgement(*line.span, verdict, "arithmetic")
        other = expectations.by_other_case
        return _pass(line, other, is_claim=True) if other else None

    def _discrepancy(self, line: WorkedLine, entry: Entry, expected: Expected) -> list[Judgement]:
        """Keep a wrong result to be judged at the end."""
        passage, question = self.passages.current, self.passages.question(entry.key)
        if passage.trusts(expected.worked) and question not in passage.answered:
            entry.standing = "doubted"
        self.discrepancies.append(Discrepancy(line, expected, passage, question, self._is_queue_stated(line)))
        return []

    def _is_queue_stated(self, line: WorkedLine) -> bool:
        """Whether the text names the queue, and gives no count that it has no place for, as M/M/1 has none for K."""
        queue, passages = line.settled.queue, self.passages
        for name in {"c", "K", "N"} - queue.parameters:
            entry = passages.ledger.parameter(name)
            if entry in passages.current.trusted and entry.figure.value != 1:
                return False
        return queue in named_queues(line.equation.statement.stretch)

    def _agreement(self, line: WorkedLine, entry: Entry, expected: Expected, is_claim: bool = True) -> Judgement:
        """Pass a result, unless it only carries on an error. Unless it `is_claim`, only its arithmetic is right."""
        entry.is_result = True
        if doubted := expected.worked.doubted_source:
            entry.standing = "doubted"
            return not_judged(*line.span, f"it carries on from the value on line {doubted.line}, in doubt")
        if is_claim and expected.fit in CLOSE:
            entry.standing = "passed"
        if expected.fit in CLOSE and line.last.digit:
            self.passages.current.answered.add(self.passages.question(entry.key))
        self.passages.current.trusted.add(entry)
        self._bear_out(line, expected)
        return _pass(line, expected, is_claim)

    def _bear_out(self, line: WorkedLine, expected: Expected | None) -> None:
        """Trust the data and the queue that a result fits, unless it is a short number that may fit by chance."""
        if expected and expected.fit == "exact" and expected.is_telling:
            passage = self.passages.current
            passage.bear_out(expected.worked)
            if expected.queue and expected.measure:
                passage.agreeing[expected.queue.name].append(line.equation.statement.place().line)


def _outcome(formulas: Sequence[Judgement]) -> FormulaOutcome:
    """What became of the formulas of an equation."""
    if any(one.verdict.status == "refuted" for one in formulas):
        return "refuted"
    if any(one.suspect for one in formulas):
        return "suspect"
    return "passed" if formulas and formulas[-1].verdict.status in PASSED else "unchecked"


def _entry(expectations: Expectations) -> Entry:
    """What a line adds to the ledger. A parameter is a result only if it follows from the values so far."""
    line, by_queue = expectations.line, expectations.by_queue
    is_known = by_queue is not None and (by_queue.is_met or by_queue.option in line.options()[:1])
    entry = line.entry(by_queue.option if by_queue and is_known else None)
    entry.is_result = by_queue is not None
    if line.equation.statement.in_words and entry.parameter == "K" and K in dict(line.settled.queue.model.fixed):
        entry.parameter = ""  # the name of the queue says it better than "room for 4" does
    if entry.parameter:
        by_formula = expectations.by_formula or expectations.by_earlier_formula
        entry.is_result = bool(by_queue and by_queue.is_met or by_formula and (by_formula.is_met or not line.steps))
    return entry


def _is_surely_read(line: WorkedLine, entry: Entry) -> bool:
    """Whether a datum is given by an equation whose left side can be no other parameter."""
    if line.equation.statement.in_words:
        return False
    if line.settled.witnesses_of(entry.key) or line.subject is None:
        return True
    may_be_whole_load = entry.parameter == "rho" and "c" in line.settled.queue.parameters
    return not may_be_whole_load and line.is_name_known and not has_measure(line.options()[0].meaning)


def _unexplained_step(line: WorkedLine, by_queue: Expected | None) -> list[Judgement]:
    """Refute a last step that is a little off, if the numbers shown give the true value: no rounding explains it."""
    last = max(line.figures)
    shown = line.figures.get(last - 1)
    if not (shown and by_queue and line.steps and line.steps[-1].verdict.status == "approximate"):
        return []
    if any(source.parameter in LOADS for source in by_queue.worked.sources):
        return []  # the queue's value may itself come from a rounded number
    gap, error_of_shown = abs(shown.value - line.last.value), abs(shown.value - by_queue.worked.figure.value)
    is_wrong = gap > max(NEAR * abs(shown.value), 2 * line.last.digit, 3 * error_of_shown)
    return [wrong_step(last, shown, line.last)] if is_wrong and line.last.is_long else []


def _pass(line: WorkedLine, expected: Expected, is_claim: bool) -> Judgement:
    """The judgement on a result that fits. Unless it `is_claim`, it is right only as arithmetic."""
    model = expected.queue.name if expected.queue and expected.measure else ""
    verdict = Verdict("agrees", reason="it is right to the digits shown", model=model, measure=expected.measure)
    grounds = expected.grounds(line.equation)
    if expected.fit == "near":
        reason = f"it is a little off: the value is {expected.worked.figure.value:.6g}"
        return Judgement(*line.span, replace(verdict, status="approximate", reason=reason), grounds=grounds)
    if is_claim:
        return Judgement(*line.span, verdict, grounds=grounds)
    reason = "it follows from the values given, but was not compared with a model"
    return Judgement(*line.span, replace(verdict, reason=reason), "arithmetic", grounds=grounds)
