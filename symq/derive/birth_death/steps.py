"""Telling how a measure was derived, from the record that the derivation left."""

from collections.abc import Callable, Iterator

from sympy import Add, And, Basic, Eq, Expr, Integral, Le, S, Sum

from symq.core.formula import Step, equation
from symq.derive.birth_death.case import RegionCase, Summed, p0, throughput
from symq.derive.birth_death.measures import NAMED
from symq.derive.birth_death.nodes import Mean, Seen, as_sums, birth_rate, probability, seen
from symq.derive.birth_death.regions import at_most
from symq.derive.birth_death.solution import Leaf, MeasureCases
from symq.symbols import a, n, quantity, rho, symbol


def _between(lo: Expr, hi: Expr) -> Basic:
    if lo == hi:
        return equation(n, lo)
    if hi is S.Infinity:
        return at_most(lo, n)
    upper = at_most(n, hi)
    return And(at_most(lo, n), upper if upper.lts == n else Le(n, hi, evaluate=False))


def balance_equations(case: RegionCase) -> Iterator[tuple[Eq, Basic]]:
    """The cut equations of a region, each with the n for which it holds."""
    segments = case.region.segments

    def show(rate: Expr) -> Expr:
        return rate if rate.is_Add and not rate.has(rho, a) else case.layout.product(rate)

    def cut(birth: Expr, death: Expr, state: Expr = n) -> Eq:
        return equation(
            show(birth.subs(n, state)) * probability[state], show(death.subs(n, state + 1)) * probability[state + 1]
        )

    for segment, after in zip(segments, (*segments[1:], None), strict=True):
        smooth = after is not None and case.field(segment.death.subs(n, after.lo)) == case.field(
            after.death.subs(n, after.lo)
        )
        if segment.lo != segment.hi:
            yield cut(segment.birth, segment.death), _between(segment.lo, segment.hi - int(not smooth))
        if after is not None and (not smooth or segment.lo == segment.hi):
            yield cut(segment.birth, after.death, segment.hi), S.true


def _sums(case: RegionCase, sums: tuple[Summed, ...] | list[Summed]) -> Iterator[Step]:
    for entry in sums:
        result = case.layout(entry.value)
        restated = result.has(Sum) and len(entry.value.num) == 1 and result.count(Sum) == entry.posed.count(Sum)
        if restated or not entry.posed.has(Sum, Integral):
            continue
        text = (
            "The ratio of neighbouring terms lets this sum telescope, up to one that has no closed form."
            if result.has(Sum)
            else "The ratio of neighbouring terms gives this sum in closed form."
        )
        if any(x.function.has(Sum) or len(x.limits) > 1 for x in entry.posed.atoms(Sum)) and not result.has(Sum):
            text = "With the order of the sums exchanged, each is a series with a closed form."
        if entry.posed.has(Integral):
            text = "The wait of those who wait is exponential; convolve it with the service."
        yield Step(text, equation(entry.posed, result))


def chain_steps(case: RegionCase) -> Iterator[Step]:
    """From the rates to p0."""
    text = "In the steady state, the flow up across the cut above each state equals the flow down."
    for cut, states in balance_equations(case):
        yield Step(text, cut, None if states is S.true else states)
        text = ""
    text = "Multiplying these equations together gives each probability from that of the empty state."
    for segment, weight in zip(case.region.segments, case.weights, strict=True):
        yield Step(text, equation(probability[n], weight * p0), _between(segment.lo, segment.hi))
        text = ""
    yield Step("The probabilities add up to 1.", equation(1 / p0, Add(*(entry.posed for entry in case.normalisation))))
    yield from _sums(case, case.normalisation)


def _leaf_steps(leaf: Leaf, name: str) -> Iterator[Step]:
    case, result = leaf.case, symbol(name)
    where = And(*leaf.states, *leaf.singular) if leaf.states or leaf.singular else None
    if leaf.singular:
        yield Step(
            "At {0} a division above is by zero, so find {1} again with that value put in.",
            inline=(And(*leaf.singular), result),
        )
        yield from _sums(case, case.normalisation if name == "p0" else ())
    if name != "p0":
        shown = as_sums(leaf.definition, case.region.top)
        if not leaf.singular:
            if leaf.definition.has(Seen):
                yield Step(
                    "An admitted customer finds a state in proportion to the rate of admissions there.",
                    equation(seen[n], birth_rate[n] * probability[n] / throughput),
                )
            if name == "p_n":
                yield Step(case.meaning(name).reason, equation(result, leaf.body), where)
                return
            yield Step(case.meaning(name).reason, equation(result, shown))
            if shown == leaf.body:
                return
        closed = [entry for entry in leaf.written.sums if not leaf.body.has(*entry.posed.atoms(Sum))]
        if closing := list(_sums(case, closed)):
            yield Step("Put in the probabilities.", equation(result, leaf.written.posed), where)
        yield from closing
    summed = leaf.definition.has(Mean, Seen)
    yield Step(
        "Collect the terms." if summed else "Put in what is known, and simplify.", equation(result, leaf.body), where
    )


def _with_sources(
    name: str, solved: Callable[[str], MeasureCases], found: dict[str, MeasureCases]
) -> dict[str, MeasureCases]:
    """The solution of a measure, after those of the measures that it is defined by or written over."""
    solution = solved(name)
    for leaf in solution.leaves:
        earlier = leaf.case.names_for(name)
        named = {x.name for x in leaf.body.free_symbols | leaf.definition.free_symbols}
        others = sorted(x for x in named - {*NAMED, name} if (entry := quantity(x)) and entry.is_measure)
        for source in (*(x for x in earlier if x in named), *others):
            if source not in found:
                _with_sources(source, solved, found)
    found[name] = solution
    return found


def solution_steps(name: str, solved: Callable[[str], MeasureCases]) -> Iterator[Step]:
    solutions = _with_sources(name, solved, {"p0": solved("p0")})
    for when in dict.fromkeys(leaf.case.region.when for leaf in solutions[name].leaves):
        leaves = [
            (leaf, measure)
            for measure, solution in solutions.items()
            for leaf in sorted(solution.leaves, key=lambda x: len(x.singular))
            if leaf.case.region.when == when
        ]
        if when:
            text = "Find {0} in the case {1}, which fixes the order in which the rates change form."
            yield Step(text, inline=(symbol(name), And(*when)))
        own = [*chain_steps(leaves[0][0].case), *(step for pair in leaves for step in _leaf_steps(*pair))]
        yield from dict.fromkeys(own)
