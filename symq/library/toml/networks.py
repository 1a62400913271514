"""Open and closed networks, as a file describes them."""

from typing import Any

from symq.core.model import Model
from symq.derive.networks import ClosedNetwork, OpenNetwork
from symq.errors import suggestion
from symq.library.toml.section import FileTable
from symq.symbols import N, lam

DONE = "done"  # where a job goes when it is finished


def _by_class(section: FileTable, key: str, time: int = 0, default: Any = None) -> Any:
    """One value, or a list with one for each class."""
    if not isinstance(section.content.get(key), list):
        return section.value(key, time, default)
    items = section.items(key)
    return [items.value(number, time) for number in items.content]


def _routing(stations: list[FileTable], names: list[str]) -> dict[tuple[int, int], Any] | None:
    """The probability of each move, from the `to` of each station, which names its targets or numbers them.

    It is keyed by (from, to), with the stations counted from 1 and 0 for leaving the network. It is None if no station
    has a `to`.
    """
    numbers, found = {DONE: 0}, {}
    for number, (station, name) in enumerate(zip(stations, names, strict=True), 1):
        if any(numbers.setdefault(spelling, number) != number for spelling in (name, str(number))):
            raise station.error("name", f"{name!r} is taken; give the station another name")
    for number, station in enumerate(stations, 1):
        to = station.table("to")
        for name in to.content:
            if (target := numbers.get(" ".join(name.split()))) is None or (number, target) in found:
                remedy = suggestion(name, names, f"name each of {', '.join(names)} at most once")
                raise to.error(name, f"it is no further station; {remedy}")
            found[number, target] = _by_class(to, name)
    return found or None


def _stations(file: FileTable, optional: str = "") -> tuple[list[FileTable], dict[str, Any]]:
    """The stations' tables, and the arguments of a network's constructor that they give."""
    stations = file.tables("stations")
    for station in stations:
        station.allow("", f"name demand service visits servers to {optional}")
    names = [station.text("name") or str(number) for number, station in enumerate(stations, 1)]
    listed = ", ".join(f"{number} is {name}" for number, name in enumerate(names, 1) if name != str(number))
    return stations, {
        "title": f"Station {listed}" if listed else "",
        "demands": [_by_class(station, "demand", 1) for station in stations],
        "service": [_by_class(station, "service", 1) for station in stations],
        "visits": [_by_class(station, "visits") for station in stations],
        "servers": [station.count("servers", 1) for station in stations],
        "routing": _routing(stations, names),
    }


def open_network(file: FileTable) -> Model:
    """The model of a file of kind "open". A list of `arrivals` has a rate for each class."""
    file.allow("stations", "arrivals")
    stations, described = _stations(file, "arrivals")
    if not any("arrivals" in station for station in stations):
        arrivals = _by_class(file, "arrivals", -1, lam)
        if isinstance(arrivals, list) and len(arrivals) == 1:
            arrivals = arrivals[0]
        return OpenNetwork(
            arrivals=arrivals, classes=len(arrivals) if isinstance(arrivals, list) else None, **described
        )
    if "arrivals" in file:
        raise file.error("arrivals", "a station has arrivals too; give them for the network or for its stations")
    rates = [_by_class(station, "arrivals", -1) for station in stations]
    network = OpenNetwork(arrivals=rates, **described)
    if network.has_several_classes and not any(isinstance(rate, list) for rate in rates):
        raise file.error("stations", "with several classes, a station's arrivals are a list with a rate for each class")
    return network


def closed_network(file: FileTable) -> Model:
    """The model of a file of kind "closed". A list as the `population` has the jobs of each class."""
    file.allow("stations", "population think")
    population, think = _by_class(file, "population", default=N), _by_class(file, "think", 1, 0)
    return ClosedNetwork(population=population, think=think, **_stations(file)[1])
