"""Proving a claim: split into cases until no condition is left, then reduce the difference to zero in each."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy
from sympy import Eq, Expr, Mul, S, Sum, Symbol

from symq.algebra.canonical import CanonicalField
from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.sums import Divergent
from symq.claims.budget import OutOfTime
from symq.claims.prove.cases import MustSplit, ProofCase, Resolver, Uncovered, Unproved, cleared
from symq.claims.prove.question import Question
from symq.errors import TooLarge

MAX_CASES = 200
MAX_ENUMERATED = 6  # a count confined to this few values is tried at each


@dataclass
class Proof:
    """One attempt at a proof. `undefined` collects the special values at which the claim has no value."""

    question: Question
    definitions: Mapping[Symbol, Expr]
    deadline: float
    undefined: list[dict[Symbol, Expr]] = field(default_factory=list)
    uncovered: bool = False
    cases: int = 0
    settled: int = 0

    def run(self, fixed: Mapping[Symbol, Expr]) -> bool:
        try:
            self._prove(ProofCase(Domain(), dict(fixed)))
        except (Unproved, TooLarge, Divergent, RecursionError):
            return False
        return self.settled > 0

    def _prove(self, case: ProofCase) -> None:
        self.cases += 1
        if time.process_time() > self.deadline:
            raise OutOfTime
        if self.cases > MAX_CASES:
            raise Unproved
        try:
            self._leaf(case)
        except MustSplit as split:
            for part in case.parts(split):
                self._prove(part)
        except Uncovered:
            self.uncovered = True

    def _leaf(self, case: ProofCase) -> None:
        resolve, question = Resolver(case, self.definitions), self.question
        # A condition left out only makes the statement stronger, so those on measures or on other symbols are.
        used = question.scope.leaves([question.left, question.right]) | set(question.scope.fixed)
        for condition in question.conditions:
            about_measure = condition.free_symbols & question.scope.formulas.keys() or condition.has(sympy.log)
            if (
                not about_measure
                and not used.isdisjoint(question.scope.leaves([condition]) or used)
                and not resolve.holds(condition)
            ):
                return None
        for gap, strict in case.domain.facts:
            if is_integer_linear(gap) and not gap.is_Number and case.domain.nonnegative(int(strict) - gap):
                return self._each(case, [gap - int(strict)])
        try:
            left, right = resolve(question.left), resolve(question.right)
            roots = _is_root(left, case.domain) and _is_root(right, case.domain)
            self._reduce(case, left**2 - right**2 if roots else left - right)
        except ZeroDivisionError:
            if not case.special or self._only_reduction_failed(resolve):
                raise Unproved from None
            self.undefined.append(dict(case.values))
        return None

    def _only_reduction_failed(self, resolve: Resolver) -> bool:
        """Whether the claim has a value here after all, so that the division by zero was the prover's own."""
        question = self.question
        equalities = [
            Eq(x, value, evaluate=False) for x, value in resolve.case.values.items() if x not in question.scope.fixed
        ]
        return question.seems_true(4, *equalities) is not None

    def _each(self, case: ProofCase, gaps: list[Expr]) -> None:
        for gap in gaps:
            if part := case.equal(gap):
                self._prove(part)

    def _reduce(self, case: ProofCase, difference: Expr) -> None:
        for anchored in (False, True) if difference.has(Sum) else (False,):
            algebra = CanonicalField(case.domain, anchored)
            value = algebra(difference)
            if algebra.is_zero(value):
                break
        else:
            return self._each(case, self._few_values(case, difference))
        for kind, gap in sorted(value.provisos, key=str):
            if kind == "nonzero":
                if not case.is_nonzero(gap) and not any(x.is_Dummy for x in gap.free_symbols):
                    self._each(case, [gap])
            elif not (case.domain.positive if kind == "positive" else case.domain.nonnegative)(
                cleared(gap, case.domain)
            ):
                raise Unproved
        self.settled += 1
        return None

    @staticmethod
    def _few_values(case: ProofCase, difference: Expr) -> list[Expr]:
        """The equations of each value of a count that the case confines to a few."""
        counts = [
            x - int(bool(x.is_positive))
            for x in sorted(difference.free_symbols, key=str)
            if x.is_integer and x.is_nonnegative
        ]
        gaps = [gap - int(strict) for gap, strict in case.domain.facts if is_integer_linear(gap) and not gap.is_Number]
        for gap in (*counts, *gaps):
            if case.domain.nonnegative(MAX_ENUMERATED - gap):
                return [gap - step for step in range(MAX_ENUMERATED + 1)]
        raise Unproved


def _is_root(expr: Expr, domain: Domain) -> bool:
    """Whether it is a square root times factors that are not negative. Two such are equal if their squares are."""
    parts = Mul.make_args(expr)
    others = [part for part in parts if not (part.is_Pow and abs(part.exp) == S.Half)]
    return len(others) < len(parts) and domain.nonnegative(cleared(Mul(*others), domain))


def prove(question: Question, deadline: float, unknown: frozenset[Symbol] = frozenset()) -> Proof | None:
    """A proof, if one is found. The measures in `unknown` are treated as free symbols."""
    scope = question.scope
    definitions = {x: expr for x, expr in scope.definitions.items() if x not in unknown and x not in scope.fixed}
    small = {x: value for x, value in scope.fixed.items() if value <= CanonicalField.short}
    # A large fixed count is first left as its letter: what holds for every value holds for that one.
    for fixed in (scope.fixed,) if small == scope.fixed else (small, scope.fixed):
        proof = Proof(question, definitions, deadline)
        if proof.run(fixed):
            return proof
    return None
