"""Finite room, several servers, general arrivals, and Poisson streams."""

import numpy as np
import pytest
import sympy
from scipy import stats

import symq
from symq import GM1, Distribution
from symq.claims.prove import judge
from symq.derive.service import Approximate, FiniteMG1
from symq.symbols import ES, Ca, Cs, c, lam, mu, rho, symbol
from tests.oracles import service as oracle


def value(model, measure, **values):
    return float(symq.model(model)[measure].evaluate(digits=15, **values))


@pytest.mark.parametrize("rate", [0.7, 1, 2.5])
@pytest.mark.parametrize(
    ("model", "room", "values"),
    [
        ("M/D/1/K", 1, {"mu": 1, "K": 1}),
        ("M/D/1/K", 15, {"mu": 1, "K": 15}),
        ("M/D/1/4", 4, {"mu": 1}),
        ("M/G/1/K", 9, {"service": {0.5: 0.75, 2.5: 0.25}, "K": 9}),
        ("M/G/1/5", 5, {"service": {0.5: 0.75, 2.5: 0.25}}),
    ],
)
def test_finite_room_matches_its_chain(model, room, values, rate):
    p = oracle.finite_room(oracle.poisson_mixture(rate, values.get("service", {1: 1}), room), rate)
    states, admitted = np.arange(room + 1), rate * (1 - p[-1])
    expected = {"p0": p[0], "P_block": p[-1], "throughput": admitted, "utilization": 1 - p[0], "L": p @ states}
    expected |= {"Wq": p @ np.maximum(states - 1, 0) / admitted, "W": p @ states / admitted}
    expected |= {"P_wait": p[1:-1].sum() / p[:-1].sum(), "var_L": p @ states**2 - (p @ states) ** 2}
    expected |= {"tail_L": p[2:].sum(), "quantile_L": np.searchsorted(p.cumsum(), 0.9)}
    assert {x: value(model, x, lam=rate, n=1, p=0.9, **values) for x in expected} == pytest.approx(expected, abs=1e-9)
    assert [value(model, "p_n", lam=rate, n=n, **values) for n in range(room + 2)] == pytest.approx([*p, 0], abs=1e-9)


def test_finite_room_reduces_to_the_birth_death_queue():
    queue = FiniteMG1(Distribution.exponential(1 / mu)).given(K=4)
    for name in ("P_block", "L", "Wq", "var_L"):
        assert judge(symq.model("M/M/1/4"), symbol(name), queue[name].expr).status == "proved"


def test_loss_does_not_depend_on_the_shape_of_the_service():
    lost = oracle.simulate_loss(4, lambda rng: rng.choice((0.1, 0.1, 2.8)), 5, 150_000, seed=5)
    assert value("M/G/c/c", "P_block", lam=4, c=5, service={0.1: 2, 2.8: 1}) == pytest.approx(lost, rel=0.03)
    assert value("M/G/5/5", "P_block", a=4) == pytest.approx(lost, rel=0.03)
    assert symq.model("M/G/c/c")["P_block"].expr.subs(ES, 1 / mu) == symq.model("M/M/c/c")["P_block"].expr


def test_infinite_servers_match_simulation():
    rng = np.random.default_rng(6)
    starts = np.cumsum(rng.exponential(1 / 3, 300_000))
    present = np.arange(len(starts)) - np.searchsorted(np.sort(starts + rng.uniform(0, 2, len(starts))), starts)
    found = [value("M/G/inf", x, lam=3, n=2, service="uniform(0,2)") for x in ("L", "var_L", "p_n", "var_W")]
    assert found == pytest.approx([present.mean(), present.var(), np.mean(present == 2), 1 / 3], rel=0.02)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.5), (2, 0.9), (5, 0.3), (12, 0.8)])
def test_constant_service_matches_its_chain(servers, load):
    p = oracle.left_behind(stats.poisson.pmf(np.arange(250), servers * load), servers)
    waiting = p @ np.maximum(np.arange(250) - servers, 0)
    expected = {
        "Lq": waiting,
        "Wq": waiting / (2 * servers * load),
        "L": p @ np.arange(250),
        "P_wait": p[servers:].sum(),
    }
    assert {x: value("M/D/c", x, c=servers, rho=load, mu=2) for x in expected} == pytest.approx(expected, rel=1e-7)


def test_constant_service_reduces_to_one_server():
    assert sympy.cancel(symq.model("M/D/c")["Wq"].expr.subs(c, 1) - symq.model("M/D/1")["Wq"].expr) == 0


@pytest.mark.parametrize(
    ("model", "values", "completions"),
    [
        ("D/M/1", {"lam": 1}, oracle.poisson_mixture(1.5, {1: 1}, 150)),
        ("E2/M/1", {"lam": 1}, oracle.gamma_mixture(1.5, 2, 1, 150)),
        ("E_k/M/1", {"lam": 1, "k": 4}, oracle.gamma_mixture(1.5, 4, 1, 150)),
        ("G/M/1", {"arrivals": "uniform(0,2)"}, oracle.poisson_mixture(1.5, oracle.uniform_table(0, 2), 150)),
        (
            "G/M/1",
            {"arrivals": "hyperexp(0.5:2,2:1)"},
            (2 * oracle.gamma_mixture(1.5, 1, 0.5, 150) + oracle.gamma_mixture(1.5, 1, 2, 150)) / 3,
        ),
    ],
)
def test_general_arrivals_match_their_chain(model, values, completions):
    q, found = oracle.found_by_arrivals(completions), np.arange(150)
    p = np.append(1 / 3, q[:-1] / 1.5)
    expected = {
        "P_wait": 1 - q[0],
        "Wq": q @ found / 1.5,
        "L": q @ (found + 1) / 1.5,
        "p_n": p[3],
        "tail_L": p[4:].sum(),
    }
    expected |= {"tail_W": q @ stats.gamma.sf(2, found + 1, scale=1 / 1.5), "moment3_L": p @ found**3}
    expected |= {"var_Wq": (q @ (found * (found + 1)) - (q @ found) ** 2) / 1.5**2}
    expected |= {"quantile_L": np.searchsorted(p.cumsum(), 0.95)}
    assert {x: value(model, x, mu=1.5, n=3, t=2, p=0.95, **values) for x in expected} == pytest.approx(expected)


