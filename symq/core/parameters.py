"""From whichever parameters were given to the ones that a formula needs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Max, Min, S, Symbol

from symq.algebra import numbers
from symq.algebra.equations import isolate
from symq.algebra.nodes import Least
from symq.core.formula import Formula, Requirement
from symq.errors import InvalidParameter, UnstableQueue, suggestion
from symq.symbols import ES, a, mu, n, p, quantity, rho, s, t, z
from symq.vocabulary.values import Value, read_value, time_unit

if TYPE_CHECKING:
    from symq.core.model import Model

ARGUMENTS = (n, t, p, z, s)
_OTHER_WAYS = {"mu": ["ES"], "ES": ["mu"], "ES2": ["Cs", "std_S"], "Cs": ["ES2", "std_S"], "Cv": ["EV2", "std_V"]}
MAX_DIGITS = 10_000
AGREEMENT = 1e-12  # relative; lets a float such as 1/3 agree with the ratio that it stands for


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
    agreements: tuple[tuple[Expr, Expr], ...]
    requirements: tuple[Requirement, ...]


def _equations(model: "Model") -> list[tuple[Expr, Expr]]:
    return [(entry.symbol, entry.expr) for entry in model.definitions] + [(eq.lhs, eq.rhs) for eq in model.relations]


def accepted(formula: Formula) -> dict[str, Symbol]:
    """Every name that may be given, with its symbol."""
    model = formula.model
    related = sorted({x for left, right in _equations(model) for x in left.free_symbols | right.free_symbols}, key=str)
    own = sorted(_leaves(formula, [formula.body], set()), key=str)
    names = {x.name: x for x in (*ARGUMENTS, *own, *related, *model.symbols)}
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


def _leaves(formula: Formula, exprs: Iterable[Basic], known: set[Symbol]) -> set[Symbol]:
    """The symbols that the expressions need, and that are neither known nor defined."""
    return _inputs(formula, exprs, known) - known


def unused(formulas: Iterable[Formula], names: Iterable[str]) -> list[str]:
    """Those of the given names on which none of the formulas depends, for its value or for where it holds.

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
    table = accepted(formula)
    route = plan(formula, [name for name in names if name in table])
    stability = [entry.relation for entry in formula.requirements if entry.stability]
    known = {*route.given.values(), *route.derived}
    reached = _inputs(formula, [formula.body, *stability], known)
    # A value that had to agree with a needed one was used too. Each pass adds what the last one leads to.
    links = [({symbol}, expr.free_symbols) for symbol, expr in route.derived.items()]
    links += [(left.free_symbols | right.free_symbols,) * 2 for left, right in route.agreements]
    for _ in links:
        for results, sources in links:
            if results & reached:
                reached |= sources
    return {name for name, symbol in route.given.items() if symbol in reached}


def needed(formula: Formula, known: Iterable[Symbol] = ()) -> list[Symbol]:
    """The parameters and arguments that are still needed for a value, and to know that the queue is stable."""
    stability = [entry.relation for entry in formula.requirements if entry.stability]
    order = [*formula.model.symbols, *ARGUMENTS]
    missing = _leaves(formula, [formula.body, *stability], set(known))
    return sorted(missing, key=lambda x: (order.index(x) if x in order else len(order), x.name))


def plan(formula: Formula, names: Iterable[str]) -> Plan:
    """Work out the formula's parameters from those named, or say which one is unknown or missing."""
    return _plan(formula, tuple(names))


@lru_cache(maxsize=1024)
def _plan(formula: Formula, names: tuple[str, ...], trying: bool = False) -> Plan:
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
            remedy = suggestion(name, table, f"it takes {', '.join(model.parameters)}")
            raise InvalidParameter(f"{model.name} has no parameter {name[:40]!r}; {remedy}", name)
        if twin := next((other for other, x in given.items() if x == table[name]), None):
            raise InvalidParameter(f"{twin} and {name} are the same parameter of {model.name}; give only one", name)
        given[name] = table[name]
    known, derived = set(given.values()), {}
    pending, agreements = _equations(model), []
    free = {(left, right): left.free_symbols | right.free_symbols for left, right in pending}

    def advance(forward: bool) -> bool:
        for place, (left, right) in enumerate(pending):
            unknown = free[left, right] - known
            if not unknown:
                agreements.append(pending.pop(place))
                return True
            if len(unknown) == 1 and (left in unknown or not forward):
                x = unknown.pop()
                if (root := right if x == left else isolate(left - right, x)) is not None:
                    del pending[place]
                    derived[x] = root
                    known.add(x)
                    return True
        return False

    def propagate() -> None:
        while advance(True) or advance(False):  # an equation is turned round, which may divide, only if need be
            pass

    propagate()
    stated = set(known)
    if _is_scale_free(formula, known) and (unit := next((x for x in (mu, ES) if x in model.symbols), None)):
        derived[unit] = S.One  # nothing given or asked for has a unit of time, so any unit will do
        known.add(unit)
        propagate()
    if needed(formula, known):
        loaded = _is_scale_free(formula, stated) and not stated.isdisjoint((rho, a))
        missing = [x for x in needed(formula, stated) if not (loaded and _time(x))] or needed(formula, known)
        if 1 < len(missing) <= 4 and not trying:  # with rho and Cs given, ES alone is missing, not lam and ES2 too
            order = sorted(missing, key=lambda x: x not in (mu, ES))
            missing = next(([x] for x in order if _suffices(formula, (*names, x.name))), missing)
        raise _missing(formula, missing)
    checkable = tuple(entry for entry in formula.requirements if not _leaves(formula, [entry.relation], known))
    return Plan(given, derived, tuple(agreements), checkable)


