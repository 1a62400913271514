"""`symq code`: the Python is imported, the C is compiled, the JavaScript is run, and each is compared with mpmath."""

import ctypes
import errno
import inspect
import math
import subprocess
import sys

import pytest
import sympy
from click.testing import CliRunner

import symq
from symq.cli import symq as cli
from symq.numeric.export import exported_module
from symq.symbols import n
from tests.numeric.running import in_c, in_node, needs_c, needs_node
from tests.oracles.precise import library_queue, mp

ARGUMENTS = {"n": 190, "t": 0.25, "z": 0.99, "s": 2.0, "p": 0.9}


def run(*arguments):
    return CliRunner().invoke(cli, ["code", *map(str, arguments)])


@pytest.mark.external
@needs_node
def test_javascript_agrees_with_mpmath(tmp_path):
    measures = ("p0", "p_n", "P_block", "Wq", "std_L", "tail_L", "pgf", "tail_W", "cdf_Wq", "lst_Wq")
    module, calls, wanted = exported_module(symq.model("M/M/c/K"), measures, "javascript"), [], []
    for arrivals in (120.0, 200.0, 260.0):
        queue = library_queue("M/M/c/K", arrivals, 1, 200, 400)
        for name, function in module.functions.items():
            own = {x: ARGUMENTS[x] for x in function.arguments if x in ARGUMENTS}
            calls.append([function.name, arrivals, 1, 200, 400, *own.values()])
            wanted.append(float(queue.value(name, **{x: mp.mpf(value) for x, value in own.items()})))
    *found, short, text = in_node(module.text, tmp_path, [*calls, ["mmck_Wq", 1, 1, 3, 2], ["mmck_Wq", "1", 1, 3, 4]])
    assert len(found) == 30 and found == pytest.approx(wanted, rel=1e-12, abs=0)
    assert short == "RangeError: it needs c <= K" and text.startswith("RangeError: lam")


@needs_c
def test_c_python_and_machine_code_agree_with_mpmath(tmp_path, exported):
    measures = ("p0", "p_n", "P_block", "Wq", "std_L", "tail_L", "pgf", "tail_W", "cdf_Wq", "lst_Wq")
    call, functions = in_c(symq.code("M/M/c/K", "L", *measures, language="c"), tmp_path), exported("M/M/c/K", *measures)
    compiled = symq.lambdify("M/M/c/K", measures)
    for arrivals in (120.0, 200.0, 260.0):
        queue = library_queue("M/M/c/K", arrivals, 1, 200, 400)
        together = compiled(lam=arrivals, mu=1, c=200, K=400, **ARGUMENTS)
        for name in measures:
            own = {x: ARGUMENTS[x] for x in inspect.signature(functions[name]).parameters if x in ARGUMENTS}
            wanted = float(queue.value(name, **{x: mp.mpf(value) for x, value in own.items()}))
            values = arrivals, 1, 200, 400, *own.values()
            found = [call(f"mmck_{name}", *values), functions[name](*values), together[name]]
            assert found == pytest.approx([wanted] * 3, rel=1e-12, abs=0), (name, arrivals)
    assert math.isnan(call("mmck_L", 1, 1, 3, 2)) and ctypes.get_errno() == errno.EDOM


each_kind_of_kernel = pytest.mark.parametrize(
    ("model", "name", "values"),
    [
        ("M/M/c+M", "quantile_Wq", (30, 1, 20, 0.5, 0.9)),
        ("M/D/1", "quantile_W", (0.9, 1, 0.99)),
        ("M/D/c", "Wq", (39, 1, 40)),
        ("D/M/1", "tail_L", (0.9, 1, 20)),
        ("closed", "X", (30, 2, 0.5, 0.25)),
    ],
)


@pytest.mark.external
@needs_node
@each_kind_of_kernel
def test_every_kind_of_kernel_is_the_same_in_javascript(model, name, values, tmp_path, exported):
    function = exported(model, name)[name]
    found = in_node(symq.code(model, name, language="javascript"), tmp_path, [[function.__name__, *values]])
    assert found == pytest.approx([function(*values)], rel=1e-13)


@needs_c
@each_kind_of_kernel
def test_every_kind_of_kernel_is_the_same_in_each_target(model, name, values, tmp_path, exported):
    function = exported(model, name)[name]
    wanted = pytest.approx(function(*values), rel=1e-13)
    assert in_c(symq.code(model, name, language="c"), tmp_path)(function.__name__, *values) == wanted
    assert symq.model(model)[name].lambdify()(*values) == wanted


def test_the_python_stands_alone_and_is_clean(tmp_path):
    assert run("M/M/c", "-o", tmp_path / "erlang.py").exit_code == 0
    program = "import erlang; print(erlang.mmc_P_wait(1, 1, 2)); print(erlang.mmc_Wq.__doc__); erlang.mmc_L(2, 1, 2)"
    done = subprocess.run([sys.executable, "-S", "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert float(done.stdout.split()[0]) == pytest.approx(1 / 3)
    assert "Wq = " in done.stdout and "rho < 1" in done.stdout
    assert "ValueError: the queue is unstable: it needs rho < 1" in done.stderr


@needs_c
def test_a_users_names_stay_text(tmp_path, exported):
    odd = sympy.Symbol('x */ """ \\', positive=True)
    model = symq.BirthDeath(birth=odd / (n + 1), death=sympy.Symbol("double"), name='*/ """\\\nraise')
    text = symq.code(model, "L", language="c")
    module = {}
    exec(symq.code(model, "L"), module)
    (name,) = (x for x in module if x.endswith("_L"))
    assert module[name](4, 1) == in_c(text, tmp_path)(name, 4, 1) == 0.25


@pytest.mark.external
@needs_node
def test_a_users_names_stay_text_in_javascript(tmp_path):
    birth, death = sympy.symbols("new this", positive=True)
    model = symq.BirthDeath(birth=birth / (n + 1), death=death, name="*/ </script> <!-- @param")
    module = exported_module(model, ["L"], "javascript")
    assert "</" not in module.text and "<!--" not in module.text
    assert in_node(module.text, tmp_path, [[module.functions["L"].name, 1, 4]]) == [0.25]


def test_parameters_may_be_chosen_or_fixed():
    assert "def mg1_W(lam: float, ES: float, Cs: float)" in run("M/G/1", "W", "--given", "lam,ES,Cs").output
    assert "double mmc_P_wait(double lam, double mu)" in run("M/M/c", "P_wait", "c=8", "--language", "c").output
    assert "D_3: float" in run("closed", "X", "stations=3").output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["M/M/1", "-o", "queue.f90"], "end the name in .py"),
        (["M/M/1", "Wqq"], "did you mean Wq"),
        (["M/G/1", "pgf"], "add service="),
        (["M/E_k/1", "tail_W"], "use lambdify"),
        (["M/M/c", "W", "--given", "rho"], "missing"),
        (["M/M/1", "L", "-o", "no/such/folder.py"], "cannot write"),
    ],
)
def test_what_cannot_be_written_is_refused(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert result.exit_code == 2 and words in result.output and not list(tmp_path.iterdir())
