"""Birth-death chains from a start, against a matrix exponential."""

import pickle

import pytest
import sympy
from sympy import Max, Min, Piecewise, Rational, Symbol, exp, sqrt

import symq
from symq import BirthDeath, InvalidModel, InvalidParameter, NoClosedForm, TooLarge, UnknownName, UnstableQueue
from symq.claims.steps import check_steps
from symq.derive.time.in_numbers import SolvedInTime
from symq.symbols import K, N, c, lam, mu, n, s, t
from tests.oracles.in_time import Generator

FAR = 120
OWN = {
    "linear growth": lambda: BirthDeath(lam * (n + 2), mu * n),
    "epidemic": lambda: BirthDeath(lam * n * (N - n), mu * n),
    "threshold": lambda: BirthDeath(Piecewise((2 * lam, n < 2), (lam, True)), mu),
}
CASES = [
    # The model, its parameters, the start and the target.
    ("M/M/1", {"lam": 1, "mu": 2}, 2, 0),
    ("M/M/1", {"lam": 3, "mu": 2}, 0, 2),
    ("M/M/2", {"lam": 1, "mu": 1}, 3, 1),
    ("M/M/c", {"lam": 2, "mu": 1, "c": 4}, 5, 1),
    ("M/M/1/1", {"lam": 1, "mu": 1}, 0, 1),
    ("M/M/1/2", {"lam": 2, "mu": 2}, 2, 0),
    ("M/M/1/K", {"lam": 2, "mu": 2, "K": 4}, 1, 4),
    ("M/M/c/K", {"lam": 5, "mu": 2, "c": 2, "K": 5}, 4, 1),
    ("M/M/inf", {"lam": 3, "mu": 1}, 2, 0),
    ("M/M/inf/N/N", {"lam": 1, "mu": 2, "N": 4}, 1, 3),
    ("erlang-a", {"lam": 3, "mu": 1, "c": 2, "theta": 2}, 0, 4),
    ("linear growth", {"lam": 1, "mu": 4}, 1, 0),
    ("epidemic", {"lam": 1, "mu": 2, "N": 5}, 2, 0),
    ("threshold", {"lam": 1, "mu": 3}, 1, 0),
]


def model_named(name):
    return OWN[name]() if name in OWN else symq.model(name)


def oracle_of(model, parameters):
    numbers = {Symbol(name, **symq.symbols.symbol(name).assumptions0): value for name, value in parameters.items()}
    numbers |= dict(model.fixed)
    birth, death = (sympy.lambdify(n, rate.subs(numbers), "math") for rate in (model.birth, model.death))
    top = FAR if model.capacity is None else int(model.capacity.subs(numbers))
    top = next((state for state in range(1, top) if birth(state) == 0), top)
    return Generator.birth_death(birth, death, top), min(model.servers.subs(numbers), FAR)


def arguments_of(name):
    arguments = {"s": 0.5} if name.startswith(("laplace_", "lst_")) else {"t": 0.75}
    if name.endswith("passage_time") and not name.startswith(("tail", "lst")):
        return [{}]
    return [arguments | {"n": count} for count in (1, 6)] if name.endswith(("p_n", "tail_L", "cdf_L")) else [arguments]


@pytest.mark.parametrize(("name", "parameters", "start", "target"), CASES)
def test_every_measure_matches_the_matrices(name, parameters, start, target):
    model = model_named(name)
    oracle, servers = oracle_of(model, parameters)
    timed = model.given(start=start, target=target)
    for measure in timed.measures:
        for arguments in arguments_of(measure):
            found = float(timed[measure].evaluate(digits=12, **parameters, **arguments))
            wanted = oracle.value(measure, start, target, servers, **arguments)
            assert found == pytest.approx(wanted, rel=1e-9, abs=1e-12), (measure, arguments)


@pytest.mark.parametrize(("name", "parameters", "start", "target"), [CASES[0], CASES[7], CASES[9], CASES[10]])
def test_exported_code_matches_the_matrices(name, parameters, start, target):
    oracle, servers = oracle_of(model_named(name), parameters)
    timed = model_named(name).given(start=start, target=target)
    for measure in ("passage_time", "tail_passage_time", "p_n", "var_L", "Lq"):
        module = {}
        exec(symq.code(timed, measure), module)
        (function,) = (value for key, value in module.items() if key.endswith(f"_{measure}"))
        for arguments in arguments_of(measure):
            taken = function.__code__.co_varnames[: function.__code__.co_argcount]
            found = function(**{key: value for key, value in (parameters | arguments).items() if key in taken})
            assert found == pytest.approx(oracle.value(measure, start, target, servers, **arguments), rel=1e-10)