@pytest.mark.parametrize("load", ["1/100", "1/2", "0.999999"])
def test_the_root_is_found_to_any_precision(load):
    x = sympy.Rational(load)
    exact = (-x * sympy.LambertW(-sympy.exp(-1 / x) / x)).evalf(230)
    assert abs(symq.model("D/M/1")["sigma"].evaluate(rho=load, digits=200) / exact - 1) < sympy.Float(10) ** -198


def test_general_arrivals_reduce_to_poisson():
    queue = GM1(Distribution.exponential(1 / lam))
    for name in ("L", "Wq", "var_Lq", "tail_Wq", "pgf", "lst_W"):
        assert judge(symq.model("M/M/1"), symbol(name), queue[name].expr).status == "proved"


def test_the_root_is_closed_for_two_stages_and_may_be_given():
    assert symq.model("E2/M/1")["sigma"].evaluate(rho=0.5) == (3 - sympy.sqrt(5)) / 2
    assert symq.model("G/M/1")["W"].evaluate(lam=1, mu=2, sigma=0.75) == 2
    with pytest.raises(symq.InvalidParameter, match="no arrivals have this root"):
        value("G/M/1", "W", lam=1, mu=2, sigma=0.1)
    with pytest.raises(symq.InvalidParameter, match="missing arrivals"):
        value("G/M/1", "W", lam=1, mu=2)


@pytest.mark.parametrize("model", ["G/G/1", "G/G/1+kingman", "G/G/1+allen-cunneen", "G/G/c", "M/G/c"])
def test_approximations_are_labelled_and_exact_for_poisson_arrivals(model):
    queue = symq.model(model)
    assert {name for name in queue.measures if not queue[name].approximate} <= {"p0", "throughput", "utilization"}
    assert "exact for M/G/1" in str(queue["L"])
    values = {"lam": 1, "ES": 0.6, "Cs": 2, "Ca": 1, "c": 1}
    assert queue["W"].evaluate(**values) == symq.model("M/G/1")["W"].evaluate(**values)


def test_allen_cunneen_is_exact_for_exponential_times():
    wait = symq.model("G/G/c")["Wq"].expr.subs({Ca: 1, Cs: 1, ES: 1 / mu})
    assert judge(symq.model("M/M/c"), symbol("Wq"), wait).status == "proved"


def test_exactness_is_found_and_not_assumed():
    queue = Approximate(wait=ES * rho / (1 - rho), approximation="a guess")
    assert queue["Wq"].approximation == "a guess"


@pytest.mark.parametrize("model", ["G/G/1", "G/G/1+kingman"])
def test_approximations_are_near_simulation_in_heavy_traffic(model):
    rng = np.random.default_rng(7)
    waits = oracle.lindley(rng.gamma(2, 0.5, 2_000_000), rng.uniform(0, 1.8, 2_000_000))
    assert value(model, "Wq", arrivals="erlang(2,1)", service="uniform(0,1.8)") == pytest.approx(waits.mean(), rel=0.08)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("poisson", {"lam": 3}),
        ("poisson-split", {"lam": 10, "q": "30%"}),
        ("poisson-merge", {"lam_1": 1, "lam_2": 0.5, "lam_3": 1.5}),
    ],
)
def test_poisson_streams(model, values):
    count = stats.poisson(6)
    expected = {"throughput": 3, "p0": count.pmf(0), "p_n": count.pmf(4), "L": 6, "var_L": 6, "tail_L": count.sf(4)}
    expected |= {"cdf_L": count.cdf(4), "quantile_L": count.ppf(0.9), "cdf_A": stats.expon.cdf(2, scale=1 / 3)}
    assert {x: value(model, x, t=2, n=4, p=0.9, **values) for x in expected} == pytest.approx(expected)


def test_separate_queues_beside_a_shared_one():
    values = {"lam": 40, "ES": 0.1, "c": 5, "p": 0.9}
    found = [value("M/M/c+separate", x, **values) for x in ("W", "L", "quantile_Wq", "W_shared")]
    assert found == pytest.approx([0.5, 20, 0.5 * np.log(8), 0.155411255411])
    assert value("M/G/5+separate", "W", lam=40, service="exp(0.1)") == pytest.approx(0.5)
    one = value("M/G/1", "quantile_W", lam=8, p=0.9, service="erlang(3,0.1)")
    assert value("M/G/c+separate", "quantile_W", lam=40, c=5, p=0.9, service="erlang(3,0.1)") == pytest.approx(one)


def test_with_no_room_to_wait_the_distribution_of_the_number_needs_only_the_mean():
    queue = symq.model("M/G/1/1")
    assert [3 * queue["p_n"].evaluate(lam=1, ES=2, n=present) for present in range(3)] == [1, 2, 0]
    assert [queue["quantile_L"].evaluate(lam=1, ES=2, p=share) for share in ("0.3", "0.9")] == [0, 1]
