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
from symq.printing.shapes import written_out

_INDEX_LETTERS = ("i", "j", "h", "k", "n", "p", "r")


@dataclass
class TypedEquation:
    """A chain, or a bare expression, with the conditions that follow it."""

    clause: Clause
    conditions: list[Clause] = field(default_factory=list)


def key_of_side(side: Side) -> Key | None:
    """The key under which a side would be found in a symbol table, or None if it cannot be a single name."""
    try:
        return name_key(side.tree) if 0 < len(side.tokens) < 40 else None
    except Unreadable:
        return None


def _qualifies(clause: Clause, before: Clause) -> bool:
    """Whether a clause says when the equation before it holds: `n < c`, `if λ = μ`, or `ρ = 1` after a formula."""
    if clause.is_condition or clause.link == "otherwise":
        return True
    if clause.relations != ("=",) or clause.link in ("row", "so", "where"):
        return False
    if clause.link == "if":
        return True
    name, value = clause.sides
    if len(name.tokens) != 1:
        return False
    is_special_value = value.text in ("0", "1", "2") and not before.sides[-1].is_numeric
    equates_rates = name.tokens[0].text == "lambda" and any(token.text == "mu" for token in value.tokens)
    return is_special_value or equates_rates


def equations(clauses: Sequence[Clause]) -> list[TypedEquation]:
    """The clauses, with each condition attached to the equation before it. A stray number after one is dropped."""
    found: list[TypedEquation] = []
    for clause in clauses:
        is_stray = not clause.relations and (clause.sides[0].is_numeric or not clause.sides[0].tokens)
        if found and not found[-1].clause.is_condition and _qualifies(clause, found[-1].clause):
            found[-1].conditions.append(clause)
        elif not found or not is_stray:
            found.append(TypedEquation(clause))
    return found


def definition(
    key: Key, value: Side, table: SymbolTable, slotted: bool | None = None
) -> tuple[dict[str, Expr], Builder]:
    """The table entry that `name = value` makes, and the builder that read it.

    `Φ(j) = ...` defines a function of j if it is `slotted`. Unless told, it is so if the value uses an index j.
    """
    builder = Builder(table)
    if slotted is None:
        slotted = key.letter in _INDEX_LETTERS and any(token.text == key.letter for token in value.tokens)
    if slotted:
        builder.letters[key.letter] = HOLE
    expr = builder.read(value)
    own_indices = {index: _private_copy(index, key) for index in expr.atoms(Dummy) - {HOLE}}
    return {key.slotted if slotted else key.exact: expr.xreplace(own_indices)}, builder


def _private_copy(index: Dummy, key: Key) -> Dummy:
    """An index for one definition alone, so that its sums cannot capture the index of a sum that uses it."""
    return Dummy(index.name, dummy_index=crc32(f"{key.exact}{index.dummy_index}".encode()), **index.assumptions0)


def restates(value: Side, meaning: Expr, table: SymbolTable) -> bool:
    """Whether the typed `value` only repeats, term for term, symq's own definition of `meaning`.

    This is asked only of a definition with an indexed family that no formula defines, such as the roots z_j of M/D/c.
    It could not be evaluated as typed, so the caller keeps symq's meaning instead. For any other, the answer is False.
    """
    printed = written_out(meaning)
    families = {use.base.name for use in printed.atoms(Indexed)}
    if printed is meaning or not families:
        return False

    def numbered(name: Expr, number: Expr) -> Expr | None:
        if isinstance(name, Symbol) and name.name in families:
            return IndexedBase(name.name)[number]
        return table.numbered(name, number)

    typed = Builder(replace(table, numbered=numbered)).read(value)
    return str(typed.as_dummy()) == str(printed.as_dummy())
