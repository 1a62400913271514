"""The function that `lambdify` returns."""

import inspect
import keyword
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import fields
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from sympy import Expr

from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.values import Value, read_value, time_unit
from symq.errors import InvalidParameter
from symq.numeric.arrays import processors
from symq.numeric.describing import description, usual_names
from symq.numeric.routes import Route

MAX_ROUTES = 64


def _declines(_: dict) -> bool:
    return False


def _as_array(name: str, value: object) -> np.ndarray | None:
    """None for a value that is no number, and so may choose the model, as a distribution does."""
    if isinstance(value, Value):
        value = value.number
    if isinstance(value, Expr):
        return np.asarray(float(value)) if value.is_number and value.is_extended_real else None
    if isinstance(value, str | Mapping) or not (isinstance(value, Real | Decimal) or hasattr(value, "__len__")):
        return None
    try:
        array = np.ma.filled(value.astype(float), np.nan) if np.ma.isMaskedArray(value) else np.asarray(value)  # type: ignore[union-attr]
        if array.dtype.kind == "O":
            array = np.asarray(value.to_numpy(float, na_value=np.nan) if hasattr(value, "to_numpy") else array, float)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray("")
    if array.dtype.kind not in "iuf":
        raise InvalidParameter(
            f"{name} = {' '.join(str(value)[:40].split())} is not numeric; give floats, or arrays of them"
        )
    return array


def _labels(values: dict[str, Any]) -> Any:
    """The pandas object among the values, whose labels the result takes. The others are put in its order."""
    pandas = sys.modules.get("pandas")
    labelled = [name for name, x in values.items() if pandas and isinstance(x, pandas.Series | pandas.DataFrame)]
    for name in labelled[1:]:
        first, other = values[labelled[0]], values[name]
        pairs = list(zip(first.axes, other.axes, strict=False))
        if first.ndim != other.ndim or not all(a.equals(b) or _reorders(a, b) for a, b in pairs):
            raise InvalidParameter(f"{labelled[0]} and {name} have different labels; align them, or give .to_numpy()")
        values[name] = other if all(a.equals(b) for a, b in pairs) else other.reindex_like(first)
    return values[labelled[0]] if labelled else None


def _reorders(one: Any, other: Any) -> bool:
    return one.is_unique and len(one) == len(other) and one.isin(other).all()


