"""Sorting the clauses of a piece of maths into equations, each with its conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from zlib import crc32

from sympy import Dummy, Expr, Indexed, IndexedBase, Symbol

from symq.parse.building import Builder
from symq.parse.clauses import Clause, Side
from symq.parse.keys import Key, name_key
from symq.parse.limits import Unreadable
from symq.parse.table import HOLE, SymbolTable
from symq.printing.base import written_out


@dataclass
class TypedEquation:
    """A chain, or a bare expression, with the conditions that follow it."""

    clause: Clause
    conditions: list[Clause] = field(default_factory=list)


def key_of_side(side: Side) -> Key | None:
    """The key of a side that could be one name."""
    try:
        return name_key(side.tree) if 0 < len(side.tokens) < 40 else None
    except Unreadable:
        return None


def _qualifies(clause: Clause, before: Clause) -> bool:
    """Whether a clause says when the equation before it holds: `n < c`, `if λ = μ`, or `ρ = 1` after a formula."""
    if clause.is_condition or clause.link == "otherwise":
        return True
    if clause.relations != ("=",) or clause.link in ("row", "so"):
        return False
    special = clause.sides[1].text in ("0", "1", "2") and not before.sides[-1].is_numeric
    rates = {"lambda", "mu"} <= {x.text for side in clause.sides for x in side.tokens} and clause.sides[0].tokens[
        0
    ].text == "lambda"
    return clause.link == "if" or (clause.link != "where" and len(clause.sides[0].tokens) == 1 and (special or rates))


def equations(clauses: Sequence[Clause]) -> list[TypedEquation]:
    found: list[TypedEquation] = []
    for clause in clauses:
        if found and not found[-1].clause.is_condition and _qualifies(clause, found[-1].clause):
            found[-1].conditions.append(clause)
        elif clause.relations or not (found and (clause.sides[0].is_numeric or not clause.sides[0].tokens)):
            found.append(TypedEquation(clause))
    return found


def definition(
    key: Key, value: Side, table: SymbolTable, slotted: bool | None = None
) -> tuple[dict[str, Expr], Builder]:
    """The table entry that `name = value` makes. `Φ(j) = ...` defines a function, unless j means a parameter."""
    builder = Builder(table)
    if slotted is None:
        slotted = key.letter in ("i", "j", "h", "k", "n", "p", "r") and any(x.text == key.letter for x in value.tokens)
    if slotted:
        builder.letters[key.letter] = HOLE
    expr = builder.read(value)
    own = {
        x: Dummy(x.name, dummy_index=crc32(f"{key.exact}{x.dummy_index}".encode()), **x.assumptions0)
        for x in expr.atoms(Dummy) - {HOLE}
    }  # so that its sums cannot capture the index of one that uses it
    return {key.slotted if slotted else key.exact: expr.xreplace(own)}, builder


def restates(value: Side, meaning: Expr, table: SymbolTable) -> bool:
    """Whether a definition is symq's own, in terms that only words define, as they do the roots z_j of M/D/c."""
    shown = written_out(meaning)
    if shown is meaning or not (families := {x.base.name for x in shown.atoms(Indexed)}):
        return False

    def numbered(x: Expr, number: Expr) -> Expr | None:
        return (
            IndexedBase(x.name)[number] if isinstance(x, Symbol) and x.name in families else table.numbered(x, number)
        )

    return str(Builder(replace(table, numbered=numbered)).read(value).as_dummy()) == str(shown.as_dummy())
