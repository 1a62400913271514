from datetime import timedelta
from fractions import Fraction

import numpy as np
import pytest
from sympy import Rational, Symbol

import symq
from symq import InvalidParameter, TooLarge
from symq.symbols import lam
from symq.vocabulary.values import is_range, read_number, read_range


@pytest.mark.parametrize(
    ("name", "text", "number"),
    [
        ("lam", "1e-3", "1/1000"),
        ("lam", "20/min", "1/3"),
        ("lam", "20 calls per hour", "1/180"),
        ("lam", "30/5min", "1/10"),
        ("lam", "1/120s", "1/120"),
        ("lam", "2kHz", "2000"),
        ("lam", "3 s⁻¹", "3"),
        ("ES", "1/3s", "1/3"),
        ("ES", "600 ms", "3/5"),
        ("ES", "250µs", "1/4000"),
        ("ES", timedelta(minutes=2), "120"),
        ("ES2", "0.5ms²", "1/2000000"),
        ("p", "99.9 %", "999/1000"),
        ("a", "12 erlangs", "12"),
        ("lam", np.float64(0.1), "1/10"),
        ("lam", Fraction(2, 7), "2/7"),
    ],
)
def test_values_are_read_exactly_in_seconds(name, text, number):
    assert read_number(name, text) == Rational(number)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("lam", "0,48", "decimal comma.*0.48"),
        ("ES", "1,5s", "decimal comma"),
        ("N", "1,000", "write 1000"),
        ("lam", "3s", "is a rate"),
        ("ES", "3/s", "is a time"),
        ("ES2", "3s", "power 2"),
        ("c", "3s", "plain number"),
        ("ES", "5%", "percentage"),
        ("ES", "5m", "unknown unit"),
        ("lam", "5k/s", "multiplier"),
        ("lam", "5kreq/s", "multiplier"),
        ("lam", "5ms/s", "not a number"),
        ("lam", "1/0", "not a number"),
        ("lam", "nan", "not a number"),
        ("lam", float("inf"), "not finite"),
        ("lam", True, "not a number"),
        ("lam", "9" * 500, "not a number"),
        ("lam", "1..2", "is a range"),
    ],
)
def test_a_doubtful_value_is_refused(name, text, message):
    with pytest.raises(InvalidParameter, match=message):
        read_number(name, text)


@pytest.mark.parametrize(
    ("name", "text", "points"),
    [
        ("c", "3..1", "3 2 1"),
        ("N", "10..35:10", "10 20 30"),
        ("lam", "0.1..0.4", "0.1 0.2 0.3 0.4"),
        ("lam", "100..500", " ".join(map(str, range(100, 501, 50)))),
        ("ES", "10..12ms", "0.01 0.011 0.012"),
        ("ES", "500ms..1s:250ms", "0.5 0.75 1"),
        ("lam", "60..180/min:60", "1 2 3"),
        ("p", "97..99%", "0.97 0.98 0.99"),
        ("K", "24,40,56", "24 40 56"),
        ("lam", "0.5,1.5", "0.5 1.5"),
        ("c", "[1,2]", "1 2"),
        ("c", np.arange(1, 3), "1 2"),
    ],
)
def test_ranges(name, text, points):
    assert is_range(text)
    assert read_range(name, text).points == tuple(map(Rational, points.split()))


@pytest.mark.parametrize("text", ["1..", "..2", "1...3", "1..2:0", "0,1..0,9", "1/s,2,3", "a..b", "[]"])
def test_a_bad_range_is_refused(text):
    with pytest.raises(InvalidParameter):
        read_range("lam", text)


@pytest.mark.parametrize("text", ["1..1e9:1", "1..1000000000"])
def test_an_endless_range_is_refused_and_never_thinned(text):
    with pytest.raises(TooLarge):
        symq.table("M/M/c", "rho", c=text, a=0.5)


def test_evaluate_takes_units_and_refuses_a_mixture():
    wait = symq.model("M/M/s")["W"]
    assert wait.evaluate(lam="20/min", ES="600ms", s=1) == Rational(3, 4)
    with pytest.raises(InvalidParameter, match="lam has a unit but ES has none"):
        wait.evaluate(lam="20/min", ES=0.6, s=1)


def test_a_users_own_parameter_needs_a_unit_only_if_it_has_a_dimension():
    queue = symq.BirthDeath(birth=lam * Symbol("share"), death=Symbol("speed"))["L"]
    assert queue.evaluate(lam="30/min", share=0.5, speed="1/s") == Rational(1, 3)
    with pytest.raises(InvalidParameter, match="units are mixed"):
        queue.evaluate(lam="30/min", share=0.5, speed=60)
