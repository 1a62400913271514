"""Telling how a measure was derived, from the record that the derivation left."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from sympy import Add, And, Basic, Eq, Expr, Integral, Le, Piecewise, S, Sum

from symq.core.formula import Step, equation
from symq.derive.birth_death.case import RegionCase, Summed, p0, throughput
from symq.derive.birth_death.measures import NAMED, Meaning
from symq.derive.birth_death.nodes import Mean, Seen, as_sums, birth_rate, probability, seen
from symq.derive.birth_death.regions import at_most
from symq.derive.birth_death.solution import Leaf, MeasureCases
from symq.symbols import a, n, quantity, rho, symbol

Solver = Callable[[str], MeasureCases]


def _between(lo: Expr, hi: Expr) -> Basic:
    """The condition lo <= n <= hi, with n alone in the middle."""
    if lo == hi:
        return equation(n, lo)
    if hi is S.Infinity:
        return at_most(lo, n)
    upper = at_most(n, hi)
    return And(at_most(lo, n), upper if upper.lts == n else Le(n, hi, evaluate=False))


def balance_equations(case: RegionCase) -> Iterator[tuple[Eq, Basic]]:
    """The cut equations of a region, each with the n for which it holds."""
    segments = case.region.segments

    def shown(rate: Expr) -> Expr:
        return rate if rate.is_Add and not rate.has(rho, a) else case.layout.product(rate)

    def cut_above(state: Expr, birth: Expr, death: Expr) -> Eq:
        flow_up = shown(birth.subs(n, state)) * probability[state]
        flow_down = shown(death.subs(n, state + 1)) * probability[state + 1]
        return equation(flow_up, flow_down)

    for segment, after in zip(segments, (*segments[1:], None), strict=True):
        # The cut above a segment's last state needs no equation of its own if the death rate there is the same.
        runs_on = after is not None and not case.field((segment.death - after.death).subs(n, after.lo))
        if segment.lo != segment.hi:
            last = segment.hi if runs_on else segment.hi - 1
            yield cut_above(n, segment.birth, segment.death), _between(segment.lo, last)
        if after is not None and (not runs_on or segment.lo == segment.hi):
            yield cut_above(segment.hi, segment.birth, after.death), S.true


def _closing_steps(case: RegionCase, sums: Iterable[Summed]) -> Iterator[Step]:
    """A derivation step for each sum that was brought to a closed form, or to a simpler sum."""
    for entry in sums:
        if not entry.posed.has(Sum, Integral):
            continue
        result = case.layout(entry.value)
        # A single term with as many sums as before is only the same sum again.
        if result.has(Sum) and len(entry.value.num) == 1 and result.count(Sum) == entry.posed.count(Sum):
            continue
        if entry.posed.has(Integral):
            text = "The wait of those who wait is exponential; convolve it with the service."
        elif result.has(Sum):
            text = "The ratio of neighbouring terms lets this sum telescope, up to one that has no closed form."
        elif any(total.function.has(Sum) or len(total.limits) > 1 for total in entry.posed.atoms(Sum)):
            text = "With the order of the sums exchanged, each is a series with a closed form."
        else:
            text = "The ratio of neighbouring terms gives this sum in closed form."
        yield Step(text, equation(entry.posed, result))


def _unprinted_facts(case: RegionCase) -> tuple[Eq, ...]:
    """What the birth rate is in each state. The steps call it lam[n], and a check of them needs its value."""
    *earlier, last = case.region.segments
    pieces = [(segment.birth, n <= segment.hi) for segment in earlier]
    return (equation(birth_rate[n], Piecewise(*pieces, (last.birth, True))),)


def _chain_steps(case: RegionCase) -> Iterator[Step]:
    """From the rates to the sum of the weights."""
    top = case.region.top
    text = "In the steady state, the flow up across the cut above each state equals the flow down."
    for cut, states in balance_equations(case):
        yield Step(text, cut, None if states is S.true else states, basis="given")
        text = ""
    text = "Multiplying these equations together gives each probability from that of the empty state."
    for segment, weight in zip(case.region.segments, case.weights, strict=True):
        yield Step(text, equation(probability[n], weight * p0), _between(segment.lo, segment.hi))
        text = ""
    normalised = equation(as_sums(Mean(1, 0, S.Infinity), top), S.One)
    yield Step("The probabilities add up to 1.", normalised, basis="given", unprinted=_unprinted_facts(case))
    weights = Add(*(entry.posed for entry in case.normalisation))
    yield Step("Divide by the probability of the empty state.", equation(1 / p0, weights))
    yield from _closing_steps(case, case.normalisation)


def defining_step(name: str, meaning: Meaning, definition: Expr) -> Step:
    """The step that says what a measure is: by definition, by a theorem, or from a more general definition."""
    stated = equation(symbol(name), definition)
    if meaning.source:
        return Step(meaning.reason, stated, basis="cited", source=meaning.source)
    return Step(meaning.reason, stated, basis="checked" if meaning.general else "given")


def _definition_steps(leaf: Leaf, name: str) -> Iterator[Step]:
    """What the measure means, as a sum over the states or in other measures."""
    meaning, top = leaf.case.meaning(name), leaf.case.region.top
    general = meaning.general or meaning
    if general.definition.has(Seen):
        yield Step(
            "An admitted customer finds a state in proportion to the rate of admissions there.",
            equation(seen[n], birth_rate[n] * probability[n] / throughput),
            basis="given",
        )
    if meaning.general:
        yield defining_step(name, general, as_sums(general.definition, top))
    step = defining_step(name, meaning, as_sums(leaf.definition, top))
    yield replace(step, case=And(*leaf.states)) if leaf.states else step


def _definition_with_one_server(leaf: Leaf, name: str) -> tuple[Eq, ...]:
    """The definition of tail_W in the special case of one server; an empty tuple for any other measure or case.

    The general definition divides by c - 1, so the check of the steps needs another at c = 1.
    """
    if name != "tail_W" or not any(condition.rhs == 1 and condition.lhs.is_integer for condition in leaf.singular):
        return ()
    return (equation(symbol(name), as_sums(leaf.definition, leaf.case.region.top)),)


def _leaf_steps(leaf: Leaf, name: str) -> Iterator[Step]:
    """The steps of one measure in one case.

    They state the definition, put in the probabilities, close the sums and give the result. At a special value such as
    rho = 1 (`leaf.singular`), a note that the measure is found again takes the place of the definition. For p0 and the
    usual p_n, the steps of the chain itself have done most of the work.
    """
    case, result = leaf.case, equation(symbol(name), leaf.body)
    where = And(*leaf.states, *leaf.singular) if leaf.states or leaf.singular else None
    if leaf.singular:
        text = "At {0} a division above is by zero, so find {1} again with that value put in."
        inline = And(*leaf.singular), symbol(name)
        yield Step(text, inline=inline, basis="given", unprinted=_definition_with_one_server(leaf, name))
    if name == "p0":
        yield from _closing_steps(case, case.normalisation if leaf.singular else ())
    elif name == "p_n" and not leaf.singular:
        if leaf.body == 0:
            yield Step("The chain ends before this state.", result, where, basis="given")
        else:
            yield Step(case.meaning(name).reason, result, where)
        return
    else:
        if not leaf.singular:
            yield from _definition_steps(leaf, name)
            if as_sums(leaf.definition, case.region.top) == leaf.body:
                return
        closed = [entry for entry in leaf.written.sums if not leaf.body.has(*entry.posed.atoms(Sum))]
        if closing := list(_closing_steps(case, closed)):
            yield Step("Put in the probabilities.", equation(symbol(name), leaf.written.posed), where)
            yield from (replace(step, case=And(*leaf.states)) if leaf.states else step for step in closing)
    is_summed = leaf.definition.has(Mean, Seen)
    yield Step("Collect the terms." if is_summed else "Put in what is known, and simplify.", result, where)


def _measures_used(leaf: Leaf, name: str) -> list[str]:
    """The other measures that occur in this case's definition or formula, in the order in which to derive them."""
    meaning = leaf.case.meaning(name)
    exprs = [leaf.body, leaf.definition, (meaning.general or meaning).definition]
    used = {other.name for expr in exprs for other in expr.free_symbols}
    if any(expr.has(Seen) for expr in exprs):
        used.add("throughput")
    unnamed = sorted(other for other in used - {*NAMED, name} if (entry := quantity(other)) and entry.is_measure)
    return [*(other for other in NAMED if other in used and other != name), *unnamed]


