"""A derivation for any number of classes or branches has values only for a particular number."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Add, Basic, Expr, Indexed, Sum, Symbol

from symq.core.formula import Formula, Step, equation, inlined


def with_sizes_chosen(formula: Formula, steps: list[Step]) -> tuple[Formula, list[Step]]:
    """The formula and the steps for a few classes, or the same ones if the model has no open size.

    The premises become those of the particular model. The checked steps stay the general ones, with their sums over
    the classes written out.
    """
    if getattr(formula.model, "open_sizes", ()):  # a chain's formula is for the size that its requirements name
        return formula, steps
    instance = formula.model.instances([formula.name])[-1]
    if instance is formula.model:
        return formula, steps
    particular = instance[formula.name]
    mentioned = {name for step in particular.steps if step.equation is not None for name in step.equation.free_symbols}
    only_general = {line.symbol: line.expr for line in formula.where if line.symbol not in mentioned}
    chosen = [_written_out(step, particular, only_general) if step.basis == "checked" else step for step in steps]
    for place, (general, special) in enumerate(zip(formula.steps, particular.steps, strict=False)):
        if (general.text, general.basis) == (special.text, special.basis):
            is_premise = general.basis != "checked"
            chosen[place] = special if is_premise else replace(chosen[place], unprinted=special.unprinted)
    return particular, chosen


def _written_out(step: Step, particular: Formula, where: Mapping[Symbol, Expr]) -> Step:
    """The step with each sum up to a fixed size as its terms, and mu[1] as the parameter mu_1.

    The "where" lines that the particular derivation does without are put into the right side.
    """
    sizes = dict(particular.model.fixed)
    by_name = {each.name: each for each in (*particular.model.symbols, *particular.definitions)}

    def rewritten(node: Basic) -> Basic:
        if isinstance(node, Indexed) and all(index.is_Integer for index in node.indices):
            return by_name.get("_".join(map(str, (node.base, *node.indices))), node)
        if isinstance(node, Sum) and len(node.limits) == 1:
            index, low, high = node.limits[0]
            if low.is_Integer and high in sizes:
                return Add(*(rewritten(node.function.subs(index, place)) for place in range(low, sizes[high] + 1)))
        return node.func(*map(rewritten, node.args)) if node.has(Sum, Indexed) and node.args else node

    if step.equation is None or not step.equation.is_Equality:
        return step
    left, right = step.equation.args
    return replace(step, equation=equation(rewritten(left), rewritten(inlined(right, where))))
