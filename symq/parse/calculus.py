"""Reading derivatives, integrals, limits and values at a point, as sympy's unevaluated nodes.

Nothing is worked out here, because a measure is only a symbol to the reader. `symq.claims.prove.calculus` does that.
Each reader gives a value and the place after it among the items of the term, or None if what it finds is not its kind.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import Derivative, Dummy, Expr, Integral, Limit, S, Subs, Symbol

from symq.core.nodes import At
from symq.parse.arithmetic import cancelled
from symq.parse.keys import (
    Factor,
    Item,
    bracket,
    contents,
    kind_of,
    leading_factors,
    lone_factor,
    lone_letter,
    run_of,
    spelled,
)
from symq.parse.limits import Unreadable
from symq.parse.syntax import SyntaxNode
from symq.parse.table import argument_of, is_measure
from symq.symbols import a, lam, mu, rho, theta

if TYPE_CHECKING:
    from symq.parse.building import Builder

MAX_ORDER = 6  # of a derivative
_USUAL_VARIABLES = ("t", "x", "u", "y", "tau", "z", "s")


def read_operator(builder: "Builder", items: Sequence[Item], place: int) -> tuple[Expr, int] | None:
    """Read the integral, limit, derivative or `[F]_a^b` that starts at this place among the items of a term.

    The result is sympy's unevaluated node and the place after it, or None if no such operator starts there.
    """
    head = items[place]
    assert isinstance(head, Factor)
    if head.base.kind == "BIG" and head.base.text == "int":
        return _integral(builder, head, items, place + 1)
    if head.base.kind == "BIG" and head.base.text == "lim":
        return _limit(builder, head, items, place + 1), len(items)
    if head.base.kind == "BIG" and head.base.text == "at":
        raise Unreadable("a bar has nothing before it to evaluate", head.node.start)
    if bracket(head.base) == "[" and head.subscripts and not head.primes:
        return _evaluated(builder, [Factor(head.base, head.base)], head), place + 1
    if bracket(head.base) in ("(", "[") and set(head.primes) == {"'"} and not head.subscripts:
        return _primed(builder, head), place + 1
    return _derivative(builder, items, place)


def read_evaluation_bar(builder: "Builder", items: Sequence[Item]) -> tuple[Expr, int] | None:
    """Read `f|_{z=1}` or `F|_a^b`, where the bar applies to all of the term before it.

    The result is its value and the place after the bar, or None if the term has no such bar.
    """
    for place in range(len(items) - 1, 0, -1):
        bar = items[place]
        if isinstance(bar, Factor) and bar.base.kind == "BIG" and bar.base.text == "at":
            return _evaluated(builder, items[:place], bar), place + 1
    return None


def _meaning_of(builder: "Builder", variable: Factor) -> Expr | None:
    """What the letter of a variable means outside the operator, or None if it means nothing there."""
    # This is only a question, so the record of unknown names is put back afterwards.
    unknown = dict(builder.unknown)
    meaning = builder.name([replace(variable, after=())]).meaning
    is_known = builder.unknown == unknown and variable.stem() not in unknown
    builder.unknown = unknown
    return meaning if is_known else None


def _function_of(
    builder: "Builder", variable: Factor, body: Sequence[Item], is_differentiated: bool = False
) -> tuple[Expr, Symbol, Expr | None]:
    """Read `body` as a function of the letter `variable`, for a derivative, a limit or a value at a point.

    The result is (the function, the symbol that varies in it, what that symbol stands for). If the letter is a plain
    quantity of the model, that quantity varies and the last part is None. Otherwise a new symbol varies, and the last
    part is the letter's meaning, such as lam/mu for an author's rho, or None if it has none. With such a meaning, no
    measure may be in the body, since nothing says how the measure varies with it.
    """
    letter, start = variable.stem(), variable.node.start
    meaning = _meaning_of(builder, variable)
    if meaning is not None and meaning.is_Symbol and not is_measure(meaning):
        with builder.binding(letter, meaning) as provisos:
            function = builder.product(body)
        if is_differentiated:  # unlike a limit, a derivative is taken where the variable has its usual value
            builder.provisos += cancelled(provisos, function)
        return function, meaning, None
    varying = builder.bound_variable(letter, start, real=True)
    with builder.binding(letter, varying):
        function = builder.product(body)
    if meaning is not None and any(map(is_measure, function.free_symbols)):
        raise Unreadable(f"{letter} is not a parameter, so a measure cannot vary with it", start)
    return function, varying, meaning


# Derivatives.


def _is_differential_sign(item: Item) -> bool:
    if not isinstance(item, Factor) or item.base.kind != "NAME":
        return False
    return item.base.text in ("d", "partial") and not item.subscripts and not item.primes


def _is_differential(run: Sequence[Factor]) -> bool:
    """Whether the factors start as `dx` does."""
    return len(run) > 1 and _is_differential_sign(run[0]) and run[0].is_bare and run[1].is_name


def _derivative(builder: "Builder", items: Sequence[Item], place: int) -> tuple[Expr, int] | None:
    r"""Read `\frac{d}{dx} f`, `\frac{d^2 f}{dx^2}`, `d/dx f` or `df/dx` at this place among the items of a term.

    The result is the unevaluated derivative and the place after it, or None if what stands there is no derivative.
    """
    run = leading_factors(items[place:])
    head = run[0]
    if head.base.kind == "fraction" and head.base.parts[0].text == "frac" and head.is_bare:
        above, below = (_factors_of(part) for part in head.base.parts[1:])
        end = place + 1
    elif _is_differential_sign(head) and place + len(run) < len(items) and kind_of(items[place + len(run)]) == "DIV":
        above, below = run, leading_factors(items[place + len(run) + 1 :])[:2]
        end = place + len(run) + 3
    else:
        return None
    if not above or not _is_differential_sign(above[0]) or not _is_differential(below):
        return None
    variable, start = below[1], head.node.start
    if len(below) > 2:
        raise Unreadable("a derivative is read with respect to one letter only", start)
    order = above[0].ending.removeprefix("^") or "1"
    if variable.ending != above[0].ending or not order.isdecimal() or not 0 < int(order) <= MAX_ORDER:
        raise Unreadable(f"the order of a derivative is a number up to {MAX_ORDER}, the same above and below", start)
    operand: Sequence[Item] = above[1:]
    if not operand:
        operand = _operand_of_derivative(builder, items[end:], start)
        end += len(operand)
    if _meaning_of(builder, variable) is None:  # the result depends on the letter, which is reported as unknown
        unknown = builder.name([replace(variable, after=())]).meaning
        return Derivative(builder.product(operand), (unknown, int(order))), end
    body, varying, meaning = _function_of(builder, variable, operand, is_differentiated=True)
    derivative = Derivative(body, (varying, int(order)))
    return (derivative if meaning is None else Subs(derivative, varying, meaning)), end


def _primed(builder: "Builder", head: Factor) -> Expr:
    """`(f)'`, the derivative with respect to the one thing in f that can vary."""
    with builder.provisos_apart():
        function = builder.expression(head.base)
    variables = [name for name in function.free_symbols if not name.is_integer]
    if len(variables) != 1 or is_measure(variables[0]) or len(head.primes) > MAX_ORDER:
        raise Unreadable("what this prime differentiates by is not clear; write d/dx", head.node.start)
    return builder.with_endings(Derivative(function, (variables[0], len(head.primes))), head.after)


def _factors_of(part: SyntaxNode) -> list[Factor]:
    return run_of(part) or []


def _operand_of_derivative(builder: "Builder", rest: Sequence[Item], start: int) -> Sequence[Item]:
    """What d/dx applies to: a bracket that follows it, and otherwise the rest of the term."""
    if not rest or not isinstance(rest[0], Factor):
        raise Unreadable("this derivative has nothing after it", start)
    is_bracket = bracket(rest[0].base) in ("(", "[", r"\{") and rest[0].is_bare
    if is_bracket and len(rest) > 1 and kind_of(rest[1]) != "DIV" and not builder.either():
        return rest[:1]
    return rest


# Integrals.


def _integral(builder: "Builder", head: Factor, items: Sequence[Item], place: int) -> tuple[Expr, int]:
    r"""Read `\int_a^b f \, dx`, or `integral(x=a to b) f` as symq prints it.

    `head` is the integral sign, and `place` is that of the item after it. The result is the unevaluated integral and
    the place after it.
    """
    start = head.node.start
    following = leading_factors(items[place:])
    parts = contents(following[0].base) if following and head.is_bare else ()
    if [mark.kind for mark in parts[1::2]] == ["REL", "COMMA"] and (letter := lone_letter(parts[0])):
        low, high = builder.expression(parts[2]), builder.expression(parts[4])
        body, end = items[place + 1 :], len(items)
    else:
        low, high = _limits_of_integral(builder, head)
        letter, body, end = _integrand(items, place, start)
    is_nonnegative = low.is_extended_nonnegative and high.is_extended_nonnegative
    variable = builder.bound_variable(letter, start, **{"nonnegative" if is_nonnegative else "real": True})
    with builder.binding(letter, variable) as provisos:
        integrand = builder.product(body)
    builder.provisos += [part for part in cancelled(provisos, integrand) if not part.has(variable)]
    return Integral(_varying_with(builder, letter, variable, integrand, start), (variable, low, high)), end


def _limits_of_integral(builder: "Builder", head: Factor) -> tuple[Expr, Expr]:
    r"""The limits below and above an integral sign. Those of `\int_{\mathbb{R}^+}` are 0 and infinity."""
    if len(head.subscripts) == 1 and len(head.after) == 1:
        return builder.expression(_value_in(head.subscripts[0])), builder.expression(_value_in(head.after[0]))
    if not head.after and [spelled(script) for script in head.subscripts] == ["R+"]:
        return S.Zero, S.Infinity
    raise Unreadable("an integral needs both of its limits", head.node.start)


def _varying_with(builder: "Builder", letter: str, variable: Dummy, body: Expr, at: int) -> Expr:
    """The body of an integral, with the dependence of its measures on the `variable` of integration made explicit.

    In an integral over the `letter` t, a bare tail_W becomes tail_W at that variable. An integral over a rate or a load
    raises `Unreadable` if the body has a measure or a load that would vary with it unseen. `at` is its offset in the
    text.
    """
    meaning = builder.look(letter)
    depends_on_rates = any(is_measure(name) or name in (lam, mu, rho, a) for name in body.free_symbols)
    is_load = meaning in (rho, a) and letter in ("rho", "a")
    has_load = any(is_measure(name) or name in (rho, a) for name in body.free_symbols)
    if (is_load and depends_on_rates) or (meaning in (lam, mu, theta) and has_load):
        raise Unreadable(f"the rest of this term varies with {letter}; write it out in {letter}", at)
    implicit = (name for name in body.free_symbols if name.is_Symbol and str(argument_of(name)) == letter)
    return body.xreplace({use: use for use in body.atoms(At)} | {name: At(name, variable) for name in implicit})


def _integrand(items: Sequence[Item], start: int, at: int) -> tuple[str, Sequence[Item], int]:
    r"""The letter of the `dx` that closes an integral, the items of its integrand, and the place after the integral.

    The `dx` of any integral within it is passed over. It may also come first, as in `\int dx / (1 + x)`, or end a
    numerator, as in `\int \frac{x \, dx}{1 + x}`.
    """
    inner_integrals = 0
    for place in range(start, len(items)):
        run = leading_factors(items[place : place + 3])
        if not run:
            continue
        above = _numerator(run[0])
        if run[0].base.kind == "BIG" and run[0].base.text == "int":
            inner_integrals += 1
        elif inner_integrals:
            if _is_differential(run) or _is_differential(above[-2:]):
                inner_integrals -= 1
        elif _is_differential(run) and place == start:
            return _letter_of_differential(run), items[place + 2 :], len(items)
        elif _is_differential(run):
            return _letter_of_differential(run), _without_last_times(items[start:place]), place + 2
        elif _is_differential(above[-2:]) and not any(kind_of(item) == "DIV" for item in items[start:place]):
            fraction_bar, _, below = run[0].base.parts
            divisor: list[Item] = [fraction_bar._replace(kind="DIV"), Factor(below, below)]
            body = [*_without_last_times(items[start:place]), *above[:-2], *divisor]
            return _letter_of_differential(above[-2:]), body, place + 1
    raise Unreadable("this integral has no dt or dx in its term; put brackets round the integrand", at)


def _numerator(factor: Factor) -> list[Factor]:
    """The factors above the bar of a fraction that is no derivative. There are none for anything else."""
    if factor.base.kind != "fraction" or factor.base.parts[0].text != "frac" or not factor.is_bare:
        return []
    above, below = map(_factors_of, factor.base.parts[1:])
    return [] if _is_differential(below) else above


def _letter_of_differential(run: Sequence[Factor]) -> str:
    """The x of factors that start with `dx`. Those that start with `dF(x)` or `dx^2` are refused."""
    is_function = len(run) > 2 and bracket(run[2].base) == "(" and run[2].node.glued
    if is_function or not run[1].is_bare:
        raise Unreadable("an integral is read only with respect to a letter, as in dt", run[1].node.start)
    return run[1].stem()


def _without_last_times(items: Sequence[Item]) -> Sequence[Item]:
    return items[:-1] if items and kind_of(items[-1]) == "MUL" else items


def _value_in(script: SyntaxNode) -> SyntaxNode:
    """The 0 of a limit that is written `t=0`, or just `0`."""
    parts = contents(script)
    return parts[2] if len(parts) == 3 and parts[1].text == "=" else script


# Limits, and values at a point.


def with_limits_extended(parts: Sequence[SyntaxNode]) -> Sequence[SyntaxNode]:
    r"""The terms and signs of a sum, where a limit takes in the later terms if they use its variable.

    So `\lim_{x \to \infty} 1 - e^{-x}` is read as if all that follows the sign had brackets round it.
    """
    for place, term in enumerate(parts):
        head = Factor.of(term.parts[0]) if term.kind == "term" else None
        if not head or (head.base.kind, head.base.text) != ("BIG", "lim") or not head.subscripts or not term.parts[1:]:
            continue
        later = {node.text for part in parts[place + 1 :] for node in part.walk()}
        letters = [node.text for node in head.subscripts[0].walk() if node.kind == "NAME"]
        if letters and letters[0] in later and "lim" not in later:
            body = term._replace(kind="sum", parts=(term._replace(parts=term.parts[1:]), *parts[place + 1 :]))
            brace = SyntaxNode("OPEN", "{", (), term.start, term.start)
            group = term._replace(kind="group", parts=(brace, body, brace._replace(kind="CLOSE", text="}")))
            return [*parts[:place], term._replace(parts=(term.parts[0], term._replace(kind="factor", parts=(group,))))]
    return parts


def _limit(builder: "Builder", head: Factor, items: Sequence[Item], place: int) -> Expr:
    r"""`\lim_{x \to a} f` or `lim(x -> a) f`, where f is the rest of the term."""
    start = head.node.start
    following = leading_factors(items[place:])
    if head.subscripts:
        parts, body = contents(head.subscripts[0]), items[place:]
    else:
        parts, body = contents(following[0].base) if following else (), items[place + 1 :]
    variable = lone_factor(parts[0]) if len(parts) == 3 and parts[1].text == "~" else None
    if not variable or not variable.is_name or variable.after:
        raise Unreadable(r"what this limit tends to is not clear; write it as \lim_{K \to \infty}", start)
    if not body:
        raise Unreadable("this limit has nothing after it", start)
    point, side = _approached(builder, parts[1], parts[2])
    function, varying, _ = _function_of(builder, variable, body)
    return Limit(function, varying, point, side)


def _approached(builder: "Builder", arrow: SyntaxNode, target: SyntaxNode) -> tuple[Expr, str]:
    r"""The point of a limit, and its side: "-" for `\to 1^-` and `\uparrow 1`, "+" from above, or "+-" if unsaid."""
    factor = lone_factor(target)
    if factor and factor.primes in ("+", "-"):
        return builder.expression(factor.base), factor.primes
    typed = builder.side.source[arrow.start : arrow.end]
    if re.search("uparrow|nearrow|↑", typed):
        return builder.expression(target), "-"
    if re.search("downarrow|searrow|↓", typed):
        return builder.expression(target), "+"
    return builder.expression(target), "+-"


def _evaluated(builder: "Builder", body: Sequence[Item], scripts: Factor) -> Expr:
    """The body at the point in the subscript; or, with a superscript too, its change from the one to the other."""
    below = contents(scripts.subscripts[0])
    variable = lone_factor(below[0]) if len(below) == 3 and below[1].text == "=" else None
    if variable is None and scripts.after:
        variable = _usual_variable(body)
    if variable is None or not variable.is_name or len(scripts.after) > 1:
        raise Unreadable("where to evaluate this is not clear; write it as in |_{z=1}", scripts.node.start)
    low = builder.expression(_value_in(scripts.subscripts[0]))
    if not scripts.after:
        function, varying, _ = _function_of(builder, variable, body)
        return Subs(function, varying, low)
    high = builder.expression(_value_in(scripts.after[0]))
    bound = builder.bound_variable(variable.stem(), scripts.node.start, real=True)
    with builder.binding(variable.stem(), bound):
        antiderivative = builder.product(body)
    antiderivative = _varying_with(builder, variable.stem(), bound, antiderivative, scripts.node.start)
    return _at_end(antiderivative, bound, high) - _at_end(antiderivative, bound, low)


def _at_end(function: Expr, variable: Dummy, end: Expr) -> Expr:
    return Limit(function, variable, end) if end in (S.Infinity, S.NegativeInfinity) else Subs(function, variable, end)


def _usual_variable(body: Sequence[Item]) -> Factor | None:
    """The one letter in `[F]_a^b` that is usual for a variable of integration, if there is just one."""
    nodes = (node for item in body if isinstance(item, Factor) for node in item.node.walk())
    letters = {node.text: node for node in nodes if node.kind == "NAME" and node.text in _USUAL_VARIABLES}
    if len(letters) != 1:
        return None
    (node,) = letters.values()
    return Factor(node, node)
