"""What every format shares: where brackets and signs go, and which letter stands for what."""

from collections import ChainMap
from collections.abc import Mapping
from copy import copy
from typing import Any, ClassVar, Self

import sympy
from sympy import Add, Basic, Expr, Mul, Piecewise, S, Symbol

from symq.errors import SymqError
from symq.printing.conditions import RelationChain, as_chains
from symq.printing.order import as_fraction, ordered_terms
from symq.printing.shapes import is_long_sum, is_negative, is_open, negated, written_out
from symq.symbols import displaced

_SPARE_INDICES = "jihlrqv"


class Printer:
    """Call it with an expression to print that. `letters` gives other letters for some symbols, by name.

    A node of sympy's class `Pow` is printed by the method `_Pow`, and so on. One that has no method is refused.
    """

    RELATIONS: ClassVar[dict[str, str]]
    AND: ClassVar[str]
    OR: ClassVar[str]
    WHERE: ClassVar[float]  # the width of the word before a named quantity
    CASES: ClassVar[float]  # the width that a list of cases adds to its values and conditions
    SPLITS_CASES: ClassVar[bool] = False  # whether the value of one case may take several lines

    def __init__(self, letters: Mapping[str, str] | None = None) -> None:
        own: Any = letters if letters is not None else {}
        self.letters: Mapping[str, str] = ChainMap(displaced(own), own)
        self._indices: dict[Basic, str] = {}
        self._printed: dict[Basic, str] = {}

    def __call__(self, expr: Basic) -> str:
        if expr not in self._printed:
            self._printed[expr] = self._dispatch(expr)
        return self._printed[expr]

    def _dispatch(self, expr: Basic) -> str:
        """Print a node by the method for its class or its nearest base, such as `_Add`. Others are refused."""
        if (plain := written_out(expr)) is not expr:
            return self(plain)
        for kind in type(expr).__mro__:
            if method := getattr(self, f"_{kind.__name__}", None):
                return method(expr)
        raise SymqError(f"cannot print a {type(expr).__name__}; write the model without it", expr)

    def bracket(self, inside: str) -> str:
        """The printed text in brackets."""
        raise NotImplementedError

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        """The product of the factors above the line, over that of those below."""
        raise NotImplementedError

    def width(self, printed: str) -> float:
        """How much of a line the printed text takes."""
        raise NotImplementedError

    def condition(self, condition: Basic) -> str:
        """The condition of one case."""
        raise NotImplementedError

    def cases(self, rows: list[tuple[str, str]]) -> list[str]:
        """The lines that show values and their conditions."""
        raise NotImplementedError

    def is_simple(self, expr: Expr) -> bool:
        """Whether the expression needs no brackets as the base of a power."""
        if expr.is_Integer:
            return bool(expr >= 0)
        return isinstance(expr, Symbol | sympy.Indexed | sympy.core.function.AppliedUndef)

    def atom(self, expr: Expr) -> str:
        """The expression as the base of a power or a factorial."""
        return self(expr) if self.is_simple(expr) else self.bracket(self(expr))

    def factors(self, parts: list[Expr], alone: bool = True) -> list[str]:
        """Each factor of a product, in brackets where it needs them. `alone` says that the product has no others."""
        has_neighbours = len(parts) > 1 or not alone
        printed = []
        for place, part in enumerate(map(written_out, parts)):
            is_sum = isinstance(part, Add | Piecewise)
            swallows_next = place < len(parts) - 1 and any(map(is_open, Mul.make_args(part)))
            needs_brackets = (is_sum and has_neighbours) or swallows_next
            printed.append(self.bracket(self(part)) if needs_brackets else self(part))
        return printed

    def term(self, expr: Expr) -> tuple[bool, str]:
        """Whether a product is negative, and its text without the sign."""
        negative, above, below = as_fraction(expr)
        unsigned = self.quotient(above, below)
        is_bare_sum = len(above) == 1 and not below and written_out(above[0]).is_Add
        return negative, self.bracket(unsigned) if negative and is_bare_sum else unsigned

    def terms(self, parts: list[Expr]) -> list[str]:
        """The terms of a sum, each with its sign. The first has no plus."""
        printed: list[str] = []
        for negative, unsigned in map(self.term, parts):
            if printed:
                printed.append(f"- {unsigned}" if negative else f"+ {unsigned}")
            else:
                printed.append(f"-{unsigned}" if negative else unsigned)
        return printed

    def _Add(self, expr: Add) -> str:
        return " ".join(self.terms(ordered_terms(expr)))

    def _Mul(self, expr: Expr) -> str:
        """A product. If it is negative and has a long difference as a factor, that is turned round instead."""
        negative, above, below = as_fraction(expr)
        long_sums = filter(is_long_sum, above)
        differences = [part for part in long_sums if any(map(is_negative, part.args)) and S.One not in part.args]
        if negative and differences:
            turned = negated(differences[-1])
            return self.quotient([turned if part is differences[-1] else part for part in above], below)
        return self.terms([expr])[0]

    _Rational = _Mul

    def _Integer(self, expr: Expr) -> str:
        return str(expr)

    def _Float(self, expr: Expr) -> str:
        return f"{float(expr):.12g}"

    def _NegativeInfinity(self, _: Expr) -> str:
        return f"-{self(S.Infinity)}"

    def _UnevaluatedExpr(self, expr: Expr) -> str:
        return self.atom(expr.args[0])

    def _Tuple(self, expr: Basic) -> str:
        return self.bracket(", ".join(map(self, expr.args)))

    def chain(self, links: RelationChain) -> str:
        """A chain of relations, such as c <= n <= K."""
        return " ".join(self.RELATIONS.get(link, link) if isinstance(link, str) else self(link) for link in links)

    def _And(self, expr: Basic) -> str:
        return self.AND.join(
            self.bracket(self(chain[0])) if len(chain) == 1 else self.chain(chain) for chain in as_chains(expr)
        )

    _Relational = _And

    def _Or(self, expr: Basic) -> str:
        options = map(self, expr.args)
        return self.OR.join(sorted(self.bracket(option) if self.AND in option else option for option in options))

    def _Not(self, expr: Basic) -> str:
        return self(expr.to_nnf())

    def scope(self, expr: Expr) -> tuple[str, str, str, str]:
        """The index, limits and body of a sum. The index gets another letter if a parameter has its own."""
        *inner, (index, lo, hi) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        taken = {self(symbol) for symbol in expr.free_symbols - {index}}
        printer = self
        if self(index) in taken:
            taken |= {symbol.name for symbol in expr.atoms(Symbol)}
            spare = next((letter for letter in _SPARE_INDICES if letter not in taken), f"{self(index)}'")
            printer = self.variant(_indices={**self._indices, index: spare})
        inside = printer(body)
        if written_out(body).is_Add or inside.startswith("-"):
            inside = printer.bracket(inside)
        return printer(index), self(lo), self(hi), inside

    def variant(self, **changes: Any) -> Self:
        """A copy with these attributes changed, which has printed nothing yet."""
        printer = copy(self)
        vars(printer).update(changes)
        printer._printed = dict(printer._indices)
        return printer
