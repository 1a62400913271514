"""Recognising servers in a death rate. Only then do the rates say how long one customer stays."""

import sympy
from sympy import Expr, S

from symq.derive.birth_death.measures import Service
from symq.derive.birth_death.regions import Region
from symq.symbols import n


def service_of(regions: list[Region], abandonment: Expr) -> Service | None:
    """The rate r for which the death rate is min(n, servers) r + max(n - servers, 0) abandonment, if there is one."""
    rates = set()
    for region in regions:
        servers, domain = region.servers, region.domain
        for segment in (segment for segment in region.segments if segment.hi != 0):
            first = S.One if segment.lo == 0 else segment.lo
            if servers is not S.Infinity and domain.nonnegative(first - servers):
                each = (segment.death - (n - servers) * abandonment) / servers
            elif servers is S.Infinity or (segment.hi is not S.Infinity and domain.nonnegative(servers - segment.hi)):
                each = segment.death / n
            else:  # one formula holds on both sides of the last server, as when patience and service are alike
                each = segment.death / n if segment.death == n * abandonment else n
            each = each.subs(n, first) if first == segment.hi else each
            rates.add(sympy.cancel(each) if each.has(sympy.Add) else each)
    rate = rates.pop()
    return None if rates or rate.has(n) else Service(rate, abandonment)
