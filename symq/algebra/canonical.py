"""A field in which equal expressions get equal values, however they are written.

Powers are split over the irreducible factors of the base and the terms of the exponent, logarithms over factors, and
products of linear terms become factorials. Each rewrite is an identity wherever the expression has a value, so a value
of zero is a proof there. The converse does not hold: a value that is not zero proves nothing.
"""

from dataclasses import replace

import sympy
from flint import fmpq, fmpq_mpoly
from sympy import Abs, Expr, Integer, Mul, Pow, Rational, S, Sum, Symbol, factorial

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.rational import Rat, coefficients, variables_of
from symq.algebra.sums import HypergeometricTerm, Sums

MAX_FACTORED = 10**15  # a larger number is not split into primes
MAX_EXPANDED = 2000  # a larger whole exponent is not multiplied out


def _rational(number: fmpq) -> Rational:
    return Rational(int(number.p), int(number.q))


def _prime_factors(number: fmpq) -> list[tuple[Expr, int]]:
    """The primes of a number's absolute value, each with its exponent."""
    size = abs(_rational(number))
    if size.p > MAX_FACTORED or size.q > MAX_FACTORED:
        return [(size, 1)]
    return [(Integer(prime), power) for prime, power in sympy.factorrat(size).items()]


class CanonicalSums(Sums):
    """Sums in one form each. With `anchored`, a sum from a symbolic state is the difference of two sums from 0."""

    anchored = False

    def total(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """The sum. A double sum over a triangle is taken with its inner sum running upwards from the outer index."""
        inner_sums = [factor for factor in Mul.make_args(summand) if factor.has(Sum) and factor.has(index)]
        if len(inner_sums) == 1 and isinstance(inner := inner_sums[0], Sum) and len(inner.limits) == 1:
            inner_index, first, last = inner.limits[0]
            lead = (last - index).expand()  # the inner sum ends this far past the outer index
            is_triangle = not lead.has(index, S.Infinity) and not first.has(index)
            if is_triangle and (lo + lead - first).expand() in (0, -1):
                term = (summand / inner * inner.function).xreplace({index: inner_index, inner_index: index})
                return super().total(Sum(term, (inner_index, index - lead, hi)), index, first, hi + lead)
        return super().total(summand, index, lo, hi)

    def unreduced(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """A sum that has no closed form. It is made to start at 0, and its constant factors are taken outside."""
        field = self.field
        if lo != 0:
            return self.unreduced(summand.xreplace({index: index + lo}), index, S.Zero, (hi - lo).expand())
        value = field(summand)
        if not value:
            return value
        _, factors = value.factors()
        varying = field.product(Rat(factor) ** power for factor, power in factors if field.depends(Rat(factor), index))
        return value / varying * field.variable(Sum(field.expr(varying), (index, lo, hi)))

    def _generator(self, term: HypergeometricTerm, power: int) -> Rat:
        """The sum of index^power * term. If `anchored`, it is taken from 0, less its terms below the true start.

        Sums of one term from different starts then share a variable, and can cancel.
        """
        if self.anchored and self._extends_down_to_zero(term):
            whole, head = replace(term, lo=S.Zero), replace(term, lo=S.Zero, hi=term.lo - 1)
            return super()._generator(whole, power) - super()._generator(head, power)
        return super()._generator(term, power)

    def _extends_down_to_zero(self, term: HypergeometricTerm) -> bool:
        """Whether the sum starts at a symbol, and the ratio of its terms has no zero or pole from 0 up to there."""
        field = self.field
        if term.lo.is_Number or not field.domain.nonnegative(term.lo):
            return False
        below_start = field.domain.given([term.index >= 0, term.index < term.lo])
        factors = (field.polynomial(factor) for factor, _ in term.ratio.factors()[1])
        return all(below_start.sign(factor) for factor in factors if factor.has(term.index))


class CanonicalField(Field):
    """The field. Call it on the difference of two expressions, and ask whether the result `is_zero`.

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
        self._roots: dict[int, tuple[int, Rat]] = {}  # by a generator's index: a degree, and its power of that degree

    def is_zero(self, value: Rat) -> bool:
        """Whether a value is zero, once each power of a root is reduced, as sqrt(x)^2 is to x."""
        remainder = Rat(value.num)
        for index, (degree, radicand) in reversed(self._roots.items()):
            root, reduced = self.variable(self.items[index]), self.number(0)
            for exponent, coefficient in enumerate(remainder.coefficients(index)):
                reduced = reduced + coefficient * radicand ** (exponent // degree) * root ** (exponent % degree)
            remainder = Rat(reduced.num)
        return not remainder

    def _terms(self, value: Rat) -> list[tuple[fmpq, Rat]]:
        """Each term of the numerator as (its coefficient, its monomial over the value's denominator)."""
        return [(weight, Rat(self.context.term(1, powers), value.den)) for powers, weight in value.num.terms()]

    def _weak_sign(self, expr: Expr) -> int | None:
        """1 if the expression is never negative in the domain, and -1 if it is never positive."""
        if sign := self.domain.sign(expr):
            return sign
        return next((sign for sign in (1, -1) if self.domain.nonnegative(sign * expr)), None)

    def power(self, base: Expr, exponent: Expr) -> Rat:
        """A power, as the product of the powers of its base's factors, each of which is made positive."""
        base_value, exponent_value = self(base), self(exponent)
        provisos = base_value.provisos | exponent_value.provisos
        if not base_value:
            if self.domain.positive(exponent):
                return base_value
            return self.variable(Pow(0, self.expr(exponent_value), evaluate=False))
        number, parts = base_value.factors()
        factors, is_negative = _prime_factors(number), number < 0
        for part, multiplicity in parts:
            factor = self.polynomial(part)
            sign = self._weak_sign(factor)
            if sign is None and not exponent.is_integer:  # sqrt(xy) is not sqrt(x) sqrt(y) if both are negative
                return self._power_of_factor(self.expr(base_value), exponent_value).given(provisos)
            if sign == -1 and multiplicity % 2:
                is_negative = not is_negative
            factors.append((-factor if sign == -1 else factor, multiplicity))
            if factor.is_integer and not exponent_value.constant:  # 0^n is 1 at n = 0, so it is a case of its own
                provisos |= frozenset(self.nonzero(Rat(part)))
        if is_negative:
            factors.append((S.NegativeOne, 1))
        powers = (self._power_of_factor(factor, exponent_value * multiplicity) for factor, multiplicity in factors)
        return self.product(powers).given(provisos)

    def _power_of_factor(self, base: Expr, exponent: Rat) -> Rat:
        """An irreducible base to any power, as a product with one variable for each term of the exponent.

        So x^(2 K + c + 1) is (x^K)^2 * x^c * x. Roots, and powers of -1, are noted in `_roots`, so that `is_zero` can
        reduce their powers.
        """
        if isinstance(base, sympy.exp):
            return self.exponential(base.args[0] * self.expr(exponent))
        result = self.number(1)
        for weight, monomial in self._terms(exponent):
            unit = self.expr(monomial) / int(weight.q)  # the term is a whole multiple of this
            if unit == 1 and abs(weight) <= MAX_EXPANDED:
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
        """exp of a sum, as the product over its terms. A term x log(y) gives the power y^x."""
        value = self(argument)
        result = self.number(1).given(value.provisos)
        for weight, monomial in self._terms(value):
            if logarithm := self._only_logarithm(monomial):
                exponent = _rational(weight) * self.expr(monomial / self(logarithm))
                result = result * self.power(logarithm.args[0], exponent)
            else:
                generator = sympy.exp(self.expr(monomial) / int(weight.q), evaluate=False)
                result = result * self.variable(generator) ** int(weight.p)
        return result

    def _only_logarithm(self, monomial: Rat) -> Expr | None:
        """The logarithm in a monomial, if it has just one, to the first power, and of something positive."""
        indices = [index for index in variables_of(monomial.num) if isinstance(self.items[index], sympy.log)]
        if len(indices) != 1 or monomial.num.degrees()[indices[0]] != 1:
            return None
        logarithm = self.items[indices[0]]
        return None if isinstance(logarithm.args[0], Abs) else logarithm

    def _logarithm(self, argument: Expr) -> Rat:
        """log x, as the sum of log |f| over the irreducible factors f of x. That is valid wherever log x is real."""
        value = self(argument)
        if not value:
            raise ZeroDivisionError("the logarithm of zero")
        number, parts = value.factors()
        factors = [*_prime_factors(number), *((self.polynomial(part), power) for part, power in parts)]
        result = self.number(0).given(value.provisos)
        for factor, power in factors:
            if isinstance(factor, sympy.exp):
                logarithm = self(factor.args[0])
            elif factor.is_Pow and self.domain.positive(factor.base):
                logarithm = self(factor.exp) * self._logarithm(factor.base)
            else:
                sign = self.domain.sign(factor)
                size = sign * factor if sign else Abs(factor, evaluate=False)
                logarithm = self.variable(sympy.log(size, evaluate=False))
            result = result + logarithm * power
        return result

    def _floor(self, value: Rat) -> Rat:
        """A floor, with the whole number in its argument taken outside."""
        polynomial_part, _ = divmod(value.num, value.den)
        constant = polynomial_part(*[0] * self.context.nvars())
        shift = int(constant.floor())
        generator = sympy.floor(self.expr(value - shift), evaluate=False)
        return (self.variable(generator) + shift).given(value.provisos)

    def other(self, expr: Expr) -> Rat:
        """Any other function. One that has no rule here is a generator, with its arguments in canonical form."""
        if isinstance(expr, sympy.log):
            return self._logarithm(expr.args[0])
        if isinstance(expr, sympy.gamma):
            return self(factorial(expr.args[0] - 1))
        if isinstance(expr, sympy.floor):
            return self._floor(self(expr.args[0]))
        if isinstance(expr, sympy.ceiling):
            return -self._floor(-self(expr.args[0]))
        is_extreme = isinstance(expr, sympy.Min | sympy.Max)
        is_function = isinstance(expr, sympy.Function) and all(isinstance(part, Expr) for part in expr.args)
        if not is_extreme and not is_function:
            return self.variable(expr)
        values = [self(part) for part in expr.args]
        arguments = map(self.expr, values)
        generator = expr.func(*arguments, evaluate=False) if is_extreme else expr.func(*arguments)
        return self.variable(generator).given(proviso for value in values for proviso in value.provisos)

    def repeated_product(self, factor: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """A product over an index: that of each irreducible factor, times a power of what is constant."""
        count, value = (hi - lo + 1).expand(), self(factor)
        if count.is_Integer and count <= self.short:
            return super().repeated_product(factor, index, lo, hi)
        result, constant = self.number(1), value
        for part, power in value.factors()[1]:
            if self.depends(Rat(part), index):
                product, scale = self._product_of_factor(part, index, lo, hi)
                result = result * product**power
                constant = constant * (scale / Rat(part)) ** power
        return result * self.power(self.expr(constant), count).given(value.provisos)

    def _product_of_factor(self, part: fmpq_mpoly, index: Symbol, lo: Expr, hi: Expr) -> tuple[Rat, Rat]:
        """The product of the polynomial `part` over lo <= index <= hi, as (P, s), which stands for P * s^(hi - lo + 1).

        For a factor slope * (index + shift) that keeps its sign, P is a ratio of factorials and s is plus or minus the
        slope. For any other, P is the product itself, renumbered from 1, and s is 1.
        """
        weights = coefficients(part, self.index(index))
        if len(weights) == 2 and not any(self.depends(Rat(weight), index) for weight in weights):
            slope, shift = Rat(weights[1]), self.expr(Rat(weights[0], weights[1]))
            first, last = lo + shift, hi + shift
            if self.domain.positive(first):
                return self(factorial(last) / factorial(first - 1)).given(self.nonzero(slope)), slope
            if self.domain.positive(-last):
                return self(factorial(-first) / factorial(-last - 1)).given(self.nonzero(slope)), -slope
        from_one = self.polynomial(part).subs(index, index + lo - 1).expand()
        return super().repeated_product(from_one, index, S.One, hi - lo + 1), self.number(1)
