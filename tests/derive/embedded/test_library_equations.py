"""The library's transform equations, against chains and simulations, and against their special cases."""

from itertools import repeat

import numpy as np
import pytest
import sympy
from scipy import stats
from sympy import Rational

import symq
from symq import Distribution
from symq.claims.prove import judge
from symq.symbols import ES, ES2, ES3, EV, Cv, lam, symbol
from tests.oracles import embedded as oracle

SERVICE = "erlang(2,1)"
BATCHES = {1: 0.5, 3: 0.5}
CHAINS = {
    "M^X/G/1": ({"batch_size": BATCHES}, (BATCHES, None, 1)),
    "M/G/1+setup": ({"setup": "exp(2)"}, ({1: 1}, "setup", 2)),
    "M/G/1+single-vacation": ({"vacation": "exp(2)"}, ({1: 1}, "single", 2)),
    "M/G/1+vacations": ({"vacation": "exp(2)"}, ({1: 1}, "multiple", 2)),
    "M/G/1+n-policy": ({"threshold": 3}, ({1: 1}, None, 1, 3)),
}


def value(model, measure, **values):
    return float(symq.model(model)[measure].evaluate(digits=12, **values))


@pytest.mark.parametrize("model", CHAINS)
def test_numbers_match_a_chain_of_stages(model):
    values, arguments = CHAINS[model]
    chances = oracle.server_with_rests(0.25, *arguments)
    present = oracle.distribution(chances, lambda state: state[0])
    waiting = oracle.distribution(chances, lambda state: state[0] - (state[1] in ("first", "second")))
    rate = 0.5 if "batch_size" in values else 0.25
    expected = {"p0": present[0], "p_n": present[4], "pgf": present @ 0.4 ** np.arange(len(present))}
    for name, chance in (("L", present), ("Lq", waiting)):
        counts = np.arange(len(chance))
        mean = chance @ counts
        expected |= {name: mean, name.replace("L", "W"): mean / rate, f"var_{name}": chance @ counts**2 - mean**2}
        expected |= {f"moment3_{name}": chance @ counts**3, f"tail_{name}": chance[5:].sum()}
    expected |= {"utilization": rate, "busy_period": (1 - present[0]) / (0.25 * present[0])}
    expected["quantile_L"] = np.searchsorted(present.cumsum(), 0.9)
    found = {name: value(model, name, lam=0.25, service=SERVICE, n=4, z=0.4, p=0.9, **values) for name in expected}
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "values", "rest"),
    [
        ("M^X/G/1", {"batch_size": BATCHES, "service": "constant(1)"}, None),
        ("M^X/G/1", {"batch_size": BATCHES, "service": SERVICE}, None),
        ("M/G/1+setup", {"setup": "constant(2)", "service": SERVICE}, "setup"),
        ("M/G/1+single-vacation", {"vacation": "constant(2)", "service": SERVICE}, "single"),
        ("M/G/1+vacations", {"vacation": "constant(2)", "service": "constant(1)"}, "multiple"),
    ],
)
def test_times_match_simulation(model, values, rest):
    rng = np.random.default_rng(11)
    arrivals = np.cumsum(rng.exponential(4, 80_000))
    if "batch_size" in values:
        arrivals = np.repeat(arrivals, rng.choice([1, 3], len(arrivals)))
    services = rng.gamma(2, 0.5, len(arrivals)) if values["service"] == SERVICE else np.ones(len(arrivals))
    waits = np.round(oracle.waits_with_rests(arrivals, services, repeat(2.0), rest), 7)
    stays = waits + services
    expected = {"P_wait": np.mean(waits > 0), "tail_Wq": np.mean(waits > 2), "cdf_W": np.mean(stays <= 2)}
    expected |= {"std_Wq": waits.std(), "std_W": stays.std(), "quantile_W": np.quantile(stays, 0.9)}
    expected |= {"moment2_W": np.mean(stays**2), "lst_W": np.mean(np.exp(-stays / 2))}
    found = {name: value(model, name, lam=0.25, t=2, p=0.9, s=0.5, **values) for name in expected}
    assert found == pytest.approx(expected, rel=0.03)


