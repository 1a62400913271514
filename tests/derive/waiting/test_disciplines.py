"""Vacations, priorities and other orders of service, against seeded simulation and their special cases."""

from itertools import permutations

import ciw
import numpy as np
import pytest
import sympy

import symq
from symq.claims.prove import judge
from symq.symbols import ES, ES2, EV, EV2, lam, rho, symbol
from tests.oracles import service as oracle


def value(model, measure, **values):
    return float(symq.model(model)[measure].evaluate(digits=15, **values))


def uniform(rng):
    return rng.uniform(0, 1)


def test_vacations_match_simulation():
    waits = oracle.simulate_vacations(1, uniform, lambda rng: rng.choice((0.5, 3)), 150_000, seed=1)
    values = {"lam": 1, "service": "uniform(0,1)", "vacation": {0.5: 1, 3: 1}}
    expected = {"Wq": waits.mean(), "Lq": waits.mean(), "W": waits.mean() + 0.5, "var_Wq": waits.var()}
    expected["moment3_Wq"] = np.mean(waits**3)
    assert {x: value("M/G/1+vacations", x, **values) for x in expected} == pytest.approx(expected, rel=0.025)


def test_vacations_add_their_residual_to_the_plain_wait():
    queue = symq.model("M/G/1+vacations")
    assert judge(queue, symbol("Wq"), lam * ES2 / (2 * (1 - rho)) + EV2 / (2 * EV)).status == "proved"
    assert queue["Wq"].expr.subs(EV, 0) == symq.model("M/G/1")["Wq"].expr
    assert queue["Wq"].evaluate(lam=0.5, ES=1, Cs=1, EV=0, Cv=2) == 1
    with pytest.raises(symq.InvalidParameter):
        queue["Wq"].evaluate(lam=0.5, ES=1, Cs=1, EV=2, EV2=3)


def stays(network, until, **options):
    """The mean time from arrival to departure of each class in a seeded Ciw run."""
    ciw.seed(2)
    simulation = ciw.Simulation(network, **options)
    simulation.simulate_until_max_time(until)
    found = {}
    for record in simulation.get_all_records(only=["service"]):
        found.setdefault(record.customer_class, []).append(record.exit_date - record.arrival_date)
    return [np.mean(found[name]) for name in sorted(found)]


@pytest.mark.parametrize(
    ("model", "ranks", "preemption"),
    [
        ("M/G/1+priority", (0, 1, 2), False),
        ("M/G/1+preemptive", (0, 1, 2), "resume"),
        ("M/G/1+classes", (0, 0, 0), False),
    ],
)
def test_classes_match_ciw(model, ranks, preemption):
    laws = [ciw.dists.Deterministic(0.3), ciw.dists.Uniform(0, 1), ciw.dists.Erlang(2.5, 2)]
    network = ciw.create_network(
        arrival_distributions={
            name: [ciw.dists.Exponential(rate)] for name, rate in zip("abc", (0.5, 0.4, 0.3), strict=True)
        },
        service_distributions={name: [law] for name, law in zip("abc", laws, strict=True)},
        number_of_servers=[1],
        priority_classes=(dict(zip("abc", ranks, strict=True)), [preemption]),
    )
    values = {"lam_1": 0.5, "lam_2": 0.4, "lam_3": 0.3}
    values |= {"service_1": "constant(0.3)", "service_2": "uniform(0,1)", "service_3": "erlang(2,0.8)"}
    assert [value(model, f"W_{x}", **values) for x in (1, 2, 3)] == pytest.approx(stays(network, 12_000), rel=0.05)


@pytest.mark.parametrize("count", [2, 3])
def test_conservation_law(count):
    queue = symq.model("M/G/1+priority").given(classes=count)
    weighted = sum(symbol(f"rho_{x}") * symbol(f"Wq_{x}") for x in range(1, count + 1))
    assert judge(queue, weighted, rho * symbol("W0") / (1 - rho)).status == "proved"
    assert judge(queue, symbol("Wq_weighted"), weighted).status == "proved"


def test_no_order_of_the_classes_changes_the_weighted_wait():
    queue, found = symq.model("M/G/1+priority"), set()
    for order in permutations([(1, "1/10", 1), (2, "1/5", 0), (3, "1/20", 2)]):
        values = {
            f"{x}_{i}": v for i, row in enumerate(order, 1) for x, v in zip(("lam", "ES", "Cs"), row, strict=True)
        }
        loads = [rate * sympy.Rational(mean) for rate, mean, _ in order]
        found.add(sum(load * queue["Wq_i"].evaluate(i=i, **values) for i, load in enumerate(loads, 1)))
    assert found == {queue["Wq_weighted"].evaluate(**values)}


