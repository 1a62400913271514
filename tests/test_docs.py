"""The examples in the README and in docs/ run, and print what they show.

A `pycon` block is a doctest. In a `console` block, each `$ symq ...` line is run and its output compared. A block with
`title="NAME"` is first written to that file. `...` matches anything.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from symq.cli import symq

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        program, *arguments = shlex.split(command.replace("\\\n", " "), comments=True)
        assert program == "symq", f"only symq can be run in a console block: {command}"
        output = CliRunner().invoke(symq, arguments, prog_name="symq", catch_exceptions=False).output
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), f"$ {command}\n{output}"


def run_python(block, page, namespace):
    test, report = doctest.DocTestParser().get_doctest(block, namespace, page.name, str(page), 0), []
    failed = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False).failed
    assert not failed, "".join(report)
    namespace.update(test.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "docs" / "day.csv", tmp_path)
    text, namespace = page.read_text(encoding="utf-8"), {}
    for language, title, block in BLOCK.findall(text):
        if title:
            Path(title).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block)
        elif language == "pycon":
            run_python(block, page, namespace)
    links = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]*)?\)", BLOCK.sub("", text))
    assert [link for link in links if not (page.parent / link).exists()] == []
