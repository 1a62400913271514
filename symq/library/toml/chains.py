"""Birth-death chains and Markov chains, as a file describes them. rules.py reads a chain that has a `start`."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from sympy import Integer, S

from symq.core.formula import Requirement
from symq.core.model import Model
from symq.derive.birth_death import BirthDeath
from symq.derive.markov import MarkovChain
from symq.derive.markov.table import IN_TIME
from symq.errors import InvalidModel, suggestion
from symq.library.toml.rules import FileRule, checked_rate
from symq.library.toml.section import FileTable
from symq.symbols import n

_COUNTS = {"customers": 0, "waiting": 0, "arrivals": -1}  # each with the power of time in its unit
_OPTIONAL = "customers waiting servers arrivals rewards assume description"


def birth_death(file: FileTable) -> Model:
    """The model of a file of kind "birth-death"."""
    file.allow("birth death", "capacity servers abandonment assume")
    capacity = file.count("capacity")
    return BirthDeath(
        birth=file.value("birth", -1, n=n),
        death=file.value("death", -1, n=n),
        capacity=None if capacity is S.Infinity else capacity,
        servers=file.count("servers", 1),
        abandonment=file.value("abandonment", -1),
        assume=file.relations("assume", {}),
    )


@dataclass(frozen=True, eq=False, repr=False)
class OneWayChain(MarkovChain):
    """A listed chain with a state that nothing enters or leaves, as a misspelt name would give it.

    It can be followed in time, but its steady state is refused with the message `objection`.
    """

    objection: str = ""

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        raise InvalidModel(self.objection)


def markov_chain(file: FileTable) -> Model:
    """The model of a file of kind "chain"."""
    file.allow("transitions", f"start sizes {_OPTIONAL}" if "start" in file else f"start {_OPTIONAL}")
    rewards = file.table("rewards")
    if misplaced := [key for key in rewards.content if key in (*_OPTIONAL.split(), "parameters")]:
        raise rewards.error(misplaced[0], "it stands among the rewards; move it above the first [table]")
    chain: dict[str, Any]
    if "start" in file:
        rule = FileRule(file)
        chain, read, sizes = {"rates": rule, "start": rule.start, "sizes": rule.sizes}, rule.reward, rule.size_symbols
    else:
        listed = ListedTransitions(file)
        chain, read, sizes = {"rates": listed.moves}, listed.reward, {}
        if objection := listed.objection():
            chain["objection"] = objection
    chain |= {key: read(file, key, time) for key, time in _COUNTS.items() if key in file}
    return (OneWayChain if "objection" in chain else MarkovChain)(
        **chain,
        servers=file.value("servers", **sizes),
        rewards={rewards.name(key, key): read(rewards, key, 0) for key in rewards.content},
        assume=file.relations("assume", sizes),
        description=file.text("description"),
        name=file.text("name") or file.file.path.stem,
        title=file.text("title"),
    )


def _state(section: FileTable, key: str, given: object) -> Hashable:
    """The state that a file names under this key: a name, a whole number, or a tuple of them.

    TOML's keys are always text, so "1" is read as 1, and "1,0" as (1, 0).
    """
    if isinstance(given, str):
        given = given.strip("()[] ").split(",")
    parts = given if isinstance(given, list) else [given]
    if not parts or not all(type(part) in (int, str) and str(part).strip() for part in parts):
        raise section.error(key, f"{str(given)[:40]!r} cannot be a state; use a name, a whole number or a list of them")
    texts = [" ".join(str(part).split()) for part in parts]
    found = tuple(int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text for text in texts)
    return found if len(found) > 1 else found[0]


def _looks_misspelt(state: Hashable, other: Hashable) -> bool:
    """Whether two names differ by a slip. Those that differ in a number, or of which one holds the other, do not."""
    one, two = (re.sub(r"[\W_]", "", str(name)).casefold() for name in (state, other))
    if one == two:
        return isinstance(state, str) and isinstance(other, str)
    is_distinct = re.findall(r"\d", one) != re.findall(r"\d", two) or one in two or two in one
    return not is_distinct and SequenceMatcher(None, one, two).ratio() >= 0.8


class ListedTransitions:
    """The transitions of a file that lists each with its `from`, `to` and `rate`."""

    def __init__(self, file: FileTable) -> None:
        self.moves = []
        self._entries: dict[tuple[str, Hashable], FileTable] = {}  # one that names each state as "from", and as "to"
        for entry in file.tables("transitions"):
            if "when" in entry or isinstance(entry.content.get("to"), dict):
                raise file.error(
                    "start", "a chain made by rules needs its first state; add it, as in start = { i = 0 }"
                )
            entry.allow("from to rate")
            source, target = (_state(entry, key, entry.content[key]) for key in ("from", "to"))
            self.moves.append((source, target, checked_rate(entry, entry.value("rate", -1))))
            if source == target:
                raise entry.error("to", f"it is {source} again, which changes nothing; correct it, or take it out")
            self._entries |= {("from", source): entry, ("to", target): entry}
        self._states = dict.fromkeys(state for _, state in self._entries)

    def objection(self) -> str:
        """The message with which to refuse the steady state if some state has no way in or no way out; else empty.

        If that state's name looks like a misspelling of another, the error is raised at once.
        """
        found = ""
        for (key, state), entry in self._entries.items():
            if ("to" if key == "from" else "from", state) in self._entries:
                continue
            problem = f"no transition {'enters' if key == 'from' else 'leaves'} {state}"
            for other in self._states:
                if other != state and _looks_misspelt(state, other):
                    raise entry.error(key, f"{problem}; did you mean {other}?", InvalidModel)
            found = found or str(entry.error(key, f"{problem}; add one, {IN_TIME}"))
        return found

    def reward(self, section: FileTable, key: str, time: int) -> Any:
        """A count or a reward: one value, an expression in n if the states are whole numbers, or a table by state."""
        if not isinstance(section.content[key], dict):
            are_numbers = all(isinstance(state, int) for state in self._states)
            value = section.function(key, ["n"] if are_numbers else [], time)
            return lambda state: value({"n": Integer(state)} if are_numbers else {})
        table, found = section.table(key), {}
        for name in table.content:
            state = _state(table, name, name)
            if state not in self._states or state in found:
                remedy = suggestion(name, map(str, self._states), "name each state of the transitions at most once")
                raise table.error(name, f"it is no further state of the chain; {remedy}", InvalidModel)
            found[state] = table.value(name, time)
        return found
