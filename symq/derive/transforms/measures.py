"""Reading the measures of balance equations off their transforms. Nothing here is a closed form."""

from dataclasses import dataclass

from sympy import Add, Expr, S

from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.derive.markov.meanings import MOMENT
from symq.derive.transforms.flows import EquationLevels
from symq.derive.transforms.levels import Phase
from symq.derive.transforms.names import PhaseNames
from symq.derive.transforms.solution import SolvedTransforms, bounded
from symq.symbols import n, symbol


@dataclass(frozen=True)
class TransformMeasure:
    """A measure's `definition` in the probabilities, and its `value`, each with the sentence that says how."""

    definition: Expr
    meaning: str
    value: Rat
    how: str


class TransformMeasures:
    """`servers` is the number that can be in service in each phase."""

    def __init__(
        self, solution: SolvedTransforms, levels: EquationLevels, names: PhaseNames, servers: dict[Phase, int]
    ) -> None:
        self.solution, self.levels, self.names, self.servers = solution, levels, names, servers
        self._found: dict[str, TransformMeasure] = {}

    @cached_property
    def present(self) -> Rat:
        """The transform of the number present."""
        return bounded(sum(self.solution.transforms.values(), self.levels.zero))

    @cached_property
    def waiting(self) -> Rat:
        """The transform of the number who wait.

        In a phase with c servers, the levels below c count as 0 waiting, and the rest of its transform is divided by
        z^c.
        """
        z, total = self.levels.z, self.levels.zero
        for phase, count in self.servers.items():
            nobody_waits = self._lowest(phase, count)
            rest = self.solution.transforms[phase] - sum(own * z**level for level, own in enumerate(nobody_waits))
            total = bounded(total + sum(nobody_waits) + rest / z**count)
        return total

    def _lowest(self, phase: Phase, count: int) -> list[Rat]:
        """The probabilities of a phase's lowest levels."""
        if count <= self.levels.first[phase] or phase not in self.levels.endless:
            boundary = self.solution.boundary
            return [boundary.get((phase, level), self.levels.zero) for level in range(count)]
        return self.levels.series(self.solution.transforms[phase], 0, count - 1)

    def tail_definition(self, name: str) -> Expr:
        """`tail_L` or `tail_Lq` in the probabilities."""
        served = self.servers if name == "tail_Lq" else dict.fromkeys(self.levels.phases, 0)
        return Add(*(self.names.total(phase, n + count + 1) for phase, count in served.items()))

    def of_phase(self, phase: Phase) -> TransformMeasure:
        """The probability of a phase."""
        value = self.levels.at_one(self.solution.transforms[phase])
        how = "Take the limit of that phase's transform at z = 1."
        return TransformMeasure(self.names.total(phase, self.levels.lowest(phase)), "Add up its levels.", value, how)

    def __getitem__(self, name: str) -> TransformMeasure:
        if name not in self._found:
            special = {
                "p0": self._empty,
                "throughput": self._throughput,
                "P_wait": self._waits,
                "busy_period": self._busy,
            }
            self._found[name] = special[name]() if name in special else self._moment(name)
        return self._found[name]

    def _weighted(self, rates: dict[tuple[Phase, int], Rat]) -> tuple[Expr, Rat]:
        """The sum of a rate times the probability of each of a few states: as it is written, and its value."""
        written = Add(*(self.solution.laid_out(rate) * self.names.probability(*state) for state, rate in rates.items()))
        terms = (rate * self._lowest(phase, level + 1)[level] for (phase, level), rate in rates.items() if rate)
        return written, sum(terms, self.levels.zero)

    def _empty_states(self) -> list[tuple[Phase, int]]:
        return [(phase, 0) for phase in self.levels.equations.levels if self.levels.equations.exists(phase, 0)]

    def _empty(self) -> TransformMeasure:
        written, value = self._weighted(dict.fromkeys(self._empty_states(), self.levels.zero + 1))
        return TransformMeasure(
            written, "Add up the states in which nobody is present.", value, "Put z = 0 in the transform."
        )

    def _busy(self) -> TransformMeasure:
        """The mean busy period: the probability that somebody is present, over the rate of leaving the empty states."""
        levels, starting = self.levels, {}
        for state in self._empty_states():
            flows = sum(levels.row(*state).values(), levels.zero)
            # The constant term is the net flow that stays at level 0, so minus it is the rate of rising from there.
            starting[state] = -levels.series(flows, 0, 0)[0]
        written, value = self._weighted(starting)
        meaning = "Divide the share of time that somebody is present by the rate at which busy periods begin."
        empty = self["p0"]
        return TransformMeasure((1 - empty.definition) / written, meaning, (1 - empty.value) / value, "Put these in.")

    def _throughput(self) -> TransformMeasure:
        """The rate of admissions: each state's probability times its rate up, with each jump counted by its length."""
        levels = self.levels
        written, value = self._weighted({state: levels.up_and_down(*state)[0] for state in levels.boundary})
        for phase, tail in self.solution.tails.items():
            rate, _ = levels.up_and_down(phase, levels.first[phase])
            written += self.solution.laid_out(rate) * self.names.total(phase, levels.first[phase])
            value += rate * levels.at_one(tail)
        meaning = "Add up the flows that raise the level, each times its rise."
        return TransformMeasure(written, meaning, value, "Each sum is a transform at z = 1.")

    def _waits(self) -> TransformMeasure:
        """The probability of waiting: one less the share of the admitted who go straight into service."""
        levels, served_at_once = self.levels, {}
        for phase in levels.equations.levels:
            for level in range(max(self.servers.values())):
                if not levels.equations.exists(phase, level):
                    continue
                rate = levels.zero
                for target, flow in levels.row(phase, level).items():
                    # `flow` is the sum of rate * z^(level reached). A place is filled by the moves that reach it or go
                    # higher.
                    below = levels.series(flow, 0, self.servers[target])
                    for place in range(level + 1, self.servers[target] + 1):  # each place in service that is free
                        rate += levels.at_one(flow) - sum(below[:place])
                served_at_once[phase, level] = rate
        written, value = self._weighted(served_at_once)
        meaning = "A newcomer waits unless there is a free place in service; add up the flows into those places."
        throughput = self["throughput"].value
        return TransformMeasure(1 - written / symbol("throughput"), meaning, 1 - value / throughput, "Put these in.")

    def _moment(self, name: str) -> TransformMeasure:
        """L, Lq, or a higher moment of either."""
        match = MOMENT.fullmatch(name)
        order, is_queue = int(match[1]) if match else 1, name.endswith("q")
        served = self.servers if is_queue else dict.fromkeys(self.levels.phases, 0)
        sums = (
            self.names.total(phase, max(count + 1, self.levels.lowest(phase)), (j - S(count)) ** order)
            for phase, count in served.items()
        )
        counted = "the number waiting" if is_queue else "the number present"
        meaning = f"Weight {counted if order == 1 else f'that power of {counted}'} by its probability."
        how = (
            "The mean is the derivative at z = 1." if order == 1 else "A moment follows from the derivatives at z = 1."
        )
        if is_queue:
            how = f"Take those in service out of each phase's transform. {how}"
        value = bounded(self.levels.moment(self.waiting if is_queue else self.present, order))
        return TransformMeasure(Add(*sums), meaning, value, how)
