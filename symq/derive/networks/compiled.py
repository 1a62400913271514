"""A closed network's measures on floats and arrays.

One compiled kernel serves every network, whatever its stations, so nothing is compiled for a new one. Networks with
pools of servers or several classes are solved in ball arithmetic instead, whose exponents cannot overflow.
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from flint import arb, ctx
from sympy import Basic, Eq, S, Symbol

from symq.core.formula import Formula
from symq.core.parameters import AGREEMENT, bind, needed, plan
from symq.derive.networks import recursions, solving
from symq.derive.networks.nodes import Residence
from symq.derive.networks.recursions import System
from symq.errors import InvalidParameter, SymqError, TooLarge

if TYPE_CHECKING:
    from symq.derive.networks.closed import ClosedNetwork

CHUNK = 2**14  # points solved at a time, which bounds the memory
INTERPRETED = 20_000  # with fewer steps than this, loading numba takes longer than it saves
MAX_STEPS = 10**10  # jobs times stations, at one point


@cache
def _kernel() -> Callable:
    import numba
    from numba.extending import register_jitable

    register_jitable(error_model="numpy")(recursions.mva)
    return numba.njit(cache=True, nogil=True, error_model="numpy")(recursions.mva_at_each)


@lru_cache(maxsize=8192)
def _function(expr: Basic) -> tuple[list[Symbol], Callable]:
    names = sorted(expr.free_symbols, key=str)
    return names, sympy.lambdify(
        names, expr, "numpy", dummify=not all(x.name.isidentifier() for x in names), docstring_limit=0
    )


class _Route:
    """All that depends on which arguments are given, and not on their values."""

    def __init__(self, model: "ClosedNetwork", measures: Sequence[str], arguments: dict[str, Any]) -> None:
        model, rest = model.specialise(arguments)
        self.formulas = [model.unexpanded[name] for name in measures]
        self.system, self.names = model.system, list(rest)
        self.defaults = {name: value for name, value in rest.items() if name not in arguments}
        plans = [plan(formula, rest) for formula in self.formulas]
        self.given, self.derived = list(plans[0].given.values()), list(plans[0].derived)
        checked = [*self.given, *self.derived]
        self.least = np.array([[np.nextafter(0, 1) if x.is_positive else 0] for x in checked]).reshape(-1, 1)
        self.counts = [place for place, x in enumerate(checked) if x.is_integer]
        relations = list(dict.fromkeys(need.relation for found in plans for need in found.requirements))
        self.equations = [*plans[0].agreements, *(x.args for x in relations if isinstance(x, Eq))]
        self.inequalities = [x for x in relations if not isinstance(x, Eq)]
        self.definitions = {x: expr for formula in self.formulas for x, expr in formula.definitions.items()}
        self.definitions |= plans[0].derived
        bodies = [*self.definitions.items(), *((formula.body, formula.body) for formula in self.formulas)]
        self.residences = {x: expr.place for x, expr in bodies if isinstance(expr, Residence)}
        self.constants = {x: float(x) for x in (*self.system.think, *self.system.servers) if x.is_Number}


class _Points:
    """The value of any of a formula's names at a run of points. `arguments` has a row for each name."""

    def __init__(self, route: _Route, arguments: np.ndarray) -> None:
        self.route, self.size = route, arguments.shape[1]
        self.values: dict[Basic, Any] = route.constants | dict(zip(route.given, arguments, strict=True))
        checked = np.concatenate([arguments, self._rows(route.derived)])
        counts = checked[route.counts]
        self.valid = ((checked >= route.least) & (checked < np.inf)).all(axis=0) & (counts % 1 == 0).all(axis=0)
        for sides in route.equations:
            self.valid &= np.isclose(*map(self, sides), rtol=AGREEMENT, atol=0)
        for relation in route.inequalities:
            self.valid &= self(relation)

    def __call__(self, expr: Basic) -> Any:
        if (found := self.values.get(expr)) is not None:
            return found
        if expr in self.route.residences:
            times = self._solved(self.route.system)
            self.values |= {x: times[:, i, r] for x, (i, r) in self.route.residences.items()}
            return self.values[expr]
        if expr.is_Symbol:
            return self.values.setdefault(expr, self(self.route.definitions[expr]))
        names, function = _function(expr)
        return function(*map(self, names))

    def _rows(self, exprs: Sequence[Basic]) -> np.ndarray:
        rows = np.empty((len(exprs), self.size))
        for place, expr in enumerate(exprs):
            rows[place] = self(expr)
        return rows

    def _solved(self, system: System) -> np.ndarray:
        """The time at each point, station and class."""
        parts = (*system[:3], [x for row in system.demands for x in row])
        jobs, think, servers, demands = (np.ascontiguousarray(self._rows(part).T[self.valid]) for part in parts)
        demands = demands.reshape(-1, len(system.servers), len(system.population))
        times, waits = demands.copy(), [c is not S.Infinity for c in system.servers]
        if jobs.shape[1] == 1 and (servers[:, waits] == 1).all():
            if jobs.max(initial=0) * len(waits) > MAX_STEPS:
                raise TooLarge(f"N times the stations is more than {MAX_STEPS:,}; use the bounds X_max and R_min")
            idle = think[:, 0] + demands[:, np.logical_not(waits), 0].sum(axis=1)
            queued = np.ascontiguousarray(demands[:, waits, 0])
            found = np.empty_like(queued)
            run = recursions.mva_at_each if jobs.sum() * len(waits) < INTERPRETED else _kernel()
            run(jobs[:, 0].astype(np.int64), idle, queued, found, np.empty(sum(waits)))
            times[:, waits, 0] = found
        else:
            for place, row in enumerate(zip(jobs, think, servers, demands, strict=True)):
                times[place] = _in_balls(*(part.tolist() for part in row))
        everywhere = np.full((self.size, *times.shape[1:]), np.nan)
        everywhere[self.valid] = times
        return everywhere


