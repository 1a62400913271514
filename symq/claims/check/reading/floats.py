"""Evaluating expressions in floating point, which is quick enough to try every formula under many readings.

An expression is turned once into nested Python functions. What its symbols stand for is left to a subclass of
`FloatEvaluator`.
"""

import math
import operator
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import count
from typing import Any

import sympy
from sympy import Basic, Expr, S, Symbol

MAX_STEPS = 20_000  # terms of all the sums, products and integrals of one evaluation
CALCULUS_TOLERANCE = 1e-6
STEP = 1e-3  # of a numerical derivative or limit
_RELATIONS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}

Compiled = Callable[["FloatEvaluator"], Any]


class NoValue(Exception):
    """An expression has no value at this point, though it may have one at another."""


class NoMeaning(NoValue):
    """An expression has a name that means nothing here. The argument is the name's key."""


def is_close(one: float, other: float, tolerance: float = 1e-9) -> bool:
    """Whether two values are equal but for the rounding of floats."""
    return abs(one - other) <= tolerance * max(abs(one), abs(other)) + tolerance * 1e-4


def whole(value: float) -> int:
    """The value as a whole number, which it must be."""
    if not math.isfinite(value) or abs(value - round(value)) > 1e-9:
        raise NoValue
    return round(value)


class FloatEvaluator:
    """`bound` holds the indices of sums and the like. A series that still grows after `patience` terms is infinite."""

    patience = 40

    def __init__(self) -> None:
        self.bound: dict[Basic, float] = {}
        self.steps = 0
        self.tolerance = 1e-9  # the relative error that its values may have; calculus raises it

    def symbol(self, symbol: Symbol) -> float:
        """The value of a symbol that is not bound."""
        raise NotImplementedError

    def function(self, node: Expr) -> float:
        """The value of a node that is no part of ordinary mathematics."""
        raise NoValue

    def __call__(self, expr: Basic) -> float:
        """The finite real value of an expression, or the truth of a condition. Otherwise it raises `NoValue`."""
        try:
            value = compiled(expr)(self)
        except (ArithmeticError, ValueError, TypeError, RecursionError):
            raise NoValue from None
        if not math.isfinite(value):
            raise NoValue
        return value

    def at(self, body: Compiled, variable: Basic, value: float) -> float:
        """The value of a compiled expression with one more variable bound."""
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise NoValue
        outer = self.bound.get(variable)
        self.bound[variable] = value
        try:
            return body(self)
        finally:
            if outer is None:
                del self.bound[variable]
            else:
                self.bound[variable] = outer


def _compare(one: float, other: float) -> int:
    if math.isfinite(one - other) and is_close(one, other, 1e-12):
        return 0
    return 1 if one > other else -1


def _factorial(value: float) -> float:
    return math.gamma(value + 1)


def _binomial(top: float, bottom: float) -> float:
    if top > MAX_STEPS:
        raise NoValue
    return float(math.comb(whole(top), whole(bottom))) if bottom >= 0 else 0.0


_FUNCTIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: lambda *terms: math.fsum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Pow: math.pow,
    sympy.exp: math.exp,
    sympy.log: math.log,
    sympy.factorial: _factorial,
    sympy.gamma: math.gamma,
    sympy.binomial: _binomial,
    sympy.Min: min,
    sympy.Max: max,
    sympy.Abs: abs,
    sympy.floor: lambda value: float(math.floor(value + 1e-12)),
    sympy.ceiling: lambda value: float(math.ceil(value - 1e-12)),
    sympy.And: lambda *truths: all(truths),
    sympy.Or: lambda *truths: any(truths),
    sympy.Not: operator.not_,
}


@lru_cache(maxsize=20_000)
def compiled(expr: Basic) -> Compiled:
    """A function that gives the expression's value under an evaluator."""
    if expr.is_Symbol:
        return _variable(_interned(expr))
    if expr.is_Number or expr.is_NumberSymbol or expr in (S.true, S.false):
        constant = float(bool(expr) if expr.is_Boolean else expr)
        return lambda _: constant
    if function := _FUNCTIONS.get(type(expr)):
        return _applied(function, [compiled(part) for part in expr.args])
    if expr.is_Relational:
        left, right, signs = compiled(expr.lhs), compiled(expr.rhs), _RELATIONS[expr.rel_op]
        return lambda numbers: _compare(left(numbers), right(numbers)) in signs
    if structure := _STRUCTURES.get(type(expr)):
        return structure(expr)
    return lambda numbers: numbers.function(expr)


@lru_cache(maxsize=20_000)
def _interned(symbol: Symbol) -> Symbol:
    """The first of all the symbols that are equal to this one. A dict finds the same object much faster."""
    return symbol


def _variable(symbol: Symbol) -> Compiled:
    def value(numbers: FloatEvaluator) -> float:
        bound = numbers.bound.get(symbol) if numbers.bound else None
        return numbers.symbol(symbol) if bound is None else bound

    return value


def _applied(function: Callable[..., Any], parts: list[Compiled]) -> Compiled:
    """A function of the values of some parts. Most have two, which is quicker without a list."""
    if len(parts) == 2:
        first, second = parts
        return lambda numbers: function(first(numbers), second(numbers))
    return lambda numbers: function(*[part(numbers) for part in parts])


def _cases(expr: Expr) -> Compiled:
    rows = [(compiled(value), compiled(condition)) for value, condition in expr.args]

    def chosen(numbers: FloatEvaluator) -> float:
        for value, condition in rows:
            if condition(numbers):
                return value(numbers)
        raise NoValue

    return chosen


