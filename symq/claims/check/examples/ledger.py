"""The numbers that a worked example has given so far."""

import re
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from symq.claims.check.context.units import time_unit
from symq.claims.check.examples.figures import Figure, fit
from symq.claims.check.reading.equations import IN_WORDS
from symq.symbols import quantity

# Parameters that say the same thing, so that a new value of one replaces those of the others.
ARRIVALS, SERVICE, LOADS = {"lam", "EA"}, {"mu", "ES"}, {"rho", "a"}
_ALIKE = (
    ARRIVALS,
    SERVICE,
    LOADS,
    {"Cs", "Cs2", "std_S", "var_S", "ES2"},
    {"Ca", "Ca2", "std_A", "var_A"},
    {"K", "room"},
)
_MISTAKEN_FOR = {"rho": "a", "K": "room", "room": "K"}  # what a parameter may really be
_MEAN_TIMES = {"lam": "EA", "mu": "ES"}
_COUNTS = ("c", "K", "N", "n", "k")
MAX_CASES = 3  # earlier sets of parameters that are kept

Standing = Literal["unchecked", "passed", "doubted", "ambiguous"]


@dataclass(eq=False)
class Entry:
    """A value that the text gives to a name. `parameter` or `measure` says what the name is, if that is known.

    It `is_result` if it follows from other values. It is "doubted" if it, or what it comes from, seems to be wrong. It
    is "ambiguous" if it is the second of two values that are given together.
    """

    key: str
    figure: Figure
    line: int
    parameter: str = ""
    measure: str | None = None
    is_result: bool = False
    standing: Standing = "unchecked"
    is_unrounded: bool = False  # a result that is printed with all its digits

    @property
    def time_power(self) -> int:
        """The power of time in its unit: -1 for a rate."""
        if found := quantity(self.parameter or self.measure or ""):
            return found.time
        unit = time_unit(self.figure.unit)
        return 0 if unit is None else -1 if unit.is_rate else 1

    @property
    def rounding(self) -> float:
        """How far from the true value it may be. Data of one or two digits are taken to be exact."""
        if self.is_unrounded:
            return 0.0
        return self.figure.rounding if self.is_result or self.figure.is_long else self.figure.spread

    @property
    def is_datum(self) -> bool:
        """Whether it is a parameter that the text gives, and does not work out from others."""
        return bool(self.parameter) and not self.is_result

    @property
    def is_unexplained(self) -> bool:
        """Whether the text gives it to a symbol that is neither a parameter of the queue nor a measure."""
        has_symbol = bool(self.key) and not self.key.startswith(IN_WORDS)
        return has_symbol and not (self.parameter or self.measure or self.is_result)

    @property
    def is_derived(self) -> bool:
        """Whether it goes out of date when a parameter changes. A rate that was worked out does not."""
        return self.parameter == "rho" or self.is_result and self.parameter not in ARRIVALS | SERVICE

    def as_exact(self) -> "Entry":
        """The entry with its number taken just as it is printed."""
        return replace(self, figure=replace(self.figure, spread=0.0, digit=0.0))


Case = Mapping[str, Entry]  # the entries that fix a queue, by parameter


def _alike(parameter: str) -> set[str]:
    return next((group for group in _ALIKE if parameter in group), {parameter})


