import math
import random
from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Rational

import symq
from symq import ClosedNetwork, InvalidModel, InvalidParameter, TooLarge, UnknownName
from symq.algebra.numbers import exact
from symq.claims.prove import judge
from symq.core.nodes import Coefficient
from symq.derive.networks.nodes import Residence
from symq.symbols import N, symbol
from tests.oracles import networks as oracle

closed = symq.model("closed")
X, R, Z, D_1, D_2, T_1, Q_1, Q_2, U_1 = map(symbol, ("X", "R", "Z", "D_1", "D_2", "T_1", "Q_1", "Q_2", "U_1"))


def value(model, name, **values):
    return float(model[name].evaluate(digits=17, **values))


@pytest.mark.parametrize("seed", range(12))
def test_random_networks_match_their_markov_chains(seed):
    rng = random.Random(seed)
    classes = 1 + seed % 3
    population = [rng.randint(1, (6, 3, 2)[classes - 1]) for _ in range(classes)]
    think = [rng.choice([0, 1, 4]) for _ in range(classes)]
    servers = [rng.choice([1, 1, 2, 3, math.inf]) for _ in range(2 if classes == 3 else 3)]
    demands = [[Fraction(rng.randint(classes == 1 or i == 0, 9), 4) for _ in population] for i in range(len(servers))]
    flows, queues = oracle.closed_cycle(population, think, servers, demands)
    network = ClosedNetwork(demands=demands, servers=servers, population=population, think=think)
    for r, flow in enumerate(flows):
        own = f"_{r + 1}" if classes > 1 else ""
        assert value(network, f"X_0{own}" if own else "X") == pytest.approx(flow, rel=1e-9)
        for i in range(len(servers)):
            assert value(network, f"Q_{i + 1}{own}") == pytest.approx(queues[i][r], rel=1e-9, abs=1e-12)
    assert value(network, "L") == pytest.approx(queues.sum(), rel=1e-9)


def test_routing_matches_the_markov_chain():
    routing, service, servers = [[0.1, 0.6, 0.3], [1, 0, 0], [0.5, 0.5, 0]], [0.5, 2, 1], [1, 2, 1]
    queues, flows = oracle.routed(service, servers, routing, (5, 0, 0))
    network = ClosedNetwork(service=service, servers=servers, routing=routing)
    for i in range(3):
        assert value(network, f"Q_{i + 1}", N=5) == pytest.approx(queues[i], rel=1e-9)
        assert value(network, f"X_{i + 1}", N=5) == pytest.approx(flows[i], rel=1e-9)


def test_a_job_that_ends_gives_the_central_server_its_extra_visit():
    given = {"N": 10, "Z": 30, "S_1": "1/101", "S_2": 0.02}
    routed = closed["R"].evaluate(**given, P_1_0="1/101", P_1_2="100/101", P_2_1=1)
    assert routed == closed["R"].evaluate(**given, V_1=101, V_2=100)


@pytest.mark.parametrize(("jobs", "servers", "service"), [(50, 16, 0.05), (200, 16, 0.05), (3000, 1200, 0.00084)])
def test_a_pool_of_servers_stays_accurate_in_heavy_load(jobs, servers, service):
    flow, queue = oracle.two_station_cycle(jobs, [servers, 1], ["1", str(service)])
    given = {"N": jobs, "S_1": 1, "c_1": servers, "S_2": service}
    assert value(closed, "X", **given) == pytest.approx(float(flow), rel=1e-15)
    assert value(closed, "Q_1", **given) == pytest.approx(float(queue), rel=1e-15)


def test_exact_and_rounded_values_agree_at_a_large_population():
    given = {"N": 400, "Z": 30, "D_1": 0.07, "D_2": 0.3, "c_2": 4, "D_3": 0.08}
    ratio = closed["R"].evaluate(**given)
    assert ratio.is_Rational
    assert abs(closed["R"].evaluate(digits=60, **given) - ratio) < Rational(1, 10**57)


def test_symbolic_throughput_is_the_ratio_of_normalising_constants():
    demands = sympy.symbols("a b c")
    formula = ClosedNetwork(demands=demands, population=5)["X"]
    assert sympy.cancel(formula.expr - oracle.normaliser(4, demands) / oracle.normaliser(5, demands)) == 0
    assert "proves" in str(formula.steps)
    assert formula.evaluate(a=1, b=1, c=1) == Rational(5, 7)


def test_a_fixed_population_gives_rational_functions_in_the_library_too():
    assert sympy.cancel(closed.given(N=2, Z=0)["R"].expr - 2 * (D_1**2 + D_1 * D_2 + D_2**2) / (D_1 + D_2)) == 0
    pooled = closed.given(N=3, stations=2, c_1=2)["Q_1"]
    assert not pooled.expr.has(Residence)
    assert pooled.expr.subs({D_1: 3, D_2: 1, Z: 2}) == closed["Q_1"].evaluate(N=3, c_1=2, D_1=3, D_2=1, Z=2)


