"""What checking a formula finds."""

from dataclasses import dataclass
from typing import Any, Literal

from sympy import Expr

from symq.core.formula import Formula
from symq.errors import SymqError
from symq.library import catalog

Status = Literal["proved", "agrees", "refuted", "approximate", "undecided"]
GRAVITY = ("refuted", "undecided", "approximate", "agrees", "proved")  # of several verdicts, the earliest stands


class Counterexample(dict[str, Any]):
    """Admissible parameters at which the two sides differ: `{"parameters": {...}, "claimed": ..., "actual": ...}`.

    The numbers are exact sympy numbers where they can be. `claimed` is None if the formula has no value there.
    """

    @property
    def parameters(self) -> dict[str, Expr]:
        return self["parameters"]

    @property
    def claimed(self) -> Expr | None:
        return self["claimed"]

    @property
    def actual(self) -> Expr:
        return self["actual"]

    def __str__(self) -> str:
        point = describe_point(self.parameters)
        claimed = "has no value" if self.claimed is None else f"gives {_shown(self.claimed)}"
        return f"{f'at {point} ' if point else ''}it {claimed}, but the true value is {_shown(self.actual)}"

    def as_json(self) -> dict[str, Any]:
        return {
            "parameters": {name: _number(value) for name, value in self.parameters.items()},
            "claimed": None if self.claimed is None else _number(self.claimed),
            "actual": _number(self.actual),
        }


def describe_point(parameters: dict[str, Expr]) -> str:
    """An unknown distribution is sampled as an Erlang one, whose number of stages is its value here."""
    laws = ("service", "arrivals")
    return ", ".join(f"Erlang-{x} {name}" if name in laws else f"{name} = {x}" for name, x in parameters.items())


def _shown(value: Expr) -> str:
    if value.is_Integer and abs(value) < 10**9:
        return str(value)
    decimal = (
        str(value.evalf(6)).rstrip("0").rstrip(".") if abs(value) > 1e-4 and abs(value) < 1e5 else str(value.evalf(6))
    )
    return f"{value} ({decimal})" if value.is_Rational and len(str(value)) <= 13 else decimal


def _number(value: Expr) -> int | float | str:
    if value.is_Integer and abs(value) < 2**53:
        return int(value)
    return float(value) if abs(value) < 1e300 else str(value.evalf(17))


@dataclass(frozen=True)
class Verdict:
    """`status` is one of the five in `Status`, and `reason` says why in a sentence.

    `reading` is the formula as it was read. `holds_when` lists any conditions beyond the model's under which it holds.
    `hints` are diagnoses of a wrong formula, and `correction` is the right one.
    """

    status: Status
    reading: str = ""
    counterexample: Counterexample | None = None
    holds_when: str = ""
    hints: tuple[str, ...] = ()
    reason: str = ""
    model: str = ""
    measure: str | None = None
    correction: str = ""

    def as_json(self) -> dict[str, Any]:
        example = self.counterexample and self.counterexample.as_json()
        return {
            **vars(self),
            "counterexample": example,
            "holds_when": self.holds_when or None,
            "hints": list(self.hints),
        }

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.reason}" if self.reason else self.status]
        labelled = [("read as", self.reading), ("holds when", self.holds_when), ("counterexample", self.counterexample)]
        hints = [hint for hint in self.hints if not (self.holds_when and hint.endswith(f"when {self.holds_when}"))]
        labelled += [("hint", hint) for hint in hints] + [("correct", self.correction)]
        return "\n".join(lines + [f"  {label}: {content}" for label, content in labelled if content])

    def _derived_formula(self) -> Formula | None:
        """The library's formula for the measure. A model of the user's own is known here only by name, and has none."""
        if not self.measure or self.model.endswith((".py", ".toml")):
            return None
        try:
            return catalog.model(self.model)[self.measure]
        except SymqError:
            return None

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from symq.printing.display import mimebundle

        return mimebundle(self)
