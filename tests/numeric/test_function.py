"""The function that `lambdify` returns, as its users meet it."""

import inspect
import multiprocessing
import pickle
import tracemalloc

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy

import symq
from symq.numeric import native
from symq.symbols import lam, mu, n


@pytest.fixture(scope="module")
def stay():
    return symq.model("M/M/1")["W"].lambdify()


def test_it_describes_itself(stay):
    assert list(inspect.signature(stay).parameters)[:2] == ["lam", "mu"]
    assert "mean time in the system" in stay.__doc__ and "rho < 1" in stay.__doc__
    assert "approximation" in symq.model("G/G/1")["Wq"].lambdify().__doc__
    assert "t" in inspect.signature(symq.model("M/M/c/c")["tail_Wq"].lambdify()).parameters


def test_plain_numbers_give_a_float(stay):
    for value in (stay(lam=1, mu=3), stay(mu=3.0, lam=np.float32(1)), stay(1, 3), stay(lam=sympy.S.One, mu=np.int8(3))):
        assert type(value) is float and value == 0.5


def test_any_sufficient_parameters(stay):
    assert stay(rho=0.5, ES=2) == stay(lam=0.25, mu=0.5, rho=0.5) == 4
    assert stay(lam="20/min", ES="600ms") == pytest.approx(0.75)
    assert symq.model("M/M/m/B")["P_block"].lambdify()(a=1, m=1, B=3) == 0.25


def test_arrays_broadcast(stay):
    arrivals, rates = np.linspace(0.1, 0.9, 700)[::-1, None], np.arange(1, 61, dtype=np.int32)[::2]
    assert stay(lam=arrivals, mu=rates) == pytest.approx(1 / (rates - arrivals), rel=1e-14)
    assert stay(lam=[[1], [2]], mu=(3, 4)).tolist() == [[0.5, 1 / 3], [1, 0.5]]
    assert stay(lam=[], mu=1).shape == (0,)


def test_threads_change_nothing_and_copy_nothing():
    servers = np.arange(10**6) % 200 + 1
    loads, formula = servers * 0.9, symq.model("M/M/c")["P_wait"]
    alone, shared = formula.lambdify(threads=1)(a=loads, c=servers), formula.lambdify(threads=3)
    shared(a=loads[:999], c=servers[:999])
    tracemalloc.start()
    found = shared(a=loads, c=servers)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(found, alone) and alone[0] == pytest.approx(0.9) and peak < 1.25 * found.nbytes


def test_pandas_columns_keep_their_labels(stay):
    found = stay(lam=pd.Series([1, 2], ["x", "y"]), mu=pd.Series([6, 3], ["y", "x"], dtype="Int64"))
    assert found.to_dict() == {"x": 0.5, "y": 0.25} and found.name == "W"
    with pytest.raises(symq.InvalidParameter, match="different labels"):
        stay(lam=pd.Series([1], ["x"]), mu=pd.Series([3], ["y"]))


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"lam": [1, 3], "mu": 2}, symq.UnstableQueue, "at index 1, .*rho < 1"),
        ({"lam": [[1], [-1]], "mu": [2, 3]}, symq.InvalidParameter, r"at index \(1, 0\), lam .* positive"),
        ({"lam": 1, "mu": [2, np.nan]}, symq.InvalidParameter, "at index 1, mu must be a finite"),
        ({"lam": np.inf, "mu": 2}, symq.InvalidParameter, "lam must be a finite"),
        ({"lam": None, "mu": 2}, symq.InvalidParameter, "lam .* not a number"),
        ({"lam": [1j], "mu": 2}, symq.InvalidParameter, "lam .* not numeric"),
        ({"lam": [1, 2, 3], "mu": [4, 5]}, symq.InvalidParameter, "do not broadcast"),
        ({"lam": 1}, symq.InvalidParameter, "missing mu"),
        ({"lam": 1, "muu": 2}, symq.InvalidParameter, "did you mean mu"),
        ({"lam": 1, "mu": 2, "rho": 0.4}, symq.InvalidParameter, "contradict"),
    ],
)
def test_bad_arguments_are_named(stay, arguments, error, words):
    with pytest.raises(error, match=words):
        stay(**arguments)


def test_a_sweep_may_have_nan_instead():
    found = symq.lambdify("M/M/1", "L", "W", invalid="nan")(lam=[1, 2, -1], mu=2)
    np.testing.assert_array_equal([found["L"], found["W"]], [[1, np.nan, np.nan]] * 2)


def test_bad_options_are_named():
    for options in ({"invalid": "skip"}, {"threads": 0}, {"thread": 2}):
        with pytest.raises(symq.InvalidParameter, match="invalid|threads"):
            symq.model("M/M/1")["L"].lambdify(**options)
    with pytest.raises(symq.InvalidParameter, match="one model"):
        symq.lambdify([symq.model("M/M/1")["L"], symq.model("M/M/c")["L"]])


