"""The one quantity of a closed network that has no closed form for a symbolic population."""

from typing import Any

from flint import arb, fmpq
from sympy import Add, Expr, Function, Min, Mul, Product, S, Sum, exp, sympify

from symq.algebra import numbers
from symq.algebra.nodes import h, j
from symq.core.nodes import Coefficient, bound_z
from symq.derive.networks import solving
from symq.derive.networks.recursions import System
from symq.errors import TooLarge

WRITTEN_STATIONS = 6  # the generating function is printed for at most this many
SMALL_TERMS = 200  # the node becomes its rational function as soon as that has at most this many terms
MAX_EXACT_WORK = 10**11  # operations times bits


class Residence(Expr):
    """The mean time that a job of one class spends at one station, over all its visits.

    The arguments are the station, the class and the number of classes; the populations and think times; and for each
    station its servers and demands.
    """

    is_commutative = True
    is_nonnegative = True

    def __new__(cls, *args: Any) -> Expr:
        """The node, or its explicit rational function if the network has definite counts, plain times and few terms."""
        node = super().__new__(cls, *(sympify(arg, strict=True) for arg in args))
        system = countable(node.system)
        if not system or system.size > SMALL_TERMS or solving.terms(system) > SMALL_TERMS:
            return node
        if not _has_plain_times(system):
            return node
        found, (station, r) = solving.in_polynomials(system), node.place
        return found.ratio(found.solved.queues[station][r], found.solved.fewer[r])

    @classmethod
    def of(cls, station: int, r: int, system: System) -> Expr:
        """The node for class r at a station of the system. Both count from 0."""
        rows = (entry for count, row in zip(system.servers, system.demands, strict=True) for entry in (count, *row))
        return cls(station, r, len(system.population), *system.population, *system.think, *rows)

    @property
    def place(self) -> tuple[int, int]:
        """The station and the class, counting from 0."""
        return int(self.args[0]), int(self.args[1])

    @property
    def system(self) -> System:
        """The network, read back from the arguments."""
        classes, rest = int(self.args[2]), self.args[3:]
        rows = [rest[start : start + classes + 1] for start in range(2 * classes, len(rest), classes + 1)]
        return System(
            rest[:classes], rest[classes : 2 * classes], tuple(row[0] for row in rows), tuple(row[1:] for row in rows)
        )

    def _eval_subs(self, old: Expr, new: Expr) -> Expr:
        """Substitute in the network's quantities, but not in the first three arguments: two indices and a count."""
        return self.func(*self.args[:3], *(arg._subs(old, new) for arg in self.args[3:]))

    def doit(self, **hints: Any) -> Expr:
        return numbers.exact(self, {}) if not self.free_symbols else self

    def _eval_evalf(self, prec: int) -> Expr | None:
        # `prec` is in bits, each about 0.3 of a digit. Three more digits are a guard.
        return None if self.free_symbols else numbers.approximate(self, {}, digits=prec * 3 // 10 + 3)

    def evaluated(self, value: numbers.Balls) -> numbers.Number:
        """The time at the evaluator's numbers: exactly if that is quick enough, and otherwise in balls."""
        given, (station, r) = self.system, self.place
        system = System(
            tuple(map(value.whole, given.population)),
            tuple(map(value, given.think)),
            tuple(None if c is S.Infinity else value.whole(c) for c in given.servers),
            tuple(tuple(map(value, row)) for row in given.demands),
        )
        if min(system.population) < 1 or any(c is not None and c < 1 for c in system.servers):
            raise numbers.Undefined("a network needs a job of each class, and a server at each station")
        system = solving.simplest(system)
        if not all(isinstance(time, fmpq | arb) for time in system.times()):
            raise numbers.NotExact
        is_rational = all(isinstance(time, fmpq) for time in system.times())
        try:
            if is_rational and value.fits(bits := solving.exact_bits(system)):
                work = solving.operations(system, False)
                if work * bits <= MAX_EXACT_WORK and work <= solving.MAX_OPERATIONS // 10:
                    return solving.in_rationals(system)[station][r]
            if isinstance(value, numbers.Exact):
                raise TooLarge("the exact value takes too long to find; ask for a number of digits instead")
            return solving.in_balls(system)[station][r]
        except ZeroDivisionError:
            raise numbers.Undefined("a class has no demand at any station") from None

    def written_out(self) -> Expr:
        """The residence time as an expression for print.

        By Little's law and the product form, it is a ratio of two coefficients of z^(N - 1) in the product of the
        stations' generating functions, with this station's differentiated in the numerator. For several classes or many
        stations it is only a named function, MVA.
        """
        system, (station, r) = self.system, self.place
        if len(system.population) > 1:
            return Function(f"MVA_{station + 1}_{r + 1}")(*system.population)
        if len(system.servers) > WRITTEN_STATIONS:
            return Function(f"MVA_{station + 1}")(*system.population)
        jobs, demands = system.population[0], [row[0] for row in system.demands]
        if system.servers[station] is S.Infinity:
            return demands[station]
        stations = list(zip(system.servers, demands, strict=True))
        delayed = Add(system.think[0], *(demand for servers, demand in stations if servers is S.Infinity))

        def coefficient(differentiated: int | None) -> Expr:
            """The coefficient of z^(N - 1) in the product of the stations' factors, with at most one differentiated."""
            factors = (
                _generating_function(servers, demand, jobs, order=int(place == differentiated))
                for place, (servers, demand) in enumerate(stations)
            )
            return Coefficient(bound_z, Mul(exp(delayed * bound_z), *factors), jobs - 1)

        return coefficient(differentiated=station) / coefficient(differentiated=None)


def countable(system: System) -> System | None:
    """The system with its populations and servers as ints, and None for a delay's servers.

    The result is None if one of those counts is a symbol, or is not positive.
    """
    if not all(
        count is S.Infinity or (count.is_Integer and count > 0) for count in (*system.population, *system.servers)
    ):
        return None
    servers = tuple(None if c is S.Infinity else int(c) for c in system.servers)
    return solving.simplest(system._replace(population=tuple(map(int, system.population)), servers=servers))


def _has_plain_times(system: System) -> bool:
    """Whether every time is a symbol or a number that is not negative, and every class has some demand."""
    plain = all(time.is_Symbol or (time.is_Rational and time >= 0) for time in system.times())
    return plain and all(any(demand != 0 for demand in column) for column in zip(*system.demands, strict=True))


def _generating_function(servers: Expr, demand: Expr, jobs: Expr, order: int) -> Expr:
    """A station's factor in the product form, as a series in `bound_z`; with `order` 1, its derivative.

    The sum for several servers stops at the population `jobs`. A delay gives 1, since the caller joins all delays in
    one exponential.
    """
    if servers is S.Infinity:
        return S.One
    if servers == 1:
        return (1 / (1 - demand * bound_z)).diff(bound_z, order)
    term = demand**j * bound_z ** (j - order) / Product(Min(h, servers), (h, 1, j))
    return Sum(j * term if order else term, (j, order, jobs))
