import mpmath
import pytest
from sympy import Integer, Max, Piecewise, Pow, Rational, Sum, exp, factorial, log, oo

from symq import SymqError, TooLarge
from symq.algebra.nodes import Least, j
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
