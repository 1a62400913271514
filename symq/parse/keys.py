r"""The key under which a name is looked up, which is the same for every way of typing it.

`L_q`, `L_{\mathrm{q}}` and `Lq` all have the key `Lq`; `\bar{S}`, `E[S]` and `\E S` have `E(S)`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from symq.parse.clauses import clauses
from symq.parse.limits import Unreadable
from symq.parse.syntax import SyntaxNode

SLOT = "#"  # in a key, the place of a measure's argument: `P#` for P_n, `P(#)` for P(n)


@dataclass(frozen=True)
class Factor:
    """A factor taken apart. `after` holds its exponents, factorial signs and percent signs, in order."""

    node: SyntaxNode
    base: SyntaxNode
    subscripts: tuple[SyntaxNode, ...] = ()
    primes: str = ""
    after: tuple[SyntaxNode, ...] = ()

    @classmethod
    def of(cls, node: SyntaxNode) -> "Factor":
        """Take a factor's node apart. Braces round the base do not count: `{L}_q` is `L_q`."""
        base, *rest = node.parts
        subscripts, primes, after = [], "", []
        while rest:
            mark = rest.pop(0)
            if mark.kind == "SUB":
                subscripts.append(rest.pop(0))
            elif mark.kind == "PRIME":
                primes += mark.text
            else:
                after.append(rest.pop(0) if mark.kind == "POW" else mark)
        if (subscripts or primes) and bracket(base) == "{" and (inner := lone_factor(base)) and not inner.after:
            return cls(node, inner.base, (*inner.subscripts, *subscripts), inner.primes + primes, tuple(after))
        return cls(node, base, tuple(subscripts), primes, tuple(after))

    @property
    def is_name(self) -> bool:
        """Whether its base is a letter or a word, perhaps under an accent, or a mean in angle brackets."""
        base = self.base
        accented = base.kind == "accent" and base.parts[0].text != "sqrt"
        return base.kind in ("NAME", "OPERATOR") or accented or bracket(base) == "⟨"

    @property
    def is_bare(self) -> bool:
        """Whether it is its base and no more."""
        return not (self.subscripts or self.primes or self.after)

    def stem(self, subscript: str | None = None) -> str:
        r"""The factor's key in a symbol table, without exponents or factorial signs: `L_q^2` gives "Lq".

        A bar is a mean, so `\bar{W}_q` gives "E(Wq)". A `subscript`, if given, replaces the factor's own.
        """
        if subscript is None:
            subscript = ",".join(map(spelled, self.subscripts))
        scripts = subscript + self.primes
        if self.base.kind == "accent":
            accent, inside = self.base.parts
            function = "E" if accent.text == "bar" else accent.text
            return f"{function}({spelled(inside)}{scripts})"
        return spelled(self.base) + scripts

    @property
    def ending(self) -> str:
        """The part of the key for what comes `after`, such as `^2`."""
        return "".join(mark.text if mark.kind in ("BANG", "PERCENT") else f"^{spelled(mark)}" for mark in self.after)


Item = Factor | SyntaxNode  # of a term: a factor, or the sign of an operation


def kind_of(item: Item) -> str:
    """The kind of a sign, or of a factor's base."""
    return item.base.kind if isinstance(item, Factor) else item.kind


def start_of(item: Item) -> int:
    """The offset of an item in the text."""
    return item.node.start if isinstance(item, Factor) else item.start


def leading_factors(items: Sequence[Item]) -> list[Factor]:
    """The factors up to the first sign of an operation."""
    factors = []
    for item in items:
        if not isinstance(item, Factor):
            break
        factors.append(item)
    return factors


def bracket(node: SyntaxNode) -> str:
    """The opening bracket of a group. It is empty for any other node."""
    return node.parts[0].text if node.kind == "group" else ""


def contents(node: SyntaxNode) -> tuple[SyntaxNode, ...]:
    """What lies between a group's brackets; any other node is its own contents."""
    return node.parts[1:-1] if node.kind == "group" else (node,)


def run_of(node: SyntaxNode) -> list[Factor] | None:
    """The factors of something that is only factors side by side. None if it has a sign, a comma or the like."""
    while node.kind in ("group", "sum"):
        parts = contents(node) if node.kind == "group" else node.parts
        if len(parts) != 1:
            return None
        node = parts[0]
    if node.kind != "term":
        return [Factor(node, node)]
    if all(part.kind == "factor" for part in node.parts):
        return [Factor.of(part) for part in node.parts]
    return None


