"""Documents in several languages and layouts. Each line that is marked "wrong" is refuted, and no other."""

import re
from functools import cache
from pathlib import Path

import pytest

import symq

FOLDER = Path(__file__).parent / "samples"
MARK = re.compile(r" *(% wrong|<!-- wrong -->|  wrong)$", re.MULTILINE)
RIGHT = {
    "apostila.txt": [14, 15, 16, 18, 23, 24, 25, 34],
    "cheatsheet.md": [7, 9, 17, 18, 20, 37, 38, 39, 40, 54, 58, 59],
    "skript.tex": [20, 21, 25, 26, 28, 29, 37, 38, 40, 45, 47],
    "slides.tex": [7, 11, 13, 16, 20, 24, 33, 37],
    "smo.md": [5, 8, 11, 20, 22],
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    @cache
    def checked(name):
        path = tmp_path_factory.mktemp("samples") / name
        path.write_text(MARK.sub("", (FOLDER / name).read_text(encoding="utf-8")), encoding="utf-8")
        return symq.check(path)

    return checked


def lines(findings):
    return {line for x in findings for line in range(x.line, x.end_line + 1)}


@pytest.mark.parametrize("name", sorted(x.name for x in FOLDER.iterdir()))
def test_the_wrong_lines_and_no_others_are_refuted(name, report):
    text = (FOLDER / name).read_text(encoding="utf-8").split("\n")
    assert lines(report(name).refuted) == {number for number, line in enumerate(text, 1) if MARK.search(line)}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_lines_are_decided(name, report):
    assert lines(x for x in report(name) if x.status in ("proved", "agrees")) >= set(RIGHT[name])
