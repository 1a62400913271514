"""The model `laws`: the operational laws, solved for whatever follows from what was measured."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

from sympy import Add, Basic, Eq, Ge, Gt, Le, S, Symbol

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation, used_definitions
from symq.core.model import Model
from symq.core.parameters import Missing
from symq.derive.networks.arguments import checked_count
from symq.derive.networks.operational import (
    SYSTEM_LAWS,
    Deduction,
    L,
    N,
    OperationalLaw,
    R,
    X,
    Z,
    deductions,
    station_laws,
    sum_laws,
)
from symq.derive.networks.stations import MAX_STATIONS, meaning, symbol_of
from symq.errors import InvalidParameter, TooLarge, UnknownName, suggestion
from symq.symbols import lam, quantity, symbol

_OF_STATION = re.compile(r"[VSDBCXRTQUc]_([1-9]\d{0,8})", re.ASCII)
_BOUNDS = ("X_max", "R_min", "knee", "bottleneck", "D_max", "D_sum")
_IMPOSSIBLE = (
    "; no system has all these values at once. If you changed one to make a prediction, the measured ones would "
    "change with it: use the model closed, with every station's demand"
)


def _stations_in(names: Iterable[str]) -> list[int]:
    """The numbers of the stations that these names mention."""
    found = sorted({int(match[1]) for name in names if (match := _OF_STATION.fullmatch(name))})
    if len(found) > MAX_STATIONS:
        raise TooLarge(f"a network may have at most {MAX_STATIONS} stations, not {len(found)}; merge some")
    return found


def _symbol(name: str) -> Symbol:
    """The symbol of a quantity. N is this model's own, since a measured population is a mean and need not be whole."""
    return N if name == "N" else symbol(name)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OperationalLaws(Model):
    """The utilization, forced-flow, demand, response-time and Little's laws, solved from the quantities `known`.

    The arguments of `evaluate` replace `known`, which is otherwise only an example, unless `settled` says that nothing
    else is known. `stations` is the number of stations, if there are no others; the sums over them then hold too.

    >>> OperationalLaws()["R"].evaluate(U_1=0.8, S_1=0.005, V_1=10, N=1000, Z=60)
    5/2
    """

    known: tuple[str, ...] = ("X", "N", "Z", "V_1", "S_1", "R_1")
    settled: bool = False
    stations: int | None = None

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(map(_symbol, self.known))

    @cached_property
    def _laws(self) -> list[OperationalLaw]:
        """The laws of each station and of the system. Sums over the stations hold only if their number is given."""
        stations = range(1, self.stations + 1) if self.stations else _stations_in(self.known)
        laws = []
        for station in stations:
            laws += station_laws(station, symbol_of("c", station) if f"c_{station}" in self.known else S.One)
        return [*laws, *SYSTEM_LAWS, *(sum_laws(stations) if self.stations else ())]

    @cached_property
    def _deduced(self) -> Mapping[Symbol, Deduction]:
        return deductions(self._laws, self.symbols)

    @cached_property
    def _with_values(self) -> set[Symbol]:
        """The quantities that have a value: those that were measured, and those that follow from them."""
        return {*self.symbols, *self._deduced}

    def _law_for(self, unknown: Symbol) -> OperationalLaw | None:
        """The law that gave a quantity, if one did."""
        return self._deduced[unknown].law if unknown in self._deduced else None

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        return tuple(Definition(name, found.value, meaning(name)) for name, found in self._deduced.items())

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        """The laws that were not needed, which must hold too."""
        used = [found.law for found in self._deduced.values()]
        spare = [law for law in self._laws if law not in used and law.symbols <= self._with_values]
        return tuple(equation(law.left, law.right) for law in spare)

    def _limits_on_deductions(self) -> Iterator[tuple[Basic, str]]:
        """Each sign condition on R, X, L or Z, with its reason, where a law finds it by a subtraction."""
        for name in (R, X, L):
            if law := self._law_for(name):
                value = self._deduced[name].value
                if value.has(Add) and not value.is_positive:
                    yield Gt(name, 0, evaluate=False), f"by {law.name}, {name} = {value}"
        if self._law_for(Z):
            yield Ge(Z, 0, evaluate=False), "a job's cycle is no shorter than its response"

    def _limits_on_stations(self) -> Iterator[tuple[Basic, str]]:
        """The inequalities that the measurements of any real system satisfy, each with its reason.

        Some may mention quantities that have no value, and the caller drops those.
        """
        known, least_times, queues = self._with_values, [], []
        for station in _stations_in(self.known):
            busy, visit_time, service, time, demand, queue = (symbol_of(stem, station) for stem in "URSTDQ")
            yield Le(busy, 1, evaluate=False), "no server is busy more than all the time"
            if service in known and visit_time in known:
                yield Ge(visit_time, service, evaluate=False), "a visit is no shorter than its service"
            else:
                yield Ge(time, demand, evaluate=False), "a job stays no less than its demand"
            if time in known or demand in known:
                least_times.append(time if time in known else demand)
            if queue in known:
                queues.append(queue)
        if least_times:
            yield Ge(R, Add(*least_times), evaluate=False), "a response includes the time at every station"
        if queues and X not in known:  # with X known, the limit on the times says the same
            jobs = L if L in known else N
            yield Ge(jobs, Add(*queues), evaluate=False), "the stations hold only the jobs there are"

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        limits = [*self._limits_on_deductions(), *self._limits_on_stations()]
        return tuple(
            Requirement(limit, why + _IMPOSSIBLE) for limit, why in limits if limit.free_symbols <= self._with_values
        )

    @property
    def assumptions(self) -> tuple[str, ...]:
        return ("As many jobs leave each station as arrive at it. Nothing is assumed about distributions.",)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        """The quantities that the laws give from the known ones.

        lam only repeats X. So it is listed only while the known quantities are still an example (not `settled`) that
        lacks X.
        """
        lists_lam = X not in self.symbols and not self.settled
        return tuple(name.name for name in self._deduced if self._law_for(name) and (name != lam or lists_lam))

    def offers(self, name: str) -> bool:
        return self._law_for(_symbol(name)) is not None

    @cached_property
    def _variants(self) -> dict[tuple, Self]:
        """A cache of the models that `specialise` has made, by their known quantities and number of stations."""
        return {}

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        """The model in which just the given and the fixed quantities are known, and the arguments less `stations`.

        Which laws can be solved depends on what was measured, so each set of names has a model of its own.
        """
        values, stations = dict(values), self.stations
        if "stations" in values:
            stations = checked_count("stations", values.pop("stations"), MAX_STATIONS)
        known = (*(name.name for name, _ in self.fixed if name.name not in values), *values)
        if stations and (beyond := [station for station in _stations_in(known) if station > stations]):
            raise InvalidParameter(
                f"stations = {stations}, but station {beyond[0]} has values; count them all", stations
            )
        if not values or (self.settled and set(known) == set(self.known) and stations == self.stations):
            return self, values
        if (known, stations) not in self._variants:
            model = replace(self, known=known, settled=True, stations=stations)
            model._refuse_unknown_names()
            self._variants[known, stations] = model
        return self._variants[known, stations], values

    def _refuse_unknown_names(self) -> None:
        """Refuse a known quantity that appears in no law, and suggest the nearest name."""
        laws = (*self._laws, *station_laws(1, symbol_of("c", 1)))
        names = sorted({each.name for law in laws for each in law.symbols})
        for name in self.known:
            if name not in names:
                remedy = suggestion(name, names, f"it takes {', '.join(names)}")
                raise InvalidParameter(f"{self.name} has no parameter {name[:40]!r}; {remedy}", name)

    def synonyms(self, given: set[str]) -> dict[str, str]:
        """A map from other accepted names to this model's own, which depends on the names that are `given`.

        A station's quantity with no number is that of station 1. If none of V, V_1 and S_1 is given, that station is
        the whole system: its service time is then its demand, and its completions are the system's.
        """
        of_system = {"throughput": "X", "X_0": "X", "W": "R", "Q": "L", "T": "T_obs", "utilization": "U_1"}
        of_station = {stem: f"{stem}_1" for stem in "UVDB"}
        if given.isdisjoint(("V", "V_1", "S_1")):
            return of_system | of_station | {"S": "D_1", "ES": "D_1", "C": "C_0"}
        return of_system | of_station | {"S": "S_1"}

    def given(self, /, **values: object) -> Self:
        model, rest = self.specialise(values)
        return Model.given(model, **rest)

    def _laws_mentioning(self, name: str) -> list[OperationalLaw]:
        """The laws that have this quantity, starting with those of its own station, even if that was not measured."""
        of_its_station = [law for station in _stations_in([name]) for law in station_laws(station)]
        return [law for law in (*of_its_station, *self._laws) if _symbol(name) in law.symbols]

    def __getitem__(self, name: str) -> Formula:
        """The formula of a quantity. One that was measured has a formula that only says that it is given.

        While the known quantities are only an example (not `settled`), one that does not follow from them is taken from
        the first law that mentions it, as if that law's other quantities were known.
        """
        if isinstance(name, str) and self.settled and name in self.known:
            same = equation(symbol(name), _symbol(name))  # the vocabulary's N is whole, and this model's is not
            return self.formula(name, _symbol(name), [Step("It is given.", basis="given", unprinted=(same,))])
        is_beyond = isinstance(name, str) and not self.settled and not self.offers(name)
        if is_beyond and (laws := self._laws_mentioning(name)):
            others = sorted(each.name for each in laws[0].symbols if each.name != name)
            return self.specialise(dict.fromkeys(others))[0][name]
        return super().__getitem__(name)

    def _unknown(self, name: str) -> UnknownName:
        """The error for a quantity that does not follow from the known ones.

        If measuring more would give it, `Missing` is raised here, and names the smallest sets of quantities to add.
        Otherwise an `UnknownName` is returned for the caller to raise.
        """
        # What was deduced may rest on an assumed think time of 0, so it cannot count towards Z.
        known = set(self.symbols) if name == "Z" else self._with_values
        by_law = (law.symbols - known - {_symbol(name)} for law in self._laws_mentioning(name))
        lacking = [sorted(each.name for each in symbols) for symbols in by_law if symbols]
        if not lacking:
            entry = quantity(name)
            if not (entry and entry.is_measure):
                return super()._unknown(name)
            instead = "closed or open" if name in _BOUNDS else "a queue"
            return UnknownName(f"no operational law gives {name}; use {instead}", name)
        fewest = min(lacking, key=len)
        ways = list(dict.fromkeys(" and ".join(names) for names in lacking if len(names) == len(fewest)))[:4]
        count = max(_stations_in(self.known), default=0)
        if 0 < count <= MAX_STATIONS and not self.stations and replace(self, stations=count).offers(name):
            ways.append(f"stations={count} if there are no others")
        raise Missing(f"{name} does not follow from {', '.join(self.known)}; add {', or '.join(ways)}", fewest)

    def derive(self, name: str) -> Formula:
        """The formula of a deduced quantity, with the steps of the deductions it rests on, labelled with their laws."""
        wanted, lines = _symbol(name), {line.symbol: line for line in self.abbreviations}
        needed = {line.symbol for line in used_definitions([wanted], lines.get)}
        used = {unknown: found for unknown, found in self._deduced.items() if unknown in needed}

        *first, last = dict.fromkeys(found.law.name for found in used.values() if found.law)
        label = f"{meaning(wanted)}; by {', '.join(first)} and {last}" if first else f"{meaning(wanted)}; by {last}"
        if Z in used and used[Z].law is None:
            label += ", with Z = 0"
        steps = [step for unknown, found in used.items() for step in found.steps(unknown)]
        return self.formula(name, used[wanted].value, steps, label=label if self.settled else "")
