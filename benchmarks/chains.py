"""Finite chains in symbols, beside line-solver. Every run is a new process, timed in processor seconds after imports.

Usage: python benchmarks/chains.py [PEER_PYTHON]

PEER_PYTHON is an interpreter that has line-solver; by default, this one. Without it, the peer is left out.
"""

import subprocess
import sys

from networks import run

START = """
import json, time, sympy
from symq import MarkovChain
from symq.symbols import lam, mu, symbol
mu_1, mu_2 = symbol("mu_1"), symbol("mu_2")
start = time.process_time()
"""
OURS = """
chain = MarkovChain({pair: rate for k in range(10) for pair, rate in (((k, k + 1), lam), ((k + 1, k), mu))})
found = [chain.probability(k).expr for k in range(11)]
seconds = time.process_time() - start
print(json.dumps([seconds, sorted(float(x.subs({lam: 1, mu: 2})) for x in found)]))
"""
PEER = """
import json, time, sympy
from line_solver import Exp, Network, OpenClass, Queue, SchedStrategy, Sink, SolverCTMC, Source
model = Network("M/M/1/10")
source, queue, sink = Source(model, "source"), Queue(model, "queue", SchedStrategy.FCFS), Sink(model, "sink")
jobs = OpenClass(model, "jobs")
source.setArrival(jobs, Exp(1))
queue.setService(jobs, Exp(2))
queue.setCapacity(10)
model.link(Network.serialRouting(source, queue, sink))
start = time.process_time()
found = SolverCTMC(model, cutoff=10).getSymbolicSolution()[0]
seconds = time.process_time() - start
rates = dict(zip(sorted(found.free_symbols, key=str), (1, 2)))
print(json.dumps([seconds, sorted(float(x.subs(rates)) for x in found)]))
"""

# Chains of 100 states in three symbols, from the narrowest to the widest. Each yields (condition, next state, rate).
RULES = {
    "Two service stages at different rates, 50 x 2 states": """
        (i < 49, (i + 1, j), lam), (j == 0, (i, 1), mu_1), (j == 1 and i > 0, (i - 1, 0), mu_2)""",
    "Two queues in tandem, 10 x 10 states": """
        (i < 9, (i + 1, j), lam), (i > 0 and j < 9, (i - 1, j + 1), mu_1), (j > 0, (i, j - 1), mu_2)""",
    "Joining the shorter of two queues, 10 x 10 states": """
        (i <= j and i < 9, (i + 1, j), lam), (j < i, (i, j + 1), lam),
        (i > 0, (i - 1, j), mu_1), (j > 0, (i, j - 1), mu_2)""",
}
LARGE = """
def moves(state):
    i, j = state
    return [(target, rate) for possible, target, rate in ({rule}) if possible]
chain = MarkovChain(moves, start=(0, 0), customers=sum)
mean = chain["L"].expr
seconds = time.process_time() - start
import numpy as np
values, places = {{lam: 3, mu_1: 4, mu_2: 5}}, {{state: k for k, state in enumerate(chain.states)}}
flows = np.zeros((100, 100))
for state, k in places.items():
    for target, rate in moves(state):
        flows[places[target], k] += values[rate]
        flows[k, k] -= values[rate]
flows[0] = 1
expected = np.linalg.solve(flows, np.eye(100)[0]) @ [sum(state) for state in places]
assert abs(float(chain["L"].evaluate(lam=3, mu_1=4, mu_2=5)) / expected - 1) < 1e-10
assert abs(float(mean.xreplace({{x: sympy.S(k) for x, k in values.items()}})) / expected - 1) < 1e-10
print(json.dumps(seconds))
"""


def main() -> None:
    peer = sys.argv[1] if len(sys.argv) > 1 else sys.executable
    print("| Job | symq | Peer | Ratio |\n|---|---|---|---|")
    mine, chances = min(run(START + OURS) for _ in range(3))
    against = " | "
    if not subprocess.run([peer, "-c", "import line_solver"], capture_output=True).returncode:
        theirs, their_chances = run(PEER, peer)
        assert all(abs(x / y - 1) < 1e-10 for x, y in zip(chances, their_chances, strict=True))
        against = f"line-solver `getSymbolicSolution`, {theirs:.0f} s | {theirs / mine:.0f}"
    print(f"| The 11 probabilities of M/M/1/10 | {mine:.3f} s | {against} |", flush=True)
    for name, rule in RULES.items():
        print(f"| {name}: L in three symbols | {run(START + LARGE.format(rule=rule)):.1f} s | | |", flush=True)


if __name__ == "__main__":
    main()
