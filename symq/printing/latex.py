"""LaTeX that needs only amsmath."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Basic, Expr, Piecewise, S, Symbol

from symq.printing import widths
from symq.printing.base import Printer
from symq.printing.conditions import at_least, ordered_cases
from symq.printing.order import as_fraction
from symq.printing.shapes import (
    DOTS,
    OPERATORS,
    is_measure,
    is_named_part,
    is_negative,
    is_open,
    is_ratio_of_sums,
    written_out,
)
from symq.symbols import quantity, symbol
from symq.vocabulary.spellings import GREEK_LETTERS, GREEK_NAMES

if TYPE_CHECKING:
    from symq.core.formula import Formula
    from symq.printing.breaking import BrokenEquation

TALL = re.compile(r"\\frac|\\sum|\\prod|\\int(?![a-z])|\\begin|\\binom")  # what is higher than a line of text
_WIDE_SUM = 11  # ems; a wider sum is written after a fraction, not on top of it


def _in_ascii(character: str) -> str:
    """A Greek letter as its name, and any other that is not ASCII as its number."""
    if character in GREEK_LETTERS:
        return f" {GREEK_LETTERS[character]} "
    return character if character.isascii() else f" u{ord(character)} "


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
    name = "".join(map(_in_ascii, name))
    stem, *scripts = re.findall(r"[A-Za-z]+|\d+", name) or ["x"]

    def word(part: str) -> str:
        if part in GREEK_NAMES or part == "lam":
            return r"\lambda" if part == "lam" else f"\\{part}"
        return part if len(part) == 1 or part.isdigit() else rf"\mathrm{{{part}}}"

    return f"{word(stem)}_{{{','.join(map(word, scripts))}}}" if scripts else word(stem)


def subscripted(head: str, script: str) -> str:
    """A symbol with one more subscript. In an expectation, it goes on the variable.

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
    head, closing = found.groups()
    if head.endswith("(") and TALL.search(argument):
        return rf"{head[:-1]}\left({argument}\right)"
    if not closing and len(argument) > 1:
        return f"{head}{{{argument}}}"
    return f"{head}{argument}{closing}"


def scientific(number: str) -> str:
    """A number such as 1.5e-07, with its exponent as a power of ten."""
    return re.sub(r"e\+?(-?)0*(\d+)$", r" \\times 10^{\1\2}", number)


