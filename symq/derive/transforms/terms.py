"""The parts of one balance equation: its probabilities and their rates, its range of n, and rates that settle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy import Add, And, Basic, Eq, Expr, Indexed, Integer, Mul, S, Sum, Symbol
from sympy.core.function import AppliedUndef

from symq.derive.rates import as_expression
from symq.errors import InvalidModel, TooLarge
from symq.symbols import n

MAX_LEVEL = 100  # that an equation may name, and the longest jump
FAR = 10**9  # a level at which every rate has settled

NamedPhase = tuple[str, ...]  # the name of the function, and its other indices
Term = tuple[Expr, Expr]  # a coefficient, and a probability or a sum of them


@dataclass(frozen=True)
class LevelRange:
    """The whole numbers from `lo` to `hi`, which is None if they do not end."""

    lo: int
    hi: int | None = None

    def __contains__(self, value: int) -> bool:
        return self.lo <= value and (self.hi is None or value <= self.hi)


def entries_of(equations: Any) -> tuple[tuple[Eq, Basic], ...]:
    """Each of a user's equations, in exact numbers, with its range of n."""
    is_single = isinstance(equations, Basic | str) or not hasattr(equations, "__iter__")
    found = []
    for entry in [equations] if is_single else equations:
        equation, valid = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, S.true)
        if not isinstance(equation, Eq) or not isinstance(valid, Basic | bool):
            raise InvalidModel(f"{str(entry)[:60]!r} is not an equation; write Eq(left, right) or (Eq(...), n >= 1)")
        sides = (as_expression("a balance equation", side) for side in equation.args)
        valid = S(valid).xreplace({own: n for own in S(valid).free_symbols if own.name == "n"})
        found.append((Eq(*sides, evaluate=False), valid))
    if not found:
        raise InvalidModel("there are no balance equations; give at least one Eq", equations)
    return tuple(found)


def head(node: Expr) -> str:
    """The p of p(n, 1) or of p[n, 1]."""
    return str(node.base.label) if isinstance(node, Indexed) else node.func.__name__


def indices(node: Expr) -> tuple[Expr, ...]:
    """The n and the 1 of p(n, 1) or of p[n, 1]."""
    return node.indices if isinstance(node, Indexed) else node.args


def state_text(phase: NamedPhase, level: object) -> str:
    """A state's probability for a message, as in p(3, 1)."""
    return f"{phase[0]}({', '.join([str(level), *phase[1:]])})"


def on_both_sides(equation: Eq, change: Callable[[Expr], Basic]) -> Eq:
    """The equation with each side changed."""
    return Eq(*map(change, equation.args), evaluate=False)


def at_level(equation: Eq, level: int) -> Eq:
    """The equation for one value of n."""
    return on_both_sides(equation, lambda side: side.xreplace({n: Integer(level)}))


def rate_symbols(equation: Eq) -> set[Symbol]:
    """The symbols outside the indices."""
    found = set()
    for side in equation.args:
        found |= side.xreplace({node: sympy.Dummy() for node in side.atoms(AppliedUndef, Indexed)}).free_symbols
    return {own for own in found if not own.is_Dummy} - {n}


def whole(value: Expr, equation: Eq) -> int:
    """A level or a jump in an equation, which must be a whole number within the limit."""
    if not value.is_Integer:
        remedy = f"name {min(map(str, value.free_symbols))} in sizes" if value.free_symbols - {n} else "check it"
        raise InvalidModel(f"{value} in {equation} must be a whole number; {remedy}", value)
    if abs(value) > MAX_LEVEL:
        raise TooLarge(f"levels and jumps may be at most {MAX_LEVEL}, not {value}; make the model smaller", value)
    return int(value)


def range_of(valid: Basic, equation: Eq) -> LevelRange:
    """The values of n for which a condition such as (n >= 1) & (n < 4) holds."""
    lows, highs = [0], []
    for part in And.make_args(valid):
        if part is S.false:
            return LevelRange(0, -1)
        if part is S.true:
            continue
        slope = (part.lhs - part.rhs).diff(n) if isinstance(part, sympy.Rel) and part.rel_op != "!=" else 0
        if slope not in (1, -1):
            raise InvalidModel(f"cannot read the range {valid}; write it as n >= 1, or (n >= 1) & (n <= 3)", valid)
        part = part if slope == 1 else part.reversed
        bound = whole((n - part.lhs + part.rhs).expand(), equation)
        if "<" not in part.rel_op:
            lows.append(bound + 1 if part.rel_op == ">" else bound)
        if ">" not in part.rel_op:
            highs.append(bound - 1 if part.rel_op == "<" else bound)
    return LevelRange(max(lows), min(highs, default=None))


