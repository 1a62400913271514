"""Birth-death chains against sums over their states in mpmath."""

import inspect
import random
from functools import partial
from itertools import product

import pytest
import sympy
from sympy import Min, Piecewise, symbols

import symq
from symq.numeric.lowering.program import lower
from symq.symbols import K, c, lam, mu, n
from tests.numeric.running import erlang_c
from tests.oracles.precise import Queue, library_queue, mp

LOADS = (1e-9, 0.3, 0.9, 1 - 1e-12, 1, 1 + 1e-10, 2, 1000)
ARGUMENTS = {"n": (0, 1, 7, 30), "t": (1e-9, 0.4, 25.0), "z": (0, 0.3, 1), "s": (0, 1e-9, 3.0), "p": (1e-6, 0.93)}


def assert_close(found, wanted, context=None):
    assert abs(found - wanted) <= 1e-12 * abs(wanted) + 1e-305, (context, found, float(wanted))


def compare(functions, queue, parameters, chooser):
    for name, function in functions.items():
        taken = inspect.signature(function).parameters
        own = {x: chooser.choice(values) for x, values in ARGUMENTS.items() if x in taken}
        found = function(**{x: value for x, value in parameters.items() if x in taken}, **own)
        if name.startswith("quantile"):
            low, high = (found - 1, found) if name == "quantile_L" else (found * (1 - 1e-12), found * (1 + 1e-12))
            assert 1 - queue.tail(name[9:], mp.mpf(high)) >= own["p"], (name, parameters, own)
            assert found == 0 or 1 - queue.tail(name[9:], mp.mpf(low)) < own["p"], (name, parameters, own)
        elif (
            wanted := queue.value(name, **{x: mp.mpf(value) for x, value in own.items()})
        ) > 1e-40 or "cdf" not in name:
            assert_close(found, wanted, (name, parameters, own))  # the oracle's cdf is 1 - tail, to 60 digits


@pytest.mark.parametrize(
    "name",
    ["M/M/1", "M/M/1/K", "M/M/c", "M/M/c/K", "M/M/c/c", "M/M/inf", "M/M/1/N/N", "M/M/c/N/N", "M/M/c/c/N"]
    + ["M/M/inf/N/N", "M/M/c/K/N", "M/M/c+M", "M/M/1+balking"],
)
def test_every_measure_of_the_library(name, exported):
    model, chooser = symq.model(name), random.Random(name)
    functions = exported(name)
    assert set(functions) == set(model.measures)
    bounded = "K" in model.parameters or "N" in model.parameters or name == "M/M/c/c"
    for rho in LOADS if bounded else (1e-9, 0.05, 0.3) if name in ("M/M/1", "M/M/c") else (1e-9, 0.9, 3):
        servers = chooser.choice((1, 3, 12)) if "c" in model.parameters else 1
        room = servers + chooser.choice((0, 1, 25))
        values = {"lam": rho * servers * 0.37, "mu": 0.37, "c": servers, "K": room, "N": room + 4, "theta": 0.5}
        values = {x: values[x] for x in model.parameters}
        compare(functions, library_queue(name, **values), values, chooser)


M, nu = symbols("M", integer=True, positive=True), symbols("nu", positive=True)
ORDER = ("lam", "mu", "c", "K", "M", "nu")  # of the values in each point below
OWN = {
    "two crests": ({"birth": lam * (1 + n**2), "death": mu * n * (30 + n**2 / 50)}, [(9, 1), (40, 0.7)]),
    "slowdown": (
        {"birth": lam, "death": Piecewise((n * mu, n <= M), (nu, True)), "capacity": K},
        [(2.5, 1, 300, 40, 0.5), (2.5, 1, 6, 40, 3), (1e-6, 1, 41, 40, 1), (9, 1, 40, 40, 9)],
    ),
    "no order": (
        {"birth": lam, "death": Min(n, c) * mu, "servers": c, "capacity": K},
        [(2.5, 1, 6, 2), (2.5, 1, 2, 6), (40, 1, 6, 6)],
    ),
    "rising": ({"birth": lam * (n + 1) / (n + 5), "death": mu, "capacity": K}, [(0.3, 1, 40), (2.5, 1, 40)]),
}


@pytest.mark.parametrize("name", OWN)
def test_chains_that_are_not_in_the_library(name, exported):
    rates, points = OWN[name]
    model, chooser = symq.BirthDeath(**rates), random.Random(name)
    wanted = ("p0", "p_n", "L", "Wq", "var_L", "tail_L", "P_wait", "tail_W", "cdf_Wq")
    functions = exported(model, *(x for x in wanted if x in model))
    for point in points:
        values = dict(zip(sorted(model.parameters, key=ORDER.index), point, strict=True))
        numbers = [mp.mpf(values[x.name]) for x in model.symbols]
        birth, death = (
            partial(sympy.lambdify([*model.symbols, n], rates[x], "math"), *numbers) for x in ("birth", "death")
        )
        queue = Queue(
            lambda j, f=birth: f(mp.mpf(j)),
            lambda j, f=death: f(mp.mpf(j)),
            values.get("K"),
            values.get("c", 1),
            mp.mpf(values["mu"]),
        )
        compare(functions, queue, values, chooser)


