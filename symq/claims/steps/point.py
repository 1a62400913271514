"""Checking all the equations of a derivation at one set of parameter values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import hypot
from typing import Literal

from flint import arb, fmpq
from sympy import Basic, Eq, Expr, Integer, Symbol
from sympy.core.relational import Relational

from symq.algebra.numbers import Imprecise, Number, Undefined
from symq.claims.budget import SENSELESS
from symq.claims.steps.derivation import Derivation, Name, StepEquation
from symq.claims.steps.rules import ValueRules
from symq.claims.steps.sampling import MAX_INSTANCES, argument_values, is_about_parameters
from symq.claims.steps.values import MAX_TERMS, NUDGE, Nudge, StepValues
from symq.errors import SymqError

TOLERANCE = arb(2) ** -60  # relative, for sides that are not both rational
NO_VALUE = (SymqError, *SENSELESS)

Instance = dict[Symbol, fmpq]  # a value for each argument of an equation
Gradient = dict[Nudge, float]  # how fast the two sides of an equation part under each nudge


@dataclass(frozen=True)
class Outcome:
    """What became of one equation at one point. It is `unsupported` if it holds, but not by the premises before it."""

    kind: Literal["holds", "false", "unsupported", "no value"]
    reason: str = ""


class PremiseSpan:
    """The combinations of the premises' gradients, kept as an orthonormal basis."""

    def __init__(self) -> None:
        self.basis: list[Gradient] = []

    def remainder(self, gradient: Gradient) -> Gradient:
        """The part of a gradient that is no such combination. The second pass removes what rounding left."""
        rest = dict(gradient)
        for unit in self.basis * 2:
            if overlap := sum(slope * rest.get(nudge, 0) for nudge, slope in unit.items()):
                for nudge, slope in unit.items():
                    rest[nudge] = rest.get(nudge, 0) - overlap * slope
        return rest

    def add(self, gradient: Gradient) -> None:
        rest = self.remainder(gradient)
        length = hypot(*rest.values())
        if length > 1e-9 * max(1, hypot(*gradient.values())):
            self.basis.append({nudge: slope / length for nudge, slope in rest.items()})

    def loose_name(self, gradient: Gradient) -> Name | None:
        """A name that can move the equation while every premise still holds, if there is one."""
        rest = self.remainder(gradient)
        if hypot(*rest.values()) <= 1e-6 * hypot(*gradient.values()) + 1e-12:
            return None
        return max(rest, key=lambda nudge: abs(rest[nudge])).name


