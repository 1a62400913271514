"""A planner's words, fractional servers, rewards in expressions, and values that were not used."""

import json
import math

import mpmath
import pytest
from sympy import Rational

import symq
from symq import InvalidParameter
from symq.symbols import lam, mu, symbol
from symq.vocabulary.values import read_number, read_range

CALLS = {"lam": "100/30min", "ES": "3min"}
TARGET = "service_level >= 80%"


def test_shrinkage_gives_the_staff_to_roster():
    found = symq.solve("M/M/c", "c", TARGET, t="20s", shrinkage="35%", **CALLS)
    assert json.loads(found.json())["values"] == {"c": 14, "staff": 22} and "staff = 22" in str(found)
    assert symq.table("M/M/c", "P_wait", c="13..14", shrinkage=0.35, **CALLS)["staff"] == [20, 22]
    rows = {"Shrinkage": ["35%", "0", "35"], "c": [13] * 3}
    assert symq.table("M/M/c", "staff", rows=rows, **CALLS)["staff"] == [20, 13, None]
    with pytest.raises(InvalidParameter, match="under 100%"):
        symq.solve("M/M/c", "c", TARGET, t="20s", shrinkage=35, **CALLS)


def test_patience_is_the_mean_time_to_giving_up():
    expected = symq.table("erlang-a", "P_abandon", c=11, theta="1/2min", **CALLS)["P_abandon"]
    assert symq.table("erlang-a", "P_abandon", c=11, patience="2min", **CALLS)["P_abandon"] == expected
    assert symq.table("erlang-a", "P_abandon", c=11, patience="1..2min:1", **CALLS)["P_abandon"][1:] == expected
    assert symq.table("erlang-a", "P_abandon", c=11, rows={"Patience": ["2:00"]}, **CALLS)["P_abandon"] == expected
    with pytest.raises(InvalidParameter, match="use erlang-a"):
        symq.table("M/M/c", "L", c=11, patience="2min", **CALLS)


@pytest.mark.parametrize("word", ["patience", "shrinkage", "rows", "fractional"])
def test_a_users_own_name_keeps_its_meaning(word):
    assert symq.table(symq.BirthDeath(birth=lam, death=mu * symbol(word)), "L", lam=1, mu=1, **{word: 2})["L"] == [1]
    assert symq.table("M/M/1", "L", lam=f"1/{word}", mu=1, **{word: 2})["L"] == [1]


def test_months_years_and_clock_times():
    assert read_number("lam", "24/year") == read_number("lam", "2 per month") == read_number("lam", "24/365day")
    assert [read_number("ES", text) for text in ("4:24", "1:04:24", "0:07.5")] == [264, 3864, Rational(15, 2)]
    assert read_range("ES", "4:00..5:00 by 30s").points == (240, 270, 300)
    assert symq.solve("M/M/c", "c", "Wq <= 0:20", **CALLS).value == 13


@pytest.mark.parametrize(
    "text", ["100..200/30min:50", "100..200:50/30min", "100,150,200/30min", "100/30min..200/30min:50"]
)
def test_a_range_shares_one_unit(text):
    assert read_range("lam", text).points == tuple(Rational(calls, 1800) for calls in (100, 150, 200))


def test_a_table_of_answers_may_start_with_no_calls():
    found = symq.solve("M/M/c", "c", TARGET, t="20s", lam="0..100/30min:50", ES="3min", shrinkage="35%")
    assert (found["c"], found["staff"]) == ([0, 8, 14], [0, 13, 22])
    assert str(found).split()[:8] == ["lam", "(1/30min)", "c", "staff", "0", "0", "0", "50"]
    assert len(read_range("lam", "100..200/30min").points) == 21


def loss_by_integral(servers, load):
    """Erlang's B from 1/B = a * integral of exp(-a x) (1 + x)^c, which has no gamma function in it."""
    return float(1 / (load * mpmath.quad(lambda x: mpmath.exp(-load * x) * (1 + x) ** servers, [0, 1, 5, mpmath.inf])))


