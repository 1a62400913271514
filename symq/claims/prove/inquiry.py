"""Deciding a question: this is where `proved`, `agrees` and `refuted` are earned.

1. The claim is tried at simple points, and at the edges of its parameters and branches.
2. Each thing that it needs in order to have a value is proved, or else searched for a failure.
3. A proof is attempted. It counts only together with a point at which the claim was evaluated and held.
4. Without a proof, the claim is tried where the proof got stuck, in every branch, around its constants, and at large
   sizes and extreme loads. It agrees only if it held wherever it had a value, and no branch went untried.
"""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic, Expr, Ne, Rational, S, Sum, Symbol

from symq.algebra.nodes import Least
from symq.claims.budget import OutOfTime, budget
from symq.claims.prove import branches
from symq.claims.prove.branches import Conditions
from symq.claims.prove.margins import closest_calls
from symq.claims.prove.points import Point, simpler_points
from symq.claims.prove.proof import Proof, is_impossible, prove
from symq.claims.prove.provisos import Need, needs_of
from symq.claims.prove.question import FINEST_BITS, FULL_BITS, QUICK_BITS, Outcome, Question

FIRST_POINTS = 30
BRANCH_POINTS = 6
AGREEING_POINTS = 60
LEAST_AGREEING = 12
PATIENCE = 4  # points in a row that cannot be evaluated, before the rest are passed over
PROOF_SHARE = 0.6  # of the time that is left
MODEST_COMPLEXITY = 40  # at larger numbers, the terms of a series can grow for a long time and still converge
EXTREME_COMPLEXITY = 5000
_NEARBY = (Rational(1010, 1009), Rational(1008, 1009))


@dataclass(frozen=True)
class PointTrial:
    """What a question came to at one point."""

    question: Question
    point: Point
    outcome: Outcome


@dataclass
class Evidence:
    """What an inquiry found.

    A refutation has a `witness`, at which the claim fails or has no value; `unmet` is what it needed there, if known.
    A claim that passes does so where its `exceptions` hold, and has no value at `gap`. Its `unproved` needs were met
    at every point. If the inquiry is undecided, `untried` is the branch that it could not reach, if that is why.
    """

    status: Literal["proved", "agrees", "refuted", "undecided"] = "undecided"
    trials: list[PointTrial] = field(default_factory=list)
    witness: PointTrial | None = None
    unmet: Need | None = None
    exceptions: list[Basic] = field(default_factory=list)
    gap: Point | None = None
    unproved: list[Basic] = field(default_factory=list)
    untried: Conditions | None = None

    @property
    def passes(self) -> bool:
        """Whether the claim is proved or agrees."""
        return self.status in ("proved", "agrees")

    @property
    def is_limited(self) -> bool:
        """Whether an exception leaves out a whole region, and not just a special value such as rho = 1."""
        return any(not isinstance(exception, Ne) for exception in self.exceptions)

    @property
    def has_different_values(self) -> bool:
        """Whether the claim fails at a point where both its sides have values."""
        return self.witness is not None and self.witness.outcome is Outcome.DIFFERENT

    def points_with(self, outcome: Outcome) -> list[Point]:
        """The different points at which the claim came to this."""
        found = (trial.point for trial in self.trials if trial.outcome is outcome)
        return list({frozenset(point.values.items()): point for point in found}.values())


class _Refuted(Exception):
    """Ends the inquiry at a point where the claim fails or has no value."""

    def __init__(self, witness: PointTrial, unmet: Need | None = None) -> None:
        self.witness = witness
        self.unmet = unmet


def investigate(question: Question, seconds: float, unknown: Iterable[Symbol] = ()) -> Evidence:
    """The evidence on a question. Raises `OutOfTime`. The proof treats the measures in `unknown` as free symbols."""
    inquiry = _Inquiry(question, time.thread_time() + seconds, tuple(unknown))
    with budget(seconds):
        try:
            inquiry.run()
        except _Refuted as refutation:
            inquiry.evidence.status = "refuted"
            inquiry.evidence.witness = _simplest(refutation.witness)
            inquiry.evidence.unmet = refutation.unmet
    return inquiry.evidence


