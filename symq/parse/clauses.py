"""Splitting a piece of maths into clauses, and each clause into its sides.

A clause is one chain such as `L = f = g ≈ 0.3`, or one condition. Each side is parsed by itself, so that one which
cannot be read does not hide the others.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from symq.algebra.precision import cached_property
from symq.parse import layout, lexing
from symq.parse.layout import link_of, outermost, split_at
from symq.parse.lexing import Token
from symq.parse.syntax import SyntaxNode, parse
from symq.parse.units import split_unit
from symq.vocabulary.spellings import GREEK_NAMES

EQUALITIES = ("=", "≈", ":=")
INEQUALITIES = ("<", "<=", ">", ">=")
_OPERATORS = ("REL", "ADD", "MUL", "DIV")
_SEPARATORS = ("ROW", "AMP", "GAP", "COMMA", "SEMI", "TEXT", "STOP", "COLON")


def excerpt(source: str, start: int, end: int) -> str:
    r"""A part of a formula on one line, with the whole of a command such as `\mathbb{E}` that it begins or ends in."""
    while _begins_inside_braces(source[start:end]):
        command = re.search(r"\\[A-Za-z]+\s*\{\s*$", source[max(start - 20, 0) : start])
        if not command:
            break
        start -= len(command[0])
    if size := re.search(r"\\(left|[Bb]igg?l?)$", source[max(start - 6, 0) : start]):
        start -= len(size[0])
    text = " ".join(source[start:end].split())
    unclosed = text.count("{") - text.count("}")
    return text + "}" * unclosed


def _begins_inside_braces(text: str) -> bool:
    return text.count("}") > text.count("{") or bool(re.match(r"[^{]*}", text))


@dataclass(frozen=True, eq=False)
class Side:
    """`unit` is what followed a number, such as "sec". `source` is the whole text that the offsets refer to."""

    tokens: tuple[Token, ...]
    source: str
    start: int
    unit: str = ""

    @cached_property
    def tree(self) -> SyntaxNode:
        """Its syntax tree. Raises `Unreadable` if it has none."""
        return parse(self.tokens, self.start)

    @cached_property
    def latex(self) -> bool:
        """Whether the formula that it belongs to is in LaTeX."""
        return lexing.is_latex(self.source)

    @property
    def end(self) -> int:
        """The offset just past its last token."""
        return self.tokens[-1].end if self.tokens else self.start

    @property
    def text(self) -> str:
        """The side as typed, on one line."""
        return excerpt(self.source, self.start, self.end)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it has numbers, and names nothing but e."""
        naming_kinds = ("NAME", "OPERATOR", "CASES", "DOTS", "TEXT", "UNKNOWN")
        names = {token.text for token in self.tokens if token.kind in naming_kinds}
        return names <= {"e"} and any(token.kind == "NUM" for token in self.tokens)


@dataclass(frozen=True, eq=False)
class Clause:
    """`link` is the word before it, as one of the values of `LINKS`, or else "row" or "". `words` are the others."""

    sides: tuple[Side, ...]
    relations: tuple[str, ...]
    link: str = ""
    words: str = ""

    @property
    def is_equation(self) -> bool:
        """Whether its first relation is =, ≈ or :=."""
        return bool(self.relations) and self.relations[0] in EQUALITIES

    @property
    def is_condition(self) -> bool:
        """Whether all its relations are inequalities."""
        return bool(self.relations) and all(relation in (*INEQUALITIES, "!=") for relation in self.relations)


class _Run(NamedTuple):
    """The tokens of what may be one clause, and the separators that came before them."""

    separators: list[Token]
    tokens: list[Token]


def clauses(text: str, decimal_comma: bool = False) -> list[Clause]:
    r"""The equations, conditions and bare expressions in a piece of maths.

    >>> for clause in clauses(r"p_n &= a \\ &= b, \quad n = 0, 1, \dots, K"):
    ...     print([side.text for side in clause.sides], clause.relations)
    ['p_n', 'a', 'b'] ('=', '=')
    ['0', 'n', 'K'] ('<=', '<=')
    """
    tokens = layout.with_stops_as_products(lexing.tokens(text, decimal_comma))
    tokens = layout.without_remarks(layout.without_equation_numbers(tokens))
    return _clauses(layout.flattened(tokens, partial(_cases, source=text)), text)


