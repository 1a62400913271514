"""The code that a person would have written: how short it is, and that it is as accurate as the general kernels."""

import ast
import inspect
import itertools
import runpy

import pytest
import sympy
from sympy import Piecewise

import symq
from symq.numeric.export import exported_module
from symq.numeric.printable import printable_sources
from symq.symbols import lam, mu, n
from tests.numeric.running import erlang_c, in_c, in_node, needs_c, needs_node
from tests.oracles.precise import mp

LIMITS = [("M/M/1", "W", 20), ("M/G/1", "Wq", 25), ("M/M/c", "P_wait", 45), ("M/M/1/K", "L", 60)]


@pytest.mark.parametrize("language", ["python", "c", "javascript"])
@pytest.mark.parametrize(("model", "name", "lines"), LIMITS)
def test_the_whole_file_is_short(model, name, lines, language):
    assert len(symq.code(model, name, language=language).splitlines()) <= lines


@pytest.mark.parametrize(("model", "name", "_"), LIMITS)
def test_nothing_is_defined_or_imported_that_is_not_used(model, name, _):
    *helpers, _ = tree = ast.parse(symq.code(model, name)).body[1:]
    defined = {x.name for node in helpers for x in (node.names if isinstance(node, ast.ImportFrom) else [node])}
    assert defined <= {x.id for node in tree for x in ast.walk(node) if isinstance(x, ast.Name)}


def test_it_is_the_textbooks_code():
    assert "return 1 / (mu - lam)" in symq.code("M/M/1", "W")
    assert "B = a * B / (k + a * B)" in symq.code("M/M/c/c", "P_block")


def hard_points():
    """Calls of the four functions at loads within a rounding of 1 and at a million states, with their true values."""
    for load in (1e-9, 0.5, 0.999, 1 - 1e-12):
        yield ("mm1_W", 0.37 * load, 0.37), 1 / (mp.mpf(0.37) - 0.37 * load)
        yield ("mg1_Wq", load / 2.7, 2.7, 11.0), mp.mpf(load / 2.7) * 11 / (2 - 2 * mp.mpf(load / 2.7) * 2.7)
    for load, servers in ((1e-9, 1), (0.05, 200), (1 - 1e-12, 3), (0.5, 10**6), (0.999, 10**6), (1 - 1e-12, 10**6)):
        arrivals = load * servers * 0.37
        yield ("mmc_P_wait", arrivals, 0.37, servers), erlang_c(mp.mpf(arrivals) / 0.37, servers)
    loads = (1e-9, 0.97, 0.996, 1 - 6e-8, 1 - 4e-8, 1 - 1e-12, 1, 1 + 2**-52, 1 + 1e-10, 1.024, 2, 1000)
    for load, room in itertools.product(loads, (1, 10, 10**6)):
        rho = mp.mpf(load * 0.37) / 0.37
        wanted = room / 2 if rho == 1 else rho / (1 - rho) - (room + 1) / (rho ** -(room + 1) - 1)
        yield ("mm1k_L", load * 0.37, 0.37, room), wanted


@pytest.mark.parametrize(
    "language",
    ["python", pytest.param("c", marks=needs_c), pytest.param("javascript", marks=[pytest.mark.external, needs_node])],
)
def test_the_hard_points_in_every_language(language, tmp_path):
    for model, name, _ in LIMITS:
        module = exported_module(symq.model(model), [name], language)
        points = [point for point in hard_points() if point[0][0] == module.functions[name].name]
        calls, wanted = zip(*points, strict=True)
        if language == "python":
            exec(module.text, functions := {})
            found = [functions[function](*values) for function, *values in calls]
        elif language == "c":
            (folder := tmp_path / name).mkdir()
            found = list(itertools.starmap(in_c(module.text, folder), calls))
        else:
            found = in_node(module.text, tmp_path, calls)
        assert found == pytest.approx(list(map(float, wanted)), rel=1e-13, abs=0)


M, nu = sympy.Symbol("M", integer=True, positive=True), sympy.Symbol("nu", positive=True)
CHAINS = {
    "M/M/c/K": {"c": (1, 3000), "K": (0, 1, 10**6)},
    "M/M/c+M": {"c": (1, 3000), "theta": (0.01, 30)},
    "M/M/c/N/N": {"c": (1, 3000), "N": (0, 2000)},
    "a second, slower source": {"M": (1, 40), "nu": (1e-3, 0.2)},
}
OWN = {
    "a second, slower source": {"birth": Piecewise((lam + nu, n < M), (nu, True)), "death": n * mu},
}


@pytest.mark.parametrize("name", CHAINS)
def test_the_recursion_agrees_with_the_kernels(name, exported):
    """`lambdify` sums outward from the heaviest state, so the two share no arithmetic."""
    model = symq.BirthDeath(**OWN[name]) if name in OWN else symq.model(name)
    measures = [x for x in ("p_n", "P_block", "P_wait", "L", "Wq") if x in model]
    functions, compiled = exported(model, *measures), symq.lambdify(model, measures)
    assert "Scaled" not in functions["L"].__globals__
    for load, *chosen in itertools.product((1e-9, 0.9, 1, 1 + 1e-10, 3), *CHAINS[name].values()):
        values = dict(zip(CHAINS[name], chosen, strict=True))
        servers = values.get("c", 1)
        values |= {x: servers + values[x] for x in ("K", "N") if x in values}
        values |= {"lam": load * servers * 0.37 / values.get("N", 1), "mu": 0.37, "n": servers}
        for measure, wanted in compiled(**values).items():
            found = functions[measure](*(values[x] for x in inspect.signature(functions[measure]).parameters))
            assert found == pytest.approx(wanted, rel=1e-12, abs=1e-295), (measure, values)


def test_a_users_formula_subtracts_only_its_inputs(exported):
    model = symq.BirthDeath(birth=2 * lam, death=3 * mu)
    assert "Wide" not in symq.code(model, "L", "var_Lq", "cdf_Wq")
    arrivals = 1.5 * 0.37 * (1 - 1e-12)
    wanted = 2 * mp.mpf(arrivals) / (3 * mp.mpf(0.37) - 2 * mp.mpf(arrivals))
    assert exported(model, "L")["L"](arrivals, 0.37) == pytest.approx(float(wanted), rel=1e-15)


def test_weights_with_two_crests_are_left_to_the_kernels():
    model = symq.BirthDeath(birth=lam * (1 + n**2), death=mu * n * (30 + n**2 / 50))
    assert "Scaled" in symq.code(model, "L")


@pytest.mark.parametrize(("model", "name", "_"), LIMITS)
def test_the_function_for_a_sheet_is_the_exported_one(model, name, _, exported, tmp_path):
    latexify = pytest.importorskip("latexify")
    sources = printable_sources(symq.model(model)[name])
    (tmp_path / "printed.py").write_text("\n".join(["from math import exp, expm1, log1p", *sources]))
    printed = runpy.run_path(str(tmp_path / "printed.py"))
    values = {"M/M/1": (1, 3), "M/G/1": (1, 0.5, 0.4)}.get(model, (2.5, 1, 4))
    assert printed[name](*values) == pytest.approx(exported(model, name)[name](*values), rel=1e-14)
    assert r"\mathbf{return}" in latexify.get_latex(printed[name], style=latexify.Style.IPYTHON_ALGORITHMIC)
    assert printable_sources(symq.model("M/M/c")["quantile_W"]) == []
