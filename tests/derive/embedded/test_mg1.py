import numpy as np
import pytest
import sympy
from sympy import Rational

import symq
from symq import MG1, Distribution
from symq.claims.prove import judge
from symq.core.nodes import At
from symq.symbols import ES, ES2, ES3, Cs, lam, mu, rho, s, symbol, z
from tests.oracles import service as oracle

SIZE = 260
TABLE = {0.1: 0.3, 0.3: 0.5, 2: 0.2}
LAWS = {
    "constant": ("M/D/1", {"mu": 2}, oracle.poisson_mixture(1.2, {0.5: 1}, SIZE)),
    "erlang": ("M/E_k/1", {"mu": 2, "k": 3}, oracle.gamma_mixture(1.2, 3, 0.5, SIZE)),
    "two stages": ("M/E2/1", {"mu": 2}, oracle.gamma_mixture(1.2, 2, 0.5, SIZE)),
    "hyperexponential": (
        "M/H_k/1",
        {"q_1": 0.25, "mu_1": 1, "mu_2": 4},
        0.25 * oracle.gamma_mixture(1.2, 1, 1, SIZE) + 0.75 * oracle.gamma_mixture(1.2, 1, 0.25, SIZE),
    ),
    "table": ("M/G/1", {"service": TABLE}, oracle.poisson_mixture(1.2, TABLE, SIZE)),
    "gamma": ("M/G/1", {"service": "gamma(0.5,0.5)"}, oracle.gamma_mixture(1.2, 0.5, 0.5, SIZE)),
    "uniform": ("M/G/1", {"service": "uniform(0,1)"}, oracle.poisson_mixture(1.2, oracle.uniform_table(0, 1), SIZE)),
}


def value(model, measure, **values):
    return float(symq.model(model)[measure].evaluate(digits=15, **values))


@pytest.mark.parametrize("law", LAWS)
def test_numbers_match_the_embedded_chain(law):
    model, values, arrivals = LAWS[law]
    p, states = oracle.left_behind(arrivals), np.arange(SIZE)
    waiting = np.maximum(states - 1, 0)
    expected = {
        "p0": p[0],
        "P_wait": 1 - p[0],
        "utilization": 1 - p[0],
        "L": p @ states,
        "Lq": p @ waiting,
        "W": p @ states / 1.2,
        "Wq": p @ waiting / 1.2,
        "var_L": p @ states**2 - (p @ states) ** 2,
        "var_Lq": p @ waiting**2 - (p @ waiting) ** 2,
        "moment3_L": p @ states**3,
        "moment2_Lq": p @ waiting**2,
        "p_n": p[4],
        "tail_L": p[5:].sum(),
        "cdf_L": p[:5].sum(),
        "quantile_L": np.searchsorted(p.cumsum(), 0.99),
        "pgf": p @ 0.4**states,
        "lst_W": p @ 0.5**states,  # at s = lam (1 - z)
        "lst_Wq": p @ 0.5**waiting,
    }
    found = {name: value(model, name, lam=1.2, n=4, p=0.99, z=0.4, s=0.6, **values) for name in expected}
    assert found == pytest.approx(expected, rel=1e-6)
    assert value(model, "pgf", lam=1.2, z=1, **values) == value(model, "lst_W", lam=1.2, s=0, **values) == 1


@pytest.mark.parametrize(
    ("model", "values", "law"),
    [
        ("M/E_k/1", {"mu": 2, "k": 5}, oracle.erlang_generator(5, 0.5)),
        ("M/E2/1", {"mu": 2}, oracle.erlang_generator(2, 0.5)),
        ("M/H2/1", {"q_1": 0.25, "mu_1": 1, "mu_2": 4}, ([0.25, 0.75], np.diag([-1, -4]))),
        ("M/H2/1", {"q_1": 0.25, "mu_1": 2, "mu_2": 2}, ([1], [[-2]])),
    ],
)
def test_waits_match_the_phase_type_solution(model, values, law):
    wait, values = oracle.phase_type_wait(1.2, *law), {"lam": 1.2, **values}
    for order in (2, 3, 5):
        found = symq.model(model).moment("Wq", order).evaluate(digits=15, **values)
        assert found == pytest.approx(oracle.phase_type_moment(*wait, order))
    for time in (0, 1.5, 20):
        assert value(model, "tail_Wq", t=time, **values) == pytest.approx(
            oracle.phase_type_tail(*wait, time), rel=1e-9, abs=0
        )
    assert oracle.phase_type_tail(*wait, value(model, "quantile_Wq", p=0.9, **values)) == pytest.approx(0.1)
    assert value(model, "quantile_Wq", p=0.2, **values) == 0

    start, generator = np.array(law[0], float), np.array(law[1], float)
    ending = np.outer(-wait[1].sum(axis=1), start)
    stay = np.append(wait[0], (1 - wait[0].sum()) * start), np.block([[wait[1], ending], [0 * ending.T, generator]])
    assert value(model, "tail_W", t=1.5, **values) == pytest.approx(oracle.phase_type_tail(*stay, 1.5))
    assert value(model, "moment3_W", **values) == pytest.approx(oracle.phase_type_moment(*stay, 3))
    spread = oracle.phase_type_moment(*stay, 2) - oracle.phase_type_moment(*stay, 1) ** 2
    assert value(model, "std_W", **values) == pytest.approx(spread**0.5)


