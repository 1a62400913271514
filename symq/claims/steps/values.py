"""The value of any side of a derivation's equations, at one point."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from flint import arb, ctx, fmpq
from sympy import Basic, Derivative, Expr, Integral, Limit, S, Subs, Symbol

from symq.algebra.numbers import Balls, Imprecise, Number, Undefined
from symq.algebra.precision import working_precision
from symq.claims.steps import calculus
from symq.claims.steps.derivation import Name, indices_of, name_of
from symq.claims.steps.rules import ValueRule, ValueRules
from symq.core.nodes import Coefficient
from symq.symbols import z

NUDGE = fmpq(1, 2**56)
MAX_TERMS = 200_000
MAX_DEPTH = 12  # of names within names, on the stack


class Circular(Undefined):
    """A rule for a name needs that very value."""


@dataclass(frozen=True)
class Nudge:
    """A slight change to a guessed name: by one factor throughout, or, if `uneven`, by one that varies with n or z."""

    name: Name
    uneven: bool

    def applied_to(self, value: Number, variables: list[Number]) -> Number:
        """The value times 1 + `NUDGE`. If the nudge is uneven, that change is scaled by a function of `variables`.

        Those are the values of the name's indices and arguments. A constant that is exactly 0 becomes `NUDGE`, since no
        factor would move it.
        """
        if not variables and isinstance(value, fmpq) and value == 0:
            return NUDGE
        size = NUDGE
        if self.uneven:
            size /= 1 + sum((weight * (variable + 1)) ** 2 for weight, variable in enumerate(variables, 1))
        return value * (1 + size)


@dataclass
class _Wanted:
    """One member of a name: the values of its indices, and of the arguments on which it depends besides."""

    term: Basic
    indices: list[Number]
    bound: dict[Symbol, Number]

    def __post_init__(self) -> None:
        self.key = name_of(self.term), *map(_hashable, (*self.indices, *self.bound.values()))


class _TooDeep(Exception):
    """A member that has to be found before the recursion goes on."""


class StepValues(Balls):
    """An evaluator that gives each name its value by the first rule that applies.

    With a `nudge`, one guessed name is changed slightly. The defined names follow it, and the other guesses stay put.
    """

    spare_bits = 48  # a series need only be accurate enough to show the effect of a nudge

    def __init__(
        self,
        rules: ValueRules,
        point: Mapping[Symbol, Expr],
        nudge: Nudge | None = None,
        unnudged: "StepValues | None" = None,
    ) -> None:
        super().__init__(point, rules.derivation.definitions, final=True, max_terms=MAX_TERMS)
        self.rules, self.point, self.nudge = rules, point, nudge
        self.unnudged = unnudged or (StepValues(rules, point) if nudge else self)
        self.guessed: set[Nudge] = set()  # the nudges that would change a value found so far
        self.digit_limits = self.unnudged.digit_limits
        self._members: dict[tuple, Number] = {}
        self._in_progress: set[tuple] = set()
        self._depth = 0
        self._written_in: dict[Expr, Expr] = {}
        self._finer: dict[int, StepValues] = {}

    def afresh(self) -> "StepValues":
        """The evaluator of the same point and nudge that works at the present precision."""
        if ctx.prec not in self._finer:
            unnudged = self.unnudged.afresh() if self.nudge else None
            self._finer[ctx.prec] = StepValues(self.rules, self.point, self.nudge, unnudged)
            self._finer[ctx.prec].guessed = self.guessed
            self._finer[ctx.prec].digit_limits = self.digit_limits
        finer = self._finer[ctx.prec]
        finer.bound, finer.budget = self.bound, MAX_TERMS
        return finer

    def free(self, expr: Basic) -> frozenset[Symbol]:
        """The symbols that an expression depends on, including those hidden in a name, as z is in pgf."""
        if expr not in self._free:
            self._free[expr] = self.rules.arguments(expr).union(expr.free_symbols)
        return self._free[expr]

    def _is_explicit(self, body: Expr, index: Symbol) -> bool:
        """As for `Balls`, but never if the body has a name that varies with the index, whose form is hidden."""
        varying = any(index in self.free(term) for term in self.rules.derivation.terms(body))
        return not varying and super()._is_explicit(body, index)

    def _compute(self, expr: Basic) -> Number:
        """The value of one node. A name that the derivation finds gets its value from the derivation's equations."""
        if self.rules.derivation.is_name(expr):
            return self._member(expr)
        if isinstance(expr, Coefficient):
            expr = self._with_stand_ins(expr)
        if hasattr(expr, "written_out") and not hasattr(expr, "evaluated"):
            return self(expr.written_out())
        return super()._compute(expr)

    def _with_stand_ins(self, coefficient: Coefficient) -> Expr:
        """The Taylor coefficient, with the transform of a particular distribution put in for each general one.

        A series is expanded from a formula, so a symbol that only stands for a transform would not do.
        """
        stand_ins, (variable, function, order) = self.rules.derivation.stand_ins, coefficient.args
        if stand_ins.keys().isdisjoint(function.free_symbols):
            return coefficient
        if function not in self._written_in:
            self._written_in[function] = function.xreplace(stand_ins).xreplace({z: variable})
        return coefficient.func(variable, self._written_in[function], order)

    def under(self, bound: dict[Symbol, Number], compute: Callable[[], Number]) -> Number:
        """The result of a computation with just these variables bound."""
        outer, self.bound = self.bound, bound
        try:
            return compute()
        finally:
            self.bound = outer

    # Names.

    def _member(self, term: Basic) -> Number:
        """The value of a named term, such as p[3], at its indices. Each is found once, and remembered."""
        name = name_of(term)
        hidden = sorted(self.rules.hidden_arguments(name) & self.bound.keys(), key=str)
        wanted = _Wanted(term, [self(index) for index in indices_of(term)], {each: self.bound[each] for each in hidden})
        if wanted.key not in self._members:
            if wanted.key in self._in_progress:
                raise Circular(f"{term} is only given in terms of itself", term)
            if self._depth >= MAX_DEPTH:
                raise _TooDeep(wanted)
            if self._depth:
                self._find(wanted)
            else:
                self._find_from_the_bottom(wanted)
        found = self._members[wanted.key]
        if isinstance(found, Undefined):
            raise found
        return found

    def _find(self, wanted: _Wanted) -> None:
        """Compute and store the value of one term, marking it as in progress so that a circular rule is noticed."""
        self._in_progress.add(wanted.key)
        self._depth += 1
        try:
            self._members[wanted.key] = self._by_first_rule(wanted.term, wanted.indices, wanted.bound)
        finally:
            self._depth -= 1
            self._in_progress.discard(wanted.key)

    def _find_from_the_bottom(self, wanted: _Wanted) -> None:
        """Compute and store the value of a term whose recursion may be too deep for Python's stack.

        When the recursion gets too deep, the term that it had reached is put on a list and found first. The term that
        needed it is then tried again, and finds it stored.
        """
        waiting = [wanted]
        while waiting:
            try:
                self._find(waiting[-1])
            except _TooDeep as deep:
                self.spend(MAX_DEPTH)
                waiting.append(deep.args[0])
                continue
            except Undefined as error:
                if len(waiting) == 1:
                    raise
                self._members[waiting[-1].key] = error
            waiting.pop()

    def _by_first_rule(self, term: Basic, indices: list[Number], bound: dict[Symbol, Number]) -> Number:
        """The value of a term at these indices, by the first of its rules that applies. Else raises `Undefined`."""
        name, problem = name_of(term), Undefined(f"no step gives {term} a value", term)
        for rule in self.rules.by_name.get(name, ()):
            try:
                value = self._by_rule(rule, indices, bound)
            except Undefined as error:  # a later rule may be for this very case
                problem = error
                continue
            if value is None:
                continue
            return value if rule.is_definition else self._as_guess(name, value, [*indices, *bound.values()])
        raise problem

    def _by_rule(self, rule: ValueRule, indices: list[Number], bound: dict[Symbol, Number]) -> Number | None:
        """The value that a rule gives, or None if it does not apply."""
        bound = dict(bound)
        for stated, actual in zip(rule.indices, indices, strict=True):
            if self.rules.derivation.is_argument(stated):
                if stated.is_integer and stated.is_nonnegative and self.sign(actual) < 0:
                    return None
                bound[stated] = actual
            elif self.compare(self(stated), actual) != 0:
                return None
        source = self if rule.is_definition else self.unnudged
        return source.under(bound, lambda: source(rule.value) if all(map(source.holds, rule.conditions)) else None)

    def _as_guess(self, name: Name, value: Number, variables: list[Number]) -> Number:
        """The value of a name that no premise defines, changed slightly if it is the name being nudged.

        This also records the nudges that the name can take: an even one, and an uneven one if it has indices or
        arguments.
        """
        self.guessed.add(Nudge(name, uneven=False))
        if variables:
            self.guessed.add(Nudge(name, uneven=True))
        return self.nudge.applied_to(value, variables) if self.nudge and self.nudge.name == name else value

    # Calculus. Terms cancel in a limit or a difference, so these work with more bits.

    def _with_more_bits(self, extra: int, compute: Callable[["StepValues"], Number]) -> arb:
        """Compute a value that cancels, at rising precision, until it is accurate enough or three tries are spent."""
        wanted = ctx.prec
        for bits in (extra, 3 * extra, 8 * extra):
            with working_precision(wanted + bits):
                try:
                    value = arb(compute(self.afresh()))
                except Undefined:  # too few bits make a small divisor look like zero
                    if bits == 8 * extra:
                        raise
                    continue
                if value.rad() < arb(2) ** (self.spare_bits + 8 - wanted) * (1 + abs(value.mid())):
                    return value
        if not value.is_finite():
            raise Imprecise
        return value

    def _Limit(self, expr: Limit) -> Number:
        """A limit, estimated as the function's value very close to the point, or very far out for infinity."""
        function, variable, point, _ = expr.args
        if point is S.Infinity:
            place = fmpq(2**calculus.LIMIT_BITS)
        else:
            # A generating function exists only up to z = 1, so 1 is approached from below.
            place = calculus.near(self(point), from_below=point == 1)
        return self._with_more_bits(calculus.LIMIT_BITS + 32, lambda finer: finer.at(function, variable, place))

    def _Derivative(self, expr: Derivative) -> Number:
        *inner, (variable, count) = expr.variable_count
        function = Derivative(expr.expr, *inner, evaluate=False) if inner else expr.expr
        if variable not in self.bound:
            raise Undefined(f"cannot differentiate with respect to {variable}, which is not an argument", variable)
        point, order = self(variable), self.whole(count)

        def compute(finer: StepValues) -> arb:
            return calculus.derivative(lambda place: finer.at(function, variable, place), point, order)

        return self._with_more_bits(order * calculus.STEP_BITS + 32, compute)

    def _Subs(self, expr: Subs) -> Number:
        places = dict(zip(expr.variables, map(self, expr.point), strict=True))
        return self.under(self.bound | places, lambda: self(expr.expr))

    def _Integral(self, expr: Integral) -> Number:
        *inner, (variable, low, high) = expr.limits
        function = Integral(expr.function, *inner) if inner else expr.function
        end = None if high is S.Infinity else self(high)
        return calculus.integral(lambda place: self.at(function, variable, place), self(low), end)


def _hashable(value: Number) -> object:
    """A dictionary key for a number: a rational itself, or the mantissa and exponent of a ball's midpoint."""
    return value if isinstance(value, fmpq) else value.mid().man_exp()
