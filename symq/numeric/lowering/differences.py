"""Choosing, among the equal forms of a sum, one in which only the inputs are subtracted.

`1 - rho` loses digits, because rho was rounded first. Written in the inputs it is `(mu - lam)/mu`, and the difference
of two exact numbers is rounded only once. So is `c*mu - lam`, by a fused multiply-add. A sum that can be written with
such differences alone is accurate in plain doubles.

A longer sum is expanded in the *margins*: the differences that the formula's conditions keep from being negative.
With d = mu - lam, the sum mu - lam + s is d + s, in which nothing cancels.
"""

import math
import operator
from collections.abc import Iterator
from functools import reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Pow, Rational, S, Symbol, default_sort_key, exp

from symq.algebra.precision import cached_property
from symq.numeric.lowering.analysis import Analysis, Difference, Margin, MildSum
from symq.symbols import quantity

MILD = 16  # a sum whose terms are at most this many times its size loses about one digit
MAX_NODES = 150  # the size of the largest expression that is worth expanding
MAX_TERMS = 6  # in a sum that replaces a printed one
FORMS_PURSUED = 3  # of the expansions in one margin, those that are expanded in a second

Quotient = tuple[fmpq_mpoly, fmpq_mpoly]


def _is_rational(expr: Expr) -> bool:
    """Whether the outermost operation is a sum, a product or a small whole power."""
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) < 8))


def _leaves(expr: Expr) -> list[Expr]:
    """The numbers, symbols and function values that rational operations combine, each as often as it occurs."""
    return [leaf for part in expr.args for leaf in _leaves(part)] if _is_rational(expr) else [expr]


def exact_factors(analysis: Analysis, term: Expr) -> list[Expr] | None:
    """The term as one number that a double holds exactly, or as the product of two; None if it is neither."""
    if analysis.is_exact(term):
        return [term]
    coefficient, rest = term.as_coeff_Mul()
    factors = []
    for base, power in (part.as_base_exp() for part in Mul.make_args(rest)):
        if power not in (1, 2):
            return None
        factors += [base] * power
    if not all(map(analysis.is_exact, [coefficient, *factors])):
        return None
    if coefficient.p.bit_count() == 1:  # a power of two scales a double exactly
        factors[0] *= coefficient
    else:
        factors.insert(0, coefficient)
    if len(factors) > 2 and analysis.is_whole(whole := Mul(*(part for part in factors if part.is_integer))):
        factors = [whole, *(part for part in factors if not part.is_integer)]
    return factors if len(factors) <= 2 else None


def _written_out(analysis: Analysis, expr: Expr, measures: bool) -> Expr:
    """The expression with its rational abbreviations replaced by what they stand for, and its measures if asked.

    An abbreviation such as rho = lam/mu is replaced only if its definition is plain arithmetic of modest size. Counts
    keep their names, since they are exact.
    """

    def meaning(leaf: Expr) -> Expr:
        """What a name stands for, written out in turn; or the leaf itself, if it is not to be replaced."""
        if leaf not in analysis.definitions or leaf.is_integer:
            return leaf
        entry, definition = quantity(leaf.name), analysis.definitions[leaf]
        parts = _leaves(definition)
        if (entry and entry.is_measure and not measures) or len(parts) > MAX_NODES:
            return leaf
        return _written_out(analysis, definition, measures) if all(part.is_Atom for part in parts) else leaf

    if not _is_rational(expr):
        return meaning(expr)
    return expr.func(*(_written_out(analysis, part, measures) for part in expr.args))


