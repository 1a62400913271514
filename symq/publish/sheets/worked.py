"""A worked example: each formula, the numbers put into it, and the result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Basic, Expr, Piecewise, Rational, Symbol

from symq.algebra import numbers
from symq.core.formula import Definition, Formula, used_definitions
from symq.core.parameters import accepted, bind, plan
from symq.errors import InvalidParameter, SymqError
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.latex import LatexPrinter, scientific
from symq.printing.listing import from_the_ground
from symq.publish.sheets.document import Block, Heading, Math, Paragraph, Row
from symq.publish.sheets.prose import capitalised
from symq.publish.sheets.rows import Setter
from symq.symbols import quantity
from symq.vocabulary.values import SECONDS, time_unit

DIGITS = 4
_SIMPLE = 10  # the largest denominator of a fraction that is put in as it is
_MAX_LINES = 6  # numbers put into a longer formula would teach nothing


def _decimal(value: Expr, digits: int) -> str:
    if value.is_Integer and abs(value) < 10**12:
        return str(value)
    mantissa, _, exponent = str(value.evalf(digits, chop=False) if value else 0).partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    if exponent and 0 < int(exponent) < 7:
        return str(round(Rational(f"{mantissa}e{exponent}")))
    return f"{mantissa}e{exponent}" if exponent else mantissa


def _is_exact(value: Expr, decimal: str) -> bool:
    return bool(abs(Rational(decimal) - value) <= abs(value) * Rational(1, 10**18))


def _numeral(value: Expr, digits: int) -> str:
    """A decimal; but a third stays a third, so that what comes out exact can be seen to."""
    decimal = _decimal(value, digits)
    if _is_exact(value, decimal) or not 1 / _SIMPLE <= abs(value) < _SIMPLE:
        return decimal
    fraction = str(Rational(str(value)).limit_denominator(_SIMPLE))
    return fraction if _is_exact(value, fraction) else decimal


class _Numerals(LatexPrinter):
    """Prints a formula with numbers in place of its symbols, and nothing worked out."""

    def __init__(self, letters: Mapping[str, str], numerals: Mapping[Symbol, str]) -> None:
        super().__init__(letters)
        self.numerals = numerals

    def _Symbol(self, expr: Symbol) -> str:
        if expr not in self.numerals:
            return super()._Symbol(expr)
        numeral = scientific(self.numerals[expr])
        return f"({numeral})" if numeral[0] == "-" or " " in numeral or "/" in numeral else numeral

    def scope(self, expr: Expr) -> tuple[str, str, str, str]:
        free = {x: numeral for x, numeral in self.numerals.items() if x != expr.limits[-1][0]}
        return super().scope(expr) if len(free) == len(self.numerals) else self.variant(numerals=free).scope(expr)

    def _Least(self, expr: Expr) -> str:
        free = {x: numeral for x, numeral in self.numerals.items() if x in expr.free_symbols}
        return LatexPrinter._Least(self.variant(numerals=free), expr)

    def joined(self, factors: list[str]) -> str:
        return r" \cdot ".join(factors).replace(r"\cdot (", "(").replace(r"\cdot \sum", r"\sum") or "1"


class _Example:
    """Every number is in one unit of time, the user's own, so that the arithmetic can be followed by hand."""

    def __init__(self, setter: Setter, values: Mapping[str, object], unit: str | None) -> None:
        self.setter, self.values, self.unit = setter, values, unit

    def stated(self, x: Symbol, name: str, value: Expr) -> str:
        """A value as it was given, and then in the example's unit if that is another."""
        for level, meaning in self.setter.style.definitions.items():
            if meaning.has(x):  # a percentile's level out of 100
                return f"{self.setter.maths(level)} {self.result(level, meaning.subs(x, value))}"
        own = _Example(self.setter, self.values, time_unit({name: self.values[name]}, self.setter.style.model.letters))
        return " ".join(dict.fromkeys([self.setter.maths(x), own.result(x, value), self.result(x, value)]))

    def scaled(self, x: Symbol, value: Expr) -> Expr:
        entry = quantity(x.name)
        return value / Rational(SECONDS[self.unit]) ** entry.time if self.unit and entry else value

    def with_unit(self, x: Symbol, numeral: str) -> str:
        entry = quantity(x.name)
        power = entry.time if entry and self.unit else 0
        unit = rf"\ \mathrm{{{self.unit}}}" + f"^{{{power}}}" * (power != 1) if power else ""
        return scientific(numeral) + unit

    def result(self, x: Symbol, value: Expr, approximate: bool = False) -> str:
        value = self.scaled(x, value)
        exact = next((numeral for digits in (DIGITS, 10) if _is_exact(value, numeral := _decimal(value, digits))), None)
        sign = "=" if exact and not approximate else r"\approx"
        return f"{sign} {self.with_unit(x, exact or _decimal(value, DIGITS))}"

    def _numerals(self, body: Expr, known: Mapping[Symbol, Expr], value: Expr) -> dict[Symbol, str]:
        """As few digits as give the result that is shown."""
        for digits in (DIGITS, 6, 9, 12, 17):
            numerals = {x: _numeral(number, digits) for x, number in known.items()}
            try:
                rough = numbers.approximate(body, {x: Rational(text) for x, text in numerals.items()}, {}, 17)
            except (SymqError, ArithmeticError):
                continue
            if _decimal(rough, DIGITS) == _decimal(value, DIGITS):
                return numerals
        return {}

    def row(self, formula: Formula, x: Symbol, body: Expr, label: str, value: Expr, approximate: bool) -> Row:
        style, page = self.setter.style, self.setter.page
        forms: list[tuple[LatexPrinter, Basic]] = []
        try:
            given = bind(formula, self.values)
            while isinstance(body, Piecewise):
                body = next(part for part, when in body.args if numbers.holds(when, given, formula.definitions))
            body = style.rewritten(body)
            forms += [] if body.is_Number else [(style.latex, body)]
            names = formula.definitions | style.definitions
            known = {y: self.scaled(y, numbers.approximate(y, given, names, 20)) for y in body.free_symbols}
            if not body.is_Atom and (numerals := self._numerals(body, known, self.scaled(x, value))):
                forms.append((_Numerals(style.latex.letters, numerals), body))
        except (SymqError, ArithmeticError):  # a method that finds its values in a way of its own
            pass
        lines: list[str] = []
        room = page.room(wide=True)
        for printer, form in forms:
            first, *named = Breaker(printer, room).equations(x, "≈" if approximate else "==", form)
            lines += first.lines if not named and first.left and len(first.lines) <= _MAX_LINES else ()
        left, packed = self.setter.maths(x), [""]
        for line in (*lines, self.result(x, value, approximate)):
            if packed[-1] and style.latex.width(f"{left} {packed[-1]} {line}") > room:
                packed.append("")
            packed[-1] = f"{packed[-1]} {line}".strip()
        wide = len(packed) > 1 or style.latex.width(f"{left} {packed[0]}") > page.room(wide=False)
        return Row(self.setter.words(capitalised(label)), BrokenEquation(left, tuple(packed)), wide=wide)