class LatexPrinter(Printer):
    """Prints LaTeX. Its widths are in ems."""

    RELATIONS = {"==": "=", "!=": r"\ne", "<=": r"\le", ">=": r"\ge", "≈": r"\approx"}
    AND, OR = r",\ ", r" \text{ or } "
    WHERE, CASES = 3.2, 2.4
    slash = False  # as within a fraction, an exponent or a condition, where another fraction would be too small to read

    def _slashed(self) -> "LatexPrinter":
        return self if self.slash else self.variant(slash=True)

    def width(self, printed: str) -> float:
        return widths.width(printed)

    def bracket(self, inside: str) -> str:
        """Round brackets, square ones around those, and braces around those."""
        outer = re.sub(r"\[z\^.*?\]|\^\{[^{}]*\}", "", inside)
        opened = set(re.findall(r"(?:^|[ {/-]|\\left)([(\[])", outer))
        if "[" in opened:
            left, right = r"\{", r"\}"
        elif opened:
            left, right = "[", "]"
        else:
            left, right = "(", ")"
        return rf"\left{left}{inside}\right{right}" if TALL.search(inside) else f"{left}{inside}{right}"

    def is_simple(self, expr: Expr) -> bool:
        return super().is_simple(expr) and not re.search(r"\^(\{[^{}]*\}|[^{])$", self(expr))

    def joined(self, factors: list[str]) -> str:
        """The product of printed factors: side by side, with a dot or a thin space where they would run together."""
        text = factors[0] if factors else "1"
        for before, factor in pairwise(factors):
            beside_word = before.startswith(r"\mathrm") or factor.startswith(r"\mathrm")
            looks_like_argument = factor.startswith(("[", r"\left[")) and text[-1:].isalpha()
            looks_like_mixed_number = text.isdigit() and factor.startswith(r"\frac")
            if factor[0].isdigit() or looks_like_mixed_number:
                text += rf" \cdot {factor}"
            elif beside_word or text.endswith("!") or looks_like_argument:
                text += rf"\, {factor}"
            else:
                text += f" {factor}"
        return text

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if not below:
            return self.joined(self.factors(above))
        if self.slash and not any(TALL.search(self(part)) or isinstance(part, sympy.log) for part in (*above, *below)):
            top = self.joined(self.factors(above, alone=False))
            bottom = self.joined(self.factors(below))
            if len(below) > 1 or written_out(below[0]).is_Add:
                bottom = self.bracket(bottom)
            return f"{top}/{bottom}"
        if not above and len(below) == 1 and (below[0].is_Add or is_open(below[0])) and below[0].has(*OPERATORS):
            return rf"\left[{self(below[0])}\right]^{{-1}}"
        after = self._after_fraction(above, below)
        on_top = [factor for factor in above if factor not in after]
        return self.joined([self._fraction(on_top, below), *self.factors(after, alone=False)])

    def _fraction(self, above: list[Expr], below: list[Expr]) -> str:
        return rf"\frac{{{self._half_of_fraction(above)}}}{{{self._half_of_fraction(below)}}}"

    def _half_of_fraction(self, factors: list[Expr]) -> str:
        """A numerator or a denominator. A sum or a coefficient in it keeps its size; a fraction takes a slash."""
        plain = self.joined(self.factors(factors))
        if re.search(r"\\sum|\\prod|\]\\, \\frac", plain):
            return rf"\displaystyle {plain}"
        return self.joined(self._slashed().factors(factors)) if r"\frac" in plain else plain

    def _after_fraction(self, above: list[Expr], below: list[Expr]) -> list[Expr]:
        """The factors that a book writes after a fraction, not on top of it, as it does p_0 in (a^n / n!) p_0."""
        log_above = any(isinstance(factor, sympy.log) for factor in above)
        log_below = any(isinstance(factor, sympy.log) for factor in below)
        if log_above and log_below:
            return []  # a ratio of two logarithms stays one fraction
        if not log_above and is_ratio_of_sums(above, below):
            return []  # and so does a ratio of two sums
        tall = [factor for factor in above if TALL.search(self(factor)) or is_open(factor)]
        rest = [factor for factor in above if factor not in tall]
        wide = [factor for factor in rest if factor.is_Add and self.width(self(factor)) > _WIDE_SUM and len(rest) > 1]
        trailing = [
            factor for factor in rest if is_measure(factor) or isinstance(factor, sympy.exp) or is_named_part(factor)
        ]
        would_empty_top = all(factor in trailing or factor.is_Number for factor in rest)
        if wide or any(map(is_measure, below)) or would_empty_top:
            if len(above) == 1 or any(map(is_named_part, below)):
                trailing = []
            trailing = [factor for factor in trailing if not is_measure(factor)]
        return [factor for factor in above if factor in (*tall, *wide, *trailing)]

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
        series = self._fraction(above, below) if below and not negative else self.atom(function)
        return rf"[{self(variable)}^{{{self.inline(order)}}}]\, {series}"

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

    def _set_of(self, inside: str) -> str:
        return rf"\left\{{{inside}\right\}}" if TALL.search(inside) else rf"\{{{inside}\}}"

    def _Least(self, expr: Expr) -> str:
        variable, value, target = expr.args
        return r"\min" + self._set_of(f"{self(variable)} : {self.chain(at_least(value, target))}")

    def _UnitRoot(self, expr: Expr) -> str:
        left, right = expr.sides
        return self._set_of(rf"{self(expr.args[0])} \in (0, 1) : {self(left)} = {self(right)}")

    def condition(self, condition: Basic) -> str:
        return r"\text{otherwise}" if condition is S.true else self.inline(condition)

    def cases(self, rows: list[tuple[str, str]]) -> list[str]:
        lines = [
            rf"\displaystyle {value} & {when}" if TALL.search(value) else f"{value} & {when}" for value, when in rows
        ]
        body = lines[0]
        for upper, lower in pairwise(lines):
            gap = _extra_height(upper) + _extra_height(lower)
            body += rf" \\[{gap:g}ex] {lower}" if gap else rf" \\ {lower}"
        return [rf"\begin{{cases}} {body} \end{{cases}}"]

    def _Piecewise(self, expr: Piecewise) -> str:
        return self.cases([(self(value), self.condition(condition)) for value, condition in ordered_cases(expr)])[0]


def _extra_height(line: str) -> float:
    """The space, in ex, that one of a list of cases needs above and below it."""
    if re.search(r"\\sum|\\prod", line):
        return 2
    return 1.25 if TALL.search(line) else 0


def latex(expr: Basic, letters: Mapping[str, str] | None = None) -> str:
    r"""An expression as LaTeX.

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
    lines = (rf"\quad {line}" if is_continued(line) else line for line in rest)
    return r" \\ &".join([f"{equation.left} &{first}".lstrip(), *lines])


def formula_latex(formula: "Formula", *, notation: Any = None, variables: str | None = None, full: bool = False) -> str:
    """The right-hand side; or with `full`, the equation and its "where" lines and conditions, as one `aligned`."""
    from symq.printing.display import aligned
    from symq.printing.style import Style

    style = Style(formula.model, notation, variables)
    return aligned(style, [formula]) if full else style.latex(style.rewritten(formula.body))