def test_erlang_c_up_to_a_million_servers():
    fast = symq.lambdify("M/M/c", "P_wait", "Lq")
    for a, servers in ((1e-9, 1), (0.5, 9), (5, 200), (150, 200), (990, 1000), (999_000, 10**6), (10**6 - 1e-6, 10**6)):
        found, wanted = fast(a=a, c=servers), erlang_c(a, servers)
        assert_close(found["P_wait"], wanted, (a, servers))
        assert_close(found["Lq"], wanted * a / (servers - mp.mpf(a)), (a, servers))
    assert fast(a=5e5, c=10**6) == {"P_wait": 0, "Lq": 0}


def test_one_server_at_and_beside_full_load():
    mean = symq.model("M/M/1/K")["L"].lambdify()
    for room in (1, 10, 10**6):
        assert mean(rho=1, K=room) == room / 2
        for load in map(mp.mpf, (1e-9, 1 - 1e-12, 1 + 1e-10, 1 + 2**-52, 1 - 1e-5, 2, 1000)):
            wanted = load / (1 - load) - (room + 1) * load ** (room + 1) / (1 - load ** (room + 1))
            assert_close(mean(rho=float(load), K=room), wanted, (load, room))


def test_the_margin_of_stability_is_not_rounded():
    arrivals, service = 0.37 * 3 * (1 - 1e-12), 0.37
    wanted = erlang_c(mp.mpf(arrivals) / service, 3) / (3 * mp.mpf(service) - arrivals)
    assert_close(symq.model("M/M/c")["Wq"].lambdify()(lam=arrivals, mu=service, c=3), wanted)


def test_a_root_is_in_range_where_its_square_is_not(exported):
    wanted = library_queue("M/M/c", 0.001, 1, 80).value("std_Lq")
    assert 1e-200 < wanted < 1e-160
    assert_close(exported("M/M/c", "std_Lq")["std_Lq"](0.001, 1, 80), wanted)


def test_a_quantile_on_a_step_of_the_distribution(exported):
    least = exported("M/M/1/K", "quantile_L")["quantile_L"]
    assert [least(1, 1, 9, level / 10) for level in range(1, 10)] == list(range(9))
    assert exported("M/M/1", "quantile_L")["quantile_L"](1, 2, 0.75) == 1


def test_a_high_moment(exported):
    queue = library_queue("M/M/1/K", 1.5, 1, K=30)
    wanted = mp.fsum(q * mp.rf(m + 1, 6) for m, q in enumerate(queue.delayed))
    assert_close(exported("M/M/1/K", "moment6_Wq")["moment6_Wq"](1.5, 1, 30), wanted)


def test_an_alternating_sum_is_left_to_ball_arithmetic():
    transform = symq.model("M/M/c/c")["pgf"].lambdify()
    for z in (-0.01, -1):
        assert_close(transform(a=30, c=150, z=z), library_queue("M/M/c/c", 30, 1, 150).value("pgf", z=mp.mpf(z)))


@pytest.mark.parametrize("name", ["M/M/c+M", "M/M/c", "M/M/c/c"])
def test_the_quick_first_try_and_the_points_that_it_passes_on(name):
    """Light loads overflow its sums, and short times make its cdf cancel; the general kernels then take over."""
    model = symq.model(name)
    wanted = ("P_wait", "P_block", "P_abandon", "Lq", "Wq", "tail_Wq", "cdf_Wq", "service_level")
    measures = [x for x in wanted if x in model.measures]
    assert "poisson_head" in lower([model[x] for x in measures], [*model.parameters, "t"]).source
    fast = symq.lambdify(model, measures)
    loads = (1e-9, 0.05) if name == "M/M/c" else (1e-9, 0.05, 0.9, 1, 3)
    for load, (servers, theta) in product(loads, ((1, 40.0), (17, 0.1), (256, 2.0), (300, 9.0))):
        values = {"lam": load * servers * 0.37, "mu": 0.37, "c": servers, "theta": theta}
        queue = library_queue(name, **(values := {x: values[x] for x in model.parameters}))
        for t in (1e-9, 0.1, 30):
            for measure, found in fast(**values, t=t).items():
                if (true := queue.value(measure, t=mp.mpf(t))) > 1e-40 or measure not in ("cdf_Wq", "service_level"):
                    assert_close(found, true, (measure, values, t))


def test_a_busy_period_past_the_range_of_a_double_is_infinite(exported):
    assert exported("M/M/c", "busy_period")["busy_period"](900, 1, 1000) == float("inf")
