"""Reading a function and its arguments: exp, ln, min and the rest, and those of spreadsheets."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy
from sympy import Dummy, E, Expr, Piecewise, S, Sum

from symq.algebra.nodes import Least
from symq.core.nodes import At, FixedPoint
from symq.parse import arithmetic
from symq.parse.keys import Factor, Item, bracket, contents, leading_factors, lone_factor, lone_letter, spelled
from symq.parse.limits import Unreadable
from symq.parse.syntax import SyntaxNode
from symq.symbols import n, t

if TYPE_CHECKING:
    from symq.parse.building import Builder

_COUNT = Dummy("i", dummy_index=103, integer=True, nonnegative=True)
_TRUTH_VALUES = {"TRUE": True, "1": True, "FALSE": False, "0": False}


def read_call(builder: "Builder", run: Sequence[Factor]) -> tuple[Expr, int]:
    """The value of the function that the factors start with, and how many of them it took."""
    head = run[0]
    name, start = head.base.text, head.node.start
    if name == "exp" and head.after:  # \exp^{x} is typed for e^{x}
        return builder.with_endings(E, head.after), 1
    if len(run) == 1:
        raise Unreadable(f"{name} has no argument", start)
    if run[1].base.kind == "group":
        value = _call_with_brackets(builder, head, _without_braces(run[1].base))
        return builder.with_endings(value, (*head.after, *run[1].after)), 2
    length = 2  # without brackets, the argument takes the names that follow, as in \ln 2\rho
    while length < len(run) and run[1].base.kind != "fraction" and run[length].is_name and not builder.either():
        length += 1
    value = _value(builder, head, [builder.product(run[1:length])])
    return builder.with_endings(value, head.after), length


def _without_braces(group: SyntaxNode) -> SyntaxNode:
    r"""The bracket within the braces of `\min{(a, b)}`."""
    while bracket(group) == "{" and len(contents(group)) == 1:
        inner = lone_factor(contents(group)[0])
        if not inner or inner.base.kind != "group" or not inner.is_bare:
            break
        group = inner.base
    return group


def _call_with_brackets(builder: "Builder", head: Factor, group: SyntaxNode) -> Expr:
    """A call with its arguments in brackets. `min{n : F >= p}` and a spreadsheet's IF have forms of their own."""
    name, parts = head.base.text, contents(group)
    arguments, marks = parts[::2], [mark.kind for mark in parts[1::2]]
    if name == "min" and marks in (["COLON", "REL"], ["BAR", "REL"]) and parts[3].text == ">=":
        return _least(builder, *arguments)
    if name == "if" and marks in (["REL", "COMMA", "COMMA"], ["REL", "SEMI", "SEMI"]):
        with builder.provisos_apart():
            left, right, then, otherwise = map(builder.expression, arguments)
        return Piecewise((then, builder.relation(left, parts[1].text, right)), (otherwise, True), evaluate=False)
    if not set(marks) <= {"COMMA", "SEMI"}:
        return _value(builder, head, [builder.expression(group)])
    if name in ("poisson", "exponential") and len(arguments) == 3:
        return _distribution(builder, name, *arguments)
    return _value(builder, head, [builder.expression(argument) for argument in arguments])


def _value(builder: "Builder", head: Factor, arguments: list[Expr]) -> Expr:
    """A named function, such as min or log, applied to its arguments."""
    name, start = head.base.text, head.node.start
    match name, arguments:
        case "min" | "max", [_, _, *_]:
            extreme = sympy.Min if name == "min" else sympy.Max
            return extreme(*arguments, evaluate=all(argument.is_Number for argument in arguments))
        case "binomial", [top, bottom]:
            return arithmetic.binomial(top, bottom, start)
        case "power", [base, exponent]:
            return builder.power(base, exponent, start)
        case "exp", [exponent]:
            return arithmetic.power(E, exponent, start)
        case "sqrt", [square]:
            return builder.power(square, S.Half, start)
        case "factorial", [count]:
            return builder.factorial(count, start)
        case "floor" | "ceil" | "abs", [value]:
            return {"floor": sympy.floor, "ceil": sympy.ceiling, "abs": sympy.Abs}[name](value)
        case "log", [value] if head.subscripts:
            return _logarithm(builder, value) / _logarithm(builder, builder.expression(head.subscripts[0]))
        case "log", [value] if value.is_number and builder.either():
            return _logarithm(builder, value) / sympy.log(10)
        case "ln" | "log", [value]:
            return _logarithm(builder, value)
        case "log10", [value]:
            return _logarithm(builder, value) / sympy.log(10)
        case "log" | "log10", [value, base]:  # a spreadsheet's LOG takes a base, which is otherwise 10
            return _logarithm(builder, value) / _logarithm(builder, base)
    count = "1 argument" if len(arguments) == 1 else f"{len(arguments)} arguments"
    raise Unreadable(f"{name} cannot take {count}", start)


def _logarithm(builder: "Builder", value: Expr) -> Expr:
    """The natural logarithm. Unless the value is known to be positive, it is recorded as needing to exist.

    The record survives even if sympy later cancels the logarithm.
    """
    if not value.is_positive:
        builder.provisos.append(sympy.log(value, evaluate=False))
    return sympy.log(value)


