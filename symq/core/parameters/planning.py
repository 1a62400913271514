"""How the parameters that a formula needs follow from the names that were given, before any value is looked at."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Integer, Rational, S, Symbol

from symq.algebra import numbers
from symq.algebra.equations import isolate
from symq.algebra.nodes import Least
from symq.core.formula import Formula, Requirement
from symq.core.names import instead_of_parameter
from symq.core.parameters.dimensions import time_power
from symq.errors import InvalidParameter, SymqError
from symq.symbols import ES, a, mu, n, p, quantity, rho, s, t, z

if TYPE_CHECKING:
    from symq.core.model import Model

ARGUMENTS = (n, t, p, z, s)
_OTHER_WAYS = {"mu": ["ES"], "ES": ["mu"], "ES2": ["Cs", "std_S"], "Cs": ["ES2", "std_S"], "Cv": ["EV2", "std_V"]}
_MAX_MISSING_TRIED = 4  # with no more missing than this, each is tried to see whether it would do alone

Equation = tuple[Expr, Expr]


class Missing(InvalidParameter):
    """Too few parameters. `culprit` lists the names to add."""


@dataclass(frozen=True)
class Plan:
    """How to reach a formula's parameters from a set of names.

    `given` maps each name to its symbol. `derived` gives further symbols, each from those before it. `agreements` are
    pairs that must be equal, where more was given than is needed. `requirements` are those that can be checked.
    """

    given: dict[str, Symbol]
    derived: dict[Symbol, Expr]
    agreements: tuple[Equation, ...]
    requirements: tuple[Requirement, ...]


def _equations(model: "Model") -> list[Equation]:
    """The model's definitions and relations, such as rho = lam/mu and ES = 1/mu, each as (left side, right side)."""
    definitions = [(line.symbol, line.expr) for line in model.definitions]
    return definitions + [(relation.lhs, relation.rhs) for relation in model.relations]


def accepted(formula: Formula) -> dict[str, Symbol]:
    """Every name that may be given, with its symbol."""
    model = formula.model
    sides = [side for equation in _equations(model) for side in equation]
    related = {symbol for side in sides for symbol in side.free_symbols}
    own = leaves(formula, [formula.body], set())
    every = (*ARGUMENTS, *sorted(own, key=str), *sorted(related, key=str), *model.symbols)
    names = {symbol.name: symbol for symbol in every}
    return names | {letter: names[name] for name, letter in model.letters.items() if name in names}


def _inputs(formula: Formula, exprs: Iterable[Basic], known: set[Symbol]) -> set[Symbol]:
    """The symbols that the expressions come down to, when each named quantity that is not known is written out."""
    found: set[Symbol] = set()
    for expr in exprs:
        named = (expr.free_symbols - known) & formula.definitions.keys()
        found |= expr.free_symbols - named
        if named:
            bound = {variable for node in expr.atoms(Least) for variable in node.bound_symbols}
            bound |= {node.argument for node in expr.atoms(Expr) if hasattr(node, "argument")}  # as in tail_W(2)
            found |= _inputs(formula, [formula.definitions[name] for name in named], known) - bound
    return found


def leaves(formula: Formula, exprs: Iterable[Basic], known: set[Symbol]) -> set[Symbol]:
    """The symbols that the expressions need, and that are neither known nor defined."""
    return _inputs(formula, exprs, known) - known


def _value_and_stability(formula: Formula) -> list[Basic]:
    return [formula.body, *(need.relation for need in formula.requirements if need.stability)]


def needed(formula: Formula, known: Iterable[Symbol] = ()) -> list[Symbol]:
    """The parameters and arguments that are still needed for a value, and to know that the queue is stable."""
    order = [*formula.model.symbols, *ARGUMENTS]

    def place(symbol: Symbol) -> tuple[int, str]:
        return order.index(symbol) if symbol in order else len(order), symbol.name

    return sorted(leaves(formula, _value_and_stability(formula), set(known)), key=place)


