import inspect
import pickle
import random

import pytest
from flint import fmpz_mpoly_ctx
from sympy import Matrix, Rational, Symbol, cancel, exp, symbols

import symq
from symq import MarkovChain
from symq.claims.steps import check_steps
from symq.derive.markov import elimination, solution
from symq.derive.markov.interpolation import Grid
from symq.symbols import K, lam, mu, n, symbol
from tests.oracles.chains import assert_measures, queue_measures, stationary

a, b, d, q = symbols("alpha beta delta q")
SWITCH = {("up", "down"): lam, ("down", "up"): mu}


def ladder(state, K):
    return {state + 1: lam if state < K else 0, state - 1: mu if state else 0}


def tandem(state, K):
    i, j = state
    return [((i + 1, j), a * int(i < K)), ((i - 1, j + 1), b * int(i > 0 and j < K)), ((i, j - 1), d * int(j > 0))]


def tandem_moves(size, rates):
    return lambda state: [(x, rate.subs(rates)) for x, rate in tandem(state, size) if rate != 0]


@pytest.mark.parametrize(
    "table",
    [
        SWITCH,
        {"up": {"down": lam}, "down": {"up": mu}},
        [("up", "down", lam / 2)] * 2 + [("down", "up", mu), ("up", "up", 7)],
    ],
)
def test_ways_to_write_a_table(table):
    chain = MarkovChain(table)
    assert chain.probability("up").expr == mu / (lam + mu)
    assert chain.measures == ("pi_up", "pi_down")


def test_means_and_sets_of_states():
    chain, price = MarkovChain(SWITCH), Symbol("price")
    assert cancel(chain.mean({"up": price, "down": -2}).expr - (price * mu - 2 * lam) / (lam + mu)) == 0
    assert chain.probability({"up", "down"}).expr == 1
    assert chain.probability(lambda state: state != "up").evaluate(lam=1, mu=3) == Rational(1, 4)


def test_mm1k_as_a_chain_is_the_birth_death_queue():
    chain = MarkovChain(ladder, start=0, sizes={"K": 4}, customers=lambda x: x, servers=1, arrivals=lam)
    known, values = symq.model("M/M/1/K"), {"lam": 2, "mu": 3, "n": 2, "z": "1/2", "p": "0.9"}
    for name in (x for x in chain.measures if not x.startswith("pi_") and known.offers(x)):
        for size in (1, 4):
            assert chain[name].evaluate(K=size, **values) == known[name].evaluate(K=size, **values), name


@pytest.mark.parametrize("size", [1, 2, 3, 30])
def test_unequal_servers(size):
    def moves(state):
        count, (fast, slow) = state
        yield from [((count + 1, (1, slow) if not fast else (1, 1)), 2)] * (count < size)
        yield from [((count - 1, (int(count > 2), slow)), 1.5)] * fast
        yield from [((count - 1, (fast, int(count > 2))), 0.25)] * slow

    chances = stationary(moves, (0, (0, 0)))
    expected = queue_measures(moves, (0, (0, 0)), lambda _: 2) | {
        "P_block": sum(x for state, x in chances.items() if state[0] == size),
        "busy_2": sum(x * state[1][1] for state, x in chances.items()),
    }
    assert_measures(symq.model("M/M/2/K+unequal"), {"lam": 2, "mu_1": 1.5, "mu_2": 0.25, "K": size}, expected)


@pytest.mark.parametrize("name", ["p0", "L", "Wq", "P_wait", "P_block", "var_Lq"])
def test_equal_servers_are_mm2k(name):
    equal = symq.model("M/M/2/4+unequal")[name].expr.subs({symbol("mu_1"): mu, symbol("mu_2"): mu})
    known = (
        symq.model("M/M/2/4")[name]
        .expr.doit()
        .replace(lambda x: x.is_Piecewise, lambda x: max((y.expr for y in x.args), key=lambda y: y.has(lam)))
    )
    assert cancel(equal - known) == 0


def test_a_size_is_never_assumed():
    wait = symq.model("unequal-servers")["W"]
    assert [str(x) for x in wait.conditions] == ["Eq(K, 3)"]
    with pytest.raises(symq.InvalidParameter, match="missing K"):
        wait.evaluate(lam=1, mu_1=1, mu_2=1)
    assert symq.model("M/M/2/B+unequal")["W"].evaluate(lam=1, mu_1=2, mu_2=1, B=1) == Rational(1, 2)


