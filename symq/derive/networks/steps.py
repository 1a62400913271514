"""The steps that lead to the time at a station, in an open network and in a closed one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Dummy, Eq, Expr, Function, IndexedBase, Min, Product, S, Sum, Symbol, exp

from symq.algebra.nodes import h, i, j
from symq.core.formula import Step, equation
from symq.core.nodes import Coefficient, bound_z
from symq.core.sources import ARRIVAL_THEOREM, LITTLE, PRODUCT_FORM
from symq.derive.networks.premises import MeanValueEquations, ProductFormEquations
from symq.derive.networks.recursions import System
from symq.symbols import N, symbol

# These are dummies so that they cannot be taken for a user's symbols of the same names.
n = Dummy("n", dummy_index=142, integer=True, nonnegative=True)
r = Dummy("r", dummy_index=143, integer=True)


class MeanValue(NamedTuple):
    """Which measure of a closed network: X or R of the system, or T or Q of a station, for the class in this column."""

    stem: str
    station: int | None
    column: int


def _cited(source: str, text: str, stated: Eq | None = None) -> Step:
    return Step(text, stated, basis="cited", source=source)


def open_station(station: int, servers: Expr, load: Expr, per_job_present: Expr, result: Eq) -> Iterator[Step]:
    """The steps from Jackson's theorem to `result`, the equation that gives the time at a station.

    `load` is the station's offered load. The time is `per_job_present` times the mean number there: that factor is
    1/lam for one class, and with several it also has the class's share of the load.
    """
    probability = Function(f"p_{station}")
    queue, busy = ("M/M/1", S.One) if servers == 1 else ("M/M/c", Min(n + 1, servers))
    balance = _cited(
        PRODUCT_FORM,
        f"By the product form, the number at station {station} is distributed as in an {queue} queue with its load.",
        equation(load * probability(n), busy * probability(n + 1)),
    )
    yield replace(balance, unprinted=(equation(Sum(probability(j), (j, 0, S.Infinity)), S.One),))

    text = "Little's law gives the time from the mean number."
    if per_job_present.has(Add):
        text = f"Each class has a share of that number in proportion to its load. {text}"
    yield _cited(LITTLE, text, equation(result.lhs, per_job_present * Sum(j * probability(j), (j, 0, S.Infinity))))

    def weight(count: Expr) -> Expr:
        return load**count if servers == 1 else load**count / Product(Min(h, servers), (h, 1, count))

    solution = equation(probability(n), weight(n) / Sum(weight(j), (j, 0, S.Infinity)))
    yield Step(
        "Solve the balance equations, with probabilities that add up to 1, and sum.", result, unprinted=(solution,)
    )


@lru_cache(maxsize=16)
def _mean_value_analysis(system: System) -> tuple[Step, ...]:
    """The steps of mean value analysis. The general equations are printed, and this network's own are checked."""
    stations = len(system.servers)
    arrival = "An arriving job finds what an observer would see with that job left out, and waits for all it finds."
    queue = Function("Q_i")
    if len(system.population) == 1:
        time, flow, jobs, think = Function("T_i")(n), Function("X")(n), n, system.think[0]
        demand, before, total = IndexedBase("D")[i], n - 1, flow * time
    else:
        time, flow, jobs, think = Function("T_i_r")(n), Function("X_r")(n), Symbol("n_r"), Symbol("Z_r")
        demand, before, total = Symbol("D_i_r"), n - Symbol("e_r"), Sum(flow * time, (r, 1, len(system.population)))
        arrival += " Here n lists the jobs of each class, and the job left out is of class r."
    if S.Infinity in system.servers:
        arrival += " At a delay it only takes its demand."

    own = MeanValueEquations(system)

    def cited(source: str, text: str, general: Eq, of_this_network: tuple[Eq, ...]) -> Step:
        return replace(_cited(source, text, general), unprinted=of_this_network, case=own.in_range)

    cycle = equation(flow, jobs / (think + Sum(time, (i, 1, stations))))
    queues = "Little's law for each station gives the queues that the next job finds."
    return (
        Step("With no jobs, every station is empty.", equation(queue(0), S.Zero), basis="given"),
        cited(ARRIVAL_THEOREM, arrival, equation(time, demand * (1 + queue(before))), own.arrivals()),
        cited(LITTLE, "Little's law for the whole cycle gives the throughput.", cycle, own.throughputs()),
        cited(LITTLE, queues, equation(queue(n), total), own.queues()),
    )


