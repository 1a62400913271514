"""Reading constraints such as `W <= 4s`, `1% < P_block < 2%` or `max X`. The text is parsed, never run."""

import re
from dataclasses import dataclass

from sympy.core.relational import Relational

from symq.errors import UnreadableInput
from symq.vocabulary.values import MAX_LENGTH, is_number

_OPERATOR = re.compile(r"(<=|>=|=<|=>|==|!=|[<>=≤≥≠])")
_SPELLINGS = {"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">=", "=": "=="}
_GOAL = re.compile(r"(max|min)(?:imi[sz]e|imum)?\s+([^<>=≤≥]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Constraint:
    """`left operator right`, where only the right side may be a number. A goal has the operator "max" or "min"."""

    left: str
    operator: str
    right: str = "0"

    @property
    def is_goal(self) -> bool:
        """Whether it asks for an optimum."""
        return self.operator in ("max", "min")

    @property
    def is_equation(self) -> bool:
        """Whether the two sides must be equal."""
        return self.operator == "=="

    @property
    def is_strict(self) -> bool:
        """Whether it fails where the two sides are equal."""
        return self.operator in ("<", ">")

    @property
    def wants_less(self) -> bool:
        """Whether a smaller left side is better."""
        return self.operator in ("<", "<=", "min")

    def turned_round(self) -> "Constraint":
        """The same constraint with its sides exchanged."""
        return Constraint(self.right, self.operator.translate(str.maketrans("<>", "><")), self.left)

    def __str__(self) -> str:
        return f"{self.left} {'=' if self.is_equation else self.operator} {self.right}"


def is_constraint(argument: str) -> bool:
    """Whether a command-line argument is anything but NAME=VALUE."""
    return not re.fullmatch(r"\s*(\\?\w*|E\[\w\^?\w?\])\s*=[^<>=≤≥]*", argument)


def read_constraints(given: object) -> list[Constraint]:
    """The constraints in one text, or in a sympy relation.

    >>> [str(constraint) for constraint in read_constraints("1 < W ≤ 4 and Lq = 2")]
    ['W > 1', 'W <= 4', 'Lq = 2']
    """
    text = f"{given.lhs} {given.rel_op} {given.rhs}" if isinstance(given, Relational) else given
    if not isinstance(text, str) or len(text) > MAX_LENGTH:
        raise UnreadableInput(f"a constraint is a short text such as 'W <= 4', not {str(given)[:40]!r}", given)
    return [found for part in re.split(r"\s+and\s+|;|&&?", text) for found in _chain(part.strip())]


def _chain(text: str) -> list[Constraint]:
    """A goal, or one constraint for each operator in a chain such as `1 < W <= 4`."""
    if goal := _GOAL.fullmatch(text):
        return [Constraint(goal[2].strip(), goal[1].lower())]
    parts = [part.strip() for part in _OPERATOR.split(text)]
    if len(parts) < 3 or not all(parts):
        raise UnreadableInput(
            f"cannot read the constraint {text[:60]!r}; write it as 'W <= 4', in quotes for the shell",
            text,
        )
    found = []
    for left, operator, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
        operator = _SPELLINGS.get(operator, operator)
        if operator in ("!=", "≠") or (is_number(left) and is_number(right)):
            raise UnreadableInput(f"the constraint {text[:60]!r} bounds no measure; write it as 'W <= 4'", text)
        constraint = Constraint(left, operator, right)
        found.append(constraint.turned_round() if is_number(left) else constraint)
    return found
