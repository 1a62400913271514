"""The examples and exercises of Menasce, Almeida and Dowdy's chapter on single queues."""

import json
import shlex

import pytest
import sympy
from click.testing import CliRunner
from sympy import Rational

import symq
from symq.claims.prove import judge
from symq.cli import symq as command
from symq.symbols import ES, ES2, Ca, Cs, c, lam, mu, n, rho, symbol

ROUTER = "lam_1=0.24 ES_1=0.3 ES2_1=0.18 lam_2=0.36 ES_2=0.4 ES2_2=0.4 lam_3=0.6 ES_3=0.5 ES2_3=0.375"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("G/G/1 utilization EA=5 ES=3", [0.6]),
        ("M/G/1 Wq W Lq L lam=1.2 ES=0.58 ES2=0.848", [1.67368421053, 2.25368421053, 2.00842105263, 2.70442105263]),
        ("M/G/1 Wq lam=1.2/s service=100ms:30%,300ms:50%,2s:20%", [1.67368421053]),
        ("M/D/1 Wq lam=1/2 mu=1", [0.5]),
        ("M/G/1+vacations Wq lam=0.2 ES=3.5 Cs=0.3 EV=1 Cv=2", [6.95083333333]),
        (f"M/G/1+priority W_1 W_2 W_3 {ROUTER}", [0.522090517241, 0.683278720971, 1.0431459774]),
        (f"M/G/1+preemptive W_1 W_2 W_3 {ROUTER}", [0.323275862069, 0.559685080929, 1.18090107944]),
        ("G/G/1 Wq lam=80 ES=0.009 Ca=2 Cs=1/3", [0.0493278582235]),
        ("G/G/1 Wq lam=80/s std_A=25ms ES=9ms std_S=3ms", [0.0493278582235]),
        ("G/G/c W c=3 rho=0.8 ES=2 Ca=0.8 Cs=0.5", [2.96]),
    ],
)
def test_examples_from_the_command_line(line, expected):
    result = CliRunner().invoke(command, ["eval", *shlex.split(line), "--json"])
    assert list(json.loads(result.output)["values"].values()) == pytest.approx(expected, rel=1e-10)


def test_1_the_mean_number_in_service_is_the_utilization():
    assert judge(symq.model("G/G/1"), symbol("L") - symbol("Lq"), symbol("utilization")).status == "proved"


def test_2_the_birth_death_theorem_gives_the_states_and_the_response_time():
    queue = symq.BirthDeath(birth=lam, death=mu)
    assert judge(queue, symbol("p_n"), (1 - rho) * rho**n).status == "proved"
    assert judge(queue, symbol("W"), ES / (1 - rho)).status == "proved"


def test_3_one_server_in_the_formula_for_many():
    wait = symq.model("G/G/c")["Wq"].expr.subs({c: 1, Ca: 1, Cs: 1}).doit()
    assert judge(symq.model("M/M/1"), symbol("Wq"), wait).status == "proved"


def test_4_the_slower_cluster_that_responds_as_fast():
    """Cluster A has `fast` servers with mean x; B has `slow` servers, each k times slower, with the same variation."""
    x, k, fast, slow = sympy.symbols("x k fast slow", positive=True)
    stay = symq.model("M/G/c+separate")["W"].expr.subs(ES2, ES**2 * (1 + Cs**2))
    (needed,) = sympy.solve(stay.subs({c: fast, ES: x}) - stay.subs({c: slow, ES: k * x}), slow)
    exponential = sympy.factor(needed.subs(Cs, 1))
    assert sympy.cancel(exponential - k * lam * x * fast / (fast - k * (fast - lam * x))) == 0
    servers = needed.subs({lam: 8, x: 1, k: 2, fast: 10, Cs: 0})
    assert servers == 32
    respond = symq.model("M/G/c+separate")["W"].evaluate
    assert respond(lam=8, ES=1, Cs=0, c=10) == respond(lam=8, ES=2, Cs=0, c=servers)


@pytest.mark.parametrize(
    ("model", "first", "expected"),
    [
        ("M/G/1+classes", "a", (0.838614285714, 0.818614285714)),
        ("M/G/1+priority", "a", (0.247722857143, 1.13516326531)),
        ("M/G/1+priority", "b", (1.77866883117, 0.315013636364)),
        ("M/G/1+preemptive", "a", (0.169642857143, 1.16944897959)),
        ("M/G/1+preemptive", "b", (1.90594155844, 0.204218181818)),
    ],
)
def test_5_two_kinds_of_request_under_five_rules(model, first, expected):
    a, b = (1, 2) if first == "a" else (2, 1)
    values = {"lam": 10, f"q_{a}": "30%", f"ES_{a}": 0.1, f"Cs_{a}": 1.5, f"ES_{b}": 0.08, f"Cs_{b}": 1.2}
    assert [float(symq.model(model)[f"W_{x}"].evaluate(**values)) for x in (a, b)] == pytest.approx(expected)


def test_6_the_top_preemptive_class_sees_plain_service():
    top = symq.model("M/G/1+preemptive")["Wq_1"]
    alone = symq.model("M/G/1")["Wq"]
    assert top.expr == alone.expr.subs({x: symbol(f"{x}_1") for x in (lam, ES, ES2)})
    assert "plain M/G/1" in top.steps[-1].text
    values = dict(pair.split("=") for pair in ROUTER.split())
    assert top.evaluate(**values) == alone.evaluate(lam=0.24, ES=0.3, ES2=0.18) == Rational(27, 1160)
