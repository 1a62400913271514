"""Reading a side of an equation before anything is known of what its names mean.

Each name becomes a symbol that is called by its key, as `parse.keys` spells it: `L_q` is `Lq`, and `\\bar S` is `E(S)`.
A name with indices or arguments becomes a `NameAt`, whose key has a `#` for each: `P_{n+1}` is `P#` at n + 1. A name
that is labelled with a queue has that at the end of its key: `W_q^{M/M/1}` is `Wq@M/M/1`.
"""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from sympy import Basic, E, Expr, Function, Pow, Product, S, Sum, Symbol, default_sort_key

from symq.parse import arithmetic
from symq.parse.building import Builder
from symq.parse.keys import SLOT, Factor, bracket, contents, lone_factor, lone_letter, run_key, run_of, spelled, takes
from symq.parse.names import INDEX_LETTERS, Found
from symq.parse.syntax import LABEL, SyntaxNode
from symq.parse.table import SymbolTable
from symq.vocabulary.spellings import GREEK_NAMES

COUNT_LETTERS = frozenset((*INDEX_LETTERS, *"cmsrBCKMNS"))
MAX_LETTERS = 6  # of a name that is typed as letters run together
_MEMBER_LETTERS = frozenset((*INDEX_LETTERS, "m", "p"))  # which may number a class or a station
_OF_STATIONS = frozenset(letter + SLOT for letter in "QLNnRWTXU")  # measures that depend on the population
_USUAL_WORDS = re.compile(
    r"[LWTN][qQsw]|[LW]sys|Tr|P[wWb]|C[sa]|ES2?|S?CV|CoV|lambdae(ff)?"
    r"|ASA|AHT|SL"  # of call centres
    r"|WIP|TH|CTq?"  # of factories
)
_PROBABILITY = ("P", "p", "pi", "Pr")
_CONSTANTS = {"e": E, "inf": S.Infinity}  # π stays a name, since here it is nearly always a probability
_RAISED_OPERATORS = ("sigma2", "P0", "Pr0", "E0")  # a variance, and Palm's P^0 and E^0, which are as arrivals see them
_USUALLY_FACTORS = frozenset("ijkncmsrKMaetxzu") | {"lambda", "mu", "rho"}  # before a bracket, as in μ(1 - ρ)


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


