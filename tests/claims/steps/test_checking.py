"""The check of steps, on derivations of M/M/1 that are written out here, right and wrong."""

from dataclasses import replace

import pytest
from sympy import Derivative, Eq, Function, IndexedBase, Integral, Limit, Piecewise, Rational, Subs, Sum, exp, oo

import symq
from symq.algebra.nodes import j
from symq.claims.steps import check_steps
from symq.core.formula import Step, equation
from symq.core.sources import LITTLE
from symq.symbols import lam, mu, n, rho, s, symbol, t, z

p = IndexedBase("p")
p0, L, W, pgf = map(symbol, ("p0", "L", "W", "pgf"))


def given(left, right, condition=None, **more):
    return Step("", equation(left, right), condition, basis="given", **more)


def claimed(left, right, condition=None, **more):
    return Step("", equation(left, right), condition, **more)


BALANCE = given(lam * p[n], mu * p[n + 1])
WEIGHTS = claimed(p[n], rho**n * p0)
TOTAL = given(Sum(p[j], (j, 0, oo)), 1)
EMPTY = claimed(p0, 1 - rho)
MEAN = given(L, Sum(j * p[j], (j, 0, oo)))


def checks(*steps, measure="L"):
    return check_steps(replace(symq.model("M/M/1")[measure], derivation=lambda: steps))


def statuses(*steps, measure="L"):
    return [check.status for check in checks(*steps, measure=measure)]


def test_a_right_derivation_passes_with_its_result():
    little = Step("", equation(L, lam * W), basis="cited", source=LITTLE)
    found = statuses(BALANCE, WEIGHTS, TOTAL, EMPTY, MEAN, little, measure="W")
    assert found == ["given", "checked", "given", "checked", "given", "cited", "checked"]


def test_a_result_that_is_only_stated_is_not_checked_against_itself():
    found = checks(claimed(L, rho / (1 - rho)))
    assert [check.status for check in found] == ["unchecked", "unchecked"]
    assert found[0].reason == "the steps before it do not determine L"


def test_a_true_step_needs_its_premises_before_it():
    assert statuses(BALANCE, WEIGHTS, EMPTY, TOTAL)[:3] == ["given", "checked", "unchecked"]
    assert statuses(TOTAL, WEIGHTS, BALANCE)[1] == "unchecked"
    assert statuses(BALANCE, WEIGHTS, TOTAL, EMPTY, claimed(L, rho / (1 - rho)), MEAN)[4] == "unchecked"


def test_a_wrong_solution_contradicts_its_premises():
    found = checks(BALANCE, WEIGHTS, TOTAL, claimed(p0, 1 - rho / 2), MEAN)
    assert [check.passed for check in found] == [True, True, False, False, True, False]
    assert "but the right side is 1" in found[2].reason


def test_an_error_in_the_fifteenth_digit_fails():
    slightly_wrong = claimed(L, rho / (1 - rho) * (1 + Rational(1, 10**15)))
    assert statuses(BALANCE, WEIGHTS, TOTAL, EMPTY, MEAN, slightly_wrong)[5] == "failed"


def test_a_step_that_is_wrong_in_one_state_fails():
    broken = claimed(p[n], (1 - rho) * Piecewise((0, Eq(n, 3)), (rho**n, True)))
    found = checks(BALANCE, WEIGHTS, TOTAL, EMPTY, broken)[4]
    assert found.status == "failed" and "n = 3" in found.reason


def test_a_case_is_tried_at_points_of_its_own():
    half = Eq(mu, 2 * lam)
    start = BALANCE, WEIGHTS, TOTAL, EMPTY
    assert statuses(*start, claimed(p0, rho, case=half))[4] == "checked"
    assert statuses(*start, claimed(p0, rho / 2, case=half))[4] == "failed"
    assert statuses(*start, claimed(p0, rho, case=rho > 2))[4] == "unchecked"


@pytest.mark.parametrize(
    "step",
    [
        Step("Evidently."),
        claimed(symbol("mystery") + 1, L),
        claimed(L, Function("f")(rho)),
        claimed(L, 1 / (p0 + rho - 1)),
    ],
)
def test_what_cannot_be_verified_is_never_called_checked(step):
    found = checks(BALANCE, WEIGHTS, TOTAL, EMPTY, MEAN, step)[5]
    assert found.status == "unchecked" and found.reason


def test_an_argument_that_a_condition_fixes_is_tried_at_that_value():
    at_pole = Eq(s, mu - 3 * lam)
    assert statuses(claimed(s + 3 * lam, mu, at_pole), claimed(s + lam, mu, at_pole))[:2] == ["checked", "failed"]


def test_unprinted_equations_count_as_the_steps_own():
    in_words = Step("The probabilities add up to 1.", basis="given", unprinted=(TOTAL.equation,))
    assert statuses(BALANCE, WEIGHTS, in_words, EMPTY)[3] == "checked"
    assert statuses(BALANCE, WEIGHTS, TOTAL, replace(EMPTY, unprinted=(equation(p[1], rho),)))[3] == "failed"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Limit(Derivative(pgf, z), z, 1), rho / (1 - rho)),
        (Subs(Derivative(pgf, z, 2), z, 1), 2 * rho**2 / (1 - rho) ** 2),
        (Limit((1 - pgf) / (1 - z), z, 1), rho / (1 - rho)),
        (Integral(t * exp(-mu * t), (t, 0, oo)), 1 / mu**2),
        (Integral(exp(-mu * s), (s, 0, t)), (1 - exp(-mu * t)) / mu),
    ],
)
def test_calculus(left, right):
    transform = given(pgf, (1 - rho) / (1 - rho * z))
    assert statuses(transform, claimed(left, right), claimed(left, right * 1001 / 1000))[1:3] == ["checked", "failed"]


def test_a_long_recursion_does_not_exhaust_the_stack():
    assert all(check.passed for check in check_steps(symq.ClosedNetwork(demands=[1, 2], population=150)["T_1"]))
