from pathlib import Path

import pytest
from click.testing import CliRunner
from sympy import Rational

import symq
from symq.cli import symq as command
from tests.oracles.chains import from_file, stationary

MODELS = Path(__file__).parent / "models"
SCRIPT = """import symq
from symq.symbols import lam, mu
print("café")
model = symq.MarkovChain({("up", "down"): lam, ("down", "up"): mu})
"""


def changed(tmp_path, name, old, new, dropped=""):
    text = (MODELS / f"{name}.toml").read_text(encoding="utf-8")
    assert old in text
    (path := tmp_path / f"{name}.toml").write_text(text.replace(old, new, 1).replace(dropped, ""), encoding="utf-8")
    return path


def test_birth_death():
    chances = stationary(lambda k: [(k + 1, 1)] * (k < 6) + [(k - 1, min(k, 2) + (k >= 4))] * (k > 0), 0)
    found = symq.model(MODELS / "desk.toml")["L"].evaluate(lam=1, mu=1, boost=1)
    assert float(found) == pytest.approx(sum(k * x for k, x in chances.items()))


def test_a_table_of_transitions():
    rates = {"new": [("worn", 1)], "worn": [("broken", 2), ("new", 0.25)], "broken": [("new", 3)]}
    chances = stationary(rates.get, "new")
    found = symq.model(MODELS / "machine.toml")["output"].evaluate(wear=1, fail=2, repair=3)
    assert float(found) == pytest.approx(100 * chances["new"] + 62.5 * chances["worn"])


def test_rules():
    def moves(state):
        i, j = state
        return [((i + 1, j), 1)] * (i < 3) + [((i - 1, j + 1), 2)] * (i > 0 and j < 3) + [((i, j - 1), 3)] * (j > 0)

    chances, model = stationary(moves, (0, 0)), symq.model(MODELS / "tandem.toml")
    expected = {"L": sum(sum(s) * x for s, x in chances.items()), "blocked": sum(chances[i, 3] for i in (1, 2, 3))}
    assert {name: float(model[name].evaluate(lam=1, mu_1=2, mu_2=3, K=3)) for name in expected} == pytest.approx(
        expected
    )


@pytest.mark.parametrize("stations", [1, 3])
def test_a_transition_is_repeated_for_each_value(stations):
    values = {"alpha": 0.1, "q": 0.3, "N": stations}
    moves, start, _, _ = from_file(MODELS / "aloha.toml", values, stations)
    expected = sum(backlog * chance for (backlog,), chance in stationary(moves, start).items()) if stations > 1 else 0
    assert float(symq.model(MODELS / "aloha.toml")["L"].evaluate(**values)) == pytest.approx(expected)


def test_blocking_on_a_shared_link_is_that_of_the_recursion_of_kaufman_and_roberts():
    weights = [1, 1]  # of each number of busy units, for loads of 1 and 1/4 that take one and two units
    for units in range(2, 10):
        weights.append((weights[-1] + Rational(1, 2) * weights[-2]) / units)
    found = symq.model(MODELS / "shared_link.toml")["B2"].evaluate(lam_1=1, lam_2="1/2", mu_1=1, mu_2=2, c=9)
    assert found == sum(weights[-2:]) / sum(weights)


def test_a_chain_that_ends_is_followed_in_time_but_has_no_steady_state(tmp_path):
    model = symq.model(
        changed(tmp_path, "machine", '  { from = "broken", to = "new", rate = "repair" },\n', "", ', "repair"')
    )
    assert model.given(start="worn", target="broken")["passage_time"].evaluate(wear=1, fail=2) == Rational(5, 8)
    with pytest.raises(symq.InvalidModel, match="no transition leaves broken; add one, or give start"):
        model["output"]


def test_a_declared_name_means_only_what_the_file_says(tmp_path):
    text = (MODELS / "machine.toml").read_text(encoding="utf-8")
    (path := tmp_path / "renamed.toml").write_text(text.replace("wear", "k").replace("fail", "rho"), encoding="utf-8")
    expected = symq.model(MODELS / "machine.toml")["output"].evaluate(wear=1.5, fail=2, repair=3)
    assert symq.model(path)["output"].evaluate(k=1.5, rho=2, repair=3) == expected


