"""Every measure of every birth-death model in the library, against matrices."""

from fractions import Fraction

import pytest
import sympy

import symq
from symq.claims.steps import check_steps
from symq.symbols import K, c, lam, mu, n, quantity
from tests.oracles.birth_death import library_queue

SETTINGS = {
    "M/M/1": [{"lam": 1, "mu": 2}],
    "M/M/1/K": [{"lam": 3, "mu": 2, "K": 5}, {"lam": 2, "mu": 2, "K": 4}, {"lam": 1, "mu": 2, "K": 1}],
    # The second has a wait whose rate equals mu.
    "M/M/c": [{"lam": 3, "mu": 2, "c": 4}, {"lam": 2, "mu": 2, "c": 2}, {"lam": 1, "mu": 2, "c": 1}],
    "M/M/c/K": [
        {"lam": 7, "mu": 2, "c": 3, "K": 7}, {"lam": 6, "mu": 2, "c": 3, "K": 6}, {"lam": 1, "mu": 2, "c": 3, "K": 3},
        {"lam": 2, "mu": 2, "c": 1, "K": 4},
    ],
    "M/M/c/c": [{"lam": 5, "mu": 2, "c": 3}, {"lam": 1, "mu": 2, "c": 1}],
    "M/M/inf": [{"lam": 5, "mu": 2}],
    "M/M/1/N/N": [{"lam": 1, "mu": 2, "N": 5}, {"lam": 1, "mu": 2, "N": 1}],
    "M/M/c/N/N": [
        {"lam": 1, "mu": 2, "c": 3, "N": 7}, {"lam": 3, "mu": 2, "c": 2, "N": 2}, {"lam": 1, "mu": 2, "c": 1, "N": 3},
    ],
    "M/M/inf/N/N": [{"lam": 1, "mu": 2, "N": 5}],
    "M/M/c/c/N": [{"lam": 1, "mu": 2, "c": 3, "N": 7}, {"lam": 1, "mu": 2, "c": 3, "N": 3}],
    "M/M/c/K/N": [{"lam": 1, "mu": 2, "c": 2, "K": 4, "N": 7}, {"lam": 1, "mu": 2, "c": 2, "K": 2, "N": 2}],
    "M/M/c+M": [{"lam": 7, "mu": 2, "c": 3, "theta": 3}, {"lam": 1, "mu": 2, "c": 1, "theta": 2}],
    "M/M/1+balking": [{"lam": 3, "mu": 2}],
}  # fmt: skip
ARGUMENTS = {"n": [0, 2, 4, 9], "t": [Fraction(3, 4)], "p": [Fraction(9, 10)], "z": [Fraction(2, 3)], "s": [1]}


@pytest.mark.parametrize("name", SETTINGS)
def test_every_measure_matches_the_matrix_solution(name):
    model = symq.model(name)
    extra = [x for x in ("moment3_L", "moment3_W") if name in ("M/M/1", "M/M/c")]
    for parameters in SETTINGS[name]:
        truth = library_queue(name, **parameters)
        for measure in (*model.measures, *extra):
            argument = quantity(measure).argument
            for given in [{argument: x} for x in ARGUMENTS[argument]] if argument else [{}]:
                found = float(model[measure].evaluate(digits=12, **parameters, **given))
                expected = truth.value(measure, **{x: v if x == "n" else float(v) for x, v in given.items()})
                assert found == pytest.approx(expected, rel=1e-8, abs=1e-11), (measure, parameters, given)


@pytest.mark.parametrize("measure", ["p0", "L", "Wq", "P_block"])
@pytest.mark.parametrize("load", [6, 5])
def test_the_expression_stands_alone(measure, load):
    expr = symq.model("M/M/c/K")[measure].expr
    assert expr.free_symbols == {lam, mu, c, K}
    value = expr.subs({lam: load, mu: 2, c: 3, K: 6}).doit()
    assert float(value) == pytest.approx(library_queue("M/M/c/K", load, 2, 3, 6).value(measure))


def test_stability_is_found():
    assert symq.model("M/M/c")["L"].conditions == (lam / (c * mu) < 1,)
    assert symq.model("M/M/c+M")["L"].conditions == ()


@pytest.mark.parametrize(
    ("name", "measure", "expected"),
    [
        ("M/M/1", "L", "rho/(1 - rho)"),
        ("M/M/1", "tail_L", "rho**(n + 1)"),
        ("M/M/c", "Lq", "P_wait*rho/(1 - rho)"),
        ("M/M/c", "P_wait", "a**c*p0/((1 - rho)*factorial(c))"),
        ("M/M/c/K", "L", "Lq + a*(1 - P_block)"),
        ("M/M/c/K", "Wq", "Lq/throughput"),
        ("M/M/1/K", "throughput", "lam*(1 - P_block)"),
        ("M/M/1/N/N", "utilization", "1 - p0"),
        ("engset", "P_block", "a**c*p0*(N - c)*binomial(N, c)/(-L + N)"),
        ("M/M/inf", "p0", "exp(-a)"),
        ("M/M/1+balking", "throughput", "mu*(1 - exp(-a))"),
    ],
)
def test_formulas_have_their_textbook_form(name, measure, expected):
    assert str(symq.model(name)[measure].body) == expected


def test_a_derivation_runs_from_the_cut_equations_to_the_result():
    formula = symq.model("M/M/c")["Lq"]
    equations = [step.equation for step in formula.steps if step.equation is not None]
    assert equations[0].has(sympy.Indexed)
    assert (equations[-1].lhs, equations[-1].rhs) == (formula.symbol, formula.body)


def test_values_are_exact():
    assert symq.model("M/M/2")["W"].evaluate(lam="0.48", mu="1/2") == sympy.Rational(1250, 481)
    assert symq.model("M/M/1")["tail_W"].evaluate(lam=1, mu=2, t=1) == sympy.exp(-1)
    assert symq.model("M/M/1")["quantile_L"].evaluate(rho="3/5", p="16/25") == 1  # the cdf equals p exactly there


@pytest.mark.parametrize(
    "model",
    [
        lambda: symq.model("M/M/1/3/3"),
        lambda: symq.model("M/M/1/N/N").given(N=3),
        lambda: symq.BirthDeath(lam * (3 - n), mu),
    ],
)
def test_a_small_population(model):
    assert model()["L"].evaluate(lam=1, mu=2) == sympy.Rational(27, 19)


def test_the_busy_period_and_the_limit_on_moments():
    assert sympy.cancel(symq.model("M/M/1")["busy_period"].expr - 1 / (mu - lam)) == 0
    with pytest.raises(symq.UnknownName, match="up to order 9"):
        symq.model("M/M/1")["moment40_W"]


@pytest.mark.parametrize(("name", "measure"), [("M/M/1/K", "W"), ("M/M/c/c", "busy_period"), ("M/M/1", "pdf_Wq")])
def test_the_steps_are_checked(name, measure):
    checks = check_steps(symq.model(name)[measure], points=1)
    assert [check.reason for check in checks if not check.passed] == []
