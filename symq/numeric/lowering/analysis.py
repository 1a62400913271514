"""What can be told of an expression before any number is known: its sign, its range, and whether it is exact."""

from collections.abc import Mapping

from sympy import Abs, Add, Expr, Function, Max, Min, Piecewise, S, Symbol, ceiling, exp, factorial, floor, log

from symq.algebra.domain import Domain

SAFE_DEGREE = 20  # a product of no more parameters than this stays in the range of a double
_PROVABLE = 12  # the most terms in a sum whose sign is worth trying to prove


class NoKernel(Exception):
    """An expression that can be computed only in ball arithmetic. The argument says what it is."""


class Kernel(Function):
    """A quantity that is not negative, and that a kernel computes as a `kind` of number: plain, scaled or wide."""

    kind = "scaled"
    is_commutative = True
    is_nonnegative = True


class Rounded(Kernel):
    """`Rounded(x)`: the named quantity x as a double, which from then on counts as exact."""

    kind = "plain"


class Difference(Function):
    """`Difference(x, y)`: x - y with a single rounding. Each is exact, or one is the product of two exact numbers."""

    is_commutative = True


class Margin(Difference):
    """A `Difference` that is not negative, as mu - lam is in a stable queue. It may also be 1 - exp(-x)."""

    is_nonnegative = True


class MildSum(Function):
    """`MildSum(x)`: a sum that is not negative, and whose terms cancel too little to matter."""

    is_commutative = True
    is_nonnegative = True


