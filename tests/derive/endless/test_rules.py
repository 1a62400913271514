"""Chains with one endless count whose rules are Python functions, and the two that the library has."""

from collections import namedtuple

import pytest
from sympy import Min, Rational, cancel, limit, oo, symbols

import symq
from symq import MarkovChain
from symq.claims.steps import check_steps
from symq.derive.markov import table
from symq.symbols import lam, mu, symbol
from tests.oracles.chains import assert_measures, measures_of

TOP = 150
nu, xi, q = symbol("nu"), symbol("xi"), symbols("q")


def plain(count):
    return [(count + 1, lam), (max(count - 1, 0), mu)]


def test_retrials():
    def moves(state):
        orbit, busy = state
        if busy:
            return [((min(orbit + 1, TOP), 1), 1), ((orbit, 0), 2)]
        return [((orbit, 1), 1), ((max(orbit - 1, 0), 1), orbit * 0.7)]

    expected = measures_of(moves, (0, 0), sum, lambda state: state[0])
    assert_measures(symq.model("M/M/1+retrial"), {"lam": 1, "mu": 2, "nu": 0.7}, expected)


@pytest.mark.parametrize("arrivals", [1, 2, 5], ids=["light", "equal rates", "stable only through catastrophes"])
def test_catastrophes(arrivals):
    def moves(count):
        return [(min(count + 1, TOP), arrivals), (max(count - 1, 0), 2), (0, 1.5)]

    expected = measures_of(moves, 0, lambda count: count, lambda count: max(count - 1, 0))
    assert_measures(symq.model("M/M/1+catastrophes"), {"lam": arrivals, "mu": 2, "xi": 1.5}, expected)


@pytest.mark.parametrize("name", ["L", "Wq", "var_L", "P_wait"])
def test_both_reduce_to_the_plain_queue(name):
    known = symq.model("M/M/1")[name].expr
    assert cancel(limit(symq.model("M/M/1+retrial")[name].expr, nu, oo) - known) == 0
    spare = symbols("spare", positive=True)
    assert symq.model("M/M/1+catastrophes")[name].expr.subs(xi, 0).subs(mu, lam + spare).factor(deep=True) == (
        known.subs(mu, lam + spare).factor()
    )


@pytest.mark.parametrize(("model", "name"), [("M/M/1+retrial", "Lq"), ("M/M/1+catastrophes", "W")])
def test_every_step_is_checked(model, name):
    assert [check.reason for check in check_steps(symq.model(model)[name], points=1) if not check.passed] == []


Queue = namedtuple("Queue", "mood present")


@pytest.mark.parametrize(
    ("rule", "start", "present"),
    [
        (lambda count: {count + 1: lam, count - 1: mu * min(count, 2)}, 0, None),
        (lambda count: [(count + 1, lam), (count - 1, mu * Min(count, 2))], 5, None),
        (lambda count: [(count + 1, lam), (count - 1, {0: 0, 1: mu}.get(count, 2 * mu))], 0, None),
        (lambda count: [(count + 1, lam), (count - 1, 2 * mu if count > 1.5 else count * mu)], 0, None),
        (
            lambda state: [
                (Queue("calm", state.present + 1), lam),
                (Queue("calm", state.present - 1), min(2, state.present) * mu),
            ],
            Queue("new", 0),
            lambda state: state.present,
        ),
    ],
)
def test_ways_to_write_two_servers(rule, start, present):
    present = present if isinstance(start, Queue) else lambda count: count
    chain = MarkovChain(rule, start=start, customers=present, servers=2)
    assert cancel(chain["Wq"].expr - lam**2 / (mu * (4 * mu**2 - lam**2))) == 0


def test_a_rule_that_changes_far_up_is_not_mistaken_for_one_that_does_not():
    def moves(count):
        return [(count + 1, 1), (max(count - 1, 0), 1 if count < 150 else 2)]

    assert abs(MarkovChain(moves, start=0, customers=lambda count: count)["p0"].evaluate() - Rational(1, 151)) < 1e-45


