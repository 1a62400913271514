"""A chain of 130,816 states from a TOML file, beside the same generator built with NumPy and solved with SciPy.

Usage: python benchmarks/large_chains.py [CAPACITY]

Two stations stand in tandem, each with room for CAPACITY (255), and the first serves in one stage or two. Every run is
a new process, timed in processor seconds after its imports. The peer fixes the weight of a likely state at 1, which
is the quickest way for it: a row of ones for the total would fill its factors. It gives no bound on its error.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

MODEL = """
version = 1
kind = "chain"
start = { first = 0, stage = 1, second = 0 }
sizes = { c = 2 }
customers = "first + second"
transitions = [
  { when = "first < c", to = { first = "first + 1" }, rate = "4*c" },
  { when = "first > 0 and stage == 1", to = { stage = 2 }, rate = 0.2 },
  { when = "first > 0 and second < c", to = { first = "first - 1", stage = 1, second = "second + 1" }, rate = RATE },
  { when = "second > 0", to = { second = "second - 1" }, rate = 4 },
]
""".replace("RATE", '"1.8 if stage == 1 else 2"')

REPORT = """
seconds = time.process_time() - start
print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, float(mean)]))
"""
OURS = """
import json, resource, time, symq, symq.answers, symq.library.toml.arrays
start = time.process_time()
mean = symq.table({path!r}, "L", c={capacity})["L"][0]
"""
PEER = """
import json, resource, time, numpy as np
from scipy.sparse import coo_matrix, diags
from scipy.sparse.linalg import spsolve
start = time.process_time()
c = {capacity}
first, stage, second = np.indices((c + 1, 2, c + 1)).reshape(3, -1)
exists = (first > 0) | (stage == 0)
number = (np.cumsum(exists) - 1).reshape(c + 1, 2, c + 1)
first, stage, second = first[exists], stage[exists], second[exists]
moves = [
    (first < c, first + 1, stage, second, np.full(len(first), 4.0 * c)),
    ((first > 0) & (stage == 0), first, stage + 1, second, np.full(len(first), 0.2)),
    ((first > 0) & (second < c), first - 1, 0 * stage, second + 1, np.where(stage == 0, 1.8, 2)),
    (second > 0, first, stage, second - 1, np.full(len(first), 4.0)),
]
sources = np.concatenate([np.flatnonzero(when) for when, *_ in moves])
targets = np.concatenate([number[i[when], k[when], j[when]] for when, i, k, j, _ in moves])
rates = np.concatenate([rate[when] for when, *_, rate in moves])
flows = (coo_matrix((rates, (targets, sources))) - diags(np.bincount(sources, rates))).tocsc()
fixed = number[c, 0, 0]
others = np.arange(len(first)) != fixed
weights = np.ones(len(first))
weights[others] = spsolve(flows[others][:, others], -flows[others][:, [fixed]].toarray().ravel())
mean = weights @ (first + second) / weights.sum()
"""


def measured(program: str) -> list[float]:
    """The least seconds of two runs, with that run's gigabytes and result."""
    runs = (subprocess.run([sys.executable, "-c", program + REPORT], capture_output=True, check=True) for _ in range(2))
    return min(json.loads(run.stdout) for run in runs)


def main() -> None:
    """Print one row of the table in docs/reference/chains.md."""
    capacity = int(sys.argv[1]) if len(sys.argv) > 1 else 255
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tandem.toml"
        path.write_text(MODEL, encoding="utf-8")
        ours, our_memory, our_mean = measured(OURS.format(path=str(path), capacity=capacity))
    theirs, their_memory, their_mean = measured(PEER.format(capacity=capacity))
    assert abs(our_mean / their_mean - 1) < 1e-9
    print("| States | symq | NumPy and SciPy | Ratio of times |\n|---|---|---|---|")
    states = (2 * capacity + 1) * (capacity + 1)
    costs = f"{ours:.2f} s, {our_memory:.2f} GB | {theirs:.2f} s, {their_memory:.2f} GB"
    print(f"| {states:,} | {costs} | {ours / theirs:.1f} |")


if __name__ == "__main__":
    main()
