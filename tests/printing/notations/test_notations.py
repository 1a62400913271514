import pytest

import symq
from symq.errors import SymqError
from symq.parse.keys import key_of
from symq.printing.notations import load, names


@pytest.mark.parametrize(
    "notation, model, formula",
    [
        ("gross-harris", "M/M/c", r"L_q = \frac{r^c \rho}{c!(1-\rho)^2} p_0"),
        ("hillier-lieberman", "M/M/c", r"L = L_q + s\rho"),
        ("kleinrock", "M/G/1", r"W = \frac{\lambda \overline{x^2}}{2(1-\rho)}"),
        ("jain", "M/M/1", r"E[r] = \frac{1/\mu}{1-\rho}"),
        ("stallings", "M/M/c", r"T_w = \frac{C}{N}\frac{T_s}{1-\rho}"),
        ("stallings-1995", "M/M/1", r"t_q = \frac{s}{1-\rho}"),
        ("Menascé", "M/M/1", r"W = \frac{\rho E[S]}{1-\rho}"),
        ("harchol-balter", "M/M/c", r"E[N_Q] = P_Q \frac{\rho}{1-\rho}"),
        ("taha", "M/M/c", r"L_s = L_q + \rho"),
        ("denning", "closed", "Q_1 = X T_1"),
        ("maekawa", "M/M/1", "n = P/(1-P)"),
    ],
)
def test_a_formula_in_each_notation(notation, model, formula):
    assert symq.verify(model, formula, notation=notation).status == "proved"


def test_a_notation_decides_the_verdict():
    assert symq.verify("M/M/c", r"L_s = L_q + \rho", notation="gross-harris").status == "refuted"


@pytest.mark.parametrize("name", names())
def test_no_two_quantities_share_a_symbol(name):
    spellings = load(name).spellings(symq.model("M/M/c/K"))
    keys = [key_of(spelt).exact for x, spelt in spellings.items() if x != "p"]
    assert len(set(keys)) == len(keys)


def test_a_random_variable_differs_from_its_value():
    assert load("jain").spellings(symq.model("M/M/1"))["tail_L"] == "P[Q > n]"


def test_own_file(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("version = 1\nextends = 'taha'\n[symbols]\n'F' = 'Lq'\n", encoding="utf-16")
    assert symq.verify("M/M/c", r"L_s = F + \rho", notation=path).status == "proved"


def test_a_stray_byte_is_refused(tmp_path):
    (tmp_path / "mine.toml").write_bytes("version = 1\ntitle = 'ρλθγσ'\n[symbols]\n".encode() + b"'\xb5' = 'mu'")
    with pytest.raises(SymqError, match="line 4: a character is damaged"):
        load(tmp_path / "mine.toml")


def test_backslashes_that_toml_keeps(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("\n".join(["version = 1", r'# not "\rho"', r'title = "A\nb"', "[symbols]", r'"\\tau" = "Lq"']))
    assert symq.verify("M/M/1", r"L = \tau + \rho", notation=path).status == "proved"


def test_a_parameter_and_a_percentile_level_with_one_letter_differ():
    model = symq.model("poisson-split")
    assert model["throughput"].latex(notation="jain") == r"\lambda q'"
    assert "q'" not in model["quantile_L"].latex(notation="jain")


@pytest.mark.parametrize(
    "content, cause",
    [
        ("[symbols]", "no format version"),
        ("version = 2", "upgrade symq"),
        ("version = 1\nsymbol = 1", "did you mean symbols"),
        ("version = 1\n[symbols]\nF = 'Lqq'", "no quantity"),
        ("version = 1\n[symbols]\n'1+' = 'Lq'", "not a symbol"),
        ("version = 1\nextends = 'tahaa'", "did you mean taha"),
        ("version =", "not valid TOML"),
        ("```toml\nversion = 1\n```", "remove the code fence"),
        ("version =\u00a01", "no-break space"),
        ("version = 1\ntitle = “x”", "left double quotation mark"),
        ('version = "1"', "without quotes"),
        ('version = 1\n[symbols]\n"\\rho" = "a"', r"line 3: in double quotes, \\rho loses"),
        ('version = 1\n[symbols]\n"\\nu" = "a"', "single quotes"),
    ],
)
def test_bad_file(tmp_path, content, cause):
    (tmp_path / "mine.toml").write_text(content, encoding="utf-8")
    with pytest.raises(SymqError, match=cause):
        load(tmp_path / "mine.toml")
