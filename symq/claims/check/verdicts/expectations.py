"""What the result of a line in a worked example should be: by the formula before it, and by the queue."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, Pow

from symq.claims.check.reading.candidates import queues_for
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.names import AuthorName
from symq.claims.check.reading.options import Option
from symq.claims.check.reading.readings import OWN
from symq.claims.check.reading.samples import SampledQueue, sampled
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts.figures import FITS, Figure, Fit, fit
from symq.claims.check.verdicts.judgements import has_measure, measure_named
from symq.claims.check.verdicts.ledger import Ledger, WorkedValue
from symq.library import catalog
from symq.symbols import a, quantity, rho


@dataclass(frozen=True)
class Expected:
    """A value, and how well the printed one fits it. That of a `queue` is for one `option` of the left side."""

    outcome: WorkedValue
    fit: Fit
    queue: SampledQueue | None = None
    option: Option | None = None

    @property
    def measure(self) -> str | None:
        """The measure that the value is."""
        return measure_named(self.option.meaning) if self.option else None


@dataclass(frozen=True)
class WorkedLine:
    """An equation that ends in numbers. `first` and `last` are the first and last of its numeric sides."""

    equation: Equation
    settled: Interpretation
    first: Figure
    last: Figure

    @property
    def subject(self) -> Expr | None:
        """The name that it gives a value to: its left side, or the name in 1/μ or σ²."""
        left = self.equation.sides[0]
        if isinstance(left, Pow) and isinstance(left.base, AuthorName) and left.exp in (-1, 2):
            return left.base
        return self.equation.head

    def options(self, interpretation: Interpretation | None = None) -> list[Option]:
        """What its subject may mean: what the words or the formulas have settled, or else whatever is usual."""
        interpretation = interpretation or self.settled
        if self.subject is None:
            return []
        key = interpretation.reading().key_for(self.subject)
        options = [option for option in interpretation.options[key] if option.meaning is not OWN]
        chosen = interpretation.chosen.get(key)
        if chosen in options and (chosen.weight > 1 or interpretation.witnesses_of(key)):
            return [chosen, *(option for option in options if option.weight > 0.9 and option is not chosen)]
        return [option for option in options if option.weight > -0.05]

    def _fit(self, true: Figure, may_convert: bool) -> Fit:
        """How well a value matches the last number, or else the first, whose own numbers may have been rounded."""
        at_start = fit(true, self.first, may_convert)
        return min(fit(true, self.last, may_convert), "rounded" if at_start == "exact" else at_start, key=FITS.index)

    def by_formula(self, ledger: Ledger) -> Expected | None:
        """The value of the formula just before the numbers, with the text's own values put in."""
        equation, settled = self.equation, self.settled
        place = equation.numeric[0] - 1
        if place not in equation.symbolic or place == 0 and self.subject is not None:
            return None
        known = {
            key: option
            for key, option in settled.chosen.items()
            if key not in equation.keys or settled.ground_for(key, equation).grade != "guessed"
        }
        found = [
            Expected(outcome, self._fit(outcome.figure, any(source.figure.seconds for source in outcome.sources)))
            for outcome in ledger.evaluate(equation.side(place), settled.reading(known), equation, as_written=True)
        ]
        return _best(found)

    def by_queue(self, ledger: Ledger, interpreter: Interpreter) -> Expected | None:
        """The left side's value at the parameters given: one that fits if there is any, or else the likeliest."""
        stretch = self.equation.statement.stretch
        found: list[Expected] = []
        queues = [self.settled.queue, *queues_for(stretch), *([] if stretch.named else _suggested(ledger))]
        for queue in dict.fromkeys(queues) if self.equation.head is not None else ():
            is_settled = queue is self.settled.queue
            interpretation = self.settled if is_settled else interpreter.interpret([self.equation], queue)
            found += filter(self._is_evidence, self._under(interpretation, ledger))
            if any(expected.fit == "exact" for expected in found):
                break
        return _best(found)

    def _under(self, interpretation: Interpretation, ledger: Ledger) -> Iterator[Expected]:
        """The left side's value under one queue, for each measure or load that it may be."""
        head = self.equation.side(0)
        key = interpretation.reading().key_for(head)
        for option in self.options(interpretation):
            is_load = option.meaning.has(rho, a)
            if not is_load and not has_measure(option.meaning):
                continue
            entry = quantity((measure_named(option.meaning) or "").removesuffix("_i"))
            reading = interpretation.reading(interpretation.chosen | {key: option})
            for outcome in ledger.evaluate(head, reading, self.equation, as_written=False):
                if not is_load or not all(source.parameter.startswith(("rho", "a")) for source in outcome.sources):
                    how = self._fit(outcome.figure, may_convert=bool(entry and entry.time))
                    yield Expected(outcome, how, interpretation.queue, option)

    def _is_evidence(self, expected: Expected) -> bool:
        """A mismatch counts only under the settled queue, and a short number matches by chance under a guess."""
        assert expected.queue and expected.option
        is_settled = expected.queue.name == self.settled.queue.name
        if expected.fit == "wrong":
            return is_settled
        is_guess = expected.option.grade == "guessed" or self.equation.statement.in_words or not is_settled
        return self.last.is_telling or not is_guess


def _best(found: list[Expected]) -> Expected | None:
    return min(found, key=lambda expected: FITS.index(expected.fit), default=None)


def _suggested(ledger: Ledger) -> tuple[SampledQueue, ...]:
    """The M/M queue that has the counts which are given."""
    servers = "c" if ledger.parameter("c") else "1"
    return sampled(catalog.model(f"M/M/{servers}/K" if ledger.parameter("K") else f"M/M/{servers}"))
