"""Closed networks beside their peers, in processor time: `python benchmarks/networks.py [PEER_PYTHON]`.

PEER_PYTHON is an interpreter that has line-solver; by default, this one. Without it, that row is left out.
"""

import json
import os
import subprocess
import sys

CUT_OFF = 60

SYMBOLIC = """
import time, sympy
D = sympy.symbols("D1:5", positive=True)
start = time.process_time()
"""
SYMQ_SYMBOLIC = """
import symq
symq.ClosedNetwork(demands=D, population=20)["X"].expr
print(time.process_time() - start)
"""
SYMPY_SYMBOLIC = f"""
import signal, sys
def stop(*_):
    print({CUT_OFF})
    sys.exit()
signal.signal(signal.SIGPROF, stop)
signal.setitimer(signal.ITIMER_PROF, {CUT_OFF})
Q = [0] * 4
for n in range(1, 21):
    T = [sympy.cancel(d * (1 + q)) for d, q in zip(D, Q)]
    X = sympy.cancel(n / sum(T))
    Q = [sympy.cancel(X * t) for t in T]
print(time.process_time() - start)
"""

NUMERIC = """
import json, time, timeit
import numpy as np
D = 0.01 + np.arange(50) / 2500
{setup}
X = call()
seconds = min(timeit.repeat(call, timer=time.process_time, number={number}, repeat=5)) / {number}
print(json.dumps([seconds, X]))
"""
SYMQ_NUMERIC = """
import symq
fast = symq.model("closed")["X"].lambdify()
demands = {f"D_{i}": float(d) for i, d in enumerate(D, 1)}
call = lambda: fast(N=1000, Z=30, **demands)
"""
PEER_NUMERIC = """
from line_solver.api.pfqn import pfqn_mva
call = lambda: float(np.ravel(pfqn_mva(D.reshape(-1, 1), np.array([1000]), np.array([30.0]))[0])[0])
"""


def run(program: str, python: str = sys.executable) -> object:
    settings = {**os.environ, "LINE_SOLVER_LANG": "python", "LINE_SYMBOLIC_BACKEND": "sympy"}
    done = subprocess.run([python, "-c", program], env=settings, capture_output=True, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def main() -> None:
    peer = sys.argv[1] if len(sys.argv) > 1 else sys.executable
    print("| Job | symq | Peer | Ratio |\n|---|---|---|---|")
    mine, flow = run(NUMERIC.format(setup=SYMQ_NUMERIC, number=100))
    if subprocess.run([peer, "-c", "import importlib.util as u; exit(not u.find_spec('line_solver'))"]).returncode == 0:
        theirs, their_flow = run(NUMERIC.format(setup=PEER_NUMERIC, number=2), peer)
        assert abs(flow / their_flow - 1) < 1e-10, (flow, their_flow)
        times = f"{mine * 1e3:.2f} ms | line-solver `pfqn_mva`, {theirs * 1e3:.0f} ms"
        print(f"| MVA, 50 stations, N = 1000 | {times} | {theirs / mine:.0f} |", flush=True)
    mine, theirs = run(SYMBOLIC + SYMQ_SYMBOLIC), run(SYMBOLIC + SYMPY_SYMBOLIC)
    more = "over " * (theirs >= CUT_OFF)
    times = f"{mine:.2f} s | `sympy.cancel`, {more}{theirs:.0f} s"
    print(f"| symbolic X, 4 stations, N = 20, from cold | {times} | {more}{theirs / mine:.0f} |")


if __name__ == "__main__":
    main()
