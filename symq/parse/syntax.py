"""The grammar of one side of an equation, and its syntax tree.

The tree records what was typed, not what it means: `c(1-x)` and `C(c,a)` are both a letter and then a group. Names in
capitals are kinds of token.

    sum:      ADD? term (ADD term)*
    term:     factor (((MUL | DIV) ADD?)? factor)*
    factor:   atom (POW atom | SUB atom | BANG | PRIME | PERCENT)*
    atom:     NUM | NAME | OPERATOR | FUNC | BIG | DOTS | CASES | group | fraction | accent
    group:    OPEN (sum ((COMMA | REL | COLON | BAR | OVER | SEMI) sum)*)? CLOSE
    fraction: FRAC atom atom
    accent:   ACCENT atom
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from symq.parse.lexing import Token
from symq.parse.limits import MAX_DEPTH, PastLimit, Unreadable

_LEAVES = ("NUM", "NAME", "OPERATOR", "FUNC", "BIG", "DOTS", "CASES")
_STARTS_OF_ATOMS = (*_LEAVES, "OPEN", "FRAC", "ACCENT")
_SEPARATORS = ("COMMA", "REL", "COLON", "BAR", "OVER", "SEMI")
_TAKE_ARGUMENTS = ("POW", "FRAC", "ACCENT", "BIG", "FUNC")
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
        """This node and all those within it."""
        yield self
        for part in self.parts:
            yield from part.walk()


def _node(rule: str, parts: Sequence[SyntaxNode]) -> SyntaxNode:
    return SyntaxNode(rule, "", tuple(parts), parts[0].start, parts[-1].end, parts[0].glued)


class _Parser:
    """Recursive descent, with a method for each rule of the grammar. `place` is that of the next token."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens = tokens
        self.place = 0

    def next_is(self, *kinds: str) -> bool:
        return self.place < len(self.tokens) and self.tokens[self.place].kind in kinds

    def fault(self) -> Unreadable:
        """The error for a next token that does not fit the grammar, or for the lack of one."""
        if self.place == len(self.tokens):
            return Unreadable(f"something is missing after {self.tokens[-1].text[:30]}", self.tokens[-1].start)
        token = self.tokens[self.place]
        return Unreadable(f"{token.text[:30] or 'a script'} was not expected", token.start)

    def take(self, *kinds: str) -> SyntaxNode:
        """The next token as a leaf. It must be of one of these kinds."""
        if not self.next_is(*kinds):
            raise self.fault()
        token = self.tokens[self.place]
        self.place += 1
        return SyntaxNode(token.kind, token.text, (), token.start, token.end, token.glued, token.rows)

    def optional(self, kind: str) -> list[SyntaxNode]:
        """The next token if it is of this kind, and otherwise nothing."""
        return [self.take(kind)] if self.next_is(kind) else []

    def sum(self) -> SyntaxNode:
        parts = [*self.optional("ADD"), self.term()]
        while self.next_is("ADD"):
            parts += [self.take("ADD"), self.term()]
        return _node("sum", parts)

    def term(self) -> SyntaxNode:
        parts = [self.factor()]
        while self.next_is("MUL", "DIV", *_STARTS_OF_ATOMS):
            if self.next_is("MUL", "DIV"):
                parts += [self.take("MUL", "DIV"), *self.optional("ADD")]
            parts.append(self.factor())
        return _node("term", parts)

    def factor(self) -> SyntaxNode:
        parts = [self.atom()]
        while True:
            if self.next_is("POW", "SUB"):
                parts += [self.take("POW", "SUB"), self.atom()]
            elif self.next_is("BANG", "PRIME", "PERCENT"):
                parts.append(self.take("BANG", "PRIME", "PERCENT"))
            else:
                return _node("factor", parts)

    def atom(self) -> SyntaxNode:
        if self.next_is("OPEN"):
            return self.group()
        if self.next_is("FRAC"):
            return _node("fraction", [self.take("FRAC"), self.atom(), self.atom()])
        if self.next_is("ACCENT"):
            return _node("accent", [self.take("ACCENT"), self.atom()])
        return self.take(*_LEAVES)

    def group(self) -> SyntaxNode:
        parts = [self.take("OPEN")]
        if not self.next_is("CLOSE"):
            parts.append(self.sum())
            while self.next_is(*_SEPARATORS):
                parts += [self.take(*_SEPARATORS), self.sum()]
        return _node("group", [*parts, self.take("CLOSE")])


