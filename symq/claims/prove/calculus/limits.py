"""Limits, by the leading term of a Taylor series.

The variable is written as point + h or point - h, or as 1/h for infinity, and h falls to 0. A quotient of functions
that are analytic there behaves as its leading term, coefficient * h^order. At infinity, terms that fall exponentially
are dropped first, since they beat any power.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import And, Basic, Dummy, Eq, Expr, Ne, Piecewise, Pow, S, Sum, Symbol, exp, factorial, log
from sympy.core.relational import Relational

from symq.algebra.canonical import CanonicalField
from symq.algebra.domain import Domain
from symq.claims.prove.signs import POSITIVE, sign_of
from symq.errors import NoClosedForm

MAX_ORDER = 8  # of a zero of the numerator or the denominator
_STEP = Dummy("h", dummy_index=105, positive=True)


def _cannot() -> NoClosedForm:
    return NoClosedForm("symq cannot work out this limit")


def limit(function: Expr, variable: Symbol, point: Expr, side: str, needs: Sequence[Basic], domain: Domain) -> Expr:
    """The limit from below ("-"), from above ("+"), or from each side ("+-") on which the `needs` hold.

    >>> from symq.symbols import K, rho
    >>> limit((1 - rho) / (1 - rho ** (K + 1)), rho, S.One, "+-", [], Domain())
    -1/(-K - 1)
    """
    if point is S.NegativeInfinity or (variable.is_integer and point is not S.Infinity):
        raise _cannot()
    if point is S.Infinity:
        directions = [-1]
    elif point == 0 and variable.is_nonnegative:
        directions = [1]
    else:
        directions = [1 if mark == "+" else -1 for mark in side]
    values = []
    for direction in directions:
        approach = _Approach(variable, point, direction, domain)
        exists = And(*map(approach.eventually, needs))
        if exists is not S.false:
            values.append(Piecewise((approach.limit(function), exists)))
    if not values:
        raise NoClosedForm(f"the measure does not exist as {variable.name} tends to {point}", point)
    if values[0] != values[-1] and not _Approach(variable, point, 1, domain).is_zero(values[0] - values[-1]):
        raise NoClosedForm(f"the limits from the two sides may differ; say which is meant, as in {point}^-", point)
    return values[0]


@dataclass(frozen=True)
class _Approach:
    """The variable on its way to the point, from above (direction 1) or from below (direction -1)."""

    variable: Symbol
    point: Expr
    direction: int
    domain: Domain

    def is_zero(self, expr: Expr) -> bool:
        """Whether algebra shows the expression to be zero. False means only that it was not shown."""
        if expr.has(Piecewise, S.Infinity, S.NegativeInfinity, S.NaN):
            return False
        algebra = CanonicalField(self.domain)
        return algebra.is_zero(algebra(expr))

    def eventually(self, condition: Basic) -> Basic:
        """The condition as it stands for all values close enough to the point, without the variable.

        A relation is decided by the sign of the leading term of the difference of its sides. Raises `NoClosedForm` if
        an inequality cannot be decided so.
        """
        if not condition.has(self.variable):
            return condition
        if not isinstance(condition, Relational):
            return condition.func(*map(self.eventually, condition.args))
        _, coefficient = self._leading_term(condition.lhs - condition.rhs)
        sign = sign_of(coefficient, self.domain)
        if sign and (sign.strict or not sign.direction):
            return condition.func(sign.direction, 0)
        if isinstance(condition, Eq | Ne):
            return condition.func(1, 0)
        raise _cannot()

    def limit(self, function: Expr) -> Expr:
        """The limit, from the function's leading term, once its cases and its powers of unknown size are split."""
        if not function.has(self.variable):
            return function
        cases = sorted((node for node in function.atoms(Piecewise) if node.has(self.variable)), key=_size)
        if cases:
            return self._by_cases(function, cases[-1])
        if self.point is S.Infinity and (base := self._base_on_unknown_side_of_one(function)) is not None:
            return self._on_each_side_of_one(function, base)
        try:
            order, coefficient = self._leading_term(function)
        except NoClosedForm:
            return self._by_parts(function)
        if order > 0 or coefficient == 0:
            divisor = coefficient.as_numer_denom()[1]  # where this vanishes, the order may be another
            sign = sign_of(divisor, self.domain)
            return S.Zero if sign and sign.strict else Piecewise((0, Ne(divisor, 0)))
        return coefficient if order == 0 else self._infinity_with_sign_of(coefficient)

    def _infinity_with_sign_of(self, coefficient: Expr) -> Expr:
        sign = sign_of(coefficient, self.domain)
        if sign and sign.strict:
            return sign.direction * S.Infinity
        return Piecewise((S.Infinity, coefficient > 0), (S.NegativeInfinity, coefficient < 0))

    def _by_cases(self, function: Expr, cases: Piecewise) -> Expr:
        """The limit of a function that has cases: that of each case that can apply near the point."""
        rows = []
        for value, condition in cases.args:
            applies = self.eventually(condition)
            if applies is not S.false:
                rows.append((self.limit(function.xreplace({cases: value})), applies))
            if applies is S.true:
                break
        if not rows:
            raise _cannot()
        return rows[0][0] if rows[0][1] is S.true else Piecewise(*rows, evaluate=False)

    def _by_parts(self, function: Expr) -> Expr:
        """The limit of a continuous function of parts that have finite limits."""
        if isinstance(function, Sum) and not function.function.has(self.variable) and len(function.limits) == 1:
            index, first, last = function.limits[0]
            if not first.has(self.variable) and self.limit(last) is S.Infinity:
                return Sum(function.function, (index, first, S.Infinity))
        if function.is_Pow and function.exp.has(self.variable) and self.limit(function.base) == 1:
            function = exp(function.exp * log(function.base), evaluate=False)  # as in (1 + a/n)^n
        if not isinstance(function, sympy.Add | sympy.Mul | Pow | exp | log):
            raise _cannot()
        parts = [self.limit(part) for part in function.args]
        value = function.func(*parts)
        is_zero_to_a_power = function.is_Pow and parts[0] == 0 and not parts[1].is_positive
        if is_zero_to_a_power or not all(map(_is_finite, (*parts, value))):
            raise _cannot()
        return value

    # Exponentials, on the way to infinity.

    def _exponentials(self, function: Expr) -> dict[Expr, tuple[Expr, Expr]]:
        """Each part of the form base^(slope * variable + rest), with its base and its slope."""
        found = {}
        for node in function.atoms(Pow, exp):
            base, exponent = node.as_base_exp()
            slope = exponent.diff(self.variable)
            if slope != 0 and not slope.has(self.variable) and not base.has(self.variable):
                found[node] = base, slope
        return found

    def _base_on_unknown_side_of_one(self, function: Expr) -> Expr | None:
        """The base of a power, as in rho^K, that is not known to be above 1 or below it. None if there is none."""
        for base, _ in sorted(self._exponentials(function).values(), key=str):
            sign = sign_of(base - 1, self.domain)
            if not (sign and sign.strict) and not any(name.is_Dummy for name in base.free_symbols):
                return base
        return None

    def _on_each_side_of_one(self, function: Expr, base: Expr) -> Expr:
        """The limit in two cases: where the base is below 1, and where it is above."""
        numerator, denominator = base.as_numer_denom()
        if sign_of(base, self.domain) != POSITIVE or not denominator.is_positive:
            raise _cannot()
        rows = []
        for side in (numerator < denominator, numerator > denominator):
            narrower = replace(self, domain=self.domain.given([side]))
            if not narrower.domain.is_empty:
                if narrower._base_on_unknown_side_of_one(function) == base:
                    raise _cannot()
                rows.append((narrower.limit(function), side))
        return Piecewise(*rows, evaluate=False)

    def _without_exponentials(self, function: Expr) -> tuple[Expr, int]:
        """Take the dominant exponential behaviour out of a function, as the variable tends to infinity.

        Each part such as rho^K is written as a power of one quantity that falls exponentially to 0. The result is the
        coefficient of the function's leading term in that quantity, and the term's order: positive if the function
        falls exponentially, and negative if it grows. Raises `NoClosedForm` if one such quantity is not enough.
        """
        small = Dummy("small", positive=True)
        replacements, small_quantities = {}, set()
        for node, (base, slope) in self._exponentials(function).items():
            growth, pace = sign_of(base - 1, self.domain), sign_of(slope, self.domain)
            if not (growth and growth.strict and pace and pace.strict and sign_of(base, self.domain) == POSITIVE):
                raise _cannot()
            multiple, unit = (pace.direction * slope).as_content_primitive()
            small_quantities.add((base, unit / multiple.q))
            power = -growth.direction * pace.direction * multiple.p
            replacements[node] = node.xreplace({self.variable: S.Zero}) * small**power
        if not replacements:
            return function, 0
        numerator, denominator = function.xreplace(replacements).as_numer_denom()
        if len(small_quantities) > 1 or not (numerator.is_polynomial(small) and denominator.is_polynomial(small)):
            raise _cannot()
        (top_order, top), (bottom_order, bottom) = (self._first_term(part, small) for part in (numerator, denominator))
        return top / bottom, top_order - bottom_order

    # Taylor series.

    def _leading_term(self, function: Expr) -> tuple[int, Expr]:
        """The order and the coefficient with which the function behaves as coefficient * h^order near the point.

        h is the distance to the point, or 1/variable at infinity. If the function falls or grows exponentially, that
        beats any power of h, and only the sign of the order has a meaning.
        """
        exponential_order = 0
        if self.point is S.Infinity:
            function, exponential_order = self._without_exponentials(function)
        near = 1 / _STEP if self.point is S.Infinity else self.point + self.direction * _STEP
        if any(limits.has(self.variable) for series in function.atoms(Sum) for limits in series.limits):
            raise _cannot()
        numerator, denominator = function.xreplace({self.variable: near}).as_numer_denom()
        (top_order, top), (bottom_order, bottom) = (self._first_term(part, _STEP) for part in (numerator, denominator))
        if bottom == 0:
            raise _cannot()
        return exponential_order or top_order - bottom_order, top / bottom

    def _first_term(self, function: Expr, small: Symbol) -> tuple[int, Expr]:
        """The order and the coefficient of the first nonzero term of a function's Taylor series in `small`, at 0.

        A function that is zero throughout gives (0, 0). Raises `NoClosedForm` if no term is found up to `MAX_ORDER`.
        """
        if not _is_analytic(function, small, self.domain):
            raise _cannot()
        derivative = function
        for order in range(MAX_ORDER + 1):
            value = derivative.xreplace({small: S.Zero})
            if value.has(S.NaN, S.ComplexInfinity):
                break
            if not self.is_zero(value):
                return order, value / factorial(order)
            derivative = derivative.diff(small)
            if derivative == 0:
                return 0, S.Zero
        raise _cannot()


