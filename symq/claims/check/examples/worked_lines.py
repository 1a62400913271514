"""An equation that ends in numbers: its arithmetic, its result, and what the result is a value of."""

import re
from dataclasses import dataclass, replace

from sympy import Expr, Pow

from symq.algebra.precision import cached_property
from symq.claims.check.examples.arithmetic import arithmetic_steps
from symq.claims.check.examples.figures import Figure, figure_of, fit
from symq.claims.check.examples.ledger import LOADS, Entry
from symq.claims.check.reading.equations import IN_WORDS, Equation
from symq.claims.check.reading.floats import is_close
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.names import AuthorName, NameAt, author_name
from symq.claims.check.reading.options import UNLIKELY, Option
from symq.claims.check.reading.readings import OWN
from symq.claims.check.reading.samples import OfMember
from symq.claims.check.verdicts.judgements import PASSED, Judgement, Span, has_measure, measure_named
from symq.symbols import ES, K, c

_OFFERED_LOAD = author_name("lambda") / author_name("mu")


def numeric_places(equation: Equation) -> list[int]:
    """The places of the sides that are an example's numbers, unlike the 1 in a sum of probabilities."""
    is_example = equation.statement.is_chain and equation.statement.is_about_queues
    return [place for place in equation.numeric if is_example and place not in equation.formulas]


@dataclass(frozen=True)
class WorkedLine:
    """`figures` are the numeric sides by place, and `steps` the judgements on the arithmetic between them."""

    equation: Equation
    settled: Interpretation
    figures: dict[int, Figure]
    steps: list[Judgement]

    @classmethod
    def read(cls, equation: Equation, settled: Interpretation) -> "WorkedLine":
        """Work out an equation's numeric sides. It raises `NoValue` if one has no value."""
        figures = {place: figure_of(equation, place) for place in numeric_places(equation)}
        return cls(equation, settled, figures, list(arithmetic_steps(equation, figures)))

    @property
    def span(self) -> Span:
        """The first and last sides of its result: the numbers, with the left side if they follow it at once."""
        first, last = self.equation.numeric[0], self.equation.numeric[-1]
        return 0 if first == 1 else first, last

    @property
    def first(self) -> Figure:
        """The first of its numeric sides."""
        return self.figures[min(self.figures)]

    @property
    def last(self) -> Figure:
        """The last of its numeric sides, as printed."""
        return self.figures[max(self.figures)]

    @cached_property
    def result(self) -> Figure:
        """The last number. If it follows from the numbers before it, it has the spread that their rounding gives."""
        is_sound = all(step.verdict.status in PASSED for step in self.steps)
        shares = [one.spread / abs(one.value) for one in self.figures.values() if one.value and is_sound]
        is_unrounded = not self.first.digit and is_close(self.first.value, self.last.value)  # as 0.75/0.25 = 3 is
        digit = self.last.digit / 10 if is_unrounded else self.last.digit
        return replace(self.last, spread=max(shares, default=0.0) * abs(self.last.value), digit=digit)

    @property
    def has_formula(self) -> bool:
        """Whether it has a formula in symbols besides its left side."""
        return len(self.equation.symbolic) > 1

    @property
    def earlier_formula(self) -> Equation | None:
        """The author's equation for its left side, if it has no formula of its own."""
        equation = self.equation
        source = self.settled.options.definitions.in_force(equation.head_key, equation)
        return source if source and source.head == equation.head and not self.has_formula else None

    @property
    def is_bare(self) -> bool:
        """Whether it only states a number, with neither a formula nor arithmetic to give it."""
        return not self.has_formula and bool(self.first.digit)

    @property
    def subject(self) -> Expr | None:
        """The name that it gives a value to: its left side, or the name in 1/μ or σ²."""
        left = self.equation.sides[0]
        if isinstance(left, Pow) and isinstance(left.base, AuthorName) and left.exp in (-1, 2):
            return left.base
        return self.equation.head

    @property
    def is_name_known(self) -> bool:
        """Whether the likeliest meaning of its subject is more than a guess."""
        options = self.options()
        return bool(options) and (options[0].grade != "guessed" or self._is_witnessed)

    @property
    def _is_witnessed(self) -> bool:
        """Whether some formula holds under the likeliest meaning of its left side."""
        key = self.equation.head_key
        return self.settled.chosen.get(key) in self.options()[:1] and bool(self.settled.witnesses_of(key))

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
        likely = [option for option in options if option.weight > UNLIKELY]
        is_count_event = re.match(r"P\([NLn][<>=]", key)  # as the queue's length, it would excuse > for ≥
        return likely[:1] if is_count_event else likely

    def entry(self, known: Option | None) -> Entry:
        """What it adds to the ledger. `known` is what its subject means, if a queue's value has shown that."""
        subject, left, figure = self.subject, self.equation.sides[0], self.last
        line = self.equation.statement.place().line
        if left == _OFFERED_LOAD:
            return Entry(f"{IN_WORDS}load", figure, line, "a")
        options = [known] if known else self.options()
        parameter = _parameter(options, subject)
        is_guessed_letter = not self.is_name_known and not self.equation.statement.in_words
        if parameter in ("ES", "EA", "lam") and not figure.seconds and is_guessed_letter:
            parameter = ""  # letters such as b and h are as often something else
        if parameter == "K" and self.equation.statement.in_words and K in dict(self.settled.queue.model.fixed):
            parameter = ""  # the name of the queue says it better than "room for 4" does
        if subject is not None and subject != left and figure.value > 0:  # as in 1/μ = 2 or σ² = 4
            figure = replace(figure, value=figure.value ** (1 / float(left.exp)), digit=0.0)  # type: ignore[union-attr]
        elif parameter and parameter not in LOADS and not self.first.digit and fit(self.first, figure) == "exact":
            figure = replace(figure, value=self.first.value, digit=0.0)  # all the digits of μ = 60/7 = 8.57
        elif not self.first.digit and fit(self.first, figure) == "exact":
            figure = replace(figure, spread=abs(self.first.value - figure.value))
        key = subject.exact if isinstance(subject, NameAt) else getattr(subject, "name", "")
        return Entry(key or "", figure, line, parameter, measure_named(options[0].meaning) if options else None)

    def gives_surely(self, datum: Entry) -> bool:
        """Whether it is an equation whose left side can be no other parameter than that of its entry."""
        if self.equation.statement.in_words:
            return False
        if self.subject is None or self._is_witnessed:
            return True
        may_be_whole_load = datum.parameter == "rho" and "c" in self.settled.queue.parameters
        return self.is_name_known and not may_be_whole_load and not has_measure(self.options()[0].meaning)


def _parameter(options: list[Option], subject: Expr | None) -> str:
    """The parameter that a name is, or "" if it is likelier to be a measure."""
    for rank, meaning in enumerate(option.meaning for option in options):
        if has_measure(meaning):
            continue
        if isinstance(meaning, OfMember) and isinstance(subject, NameAt):
            return f"{meaning.args[0]}_{subject.args[1]}"
        if meaning == K - c:
            return "room"
        is_service_time = meaning == ES and str(subject).rstrip(")").endswith(("s", "S"))  # until a queue says not
        if meaning.is_Symbol and (rank == 0 or is_service_time):
            return meaning.name
    return ""
