"""What each symbol in a claim about one model stands for."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from sympy import Basic, Expr, S, Symbol

from symq.algebra.nodes import Least
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.nodes import At
from symq.core.parameters import ARGUMENTS, plan
from symq.errors import UnknownName
from symq.symbols import quantity


class ClaimScope:
    """The model's own names, and its measures as claims come to name them.

    `parameters` are the symbols that vary freely. `definitions` give every other name by those before it: the values
    that the model has `fixed`, abbreviations such as rho, and each measure in `formulas` with its "where" lines.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.fixed = dict(model.fixed)
        self.definitions: dict[Symbol, Expr] = {entry.symbol: entry.expr for entry in model.definitions}
        self.formulas: dict[Symbol, Formula] = {}
        self.parameters = set(model.symbols)
        if model.measures:  # the other ways to give a parameter, such as ES for 1/mu, are found through any measure
            first = model[model.measures[0]]
            self._enter(first)
            given = sorted({name.name for name in self.leaves([*model.symbols, first.body])})
            self.definitions = {**plan(first, given).derived, **self.definitions}
        self._by_name = {name.name: name for name in (*self.definitions, *model.symbols)}

    def _enter(self, formula: Formula) -> None:
        """Add a measure's formula, and the helper definitions in its "where" lines, to the scope.

        If another measure already uses a helper's name for something else, the helper is substituted into this formula
        instead, so that the two do not clash.
        """
        written_out: dict[Symbol, Expr] = {}
        for entry in reversed(formula.where):  # each comes after those that it needs
            expr = entry.expr.xreplace(written_out)
            if self.definitions.setdefault(entry.symbol, expr) != expr and not self.model.offers(entry.symbol.name):
                written_out[entry.symbol] = expr
        self.definitions[formula.symbol] = formula.body.xreplace(written_out)
        self.parameters |= self.leaves([formula.symbol]) - set(ARGUMENTS)
        self.formulas[formula.symbol] = formula  # last, so that an interrupt leaves no measure half entered

    def adopt(self, expr: Basic) -> Basic:
        """The expression in the model's own copies of its symbols, with the measures that it names derived."""
        named = (name for name in expr.atoms(Symbol) if not name.is_Dummy)
        copies = {name: own for name in named if (own := self._by_name.get(name.name, name)) != name}
        if copies:
            expr = expr.xreplace(copies)
        for name in sorted(expr.atoms(Symbol), key=str):
            if name in self.formulas or name in self.parameters or name.is_Dummy:
                continue
            if self.model.offers(name.name):
                formula = self.model[name.name]
                self._enter(formula)
                self.definitions.setdefault(name, formula.symbol)
                self.formulas[name] = formula
            elif name not in self.definitions and (entry := quantity(name.name)) and entry.is_measure:
                why_not = self.model.why_not(name.name)
                raise UnknownName(f"{self.model.name} has no {name}, because {why_not}", name)
        return expr

    def named(self, name: str) -> Symbol | None:
        """The model's parameter or abbreviation of this name."""
        return self._by_name.get(name)

    def measures(self, exprs: Iterable[Basic]) -> list[Formula]:
        """The formulas of the measures that the expressions name."""
        named = {name for expr in exprs for name in expr.atoms(Symbol) if name in self.formulas}
        return [self.formulas[name] for name in sorted(named, key=str)]

    def measure_name(self, expr: Expr) -> str | None:
        """The name of the model's measure that an expression is, perhaps at some value of its argument."""
        name = expr.args[0] if isinstance(expr, At) else expr
        return name.name if name in self.formulas else None

    def leaves(self, exprs: Iterable[Basic]) -> set[Symbol]:
        """The undefined symbols that the expressions depend on."""
        return {leaf for expr in exprs for leaf in self._leaves(expr)}

    def _leaves(self, expr: Basic) -> set[Symbol]:
        """The undefined symbols that an expression depends on, once every definition has been followed.

        `At(measure, point)` is a measure at a value of its argument, so it depends on the point and not on that
        argument.
        """
        if expr.is_Symbol:
            return self._leaves(self.definitions[expr]) if expr in self.definitions else {expr}
        if isinstance(expr, At):
            measure, point = expr.args
            return (self._leaves(measure) - {expr.argument}) | self._leaves(point)
        if not expr.has(At, Least):
            return self.leaves(name for name in expr.free_symbols if name.is_Symbol)
        return self.leaves(expr.args) - set(getattr(expr, "bound_symbols", ()))

    def closure(self, exprs: Iterable[Basic]) -> Iterator[Basic]:
        """The expressions, and the definition of every name that they lead to."""
        seen: set[Symbol] = set()
        pending = list(exprs)
        while pending:
            expr = pending.pop()
            yield expr
            fresh = sorted(expr.atoms(Symbol) & self.definitions.keys() - seen, key=str)
            seen.update(fresh)
            pending += [self.definitions[name] for name in fresh]

    def written_out(self, expr: Basic) -> Basic:
        """The expression in the parameters, the fixed ones included. Its measures keep their names."""
        names = (expr.free_symbols & self.definitions.keys()) - self.formulas.keys() - self.fixed.keys()
        return self.written_out(expr.xreplace({name: self.definitions[name] for name in names})) if names else expr

    @property
    def last_state(self) -> Expr | None:
        """The most customers that can be present, by the chain's own rates. None if the model does not say."""
        chain = getattr(self.model, "chain", self.model)  # that of a model which is followed in time
        tops = {region.top for region in getattr(chain, "regions", ())}
        if not tops:
            return None
        return tops.pop() if len(tops) == 1 else S.Infinity


@lru_cache(maxsize=64)
def scope_of(model: Model) -> ClaimScope:
    """The one scope of a model, so that its measures are entered, and evaluated at each point, only once."""
    return ClaimScope(model)
