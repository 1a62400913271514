"""Values from compiled code, where ball arithmetic would take too long."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from sympy import Expr, Float, S, Sum, preorder_traversal

from symq.core.formula import Formula
from symq.core.parameters import bind
from symq.errors import SymqError, TooLarge
from symq.vocabulary.values import read_value

DIGITS = 12  # that compiled code is right to
NESTED = 150  # the count from which a sum of sums is slow


@lru_cache(maxsize=64)
def _compiled(formula: Formula) -> Callable:
    return formula.lambdify()


@lru_cache(maxsize=256)
def _has_sums(formula: Formula) -> bool:
    nodes = (node for expr in (formula.body, *(x.expr for x in formula.where)) for node in preorder_traversal(expr))
    return any(hasattr(node, "limits") or hasattr(node, "evaluated") for node in nodes)


@lru_cache(maxsize=256)
def _has_nested_sums(formula: Formula) -> bool:
    sums = (node for expr in (formula.body, *(x.expr for x in formula.where)) for node in expr.atoms(Sum))
    return any(node.function.has(Sum) or len(node.limits) > 1 for node in sums)


def is_slow(formula: Formula, arguments: Mapping[str, object]) -> bool:
    """Whether even one value takes ball arithmetic long: it adds up a sum of sums term by term."""
    return _has_nested_sums(formula) and bool(work(formula, arguments) >= NESTED)


def work(formula: Formula, arguments: Mapping[str, object]) -> Expr:
    """The largest count or offered load, if the work of evaluating the formula grows with them; else 0."""
    values = bind(formula, arguments) if _has_sums(formula) else {}
    return max((value for x, value in values.items() if x.is_integer or x.name == "a"), default=S.Zero)


def in_floats(formula: Formula, arguments: Mapping[str, object]) -> Float | None:
    """The value at admissible arguments, or None if doubles cannot be trusted with it."""
    if formula.name.startswith("quantile_L"):  # rounding could move a step
        return None
    exact = {name: read_value(name, value, formula.model.letters).number for name, value in arguments.items()}
    try:
        found = float(_compiled(formula)(**{name: int(x) if x.is_Integer else float(x) for name, x in exact.items()}))
    except TooLarge:
        raise
    except SymqError:  # the formula does not compile, or rounding has put the point just outside its conditions
        return None
    if abs(found) <= 1e-300:  # balls would give its digits, but may take minutes to
        return Float(0, 20) if is_slow(formula, arguments) else None
    return Float(found, 20) if abs(found) < 1e300 else None
