"""What every format shares: where brackets and signs go, and which letter stands for what."""

from collections import ChainMap
from collections.abc import Mapping
from copy import copy
from typing import Any, ClassVar, Self

import sympy
from sympy import Add, Basic, Expr, Mul, Piecewise, S, Symbol

from symq.errors import SymqError
from symq.printing.order import as_chain, as_fraction, is_long, is_negative, is_open, negated, ordered_terms
from symq.symbols import displaced

_INDICES = "jihlrqv"


class Printer:
    """Dispatches on the type of each node, and refuses one that it does not know. `letters` renames symbols."""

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
        if (plain := written_out(expr)) is not expr:
            return self(plain)
        for kind in type(expr).__mro__:
            if method := getattr(self, f"_{kind.__name__}", None):
                return method(expr)
        raise SymqError(f"cannot print a {type(expr).__name__}; write the model without it", expr)

    def bracket(self, inside: str) -> str:
        raise NotImplementedError

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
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
        return isinstance(expr, Symbol | sympy.Indexed | sympy.core.function.AppliedUndef) or bool(
            expr.is_Integer and expr >= 0
        )

    def atom(self, expr: Expr) -> str:
        """The expression as the base of a power or a factorial."""
        return self(expr) if self.is_simple(expr) else self.bracket(self(expr))

    def factors(self, parts: list[Expr], alone: bool = True) -> list[str]:
        """Each factor of a product, bracketed if it would swallow the next one. `alone`: there are no other factors."""
        shapes = [written_out(part) for part in parts]
        return [
            self.bracket(self(part))
            if ((len(parts) > 1 or not alone) and isinstance(part, Add | Piecewise))
            or (place < len(parts) - 1 and any(map(is_open, Mul.make_args(part))))
            else self(part)
            for place, part in enumerate(shapes)
        ]

    def term(self, expr: Expr) -> tuple[bool, str]:
        """Whether a product is negative, and the rest of it."""
        negative, above, below = as_fraction(expr)
        inside = self.quotient(above, below)
        bare = len(above) == 1 and not below and written_out(above[0]).is_Add
        return negative, self.bracket(inside) if negative and bare else inside

    def terms(self, parts: list[Expr]) -> list[str]:
        """The terms of a sum, each with its sign."""
        signed = [self.term(part) for part in parts]
        return [
            f"{'-' if negative else '+'} {inside}" if place else "-" * negative + inside
            for place, (negative, inside) in enumerate(signed)
        ]

    def _Add(self, expr: Add) -> str:
        return " ".join(self.terms(ordered_terms(expr)))

    def _Mul(self, expr: Expr) -> str:
        """A leading minus goes into a long difference, if there is one."""
        negative, above, below = as_fraction(expr)
        differences = [x for x in above if is_long(x) and any(map(is_negative, x.args)) and S.One not in x.args]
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

    def chain(self, links: list) -> str:
        return " ".join(self.RELATIONS.get(link, link) if isinstance(link, str) else self(link) for link in links)

    def _And(self, expr: Basic) -> str:
        return self.AND.join(
            self.bracket(self(chain[0])) if len(chain) == 1 else self.chain(chain) for chain in as_chain(expr)
        )

    _Relational = _And

    def _Or(self, expr: Basic) -> str:
        return self.OR.join(sorted(self.bracket(self(x)) if self.AND in self(x) else self(x) for x in expr.args))

    def _Not(self, expr: Basic) -> str:
        return self(expr.to_nnf())

    def scope(self, expr: Expr) -> tuple[str, str, str, str]:
        """The index, limits and body of a sum. The index gets another letter if a parameter has its own."""
        *inner, (index, lo, hi) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        taken = {self(x) for x in expr.free_symbols - {index}}
        printer = self
        if self(index) in taken:
            taken |= {x.name for x in expr.atoms(Symbol)}
            spare = next((x for x in _INDICES if x not in taken), f"{self(index)}'")
            printer = self.variant(_indices={**self._indices, index: spare})
        inside = printer.bracket(printer(body)) if written_out(body).is_Add else printer(body)
        return printer(index), self(lo), self(hi), inside

    def variant(self, **changes: Any) -> Self:
        """A copy with these attributes changed, which has printed nothing yet."""
        printer = copy(self)
        vars(printer).update(changes)
        printer._printed = dict(printer._indices)
        return printer


def written_out(expr: Basic) -> Basic:
    """A method's own node says itself what it stands for, unless the printers have a way to write it."""
    while hasattr(expr, "written_out") and type(expr).__name__ not in ("Coefficient", "InverseLaplace"):
        expr = expr.written_out()
    return expr