class _Name(NamedTuple):
    """A name as far as it has been read. `after` holds the exponents and factorial signs that are no part of it."""

    key: str
    indices: tuple[Expr, ...] = ()
    after: tuple[SyntaxNode, ...] = ()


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

    def call(self, run: Sequence[Factor]) -> tuple[Expr, int]:
        r"""A function's value. The largest or least of a family is a name: `\max_j D_j` is `Dmax`."""
        function = run[0].base.text
        member = lone_factor(run[1].base) if len(run) > 1 and run[1].base.kind == "group" else None
        if member is None and len(run) == 2:  # without brackets, a further factor might be part of the argument
            member = run[1]
        if function in ("max", "min") and member and self._is_any_member(member) and not run[1].after:
            return self._recorded(_Name(member.stem(function)), run[:2]), 2
        return super().call(run)

    def _is_any_member(self, factor: Factor) -> bool:
        """Whether a factor is a name with an index that no sum has bound, as D_j is, and nothing more."""
        index = lone_letter(factor.subscripts[0]) if len(factor.subscripts) == 1 else None
        return factor.is_name and not factor.after and index in _MEMBER_LETTERS and index not in self.letters

    def name(self, run: Sequence[Factor]) -> Found:
        """The name at the start of some factors: its letters, then its subscript, arguments and superscript."""
        first = run[0]
        length = self._letters_in_name(run)
        is_one_letter = length == 1 and not first.subscripts and not first.primes
        if is_one_letter and first.base.text in self.letters:
            return Found(self.letters[first.base.text], 1, first.after)

        name = self._with_subscript(run[:length])
        if length < len(run) and (longer := self._with_next_factor(name, run[length - 1], run[length])):
            name, length = longer, length + 1
        elif is_one_letter and name.key in _CONSTANTS:
            return Found(_CONSTANTS[name.key], 1, name.after)
        name = self._with_superscript(name)
        return Found(self._recorded(name, run[:length]), length, name.after)

    def _recorded(self, name: _Name, factors: Sequence[Factor]) -> Expr:
        """The symbol for a name that was typed as these factors. A queue that labels it goes to the end of its key."""
        key = re.sub(rf"({LABEL}[\w/]+)(.*)", r"\2\1", name.key)
        typed = self.typed(factors)
        self.spellings.setdefault(key, typed)
        if not name.indices:
            return author_name(key)
        indexed = NameAt(author_name(key), *name.indices)
        self.spellings.setdefault(indexed.exact or key, typed)
        return indexed

    # Letters and scripts.

    def _letters_in_name(self, run: Sequence[Factor]) -> int:
        """How many letters that are typed without a space make up the first name. The longest known name wins."""
        reach = 1
        while reach < min(len(run), MAX_LETTERS) and _are_run_together(run[reach - 1], run[reach]):
            reach += 1
        return next((length for length in range(reach, 1, -1) if self._is_one_name(run[:length])), 1)

    def _is_one_name(self, letters: Sequence[Factor]) -> bool:
        """Whether the document introduces these letters as one name, or they are a usual one such as Lq or Pn."""
        key = "".join(factor.stem() for factor in letters)
        if self.side.latex and key in GREEK_NAMES:
            return False  # LaTeX would have \mu, so mu is m times u
        if key in self.introduced or _USUAL_WORDS.fullmatch("".join(factor.base.text for factor in letters)):
            return True
        return not self.side.latex and bool(re.fullmatch("[Pp][nkKN]", key))

    def _with_subscript(self, letters: Sequence[Factor]) -> _Name:
        """The name that some letters make. A subscript is part of the key, but for the indices that end it."""
        last, prefix = letters[-1], "".join(factor.stem() for factor in letters[:-1])
        if prefix in _PROBABILITY and last.base.text in COUNT_LETTERS and not last.subscripts:  # Pn is P_n
            return _Name(prefix + SLOT, (self.expression(last.base),), last.after)
        if variable := self._random_variable_of(_under_bar(last)):
            return _Name(f"E({variable.key})", variable.indices, last.after)
        parts = self._parts_of_subscript(last)
        if not parts or not self._is_index(parts[-1], last.base.text):
            return _Name(prefix + last.stem(), (), last.after)
        labels, indices = ([], parts) if self._are_row_and_column(parts) else (parts[:-1], parts[-1:])
        subscript = "".join(map(spelled, labels)) + SLOT * len(indices)
        return _Name(prefix + last.stem(subscript), tuple(map(self.expression, indices)), last.after)

    def _parts_of_subscript(self, factor: Factor) -> list[SyntaxNode]:
        """What stands between the commas of a subscript. The commas of W_{q,2} and q_{i,j} may be left out."""
        parts = [part for script in factor.subscripts for part in contents(script) if part.kind != "COMMA"]
        pair = run_of(parts[0]) if len(parts) == 1 else None
        if not pair or len(pair) != 2:
            return parts
        letters = [letter.node for letter in pair]
        return letters if pair[0].stem() in ("q", "Q") or self._are_row_and_column(letters) else parts

    def _are_row_and_column(self, parts: Sequence[SyntaxNode]) -> bool:
        """Whether a subscript is two indices, as that of q_{ij} is within a sum over i or j."""
        letters = set(map(spelled, parts))
        return len(parts) == 2 and letters <= {"i", "j", "k"} and bool(letters & self.letters.keys())

    def _is_index(self, script: SyntaxNode, base: str) -> bool:
        """Whether a subscript of the letter `base` counts something, as in P_3 and λ_{n-1}, or is a label, as in L_q.

        Any letter that counts can number a state, as in P_K and μ_c. Only a few number a class, since W_s and L_S are
        names of their own.
        """
        is_of_state = base in (*_PROBABILITY, "lambda", "mu")
        leaves = [node for node in script.walk() if not node.parts and node.kind not in ("OPEN", "CLOSE")]
        if len(leaves) == 1:
            text = leaves[0].text
            is_number = bool(re.fullmatch(r"0|[1-9]\d*", text))
            return is_number or text in self.letters or text in (COUNT_LETTERS if is_of_state else _MEMBER_LETTERS)
        if base in _PROBABILITY and re.fullmatch("[nkKN]max", spelled(script)):
            return True
        counts = {*self.letters, *COUNT_LETTERS, *(() if is_of_state else _MEMBER_LETTERS)}
        is_arithmetic = all(node.kind in ("ADD", "NUM") or node.text in counts for node in leaves)
        return is_arithmetic and any(node.kind == "ADD" for node in leaves)

    def _with_superscript(self, name: _Name) -> _Name:
        """The name with a superscript that is no power: the class in W^{(2)}, or the label in L^q and λ^{eff}."""
        if not name.after:
            return name
        script, rest = name.after[0], name.after[1:]
        text = spelled(script)
        is_of_measure = name.key[:1] in "LWTNPQRDE"
        if is_of_measure and bracket(script) == "{" and re.fullmatch(r"\([\dijk]\)", text):
            return _Name(name.key + SLOT, (*name.indices, self.expression(script)), rest)
        is_short_label = is_of_measure and re.fullmatch("[qQ]|[A-Z]{2}", text)
        if is_short_label or (_is_word(script) and name.key != "e"):
            return _Name(name.key + text, name.indices, rest)
        return name

    # What follows the letters.

    def _with_next_factor(self, name: _Name, last: Factor, following: Factor) -> _Name | None:
        """The name with the factor that follows its `last` letter, or None if the two are only a product."""
        ends_subscript = bool(last.subscripts) and following.node.glued and following.base.text.isdigit()
        if ends_subscript and not name.after and not self.side.latex:  # the plain text W_q2
            return _Name(name.key + SLOT, (*name.indices, self.expression(following.base)), following.after)
        if not takes(last, following):
            return None
        if name.after and name.key + "".join(map(spelled, name.after)) not in _RAISED_OPERATORS:
            return None
        found = (
            self._statistic_of(name, following)
            or self._probability_of(name.key, following.base)
            or self._function_at(name.key, last, following)
        )
        if not found:
            return None
        primes = following.primes if following.base.kind == "group" else ""
        return _Name(found.key + primes, (*name.indices, *found.indices), following.after)

    def _random_variable_of(self, run: Sequence[Factor] | None) -> _Name | None:
        """The name of X or X^2, as it stands within E[...] or P(...). X(t) and X_t are X. None for anything else."""
        if run and len(run) == 2 and spelled(run[1].base) == "(t)":
            run = run[:1]
        if not run or not all(factor.is_name for factor in run) or any(factor.after for factor in run[:-1]):
            return None
        if len(run) == 1 and [spelled(script) for script in run[0].subscripts] == ["t"]:
            run = [replace(run[0], subscripts=())]
        name = self._with_subscript(run)
        return _Name(name.key + run[-1].ending, name.indices)

    def _statistic_of(self, name: _Name, following: Factor) -> _Name | None:
        """A statistic of a random variable: E[X] is "E(X)", V[X] and σ²(X) are "Var(X)", and σ(X) is "Std(X)"."""
        group = following.base
        parts = contents(group)
        inside = run_of(group) if group.kind == "group" else [replace(following, after=())]
        if name.key == "sigma":
            statistic = "Var" if name.after else "Std"
        elif name.key == "Var" or (name.key in ("V", "D") and bracket(group) == "["):
            statistic = "Var"
        elif name.key == "E" and len(parts) == 1 and (inside or "E" not in self.introduced):  # or E may be a load
            statistic = "E"
        elif name.key in ("CV", "SCV") and lone_factor(group):
            statistic = name.key
        else:
            return None
        variable = self._random_variable_of(inside) or _Name("".join(map(spelled, parts)))
        return _Name(f"{statistic}({variable.key})", variable.indices)

    def _probability_of(self, key: str, group: SyntaxNode) -> _Name | None:
        """The probability of an event. P(W > t) is "P(W>#)" at t, and one in words keeps them: "P(wait)"."""
        parts = contents(group)
        if key in _PROBABILITY and len(parts) == 3 and parts[1].kind == "REL":
            variable = self._random_variable_of(run_of(parts[0]))
            if variable and not variable.indices:
                return _Name(f"P({variable.key}{parts[1].text}{SLOT})", (self.expression(parts[2]),))
        inside, text = run_of(group) or [], "".join(map(spelled, parts))
        is_words = (len(inside) > 2 and all(factor.is_name for factor in inside)) or len(lone_letter(group) or "") > 3
        if key in ("P", "Pr") and is_words and text not in GREEK_NAMES:
            return _Name(f"{key}({text})")
        return None

    def _function_at(self, key: str, last: Factor, following: Factor) -> _Name | None:
        """A function at its arguments, as B(c, a) is "B(#,#)" at c and a. None if the bracket is only a factor.

        A bracket with a relation, a bar or dots in it, as in E[W | N = n], becomes part of the key as it stands.
        """
        parts = contents(following.base)
        arguments, marks = parts[::2], {mark.kind for mark in parts[1::2]}
        if marks - {"COMMA", "SEMI", "OVER"} or any(spelled(argument) == "..." for argument in arguments):
            return _Name(f"{key}({''.join(map(spelled, parts))})")
        if not arguments or "OVER" in marks or (not marks and not self._takes_argument(key, last, following)):
            return None
        return _Name(f"{key}({','.join(SLOT for _ in arguments)})", tuple(map(self.expression, arguments)))

    def _takes_argument(self, key: str, last: Factor, following: Factor) -> bool:
        """Whether one expression in brackets is an argument: P(n), W_q(t) and B^*(λ - λz), but not μ(1 - ρ)."""
        if self._is_transform(key, last):
            return True
        group = following.base
        text = "".join(map(spelled, contents(group)))
        is_simple = bool(re.fullmatch(r"\d+|[A-Za-z](?:[-+](?:\d|[ijkn]))?", text))  # as 2, t and n - 1 are
        if f"{key}({SLOT})" in self.introduced and (is_simple or key not in _USUALLY_FACTORS | {"p"}):
            return True
        if key in _USUALLY_FACTORS or bracket(group) != "(" or (following.after and key not in _PROBABILITY):
            return False
        is_of_station = key in _OF_STATIONS and not spelled(last.node)[-1].isdigit()
        if re.fullmatch(r"[A-Z][-+].", text) and (key in COUNT_LETTERS or key.endswith(SLOT)) and not is_of_station:
            return False  # N(N - 1) and p_0(K + 1) are products, and Q_i(N - 1) is not
        return is_simple or lone_letter(group) in ("tau", "theta")

    def _is_transform(self, key: str, last: Factor) -> bool:
        r"""Whether a name is typed as transforms are: with a star, a tilde or a hat, or as `\mathcal{L}_S`."""
        font = self.side.source[max(last.node.start - 12, 0) : last.node.start]
        is_script_l = re.fullmatch("L[A-PR-Z].*", key) and re.search(r"\\(?:mathcal|mathscr|cal)[\s{]*$", font)
        return bool(is_script_l) or "*" in key or key.startswith(("tilde(", "hat("))


