"""The floating-point values on which readings are tried, against the library's derived formulas and against sympy."""

import math

import pytest
import sympy

import symq
from symq.claims.check.reading.floats import FloatEvaluator, NoValue
from symq.claims.check.reading.samples import sampled

x, j = sympy.Symbol("x"), sympy.Symbol("j", integer=True)


@pytest.mark.parametrize("name", ["M/M/1", "M/M/c", "M/M/1/K", "M/M/c/c", "M/M/1/N/N", "engset"])
def test_a_solved_chain_agrees_with_the_derived_formulas(name):
    model = symq.model(name)
    point = sampled(model)[0].points[1]
    given = {parameter: str(point.value(parameter)).removesuffix(".0") for parameter in model.parameters}
    for measure in {"p0", "L", "Lq", "W", "throughput", "utilization", "P_wait", "P_block"} & set(model.measures):
        assert point.value(measure) == pytest.approx(float(model[measure].evaluate(**given)), rel=1e-11), measure


@pytest.mark.parametrize("name", ["M/M/1", "M/M/c", "M/M/c/K"])
def test_the_times_of_a_solved_chain_agree_with_the_derived_formulas(name):
    model = symq.model(name)
    point = sampled(model)[0].points[0]
    given = {parameter: str(point.value(parameter)).removesuffix(".0") for parameter in model.parameters}
    for measure in ("tail_W", "cdf_Wq", "pdf_Wq"):
        assert point.chain.measure(measure, 0.7) == pytest.approx(float(model[measure].evaluate(t="0.7", **given)))
    assert point.chain.measure("std_W", None) == pytest.approx(float(model["std_W"].evaluate(**given)))


def test_a_chain_whose_customers_give_up_leaves_its_times_to_the_library():
    assert sampled(symq.model("erlang-a"))[0].points[0].chain.measure("tail_Wq", 1.0) is None


@pytest.mark.parametrize(
    "expr, value",
    [
        (sympy.Sum(j / 2**j, (j, 0, sympy.oo)), 2),
        (sympy.Product(j, (j, 1, 5)), 120),
        (sympy.Integral(x**2 * sympy.exp(-x), (x, 0, sympy.oo)), 2),
        (sympy.Subs(sympy.Derivative(sympy.log(x), x), x, 2), 0.5),
        (sympy.Limit((1 - x**3) / (1 - x), x, 1), 3),
        (sympy.Integral(sympy.exp(x), (x, 0, 1)), math.e - 1),
    ],
    ids=str,
)
def test_calculus_in_floats(expr, value):
    assert FloatEvaluator()(expr) == pytest.approx(value, rel=1e-7)


def test_a_divergent_series_has_no_value():
    with pytest.raises(NoValue):
        FloatEvaluator()(sympy.Sum(2**j, (j, 0, sympy.oo)))


@pytest.mark.parametrize("expr", [sympy.Limit(x / (1 - x), x, 1), sympy.Limit(abs(x) / x, x, 0)], ids=["pole", "jump"])
def test_a_limit_whose_sides_differ_has_no_value(expr):
    with pytest.raises(NoValue):
        FloatEvaluator()(expr)
