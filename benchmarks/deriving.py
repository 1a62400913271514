"""Deriving and building, beside plain sympy. Every run is a new process; the best of several is kept."""

import os
import subprocess
import sys
import tempfile
import time

OURS = """
import time, sympy
start = time.perf_counter()
import symq
queue = symq.model("M/M/c/K")
[queue[name].expr for name in ("L", "Lq", "W", "Wq")]
print(time.perf_counter() - start)
"""

PLAIN = """
import time
from sympy import *
n = symbols("n", integer=True, nonnegative=True)
c, K = symbols("c K", integer=True, positive=True)
lam, mu = symbols("lam mu", positive=True)
start = time.perf_counter()
a = lam / mu
low, high = a**n / factorial(n), a**c / factorial(c) * (a / c) ** (n - c)
def total(f):
    return summation(f * low, (n, 0, c - 1)) + summation(f * high, (n, c, K))
simplify(total(n) / total(1))
print(time.perf_counter() - start)
"""


def reported(program: str, runs: int) -> float:
    return min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(runs))


def whole(*arguments: str, runs: int) -> tuple[float, float]:
    """The seconds that a command takes, and the megabytes of its largest process."""
    results = []
    for _ in range(runs):
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"{' '.join(arguments)} failed")
        results.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(results)


def main() -> None:
    ours, plain = reported(OURS, 5), reported(PLAIN, 2)
    derive, bare = whole("-m", "symq", "derive", "M/M/c/K", "L", runs=5)[0], whole("-c", "import sympy", runs=5)[0]
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = whole("-m", "symq", "build", folder, runs=1)
    print("| Job | symq | Peer | Ratio |\n|---|---|---|---|")
    print(
        f"| Four means of M/M/c/K, cold | {ours:.2f} s | `summation` + `simplify`, L alone: {plain:.1f} s "
        f"| 1/{plain / ours:.1f} |"
    )
    print(f"| `symq derive M/M/c/K L` | {derive:.2f} s | `import sympy`: {bare:.2f} s | {derive / bare:.1f} |")
    print(f"| `symq build` | {seconds:.0f} s, {megabytes:.0f} MB in its largest process | | |")


if __name__ == "__main__":
    main()
