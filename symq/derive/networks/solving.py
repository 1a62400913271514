"""Choosing a recursion, and the arithmetic to run it in."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from flint import arb, ctx, fmpq, fmpz
from sympy import Add, Expr, factor_terms

from symq.algebra.field import Field
from symq.algebra.layout import SEARCH_TERMS, times
from symq.algebra.rational import Rat
from symq.derive.networks.recursions import NormalisingConstants, Number, System, cleared_mva, product_form
from symq.errors import TooLarge

MAX_OPERATIONS = 20_000_000
MAX_TERMS = 30_000  # of a polynomial in the demands


def _with_times_converted(system: System, convert: Callable[[Number], Number]) -> System:
    demands = tuple(tuple(map(convert, row)) for row in system.demands)
    return system._replace(think=tuple(map(convert, system.think)), demands=demands)


def simplest(system: System) -> System:
    """The same network, with each pool that has a server for every job taken as a delay."""
    enough = max(sum(system.population), 2)
    return system._replace(
        servers=tuple(None if count is None or count >= enough else count for count in system.servers)
    )


def operations(system: System, in_balls: bool) -> int:
    """A rough count of the multiplications needed to solve the network, by which to refuse work that is too long.

    `in_balls` says that it is solved in ball arithmetic. A pool is a station with several servers, and needs the
    costlier product form.
    """
    pools = [count for count in system.servers if count and count > 1]
    for_each_population = len(system.servers) * (4 if pools else 1)
    # Each pool is multiplied in once for every other pool. FLINT does that quickly for one class in balls.
    has_fast_products = in_balls and len(system.population) == 1
    for_each_population += 2 * len(pools) * (len(pools) if has_fast_products else sum(pools))
    return system.size * len(system.population) * for_each_population


def exact_bits(system: System) -> int:
    """Roughly how many bits the whole numbers of an exact solution have.

    Each job multiplies them by at most the longest time, scaled to a whole number, and by a count of jobs.
    """
    scale = math.lcm(*(int(time.q) for time in system.times()), *filter(None, system.servers))
    longest, jobs = int((max(system.times()) * scale).ceil()), sum(system.population)
    return jobs * (longest.bit_length() + jobs.bit_length())


def _solve(system: System, one: Number) -> NormalisingConstants:
    """The constants in the arithmetic to which `one` belongs, by whichever recursion the network allows."""
    if operations(system, isinstance(one, arb)) > MAX_OPERATIONS:
        raise TooLarge(
            f"solving this network takes more than {MAX_OPERATIONS:,} steps; use fewer jobs, classes or stations",
            system,
        )
    return (product_form if system.has_pools else cleared_mva)(system, one)


def _residences(solved: NormalisingConstants, scale: int = 1) -> list[list[Number]]:
    """By Little's law, the time of each class at each station. `scale` undoes a change of the unit of time."""
    return [[queue / fewer / scale for queue, fewer in zip(row, solved.fewer, strict=True)] for row in solved.queues]


@lru_cache(maxsize=16)
def in_rationals(system: System) -> list[list[fmpq]]:
    """The exact residence times, indexed by station and then by class, of a network whose times are rational.

    Scaling the times by their denominators and the servers, and starting from G(0) = the product of the N_r!, keeps the
    recursion in whole numbers.
    """
    scale = math.lcm(*(int(time.q) for time in system.times())) * math.lcm(*filter(None, system.servers))
    start = fmpq(math.prod(map(fmpz.fac_ui, system.population)))
    return _residences(_solve(_with_times_converted(system, lambda time: time * scale), start), scale)


def in_balls(system: System) -> list[list[arb]]:
    """The residence times, indexed by station and then by class, in ball arithmetic at the working precision.

    Balls do not serve as keys of a cache, so each time is passed on as its exact midpoint and radius.
    """

    def as_cache_key(time: Number) -> tuple:
        return arb(time).mid().man_exp(), arb(time).rad().man_exp()

    return _in_balls(_with_times_converted(system, as_cache_key), ctx.prec)


@lru_cache(maxsize=16)
def _in_balls(system: System, precision: int) -> list[list[arb]]:
    """The residence times of a system whose times are (midpoint, radius) pairs. `precision` only keys the cache."""
    return _residences(_solve(_with_times_converted(system, lambda ball: arb(*ball)), arb(1)))


def terms(system: System) -> int:
    """How many terms G(N) can have, as a polynomial in the demands and think times that are not numbers."""
    total = 1
    for column, jobs in enumerate(system.population):
        times = {system.think[column], *(row[column] for row in system.demands)}
        symbols = sum(not time.is_Rational for time in times)
        variables = symbols + int(any(time.is_Rational and time != 0 for time in times))  # the numbers count as one
        if variables:
            # G is homogeneous in a class's times, of the degree of its population. This counts such monomials.
            total *= math.comb(jobs + variables - 1, variables - 1)
    return total


@dataclass(frozen=True)
class PolynomialSolution:
    """A network solved in polynomials. `proved` says that mean value analysis and the product form were both run."""

    field: Field
    solved: NormalisingConstants
    proved: bool

    def ratio(self, above: Number, below: Number) -> Expr:
        """The ratio of two of its polynomials, in lowest terms and laid out for print."""
        value = Rat(above, below)
        top, bottom = map(self.field.polynomial, (value.num, value.den))
        if value.size > SEARCH_TERMS:
            return top / bottom
        # Written out, the polynomials show the symmetry of the stations, which nested brackets hide.
        top_factor, top = factor_terms(top).as_independent(Add, as_Add=False)
        bottom_factor, bottom = factor_terms(bottom).as_independent(Add, as_Add=False)
        return times(top_factor / bottom_factor, top, 1 / bottom)


@lru_cache(maxsize=16)
def in_polynomials(system: System) -> PolynomialSolution:
    """The normalising constants as polynomials, for a network whose times are symbols or rationals.

    They come from the product form. If no station is a pool of several servers, mean value analysis is run too, and
    must give the same polynomials.
    """
    field = Field(size=max(len({time for time in system.times() if not time.is_Rational}), 1))
    ring, one = _with_times_converted(system, lambda time: field(time).num), field.context.constant(1)
    solved = product_form(ring, one)
    if not system.has_pools and cleared_mva(ring, one) != solved:
        raise AssertionError("mean value analysis and the product form differ")
    return PolynomialSolution(field, solved, not system.has_pools)
