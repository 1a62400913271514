"""Writing an expression out for one case of a proof, and saying when the case must be divided."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import And, Basic, Dummy, Eq, Expr, Ge, Gt, Lt, Ne, Not, Or, Piecewise, Product, Rel, S, Sum, Symbol
from sympy.core.relational import Relational

from symq.algebra.canonical import CanonicalField
from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.nodes import Least
from symq.claims.prove.points import solved_for_a_parameter
from symq.core.nodes import At
from symq.errors import TooLarge
from symq.parse.table import argument_of

# Every sum gets the index for its depth, so that two sums that differ only in their letter are the same.
_INDICES = [Dummy(f"m{depth}", dummy_index=100 + depth, integer=True) for depth in range(12)]
_LARGEST_EXPANDED = 2000  # of an exponent, or of the argument of a factorial


class MustSplit(Exception):
    """The case must be divided on whether `gap` is >= 0, > 0 or == 0, as `test` says."""

    def __init__(self, test: str, gap: Expr) -> None:
        self.test = test
        self.gap = gap


class Uncovered(Exception):
    """No case of a Piecewise applies."""


class Unproved(Exception):
    """The method does not reach this case."""


@dataclass(frozen=True)
class ProofCase:
    """Part of the parameter space: within `domain`, some symbols have `values`, and some expressions are `nonzero`.

    It is `special` once it has been cut down to where some equation holds.
    """

    domain: Domain
    values: Mapping[Symbol, Expr]
    nonzero: tuple[Expr, ...] = ()
    special: bool = False

    def where_zero(self, gap: Expr) -> "ProofCase | None":
        """The part of this case where the expression `gap` is zero, or None if that part is empty.

        The equation is solved for one parameter, which is then substituted throughout. Raises `Unproved` if it cannot
        be solved safely.
        """
        if gap.is_Number:
            return self if gap == 0 else None
        root = solved_for_a_parameter(gap)
        if root is None:
            raise Unproved
        name, value = root
        slope = gap.as_numer_denom()[0].diff(name)
        if not (self.domain.sign(slope) or slope in self.nonzero):  # solving for the name divided by the slope
            raise Unproved
        solution = {name: value}
        case = ProofCase(
            self.domain.subs(solution),
            {other: expr.xreplace(solution) for other, expr in self.values.items()} | solution,
            tuple(expr.xreplace(solution).expand() for expr in self.nonzero),
            special=True,
        )
        return None if case.domain.is_empty or 0 in case.nonzero else case

    def where_positive(self, gap: Expr, strict: bool = True) -> "ProofCase | None":
        """The part where the gap is positive, or not negative; None if there is none."""
        domain = Domain((*self.domain.facts, (gap, strict)))
        return None if domain.is_empty else replace(self, domain=domain)

    def parts(self, split: MustSplit) -> list["ProofCase"]:
        """The cases, none of them known to be empty, that this one divides into."""
        gap = split.gap
        if split.test != "==":
            strict = split.test == ">"
            found = [self.where_positive(gap, strict), self.where_positive(-gap, not strict)]
        elif is_integer_linear(gap):
            found = [self.where_zero(gap), self.where_positive(gap), self.where_positive(-gap)]
        else:
            found = [self.where_zero(gap), replace(self, nonzero=(*self.nonzero, gap))]
        return [case for case in found if case]

    def is_nonzero(self, gap: Expr) -> bool:
        """Whether the expression is shown not to be zero in this case.

        It is if it has a strict sign, or if its ratio to one of the case's `nonzero` expressions has.
        """
        multiples = (sympy.cancel(gap / known) for known in self.nonzero)
        return bool(self.domain.sign(gap)) or any(self.domain.sign(multiple) for multiple in multiples)

    def conditions(self) -> list[Basic]:
        """The relations that describe this case."""
        found = [Eq(name, value, evaluate=False) for name, value in self.values.items()]
        found += [(Gt if strict else Ge)(gap, 0, evaluate=False) for gap, strict in self.domain.facts]
        return found + [Ne(gap, 0, evaluate=False) for gap in self.nonzero]


@dataclass(frozen=True)
class _Bindings:
    """What stands for each index or argument around an expression, and the `ranges` of the indices of its sums."""

    values: tuple[tuple[Symbol, Expr], ...] = ()
    ranges: tuple[Rel, ...] = ()

    def with_value(self, name: Symbol, value: Expr) -> "_Bindings":
        return replace(self, values=(*self.values, (name, value)))


_OUTERMOST = _Bindings()


class Resolver:
    """Writes an expression out for one case, with no names and no conditions left in it.

    It raises `MustSplit` at a condition that the case does not decide.
    """

    def __init__(self, case: ProofCase, definitions: Mapping[Symbol, Expr]) -> None:
        self.case = case
        self.definitions = definitions
        self._known: dict[tuple[Expr, _Bindings], Expr] = {}

    def __call__(self, expr: Expr, bindings: _Bindings = _OUTERMOST) -> Expr:
        key = expr, bindings
        if key not in self._known:
            self._known[key] = self._resolve(expr, bindings)
        return self._known[key]

    def _resolve(self, expr: Expr, bindings: _Bindings) -> Expr:
        """The expression in this case: definitions written out, values put in, and the branch that applies chosen."""
        if expr.is_Symbol:
            values = {**self.case.values, **dict(bindings.values)}
            if expr in values:
                return values[expr]
            if expr in self.definitions:
                return self(self.definitions[expr], bindings)
            argument = argument_of(expr)  # a measure that is left unknown is still a function of its argument
            return At(expr, values[argument]) if argument in values else expr
        if expr.is_Float:
            return sympy.Rational(expr)
        if not expr.args or isinstance(expr, sympy.IndexedBase):
            return expr
        if isinstance(expr, At):
            return self._measure_at(expr, bindings)
        if isinstance(expr, Least):
            variable, value, target = expr.args
            return expr.func(variable, value, self(target, bindings))
        if isinstance(expr, Piecewise):
            for value, condition in expr.args:
                if self.holds(condition, bindings):
                    return self(value, bindings)
            raise Uncovered
        if isinstance(expr, Sum | Product):
            *inner, (index, low, high) = expr.limits
            term = expr.func(expr.function, *inner) if inner else expr.function
            return self._series(expr.func, term, index, self(low, bindings), self(high, bindings), bindings)
        return self._function(expr, [self(part, bindings) for part in expr.args], bindings)

    def _measure_at(self, node: At, bindings: _Bindings) -> Expr:
        """A measure at a value of its argument, written out. Below a count of 0, a tail is 1 and all else is 0."""
        measure, point = node.args[0], self(node.args[1], bindings)
        if node.argument.is_integer and not self._decide(">=", point, bindings):  # no count is negative
            return S.One if measure.name.startswith("tail") else S.Zero
        return self(measure, bindings.with_value(node.argument, point))

    def _function(self, expr: Expr, arguments: list[Expr], bindings: _Bindings) -> Expr:
        """The node with these arguments. A minimum, a maximum or an absolute value is decided."""
        if isinstance(expr, sympy.Min | sympy.Max):
            return self._extreme(expr.func, arguments, bindings)
        if isinstance(expr, sympy.Abs):
            return arguments[0] if self._decide(">=", arguments[0], bindings) else -arguments[0]
        grows_fast = isinstance(expr, sympy.Pow | sympy.factorial | sympy.binomial | sympy.gamma)
        if grows_fast and arguments[-1].is_Rational and abs(arguments[-1]) > _LARGEST_EXPANDED:
            if all(argument.is_Number for argument in arguments):
                raise TooLarge("a number is too large to work out")
            return expr.func(*arguments, evaluate=False)
        return expr.func(*arguments)

    def _extreme(self, kind: type, candidates: list[Expr], bindings: _Bindings) -> Expr:
        """The greatest of the candidates in this case if the kind is `Max`, and otherwise the least."""
        if any(candidate.has(sympy.log) for candidate in candidates):  # no sign could be decided, so it stays whole
            return kind(*candidates, evaluate=False)
        best, direction = candidates[0], 1 if kind is sympy.Max else -1
        for candidate in candidates[1:]:
            lead = direction * (best - candidate)
            stays_best = self._domain(bindings).nonnegative(cleared(lead, self.case.domain))
            if not stays_best and self._decide(">=", -lead, bindings):
                best = candidate
        return best

    def _series(self, kind: type, term: Expr, index: Symbol, low: Expr, high: Expr, bindings: _Bindings) -> Expr:
        """A `Sum` or `Product` (the `kind`) of `term` over `index` from `low` to `high`, written out for this case.

        A short one becomes its terms. If the term has a condition on the index, such as n < c, the range is cut where
        the condition changes, and each stretch is written out by itself.
        """
        join = sympy.Add if kind is Sum else sympy.Mul
        count, is_endless = (high - low + 1).expand(), high is S.Infinity
        if count.is_Integer and count <= CanonicalField.short:
            return join(*(self(term, bindings.with_value(index, low + step)) for step in range(count)))
        if not is_endless and not self._decide(">=", count, bindings):
            return join()
        # Each enclosing sum has added two relations to `ranges`, so half their number is the depth.
        own_index = _INDICES[len(bindings.ranges) // 2]
        own_range = Ge(own_index, low, evaluate=False), Ge(own_index if is_endless else high, own_index, evaluate=False)
        within = replace(bindings.with_value(index, own_index), ranges=(*bindings.ranges, *own_range))
        try:
            return kind(self(term, within), (own_index, low, high))
        except MustSplit as split:
            if not split.gap.has(own_index):
                raise
            cuts = _cuts(split, own_index)
        for cut in cuts:  # the case is divided until it is known whether each cut lies within the range
            lies_within = self._decide(">=", cut - low, bindings)
            if not lies_within or not (is_endless or self._decide(">=", high + 1 - cut, bindings)):
                raise Unproved
        edges = [low, *cuts, high + 1]
        stretches = zip(edges, edges[1:], strict=False)
        return join(*(self._series(kind, term, index, start, stop - 1, bindings) for start, stop in stretches))

    def _domain(self, bindings: _Bindings) -> Domain:
        return self.case.domain.given(bindings.ranges)

    def holds(self, condition: Basic, bindings: _Bindings = _OUTERMOST) -> bool:
        """Whether a condition holds throughout the case. If not, it fails throughout."""
        if isinstance(condition, And):
            return all(self.holds(part, bindings) for part in condition.args)
        if isinstance(condition, Or):
            return any(self.holds(part, bindings) for part in condition.args)
        if isinstance(condition, Not):
            return not self.holds(condition.args[0], bindings)
        if not isinstance(condition, Relational):
            return bool(condition)
        left, right = (self(side, bindings) for side in condition.args)
        if left.is_infinite or right.is_infinite:
            return bool(condition.func(*(side if side.is_infinite else S.Zero for side in (left, right))))
        if isinstance(condition, Eq | Ne):
            return self._decide("==", left - right, bindings) == isinstance(condition, Eq)
        gap = left - right if isinstance(condition, Ge | Gt) else right - left
        return self._decide(">" if isinstance(condition, Gt | Lt) else ">=", gap, bindings)

    def _decide(self, test: str, gap: Expr, bindings: _Bindings) -> bool:
        """Whether the expression `gap` is >= 0, > 0 or == 0, as `test` says, throughout the case.

        False means that the test fails throughout. If neither can be shown, this raises `MustSplit`, so that the proof
        divides the case.
        """
        domain = self._domain(bindings)
        gap = cleared(gap, domain)
        if test == "==":
            if gap == 0 or replace(self.case, domain=domain).is_nonzero(gap):
                return gap == 0
        elif _is_positive(gap, domain, strict=test == ">"):
            return True
        elif _is_positive(-gap, domain, strict=test != ">"):
            return False
        raise MustSplit(test, gap)


def _is_positive(gap: Expr, domain: Domain, strict: bool) -> bool:
    return (gap, strict) in domain.facts or (domain.positive(gap) if strict else domain.nonnegative(gap))


def _cuts(split: MustSplit, index: Symbol) -> list[Expr]:
    """The values of the index from which the split's test has another answer than it had just before."""
    slope = split.gap.coeff(index)
    if abs(slope) != 1 or not is_integer_linear(split.gap):
        raise Unproved
    root = (index - split.gap / slope).expand()
    if split.test == "==":
        return [root, root + 1]
    root_goes_with_those_below = (split.test == ">") == (slope > 0)
    return [root + 1 if root_goes_with_those_below else root]


def cleared(gap: Expr, domain: Domain) -> Expr:
    """The expression multiplied through by its denominator, and negated if need be so that its sign is kept.

    It is returned as it is if the denominator's sign in the domain is unknown, or if it has a sum, product or
    logarithm.
    """
    if gap.has(Sum, Product, sympy.log):
        return gap
    numerator, denominator = gap.as_numer_denom()
    sign = domain.sign(denominator)
    return (sign * numerator).expand() if sign else gap
