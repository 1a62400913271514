"""The recursions that solve a closed network. None subtracts, so none loses accuracy however heavy the load.

`mva` is for floats. The others work in any ring: rationals, balls or polynomials. In them `demands[i][r]` is the demand
of class r on station i, and a station with `servers[i]` None is a delay.
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice, product
from typing import Any, NamedTuple

from flint import arb, arb_poly

Number = Any


def mva(N: int, M: int, Z: float, D: Any, T: Any, Q: Any) -> float:
    """Mean value analysis of N jobs among M single servers: returns X, and fills in the times T and the queues Q.

    Z is the think time, and D lists the demands. By the arrival theorem, a job finds the queues of the network with one
    job fewer.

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
    """A closed network as the recursions take it. `population` and `think` have an entry for each class."""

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
        """For each class, how many places back in `populations()` the population with one such job fewer lies."""
        return [math.prod(count + 1 for count in self.population[r + 1 :]) for r in range(len(self.population))]

    def populations(self) -> "product[tuple[int, ...]]":
        """Every population from none up to the whole, each after those with a job fewer."""
        return product(*(range(count + 1) for count in self.population))

    def times(self) -> list[Number]:
        """Every think time and demand."""
        return [*self.think, *(demand for row in self.demands for demand in row)]

    @property
    def has_pools(self) -> bool:
        """Whether some station has several servers, but is not a delay."""
        return any(count not in (1, None) for count in self.servers)


class NormalisingConstants(NamedTuple):
    """The normalising constant G(N); G with a job of class r fewer; and Q_ir G(N). All share an arbitrary factor."""

    whole: Number
    fewer: list[Number]
    queues: list[list[Number]]


def cleared_mva(system: System, one: Number) -> NormalisingConstants:
    """Mean value analysis with each mean multiplied by its denominator G(n), so that only a count is ever divided by.

    It needs every station to be a single server or a delay.

    That lets it run in polynomials or whole numbers. `one` is G(0), and sets the arithmetic. The result has G(N), G
    with one job of each class fewer, and each mean queue times G(N).
    """
    zero, strides = one * 0, system.strides
    is_queue = [servers is not None for servers in system.servers]
    # For each of the last few populations: G(n), and the Q_i(n) G(n) of every station.
    recent = deque([(one, [zero] * len(is_queue))], maxlen=strides[0] + 1)
    for jobs in islice(system.populations(), 1, None):
        queues_by_class = []
        for r in (r for r, count in enumerate(jobs) if count):
            constant_before, queues_before = recent[-strides[r]]
            own_queues = [
                demands[r] * (constant_before + found if waits else constant_before)
                for demands, found, waits in zip(system.demands, queues_before, is_queue, strict=True)
            ]
            queues_by_class.append(own_queues)
        # The response-time law gives G(n), from any one class that is present: here the last.
        constant = sum(own_queues, system.think[r] * constant_before) / jobs[r]
        if len(queues_by_class) == 1:
            recent.append((constant, own_queues))
        else:
            recent.append((constant, [sum(station, zero) for station in zip(*queues_by_class, strict=True)]))
    fewer = [recent[-1 - stride][0] for stride in strides]
    return NormalisingConstants(constant, fewer, [list(station) for station in zip(*queues_by_class, strict=True)])


