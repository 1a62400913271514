"""One parameter for each class or branch: `lam[j]` while their number is a symbol, `lam_2` once it is not."""

import re
from collections.abc import Iterable, Mapping

from sympy import Add, Basic, Expr, Indexed, IndexedBase, Integer, Sum, Symbol

from symq.errors import InvalidParameter
from symq.symbols import symbol
from symq.vocabulary.values import is_range, read_number


def member(name: str, index: Expr | int) -> Expr:
    """The parameter `name` of one class or branch: `lam_2` for a number, and `lam[j]` for a symbolic index."""
    numbered = isinstance(index, int | Integer)
    return symbol(f"{name}_{index}") if numbered else IndexedBase(Symbol(name))[index]


def unrolled(expr: Basic, values: Mapping[Symbol, Expr]) -> Basic:
    """The expression at given counts, with each sum written out over the numbered parameters."""
    if isinstance(expr, Indexed):
        return member(expr.base.name, expr.indices[0].xreplace(values))
    if isinstance(expr, Sum):
        index, lo, hi = expr.limits[0].xreplace(values)
        return Add(*(unrolled(expr.function, {**values, index: Integer(step)}) for step in range(lo, hi + 1)))
    return expr.func(*(unrolled(part, values) for part in expr.args)) if expr.args else expr.xreplace(values)


def highest(names: Iterable[str]) -> int:
    """The largest number that ends a name, or 0."""
    return max((int(found[1]) for name in names if (found := re.search(r"_([1-9]\d{0,5})$", name))), default=0)


def chosen_count(values: Mapping[str, object], name: str, limit: int) -> int:
    """The number of classes or branches that a user's arguments ask for, or 0 if they do not say.

    It is the argument called `name` if there is one, and otherwise the highest suffix among the arguments, as `lam_3`
    implies three. A count below that suffix or above `limit` is refused.
    """
    count = highest(values)
    if name in values:
        stated = None if is_range(values[name]) else read_number(name, values[name])
        if stated is None or not stated.is_Integer or stated < max(count, 1):
            least = f"at least {count}, the highest number given" if count else "at least 1"
            raise InvalidParameter(f"{name} must be one whole number, {least}; not {values[name]}", values[name])
        count = int(stated)
    if count > limit:
        raise InvalidParameter(f"{name} can be at most {limit}, not {count}; join those that are alike", count)
    return count
