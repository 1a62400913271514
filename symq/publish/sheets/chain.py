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
from symq.publish.sheets.rows import Typesetter

MAX_CASES = 3
MAX_EQUATIONS = 12
_KEPT_TOGETHER = 6  # so many equations are kept on one page


def _balance_rows(typesetter: Typesetter, steps: list[Step], label: str) -> Iterator[Block]:
    """The first balance equations under one label, and a count of the rest."""
    styled = map(typesetter.style.step, steps)
    equations = [(parts, step.condition) for step in styled if (parts := sides(step.equation))]
    rows = [typesetter.row((), parts, condition=condition) for parts, condition in equations[:MAX_EQUATIONS]]
    wide = any(row.wide for row in rows)
    for place, row in enumerate(rows):
        stays_with_next = len(rows) <= _KEPT_TOGETHER and place < len(rows) - 1
        yield replace(row, label=() if place else (label,), wide=wide, leads=stays_with_next)
    if len(equations) > MAX_EQUATIONS:
        yield Paragraph((f"The other {len(equations) - MAX_EQUATIONS} balance equations are made in the same way.",))


def _birth_death_blocks(typesetter: Typesetter, model: BirthDeath, equations: bool) -> Iterator[Block]:
    """A diagram and cut equations for each order in which the rates can change form."""
    for region, case in list(zip(model.regions, model.cases, strict=True))[:MAX_CASES]:
        if region.when:
            yield Paragraph(("If ", typesetter.maths(And(*region.when)), ":"), leads=True)
        if drawing := diagram.birth_death_diagram(typesetter.style, region.segments):
            yield drawing
        if equations:
            cuts = [Step("", cut, None if states is S.true else states) for cut, states in balance_equations(case)]
            yield from _balance_rows(typesetter, cuts, "Balance across each cut")
    if len(model.regions) > MAX_CASES:
        yield Paragraph((f"The rates can change form in {len(model.regions) - MAX_CASES} more orders.",))


def chain_blocks(typesetter: Typesetter, equations: bool) -> Iterator[Block]:
    """The model's state diagram, and with `equations` its balance equations. Nothing, if it is no Markov chain."""
    style = typesetter.style
    if isinstance(style.model, BirthDeath):
        yield from _birth_death_blocks(typesetter, style.model, equations)
        return
    balance = list(getattr(style.model, "balance", ()))
    if transitions := getattr(style.model, "transitions", None):
        yield diagram.finite_diagram(style, transitions) or Paragraph(("The chain is too large to draw.",))
    elif balance and (drawing := diagram.endless_diagram(style, balance)):
        yield drawing
    if equations:
        yield from _balance_rows(typesetter, balance, "Balance equations")
