"""The derivation by generating functions, as it is told."""

from collections.abc import Callable, Iterator

from sympy import Add, Basic, Dummy, Eq, Expr, Function, Indexed, IndexedBase, S, Sum, Symbol
from sympy.core.function import AppliedUndef

from symq.algebra.nodes import j
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.derive.transforms.batch import TRANSFORM
from symq.derive.transforms.equations import Equations, Phase, changed, head, indices
from symq.derive.transforms.solution import SolvedTransforms
from symq.symbols import n, symbol, z

MAX_SHOWN = 150  # terms of an intermediate result


class PhaseNames:
    """How the phases and their probabilities are written."""

    def __init__(self, equations: Equations) -> None:
        phases = [phase for phase in equations.owned if phase[0]]
        self.equations, self.several = equations, len(phases) > 1
        self._one_head = len({phase[0] for phase in phases}) == 1

    def label(self, phase: Phase) -> Phase:
        return phase[1:] if self._one_head else phase

    def probability(self, phase: Phase, level: Expr | int) -> Expr:
        parts = (S(int(x)) if x.isdecimal() else Dummy(x, dummy_index=60) for x in self.label(phase))
        return IndexedBase("p")[(level, *parts)]

    def transform(self, phase: Phase) -> Expr:
        return Function("_".join(["P", *self.label(phase)]))(z) if self.several else symbol("pgf")

    def _node(self, node: Expr) -> Expr:
        if head(node) == self.equations.batch:
            return IndexedBase(Symbol(head(node)))[indices(node)]
        return self.probability(*self.equations.state(node))

    def balance(self) -> Iterator[Step]:
        for stated, valid in self.equations.entries:
            shown = changed(stated, lambda x: x.xreplace({y: self._node(y) for y in x.atoms(AppliedUndef, Indexed)}))
            condition: Basic = n >= self.equations.ranges[stated].lo if stated in self.equations.ranges else valid
            if valid is not S.false:
                yield Step("", shown, None if condition is S.true or not stated.has(n) else condition)


def _told(text: str, equations: list[Eq], inline: tuple[Basic, ...] = ()) -> Iterator[Step]:
    yield Step(text, equations[0] if equations else None, inline=inline)
    yield from (Step("", x) for x in equations[1:])


def solving(solution: SolvedTransforms, names: PhaseNames, lay: Callable[[Rat], Expr]) -> Iterator[Step]:
    levels = solution.levels
    first, *others = names.balance()
    yield Step(
        "In the steady state, the flow out of each state equals the flow into it.", first.equation, first.condition
    )
    yield from others

    def shown(pairs: list[tuple[Expr, Rat]]) -> list[Eq]:
        return [equation(x, lay(value)) for x, value in pairs] if all(x.size <= MAX_SHOWN for _, x in pairs) else []

    sums = [
        equation(
            names.transform(x),
            Sum(names.probability(x, j) * z**j, (j, min(s.lo for s in levels.equations.owned[x]), S.Infinity)),
        )
        for x in levels.endless
    ]
    yield from _told(
        "Gather the probabilities into a generating function" + " for each phase" * names.several + ".", sums
    )
    if levels.equations.batch and levels.law is None:
        sizes = Sum(IndexedBase(Symbol(levels.equations.batch))[j] * z**j, (j, 1, S.Infinity))
        yield Step("Do the same for the size of a batch.", equation(TRANSFORM, sizes))
    heads, transformed = solution.heads(solution.unknowns), []
    for phase in levels.endless:
        weights = {x: levels.row(x, levels.first[x])[phase] / levels.z ** levels.first[x] for x in levels.endless}
        rest = solution.inflow(phase) - sum(weights[x] * heads[x] for x in weights)
        inflows = (lay(weight) * names.transform(x) for x, weight in weights.items() if x != phase)
        transformed.append(equation(lay(-weights[phase]) * names.transform(phase), Add(*inflows, lay(rest))))
    yield from _told("Multiply the equation of level n by {0}, and add over the levels.", transformed, (z**n,))
    general = shown([(names.transform(x), solution.general[x]) for x in levels.endless])
    yield from _told("Solve this in terms of the probabilities on the boundary, which are still unknown.", general)
    for factor in dict.fromkeys(x for x, _, _ in solution.found):
        results = shown([(solution.field.expr(x), value) for own, x, value in solution.found if own == factor])
        if not factor:
            yield from _told("The probabilities add up to 1, which is the limit of the transform at z = 1.", results)
        elif factor == 1:
            text = "The numerators vanish at the other roots in the unit disc, which fixes the rest numerically."
            yield from _told(text, results)
        elif factor == levels.z:
            yield from _told("The equations of the lowest levels relate the unknowns directly.", results)
        else:
            text = "A transform has no pole in the unit disc, so its numerator vanishes where {0} does there."
            yield from _told(text, results, (lay(factor),))
    final = shown([(names.transform(x), value) for x, value in solution.transforms.items()])
    yield from _told("Put these back.", final)
