"""Reading the rates of a chain off its balance equations.

An equation either balances a cut, between two neighbouring states, or one state against both its neighbours. Each
one states some rates; together they must state every rate once, and agree where they overlap.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy
from sympy import And, Basic, Eq, Expr, Indexed, Piecewise, S, Symbol
from sympy.core.function import AppliedUndef

from symq.derive.rates import as_expression
from symq.errors import InvalidModel
from symq.symbols import n

_STATES_TRIED = 60  # of a finite chain, in checking that the equations are whole and conserve probability
_STATES_TRIED_OF_ENDLESS = 40


class StatedRate(NamedTuple):
    """A rate out of state n, and the states for which an equation gives it."""

    rate: Expr
    states: Basic

    @classmethod
    def of(cls, rate: Expr, state: Expr, valid: Basic) -> "StatedRate":
        """The rate out of `state`, such as n + 1 or 0, in an equation that holds for the n that satisfy `valid`.

        The result is restated as a rate out of state n: for the state n + 1, n is replaced by n - 1 in both the rate
        and the condition.
        """
        if not state.has(n):
            return cls(rate, Eq(n, state))
        shifted = n - (state - n)
        return cls(rate.subs(n, shifted), valid.subs(n, shifted))

    @property
    def is_of_one_state(self) -> bool:
        """Whether it is given for a single state."""
        return isinstance(self.states, Eq)


@dataclass
class StatedRates:
    """What the equations have stated so far.

    `outflows` are the total rates out of the states that an equation balances, each with that equation. `pair_tops`
    are the upper states of the equations that link two particular states, other than 0 and 1.
    """

    births: list[StatedRate] = field(default_factory=list)
    deaths: list[StatedRate] = field(default_factory=list)
    outflows: list[tuple[Eq, StatedRate]] = field(default_factory=list)
    pair_tops: list[Expr] = field(default_factory=list)

    def add(self, equation: Eq, valid: Basic, is_only_equation: bool) -> None:
        """Take in the rates of one equation, which holds for the n that satisfy `valid`.

        The coefficient of the lowest state's probability is a birth rate, and that of the highest is a death rate. If
        there is a state between them, its coefficient is minus its total rate out. `is_only_equation` says that the
        user gave no other equation, so this one may have to serve for state 0 too.
        """
        (low, birth), *middle, (high, from_above) = _coefficients(equation).items()
        in_chain = And(valid, low >= 0) if low.has(n) else valid
        self.births.append(StatedRate.of(birth, low, in_chain))
        if not middle:  # the two flows across a cut stand on opposite sides
            self.deaths.append(StatedRate.of(-from_above, high, in_chain))
            if not low.has(n) and low != 0:
                self.pair_tops.append(high)
            return
        ((state, minus_outflow),) = middle
        self.deaths.append(StatedRate.of(from_above, high, in_chain))
        self.outflows.append((equation, StatedRate.of(-minus_outflow, state, And(valid, low >= 0))))
        if is_only_equation and low == n - 1 and (minus_outflow.subs(n, 0) + birth.subs(n, 1)).expand() == 0:
            # Only births leave state 0, so the equation holds there too, and gives the death rate of state 1.
            self.deaths.append(StatedRate(from_above.subs(n, 0), Eq(n, 1)))

    def last_state(self) -> Expr | None:
        """The state at which the equations stop, if they do: its death rate is given, and its birth rate is not."""
        if self.pair_tops and self.outflows:  # among equations of single states, one with two terms is at an end
            return self.pair_tops[-1]
        ends = [end for death in self.deaths for end in _upper_ends(death.states)]
        return next((end for end in reversed(ends) if end != 0 and not _is_stated(self.births, end)), None)

    def check(self, birth: Expr, death: Expr, capacity: Expr | None) -> None:
        """At sample parameters, every rate is stated, and what leaves a state is its birth rate plus its death rate."""
        stated = [*self.births, *self.deaths, *(outflow for _, outflow in self.outflows)]
        parameters = {symbol for part in stated for symbol in part.rate.free_symbols | part.states.free_symbols}
        sample = _sample_values(parameters | (capacity.free_symbols if isinstance(capacity, Expr) else set()))
        is_finite = capacity is not None and S(capacity).is_finite is not False
        count = min(int(S(capacity).subs(sample)), _STATES_TRIED) if is_finite else _STATES_TRIED_OF_ENDLESS

        def applies(part: StatedRate, state: int) -> bool:
            return part.states.subs(sample).subs(n, state) is S.true

        for state in range(count):
            for role, parts, source in (("birth", self.births, state), ("death", self.deaths, state + 1)):
                if not any(applies(part, source) for part in parts):
                    raise InvalidModel(
                        f"no equation gives the {role} rate of state {source}; add the one that is missing", source
                    )
            outflows = [(equation, outflow) for equation, outflow in self.outflows if applies(outflow, state)]
            of_this_state = [(equation, outflow) for equation, outflow in outflows if outflow.is_of_one_state]
            for equation, outflow in of_this_state or outflows:
                if (outflow.rate - birth - death).subs(sample).subs(n, state) != 0:
                    raise InvalidModel(
                        f"{equation} does not conserve probability in state {state}: the rate out is not "
                        "the birth rate plus the death rate that the other terms imply; check it",
                        equation,
                    )


def rates_from_balance(equations: Iterable[Any], options: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `BirthDeath` for these equations, each alone or paired with the range of n that it is for."""
    entries = [equations] if isinstance(equations, Eq) else list(equations)
    if not entries:
        raise InvalidModel("there are no balance equations; give at least one Eq", entries)
    stated = StatedRates()
    for entry in entries:
        equation, valid = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, S.true)
        valid = S(valid) if isinstance(valid, bool) else valid
        valid = valid.xreplace({symbol: n for symbol in valid.free_symbols if symbol.name == "n"})
        stated.add(equation, valid, is_only_equation=len(entries) == 1)
    capacity = options.get("capacity", stated.last_state())
    birth, death = _joined(stated.births), _joined(stated.deaths)
    stated.check(birth, death, capacity)
    return {"birth": birth, "death": death, **options, "capacity": capacity}


