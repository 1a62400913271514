"""Reading the rates of a chain off its balance equations.

An equation either balances a cut, between two neighbouring states, or one state against both its neighbours. Each
one states some rates; together they must state every rate once, and agree where they overlap.
"""

from collections.abc import Iterable
from typing import Any

import sympy
from sympy import And, Basic, Eq, Expr, Indexed, Piecewise, S
from sympy.core.function import AppliedUndef

from symq.derive.rates import as_expression
from symq.errors import InvalidModel
from symq.symbols import n

Piece = tuple[Expr, Basic]  # a rate out of state n, and the states for which an equation gives it


def _coefficients(equation: object) -> dict[Expr, Expr]:
    """The coefficient of each state's probability, with everything moved to the left."""
    if not isinstance(equation, Eq):
        raise InvalidModel(f"{str(equation)[:60]!r} is not an equation; write it as Eq(left, right)", equation)
    difference = as_expression("a balance equation", equation.lhs - equation.rhs)
    unknowns = {x: sympy.Dummy() for x in difference.atoms(AppliedUndef, Indexed)}
    linear = difference.xreplace(unknowns)
    found = {x.args[-1]: linear.diff(mark) for x, mark in unknowns.items()}
    alone = linear.xreplace(dict.fromkeys(unknowns.values(), S.Zero))
    if len(found) != len(unknowns) or alone != 0 or any(weight.has(*unknowns.values()) for weight in found.values()):
        raise InvalidModel(
            f"{equation} is not a balance equation; each term must be a rate times one p(state)", equation
        )
    states = sorted(found, key=lambda state: (state - next(iter(found))).as_coeff_Add()[0])
    if len(states) not in (2, 3) or any(state - states[0] != step for step, state in enumerate(states)):
        raise InvalidModel(
            f"{equation} does not link two or three neighbouring states, so this is no birth-death "
            "chain; use MarkovChain or a generating function",
            equation,
        )
    ordered = {state: found[state] for state in states}
    sample = next(iter(ordered.values())).xreplace({x: S(7 if x == n else 101) for x in difference.free_symbols})
    return {state: -weight for state, weight in ordered.items()} if sample.is_negative else ordered


def _piece(rate: Expr, state: Expr, valid: Basic) -> Piece:
    if not state.has(n):
        return rate, Eq(n, state)
    shift = n - (state - n)
    return rate.subs(n, shift), valid.subs(n, shift)