class Analysis:
    """`definitions` say what each symbol stands for; any other is given, and so exact."""

    def __init__(self, definitions: Mapping[Symbol, Expr]) -> None:
        self.definitions = definitions
        self.domain = Domain()  # what is known of the parameters at the place that is being written
        self.safe_sums: dict[tuple[Expr, Domain], Expr | None] = {}  # what differences.py has found
        self._degrees: dict[Expr, float] = {}
        self._signs: dict[tuple[Expr, Domain], int] = {}

    def sign(self, expr: Expr) -> int:
        """1 if it is never negative, -1 if it is never positive, else 0."""
        key = expr, self.domain
        if key not in self._signs:
            self._signs[key] = self._sign(expr)
        return self._signs[key]

    def _sign(self, expr: Expr) -> int:
        """1 if the expression is never negative, -1 if it is never positive, and 0 if neither can be shown."""
        if expr.is_Number:
            return -1 if expr.is_extended_negative else 1
        if expr.is_Symbol:
            if expr.is_nonnegative:
                return 1
            return self.sign(self.definitions[expr]) if expr in self.definitions else 0
        if expr.is_Mul:
            signs = [self.sign(part) for part in expr.args]
            return 0 if 0 in signs else (-1) ** signs.count(-1)
        if expr.is_Pow:
            base = self.sign(expr.base)
            if base > 0 or expr.exp.is_even:
                return 1
            return base if expr.exp.is_odd else 0
        if expr.is_Add and not self.cancels(expr):
            return self.sign(expr.args[0])
        # 1 - exp(x) has the opposite sign to x.
        if expr.is_Add and len(expr.args) == 2 and isinstance(decay := 1 - expr, exp):
            return -self.sign(decay.args[0])
        if expr.is_Add and len(expr.args) <= _PROVABLE and not expr.has(Function, Piecewise):
            return next((sign for sign in (1, -1) if self.domain.nonnegative(sign * expr)), 0)
        # log(x) has the sign of x - 1.
        if isinstance(expr, log) and expr.args[0].is_Add:
            return self.sign(expr.args[0] - 1)
        return 1 if self._is_nonnegative_function(expr) else 0

    def _is_nonnegative_function(self, expr: Expr) -> bool:
        """Whether a function is never negative, by its kind or by the signs of its arguments."""
        if isinstance(expr, Difference | MildSum):
            return type(expr) is not Difference  # of the differences, only a `Margin` has a sign
        if isinstance(expr, Piecewise):
            return all(self.sign(case.expr) > 0 for case in expr.args)
        if isinstance(expr, Min):
            return all(self.sign(part) > 0 for part in expr.args)
        if isinstance(expr, Max):
            return any(self.sign(part) > 0 for part in expr.args)
        return isinstance(expr, Kernel | exp | Abs | factorial) or (not expr.is_Add and bool(expr.is_nonnegative))

    def cancels(self, expr: Add) -> bool:
        """Whether the terms may differ in sign."""
        signs = {self.sign(part) for part in expr.args}
        return 0 in signs or len(signs) > 1

    def loses_digits(self, expr: Add) -> bool:
        """Whether adding these terms in doubles may cancel values that were already rounded, and so lose digits.

        It does not if the terms have one sign, if they are whole numbers and at most one other exact number, or if they
        are two exact numbers. Nor does 1 - exp(x), which is computed by expm1.
        """
        others = [term for term in expr.args if not self.is_whole(term)]
        if not others or not self.cancels(expr) or (len(expr.args) == 2 and isinstance(1 - expr, exp)):
            return False
        return not (all(map(self.is_exact, others)) and (len(others) == 1 or len(expr.args) == 2))

    def in_inputs(self, expr: Expr) -> Expr:
        """The expression with each name that stands for a product of powers written out, as rho is lam/mu."""
        products = {}
        for name in expr.free_symbols & self.definitions.keys():
            if not name.is_integer and not self.definitions[name].has(Add, Function):
                products[name] = self.in_inputs(self.definitions[name])
        return expr.xreplace(products)

    def is_whole(self, expr: Expr) -> bool:
        """Whether it is a whole number that doubles hold exactly, as counts and their squares are."""
        if expr.is_Add or expr.is_Mul or isinstance(expr, Min | Max):
            return all(map(self.is_whole, expr.args)) and self.degree(expr) <= 2
        if expr.is_Pow:
            return expr.exp == 2 and self.is_whole(expr.base) and self.degree(expr) <= 2
        if expr.is_Symbol and expr in self.definitions:
            return bool(expr.is_integer) or self.is_whole(self.definitions[expr])
        small = expr.is_Integer and abs(expr) < 2**31
        return bool(small or (expr.is_Symbol and expr.is_integer) or isinstance(expr, floor | ceiling))

    def is_exact(self, expr: Expr) -> bool:
        """Whether its value in doubles has no rounding error."""
        if expr.is_Symbol and not expr.is_integer:
            return expr not in self.definitions or self.is_exact(self.definitions[expr])
        if expr.is_Rational:
            is_binary = expr.q.bit_count() == 1 and expr.q < 2**1000
            return is_binary and abs(expr.p) < 2**53
        if expr.is_Mul and len(expr.args) == 2 and expr.args[0] in (-1, 2, -2, S.Half, -S.Half):
            return self.is_exact(expr.args[1])
        if isinstance(expr, Min | Max | Abs):
            return all(map(self.is_exact, expr.args))
        return expr is S.Infinity or isinstance(expr, Rounded) or self.is_whole(expr)

    def degree(self, expr: Expr) -> float:
        """How many parameters it multiplies together; infinite if that depends on their values."""
        if expr not in self._degrees:
            self._degrees[expr] = self._degree(expr)
        return self._degrees[expr]

    def _degree(self, expr: Expr) -> float:
        """The expression's degree in the parameters, which bounds its size. Infinite if it may grow faster."""
        if expr.is_Rational:
            return (expr.p.bit_length() + expr.q.bit_length()) // 50  # a parameter may be as large as 2^50
        if expr.is_Symbol:
            return self.degree(self.definitions[expr]) if expr in self.definitions and not expr.is_integer else 1
        if isinstance(expr, factorial) or (isinstance(expr, Kernel) and expr.kind == "scaled"):
            return float("inf")
        if expr.is_Pow and expr.exp.is_Rational:
            inside = self.degree(expr.base)
            return inside if inside > SAFE_DEGREE else inside * abs(float(expr.exp))
        if expr.is_Pow:
            return float("inf")
        if expr.is_Mul:
            return sum(map(self.degree, expr.args))
        if isinstance(expr, Piecewise):
            return max(self.degree(case.expr) for case in expr.args)
        return max(map(self.degree, expr.args)) if isinstance(expr, Add | Difference | MildSum) else 1

    def may_leave_range(self, expr: Expr) -> bool:
        """Whether a part of it may leave the range of a double although the result does not."""
        return self.degree(expr) > SAFE_DEGREE
