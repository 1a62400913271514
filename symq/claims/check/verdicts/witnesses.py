"""What the formulas around one say of which queue it is about.

A formula that holds for a queue, and would not for most others, is a witness for that queue. But prose can turn to
another queue in words that symq cannot follow. So a witness counts for most if little is said between the two.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from symq.claims.check.context.mentions import without_model_names
from symq.claims.check.context.statements import Statement
from symq.claims.check.context.words import concepts, unknown_words, without_maths
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.interpretation import Interpretation
from symq.claims.check.reading.readings import Link
from symq.claims.check.reading.samples import SampledQueue
from symq.claims.check.reading.settling import Interpreter
from symq.claims.check.verdicts.diagnosis import near_miss

FEW_WORDS = 10  # beside the usual ones: enough to lead to the next formula, and too few to describe another queue
FEW_STATEMENTS = 10
_TURNING = frozenset({"supposing", "changed", "particular", "conditioned", "foreign"})  # concepts of words.toml


def says_little(prose: str, most: int) -> bool:
    """Whether some prose has no word such as "suppose", and at `most` so many that are not those of a usual label."""
    unknown = unknown_words(without_maths(without_model_names(prose)))
    count = sum(len(word) // 2 if word > "\u3040" else 1 for word in unknown)  # Chinese and Japanese have no spaces
    return count <= most and _TURNING.isdisjoint(concepts(prose))


class Testimony(NamedTuple):
    """Whether a formula that is particular to a queue holds for the one that its stretch is about."""

    link: Link
    settled: Interpretation
    holds: bool

    @property
    def statement(self) -> Statement:
        """The statement that the formula is in."""
        return self.link.equation.statement


@dataclass(frozen=True)
class Company:
    """What speaks for a queue, as far as the nearest witness for another on either side of a formula.

    `lines` are those of the witnesses in the same exercise, and `has_witness` counts the others too. The formula
    `follows` or `precedes` a witness if nothing between the two could change the queue. It `is_beside_failure` if such
    a neighbour fails too. It `is_undisturbed` if no word could have changed the queue since it was named.
    `lead` is the last prose before it, which may have led to other formulas first.
    """

    lines: tuple[int, ...]
    has_witness: bool
    follows: bool
    precedes: bool
    is_beside_failure: bool
    is_undisturbed: bool
    lead: str


class Witnesses:
    """The testimonies of one document, in order."""

    def __init__(
        self, statements: Sequence[Statement], readings: Sequence[Interpretation], interpreter: Interpreter
    ) -> None:
        self.statements, self.interpreter = statements, interpreter
        self.testimonies = [testimony for settled in readings for testimony in _testimonies(settled)]
        self._indices = [testimony.statement.index for testimony in self.testimonies]

    def around(self, equation: Equation, queue: SampledQueue) -> Company:
        """The company that an equation keeps, if it is about this queue."""
        statement = equation.statement
        before = self.testimonies[: bisect_left(self._indices, statement.index)][::-1]
        after = self.testimonies[bisect_right(self._indices, statement.index) :]
        last = before[0] if before and self._are_close(before[0].statement, statement) else None
        following = after[0] if after and self._are_close(statement, after[0].statement) else None
        witnesses = [*reversed(_for_queue(before, queue)), *_for_queue(after, queue)]
        return Company(
            lines=tuple(one.statement.place().line for one in witnesses if one.statement.example == statement.example),
            has_witness=bool(witnesses),
            follows=last in witnesses,
            precedes=following in witnesses,
            is_beside_failure=any(map(self._is_unexplained, filter(None, (last, following)))),
            is_undisturbed=self._is_undisturbed(statement),
            lead=self._lead(statement),
        )

    def _lead(self, statement: Statement) -> str:
        """The last words before a statement. An item of a list has only its own."""
        before = [statement] if statement.is_item else self.statements[statement.index :: -1]
        return next((one.prose for one in before if re.search(r"\w", one.prose)), "")

    def _is_unexplained(self, testimony: Testimony) -> bool:
        """Whether a formula fails as one for another queue would, and not for a slip of the pen or a special case."""
        if testimony.holds:
            return False
        miss = near_miss(testimony.link, testimony.settled, self.interpreter)
        return miss is None or miss.kind in ("factor", "queue")

    def _are_close(self, first: Statement, second: Statement) -> bool:
        """Whether so little is said between two statements that they must be about one queue."""
        if first.example != second.example or second.index - first.index > FEW_STATEMENTS:
            return False
        between = " ".join(one.prose for one in self.statements[first.index + 1 : second.index + 1] if not one.in_words)
        return says_little(between, FEW_WORDS)

    def _is_undisturbed(self, statement: Statement) -> bool:
        """Whether the text has had no word such as "suppose" or "now", nor a new exercise, since it named its queue.

        Such a word in an item of a list is about that item alone.
        """
        line = statement.stretch.line
        *since, first = takewhile(lambda one: one.stretch.line == line, self.statements[statement.index :: -1])
        said = (one.prose for one in since if one is statement or not one.is_item)
        return first.example == statement.example and all(_TURNING.isdisjoint(concepts(prose)) for prose in said)


def _testimonies(settled: Interpretation) -> Iterator[Testimony]:
    """The formulas of a stretch that are particular to its queue, and have a value."""
    for equation in settled.equations:
        links = [link for link in settled.links[equation] if settled.is_about_model(link)]
        results = {settled.compare(link).holds: link for link in reversed(links)}
        if True in results and equation in settled.witnesses:
            yield Testimony(results[True], settled, holds=True)
        elif False in results:
            yield Testimony(results[False], settled, holds=False)


def _for_queue(testimonies: Sequence[Testimony], queue: SampledQueue) -> list[Testimony]:
    """The witnesses for a queue, as far as the first for another."""
    witnesses = (testimony for testimony in testimonies if testimony.holds)
    return list(takewhile(lambda witness: witness.settled.queue.name == queue.name, witnesses))
