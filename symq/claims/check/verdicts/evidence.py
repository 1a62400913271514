"""What a verdict on a link rests on: the queue and the meanings, each with its grade and its lines."""

import re
from dataclasses import dataclass, replace

from sympy import Max, Min, S, Sum

from symq.algebra.precision import cached_property
from symq.claims.check.context.mentions import KENDALL, tidied
from symq.claims.check.reading.candidates import named_queues, queues_for
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import CALCULUS
from symq.claims.check.reading.interpretation import Interpretation, is_worth_searching, links_of, size
from symq.claims.check.reading.names import NameAt, is_name
from symq.claims.check.reading.options import UNLIKELY
from symq.claims.check.reading.readings import GRADES, Grade, Link
from symq.claims.check.reading.samples import OfMember, sampled, std_S
from symq.claims.check.report.findings import Ground
from symq.claims.check.verdicts.diagnosis import fits_no_queue
from symq.claims.check.verdicts.judgements import has_measure, measure_named, spelling, what_it_means
from symq.claims.check.verdicts.witnesses import Company, Witnesses, says_little
from symq.parse.table import argument_of
from symq.symbols import ES2, Ca, Cs, K, N, c, n, p, s, t, z

_FREE = frozenset((n, t, z, s, p))
_SPECIAL = (c, K, N, ES2, Cs, Ca, std_S, OfMember)  # what M/M/1 has no use for


