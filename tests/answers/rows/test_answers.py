"""Answers over rows, against Erlang's recursion in exact fractions and against one `solve` for each row."""

import math
from fractions import Fraction

import numpy as np
import pandas
import pytest

import symq
from symq import InvalidParameter
from symq.answers.rows import bracketing, progress, solve_rows
from symq.answers.rows.batches import Batch
from symq.answers.solving.search import Search
from symq.symbols import lam, mu, n, symbol

PLAN = {"lam": "Calls/15min", "ES": "AHT*1s", "t": "20s"}
TARGET = "service_level >= 80%"


def erlang_b(load, servers):
    blocked = 1
    for count in range(1, servers + 1):
        blocked = load * blocked / (count + load * blocked)
    return blocked


def service_level(calls, handling, agents):
    load = calls * handling / 900
    blocked = erlang_b(load, agents)
    return 1 - agents * blocked / (agents - load * (1 - blocked)) * math.exp(-(agents - load) * 20 / handling)


def agents_by_scanning(calls, handling):
    first = calls * handling // 900 + 1
    return next(agents for agents in range(first, 10**4) if service_level(calls, handling, agents) >= 0.8)


def day(count, most=400):
    random = np.random.default_rng(count)
    return {"Calls": random.integers(1, most, count), "AHT": random.integers(120, 400, count)}


@pytest.fixture
def never_alone(monkeypatch):
    """Fail if a row is left to the search for a single answer."""
    monkeypatch.setattr(Search, "run", lambda self: pytest.fail(f"solved alone: {self.problem.values}"))


@pytest.mark.parametrize("count", [3, 40, 1500])
def test_agents_are_those_that_a_scan_finds(count):
    rows = day(count)
    found = symq.solve("M/M/c", "c", TARGET, rows=rows, **PLAN)
    pairs = list(zip(rows["Calls"].tolist(), rows["AHT"].tolist(), strict=True))
    assert found.columns == ("Calls", "AHT", "c", "service_level")
    assert found["c"] == [agents_by_scanning(*pair) for pair in pairs]
    expected = [service_level(*pair, agents) for pair, agents in zip(pairs, found["c"], strict=True)]
    assert found["service_level"] == pytest.approx(expected, rel=1e-11)


def test_a_row_takes_little_more_than_two_evaluations(monkeypatch, never_alone):
    points, values = [], Batch.values
    monkeypatch.setattr(Batch, "values", lambda self, rows, at: points.append(len(rows)) or values(self, rows, at))
    symq.solve("M/M/c", "c", TARGET, rows=day(30_000), **PLAN)
    assert sum(points) < 2.6 * 30_000


@pytest.mark.parametrize("guess", [1.0, 5000.0])
def test_a_poor_prediction_changes_no_answer(monkeypatch, guess):
    expected = symq.solve("M/M/c", "c", TARGET, rows=day(1000), **PLAN)["c"]
    monkeypatch.setattr(bracketing, "_predicted", lambda inputs, count, *_: np.full(count, guess))
    assert symq.solve("M/M/c", "c", TARGET, rows=day(1000), **PLAN)["c"] == expected


