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
        base = self.base
        accented = base.kind == "accent" and base.parts[0].text != "sqrt"
        return base.kind in ("NAME", "OPERATOR") or accented or bracket(base) == "⟨"

    @property
    def is_bare(self) -> bool:
        return not (self.subscripts or self.primes or self.after)

    def stem(self, subscript: str | None = None) -> str:
        """The key without what comes `after`, and with another subscript if one is given."""
        scripts = (",".join(map(spelled, self.subscripts)) if subscript is None else subscript) + self.primes
        if self.base.kind == "accent":
            accent, inside = self.base.parts
            return f"{'E' if accent.text == 'bar' else accent.text}({spelled(inside)}{scripts})"
        return spelled(self.base) + scripts

    @property
    def ending(self) -> str:
        return "".join(x.text if x.kind in ("BANG", "PERCENT") else f"^{spelled(x)}" for x in self.after)


def bracket(node: SyntaxNode) -> str:
    return node.parts[0].text if node.kind == "group" else ""


def contents(node: SyntaxNode) -> tuple[SyntaxNode, ...]:
    """What lies between a group's brackets; any other node is its own contents."""
    return node.parts[1:-1] if node.kind == "group" else (node,)


def run_of(node: SyntaxNode) -> list[Factor] | None:
    """The factors of something that has nothing but factors."""
    while node.kind in ("group", "sum") and len(parts := contents(node) if node.kind == "group" else node.parts) == 1:
        node = parts[0]
    if node.kind == "term":
        return [Factor.of(x) for x in node.parts] if all(x.kind == "factor" for x in node.parts) else None
    return None if node.kind in ("group", "sum") else [Factor(node, node)]


def lone_factor(node: SyntaxNode) -> Factor | None:
    run = run_of(node)
    return run[0] if run and len(run) == 1 else None


def lone_letter(node: SyntaxNode) -> str | None:
    factor = lone_factor(node)
    return factor.base.text if factor and factor.is_bare and factor.base.kind == "NAME" else None


def takes(head: Factor, following: Factor) -> bool:
    """Whether what follows could be an argument: a bracket, or anything at all after an operator such as \\E."""
    if head.base.kind == "OPERATOR":
        return following.is_name or following.base.kind == "group"
    braces = head.base.text in ("E", "Var", "Pr") and not head.subscripts
    return bracket(following.base) in ("(", "[", r"\{", *"{" * braces) and not following.subscripts


def argument_key(following: Factor) -> str:
    inside = "".join(map(spelled, contents(following.base))) if following.base.kind == "group" else following.stem()
    return f"({inside})"


def run_key(run: Sequence[Factor]) -> str:
    key = ""
    for before, factor in zip((None, *run), run, strict=False):
        called = before is not None and before.is_name and takes(before, factor)
        key += (argument_key(factor) if called else factor.stem()) + factor.ending
    return key


def spelled(node: SyntaxNode) -> str:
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
    """The key of a tree that could be a single name."""
    run = run_of(tree)
    if not run or not run[0].is_name or any(x.base.kind in ("BIG", "FUNC", "fraction", "CASES") for x in run):
        return None
    last = run[-1]
    if len(run) > 1 and last.is_bare and takes(run[-2], last) and run[0].base.kind != "OPERATOR":
        letter = lone_letter(last.base)
        return Key(run_key(run), f"{run_key(run[:-1])}({SLOT})", letter) if letter else Key(run_key(run))
    if len(run) == 1 and len(last.subscripts) == 1 and (letter := lone_letter(last.subscripts[0])):
        return Key(run_key(run), last.stem(SLOT) + last.ending, letter)
    if len(run) == 2 and last.is_bare and last.base.kind == "NAME" and run[0].is_bare:
        return Key(run_key(run), run[0].stem(SLOT), last.base.text)
    return Key(run_key(run))


@lru_cache(maxsize=4096)
def key_of(spelling: str) -> Key:
    r"""
    >>> key_of(r"\bar{L}_q").exact, key_of("P₀").exact, key_of(r"P\left(j\right)").slotted
    ('E(Lq)', 'P0', 'P(#)')
    """
    found = clauses(spelling)
    if len(found) == 1 and len(found[0].sides) == 1 and (key := name_key(found[0].sides[0].tree)):
        return key
    if (word := "".join(token.text for clause in found for side in clause.sides for token in side.tokens)).isalpha():
        return Key(word)
    raise Unreadable(f"{spelling[:40]!r} is not a symbol")
