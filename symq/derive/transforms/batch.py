"""The size of a batch: known by its moments alone, or by its z-transform."""

import re
from collections.abc import Mapping

from sympy import Add, Expr, Poly, S, Symbol, expand, factorial, ff

from symq.core.formula import Requirement
from symq.derive.distributions.distribution import Distribution, moment_conditions
from symq.derive.distributions.given import read_distribution
from symq.derive.rates import as_expression
from symq.errors import InvalidParameter, TooLarge
from symq.symbols import symbol, z
from symq.vocabulary.chains import MAX_BATCH_MOMENT
from symq.vocabulary.values import read_number

KEYWORD = "batch_size"
MAX_SIZE = 100
EX, EX2, TRANSFORM = map(symbol, ("EX", "EX2", "pgf_X"))
_ORDERS = range(1, MAX_BATCH_MOMENT + 1)
_FORMS = "write a whole number, geometric(MEAN), or a table such as 1:70%,4:30%"


def moment(order: int) -> Expr:
    """The symbol for a moment of the batch size."""
    if order > MAX_BATCH_MOMENT:
        raise TooLarge(f"this needs moment {order} of the batch size, past the limit; give {KEYWORD} instead")
    if not order:
        return S.One
    return symbol(f"EX{order if order > 1 else ''}")


def taylor_at_one(order: int) -> Expr:
    """The coefficient of (z - 1)^order in the batch size's transform, written in the moments EX, EX2, ...

    It is the mean of binomial(X, order), found by expanding the falling factorial in powers.
    """
    weights = Poly(expand(ff(z, order), func=True), z).terms()
    return Add(*(weight * moment(power) for (power,), weight in weights)) / factorial(order)


def is_moment(name: str) -> bool:
    """Whether a name is one of those that describe the batch size."""
    return name in ("var_X", TRANSFORM.name) or any(name == moment(order).name for order in _ORDERS)


def if_geometric(parameter: Symbol, mean: Expr) -> Expr | None:
    """The transform, or a higher moment, of a geometric batch size with this mean; None for any other parameter."""
    value = z / (mean - (mean - 1) * z)
    if parameter == TRANSFORM:
        return value
    order = next((order for order in _ORDERS[1:] if parameter == moment(order)), 0)
    # Applying z d/dz to a generating function k times, and putting z = 1, gives its moment of order k.
    for _ in range(order):
        value = (z * value.diff(z)).cancel()
    return value.subs(z, 1) if order else None


def moment_requirements(used: set[Symbol]) -> list[Requirement]:
    """That the moments, as far as the highest of those used, belong to some distribution."""
    highest = max((order for order in _ORDERS if moment(order) in used), default=1)
    found = []
    for order in range(2, highest + 1):
        found += moment_conditions([moment(lower) for lower in range(1, order + 1)])[:1]
    return [Requirement(condition, "or no batch size has these moments") for condition in found]


def read_batch(value: object) -> Expr:
    """The z-transform of the batch size that a user gives.

    >>> read_batch("1:75%,3:25%"), read_batch("geometric(2)")
    (z**3/4 + 3*z/4, z/(2 - z))
    """
    if isinstance(value, Expr) and "z" in map(str, value.free_symbols):
        found = as_expression(KEYWORD, value.xreplace({own: z for own in value.free_symbols if own.name == "z"}))
        if not found.is_rational_function(z) or found.cancel().subs(z, 0) != 0 or (found.subs(z, 1) - 1).cancel() != 0:
            raise InvalidParameter(f"{KEYWORD} must be a rational z-transform, 0 at z = 0 and 1 at z = 1; check it")
        return found
    if isinstance(value, str) and (call := re.fullmatch(r"geom(?:etric)? ?(?:\((.*)\))?", value.strip().lower())):
        mean = EX if call[1] is None else read_number("EX", call[1])
        if (mean < 1) is S.true:
            raise InvalidParameter(f"a batch has at least one customer, so its mean cannot be {call[1]}; raise it")
        return z / (mean - (mean - 1) * z)
    if isinstance(value, Mapping | Distribution) or (isinstance(value, str) and ":" in value):
        law, unit = read_distribution(KEYWORD, value)
        rows = () if unit else law._atoms
    else:
        try:
            rows = ((read_number("EX", value), S.One),)
        except InvalidParameter:
            rows = ()
    if not rows or not all(size.is_Integer and size >= 1 for size, _ in rows):
        raise InvalidParameter(f"{KEYWORD} = {str(value)[:40]!r} does not give sizes of 1, 2, 3...; {_FORMS}", value)
    if max(size for size, _ in rows) > MAX_SIZE:
        raise TooLarge(f"{KEYWORD} may be at most {MAX_SIZE}; give the moments EX and EX2 instead", value)
    return Add(*(weight * z**size for size, weight in rows))