def _braced(tokens: Sequence[Token]) -> list[Token]:
    return [tokens[0]._replace(kind="OPEN", text="{"), *tokens, tokens[-1]._replace(kind="CLOSE", text="}")]


def _tidied(tokens: Sequence[Token]) -> list[Token]:
    """Mend the spellings that are easier to mend than to parse: W^*, x^-1, |x|, and \\over with no braces."""
    kept = [token for token in tokens if token.kind not in ("GAP", "AMP", "ROW")]
    unbracketed = sum(token.kind in _TAKE_ARGUMENTS and after.kind != "OPEN" for token, after in pairwise(kept))
    if unbracketed > 10 * MAX_DEPTH:
        raise PastLimit("it has too many operators without brackets", kept[0].start)
    mended = _with_bars_read(_with_superscripts_mended(kept))
    return _braced(mended) if any(token.kind == "OVER" for token in mended) else mended


def _with_superscripts_mended(tokens: list[Token]) -> list[Token]:
    """A raised star, prime or lone sign becomes a prime. An exponent that is signed, or a call, gets braces."""
    pending = list(tokens)
    found: list[Token] = []
    place = 0
    while place < len(pending):
        token = pending[place]
        place += 1
        following = [after.kind for after in pending[place : place + 4]]
        if token.kind != "POW":
            found.append(token)
        elif following[:1] == ["OPEN"] and (marks := _raised_marks(pending[place + 1 : place + 5])):
            found += [mark._replace(kind="PRIME") for mark in marks]
            place += len(marks) + 2
        elif following[:1] in (["MUL"], ["PRIME"]) or following[:2] == ["ADD", "CLOSE"]:
            found.append(pending[place]._replace(kind="PRIME"))
            place += 1
        else:
            if following[:1] == ["ADD"]:
                end = _exponent_end(pending, place + 1, of_e=bool(found) and found[-1].text == "e")
                pending[place:end] = _braced(pending[place:end])
            elif following[:2] == ["FUNC", "OPEN"]:  # as in c^max(n - c, 0)
                end = _exponent_end(pending, place + 1, of_e=False)
                pending[place:end] = _braced(pending[place:end])
            found.append(token)
    return found


def _raised_marks(tokens: Sequence[Token]) -> Sequence[Token]:
    """The stars and primes, or the one sign, that a superscript's braces hold if they hold nothing else."""
    kinds = [token.kind for token in tokens]
    count = kinds.index("CLOSE") if "CLOSE" in kinds else 0
    only_marks = kinds[:count] == ["ADD"] or set(kinds[:count]) <= {"MUL", "PRIME"}
    return tokens[:count] if only_marks else ()


def _exponent_end(tokens: Sequence[Token], start: int, of_e: bool) -> int:
    """The place just past an exponent that has no braces, given the place after its sign or its function's name.

    It takes one token or one bracket. An exponent of e (`of_e`) runs on to the next space or operator, as in
    `e^-mu(1-rho)t`.
    """
    depth = 0
    for place in range(start, len(tokens)):
        token = tokens[place]
        goes_on = of_e and token.glued and token.kind in ("NAME", "NUM", "OPEN", "SUB")
        if depth == 0 and place > start and not goes_on:
            return place
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
    return len(tokens)


def _with_bars_read(tokens: list[Token]) -> list[Token]:
    """The tokens with each `|` given its role.

    A bar with a subscript becomes the operator "at", as in `f|_{z=1}`. If the other bars are even in number, they
    become the opening and closing brackets of absolute values in turn.
    """
    found = list(tokens)
    bars = []
    for place, token in enumerate(tokens):
        if token.kind == "BAR" and [after.kind for after in tokens[place + 1 : place + 2]] == ["SUB"]:
            found[place] = token._replace(kind="BIG", text="at")
        elif token.kind == "BAR":
            bars.append(place)
    if len(bars) % 2 == 0:
        for count, place in enumerate(bars):
            found[place] = tokens[place]._replace(kind="CLOSE" if count % 2 else "OPEN", text="|")
    return found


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
    parser = _Parser(tokens)
    try:
        tree = parser.sum()
    except RecursionError:
        raise PastLimit(f"it is nested more than {MAX_DEPTH} deep", tokens[0].start) from None
    if parser.place < len(tokens):
        raise parser.fault()
    return tree
