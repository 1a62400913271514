import math
import re

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Eq, Piecewise, Rational, Sum, Symbol, exp, factorial, log

from symq.algebra.nodes import j
from symq.errors import SymqError
from symq.printing.breaking import Breaker
from symq.printing.latex import latex
from symq.printing.text import TextPrinter, text
from symq.symbols import K, a, c, k, lam, mu, p, rho, s, t, z

POINT = {"lam": 0.7, "mu": 1.9, "rho": 0.3, "a": 2.3}


@pytest.mark.parametrize(
    ("expr", "plain", "typeset"),
    [
        (-rho + 1, "1 - rho", r"1 - \rho"),
        (-lam + c * mu, "c*mu - lam", r"c \mu - \lambda"),
        (K + 1 - c, "K - c + 1", "K - c + 1"),
        (rho**2 + 1 - rho, "1 - rho + rho^2", r"1 - \rho + \rho^{2}"),
        (-log(1 - p) / mu, "-ln(1 - p)/mu", r"-\frac{\ln(1 - p)}{\mu}"),
        (exp(-t * (lam + mu / 2)), "exp(-(lam + mu/2)*t)", r"e^{-(\lambda + \mu/2) t}"),
        (lam / (1 + s / (k * mu)), "lam/(1 + s/(k*mu))", r"\frac{\lambda}{1 + s/(k \mu)}"),
        (
            1 / Sum(a**j / factorial(j), (j, 0, c)),
            "1/(sum(j=0 to c) a^j/j!)",
            r"\left[\sum_{j=0}^{c} \frac{a^{j}}{j!}\right]^{-1}",
        ),
        (
            Piecewise((1, Eq(z, 1)), (z + rho, True)),
            "{rho + z if z != 1; 1 if z = 1}",
            r"\begin{cases} \rho + z & z \ne 1 \\ 1 & z = 1 \end{cases}",
        ),
        (Symbol("...") + 1 - z, "1 - z + ...", r"1 - z + \cdots"),
    ],
)
def test_textbook_form(expr, plain, typeset):
    assert (text(expr), latex(expr)) == (plain, typeset)


def test_an_unknown_function_is_refused():
    with pytest.raises(SymqError, match="cannot print a besselj"):
        latex(sympy.besselj(1, rho))


def test_an_index_gives_way_to_a_parameter_with_its_letter():
    assert latex(Sum(1 / (1 + j / c), (j, 0, c)), {"c": "j"}) == r"\sum_{i=0}^{j} \frac{1}{1 + i/j}"


def _larger(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda x: x[0] + x[1]),
        pairs.map(lambda x: x[0] - x[1]),
        pairs.map(lambda x: x[0] * x[1]),
        pairs.filter(lambda x: abs(value_of(x[1])) > 1e-3).map(lambda x: x[0] / x[1]),
        parts.map(lambda x: x**2),
        parts.filter(lambda x: abs(value_of(x)) < 5).map(lambda x: exp(-x)),
    )


EXPRESSIONS = st.recursive(st.sampled_from([lam, mu, rho, a, *map(Rational, (1, 2, "3/4"))]), _larger, max_leaves=12)


def value_of(expr):
    return float(expr.xreplace({x: POINT[x.name] for x in expr.free_symbols}))


def python_value(printed, names=POINT):
    return eval(printed.replace("^", "**"), {"exp": math.exp, "e": math.e, **names})  # the printer's own output


def as_python(typeset):
    """Enough of LaTeX for these expressions. Factors side by side multiply, from left to right."""
    typeset = re.sub(r"\\left|\\right|\\,", "", typeset).replace(r"\lambda", "lam").replace(r"\cdot", " ")
    typeset = typeset.replace(r"\{", "(").replace(r"\}", ")").replace("[", "(").replace("]", ")")
    while "{" in typeset:
        typeset = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", typeset)
        typeset = re.sub(r"\^\{([^{}]*)\}", r"^(\1)", typeset)
    return re.sub(r"(?<=[\w)]) +(?=[\w(])", "*", typeset.replace("\\", ""))


@settings(max_examples=120)
@given(EXPRESSIONS)
def test_printing_keeps_the_value(expr):
    assert python_value(text(expr)) == pytest.approx(value_of(expr), abs=1e-9)
    assert python_value(as_python(latex(expr))) == pytest.approx(value_of(expr), abs=1e-9)


def test_a_long_formula_is_broken_into_parts_that_add_up_to_it():
    top, bottom = sympy.expand((1 + rho + a) ** 4), sympy.expand((lam + 2 * mu) ** 5)
    expr = rho * top / bottom + exp(-top / 100)
    first, *named = equations = Breaker(TextPrinter(), 40).equations(Symbol("L"), "==", expr)
    assert named and all(len(f"{x.left} {line}") <= 40 for x in equations for line in x.lines)
    known = dict(POINT)
    for equation in sorted(named, key=lambda x: "Phi" in "".join(x.lines)):
        known[equation.left] = python_value(" ".join(equation.lines)[2:], known)
    assert python_value(" ".join(first.lines)[2:], known) == pytest.approx(value_of(expr))


def test_a_part_is_defined_wherever_it_is_used():
    breaker, long = Breaker(TextPrinter(), 40), sympy.expand((1 + rho + a) ** 4)
    for expr in (lam / long, mu / long):
        assert [x.left for x in breaker.equations(Symbol("L"), "==", expr)] == ["L", "Phi_1"]


def test_words_do_not_run_together():
    assert latex(4 * Symbol("repair") * Symbol("wear")) == r"4\, \mathrm{repair}\, \mathrm{wear}"
