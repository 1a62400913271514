"""Reading a user's rates: their symbols, and the states at which they change form."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import sympy
from sympy import Basic, Eq, Expr, Float, Function, Max, Min, Ne, Piecewise, Poly, Rational, S, Symbol, ceiling, floor
from sympy.core.relational import Relational

from symq.algebra.domain import Domain, is_integer_linear
from symq.core.formula import Definition
from symq.core.names import spare_name
from symq.errors import InvalidModel, InvalidParameter
from symq.symbols import n, quantity
from symq.vocabulary.values import read_number

_DOUBLE_BITS = 53
_PIECEWISE_FUNCTIONS = (Min, Max, sympy.Abs, sympy.Heaviside, sympy.KroneckerDelta)


class Past(Function):
    """`Past(cut)` is 1 in the states n >= cut, and 0 below."""


class LineInState(NamedTuple):
    """The expression slope * (n - root)."""

    slope: Expr
    root: Expr


def as_expression(role: str, value: object) -> Expr:
    """A rate or a count as an exact sympy expression. Text is not read, so that it is never run.

    >>> as_expression("birth", 0.1 * Symbol("n"))
    n/10
    """
    if isinstance(value, Expr):
        exact = value.xreplace({number: _as_typed(role, number) for number in value.atoms(Float)})
        return exact.xreplace({symbol: n for symbol in exact.free_symbols if symbol.name == "n"})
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


def _as_typed(role: str, number: Float) -> Expr:
    """The decimal that a float was typed as: 1/10 for 0.1.

    A float with more than a double's precision is read from all its digits. `role` names it in messages.
    """
    return Rational(str(number)) if number._prec > _DOUBLE_BITS else read_number(role, float(number))


@lru_cache(maxsize=256)
def _as_pieces(expr: Basic) -> Basic:
    """The expression with every Min, Max, Abs and step function of n written as a Piecewise."""
    return expr.replace(lambda node: isinstance(node, _PIECEWISE_FUNCTIONS) and node.has(n), _as_piecewise)


def _as_piecewise(node: Expr) -> Expr:
    """A minimum, a maximum, an absolute value or the like, written as cases in the state n."""
    if isinstance(node, Min | Max):
        first, *others = sorted(node.args, key=lambda part: (not part.has(n), str(part)))
        rest = _as_pieces(node.func(*others))
        # Both agree at a tie. It goes to the states above, so that min(n, c) changes form at n = c.
        overtaking, overtaken = (rest, first) if (first - rest).diff(n).is_negative else (first, rest)
        before, after = (overtaking, overtaken) if isinstance(node, Min) else (overtaken, overtaking)
        return Piecewise((before, overtaking < overtaken), (after, True))
    if isinstance(node, sympy.Abs):
        return Piecewise((node.args[0], node.args[0] >= 0), (-node.args[0], True))
    return node.rewrite(Piecewise)


def _as_line(expr: Expr) -> LineInState | None:
    """The expression as slope * (n - root), or None if it is not linear in the state n."""
    expr = expr.expand()
    slope = expr.diff(n)
    if slope.has(n) or slope == 0:
        return None
    return LineInState(slope, (n - expr / slope).expand())


def typed_symbols(rates: Iterable[Expr], counts: Iterable[Expr]) -> dict[Symbol, Symbol]:
    """A map from each of the user's symbols to a copy with assumptions, which derivations need to decide signs.

    `counts` are numbers such as the servers and the capacity. A symbol is whole if it is part of one of those, or of a
    level with which a rate compares the state n. All are positive, or at least non-negative.
    """
    rates, counts = [_as_pieces(rate) for rate in rates], list(counts)
    levels = [count for count in counts if count.is_finite is not False]
    levels += [level for rate in rates for level in _levels_in(rate)]
    whole = {symbol for level in levels if _is_sum_of_symbols(level) for symbol in level.free_symbols}
    typed: dict[Symbol, Symbol] = {}
    for symbol in sorted({symbol for expr in (*rates, *counts) for symbol in expr.free_symbols} - {n}, key=str):
        typed[symbol] = _with_range(symbol, counts_states=symbol in whole, is_size=symbol in counts)
    if len({symbol.name for symbol in typed}) < len(set(typed.values())):
        raise InvalidModel("two different symbols have the same name; make each symbol once and reuse it", list(typed))
    return typed


def _levels_in(rate: Expr) -> Iterator[Expr]:
    """What a rate compares n with, or subtracts it from: c in n < c, and N in N - n."""
    differences = [relation.lhs - relation.rhs for relation in rate.atoms(Relational)]
    differences += [part for part in rate.atoms(sympy.Add) if part.has(n) and part.diff(n) == -1]
    return (line.root for difference in differences if (line := _as_line(difference)))


def _is_sum_of_symbols(level: Expr) -> bool:
    """Whether a level is whole when its symbols are, as K - c + 1 is and K/2 is not."""
    return all(term.is_Atom and weight.is_Integer for term, weight in level.as_coefficients_dict().items())


def _with_range(symbol: Symbol, counts_states: bool, is_size: bool) -> Symbol:
    """A copy of the symbol that is positive or non-negative, and whole if it is declared so or `counts_states`.

    What the user declared of its sign and wholeness stands. Otherwise it may be zero only if it is a whole threshold:
    not c, K or N, nor a count such as the servers (`is_size`). The name of a measure is refused.
    """
    entry = quantity(symbol.name)
    if entry and entry.is_measure:
        raise InvalidModel(
            f"the symbol {symbol.name} is the name of a measure; give the parameter another name", symbol
        )
    is_whole = bool(symbol.is_integer or (counts_states and symbol.is_integer is None))
    is_own_threshold = is_whole and not is_size and symbol.name not in ("c", "K", "N")
    may_be_zero = symbol.is_positive is None and (symbol.is_nonnegative or is_own_threshold)
    assumptions = {"nonnegative": True} if may_be_zero else {"positive": True}
    if is_whole:
        assumptions["integer"] = True
    return Symbol(symbol.name, **assumptions)


@dataclass
class Cuts:
    """The states at which rates change form. One that is not plainly whole, such as K/2, gets a name."""

    domain: Domain
    parameters: Sequence[Symbol] = ()
    states: list[Expr] = field(default_factory=list)
    named: list[Definition] = field(default_factory=list)

    def add(self, level: Expr, rounding: Callable[[Expr], Expr] = ceiling) -> Expr:
        """Register the whole number that `level` rounds to, and return it."""
        state = level if is_integer_linear(level) else rounding(level)
        if not is_integer_linear(state):
            state = self._name_for(state)
        if state not in self.states:
            self.states.append(state)
        return state

    def _name_for(self, state: Expr) -> Symbol:
        """The symbol n_1, n_2... that stands for a state such as ceiling(K/2). It is defined when first asked for."""
        for definition in self.named:
            if definition.expr == state:
                return definition.symbol
        sign = {"positive": True} if state.is_positive else {}
        name = spare_name(Symbol(f"n_{len(self.named) + 1}", integer=True, **sign), self.parameters)
        self.named.append(Definition(name, state, "a state at which the rates change form"))
        return name

    def mark(self, role: str, rate: Expr) -> Expr:
        """The rate with each condition on the state n written in terms of `Past(cut)`, which is 1 for n >= cut.

        Each cut is registered on the way. `role` names the rate in messages.
        """
        return _as_pieces(rate).replace(
            lambda node: isinstance(node, Relational) and node.has(n), lambda node: self._condition(role, node)
        )

    def _condition(self, role: str, relation: Relational) -> Basic:
        """A relation that is linear in n, or is so piece by piece, in terms of `Past(cut)`, which is 1 for n >= cut.

        The signs of its slope and of its denominator say on which side of the root it holds. If they cannot be decided,
        the rate that `role` names is refused.
        """
        difference = sympy.piecewise_fold(relation.lhs - relation.rhs)
        if isinstance(difference, Piecewise):
            return self._condition_by_pieces(role, relation, difference)
        numerator, denominator = sympy.together(difference).as_numer_denom()
        line = _as_line(numerator)
        direction = self.domain.sign(line.slope) if line else None
        sign_below = self.domain.sign(denominator)
        if not (line and direction and sign_below):
            raise InvalidModel(
                f"cannot tell in which states {relation} holds in the {role} rate; "
                "write the condition as n < something",
                relation,
            )
        if isinstance(relation, Eq | Ne):
            equal = self._at_least(line.root) & ~self._more_than(line.root)
            return equal if isinstance(relation, Eq) else ~equal
        is_strict = relation.rel_op in ("<", ">")
        holds_above = relation.rel_op.startswith(">") == (direction * sign_below > 0)
        if holds_above:
            return self._more_than(line.root) if is_strict else self._at_least(line.root)
        return ~self._at_least(line.root) if is_strict else ~self._more_than(line.root)

    def _condition_by_pieces(self, role: str, relation: Relational, difference: Piecewise) -> Basic:
        """A relation holds if it does for the first piece of the difference that applies."""
        earlier_applies, ways = S.false, []
        for value, applies in difference.args:
            for_piece = relation.func(value, 0)
            holds = self._condition(role, for_piece) if for_piece.has(n) else for_piece
            ways.append(~earlier_applies & applies & holds)
            earlier_applies |= applies
        return sympy.Or(*ways)

    def _at_least(self, level: Expr) -> Basic:
        """The condition n >= level. It registers the first such state as a cut."""
        return Eq(Past(self.add(level)), 1)

    def _more_than(self, level: Expr) -> Basic:
        """The condition n > level. It registers the first such state, floor(level + 1), as a cut."""
        return Eq(Past(self.add(level + 1, floor)), 1)


@lru_cache(maxsize=256)
def natural_end(birth: Expr) -> list[Expr]:
    """The whole states at which a piece of the birth rate falls to zero, as N - n does at N."""
    if not birth.has(n):
        return []
    numerator = sympy.together(birth).as_numer_denom()[0]
    if not numerator.has(n):
        return []
    lines = (_as_line(factor) for factor, _ in sympy.factor_list(numerator)[1] if Poly(factor, n).degree() == 1)
    return [line.root for line in lines if line and is_integer_linear(line.root) and not line.root.is_negative]
