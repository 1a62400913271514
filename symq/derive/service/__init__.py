"""The names under which model files of the first release import their classes. New files import them from `symq`."""

from importlib import import_module
from typing import Any

# Each name, with the module and the name that the class has there.
_CLASSES = {
    "Approximate": ("waiting.approximate", "ApproximateQueue"),
    "Classes": ("waiting.classes", "PriorityQueue"),
    "ConstantService": ("embedded.mdc", "MDc"),
    "FiniteMG1": ("embedded.finite", "MG1K"),
    "GM1": ("embedded.gm1", "GM1"),
    "LastComeFirstServed": ("waiting.lcfs", "LastComeFirstServed"),
    "MG1": ("embedded.mg1", "MG1"),
    "PoissonStream": ("waiting.poisson", "PoissonStream"),
    "SeparateQueues": ("waiting.separate", "SeparateQueues"),
    "Symmetric": ("waiting.symmetric", "SymmetricQueue"),
    "Vacations": ("embedded.mg1", "Vacations"),
}

__all__ = sorted(_CLASSES)


def __getattr__(name: str) -> Any:
    if name not in _CLASSES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, own_name = _CLASSES[name]
    return getattr(import_module(f"symq.derive.{module}"), own_name)
