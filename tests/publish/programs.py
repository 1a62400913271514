"""The outside programs that read what symq publishes. A test that needs one is skipped where it is absent."""

import re
import shutil
import subprocess

import pytest


def _run(*command, folder):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=300).stdout


def pdflatex(path):
    """Compile it, with no error and no overfull box, and return the PDF's path."""
    log = _run(
        "pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-jobname=tex", path.name, folder=path.parent
    )
    assert re.findall(r"^(?:!|Overfull|.*multiply.defined).*", log, re.MULTILINE) == []
    return path.with_name("tex.pdf")


def words_of(pdf):
    return " ".join(_run("pdftotext", "-layout", pdf.name, "-", folder=pdf.parent).split())


def recalculated(paths, folder):
    """The workbooks as LibreOffice computes them, opened for their values."""
    import openpyxl

    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    _run("soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "computed", *paths, folder=folder)
    return [openpyxl.load_workbook(folder / "computed" / path.name, data_only=True) for path in paths]
