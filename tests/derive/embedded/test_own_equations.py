"""Transform equations that users write: models from beyond the library, and mistakes."""

import numpy as np
import pytest
from sympy import Eq, Function, Rational, Sum, Symbol, exp, symbols

import symq
from symq import TransformEquation
from symq.claims.steps import check_steps
from symq.symbols import lam, mu, s, z
from tests.oracles import embedded as oracle

P, S, F, V, R, X, p = symbols("P S F V R X p", cls=Function)
q, gamma, j = Symbol("q"), Symbol("gamma"), Symbol("j", integer=True)
ARRIVALS = lam * (1 - z)
A = S(ARRIVALS)


def at_departures(in_service, first=None):
    return Eq(P(z), P(0) * (in_service if first is None else first) + (P(z) - P(0)) * in_service / z)


def value(model, measure, **values):
    return float(model[measure].evaluate(digits=12, **values))


def assert_matches(model, moves, start, values, count=lambda state: state[0]):
    chance = oracle.distribution(oracle.steady_state(moves, start), count)
    counts = np.arange(len(chance))
    mean = chance @ counts
    expected = {"p0": chance[0], "L": mean, "var_L": chance @ counts**2 - mean**2, "p_n": chance[3]}
    assert {name: value(model, name, n=3, **values) for name in expected} == pytest.approx(expected, rel=1e-7)
    assert [check.reason for check in check_steps(model["L"], 1) if check.status == "failed"] == []


def test_exceptional_first_service():
    model = TransformEquation(
        at_departures(A, F(ARRIVALS)),
        times={"service": S, "first": F},
        service=P(0) * F(s) + (1 - P(0)) * S(s),
        in_order=True,
    )
    values = {"lam": 0.5, "service": "exp(1)", "first": "exp(2)"}

    def moves(state):
        present, is_first = state
        return [
            (0.5, (min(present + 1, 120), is_first or not present)),
            (bool(present) / (1 + is_first), (present - 1, False)),
        ]

    assert_matches(model, moves, (0, False), values)
    assert model["W"].evaluate(lam="1/2", ES=1, ES2="3/2", EF=2, EF2=8) == Rational(19, 6)
    assert model["utilization"].evaluate(**values) == 1 - model["p0"].evaluate(**values)
    assert model["Wq"].evaluate(**values) == model["W"].evaluate(**values) - Rational(4, 3)
    assert "tail_W" in model and "tail_Wq" not in model


def test_the_wait_is_not_guessed_when_the_service_is_not_the_named_time():
    model = TransformEquation(at_departures(A, F(ARRIVALS)), times={"service": S, "first": F})
    with pytest.raises(symq.UnknownName, match="give service="):
        model["Wq"]


def test_feedback_as_one_long_service_and_at_each_pass():
    def whole(argument):
        return (1 - q) * S(argument) / (1 - q * S(argument))

    leaving = TransformEquation(at_departures(whole(ARRIVALS)), times={"service": S}, service=whole(s), assume=[q < 1])
    passes = TransformEquation(
        at_departures(A * (1 - q + q * z)), times={"service": S}, time_average=P(z) / (1 - q + q * z)
    )
    values = {"lam": 1, "q": "3/10", "service": "exp(1/2)"}
    assert leaving["L"].evaluate(**values) == passes["L"].evaluate(**values) == Rational(5, 2)
    assert leaving["utilization"].evaluate(**values) == Rational(5, 7)
    for model in (leaving, passes):
        with pytest.raises(symq.UnstableQueue):
            model["L"].evaluate(**values | {"q": "1/2"})
    with pytest.raises(symq.InvalidParameter, match="q < 1"):
        leaving["L"].evaluate(**values | {"q": 2})


def test_breakdowns_during_service():
    def completion(argument):
        return S(argument + gamma * (1 - R(argument)))

    model = TransformEquation(at_departures(completion(ARRIVALS)), times={"service": S, "repair": R}, in_order=True)

    def moves(state):
        present, is_up = state
        yield 0.4, (min(present + 1, 150), is_up)
        if present:
            yield from [(1, (present - 1, True)), (0.25, (present, False))] if is_up else [(0.5, (present, True))]

    assert_matches(model, moves, (0, True), {"lam": 0.4, "gamma": 0.25, "service": "exp(1)", "repair": "exp(2)"})