def _distribution(builder: "Builder", name: str, point: SyntaxNode, parameter: SyntaxNode, flag: SyntaxNode) -> Expr:
    """A spreadsheet's `POISSON.DIST(count, mean, cumulative)` or `EXPON.DIST(time, rate, cumulative)`."""
    cumulative = _TRUTH_VALUES.get(spelled(flag).upper().removesuffix("()"))
    if cumulative is None:
        raise Unreadable("the last argument of a distribution must be TRUE or FALSE", flag.start)
    start = point.start
    if name == "exponential":
        time, rate = builder.expression(point), builder.expression(parameter)
        tail = arithmetic.power(E, -rate * time, start)
        return 1 - tail if cumulative else rate * tail
    count, mean = builder.expression(point), builder.expression(parameter)
    none_arrive = arithmetic.power(E, -mean, start)
    if cumulative:
        return none_arrive * Sum(mean**_COUNT / sympy.factorial(_COUNT), (_COUNT, 0, count))
    return none_arrive * arithmetic.power(mean, count, start) / arithmetic.factorial(count, start)


def _least(builder: "Builder", variable_node: SyntaxNode, value: SyntaxNode, target: SyntaxNode) -> Expr:
    r"""Read `\min\{x : value \ge target\}`.

    If x is not in the target, this is a percentile. Otherwise it must be `x >= f(x)` with f(1) = 1, and is read as the
    least root of x = f(x), as in G/M/1. Anything else raises `Unreadable`.
    """
    letter = lone_letter(variable_node)
    if not letter:
        raise Unreadable("the least value must be that of one letter", variable_node.start)
    is_percentile = letter in "nt" or any(node.text in ("P", "Pr") or "cdf" in node.text for node in value.walk())
    meaning = builder.look(letter) if is_percentile else None
    # The fixed `dummy_index` makes two readings of the same text equal.
    variable = meaning if meaning in (n, t) else Dummy(letter, dummy_index=199, nonnegative=True)
    with builder.binding(letter, variable):
        reached, level = builder.expression(value), builder.expression(target)
    if isinstance(reached, At) and reached.args[1] == variable and not level.has(variable, reached.argument):
        return Least(reached.argument, reached.args[0], level)  # whatever letter stands for the measure's argument
    if not level.has(variable):
        return Least(variable, reached, level)
    level_at_one = level.xreplace({variable: S.One}).replace(At, _with_transforms_one_at_zero)
    if reached != variable or variable.is_integer or level_at_one != 1:
        remedy = f"{letter} >= f({letter}) for a transform with f(1) = 1"
        raise Unreadable(f"with {letter} on the right, a least value is read only as {remedy}", target.start)
    return FixedPoint(variable, variable - level, S.Zero)


def read_indicator(builder: "Builder", items: Sequence[Item], place: int) -> tuple[Expr, int] | None:
    r"""Read `1_{n < c}`, `1_{\{n < c\}}` or `1\{n < c\}`, which is 1 where the relation holds and 0 elsewhere.

    The result is its value and the place after it among the items, or None if no indicator stands at `place`.
    """
    one, *rest = leading_factors(items[place : place + 2])
    if one.base.text != "1" or one.primes or one.after:
        return None
    if len(one.subscripts) == 1:
        event, length = _without_braces(one.subscripts[0]), 1
    elif not one.subscripts and rest and rest[0].is_bare and bracket(rest[0].base) == r"\{":
        event, length = rest[0].base, 2
    else:
        return None
    parts = contents(event)
    if {mark.kind for mark in parts[1::2]} != {"REL"}:
        return None
    sides = [builder.expression(part) for part in parts[::2]]
    relations = map(builder.relation, sides, (mark.text for mark in parts[1::2]), sides[1:])
    return Piecewise((1, sympy.And(*relations)), (0, True), evaluate=False), place + length


def read_root(builder: "Builder", parts: Sequence[SyntaxNode]) -> Expr | None:
    r"""The root in `\{x \in (0, 1) : x = f(x)\}`, from what the braces hold. None if they hold something else."""
    marks = [mark.text if mark.kind == "REL" else mark.kind for mark in parts[1::2]]
    if marks != ["in", "COLON", "="] or spelled(parts[2]) != "(0,1)" or not (letter := lone_letter(parts[0])):
        return None
    variable = Dummy(letter, dummy_index=199, nonnegative=True)
    with builder.binding(letter, variable):
        left, right = builder.expression(parts[4]), builder.expression(parts[6])
    # The search for the root starts at 0, from the side that is the smaller there.
    for smaller, larger in ((left, right), (right, left)):
        if smaller.xreplace({variable: S.Zero}) == 0 and not larger.xreplace({variable: S.Zero}).is_negative:
            return FixedPoint(variable, smaller - larger, S.Zero)
    raise Unreadable(f"a root is read only if one side of its equation is 0 at {letter} = 0", parts[4].start)


def _with_transforms_one_at_zero(measure: Expr, point: Expr) -> Expr:
    """The measure at the point, using the fact that a Laplace-Stieltjes transform is 1 at 0."""
    return S.One if measure.name.startswith("lst") and point == 0 else At(measure, point)
