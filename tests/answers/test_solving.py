import math
import random
import re
from fractions import Fraction

import pytest
from sympy import Rational, log, sqrt

import symq
from symq import InvalidParameter, UnknownName, UnreadableInput
from symq.answers.solving.problem import Problem


def erlang_b(load, servers):
    blocked = load / load
    for count in range(1, servers + 1):
        blocked = load * blocked / (count + load * blocked)
    return blocked


@pytest.mark.parametrize("seed", range(4))
def test_the_fewest_servers_are_those_that_a_scan_finds(seed):
    rng = random.Random(seed)
    load, limit = Fraction(rng.randint(1, 400), 7), Fraction(1, rng.choice([5, 100, 10**6]))
    fewest = next(c for c in range(1, 200) if erlang_b(load, c) <= limit)
    assert symq.solve("erlang-b", "c", f"P_block <= {limit}", a=load).value == fewest


def test_a_boundary_that_is_met_exactly_tells_strict_from_not():
    limit = erlang_b(Fraction(20), 27)
    assert symq.solve("erlang-b", "c", f"P_block <= {limit}", a=20).value == 27
    assert symq.solve("erlang-b", "c", f"P_block < {limit}", a=20).value == 28
    assert symq.solve("erlang-b", "c", f"P_block <= {limit - Fraction(1, 10**70)}", a=20).value == 28
    assert symq.solve("M/M/1/K", "K", "P_block == 0.1", rho=1).value == 9


def test_whole_numbers_come_by_bisection(monkeypatch):
    tried, sides = set(), Problem.sides
    monkeypatch.setattr(Problem, "sides", lambda self, x: tried.add(x) or sides(self, x))
    found = symq.solve("M/M/1/K", "K", "P_block < 1e-6", rho=1)
    assert found.value == 10**6 and len(tried) < 45


def test_closed_forms_are_formulas():
    found = symq.solve("M/M/1", "rho", "quantile_W <= 1.5", p="90%", ES=0.6)
    assert abs((found.value - 1 + log(10) * Rational(2, 5)).evalf(30)) < 1e-25
    assert found.formula.evaluate(quantile_W=3, ES=1, p=0.5) == 1 + log(Rational(1, 2)) / 3
    assert "boundary" in str(found.formula.steps) and r"\ln" in found.formula.latex()
    assert symq.solve("M/M/2", "lam", "W <= 4", ES=2).value == sqrt(2) / 2
    buffer = symq.solve("M/M/1/K", "K", "P_block < 1%", rho=0.96).formula
    assert buffer.evaluate(P_block=0.001, rho=0.9) == next(
        k for k in range(99) if 0.1 * 0.9**k / (1 - 0.9 ** (k + 1)) < 0.001
    )


def test_a_root_has_the_digits_asked_for():
    load = symq.solve("erlang-b", "a", "P_block <= 1%", c=30, digits=40).value
    assert abs(erlang_b(Fraction(str(load)), 30) - Fraction(1, 100)) < Fraction(1, 10**40)


def test_a_step_function_is_met_up_to_its_jump():
    found = symq.solve("M/M/1", "rho", "quantile_L <= 4", p=0.9)
    assert float(found) == pytest.approx(0.1 ** (1 / 5), rel=1e-15)


@pytest.mark.parametrize(
    ("model", "name", "constraints", "values", "answer"),
    [
        ("M/M/1", "lam", ["W <= 750ms"], {"ES": "0.6s"}, Rational(1, 3)),
        ("M/M/1", "mu", ["2 >= W"], {"lam": 1}, Rational(3, 2)),
        ("M/M/1", "lam", ["throughput >= 2"], {"mu": 3}, 2),
        ("M/M/1", "lam", ["0.499 <= utilization <= 0.501"], {"mu": 1}, Rational(501, 1000)),
        ("M/M/1", "lam", [], {"mu": 3, "W": 4}, Rational(11, 4)),
        ("M/M/1", "lam", ["Wq <= 2*ES"], {"mu": 3}, 2),
        ("M/M/m", "m", ["W <= 100"], {"lam": 40, "ES": 1}, 41),
        ("M/M/c", "c", ["Wq <= 100"], {"lam": 0.1, "ES": 1}, 1),
        ("M/M/c", "c", ["utilization >= 0.7"], {"lam": 40, "ES": 1}, 57),
        ("M/M/c", "c", ["utilization >= 0.7", "Wq < 0.1"], {"lam": 40, "ES": 1}, 45),
        ("M/M/1/K", "K", ["W <= 10"], {"lam": 0.48, "ES": 2}, 9),
        ("M/M/1/K", "K", ["P_block < 0.5"], {"rho": 0.5, "K": "5..9"}, 5),
        ("closed", "N", ["R <= 5"], {"Z": 30, "D_1": 0.5, "D_2": 0.75}, 40),
        ("closed", "c_2", ["R <= 5"], {"N": 40, "Z": 30, "D_1": 0.5, "D_2": 3}, 5),
        ("closed", "Z", ["R <= 500"], {"N": 4, "D_1": 0.5}, 0),
        ("open", "lam", ["R <= 2"], {"D_1": 0.5, "D_2": 0.5}, 1),
        ("laws", "N", ["R <= 3"], {"X": 16, "Z": 60}, 1008),
    ],
)
def test_answers(model, name, constraints, values, answer):
    found = symq.solve(model, name, *constraints, **values)
    assert found.value == answer and found.attained