def lone_factor(node: SyntaxNode) -> Factor | None:
    """The factor that a node consists of, if it is just one."""
    run = run_of(node)
    return run[0] if run and len(run) == 1 else None


def lone_letter(node: SyntaxNode) -> str | None:
    """The letter or word that a node consists of, if it is just that."""
    factor = lone_factor(node)
    return factor.base.text if factor and factor.is_bare and factor.base.kind == "NAME" else None


def takes(head: Factor, following: Factor) -> bool:
    """Whether what follows could be an argument: a bracket, or anything at all after an operator such as \\E."""
    if head.base.kind == "OPERATOR" or (head.base.text == "Var" and head.is_bare):
        return following.is_name or following.base.kind == "group"
    if following.primes == "+":  # a positive part is a factor
        return False
    brackets = ["(", "[", r"\{"]
    if head.base.text in ("E", "Var", "Pr") and not head.subscripts:
        brackets.append("{")
    return bracket(following.base) in brackets and not following.subscripts


def argument_key(following: Factor) -> str:
    """The part of a key for an argument. It has round brackets, whichever were typed."""
    if following.base.kind != "group":
        return f"({following.stem()})"
    return f"({''.join(map(spelled, contents(following.base)))}){following.primes}"


def run_key(run: Sequence[Factor]) -> str:
    """The symbol-table key of factors that stand side by side: `E[S^2]` gives "E(S^2)"."""
    key = ""
    for before, factor in zip((None, *run), run, strict=False):
        is_argument = before is not None and before.is_name and takes(before, factor)
        key += (argument_key(factor) if is_argument else factor.stem()) + factor.ending
    return key


def spelled(node: SyntaxNode) -> str:
    """A node as text for a symbol-table key: braces and subscript marks go, and other brackets become round.

    Angle brackets are a mean, so `⟨W⟩` gives "E(W)".
    """
    if node.kind == "term" and (run := run_of(node)):
        return run_key(run)
    if node.kind == "factor":
        return run_key([Factor.of(node)])
    if node.kind == "accent":
        return Factor(node, node).stem()
    if node.kind == "group":
        inside = "".join(map(spelled, contents(node)))
        return {"{": inside, "⟨": f"E({inside})"}.get(bracket(node), f"({inside})")
    return "".join(map(spelled, node.parts)) if node.parts else node.text


@dataclass(frozen=True)
class Key:
    """`slotted` is the key with `SLOT` for the single `letter` in its brackets or its subscript, if it has one."""

    exact: str
    slotted: str = ""
    letter: str = ""


def name_key(tree: SyntaxNode) -> Key | None:
    """The symbol-table key of a tree that could be a single name, or None if it could not.

    If one letter in it could be an argument, as in `P(n)`, `P_n` or `Pn`, the key also has that letter, and the
    spelling with a placeholder for it.
    """
    run = run_of(tree)
    if not run or not run[0].is_name:
        return None
    if any(factor.base.kind in ("BIG", "FUNC", "fraction", "CASES") for factor in run):
        return None
    first, last, exact = run[0], run[-1], run_key(run)
    if len(run) > 1 and last.is_bare and takes(run[-2], last) and first.base.kind != "OPERATOR":  # P(n)
        letter = lone_letter(last.base)
        return Key(exact, f"{run_key(run[:-1])}({SLOT})", letter) if letter else Key(exact)
    if len(run) == 1 and len(last.subscripts) == 1 and (letter := lone_letter(last.subscripts[0])):  # P_n
        return Key(exact, last.stem(SLOT) + last.ending, letter)
    if len(run) == 2 and first.is_bare and last.is_bare and last.base.kind == "NAME":  # Pn
        return Key(exact, first.stem(SLOT), last.base.text)
    return Key(exact)


@lru_cache(maxsize=4096)
def key_of(spelling: str) -> Key:
    r"""The key of a symbol as typed. Raises `Unreadable` if the text is not one symbol.

    >>> key_of(r"\bar{L}_q").exact, key_of("P₀").exact, key_of(r"P\left(j\right)").slotted
    ('E(Lq)', 'P0', 'P(#)')
    """
    sides = [side for clause in clauses(spelling) for side in clause.sides]
    if len(sides) == 1 and (key := name_key(sides[0].tree)):
        return key
    word = "".join(token.text for side in sides for token in side.tokens)
    if word.isalpha():  # a word that has the name of a function in it
        return Key(word)
    raise Unreadable(f"{spelling[:40]!r} is not a symbol")
