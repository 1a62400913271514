"""symq derives the formulas of queueing theory, checks printed ones, and compiles them.

Start with `model`, which gives a `Model` whose items are `Formula`s. docs/architecture.md has a map of the packages.

>>> import symq
>>> print(symq.model("M/M/1")["L"].body)
rho/(1 - rho)
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each public name and its module. They load on first use, so that `symq --help` does not wait for sympy.
_EXPORTS = {
    "ApproximateQueue": "symq.derive.waiting.approximate",
    "BirthDeath": "symq.derive.birth_death",
    "ClosedNetwork": "symq.derive.networks",
    "Distribution": "symq.derive.distributions.distribution",
    "Formula": "symq.core.formula",
    "GM1": "symq.derive.embedded.gm1",
    "GMc": "symq.derive.embedded.gmc",
    "GeneratingFunction": "symq.derive.transforms",
    "InvalidModel": "symq.errors",
    "InvalidParameter": "symq.errors",
    "LastComeFirstServed": "symq.derive.waiting.lcfs",
    "MDc": "symq.derive.embedded.mdc",
    "MG1": "symq.derive.embedded.mg1",
    "MG1K": "symq.derive.embedded.finite",
    "MarkovChain": "symq.derive.markov",
    "Model": "symq.core.model",
    "NoClosedForm": "symq.errors",
    "OpenNetwork": "symq.derive.networks",
    "OperationalLaws": "symq.derive.networks",
    "PoissonStream": "symq.derive.waiting.poisson",
    "PriorityQueue": "symq.derive.waiting.classes",
    "SeparateQueues": "symq.derive.waiting.separate",
    "SymmetricQueue": "symq.derive.waiting.symmetric",
    "SymqError": "symq.errors",
    "TooLarge": "symq.errors",
    "TransformEquation": "symq.derive.embedded.equation",
    "UnknownName": "symq.errors",
    "UnreadableInput": "symq.errors",
    "UnstableQueue": "symq.errors",
    "Verdict": "symq.claims.prove.verdict",
    "check": "symq.claims.check",
    "code": "symq.numeric",
    "lambdify": "symq.numeric",
    "model": "symq.library.catalog",
    "models": "symq.library.catalog",
    "plot": "symq.publish.plots",
    "sheet": "symq.publish.sheets",
    "solve": "symq.answers",
    "table": "symq.answers",
    "verify": "symq.claims.verify",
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