def _are_run_together(before: Factor, letter: Factor) -> bool:
    """Whether two factors are letters with no space or script between them."""
    return before.is_bare and letter.node.glued and before.base.kind == letter.base.kind == "NAME"


def _under_bar(factor: Factor) -> list[Factor] | None:
    r"""The factors under the bar of a mean, or None if there is no bar. The scripts of `\bar{W}_q'` go with them."""
    if factor.base.kind != "accent" or factor.base.parts[0].text != "bar":
        return None
    inside = run_of(factor.base.parts[1])
    if not inside or len(inside) > 1:
        return inside
    (letter,) = inside
    return [replace(letter, subscripts=letter.subscripts + factor.subscripts, primes=letter.primes + factor.primes)]


def _is_word(script: SyntaxNode) -> bool:
    """Whether a superscript is three or more Latin letters. With a subscript of its own, as n_{max}, it is a power."""
    text = spelled(script)
    is_letters = text.isalpha() and all(node.kind != "SUB" for node in script.walk())
    return is_letters and len(text) > 2 and not any(name in text for name in GREEK_NAMES)


def run_together(run: Sequence[Factor]) -> str | None:
    """The key of a left side such as `QF` or `f(x)`, which tells how to read the same letters elsewhere."""
    if len(run) == 2 and run[0].base.kind == "NAME" and takes(run[0], run[1]) and lone_factor(run[1].base):
        return f"{run[0].stem()}({SLOT})" if lone_letter(run[1].base) else None
    are_letters = bool(run) and all(factor.base.kind == "NAME" and len(factor.base.text) == 1 for factor in run)
    is_word = are_letters and all(map(_are_run_together, run, run[1:])) and not run[-1].after
    return run_key(run) if is_word else None
