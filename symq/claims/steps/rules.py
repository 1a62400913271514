"""Where the value of each name in a derivation comes from.

Each equation with a name alone on its left is a rule for that name. A premise that introduces the name *defines* it.
Any other rule is only a *guess*, which the premises have to bear out.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sympy import Basic, Eq, Expr, Limit, Symbol

from symq.claims.steps.derivation import (
    BEFORE_ALL_STEPS,
    Derivation,
    Name,
    StepEquation,
    bound_variables,
    indices_of,
    name_of,
)
from symq.core.nodes import At, Coefficient
from symq.symbols import z


@dataclass(frozen=True)
class ValueRule:
    """The member of a name at `indices` is `value`, where the conditions hold."""

    indices: tuple[Expr, ...]
    value: Expr
    conditions: tuple[Basic, ...]
    is_definition: bool


class ValueRules:
    """The rules of each name, in the order in which they are tried, from the equations that apply at some point."""

    def __init__(self, derivation: Derivation, equations: Sequence[StepEquation]) -> None:
        self.derivation = derivation
        self.by_name: dict[Name, list[ValueRule]] = defaultdict(list)
        # A name that a checked step could use cannot be defined afterwards, or that step would rest on a later one.
        mentioned: set[Name] = set()
        already_used: set[Name] = set()
        for stated in equations:
            mentioned |= self.names_in([stated.relation])
            if not stated.is_premise:
                already_used |= mentioned
            if isinstance(stated.relation, Eq) and stated.place != BEFORE_ALL_STEPS:  # a convention gives no value
                defines = stated.is_premise and name_of(stated.relation.lhs) not in already_used
                self._add(stated.relation, stated.conditions, defines)
        for result in derivation.results_of_the_model():
            self._add(result, (), is_definition=False)
        self._arguments_of_name: dict[Name, frozenset[Symbol]] = {}
        self._arguments: dict[Basic, frozenset[Symbol]] = {}
        self._settle_arguments()

    def _add(self, relation: Eq, conditions: tuple[Basic, ...], is_definition: bool) -> None:
        """Keep an equation as a rule for a name's value, if it has the name alone on its left, at plain indices."""
        left, right = relation.args
        if not self.derivation.is_name(left) or left in self.derivation.terms(right):
            return
        indices = indices_of(left)
        compound = [index for index in indices if not index.is_Symbol]
        if not any(self.derivation.is_argument(each) for index in compound for each in index.free_symbols):
            self.by_name[name_of(left)].append(ValueRule(indices, right, conditions, is_definition))

    def is_only_rule(self, relation: Basic) -> bool:
        """Whether an equation is the one definition of its name, so that it cannot fail to hold."""
        rules = self.by_name.get(name_of(relation.lhs), []) if isinstance(relation, Eq) else []
        if len(rules) != 1 or not rules[0].is_definition:
            return False
        return (rules[0].indices, rules[0].value) == (indices_of(relation.lhs), relation.rhs)

    def names_in(self, exprs: Iterable[Basic]) -> set[Name]:
        """The names that the expressions mention."""
        return {name_of(term) for expr in exprs for term in self.derivation.terms(expr)}

    def names_behind(self, exprs: Iterable[Basic], through_guesses: bool) -> set[Name]:
        """The names in the expressions, and all that their definitions lead to; and their guesses too, if asked."""
        reached: set[Name] = set()
        pending = self.names_in(exprs)
        while pending:
            name = pending.pop()
            reached.add(name)
            for rule in self.by_name.get(name, ()):
                if rule.is_definition or through_guesses:
                    pending |= self.names_in([rule.value, *rule.conditions, *rule.indices]) - reached
        return reached

    def arguments(self, expr: Basic) -> frozenset[Symbol]:
        """The arguments on which an expression depends, openly or through a name, as pgf depends on z."""
        if expr not in self._arguments:
            self._arguments[expr] = self._find_arguments(expr)
        return self._arguments[expr]

    def hidden_arguments(self, name: Name) -> frozenset[Symbol]:
        """The arguments on which a name depends, besides its indices."""
        return self._arguments_of_name.get(name, frozenset())

    def _find_arguments(self, expr: Basic) -> frozenset[Symbol]:
        """The arguments, such as n or z, that an expression depends on, even if only through the names in it."""
        derivation = self.derivation
        if derivation.is_name(expr):
            return self.hidden_arguments(name_of(expr)).union(*map(self.arguments, indices_of(expr)))
        if expr in derivation.definitions:
            return self.arguments(derivation.definitions[expr])
        if expr in derivation.stand_ins:
            return self.arguments(derivation.stand_ins[expr])  # as the transform of a batch's size depends on z
        if isinstance(expr, Coefficient):  # its stand-ins are functions of its own variable
            return self.arguments(expr.args[1]) - {z, expr.args[0]} | self.arguments(expr.args[2])
        if derivation.is_argument(expr):
            return frozenset([expr])
        parts = expr.args[:3] if isinstance(expr, Limit) else expr.args
        inside = frozenset().union(*map(self.arguments, parts))
        if not (bound := bound_variables(expr)):
            return inside
        # A bound variable may be free as well, as n is in At(p_n, n + 1).
        outside = expr.args[1] if isinstance(expr, At) else expr
        return (inside - bound) | (bound & outside.free_symbols)

    def _settle_arguments(self) -> None:
        """Names depend on each other, so pass over their rules until no name gains an argument."""
        while True:
            self._arguments = {}
            found = {name: self._arguments_in_rules(rules) for name, rules in self.by_name.items()}
            if found == self._arguments_of_name:
                return
            self._arguments_of_name = found

    def _arguments_in_rules(self, rules: list[ValueRule]) -> frozenset[Symbol]:
        """The arguments that the rules for one name depend on, apart from the name's own indices."""
        found: set[Symbol] = set()
        for rule in rules:
            for expr in (rule.value, *rule.conditions):
                found |= self.arguments(expr) - set(rule.indices)
        return frozenset(found)
