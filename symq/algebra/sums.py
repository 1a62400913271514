"""Summing a polynomial times a hypergeometric term.

If t(j + 1) B(j + 1) = t(j) A(j), then for every m the sum of ((j + 1)^m A(j) - j^m B(j)) t(j) telescopes. So a sum of
q(j) t(j) is boundary terms plus a few sums of j^m t(j) with m small. Those that are not a known series stay, as
generators, and later sums of the same term are expressed in them. In the code, A is `up` and B is `down`.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from sympy import Expr, Mul, S, Sum, Symbol, exp, factorial, log, preorder_traversal

from symq.algebra.rational import Proviso, Rat, coefficients, factored, variables_of
from symq.errors import NoClosedForm

if TYPE_CHECKING:
    from symq.algebra.field import Field

MAX_SURPLUS = 6  # two sums whose limits differ by more terms than this are not related
_SHIFTS = (0, 1, -1, 2, -2, 3, -3)  # by which the terms of two sums are tried against each other


class Divergent(NoClosedForm):
    """A series that converges for no value of its parameters."""


@dataclass(frozen=True)
class HypergeometricTerm:
    """The hypergeometric term `expr` summed over lo <= index <= hi, with ratio t(index + 1) / t(index)."""

    expr: Expr
    index: Symbol
    lo: Expr
    hi: Expr
    ratio: Rat

    @property
    def is_endless(self) -> bool:
        """Whether the sum is an infinite series."""
        return self.hi is S.Infinity


class Telescoping(NamedTuple):
    """A polynomial whose product with the term telescopes: it is M(j + 1) A(j) - M(j) B(j), for M the `multiplier`."""

    polynomial: Rat
    multiplier: Rat


class Sums:
    """The sums of one field, and the generators that they have left."""

    def __init__(self, field: "Field") -> None:
        self.field = field
        self._kept: list[HypergeometricTerm] = []

    def for_field(self, field: "Field") -> "Sums":
        """The sums of a copy of the field, which knows the generators that have been left so far."""
        twin = type(self)(field)
        twin._kept = list(self._kept)
        return twin

    def total(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """The sum over lo <= index <= hi, in closed form as far as it has one.

        A short sum is written out. Otherwise the summand is split into polynomials times hypergeometric terms, and each
        is summed by telescoping. If that fails, the whole sum becomes a new variable of the field.
        """
        field = self.field
        count = (hi - lo + 1).expand()
        if count.is_Integer and count <= field.short:
            return sum((field(summand.subs(index, lo + step)) for step in range(int(count))), field.number(0))
        value = field(summand)
        # A proviso is a condition that the algebra assumed. One on the index must be proved here, and the others go
        # with the result.
        free_of_index = {proviso for proviso in value.provisos if index not in proviso.expr.free_symbols}
        if hi is not S.Infinity and not field.domain.nonnegative(count):
            free_of_index.add(Proviso("nonnegative", count))
        if self._hold_throughout(value.provisos - free_of_index, index, lo, hi):
            try:
                parts = self._split(value, index, lo, hi)
                if parts is not None:
                    return sum((self._reduce(*part) for part in parts), field.number(0)).given(free_of_index)
            except ZeroDivisionError:  # a boundary term fell on a pole
                pass
        return self.unreduced(summand, index, lo, hi)

    def unreduced(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        """The sum left unevaluated, as a new variable of the field."""
        return self.field.variable(Sum(summand, (index, lo, hi)))

    def _hold_throughout(self, provisos: frozenset[Proviso], index: Symbol, lo: Expr, hi: Expr) -> bool:
        """Whether the provisos provably hold at every value of the index."""
        if not provisos:
            return True
        inside = self.field.domain.given([index >= lo] if hi is S.Infinity else [index >= lo, index <= hi])
        tests = {"nonzero": inside.sign, "positive": inside.positive, "nonnegative": inside.nonnegative}
        return all(tests[kind](expr) for kind, expr in provisos)

    # From a summand to its terms.

    def _split(self, value: Rat, index: Symbol, lo: Expr, hi: Expr) -> list[tuple[Rat, HypergeometricTerm]] | None:
        """The summand as a list of (polynomial in the index, hypergeometric term), or None if it is not one."""
        field = self.field
        moving = [place for place in field.generators(value) if index in field.items[place].free_symbols]
        divisors = self._divisors(value, field.index(index), moving)
        if divisors is None:
            return None
        divisor_of_term, constant_divisor = divisors
        parts = []
        for generators, polynomial in self._by_generators(value, moving):
            expr = generators / divisor_of_term
            ratio = field(_with_index(expr, index, index + 1)) / field(expr)
            if any(index in field.items[place].free_symbols for place in field.generators(ratio)):
                return None
            term = HypergeometricTerm(expr, index, lo, hi, Rat(ratio.num, ratio.den))
            parts.append((polynomial / constant_divisor, term))
        return parts

    def _divisors(self, value: Rat, position: int, moving: list[int]) -> tuple[Expr, Rat] | None:
        """Split a summand's denominator into (the part that belongs in the hypergeometric term, the constant rest).

        `position` is the index's place among the field's variables, and `moving` are the places of the powers,
        factorials and the like that depend on the index. None if one of those is in a factor with several terms, as in
        1/(1 + a^j), since the summand is then not hypergeometric.
        """
        field = self.field
        of_term, constant = S.One, Rat(value.den)
        for factor, power in factored(value.den)[1]:
            variables = set(variables_of(factor))
            if len(factor) > 1 and variables.intersection(moving):
                return None
            is_lone_generator = len(factor) == 1 and bool(moving) and bool(field.generators(Rat(factor)))
            if variables & {position, *moving} or is_lone_generator:
                of_term, constant = of_term * field.polynomial(factor) ** power, constant / Rat(factor) ** power
        return of_term, constant

    def _by_generators(self, value: Rat, moving: list[int]) -> list[tuple[Expr, Rat]]:
        """Group the terms of the numerator by their powers of the `moving` variables, such as a^j and j!.

        Each result is (a product of those, the polynomial that multiplies it). A constant power or factorial that every
        term has goes in the product too, so that the sum reads N!/(N - j)! as in a textbook.
        """
        field = self.field
        common = value.num.term_content()
        shared = [place for place in field.generators(Rat(common)) if place not in moving] if moving else []
        shared_powers = tuple(int(common.degrees()[place]) for place in shared)
        taken_out = moving + shared
        groups: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for exponents, weight in value.num.terms():
            powers = tuple(int(exponents[place]) for place in moving) + shared_powers
            remaining = list(exponents)
            for place, power in zip(taken_out, powers, strict=True):
                remaining[place] -= power
            groups.setdefault(powers, {})[tuple(remaining)] = weight

        def product(powers: tuple[int, ...]) -> Expr:
            return Mul(*(field.items[place] ** power for place, power in zip(taken_out, powers, strict=True)))

        return [(product(powers), Rat(field.context.from_dict(terms))) for powers, terms in groups.items()]

    # Telescoping.

    def _at(self, term: HypergeometricTerm, point: Expr) -> Rat:
        return self.field(_with_index(term.expr, term.index, point))

    def _reduce(self, polynomial: Rat, term: HypergeometricTerm) -> Rat:
        """The sum of polynomial * term over the term's range, by telescoping.

        Write the term's ratio t(j + 1)/t(j) as up(j)/down(j + 1). For any polynomial M, the sum of (M(j + 1) up(j) -
        M(j) down(j)) t(j) is M down t just past the end, less the same at the start. The polynomial's leading term is
        removed again and again by such a combination, and `multiplier` gathers the M. A power of j that none removes
        leaves a sum of its own.
        """
        field = self.field
        position, index = field.index(term.index), field(term.index)
        up, down = Rat(term.ratio.num), Rat(term.ratio.den).subs(position, index - 1)
        degree = _degree(polynomial, position)
        total = field.number(0).given(self._convergence(term, degree) if term.is_endless else ())
        by_degree = _telescoping_by_degree(up, down, index, position, degree)
        # Convergence already says that a series' ratio does not tend to 1, which is all that a division here assumes.
        divides_safely = term.is_endless and _degree(up, position) == _degree(down, position)
        multiplier = field.number(0)
        while polynomial:
            power, leading = _degree(polynomial, position), _leading(polynomial, position)
            if telescoping := by_degree.get(power):
                divisor = _leading(telescoping.polynomial, position)
                scale = leading / divisor if divides_safely else field.divided(leading, divisor)
                polynomial = polynomial - scale * telescoping.polynomial
                multiplier = multiplier + scale * telescoping.multiplier
            else:
                total = total + leading * self._generator(term, power)
                polynomial = polynomial - leading * index**power
        if multiplier:
            total = total - (multiplier * down).subs(position, field(term.lo)) * self._at(term, term.lo)
            if not term.is_endless:
                total = total + self._upper_boundary(term, multiplier, up, down)
        return total

    def _upper_boundary(self, term: HypergeometricTerm, multiplier: Rat, up: Rat, down: Rat) -> Rat:
        """What a telescoped finite sum leaves at its upper end: multiplier * down * term, at hi + 1.

        That equals multiplier(hi + 1) * up(hi) * term(hi), which is used unless the range may be empty, since the term
        at hi may then have no value.
        """
        field = self.field
        position, past = field.index(term.index), field(term.hi + 1)
        weight = multiplier.subs(position, past)
        if field.domain.nonnegative(term.hi - term.lo) or not down.subs(position, past):
            return weight * up.subs(position, past - 1) * self._at(term, term.hi)
        return weight * down.subs(position, past) * self._at(term, term.hi + 1)

    def _ratio_coefficients(self, term: HypergeometricTerm) -> tuple[list[Rat], list[Rat]]:
        """The coefficients in the index, lowest first, above and below the line of the term's ratio."""
        position = self.field.index(term.index)
        return Rat(term.ratio.num).coefficients(position), Rat(term.ratio.den).coefficients(position)

    def _convergence(self, term: HypergeometricTerm, degree: int) -> list[Proviso]:
        """What makes the series of the term times a polynomial of this degree converge.

        It is the ratio test, and Raabe's where the ratio tends to 1.
        """
        field = self.field
        up, down = self._ratio_coefficients(term)
        if len(up) < len(down):
            return field.nonzero(down[-1])
        limit = up[-1] / down[-1]
        if len(up) > len(down) or (limit == 1 and len(up) == 1):
            raise Divergent("the series diverges")
        if limit == 1:
            margins = [field.expr((down[-2] - up[-2]) / down[-1] - (degree + 1))]
        else:
            margins = [field.expr(1 - limit), field.expr(1 + limit)]
        if any(margin.is_Number and margin <= 0 for margin in margins):
            raise Divergent("the series diverges")
        return [Proviso("positive", margin) for margin in margins if not field.domain.positive(margin)]

    # What does not telescope.

    def _generator(self, term: HypergeometricTerm, power: int) -> Rat:
        """The sum of index^power * term, which does not telescope.

        With power 0, it is expressed by a known series, such as exp, or by a sum met earlier, if it is a shift of one.
        Otherwise it becomes a new variable of the field.
        """
        if power == 0:
            for known, value in self._known_series(term):
                if (related := self._relate(term, known, value)) is not None:
                    return related
            for kept in self._kept:
                value = self.field.variable(Sum(kept.expr, (kept.index, kept.lo, kept.hi)))
                if (related := self._relate(term, kept, value)) is not None:
                    return related
            self._kept.append(term)
        return self.field.variable(Sum(term.index**power * term.expr, (term.index, term.lo, term.hi)))

    def _known_series(self, term: HypergeometricTerm) -> list[tuple[HypergeometricTerm, Rat]]:
        """The exponential, logarithmic or binomial series that the term may be a shift of, with its sum; or nothing."""
        field, m = self.field, term.index
        up, down = self._ratio_coefficients(term)
        # Each of these series has a ratio of terms with a linear denominator, and a constant or linear numerator.
        if len(down) != 2 or len(up) > 2 or (down[0] / down[1]).constant is None:
            return []
        base = field.expr(up[-1] / down[1])

        def series(expr: Expr, lo: Expr, hi: Expr, value: Expr) -> list[tuple[HypergeometricTerm, Rat]]:
            ratio = field(expr.subs(m, m + 1)) / field(expr)
            return [(HypergeometricTerm(expr, m, lo, hi, ratio), field(value))]

        if len(up) == 1:
            return series(base**m / factorial(m), S.Zero, S.Infinity, exp(base)) if term.is_endless else []
        order = field.expr(up[0] / up[1] - down[0] / down[1] + 1)  # the ratio is base (m + order) / (m + 1)
        if order == 0:
            logarithmic = HypergeometricTerm(base**m / m, m, S.One, S.Infinity, field(base * m / (m + 1)))
            return [(logarithmic, field(-log(1 - base)))]
        if order.is_integer and term.is_endless and field.domain.positive(order):
            negative_binomial = base**m * factorial(m + order - 1) / (factorial(m) * factorial(order - 1))
            return series(negative_binomial, S.Zero, S.Infinity, (1 - base) ** -order)
        if order.is_integer and not term.is_endless and field.domain.nonnegative(-order):
            binomial = (-base) ** m * factorial(-order) / (factorial(m) * factorial(-order - m))
            return series(binomial, S.Zero, -order, (1 - base) ** -order)
        return []

    def _relate(self, term: HypergeometricTerm, known: HypergeometricTerm, value: Rat) -> Rat | None:
        """The term's sum from the `value` of a known one, if they differ by a shift or a reversal and a few terms."""
        if term.is_endless != known.is_endless:
            return None
        field = self.field
        for turned in [term] if term.is_endless else [term, self._reversed(term)]:
            offset = (known.lo - turned.lo).expand()
            if not (turned.is_endless or (known.hi - turned.hi - offset).expand().is_Integer):
                continue
            ratio = turned.ratio.subs(field.index(turned.index), field(known.index))
            for extra in _SHIFTS:
                if known.ratio.subs(field.index(known.index), field(known.index + offset + extra)) == ratio:
                    if (related := self._shifted(turned, known, value, offset + extra)) is not None:
                        return related
                    break
        return None

    def _shifted(self, term: HypergeometricTerm, known: HypergeometricTerm, value: Rat, shift: Expr) -> Rat | None:
        """The sum of `term`, given that at j it is a constant times the `known` term at j + shift.

        `value` is the known term's sum. It is scaled, and corrected for the few terms at either end that only one of
        the two has. None if their upper ends are more than `MAX_SURPLUS` terms apart.
        """
        lo, hi = (term.lo + shift).expand(), (term.hi + shift).expand()
        first_shared = lo if (lo - known.lo).expand() >= 0 else known.lo
        scale = self._at(term, first_shared - shift) / self._at(known, first_shared)
        total = scale * (value - self._between(known, known.lo, first_shared))
        total = total + self._between(term, term.lo, first_shared - shift)
        if term.is_endless:
            return total
        if abs(hi - known.hi) > MAX_SURPLUS:
            return None
        if hi - known.hi >= 0:
            return total + self._between(term, known.hi + 1 - shift, term.hi + 1)
        return total - scale * self._between(known, hi + 1, known.hi + 1)

    def _reversed(self, term: HypergeometricTerm) -> HypergeometricTerm:
        """The same finite sum, taken from its last term to its first."""
        m = term.index
        ratio = 1 / term.ratio.subs(self.field.index(m), self.field(term.hi - m - 1))
        return HypergeometricTerm(term.expr.subs(m, term.hi - m), m, S.Zero, (term.hi - term.lo).expand(), ratio)

    def _between(self, term: HypergeometricTerm, start: Expr, stop: Expr) -> Rat:
        """The sum of the few terms with start <= index < stop."""
        steps = range(int((stop - start).expand()))
        return sum((self._at(term, (start + step).expand()) for step in steps), self.field.number(0))


