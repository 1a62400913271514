"""No failure ends in a traceback, unless one is asked for."""

import pytest
from click.testing import CliRunner

from symq.cli import symq


def run_failing(monkeypatch, error, *arguments):
    def fail(name):
        raise error

    monkeypatch.setattr("symq.library.catalog.model", fail)
    return CliRunner().invoke(symq, arguments)


@pytest.mark.parametrize(
    "error", [KeyError("x"), RecursionError(), AssertionError("two\nlines"), ValueError("x" * 9999)]
)
def test_a_fault_of_symqs_own_is_one_line_with_its_own_status(monkeypatch, error):
    result = run_failing(monkeypatch, error, "derive", "M/M/1")
    assert result.exit_code == 3 and result.stdout == ""
    (line,) = result.stderr.splitlines()
    assert "a fault in symq" in line and "--traceback" in line and len(line) < 400


@pytest.mark.parametrize("arguments", [["--traceback", "derive", "M/M/1"], ["derive", "M/M/1", "--traceback"]])
def test_a_flag_shows_the_trace(monkeypatch, arguments):
    result = run_failing(monkeypatch, KeyError("x"), *arguments)
    assert result.exit_code == 3 and "Traceback (most recent call last)" in result.stderr


@pytest.mark.parametrize(
    ("error", "message"),
    [(PermissionError(13, "Permission denied", "a.toml"), "a.toml: Permission denied"), (MemoryError(), "memory")],
)
def test_a_want_of_resources_is_not_called_a_fault(monkeypatch, error, message):
    result = run_failing(monkeypatch, error, "derive", "M/M/1")
    assert result.exit_code == 2 and message in result.stderr
