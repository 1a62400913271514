"""Each way of typing a formula gives the expression that is written out here by hand."""

import codecs

import pytest
from sympy import Rational, Sum, binomial, exp, factorial, log, oo, simplify, sqrt, symbols

from symq.errors import SymqError, TooLarge, UnreadableInput
from symq.files import reading as files
from symq.parse.clauses import clauses
from symq.parse.keys import key_of
from symq.parse.vocabulary import read_expression, read_relation
from symq.symbols import K, N, a, c, lam, mu, n, p, rho, symbol, t

j = symbols("j", integer=True)
POINT = {lam: 2, mu: 7, rho: Rational(2, 7), a: Rational(3, 5), c: 3, K: 5, N: 6, n: 4, t: 2, p: Rational(1, 3)}


@pytest.mark.parametrize(
    "text, meant",
    [
        (r"\frac\lambda\mu", lam / mu),
        (r"\dfrac{1+\rho}2", (1 + rho) / 2),
        (r"\frac12\rho", rho / 2),
        (r"{\lambda \over \mu - \lambda}", lam / (mu - lam)),
        (r"\lambda/c\mu", lam / (c * mu)),
        ("rho/2(1-rho)", rho / (2 * (1 - rho))),
        ("lam/mu * c", lam * c / mu),
        (r"1\Big/\left[1 + a\right]", 1 / (1 + a)),
        (r"\biggl(1-\rho\biggl) ^{-1}", 1 / (1 - rho)),
        (r"N(1-\rho)", N * (1 - rho)),
        (r"\rho^na", rho**n * a),
        (r"c!c^{n-c}", factorial(c) * c ** (n - c)),
        (r"\binom{N}{n}", binomial(N, n)),
        ("λ²/(µ·(μ − λ))", lam**2 / (mu * (mu - lam))),
        ("ρ^(K+1)", rho ** (K + 1)),
        (r"\exp^{-\mu t}", exp(-mu * t)),
        ("e^(-mu*t)", exp(-mu * t)),
        (r"-ln(1-p)", -log(1 - p)),
        (r"\sqrt{a}", sqrt(a)),
        (r"\boxed{\underbrace{a}_{\text{load}} + 1}", a + 1),
        ("0.48", Rational(12, 25)),
        (r"\sum\limits_{k=0}^c \frac{a^k}{k!} + 1", Sum(a**j / factorial(j), (j, 0, c)) + 1),
        ("Σ(n=0 to c−1) a^n/n!", Sum(a**j / factorial(j), (j, 0, c - 1))),
        (r"\sum_n \rho^n", Sum(rho**j, (j, 0, oo))),
        (r"1 + a + \frac{a^2}{2!} + \ldots + \frac{a^c}{c!}", Sum(a**j / factorial(j), (j, 0, c))),
        (r"N(N-1)\cdots(N-n+1)", factorial(N) / factorial(N - n)),
        (r"\mu(\mu+a)\cdots(\mu+(c-1)a)", mu * (mu + a) * (mu + 2 * a)),
        (r"\lambda.t . (1 - \rho).\frac12", lam * t * (1 - rho) / 2),
        (r"(n - c)^+ a", a),
        (r"\frac{1}{\mu} \ldots\ldots (3)", 1 / mu),
        ("1/(mu - lam) ....... (3)", 1 / (mu - lam)),
        (r"\rho^2 \eqno(2.1)", rho**2),
        (r"36 000 + 1\,200.5 + 2^3\,100", Rational(76001, 2)),
        (r"\frac{36,000}{3,600} + 1/(1,200 - 1,000)", 10 + Rational(1, 200)),
        ("min(2,100)", Rational(2)),
        (r"5.10^{-3} + 2.10^2 + 1.10^2", Rational(201215, 1000)),
        (r"\underline{\underline{0.25}}", Rational(1, 4)),
        (r"\prod_{k=1..n} k", factorial(n)),
        (r"\sum_{k=1,2,\dots,c} k", Rational(6)),
        (r"\sum_1^c k", Rational(6)),
        (r"(c - n)^+ + [n - c]_+", Rational(1)),
        (r"\mathbb{1}_{\{n < c\}} + a 1\{c \le n \le K\}", a),
        (r"\int_{\mathbb{R}^+} e^{-\mu x} dx", 1 / mu),
        (r"\int_0^1 \frac{x \, dx}{1 + x^2}", log(2) / 2),
        (r"\int_0^1 dx / (1 + x)", log(2)),
        (r"\Pi_{k=1}^n \min\{c, k\}", Rational(18)),
        (r"\begin{cases} a & n < c \\[2ex] \rho & \text{otherwise} \end{cases}", rho),
    ],
)
def test_spelling(text, meant):
    assert simplify((read_expression(text) - meant).subs(POINT).doit()) == 0