@lru_cache(maxsize=16)
def _product_form(system: System) -> tuple[Step, ...]:
    """The steps that find the normalising constant of the product form, and the throughput from it."""
    own = ProductFormEquations(system)
    if len(system.population) > 1:
        text = (
            "By the product form, the normalising constant G is a coefficient in the product of the stations' "
            "generating functions, which have a variable for each class. Replacing a station's function by its "
            "derivative gives its mean queue."
        )
        return (replace(_cited(PRODUCT_FORM, text), unprinted=own.equations()),)

    generating, constant = Function("f_i")(bound_z), own.constant
    term = (IndexedBase("D")[i] * bound_z) ** n
    if set(system.servers) != {1}:
        term /= Product(Min(h, IndexedBase("c")[i]), (h, 1, n))
    factors = _cited(
        PRODUCT_FORM,
        "In the product form, a state's probability is proportional to one factor for each station. These factors have "
        "the generating function",
        equation(generating, Sum(term, (n, 0, S.Infinity))),
    )
    multiplied = exp(system.think[0] * bound_z) * Product(generating, (i, 1, len(system.servers)))
    constants = Step(
        "Multiplying them out gives the normalising constants. No term is negative, so nothing cancels.",
        equation(multiplied, Sum(constant(n) * bound_z**n, (n, 0, S.Infinity))),
        basis="given",
    )
    ratio = _cited(PRODUCT_FORM, "The throughput is their ratio.", equation(symbol("X"), constant(N - 1) / constant(N)))
    return replace(factors, unprinted=own.equations()), constants, ratio


def _from_theorem(system: System, by_mean_values: bool, wanted: MeanValue) -> Expr:
    """The measure `wanted` in the unknown functions of mean value analysis, or else in those of the product form.

    A response time adds the times at the stations, and a queue is the throughput times a time.
    """
    own = MeanValueEquations(system) if by_mean_values else ProductFormEquations(system)
    stations = range(1, len(system.servers) + 1) if wanted.station is None else [wanted.station]
    if wanted.stem == "X":
        return own.throughput(wanted.column)
    time = Add(*(own.time(station, wanted.column) for station in stations))
    return own.throughput(wanted.column) * time if wanted.stem == "Q" else time


def closed_station(system: System, station: int, column: int, result: Eq) -> Iterator[Step]:
    """The steps to `result`, the time at a station of the class at index `column`, for any population.

    They use the product form if some station has several servers, and otherwise mean value analysis.
    """
    has_pools = any(servers not in (1, S.Infinity) for servers in system.servers)
    if has_pools:
        yield from _product_form(system)
        last = _cited(LITTLE, "By Little's law, the time at a station is its mean queue, divided by the throughput.")
    else:
        yield from _mean_value_analysis(system)
        last = Step("Repeat up to the whole population.", basis="given")
    time = _from_theorem(system, not has_pools, MeanValue("T", station, column))
    yield replace(last, unprinted=(equation(result.lhs, time),))
    if hasattr(result.rhs, "written_out") and result.rhs.written_out().has(Coefficient):
        text = "In the product form, this is a ratio of coefficients, with the station's factor differentiated above."
        yield Step(text, result)
    else:
        yield Step("This leaves", result)


def rational_function(system: System, both_ways: bool, wanted: MeanValue, result: Eq) -> Iterator[Step]:
    """The steps to a measure for a given population: by the product form, and if `both_ways` by mean values too."""
    by_product = _from_theorem(system, False, wanted)
    if not both_ways:
        yield from _product_form(system)
        text = "By Little's law, the times and the queues follow from the same constants."
        yield replace(_cited(LITTLE, text), unprinted=(equation(result.lhs, by_product),))
    else:
        by_means = _from_theorem(system, True, wanted)
        yield from _mean_value_analysis(system)
        text = "Repeat up to the whole population, in polynomials of the demands over a common denominator G."
        yield Step(text, basis="given", unprinted=(equation(result.lhs, by_means),))
        yield from _product_form(system)
        text = (
            "The two sets of polynomials are identical, which proves the recursion's result equal to the product form."
        )
        yield Step(text, unprinted=(equation(by_means - by_product, S.Zero),))
    yield Step("This leaves", result)
