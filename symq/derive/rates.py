"""Reading a user's rates: their symbols, and the states at which they change form."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real

import sympy
from sympy import Basic, Eq, Expr, Float, Function, Max, Min, Ne, Piecewise, Poly, Rational, S, Symbol, ceiling, floor
from sympy.core.relational import Relational

from symq.algebra.domain import Domain, is_integer_linear
from symq.core.formula import Definition
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import n, quantity
from symq.vocabulary.values import read_number


class Past(Function):
    """`Past(cut)` is 1 in the states n >= cut, and 0 below."""


def as_expression(role: str, value: object) -> Expr:
    """A rate or a count as an exact sympy expression. Text is not read, so that it is never run."""
    if isinstance(value, Expr):
        exact = value.xreplace(
            {x: Rational(str(x)) if x._prec > 53 else read_number(role, float(x)) for x in value.atoms(Float)}
        )
        return exact.xreplace({x: n for x in exact.free_symbols if x.name == "n"})
    if isinstance(value, Real | Fraction | Decimal):
        try:
            return S.Infinity if value == float("inf") else read_number(role, value)
        except InvalidParameter:
            pass
    raise InvalidModel(
        f"{role} must be a number or a sympy expression, not {str(value)[:40]!r}; "
        "build it from the symbols in symq.symbols",
        value,
    )


@lru_cache(maxsize=256)
def _as_pieces(expr: Basic) -> Basic:
    """Every Min, Max, Abs and step function of n as a Piecewise."""

    def rewrite(node: Basic) -> Basic:
        if isinstance(node, Min | Max):
            first, *others = sorted(node.args, key=lambda part: (not part.has(n), str(part)))
            rest = _as_pieces(node.func(*others))
            # Both agree at a tie. It goes to the states above, so that min(n, c) changes form at n = c.
            rising = not (first - rest).diff(n).is_negative
            low, high = (first, rest) if rising else (rest, first)
            pair = (low, high) if isinstance(node, Min) else (high, low)
            return Piecewise((pair[0], low < high), (pair[1], True))
        if isinstance(node, sympy.Abs):
            return Piecewise((node.args[0], node.args[0] >= 0), (-node.args[0], True))
        return node.rewrite(Piecewise)

    kinds = (Min, Max, sympy.Abs, sympy.Heaviside, sympy.KroneckerDelta)
    return expr.replace(lambda node: isinstance(node, kinds) and node.has(n), rewrite)


def _threshold(difference: Expr) -> tuple[Expr, Expr] | None:
    """The slope and the root of something linear in n."""
    difference = difference.expand()
    slope = difference.diff(n)
    return None if slope.has(n) or slope == 0 else (slope, (n - difference / slope).expand())


def typed_symbols(rates: Iterable[Expr], counts: Iterable[Expr]) -> dict[Symbol, Symbol]:
    """Copies of the user's symbols that carry a range: whole where they count states, and otherwise positive."""
    rates, counts = [_as_pieces(rate) for rate in rates], list(counts)
    sizes = {x for count in counts if count.is_Symbol for x in count.free_symbols}
    levels = [count for count in counts if count.is_finite is not False]
    for rate in rates:
        differences = [relation.lhs - relation.rhs for relation in rate.atoms(Relational)]
        differences += [part for part in rate.atoms(sympy.Add) if part.diff(n) == -1]
        levels += [found[1] for difference in differences if (found := _threshold(difference))]
    whole = {
        x
        for level in levels
        for x in level.free_symbols
        if all(term.is_Atom and weight.is_Integer for term, weight in level.as_coefficients_dict().items())
    }
    typed: dict[Symbol, Symbol] = {}
    for x in sorted({x for expr in (*rates, *counts) for x in expr.free_symbols} - {n}, key=str):
        entry = quantity(x.name)
        if entry and entry.is_measure:
            raise InvalidModel(f"the symbol {x.name} is the name of a measure; give the parameter another name", x)
        integer = bool(x.is_integer or (x in whole and x.is_integer is None))
        zero = x.is_positive is None and (x.is_nonnegative or (integer and x not in sizes and not entry))
        typed[x] = Symbol(
            x.name, **{"nonnegative" if zero else "positive": True}, **({"integer": True} if integer else {})
        )
    if len({x.name for x in typed}) < len(set(typed.values())):
        raise InvalidModel("two different symbols have the same name; make each symbol once and reuse it", list(typed))
    return typed


@dataclass
class Cuts:
    """The states at which rates change form. One that is not plainly whole, such as K/2, gets a name."""

    domain: Domain
    states: list[Expr] = field(default_factory=list)
    named: list[Definition] = field(default_factory=list)

    def add(self, level: Expr, rounding: Callable[[Expr], Expr] = ceiling) -> Expr:
        """Register the whole number that `level` rounds to."""
        state = level if is_integer_linear(level) else rounding(level)
        if not is_integer_linear(state):
            known = {entry.expr: entry.symbol for entry in self.named}
            if state not in known:
                ranges = {"positive": True} if state.is_positive else {}
                known[state] = Symbol(f"n_{len(known) + 1}", integer=True, **ranges)
                self.named.append(Definition(known[state], state, "a state at which the rates change form"))
            state = known[state]
        if state not in self.states:
            self.states.append(state)
        return state

    def mark(self, role: str, rate: Expr) -> Expr:
        """The rate with each condition on n written in terms of `Past`."""
        return _as_pieces(rate).replace(
            lambda node: isinstance(node, Relational) and node.has(n), lambda node: self._condition(role, node)
        )

    def _condition(self, role: str, relation: Relational) -> Basic:
        difference = sympy.piecewise_fold(relation.lhs - relation.rhs)
        if isinstance(difference, Piecewise):
            earlier, parts = S.false, []
            for value, condition in difference.args:
                inner = relation.func(value, 0)
                parts.append(~earlier & condition & (self._condition(role, inner) if inner.has(n) else inner))
                earlier |= condition
            return sympy.Or(*parts)
        num, den = sympy.together(difference).as_numer_denom()
        found, below = _threshold(num), self.domain.sign(den)
        direction = found and below and self.domain.sign(found[0])
        if not (found and below and direction):
            raise InvalidModel(
                f"cannot tell in which states {relation} holds in the {role} rate; "
                "write the condition as n < something",
                relation,
            )
        level = found[1]

        def reached(strictly: bool) -> Basic:
            cut = self.add(level + 1, floor) if strictly else self.add(level)
            return Eq(Past(cut), 1)

        if isinstance(relation, Eq | Ne):
            equal = reached(False) & ~reached(True)
            return equal if isinstance(relation, Eq) else ~equal
        strict, above = relation.rel_op in "<>", relation.rel_op.startswith(">") == (direction * below > 0)
        return reached(strict) if above else ~reached(not strict)


@lru_cache(maxsize=256)
def natural_end(birth: Expr) -> list[Expr]:
    """The whole states at which a piece of the birth rate falls to zero, as N - n does at N."""
    numerator = sympy.together(birth).as_numer_denom()[0]
    if not numerator.has(n):
        return []
    lines = (_threshold(part) for part, _ in sympy.factor_list(numerator)[1] if Poly(part, n).degree() == 1)
    return [line[1] for line in lines if line and is_integer_linear(line[1]) and not line[1].is_negative]
