"""The derivations of one model told one after another, each leaving out what an earlier one has shown."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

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


@lru_cache(maxsize=256)
def _symbols(formula: Formula) -> set[Basic]:
    return formula.body.free_symbols.union(*(x.equation.free_symbols for x in formula.steps if x.equation is not None))


def _needs(formula: Formula, other: Formula) -> bool:
    """Whether it uses the other's result, or finds it on its way; not if it only starts on it, as p0 does on P(z)."""
    own = [x for x in formula.steps if x.condition is None and getattr(x.equation, "lhs", None) == other.symbol]
    if own:
        return any(_states(step, other) for step in own)
    return other.symbol in _symbols(formula)


def _in_order(formulas: Sequence[Formula]) -> list[Formula]:
    """Each after those that it needs. Of two that are found together, the one with fewer steps comes first."""
    waiting, ordered = dict.fromkeys(formulas, True), []

    def take(formula: Formula) -> None:
        if waiting.pop(formula, False):
            for other in [x for x in waiting if _needs(formula, x)]:
                if len(other.steps) < len(formula.steps) or not _needs(other, formula):
                    take(other)
            ordered.append(formula)

    for formula in formulas:
        take(formula)
    return ordered


def _without_repeats(steps: Sequence[Step]) -> list[Step]:
    """A sentence is not said twice running, and two that lead to the same equation share it."""
    kept: list[Step] = []
    for before, step in zip([Step(""), *steps], steps, strict=False):
        if step.equation is not None and (before.equation, before.condition) == (step.equation, step.condition):
            kept[-1] = replace(kept[-1], equation=None, condition=None)
        said = (before.text, before.inline) == (step.text, step.inline)
        kept.append(replace(step, text="", inline=()) if said else step)
    return kept


def _leading_to(formula: Formula, steps: list[Step]) -> list[Step]:
    """The formula itself is to follow, so no step states it, or one of its cases."""
    if not formula.steps or (steps and not _states(steps[-1], formula)):
        return _without_repeats(steps)
    if not steps:
        return [Step("This was found on the way to an earlier result.")]
    kept = [step for step in steps[:-1] if not (_states(step, formula) and step.text == steps[-1].text)]
    *kept, last = _without_repeats([*kept, steps[-1]])
    return [*kept, replace(last, text=steps[-1].text, inline=steps[-1].inline, equation=None, condition=None)]


def story(formulas: Sequence[Formula]) -> dict[Formula, list[Step]]:
    """The formulas in the order in which they are found, each with the steps that lead to it from those before."""
    told: set[tuple[Step, ...]] = set()
    found = {}
    for formula in _in_order(formulas):
        new = dict.fromkeys(passage for passage in _passages(formula.steps) if passage not in told)
        told.update(new)
        found[formula] = _leading_to(formula, [step for passage in new for step in passage])
    return found
