"""A network as its maker states it, and the parameters and definitions that follow from that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, ClassVar, NamedTuple, Self

from sympy import Expr, S, Symbol

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Requirement
from symq.core.model import Model
from symq.derive.networks.arguments import NetworkShape, shape_of
from symq.derive.networks.routing import Routing, Traffic, traffic
from symq.derive.networks.stations import (
    MAX_CLASSES,
    MAX_STATIONS,
    class_numbers,
    listed,
    meaning,
    read_entry,
    routing_entries,
    station_entries,
    symbol_of,
)
from symq.derive.rates import typed_symbols
from symq.errors import InvalidModel, TooLarge
from symq.symbols import N


class StatedEntries(NamedTuple):
    """What was said of each quantity, and each class's routing. They are in `copies` of the user's symbols."""

    values: dict[Symbol, Expr]
    routing: dict[int, Routing]
    copies: dict[Symbol, Symbol]

    def expressions(self) -> Iterator[Expr]:
        yield from self.values.values()
        for moves in self.routing.values():
            yield from moves.values()


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class DescribedNetwork(Model):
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
        self._check_description()

    # What each kind of network says for itself.

    def _count_classes(self) -> int:
        raise NotImplementedError

    def _workload(self) -> dict[Symbol, Expr]:
        """The arrival rates, or the populations and think times."""
        raise NotImplementedError

    def _entering(self, job_class: int) -> list[Expr]:
        """The rate at which jobs of a class enter at each station, if it is stated; else all zero."""
        return [S.Zero] * len(self.stations)

    def _keywords_for(self, shape: NetworkShape) -> dict[str, Any]:
        """The constructor's arguments for the network that some `NAME=VALUE` arguments describe."""
        raise NotImplementedError

    # The stations and the classes.

    @property
    def _takes_any_stations(self) -> bool:
        """Whether the stations are still open, to be chosen by arguments such as D_3 when the model is evaluated."""
        return self.demands is None and self.service is None

    @cached_property
    def stations(self) -> range:
        """The numbers of the stations."""
        if self._takes_any_stations:
            if any(given is not None for given in (self.visits, self.routing, self.servers)):
                raise InvalidModel("a network needs demands or service, a list with an entry for each station")
            return range(1, 3)
        count = len(listed("service", self.service) if self.demands is None else listed("demands", self.demands))
        if count > MAX_STATIONS:
            raise TooLarge(f"a network may have at most {MAX_STATIONS} stations, not {count}; merge some", count)
        if not count:
            raise InvalidModel("a network needs at least one station; give demands or service an entry")
        return range(1, count + 1)

    @cached_property
    def job_classes(self) -> list[int]:
        """The numbers of the classes; just `ONLY_CLASS` if there is one."""
        count = self._count_classes()
        if not 1 <= count <= MAX_CLASSES:
            raise InvalidModel(f"the network has {count} classes; give from 1 to {MAX_CLASSES}", count)
        return class_numbers(count)

    @property
    def has_several_classes(self) -> bool:
        return len(self.job_classes) > 1

    def servers_at(self, station: int) -> Expr:
        """1, infinity, or the symbol c_i."""
        name = symbol_of("c", station)
        value = self._stated.values.get(name, S.One)
        return value if value in (1, S.Infinity) else name

    # The quantities.

    @cached_property
    def _stated(self) -> StatedEntries:
        """The constructor's arguments, read and checked: a value for each quantity, and each class's routing."""
        count, classes = len(self.stations), self.job_classes
        values = self._workload()
        for role, stem in (("demands", "D"), ("service", "S"), ("visits", "V")):
            values |= station_entries(role, stem, getattr(self, role), count, classes)
        if self._takes_any_stations:
            free = [symbol_of(stem, i, r) for i, r, stem in product(self.stations, classes, "DV")]
            values |= {name: name for name in free}
        for station, value in enumerate([] if self.servers is None else listed("servers", self.servers, count), 1):
            name = symbol_of("c", station)
            values[name] = read_entry(f"servers of station {station}", name, 1 if value is None else value)
        routing = {} if self.routing is None else routing_entries(self.routing, count, classes)

        counts = [value for name, value in values.items() if name.is_integer]
        others = [value for name, value in values.items() if not name.is_integer]
        # Give the user's symbols a range: whole in populations and servers, and otherwise positive.
        copies = typed_symbols([*others, *(chance for moves in routing.values() for chance in moves.values())], counts)
        # A symbol that stands for the quantity of its own name, as in think=Symbol("Z"), is that quantity.
        copies |= {value: name for name, value in values.items() if value.is_Symbol and value.name == name.name}
        return StatedEntries(
            {name: value.xreplace(copies) for name, value in values.items()},
            {r: {pair: chance.xreplace(copies) for pair, chance in moves.items()} for r, moves in routing.items()},
            copies,
        )

    @cached_property
    def _traffic(self) -> dict[int, Traffic]:
        """A map from each class to its solved traffic equations. It is empty if the visits do not come from routing.

        Jobs start at station 1, unless arrival rates are given by station.
        """
        entering = {job_class: self._entering(job_class) for job_class in self.job_classes}
        if self.routing is None and not any(map(any, entering.values())):
            return {}
        found = {}
        for job_class, rates in entering.items():
            entrances = [station for station, rate in zip(self.stations, rates, strict=True) if rate != 0] or [1]
            total = symbol_of("lam", None, job_class)
            # Every job starts at that station, so the visits do not depend on the arrival rate.
            if len(entrances) == 1:
                rates, total = [S(int(station in entrances)) for station in self.stations], S.One
            names = [symbol_of("V", station, job_class) for station in self.stations]
            found[job_class] = traffic(names, self._stated.routing.get(job_class, {}), rates, total, self.closed)
        return found

    @cached_property
    def _quantities(self) -> dict[Symbol, Expr]:
        """A map from each quantity of the network, such as D_1 or V_1, to its value, or to itself if it is a parameter.

        It holds what was stated, the visits that the routing fixes, and what follows from those by D = V S.
        """
        found = dict(self._stated.values)
        routed = {name: value for solved in self._traffic.values() for name, value in solved.visits.items()}
        if not routed.keys().isdisjoint(found):
            raise InvalidModel("the routing fixes the visits; give routing or visits, not both")
        for station in self.stations:
            visits = [symbol_of("V", station, job_class) for job_class in self.job_classes]
            if all(routed.get(name) == 0 for name in visits):
                raise InvalidModel(f"routing: no job ever reaches station {station}; route some to it", station)
            for job_class, name in zip(self.job_classes, visits, strict=True):
                if name in routed:
                    found[name] = routed[name]
                found |= _completed(found, station, job_class)
        return found

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """The free parameters: the symbols in what was stated, less those that the network defines from others."""
        used = (name for value in self._stated.expressions() for name in sorted(value.free_symbols, key=str))
        return tuple(name for name in dict.fromkeys(used) if self._quantities.get(name, name) == name)

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        """A map from each symbol that was given a range back to the symbol as the user wrote it."""
        return {copy: original for original, copy in self._stated.copies.items() if copy != original}

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        """A definition for each quantity that is not a free parameter, but for a delay's infinite servers."""
        defined = {name: value for name, value in self._quantities.items() if value not in (name, S.Infinity)}
        return tuple(Definition(name, value, meaning(name)) for name, value in defined.items())

    def _check_description(self) -> None:
        """Report a mistake where the model is made. A user's symbol may not bear a name that the network defines."""
        defined = {line.symbol.name for line in self.abbreviations}
        for name in (name for value in self._stated.expressions() for name in sorted(value.free_symbols, key=str)):
            is_population = name == N and not self._stated.values.get(N, S.One).has(N)  # a demand may depend on it
            if (name.name in defined and not is_population) or self.offers(name.name):
                raise InvalidModel(f"{name} is the network's own name for the {meaning(name)}; use another", name)

    @cached_property
    def _ranges(self) -> tuple[Requirement, ...]:
        """The requirements other than stability: that the routing is valid, and each quantity has its proper sign."""
        found = [need for solved in self._traffic.values() for need in solved.requirements]
        for name, value in self._stated.values.items():
            found.append(Requirement(value > 0 if name.is_positive else value >= 0, f"it is {name}"))
        return tuple(dict.fromkeys(need for need in found if need.relation is not S.true))

    # Stations chosen by the arguments.

    @cached_property
    def _variants(self) -> dict[NetworkShape, Self]:
        """A cache of the networks that arguments have selected, so that each one's formulas are derived once."""
        return {}

    def _with_stations_of(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        """The network whose stations and classes the arguments describe, and the arguments that are left as values."""
        if not self._takes_any_stations:
            return self, dict(values)
        shape, rest = shape_of(values, self.closed)
        if shape is None:
            return self, rest
        if shape not in self._variants:
            self._variants[shape] = replace(self, **self._keywords_for(shape))
        return self._variants[shape], rest

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        return self._with_stations_of(values)

    def given(self, /, **values: object) -> Self:
        """The network with these parameters fixed, after the arguments have chosen its stations if those were open."""
        model, rest = self._with_stations_of(values)
        return Model.given(model, **rest)


def _completed(known: Mapping[Symbol, Expr], station: int, job_class: int) -> dict[Symbol, Expr]:
    """Whichever of a station's demand, service time and visits follows from the others, by D = V S.

    The result maps the symbols that follow to their values, and may be empty. A service time alone means one visit.
    Stating all three, or neither time, is refused.
    """
    demand, service, visits = (symbol_of(stem, station, job_class) for stem in "DSV")
    if demand in known and service in known and visits in known:
        raise InvalidModel(f"station {station} has a demand, a service time and visits; leave one out", station)
    if demand not in known and service not in known:
        raise InvalidModel(f"station {station} has no demand or service time; give one", station)
    if demand not in known:
        return {visits: known.get(visits, S.One), demand: visits * service}
    if service in known:
        return {visits: demand / service}
    if known.get(visits) == 0 and known[demand] != 0:
        raise InvalidModel(f"class {job_class} never visits station {station}, so its demand there must be 0", station)
    return {service: demand / visits} if known.get(visits, 0) != 0 else {}
