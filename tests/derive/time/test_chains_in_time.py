"""Markov chains from a start, in Python and in TOML, against a matrix exponential."""

import random

import pytest
import sympy
from sympy import Rational, Symbol, exp

import symq
from symq import InvalidParameter, MarkovChain, NoClosedForm, UnstableQueue
from symq.claims.steps import check_steps
from symq.symbols import lam, mu, t
from tests.oracles.in_time import Generator

nu = Symbol("nu", positive=True)
PAIR = {(2, 1): 2 * lam, (1, 2): mu, (1, 0): lam}
CYCLE = {("a", "b"): lam, ("b", "c"): mu, ("c", "a"): nu}
PASSAGES = {"passage_time": {}, "var_passage_time": {}, "tail_passage_time": {"t": 0.7}, "lst_passage_time": {"s": 0.3}}
TANDEM = """
version = 1
kind = "chain"
parameters = ["lam", "mu"]
start = { i = 0, j = 0 }
sizes = { K = 2 }
customers = "i + j"
transitions = [
    { when = "i < K", to = { i = "i + 1" }, rate = "lam" },
    { when = "i > 0 and j < K", to = { i = "i - 1", j = "j + 1" }, rate = "mu" },
    { when = "j > 0", to = { j = "j - 1" }, rate = "2*mu" },
]

[rewards]
second = "j"
"""


def in_numbers(rates, values):
    return Generator({move: rate.subs({x: values[x.name] for x in rate.free_symbols}) for move, rate in rates.items()})


def tandem(room, arrivals, service):
    rates = {}
    for i in range(room + 1):
        for j in range(room + 1):
            moves = {(i + 1, j): arrivals * (i < room), (i - 1, j + 1): service * (i > 0 and j < room)}
            moves[i, j - 1] = 2 * service * (j > 0)
            rates |= {((i, j), other): rate for other, rate in moves.items() if rate}
    return Generator(rates)


@pytest.fixture(scope="module")
def tandem_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("time") / "tandem.toml"
    path.write_text(TANDEM)
    return symq.model(path)


def test_availability_in_closed_form():
    unit = MarkovChain({("up", "down"): lam, ("down", "up"): mu})
    available = unit.given(start="up").probability("up")
    assert available.expr == mu / (lam + mu) + lam * exp(-t * (lam + mu)) / (lam + mu)
    assert float(unit["pi_up"].evaluate(start="up", lam=0.1, mu=2, t=0.5)) == pytest.approx(0.9690446547196, rel=1e-12)


def test_the_mean_time_to_failure_of_a_pair():
    pair = MarkovChain(PAIR)
    assert pair["passage_time"].evaluate(start=2, target=0, lam=0.1, mu=2) == 115
    assert sympy.cancel(pair.given(start=2, target=0)["passage_time"].expr - (3 * lam + mu) / (2 * lam**2)) == 0


@pytest.mark.parametrize("rates", [(1, 1, 1), (1, 1, 4), (1, 1, 9), (2, 3, 3)])
def test_poles_that_are_complex_or_coincide(rates):
    """The decay rates of the cycle are complex, equal and real in turn, and those of its passage may be equal."""
    values = dict(zip(("lam", "mu", "nu"), rates, strict=True))
    cycle, oracle = MarkovChain(CYCLE).given(start="a", target="c"), in_numbers(CYCLE, values)
    wanted = oracle.mean(lambda state: state == "b", "a", 0.7)
    assert float(cycle["pi_b"].evaluate(t=0.7, **values)) == pytest.approx(wanted, rel=1e-12)
    for name, arguments in PASSAGES.items():
        wanted = oracle.passage(name, "a", {"c"}, **arguments)
        assert float(cycle[name].evaluate(**values, **arguments)) == pytest.approx(wanted, rel=1e-12)


