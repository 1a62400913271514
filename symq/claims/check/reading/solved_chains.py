"""A birth-death chain in numbers. It gives the usual measures without deriving a formula, which would take too long."""

import math
import operator
from collections.abc import Callable
from itertools import accumulate

from symq.algebra.precision import cached_property
from symq.claims.check.reading.floats import NoValue, is_close, whole

MAX_STATES = 100_000
MIN_STATES = 40  # of an endless chain, so that a state far out has its own small chance and not 0

Rate = Callable[[int], float]


def _poisson(count: int, mean: float) -> float:
    if mean == 0:
        return float(count == 0)
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))


class SolvedChain:
    """The steady state of the chain with these rates out of each state. `last` is its last state, or infinity.

    It raises `NoValue` if the chain has no steady state.
    """

    def __init__(self, birth: Rate, death: Rate, last: float, servers: float) -> None:
        self.birth, self.death, self.last, self.servers = birth, death, last, servers
        if last == math.inf and birth(MAX_STATES) >= death(MAX_STATES + 1):
            raise NoValue
        weights, total = [1.0], 1.0
        least = last + 1 if last <= MAX_STATES else MIN_STATES
        while len(weights) <= last and (len(weights) < least or weights[-1] > 1e-19 * total):
            state = len(weights)
            if state > MAX_STATES or (leaving := death(state)) <= 0:
                raise NoValue
            weights.append(weights[-1] * birth(state - 1) / leaving)  # the flows across a cut are equal
            total += weights[-1]
            if total > 1e200:
                weights, total = [weight / total for weight in weights], 1.0
        self.chances = [weight / total for weight in weights]

    @cached_property
    def offered(self) -> list[float]:
        """The rate at which customers arrive to find each state."""
        return [chance * self.birth(state) for state, chance in enumerate(self.chances)]

    @property
    def admitted(self) -> list[float]:
        """The rate at which customers join in each state."""
        return self.offered[:-1] if self.last < len(self.chances) else self.offered

    def mean(self, reward: Callable[[int], float]) -> float:
        """The long-run mean of some function of the state."""
        return math.fsum(reward(state) * chance for state, chance in enumerate(self.chances))

    def measure(self, name: str, argument: float | None) -> float | None:
        """The value of a measure, or None if it is not one of the usual ones."""
        if name in ("birth", "death", "p_n", "tail_L", "cdf_L"):
            return self._at_state(name, whole(-1 if argument is None else argument))
        kind, _, variable = name.partition("_")
        if kind == "std":
            variance = self.measure(f"var_{variable}", None)
            return None if variance is None else math.sqrt(variance)
        if variable in ("W", "Wq") and kind in ("tail", "cdf", "pdf", "var"):
            return self._of_time(kind, variable, argument)
        match name:
            case "p0":
                return self.chances[0]
            case "L":
                return self.mean(lambda state: state)
            case "Lq":
                return self.mean(lambda state: max(state - self.servers, 0))
            case "var_L" | "var_Lq":
                served = self.servers if name == "var_Lq" else 0
                mean = self.mean(lambda state: max(state - served, 0))
                return self.mean(lambda state: (max(state - served, 0) - mean) ** 2)
            case "W":
                return self.mean(lambda state: state) / math.fsum(self.admitted)
            case "Wq":
                return self.mean(lambda state: max(state - self.servers, 0)) / math.fsum(self.admitted)
            case "throughput":
                return math.fsum(self.admitted)
            case "utilization":
                return self.mean(lambda state: min(state / self.servers, 1))
            case "P_wait":
                waiting = (flow for state, flow in enumerate(self.admitted) if state >= self.servers)
                return math.fsum(waiting) / math.fsum(self.admitted)
            case "P_block" if self.last < len(self.chances):
                return self.offered[-1] / math.fsum(self.offered)
        return None

    def _of_time(self, kind: str, variable: str, time: float | None) -> float | None:
        """The variance of the wait or the time in the system, or its tail, cdf or density at a time."""
        chances = self._stages(variable)
        if chances is None:
            return None
        rate = self.death(int(self.servers))
        if kind == "var":
            mean, square = (
                math.fsum(count**power * chance for count, chance in enumerate(chances)) for power in (1, 2)
            )
            return (mean + square - mean**2) / rate**2
        if time is None or time < 0:
            raise NoValue
        done = [_poisson(count, rate * time) for count in range(len(chances))]  # the stages that are over by then
        if kind == "pdf":
            return rate * math.fsum(map(operator.mul, done, chances[1:]))
        tail = math.fsum(map(operator.mul, accumulate(done), chances[1:]))
        return tail if kind == "tail" else 1 - tail

    def _stages(self, variable: str) -> list[float] | None:
        """The chance of each number of stages in a customer's time. A stage lasts until any of the servers is done.

        One who finds n present waits for n - c + 1 stages. Each later stage ends that customer's own service with the
        chance 1/c. It is None unless the servers are alike and nobody gives up.
        """
        top = len(self.chances) - 1
        if not self.servers <= top or not is_close(self.death(top), self.servers * self.death(1)):
            return None
        servers, admitted = int(self.servers), math.fsum(self.admitted)
        waits = [math.fsum(self.admitted[:servers]) / admitted, *(flow / admitted for flow in self.admitted[servers:])]
        if variable == "Wq":
            return waits
        stays, in_service = [0.0], 0.0
        for wait in (*waits, *[0.0] * (45 * (servers - 1))):
            in_service += wait
            stays.append(in_service / servers)
            in_service -= stays[-1]
        return stays

    def _at_state(self, name: str, state: int) -> float:
        """A rate, or a chance that has a state as its argument."""
        if name in ("birth", "death"):
            return self.birth(state) if name == "birth" else self.death(state)
        if name == "p_n":
            return self.chances[state] if 0 <= state < len(self.chances) else 0.0
        above = max(state + 1, 0)
        return math.fsum(self.chances[above:] if name == "tail_L" else self.chances[:above])
