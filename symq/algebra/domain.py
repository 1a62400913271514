"""Deciding signs from the symbols' ranges and a few inequalities. True is a proof; False means that none was found.

A linear form in whole numbers is decided by Fourier-Motzkin elimination. Any other expression is positive if that is
evident from its terms, or if it is so once a multiple of one known fact is taken away.
"""

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Ge, Gt, Le, Lt, Mul, Pow, Rational, Rel, S, Symbol

from symq.algebra.precision import cached_property

LinearForm = dict[Expr, Fraction]  # the weight of each symbol; the key 1 holds the constant
MAX_COMBINATIONS = 2000  # of inequalities, in eliminating one symbol
MAX_EXPANDED = 19  # a higher power is not multiplied out


def _linear_form(expr: Expr) -> LinearForm | None:
    """The expression as a linear form in integer symbols, if it is one."""
    form: LinearForm = {}
    for term, weight in expr.as_coefficients_dict().items():
        if not weight.is_Rational or not (term is S.One or (term.is_Symbol and term.is_integer)):
            return None
        form[term] = Fraction(weight.p, weight.q)
    return form


def is_integer_linear(expr: Expr) -> bool:
    """Whether it is a sum of whole multiples of integer symbols, and a whole number."""
    form = _linear_form(expr)
    return form is not None and all(weight.denominator == 1 for weight in form.values())


def _are_contradictory(forms: list[LinearForm]) -> bool:
    """Whether the forms cannot all be >= 0 within their symbols' ranges, by Fourier-Motzkin elimination."""
    names = sorted({name for form in forms for name in form if name is not S.One}, key=str)
    ranges = [
        {name: Fraction(1), S.One: Fraction(-1 if name.is_positive else 0)} for name in names if name.is_nonnegative
    ]
    forms = forms + ranges
    for name in names:
        lower_bounds = [form for form in forms if form.get(name, 0) > 0]
        upper_bounds = [form for form in forms if form.get(name, 0) < 0]
        if len(lower_bounds) * len(upper_bounds) > MAX_COMBINATIONS:
            return False
        forms = [form for form in forms if not form.get(name, 0)]
        forms += [_eliminated(name, lower, upper) for lower in lower_bounds for upper in upper_bounds]
    return any(form.get(S.One, 0) < 0 for form in forms)


def _eliminated(name: Expr, lower: LinearForm, upper: LinearForm) -> LinearForm:
    """The positive combination of a lower and an upper bound on a symbol in which that symbol cancels."""
    others = {*lower, *upper} - {name}
    return {other: lower.get(other, 0) * -upper[name] + upper.get(other, 0) * lower[name] for other in others}


class _PartsRing:
    """The polynomials in the `parts` of some expressions: their symbols, and all else that is no sum or product."""

    def __init__(self, *exprs: Expr) -> None:
        self.parts = list(dict.fromkeys(part for expr in exprs for part in self._parts_of(expr)))
        self.context = fmpq_mpoly_ctx.get(("y", len(self.parts) + 1), "lex")  # with a spare, so that it is never empty

    @classmethod
    def _parts_of(cls, expr: Expr) -> Iterator[Expr]:
        if expr.is_Add or expr.is_Mul or cls._is_small_power(expr):
            for argument in expr.args:
                yield from cls._parts_of(argument)
        elif not expr.is_Rational:
            yield expr

    @staticmethod
    def _is_small_power(expr: Expr) -> bool:
        return bool(expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= MAX_EXPANDED)

    def __call__(self, expr: Expr) -> fmpq_mpoly:
        """The expression as a polynomial in the ring's parts."""
        if expr.is_Rational:
            return self.context.constant(fmpq(expr.p, expr.q))
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self, expr.args))
        if self._is_small_power(expr):
            return self(expr.base) ** int(expr.exp)
        return self.context.gen(self.parts.index(expr))

    def is_evidently_positive(self, polynomial: fmpq_mpoly, strict: bool) -> bool:
        """Whether the signs of its terms show that the polynomial is > 0 if `strict`, and otherwise >= 0.

        Each positive whole number is first written as 1 + x with x >= 0, so that c - 1 is seen not to be negative.
        """
        counts = {part for part in self.parts if part.is_integer and part.is_positive}
        variables = zip(self.context.gens(), [*self.parts, None], strict=True)
        shifted = polynomial.compose(*(variable + 1 if part in counts else variable for variable, part in variables))
        has_positive_term = False
        for powers, weight in shifted.terms():
            factors = [(part, power) for part, power in zip(self.parts, powers, strict=False) if power]
            if weight < 0 or not all(
                part.is_nonnegative or (power % 2 == 0 and part.is_real) for part, power in factors
            ):
                return False
            if all(part.is_positive and part not in counts for part, _ in factors):
                has_positive_term = True
        return has_positive_term or not strict

    def as_linear(self, polynomial: fmpq_mpoly) -> Expr | None:
        """The polynomial as an expression, if its degree is at most 1."""
        if polynomial.total_degree() > 1:
            return None
        terms = []
        for powers, weight in polynomial.terms():
            parts = (part for part, power in zip(self.parts, powers, strict=False) if power)
            terms.append(Mul(Rational(int(weight.p), int(weight.q)), *parts))
        return Add(*terms)


