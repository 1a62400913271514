"""Undoing the layout of displayed maths: environments, rows of cases, equation numbers and remarks.

Tokens come in and tokens go out. `clauses` calls this before it looks for equations.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from symq.parse.lexing import Token
from symq.parse.spellings import LINKS

# Makes tokens of the rows of a list of cases, given its first and last token.
CasesReader = Callable[[list[list[Token]], Token, Token], list[Token]]


def _depth_change(token: Token) -> int:
    if token.kind in ("OPEN", "BEGIN"):
        return 1
    return -1 if token.kind in ("CLOSE", "END") else 0


def outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens outside all brackets, with the opening brackets, and the place of each."""
    depth = 0
    for place, token in enumerate(tokens):
        if depth == 0:
            yield place, token
        depth = max(depth + _depth_change(token), 0)


def split_at(tokens: Sequence[Token], *kinds: str) -> list[list[Token]]:
    """The runs between the tokens of these kinds that lie outside all brackets."""
    cuts = [-1, *(place for place, token in outermost(tokens) if token.kind in kinds), len(tokens)]
    return [list(tokens[start + 1 : end]) for start, end in zip(cuts, cuts[1:], strict=False)]


def link_of(token: Token) -> str:
    """How a token of prose joins clauses, as one of the values of `LINKS`. It is empty for any other token."""
    words = re.findall(r"\w+", token.text.lower()) if token.kind == "TEXT" else []
    if "caso" in words or "otro" in words:  # "en otro caso" has no one word that means otherwise
        return "otherwise"
    if "per" in words[:-1] and not {"ogni", "tutti", "qualsiasi"} & set(words):  # "per hour", and not the Italian "for"
        return ""
    return next((LINKS[word] for word in words if word in LINKS), "")


def _closer(tokens: Sequence[Token], start: int) -> int:
    """The place of the token that closes the one at `start`, or the number of tokens."""
    depth = 0
    for place in range(start, len(tokens)):
        depth += _depth_change(tokens[place])
        if depth == 0:
            return place
    return len(tokens)


def _text_at(tokens: Sequence[Token], place: int) -> str:
    return tokens[place].text if place < len(tokens) else ""


def flattened(tokens: list[Token], read_cases: CasesReader) -> list[Token]:
    """The tokens with the layout of displayed maths removed.

    Each environment is replaced by what it holds. A list of cases is split into rows and handed to `read_cases`, which
    returns the tokens to put in its place. Empty braces and invisible brackets are dropped.
    """
    found: list[Token] = []
    place = 0
    while place < len(tokens):
        token = tokens[place]
        last = place  # of the tokens that this turn takes
        if token.kind == "BEGIN":
            last = _add_environment(found, tokens, place, read_cases)
        elif token.text == "{" and _has_conditions(inside := tokens[place + 1 : _closer(tokens, place)]):
            last = place + len(inside) + 1  # {a if n < c; b otherwise}
            found += read_cases(split_at(flattened(inside, read_cases), "SEMI"), token, inside[-1])
        elif token.text == "least" and place + 2 < len(tokens) and link_of(tokens[place + 2]) == "where":
            last = _add_least(found, tokens, place, read_cases)
        elif token.text == "{" and _text_at(tokens, place + 1) == "}":
            last = place + 1
            # Empty braces vanish, and take a subscript's mark along. They stay as an exponent or a numerator.
            if found and found[-1].kind == "SUB":
                found.pop()
            elif found and found[-1].kind in ("POW", "FRAC"):
                found += tokens[place : place + 2]
        elif _is_braced_operator(found, tokens[place : place + 4]):
            last = place + 2
            found.append(tokens[place + 1])
        elif (token.kind, token.text) == ("CLOSE", "."):
            _drop_lone_brace(found, tokens[place:])
        elif token.kind != "END":
            found.append(token)
        place = last + 1
    return found


def _is_braced_operator(before: Sequence[Token], tokens: Sequence[Token]) -> bool:
    r"""Whether the tokens start as `{\rm E}[S]` does, with braces that only end a change of font."""
    texts = [token.text for token in tokens]
    if len(texts) < 4 or any(token.kind in ("POW", "SUB", "FRAC", "ACCENT") for token in before[-1:]):
        return False
    return (texts[0], texts[2]) == ("{", "}") and texts[1] in ("E", "Var", "P", "Pr") and texts[3] in ("(", "[", r"\{")


