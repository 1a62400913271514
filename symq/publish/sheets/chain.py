"""The state diagram and the balance equations, for a model that has rates."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import And, S

from symq.core.formula import Step
from symq.derive.birth_death import BirthDeath
from symq.derive.birth_death.steps import balance_equations
from symq.printing.listing import sides
from symq.publish.sheets import diagram
from symq.publish.sheets.document import Block, Paragraph
from symq.publish.sheets.rows import Setter

MAX_CASES = 3
MAX_EQUATIONS = 12
_TOGETHER = 6  # so many equations are kept on one page


def _balance(setter: Setter, steps: list[Step], label: str) -> Iterator[Block]:
    equations = [(parts, step.condition) for step in map(setter.style.step, steps) if (parts := sides(step.equation))]
    rows = [setter.row((), parts, condition=condition) for parts, condition in equations[:MAX_EQUATIONS]]
    wide = any(row.wide for row in rows)
    for place, row in enumerate(rows):
        yield replace(row, label=() if place else (label,), wide=wide, leads=place < len(rows) - 1 < _TOGETHER)
    if len(equations) > MAX_EQUATIONS:
        yield Paragraph((f"The other {len(equations) - MAX_EQUATIONS} balance equations are made in the same way.",))


def chain_blocks(setter: Setter, equations: bool) -> Iterator[Block]:
    model, style = setter.style.model, setter.style
    if isinstance(model, BirthDeath):
        for region, case in list(zip(model.regions, model.cases, strict=True))[:MAX_CASES]:
            if region.when:
                yield Paragraph(("If ", setter.maths(And(*region.when)), ":"), leads=True)
            yield from filter(None, [diagram.ladder(style, region.segments)])
            cuts = [Step("", cut, None if states is S.true else states) for cut, states in balance_equations(case)]
            yield from _balance(setter, cuts * equations, "Balance across each cut")
        if len(model.regions) > MAX_CASES:
            yield Paragraph((f"The rates can change form in {len(model.regions) - MAX_CASES} more orders.",))
        return
    balance = list(getattr(model, "balance", ()))
    if transitions := getattr(model, "transitions", None):
        yield diagram.graph(style, transitions) or Paragraph(("The chain is too large to draw.",))
    elif balance:
        yield from filter(None, [diagram.levels(style, balance)])
    yield from _balance(setter, balance * equations, "Balance equations")
