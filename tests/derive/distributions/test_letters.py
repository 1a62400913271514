"""Names that put a known distribution into a model that was derived for any."""

import pytest
from sympy import Rational

import symq
from symq.errors import InvalidParameter, UnknownName

TWO = {"lam_1": 1, "lam_2": 1}


@pytest.mark.parametrize(
    ("name", "measure", "values", "expected"),
    [
        ("M/M/1+preemptive", "W_1", {**TWO, "mu": 3}, "1/2"),  # M/M/1 alone
        ("M/M/1+preemptive", "L", {**TWO, "mu": 3}, 2),  # M/M/1 with both streams
        ("M/M/1+priority", "Wq_2", {**TWO, "mu_1": 3, "ES_2": "1/3"}, 1),
        ("M/D/1+priority", "Wq_1", {**TWO, "ES": "1/4"}, "1/12"),
        ("M/G/1+priority", "Wq_1", {**TWO, "service": "constant(1/4)"}, "1/12"),
        ("M/M/1+vacations", "Wq", {"lam": 1, "mu": 2, "EV": 3, "Cv": 0}, 2),
        ("M/M/1/LCFS", "var_W", {"lam": 1, "mu": 2}, 2),
        ("M/M/1-PS", "W", {"lam": 1, "mu": 2}, 1),
        ("M/D/inf", "L", {"lam": 1, "mu": 2}, "1/2"),
        ("M/D/2/2", "P_block", {"lam": 1, "mu": 1}, "1/5"),
        ("M/E2/1/2", "P_block", {"lam": 1, "mu": 1}, "4/13"),
        ("M/E_k/1/K", "P_block", {"lam": 1, "mu": 1, "k": 1, "K": 4}, "1/5"),
        ("M/D/3+separate", "Wq", {"lam": 3, "mu": 2}, "1/4"),
        ("D/D/1", "Wq", {"lam": 1, "mu": 2}, 0),
        ("G/M/2", "Wq", {"lam": 1, "mu": 1, "Ca": 1}, "1/3"),
    ],
)
def test_special_cases(name, measure, values, expected):
    assert symq.model(name)[measure].evaluate(**values) == Rational(expected)


def test_a_special_case_keeps_its_name_and_its_mark():
    queue = symq.model("m/e2/2")
    assert queue.name == "M/E_2/2" and queue["Wq"].approximate


def test_a_spread_must_agree_with_the_name():
    with pytest.raises(InvalidParameter, match="contradict"):
        symq.model("M/M/1+priority")["W_1"].evaluate(lam_1=1, mu_1=3, Cs_1=2)


@pytest.mark.parametrize("name", ["M/D/2/5", "D/M/1/K", "H2/M/1", "G/G/1+priority", "M/M/2+priority"])
def test_no_general_model_stands_in_for_another_queue(name):
    with pytest.raises(UnknownName):
        symq.model(name)


def test_a_spread_of_the_arrivals_does_not_fix_the_root():
    with pytest.raises(InvalidParameter, match="approximation G/G/1"):
        symq.model("G/M/1")["W"].evaluate(lam=1, mu=2, Ca=0.5)
