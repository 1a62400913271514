"""Every measure in time as one of five linear problems on the chain's generator Q. Nothing here is a closed form.

Each problem has an unknown for every state that the chain might start from, and r is the reward of each state:

    AT_TIME     the mean reward at time t            dm/dt = Q m, with m = r at t = 0
    TRANSFORM   its Laplace transform                (s - Q) M = r
    ARRIVAL     the transform of a passage time      (s - Q) F = 0, with F = 1 at the target
    PASSAGE     the mean of a passage time           -Q T = 1, with T = 0 at the target
    SQUARED     its second moment                    -Q V = 2 T, with V = 0 at the target

The tail of a passage time is the first problem with a reward of 1, which ends when the target is reached.
"""

from dataclasses import dataclass
from enum import Enum

from sympy import Dummy, Eq, Expr, Max, Piecewise, S

from symq.derive.time.dynamics import Dynamics, Reward, State
from symq.derive.time.states import Target
from symq.symbols import n

count = Dummy("count", dummy_index=30, integer=True, nonnegative=True)


class LinearProblem(Enum):
    """The five problems. The value is the letter of the unknown."""

    AT_TIME = "m"
    TRANSFORM = "M"
    ARRIVAL = "F"
    PASSAGE = "T"
    SQUARED = "V"


@dataclass(frozen=True)
class StateReward:
    """A reward: the expression `shape`, in which `count` stands for what `base` gives for the state."""

    base: Reward
    shape: Expr = count

    def __call__(self, state: State) -> Expr:
        return self.shape.xreplace({count: self.base(state)})


ONE_EVERYWHERE = StateReward(lambda _: S.One, S.One)


@dataclass(frozen=True, eq=False)
class TimeQuestion:
    """One linear problem on one chain."""

    dynamics: Dynamics
    problem: LinearProblem
    start: State
    reward: StateReward = ONE_EVERYWHERE
    target: Target | None = None


def _indicator(condition: Expr) -> Expr:
    return Piecewise((1, condition), (0, True))


# The measures of the number present, each as a function of that number.
OF_CUSTOMERS = {
    "p0": _indicator(Eq(count, 0)),
    "p_n": _indicator(Eq(count, n)),
    "L": count,
    "moment2_L": count**2,
    "tail_L": _indicator(count > n),
    "cdf_L": _indicator(count <= n),
}


def reward_of(name: str, dynamics: Dynamics) -> StateReward | None:
    """The reward whose mean is the measure, or None if the chain has no such measure."""
    if name in dynamics.rewards:
        return StateReward(dynamics.rewards[name])
    if name in dynamics.probabilities:
        named = dynamics.probabilities[name]
        return StateReward(lambda state: S.One if state == named else S.Zero)
    if name in OF_CUSTOMERS and dynamics.customers:
        return StateReward(dynamics.customers, OF_CUSTOMERS[name])
    if name == "Lq" and dynamics.ladder and dynamics.customers:
        servers = dynamics.ladder.servers
        nobody_waits = servers in (S.Infinity, dynamics.ladder.top)
        return StateReward(dynamics.customers, S.Zero if nobody_waits else Max(count - servers, 0))
    return StateReward(dynamics.waiting) if name == "Lq" and dynamics.waiting else None
