"""The derivations of one model told one after another, each leaving out what an earlier one has shown."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from sympy import Basic, Piecewise

from symq.core.formula import Formula, Step
from symq.printing.listing import sides
from symq.printing.text import text


def _passages(steps: Iterable[Step]) -> Iterator[tuple[Step, ...]]:
    """The steps in runs that are told or left out together: some sentences, and the equations that they lead to."""
    passage: list[Step] = []
    for step in steps:
        if passage and step.text and passage[-1].equation is not None:
            yield tuple(passage)
            passage = []
        passage.append(step)
    if passage:
        yield tuple(passage)


def _states_result(step: Step, formula: Formula) -> bool:
    """Whether the step's equation is the formula, or one of its cases, as they are printed."""
    parts = sides(step.equation)
    if not parts or parts[:2] != (formula.symbol, "=="):
        return False
    results = [formula.body]
    if isinstance(formula.body, Piecewise):
        results += [value for value, _ in formula.body.args]
    right_side = parts[2]
    return right_side in results or text(right_side) in map(text, results)


@lru_cache(maxsize=256)
def _symbols_used(formula: Formula) -> set[Basic]:
    equations = [step.equation for step in formula.steps if step.equation is not None]
    return formula.body.free_symbols.union(*(equation.free_symbols for equation in equations))


def _depends_on(formula: Formula, other: Formula) -> bool:
    """Whether a derivation uses the other formula, or finds it on its way.

    One that only sets up an equation for the other does not: p0 starts from P(z), but is found before it.
    """
    steps_for_other = [
        step for step in formula.steps if step.condition is None and getattr(step.equation, "lhs", None) == other.symbol
    ]
    if steps_for_other:
        return any(_states_result(step, other) for step in steps_for_other)
    return other.symbol in _symbols_used(formula)


def _in_order_found(formulas: Sequence[Formula]) -> list[Formula]:
    """Each formula after those that it depends on. Of two that depend on each other, the shorter comes first."""
    waiting = list(dict.fromkeys(formulas))
    ordered = []

    def take(formula: Formula) -> None:
        if formula not in waiting:
            return
        waiting.remove(formula)
        for other in [other for other in waiting if _depends_on(formula, other)]:
            if len(other.steps) < len(formula.steps) or not _depends_on(other, formula):
                take(other)
        ordered.append(formula)

    for formula in formulas:
        take(formula)
    return ordered


def _without_repeats(steps: Sequence[Step]) -> list[Step]:
    """The steps, with no sentence or equation twice running. Two sentences that lead to one equation share it."""
    kept: list[Step] = []
    for before, step in zip([Step(""), *steps], steps, strict=False):
        if step.equation is not None and (before.equation, before.condition) == (step.equation, step.condition):
            kept[-1] = replace(kept[-1], equation=None, condition=None)
        just_said = (before.text, before.inline) == (step.text, step.inline)
        kept.append(replace(step, text="", inline=()) if just_said else step)
    return kept


def _leading_to(formula: Formula, steps: list[Step]) -> list[Step]:
    """The steps to print before a formula. The last loses its equation, if that is the formula itself."""
    if formula.steps and not steps:
        return [Step("This was found on the way to an earlier result.")]
    if not steps or not _states_result(steps[-1], formula):
        return _without_repeats(steps)
    *earlier, last = steps
    # The last sentence may be repeated for each case of the result, and is kept once.
    earlier = [step for step in earlier if not (_states_result(step, formula) and step.text == last.text)]
    kept = _without_repeats([*earlier, last])[:-1]
    return [*kept, replace(last, equation=None, condition=None)]


def story(formulas: Sequence[Formula]) -> dict[Formula, list[Step]]:
    """The formulas in the order in which they are found, each with the steps that lead to it from those before."""
    told: set[tuple[Step, ...]] = set()
    derivations = {}
    for formula in _in_order_found(formulas):
        new_passages = dict.fromkeys(passage for passage in _passages(formula.steps) if passage not in told)
        told.update(new_passages)
        derivations[formula] = _leading_to(formula, [step for passage in new_passages for step in passage])
    return derivations