def _coefficients(equation: object) -> dict[Expr, Expr]:
    """The coefficient of each state's probability, from the lowest state up, with that of the lowest positive."""
    if not isinstance(equation, Eq):
        raise InvalidModel(f"{str(equation)[:60]!r} is not an equation; write it as Eq(left, right)", equation)
    difference = as_expression("a balance equation", equation.lhs - equation.rhs)
    unknowns = {probability: sympy.Dummy() for probability in difference.atoms(AppliedUndef, Indexed)}
    linear = difference.xreplace(unknowns)
    by_state = {probability.args[-1]: linear.diff(unknown) for probability, unknown in unknowns.items()}
    constant = linear.xreplace(dict.fromkeys(unknowns.values(), S.Zero))
    is_linear = not any(coefficient.has(*unknowns.values()) for coefficient in by_state.values())
    if len(by_state) != len(unknowns) or constant != 0 or not is_linear:
        raise InvalidModel(
            f"{equation} is not a balance equation; each term must be a rate times one p(state)", equation
        )
    states = sorted(by_state, key=lambda state: (state - next(iter(by_state))).as_coeff_Add()[0])
    if len(states) not in (2, 3) or any(state - states[0] != step for step, state in enumerate(states)):
        raise InvalidModel(
            f"{equation} does not link two or three neighbouring states, so this is no birth-death "
            "chain; use MarkovChain or a generating function",
            equation,
        )
    # The sign is read at an arbitrary point with n well below the other symbols, where a rate like N - n is positive.
    low_in_a_long_chain = {symbol: S(7 if symbol == n else 101) for symbol in difference.free_symbols}
    sign = -1 if by_state[states[0]].xreplace(low_in_a_long_chain).is_negative else 1
    return {state: sign * by_state[state] for state in states}


def _upper_ends(states: Basic) -> list[Expr]:
    """The last states that the parts of a condition on n allow: K for n = K, and K - 1 for n < K."""
    relations = [part for part in And.make_args(states) if isinstance(part, sympy.Rel)]
    ends = [part.rhs if part.lhs == n else part.lhs for part in relations if isinstance(part, Eq)]
    for part in relations:
        if not isinstance(part, Eq | sympy.Ne) and (part.gts - part.lts).diff(n) == -1:
            is_strict = part.rel_op in ("<", ">")
            ends.append((part.gts - part.lts + n - int(is_strict)).expand())
    return ends


def _sample_values(symbols: set[Symbol]) -> dict[Symbol, Expr]:
    """Different whole numbers for the symbols other than n, at which to try the equations.

    K, N and B get the largest, so that a capacity or a population exceeds the number of servers.
    """
    ordered = sorted(symbols - {n}, key=lambda symbol: (symbol.name in ("K", "N", "B"), symbol.name))
    return {symbol: S(4 + 3 * place) for place, symbol in enumerate(ordered)}


def _is_stated(parts: list[StatedRate], state: Expr) -> bool:
    """Whether some equation gives the rate in this state."""
    sample = _sample_values(state.free_symbols.union(*(part.states.free_symbols for part in parts)))
    return any(part.states.subs(n, state).subs(sample) is S.true for part in parts)


def _joined(parts: list[StatedRate]) -> Expr:
    """The rates that the equations state for different states, joined into one expression in n.

    A rate that is stated for a single state gets a case of its own only if it differs, at sample parameters, from what
    the general equations give there.
    """
    general = [part for part in parts if not part.is_of_one_state] or parts[-1:]
    rate = Piecewise(*map(tuple, general[:-1]), (general[-1].rate, True))
    exceptions = []
    for part in parts:
        if part not in general:
            state = part.states.rhs if part.states.lhs == n else part.states.lhs
            sample = _sample_values(rate.free_symbols | part.rate.free_symbols | state.free_symbols)
            if (rate.subs(n, state) - part.rate).subs(sample) != 0:
                exceptions.append(tuple(part))
    return Piecewise(*exceptions, (rate, True)) if exceptions else rate
