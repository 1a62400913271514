"""Applying a file's rules to many states at once, with NumPy.

The rules are applied to every state in a box, with a side for each count. A search then finds the states that the start
leads to. If any of them moves out of the box, the box is made larger.
"""

import ast
import math
import operator
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
from sympy import Expr, S

from symq.derive.markov.large import StateArrays, StateColumn, alike
from symq.derive.markov.numerical import reached_from
from symq.derive.markov.table import TooManyStates
from symq.errors import SymqError
from symq.library.toml.rules import FileRule, RuleEntry
from symq.library.toml.section import KeyFunction

MAX_BOX = 6_000_000  # states, those that cannot be reached included
MAX_STATES = 1_100_000
LARGEST = 2**31  # a product of two smaller numbers cannot overflow

Columns = Mapping[str, Any]  # for each name, an array with its value in each state, or one value for all
_OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.And: operator.and_,
    ast.Or: operator.or_,
}


class NotWhole(Exception):
    """An expression needs more than the arithmetic of small whole numbers."""


def _number(node: ast.expr, columns: Columns) -> np.ndarray:
    """The value of an expression in each state, as integers.

    It raises `NotWhole` if a product of two might overflow.
    """
    found = _value(node, columns).astype(np.int64, copy=False)
    if found.size and max(found.max(), -found.min()) >= LARGEST:
        raise NotWhole
    return found


def _truth(node: ast.expr, columns: Columns) -> np.ndarray:
    """Whether a condition holds in each state. It raises `NotWhole` if the expression is not a condition."""
    found = _value(node, columns)
    if found.dtype != bool:
        raise NotWhole
    return found


def _value(node: ast.expr, columns: Columns) -> np.ndarray:
    """The value of an expression in each state, where it is made of whole numbers and conditions."""
    match node:
        case ast.Name(name) if name in columns:
            return np.asarray(columns[name])
        case ast.Constant(number) if type(number) is int and abs(number) < LARGEST:
            return np.asarray(number)
        case ast.UnaryOp(ast.USub(), inner):
            return -_number(inner, columns)
        case ast.UnaryOp(ast.Not(), inner):
            return ~_truth(inner, columns)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
            divisor = _number(right, columns)
            if isinstance(sign, ast.FloorDiv | ast.Mod) and not divisor.all():
                raise NotWhole
            return np.asarray(_OPERATIONS[type(sign)](_number(left, columns), divisor))
        case ast.Compare(left, signs, rights) if all(type(sign) in _OPERATIONS for sign in signs):
            sides = [_number(side, columns) for side in (left, *rights)]
            links = (_OPERATIONS[type(sign)](sides[place], sides[place + 1]) for place, sign in enumerate(signs))
            return np.asarray(reduce(operator.and_, links))
        case ast.BoolOp(word, parts):
            return np.asarray(reduce(_OPERATIONS[type(word)], (_truth(part, columns) for part in parts)))
        case ast.IfExp(test, chosen, otherwise):
            return np.where(_truth(test, columns), _number(chosen, columns), _number(otherwise, columns))
        case ast.Call(ast.Name("min" | "max" as name), arguments, []) if arguments:
            choose = np.minimum if name == "min" else np.maximum
            return np.asarray(reduce(choose, (_number(argument, columns) for argument in arguments)))
    raise NotWhole


def _exactly(function: KeyFunction, counts: Columns, sizes: Mapping[str, int], length: int) -> StateColumn:
    """Evaluate an expression in exact arithmetic, once for each combination of the counts that it uses."""
    used = [name for name in counts if name in function.local_names]
    first_rows, kinds = alike((counts[name] for name in used), length)
    known = {name: S(size) for name, size in sizes.items()}
    values = [function(known | {name: S(int(counts[name][row])) for name in used}) for row in first_rows.tolist()]
    merged = StateColumn.of(values)
    return StateColumn(merged.values, merged.kinds[kinds])


def _in_whole_numbers(function: KeyFunction, counts: Columns, sizes: Mapping[str, int], length: int) -> np.ndarray:
    """A key's value in each of `length` states, by NumPy's integer arithmetic; or `NotWhole` if that will not do."""
    if function.expression is None:
        raise NotWhole
    return np.broadcast_to(_number(function.expression.tree, {**sizes, **counts}), length)


def column_of(function: KeyFunction, counts: Columns, sizes: Mapping[str, int], length: int) -> StateColumn:
    """The exact value of an expression in each of `length` states."""
    try:
        values, kinds = np.unique(_in_whole_numbers(function, counts, sizes, length), return_inverse=True)
    except NotWhole:
        return _exactly(function, counts, sizes, length)
    return StateColumn([S(value) for value in values.tolist()], kinds)


