"""A birth-death queue summed state by state in mpmath: no closed forms, and nothing from symq."""

from functools import cached_property
from itertools import accumulate

import mpmath

mp = mpmath.mp.clone()
mp.dps = 60
NEGLIGIBLE = mp.mpf(10) ** -700


class Queue:
    """Rates are functions of the state. With no `top`, states are added until their weights cannot count."""

    def __init__(self, birth, death, top=None, servers=1, mu=None, theta=0):
        self.servers, self.mu, self.theta = servers, mu, theta
        weights, peak = [mp.one], mp.one
        while len(weights) - 1 != top and (top is not None or weights[-1] > peak * NEGLIGIBLE):
            weights.append(weights[-1] * birth(len(weights) - 1) / death(len(weights)))
            peak = max(peak, weights[-1])
        total = mp.fsum(weights)
        self.p = [weight / total for weight in weights]
        flows = [birth(n) * p for n, p in enumerate(self.p)]
        self.rate, self.refused = mp.fsum(flows[:-1]), flows[-1] if top is not None else 0
        self.leaving_empty = flows[0]
        found = [flow / self.rate for flow in flows[:-1]]
        busy = min(servers, len(found))
        self.at_once, self.delayed = mp.fsum(found[:busy]), found[busy:]  # delayed[m] waits for m + 1 departures

    def mean(self, f):
        return mp.fsum(f(n) * p for n, p in enumerate(self.p))

    def _masses(self, rate, t):
        """The probabilities that 0, 1, 2... stages are over by t, as far as anyone may need."""
        slope = -mp.expm1(-self.theta * t)

        def following(mass, i):
            return mass * ((rate / self.theta + i) * slope if self.theta else rate * t) / (i + 1)

        return list(accumulate(range(len(self.delayed)), following, initial=mp.exp(-rate * t)))

    def _stages(self, rate, t):
        return list(accumulate(self._masses(rate, t)))

    def density(self, variable, t):
        if variable == "W":
            return self.mu * self._in_service(t)
        if not self.delayed:
            return mp.zero
        joint = self.servers * self.mu
        endings = [mass * (joint + i * self.theta) for i, mass in enumerate(self._masses(joint, t))]
        return self.theta * self.tail("Wq", t) + mp.exp(-self.theta * t) * mp.fdot(self.delayed, endings)

    def tail(self, variable, t):
        if variable == "L":
            return mp.fsum(self.p[int(t) + 1 :])
        if variable == "Lq":
            return mp.fsum(p for state, p in enumerate(self.p) if state > self.servers + t)
        if not self.delayed:
            return mp.exp(-self.mu * t) if variable == "W" else mp.zero
        joint = self.servers * self.mu
        queued = mp.exp(-self.theta * t) * mp.fdot(self.delayed, self._stages(joint, t))
        return queued if variable == "Wq" else queued + self._in_service(t)

    def _in_service(self, t):
        if not self.delayed:
            return mp.exp(-self.mu * t)
        joint = self.servers * self.mu
        # Events come at the rate of all the servers, and each ends a given customer's service with chance 1/servers.
        serving, mass, total, i = mp.zero, mp.exp(-joint * t), mp.zero, 0
        stays = 1 - mp.one / self.servers
        while i <= len(self.delayed) or mass * serving > total * 1e-55 or i < joint * t * stays:
            serving = serving * stays + (self.delayed[i] if i < len(self.delayed) else 0)
            i += 1
            mass *= joint * t / i
            total += mass * serving
        return self.at_once * mp.exp(-self.mu * t) + total

    def service_level(self, t):
        joint = self.servers * self.mu
        served = [q * joint / (joint + (m + 1) * self.theta) for m, q in enumerate(self.delayed)]
        return self.at_once + mp.fsum(served) - mp.fdot(served, self._stages(joint + self.theta, t))

    @cached_property
    def L(self):
        return self.mean(lambda n: n)

    @cached_property
    def Lq(self):
        return self.mean(lambda n: max(n - self.servers, 0))

    def variance(self, variable):
        if variable == "L":
            return self.mean(lambda n: (n - self.L) ** 2)
        if variable == "Lq":
            return self.mean(lambda n: (max(n - self.servers, 0) - self.Lq) ** 2)
        second = mp.fsum(q * (m + 1) * (m + 2) / (self.servers * self.mu) ** 2 for m, q in enumerate(self.delayed))
        return second - (self.Lq / self.rate) ** 2 + (1 / self.mu**2 if variable == "W" else 0)

    def transform(self, variable, s):
        joint = self.servers * self.mu
        wait = self.at_once + mp.fsum(q * (joint / (joint + s)) ** (m + 1) for m, q in enumerate(self.delayed))
        return wait * (self.mu / (self.mu + s) if variable == "W" else 1)

    def value(self, name, n=None, t=None, z=None, s=None):
        kind, _, variable = name.partition("_")
        if name == "cdf_L":
            return mp.fsum(self.p[: int(n) + 1])
        if name == "cdf_Lq":
            return mp.fsum(self.p[: int(min(n + self.servers, len(self.p))) + 1])
        if kind in ("tail", "cdf"):
            tail = self.tail(variable, n if variable in ("L", "Lq") else t)
            return tail if kind == "tail" else 1 - tail
        if kind == "pdf":
            return self.density(variable, t)
        if kind in ("var", "std"):
            return self.variance(variable) if kind == "var" else mp.sqrt(self.variance(variable))
        if kind == "lst":
            return self.transform(variable, s)
        return {
            "p0": lambda: self.p[0],
            "p_n": lambda: self.p[int(n)] if n < len(self.p) else mp.zero,
            "L": lambda: self.L,
            "Lq": lambda: self.Lq,
            "W": lambda: self.L / self.rate,
            "Wq": lambda: self.Lq / self.rate,
            "busy_period": lambda: mp.fsum(self.p[1:]) / self.leaving_empty,
            "throughput": lambda: self.rate,
            "utilization": lambda: self.mean(lambda n: min(n, self.servers)) / self.servers,
            "P_block": lambda: self.refused / (self.refused + self.rate),
            "P_wait": lambda: mp.fsum(self.delayed),
            "P_abandon": lambda: self.theta * self.Lq / self.rate,
            "service_level": lambda: self.service_level(t),
            "pgf": lambda: self.mean(lambda n: z**n),
        }[name]()


def library_queue(name, lam, mu, c=1, K=None, N=None, theta=0):
    """A queue of the library, by its name and its parameters as doubles."""
    lam, mu, theta = map(mp.mpf, (lam, mu, theta))
    c = mp.inf if name.startswith("M/M/inf") else c
    top = c if name in ("M/M/c/c", "M/M/c/c/N") else K or N

    def birth(n):
        return lam / (n + 1) if name == "M/M/1+balking" else lam * (N - n) if N else lam

    return Queue(birth, lambda n: min(n, c) * mu + (max(n - c, 0) * theta if theta else 0), top, c, mu, theta)