def _size(expr: Expr) -> tuple[int, str]:
    return expr.count_ops(), str(expr)


def _is_finite(expr: Expr) -> bool:
    """Whether no infinity shows in an expression, except as the upper limit of a sum."""
    outside_sums = expr.replace(lambda node: isinstance(node, Sum), lambda _: Dummy())
    return not outside_sums.has(S.Infinity, S.NegativeInfinity, S.NaN, S.ComplexInfinity)


def _is_analytic(function: Expr, small: Symbol, domain: Domain) -> bool:
    """Whether a function is built, where it depends on the small quantity, from parts that are analytic at 0."""
    if function == small or not function.has(small):
        return True
    if isinstance(function, Sum):
        return _is_analytic(function.function, small, domain)
    if not isinstance(function, sympy.Add | sympy.Mul | Pow | exp | log):
        return False
    if not all(_is_analytic(part, small, domain) for part in function.args):
        return False
    is_polynomial = function.is_Pow and function.exp.is_Integer and function.exp > 0
    if isinstance(function, Pow | log) and not is_polynomial:
        sign = sign_of(function.args[0].xreplace({small: S.Zero}), domain)
        is_whole_power = function.is_Pow and function.exp.is_integer and not function.exp.has(small)
        return bool(sign and sign.strict and (sign.direction > 0 or is_whole_power))
    return True