def terms_of(expr: Expr, equation: Eq, batch: str | None) -> Iterator[Term]:
    """One side of an equation as rates times probabilities. A sum stays whole if its length is not fixed.

    It yields pairs (rate, probability or sum). `batch` names the function that stands for batch probabilities, which
    count as part of a rate. `equation` is for error messages.
    """

    def has_probability(part: Expr) -> bool:
        return any(head(node) != batch for node in part.atoms(AppliedUndef, Indexed))

    probabilities = [factor for factor in Mul.make_args(expr) if has_probability(factor)]
    if expr.is_Add:
        for part in expr.args:
            yield from terms_of(part, equation, batch)
    elif expr.is_Mul and len(probabilities) == 1:
        rest = Mul(*(factor for factor in expr.args if factor is not probabilities[0]))
        yield from ((rest * rate, node) for rate, node in terms_of(probabilities[0], equation, batch))
    elif probabilities and isinstance(expr, Sum) and len(expr.limits) == 1:
        index, lo, hi = expr.limits[0]
        if (hi - lo).has(n) or hi is S.Infinity:
            yield S.One, expr
            return
        for step in range(whole(hi - lo, equation) + 1):
            yield from terms_of(expr.function.xreplace({index: lo + step}), equation, batch)
    elif probabilities and isinstance(expr, AppliedUndef | Indexed):
        yield S.One, expr
    elif expr != 0:
        remedy = "name a batch's probabilities as batch=..." if len(probabilities) > 1 else "the total of 1 goes unsaid"
        raise InvalidModel(
            f"{equation} is not a balance equation: each term must be a rate times one probability; {remedy}"
        )


def looks_negative(rate: Expr) -> bool:
    """Whether a coefficient is negative at small values of its symbols, such as a probability has.

    This is a guess, made with every symbol at 1/7 so that 1 - q is positive. With batch probabilities in it, the sign
    of its first term decides.
    """
    if rate.has(AppliedUndef, Indexed):
        return bool(Add.make_args(rate.expand())[0].could_extract_minus_sign())
    return bool(rate.xreplace(dict.fromkeys(rate.free_symbols, S.One / 7)).is_negative)


def settled(equation: Eq, first: int) -> tuple[Eq, int]:
    """The equation as it is at high levels, with each rate such as Min(n, 2) at its final value; and where that starts.

    The second part is the last n at which some rate still differs from its final value, or `first` - 1 if there is none
    from `first` on. It raises an error if that level cannot be told or is past the limit.
    """
    kinds = (sympy.Min, sympy.Max, sympy.Piecewise, sympy.KroneckerDelta, sympy.Heaviside)
    switches = [node for node in equation.atoms(*kinds) if node.has(n)]
    if not all(side.free_symbols <= {n} for node in switches for sides in _compared(node) for side in sides):
        raise InvalidModel(f"cannot tell at which level the rates of {equation} change; name its counts in sizes")
    final = {node: node.xreplace({n: Integer(FAR)}) for node in switches}
    final = {node: value for node, value in final.items() if value == node.xreplace({n: Integer(FAR + 1)})}
    for sides in (sides for node in final for sides in _compared(node)):
        for one, other in combinations(sides, 2):
            slope = (one - other).diff(n)
            if not slope.is_Number:
                raise InvalidModel(
                    f"cannot tell at which level the rates of {equation} change; compare n with a number"
                )
            if slope:
                whole(sympy.ceiling((other - one).subs(n, 0) / slope), equation)  # it must be within the limit

    def is_unsettled(level: int) -> bool:
        return any(node.xreplace({n: Integer(level)}) != value for node, value in final.items())

    last = next(filter(is_unsettled, reversed(range(first, MAX_LEVEL + 2))), first - 1)
    return on_both_sides(equation, lambda side: side.xreplace(final)), whole(S(last), equation)


def _compared(switch: Expr) -> list[tuple[Expr, ...]]:
    """What a rate compares in order to choose its form."""
    if isinstance(switch, sympy.Piecewise):
        return [relation.args for relation in switch.atoms(sympy.Rel)]
    return [(switch.args[0], S.Zero) if isinstance(switch, sympy.Heaviside) else switch.args]
