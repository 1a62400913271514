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
    """The model's own names, and its measures as claims come to name them."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.fixed = dict(model.fixed)
        self.definitions: dict[Symbol, Expr] = {entry.symbol: entry.expr for entry in model.definitions}
        self.formulas: dict[Symbol, Formula] = {}
        self.parameters = set(model.symbols)
        first = model[model.measures[0]]
        names = {x.name for x in (*model.symbols, *self._enter(first)) if x not in self.definitions}
        self.definitions = {**plan(first, sorted(names)).derived, **self.definitions}
        self._by_name = {x.name: x for x in (*self.definitions, *model.symbols)}

    def _enter(self, formula: Formula) -> set[Symbol]:
        self.formulas[formula.symbol] = formula
        self.definitions.update({entry.symbol: entry.expr for entry in formula.where})
        self.definitions[formula.symbol] = formula.body
        own = self.leaves([formula.body])
        self.parameters |= own - set(ARGUMENTS)
        return own

    def adopt(self, expr: Basic) -> Basic:
        """The expression in the model's own copies of its symbols, with the measures that it names derived."""
        renamed = {
            x: self._by_name[x.name] for x in expr.free_symbols if self._by_name.get(getattr(x, "name", ""), x) != x
        }
        expr = expr.xreplace(renamed) if renamed else expr
        for x in sorted(expr.atoms(Symbol), key=str):
            if x in self.formulas or x in self.parameters or x.is_Dummy:
                continue
            if self.model.offers(x.name):
                self._enter(self.model[x.name])
                self.definitions.setdefault(x, self.model[x.name].symbol)
                self.formulas[x] = self.model[x.name]
            elif x not in self.definitions and (entry := quantity(x.name)) and entry.is_measure:
                raise UnknownName(f"{self.model.name} has no {x.name}, because {self.model.why_not(x.name)}", x)
        return expr

    def measures(self, exprs: Iterable[Basic]) -> list[Formula]:
        named = {x for expr in exprs for x in expr.atoms(Symbol) if x in self.formulas}
        return [self.formulas[x] for x in sorted(named, key=str)]

    def leaves(self, exprs: Iterable[Basic]) -> set[Symbol]:
        """The undefined symbols that the expressions depend on."""
        return {x for expr in exprs for x in self._leaves(expr)}

    def _leaves(self, expr: Basic) -> frozenset[Symbol]:
        if expr.is_Symbol:
            return self._leaves(self.definitions[expr]) if expr in self.definitions else frozenset([expr])
        if isinstance(expr, At):
            return self._leaves(expr.args[0]) - {expr.argument} | self._leaves(expr.args[1])
        if not expr.has(At, Least):
            return frozenset().union(*map(self._leaves, (x for x in expr.free_symbols if x.is_Symbol)))
        return frozenset().union(*map(self._leaves, expr.args)) - set(getattr(expr, "bound_symbols", ()))

    def closure(self, exprs: Iterable[Basic]) -> Iterator[Basic]:
        """The expressions, and the definition of every name that they lead to."""
        seen: set[Symbol] = set()
        pending = list(exprs)
        while pending:
            yield (expr := pending.pop())
            fresh = sorted(expr.atoms(Symbol) & self.definitions.keys() - seen, key=str)
            seen.update(fresh)
            pending += [self.definitions[x] for x in fresh]

    def written_out(self, expr: Basic) -> Basic:
        """The expression in the parameters; its measures keep their names."""
        names = {
            x for x in expr.free_symbols if x in self.definitions and x not in self.formulas and x not in self.fixed
        }
        return self.written_out(expr.xreplace({x: self.definitions[x] for x in names})) if names else expr

    @property
    def last_state(self) -> Expr:
        """The most customers that can be present, as far as the model says."""
        tops = {region.top for region in getattr(self.model, "regions", ())}
        if len(tops) == 1:
            return tops.pop()
        return S.Infinity if tops else self._by_name.get("K", S.Infinity)


@lru_cache(maxsize=64)
def scope_of(model: Model) -> ClaimScope:
    return ClaimScope(model)