class _PopulationSeries:
    """Power series in one variable u_r for each class, cut off at the population.

    A series is a list with a coefficient for each population. Below, y is the sum of `weights[r]` u_r.
    """

    def __init__(self, system: System, one: Number) -> None:
        self.system, self.one, self.zero = system, one, one * 0
        strides = list(enumerate(system.strides))
        # For each population: each class that is present, and the place of the population with one such job fewer.
        self.with_one_fewer = [
            [(r, place - stride) for r, stride in strides if jobs[r]] for place, jobs in enumerate(system.populations())
        ]

    def exponential(self, weights: Sequence[Number]) -> list[Number]:
        """The series of exp(y), a delay's factor, where y is the sum of `weights[r]` u_r over the classes r."""
        found = [self.one]
        for jobs, smaller in zip(self.system.populations(), self.with_one_fewer, strict=True):
            if smaller:
                r, place = smaller[0]
                found.append(weights[r] * found[place] / jobs[r])
        return found

    def over_one_minus(self, series: list[Number], weights: Sequence[Number]) -> list[Number]:
        """The series divided by 1 - y, where y is the sum of `weights[r]` u_r over the classes r.

        The quotient f satisfies f = series + y f, which gives each coefficient from those with one job fewer.
        """
        found: list[Number] = []
        for term, smaller in zip(series, self.with_one_fewer, strict=True):
            for r, place in smaller:
                term = term + weights[r] * found[place]
            found.append(term)
        return found

    def times(self, series: list[Number], weights: Sequence[Number], polynomial: list[Number]) -> list[Number]:
        """The series multiplied by a polynomial in y, where y is the sum of `weights[r]` u_r over the classes r.

        `polynomial` lists its coefficients, lowest first. FLINT multiplies for one class in ball arithmetic, and
        otherwise Horner's rule is used.
        """
        found = [self.zero] * len(series)
        if isinstance(self.one, arb) and len(weights) == 1:
            factor = arb_poly([arb(weights[0]) ** power * coefficient for power, coefficient in enumerate(polynomial)])
            return [*(arb_poly(series) * factor).coeffs(), *found][: len(series)]
        for coefficient in reversed(polynomial):
            found = [
                sum((weights[r] * found[place] for r, place in smaller), term * coefficient)
                for term, smaller in zip(series, self.with_one_fewer, strict=True)
            ]
        return found


def product_form(system: System, one: Number) -> NormalisingConstants:
    """The constants from the product form, by multiplying the stations' generating functions (Buzen, 1973).

    That of c servers is f(y) = P(y)/(1 - y/c), where P(y) is the sum of (1 - k/c) y^k/k! over k < c. No coefficient
    is negative, whereas the usual recursion finds the chance of an idle station as 1 less the others, and fails.

    Here y is the sum of the station's demands, each times its class's variable. `one` is G(0), and sets the arithmetic.
    """
    series, jobs = _PopulationSeries(system, one), sum(system.population)
    stations = list(zip(system.servers, system.demands, strict=True))
    at_delays = [row for servers, row in stations if servers is None]
    without_numerators = series.exponential(
        [sum(column[1:], column[0]) for column in zip(system.think, *at_delays, strict=True)]
    )
    numerators = {}
    for station, (servers, row) in enumerate(stations):
        if servers is not None:
            without_numerators = series.over_one_minus(without_numerators, [demand / servers for demand in row])
            if servers > 1:
                numerators[station] = _pool_numerator(servers, jobs, one / one)

    def with_numerators(but: int | None) -> list[Number]:
        """The product of all the stations' generating functions, leaving out the polynomial P of the station `but`."""
        found = without_numerators
        for station, numerator in numerators.items():
            if station != but:
                found = series.times(found, system.demands[station], numerator)
        return found

    constants, queues = with_numerators(but=None), []
    for station, (servers, row) in enumerate(stations):
        # Q_ir G(N) is D_ir times a coefficient of the product in which f is replaced by its derivative.
        marked = constants
        if servers is not None:
            marked = series.over_one_minus([term / servers for term in constants], [demand / servers for demand in row])
        if station in numerators:  # the product rule adds the derivative of P
            slope = [coefficient * power for power, coefficient in enumerate(numerators[station])][1:]
            from_slope = series.times(with_numerators(but=station), row, slope)
            marked = [first + second for first, second in zip(marked, from_slope, strict=True)]
        queues.append([demand * marked[-1 - stride] for demand, stride in zip(row, system.strides, strict=True)])
    return NormalisingConstants(constants[-1], [constants[-1 - stride] for stride in system.strides], queues)


def _pool_numerator(servers: int, jobs: int, one: Number) -> list[Number]:
    """The coefficients (1 - k/c)/k! of the polynomial P in `product_form`, as far as the number of jobs."""
    found, over_factorial = [], one
    for k in range(min(servers, jobs + 1)):
        found.append(over_factorial * (servers - k) / servers)
        over_factorial = over_factorial / (k + 1)
    return found
