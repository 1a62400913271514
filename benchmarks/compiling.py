"""Compiled formulas beside their peers: `python benchmarks/compiling.py PEER_PYTHON`.

PEER_PYTHON is an interpreter that has benchmarks/requirements.txt. Each figure is the best of several, by the clock, so
use a quiet machine. A peer counts only where its answer is within 1e-6 of symq's.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

COMMON = """
import json, math, timeit, warnings
import numpy as np
warnings.simplefilter("ignore")
random = np.random.default_rng(1)
servers = random.integers(1, 201, 100_000)
loads = servers * random.uniform(0.05, 0.99, len(servers))
found = {}

def measure(job, name, call):
    began = timeit.default_timer()
    try:
        value = float(np.sum(call()))
    except (ArithmeticError, ValueError):
        return
    first, timer, number = timeit.default_timer() - began, timeit.Timer(call), 1
    while (seconds := timer.timeit(number)) < 0.005:
        number *= 4
    best = min(first, seconds) if seconds > 0.1 else min(timer.repeat(12, number)) / number
    found.setdefault(job, {})[name] = best, value
"""
SYMQ = """
import symq
C = symq.model("M/M/c")["P_wait"].lambdify()
Wq = symq.model("M/M/c/K")["Wq"].lambdify()
measure("array", "symq", lambda: C(a=loads, c=servers))
measure("c = 100", "symq", lambda: C(a=90.0, c=100))
measure("c = 1e6", "symq", lambda: C(a=999_000.0, c=10**6))
measure("finite", "symq", lambda: Wq(lam=190.0, mu=1.0, c=200, K=400))
print(json.dumps(found))
"""
PEERS = """
from line_solver.api.qsys import basic, mol
from most_queue.theory.fifo.erlang import erlang_c_formula
from most_queue.theory.fifo.mmnr import MMnrCalc
from pyqueueing.models.mmc import MMC
from pyqueueing.models.mmck import MMcK
from pyworkforce.queuing import ErlangC
from scipy.special import gammaincc, gammaln

def by_scipy(a, c):
    last = np.exp(c * np.log(a) - a - gammaln(c + 1)) * c / (c - a)
    return last / (gammaincc(c, a) + last)

def by_most_queue():
    queue = MMnrCalc(n=200, r=200)
    queue.set_sources(l=190.0)
    queue.set_servers(mu=1.0)
    return queue.get_w(1)[0]

erlang_c = {
    "most-queue": erlang_c_formula,
    "line-solver": lambda a, c: mol.erlang_c(c, a),
    "pyworkforce": lambda a, c: ErlangC(transactions=a, aht=1, asa=1, interval=1).waiting_probability(c),
    "pyqueueing": lambda a, c: MMC(arrival_rate=a, service_rate=1.0, servers=c).prob_wait(),
}
pairs = list(zip(loads.tolist(), servers.tolist()))
for name, f in erlang_c.items():
    measure("array", name, lambda: [f(a, c) for a, c in pairs])
    measure("c = 100", name, lambda: f(90.0, 100))
    measure("c = 1e6", name, lambda: f(999_000.0, 10**6))
measure("array", "SciPy", lambda: by_scipy(loads, servers))
measure("c = 100", "SciPy", lambda: by_scipy(90.0, 100))
measure("finite", "line-solver", lambda: basic.qsys_mmck(190.0, 1.0, 200, 400)["Wq"])
measure("finite", "most-queue", by_most_queue)
measure("finite", "pyqueueing", lambda: MMcK(190.0, 1.0, 200, 400).mean_wait())
print(json.dumps(found))
"""
BESIDE_SYMPY = """
import symq, sympy
for size in (10**5, 10**6):
    mu = random.uniform(1, 2, size)
    lam = mu * random.uniform(0.05, 0.99, size)
    for model, name, values in (
        ("M/M/1", "W", dict(lam=lam, mu=mu)),
        ("M/M/1", "Lq", dict(lam=lam, mu=mu)),
        ("M/G/1", "Wq", dict(lam=lam, ES=1 / mu, ES2=2 / mu**2)),
    ):
        formula, job = symq.model(model)[name], f"{name} of {model}, {size:,} points"
        mine, theirs = formula.lambdify(), sympy.lambdify(list(formula.expr.free_symbols), formula.expr, "numpy")
        assert np.allclose(mine(**values), theirs(**values), rtol=1e-12, atol=0)
        measure(job, "symq", lambda: mine(**values))
        measure(job, "sympy", lambda: theirs(**values))
