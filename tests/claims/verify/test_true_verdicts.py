"""Claims on which a verdict, or something said with it, could easily be untrue."""

import pytest
from sympy import Eq, Function, Rational, S, Sum, Symbol, exp

import symq
from symq.claims.prove.points import Point
from symq.claims.prove.question import Outcome, Question
from symq.symbols import k, lam, mu, n, s


@pytest.mark.usefixtures("without_hints")
def test_the_state_is_never_read_as_the_number_of_servers():
    verdict = symq.verify("M/M/2", "p_n = 2*(1-rho)*rho^n/(1+rho)", assume="n = 0")
    assert verdict.status == "refuted" and verdict.counterexample.claimed == 2 * verdict.counterexample.actual
    assert symq.verify("M/M/c", "P_k = P_0 a^k/k!").holds_when == "k <= c"
    verdict = symq.verify("M/M/c", "rho = lam/(n mu)")
    assert (verdict.status, verdict.hints) == ("undecided", ("it would hold if n means c",))


@pytest.mark.parametrize(
    "model, formula",
    [("M/M/1", r"quantile_W = -\frac{\ln(p-1)}{\mu-\lambda}"), ("G/G/1", "L = lam W + ln(rho-1) - ln(1-rho)")],
)
@pytest.mark.usefixtures("without_hints")
def test_a_formula_with_no_value(model, formula):
    verdict = symq.verify(model, formula)
    assert verdict.status == "refuted" and "no value anywhere" in verdict.reason
    assert verdict.counterexample.claimed is None


@pytest.mark.parametrize(
    "formula, servers",
    [
        (r"W_q = \begin{cases} L_q/\lambda & c \le 10 \\ 0 & c > 10 \end{cases}", 11),
        ("Wq = Lq/lam + floor(c/20)", 20),
    ],
)
@pytest.mark.usefixtures("without_hints")
def test_a_formula_that_is_wrong_only_for_many_servers(formula, servers):
    assert symq.verify("M/M/c", formula).counterexample.parameters["c"] == servers


@pytest.mark.parametrize(
    "model, formula, status, holds_when",
    [
        ("M/M/c", r"W_q = \begin{cases} L_q/\lambda & c \le 10 \end{cases}", "proved", "c <= 10"),
        ("M/M/c", "Wq = Lq/lam*(c - 3)/(c - 3)", "proved", "c != 3"),
        ("M/M/1/K", "p0 = (mu - lam)/(mu - lam*rho^K)", "proved", "rho != 1"),
        ("M/M/1/K", r"\sum_{n=0}^\infty \rho^n = 1/(1 - \rho)", "proved", "rho < 1"),
        ("M/M/2", r"p_n = (2(1-\rho)(\rho)^n)/(1+\rho)", "refuted", "n >= 1"),
        ("M/M/1", "L = rho/(1 - rho) + ln(rho - 1/2) - ln(rho - 1/2)", "refuted", "rho > 1/2"),
        ("M/M/c", r"C = \frac{B}{1-\rho(1-B)}", "proved", ""),
    ],
)
@pytest.mark.usefixtures("without_hints")
def test_where_it_holds(model, formula, status, holds_when):
    verdict = symq.verify(model, formula)
    assert (verdict.status, verdict.holds_when) == (status, holds_when)


@pytest.mark.parametrize(
    "formula, where",
    [
        (r"L = x/(1-x) \text{ where } x = \rho + \ln(\rho-1) - \ln(\rho-1)", {}),
        ("L = x/(1-x)", {"x": "rho + 0*ln(rho-1)"}),
        (r"L = \lambda W + \sum_{k=1}^{3} (\ln(\rho-k) - \ln(\rho-k))", {}),
        (r"L = \lambda W + 0\sum_{k=1}^{\infty} 2^k", {}),
        (r"L = \lambda W + (\rho-1)^{\rho} - (\rho-1)^{\rho}", {}),
        (r"L = \lambda W + 1/(L - \lambda W) - 1/(L - \lambda W)", {}),
    ],
)
@pytest.mark.usefixtures("without_hints")
def test_a_part_that_cancels_must_still_have_a_value(formula, where):
    verdict = symq.verify("M/M/1", formula, where=where)
    assert verdict.status == "refuted" and verdict.counterexample.claimed is None


@pytest.mark.usefixtures("without_hints")
def test_a_stray_term_is_found_however_small():
    verdict = symq.verify("M/M/1", "std_L = sqrt(rho)/(1 - rho) + rho^(1/3)/300!")
    assert "though only by" in verdict.reason and verdict.counterexample.claimed != verdict.counterexample.actual