def _with_index(expr: Expr, index: Symbol, point: Expr) -> Expr:
    """The expression at a value of the index. Where nothing in it binds a variable, plain replacement is quicker."""
    if any(hasattr(part, "bound_symbols") for part in preorder_traversal(expr)):
        return expr.subs(index, point)
    return expr.xreplace({index: point})


def _degree(polynomial: Rat, position: int) -> int:
    return int(polynomial.num.degrees()[position])


def _leading(polynomial: Rat, position: int) -> Rat:
    """The coefficient of the highest power of one variable."""
    return Rat(coefficients(polynomial.num, position)[-1], polynomial.den, polynomial.provisos)


def _telescoping_by_degree(up: Rat, down: Rat, index: Rat, position: int, degree: int) -> dict[int, Telescoping]:
    """For each degree that has one, a polynomial M(j + 1) up(j) - M(j) down(j), together with its M.

    Such a polynomial times a term with the ratio up(j)/down(j + 1) telescopes. M runs through the powers of j up to
    `degree` + 1, and each result is reduced by the earlier ones until its degree is new. `index` is j, and `position`
    is its place among the variables.
    """
    by_degree: dict[int, Telescoping] = {}
    for power in range(degree + 2):
        multiplier = index**power
        polynomial = (index + 1) ** power * up - multiplier * down
        while polynomial and (earlier := by_degree.get(_degree(polynomial, position))):
            scale = _leading(polynomial, position) / _leading(earlier.polynomial, position)
            polynomial, multiplier = polynomial - scale * earlier.polynomial, multiplier - scale * earlier.multiplier
        if polynomial:
            by_degree[_degree(polynomial, position)] = Telescoping(polynomial, multiplier)
    return by_degree
