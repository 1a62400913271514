"""Proving a claim: split into cases until no condition is left, then settle each case by algebra.

An equation is settled by reducing the difference of its sides to zero, and an inequality by finding that difference's
sign. A proof speaks only of the points at which the claim has a value; `provisos` says which those are.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import sympy
from sympy import Basic, Expr, Mul, S, Sum, Symbol
from sympy.core.relational import Relational

from symq.algebra.canonical import CanonicalField
from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.rational import Proviso
from symq.claims.budget import SENSELESS
from symq.claims.prove.cases import MustSplit, ProofCase, Resolver, Uncovered, Unproved, cleared
from symq.claims.prove.question import SIGNS, Outcome, Question
from symq.claims.prove.signs import sign_of
from symq.errors import NoClosedForm, TooLarge

MAX_CASES = 200
MAX_ENUMERATED = 6  # a count confined to this few values is tried at each
_INFINITIES = (S.Infinity, S.NegativeInfinity)


@dataclass
class Proof:
    """One attempt at a proof. It is true if it is `complete`.

    If it is not, `stuck_at` describes the case that it could not settle, which is where a counterexample is likeliest.
    If it got stuck only because a series may diverge there, `convergence` holds the conditions that it lacked.
    """

    question: Question
    definitions: Mapping[Symbol, Expr]
    complete: bool = False
    stuck_at: list[Basic] = field(default_factory=list)
    convergence: list[Basic] = field(default_factory=list)
    cases: int = 0

    def __bool__(self) -> bool:
        return self.complete

    def run(self, fixed: Mapping[Symbol, Expr]) -> None:
        """Try the proof, with these parameters at their values."""
        try:
            self._prove(ProofCase(Domain(), dict(fixed)))
        except (Unproved, TooLarge, NoClosedForm, *SENSELESS):
            return
        self.complete = True

    def _prove(self, case: ProofCase) -> None:
        """Prove the claim in one case, dividing the case and proving each part if it leaves a condition undecided.

        Raises `Unproved` if a part cannot be settled, or there are too many. `stuck_at` then describes that part.
        """
        self.cases += 1
        self.stuck_at = case.conditions()
        if self.cases > MAX_CASES:
            raise Unproved
        try:
            self._settle(case)
        except MustSplit as split:
            for part in case.parts(split):
                self._prove(part)
        except Uncovered:  # the claim says nothing here
            pass

    def _prove_where_zero(self, case: ProofCase, gaps: Iterable[Expr]) -> None:
        """For each of these expressions, prove the claim in the part of the case where that expression is zero."""
        for gap in gaps:
            if part := case.where_zero(gap):
                self._prove(part)

    def _settle(self, case: ProofCase) -> None:
        """Prove the claim in one case, or raise. A case in which the claim's conditions fail needs no proof."""
        resolve = Resolver(case, self.definitions)
        if not all(map(resolve.holds, self._usable_conditions())):
            return
        if (gap := _pinned_count(case)) is not None:
            self._prove_where_zero(case, [gap])
            return
        try:
            left, right = resolve(self.question.left), resolve(self.question.right)
            if left in _INFINITIES or right in _INFINITIES:
                self._settle_infinite(left, right)
            elif self.question.relation == "=":
                self._settle_equation(case, left, right)
            else:
                self._settle_inequality(case, left - right)
            for part in self.question.provisos:
                if any(series.has(S.Infinity) for series in part.atoms(Sum)):  # it cancels, but must converge
                    self._discharge(case, CanonicalField(case.domain)(resolve(part)).provisos)
        except ZeroDivisionError:
            if not case.special or not self._has_no_value(case):
                raise Unproved from None

    def _usable_conditions(self) -> list[Basic]:
        """The conditions without those that mention measures or logarithms, or only other symbols.

        That is safe: a claim that is proved without a condition also holds with it.
        """
        question, scope = self.question, self.question.scope
        used = question.variables | scope.fixed.keys()
        usable = []
        for condition in question.conditions:
            is_hard = condition.free_symbols & scope.formulas.keys() or condition.has(sympy.log)
            leaves = scope.leaves([condition])
            if not is_hard and (not leaves or leaves & used):
                usable.append(condition)
        return usable

    def _has_no_value(self, case: ProofCase) -> bool:
        """Whether a division by zero in this case is the claim's own, and not one that the prover brought in."""
        outcomes = {self.question.compare(point) for point in self.question.points(4, *case.conditions())}
        return outcomes == {Outcome.UNDEFINED}

    def _settle_infinite(self, left: Expr, right: Expr) -> None:
        """Compare two sides of which one is infinite. Any finite side lies between the two infinities."""
        left_rank, right_rank = (int(sympy.sign(side)) if side in _INFINITIES else 0 for side in (left, right))
        is_plain = all(side in _INFINITIES or not side.has(*_INFINITIES) for side in (left, right))
        if not is_plain or sympy.sign(left_rank - right_rank) not in SIGNS[self.question.relation]:
            raise Unproved

    def _settle_equation(self, case: ProofCase, left: Expr, right: Expr) -> None:
        """Prove that left = right in this case by reducing their difference to zero, or raise `Unproved`.

        Two square roots are compared by their squares. If the difference does not reduce, and the case confines some
        count to a few values, the equation is proved at each of those instead.
        """
        both_roots = _is_root(left, case.domain) and _is_root(right, case.domain)
        difference = left**2 - right**2 if both_roots else left - right
        for anchored in (False, True) if difference.has(Sum) else (False,):
            algebra = CanonicalField(case.domain, anchored)
            value = algebra(difference)
            if algebra.is_zero(value):
                self._discharge(case, value.provisos)
                return
        self._prove_where_zero(case, _few_values(case, difference))

    def _settle_inequality(self, case: ProofCase, difference: Expr) -> None:
        """Show that the difference of the sides has the right sign, splitting the case further if need be."""
        if self._has_right_sign(case, difference):
            return
        if difference.has(Sum, sympy.factorial):  # terms may cancel once the sums are in one form
            algebra = CanonicalField(case.domain)
            value = algebra(difference)
            if self._has_right_sign(case, algebra.expr(value)):
                self._discharge(case, value.provisos)
                return
        for base in _bases_of_powers(difference):  # the sign of 1 - x^K depends on which side of 1 the x is
            gap = cleared(base - 1, case.domain)
            if not case.domain.sign(gap) and _is_multilinear(gap):
                for part in (case.where_positive(gap), case.where_positive(-gap), case.where_zero(gap)):
                    if part:
                        self._prove(part)
                return
        self._prove_where_zero(case, _few_values(case, difference))

    def _has_right_sign(self, case: ProofCase, difference: Expr) -> bool:
        """Whether the difference is shown to have only signs that the claim's relation allows."""
        if difference.has(S.NaN, S.ComplexInfinity):
            raise ZeroDivisionError
        sign = sign_of(difference, case.domain)
        if sign and sign.possibilities() <= set(SIGNS[self.question.relation]):
            return True
        return self.question.relation == "!=" and case.is_nonzero(cleared(difference, case.domain))

    def _discharge(self, case: ProofCase, provisos: Iterable[Proviso]) -> None:
        """Prove what the algebra assumed on its way, or raise `Unproved`.

        Each proviso says that an expression is nonzero, positive or not negative. Where one that was divided by can be
        zero, the claim is proved again for just that case. A sign that cannot be shown is recorded in `stuck_at`; one
        that a series needs in order to converge goes in `convergence` too, so that the caller can assume it and try
        again.
        """
        for kind, expr in sorted(provisos, key=str):
            sign = sign_of(expr, case.domain)
            if kind == "nonzero":
                if not (sign and sign.strict) and not case.is_nonzero(expr) and not _has_index(expr):
                    self._prove_where_zero(case, [expr])
                continue
            strict = kind == "positive"
            if not sign or not sign.possibilities() <= ({1} if strict else {0, 1}):
                gap = cleared(expr, case.domain)
                self.stuck_at = [*case.conditions(), gap <= 0 if strict else gap < 0]
                if strict and not case.special and not _has_index(expr):
                    self.convergence.append(gap > 0)
                raise Unproved


