"""The other models, against their printed formulas in ball arithmetic, which shares nothing with the kernels."""

import inspect
import random
import runpy
from pathlib import Path

import pytest
from sympy import Rational

import symq
from symq.numeric.export import prefix
from tests.oracles.precise import mp

OTHERS = [name for name in symq.models() if not isinstance(symq.model(name), symq.BirthDeath)]


def point(names, rho, chooser):
    values = {"mu": 0.37, "ES": 1 / 0.37, "ES2": 11.0, "ES3": 900.0, "EV3": 900.0, "c": 3, "K": 3, "N": 4, "k": 3}
    values |= {"lam": rho * 0.37 * (3 if "c" in names else 1), "n": chooser.choice((0, 2, 9)), "p": 0.93}
    values |= {"t": chooser.choice((1e-9, 7.0)), "z": chooser.choice((0.3, 1 - 1e-9)), "s": chooser.choice((1e-9, 2.0))}
    values |= {"EX": 1.25, "EX2": 2.0, "EX3": 5.0, "threshold": 3}
    scales = {"lam": values["lam"] / 4, "ES": 2.0, "ES2": 30.0, "mu": 3.0}
    return {x: values.get(x, scales.get(x.split("_")[0], 0.5) * chooser.uniform(0.5, 1)) for x in names}


@pytest.fixture(scope="module")
def library_module():
    """The committed module, which another test holds to be what `symq build` writes."""
    return runpy.run_path(str(Path(__file__).parents[2] / "generated" / "queueing.py"))


@pytest.mark.parametrize("name", OTHERS)
def test_exported_measures_match_the_printed_ones(name, exported, library_module):
    model, chooser, compared = symq.model(name).instances(())[0], random.Random(name), 0
    names = {measure: f"{prefix(model)}_{measure}" for measure in model.measures}
    functions = {measure: library_module[full] for measure, full in names.items() if full in library_module}
    if not functions:
        functions = exported(model := model.given(service="erlang(2,1)"))
    for measure, function in functions.items():
        for rho in (0.6,) if measure.startswith("quantile") else (0.01, 0.6):
            values = point(inspect.signature(function).parameters, rho, chooser)
            try:
                wanted = model[measure].evaluate(digits=20, **{x: Rational(value) for x, value in values.items()})
            except symq.InvalidParameter:
                with pytest.raises(ValueError, match="needs|must"):
                    function(**values)
                continue
            assert function(**values) == pytest.approx(float(wanted), rel=1e-12, abs=1e-305), (measure, values)
            compared += 1
    assert compared >= len(functions) / 2


def test_constant_service_far_in_the_tail(exported):
    """Erlang's series, whose terms here are 1e150 times their sum."""
    functions = exported("M/D/1", "tail_Wq", "tail_L")
    with mp.workdps(400):

        def tail(t, rho=mp.mpf(0.9)):  # noqa: B008
            terms = ((rho * (j - t)) ** j * mp.exp(rho * (t - j)) / mp.factorial(j) for j in range(int(t) + 1))
            return float(1 - (1 - rho) * mp.fsum(terms))

        assert functions["tail_Wq"](0.9, 1, 250.5) == pytest.approx(tail(mp.mpf(250.5)), rel=1e-12, abs=0)
        assert functions["tail_L"](0.9, 1, 250) == pytest.approx(tail(250), rel=1e-12, abs=0)


@pytest.mark.parametrize("rho", [1e-9, 1 - 1e-7, 1, 1 + 1e-7, 1000])
def test_finite_room_for_a_million_is_the_chain_if_service_is_exponential(rho, exported):
    load, room = mp.mpf(rho), 10**6
    wanted = room / 2 if rho == 1 else load / (1 - load) - (room + 1) / (load ** -(room + 1) - 1)
    mean = exported("M/G/1/K", "L", service="exp(1)")["L"]
    assert mean(lam=rho, K=room) == pytest.approx(float(wanted), rel=1e-12, abs=0)


@pytest.mark.parametrize(("a", "servers"), [(0.01, 4), (30, 40), (39.9, 40), (0.5, 1)])
def test_constant_service_on_several_servers(a, servers, exported):
    functions, model = exported("M/D/c", "Lq", "P_wait"), symq.model("M/D/c")
    for name, function in functions.items():
        wanted = model[name].evaluate(digits=20, lam=Rational(a), mu=1, c=servers)
        assert function(a, 1, servers) == pytest.approx(float(wanted), rel=1e-12, abs=0)


def test_a_fixed_point_close_to_one():
    rho = mp.mpf(1 - 1e-12)
    gap = mp.findroot(lambda u: -mp.expm1(-u / rho) / u - 1, 2e-12)
    assert symq.model("D/M/1")["L"].lambdify()(rho=float(rho)) == pytest.approx(float(rho / gap), rel=1e-12)


def test_a_measure_with_no_kernel_is_still_computed():
    formula = symq.model("M/E_k/1")["tail_Wq"]
    wanted = [float(formula.evaluate(lam=x, mu=1, k=4, t=3, digits=20)) for x in (0.25, 0.5)]
    assert list(formula.lambdify()(lam=[0.25, 0.5], mu=1, k=4, t=3)) == pytest.approx(wanted, rel=1e-14)


def test_a_polynomial_of_high_degree_stays_in_range(exported):
    rates = {(j, j + 1): symq.symbols.lam for j in range(40)} | {(j + 1, j): symq.symbols.mu for j in range(40)}
    formula = symq.MarkovChain(rates).probability(0)
    (function,) = exported(formula.model, formula.name).values()
    for scale in (1e-12, 1e12):
        assert function(scale, 2 * scale) == pytest.approx(0.5 / (1 - 0.5**41), rel=1e-13)
