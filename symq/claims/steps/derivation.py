"""A derivation read as a list of equations, and the names that those equations are about.

A *name* is something that the derivation finds: a measure such as L, a family such as p[n], or a function such as P(z).
An *argument* is a variable that an equation holds for every value of, such as n or z. Every other symbol is a parameter
of the model, or an abbreviation that is defined by the parameters.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from sympy import And, Basic, Eq, Expr, Function, Indexed, IndexedBase, Limit, S, Symbol
from sympy.core.function import AppliedUndef

from symq.claims.prove.scope import scope_of
from symq.core.formula import Formula, Step, equation
from symq.core.nodes import At, MissingDistribution
from symq.core.parameters import ARGUMENTS
from symq.symbols import n, quantity, symbol

Name = Hashable  # a symbol; or the letter of a family or function, with its labels

P_N, P0 = symbol("p_n"), symbol("p0")
PROBABILITY = IndexedBase("p")
BEFORE_ALL_STEPS = -1


@dataclass(frozen=True)
class StepEquation:
    """One equation or inequality of the step at `place`. A premise is given or cited; any other has to be checked."""

    place: int
    relation: Basic
    conditions: tuple[Basic, ...]
    is_premise: bool


def _is_label(index: Basic) -> bool:
    """Whether an index is a word, as the phase is in p[n, up]."""
    return bool(index.is_Dummy and not index.is_integer)


def indices_of(term: Basic) -> tuple[Expr, ...]:
    """The numeric indices of a member of a family, or the arguments of a function. A plain symbol has none."""
    if term == P_N:
        return (n,)
    if isinstance(term, Indexed):
        return tuple(index for index in term.indices if not _is_label(index))
    return term.args if isinstance(term, AppliedUndef) else ()


def name_of(term: Basic) -> Name:
    """A key for the family or function that a term belongs to: p[0], p[n + 1] and p_n all have the same one.

    For a family it is its letter and its word labels, as in p[n, up]; for a function, its name and its number of
    arguments. A plain symbol is its own key.
    """
    if term == P_N:
        return name_of(PROBABILITY[n])
    if isinstance(term, Indexed):
        return str(term.base.label), *(index.name if _is_label(index) else "" for index in term.indices)
    if isinstance(term, AppliedUndef):
        return term.name, len(term.args)
    return term


def _equations_of(place: int, step: Step) -> Iterator[StepEquation]:
    """Each relation that the step at `place` states, printed or not, with the conditions under which it holds."""
    conditions = tuple(
        part for whole in (step.condition, step.case) if whole is not None for part in And.make_args(whole)
    )
    for stated in (*step.unprinted, step.equation):
        if stated is not None:
            for relation in sorted(And.make_args(stated), key=str) if isinstance(stated, And) else [stated]:
                yield StepEquation(place, relation, conditions, step.basis != "checked")


class Derivation:
    """The equations of some steps that lead to a formula, and what each symbol in them stands for."""

    def __init__(self, formula: Formula, steps: Iterable[Step]) -> None:
        self.formula, self.model = formula, formula.model
        self.equations = [each for place, step in enumerate(steps) for each in _equations_of(place, step)]
        self.scope = scope_of(self.model)
        self.definitions: dict[Symbol, Expr] = {}
        self._gather_definitions()
        self.parameters = set(filter(self._is_parameter, self.scope.parameters))
        self.stand_ins = {each: value for each in self.parameters if (value := self.model.stand_in(each)) is not None}
        for expr in (*self.stand_ins.values(), *(stated.relation for stated in self.equations)):
            self.parameters |= expr.atoms(MissingDistribution)  # its number chooses the distribution that stands in
        self._stated_symbols = self._symbols_that_steps_find()
        self.terms = cache(self._terms)
        self.is_name = cache(self._is_name)
        self.abbreviations = frozenset(line for line in self.definitions.items() if not self.is_name(line[0]))
        self.equations[:0] = self._conventions()

    def _gather_definitions(self) -> None:
        """Collect the "where" lines of the formula, and of every measure that a step mentions."""
        mentioned = {each for stated in self.equations for each in stated.relation.atoms(Symbol, Indexed)}
        if any(name_of(term) == name_of(P_N) for term in mentioned):
            mentioned |= {P_N, P0}
        for term in sorted(mentioned, key=str):
            if self._is_measure(term):
                other = self.model[term.name]
                self.scope.adopt(term)
                self.definitions |= {**other.definitions, term: other.body}
        self.definitions = {**self.scope.definitions, **self.definitions, **self.formula.definitions}
        self.definitions[self.formula.symbol] = self.formula.body
        self.definitions = {name: expr for name, expr in self.definitions.items() if name != expr}

    def _is_parameter(self, leaf: Symbol) -> bool:
        """Whether a free symbol is a parameter. A count that the model does not list, as the i of W_i, is not."""
        return leaf in self.model.symbols or not leaf.is_integer or isinstance(leaf, MissingDistribution)

    def _is_measure(self, term: Basic) -> bool:
        is_plain_symbol = isinstance(term, Symbol) and not term.is_Dummy
        return is_plain_symbol and term not in self.model.symbols and self.model.offers(term.name)

    def _symbols_that_steps_find(self) -> set[Symbol]:
        """The symbols alone on the left of an equation. An abbreviation counts only if a premise is about it."""
        found = {self.formula.symbol}
        for stated in self.equations:
            left = stated.relation.lhs if isinstance(stated.relation, Eq) else None
            if isinstance(left, Symbol) and (stated.is_premise or left not in self.definitions):
                found.add(left)
        return {each for each in found - self.parameters if each not in ARGUMENTS}

    def _conventions(self) -> list[StepEquation]:
        """Equations between two spellings of one thing: p0 and p[0], or the measure lst_S and the function lst_S(s)."""
        names = {name_of(term) for stated in self.equations for term in self.terms(stated.relation)}
        spellings = {P0: PROBABILITY[0]}
        for name in sorted(names, key=str):
            if isinstance(name, Symbol) and (entry := quantity(name.name)) and entry.argument:
                spellings[name] = Function(name.name)(symbol(entry.argument))
        return [
            StepEquation(BEFORE_ALL_STEPS, equation(one, other), (), is_premise=True)
            for one, other in spellings.items()
            if {one, name_of(other)} <= names
        ]

    def _is_name(self, expr: Basic) -> bool:
        """Whether the expression is something that the derivation has to find, such as L, p[n] or P(z).

        A symbol that is not a parameter, an abbreviation or an argument counts as one too.
        """
        if isinstance(expr, Indexed | AppliedUndef):
            return True
        if not isinstance(expr, Symbol) or expr in self.parameters:
            return False
        if expr == P_N or expr in self._stated_symbols or self._is_measure(expr):
            return True
        return expr not in self.definitions and not self.is_argument(expr)

    def is_argument(self, expr: Basic) -> bool:
        """Whether it is a variable such as n or z, or the index of a sum."""
        if not isinstance(expr, Symbol) or expr in self.parameters or expr in self.definitions:
            return False
        is_variable = expr.is_Dummy or expr.is_integer or expr.name in {each.name for each in ARGUMENTS}
        return bool(is_variable) and expr not in self._stated_symbols

    def _terms(self, expr: Basic) -> frozenset[Basic]:
        """The occurrences of names in an expression, and in the abbreviations that it uses."""
        if self.is_name(expr):
            return frozenset([expr]).union(*map(self.terms, indices_of(expr)))
        if expr in self.definitions:
            return self.terms(self.definitions[expr])
        parts = expr.args[:3] if isinstance(expr, Limit) else expr.args  # the last says from which side
        return frozenset().union(*map(self.terms, parts))

    def results_of_the_model(self) -> Iterator[Eq]:
        """The model's own formula for each name that has one. These supply values, but are never taken on trust."""
        if P0 in self.definitions:
            yield equation(PROBABILITY[S.Zero], P0)
        for name, expr in self.definitions.items():
            if self.is_name(name):
                yield equation(name, expr)


def bound_variables(expr: Basic) -> set[Basic]:
    """The variables that a sum, a limit or the like binds."""
    if isinstance(expr, Limit):
        return {expr.args[1]}
    if isinstance(expr, At):
        return {expr.argument}
    return set(getattr(expr, "bound_symbols", ()))