class _Expansion:
    """One sum as a quotient of polynomials, whose variables are its leaves and then the margins."""

    def __init__(self, analysis: Analysis, expr: Expr, measures: bool) -> None:
        """Set up a ring of polynomials for the terms of the sum `expr`, with its measures written out if `measures`.

        The `leaves` are the symbols and function values that the arithmetic combines. The `facts` are expressions in
        them that are known not to be negative, such as mu - lam or 1 - exp(-x). The ring has a variable for each leaf,
        and a spare one for each fact.
        """
        self.analysis = analysis
        self.terms = [_written_out(analysis, term, measures) for term in expr.args]
        own = {leaf for term in self.terms for leaf in _leaves(term) if not leaf.is_Rational}
        facts = (_written_out(analysis, fact, measures) for fact, _ in analysis.domain.facts)
        self.facts = [fact for fact in facts if not own.isdisjoint(_leaves(fact)) and len(_leaves(fact)) < 12]
        decays = (leaf for leaf in own if isinstance(leaf, exp) and analysis.sign(leaf.args[0]) < 0)
        self.facts += [1 - leaf for leaf in sorted(decays, key=default_sort_key)]
        leaves = own | {leaf for fact in self.facts for leaf in _leaves(fact) if not leaf.is_Rational}
        self.leaves = sorted(leaves, key=default_sort_key)
        self.ring = fmpq_mpoly_ctx.get(("x", len(self.leaves) + len(self.facts) + 1), "lex")

    @property
    def is_small(self) -> bool:
        """Whether the sum has few enough variables and operands for expanding it to be quick."""
        return len(self.leaves) <= 12 and sum(len(_leaves(term)) for term in self.terms) <= MAX_NODES

    def quotient(self, expr: Expr) -> Quotient:
        """The expression as a numerator and a denominator in this ring of polynomials, with no common factor."""
        one = self.ring.constant(1)
        if expr.is_Rational:
            return one * fmpq(expr.p, expr.q), one
        if not _is_rational(expr):
            return self.ring.gen(self.leaves.index(expr)), one
        if expr.is_Pow:
            above, below = self.quotient(expr.base)
            power = int(expr.exp)
            return (above**power, below**power) if power > 0 else (below**-power, above**-power)
        above, below = (one - 1 if expr.is_Add else one), one
        for top, bottom in map(self.quotient, expr.args):
            above = above * bottom + top * below if expr.is_Add else above * top
            below = below * bottom
            common = above.gcd(below)
            above, below = above / common, below / common
        return above, below

    def expression(self, polynomial: fmpq_mpoly) -> Expr:
        """A polynomial of this ring as a sympy expression. Its variables become the leaves, and then `Margin` nodes."""
        variables = [*self.leaves, *(self.margin_values[place] for place in range(len(self.margins)))]
        return Add(*(_term(weight, variables, powers) for powers, weight in polynomial.terms()))

    def _sides(self, polynomial: fmpq_mpoly) -> tuple[Expr, Expr] | None:
        """The pair (gain, loss) if the polynomial is gain - loss, two terms with positive coefficients; or None."""
        terms = sorted(polynomial.terms(), key=lambda term: term[1] < 0)
        if len(terms) != 2 or not terms[0][1] > 0 > terms[1][1]:
            return None
        gain, loss = (_term(abs(weight), self.leaves, powers) for powers, weight in terms)
        return gain, loss

    def _is_computable(self, gain: Expr, loss: Expr) -> bool:
        """Whether gain - loss takes a single rounding: both are exact, or one is a product of two exact numbers."""
        factors = [exact_factors(self.analysis, side) for side in (gain, loss)]
        return all(factors) and sum(len(side or ()) for side in factors) <= 3

    @cached_property
    def margins(self) -> list[fmpq_mpoly]:
        """The differences of two terms that are known not to be negative, such as c*mu - lam where rho < 1.

        Each is the numerator of a known fact whose denominator has a known sign, scaled to whole coefficients.
        """
        found = []
        for above, below in map(self.quotient, self.facts):
            if len(below) == 1 and self._sides(above) and self._has_one_sign(below):
                margin = above if below.coeffs()[0] > 0 else -above
                found.append(margin * math.lcm(*(int(weight.q) for weight in margin.coeffs())))
        return found

    @cached_property
    def margin_values(self) -> list[Expr | None]:
        """A `Margin` node for each of the differences in `margins`, if it can be computed without losing digits.

        The entry is None for one that cannot, such as 1 - P_wait. That one serves only to prove signs.
        """
        values: list[Expr | None] = []
        for gain, loss in filter(None, map(self._sides, self.margins)):
            is_computable = (gain == 1 and isinstance(loss, exp)) or self._is_computable(gain, loss)
            values.append(Margin(gain, loss) if is_computable else None)
        return values

    def _has_one_sign(self, polynomial: fmpq_mpoly) -> bool:
        """Whether its coefficients all have one sign, and no variable in it can be negative."""
        used = (leaf for leaf, degree in zip(self.leaves, polynomial.degrees(), strict=False) if degree > 0)
        signs = {weight > 0 for weight in polynomial.coeffs()}
        return len(signs) <= 1 and all(self.analysis.sign(leaf) > 0 for leaf in used)

    def _in_margin(self, fraction: Quotient, place: int) -> Iterator[Quotient]:
        """The ways to rewrite a fraction of polynomials in the margin at `place`, d = gain - loss >= 0.

        Each way solves that equation for a variable x in which it is linear, and substitutes in the numerator. With d =
        mu - lam, for example, mu - lam + s becomes d + s. Each result is a numerator and a denominator.
        """
        above, below = fraction
        margin, d = self.margins[place], self.ring.gen(len(self.leaves) + place)
        gain, loss = _split_by_sign(margin)
        for index, degree in enumerate(above.degrees()[: len(self.leaves)]):
            if degree <= 0 or margin.degrees()[index] != 1:
                continue
            x = self.ring.gen(index)
            coefficients = _coefficients(above, index)
            # In each way x = top / bottom. Clearing the fractions leaves a power of `divisor`, which equals `bottom`.
            if gain.degrees()[index]:
                ways = [(loss + d, gain / x, gain / x)]  # x = (loss + d) / (gain / x)
            else:
                ways = [(gain - d, loss / x, loss / x)]  # x = (gain - d) / (loss / x)
                ways.append((gain * x, loss + d, gain))  # Bernstein's form, since loss + d = gain
            for top, bottom, divisor in ways:
                terms = (part * top**power * bottom ** (degree - power) for power, part in enumerate(coefficients))
                numerator, denominator = reduce(operator.add, terms), below * divisor**degree
                common = numerator.gcd(denominator)
                yield numerator / common, denominator / common

    def positive_forms(self, polynomial: fmpq_mpoly, computable: bool) -> list[Quotient]:
        """Ways to write a polynomial as a fraction in which nothing cancels; an empty list if none is found.

        Up to two margins are substituted in turn, which are differences known not to be negative, such as mu - lam. A
        form is kept if the terms of its numerator have one sign, and so do those of its denominator. With `computable`,
        only margins that can be computed accurately are used.
        """
        places = [place for place, value in enumerate(self.margin_values) if value is not None or not computable]
        forms = [(polynomial, self.ring.constant(1))]
        for margins_used in range(3):
            found = [form for form in forms if all(map(self._has_one_sign, form))]
            if found or margins_used == 2:
                break
            closest = sorted(forms, key=lambda form: _terms_out_of_line(form[0]))[:FORMS_PURSUED]
            forms = [new for form in closest for place in places for new in self._in_margin(form, place)]
        return found

    def _is_never_zero(self, monomial: fmpq_mpoly) -> bool:
        """Whether each leaf in the monomial is a positive symbol, so that it is safe to divide by them."""
        used = (leaf for leaf, degree in zip(self.leaves, monomial.degrees(), strict=False) if degree > 0)
        return all(leaf.is_Symbol and leaf.is_positive for leaf in used)

    def sign(self, polynomial: fmpq_mpoly) -> int:
        """1 if it is never negative, -1 if it is never positive, and 0 if neither can be shown."""
        for above, below in self.positive_forms(polynomial, computable=False):
            return 1 if above.is_zero() or (above.coeffs()[0] > 0) == (below.coeffs()[0] > 0) else -1
        return 0

    def mild_sign(self, gain: Quotient, loss: Quotient) -> int:
        """The sign of gain - loss, if it is proved to be at least (gain + loss) / MILD in size; else 0.

        Such a difference loses only about one digit. Each side is a numerator and a denominator. The condition is
        tested as (MILD - 1) * larger - (MILD + 1) * smaller >= 0.
        """
        for sign, (larger, smaller) in ((1, (gain, loss)), (-1, (loss, gain))):
            above = (MILD - 1) * larger[0] * smaller[1] - (MILD + 1) * smaller[0] * larger[1]
            below = larger[1] * smaller[1]
            common = above.gcd(below)
            if self.sign(above / common) * self.sign(below / common) > 0:
                return sign
        return 0

    def safe_factor(self, polynomial: fmpq_mpoly) -> Expr | None:
        """An irreducible polynomial as an expression that loses no digits in doubles; None if no such form is found.

        The forms are tried in this order: terms of one sign; a difference with a single rounding; whole numbers; a sum
        that cancels only mildly; and terms of one sign in differences that are known not to be negative.
        """
        if self._has_one_sign(polynomial) or len(polynomial) == 1:
            return self.expression(polynomial)
        if (sides := self._sides(polynomial)) and self._is_computable(*sides):
            if sign := self.sign(polynomial):
                return sign * Margin(*sides[::sign])
            return Difference(*sides) if self.analysis.is_exact(sides[0]) else -Difference(*sides[::-1])
        if len(polynomial) > 2 * MAX_TERMS:
            return None
        printed = self.expression(polynomial)
        if self.analysis.is_whole(printed):
            return printed
        gain, loss = _split_by_sign(polynomial)
        one = self.ring.constant(1)
        if self._has_one_sign(gain + loss) and (sign := self.mild_sign((gain, one), (loss, one))):
            return sign * MildSum(sign * printed)
        forms = self.positive_forms(polynomial, computable=True)
        forms = [(above, below) for above, below in forms if len(above) <= MAX_TERMS and self._is_never_zero(below)]
        if not forms:
            return None
        above, below = min(forms, key=lambda form: (len(form[0]), form[0].total_degree()))
        return self.expression(above) / self.expression(below)

    def safe_product(self) -> Expr | None:
        """The sum, factorised, with each factor in a form that loses no digits.

        Return None if some factor has no such form, or if the sum is zero or too long to factorise.
        """
        factors = []
        for direction, polynomial in zip((1, -1), self.quotient(Add(*self.terms)), strict=True):
            if polynomial.is_zero() or len(polynomial) > MAX_NODES:
                return None
            constant, irreducibles = polynomial.factor()
            factors.append(Rational(int(constant.p), int(constant.q)) ** direction)
            for irreducible, power in irreducibles:
                if (factor := self.safe_factor(irreducible)) is None:
                    return None
                factors.append(factor ** (direction * power))
        return Mul(*factors)