def unused(formulas: Iterable[Formula], names: Iterable[str]) -> list[str]:
    """Those of the given names on which none of the formulas depends, for its value or for its stability.

    Pass the formulas of the model that `specialise` chose, and the names that it left over. A name counts as used if
    it bears on a needed parameter through the model's relations, as Cs does on ES2.

    >>> import symq
    >>> unused([symq.model("M/M/1")["p0"]], ["lam", "ES", "t"])
    ['t']
    """
    names = list(names)
    used = {name for formula in formulas for name in _used(formula, names)}
    return [name for name in names if name not in used]


def _used(formula: Formula, names: list[str]) -> set[str]:
    """Those of the given names on which the formula's value or its stability depends, directly or not."""
    table = accepted(formula)
    route = plan(formula, [name for name in names if name in table])
    reached = _inputs(formula, _value_and_stability(formula), {*route.given.values(), *route.derived})
    links = [({symbol}, expr.free_symbols) for symbol, expr in route.derived.items()]
    for left, right in route.agreements:  # a value that had to agree with a needed one was used too
        both = left.free_symbols | right.free_symbols
        links.append((both, both))
    while further := {source for results, sources in links if results & reached for source in sources} - reached:
        reached |= further
    return {name for name, symbol in route.given.items() if symbol in reached}


class _Propagation:
    """The model's equations, solved one at a time as soon as only one of their symbols is unknown."""

    def __init__(self, model: "Model", given: Iterable[Symbol]) -> None:
        self.known = set(given)
        self.derived: dict[Symbol, Expr] = {}  # each solved symbol, in terms of those known before it
        self.agreements: list[Equation] = []  # equations with no unknown left, which the values must satisfy
        self._pending = [(left, right, left.free_symbols | right.free_symbols) for left, right in _equations(model)]
        self._run()

    def assume(self, symbol: Symbol, value: Expr) -> None:
        """Give one more symbol a value, and find what follows."""
        self.derived[symbol] = value
        self.known.add(symbol)
        self._run()

    def _run(self) -> None:
        # Turning an equation round may divide by zero, so it is done only when nothing follows otherwise.
        while self._use_one_equation(may_turn_round=False) or self._use_one_equation(may_turn_round=True):
            pass

    def _use_one_equation(self, may_turn_round: bool) -> bool:
        """Take one pending equation that is ready, and say whether there was one.

        With no unknown it becomes an agreement to check. With one it gives that unknown, which must be its left side
        unless `may_turn_round`.
        """
        for place, (left, right, symbols) in enumerate(self._pending):
            unknowns = symbols - self.known
            if not unknowns:
                self.agreements.append((left, right))
            elif len(unknowns) == 1 and (left in unknowns or may_turn_round):
                unknown = unknowns.pop()
                root = right if unknown == left else isolate(left - right, unknown)
                if root is None:
                    continue
                self.derived[unknown] = root
                self.known.add(unknown)
            else:
                continue
            del self._pending[place]
            return True
        return False


def plan(formula: Formula, names: Iterable[str]) -> Plan:
    """Work out the formula's parameters from those named, or say which one is unknown or missing."""
    return _plan(formula, tuple(names))


@lru_cache(maxsize=1024)
def _plan(formula: Formula, names: tuple[str, ...]) -> Plan:
    given = _symbols_of(formula, names)
    found = _propagated(formula, given.values())
    if needed(formula, found.known):
        raise _missing(formula, _fewest_missing(formula, list(given.values()), found))
    checkable = tuple(need for need in formula.requirements if not leaves(formula, [need.relation], found.known))
    return Plan(given, found.derived, tuple(found.agreements), checkable)


def _symbols_of(formula: Formula, names: Iterable[str]) -> dict[str, Symbol]:
    """The symbol for each name, which must be that of a parameter, and of a different one from the others."""
    model, table = formula.model, accepted(formula)
    given: dict[str, Symbol] = {}
    for name in names:
        if name not in table and quantity(name) and model.offers(name):
            raise InvalidParameter(
                f"{name} is a measure of {model.name}, not a parameter; to find the parameter that gives it a value, "
                f"use symq solve --for NAME {name}=...",
                name,
            )
        if name not in table:
            remedy = instead_of_parameter(name, table, f"it takes {', '.join(model.parameters)}")
            raise InvalidParameter(f"{model.name} has no parameter {name[:40]!r}; {remedy}", name)
        if twin := next((other for other, symbol in given.items() if symbol == table[name]), None):
            raise InvalidParameter(f"{twin} and {name} are the same parameter of {model.name}; give only one", name)
        given[name] = table[name]
    return given


