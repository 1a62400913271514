"""Reading sympy expressions as rational functions of symbols and generators.

A generator is whatever is not rational: a power with a symbolic exponent, a factorial, an exponential, a product, or a
sum that does not telescope. Shifts by whole numbers are taken out, so that `(c + 1)!` and `c!` share one generator.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Self

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Integer, Mul, Product, Rational, S, Sum, Symbol, factorial

from symq.algebra.domain import Domain
from symq.algebra.rational import Proviso, Rat, factored, variables_of
from symq.algebra.sums import Sums
from symq.errors import TooLarge

MAX_SHIFT = 64


def split_constant(expr: Expr) -> tuple[int, Expr]:
    """The expression as (a whole number, the rest): `K - c + 1` gives `(1, K - c)`.

    The number is 0 if the constant term is larger than `MAX_SHIFT` in size.
    """
    constant = expr.as_coeff_Add()[0]
    whole = int(constant // 1) if constant.is_Rational and abs(constant) <= MAX_SHIFT else 0
    return whole, expr - whole


class Field:
    """The rational functions of up to `size` symbols and generators. Calling it converts an expression.

    Generators are kept as they are written, which is what a printed formula needs. `abbreviations`, such as
    `{a: c*rho}`, are written out on the way in, and `Layout` puts them back.

    >>> from symq.symbols import K, rho
    >>> from symq.algebra.nodes import j
    >>> field = Field()
    >>> field(Sum(rho**j, (j, 0, K))) == field((1 - rho**(K + 1)) / (1 - rho))
    True
    """

    short = 6  # a sum or product of at most this many terms is written out

    def __init__(
        self, domain: Domain | None = None, abbreviations: Mapping[Symbol, Expr] | None = None, size: int = 48
    ) -> None:
        self.abbreviations = dict(abbreviations or {})
        self.domain = domain or Domain()
        self.context = fmpq_mpoly_ctx.get(("x", size), "lex")
        self.items: list[Expr] = []  # the symbol or generator that each variable of the polynomials stands for
        self.sums = Sums(self)
        self._indices: dict[Expr, int] = {}
        self._converted: dict[Expr, Rat] = {}

    def copy(self) -> Self:
        """A field in which this one's values mean the same, and which can take new variables of its own."""
        twin = copy(self)
        twin.items, twin._indices, twin._converted = list(self.items), dict(self._indices), dict(self._converted)
        twin.sums = self.sums.for_field(twin)
        return twin

    def index(self, item: Expr) -> int:
        """The position of a symbol or generator among the variables; a new one is added."""
        if item not in self._indices:
            if len(self.items) == self.context.nvars():
                raise TooLarge(f"more than {len(self.items)} distinct symbols, powers and sums; give some as numbers")
            self._indices[item] = len(self.items)
            self.items.append(item)
        return self._indices[item]

    def variable(self, item: Expr) -> Rat:
        """A symbol or a generator as a value."""
        return Rat(self.context.gen(self.index(item)))

    def number(self, value: int | fmpq) -> Rat:
        """A rational number as a value."""
        return Rat(self.context.constant(value))

    def generators(self, value: Rat) -> list[int]:
        """The positions of the value's variables that stand for powers, factorials, sums and the like, not symbols."""
        return sorted(index for index in value.variables if not self.items[index].is_Symbol)

    def depends(self, value: Rat, symbol: Symbol) -> bool:
        """Whether the value depends on a symbol, itself or through a generator."""
        return any(symbol in self.items[index].free_symbols for index in value.variables)

    def polynomial(self, polynomial: fmpq_mpoly) -> Expr:
        """A polynomial as a sympy expression, term by term."""
        used, terms = variables_of(polynomial), []
        for exponents, weight in polynomial.terms():
            powers = (self.items[index] ** int(exponents[index]) for index in used if exponents[index])
            terms.append(Mul(Rational(int(weight.p), int(weight.q)), *powers))
        return Add(*terms)

    def expr(self, value: Rat) -> Expr:
        """The value as a product of its irreducible factors. `Layout` gives the form for print."""
        if value.den.is_one():
            return self.polynomial(value.num)
        number, parts = value.factors()
        return Mul(Rational(int(number.p), int(number.q)), *(self.polynomial(part) ** power for part, power in parts))

    def nonzero(self, value: Rat) -> list[Proviso]:
        """The conditions for dividing by the value: each factor of its numerator with no known sign is not zero."""
        parts = (self.polynomial(part) for part, _ in factored(value.num)[1])
        return [Proviso("nonzero", part) for part in parts if self.domain.sign(part) is None]

    def divided(self, value: Rat, divisor: Rat) -> Rat:
        """A quotient, with the proviso that the divisor is not zero wherever that is in doubt."""
        return (value / divisor).given(self.nonzero(divisor))

    def product(self, values: Iterable[Rat]) -> Rat:
        """The product of any number of values."""
        result = self.number(1)
        for value in values:
            result = result * value
        return result

    def __call__(self, expr: Expr | int) -> Rat:
        expr = Integer(expr) if isinstance(expr, int) else expr
        if expr not in self._converted:
            self._converted[expr] = self._convert(expr)
        return self._converted[expr]

    def _convert(self, expr: Expr) -> Rat:
        """An expression as a ratio of polynomials. Each part that is not rational is written over generators."""
        if expr.is_Rational:
            return self.number(fmpq(expr.p, expr.q))
        if expr in self.abbreviations:
            return self(self.abbreviations[expr])
        if expr.is_Add:
            return sum(map(self, expr.args), self.number(0))
        if expr.is_Mul:
            return self.product(map(self, expr.args))
        if expr.is_Pow:
            small = expr.exp.is_Integer and abs(expr.exp) <= 2 * MAX_SHIFT
            return self(expr.base) ** int(expr.exp) if small else self.power(expr.base, expr.exp)
        if expr in (S.ComplexInfinity, S.NaN, S.Infinity, S.NegativeInfinity):
            raise ZeroDivisionError("an infinite or undefined value")
        if isinstance(expr, sympy.exp) or expr is S.Exp1:
            return self.exponential(expr.as_base_exp()[1])
        if isinstance(expr, factorial):
            return self.factorial(expr.args[0].expand())
        if isinstance(expr, sympy.binomial):
            top, bottom = expr.args
            return self(factorial(top) / (factorial(bottom) * factorial(top - bottom)))
        if isinstance(expr, Sum | Product):
            *inner, (index, lo, hi) = expr.limits
            body = expr.func(expr.function, *inner) if inner else expr.function
            return (self.sums.total if isinstance(expr, Sum) else self.repeated_product)(body, index, lo, hi)
        return self.other(expr)

    def other(self, expr: Expr) -> Rat:
        """A symbol, or a function that the field knows nothing about: a variable of its own."""
        return self.variable(expr)

    def power(self, base: Expr, exponent: Expr) -> Rat:
        """A power whose exponent is no small whole number: rho^(2 K + 1) is rho times the square of rho^K."""
        value = self(base)
        if value == 1:
            return value
        shift, rest = split_constant(exponent.expand())
        if not rest:
            return value**shift
        may_be_zero = bool(shift) and self.domain.sign(self.expr(value)) is None
        if not value or (may_be_zero and not self.domain.nonnegative(rest)):
            return self.variable(base**exponent)  # at a zero base, taking out the shift could divide by zero
        multiple, rest = rest.as_content_primitive() if not rest.is_Number else (S.One, rest)
        if not multiple.is_Integer:
            multiple, rest = S.One, multiple * rest
        generator = self.variable(sympy.Pow(self.expr(value), rest, evaluate=False)) ** int(multiple)
        return generator * value**shift if shift >= 0 else self.divided(generator, value**-shift)

    def exponential(self, argument: Expr) -> Rat:
        """exp(argument), as a variable of the field or the reciprocal of one.

        exp(x) and exp(-x) share one variable. It is the one with the negative exponent, since textbooks write 1 -
        exp(-a).
        """
        value = self(argument)
        if not value:
            return self.number(1)
        exponent = self.expr(value)
        # The time t may be 0, which would leave the exponent's sign in doubt.
        at_a_later_time = exponent.xreplace({time: S.One for time in exponent.free_symbols if time.name == "t"})
        if known_sign := self.domain.sign(at_a_later_time):
            sign = -known_sign
        else:
            sign = 1 if exponent.could_extract_minus_sign() else -1
        return self.variable(sympy.exp(self.expr(value * sign), evaluate=False)) ** sign

    def factorial(self, argument: Expr) -> Rat:
        """A factorial, over the generator that has its whole shift taken out: (c + 1)! is (c + 1) times c!."""
        if argument.is_Integer and argument <= MAX_SHIFT:
            return self(factorial(argument))
        shift, base = self._split_count(argument)
        generator = self.variable(factorial(base, evaluate=False))
        if shift >= 0:
            return generator * self.product(self(base + step) for step in range(1, shift + 1))
        return generator / self.product(self(base - step) for step in range(-shift))

    def _split_count(self, count: Expr) -> tuple[int, Expr]:
        """A count as (whole shift, base), with count = base + shift: c + 1 gives (1, c).

        If the count cannot be negative, the base is raised until it cannot be either, so that its factorial has a
        value.
        """
        shift, base = split_constant(count)
        if self.domain.nonnegative(count):
            while not self.domain.nonnegative(base):
                shift, base = shift - 1, base + 1
        return shift, base

    def repeated_product(self, factor: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """The product of `factor` over lo <= index <= hi.

        A short one is written out. Any other becomes a variable of the field, times or over the few factors at its
        upper end, so that products up to K and up to K + 1 share one variable.
        """
        count = (hi - lo + 1).expand()
        if count.is_Integer and count <= self.short:
            return self.product(self(factor.subs(index, lo + step)) for step in range(int(count)))
        shift, base = self._split_count(count)
        top = lo + base - 1
        generator = self.variable(Product(factor, (index, lo, top)))
        if shift >= 0:
            return generator * self.product(self(factor.subs(index, top + step)) for step in range(1, shift + 1))
        surplus = self.product(self(factor.subs(index, top - step)) for step in range(-shift))
        return self.divided(generator, surplus)
