import os
import re
import runpy
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from click.testing import CliRunner

from symq.claims.verify.claims import library_claims
from symq.cli import symq as command
from symq.publish.build.contents import contents
from tests.publish.programs import pdflatex

ROOT = Path(__file__).parents[3]


def test_the_build_is_what_is_committed(tmp_path):
    """One test, as a build is slow. It runs elsewhere and under a new hash seed, so it shows the bytes to be fixed."""
    built = tmp_path / "built"
    environment = {**os.environ, "PYTHONHASHSEED": "random"}
    subprocess.run([sys.executable, "-m", "symq", "build", built], cwd=tmp_path, env=environment, check=True)
    assert (built / "formulas.pdf").read_bytes().startswith(b"%PDF")

    report = (built / "claims.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+?) \|.*\| \**(proved|agrees|refuted|approximate|undecided)", report, re.MULTILINE)
    assert rows == [(claim.id, claim.expected) for claim in library_claims()]
    assert re.search(r"### Performance \(61\): refuted\n[^#]*- Counterexample: at ", report)

    assert runpy.run_path(str(built / "queueing.py"))["mm1_L"](lam=3, mu=4) == pytest.approx(3)

    # Without latexify, the sheets have no algorithms.
    texts = [x for x in built.iterdir() if x.suffix != ".pdf" and (find_spec("latexify") or x.stem != "formulas")]
    committed = {x.name: x.read_text(encoding="utf-8") for x in (ROOT / "generated").glob("*.*") if x.suffix != ".pdf"}
    stale = [x.name for x in texts if x.read_text(encoding="utf-8") != committed.get(x.name)]
    assert not stale, "generated/ is stale; run make generate"


@pytest.mark.external
def test_the_library_compiles_with_no_overfull_box(tmp_path):
    assert pdflatex(Path(shutil.copy(ROOT / "generated" / "formulas.tex", tmp_path))).is_file()


def test_the_table_of_models_is_current():
    assert (ROOT / "docs" / "models.md").read_text(encoding="utf-8") == contents(), "run make generate"


@pytest.mark.parametrize("inside", ["", "folder"])
def test_a_file_is_not_a_folder(inside, tmp_path):
    (tmp_path / "file").write_text("mine")
    result = CliRunner().invoke(command, ["build", str(tmp_path / "file" / inside)])
    assert result.exit_code == 2 and "cannot build in" in result.output and (tmp_path / "file").read_text() == "mine"