class _Inquiry:
    def __init__(self, question: Question, deadline: float, unknown: tuple[Symbol, ...]) -> None:
        self.question = question
        self.deadline = deadline
        self.unknown = unknown
        self.evidence = Evidence()
        self.excused: list[Need] = []
        # A formula for a measure must hold wherever the measure exists. A step of algebra may have a domain of its own.
        self.may_limit_domain = not question.formulas

    def run(self) -> None:
        """Take the four steps at the top of this file, and set the status. A counterexample raises `_Refuted`."""
        evidence = self.evidence
        self._try_simple_points()
        for need in needs_of(self.question):
            self._examine(need)
        self._account_for_missing_values()
        proof = self._prove()
        if not proof:
            self._search_widely(proof.stuck_at)
            self._account_for_missing_values()
        self._drop_implied_exceptions()
        self._note_divergence()
        held = len(evidence.points_with(Outcome.EQUAL))
        if proof and held:
            evidence.status = "proved"
        elif not proof and evidence.untried is None and self._has_agreed_enough():
            evidence.status = "undecided" if self.question.could_be_special_to_erlang else "agrees"

    def _share_of_time(self, share: float) -> float:
        """This fraction of the processor time that is left, in seconds."""
        return share * (self.deadline - time.thread_time())

    # Trying points.

    def _try(self, points: Iterable[Point], bits: int = QUICK_BITS, question: Question | None = None) -> list[Outcome]:
        """Try the claim at each point, until it fails or too many in a row cannot be evaluated."""
        question = question or self.question
        outcomes: list[Outcome] = []
        unsettled = 0
        for point in points:
            point = point.without_indices()
            trial = PointTrial(question, point, _careful_outcome(question, point, bits))
            self.evidence.trials.append(trial)
            outcomes.append(trial.outcome)
            if trial.outcome is Outcome.DIFFERENT:
                raise _Refuted(trial)
            unsettled = unsettled + 1 if trial.outcome in (Outcome.UNKNOWN, Outcome.DIVERGENT) else 0
            if unsettled >= PATIENCE or trial.outcome is Outcome.DIVERGENT:
                break
        return outcomes

    def _try_where(self, conditions: Conditions, count: int, bits: int = QUICK_BITS) -> list[Outcome]:
        return self._try(self.question.points(count, *conditions), bits)

    def _try_simple_points(self) -> None:
        """Try small values, special cases and the edges of branches, where most wrong claims fail at once."""
        question = self.question
        has_root = any(expr.has(Least) for expr in question.scope.closure(question.parts))  # each takes a search
        self._try_where((), BRANCH_POINTS if has_root else FIRST_POINTS)
        for special in question.special_cases():
            self._try_where((special,), BRANCH_POINTS)
        for edge in branches.edges(question):
            self._try_where(edge, 2)
        for part in question.beyond():
            self._try(part.points(BRANCH_POINTS), question=part)

    def _points_within(self, conditions: Conditions) -> tuple[Point, ...]:
        """Points that meet the conditions. If ordinary values do not, then extreme ones are tried."""
        found = self.question.points(BRANCH_POINTS, *conditions)
        if found or not any(part.free_symbols & self.question.scope.formulas.keys() for part in conditions):
            return found
        further = (self.question.points(2, *extreme, *conditions) for extreme in branches.extremes(self.question))
        return next((points for points in further if points), ())

    # Where the claim has no value.

    def _is_impossible(self, conditions: Conditions) -> bool:
        """Whether a quick proof shows that no admissible point meets the conditions. False if time runs out."""
        with suppress(OutOfTime), budget(self._share_of_time(0.1)):
            return is_impossible(self.question, conditions)
        return False

    def _examine(self, need: Need) -> None:
        """Check one condition that the claim needs in order to have a value, such as a divisor that is not zero.

        Nothing is recorded if it is proved. Otherwise the claim is tried where the condition fails. If it has no value
        there, the condition becomes an exception that the verdict prints; but a formula for a measure is refuted if it
        leaves the domain of a logarithm, a root or the like. A condition that is neither proved nor seen to matter is
        listed as unproved.
        """
        evidence = self.evidence
        if self._is_impossible(need.failure):
            return
        seen = [point for point in evidence.points_with(Outcome.UNDEFINED) if self._fails_at(need, point)]
        earlier = len(evidence.trials)
        if need.kind == "domain":
            self._try(seen or self._points_within(need.failure))
        else:
            self._try(seen or self.question.points(2, *need.failure))
        lacking = [trial for trial in evidence.trials[earlier:] if _lacks_value(trial)]
        if need.kind == "domain" and lacking and not self.may_limit_domain:
            raise _Refuted(lacking[0], need)
        # A condition on the index of a sum cannot be printed apart from that sum.
        if need.has_index:
            return
        # A "case" is the author's own limit on the claim, so it is always printed.
        if lacking or need.kind == "case":
            self.excused.append(need)
            evidence.exceptions.append(need.condition)
        else:
            evidence.unproved.append(need.condition)

    def _fails_at(self, need: Need, point: Point) -> bool:
        return point.satisfies(self.question.scope, need.failure)

    def _account_for_missing_values(self) -> None:
        """Raise `_Refuted` if the claim had no value at a point that was tried, unless that can be excused.

        It is excused if an exception that the verdict prints covers the point, or if the claim holds close by, as at a
        removable singularity. A series that diverges at small values refutes a formula for a measure too.
        """
        evidence = self.evidence
        undefined = [trial for trial in evidence.trials if trial.outcome is Outcome.UNDEFINED]
        # Nothing excuses a claim that had no value at any point.
        if undefined and all(trial.outcome is Outcome.UNDEFINED for trial in evidence.trials):
            raise _Refuted(undefined[0])
        for trial in undefined:
            if any(self._fails_at(need, trial.point) for need in self.excused):
                continue
            if not _holds_nearby(trial):
                raise _Refuted(trial)
            evidence.gap = evidence.gap or trial.point
        for trial in evidence.trials:
            if trial.outcome is Outcome.DIVERGENT and self._is_modest(trial.point) and not self.may_limit_domain:
                raise _Refuted(trial)

    def _note_divergence(self) -> None:
        """Record a point at which a step of algebra has a divergent series, if no exception excludes it."""
        evidence = self.evidence
        for point in evidence.points_with(Outcome.DIVERGENT):
            if self._is_modest(point) and point.satisfies(self.question.scope, evidence.exceptions):
                evidence.gap = evidence.gap or point

    def _is_modest(self, point: Point) -> bool:
        """Whether the point's numbers are so small that a series whose terms keep growing there really diverges."""
        return point.complexity + sum(map(abs, self.question.scope.fixed.values())) <= MODEST_COMPLEXITY

    def _drop_implied_exceptions(self) -> None:
        """Remove each "divisor is not zero" exception that the others imply, as rho < 1 implies rho != 1."""
        exceptions = self.evidence.exceptions
        regions = [exception for exception in exceptions if not isinstance(exception, Ne)]
        for need in self.excused if regions else ():
            if need.kind == "divisor" and self._is_impossible((*regions, *need.failure)):
                exceptions.remove(need.condition)

    # The proof.

    def _prove(self) -> Proof:
        """Try to prove the claim, and any cases it has for states that do not exist, such as `0 for n > K`.

        The `Proof` is false if any of them fails, or if the time for proving runs out.
        """
        failed = Proof(self.question, {})
        with suppress(OutOfTime), budget(self._share_of_time(PROOF_SHARE)):
            proof = self._prove_where_it_converges()
            if not proof or all(prove(part, self.unknown) for part in self.question.beyond()):
                return proof
        return failed

    def _prove_where_it_converges(self) -> Proof:
        """Try to prove the claim; if it names no measure, try again under the conditions that it needs.

        Those are the exceptions already recorded, and the conditions for its series to converge, which each failed
        attempt reports. The latter join the exceptions if the proof then succeeds and the claim holds at a point that
        meets them. Otherwise the first, failed proof is returned.
        """
        question = self.question
        proof = prove(question, self.unknown)
        if proof or not self.may_limit_domain:
            return proof
        question = question.assuming(*(need.condition for need in self.excused if not need.guard))
        assumed: list[Basic] = []
        for _ in range(4):
            retry = prove(question.assuming(*assumed), self.unknown)
            if retry and Outcome.EQUAL in self._try_where(tuple(assumed), BRANCH_POINTS):
                self.evidence.exceptions += assumed
                return retry
            if not retry.convergence:
                break
            assumed += retry.convergence
        return proof

    # Agreement.

    def _search_widely(self, stuck_at: list[Basic]) -> None:
        """Look for a counterexample after a proof has failed, and raise `_Refuted` at the first one.

        The claim is tried where the proof got stuck, at ordinary points, in each of its branches, at large counts,
        around its own constants and at extreme loads. An inequality is also tried where it comes closest to failing.
        """
        question = self.question
        self._try_where(tuple(stuck_at), BRANCH_POINTS, FULL_BITS)
        self._try_where((), AGREEING_POINTS, FULL_BITS)
        if not any(series.has(S.Infinity) for side in (question.left, question.right) for series in side.atoms(Sum)):
            with suppress(OutOfTime), budget(self._share_of_time(0.03)):  # for a stray term that is merely tiny
                self._try(question.points(BRANCH_POINTS, *stuck_at)[:1], FINEST_BITS)
        for branch in branches.branches(question):
            if not any([self._is_tried(conditions) for conditions in branch.alternatives]):  # noqa: C419 - try them all
                self.evidence.untried = self.evidence.untried or branch.alternatives[0]
        self._try_large(branches.LARGE_SIZES[0], share=1)
        for size in branches.LARGE_SIZES[1:]:
            self._try_large(size, share=0.1)
        for conditions in (*branches.around_constants(question), *branches.extremes(question)):
            with suppress(OutOfTime), budget(self._share_of_time(0.05)):
                self._try_where(conditions, 2, FULL_BITS)
        if question.relation != "=":
            self._try(closest_calls(question, self.evidence.points_with(Outcome.EQUAL)), FULL_BITS)

    def _is_tried(self, conditions: Conditions) -> bool:
        """Whether the claim could be evaluated somewhere in a branch, or the branch is proved to be empty."""
        points = self.question.points(BRANCH_POINTS, *conditions)
        if not points and self._is_impossible(conditions):
            return True
        outcomes = set(self._try(points or self._points_within(conditions), FULL_BITS))
        return Outcome.EQUAL in outcomes or (bool(outcomes) and outcomes <= {Outcome.UNDEFINED, Outcome.UNCOVERED})

    def _try_large(self, size: int, share: float) -> None:
        """Try the claim with each count, such as c or K, at this size, for at most this share of the time left."""
        with suppress(OutOfTime), budget(self._share_of_time(share)):
            for conditions in branches.large_sizes(self.question, size):
                self._try_where(conditions, 2, FULL_BITS)

    def _has_agreed_enough(self) -> bool:
        """Whether the claim held to 50 digits at enough ordinary points, and diverged at none."""
        ordinary = self.question.points(AGREEING_POINTS)
        outcomes = [self.question.compare(point, FULL_BITS) for point in ordinary[: 3 * LEAST_AGREEING]]
        if Outcome.DIVERGENT in outcomes:
            return False
        return outcomes.count(Outcome.EQUAL) >= min(LEAST_AGREEING, len(ordinary)) > 0


