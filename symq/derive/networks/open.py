"""Open networks: Poisson arrivals pass through the stations and leave."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Add, Expr, Min, S, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation, inlined
from symq.core.names import spare_name
from symq.core.sources import OPERATIONAL_LAWS
from symq.derive.birth_death import BirthDeath
from symq.derive.networks import steps
from symq.derive.networks.arguments import NetworkShape
from symq.derive.networks.network import D_max, D_sum, MeasureRule, Network, R_min, X_max
from symq.derive.networks.stations import by_class, class_numbers, is_list, listed, read_entry, routing_pairs, symbol_of
from symq.errors import InvalidModel
from symq.symbols import a, c, lam, mu, n, rho, symbol

_NAMED_AT_POOLS = (symbol("P_wait"), symbol("p0"))  # these stay as named quantities of each pool of servers
_TRUE_AT_ANY_LOAD = ("X_max", "R_min", "D_sum", "D_max", "bottleneck")


@cache
def _time_in_lone_queue(is_pool: bool) -> Formula:
    """The time in the system of M/M/c, or of M/M/1."""
    if is_pool:
        return BirthDeath(birth=lam, death=Min(n, c) * mu, servers=c)["W"]
    return BirthDeath(birth=lam, death=mu)["W"]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OpenNetwork(Network):
    """Jobs arrive at rate `arrivals`, and visit stations that are single servers, pools of `servers`, or delays.

    A station has a demand, or a service time with visits, which `routing` may give instead. Jobs then start at station
    1, unless `arrivals` lists a rate for each station. By Jackson's theorem (1957) each station is a queue on its own.

    >>> OpenNetwork(service=[1, 2], routing={(1, 2): "1/2", (2, 1): 1})["R"].evaluate(lam="1/4")
    8

    There are several classes if an entry of a station or of the routing is a list, with a value for each class, or if
    `classes` says so. Then `arrivals` lists a rate for each class, or such a list for each station.

    >>> OpenNetwork(demands=[[1, 2], [3, 1]], arrivals=["1/10", "1/5"])["R_0_1"].evaluate()
    8
    """

    arrivals: Any = lam
    classes: int | None = None

    closed = False

    def _count_classes(self) -> int:
        """The number of classes: as given, or else the length of the longest list within an argument."""
        if self.classes is not None:
            if type(self.classes) is not int:
                raise InvalidModel(f"classes must be a whole number, not {str(self.classes)[:40]!r}", self.classes)
            return self.classes
        lists = [self.demands, self.service, self.visits, self.arrivals]
        if self.routing is not None:
            lists.append(list(routing_pairs(self.routing, len(self.stations)).values()))
        entries = [entry for given in lists if is_list(given) for entry in given]
        return max((len(list(entry)) for entry in entries if is_list(entry)), default=1)

    @property
    def _arrivals_are_by_station(self) -> bool:
        """Whether `arrivals` has an entry for each station. With several classes, a flat list is by class instead."""
        return is_list(self.arrivals) and (not self.has_several_classes or any(map(is_list, self.arrivals)))

    def _workload(self) -> dict[Symbol, Expr]:
        """The value of each arrival rate: one for each class, unless the arrivals are given by station."""
        if self._arrivals_are_by_station:
            return self._workload_by_station()
        totals = [symbol_of("lam", None, job_class) for job_class in self.job_classes]
        if not self.has_several_classes:
            rates = [self.arrivals]
        elif self.arrivals is lam:
            rates = totals
        else:
            rates = listed("arrivals", self.arrivals, len(totals), "class")
        return {total: read_entry("arrivals", total, rate) for total, rate in zip(totals, rates, strict=True)}

    def _workload_by_station(self) -> dict[Symbol, Expr]:
        """The rate at each station where jobs enter, and each class's total."""
        found: dict[Symbol, Expr] = {}
        rates: dict[int, list[Expr]] = {job_class: [] for job_class in self.job_classes}
        for station, entry in enumerate(listed("arrivals", self.arrivals, len(self.stations)), 1):
            place = f"arrivals at station {station}"
            for job_class, rate in by_class(place, entry, self.job_classes).items():
                if rate not in (None, 0, "0"):
                    name = symbol_of("lam", station, job_class)
                    found[name] = read_entry(place, name, rate)
                    rates[job_class].append(found[name])
        for job_class, own in rates.items():
            if not own:
                whose = f"arrivals of class {job_class}" if job_class else "arrivals"
                raise InvalidModel(f"{whose} are all zero; give some station a positive rate")
            found[symbol_of("lam", None, job_class)] = Add(*own)
        return found

    def _entering(self, job_class: int) -> list[Expr]:
        if not self._arrivals_are_by_station:
            return super()._entering(job_class)
        return [self._stated.values.get(symbol_of("lam", station, job_class), S.Zero) for station in self.stations]

    def _keywords_for(self, shape: NetworkShape) -> dict[str, Any]:
        """The constructor's arguments for a network of this shape, with arrivals by station if any is named."""

        def rate(station: int, job_class: int) -> Expr:
            name = symbol_of("lam", station, job_class)
            return name if name.name in shape.names else S.Zero

        classes = class_numbers(shape.classes)
        by_station = [[rate(station, job_class) for job_class in classes] for station in range(1, shape.stations + 1)]
        return {**shape.keywords(), "arrivals": by_station if any(map(any, by_station)) else self.arrivals}

    def _offered_load(self, station: int) -> Expr:
        """The work that reaches a station in a unit of time."""
        return Add(*(symbol_of("lam", None, r) * symbol_of("D", station, r) for r in self.job_classes))

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        found = list(self._ranges)
        for station in self.queueing_stations:
            keeps_up = self._offered_load(station) < self.servers_at(station)
            found.append(Requirement(keeps_up, f"lower the load, or speed up station {station}", stability=True))
        return tuple(found)

    def _requirements_of(self, name: str) -> Iterable[Requirement]:
        """The requirements of one measure. The bounds and the bottleneck hold even if the network is unstable."""
        return self._ranges if name in _TRUE_AT_ANY_LOAD else self.requirements

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self._assumptions_about("Jobs arrive as a Poisson process, and the network is in its steady state.")

    def _system_rules(self) -> dict[Symbol, MeasureRule]:
        """The rule that each class's throughput is its arrival rate, and for one class the bounds on X and R."""
        why = "In the steady state, jobs leave as fast as they arrive."
        rules = {symbol_of("X", None, r): MeasureRule(symbol_of("lam", None, r), why) for r in self.job_classes}
        if self.has_several_classes:
            return rules
        if self.queueing_stations:
            rules[X_max] = MeasureRule(1 / D_max, "No server is busy more than all the time.", OPERATIONAL_LAWS)
        rules[R_min] = MeasureRule(D_sum, "No job is faster than one that never waits.")
        return rules

    def _time_at_queue(self, station: int, job_class: int) -> Formula:
        """The formula of a class's residence time at a station, over all its visits.

        By Jackson's theorem the station is an M/M/1 or M/M/c queue at its own load. So that queue's derived time in the
        system is rewritten in the station's symbols, and scaled to the class's demand. A pool's P_wait and p0 stay as
        named quantities.
        """
        servers, busy = self.servers_at(station), symbol_of("U", station)
        demand, time = symbol_of("D", station, job_class), symbol_of("T", station, job_class)
        alone = _time_in_lone_queue(is_pool=servers != 1)
        lines = {line.symbol: line for line in alone.where}
        kept = [name for name in _NAMED_AT_POOLS if name in lines]
        visit = inlined(alone.body, {name: line.expr for name, line in lines.items() if name not in (*kept, rho, a)})

        local = {name: spare_name(symbol(f"{name}_{station}"), self.symbols) for name in (*kept, a)}
        local |= {rho: busy, c: servers}
        load = servers * busy
        # At the same load, the time is in proportion to the mean service: so take that to be 1, and scale the result.
        body = Layout(Field())(demand * visit.xreplace(local | {lam: load, mu: S.One, a: load}))
        where = [
            Definition(local[name], lines[name].expr.xreplace(local), f"{lines[name].meaning}, at station {station}")
            for name in kept
        ]
        where.append(Definition(local[a], self._offered_load(station), f"offered load at station {station}"))

        def derivation() -> Iterable[Step]:
            share = demand / self._offered_load(station) if self.has_several_classes else 1 / lam
            return steps.open_station(station, servers, self._offered_load(station), share, equation(time, body))

        return self._result(time.name, body, derivation, where)