def test_a_compiled_function_takes_the_start_and_an_array_of_times():
    oracle = Generator.birth_death(lambda _: 9, lambda state: min(state, 10), 300)
    mean = symq.model("M/M/c")["L"].lambdify()
    times = [0, 0.01, 3, 40]
    for start in (0, 30):
        wanted = [oracle.value("L", start, t=time) for time in times]
        assert list(mean(lam=9, mu=1, c=10, t=times, start=start)) == pytest.approx(wanted, rel=1e-11)


def test_a_compiled_function_can_be_pickled():
    mean = symq.model("M/M/1/1").given(start=0)["L"].lambdify()
    assert pickle.loads(pickle.dumps(mean))(lam=1, mu=1, t=100) == pytest.approx(0.5)


def test_the_closed_forms_of_the_books():
    two_states = symq.model("M/M/1/1").given(start=0)["p0"].expr
    assert two_states == mu / (lam + mu) + lam * exp(-t * (lam + mu)) / (lam + mu)
    mean = lam * (1 - exp(-mu * t)) / mu
    assert symq.model("M/M/inf").given(start=0)["p_n"].expr == mean**n * exp(-mean) / sympy.factorial(n)
    busy = symq.model("M/M/1").given(start=1, target=0)
    assert busy["lst_passage_time"].expr == (s + lam + mu - sqrt((s + lam + mu) ** 2 - 4 * lam * mu)) / (2 * lam)
    assert busy["var_passage_time"].expr == (lam + mu) / (mu - lam) ** 3
    assert not symq.model("M/M/1").given(start=0)["laplace_p_n"].expr.has(SolvedInTime)


@pytest.mark.parametrize(
    ("name", "measure", "values", "wanted"),
    [
        ("M/M/inf", "p_n", {"start": 0, "lam": 3, "mu": 1, "t": 0.5, "n": 2}, 0.2139880978094),
        ("M/M/1", "laplace_p0", {"start": 0, "lam": 1, "mu": 2, "s": 0.5}, 1.280776406404),
        ("M/M/c", "passage_time", {"start": 1, "target": 0, "lam": 1.3, "mu": 1, "c": 2}, 20 / 7),
        ("M/M/c", "busy_period", {"lam": 1.3, "mu": 1, "c": 2}, 20 / 7),
        ("M/M/1/K", "passage_time", {"start": "empty", "target": "K", "lam": 1, "mu": 1, "K": 4}, 10),
        ("M/M/m/B", "passage_time", {"start": "B", "target": "B-1", "lam": 1, "mu": 1, "m": 2, "B": 4}, 0.5),
        ("M/M/c", "passage_time", {"start": 3, "target": "c", "lam": 1, "mu": 1, "c": 2}, 1),
        ("M/M/c", "var_passage_time", {"start": 3, "target": "c", "lam": 1, "mu": 1, "c": 3}, 0),
        ("M/M/1", "lst_passage_time", {"start": 1, "target": 0, "lam": 4, "mu": 1, "s": 0}, 0.25),
        ("M/M/1/K", "p_n", {"start": 0, "lam": 1, "mu": 1, "K": 5000, "t": 1, "n": 5001}, 0),
        ("M/M/1", "L", {"start": 7, "lam": 1, "mu": 1, "t": 0}, 7),
    ],
)
def test_values_that_can_be_found_by_hand(name, measure, values, wanted):
    assert float(symq.model(name)[measure].evaluate(**values)) == pytest.approx(wanted, rel=1e-11)


def test_every_digit_is_right_far_in_the_tail():
    """The chain that is uniformised has the rates of M/M/inf, in a form that hides them."""
    values = {"start": 3, "lam": 2, "mu": 1, "t": "0.1", "n": 40, "digits": 40}
    hidden = BirthDeath(lam, Min(n, 1000) * mu)["p_n"].evaluate(**values)
    assert 0 < hidden < 1e-60
    assert abs(hidden / symq.model("M/M/inf")["p_n"].evaluate(**values) - 1) < 1e-39


def test_a_stiff_chain_after_a_very_long_time():
    queue, values = symq.model("M/M/c/K"), {"lam": 1000, "mu": "0.001", "c": 2, "K": 6, "digits": 20}
    assert queue["p0"].evaluate(start=0, t=10**12, **values) == queue["p0"].evaluate(**values)


def test_a_branching_process_where_births_and_deaths_are_equally_fast():
    extinct = BirthDeath(lam * n, mu * n).given(start=2)["p0"]
    assert extinct.evaluate(lam=1, mu=1, t=3) == Rational(3, 4) ** 2


