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
    constraints that is not exact, with the approximation that it rests on.
    """

    model: str
    name: str
    value: Expr | None
    reason: str
    attained: bool = True
    formula: Formula | None = None
    approximate: dict[str, str] = field(default_factory=dict)
    _lines: tuple[str, ...] = ()
    _digits: int | None = None
    _exact: bool = False

    def __bool__(self) -> bool:
        return self.value is not None

    def __float__(self) -> float:
        return float("nan" if self.value is None else self.value)

    def __str__(self) -> str:
        return "\n".join([*self._lines, *display.approximation_notes(self.approximate.items())])

    __repr__ = __str__

    def json(self) -> str:
        """One JSON object, in seconds."""
        content: dict[str, object] = {"model": self.model, "values": {}}
        if self.value is None:
            content["reason"] = self.reason
        else:
            content["values"] = {self.name: Decimal(display.machine(self.value, self._digits))}
            content |= {"exact": {self.name: display.exactly(self.value)}} if self._exact else {}
            content |= {} if self.attained else {"attained": False}
        return display.json_text(content | ({"approximate": self.approximate} if self.approximate else {}))
