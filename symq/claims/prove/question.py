"""A claim that two expressions are equal, and what it comes to at given numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from flint import arb, ctx, fmpq
from sympy import Basic, Eq, Expr, Ge, Le, Max, Ne, Not, Piecewise, S, Symbol, ceiling

from symq.algebra.balls import Imprecise, NoCase, Number, Undefined, Unsummed
from symq.claims.prove.points import Point, points
from symq.claims.prove.scope import ClaimScope, scope_of
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.nodes import At
from symq.core.parameters import ARGUMENTS
from symq.errors import NoClosedForm, SymqError, TooLarge
from symq.symbols import n, quantity

QUICK_BITS = 96
FULL_BITS = 320
GROWING_TERMS = 1000
MAX_TERMS = 6000  # at one point; a series that needs more is left to the proof, or to a lighter load


class Outcome(Enum):
    EQUAL = "equal"
    DIFFERENT = "different"
    UNDEFINED = "undefined"  # a division by zero, or the like
    UNCOVERED = "uncovered"  # none of the claim's cases applies
    DIVERGENT = "divergent"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Question:
    """Is `left == right` wherever the model is stable and `assume` holds?

    `notes` say what was forgiven, and `unwrapped` holds the measure whose formula was changed to forgive it.
    """

    scope: ClaimScope
    left: Expr
    right: Expr
    assume: tuple[Basic, ...] = ()
    notes: tuple[str, ...] = ()
    unwrapped: tuple[Symbol, ...] = ()

    @classmethod
    def of(cls, model: Model, left: Expr, right: Expr, assume: Iterable[Basic] = ()) -> "Question":
        scope = scope_of(model)
        question = cls(scope, scope.adopt(S(left)), scope.adopt(S(right)), tuple(scope.adopt(S(x)) for x in assume))
        return question._forgiving()

    def _forgiving(self) -> "Question":
        """A percentile may leave out its clamp at zero, or its rounding up."""
        for side, other in (("left", self.right), ("right", self.left)):
            expr = getattr(self, side)
            measure = expr.args[0] if isinstance(expr, At) else expr
            if measure not in self.scope.formulas or not measure.name.startswith("quantile") or other.has(measure):
                continue
            body = self.scope.definitions[measure]
            body = body.xreplace({expr.argument: expr.args[1]}) if isinstance(expr, At) else body
            if isinstance(body, Max) and not other.has(Max, Piecewise):
                bare = next(part for part in body.args if part != 0)
                within = Ge(bare, 0, evaluate=False)
                return replace(
                    self,
                    **{side: bare},
                    assume=(*self.assume, within),
                    unwrapped=(measure,),
                    notes=("it is not negative; otherwise the percentile is 0",),
                )
            if body.has(ceiling) and not other.has(ceiling, Piecewise) and not other.is_integer:
                bare = body.replace(ceiling, lambda inside: inside)
                return replace(
                    self, **{side: bare}, unwrapped=(measure,), notes=("it is rounded up to a whole number",)
                )
        return self

    @cached_property
    def formulas(self) -> list[Formula]:
        return self.scope.measures([self.left, self.right, *self.assume, *self.unwrapped])

    @cached_property
    def strangers(self) -> list[Symbol]:
        """Symbols that are no parameter of the model, and no argument of a measure in the claim."""
        scope = self.scope
        meant = scope.leaves([self.left, *(self.right.free_symbols & scope.formulas.keys()), *self.right.atoms(At)])
        return sorted(scope.leaves([self.left, self.right]) - scope.parameters - (meant & set(ARGUMENTS)), key=str)

    @cached_property
    def requirements(self) -> tuple[Basic, ...]:
        """The model's conditions, and those of each measure at the arguments where the claim takes it."""
        found = [entry.relation for entry in self.scope.model.requirements]
        nodes = {node for side in (self.left, self.right) for node in side.atoms(At)}
        used = self.scope.leaves([self.left, self.right])
        for formula in self.formulas:
            for relation in (entry.relation for entry in formula.requirements):
                arguments = self.scope.leaves([relation]) & set(ARGUMENTS)
                places = [node for node in nodes if node.args[0] == formula.symbol and node.argument in arguments]
                found += [
                    relation.xreplace({node.argument: node.args[1]})
                    for node in places
                    if self.scope.leaves([node.args[1]]) <= used
                ]
                found += [relation] if arguments <= used else []
        return tuple(relation for relation in dict.fromkeys(found) if relation is not S.true)

    @cached_property
    def states(self) -> tuple[Basic, ...]:
        """A formula for state n is about the states that exist, unless the assumptions say otherwise."""
        if n not in self.scope.leaves([self.left, self.right]):
            return ()
        taken = {
            node.args[1]
            for side in (self.left, self.right)
            for node in side.atoms(At)
            if node.argument == n and node.args[1].free_symbols <= {n, *self.scope.parameters} and node.has(n)
        }
        last, states = self.scope.last_state, sorted({n, *taken}, key=str)
        lower = [Ge(state, 0, evaluate=False) for state in states if state != n]
        upper = [] if last is S.Infinity else [Le(state, last, evaluate=False) for state in states]
        beyond = any(x.has(n) for x in self.assume) and not self._points((*lower, *upper), 2)
        return tuple(lower if beyond else lower + upper)

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        return (*self.assume, *self.requirements, *self.states)

    def _points(self, extra: tuple[Basic, ...], count: int) -> tuple[Point, ...]:
        conditions = (*self.assume, *self.requirements, *extra)
        variables = self.scope.leaves([self.left, self.right, *conditions])
        return points(self.scope, tuple(sorted(variables, key=str)), conditions, count)

    def points(self, count: int, *extra: Basic) -> tuple[Point, ...]:
        return self._points((*self.states, *extra), count)

    def special_cases(self) -> list[Eq]:
        """The equalities at which the claim, or a measure in it, takes another form."""
        conditions = (
            condition
            for expr in self.scope.closure([self.left, self.right])
            for node in expr.atoms(Piecewise)
            for _, condition in node.args
        )
        relations = {
            Eq(*relation.args, evaluate=False) for condition in conditions for relation in condition.atoms(Eq, Ne)
        }
        used = self.scope.leaves([self.left, self.right])
        return sorted((relation for relation in relations if self.scope.leaves([relation]) <= used), key=str)

    def beyond(self) -> "Iterator[Question]":
        """The claim's own cases for states that do not exist, such as `0 for n > K`."""
        if not isinstance(self.right, Piecewise) or not any(isinstance(x, Le) for x in self.states):
            return
        earlier: list[Basic] = []
        for value, condition in self.right.args:
            own = [*earlier, condition]
            if any(x.has(n) for x in own) and (not self.points(2, *own) or (condition is S.true and value == 0)):
                yield replace(self, right=value, assume=(*self.assume, condition, n > self.scope.last_state))
            earlier.append(Not(condition))

    def values(self, point: Point) -> tuple[Number, Number]:
        numbers = point.evaluator(self.scope)
        numbers.budget = MAX_TERMS + 40 * sum(int(x) for x in self.scope.fixed.values() if x.is_Integer and x < 5000)
        return numbers(self.left), numbers(self.right)

    def compare(self, point: Point, bits: int = QUICK_BITS) -> Outcome:
        with ctx.workprec(bits):
            try:
                left, right = self.values(point)
            except NoCase:
                return Outcome.UNCOVERED
            except Undefined:
                return Outcome.UNDEFINED
            except Unsummed as series:
                return Outcome.DIVERGENT if series.culprit > GROWING_TERMS else Outcome.UNKNOWN  # type: ignore[operator]
            except (TooLarge, NoClosedForm, Imprecise):
                return Outcome.UNKNOWN
            gap = left - right
            if isinstance(gap, fmpq):
                return Outcome.EQUAL if gap == 0 else Outcome.DIFFERENT
            if not gap.contains(0):
                return Outcome.DIFFERENT
            scale = max(abs(arb(left)).upper(), arb(2) ** -64)
            return Outcome.EQUAL if gap.rad() < scale * arb(2) ** (-bits * 8 // 15) else Outcome.UNKNOWN

    def seems_true(self, count: int = 6, *extra: Basic) -> bool | None:
        """Whether the sides agree at a few points; None if that cannot be told."""
        equal = 0
        for point in reversed(self.points(count, *extra)):
            outcome = self.compare(point)
            if outcome is Outcome.DIFFERENT:
                return False
            equal += outcome is Outcome.EQUAL
        return True if equal else None


def screen(model: Model, left: Expr, right: Expr, assume: Iterable[Basic] = ()) -> bool | None:
    """A quick guess at whether `left == right`, for choosing between readings. None if it cannot be told."""
    try:
        question = Question.of(model, left, right, assume)
        return None if question.strangers else question.seems_true(9)
    except SymqError:
        return None


def measure_of(expr: Expr) -> str | None:
    """The name of the measure that an expression is."""
    x = expr.args[0] if isinstance(expr, At) else expr
    entry = quantity(x.name) if x.is_Symbol else None
    return x.name if entry and entry.is_measure else None