def test_networks():
    visits = 1 / (1 - Rational(1, 2) / 10)
    assert symq.model(MODELS / "site.toml")["U_2"].evaluate(lam=10, miss="1/2") == 10 * visits / 2 / 20
    assert symq.model(MODELS / "terminals.toml")["X"].evaluate(N=1) == 1 / (Rational(9, 2) + Rational(3, 4))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("λ", 6),
        ("lambda / 2 * 3", 9),
        ("-2^2 + lam", 2),
        ("2^3^0 * 1e-1", Rational(1, 5)),
        ("lam // 4 + lam % 4", 3),
        ("30%", Rational(3, 10)),
        ("1_0", 10),
        ("lam\\n  × 2", 12),
        ("(lam > 7) + 1", 1),
        ("ceil(sqrt(lam))", 3),
    ],
)
def test_expressions(tmp_path, text, value):
    path = tmp_path / "switch.toml"
    moves = f'{{ from = 0, to = 1, rate = "{text}" }}, {{ from = "1", to = 0, rate = "lam" }}'
    path.write_text(f'version = 1\nkind = "chain"\ntransitions = [{moves}]', encoding="utf-8")
    assert symq.model(path)["pi_0"].evaluate(lam=6) == Rational(6) / (6 + value)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("desk", "version = 1", "", "no format version"),
        ("desk", "version = 1", "version = 2", "upgrade"),
        ("desk", "birth-death", "birthdeath", "kind: .*did you mean birth-death"),
        ("desk", "servers", "server", "server: .*did you mean servers"),
        ("desk", 'birth = "lam"', "", "birth: this key is missing"),
        ("desk", '"lam"', '"lamda"', "birth: .*did you mean lam"),
        ("desk", '"lam"', '"2 lam"', r"birth: .*a \* in every product"),
        ("desk", '"lam"', '"lam(n + 1)"', r"birth: .*lam\*\("),
        ("desk", '"lam"', '"0,5"', "birth: .*with a point"),
        ("desk", '"lam"', '"lam²"', "birth: cannot read"),
        ("desk", '"lam"', '"lam # 2"', "birth: cannot read"),
        ("desk", '"lam"', '"lam/0"', "birth: .*no real value"),
        ("desk", '"lam"', '"9^9^9^9"', "birth: .*past the limit"),
        ("desk", '"lam"', f'"{"-" * 1900}1"', "birth: "),
        ("desk", '"lam"', '"600ms"', "birth: .*wrong unit"),
        ("desk", '"lam"', "true", "birth: it must be a number"),
        ("desk", '"lam"', "\"__import__('os').getcwd()\"", "birth: "),
        ("desk", '"lam"', '"lam.real"', "birth: cannot read"),
        ("desk", '["boost"]', '["boost", "spare"]', "parameters: spare is never used"),
        ("desk", "= 6", "= 6.5", "capacity must be a whole"),
        (
            "machine",
            'to = "broken"',
            'to = "Broken"',
            "transitions.2.to: no transition leaves Broken; did you mean broken",
        ),
        ("machine", "0.25", "-1", "transitions.3.rate: .*negative"),
        ("machine", "worn = 62", "torn = 62", "rewards.output.torn: "),
        ("machine", "62.5 }", "62.5 }\ncustomers = 1", "rewards.customers: .*above the first"),
        ("tandem", '"i < K"', '"i < lam"', "transitions.1.when: it depends on lam"),
        ("tandem", '"j > 0"', '"j"', "transitions.3.when: .*condition"),
        ("tandem", '"j > 0"', '"j >= 0"', r"transitions.3.to.j: from \(0, 0\)"),
        ("tandem", "j == K", "j = K", "rewards.blocked: .*=="),
        ("aloha", '"N - b"]', '"N - b", 3]', "transitions.1.each.j: .*first and last"),
        ("aloha", '"N - b"]', '"10^9"]', "transitions.1"),
        ("aloha", "binomial(N - b, j)", "factorial(10^6)", "past the limit"),
        ("tandem", '"mu_2"', '"mu_2"\nservers = 2', "move it above"),
        ("site", '"50ms"', "50", "stations.2.service: it has no unit, but stations.1.service has"),
        ("site", "{ web =", "{ wbe =", "stations.2.to.wbe: .*did you mean web"),
        ("site", '"database"\n', '"web"\n', "stations.2.name: .*taken"),
        ("site", '"10%"', "1.5", "out of station 2 add up to 1.5"),
        ("terminals", "demand = 0.5", "visits = 1", "station 1 has no demand"),
    ],
    ids=lambda value: value[:16],
)
def test_mistakes_name_the_file_the_key_and_the_cause(tmp_path, name, old, new, message):
    with pytest.raises(symq.SymqError, match=message) as refusal:
        symq.model(path := changed(tmp_path, name, old, new))
    assert str(refusal.value).count(str(path)) == 1 and "\n" not in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = (MODELS / "desk.toml").read_text(encoding="utf-8")
    (tmp_path / "DESK.TOML").write_text(text, encoding=encoding, newline="\r\n")
    assert "café" in symq.model(tmp_path / "DESK.TOML").title
    (tmp_path / "switch.py").write_text(SCRIPT, encoding=encoding, newline="\r\n")
    result = CliRunner().invoke(command, ["eval", str(tmp_path / "switch.py"), "pi_up", "lam=1", "mu=3", "--json"])
    assert (result.stdout.strip(), result.stderr.strip()) == ('{"model": "switch", "values": {"pi_up": 0.75}}', "café")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.py", "x = 1", "defines no models"),
        ("a.py", "\nmodel = (", "a.py:2: SyntaxError"),
        ("a.py", "raise SystemExit", "a.py:1"),
        ("a.py", SCRIPT.replace(": mu", ": -mu"), "a.py:4: the rate from down to up"),
        ("a.txt", SCRIPT, "must end in .toml or .py"),
    ],
    ids=range(5),
)
def test_mistakes_in_a_program(tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(symq.SymqError, match=message):
        symq.model(tmp_path / name)
