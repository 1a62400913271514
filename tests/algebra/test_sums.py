"""Closed forms of sums against adding up the terms."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, Sum, binomial, exp, factorial, log, oo

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.sums import Divergent
from symq.symbols import K, N, a, c, rho

TERMS = [rho**j, a**j / factorial(j), a**j / factorial(N - j), binomial(N, j) * a**j, rho**j / (j + 1), j**0]


@settings(max_examples=25)
@given(st.sampled_from(TERMS), st.lists(st.integers(-3, 3), min_size=1, max_size=4), st.sampled_from([0, 1, c]))
def test_a_reduced_sum_has_the_value_of_its_terms(term, weights, lo):
    summand = sum(weight * j**power for power, weight in enumerate(weights)) * term
    field = Field(Domain().given([c <= K, K <= N]))
    values = {rho: Rational(2, 3), a: Rational(5, 2), c: 2, K: 5, N: 7}
    reduced = Layout(field)(Sum(summand, (j, lo, K))).subs(values).doit()
    assert reduced == sum(summand.subs(values).subs(j, x) for x in range(values.get(lo, lo), 6))


@pytest.mark.parametrize(
    ("series", "value"),
    [
        (Sum(j**2 * a**j / factorial(j), (j, 0, oo)), a * (1 + a) * exp(a)),
        (Sum(a**j / factorial(j + 2), (j, 0, oo)), (exp(a) - 1 - a) / a**2),
        (Sum(rho**j / j, (j, 1, oo)), -log(1 - rho)),
        (Sum(binomial(N, j) * a**j, (j, 0, N)), (1 + a) ** N),
        (Sum(1 / ((j + 1) * (j + 2)), (j, 0, oo)), 1),
    ],
)
def test_known_series(series, value):
    field = Field(Domain().given([rho < 1]))
    assert field(series) == field(value)


def test_what_a_sum_took_for_granted_is_recorded():
    field = Field()
    assert {(kind, expr**2) for kind, expr in field(Sum(rho**j, (j, 0, K))).provisos} == {("nonzero", (rho - 1) ** 2)}
    assert ("positive", 1 - rho) in field(Sum(rho**j, (j, 0, oo))).provisos
    with pytest.raises(Divergent):
        field(Sum(1 / (j + 1), (j, 0, oo)))
