"""Chains that go to the sparse solver."""

from pathlib import Path

import pytest
from flint import arb, fmpq
from sympy import Rational, exp

import symq
from symq import MarkovChain
from symq.algebra.precision import working_precision
from symq.derive.markov import exploring
from symq.derive.markov.numerical import NumericalChain
from symq.derive.markov.table import read_table
from symq.symbols import lam, mu
from tests.oracles.chains import assert_measures, file_measures

TANDEM = Path(__file__).parents[2] / "library" / "models" / "tandem.toml"


def ladder(count, K):
    return {count + 1: lam if count < K else 0, count - 1: mu if count else 0}


def test_a_file_in_arrays_matches_an_independent_solution(monkeypatch):
    monkeypatch.setattr(exploring, "MAX_IN_SYMBOLS", 200)
    values = {"lam": 2, "mu_1": 2.5, "mu_2": 2.25, "K": 20}
    assert_measures(symq.model(TANDEM), values, file_measures(TANDEM, values, 20))


def test_every_digit_is_right_and_small_probabilities_keep_theirs(monkeypatch):
    monkeypatch.setattr(exploring, "MAX_IN_SYMBOLS", 200)
    chain = MarkovChain(ladder, start=0, sizes={"K": 2}, customers=abs, arrivals=lam)
    for name, values in (("L", {"lam": "0.999"}), ("P_block", {"lam": "0.5"}), ("p0", {"lam": "1.1"})):
        values |= {"mu": 1, "K": 900}
        exact = symq.model("M/M/1/K")[name].evaluate(digits=70, **values)
        assert abs(chain[name].evaluate(digits=60, **values) / exact - 1) < Rational(1, 10**59)


def test_a_large_lattice_gives_numbers_where_an_exact_value_would_take_too_long():
    model, values = symq.model(TANDEM), {"lam": 1, "mu_1": 4, "mu_2": 5, "K": 80}
    assert abs(model["L"].evaluate(**values) - Rational(1, 3) - Rational(1, 4)) < Rational(1, 10**45)
    assert abs(model.given(K=80)["pi_0_0"].evaluate(digits=20, lam=1, mu_1=4, mu_2=5) - Rational(3, 5)) < 1e-19


@pytest.mark.parametrize(
    "rate", [Rational(1, 10**4), Rational(1, 10**30), exp(-3)], ids=["slow", "stiff", "irrational"]
)
def test_the_ball_holds_the_true_value_of_a_chain_whose_halves_seldom_meet(rate):
    rates = {(count, (count + 1) % 50 + count // 50 * 50): 1 for count in range(100)} | {
        (0, 50): rate,
        (50, 0): 3 * rate,
    }
    with working_precision(300):
        chain = NumericalChain.of_table(table := read_table(rates, None, {}))
        share = chain.mean([fmpq(int(state < 50)) for state in table.states])
        assert share.contains(arb(0.75)) and share.rad() < 1e-35


def test_a_large_chain_with_two_closed_classes_is_refused(monkeypatch):
    monkeypatch.setattr(exploring, "MAX_IN_SYMBOLS", 100)
    rates = {(count, count + 1): lam for count in range(150)} | {(0, -1): mu}
    with pytest.raises(symq.InvalidModel, match="2 closed classes"):
        MarkovChain(rates)["pi_150"].evaluate(lam=1, mu=1)
