"""The library's module gives the same values as the functions that `symq code` writes."""

import inspect

import pytest

import symq
from symq.numeric import library_module, module_part

MODELS = ("M/M/c/c", "M/G/1", "M/G/1+lcfs", "M/G/c")
POINT = {"lam": 0.7, "mu": 0.9, "ES": 1.1, "ES2": 2.0, "ES3": 9.0, "Cs": 0.5, "c": 2}
POINT |= {"n": 2, "t": 0.5, "p": 0.95, "z": 0.5, "s": 2.0}


def test_sharing_changes_no_name_argument_or_value(exported):
    library = {}
    exec(library_module(module_part(symq.model(name)) for name in MODELS), library)
    assert library["mg1_lcfs_W"] is library["mg1_W"] and "mgc_Wq" in library["mgc_W"].__code__.co_names
    for model in MODELS:
        for alone in exported(model).values():
            shared, values = library[alone.__name__], {x: POINT[x] for x in inspect.signature(alone).parameters}
            assert list(inspect.signature(shared).parameters) == list(values)
            assert shared(**values) == pytest.approx(alone(**values), rel=1e-14), alone.__name__
            for name in values:
                with pytest.raises(ValueError, match="must be"):
                    shared(**values | {name: float("nan")})