def test_slotted_times_match_simulation():
    rng = np.random.default_rng(12)
    arrivals, services = np.cumsum(rng.geometric(0.3, 200_000)), rng.choice([1, 3], 200_000)
    waits = oracle.waits_with_rests(arrivals, services, None, None)
    stays = waits + services
    expected = {"W": stays.mean(), "Wq": waits.mean(), "P_wait": np.mean(waits > 0), "std_W": stays.std()}
    expected |= {"tail_W": np.mean(stays > 3.5), "cdf_Wq": np.mean(waits <= 3.5), "lst_W": np.mean(np.exp(-stays))}
    expected["quantile_W"] = np.quantile(stays, 0.9)
    found = {name: value("Geo/G/1", name, alpha=0.3, service="1:1,3:1", t=3.5, p=0.9, s=1) for name in expected}
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("arrives", "ends"), [(0.3, 0.5), (0.6, 1)])
def test_geometric_slots_match_their_chain(arrives, ends):
    def moves(present):
        leaves = ends if present else 0
        return [(arrives * (1 - leaves), min(present + 1, 100)), (leaves * (1 - arrives), present - 1)]

    chance = oracle.distribution(oracle.steady_state(moves, 0), int)
    counts = np.arange(len(chance))
    expected = {"L": chance @ counts, "W": chance @ counts / arrives, "p_n": chance[1], "tail_L": chance[2:].sum()}
    expected |= {"Lq": chance[1:] @ counts[:-1], "busy_period": (1 - chance[0]) / (arrives * chance[0])}
    assert {name: value("Geo/Geo/1", name, alpha=arrives, q=ends, n=1) for name in expected} == pytest.approx(expected)
    assert value("geom/geom/1", "L", lam=arrives, mu=ends) == pytest.approx(expected["L"])


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        ("M^X/G/1", dict.fromkeys(map(symbol, ("EX", "EX2", "EX3")), 1)),
        ("M/G/1+setup", dict.fromkeys(map(symbol, ("ET", "ET2", "ET3")), 0)),
        ("M/G/1+n-policy", {symbol("threshold"): 1}),
    ],
)
def test_each_reduces_to_mg1(model, limit):
    for name in ("p0", "L", "Wq", "var_L", "busy_period"):
        assert sympy.cancel(symq.model(model)[name].expr.subs(limit) - symq.model("M/G/1")[name].expr) == 0, name


def test_a_single_vacation_that_takes_no_time_is_mg1():
    length = sympy.Symbol("length", positive=True)
    wait = symq.model("M/G/1+single-vacation").given(vacation=Distribution.constant(length))["Wq"].expr
    assert sympy.cancel(wait.subs(length, 0) - symq.model("M/G/1")["Wq"].expr) == 0


def test_exponential_service_gives_the_chains_of_the_library():
    assert judge(symq.model("M^X/M/1"), symbol("L"), symq.model("M^X/E1/1")["L"].expr).status == "proved"
    slotted = symq.model("Geo/G/1")["W"].expr.subs({ES: 1 / symbol("q"), ES2: (2 - symbol("q")) / symbol("q") ** 2})
    geometric = symq.model("Geo/Geo/1")["W"].expr
    assert sympy.cancel(slotted.subs(symbol("q"), sympy.Symbol("q")) - geometric) == 0


def test_the_decomposition_is_derived():
    queue, plain = symq.model("M/G/1+vacations"), symq.model("M/G/1")
    assert sympy.cancel(queue["Wq"].expr - plain["Wq"].expr - EV * (1 + Cv**2) / 2) == 0
    assert not sympy.cancel(queue["var_Wq"].expr - plain["var_Wq"].expr).has(lam, ES, ES2, ES3)
    (step,) = (step for step in queue["Wq"].steps if "decomposition" in step.text)
    assert step.basis == "checked"