def _careful_outcome(question: Question, point: Point, bits: int) -> Outcome:
    """The outcome at a point. At extreme values a tiny number can pass for zero, so a failure is checked again."""
    outcome = question.compare(point, bits)
    if outcome in (Outcome.DIFFERENT, Outcome.UNDEFINED) and point.complexity > EXTREME_COMPLEXITY:
        return question.compare(point, max(bits, 4 * FULL_BITS))
    return outcome


def _lacks_value(trial: PointTrial) -> bool:
    return trial.outcome in (Outcome.UNDEFINED, Outcome.UNCOVERED, Outcome.DIVERGENT)


def _holds_nearby(trial: PointTrial) -> bool:
    """Whether the claim holds once one real variable is moved a little, as it does at a removable singularity."""
    question, values = trial.question, trial.point.values
    for name in (name for name in values if not name.is_integer):
        for factor in _NEARBY:
            moved: Expr = values[name] * factor if values[name] else factor - 1
            nearby = Point({**values, name: moved})
            if nearby.satisfies(question.scope, question.requirements) and question.compare(nearby) is Outcome.EQUAL:
                return True
    return False


def _simplest(witness: PointTrial) -> PointTrial:
    """The simplest point found at which the claim fails as it does at the witness, to show as the counterexample.

    A formula for a percentile may have been compared leniently, without its rounding or its clamp at zero. The point
    must then fail the question as it was put (`unforgiven`) too, and the result is about that question.
    """
    question = witness.question
    if witness.outcome is Outcome.DIVERGENT:
        return witness
    strict = question.unforgiven or question

    def fails_alike(point: Point) -> bool:
        if witness.outcome is Outcome.UNDEFINED and _holds_nearby(PointTrial(question, point, witness.outcome)):
            return False
        return question.compare(point) is witness.outcome and strict.compare(point) is witness.outcome

    simpler = simpler_points(question.scope, witness.point, question.conditions)
    candidates = (*simpler, witness.point, *question.points(FIRST_POINTS))
    return PointTrial(strict, next(filter(fails_alike, candidates), witness.point), witness.outcome)
