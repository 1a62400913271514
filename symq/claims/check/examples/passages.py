"""Which values of a worked example can still be trusted.

Prose can change an example's data in words that symq cannot follow. So a document is cut into passages wherever that
may happen. A value is trusted in the passage that gives it, and in any other where a result bears it out.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from symq.claims.check.context.mentions import without_model_names
from symq.claims.check.context.statements import Statement
from symq.claims.check.context.words import WORD, concepts, with_digits, without_maths
from symq.claims.check.examples.ledger import Entry, Ledger
from symq.claims.check.examples.working import WorkedValue

QUIET_WORDS = 14  # more than this between two equations may tell of other data
_NUMBERING = re.compile(r"(?im)^\s*\d+\.\s|\b(?:step|pass?o|étape|schritt|шаг|eq\.|equation|formula) \d+")
_NUMBER = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)?(?![\w)]|[.,]\d)")

Question = tuple[str, frozenset[Entry]]  # the key of a name, and the data in force


class Passage:
    """A run of equations with nothing between them that could change the data.

    `carried` are the values that were trusted before some prose which is long, but shows no sign of changing them.
    `agreeing` has the lines whose results fit a queue, by the queue's name. `answered` has each name whose right
    value is printed, with the data that it is right for.
    """

    def __init__(self, carried: Iterable[Entry] = ()) -> None:
        self.trusted: set[Entry] = set()
        self.carried = set(carried)
        self.agreeing: defaultdict[str, list[int]] = defaultdict(list)
        self.answered: set[Question] = set()
        self.has_data = False  # whether it gives a parameter of its own

    def bear_out(self, worked: WorkedValue) -> None:
        """Trust the values that a right result follows from. If one was carried over, so are the others that were."""
        if not self.carried.isdisjoint(worked.sources):
            self.trusted |= self.carried
        self.trusted.update(worked.sources)

    def trusts(self, worked: WorkedValue) -> bool:
        """Whether all that a value was worked out from is trusted. Times with and without units need a witness."""
        has_unit = {entry.figure.seconds is not None for entry in worked.sources if entry.time_power}
        if any(entry.standing == "ambiguous" for entry in worked.sources):
            return False
        return all(map(self._trusts, worked.sources)) and (len(has_unit) < 2 or bool(self.agreeing))

    def _trusts(self, entry: Entry) -> bool:
        """Whether a value is trusted, or the rate that was worked out from it is, as μ = 1/T_s stands for T_s."""
        rate = {"EA": "lam", "ES": "mu"}.get(entry.parameter)
        stand_ins = (one for one in self.trusted if one.parameter == rate and one.is_result and one.line >= entry.line)
        return entry in self.trusted or any(stand_ins)


class Passages:
    """Follows a document, and keeps the ledger and the passage that are in force."""

    def __init__(self) -> None:
        self.ledger, self.current = Ledger(), Passage()
        self.is_measured = False  # whether the section speaks of simulation or measurement
        self._previous: Statement | None = None

    def enter(self, statement: Statement) -> None:
        """Move on to a statement."""
        previous, self._previous = self._previous or statement, statement
        heard = previous.prose if previous.in_words and previous is not statement else ""
        prose = with_digits(without_maths(without_model_names(statement.prose.removeprefix(heard))))
        is_new_scene = statement.scene != previous.scene
        self.is_measured = self.is_measured and not is_new_scene or "simulated" in concepts(prose)
        if statement.example != previous.example:
            self.ledger.begin_example()
        if statement.stretch.named != previous.stretch.named:
            self._drop_fixed_counts(statement)
        if is_new_scene or _is_other_queue(previous, statement) or self._tells_of_change(prose, statement):
            self.cut()
        elif len(WORD.findall(prose)) > QUIET_WORDS:
            self.pause()

    def give(self, datum: Entry, is_sure: bool) -> None:
        """Take note of new data. It is ambiguous if it replaces a trusted value from which nothing was worked out."""
        earlier, passage = self.ledger.parameter(datum.parameter), self.current
        if earlier and earlier in passage.trusted & self.ledger.unused and earlier.figure.value != datum.figure.value:
            datum.standing = "ambiguous"
        if is_sure:
            passage.trusted.add(datum)
        passage.has_data = True

    def record(self, entry: Entry, statement: Statement) -> None:
        """Enter a value that has been judged. A number in a sentence that fits nothing may have been new data."""
        if entry.key:
            self.ledger.add(entry)
        if statement.in_words and not entry.parameter and entry.standing != "passed":
            self.pause()

    def pause(self) -> None:
        """Begin a passage that trusts the data of the last one again, as soon as a result bears out some of them."""
        self.current = Passage(carried=self.current.trusted | self.current.carried)

    def question(self, key: str) -> Question:
        """What a value of a name would answer here."""
        return key, frozenset(entry for entry in self.ledger.entries.values() if entry.is_datum)

    def cut(self) -> None:
        """Begin a passage in which nothing is trusted yet."""
        self.current = Passage()

    def _drop_fixed_counts(self, statement: Statement) -> None:
        """Drop the value of each parameter for which the name of the queue has another, as M/M/2 has for c."""
        for parameter, value in (pair for model in statement.stretch.named[:1] for pair in model.fixed):
            entry = self.ledger.parameter(str(parameter))
            if entry and entry.figure.value != float(value):
                self.ledger.withdraw(entry.key)

    def _tells_of_change(self, prose: str, statement: Statement) -> bool:
        """Whether some prose has a word such as "doubled", or a number that is no value of the ledger in any unit."""
        if "changed" in concepts(prose):
            return True
        numbers = {float(number.replace(",", ".")) for number in _NUMBER.findall(_NUMBERING.sub(" ", prose))}
        numbers -= set(map(float, re.findall(r"\d+", statement.sides[0].text)))  # as in "2 are present: P_2"
        for entry in self.ledger.entries.values() if numbers else ():
            scales = (1, 60, 1000) if entry.figure.seconds else (1, 100)
            numbers -= {float(f"{entry.figure.value * scale:.{digits}g}") for scale in scales for digits in (2, 3, 9)}
        return bool(numbers)


def _is_other_queue(previous: Statement, statement: Statement) -> bool:
    """Whether the text names queues for both statements, and none for both."""
    before, now = ({model.title for model in one.stretch.named} for one in (previous, statement))
    return bool(before and now) and before.isdisjoint(now)