def test_a_rate_that_falls_to_zero_bounds_the_count():
    chain = MarkovChain(lambda count: [(count + 1, lam * (300 - count)), (count - 1, mu * count)], start=0)
    assert len(chain.states) == 301


@pytest.mark.parametrize("has_room", [lambda count: count not in {400}, lambda count: count * count < 160_000])
def test_a_bound_that_no_comparison_shows_is_still_a_bound(has_room):
    chain = MarkovChain(lambda count: [(count + 1, lam if has_room(count) else 0), plain(count)[1]], start=0)
    assert len(chain.states) == 401


def test_states_and_sets_of_them():
    chain = MarkovChain(plain, start=0)
    assert chain.probability(3).evaluate(lam=1, mu=2) == chain["pi_3"].evaluate(lam=1, mu=2) == Rational(1, 16)
    assert chain.probability(lambda count: count > 4).evaluate(lam=1, mu=2) == Rational(1, 32)
    assert chain.mean({0: 4, 2: 8}).evaluate(lam=1, mu=2) == 3
    with pytest.raises(symq.UnknownName, match="not a state"):
        chain.probability(-1)


def test_rates_that_are_not_linear_give_numbers():
    discouraged = MarkovChain(lambda count: [(count + 1, lam / (count + 1)), plain(count)[1]], start=0, customers=abs)
    assert abs(discouraged.mean(abs).evaluate(digits=20, lam=100, mu=2) - 50) < 1e-17
    fading = MarkovChain(lambda count: [(count + 1, lam * q**count), plain(count)[1]], start=0, customers=abs)
    weights = [2**count * 0.5 ** (count * (count - 1) / 2) for count in range(30)]
    assert float(fading["p0"].evaluate(digits=15, lam=2, mu=1, q=0.5)) == pytest.approx(1 / sum(weights), rel=1e-13)


def test_a_mean_that_is_infinite_is_refused(monkeypatch):
    monkeypatch.setattr("symq.derive.endless.truncation.MAX_STATES", 3000)
    chain = MarkovChain(lambda count: [(count + 1, lam * (count + 1)), (0, xi)], start=0, customers=abs)
    with pytest.raises(symq.TooLarge, match="has not settled"):
        chain["L"].evaluate(digits=10, lam=2, xi=1)


@pytest.mark.parametrize(
    ("rule", "start", "message"),
    [
        (lambda count: [(count + 1, lam)], 0, "unstable for all"),
        (lambda count: [(count + 1, 3), (max(count - 1, 0), 2)], 0, "its load is 1.5"),
        (lambda count: [(count + 1, lam), (count // 2, mu)], 0, "must change by fixed amounts"),
        (lambda count: [(count + 1, lam), *((lower, mu) for lower in range(count)[-1:])], 0, "definite number"),
        (lambda state: [((state[0] + 1, state[1]), lam), ((state[0], state[1] + 1), mu)], (0, 0), "second count"),
    ],
)
def test_what_cannot_be_solved_says_why(monkeypatch, rule, start, message):
    monkeypatch.setattr(table, "MAX_TRANSITIONS", 300)
    monkeypatch.setattr("symq.derive.endless.finding.MAX_RANGES", 10)
    with pytest.raises(symq.SymqError, match=message):
        MarkovChain(rule, start=start, rewards={"one": 1})["one"]


def test_the_steps_are_checked_where_the_result_does_without_a_root():
    def moves(state):  # each service uses up an item, and two are ordered when none is left
        present, stock = state
        if not stock:
            return [((present, 2), nu)]
        return [((present + 1, stock), lam), *([((present - 1, stock - 1), mu)] if present else [])]

    refused = MarkovChain(moves, start=(0, 2), customers=lambda state: state[0], arrivals=lam)["P_block"]
    assert refused.evaluate(lam=1, mu=2, nu=1) == Rational(1, 3)
    assert {check.status for check in check_steps(refused, points=1)} == {"given", "checked"}