def _suffices(formula: Formula, names: tuple[str, ...]) -> bool:
    try:
        return bool(_plan(formula, names, trying=True))
    except InvalidParameter:
        return False


def _time(x: Symbol) -> int | None:
    entry = quantity(x.name)
    return entry.time if entry else None


def _power(expr: Expr) -> Expr | None:
    if expr.is_Symbol:
        return _time(expr)
    parts: list[Expr] = [_power(part) for part in expr.args]
    if None in parts:
        return None
    if expr.is_Mul or expr.is_Pow:
        return sum(parts) if expr.is_Mul else parts[0] * expr.exp
    if expr.is_Add or isinstance(expr, Min | Max):
        powers = {power for part, power in zip(expr.args, parts, strict=True) if not part.is_Number}
        return powers.pop() if len(powers) == 1 else None
    return None if any(parts) else 0


def time_power(formula: Formula) -> int | None:
    """The power of time in the unit of a formula's value, if the vocabulary tells."""
    power = _time(formula.symbol) if quantity(formula.name) else _power(formula.body)
    return int(power) if power is not None and S(power).is_Integer else None


def _is_scale_free(formula: Formula, known: set[Symbol]) -> bool:
    described = all(_time(x) is not None for x in formula.model.symbols)
    return described and all(_time(x) == 0 for x in known) and time_power(formula) == 0


def _other_ways(formula: Formula, x: Symbol) -> list[str]:
    stem, mark, number = x.name.partition("_")
    names = (other + mark + number for other in _OTHER_WAYS.get(stem, ()))
    return [name for name in names if name in accepted(formula)]


def _missing(formula: Formula, missing: list[Symbol]) -> InvalidParameter:
    model = formula.model
    names = [model.letters.get(x.name, x.name) for x in missing]
    described = [
        f"{name} ({meaning})" if (meaning := getattr(quantity(x.name) or x, "meaning", None)) else name
        for name, x in zip(names, missing, strict=True)
    ]
    example = " ".join(f"{name}=..." for name in names)
    if others := _other_ways(formula, missing[0]) if len(missing) == 1 else []:
        example += f" (or {' or '.join(others)})"
    return Missing(f"{formula.name} of {model.name} is missing {' and '.join(described)}; add {example}", names)


def shown(value: Expr) -> str:
    """A number as it appears in a message."""
    return str(value) if value.is_Integer and abs(value) < 10**15 else f"{float(value):.15g}"


def _range_problem(x: Symbol, value: Expr) -> str:
    if x.is_integer and not value.is_Integer:
        return "a whole number"
    if value.is_Rational and value.p > 0:  # sympy is slow to tell the sign of a new number
        return ""
    if x.is_positive and not value.is_positive:
        return "at least 1" if x.is_integer else "positive"
    return "zero or more" if x.is_nonnegative and not value.is_nonnegative else ""


def check_range(name: str, x: Symbol, value: Expr) -> None:
    if problem := _range_problem(x, value):
        entry = quantity(x.name)
        raise InvalidParameter(
            f"{name}{f' ({entry.meaning})' if entry else ''} must be {problem}, not {shown(value)}", value
        )


def checked_digits(digits: int) -> int:
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InvalidParameter(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits!r}", digits)
    return digits


def describe(formula: Formula, expr: Basic) -> str:
    """A relation for a message, in the model's own letters."""
    from symq.printing.text import text

    return text(expr, formula.model.letters)


