"""`--annotate` adds comments that are read back as such, changes no other byte, and has nothing to add twice."""

import json

import pytest

from symq.claims.check.extract import CommentBlock, extract
from symq.claims.check.report import Finding, Inference, Report
from symq.claims.check.report.annotating import annotate

NOTEBOOK = json.dumps({"cells": [{"cell_type": "markdown", "source": ["# Q\n", "$$\n", "L = 1\n", "$$"]}]}, indent=1)
# Each document, with «» around what annotating its formula adds.
DOCUMENTS = [
    ("a.tex", "\\section{Q}\n«  % symq: model M/M/1\n»  The mean is\n  \\[ L = 1 \\]"),
    ("a.tex", "Text.\n\n«% symq: model M/M/1\n»\\begin{equation}\n\\label{a}\nL = 1\n\\end{equation}\n"),
    ("a.tex", "«% symq: model M/M/1\n»\\begin{tabular}{ll}\n\\hline\nA & B \\\\\nC & $L = 1$\n\\end{tabular}\n"),
    ("a.md", "# Q\n\n«<!-- symq: model M/M/1 -->\n\n»$$\nL = 1\n$$\n"),
    ("a.md", "«<!-- symq: model M/M/1 -->\n\n»```{math}\n:label: a\n\nL = 1\n```\n"),
    ("a.md", "# Q\n- first\n- $L = 1$« <!-- symq: model M/M/1 -->»  \n- last\n"),
    ("a.md", "Means:\n\n«<!-- symq: model M/M/1 -->\n\n»| A | B |\n|---|---|\n| C | $L = 1$ |\n"),
    ("a.md", "Means:\n\n«<!-- symq: model M/M/1 -->\n\n»```\nthe mean\n\nL = 1\n```\n"),
    ("a.md", "«<!-- symq: model M/M/1 -->\n\n»- $$\n  L = 1\n  $$\n"),
    ("a.html", "<h1>Q</h1>\n«<!-- symq: model M/M/1 -->\n»<p>\nSo \\(L = 1\\)</p>"),
    ("a.typ", "= Q\n«// symq: model M/M/1\n»$\n  L = 1\n$\n"),
    ("a.typ", "= Q\n«// symq: model M/M/1\n»#table(\n  columns: 2,\n  [A], [$L = 1$],\n)\n"),
    ("a.org", "* Q\n«# symq: model M/M/1\n»So $L = 1$"),
    ("a.rst", "Q\n=\n\n«.. symq: model M/M/1\n\n».. math::\n\n   L = 1\n"),
    ("a.rst", "«.. symq: model M/M/1\n\n»=== =====\nA   B\nC   L = 1\n=== =====\n"),
    ("a.ipynb", NOTEBOOK.replace('    "$$\\n"', '«    "<!-- symq: model M/M/1 -->\\n",\n»    "$$\\n"')),
]


def versions(marked):
    before, _, rest = marked.partition("«")
    added, _, after = rest.partition("»")
    return before + after, before + added + after


def annotated(path, comment="model M/M/1"):
    line = list(extract(path).maths())[-1].lines[0]
    return annotate(Report(inferences=(Inference(str(path), line, comment),)))


@pytest.mark.parametrize(("name", "marked"), DOCUMENTS)
def test_a_comment_is_written_once_in_the_formats_syntax(tmp_path, name, marked):
    before, after = versions(marked)
    path = tmp_path / name
    path.write_text(before)
    assert annotated(path).written == {str(path): 1}
    assert path.read_text() == after
    assert [block.text for block in extract(path).blocks if isinstance(block, CommentBlock)] == ["model M/M/1"]
    assert not annotated(path).written and path.read_text() == after


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1253", "gbk"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_no_other_byte_changes(tmp_path, encoding, newline):
    before, after = versions(f"«% symq: ρ = rho{newline}»So $L = ρ/(1-ρ)$ \t{newline}with\x0c other\nends")
    path = tmp_path / "a.tex"
    path.write_bytes(before.encode(encoding))
    annotated(path, "ρ = rho")
    assert path.read_bytes() == after.encode(encoding)


def test_a_comment_does_not_reach_back_over_an_earlier_claim(tmp_path):
    path = tmp_path / "a.tex"
    path.write_text("One has $L = 1$,\nand two have $L = 2$.")
    earlier = Finding("proved", file=str(path), line=1, end_line=1, formula="L = 1")
    annotate(Report((earlier,), inferences=(Inference(str(path), 2, "model M/M/2"),)))
    assert path.read_text() == "One has $L = 1$,\n% symq: model M/M/2\nand two have $L = 2$."


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [
        ("a.ipynb", json.dumps(json.loads(NOTEBOOK)).encode(), "line by line"),
        ("a.md", "é $L = 1$".encode("cp1252"), "cannot hold"),
    ],
)
def test_a_file_that_cannot_take_the_comment_is_left_alone(tmp_path, name, data, reason):
    (tmp_path / name).write_bytes(data)
    assert reason in annotated(tmp_path / name, "ρ = rho").notes[0]
    assert (tmp_path / name).read_bytes() == data
