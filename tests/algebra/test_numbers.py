import mpmath
import pytest
from sympy import Integer, Max, Piecewise, Pow, Product, Rational, Sum, binomial, exp, factorial, log, oo

from symq import SymqError, TooLarge
from symq.algebra.nodes import Least, i, j
from symq.algebra.numbers import Undefined, approximate, exact
from symq.symbols import K, a, n, rho, t


def test_only_the_case_that_applies_is_computed():
    assert exact(Piecewise((1 / (1 - rho), rho < 1), (K, True)), {rho: Integer(1), K: Integer(4)}) == 4


def test_a_backward_sum_is_empty():
    assert exact(Sum(a**j, (j, 5, K)), {a: Integer(2), K: Integer(1)}) == 0


def test_digits_survive_cancellation():
    near = 1 + Rational(1, 10**40)
    assert abs(approximate((exp(rho - 1) - 1) / (rho - 1), {rho: near}, digits=20) - 1) < 1e-19


def test_a_series_and_a_root_reach_fifty_digits():
    with mpmath.workdps(60):
        series = exact(Sum(a**j / factorial(j) ** 2, (j, 0, oo)), {a: Integer(4)})
        assert abs(series - mpmath.besseli(0, 4)) < 1e-47
        assert abs(exact(Least(t, t * exp(t), 3), {}) - mpmath.lambertw(3)) < 1e-48
    assert exact(Least(n, n**2, 50), {}) == 8


def test_irrational_values_stay_exact():
    assert exact(Max(0, log(a)), {a: Integer(3)}) == log(3)


@pytest.mark.parametrize("expr", [1 / (a - 2), log(1 - a), factorial(1 - a)])
def test_undefined_values(expr):
    with pytest.raises(Undefined):
        exact(expr, {a: Integer(2)})


def test_huge_work_is_refused():
    with pytest.raises(TooLarge):
        exact(Sum(j, (j, 0, 10**12)), {})
    with pytest.raises(SymqError):
        exact(Pow(9, Pow(9, 99), evaluate=False), {})


@pytest.mark.parametrize("load", [Integer(3), Integer(900_000), Integer(10**6), Integer(10**9)])
def test_a_sum_of_a_million_terms(load):
    found = approximate(exp(-a) * Sum(a**j / factorial(j), (j, 0, K)), {a: load, K: Integer(10**6)}, digits=30)
    with mpmath.workdps(40):
        assert abs(found / mpmath.gammainc(10**6 + 1, int(load), regularized=True) - 1) < 1e-28


@pytest.mark.parametrize(
    "term",
    [
        (j - 300) * a**j / factorial(j),
        (-a) ** j / factorial(j),
        binomial(K, j) * (a / 1000) ** j * (j - 20) ** 2,
        1 / (2 * j - 901),
        rho**j / factorial(700 - j),
        Product(a / (i * rho + 3), (i, 1, j)),
        Product((i - 450) / a, (i, 1, j)),
    ],
)
def test_a_long_sum_matches_its_terms(term):
    total, values = Sum(term, (j, 0, K)), {a: Rational(901, 3), K: Integer(900), rho: Rational(1, 2)}
    assert abs(approximate(total, values, digits=30) / exact(total, values) - 1) < 1e-28


def test_a_series_with_a_distant_peak():
    series = Sum(Product(a / (i + K), (i, 1, j)), (j, 0, oo))
    with mpmath.workdps(40):
        true = mpmath.exp(10**6) * mpmath.factorial(5) / mpmath.mpf(10) ** 30
        assert abs(approximate(series, {a: Integer(10**6), K: Integer(5)}, digits=30) / true - 1) < 1e-28
