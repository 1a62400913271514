"""Recognising servers in a death rate. Only then do the rates say how long one customer stays."""

import sympy
from sympy import Expr, S

from symq.derive.birth_death.measures import Service
from symq.derive.birth_death.regions import Region, Segment
from symq.symbols import n


def service_of(regions: list[Region], abandonment: Expr) -> Service | None:
    """The rate r for which the death rate is min(n, servers) r + max(n - servers, 0) abandonment, if there is one."""
    rates = {
        _rate_of_one_server(region, segment, abandonment)
        for region in regions
        for segment in region.segments
        if segment.hi != 0
    }
    if len(rates) != 1:
        return None
    rate = rates.pop()
    return None if rate is None or rate.has(n) else Service(rate, abandonment)


def _rate_of_one_server(region: Region, segment: Segment, abandonment: Expr) -> Expr | None:
    """What each busy server adds to the death rate on this segment, or None if that cannot be told."""
    servers, domain = region.servers, region.domain
    first = S.One if segment.lo == 0 else segment.lo
    all_busy = servers is not S.Infinity and domain.nonnegative(first - servers)
    nobody_waits = servers is S.Infinity or (segment.hi is not S.Infinity and domain.nonnegative(servers - segment.hi))
    if all_busy:
        rate = (segment.death - (n - servers) * abandonment) / servers
    elif nobody_waits:
        rate = segment.death / n
    elif segment.death == n * abandonment:  # patience and service are alike, so the last server changes nothing
        rate = abandonment
    else:
        return None
    if first == segment.hi:
        rate = rate.subs(n, first)
    return sympy.cancel(rate) if rate.has(sympy.Add) else rate
