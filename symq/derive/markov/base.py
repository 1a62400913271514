"""What finite chains and generating functions share: sizes, the user's symbols, and some measures."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import sympy
from sympy import Basic, Eq, Expr, Rel, S, Symbol

from symq.algebra.domain import Domain
from symq.algebra.layout import times
from symq.core.formula import Formula, Requirement, Step
from symq.core.model import Model
from symq.core.parameters import Missing, check_range
from symq.derive.markov.nodes import SolvedInNumbers
from symq.derive.method import Method
from symq.derive.rates import typed_symbols
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import ES, VOCABULARY, mu, n, quantity, symbol
from symq.vocabulary.values import is_range, read_number

MOMENT = re.compile(r"moment([1-6])_(Lq|L)")
ON_ARRIVAL = "probability that an admitted customer waits on arrival"  # in a chain, one may also wait later
L, Lq, throughput = map(symbol, ("L", "Lq", "throughput"))


def state_symbols(states: Iterable[Hashable]) -> list[Symbol]:
    """A different name for the probability of each state.

    >>> state_symbols(["up", (2, -1), "on hold", "on-hold"])
    [pi_up, pi_2_m1, pi_on_hold, pi_on_hold_2]
    """
    names: dict[str, None] = {}
    for state in states:
        parts = (str(int(x) if isinstance(x, bool) else x) for x in (state if isinstance(state, tuple) else [state]))
        words = re.findall(r"[^\W_]+", " ".join(re.sub(r"^-(?=\d)", "m", part) for part in parts))
        stem = "_".join(["pi", *(words or [str(len(names))])])[:60]
        stem = stem if stem.isidentifier() else f"pi_{len(names)}"
        names[next(x for k in range(1, len(names) + 2) if (x := stem + f"_{k}" * (k > 1)) not in names)] = None
    return [symbol(name) for name in names]


def ranged(exprs: Iterable[Expr], sizes: Iterable[Symbol]) -> dict[Symbol, Symbol]:
    """The copy of each of the user's symbols that carries its range."""
    own = {x for expr in exprs for x in expr.free_symbols}
    if n in own:
        raise InvalidModel("n counts the customers, so it cannot be a parameter; give the parameter another name", n)
    counts = {x.name: x for x in sizes}
    return typed_symbols([x for x in own if x.name not in counts], []) | {
        x: counts[x.name] for x in own if x.name in counts
    }


class Cache(dict):
    """What has been worked out from one `source`. It is not pickled."""

    source: object = None

    def __reduce__(self) -> tuple:
        return Cache, ()


