import json
from fractions import Fraction

import pytest
from click.testing import CliRunner

import symq
from symq.claims.verify.claims import load_claims
from symq.cli import symq as command
from tests.publish.sheets.reading_back import read_back


@pytest.mark.parametrize(
    "model, formula, options, status",
    [
        ("M/M/c", r"\frac{a^n}{n!}p_0", {"measure": "p_n", "assume": ["n <= c"]}, "proved"),
        ("M/M/c", r"\frac{a^n}{n!}p_0", {"measure": "p_n"}, "refuted"),
        ("M/M/c", r"P_j = \frac{a^j}{j!} P_0, \quad j \le c", {"where": {"P_j": "p_n"}}, "proved"),
        ("M/M/1", "P(n) = (1 - rho) rho^n", {}, "proved"),
        ("M/M/1", "P(z) = (1 - rho)/(1 - rho z)", {}, "proved"),
        ("M/M/1", "L = lambda W = rho/(1 + rho)", {}, "refuted"),
        ("M/M/m/B", r"P_B = \frac{(m\rho)^m}{m!}\rho^{B-m} p_0", {}, "proved"),
        ("M/M/c", r"W \approx \frac{1}{\mu(1-\rho^c)}", {}, "approximate"),
        ("M/M/c", r"W = \frac{1}{\mu(1-\rho^c)}", {}, "refuted"),
        ("M/M/1", r"L = \frac{x}{1-x} \text{ where } x = \lambda/\mu", {}, "proved"),
        ("M/M/1", "L = y/(1 - rho)", {}, "undecided"),
        ("M/M/1", r"L = \frac{\rho}{1-\rho", {}, "undecided"),
        ("M/M/1", "", {}, "undecided"),
        ("G/M/1", "W = 1/(mu*(1 - sigma))", {}, "proved"),
        ("M/G/1+priority", r"L = \sum_{i=1}^{P} \lambda_{i} W_i", {}, "agrees"),
        ("M/G/1+priority", "W_2 = Wq_2 + ES_2", {}, "proved"),
        ("M/G/1+priority", "T_1 = W_1 + E[S_1]", {"notation": "menasce"}, "proved"),
        ("M/G/1+priority", "W_2 = W_0/(1 - rho_2)", {"notation": "menasce"}, "proved"),
        ("M/G/1+priority", "W_2 = W_0/(1 + rho_2)", {"notation": "menasce"}, "refuted"),
        ("M/G/1+priority", "W0/(1 - rho_1)", {"notation": "menasce", "measure": "Wq_1"}, "proved"),
        ("D/M/1", r"\sigma = \min\{y : y \ge e^{-\mu(1-y)/\lambda}\}", {}, "proved"),
        ("D/M/1", r"\sigma = \min\{y : y \ge e^{-2(1-y)/\rho}\}", {}, "refuted"),
        ("D/M/1", r"\sigma = \min\{y : y \ge y^2\}", {}, "refuted"),
        ("D/M/1", r"\sigma = \min\{y : y \ge 2 + y\}", {}, "undecided"),
        ("M/H_k/1", r"E[S] = \sum_{i=1}^k q_i/\mu_i", {}, "agrees"),
        ("M/H_k/1", r"E[S] = \sum_{i=1}^k q_i \mu_i", {}, "refuted"),
        ("M/G/1/K", r"P_{block} = 1 - 1/(B^*(\lambda) + \rho)", {"assume": "K = 2"}, "agrees"),
        ("M/G/1/K", r"P_{block} = 1 - 1/(B^*(2\lambda) + \rho)", {"assume": "K = 2"}, "refuted"),
        ("M/D/c", r"P_{wait} = 1 - (c-a)/\Pi \text{ where } \Pi = \prod_{i=1}^{c-1} (1 - z_i)", {}, "proved"),
        ("M/D/c", r"P_{wait} = 1 - (c-a)/\Pi \text{ where } \Pi = \prod_{i=1}^{c-1} (1 + z_i)", {}, "undecided"),
        ("M/D/1", r"B^*(\lambda) = e^{-\rho}", {}, "proved"),
        ("closed", "U_2 = X D_2", {"notation": "denning"}, "proved"),
        ("M/M/1+priority", "W_2 = Wq_2 + ES_2", {}, "proved"),
    ],
)
@pytest.mark.usefixtures("without_hints")
def test_status(model, formula, options, status):
    verdict = symq.verify(model, formula, **options)
    assert verdict.status == status, str(verdict)