def _cases(rows: list[list[Token]], first: Token, last: Token, source: str) -> list[Token]:
    """The tokens that replace a `cases` block with these rows, which runs from the token `first` to `last`.

    A definition by cases becomes one CASES token that holds the clauses of each row. If every row is a whole equation,
    the block is only a list of equations, and its rows are returned one after another.
    """
    read_rows = [found for row in rows if (found := _clauses(row, source))]
    if read_rows and all(row[0].is_equation for row in read_rows):
        return [token for row in rows for token in (*row, first._replace(kind="ROW"))]
    return [Token("CASES", "cases", first.start, last.end, False, tuple(map(tuple, read_rows)))]


def _clauses(tokens: list[Token], source: str) -> list[Clause]:
    """The tokens as clauses, each split into its sides. An aside in brackets follows the clause that it ends."""
    found: list[Clause] = []
    for separators, run in _with_ranges(list(_runs(tokens, source))):
        link = _link(separators)
        aside: list[Clause] = []
        if (opening := _start_of_aside(run, source)) is not None:
            aside = _clauses(run[opening + 1 : -1], source)
            run = run[:opening]
            if aside and not run:
                aside[0] = replace(aside[0], link=aside[0].link or link)
        if run or link == "otherwise":
            relations = [token for _, token in outermost(run) if token.kind == "REL"]
            starts = [(run or separators)[0].start, *(relation.end for relation in relations)]
            sides = (_side(part, source, at) for part, at in zip(split_at(run, "REL"), starts, strict=True))
            words = " ".join(token.text for token in separators if token.kind == "TEXT")
            found.append(Clause(tuple(sides), tuple(relation.text for relation in relations), link, words))
        found += aside
    return found


def _link(separators: list[Token]) -> str:
    """The last linking word among the separators, or "row" if they only start a new row."""
    links = [link for token in separators if (link := link_of(token))]
    if links:
        return links[-1]
    return "row" if any(token.kind == "ROW" for token in separators) else ""


def _runs(tokens: list[Token], source: str) -> Iterator[_Run]:
    """Cut the tokens at separators outside all brackets, unless an operator shows that the formula goes on."""
    separator_places = {place for place, token in outermost(tokens) if token.kind in _SEPARATORS}
    before: list[Token] = []
    run: list[Token] = []
    between: list[Token] = []  # the separators since the last token of the run
    for place, token in enumerate(tokens):
        if place in separator_places:
            between.append(token)
            continue
        if between:
            kept = _kept_within_run(run, between, token)
            if kept is None:
                yield _Run(before, run + _words_after(run, between))
                before, run = between, []
            else:
                run += kept
        is_apart = between or (run and "\n" in source[run[-1].end : token.start])
        repeats_relation = is_apart and token.kind == "REL" and run and run[-1].kind == "REL"  # `= \\ =`
        if not repeats_relation:
            run.append(token)
        elif token.text == "≈":
            run[-1] = token
        between = []
    yield _Run(before, run + _words_after(run, between))
    if any(link_of(token) == "otherwise" for token in between):
        yield _Run(between, [])


def _kept_within_run(run: list[Token], separators: list[Token], following: Token) -> list[Token] | None:
    """If the run goes on past these separators, those of them that stay in it. None if it ends at them."""
    if not run or not (following.kind in _OPERATORS or run[-1].kind in _OPERATORS):
        return None
    kinds = {token.kind for token in separators}
    has_prose = "TEXT" in kinds and not any(map(link_of, separators))
    if has_prose and following.kind == "REL" and run[-1].kind in ("NUM", "CLOSE"):
        return [token for token in separators if token.kind == "TEXT"]  # a unit, as in `3 min = 180 s`
    if has_prose and kinds <= {"TEXT", "GAP"}:
        return separators  # words among the operands, which no side can be read with
    only_layout = {"ROW", "AMP", "GAP", "COMMA"} if following.kind == "REL" else {"ROW", "AMP", "GAP"}
    return [] if kinds <= only_layout else None


def _words_after(run: list[Token], separators: list[Token]) -> list[Token]:
    """The words that follow an equation and belong to it: a last operand, or what may be the unit of a number."""
    words = [token for token in separators[:2] if token.kind == "TEXT" and not link_of(token)]
    if not words or not any(token.kind == "REL" for token in run):
        return []
    lacks_operand = run[-1].kind in ("ADD", "MUL", "DIV")
    is_number = not any(token.kind == "NAME" for token in split_at(run, "REL")[-1])
    return [word for word in words if not word.text[:1].isdigit()][:1] if lacks_operand or is_number else []


