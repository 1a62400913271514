"""Evaluating an expression in ball arithmetic.

Only the branch of a `Piecewise` that applies is computed, and a sum whose upper limit is below its lower one is 0.
"""

import operator
from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import count
from typing import Any

import sympy
from flint import arb, ctx, fmpq, fmpz
from sympy import Basic, Expr, Float, Rational, S, Symbol
from sympy.core.relational import Relational

from symq.algebra.nodes import Least
from symq.algebra.peaks import LongSum, in_factorials, term_ratio
from symq.algebra.roots import zero_between
from symq.errors import NoClosedForm, SymqError, TooLarge

MAX_TERMS = 3_000_000  # terms of all sums and products in one evaluation
LONG = 400  # a sum or product with more terms is not taken one term at a time, if its form allows
ZEROS_THAT_END = 200  # a series is over after more zero terms in a row than this,
NEGLIGIBLE_THAT_END = 8  # or after more terms in a row whose rest is negligible
BALL_BITS = 4000  # a larger rational becomes a ball when digits are all that is asked for

Number = Any  # an fmpq; else an arb in `Balls`, and a sympy number in `Exact`
_SIGNS_THAT_SATISFY = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Undefined(SymqError, ArithmeticError):
    """The expression has no real value at these numbers."""


class VanishingDivisor(Undefined):
    """A divisor that no precision could tell from zero. It is taken to be zero, but may only be very small."""


class NoCase(Undefined):
    """None of the conditions of a `Piecewise` holds."""


class Unsummed(NoClosedForm):
    """A series that did not settle. `culprit` is how many of its last terms in a row did not shrink."""


class Imprecise(ArithmeticError):
    """The working precision cannot settle a comparison."""


def _is_whole(value: Number) -> bool:
    return isinstance(value, fmpq) and value.q == 1


def bit_size(value: fmpq) -> int:
    """The bits of the numerator and the denominator together."""
    return int(value.p.bit_length() + value.q.bit_length())


