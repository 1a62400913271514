"""The two theorems about a closed network, written out for its own stations and classes.

A derivation prints them once, in general terms. These are the same equations in a form that can be evaluated, so that
a result can be checked against them. They share no code with the recursions that find the result.
"""

from sympy import (
    Add,
    And,
    Basic,
    Dummy,
    Eq,
    Expr,
    Function,
    IndexedBase,
    Min,
    Mul,
    Piecewise,
    Product,
    S,
    Sum,
    factorial,
)

from symq.algebra.nodes import h
from symq.core.formula import equation
from symq.derive.networks.recursions import System


def _counts(letter: str, system: System, first_index: int) -> list[Dummy]:
    """A variable for the number of jobs of each class, named n_1, n_2... for the letter n.

    They are dummies, so that they cannot clash with a user's symbols. Their indices are fixed from `first_index` on, so
    that each call gives equal ones.
    """
    classes = range(len(system.population))
    return [Dummy(f"{letter}_{column + 1}", dummy_index=first_index + column, integer=True) for column in classes]


def _one_fewer(jobs: list[Expr], column: int) -> list[Expr]:
    """The jobs of each class, with one removed from the class at index `column`."""
    return [count - 1 if place == column else count for place, count in enumerate(jobs)]


class MeanValueEquations:
    """Mean value analysis, as functions of the jobs of each class. `column` is the place of a class, from 0."""

    def __init__(self, system: System) -> None:
        self.system, self.jobs = system, _counts("n", system, 100)
        self.whole = list(system.population)
        self.stations, self.columns = range(1, len(system.servers) + 1), range(len(self.jobs))

    @property
    def in_range(self) -> Basic:
        """The condition under which the equations hold: no class has a negative number of jobs."""
        return And(*(count >= 0 for count in self.jobs))

    def time(self, station: int, column: int, jobs: list[Expr] | None = None) -> Expr:
        """A class's residence time at a station, as an unknown function at `jobs`, or else at the whole population."""
        return Function(f"T_{station}_{column + 1}")(*(jobs or self.whole))

    def throughput(self, column: int, jobs: list[Expr] | None = None) -> Expr:
        """A class's throughput, as an unknown function at `jobs`, or else at the whole population."""
        return Function(f"X_0_{column + 1}")(*(jobs or self.whole))

    def _queue(self, station: int, jobs: list[Expr]) -> Expr:
        """The mean number of all classes at a station, as an unknown function of the population."""
        return Function(f"Q_{station}")(*jobs)

    def arrivals(self) -> tuple[Eq, ...]:
        """The arrival theorem for each station and class: T(n) = D (1 + Q(n less this job)), or T = D at a delay."""
        found = []
        for station, servers, demands in zip(self.stations, self.system.servers, self.system.demands, strict=True):
            for column, demand in enumerate(demands):
                met = 0 if servers is S.Infinity else self._queue(station, _one_fewer(self.jobs, column))
                found.append(equation(self.time(station, column, self.jobs), demand * (1 + met)))
        return tuple(found)

    def throughputs(self) -> tuple[Eq, ...]:
        """Little's law for each class's whole cycle."""
        found = []
        for column, think in enumerate(self.system.think):
            cycle = Add(think, *(self.time(station, column, self.jobs) for station in self.stations))
            found.append(equation(self.throughput(column, self.jobs), self.jobs[column] / cycle))
        return tuple(found)

    def queues(self) -> tuple[Eq, ...]:
        """Little's law for each station, added over the classes that are present."""

        def of_class(station: int, column: int) -> Expr:
            present = self.throughput(column, self.jobs) * self.time(station, column, self.jobs)
            return Piecewise((present, self.jobs[column] > 0), (0, True))

        return tuple(
            equation(self._queue(station, self.jobs), Add(*(of_class(station, column) for column in self.columns)))
            for station in self.stations
        )


class ProductFormEquations:
    """The product form, as a convolution of the stations' weights. Thinking counts as station 0, which is a delay."""

    _weight, _partial, constant = Function("weight"), Function("partial_G"), Function("G")
    _demand, _servers = IndexedBase("demand"), IndexedBase("servers")

    def __init__(self, system: System) -> None:
        self.system, self.whole = system, list(system.population)
        self.jobs, self.present = _counts("n", system, 100), _counts("j", system, 120)

    def _over_placings(self, term: Expr, jobs: list[Expr]) -> Expr:
        """The sum over every way in which some of the jobs can be present at one station."""
        return Sum(term, *((here, 0, count) for here, count in zip(self.present, jobs, strict=True)))

    def _elsewhere(self, jobs: list[Expr]) -> list[Expr]:
        """The jobs of each class that are left for the other stations, when `present` of them are at this one."""
        return [count - here for count, here in zip(jobs, self.present, strict=True)]

    def equations(self) -> tuple[Eq, ...]:
        """The equations that define the normalising constant G of this network by convolution.

        They give each station's servers and demands, and `weight(k, n)`, the product-form factor of n jobs at station
        k. `partial_G(m, k, n)` is the total weight of n jobs at the stations 0 to k, leaving out station m. With m = 0
        none is left out, which at the last station gives G.
        """
        station, skipped = Dummy("k", dummy_index=140, integer=True), Dummy("m", dummy_index=141, integer=True)
        found = []
        every_job = Add(*self.whole)  # so many servers make a delay
        rows = zip((S.Infinity, *self.system.servers), (self.system.think, *self.system.demands), strict=True)
        for place, (servers, demands) in enumerate(rows):
            found.append(equation(self._servers[place], every_job if servers is S.Infinity else servers))
            found += [equation(self._demand[place, column], demand) for column, demand in enumerate(demands)]

        total = Add(*self.jobs)
        powers = Mul(
            *(self._demand[station, column] ** count / factorial(count) for column, count in enumerate(self.jobs))
        )
        busy_servers = Product(Min(h, self._servers[station], evaluate=False), (h, 1, total))
        found.append(equation(self._weight(station, *self.jobs), factorial(total) * powers / busy_servers))

        placed = self._weight(station, *self.present) * self._partial(skipped, station - 1, *self._elsewhere(self.jobs))
        convolved = Piecewise(
            (self._weight(0, *self.jobs), Eq(station, 0)),
            (self._partial(skipped, station - 1, *self.jobs), Eq(station, skipped)),
            (self._over_placings(placed, self.jobs), True),
        )
        found.append(equation(self._partial(skipped, station, *self.jobs), convolved))
        found.append(equation(self.constant(*self.jobs), self._partial(0, len(self.system.servers), *self.jobs)))
        return tuple(found)

    def throughput(self, column: int) -> Expr:
        """The throughput of the class at index `column`: G with one of its jobs fewer, over G with all the jobs."""
        return self.constant(*_one_fewer(self.whole, column)) / self.constant(*self.whole)

    def time(self, station: int, column: int) -> Expr:
        """The mean number of the class at the station, divided by its throughput."""
        others = self._partial(station, len(self.system.servers), *self._elsewhere(self.whole))
        weighted = self._over_placings(self.present[column] * self._weight(station, *self.present) * others, self.whole)
        return weighted / self.constant(*_one_fewer(self.whole, column))