@pytest.mark.parametrize("servers", [1, 3])
def test_the_printed_generating_function_has_the_value_of_the_recursion(servers):
    body = ClosedNetwork(demands=[2, 3], servers=[servers, 1], think=Z)["T_1"].expr
    point = {N: sympy.Integer(5), Z: sympy.Integer(4)}
    assert exact(body, point) == body.subs(point).doit()
    printed = body.written_out().subs(point)
    series = {x: x.args[1].doit().diff(x.args[0], 4).subs(x.args[0], 0) for x in printed.atoms(Coefficient)}
    assert printed.xreplace(series) == exact(body, point)


def test_bounds_enclose_the_curve_and_meet_at_the_knee():
    given = {"Z": 30, "D_1": 1, "D_2": 6, "c_2": 3, "D_3": 5, "c_3": "inf"}
    table = symq.table(closed, "X", "X_max", "R", "R_min", "knee", "bottleneck", N="1..60:7", exact=True, **given)
    assert all(row[1] <= row[2] and row[3] >= row[4] for row in table.rows)
    assert set(table["knee"]) == {21} and set(table["bottleneck"]) == {2}


def test_a_demand_in_N_is_held_at_its_value():
    thrashing = closed["X"].evaluate(N=9, Z=5, D_1=1, D_2="f*N^2", f=0.01)
    assert thrashing == closed["X"].evaluate(N=9, Z=5, D_1=1, D_2=0.81)
    assert thrashing == ClosedNetwork(demands=[1, N**2 / 100], think=5)["X"].evaluate(N=9)
    with pytest.raises(InvalidParameter, match="units are mixed"):
        closed["X"].evaluate(N=9, D_1="1s", D_2="N/10")


def test_a_station_beyond_the_second_can_be_asked_for_before_it_is_chosen():
    assert closed["Q_3"].evaluate(N=3, D_1=1, D_2=1, D_3=1) == 1
    assert closed["X_0_2"].evaluate(N_1=1, N_2=1, D_1=1) == Rational(1, 2)


@pytest.mark.parametrize(
    ("left", "right", "assume", "status"),
    [
        (R, N / X - Z, [], "proved"),
        (N, X * Z + Q_1 + Q_2, [], "proved"),
        (R, D_1 + D_2, [Eq(N, 1)], "proved"),
        (R, N / X + Z, [], "refuted"),
        (T_1, D_1 * (1 + Q_1), [], "refuted"),
        (T_1, D_1 / (1 - U_1), [], "refuted"),
    ],
)
def test_claims_are_judged(left, right, assume, status):
    assert judge(closed, left, right, assume=assume, diagnose=False).status == status


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"demands": []}, "at least one station"),
        ({"demands": 3}, "must be a list"),
        ({"demands": [1, -2]}, "station 2 must be positive"),
        ({"demands": [1, None]}, "station 2 has no demand"),
        ({"demands": [1, 2], "servers": [1]}, "needs 2"),
        ({"demands": [1, 2], "servers": [1, 1.5]}, "whole number"),
        ({"demands": [1], "service": [1], "visits": [1]}, "leave one out"),
        ({"demands": [D_2, D_1]}, "own name"),
        ({"demands": ["__import__('os')"]}, "not a number"),
        ({"demands": [[1, 2, 3]], "population": [1, 1]}, "one for each class"),
        ({"service": [1, 2], "routing": [[0, 0.9], [1, 0]]}, "add up to 0.9"),
        ({"service": [1, 2], "routing": [[0, 1], [0, 1]]}, "never return"),
        ({"service": [1, 2], "routing": [[1, 0], [1, 0]]}, "reaches station 2"),
        ({"service": [1, 2], "routing": {(1, 3): 1}}, "not a pair of stations"),
    ],
)
def test_a_bad_description_is_refused(keywords, message):
    with pytest.raises(InvalidModel, match=message):
        ClosedNetwork(**keywords)


@pytest.mark.parametrize(
    ("name", "values", "error", "message"),
    [
        ("X", {"N": 3, "D_1": 1, "D_3": 1}, InvalidParameter, "missing D_2"),
        ("X", {"N": 3, "D_1": 1, "V_1": 2, "S_1": 3}, InvalidParameter, "contradict"),
        ("X", {"N": 3, "D_1": 1, "c_1": 0}, InvalidParameter, "at least 1"),
        ("X", {"N_1": 3, "D_1": 1}, InvalidParameter, "no class 2"),
        ("R_1", {"N": 3, "D_1": 1}, UnknownName, "add V_1 or S_1"),
        ("Q_2", {"N": 3, "D_1": 1}, UnknownName, "1 station"),
        ("X", {"N": 3, "D_99999": 1}, TooLarge, "at most 200 stations"),
        ("X", {"N": 10**12, "D_1": 1, "D_2": 2}, TooLarge, "digits"),
    ],
)
def test_bad_arguments_are_explained(name, values, error, message):
    with pytest.raises(error, match=message):
        closed[name].evaluate(**values)