def _outermost(expr: Expr) -> tuple[Compiled, Symbol, Compiled, Compiled]:
    """The body, variable and limits of the outermost of several sums, products or integrals."""
    *inner, limits = expr.limits
    body = expr.func(expr.function, *inner) if inner else expr.function
    if len(limits) != 3:
        return lambda numbers: numbers.function(expr), limits[0], compiled(S.Zero), compiled(S.One)
    return compiled(body), _interned(limits[0]), compiled(limits[1]), compiled(limits[2])


def _sum_or_product(expr: Expr) -> Compiled:
    body, index, low, high = _outermost(expr)
    combine = math.fsum if isinstance(expr, sympy.Sum) else math.prod

    def total(numbers: FloatEvaluator) -> float:
        first, last = whole(low(numbers)), high(numbers)
        if last == math.inf and combine is math.fsum:
            return _series(numbers, body, index, first)
        return float(combine(numbers.at(body, index, float(place)) for place in range(first, whole(last) + 1)))

    return total


def _series(numbers: FloatEvaluator, body: Compiled, index: Symbol, first: int) -> float:
    """Add terms until they have been negligible for a while."""
    total, previous, negligible, growing = 0.0, 0.0, 0, 0
    for place in count(first):
        term = numbers.at(body, index, float(place))
        total += term
        negligible = negligible + 1 if abs(term) <= 1e-13 * abs(total) else 0
        growing = growing + 1 if abs(term) >= abs(previous) > 0 else 0
        previous = term
        if negligible > (1 if total else 30):
            break
        if growing > numbers.patience:
            return math.copysign(math.inf, term)
        if place - first > 30 * numbers.patience:
            raise NoValue
    return total


@cache
def _quadrature() -> list[tuple[float, float]]:
    """The nodes and weights of the tanh-sinh rule on (0, 1)."""
    step, rule = 1 / 12, []
    for place in range(-36, 37):
        inner = math.pi / 2 * math.sinh(place * step)
        weight = step * math.pi / 4 * math.cosh(place * step) / math.cosh(inner) ** 2
        rule.append((1 / (1 + math.exp(-2 * inner)), weight))
    return rule


def _integral(expr: Expr) -> Compiled:
    body, variable, low, high = _outermost(expr)

    def area(numbers: FloatEvaluator) -> float:
        numbers.tolerance = CALCULUS_TOLERANCE
        start, end = low(numbers), high(numbers)
        if end < math.inf:
            nodes = [(start + (end - start) * node, weight * (end - start)) for node, weight in _quadrature()]
        else:  # x = -4 log u carries (0, 1) to the half line, and tames a tail that falls exponentially
            nodes = [(start - 4 * math.log(node), 4 * weight / node) for node, weight in _quadrature()]
        terms = [weight * numbers.at(body, variable, node) for node, weight in nodes]
        total = math.fsum(terms)
        if not is_close(total, 2 * math.fsum(terms[::2]), 1e-5) or abs(terms[0]) > 1e-9 * abs(total):
            raise NoValue  # the rule has not converged
        return total

    return area


def _derivative(expr: Expr) -> Compiled:
    *inner, variable = expr.variables
    body = compiled(sympy.Derivative(expr.expr, *inner) if inner else expr.expr)

    def slope(numbers: FloatEvaluator) -> float:
        numbers.tolerance = CALCULUS_TOLERANCE
        centre = compiled(variable)(numbers)
        near, far = (
            numbers.at(body, variable, centre + step) - numbers.at(body, variable, centre - step)
            for step in (STEP, 2 * STEP)
        )
        return (8 * near - far) / (12 * STEP)

    return slope


def _substitution(expr: Expr) -> Compiled:
    body, variable, point = compiled(expr.expr), expr.variables[0], compiled(expr.point[0])
    return lambda numbers: numbers.at(body, variable, point(numbers))


def _limit(expr: Expr) -> Compiled:
    """A limit at infinity is a value that settles between 100 and 150. Any other is extrapolated from both sides."""
    body, variable, point = compiled(expr.args[0]), expr.args[1], compiled(expr.args[2])

    def approached(numbers: FloatEvaluator) -> float:
        numbers.tolerance = CALCULUS_TOLERANCE
        target = point(numbers)
        if target == math.inf:
            near, far = (numbers.at(body, variable, size) for size in (150.0, 100.0))
            if not is_close(near, far):
                raise NoValue
            return near
        far_below, below, above, far_above = (numbers.at(body, variable, target + STEP * x) for x in (-2, -1, 1, 2))
        near, far = (below + above) / 2, (far_below + far_above) / 2
        is_closing_in = abs(above - below) <= 0.75 * abs(far_above - far_below) + 1e-9  # unlike at a pole or a jump
        if not is_closing_in or not is_close(near, far, 1e-3):
            raise NoValue
        return (4 * near - far) / 3  # the errors of the two means are in the ratio of the squares of their steps

    return approached


_STRUCTURES: dict[type, Callable[[Expr], Compiled]] = {
    sympy.Piecewise: _cases,
    sympy.Sum: _sum_or_product,
    sympy.Product: _sum_or_product,
    sympy.Integral: _integral,
    sympy.Derivative: _derivative,
    sympy.Subs: _substitution,
    sympy.Limit: _limit,
}
CALCULUS = (sympy.Integral, sympy.Derivative, sympy.Limit)
