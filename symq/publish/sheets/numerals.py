"""Numbers as a worked example writes them, and formulas with those numbers put in."""

from collections.abc import Mapping

from sympy import Expr, Rational, Symbol

from symq.printing.latex import LatexPrinter, scientific

_SIMPLE = 10  # the largest denominator of a fraction that is put in as it is


def decimal(value: Expr, digits: int) -> str:
    """A value to so many significant digits, with no trailing zeros. One below ten million has no exponent."""
    if value.is_Integer and abs(value) < 10**12:
        return str(value)
    mantissa, _, exponent = str(value.evalf(digits, chop=False) if value else 0).partition("e")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    if not exponent:
        return mantissa
    written = f"{mantissa}e{exponent}"
    return str(round(Rational(written))) if 0 < int(exponent) < 7 else written


def is_exact(value: Expr, written: str) -> bool:
    """Whether a numeral is the value itself, as far as the value's own digits tell."""
    return bool(abs(Rational(written) - value) <= abs(value) * Rational(1, 10**18))


def numeral(value: Expr, digits: int) -> str:
    """A decimal; but a third stays a third, so that what comes out exact can be seen to."""
    rounded = decimal(value, digits)
    if is_exact(value, rounded) or not 1 / _SIMPLE <= abs(value) < _SIMPLE:
        return rounded
    fraction = str(Rational(str(value)).limit_denominator(_SIMPLE))
    return fraction if is_exact(value, fraction) else rounded


class NumeralPrinter(LatexPrinter):
    """Prints a formula with numbers in place of its symbols, and nothing worked out."""

    def __init__(self, letters: Mapping[str, str], numerals: Mapping[Symbol, str]) -> None:
        super().__init__(letters)
        self.numerals = numerals

    def _Symbol(self, expr: Symbol) -> str:
        if expr not in self.numerals:
            return super()._Symbol(expr)
        written = scientific(self.numerals[expr])
        return f"({written})" if written[0] == "-" or " " in written or "/" in written else written

    def scope(self, expr: Expr) -> tuple[str, str, str, str]:
        """As the printer's own, but the index of a sum stays a letter, even if a symbol of its name has a value."""
        index = expr.limits[-1][0]
        if index not in self.numerals:
            return super().scope(expr)
        others = {name: written for name, written in self.numerals.items() if name != index}
        return self.variant(numerals=others).scope(expr)

    def _with_bound_letter(self, expr: Expr) -> "NumeralPrinter":
        """A printer that leaves the variable of a search or of a root a letter."""
        return self.variant(numerals={name: text for name, text in self.numerals.items() if name in expr.free_symbols})

    def _Least(self, expr: Expr) -> str:
        return LatexPrinter._Least(self._with_bound_letter(expr), expr)

    def _UnitRoot(self, expr: Expr) -> str:
        return LatexPrinter._UnitRoot(self._with_bound_letter(expr), expr)

    def joined(self, factors: list[str]) -> str:
        return r" \cdot ".join(factors).replace(r"\cdot (", "(").replace(r"\cdot \sum", r"\sum") or "1"
