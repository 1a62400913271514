import pytest
import sympy
from sympy import Rational, exp, sqrt, stats

import symq
from symq import Distribution
from symq.derive.distributions.given import read_distribution
from symq.symbols import s


@pytest.mark.parametrize(
    ("given", "moments"),
    [
        ("1:70%,4:30%", (Rational(19, 10), Rational(11, 2))),
        ("{1: 7; 4: 2; 4: 1}", (Rational(19, 10), Rational(11, 2))),
        ([(0, 1), (2, 1)], (1, 2)),
        ("exp(2)", (2, 8)),
        ("Constant(500ms)", (Rational(1, 2), Rational(1, 4))),
        ("erlang(2, 1min)", (60, 5400)),
        ("uniform(0,3s)", (Rational(3, 2), 3)),
        ("hyperexp(1:50%,3:50%)", (2, 10)),
        (Distribution.from_mean(2, cv=0.5), (2, 5)),
        (Distribution(transform=(1 - exp(-3 * s)) / (3 * s)), (Rational(3, 2), 3)),
        (Distribution(transform=1 / (1 + 0.5 * sympy.Symbol("s")) ** 2), (1, Rational(3, 2))),
        (stats.Die("X", 3), (2, Rational(14, 3))),
        (stats.Exponential("X", 0.5), (2, 8)),
        (stats.Erlang("X", 2, 4), (Rational(1, 2), Rational(3, 8))),
        (stats.Uniform("X", 0, 3), (Rational(3, 2), 3)),
        (stats.LogNormal("X", 0, 1), (sqrt(sympy.E), exp(2))),
        (1 + stats.Exponential("X", 1), (2, 5)),
    ],
)
def test_moments(given, moments):
    law = read_distribution("service", given)[0]
    assert (law.moment(1), law.moment(2)) == moments


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("2", "not a distribution"),
        (2, "not a distribution"),
        ("0,5:30%,1:70%", "not a distribution"),
        ("__import__('os')", "not a distribution"),
        ("erlnag(2,1)", "did you mean erlang"),
        ("erlang(2)", r"erlang\(STAGES,MEAN\)"),
        ("erlang(2.5,1)", "must be whole"),
        ("erlang(2s,1s)", "plain number"),
        ("exp(2/s)", "not rates"),
        ("exp(0)", "must be positive"),
        ("uniform(3,1)", "low < high"),
        ("1:70%,4:20%", "add up to 90%"),
        ("1:70%,4:0.3,5:2", "all as percentages"),
        ("1s:1,4:1", "with and without units"),
        ("1:1s,4:1", "plain number"),
        ("-1:1,4:1", "cannot be negative"),
        ("0:1", "value above zero"),
        ({}, "weight above zero"),
        ([1, 2, 3], "values and weights"),
        ("1:1," * 20_000, "longer than"),
        (stats.Normal("X", 5, 1), "can be negative"),
        (stats.Pareto("X", 1, 1), "infinite mean"),
        (1 / (1 + s), "not a sympy.stats variable"),
    ],
    ids=lambda x: str(x)[:20],
)
def test_refusals(given, message):
    with pytest.raises(symq.InvalidParameter, match=message):
        read_distribution("service", given)


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"moments": [2, 3]},
        {"moments": [-1]},
        {"transform": 2 / (1 + s)},
        {"transform": 1 / (1 - s)},
        {"transform": "s"},
    ],
)
def test_impossible_distributions(arguments):
    with pytest.raises(symq.InvalidParameter):
        Distribution(**arguments)


def test_a_heavy_tail_has_a_load_but_no_mean_wait():
    queue = symq.MG1(stats.Pareto("X", 1, Rational(3, 2)))
    assert queue["utilization"].evaluate(lam=0.25) == Rational(3, 4)
    with pytest.raises(symq.UnknownName, match="second moment of the service time, which is infinite"):
        queue["Wq"]


@pytest.mark.parametrize("values", [{"lam": "1/s", "service": "exp(0.5)"}, {"lam": "1", "service": "exp(0.5s)"}])
def test_units_are_not_mixed(values):
    with pytest.raises(symq.InvalidParameter, match="with and without units"):
        symq.model("M/G/1")["W"].evaluate(**values)
