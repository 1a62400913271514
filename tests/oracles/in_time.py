"""A chain in time by SciPy's matrix exponential and dense linear algebra: nothing from symq."""

import numpy as np
from scipy.linalg import expm


class Generator:
    """A chain given as {(from, to): rate}. An endless one is cut where it almost never comes."""

    def __init__(self, rates):
        self.states = list(dict.fromkeys(state for pair in rates for state in pair))
        self._exponentials = {}
        self.matrix = np.zeros((len(self.states), len(self.states)))
        for (source, target), rate in rates.items():
            self.matrix[self.states.index(source), self.states.index(target)] += float(rate)
        self.matrix -= np.diag(self.matrix.sum(axis=1))

    @classmethod
    def birth_death(cls, birth, death, top):
        ups = {(n, n + 1): birth(n) for n in range(top)}
        return cls(ups | {(n, n - 1): death(n) for n in range(1, top + 1)})

    def _rewards(self, reward):
        return np.array([float(reward(state)) for state in self.states])

    def mean(self, reward, start, t):
        if t not in self._exponentials:
            self._exponentials[t] = expm(self.matrix * t)
        return (self._exponentials[t] @ self._rewards(reward))[self.states.index(start)]

    def transform(self, reward, start, s):
        shifted = s * np.eye(len(self.states)) - self.matrix
        return np.linalg.solve(shifted, self._rewards(reward))[self.states.index(start)]

    def passage(self, name, start, targets, t=None, s=None):
        kept = [place for place, state in enumerate(self.states) if state not in targets]
        inside, ones = self.matrix[np.ix_(kept, kept)], np.ones(len(kept))
        first = kept.index(self.states.index(start))
        if name == "tail_passage_time":
            return (expm(inside * t) @ ones)[first]
        if name == "lst_passage_time":
            return np.linalg.solve(s * np.eye(len(kept)) - inside, -inside @ ones)[first]
        means = np.linalg.solve(-inside, ones)
        return (
            means[first] if name == "passage_time" else np.linalg.solve(-inside, 2 * means)[first] - means[first] ** 2
        )

    def value(self, name, start, target=None, servers=1, n=None, t=None, s=None):
        """Any measure of a birth-death chain in time."""
        if name.endswith("passage_time"):
            return self.passage(name, start, {target}, t, s)
        if name in ("var_L", "std_L"):
            variance = self.mean(lambda j: j * j, start, t) - self.mean(lambda j: j, start, t) ** 2
            return variance if name == "var_L" else variance**0.5
        reward = {
            "p0": lambda j: j == 0,
            "p_n": lambda j: j == n,
            "L": lambda j: j,
            "Lq": lambda j: max(j - servers, 0),
            "tail_L": lambda j: j > n,
            "cdf_L": lambda j: j <= n,
        }[name.removeprefix("laplace_")]
        return self.transform(reward, start, s) if name.startswith("laplace_") else self.mean(reward, start, t)