def _add_with_sources(name: str, solver: Solver, solutions: dict[str, MeasureCases], pending: frozenset[str]) -> None:
    """Add the solution of a measure, after those of the measures that it uses. `pending` are waiting for this one."""
    solution = solver(name)
    for leaf in solution.leaves:
        for source in _measures_used(leaf, name):
            if source not in solutions and source not in pending:
                _add_with_sources(source, solver, solutions, pending | {name})
    solutions[name] = solution


def _case_of(leaf: Leaf, step: Step, leaves: Iterable[Leaf]) -> Basic:
    """The condition on the parameters under which a step of this leaf's derivation is claimed to hold.

    A leaf is the measure's formula in one case. The condition is that its special values (such as rho = 1) hold, that
    no more special one among `leaves` applies, and that nothing it divides by is zero. A definition or a cited theorem
    in the usual case holds always.
    """
    if step.basis != "checked" and not leaf.singular:
        return S.true
    rivals = (other for other in leaves if other.case.region.when == leaf.case.region.when)
    special = [And(*other.singular) for other in rivals if set(other.singular) > set(leaf.singular)]
    divisors = [~equation(expr, S.Zero) for kind, expr in leaf.value.provisos if kind == "nonzero" and not expr.has(n)]
    return And(*leaf.singular, *(~condition for condition in special), *divisors)