def test_decimals_on_a_boundary_are_taken_as_meant():
    with pytest.raises(symq.UnstableQueue):
        symq.model("M/M/c+separate")["L"].lambdify()(lam=0.3, mu=0.1, c=3)
    assert symq.model("M/G/inf")["std_W"].lambdify()(lam=1, ES=0.1, ES2=0.01) == 0


def test_measures_together_keep_their_own_named_quantities():
    arguments = {"lam": 0.5, "service": "erlang(2,1)", "t": 1, "n": 3}
    found = symq.lambdify("M/G/1", "tail_W", "p_n")(**arguments)
    assert found == pytest.approx({x: float(symq.model("M/G/1")[x].evaluate(digits=20, **arguments)) for x in found})


def test_arguments_may_choose_the_model():
    flow = symq.model("closed")["X"].lambdify()
    assert flow(N=[1, 2], D_1=1, D_2=1, D_3=1).tolist() == pytest.approx([1 / 3, 1 / 2])
    assert flow(N=2, D_1=1, D_2=1, c_2=np.inf) == flow(N=2, D_1=1, D_2=1, c_2=2) == pytest.approx(0.8)
    formula, rates = symq.model("M/M/2/K+unequal")["L"], {"lam": 1, "mu_1": 1, "mu_2": 2}
    wanted = [float(formula.evaluate(K=room, **rates)) for room in (4, 2, 4)]
    assert formula.lambdify()(K=[4, 2, 4], **rates).tolist() == pytest.approx(wanted)
    with pytest.raises(symq.InvalidParameter, match="at index 1, K"):
        formula.lambdify()(K=[2, 0], **rates)


def test_it_pickles(stay):
    own = symq.BirthDeath(birth=sympy.Symbol("lambda") / (n + 1), death=sympy.Symbol("exp"))["L"].lambdify()
    assert pickle.loads(pickle.dumps(own))(**{"lambda": 1, "exp": 4}) == 0.25
    chain = symq.MarkovChain({("up", "down"): lam, ("down", "up"): mu})
    assert pickle.loads(pickle.dumps(chain.mean(lambda state: state == "up").lambdify()))(lam=1, mu=3) == 0.75
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.starmap(stay, [(1, 2), (1, 3)]) == [1, 0.5]


def test_the_cache_is_used_and_may_be_damaged_or_missing(tmp_path, monkeypatch):
    source = "def entry(x):\n    return x + 1\n"

    def result():
        return native.Native(source, 1).builtin(["x"])({"x": 1.0})

    monkeypatch.setenv("SYMQ_CACHE_DIR", str(tmp_path))
    assert result() == 2
    (path,) = tmp_path.iterdir()
    whole = path.read_bytes()
    with monkeypatch.context() as patch:
        patch.delattr(native, "_compiled")
        assert result() == 2
    for damaged in (b"", whole[:-9], whole[:99] + bytes([whole[99] ^ 1]) + whole[100:]):
        path.write_bytes(damaged)
        assert result() == 2 and path.read_bytes() == whole
    monkeypatch.setenv("SYMQ_CACHE_DIR", str(path / "not a folder"))
    assert result() == 2


def test_rows_with_gaps_and_single_values_go_through_the_same_loop(stay):
    arrivals = np.linspace(0.1, 0.9, 3001)
    for rates in (2.0, np.full(3001, 2.0), np.full(6002, 2.0)[::-2], np.full(3001, 2)):
        assert np.array_equal(stay(lam=arrivals[::-1], mu=rates), 1 / (2 - arrivals[::-1]))
    assert np.array_equal(stay(lam=arrivals[:3000].reshape(60, 50).T, mu=2).T.ravel(), 1 / (2 - arrivals[:3000]))
    with pytest.raises(symq.UnstableQueue, match="at index 2777,"):
        stay(lam=np.where(np.arange(3001) == 2777, 2.0, arrivals), mu=2)


def test_more_digits_than_a_double_has():
    precise = symq.model("M/M/c")["P_wait"].lambdify(digits=50)
    with mpmath.workdps(80):
        a = mpmath.mpf(1) / 3
        wanted = a**2 / (2 + a)
    found = precise(a=a, c=2)
    assert isinstance(found, mpmath.mpf) and abs(found - wanted) < 1e-50 * wanted and mpmath.mp.dps == 15
    assert pickle.loads(pickle.dumps(precise))(a, 1, 2) == found and "mpmath" in precise.__doc__
    both = symq.lambdify("M/M/1", "L", "W", digits=30, invalid="nan")(lam=["1/2", 3], mu=1)
    assert both["L"][0] == 1 and both["W"][0] == 2 and mpmath.isnan(both["W"][1])
    with pytest.raises(symq.UnstableQueue, match="at index 1"):
        precise(a=[a, mpmath.mpf(2)], c=2)
    with pytest.raises(symq.InvalidParameter, match="digits"):
        symq.lambdify("M/M/1", "L", digits=0)
