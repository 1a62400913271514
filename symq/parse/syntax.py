"""The grammar of one side of an equation, and its syntax tree.

The tree records what was typed, not what it means: `c(1-x)` and `C(c,a)` are both a letter and then a group.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import lark

from symq.parse.lexing import Token
from symq.parse.limits import MAX_DEPTH, PastLimit, Unreadable

GRAMMAR = """
?start: sum
sum: ADD? term (ADD term)*
term: factor (((MUL | DIV) ADD?)? factor)*
factor: atom (POW atom | SUB atom | BANG | PRIME | PERCENT)*
?atom: leaf | group | fraction | accent
leaf: NUM | NAME | OPERATOR | FUNC | BIG | DOTS | CASES
group: OPEN (sum ((COMMA | REL | COLON | BAR | OVER | SEMI) sum)*)? CLOSE
fraction: FRAC atom atom
accent: ACCENT atom
%declare NUM NAME OPERATOR FUNC BIG DOTS CASES OPEN CLOSE FRAC ACCENT
%declare ADD MUL DIV POW SUB BANG PRIME PERCENT COMMA REL COLON BAR OVER SEMI
"""
_PAIRS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "⌈": "⌉", "⌊": "⌋", "⟨": "⟩", "|": "|"}


class SyntaxNode(NamedTuple):
    """A rule of the grammar with its parts, or a token (whose kind is in capitals)."""

    kind: str
    text: str
    parts: tuple["SyntaxNode", ...]
    start: int
    end: int
    glued: bool = False
    rows: tuple = ()

    def walk(self) -> Iterator["SyntaxNode"]:
        yield self
        for part in self.parts:
            yield from part.walk()


def _node(kind: str, parts: list[Any]) -> SyntaxNode:
    nodes = tuple(part if isinstance(part, SyntaxNode) else part.value for part in parts)
    return nodes[0] if kind == "leaf" else SyntaxNode(kind, "", nodes, nodes[0].start, nodes[-1].end, nodes[0].glued)


class _Tree:
    def __getattr__(self, rule: str) -> Any:
        if rule not in ("sum", "term", "factor", "leaf", "group", "fraction", "accent"):
            raise AttributeError(rule)
        return lambda parts: _node(rule, parts)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(GRAMMAR, parser="lalr", lexer="basic", transformer=_Tree())


def _mark(kind: str, text: str, like: Token) -> Token:
    return like._replace(kind=kind, text=text)


def _tidied(tokens: Sequence[Token]) -> list[Token]:
    """Spellings that are easier to mend than to parse: x^-1, W^*, |x|, and \\over with no braces."""
    kept = [x for x in tokens if x.kind not in ("GAP", "AMP", "ROW")]
    if (
        sum(
            x.kind in ("POW", "FRAC", "ACCENT", "BIG", "FUNC") and y.kind != "OPEN"
            for x, y in zip(kept, kept[1:], strict=False)
        )
        > 10 * MAX_DEPTH
    ):
        raise PastLimit("it has too many operators without brackets", kept[0].start)
    found: list[Token] = []
    place, bars = 0, sum(token.kind == "BAR" for token in kept) % 2 == 0
    inside_bars = False
    while place < len(kept):
        token, following = kept[place], [x.kind for x in kept[place + 1 : place + 4]]
        place += 1
        if token.kind == "POW" and following in (["OPEN", "MUL", "CLOSE"], ["OPEN", "PRIME", "CLOSE"]):
            found.append(kept[place + 1]._replace(kind="PRIME"))
            place += 3
        elif token.kind == "POW" and following[:1] in (["MUL"], ["PRIME"]):
            found.append(kept[place]._replace(kind="PRIME"))
            place += 1
        elif token.kind == "POW" and following[:1] == ["ADD"]:
            end = _exponent_end(kept, place + 1, whole=bool(found) and found[-1].text == "e")
            kept[place:end] = [_mark("OPEN", "{", kept[place]), *kept[place:end], _mark("CLOSE", "}", kept[end - 1])]
            found.append(token)
        elif token.kind == "BAR" and bars:
            inside_bars = not inside_bars
            found.append(_mark("OPEN" if inside_bars else "CLOSE", "|", token))
        else:
            found.append(token)
    if any(token.kind == "OVER" for token in found):
        return [_mark("OPEN", "{", found[0]), *found, _mark("CLOSE", "}", found[-1])]
    return found


def _exponent_end(tokens: Sequence[Token], start: int, whole: bool) -> int:
    """Where a signed exponent without brackets ends. That of e runs on to the next space or operator."""
    depth = 0
    for place in range(start, len(tokens)):
        token = tokens[place]
        goes_on = whole and token.glued and token.kind in ("NAME", "NUM", "OPEN", "SUB")
        if depth == 0 and place > start and not goes_on:
            return place
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
    return len(tokens)


def _check_brackets(tokens: Sequence[Token]) -> None:
    opened: list[Token] = []
    for token in tokens:
        if token.kind == "OPEN":
            opened.append(token)
        elif token.kind == "CLOSE" and not opened:
            raise Unreadable(f"{token.text} closes a bracket that was never opened", token.start)
        elif token.kind == "CLOSE" and _PAIRS[(first := opened.pop()).text] != token.text:
            raise Unreadable(f"{first.text} is closed by {token.text}", first.start)
    if opened:
        raise Unreadable(f"{opened[-1].text} is never closed", opened[-1].start)


def parse(tokens: Sequence[Token], at: int = 0) -> SyntaxNode:
    """The tree of an expression. `at` is where to report an empty one."""
    tokens = _tidied(tokens)
    if not tokens:
        raise Unreadable("an expression is missing", at)
    _check_brackets(tokens)
    parser = _parser().parse_interactive()
    token = tokens[0]
    try:
        for token in tokens:
            leaf = SyntaxNode(token.kind, token.text, (), token.start, token.end, token.glued, token.rows)
            carrier = lark.Token(token.kind, "")
            carrier.value = leaf
            parser.feed_token(carrier)
    except lark.UnexpectedInput:
        raise Unreadable(f"{token.text[:30] or 'a script'} was not expected", token.start) from None
    try:
        return parser.feed_eof()
    except lark.UnexpectedInput:
        raise Unreadable(f"something is missing after {token.text[:30]}", token.start) from None
