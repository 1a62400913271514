"""Arithmetic as a program writes it, with names of any length. It is parsed and interpreted, and never run.

The reader of printed formulas takes `fail` for a product and `lam/2mu` as it thinks best, which a model must not risk.
"""

import ast
import operator
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import sympy
from sympy import And, Basic, Expr, Not, Or, Piecewise, S
from sympy.logic.boolalg import Boolean

from symq.errors import UnreadableInput, suggestion
from symq.parse import arithmetic
from symq.parse.limits import MAX_DEPTH
from symq.symbols import quantity
from symq.vocabulary.spellings import PARAMETER_SPELLINGS

MAX_CHARACTERS = 2000
MAX_POWER = 64  # of anything but a number
MAX_FACTORIAL = 500

_SIGNS = str.maketrans({"^": "**", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="})
_FUNCTIONS: dict[str, Callable[..., Expr]] = {
    # sympy is slow to compare plain numbers, which is what nearly every rule does.
    "min": lambda *values: min(values) if all(value.is_Rational for value in values) else sympy.Min(*values),
    "max": lambda *values: max(values) if all(value.is_Rational for value in values) else sympy.Max(*values),
    "abs": sympy.Abs,
    "floor": sympy.floor,
    "ceil": sympy.ceiling,
    "sqrt": lambda value: _power(value, S.Half),
    "exp": sympy.exp,
    "binomial": lambda top, bottom: sympy.binomial(_small(top), bottom),
    "factorial": lambda count: sympy.factorial(_small(count)),
}
_RELATIONS: dict[type, tuple[Any, Any]] = {
    ast.Eq: (sympy.Eq, operator.eq),
    ast.NotEq: (sympy.Ne, operator.ne),
    ast.Lt: (sympy.Lt, operator.lt),
    ast.LtE: (sympy.Le, operator.le),
    ast.Gt: (sympy.Gt, operator.gt),
    ast.GtE: (sympy.Ge, operator.ge),
}
_HOW = "write it as in 2*lam/(n + 1), with a * in every product"


def _small(count: Expr) -> Expr:
    """The argument of a factorial or a binomial, unless it is a number too large to work out quickly."""
    if count.is_number and abs(count) > MAX_FACTORIAL:
        raise UnreadableInput(f"a factorial or binomial of more than {MAX_FACTORIAL:,} is past the limit; lower it")
    return count


def _power(base: Expr, exponent: Expr) -> Expr:
    found = arithmetic.power(base, exponent, 0)
    if any(power.exp.is_Number and abs(power.exp) > MAX_POWER for power in found.atoms(sympy.Pow)):
        raise UnreadableInput(f"a power of a symbol is above {MAX_POWER}, which is past the limit; lower it")
    return found


_OPERATIONS: dict[type, Callable[[Expr, Expr], Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: lambda above, below: above - below * (above // below),
    ast.Pow: _power,
}


def _compared(sign: type, left: Expr, right: Expr) -> Basic:
    if left.is_Integer and right.is_Integer:  # as in nearly every rule, and sympy is slow at it
        return S(_RELATIONS[sign][1](left.p, right.p))
    return _RELATIONS[sign][0](left, right)


def plain_name(name: str) -> str:
    """A name in the vocabulary's spelling, as lam_1 for λ_1."""
    name = unicodedata.normalize("NFKC", name.strip())
    stem, bar, rest = name.partition("_")
    return PARAMETER_SPELLINGS.get(stem, stem) + bar + rest


class Expression:
    """A value or a condition. `names` are those that it uses, and `tree` is its syntax.

    >>> Expression("2^i if i < 3 else 0.1").value({"i": S(2)}), Expression("1 <= i < 3").condition({"i": S(3)})
    (4, False)
    """

    def __init__(self, text: str) -> None:
        if len(text) > MAX_CHARACTERS:
            raise UnreadableInput(f"it is longer than {MAX_CHARACTERS:,} characters; shorten it")
        self.shown = repr(text[:60])
        unreadable = UnreadableInput(f"cannot read {self.shown}; {_HOW}", text)
        # Python would drop a comment, and read ² as 2.
        if any(character == "#" or unicodedata.category(character) == "No" for character in text):
            raise unreadable
        self._source = re.sub(r"[^\W\d]\w*", lambda word: plain_name(word[0]), " ".join(text.translate(_SIGNS).split()))
        try:
            with warnings.catch_warnings(action="ignore"):
                self.tree = ast.parse(self._source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            if re.search(r"(?<![<>=!])=(?!=)", text):
                raise UnreadableInput(f"cannot read {self.shown}; compare with ==", text) from None
            if "&" in text:
                raise UnreadableInput(f"cannot read {self.shown}; join with and", text) from None
            raise unreadable from None
        called = {node.func for node in ast.walk(self.tree) if isinstance(node, ast.Call)}
        self.names = [node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name) and node not in called]

    def value(self, known: Mapping[str, Expr]) -> Expr:
        """The value, where each name has the value that `known` gives it."""
        return self._checked(self._number, known)

    def condition(self, known: Mapping[str, Expr]) -> Basic:
        """The condition, which is true or false unless it depends on a symbol."""
        return self._checked(self._truth, known)

    def _checked(self, read: Callable[..., Any], known: Mapping[str, Expr]) -> Any:
        """Read the whole expression, and refuse it if it has no real value."""
        try:
            found = read(self.tree, known, 0)
        except UnreadableInput:
            raise
        except (TypeError, ValueError, ArithmeticError):
            found = S.NaN
        if not found.is_Rational and found.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
            raise UnreadableInput(f"{self.shown} has no real value; check what it divides by, and its functions")
        return found

    def _number(self, node: ast.expr, known: Mapping[str, Expr], depth: int) -> Expr:
        """The value of a syntax node as a number. A condition counts as 1 where it holds, and otherwise as 0."""
        found = self._read(node, known, depth + 1)
        return found if isinstance(found, Expr) else Piecewise((1, found), (0, True))

    def _truth(self, node: ast.expr, known: Mapping[str, Expr], depth: int) -> Basic:
        found = self._read(node, known, depth + 1)
        if isinstance(found, Expr) or not isinstance(found, Boolean):
            raise UnreadableInput(f"{self.shown} has a value where a condition must be; compare it, as in i > 0")
        return found

    def _read(self, node: ast.expr, known: Mapping[str, Expr], depth: int) -> Basic:
        """The value or the condition for one of Python's syntax nodes. Only these few kinds are read; none is run."""
        if depth > 2 * MAX_DEPTH:
            raise UnreadableInput(f"{self.shown} has more than {2 * MAX_DEPTH} operations in a row; shorten it")

        def number(part: ast.expr) -> Expr:
            return self._number(part, known, depth)

        match node:
            case ast.Name(name):
                return known[name]
            case ast.Constant(value) if type(value) in (int, float):
                digits = self._source.encode()[node.col_offset : node.end_col_offset].decode()
                return arithmetic.number(digits.replace("_", ""), 0)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, inner):
                return -number(inner) if isinstance(sign, ast.USub) else number(inner)
            case ast.UnaryOp(ast.Not(), inner):
                return Not(self._truth(inner, known, depth))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
                return arithmetic.checked(_OPERATIONS[type(sign)](number(left), number(right)), 0)
            case ast.Compare(left, signs, rights) if all(type(sign) in _RELATIONS for sign in signs):
                sides = [number(side) for side in (left, *rights)]
                links = (_compared(type(sign), sides[place], sides[place + 1]) for place, sign in enumerate(signs))
                return reduce(operator.and_, links)
            case ast.BoolOp(word, parts):
                join, settled = (And, S.false) if isinstance(word, ast.And) else (Or, S.true)
                found = ~settled
                for part in parts:
                    if (holds := self._truth(part, known, depth)) is settled:
                        return settled
                    found = holds if found is ~settled else join(found, holds)
                return found
            case ast.IfExp(test, chosen, otherwise):
                if (holds := self._truth(test, known, depth)) in (S.true, S.false):
                    return number(chosen if holds else otherwise)
                return Piecewise((number(chosen), holds), (number(otherwise), True))
            case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS and arguments:
                return _FUNCTIONS[name](*map(number, arguments))
            case ast.Call(ast.Name(name)):
                remedy = (
                    f"write a product as {name}*(...)"
                    if name in known or quantity(name)
                    else suggestion(name, _FUNCTIONS, f"there are {', '.join(_FUNCTIONS)}")
                )
                raise UnreadableInput(f"cannot read {name[:40]}(...) in {self.shown} as a function; {remedy}")
            case ast.Tuple():
                raise UnreadableInput(f"{self.shown} has a comma; write decimals with a point, and no separators")
        raise UnreadableInput(f"cannot read {self.shown}; {_HOW}")
