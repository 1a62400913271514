"""Chains with one endless count, written as a user would write them in TOML."""

import os
import random
from functools import cache
from pathlib import Path

import pytest
from sympy import Rational, cancel

import symq
from symq.claims.steps import check_steps
from symq.symbols import N, a, k, lam, mu, rho, symbol
from tests.oracles.chains import assert_measures, file_measures

MODELS = Path(__file__).parent / "models"
TOP = 160


@cache
def model(name):
    return symq.model(MODELS / f"{name}.toml")


def is_in_symbols(formula):
    return "solved" not in str(formula.expr)


@pytest.mark.parametrize(
    ("name", "values", "in_symbols"),
    [
        ("n_policy", {"lam": 1, "mu": 2, "N": 3}, True),
        ("n_policy", {"lam": 1, "mu": 2, "N": 14}, True),
        ("feedback", {"lam": 1, "mu": 2, "q": 0.3}, True),
        ("constant_retrials", {"lam": 1, "mu": 2, "nu": 3}, True),
        ("two_servers_constant_retrials", {"lam": 1, "mu": 1, "nu": 2}, True),
        ("several_servers_retrials", {"lam": 2, "mu": 1, "nu": 0.5, "c": 3}, False),
        ("partial_batches", {"lam": 1.5, "mu": 1, "k": 3}, True),
        ("full_batches", {"lam": 1.5, "mu": 1, "k": 3}, True),
        ("fixed_batches", {"lam": 1, "mu": 6, "k": 3}, True),
        ("two_stages_each", {"lam": 1, "mu": 2}, True),
        ("unequal_servers", {"lam": 2, "mu_1": 2, "mu_2": 1}, True),
        ("blocking", {"lam": 0.5, "mu_1": 1, "mu_2": 1}, True),
        ("overflow", {"lam": 2, "mu": 1, "c": 2}, True),
        ("impatience", {"lam": 3, "mu": 1, "theta": 0.5, "c": 2}, True),
        ("two_speeds", {"lam": 1, "mu_1": 1, "mu_2": 2, "T": 20}, True),
        ("stages_as_a_count", {"lam": 1, "mu": 2, "k": 2}, False),
        ("slotted", {"alpha": 0.3, "q": 0.5}, True),
        ("coxian", {"lam": 1, "mu_1": 3, "mu_2": 1, "q": 0.25}, True),
        ("self_service", {"lam": 3, "mu": 2}, True),
    ],
)
def test_measures_match_an_independent_solution(name, values, in_symbols):
    expected = file_measures(MODELS / f"{name}.toml", values, TOP)
    asked = list(expected) if "SYMQ_LONG_RUN" in os.environ else ["L", *random.Random(name).sample(list(expected), 2)]
    assert_measures(model(name), values, {key: expected[key] for key in asked})
    assert is_in_symbols(model(name)["L"]) == in_symbols


def test_a_threshold_or_a_batch_may_be_a_symbol():
    root = model("full_batches")["L"].where[0].symbol
    assert cancel(model("n_policy")["L"].body - rho / (1 - rho) - (N - 1) / 2) == 0
    assert cancel(model("fixed_batches")["L"].body - (k + 1) / 2 * rho / (1 - rho)) == 0
    assert cancel(model("full_batches")["L"].body - root / (1 - root) - (k - 1) / 2) == 0
    assert model("partial_batches")["L"].body == root / (1 - root)
    assert "T" in map(str, model("two_speeds")["L"].expr.free_symbols)
    assert model("n_policy")["L"].conditions == (lam / mu < 1,)


def test_a_formula_for_any_size_is_proved_for_all_and_serves_a_large_one():
    assert symq.verify(model("n_policy"), "L = rho/(1-rho) + (N-1)/2").status == "proved"
    assert symq.verify(model("n_policy"), "L = rho/(1-rho) + 1").status == "refuted"
    assert model("n_policy")["L"].evaluate(lam=1, mu=2, N=10**6) == Rational(1000001, 2)


def test_a_formula_for_one_size_says_so():
    assert "Eq(N, 3)" in map(str, model("n_policy")["p_n"].conditions)


@pytest.mark.parametrize("name", ["partial_batches", "full_batches"])
def test_the_root_for_any_batch_is_that_of_a_large_one(name):
    values = {"lam": 5, "mu": 1, "k": 15}
    expected = file_measures(MODELS / f"{name}.toml", values, 600)
    assert_measures(model(name), values, {measure: expected[measure] for measure in ("p0", "L", "var_L")})


@pytest.mark.parametrize(("name", "size"), [("n_policy", N), ("fixed_batches", k)])
def test_a_size_of_one_gives_the_plain_queue(name, size):
    for measure in ("p0", "L", "Wq", "var_L"):
        assert cancel(model(name)[measure].expr.subs(size, 1) - symq.model("M/M/1")[measure].expr) == 0


def test_overflow_has_the_variance_of_riordan():
    servers, load = 2, lam / mu
    lost = load**3 / 2 / (1 + load + load**2 / 2)
    assert cancel(model("overflow")["var_L"].expr - lost * (1 - lost + load / (servers + 1 - load + lost))) == 0


def test_stability_is_reduced_as_in_a_book():
    stability = [entry.relation for entry in model("feedback").requirements if entry.stability]
    assert stability == [a < 1 - symbol("q")]
    with pytest.raises(symq.UnstableQueue):
        model("several_servers_retrials")["Lq"].evaluate(lam=4, mu=1, nu=1, c=4)


def test_a_rate_may_vanish_at_the_numbers_given():
    second_stage_always = model("coxian")["Wq"].evaluate(lam=1, mu_1=4, mu_2=4, q=1)
    assert second_stage_always == symq.model("M/E2/1")["Wq"].evaluate(lam=1, mu=2)


def test_numbers_by_truncation_have_all_the_digits_asked_for():
    values = {"lam": 5, "mu": 1, "theta": "1/3", "c": 3}
    waiting = model("impatience").mean(lambda count, c: max(count - c, 0) ** 2)
    assert "truncation error" in waiting.meaning
    exact = symq.model("erlang-a")["moment2_Lq"].evaluate(45, **values)
    assert abs(waiting.evaluate(40, **values) / exact - 1) < 1e-39


def test_a_probability_far_out_in_the_tail_is_not_cut_off():
    found = model("stages_as_a_count")["tail_L"].evaluate(15, lam=1, mu=2, k=1, n=300)
    assert abs(found * 2**301 - 1) < 1e-14


@pytest.mark.parametrize(
    ("name", "measure"),
    [
        ("n_policy", "Wq"),
        ("full_batches", "L"),
        ("partial_batches", "tail_L"),
        ("constant_retrials", "p_n"),
        ("overflow", "L"),
        ("self_service", "p_n"),
        ("two_speeds", "p_n"),
    ],
)
def test_every_step_is_checked(name, measure):
    assert [check.reason for check in check_steps(model(name)[measure], points=1) if not check.passed] == []