def test_a_closed_form_and_its_fallback_are_exported():
    module = {}
    exec(symq.code(MarkovChain(CYCLE).given(start="a"), "pi_b"), module)
    for fastest in (1, 4, 9):
        wanted = in_numbers(CYCLE, {"lam": 1, "mu": 1, "nu": fastest}).mean(lambda state: state == "b", "a", 0.7)
        assert module["queue_pi_b"](lam=1, mu=1, nu=fastest, t=0.7) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_random_chains(seed):
    chooser = random.Random(seed)
    size = (3, 4, 6, 15)[seed]
    rates = {(state, (state + 1) % size): chooser.choice((lam, mu)) for state in range(size)}
    rates |= {tuple(chooser.sample(range(size), 2)): chooser.choice((lam, 2 * mu)) for _ in range(size)}
    costs = {state: chooser.randint(-3, 3) for state in range(size)}
    values = {"lam": chooser.choice((1, 2)), "mu": 1}
    oracle, targets = in_numbers(rates, values), {size - 1, size - 2}
    chain = MarkovChain(rates, rewards={"cost": costs}).given(start=0, target=targets)
    assert float(chain["cost"].evaluate(t=0.7, **values)) == pytest.approx(oracle.mean(costs.get, 0, 0.7), rel=1e-11)
    transform = float(chain["laplace_cost"].evaluate(s=0.3, **values))
    assert transform == pytest.approx(oracle.transform(costs.get, 0, 0.3), rel=1e-11)
    for name, arguments in PASSAGES.items():
        wanted = oracle.passage(name, 0, targets, **arguments)
        assert float(chain[name].evaluate(**values, **arguments)) == pytest.approx(wanted, rel=1e-11)


def test_a_chain_with_two_ends():
    ruin = MarkovChain({(1, 0): mu, (1, 2): lam, (2, 1): mu, (2, 3): lam}).given(start=1)
    assert ruin["lst_passage_time"].evaluate(target=3, lam=1, mu=1, s=0) == Rational(1, 3)
    assert ruin["passage_time"].evaluate(target="0|3", lam=1, mu=1) == 1
    with pytest.raises(NoClosedForm, match="state 0"):
        ruin["passage_time"].evaluate(target=3, lam=1, mu=1)


@pytest.mark.parametrize("start", ["3,1", "(3, 1)", "j=1,i=3", "K,1", (3, 1), [3, 1], {"i": 3, "j": 1}])
def test_a_file_with_its_size_and_start_given_together(tandem_file, start):
    found = tandem_file["second"].evaluate(start=start, K=3, lam=1, mu=2, t=0.7)
    assert float(found) == pytest.approx(tandem(3, 1, 2).mean(lambda state: state[1], (3, 1), 0.7), rel=1e-12)


def test_a_size_may_come_after_the_start_but_is_never_assumed(tandem_file):
    mean = tandem_file.given(start=(1, 0))["L"]
    wanted = [tandem(4, 1, 2).mean(sum, (1, 0), time) for time in (0.7, 30)]
    assert list(mean.lambdify()(K=4, lam=1, mu=2, t=[0.7, 30])) == pytest.approx(wanted, rel=1e-11)
    with pytest.raises(InvalidParameter, match="missing K"):
        mean.evaluate(lam=1, mu=2, t=1)


def test_a_target_that_is_a_test(tandem_file):
    found = tandem_file["passage_time"].evaluate(start="0,0", target=lambda state: sum(state) >= 3, K=3, lam=1, mu=2)
    oracle = tandem(3, 1, 2)
    wanted = oracle.passage("passage_time", (0, 0), {state for state in oracle.states if sum(state) >= 3})
    assert float(found) == pytest.approx(wanted, rel=1e-12)


def test_an_endless_chain():
    def moves(state):
        return [(state + 2, lam), *([(state - 1, mu)] if state else [])]

    batches = MarkovChain(moves, start=0, customers=lambda state: state).given(start=1, target=0)
    rates = {(state, state + 2): 1 for state in range(150)} | {(state, state - 1): 5 for state in range(1, 152)}
    oracle = Generator(rates)
    assert float(batches["L"].evaluate(lam=1, mu=5, t=2)) == pytest.approx(oracle.mean(int, 1, 2), rel=1e-11)
    for name, arguments in PASSAGES.items():
        wanted = oracle.passage(name, 1, {0}, **arguments)
        assert float(batches[name].evaluate(lam=1, mu=5, digits=12, **arguments)) == pytest.approx(wanted, rel=1e-10)
    with pytest.raises(UnstableQueue):
        batches["passage_time"].evaluate(lam=3, mu=5)


@pytest.mark.parametrize("measure", ["tail_passage_time", "var_passage_time", "lst_passage_time"])
def test_the_steps_of_a_small_chain_are_checked(measure):
    checks = check_steps(MarkovChain(CYCLE).given(start="a", target="c")[measure], points=1)
    assert [check.reason for check in checks if not check.passed] == []


def test_the_steps_of_a_large_chain_are_checked(tandem_file):
    checks = check_steps(tandem_file.given(K=3, start="0,0", target="3,3")["lst_passage_time"], points=1)
    assert [check.reason for check in checks if not check.passed] == []