def _add_environment(found: list[Token], tokens: list[Token], begin: int, read_cases: CasesReader) -> int:
    """Append to `found` the contents of the environment that opens at `begin`, and return its last token's place.

    A `cases` environment, or any that follows an opening brace, is a list of cases and goes through `read_cases`.
    """
    end = _closer(tokens, begin)
    inside = flattened(tokens[begin + 1 : end], read_cases)
    last_token = tokens[min(end, len(tokens) - 1)]
    follows_brace = bool(found) and found[-1].text == r"\{"
    if follows_brace:
        found.pop()
        if _text_at(tokens, end + 1) in (".", r"\}"):
            end += 1
    if follows_brace or "cases" in tokens[begin].text:
        inside = read_cases(split_at(inside, "ROW"), tokens[begin], last_token)
    found += inside
    return end


def _add_least(found: list[Token], tokens: list[Token], place: int, read_cases: CasesReader) -> int:
    """Add `least t with f >= p` as `min(t : f >= p)`, and give the place of its last token."""
    word, variable = tokens[place], tokens[place + 1]
    condition = split_at(tokens[place + 3 :], "TEXT", "GAP", "SEMI", "COMMA", "CLOSE")[0]
    last = place + 2 + len(condition)
    found += [word._replace(kind="FUNC", text="min"), word._replace(kind="OPEN", text="(")]
    found += [variable, word._replace(kind="COLON"), *flattened(condition, read_cases)]
    found.append(tokens[last]._replace(kind="CLOSE", text=")"))
    return last


def _drop_lone_brace(found: list[Token], rest: list[Token]) -> None:
    r"""At a `\right.`, drop a `\left\{` that nothing closes. Any other bracket is closed in a later row."""
    kinds = [token.kind for token in found]
    braces = [place for place, token in enumerate(found) if token.text == r"\{"]
    if not braces or kinds.count("OPEN") <= kinds.count("CLOSE"):
        return
    if not any(token.text == r"\}" for token in (*found[braces[-1] :], *rest)):
        del found[braces[-1]]


def _has_conditions(tokens: Sequence[Token]) -> bool:
    return any(link_of(token) in ("if", "otherwise") for _, token in outermost(tokens))


def _without(tokens: list[Token], pattern: str, letter_of: Callable[[Token], str]) -> list[Token]:
    """Spell the tokens with one letter each, and drop those that the first group of the pattern matches."""
    spelling = "".join(map(letter_of, tokens))
    dropped = {place for match in re.finditer(pattern, spelling) for place in range(*match.span(1))}
    return [token for place, token in enumerate(tokens) if place not in dropped]


def without_equation_numbers(tokens: list[Token]) -> list[Token]:
    r"""Drop a number in brackets that stands apart at the end of a row, as in `\quad (12)`."""
    letters = {"GAP": "g", "AMP": "g", "NUM": "9", "ROW": "r", "REL": "r", "ADD": "o", "MUL": "o", "DIV": "o"}

    def letter_of(token: Token) -> str:
        """A token's letter for the pattern: g gap, 9 number, r row or relation, o operator, a bracket, or x."""
        return letters.get(token.kind, token.text if token.text in ("(", ")") else "x")

    operand, gap, number, end_of_row = r"(?<=[x9)])", "g+", r"(\(9\))", "(?=[gr]|$)"
    return _without(tokens, operand + gap + number + end_of_row, letter_of)


def with_stops_as_products(tokens: list[Token]) -> list[Token]:
    r"""A full stop between two operands multiplies them, as in `\lambda.W` and `\lambda . W`.

    One that ends a sentence has a space only after it, or follows a number and a space.
    """
    found = list(tokens)
    for place in range(1, len(tokens) - 1):
        before, stop, after = tokens[place - 1 : place + 2]
        if (stop.kind, stop.text) != ("STOP", ".") or stop.glued != after.glued:
            continue
        ends_operand = before.kind in ("NAME", "CLOSE", "BANG") or (before.kind == "NUM" and stop.glued)
        if ends_operand and after.kind in ("NAME", "OPERATOR", "OPEN", "FRAC", "ACCENT", "FUNC", "BIG"):
            found[place] = stop._replace(kind="MUL", text="*")
    return found


def without_remarks(tokens: list[Token]) -> list[Token]:
    r"""Drop the remark that ends a row whose chain goes on, as in `&= f && \text{by (3)} \\ &= g`."""
    letters = {"GAP": "g", "AMP": "a", "ROW": "n", "REL": "r", "TEXT": "t", "BEGIN": "b", "END": "b"}

    def letter_of(token: Token) -> str:
        """A token's letter for the pattern: i for a word such as "if", one of `letters`, or else x."""
        return "i" if link_of(token) == "if" else letters.get(token.kind, "x")

    opening = "(?:aa|[ag]+t|[ag]+xtx(?=n))"  # a second column, or prose after a gap, perhaps in brackets
    rest_of_row = "[^nbi]{0,200}+"  # with no condition in it
    chain_goes_on = "(?=n[ag]*r)"
    return _without(tokens, f"(?<=x)({opening}{rest_of_row}){chain_goes_on}", letter_of)