def _term(weight: fmpq, variables: list, powers: tuple[int, ...]) -> Expr:
    """One term of a FLINT polynomial in sympy: the coefficient `weight` times each variable to its power."""
    factors = (variable ** int(power) for variable, power in zip(variables, powers, strict=False) if power)
    return Mul(Rational(int(weight.p), int(weight.q)), *factors)


def _coefficients(polynomial: fmpq_mpoly, index: int) -> list[fmpq_mpoly]:
    """The coefficients of the powers of one variable, from the lowest."""
    found, variable = [], polynomial.context().gen(index)
    while not polynomial.is_zero():
        polynomial, coefficient = divmod(polynomial, variable)
        found.append(coefficient)
    return found


def _terms_out_of_line(polynomial: fmpq_mpoly) -> int:
    """How many of its terms have the rarer sign."""
    positive = sum(weight > 0 for weight in polynomial.coeffs())
    return min(positive, len(polynomial) - positive)


def _split_by_sign(polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """The two polynomials with positive coefficients whose difference it is."""
    gain = polynomial.context().from_dict({powers: weight for powers, weight in polynomial.terms() if weight > 0})
    return gain, gain - polynomial


def _gain_and_loss(terms: list[Expr], signs: list[int]) -> tuple[Expr, Expr]:
    """The sum of the positive terms, and the size of the sum of the negative ones."""
    gain = Add(*(term for term, sign in zip(terms, signs, strict=True) if sign > 0))
    loss = Add(*(-term for term, sign in zip(terms, signs, strict=True) if sign < 0))
    return gain, loss


def _safe_sum(analysis: Analysis, expr: Add) -> Expr | None:
    """A form of the sum that loses no digits in doubles, or None if none is found.

    It is the sum itself, marked as a `MildSum`, if it cancels only mildly; and else a product of safe factors. The
    first try keeps the names of measures such as P_wait, and the second writes out their definitions too.
    """
    signs = [analysis.sign(term) for term in expr.args]
    has_measures = any(leaf in analysis.definitions for leaf in _leaves(_written_out(analysis, expr, False)))
    for measures in (False, True) if has_measures else (False,):
        expansion = _Expansion(analysis, expr, measures)
        if not expansion.is_small:
            return None
        sides = _gain_and_loss(expansion.terms, signs)
        if all(signs) and (sign := expansion.mild_sign(*map(expansion.quotient, sides))):
            return sign * MildSum(sign * expr)
        if (product := expansion.safe_product()) is not None:
            return product
    return None


def _shortened(analysis: Analysis, product: Expr) -> Expr:
    """The product with rho written as lam/mu, and the like, wherever that gives it no more factors.

    A sum that was rewritten to keep its digits is in the parameters, while the factors beside it still use
    abbreviations. Writing those out lets the two cancel. One that stands for a sum is kept, as that could lose digits.
    """
    for base in sorted(product.as_powers_dict(), key=default_sort_key):
        if isinstance(base, Symbol) and not (meaning := _written_out(analysis, base, False)).has(Add):
            power = S(product.as_powers_dict().get(base, 0))
            other = product / base**power * meaning**power if power.is_Integer else product
            if len(Mul.make_args(other)) <= len(Mul.make_args(product)):
                product = other
    return product


def without_cancellation(analysis: Analysis, expr: Expr) -> Expr:
    """The sum, product or power, with each sum that it multiplies in a form that loses no digits, if one is found.

    >>> from symq.algebra.domain import Domain
    >>> from symq.symbols import lam, mu, rho
    >>> analysis = Analysis({rho: lam / mu})
    >>> analysis.domain = Domain().given([rho < 1])
    >>> without_cancellation(analysis, 1 / (mu * (1 - rho)))
    1/Margin(mu, lam)
    """
    factors, changed = [], False
    for factor in Mul.make_args(expr):
        base, power = factor.args if factor.is_Pow else (factor, S.One)
        if base.is_Add and power.is_Rational and analysis.loses_digits(base):
            key = base, analysis.domain
            if key not in analysis.safe_sums:
                analysis.safe_sums[key] = _safe_sum(analysis, base)
            if (safe := analysis.safe_sums[key]) is not None:
                factor, changed = Pow(safe, power), True
        factors.append(factor)
    return _shortened(analysis, Mul(*factors)) if changed else expr
