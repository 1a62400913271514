"""What a compiled or exported function says of itself."""

import textwrap
from collections.abc import Sequence
from functools import lru_cache

from sympy import Basic

from symq.core.formula import Formula
from symq.core.parameters import ARGUMENTS, needed
from symq.symbols import quantity, symbol

WIDTH = 112
SHORT_LINE = 84


def usual_names(formulas: Sequence[Formula]) -> tuple[str, ...]:
    """The parameters that the formulas need, in the model's own order and letters."""
    model = formulas[0].model
    order = [*model.symbols, *ARGUMENTS]
    found = dict.fromkeys(parameter for formula in formulas for parameter in needed(formula))
    for entry in (quantity(formula.name) for formula in formulas):
        if entry and entry.argument:  # a measure takes its own argument even where its value is constant
            found[symbol(entry.argument)] = None
    found |= dict.fromkeys(getattr(model, "open_sizes", ()))
    ordered = sorted(found, key=lambda parameter: order.index(parameter) if parameter in order else len(order))
    return tuple(model.letters.get(parameter.name, parameter.name) for parameter in ordered)


@lru_cache(maxsize=4096)
def _printed(expr: Basic, letters: tuple[tuple[str, str], ...]) -> str:
    from symq.printing.text import text

    return " ".join(text(expr, dict(letters)).split())


def description(formula: Formula) -> str:
    """The meaning, the formula and its conditions."""

    def shown(expr: Basic) -> str:
        return _printed(expr, formula.model.aliases)

    def wrapped(text: str, start: str = "") -> str:
        return textwrap.fill(text, WIDTH, initial_indent=start, subsequent_indent=" " * 12, break_on_hyphens=False)

    lines = [f"{formula.name} of {formula.model.name}: {formula.meaning}.", ""]
    result = f"{formula.name} = {shown(formula.body)}"
    where = [f"{shown(entry.symbol)} = {shown(entry.expr)}" for entry in formula.where]
    conditions = ", ".join(shown(need.relation) for need in formula.requirements)
    one_line = result + (f", where {', '.join(where)}" if where else "") + (f", for {conditions}" if conditions else "")
    if len(one_line) <= SHORT_LINE:
        lines.append(one_line)
    else:
        lines.append(wrapped(result))
        lines += [wrapped(entry, " " * 8 if place else "  where ") for place, entry in enumerate(where)]
        if conditions:
            lines.append(wrapped(conditions, "  for   "))
    if formula.approximation:
        lines += ["", wrapped(f"This is an approximation: {formula.approximation}.")]
    return "\n".join(lines)


def summary(formula: Formula) -> str:
    """The meaning in one line, with the formula if that fits. An approximation is named as one."""
    meaning = formula.meaning
    if meaning[:2].isalpha():  # and not p-quantile
        meaning = meaning[0].upper() + meaning[1:]
    with_formula = f"{meaning}: {_printed(formula.body, formula.model.aliases)}"
    line = f"{with_formula if len(with_formula) < WIDTH - 4 else meaning}."
    return f"{line} An approximation: {formula.approximation}." if formula.approximation else line