@dataclass(frozen=True)
class Domain:
    """A set of parameter values: each fact `(expr, strict)` says `expr > 0` if strict, else `expr >= 0`.

    >>> from symq.symbols import c, K, rho
    >>> domain = Domain().given([c <= K, rho < 1])
    >>> domain.positive(K - c + 1), domain.positive(K - c), domain.sign(c * rho - c)
    (True, False, -1)
    """

    facts: tuple[tuple[Expr, bool], ...] = ()

    def given(self, relations: Iterable[Rel]) -> "Domain":
        """The part of this domain where the relations hold. Any that is not an inequality is left out."""
        inequalities = (relation for relation in relations if isinstance(relation, Lt | Gt | Le | Ge))
        facts = [(inequality.gts - inequality.lts, isinstance(inequality, Lt | Gt)) for inequality in inequalities]
        return Domain(self.facts + tuple(facts))

    def subs(self, values: dict[Symbol, Expr]) -> "Domain":
        """The domain after substitution. What the replaced symbols' ranges said is kept as facts."""
        ranges = [(name, bool(name.is_positive)) for name in values if name.is_nonnegative]
        facts = []
        for expr, strict in (*self.facts, *ranges):
            numerator, denominator = expr.xreplace(values).as_numer_denom()
            facts.append((numerator if denominator.is_positive else numerator / denominator, strict))
        return Domain(tuple(facts))

    @cached_property
    def _linear_facts(self) -> list[LinearForm]:
        """The facts that are linear in counts, each as a form that is >= 0. A positive whole number is at least 1."""
        weak = (expr - 1 if strict and is_integer_linear(expr) else expr for expr, strict in self.facts)
        return [form for expr in weak if (form := _linear_form(expr)) is not None]

    @property
    def is_empty(self) -> bool:
        """Whether it is proved that no values meet all the facts."""
        has_false_fact = any(_proves(Domain(), S(-expr), not strict) for expr, strict in self.facts)
        return has_false_fact or _are_contradictory(self._linear_facts)

    def positive(self, expr: Expr) -> bool:
        """Whether the expression is proved to be positive everywhere."""
        return _proves(self, S(expr), True)

    def nonnegative(self, expr: Expr) -> bool:
        """Whether the expression is proved to be negative nowhere."""
        return _proves(self, S(expr), False)

    def sign(self, expr: Expr) -> int | None:
        """1 or -1 if the expression is proved to have that sign everywhere."""
        if self.positive(expr):
            return 1
        return -1 if self.positive(-expr) else None


@lru_cache(maxsize=50_000)
def _proves(domain: Domain, expr: Expr, strict: bool) -> bool:
    """Whether the expression is > 0 throughout the domain if `strict`, and otherwise whether it is >= 0."""
    if expr.is_Number:
        return bool(expr.is_extended_positive if strict else expr.is_extended_nonnegative)
    if is_integer_linear(expr):  # assume the opposite, and look for a contradiction
        opposite = _linear_form(-expr if strict else -expr - 1)
        return opposite is not None and _are_contradictory([*domain._linear_facts, opposite])
    if expr.is_Pow and expr.exp.is_Integer and expr.exp % 2 == 0:
        return not strict or domain.sign(expr.base) is not None
    if expr.is_Pow and domain.positive(expr.base):
        return True
    if expr.is_Mul and _has_positive_factors(domain, expr, strict):
        return True
    if expr.is_Add and any(power.exp.is_negative for power in expr.atoms(Pow)):
        numerator, denominator = expr.as_numer_denom()
        if not denominator.is_Number:
            sign = domain.sign(denominator)
            return sign is not None and _proves(domain, sign * numerator, strict)
    facts = [(fact, is_strict) for fact, is_strict in domain.facts if fact.free_symbols & expr.free_symbols]
    ring = _PartsRing(expr, *(fact for fact, _ in facts))
    polynomial = ring(expr)
    if ring.is_evidently_positive(polynomial, strict):
        return True
    return any(_follows(domain, ring, polynomial, strict, ring(fact), is_strict) for fact, is_strict in facts)


def _has_positive_factors(domain: Domain, product: Mul, strict: bool) -> bool:
    """Whether the factors' signs make the product positive. A mere multiple of one thing is left to the other rules."""
    if len(product.args) == 2 and product.args[0].is_Number:
        return False
    total = 1
    for factor in product.args:
        sign = domain.sign(factor)
        if sign is None and (strict or not domain.nonnegative(factor)):
            return False
        total *= sign or 1
    return total == 1


def _follows(
    domain: Domain, ring: _PartsRing, claim: fmpq_mpoly, strict: bool, fact: fmpq_mpoly, is_fact_strict: bool
) -> bool:
    """Whether the polynomial `claim` is > 0 (or >= 0, if not `strict`) because the polynomial `fact` is.

    It is if slope * claim = weight * fact + rest, with a positive slope, and a weight and a rest that are not negative.
    The slope and the weight are chosen to cancel a variable in which the claim and the fact are both linear.
    """
    for variable, degrees in enumerate(zip(claim.degrees(), fact.degrees(), strict=True)):
        if degrees != (1, 1):
            continue
        slope, weight = fact.derivative(variable), claim.derivative(variable)
        if not ring.is_evidently_positive(slope, True):
            slope, weight = -slope, -weight
        if not (ring.is_evidently_positive(slope, True) and ring.is_evidently_positive(weight, False)):
            continue
        rest = slope * claim - weight * fact
        rest_must_be_positive = strict and not (is_fact_strict and ring.is_evidently_positive(weight, True))
        if ring.is_evidently_positive(rest, rest_must_be_positive):
            return True
        line = ring.as_linear(rest)
        if line is not None and is_integer_linear(line) and _proves(domain, line, rest_must_be_positive):
            return True
    return False