def rates_from_balance(equations: Iterable[Any], options: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `BirthDeath` for these equations."""
    births: list[Piece] = []
    deaths: list[Piece] = []
    outflows: list[tuple[Eq, Piece]] = []
    cuts: list[Expr] = []
    entries = [equations] if isinstance(equations, Eq) else list(equations)
    for entry in entries:
        equation, valid = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, S.true)
        valid = S(valid) if isinstance(valid, bool) else valid
        valid = valid.xreplace({x: n for x in valid.free_symbols if x.name == "n"})
        (low, inflow), *middle, (high, other) = _coefficients(equation).items()
        births.append(_piece(inflow, low, And(valid, low >= 0) if low.has(n) else valid))
        deaths.append(_piece(other if middle else -other, high, And(valid, low >= 0) if low.has(n) else valid))
        cuts += [high] if not (middle or low.has(n) or low == 0) else []
        outflows += [(equation, _piece(-weight, state, And(valid, low >= 0))) for state, weight in middle]
        if (
            len(entries) == 1
            and middle
            and low == n - 1
            and (middle[0][1] + inflow.subs(n, 1)).subs(n, 0).expand() == 0
        ):
            deaths.append((other.subs(n, 0), Eq(n, 1)))  # nobody leaves state 0, so the equation holds there too
    if not births:
        raise InvalidModel("there are no balance equations; give at least one Eq", entries)
    # Among equations that each balance a state, one with only two terms is that of the first state or of the last.
    capacity = options.get("capacity", cuts[-1] if cuts and outflows else _last_state(births, deaths))
    birth, death = _joined(births), _joined(deaths)
    _check(birth, death, capacity, births, deaths, outflows)
    return {"birth": birth, "death": death, **options, "capacity": capacity}


def _is_single(piece: Piece) -> bool:
    return isinstance(piece[1], Eq)


def _last_state(births: list[Piece], deaths: list[Piece]) -> Expr | None:
    """The state whose death rate is given and whose birth rate is not, if the equations stop."""
    ends = []
    for _, valid in deaths:
        bounds = [part for part in And.make_args(valid) if isinstance(part, sympy.Rel)]
        ends += [part.rhs if part.lhs == n else part.lhs for part in bounds if isinstance(part, Eq)]
        uppers = [
            part for part in bounds if not isinstance(part, Eq | sympy.Ne) and (part.gts - part.lts).diff(n) == -1
        ]
        ends += [(part.gts - part.lts + n - int(part.rel_op in "<>")).expand() for part in uppers]
    for end in reversed(ends):
        if not _is_stated(births, end) and end != 0:
            return end
    return None


def _samples(symbols: set[sympy.Symbol]) -> dict[sympy.Symbol, Expr]:
    """Values that keep the usual order, servers below capacity and population, and otherwise differ."""
    ordered = sorted(symbols - {n}, key=lambda x: (x.name in ("K", "N", "B"), x.name))
    return {x: S(4 + 3 * place) for place, x in enumerate(ordered)}


def _is_stated(pieces: list[Piece], state: Expr) -> bool:
    sample = _samples({x for _, valid in pieces for x in valid.free_symbols} | state.free_symbols)
    return any(valid.subs(n, state).subs(sample) is S.true for _, valid in pieces)


def _joined(pieces: list[Piece]) -> Expr:
    """One rate. A single state's equation gets a case of its own only where the general ones do not give its rate."""
    general = [piece for piece in pieces if not _is_single(piece)] or pieces[-1:]
    body = Piecewise(*general[:-1], (general[-1][0], True))
    own = []
    for rate, valid in (piece for piece in pieces if piece not in general):
        state = valid.rhs if valid.lhs == n else valid.lhs
        sample = _samples(body.free_symbols | rate.free_symbols | state.free_symbols)
        if (body.subs(n, state) - rate).subs(sample) != 0:
            own.append((rate, valid))
    return Piecewise(*own, (body, True)) if own else body


def _check(
    birth: Expr,
    death: Expr,
    capacity: Expr | None,
    births: list[Piece],
    deaths: list[Piece],
    outflows: list[tuple[Eq, Piece]],
) -> None:
    """At sample parameters, every rate is stated, and what leaves a state is its birth rate plus its death rate."""
    symbols = {
        x
        for rate, valid in (*births, *deaths, *(piece for _, piece in outflows))
        for x in rate.free_symbols | valid.free_symbols
    }
    sample = _samples(symbols | (S(capacity).free_symbols if isinstance(capacity, Expr) else set()))
    bounded = capacity is not None and S(capacity).is_finite is not False
    top = int(S(capacity).subs(sample)) if bounded else 40

    def at(expr: Basic, state: int) -> Basic:
        return expr.subs(sample).subs(n, state)

    for state in range(min(top, 60)):
        for role, pieces, where in (("birth", births, state), ("death", deaths, state + 1)):
            if not any(at(valid, where) is S.true for _, valid in pieces):
                raise InvalidModel(
                    f"no equation gives the {role} rate of state {where}; add the one that is missing", where
                )
        for equation, (rate, valid) in outflows:
            explicit = any(_is_single(other) and at(other[1], state) is S.true for _, other in outflows)
            if (
                at(valid, state) is S.true
                and (isinstance(valid, Eq) or not explicit)
                and at(rate - birth - death, state) != 0
            ):
                raise InvalidModel(
                    f"{equation} does not conserve probability in state {state}: the rate out is not "
                    "the birth rate plus the death rate that the other terms imply; check it",
                    equation,
                )
