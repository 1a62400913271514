"""Percentiles of queues with general service: the time for a million measured times, and the error of the fits.

python benchmarks/percentiles.py speed
python benchmarks/percentiles.py errors
"""

import heapq
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import symq

LEVELS = (0.9, 0.99)
CUSTOMERS = 1_000_000


def timed(action):
    start = time.process_time()
    result = action()
    return time.process_time() - start, result


def speed() -> None:
    """Each percentile reads a file that symq has not seen. The first also loads the model and derives the formula."""
    rng = np.random.default_rng(1)
    symq.model("M/M/1")  # sympy is imported before the clock starts, as NumPy is
    print("| File | Measure | numpy.loadtxt | symq | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        runs = [("first call", "%.6f", "Wq"), ("6 decimals", "%.6f", "Wq"), ("6 decimals", "%.6f", "W")]
        runs += [("whole seconds", "%.0f", "W"), ("two columns", "%d,%.6f", "W")]
        for number, (label, layout, variable) in enumerate(runs):
            path, times = Path(folder, f"{number}.csv"), rng.lognormal(2.5, 0.8, CUSTOMERS)
            has_columns = "," in layout
            rows = np.column_stack([np.arange(CUSTOMERS), times]) if has_columns else times
            np.savetxt(path, rows, fmt=layout, header="row,time" if has_columns else "time", comments="")
            peer, _ = timed(lambda path=path: np.loadtxt(path, skiprows=1, delimiter=","))
            name = f"quantile_{variable}"
            own, _ = timed(
                lambda path=path, name=name: symq.model("M/G/1")[name].evaluate(lam=0.04, p=0.95, service=path)
            )
            print(f"| {label} | {name} | {peer:.3f} s | {own:.3f} s | {own / peer:.1f} |")


def draw(rng, family: str, mean: float, spread: float) -> np.ndarray:
    if spread == 0:
        return np.full(CUSTOMERS, mean)
    if family == "gamma":
        return rng.gamma(spread**-2, mean * spread**2, CUSTOMERS)
    variance = np.log1p(spread**2)
    return mean * rng.lognormal(-variance / 2, np.sqrt(variance), CUSTOMERS)


def simulated_waits(gaps: np.ndarray, services: np.ndarray, servers: int) -> np.ndarray:
    free, waits = [0.0] * servers, []
    for arrival, service in zip(np.cumsum(gaps).tolist(), services.tolist(), strict=True):
        start = max(free[0], arrival)
        heapq.heapreplace(free, start + service)
        waits.append(start - arrival)
    return np.array(waits)


def errors() -> None:
    """Arrivals are gamma and service is lognormal, so no approximation has the right family."""
    rng = np.random.default_rng(2)
    print("| Model | c | rho | Ca | Cs | Wq 90% | Wq 99% | W 90% | W 99% |\n|---|---|---|---|---|---|---|---|---|")
    queues = [("M/G/1", 1, load, 1, spread) for load in (0.5, 0.8) for spread in (0.5, 2)]
    queues += [
        ("M/G/c", servers, load, 1, spread) for servers, load in ((4, 0.7), (4, 0.85), (20, 0.9)) for spread in (0.5, 2)
    ]
    queues += [("G/G/c", 4, load, gaps, spread) for load in (0.7, 0.85) for gaps, spread in ((0.5, 0.5), (2, 1))]
    for model, servers, load, gap_spread, spread in queues:
        services = draw(rng, "lognormal", 1, spread)
        waits = simulated_waits(draw(rng, "gamma", 1 / (load * servers), gap_spread), services, servers)
        values = {"lam": load * servers, "ES": 1, "Cs": spread, "Ca": gap_spread, "c": servers}
        cells = []
        for variable, seen in (("Wq", waits), ("W", waits + services)):
            for level in LEVELS:
                found = float(symq.model(model)[f"quantile_{variable}"].evaluate(p=level, digits=6, **values))
                cells.append(f"{found / np.quantile(seen, level) - 1:+.0%}")
        print(f"| {model} | {servers} | {load} | {gap_spread} | {spread} | {' | '.join(cells)} |")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["speed", "errors"]:
        {"speed": speed, "errors": errors}[part]()
