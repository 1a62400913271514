"""Working out an expression from the numbers that an example has given."""

from collections import UserDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Expr

from symq.claims.check.examples.figures import Figure, spread_of
from symq.claims.check.examples.ledger import ARRIVALS, SERVICE, Case, Entry
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.floats import NoMeaning, compiled, is_close
from symq.claims.check.reading.names import NameAt
from symq.claims.check.reading.readings import Reading, ReadingEvaluator
from symq.claims.check.reading.samples import SampledQueue, SamplePoint


@dataclass(frozen=True)
class WorkedValue:
    """A value that follows from some entries. Its figure has a unit of time only if all their units are known."""

    figure: Figure
    sources: tuple[Entry, ...]

    @property
    def doubted_source(self) -> Entry | None:
        """One of its sources that seems to be wrong, if any does."""
        return next((source for source in self.sources if source.standing == "doubted"), None)


class _Watched(UserDict[str, float]):
    """Values by name, which remembers those that were asked for."""

    def __init__(self, values: Mapping[str, float]) -> None:
        super().__init__(values)
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> float:
        self.asked.add(name)
        return super().__getitem__(name)


class _ExampleEvaluator(ReadingEvaluator):
    """Gives each name the value in `written`, or else the one that its meaning has at the point."""

    patience = 900

    def __init__(self, reading: Reading, equation: Equation, given: _Watched, written: _Watched) -> None:
        super().__init__(reading, equation, _point(reading.queue, given), given.data.get("n"))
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


def common_unit(case: Case, wanted: float | None) -> float | None:
    """The unit of time to work in, in seconds: the `wanted` one, or else that of a rate. None if a unit is missing."""
    timed = sorted((entry for entry in case.values() if entry.time_power), key=lambda entry: entry.time_power)
    units = [entry.figure.seconds for entry in timed if entry.parameter != "t" or entry.figure.seconds]
    return wanted or units[0] if units and all(units) else None


def work_out(
    expr: Expr, reading: Reading, equation: Equation, case: Case, written: Mapping[str, Entry], unit: float | None
) -> WorkedValue:
    """The value of an expression, with the entries that it used and the spread that their rounding gives it.

    A name takes its value in `written`, or else follows from the parameters in `case`. Times and rates are converted to
    `unit`, if there is one. It raises `NoValue` if the entries are not enough.
    """
    fixed = {(parameter.name, float(value)) for parameter, value in reading.queue.model.fixed}
    case = {name: entry for name, entry in case.items() if (name, entry.figure.value) not in fixed}
    sources: dict[Entry, None] = {}
    has_rate = bool(case.keys() & (ARRIVALS | SERVICE) or reading.queue.members)

    def evaluate(moved: object, shift: float, stand_in_rate: float = 1.0) -> float:
        def value(entry: Entry) -> float:
            number, seconds = entry.figure.value + (shift if entry is moved else 0), entry.figure.seconds
            return number * (seconds / unit) ** entry.time_power if unit and seconds else number

        given = _Watched({name: value(entry) for name, entry in case.items()})
        values = _Watched({key: value(entry) for key, entry in written.items()})
        if not has_rate:
            given["mu"] = stand_in_rate
        result = _ExampleEvaluator(reading, equation, given, values)(expr)
        asked = given.asked | ({"room"} if "K" in given.asked else set())
        sources.update(dict.fromkeys(case[name] for name in sorted(asked & case.keys())))
        sources.update(dict.fromkeys(written[key] for key in sorted(values.asked)))
        return result

    value = evaluate(None, 0.0)
    if not has_rate and not is_close(value, evaluate(None, 0.0, stand_in_rate=2.0)):
        raise NoMeaning("mu")  # only the load is given, and this depends on the unit of time
    roundings = [(entry, entry.rounding) for entry in sources]
    return WorkedValue(replace(spread_of(value, evaluate, roundings), seconds=unit), tuple(sources))


def _point(queue: SampledQueue, given: _Watched) -> SamplePoint:
    """A queue at the values given. The rest are those that its name fixes, as M/M/2 does c."""
    for parameter, value in queue.model.fixed:
        if parameter.name not in given:
            given[parameter.name] = float(value)
    if "c" not in queue.parameters:
        given["c"] = 1.0
    if "room" in given and "c" in given and "K" not in given:
        given["K"] = given.data["room"] + given.data["c"]
    if queue.members and queue.alike and "mu" in given:
        for member in range(1, queue.members + 1):
            given.update({f"ES_{member}": 1 / given["mu"], f"ES2_{member}": 2 / given["mu"] ** 2})
    return SamplePoint(queue, given, {})
