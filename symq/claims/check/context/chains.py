"""Cutting a piece of maths into its chains of equalities."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symq.claims.check.extract.blocks import Maths
from symq.claims.verify.equations import equations
from symq.parse.clauses import EQUALITIES, Clause, Side, clauses
from symq.parse.lexing import closing_brace

_SPACES_BEFORE_EQUATION = re.compile(
    r"(?P<factor>= *\\?[^\W\d]+ *(?:\\, *)+)|(?:\\[ ;,] *|~){2,}(?=\\?\w+(?:_\{?\w+\}?)? *=)"
)
_UNIT_IN_BRACKETS = re.compile(r"\[(?P<per>1?/)?(?P<time>m?s|se[cg]|min|h)\]")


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
        is_rate = any(token.text in ("lambda", "mu") for token in clause.sides[0].tokens[:1])
        clause = replace(clause, sides=tuple(_tidied(side, is_rate) for side in clause.sides))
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

    A run of small spaces between two equations becomes a semicolon, unless they are thin and follow a lone factor:
    `L = \lambda\,\,W = 2`. The offsets stay as they were.
    """
    text = re.sub(r"^\s*\(?[a-z]\) ", lambda marker: " " * len(marker[0]), text)  # of an item in a list
    text = _SPACES_BEFORE_EQUATION.sub(lambda gap: gap[0] if gap["factor"] else ";".ljust(len(gap[0])), text)
    if re.search("cases|array|matrix|tabular", text):
        return text
    return re.sub(r"((?:^|\\\\)[^&=<>:]*)&(?=[^&=\\]+=[^&]*?(?:$|\\\\))", r"\1 ", text)


def _tidied(side: Side, is_rate: bool) -> Side:
    """A side with what only a document's context can tell: which letters are a unit, and which words are a name."""
    side = _with_short_unit(_with_unit_of_formula(side), is_rate)
    return _with_words_as_names(_without_last_dots(side))


def _with_unit_of_formula(side: Side) -> Side:
    r"""A side such as `1/\mu \; [s]` or `\frac{2}{M}\ min`, with its last part taken for a unit."""
    if [token.kind for token in side.tokens[-2:]] == ["CLOSE", "FUNC"] and side.tokens[-1].text == "min":
        return replace(side, tokens=side.tokens[:-1], unit="min")  # which the lexer took for a function
    for place, token in enumerate(side.tokens):
        if place and token.text == "[" and not token.glued and side.tokens[place - 1].kind in ("CLOSE", "NAME", "NUM"):
            unit = _UNIT_IN_BRACKETS.fullmatch("".join(part.text for part in side.tokens[place:]))
            if unit:
                return replace(side, tokens=side.tokens[:place], unit=("/" if unit["per"] else "") + unit["time"])
    return side


def _with_short_unit(side: Side, is_rate: bool) -> Side:
    """A number such as `15s`, `6 s^{-1}`, `20/h` or `3 jam`, with its letters taken for a unit and not for symbols.

    After one digit, `/s` and `/h` may well divide, so they are units only if the equation `is_rate`, as that of λ is.
    """
    names = [place for place, token in enumerate(side.tokens) if token.kind == "NAME"]
    letters = "".join(side.tokens[place].text for place in names)
    if not names or len(letters) != len(names):
        return side
    value = side.tokens[: names[0]]
    if letters in ("s", "h") and [token.kind for token in side.tokens] == ["NUM", "DIV", "NAME"]:
        number = value[0].text
        is_unit = number != "1" and (is_rate or len(number) > 1)
        return replace(side, tokens=value[:1], unit=f"/{letters}") if is_unit else side
    if letters in ("s", "h") and (
        found := re.search(r"(\d\d|\d[\s\\,;]+|\.\d)[sh](?P<per>\^\{?-1\}?|⁻¹)?\}*$", side.text)
    ):
        return replace(side, tokens=value, unit=f"/{letters}" if found["per"] else letters)
    if not side.latex and re.fullmatch(r"[\d.,]+ [a-z]{3}", side.text):
        return replace(side, tokens=value, unit=letters)
    return side


def _without_last_dots(side: Side) -> Side:
    """A decimal such as `0.8333...` without its dots."""
    kinds = [token.kind for token in side.tokens]
    return replace(side, tokens=side.tokens[:1]) if kinds == ["NUM", "DOTS"] and "." in side.tokens[0].text else side


def _with_words_as_names(side: Side) -> Side:
    r"""A side such as `\text{arrival rate} / \mu`, with a name for each phrase that only signs of arithmetic touch."""
    kinds = ["", *(token.kind for token in side.tokens), ""]
    tokens = list(side.tokens)
    for place, token in enumerate(side.tokens):
        neighbours = {kinds[place], kinds[place + 2]} - {""}
        if token.kind == "TEXT" and neighbours and neighbours <= {"ADD", "MUL", "DIV"} and not side.unit:
            tokens[place] = token._replace(kind="NAME", text="".join(token.text.split()))
    return side if tuple(tokens) == side.tokens else replace(side, tokens=tuple(tokens))


def is_measurement(side: Side) -> bool:
    """Whether a side is a number with its margin of error, as `63.8 ± 2.0` is."""
    marks = ["9" if token.kind == "NUM" else token.text for token in side.tokens if token.kind != "PERCENT"]
    return "".join(marks).strip("()") in ("9±9", r"9\pm9")


def _cases_in_words(clause: Clause) -> list[Clause]:
    """One equation for each case of a definition by cases, if only words tell the cases apart."""
    tokens = clause.sides[-1].tokens
    rows = tokens[0].rows if len(clause.sides) == 2 and [token.kind for token in tokens] == ["CASES"] else ()
    if len(rows) < 2 or any(len(row) > 1 for row in rows):
        return []
    return [replace(clause, sides=(clause.sides[0], row[0].sides[-1]), link="if") for row in rows]
