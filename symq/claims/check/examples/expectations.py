"""What the result of a line in a worked example should be: by its formula, and by the queue."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Expr, Rational

from symq.algebra.precision import cached_property
from symq.claims.check.examples.arithmetic import unexplained_step
from symq.claims.check.examples.figures import CLOSE, FITS, Fit, fit, nearest
from symq.claims.check.examples.ledger import LOADS, Case, Entry, Ledger
from symq.claims.check.examples.worked_lines import WorkedLine
from symq.claims.check.examples.working import WorkedValue, common_unit, work_out
from symq.claims.check.reading.candidates import queues_for
from symq.claims.check.reading.conventions import random_variable_in
from symq.claims.check.reading.equations import IN_WORDS, Equation
from symq.claims.check.reading.floats import NoValue, is_close
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.names import keys_in
from symq.claims.check.reading.options import Option
from symq.claims.check.reading.samples import SampledQueue
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.report.findings import Ground
from symq.claims.check.verdicts.judgements import Judgement, has_measure, measure_named, spelling, what_it_means
from symq.claims.prove.verdict import Verdict
from symq.symbols import a, quantity, rho


@dataclass(frozen=True)
class Expected:
    """A value, and how well the printed one fits it.

    It is that of a `queue`, for one `option` of the left side; or else that of the formula in the equation `source`.
    The fit `is_telling` if it is unlikely to come about by chance.
    """

    worked: WorkedValue
    fit: Fit
    is_telling: bool
    queue: SampledQueue | None = None
    option: Option | None = None
    source: Equation | None = None

    @property
    def is_met(self) -> bool:
        """Whether the printed number is right, or nearly so."""
        return self.fit != "wrong"

    @property
    def measure(self) -> str | None:
        """The measure that the value is."""
        return measure_named(self.option.meaning) if self.option else None

    def grounds(self, equation: Equation) -> tuple[Ground, ...]:
        """The values and the meaning that it rests on."""
        grounds = []
        for entry in self.worked.sources:
            name = entry.parameter or spelling(equation, entry.key)
            grounds.append(Ground(f"{name} = {entry.figure.value:g}", "stated", (entry.line,)))
        if self.option:
            text = what_it_means(spelling(equation, equation.head_key), self.option.meaning)
            grounds.append(Ground(text, self.option.grade, self.option.lines[:3]))
        return tuple(grounds)

    def judgement(self, line: WorkedLine, is_claim: bool) -> Judgement:
        """The judgement on a result that meets it. Unless that `is_claim`, it is right only as arithmetic."""
        model = self.queue.name if self.queue and self.measure else ""
        verdict = Verdict("agrees", reason="it is right to the digits shown", model=model, measure=self.measure)
        grounds = self.grounds(line.equation)
        if self.fit == "near":
            reason = f"it is a little off: the value is {self.worked.figure.value:.6g}"
            return Judgement(*line.span, replace(verdict, status="approximate", reason=reason), grounds=grounds)
        if is_claim:
            return Judgement(*line.span, verdict, grounds=grounds)
        reason = "it follows from the values given, but was not compared with a model"
        return Judgement(*line.span, replace(verdict, reason=reason), "arithmetic", grounds=grounds)


class Expectations:
    """The values that one line may be compared with. Each is worked out when it is first asked for."""

    def __init__(self, line: WorkedLine, ledger: Ledger, interpreter: Interpreter) -> None:
        self.line, self.equation, self.ledger, self.interpreter = line, line.equation, ledger, interpreter

    def entry(self) -> Entry:
        """What the line adds to the ledger. A parameter is a result only if it should follow from the values so far."""
        line, by_queue = self.line, self.by_queue
        is_known = by_queue is not None and (by_queue.is_met or by_queue.option in line.options()[:1])
        entry = line.entry(by_queue.option if by_queue and is_known else None)
        entry.is_result = by_queue is not None
        if entry.parameter and not (by_queue and by_queue.is_met):
            entry.is_result = bool(self.formula_followed() or self.by_formula and not line.steps)
        return entry

    def wrong_steps(self) -> list[Judgement]:
        """The refutations of the line's arithmetic. The queue's value may show that a small gap is no rounding."""
        line, by_queue = self.line, self.by_queue
        if refuted := [step for step in line.steps if step.verdict.status == "refuted"]:
            return refuted
        is_exact = by_queue and not any(source.parameter in LOADS for source in by_queue.worked.sources)
        return unexplained_step(line.steps, line.figures, by_queue.worked.figure) if by_queue and is_exact else []

    def formula_followed(self) -> Expected | None:
        """The value of the line's formula, or else of the author's last one for its name, if the result is that."""
        found = self.by_formula or self._by_earlier_formula
        return found if found and found.is_met else None

    @cached_property
    def by_formula(self) -> Expected | None:
        """The value of the formula just before the numbers, with the text's own values put in."""
        place = self.equation.numeric[0] - 1
        if place not in self.equation.symbolic or place == 0 and self.line.subject is not None:
            return None
        return _best(self._of_formula(self.equation, place))

    @cached_property
    def _by_earlier_formula(self) -> Expected | None:
        """The value of the author's last formula for the left side, if the result is that."""
        if not (source := self.line.earlier_formula):
            return None
        found = (expected for place in source.symbolic[1:] for expected in self._of_formula(source, place))
        return next((expected for expected in found if expected.fit in CLOSE and expected.is_telling), None)

    def _compared(self, worked: WorkedValue, may_convert: bool) -> Expected:
        """A value against the result. A number of one digit is telling only if it is the value with no rounding."""
        result = self.line.result
        scaled = nearest(worked.figure, result, may_convert)
        is_telling = result.is_telling or is_close(scaled.value, result.value) and result.value != 0
        return Expected(worked, fit(scaled, result), is_telling)

    def _of_formula(self, source: Equation, place: int) -> Iterator[Expected]:
        """The value of a side, with the text's numbers as they stand, and in one unit of time."""
        settled, head_key = self.line.settled, self.equation.head_key
        case = {name: entry for name, entry in self.ledger.case().items() if entry.key != head_key}
        known = {
            key: option
            for key, option in settled.chosen.items()
            if key not in source.keys or settled.ground_for(key, source).grade != "guessed"
        }
        written = {key: entry for key, entry in self.ledger.entries.items() if key != head_key}
        for unit in dict.fromkeys([None, self.line.last.seconds or common_unit(case, None)]):
            with suppress(NoValue):
                worked = work_out(source.side(place), settled.reading(known), source, case, written, unit)
                units = {one.figure.seconds for one in worked.sources} - {None}
                if worked.sources and (unit or len(units) < 2 or _converts_units(source.side(place))):
                    yield replace(self._compared(worked, bool(units or self.line.last.seconds)), source=source)

    @cached_property
    def by_queue(self) -> Expected | None:
        """The left side's value at the parameters given: one that fits if there is any, or else the likeliest."""
        if self.equation.head is None:
            return None
        found: list[Expected] = []
        for interpretation in self._interpretations():
            found += filter(self._is_evidence, self._of_queue(interpretation, self.ledger.case()))
            if any(expected.fit == "exact" for expected in found):
                return _best(found)
        if rounded := self.ledger.case_at_printed_load():
            close = (one for one in self._of_queue(self.line.settled, rounded) if one.fit in CLOSE)
            found += filter(self._is_evidence, close)
        return _best(found)

    @cached_property
    def by_other_case(self) -> Expected | None:
        """The left side's value for other data of the same example, if the result is just that."""
        if self.equation.head is None or not self.line.options():
            return None
        for case in self.ledger.other_cases(self.equation.head_key):
            for expected in self._of_queue(self.line.settled, case):
                if expected.fit == "exact" and expected.is_telling:
                    return expected
        return None

    def _interpretations(self) -> Iterator[Interpretation]:
        """The settled reading, and then those for the other queues that the words allow."""
        settled, stretch = self.line.settled, self.equation.statement.stretch
        yield settled
        for queue in queues_for(stretch):
            if queue is not settled.queue:
                yield self.interpreter.interpret([self.equation], queue)

    def _of_queue(self, interpretation: Interpretation, case: Case) -> Iterator[Expected]:
        """The left side's value under one queue, for each measure or load that it may be."""
        head, printed = self.equation.side(0), self.line.result
        has_own_data = len(head.args) > 2 and not any(map(keys_in, head.args[1:]))  # as B(4, 2) has
        case = {} if has_own_data else case
        key, unit = interpretation.reading().key_for(head), common_unit(case, printed.seconds)
        for option in self._options(interpretation):
            is_load = option.meaning.has(rho, a) and not has_measure(option.meaning)
            if not is_load and not has_measure(option.meaning):
                continue
            reading = interpretation.reading(interpretation.chosen | {key: option})
            with suppress(NoValue):
                worked = work_out(head, reading, self.equation, case, {}, unit)
                sources = [one for one in worked.sources if not (is_load and one.parameter in LOADS)]
                if sources or has_own_data:
                    may_convert = _has_time(option.meaning) and not (unit and printed.seconds)
                    yield replace(self._compared(worked, may_convert), queue=interpretation.queue, option=option)

    def _options(self, interpretation: Interpretation) -> list[Option]:
        """What the left side may mean. W is no wait in the queue where the text has Wq, or has used W rightly."""
        options = self.line.options(interpretation)
        mean = self.ledger.entries.get(random_variable_in(self.equation.head_key) or "")
        if mean and mean.parameter:
            return []  # E[S²] is no moment of the time in the system where E[S] is the service time
        shown = {entry.measure for entry in self.ledger.passed if entry.key == self.equation.head_key}
        if options and shown == {measure_named(options[0].meaning)}:
            return options[:1]
        heads = {one.head_key for one in self.line.settled.equations if not one.head_key.startswith(IN_WORDS)}
        chosen = self.line.settled.chosen
        taken = {chosen[key].meaning for key in heads & chosen.keys() - {self.equation.head_key}}
        return options[:1] + [option for option in options[1:] if option.meaning not in taken]

    def _is_evidence(self, expected: Expected) -> bool:
        """A mismatch counts only under the settled queue, and a short number matches by chance under a guess."""
        assert expected.queue and expected.option
        is_settled = expected.queue.name == self.line.settled.queue.name
        if not expected.is_met:
            return is_settled
        is_guess = expected.option.grade == "guessed" or not is_settled
        return expected.is_telling or not is_guess


def _best(found: Iterable[Expected]) -> Expected | None:
    return min(found, key=lambda expected: FITS.index(expected.fit), default=None)


def _converts_units(formula: Expr) -> bool:
    """Whether a formula has a number such as 60 or 3600, with which the author may convert the units."""
    return any(max(abs(number.p), number.q) >= 24 for number in formula.atoms(Rational))


def _has_time(meaning: Expr) -> bool:
    """Whether a measure is a time or a rate."""
    found = quantity((measure_named(meaning) or "").removesuffix("_i"))
    return bool(found and found.time)
