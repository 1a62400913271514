"""Expressions as spreadsheet formulas, in the functions that Excel, LibreOffice and Google Sheets all have."""

from collections.abc import Mapping

import sympy
from sympy import Basic, Expr, Piecewise, S, Symbol
from sympy.core.relational import Relational

from symq.printing.shapes import is_negative
from symq.printing.text import TextPrinter
from symq.publish.workbook.cells import NoSpreadsheetForm
from symq.publish.workbook.states import MAX_STATES, offset

STATES_SHEET = "States"
MAX_LENGTH = 8000  # characters of one formula; Excel takes 8,192
_ROUNDED = "1E-13"  # relative; two sides that are this near may differ only because decimals were rounded
_SINGULAR = "1E-9"  # relative; a formula's limit at a singular point is better than the formula this near to it

_FUNCTIONS = {
    "exp": "EXP({})",
    "log": "LN({})",
    "Abs": "ABS({})",
    "floor": "INT({})",
    "ceiling": "(-INT(-({})))",
    "factorial": "FACT({})",
    "binomial": "COMBIN({})",
    "LogGamma": "GAMMALN({})",
    "Min": "MIN({})",
    "Max": "MAX({})",
    "If": "IF({})",
    "And": "AND({})",
    "Or": "OR({})",
    "Not": "NOT({})",
    "PoissonCdf": "_xlfn.POISSON.DIST({},TRUE)",  # the prefix is how a file marks a function from after Excel 2007
    "BetaCdf": "BETADIST({})",
    "Unavailable": "NA()",
}
_REASONS = {
    "Least": "it is found by a search, and a spreadsheet has no loops",
    "FixedPoint": "it needs the root of an equation, and a spreadsheet has no loops",
    "UnitRoot": "it needs the root of an equation, and a spreadsheet has no loops",
    "Sum": "it has a sum that cannot be taken safely in cells",
    "Product": "it has a product that cannot be taken safely in cells",
    "Integral": "it needs an integral",
    "InverseLaplace": "it needs a transform to be inverted",
    "Coefficient": "it needs a transform to be inverted",
}


class SpreadsheetPrinter(TextPrinter):
    """Prints a formula without its leading =. `addresses` gives the cell of each symbol."""

    def __init__(self, addresses: Mapping[Symbol, str]) -> None:
        super().__init__()
        self.addresses = addresses

    def _dispatch(self, expr: Basic) -> str:
        """The spreadsheet's text for a node. One that it cannot compute raises `NoSpreadsheetForm`."""
        kind = type(expr).__name__
        if kind in _FUNCTIONS:
            arguments = [self(argument) for argument in expr.args]
            if kind in ("Min", "Max", "And", "Or"):
                arguments.sort()  # sympy's order depends on the run
            return _FUNCTIONS[kind].format(",".join(arguments))
        if kind in ("ColumnSum", "ColumnMax"):
            return self._over_column(expr)
        if isinstance(expr, Relational):
            return self._comparison(expr)
        if isinstance(expr, Symbol):
            return self.addresses[expr]
        if expr in (S.true, S.false):
            return str(expr).upper()
        if isinstance(expr, sympy.Add | sympy.Mul | sympy.Pow | sympy.Rational | Piecewise) or expr in (S.Exp1, S.Pi):
            return super()._dispatch(expr)
        raise NoSpreadsheetForm(_REASONS.get(kind, "it is computed by a method that a spreadsheet does not have"))

    def _over_column(self, expr: Expr) -> str:
        """SUMPRODUCT makes every spreadsheet compute its argument for each cell of the column."""
        term, count = expr.args
        whole_column = f"{STATES_SHEET}!$A$1:$A${MAX_STATES}"
        column = f"{STATES_SHEET}!$A$1:INDEX({whole_column},{self(count)})"
        terms = SpreadsheetPrinter({**self.addresses, offset: f"({column})"})(term)
        if not term.has(offset):
            terms = f"{terms}+0*({column})"
        return f"SUMPRODUCT(MAX({terms}))" if type(expr).__name__ == "ColumnMax" else f"SUMPRODUCT({terms})"

    def _comparison(self, relation: Relational) -> str:
        """A relation, which allows for rounding unless both sides are whole: 0.3/(3*0.1) is not less than 1."""
        left, right = self(relation.lhs), self(relation.rhs)
        sign = {"==": "=", "!=": "<>"}.get(relation.rel_op, relation.rel_op)
        if relation.lhs.is_integer and relation.rhs.is_integer or 0 in relation.args:
            return f"{left}{sign}{right}"
        if sign in ("=", "<>"):
            return f"ABS({left}-({right})){'<=' if sign == '=' else '>'}{_SINGULAR}*ABS({right})"
        if sign in (">", ">="):
            return self._comparison(relation.reversed)
        margin = f"{_ROUNDED}*ABS({right})" if relation.rhs != 1 else _ROUNDED
        return f"{left}<{right}-{margin}" if sign == "<" else f"{left}<={right}+{margin}"

    def is_simple(self, expr: Expr) -> bool:
        return super().is_simple(expr) or type(expr).__name__ in _FUNCTIONS

    def terms(self, parts: list[Expr]) -> list[str]:
        """The terms of a sum. A spreadsheet reads -x^2 as (-x)^2, so a leading minus before a power takes brackets."""
        first, *others = super().terms(parts)
        if first.startswith("-") and "^" in first:
            first = f"-({first[1:]})"
        return [first, *others]

    def _Add(self, expr: sympy.Add) -> str:
        return super()._Add(expr).replace(" ", "")  # a space between two references is an operator

    def _Pow(self, expr: Expr) -> str:
        if expr.exp == S.Half:
            return f"SQRT({self(expr.base)})"
        if is_negative(expr.exp) and expr.exp.is_Number and not expr.base.is_Number:
            return self._Mul(expr)
        if expr.exp.is_Number:
            return f"{self.atom(expr.base)}^{self.atom(expr.exp)}"
        # LibreOffice gives an error for a power that underflows, and 0 for an exponential that does.
        base, exponent = self(expr.base), self.atom(expr.exp)
        if expr.base.is_positive:
            return f"EXP({exponent}*LN({base}))"
        return f"(SIGN({base})^{exponent}*EXP({exponent}*LN(ABS({base}))))"

    def _Exp1(self, _: Expr) -> str:
        return "EXP(1)"

    def _Pi(self, _: Expr) -> str:
        return "PI()"

    def _Piecewise(self, expr: Piecewise) -> str:
        text = "NA()"
        for value, condition in reversed(expr.args):
            text = self(value) if condition is S.true else f"IF({self(condition)},{self(value)},{text})"
        return text


def refuse_unless_writable(expr: Basic) -> None:
    """Raise `NoSpreadsheetForm` if an expression has a part that no spreadsheet has, or is too long for a cell."""
    if len(SpreadsheetPrinter(dict.fromkeys(expr.atoms(Symbol), "$AA$100"))(expr)) > MAX_LENGTH:
        raise NoSpreadsheetForm("its formula is too long for a cell")