def test_a_threshold_has_no_distribution_of_the_wait():
    with pytest.raises(symq.UnknownName, match="no later arrival"):
        symq.model("M/G/1+n-policy")["var_W"]


@pytest.mark.parametrize(("servers", "stages", "rate"), [(1, 2, 0.5), (2, 2, 1.5), (5, 3, 3.5), (2, 1, 1), (4, 1, 1)])
def test_general_arrivals_at_several_servers_match_their_chain(servers, stages, rate):
    """With one stage and a whole offered load, a term of the formula is 0/0, and the poles of the stay coincide."""
    chances = oracle.erlang_arrivals(rate, stages, servers)
    present = oracle.distribution(chances, lambda state: state[0])
    found = np.array([chances.get((count, stages - 1), 0) for count in range(len(present))]) * stages
    ahead = np.maximum(np.arange(len(present)) - servers + 1, 0)
    expected = {"P_wait": found[servers:].sum(), "Wq": found @ ahead / servers, "L": present @ np.arange(len(present))}
    expected |= {
        "p0": present[0],
        "p_n": present[2],
        "tail_L": present[3:].sum(),
        "tail_Lq": present[servers + 3 :].sum(),
    }
    expected |= {"var_Wq": found @ (ahead * (ahead + 1)) / servers**2 - expected["Wq"] ** 2}
    expected |= {"busy_period": (1 - present[0]) / (rate * found[0])}
    values = {"lam": rate, "mu": 1, "c": servers, "n": 2}
    model = f"E{stages}/M/c"
    assert {name: value(model, name, **values) for name in expected} == pytest.approx(expected, rel=1e-7)
    if stages == 1:
        for name in ("tail_W", "pdf_W", "quantile_Wq"):
            assert value(model, name, t=2, p=0.99, **values) == pytest.approx(
                value("M/M/c", name, t=2, p=0.99, **values)
            )


def test_several_servers_reduce_to_one():
    wait = symq.model("E2/M/c")["Wq"].expr.subs(symbol("c"), 1).doit()
    point = {lam: Rational(1, 2), symbol("mu"): Rational(4, 3)}
    assert wait.subs(point) == symq.model("E2/M/1")["Wq"].expr.subs(point)


def test_gmc_is_exact_once_its_arrivals_are_given():
    queue = symq.model("G/M/c")
    assert queue["Wq"].approximate and not queue.given(arrivals="constant(2/3)")["Wq"].approximate
    rng = np.random.default_rng(13)
    waits = oracle.waits_at_servers(np.full(300_000, 2 / 3), rng.exponential(1, 300_000), 2)
    assert value("G/M/c", "Wq", arrivals="constant(2/3)", mu=1, c=2) == pytest.approx(waits.mean(), rel=0.04)
    assert value("D/M/2", "Wq", lam=1.5, mu=1) == value("G/M/2", "Wq", arrivals="constant(2/3)", mu=1)


def test_constant_service_with_much_room():
    """The terms of its sum reach 1e2700. The reference is the recursion of the chain's cuts, in positive terms."""
    refused = symq.model("M/D/1/K")["P_block"].evaluate(K=5000, lam=0.99, mu=1, digits=12)
    longer = stats.poisson.sf(np.arange(60), 0.99)  # more arrivals in a service are too rare to count
    weights = [1, longer[0] * np.exp(0.99)]
    for state in range(2, 8000):
        recent = weights[max(state - 59, 1) :][::-1]
        flow = (longer[state - 1] if state < 60 else 0) + longer[1 : len(recent) + 1] @ recent
        weights.append(flow * np.exp(0.99))
    beyond = 0.01 * sum(weights[5000:])
    assert float(refused) == pytest.approx(beyond / (sum(weights[:5000]) + beyond), rel=1e-8, abs=0)
    assert float(refused) == pytest.approx(2.695e-46, rel=1e-3, abs=0)