class Balls:
    """Evaluates in rationals while they stay small, and otherwise in balls at FLINT's working precision.

    `definitions` give symbols that are computed when first needed. With `final`, two balls that overlap count as equal.
    """

    spare_bits = 0  # a series is summed to this many bits fewer than the working precision

    def __init__(
        self,
        values: Mapping[Symbol, Expr],
        definitions: Mapping[Symbol, Expr] | None = None,
        final: bool = False,
        max_terms: int = MAX_TERMS,
    ) -> None:
        self.definitions = ChainMap(dict(values), definitions or {})  # type: ignore[arg-type]
        self.final, self.budget = final, max_terms
        self.bound: dict[Symbol, Number] = {}  # the indices of the sums that are being taken
        self.digit_limits: list[int] = []  # a node that is computed in doubles adds how many of its digits are right
        self._known: dict[Basic, Number] = {}
        self._free: dict[Basic, frozenset[Symbol]] = {}
        # For each sum or product: the setting in which it was last taken, how far, and its value so far.
        self._partial: dict[Basic, tuple[Any, int, Number]] = {}

    def afresh(self) -> "Balls":
        """An evaluator in balls at the same values that remembers nothing, for use at another precision."""
        fresh = Balls({}, self.definitions, self.final)
        fresh.bound, fresh.digit_limits = self.bound, self.digit_limits
        return fresh

    def free(self, expr: Basic) -> frozenset[Symbol]:
        """The symbols that an expression depends on, through the definitions too."""
        if expr not in self._free:
            own = frozenset(expr.free_symbols)
            behind = (self.free(self.definitions[name]) for name in own if name in self.definitions)
            self._free[expr] = own.union(*behind)
        return self._free[expr]

    def __call__(self, expr: Basic) -> Number:
        """The value of an expression. It is remembered, unless it depends on a variable that is bound just now."""
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr in self.bound:
            return self.bound[expr]
        if self.bound and not self.free(expr).isdisjoint(self.bound):
            return self._compute(expr)
        if expr not in self._known:
            self._known[expr] = self._compute(expr)
        return self._known[expr]

    def _compute(self, expr: Basic) -> Number:
        """Dispatch on the kind of node: sympy's `exp` goes to the method `_exp`, and so on."""
        if expr.is_Symbol:
            if expr not in self.definitions:
                raise Undefined(f"{expr} has no value", expr)
            return self(self.definitions[expr])
        if expr.is_Add or expr.is_Mul:
            return self.fold(operator.add if expr.is_Add else operator.mul, [self(part) for part in expr.args])
        if hasattr(expr, "evaluated"):  # a method's own node, given this evaluator for its arguments
            return expr.evaluated(self)
        for kind in type(expr).__mro__:
            if method := getattr(self, f"_{kind.__name__}", None):
                return method(expr)
        raise Undefined(f"cannot give a number for {expr.func.__name__}", expr)

    # Arithmetic, which `Exact` replaces.

    def fold(self, operation: Callable[[Number, Number], Number], parts: list[Number]) -> Number:
        """The sum or the product of the parts. A rational that has grown too long becomes a ball."""
        if operation is operator.mul and any(isinstance(part, fmpq) and part == 0 for part in parts):
            return fmpq(0)
        result = reduce(operation, parts)
        return arb(result) if isinstance(result, fmpq) and bit_size(result) > BALL_BITS else result

    def function(self, name: str, *arguments: Number) -> Number:
        """The named function (exp, log, gamma or pow) or constant (pi) as a ball.

        A result that is not finite raises `Imprecise`, so that more bits are tried, or `Undefined` if these are final.
        """
        result = arb(arguments[0]) ** arguments[1] if name == "pow" else getattr(arb, name)(*map(arb, arguments))
        if not result.is_finite():
            raise Undefined("the value is not a finite real number") if self.final else Imprecise()
        return result

    def fits(self, bits: int) -> bool:
        """Whether a rational of this size should be computed exactly."""
        return bits <= BALL_BITS

    def sign(self, value: Number) -> int:
        """-1, 0 or 1. A ball around zero raises `Imprecise`, unless the precision is final."""
        if isinstance(value, fmpq) or value.is_zero() or value > 0 or value < 0:
            return int(value > 0) - int(value < 0)
        if self.final:
            return 0
        raise Imprecise

    def floor(self, value: Number) -> fmpq:
        """The floor, found by comparing the value with the whole number nearest to it."""
        if isinstance(value, fmpq):
            return fmpq(value.floor())
        near = (value.mid() + 0.5).mid().floor().unique_fmpz() if abs(value) < arb(2) ** 10_000 else None
        if near is None:
            raise TooLarge("a whole number is too large") if self.final else Imprecise()
        return fmpq(near - (self.sign(value - near) < 0))

    # The nodes.

    def whole(self, expr: Expr) -> int:
        """The value of an expression that has to be a whole number."""
        value = self(expr)
        if not _is_whole(value):
            raise Undefined(f"{expr} is not a whole number", expr)
        return int(value.p)

    def _Float(self, expr: Float) -> Number:
        return self(Rational(expr))

    def _Pi(self, _: Expr) -> Number:
        return self.function("pi")

    def _Exp1(self, _: Expr) -> Number:
        return self.function("exp", fmpq(1))

    def _exp(self, expr: Expr) -> Number:
        value = self(expr.args[0])
        return fmpq(1) if isinstance(value, fmpq) and value == 0 else self.function("exp", value)

    def _log(self, expr: Expr) -> Number:
        value = self(expr.args[0])
        if self.sign(value) <= 0:
            raise Undefined("the logarithm of a number that is not positive")
        return fmpq(0) if isinstance(value, fmpq) and value == 1 else self.function("log", value)

    def _Pow(self, expr: Expr) -> Number:
        """A power, exact where it is rational. 0**0 is 1, and a power with no real value raises `Undefined`."""
        if expr.exp == -1 and isinstance(expr.base, sympy.factorial):
            argument = self(expr.base.args[0])
            if _is_whole(argument) and argument < 0:  # 1/(-1)! is 0, which ends a sum where it should
                return fmpq(0)
        base, exponent = self(expr.base), self(expr.exp)
        is_product = _is_whole(exponent) and exponent >= 0
        if is_product and isinstance(base, arb):  # this needs no sign, so the ball may hold zero
            if not base.contains(0):
                return self.function("pow", base, exponent)
            return arb(0, (abs(base).upper() ** exponent).upper()) if exponent else fmpq(1)  # FLINT's would be NaN
        sign = self.sign(base)
        if sign == 0:
            if self.sign(exponent) < 0:
                is_exactly_zero = isinstance(base, fmpq) or base.is_zero()
                raise (Undefined if is_exactly_zero else VanishingDivisor)("division by zero")
            return fmpq(1 if self.sign(exponent) == 0 else 0)
        if sign < 0 and not _is_whole(exponent):
            raise Undefined("a fractional power of a negative number")
        exact = self._rational_power(base, exponent) if isinstance(base, fmpq) else None
        return self.function("pow", base, exponent) if exact is None else exact

    def _rational_power(self, base: fmpq, exponent: Number) -> fmpq | None:
        """A power that is plainly rational and not too long: a whole power, or one of the root of a square."""
        if base == 1:
            return base
        if _is_whole(exponent) and self.fits(bit_size(base) * abs(int(exponent.p))):
            return base ** int(exponent.p)
        if isinstance(exponent, fmpq) and exponent.q == 2 and abs(exponent) < 20:
            root = fmpq(base.p.isqrt(), base.q.isqrt())
            if root * root == base:
                return root ** int(exponent.p)
        return None

    def _factorial(self, expr: Expr) -> Number:
        value = self(expr.args[0])
        if _is_whole(value):
            if value < 0:
                raise Undefined("the factorial of a negative number")
            if self.fits(int(value.p) * int(value.p.bit_length())):
                return fmpq(fmpz.fac_ui(int(value.p)))
        return self.function("gamma", self.fold(operator.add, [value, fmpq(1)]))

    def _gamma(self, expr: Expr) -> Number:
        return self(sympy.factorial(expr.args[0] - 1, evaluate=False))

    def _binomial(self, expr: Expr) -> Number:
        top, bottom = expr.args
        return self(sympy.factorial(top) / (sympy.factorial(bottom) * sympy.factorial(top - bottom)))

    def _floor(self, expr: Expr) -> Number:
        return self.floor(self(expr.args[0]))

    def _ceiling(self, expr: Expr) -> Number:
        return -self.floor(-self(expr.args[0]))

    def _Abs(self, expr: Expr) -> Number:
        return abs(self(expr.args[0]))

    def compare(self, left: Number, right: Number) -> int:
        """The sign of left - right."""
        return self.sign(self.fold(operator.add, [left, -right]))

    def _MinMaxBase(self, expr: Expr) -> Number:
        better = 1 if isinstance(expr, sympy.Max) else -1
        return reduce(lambda best, other: other if self.compare(other, best) == better else best, map(self, expr.args))

    def _Piecewise(self, expr: Expr) -> Number:
        for value, condition in expr.args:
            if self.holds(condition):
                return self(value)
        raise NoCase("no case applies")

    def holds(self, condition: Basic) -> bool:
        """Whether a relation, or a logical combination of relations, is true."""
        if isinstance(condition, Relational):
            left, right = condition.args
            if condition.has(S.ComplexInfinity, S.NaN):
                raise Undefined("division by zero")
            if left.is_infinite or right.is_infinite:
                return bool(condition.func(*(side if side.is_infinite else S.Zero for side in condition.args)))
            return self.compare(self(left), self(right)) in _SIGNS_THAT_SATISFY[condition.rel_op]
        if isinstance(condition, sympy.And | sympy.Or):
            return (all if isinstance(condition, sympy.And) else any)(map(self.holds, condition.args))
        if isinstance(condition, sympy.Not):
            return not self.holds(condition.args[0])
        return bool(condition)

    def at(self, expr: Expr, variable: Symbol, value: Number) -> Number:
        """The expression with a bound variable set to the value."""
        outer = self.bound
        self.bound = {**outer, variable: value}
        try:
            return self(expr)
        finally:
            self.bound = outer

    def spend(self, terms: int) -> None:
        """Count terms against the limit on one evaluation."""
        self.budget -= terms
        if self.budget < 0:
            raise TooLarge("a sum or product has too many terms to evaluate one by one; use smaller numbers")

    def _ExprWithIntLimits(self, expr: Expr) -> Number:
        """The value of a sum or a product; the method is named after sympy's base class of the two.

        A long one is taken by a short cut if its form allows, and otherwise term by term.
        """
        *inner, (index, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        is_sum, start = isinstance(expr, sympy.Sum), self.whole(low)
        if high is S.Infinity:
            if not is_sum:
                raise Undefined("an infinite product")
            return self.series(body, index, start)
        stop = self.whole(high) + 1

        # An inner sum or product usually grows by one term for each term of the outer one, so carry on from the last.
        setting = start, [value for name, value in self.bound.items() if name != index and name in self.free(body)]
        last_setting, reached, result = self._partial.get(expr, (None, 0, 0))
        if last_setting != setting or reached > stop:
            reached, result = start, fmpq(0 if is_sum else 1)
        if stop - reached > LONG:
            at_once = self.long_sum(body, index, start, stop) if is_sum else self.long_product(expr)
            if at_once is not None:
                reached, result = stop, at_once
        self.spend(max(stop - reached, 0))
        operation = operator.add if is_sum else operator.mul
        for point in range(reached, stop):
            result = self.fold(operation, [result, self.at(body, index, fmpq(point))])
        self._partial[expr] = setting, max(stop, start), result
        return result

    def _is_explicit(self, body: Expr, index: Symbol) -> bool:
        """Whether the body depends on the index only directly, and not through the definition of a name in it."""
        return not any(index in self.free(name) for name in body.free_symbols - {index})

    def long_sum(self, body: Expr, index: Symbol, start: int, stop: int | None) -> arb | None:
        """A sum from its largest terms alone; None if its terms are not hypergeometric."""
        if not (self._is_explicit(body, index) and (ratio := term_ratio(body, index))):
            return None
        above, below = (list(map(self, coefficients)) for coefficients in ratio)
        terms = LongSum(lambda point: arb(self.at(body, index, fmpq(point))), above, below, self.spend)
        return terms.total(start, stop)

    def long_product(self, expr: Expr) -> Number | None:
        """A product by way of factorials; None if its factors are not linear."""
        closed = in_factorials(expr) if self._is_explicit(expr.function, expr.limits[-1][0]) else None
        return None if closed is None else self(closed)

    def series(self, body: Expr, index: Symbol, start: int) -> Number:
        """The sum of an infinite series from `start`, as a ball. Raises `Unsummed` if it does not settle.

        Terms are added until they fall geometrically and the rest is below the working precision. The rest is estimated
        from the last two terms, not bounded. A long hypergeometric series is handed to `long_sum`.
        """
        total, last_size = arb(0), arb(0)
        zeros = negligible = growing = 0  # how many of the latest terms in a row were so
        reserve = self.budget // 10
        for point in count(start):
            if self.budget < reserve:
                break
            if point == start + LONG and (at_once := self.long_sum(body, index, start, None)) is not None:
                return at_once
            self.spend(1)
            term = arb(self.at(body, index, fmpq(point)))
            if term.is_zero():
                zeros += 1
                if zeros > ZEROS_THAT_END:
                    return total
                continue
            total, size, zeros = total + term, abs(term).upper(), 0
            # What is left, if the terms go on falling in the ratio of the last two.
            rest = (size * size / (last_size - size)).upper() if size < last_size else arb("inf")
            negligible = negligible + 1 if rest < abs(total).upper() * arb(2) ** (self.spare_bits - ctx.prec) else 0
            growing = growing + 1 if size >= last_size else 0
            last_size = size
            if negligible > NEGLIGIBLE_THAT_END:
                return total + arb(0, 4 * rest)
        raise Unsummed("a series converges too slowly to sum, or not at all; try a lighter load", growing)

    def _Least(self, expr: Least) -> Number:
        """The least x >= 0 at which a non-decreasing function reaches its target, as for a percentile.

        x is doubled until the target is passed. The interval is then narrowed, by bisection if x is a whole number.
        """
        variable, value, target = expr.args
        goal = self(target)

        def gap(point: Number) -> Number:
            return self.fold(operator.add, [self.at(value, variable, point), -goal])

        if self.sign(gap(fmpq(0))) >= 0:
            return fmpq(0)
        low, high = 0, 1
        while self.sign(gap(fmpq(high))) < 0:
            low, high = high, high * 2
            if high > 2**400:
                raise Undefined("the level is never reached")
        if not variable.is_integer:
            return self.root(gap, fmpq(low), fmpq(high))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.sign(gap(fmpq(middle))) < 0 else (low, middle)
        return fmpq(high)

    def root(self, gap: Callable[[Number], Number], low: Number, high: Number) -> Number:
        """The zero of an increasing function between two points."""
        return zero_between(gap, arb(low), arb(high))
