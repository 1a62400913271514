"""The function that `lambdify` returns."""

import inspect
import keyword
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from symq.core.formula import Formula
from symq.core.model import Model
from symq.errors import InvalidParameter
from symq.numeric.arguments import align, as_array, common_shape, dressed
from symq.numeric.describing import description, usual_names
from symq.numeric.routes import Route, placed
from symq.vocabulary.values import Value, read_value, time_unit

MAX_ROUTES = 256
MAX_THREADS = 1024

Quick = Callable[[dict], Any]  # the result for plain numbers, or False
Arrays = dict[str, np.ndarray]


def _declines(_: dict) -> bool:
    return False


def _hashable(value: object) -> Hashable:
    return value if isinstance(value, Hashable) else repr(value)


class _Way(NamedTuple):
    """A route, the values that the model adds to the arguments, and the quick way to run it."""

    route: Route
    extra: Arrays
    quick: Quick


class Compiled:
    # A function of a model's parameters, which gives one measure, or a dict of several. It is compiled for each set of
    # parameter names on the first call with them. Each instance has a docstring of its own.

    def __init__(
        self, model: Model, measures: str | Sequence[str], invalid: str = "raise", threads: int | None = None
    ) -> None:
        if invalid not in ("raise", "nan"):
            raise InvalidParameter(f"invalid must be 'raise' or 'nan', not {invalid!r}", invalid)
        if threads is not None and not (isinstance(threads, int) and 1 <= threads <= MAX_THREADS):
            raise InvalidParameter(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}", threads)
        self._model, self._invalid, self._threads = model, invalid, threads
        self._measures = measures if isinstance(measures, str) else tuple(measures)
        self._names = (measures,) if isinstance(measures, str) else tuple(measures)
        self._ways: dict[Hashable, _Way] = {}
        self._choosers: dict[Hashable, tuple[str, ...]] = {}
        self._quick: Quick = _declines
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
        if (way := self._ways.get((frozenset(arguments), ()))) and (value := way.quick(arguments)) is not False:
            self._quick = way.quick
            return value
        labels = align(arguments)
        arrays = {name: x for name, value in arguments.items() if (x := as_array(name, value)) is not None}
        others = {name: value for name, value in arguments.items() if name not in arrays}
        found = self._values(arrays, others, lambda index: index)
        values = [dressed(x, name, labels) for x, name in zip(found, self._names, strict=True)]
        return values[0] if isinstance(self._measures, str) else dict(zip(self._names, values, strict=True))

    def _values(self, arrays: Arrays, others: dict[str, Any], locate: Callable[[tuple], tuple]) -> list[np.ndarray]:
        """`locate` turns an index of these arrays into one of the caller's."""
        shape = common_shape(arrays)
        samples = {**others, **{name: x.item(0) if x.size else 1 for name, x in arrays.items()}}
        endless = frozenset(name for name in arrays if samples[name] == np.inf)
        if (kinds := (frozenset(samples), frozenset(others), endless)) not in self._choosers:
            taken = samples.keys() - self._model.specialise(samples)[1].keys()
            self._choosers[kinds] = tuple(sorted(taken | others.keys()))
        choosers = self._choosers[kinds]
        if varying := next((name for name in choosers if name in arrays and arrays[name].size > 1), None):
            return self._by_groups(varying, arrays, others, locate)
        key = kinds[0], tuple((name, _hashable(samples[name])) for name in choosers)
        if not (way := self._ways.get(key)):
            if len(self._ways) >= MAX_ROUTES:
                self._ways.clear()
            way = self._ways[key] = self._new_way(samples, arrays, bool(choosers))
        self._quick = way.quick
        inputs = [way.extra[name] if name in way.extra else arrays[name] for name in way.route.names]
        return way.route(inputs, shape, self._invalid, self._threads, locate)

    def _by_groups(self, name: str, arrays: Arrays, others: dict[str, Any], locate: Callable) -> list[np.ndarray]:
        """An array of values that each choose another model, as the size of a chain does."""
        shape = common_shape(arrays)
        whole = {other: np.broadcast_to(x, shape) for other, x in arrays.items()}
        found = [np.full(shape, np.nan) for _ in self._names]
        for value in np.unique(arrays[name]):
            places = np.nonzero(whole[name] == value if value == value else np.isnan(whole[name]))

            def outer(index: tuple, places: tuple = places) -> tuple:
                return locate(tuple(int(axis[index[0]]) for axis in places))

            try:
                self._model.specialise(
                    {**others, **{other: x[places].item(0) for other, x in whole.items()}, name: value}
                )
            except InvalidParameter as error:
                if self._invalid == "raise":
                    raise placed(error, outer((0,))) from None
                continue
            part = {**{other: x[places] for other, x in whole.items()}, name: np.asarray(value)}
            for output, values in zip(found, self._values(part, others, outer), strict=True):
                output[places] = values
        return found

    def _new_way(self, samples: dict[str, Any], arrays: Arrays, chosen: bool) -> _Way:
        model, rest = self._model.specialise(samples)
        route = Route([model[name] for name in self._names], sorted(rest))
        added = {name: x for name, x in rest.items() if name not in arrays}
        if any(isinstance(x, str | Value) for x in added.values()):
            time_unit(rest, model.letters)
        defaults = {name: float(read_value(name, x, model.letters).number) for name, x in added.items()}
        extra = {name: np.asarray(x) for name, x in defaults.items()}
        return _Way(route, extra, _declines if chosen else self._quick_way(route.builtin, defaults))

    def _quick_way(self, builtin: Quick, defaults: dict[str, float]) -> Quick:
        names, single = self._names, isinstance(self._measures, str)

        def quick(arguments: dict) -> Any:
            found = defaults.keys().isdisjoint(arguments) and builtin(arguments | defaults)
            if found is False or single:
                return found
            return dict(zip(names, found if len(names) > 1 else (found,), strict=True))

        return builtin if single and not defaults else quick

    @property
    def _formulas(self) -> list[Formula]:
        return [self._model[name] for name in self._names]

    @cached_property
    def _usual(self) -> tuple[str, ...]:
        return usual_names(self._formulas)

    @property
    def __signature__(self) -> inspect.Signature:
        kind = inspect.Parameter
        names = [name for name in self._usual if name.isidentifier() and not keyword.iskeyword(name)]
        rest = kind("others" + "_" * ("others" in names), kind.VAR_KEYWORD)
        return inspect.Signature([*(kind(name, kind.POSITIONAL_OR_KEYWORD) for name in names), rest])

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        usage = (
            "The arguments are floats, or arrays that broadcast. Any other sufficient set may be given by name.\n"
            f"An inadmissible point {'raises InvalidParameter' if self._invalid == 'raise' else 'gives NaN'}."
        )
        return "\n\n".join([*map(description, self._formulas), usage])

    def __reduce__(self) -> tuple:
        from symq.numeric.pickling import packed

        return _restored, (packed(self._model, self._names), self._measures, self._invalid, self._threads)

    def __repr__(self) -> str:
        return f"<compiled {', '.join(self._names)} of {self._model.name}>"


_shared = lru_cache(maxsize=64)(Compiled)


def _restored(model: Any, *options: Any) -> Compiled:
    from symq.numeric.pickling import unpacked

    return _shared(unpacked(model), *options)
