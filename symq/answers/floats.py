"""Values from compiled code, where ball arithmetic would take too long."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache

from sympy import Basic, Expr, Float, S, Sum, preorder_traversal

from symq.answers.fractional import FractionalServers
from symq.core.formula import Formula
from symq.core.parameters import bind
from symq.errors import SymqError, TooLarge
from symq.vocabulary.values import read_value

DIGITS = 12  # that compiled code is right to
NESTED = 150  # the count from which a sum of sums is slow


@lru_cache(maxsize=64)
def _compiled(formula: Formula) -> Callable:
    return formula.lambdify()


def _nodes(formula: Formula) -> Iterator[Basic]:
    """Every part of the formula and of its named quantities."""
    for expr in (formula.body, *(line.expr for line in formula.where)):
        yield from preorder_traversal(expr)


@lru_cache(maxsize=256)
def _has_sums(formula: Formula) -> bool:
    """Whether it has a sum, a product, or a node of a method's own, which may hide one."""
    return any(hasattr(node, "limits") or hasattr(node, "evaluated") for node in _nodes(formula))


@lru_cache(maxsize=256)
def _has_nested_sums(formula: Formula) -> bool:
    sums = (node for node in _nodes(formula) if isinstance(node, Sum))
    return any(node.function.has(Sum) or len(node.limits) > 1 for node in sums)


@lru_cache(maxsize=256)
def _nodes_that_may_be_slow(formula: Formula) -> tuple[Basic, ...]:
    """The parts of the formula that can say, by a method `is_slow_at`, at which values they are slow to evaluate."""
    return tuple(node for node in _nodes(formula) if hasattr(node, "is_slow_at"))


def is_slow(formula: Formula, arguments: Mapping[str, object]) -> bool:
    """Whether even one value takes ball arithmetic long: a node says so, or it has a long sum of sums."""
    if any(node.is_slow_at(bind(formula, arguments)) for node in _nodes_that_may_be_slow(formula)):
        return True
    return _has_nested_sums(formula) and bool(work(formula, arguments) >= NESTED)


def work(formula: Formula, arguments: Mapping[str, object]) -> Expr:
    """The largest count or offered load, if the work of evaluating the formula grows with them; else 0."""
    values = bind(formula, arguments) if _has_sums(formula) else {}
    sizes = [value for parameter, value in values.items() if parameter.is_integer or parameter.name == "a"]
    return max(sizes, default=S.Zero)


def has_steps(formula: Formula) -> bool:
    """Whether the value is a whole number that jumps, so that one rounding could move it by one."""
    return any(name.startswith("quantile_L") for name in (formula.name, *(line.symbol.name for line in formula.where)))


def in_floats(formula: Formula, arguments: Mapping[str, object]) -> Float | None:
    """The value at admissible arguments, or None if doubles cannot be trusted with it."""
    if has_steps(formula) or isinstance(formula.model, FractionalServers):
        return None
    exact = {name: read_value(name, value, formula.model.letters).number for name, value in arguments.items()}
    plain = {name: int(number) if number.is_Integer else float(number) for name, number in exact.items()}
    try:
        found = float(_compiled(formula)(**plain))
    except TooLarge:
        raise
    except SymqError:  # the formula does not compile, or rounding has put the point just outside its conditions
        return None
    if abs(found) <= 1e-300:  # balls would give its digits, but may take minutes to
        return Float(0, 20) if is_slow(formula, arguments) else None
    return Float(found, 20) if abs(found) < 1e300 else None