@pytest.mark.parametrize(
    "model, measure, notation",
    [
        ("M/H_k/1", "lst_S", "stallings-1995"),
        ("M/H_k/1", "p_n", "symq"),
        ("M/G/1/K", "L", "jain"),
        ("G/M/1", "sigma", "hillier-lieberman"),
        ("M/D/c", "Lq", "taha"),
        ("M/M/1+balking", "quantile_W", "kleinrock"),
        ("M/G/1+preemptive", "W_i", "kleinrock"),
        ("closed", "R_min", "denning"),
        ("poisson-split", "throughput", "jain"),
    ],
)
def test_what_a_sheet_prints_is_proved(model, measure, notation):
    assert {x.name: x.status for x in read_back(model, notation, [measure])}[measure] == "proved"


def test_a_counterexample_is_right():
    example = symq.verify("M/M/1", "Lq = rho/(1 - rho)").counterexample
    load = Fraction(str(example.parameters["lam"] / example.parameters["mu"]))
    assert (example.claimed, example.actual) == (load / (1 - load), load**2 / (1 - load))


def test_a_bare_expression_is_named():
    assert symq.verify("M/M/1", "rho^2/(1 - rho)").measure == "Lq"


def test_the_correction_is_in_the_authors_symbols():
    verdict = symq.verify("M/M/1", "F = u/(1 - u)", where={"F": "Lq", "u": "rho"})
    assert verdict.correction == "F = u^2/(1 - u)"


@pytest.mark.parametrize(
    "options", [{"measure": "Lqq"}, {"where": {"x": "nothing"}}, {"assume": ["n"]}, {"notation": "x"}, {"seconds": 0}]
)
def test_bad_options_raise(options):
    with pytest.raises(symq.SymqError):
        symq.verify("M/M/1", "L = 1", **options)


@pytest.mark.parametrize("formula, code", [("L = rho/(1 - rho)", 0), ("L = rho", 1), ("L = (", 2)])
def test_command(formula, code):
    result = CliRunner().invoke(command, ["verify", "M/M/1", formula, "--json"])
    assert result.exit_code == code
    assert json.loads(result.stdout)["status"] == ("proved", "refuted", "undecided")[code]


@pytest.mark.parametrize(
    "arguments, code",
    [
        (["L = a(1 - exp(-mu t))", "start=0"], 0),
        (["L = a(1 - exp(-mu t))", "start=1"], 1),
        (["L", "=", "a"], 2),
        (["L = a", "--mesure", "L"], 2),
    ],
)
def test_command_with_values(arguments, code):
    assert CliRunner().invoke(command, ["verify", "M/M/inf", *arguments]).exit_code == code


CLAIM = "[[claim]]\nid = 'one'\nmodel = 'M/M/1'\nformula = 'L = rho'\n"


def test_claims_file(tmp_path):
    (tmp_path / "claims.toml").write_text(f"version = 1\n{CLAIM}expected = 'proved'\n")
    report = symq.check(tmp_path / "claims.toml")
    assert [(x.line, x.status) for x in report] == [(5, "refuted")]
    assert "expects proved" in report.notes[0]


@pytest.mark.parametrize(
    "content, cause",
    [
        (CLAIM * 2, "used twice"),
        ("[[claim]]\nid = 'x'", "has no model"),
        (f"{CLAIM}expected = 'ok'", "must be one of"),
        (CLAIM.replace("'L = rho'", r'"L = \frac{\rho}{1 - \rho}"'), "line 5: in double quotes"),
    ],
)
def test_bad_claims_file(tmp_path, content, cause):
    (tmp_path / "claims.toml").write_text(f"version = 1\n{content}")
    with pytest.raises(symq.SymqError, match=cause):
        load_claims(tmp_path / "claims.toml")
