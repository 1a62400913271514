"""The working of a workbook: named expressions, each of which takes one cell, and a bound on what rounding costs."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Abs, Add, Basic, Dummy, Expr, Function, Rational, S, Symbol
from sympy.logic.boolalg import Boolean

from symq.algebra.domain import Domain
from symq.errors import NoClosedForm

ROUNDING = Rational(1, 10**13)  # the relative error of a term, with room for the functions that it went through


class NoSpreadsheetForm(NoClosedForm):
    """A formula that a spreadsheet cannot compute. The message is a clause that can follow "as"."""


class If(Function):
    """`If(condition, x, y)` is x where the condition holds, and otherwise y. Only the chosen one is computed."""


@dataclass(frozen=True)
class Cell:
    """An expression, and the symbol by which later cells refer to it."""

    symbol: Symbol
    expr: Expr
    meaning: str


class Cells:
    """The cells in the order in which they were made, so that each follows those that it refers to.

    A difference of nearly equal terms loses digits. So each cell that rests on a difference has a second cell, in
    `errors`, which bounds its absolute error. `domain` knows the model's requirements, and so the signs of terms.
    """

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.cells: dict[Symbol, Cell] = {}
        self.errors: dict[Symbol, Symbol] = {}
        self._by_expr: dict[Expr, Symbol] = {}

    def named(self, expr: Expr, meaning: str, wish: Symbol | None = None) -> Expr:
        """A cell that holds the expression as it is, under the symbol `wish` if that is free. An atom needs none."""
        if expr.is_Atom:
            return expr
        if expr not in self._by_expr:
            if wish is None:
                name = Dummy("", real=True)
            else:
                name = Dummy("", **wish.assumptions0) if wish in self.cells else wish
            self._by_expr[expr] = name
            self.cells[name] = Cell(name, expr, meaning)
        return self._by_expr[expr]

    def alias(self, name: Symbol, value: Expr, meaning: str) -> Symbol:
        """Make sure that there is a cell under this very symbol, even if its value is a number or another cell."""
        self.cells.setdefault(name, Cell(name, value, meaning))
        return name

    def guarded(self, expr: Expr, meaning: str, wish: Symbol | None = None) -> Expr:
        """As `named`, but each difference in the expression gets a cell of its own, and the error is carried along."""
        expr = self._with_differences_named(expr, meaning)
        name = self.named(expr, meaning, wish)
        if name is not expr and name not in self.errors:
            # To first order, the errors that come in add up, each by how far it alone moves the value.
            uncertain = expr.free_symbols & self.errors.keys()
            moved = (expr.xreplace({part: part + self.errors[part]}) for part in uncertain)
            error = Add(*(Abs(value - name, evaluate=False) for value in moved))
            if self.may_cancel(expr):
                error += ROUNDING * Add(*map(Abs, expr.args))
            if error != 0:
                self.errors[name] = self.named(error, f"bound on the rounding error of: {meaning}")
        return name

    def _with_differences_named(self, expr: Basic, meaning: str) -> Basic:
        """The expression with a cell for each difference inside it. Conditions and summations are left whole."""
        if expr.is_Atom or isinstance(expr, Boolean) or getattr(expr, "bound_symbols", None):
            return expr
        parts = [
            self.guarded(part, f"a difference in: {meaning}")
            if self.may_cancel(part)
            else self._with_differences_named(part, meaning)
            for part in expr.args
        ]
        return expr if parts == list(expr.args) else expr.func(*parts)

    def may_cancel(self, expr: Basic) -> bool:
        """Whether it is a sum that may lose digits which the inputs have.

        Whole numbers lose none, and nor do terms of one sign. A difference that the model requires to have one sign,
        such as 1 - rho, loses only what the rounding of the inputs has lost already.
        """
        if not expr.is_Add or expr.is_integer:
            return False
        terms = expr.args
        if all(map(self._is_nonnegative, terms)) or all(self._is_nonnegative(-term) for term in terms):
            return False
        return not (self._is_nonnegative(expr) or self._is_nonnegative(-expr))

    def _is_nonnegative(self, expr: Expr) -> bool:
        return bool(expr.is_nonnegative) or (not expr.has(Function) and self.domain.nonnegative(expr))

    def needed_by(self, exprs: Iterable[Basic]) -> list[Cell]:
        """The cells that these expressions rest on, in order. One made for a form that was given up is left out."""
        needed = set().union(*(S(expr).free_symbols for expr in exprs))
        for cell in reversed(self.cells.values()):
            if cell.symbol in needed:
                needed |= cell.expr.free_symbols
        return [cell for cell in self.cells.values() if cell.symbol in needed]
