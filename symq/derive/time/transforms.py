"""Solving a question's linear equations in symbols.

That is done for a chain with few states. It is also done for a birth-death chain whose rates are constant from a low
state on, as in M/M/1. There every step down takes a time with the same transform sigma, so the states above a few low
ones can be summed up in sigma.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from sympy import Eq, Expr, Max, Min, Piecewise, S, Symbol, sqrt

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.core.names import spare_name
from symq.derive.markov.solution import sign_requirements
from symq.derive.time.dynamics import Solved, State
from symq.derive.time.elimination import EliminatedChain
from symq.derive.time.in_numbers import NeverReached
from symq.derive.time.inversion import derivative
from symq.derive.time.questions import OF_CUSTOMERS, StateReward, TimeQuestion, count
from symq.derive.time.window import Window
from symq.symbols import n, s

MAX_STATES = 12
MAX_TERMS = 60  # a longer result is of no use to a reader, and is found in numbers instead
_MAX_WORKING_TERMS = 400
_SIGMA = Symbol("sigma", positive=True)


class NotInSymbols(Exception):
    """The question has no short answer in symbols."""


class SymbolicSolver:
    """The equations of one question, over the rational functions of the parameters and s."""

    def __init__(self, question: TimeQuestion, parameters: Sequence[Symbol], domain: Domain) -> None:
        self.question, self.ladder = question, question.dynamics.ladder
        self.field = Field(domain)
        self.layout = Layout(self.field)
        self.zero = self.field.number(0)
        self.sigma = spare_name(_SIGMA, parameters)
        self.window = self._window()

    # The states.

    def _window(self) -> Window:
        """The states that the start leads to before the target; in an infinite birth-death chain, up to `edge`.

        It raises `NotInSymbols` if they are too many, or if the start or the target is not a definite number.
        """
        start, target = self.question.start, self.question.target
        if self.ladder:
            ends: list[Any] = [start, target.level] if target else [start]
            if not all(end.is_Integer for end in ends):
                raise NotInSymbols
            start = int(ends[0])
        window = Window(self._moves, start, target.contains if target else lambda _: False)
        window.grow(MAX_STATES)
        if not window.is_closed:
            raise NotInSymbols
        return window

    @property
    def _goes_up(self) -> bool:
        """Whether this is a birth-death chain whose target is above its start, so that higher states do not matter."""
        target = self.question.target
        return bool(self.ladder and target and target.level > S(self.question.start))

    @cached_property
    def edge(self) -> int | None:
        """The highest state that is kept of an infinite birth-death chain, or None if no states need be left out.

        The rates above it are constant, so the time spent there can be summed up. It raises `NotInSymbols` if the rates
        are not constant from some definite state on.
        """
        ladder = self.ladder
        if not ladder or ladder.top.is_Integer or self._goes_up:
            return None
        if not (ladder.final_rates and all(cut.is_Integer for cut in ladder.cuts)):
            raise NotInSymbols
        return int(max(S.One, S(self.question.start), *ladder.cuts))

    def _moves(self, state: Any) -> Iterator[tuple[State, Rat]]:
        """The moves out of a state, but for the one that goes up from the edge."""
        for other, rate in self.question.dynamics.moves(state).items():
            if self.ladder and rate.has(Min, Max, Piecewise):  # which form the rate has depends on a size
                raise NotInSymbols
            if (self.edge is None or S(other) <= self.edge) and (value := self.field(rate)):
                yield other, value

    # The equations.

    def _eliminated(self, discount: Rat) -> EliminatedChain:
        """The equations (discount - Q) x = b on the states that are kept, ready to be solved for any b.

        In an infinite chain, a birth in the highest state kept leads back to it after a time with transform sigma. That
        acts as a loss at the rate birth * (1 - sigma).
        """
        ending = [discount + rate for rate in self.window.rates_to_target(self.zero)]
        if self.edge is not None:
            ending[self._place_of_edge] += self._final_rates[0] * (1 - self.field(self.sigma))
        return EliminatedChain(self.window, ending, _refuse_long)

    @property
    def _place_of_edge(self) -> int:
        if self.edge not in self.window.states:
            raise NotInSymbols
        return self.window.states.index(self.edge)

    @property
    def _final_rates(self) -> tuple[Rat, Rat]:
        assert self.ladder and self.ladder.final_rates
        birth, death = self.ladder.final_rates
        return self.field(birth), self.field(death)

    @property
    def _s(self) -> Rat:
        """The Laplace variable s; in an infinite birth-death chain, s written in terms of sigma.

        Sigma is the transform of the time to fall by one state, and solves birth sigma^2 - (s + birth + death) sigma +
        death = 0. Solving that for s keeps everything rational in sigma.
        """
        if self.edge is None:
            return self.field(s)
        (birth, death), sigma = self._final_rates, self.field(self.sigma)
        return (1 - sigma) * (death - birth * sigma) / sigma

    def _rewards(self, reward: StateReward) -> list[Rat]:
        """The right-hand side of the transformed equations, with what is earned above the edge.

        The edge is the highest state kept of an infinite chain. Each birth there starts an excursion above it, which
        earns the transform of a free random walk from edge + 1, less sigma times that from the edge. That is known only
        for p0 and L; any other reward raises `NotInSymbols`.
        """
        rewards = [self.field(reward(state)) for state in self.window.states]
        if self.edge is None or reward.shape == OF_CUSTOMERS["p0"]:
            return rewards
        if reward.shape != count:
            raise NotInSymbols
        (birth, death), sigma = self._final_rates, self.field(self.sigma)

        def without_a_floor(state: int) -> Rat:
            """The transform of the mean count, if the final rates held in every state."""
            return state / self._s + (birth - death) / self._s**2

        rewards[self._place_of_edge] += birth * (without_a_floor(self.edge + 1) - sigma * without_a_floor(self.edge))
        return rewards

    # The answers.

    def transform(self, reward: StateReward) -> Rat:
        """The Laplace transform of a mean reward."""
        return _short(self._eliminated(self._s).solve(self._rewards(reward))[0])

    def arrival(self) -> Rat:
        """The Laplace transform of the passage time."""
        return _short(self._eliminated(self._s).solve(self.window.rates_to_target(self.zero))[0])

    def passage_moments(self) -> tuple[Rat, Rat]:
        """The first two moments of the passage time."""
        if self.edge is not None:  # they are derivatives of the transform at s = 0, where sigma = 1
            sigma = self.field.index(self.sigma)
            slope = derivative(self._s, sigma)
            first = derivative(self.arrival(), sigma) / slope
            return -first.subs(sigma, 1), (derivative(first, sigma) / slope).subs(sigma, 1)
        if (trap := self.window.trapped_state()) is not None:
            if self._doubtful_rates:  # where one of them is 0, the chain may never come to the trap
                raise NotInSymbols
            raise NeverReached(trap)
        equations = self._eliminated(self.zero)
        means = equations.solve([self.zero + 1] * self.window.size)
        _short(means[0])
        return means[0], equations.solve([2 * mean for mean in means])[0]

    @cached_property
    def _doubtful_rates(self) -> list[Rat]:
        """The rates in the window that some admissible parameters make 0, as q = 1 does lam*(1 - q)."""
        rates = (rate for row in self.window.rows for _, rate in row)
        return [rate for rate in rates if not self.field.domain.positive(self.field.expr(rate))]

    def passage_requirements(self) -> tuple[Requirement, ...]:
        """That the rates which may be 0 are positive, if without them the chain might never reach its target.

        The equations are singular where there is such a trap, and their solution in symbols need not hold there.
        """
        if self.ladder or not self._doubtful_rates:  # a ladder's own requirements keep its rates positive
            return ()
        if self.window.trapped_state(without=self._doubtful_rates) is None:
            return ()
        return tuple(sign_requirements(map(self.field.expr, self._doubtful_rates), self.field.domain, strict=True))

    def counts(self) -> list[int]:
        """The numbers present that the chain can have within the window."""
        return sorted({int(self.question.reward.base(state)) for state in self.window.states})

    def transform_of_count(self, present: int) -> Rat:
        """The transform of the probability that so many are present."""
        base = self.question.reward.base
        rewards = [self.zero + int(base(state) == present) for state in self.window.states]
        return _short(self._eliminated(self._s).solve(rewards)[0])

    def transforms_by_count(self) -> Expr:
        """The Laplace transform of p_n, with a case for each n.

        In an infinite birth-death chain it falls by the factor birth * sigma / death from each high state to the next,
        and that form is used from as low a state as it holds.
        """
        values = {present: self.transform_of_count(present) for present in self.counts()}
        if self.edge is None:
            pieces = [(self.layout(value), Eq(n, present)) for present, value in values.items()]
            return Piecewise(*pieces, (S.Zero, True), evaluate=False)
        birth, death = self._final_rates
        ratio, first = birth * self.field(self.sigma) / death, self.edge
        while first - 1 in values and values[first - 1] * ratio == values[first]:
            first -= 1
        geometric = self.layout(values[first]) * self.layout(ratio) ** (n - first)
        pieces = [(self.layout(value), Eq(n, present)) for present, value in values.items() if present < first]
        return Piecewise(*pieces, (geometric, n >= first), evaluate=False) if pieces else geometric

    def solved(self, value: Rat | Expr) -> Solved:
        """A result laid out, with the definition of sigma if it uses that."""
        body = self.layout(_short(value)) if isinstance(value, Rat) else value
        if not body.has(self.sigma):
            return Solved(body)
        assert self.ladder and self.ladder.final_rates
        birth, death = self.ladder.final_rates
        total = s + birth + death
        root = (total - sqrt(total**2 - 4 * birth * death)) / (2 * birth)
        return Solved(body, (Definition(self.sigma, root, "transform of the time to fall by one state, high up"),))


def _refuse_long(value: Rat) -> None:
    """Give up an elimination whose entries are growing out of hand."""
    if value.size > _MAX_WORKING_TERMS:
        raise NotInSymbols


def _short(value: Rat) -> Rat:
    """The value, unless it is too long to be worth printing."""
    if value.size > MAX_TERMS:
        raise NotInSymbols
    return value
