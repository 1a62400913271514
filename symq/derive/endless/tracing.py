"""Running a user's rule on a whole range of levels at once.

The rule is given a `TracedCount` in place of the level n. That does arithmetic in symbols, and answers a comparison
such as n > 0 if the answer is the same throughout the range. If it is not, the range has to be split there. A size,
such as a threshold N, can be traced too; it is taken to be larger than any number that it is compared with.
"""

import math
import operator
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr, Max, Min, S, Symbol
from sympy.core.relational import Relational

from symq.derive.rates import as_expression
from symq.errors import InvalidModel, SymqError
from symq.symbols import n

_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Level(NamedTuple):
    """The level `multiple` * size + `offset`. Levels compare as they do when the size is large."""

    multiple: float  # a whole number, or infinite
    offset: int

    def plus(self, other: "Level") -> "Level":
        """The sum of two levels. An endless one stays as it is."""
        return self if self == ENDLESS else Level(self.multiple + other.multiple, self.offset + other.offset)

    def expr(self, size: Symbol | None) -> Expr:
        """The level as an expression in the size."""
        if self == ENDLESS:
            return S.Infinity
        return S(self.multiple) * size + self.offset if self.multiple else S(self.offset)


GROUND, STEP, ENDLESS = Level(0, 0), Level(0, 1), Level(math.inf, 0)


class Untraceable(InvalidModel):
    """The rule does something with a count that cannot be followed for all its values at once."""


class SplitsAt(SymqError):
    """A comparison changes its answer within the range. `culprit` is the first `Level` with the new answer."""

    culprit: Level


