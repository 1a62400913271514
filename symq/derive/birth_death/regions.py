"""Cutting the states into segments on which both rates are rational in n.

Where the order of the cuts depends on the parameters, each order is a region of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Gt, Le, Lt, Rel, S, Symbol

from symq.algebra.domain import Domain
from symq.core.formula import Requirement
from symq.derive.rates import Past, natural_end
from symq.errors import InvalidModel, TooLarge
from symq.symbols import n

MAX_REGIONS = 64


@dataclass(frozen=True)
class Segment:
    """The states lo <= n <= hi, with the rates out of each. It may be empty, with hi = lo - 1."""

    lo: Expr
    hi: Expr
    birth: Expr
    death: Expr


@dataclass(frozen=True)
class Region:
    """The chain for the parameters at which `when` holds.

    The first segment starts at 0 and is never empty. Nobody is admitted in the last state, if there is one:
    `refused` is the rate at which arrivals come there.
    """

    when: tuple[Rel, ...]
    domain: Domain
    segments: tuple[Segment, ...]
    servers: Expr
    refused: Expr

    @property
    def top(self) -> Expr:
        return self.segments[-1].hi

    def subs(self, values: dict[Symbol, Expr]) -> "Region":
        def put(expr: Expr) -> Expr:
            return expr.xreplace(values)

        segments = [Segment(put(x.lo), put(x.hi), put(x.birth), put(x.death)) for x in self.segments]
        return Region(self.when, self.domain.subs(values), _merged(segments), put(self.servers), put(self.refused))


class _Undecided(Exception):
    """The order of two states depends on the parameters."""


def at_most(left: Expr, right: Expr) -> Rel:
    """left <= right between whole numbers, with no minus sign and no spare 1."""
    gap = (right - left).expand()
    strict = gap.as_coeff_Add()[0] < 0 and not (gap.as_coeff_Add()[1].is_Symbol or (-gap.as_coeff_Add()[1]).is_Symbol)
    terms = sympy.Add.make_args(gap + int(bool(strict)))
    low = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
    return (Lt if strict else Le)(low, sympy.Add(*terms) + low, evaluate=False)


def _decide(domain: Domain, left: Expr, right: Expr) -> bool:
    if domain.nonnegative(right - left):
        return True
    if domain.positive(left - right):
        return False
    raise _Undecided(left, right)


def find_regions(
    birth: Expr, death: Expr, cuts: list[Expr], capacity: Expr, servers: Expr, domain: Domain
) -> list[Region]:
    """The regions of a chain whose rates are marked with `Past`."""
    found: list[Region] = []
    pending: list[tuple[Rel, ...]] = [()]
    while pending:
        when = pending.pop()
        try:
            found.append(_Walk(birth, death, capacity, domain.given(when)).region(when, cuts, servers))
        except _Undecided as split:
            left, right = split.args
            pending += [(*when, at_most(right + 1, left)), (*when, at_most(left, right))]
        if len(found) + len(pending) > MAX_REGIONS:
            raise TooLarge(
                f"the rates' breakpoints can come in more than {MAX_REGIONS} orders; "
                "state their order with assume=[...], or give some as numbers"
            )
    return [replace(region, when=_essential(region.when, domain)) for region in found]


def _essential(when: tuple[Rel, ...], domain: Domain) -> tuple[Rel, ...]:
    kept = list(when)
    for relation in when:
        others = domain.given(other for other in kept if other is not relation)
        if (others.positive if isinstance(relation, Lt | Gt) else others.nonnegative)(relation.gts - relation.lts):
            kept.remove(relation)
    return tuple(kept)


@dataclass(frozen=True)
class _Walk:
    """A walk up the states from 0, which raises `_Undecided` when it needs an order that the domain leaves open."""

    birth: Expr
    death: Expr
    capacity: Expr
    domain: Domain

    def region(self, when: tuple[Rel, ...], cuts: list[Expr], servers: Expr) -> Region:
        ahead = [cut for cut in cuts if _decide(self.domain, S.One, cut)]
        segments: list[Segment] = []
        lo = S.Zero
        while True:
            birth, death = self._piece("birth", self.birth, ahead), self._piece("death", self.death, ahead)
            stop = self._least(ahead)
            if birth != 0:
                ends = [end for end in natural_end(birth) if _decide(self.domain, lo, end)]
                last = self._least([*ends, self.capacity])
            else:
                last = lo if _decide(self.domain, lo, self.capacity) else self.capacity
            if stop is S.Infinity or (last is not S.Infinity and not _decide(self.domain, stop, last)):
                break
            if birth != 0:
                segments.append(Segment(lo, stop - 1, birth, death))
            lo, ahead = stop, [cut for cut in ahead if cut != stop and not self.domain.nonnegative(stop - cut)]
        if birth == 0 and not segments:
            raise InvalidModel(
                "the birth rate is zero in the empty state, so nobody ever arrives; check the rate", birth
            )
        final = Segment(lo, last, birth if birth != 0 else segments[-1].birth, death)
        refused = S.Zero if last is S.Infinity else final.birth.subs(n, last)
        if not refused.is_finite and refused.has(S.ComplexInfinity, S.NaN):
            refused = S.Zero
        return Region(when, self.domain, _merged([*segments, final]), servers, refused)

    def _least(self, states: list[Expr]) -> Expr:
        finite = [state for state in states if state is not S.Infinity]
        for state in finite:
            if all(self.domain.nonnegative(other - state) for other in finite):
                return state
        least = finite[0] if finite else S.Infinity
        for state in finite[1:]:
            if self.domain.nonnegative(least - state) or not _decide(self.domain, least, state):
                least = state
        return least

    @staticmethod
    def _piece(role: str, rate: Expr, ahead: list[Expr]) -> Expr:
        piece = rate.xreplace({mark: S(int(mark.args[0] not in ahead)) for mark in rate.atoms(Past)})
        if piece.has(S.NaN, S.ComplexInfinity, S.Infinity):
            return S.NaN
        if not piece.is_rational_function(n) or piece.has(sympy.Piecewise):
            raise InvalidModel(
                f"the {role} rate {piece} is not a ratio of polynomials in n; "
                "BirthDeath takes such rates, joined by Min, Max or Piecewise on n",
                piece,
            )
        return piece


def same_rate(left: Expr, right: Expr) -> bool:
    return left == right or (left - right).as_numer_denom()[0].expand() == 0


def _merged(segments: list[Segment]) -> tuple[Segment, ...]:
    """Join neighbours whose rates are one formula. No death in state 0 and no birth in the last state is ever used."""
    joined = [segments[0]]
    for after in segments[1:]:
        before, single = joined[-1], after.lo == after.hi
        ends = single and after is segments[-1]

        def continues(old: Expr, new: Expr, state: Expr | None) -> bool:
            return same_rate(old, new) or (state is not None and same_rate(old.subs(n, state), new.subs(n, state)))

        at = after.lo if single else None
        if before.hi == 0 and (ends or continues(after.birth, before.birth, S.Zero)):
            joined[-1] = replace(after, lo=S.Zero, birth=before.birth if ends else after.birth)
        elif (ends or continues(before.birth, after.birth, at)) and continues(before.death, after.death, at):
            joined[-1] = replace(before, hi=after.hi)
        else:
            joined.append(after)
    return tuple(joined)


def rate_requirements(region: Region) -> Iterator[Requirement]:
    """What keeps every rate that is used positive. A rate that cannot be kept so is an error."""
    for segment in region.segments:
        last_birth = segment.hi - 1 if segment is region.segments[-1] else segment.hi
        first_death = S.One if segment is region.segments[0] else segment.lo
        spans = ("birth", segment.birth, segment.lo, last_birth), ("death", segment.death, first_death, segment.hi)
        for role, rate, lo, hi in spans:
            if hi is S.Infinity or not region.domain.positive(lo - hi):
                yield from _positive(role, rate, lo, hi, region.domain)


def _positive(role: str, rate: Expr, lo: Expr, hi: Expr, domain: Domain) -> Iterator[Requirement]:
    if rate is S.NaN:
        raise InvalidModel(
            f"the {role} rate has no value from state {lo} on; end its Piecewise with (rate, True)", rate
        )
    inside = domain.given([n >= lo] + ([] if hi is S.Infinity else [n <= hi]))
    if inside.positive(rate) or (role == "birth" and inside.nonnegative(rate) and not rate.has(n) and rate != 0):
        return
    num, den = sympy.together(rate).as_numer_denom()
    number, parts = sympy.factor_list(num * den)
    unknown = []
    for part, power in parts:
        sign = inside.sign(part) or _sign_by_differences(part, lo, domain)
        number *= sign**power if sign else 1
        unknown += [] if sign else [part]
    doubt = number * sympy.Mul(*unknown)
    hopeless = InvalidModel(
        f"the {role} rate {rate} is not positive in every state from {lo} to {hi}; "
        "correct it, or bound it with Max(..., 0) or a capacity",
        rate,
    )
    if doubt.has(n) and len(unknown) == 1 and sympy.degree(doubt, n) == 1:
        ends = [doubt.subs(n, lo), doubt.diff(n) if hi is S.Infinity else doubt.subs(n, hi)]
    elif doubt.has(n) and (hi - lo).is_Integer and hi - lo < 200:
        ends = [doubt.subs(n, lo + step) for step in range(hi - lo + 1)]
    elif doubt.has(n):
        raise InvalidModel(
            f"cannot tell that the {role} rate {rate} is positive from state {lo} to {hi}; "
            "write it as a product of factors that plainly are",
            rate,
        )
    else:
        ends = [doubt]
    for end in ends:
        if domain.nonnegative(-end):
            raise hopeless
        if not domain.positive(end):
            relation = positive_relation(end)
            empty = S.false if hi is S.Infinity or domain.nonnegative(hi - lo) else hi < lo
            yield Requirement(relation | empty, f"the {role} rate must be positive")


def _sign_by_differences(polynomial: Expr, lo: Expr, domain: Domain) -> int | None:
    """The sign from state `lo` on, if the value there and all its forward differences share it."""
    sign = domain.sign(polynomial.subs(n, lo).expand())
    while sign and polynomial.has(n):
        polynomial = (polynomial.subs(n, n + 1) - polynomial).expand()
        if not domain.nonnegative((sign * polynomial.subs(n, lo)).expand()):
            return None
    return sign


def positive_relation(margin: Expr, strict: bool = True) -> Rel:
    """`margin > 0` as a textbook has it: `rho < 1` for the margin `1 - rho`."""
    num, den = sympy.together(margin).as_numer_denom()
    terms = sympy.Add.make_args((num if den.is_positive else num * den).expand())
    low = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
    return (Lt if strict else Le)(low, sympy.Add(*terms) + low, evaluate=False)
