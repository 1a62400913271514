"""Splitting a piece of maths into clauses, and each clause into its sides.

A clause is one chain such as `L = f = g ≈ 0.3`, or one condition. Each side is parsed by itself, so that one which
cannot be read does not hide the others.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from symq.parse import lexing
from symq.parse.lexing import Token
from symq.parse.spellings import LINKS
from symq.parse.syntax import SyntaxNode, parse
from symq.vocabulary.spellings import GREEK_NAMES

EQUALITIES = ("=", "≈", ":=")
_OPERATORS = ("REL", "ADD", "MUL", "DIV")
_UNIT = re.compile(
    r"(m|µ|μ|mu|n)?s(ecs?|eg)?|h(rs?)?|mins?|mn|[kMG]?(bps|B|b)|[a-z]{4,}|jobs?|req|pkts?|day|per|por|par|erl", re.I
)


def excerpt(source: str, start: int, end: int) -> str:
    r"""A part of a formula on one line, with the whole of a command such as `\mathbb{E}` that it begins or ends in."""
    while source.count("}", start, end) > source.count("{", start, end) or re.match(r"[^{]*}", source[start:end]):
        if not (command := re.search(r"\\[A-Za-z]+\s*\{\s*$", source[max(start - 20, 0) : start])):
            break
        start -= len(command[0])
    if sized := re.search(r"\\(left|[Bb]igg?l?)$", source[max(start - 6, 0) : start]):
        start -= len(sized[0])
    text = " ".join(source[start:end].split())
    return text + "}" * (text.count("{") - text.count("}"))


@dataclass(frozen=True, eq=False)
class Side:
    """`unit` is what followed a number, such as "sec". `source` is the whole text that the offsets refer to."""

    tokens: tuple[Token, ...]
    source: str
    start: int
    unit: str = ""

    @cached_property
    def tree(self) -> SyntaxNode:
        return parse(self.tokens, self.start)

    @cached_property
    def latex(self) -> bool:
        return lexing.is_latex(self.source)

    @property
    def end(self) -> int:
        return self.tokens[-1].end if self.tokens else self.start

    @property
    def text(self) -> str:
        return excerpt(self.source, self.start, self.end)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it names nothing."""
        named = (x for x in self.tokens if x.kind in ("NAME", "OPERATOR", "CASES", "DOTS", "TEXT", "UNKNOWN"))
        return bool(self.tokens) and all(x.text == "e" for x in named) and any(x.kind == "NUM" for x in self.tokens)


@dataclass(frozen=True, eq=False)
class Clause:
    """`link` is the word before it, as one of the values of `LINKS`, or else "row" or "". `words` are the others."""

    sides: tuple[Side, ...]
    relations: tuple[str, ...]
    link: str = ""
    words: str = ""

    @property
    def is_equation(self) -> bool:
        return any(relation in EQUALITIES for relation in self.relations[:1])

    @property
    def is_condition(self) -> bool:
        return bool(self.relations) and all(x in ("<", "<=", ">", ">=", "!=") for x in self.relations)