def _whole_column(function: KeyFunction, counts: Columns, sizes: Mapping[str, int], length: int) -> np.ndarray:
    """The value of a count in each state; or that of a condition, as 1 or 0."""
    try:
        return _in_whole_numbers(function, counts, sizes, length)
    except NotWhole:
        column = _exactly(function, counts, sizes, length)
    values = [S(int(bool(value))) if value in (S.true, S.false) else value for value in column.values]
    if not all(isinstance(value, Expr) and value.is_Integer and abs(value) < LARGEST for value in values):
        raise NotWhole
    return np.array(values, dtype=np.int64)[column.kinds]


def _applied(entry: RuleEntry, box: Columns, sizes: Mapping[str, int]) -> tuple[np.ndarray, np.ndarray, StateColumn]:
    """Apply one transition rule to every state of a box, given as an array of values for each count.

    The result is the indices of the states in which it applies with a rate other than 0, the counts after the move (a
    row for each count, a column for each such state), and the rates.
    """
    length = len(next(iter(box.values())))
    sources = np.arange(length) if entry.when is None else np.flatnonzero(_whole_column(entry.when, box, sizes, length))
    rates = column_of(entry.rate, {name: own[sources] for name, own in box.items()}, sizes, len(sources))
    moving = np.array([rate != 0 for rate in rates.values], dtype=bool)[rates.kinds]
    sources = sources[moving]
    counts = {name: own[sources] for name, own in box.items()}
    changed = {name: _whole_column(change, counts, sizes, len(sources)) for name, change in entry.changes.items()}
    return sources, np.array(list((counts | changed).values())), StateColumn(rates.values, rates.kinds[moving])


def states_in_arrays(rule: FileRule, start: Any, sizes: Mapping[str, int]) -> StateArrays | None:
    """The chain that the start leads to. None if it does not fit a box, or if a rule fails in some state of the box.

    That state may be one which the chain never has, so listing the states one by one is left to find any mistake.
    """
    first = list(start) if isinstance(start, tuple) else [start]
    if any(entry.each for entry in rule.entries) or min(first) < 0:
        return None
    sides = [count + 1 for count in first]
    try:
        while math.prod(sides) <= MAX_BOX:
            found, needed = _in_box(rule, first, sides, sizes)
            if found is not None:
                return found
            sides = [side if need <= side else max(need, 2 * side) for side, need in zip(sides, needed, strict=True)]
    except TooManyStates:
        raise
    except (NotWhole, SymqError):
        pass
    return None


def _in_box(
    rule: FileRule, first: list[int], sides: list[int], sizes: Mapping[str, int]
) -> tuple[StateArrays | None, list[int]]:
    """Explore the chain from the state `first`, among the states whose counts are below `sides`.

    The result is (the chain, `sides`) if no reachable state moves out of that box, and otherwise (None, the sides that
    those moves need). A move to a negative count raises `NotWhole`.
    """
    counts = np.indices(sides).reshape(len(sides), -1)
    applied = [_applied(entry, dict(zip(rule.parts, counts, strict=True)), sizes) for entry in rule.entries]
    sources = np.concatenate([sources for sources, _, _ in applied])
    ends = np.concatenate([ends for _, ends, _ in applied], axis=1)
    inside = np.asarray(((ends >= 0) & (ends < np.array(sides)[:, None])).all(axis=0))
    targets = np.ravel_multi_index(tuple(ends), sides, mode="clip")
    order = reached_from(int(np.ravel_multi_index(first, sides)), sources[inside], targets[inside], counts.shape[1])
    if len(order) > MAX_STATES:
        raise TooManyStates(f"a chain may have at most {MAX_STATES:,} states, and this one has more")
    places = np.full(counts.shape[1], -1)
    places[order] = np.arange(len(order))
    used = places[sources] >= 0
    if not inside[used].all():
        if ends[:, used].min() < 0:
            raise NotWhole
        return None, (ends[:, used].max(axis=1) + 1).tolist()
    used &= sources != targets
    offsets = np.cumsum([0, *(len(rates.values) for _, _, rates in applied)])
    kinds = np.concatenate([rates.kinds + offset for (_, _, rates), offset in zip(applied, offsets, strict=False)])
    values = [rate for _, _, rates in applied for rate in rates.values]
    occurring, kinds = np.unique(kinds[used], return_inverse=True)
    rates = StateColumn([values[kind] for kind in occurring.tolist()], kinds)
    return StateArrays(counts.T[order], places[sources[used]], places[targets[used]], rates), sides
