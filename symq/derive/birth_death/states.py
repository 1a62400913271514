"""A birth-death chain state by state, for `symq.derive.time`, and its mean passage times as sums of weights."""

from functools import partial
from typing import TYPE_CHECKING, Any

from sympy import And, Basic, Expr, Integer, Or, Piecewise, Product, S, Sum, Symbol

from symq.algebra.layout import without_leading_minus
from symq.algebra.nodes import h, i, j
from symq.core.formula import Definition, inlined
from symq.core.names import spare_name
from symq.derive.time.dynamics import Dynamics, Ladder, Solved, State
from symq.derive.time.inversion import is_not_zero
from symq.errors import SymqError
from symq.symbols import n

if TYPE_CHECKING:
    from symq.derive.birth_death.model import BirthDeath


def _with_values(model: "BirthDeath", expr: Expr) -> Expr:
    """An expression in the free parameters alone: every named cut and every fixed value is put in."""
    names = {line.symbol: line.expr for line in model.structure.named_cuts} | dict(model.fixed)
    return inlined(model.in_own_symbols(expr), names)


def _last_state(model: "BirthDeath") -> Expr:
    """The chain's last state, which may depend on the order of its breakpoints."""
    regions_by_top: dict[Expr, list[Basic]] = {}
    for region in model.regions:
        regions_by_top.setdefault(_with_values(model, region.top), []).append(_with_values(model, And(*region.when)))
    # Each state gets one line, since sympy takes exponential time to join lines that have the same value.
    *rarer, commonest = sorted(regions_by_top, key=lambda top: len(regions_by_top[top]))
    lines = [(top, Or(*regions_by_top[top])) for top in rarer]
    return Piecewise(*lines, (commonest, True), evaluate=False) if lines else commonest


def dynamics_of(model: "BirthDeath") -> Dynamics:
    """What `symq.derive.time` needs of the chain: its moves out of each state, with the rates as the user wrote them.

    The `Ladder` adds what only a birth-death chain has: its two rates, its last state and its breakpoints.
    `final_rates` are the birth and death rates past the last breakpoint, if the chain is infinite and they are constant
    there.
    """
    birth, death, servers = (_with_values(model, expr) for expr in (model.birth, model.death, model.servers))
    top = _last_state(model)
    final = model.regions[0].segments[-1]
    final_rates = _with_values(model, final.birth), _with_values(model, final.death)
    is_constant = len(model.regions) == 1 and top is S.Infinity and not any(rate.has(n) for rate in final_rates)
    cuts = (_with_values(model, segment.lo) for region in model.regions for segment in region.segments)

    def moves(state: Any) -> dict[State, Expr]:
        rates = {} if state == top else {state + 1: birth.subs(n, state)}
        return rates | {state - 1: death.subs(n, state)} if state else rates

    ladder = Ladder(
        birth=birth,
        death=death,
        top=top,
        servers=servers,
        cuts=tuple(dict.fromkeys(cuts)),
        final_rates=final_rates if is_constant else None,
        passage_sums=partial(passage_sums, model),
    )
    return Dynamics(moves=moves, states=None, customers=S, requirements=model.rate_requirements, ladder=ladder)


def passage_sums(model: "BirthDeath", start: Expr, target: Expr, goes_up: bool) -> Solved | None:
    """The mean time from one state to another. None if the chain has no steady state to take the weights from.

    To cross the cut between the states i and i + 1 takes, on average, the weight of all the states on the side that
    the chain comes from, divided by the flow birth(i) w_i across the cut.

    The weight w_i is p_i / p_0, and `goes_up` says that the target is above the start. If state 0 is absorbing, only a
    passage down in a finite chain is given, and any other is None.
    """
    ladder = model.dynamics.ladder
    assert ladder
    if model.structure.is_absorbed:
        return None if goes_up or ladder.top is S.Infinity else Solved(_until_absorbed(ladder, start, target))
    weight = _weight(model, ladder)
    where: tuple[Definition, ...] = ()
    if goes_up:
        behind = Sum(weight, (j, 0, i))
    elif ladder.top is not S.Infinity:
        behind = Sum(weight, (j, i + 1, ladder.top))
    else:
        try:
            total = 1 / model["p0"].body
        except SymqError:
            return None
        # The states above i are infinitely many, so their weight is the total, 1/p0, less that of the others.
        where = (Definition(spare_name(Symbol("G", positive=True), model.symbols), total, "sum of all the weights"),)
        behind = where[0].symbol - Sum(weight, (j, 0, i))
    crossing = behind / (ladder.birth.subs(n, i) * weight.subs(j, i))
    low, high = (start, target) if goes_up else (target, start)
    sums = _without_single_terms(Sum(crossing, (i, low, high - 1)))
    return Solved(sums if where else _closed_if_possible(model, sums), where)


def _weight(model: "BirthDeath", ladder: Ladder) -> Expr:
    """The weight of state j: in closed form if the chain has one segment, and else as a product of its rates."""
    if len(model.regions) == 1 and len(model.regions[0].segments) == 1:
        return model.cases[0].weights[0].subs(n, j)
    return Product(ladder.birth.subs(n, h - 1) / ladder.death.subs(n, h), (h, 1, j))


def _until_absorbed(ladder: Ladder, start: Expr, target: Expr) -> Expr:
    """The mean time from `start` down to `target`, in a finite chain that never leaves state 0.

    The step from i to i - 1 takes the sum of w_j / w_i over j >= i, divided by death(i). The ratio of weights is
    written as a product of rates from i on, since the weights p_j / p_0 are all zero here.
    """
    weight = Product(ladder.birth.subs(n, h - 1) / ladder.death.subs(n, h), (h, i + 1, j))
    step_down = Sum(weight, (j, i, ladder.top)) / ladder.death.subs(n, i)
    return _without_single_terms(Sum(step_down, (i, target + 1, start)))


def _without_single_terms(expr: Expr) -> Expr:
    """The expression with each sum or product of one term, or of none, written out."""
    if isinstance(expr, Sum | Product):
        *inner, (index, lo, hi) = expr.limits
        if hi - lo == -1:
            return Integer(isinstance(expr, Product))
        if hi == lo:
            term = expr.func(expr.function, *inner) if inner else expr.function
            return _without_single_terms(term.subs(index, lo))
        return expr
    return expr.func(*map(_without_single_terms, expr.args)) if expr.has(Sum, Product) else expr


def _closed_if_possible(model: "BirthDeath", sums: Expr) -> Expr:
    """The sums in closed form if they have one. Where that divides by zero, they stay as they are."""
    if sums.has(Product):
        return sums
    case = model.cases[0].fork()
    try:
        value = case.field(sums)
    except (SymqError, ZeroDivisionError):
        return sums
    closed = without_leading_minus(case.layout(value))
    if closed.has(Sum):
        return sums
    divisors = sorted((expr for kind, expr in value.provisos if kind == "nonzero"), key=str)
    nonzero = And(*(is_not_zero(divisor) for divisor in divisors))
    return closed if nonzero is S.true else Piecewise((closed, nonzero), (sums, True), evaluate=False)
