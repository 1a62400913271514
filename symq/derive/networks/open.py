"""Open networks: Poisson arrivals pass through the stations and leave."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sympy import Add, Eq, Expr, Min, S, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.core.formula import Definition, Formula, Requirement, Step, inlined
from symq.derive.birth_death import BirthDeath
from symq.derive.networks.arguments import Shape
from symq.derive.networks.network import D_max, D_sum, Network, Rule, X
from symq.derive.networks.stations import entry, is_list, listed, named
from symq.errors import InvalidModel
from symq.symbols import a, c, lam, mu, n, rho, symbol

_KEPT = (symbol("P_wait"), symbol("p0"))  # these stay as named quantities of each pool of servers
_CAPACITIES = ("X_max", "R_min", "D_sum", "D_max", "bottleneck")  # measures that hold at any load


@cache
def _alone(servers: Expr) -> Formula:
    """The time in the system of a station on its own, with 1, c or infinitely many servers."""
    return (
        BirthDeath(birth=lam, death=Min(n, servers) * mu, servers=servers)["W"]
        if servers != 1
        else BirthDeath(birth=lam, death=mu)["W"]
    )


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OpenNetwork(Network):
    """Jobs arrive at rate `arrivals`, and visit stations that are single servers, pools of `servers`, or delays.

    A station has a demand, or a service time with visits, which `routing` may give instead. Jobs then start at station
    1, unless `arrivals` lists a rate for each station. By Jackson's theorem (1957) each station is a queue on its own.

    >>> OpenNetwork(service=[1, 2], routing={(1, 2): "1/2", (2, 1): 1})["R"].evaluate(lam="1/4")
    8
    """

    arrivals: Any = lam

    closed = False

    def _workload(self) -> dict[Symbol, Expr]:
        if not is_list(self.arrivals):
            return {lam: entry("arrivals", lam, self.arrivals)}
        rates = enumerate(listed("arrivals", self.arrivals, len(self.stations)), 1)
        found = {
            named("lam", i): entry(f"arrivals at station {i}", named("lam", i), rate)
            for i, rate in rates
            if rate not in (None, 0, "0")
        }
        if not found:
            raise InvalidModel("arrivals are all zero; give some station a positive rate")
        return {**found, lam: Add(*found.values())}

    def _shaped(self, shape: Shape) -> dict[str, Any]:
        rates = [named("lam", i) if f"lam_{i}" in shape.names else 0 for i in range(1, shape.stations + 1)]
        return {**shape.keywords(), "arrivals": rates if any(rates) else self.arrivals}

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        stable = (
            Requirement(lam * named("D", i) < self.servers_at(i), f"lower the load, or speed up station {i}", True)
            for i in self.queues
        )
        return *self._requirements, *stable

    def _needs(self, name: str) -> Iterable[Requirement]:
        return self._requirements if name in _CAPACITIES else self.requirements

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            *self._about_size,
            "Jobs arrive as a Poisson process, and the network is in its steady state.",
            "Each station is a delay, shares its servers among the jobs present, or serves them in order of arrival "
            "with exponential times.",
        )

    def _rules(self) -> dict[Symbol, Rule]:
        rules = {X: (lam, "In the steady state, jobs leave as fast as they arrive.")}
        if self.queues:
            rules[symbol("X_max")] = 1 / D_max, "No server is busy more than all the time."
        return rules | {symbol("R_min"): (D_sum, "No job is faster than one that never waits.")}

    def _residence(self, station: int, r: int) -> Formula:
        servers, demand, busy, own = self.servers_at(station), *(named(stem, station) for stem in "DUT")
        alone = _alone(c if servers.is_Symbol else servers)
        local = {x: symbol(f"{x}_{station}") for x in (*_KEPT, a)} | {rho: busy, c: servers}
        lines = {line.symbol: line for line in alone.where}
        kept = [x for x in _KEPT if x in lines]
        time = inlined(alone.body, {x: line.expr for x, line in lines.items() if x not in (*kept, rho, a)})
        # With V visits, each of mean D/V, the station is that queue with these rates; and V cancels from V W.
        visits, load = Symbol("V", positive=True), servers * busy if servers is not S.Infinity else lam * demand
        rates = {lam: load * visits / demand, mu: visits / demand, a: load}
        body = Layout(Field())(visits * time.xreplace(local | rates))
        where = [
            Definition(local[x], lines[x].expr.xreplace(local), f"{lines[x].meaning}, at station {station}")
            for x in kept
        ]
        where.append(Definition(local[a], lam * demand, f"offered load at station {station}"))
        queue = f"M/M/{'c' if servers.is_Symbol else 1 if servers == 1 else 'inf'}"

        def derivation() -> Iterator[Step]:
            yield Step(
                f"By Jackson's theorem, a station has the distribution of a queue on its own. For {queue}, the balance "
                "equations give the time of one visit.",
                Eq(alone.symbol, time, evaluate=False),
            )
            text = f"Put in the load of station {station}, and multiply by a job's visits to it."
            yield Step(text, Eq(own, body, evaluate=False))

        return self._result(own.name, body, derivation, where)