class PointCheck:
    """The equations of a derivation that apply at a point, taken in order."""

    def __init__(self, derivation: Derivation, point: Mapping[Symbol, Expr]) -> None:
        self.derivation, self.point = derivation, point
        parameters = StepValues(ValueRules(derivation, ()), point)
        self.equations = [stated for stated in derivation.equations if self._applies(stated, parameters)]
        self.rules = ValueRules(derivation, self.equations)
        self.values = StepValues(self.rules, point)
        self.premises = PremiseSpan()
        self._nudged: dict[Nudge, StepValues] = {}
        self._contradicted: set[Name] = set()  # the guessed names in the premises that turned out false

    def _applies(self, stated: StepEquation, parameters: StepValues) -> bool:
        case = [condition for condition in stated.conditions if is_about_parameters(self.derivation, condition)]
        try:
            return all(map(parameters.holds, case))
        except NO_VALUE:
            return False

    def outcomes(self) -> Iterator[tuple[StepEquation, Outcome]]:
        for stated in self.equations:
            try:
                yield stated, self._outcome(stated)
            except NO_VALUE as error:
                why = str(error) if isinstance(error, SymqError) else "it cannot be evaluated precisely enough"
                yield stated, Outcome("no value", why)

    def _outcome(self, stated: StepEquation) -> Outcome:
        relation = stated.relation
        if not isinstance(relation, Relational):
            raise Undefined("it is not an equation or an inequality")
        if stated.is_premise and self.rules.is_only_rule(relation):
            return Outcome("holds")
        sides = list(self._sides_at_instances(stated))
        if not sides:
            raise Undefined("no value of its arguments meets its conditions")
        guesses = self._guesses_behind(relation)
        for instance, left, right in sides:
            if not self._holds(relation, left, right):
                if stated.is_premise:
                    self._contradicted |= guesses
                place = ", ".join(f"{name} = {value}" for name, value in {**self.point, **instance}.items())
                where = f"at {place} " if place else ""
                return Outcome(
                    "false", f"{where}the left side is {_shown(left)}, but the right side is {_shown(right)}"
                )
        gradients = [self._gradient(relation, guesses, *found) for found in sides]
        if stated.is_premise:
            if isinstance(relation, Eq):
                for gradient in gradients:
                    self.premises.add(gradient)
            return Outcome("holds")
        if disputed := guesses & self._contradicted:
            return Outcome("unsupported", f"an earlier equation in {_spelled(min(disputed, key=str))} does not hold")
        for gradient in gradients:
            if (loose := self.premises.loose_name(gradient)) is not None:
                return Outcome("unsupported", f"the steps before it do not determine {_spelled(loose)}")
        return Outcome("holds")

    def _sides_at_instances(self, stated: StepEquation) -> Iterator[tuple[Instance, Number, Number]]:
        """Both sides at each trial value of the arguments. A premise is passed over where it has no value."""
        for instance in self._instances(stated):
            try:
                yield instance, *_sides(self.values, stated.relation, instance)
            except Undefined:
                if not stated.is_premise or not any(argument.is_integer for argument in instance):
                    raise

    def _instances(self, stated: StepEquation) -> list[Instance]:
        arguments = frozenset().union(*map(self.rules.arguments, (stated.relation, *stated.conditions)))
        if not arguments:
            return [{}] if all(map(self.values.holds, stated.conditions)) else []
        limits = [need.relation for need in self.derivation.formula.requirements]
        limits = [limit for limit in limits if (own := self.rules.arguments(limit)) and own <= arguments]
        conditions = [*stated.conditions, *limits]
        sizes = {name: value for name, value in (*self.point.items(), *self.derivation.model.fixed) if name.is_integer}
        sizes |= {count: count for condition in conditions for count in condition.atoms(Integer)}
        found = [
            instance
            for instance in argument_values(arguments, {name: size for name, size in sizes.items() if size.is_Integer})
            if self.values.under(instance, lambda: all(map(self.values.holds, conditions)))
        ]
        return found[:: 1 + len(found) // MAX_INSTANCES]

    def _holds(self, relation: Relational, left: Number, right: Number) -> bool:
        """Once a value has been found in doubles, sides are compared only to the digits that it has."""
        known_digits = self.values.digit_limits
        tolerance = arb(10) ** (1 - min(known_digits)) if known_digits else TOLERANCE
        return bool(relation.func(_sign_of_difference(left, right, tolerance), 0))

    def _guesses_behind(self, relation: Basic) -> set[Name]:
        """The names with a guessed value that a relation uses, itself or through the names that premises define."""
        reached, pending = set(), self.rules.names_in([relation])
        while pending:
            name = pending.pop()
            reached.add(name)
            definitions = (rule.value for rule in self.rules.by_name.get(name, ()) if rule.is_definition)
            pending |= self.rules.names_in(definitions) - reached
        return reached & {nudge.name for nudge in self.values.guessed}

    def _gradient(
        self, relation: Basic, guesses: set[Name], instance: Instance, left: Number, right: Number
    ) -> Gradient:
        size = max(abs(arb(left).mid()), abs(arb(right).mid()))
        scale = size if size > TOLERANCE else 1
        gradient = {}
        for nudge in sorted((nudge for nudge in self.values.guessed if nudge.name in guesses), key=str):
            if nudge not in self._nudged:
                self._nudged[nudge] = StepValues(self.rules, self.point, nudge, self.values)
            new_left, new_right = _sides(self._nudged[nudge], relation, instance)
            gradient[nudge] = float((arb(new_left - new_right - (left - right)) / (scale * NUDGE)).mid())
        return gradient


def _sides(values: StepValues, relation: Basic, instance: Instance) -> tuple[Number, Number]:
    values.budget = values.unnudged.budget = MAX_TERMS
    return values.under(instance, lambda: (values(relation.lhs), values(relation.rhs)))


def _sign_of_difference(left: Number, right: Number, tolerance: arb) -> int:
    """-1, 0 or 1. Rationals are compared exactly, and other numbers to within the tolerance."""
    difference = left - right
    if isinstance(difference, fmpq):
        return int(difference > 0) - int(difference < 0)
    allowed = tolerance * (abs(arb(left).mid()) + abs(arb(right).mid()) + arb(2) ** -20)
    if abs(difference) < allowed:
        return 0
    if abs(difference) > allowed:
        return 1 if difference > 0 else -1
    raise Imprecise


def _shown(value: Number) -> str:
    return f"{float(arb(value).mid()):.12g}"


def _spelled(name: Name) -> str:
    return name[0] if isinstance(name, tuple) else str(name)