class Trace:
    """The levels from `first` up to, but not including, `end`. `compared` collects the levels in comparisons."""

    def __init__(self, first: Level, end: Level, size: Symbol | None, compared: set[Level]) -> None:
        self.first, self.end, self.size, self.compared = first, end, size, compared
        self.was_hashed = False  # a count was looked up in a set or a mapping, which no comparison shows

    def linear(self, expr: Expr) -> tuple[Expr, Expr, Expr] | None:
        """The coefficients of n and of the size, and the constant; None if the expression is not linear in them."""
        terms = dict(expr.expand().as_coefficients_dict())
        found = terms.pop(n, S.Zero), terms.pop(self.size, S.Zero), terms.pop(S.One, S.Zero)
        return None if terms or not all(weight.is_Rational for weight in found) else found

    def holds(self, difference: Expr, relation: str) -> bool | None:
        """Whether the difference stands in this relation to 0 throughout the range; None if that cannot be told.

        The difference must be linear in the level n and the size, and the size counts as larger than any number. If the
        answer changes within the range of levels, it raises `SplitsAt` with the level where it does. The thresholds met
        are recorded in `compared`.
        """
        linear, compare = self.linear(difference), _COMPARISONS[relation]
        if linear is None:
            return None
        slope, per_size, constant = linear
        if not slope:
            if per_size:
                self.compared.add(Level(0, int(sympy.ceiling(abs(constant / per_size)))))
            return bool(compare(per_size or constant, 0))
        multiple, offset = -per_size / slope, -constant / slope
        if not multiple.is_Integer:
            return None
        # The difference is zero at one level, its root. The answer can change only where that is reached or passed.
        below, above = bool(compare(-slope, 0)), bool(compare(slope, 0))
        at_root = bool(compare(0, 0)) if offset.is_Integer else above
        reached = Level(int(multiple), -(-offset.p // offset.q))
        passed = Level(int(multiple), offset.p // offset.q + 1)
        for level, changes in ((reached, below != at_root), (passed, at_root != above)):
            if changes:
                self.compared.add(level)
                if self.first < level < self.end:
                    raise SplitsAt("the range must be split", level)
        if self.first < reached:
            return below
        return above if self.first >= passed else at_root

    def settle(self, expr: Basic) -> Basic:
        """The expression with each comparison, minimum and maximum decided, as far as that can be done."""
        if expr.is_Atom or not expr.has(Relational, Min, Max, sympy.Abs):
            return expr
        if isinstance(expr, sympy.Piecewise):  # case by case, so that one which does not apply splits no range
            cases = []
            for value, condition in expr.args:
                if (holds := self.settle(condition)) is not S.false:
                    cases.append((self.settle(value), holds))
                if holds is S.true:
                    break
            return sympy.Piecewise(*cases)
        parts = [self.settle(part) for part in expr.args]
        if isinstance(expr, Relational):
            holds = self.holds(parts[0] - parts[1], expr.rel_op)
            return expr.func(*parts) if holds is None else S(holds)
        if isinstance(expr, Min | Max | sympy.Abs):
            best, *others = [parts[0], -parts[0]] if isinstance(expr, sympy.Abs) else parts
            for other in others:
                is_better = self.holds(other - best, "<" if isinstance(expr, Min) else ">")
                if is_better is None:
                    return expr.func(*parts, evaluate=False)
                best = other if is_better else best
            return best
        return expr.func(*parts)

    def count(self, expr: Expr) -> "int | TracedCount":
        """A level or a size as a user's function gets it: an int if it is definite, and otherwise a `TracedCount`."""
        return int(expr) if expr.is_Integer else TracedCount(expr, self)


def _arithmetic(operation: Callable[[Expr, Expr], Expr]) -> tuple[Callable, Callable]:
    """The pair of methods, such as `__add__` and `__radd__`, that apply an operation to a `TracedCount`."""

    def combined(count: "TracedCount", other: Any, is_reversed: bool) -> Any:
        if not isinstance(other, TracedCount | Expr | Real):
            return NotImplemented
        # Adding 0 turns True and False into 1 and 0, so that a rule may compute with a comparison.
        value = other.expr if isinstance(other, TracedCount) else as_expression("a number", other + 0)
        return TracedCount(operation(value, count.expr) if is_reversed else operation(count.expr, value), count.trace)

    return lambda count, other: combined(count, other, False), lambda count, other: combined(count, other, True)


def _comparison(relation: str) -> Callable:
    """The method, such as `__lt__`, by which a traced count answers a comparison for its whole range."""

    def compare(count: "TracedCount", other: Any) -> Any:
        if not isinstance(other, TracedCount | Expr | Real):
            return NotImplemented
        if isinstance(other, Real | Expr) and other in (math.inf, S.Infinity):
            return _COMPARISONS[relation](0, 1)
        holds = count.trace.holds((count - other).expr, relation)
        if holds is None:
            raise Untraceable(f"it asks whether {count} {relation} {other}, which is not linear in the count n")
        return holds

    return compare


class TracedCount:
    """Stands for a whole number in a user's function, and for all the values of a range at once."""

    def __init__(self, expr: Expr, trace: Trace) -> None:
        self.expr, self.trace = expr, trace

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __floordiv__, __rfloordiv__ = _arithmetic(lambda above, below: sympy.floor(above / below))
    __mod__, __rmod__ = _arithmetic(lambda above, below: above - below * sympy.floor(above / below))
    __pow__, __rpow__ = _arithmetic(operator.pow)
    __eq__, __ne__ = _comparison("=="), _comparison("!=")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))

    def __neg__(self) -> "TracedCount":
        return self * -1

    def __abs__(self) -> "TracedCount":
        return self if self >= 0 else -self

    def __ceil__(self) -> "TracedCount":
        return TracedCount(sympy.ceiling(self.expr), self.trace)

    def __floor__(self) -> "TracedCount":
        return self // 1

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        """The hash of the expression.

        The trace notes the call, since a look-up in a set or mapping hides a comparison.
        """
        self.trace.was_hashed = True
        return hash(self.expr)

    def __index__(self) -> int:
        raise Untraceable(f"it needs the count {self} as a definite number, as range({self}) or an index does")

    __float__ = __index__

    def _sympy_(self) -> Expr:
        return self.expr

    def __repr__(self) -> str:
        return str(self.expr)
