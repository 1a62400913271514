"""The network that a set of `NAME=VALUE` arguments describes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from sympy import Expr, S

from symq.derive.networks.stations import INFINITE, MAX_CLASSES, MAX_STATIONS, class_numbers, symbol_of
from symq.derive.rates import as_expression
from symq.errors import InvalidParameter, TooLarge
from symq.symbols import N, symbol
from symq.vocabulary.values import SECONDS, Value, read_number, split_unit, time_unit

_NUMBER = r"[1-9]\d{0,8}"
_OF_STATION = re.compile(rf"(?:D|S|V)_(?P<station>{_NUMBER})(?:_(?P<job_class>{_NUMBER}))?", re.ASCII)
_OF_SERVERS = re.compile(rf"(?:mu|c)_(?P<station>{_NUMBER})", re.ASCII)
_OF_MOVE = re.compile(rf"P_(?P<station>{_NUMBER})_(?P<target>0|{_NUMBER})(?:_(?P<job_class>{_NUMBER}))?", re.ASCII)
_OF_CLOSED_CLASS = re.compile(rf"(?:N|Z)_(?P<job_class>{_NUMBER})", re.ASCII)
_OF_OPEN_CLASS = re.compile(rf"lam_(?P<job_class>{_NUMBER})", re.ASCII)
_OF_ENTRANCE = re.compile(rf"lam_(?P<station>{_NUMBER})(?:_(?P<job_class>{_NUMBER}))?", re.ASCII)


@dataclass(frozen=True)
class NetworkShape:
    """All about a network that is not the value of a parameter.

    `names` are those of the arguments that carry a number. `formulas` are the times that were given as formulas in N.
    """

    stations: int
    classes: int
    names: frozenset[str]
    delays: frozenset[int]
    formulas: tuple[tuple[str, Expr], ...]

    def _stated(self, stem: str, station: int, job_class: int) -> Expr | None:
        """The quantity `stem` (D, S or V) of a station, as the arguments give it for this class, or else for all.

        It is the quantity's symbol, or its formula if it was given as one in N. It is None if it was not given.
        """
        for name in (symbol_of(stem, station, job_class), symbol_of(stem, station)):
            if name.name in self.names:
                return dict(self.formulas).get(name.name, name)
        return None

    def _station(self, station: int, job_class: int) -> dict[str, Expr | None]:
        """The entries "demands", "service" and "visits" of one class at one station, with None for those left out.

        At most two are stated, since D = V S gives the third, and routing fixes the visits. A rate mu_i stands for a
        service time. With neither a demand nor a service time given, the demand is a free parameter.
        """
        demand, service, visits = (self._stated(stem, station, job_class) for stem in "DSV")
        is_routed = any(name.startswith("P_") for name in self.names)
        if service is None and f"mu_{station}" in self.names:
            service = 1 / symbol_of("mu", station)
        if service is not None and (visits is not None or is_routed):
            demand = None
        elif service is None and demand is None:
            demand = symbol_of("D", station, job_class)
        return {"demands": demand, "service": service, "visits": None if is_routed else visits}

    def _routing(self) -> dict[tuple[int, int], list[Expr]]:
        """A map from each move (from, to) that an argument P_i_j names to a list of its probability for each class.

        A class has its own P_i_j_r if that is given, or else the P_i_j of all classes, or else 0.
        """
        moves = filter(None, map(_OF_MOVE.fullmatch, sorted(self.names)))
        routing = {}
        for source, target in ((int(move["station"]), int(move["target"])) for move in moves):
            shared = f"P_{source}_{target}"
            otherwise = symbol(shared) if shared in self.names else S.Zero
            own = [f"{shared}_{job_class}" for job_class in class_numbers(self.classes)]
            routing[source, target] = [symbol(name) if name in self.names else otherwise for name in own]
        return routing

    def _servers(self, station: int) -> Expr:
        if station in self.delays:
            return S.Infinity
        return symbol_of("c", station) if f"c_{station}" in self.names else S.One

    def keywords(self) -> dict[str, Any]:
        """The arguments of a network's constructor."""
        stations, classes = range(1, self.stations + 1), class_numbers(self.classes)
        rows = [[self._station(station, job_class) for job_class in classes] for station in stations]
        found = {}
        for role in ("demands", "service", "visits"):
            found[role] = [[entry[role] for entry in row] for row in rows]
        return {**found, "servers": list(map(self._servers, stations)), "routing": self._routing() or None}


