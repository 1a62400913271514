"""Rational functions on FLINT polynomials, each carrying the provisos under which it was computed.

A variable is known here only by its index. `symq.algebra.field.Field` says what each index stands for.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import compress, count
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_mpoly
from sympy import Expr

from symq.errors import TooLarge

MAX_TERM_PRODUCT = 20_000_000  # the most pairs of terms that one multiplication may take
MAX_EXPONENT = 2000

Factors = tuple[fmpq, list[tuple[fmpq_mpoly, int]]]  # a number, and irreducible polynomials with their exponents


class Proviso(NamedTuple):
    """What a step took for granted about `expr`: that it could divide by it, or that a sum converged or ran forward."""

    kind: Literal["nonzero", "positive", "nonnegative"]
    expr: Expr


def coefficients(polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
    """The coefficients of the powers of one variable, lowest first."""
    variable, lowest_first = polynomial.context().gen(index), []
    while not polynomial.is_zero():
        lowest_first.append(polynomial.subs({index: 0}))
        polynomial = (polynomial - lowest_first[-1]) / variable
    return lowest_first


def variables_of(polynomial: fmpq_mpoly) -> list[int]:
    """The indices of the variables that a polynomial depends on."""
    return [] if polynomial.is_constant() else list(compress(count(), polynomial.degrees()))


def factored(polynomial: fmpq_mpoly) -> Factors:
    """A number and the irreducible factors with their exponents.

    Each factor has whole coefficients with no common divisor, and a positive leading one.
    """
    if polynomial.is_constant():
        return (polynomial.leading_coefficient() if polynomial else fmpq(0)), []
    if len(polynomial) == 1:
        variable, degrees = polynomial.context().gen, polynomial.degrees()
        powers = [(variable(index), int(degrees[index])) for index in compress(count(), degrees)]
        return polynomial.leading_coefficient(), powers
    number, parts = _factored(Rat(polynomial))
    return number, list(parts)


@lru_cache(maxsize=5000)
def _factored(value: "Rat") -> Factors:
    """The factors of a polynomial, which is wrapped in a `Rat` so that it can be remembered.

    Most polynomials here are linear in some variable x. Then a x + b is gcd(a, b) times something irreducible, which
    is found ten times as fast as by FLINT's general method.
    """
    monomial = value.num.term_content()
    rest = value.num / monomial
    degrees = rest.degrees()
    if 1 not in degrees:
        number, parts = value.num.factor()
        return number, [(part, int(exponent)) for part, exponent in parts]
    linear = degrees.index(1)
    common = rest.derivative(linear).gcd(rest.subs({linear: 0}))
    irreducible = rest / common
    scale = reduce(fmpq.gcd, irreducible.coeffs())
    if irreducible.leading_coefficient() < 0:
        scale = -scale
    number, parts = factored(monomial * common)
    return number * scale, [*parts, (irreducible / scale, 1)]


def _times(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    if len(left) * len(right) > MAX_TERM_PRODUCT:
        raise TooLarge("the symbolic result is too large; give some of the parameters as numbers")
    return left * right


class Rat:
    """A quotient of polynomials in lowest terms, with a monic denominator.

    Arithmetic on it gathers the provisos of its operands. They take no part in equality.
    """

    __slots__ = ("_hash", "_variables", "den", "num", "provisos")

    def __init__(self, num: fmpq_mpoly, den: fmpq_mpoly | None = None, provisos: Iterable[Proviso] = ()) -> None:
        if den is None:
            den = num.context().constant(1)
        elif den.is_zero():
            raise ZeroDivisionError("division by an expression that is identically zero")
        elif not den.is_one():
            if not den.is_constant() and not (common := num.gcd(den)).is_one():
                num, den = num / common, den / common
            if (lead := den.leading_coefficient()) != 1:
                num, den = num / lead, den / lead
        self.num, self.den, self.provisos = num, den, frozenset(provisos)
        self._hash: int | None = None
        self._variables: frozenset[int] | None = None

    @classmethod
    def _reduced(cls, num: fmpq_mpoly, den: fmpq_mpoly, provisos: frozenset[Proviso]) -> "Rat":
        """A quotient that is known to be in lowest terms already, which spares a greatest common divisor."""
        value = cls.__new__(cls)
        value.num, value.den, value.provisos = num, den, provisos
        value._hash = value._variables = None
        return value

    def _lift(self, other: "Rat | int | fmpq") -> "Rat":
        return other if isinstance(other, Rat) else Rat(self.num.context().constant(other))

    def __add__(self, other: "Rat | int") -> "Rat":
        other = self._lift(other)
        provisos = self.provisos | other.provisos
        if self.den == other.den:
            return Rat(self.num + other.num, self.den, provisos)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        num, den = _times(self.num, theirs) + _times(other.num, mine), _times(self.den, theirs)
        return Rat._reduced(num, den, provisos) if common.is_one() else Rat(num, den, provisos)

    def __mul__(self, other: "Rat | int") -> "Rat":
        other = self._lift(other)
        return Rat(_times(self.num, other.num), _times(self.den, other.den), self.provisos | other.provisos)

    def __truediv__(self, other: "Rat | int") -> "Rat":
        other = self._lift(other)
        return Rat(_times(self.num, other.den), _times(self.den, other.num), self.provisos | other.provisos)

    def __pow__(self, exponent: int) -> "Rat":
        num, den = (self.num, self.den) if exponent >= 0 else (self.den, self.num)
        exponent, terms = abs(exponent), max(len(num), len(den))
        terms_of_power = min(exponent, 30) ** min(terms - 1, 30)  # roughly
        if exponent > MAX_EXPONENT or (exponent > 2 and terms_of_power > MAX_TERM_PRODUCT):
            raise TooLarge("a power is too large to expand; give some of the parameters as numbers")
        return Rat(num**exponent, den**exponent, self.provisos)

    def __neg__(self) -> "Rat":
        return Rat._reduced(-self.num, self.den, self.provisos)

    def __sub__(self, other: "Rat | int") -> "Rat":
        return self + -other

    def __rsub__(self, other: int) -> "Rat":
        return -self + other

    def __rtruediv__(self, other: int) -> "Rat":
        return self._lift(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rat | int):
            return NotImplemented
        other = self._lift(other)
        return bool(self.num.context() is other.num.context() and self.num == other.num and self.den == other.den)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.num.str(), self.den.str()))
        return self._hash

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    @property
    def size(self) -> int:
        """The number of terms above and below the line."""
        return len(self.num) + len(self.den)

    @property
    def variables(self) -> set[int]:
        """The indices of the variables that it depends on."""
        if self._variables is None:
            self._variables = frozenset((*variables_of(self.num), *variables_of(self.den)))
        return set(self._variables)

    @property
    def constant(self) -> fmpq | None:
        """The value, if it is a number."""
        if not (self.num.is_constant() and self.den.is_one()):
            return None
        return self.num.leading_coefficient() if self else fmpq(0)

    def given(self, provisos: Iterable[Proviso]) -> "Rat":
        """The same value, with further conditions under which it is valid, such as a divisor that is not zero."""
        return Rat._reduced(self.num, self.den, self.provisos.union(provisos))

    def coefficients(self, index: int) -> list["Rat"]:
        """The coefficients, lowest first, in a variable that the denominator is free of."""
        return [Rat(part, self.den, self.provisos) for part in coefficients(self.num, index)]

    def subs(self, index: int, value: "Rat | int") -> "Rat":
        """The same with a value put in for one variable."""
        value = self._lift(value)
        if self._variables is not None and index not in self._variables:
            return self.given(value.provisos)
        above, below = coefficients(self.num, index), coefficients(self.den, index)
        degree = max(len(above), len(below)) - 1
        if degree == 0:
            return self.given(value.provisos)

        def at_value(parts: list[fmpq_mpoly]) -> fmpq_mpoly:
            """One side, times the value's denominator to that degree, so that it stays a polynomial."""
            used = ((power, part) for power, part in enumerate(parts) if part)
            terms = (_times(part, value.num**power * value.den ** (degree - power)) for power, part in used)
            return sum(terms, self.num * 0)

        return Rat(at_value(above), at_value(below), self.provisos | value.provisos)

    def root(self, index: int) -> "Rat | None":
        """The value of one variable that makes this zero, if the numerator is linear in it."""
        if self.num.degrees()[index] != 1:
            return None
        rest, slope = coefficients(self.num, index)
        return Rat(-rest, slope, self.provisos)

    def factors(self) -> Factors:
        """A number and the irreducible factors, with negative exponents for those of the denominator."""
        (top, above), (bottom, below) = factored(self.num), factored(self.den)
        return top / bottom, [*above, *((part, -exponent) for part, exponent in below)]
