"""A claim that two expressions are equal, or ordered, and what it comes to at given numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum

from flint import arb, fmpq
from sympy import Basic, Derivative, Eq, Expr, Ge, Le, Limit, Max, Ne, Not, Piecewise, S, Subs, Symbol, ceiling

from symq.algebra.balls import Imprecise, NoCase, Number, Undefined, Unsummed, VanishingDivisor
from symq.algebra.numbers import to_sympy
from symq.algebra.precision import cached_property, exclusive, working_precision
from symq.claims.prove.calculus import worked_out
from symq.claims.prove.points import Point, points
from symq.claims.prove.scope import ClaimScope, scope_of
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.nodes import At, MissingDistribution
from symq.core.parameters import ARGUMENTS
from symq.errors import NoClosedForm, SymqError, TooLarge
from symq.symbols import n, quantity, symbol
from symq.vocabulary import kendall

QUICK_BITS = 96
FULL_BITS = 320
FINEST_BITS = 4000
GROWING_TERMS = 1000  # a series whose terms have not shrunk for this long is taken to diverge
MAX_TERMS = 6000  # at one point; a series that needs more is left to the proof, or to a lighter load
_SMALL_NUMBERS = 100  # the complexity of a point up to which no exponential is expected to underflow
_CAUSES_OF_NO_VALUE = ("division by zero", "logarithm", "fractional power", "factorial of", "whole number")

# For each relation, the signs of left - right at which it holds.
SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Outcome(Enum):
    """What a claim comes to at one point. For an inequality, EQUAL means that it holds, and DIFFERENT that it fails."""

    EQUAL = "equal"
    DIFFERENT = "different"
    UNDEFINED = "undefined"  # a division by zero, the logarithm of a negative number, or the like
    UNCOVERED = "uncovered"  # none of the claim's cases applies
    DIVERGENT = "divergent"
    UNKNOWN = "unknown"  # it is too large, or too imprecise, to tell


@dataclass(frozen=True)
class Question:
    """Does `left` stand in the `relation` to `right` wherever the model is stable and `assume` holds?

    `provisos` are further expressions that must have a value for the claim to have one. `written_out` are the measures
    whose formulas stand in the sides in place of their names. If a percentile was `forgiven` something, that says
    what, and `unforgiven` is the question as it was put.
    """

    scope: ClaimScope
    left: Expr
    right: Expr
    assume: tuple[Basic, ...] = ()
    relation: str = "="
    provisos: tuple[Expr, ...] = ()
    written_out: tuple[Symbol, ...] = ()
    forgiven: str = ""
    unforgiven: "Question | None" = None

    @classmethod
    def of(
        cls,
        model: Model,
        left: Expr,
        right: Expr,
        assume: Iterable[Basic] = (),
        relation: str = "=",
        provisos: Iterable[Expr] = (),
    ) -> "Question":
        """The question in the model's own symbols, with its derivatives, integrals and limits worked out."""
        scope = scope_of(model)
        sides = [scope.adopt(S(side)) for side in (left, right)]
        conditions = tuple(scope.adopt(S(condition)) for condition in assume)
        needed = [*map(scope.adopt, provisos), *(operand for side in sides for operand in _differentiated(side))]
        plain = [worked_out(model, part, conditions) for part in (*sides, *needed)]
        named = {formula.symbol for formula in scope.measures(sides)}
        vanished = named - {formula.symbol for formula in scope.measures(plain)}
        question = cls(
            scope, plain[0], plain[1], conditions, relation, tuple(plain[2:]), tuple(sorted(vanished, key=str))
        )
        lenient = question._forgiving() if relation == "=" else question
        return lenient if lenient is question or lenient.points(2) else question

    def assuming(self, *conditions: Basic) -> "Question":
        """The same claim, where these conditions hold too."""
        return replace(self, assume=(*self.assume, *conditions))

    def _forgiving(self) -> "Question":
        """The question made lenient, if it is about a percentile that the author wrote in the usual short way.

        Books often leave out the max(0, ...) or the rounding up of a percentile. The author's side is then compared
        with symq's formula without it, and `forgiven` says so for the verdict. Any other question is returned as it is.
        """
        for side, other in (("left", self.right), ("right", self.left)):
            expr = getattr(self, side)
            name = self.scope.measure_name(expr)
            if not name or not name.startswith("quantile") or other.has(symbol(name)):
                continue
            body = self.scope.definitions[symbol(name)]
            if isinstance(expr, At):
                body = body.xreplace({expr.argument: expr.args[1]})
            lenient = replace(self, written_out=(*self.written_out, symbol(name)), unforgiven=self)
            if isinstance(body, Max) and not other.has(Max, Piecewise):
                unclamped = next(part for part in body.args if part != 0)
                note = "it is not negative; otherwise the percentile is 0"
                return replace(lenient, **{side: unclamped}, forgiven=note).assuming(Ge(unclamped, 0, evaluate=False))
            if body.has(ceiling) and not other.has(ceiling, Piecewise) and not other.is_integer:
                unrounded = body.replace(ceiling, lambda inside: inside)
                return replace(lenient, **{side: unrounded}, forgiven="it is rounded up to a whole number")
        return self

    @property
    def parts(self) -> tuple[Expr, ...]:
        """All that must have a value: the two sides, and the provisos."""
        return (self.left, self.right, *self.provisos)

    @cached_property
    def variables(self) -> set[Symbol]:
        """The parameters and arguments that the claim depends on."""
        return self.scope.leaves(self.parts)

    @cached_property
    def formulas(self) -> list[Formula]:
        """The formulas of the measures that the claim or its assumptions name."""
        return self.scope.measures([*self.parts, *self.assume, *self.written_out])

    @cached_property
    def foreign_symbols(self) -> list[Symbol]:
        """Symbols that are no parameter of the model, and no argument of the left side or of a measure in the claim."""
        scope = self.scope
        measures = [*(self.right.free_symbols & scope.formulas.keys()), *self.right.atoms(At), *self.written_out]
        arguments = set(ARGUMENTS)
        if not self.left.is_Number:
            arguments &= scope.leaves([self.left, *measures])
        return sorted(self.variables - scope.parameters - arguments, key=str)

    @cached_property
    def requirements(self) -> tuple[Basic, ...]:
        """The model's conditions, and those of each measure at the arguments where the claim takes it."""
        scope = self.scope
        found = [entry.relation for entry in scope.model.requirements]
        uses = sorted({node for part in self.parts for node in part.atoms(At)}, key=str)
        for formula in self.formulas:
            for relation in (entry.relation for entry in formula.requirements):
                arguments = (scope.leaves([relation]) & set(ARGUMENTS)) - scope.parameters
                for use in uses:
                    measure, point = use.args
                    is_bound = not scope.leaves([point]) <= self.variables  # by a sum, say
                    if measure == formula.symbol and use.argument in arguments and not is_bound:
                        found.append(relation.xreplace({use.argument: point}))
                if arguments <= self.variables:
                    found.append(relation)
        return tuple(relation for relation in dict.fromkeys(found) if relation is not S.true)

    @cached_property
    def last_state(self) -> Expr:
        """The most customers that can be present. A user's K counts as that only if no state above it is ever held."""
        scope = self.scope
        if scope.last_state is not None:
            return scope.last_state
        capacity = scope.named("K")
        if capacity is None or not scope.model.offers("p_n"):
            return S.Infinity
        if kendall.parse(scope.model.name.partition(" with ")[0]):
            return capacity
        beyond = Question(scope, scope.adopt(At(symbol("p_n"), capacity + 1)), S.Zero)
        return capacity if beyond.seems_true(3) else S.Infinity

    @cached_property
    def states(self) -> tuple[Basic, ...]:
        """The conditions that keep n, and shifted states such as n + 1, among the states that exist.

        The upper bounds are left out if the user's own assumptions put n past the last state. There are no conditions
        if the claim is not about a state n.
        """
        if n not in self.variables or n in self.scope.parameters:
            return ()
        points_in_n = {node.args[1] for part in self.parts for node in part.atoms(At) if node.argument == n}
        shifted = {at for at in points_in_n if at.has(n) and at.free_symbols <= {n, *self.scope.parameters}} - {n}
        lower = [Ge(state, 0, evaluate=False) for state in sorted(shifted, key=str)]
        if self.last_state is S.Infinity:
            return tuple(lower)
        upper = [Le(state, self.last_state, evaluate=False) for state in sorted({n, *shifted}, key=str)]
        assumed_beyond = any(condition.has(n) for condition in self.assume) and not self._points((*lower, *upper), 2)
        return tuple(lower) if assumed_beyond else (*lower, *upper)

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        """All that makes a point admissible."""
        return (*self.assume, *self.requirements, *self.states)

    def _points(self, extra: tuple[Basic, ...], count: int) -> tuple[Point, ...]:
        """Up to `count` points that meet the assumptions, the requirements and `extra`, but not always `states`."""
        conditions = (*self.assume, *self.requirements, *extra)
        variables = sorted(self.variables | self.scope.leaves(conditions), key=str)
        return points(self.scope, tuple(variables), (*self._ties(variables), *conditions), count)

    @property
    def stand_ins(self) -> list[Symbol]:
        """The general distributions in the claim. At a point, each is an Erlang one with some number of stages."""
        return sorted((name for name in self.variables if isinstance(name, MissingDistribution)), key=str)

    @property
    def could_be_special_to_erlang(self) -> bool:
        """Whether the claim could hold for Erlang distributions alone, as a bound or a formula in the moments can."""
        has_moments = self._ties(sorted(self.variables, key=str))
        return bool(self.stand_ins) and (self.relation != "=" or bool(has_moments))

    def _ties(self, variables: list[Symbol]) -> list[Basic]:
        """Equations that make each moment among the variables that of the distribution tried in its place.

        A general distribution is tried as an Erlang one, so a parameter such as E[S^2] cannot be drawn freely beside
        it.
        """
        values = ((name, self.scope.model.stand_in(name)) for name in variables)
        known = set(variables)
        return [
            Eq(name, value, evaluate=False)
            for name, value in values
            if value is not None and self.scope.leaves([value]) <= known
        ]

    def points(self, count: int, *extra: Basic) -> tuple[Point, ...]:
        """Up to `count` admissible points at which the `extra` conditions hold too, simplest first."""
        return self._points((*self.states, *extra), count)

    def special_cases(self) -> list[Eq]:
        """The equalities at which the claim, or a measure in it, takes another form."""
        found = set()
        for expr in self.scope.closure([self.left, self.right]):
            conditions = (condition for node in expr.atoms(Piecewise) for _, condition in node.args)
            found |= {Eq(*test.args, evaluate=False) for condition in conditions for test in condition.atoms(Eq, Ne)}
        return sorted((equality for equality in found if self.scope.leaves([equality]) <= self.variables), key=str)

    def beyond(self) -> "Iterator[Question]":
        """A question for each case of the right side that is about states past the last, such as `0 for n > K`.

        The main question covers only the states that exist, so these cases would otherwise go unchecked.
        """
        if not isinstance(self.right, Piecewise) or not any(isinstance(state, Le) for state in self.states):
            return
        earlier: list[Basic] = []
        for value, condition in self.right.args:
            applies = [*earlier, condition]
            is_zero_otherwise = condition is S.true and value == 0
            if any(part.has(n) for part in applies) and (is_zero_otherwise or not self.points(2, *applies)):
                yield replace(self, right=value, provisos=()).assuming(*applies, n > self.last_state)
            earlier.append(Not(condition))

    def value(self, expr: Expr, point: Point) -> Number:
        """The value of an expression at a point, at the working precision."""
        numbers = point.evaluator(self.scope)
        # A model with many servers or places has longer sums, so it is allowed more terms.
        sizes = [int(size) for size in self.scope.fixed.values() if size.is_Integer and size < 5000]
        numbers.budget = MAX_TERMS + 40 * sum(sizes)
        return numbers(expr)

    def exact_value(self, expr: Expr, point: Point, bits: int = FULL_BITS, digits: int = 15) -> Expr | None:
        """The value as a sympy number: a rational if it is one, and otherwise a Float. None if there is no value."""
        with working_precision(bits):
            try:
                value = self.value(expr, point)
            except (SymqError, Imprecise):
                return None
            if isinstance(value, arb) and not value.is_finite():
                return S(float(value)) if value.is_exact() else None
            return to_sympy(value, digits)

    def values(self, point: Point) -> tuple[Number, Number]:
        """The values of the two sides at a point. Raises `Undefined` if either, or a proviso, has none."""
        left, right, *_ = (self.value(part, point) for part in self.parts)
        return left, right

    def compare(self, point: Point, bits: int = QUICK_BITS) -> Outcome:
        """What the claim comes to at a point, worked out with this many bits."""
        with working_precision(bits):
            try:
                left, right = self.values(point)
            except NoCase:
                return Outcome.UNCOVERED
            except Undefined as error:  # the evaluator also says this of an overflow, which is no fault of the claim
                return Outcome.UNDEFINED if _surely_has_no_value(point, error) else Outcome.UNKNOWN
            except Unsummed as series:
                return Outcome.DIVERGENT if series.culprit > GROWING_TERMS else Outcome.UNKNOWN  # type: ignore[operator]
            except (TooLarge, NoClosedForm, Imprecise):
                return Outcome.UNKNOWN
            if limits := point.evaluator(self.scope).digit_limits:  # part of it was computed in doubles
                left = left * arb(1, 10 ** (2 - min(limits)))
            sign, is_certain = _sign_of_difference(left, right, bits)
        if sign in SIGNS[self.relation]:
            return Outcome.EQUAL
        return Outcome.DIFFERENT if is_certain else Outcome.UNKNOWN

    def seems_true(self, count: int = 6, *extra: Basic) -> bool | None:
        """Whether the claim holds at a few points; None if that cannot be told."""
        outcomes = set()
        for point in reversed(self.points(count, *extra)):
            outcomes.add(self.compare(point))
            if Outcome.DIFFERENT in outcomes:
                return False
        return True if Outcome.EQUAL in outcomes else None


