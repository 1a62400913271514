import json
import re

import pytest
from click.testing import CliRunner

import symq
from symq.cli import symq as command
from symq.printing.story import story


def derive(*arguments):
    result = CliRunner().invoke(command, ["derive", *arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["M/M/1", "L"], ["L = rho/(1 - rho)", "where rho = lam/mu", "rho < 1"]),
        (["M/M/1", "L", "--latex"], [r"L = \frac{\rho}{1 - \rho}"]),
        (["M/M/1", "W", "--variables", "rates"], ["W = 1/(mu - lam)", "lam < mu"]),
        (["M/M/1", "W", "--notation", "kleinrock"], ["T = 1/(mu*(1 - rho))"]),
        (["M/M/m", "p0"], ["sum(j=0 to m - 1)"]),
        (["M/M/c", "Lq", "c=2"], ["with c = 2", "rho^3"]),
        (["G/G/1", "Wq"], ["Wq ≈ ", "approximate: Marchal"]),
    ],
)
def test_what_is_printed(arguments, shown):
    output = derive(*arguments)
    assert [x for x in shown if x not in output] == []


def test_json():
    found = json.loads(derive("M/M/1", "L", "--json", "--steps"))["formulas"]["L"]
    assert found["text"] == "rho/(1 - rho)" and found["conditions"] == [{"text": "rho < 1", "latex": r"\rho < 1"}]
    assert found["steps"][-1]["equation"]["text"] == "L = rho/(1 - rho)"


@pytest.mark.parametrize("name", ["M/M/c", "M/E_k/1", "closed"])
def test_the_terminal_is_never_overrun(name):
    output = derive(name, "--steps")
    assert max(map(len, output.splitlines())) <= 100
    assert not re.search(r"\(-\w+ \+ 1\)|\*\*|\blog\b", output)


def test_a_result_is_told_before_it_is_used_and_only_once():
    queue = symq.model("M/G/1")
    told = story([queue[name] for name in ("W", "Wq", "L", "pgf", "p0")])
    assert [formula.name for formula in told] == ["p0", "pgf", "L", "Wq", "W"]
    steps = [step for own in told.values() for step in own if step.equation is not None]
    assert len(steps) == len(set(steps)) and all(told.values())


def test_jupyter_shows_typeset_mathematics():
    queue = symq.model("M/M/1")
    for shown in (queue, queue["L"], queue["L"].steps, symq.verify("M/M/1", "L = rho")):
        bundle = shown._repr_mimebundle_()
        assert r"\frac{\rho}{1 - \rho}" in bundle["text/markdown"] and bundle["text/markdown"].count("$$") % 2 == 0
        assert "\\frac" not in bundle["text/plain"]
