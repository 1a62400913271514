"""What a verdict on a link rests on: the queue and the meanings, each with its grade and its lines."""

import re
from dataclasses import dataclass, replace

from sympy import Sum

from symq.algebra.precision import cached_property
from symq.claims.check.reading.candidates import named_queues, queues_for
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import CALCULUS
from symq.claims.check.reading.interpretation import Interpretation, size
from symq.claims.check.reading.names import AuthorName, is_name
from symq.claims.check.reading.readings import GRADES, Grade, Link
from symq.claims.check.report.findings import Ground
from symq.claims.check.verdicts.judgements import has_measure, measure_named, spelling, what_it_means
from symq.symbols import n, p, s, t, z


@dataclass(frozen=True)
class LinkEvidence:
    """A link under an interpretation. `earlier_witnesses` are lines of earlier stretches that bear out its queue."""

    link: Link
    settled: Interpretation
    earlier_witnesses: tuple[int, ...] = ()

    @property
    def equation(self) -> Equation:
        """The equation that the link is in."""
        return self.link.equation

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
    def witnesses(self) -> tuple[int, ...]:
        """The lines of the other formulas that bear out the queue."""
        others = (other for other in self.settled.model_witnesses if other is not self.equation)
        return (*self.earlier_witnesses, *(other.statement.place().line for other in others))

    @cached_property
    def queue(self) -> Ground:
        """How it is known which queue the link is about. One that the words only describe needs fewer witnesses."""
        stretch, queue = self.equation.statement.stretch, self.settled.queue
        text = f"the queue is {queue.name}"
        if queue in named_queues(stretch):
            return Ground(text, "stated", (stretch.line,) if stretch.line else ())
        is_described = queue in queues_for(stretch)
        if len(self.witnesses) >= (1 if is_described else 2):
            return Ground(text, "witnessed", tuple(dict.fromkeys(self.witnesses))[-3:])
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

        A free variable that the left side lacks must be some quantity that symq does not know.
        """
        others = [key for key in self.names if key != self.head_key]
        has_variable = any(self.settled.chosen[key].meaning in (n, t, z, s, p) for key in others)
        if has_variable and isinstance(self.link.left, AuthorName):
            return "guessed"
        return max((self.names[key].grade for key in others), key=GRADES.index, default="stated")

    def has_measure(self, but_for_head: bool = False) -> bool:
        """Whether some name of the link is a measure."""
        keys = self.names.keys() - ({self.head_key} if but_for_head else set())
        return any(has_measure(self.settled.chosen[key].meaning) for key in keys)

    @property
    def is_against_words(self) -> bool:
        """Whether the left side's meaning is guessed from its formula alone, though the text gives it another."""
        head = self.settled.chosen.get(self.head_key)
        if head is None or head.grade != "guessed" or head.weight > -0.05:
            return False
        glosses = self.settled.options.glossary.in_force(self.head_key, self.equation.statement.index)
        return any(head.meaning not in gloss.sense.meanings for gloss in glosses)

    @property
    def is_claim(self) -> bool:
        """Whether the link asserts something, rather than giving a parameter, another name or a condition."""
        link, head = self.link, self.settled.chosen.get(self.head_key)
        if is_name(link.left) and is_name(link.right) and not (head and head.is_ordered):
            return False
        if self.head_key:
            return head is not None and has_measure(head.meaning)
        return self.equation.head is not None or link.left.has(Sum, *CALCULUS) or self.has_measure()

    @property
    def is_in_chain(self) -> bool:
        """Whether the left side is equal to some other formula of the same chain."""
        others = (other for other in self.settled.links[self.equation] if other.left == self.link.left)
        return any(
            other.right != self.link.right and size(other.right) > 1 and self.settled.compare(other).holds
            for other in others
        )

    @property
    def is_repeated(self) -> bool:
        """Whether the stretch has a right formula for the same name."""
        others = (other for other in self.settled.witnesses if other is not self.equation)
        return self.equation.head is not None and any(other.head == self.equation.head for other in others)

    @property
    def may_be_at_arrivals(self) -> bool:
        """Whether it is the chance of a state where arrivals are not Poisson, and so do not see the time average."""
        is_poisson = not re.match("[GDEH].*/", self.settled.queue.name)
        return not is_poisson and self.measure in ("p0", "p_n", "tail_L", "cdf_L")
