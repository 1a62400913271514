"""Judging the numbers of worked examples: the arithmetic, and each result against its formula and its queue."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from symq.claims.check.examples.discrepancies import Discrepancy, is_of_something_else, is_target
from symq.claims.check.examples.expectations import Expectations, Expected
from symq.claims.check.examples.figures import CLOSE
from symq.claims.check.examples.ledger import ARRIVALS, LOADS, Entry
from symq.claims.check.examples.passages import Passages
from symq.claims.check.examples.worked_lines import WorkedLine, numeric_places
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import NoValue, is_close
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.names import keys_in
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts.judgements import PASSED, Judgement, not_judged
from symq.claims.prove.verdict import Verdict

FormulaOutcome = Literal["passed", "refuted", "suspect", "unchecked"]


class ExampleJudge:
    """Follows the numbers of one document in order."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter, self.passages = interpreter, Passages()
        self._discrepancies: list[Discrepancy] = []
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
        entry = expectations.entry()
        if judgements := expectations.wrong_steps():
            entry.standing = "doubted"
        elif entry.is_datum:
            judgements = self._datum(expectations, entry)
        else:
            judgements = self._result(expectations, entry)
        self.passages.record(entry, equation.statement)
        return judgements

    def conclude(self) -> Iterator[tuple[Equation, Judgement]]:
        """The judgements on the discrepancies, now that each passage has been read to its end."""
        for discrepancy in self._discrepancies:
            for judgement in discrepancy.judgements():
                yield discrepancy.line.equation, judgement

    def _datum(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """Take a parameter for new data. A load that is worked out from rates just given should agree with them."""
        line, by_queue, ledger = expectations.line, expectations.by_queue, self.passages.ledger
        self.passages.give(entry, is_sure=line.gives_surely(entry))
        if entry.parameter not in LOADS or not by_queue:
            return line.steps
        are_rates_fresh = ledger.unused.issuperset(by_queue.worked.sources)
        is_miscalculated = are_rates_fresh and not expectations.by_other_case
        ledger.forget(*ARRIVALS)  # at a new load, the old arrival rate no longer holds
        return self._discrepancy(line, entry, by_queue) if is_miscalculated else line.steps

    def _result(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """The judgement on a result whose own arithmetic is right: by the queue if it can be, or else by a formula.

        The first of these decides: it is the queue's value; its formula has failed; it is nearly the queue's value; it
        follows from its formula; or it fits nothing.
        """
        line, by_queue = expectations.line, expectations.by_queue
        if by_queue and by_queue.fit in CLOSE:
            self._bear_out(line, expectations.by_formula)
            return [self._agreement(line, entry, by_queue, is_claim=True)]
        followed = expectations.formula_followed()
        formula = self._formulas.get(followed.source, "unchecked") if followed else self._formulas[line.equation]
        if formula in ("refuted", "suspect"):
            return self._from_failed_formula(expectations, entry, formula)
        if by_queue and by_queue.is_met:
            return [self._agreement(line, entry, by_queue, is_claim=True)]
        is_derived = followed and formula == "passed" and (line.has_formula or not followed.worked.doubted_source)
        if followed and (is_derived or not by_queue or entry.parameter):
            return [self._agreement(line, entry, followed, is_claim=formula == "passed" and not by_queue)]
        return self._misfit(expectations, entry)

    def _from_failed_formula(
        self, expectations: Expectations, entry: Entry, formula: FormulaOutcome
    ) -> list[Judgement]:
        """A result that comes from a formula which is refuted or suspect, and is not the queue's, is so too."""
        line, by_queue, followed = expectations.line, expectations.by_queue, expectations.formula_followed()
        entry.standing = "doubted"
        if followed and followed.is_telling:
            self.passages.current.bear_out(followed.worked)
        if by_queue and (formula == "refuted" or not line.has_formula):
            doubt = "its formula is wrong" if formula == "suspect" else ""
            return self._discrepancy(replace(line, steps=[]), entry, by_queue, doubt)
        return [] if line.has_formula else [not_judged(*line.span, "it follows from a formula that is in doubt")]

    def _misfit(self, expectations: Expectations, entry: Entry) -> list[Judgement]:
        """The judgement on a result that neither its formula nor its queue gives at the data in force."""
        line, passage = expectations.line, self.passages.current
        expected = self._missed(expectations)
        recalled = self._recalled(expectations, entry, is_missed=expected is not None)
        if recalled and not (expected and self._is_beside_new_data(line, expected)):
            if expected and passage.trusts(expected.worked) or not line.result.is_telling:
                return [not_judged(*line.span, "it is the value for other data, which the text may mean")]
            entry.standing, entry.is_result = "passed", True
            return [recalled]
        is_given_again = not line.steps and self.passages.ledger.repeats_given_value(entry)  # such as a target
        if expected is None or is_given_again or is_of_something_else(line, expected, passage):
            if not line.equation.statement.in_words:
                passage.trusted.add(entry)
            return line.steps
        if is_target(line):
            self.passages.cut()  # what follows solves for other data
            return [not_judged(*line.span, "it is taken for a target", "definition")]
        if line.is_bare and self.passages.is_measured:
            return [not_judged(*line.span, "it is taken for a measurement", "definition")]
        return self._discrepancy(line, entry, expected)

    def _is_beside_new_data(self, line: WorkedLine, expected: Expected) -> bool:
        """Whether a result follows a new parameter with no word between, as in "K = 40, L = 3", and so is for that."""
        has_new_source = not self.passages.ledger.unused.isdisjoint(expected.worked.sources)
        return has_new_source and line.equation.statement.prose.strip() == ","

    def _missed(self, expectations: Expectations) -> Expected | None:
        """The value that a result should have had, if its line leaves no doubt of that.

        That is its formula's, if the text has given a value for each name in it and shows no numbers, which could be
        newer. Otherwise it is the queue's, unless the author's formula for the name is one that symq could not pass.
        """
        line, equation, by_formula = expectations.line, expectations.equation, expectations.by_formula
        if by_formula and not by_formula.is_met and not line.steps:
            formula = equation.side(equation.numeric[0] - 1)
            names = [key for key in keys_in(formula) if "#" not in key]
            if len(by_formula.worked.sources) >= len(names):
                return by_formula
        source = equation if line.has_formula else line.earlier_formula
        is_nearby = source is not None and source.statement.stretch is equation.statement.stretch
        return None if is_nearby and self._formulas.get(source) == "unchecked" else expectations.by_queue

    def _recalled(self, expectations: Expectations, entry: Entry, is_missed: bool) -> Judgement | None:
        """A pass for a result that repeats a right one, or that is right for other data that the text has given."""
        line = expectations.line
        if line.is_bare and line.last.is_telling and (earlier := self.passages.ledger.right_value_like(entry)):
            verdict = Verdict("agrees", reason=f"it is the value that was worked out on line {earlier.line}")
            return Judgement(*line.span, verdict, "arithmetic")
        other = expectations.by_other_case if is_missed or line.result.is_long else None
        return other.judgement(line, is_claim=True) if other else None

    def _discrepancy(self, line: WorkedLine, entry: Entry, expected: Expected, doubt: str = "") -> list[Judgement]:
        """Keep a wrong result to be judged at the end. With a `doubt`, it will be no more than a suspect."""
        passage, question = self.passages.current, self.passages.question(entry.key)
        if passage.trusts(expected.worked) and question not in passage.answered:
            entry.standing = "doubted"
        self._discrepancies.append(Discrepancy(line, expected, passage, question, doubt))
        return []

    def _agreement(self, line: WorkedLine, entry: Entry, expected: Expected, is_claim: bool) -> Judgement:
        """Pass a result, unless it only carries on an error. Unless it `is_claim`, only its arithmetic is right."""
        passage, entry.is_result = self.passages.current, True
        if doubted := expected.worked.doubted_source:
            entry.standing = "doubted"
            return not_judged(*line.span, f"it carries on from the value on line {doubted.line}, in doubt")
        entry.is_unrounded = is_close(expected.worked.figure.value, line.last.value)
        if entry.measure and line.last.value < 0:
            return not_judged(*line.span, "no queue has a negative value for it, so this one may not be stable")
        if is_claim and expected.fit in CLOSE:
            entry.standing = "passed"
        if line.last.digit and expected.fit in CLOSE:
            passage.answered.add(self.passages.question(entry.key))
        passage.trusted.add(entry)
        self._bear_out(line, expected)
        return expected.judgement(line, is_claim)

    def _bear_out(self, line: WorkedLine, expected: Expected | None) -> None:
        """Trust the data and the queue that a result fits, unless it may fit by chance."""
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
