"""What `MarkovChain` and `GeneratingFunction` share: sizes, the user's symbols, and solving at given numbers."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, Self

import sympy
from sympy import Basic, Eq, Expr, Rel, S, Symbol

from symq.algebra import numbers
from symq.algebra.domain import Domain
from symq.algebra.precision import cached_property
from symq.core.formula import Formula, Requirement, Step
from symq.core.model import Model
from symq.core.parameters import Missing, check_range
from symq.derive.markov.nodes import Point, SolvedInNumbers
from symq.derive.method import Method
from symq.derive.rates import typed_symbols
from symq.errors import InvalidModel, InvalidParameter, SymqError, UnstableQueue
from symq.symbols import ES, VOCABULARY, mu, n, place_among_parameters, quantity, symbol
from symq.vocabulary.values import is_range, read_number

MAX_SHARED = 32  # results that the copies of one chain keep
RESERVED = ("lam", "mu", "ES", "n", "t", "p", "z", "s")  # names that no size and no reward may have
LABELS = {
    "P_wait": "probability that an admitted customer waits on arrival",  # in a chain, one may also wait later
    "busy_period": "mean time from an arrival at the empty system until it is empty again",
}


def with_ranges(exprs: Iterable[Expr], sizes: Iterable[Symbol]) -> dict[Symbol, Symbol]:
    """For each of the user's symbols, the copy that carries its range: a size is whole, and any other is positive."""
    own = {part for expr in exprs for part in expr.free_symbols}
    if n in own:
        raise InvalidModel("n counts the customers, so it cannot be a parameter; give the parameter another name", n)
    size_named = {size.name: size for size in sizes}
    copies = typed_symbols([part for part in own if part.name not in size_named], [])
    return copies | {part: size_named[part.name] for part in own if part.name in size_named}


class SharedResults(dict):
    """What has been worked out for one chain, which its copies share. It is not pickled."""

    def __reduce__(self) -> tuple:
        return SharedResults, ()


