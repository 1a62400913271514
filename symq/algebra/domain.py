"""Deciding signs from the symbols' ranges and a few inequalities. Every answer is a proof; no answer is `False`."""

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Ge, Gt, Integer, Le, Lt, Mul, Pow, Rational, Rel, S, Symbol

Row = dict[Expr, Fraction]  # a linear form that is >= 0; the key 1 holds the constant


def _linear(expr: Expr) -> Row | None:
    """The expression as a linear form in integer symbols."""
    row: Row = {}
    for term, weight in expr.as_coefficients_dict().items():
        if not (weight.is_Rational and (term is S.One or (term.is_Symbol and term.is_integer))):
            return None
        row[term] = Fraction(weight.p, weight.q)
    return row


def is_integer_linear(expr: Expr) -> bool:
    row = _linear(expr)
    return row is not None and all(weight.denominator == 1 for weight in row.values())


def _infeasible(rows: list[Row]) -> bool:
    """Fourier-Motzkin elimination."""
    symbols = sorted({key for row in rows for key in row if key is not S.One}, key=str)
    rows = rows + [{x: Fraction(1), S.One: Fraction(-1 if x.is_positive else 0)} for x in symbols if x.is_nonnegative]
    for x in symbols:
        lower = [row for row in rows if row.get(x, 0) > 0]
        upper = [row for row in rows if row.get(x, 0) < 0]
        if len(lower) * len(upper) > 2000:
            return False
        rows = [row for row in rows if not row.get(x, 0)] + [
            {key: low.get(key, 0) * -high[x] + high.get(key, 0) * low[x] for key in {*low, *high} - {x}}
            for low in lower
            for high in upper
        ]
    return any(row.get(S.One, 0) < 0 for row in rows)


class _Ring:
    """Polynomials in the symbols and other irreducible parts of some expressions."""

    def __init__(self, *exprs: Expr) -> None:
        self.parts = list(dict.fromkeys(part for expr in exprs for part in self._parts(expr)))
        self.context = fmpq_mpoly_ctx.get(("y", len(self.parts) + 1), "lex")

    @classmethod
    def _parts(cls, expr: Expr) -> Iterator[Expr]:
        if expr.is_Add or expr.is_Mul or cls._is_power(expr):
            for part in expr.args:
                yield from cls._parts(part)
        elif not expr.is_Rational:
            yield expr

    @staticmethod
    def _is_power(expr: Expr) -> bool:
        return bool(expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp < 20)

    def __call__(self, expr: Expr) -> fmpq_mpoly:
        if expr.is_Rational:
            return self.context.constant(fmpq(expr.p, expr.q))
        if expr.is_Add or expr.is_Mul:
            return reduce(operator.add if expr.is_Add else operator.mul, map(self, expr.args))
        return self(expr.base) ** int(expr.exp) if self._is_power(expr) else self.context.gen(self.parts.index(expr))

    def evident(self, polynomial: fmpq_mpoly, strict: bool) -> bool:
        """Whether every term is non-negative, once each count is written as 1 + something."""
        counts = [x.is_integer and x.is_positive for x in self.parts]
        polynomial = polynomial.compose(
            *(x + bool(count) for x, count in zip(self.context.gens(), [*counts, 0], strict=True))
        )
        positive = not strict
        for powers, weight in polynomial.terms():
            used = [(x, count, e) for x, count, e in zip(self.parts, counts, powers, strict=False) if e]
            if weight < 0 or not all(x.is_nonnegative or (e % 2 == 0 and x.is_real) for x, _, e in used):
                return False
            positive = positive or all(x.is_positive and not count for x, count, _ in used)
        return positive

    def linear(self, polynomial: fmpq_mpoly) -> Expr | None:
        if polynomial.total_degree() > 1:
            return None
        return Add(
            *(
                Rational(int(weight.p), int(weight.q))
                * next((x for x, e in zip(self.parts, powers, strict=False) if e), 1)
                for powers, weight in polynomial.terms()
            )
        )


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
        found = [(r.gts - r.lts, isinstance(r, Lt | Gt)) for r in relations if isinstance(r, Lt | Gt | Le | Ge)]
        return Domain(self.facts + tuple(found))

    def subs(self, values: dict[Symbol, Expr]) -> "Domain":
        """The domain after substitution. What the replaced symbols' ranges said is kept as facts."""
        ranges = [(x, bool(x.is_positive)) for x in values if x.is_nonnegative]
        fractions = [(*expr.xreplace(values).as_numer_denom(), strict) for expr, strict in (*self.facts, *ranges)]
        return Domain(tuple((num if den.is_positive else num / den, strict) for num, den, strict in fractions))

    @cached_property
    def _rows(self) -> list[Row]:
        whole = [expr - int(strict and is_integer_linear(expr)) for expr, strict in self.facts]
        return [row for expr in whole if (row := _linear(expr)) is not None]

    @property
    def is_empty(self) -> bool:
        refuted = any(Domain()._proves(-expr, not strict) for expr, strict in self.facts)
        return refuted or _infeasible(self._rows)

    def positive(self, expr: Expr) -> bool:
        return self._proves(S(expr), True)

    def nonnegative(self, expr: Expr) -> bool:
        return self._proves(S(expr), False)

    def sign(self, expr: Expr) -> int | None:
        """1 or -1 if the expression has that sign everywhere."""
        return 1 if self.positive(expr) else -1 if self.positive(-expr) else None

    def _proves(self, expr: Expr, strict: bool) -> bool:
        return _proves(self, expr, strict)


