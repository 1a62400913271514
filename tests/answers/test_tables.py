import csv
import io
import json
from decimal import Decimal

import pandas
import pytest
from sympy import Rational

import symq
from symq import InvalidParameter, UnstableQueue


def test_ranges_multiply_and_an_unstable_row_has_no_value():
    table = symq.table("M/M/c", "L", c=range(1, 3), lam=[0.5, 1.5], mu=1, exact=True)
    assert table.columns == ("c", "lam", "L")
    assert table["L"] == [1, None, Rational(8, 15), Rational(24, 7)]
    assert "unstable" in str(table) and "At c = 1, lam = 1.5" in str(table)


def test_a_table_with_no_value_at_all_is_an_error():
    with pytest.raises(UnstableQueue):
        symq.table("M/M/1", "L", rho="2..3")
    with pytest.raises(InvalidParameter, match="missing mu"):
        symq.table("M/M/1", "W", rho="0.1..0.3")


def test_with_no_measure_named_all_that_can_be_given_are():
    table = symq.table("M/M/1", rho=0.5, n=2)
    assert {"L", "p_n", "tail_L", "utilization"} <= set(table.columns)
    assert {"W", "throughput", "quantile_L"}.isdisjoint(table.columns)


def test_a_range_from_zero_gives_the_limit_there():
    table = symq.table("M/M/1", "W", "L", "1/L", lam="0..0.5:0.5", mu=2)
    assert table.rows[0] == (0, 0.5, 0, None)
    assert "limits" in str(table)


def test_units_are_the_users_in_text_and_seconds_elsewhere():
    table = symq.table("M/M/1", "W", "throughput", lam="20..40/min:20", ES="600ms")
    assert str(table).split("\n")[:2] == [
        "lam (1/min)  W (ms)  throughput (1/min)",
        "         20     750                  20",
    ]
    assert json.loads(table.json())["values"]["W"] == [0.75, 1]
    assert next(csv.DictReader(io.StringIO(table.csv())))["W (s)"] == "0.75"
    assert pandas.DataFrame(dict(table))["W"].tolist() == [0.75, 1]


def test_json_keeps_the_digits_asked_for_and_sizes_beyond_a_double():
    found = json.loads(symq.table("M/M/1", "L", rho=0.25, digits=40).json(), parse_float=Decimal)
    assert found["values"]["L"] == Decimal("0." + "3" * 40)
    found = json.loads(symq.table("M/M/1", "p_n", rho=0.1, n=500).json(), parse_float=Decimal)
    assert found["values"]["p_n"] == Decimal("9e-501")


def test_an_approximation_is_marked_in_every_output():
    given = {"rho": 0.8, "ES": 2, "Ca": 0.8, "Cs": 0.5}
    for servers in (3, "1..2"):
        table = symq.table("G/G/c", "W", "utilization", c=servers, **given)
        label = table.approximate["W"]
        assert list(table.approximate) == ["W"]
        assert "≈" in str(table) and label in str(table) and label in table.csv()
        assert json.loads(table.json())["approximate"] == {"W": label}
    found = symq.solve("G/G/c", "c", "W < 2.5", **given)
    assert label in str(found) and json.loads(found.json())["approximate"] == {"W": label}


def test_a_heading_stays_text_in_a_spreadsheet():
    assert symq.table("M/M/1", "-L", rho=0.5).csv() == "'-L\n-1\n"


def test_a_large_sum_of_sums_is_taken_in_doubles_and_agrees_with_its_digits():
    values = {"lam": 200, "mu": 1, "c": 200, "K": 260, "t": "0.1"}
    quick, certain = (symq.table("M/M/c/K", "tail_Wq", **values, **x)["tail_Wq"][0] for x in ({}, {"digits": 20}))
    assert float(quick) == pytest.approx(float(certain), rel=1e-12)
