"""Queues with general service or arrivals: embedded chains, residual work, and labelled approximations."""

from importlib import import_module
from typing import Any

# Each name and its module. They load on first use, so that one model does not wait for the others.
_EXPORTS = {
    "Approximate": "approximate",
    "Classes": "classes",
    "ConstantService": "mdc",
    "FiniteMG1": "finite",
    "GM1": "gm1",
    "LastComeFirstServed": "lcfs",
    "MG1": "mg1",
    "PoissonStream": "poisson",
    "SeparateQueues": "separate",
    "Symmetric": "symmetric",
    "Vacations": "vacations",
}

__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_EXPORTS[name]}"), name)
