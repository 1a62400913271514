"""Cutting the states into segments on which both rates are rational in n.

Where the order of the cuts depends on the parameters, each order is a region of its own.
"""

from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Gt, Le, Lt, Rel, S, Symbol

from symq.algebra.domain import Domain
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

    def subs(self, values: dict[Symbol, Expr]) -> "Segment":
        """The same with values put in for some parameters."""
        return Segment(*(part.xreplace(values) for part in (self.lo, self.hi, self.birth, self.death)))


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
        """The last state, or infinity."""
        return self.segments[-1].hi

    def subs(self, values: dict[Symbol, Expr]) -> "Region":
        """The same with values put in for some parameters, which may make two segments one."""
        segments = _merged([segment.subs(values) for segment in self.segments])
        servers, refused = self.servers.xreplace(values), self.refused.xreplace(values)
        return Region(self.when, self.domain.subs(values), segments, servers, refused)


class _OrderUnknown(Exception):
    """The order of two states, which are its arguments, depends on the parameters."""


def at_most(left: Expr, right: Expr) -> Rel:
    """left <= right between whole numbers, with no minus sign and no spare 1.

    >>> from symq.symbols import c, n
    >>> at_most(n, c - 1), at_most(S.One, n)
    (n < c, 1 <= n)
    """
    gap = (right - left).expand()
    constant, rest = gap.as_coeff_Add()
    bounds_one_symbol = rest.is_Symbol or (-rest).is_Symbol
    strict = constant < 0 and not bounds_one_symbol
    if strict:
        gap += 1
    smaller = -sympy.Add(*(term for term in sympy.Add.make_args(gap) if term.could_extract_minus_sign()))
    return (Lt if strict else Le)(smaller, gap + smaller, evaluate=False)


def _is_at_most(domain: Domain, left: Expr, right: Expr) -> bool:
    """Whether left <= right. It raises `_OrderUnknown` if the domain leaves that open."""
    if domain.nonnegative(right - left):
        return True
    if domain.positive(left - right):
        return False
    raise _OrderUnknown(left, right)


def find_regions(
    birth: Expr, death: Expr, cuts: list[Expr], capacity: Expr, servers: Expr, domain: Domain
) -> list[Region]:
    """The chain cut into segments, once for each order of its breakpoints that the domain allows.

    `cuts` are the states at which a rate changes form. In the rates, `Past(cut)` stands for 1 from that state on and
    for 0 below it. Each time that the walk up the states must compare two states whose order is not known, it starts
    again once for each answer.
    """
    regions: list[Region] = []
    pending: list[tuple[Rel, ...]] = [()]
    while pending:
        when = pending.pop()
        try:
            regions.append(_WalkUp(birth, death, capacity, domain.given(when)).region(when, cuts, servers))
        except _OrderUnknown as undecided:
            left, right = undecided.args
            pending += [(*when, at_most(right + 1, left)), (*when, at_most(left, right))]
        if len(regions) + len(pending) > MAX_REGIONS:
            raise TooLarge(
                f"the rates' breakpoints can come in more than {MAX_REGIONS} orders; "
                "state their order with assume=[...], or give some as numbers"
            )
    return [replace(region, when=_without_implied(region.when, domain)) for region in regions]


def _without_implied(when: tuple[Rel, ...], domain: Domain) -> tuple[Rel, ...]:
    """Drop each relation that follows from the domain and the other relations."""
    kept = list(when)
    for relation in when:
        others = domain.given(other for other in kept if other is not relation)
        if implies(others, relation):
            kept.remove(relation)
    return tuple(kept)


def implies(domain: Domain, inequality: Rel) -> bool:
    """Whether an inequality provably holds throughout the domain."""
    gap = inequality.gts - inequality.lts
    return domain.positive(gap) if isinstance(inequality, Lt | Gt) else domain.nonnegative(gap)


