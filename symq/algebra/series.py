"""Taylor series with exact coefficients, from which the moments of a transform are read."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq_mpoly
from sympy import Expr, FunctionClass, Mul, S, Symbol, exp, factorial, log
from sympy.core.function import AppliedUndef

from symq.algebra.field import Field
from symq.algebra.rational import Rat, coefficients, variables_of
from symq.errors import NoClosedForm


def transform_series(field: Field, moment: Callable[[int], Expr], x: Rat, order: int) -> Rat:
    """The Taylor polynomial of the Laplace transform E[exp(-x X)] up to x^order, where `moment(m)` is E[X^m]."""
    return sum((field(moment(m) / factorial(m)) * (-x) ** m for m in range(order + 1)), field.number(0))


def sides(field: Field, value: Rat, variable: Symbol) -> tuple[list[Rat], list[Rat]]:
    """The coefficients of the numerator and of the denominator, lowest first."""
    place = field.index(variable)
    return Rat(value.num).coefficients(place), Rat(value.den).coefficients(place)


def next_coefficient(above: list[Rat], below: list[Rat], earlier: list[Rat]) -> Rat:
    """The next Taylor coefficient of a quotient, after the `earlier` ones.

    `above` and `below` are the coefficients of the numerator and the denominator, lowest first. It comes from equating
    powers in series * below = above.
    """
    order = len(earlier)
    rest = above[order] if order < len(above) else below[0] * 0
    for step, weight in enumerate(below[1 : order + 1], 1):
        rest = rest - weight * earlier[order - step]
    return rest / below[0]


def expand(field: Field, value: Rat, variable: Symbol, order: int) -> list[Rat]:
    """The Taylor coefficients at 0, up to this order.

    >>> from symq.symbols import rho, z
    >>> field = Field()
    >>> [field.expr(x) for x in expand(field, field(1 / (1 - rho * z)), z, 2)]
    [1, rho, rho**2]
    """
    above, below = sides(field, value, variable)
    found: list[Rat] = []
    for _ in range(order + 1):
        found.append(next_coefficient(above, below, found))
    return found


Series = list[Rat]  # Taylor coefficients, lowest first
MAX_COMMON_ZEROS = 4  # the highest order of a zero that a numerator and a denominator may share


class Pole(ArithmeticError):
    """The function is infinite at the point."""


def _product(left: Series, right: Series) -> Series:
    """The product of two series, to as many terms as the left one has."""
    found = [left[0] * 0] * len(left)
    for power, weight in enumerate(left):
        for other, factor in enumerate(right[: len(left) - power]):
            if weight and factor:
                found[power + other] = found[power + other] + weight * factor
    return found


def _polynomial_at(weights: Series, argument: Series) -> Series:
    """The series of the polynomial with these weights, lowest first, at another series (Horner's rule)."""
    total = [argument[0] * 0] * len(argument)
    for weight in reversed(weights):
        total = _product(total, argument)
        total[0] = total[0] + weight
    return total


@dataclass(frozen=True)
class Expansion:
    """Taylor series of expressions in `variable`, which may hold powers, exponentials and unknown functions.

    The variable is itself a series in some small quantity, and `variable_term(k)` is its k-th coefficient.
    `function_term(f, point, k)` is the k-th Taylor coefficient of the unknown function f about a point.

    >>> from symq.symbols import a, z
    >>> field = Field()
    >>> near_one = Expansion(field, z, about(1))
    >>> [field.expr(term) for term in near_one.terms((1 - exp(a * (z - 1))) / (1 - z), 2)]
    [a, a**2/2]
    """

    field: Field
    variable: Symbol
    variable_term: Callable[[int], Expr]
    function_term: Callable[[FunctionClass, Expr, int], Expr] | None = None

    def terms(self, value: Expr | Rat, count: int) -> Series:
        """The first `count` coefficients. It raises `Pole` if the value is infinite at the point."""
        above, below = self.fraction(value, count)
        found: Series = []
        for _ in range(count):
            found.append(next_coefficient(above, below, found))
        return found

    def fraction(self, value: Expr | Rat, count: int) -> tuple[Series, Series]:
        """The first `count` coefficients of the numerator and of the denominator, with any shared zero divided out.

        That resolves 0/0 as l'Hôpital's rule does. Raises `Pole` if the denominator's zero is of higher order than the
        numerator's, or than `MAX_COMMON_ZEROS`.
        """
        value = value if isinstance(value, Rat) else self.field(value)
        for shared in range(MAX_COMMON_ZEROS + 1):
            below = self._of_polynomial(value.den, count + shared)
            if below[shared]:
                above = self._of_polynomial(value.num, count + shared)
                if any(above[:shared]):
                    break
                return above[shared:], below[shared:]
        raise Pole

    def _of_polynomial(self, polynomial: fmpq_mpoly, count: int) -> Series:
        """The first terms of a polynomial's series, by Horner's rule in each generator that depends on the variable."""
        parts = {
            index: self._of_item(self.field.items[index], count)
            for index in variables_of(polynomial)
            if self.field.items[index].has(self.variable)
        }
        zeros = [self.field(0)] * count

        def by_horner(remaining: fmpq_mpoly, indices: list[int]) -> Series:
            if not indices:
                return [Rat(remaining), *zeros[1:]]
            total = zeros
            for weight in reversed(coefficients(remaining, indices[0])):
                shifted, added = _product(total, parts[indices[0]]), by_horner(weight, indices[1:])
                total = [one + other for one, other in zip(shifted, added, strict=True)]
            return total

        return by_horner(polynomial, list(parts))

    def _of_item(self, item: Expr, count: int) -> Series:
        """The series of the variable, or of one function of an expression in it."""
        field = self.field
        if item == self.variable:
            return [field(self.variable_term(order)) for order in range(count)]
        # Expand the outer function about its argument's constant term, and put in the rest of the argument's series.
        centre, *rest = self.terms(item.args[0], count)
        point = field.expr(centre).expand()
        weights = [field(self._outer_term(item, point, order)) for order in range(count)]
        return _polynomial_at(weights, [field(0), *rest])

    def _outer_term(self, item: Expr, point: Expr, order: int) -> Expr:
        """A Taylor coefficient of the item's outermost function, about a value of its argument."""
        if isinstance(item, AppliedUndef) and self.function_term:
            return self.function_term(item.func, point, order)
        if isinstance(item, exp):
            return exp(point) / factorial(order)
        if isinstance(item, log) and point != 0:
            return (-1) ** (order + 1) / (order * point**order) if order else log(point)
        if item.is_Pow and not item.exp.has(self.variable):
            if point != 0:
                falling = Mul(*(item.exp - step for step in range(order)))
                return falling / factorial(order) * point**item.exp / point**order
            if order == 0 and item.exp.is_positive:
                return S.Zero
        raise NoClosedForm(f"cannot expand {item} in a series; write it with powers and exponentials", item)


def about(point: int) -> Callable[[int], Expr]:
    """The Taylor coefficients of point + h in the small quantity h, as a function of the order: point, 1, 0, ..."""
    return lambda order: S(point) if order == 0 else S(int(order == 1))
