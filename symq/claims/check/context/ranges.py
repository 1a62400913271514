"""Ranges of states that a sentence gives apart from their formula, as in "for $n > c$, $p_n = ...$"."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from symq.parse.names import INDEX_LETTERS
from symq.parse.spellings import LINKS

if TYPE_CHECKING:
    from symq.claims.check.context.statements import Statement


def attach_ranges(statements: Sequence["Statement"]) -> None:
    """Make each range in a paragraph a condition of the formula that it follows, or else of the next one."""
    for before, one, after in zip([None, *statements], statements, [*statements[1:], None], strict=False):
        state, words = _state_in(one), one.prose.lower().replace(",", " ").split()
        if not state or not words or LINKS.get(words[-1]) != "if":
            continue
        if before and len(words) == 1 and _needs_range(before, state):
            before.conditions = [one.clause]
        elif after and not after.prose.strip(" ,:") and _needs_range(after, state):
            after.conditions = [one.clause]


def _state_in(statement: "Statement") -> str:
    """The letter for a state, if a statement is an inequality that has one as a side."""
    sides = statement.sides if statement.clause.is_condition else ()
    return next((side.text.strip() for side in sides if side.text.strip() in INDEX_LETTERS), "")


def _needs_range(statement: "Statement", state: str) -> bool:
    """Whether a statement is an equation with no condition, and has this letter in a subscript."""
    has_subscript = re.search(rf"_\{{?{state}(?![a-z])", statement.maths.text)
    return statement.clause.is_equation and not statement.conditions and bool(has_subscript)
