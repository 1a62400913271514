"""The closed form of a boundary: a measure's formula solved for one of its parameters."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import sympy
from sympy import Eq, Expr, Max, Min, Piecewise, Product, S, Sum, Symbol, ceiling, floor, log, sqrt

from symq.algebra import numbers
from symq.algebra.field import Field
from symq.algebra.layout import Layout, length, times
from symq.algebra.precision import working_precision
from symq.algebra.rational import Rat
from symq.core.formula import Formula, Step, equation
from symq.core.model import Model
from symq.core.parameters import bind, plan
from symq.errors import SymqError

MAX_LENGTH = 60  # a longer closed form is no help to a reader
SMALL_COUNT = 4  # a count up to this is put in, if the formula cannot be solved with its letter

Rounding = Callable[[Expr], Expr]


def rounding_for(largest: bool, strict: bool) -> Rounding:
    """From a real boundary to the last whole number on the side that meets the constraint.

    The largest n with n <= r is floor(r), and with n < r it is ceiling(r) - 1. The smallest is the mirror image.
    """
    if strict:
        whole, shift = (ceiling, -1) if largest else (floor, 1)
    else:
        whole, shift = (floor if largest else ceiling), 0
    return lambda root: whole(root, evaluate=bool(root.is_Number)) + shift


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Boundary(Model):
    """One parameter of a model, as a function of its other parameters and of a measure's required value."""

    unknown: Symbol
    equation: Eq
    root: Expr
    rounding: Rounding | None
    source: Formula

    @property
    def measures(self) -> tuple[str, ...]:
        return (self.unknown.name,)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(sorted(self.equation.free_symbols - {self.unknown}, key=str))

    def derive(self, name: str) -> Formula:
        """The formula for the unknown: the root, rounded if it is a count, with the steps that lead to it."""
        body = self.root if self.rounding is None else self.rounding(self.root)
        solved = equation(self.unknown, self.root)
        steps = [
            Step("At the boundary, the constraint holds with equality.", self.equation),
            Step("Solve for {0}, and keep the admissible root.", solved, inline=(self.unknown,)),
        ]
        if self.rounding:
            steps.append(Step("Round it to the side that meets the constraint.", equation(self.unknown, body)))
        where = tuple(line for line in self.definitions if body.has(line.symbol))
        return Formula(self, name, body, where, (), lambda: (*self.source.steps, *steps), self.source.approximation)


def _branch(expr: Expr, definitions: Mapping[Symbol, Expr], value: numbers.Balls) -> Expr:
    """The expression with its names written out, and only the cases that apply at the evaluator's point."""
    if expr in definitions:
        return _branch(definitions[expr], definitions, value)
    if isinstance(expr, Piecewise):
        return _branch(next(part for part, condition in expr.args if value.holds(condition)), definitions, value)
    if isinstance(expr, Min | Max):
        chosen = next(part for part in expr.args if value.compare(value(part), value(expr)) == 0)
        return _branch(chosen, definitions, value)
    if isinstance(expr, Sum | Product) or not expr.args:
        used = expr.free_symbols & definitions.keys()
        return expr.xreplace({named: _branch(named, definitions, value) for named in used})
    return expr.func(*(_branch(part, definitions, value) for part in expr.args))


def _roots(difference: Expr, unknown: Symbol, depth: int = 0) -> Iterator[Expr]:
    """The values of the unknown at which the difference is zero.

    A factor is solved if the unknown stands in just one of its parts, such as `lam` or `rho**K`, and if it is linear or
    quadratic in that part. A part that is not the unknown itself is then undone, and solved in turn.
    """
    field = Field()
    layout, value = Layout(field), field(difference)
    for factor in (Rat(part) for part, power in value.factors()[1] if power > 0):
        inside = [index for index in factor.variables if unknown in field.items[index].free_symbols]
        if len(inside) != 1 or len(coefficients := factor.coefficients(inside[0])) > 3 or factor.size > MAX_LENGTH:
            continue
        if len(coefficients) == 2:
            found = [_tidy(layout(-coefficients[0] / coefficients[1]))]
        else:
            middle = -coefficients[1] / coefficients[2] / 2
            spread = sqrt(layout(middle * middle - coefficients[0] / coefficients[2]))
            found = [layout(middle) + spread, layout(middle) - spread]
        for root in found:
            item = field.items[inside[0]]
            if item == unknown:
                yield root
            elif depth < 3 and (undone := _undone(item, root, unknown)) is not None:
                yield from _roots(undone, unknown, depth + 1)


