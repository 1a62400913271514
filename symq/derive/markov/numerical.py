"""The measures of a chain whose rates are all numbers, as balls that contain the true values."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from flint import arb, ctx, fmpq
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components
from sympy import Expr, Symbol

from symq.algebra.numbers import Balls, Number
from symq.algebra.precision import cached_property
from symq.derive.markov.facts import StateFacts, Values
from symq.derive.markov.meanings import DISTRIBUTIONS, meaning_of
from symq.derive.markov.sparse import RefinedWeights, TooStiff, eliminated_in_balls
from symq.derive.markov.table import RateTable, State, no_steady_state
from symq.errors import InvalidModel
from symq.symbols import n, z

SMALLEST_BITS = 4300


def wanted_bits() -> int:
    """The accuracy to aim for. Whoever asks for digits works at more than twice the precision that they need."""
    return max(ctx.prec // 2 - 16, 64)


def reached_from(first: int, sources: np.ndarray, targets: np.ndarray, count: int) -> np.ndarray:
    """The states that `first` leads to, nearest first."""
    links = csr_matrix((np.ones(len(sources), dtype=np.int32), (sources, targets)), shape=(count, count))
    return breadth_first_order(links, first, return_predecessors=False)


class NumericalChain:
    """A chain in arrays. Transition k goes from `sources[k]` to `targets[k]`, at the rate `rates()[kinds[k]]`.

    `groups[i]` is the group of like states that state i is in, and `state_at(i)` is that state, for messages. With
    `first`, only the states that it leads to count. `rates` is a function, since an irrational rate is needed again at
    each working precision.
    """

    def __init__(
        self,
        transitions: tuple[np.ndarray, np.ndarray, np.ndarray],
        rates: Callable[[], Sequence[Number]],
        groups: np.ndarray,
        state_at: Callable[[int], State],
        first: int | None = None,
    ) -> None:
        self._transitions, self._rates, self._first = transitions, rates, first
        self._groups, self._state_at = groups, state_at
        self._refined: RefinedWeights | None = None
        self._precision = 0  # at which the rates were last taken
        self._is_stiff = False
        self._stiff_solution: list[arb] = []

    @classmethod
    def of_table(cls, table: RateTable) -> "NumericalChain":
        """The chain of a table, in which each state is a group of its own."""
        transitions = table_as_arrays(table)
        groups = np.arange(len(table.states))
        return cls(transitions, lambda: list(map(Balls({}), table.rates)), groups, table.states.__getitem__)

    def numbers(self, values: Values) -> list[Number]:
        """The values of a fact, as one number for each group."""
        return list(map(Balls({}), values))

    @cached_property
    def _recurrent(self) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The states of the one closed class, and the transitions among them with the states numbered afresh."""
        sources, targets, kinds = self._transitions
        count, signs = len(self._groups), np.array([Balls({}, final=True).sign(rate) for rate in self._rates()])
        if (signs[kinds] < 0).any():
            source = self._state_at(int(sources[np.argmax(signs[kinds] < 0)]))
            raise InvalidModel(f"a rate out of state {source} is negative; a rate must be zero or more", source)
        used = (signs[kinds] > 0) & (sources != targets)
        sources, targets, kinds = sources[used], targets[used], kinds[used]
        links = csr_matrix((np.ones(len(sources), dtype=np.int32), (sources, targets)), shape=(count, count))
        _, classes = connected_components(links, connection="strong")
        visited = classes if self._first is None else classes[reached_from(self._first, sources, targets, count)]
        closed = np.setdiff1d(visited, classes[sources[classes[sources] != classes[targets]]])
        if len(closed) > 1:
            members = (np.flatnonzero(classes == number)[:50].tolist() for number in closed[:50])
            raise no_steady_state([[self._state_at(place) for place in places] for places in members])
        inside = classes == closed[0]
        new_places, kept = np.cumsum(inside) - 1, inside[sources]
        return np.flatnonzero(inside), (new_places[sources[kept]], new_places[targets[kept]], kinds[kept])

    @cached_property
    def _grouping(self) -> tuple[np.ndarray, list[int], np.ndarray]:
        """An order of the recurrent states by group, the groups that occur, and where each begins in that order."""
        groups = self._groups[self._recurrent[0]]
        order = np.argsort(groups, kind="stable")
        occurring, beginnings = np.unique(groups[order], return_index=True)
        return order, occurring.tolist(), beginnings

    def _solver_input(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Number]]:
        """The transitions among the recurrent states, as (sources, targets, indices into the rates, the rates)."""
        sources, targets, kinds = self._recurrent[1]
        used, kinds = np.unique(kinds, return_inverse=True)
        rates = self._rates()
        return sources, targets, kinds, [rates[kind] for kind in used.tolist()]

    def mean(self, rewards: Sequence[Number], smallest_bits: int = SMALLEST_BITS) -> Number:
        """The stationary mean of a reward, which has one value for each group.

        A mean that is below 2^-`smallest_bits` of the rewards is not told from 0.
        """
        occurring = [rewards[group] for group in self._grouping[1]]
        if all(isinstance(reward, fmpq) and reward == occurring[0] for reward in occurring) or len(occurring) == 1:
            return occurring[0]
        if not self._is_stiff:
            try:
                return self._refined_mean(occurring, smallest_bits)
            except TooStiff:
                self._is_stiff, self._precision = True, 0
        if self._precision < ctx.prec:
            self._stiff_solution, self._precision = eliminated_in_balls(*self._solver_input()), ctx.prec
        return self._weighted(np.array(self._stiff_solution, dtype=object), occurring)

    def _weighted(self, weights: np.ndarray, rewards: Sequence[Number]) -> arb:
        """The sum of weight times reward, given a weight for each recurrent state and a reward for each group."""
        order, _, beginnings = self._grouping
        sums = np.add.reduceat(weights[order], beginnings)
        return sum((arb(reward) * weight for reward, weight in zip(rewards, sums, strict=True)), arb(0))

    def _refined_mean(self, rewards: Sequence[Number], smallest_bits: int) -> arb:
        """The stationary mean of the rewards (one for each group of recurrent states), as a ball that contains it.

        The weights are refined until their error is small beside the mean of |reward|, or is below 2^-`smallest_bits`
        of their total. The ball allows for that error, and for the rounding of the rates.
        """
        if self._refined is None or (self._precision < ctx.prec and not self._refined.relative_error.is_zero()):
            self._refined, self._precision = RefinedWeights(*self._solver_input()), ctx.prec
        refined, absolute_rewards = self._refined, [abs(arb(reward)) for reward in rewards]
        largest, tolerance = max(size.upper() for size in absolute_rewards), arb(2) ** -wanted_bits()
        while True:
            if refined.error <= tolerance * refined.total:
                magnitude = self._weighted(refined.weights, absolute_rewards)
                is_negligible = refined.error < refined.total * arb(2) ** -max(smallest_bits, wanted_bits())
                if refined.error * largest <= arb(2) ** -wanted_bits() * magnitude or is_negligible:
                    break
                tolerance = (refined.error / refined.total).upper() * arb(2) ** -64  # a small mean needs more rounds
            refined.refine()
        weighted = self._weighted(refined.weights, rewards) + arb(0, (refined.error * largest).upper())
        weighted += arb(0, (refined.relative_error * (abs(magnitude) + refined.error * largest)).upper())
        return weighted / (refined.total + arb(0, refined.error))