def _propagated(formula: Formula, given: Iterable[Symbol]) -> _Propagation:
    """All that follows from the given symbols.

    If nothing given or asked for has a unit of time, as with L at a given rho, then any unit will do, and the mean
    service is taken to be 1.
    """
    model, given = formula.model, list(given)
    stated = _Propagation(model, given)
    unit = next((symbol for symbol in (mu, ES) if symbol in model.symbols), None)
    if unit is None or not _has_no_time(formula, stated.known):
        return stated
    scaled = _Propagation(model, given)
    scaled.assume(unit, S.One)
    relies_on_unit = needed(formula, stated.known) and not needed(formula, scaled.known)
    return stated if relies_on_unit and _changes_with(formula, unit, given, scaled.derived) else scaled


def _has_no_time(formula: Formula, known: set[Symbol]) -> bool:
    """Whether, to go by their names, the result and all the known symbols are pure numbers."""
    model = formula.model
    if any(model.time_power_of(symbol.name) is None for symbol in model.symbols):
        return False
    return all(model.time_power_of(symbol.name) == 0 for symbol in known) and time_power(formula) == 0


def _changes_with(formula: Formula, unit: Symbol, given: list[Symbol], derived: dict[Symbol, Expr]) -> bool:
    """Whether the formula's value depends on the size of `unit`, the mu or ES that was to be set to 1.

    It should not, but does if a user has called a rate rho. It is tested at two sizes, with arbitrary values for the
    `given` symbols, and with the others as `derived` defines them.
    """

    def value(size: int) -> Expr:
        point = {symbol: Integer(3) if symbol.is_integer else Rational(2, 7) for symbol in given}
        return numbers.approximate(formula.body, {**point, **derived, unit: Integer(size)}, formula.definitions, 15)

    try:
        one, other = value(3), value(5)
    except SymqError:  # these trial values are not admissible, so trust only a load that the model itself defines
        return not any(load in given and load not in formula.model.symbols for load in (rho, a))
    return bool(abs(one - other) > 1e-10 * abs(one))


def _fewest_missing(formula: Formula, given: list[Symbol], found: _Propagation) -> list[Symbol]:
    """The parameters to ask the user for, when those `given` are not enough. One alone, if one will do.

    `found` holds what follows from the given ones.
    """
    model, stated = formula.model, _Propagation(formula.model, given).known
    missing = needed(formula, stated)
    if _has_no_time(formula, stated) and not stated.isdisjoint((rho, a)):  # the load makes the rates unnecessary
        missing = [symbol for symbol in missing if not model.time_power_of(symbol.name)]
    missing = missing or needed(formula, found.known)
    if 1 < len(missing) <= _MAX_MISSING_TRIED:  # with rho and Cs given, ES alone is missing, not lam and ES2 too
        for symbol in sorted(missing, key=lambda symbol: symbol not in (mu, ES)):
            if not needed(formula, _propagated(formula, [*given, symbol]).known):
                return [symbol]
    return missing


def _other_ways(formula: Formula, symbol: Symbol) -> list[str]:
    """The names that could be given in place of this one, such as ES_2 for mu_2."""
    stem, underscore, number = symbol.name.partition("_")
    names = (other + underscore + number for other in _OTHER_WAYS.get(stem, ()))
    return [name for name in names if name in accepted(formula)]


def _missing(formula: Formula, missing: list[Symbol]) -> Missing:
    """The error for missing parameters, with their meanings and the other ways to give them."""
    model = formula.model
    names = [model.letters.get(symbol.name, symbol.name) for symbol in missing]
    described = []
    for name, symbol in zip(names, missing, strict=True):
        meaning = getattr(quantity(symbol.name) or symbol, "meaning", None)
        described.append(f"{name} ({meaning})" if meaning else name)
    example = " ".join(f"{name}=..." for name in names)
    if len(missing) == 1 and (others := _other_ways(formula, missing[0])):
        example += f" (or {' or '.join(others)})"
    return Missing(f"{formula.name} of {model.name} is missing {' and '.join(described)}; add {example}", names)
