"""One entry of the vocabulary."""

from dataclasses import dataclass

from sympy import Symbol

_RANGES = {
    "positive": {"positive": True},
    "nonnegative": {"nonnegative": True},
    "count": {"integer": True, "positive": True},
    "state": {"integer": True, "nonnegative": True},
    "real": {"real": True},
}


@dataclass(frozen=True)
class Quantity:
    """A named parameter or measure. `time` is the power of time in its unit: -1 for a rate.

    `range` says which values it may take. `argument` is the variable that a measure is a function of, as t for tail_W.
    """

    name: str
    latex: str
    meaning: str
    time: int = 0
    range: str = "nonnegative"
    is_measure: bool = False
    argument: str | None = None

    @property
    def symbol(self) -> Symbol:
        """Its sympy symbol, which knows its range."""
        return Symbol(self.name, **_RANGES[self.range])


def ordinal(number: int) -> str:
    """A number from 1 to 99 as in "third" or "21st"."""
    words = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
    ending = "th" if number // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return words[number - 1] if number < 10 else f"{number}{ending}"