def _outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, with the opening brackets."""
    depth = 0
    for place, token in enumerate(tokens):
        if depth == 0:
            yield place, token
        depth = max(depth + (token.kind in ("OPEN", "BEGIN")) - (token.kind in ("CLOSE", "END")), 0)


def _split(tokens: Sequence[Token], *kinds: str) -> list[list[Token]]:
    cuts = [-1, *(place for place, token in _outermost(tokens) if token.kind in kinds), len(tokens)]
    return [list(tokens[start + 1 : end]) for start, end in zip(cuts, cuts[1:], strict=False)]


def _closer(tokens: Sequence[Token], start: int) -> int:
    depth = 0
    for place in range(start, len(tokens)):
        depth += (tokens[place].kind in ("OPEN", "BEGIN")) - (tokens[place].kind in ("CLOSE", "END"))
        if depth == 0:
            return place
    return len(tokens)


def _link(token: Token) -> str:
    words = re.findall(r"\w+", token.text.lower()) if token.kind == "TEXT" else []
    if "caso" in words or "otro" in words:
        return "otherwise"
    return next((LINKS[word] for word in words if word in LINKS), "")


def _cases(rows: list[list[Token]], first: Token, last: Token, source: str) -> list[Token]:
    """One token for a definition by cases; but if each row is a whole equation, the rows one after another."""
    read = [found for row in rows if (found := _clauses(row, source))]
    if read and all(row[0].is_equation for row in read):
        return [token for row in rows for token in (*row, first._replace(kind="ROW"))]
    return [Token("CASES", "cases", first.start, last.end, False, tuple(map(tuple, read)))]


def _flattened(tokens: list[Token], source: str) -> list[Token]:
    """The tokens with every environment opened up or made into one token."""
    found: list[Token] = []
    place = 0
    while place < len(tokens):
        token, end = tokens[place], place
        if token.kind == "BEGIN":
            end = _closer(tokens, place)
            inside, last = _flattened(tokens[place + 1 : end], source), tokens[min(end, len(tokens) - 1)]
            braced = bool(found) and found[-1].text == r"\{"
            if braced:
                found.pop()
                end += [x.text for x in tokens[end + 1 : end + 2]] in (["."], [r"\}"])
            found += _cases(_split(inside, "ROW"), token, last, source) if braced or "cases" in token.text else inside
        elif token.text == "{" and _is_plain_cases(inside := tokens[place + 1 : _closer(tokens, place)]):
            end = place + len(inside) + 1
            found += _cases(_split(_flattened(inside, source), "SEMI"), token, inside[-1], source)
        elif token.text == "least" and [_link(x) for x in tokens[place + 2 : place + 3]] == ["where"]:
            inside = _split(tokens[place + 3 :], "TEXT", "GAP", "SEMI", "COMMA", "CLOSE")[0]
            end = place + 2 + len(inside)
            found += [token._replace(kind="FUNC", text="min"), token._replace(kind="OPEN", text="(")]
            found += [tokens[place + 1], token._replace(kind="COLON"), *_flattened(inside, source)]
            found.append(tokens[end]._replace(kind="CLOSE", text=")"))
        elif token.text == "{" and [x.text for x in tokens[place + 1 : place + 2]] == ["}"]:
            scripted = bool(found) and found[-1].kind in ("POW", "SUB", "FRAC")
            found += tokens[place : place + 2] if scripted else []
            end += 1
        elif token.kind != "END" and (token.kind, token.text) != ("CLOSE", "."):
            found.append(token)
        elif token.kind == "CLOSE" and sum((x.kind == "OPEN") - (x.kind == "CLOSE") for x in found) > 0:
            _rejoin(found, tokens, place)
        place = end + 1
    return found


def _rejoin(found: list[Token], tokens: list[Token], place: int) -> None:
    r"""`\right.` ends a row within a bracket that the next row closes; only a lone `\left\{` ends with it."""
    opened = [i for i, token in enumerate(found) if token.text == r"\{"]
    if opened and not any(token.text == r"\}" for token in (*found[opened[-1] :], *tokens[place:])):
        del found[opened[-1]]


def _is_plain_cases(tokens: Sequence[Token]) -> bool:
    return any(_link(token) in ("if", "otherwise") for _, token in _outermost(tokens))


def _pieces(tokens: list[Token]) -> Iterator[tuple[list[Token], list[Token]]]:
    """Each run of tokens that belong together, after the separators that came before it."""
    separators = ("ROW", "AMP", "GAP", "COMMA", "SEMI", "TEXT", "STOP", "COLON")
    outer = {place for place, token in _outermost(tokens) if token.kind in separators}
    before: list[Token] = []
    piece: list[Token] = []
    pending: list[Token] = []
    for place, token in enumerate(tokens):
        if place in outer:
            pending.append(token)
            continue
        kinds = {x.kind for x in pending}
        joined = token.kind in _OPERATORS or (piece and piece[-1].kind in _OPERATORS)
        is_unit = bool(piece) and token.kind == "REL" and not any(map(_link, pending)) and "TEXT" in kinds
        if piece and is_unit and piece[-1].kind in ("NUM", "CLOSE"):
            piece += [x for x in pending if x.kind == "TEXT"]
        elif piece and "TEXT" in kinds and not any(map(_link, pending)) and joined and kinds <= {"TEXT", "GAP"}:
            piece += pending  # words among the operands, which no side can be read with
        elif pending and not (
            piece and joined and kinds <= {"ROW", "AMP", "GAP"} | ({"COMMA"} if token.kind == "REL" else set())
        ):
            yield before, piece + _unit_of(piece, pending)
            before, piece = pending, []
        if not (token.kind == "REL" and piece and piece[-1].kind == "REL" and pending):
            piece.append(token)
        elif token.text == "≈":
            piece[-1] = token
        pending = []
    yield before, piece + _unit_of(piece, pending)
    if any(_link(token) == "otherwise" for token in pending):
        yield pending, []


def _unit_of(piece: list[Token], following: list[Token]) -> list[Token]:
    words = [x for x in following[:2] if x.kind == "TEXT" and not _link(x) and not x.text[:1].isdigit()]
    numeric = all(x.kind != "NAME" for x in _split(piece, "REL")[-1]) and any(x.kind == "REL" for x in piece)
    return words[:1] if numeric else []


def _side(tokens: list[Token], source: str, at: int) -> Side:
    """A side, without its equation number or its unit."""
    start = tokens[0].start if tokens else at
    texts = [token.text for token in tokens]
    if len(tokens) > 3 and texts[-3] == "(" and tokens[-2].kind == "NUM" and texts[-1] == ")" and not tokens[-3].glued:
        counted = tokens[-4].kind not in (*_OPERATORS, "FUNC", "POW") and not texts[-2].startswith("0")
        if counted and (
            source[tokens[-3].start - 2 : tokens[-3].start].isspace() or "NAME" in {x.kind for x in tokens}
        ):
            tokens = tokens[:-3]
    words = [place for place, token in enumerate(tokens) if token.kind in ("NAME", "TEXT") and token.text != "e"]
    words += [place for place, token in enumerate(tokens) if token.text in ("min", "max") and not words][:1]
    if words and any(token.kind == "NUM" for token in tokens[: words[0]]):
        cut = words[0]
        while tokens[cut - 1].kind in ("OPEN", "FRAC", "DIV"):
            cut -= 1
        tail = source[tokens[cut].start : tokens[-1].end]
        names = re.findall(r"[^\W\d_]+", re.sub(r"\\(?!mu)[A-Za-z]+", " ", tail))
        spelt = "TEXT" in {x.kind for x in tokens[cut:]} or all(map(_UNIT.fullmatch, names))
        rest = re.sub(r"\^\{?-?[12]\}?|[²¹]", "", tail)
        greek = any(name in GREEK_NAMES or name == "lam" for name in names) and "TEXT" not in {x.kind for x in tokens}
        lone = (
            names in (["s"], ["h"], ["B"], ["b"], ["S"], ["H"])
            and tokens[cut].kind != "TEXT"
            and (tokens[cut].kind != "NAME" or not _is_decimal(tokens[:cut]))
        )
        if (
            names
            and spelt
            and not greek
            and not lone
            and tokens[cut - 1].kind in ("NUM", "CLOSE", "PERCENT")
            and not re.search(r"[\d+*_]", rest)
        ):
            return Side(tuple(tokens[:cut]), source, start, ("/" * (tokens[cut].kind == "DIV")) + "/".join(names))
    return Side(tuple(tokens), source, start)


def _is_decimal(tokens: Sequence[Token]) -> bool:
    """Whether a lone `s` after these is seconds rather than a factor: 0.3s or 20 s, but not 2s."""
    return tokens[-1].kind == "NUM" and len(tokens[-1].text) > 1


def _range(name: list[Token], items: list[list[Token]]) -> list[Token]:
    """`n = 0, 1, ..., K` as `0 <= n <= K`."""
    items = [[token for token in item if token.kind != "DOTS"] for item in items]
    at_most = name[0]._replace(kind="REL", text="<=")
    return [*items[0], at_most, *name, *([at_most, *items[-1]] if items[-1] and items[-1][0].text != "inf" else [])]


def _with_ranges(pieces: list[tuple[list[Token], list[Token]]]) -> Iterator[tuple[list[Token], list[Token]]]:
    place = 0
    while place < len(pieces):
        before, piece = pieces[place]
        place += 1
        relation = piece[1].text if len(piece) > 2 and piece[1].kind == "REL" else ""
        items = [piece[2:]]
        while relation == "=" and place < len(pieces) and [x.kind for x in pieces[place][0]] == ["COMMA"]:
            if any(token.kind == "REL" for token in pieces[place][1]) or len(pieces[place][1]) > 5:
                break
            items.append(pieces[place][1])
            place += 1
        if relation == "in" and piece[2].text in (r"\{", "{", "[") and piece[-1].kind == "CLOSE":
            items = _split(piece[3:-1], "COMMA")
        dotted = any(token.kind == "DOTS" for item in items for token in item)
        counted = all(len(item) == 1 and item[0].text.isdigit() for item in items)
        if len(items) > 1 and (dotted or counted or relation == "in"):
            piece = _range(piece[:1], items)
        yield before, piece


def _clauses(tokens: list[Token], source: str) -> list[Clause]:
    found: list[Clause] = []
    for before, piece in _with_ranges(list(_pieces(tokens))):
        links = [link for token in before if (link := _link(token))]
        link = links[-1] if links else "row" if any(token.kind == "ROW" for token in before) else ""
        words = " ".join(token.text for token in before if token.kind == "TEXT")
        aside: list[Clause] = []
        last = [place for place, token in _outermost(piece)][-1:]
        if last and piece[last[0]].kind == "OPEN" and piece[-1].kind == "CLOSE" and _is_aside(piece, last[0]):
            aside, piece = _clauses(piece[last[0] + 1 : -1], source), piece[: last[0]]
            if aside and not piece:
                aside[0] = replace(aside[0], link=aside[0].link or link)
        if piece or link == "otherwise":
            relations = [token for _, token in _outermost(piece) if token.kind == "REL"]
            starts = [(piece or before)[0].start, *(token.end for token in relations)]
            sides = (_side(part, source, at) for part, at in zip(_split(piece, "REL"), starts, strict=True))
            found.append(Clause(tuple(sides), tuple(token.text for token in relations), link, words))
        found += aside
    return found


def _is_aside(piece: list[Token], opening: int) -> bool:
    """Whether the last bracket holds a condition or a remark, or the whole equation, rather than an operand."""
    inside = piece[opening + 1 : -1]
    if opening and (piece[opening].text != "(" or piece[opening - 1].kind not in ("CLOSE", "NUM", "NAME", "BANG")):
        return False
    if opening and (piece[opening - 1].text in ("P", "Pr", "p") or piece[opening].glued):
        return False
    if opening and all(token.kind == "NAME" for token in inside):
        return any(len(token.text) > 3 and token.text not in GREEK_NAMES for token in inside)
    return any(token.kind == "REL" for _, token in _outermost(inside))


def _unnumbered(tokens: list[Token]) -> list[Token]:
    r"""Without the equation numbers that are typed by hand, as in `\quad (12)`."""
    shape = "".join(
        {"GAP": "g", "AMP": "g", "NUM": "9", "ROW": "r", "REL": "r", "ADD": "o", "MUL": "o", "DIV": "o"}.get(
            x.kind, x.text[:1] if x.text in ("(", ")") else "x"
        )
        for x in tokens
    )
    numbers = {
        place for match in re.finditer(r"(?<=[x9)])g+(\(9\))(?=[gr]|$)", shape) for place in range(*match.span(1))
    }
    return [token for place, token in enumerate(tokens) if place not in numbers]


def _unremarked(tokens: list[Token]) -> list[Token]:
    r"""Without the remark that ends a row whose chain goes on, as in `&= f && \text{by (3)} \\ &= g`."""
    kinds = {"GAP": "g", "AMP": "a", "ROW": "n", "REL": "r", "TEXT": "t", "BEGIN": "b", "END": "b"}
    shape = "".join("i" if _link(x) == "if" else kinds.get(x.kind, "x") for x in tokens)
    remarks = re.finditer(r"(?<=x)(?:aa|[ag]+t|[ag]+xtx(?=n))[^nbi]{0,200}+(?=n[ag]*r)", shape)
    dropped = {place for match in remarks for place in range(*match.span())}
    return [token for place, token in enumerate(tokens) if place not in dropped]


def clauses(text: str, decimal_comma: bool = False) -> list[Clause]:
    r"""
    >>> for clause in clauses(r"p_n &= a \\ &= b, \quad n = 0, 1, \dots, K"):
    ...     print([side.text for side in clause.sides], clause.relations)
    ['p_n', 'a', 'b'] ('=', '=')
    ['0', 'n', 'K'] ('<=', '<=')
    """
    return _clauses(_flattened(_unremarked(_unnumbered(lexing.tokens(text, decimal_comma))), text), text)
