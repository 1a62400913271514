"""What an author sees of a report: in the terminal, on GitHub and as a page."""

from dataclasses import replace
from html.parser import HTMLParser

import pytest

from symq.claims.check.report import Finding, Ground, Report
from symq.claims.check.report.github import github_report
from symq.claims.check.report.page import page_report
from symq.claims.check.report.terminal import terminal_report
from symq.claims.check.report.typesetting import typeset


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    (tmp_path / "a,b.md").write_text("# One <b>server</b>\n\nSo $L = 100\\%$\x1b[2J here.\n")

    def finding(status, formula, **fields):
        return Finding(status, **{"file": "a,b.md", "line": 3, "end_line": 3, "formula": formula, **fields})

    grounds = (Ground("the queue is M/M/1", "stated", (1,)),)
    findings = (
        finding("undecided", "W = 2", suspect=True, reason="it fails if W is the wait"),
        finding("refuted", r"L = 100\%", reason="they differ", model="M/M/1", grounds=grounds, correction="L = 3"),
        finding("proved", "p_0 = 1 - rho"),
        finding("agrees", "1/3 = 0.33", account="arithmetic"),
        finding("undecided", r"L = \load", account="unchecked"),
    )
    return Report(findings, set_aside=(finding("undecided", "a = b", account="definition"),), skipped=1)


def test_the_errors_come_first_then_the_suspects_then_the_coverage(report):
    assert str(report).split("\n") == [
        "a,b.md:3: refuted (M/M/1): they differ",
        r"  3 | So $L = 100\%$ [2J here.",
        r"  formula: L = 100\%",
        "  grounds: the queue is M/M/1 (stated, line 1)",
        "  correct: L = 3",
        "",
        "a,b.md:3: suspect: W = 2: it fails if W is the wait",
        r"some macros are not defined here (\load); name the file that defines them with --macros",
        "7 equations: 1 passed, 1 right as arithmetic only, 1 refuted, 1 suspect, 1 left unchecked, 1 definition, "
        "1 skipped",
    ]


def test_quiet_lists_what_fails_and_verbose_lists_all(report):
    assert "W = 2" not in terminal_report(report, "quiet")
    assert "W = 2" in terminal_report(report, "quiet", strict=True)
    assert all(finding.formula in terminal_report(report, "verbose") for finding in (*report, *report.set_aside))


def test_a_long_line_is_cut_down_to_its_formula(report, tmp_path):
    (tmp_path / "a,b.md").write_text("\n\n" + "word " * 100 + r"$L = 100\%$" + " word" * 100)
    source = str(report.refuted[0]).split("\n")[1]
    assert r"L = 100\%" in source and len(source) < 120


def test_github_gets_one_escaped_line_for_each_error_and_suspect(report):
    error, warning, _ = github_report(report).split("\n")
    assert error.startswith(r"::error file=a%2Cb.md,line=3,endLine=3,title=symq%3A refuted (M/M/1)::L = 100\%25: they")
    assert error.endswith("%0Acorrect: L = 3") and warning.startswith("::warning file=")
    assert github_report(report, strict=True).count("::error") == 2


def elements(page):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(page)
    return found


def test_the_page_marks_every_equation(report):
    marks = [attributes["class"] for tag, attributes in elements(page_report(report)) if tag == "article"]
    assert marks == ["suspect", "refuted", "passed", "arithmetic", "unchecked", "definition"]


@pytest.mark.parametrize("text", ["<script>x</script>", r"\text{<img src=x>}", r"\href{page}{x}", r"\frac{", "\\"])
def test_an_authors_text_stays_text_in_the_page(report, text):
    finding = replace(report.refuted[0], formula=text, reason=text, correction=text, file=text)
    for tag, attributes in elements(page_report(Report((finding,), notes=(text,)))):
        assert tag not in ("script", "img", "a") and not {"href", "src"} & attributes.keys()


@pytest.mark.parametrize("formula", [r"L_q &= \rho^{10}", "L_q = rho**10", "L_q = ρ¹⁰"])
def test_latex_and_plain_text_are_typeset_alike(formula):
    assert "<msub><mi>L</mi>" in typeset(formula) and "<msup><mi>ρ</mi><mrow><mn>10</mn>" in typeset(formula)