@pytest.mark.parametrize(
    ("name", "ends", "measure"),
    [
        ("M/M/1/1", {"start": 0}, "p0"),
        ("M/M/1/K", {"start": 0, "target": "K"}, "passage_time"),
        ("M/M/1", {"start": 2, "target": 0}, "var_passage_time"),
        ("M/M/1", {"start": 0}, "laplace_L"),
        ("M/M/inf", {"start": 1}, "var_L"),
    ],
)
def test_the_steps_are_checked(name, ends, measure):
    checks = check_steps(symq.model(name).given(**ends)[measure], points=1)
    assert [check.reason for check in checks if not check.passed] == []


def test_a_claim_in_time_is_verified():
    from_empty = symq.model("M/M/inf").given(start=0)
    assert symq.verify(from_empty, r"L = \frac{\lambda}{\mu}(1 - e^{-\mu t})").status == "proved"
    assert symq.verify(from_empty, r"L = \frac{\lambda}{\mu}(1 - e^{-\lambda t})").status == "refuted"


@pytest.mark.parametrize(
    ("name", "measure", "values", "error", "message"),
    [
        ("M/M/1/3", "L", {"start": 4, "t": 1}, InvalidParameter, "from 0 to 3"),
        ("M/M/1/K", "L", {"start": 4, "t": 1, "K": 3}, InvalidParameter, "start must be a state"),
        ("M/M/1", "L", {"start": -1, "t": 1}, InvalidParameter, "number of customers"),
        ("M/M/1", "L", {"start": 0.5, "t": 1}, InvalidParameter, "number of customers"),
        ("M/M/1", "L", {"start": "full", "t": 1}, InvalidParameter, "number of customers"),
        ("M/M/1", "L", {"start": 0}, InvalidParameter, "missing t"),
        ("M/M/1", "W", {"start": 0, "t": 1}, UnknownName, "steady state"),
        ("M/M/1", "passage_time", {"start": 0}, InvalidParameter, "missing target"),
        ("M/M/1", "passage_time", {"target": 0}, InvalidParameter, "add start"),
        ("M/M/1", "passage_time", {"start": 1, "target": 0}, UnstableQueue, "rho < 1"),
        ("M/M/1", "laplace_p0", {"start": 0, "s": 0}, InvalidParameter, "s > 0"),
        ("M/M/1/K", "L", {"start": 0, "t": 10**9, "K": 10**6}, TooLarge, "shorter time"),
    ],
)
def test_mistakes_are_named(name, measure, values, error, message, monkeypatch):
    monkeypatch.setattr("symq.derive.time.uniformisation.MAX_WORK", 10**6)
    with pytest.raises(error, match=message):
        symq.model(name)[measure].evaluate(lam=2, mu=2, **values)


def test_a_chain_whose_last_state_depends_on_the_order_of_its_sizes():
    chain = BirthDeath(lam * Max(N - n, 0), Min(n, c) * mu, capacity=K, servers=c).given(start=1, target=0)
    for population, room in ((2, 4), (4, 2)):
        oracle = Generator.birth_death(lambda j, most=population: most - j, lambda j: min(j, 3), 2)
        values = {"lam": 1, "mu": 1, "c": 3, "N": population, "K": room}
        assert float(chain["L"].evaluate(t=1, **values)) == pytest.approx(oracle.value("L", 1, t=1))
        assert float(chain["passage_time"].evaluate(**values)) == pytest.approx(oracle.value("passage_time", 1, 0))


def test_a_target_that_may_never_be_reached_has_no_mean_time():
    epidemic = OWN["epidemic"]().given(start=1, target=3)
    with pytest.raises(NoClosedForm, match="state 0"):
        epidemic["passage_time"].evaluate(lam=1, mu=1, N=5)
    absorbed = BirthDeath(Piecewise((0, n < 1), (lam, True)), mu).given(start=1, target=0)
    with pytest.raises(UnstableQueue):
        absorbed["passage_time"].evaluate(lam=2, mu=1)


def test_parameters_with_the_names_of_time():
    target = Symbol("target", integer=True, positive=True)
    assert BirthDeath(lam * Max(target - n, 0), mu)["p0"].evaluate(lam=1, mu=1, target=1) == Rational(1, 2)
    with pytest.raises(InvalidModel, match="another name"):
        BirthDeath(Symbol("t"), mu, capacity=1).given(start=0)["p0"]


def test_a_table_over_the_start():
    table = symq.table("M/M/1", "passage_time", start="1..3", target=0, lam=1, mu=2, exact=True)
    assert list(table["passage_time"]) == [1, 2, 3]
