import random

import pytest
from sympy import Add, Dummy, Eq, Min, Piecewise, Pow, Product, Sum, binomial, exp, factorial, log, oo, sqrt

import symq
from symq.claims.prove import identify, judge, screen
from symq.claims.prove.proof import prove
from symq.claims.prove.question import Question
from symq.core.nodes import At
from symq.symbols import ES, Ca, Cs, K, N, a, c, lam, mu, n, p, rho, symbol, t, z
from tests.oracles.birth_death import Queue

p0, L, Lq, W, Wq, C, p_n, B = map(symbol, ("p0", "L", "Lq", "W", "Wq", "P_wait", "p_n", "P_block"))
m = Dummy("m", integer=True)
poisson_ratio = Sum(a**m / factorial(m), (m, 0, c - 1)) / Sum((c * rho) ** m / factorial(m), (m, 0, c))
one_server = rho / (1 - rho) - (K + 1) * rho ** (K + 1) / (1 - rho ** (K + 1))
repairs = Sum(binomial(N, m) * a**m, (m, 0, c - 1)) + Sum(
    binomial(N, m) * factorial(m) / (factorial(c) * c ** (m - c)) * a**m, (m, c, N)
)

RIGHT = [
    ("M/M/c", C, (1 - poisson_ratio) / (1 - poisson_ratio * rho)),
    ("M/M/c", C, Sum(At(p_n, m), (m, c, oo))),
    ("M/M/c", p_n, p0 * (c * rho) ** n / Product(Min(c, m), (m, 1, n))),
    ("M/M/c", Lq, p0 * a ** (c + 1) / (factorial(c - 1) * (c - a) ** 2)),
    ("M/M/1/K", L, one_server),
    ("M/M/1/K", symbol("pgf"), p0 * Sum((rho * z) ** m, (m, 0, K))),
    ("M/M/c/K", L, Lq + c + Sum((m - c) * At(p_n, m), (m, 0, c - 1))),
    ("M/M/c/N/N", p0, 1 / repairs),
    ("M/M/1", symbol("cdf_W"), 1 - exp(-t / W)),
    ("M/M/1", symbol("std_L"), sqrt(rho / (1 - rho) ** 2)),
    ("M/M/inf", symbol("tail_L"), Sum(At(p_n, m), (m, n + 1, oo))),
    ("M/M/c", symbol("std_Lq"), sqrt(C * rho * (1 + rho - C * rho)) / (1 - rho)),
    (
        "M/M/1/K",
        symbol("tail_W"),
        exp(-mu * t) * Sum((mu * t) ** m / factorial(m) * (rho**m - rho**K), (m, 0, K - 1)) / (1 - rho**K),
    ),
    ("M/M/2", C, 2 * rho**2 / (1 + rho)),
]


@pytest.mark.parametrize(("name", "left", "right"), RIGHT, ids=range(len(RIGHT)))
def test_right_claims_are_proved(name, left, right):
    assert judge(symq.model(name), left, right).status == "proved"


def corruptions(expr):
    for node in sorted(expr.atoms(Add, Pow, Sum), key=str):
        if isinstance(node, Sum):
            index, lo, hi = node.limits[0]
            new = Sum(node.function, (index, lo + 1, hi))
        else:
            new = node - 2 * node.args[-1] if node.is_Add else node.base ** (node.exp - 1)
        yield expr.xreplace({node: new})


@pytest.mark.parametrize(("name", "left", "right"), RIGHT, ids=range(len(RIGHT)))
def test_a_corrupted_claim_is_refuted_and_never_proved(name, left, right):
    model, wrong = symq.model(name), list(corruptions(right))
    statuses = []
    for claim in random.Random(0).sample(wrong, min(3, len(wrong))):
        statuses.append(judge(model, left, claim, diagnose=False).status)
        # The prover must fail by itself too, without the counterexample to stop it.
        assert not prove(Question.of(model, left, claim))
    assert set(statuses) <= {"refuted", "undecided"} and "refuted" in statuses


def test_a_counterexample_is_real():
    verdict = judge(symq.model("M/M/m/B"), L, one_server)
    point = {name: int(value) for name, value in verdict.counterexample.parameters.items()}
    truth = Queue(lambda _: point["lam"], lambda x: min(x, point["m"]) * point["mu"], point["B"], point["m"])
    assert float(verdict.counterexample.actual) == pytest.approx(truth.value("L"))
    assert verdict.counterexample.claimed != verdict.counterexample.actual
    assert "m = 1" in verdict.holds_when and "this is L of M/M/1/K" in verdict.hints


