"""How the checker reads a formula before it knows what the names mean."""

import pytest
from sympy import Max, Piecewise, Product, Sum, oo

from symq.claims.check.context.chains import chains_in, is_measurement
from symq.claims.check.extract import Maths
from symq.claims.check.reading.names import NameAt, NameBuilder, author_name, keys_in
from symq.parse.limits import Unreadable


def sides(text):
    ((chain, _),) = chains_in(Maths(text, "inline", "notes.tex", (1,)), decimal_comma=False)
    return chain.sides


def read(text):
    return NameBuilder(set()).read(sides(f"y = {text}")[1])


def member(family, *indices):
    return NameAt(author_name(family), *indices)


@pytest.mark.parametrize(
    "text, keys",
    [
        ("W^{M/M/1}", "W@M/M/1"),
        (r"W_{\text{M/D/1}}", "W@M/D/1"),
        ("L_{q,M/M/c}", "Lq@M/M/c"),
        ("W_q(M/G/1)", "Wq@M/G/1"),
        (r"E[N]_{M/M/\infty}", "E(N)@M/M/inf"),
        ("E[W^{M/M/c}]", "E(W)@M/M/c"),
        (r"\frac{M/D/2}{3}", "M D"),
        (r"\max_j D_j", "Dmax"),
        (r"\min\{\mu_i\}", "mumin"),
        (r"\rho^{n_{max}}", "rho nmax"),
        ("P_{n_{max}}", "P# Pnmax nmax"),
        (r"\mathcal{L}_S(\lambda - \lambda z)", "LS(#) lambda z"),
        (r"\mathcal{L}_q(1 - \rho)", "Lq rho"),
        (r"\text{work done} / \text{time}", "workdone time"),
        (r"\operatorname{var} A + V[T] + SCV[S]", "Var(A) Var(T) SCV(S)"),
        (r"\varrho / (1 - \rho)", "varrho rho"),
        (r"\varrho / (1 - \varrho)", "rho"),
        ("WIP / TH", "WIP TH"),
        ("P(N_t = 2)", "P(N=#) P(N=2)"),
        (r"\lambda_{in} + \sum_j q_{ji}", "lambdain q## i"),
        (r"\bar{W}' + E[L]^*", "E(W') E(L)*"),
    ],
)
def test_keys(text, keys):
    assert keys_in(read(text)) == set(keys.split())


def test_dots_run_over_the_members_of_a_family():
    n = author_name("n")
    product = read(r"\lambda_0 \cdots \lambda_{n-1}")
    assert isinstance(product, Product)
    assert product.subs(n, 3).doit() == member("lambda#", 0) * member("lambda#", 1) * member("lambda#", 2)
    total = read(r"0 r_0 + r_1 + 2 r_2 + \cdots")
    assert total.dummy_eq(Sum(n * member("r#", n), (n, 0, oo)))


def test_a_positive_part_and_an_indicator_are_factors():
    n, c, theta = map(author_name, ("n", "c", "theta"))
    assert read(r"\theta(n-1)^+").doit() == theta * Max(n - 1, 0)
    assert read(r"\theta \mathbb{1}_{\{n < c\}}") == theta * Piecewise((1, n < c), (0, True), evaluate=False)


@pytest.mark.parametrize("text", [r"\max_j V_j S_j", r"\lambda_0 \cdots \lambda_{2n}", r"1 \cdots (2n-1)"])
def test_what_could_mean_two_things_is_refused(text):
    with pytest.raises(Unreadable):
        read(text)


@pytest.mark.parametrize(
    "text, number, unit",
    [
        ("λ = 15/h", "15", "/h"),
        ("μ = 4/s", "4", "/s"),
        ("λ = 0.5/min", "0.5", "/min"),
        (r"\mu = 6\,s^{-1}", "6", "/s"),
        (r"\mu = 6 \text{ min}^{-1}", "6", "/min"),
        ("W = 0.16 jam", "0.16", "jam"),
        (r"\rho = 0.8333\dots", "0.8333", ""),
        (r"N = 2\,500", "2500", ""),
        (r"W = \frac{2}{M}\ min", "frac { 2 } { M }", "min"),
        (r"W = 1/\mu \; [\mathrm{s}]", "1 / mu", "s"),
        (r"\lambda = 1.5 \text{ calls per hour}", "1.5", "calls/per/hour"),
        (r"L = \lambda\,\,W = 2", "lambda W", ""),
        (r"W = W_q + \text{service time}", "W _ q + servicetime", ""),
        ("W = 0.25 (15 min)", "0.25", ""),
        ("P = 0.25 (25%)", "0.25", ""),
        (r"W = \textbf{0.25 h}", "0.25", "h"),
        ("ρ = 4/s", "4 / s", ""),
        ("μ = 1/h", "1 / h", ""),
    ],
)
def test_units(text, number, unit):
    side = sides(text)[1]
    assert (" ".join(token.text for token in side.tokens), side.unit) == (number, unit)


def test_a_number_with_a_margin_is_a_measurement():
    assert is_measurement(sides(r"W = (6.4 \pm 0.2) \text{ s}")[1])
    assert not is_measurement(sides(r"x = 1 \pm \rho")[1])


def test_wide_spaces_part_two_equations():
    chains = chains_in(Maths(r"\lambda = r \ \ \ \mu = 3", "inline", "notes.tex", (1,)), decimal_comma=False)
    assert [chain.sides[1].text for chain, _ in chains] == ["r", "3"]


def test_an_equals_sign_that_is_repeated_on_the_next_line_counts_once():
    assert [side.text for side in sides("L = \\lambda W =\n= 2")] == ["L", r"\lambda W", "2"]
