"""The options of `symq check`, from the files to the exit status."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from symq.cli import symq as command

NOTES = r"""# The M/M/1 queue

The mean number in the system is $N = \frac{\rho}{1-\rho}$.

The mean time in the system is $T = \frac{1}{\mu+\lambda}$.
"""


@pytest.fixture(autouse=True)
def notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    Path("notes.md").write_text(NOTES)


def check(*arguments):
    return CliRunner().invoke(command, ["check", *arguments])


def outcomes(*arguments):
    return [
        (Path(one["file"]).name, one["status"]) for one in json.loads(check("--json", *arguments).stdout)["findings"]
    ]


def test_a_folder_is_checked_without_its_own_report():
    assert check(".", "-o", "report.html").exit_code == 1
    assert '<article class="refuted">' in Path("report.html").read_text("utf-8")
    assert outcomes(".", "-o", "report.html") == [("notes.md", "proved"), ("notes.md", "refuted")]


def test_github_is_told_the_line():
    assert check("notes.md", "--format", "github").stdout.startswith("::error file=notes.md,line=5,endLine=5,")


def test_annotating_keeps_the_verdicts_and_is_done_once():
    before = outcomes("notes.md")
    assert "wrote" in check("notes.md", "--annotate").stdout
    annotated = Path("notes.md").read_text()
    assert "<!-- symq: model M/M/1 -->" in annotated
    assert outcomes("notes.md", "--annotate") == before and Path("notes.md").read_text() == annotated


def test_absent_macros_leave_a_formula_unchecked_until_they_are_given():
    Path("part.tex").write_text(r"\section{M/M/1} The mean number in the system is $L = \frac{\load}{1-\load}$.")
    Path("mine.sty").write_text(r"\newcommand{\load}{\rho}")
    result = check("part.tex")
    assert result.exit_code == 0 and "--macros" in result.stdout and "1 left unchecked" in result.stdout
    assert outcomes("part.tex", "--macros", "mine.sty") == [("part.tex", "proved")]


def test_a_suspect_fails_only_a_strict_run(monkeypatch):
    from symq.claims.check.report import Finding, Report

    suspect = Finding("undecided", file="notes.md", line=3, end_line=3, formula="N = 1", suspect=True)
    monkeypatch.setattr("symq.claims.check.check", lambda *files, **options: Report((suspect,)))
    assert (check("notes.md").exit_code, check("notes.md", "--strict").exit_code) == (0, 1)


@pytest.mark.parametrize("encoding", ["cp1253", "gbk"])
def test_a_legacy_encoding_loses_no_finding(encoding):
    Path("old.txt").write_bytes("The M/M/1 queue\n\nThe mean number in the system is L = ρ/(1 + ρ).".encode(encoding))
    result = check("old.txt")
    assert result.exit_code == 1 and "it is not in UTF-8" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "report.pdf"], "ends in .html"),
        (["page.html", "-o", "page.html"], "another name"),
        (["--macros", "none.sty"], "none.sty"),
        (["--json", "--format", "github"], "give one of them"),
        (["--annotate", "--skip", "3"], "comments instead"),
    ],
)
def test_a_bad_option_is_refused_and_nothing_is_lost(arguments, cause):
    Path("page.html").write_text("mine")
    result = check("notes.md", *arguments)
    assert result.exit_code == 2 and cause in result.stderr
    assert (Path("page.html").read_text(), Path("notes.md").read_text()) == ("mine", NOTES)
