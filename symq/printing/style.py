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
        self.definitions: dict[Basic, Basic] = {}  # of the symbols that only this notation has
        self._loads = {}
        if variables == "rates":
            for abbreviation in model.abbreviations:
                if abbreviation.symbol.name.partition("_")[0] in (rho.name, a.name):
                    self._loads[abbreviation.symbol] = abbreviation.expr
        if notation is None:
            self.latex = LatexPrinter(model.letters)
            self.text = TextPrinter(model.letters)
            return
        from symq.printing.notations import load

        notation = load(notation)
        self.latex = LatexPrinter(notation.spellings(model))
        self.text = TextPrinter(notation.spellings(model, latex=False))
        if notation.percent:
            # The notation gives a percentile's level out of 100. It is a Dummy, as a parameter may have its name.
            level = Dummy(notation.percent, dummy_index=30, positive=True)
            self._loads[p] = level / 100
            self.definitions[level] = 100 * p

    def rewritten(self, expr: Basic) -> Basic:
        """The expression in the variables of the page."""
        return in_rates(expr, self._loads) if self._loads else expr

    def definition(self, definition: Definition) -> Definition:
        return replace(definition, expr=self.rewritten(definition.expr))

    def requirement(self, requirement: Requirement) -> Requirement:
        return replace(requirement, relation=self.rewritten(requirement.relation))

    def step(self, step: Step) -> Step:
        """The step in the variables of the page. One that defines a load is left alone, or it would say nothing."""
        if not self._loads or getattr(step.equation, "lhs", None) in self._loads:
            return step
        equation = None if step.equation is None else self.rewritten(step.equation)
        condition = None if step.condition is None else self.rewritten(step.condition)
        inline = tuple(map(self.rewritten, step.inline))
        return replace(step, equation=equation, condition=condition, inline=inline)
