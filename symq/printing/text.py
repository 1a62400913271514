"""Plain text, as the terminal shows it and as `symq verify` reads it."""

from collections.abc import Mapping

import sympy
from sympy import And, Basic, Expr, Piecewise, S, Symbol

from symq.core.formula import Formula, Step
from symq.printing.base import Printer, as_chain

_RELATIONS = {"==": "="}


class TextPrinter(Printer):
    def bracket(self, inside: str) -> str:
        return f"({inside})"

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        operators = [part for part in above if isinstance(part, sympy.Sum | sympy.Product)] if below else []
        above = [part for part in above if part not in operators]
        top = "*".join(self.factors(above)) or "1"
        if not below:
            return top
        top = self.bracket(top) if len(above) == 1 and above[0].is_Add else top
        bottom = "*".join(self.factors(below))
        plain = len(below) == 1 and not isinstance(below[0], sympy.Add | sympy.Sum | sympy.Product | sympy.Mul)
        return "*".join([f"{top}/{bottom if plain else self.bracket(bottom)}", *self.factors(operators)])

    def _Symbol(self, expr: Symbol) -> str:
        return self.letters.get(expr.name, expr.name)

    def _Indexed(self, expr: Expr) -> str:
        return f"{expr.base.name}_{self.atom(expr.indices[0])}"

    def _Infinity(self, _: Expr) -> str:
        return "inf"

    def _Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _Pow(self, expr: Expr) -> str:
        if expr.exp == S.Half:
            return f"sqrt({self(expr.base)})"
        return self._Mul(expr) if expr.exp.as_coeff_Mul()[0] < 0 else f"{self.atom(expr.base)}^{self.atom(expr.exp)}"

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

    _floor = _Abs = _Min = _Max = _binomial = _exp

    def _AppliedUndef(self, expr: Expr) -> str:
        return self._call(expr.name, expr)

    def _ExprWithLimits(self, expr: Expr) -> str:
        *inner, (index, lo, hi) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        name = {"Sum": "sum", "Product": "prod", "Integral": "integral"}[type(expr).__name__]
        inside = self.bracket(self(body)) if body.is_Add else self(body)
        return f"{name}({self(index)}={self(lo)} to {self(hi)}) {inside}"

    def _Least(self, expr: Expr) -> str:
        variable, value, target = expr.args
        return f"least {self(variable)} with {self(value)} >= {self(target)}"

    def rows(self, expr: Piecewise) -> list[tuple[str, str]]:
        return [
            (self(value), "otherwise" if condition is S.true else f"if {self(condition)}")
            for value, condition in expr.args
        ]

    def _Piecewise(self, expr: Piecewise) -> str:
        return "{" + "; ".join(f"{value} {condition}" for value, condition in self.rows(expr)) + "}"

    def _And(self, expr: Basic) -> str:
        return " and ".join(
            self.bracket(self(chain[0]))
            if len(chain) == 1
            else " ".join(_RELATIONS.get(link, link) if isinstance(link, str) else self(link) for link in chain)
            for chain in as_chain(expr)
        )

    _Relational = _And

    def _Or(self, expr: Basic) -> str:
        return " or ".join(sorted(map(self, expr.args)))


def text(expr: Basic, letters: Mapping[str, str] | None = None) -> str:
    """
    >>> from symq.symbols import mu, rho
    >>> text(rho / (mu * (1 - rho)))
    'rho/(mu*(1 - rho))'
    """
    return TextPrinter(letters)(expr)


def equation_lines(left: str, body: Expr, letters: Mapping[str, str], sign: str = "=") -> list[str]:
    """An equation, with a line for each case."""
    printer, lead = TextPrinter(letters), f"{left} {sign} "
    if not isinstance(body, Piecewise):
        return [lead + printer(body)]
    rows = printer.rows(body)
    width = min(max(len(value) for value, _ in rows), 60)
    return [
        f"{' ' * len(lead) if place else lead}{value:{width}}   {condition}"
        for place, (value, condition) in enumerate(rows)
    ]


def formula_text(formula: Formula) -> str:
    letters = formula.model.letters
    lines = equation_lines(formula.name, formula.body, letters, "≈" if formula.approximate else "=")
    for place, entry in enumerate(formula.where):
        rows = equation_lines(text(entry.symbol, letters), entry.expr, letters)
        lines += [("  where " if place == row == 0 else " " * 8) + line for row, line in enumerate(rows)]
    if formula.requirements:
        lines.append(f"  for   {text(And(*(entry.relation for entry in formula.requirements)), letters)}")
    if formula.approximate:
        lines.append(f"  approximate: {formula.approximation}")
    return "\n".join(lines)


def step_text(step: Step, letters: Mapping[str, str] | None = None) -> str:
    lines = [step.text.format(*(text(part, letters) for part in step.inline)) if step.inline else step.text]
    if step.equation is not None:
        lines.append(f"    {text(step.equation, letters)}")
        lines[-1] += f"   for {text(step.condition, letters)}" if step.condition is not None else ""
    return "\n".join(filter(None, lines))
