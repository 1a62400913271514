"""What is decided of some sides of an equation, and how it is put into the author's words."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Symbol, preorder_traversal, sstr

from symq.claims.check.reading.conventions import BUSY, FIRST, SECOND
from symq.claims.check.reading.equations import IN_WORDS, Equation
from symq.claims.check.reading.names import AuthorName, NameAt
from symq.claims.check.reading.readings import OWN
from symq.claims.check.reading.samples import ERLANG_B, ERLANG_C, OfMember, Varied
from symq.claims.check.report.findings import Account, Ground
from symq.claims.prove.verdict import Verdict
from symq.core.nodes import At
from symq.symbols import n, quantity

if TYPE_CHECKING:
    from symq.claims.check.verdicts.diagnosis import NearMiss

Span = tuple[int, int]  # the places of the first and last of some sides
ALL_SIDES: Span = (0, -1)
PASSED = ("proved", "agrees")
TWO_READINGS = "it can be read in two ways, and only the less usual is right; add brackets"


@dataclass(frozen=True)
class Judgement:
    """A verdict on the sides of an equation from `first` to `last`, which is -1 for the last of all.

    `has_failed` marks one that is no refutation or suspect, though its sides were not found equal.
    """

    first: int
    last: int
    verdict: Verdict
    account: Account = "claim"
    suspect: bool = False
    grounds: tuple[Ground, ...] = ()
    has_failed: bool = False


def not_judged(first: int, last: int, reason: str, account: Account = "unchecked") -> Judgement:
    """The judgement on sides that were left alone, for a reason."""
    return Judgement(first, last, Verdict("undecided", reason=reason), account)


def as_definition(equation: Equation, span: Span) -> Judgement:
    """The judgement on sides that give their equation's left side its meaning. Nobody defines an event's chance."""
    if re.match(r"Pr?\(.*[<>=|]", equation.head_key):
        return not_judged(*span, "symq does not know this event")
    return not_judged(*span, f"it defines {spelling(equation, equation.head_key)}", "definition")


def spelling(equation: Equation, key: str) -> str:
    """A name as the author typed it."""
    return "the left side" if key.startswith(IN_WORDS) else equation.spellings.get(key, key.replace("#", "_n"))


def in_authors_names(expr: Basic) -> str:
    """An expression in the author's names, as plain text."""

    def indexed(name: AuthorName, *indices: Expr) -> Symbol:
        """P_{n + 1} or P(N>n): an index is a subscript unless its slot is in brackets. One letter needs no braces."""
        text = name.name
        for index in indices:
            is_subscript = not re.match(r"[^#]*[(,<>=]#", text)
            text = text.replace("#", f"_{{{index}}}" if is_subscript else str(index), 1)
        return Symbol(re.sub(r"\{(\w+)\}", r"\1", text))

    return re.sub(r"\b_(?=[a-z])", "", sstr(expr.replace(NameAt, indexed))).replace("**", "^")


def _without_arguments(meaning: Expr) -> Expr:
    """The measure in a meaning that takes it at some argument, or at other parameters."""
    while isinstance(meaning, Varied | At):
        meaning = meaning.args[0]
    return meaning


def in_vocabulary(meaning: Expr) -> str:
    """A meaning as a `symq:` comment would give it."""
    if meaning is OWN:
        return "what the text defines"
    meaning = _without_arguments(meaning)
    members = {member: Symbol(f"{member.args[0]}_i") for member in meaning.atoms(OfMember)}
    return sstr(meaning.xreplace(members).xreplace({FIRST: n, SECOND: n})).replace("**", "^")


def what_it_means(typed: str, meaning: Expr) -> str:
    """A sentence that says what a symbol is taken to be."""
    name = in_vocabulary(meaning)
    entry = quantity(name) or quantity(name.replace("_i", "_1"))
    if meaning == BUSY:
        return f"{typed} is the mean number in service"
    if entry is None:
        return f"{typed} is " + re.sub(r"At\((\w+), ", r"\1(", name)  # birth(n), for At(birth, n)
    words = {"rho": "load per server, lam/(c*mu)", "a": "offered load, lam/mu"}.get(name, entry.meaning)
    return f"{typed} is the " + re.sub("(class|station) 1", r"one \1", words)


def measure_named(meaning: Expr | None) -> str | None:
    """The name of the measure that a meaning is, if it is one."""
    meaning = _without_arguments(meaning)
    if isinstance(meaning, OfMember):
        return f"{meaning.args[0]}_i" if measure_named(Symbol(f"{meaning.args[0]}_1")) else None
    entry = quantity(meaning.name) if isinstance(meaning, Symbol) else None
    is_erlang = meaning in (ERLANG_B, ERLANG_C)
    return str(meaning) if is_erlang or entry and entry.is_measure else None


def has_measure(meaning: Expr | None) -> bool:
    """Whether a meaning depends on some measure."""
    return meaning is not None and any(map(measure_named, preorder_traversal(meaning)))


def with_repair(verdict: Verdict, miss: "NearMiss | None") -> Verdict:
    """A verdict with the hint of a near miss, and with the side as mended if there is one."""
    if miss is None:
        return verdict
    correction = "" if miss.repaired is None else in_authors_names(miss.repaired)
    return replace(verdict, hints=(miss.hint,), correction=correction)