def _tidy(root: Expr) -> Expr:
    """The root multiplied out, if that gives two terms and is no longer: (W - ES)/(ES*W) becomes 1/ES - 1/W."""
    split = sympy.expand_mul(root, deep=False)
    return split if length(split) <= length(root) and len(sympy.Add.make_args(split)) == 2 else root


def _oriented(expr: Expr, point: Mapping[Symbol, Expr]) -> Expr:
    """Each bracket written so that it is positive at the point: W - ES, not -(ES - W)."""
    if expr.is_Atom:
        return expr
    if not expr.is_Mul:
        return expr.func(*(_oriented(part, point) for part in expr.args))
    factors = []
    for base, power in (part.as_base_exp() if part.is_Pow else (part, S.One) for part in expr.args):
        if base.is_Add and power.is_Integer and numbers.approximate(base, point, digits=5) < 0:
            factors += [S.NegativeOne**power, _oriented(-base, point) ** power]
        else:
            factors.append(_oriented(base, point) ** power)
    return times(*factors)


def _undone(item: Expr, value: Expr, unknown: Symbol) -> Expr | None:
    """Invert the outermost function in `item = value`, and return an expression that is zero where that holds.

    For exp(x) it is x - log(value). Return None unless the item is an exponential, a logarithm, or a power with the
    unknown in only its base or only its exponent.
    """
    if isinstance(item, sympy.exp):
        return item.args[0] - log(value)
    if isinstance(item, log):
        return item.args[0] - sympy.exp(value)
    if item.is_Pow and not item.base.has(unknown):
        return item.exp - log(value) / log(item.base)
    return item.base - value ** (1 / item.exp) if item.is_Pow and not item.exp.has(unknown) else None


def closed_form(
    formula: Formula, arguments: Mapping[str, object], unknown: Symbol, bound: Expr, rounding: Rounding | None
) -> tuple[Formula, Expr] | None:
    """A formula for the unknown at which `formula` equals `bound`, with its exact value.

    The search has already found the unknown's value, which is among the `arguments`. That value chooses the formula's
    case, and the right root. The equation is solved in letters if it can be, and else with small counts put in, such as
    c = 2. A whole-number unknown is the root rounded by `rounding`. None if there is no short form.
    """
    values, route = bind(formula, arguments), plan(formula, arguments)
    given = set(route.given.values())
    level = formula.symbol  # in the closed form, the measure's own name stands for the bound
    if level in given or not formula.name.isidentifier():
        return None
    # A large fixed count keeps its letter, or its factorial would be multiplied out.
    lettered = tuple((count, value) for count, value in formula.model.fixed if count.is_integer and value > SMALL_COUNT)
    given |= {count for count, _ in lettered}
    definitions = {named: expr for named, expr in (formula.definitions | route.derived).items() if named not in given}
    small = {count: values[count] for count in given - {unknown} if count.is_integer and values[count] <= SMALL_COUNT}
    point = {**values, level: bound}

    def solved(general: Expr, counts: Mapping[Symbol, Expr]) -> tuple[Formula, Expr] | None:
        """The first short root that gives the value found, once these counts have been put in."""
        expr = general.xreplace(counts)
        for root in _roots(expr - level, unknown):
            value = _matching(root, rounding, point, values[unknown]) if length(root) <= MAX_LENGTH else None
            if value is None:
                continue
            case = "".join(f" with {count} = {number}" for count, number in counts.items() if general.has(count))
            model = Boundary(
                name=formula.model.name + case,
                fixed=lettered,
                aliases=formula.model.aliases,
                unknown=unknown,
                equation=equation(level, Layout(Field())(expr)),
                root=_oriented(root, point),
                rounding=rounding,
                source=formula,
            )
            return model[unknown.name], value
        return None

    try:
        with working_precision(200):
            general = _branch(formula.body, definitions, numbers.Balls(values, formula.definitions, final=True))
        if length(general) > 20 * MAX_LENGTH:
            return None
        in_letters = solved(general, {})
        return solved(general, small) if small and not in_letters else in_letters
    except (SymqError, ZeroDivisionError):
        return None  # the formula is too large to invert; the number stands


def _matching(root: Expr, rounding: Rounding | None, point: Mapping[Symbol, Expr], expected: Expr) -> Expr | None:
    """The root's exact value at the point, if that is the value which the search found.

    `expected` is that value. A count must equal it after `rounding`, and a real root must agree to nine digits.
    Otherwise this is the wrong root, and the result is None.
    """
    try:
        value = numbers.approximate(root, point, digits=30)
    except numbers.Undefined:
        return None
    if rounding:
        return expected if numbers.approximate(rounding(root), point) == expected else None
    return numbers.exact(root, point) if abs(value - expected) <= abs(expected) / 10**9 else None
