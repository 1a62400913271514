"""The choices that hold for a whole page: the letters of a notation, and the variables of the formulas."""

from dataclasses import replace
from typing import Any

from sympy import Basic, Dummy

from symq.core.formula import Definition, Requirement, Step
from symq.core.model import Model
from symq.errors import UnknownName
from symq.printing.latex import LatexPrinter
from symq.printing.rates import in_rates
from symq.printing.text import TextPrinter
from symq.symbols import a, p, rho

VARIABLES = ("utilizations", "rates")


class Style:
    """How the formulas of one model are printed. With `variables="rates"`, rho and a are written out."""

    def __init__(self, model: Model, notation: Any = None, variables: str | None = None) -> None:
        if variables not in (None, *VARIABLES):
            raise UnknownName(f"the variables are {' or '.join(VARIABLES)}, not {str(variables)[:40]!r}", variables)
        self.model = model
        loads = (x for x in model.abbreviations if x.symbol.name.partition("_")[0] in (rho.name, a.name))
        self._loads = {x.symbol: x.expr for x in loads} if variables == "rates" else {}
        self.definitions: dict[Basic, Basic] = {}  # of the symbols that only this notation has
        if notation is None:
            self.latex, self.text = LatexPrinter(model.letters), TextPrinter(model.letters)
            return
        from symq.printing.notations import load

        notation = load(notation)
        self.latex, self.text = LatexPrinter(notation.spellings(model)), TextPrinter(notation.spellings(model, False))
        if notation.percent:
            level = Dummy(notation.percent, dummy_index=30, positive=True)  # a parameter may have the same name
            self._loads[p], self.definitions[level] = level / 100, 100 * p

    def rewritten(self, expr: Basic) -> Basic:
        return in_rates(expr, self._loads) if self._loads else expr

    def definition(self, definition: Definition) -> Definition:
        return replace(definition, expr=self.rewritten(definition.expr))

    def requirement(self, requirement: Requirement) -> Requirement:
        return replace(requirement, relation=self.rewritten(requirement.relation))

    def step(self, step: Step) -> Step:
        """A step that defines a load is left as it is, since it would otherwise say nothing."""
        if not self._loads or getattr(step.equation, "lhs", None) in self._loads:
            return step
        equation, condition = (x if x is None else self.rewritten(x) for x in (step.equation, step.condition))
        inline = tuple(map(self.rewritten, step.inline))
        return replace(step, equation=equation, condition=condition, inline=inline)
