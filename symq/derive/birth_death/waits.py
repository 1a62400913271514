"""The sums that give the distribution of a time: over the state that a customer finds, of the stages still to come."""

from sympy import Dummy, Expr, Integral, S, Sum, Symbol, exp, factorial

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.nodes import i, j
from symq.algebra.rational import Rat
from symq.derive.birth_death.case import RegionCase, Summed
from symq.derive.birth_death.nodes import ErlangTail, OfStages, SojournTail, StagesDensity, birth_rate

_waited = Dummy("u", dummy_index=3, positive=True)


def sums_over_stages(case: RegionCase, factor: Expr, lo: Expr, within: Domain) -> list[Summed]:
    """The sum over the states j >= lo of birth(j) w_j times `factor`, in one or more parts that add up to it.

    Here w_j is p_j / p0, and `factor` holds the tail or density of the exponential stages that a customer who finds
    state j must pass. A closed form is tried first; otherwise there is one sum for each segment. `within` is what is
    known of the parameters.
    """
    if isinstance(factor, ErlangTail) and (closed := _with_sums_exchanged(case, factor, lo)):
        return [closed]
    if isinstance(factor, SojournTail) and (closed := _convolved(case, factor, lo)):
        return [closed]
    if isinstance(factor, StagesDensity):
        return _densities(case, factor, lo, within)
    written_out = factor.replace(lambda part: isinstance(part, OfStages), lambda part: part.written_out())
    sums = list(case.sums(birth_rate[j] * written_out, lo, S.Infinity, within))
    if isinstance(factor, SojournTail):  # which is written out for more than one server
        several_servers = case.field.nonzero(case.field(factor.args[1] - 1))
        return [Summed(entry.posed, entry.value.given(several_servers)) for entry in sums]
    return sums


def _densities(case: RegionCase, density: StagesDensity, lo: Expr, within: Domain) -> list[Summed]:
    """For each segment, the sum over its states j >= lo of birth(j) p_j / p0 times the density of the time from j.

    The index of each sum is shifted to count from lo, so that no power of t is negative.
    """
    return [
        case.summed(case.summand(birth_rate[j] * density.written_out(), place).subs(j, j + lo), first - lo, last - lo)
        for place, first, last in case.ranges(lo, S.Infinity, True, within)
    ]


def _with_sums_exchanged(case: RegionCase, tail: ErlangTail, lo: Expr) -> Summed | None:
    """The sum over j >= lo of birth(j) p_j / p0 times an Erlang tail of j - lo + 1 stages, in closed form.

    The tail is itself a sum over the number i of departures by time t, and the two sums are exchanged. The result is
    None unless the states from lo on form one infinite segment and both sums then close.
    """
    ranges = list(case.ranges(lo, S.Infinity, True, case.region.domain))
    if not case.telescope or len(ranges) != 1 or ranges[0][2] is not S.Infinity:
        return None
    _, rate, t = tail.args
    constant, term = case.layout.product(case.summand(birth_rate[j], ranges[0][0])).as_independent(j)
    needing_more = Sum(term, (j, lo + i, S.Infinity))  # the states from which more than i departures are needed
    posed = constant * exp(-rate * t) * Sum((rate * t) ** i / factorial(i) * needing_more, (i, 0, S.Infinity))
    value = case.field(posed)
    if any(case.field.items[index].has(Sum) for index in case.field.generators(value)):
        return None
    return Summed(posed, value)


def _convolved(case: RegionCase, tail: SojournTail, lo: Expr) -> Summed | None:
    """The tail of the wait plus the service in closed form, if the wait of those who wait is exponential.

    The result is summed over the states j >= lo, each weighted by birth(j) p_j / p0. It is None if the wait is not
    exponential.
    """
    field = case.field
    stages, servers, service_rate, t = tail.args
    wait = _with_sums_exchanged(case, ErlangTail(stages, servers * service_rate, t), lo)
    if wait is None or (decay := decay_rate(field, wait.value, t)) is None:
        return None
    weight_of_waiting = field(field.expr(wait.value).subs(t, 0))
    rate = case.layout(decay)
    in_service = Integral(rate * exp(-rate * _waited) * exp(-service_rate * (t - _waited)), (_waited, 0, t))
    posed = case.layout(weight_of_waiting) * (exp(-rate * t) + in_service)
    if decay == field(service_rate):
        return Summed(posed, weight_of_waiting * field((1 + service_rate * t) * exp(-service_rate * t)))
    mixed = field(service_rate * exp(-rate * t) - rate * exp(-service_rate * t))
    return Summed(posed, weight_of_waiting * field.divided(mixed, field(service_rate) - decay))


def decay_rate(field: Field, value: Rat, t: Symbol) -> Rat | None:
    """The rate r if the value is exp(-r t) times something free of t, and otherwise None."""
    rate = field.number(0)
    for polynomial, power in value.factors()[1]:
        factor = field.polynomial(polynomial)
        if isinstance(factor, exp):
            rate = rate - field(factor.args[0].diff(t)) * power
        elif factor.has(t):
            return None
    return None if field.depends(rate, t) else rate
