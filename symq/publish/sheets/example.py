"""A worked example: each formula, the numbers put into it, and the result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sympy import Basic, Expr, Piecewise, Rational, Symbol

from symq.algebra import numbers
from symq.core.formula import Definition, Formula, used_definitions
from symq.core.parameters import accepted, bind, plan
from symq.errors import InvalidParameter, SymqError
from symq.printing.breaking import Breaker, BrokenEquation
from symq.printing.latex import LatexPrinter, scientific
from symq.printing.listing import in_working_order
from symq.publish.sheets.document import Block, Heading, Math, Paragraph, Row, joined
from symq.publish.sheets.numerals import NumeralPrinter, decimal, is_exact, numeral
from symq.publish.sheets.prose import capitalised
from symq.publish.sheets.rows import Typesetter
from symq.symbols import quantity
from symq.vocabulary.values import SECONDS, time_unit

DIGITS = 4
_EXACT_DIGITS = 10  # a result that is exact in this many digits is given whole
_WORKING_DIGITS = 20
_MAX_LINES = 6  # numbers put into a longer formula would teach nothing


class _Working:
    """The arithmetic of an example. Every number is in one `unit` of time, so that it can be followed by hand."""

    def __init__(self, typesetter: Typesetter, values: Mapping[str, object], unit: str | None) -> None:
        self.typesetter = typesetter
        self.style = typesetter.style
        self.values = values
        self.unit = unit

    def stated(self, parameter: Symbol, name: str, value: Expr) -> str:
        """A value as it was given under `name`, and then in the example's unit if that is another."""
        for level, meaning in self.style.definitions.items():
            if meaning.has(parameter):  # a percentile's level out of 100
                return f"{self.typesetter.maths(level)} {self.result(level, meaning.subs(parameter, value))}"
        own_unit = time_unit({name: self.values[name]}, self.style.model.letters)
        as_given = _Working(self.typesetter, self.values, own_unit).result(parameter, value)
        return " ".join(dict.fromkeys([self.typesetter.maths(parameter), as_given, self.result(parameter, value)]))

    def _time_power(self, name: Symbol) -> int:
        entry = quantity(name.name)
        return entry.time if entry and self.unit else 0

    def in_unit(self, name: Symbol, value: Expr) -> Expr:
        """A quantity's value, which is in seconds, in the example's unit."""
        return value / Rational(SECONDS[self.unit]) ** self._time_power(name) if self.unit else value

    def result(self, name: Symbol, value: Expr, approximate: bool = False) -> str:
        """A sign and a value with its unit. The sign is = only if neither the formula nor the digits are rough."""
        value = self.in_unit(name, value)
        written = decimal(value, DIGITS)
        if not is_exact(value, written) and is_exact(value, decimal(value, _EXACT_DIGITS)):
            written = decimal(value, _EXACT_DIGITS)
        sign = "=" if is_exact(value, written) and not approximate else r"\approx"
        text = f"{sign} {scientific(written)}"
        if power := self._time_power(name):
            text += rf"\ \mathrm{{{self.unit}}}"
            if power != 1:
                text += f"^{{{power}}}"
        return text

    def _numerals(self, body: Expr, known: Mapping[Symbol, Expr], result: Expr) -> dict[Symbol, str]:
        """The known values, with as few digits as still give the result that is shown. Empty if none do."""
        for digits in (DIGITS, 6, 9, 12, 17):
            numerals = {name: numeral(value, digits) for name, value in known.items()}
            try:
                rough = numbers.approximate(body, {name: Rational(text) for name, text in numerals.items()}, {}, 17)
            except (SymqError, ArithmeticError):
                continue
            if decimal(rough, DIGITS) == decimal(result, DIGITS):
                return numerals
        return {}

    def _forms(self, formula: Formula, line: Definition, value: Expr) -> Iterator[tuple[LatexPrinter, Basic]]:
        """The case of an expression that applies, with a printer for its letters and then one for their numbers."""
        body = line.expr
        try:
            given = bind(formula, self.values)
            while isinstance(body, Piecewise):
                body = next(case for case, when in body.args if numbers.holds(when, given, formula.definitions))
            body = self.style.rewritten(body)
            if not body.is_Number:
                yield self.style.latex, body
            definitions = formula.definitions | self.style.definitions
            known = {
                name: self.in_unit(name, numbers.approximate(name, given, definitions, _WORKING_DIGITS))
                for name in body.free_symbols
            }
            if not body.is_Atom and (numerals := self._numerals(body, known, self.in_unit(line.symbol, value))):
                yield NumeralPrinter(self.style.latex.letters, numerals), body
        except (SymqError, ArithmeticError):  # a method that finds its values in a way of its own shows only the result
            return

    def row(self, formula: Formula, line: Definition, value: Expr, approximate: bool) -> Row:
        """One quantity of a formula worked out: in letters, in numbers, and its value."""
        page, width = self.typesetter.page, self.style.latex.width
        room = page.room(wide=True)
        pieces: list[str] = []
        for printer, form in self._forms(formula, line, value):
            broken, *named_parts = Breaker(printer, room).equations(line.symbol, "≈" if approximate else "==", form)
            if not named_parts and broken.left and len(broken.lines) <= _MAX_LINES:
                pieces += broken.lines
        pieces.append(self.result(line.symbol, value, approximate))

        left = self.typesetter.maths(line.symbol)
        lines = pieces[:1]
        for piece in pieces[1:]:
            if width(f"{left} {lines[-1]} {piece}") > room:
                lines.append(piece)
            else:
                lines[-1] += f" {piece}"
        wide = len(lines) > 1 or width(f"{left} {lines[0]}") > page.room(wide=False)
        return Row(self.typesetter.words(capitalised(line.meaning)), BrokenEquation(left, tuple(lines)), wide=wide)


