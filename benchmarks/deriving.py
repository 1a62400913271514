"""Deriving, beside plain sympy, and a chain in time, beside SciPy.

Every run is a new process, and the least processor time of several is kept. Add `--build` to time `symq build` too.
"""

import os
import subprocess
import sys
import tempfile

FOUR_MEANS = """
import time, sympy
start = time.process_time()
import symq
queue = symq.model("M/M/c/K")
[queue[name].expr for name in ("L", "Lq", "W", "Wq")]
print(time.process_time() - start)
"""

PLAIN_SYMPY = """
import time
from sympy import *
n = symbols("n", integer=True, nonnegative=True)
c, K = symbols("c K", integer=True, positive=True)
lam, mu = symbols("lam mu", positive=True)
start = time.process_time()
a = lam / mu
low, high = a**n / factorial(n), a**c / factorial(c) * (a / c) ** (n - c)
def total(f):
    return summation(f * low, (n, 0, c - 1)) + summation(f * high, (n, c, K))
simplify(total(n) / total(1))
print(time.process_time() - start)
"""

# The mean number in M/M/100/300 at time 10, from empty: by symq's compiled code, and by SciPy's sparse exponential.
IN_TIME = """
import time
import numpy as np, symq
from scipy.sparse import diags
from scipy.sparse.linalg import expm_multiply

def by_scipy():
    states = np.arange(301.0)
    births, deaths = np.where(states < 300, 90.0, 0.0), np.minimum(states, 100)
    generator = diags([deaths[1:], -births - deaths, births[:-1]], [-1, 0, 1], format="csr")
    return expm_multiply(10 * generator, states)[0]

compiled = symq.model("M/M/c/K").given(start=0)["L"].lambdify()

def by_symq():
    return compiled(lam=90, mu=1, c=100, K=300, t=10)

assert abs(by_symq() / by_scipy() - 1) < 1e-10
for job in (by_symq, by_scipy):
    start = time.process_time()
    for _ in range(10):
        job()
    print((time.process_time() - start) / 10)
"""


def printed_by(program: str) -> list[float]:
    """The numbers that a program prints."""
    return [float(line) for line in subprocess.check_output([sys.executable, "-c", program]).split()]


def whole_run(*arguments: str) -> tuple[float, float]:
    """The processor seconds that a run of Python takes, and the megabytes of its largest process."""
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    print("| Job | symq | Peer | Ratio |\n|---|---|---|---|")
    ours, plain = min(printed_by(FOUR_MEANS)[0] for _ in range(3)), printed_by(PLAIN_SYMPY)[0]
    peer = f"`summation` + `simplify`, L alone: {plain:.1f} s"
    print(f"| Four means of M/M/c/K, cold | {ours:.2f} s | {peer} | 1/{plain / ours:.0f} |")

    commands = [("-c", "import sympy"), ("-m", "symq", "derive", "M/M/c/K", "L"), ("-m", "symq", "derive", "M/M/c/K")]
    rounds = [[whole_run(*command)[0] for command in commands] for _ in range(4)]
    bare, one, every = map(min, zip(*rounds, strict=True))
    for job, seconds in (("`symq derive M/M/c/K L`", one), ("`symq derive M/M/c/K`, all its measures", every)):
        print(f"| {job} | {seconds:.2f} s | `import sympy`: {bare:.2f} s | {seconds / bare:.1f} |")

    ours, scipy = printed_by(IN_TIME)
    peer = f"SciPy's `expm_multiply`: {1000 * scipy:.0f} ms"
    print(f"| L of M/M/100/300 at t = 10, compiled | {1000 * ours:.1f} ms | {peer} | 1/{scipy / ours:.0f} |")

    if "--build" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = whole_run("-m", "symq", "build", folder)
        print(f"| `symq build` | {seconds:.0f} s, {megabytes:.0f} MB in its largest process | | |")


if __name__ == "__main__":
    main()
