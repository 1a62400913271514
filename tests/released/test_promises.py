"""The two promises: programs written against a release keep working, and so do the files that users wrote for it.

Each folder here holds a release's own files, which stand for those that users wrote after their example, and what that
release made of them.
"""

import json
from pathlib import Path

import pytest
from sympy import Piecewise, Rational, Symbol

import symq
from symq.claims.verify.claims import load_claims
from symq.symbols import K, lam, mu, n
from tests.long_run import LONG_RUN
from tests.released import observe

RELEASES = {
    path.parent: json.loads(path.read_text(encoding="utf-8")) for path in Path(__file__).parent.glob("*/observed.json")
}


def files_of(kind):
    return [
        pytest.param(folder / kind / name, expected, id=f"{folder.name}/{name}")
        for folder, observed in RELEASES.items()
        for name, expected in observed[kind].items()
    ]


@pytest.mark.parametrize("path, expected", files_of("models"))
def test_a_model_file_offers_the_same_measures_and_values(path, expected):
    observed = observe.of_model(path)
    assert set(expected["measures"]) <= set(observed["measures"])
    assert {name: observed["values"].get(name) for name in expected["values"]} == pytest.approx(expected["values"])


@pytest.mark.parametrize("path, expected", files_of("claims"))
def test_a_claims_file_opens_whole_and_gets_the_same_verdicts(path, expected):
    """The long files are only opened, unless the run is long, as the library's own tests verify the same claims."""

    def passed_or_not(statuses):  # a claim that only agreed may since have been proved
        return ["proved" if status == "agrees" else status for status in statuses]

    assert len(load_claims(path)) == len(expected)
    if len(expected) <= 15 * LONG_RUN:
        assert passed_or_not(observe.of_claims(path)) == passed_or_not(expected)


@pytest.mark.parametrize("path, expected", files_of("notations"))
def test_a_notation_file_gives_the_same_letters(path, expected):
    assert observe.of_notation(path) == expected


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_comments_in_a_document_mean_the_same(folder):
    assert observe.of_comments(folder / "comments.md") == RELEASES[folder]["comments"]


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_every_name_argument_and_flag_is_still_there(folder):
    offered = observe.interface()
    released = RELEASES[folder]["interface"]
    assert [(name, part) for name, parts in released.items() for part in parts if part not in offered[name]] == []


def test_a_users_own_names_keep_their_place_and_their_freedom():
    """These names have since been given to library models."""
    threshold, xi, alpha = Symbol("threshold"), Symbol("xi"), Symbol("alpha")
    model = symq.BirthDeath(birth=lam * xi * alpha, death=Piecewise((mu, n < threshold), (2 * mu, True)), capacity=K)
    assert model.parameters == ("lam", "mu", "K", "alpha", "threshold", "xi")
    idle = model["p0"].evaluate(lam="2/h", mu="1/h", K=1, alpha="100%", threshold=2, xi="50%")
    assert idle == Rational(1, 2)
