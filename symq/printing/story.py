"""The derivations of one model told one after another, each leaving out what an earlier one has shown."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sympy import Basic, Piecewise

from symq.core.formula import Formula, Step
from symq.printing.listing import sides
from symq.printing.text import text


def _passages(steps: Iterable[Step]) -> Iterator[tuple[Step, ...]]:
    """Runs of steps that stand or fall together: the sentences that lead to some equations, and those equations."""
    passage: list[Step] = []
    for step in steps:
        if passage and step.text and passage[-1].equation is not None:
            yield tuple(passage)
            passage = []
        passage.append(step)
    if passage:
        yield tuple(passage)


def _states(step: Step, formula: Formula) -> bool:
    """Whether the step's equation is the formula, or one of its cases, as they are printed."""
    parts = sides(step.equation)
    if not parts or parts[:2] != (formula.symbol, "=="):
        return False
    values = [formula.body, *(value for value, _ in formula.body.args * isinstance(formula.body, Piecewise))]
    return parts[2] in values or text(parts[2]) in map(text, values)


def _needs(formula: Formula, others: dict[Basic, Formula]) -> Iterator[Formula]:
    """Those whose results it uses or finds on its way; not one that it only starts on, as p0 does on P(z)."""
    equations = [parts for step in formula.steps if (parts := sides(step.equation))]
    found = {
        x for step in formula.steps if (x := getattr(step.equation, "lhs", None)) in others and _states(step, others[x])
    }
    begun = {left for left, _, _ in equations} - found
    for left, _, right in (*equations, (formula.symbol, "==", formula.body)):
        yield from (others[x] for x in (*sorted(right.free_symbols, key=str), left) if x in others and x not in begun)


def _in_order(formulas: Sequence[Formula]) -> list[Formula]:
    """Each after those that it needs."""
    waiting, ordered = {formula.symbol: formula for formula in formulas}, []

    def take(formula: Formula) -> None:
        if waiting.pop(formula.symbol, None):
            for other in list(_needs(formula, waiting)):
                take(other)
            ordered.append(formula)

    for formula in formulas:
        take(formula)
    return ordered


def _leading_to(formula: Formula, steps: list[Step]) -> list[Step]:
    """The formula itself is to follow, so no step states it, or one of its cases."""
    if not formula.steps or (steps and not _states(steps[-1], formula)):
        return steps
    if not steps:
        return [Step("This was found on the way to an earlier result.")]
    kept = [step for step in steps[:-1] if not (_states(step, formula) and step.text == steps[-1].text)]
    return [*kept, replace(steps[-1], equation=None, condition=None)]


def story(formulas: Sequence[Formula]) -> dict[Formula, list[Step]]:
    """The formulas in the order in which they are found, each with the steps that lead to it from those before."""
    told: set[tuple[Step, ...]] = set()
    found = {}
    for formula in _in_order(formulas):
        new = dict.fromkeys(passage for passage in _passages(formula.steps) if passage not in told)
        told.update(new)
        found[formula] = _leading_to(formula, [step for passage in new for step in passage])
    return found
