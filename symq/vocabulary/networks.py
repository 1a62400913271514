"""The further quantities of networks. A first number is a station, 0 being the whole system, and a second a class."""

import re
from dataclasses import replace

from symq.vocabulary.quantity import Quantity

QUANTITIES: tuple[Quantity, ...] = (
    Quantity("Z", "Z", "mean think time", 1),
    Quantity("T_obs", r"T_{\mathrm{obs}}", "length of the observation", 1, "positive"),
    Quantity("C_0", "C_0", "jobs completed during the observation", 0, "positive"),
    Quantity("X", "X", "throughput of the system", -1, "positive", True),
    Quantity("R", "R", "mean response time, without think time", 1, "positive", True),
    Quantity("X_max", r"X_{\max}", "upper bound on the throughput", -1, "positive", True),
    Quantity("R_min", r"R_{\min}", "lower bound on the response time", 1, "positive", True),
    Quantity("D_sum", r"D_{\mathrm{sum}}", "total demand of a job", 1, "positive", True),
    Quantity("D_max", r"D_{\max}", "largest demand on one server", 1, "positive", True),
    Quantity("bottleneck", "b", "station with the largest demand on one server", 0, "count", True),
    Quantity("knee", "N^*", "population at which the two bounds meet", 0, "positive", True),
)

_OF_STATION = (
    Quantity("V", "V", "visits of a job to station {}", 0, "positive"),
    Quantity("S", "S", "mean service time of a visit to station {}", 1, "positive"),
    Quantity("D", "D", "demand of a job on station {}", 1, "positive"),
    Quantity("B", "B", "busy time of station {} during the observation", 1, "positive"),
    Quantity("C", "C", "visits completed at station {} during the observation", 0, "positive"),
    Quantity("X", "X", "throughput of station {}", -1, "positive", True),
    Quantity("R", "R", "mean time of one visit to station {}", 1, "positive", True),
    Quantity("T", "T", "mean time at station {} over all a job's visits", 1, "positive", True),
    Quantity("Q", "Q", "mean number at station {}", 0, "positive", True),
    Quantity("U", "U", "busy fraction of a server of station {}", 0, "positive", True),
)
_STEMS = {entry.name: entry for entry in _OF_STATION}


def numbered(name: str) -> Quantity | None:
    """The entry for a name that exists only with numbers, such as `D_2`, `Q_2_1`, `X_0_1`, `P_1_2` or `lam_2_1`."""
    match = re.fullmatch(r"([A-Z]|lam)((?:_(?:0|[1-9]\d*)){1,3})", name, re.ASCII)
    if not match:
        return None
    stem, numbers = match[1], match[2].split("_")[1:]
    letter = r"\lambda" if stem == "lam" else stem
    latex = f"{letter}_{{{','.join(numbers)}}}"
    # What follows the station, or the two stations of a move, is the class.
    places = 2 if stem == "P" else 1
    station, classes = numbers[0], numbers[places:]
    if len(numbers) < places or len(classes) > 1 or "0" in classes:
        return None
    of_class = f", class {classes[0]}" if classes else ""

    if station == "0":
        what = {"X": "throughput", "R": "mean response time"}.get(stem)
        if not (what and classes):
            return None
        return replace(_STEMS[stem], name=name, latex=latex, meaning=f"{what} of class {classes[0]}")
    if stem == "P":
        return Quantity(name, latex, f"probability of going from station {station} to station {numbers[1]}{of_class}")
    if stem == "lam" and classes:
        return Quantity(name, latex, f"arrival rate at station {station}{of_class}", -1, "positive")
    if stem not in _STEMS:
        return None
    entry = replace(_STEMS[stem], name=name, latex=latex, meaning=_STEMS[stem].meaning.format(station) + of_class)
    return replace(entry, range="nonnegative") if classes else entry  # a class need not use every station