class Compiled:
    """A function of a model's parameters, which gives one measure, or a dict of several.

    It is compiled for each set of parameter names on the first call with them.
    """

    def __init__(
        self, model: Model, measures: str | Sequence[str], invalid: str = "raise", threads: int | None = None
    ) -> None:
        if invalid not in ("raise", "nan"):
            raise InvalidParameter(f"invalid must be 'raise' or 'nan', not {invalid!r}", invalid)
        if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 1024):
            raise InvalidParameter(f"threads must be a whole number from 1 to 1024, not {threads!r}", threads)
        self._model, self._invalid, self._threads = model, invalid, threads
        self._measures = measures if isinstance(measures, str) else tuple(measures)
        self._names = (measures,) if isinstance(measures, str) else tuple(measures)
        self._routes: dict[Hashable, tuple[Route, dict[str, np.ndarray], Callable[[dict], Any]]] = {}
        self._choosers: dict[Hashable, tuple[str, ...]] = {}
        self._quick: Callable[[dict], Any] = _declines
        self.__name__ = self.__qualname__ = "_".join(self._names)

    def __call__(self, /, *positional: Any, **arguments: Any) -> Any:
        value = self._quick(arguments)
        if value is False or positional:
            return self._general(positional, arguments)
        return value

    def _general(self, positional: tuple, arguments: dict[str, Any]) -> Any:
        if positional:
            names = self._usual
            if len(positional) > len(names) or not arguments.keys().isdisjoint(names[: len(positional)]):
                raise InvalidParameter(f"{self.__name__} takes {', '.join(names)}, each once; give them by name")
            return self(**dict(zip(names, positional, strict=False)), **arguments)
        if (known := self._routes.get((frozenset(arguments), ()))) and (value := known[2](arguments)) is not False:
            self._quick = known[2]
            return value
        labels = _labels(arguments)
        numbers = {name: _as_array(name, value) for name, value in arguments.items()}
        route, extra, self._quick = self._route(arguments, numbers)
        inputs = [extra[name] if name in extra else numbers[name] for name in route.names]
        found = route(inputs, self._invalid, self._threads or processors())  # type: ignore[arg-type]
        shape = np.broadcast_shapes(
            found[0].shape, *(x.shape for x in numbers.values() if x is not None and x.size == 1)
        )
        values = [self._dressed(x.reshape(shape), name, labels) for x, name in zip(found, self._names, strict=True)]
        return values[0] if isinstance(self._measures, str) else dict(zip(self._names, values, strict=True))

    @staticmethod
    def _dressed(array: np.ndarray, name: str, labels: Any) -> Any:
        if labels is None or labels.shape != array.shape:
            return array if array.ndim else float(array)
        pandas = sys.modules["pandas"]
        if labels.ndim == 1:
            return pandas.Series(array, labels.index, name=name, copy=False)
        return pandas.DataFrame(array, labels.index, labels.columns, copy=False)

    def _route(
        self, arguments: dict[str, Any], numbers: dict[str, np.ndarray | None]
    ) -> tuple[Route, dict[str, np.ndarray], Callable[[dict], Any]]:
        """The route for these arguments, the values that the model adds to them, and the quick way for plain numbers.

        An argument that the model takes for itself, as it does `service` or `stations`, is part of the key by its value.
        """
        samples = {name: arguments[name] if x is None else _sample(x) for name, x in numbers.items()}
        unusual = frozenset(name for name, x in numbers.items() if x is None or samples[name] == np.inf)
        kinds = frozenset(arguments), unusual
        if kinds not in self._choosers:
            rest = self._model.specialise(samples)[1]
            self._choosers[kinds] = tuple(sorted(unusual | (arguments.keys() - rest.keys())))
        for name in self._choosers[kinds]:
            if (x := numbers[name]) is not None and x.size > 1 and name not in self._model.specialise(samples)[1]:
                raise InvalidParameter(f"{name} chooses the model, so it cannot be an array; give one value a call")
        key = kinds[0], tuple(_hashable(samples[name]) for name in self._choosers[kinds])
        if key not in self._routes:
            if len(self._routes) >= MAX_ROUTES:
                self._routes.clear()
            model, rest = self._model.specialise(samples)
            route = Route([model[name] for name in self._names], sorted(rest))
            added = {name: x for name, x in rest.items() if numbers.get(name) is None}
            if any(isinstance(x, str | Value) for x in added.values()):
                time_unit(rest, model.letters)
            extra = {name: np.asarray(float(read_value(name, x, model.letters).number)) for name, x in added.items()}
            self._routes[key] = route, extra, _declines if key[1] else self._quick_way(route, extra)
        return self._routes[key]

    def _quick_way(self, route: Route, extra: dict[str, np.ndarray]) -> Callable[[dict], Any]:
        builtin, names, defaults = route.builtin, self._names, {name: float(x) for name, x in extra.items()}
        if not defaults and isinstance(self._measures, str):
            return builtin
        single = isinstance(self._measures, str)

        def quick(arguments: dict) -> Any:
            found = defaults.keys().isdisjoint(arguments) and builtin(arguments | defaults)
            if found is False or single:
                return found
            return dict(zip(names, found if len(names) > 1 else (found,), strict=True))

        return quick

    @property
    def _formulas(self) -> list[Formula]:
        return [self._model[name] for name in self._names]

    @property
    def _usual(self) -> tuple[str, ...]:
        if "_usual_names" not in self.__dict__:
            self._usual_names = usual_names(self._formulas)
        return self._usual_names

    @property
    def __signature__(self) -> inspect.Signature:
        names = [name for name in self._usual if name.isidentifier() and not keyword.iskeyword(name)]
        listed = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        return inspect.Signature([*listed, inspect.Parameter("_" * ("others" in names) + "others", 4)])  # type: ignore[arg-type]

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        usage = (
            "Arguments are floats, or arrays that broadcast. Any other sufficient set of parameters may be given by name.\n"
            f"An inadmissible point {'raises InvalidParameter' if self._invalid == 'raise' else 'gives NaN'}."
        )
        return "\n\n".join([*(description(formula) for formula in self._formulas), usage])

    def __reduce__(self) -> tuple:
        settings = {part.name: getattr(self._model, part.name) for part in fields(self._model) if part.init}
        return _restored, (type(self._model), settings, self._measures, self._invalid, self._threads)

    def __repr__(self) -> str:
        return f"<compiled {', '.join(self._names)} of {self._model.name}>"


def _sample(array: np.ndarray) -> float:
    return array.flat[0].item() if array.size else 1


def _hashable(value: object) -> Hashable:
    return value if isinstance(value, Hashable) else repr(value)


_unpickled: list[tuple[tuple, Compiled]] = []


def _restored(kind: type, settings: dict[str, Any], *options: Any) -> Compiled:
    """A worker is sent the same function with every task, and derives it only once."""
    key = kind, settings, options
    if not (found := next((function for known, function in _unpickled if known == key), None)):
        found = Compiled(kind(**settings), *options)
        _unpickled[:] = [(key, found), *_unpickled[: MAX_ROUTES - 1]]
    return found
