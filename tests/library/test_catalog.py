import re

import pytest

import symq
from symq.library.catalog import entries


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("m/m/c", "M/M/c"), ("M|M|2|10", "M/M/2/10"), ("M/M/∞", "M/M/inf"), (r"$M/M/\infty$", "M/M/inf"),
        ("M/M/1//N", "M/M/1/N/N"), ("M/M/1/∞/m", "M/M/1/m/m"), ("M/M/1/∞/∞/FIFO", "M/M/1"), ("M/M/s/s", "M/M/s/s"),
        ("M/M/s/0", "M/M/s/s"), ("(M/M/c):(GD/N/∞)", "M/M/c/N"), ("Erlang B", "M/M/c/c"), ("erlang-a", "M/M/c+M"),
        ("engset", "M/M/c/c/N"), ("M/E2/1", "M/E_2/1"), ("GI/G/1", "G/G/1"), ("M/M/2+m", "M/M/2+M"),
        ("mm1K", "M/M/1/K"), ("M/M/∞//5", "M/M/inf/5/5"),
    ],
)  # fmt: skip
def test_spellings(typed, name):
    assert symq.model(typed).name == name


def test_a_letter_renames_its_parameter():
    renamed, usual = symq.model("M/M/m/B")["L"], symq.model("M/M/c/K")["L"]
    assert renamed.evaluate(lam=1, mu=2, m=2, B=5) == usual.evaluate(lam=1, mu=2, c=2, K=5)
    assert "B - m" in str(renamed)


def test_a_letter_may_be_another_parameters_name():
    servers_as_n = symq.model("M/M/N")["W"].evaluate(lam=1, mu=2, N=2)
    assert servers_as_n == symq.model("M/M/c")["W"].evaluate(lam=1, mu=2, c=2)
    swapped = symq.model("M/M/K/c")["L"].evaluate(lam=1, mu=2, K=2, c=5)
    assert swapped == symq.model("M/M/2/5")["L"].evaluate(lam=1, mu=2)


@pytest.mark.parametrize("sizes", [(2, 3), (2, 10), (7, 7), (20, 40)])
def test_a_number_fixes_its_parameter(sizes):
    fixed = symq.model("M/M/{}/{}".format(*sizes))
    assert fixed.parameters == ("lam", "mu")
    assert fixed["W"].evaluate(lam=3, mu=1) == symq.model("M/M/c/K")["W"].evaluate(lam=3, mu=1, c=sizes[0], K=sizes[1])


@pytest.mark.parametrize(
    ("name", "message"),
    [("erlang-d", "did you mean erlang-"), ("M/M/3/2", "c <= K"), ("M/M/0", "at least 1"), ("x" * 9999, "no model"),
     ("", "no model"), (5, "named by text")],
    ids=range(6),
)  # fmt: skip
def test_bad_names(name, message):
    with pytest.raises(symq.SymqError, match=message):
        symq.model(name)


def test_an_unknown_measure_gets_the_nearest():
    with pytest.raises(symq.UnknownName, match="did you mean Wq"):
        symq.model("M/M/1")["w_q"]


def test_every_exported_name_exists():
    assert all(callable(getattr(symq, name)) for name in symq.__all__)


def test_an_argument_whose_letter_is_taken_gets_another():
    usual = symq.model("M/M/c")
    assert symq.model("M/M/n")["p_n"].evaluate(lam=1, mu=1, n=2, k=3) == usual["p_n"].evaluate(lam=1, mu=1, c=2, n=3)
    assert symq.model("M/M/s")["lst_W"].evaluate(a=1, mu=1, s=2, u=3) == usual["lst_W"].evaluate(a=1, mu=1, c=2, s=3)


def test_library_files_use_public_names_alone():
    for entry in entries():
        imported = re.findall(r"^\s*(?:from|import) (symq\S*)", entry.path.read_text(encoding="utf-8"), re.MULTILINE)
        assert set(imported) <= {"symq", "symq.symbols"}, entry.path.name
