"""LaTeX that needs only amsmath."""

import re
from collections.abc import Mapping

import sympy
from sympy import Basic, Expr, Piecewise, S, Symbol
from sympy.printing.latex import greek_letters_set

from symq.core.formula import Formula
from symq.printing.base import Printer, as_chain
from symq.symbols import quantity

_RELATIONS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge"}
_TALL = re.compile(r"\\frac|\\sum|\\prod|\\int|\\begin|\\binom")


def name_latex(name: str) -> str:
    """A symbol's name as LaTeX. Whatever is not a letter or a digit is left out, so a name is never a command."""
    if entry := quantity(name):
        return entry.latex
    stem, *scripts = re.findall(r"[A-Za-z]+|\d+", name) or ["x"]

    def word(part: str) -> str:
        if part in greek_letters_set - {"omicron"}:
            return f"\\{part}"
        return part if len(part) == 1 or part.isdigit() else rf"\mathrm{{{part}}}"

    head = r"\lambda" if stem == "lam" else word(stem)
    return f"{head}_{{{','.join(map(word, scripts))}}}" if scripts else head


class LatexPrinter(Printer):
    def bracket(self, inside: str) -> str:
        return rf"\left({inside}\right)" if _TALL.search(inside) else f"({inside})"

    def _juxtaposed(self, parts: list[Expr]) -> str:
        text = ""
        for factor in self.factors(parts):
            text += (
                factor
                if not text
                else rf" \cdot {factor}"
                if factor[0].isdigit()
                else rf"\, {factor}"
                if text.endswith("!")
                else f" {factor}"
            )
        return text or "1"

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if not below:
            return self._juxtaposed(above)
        after = [
            part
            for part in above
            if part.has(sympy.Sum, sympy.Product, sympy.log)
            and len(above) > 1
            or isinstance(part, sympy.Sum | sympy.Product)
        ]
        fraction = rf"\frac{{{self._juxtaposed([x for x in above if x not in after])}}}{{{self._juxtaposed(below)}}}"
        rest = self.factors([S.One, *after])[1:]
        return " ".join([fraction, *rest])

    def _Symbol(self, expr: Symbol) -> str:
        return self.letters[expr.name] if expr.name in self.letters else name_latex(expr.name)

    def _Indexed(self, expr: Expr) -> str:
        return f"{name_latex(expr.base.name)}_{{{self(expr.indices[0])}}}"

    def _Infinity(self, _: Expr) -> str:
        return r"\infty"

    def _Exp1(self, _: Expr) -> str:
        return "e"

    def _Pow(self, expr: Expr) -> str:
        if expr.exp == S.Half:
            return rf"\sqrt{{{self(expr.base)}}}"
        if expr.exp.as_coeff_Mul()[0] < 0:
            return self._Mul(expr)
        return f"{self.atom(expr.base)}^{{{self(expr.exp)}}}"

    def _exp(self, expr: Expr) -> str:
        return f"e^{{{self(expr.args[0])}}}"

    def _factorial(self, expr: Expr) -> str:
        return f"{self.atom(expr.args[0])}!"

    def _binomial(self, expr: Expr) -> str:
        return rf"\binom{{{self(expr.args[0])}}}{{{self(expr.args[1])}}}"

    def _call(self, name: str, expr: Expr) -> str:
        return name + self.bracket(", ".join(map(self, expr.args)))

    def _log(self, expr: Expr) -> str:
        return rf"\ln {self(expr.args[0])}" if expr.args[0].is_Symbol else self._call(r"\ln", expr)

    def _MinMaxBase(self, expr: Expr) -> str:
        return self._call(r"\max" if isinstance(expr, sympy.Max) else r"\min", expr)

    def _AppliedUndef(self, expr: Expr) -> str:
        return self._call(name_latex(expr.name), expr)

    def _ceiling(self, expr: Expr) -> str:
        return rf"\left\lceil {self(expr.args[0])} \right\rceil"

    def _floor(self, expr: Expr) -> str:
        return rf"\left\lfloor {self(expr.args[0])} \right\rfloor"

    def _Abs(self, expr: Expr) -> str:
        return rf"\left|{self(expr.args[0])}\right|"

    def _ExprWithLimits(self, expr: Expr) -> str:
        *inner, (index, lo, hi) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        inside = self.bracket(self(body)) if body.is_Add else self(body)
        if isinstance(expr, sympy.Integral):
            return rf"\int_{{{self(lo)}}}^{{{self(hi)}}} {inside}\, d{self(index)}"
        operator = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
        return f"{operator}_{{{self(index)}={self(lo)}}}^{{{self(hi)}}} {inside}"

    def _Least(self, expr: Expr) -> str:
        variable, value, target = expr.args
        return rf"\min\{{{self(variable)} : {self(value)} \ge {self(target)}\}}"

    def _Piecewise(self, expr: Piecewise) -> str:
        rows = [
            f"{self(value)} & " + (r"\text{otherwise}" if condition is S.true else self(condition))
            for value, condition in expr.args
        ]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _And(self, expr: Basic) -> str:
        return r",\ ".join(
            self.bracket(self(chain[0]))
            if len(chain) == 1
            else " ".join(_RELATIONS.get(link, link) if isinstance(link, str) else self(link) for link in chain)
            for chain in as_chain(expr)
        )

    _Relational = _And

    def _Or(self, expr: Basic) -> str:
        return r" \text{ or } ".join(sorted(map(self, expr.args)))


def latex(expr: Basic, letters: Mapping[str, str] | None = None) -> str:
    r"""
    >>> from symq.symbols import rho
    >>> print(latex(rho / (1 - rho)))
    \frac{\rho}{1 - \rho}
    """
    return LatexPrinter(letters)(expr)


def formula_latex(formula: Formula) -> str:
    return latex(formula.body, formula.model.letters)
