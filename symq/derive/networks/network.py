"""The measures that open and closed networks share: all that the operational laws say about their stations."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from sympy import Add, Basic, Eq, Expr, Max, Piecewise, S, Symbol

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.sources import LITTLE, OPERATIONAL_LAWS
from symq.derive.networks.description import DescribedNetwork
from symq.derive.networks.stations import MAX_CLASSES, MAX_STATIONS, ONLY_CLASS, class_numbers, symbol_of
from symq.symbols import quantity, symbol

X, R, L, D_sum, D_max = map(symbol, ("X", "R", "L", "D_sum", "D_max"))
X_max, R_min, knee, bottleneck = map(symbol, ("X_max", "R_min", "knee", "bottleneck"))

_NUMBERED_MEASURE = re.compile(r"([A-Z])_(\d+)(?:_(\d+))?", re.ASCII)
_OF_ONE_CLASS = {name.name for name in (X_max, R_min, D_sum, D_max, knee, bottleneck)}


@dataclass(frozen=True)
class MeasureRule:
    """A measure in terms of others, and why. It rests on the theorem `source`, or on a definition if there is none.

    A value that was found by solving an equation has that equation as `solved_from`.
    """

    value: Expr
    why: str
    source: str = ""
    solved_from: Eq | None = None

    def steps(self, measure: Symbol) -> list[Step]:
        """The step that states the rule. If the value was solved from an equation, a second step solves it."""
        result = equation(measure, self.value)
        premise = result if self.solved_from is None else self.solved_from
        first = Step(self.why, premise, basis="cited" if self.source else "given", source=self.source)
        return [first] if self.solved_from is None else [first, Step("Solve for {0}.", result, inline=(measure,))]


class TimeAtStation(NamedTuple):
    """The measure that each kind of network finds in its own way."""

    station: int
    job_class: int


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network(DescribedNetwork):
    """A network whose subclass gives the throughput and the time at each station. The other measures follow here."""

    def _system_rules(self) -> dict[Symbol, MeasureRule]:
        """The system's throughput and bounds."""
        raise NotImplementedError

    def _time_at_queue(self, station: int, job_class: int) -> Formula:
        """The time over all a job's visits to a station that is not a delay."""
        raise NotImplementedError

    def _requirements_of(self, name: str) -> Iterable[Requirement]:
        return self.requirements

    def _assumptions_about(self, jobs: str) -> tuple[str, ...]:
        """The network's assumptions as sentences. `jobs` is the one that says how jobs arrive or circulate."""
        size = ["Here there are two stations."] if self._takes_any_stations else []
        same_mean = " whose mean is the same for every class" if self.has_several_classes else ""
        return (
            *size,
            jobs,
            "Each station is a delay, shares its servers among the jobs present, or serves them in order of arrival "
            f"with exponential times{same_mean}.",
        )

    def synonyms(self, given: set[str]) -> dict[str, str]:
        """The names that a single queue has for the whole system's measures."""
        return {"throughput": "X", "X_0": "X", "W": "R"}

    @cached_property
    def queueing_stations(self) -> list[int]:
        """The stations at which jobs may have to wait."""
        return [station for station in self.stations if self.servers_at(station) is not S.Infinity]

    # The measures.

    def _station_rules(self, station: int, job_class: int) -> dict[Symbol, MeasureRule]:
        """How one class's queue, utilisation, throughput and time per visit at a station follow from other measures."""
        demand, visits, time, queue, busy, flow, visit_time = (
            symbol_of(stem, station, job_class) for stem in "DVTQUXR"
        )
        throughput = symbol_of("X", None, job_class)
        rules = {queue: MeasureRule(throughput * time, "Apply Little's law to the station.", LITTLE)}
        if station in self.queueing_stations:
            why = "By the demand law, work reaches the station at the throughput times the demand."
            rules[busy] = MeasureRule(throughput * demand / self.servers_at(station), why, OPERATIONAL_LAWS)
        if visits in self._quantities:
            why = "By the forced-flow law, each job brings its visits to the station."
            rules[flow] = MeasureRule(visits * throughput, why, OPERATIONAL_LAWS)
            if self._quantities[visits] != 0:
                rules[visit_time] = MeasureRule(time / visits, "Share the time at the station among a job's visits.")
        return rules

    def _bottleneck_rules(self) -> dict[Symbol, MeasureRule]:
        """The rules for the total demand, the largest demand on one server, and the station that has it."""
        total = Add(*(symbol_of("D", station) for station in self.stations))
        rules = {D_sum: MeasureRule(total, "A job that never waits takes the sum of its demands.")}
        per_server = {station: symbol_of("D", station) / self.servers_at(station) for station in self.queueing_stations}
        if per_server:
            why = "Utilizations are in proportion to the demands on one server, so the largest demand saturates first."
            rules[D_max] = MeasureRule(Max(*per_server.values(), evaluate=False), why)
            *others, last = per_server
            cases = [(station, equation(per_server[station], D_max)) for station in others]
            first_largest = Piecewise(*cases, (last, True), evaluate=False) if others else S(last)
            rules[bottleneck] = MeasureRule(first_largest, "The bottleneck is the first station with that demand.")
        return rules

    def _totals_over_classes(self, of_classes: set[Symbol]) -> dict[Symbol, MeasureRule]:
        """The rules for each measure of all the classes together, where every class has its own.

        `of_classes` are the measures defined so far. Throughputs, queues and utilizations add over the classes, and the
        overall response time follows by Little's law.
        """
        rules = {}
        for stem in "XQU":
            for station in (None, *self.stations):
                parts = [symbol_of(stem, station, job_class) for job_class in self.job_classes]
                if of_classes.issuperset(parts):
                    rules[symbol_of(stem, station)] = MeasureRule(Add(*parts), "Add up the classes.")
        rules[L] = MeasureRule(Add(*(symbol_of("Q", station) for station in self.stations)), "Add up the stations.")
        rules[R] = MeasureRule(L / X, "Apply Little's law to the stations together.", LITTLE)
        return rules

    @cached_property
    def _catalogue(self) -> dict[str, MeasureRule | TimeAtStation]:
        """How each measure is found, in the order in which they are listed: the system's, and then the stations'."""
        of_system = self._system_rules()
        for job_class in self.job_classes:
            total = Add(*(symbol_of("T", station, job_class) for station in self.stations))
            why = "The response time is the sum of the times at the stations."
            of_system[symbol_of("R", None, job_class)] = MeasureRule(total, why)
        of_stations: dict[Symbol, MeasureRule | TimeAtStation] = {}
        for station in self.stations:
            for job_class in self.job_classes:
                of_stations[symbol_of("T", station, job_class)] = TimeAtStation(station, job_class)
                of_stations.update(self._station_rules(station, job_class))
        if self.has_several_classes:
            of_system |= self._totals_over_classes({*of_system, *of_stations})
        else:
            of_system[L] = MeasureRule(X * R, "Apply Little's law to the stations together.", LITTLE)
            of_system |= self._bottleneck_rules()
        in_order = [X, R, L, *of_system, *sorted(of_stations, key=lambda measure: "TRXQU".index(measure.name[0]))]
        every = {**of_system, **of_stations}
        return {measure.name: every[measure] for measure in in_order}

    @cached_property
    def measures(self) -> tuple[str, ...]:
        return tuple(self._catalogue)

    def offers(self, name: str) -> bool:
        return name in self._catalogue

    def __getitem__(self, name: str) -> Formula:
        """The formula of a measure.

        While the stations are left open, a measure such as Q_5 is taken from a network with enough stations and classes
        to have it.
        """
        is_beyond = self._takes_any_stations and isinstance(name, str) and not self.offers(name)
        numbered = _NUMBERED_MEASURE.fullmatch(name) if is_beyond else None
        entry = quantity(name) if numbered else None
        if not (numbered and entry and entry.is_measure):
            return super().__getitem__(name)
        stem, station, job_class = numbered[1], int(numbered[2]), int(numbered[3] or ONLY_CLASS)
        wider: dict[str, object] = {"stations": max(station, 2)}
        if job_class:
            wider["classes"] = max(job_class, 2)
        if station and stem in "XR":  # these need the station's visits
            wider[symbol_of("V", station, job_class).name] = 1
        return replace(self.specialise(wider)[0][name], model=self)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """Until its stations are chosen, a claim is tried on a network with all the stations and classes it names."""
        matches = (_NUMBERED_MEASURE.fullmatch(name) for name in names if quantity(name))
        numbered = [match for match in matches if match and match[1] in "DSVXRTQU"]
        stations = max([2, *(int(match[2]) for match in numbered)])
        classes = max([0, *(int(match[3] or 0) for match in numbered)])
        is_too_large = stations > MAX_STATIONS or classes > MAX_CLASSES
        if not self._takes_any_stations or is_too_large or (stations == 2 and not classes):
            return (self,)
        job_classes = class_numbers(max(classes, 2) if classes else 1)
        visits = {symbol_of("V", i, r).name: 1 for i in range(1, stations + 1) for r in job_classes}
        return (replace(self._with_stations_of(visits)[0], name=f"{self.name} with {stations} stations"),)

    def why_not(self, name: str) -> str:
        """Why this network lacks a measure that others have, as a clause for the error message."""
        if name in _OF_ONE_CLASS and self.has_several_classes:
            return "it has several classes"
        if name in _OF_ONE_CLASS and not self.queueing_stations:
            return "every station is a delay"
        if not (numbered := _NUMBERED_MEASURE.fullmatch(name)):
            return super().why_not(name)
        stem, station, job_class = numbered[1], int(numbered[2]), int(numbered[3] or ONLY_CLASS)
        if station > len(self.stations) or (job_class and job_class not in self.job_classes):
            stations = "1 station" if len(self.stations) == 1 else f"{len(self.stations)} stations"
            classes = f"{len(self.job_classes)} classes" if self.has_several_classes else "one class"
            hint = " (classes=2 makes two)" if job_class and not self.has_several_classes else ""
            return f"it has {stations} and {classes}{hint}"
        if stem == "U":
            return f"station {station} is a delay, whose Q_{station} is its mean number of busy servers"
        if self.has_several_classes and not job_class:
            hint = f" (that of class {station} is {stem}_0_{station})" if stem in "XR" else ""
            return f"it has several classes{hint}"
        if self._quantities.get(symbol_of("V", station, job_class)) == 0:
            return f"class {job_class} never visits station {station}"
        visits, service, time = (symbol_of(each, station, job_class) for each in "VST")
        remedy = f"add {visits} or {service}; {time} is the time over all a job's visits"
        return f"station {station} has only a demand ({remedy})"

    def derive(self, name: str) -> Formula:
        """The formula of a measure, by its rule in the catalogue. The subclass finds the time at a queueing station."""
        rule = self._catalogue[name]
        if isinstance(rule, TimeAtStation):
            if rule.station in self.queueing_stations:
                return self._time_at_queue(*rule)
            rule = MeasureRule(symbol_of("D", *rule), "Nobody waits at a delay.")
        steps = rule.steps(symbol(name))
        return self._result(name, rule.value, lambda: steps, also_uses=rule.solved_from)

    def _result(
        self,
        name: str,
        body: Expr,
        steps: Callable[[], Iterable[Step]],
        where: Iterable[Definition] = (),
        also_uses: Basic | None = None,
    ) -> Formula:
        """The formula of the measure `name`, whose value is `body`.

        Its derivation is the traffic equations, then the derivations of the measures that `body` or `also_uses`
        mentions, and then `steps()`. It is built only when asked for, and no step is repeated.
        """
        used = body.free_symbols | (set() if also_uses is None else also_uses.free_symbols)
        earlier = {each.name for each in used if each.name != name and self.offers(each.name)}

        def derivation() -> Iterator[Step]:
            for solved in self._traffic.values():
                yield from solved.steps
            for measure in sorted(earlier, key=self.measures.index):
                yield from self[measure].steps
            yield from steps()

        needs = self._requirements_of(name)
        return self.formula(name, body, lambda: dict.fromkeys(derivation()), where=where, requirements=needs)