def _computable(formulas: Sequence[Formula], values: Mapping[str, object]) -> list[Formula]:
    """Those for which enough is given. If there is none, the first one says what is missing."""
    found, errors = [], []
    for formula in formulas:
        try:
            plan(formula, [name for name in values if name in accepted(formula)])
            found.append(formula)
        except InvalidParameter as error:
            errors.append(error)
    if errors and not found:
        raise errors[0]
    return found


def _steps_to(formula: Formula, body: Expr, given: Iterable[str]) -> list[Definition]:
    """The quantities to work out first: named ones, and parameters that follow from those given, as mu does from ES."""
    found, model = plan(formula, given), formula.model
    known = {x.symbol: x for x in formula.where}
    squares = {x: expr for x, expr in found.derived.items() if expr.is_Pow and expr.exp == 2}  # Cs2 is written Cs^2
    for x, expr in found.derived.items():
        if (expr := expr.xreplace(squares)).free_symbols and (x not in known or known[x].expr != expr):
            known[x] = Definition(x, expr, entry.meaning if (entry := quantity(x.name)) else "")
    settled = {*found.given.values(), *dict(model.fixed)}
    return from_the_ground(used_definitions([body], lambda x: None if x in settled else known.get(x)))


def worked_example(setter: Setter, formulas: Sequence[Formula], values: Mapping[str, object]) -> Iterator[Block]:
    model, rows = setter.style.model, {}
    stated: dict[Symbol, str] = {}
    unit = time_unit(values, model.letters)
    for formula in _computable(formulas, values):
        names = accepted(formula)
        own = {name: value for name, value in values.items() if name in names}
        example, given = _Example(setter, own, unit), bind(formula, own)
        stated |= {names[name]: example.stated(names[name], name, given[names[name]]) for name in own}
        for x in _steps_to(formula, setter.style.rewritten(formula.body), own):
            if x.symbol in rows or setter.style.rewritten(x.symbol) != x.symbol:
                continue
            try:
                value = numbers.approximate(x.symbol, given, formula.definitions, 20)
            except (SymqError, ArithmeticError):  # it has an argument of its own, or belongs to another case
                continue
            inexact = x.symbol.name in model and model[x.symbol.name].approximate
            rows[x.symbol] = example.row(formula, x.symbol, x.expr, x.meaning, value, inexact)
        if formula.symbol not in rows:
            value = formula.evaluate(digits=20, **own)
            parts = formula.symbol, formula.body, formula.meaning, value, formula.approximate
            rows[formula.symbol] = example.row(formula, *parts)
    yield Heading(2, ("Worked example",))
    listed = [part for text in stated.values() for part in (", ", Math(text))][1:]
    yield Paragraph(("With ", *listed, ":"), leads=True)
    yield from rows.values()