@dataclass(frozen=True)
class LinkEvidence:
    """A link under an interpretation. `witnesses` are those of its whole document."""

    link: Link
    settled: Interpretation
    witnesses: Witnesses

    @property
    def equation(self) -> Equation:
        """The equation that the link is in."""
        return self.link.equation

    @property
    def place(self) -> int:
        """The place of the link's right side in its equation."""
        return self.equation.sides.index(self.link.right)

    @cached_property
    def measure(self) -> str | None:
        """The measure that the equation's left side is."""
        return measure_named(self.settled.head_meaning(self.equation))

    @cached_property
    def head_key(self) -> str:
        """The key of the link's left side, if that is the name which the equation is for."""
        return self.settled.reading().key_for(self.link.left) if self.link.left == self.equation.head else ""

    @cached_property
    def names(self) -> dict[str, Ground]:
        """How the meaning of each name is known, by key."""
        used = self.settled.reading().keys_used(self.equation, self.link.left, self.link.right)
        return {key: self.settled.ground_for(key, self.equation) for key in sorted(used & self.settled.chosen.keys())}

    @cached_property
    def company(self) -> Company:
        """What the formulas around say of the queue."""
        return self.witnesses.around(self.equation, self.settled.queue)

    @cached_property
    def queue(self) -> Ground:
        """How it is known which queue the link is about. One that the words only describe needs fewer witnesses."""
        stretch, queue = self.equation.statement.stretch, self.settled.queue
        text = f"the queue is {queue.name}"
        if queue.name == "poisson" and not self.equation.cues.isdisjoint({"exponential", "poisson"}):
            return Ground("the times are exponential", "stated", (self.equation.statement.place().line,))
        if queue in named_queues(stretch) or self.is_particular:
            return Ground(text, "stated", (stretch.line,) if stretch.line else ())
        is_described = queue in queues_for(stretch)
        if len(self.company.lines) >= (1 if is_described else 2):
            line = self.equation.statement.place().line
            nearest = sorted(set(self.company.lines), key=lambda other: abs(other - line))[:3]
            return Ground(text, "witnessed", tuple(sorted(nearest)))
        return Ground(text, "conventional" if is_described else "guessed")

    @cached_property
    def grounds(self) -> tuple[Ground, ...]:
        """The queue, the left side, and each other name that could have meant something else."""
        grounds = [self.queue]
        for key, ground in self.names.items():
            if len(self.settled.options[key]) > 1 or ground.grade == "guessed" or key == self.head_key:
                text = what_it_means(spelling(self.equation, key), self.settled.chosen[key].meaning)
                grounds.append(replace(ground, text=text))
        return tuple(grounds)

    @property
    def head_grade(self) -> Grade:
        """How well the left side's meaning is known."""
        return self.names[self.head_key].grade if self.head_key in self.names else "conventional"

    @property
    def names_grade(self) -> Grade:
        """How well the least certain of the other names is known.

        A free variable that only one side has must be some quantity that symq does not know.
        """
        reading = self.settled.reading()
        left, right = (
            {
                key
                for key in reading.keys_used(self.equation, side) - {self.head_key}
                if reading.meanings.get(key) in _FREE
            }
            for side in (self.link.left, self.link.right)
        )
        argument = argument_of(reading.meanings.get(self.head_key, S.Zero))  # the t of a left side such as "the cdf"
        arguments = {key for key in right if reading.meanings[key] == argument}
        if self.head_key and left != right - arguments:
            return "guessed"
        others = self.names.keys() - arguments - {self.head_key}
        return max((self.names[key].grade for key in others), key=GRADES.index, default="stated")

    def has_measure(self, but_for_head: bool = False) -> bool:
        """Whether some name of the link is a measure."""
        keys = self.names.keys() - ({self.head_key} if but_for_head else set())
        return any(has_measure(self.settled.chosen[key].meaning) for key in keys)

    @property
    def is_against_words(self) -> bool:
        """Whether the left side's meaning is guessed from its formula alone, though the text gives it another."""
        head = self.settled.chosen.get(self.head_key)
        if head is None or head.grade != "guessed" or head.weight > UNLIKELY:
            return False
        glosses = self.settled.options.glossary.in_force(self.head_key, self.equation.statement.index)
        return any(head.meaning not in gloss.sense.meanings for gloss in glosses)

    @property
    def is_claim(self) -> bool:
        """Whether the link asserts something, rather than giving a parameter, another name or a condition."""
        link, head = self.link, self.settled.chosen.get(self.head_key)
        if is_name(link.left) and is_name(link.right) and link.relation == "=" and not (head and head.is_set_by_user):
            return False
        if link.relation != "=":
            return self.has_measure()
        if self.head_key:
            return head is not None and has_measure(head.meaning)
        return self.equation.head is not None or link.left.has(Sum, *CALCULUS) or self.has_measure()

    @property
    def is_in_chain(self) -> bool:
        """Whether the left side is equal to some other formula of the same chain."""
        others = (other for other in links_of(self.equation) if other.left == self.link.left)
        return any(
            other.right != self.link.right
            and size(other.right) > 1
            and is_worth_searching(other)
            and self.settled.compare(other).holds
            for other in others
        )

    @property
    def has_any_queue(self) -> bool:
        """Whether any word or any other formula speaks for the queue."""
        return self.queue.grade != "guessed" or self.company.has_witness

    @cached_property
    def is_particular(self) -> bool:
        """Whether it gives a measure in the special symbols of a queue that the text named, and has kept to since.

        Texts often go on from M/M/1 to a queue of their own, but seldom while they use the c and K of M/M/c/K.
        """
        stretch, queue = self.equation.statement.stretch, self.settled.queue
        is_named = queue in named_queues(stretch) or any(queue in sampled(model) for model in stretch.sole)
        meanings = (self.settled.chosen[key].meaning for key in self.names)
        is_special = any(meaning.has(*_SPECIAL) for meaning in meanings)
        return is_named and is_special and self.measure is not None and self.company.is_undisturbed

    @property
    def is_on_sheet(self) -> bool:
        """Whether it stands under its queue's name as on a formula sheet, with no words before it but a usual label."""
        statement = self.equation.statement
        *named, lead = KENDALL.split(tidied(self.company.lead))
        is_plain = says_little(lead, 0) and not re.search(r"\d", lead)
        is_under_name = self.queue.grade == "stated" and bool(statement.stretch.titled or named)
        return is_under_name and is_plain and self.measure is not None and self.company.is_undisturbed

    @property
    def is_impossible(self) -> bool:
        """Whether no queue could have this formula for its measure: it can be negative, or it has the wrong unit."""
        is_stated = self.queue.grade == "stated" and self.head_grade != "guessed"
        gives_measure = self.measure is not None and self.link.left == self.equation.head
        return is_stated and gives_measure and fits_no_queue(self.link, self.settled.reading())

    @property
    def is_repeated(self) -> bool:
        """Whether the stretch has a right formula for the same name."""
        others = (other for other in self.settled.witnesses if other is not self.equation)
        return self.equation.head is not None and any(other.head == self.equation.head for other in others)

    @property
    def may_be_variation(self) -> bool:
        """Whether the text speaks of a queue that the library lacks, or it may be a balance equation of such a one."""
        left = self.link.left
        is_balance = self.equation.head is None and left.has(NameAt) and not left.has(Sum) and self.link.relation == "="
        return is_balance or bool(self.equation.statement.stretch.variation)

    @property
    def may_be_other_quantity(self) -> bool:
        """Whether it may be the wait of those who wait, the state that arrivals find, a random variable or the like."""
        equation = self.equation
        has_odd_label = equation.label and not equation.label.meanings and not isinstance(equation.head, NameAt)
        is_poisson = not re.match("[GDEH].*/", self.settled.queue.name)
        may_be_at_arrivals = not is_poisson and self.measure in ("p0", "p_n", "tail_L", "cdf_L")
        is_random = self.link.relation == "=" and self.link.right.has(Max, Min) and self.has_measure(but_for_head=True)
        is_qualified = has_odd_label or not equation.cues.isdisjoint({"conditioned", "particular"})
        is_qualified = is_qualified or equation.cues >= {"little", "effective"}  # the law, before it is adapted
        return is_qualified or may_be_at_arrivals or is_random
