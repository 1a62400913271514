"""Which values of a worked example can still be trusted.

Prose can change an example's data in words that symq cannot follow. So a document is cut into passages wherever that
may happen. A value is trusted in the passage that gives it, and in any other where a result bears it out.
"""

import re
from collections import defaultdict

from symq.claims.check.context.mentions import without_model_names
from symq.claims.check.context.statements import Statement
from symq.claims.check.context.words import WORD, concepts, without_maths
from symq.claims.check.reading.samples import SampledQueue
from symq.claims.check.verdicts.ledger import Entry, Ledger, WorkedValue

QUIET_WORDS = 14  # more than this between two equations may tell of other data
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?![\d.]*\s?%|[.)]\s|\w)")


class Passage:
    """A run of equations with nothing between them that could change the data."""

    def __init__(self) -> None:
        self.trusted: set[Entry] = set()
        self.has_target = False  # whether it sets a measure's value, so that what follows solves for other data
        self.agreeing: defaultdict[str, list[int]] = defaultdict(list)  # lines whose values fit a queue, by its name

    def bear_out(self, outcome: WorkedValue, queue: SampledQueue | None, line: int) -> None:
        """Take note that the value on a line follows from some entries, and perhaps from a queue's measure."""
        self.trusted.update(outcome.sources)
        if queue:
            self.agreeing[queue.name].append(line)

    def trusts(self, outcome: WorkedValue) -> bool:
        """Whether all that a value was worked out from is trusted. Times with and without units need a witness."""
        has_unit = {entry.figure.seconds is not None for entry in outcome.sources if entry.time_power}
        if any(entry.is_uncertain for entry in outcome.sources):
            return False
        return self.trusted.issuperset(outcome.sources) and (len(has_unit) < 2 or bool(self.agreeing))


class Passages:
    """Follows a document, and keeps the ledger and the passage that are in force."""

    def __init__(self) -> None:
        self.ledger, self.current = Ledger(), Passage()
        self.is_measured = False  # whether the section speaks of simulation or measurement
        self._previous: Statement | None = None

    def enter(self, statement: Statement) -> None:
        """Move on to a statement."""
        previous, self._previous = self._previous or statement, statement
        prose = without_maths(without_model_names(statement.prose))
        if statement.example != previous.example:
            self.ledger = Ledger()
        if statement.scene != previous.scene:
            self.is_measured = False
        self.is_measured |= "simulated" in concepts(prose)
        if statement.stretch.named != previous.stretch.named:
            for name in {str(name) for model in statement.stretch.named[:1] for name, _ in model.fixed}:
                self.ledger.withdraw(getattr(self.ledger.parameter(name), "key", ""))
        titles = [{model.title for model in one.stretch.named} for one in (previous, statement)]
        is_other_queue = all(titles) and titles[0].isdisjoint(titles[1])
        if statement.scene != previous.scene or is_other_queue or not statement.in_words and self._may_change(prose):
            self.current = Passage()

    def _may_change(self, prose: str) -> bool:
        """Whether some prose is long, has a word such as "doubled", or has a number that is not in the ledger."""
        known = {f"{entry.figure.value:g}" for entry in self.ledger.entries.values()}
        is_long = len(WORD.findall(prose)) > QUIET_WORDS
        return is_long or "changed" in concepts(prose) or not known.issuperset(_NUMBER.findall(prose))
