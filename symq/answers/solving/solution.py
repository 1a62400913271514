"""The answer to a sizing question."""

from dataclasses import dataclass, field
from decimal import Decimal

from sympy import Expr

from symq.answers import display
from symq.core.formula import Formula


@dataclass(frozen=True, repr=False)
class Solution:
    """The `value` of the parameter `name`, in seconds if there were units; or None, and then this is false.

    `reason` says what the value is, or why there is none. If `attained` is false the value is a bound that may be
    approached but not reached. `formula` is its closed form, if one was found. `approximate` names each measure in the
    constraints that is not exact, with the approximation that it rests on. `staff` is the number to roster, if a
    shrinkage was given. It prints as its `lines`, and then its `remarks` on the question.
    """

    model: str
    name: str
    value: Expr | None
    reason: str
    attained: bool = True
    formula: Formula | None = None
    approximate: dict[str, str] = field(default_factory=dict)
    lines: tuple[str, ...] = ()
    digits: int | None = None
    exact: bool = False
    staff: Expr | None = None
    remarks: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.value is not None

    def __float__(self) -> float:
        return float("nan" if self.value is None else self.value)

    def __str__(self) -> str:
        return "\n".join([*self.lines, *display.approximation_notes(self.approximate.items()), *self.remarks])

    __repr__ = __str__

    def json(self) -> str:
        """One JSON object, in seconds."""
        found = {name: value for name, value in ((self.name, self.value), ("staff", self.staff)) if value is not None}
        content: dict[str, object] = {
            "model": self.model,
            "values": {name: Decimal(display.machine(value, self.digits)) for name, value in found.items()},
        }
        if not found:
            content["reason"] = self.reason
        if found and self.exact:
            content["exact"] = {name: display.exactly(value) for name, value in found.items()}
        if found and not self.attained:
            content["attained"] = False
        if self.approximate:
            content["approximate"] = self.approximate
        return display.json_text(content)
