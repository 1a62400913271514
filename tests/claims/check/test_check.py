import json
import random
from pathlib import Path

import pytest
from click.testing import CliRunner

import symq
from symq.claims.check.verdicts.rules import CLUES, EXEMPTIONS
from symq.cli import symq as command

RIGHT, WRONG = r"L_q = \frac{\rho^2}{1-\rho}", r"L_q = \frac{\rho}{1-\rho}"


@pytest.fixture
def check(tmp_path):
    def checked(text, name="notes.md", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return symq.check(tmp_path / name, **options)

    return checked


def statuses(report):
    return [(x.line, x.status) for x in report]


@pytest.mark.parametrize(
    "text, status",
    [
        ("L_q = ρ^2/(1 - ρ)", "proved"),
        (f"$`{WRONG}`$", "refuted"),
        (rf"\({WRONG}\)", "refuted"),
        ("L<sub>q</sub> = ρ<sup>3</sup>/(1 - ρ)", "refuted"),
        ("The mean time in the system is $W = \\rho/(\\mu - \\lambda)$.", "refuted"),
        ("The mean number in the system is $$\\frac{\\rho}{1-\\rho}$$", "proved"),
        ("$W = \\rho/(\\mu - \\lambda)$", "proved"),
        ("$L_q = \\frac{\\rho^2}{1-\\rho$", "undecided"),
        ("L = λ times W", "undecided"),
        ("$L_q = \\rho^2/1-\\rho$", "refuted"),
        (r"$(\lambda + \mu) p_n = \lambda p_{n-1} + \mu p_{n+1}$", "proved"),
        (r"$(\lambda + \mu) p_n = \lambda p_{n-1} - \mu p_{n+1}$", "refuted"),
        (r"$\sum_{k=0}^\infty x^k = 1/(1-x)$", "agrees"),
        (r"$\sum_{k=0}^\infty \gamma^k = 1/(1+\gamma)$", "refuted"),
        (r"$\frac{d}{d\rho}\left(\frac{\rho}{1-\rho}\right) = \frac{1}{(1-\rho)^2}$", "agrees"),
        (r"$\frac{dW}{d\lambda} = \frac{1}{(\mu-\lambda)^2}$", "agrees"),
        (r"$W = \int_0^\infty e^{-(\mu-\lambda)t} dt$", "agrees"),
        (r"$W_q < W$", "proved"),
        (f"Is ${WRONG}$ true or false?", "undecided"),
        ("In heavy traffic, $L_q = 1/(1-\\rho)$.", "approximate"),
        ("$p_0(1 + \\rho + \\rho^2 + \\dots) = 1$", "agrees"),
        ("$L = \\frac{0.8}{1 - 0.8} = 5$", "refuted"),
        ("$L = 2/7 = 0.285$", "agrees"),
        ("$W = 1/(12 - 10) = 30$ minutes", "agrees"),
        ("$L = 0{,}75/0{,}25 = 3$", "proved"),
        ("Let λ = 3 and μ = 4. Then $L_q = 2.25$.", "agrees"),
        ("Let λ = 3 and μ = 4. Then $L_q = 2.75$.", "refuted"),
        ("Let λ = 3 and μ = 4. Now double both servers' speed: $L_q = 0.225$.", "undecided"),
    ],
)
def test_one_formula(check, text, status):
    assert statuses(check(f"# M/M/1\n\n{text}\n")) == [(3, status)]


@pytest.mark.parametrize(
    "text",
    [
        r"$\rho = \lambda/\mu$",
        r"$\rho < 1$",
        r"$F = m a$",
        f"<!-- ${WRONG}$ -->",
        "```r\nLq = rho\n```",
        "Let λ = 3 and μ = 4. We want $W = 0.5$.",
    ],
)
def test_what_is_not_a_claim(check, text):
    report = check(f"# M/M/1\n\n{text}\n")
    assert not report.findings and "nothing was checked" in report.summary


def test_a_symbol_is_ruled_by_the_other_formulas(check):
    one, two, odd = r"$W = 1/(\mu - \lambda)$", r"$L = \lambda W$", r"$W = \rho/(\mu - \lambda)$"
    tied = check(f"# M/M/1\n\n{one}\n\n{odd}\n").findings[-1]
    assert tied.status == "undecided" and "right if W is the mean wait in the queue" in tied.hints[0]
    outvoted = check(f"# M/M/1\n\n{one}\n\n{two}\n\n{odd}\n").findings[-1]
    assert outvoted.status == "refuted" and "mean wait in the queue" in outvoted.hints[-1]


def test_rho_may_change_between_models_but_not_within_one(check):
    stated, used = r"Let $\rho = \lambda/\mu$.", r"$L = L_q + c\rho$"
    assert statuses(check(f"# M/M/1\n{stated}\n# M/M/c\n{used}")) == [(4, "proved")]
    assert "lam/(c*mu)" in check(f"# M/M/c\n{stated}\n{used}").refuted[0].hints[-1]


def test_conditions_in_earlier_prose(check):
    assert check("# M/M/1/K\nLet $\\rho = 1$.\n\nThen $L = K/2$.").findings[0].holds_when == "rho = 1"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(check, encoding):
    text = f"\\section{{Modèle M/M/1}}\r\n${RIGHT}$\r\n\r\n${WRONG}$\r\n"
    assert statuses(check(text, "notes.tex", encoding)) == [(2, "proved"), (4, "refuted")]


def test_included_files(check, tmp_path):
    (tmp_path / "book").mkdir()
    (tmp_path / "outside.tex").write_text(f"${WRONG}$")
    (tmp_path / "book/mine.sty").write_text(r"\newcommand{\geo}[1]{\frac{#1}{1-\rho}}")
    (tmp_path / "book/part.tex").write_text("\\input{main}\n$L = \\geo{\\rho^3}$")
    report = check("\\usepackage{mine}\\section{M/M/1}\n\\input{part}\n\\input{../outside}", "book/main.tex")
    assert [(Path(x.file).name, x.line, x.status) for x in report] == [("part.tex", 2, "refuted")]
    assert "../outside was not read" in report.notes[0]


@pytest.mark.parametrize("indent", [1, None])
def test_notebook_lines_are_those_of_the_file(check, indent):
    cells = [
        {"cell_type": "markdown", "source": ["## M/M/1\n"]},
        {"cell_type": "code", "source": ["Lq = 0\n"], "outputs": [{"data": {"image/png": "A" * 4_000_000}}]},
        {"cell_type": "markdown", "source": ["So\n", f"$${WRONG}$$"]},
        {"cell_type": "code", "source": [f"display(Math(r'{RIGHT}'))"]},
    ]
    text = json.dumps({"cells": cells, "nbformat": 4}, indent=indent)
    wrong, right = check(text, "notes.ipynb")
    assert (wrong.status, wrong.cell, right.status, right.cell) == ("refuted", 3, "proved", 4)
    assert "$$L_q" in text.split("\n")[wrong.line - 1]


def test_directives(check):
    text = (
        "% symq: model M/M/1; F = Lq\n$F = \\rho$\n"
        f"% symq: skip\n${WRONG}$\n${WRONG}$ % symq: skip\n"
        f"\\begin{{align}}\n{WRONG} \\\\ % symq: skip\n{WRONG}\n\\end{{align}}\n"
        f"% symq: off\n${WRONG}$\n% symq: on\n${RIGHT}$"
    )
    report = check(text, "notes.tex")
    assert (statuses(report), report.skipped) == ([(2, "refuted"), (8, "refuted"), (13, "proved")], 4)


@pytest.mark.parametrize("comment", ["modle M/M", "model M/Q/1", "model evil.py", "notation ../x.toml", "F = nothing"])
def test_a_bad_directive_names_its_line(check, comment):
    with pytest.raises(symq.UnreadableInput, match="notes.md:2: "):
        check(f"\n<!-- symq: {comment} -->")


def test_a_skipped_line_is_that_of_the_named_file_alone(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "notes.md").write_text(f"# M/M/1\n${WRONG}$")
    assert [Path(x.file).parent.name for x in symq.check(tmp_path, skip=["a/notes.md:2"])] == ["b"]


def test_options(check):
    text = "$F = \\rho$\n\n$F = \\rho/(1-\\rho)$"
    assert statuses(check(text, model="M/M/1", where={"F": "L"}, skip=[1])) == [(3, "proved")]
    assert statuses(check("$L_s = L_q + c\\rho$", model="M/M/c", notation="taha")) == [(1, "refuted")]


@pytest.mark.parametrize(
    "text, cause",
    [
        (r"$L = 9^9^9^9$", "past the limit"),
        (r"$L = \sum_{k=0}^{10^{12}} \rho^k$", "at most 100,000 terms"),
        (r"\def\x{\x\x}$L = \x$", "uses itself"),
        ("$L = " + "{" * 500 + "$", "nested"),
    ],
    ids=["power", "sum", "macro", "nesting"],
)
def test_limits_end_one_formula_and_not_the_run(check, text, cause):
    first, second = check(f"\\section{{M/M/1}}\n{text}\n\n${WRONG}$", "notes.tex")
    assert (first.status, second.status) == ("undecided", "refuted") and cause in first.reason


@pytest.mark.parametrize("suffix", [".tex", ".md", ".txt"])
def test_any_text_gives_a_report(check, suffix):
    marks = r"""
    $ $ $$ \[ \] \( \) { } ( ) | & \\ % # ` ``` <!-- --> \begin{align} \end{align} \begin{tabular} \end{tabular}
    \section{ \item \def\x \x \newcommand M/M/1 L = = ≈ W_q p_n \rho λ μ 1 0.5 / - ^ , . : mean number system
    """
    pieces = [*marks.split(), "\n", "\n\n", "\t", "---"]
    rng = random.Random(suffix)
    for _ in range(60):
        text = " ".join(rng.choices(pieces, k=60))
        assert all(1 <= x.line <= x.end_line <= text.count("\n") + 1 for x in check(text, f"notes{suffix}"))


def test_command(tmp_path):
    (tmp_path / "a.md").write_text(f"# M/M/1\n${RIGHT}$\n\n${WRONG}$")
    result = CliRunner().invoke(command, ["check", str(tmp_path / "a.md"), "--json"])
    finding = json.loads(result.stdout)["findings"][1]
    assert result.exit_code == 1
    assert (finding["line"], finding["end_line"], finding["model"], finding["measure"]) == (4, 4, "M/M/1", "Lq")
    result = CliRunner().invoke(command, ["check", str(tmp_path / "none.md"), str(tmp_path / "a.md")])
    assert result.exit_code == 2 and result.stdout.endswith("2 equations: 1 passed, 1 refuted, 0 left unchecked\n")


def test_a_fenced_formula_with_spaced_rows(check):
    cases = r"p_n = \begin{cases} 1 - \rho & n = 0 \\[2ex] \rho^n & n > 0 \end{cases}"
    assert statuses(check(f"# M/M/1\n```math\n{cases}\n```")) == [(3, "refuted")]


def test_every_equation_is_accounted_for(check):
    text = f"# Mechanics\n\n$F = m a$\n\n# M/M/1\n\n$u = 2v$, ${RIGHT}$, ${WRONG}$, $W = f(\\lambda)$, $2/8 = 0.25$"
    counts = {outcome: count for outcome, count in check(text).coverage.items() if count}
    assert counts == {"passed": 1, "refuted": 1, "unchecked": 1, "arithmetic": 1, "definition": 2}


def test_a_refutation_names_its_grounds_and_their_lines(check):
    [finding] = check(f"# M/M/1\n\nLet $\\rho = \\lambda/\\mu$.\n\n${WRONG}$").refuted
    grounds = {(ground.text, ground.grade, ground.lines) for ground in finding.grounds}
    assert ("the queue is M/M/1", "stated", (1,)) in grounds
    assert any(text.startswith(r"\rho is") and (grade, lines) == ("stated", (3,)) for text, grade, lines in grounds)
    assert finding.correction == "L_q = rho^2/(1 - rho)"


def test_an_error_in_an_unnamed_queue_is_only_a_suspect(check):
    [finding] = check(r"Customers wait in a queue, and $L_q = \frac{\rho^2}{1+\rho}$.")
    assert (finding.status, finding.suspect) == ("undecided", True)


def test_text_about_something_else_is_never_refuted(check):
    report = check("# Motors\n\nThe flux is $\\psi = L_q i_q$, and the gain is $6/4 = 1.7$.")
    assert not report.findings and report.coverage["unrelated"] == 2


def test_the_reference_lists_every_rule():
    page = (Path(__file__).parents[3] / "docs/reference/checking.md").read_text(encoding="utf-8")
    assert all(f"| {rule.name} | {rule.reprieve.outcome} |" in page for rule in EXEMPTIONS)
    assert all(f"| {clue.name} | {clue.points:+} |" in page for clue in CLUES)
