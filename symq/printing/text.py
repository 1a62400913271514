"""Plain text, as the terminal shows it and as `symq verify` reads it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import sympy
from sympy import Basic, Expr, Piecewise, S, Symbol

from symq.printing.base import Printer
from symq.printing.conditions import at_least, ordered_cases
from symq.printing.sentences import sentence_text
from symq.printing.shapes import is_negative, is_open, is_ratio_of_sums, written_out
from symq.symbols import quantity

if TYPE_CHECKING:
    from symq.core.formula import Formula, Step


class TextPrinter(Printer):
    """Prints plain text. Its widths are in characters."""

    RELATIONS = {"==": "="}
    AND, OR = " and ", " or "
    WHERE, CASES, SPLITS_CASES = 6, 3, True

    def width(self, printed: str) -> float:
        return len(printed)

    def bracket(self, inside: str) -> str:
        return f"({inside})"

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if not below:
            return "*".join(self.factors(above)) or "1"
        # A summation follows the fraction, where it cannot swallow the denominator.
        after = [factor for factor in above if any(map(is_open, sympy.Mul.make_args(written_out(factor))))]
        on_top = [factor for factor in above if factor not in after]
        top = "*".join(self.factors(on_top, alone=False)) or "1"
        if after and is_ratio_of_sums(above, below):
            top, after = self.bracket(self(above[0])), []
        bottom = "*".join(self.factors(below))
        first = written_out(below[0])
        if len(below) > 1 or first.is_Add or first.is_Mul or is_open(first):
            bottom = self.bracket(bottom)
        return "*".join([f"{top}/{bottom}", *self.factors(after)])

    def _Symbol(self, expr: Symbol) -> str:
        return expr.name if expr.is_Dummy and not quantity(expr.name) else self.letters.get(expr.name, expr.name)

    def _Indexed(self, expr: Expr) -> str:
        name = expr.base.name
        index = self.atom(expr.indices[0]) if len(expr.indices) == 1 else self(sympy.Tuple(*expr.indices))
        letter = self.letters.get(name, name)
        if name == "p":  # the letter of p_n, which a notation may write as P_n or P(n)
            letter = self.letters.get("p_n", "p_n").partition("_")[0].partition("(")[0] or letter
        return f"{letter}_{index}"

    def _Infinity(self, _: Expr) -> str:
        return "inf"

    def _Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _Pow(self, expr: Expr) -> str:
        if expr.exp == S.Half:
            return f"sqrt({self(expr.base)})"
        return self._Mul(expr) if is_negative(expr.exp) else f"{self.atom(expr.base)}^{self.atom(expr.exp)}"

    def _factorial(self, expr: Expr) -> str:
        return f"{self.atom(expr.args[0])}!"

    def _call(self, name: str, expr: Expr) -> str:
        return f"{name}({', '.join(map(self, expr.args))})"

    def _log(self, expr: Expr) -> str:
        return self._call("ln", expr)

    def _ceiling(self, expr: Expr) -> str:
        return self._call("ceil", expr)

    def _exp(self, expr: Expr) -> str:
        return self._call(type(expr).__name__.lower(), expr)

    _floor = _Abs = _Min = _Max = _binomial = _gamma = _lowergamma = _uppergamma = _exp

    def _Coefficient(self, expr: Expr) -> str:
        variable, function, order = expr.args
        return f"[{self(variable)}^{self.atom(order)}] {self.factors([function], alone=False)[0]}"

    def _InverseLaplace(self, expr: Expr) -> str:
        return self(expr.written_out())

    def _Pi(self, _: Expr) -> str:
        return "pi"

    def _Derivative(self, expr: Expr) -> str:
        orders = [f"d/d{self(x)}" if k == 1 else f"d^{k}/d{self(x)}^{k}" for x, k in expr.variable_count]
        return " ".join([*orders, self.atom(expr.expr)])

    def _Subs(self, expr: Expr) -> str:
        point = ", ".join(f"{self(x)} = {self(value)}" for x, value in zip(expr.variables, expr.point, strict=True))
        return f"[{self(expr.expr)} at {point}]"

    def _Limit(self, expr: Expr) -> str:
        body, variable, point, _ = expr.args
        return f"lim({self(variable)} -> {self(point)}) {self.factors([body], alone=False)[0]}"

    def _AppliedUndef(self, expr: Expr) -> str:
        return self._call(expr.name, expr)

    def _ExprWithLimits(self, expr: Expr) -> str:
        index, lo, hi, inside = self.scope(expr)
        if isinstance(expr, sympy.Sum):
            name = "sum"
        elif isinstance(expr, sympy.Product):
            name = "prod"
        else:
            name = "integral"
        return f"{name}({index}={lo} to {hi}) {inside}"

    def _Least(self, expr: Expr) -> str:
        variable, value, target = expr.args
        return f"least {self(variable)} with {self.chain(at_least(value, target))}"

    def _UnitRoot(self, expr: Expr) -> str:
        left, right = expr.sides
        return f"{{{self(expr.args[0])} in (0, 1) : {self(left)} = {self(right)}}}"

    def condition(self, condition: Basic) -> str:
        return "otherwise" if condition is S.true else f"if {self(condition)}"

    def cases(self, rows: list[tuple[str, str]]) -> list[str]:
        """Values and conditions in two columns. A row with no condition is continued, indented, by the next."""
        values = []
        is_continued = False
        for value, condition in rows:
            values.append(f"  {value}" if is_continued else value)
            is_continued = not condition
        width = max(map(len, values))
        return [f"{value:{width}}   {condition}".rstrip() for value, (_, condition) in zip(values, rows, strict=True)]

    def _Piecewise(self, expr: Piecewise) -> str:
        cases = (f"{self(value)} {self.condition(condition)}" for value, condition in ordered_cases(expr))
        return "{" + "; ".join(cases) + "}"


def text(expr: Basic, letters: Mapping[str, str] | None = None) -> str:
    """An expression as plain text.

    >>> from symq.symbols import mu, rho
    >>> text(rho / (mu * (1 - rho)))
    'rho/(mu*(1 - rho))'
    """
    return TextPrinter(letters)(expr)


def formula_text(formula: "Formula") -> str:
    """A formula with its named quantities and conditions, as `print` shows it."""
    from symq.printing.style import Style
    from symq.printing.terminal import Terminal

    return "\n".join(Terminal(Style(formula.model)).formula(formula))


def step_text(step: "Step", letters: Mapping[str, str] | None = None) -> str:
    """A step's sentence, and on the next line its equation, as `print` shows them."""
    printer = TextPrinter(letters)
    lines = [sentence_text(step, printer)]
    if step.equation is not None:
        lines.append(f"    {printer(step.equation)}")
        if step.condition is not None:
            lines[-1] += f"   for {printer(step.condition)}"
    return "\n".join(filter(None, lines))