def _computable(formulas: Sequence[Formula], values: Mapping[str, object]) -> list[Formula]:
    """The formulas for which enough is given. If there is none, the first one's error says what is missing."""
    computable, errors = [], []
    for formula in formulas:
        try:
            plan(formula, [name for name in values if name in accepted(formula)])
            computable.append(formula)
        except InvalidParameter as error:
            errors.append(error)
    if errors and not computable:
        raise errors[0]
    return computable


def _preliminaries(formula: Formula, body: Expr, given: Iterable[str]) -> list[Definition]:
    """The quantities to work out first: named ones, and parameters that follow from those given, as mu does from ES."""
    route = plan(formula, given)
    definitions = {definition.symbol: definition for definition in formula.where}
    squares = {name: expr for name, expr in route.derived.items() if expr.is_Pow and expr.exp == 2}  # Cs2 is Cs^2
    for name, expr in route.derived.items():
        expr = expr.xreplace(squares)
        if expr.free_symbols and (name not in definitions or definitions[name].expr != expr):
            entry = quantity(name.name)
            definitions[name] = Definition(name, expr, entry.meaning if entry else "")
    for settled in (*route.given.values(), *dict(formula.model.fixed)):
        definitions.pop(settled, None)
    return in_working_order(used_definitions([body], definitions.get))


def worked_example(
    typesetter: Typesetter, formulas: Sequence[Formula], values: Mapping[str, object]
) -> Iterator[Block]:
    """The values, and then a row for each formula that they suffice for, after the quantities that it needs."""
    style = typesetter.style
    model = style.model
    unit = time_unit(values, model.letters)
    stated: dict[Symbol, str] = {}
    rows: dict[Symbol, Row] = {}
    for formula in _computable(formulas, values):
        parameters = accepted(formula)
        own_values = {name: value for name, value in values.items() if name in parameters}
        working = _Working(typesetter, own_values, unit)
        given = bind(formula, own_values)
        for name in own_values:
            stated[parameters[name]] = working.stated(parameters[name], name, given[parameters[name]])
        for line in _preliminaries(formula, style.rewritten(formula.body), own_values):
            if line.symbol in rows or style.rewritten(line.symbol) != line.symbol:
                continue
            try:
                value = numbers.approximate(line.symbol, given, formula.definitions, _WORKING_DIGITS)
            except (SymqError, ArithmeticError):  # it has an argument of its own, or belongs to another case
                continue
            approximate = line.symbol.name in model and model[line.symbol.name].approximate
            rows[line.symbol] = working.row(formula, line, value, approximate)
        if formula.symbol not in rows:
            value = formula.evaluate(digits=_WORKING_DIGITS, **own_values)
            line = Definition(formula.symbol, formula.body, formula.meaning)
            rows[formula.symbol] = working.row(formula, line, value, formula.approximate)
    yield Heading(2, ("Worked example",))
    yield Paragraph(("With ", *joined([(Math(text),) for text in stated.values()], ", "), ":"), leads=True)
    yield from rows.values()
