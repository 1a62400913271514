"""Putting values to a plan, and checking their ranges, their agreement and the model's requirements."""

from collections.abc import Iterator, Mapping
from itertools import product

from sympy import Basic, Expr, S, Symbol

from symq.algebra import numbers
from symq.core.formula import Formula, Requirement
from symq.core.parameters.dimensions import time_power
from symq.core.parameters.planning import Plan, leaves, plan
from symq.errors import InvalidParameter, UnstableQueue
from symq.symbols import quantity
from symq.vocabulary.values import Value, read_value, time_unit

MAX_DIGITS = 10_000
AGREEMENT = 1e-12  # relative; lets a float such as 1/3 agree with the ratio that it stands for


def bind(formula: Formula, arguments: Mapping[str, object]) -> dict[Symbol, Expr]:
    """The exact value of each symbol that the user's `name=value` arguments give or imply.

    Raises `InvalidParameter` if one is missing, out of range or contradicts another, or if units are mixed with bare
    numbers; and `UnstableQueue` if the queue has no steady state.
    """
    route, letters = plan(formula, arguments), formula.model.letters
    read = {name: read_value(name, value, letters) for name, value in arguments.items()}
    has_units = time_unit(read, letters)
    values = _checked_values(formula, route, {name: value.number for name, value in read.items()})
    if has_units:
        # The vocabulary does not say whether a parameter of the user's own needs a unit, so that is tested.
        own = [name for name, symbol in route.given.items() if not quantity(symbol.name)]
        bare = [name for name in own if read[name].number and not read[name].unit]
        _check_own_units(formula, route, read, [name for name in bare if not str(arguments[name]).endswith("%")])
    return values


def checked_digits(digits: int) -> int:
    """The number of digits that was asked for, if it is within the limit."""
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InvalidParameter(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits!r}", digits)
    return digits


def describe(formula: Formula, expr: Basic) -> str:
    """A relation for a message, in the model's own letters."""
    from symq.printing.text import text

    return text(expr, formula.model.letters)


def _shown(value: Expr) -> str:
    """A number as it appears in a message."""
    return str(value) if value.is_Integer and abs(value) < 10**15 else f"{float(value):.15g}"


def _with_meaning(name: str, symbol: Symbol) -> str:
    entry = quantity(symbol.name)
    return f"{name} ({entry.meaning})" if entry else name


def _range_missed(symbol: Symbol, value: Expr) -> str:
    """What the value should have been, such as "positive"; or nothing, if it is in the symbol's range."""
    if symbol.is_integer and not value.is_Integer:
        return "a whole number"
    if value.is_Rational and value.p > 0:  # sympy is slow to tell the sign of a new number
        return ""
    if symbol.is_positive and not value.is_positive:
        return "at least 1" if symbol.is_integer else "positive"
    return "zero or more" if symbol.is_nonnegative and not value.is_nonnegative else ""


def check_range(name: str, symbol: Symbol, value: Expr) -> None:
    """Raise `InvalidParameter` if the value is outside the symbol's range. `name` is what the user calls it."""
    if wanted := _range_missed(symbol, value):
        raise InvalidParameter(f"{_with_meaning(name, symbol)} must be {wanted}, not {_shown(value)}", value)


def _checked_values(formula: Formula, route: Plan, given: Mapping[str, Expr]) -> dict[Symbol, Expr]:
    """The given and the derived values, once their ranges, their agreement and the requirements are checked."""
    values = {}
    for name, symbol in route.given.items():
        values[symbol] = given[name]
        check_range(name, symbol, values[symbol])
    for symbol, expr in route.derived.items():
        values[symbol] = _derived_value(formula, route, symbol, values)
        if _range_missed(symbol, values[symbol]):
            _check_requirements(formula, route, values, stability=False)  # a requirement can say more about why
            origin = "" if expr.is_Number else f" = {describe(formula, expr)}"
            check_range(describe(formula, symbol) + origin, symbol, values[symbol])
    for left, right in route.agreements:
        _check_agreement(formula, left, right, values)
    _check_requirements(formula, route, values)
    return values


