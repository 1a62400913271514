"""What a model must say of itself to be followed in time."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symq.core.formula import Definition, Requirement

State = Hashable
Reward = Callable[[State], Expr]


@dataclass(frozen=True)
class Solved:
    """The body of a formula, with the quantities that it names and the conditions that it needs."""

    body: Expr
    where: tuple[Definition, ...] = ()
    needs: tuple[Requirement, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Ladder:
    """A birth-death chain, whose states are the numbers from 0 to `top` and whose rates are expressions in n."""

    birth: Expr
    death: Expr
    top: Expr
    servers: Expr
    # The states at which the rates change form.
    cuts: tuple[Expr, ...]
    # The birth and death rates past the last cut, if the chain has no end and they are constant there.
    final_rates: tuple[Expr, Expr] | None
    # The mean time from one state to another, as sums of weights. The last argument says that the second is higher.
    passage_sums: Callable[[Expr, Expr, bool], Solved | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Dynamics:
    """A continuous-time chain, state by state. A model gives one as its `dynamics`, without solving anything.

    Rates and rewards are written in the model's `symbols`.
    """

    # The rate from a state to each other state that it moves to.
    moves: Callable[[State], Mapping[State, Expr]]
    # Every state, or None if there is no end to them. `is_state` then tells a state from anything else.
    states: tuple[State, ...] | None
    is_state: Callable[[State], bool] | None = None
    # The names of the parts of a state, if it has any, so that a start can be typed as i=1,j=0.
    parts: tuple[str, ...] = ()
    # The number present and the number waiting in each state, where the model says so.
    customers: Reward | None = None
    waiting: Reward | None = None
    # The model's own rewards by name, and the words for their means.
    rewards: Mapping[str, Reward] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    # The state that each name such as pi_up is the probability of.
    probabilities: Mapping[str, State] = field(default_factory=dict)
    # What the parameters must satisfy, whether or not there is a steady state.
    requirements: tuple[Requirement, ...] = ()
    # The sizes that are still open, and that the model's `given` fixes, with the values that the states are for.
    sizes: Mapping[Symbol, Expr] = field(default_factory=dict)
    # The same chain in closed form, if it is a birth-death chain. Its sizes may then stay as symbols.
    ladder: Ladder | None = None
