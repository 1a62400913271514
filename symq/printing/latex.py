"""LaTeX that needs only amsmath."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Basic, Expr, Piecewise, S, Symbol

from symq.printing import measure
from symq.printing.base import Printer, written_out
from symq.printing.order import (
    DOTS,
    OPERATORS,
    as_fraction,
    branches,
    carries_sums,
    is_measure,
    is_named,
    is_negative,
    is_open,
    reached,
)
from symq.symbols import quantity, symbol
from symq.vocabulary.spellings import GREEK_LETTERS, GREEK_NAMES

if TYPE_CHECKING:
    from symq.core.formula import Formula
    from symq.printing.breaking import BrokenEquation

TALL = re.compile(r"\\frac|\\sum|\\prod|\\int(?![a-z])|\\begin|\\binom")


def name_latex(name: str) -> str:
    r"""A symbol's name as LaTeX. Whatever is not a letter or a digit is left out, so a name is never a command.

    >>> print(name_latex("mu_fast"), name_latex(r"\input{x}"))
    \mu_{\mathrm{fast}} \mathrm{input}_{x}
    """
    if entry := quantity(name):
        return entry.latex
    if name == DOTS:
        return r"\cdots"
    if len(name) > 1 and name[-1] in "'′":
        return name_latex(name[:-1]) + "'"
    name = "".join(
        f" {GREEK_LETTERS[x]} " if x in GREEK_LETTERS else x if x.isascii() else f" u{ord(x)} " for x in name
    )
    stem, *scripts = re.findall(r"[A-Za-z]+|\d+", name) or ["x"]

    def word(part: str) -> str:
        if part in GREEK_NAMES or part == "lam":
            return r"\lambda" if part == "lam" else f"\\{part}"
        return part if len(part) == 1 or part.isdigit() else rf"\mathrm{{{part}}}"

    return f"{word(stem)}_{{{','.join(map(word, scripts))}}}" if scripts else word(stem)


def subscripted(head: str, script: str) -> str:
    """
    >>> subscripted("E[T_Q]", "i"), subscripted("E[S^2]", "i")
    ('E[T_{Q,i}]', 'E[S_{i}^2]')
    """
    if match := re.fullmatch(r"E\[(\\?[A-Za-z]+(?:_\w|_\{[^{}]*\})?)(.*\])", head):
        return f"E[{subscripted(match[1], script)}{match[2]}"
    if match := re.fullmatch(r"([^_]+)_(\w|\{.*\})", head):
        return f"{match[1]}_{{{match[2].removeprefix('{').removesuffix('}')},{script}}}"
    return f"{head}_{{{script}}}" if "_" not in head else f"{{{head}}}_{{{script}}}"


def _with_argument(latex: str, letter: str, argument: str) -> str | None:
    """The spelling of a measure with something else in place of the letter that it ends with."""
    found = re.fullmatch(rf"(.*?)(?<![A-Za-z\\]){re.escape(letter)}([\])}}]?)", latex)
    if not found or not found[1]:
        return None
    if found[1].endswith("(") and TALL.search(argument):
        return rf"{found[1][:-1]}\left({argument}\right)"
    return f"{found[1]}{{{argument}}}" if not found[2] and len(argument) > 1 else f"{found[1]}{argument}{found[2]}"


def scientific(number: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)$", r" \\times 10^{\1\2}", number)


class LatexPrinter(Printer):
    RELATIONS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "≈": r"\approx"}
    AND, OR = r",\ ", r" \text{ or } "
    WHERE, CASES = 3.2, 2.4
    slash = False  # as within a fraction, an exponent or a condition, where another fraction would be too small to read

    def _slashed(self) -> "LatexPrinter":
        return self if self.slash else self.variant(slash=True)

    def width(self, printed: str) -> float:
        return measure.width(printed)

    def bracket(self, inside: str) -> str:
        """Round brackets, square ones around those, and braces around those."""
        outer = re.sub(r"\[z\^.*?\]|\^\{[^{}]*\}", "", inside)
        opened = set(re.findall(r"(?:^|[ {/-]|\\left)([(\[])", outer))
        left, right = (r"\{", r"\}") if "[" in opened else "[]" if opened else "()"
        return rf"\left{left}{inside}\right{right}" if TALL.search(inside) else f"{left}{inside}{right}"

    def is_simple(self, expr: Expr) -> bool:
        return super().is_simple(expr) and not re.search(r"\^(\{[^{}]*\}|[^{])$", self(expr))

    def joined(self, factors: list[str]) -> str:
        text = ""
        for before, factor in pairwise(["", *factors]):
            word = before.startswith(r"\mathrm") or factor.startswith(r"\mathrm")
            spaced = word or text.endswith("!") or (factor.startswith(("[", r"\left[")) and text[-1:].isalpha())
            numeral = factor[0].isdigit() or (text.isdigit() and factor.startswith(r"\frac"))
            text += factor if not text else (r" \cdot " if numeral else r"\, " if spaced else " ") + factor
        return text or "1"

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if not below:
            return self.joined(self.factors(above))
        if self.slash and not any(TALL.search(self(x)) or isinstance(x, sympy.log) for x in (*above, *below)):
            top, bottom = self.joined(self.factors(above, alone=False)), self.joined(self.factors(below))
            return f"{top}/{bottom if len(below) == 1 and not written_out(below[0]).is_Add else self.bracket(bottom)}"
        if not above and len(below) == 1 and (below[0].is_Add or is_open(below[0])) and below[0].has(*OPERATORS):
            return rf"\left[{self(below[0])}\right]^{{-1}}"
        after = self._beside(above, below)
        fraction = rf"\frac{{{self._storey([x for x in above if x not in after])}}}{{{self._storey(below)}}}"
        return self.joined([fraction, *self.factors(after, alone=False)])

    def _storey(self, factors: list[Expr]) -> str:
        """A numerator or a denominator. A sum or a coefficient in it keeps its size; a fraction takes a slash."""
        plain = self.joined(self.factors(factors))
        if re.search(r"\\sum|\\prod|\]\\, \\frac", plain):
            return rf"\displaystyle {plain}"
        return self.joined(self._slashed().factors(factors)) if r"\frac" in plain else plain

    def _beside(self, above: list[Expr], below: list[Expr]) -> list[Expr]:
        """The factors that a book writes after a fraction, not on top of it."""
        after = [x for x in above if TALL.search(self(x)) or is_open(x)]
        logs = [any(isinstance(x, sympy.log) for x in side) for side in (above, below)]
        if all(logs) or (carries_sums(above, below) and not logs[0]):
            return []
        rest = [x for x in above if x not in after]
        wide = [x for x in rest if x.is_Add and self.width(self(x)) > 11 and len(rest) > 1]
        loose = [x for x in rest if is_measure(x) or isinstance(x, sympy.exp) or is_named(x)]
        if wide or any(map(is_measure, below)) or all(x in loose or x.is_Number for x in rest):
            loose = [x for x in loose if not is_measure(x) and len(above) > 1 and not any(map(is_named, below))]
        return [x for x in above if x in (*after, *wide, *loose)]

    def _Symbol(self, expr: Symbol) -> str:
        entry = quantity(expr.name)
        if expr.is_Dummy and not entry:
            return name_latex(expr.name)
        if spelled := self.letters.get(expr.name):
            return spelled
        if entry and entry.argument and (letter := self.letters.get(entry.argument)):
            return _with_argument(entry.latex, entry.argument, letter) or entry.latex
        return name_latex(expr.name)

    def _at(self, name: str, argument: str) -> str | None:
        """A measure at some value of its own argument, as in B^*(2 s) or p_{n + 1}."""
        entry = quantity(name)
        if not entry or not entry.argument:
            return None
        return _with_argument(self(entry.symbol), self(symbol(entry.argument)), argument)

    def _Indexed(self, expr: Expr) -> str:
        name, script = expr.base.name, ",".join(map(self.inline, expr.indices))
        if name == "p":
            return self._at("p_n", script) or subscripted("p", script)
        return subscripted(self.letters.get(name) or name_latex(name), script)

    def _Infinity(self, _: Expr) -> str:
        return r"\infty"

    def _Exp1(self, _: Expr) -> str:
        return "e"

    def _Pi(self, _: Expr) -> str:
        return r"\pi"

    def _Float(self, expr: Expr) -> str:
        return scientific(super()._Float(expr))

    def inline(self, expr: Expr) -> str:
        """For an exponent, an index or a line of words, in which a quotient takes a slash."""
        plain = self(expr)
        return self._slashed()(expr) if r"\frac" in plain else plain

    def _Pow(self, expr: Expr) -> str:
        if expr.exp == S.Half:
            return rf"\sqrt{{{self(expr.base)}}}"
        if is_negative(expr.exp):
            return self._Mul(expr)
        return f"{self.atom(expr.base)}^{{{self.inline(expr.exp)}}}"

    def _exp(self, expr: Expr) -> str:
        power = self.inline(expr.args[0])
        return self._call(r"\exp", expr) if TALL.search(power) else f"e^{{{power}}}"

    def _factorial(self, expr: Expr) -> str:
        return f"{self.atom(expr.args[0])}!"

    def _binomial(self, expr: Expr) -> str:
        return rf"\binom{{{self(expr.args[0])}}}{{{self(expr.args[1])}}}"

    def _call(self, name: str, expr: Expr) -> str:
        inside = ", ".join(map(self, expr.args))
        return rf"{name}\left({inside}\right)" if TALL.search(inside) else f"{name}({inside})"

    def _log(self, expr: Expr) -> str:
        return rf"\ln {self(expr.args[0])}" if expr.args[0].is_Symbol else self._call(r"\ln", expr)

    def _gamma(self, expr: Expr) -> str:
        return self._call(r"\Gamma", expr)

    _uppergamma = _gamma

    def _lowergamma(self, expr: Expr) -> str:
        return self._call(r"\gamma", expr)

    def _MinMaxBase(self, expr: Expr) -> str:
        return self._call(r"\max" if isinstance(expr, sympy.Max) else r"\min", expr)

    def _AppliedUndef(self, expr: Expr) -> str:
        own = self._at(expr.name, ", ".join(map(self, expr.args)))
        return own or self._call(self.letters.get(expr.name) or name_latex(expr.name), expr)

    def _Coefficient(self, expr: Expr) -> str:
        variable, function, order = expr.args
        negative, above, below = as_fraction(function)
        whole = rf"\frac{{{self._storey(above)}}}{{{self._storey(below)}}}" if below and not negative else None
        return rf"[{self(variable)}^{{{self.inline(order)}}}]\, {whole or self.atom(function)}"

    def _InverseLaplace(self, expr: Expr) -> str:
        _, transform, time = expr.args
        return rf"\mathcal{{L}}^{{-1}}\left\{{{self(transform)}\right\}}({self(time)})"

    def _Derivative(self, expr: Expr) -> str:
        (variable, order), *others = expr.variable_count
        body = expr.func(expr.expr, *others) if others else expr.expr
        power = "" if order == 1 else f"^{{{self(order)}}}"
        return rf"\frac{{d{power}}}{{d{self(variable)}{power}}} {self.atom(body)}"

    def _Subs(self, expr: Expr) -> str:
        point = ", ".join(f"{self(x)} = {self(value)}" for x, value in zip(expr.variables, expr.point, strict=True))
        return rf"\left[{self(expr.expr)}\right]_{{{point}}}"

    def _Limit(self, expr: Expr) -> str:
        body, variable, point, _ = expr.args
        return rf"\lim_{{{self(variable)} \to {self(point)}}} {self.factors([body], alone=False)[0]}"

    def _ceiling(self, expr: Expr) -> str:
        return rf"\left\lceil {self(expr.args[0])} \right\rceil"

    def _floor(self, expr: Expr) -> str:
        return rf"\left\lfloor {self(expr.args[0])} \right\rfloor"

    def _Abs(self, expr: Expr) -> str:
        return rf"\left|{self(expr.args[0])}\right|"

    def _ExprWithLimits(self, expr: Expr) -> str:
        index, lo, hi, inside = self.scope(expr)
        if isinstance(expr, sympy.Integral):
            return rf"\int_{{{lo}}}^{{{hi}}} {inside}\, d{index}"
        operator = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
        return f"{operator}_{{{index}={lo}}}^{{{hi}}} {inside}"

    def _Least(self, expr: Expr) -> str:
        variable, value, target = expr.args
        inside = f"{self(variable)} : {self.chain(reached(value, target))}"
        return rf"\min\left\{{{inside}\right\}}" if TALL.search(inside) else rf"\min\{{{inside}\}}"

    def condition(self, condition: Basic) -> str:
        return r"\text{otherwise}" if condition is S.true else self.inline(condition)

    def cases(self, rows: list[tuple[str, str]]) -> list[str]:
        lines = ["\\displaystyle " * bool(TALL.search(value)) + f"{value} & {when}" for value, when in rows]
        heights = [2 if re.search(r"\\sum|\\prod", x) else 1.25 if TALL.search(x) else 0 for x in lines]
        gaps = (rf" \\[{one + other:g}ex] " if one + other else r" \\ " for one, other in pairwise(heights))
        body = "".join(line + gap for line, gap in zip(lines, [*gaps, ""], strict=True))
        return [rf"\begin{{cases}} {body} \end{{cases}}"]

    def _Piecewise(self, expr: Piecewise) -> str:
        return self.cases([(self(value), self.condition(condition)) for value, condition in branches(expr)])[0]


def latex(expr: Basic, letters: Mapping[str, str] | None = None) -> str:
    r"""
    >>> from symq.symbols import rho
    >>> print(latex(rho / (1 - rho)))
    \frac{\rho}{1 - \rho}
    """
    return LatexPrinter(letters)(expr)


def is_continued(line: str) -> bool:
    """Whether a later line goes on with the one before, and is indented; one that starts a new equality is not."""
    return not line.startswith(("=", r"\approx"))


def stacked(equation: "BrokenEquation") -> str:
    """A broken equation as the rows of an `aligned`."""
    first, *rest = equation.lines
    lines = (r"\quad " * is_continued(line) + line for line in rest)
    return r" \\ &".join([f"{equation.left} &{first}".lstrip(), *lines])


def formula_latex(formula: "Formula", *, notation: Any = None, variables: str | None = None, full: bool = False) -> str:
    """The right-hand side; or with `full`, the equation and its "where" lines and conditions, as one `aligned`."""
    from symq.printing.display import aligned
    from symq.printing.style import Style

    style = Style(formula.model, notation, variables)
    return aligned(style, [formula]) if full else style.latex(style.rewritten(formula.body))
