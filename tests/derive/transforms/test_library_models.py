import pytest
from sympy import Rational, cancel, limit, oo

import symq
from symq.symbols import lam, mu, symbol, z
from tests.oracles.chains import assert_measures, queue_measures

TOP = 400
MEANS = ("p0", "L", "Lq", "W", "Wq", "var_L", "var_Lq", "P_wait", "utilization", "throughput")


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        ("3", {3: 1}),
        ("1:50%,2:20%,5:30%", {1: 0.5, 2: 0.2, 5: 0.3}),
        ("geometric(2)", {k: 0.5**k for k in range(1, 55)}),
    ],
)
def test_batch_arrivals(given, sizes):
    def moves(state):
        yield from (((min(state[0] + size, TOP), 0), 0.4 * chance) for size, chance in sizes.items())
        yield from [((state[0] - 1, 0), 2)] * (state[0] > 0)

    expected = queue_measures(moves, (0, 0), lambda _: 1)
    assert_measures(symq.model("M^X/M/1"), {"lam": 0.4, "mu": 2, "batch_size": given}, expected)
    moments = {f"EX{m if m > 1 else ''}": sum(p * k**m for k, p in sizes.items()) for m in (1, 2, 3)}
    means = {name: value for name, value in expected.items() if isinstance(name, str)}
    assert_measures(symq.model("M^X/M/1"), {"lam": 0.4, "mu": 2, **moments}, means)


def test_breakdowns():
    def moves(state):
        count, up = state
        yield from [((min(count + 1, TOP), up), 1), ((count, not up), 0.3 if up else 0.7)]
        yield from [((count - 1, up), 2.5)] * (up and count > 0)

    values = {"lam": 1, "mu": 2.5, "lam_fail": 0.3, "mu_repair": 0.7}
    assert_measures(symq.model("M/M/1+breakdowns"), values, queue_measures(moves, (0, True), int) | {"pi_up": 0.7})


@pytest.mark.parametrize("setup", [0.5, 2], ids=["apart", "the two poles meet"])
def test_setup(setup):
    def moves(state):
        count, on = state
        yield (min(count + 1, TOP), on), 1
        yield from [((count - 1, count > 1), 3) if on else ((count, True), setup)] * (count > 0)

    values = {"lam": 1, "mu": 3, "mu_setup": setup}
    assert_measures(symq.model("M/M/1+setup"), values, queue_measures(moves, (0, False), int))


@pytest.mark.parametrize("name", [*MEANS, "pgf"])
def test_each_reduces_to_mm1(name):
    plain = symq.model("M/M/1")[name].expr
    single = {symbol(x): 1 for x in ("EX", "EX2", "EX3")} | {symbol("pgf_X"): z}
    batches = symq.model("M^X/M/1")[name].expr.subs(single)
    assert cancel((batches.args[-1].expr if name == "pgf" else batches) - plain) == 0
    assert cancel(symq.model("M/M/1+breakdowns")[name].expr.subs(symbol("lam_fail"), 0) - plain) == 0
    if name != "P_wait":  # however short the set-up, everyone waits for it or for somebody
        instant = cancel(symq.model("M/M/1+setup")[name].expr - plain)
        assert limit(instant, symbol("mu_setup"), oo) == 0


def test_a_batch_of_one_given_as_a_distribution():
    assert cancel(symq.model("M^X/M/1").given(batch_size=1)["L"].expr - lam / (mu - lam)) == 0


@pytest.mark.parametrize(
    "name", ["M^X/M/1", "M^[X]/M/1", "Mˣ/M/1", "m[x]/m/1", "M^{X}/M/1", "MX/M/1", "batch-arrivals"]
)
def test_spellings(name):
    assert symq.model(name).name == "M^X/M/1"


def test_a_range_of_batch_sizes():
    rows = symq.table("M^X/M/1", "L", exact=True, lam=1, mu=8, batch_size="1..3").rows
    assert [row[-1] for row in rows] == [Rational(1, 7), Rational(1, 2), Rational(6, 5)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"EX": 0.5, "EX2": 1}, "at least one customer"),
        ({"EX": 2, "EX2": 3}, "no batch size has these moments"),
        ({"EX": 9, "var_X": 1}, "unstable"),
        ({"batch_size": "1.5"}, "sizes of 1, 2, 3"),
        ({"batch_size": "2s:100%"}, "sizes of"),
        ({"batch_size": "geometric(0.5)"}, "at least one"),
        ({"batch_size": 10**6}, "at most 100"),
        ({"EX": 2}, "missing EX2"),
    ],
)
def test_bad_batches(values, message):
    with pytest.raises(symq.SymqError, match=message):
        symq.model("M^X/M/1")["L"].evaluate(lam=1, mu=8, **values)