def checked_count(name: str, value: object, limit: int) -> int:
    """The number of stations or of classes, which must be from 1 to the limit."""
    number = read_number(name, value)
    if not (number.is_Integer and number >= 1):
        raise InvalidParameter(f"{name} must be a whole number of at least 1, not {value}", value)
    if number > limit:
        raise TooLarge(f"a network may have at most {limit} {name}, not {number}; merge some", value)
    return int(number)


def _formula_in_population(name: str, values: Mapping[str, object]) -> Expr | None:
    """The argument `name` as an expression if it has symbols, such as a demand that grows with N; else None.

    Text is read only if it mentions N. It may name other arguments, and may end in a unit, which is converted to
    seconds.
    """
    value = values[name]
    if isinstance(value, str) and "N" in value and value.strip().lower() != "nan":
        from symq.parse.vocabulary import read_expression

        text, unit = split_unit(value)
        others = tuple(symbol(other) for other in values if other.isidentifier() and other in text)
        value = read_expression(text, others) * SECONDS.get(unit or "s", 1)
    if not (isinstance(value, Expr) and value.free_symbols):
        return None
    found = as_expression(name, value)
    return found.xreplace({each: N for each in found.free_symbols if each.name == "N"})


def _numbers_in_names(values: Mapping[str, object], closed: bool) -> dict[str, dict[str, int]]:
    """A map from each numbered argument to its numbers, as from D_2_1 to {"station": 2, "job_class": 1}.

    A routing probability also has a "target". In an open network lam_1 is the rate of class 1 if anything else speaks
    of classes, and otherwise that at station 1.
    """

    def read(*patterns: re.Pattern[str]) -> dict[str, dict[str, int]]:
        matches = (pattern.fullmatch(name) for name in values for pattern in patterns)
        return {
            match.string: {role: int(number) for role, number in match.groupdict().items() if number}
            for match in matches
            if match
        }

    found = read(_OF_STATION, _OF_SERVERS, _OF_MOVE, _OF_CLOSED_CLASS if closed else _OF_ENTRANCE)
    says_several = "classes" in values and checked_count("classes", values["classes"], MAX_CLASSES) > 1
    if not closed and (says_several or any("job_class" in numbers for numbers in found.values())):
        found |= read(_OF_OPEN_CLASS)
    return found


def shape_of(values: Mapping[str, object], closed: bool) -> tuple[NetworkShape | None, dict[str, object]]:
    """The structure of the network that `NAME=VALUE` arguments describe, and the arguments left as plain values.

    The structure is None if they say nothing of stations or classes. It takes in the counts `stations` and `classes`,
    any c_i that is infinite and so makes a delay, and any time that is a formula in N.
    """
    rest, numbered = dict(values), _numbers_in_names(values, closed)
    if not (numbered or "stations" in rest or "classes" in rest):
        return None, rest

    delays, formulas = set(), []
    for name, numbers in numbered.items():
        value = values[name]
        if name.startswith("c_") and isinstance(value, str | float | Expr) and str(value).strip().lower() in INFINITE:
            delays.add(numbers["station"])
            del rest[name]
        elif _OF_STATION.fullmatch(name) and (formula := _formula_in_population(name, values)) is not None:
            formulas.append((name, formula))
            del rest[name]
    if formulas:  # they must agree with the other values on having a unit
        time_unit({name: value for name, value in values.items() if isinstance(value, str | Real | Value)})

    def count(what: str, roles: tuple[str, ...], default: int, limit: int) -> int:
        """The number of stations or of classes: the highest that is stated or mentioned, or else `default`.

        `what` is the argument that states it, which is removed from `rest`. `roles` say which numbers in a name count.
        """
        mentioned = [numbers[role] for numbers in numbered.values() for role in roles if role in numbers]
        if what in rest:
            mentioned.append(checked_count(what, rest.pop(what), limit))
        return checked_count(what, max(mentioned, default=default), limit)

    stations = count("stations", ("station", "target"), 2, MAX_STATIONS)
    classes = count("classes", ("job_class",), 1, MAX_CLASSES)
    if classes == 1 and (lone := sorted(name for name, numbers in numbered.items() if "job_class" in numbers)):
        plain = "N, Z and D_1" if closed else "lam and D_1"
        raise InvalidParameter(f"{lone[0]} names a class, but there is no class 2; write {plain} for one class", lone)
    return NetworkShape(stations, classes, frozenset(numbered), frozenset(delays), tuple(formulas)), rest
