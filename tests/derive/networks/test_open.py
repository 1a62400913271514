import math

import pytest
import sympy
from sympy import Rational

import symq
from symq import InvalidModel, InvalidParameter, OpenNetwork, UnstableQueue
from symq.claims.prove import judge
from symq.claims.steps import check_steps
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


def test_classes_with_their_own_routes_match_the_markov_chain():
    service, servers, arrivals = [[0.2, 0.5], [1, 0.4]], [1, 2], [[0.1, 0], [0.05, 0.15]]
    routing = [[[0.1, 0], [0.5, 0.2]], [[0.2, 0.4], [0, 0]]]
    queues = oracle.routed_classes(service, servers, routing, arrivals, room=11)
    network = OpenNetwork(service=service, servers=servers, routing=routing, arrivals=arrivals)
    for station, job_class in [(1, 1), (1, 2), (2, 1), (2, 2)]:
        expected = queues[station - 1][job_class - 1]
        assert float(network[f"Q_{station}_{job_class}"].evaluate()) == pytest.approx(expected, rel=1e-7)
    typed = {"S_1_1": 0.2, "S_1_2": 0.5, "S_2_1": 1, "S_2_2": 0.4, "c_2": 2}
    typed |= {"lam_1_1": 0.1, "lam_2_1": 0.05, "lam_2_2": 0.15}
    typed |= {"P_1_1_1": 0.1, "P_1_2": 0.5, "P_1_2_2": 0.2, "P_2_1_1": 0.2, "P_2_1_2": 0.4}
    assert float(jackson["R_0_2"].evaluate(**typed)) == pytest.approx(queues[:, 1].sum() / 0.15, rel=1e-7)
    assert float(jackson["R"].evaluate(**typed)) == pytest.approx(queues.sum() / 0.3, rel=1e-7)
    assert all(check.passed for check in check_steps(network["T_2_1"], points=1))


def test_two_classes_in_python_on_the_command_line_and_in_a_file(tmp_path):
    path = tmp_path / "mix.toml"
    stations = "[[stations]]\ndemand = [0.4, 1]\n[[stations]]\ndemand = [0.6, 0.5]\n"
    path.write_text(f'version = 1\nkind = "open"\narrivals = [0.5, 0.2]\n{stations}')
    demands = {"D_1_1": 0.4, "D_1_2": 1, "D_2_1": 0.6, "D_2_2": 0.5}
    in_python = OpenNetwork(demands=[[0.4, 1], [0.6, 0.5]])["R_0_1"]
    assert in_python.evaluate(lam_1=0.5, lam_2=0.2) == Rational(5, 3)
    assert in_python.lambdify()(lam_1=0.5, lam_2=0.2) == pytest.approx(5 / 3, rel=1e-14)
    assert jackson["R_0_1"].evaluate(lam_1=0.5, lam_2=0.2, **demands) == Rational(5, 3)
    assert symq.model(path)["R_0_1"].evaluate() == Rational(5, 3)
    with pytest.raises(UnstableQueue, match="station 1"):
        in_python.evaluate(lam_1=0.5, lam_2=0.8)


def test_like_classes_reduce_to_one_in_symbols():
    first, second, one, other = sympy.symbols("first second one other", positive=True)
    two = OpenNetwork(demands=[first, second], servers=[1, "inf"], arrivals=[one, other], classes=2)
    merged = OpenNetwork(demands=[first, second], servers=[1, "inf"], arrivals=one + other)
    for measure in ("R", "R_0_2"):
        assert sympy.cancel(two[measure].expr - merged["R"].expr) == 0


def test_a_class_need_not_visit_every_station():
    network = OpenNetwork(service=[1, 2], routing={(1, 2): [1, 0]}, arrivals=["1/4", "1/4"])
    assert [network[name].evaluate() for name in ("R_0_1", "R_0_2", "Q_2_2")] == [6, 2, 0]
    with pytest.raises(symq.UnknownName, match="class 2 never visits station 2"):
        network["R_2_2"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"demands": [[1, 2], [1, 2, 3]]}, "needs 3, one for each class"),
        ({"demands": [[1, 2]], "arrivals": 3}, "an entry for each class"),
        ({"demands": [[1, 2], 1], "arrivals": [[1, 0], [1, 0]]}, "class 2 are all zero"),
        ({"demands": [1], "classes": 13}, "from 1 to 12"),
        ({"demands": [1, 1], "routing": {(1, 2): [1, 0]}}, "class 2 never visits station 2"),
    ],
)
def test_bad_classes_are_refused(keywords, message):
    with pytest.raises(InvalidModel, match=message):
        OpenNetwork(**keywords)


def test_a_claim_may_name_a_third_station():
    assert symq.verify("open", "Q_3 = U_3/(1 - U_3)").status == "proved"
    assert symq.verify("open", "Q_3 = U_3/(1 - U_2)").status == "refuted"
    assert all(check.passed for check in check_steps(jackson["T_3_2"], points=1))
