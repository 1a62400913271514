"""Writing an expression out for one case of a proof, and saying when the case must be divided."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import And, Basic, Dummy, Eq, Expr, Ge, Gt, Lt, Ne, Not, Or, Piecewise, Product, Rel, S, Sum, Symbol
from sympy.core.relational import Relational

from symq.algebra.canonical import CanonicalField
from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.nodes import Least
from symq.claims.prove.points import solved_for_a_parameter
from symq.core.nodes import At
from symq.errors import TooLarge

_INDICES = [Dummy(f"m{depth}", dummy_index=100 + depth, integer=True) for depth in range(12)]


class MustSplit(Exception):
    """The case must be divided on whether `gap` is >= 0, > 0 or == 0."""

    def __init__(self, kind: str, gap: Expr) -> None:
        self.kind, self.gap = kind, gap


class Uncovered(Exception):
    """No case of a Piecewise applies."""


@dataclass(frozen=True)
class ProofCase:
    domain: Domain
    values: Mapping[Symbol, Expr]
    nonzero: tuple[Expr, ...] = ()
    special: bool = False

    def equal(self, gap: Expr) -> "ProofCase | None":
        """The part where the gap is zero; None if there is none."""
        root = solved_for_a_parameter(gap)
        if root is None:
            raise Unproved
        put = dict([root])
        slope = gap.as_numer_denom()[0].diff(root[0])
        if not (self.domain.sign(slope) or slope in self.nonzero):
            raise Unproved
        case = ProofCase(
            self.domain.subs(put),
            {**{x: v.xreplace(put) for x, v in self.values.items()}, **put},
            tuple(x.xreplace(put).expand() for x in self.nonzero),
            True,
        )
        return None if case.domain.is_empty or 0 in case.nonzero else case

    def given(self, gap: Expr, strict: bool) -> "ProofCase | None":
        domain = Domain((*self.domain.facts, (gap, strict)))
        return None if domain.is_empty else replace(self, domain=domain)

    def parts(self, split: MustSplit) -> list["ProofCase"]:
        gap = split.gap
        if split.kind != "==":
            found = [self.given(gap, split.kind == ">"), self.given(-gap, split.kind != ">")]
        elif is_integer_linear(gap):
            found = [self.equal(gap), self.given(gap, True), self.given(-gap, True)]
        else:
            found = [self.equal(gap), replace(self, nonzero=(*self.nonzero, gap))]
        return [case for case in found if case]

    def is_nonzero(self, gap: Expr) -> bool:
        return bool(self.domain.sign(gap)) or any(self.domain.sign(sympy.cancel(gap / x)) for x in self.nonzero)


class Unproved(Exception):
    """The method does not reach this case."""


class Resolver:
    """Writes an expression out for one case, with no names and no conditions left in it."""

    def __init__(self, case: ProofCase, definitions: Mapping[Symbol, Expr]) -> None:
        self.case, self.definitions = case, definitions
        self._known: dict[tuple, Expr] = {}

    def __call__(self, expr: Expr, bound: tuple = (), inside: tuple[Rel, ...] = ()) -> Expr:
        """`bound` pairs each index or argument with what stands for it, and `inside` gives the indices' ranges."""
        key = expr, bound, inside
        if key not in self._known:
            self._known[key] = self._resolve(expr, bound, inside)
        return self._known[key]

    def _resolve(self, expr: Expr, bound: tuple, inside: tuple[Rel, ...]) -> Expr:
        if expr.is_Symbol:
            if expr in dict(bound) or expr in self.case.values:
                return {**self.case.values, **dict(bound)}[expr]
            return self(self.definitions[expr], bound, inside) if expr in self.definitions else expr
        if expr.is_Float:
            return sympy.Rational(expr)
        if not expr.args or isinstance(expr, sympy.IndexedBase):
            return expr
        if isinstance(expr, At):
            point = self(expr.args[1], bound, inside)
            if expr.argument.is_integer and not self._decide(">=", point, inside):
                return S(int(expr.args[0].name.startswith("tail")))
            return self(expr.args[0], (*bound, (expr.argument, point)), inside)
        if isinstance(expr, Least):
            target = self(expr.args[2], bound, inside)
            return Least(expr.args[0], expr.args[1], target)
        if isinstance(expr, Piecewise):
            for value, condition in expr.args:
                if self.holds(condition, bound, inside):
                    return self(value, bound, inside)
            raise Uncovered
        if isinstance(expr, Sum | Product):
            *inner, (index, lo, hi) = expr.limits
            body = expr.func(expr.function, *inner) if inner else expr.function
            return self._over(expr.func, body, index, self(lo, bound, inside), self(hi, bound, inside), bound, inside)
        return self._rebuilt(expr, [self(part, bound, inside) for part in expr.args], inside)

    def _rebuilt(self, expr: Expr, parts: list[Expr], inside: tuple[Rel, ...]) -> Expr:
        if isinstance(expr, sympy.Min | sympy.Max):
            if any(part.has(sympy.log) for part in parts):  # no sign could be decided, so it is kept as a generator
                return expr.func(*parts, evaluate=False)
            best, sign = parts[0], 1 if isinstance(expr, sympy.Max) else -1
            for part in parts[1:]:
                if not self._domain(inside).nonnegative(cleared(sign * (best - part), self.case.domain)):
                    best = part if self._decide(">=", sign * (part - best), inside) else best
            return best
        if isinstance(expr, sympy.Abs):
            return parts[0] if self._decide(">=", parts[0], inside) else -parts[0]
        large = any(part.is_Rational and abs(part) > 2000 for part in parts[-1:])
        if large and isinstance(expr, sympy.Pow | sympy.factorial | sympy.binomial | sympy.gamma):
            if all(part.is_Number for part in parts):
                raise TooLarge("a number is too large to work out")
            return expr.func(*parts, evaluate=False)
        return expr.func(*parts)

    def _over(
        self, kind: type, body: Expr, index: Symbol, lo: Expr, hi: Expr, bound: tuple, inside: tuple[Rel, ...]
    ) -> Expr:
        """A sum or product, cut wherever a condition on its index changes."""
        join, count = sympy.Add if kind is Sum else sympy.Mul, (hi - lo + 1).expand()
        if count.is_Integer and count <= CanonicalField.short:
            return join(*(self(body, (*bound, (index, lo + step)), inside) for step in range(count)))
        if hi is not S.Infinity and not self._decide(">=", count, inside):
            return join()
        own = _INDICES[len(inside) // 2]
        within = (*inside, Ge(own, lo, evaluate=False), Ge(hi if hi is not S.Infinity else own, own, evaluate=False))
        try:
            return kind(self(body, (*bound, (index, own)), within), (own, lo, hi))
        except MustSplit as split:
            slope = split.gap.coeff(own)
            if not split.gap.has(own):
                raise
            if abs(slope) != 1 or not is_integer_linear(split.gap):
                raise Unproved from None
            root = (own - split.gap / slope).expand()
            cuts = [root, root + 1] if split.kind == "==" else [root + int((split.kind == ">") == (slope > 0))]
        for cut in cuts:
            self._decide(">=", cut - lo, inside)
            if hi is not S.Infinity:
                self._decide(">=", hi + 1 - cut, inside)
        edges = [lo, *cuts, hi + 1]
        return join(
            *(
                self._over(kind, body, index, start, stop - 1, bound, inside)
                for start, stop in zip(edges, edges[1:], strict=False)
            )
        )

    def _domain(self, inside: tuple[Rel, ...]) -> Domain:
        return self.case.domain.given(inside)

    def holds(self, condition: Basic, bound: tuple = (), inside: tuple[Rel, ...] = ()) -> bool:
        if isinstance(condition, And | Or):
            return (all if isinstance(condition, And) else any)(self.holds(x, bound, inside) for x in condition.args)
        if isinstance(condition, Not):
            return not self.holds(condition.args[0], bound, inside)
        if not isinstance(condition, Relational):
            return bool(condition)
        left, right = (self(side, bound, inside) for side in condition.args)
        if left.is_infinite or right.is_infinite:
            return bool(condition.func(*(side if side.is_infinite else S.Zero for side in (left, right))))
        if isinstance(condition, Eq | Ne):
            return self._decide("==", left - right, inside) == isinstance(condition, Eq)
        gap = left - right if isinstance(condition, Ge | Gt) else right - left
        return self._decide(">" if isinstance(condition, Gt | Lt) else ">=", gap, inside)

    def _decide(self, kind: str, gap: Expr, inside: tuple[Rel, ...]) -> bool:
        domain = self._domain(inside)
        gap = cleared(gap, domain)
        if kind == "==":
            if gap == 0 or replace(self.case, domain=domain).is_nonzero(gap):
                return gap == 0
        elif (gap, kind == ">") in domain.facts or (domain.positive if kind == ">" else domain.nonnegative)(gap):
            return True
        elif (-gap, kind != ">") in domain.facts or (domain.nonnegative if kind == ">" else domain.positive)(-gap):
            return False
        raise MustSplit(kind, gap)


def cleared(gap: Expr, domain: Domain) -> Expr:
    """Something with the same sign and no denominator."""
    if gap.has(Sum, Product, sympy.log):
        return gap
    num, den = gap.as_numer_denom()
    sign = domain.sign(den)
    return (sign * num).expand() if sign else gap
