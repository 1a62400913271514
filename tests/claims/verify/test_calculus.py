"""Derivatives, integrals, limits, inequalities and spreadsheet formulas. Each right one has a wrong twin."""

import pytest
from sympy import Derivative, Integral, Sum, Symbol, exp, oo, sqrt

import symq
from symq.claims.prove import judge_identity

# The formula is right with the first filling for @, and wrong with the second.
TWINS = [
    ("M/M/1", r"L = \rho(1-\rho)\frac{d}{d\rho}\frac{1}{1@\rho}", "-", "+"),
    ("M/M/1", r"@ = (1-\rho)\rho\left[\sum_{n=1}^\infty \rho^n\right]'", "L", "L_q"),
    ("M/M/1", r"\frac{\partial W}{\partial \lambda} = W^@", "2", "3"),
    ("M/M/1", "d^2L/drho^2 = @/(1 - rho)^3", "2", "1"),
    ("M/M/1", "var_L = P''(1) + P'(1) @ P'(1)^2", "-", "+"),
    ("M/M/2", r"@ = \left.\frac{\mathrm{d}}{\mathrm{d}z}P(z)\right|_{z=1}", "L", "L_q"),
    ("M/M/c", r"@ = \int_0^\infty P(T_q > t)\,\mbox{d}t", "W_q", "W"),
    ("M/M/1", r"P(T \le t) = \int_0^t @ e^{-(\mu-\lambda)x}dx", r"(\mu-\lambda)", r"\mu"),
    ("M/M/1", r"p_n = \int_0^\infty \frac{(\lambda t)^n}{@} e^{-\mu t}(\mu-\lambda) dt", "n!", "(n+1)!"),
    ("M/M/1", r"E[S] = \left[@\frac{1}{\mu}e^{-\mu x}\right]_{x=0}^{x=\infty}", "-", ""),
    ("M/M/1/K", r"\lim_{\rho\to 1} L = @/2", "K", "(K+1)"),
    ("M/M/1", r"\lim_{\rho\to 1^-} (1-\rho)W = @", r"1/\mu", "0"),
    ("M/M/1", r"\lim_{\rho\uparrow 1} @ = \infty", "L", "p_0"),
    ("M/M/1", r"\lim_{t\to\infty} 1 - e^{-\mu t} = @", "1", "0"),
    ("M/M/1", r"\lim_{n\to\infty}(1-\lambda t/n)^n = e^{@\lambda t}", "-", "+"),
    ("M/M/1/K", r"\lim_{K\to\infty} L = \rho/(1-\rho), \quad \rho @ 1", "<", ">"),
    ("M/M/1", r"0 < L_q @ L", "<", ">"),
    ("M/M/1", r"L \le 1 \text{ for } \rho \le @", "1/2", "0.51"),
    ("M/M/c", r"P_{wait} @ B(c,a)", r"\ge", r"\le"),
    ("M/M/1/K", r"throughput < @", r"\mu", r"0.999\mu"),
    ("M/M/c", "Lq = p0*POWER(a,c)*rho/(FACT(@)*POWER(1-rho;2))", "c", "c-1"),
    ("M/M/c/c", "P_block = POISSON.DIST(c,a,FALSE)/POISSON.DIST(c,a,@)", "TRUE", "FALSE"),
    ("M/M/1", "std_W*EXP(LN(mu)) = SQRT(IF(rho<1, 1/(1-rho)^@, 0))", "2", "3"),
]


@pytest.mark.parametrize("model, formula, right, wrong", TWINS)
@pytest.mark.usefixtures("without_hints")
def test_twins(model, formula, right, wrong):
    verdicts = [symq.verify(model, formula.replace("@", filling)) for filling in (right, wrong)]
    assert [verdict.status for verdict in verdicts] == ["proved", "refuted"], "\n".join(map(str, verdicts))


@pytest.mark.parametrize(
    "model, formula, cause",
    [
        ("M/M/1", r"\lim_{\lambda\to\infty} L = -1", "does not exist"),
        ("M/M/1", r"\lim_{t\to\infty} p_n = (1-\rho)\rho^n", "does not depend on t"),
        ("M/M/1/K", r"\lim_{\rho\to 1} 1/(1-\rho) = \infty", "two sides"),
        ("M/M/c", r"\frac{dL}{dc} = 0", "whole number"),
        ("M/M/1", r"L = \int_0^1 \ln(1 + \rho x) dx", "polynomials times exponentials"),
        ("M/M/1", r"L = \int_0^\infty e^{\mu x} dx", "diverges"),
        ("M/M/1", r"\int_0^1 p_0\, d\rho = 1/2", "varies with rho"),
        ("M/M/1", r"W = \int t\, dt", "both of its limits"),
        ("M/M/1", r"W = \int_0^\infty t\, dF(t)", "with respect to a letter"),
    ],
)
def test_what_cannot_be_worked_out_is_undecided(model, formula, cause):
    verdict = symq.verify(model, formula)
    assert verdict.status == "undecided" and cause in verdict.reason


def test_a_derivative_says_what_is_held_fixed():
    assert symq.verify("M/M/1", r"dW/d\rho = 1/(\mu(1-\rho)^2)").reason.endswith("with mu held fixed")


def test_identities_without_a_model():
    x, y, j = Symbol("x", positive=True), Symbol("y", real=True), Symbol("j", integer=True)
    assert judge_identity(Derivative(Sum(x**j, (j, 0, oo)), x), 1 / (1 - x) ** 2).holds_when == "x < 1"
    assert judge_identity(Integral(exp(-y * x), (x, 0, oo)), 1 / y).holds_when == "y > 0"
    assert judge_identity(sqrt(y**2), y).counterexample.parameters["y"] < 0
    assert judge_identity(x**2 + 1, 2 * x, ">=").status == "proved"
    assert judge_identity(x**2 + 1, 2 * x, ">").counterexample.parameters == {"x": 1}
