"""Whatever it is given, the reader returns or raises its own error; and what symq prints reads back."""

import random

import pytest
from sympy import Rational, Sum, exp, factorial, log, symbols

import symq
from symq.errors import SymqError
from symq.parse.vocabulary import read_expression
from symq.printing.latex import latex
from symq.printing.text import text
from symq.symbols import a, c, lam, mu, rho

PIECES = r"""
\frac { } { } ( ) ( ) [ ] ^ ^ _ _ + - - * / ! ' , . & \\ = < | % \left \right \left. \right. \sum \prod \sqrt \bar
\begin{cases} \end{cases} \begin{array} \text{if} \text{ \over \binom \min \exp ln \dots \infty \quad \E \{ \}
\underbrace \mathrm{ \rho \lambda mu a c n k K p P L W E S e 0 1 2 0.5 10 1e3 ² ₀ Σ λ − ∞ if for otherwise
"""


def soup(rng, most=14):
    return "".join(rng.choice(PIECES.split()) + rng.choice(["", " "]) for _ in range(rng.randint(1, most)))


def test_any_text_is_read_or_refused():
    rng, read = random.Random(1), 0
    for _ in range(2500):
        try:
            read += read_expression(soup(rng)) is not None
        except SymqError as error:
            assert "\n" not in str(error)
    assert read > 30


def test_any_text_gets_a_verdict():
    rng = random.Random(2)
    statuses = {symq.verify("M/M/1", f"L = {soup(rng, 5)}").status for _ in range(70)}
    assert statuses <= {"undecided", "refuted", "proved"} and "refuted" in statuses


def expression(rng, depth):
    if not depth:
        return rng.choice([lam, mu, rho, a, c, Rational(rng.randint(1, 9), rng.randint(1, 3))])
    x, y, j = expression(rng, depth - 1), expression(rng, rng.randrange(depth)), symbols("j", integer=True)
    shapes = [x + y, x - y, x * y, x / (y**2 + 1), x**2, x**c, exp(-rho) * x, log(1 + a) * x, x / factorial(c)]
    return rng.choice([*shapes, y * Sum(a**j / factorial(j), (j, 0, c - 1))])


@pytest.mark.parametrize("printer", [latex, text])
def test_what_is_printed_reads_back(printer):
    rng, point = random.Random(3), {lam: 2, mu: 7, rho: Rational(2, 11), a: Rational(3, 5), c: 3}
    for _ in range(80):
        expr = expression(rng, 3)
        printed = printer(expr)
        gap = (read_expression(printed) - expr).subs(point).doit()
        assert abs(gap.evalf(30)) < 1e-15, printed


@pytest.mark.parametrize("notation", ["symq", "taha", "kleinrock", "stallings"])
def test_derived_formulas_read_back(notation):
    queue = symq.model("M/M/c")
    for name in ("p0", "p_n", "P_wait", "Lq", "W", "tail_Wq"):
        printed = queue[name].latex(notation=notation)
        assert symq.verify(queue, printed, measure=name, notation=notation).status == "proved", printed
