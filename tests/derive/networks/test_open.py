import math

import pytest
import sympy
from sympy import Rational

import symq
from symq import InvalidModel, InvalidParameter, OpenNetwork, UnstableQueue
from symq.claims.prove import judge
from symq.symbols import lam, symbol
from tests.oracles import networks as oracle

jackson = symq.model("open")


def test_a_network_with_feedback_matches_its_markov_chain():
    routing, service, servers = [[0.1, 0.4, 0.2], [0.3, 0, 0.3], [0, 0.2, 0]], [0.3, 1, 2], [1, 3, math.inf]
    queues, flows = oracle.routed(service, servers, routing, (0, 0, 0), [0.2, 0.1, 0], room=14)
    network = OpenNetwork(service=service, servers=servers, routing=routing, arrivals=[0.2, 0.1, 0])
    for i in range(3):
        assert float(network[f"Q_{i + 1}"].evaluate()) == pytest.approx(queues[i], rel=1e-8)
        assert float(network[f"X_{i + 1}"].evaluate()) == pytest.approx(flows[i], rel=1e-8)
    chances = {f"P_{i + 1}_{j + 1}": x for i, row in enumerate(routing) for j, x in enumerate(row) if x}
    typed = jackson["R"].evaluate(lam_1=0.2, lam_2=0.1, S_1=0.3, S_2=1, c_2=3, S_3=2, c_3="inf", **chances)
    assert float(typed) == pytest.approx(sum(queues) / 0.3, rel=1e-8)


def test_symbolic_routing_gives_a_closed_form():
    q, rate = sympy.symbols("q rate")
    formula = OpenNetwork(service=[1 / rate], routing=[[q]])["R"]
    assert sympy.simplify(formula.expr - 1 / (rate * (1 - q) - lam)) == 0
    assert "traffic equations" in str(formula.steps)
    with pytest.raises(InvalidParameter, match="never leave"):
        formula.evaluate(lam=1, rate=5, q=1)


def test_one_station_is_the_single_queue():
    single = symq.model("M/M/c")["W"].evaluate(lam=7, mu=2, c=5)
    assert jackson["R"].evaluate(lam=7, mu_1=2, c_1=5) == single


def test_the_unstable_station_is_named_and_its_bounds_still_hold():
    with pytest.raises(UnstableQueue, match="station 2"):
        jackson["T_1"].evaluate(lam=2, D_1=0.2, D_2=0.5)
    assert jackson["X_max"].evaluate(lam=2, D_1=0.2, D_2=1.5, c_2=3) == 2
    assert jackson["R_min"].evaluate(D_1=0.2, D_2=0.5) == Rational(7, 10)


def test_claims_are_judged():
    Q, U, S, visit = map(symbol, ("Q_1", "U_1", "S_1", "R_1"))
    assert judge(jackson, Q, U / (1 - U)).status == "proved"
    assert judge(jackson, visit, S * (1 + Q)).status == "proved"
    assert judge(jackson, Q, U / (1 + U), diagnose=False).status == "refuted"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"routing": [[0, 1], [1, 0]]}, "never leave"),
        ({"routing": [[0.6, 0.6], [0, 0]]}, "add up to 1.2"),
        ({"routing": [[0, 1], [0, 0]], "visits": [1, 1]}, "not both"),
        ({"arrivals": [0, 0]}, "all zero"),
    ],
)
def test_a_bad_description_is_refused(keywords, message):
    with pytest.raises(InvalidModel, match=message):
        OpenNetwork(service=[1, 1], **keywords)