@pytest.mark.parametrize("seed", range(12))
def test_both_solvers_give_the_minors(seed):
    chance, ring = random.Random(seed), fmpz_mpoly_ctx.get(("x", 3), "lex")
    x, y, w = ring.gens()
    rates, size = [x, y, 2 * w, x + y] + [x * y, 3 - x, x**0] * (seed % 2), chance.randint(2, 9)
    rows = [
        {j: chance.choice(rates) for j in {(i + 1) % size, *chance.choices(range(size), k=2)} - {i}}
        for i in range(size)
    ]
    weights = elimination.weights(rows, x**0, 1e10)
    assert Grid(rows).weights(x**0) == weights
    point = (2, 5, 11)
    matrix = Matrix(
        size, size, lambda i, j: int(sum(rows[i].values())(*point) if i == j else -rows[i].get(j, 0 * x)(*point))
    )
    assert [int(weight(*point)) for weight in weights] == [matrix.minor(i, i) for i in range(size)]


def test_a_lattice_in_three_symbols():
    rates = {a: 2, b: 3, d: 5}
    present = MarkovChain(tandem, start=(0, 0), sizes={"K": 5}, customers=sum).given(K=5)["L"]
    expected = sum(sum(state) * x for state, x in stationary(tandem_moves(5, rates), (0, 0)).items())
    assert float(present.expr.xreplace({x: Rational(value) for x, value in rates.items()})) == pytest.approx(
        expected, rel=1e-12
    )


def test_too_large_names_what_to_give_and_numbers_then_work(monkeypatch):
    monkeypatch.setattr(solution, "MAX_WORK", 3e9)
    chain = MarkovChain(tandem, start=(0, 0), sizes={"K": 11}, customers=sum).given(K=11)
    with pytest.raises(symq.TooLarge, match="144 states is too large to solve in symbols; give") as refusal:
        chain["L"]
    assert refusal.value.culprit and set(refusal.value.culprit) <= set(chain.parameters)
    expected = sum(sum(state) * x for state, x in stationary(tandem_moves(11, {a: 2, b: 3, d: 5}), (0, 0)).items())
    assert float(symq.table(chain, "L", alpha=2, beta=3, delta=5).rows[0][0]) == pytest.approx(expected, rel=1e-12)


def test_a_large_chain_is_solved_at_each_point():
    model, values = symq.model("unequal-servers"), {"mu_1": 2, "mu_2": 1, "K": 80}
    # So far from full, it is the queue without a capacity, in which L = 27/38 at lam = 1.
    assert model["L"].lambdify()(lam=[1, 1], **values) == pytest.approx([27 / 38] * 2, rel=1e-14)
    assert float(symq.solve(model, "lam", "L <= 27/38", **values).value) == pytest.approx(1)


def test_a_claim_is_not_proved_by_one_size():
    assert symq.verify("unequal-servers", "Lq = P_block").status == "refuted"
    assert symq.verify("M/M/2/3+unequal", "Lq = P_block").status == "proved"


def test_a_compiled_probability_can_be_pickled():
    assert pickle.loads(pickle.dumps(MarkovChain(SWITCH).probability("up").lambdify()))(lam=1, mu=3) == 0.75


def test_closed_classes_are_named():
    with pytest.raises(symq.InvalidModel, match=r"2 closed classes it enters: \{won\}, \{a, b\}") as refusal:
        MarkovChain({("start", "won"): lam, ("start", "a"): mu, ("a", "b"): 1, ("b", "a"): 1})["pi_a"]
    assert refusal.value.culprit == [["won"], ["a", "b"]]


def test_a_state_that_is_left_for_good_has_no_probability():
    chain = MarkovChain({("new", "up"): a, **SWITCH})
    assert (chain.probability("new").expr, chain.probability("down").expr) == (0, lam / (lam + mu))


