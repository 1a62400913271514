"""What checking a formula finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from sympy import Expr

from symq.core.formula import Formula
from symq.errors import SymqError
from symq.library import catalog

Status = Literal["proved", "agrees", "refuted", "approximate", "undecided"]
GRAVITY = ("refuted", "undecided", "approximate", "agrees", "proved")  # of several verdicts, the earliest stands
_DISTRIBUTIONS = ("service", "arrivals")


class Counterexample(dict[str, Any]):
    """Admissible parameters at which the two sides differ: `{"parameters": {...}, "claimed": ..., "actual": ...}`.

    The numbers are exact sympy numbers where they can be. `claimed` is None if the formula has no value there. For an
    inequality, `actual` is its left side, `claimed` is its right side, and there is a `"relation"` too.
    """

    @property
    def parameters(self) -> dict[str, Expr]:
        """Every value that the two sides rest on, other than those that the model's name gives."""
        return self["parameters"]

    @property
    def claimed(self) -> Expr | None:
        """The value that the formula gives."""
        return self["claimed"]

    @property
    def actual(self) -> Expr:
        """The true value."""
        return self["actual"]

    def __str__(self) -> str:
        place = f"at {describe_point(self.parameters)} " if self.parameters else ""
        if self.claimed is None:
            return f"{place}it has no value, but the true value is {_shown(self.actual)}"
        if "relation" in self:
            return f"{place}it says that {_shown(self.actual)} {self['relation']} {_shown(self.claimed)}"
        return f"{place}it gives {_shown(self.claimed)}, but the true value is {_shown(self.actual)}"

    def as_json(self) -> dict[str, Any]:
        """The same, with plain numbers."""
        return {
            "parameters": {name: _json_number(value) for name, value in self.parameters.items()},
            "claimed": None if self.claimed is None else _json_number(self.claimed),
            "actual": _json_number(self.actual),
        }


def describe_point(parameters: dict[str, Expr]) -> str:
    """The values as `lam = 1, mu = 2`. An unknown distribution is tried as an Erlang one, with that many stages."""
    return ", ".join(
        f"Erlang-{value} {name}" if name in _DISTRIBUTIONS else f"{name} = {value}"
        for name, value in parameters.items()
    )


def _shown(value: Expr) -> str:
    """A value in six digits, and as a fraction too if that is short."""
    if value.is_infinite:
        return "inf" if value > 0 else "-inf"
    if value.is_Integer and abs(value) < 10**9:
        return str(value)
    decimal = str(value.evalf(6))
    if 1e-4 < abs(value) < 1e5:
        decimal = decimal.rstrip("0").rstrip(".")
    return f"{value} ({decimal})" if value.is_Rational and max(abs(value.p), value.q) < 10**7 else decimal


def _json_number(value: Expr) -> int | float | str:
    """A number that JSON can hold, or else its digits as text."""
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
        """The fields as plain values, which is what `--json` prints."""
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
        repeated = ("holds when", "holds only when", "exact when") if self.holds_when else ()
        labelled += [("hint", hint) for hint in self.hints if not hint.startswith(repeated)]
        labelled.append(("correct", self.correction))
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


def gravest(verdicts: Iterable[Verdict]) -> Verdict:
    """The first of the verdicts that fare worst."""
    return min(verdicts, key=lambda verdict: GRAVITY.index(verdict.status))


def joined_notes(notes: Iterable[str]) -> str:
    """One `holds_when` that has each condition of these once."""
    conditions = (condition for note in notes for condition in note.split("; ") if condition)
    return "; ".join(dict.fromkeys(conditions))
