"""Choosing how to write a measure: as it was posed, in closed form, or over measures that already have names."""

from dataclasses import dataclass

from sympy import Add, Expr, Integral, S, Sum, Symbol

from symq.algebra.layout import length
from symq.algebra.naming import PLAIN, shortest
from symq.algebra.rational import Proviso, Rat
from symq.algebra.sums import Divergent
from symq.derive.birth_death.case import RegionCase, Written, throughput
from symq.derive.birth_death.measures import NAMED
from symq.symbols import quantity, symbol


@dataclass(frozen=True)
class ChosenForm:
    """A formula's body, and the provisos that it rests on: fewer than its value's, if named measures see to some."""

    body: Expr
    provisos: frozenset[Proviso]


def has_series(expr: Expr) -> bool:
    """Whether an expression holds a sum without an end."""
    return any(total.limits[-1][2] is S.Infinity for total in expr.atoms(Sum))


def form_of_p0(case: RegionCase) -> ChosenForm:
    """The formula of p0: the shorter of its closed form, and 1 over the sums of the weights with those not done.

    The second is tried only if the closed form is long and purely rational.
    """
    value = case.measure("p0")
    body = shortest(case.layout, value, {}).build()
    if not (case.is_plain(value) or case.field.generators(value)):
        body = min(body, 1 / Add(*(entry.posed for entry in case.normalisation)), key=length)
    return ChosenForm(body, value.provisos)


def shortest_form(case: RegionCase, name: str, written: Written, value: Rat) -> ChosenForm:
    """The shortest way to write a measure other than p0, whose value in the parameters is `value`.

    There are three candidates: the definition with its sums not done (`written.posed`), a formula over earlier measures
    such as p0 and L, and the closed form in the parameters. The result also holds the conditions, such as a divisor not
    being zero, that the chosen form needs.
    """
    field, layout = case.field, case.layout
    # `over_names` is the value with its sums done, still written over named measures such as p0.
    posed, over_names = _without_throughput(case, name, written)
    if posed.has(symbol("tail_W")):  # a density is given through the tails, which are long enough once
        return ChosenForm(posed, frozenset())
    items = [field.items[index] for index in over_names.variables]
    if any(isinstance(item, Sum) and item.function.has(Sum) for item in items):  # a sum of sums is not rearranged
        body = layout.product(field.expr(over_names)) if len(over_names.num) == 1 else posed
        return ChosenForm(body, over_names.provisos)

    later = {symbol(other) for other in NAMED if other not in case.names_for(name)}
    names_only_earlier = later.isdisjoint(items)
    names = _usable_names(case, name)
    hints = [over_names] if names_only_earlier and names else []
    entry = quantity(name)
    argument = entry.argument if entry else None
    # A transform that has cases of its own is kept over p0, so that they do not multiply with those of p0.
    has_own_cases = argument in ("z", "s") and (
        symbol(argument) in case.values or any(proviso.kind == "nonzero" for proviso in over_names.provisos)
    )
    is_flow = name in ("throughput", "utilization") and not case.by_state  # which books give through P_block
    body = layout(over_names) if hints and (has_own_cases or is_flow) else shortest(layout, value, names, hints).build()

    closing_gained_little = (
        body.has(Sum) or (has_own_cases and argument == "s") or (length(body) > PLAIN and not posed.has(Sum))
    )
    if names_only_earlier and closing_gained_little and _can_stand(posed, later) and length(posed) < length(body):
        is_slow_at_the_limit = case.may_be_stable_at_the_limit and has_series(posed)
        return ChosenForm(posed, over_names.provisos if is_slow_at_the_limit else frozenset())
    return ChosenForm(body, over_names.provisos if hints and body == layout(over_names) else value.provisos)


def _can_stand(posed: Expr, later: set[Symbol]) -> bool:
    """Whether a measure's definition, with its sums not done, is fit to be printed as its formula.

    It is not if it names one of the `later` measures, which may be written over this one, or holds an integral or a sum
    of a polynomial, which a reader expects to see done.
    """
    return not posed.has(*later, Integral) and not any(total.function.is_polynomial() for total in posed.atoms(Sum))


def _without_throughput(case: RegionCase, name: str, written: Written) -> tuple[Expr, Rat]:
    """The measure as posed and as summed, with the throughput written as books do: in full, or through P_block.

    The pair is the definition with its sums not done, and its value with them done and the short measures put in.
    """
    posed, summed = written.posed, case.resolved(written.value, only_plain=True)
    if not posed.has(throughput):
        return posed, summed
    if case.is_plain(case.measure("throughput")):
        return posed.xreplace({throughput: case.layout(case.measure("throughput"))}), summed
    if "P_block" in case.names_for(name) and not case.by_state and name not in ("W", "Wq"):
        admitted = case.layout(case.region.segments[0].birth) * (1 - symbol("P_block"))
        return posed.xreplace({throughput: admitted}), summed.subs(case.field.index(throughput), case.field(admitted))
    return posed, summed


def _usable_names(case: RegionCase, name: str) -> dict[Symbol, Rat]:
    """The measures that are worth naming in this one's formula, with their values."""
    names = {}
    for other in case.names_for(name):
        value = value_if_finite(case, other)
        if value is not None and not case.is_plain(value):
            names[symbol(other)] = value
    if not case.by_state and throughput in names:  # P_block says the same more plainly
        return {other: value for other, value in names.items() if other.name not in ("throughput", "P_wait")}
    return names


def value_if_finite(case: RegionCase, name: str) -> Rat | None:
    """The value of a measure, if it is finite wherever the chain is stable.

    It is None if the sum diverges, or needs a condition beyond stability. It is also None, for any measure but p0, if
    the chain may be stable on the boundary of the ratio test and no special value has been put in, since a mean may be
    infinite there.
    """
    try:
        value = case.measure(name)
    except Divergent:
        return None
    needs_more = any(proviso.kind == "positive" for proviso in value.provisos - case.total.provisos)
    if needs_more or (name != "p0" and case.may_be_stable_at_the_limit and not case.values):
        return None
    return value
