"""Keeping the rates positive in every state in which they are used."""

from collections.abc import Iterator

import sympy
from sympy import Expr, Le, Lt, Rel, S

from symq.algebra.domain import Domain
from symq.core.formula import Requirement
from symq.derive.birth_death.regions import Region
from symq.errors import InvalidModel
from symq.symbols import n

MAX_STATES_TRIED = 200  # a rate of doubtful sign is tried in each state of a segment no longer than this


def rate_requirements(region: Region) -> Iterator[Requirement]:
    """What keeps every rate that is used positive. A rate that cannot be kept so is an error."""
    for segment in region.segments:
        last_birth = segment.hi - 1 if segment is region.segments[-1] else segment.hi
        first_death = S.One if segment is region.segments[0] else segment.lo
        spans = ("birth", segment.birth, segment.lo, last_birth), ("death", segment.death, first_death, segment.hi)
        for role, rate, lo, hi in spans:
            is_empty = hi is not S.Infinity and region.domain.positive(lo - hi)
            if not is_empty:
                yield from _keeping_positive(role, rate, lo, hi, region.domain)


def _keeping_positive(role: str, rate: Expr, lo: Expr, hi: Expr, domain: Domain) -> Iterator[Requirement]:
    """What the parameters must satisfy for one rate to be positive from state lo to state hi."""
    if rate is S.NaN:
        raise InvalidModel(
            f"the {role} rate has no value from state {lo} on; end its Piecewise with (rate, True)", rate
        )
    inside = domain.given([n >= lo] if hi is S.Infinity else [n >= lo, n <= hi])
    may_be_zero = role == "birth" and not rate.has(n) and rate != 0  # the states above it then have no weight
    if inside.positive(rate) or (may_be_zero and inside.nonnegative(rate)):
        return
    margins = _margins(_doubtful_factor(rate, lo, domain, inside), lo, hi)
    if margins is None:
        raise InvalidModel(
            f"cannot tell that the {role} rate {rate} is positive from state {lo} to {hi}; "
            "write it as a product of factors that plainly are",
            rate,
        )
    for margin in margins:
        if domain.nonnegative(-margin):
            raise InvalidModel(
                f"the {role} rate {rate} is not positive in every state from {lo} to {hi}; "
                "correct it, or bound it with Max(..., 0) or a capacity",
                rate,
            )
        if not domain.positive(margin):
            no_states = S.false if hi is S.Infinity or domain.nonnegative(hi - lo) else hi < lo
            yield Requirement(positive_relation(margin) | no_states, f"the {role} rate must be positive")


def _doubtful_factor(rate: Expr, lo: Expr, domain: Domain, inside: Domain) -> Expr:
    """The polynomial that is to be kept positive: the rate's factors of unknown sign, times the signs of the others.

    `domain` is what is known of the parameters, and `inside` adds that n lies in the range of states that begins at
    `lo`.
    """
    numerator, denominator = sympy.together(rate).as_numer_denom()
    # A quotient has the sign of the product of its two parts.
    doubtful, factors = sympy.factor_list(numerator * denominator)
    unknown = {}
    for factor, power in factors:
        if sign := inside.sign(factor) or _sign_by_differences(factor, lo, domain):
            doubtful *= sign**power
        else:
            unknown[factor] = power
    if len(unknown) == 1 and doubtful > 0 and (factor := next(iter(unknown))).has(n):
        return doubtful * factor  # if it is positive, so is any power of it, and its lower degree is easier to test
    # An even power is positive whatever the sign of its base, so it stays a square.
    return sympy.Mul(doubtful, *(factor if power % 2 else factor**2 for factor, power in unknown.items()))


def _margins(polynomial: Expr, lo: Expr, hi: Expr) -> list[Expr] | None:
    """Expressions free of n that are all positive if the polynomial is, from lo to hi. None if none are found.

    A linear polynomial is tested at both ends, or by its first value and its slope if there is no upper end. Any other
    is tested in each state of a short range.
    """
    if not polynomial.has(n):
        return [polynomial]
    if sympy.degree(polynomial, n) == 1:
        return [polynomial.subs(n, lo), polynomial.diff(n) if hi is S.Infinity else polynomial.subs(n, hi)]
    if (hi - lo).is_Integer and hi - lo < MAX_STATES_TRIED:
        return [polynomial.subs(n, lo + step) for step in range(hi - lo + 1)]
    return None


def _sign_by_differences(polynomial: Expr, lo: Expr, domain: Domain) -> int | None:
    """The sign, 1 or -1, of a polynomial in n at every n >= lo; None if this test cannot tell.

    By Newton's forward formula the polynomial keeps its sign at `lo` if none of its forward differences there has the
    opposite sign.
    """
    sign = domain.sign(polynomial.subs(n, lo).expand())
    while sign and polynomial.has(n):
        polynomial = (polynomial.subs(n, n + 1) - polynomial).expand()
        if not domain.nonnegative((sign * polynomial.subs(n, lo)).expand()):
            return None
    return sign


def positive_relation(margin: Expr, strict: bool = True) -> Rel:
    """`margin > 0` as a textbook has it: `rho < 1` for the margin `1 - rho`."""
    numerator, denominator = sympy.together(margin).as_numer_denom()
    polynomial = (numerator if denominator.is_positive else numerator * denominator).expand()
    smaller = -sympy.Add(*(term for term in sympy.Add.make_args(polynomial) if term.could_extract_minus_sign()))
    return (Lt if strict else Le)(smaller, polynomial + smaller, evaluate=False)
