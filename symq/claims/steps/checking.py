"""The check of a derivation.

The given and cited equations are the premises. At exact values of the parameters, each name in the derivation gets the
value that the derivation arrives at, and every premise must hold for those values. A step is then checked if

1. its equation holds too, exactly or to 18 digits; and
2. it follows from the premises before it: however the guessed names are nudged, as long as those premises still hold,
   so does the equation. To first order, its gradient is a combination of theirs.

The second test is what keeps a step that merely states a result from being checked against itself.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic, Expr, Symbol

from symq.algebra.precision import working_precision
from symq.claims.budget import OutOfTime, budget
from symq.claims.steps.derivation import BEFORE_ALL_STEPS, Derivation, StepEquation
from symq.claims.steps.instances import with_sizes_chosen
from symq.claims.steps.point import EquationOutcome, PointCheck
from symq.claims.steps.sampling import case_of, parameter_points
from symq.core.formula import Formula, Step, equation
from symq.errors import SymqError

BITS = 160
POINTS = 2  # at which each equation is checked, unless more are asked for
SECONDS = 30  # of processor time for one derivation


@dataclass(frozen=True)
class StepCheck:
    """What the check found of one step.

    A premise keeps its basis, `given` or `cited`. A step is `checked` only if it was verified. It is `failed` if its
    equation is false at some point, and otherwise `unchecked`; `reason` then says why.
    """

    step: Step
    status: Literal["given", "cited", "checked", "unchecked", "failed"]
    reason: str = ""

    @property
    def passed(self) -> bool:
        return self.status not in ("unchecked", "failed")


@dataclass
class _Evidence:
    """The outcomes of one equation at the points tried so far."""

    outcomes: list[EquationOutcome] = field(default_factory=list)

    def count(self, kind: str) -> int:
        return sum(outcome.kind == kind for outcome in self.outcomes)

    def reason(self, kind: str) -> str | None:
        return next((outcome.reason for outcome in self.outcomes if outcome.kind == kind), None)


def check_steps(formula: Formula, points: int = POINTS) -> list[StepCheck]:
    """The check of each of a formula's steps, and last that of the formula itself, as one more step.

    >>> import symq
    >>> [check.status for check in check_steps(symq.model("laws")["U_1"])]
    ['cited', 'cited', 'checked']
    """
    steps = [*formula.steps, Step("The result.", equation(formula.symbol, formula.body))]
    evidence: dict[StepEquation, _Evidence] = {}
    untried = "no admissible values meet its conditions"
    try:
        with working_precision(BITS), budget(SECONDS):
            derivation = Derivation(*with_sizes_chosen(formula, steps))
            evidence = {stated: _Evidence() for stated in derivation.equations}
            _gather(derivation, evidence, points)
    except OutOfTime:
        untried = "the check ran out of time"
    except SymqError as error:
        untried = f"the check could not be made: {error}"
    by_step: list[list[_Evidence]] = [[] for _ in steps]
    for stated, found in evidence.items():
        if stated.place != BEFORE_ALL_STEPS:
            by_step[stated.place].append(found)
    return [_verdict(step, found, untried) for step, found in zip(steps, by_step, strict=True)]


def _gather(derivation: Derivation, evidence: dict[StepEquation, _Evidence], wanted: int) -> None:
    """Check the derivation at sample points, and add the outcome of each equation to `evidence`.

    Equations are grouped by their conditions on the parameters, such as rho = 1. Points are tried for each group until
    its steps have held at `wanted` of them, have failed, or keep having no value.
    """
    cases: dict[tuple[Basic, ...], list[StepEquation]] = {}
    for stated in derivation.equations:
        cases.setdefault(case_of(derivation, stated.conditions), []).append(stated)

    def is_settled(stated: StepEquation) -> bool:
        found = evidence[stated]
        if stated.is_premise:
            return bool(found.outcomes)
        if found.count("false") or found.count("unsupported"):
            return True
        return found.count("holds") >= wanted or (found.count("no value") >= 4 and not found.count("holds"))

    tried: list[Mapping[Symbol, Expr]] = []
    # The narrowest cases come first, since their points serve the equations that hold in every case too.
    for case in sorted(cases, key=len, reverse=True):
        for point in parameter_points(derivation, case):
            if all(map(is_settled, cases[case])):
                break
            if point not in tried:
                tried.append(point)
                for stated, outcome in PointCheck(derivation, point).outcomes():
                    evidence[stated].outcomes.append(outcome)


def _verdict(step: Step, evidence: list[_Evidence], untried: str) -> StepCheck:
    """The status of a step, from the evidence on each of its equations."""
    for found in evidence:
        if reason := found.reason("false"):
            return StepCheck(step, "failed", reason)
    if step.basis != "checked":
        return StepCheck(step, step.basis)
    if not evidence:
        has_equation = step.equation is not None or step.unprinted
        return StepCheck(step, "unchecked", untried if has_equation else "it has no equation")
    for found in evidence:
        if found.count("unsupported") or not found.count("holds"):
            return StepCheck(step, "unchecked", found.reason("unsupported") or found.reason("no value") or untried)
    return StepCheck(step, "checked")
