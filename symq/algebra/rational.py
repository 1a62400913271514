"""Rational functions on FLINT polynomials, each carrying the provisos under which it was computed."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import compress, count
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_mpoly
from sympy import Expr

from symq.errors import TooLarge

MAX_TERM_PRODUCT = 20_000_000


class Proviso(NamedTuple):
    """What a step took for granted about `expr`: that it could divide by it, or that a sum converged or ran forward."""

    kind: Literal["nonzero", "positive", "nonnegative"]
    expr: Expr


def coefficients(polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
    """The coefficients of the powers of one variable, lowest first."""
    variable, found = polynomial.context().gen(index), []
    while not polynomial.is_zero():
        found.append(polynomial.subs({index: 0}))
        polynomial = (polynomial - found[-1]) / variable
    return found


def variables_of(polynomial: fmpq_mpoly) -> list[int]:
    return list(compress(count(), polynomial.degrees())) if polynomial else []


Factors = tuple[fmpq, list[tuple[fmpq_mpoly, int]]]


def factored(polynomial: fmpq_mpoly) -> Factors:
    """A number and the irreducible factors with their exponents."""
    number, parts = _factored(Rat(polynomial)) if len(polynomial) > 1 else polynomial.factor()
    return number, [(part, int(e)) for part, e in parts]


@lru_cache(maxsize=5000)
def _factored(value: "Rat") -> Factors:
    return value.num.factor()


def _times(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    if len(left) * len(right) > MAX_TERM_PRODUCT:
        raise TooLarge("the symbolic result is too large; give some of the parameters as numbers")
    return left * right


class Rat:
    """A quotient of polynomials in lowest terms, with a monic denominator."""

    __slots__ = ("den", "num", "provisos")

    def __init__(self, num: fmpq_mpoly, den: fmpq_mpoly | None = None, provisos: Iterable[Proviso] = ()) -> None:
        if den is None:
            den = num.context().constant(1)
        elif den.is_zero():
            raise ZeroDivisionError("division by an expression that is identically zero")
        elif not den.is_one():
            if not (common := num.gcd(den)).is_one():
                num, den = num / common, den / common
            if (lead := den.leading_coefficient()) != 1:
                num, den = num / lead, den / lead
        self.num, self.den, self.provisos = num, den, frozenset(provisos)

    def _lift(self, other: "Rat | int | fmpq") -> "Rat":
        return other if isinstance(other, Rat) else Rat(self.num.context().constant(other))

    def __add__(self, other: "Rat | int") -> "Rat":
        other = self._lift(other)
        provisos = self.provisos | other.provisos
        if self.den == other.den:
            return Rat(self.num + other.num, self.den, provisos)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return Rat(_times(self.num, theirs) + _times(other.num, mine), _times(self.den, theirs), provisos)

    def __mul__(self, other: "Rat | int") -> "Rat":
        other = self._lift(other)
        return Rat(_times(self.num, other.num), _times(self.den, other.den), self.provisos | other.provisos)

    def __truediv__(self, other: "Rat | int") -> "Rat":
        other = self._lift(other)
        return Rat(_times(self.num, other.den), _times(self.den, other.num), self.provisos | other.provisos)

    def __pow__(self, exponent: int) -> "Rat":
        num, den = (self.num, self.den) if exponent >= 0 else (self.den, self.num)
        exponent, terms = abs(exponent), max(len(num), len(den))
        if exponent > 2000 or (exponent > 2 and min(exponent, 30) ** min(terms - 1, 30) > MAX_TERM_PRODUCT):
            raise TooLarge("a power is too large to expand; give some of the parameters as numbers")
        return Rat(num**exponent, den**exponent, self.provisos)

    def __neg__(self) -> "Rat":
        return Rat(-self.num, self.den, self.provisos)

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
        return hash((str(self.num), str(self.den)))

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    @property
    def size(self) -> int:
        return len(self.num) + len(self.den)

    @property
    def variables(self) -> set[int]:
        return {*variables_of(self.num), *variables_of(self.den)}

    @property
    def constant(self) -> fmpq | None:
        """The value, if it is a number."""
        if not (self.num.is_constant() and self.den.is_one()):
            return None
        return self.num.leading_coefficient() if self else fmpq(0)

    def given(self, provisos: Iterable[Proviso]) -> "Rat":
        return Rat(self.num, self.den, self.provisos.union(provisos))

    def coefficients(self, index: int) -> list["Rat"]:
        """The coefficients, lowest first, in a variable that the denominator is free of."""
        return [Rat(part, self.den, self.provisos) for part in coefficients(self.num, index)]

    def subs(self, index: int, value: "Rat | int") -> "Rat":
        value = self._lift(value)
        above, below = coefficients(self.num, index), coefficients(self.den, index)
        degree = max(len(above), len(below)) - 1

        def homogeneous(parts: list[fmpq_mpoly]) -> fmpq_mpoly:
            terms = (_times(part, value.num**e * value.den ** (degree - e)) for e, part in enumerate(parts) if part)
            return sum(terms, self.num * 0)

        return Rat(homogeneous(above), homogeneous(below), self.provisos | value.provisos)

    def root(self, index: int) -> "Rat | None":
        """The value of one variable that makes this zero, if the numerator is linear in it."""
        if self.num.degrees()[index] != 1:
            return None
        rest, slope = coefficients(self.num, index)
        return Rat(-rest, slope, self.provisos)

    def factors(self) -> tuple[fmpq, list[tuple[fmpq_mpoly, int]]]:
        """A number and the irreducible factors, with negative exponents for those of the denominator."""
        (top, above), (bottom, below) = factored(self.num), factored(self.den)
        return top / bottom, [*above, *((part, -e) for part, e in below)]
