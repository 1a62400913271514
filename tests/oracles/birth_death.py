"""A birth-death queue solved as matrices: no closed forms, and nothing from symq."""

import math

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

FAR = 100


class Queue:
    """Rates are functions of the state. An unbounded queue is cut at a `top` that it almost never reaches."""

    def __init__(self, birth, death, top, servers=1, mu=None, theta=0.0):
        self.states = np.arange(top + 1)
        self.servers, self.mu, self.theta = min(servers, top + 1), mu, theta
        offered = np.array([float(birth(n)) for n in range(top + 1)])
        generator = np.diag(offered[:-1], 1) + np.diag([float(death(n)) for n in range(1, top + 1)], -1)
        generator -= np.diag(generator.sum(axis=1))
        self.generator = generator
        self.p = np.linalg.solve(np.vstack([generator.T[1:], np.ones(top + 1)]), np.eye(top + 1)[-1])
        flows = offered * self.p
        self.blocked, self.rate = flows[-1] / flows.sum(), flows[:-1].sum()
        self.found = flows[:-1] / self.rate
        self.waiting = np.maximum(self.states - self.servers, 0)

    def _tagged(self, with_service):
        """One customer's own chain. Phase 0 is service; in phase m, m departures are still needed before it."""
        needed = np.maximum(self.states[:-1] - self.servers + 1, 0)
        start, phases = np.bincount(needed, self.found), np.arange(needed.max() + 1)
        advance = self.servers * self.mu + (phases - 1) * self.theta
        generator = np.diag(advance[1:], -1) - np.diag(np.r_[self.mu, advance[1:] + self.theta])
        return (start, generator) if with_service else (start[1:], generator[1:, 1:])

    def tail(self, variable, t):
        start, generator = self._tagged(variable == "W")
        return (start @ expm(generator * t)).sum() if len(start) else 0.0

    def density(self, variable, t):
        start, generator = self._tagged(variable == "W")
        return -(start @ expm(generator * t) @ generator).sum() if len(start) else 0.0

    def busy_period(self):
        """The mean time from state 1 to state 0, by first-step analysis."""
        return np.linalg.solve(-self.generator[1:, 1:], np.ones(len(self.p) - 1))[0]

    def moment(self, variable, order):
        if variable in ("L", "Lq"):
            return self.p @ (self.states if variable == "L" else self.waiting).astype(float) ** order
        start, generator = self._tagged(variable == "W")
        return math.factorial(order) * (start @ np.linalg.matrix_power(np.linalg.inv(-generator), order)).sum()

    def _served_within(self, t):
        start, generator = self._tagged(False)
        finish = np.eye(len(start))[0] * self.servers * self.mu
        late = np.eye(len(start)) - (expm(generator * t) if t < math.inf else 0)
        return 1 - start.sum() + start @ late @ np.linalg.solve(-generator, finish)

    def value(self, name, n=None, t=None, p=None, z=None, s=None):
        kind, _, variable = name.partition("_")
        if kind in ("var", "std"):
            variance = self.moment(variable, 2) - self.moment(variable, 1) ** 2
            return variance if kind == "var" else math.sqrt(variance)
        if kind.startswith("moment"):
            return self.moment(variable, int(kind[6:]))
        if kind in ("tail", "cdf"):
            counts = {"L": self.states, "Lq": self.waiting}
            tail = self.p[counts[variable] > n].sum() if variable in counts else self.tail(variable, t)
            return tail if kind == "tail" else 1 - tail
        if kind == "pdf":
            return self.density(variable, t)
        if name == "quantile_L":
            return int(np.argmax(np.cumsum(self.p) >= p))
        if kind == "quantile":
            excess = lambda x: self.tail(variable, x) - (1 - p)  # noqa: E731
            return brentq(excess, 0, 500, xtol=1e-13) if excess(0) > 0 else 0.0
        if kind == "lst":
            start, generator = self._tagged(variable == "W")
            return 1 - s * np.linalg.solve((s * np.eye(len(start)) - generator).T, start).sum()
        return {
            "p0": lambda: self.p[0],
            "p_n": lambda: self.p[n] if n < len(self.p) else 0.0,
            "L": lambda: self.moment("L", 1),
            "Lq": lambda: self.moment("Lq", 1),
            "W": lambda: self.moment("L", 1) / self.rate,
            "Wq": lambda: self.moment("Lq", 1) / self.rate,
            "busy_period": self.busy_period,
            "throughput": lambda: self.rate,
            "utilization": lambda: self.p @ np.minimum(self.states, self.servers) / self.servers,
            "P_block": lambda: self.blocked,
            "P_wait": lambda: self.found[self.servers :].sum(),
            "P_abandon": lambda: 1 - self._served_within(math.inf),
            "service_level": lambda: self._served_within(t),
            "pgf": lambda: self.p @ z ** self.states.astype(float),
        }[name]()


def library_queue(name, lam, mu, c=1, K=None, N=None, theta=0):
    """A birth-death queue of the library, by its name."""
    c = FAR if "inf" in name else c
    top = K or (c if name.startswith("M/M/c/c") else N or FAR)

    def birth(n):
        if N:
            return lam * (N - n)
        return lam / (n + 1) if "balking" in name else lam

    return Queue(birth, lambda n: min(n, c) * mu + max(n - c, 0) * theta, top, c, mu, theta)