def _in_balls(jobs: list, think: list, servers: list, demands: list) -> list[list[float]]:
    counts = tuple(None if c == np.inf else int(c) for c in servers)
    with ctx.workprec(128):
        found: list[list[arb]] = solving.in_balls(
            solving.simplest(System(tuple(map(int, jobs)), think, counts, demands))
        )
    return [list(map(float, row)) for row in found]


class Compiled:
    """A function of keyword arguments that broadcast. It gives one measure, or a dict of several."""

    def __init__(self, model: "ClosedNetwork", measures: str | Sequence[str], invalid: str = "raise") -> None:
        if invalid not in ("raise", "nan"):
            raise InvalidParameter(f"invalid must be 'raise' or 'nan', not {invalid!r}", invalid)
        self._model, self._measures, self._invalid = model, measures, invalid
        self._names = [measures] if isinstance(measures, str) else list(measures)
        self._routes: dict[tuple, _Route] = {}
        self.__name__ = "_".join(self._names)
        formulas = [model.unexpanded[name] for name in self._names]
        self.__doc__ = "\n".join(f"{x.name}: {x.meaning}, in {model.name}." for x in formulas)
        wanted = dict.fromkeys(x.name for formula in formulas for x in needed(formula) if x.name.isidentifier())
        keyword, empty = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
        parameters = [inspect.Parameter(x, keyword, default=0 if x.split("_")[0] == "Z" else empty) for x in wanted]
        self.__signature__ = inspect.Signature(
            [*parameters, inspect.Parameter("others", inspect.Parameter.VAR_KEYWORD)]
        )

    def __reduce__(self) -> tuple:
        keywords = {part.name: getattr(self._model, part.name) for part in fields(self._model)}
        return _rebuilt, (type(self._model), keywords, self._measures, self._invalid)

    def __repr__(self) -> str:
        return f"<compiled {self.__name__} of {self._model.name}>"

    def __call__(self, /, **arguments: Any) -> Any:
        route = self._route(arguments)
        given = [arguments[name] if name in arguments else route.defaults[name] for name in route.names]
        scalar = all(type(value) in (int, float) for value in given)
        arrays = np.array(given, dtype=float) if scalar else _broadcast(route.names, given)
        shape = () if scalar else arrays[0].shape
        results = [np.empty(shape) for _ in route.formulas]
        for start in range(0, results[0].size, CHUNK):
            part = slice(start, start + CHUNK)
            with np.errstate(all="ignore"):
                points = _Points(route, arrays[:, None] if scalar else np.array([x.flat[part] for x in arrays]))
                if self._invalid == "raise" and not points.valid.all():
                    named = dict(zip(route.names, arrays, strict=True))
                    raise _refusal(route.formulas, named, shape, start + int(points.valid.argmin()))
                for result, formula in zip(results, route.formulas, strict=True):
                    result.reshape(-1)[part] = np.where(points.valid, points(formula.body), np.nan)
        found = [result if shape else float(result) for result in results]
        return found[0] if isinstance(self._measures, str) else dict(zip(self._names, found, strict=True))

    def _route(self, arguments: dict[str, Any]) -> _Route:
        key = (
            tuple(
                (name, value) if isinstance(value, str | Basic) or name in ("stations", "classes") else name
                for name, value in arguments.items()
            ),
            tuple(name for name, value in arguments.items() if name[0] == "c" and np.all(value == np.inf)),
        )
        if key not in self._routes:
            self._routes[key] = _Route(self._model, self._names, arguments)
        return self._routes[key]


def _rebuilt(kind: type, keywords: dict[str, Any], measures: str | Sequence[str], invalid: str) -> Compiled:
    return Compiled(kind(**keywords), measures, invalid)


def _broadcast(names: list[str], values: list[Any]) -> Any:
    arrays = []
    for name, value in zip(names, values, strict=True):
        try:
            arrays.append(np.asarray(value, dtype=float))
        except (TypeError, ValueError):
            raise InvalidParameter(f"{name} = {str(value)[:40]!r} is not numeric; give a number or an array") from None
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(f"{name} {x.shape}" for name, x in zip(names, arrays, strict=True) if x.ndim)
        raise InvalidParameter(f"the arrays do not broadcast together: {shapes}; give them matching shapes") from None


def _refusal(
    formulas: Sequence[Formula], arrays: dict[str, np.ndarray], shape: tuple[int, ...], place: int
) -> SymqError:
    index = tuple(map(int, np.unravel_index(place, shape)))
    where = f"at index {index[0] if len(index) == 1 else index}, " if shape else ""
    point = {name: float(np.broadcast_to(array, shape)[index]) for name, array in arrays.items()}
    try:
        for formula in formulas:
            bind(formula, point)
    except InvalidParameter as error:
        return type(error)(f"{where}{error}", error.culprit)
    return InvalidParameter(f"{where}the parameters are not admissible once rounded; move them off the boundary", point)
