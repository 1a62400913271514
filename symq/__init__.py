"""symq derives the formulas of queueing theory, checks printed ones, and compiles them.

>>> import symq
>>> print(symq.model("M/M/1")["L"].body)
rho/(1 - rho)
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each public name and its module. They load on first use, so that `symq --help` does not wait for sympy.
_EXPORTS = {
    "BirthDeath": "symq.derive.birth_death",
    "ClosedNetwork": "symq.derive.networks",
    "Distribution": "symq.derive.distributions.distribution",
    "ApproximateQueue": "symq.derive.waiting.approximate",
    "GM1": "symq.derive.embedded.gm1",
    "GMc": "symq.derive.embedded.gmc",
    "LastComeFirstServed": "symq.derive.waiting.lcfs",
    "GeneratingFunction": "symq.derive.transforms",
    "MDc": "symq.derive.embedded.mdc",
    "MG1": "symq.derive.embedded.mg1",
    "MG1K": "symq.derive.embedded.finite",
    "PoissonStream": "symq.derive.waiting.poisson",
    "PriorityQueue": "symq.derive.waiting.classes",
    "SeparateQueues": "symq.derive.waiting.separate",
    "SymmetricQueue": "symq.derive.waiting.symmetric",
    "TransformEquation": "symq.derive.embedded.equation",
    "MarkovChain": "symq.derive.markov",
    "OpenNetwork": "symq.derive.networks",
    "Verdict": "symq.claims.prove.verdict",
    "check": "symq.claims.check",
    "code": "symq.numeric",
    "lambdify": "symq.numeric",
    "plot": "symq.publish.plots",
    "sheet": "symq.publish.sheets",
    "solve": "symq.answers",
    "table": "symq.answers",
    "verify": "symq.claims.verify",
    "Formula": "symq.core.formula",
    "InvalidModel": "symq.errors",
    "InvalidParameter": "symq.errors",
    "Model": "symq.core.model",
    "NoClosedForm": "symq.errors",
    "OperationalLaws": "symq.derive.networks",
    "SymqError": "symq.errors",
    "TooLarge": "symq.errors",
    "UnknownName": "symq.errors",
    "UnreadableInput": "symq.errors",
    "UnstableQueue": "symq.errors",
    "model": "symq.library.catalog",
    "models": "symq.library.catalog",
}

__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name == "symbols":
        return import_module("symq.symbols")
    if name not in _EXPORTS:
        raise AttributeError(f"module 'symq' has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return __all__
