"""Comparing the two sides of an equation at one point, and finding how fast each nudge parts them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from flint import arb, fmpq
from sympy import Basic, Expr, Integer, Symbol
from sympy.core.relational import Relational

from symq.algebra.numbers import Imprecise, Number, Undefined
from symq.claims.steps.derivation import Name, StepEquation
from symq.claims.steps.rules import ValueRules
from symq.claims.steps.sampling import MAX_INSTANCES, argument_values, pinned_argument
from symq.claims.steps.values import MAX_TERMS, NUDGE, Nudge, StepValues
from symq.core.model import Model

TOLERANCE = arb(2) ** -60  # relative, for sides that are not both rational

Instance = dict[Symbol, Number]  # a value for each argument of an equation
Gradient = dict[Nudge, float]  # how fast the two sides of an equation part under each nudge


@dataclass(frozen=True)
class SideComparison:
    """An equation at every trial value of its arguments.

    `guesses` are the guessed names on which it rests. `mismatch` says where it is false, and is empty if it holds; it
    then has a gradient for each trial.
    """

    guesses: set[Name]
    mismatch: str = ""
    gradients: tuple[Gradient, ...] = ()


@lru_cache(maxsize=4)
def _earlier_comparisons(model: Model) -> dict[tuple, SideComparison]:
    """The measures of one model share most of their steps, so each comparison is kept."""
    return {}


class SideComparer:
    """Compares equations at one point, where the names have the values that these rules give."""

    def __init__(self, rules: ValueRules, point: Mapping[Symbol, Expr]) -> None:
        self.rules, self.point, self.derivation = rules, point, rules.derivation
        self.values = StepValues(rules, point)
        self._nudged: dict[Nudge, StepValues] = {}

    def compare(self, stated: StepEquation) -> SideComparison:
        """Compare the equation's two sides at this point, for each trial value of its arguments, such as n or z.

        The result is cached under all that it depends on, since a model's measures share most of their steps. Raises
        `Undefined`, or another error, if the equation has no value here.
        """
        if not isinstance(stated.relation, Relational):
            raise Undefined("it is not an equation or an inequality")
        arguments, conditions = self._arguments_and_conditions(stated)
        names = self.rules.names_behind([stated.relation, *conditions], through_guesses=True)
        rules = frozenset((name, *self.rules.by_name.get(name, ())) for name in names)
        setting = rules, self.derivation.abbreviations, frozenset(self.point.items())
        key = stated.relation, conditions, stated.is_premise, setting
        earlier = _earlier_comparisons(self.derivation.model)
        if key not in earlier:
            earlier[key] = self._compare(stated, self._instances(arguments, conditions))
        return earlier[key]

    def _arguments_and_conditions(self, stated: StepEquation) -> tuple[frozenset[Symbol], tuple[Basic, ...]]:
        """The arguments of an equation, such as n or z, and the conditions that their trial values must meet.

        Those are the equation's own conditions, and what the formula requires of the same arguments, such as p < 1.
        """
        arguments = frozenset().union(*map(self.rules.arguments, (stated.relation, *stated.conditions)))
        limits = [need.relation for need in self.derivation.formula.requirements]
        limits = [limit for limit in limits if (own := self.rules.arguments(limit)) and own <= arguments]
        return arguments, (*stated.conditions, *limits)

    def _instances(self, arguments: frozenset[Symbol], conditions: tuple[Basic, ...]) -> list[Instance]:
        """The trial values of the arguments that meet the conditions."""
        pins = (pinned_argument(self.derivation, condition) for condition in conditions)
        pinned = {argument: self.values(value) for argument, value in filter(None, pins)}
        sizes = [value for name, value in (*self.point.items(), *self.derivation.model.fixed) if name.is_integer]
        sizes += [count for condition in conditions for count in condition.atoms(Integer)]
        trials = argument_values(arguments - pinned.keys(), [int(size) for size in sizes if size.is_Integer])
        found = [
            instance
            for instance in (trial | pinned for trial in trials)
            if self.values.under(instance, lambda: all(map(self.values.holds, conditions)))
        ]
        return found[:: 1 + len(found) // MAX_INSTANCES]

    def _compare(self, stated: StepEquation, instances: list[Instance]) -> SideComparison:
        """Check the equation at each instance (a value for each argument), and report the first at which it fails.

        If it holds at all of them, the result has its gradient at each, for the test of whether it follows from the
        premises.
        """
        relation, sides = stated.relation, list(self._sides_at(stated, instances))
        if not sides:
            raise Undefined("no value of its arguments meets its conditions")
        guessed = {nudge.name for nudge in self.values.guessed}
        guesses = self.rules.names_behind([relation], through_guesses=False) & guessed
        for instance, left, right in sides:
            if not self._holds(relation, left, right):
                place = ", ".join(f"{name} = {value}" for name, value in {**self.point, **instance}.items())
                mismatch = f"the left side is {_shown(left)}, but the right side is {_shown(right)}"
                return SideComparison(guesses, f"at {place} {mismatch}" if place else mismatch)
        return SideComparison(guesses, gradients=tuple(self._gradient(relation, guesses, *found) for found in sides))

    def _sides_at(self, stated: StepEquation, instances: list[Instance]) -> Iterator[tuple[Instance, Number, Number]]:
        """Both sides at each instance. A premise is passed over at a count where it has no value, such as p[-1]."""
        for instance in instances:
            try:
                yield instance, *_sides(self.values, stated.relation, instance)
            except Undefined:
                if not stated.is_premise or not any(argument.is_integer for argument in instance):
                    raise

    def _holds(self, relation: Relational, left: Number, right: Number) -> bool:
        """Whether the relation holds between two values. If doubles were used, only their good digits count."""
        known_digits = self.values.digit_limits
        tolerance = arb(10) ** (1 - min(known_digits)) if known_digits else TOLERANCE
        return bool(relation.func(_sign_of_difference(left, right, tolerance), 0))

    def _gradient(
        self, relation: Basic, guesses: set[Name], instance: Instance, left: Number, right: Number
    ) -> Gradient:
        """The derivative of left - right with respect to each guessed name, by a finite difference.

        A guessed name is one whose value the premises have yet to bear out, and a nudge changes it by the tiny fraction
        `NUDGE`. The slopes are relative to the size of the sides, unless the sides are near zero or far apart.
        """
        size = max(abs(arb(left).mid()), abs(arb(right).mid()))
        is_about_zero = not abs(arb(left - right)) < size * 1e-4
        scale = 1 if is_about_zero else size
        gradient = {}
        for nudge in sorted((nudge for nudge in self.values.guessed if nudge.name in guesses), key=str):
            if nudge not in self._nudged:
                self._nudged[nudge] = StepValues(self.rules, self.point, nudge, self.values)
            new_left, new_right = _sides(self._nudged[nudge], relation, instance)
            gradient[nudge] = float((arb(new_left - new_right - (left - right)) / (scale * NUDGE)).mid())
        return gradient


def _sides(values: StepValues, relation: Basic, instance: Instance) -> tuple[Number, Number]:
    """The values of a relation's two sides at these values of its arguments, with a fresh allowance of terms."""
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
