"""Checking all the equations of a derivation at one set of parameter values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import hypot
from typing import Literal

from sympy import Eq, Expr, Symbol

from symq.algebra.numbers import NotExact
from symq.claims.budget import SENSELESS
from symq.claims.steps.comparing import Gradient, SideComparer, SideComparison
from symq.claims.steps.derivation import Derivation, Name, StepEquation
from symq.claims.steps.rules import ValueRules
from symq.claims.steps.sampling import case_of
from symq.claims.steps.values import StepValues
from symq.errors import SymqError

NO_VALUE = (SymqError, NotExact, *SENSELESS)


@dataclass(frozen=True)
class EquationOutcome:
    """What became of one equation at one point. It is `unsupported` if it holds, but not by the premises before it."""

    kind: Literal["holds", "false", "unsupported", "no value"]
    reason: str = ""


class PremiseSpan:
    """The combinations of the premises' gradients, kept as an orthonormal basis."""

    def __init__(self) -> None:
        self.basis: list[Gradient] = []

    def remainder(self, gradient: Gradient) -> Gradient:
        """The part of a gradient that is orthogonal to those of the premises, by Gram-Schmidt.

        The basis is gone through twice, and the second pass removes what rounding left.
        """
        rest = dict(gradient)
        for unit in self.basis * 2:
            if overlap := sum(slope * rest.get(nudge, 0) for nudge, slope in unit.items()):
                for nudge, slope in unit.items():
                    rest[nudge] = rest.get(nudge, 0) - overlap * slope
        return rest

    def add(self, gradient: Gradient) -> None:
        """Extend the basis by a premise's gradient, unless it is already in the span to within rounding."""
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
        self.derivation = derivation
        parameters = StepValues(ValueRules(derivation, ()), point)
        self.equations = [stated for stated in derivation.equations if self._applies(stated, parameters)]
        self.rules = ValueRules(derivation, self.equations)
        self.comparer = SideComparer(self.rules, point)
        self.premises = PremiseSpan()
        self._contradicted: set[Name] = set()  # the guessed names in the premises that turned out false
        self._unusable: dict[Name, str] = {}  # the names in the premises that had no value, with the reason

    def _applies(self, stated: StepEquation, parameters: StepValues) -> bool:
        """Whether the parameters at this point meet the equation's conditions. False if that cannot be evaluated."""
        case = case_of(self.derivation, stated.conditions)
        try:
            return all(map(parameters.holds, case))
        except NO_VALUE:
            return False

    def outcomes(self) -> Iterator[tuple[StepEquation, EquationOutcome]]:
        for stated in self.equations:
            yield stated, self._outcome(stated)

    def _outcome(self, stated: StepEquation) -> EquationOutcome:
        """What one equation comes to at this point. A premise that holds is recorded, for later steps to rest on."""
        if stated.is_premise and self.rules.is_only_rule(stated.relation):
            return EquationOutcome("holds")
        try:
            compared = self.comparer.compare(stated)
        except NO_VALUE as error:
            why = str(error) if isinstance(error, SymqError) else "it cannot be evaluated precisely enough"
            if stated.is_premise:
                self._unusable |= dict.fromkeys(self.rules.names_in([stated.relation]), why)
            return EquationOutcome("no value", why)
        if compared.mismatch:
            if stated.is_premise:
                self._contradicted |= compared.guesses
            return EquationOutcome("false", compared.mismatch)
        if not stated.is_premise:
            return self._support_for(compared)
        if isinstance(stated.relation, Eq):  # an inequality leaves room for any small change
            for gradient in compared.gradients:
                self.premises.add(gradient)
        return EquationOutcome("holds")

    def _support_for(self, compared: SideComparison) -> EquationOutcome:
        """Whether an equation that holds also follows from the premises so far."""
        if disputed := compared.guesses & self._contradicted:
            return EquationOutcome(
                "unsupported", f"an earlier equation in {_spelled(min(disputed, key=str))} does not hold"
            )
        for gradient in compared.gradients:
            loose = self.premises.loose_name(gradient)
            if loose in self._unusable:  # another point may do better
                reason = f"an earlier equation in {_spelled(loose)} has no value ({self._unusable[loose]})"
                return EquationOutcome("no value", reason)
            if loose is not None:
                return EquationOutcome("unsupported", f"the steps before it do not determine {_spelled(loose)}")
        return EquationOutcome("holds")


def _spelled(name: Name) -> str:
    """A name for a message. That of a family or a function is a tuple that starts with its letter."""
    return name[0] if isinstance(name, tuple) else str(name)
