"""A field in which equal expressions get equal values, however they are written.

Powers are split over the irreducible factors of the base and the terms of the exponent, logarithms over factors, and
products of linear terms become factorials. Each rewrite is an identity, so a value of zero is a proof. The converse
does not hold: a value that is not zero proves nothing.
"""

from dataclasses import replace

import sympy
from flint import fmpq, fmpq_mpoly
from sympy import Abs, Expr, Integer, Mul, Pow, Rational, S, Sum, Symbol, factorial

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.rational import Rat, coefficients, variables_of
from symq.algebra.sums import HypergeometricTerm, Sums

MAX_FACTORED = 10**15


def _rational(number: fmpq) -> Rational:
    return Rational(int(number.p), int(number.q))


class CanonicalSums(Sums):
    """With `anchored`, a sum from a symbolic state is the difference of two sums from 0."""

    anchored = False

    def total(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """A double sum over a triangle is taken with its inner sum running upwards from the outer index."""
        inner = [x for x in Mul.make_args(summand) if x.has(Sum) and x.has(index)]
        if len(inner) == 1 and isinstance(inner[0], Sum) and len(inner[0].limits) == 1:
            (other, first, last), rest = inner[0].limits[0], summand / inner[0]
            lead = (last - index).expand()
            if not (lead.has(index, S.Infinity) or first.has(index)) and (lo + lead - first).expand() in (0, -1):
                body = (rest * inner[0].function).xreplace({index: other, other: index})
                return super().total(Sum(body, (other, index - lead, hi)), index, first, hi + lead)
        return super().total(summand, index, lo, hi)

    def unreduced(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        field = self.field
        if lo != 0:
            return self.unreduced(summand.xreplace({index: index + lo}), index, S.Zero, (hi - lo).expand())
        value = field(summand)
        inside = field.product(
            Rat(part) ** power for part, power in value.factors()[1] if field.depends(Rat(part), index)
        )
        return value / inside * field.variable(Sum(field.expr(inside), (index, lo, hi))) if value else value

    def _generator(self, term: HypergeometricTerm, power: int) -> Rat:
        field = self.field
        if self.anchored and not term.lo.is_Number and field.domain.nonnegative(term.lo):
            below = field.domain.given([term.index >= 0, term.index < term.lo])
            steps = (field.polynomial(part) for part, _ in term.ratio.factors()[1])
            if all(below.sign(step) for step in steps if step.has(term.index)):
                whole, head = replace(term, lo=S.Zero), replace(term, lo=S.Zero, hi=term.lo - 1)
                return super()._generator(whole, power) - super()._generator(head, power)
        return super()._generator(term, power)


class CanonicalField(Field):
    """
    >>> from symq.symbols import c, lam, mu
    >>> field = CanonicalField(Domain())
    >>> field.is_zero(field((lam / mu) ** c / factorial(c) - c ** (c - 1) * (lam / (c * mu)) ** c / factorial(c - 1)))
    True
    """

    short = 40

    def __init__(self, domain: Domain, anchored: bool = False) -> None:
        super().__init__(domain, size=96)
        self.sums = CanonicalSums(self)
        self.sums.anchored = anchored
        self._roots: dict[int, tuple[int, Rat]] = {}  # a generator whose power of this degree is known

    def is_zero(self, value: Rat) -> bool:
        remainder = Rat(value.num)
        for index, (degree, power) in reversed(self._roots.items()):
            root, parts = self.variable(self.items[index]), remainder.coefficients(index)
            remainder = Rat(
                sum(
                    (x * power ** (e // degree) * root ** (e % degree) for e, x in enumerate(parts)), self.number(0)
                ).num
            )
        return not remainder

    def _terms(self, value: Rat) -> list[tuple[fmpq, Rat]]:
        """The value as a sum of multiples of a monomial over its denominator."""
        return [(weight, Rat(self.context.term(1, powers), value.den)) for powers, weight in value.num.terms()]

    def _primes(self, number: fmpq) -> list[tuple[Expr, int]]:
        if abs(number.p) > MAX_FACTORED or number.q > MAX_FACTORED:
            return [(abs(_rational(number)), 1)]
        return [(Integer(prime), power) for prime, power in sympy.factorrat(abs(_rational(number))).items()]

    def power(self, base: Expr, exponent: Expr) -> Rat:
        value, height = self(base), self(exponent)
        known = value.provisos | height.provisos
        if not value:
            return value if self.domain.positive(exponent) else self.variable(Pow(0, self.expr(height), evaluate=False))
        number, parts = value.factors()
        bases, negative = self._primes(number), number < 0
        for part, power in parts:
            factor = self.polynomial(part)
            sign = self.domain.sign(factor) or (1 if self.domain.nonnegative(factor) else None)
            sign = sign or (-1 if self.domain.nonnegative(-factor) else None)
            if sign is None and not exponent.is_integer:
                return self._root(self.expr(value), height).given(known)
            negative ^= sign == -1 and power % 2 == 1
            bases.append((-factor if sign == -1 else factor, power))
            known |= frozenset(self.nonzero(Rat(part)) if factor.is_integer and not height.constant else ())
        result = self.product(self._root(factor, height * power) for factor, power in bases)
        return (result * self._root(S.NegativeOne, height) if negative else result).given(known)

    def _root(self, base: Expr, height: Rat) -> Rat:
        """An irreducible base to any power."""
        if isinstance(base, sympy.exp):
            return self.exponential(base.args[0] * self.expr(height))
        result = self.number(1)
        for weight, term in self._terms(height):
            unit = self.expr(term) / int(weight.q)
            if unit == 1 and abs(weight) <= 2000:
                result = result * self(base) ** int(weight.p)
                continue
            if unit == 1:
                unit, weight = _rational(weight), fmpq(1)
            generator = Pow(base, unit, evaluate=False)
            if unit.is_Rational and unit.p == 1:
                self._roots[self.index(generator)] = unit.q, self(base)
            elif base == -1 and unit.is_integer:
                self._roots[self.index(generator)] = 2, self.number(1)
            result = result * self.variable(generator) ** int(weight.p)
        return result

    def exponential(self, argument: Expr) -> Rat:
        value = self(argument)
        result = self.number(1).given(value.provisos)
        for weight, term in self._terms(value):
            logs = [v for v in variables_of(term.num) if isinstance(self.items[v], sympy.log)]
            if len(logs) == 1 and term.num.degrees()[logs[0]] == 1 and not isinstance(self.items[logs[0]].args[0], Abs):
                logarithm = self.items[logs[0]]
                result = result * self.power(logarithm.args[0], _rational(weight) * self.expr(term / self(logarithm)))
            else:
                result = result * self.variable(sympy.exp(self.expr(term) / int(weight.q), evaluate=False)) ** int(
                    weight.p
                )
        return result

    def _logarithm(self, argument: Expr) -> Rat:
        """Wherever log x is real, it is the sum of log |f| over the factors f of x."""
        value = self(argument)
        if not value:
            raise ZeroDivisionError("the logarithm of zero")
        number, parts = value.factors()
        result = self.number(0).given(value.provisos)
        for factor, power in [*self._primes(number), *((self.polynomial(part), power) for part, power in parts)]:
            if isinstance(factor, sympy.exp):
                result = result + self(factor.args[0]) * power
            elif factor.is_Pow and self.domain.positive(factor.base):
                result = result + self(factor.exp) * self._logarithm(factor.base) * power
            else:
                sign = self.domain.sign(factor)
                size = sign * factor if sign else Abs(factor, evaluate=False)
                result = result + self.variable(sympy.log(size, evaluate=False)) * power
        return result

    def other(self, expr: Expr) -> Rat:
        if isinstance(expr, sympy.log):
            return self._logarithm(expr.args[0])
        if isinstance(expr, sympy.gamma):
            return self(factorial(expr.args[0] - 1))
        if isinstance(expr, sympy.floor | sympy.ceiling):
            inside = self(expr.args[0]) * (-1 if isinstance(expr, sympy.ceiling) else 1)
            quotient = divmod(inside.num, inside.den)[0]
            shift = int(quotient(*[0] * self.context.nvars()).floor())
            floor = self.variable(sympy.floor(self.expr(inside - shift), evaluate=False)) + shift
            return (-floor if isinstance(expr, sympy.ceiling) else floor).given(inside.provisos)
        if isinstance(expr, sympy.Min | sympy.Max):
            return self.variable(expr.func(*(self.expr(self(part)) for part in expr.args), evaluate=False))
        if isinstance(expr, sympy.Function) and all(isinstance(part, Expr) for part in expr.args):
            return self.variable(expr.func(*(self.expr(self(part)) for part in expr.args)))
        return self.variable(expr)

    def repeated_product(self, factor: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        count, value = (hi - lo + 1).expand(), self(factor)
        if count.is_Integer and count <= self.short:
            return super().repeated_product(factor, index, lo, hi)
        result, constant = self.number(1), value
        for part, power in value.factors()[1]:
            if self.depends(Rat(part), index):
                piece, scale = self._product_of(part, index, lo, hi)
                result, constant = result * piece**power, constant * (scale / Rat(part)) ** power
        return result * self.power(self.expr(constant), count).given(value.provisos)

    def _product_of(self, part: fmpq_mpoly, index: Symbol, lo: Expr, hi: Expr) -> tuple[Rat, Rat]:
        """The product of one irreducible factor over the range, as (P, s) with value P * s^count."""
        factor, weights = self.polynomial(part), coefficients(part, self.index(index))
        if len(weights) == 2 and not any(self.depends(Rat(weight), index) for weight in weights):
            slope, shift = Rat(weights[1]), self.expr(Rat(weights[0], weights[1]))
            if self.domain.positive(lo + shift):
                return self(factorial(hi + shift) / factorial(lo + shift - 1)).given(self.nonzero(slope)), slope
            if self.domain.positive(-hi - shift):
                return self(factorial(-lo - shift) / factorial(-hi - shift - 1)).given(self.nonzero(slope)), -slope
        moved = factor.subs(index, index + lo - 1).expand()
        return super().repeated_product(moved, index, S.One, hi - lo + 1), self.number(1)