print(json.dumps(found))
"""
# Calls of three minutes, a patience of two, and a target of 20 seconds, at loads from 0.7 to 0.99.
ERLANG_A = """
import symq
centre = dict(lam=servers * random.uniform(0.7, 0.99, len(servers)) / 180, mu=1 / 180, c=servers, t=20.0)
for name, beside in (("P_wait", "P_wait"), ("P_abandon", "P_wait"), ("cdf_Wq", "cdf_Wq")):
    A, C = symq.model("M/M/c+M")[name].lambdify(), symq.model("M/M/c")[beside].lambdify()
    measure(name, "symq", lambda: A(**centre, theta=1 / 120))
    measure(name, beside, lambda: C(**centre))
print(json.dumps(found))
"""
MEMORY = """
import resource, numpy as np, symq
C = symq.model("M/M/c")["P_wait"].lambdify()
C(a=np.ones(10**5), c=2)
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
before = peak()
c = np.arange(10**7)
c %= 200
c += 1
a = c * 0.9
result = C(a=a, c=c)
print([peak() - before, a.nbytes + c.nbytes + result.nbytes])
"""
FIRST_CALL = "import symq; symq.model('M/M/c')['P_wait'].lambdify()(lam=90.0, mu=1.0, c=100); print(0)"


def run(program: str, python: str = sys.executable, **settings: str) -> object:
    settings = {**os.environ, "LINE_SOLVER_LANG": "python", "LINE_SYMBOLIC_BACKEND": "sympy", **settings}
    done = subprocess.run([python, "-c", program], env=settings, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def whole_process(program: str, cache: str | None) -> float:
    """With no `cache`, each run starts with an empty one."""
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as empty:
            start = time.perf_counter()
            run(program, SYMQ_CACHE_DIR=cache or empty)
            times.append(time.perf_counter() - start)
    return min(times)


def shown(seconds: float) -> str:
    unit, size = next(pair for pair in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= pair[1])
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def row(job: str, seconds: float, peer: str, peer_seconds: float, target: str) -> None:
    ratio = peer_seconds / seconds
    times = f"{shown(seconds)} | {peer}, {shown(peer_seconds)}"
    print(f"| {job} | {times} | {ratio:,.{0 if ratio > 20 else 2}f} | {target} |", flush=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    mine, theirs = run(COMMON + SYMQ), run(COMMON + PEERS, sys.argv[1])
    print("| Job | symq | Beside | Ratio | Target |\n|---|---|---|---|---|")
    for job, times in run(COMMON + BESIDE_SYMPY).items():
        row(job, times["symq"][0], "`sympy.lambdify`", times["sympy"][0], "no slower")
    libraries = ("most-queue", "line-solver", "pyworkforce", "pyqueueing")
    for job, title, peers, target in (
        ("array", "Erlang C, 100,000 points, c to 200, load 0.05 to 0.99", ["most-queue"], "250 times as fast"),
        ("array", "the same", libraries, "100 times as fast"),
        ("array", "the same", ["SciPy"], "2.5 times as fast"),
        ("c = 100", "one call, c = 100", [*libraries, "SciPy"], "faster"),
        ("c = 1e6", "one call, c = 1e6", libraries, "1,000 times as fast"),
        ("finite", "Wq of M/M/200/400", libraries, "1,000 times as fast"),
    ):
        seconds, value = mine[job]["symq"]
        right = {name: took for name, (took, answer) in theirs[job].items() if abs(answer / value - 1) < 1e-6}
        fastest = min(right.keys() & set(peers), key=right.get)
        row(title, seconds, fastest, right[fastest], target)
    for name, times in run(COMMON + ERLANG_A).items():
        (seconds, _), (beside, (other, _)) = times.pop("symq"), times.popitem()
        row(f"{name} of Erlang A, 100,000 points", seconds, f"{beside} of Erlang C", other, "above 0.1")
    used, data = run(MEMORY)
    sizes = f"{used / 1e6:.0f} MB | inputs and output, {data / 1e6:.0f} MB"
    print(f"| memory, 10 million points | {sizes} | {used / data:.2f} | under twice as much |", flush=True)
    with tempfile.TemporaryDirectory() as cache:
        bare = whole_process("import sympy; print(0)", cache)
        for state, folder, target in (("warm", cache, "under 5 times as long"), ("empty", None, "")):
            seconds = whole_process(FIRST_CALL, folder)
            times = f"{shown(seconds)} | `import sympy`, {shown(bare)} | {seconds / bare:.1f}"
            print(f"| first call in a new process, {state} cache | {times} | {target} |", flush=True)


if __name__ == "__main__":
    main()