@pytest.mark.parametrize(
    ("model", "table"),
    [
        ("M/D/1", {0.5: 1}),
        ("M/G/1", {0.25: 0.75, 1: 0.25}),
        ("M/G/1", {0.1: 0.3, 0.15: 0.2, 0.5: 0.2, 0.8: 0.2, 1.3: 0.1}),
    ],
)
def test_distributions_of_tables_match_simulation(model, table):
    rng = np.random.default_rng(1)
    services = rng.choice(list(table), 600_000, p=list(table.values()))
    waits = oracle.lindley(rng.exponential(1 / 1.2, len(services)), services)
    values = {"lam": 1.2, **({"mu": 2} if model == "M/D/1" else {"service": table})}
    for time in (0.2, 0.7, 1.6):
        assert value(model, "tail_Wq", t=time, **values) == pytest.approx(np.mean(waits > time), abs=0.004)
        assert value(model, "cdf_W", t=time, **values) == pytest.approx(np.mean(waits + services <= time), abs=0.004)
    assert value(model, "quantile_W", p=0.9, **values) == pytest.approx(np.quantile(waits + services, 0.9), rel=0.02)


def test_the_least_stay_is_the_quantile_of_those_who_do_not_wait():
    assert value("M/D/1", "quantile_W", lam=1, mu=4, p=0.5) == pytest.approx(0.25)


def test_far_tail_survives_its_cancellation():
    ratio = value("M/D/1", "tail_L", rho=0.5, n=101) / value("M/D/1", "tail_L", rho=0.5, n=100)
    assert np.exp(0.5 * (1 / ratio - 1)) == pytest.approx(1 / ratio)  # the pole of the z-transform


def test_exponential_service_gives_the_birth_death_results():
    general, chain = MG1(Distribution(transform=mu / (mu + s))), symq.model("M/M/1")
    for name in (*(x for x in chain.measures if x in general.measures and x[:3] != "std"), "moment3_W", "moment3_L"):
        assert judge(chain, symbol(name), general[name].expr).status == "proved", name


def test_expressions_are_in_the_models_own_parameters():
    assert symq.model("M/G/1")["var_W"].expr.free_symbols == {lam, ES, ES2, ES3}
    assert {x.name for x in symq.model("M/E_k/1")["var_W"].expr.free_symbols} == {"lam", "mu", "k"}
    assert symq.model("M/D/1")["Wq"].latex() == r"\frac{\rho}{2 \mu (1 - \rho)}"


@pytest.mark.parametrize(
    "values",
    [
        {"lam": 1, "ES": "1/2", "ES2": "5/16"},
        {"lam": 1, "mu": 2, "Cs": "1/2", "c": 1},
        {"rho": "1/2", "ES": "1/2", "std_S": "1/4"},
        {"lam": 1, "rho": "1/2", "var_S": "1/16"},
        {"EA": 1, "mu": 2, "Cs2": "1/4"},
        {"lam": "60/min", "service": "250ms:1,750ms:1"},
        {"lam": 1, "service": Distribution.from_mean(0.5, std=0.25)},
    ],
)
def test_any_sufficient_parameters(values):
    assert symq.model("M/G/1")["Wq"].evaluate(**values) == Rational(5, 16)


@pytest.mark.parametrize(
    ("measure", "values", "message"),
    [
        ("Wq", {"ES": 1, "ES2": 0.9}, "no service time has these moments"),
        ("var_W", {"ES": 1, "ES2": 2, "ES3": 3}, "no service time has these moments"),
        ("var_W", {"ES": 1, "ES2": 1, "ES3": 3}, "no service time has these moments"),
        ("moment3_W", {"ES": 1, "ES2": 2, "ES3": 6, "ES4": 19}, "no service time has these moments"),
        ("Wq", {"ES": 2, "Cs": 1}, "unstable"),
        ("Wq", {"ES": 1}, "missing ES2"),
        ("Wq", {"ES": 1, "Cs": 1, "c": 2}, "contradict"),
        ("Wq", {"ES": 1, "service": "exp(0.5)"}, "contradict"),
        ("lst_W", {"ES": 1, "s": 1}, "missing service"),
        ("p_n", {"n": 1, "service": Distribution(moments=[1, 2])}, "only moments are known"),
        ("var_W", {"service": Distribution(moments=[1, 2])}, "third moment of the service time, which was not given"),
    ],
)
def test_refusals(measure, values, message):
    with pytest.raises(symq.SymqError, match=message):
        symq.model("M/G/1")[measure].evaluate(lam=0.5, **values)


def test_a_higher_moment_may_be_given_for_any_measure():
    assert symq.model("M/G/1")["Wq"].evaluate(lam=0.5, ES=1, ES2=2, ES3=6, ES4=24) == 1


def test_claims_are_judged():
    queue, during = symq.model("M/G/1"), At(symbol("lst_S"), lam - lam * z)
    Wq, pgf = symbol("Wq"), symbol("pgf")
    assert judge(queue, Wq, rho * ES * (1 + Cs**2) / (2 * (1 - rho))).status == "proved"
    assert judge(queue, Wq, lam * ES3 / (3 * (1 - rho))).status == "refuted"
    assert judge(queue, pgf, (1 - rho) * (z - 1) * during / (z - during)).status == "proved"
    assert judge(queue, pgf, (1 - rho) * (z - 1) / (z - during)).status == "refuted"


def test_steps_lead_from_the_chain_to_the_mean():
    steps = symq.model("M/D/1")["Wq"].steps
    assert "departure" in steps[1].text
    reached = [str(step.equation.lhs) for step in steps if step.equation is not None and step.equation.lhs.is_Symbol]
    assert list(dict.fromkeys(reached)) == ["pgf", "p0", "L", "Lq", "Wq"]
    assert steps[-1].equation.rhs == symq.model("M/D/1")["Wq"].body


def test_a_users_own_symbols_become_parameters():
    width = sympy.Symbol("width")
    wait = MG1(Distribution.uniform(0, width))["Wq"]
    assert sympy.cancel(wait.expr - lam * width**2 / (6 - 3 * lam * width)) == 0
    assert wait.evaluate(lam=1, width=1) == Rational(1, 3)