@pytest.mark.parametrize(
    "spellings",
    [
        ["L_q", "Lq", r"L_{\mathrm{q}}", r"{L}_{q}"],
        ["P_0", "P0", "P₀"],
        ["E[S]", r"\bar{S}", r"\mathbb{E}(S)", r"\E S", r"\overline S"],
        ["E[S^2]", "E[S²]", r"\overline{S^2}"],
    ],
)
def test_one_name_has_one_key(spellings):
    assert len({key_of(x).exact for x in spellings}) == 1


def test_a_squared_mean_is_not_a_second_moment():
    assert key_of(r"\bar{S}^2").exact != key_of(r"\overline{S^2}").exact


@pytest.mark.parametrize(
    "text, sides",
    [
        (r"L = a = 0.3 \text{ s.} \quad (12)", [["L", "a", "0.3"]]),
        (r"L &= a \quad (3) \\ &= b", [["L", "a", "b"]]),
        (r"L &= a && n \to n + 1 \\ &= b", [["L", "a", "b"]]),
        (r"L &= a \quad \text{by Little} \\ &= b", [["L", "a", "b"]]),
        (r"L = a, \qquad W = b", [["L", "a"], ["W", "b"]]),
        (r"\mathbb{E}[N] = a", [[r"\mathbb{E}[N]", "a"]]),
    ],
)
def test_layout(text, sides):
    assert [[side.text for side in clause.sides] for clause in clauses(text)] == sides


def test_relations():
    assert read_relation("1 <= n <= K").subs({n: 2, K: 2})
    assert not read_relation("lam != mu").subs({lam: 2, mu: 2})
    assert read_expression("ES2 - ES**2") == symbol("ES2") - symbol("ES") ** 2


@pytest.mark.parametrize(
    "text, cause",
    [
        ("9^9^9^9", "past the limit"),
        ("1000000!", "past the limit"),
        (r"\sum_{k=0}^{10^{12}} k", "at most 100,000 terms"),
        ("(" * 100 + "a" + ")" * 100, "nested"),
        ("a+" * 20_000, "at most 20,000 characters"),
        ("(1 - rho", "never closed"),
        ("1/0", "divides by zero"),
        ("__import__('os')", "cannot read"),
    ],
    ids=lambda x: x[:20],
)
def test_refusals(text, cause):
    with pytest.raises(UnreadableInput, match=cause):
        read_expression(text)


@pytest.mark.parametrize(
    "data",
    [
        "durée µ\r\n".encode(),
        codecs.BOM_UTF8 + "durée µ\n".encode(),
        "durée µ\n".encode("utf-16"),
        "durée µ\n".encode("utf-16-le"),
        "durée µ\r".encode("cp1252"),
    ],
)
def test_encodings(data):
    assert files.decoded(data) == "durée µ\n"


def test_files_that_are_refused(tmp_path, monkeypatch):
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4 and so on")
    for name, cause in (("a.pdf", "not a text file"), ("none", "no such file"), (".", "not a file")):
        with pytest.raises(SymqError, match=cause):
            files.read_text(tmp_path / name, "document")
    monkeypatch.setattr(files, "MAX_BYTES", 3)
    with pytest.raises(TooLarge):
        files.read_text(tmp_path / "a.pdf", "document")
