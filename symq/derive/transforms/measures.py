"""Reading the measures off the transforms. Nothing here is a closed form."""

from functools import cached_property
from math import factorial

from sympy.functions.combinatorial.numbers import stirling

from symq.algebra.rational import Rat
from symq.derive.markov.base import MOMENT
from symq.derive.transforms.equations import Phase
from symq.derive.transforms.levels import Levels
from symq.derive.transforms.solution import SolvedTransforms, bounded


def moment(levels: Levels, transform: Rat, order: int) -> Rat:
    """A moment, from the derivatives at 1, which are the means of n (n - 1) ... (n - k + 1)."""
    terms = enumerate(levels.series(transform, 1, order))
    return sum((x * (int(stirling(order, k)) * factorial(k)) for k, x in terms), levels.field.number(0))


class TransformMeasures:
    """`servers` is the number that can be in service in each phase."""

    def __init__(self, solution: SolvedTransforms, servers: dict[Phase, int]) -> None:
        self.solution, self.levels, self.servers = solution, solution.levels, servers
        self.zero = solution.field.number(0)
        self._values: dict[str, tuple[Rat, str]] = {}

    @cached_property
    def pgf(self) -> Rat:
        return bounded(sum(self.solution.transforms.values(), self.zero))

    def phase(self, phase: Phase) -> Rat:
        return self.levels.at_one(self.solution.transforms[phase])

    def _first(self, phase: Phase, count: int) -> list[Rat]:
        """The probabilities of a phase's lowest levels."""
        if count <= self.levels.first[phase] or phase not in self.levels.endless:
            return [self.solution.boundary.get((phase, level), self.zero) for level in range(count)]
        return self.levels.series(self.solution.transforms[phase], 0, count - 1)

    @cached_property
    def _queue(self) -> Rat:
        """The transform of the number who wait."""
        z, total = self.levels.z, self.zero
        for phase, count in self.servers.items():
            served = self._first(phase, count)
            rest = self.solution.transforms[phase] - sum(x * z**level for level, x in enumerate(served))
            total = bounded(total + sum(served) + rest / z**count)
        return total

    def _throughput(self) -> Rat:
        levels, solution = self.levels, self.solution
        shares = {
            **solution.boundary,
            **{(x, levels.first[x]): levels.at_one(tail) for x, tail in solution.tails.items()},
        }
        return sum((share * levels.moves(*state)[0] for state, share in shares.items()), self.zero)

    def _served_at_once(self) -> Rat:
        """The rate of newcomers who get one of the places in service."""
        levels, total = self.levels, self.zero
        for phase in levels.phases:
            for level, chance in enumerate(self._first(phase, max(self.servers.values()))):
                for target, flow in levels.row(phase, level).items() if levels.equations.exists(phase, level) else ():
                    below = levels.series(flow, 0, self.servers[target])
                    for place in range(level + 1, self.servers[target] + 1):
                        total += chance * (levels.at_one(flow) - sum(below[:place]))
        return total

    def value(self, name: str) -> tuple[Rat, str]:
        """A measure, and how it is found."""
        if name not in self._values:
            self._values[name] = self._value(name)
        return self._values[name]

    def _value(self, name: str) -> tuple[Rat, str]:
        if name == "pgf":
            return self.pgf, "Add up the phases."
        if name == "p0":
            return sum((self._first(x, 1)[0] for x in self.levels.phases), self.zero), "Put z = 0 in the transform."
        if name == "throughput":
            return self._throughput(), "Add up the flows that raise the level, each times its rise."
        if name == "P_wait":
            why = "A newcomer waits unless there is a free place in service; add up the flows into those places."
            return 1 - self._served_at_once() / self.value("throughput")[0], why
        found = MOMENT.fullmatch(name)
        order, queue = int(found[1]) if found else 1, name.endswith("q")
        first = "Take those in service out of each phase's transform. " * queue
        how = (
            "The mean is the derivative at z = 1." if order == 1 else "A moment follows from the derivatives at z = 1."
        )
        return bounded(moment(self.levels, self._queue if queue else self.pgf, order)), first + how