def _is_multilinear(gap: Expr) -> bool:
    """Whether the gap is a polynomial of degree one in each of its symbols, so that a case can be divided on it."""
    names = gap.free_symbols
    return bool(names) and gap.is_polynomial() and not any(gap.diff(name).has(name) for name in names)


def _has_index(expr: Expr) -> bool:
    """Whether the expression depends on the index of a sum. Such indices are sympy `Dummy` symbols."""
    return any(name.is_Dummy for name in expr.free_symbols)


def _bases_of_powers(expr: Expr) -> list[Expr]:
    """The bases of the powers with a symbolic exponent, outside any sum."""
    outside = expr.replace(lambda node: isinstance(node, Sum | sympy.Product), lambda _: sympy.Dummy())
    bases = {power.base for power in outside.atoms(sympy.Pow) if not power.exp.is_Number}
    return sorted((base for base in bases if not base.is_integer and not _has_index(base)), key=str)


def _integer_gaps(case: ProofCase) -> list[Expr]:
    """The linear forms in the counts that the case says are at least 0."""
    facts = [(gap, strict) for gap, strict in case.domain.facts if is_integer_linear(gap) and not gap.is_Number]
    # For whole numbers, x > 0 is the same as x - 1 >= 0.
    return [gap - 1 if strict else gap for gap, strict in facts]


