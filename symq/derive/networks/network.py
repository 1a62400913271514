"""What open and closed networks share: their stations, and all that the operational laws say about them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from sympy import Add, Eq, Expr, Max, Piecewise, S, Symbol

from symq.core.formula import Definition, Formula, Requirement, Step
from symq.core.model import Model
from symq.derive.networks.arguments import Shape, shape_of
from symq.derive.networks.routing import Traffic, traffic
from symq.derive.networks.stations import MAX_STATIONS, entry, listed, meaning, named, routing_entries, station_entries
from symq.derive.rates import typed_symbols
from symq.errors import InvalidModel, TooLarge
from symq.symbols import N, lam, quantity, symbol

X, R, L, D_sum, D_max = map(symbol, ("X", "R", "L", "D_sum", "D_max"))
Rule = tuple[Expr, str]  # a measure in terms of others, and why


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Network(Model):
    """Stations, each with any two of its demand, service time and visits; or with a demand or a service time alone.

    With none of them, the arguments choose the stations, as `D_3=0.2` selects three. Until then there are two.
    """

    demands: Any = None
    service: Any = None
    visits: Any = None
    routing: Any = None
    servers: Any = None

    closed: ClassVar[bool]

    def __post_init__(self) -> None:
        self.abbreviations  # noqa: B018 - a mistake is reported where the model is made

    # What each kind of network says for itself.

    @property
    def classes(self) -> list[int]:
        """The numbers of the classes; just 0 if there is only one."""
        return [0]

    def _workload(self) -> dict[Symbol, Expr]:
        """The arrival rates, or the populations and think times."""
        raise NotImplementedError

    def _shaped(self, shape: Shape) -> dict[str, Any]:
        return shape.keywords()

    def _rules(self) -> dict[Symbol, Rule]:
        """The system's throughput and bounds."""
        raise NotImplementedError

    def _residence(self, station: int, r: int) -> Formula:
        raise NotImplementedError

    # The description.

    @property
    def _adaptable(self) -> bool:
        return self.demands is None and self.service is None

    @property
    def _about_size(self) -> tuple[str, ...]:
        return ("Here there are two stations.",) if self._adaptable else ()

    @cached_property
    def stations(self) -> range:
        if self._adaptable:
            if any(x is not None for x in (self.visits, self.routing, self.servers)):
                raise InvalidModel("a network needs demands or service, a list with an entry for each station")
            return range(1, 3)
        count = len(listed(*(("service", self.service) if self.demands is None else ("demands", self.demands))))
        if count > MAX_STATIONS:
            raise TooLarge(f"a network may have at most {MAX_STATIONS} stations, not {count}; merge some", count)
        if not count:
            raise InvalidModel("a network needs at least one station; give demands or service an entry")
        return range(1, count + 1)

    @cached_property
    def _entries(self) -> tuple[dict[Symbol, Expr], dict[tuple[int, int], Expr], dict[Symbol, Symbol]]:
        """What was said of each quantity, the routing, and the copies of the user's symbols that they are in."""
        count, found = len(self.stations), self._workload()
        for role, stem in (("demands", "D"), ("service", "S"), ("visits", "V")):
            found |= station_entries(role, stem, getattr(self, role), count, len(self.classes))
        if self._adaptable:
            found |= {x: x for i in self.stations for r in self.classes for x in (named("D", i, r), named("V", i, r))}
        for i, value in enumerate([] if self.servers is None else listed("servers", self.servers, count), 1):
            found[named("c", i)] = entry(f"servers of station {i}", named("c", i), 1 if value is None else value)
        routing = {} if self.routing is None else routing_entries(self.routing, count)
        times = [*routing.values(), *(value for x, value in found.items() if not x.is_integer)]
        typed = typed_symbols(times, [value for x, value in found.items() if x.is_integer])
        return (
            {x: v.xreplace(typed) for x, v in found.items()},
            {x: v.xreplace(typed) for x, v in routing.items()},
            typed,
        )

    def servers_at(self, station: int) -> Expr:
        """1, infinity, or the symbol c_i."""
        value = self._entries[0].get(named("c", station), S.One)
        return value if value in (1, S.Infinity) else named("c", station)

    @cached_property
    def _traffic(self) -> Traffic | None:
        stated, routing, _ = self._entries
        external = [stated.get(named("lam", i), S.Zero) for i in self.stations]
        if self.routing is None and not any(external):
            return None
        if len(self.classes) > 1:
            raise InvalidModel("routing is for one class; with several, give the visits of each")
        if sum(x != 0 for x in external) > 1:
            return traffic(routing, external, lam, self.closed)
        first = next((i for i in self.stations if external[i - 1] != 0), 1)
        return traffic(routing, [S(int(i == first)) for i in self.stations], S.One, self.closed)

    @cached_property
    def _quantities(self) -> dict[Symbol, Expr]:
        """Each quantity that describes the network: itself if it is a parameter, and otherwise what it stands for."""
        found = dict(self._entries[0])
        for i in self.stations:
            if self._traffic:
                if named("V", i) in found:
                    raise InvalidModel("the routing fixes the visits; give routing or visits, not both")
                found[named("V", i)] = self._traffic.visits[i - 1]
            for r in self.classes:
                demand, service, visits = trio = [named(stem, i, r) for stem in "DSV"]
                known = [x in found for x in trio]
                if all(known) or not any(known[:2]):
                    problem = (
                        "a demand, a service time and visits; leave one out"
                        if all(known)
                        else "no demand or service time; give one"
                    )
                    raise InvalidModel(f"station {i} has {problem}", i)
                if not known[0]:
                    found.setdefault(visits, S.One)
                    found[demand] = visits * service
                elif known[1] or known[2]:
                    found[visits if known[1] else service] = demand / (service if known[1] else visits)
        return found

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        stated, routing, _ = self._entries
        used = (x for value in (*stated.values(), *routing.values()) for x in sorted(value.free_symbols, key=str))
        return tuple(x for x in dict.fromkeys(used) if self._quantities.get(x, x) == x)

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        return {inner: own for own, inner in self._entries[2].items() if inner != own}

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        stated, routing, _ = self._entries
        defined = {x: value for x, value in self._quantities.items() if value != x and value is not S.Infinity}
        for own, value in (*stated.items(), *routing.items()):
            for x in value.free_symbols:
                if (x in defined and (x != N or own == N)) or x.name in self._catalogue:
                    raise InvalidModel(f"{x} is the network's own name for the {meaning(x)}; use another", x)
        return tuple(Definition(x, value, meaning(x)) for x, value in defined.items())

    @cached_property
    def _requirements(self) -> tuple[Requirement, ...]:
        """All but stability."""
        found = list(self._traffic.requirements if self._traffic else ())
        for x, value in self._entries[0].items():
            found.append(Requirement(value > 0 if x.is_positive else value >= 0, f"it is {x}"))
        return tuple(need for need in found if need.relation is not S.true)

    # Stations chosen by the arguments.

    @cached_property
    def _variants(self) -> dict[object, Self]:
        return {}

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        shape, rest = shape_of(values, self.closed) if self._adaptable else (None, dict(values))
        if shape and shape not in self._variants:
            self._variants[shape] = replace(self, **self._shaped(shape))
        return self._variants[shape] if shape else self, rest

    def synonyms(self, given: set[str]) -> dict[str, str]:
        """The names that a single queue has for the whole system's measures."""
        return {"throughput": "X", "X_0": "X", "W": "R"}

    def given(self, /, **values: object) -> Self:
        model, rest = Network.specialise(self, values)
        return Model.given(model, **rest)

    def __getitem__(self, name: str) -> Formula:
        """Until its stations are chosen, a network has the measures of any station."""
        entry = quantity(name) if self._adaptable and isinstance(name, str) and not self.offers(name) else None
        if not (entry and entry.is_measure and name[0] in "XRTQU" and name[1:].replace("_", "").isdigit()):
            return super().__getitem__(name)
        station, r = (*map(int, name.split("_")[1:]), 0)[:2]
        wider: dict[str, object] = {
            "stations": max(station, 2),
            **({"classes": max(r, 2)} if r and self.closed else {}),
        }
        wider |= {f"V_{station}" + f"_{r}" * bool(r): 1} if station and name[0] in "XR" else {}
        return replace(self.specialise(wider)[0][name], model=self)

    # The measures.

    @cached_property
    def queues(self) -> dict[int, Expr]:
        """The demand on one server of each station at which jobs may wait. With several classes there is none."""
        waiting = [i for i in self.stations if self.servers_at(i) is not S.Infinity and len(self.classes) == 1]
        return {i: named("D", i) / self.servers_at(i) for i in waiting}

    def _station_rules(self, i: int, r: int) -> dict[Symbol, Rule]:
        flow, time, visits, servers = named("X", None, r), named("T", i, r), named("V", i, r), self.servers_at(i)
        rules = {named("Q", i, r): (flow * time, "Apply Little's law to the station.")}
        if servers is not S.Infinity:
            why = "By the demand law, work reaches the station at the throughput times the demand."
            rules[named("U", i, r)] = flow * named("D", i, r) / servers, why
        if visits in self._quantities:
            rules[named("X", i, r)] = (
                visits * flow,
                "By the forced-flow law, each job brings its visits to the station.",
            )
            rules[named("R", i, r)] = time / visits, "Share the time at the station among a job's visits."
        return rules

    def _bottleneck_rules(self) -> dict[Symbol, Rule]:
        total = Add(*(named("D", i) for i in self.stations))
        rules = {D_sum: (total, "A job that never waits takes the sum of its demands.")}
        if self.queues:
            *first, last = self.queues
            cases = [(i, Eq(self.queues[i], D_max, evaluate=False)) for i in first]
            why = "Utilizations are in proportion to the demands on one server, so the largest demand saturates first."
            rules[D_max] = Max(*self.queues.values(), evaluate=False), why
            rules[symbol("bottleneck")] = (
                Piecewise(*cases, (last, True), evaluate=False) if first else S(last),
                "The bottleneck is the first station with that demand.",
            )
        return rules

    @cached_property
    def _catalogue(self) -> dict[str, Rule | tuple[int, int]]:
        """Each measure in the order listed, with its rule; or for a time at a station, the station and the class."""
        found: dict[Symbol, Any] = self._rules()
        for r in self.classes:
            found[named("R", None, r)] = (
                Add(*(named("T", i, r) for i in self.stations)),
                "The response time is the sum of the times at the stations.",
            )
        stations: dict[Symbol, Any] = {}
        for i, r in ((i, r) for i in self.stations for r in self.classes):
            stations |= {named("T", i, r): (i, r), **self._station_rules(i, r)}
        if len(self.classes) == 1:
            found |= {L: (X * R, "Apply Little's law to the stations together."), **self._bottleneck_rules()}
        else:
            for stem, i in ((stem, i) for stem in "XQU" for i in (None, *self.stations)):
                parts = [named(stem, i, r) for r in self.classes]
                if all(x in stations or x in found for x in parts):
                    found[named(stem, i)] = Add(*parts), "Add up the classes."
            found[L] = Add(*(named("Q", i) for i in self.stations)), "Add up the stations."
            found[R] = L / X, "Apply Little's law to the stations together."
        order = sorted(found, key=lambda x: {X: 0, R: 1, L: 2}.get(x, 3))
        return {
            x.name: (found | stations)[x] for x in (*order, *sorted(stations, key=lambda x: "TRXQU".index(x.name[0])))
        }

    @cached_property
    def measures(self) -> tuple[str, ...]:
        return tuple(self._catalogue)

    def offers(self, name: str) -> bool:
        return name in self._catalogue

    def why_not(self, name: str) -> str:
        stem, *numbers = name.split("_")
        if len(stem) > 1 or not numbers or not all(x.isdigit() for x in numbers):
            several = len(self.classes) > 1 and name in ("X_max", "R_min", "D_sum", "D_max", "knee", "bottleneck")
            return "it has several classes" if several else "it does not apply"
        i, r = int(numbers[0]), int(numbers[-1]) if len(numbers) > 1 else 0
        if i > len(self.stations) or (r and r not in self.classes):
            classes = "one class" if len(self.classes) == 1 else f"{len(self.classes)} classes"
            return f"it has {len(self.stations)} station{'s' * (len(self.stations) > 1)} and {classes}"
        if stem == "U":
            return f"station {i} is a delay, whose Q_{i} is its mean number of busy servers"
        if len(self.classes) > 1 and not r:
            return (
                f"it has several classes (that of class {i} is {stem}_0_{i})"
                if stem in "XR"
                else "it has several classes"
            )
        return f"station {i} has only a demand (add V_{i} or S_{i}; T_{i} is the time over all a job's visits)"

    def derive(self, name: str) -> Formula:
        body, why = self._catalogue[name]
        if isinstance(why, int):
            return self._residence(body, why)
        return self._result(name, body, [Step(why, Eq(symbol(name), body, evaluate=False))])

    def _needs(self, name: str) -> Iterable[Requirement]:
        return self.requirements

    def _result(
        self,
        name: str,
        body: Expr,
        steps: Iterable[Step] | Callable[[], Iterable[Step]],
        where: Iterable[Definition] = (),
    ) -> Formula:
        """A formula whose steps follow those of the measures that it names."""

        def derivation() -> Iterator[Step]:
            yield from self._traffic.steps if self._traffic else ()
            for other in sorted((x.name for x in body.free_symbols if self.offers(x.name)), key=self.measures.index):
                yield from self[other].steps
            yield from steps() if callable(steps) else steps

        return self.formula(
            name, body, lambda: dict.fromkeys(derivation()), where=where, requirements=self._needs(name)
        )
