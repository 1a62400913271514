"""The library's modules give the same values as the functions that `symq code` writes."""

import inspect
import runpy

import pytest

import symq
from symq.numeric import library_files, library_module, module_part

MODELS = ("M/M/c/c", "M/G/1", "M/G/1+lcfs", "M/G/c")
POINT = {"lam": 0.7, "mu": 0.9, "ES": 1.1, "ES2": 2.0, "ES3": 9.0, "Cs": 0.5, "c": 2}
POINT |= {"n": 2, "t": 0.5, "p": 0.95, "z": 0.5, "s": 2.0}


@pytest.fixture(scope="module")
def parts():
    return [module_part(symq.model(name)) for name in MODELS]


def test_sharing_changes_no_name_argument_or_value(parts, exported, tmp_path):
    for name, text in {**library_files(parts), "whole.py": library_module(parts)}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    main, whole = (runpy.run_path(str(tmp_path / name)) for name in ("queueing.py", "whole.py"))
    assert main["mg1_lcfs_W"] is main["mg1_W"] and "mmcc_var_L" not in main
    for model in MODELS:
        for alone in exported(model).values():
            values = {x: POINT[x] for x in inspect.signature(alone).parameters}
            for shared in (main.get(alone.__name__) or main["__getattr__"](alone.__name__), whole[alone.__name__]):
                assert list(inspect.signature(shared).parameters) == list(values)
                assert shared(**values) == pytest.approx(alone(**values), rel=1e-14), alone.__name__
                for name in values:
                    with pytest.raises(ValueError, match="must be"):
                        shared(**values | {name: float("nan")})


def test_the_main_module_works_alone_and_says_where_the_rest_is(parts, tmp_path):
    (tmp_path / "queueing.py").write_text(library_files(parts)["queueing.py"], encoding="utf-8")
    main = runpy.run_path(str(tmp_path / "queueing.py"))
    assert main["mmcc_P_block"](1, 1, 2) == pytest.approx(1 / 5)
    with pytest.raises(AttributeError, match="queueing_distributions.py"):
        main["__getattr__"]("mmcc_var_L")