def test_a_rate_may_vanish_only_if_the_steady_state_stays_unique():
    branching = MarkovChain({(0, 1): q * lam, (0, 2): (1 - q) * lam, (1, 0): mu, (2, 0): 1 / exp(a)}).probability(2)
    assert branching.evaluate(lam=1, mu=1, q=1, alpha=1) == 0
    with pytest.raises(symq.InvalidParameter, match="q <= 1"):
        branching.evaluate(lam=1, mu=1, q=2, alpha=1)
    with pytest.raises(symq.InvalidParameter, match="q < 1"):
        MarkovChain({(0, 1): (1 - q) * lam, (1, 0): (1 - q) * mu}).probability(0).evaluate(lam=1, mu=1, q=1)


@pytest.mark.parametrize(
    ("size", "name"),
    [(3, "Wq"), (3, "P_wait"), (3, "p_n"), (2, "tail_Lq"), (2, "pi_1_2"), (2, "busy_period"), (13, "L")],
)
def test_every_step_is_checked(size, name):
    checks = check_steps(symq.model(f"M/M/2/{size}+unequal")[name], points=1)
    assert [check.reason for check in checks if not check.passed] == []


def test_a_reward_may_use_the_sizes():
    chain = MarkovChain(ladder, start=0, sizes={"K": 2}, rewards={"full": lambda state, K: state == K})
    assert chain["full"].evaluate(lam=1, mu=1, K=4) == Rational(1, 5)


def test_the_unit_of_a_reward_follows_from_the_rates():
    retry, offered = symbols("retry a")
    rewards = {"tries": {0: lam, 1: lam + retry}, "share": {0: q}, "mixed": {0: lam, 1: 1}, "stay": {1: 1 / offered}}
    chain = MarkovChain({(0, 1): q * lam, (1, 0): 2 * retry, (1, 2): offered, (2, 0): mu}, rewards=rewards)
    powers = {name: chain.time_power_of(name) for name in (*rewards, "retry", "a", "q", "pi_1")}
    assert powers == {"tries": -1, "share": 0, "mixed": None, "stay": 1, "retry": -1, "a": -1, "q": 0, "pi_1": 0}


def test_the_constructor_shows_no_private_fields():
    for model in (MarkovChain, symq.GeneratingFunction):
        assert not [name for name in inspect.signature(model).parameters if name.startswith("_")]


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        ({}, {}, "no transitions"),
        ("up", {}, "not a table"),
        ({"up": lam}, {}, "not a transition"),
        ({(0, 1): "lam", (1, 0): 1}, {}, "sympy expression"),
        ({(0, 1): -lam, (1, 0): 1}, {}, "make it positive"),
        ({(0, 1): -q, (1, 0): 1}, {}, "zero or more"),
        ({(0, 1): float("inf"), (1, 0): 1}, {}, "finite"),
        ({(0, 1): n, (1, 0): 1}, {}, "another name"),
        ([([0], 1, 1)], {}, "cannot be a state"),
        (ladder, {}, "start"),
        (lambda x: [([x], lam)], {"start": 0}, "cannot be a state"),
        (lambda x: None, {"start": 0}, "must give pairs"),
        (lambda x: 1 / x, {"start": 0}, "fails in state 0 with ZeroDivisionError"),
        (ladder, {"start": 0, "sizes": {"K": 1.5}}, "whole number"),
        (ladder, {"start": 0, "sizes": {"lam": 2}}, "name a size"),
        (SWITCH, {"customers": {"up": 0}}, "leaves out the state down"),
        (SWITCH, {"customers": -1}, "zero or more"),
        (SWITCH, {"rewards": {"gain": {"Up": 1}}}, "not a state"),
        (SWITCH, {"rewards": {"lam": 1}}, "cannot be named"),
        (SWITCH, {"servers": 1}, "give customers"),
        (SWITCH, {"customers": 1, "waiting": 2}, "from 0 to the 1"),
        (SWITCH, {"customers": {"up": 0, "down": 1}, "arrivals": lam / 2}, "more customers join in state up"),
        (SWITCH, {"assume": [K > 2]}, "no parameter"),
    ],
)
def test_mistakes(rates, options, message):
    with pytest.raises(symq.SymqError, match=message):
        MarkovChain(rates, **options)


@pytest.mark.parametrize(
    ("name", "message"), [("L", "give customers"), ("tail_W", "who leaves when"), ("pi_Up", "pi_up")]
)
def test_a_measure_that_it_lacks_is_explained(name, message):
    with pytest.raises(symq.UnknownName, match=message):
        MarkovChain(SWITCH)[name]