def table_as_arrays(table: RateTable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The source and the target of each transition, and the place of its rate in `table.rates`."""
    kinds = {rate: kind for kind, rate in enumerate(table.rates)}
    sources = np.repeat(np.arange(len(table.rows)), [len(row) for row in table.rows])
    targets = np.array([target for row in table.rows for target in row], dtype=int)
    return sources, targets, np.array([kinds[rate] for row in table.rows for rate in row.values()], dtype=int)


def measure_in_balls(name: str, arguments: Mapping[Symbol, Expr], facts: StateFacts, chain: NumericalChain) -> Number:
    """A measure of a chain in numbers, as a stationary mean or a ratio of two.

    `arguments` gives the n of p_n or of a tail, whose reward is an indicator, or the z of the pgf, whose reward is z to
    the power of the count.
    """
    if name not in DISTRIBUTIONS:
        meaning = meaning_of(name, facts)
        mean = chain.mean(chain.numbers(meaning.above))
        return mean if meaning.below is None else mean / chain.mean(chain.numbers(meaning.below))
    counts = chain.numbers(facts[DISTRIBUTIONS[name]])
    if name == "pgf":
        base = Balls({})(arguments[z])
        base = base if base in (0, 1, -1) else arb(base)
        return chain.mean([base ** int(count.p) for count in counts])
    bound = int(arguments[n])
    return chain.mean([fmpq(int(count == bound if name == "p_n" else count > bound)) for count in counts])