def test_a_tie_at_the_boundary_is_settled_exactly(never_alone):
    limit, rows = erlang_b(Fraction(20), 27), {"a": [20] * 10}
    for constraint, servers in ((f"<= {limit}", 27), (f"< {limit}", 28), (f"<= {limit - Fraction(1, 10**70)}", 28)):
        assert symq.solve("erlang-b", "c", f"P_block {constraint}", rows=rows)["c"] == [servers] * 10
    rows = {"Calls": list(range(51, 1000, 51))}  # each makes the load exactly 85% of a whole number
    for operator, spare in (("<=", 0), ("<", 1)):
        found = symq.solve("M/M/c", "c", f"utilization {operator} 85%", rows=rows, lam="Calls/15min", ES="3min")
        assert found["c"] == [calls * 12 // 51 + spare for calls in rows["Calls"]]


LOADS = [0.3, 0.9, 1.7, 2.2, 3.1, 4.4, 5.9, 7.5, 9.25]
OWN = symq.BirthDeath(birth=lam / (1 + symbol("shy") * n), death=mu)


@pytest.mark.parametrize(
    ("model", "name", "constraints", "values", "column"),
    [
        ("erlang-a", "c", ["P_wait <= 0.3", "P_abandon <= 3%"], {"ES": 2, "patience": 3}, "lam"),
        ("M/M/c", "c", ["utilization >= 0.2"], {"ES": 2}, "lam"),
        ("M/M/c/K", "c", ["P_block < 1%"], {"ES": 2, "K": "2*c"}, "lam"),
        ("M/M/1/K", "K", ["P_block < 1e-3"], {"mu": 10}, "lam"),
        ("M/M/m", "m", ["Wq/W <= 10%"], {"mu": 1}, "lam"),
        ("M/M/c", "c", ["min 20*c + 15*Lq", "P_wait < 40%"], {"ES": 3}, "lam"),
        ("M/M/3", "lam", ["W <= 12"], {}, "ES"),
        ("M/M/1", "mu", [], {"W": 2}, "lam"),
        ("closed", "N", ["R <= 20"], {"Z": 30, "D_2": 0.5}, "D_1"),
        ("M/M/3", "N", ["W <= 10s"], {"lam": "N/2min", "ES": "x*1s"}, "x"),
        (OWN, "mu", ["L <= 2"], {"shy": 1}, "lam"),
    ],
)
def test_any_question_gets_the_answers_of_single_solves(monkeypatch, model, name, constraints, values, column):
    checked = (0, 8)
    expected = [float(symq.solve(model, name, *constraints, **values, **{column: LOADS[row]})) for row in checked]
    monkeypatch.setattr(Search, "run", lambda self: pytest.fail(f"solved alone: {self.problem.values}"))
    found = symq.solve(model, name, *constraints, rows={column: LOADS}, **values)[name]
    assert [found[row] for row in checked] == pytest.approx(expected, rel=1e-11)


def test_a_measure_that_rises_and_falls_is_not_bisected():
    system = {"D_1": 1, "D_2": "0.0008*N^2"}
    found = symq.solve("closed", "N", "X >= 0.9", rows={"Z": [5, 6] * 5}, **system)
    assert found["N"][:2] == [symq.solve("closed", "N", "X >= 0.9", Z=think, **system).value for think in (5, 6)]


def test_each_row_may_have_its_own_target():
    rows = day(12) | {"Goal": ["80%", "95%"] * 6, "Within (s)": [20, 10] * 6}
    found = symq.solve("M/M/c", "c", "Goal <= service_level", rows=rows, **PLAN | {"t": "Within"})
    single = symq.solve(
        "M/M/c", "c", "service_level >= 95%", lam=f"{rows['Calls'][1]}/15min", ES=f"{rows['AHT'][1]}s", t="10s"
    )
    assert found["c"][:2] == [agents_by_scanning(rows["Calls"][0], rows["AHT"][0]), single.value]


@pytest.mark.parametrize("padding", [0, 60])
def test_rows_without_an_answer_are_marked_and_the_others_answered(padding):
    rows = {
        "Calls": [30, 0, 0, None, "many", -4, 45, 30] + [30] * padding,
        "AHT": [180, None, 0, 180, 180, 180, 180, 180] + [180] * padding,
        "c": [9, 0, 3, 9, 9, 9, 9, 8.5] + [9] * padding,
    }
    found = symq.table("M/M/c", "service_level", "W", rows=rows, **PLAN)
    assert found["service_level"][:8] == [pytest.approx(service_level(30, 180, 9)), 1, 1, None, None, None, None, None]
    assert found["W"][1] is None  # it would be the handling time, which is not known
    causes = {3: "Calls is empty", 4: "'many' is not a number", 5: "must be positive", 6: "unstable", 7: "whole number"}
    assert list(found.problems) == list(causes)
    assert all(
        cause in found["problem"][row] and f"index {row}" in found.problems[row] for row, cause in causes.items()
    )
    sized = symq.solve("M/M/c", "c", TARGET, rows=rows, **PLAN)
    assert sized["c"][:6] == [agents_by_scanning(30, 180), 0, 0, None, None, None]
    assert list(sized.problems) == [3, 4, 5] and sized["c (given)"] == rows["c"]


def test_a_load_of_exactly_one_is_unstable_however_it_rounds():
    pairs = [(calls, time) for calls in range(1, 200) for time in range(100, 400, 7) if calls * time % 900 == 0]
    rows = {"Calls": [pair[0] for pair in pairs], "AHT": [pair[1] for pair in pairs]}
    rows = {name: cells * 3 for name, cells in rows.items()}
    found = symq.table("M/M/c", "Wq", rows=rows, c="Calls*AHT/900", lam="Calls/15min", ES="AHT*1s")
    assert len(found) > 50 and set(found["Wq"]) == {None}


def test_a_bound_that_no_staff_can_meet_is_said(never_alone):
    found = symq.solve(
        "M/M/c", "c", "W <= 200s", rows={"Calls": [50] * 10, "AHT": [180, 240] * 5}, lam="Calls/15min", ES="AHT*1s"
    )
    assert found["c"][:2] == [13, None] and "no c meets W <= 200s" in found.problems[1] and not found.has_bad_input


def test_a_frame_goes_in_and_comes_out():
    frame = pandas.DataFrame(
        {"LAM (1/h)": [120.0, np.nan], "ES": pandas.to_timedelta([180, 180], "s"), "Start": ["8:00", "8:15"]},
        index=["Mon", "Tue"],
    )
    found = symq.solve("M/M/c", "c", TARGET, rows=frame, t="20s")
    assert pandas.DataFrame(dict(found))["c"][0] == agents_by_scanning(30, 180)
    assert found.problems == {1: "index Tue: LAM (1/h) is empty"}
    assert symq.solve("M/M/c", "c", TARGET, rows={"Calls": [], "AHT": []}, **PLAN)["c"] == []


def test_long_work_shows_progress():
    seen = []

    def watch(items):
        for item in items:
            seen.append(item)
            yield item

    solve_rows(symq.model("M/M/c"), "c", [TARGET], PLAN, day(2000), watch=watch)
    assert seen == list(range(progress.STEPS))


def test_exact_values_and_digits():
    rows = {"rho": [0.25, "1/3"]}
    assert symq.table("M/M/1", "L", rows=rows, exact=True).csv() == "rho,L\n0.25,1/3\n1/3,1/2\n"
    assert "0." + "3" * 30 in symq.table("M/M/1", "L", rows=rows, digits=30).json()


def test_values_that_choose_the_model(tmp_path):
    machine = symq.MarkovChain({("up", "down"): lam, ("down", "up"): mu})
    found = symq.table(machine, "pi_up", rows={"start": ["up", "down", "sideways"], "t": [1, 1, 1]}, lam=1, mu=2)
    assert found["pi_up"] == pytest.approx([2 / 3 + math.exp(-3) / 3, 2 / 3 - 2 * math.exp(-3) / 3, None])
    passage = symq.table("M/M/1", "passage_time", rows={"lam": [1, 1.5] * 30}, mu=2, start=1, target=0)
    assert passage["passage_time"][:2] == pytest.approx([1, 2])
    (tmp_path / "lam.csv").write_text("1\n3\n")
    measured = symq.table("M/G/1", "Wq", rows={"lam": [0.25, 0.125] * 30}, service=str(tmp_path / "lam.csv"))
    assert measured["Wq"][:2] == pytest.approx([1.25, 0.125 * 5 / 1.5])
    fitted = symq.table("M/G/1", "Wq", rows={"Mean": [1, 2]}, lam=0.25, service="lognormal(Mean,1)")
    assert fitted["Wq"] == pytest.approx([1 / 3, 1.25])


def test_a_formula_may_have_no_value_in_some_rows():
    rows = {"Calls": [500, 104, 50], "Change": [-1, 1, 1]}
    found = symq.table("M/M/inf", "L", rows=rows, a="sqrt(Calls - 100) + abs(Change)")
    assert found["L"] == [21, 3, None] and "has no value" in found.problems[2]


def test_columns_for_classes_and_stations():
    stations = {"N": [6], "D1": [1], "D_2": [3], "c_2": [2]}
    assert symq.table("closed", "R", rows=stations)["R"] == symq.table("closed", "R", N=6, D_1=1, D_2=3, c_2=2)["R"]
    classes = {"ES_1": 1, "ES_2": 1, "Cs_1": 1, "Cs_2": 1, "lam_2": 0.25}
    found = symq.table("M/G/1+priority", "Wq_2", rows={"lam_1": [0.25, 0], "K": [5, 5]}, **classes)
    assert found["Wq_2"] == pytest.approx([4 / 3, 1 / 3]) and "the column K was not used" in str(found)


def test_columns_that_only_look_like_parameters_are_left_alone():
    rows = {
        "start": ["08:00", "08:15"],
        "t": ["08:00", "08:15"],
        "Hour": [8, 8],
        "service": ["Sales", "Sales"],
        "Calls": [30, 60],
    }
    assert symq.table("M/M/1", "L", rows=rows, lam="Calls/hour", ES="30s")["L"] == pytest.approx([1 / 3, 1])
    assert symq.table("M/M/1", "L", rows=rows, lam="60 calls per hour", ES="30s")["L"] == [1, 1]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lam": "Cals/15min", "ES": "3min"}, "columns of rows are Calls, AHT"),
        ({"lam": "Calls/15min"}, "missing mu.*columns of rows"),
        ({"lam": "Calls/15min", "ES": "AHT"}, r"mixed.*AHT\*1s"),
        ({"lam": "Calls/15min", "ES": "1..3min"}, "several values"),
        ({"lam": "Calls/15min", "ES": "-3min"}, "positive"),
    ],
)
def test_a_bad_question_fails_once(values, message):
    with pytest.raises(symq.SymqError, match=message):
        symq.solve("M/M/c", "c", "P_wait <= 20%", rows=day(3), **values)
    with pytest.raises(symq.SymqError, match=message):
        symq.table("M/M/c", "P_wait", rows=day(3), c=500, **values)


@pytest.mark.parametrize("rows", [7, {}, {"a": [1], "c": [1, 2]}, {"a": 1}])
def test_rows_that_are_no_table(rows):
    with pytest.raises(InvalidParameter):
        symq.table("M/M/c", "L", rows=rows)
