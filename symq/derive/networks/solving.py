"""Choosing a recursion, and the arithmetic to run it in."""

import math
from collections.abc import Iterator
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


def _mapped(system: System, convert: Number) -> System:
    demands = tuple(tuple(map(convert, row)) for row in system.demands)
    return system._replace(think=tuple(map(convert, system.think)), demands=demands)


def _times(system: System) -> Iterator[Number]:
    yield from system.think
    for row in system.demands:
        yield from row


def simplest(system: System) -> System:
    """A station with a server for every job is a delay."""
    jobs = sum(system.population)
    return system._replace(servers=tuple(None if c is None or c >= max(jobs, 2) else c for c in system.servers))


def operations(system: System, in_balls: bool) -> int:
    """Roughly the multiplications that a solution takes."""
    pools = [c for c in system.servers if c and c > 1]
    each = len(system.servers) * (4 if pools else 1)
    each += len(pools) * (2 * len(pools) if in_balls and len(system.population) == 1 else 2 * sum(pools))
    return system.size * len(system.population) * each


def exact_bits(system: System) -> int:
    scale = math.lcm(*(int(x.q) for x in _times(system)), *(c for c in system.servers if c))
    jobs = sum(system.population)
    return jobs * (int((max(_times(system)) * scale).ceil()).bit_length() + jobs.bit_length())


def _solve(system: System, one: Number) -> NormalisingConstants:
    if operations(system, isinstance(one, arb)) > MAX_OPERATIONS:
        raise TooLarge(
            f"solving this network takes more than {MAX_OPERATIONS:,} steps; use fewer jobs, classes or stations",
            system,
        )
    return (product_form if system.has_pools else cleared_mva)(system, one)


def _residences(solved: NormalisingConstants, scale: int = 1) -> list[list[Number]]:
    return [[queue / fewer / scale for queue, fewer in zip(row, solved.fewer, strict=True)] for row in solved.queues]


@lru_cache(maxsize=16)
def in_rationals(system: System) -> list[list[fmpq]]:
    """The time of each class at each station. A change of unit and of G(0) keeps the recursion in whole numbers."""
    scale = math.lcm(*(int(x.q) for x in _times(system))) * math.lcm(*(c for c in system.servers if c))
    start = fmpq(math.prod(map(fmpz.fac_ui, system.population)))
    return _residences(_solve(_mapped(system, lambda x: x * scale), start), scale)


def in_balls(system: System) -> list[list[arb]]:
    """The same at FLINT's working precision."""
    return _in_balls(_mapped(system, lambda x: (arb(x).mid().man_exp(), arb(x).rad().man_exp())), ctx.prec)


@lru_cache(maxsize=16)
def _in_balls(system: System, precision: int) -> list[list[arb]]:
    return _residences(_solve(_mapped(system, lambda ball: arb(*ball)), arb(1)))


def terms(system: System) -> int:
    """How many terms G(N) can have, as a polynomial in the demands and think times that are not numbers."""
    total = 1
    for r, count in enumerate(system.population):
        times = [system.think[r], *(row[r] for row in system.demands)]
        free = len({x for x in times if not x.is_Rational}) + any(x.is_Rational and x != 0 for x in times)
        total *= math.comb(count + free - 1, free - 1) if free else 1
    return total


@dataclass(frozen=True)
class Symbolic:
    """A network solved in polynomials. `proved` says that mean value analysis and the product form were both run."""

    field: Field
    solved: NormalisingConstants
    proved: bool

    def ratio(self, above: Number, below: Number) -> Expr:
        value = Rat(above, below)
        top, bottom = map(self.field.polynomial, (value.num, value.den))
        if value.size > SEARCH_TERMS:
            return top / bottom
        # Written out, the polynomials show the symmetry of the stations, which nested brackets hide.
        (up, top), (down, bottom) = (factor_terms(x).as_independent(Add, as_Add=False) for x in (top, bottom))
        return times(up / down, top, 1 / bottom)


@lru_cache(maxsize=16)
def in_polynomials(system: System) -> Symbolic:
    """The solution for demands that are symbols or rationals."""
    field = Field(size=max(len({x for x in _times(system) if not x.is_Rational}), 1))
    ring, one = _mapped(system, lambda x: field(x).num), field.context.constant(1)
    solved = product_form(ring, one)
    if not system.has_pools and cleared_mva(ring, one) != solved:
        raise AssertionError("mean value analysis and the product form differ")
    return Symbolic(field, solved, not system.has_pools)
