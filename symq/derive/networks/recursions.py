"""The recursions that solve a closed network. None subtracts, so none loses accuracy however heavy the load.

`mva` is for floats. The others work in any ring: rationals, balls or polynomials. In them `demands[i][r]` is the demand
of class r on station i, and a station with `servers[i]` None is a delay.
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

from flint import arb, arb_poly

Number = Any


def mva(N: int, M: int, Z: float, D: Any, T: Any, Q: Any) -> float:
    """Mean value analysis of N jobs among M single servers: returns X, and fills in the times T and the queues Q.

    >>> mva(2, 2, 0.0, [1.0, 1.0], [0, 0], [0, 0])
    0.6666666666666666
    """
    for i in range(M):
        Q[i] = 0
    for n in range(1, N + 1):
        R = 0.0
        for i in range(M):
            T[i] = D[i] * (1 + Q[i])
            R = R + T[i]
        X = n / (R + Z)
        for i in range(M):
            Q[i] = X * T[i]
    return X


class System(NamedTuple):
    population: Sequence[Number]
    think: Sequence[Number]
    servers: Sequence[Number]  # whole numbers, and None for a delay; or expressions
    demands: Sequence[Sequence[Number]]

    @property
    def size(self) -> int:
        """How many populations there are from none up to the whole."""
        return math.prod(count + 1 for count in self.population)

    @property
    def strides(self) -> list[int]:
        """How far back in the list of populations is the one with a job of each class fewer."""
        return [math.prod(count + 1 for count in self.population[r + 1 :]) for r in range(len(self.population))]

    def populations(self) -> "product[tuple[int, ...]]":
        return product(*(range(count + 1) for count in self.population))

    def times(self) -> list[Number]:
        """Every think time and demand."""
        return [*self.think, *(demand for row in self.demands for demand in row)]

    @property
    def has_pools(self) -> bool:
        return any(count not in (1, None) for count in self.servers)


class NormalisingConstants(NamedTuple):
    """The normalising constant G(N); G with a job of class r fewer; and Q_ir G(N). All share an arbitrary factor."""

    whole: Number
    fewer: list[Number]
    queues: list[list[Number]]


def cleared_mva(system: System, one: Number) -> NormalisingConstants:
    """Mean value analysis with each mean multiplied by its denominator G(n), so that only a count is ever divided by.

    It needs every station to be a single server or a delay.
    """
    zero, strides = one * 0, system.strides
    waits = [count is not None for count in system.servers]
    past = deque([(one, [zero] * len(waits))], maxlen=strides[0] + 1)
    populations = system.populations()
    next(populations)
    for counts in populations:
        classes = []
        for r in (r for r, count in enumerate(counts) if count):
            before, found = past[-strides[r]]
            times = [
                row[r] * (before + queue if wait else before)
                for row, queue, wait in zip(system.demands, found, waits, strict=True)
            ]
            classes.append(times)
        # The response-time law, for any one class that is present.
        whole = sum(times, system.think[r] * before) / counts[r]
        past.append((whole, times if len(classes) == 1 else [sum(row, zero) for row in zip(*classes, strict=True)]))
    return NormalisingConstants(
        whole, [past[-1 - stride][0] for stride in strides], [list(x) for x in zip(*classes, strict=True)]
    )


class _Series:
    """Power series in one variable u_r for each class, cut off at the population."""

    def __init__(self, system: System, one: Number) -> None:
        self.system, self.one, self.zero = system, one, one * 0
        strides = list(enumerate(system.strides))
        self.below = [[(r, place - k) for r, k in strides if n[r]] for place, n in enumerate(system.populations())]

    def exponential(self, weights: Sequence[Number]) -> list[Number]:
        found = [self.one]
        for counts, below in zip(self.system.populations(), self.below, strict=True):
            for r, place in below[:1]:
                found.append(weights[r] * found[place] / counts[r])
        return found

    def over(self, series: list[Number], weights: Sequence[Number]) -> list[Number]:
        """The series divided by 1 - y, where y is the sum of weights[r] u_r."""
        found: list[Number] = []
        for term, below in zip(series, self.below, strict=True):
            for r, place in below:
                term = term + weights[r] * found[place]
            found.append(term)
        return found

    def times(self, series: list[Number], weights: Sequence[Number], polynomial: list[Number]) -> list[Number]:
        """The series multiplied by a polynomial in y."""
        if isinstance(self.one, arb) and len(weights) == 1:
            factor = arb_poly([arb(weights[0]) ** k * weight for k, weight in enumerate(polynomial)])
            return [*(arb_poly(series) * factor).coeffs(), *[self.zero] * len(series)][: len(series)]
        found = [self.zero] * len(series)
        for weight in reversed(polynomial):
            found = [
                sum((weights[r] * found[place] for r, place in below), term * weight)
                for term, below in zip(series, self.below, strict=True)
            ]
        return found


def product_form(system: System, one: Number) -> NormalisingConstants:
    """The same from the product form, by multiplying the stations' generating functions (Buzen, 1973).

    That of c servers is f(y) = P(y)/(1 - y/c), where P(y) is the sum of (1 - k/c) y^k/k! over k < c. No coefficient
    is negative, whereas the usual recursion finds the chance of an idle station as 1 less the others, and fails.
    """
    series, jobs = _Series(system, one), sum(system.population)
    stations = list(zip(system.servers, system.demands, strict=True))
    idle = [sum((row[r] for c, row in stations if c is None), think) for r, think in enumerate(system.think)]
    shared = series.exponential(idle)
    pools = {}
    for i, (c, row) in enumerate(stations):
        if c is not None:
            shared = series.over(shared, [demand / c for demand in row])
            pools.update({i: _pool(c, jobs, one / one)} if c > 1 else {})

    def joined(skipped: int | None) -> list[Number]:
        found = shared
        for i in (i for i in pools if i != skipped):
            found = series.times(found, system.demands[i], pools[i])
        return found

    whole, queues = joined(None), []
    for i, (c, row) in enumerate(stations):
        # Q_ir G(N) is D_ir times a coefficient of the product in which f is replaced by its derivative.
        marked = whole if c is None else series.over([term / c for term in whole], [demand / c for demand in row])
        if i in pools:
            slope = [weight * k for k, weight in enumerate(pools[i])][1:]
            marked = [x + y for x, y in zip(marked, series.times(joined(i), row, slope), strict=True)]
        queues.append([demand * marked[-1 - stride] for demand, stride in zip(row, system.strides, strict=True)])
    return NormalisingConstants(whole[-1], [whole[-1 - stride] for stride in system.strides], queues)


def _pool(servers: int, jobs: int, term: Number) -> list[Number]:
    """The coefficients of P."""
    found = []
    for k in range(min(servers, jobs + 1)):
        found.append(term * (servers - k) / servers)
        term = term / (k + 1)
    return found