def _derived_value(formula: Formula, route: Plan, symbol: Symbol, values: dict[Symbol, Expr]) -> Expr:
    """The value of a parameter that follows from the `values` so far, as lam does from rho and mu.

    A count that is within rounding of a whole number is rounded to it. Raises `InvalidParameter` if there is no value.
    """
    expr = route.derived[symbol]
    try:
        value = numbers.exact(expr, values)
    except numbers.Undefined:
        _check_requirements(formula, route, values)
        sources = " and ".join(f"{source} = {_shown(values[source])}" for source in sorted(expr.free_symbols, key=str))
        wanted = _with_meaning(symbol.name, symbol)
        raise InvalidParameter(f"no {wanted} goes with {sources}; check these values", symbol) from None
    is_nearly_whole = symbol.is_integer and abs(value - round(value)) < AGREEMENT * abs(value)
    return round(value) if is_nearly_whole else value


def _check_agreement(formula: Formula, left: Expr, right: Expr, values: dict[Symbol, Expr]) -> None:
    """Raise `InvalidParameter` if two expressions that must be equal are not, as when lam, mu and rho clash."""
    one, other = numbers.exact(left, values), numbers.exact(right, values)
    if abs(one - other) > AGREEMENT * abs(one):
        source = f"{formula.model.name} has " if right.is_Number else f"{describe(formula, right)} = "
        raise InvalidParameter(
            f"the parameters contradict each other: {describe(formula, left)} = {_shown(one)}, "
            f"but {source}{_shown(other)}; leave one of them out",
            left,
        )


def _check_requirements(formula: Formula, route: Plan, values: dict[Symbol, Expr], stability: bool = True) -> None:
    """Check those requirements whose symbols have values, leaving stability to the last."""
    for requirement in sorted(route.requirements, key=lambda requirement: requirement.stability):
        if (requirement.stability and not stability) or leaves(formula, [requirement.relation], set(values)):
            continue
        if not numbers.holds(requirement.relation, values, formula.definitions):
            raise _violation(formula, requirement, values)


def _violation(formula: Formula, requirement: Requirement, values: Mapping[Symbol, Expr]) -> InvalidParameter:
    """The error for a requirement that fails at these values."""
    found = ", ".join(
        f"{describe(formula, symbol)} = {_shown(numbers.approximate(symbol, values, formula.definitions, 17))}"
        for symbol in sorted(requirement.relation.free_symbols, key=str)
    )
    relation, name = describe(formula, requirement.relation), formula.model.name
    if requirement.stability:
        remedy = requirement.reason or "lower the load or add capacity"
        return UnstableQueue(f"{name} is unstable: it needs {relation}, but {found}; {remedy}", dict(values))
    cause, semicolon, remedy = requirement.reason.partition(";")
    reason = f" ({cause})" if cause else ""
    return InvalidParameter(f"{name} needs {relation}{reason}, but {found}{semicolon}{remedy}", dict(values))


def _check_own_units(formula: Formula, route: Plan, read: dict[str, Value], bare: list[str]) -> None:
    """Refuse a user's own parameter that was given no unit, among values that have one, if it needs a unit.

    A result must scale properly when the unit of time is halved. If it does so only when a `bare` parameter is scaled
    as a rate or a time, then that parameter needs a unit. If it never does, as when a model has times written into
    it, then nothing can be told.
    """
    if not bare:
        return

    def value(scale: int, powers: Mapping[str, int]) -> Expr:
        """The formula's value with each parameter times scale^(its power of time), which `powers` may override."""
        given = {name: each.number * S(scale) ** powers.get(name, each.time) for name, each in read.items()}
        return numbers.approximate(formula.body, _checked_values(formula, route, given), formula.definitions, 20)

    unscaled, result_power = value(1, {}), time_power(formula)

    def scales_properly(powers: Mapping[str, int]) -> bool:
        try:
            scaled = value(2, powers)
        except (InvalidParameter, numbers.Undefined):
            return False
        possible = range(-4, 5) if result_power is None else [result_power]
        return any(abs(unscaled * S(2) ** power - scaled) <= AGREEMENT * abs(scaled) for power in possible)

    powers = next(filter(scales_properly, _possible_powers(bare)), {})
    if lacking := [name for name, power in powers.items() if power]:
        raise InvalidParameter(
            f"values with and without units are mixed: {' and '.join(lacking)} needs a unit, as in 20/min or 600ms; "
            "give it one, or leave out every unit",
            lacking,
        )


def _possible_powers(names: list[str]) -> Iterator[dict[str, int]]:
    """Each way to take the names as pure numbers, rates or times. More than three are all taken alike."""
    kinds = (0, -1, 1)
    if len(names) <= 3:
        return (dict(zip(names, powers, strict=True)) for powers in product(kinds, repeat=len(names)))
    return (dict.fromkeys(names, power) for power in kinds)
