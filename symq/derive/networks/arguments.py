"""The network that a set of `NAME=VALUE` arguments describes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from sympy import Expr, S

from symq.derive.networks.stations import INFINITE, MAX_CLASSES, MAX_STATIONS, named
from symq.derive.rates import as_expression
from symq.errors import InvalidParameter, TooLarge
from symq.symbols import N, symbol
from symq.vocabulary.values import SECONDS, Value, read_number, split_unit, time_unit

_NUMBERED = re.compile(r"(D|S|V|mu|c|lam|N|Z|P)_([1-9]\d{0,8})(?:_(0|[1-9]\d{0,8}))?", re.ASCII)


@dataclass(frozen=True)
class Shape:
    """All about a network that is not the value of a parameter. `laws` are the times that are formulas in N."""

    stations: int
    classes: int
    names: frozenset[str]
    delays: frozenset[int]
    laws: tuple[tuple[str, Expr], ...]

    def _own(self, stem: str, i: int, r: int) -> Expr | None:
        own = named(stem, i, r)
        if own.name in self.names:
            return dict(self.laws).get(own.name, own)
        return named(stem, i) if r and f"{stem}_{i}" in self.names else None  # one value for every class

    def _station(self, i: int, r: int) -> tuple[Expr | None, ...]:
        """Demand, service time and visits: at most two of them, since the third follows."""
        demand, service, visits = (self._own(stem, i, r) for stem in "DSV")
        if service is None and f"mu_{i}" in self.names:
            service = 1 / named("mu", i)
        if self.routing:
            visits = None
        if service is None:
            return named("D", i, r) if demand is None else demand, None, visits
        return None if visits is not None or self.routing else demand, service, visits

    @property
    def routing(self) -> dict[tuple[int, int], Expr]:
        pairs = (name.split("_")[1:] for name in sorted(self.names) if name.startswith("P_"))
        return {(int(i), int(j)): symbol(f"P_{i}_{j}") for i, j in pairs}

    def keywords(self) -> dict[str, Any]:
        """The arguments of a network's constructor."""
        stations, classes = range(1, self.stations + 1), range(1, self.classes + 1) if self.classes > 1 else [0]
        rows = [list(zip(*(self._station(i, r) for r in classes), strict=True)) for i in stations]
        found: dict[str, Any] = dict(zip(("demands", "service", "visits"), zip(*rows, strict=True), strict=True))
        found["servers"] = [
            S.Infinity if i in self.delays else named("c", i) if f"c_{i}" in self.names else 1 for i in stations
        ]
        return found | {"routing": self.routing or None}


def checked_count(name: str, value: object, limit: int) -> int:
    number = read_number(name, value)
    if not (number.is_Integer and number >= 1):
        raise InvalidParameter(f"{name} must be a whole number of at least 1, not {value}", value)
    if number > limit:
        raise TooLarge(f"a network may have at most {limit} {name}, not {number}; merge some", value)
    return int(number)


def _law(name: str, values: Mapping[str, object]) -> Expr | None:
    """The value as a formula in N, if it is one. It may name any other parameter that is given a value."""
    value = values[name]
    if isinstance(value, str) and "N" in value and value.strip().lower() != "nan":
        from symq.parse.vocabulary import read_expression

        text, unit = split_unit(value)
        value = read_expression(text, tuple(symbol(x) for x in values if x.isidentifier() and x in text)) * SECONDS.get(
            unit or "s", 1
        )
    if not (isinstance(value, Expr) and value.free_symbols):
        return None
    found = as_expression(name, value)
    return found.xreplace({x: N for x in found.free_symbols if x.name == "N"})


def shape_of(values: Mapping[str, object], closed: bool) -> tuple[Shape | None, dict[str, object]]:
    """The shape, if the arguments say anything of stations or classes, and the arguments that are left as values."""
    rest, names, delays, laws = dict(values), set(), set(), []
    stations: list[int] = []
    classes = [1]
    for name, value in values.items():
        match = _NUMBERED.fullmatch(name)
        if not match or match[1] in (("lam",) if closed else ("N", "Z")):
            continue
        stem, first, second = match[1], int(match[2]), match[3]
        if (stem == "P") != bool(second) and not (closed and stem in "DSV" and second != "0"):
            continue
        names.add(name)
        (classes if stem in "NZ" else stations).append(first)
        (stations if stem == "P" else classes).append(int(second or 1))
        if stem == "c" and isinstance(value, str | float | Expr) and str(value).strip().lower() in INFINITE:
            delays.add(first)
            del rest[name]
        elif stem in "DSV" and (law := _law(name, values)) is not None:
            laws.append((name, law))
            del rest[name]
    if laws:
        # A formula in N must agree with the rest on having a unit.
        time_unit({name: value for name, value in values.items() if isinstance(value, str | Real | Value)})
    if not (names or "stations" in rest or (closed and "classes" in rest)):
        return None, rest
    stations += [checked_count("stations", rest.pop("stations"), MAX_STATIONS)] if "stations" in rest else []
    classes += [checked_count("classes", rest.pop("classes"), MAX_CLASSES)] if closed and "classes" in rest else []
    counts = (
        checked_count("stations", max(stations, default=2), MAX_STATIONS),
        checked_count("classes", max(classes), MAX_CLASSES),
    )
    if counts[1] == 1 and (lone := sorted(x for x in names if x[0] in "NZ" or (x[0] != "P" and x.count("_") == 2))):
        raise InvalidParameter(
            f"{lone[0]} names a class, but there is no class 2; write N, Z and D_1 for one class", lone
        )
    return Shape(*counts, frozenset(names), frozenset(delays), tuple(laws)), rest
