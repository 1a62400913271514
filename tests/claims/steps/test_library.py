"""The library's derivations. SYMQ_LONG_RUN multiplies the number of measures that are tried of each model."""

import json
import random
import re
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import pytest
from click.testing import CliRunner
from sympy import Eq, Rational

import symq
from symq import cli
from symq.claims.steps import check_steps
from symq.core import sources
from symq.core.formula import equation
from tests.long_run import LONG_RUN

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("name", symq.models())
def test_the_steps_of_every_model_pass(name):
    queue = symq.model(name)
    measures = list(queue.measures)
    random.Random(name).shuffle(measures)
    measures.sort(key=lambda measure: measure != "L")  # the mean rests on the steps that all the others share
    for measure in measures[:LONG_RUN]:
        checks = check_steps(queue[measure], points=min(LONG_RUN, 3))
        assert [(measure, str(check.step), check.reason) for check in checks if not check.passed] == []
        assert {check.step.source for check in checks if check.status == "cited"} <= set(sources.SOURCES)


def breakable(step):
    return step.basis == "checked" and isinstance(step.equation, Eq)


ONE_OF_EACH_METHOD = [("M/M/c", "Lq"), ("M/G/1", "Wq"), ("M^X/M/1", "L"), ("closed", "R_min"), ("open", "T_1")]


@pytest.mark.parametrize(("name", "measure"), ONE_OF_EACH_METHOD)
def test_breaking_a_steps_equation_fails(name, measure):
    formula = symq.model(name)[measure]
    places = [place for place, step in enumerate(formula.steps) if breakable(step)]
    assert places
    rng = random.Random(name)
    rng.shuffle(places)
    for place in islice(cycle(places), 2 * LONG_RUN):
        steps = list(formula.steps)
        left, right = steps[place].equation.args
        wrong = rng.choice([right + Rational(1, 10**9), right * rng.choice(formula.model.symbols), -right])
        steps[place] = replace(steps[place], equation=equation(left, wrong))
        checks = check_steps(replace(formula, derivation=steps.copy), points=1)
        assert not checks[place].passed, str(steps[place])
        assert any(check.status == "failed" for check in checks)


def test_the_readme_names_every_theorem_that_is_cited():
    limits = (ROOT / "README.md").read_text(encoding="utf-8").partition("## Limits")[2].partition("\n## ")[0]
    code = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "symq" / "derive").rglob("*.py"))
    constants = {name: value for name, value in vars(sources).items() if name.isupper() and isinstance(value, str)}
    assert set(constants.values()) == set(sources.SOURCES)
    assert not re.search(r"""\bsource=f?["'][^"']""", code), "name a source in symq/core/sources.py"
    cited = [theorem for name, theorem in constants.items() if re.search(rf"\b{name}\b", code)]
    assert [theorem for theorem in cited if theorem.lower() not in " ".join(limits.lower().split())] == []


def test_the_command_checks_a_users_model(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text('version = 1\nkind = "open"\n[[stations]]\nservice = 0.2\nto = {1 = 0.5}\n')
    result = CliRunner().invoke(cli.symq, ["derive", str(path), "R", "--steps", "--check"])
    assert result.exit_code == 0
    assert re.search(r"steps: \d+ given, \d+ cited, 2 checked\ncited: .*Little's law", result.output)


def test_the_command_reports_a_step_that_does_not_pass(monkeypatch):
    network = symq.ClosedNetwork(demands=[1, 2])
    *premises, last = network["knee"].steps
    wrong = replace(last, equation=equation(last.equation.lhs, last.equation.rhs + 1))
    network._derived["knee"] = replace(network["knee"], derivation=lambda: [*premises, wrong])
    monkeypatch.setattr("symq.library.catalog.model", lambda name: network if name == "mine" else None)

    text = CliRunner().invoke(cli.symq, ["derive", "mine", "knee", "--check"])
    assert text.exit_code == 1 and "failed, in knee: " in text.output
    described = CliRunner().invoke(cli.symq, ["derive", "mine", "knee", "--steps", "--json"])
    steps = json.loads(described.output)["formulas"]["knee"]["steps"]
    assert [step["basis"] for step in steps] == ["given", "given", "failed", "unchecked"]