def _in_case(step: Step, *conditions: Basic) -> Step:
    """The step, confined to where some further conditions hold."""
    case = And(S.true if step.case is None else step.case, *conditions)
    return step if case is S.true else replace(step, case=case)


def solution_steps(name: str, solver: Solver) -> Iterator[Step]:
    """The derivation of a measure, and of those that it uses, in one region after another."""
    solutions = {"p0": solver("p0")}
    _add_with_sources(name, solver, solutions, frozenset())
    for when in dict.fromkeys(leaf.case.region.when for leaf in solutions[name].leaves):
        if when:
            text = "Find {0} in the case {1}, which fixes the order in which the rates change form."
            yield Step(text, inline=(symbol(name), And(*when)), basis="given")
        yield from _without_repeats(_in_case(step, *when) for step in _region_steps(when, solutions))


def _region_steps(when: tuple[Basic, ...], solutions: dict[str, MeasureCases]) -> Iterator[Step]:
    """The steps in one region: those of the chain, and then of each measure, with its usual case first."""
    for measure, solution in solutions.items():
        leaves = [leaf for leaf in solution.leaves if leaf.case.region.when == when]
        leaves.sort(key=lambda leaf: len(leaf.singular))
        if measure == "p0":
            for step in _chain_steps(leaves[0].case):
                closes_a_sum = step.equation.lhs.has(Sum) and step.basis == "checked"  # type: ignore[union-attr]
                yield _in_case(step, _case_of(leaves[0], step, leaves)) if closes_a_sum else step
        for leaf in leaves:
            yield from (_in_case(step, _case_of(leaf, step, leaves)) for step in _leaf_steps(leaf, measure))


def _without_repeats(steps: Iterable[Step]) -> Iterator[Step]:
    """Each step once. One that is made in several cases holds in any of them."""
    told: dict[Step, Basic] = {}
    for step in steps:
        plain = replace(step, case=None)
        told[plain] = told.get(plain, S.false) | (S.true if step.case is None else step.case)
    return (_in_case(step, case) for step, case in told.items())