def test_fractional_servers():
    level = symq.table("M/M/c", "service_level", c=13.5, t="20s", fractional=True, **CALLS)["service_level"]
    assert level == [pytest.approx(0.8481724, abs=5e-8)]
    assert float(symq.solve("M/M/c", "c", TARGET, t="0.33min", fractional=True, **CALLS)) == pytest.approx(
        13.04297, abs=5e-6
    )
    rows = {"Calls": [100] * 9 + [0]}
    found = symq.solve("M/M/c", "c", TARGET, t="0.33min", fractional=True, rows=rows, lam="Calls/30min", ES="3min")
    assert found["c"][-2:] == [pytest.approx(13.04297, abs=5e-6), 0]
    expected = [pytest.approx(loss_by_integral(servers, 7), rel=1e-11) for servers in (0.4, 9.75)]
    assert symq.table("erlang-b", "P_block", c=[0.4, 9.75], a=7, fractional=True)["P_block"] == expected
    assert (
        symq.table("erlang-b", "P_block", rows={"c": [0.4, 9.75] * 30}, a=7, fractional=True)["P_block"][:2] == expected
    )
    with pytest.raises(InvalidParameter, match="whole number.*fractional"):
        symq.table("M/M/c", "L", c=13.5, **CALLS)
    with pytest.raises(InvalidParameter, match="no fractional servers"):
        symq.table("M/M/c/K", "L", c=13.5, K=20, fractional=True, **CALLS)


@pytest.mark.parametrize(
    ("model", "measures", "values"),
    [
        ("M/M/c", ["p0", "W", "var_L", "quantile_Wq", "tail_W"], {"c": 13, "lam": 10, "p": 0.9}),
        ("M/M/c", ["P_wait"], {"c": 100_300, "lam": 100_000}),
        ("erlang-b", ["P_block", "L"], {"c": 9, "lam": 10}),
        ("erlang-a", ["P_wait", "P_abandon", "service_level"], {"c": 9, "lam": 10, "theta": 2}),
    ],
)
def test_the_continuation_passes_through_the_whole_numbers(model, measures, values):
    whole, continued = (symq.table(model, *measures, mu=1, t=0.5, fractional=on, **values) for on in (False, True))
    assert continued.rows[0] == pytest.approx(whole.rows[0], rel=1e-12)


RETRIALS = """version = 1
kind = "chain"
parameters = ["retry"]
start = { b = 0, o = 0 }
sizes = { K = 2 }
rewards = { attempts = "lam + o*retry", busy = "b*(lam + o*retry)" }
transitions = [
  { when = "b == 0", to = { b = "1" }, rate = "lam" },
  { when = "b == 1 and o < K", to = { o = "o + 1" }, rate = "lam" },
  { when = "b == 0 and o > 0", to = { b = "1", o = "o - 1" }, rate = "o*retry" },
  { when = "b == 1", to = { b = "0" }, rate = "mu" },
]
"""


def test_rewards_are_in_expressions_and_have_units(tmp_path):
    path = tmp_path / "retrials.toml"
    path.write_text(RETRIALS)
    table = symq.table(path, "busy/attempts", "attempts", lam="10/h", mu="15/h", retry="6/h", K=60)
    assert table["busy/attempts"] == [pytest.approx(14 / 19)] and "attempts      = 38/h" in str(table)


def test_a_value_that_was_not_used_gets_a_note():
    assert "t was given but not used" in str(symq.table("M/M/1/1", "p0", lam=1, mu=1.2, t=0.5))
    assert "p was given but not used" in str(symq.solve("M/M/c", "c", "W < 2", lam=1, mu=1, p=0.9))
    assert "n was given but not used" in str(symq.table("M/M/1", "L", rows={"rho": [0.5]}, n=2))
    in_time = symq.table("M/M/1/1", "p0", lam=1, mu=1.2, t=0.5, start=0)
    assert in_time["p0"] == [pytest.approx((1.2 + math.exp(-1.1)) / 2.2)] and "not used" not in str(in_time)


def test_solving_in_time_and_with_measured_times(tmp_path):
    assert float(symq.solve("M/M/1", "mu", "passage_time <= 2", lam=1, start=1, target=0)) == pytest.approx(1.5)
    (tmp_path / "times.csv").write_text("1\n3\n")
    assert float(symq.solve("M/G/1", "lam", "Wq <= 1.25", service=str(tmp_path / "times.csv"))) == pytest.approx(0.25)
