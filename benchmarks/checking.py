"""Time and memory of `symq check` on a made-up lecture, on ten times as much, and on any files named as arguments.

Every run is a new process. No two copies of the lecture have the same formulas or numbers, so no verdict is reused.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from string import Template

SECTIONS = Template(r"""
## The M/M/1 queue

One server works at rate $$\mu$$, and the utilization is $$\rho = \lambda/\mu$$. The mean number in the system is
$$L = \frac{$k\rho}{$k - $k\rho}$$, and the mean wait in the queue is $$W_q = \frac{$k\rho}{$k\mu - $k\lambda}$$.
The mean time in the system is $$W = \frac{$k}{$k\mu + $k\lambda}$$.

Take λ = 2 and μ = $mu. Then $$L = 2/($mu - 2) = $count$$ and $$P_0 = $empty$$.

## The M/M/c queue

$$$$p_0 = \left[\sum_{n=0}^{c-1} \frac{(c\rho)^n}{n!} + \frac{$k (c\rho)^c}{c!($k - $k\rho)}\right]^{-1}$$$$
$$$$L_q = \frac{$k (c\rho)^c \rho}{c! (1-\rho)($k - $k\rho)} p_0$$$$

## The M/M/1/K queue

$$$$p_n = \frac{($k - $k\rho)\rho^n}{$k(1-\rho^{K+1})}, \quad n = 0, \dots, K$$$$
$$$$L = \frac{$k\rho}{$k - $k\rho} - \frac{K\rho^{K+1}}{1-\rho^{K+1}}$$$$

## The M/G/1 queue

$$$$W_q = \frac{$k\lambda E[S^2]}{2($k - $k\rho)}$$$$
""")
COPIES = 6  # of the sections, in a lecture: some 60 findings, 12 of them refutations


def lecture(copies: int) -> str:
    values = (
        {"k": f"{k}", "mu": k, "count": f"{2 / (k - 2):.4f}", "empty": f"{1 - 2 / k:.4f}"}
        for k in range(101, 101 + copies)
    )
    return "".join(map(SECTIONS.substitute, values))


def measured(*arguments: str) -> tuple[float, float, bytes]:
    """Processor seconds, megabytes and output."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output


def main() -> None:
    peer, peer_memory, _ = min(measured("-c", "import sympy") for _ in range(3))
    print(
        "| Document | kB | Findings | Refuted | CPU s | MB | Time, in imports of sympy |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    print(f"| `import sympy` alone | | | | {peer:.1f} | {peer_memory:.0f} | 1 |")
    with tempfile.TemporaryDirectory() as folder:
        paths = {"A lecture": Path(folder, "one.md"), "Ten times as much": Path(folder, "ten.md")}
        for path, copies in zip(paths.values(), (COPIES, 10 * COPIES), strict=True):
            path.write_text(lecture(copies), encoding="utf-8")
        notebook = paths["The lecture in a 4 MB notebook"] = Path(folder, "one.ipynb")
        picture = {"cell_type": "code", "source": [], "outputs": [{"data": {"image/png": "A" * 4_000_000}}]}
        cells = [picture, {"cell_type": "markdown", "source": lecture(COPIES).splitlines(keepends=True)}]
        notebook.write_text(json.dumps({"cells": cells, "nbformat": 4}, indent=1))
        for title, path in (*paths.items(), *((Path(x).name, Path(x)) for x in sys.argv[1:])):
            seconds, memory, output = measured("-m", "symq", "check", "--json", str(path))
            report = json.loads(output)
            counts = f"{path.stat().st_size / 1000:.0f} | {len(report['findings'])} | {report['counts']['refuted']}"
            print(f"| {title} | {counts} | {seconds:.1f} | {memory:.0f} | {seconds / peer:.0f} |", flush=True)


if __name__ == "__main__":
    main()