def _side(tokens: list[Token], source: str, at: int) -> Side:
    """A side, without its equation number or its unit. `at` is the offset of a side that is empty."""
    start = tokens[0].start if tokens else at
    if _ends_in_equation_number(tokens, source):
        tokens = _without_leader(tokens[:-3], source)
    value, unit = split_unit(tokens, source)
    return Side(tuple(value), source, start, unit)


def _without_leader(tokens: list[Token], source: str) -> list[Token]:
    r"""The tokens without the dots that lead up to an equation's number.

    Dots after a sign are part of the formula. So may be a short run after a bracket, as in `n(n-1) \cdots (1)`.
    """
    end = len(tokens)
    while end > 1 and tokens[end - 1].kind == "DOTS":
        end -= 1
    may_be_product = tokens[end - 1].text == ")" and source[tokens[end - 1].end : tokens[-1].end].count(".") <= 3
    return tokens if may_be_product or tokens[end - 1].kind in _OPERATORS else tokens[:end]


def _ends_in_equation_number(tokens: list[Token], source: str) -> bool:
    """Whether a last `(12)` numbers the equation. After a side of numbers only, it needs two spaces before it."""
    if len(tokens) < 4:
        return False
    before, opening, number, closing = tokens[-4:]
    if (opening.text, number.kind, closing.text) != ("(", "NUM", ")") or opening.glued:
        return False
    if before.kind in (*_OPERATORS, "FUNC", "POW") or number.text.startswith("0"):
        return False
    return source[opening.start - 2 : opening.start].isspace() or any(token.kind == "NAME" for token in tokens)


def _with_ranges(runs: list[_Run]) -> Iterator[_Run]:
    r"""Join the runs of `n = 0, 1, ..., K` into `0 <= n <= K`, and so too for `n \in \{0, ..., K\}`."""
    place = 0
    while place < len(runs):
        separators, run = runs[place]
        place += 1
        relation = run[1].text if len(run) > 2 and run[1].kind == "REL" else ""
        values = [run[2:]]
        while relation == "=" and place < len(runs) and _is_next_in_list(runs[place]):
            values.append(runs[place].tokens)
            place += 1
        if relation == "in" and run[2].text in (r"\{", "{", "[") and run[-1].kind == "CLOSE":
            values = split_at(run[3:-1], "COMMA")
        has_dots = any(token.kind == "DOTS" for value in values for token in value)
        all_whole = all(len(value) == 1 and value[0].text.isdigit() for value in values)
        if len(values) > 1 and (has_dots or all_whole or relation == "in"):
            run = _range(run[0], values[0], values[-1])
        yield _Run(separators, run)


def _is_next_in_list(run: _Run) -> bool:
    """Whether the tokens can be a further value in `n = 0, 1, ...`: short, after a comma, and with no relation."""
    follows_comma = [token.kind for token in run.separators] == ["COMMA"]
    return follows_comma and len(run.tokens) <= 5 and not any(token.kind == "REL" for token in run.tokens)


def _range(name: Token, first: list[Token], last: list[Token]) -> list[Token]:
    """The tokens of `first <= name <= last`. There is no upper end if the last value is only dots or infinity."""
    first, last = ([token for token in value if token.kind != "DOTS"] for value in (first, last))
    at_most = name._replace(kind="REL", text="<=")
    if last and last[0].text != "inf":
        return [*first, at_most, name, at_most, *last]
    return [*first, at_most, name]


def _start_of_aside(run: Sequence[Token], source: str) -> int | None:
    """The place of the run's last bracket, if that holds a condition, a remark or the whole equation.

    A remark may be the same value in another unit, as in `0.25 (15 min)` or `0.25 (25%)`.
    """
    if not run or run[-1].kind != "CLOSE":
        return None
    opening, bracket = list(outermost(run))[-1]
    if bracket.kind != "OPEN":
        return None
    inside = run[opening + 1 : -1]
    if opening:
        before = run[opening - 1]
        follows_operand = before.kind in ("CLOSE", "NUM", "NAME", "BANG") and before.text not in ("P", "Pr", "p")
        if bracket.text != "(" or bracket.glued or not follows_operand:
            return None
        value, unit = split_unit(inside, source)
        is_in_other_unit = [token.kind for token in value] == (["NUM"] if unit else ["NUM", "PERCENT"])
        if is_in_other_unit and run[opening - 2].kind == "REL" and before.kind == "NUM":
            return opening
        if all(token.kind == "NAME" for token in inside):
            has_word = any(len(token.text) > 3 and token.text not in GREEK_NAMES for token in inside)
            return opening if has_word else None
    return opening if any(token.kind == "REL" for _, token in outermost(inside)) else None