def violation(
    formula: Formula, requirement: Requirement, values: Mapping[Symbol, Expr], place: str = ""
) -> InvalidParameter:
    """The error for a requirement that fails at these values. `place` says where in an array."""
    involved = sorted(requirement.relation.free_symbols, key=str)
    found = ", ".join(
        f"{describe(formula, x)} = {shown(numbers.approximate(x, values, formula.definitions, 17))}" for x in involved
    )
    relation, name = describe(formula, requirement.relation), formula.model.name
    if requirement.stability:
        remedy = requirement.reason or "lower the load or add capacity"
        return UnstableQueue(f"{name} is unstable{place}: it needs {relation}, but {found}; {remedy}", dict(values))
    cause, semicolon, remedy = requirement.reason.partition(";")
    reason = f" ({cause})" if cause else ""
    return InvalidParameter(f"{name} needs {relation}{reason}, but {found}{place}{semicolon}{remedy}", dict(values))


def bind(formula: Formula, arguments: Mapping[str, object]) -> dict[Symbol, Expr]:
    """Exact values for all that follows from the arguments, after every check."""
    route, letters = plan(formula, arguments), formula.model.letters
    read = {name: read_value(name, value, letters) for name, value in arguments.items()}
    has_units = time_unit(read, letters)
    values = _derived(formula, route, {name: value.number for name, value in read.items()})
    if has_units:
        own = (name for name, x in route.given.items() if _time(x) is None and not str(arguments[name]).endswith("%"))
        _check_own_units(formula, route, read, [name for name in own if read[name].number and not read[name].unit])
    return values


def _check_own_units(formula: Formula, route: Plan, read: dict[str, Value], bare: list[str]) -> None:
    """A user's own parameter may be a pure number. It is not, if the result needs it to change with the unit of time.

    A model that has times written into it never follows the unit, and then nothing can be told.
    """
    power = time_power(formula)

    def value(second: int, times: Mapping[str, int]) -> Expr:
        given = {name: x.number * S(second) ** times.get(name, x.time) for name, x in read.items()}
        return numbers.approximate(formula.body, _derived(formula, route, given), formula.definitions, 20)

    def follows(times: Mapping[str, int]) -> bool:
        try:
            other = value(2, times)
        except (InvalidParameter, numbers.Undefined):
            return False
        powers = range(-4, 5) if power is None else [power]
        return any(abs(one * S(2) ** each - other) <= AGREEMENT * abs(other) for each in powers)

    if not bare:
        return
    one = value(1, {})
    guesses = product((0, -1, 1), repeat=len(bare)) if len(bare) <= 3 else ([x] * len(bare) for x in (0, -1, 1))
    times = next(filter(follows, (dict(zip(bare, guess, strict=True)) for guess in guesses)), {})
    if lacking := [name for name, time in times.items() if time]:
        raise InvalidParameter(
            f"values with and without units are mixed: {' and '.join(lacking)} needs a unit, as in 20/min or 600ms; "
            "give it one, or leave out every unit",
            lacking,
        )


def _derived(formula: Formula, route: Plan, given: Mapping[str, Expr]) -> dict[Symbol, Expr]:
    values = {}
    for name, x in route.given.items():
        values[x] = given[name]
        check_range(name, x, values[x])
    for x, expr in route.derived.items():
        try:
            values[x] = numbers.exact(expr, values)
        except numbers.Undefined:
            _check_requirements(formula, route, values)
            sources = " and ".join(f"{y} = {shown(values[y])}" for y in sorted(expr.free_symbols, key=str))
            meaning = f" ({entry.meaning})" if (entry := quantity(x.name)) else ""
            raise InvalidParameter(f"no {x}{meaning} goes with {sources}; check these values", x) from None
        if x.is_integer and abs(values[x] - round(values[x])) < AGREEMENT * abs(values[x]):
            values[x] = round(values[x])
        if _range_problem(x, values[x]):
            _check_requirements(formula, route, values, stability=False)  # a requirement can say more about why
            check_range(_origin(formula, x, expr), x, values[x])
    for left, right in route.agreements:
        one, other = numbers.exact(left, values), numbers.exact(right, values)
        if abs(one - other) > AGREEMENT * abs(one):
            source = f"{describe(formula, right)} = " if not right.is_Number else f"{formula.model.name} has "
            raise InvalidParameter(
                f"the parameters contradict each other: {describe(formula, left)} = {shown(one)}, "
                f"but {source}{shown(other)}; leave one of them out",
                left,
            )
    _check_requirements(formula, route, values)
    return values


def _origin(formula: Formula, x: Symbol, expr: Expr) -> str:
    return describe(formula, x) if expr.is_Number else f"{describe(formula, x)} = {describe(formula, expr)}"


def _check_requirements(formula: Formula, route: Plan, values: dict[Symbol, Expr], stability: bool = True) -> None:
    for requirement in sorted(route.requirements, key=lambda entry: entry.stability):
        ready = (stability or not requirement.stability) and not _leaves(formula, [requirement.relation], set(values))
        if ready and not numbers.holds(requirement.relation, values, formula.definitions):
            raise violation(formula, requirement, values)
