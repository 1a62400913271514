"""What a compiled or exported function says of itself."""

from collections.abc import Sequence

from symq.core.formula import Formula
from symq.core.parameters import ARGUMENTS, describe, needed


def usual_names(formulas: Sequence[Formula]) -> tuple[str, ...]:
    """The parameters that the formulas need, in the model's own order and letters."""
    model = formulas[0].model
    order = [*model.symbols, *ARGUMENTS]
    found = dict.fromkeys(x for formula in formulas for x in needed(formula))
    ordered = sorted(found, key=lambda x: order.index(x) if x in order else len(order))
    return tuple(model.letters.get(x.name, x.name) for x in ordered)


def description(formula: Formula) -> str:
    """The meaning, the formula and its conditions."""
    lines = [f"{formula.name} of {formula.model.name}: {formula.meaning}.", "", str(formula)]
    if formula.approximation and formula.approximation not in lines[-1]:
        lines.append(f"This is an approximation: {formula.approximation}.")
    conditions = [describe(formula, need.relation) for need in formula.requirements]
    if absent := [x for x in conditions if x not in lines[2]]:
        lines.append(f"It holds for {' and '.join(absent)}.")
    return "\n".join(lines)
