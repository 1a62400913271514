"""Names in other spellings, and values that are formulas."""

import pytest

import symq
from symq.errors import InvalidParameter
from symq.symbols import lam, mu, symbol


@pytest.mark.parametrize(
    ("model", "measure", "values", "expected"),
    [
        ("M/M/1", "W_q", {"λ": 2, "μ": 4}, 0.25),
        ("M/M/1", "P₀", {"lambda": "1,", "E[S]": 0.25}, 0.75),
        ("M/M/1", "p_3", {"ρ": 0.5}, 1 / 16),
        ("M/M/1", "W", {"utilization": "60%", "ES": 3}, 7.5),
        ("M/M/1", "W", {"lam": 5, "ES": "144*8/9600"}, 0.3),
        ("M/M/1", "W", {"lam": "20rpm", "ES": "600ms"}, 0.75),
        ("M/G/1", "wq", {"lam": 1, "E[S]": 0.5, "E[S^2]": 0.5}, 0.5),
        ("closed", "throughput", {"N": 2, "D1": 1, "D2": "2*D_1"}, 3 / 7),
        ("M/M/c", "L", {"lam": 1, "mu": "2/c", "c": 2}, 4 / 3),
        ("M/M/1", "W", {"lam": "users/250s", "users": 120, "ES": "2s"}, 50),
        ("M/M/1", "W", {"lam": "3/min", "mu": "2*lam"}, 20),
        ("M/M/s", "L", {"lam": "2/s", "s": 2, "ES": "0.5s"}, 4 / 3),
    ],
)
def test_values(model, measure, values, expected):
    assert symq.table(model, measure, **values)[measure] == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lam": 1, "λ": 1, "mu": 2}, "twice"),
        ({"L": 3, "mu": 2}, "symq solve"),
        ({"lam": "mu/2", "mu": "2*lam"}, "given by each other"),
        ({"lam": "3/min", "ES": "2*lam"}, "wrong unit"),
        ({"lam": "N/250", "N": 10, "ES": "2s"}, "mixed"),
        ({"lam": "1/N", "N": 0, "ES": 2}, "no value"),
        ({"lam": 1}, r"add mu=... \(or ES\)"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InvalidParameter, match=message):
        symq.table("M/M/1", "W", **values)


@pytest.mark.parametrize(("text", "points"), [("10,100,1000", [10, 100, 1000]), ("1,2,4/ms", [1000, 2000, 4000])])
def test_lists(text, points):
    assert symq.table("M/M/inf", "throughput", lam=text)["lam"] == points


def test_a_users_own_number_needs_a_unit_only_if_the_result_shows_it_to_be_a_rate():
    own = symbol("own")
    assert symq.BirthDeath(birth=lam * own, death=mu)["L"].evaluate(lam="1/s", mu="1/s", own=0.5) == 1
    with pytest.raises(InvalidParameter, match="own needs a unit"):
        symq.BirthDeath(birth=lam, death=mu + own)["L"].evaluate(lam="1/s", mu="1/s", own=0.5)


def test_the_most_users_where_the_model_has_only_their_rate():
    found = symq.solve("M/M/2", "N", "W <= 4s", "quantile_W <= 8s", p="90%", lam="N/250s", ES="2s")
    assert found.value == 166


def test_room_that_grows_with_the_servers():
    block = symq.model("M/M/c/K")["P_block"].evaluate
    scan = next(c for c in range(1, 30) if block(c=c, K=2 * c, a=20) < 0.01)
    assert symq.solve("M/M/c/K", "c", "P_block < 1%", K="2*c", a=20).value == scan


def test_a_range_gives_a_table_of_answers():
    assert symq.solve("M/M/c", "c", "W <= 1.2", lam=10, ES="0.5,1,2").rows == [(0.5, 6), (1, 13), (2, None)]
    assert symq.solve("M/M/1", "lam", W="2s,4s", mu="1/s")["lam"] == [0.5, 0.75]
    assert not symq.solve("M/M/1", "lam", "W <= 1", ES=[2, 3])


def test_a_long_table_agrees_with_exact_values():
    values = {"Z": 20, "D_1": 0.1, "D_2": 0.09}
    exact = symq.model("closed")["R"].evaluate(N=230, **values)
    assert symq.table("closed", "R", N="20..230", **values)["R"][-1] == pytest.approx(float(exact), rel=1e-12)


def test_only_what_is_really_missing_is_named():
    with pytest.raises(InvalidParameter, match=r"missing ES \(mean service time\); add"):
        symq.table("M/G/1", "W", rho=0.5, Cs=1)


def test_a_large_value_keeps_its_whole_digits():
    assert str(symq.table("M/M/inf", "L", a="1234567.8")).startswith("L = 1234568 ")


@pytest.mark.parametrize(
    ("question", "values", "words"),
    [
        (("M/M/1", "lam", "W < 0.5"), {"ES": 0.6}, "as lam falls to 0, W only tends to 0.6"),
        (("M/M/1/K", "K", "P_block < 1%"), {"rho": 2}, "as K grows, P_block only tends to 0.5"),
        (("M/M/c", "c", "W <= 100"), {"lam": 4, "mu": 1}, "at c = 4: unstable"),
    ],
)
def test_the_limit_that_decides_is_named(question, values, words):
    assert words in str(symq.solve(*question, **values))


def test_a_near_miss_shows_its_digits():
    assert "1.000001e-6" in str(symq.solve("M/M/1/K", "K", "P_block <= 1e-6", rho=1))
