"""What every model does alike: its names, its digits, and its account of what it was given."""

import mpmath
import pytest
from sympy import Symbol

import symq
from symq.core.formula import Definition
from symq.core.model import Model
from symq.core.parameters import unused
from symq.symbols import lam, mu, p, rho, symbol


@pytest.mark.parametrize("digits", [2500, 10_000])
def test_thousands_of_digits(digits):
    value = symq.model("M/M/inf")["p0"].evaluate(lam=3, mu=1, digits=digits)
    with mpmath.workdps(digits + 20):
        assert abs(mpmath.mpf(value._mpf_) / mpmath.exp(-3) - 1) < mpmath.mpf(10) ** -digits


def test_a_moment_past_the_limit_is_told_the_limit():
    with pytest.raises(symq.SymqError, match=r"moments are derived up to order \d+"):
        symq.model("M/M/1")["moment40_W"]


@pytest.mark.parametrize(
    ("name", "measures", "given", "expected"),
    [
        ("M/M/1/1", "p0", "lam mu t", ["t"]),
        ("M/M/1", "L tail_W", "lam mu t n", ["n"]),
        ("M/M/1", "L", "rho", []),
        ("M/M/1", "L", "lam mu rho", []),
        ("M/M/1", "quantile_W", "lam ES p t", ["t"]),
        ("M/G/1", "Wq", "lam ES Cs", []),
        ("M/G/1", "p0", "lam ES Cs", ["Cs"]),
        ("M/M/m", "L", "lam mu m", []),
    ],
)
def test_values_that_were_not_used(name, measures, given, expected):
    assert unused([symq.model(name)[measure] for measure in measures.split()], given.split()) == expected


@pytest.mark.parametrize("name", ["rho", "a", "Cs"])
def test_a_rate_that_is_named_like_a_load_does_not_make_mu_unnecessary(name):
    mean = symq.BirthDeath(birth=Symbol(name), death=mu)["L"]
    assert mean.evaluate(**{name: 1}, mu=3) * 2 == 1
    with pytest.raises(symq.InvalidParameter, match="missing mu"):
        mean.evaluate(**{name: "1/2"})


class Careless(Model):
    """A method that takes no care to keep its names apart from the user's rho and p."""

    measures = ("L", "quantile_L")
    symbols = (lam, rho, p)

    def derive(self, name):
        return self.formula(name, rho * p, [], where=[Definition(symbol("rho"), lam / 2)])


@pytest.mark.parametrize(("measure", "message"), [("L", "rho already has a meaning"), ("quantile_L", "function of p")])
def test_a_clash_of_names_is_refused_rather_than_answered(measure, message):
    with pytest.raises(symq.InvalidModel, match=message):
        Careless()[measure]
