"""Sending a model to another process without its caches, so that a compiled function can go with it."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any

from sympy import Eq, Symbol

from symq.core.formula import Definition, Formula
from symq.core.model import Model
from symq.library import catalog
from symq.library.catalog import is_in_library


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FormulasOnly(Model):
    """Some formulas of a model that cannot itself be pickled, as when its rule is a lambda."""

    parts: tuple[tuple[Symbol, ...], tuple[Definition, ...], tuple[Eq, ...]]
    formulas: tuple[Formula, ...]

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(formula.name for formula in self.formulas)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return self.parts[0]

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return self.parts[1]

    @property
    def relations(self) -> tuple[Eq, ...]:
        return self.parts[2]

    def derive(self, name: str) -> Formula:
        return replace(self.formulas[self.measures.index(name)], model=self)


def _settings(model: Model) -> tuple[type, dict[str, Any]]:
    """The model's class, and the arguments that would make it again."""
    names = (field.name for field in fields(model) if field.init and field.name != "_cache")
    return type(model), {name: getattr(model, name) for name in names}


def packed(model: Model, measures: Sequence[str]) -> Any:
    """A form of the model that can be sent to another process, and that `unpacked` turns back into a model.

    A model of the library is sent as its name, and another as its pickled class and arguments. If those cannot be
    pickled, only the formulas for `measures` are sent, as a `FormulasOnly`.
    """
    if is_in_library(model):
        return model.name
    try:
        return pickle.dumps(_settings(model))
    except (pickle.PicklingError, AttributeError, TypeError):
        if getattr(model, "open_sizes", ()):  # no one formula stands for it; a pickler that takes lambdas may do better
            return _settings(model)
    bare = [replace(model[name], model=Model(), derivation=tuple, definition=None) for name in measures]
    parts = model.symbols, model.abbreviations, model.relations
    names = {field.name: getattr(model, field.name) for field in fields(Model)}
    return pickle.dumps(_settings(FormulasOnly(**names, parts=parts, formulas=tuple(bare))))


@lru_cache(maxsize=64)
def _loaded(data: bytes) -> Model:
    """The model whose class and arguments were pickled into these bytes."""
    kind, settings = pickle.loads(data)
    return kind(**settings)


def unpacked(data: Any) -> Model:
    """The model that `packed` stands for. A worker is sent the same one with every task, and makes it only once."""
    if isinstance(data, str):
        return catalog.model(data)
    return _loaded(data) if isinstance(data, bytes) else data[0](**data[1])
