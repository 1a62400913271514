"""The derivation by generating functions, as it is told."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Add, Basic, Eq, Expr, S, Symbol

from symq.algebra.nodes import j
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.core.nodes import Coefficient, bound_z
from symq.derive.markov.forms import unfactored
from symq.derive.markov.steps import BALANCE, TOTAL
from symq.derive.transforms.levels import Phase
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import Reason, SolvedTransforms
from symq.symbols import n, z

MAX_SHOWN = 150  # terms of an intermediate result
_REASONS = {
    "lowest levels": "The equations of the lowest levels relate the unknowns directly.",
    "mass of a tail": "The probability of all the high levels is the value of their transform at z = 1.",
    "total": "The transforms add up to 1 in the limit at z = 1.",
    "other roots": "The numerators vanish at the other roots in the unit disc, which fixes the rest numerically.",
}


def under_one_sentence(first: Step, equations: Sequence[Eq]) -> Iterator[Step]:
    """A step for each equation, of which the first has the sentence."""
    yield replace(first, equation=equations[0] if equations else None)
    for stated in equations[1:]:
        yield Step("", stated, basis=first.basis, source=first.source, case=first.case)


def premises(
    balance: Sequence[Step], names: PhaseNames, lowest: dict[Phase, int], endless: Sequence[Phase]
) -> Iterator[Step]:
    """The balance equations, the total of 1, and each phase's transform, which starts at its `lowest` level."""
    yield replace(balance[0], text=f"{balance[0].text} {BALANCE}".strip())
    yield from balance[1:]
    yield Step(
        TOTAL, basis="given", unprinted=(equation(Add(*(names.total(*start) for start in lowest.items())), S.One),)
    )
    transforms = [equation(names.transform(phase), names.total(phase, lowest[phase], z**j)) for phase in lowest]
    text = f"Gather the probabilities into a generating function{' for each phase' if names.several else ''}."
    printed = [stated for phase, stated in zip(lowest, transforms, strict=True) if phase in endless]
    unprinted = tuple(stated for stated in transforms if stated not in printed)
    yield from under_one_sentence(Step(text, basis="given", unprinted=unprinted), printed)


def coefficients_of(names: PhaseNames, transforms: dict[Phase, Expr]) -> tuple[Eq, ...]:
    """Each probability as a coefficient of its phase's solved transform. The check of the steps starts from these."""
    return tuple(
        equation(names.probability(phase, n), Coefficient(bound_z, transform.xreplace({z: bound_z}), n))
        for phase, transform in transforms.items()
    )


def solving(
    solution: SolvedTransforms,
    names: PhaseNames,
    balance: Sequence[Step],
    batch: Sequence[Step] = (),
    stand_ins: Mapping[Symbol, Expr] = {},
) -> Iterator[Step]:
    """The steps from the balance equations to the transforms.

    `batch` says what the size of a batch is, and `stand_ins` gives the transform that the check is to take for it.
    """
    levels = solution.levels

    def told(text: str, results: list[tuple[Expr, Rat]], inline: tuple[Basic, ...] = ()) -> Iterator[Step]:
        if all(value.size <= MAX_SHOWN for _, value in results):
            equations = [equation(name, solution.laid_out(value)) for name, value in results]
            yield from under_one_sentence(Step(text, inline=inline), equations)
        else:
            unprinted = tuple(equation(name, unfactored(levels.field, value)) for name, value in results)
            yield Step(text, inline=inline, unprinted=unprinted)

    *stated, last = premises(balance, names, {phase: levels.lowest(phase) for phase in levels.phases}, levels.endless)
    yield from stated
    # The transforms may name a root that the result does without, and so does not define for the check.
    roots = tuple(equation(line.symbol, line.expr) for line in solution.where)
    yield replace(last, unprinted=(*last.unprinted, *roots))
    yield from batch
    if solution.masses:
        masses = [equation(names.mass(phase), names.total(phase, levels.first[phase])) for phase in solution.masses]
        yield from under_one_sentence(Step("Name the probability of the levels that are reset.", basis="given"), masses)
    solved = {
        phase: unfactored(levels.field, value).xreplace(stand_ins) for phase, value in solution.transforms.items()
    }
    text = "Multiply the equation of level n by {0}, and add over the levels."
    first = Step(text, inline=(z**n,), unprinted=coefficients_of(names, solved))
    yield from under_one_sentence(first, [_transformed(solution, names, phase) for phase in levels.endless])
    general = [(names.transform(phase), solution.general[phase]) for phase in levels.endless]
    yield from told("Solve this in terms of the probabilities on the boundary, which are still unknown.", general)
    results: dict[Reason, list[tuple[Expr, Rat]]] = {}
    for fixed in solution.fixed:
        results.setdefault(fixed.reason, []).append((levels.field.expr(fixed.unknown), fixed.value))
    for reason, found in results.items():
        if isinstance(reason, str):
            yield from told(_REASONS[reason], found)
        else:
            text = "A transform has no pole in the unit disc, so its numerator vanishes where {0} does there."
            yield from told(text, found, (solution.laid_out(reason),))
    yield from told(
        "Put these back.", [(names.transform(phase), value) for phase, value in solution.transforms.items()]
    )


def _transformed(solution: SolvedTransforms, names: PhaseNames, phase: Phase) -> Eq:
    """The balance equations of one phase, multiplied by z^n and added up, as an equation between the transforms.

    The repeating rates are applied to each whole transform. So the boundary's term is its true flow, less what those
    rates wrongly count for the low levels.
    """
    levels, heads = solution.levels, solution.heads(solution.unknowns)
    weights = {source: levels.tail_row(source)[phase] / levels.z ** levels.first[source] for source in levels.endless}
    from_boundary = solution.inflow(phase) - sum(weight * heads[source] for source, weight in weights.items())
    inflows = (
        solution.laid_out(weight) * names.transform(source) for source, weight in weights.items() if source != phase
    )
    outflow = solution.laid_out(-weights[phase]) * names.transform(phase)
    return equation(outflow, Add(*inflows, solution.laid_out(from_boundary)))
