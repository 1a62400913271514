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
LABEL = "@"  # in a key, it comes before the queue that a name is labelled with: `W@M/M/1`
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
    """Mend the spellings that are easier to mend than to parse, such as W^*, x^-1, |x|, and \\over with no braces."""
    kept = [token for token in tokens if token.kind not in ("GAP", "AMP", "ROW")]
    unbracketed = sum(token.kind in _TAKE_ARGUMENTS and after.kind != "OPEN" for token, after in pairwise(kept))
    if unbracketed > 10 * MAX_DEPTH:
        raise PastLimit("it has too many operators without brackets", kept[0].start)
    mended = _with_bars_read(_with_scripts_mended(_with_ranges_listed(_with_labels_read(kept))))
    return _braced(mended) if any(token.kind == "OVER" for token in mended) else mended


def _with_labels_read(tokens: list[Token]) -> list[Token]:
    """A queue that labels a name becomes a mark after the name, as a prime is.

    It may be written `W_{M/M/1}`, `W^{M/M/1}`, `W(M/M/1)` or `W_{q,M/M/1}`.
    """
    found = list(tokens)
    for place in range(len(tokens) - 2, 1, -1):
        if tokens[place].kind != "QUEUE" or tokens[place + 1].kind != "CLOSE":
            continue
        earlier, before, label, after = tokens[place - 2 : place + 2]
        mark = after._replace(kind="PRIME", text=LABEL + label.text)
        if before.kind == "COMMA":
            found[place - 1 : place + 2] = [after, mark]
        elif before.kind == "OPEN" and earlier.kind in ("SUB", "POW"):
            found[place - 2 : place + 2] = [mark]
        elif before.text == "(":
            found[place - 1 : place + 2] = [mark]
    return found


def _with_ranges_listed(tokens: list[Token]) -> list[Token]:
    """The `k=1..n` under a sum becomes `k=1,...,n`."""
    found: list[Token] = []
    for place, token in enumerate(tokens):
        is_range = token.kind == "DOTS" and [before.kind for before in found[-2:]] == ["REL", "NUM"]
        if is_range and any(after.kind in ("NAME", "NUM") for after in tokens[place + 1 : place + 2]):
            comma = token._replace(kind="COMMA", text=",")
            found += [comma, token, comma]
        else:
            found.append(token)
    return found


def _with_scripts_mended(tokens: list[Token]) -> list[Token]:
    """A raised star or prime, or a sign alone in a script, becomes a prime. A signed exponent or a call is braced."""
    pending = list(tokens)
    found: list[Token] = []
    place = 0
    while place < len(pending):
        token = pending[place]
        place += 1
        if token.kind not in ("POW", "SUB"):
            found.append(token)
            continue
        marks, length = _marks_in_script(pending[place : place + 5], after_bracket=pending[place - 2].kind == "CLOSE")
        if marks and (token.kind == "POW" or marks[0].kind == "ADD"):
            found += [mark._replace(kind="PRIME") for mark in marks]
            place += length
            continue
        following = [after.kind for after in pending[place : place + 2]]
        is_signed = following[:1] == ["ADD"]
        if token.kind == "POW" and (is_signed or following == ["FUNC", "OPEN"]):  # as in c^max(n - c, 0)
            end = _exponent_end(pending, place + 1, of_e=is_signed and bool(found) and found[-1].text == "e")
            pending[place:end] = _braced(pending[place:end])
        found.append(token)
    return found


def _marks_in_script(tokens: Sequence[Token], after_bracket: bool) -> tuple[Sequence[Token], int]:
    """The stars and primes, or the one sign, that are all of the script which these tokens begin with.

    The second result is the number of tokens in the script, with its braces. There are no marks if it holds more.
    """
    kinds = [token.kind for token in tokens]
    if kinds[:1] == ["OPEN"] and "CLOSE" in kinds:
        inside = kinds[1 : kinds.index("CLOSE")]
        if inside == ["ADD"] or set(inside) <= {"MUL", "PRIME"}:
            return tokens[1 : len(inside) + 1], len(inside) + 2
    is_lone_sign = kinds[:1] == ["ADD"] and not any(kind in _STARTS_OF_ATOMS for kind in kinds[1:2])
    is_positive_part = after_bracket and kinds[:1] == ["ADD"] and tokens[0].text == "+"  # as in (n - c)^+ p_n
    if is_lone_sign or is_positive_part or kinds[:1] in (["MUL"], ["PRIME"]):
        return tokens[:1], 1
    return (), 0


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