class Ledger:
    """`entries` has the latest value of each name, in the order given. `passed` has all the results that were right.

    `unused` has the data that were given since the last result.
    """

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.passed: list[Entry] = []
        self.unused: set[Entry] = set()
        self._earlier_cases: deque[Case] = deque(maxlen=MAX_CASES)

    def add(self, entry: Entry) -> None:
        """Enter a value. If it changes a parameter, the results that were worked out from the old one are dropped."""
        if self._changes_parameter(entry):
            self.forget(*_alike(entry.parameter))
        self.entries.pop(entry.key, None)
        self.entries[entry.key] = entry
        self.unused = self.unused | {entry} if entry.is_datum else set()
        if entry.standing == "passed":
            self.passed.append(entry)

    def begin_example(self) -> None:
        """Drop every value. The last parameters are kept among the earlier cases, since the next may build on them."""
        self.forget()
        self.entries, self.passed = {}, []

    def _changes_parameter(self, entry: Entry) -> bool:
        """Whether an entry is new data in place of old. The index of a state, or a time to wait, changes no queue."""
        if not entry.is_datum or entry.parameter in ("n", "t"):
            return False
        rivals = [old for old in self.entries.values() if old.parameter in _alike(entry.parameter)]
        is_repeated = any(old.parameter == entry.parameter and old.figure.value == entry.figure.value for old in rivals)
        return bool(rivals) and not is_repeated

    def forget(self, *parameters: str) -> None:
        """Drop the values of some parameters, and the results. That of one of several queues, such as W_A, stays."""
        case = self.case()
        if len(case) > 1 and not any(case.items() <= earlier.items() for earlier in self._earlier_cases):
            self._earlier_cases.appendleft(case)
        dropped = {*parameters, *(LOADS if (ARRIVALS | SERVICE).intersection(parameters) else ())}
        self.entries = {
            key: entry
            for key, entry in self.entries.items()
            if entry.parameter not in dropped and (not entry.is_derived or self._is_of_one_queue(entry))
        }

    def _is_of_one_queue(self, entry: Entry) -> bool:
        """Whether a result has the tag of one of several queues. The B of p_B is no tag where B has a value."""
        return is_tagged(entry.key) and not entry.parameter and entry.key[-1] not in self.entries

    def withdraw(self, key: str) -> None:
        """Drop the value of a name, and if it is a parameter, all that was worked out from it."""
        entry = self.entries.pop(key, None)
        if entry and entry.parameter:
            self.forget(entry.parameter)

    def parameter(self, name: str) -> Entry | None:
        """The latest entry for a parameter."""
        return next((entry for entry in reversed(self.entries.values()) if entry.parameter == name), None)

    def right_value_like(self, entry: Entry) -> Entry | None:
        """An earlier result that was right, and has the same name or measure and the same value as an entry."""
        for earlier in reversed(self.passed):
            is_same_name = earlier.key == entry.key or entry.measure and earlier.measure == entry.measure
            if is_same_name and fit(earlier.figure.in_unit_of(entry.figure), entry.figure) == "exact":
                return earlier
        return None

    def repeats_given_value(self, entry: Entry) -> bool:
        """Whether an entry's name already has this value, and nothing was found for or against it."""
        earlier = self.entries.get(entry.key)
        return earlier is not None and earlier.standing == "unchecked" and earlier.figure.value == entry.figure.value

    def special_case(self) -> dict[str, float]:
        """The counts that are given, and a load or service rate of 1, which a formula may take for granted."""
        found = {name: entry.figure.value for name in (*_COUNTS, "rho", "mu") if (entry := self.parameter(name))}
        return {
            name: value
            for name, value in found.items()
            if value.is_integer() and (value == 1 if name in ("rho", "mu") else 0 <= value <= 200)
        }

    def case(self) -> Case:
        """The parameters in force. One that was worked out from others, and so rounded, gives way to them."""
        chosen: dict[str, Entry] = {}
        latest_first = list(self.entries.values())[::-1]
        for entry in sorted(latest_first, key=lambda entry: entry.is_result):
            if entry.parameter and chosen.keys().isdisjoint(_alike(entry.parameter)):
                chosen[entry.parameter] = entry
        has_both_rates = chosen.keys() & ARRIVALS and chosen.keys() & SERVICE
        implied = {name.replace("lam_", "rho_") for name in chosen if name.startswith("lam_")}
        implied |= LOADS if has_both_rates else set()
        return {name: entry for name, entry in chosen.items() if name not in implied}

    def case_at_printed_load(self) -> Case | None:
        """The parameters in force, but with the load as the text has rounded it, in place of the arrival rate."""
        case, load = self.case(), self.parameter("rho") or self.parameter("a")
        if not load or load.standing != "passed" or not load.figure.digit or "lam" not in case:
            return None
        others = {name: entry for name, entry in case.items() if name != "lam"}
        return others | {load.parameter: load.as_exact()}

    def other_cases(self, key: str) -> list[Case]:
        """Other data that a name's value may be for: λ_2 for L_2, the data read in another way, or an earlier case."""
        distinct = {_values(case): case for case in self._cases_for(key)}
        distinct.pop(_values(self.case()), None)
        return [{name: entry.as_exact() for name, entry in case.items()} for case in distinct.values()]

    def _cases_for(self, key: str) -> Iterator[Case]:
        tag = key.rstrip(")")[-1:]
        tagged = {name: self.entries.get(stem + tag) for name, stem in (("lam", "lambda"), ("mu", "mu"), ("c", "c"))}
        own = [replace(entry, parameter=name) for name, entry in tagged.items() if entry]
        if own and is_tagged(key):
            yield _with(self.case(), own)
        yield from _misreadings(self.case())
        data = [entry for entry in self.entries.values() if entry.is_datum]
        for earlier in self._earlier_cases:
            yield earlier
            yield _with(earlier, data[-1:])  # each of several changes may start from the same case
            if earlier.keys() - self.case().keys():
                yield _with(earlier, data)
            if load := self.parameter("rho"):  # a new load may come from faster service, at the old arrival rate
                yield {name: entry for name, entry in _with(earlier, [load]).items() if name not in SERVICE}


def _values(case: Case) -> frozenset[tuple[str, float]]:
    return frozenset((name, entry.figure.value) for name, entry in case.items())


def _with(case: Case, entries: Sequence[Entry]) -> Case:
    """A case with other values for some of its parameters."""
    replaced = {name for entry in entries for name in _alike(entry.parameter)}
    kept = {name: entry for name, entry in case.items() if name not in replaced}
    return kept | {entry.parameter: entry for entry in entries}


def _misreadings(case: Case) -> Iterator[Case]:
    """What the data would be if a symbol had a less usual meaning: μ as the rate of all the servers, say."""
    for name, other in _MISTAKEN_FOR.items():
        if name in case:
            yield _with(case, [replace(case[name], parameter=other)])
    units = {name: time_unit(case[name].figure.unit) for name in _MEAN_TIMES if name in case}
    if times := [name for name, unit in units.items() if unit and not unit.is_rate]:  # as in "μ = 4 minutes"
        yield _with(case, [replace(case[name], parameter=_MEAN_TIMES[name]) for name in times])
    if {"mu", "c"} <= case.keys() and case["c"].figure.value > 1:
        yield _with(case, [replace(case["mu"], figure=case["mu"].figure.times(1 / case["c"].figure.value))])


def is_tagged(key: str) -> bool:
    """Whether a name ends in a number or a capital that tells one queue or state from another, as W_A and p_6 do."""
    return not key.startswith(IN_WORDS) and bool(re.search(r"\w[1-9A-D]\)?$", key))
