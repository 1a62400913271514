"""Agents for a year of quarter-hours, beside pyworkforce: `python benchmarks/rows.py PEER_PYTHON`.

PEER_PYTHON is an interpreter that has benchmarks/requirements.txt. Times are the best of several, by the clock, so use
a quiet machine. symq's are of the whole call, from columns to a list of agents, once its formulas have been compiled.
"""

import json
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import symq

YEAR = 35_040
TARGET = "service_level >= 80%"
PLAN = {"lam": "Calls/15min", "ES": "AHT*1s", "t": "20s"}
PEER = """
import json, sys, time
from pyworkforce.queuing import ErlangC

rows = json.load(sys.stdin)
began, began_in_processor = time.perf_counter(), time.process_time()
agents = [
    ErlangC(transactions=calls, aht=aht / 60, asa=20 / 60, interval=15).required_positions(0.8)["raw_positions"]
    if calls else 0
    for calls, aht in zip(rows["Calls"], rows["AHT"])
]
print(json.dumps([time.perf_counter() - began, time.process_time() - began_in_processor, agents]))
"""


def forecast(count, peak):
    """Quarter-hours with a daily hump of about `peak` calls, a quiet night, and handling times near four minutes."""
    random = np.random.default_rng(1)
    hours = np.arange(count) % 96 / 4
    mean = peak * (0.01 + np.exp(-(((hours - 13) / 4) ** 2)))
    return {"Calls": random.poisson(mean), "AHT": random.normal(240, 25, count).round(1)}


def timed(call, repeats=7):
    """The least time by the clock and the least processor time of a call that has been made before, and its result."""
    result, clock, processor = call(), [], []
    for _ in range(repeats):
        began, began_in_processor = time.perf_counter(), time.process_time()
        call()
        clock.append(time.perf_counter() - began)
        processor.append(time.process_time() - began_in_processor)
    return np.array([min(clock), min(processor)]), result


def agents(model, rows, *constraints, **values):
    return lambda: symq.solve(model, "c", TARGET, *constraints, rows=rows, **PLAN, **values)["c"]


def show(job, seconds, ratio="", beside=""):
    comparison = f"{ratio[0]:5.1f} times {beside} ({ratio[1]:.1f} in processor time)" if beside else ""
    print(f"  {job:38} {1000 * seconds[0]:8.1f} ms   {comparison}")


def speed(peer, peak):
    rows = forecast(YEAR, peak)
    given = json.dumps({name: column.tolist() for name, column in rows.items()})
    *theirs, expected = json.loads(
        subprocess.run([peer, "-c", PEER], input=given, capture_output=True, text=True, check=True).stdout
    )
    ours, found = timed(agents("M/M/c", rows))
    different = sum(one != other for one, other in zip(found, expected, strict=True))
    print(f"{YEAR:,} rows, up to {max(found)} agents; {different} answers differ from pyworkforce's")
    show("pyworkforce, in a loop", theirs)
    show("symq, Erlang C", ours, np.array(theirs) / ours, "as fast")
    impatient, _ = timed(agents("erlang-a", rows, patience="2min"), repeats=3)
    show("symq, with abandonment", impatient, impatient / ours, "as long as Erlang C")


def memory():
    """The peak of what Python and NumPy allocate, from reading a CSV file to having written another."""
    print("From a CSV file to a CSV file")
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "rows.csv"), Path(folder, "agents.csv")
        for years in (1, 10):
            rows = forecast(years * YEAR, 300)
            lines = (f"{place},{calls},{aht}" for place, (calls, aht) in enumerate(zip(*rows.values(), strict=True)))
            source.write_text("\n".join(["Interval,Calls,AHT", *lines]))

            def job():
                symq.solve("M/M/c", "c", TARGET, rows=source, **PLAN).save(target)

            began = time.perf_counter()
            job()
            seconds = time.perf_counter() - began
            tracemalloc.start()
            job()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(
                f"  {years * YEAR:7,} rows: {seconds:.2f} s, {peak / 1e6:.0f} MB, {peak / years / YEAR:.0f} bytes a row"
            )


if __name__ == "__main__":
    for calls_at_peak in (60, 300, 1500):
        speed(sys.argv[1], calls_at_peak)
    memory()
