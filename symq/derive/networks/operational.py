"""The operational laws (Denning and Buzen, 1978), and what follows by them from a set of measured quantities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from sympy import Add, Expr, S, Symbol, count_ops

from symq.algebra.equations import isolate
from symq.core.formula import Step, equation
from symq.core.sources import LITTLE, OPERATIONAL_LAWS
from symq.derive.networks.stations import symbol_of
from symq.symbols import lam, symbol

X, R, Z, L, T_obs, C_0 = map(symbol, ("X", "R", "Z", "L", "T_obs", "C_0"))
N = Symbol("N", positive=True)  # a measured population is a mean, and need not be whole


class OperationalLaw(NamedTuple):
    """An equation between measured quantities, and what it is called."""

    name: str
    left: Expr
    right: Expr

    @property
    def symbols(self) -> set[Symbol]:
        return self.left.free_symbols | self.right.free_symbols


class Deduction(NamedTuple):
    """A quantity's value, and the law that gave it. A think time that was taken to be 0 has no law."""

    value: Expr
    law: OperationalLaw | None

    def steps(self, unknown: Symbol) -> Iterator[Step]:
        """The law, and then its solution for the unknown, unless the law already has that form."""
        law, result = self.law, equation(unknown, self.value)
        if law is None:
            yield Step("No think time is given, so take it to be zero.", result, basis="given")
            return
        stated = equation(law.left, law.right)
        if law.name.startswith("the definition"):
            yield Step(f"Apply {law.name}.", stated, basis="given")
        else:
            yield Step(
                f"Apply {law.name}.", stated, basis="cited", source=LITTLE if law.name == LITTLE else OPERATIONAL_LAWS
            )
        if unknown != law.left:
            yield Step("Solve for {0}.", result, inline=(unknown,))


def station_laws(station: int, servers: Expr = S.One) -> list[OperationalLaw]:
    """The laws of one station."""
    visits, service, demand, flow, visit_time, time, queue, busy, busy_time, completions = (
        symbol_of(stem, station) for stem in "VSDXRTQUBC"
    )
    return [
        OperationalLaw("the utilization law", busy, service * flow / servers),
        OperationalLaw("the forced-flow law", flow, visits * X),
        OperationalLaw("the definition of demand", demand, visits * service),
        OperationalLaw("the demand law", busy, demand * X / servers),
        OperationalLaw(LITTLE, queue, flow * visit_time),
        OperationalLaw("the definition of residence time", time, visits * visit_time),
        OperationalLaw(LITTLE, queue, X * time),
        OperationalLaw("the definition of utilization", busy, busy_time / (servers * T_obs)),
        OperationalLaw("the definition of throughput", flow, completions / T_obs),
        OperationalLaw("the definition of service time", service, busy_time / completions),
        OperationalLaw("the definition of the visit ratio", visits, completions / C_0),
        OperationalLaw("the definition of demand", demand, busy_time / C_0),
    ]


POPULATION_LAW = OperationalLaw(LITTLE, N, L + X * Z)
SYSTEM_LAWS = [
    OperationalLaw("the response-time law", R, N / X - Z),
    OperationalLaw(LITTLE, L, X * R),
    POPULATION_LAW,
    OperationalLaw("flow balance", X, lam),
    OperationalLaw("the definition of throughput", X, C_0 / T_obs),
]


def sum_laws(stations: Sequence[int]) -> list[OperationalLaw]:
    """The laws that hold if these are all the stations that there are."""
    times, queues = (Add(*(symbol_of(stem, station) for station in stations)) for stem in "TQ")
    return [
        OperationalLaw("the general response-time law", R, times),
        OperationalLaw("the count of jobs at the stations", L, queues),
    ]


def deductions(laws: Sequence[OperationalLaw], measured: Iterable[Symbol]) -> Mapping[Symbol, Deduction]:
    """A map from each quantity that follows from the `measured` ones to its value and its law, in the order found.

    A law with just one unknown is solved for it, and the one that rests on the fewest earlier laws goes first. When
    none is left, the think time Z is taken to be 0, unless it is known or N and L both are, and solving goes on.
    """
    found: dict[Symbol, Deduction] = {}
    laws_needed = dict.fromkeys(measured, 0)  # for each known quantity, how many laws its argument takes

    def length(law: OperationalLaw) -> int:
        """How many laws an argument takes that ends with this one."""
        return 1 + sum(laws_needed.get(quantity, 0) for quantity in law.symbols)

    while True:
        if ready := [law for law in laws if len(law.symbols - laws_needed.keys()) == 1]:
            law = min(ready, key=length)
            (unknown,) = law.symbols - laws_needed.keys()
            root: Expr = law.right if unknown == law.left else isolate(law.left - law.right, unknown)
            found[unknown] = Deduction(min((root.expand(), root), key=count_ops), law)
            laws_needed[unknown] = length(law)
        elif Z not in laws_needed and not {N, L} <= laws_needed.keys():
            found[Z], laws_needed[Z] = Deduction(S.Zero, None), 0
            laws = [law for law in laws if law != POPULATION_LAW]  # with Z = 0 it says nothing about X
        else:
            return found
