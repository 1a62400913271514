"""The parts of a formula in which an error could hide from a few small sample points in floating point."""

from collections.abc import Iterator

from sympy import Abs, Basic, Eq, Max, Min, Ne, Piecewise, Pow, Product, Rational, Sum, ceiling, floor
from sympy.core.relational import Relational

from symq.claims.check.reading.names import AuthorName, PrintedDecimal, keys_in
from symq.claims.check.reading.readings import OWN, Link, Reading
from symq.symbols import K, N, c, n

TINY = 1e-6  # a term that is scaled by less than this may be lost in the rounding
LARGEST_SIZE = 12  # of any count at the sample points
LARGEST_SHIFT = 2  # the sample states reach this far on both sides of 0 and of the number of servers
NEEDS_PROVER = "sample points cannot settle it, and the prover did not"


def has_blind_spot(link: Link, reading: Reading) -> bool:
    """Whether a link could hold at every sample point, and still be false at other sizes or in exact arithmetic."""
    if link.relation != "=":
        return not reading.queue.is_network  # the prover has no networks, so their bounds get more points instead
    return any(_may_hide_error(part, reading) for part in _with_definitions(link, reading))


def _with_definitions(link: Link, reading: Reading) -> Iterator[Basic]:
    """The sides of a link, and the author's definitions that they use."""
    yield from (link.left, link.right)
    for key in reading.keys_used(link.equation, link.left, link.right):
        if reading.meanings.get(key) is OWN and (defining := reading.definitions.in_force(key, link.equation)):
            yield defining.definition


def _may_hide_error(expr: Basic, reading: Reading) -> bool:
    """Whether an expression has a step, an extreme constant, a long sum, a high power or an untried branch."""
    if expr.has(floor, ceiling, Abs) or any(not TINY <= number <= 1 / TINY for number in _constants(expr)):
        return True
    exponents = [power.exp for power in expr.atoms(Pow)]
    limits = [limit for total in expr.atoms(Sum, Product) for limit in total.limits]
    if any(number > LARGEST_SIZE for count in (*exponents, *limits) for number in _constants(count)):
        return True
    conditions = [test for cases in expr.atoms(Piecewise) for test in cases.atoms(Relational)]
    return not all(_is_tried_both_ways(switch, reading) for switch in (*conditions, *expr.atoms(Min, Max)))


def _constants(expr: Basic) -> list[float]:
    """The magnitudes of the numbers in an expression, other than 0."""
    numbers = [*map(float, expr.atoms(Rational)), *(float(decimal.name) for decimal in expr.atoms(PrintedDecimal))]
    return [abs(number) for number in numbers if number]


def _is_tried_both_ways(switch: Basic, reading: Reading) -> bool:
    """Whether the samples take each branch of a condition, min or max: one on the state, or on whether ρ is 1."""
    if any(number > LARGEST_SHIFT for number in _constants(switch)):
        return False
    meanings = {reading.meanings.get(key) for key in keys_in(switch)}
    has_index = any(not isinstance(part, AuthorName | PrintedDecimal) for part in switch.free_symbols)
    if has_index or n in meanings:
        return True
    return isinstance(switch, Eq | Ne) and "K" in reading.queue.parameters and meanings.isdisjoint({c, K, N})