@pytest.mark.usefixtures("without_hints")
def test_a_claim_that_is_wrong_only_on_a_branch():
    verdict = judge(symq.model("M/M/1/K"), L, Piecewise((K / 3, Eq(rho, 1)), (one_server, True)))
    assert (verdict.status, verdict.holds_when) == ("refuted", "rho != 1")
    inside = (1 - rho) * rho**n / (1 - rho ** (K + 1))
    assert judge(symq.model("M/M/1/K"), p_n, Piecewise((inside, n <= K), (1, n > K))).status == "refuted"


@pytest.mark.parametrize(
    ("name", "left", "right", "note"),
    [
        ("M/M/1/K", L, one_server, "rho != 1"),
        ("M/M/c", symbol("quantile_Wq"), Wq / C * log(C / (1 - p)), "not negative"),
        ("M/M/1", symbol("quantile_L"), log(1 - p) / log(rho) - 1, "rounded up"),
        ("M/M/1", p_n, Piecewise((p0 * rho**n, n >= 1)), "n >= 1"),
    ],
)
def test_what_is_forgiven_is_said(name, left, right, note):
    verdict = judge(symq.model(name), left, right)
    assert verdict.status == "proved" and note in verdict.holds_when


@pytest.mark.parametrize(
    ("name", "left", "right", "hint"),
    [
        ("M/M/1", Wq, ES / (1 - rho), "this is W, not Wq"),
        ("M/M/c", L, a / (1 - a) * C + c * a, "true if rho means lam/(c mu)"),
        ("M/M/1", Lq, rho**3 / (1 - rho), "off by a factor of rho"),
        ("M/M/c/c", B, a**c / factorial(c) / (1 + Sum(a**m / factorial(m), (m, 0, c))), "leave out the term 1"),
        ("M/M/c", W, 1 / (mu * (1 - rho**c)), "holds only when c <= 2"),
    ],
)
def test_diagnoses(name, left, right, hint):
    assert any(hint in found for found in judge(symq.model(name), left, right).hints)


def test_assumptions_narrow_a_claim():
    model = symq.model("M/M/1/K")
    assert judge(model, L, K / 2, diagnose=False).status == "refuted"
    assert judge(model, L, K / 2, assume=[Eq(lam, mu)]).status == "proved"
    assert judge(symq.model("M/M/1"), L, K / 2, assume=[lam > mu]).status == "undecided"


def test_an_approximation_gets_its_error():
    verdict = judge(symq.model("M/M/c"), W, 1 / (mu * (1 - rho**c)), approximate=True)
    assert (verdict.status, verdict.holds_when) == ("approximate", "c <= 2") and "%" in verdict.reason


@pytest.mark.parametrize(
    "right",
    [rho * symbol("x"), rho**n, Sum(m * At(p_n, m), (m, 0, 10**12))],
    ids=range(3),
)
def test_what_cannot_be_settled_is_undecided(right):
    verdict = judge(symq.model("M/M/1"), L, right)
    assert verdict.status == "undecided" and verdict.reason


def test_where_only_an_approximation_is_known():
    model, kingman = symq.model("G/G/1"), rho * ES * (Ca**2 + Cs**2) / (2 * (1 - rho))
    assert judge(model, W, Wq + ES).status == "proved"
    assert judge(model, Wq, kingman).status == "undecided"
    assert judge(model, Wq, kingman, approximate=True).status == "approximate"
    assert judge(model, L, lam * Wq).status == "refuted"


def test_a_series_that_diverges_is_refuted():
    inner = Dummy("i", integer=True)
    verdict = judge(symq.model("M/M/1"), p0, 1 / (1 + Sum(Sum(rho, (inner, 0, m - 1)), (m, 1, oo))))
    assert verdict.status == "refuted" and verdict.counterexample.claimed is None and "product" in verdict.hints[0]


def test_screening_and_identifying():
    model = symq.model("M/M/1")
    assert [screen(model, L, x) for x in (rho / (1 - rho), rho, symbol("x"))] == [True, False, None]
    assert identify(model, rho / (1 - rho) ** 2) == ["var_L"]