@pytest.mark.parametrize("model", ["M/G/1+priority", "M/G/1+preemptive"])
@pytest.mark.parametrize("measure", ["W_i", "Lq_i", "L"])
def test_the_symbolic_count_agrees_with_a_given_one(model, measure):
    data = {"lam": [1, 2, 3], "ES": [0.125, 0.25, 0.0625], "ES2": [0.25, 0.5, 0.125]}
    expr = symq.model(model)[measure].expr
    expr = expr.subs(
        {x: {"classes": 3, "i": 2}[x.name] for x in expr.atoms(sympy.Symbol) if x.name in ("classes", "i")}
    )
    expr = expr.doit().doit().replace(lambda x: x.is_Indexed, lambda x: sympy.S(data[x.base.name][x.indices[0] - 1]))
    values = {f"{name}_{i}": x for name, column in data.items() for i, x in enumerate(column, 1)}
    assert float(expr) == pytest.approx(value(model, measure.replace("_i", "_2"), **values))


def test_a_preemptive_class_needs_only_those_above_it_to_be_stable():
    values = {"lam_1": 1, "ES_1": 0.5, "Cs_1": 1, "lam_2": 5, "ES_2": 1, "Cs_2": 1}
    assert value("M/G/1+preemptive", "W_1", **values) == 1
    for model, measure in (("M/G/1+preemptive", "W_2"), ("M/G/1+preemptive", "W"), ("M/G/1+priority", "W_1")):
        with pytest.raises(symq.UnstableQueue):
            value(model, measure, **values)


@pytest.mark.parametrize(
    ("measure", "values", "message"),
    [
        ("W_1", {"lam": 1, "ES": 0.5}, "give lam_1"),
        ("W_2", {"lam_1": 1, "ES_1": 0.1, "Cs_1": 1}, "class 2 has no parameters"),
        ("W_1", {"lam_1": 1, "ES_1": 0.1, "Cs_1": 1, "lam_3": 1, "ES_3": 0.1, "Cs_3": 1}, "missing lam_2"),
        ("W_1", {"lam_1": 1, "ES_1": 0.1, "ES2_1": 0.001}, "no service time has these moments"),
        ("W_1", {"lam_2": 1, "classes": 1}, "at least 2"),
        ("W_1", {"lam_999": 1}, "at most 32"),
    ],
)
def test_classes_refuse(measure, values, message):
    with pytest.raises(symq.SymqError, match=message):
        value("M/G/1+priority", measure, **values)


def test_last_come_and_busy_periods_match_simulation():
    waits, periods = oracle.simulate_last_come(0.8, uniform, 300_000, seed=3)
    expected = {"Wq": waits.mean(), "var_Wq": waits.var(), "var_W": waits.var() + 1 / 12}
    expected |= {
        "busy_period": periods.mean(),
        "var_busy_period": periods.var(),
        "busy_served": len(waits) / len(periods),
    }
    expected["moment3_busy_period"] = np.mean(periods**3)
    found = {x: value("M/G/1/LCFS", x, lam=0.8, service="uniform(0,1)") for x in expected}
    assert found == pytest.approx(expected, rel=0.04)


def test_last_come_keeps_the_means_and_the_numbers():
    queue, plain = symq.model("M/G/1+lcfs"), symq.model("M/G/1")
    for name in ("Wq", "W", "var_L", "moment2_Lq"):
        assert sympy.cancel(queue[name].expr - plain[name].expr) == 0
    assert sympy.cancel(queue["moment2_Wq"].expr * (1 - lam * ES) - plain["moment2_Wq"].expr) == 0


def test_busy_period_of_exponential_service_matches_its_closed_transform():
    x = sympy.Symbol("x")
    transform = (4 + x - sympy.sqrt((4 + x) ** 2 - 12)) / 2  # lam = 1, mu = 3
    for order in (1, 2, 5):
        found = symq.model("M/G/1").moment("busy_period", order).evaluate(lam=1, service="exp(1/3)")
        assert found == (-1) ** order * transform.diff(x, order).subs(x, 0)


def test_preemptive_last_come_matches_simulation():
    times = oracle.simulate_preemptive_last_come(0.8, uniform, 150_000, seed=4)
    found = [value("M/G/1+lcfs-pr", x, lam=0.8, service="uniform(0,1)") for x in ("W", "var_W")]
    assert found == pytest.approx([times.mean(), times.var()], rel=0.04)


def test_processor_sharing_matches_ciw():
    network = ciw.create_network(
        arrival_distributions={"a": [ciw.dists.Exponential(0.5)], "b": [ciw.dists.Exponential(0.3)]},
        service_distributions={"a": [ciw.dists.Deterministic(0.2)], "b": [ciw.dists.Deterministic(1)]},
        number_of_servers=[float("inf")],
    )
    short, long = stays(network, 12_000, node_class=ciw.PSNode)
    found = [value("M/G/1-PS", "W_given", lam=0.8, ES=0.5, t=size) for size in (0.2, 1)]
    assert found == pytest.approx([short, long], rel=0.04)
    assert value("M/G/1-PS", "W", lam=0.8, service={0.2: 5, 1: 3}) == pytest.approx(
        (5 * short + 3 * long) / 8, rel=0.04
    )
