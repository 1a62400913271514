"""Building the body of a function: naming values, computing each once, and dropping what goes unused."""

import keyword
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from textwrap import indent

from symq.numeric.targets import syntax

_WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_OF_C = """auto bool case char const default do double enum errno extern false float goto inline int long register
restrict short signed sizeof static struct switch true typedef union unsigned void volatile asm linux unix NULL EDOM
ERANGE INFINITY HUGE_VAL fabs captured lesser greater refuse isnan isinf isfinite signbit M_E M_PI"""
_OF_PYTHON = "abs min max range math float int Callable NamedTuple ValueError Fraction inf nan"


@cache
def _reserved() -> frozenset[str]:
    return frozenset([*keyword.kwlist, *_OF_C.split(), *_OF_PYTHON.split(), *syntax.kernel_names()])


def words(text: str) -> set[str]:
    """The names that some code uses, outside its strings."""
    return set(_WORD.findall(re.sub(r'".*"', "", text)))


def _spelled_out(letter: str) -> str:
    """The last word of a letter's name in Unicode, such as "mu"."""
    return unicodedata.name(letter, "u").split()[-1].lower()


def identifier(name: str) -> str:
    """The nearest name that is safe in Python and C.

    >>> identifier("λ_1"), identifier("lambda"), identifier("2 x")
    ('lamda_1', 'lambda_', 'x2_x')
    """
    letters = unicodedata.normalize("NFKC", name)
    spelled = "".join(letter if letter.isascii() else _spelled_out(letter) for letter in letters)
    plain = re.sub(r"\W+", "_", spelled, flags=re.ASCII).strip("_")[:60]
    plain = plain if plain[:1].isalpha() else f"x{plain}"
    return f"{plain}_" if plain in _reserved() else plain


def _outside_brackets(text: str) -> str:
    """The text without what stands in brackets."""
    depth, found = 0, []
    for letter in text:
        depth += {"(": 1, ")": -1}.get(letter, 0)
        if not depth:
            found.append(letter)
    return "".join(found)


def tight(text: str) -> str:
    """The text, in brackets unless it can be the operand of any operator."""
    return f"({text})" if text[0] == "-" or " " in _outside_brackets(text) else text


def is_product(text: str) -> bool:
    """Whether the text only multiplies, so that it needs no brackets inside another product."""
    return text[0] != "-" and " " not in _outside_brackets(text).replace(" * ", "")


def without_sign(text: str) -> tuple[bool, str]:
    """Split a leading minus off some code: (True, "a * b") for "-a * b".

    The result is (False, text) if there is no minus, or if it belongs only to the first term of a sum or a conditional.
    """
    is_negated = text[0] == "-" and factor(text) == text
    return is_negated, text[1:] if is_negated else text


def factor(text: str) -> str:
    """The text, in brackets if it is a sum or a conditional, so that it can be one term of a sum."""
    return f"({text})" if re.search(r" (\+|-|if) ", _outside_brackets(text)) else text


@dataclass
class Block:
    """A run of statements. Work that needs none of an `eager` block's own names is done before it, and only once."""

    parent: "Block | None" = None
    eager: bool = False
    own: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.lines: list[tuple[str, str]] = []
        self._known: dict[str, str] = {}
        self._taken: set[str] = self.parent._taken if self.parent else set()

    def fresh(self, hint: str) -> str:
        """A name that the function does not use yet: the hint, with a number after it if need be."""
        name, stem, number = identifier(hint), identifier(hint).rstrip("_"), 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name

    def argument(self, hint: str) -> str:
        """A name for the argument of a nested function, made from the hint.

        Functions that stand side by side share one name. One that is nested in another gets a new name, so that it does
        not hide the outer argument.
        """
        name = self._known.get(f"argument {hint}")
        if name is None and self.parent and self.parent.argument(hint) not in self.own:
            return self.parent.argument(hint)
        if name is None:
            name = self._known[f"argument {hint}"] = self.fresh(hint)
        return name

    def add(self, text: str, name: str = "") -> None:
        """A statement, which is kept only if `name`, where it has one, is used."""
        self.lines.append((name, text))
        self.own.add(name)

    def let(self, hint: str, text: str, form: str = "{name} = {text}") -> str:
        """A name for the value of `text`, which is assigned by a statement of this `form` unless it has one.

        A plain name or number is returned as it is. The assignment moves out of each `eager` block whose own variables
        it does not use, so that it is computed only once.
        """
        if re.fullmatch(r"[\w.]+", text):
            return text
        block: Block | None = self
        while block:
            if text in block._known:
                return block._known[text]
            block = block.parent
        home, used = self, words(text)
        while home.parent and home.eager and used.isdisjoint(home.own):
            home = home.parent
        name = home._known[text] = self.fresh(hint)
        home.add(form.format(name=name, text=text), name)
        return name

    def ending(self, last: str) -> list[str]:
        """The block's statements followed by `last`, without those that assign a name which is never used.

        If `last` only returns or copies a value that was just assigned, the two are merged: `x = f(y)` and `return x`
        become `return f(y)`.
        """
        kept, used = [last], words(last)
        for name, text in reversed(self.lines):
            is_only_passed_on = len(kept) == 1 and kept[0].endswith((f"return {name}", f"= {name}"))
            if is_only_passed_on and re.fullmatch(f"{name} = .*", text):
                kept[0] = kept[0].removesuffix(name) + text.removeprefix(f"{name} = ")
                used |= words(text)
            elif not name or name in used:
                kept.append(text)
                used |= words(text)
        return kept[::-1]


def nested(lines: list[str]) -> str:
    """The lines, indented as the body of a statement."""
    return indent("\n".join(lines), "    ")