def _differentiated(side: Expr) -> list[Expr]:
    """The functions that a side differentiates. Their derivatives exist only where they have values themselves."""
    if side.has(Limit, Subs, Piecewise):
        return []
    operands = {node.expr for node in side.atoms(Derivative)}
    return sorted((operand for operand in operands if operand.free_symbols <= side.free_symbols), key=str)


def _sign_of_difference(left: Number, right: Number, bits: int) -> tuple[int | None, bool]:
    """The sign of left - right (None if it cannot be told), and whether that sign is certain.

    Each number is an exact rational or a ball, that is, a midpoint with an error bound. Balls that overlap and agree to
    just over half of the `bits` count as equal, though not certainly so.
    """
    infinite = [value for value in (left, right) if isinstance(value, arb) and not value.is_finite()]
    if any(not value.is_exact() or value.is_nan() for value in infinite):
        return None, False
    if infinite:
        return (float(left) > float(right)) - (float(left) < float(right)), True
    gap = left - right
    if isinstance(gap, fmpq) or not gap.contains(0):
        return int(gap > 0) - int(gap < 0), True
    scale = max(abs(arb(left)).upper(), arb(2) ** -64)
    is_narrow = gap.rad() < scale * arb(2) ** (-bits * 8 // 15)  # at FULL_BITS, that is 51 digits
    return (0 if is_narrow else None), False


@exclusive()
def screen(model: Model, left: Expr, right: Expr, assume: Iterable[Basic] = ()) -> bool | None:
    """A quick guess at whether `left == right`, for choosing between readings. None if it cannot be told."""
    try:
        question = Question.of(model, left, right, assume)
        return None if question.foreign_symbols else question.seems_true(9)
    except SymqError:
        return None


def measure_of(expr: Expr) -> str | None:
    """The name of the vocabulary's measure that an expression is, perhaps at some value of its argument."""
    name = expr.args[0] if isinstance(expr, At) else expr
    entry = quantity(name.name) if name.is_Symbol else None
    return name.name if entry and entry.is_measure else None


def _surely_has_no_value(point: Point, error: Undefined) -> bool:
    """Whether an error from the evaluator shows that a claim has no value at a point.

    Away from small numbers, an exponential can be too small for any precision, so that a divisor such as
    1 - (1 - exp(-x)) passes for zero.
    """
    if isinstance(error, VanishingDivisor) and point.complexity > _SMALL_NUMBERS:
        return False
    return any(cause in str(error) for cause in _CAUSES_OF_NO_VALUE)
