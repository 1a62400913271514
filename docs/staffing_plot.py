"""The picture in staffing.md: the agents and the staff for each quarter-hour of day.csv."""

import io
from pathlib import Path

from matplotlib.figure import Figure

import symq


def staffing_png() -> bytes:
    day = symq.solve(
        "M/M/c",
        "c",
        "service_level >= 80%",
        t="20s",
        lam="Calls/15min",
        ES="AHT*1s",
        shrinkage="35%",
        rows=Path(__file__).with_name("day.csv"),
    )
    starts = [int(time[:2]) + int(time[3:]) / 60 for time in day["Time"]]
    edges = [*starts, starts[-1] + 0.25]
    load = [calls * (seconds or 0) / 900 for calls, seconds in zip(day["Calls"], day["AHT"], strict=True)]

    figure = Figure(figsize=(6.8, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.stairs(day["staff"], edges, linewidth=1.8, color="#D55E00", label="staff to roster")
    axes.stairs(day["c"], edges, linewidth=1.8, color="#0072B2", label="agents taking calls")
    axes.stairs(load, edges, fill=True, color="0.82", label="agents busy, on average")
    hours = range(8, 21, 2)
    axes.set_xticks(hours, [f"{hour:02}:00" for hour in hours])
    axes.set(xlim=(edges[0], edges[-1]), ylabel="People", title="80% of calls answered within 20 s", axisbelow=True)
    axes.grid(color="0.92")
    axes.legend()
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=130)
    return picture.getvalue()