@lru_cache(maxsize=50_000)
def _proves(domain: Domain, expr: Expr, strict: bool) -> bool:
    if expr.is_Number:
        return bool(expr.is_extended_positive if strict else expr.is_extended_nonnegative)
    if is_integer_linear(expr):
        opposite = _linear(-expr - int(not strict))
        return opposite is not None and _infeasible([*domain._rows, opposite])
    if expr.is_Pow and expr.exp.is_Integer and expr.exp % 2 == 0:
        return not strict or domain.sign(expr.base) is not None
    if expr.is_Pow and domain.positive(expr.base):
        return True
    if expr.is_Mul and not (len(expr.args) == 2 and expr.args[0].is_Number):
        signs = [domain.sign(part) or (1 if not strict and domain.nonnegative(part) else 0) for part in expr.args]
        if Mul(*map(Integer, signs)) == 1:
            return True
    if expr.is_Add and any(power.exp.is_negative for power in expr.atoms(Pow)):
        num, den = expr.as_numer_denom()
        if not den.is_Number:
            return (sign := domain.sign(den)) is not None and _proves(domain, sign * num, strict)
    facts = [fact for fact in domain.facts if not fact[0].free_symbols.isdisjoint(expr.free_symbols)]
    ring = _Ring(expr, *(fact for fact, _ in facts))
    polynomial = ring(expr)
    return ring.evident(polynomial, strict) or any(
        _follows(domain, ring, polynomial, strict, ring(fact), fact_strict) for fact, fact_strict in facts
    )


def _follows(domain: Domain, ring: _Ring, claim: fmpq_mpoly, strict: bool, fact: fmpq_mpoly, fact_strict: bool) -> bool:
    """Whether slope * claim = weight * fact + rest, with the slope, the weight and the rest evidently non-negative."""
    for x, degrees in enumerate(zip(claim.degrees(), fact.degrees(), strict=True)):
        if degrees != (1, 1):
            continue
        slope, weight = fact.derivative(x), claim.derivative(x)
        if not ring.evident(slope, True):
            slope, weight = -slope, -weight
        if not (ring.evident(slope, True) and ring.evident(weight, False)):
            continue
        rest, need = slope * claim - weight * fact, strict and not (fact_strict and ring.evident(weight, True))
        line = ring.linear(rest)
        if ring.evident(rest, need) or (line is not None and is_integer_linear(line) and _proves(domain, line, need)):
            return True
    return False
