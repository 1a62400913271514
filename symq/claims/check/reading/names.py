"""Reading a side of an equation before anything is known of what its names mean.

Each name becomes a symbol that is called by its key, as `parse.keys` spells it: `L_q` is `Lq`, and `\\bar S` is `E(S)`.
A name with indices or arguments becomes a `NameAt`, whose key has a `#` for each: `P_{n+1}` is `P#` at n + 1.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import lru_cache

from sympy import Basic, E, Expr, Function, Pow, Product, S, Sum, Symbol, default_sort_key

from symq.parse import arithmetic
from symq.parse.building import Builder
from symq.parse.keys import SLOT, Factor, bracket, contents, lone_factor, lone_letter, run_key, run_of, spelled, takes
from symq.parse.names import Found
from symq.parse.syntax import SyntaxNode
from symq.parse.table import SymbolTable
from symq.vocabulary.spellings import GREEK_NAMES

INDEX_LETTERS = frozenset("ijkn")
COUNT_LETTERS = INDEX_LETTERS | frozenset("cmsrBCKMNS")
MAX_LETTERS = 6  # of a name that is typed as letters run together
_RUN_TOGETHER = re.compile(r"[LWTN][qQsw]|Tr|P[wWb]|C[sa]|ES2?|ASA|AHT|SL|S?CV|CoV|lambdae(ff)?|[LW]sys")
_PROBABILITY = ("P", "p", "pi", "Pr")
_FACTORS = COUNT_LETTERS - {"B", "C", "N", "S"} | {"lambda", "mu", "rho", "a", "e", "t", "x", "z", "u"}


class AuthorName(Symbol):
    """A name as the author wrote it. What it means is up to a reading."""


class PrintedDecimal(Symbol):
    """A number with a decimal point. It stays a symbol, so that its digits and its rounding are not lost."""


class NameAt(Function):
    """`NameAt(name, index, ...)`: a name with a `#` in its key for each index or argument."""

    @property
    def family(self) -> str:
        """The key with its slots, which all the indices share."""
        return self.args[0].name

    @property
    def exact(self) -> str | None:
        """The key with its slots filled, such as `P0` or `PK`, if each index is one letter or number."""
        return _exact_key(self)


@lru_cache(maxsize=4096)
def _exact_key(name: NameAt) -> str | None:
    key = name.family
    for index in name.args[1:]:
        if not (index.is_Integer or isinstance(index, AuthorName)):
            return None
        key = key.replace(SLOT, index.name if index.is_Symbol else str(index.p), 1)
    return key


def author_name(key: str) -> AuthorName:
    """The symbol for a key. Letters that usually count are whole, which lets a sum with dots find its last term."""
    return AuthorName(key, integer=True) if key in COUNT_LETTERS else AuthorName(key)


def is_name(expr: Basic | None) -> bool:
    """Whether an expression is one name and nothing else."""
    return isinstance(expr, AuthorName | NameAt)


@lru_cache(maxsize=4096)
def names_in(expr: Basic) -> tuple[Expr, ...]:
    """The names in an expression, with those in the indices of others."""
    indexed = expr.atoms(NameAt)
    plain = expr.atoms(AuthorName) - {name.args[0] for name in indexed}
    return tuple(sorted(indexed | plain, key=default_sort_key))


@lru_cache(maxsize=4096)
def keys_in(expr: Basic) -> frozenset[str]:
    """Every key under which a name of the expression may be given a meaning."""
    exact = {name.exact for name in expr.atoms(NameAt)}
    return frozenset({name.name for name in expr.atoms(AuthorName)} | {key for key in exact if key})


@lru_cache(maxsize=4096)
def counts_in(expr: Basic) -> frozenset[str]:
    """The keys of the names that count something: those in an exponent or in the limit of a sum."""
    exponents = [power.exp for power in expr.atoms(Pow) if not power.base.is_number]
    limits = [limit for total in expr.atoms(Sum, Product) for limit in total.limits]
    return frozenset().union(*map(keys_in, (*exponents, *limits)))


def _number(text: str, at: int) -> Expr:
    value = arithmetic.number(text, at)
    return value if text.isdigit() else PrintedDecimal(text, positive=True)


class NameBuilder(Builder):
    """Builds expressions in the author's own names.

    `introduced` holds the keys that the document defines somewhere, which tell `QF` from Q times F, and `f(x)` from
    f times x. `spellings` collects each key as it was typed.
    """

    def __init__(self, introduced: Container[str], other_way: bool = False) -> None:
        super().__init__(SymbolTable({}), other_way, _number)
        self.introduced = introduced
        self.spellings: dict[str, str] = {}

    def power(self, base: Expr, exponent: Expr, at: int) -> Expr:
        """A power. Whether it has a value depends on what the names mean, so that is not asked here."""
        return arithmetic.power(base, exponent, at)

    def name(self, run: Sequence[Factor]) -> Found:
        """The name at the start of some factors, with its indices and arguments."""
        first = run[0]
        length = self._letters_in_name(run)
        following = run[length] if length < len(run) else None
        is_plain = length == 1 and not first.subscripts and not first.primes
        if is_plain and first.base.text in self.letters:
            return Found(self.letters[first.base.text], 1, first.after)

        key, indices, after = self._subscripted(run[:length])
        if following and not after and self._is_trailing_number(run[length - 1], following):
            key, indices = key + SLOT, [*indices, self.expression(following.base)]
            length, after = length + 1, following.after
        elif following and takes(run[length - 1], following) and (call := self._call(key, after, following)):
            key, indices = call[0], [*indices, *call[1]]
            length, after = length + 1, following.after
        elif is_plain and key in ("e", "inf"):  # π stays a name, since here it is nearly always a probability
            return Found(E if key == "e" else S.Infinity, 1, after)

        key, indices, after = self._superscripted(key, indices, after)
        name = NameAt(author_name(key), *indices) if indices else author_name(key)
        typed = self.typed(run[:length])
        for spelt in (key, getattr(name, "exact", None) or key):
            self.spellings.setdefault(spelt, typed)
        return Found(name, length, after)

    def _letters_in_name(self, run: Sequence[Factor]) -> int:
        """How many letters that are typed without a space make up the first name."""
        reach = 1
        while reach < min(len(run), MAX_LETTERS):
            before, letter = run[reach - 1], run[reach]
            if not (before.is_bare and letter.node.glued and before.base.kind == letter.base.kind == "NAME"):
                break
            reach += 1
        for length in range(reach, 1, -1):
            letters = "".join(factor.base.text for factor in run[:length])
            whole = "".join(factor.stem() for factor in run[:length])
            is_state = not self.side.latex and re.fullmatch("[Pp][nkKN]", whole)
            if self.side.latex and whole in GREEK_NAMES:
                continue  # LaTeX would have \mu, so mu is m times u
            if whole in self.introduced or _RUN_TOGETHER.fullmatch(letters) or is_state:
                return length
        return 1

    def _is_trailing_number(self, last: Factor, following: Factor) -> bool:
        """Whether a number belongs to the subscript before it, as in the plain text W_q2."""
        glued = following.node.glued and following.base.text.isdigit()
        return glued and bool(last.subscripts) and not self.side.latex

    def _subscripted(self, name: Sequence[Factor]) -> tuple[str, list[Expr], tuple[SyntaxNode, ...]]:
        """A name's key, the index that ends its subscript if there is one, and its exponents."""
        last, prefix = name[-1], "".join(factor.stem() for factor in name[:-1])
        if prefix in _PROBABILITY and last.base.text in COUNT_LETTERS and not last.subscripts:
            return prefix + SLOT, [self.expression(last.base)], last.after
        if last.base.kind == "accent" and last.base.parts[0].text == "bar":
            inside = run_of(last.base.parts[1]) or []
            if len(inside) == 1:
                inside = [replace(inside[0], subscripts=(*inside[0].subscripts, *last.subscripts))]
            if variable := self._variable_inside(inside):
                return f"E({variable[0]})", variable[1], last.after
        parts = [part for script in last.subscripts for part in contents(script) if part.kind != "COMMA"]
        if len(parts) == 1 and (pair := run_of(parts[0])) and len(pair) == 2 and pair[0].stem() in ("q", "Q"):
            parts = [factor.node for factor in pair]
        if parts and self._is_index(parts[-1], last.base.text):
            labels = "".join(map(spelled, parts[:-1]))
            return prefix + last.stem(labels + SLOT), [self.expression(parts[-1])], last.after
        return prefix + last.stem(), [], last.after

    def _is_index(self, script: SyntaxNode, base: str) -> bool:
        """Whether a subscript counts something, as in P_3 and λ_{n-1}, or is a label, as in L_q."""
        letters = {
            *self.letters,
            *(COUNT_LETTERS if base in (*_PROBABILITY, "lambda", "mu") else INDEX_LETTERS | {"m", "p"}),
        }
        leaves = [node for node in script.walk() if not node.parts and node.kind not in ("OPEN", "CLOSE")]
        if len(leaves) == 1:
            return bool(re.fullmatch(r"0|[1-9]\d*", leaves[0].text)) or leaves[0].text in letters
        is_arithmetic = all(node.kind in ("ADD", "NUM") or node.text in letters | COUNT_LETTERS for node in leaves)
        return is_arithmetic and any(node.kind == "ADD" for node in leaves)

    def _superscripted(
        self, key: str, indices: list[Expr], after: tuple[SyntaxNode, ...]
    ) -> tuple[str, list[Expr], tuple[SyntaxNode, ...]]:
        """The name with a superscript that is no power: the class in W^{(2)}, or the label in L^q."""
        script = spelled(after[0]) if after else ""
        is_capital = key[:1] in "LWTNPQRDE"
        if is_capital and after and bracket(after[0]) == "{" and re.fullmatch(r"\([\dijk]\)", script):
            return key + SLOT, [*indices, self.expression(after[0])], after[1:]
        is_word = script.isalpha() and len(script) > 2 and not any(name in script for name in GREEK_NAMES)
        if is_word and key != "e" or is_capital and re.fullmatch("[qQ]|[A-Z]{2}", script):
            return key + script, indices, after[1:]
        return key, indices, after

    def _variable_inside(self, run: Sequence[Factor]) -> tuple[str, list[Expr]] | None:
        """The key and indices of X, X(t) or X^2, as they stand within E[...] or P(...)."""
        if len(run) == 2 and spelled(run[1].base) == "(t)":
            run = run[:1]
        if not run or not all(factor.is_name for factor in run) or any(factor.after for factor in run[:-1]):
            return None
        key, indices, _ = self._subscripted(run)
        return key + run[-1].ending, indices

    def _call(self, key: str, after: Sequence[SyntaxNode], following: Factor) -> tuple[str, list[Expr]] | None:
        """The key and arguments of a name with a bracket after it, or None if the two are a product."""
        group = following.base
        parts = contents(group)
        inside = (run_of(group) if group.kind == "group" else [replace(following, after=())]) or []
        text = "".join(map(spelled, parts))
        if after and key + "".join(map(spelled, after)) not in ("sigma2", "P0", "E0"):
            return None
        is_variance = key in ("Var", "sigma") or key in ("V", "D") and bracket(group) == "["
        if is_variance or key == "E" and len(parts) == 1 and not ("E" in self.introduced and not inside):
            statistic = "Std" if key == "sigma" and not after else "Var"
            if key == "E":
                statistic = "E"
            inner_key, indices = self._variable_inside(inside) or (text, [])
            return f"{statistic}({inner_key})", indices
        if key in _PROBABILITY and len(parts) == 3 and parts[1].kind == "REL":
            variable = self._variable_inside(run_of(parts[0]) or [])
            if variable and not variable[1]:
                return f"P({variable[0]}{parts[1].text}{SLOT})", [self.expression(parts[2])]
        is_words = len(inside) > 2 and all(factor.is_name for factor in inside) or len(lone_letter(group) or "") > 3
        is_opaque = any(part.kind not in ("COMMA", "SEMI") for part in parts[1::2] if part.kind != "OVER")
        if is_opaque or key in ("P", "Pr") and is_words and text not in GREEK_NAMES:
            return f"{key}({text})", []
        if len(parts) > 1 and parts[1].kind != "OVER" or len(parts) == 1 and self._takes_argument(key, following):
            return f"{key}({','.join(SLOT for _ in parts[::2])})", [self.expression(part) for part in parts[::2]]
        return None

    def _takes_argument(self, key: str, following: Factor) -> bool:
        """Whether one expression in brackets is an argument: P(n), W_q(t) and B^*(λ - λz), but not μ(1 - ρ)."""
        group = following.base
        text = "".join(map(spelled, contents(group)))
        is_transform = "*" in key or key.startswith(("tilde(", "hat("))
        is_simple = re.fullmatch(r"\d+|[A-Za-z](?:[-+](?:\d|[ijkn]))?", text)
        if is_transform or f"{key}({SLOT})" in self.introduced and (is_simple or key not in _FACTORS | {"p"}):
            return True
        if key in _FACTORS or bracket(group) != "(" or following.after and key not in _PROBABILITY:
            return False
        is_shifted_count = re.fullmatch(r"[A-Z][-+].", text) and (key in COUNT_LETTERS or key.endswith(SLOT))
        return bool(is_simple and not is_shifted_count) or lone_letter(group) in ("tau", "theta")


def run_together(run: Sequence[Factor]) -> str | None:
    """The key of a left side such as `QF` or `f(x)`, which tells how to read the same letters elsewhere."""
    letters = [factor for factor in run if factor.base.kind == "NAME"]
    if not letters:
        return None
    if len(run) == 2 and run[0].is_name and takes(run[0], run[1]) and (inner := lone_factor(run[1].base)):
        return f"{run[0].stem()}({SLOT})" if inner.base.kind == "NAME" and inner.is_bare else None
    is_word = all(len(factor.base.text) == 1 and factor.node.glued for factor in letters[1:])
    is_word = is_word and len(letters) == len(run) and all(factor.is_bare for factor in run[:-1])
    return run_key(run) if is_word and not run[-1].after and len(run[0].base.text) == 1 else None