class SizedFormula(Formula):
    """A formula that is written out for one size, and is derived again for whichever size it is evaluated at."""

    def evaluate(self, /, digits: int | None = None, **values: object) -> Expr:
        self.model.insist_on_sizes(values)  # type: ignore[attr-defined]
        return super().evaluate(digits, **values)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ExplicitChain(Method):
    """A chain that is written out state by state.

    `sizes` names the whole numbers that its shape depends on, each with the value to show until one is given. `assume`
    holds relations between the parameters. `description` says on a sheet what the states mean.
    """

    sizes: Any = None
    assume: Sequence[Rel] = ()
    servers: Any = None
    description: str = ""
    _in_numbers: bool = False
    _cache: Cache = field(default_factory=Cache)  # shared with its copies, so that the chain is solved once

    def __post_init__(self) -> None:
        relations = tuple([self.assume] if isinstance(self.assume, Basic | str) else self.assume)
        if not all(isinstance(x, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge) or x is S.true for x in relations):
            raise InvalidModel("assume takes sympy inequalities that can hold, such as q < 1", relations)
        object.__setattr__(self, "assume", relations)
        if not isinstance(self.sizes or {}, Mapping):
            raise InvalidModel("sizes maps each name to a whole number, as in {'K': 3}", self.sizes)

    def _shared(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if key not in self._cache:
            if len(self._cache) > 32:
                self._cache.clear()
            self._cache[key] = make()
        return self._cache[key]

    # The parameters.

    @cached_property
    def _default_sizes(self) -> dict[Symbol, Expr]:
        found = {}
        for name, value in (self.sizes or {}).items():
            entry = quantity(str(name))
            if not str(name).isidentifier() or str(name) == "n" or (entry and not entry.symbol.is_integer):
                raise InvalidModel(f"{str(name)[:40]!r} cannot name a size; use K, N, c or a name of your own", name)
            x = entry.symbol if entry else Symbol(str(name), integer=True, nonnegative=True)
            found[x] = read_number(x.name, value)
            check_range(x.name, x, found[x])
        return found

    @cached_property
    def _sizes(self) -> dict[Symbol, Expr]:
        return {x: dict(self.fixed).get(x, value) for x, value in self._default_sizes.items()}

    @property
    def open_sizes(self) -> list[Symbol]:
        return [x for x in self._default_sizes if x not in dict(self.fixed)]

    @property
    def _typed(self) -> dict[Symbol, Symbol]:
        raise NotImplementedError

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        return {x.name: x for x in (*self._typed.values(), *self._default_sizes)}

    def _inner(self, expr: Basic) -> Basic:
        """The expression in the symbols that carry a range, with the sizes and all that is fixed put in."""
        values = {**self._sizes, **dict(self.fixed)}
        typed = {x: self._by_name.get(x.name, x) for x in expr.free_symbols}
        return expr.xreplace({x: values.get(inner, inner) for x, inner in typed.items()})

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        order = {name: place for place, name in enumerate(VOCABULARY)}

        def place(x: Symbol) -> tuple:
            return x in self._default_sizes, order.get(x.name, order.get(x.name.partition("_")[0], len(order))), x.name

        return tuple(sorted(self._by_name.values(), key=place))

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        return {inner: own for own, inner in self._typed.items() if inner != own}

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        return (Eq(ES, 1 / mu, evaluate=False),) if mu in self.symbols and "ES" not in self._by_name else ()

    @cached_property
    def _stated(self) -> tuple[Requirement, ...]:
        """The user's own relations, and the sizes that are shown until others are given."""
        if strangers := sorted(
            {x.name for relation in self.assume for x in relation.free_symbols} - self._by_name.keys()
        ):
            raise InvalidModel(f"assume names {strangers[0]}, which is no parameter of the model; check it", strangers)
        for relation in self.assume:
            if self._inner(relation) is S.false:
                raise InvalidParameter(f"{self.name} needs {relation}; change the numbers in it", relation)
        found = [Requirement(self._inner(relation)) for relation in self.assume]
        found += [Requirement(Eq(x, self._sizes[x]), f"written out for this size; give {x}") for x in self.open_sizes]
        return tuple(entry for entry in found if entry.relation is not S.true)

    @cached_property
    def _domain(self) -> Domain:
        return Domain().given(entry.relation for entry in self._stated)

    @property
    def _is_quick(self) -> bool:
        """Whether it is soon solved with its parameters as symbols."""
        raise NotImplementedError

    @cached_property
    def _rates(self) -> list[Symbol]:
        """The parameters that are still free, other than sizes."""
        return [x for x in self.symbols if x not in dict(self.fixed) and x not in self._default_sizes]

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        """The chain of the sizes given; and if it is not soon solved in symbols, its twin that only gives numbers."""
        letters = [self.letters.get(x.name, x.name) for x in self.open_sizes]
        sizes = {name: values[name] for name in letters if name in values and not is_range(values[name])}
        given = [x for x in self._rates if x.name in values or (x == mu and "ES" in values)]
        if given and given == self._rates:
            self.insist_on_sizes(values)
        model = self.given(**sizes)
        if given and not (model._in_numbers or model._is_quick):
            model = model._with(_in_numbers=True)
        return model, {name: value for name, value in values.items() if name not in sizes}

    def insist_on_sizes(self, values: Mapping[str, object]) -> None:
        if lacking := [name for x in self.open_sizes if (name := self.letters.get(x.name, x.name)) not in values]:
            example = " ".join(f"{name}=..." for name in lacking)
            raise Missing(f"{self.name} is missing {' and '.join(lacking)}; add {example}", lacking)

    def given(self, /, **values: object) -> Self:
        if not values:
            return self
        free = {self.letters.get(x.name, x.name): x for x in self.symbols if x not in dict(self.fixed)}
        if not values.keys() <= free.keys():
            return Model.given(self, **values)  # which says what is wrong
        fixed = tuple((free[name], read_number(free[name].name, value)) for name, value in values.items())
        for name, pair in zip(values, fixed, strict=True):
            check_range(name, *pair)
        return self._with(fixed=(*self.fixed, *fixed))

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """A claim about every size is tried at the one shown, and at its neighbours."""
        found: list[Model] = []
        changes = [{}, *({x: step} for x in self.open_sizes for step in (1, 2, -1))]
        for change in changes if self.open_sizes else ():
            sizes = {x.name: self._sizes[x] + change.get(x, 0) for x in self.open_sizes}
            name = f"{self.name} with {' and '.join(f'{x} = {value}' for x, value in sizes.items())}"
            with suppress(InvalidModel, InvalidParameter):  # there is no chain of that size
                found.append(self.given(**{self.letters.get(x, x): k for x, k in sizes.items()})._with(name=name))
        return tuple(found) or (self,)

    def formula(self, *arguments: Any, **options: Any) -> Formula:
        found = super().formula(*arguments, **options)
        return SizedFormula(*(getattr(found, x.name) for x in fields(found))) if self.open_sizes else found

    # The measures.

    def _in_symbols(self, name: str) -> Formula:
        raise NotImplementedError

    def _label(self, name: str) -> str:
        return ON_ARRIVAL * (name == "P_wait")

    def _derive(self, name: str) -> Formula:
        if not self._in_numbers:
            return self._in_symbols(name)
        own = [symbol(entry.argument)] if (entry := quantity(name)) and entry.argument else []
        body = SolvedInNumbers.of(name, self._rates, own, lambda point: self._at(point)[name])
        why = "In symbols the result is too large, so solve the balance equations at the numbers given."
        needs = (*self.requirements, *self._argument_requirements(name))
        return self.formula(name, body, [Step(why)], requirements=needs, label=self._label(name))

    def _described(self, *sentences: str) -> tuple[str, ...]:
        solved = "Its formulas are too large to print, so solved(...) stands for solving it at the numbers given."
        return tuple(filter(None, (*sentences, self.description, solved * self._in_numbers)))

    def _argument_requirements(self, name: str) -> list[Requirement]:
        return []

    @cached_property
    def _at(self) -> Callable[[tuple[Expr, ...]], "ExplicitChain"]:
        """The chain with numbers for its rates. Few are kept, since each may hold very long numbers."""

        def fixed(point: tuple[Expr, ...]) -> "ExplicitChain":
            return replace(self, fixed=(*self.fixed, *zip(self._rates, point, strict=True)), _in_numbers=False)

        return lru_cache(maxsize=2)(fixed)

    def _clash(self, name: str) -> str:
        entry = quantity(name)
        arguments = {entry.argument, "n" if name == "quantile_L" else None} if entry else set()
        clash = sorted(x for x in arguments if x in self._by_name)
        return f"its parameter {clash[0]} has the name of that measure's argument" if clash else ""

    def _by_rule(self, name: str, servers: Expr) -> tuple[Expr, str]:
        """The measures that follow from the mean numbers, and why."""
        if name.startswith("var_"):
            rule = symbol(name.replace("var", "moment2")) - symbol(name.removeprefix("var_")) ** 2
            return rule, "The variance is the second moment less the squared mean."
        return {
            "W": (L / throughput, "Little's law, for the admitted customers, gives the time in the system."),
            "Wq": (Lq / throughput, "Little's law, for the admitted customers, gives the wait."),
            "utilization": (times(1 / servers, L - Lq), "Those who are present and not waiting are in service."),
        }[name]
