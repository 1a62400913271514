"""The values of the parameters and arguments at which a derivation is checked."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from flint import fmpq
from sympy import Basic, Eq, Expr, Rational, S, StrictLessThan, Symbol

from symq.algebra.equations import isolate
from symq.claims.prove.points import points
from symq.claims.steps.derivation import Derivation
from symq.core.formula import inlined

LIGHT_LOAD = Rational(2, 5)  # series over the states converge quickly below this load
CANDIDATES = 9
MAX_INSTANCES = 60  # of one equation at one point
_FRACTIONS = {"z": (fmpq(1, 3), fmpq(5, 7)), "p": (fmpq(3, 11), fmpq(12, 13))}
_TIMES = (fmpq(2, 7), fmpq(13, 11))


def is_about_parameters(derivation: Derivation, condition: Basic) -> bool:
    """Whether a condition can be settled from the parameters alone."""
    return inlined(condition, derivation.definitions).free_symbols <= derivation.parameters


def pinned_argument(derivation: Derivation, condition: Basic) -> tuple[Symbol, Expr] | None:
    """The continuous argument that a condition such as s = lam - mu fixes, and its value."""
    if not isinstance(condition, Eq):
        return None
    difference = inlined(condition.lhs - condition.rhs, dict(derivation.abbreviations))
    others = difference.free_symbols - derivation.parameters
    if len(others) != 1 or not derivation.is_argument(argument := others.pop()) or argument.is_integer:
        return None
    value = isolate(difference, argument)
    return None if value is None else (argument, value)


def case_of(derivation: Derivation, conditions: Iterable[Basic]) -> tuple[Basic, ...]:
    """What the parameters must satisfy for these conditions to hold at some admissible value of the arguments."""
    case = []
    for condition in conditions:
        if is_about_parameters(derivation, condition):
            case.append(condition)
        elif pinned := pinned_argument(derivation, condition):
            argument, value = pinned
            if argument.is_nonnegative:
                case.append(value >= 0)
    return tuple(case)


def parameter_points(derivation: Derivation, case: Sequence[Basic]) -> list[dict[Symbol, Expr]]:
    """Admissible values of the parameters that meet the conditions in `case`. The list is empty if none is found.

    The point with the fewest coincidences comes first, then the simplest, then the others. Light loads are tried first,
    since series converge quickly there. A parameter that belongs to a general distribution is not drawn, but is given
    the expression for the particular distribution that stands in for it.
    """
    definitions = derivation.definitions
    stand_ins = {each: value for each, value in derivation.stand_ins.items() if each not in definitions}
    in_stand_ins = {each for value in stand_ins.values() for each in value.free_symbols}
    free = derivation.parameters | {each for each in in_stand_ins if not derivation.is_argument(each)}
    variables = tuple(sorted(free - stand_ins.keys() - definitions.keys(), key=str))

    requirements = [need for need in derivation.formula.requirements if is_about_parameters(derivation, need.relation)]
    needed = [*(need.relation for need in requirements), *case]
    loads = [need.relation for need in requirements if need.stability and isinstance(need.relation, StrictLessThan)]
    light = [StrictLessThan(load.lhs, LIGHT_LOAD * load.rhs, evaluate=False) for load in loads]
    for conditions in ([*needed, *light], needed):
        if stand_ins:
            conditions = [inlined(condition, {**definitions, **stand_ins}) for condition in conditions]
        found = [
            point.values | stand_ins for point in points(derivation.scope, variables, tuple(conditions), CANDIDATES)
        ]
        if found:
            general, *others = sorted(found, key=_how_special)
            simplest = [point for point in found[:1] if point is not general]
            return [general, *simplest, *(point for point in others if point is not found[0])]
    return []


def _how_special(point: dict[Symbol, Expr]) -> tuple[int, Expr]:
    """A sort key that puts the best point for a check first: (number of coincidences, largest value / smallest).

    A value that is 0, 1 or equal to another is a coincidence, and could hide a wrong factor. Values of very different
    sizes make terms cancel, and blur the gradients.
    """
    values = [abs(value) for value in point.values() if value.is_Rational]
    coincidences = len(values) - len(set(values) - {S.Zero, S.One})
    sizes = [value for value in values if value != 0]
    return coincidences, max(sizes) / min(sizes) if sizes else S.One


def argument_values(arguments: Iterable[Symbol], sizes: Iterable[int]) -> Iterator[dict[Symbol, fmpq]]:
    """Every combination of trial values. A count takes each small value, and those on both sides of every size."""
    arguments = sorted(arguments, key=str)
    counts = set(range(5))
    for size in sizes:
        counts.update(range(max(size - 2, 0), size + 3))
    if max(counts) < 16:
        counts.update(range(max(counts)))

    def choices(argument: Symbol) -> Sequence[fmpq]:
        if argument.is_integer:
            return [fmpq(count) for count in sorted(counts) if count or not argument.is_positive]
        return _FRACTIONS.get(argument.name, _TIMES)

    for values in product(*map(choices, arguments)):
        yield dict(zip(arguments, values, strict=True))