class ChainFormula(Formula):
    """A formula of a chain. Where it does not hold, the chain is solved again at the numbers given.

    That is so at another size than the one that it is written out for, and at special values, such as two equal rates,
    at which it would divide by zero.
    """

    model: "ExplicitChain"

    def evaluate(self, /, digits: int | None = None, **values: object) -> Expr:
        """The value, as `Formula.evaluate` gives it; or, where the formula fails, by solving the chain in numbers.

        That is tried if the formula is undefined at these values, or refuses a zero rate that the numerical solver
        accepts. If it fails too, the first error is raised.
        """
        self.model.insist_on_sizes(values)
        try:
            return super().evaluate(digits, **values)
        except (Missing, UnstableQueue):
            raise
        except (numbers.Undefined, InvalidParameter) as error:
            model, rest = self.model.specialise(values)
            if not isinstance(model, ExplicitChain) or model._in_numbers:
                raise
            if isinstance(error, InvalidParameter) and not model._twin_admits_more:
                raise
            try:
                return model._numerical_twin[self.name].evaluate(digits, **rest)
            except SymqError:
                raise error from None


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

    _in_numbers = False  # true of a twin that gives every measure by solving the chain at the numbers given

    def __post_init__(self) -> None:
        relations = tuple([self.assume] if isinstance(self.assume, Basic | str) else self.assume)
        inequalities = sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge
        if not all(isinstance(relation, inequalities) or relation is S.true for relation in relations):
            raise InvalidModel("assume takes sympy inequalities that can hold, such as q < 1", relations)
        object.__setattr__(self, "assume", relations)
        if not isinstance(self.sizes or {}, Mapping):
            raise InvalidModel("sizes maps each name to a whole number, as in {'K': 3}", self.sizes)

    # Copies.

    @cached_property
    def _results(self) -> SharedResults:
        return SharedResults()

    def _shared(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """A result that is worked out once for this chain and all its copies."""
        if key not in self._results:
            result = make()
            if len(self._results) > MAX_SHARED:
                self._results.clear()
            self._results[key] = result
        return self._results[key]

    def _copy(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, but the copy shares this chain's results from the start."""
        copy = object.__new__(type(self))
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        vars(copy).update(settings, _results=self._results, _in_numbers=self._in_numbers)
        vars(copy).update(changes)
        copy.__post_init__()
        return copy

    @cached_property
    def _with(self) -> Callable[..., Self]:
        """Makes a changed copy, and keeps it so that its formulas are derived once."""
        return lru_cache(maxsize=64)(self._copy)

    # The parameters.

    @cached_property
    def _default_sizes(self) -> dict[Symbol, Expr]:
        """The symbol of each size, such as a capacity K, with the value to show until one is given.

        Both are checked.
        """
        found = {}
        for key, value in (self.sizes or {}).items():
            name = str(key)
            entry = quantity(name)
            if not name.isidentifier() or name in RESERVED or (entry and entry.is_measure):
                raise InvalidModel(f"{name[:40]!r} cannot name a size; use K, N, c or a name of your own", key)
            size = entry.symbol if entry and entry.symbol.is_integer else Symbol(name, integer=True, nonnegative=True)
            found[size] = read_number(name, value)
            check_range(name, size, found[size])
        return found

    @cached_property
    def _sizes(self) -> dict[Symbol, Expr]:
        """Each size with the value that it was given, or else the one to show."""
        return {size: dict(self.fixed).get(size, value) for size, value in self._default_sizes.items()}

    @property
    def open_sizes(self) -> list[Symbol]:
        """The sizes that have not been given a value."""
        return [size for size in self._default_sizes if size not in dict(self.fixed)]

    @property
    def _typed(self) -> dict[Symbol, Symbol]:
        """Each of the user's symbols, with the copy of it that carries its range."""
        raise NotImplementedError

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        return {part.name: part for part in (*self._typed.values(), *self._default_sizes)}

    def _substituted(self, expr: Basic, values: Mapping[Symbol, Expr]) -> Basic:
        """The expression in the symbols that carry a range, with these values put in."""
        copies = {part: self._by_name.get(part.name, part) for part in expr.free_symbols}
        return expr.xreplace({part: values.get(copy, copy) for part, copy in copies.items()})

    def _inner(self, expr: Basic) -> Basic:
        """The expression in the symbols that carry a range, with the sizes and all that is fixed put in."""
        return self._substituted(expr, {**self._sizes, **dict(self.fixed)})

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters in the vocabulary's order, then the user's own, and last the sizes."""

        def order(parameter: Symbol) -> tuple[bool, int, str]:
            stem = parameter.name.partition("_")[0]
            place = place_among_parameters(parameter.name if parameter.name in VOCABULARY else stem)
            return parameter in self._default_sizes, place, parameter.name

        return tuple(sorted(self._by_name.values(), key=order))

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        """For each parameter that was given a range (positive, whole), the symbol as the user wrote it."""
        return {copy: own for own, copy in self._typed.items() if copy != own}

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        return (Eq(ES, 1 / mu, evaluate=False),) if mu in self.symbols and "ES" not in self._by_name else ()

    def _assumed_at(self, values: Mapping[Symbol, Expr]) -> tuple[Requirement, ...]:
        """The relations in `assume` that are still open when these values are put in."""
        named = {part.name for relation in self.assume for part in relation.free_symbols}
        if unknown := sorted(named - self._by_name.keys()):
            raise InvalidModel(f"assume names {unknown[0]}, which is no parameter of the model; check it", unknown)
        for relation in self.assume:
            if self._inner(relation) is S.false:
                raise InvalidParameter(f"{self.name} needs {relation}; change the numbers in it", relation)
        relations = (self._substituted(relation, values) for relation in self.assume)
        return tuple(Requirement(relation) for relation in relations if relation is not S.true)

    @cached_property
    def _assumed(self) -> tuple[Requirement, ...]:
        return self._assumed_at({**self._sizes, **dict(self.fixed)})

    @cached_property
    def sizes_shown(self) -> tuple[Requirement, ...]:
        """That each open size has the value which the formulas are written out for."""
        return tuple(
            Requirement(Eq(size, self._sizes[size]), f"written out for this size; give {size}")
            for size in self.open_sizes
        )

    @cached_property
    def _domain(self) -> Domain:
        return Domain().given(entry.relation for entry in self._assumed)

    @cached_property
    def _rates(self) -> list[Symbol]:
        """The parameters that are still free, other than sizes."""
        return [part for part in self.symbols if part not in dict(self.fixed) and part not in self._default_sizes]

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model to evaluate at these values, with its sizes fixed, and the values that are left to put in.

        If numbers are wanted and the chain is slow to solve in symbols, the model is a copy that solves it in numbers.
        Once every rate is given, every size must be given too.
        """
        letters = [self.letters.get(size.name, size.name) for size in self.open_sizes]
        sizes = {name: values[name] for name in letters if name in values and not is_range(values[name])}
        given = [rate for rate in self._rates if rate.name in values or (rate == mu and "ES" in values)]
        if given and given == self._rates:
            self.insist_on_sizes(values)
        model = self.given(**sizes)
        wants_numbers = bool(given) or (bool(sizes) and not self._rates)
        if wants_numbers and not (model._in_numbers or model._is_quick):
            model = model._numerical_twin
        return model, {name: value for name, value in values.items() if name not in sizes}

    def insist_on_sizes(self, values: Mapping[str, object]) -> None:
        """Raise `Missing` unless every open size is among the values. The size that is shown is never assumed."""
        names = [self.letters.get(size.name, size.name) for size in self.open_sizes]
        if lacking := [name for name in names if name not in values]:
            example = " ".join(f"{name}=..." for name in lacking)
            raise Missing(f"{self.name} is missing {' and '.join(lacking)}; add {example}", lacking)

    def given(self, /, **values: object) -> Self:
        """A copy of the chain with these parameters fixed, after checking their ranges.

        It shares this chain's results.
        """
        if not values:
            return self
        free = {self.letters.get(part.name, part.name): part for part in self.symbols if part not in dict(self.fixed)}
        if not values.keys() <= free.keys():
            return Model.given(self, **values)  # which says what is wrong
        fixed = tuple((free[name], read_number(free[name].name, value)) for name, value in values.items())
        for name, (parameter, value) in zip(values, fixed, strict=True):
            check_range(name, parameter, value)
        return self._with(fixed=(*self.fixed, *fixed))

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """A claim about every size is tried at the one shown, and at its neighbours.

        A claim that uses a quantity which is defined for the size shown, such as a root r, is about that size alone.
        """
        if not self.open_sizes:
            return (self,)
        changes: list[dict[Symbol, int]] = [{}]
        if not self._names_a_quantity_of_this_size(set(names)):
            changes += [{size: step} for size in self.open_sizes for step in (1, 2, -1)]
        found: list[Model] = []
        for change in changes:
            sizes = {size.name: self._sizes[size] + change.get(size, 0) for size in self.open_sizes}
            name = f"{self.name} with {' and '.join(f'{size} = {value}' for size, value in sizes.items())}"
            with suppress(InvalidModel, InvalidParameter):  # there is no chain of that size
                instance = self.given(**{self.letters.get(size, size): value for size, value in sizes.items()})
                found.append(instance._with(name=name))
        return tuple(found) or (self,)

    def _names_a_quantity_of_this_size(self, names: set[str]) -> bool:
        """Whether one of the names is a helper quantity, such as a root r, that a named measure's formula defines.

        Such a quantity is defined for the size shown, so a claim that uses it cannot be tried at other sizes.
        """
        others = {name for name in names if not quantity(name) and name not in self._by_name and not self.offers(name)}
        formulas = (self[name] for name in sorted(names) if others and self.offers(name))
        return any(entry.symbol.name in others for formula in formulas for entry in formula.where)

    # The measures.

    def formula(self, *arguments: Any, **options: Any) -> Formula:
        """The formula as a `ChainFormula`, which solves the chain in numbers where its expression fails."""
        found = super().formula(*arguments, **options)
        return ChainFormula(**{field.name: getattr(found, field.name) for field in fields(found)})

    def _label(self, name: str) -> str:
        return LABELS.get(name, "")

    def _clash(self, name: str) -> str:
        """Why a measure cannot be given, if a parameter has the name of its argument."""
        entry = quantity(name)
        if entry and entry.argument in self._by_name:
            return f"its parameter {entry.argument} has the name of that measure's argument"
        return ""

    def _argument_requirements(self, name: str) -> list[Requirement]:
        """The conditions on a measure's own argument, such as the z of the pgf. By default there are none."""
        return []

    # Solving at given numbers.

    @property
    def _is_quick(self) -> bool:
        """Whether it is soon solved with its parameters as symbols, in formulas that can be evaluated as they stand."""
        raise NotImplementedError

    @property
    def _twin_admits_more(self) -> bool:
        """Whether solving the chain in numbers accepts parameters at which a rate is 0, which the formulas do not."""
        return False

    @property
    def _numerical_twin(self) -> Self:
        """A copy of this chain that gives every measure by solving it at the numbers given, with no closed forms."""
        return self._with(_in_numbers=True)

    def _by_numbers(self, name: str, how: str, label: str = "") -> Formula:
        """The formula `solved(...)`, which stands for solving the chain at the numbers given.

        `how` is the sentence that serves as its derivation, and `label` replaces the usual words for the measure.
        """
        entry = quantity(name)
        own = [symbol(entry.argument)] if entry and entry.argument else []

        def solve(point: Point, arguments: dict[Symbol, Expr], evaluator: numbers.Balls) -> numbers.Number:
            return self._at(point)._number(name, arguments, evaluator)

        body = SolvedInNumbers.of(name, self._rates, own, solve)
        needs = (*self.requirements, *self.sizes_shown, *self._argument_requirements(name))
        steps = [Step(how, basis="given")]
        return self.formula(name, body, steps, requirements=dict.fromkeys(needs), label=label or self._label(name))

    def _number(self, name: str, arguments: dict[Symbol, Expr], evaluator: numbers.Balls) -> numbers.Number:
        """The value of a measure of a chain whose parameters are all fixed."""
        return value_of(self[name], arguments, evaluator)

    @cached_property
    def _at(self) -> Callable[[Point], "ExplicitChain"]:
        """Makes the chain with numbers for its rates. Few are kept, since each may hold very long numbers."""

        def fixed(point: Point) -> "ExplicitChain":
            return self._copy(fixed=(*self.fixed, *zip(self._rates, point, strict=True)), _in_numbers=False)

        return lru_cache(maxsize=2)(fixed)

    def _described(self, *sentences: str) -> tuple[str, ...]:
        """The model's assumptions: these sentences, and the user's description."""
        found = [*sentences, self.description]
        if self._in_numbers:
            found.append(
                "Its formulas are too large to print, so solved(...) stands for solving it at the numbers given."
            )
        return tuple(filter(None, found))


def value_of(formula: Formula, arguments: dict[Symbol, Expr], evaluator: numbers.Balls) -> numbers.Number:
    """The value of a formula that has no free parameters, in the manner of the evaluator: exactly, or as a ball."""
    return type(evaluator)(arguments, formula.definitions, evaluator.final)(formula.body)
