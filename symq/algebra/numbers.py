"""The value of an expression at given numbers: exactly, or to any number of digits."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce

import sympy
from flint import arb, fmpq
from mpmath.libmp import dps_to_prec, from_man_exp, round_nearest
from sympy import Basic, Expr, Float, Integer, Rational, S, Symbol

from symq.algebra.balls import Balls, Imprecise, Number, Undefined, bit_size
from symq.algebra.precision import exclusive, working_precision
from symq.errors import NoClosedForm, TooLarge

__all__ = [
    "Balls",
    "Exact",
    "Imprecise",
    "NotExact",
    "Number",
    "Undefined",
    "approximate",
    "exact",
    "holds",
    "to_sympy",
]

MAX_EXACT_BITS = 2_000_000
NUMERIC_DIGITS = 50  # for a value that has no exact form


class NotExact(Exception):
    """The value is a series or a root with no exact form."""


class Exact(Balls):
    """Evaluates to rationals, and to sympy numbers such as `2*exp(-1)` where the value is irrational."""

    def fold(self, operation: Callable[[Number, Number], Number], parts: list[Number]) -> Number:
        """The sum or product of the parts. Work on rationals counts against the limits; the rest goes to sympy."""
        if all(isinstance(part, fmpq) for part in parts):
            result = reduce(operation, parts)
            self.fits(bit_size(result))
            self.spend(bit_size(result) // 1000)
            return result
        combine = sympy.Add if operation is operator.add else sympy.Mul
        return _from_sympy(combine(*map(to_sympy, parts)))

    def function(self, name: str, *arguments: Number) -> Number:
        """The named function or constant, kept exact as a sympy number."""
        functions = {"pow": sympy.Pow, "pi": lambda: sympy.pi, "exp": sympy.exp, "log": sympy.log, "gamma": sympy.gamma}
        return _from_sympy(functions[name](*map(to_sympy, arguments)))

    def fits(self, bits: int) -> bool:
        """Always True, since an exact value cannot fall back on a ball. Raises `TooLarge` past the limit on bits."""
        if bits > MAX_EXACT_BITS:
            raise TooLarge("the exact value has too many digits; ask for a number of digits instead")
        return True

    def sign(self, value: Number) -> int:
        return super().sign(value) if isinstance(value, fmpq) else int(sympy.sign(approximate(value, {}, digits=5)))

    def floor(self, value: Number) -> fmpq:
        if isinstance(value, fmpq):
            return fmpq(value.floor())
        return fmpq(int(approximate(sympy.floor(value, evaluate=False), {})))

    # The short cuts for long sums, and the methods for series and roots, give only balls.

    def long_sum(self, body: Expr, index: Symbol, start: int, stop: int | None) -> None:
        return None

    def long_product(self, expr: Expr) -> None:
        return None

    def series(self, body: Expr, index: Symbol, start: int) -> Number:
        raise NotExact

    def root(self, gap: Callable[[Number], Number], low: Number, high: Number) -> Number:
        raise NotExact


def _from_sympy(value: Expr) -> Number:
    """A rational in FLINT's form, which is quicker; any other number as it is."""
    return fmpq(value.p, value.q) if value.is_Rational else value


def to_sympy(value: Number, digits: int = NUMERIC_DIGITS) -> Expr:
    """An evaluator's number as sympy's. A ball becomes its midpoint, with a few more digits than are asked for."""
    if isinstance(value, fmpq):
        return Rational.from_coprime_ints(int(value.p), int(value.q)) if value.q != 1 else Integer(int(value.p))
    if isinstance(value, arb):
        mantissa, exponent = value.mid().man_exp()
        # Float(mantissa) would go through decimal text, which Python refuses past 4,300 digits.
        bits = dps_to_prec(digits + 5)
        return Float(from_man_exp(int(mantissa), int(exponent), bits, round_nearest), precision=bits)
    return value


@exclusive()
def exact(expr: Expr, values: Mapping[Symbol, Expr], definitions: Mapping[Symbol, Expr] | None = None) -> Expr:
    """The exact value. A series or root with no closed form gives a 50-digit `Float` instead.

    >>> from symq.symbols import K, rho
    >>> exact(1 / (1 - rho**K), {rho: Rational(1, 2), K: Integer(3)})
    8/7
    """
    try:
        return to_sympy(Exact(values, definitions)(expr))
    except NotExact:
        return approximate(expr, values, definitions)


def approximate(
    expr: Expr,
    values: Mapping[Symbol, Expr],
    definitions: Mapping[Symbol, Expr] | None = None,
    digits: int = NUMERIC_DIGITS,
) -> Expr:
    """The value as a `Float` that is right to `digits` digits, or as an `Integer` if it is one.

    It has fewer digits if it rests on a node that knows no more.
    """
    # A digit takes about 10/3 bits. Terms may cancel, so the precision rises until enough bits are right.
    needed = digits * 10 // 3 + 8
    most = max(40 * needed, 8000)
    for bits in (2 * needed, 8 * needed, 24 * needed, most):
        with working_precision(bits + 64):
            evaluator = Balls(values, definitions, final=bits == most)
            try:
                value = evaluator(expr)
            except Imprecise:
                continue
            if isinstance(value, fmpq) and value.q == 1:
                return to_sympy(value)
            value = arb(value)
            if value.rel_accuracy_bits() >= needed:
                return Float(to_sympy(value, digits), min([digits, *evaluator.digit_limits]))
    if value.contains(0) and value.rad() < arb(2) ** -(most // 2):  # far below the range of a double
        return S.Zero
    raise NoClosedForm(f"the value cannot be found to {digits} digits, because its terms cancel; ask for more digits")


def holds(condition: Basic, values: Mapping[Symbol, Expr], definitions: Mapping[Symbol, Expr] | None = None) -> bool:
    """Whether a condition holds at these values. Sides that agree to about 180 digits count as equal."""
    with working_precision(600):
        return Balls(values, definitions, final=True).holds(condition)