@dataclass(frozen=True)
class _WalkUp:
    """A walk up the states from 0, which raises `_OrderUnknown` when it needs an order that the domain leaves open."""

    birth: Expr
    death: Expr
    capacity: Expr
    domain: Domain

    def region(self, when: tuple[Rel, ...], cuts: list[Expr], servers: Expr) -> Region:
        """Make a segment from each cut to the next, until the chain ends at its capacity or at a zero birth rate.

        `cuts` are the states at which a rate changes form. `when` holds the orders of cuts that have been assumed, and
        is recorded in the result with `servers`.
        """
        ahead = [cut for cut in cuts if _is_at_most(self.domain, S.One, cut)]
        segments: list[Segment] = []
        lo = S.Zero
        while True:
            birth = _rate_below("birth", self.birth, ahead)
            death = _rate_below("death", self.death, ahead)
            next_cut = self._least(ahead)
            last = self._last_state(birth, lo)
            if next_cut is S.Infinity or (last is not S.Infinity and not _is_at_most(self.domain, next_cut, last)):
                break
            if birth != 0:
                segments.append(Segment(lo, next_cut - 1, birth, death))
            lo = next_cut
            ahead = [cut for cut in ahead if cut != next_cut and not self.domain.nonnegative(next_cut - cut)]
        if last == 0 or (birth == 0 and not segments):
            raise EmptyForEver(
                "the birth rate is zero in the empty state, so nobody ever arrives; check the rate", birth
            )
        # Where the birth rate drops to 0, the rate just before counts as that of the arrivals who are refused.
        final = Segment(lo, last, birth if birth != 0 else segments[-1].birth, death)
        return Region(when, self.domain, _merged([*segments, final]), servers, _refused(final))

    def _last_state(self, birth: Expr, lo: Expr) -> Expr:
        """Where the chain would end if it kept this birth rate from state `lo` on."""
        if birth == 0:
            return lo if _is_at_most(self.domain, lo, self.capacity) else self.capacity
        zeros = [state for state in natural_end(birth) if _is_at_most(self.domain, lo, state)]
        return self._least([*zeros, self.capacity])

    def _least(self, states: list[Expr]) -> Expr:
        """The lowest of the states, or infinity if there are none."""
        finite = [state for state in states if state is not S.Infinity]
        for state in finite:
            if all(self.domain.nonnegative(other - state) for other in finite):
                return state
        least = finite[0] if finite else S.Infinity
        for state in finite[1:]:
            if self.domain.nonnegative(least - state) or not _is_at_most(self.domain, least, state):
                least = state
        return least


class EmptyForEver(InvalidModel):
    """A chain that never leaves state 0."""


def _rate_below(role: str, rate: Expr, ahead: list[Expr]) -> Expr:
    """The rational function of n that a rate is on one segment, or NaN if it has no finite value there.

    In the rate, `Past(cut)` stands for 1 from that state on and for 0 below it. The segment lies below the cuts in
    `ahead`, and past all others. `role` is "birth" or "death", for the error message.
    """
    piece = rate.xreplace({mark: S.Zero if mark.args[0] in ahead else S.One for mark in rate.atoms(Past)})
    if piece.has(S.NaN, S.ComplexInfinity, S.Infinity):
        return S.NaN
    if not piece.is_rational_function(n) or piece.has(sympy.Piecewise):
        raise InvalidModel(
            f"the {role} rate {piece} is not a ratio of polynomials in n; "
            "BirthDeath takes such rates, joined by Min, Max or Piecewise on n",
            piece,
        )
    return piece


def _refused(final: Segment) -> Expr:
    """The rate of arrivals in the last state of the last segment, or zero if there is no such state or rate."""
    if final.hi is S.Infinity:
        return S.Zero
    rate = final.birth.subs(n, final.hi)
    return S.Zero if rate.has(S.ComplexInfinity, S.NaN) else rate


def same_rate(left: Expr, right: Expr) -> bool:
    """Whether two rational expressions are equal."""
    return left == right or (left - right).as_numer_denom()[0].expand() == 0


def _continues(rate: Expr, next_rate: Expr, only_state: Expr | None) -> bool:
    """Whether `rate` can stand in for `next_rate`: they are equal for all n, or at least at n = `only_state`.

    `only_state` is the one state in which `next_rate` is used, or None if it is used in several.
    """
    if same_rate(rate, next_rate):
        return True
    return only_state is not None and same_rate(rate.subs(n, only_state), next_rate.subs(n, only_state))


def _merged(segments: list[Segment]) -> tuple[Segment, ...]:
    """Join neighbouring segments for which one birth formula and one death formula will do.

    The death rate of state 0 and the birth rate of the last state are never used, so they need not agree.
    """
    joined = [segments[0]]
    for after in segments[1:]:
        before = joined[-1]
        only_state = after.lo if after.lo == after.hi else None
        is_last_state = only_state is not None and after is segments[-1]
        if before.hi == 0 and (is_last_state or _continues(after.birth, before.birth, S.Zero)):
            joined[-1] = replace(after, lo=S.Zero, birth=before.birth if is_last_state else after.birth)
            continue
        births_agree = is_last_state or _continues(before.birth, after.birth, only_state)
        if births_agree and _continues(before.death, after.death, only_state):
            joined[-1] = replace(before, hi=after.hi)
        else:
            joined.append(after)
    return tuple(joined)