def _pinned_count(case: ProofCase) -> Expr | None:
    """A linear form that the case's inequalities force to be 0, as c <= n <= c does."""
    return next((gap for gap in _integer_gaps(case) if case.domain.nonnegative(-gap)), None)


def _few_values(case: ProofCase, difference: Expr) -> list[Expr]:
    """Find a count, or a linear form x in the counts, that the case confines to 0, 1, ..., `MAX_ENUMERATED`.

    The result is [x, x - 1, ...], one of which is zero at every point of the case, so the caller can prove the claim
    for each value in turn. Raises `Unproved` if nothing is so confined.
    """
    names = sorted((name for name in difference.free_symbols if name.is_integer and name.is_nonnegative), key=str)
    counts = [name - 1 if name.is_positive else name for name in names]
    for gap in (*counts, *_integer_gaps(case)):
        if case.domain.nonnegative(MAX_ENUMERATED - gap):
            return [gap - step for step in range(MAX_ENUMERATED + 1)]
    raise Unproved


def _is_root(expr: Expr, domain: Domain) -> bool:
    """Whether it is a square root times factors that are not negative. Two such are equal if their squares are."""
    factors = Mul.make_args(expr)
    others = [factor for factor in factors if not (factor.is_Pow and abs(factor.exp) == S.Half)]
    return len(others) < len(factors) and domain.nonnegative(cleared(Mul(*others), domain))


def prove(question: Question, unknown: Iterable[Symbol] = ()) -> Proof:
    """The best attempt at a proof. The measures in `unknown` are not written out, but treated as free symbols."""
    scope = question.scope
    kept = {*unknown, *scope.fixed}
    definitions = {name: expr for name, expr in scope.definitions.items() if name not in kept}
    small = {name: value for name, value in scope.fixed.items() if value <= CanonicalField.short}
    # A large fixed count is first left as its letter: what holds for every value holds for that one.
    for fixed in (scope.fixed,) if small == scope.fixed else (small, scope.fixed):
        proof = Proof(question, definitions)
        proof.run(fixed)
        if proof:
            break
    return proof


def is_impossible(question: Question, conditions: Iterable[Basic]) -> bool:
    """Whether it is proved that no admissible point of the question satisfies all these conditions."""
    conditions = [part for condition in conditions for part in sympy.And.make_args(condition)]
    for last in reversed(conditions):
        if isinstance(last, sympy.Or):
            others = [condition for condition in conditions if condition is not last]
            return all(is_impossible(question, [*others, choice]) for choice in last.args)
    if S.false in conditions:
        return True
    relations = [condition for condition in conditions if isinstance(condition, Relational)]
    if not relations:
        return False
    # The conditions contradict each other if all but the last of them imply the opposite of the last.
    *others, last = relations
    opposite = last.negated
    relation = "=" if opposite.rel_op == "==" else opposite.rel_op
    premises = (*question.conditions, *others)
    # The provisos keep the other conditions' symbols in play, so that the proof does not leave those conditions out.
    in_play = tuple(side for other in others for side in other.args)
    goal = Question(question.scope, opposite.lhs, opposite.rhs, premises, relation, in_play)
    return bool(prove(goal, unknown=question.scope.formulas) or (goal.formulas and prove(goal)))
