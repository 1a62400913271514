"""What `symq.derive.time` needs of a `MarkovChain`: its moves and rewards state by state, with nothing solved."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from sympy import Expr, Integer

from symq.derive.markov.facts import StateDescription
from symq.derive.markov.finite import FiniteSolver
from symq.derive.markov.solver import SteadyStateSolver
from symq.derive.markov.table import State, as_rate, moves_by_rule, state_names
from symq.derive.time.dynamics import Dynamics

NAMED_LEVELS = 100  # of an endless chain, whose states have names such as pi_2_0 in time


def dynamics_of(
    chain: Any,
    space: Any,
    solver: SteadyStateSolver,
    description: StateDescription,
    sizes: Mapping[str, int],
    labels: Mapping[str, str],
) -> Dynamics:
    """The dynamics of a chain, from the states that were found for it at these sizes.

    The result gives the moves, counts and rewards of any state, with the fixed values put in. `space` holds the states
    as a `RateTable`, `StateArrays` or `CellTable`, and `labels` the words for each reward. Moves are read from the
    stored table where there is one, and otherwise from the user's rule.
    """
    substitute = solver.setting.substitute
    states = None if solver.is_endless else space.states
    named = space.states_below(NAMED_LEVELS) if states is None else states
    rows: dict[State, dict[State, Expr]] = {}
    if isinstance(solver, FiniteSolver):
        for state, row in zip(named, solver.table.rows, strict=True):
            rows[state] = {named[target]: rate for target, rate in row.items()}
    elif not callable(chain.rates):
        rows = {state: {} for state in named}
        rates = [substitute(rate) for rate in space.rates]
        for source, target, kind in zip(space.sources, space.targets, space.rate_column.kinds, strict=True):
            rows[named[source]][named[target]] = rates[kind]

    def moves(state: State) -> dict[State, Expr]:
        if state in rows:
            return rows[state]
        found: dict[State, Expr] = {}
        for target, rate in moves_by_rule(chain.rates, state, sizes):
            found[target] = found.get(target, 0) + substitute(as_rate(state, target, rate))
        return {target: rate for target, rate in found.items() if target != state and rate != 0}

    def reward(role: str, state: State) -> Expr:
        return substitute(description.value(role, state, sizes))

    def waiting(state: State) -> Expr:
        return description.counts(state, sizes)[1]

    rewards = [role.removeprefix("reward ") for role in description.given if role.startswith("reward ")]
    return Dynamics(
        moves=moves,
        states=states,
        is_state=space.has_state if states is None else None,
        parts=getattr(chain.rates, "parts", ()),
        customers=partial(reward, "customers") if "customers" in solver.facts else None,
        waiting=waiting if "waiting" in solver.facts else None,
        rewards={name: partial(reward, f"reward {name}") for name in rewards},
        labels=labels,
        probabilities=dict(zip(state_names(named), named, strict=True)),
        requirements=(*solver.setting.assumed, *solver.rate_requirements, *chain.sizes_shown),
        sizes={size: Integer(sizes[size.name]) for size in chain.open_sizes},
    )