def test_a_bound_that_is_not_reached_says_so():
    for constraint, bound in (("W < 1", 2), ("utilization <= 1", 3)):
        found = symq.solve("M/M/1", "lam", constraint, mu=3)
        assert (found.value, found.attained) == (bound, False)
        assert str(found).startswith(f"lam < {bound}")


def test_thrashing_has_a_best_level_and_a_narrow_window():
    system = {"Z": 5, "D_1": 1, "D_2": "0.0008*N^2"}
    curve = symq.table("closed", "X", N="1..60", exact=True, **system)["X"]
    assert symq.solve("closed", "N", "max X", **system).value == 1 + curve.index(max(curve))
    third = sorted(curve)[-3]
    last = max(n for n, x in enumerate(curve, 1) if x >= third)
    assert symq.solve("closed", "N", f"X >= {math.floor(third * 10**30)}e-30", **system).value == last


def test_an_optimum_between_reals():
    assert float(symq.solve("M/M/1", "lam", "max throughput/W", mu=3)) == pytest.approx(1.5, rel=1e-14)


@pytest.mark.parametrize(
    ("model", "name", "constraints", "values", "reason"),
    [
        ("M/M/1", "lam", ["W <= 0.5"], {"ES": 0.6}, "no lam meets W <= 0.5"),
        ("M/M/5", "lam", ["W <= 1"], {"ES": 1}, "no lam meets W <= 1"),
        ("M/M/1/K", "K", ["P_block <= 0.5"], {"rho": 2}, "meets P_block <= 0.5"),
        ("M/M/1/K", "K", ["W <= 10", "P_block < 1%"], {"lam": 0.48, "ES": 2}, "needs K <= 9, but .* needs K >= 40"),
        ("M/M/c", "c", ["W <= 9"], {"rho": 2, "ES": 1}, "unstable for every c"),
        ("M/M/1/5", "lam", ["W <= 100"], {"mu": 3}, "no largest lam"),
        ("closed", "N", ["max X"], {"D_1": 1, "D_2": 2}, "no greatest X"),
    ],
)
def test_no_solution_is_said_plainly(model, name, constraints, values, reason):
    found = symq.solve(model, name, *constraints, **values)
    assert not found and found.value is None and re.search(reason, found.reason)


@pytest.mark.parametrize(
    ("name", "constraint", "values", "error", "message"),
    [
        ("lam", "W", {"mu": 1}, UnreadableInput, "cannot read"),
        ("lam", "1 < 2", {"mu": 1}, UnreadableInput, "bounds no measure"),
        ("lam", "W <= __import__('os').getpid()", {"mu": 1}, UnreadableInput, "__import__"),
        ("lam", "Wqq < 2", {"mu": 1}, UnknownName, "did you mean Wq"),
        ("lam", "W < 0,5", {"mu": 9}, InvalidParameter, "decimal comma"),
        ("lam", "W < 2s", {"mu": 1}, InvalidParameter, "units are mixed"),
        ("lam", "W < 2", {"mu": "1/s"}, InvalidParameter, "units are mixed"),
        ("lam", "W < 2/s", {"mu": "1/s"}, InvalidParameter, "is a time"),
        ("lam", "W < 2", {}, InvalidParameter, "missing mu"),
        ("lam", "W < 2", {"mu": 1, "lam": 1}, InvalidParameter, "both given and solved for"),
        ("lam", "W < 2", {"mu": -1}, InvalidParameter, "must be positive"),
        ("lamb", "W < 2", {"mu": 1}, InvalidParameter, "did you mean lam"),
        ("rho", "W < 3", {"lam": 1, "mu": 2}, InvalidParameter, "already"),
    ],
)
def test_a_bad_question_is_refused(name, constraint, values, error, message):
    with pytest.raises(error, match=message):
        symq.solve("M/M/1", name, constraint, **values)


def test_the_search_for_a_size_stops_once_a_vanishing_measure_is_met():
    def moves(busy, lines):
        assert lines <= 256
        return [(min(busy + 1, lines), 2), (max(busy - 1, 0), busy)]

    loss = symq.MarkovChain(moves, start=0, sizes={"lines": 2}, customers=lambda busy: busy, arrivals=2)
    assert symq.solve(loss, "lines", "P_block <= 1%").value == 7


def test_a_size_is_found_though_the_smallest_chain_lacks_the_target():
    def moves(down, N):
        return [(down + 1, N - down)] if down < N else []

    units = symq.MarkovChain(moves, start=0, sizes={"N": 5})
    assert symq.solve(units, "N", "passage_time >= 1/2", start=0, target=3).value == 7  # 1/7 + 1/6 + 1/5
