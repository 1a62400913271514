"""Summing a polynomial times a hypergeometric term.

If t(j + 1) B(j + 1) = t(j) A(j), then for every m the sum of ((j + 1)^m A(j) - j^m B(j)) t(j) telescopes. So a sum of
q(j) t(j) is boundary terms plus a few sums of j^m t(j) with m small. Those that are not a known series stay, as
generators, and later sums of the same term are expressed in them.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr, Integer, Mul, S, Sum, Symbol, exp, factorial, log

from symq.algebra.rational import Proviso, Rat, factored, variables_of
from symq.errors import NoClosedForm

if TYPE_CHECKING:
    from symq.algebra.field import Field

MAX_SURPLUS = 6  # two sums whose limits differ by more terms than this are not related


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
        field = self.field
        count = (hi - lo + 1).expand()
        if count.is_Integer and count <= field.short:
            return sum((field(summand.subs(index, lo + step)) for step in range(int(count))), field.number(0))
        value = field(summand)
        outer = {proviso for proviso in value.provisos if index not in proviso.expr.free_symbols}
        if hi is not S.Infinity and not field.domain.nonnegative(count):
            outer.add(Proviso("nonnegative", count))
        if self._hold_throughout(value.provisos - outer, index, lo, hi):
            try:
                parts = self._split(value, index, lo, hi)
                if parts is not None:
                    return sum((self._reduce(*part) for part in parts), field.number(0)).given(outer)
            except ZeroDivisionError:  # a boundary term fell on a pole
                pass
        return self.unreduced(summand, index, lo, hi)

    def unreduced(self, summand: Expr, index: Symbol, lo: Expr, hi: Expr) -> Rat:
        return self.field.variable(Sum(summand, (index, lo, hi)))

    def _hold_throughout(self, provisos: frozenset[Proviso], index: Symbol, lo: Expr, hi: Expr) -> bool:
        inside = self.field.domain.given([index >= lo] + ([] if hi is S.Infinity else [index <= hi]))
        tests = {"nonzero": inside.sign, "positive": inside.positive, "nonnegative": inside.nonnegative}
        return all(tests[kind](expr) for kind, expr in provisos)

    def _split(self, value: Rat, index: Symbol, lo: Expr, hi: Expr) -> list[tuple[Rat, HypergeometricTerm]] | None:
        """The summand as a list of (polynomial in the index, hypergeometric term), or None if it is not one."""
        field = self.field
        position = field.index(index)
        moving = [v for v in field.generators(value) if index in field.items[v].free_symbols]
        below, outside = S.One, Rat(value.den)
        for part, power in factored(value.den)[1]:
            inside = set(variables_of(part))
            if inside & {position, *moving} or (len(part) == 1 and moving and field.generators(Rat(part))):
                if len(part) > 1 and inside & set(moving):
                    return None
                below, outside = below * field.polynomial(part) ** power, outside / Rat(part) ** int(power)
        # A lone term keeps its constant generators, so that the sum reads N!/(N - j)! as a textbook has it.
        content = value.num.term_content()
        shared = [v for v in field.generators(Rat(content)) if v not in moving] if moving else []
        groups: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for powers, weight in value.num.terms():
            key = tuple(int(powers[v]) for v in moving) + tuple(int(content.degrees()[v]) for v in shared)
            rest = list(powers)
            for v, power in zip(moving + shared, key, strict=True):
                rest[v] -= power
            groups.setdefault(key, {})[tuple(rest)] = weight
        found = []
        for key, terms in groups.items():
            expr = Mul(*(field.items[v] ** power for v, power in zip(moving + shared, key, strict=True))) / below
            ratio = field(expr.subs(index, index + 1)) / field(expr)
            if any(index in field.items[v].free_symbols for v in field.generators(ratio)):
                return None
            found.append(
                (
                    Rat(field.context.from_dict(terms)) / outside,
                    HypergeometricTerm(expr, index, lo, hi, Rat(ratio.num, ratio.den)),
                )
            )
        return found

    def _at(self, term: HypergeometricTerm, point: Expr) -> Rat:
        return self.field(term.expr.subs(term.index, point))

    def _reduce(self, polynomial: Rat, term: HypergeometricTerm) -> Rat:
        """The sum of polynomial * term."""
        field = self.field
        position, x = field.index(term.index), field(term.index)
        up, down = Rat(term.ratio.num), Rat(term.ratio.den).subs(position, x - 1)
        degree = len(polynomial.coefficients(position)) - 1
        infinite = term.hi is S.Infinity
        total = field.number(0).given(self._convergence(term, degree) if infinite else ())
        pivots: dict[int, tuple[Rat, Rat]] = {}  # by degree: (what telescopes, the multiplier that it came from)
        for m in range(degree + 2):
            multiplier, row = x**m, (x + 1) ** m * up - x**m * down
            while row and (top := len(row.coefficients(position)) - 1) in pivots:
                scale = row.coefficients(position)[-1] / pivots[top][0].coefficients(position)[-1]
                row, multiplier = row - scale * pivots[top][0], multiplier - scale * pivots[top][1]
            if row:
                pivots[top] = row, multiplier
        antidifference = field.number(0)
        while polynomial:
            *lower, lead = polynomial.coefficients(position)
            if len(lower) in pivots:
                row, multiplier = pivots[len(lower)]
                pivot = row.coefficients(position)[-1]
                # Convergence already says that a series' ratio does not tend to 1.
                safe = infinite and up.num.degrees()[position] == down.num.degrees()[position]
                scale = lead / pivot if safe else field.divided(lead, pivot)
                polynomial, antidifference = polynomial - scale * row, antidifference + scale * multiplier
            else:
                total = total + lead * self._generator(term, len(lower))
                polynomial = polynomial - lead * x ** len(lower)
        if antidifference:
            total = total - (antidifference * down).subs(position, field(term.lo)) * self._at(term, term.lo)
            if not infinite:
                total = total + self._last(term, antidifference, up, down)
        return total

    def _last(self, term: HypergeometricTerm, antidifference: Rat, up: Rat, down: Rat) -> Rat:
        """The upper boundary term, taken one step past the end if the range may be empty."""
        field = self.field
        position, past = field.index(term.index), field(term.hi + 1)
        weight = antidifference.subs(position, past)
        if field.domain.nonnegative(term.hi - term.lo) or not down.subs(position, past):
            return weight * up.subs(position, past - 1) * self._at(term, term.hi)
        return weight * down.subs(position, past) * self._at(term, term.hi + 1)

    def _convergence(self, term: HypergeometricTerm, degree: int) -> list[Proviso]:
        """The ratio test, and Raabe's where the ratio tends to 1."""
        field, position = self.field, self.field.index(term.index)
        up, down = Rat(term.ratio.num).coefficients(position), Rat(term.ratio.den).coefficients(position)
        if len(up) < len(down):
            return field.nonzero(down[-1])
        limit = up[-1] / down[-1]
        if len(up) > len(down) or (limit == 1 and len(up) == 1):
            margins = [Integer(-1)]
        elif limit == 1:
            margins = [field.expr((down[-2] - up[-2]) / down[-1] - (degree + 1))]
        else:
            margins = [field.expr(1 - limit), field.expr(1 + limit)]
        if any(Integer(0) == margin or (margin.is_Number and margin < 0) for margin in margins):
            raise Divergent("the series diverges")
        return [Proviso("positive", margin) for margin in margins if not field.domain.positive(margin)]

    def _generator(self, term: HypergeometricTerm, power: int) -> Rat:
        """The sum of index^power * term, which does not telescope."""
        if power == 0:
            for known, value in self._series(term):
                if (found := self._relate(term, known, value)) is not None:
                    return found
            for kept in self._kept:
                whole = self.field.variable(Sum(kept.expr, (kept.index, kept.lo, kept.hi)))
                if (found := self._relate(term, kept, whole)) is not None:
                    return found
            self._kept.append(term)
        return self.field.variable(Sum(term.index**power * term.expr, (term.index, term.lo, term.hi)))

    def _series(self, term: HypergeometricTerm) -> list[tuple[HypergeometricTerm, Rat]]:
        """The exponential, logarithmic or binomial series that the term may be a shift of, with its sum."""
        field, m = self.field, term.index
        position = field.index(m)
        up, down = Rat(term.ratio.num).coefficients(position), Rat(term.ratio.den).coefficients(position)
        if len(down) != 2 or len(up) > 2 or (down[0] / down[1]).constant is None:
            return []
        x = field.expr(up[-1] / down[1])
        if len(up) == 1:
            known = [(x**m / factorial(m), S.Infinity, exp(x))]
        else:
            order = field.expr(up[0] / up[1] - down[0] / down[1] + 1)  # the ratio is x (m + order) / (m + 1)
            if order == 0:
                return [
                    (HypergeometricTerm(x**m / m, m, S.One, S.Infinity, field(x * m / (m + 1))), field(-log(1 - x)))
                ]
            if term.hi is S.Infinity:
                known = (
                    [
                        (
                            x**m * factorial(m + order - 1) / (factorial(m) * factorial(order - 1)),
                            S.Infinity,
                            (1 - x) ** -order,
                        )
                    ]
                    if order.is_integer and field.domain.positive(order)
                    else []
                )
            else:
                known = (
                    [
                        (
                            (-x) ** m * factorial(-order) / (factorial(m) * factorial(-order - m)),
                            -order,
                            (1 - x) ** -order,
                        )
                    ]
                    if order.is_integer and field.domain.nonnegative(-order)
                    else []
                )
        return [
            (HypergeometricTerm(expr, m, S.Zero, hi, field(expr.subs(m, m + 1)) / field(expr)), field(value))
            for expr, hi, value in known
            if (hi is S.Infinity) == (term.hi is S.Infinity)
        ]

    def _relate(self, term: HypergeometricTerm, known: HypergeometricTerm, value: Rat) -> Rat | None:
        """The term's sum from the `value` of a known one, if they differ by a shift or a reversal and a few terms."""
        if (term.hi is S.Infinity) != (known.hi is S.Infinity):
            return None
        field = self.field
        for turned in (term, *self._reversed(term)):
            offset = (known.lo - turned.lo).expand()
            if turned.hi is not S.Infinity and not (known.hi - turned.hi - offset).expand().is_Integer:
                continue
            ratio = turned.ratio.subs(field.index(turned.index), field(known.index))
            for extra in (0, 1, -1, 2, -2, 3, -3):
                shift = offset + extra
                if known.ratio.subs(field.index(known.index), field(known.index + shift)) != ratio:
                    continue
                lo, hi = (turned.lo + shift).expand(), (turned.hi + shift).expand()
                anchor = lo if extra >= 0 else known.lo
                scale = self._at(turned, anchor - shift) / self._at(known, anchor)
                result = scale * (value - self._between(known, known.lo, lo if extra >= 0 else known.lo))
                result = result + self._between(turned, turned.lo, anchor - shift)
                if hi is S.Infinity:
                    return result
                if abs(hi - known.hi) > MAX_SURPLUS:
                    break
                if hi - known.hi >= 0:
                    return result + self._between(turned, known.hi + 1 - shift, turned.hi + 1)
                return result - scale * self._between(known, hi + 1, known.hi + 1)
        return None

    def _reversed(self, term: HypergeometricTerm) -> list[HypergeometricTerm]:
        if term.hi is S.Infinity:
            return []
        m = term.index
        ratio = 1 / term.ratio.subs(self.field.index(m), self.field(term.hi - m - 1))
        return [HypergeometricTerm(term.expr.subs(m, term.hi - m), m, S.Zero, (term.hi - term.lo).expand(), ratio)]

    def _between(self, term: HypergeometricTerm, start: Expr, stop: Expr) -> Rat:
        steps = range(int((stop - start).expand()))
        return sum((self._at(term, (start + step).expand()) for step in steps), self.field.number(0))
