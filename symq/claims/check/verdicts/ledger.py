"""The numbers that a worked example has given so far, and what follows from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Expr

from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import NoMeaning, NoValue, compiled, is_close
from symq.claims.check.reading.names import NameAt
from symq.claims.check.reading.readings import Reading, ReadingEvaluator
from symq.claims.check.reading.samples import SampledQueue, SamplePoint
from symq.claims.check.verdicts.figures import Figure, spread_of
from symq.symbols import quantity

# Parameters that say the same thing, so that a new value of one replaces those of the others.
_SAME = ({"lam", "EA"}, {"mu", "ES"}, {"rho", "a"}, {"Cs", "Cs2", "std_S", "var_S", "ES2"}, {"K", "room"})
LOADS = _SAME[2]
COUNTS = ("c", "K", "N", "n", "k")


@dataclass(eq=False)
class Entry:
    """A value that the text gives to a name. `parameter` is the parameter that the name is, if it is one.

    It `is_result` if it follows from other values, and `is_passed` if it was also found to be right. It is `doubted`
    if it, or the formula that it comes from, was not. It `is_uncertain` if it is the second of two values
    given together, or if it is not clear which parameter it is.
    """

    key: str
    figure: Figure
    line: int
    parameter: str = ""
    is_result: bool = False
    doubted: bool = False
    is_passed: bool = False
    is_uncertain: bool = False

    @property
    def time_power(self) -> int:
        """The power of time in its unit, if it is a parameter: -1 for a rate."""
        entry = quantity(self.parameter)
        return entry.time if entry else 0


@dataclass(frozen=True)
class WorkedValue:
    """A value that follows from some entries."""

    figure: Figure
    sources: tuple[Entry, ...]


class _Sources(dict[str, float]):
    """Values by name, which remembers those that were asked for."""

    def __init__(self) -> None:
        super().__init__()
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> float:
        self.asked.add(name)
        return super().__getitem__(name)


class _LedgerEvaluator(ReadingEvaluator):
    """Gives each name the value in `written`, or else the one that its meaning has at the point."""

    patience = 900

    def __init__(self, reading: Reading, equation: Equation, point: SamplePoint, written: Mapping[str, float]) -> None:
        super().__init__(reading, equation, point, point.given.get("n"))
        self.written = written

    def named(self, key: str, indices: Sequence[float]) -> float:
        return self.written[key] if key in self.written else super().named(key, indices)

    def function(self, node: Expr) -> float:
        """A name such as P_K takes the value written for it, or for P_5 if K is 5."""
        if isinstance(node, NameAt) and not any(index in self.bound for index in node.args[1:]):
            key = node.exact or ""
            if key not in self.written and len(node.args) == 2:
                key = node.family.replace("#", f"{compiled(node.args[1])(self):g}")
            if key in self.written:
                return self.written[key]
        return super().function(node)


class Ledger:
    """The latest value of each name, in the order in which they were given."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}

    def add(self, entry: Entry) -> None:
        """Enter a value. If it changes a parameter, the results that were worked out from the old one are dropped."""
        if entry.parameter and not entry.is_result:
            same = next((group for group in _SAME if entry.parameter in group), {entry.parameter})
            rivals = [old for old in self.entries.values() if old.parameter in same]
            is_same = any(old.parameter == entry.parameter and old.figure.value == entry.figure.value for old in rivals)
            if rivals and not is_same and entry.parameter not in ("n", "t"):
                self.forget(*same)
        self.entries.pop(entry.key, None)
        self.entries[entry.key] = entry

    def forget(self, *parameters: str) -> None:
        """Drop the values of some parameters, and all results."""
        self.entries = {
            key: entry
            for key, entry in self.entries.items()
            if entry.parameter not in parameters and not _is_derived(entry)
        }

    def withdraw(self, key: str) -> None:
        """Drop the value of a name, and if it is a parameter, all that was worked out from it."""
        entry = self.entries.pop(key, None)
        if entry and entry.parameter:
            self.forget(entry.parameter)

    def parameter(self, name: str) -> Entry | None:
        """The latest entry for a parameter."""
        return next((entry for entry in reversed(self.entries.values()) if entry.parameter == name), None)

    def is_unused(self, parameter: str) -> bool:
        """Whether a parameter has a value, and no result has been entered since."""
        entries = list(self.entries.values())
        entry = self.parameter(parameter)
        return entry is not None and all(
            later.parameter and not later.is_result for later in entries[entries.index(entry) :]
        )

    def special_case(self) -> dict[str, float]:
        """The counts that are given, and a load of exactly 1: a formula in symbols may take these for granted."""
        found = {name: entry.figure.value for name in (*COUNTS, "rho") if (entry := self.parameter(name))}
        return {
            name: value
            for name, value in found.items()
            if value.is_integer() and (value == 1 if name == "rho" else 0 <= value <= 200)
        }

    def _parameters(self) -> dict[str, Entry]:
        """The entries that fix the queue. One that was worked out from others, and so rounded, gives way to them."""
        chosen: dict[str, Entry] = {}
        latest_first = list(self.entries.values())[::-1]
        for entry in sorted(latest_first, key=lambda entry: entry.is_result):
            same = next((group for group in _SAME if entry.parameter in group), {entry.parameter})
            if entry.parameter and chosen.keys().isdisjoint(same):
                chosen[entry.parameter] = entry
        if all(not chosen.keys().isdisjoint(rates) for rates in _SAME[:2]):
            chosen = {name: entry for name, entry in chosen.items() if name not in LOADS}
        return chosen

    def evaluate(self, expr: Expr, reading: Reading, equation: Equation, as_written: bool) -> Iterator[WorkedValue]:
        """The value of an expression from the parameters; `as_written`, each name takes the text's own value first.

        Where the units of time differ, it is worked out with them converted and as they stand. Where the text has
        rounded the load, it is worked out from that too.
        """
        given = self._parameters()
        units = {entry.figure.seconds for entry in given.values() if entry.time_power}
        must_convert = len(units) > 1 and None not in units
        ways = [(given, True), (given, False)] if must_convert else [(given, False)]
        if (load := self.parameter("rho") or self.parameter("a")) and load.figure.digit and "lam" in given:
            as_printed = replace(load, figure=replace(load.figure, digit=0.0))
            others = {name: entry for name, entry in given.items() if name != "lam"}
            ways.append((others | {load.parameter: as_printed}, False))
        for parameters, converts in ways:
            try:
                outcome = self._outcome(expr, reading, equation, parameters, as_written, converts)
            except NoValue:
                continue
            if outcome.sources:
                yield outcome

    def _outcome(
        self,
        expr: Expr,
        reading: Reading,
        equation: Equation,
        parameters: Mapping[str, Entry],
        as_written: bool,
        converts: bool,
    ) -> WorkedValue:
        """One value of an expression, with the entries that it used and the spread that their rounding gives it."""
        sources: dict[Entry, None] = {}
        own = {key: entry for key, entry in self.entries.items() if as_written and key != equation.head_key}
        has_scale = any(name in parameters for name in ("lam", "EA", "mu", "ES")) or reading.queue.members

        def evaluate(moved: object, shift: float, scale: float = 1.0) -> float:
            def value(entry: Entry) -> float:
                number = entry.figure.value + (shift if entry is moved else 0)
                return number * (entry.figure.seconds or 1) ** entry.time_power if converts else number

            given, written = _Sources(), _Sources()
            given.update({name: value(entry) for name, entry in parameters.items()})
            written.update({key: value(entry) for key, entry in own.items()})
            given.update({} if has_scale else {"mu": scale})
            result = _LedgerEvaluator(reading, equation, _point(reading.queue, given), written)(expr)
            sources.update(dict.fromkeys(parameters[name] for name in sorted(given.asked & parameters.keys())))
            sources.update(dict.fromkeys(own[key] for key in sorted(written.asked)))
            return result

        value = evaluate(None, 0.0)
        if not has_scale and not is_close(value, evaluate(None, 0.0, 2.0)):
            raise NoMeaning("mu")  # only the load is given, and this depends on the unit of time
        roundings = [(entry, entry.figure.rounding) for entry in sources if entry.is_result or entry.figure.is_long]
        return WorkedValue(spread_of(evaluate, roundings), tuple(sources))


def _is_derived(entry: Entry) -> bool:
    """Whether an entry goes out of date when a parameter changes. A rate that was worked out does not."""
    return entry.is_result and entry.parameter not in _SAME[0] | _SAME[1] or entry.parameter in LOADS


def _point(queue: SampledQueue, given: dict[str, float]) -> SamplePoint:
    """A queue at the values given. The rest are those that its name fixes, as M/M/2 does c."""
    for parameter, value in queue.model.fixed:
        given.setdefault(parameter.name, float(value))
    if "c" not in queue.parameters:
        given["c"] = 1.0
    if "room" in given and "c" in given:
        given.setdefault("K", given["room"] + given["c"])
    if queue.members and queue.alike and "mu" in given:
        for member in range(1, queue.members + 1):
            given.update({f"ES_{member}": 1 / given["mu"], f"ES2_{member}": 2 / given["mu"] ** 2})
    return SamplePoint(queue, given, {})
