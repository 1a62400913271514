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
    """The entry for a name that exists only with numbers, such as `D_2`, `Q_2_1`, `X_0_1` or `P_1_2`."""
    match = re.fullmatch(r"([A-Z])_(0|[1-9]\d*)(?:_(0|[1-9]\d*))?", name, re.ASCII)
    if not match:
        return None
    stem, station, second = match.groups()
    latex = f"{stem}_{{{station},{second}}}" if second else f"{stem}_{{{station}}}"
    if station == "0":
        what = {"X": "throughput", "R": "mean response time"}.get(stem)
        return (
            replace(_STEMS[stem], name=name, latex=latex, meaning=f"{what} of class {second}")
            if what and int(second or 0)
            else None
        )
    if stem == "P" and second:
        return Quantity(name, latex, f"probability of going from station {station} to station {second}")
    if stem not in _STEMS or second == "0":
        return None
    entry = replace(_STEMS[stem], name=name, latex=latex, meaning=_STEMS[stem].meaning.format(station))
    return replace(entry, meaning=f"{entry.meaning}, class {second}", range="nonnegative") if second else entry
