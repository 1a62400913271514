"""Cutting a piece of maths into its chains of equalities."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symq.claims.check.extract.blocks import (
    Maths,
)
from symq.claims.verify.equations import equations
from symq.parse.clauses import EQUALITIES, Clause, Side, clauses
from symq.parse.lexing import closing_brace


def chains_in(maths: Maths, decimal_comma: bool) -> Iterator[tuple[Clause, list[Clause]]]:
    """Each chain of equalities, or inequality, with its conditions. A lone expression gets an empty left side."""
    found = equations(clauses(_unaligned(_unwrapped(maths)), decimal_comma))
    for equation in found:
        clause = equation.clause
        if not clause.relations:
            if len(found) > 1 or len(clause.sides[0].tokens) < 4:
                continue
            clause = Clause((replace(clause.sides[0], tokens=()), *clause.sides), ("=",))
        if maths.kind == "bare" and not any(side.tokens for side in clause.sides[1:]):
            continue  # an equals sign between words
        clause = replace(clause, sides=tuple(map(_with_short_unit, clause.sides)))
        for chain in _cases_in_words(clause) or _chains(clause):
            yield chain, equation.conditions


def _chains(clause: Clause) -> Iterator[Clause]:
    """The parts of a clause that are joined by equalities only; or the clause, if it has no equality."""
    if not set(clause.relations) & set(EQUALITIES):
        yield clause
        return
    start = 0
    for place, relation in enumerate((*clause.relations, "")):
        if relation not in EQUALITIES:
            if place > start:
                yield replace(clause, sides=clause.sides[start : place + 1], relations=clause.relations[start:place])
            start = place + 1


def _unwrapped(maths: Maths) -> str:
    """Maths without an unknown command round the whole of it. One that holds equations can only lay them out."""
    match = re.fullmatch(r"(\s*(\\[A-Za-z]+)\s*\{)(.*=.*?)\}(\s*(?:\\label\{[^{}]*\})?\s*)", maths.text, re.DOTALL)
    if not match or match[2] not in maths.unknown_macros or closing_brace(maths.text, match.end(1) - 1) != match.end(3):
        return maths.text
    return re.sub(r"\S", " ", match[1]) + match[3] + " " + match[4]


def _unaligned(text: str) -> str:
    r"""Maths without the alignment marks that stand within a left side, as in `λ & p_0 = μ p_1`.

    A run of small spaces between two equations becomes a semicolon. The offsets stay as they were.
    """
    text = re.sub(r"^\s*\(?[a-z]\) ", lambda marker: " " * len(marker[0]), text)  # of an item in a list
    text = re.sub(r"(?:\\[ ;,] *|~){2,}(?=\\?\w+(?:_\{?\w+\}?)? *=)", lambda gap: ";".ljust(len(gap[0])), text)
    if re.search("cases|array|matrix|tabular", text):
        return text
    return re.sub(r"((?:^|\\\\)[^&=<>:]*)&(?=[^&=\\]+=[^&]*?(?:$|\\\\))", r"\1 ", text)


def _with_short_unit(side: Side) -> Side:
    """A number such as `6 s^{-1}` or `15s`, with its letter taken for a unit."""
    letters = [place for place, token in enumerate(side.tokens) if token.kind == "NAME"]
    if len(letters) != 1 or not re.search(r"(\d\d|\d[\s\\,;]+|\.\d)[sh](\^\{?-1\}?)?\}*$", side.text):
        return side
    return replace(side, tokens=side.tokens[: letters[0]], unit=side.tokens[letters[0]].text)


def _cases_in_words(clause: Clause) -> list[Clause]:
    """One equation for each case of a definition by cases, if only words tell the cases apart."""
    tokens = clause.sides[-1].tokens
    rows = tokens[0].rows if len(clause.sides) == 2 and [token.kind for token in tokens] == ["CASES"] else ()
    if len(rows) < 2 or any(len(row) > 1 for row in rows):
        return []
    return [replace(clause, sides=(clause.sides[0], row[0].sides[-1]), link="if") for row in rows]