@pytest.mark.parametrize(("start", "message"), [("upp", "did you mean up"), (7, "its states are up, down")])
def test_a_start_that_is_no_state(start, message):
    with pytest.raises(InvalidParameter, match=message):
        MarkovChain({("up", "down"): lam, ("down", "up"): mu}).given(start=start)


K_OUT_OF_N = """
version = 1
kind = "chain"
start = { down = 0 }
sizes = { N = 5, k = 3 }
transitions = [
    { when = "down <= N - k", to = { down = "down + 1" }, rate = "(N - down)*lam" },
    { when = "down > 0", to = { down = "down - 1" }, rate = "mu" },
]
"""


@pytest.fixture
def k_out_of_n(tmp_path):
    (tmp_path / "units.toml").write_text(K_OUT_OF_N)
    return symq.model(tmp_path / "units.toml")


@pytest.mark.parametrize("target", ["N-k+1", "N - k + 1", "down>N-k", "down>=3", "down=3", "3|down>2"])
def test_a_target_in_the_sizes_or_as_a_condition(k_out_of_n, target):
    found = k_out_of_n["passage_time"].evaluate(start=0, target=target, N=5, k=3, lam="1/10", mu=1)
    assert found == Rational(227, 6)  # the three steps take 2, 15/2 and 85/3


def test_a_wrong_target_is_told_how_to_name_several_states(k_out_of_n):
    with pytest.raises(InvalidParameter, match=r"write '2\|3', or a condition such as 'down>=2'"):
        k_out_of_n.given(start=0, target="2,3", N=5, k=3)
    with pytest.raises(InvalidParameter, match="no state of units has down>N"):
        k_out_of_n.given(start=0, target="down>N", N=5, k=3)


def test_a_formula_in_time_for_one_size_says_so_and_is_not_proved_for_all(k_out_of_n):
    to_failure = k_out_of_n.given(start=0, target="N-k+1")
    assert "N = 5 and k = 3" in str(to_failure["passage_time"])
    assert symq.verify(to_failure, "passage_time = (mu^2 + 8*lam*mu + 47*lam^2)/(60*lam^3)").status == "refuted"
    assert symq.verify(k_out_of_n.given(start=0, target=1), "passage_time = 1/(N*lam)").status == "agrees"


def test_a_trap_that_is_out_of_reach_where_a_rate_vanishes():
    q = Symbol("q", positive=True)
    covered = MarkovChain({(2, 1): 2 * lam * q, (2, "crash"): 2 * lam * (1 - q), (1, 2): mu, (1, 0): lam})
    assert covered["passage_time"].evaluate(start=2, target=0, lam=1, mu=1, q=1) == 2
    with pytest.raises(NoClosedForm, match="may come to state crash"):
        covered["passage_time"].evaluate(start=2, target=0, lam=1, mu=1, q="1/2")


def test_a_vanishing_rate_that_cancels_from_a_formula_is_still_required():
    q = Symbol("q", positive=True)
    detour = MarkovChain({("a", "b"): lam * (1 - q), ("b", "a"): mu * (1 - q), ("a", "c"): lam})
    assert detour["passage_time"].evaluate(start="a", target="c", lam=1, mu=1, q="1/2") == 2
    with pytest.raises(InvalidParameter, match="needs q < 1"):  # the time is then 1, and not the formula's 2
        detour["passage_time"].evaluate(start="a", target="c", lam=1, mu=1, q=1)


def test_parameters_named_start_and_target_stay_parameters():
    up, down = sympy.symbols("start target")
    p, n = sympy.Function("p"), symq.symbols.n
    balance = [sympy.Eq(up * p(0), down * p(1)), sympy.Eq((up + down) * p(n), up * p(n - 1) + down * p(n + 1))]
    switch = MarkovChain({(0, 1): up, (1, 0): down}, customers=lambda state: state)
    for model, mean in (
        (switch, Rational(1, 3)),
        (symq.BirthDeath(up, down), 1),
        (symq.GeneratingFunction(balance), 1),
    ):
        assert model["L"].evaluate(start=1, target=2) == model.given(start=1)["L"].evaluate(target=2) == mean
    with pytest.raises(symq.InvalidModel, match="give the parameter another name"):
        switch["passage_time"]


@pytest.mark.parametrize("name", ["M/G/1", "M/M/1+breakdowns", "closed"])
def test_a_model_with_no_behaviour_in_time_says_why(name):
    model = symq.model(name)
    with pytest.raises(InvalidParameter, match="only its steady state"):
        model["R" if name == "closed" else "L"].evaluate(start=0)
    with pytest.raises(InvalidParameter, match="only its steady state"):
        model.given(start=0)
