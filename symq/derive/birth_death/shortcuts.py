"""What some measures come to in a chain whose form spares them the general argument."""

from sympy import S

from symq.algebra.layout import Layout
from symq.core import sources
from symq.derive.birth_death.measures import Meaning, Service, meaning
from symq.derive.birth_death.nodes import Mean, Refused
from symq.derive.birth_death.regions import Region
from symq.symbols import n, symbol

p0, P_block, throughput, L = map(symbol, ("p0", "P_block", "throughput", "L"))


def shortcut(name: str, region: Region, service: Service | None, by_state: bool, layout: Layout) -> Meaning | None:
    """A simpler meaning of the measure in this region, if there is one.

    `by_state` says that the arrival rate depends on the state.
    """
    if not by_state and (poisson := _with_poisson_arrivals(name, region, service, layout)):
        return poisson
    birth = region.segments[0].birth
    if name == "busy_period":
        general = meaning(name, region.servers, service)
        return Meaning((1 - p0) / (layout.product(birth.subs(n, 0)) * p0), general.reason, source=general.source)
    if name == "P_block" and all(segment.birth == birth for segment in region.segments) and not birth.diff(n).has(n):
        reason = "Arrivals are refused in the last state. Their rate is linear, so its mean follows from that of n."
        return Meaning(Refused() / layout.product(birth.subs(n, L)), reason)
    if region.top == region.servers and name.endswith(("_wait", "Lq", "Wq", "_W")):
        no_queue = {symbol(other): S.Zero for other in ("P_wait", "Lq", "Wq", "var_Wq", "tail_Wq")}
        return Meaning(meaning(name, S.Infinity, service).definition.xreplace(no_queue), "Nobody waits.")
    return None


def _with_poisson_arrivals(name: str, region: Region, service: Service | None, layout: Layout) -> Meaning | None:
    """A simpler definition of the throughput, utilization or P_block, where the birth rate is constant.

    It is None for any other measure, or if the chain is not of the form that the simpler definition needs.
    """
    arrival_rate = region.segments[0].birth
    if name == "throughput" and region.top is S.Infinity:
        return Meaning(layout.product(arrival_rate), "Nobody is refused, so this is the arrival rate.")
    if name == "throughput" and region.refused != 0:
        return Meaning(layout.product(arrival_rate) * (1 - P_block), "All who are not refused are admitted.")
    if name == "utilization" and service and service.abandonment == 0:
        reason = "Little's law, for the servers alone, gives the share of them that are busy."
        return Meaning(throughput / (region.servers * service.rate), reason, source=sources.LITTLE)
    if name == "P_block" and region.refused != 0:
        reason = "Poisson arrivals see time averages, and are refused in the last state."
        return Meaning(Mean(1, region.top, region.top), reason, source=sources.PASTA)
    return None
