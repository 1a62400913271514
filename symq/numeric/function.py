"""The function that `lambdify` returns."""

import inspect
import keyword
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from symq.algebra.precision import cached_property
from symq.core.formula import Formula
from symq.core.model import Model
from symq.errors import InvalidParameter
from symq.numeric.arguments import align, as_array, common_shape, with_labels
from symq.numeric.describing import description, usual_names
from symq.numeric.routes import Locate, Route, with_index
from symq.vocabulary.values import Value, read_value, time_unit

MAX_ROUTES = 256
MAX_THREADS = 1024

ScalarCall = Callable[[dict], Any]  # gives the result for a dict of plain numbers, and False for anything else
Arrays = dict[str, np.ndarray]


def _declines(_: dict) -> bool:
    """A stand-in for the fast call on plain numbers. It always returns False, which asks for the general way."""
    return False


def _hashable(value: object) -> Hashable:
    """The value, or its text if it cannot be part of a dictionary's key."""
    return value if isinstance(value, Hashable) else repr(value)


class _PreparedCall(NamedTuple):
    """What one set of argument names needs: its machine code, and the values that the model adds to the arguments."""

    route: Route
    defaults: Arrays
    on_scalars: ScalarCall


class Compiled:
    # A function of a model's parameters, which gives one measure, or a dict of several. It is compiled for each set of
    # parameter names on the first call with them. The class has no docstring, since each instance has its own.

    _values_taken = "floats, or arrays that broadcast"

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
        self._prepared: dict[Hashable, _PreparedCall] = {}
        self._model_choosers: dict[Hashable, tuple[str, ...]] = {}
        self._latest: ScalarCall = _declines  # most calls take the same names as the one before
        self.__name__ = self.__qualname__ = "_".join(self._names)

    def __call__(self, /, *positional: Any, **arguments: Any) -> Any:
        if positional:
            return self(**self._named(positional, arguments), **arguments)
        # The machine code of the latest call returns False unless these are admissible plain numbers with its names.
        value = self._latest(arguments)
        return self._by_name(arguments) if value is False else value

    def _named(self, positional: tuple, arguments: dict[str, Any]) -> dict[str, Any]:
        """The positional arguments under their names."""
        names = self._usual
        if len(positional) > len(names) or not arguments.keys().isdisjoint(names[: len(positional)]):
            raise InvalidParameter(f"{self.__name__} takes {', '.join(names)}, each once; give them by name")
        return dict(zip(names, positional, strict=False))

    def _by_name(self, arguments: dict[str, Any]) -> Any:
        """The result for any arguments: arrays, values with units, or distributions."""
        prepared = self._prepared.get((frozenset(arguments), ()))
        if prepared and (value := prepared.on_scalars(arguments)) is not False:
            self._latest = prepared.on_scalars
            return value
        labels = align(arguments)
        arrays = {name: array for name, value in arguments.items() if (array := as_array(name, value)) is not None}
        others = {name: value for name, value in arguments.items() if name not in arrays}
        results = self._results(arrays, others, lambda index: index)
        values = [with_labels(result, name, labels) for result, name in zip(results, self._names, strict=True)]
        return values[0] if isinstance(self._measures, str) else dict(zip(self._names, values, strict=True))

    def _choosers(self, first_point: dict[str, Any], others: dict[str, Any]) -> tuple[str, ...]:
        """The arguments whose values choose the model, as a distribution or the size of a `MarkovChain` does.

        `first_point` has one value for each argument, and `others` are the arguments that are not numbers. Return the
        names of those others, and of any that `specialise` takes for itself. The answer is cached by the names, and by
        which values are infinite.
        """
        infinite = frozenset(name for name, value in first_point.items() if name not in others and value == np.inf)
        key = frozenset(first_point), frozenset(others), infinite
        if key not in self._model_choosers:
            taken = first_point.keys() - self._model.specialise(first_point)[1].keys()
            self._model_choosers[key] = tuple(sorted(taken | others.keys()))
        return self._model_choosers[key]

    def _results(self, arrays: Arrays, others: dict[str, Any], locate: Locate) -> list[np.ndarray]:
        """An array for each measure. `others` are the arguments that are not numbers.

        Machine code is compiled once for each set of names and each model that the values choose. `locate` turns an
        index of these arrays into one of the user's, for an error message.
        """
        shape = common_shape(arrays)
        first_point = {**others, **{name: array.item(0) if array.size else 1 for name, array in arrays.items()}}
        choosers = self._choosers(first_point, others)
        if varying := next((name for name in choosers if name in arrays and arrays[name].size > 1), None):
            return self._by_groups(varying, arrays, others, locate)
        key = frozenset(first_point), tuple((name, _hashable(first_point[name])) for name in choosers)
        if not (prepared := self._prepared.get(key)):
            if len(self._prepared) >= MAX_ROUTES:
                self._prepared.clear()
            prepared = self._prepared[key] = self._prepare(first_point, arrays, bool(choosers))
        self._latest = prepared.on_scalars
        known = arrays | prepared.defaults
        inputs = [known[name] for name in prepared.route.names]
        return prepared.route(inputs, shape, self._invalid, self._threads, locate)

    def _by_groups(self, chooser: str, arrays: Arrays, others: dict[str, Any], locate: Locate) -> list[np.ndarray]:
        """The results where each value in the array `chooser` chooses another model, one value at a time."""
        shape = common_shape(arrays)
        whole = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        results = [np.full(shape, np.nan) for _ in self._names]
        for value in np.unique(arrays[chooser]):
            places = np.nonzero(np.isnan(whole[chooser]) if np.isnan(value) else whole[chooser] == value)
            group = {name: array[places] for name, array in whole.items()} | {chooser: np.asarray(value)}

            def locate_in_whole(index: tuple, places: tuple = places) -> tuple:
                return locate(tuple(int(axis[index[0]]) for axis in places))

            try:
                self._model.specialise(others | {name: array.item(0) for name, array in group.items()})
            except InvalidParameter as error:
                if self._invalid == "raise":
                    raise with_index(error, locate_in_whole((0,))) from None
                continue
            for result, values in zip(results, self._results(group, others, locate_in_whole), strict=True):
                result[places] = values
        return results

    def _prepare(self, first_point: dict[str, Any], arrays: Arrays, values_choose_model: bool) -> _PreparedCall:
        """Compile for these names of arguments. The first point chooses the model, which may add default values."""
        model, parameters = self._model.specialise(first_point)
        route = Route([model[name] for name in self._names], sorted(parameters))
        added = {name: value for name, value in parameters.items() if name not in arrays}
        if any(isinstance(value, str | Value) for value in added.values()):
            time_unit(parameters, model.letters)  # which refuses a mixture of values with and without units
        defaults = {name: float(read_value(name, value, model.letters).number) for name, value in added.items()}
        on_scalars = _declines if values_choose_model else self._scalar_call(route.builtin, defaults)
        return _PreparedCall(route, {name: np.asarray(value) for name, value in defaults.items()}, on_scalars)

    def _scalar_call(self, builtin: ScalarCall, defaults: dict[str, float]) -> ScalarCall:
        """The machine code's own entry for plain numbers, wrapped if it needs defaults or gives several measures."""
        names, is_single = self._names, isinstance(self._measures, str)

        def wrapped(arguments: dict) -> Any:
            found = defaults.keys().isdisjoint(arguments) and builtin(arguments | defaults)
            if found is False or is_single:
                return found
            return dict(zip(names, found if len(names) > 1 else (found,), strict=True))

        return builtin if is_single and not defaults else wrapped

    @property
    def _formulas(self) -> list[Formula]:
        return [self._model[name] for name in self._names]

    @cached_property
    def _usual(self) -> tuple[str, ...]:
        return usual_names(self._formulas)

    @property
    def __signature__(self) -> inspect.Signature:
        names = [name for name in self._usual if name.isidentifier() and not keyword.iskeyword(name)]
        usual = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
        rest = inspect.Parameter("others_" if "others" in names else "others", inspect.Parameter.VAR_KEYWORD)
        return inspect.Signature([*usual, rest])

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        usage = (
            f"The arguments are {self._values_taken}. Any other sufficient set may be given by name.\n"
            f"An inadmissible point {'raises InvalidParameter' if self._invalid == 'raise' else 'gives NaN'}."
        )
        return "\n\n".join([*map(description, self._formulas), usage])

    def _options(self) -> dict[str, Any]:
        """The keyword arguments that would make this function again."""
        return {"invalid": self._invalid, "threads": self._threads}

    def __reduce__(self) -> tuple:
        from symq.numeric.pickling import packed

        model = packed(self._model, self._names)
        return _unpickled, (type(self), model, self._measures, tuple(self._options().items()))

    def __repr__(self) -> str:
        return f"<compiled {', '.join(self._names)} of {self._model.name}>"


@lru_cache(maxsize=64)
def _shared(kind: type[Compiled], model: Model, measures: str | tuple[str, ...], options: tuple) -> Compiled:
    """The compiled function for these settings. It is cached, since a worker process is sent it with every task."""
    return kind(model, measures, **dict(options))


def _unpickled(kind: type[Compiled], model: Any, measures: str | tuple[str, ...], options: tuple) -> Compiled:
    """Make a compiled function again from what `Compiled.__reduce__` sent to another process."""
    from symq.numeric.pickling import unpacked

    return _shared(kind, unpacked(model), measures, options)  # type: ignore[arg-type]