def test_what_holds_for_erlang_service_does_not_agree_for_all():
    verdict = symq.verify("M/G/1", "lst_S = (1 + s*ES*Cs^2)^(-1/Cs^2)")
    assert verdict.status == "undecided" and "Erlang" in verdict.reason


def test_a_series_must_converge_wherever_the_measure_exists():
    verdict = symq.verify("M/M/1", r"L = \rho/(1-\rho) + \sum_{j=0}^\infty (2\rho)^j - 1/(1 - 2\rho)")
    values = verdict.counterexample.parameters
    assert verdict.reason == "its series diverges" and 2 * values["lam"] >= values["mu"]


def test_a_branch_that_cannot_be_reached_leaves_a_claim_undecided():
    verdict = symq.verify(
        "M/M/1", r"L = \begin{cases} 0 & 5 < L + e^L/1000 < 5.0000001 \\ \rho/(1-\rho) & else \end{cases}"
    )
    assert verdict.status == "undecided" and "could not be tried where" in verdict.reason


@pytest.mark.usefixtures("without_hints")
def test_a_counterexample_gives_the_size_of_the_chain():
    verdict = symq.verify("M/M/2/K+unequal", "L = 1")
    values = verdict.counterexample.parameters
    assert symq.model("M/M/2/K+unequal")["L"].evaluate(**values) == verdict.counterexample.actual
    assert verdict.correction.endswith(f"for K = {values['K']}")


@pytest.mark.usefixtures("without_hints")
def test_a_chain_is_tried_at_the_sizes_that_the_claim_names():
    verdict = symq.verify("M/M/2/K+unequal", "L = throughput*W + floor(K/7)")
    assert verdict.counterexample.parameters["K"] == 7


def test_a_meaning_may_use_a_factorial():
    where = {"x": "p0*a**c/factorial(c)"}
    assert symq.verify("M/M/c", r"\frac{x}{1-\rho}", measure="P_wait", where=where).status == "proved"


def test_a_users_mu_is_not_the_service_rate():
    two_stages = symq.MG1(symq.Distribution(transform=(mu / (mu + s)) ** 2))
    verdict = symq.verify(two_stages, "utilization = lam/mu")
    values = verdict.counterexample.parameters
    assert verdict.counterexample.actual == 2 * values["lam"] / values["mu"]
    assert verdict.correction == "utilization = 2*lam/mu"


def test_a_users_rho_is_not_the_load():
    speed = Symbol("rho", positive=True)
    verdict = symq.verify(symq.BirthDeath(birth=lam, death=mu * speed), "L = rho/(1 - rho)")
    assert (verdict.status, verdict.hints) == ("refuted", ())
    assert "rho" in verdict.counterexample.parameters


def test_a_root_keeps_the_name_that_symq_prints():
    p, j = Function("p"), Symbol("j", integer=True)
    equations = [
        Eq(lam * p(0), mu * Sum(p(j), (j, 1, k))),
        (Eq((lam + mu) * p(n), lam * p(n - 1) + mu * p(n + k)), n >= 1),
    ]
    bulk_service = symq.GeneratingFunction(equations, sizes={"k": 3}, servers=k)
    verdict = symq.verify(bulk_service, "L = r/(1-r)")
    assert (verdict.status, verdict.holds_when) == ("proved", "k = 3")


def test_a_hint_makes_sense_in_units():
    verdict = symq.verify("M/M/1", "W = rho", assume="mu = 1")
    assert verdict.status == "refuted" and not any("probability" in hint for hint in verdict.hints)


@pytest.mark.usefixtures("without_hints")
def test_an_overflow_is_not_a_missing_value():
    verdict = symq.verify("M/M/1", "L = rho/(1 - rho) + 1/exp(exp(exp(exp(9 + rho))))", seconds=1)
    assert verdict.status != "refuted" or verdict.counterexample.claimed is not None


def test_an_inequality_that_fails_only_in_a_narrow_window():
    values = symq.verify("M/M/1", "rho^2 - 0.74 rho + 0.13689 > 0").counterexample.parameters
    assert abs(values["lam"] / values["mu"] - Rational(37, 100)) < 0.004


def test_a_divisor_that_is_too_small_to_compute_is_not_zero():
    """The right side is 1, but at this load its divisor is far smaller than the precision."""
    tiny = exp(-mu / lam)
    question = Question.of(symq.model("M/M/1"), S.One, tiny / (1 - 1 / (1 + tiny)) / (1 + tiny), ())
    assert question.compare(Point({lam: S.One, mu: S(2)})) is Outcome.EQUAL
    assert question.compare(Point({lam: S.One, mu: S(10**5)})) is Outcome.UNKNOWN
