"""How the derivation of a closed network is told."""

from collections.abc import Iterator

from sympy import Expr, Function, IndexedBase, Min, Product, S, Sum, Symbol, exp

from symq.algebra.nodes import h, i
from symq.core.formula import Step, equation
from symq.core.nodes import Coefficient
from symq.derive.networks.recursions import System
from symq.symbols import N, n, symbol

_r, _u = Symbol("r", integer=True), Symbol("z")
_G = Function("G")


def _has_pools(system: System) -> bool:
    return any(c not in (1, S.Infinity) for c in system.servers)


def _mean_values(system: System) -> Iterator[Step]:
    count, delays = len(system.servers), " At a delay it only takes its demand." * (S.Infinity in system.servers)
    arrival = "An arriving job finds what an observer would see with that job left out, and waits for all it finds."
    if len(system.population) == 1:
        time, queue, flow, jobs, think = Function("T_i")(n), Function("Q_i"), Function("X")(n), n, system.think[0]
        demand, before, total = IndexedBase("D")[i], n - 1, flow * time
    else:
        time, queue, flow = Function("T_i_r")(n), Function("Q_i"), Function("X_r")(n)
        demand, jobs, think, before = Symbol("D_i_r"), Symbol("n_r"), Symbol("Z_r"), n - Symbol("e_r")
        total = Sum(flow * time, (_r, 1, len(system.population)))
        arrival += " Here n lists the jobs of each class, and the job left out is of class r."
    yield Step("With no jobs, every station is empty.", equation(queue(0), S.Zero))
    yield Step(arrival + delays, equation(time, demand * (1 + queue(before))))
    yield Step(
        "Little's law for the whole cycle gives the throughput.",
        equation(flow, jobs / (think + Sum(time, (i, 1, count)))),
    )
    yield Step("Little's law for each station gives the queues that the next job finds.", equation(queue(n), total))


def _product_form(system: System) -> Iterator[Step]:
    if len(system.population) > 1:
        yield Step(
            "By the product form, the normalising constant G is a coefficient in the product of the stations' "
            "generating functions, which have a variable for each class. Replacing a station's function by its "
            "derivative gives its mean queue."
        )
        return
    weight, demand, servers = Function("f_i"), IndexedBase("D")[i], IndexedBase("c")[i]
    term = (demand * _u) ** n / (Product(Min(h, servers), (h, 1, n)) if set(system.servers) != {1} else 1)
    yield Step(
        "In the product form, a state's probability is proportional to one factor for each station. These factors have "
        "the generating function",
        equation(weight(_u), Sum(term, (n, 0, S.Infinity))),
    )
    yield Step(
        "Multiplying them out gives the normalising constants. No term is negative, so nothing cancels.",
        equation(
            Sum(_G(n) * _u**n, (n, 0, S.Infinity)),
            exp(system.think[0] * _u) * Product(weight(_u), (i, 1, len(system.servers))),
        ),
    )
    yield Step("The throughput is their ratio.", equation(symbol("X"), _G(N - 1) / _G(N)))


def residence(system: System, own: Symbol, body: Expr) -> Iterator[Step]:
    pools = _has_pools(system)
    yield from _product_form(system) if pools else _mean_values(system)
    if pools:
        how = "By Little's law, the time at a station is its mean queue, divided by the throughput."
    else:
        how = "Repeat up to the whole population."
    if hasattr(body, "written_out") and body.written_out().has(Coefficient):
        how += " In the product form, it is a ratio of coefficients, with the station's factor differentiated above."
    yield Step(how, equation(own, body))


def rational(system: System, proved: bool) -> Iterator[Step]:
    if proved:
        yield from _mean_values(system)
        yield Step("Repeat up to the whole population, in polynomials of the demands over a common denominator G.")
    yield from _product_form(system)
    if proved:
        yield Step(
            "The two sets of polynomials are identical, which proves the recursion's result equal to the product form."
        )