def test_two_exceptional_services_need_a_coefficient():
    first = F(ARRIVALS)
    step = (p(0) + p(1)) * first + (P(z) - p(0) - p(1) * z) * A / z
    model = TransformEquation(Eq(P(z), step), times={"service": S, "slow": F})

    def moves(state):
        present, is_slow = state
        return [(0.5, (min(present + 1, 120), is_slow)), (bool(present) / (1 + is_slow), (present - 1, present <= 2))]

    assert_matches(model, moves, (0, True), {"lam": 0.5, "service": "exp(1)", "slow": "exp(2)"})


@pytest.mark.parametrize("servers", [2, 5])
def test_roots_in_the_unit_disc_give_constant_service(servers):
    below = Sum(p(j) * (z**servers - z**j), (j, 0, servers - 1))
    step = (P(z) + below) * exp(-ARRIVALS / mu) / z**servers
    model = TransformEquation(Eq(P(z), step), time_average=P(z), service=exp(-s / mu))
    values = {"lam": 0.8 * servers, "mu": 1}
    for name in ("Wq", "p0", "busy_period"):
        assert value(model, name, **values) == pytest.approx(value(symq.model("M/D/c"), name, c=servers, **values))
    with pytest.raises(symq.UnstableQueue):
        model["L"].evaluate(lam=servers, mu=1)


def test_slots_with_resets_and_no_general_distribution():
    alpha, xi = symbols("alpha xi")
    served = P(0) + (P(z) - P(0)) * (1 - q + q / z)
    step = xi + (1 - xi) * served * (1 - alpha + alpha * z)
    model = TransformEquation(Eq(P(z), step), slotted=True, arrival_rate=alpha, time_average=P(z))

    def moves(present):
        leaves = 0.5 if present else 0
        return [(0.1, 0), (0.9 * 0.7 * (1 - leaves), min(present + 1, 150)), (0.9 * leaves * 0.3, present - 1)]

    assert_matches(model, moves, 0, {"alpha": 0.7, "q": 0.5, "xi": 0.1}, int)


def test_batches_with_vacations_and_slotted_batches():
    arrivals = lam * (1 - X(z))
    resuming = (V(arrivals) - V(lam)) / (1 - V(lam))
    model = TransformEquation(
        at_departures(S(arrivals), resuming * S(arrivals) / z),
        times={"service": S, "vacation": V},
        counts={"batch_size": X},
        in_order=True,
    )
    values = {"lam": "1/4", "service": "erlang(2,1)", "batch_size": "geometric(2)"}
    plain = symq.model("M^X/G/1")["var_Wq"].evaluate(**values)
    assert model["var_Wq"].evaluate(vacation="constant(6)", **values) == plain + 3  # a uniform time is added


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        (Eq(P(z) * (A - z), P(0) * (1 - z) * A), {}, "alone on its left"),
        (Eq(P(z), P(0) * (1 - z) * A / (A - z)), {}, "lacks P"),
        (Eq(P(z), P(z) ** 2 * A / z), {}, "linear"),
        (Eq(P(z), P(z) * A / z), {}, "no distribution solves|not the z-transform"),
        (Eq(P(z), (2 * P(0) * z + P(z) - P(0)) * A / z), {}, "not the z-transform"),
        (Eq(P(z), (P(0) * z**2 + P(z) - P(0) * z) * A / z), {}, "no distribution solves"),
        (at_departures(A * (1 - q + q * z)), {}, "feedback"),
        (at_departures(S(q * ARRIVALS)), {}, "check arrival_rate"),
        (at_departures(S(lam * (1 - z**2))), {}, "batch_size"),
        (at_departures(S(q * (1 - z))), {}, "arrival_rate"),
        (at_departures(A * V(ARRIVALS)), {}, "name it"),
        (at_departures(A, z**2 * A), {"in_order": True}, "later arrivals"),
        (Eq(P(z), (p(0) + p(1) + (P(z) - p(0) - p(1) * z) / z**2) * A), {}, "not one departure"),
        (at_departures(A), {"time_average": 2 * P(z)}, "not 1 at z = 1"),
        (at_departures(A), {"service": 3}, "transform of a time"),
        (at_departures(A, A * Symbol("L") + A * (1 - Symbol("L"))), {}, "L already has a meaning"),
    ],
)
def test_a_mistake_is_refused_when_the_model_is_made(equation, options, message):
    with pytest.raises(symq.InvalidModel, match=message):
        TransformEquation(equation, times={"service": S}, **options)


def test_a_users_own_model_gets_the_numeric_forms_of_its_method():
    class Mine(symq.MG1):
        pass

    constant = symq.Distribution.constant(1 / mu)
    written = TransformEquation(at_departures(A), times={"service": S}, laws={"service": constant}, in_order=True)
    for model in (Mine(constant), written):
        assert "queued_sum" in symq.code(model, "tail_L")
