"""A measure in time that is found at the given numbers, in ball arithmetic."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar

from flint import arb, ctx, fmpq
from sympy import Expr, Function, Max, S, Symbol

from symq.algebra.numbers import Balls, Exact, NotExact, Number, Undefined, approximate, to_sympy
from symq.algebra.precision import working_precision
from symq.core.nodes import Node
from symq.derive.markov.nodes import middle
from symq.derive.time.dynamics import Dynamics, State
from symq.derive.time.elimination import EliminatedChain
from symq.derive.time.questions import LinearProblem, StateReward, TimeQuestion, count
from symq.derive.time.states import Target
from symq.derive.time.uniformisation import FIRST_SIZE, GUARD_BITS, MAX_STATES, TransientSolver
from symq.derive.time.window import Window
from symq.errors import InvalidParameter, NoClosedForm, TooLarge
from symq.symbols import n, s, t

MANY_MOVES = 500  # by time t; past this, compiled code is worth the time that it takes to compile
MAX_EXACT_STATES = 300  # the equations of more states are solved in balls, not in rationals
# Past the window of an endless chain, a reward or a time is taken to be at most so many times the largest within it.
BEYOND_THE_WINDOW = 2**20
_REMEMBERED = 2  # values of s, whose equations serve every n and every reward

Values = tuple[tuple[Symbol, Expr], ...]


class NeverReached(NoClosedForm):
    """A mean passage time that is infinite, because the target may never be reached."""

    def __init__(self, trap: State) -> None:
        super().__init__(
            f"the time to reach the target has no mean, because the chain may come to state {str(trap)[:40]}, "
            "from which it never does; ask for tail_passage_time, or for lst_passage_time at s=0, which is the "
            "probability of ever arriving; or add that state to the target, with | between the states",
            trap,
        )


class SolvedInTime(Node):
    """`SolvedInTime(start, *variables)`: the answer to a `question` from the state numbered `start`.

    Each question has a subclass, whose `variables` are the chain's parameters and then the measure's arguments.
    """

    question: ClassVar[TimeQuestion]
    variables: ClassVar[tuple[Symbol, ...]]
    numbered: ClassVar[Callable[[int], State]]

    @classmethod
    def of(
        cls, question: TimeQuestion, parameters: Sequence[Symbol], numbered: Callable[[int], State], start: Expr
    ) -> Expr:
        """The node for a question. `numbered` gives the state that has each number.

        A new subclass holds the question, because sympy rebuilds a node from its class and its arguments alone. `start`
        is the number of the first state.
        """
        arguments = [n] if question.reward.shape.has(n) else []
        if question.problem is LinearProblem.AT_TIME:
            arguments.append(t)
        elif question.problem in (LinearProblem.TRANSFORM, LinearProblem.ARRIVAL):
            arguments.append(s)
        variables = (*parameters, *arguments)
        members = {"question": question, "variables": variables, "numbered": staticmethod(numbered)}
        return type(cls.__name__, (cls,), members)(start, *variables)

    @property
    def is_number(self) -> bool:
        """Never, or sympy would solve the chain whenever it sorts or prints an expression."""
        return False

    def evaluated(self, numbers: Balls) -> Number:
        """The value. A variable that is known only as a ball is taken at its middle, and half the digits are kept."""
        given = [numbers(variable) for variable in self.args[1:]]
        are_rational = all(isinstance(value, fmpq) for value in given)
        exactly = isinstance(numbers, Exact)
        if exactly and not are_rational:
            raise NotExact
        rationals = (value if isinstance(value, fmpq) else middle(value) for value in given)
        values = dict(zip(self.variables, map(to_sympy, rationals), strict=True))
        parameters = tuple((name, value) for name, value in values.items() if name not in (n, t, s))
        start = type(self).numbered(numbers.whole(self.args[0]))
        chain = _chain_at(self.question.dynamics, parameters, start, self.question.target, ctx.prec)
        answer = chain.answer(self.question, Balls(values, final=True), exactly)
        if exactly and not isinstance(answer, fmpq):
            raise NotExact
        return answer if are_rational else answer * (1 + arb(0, arb(2) ** (-ctx.prec // 2)))

    def is_slow_at(self, values: Mapping[Symbol, Expr]) -> bool:
        """Whether compiled code would find this value far sooner: a birth-death chain makes many moves by time t."""
        ladder = self.question.dynamics.ladder
        if ladder is None or self.question.problem is not LinearProblem.AT_TIME:
            return False
        moves = t * (ladder.birth.subs(n, self.question.start) + ladder.death.subs(n, Max(self.question.start, 1)))
        return bool(approximate(moves, values, digits=3) > MANY_MOVES)

    def written_out(self) -> Expr:
        """How it is printed."""
        return Function("solved")(*self.args[1:]) if self.args[1:] else Symbol("solved")


class ChainAtNumbers:
    """A chain with numbers for its parameters, seen from one start, at one working precision."""

    def __init__(self, dynamics: Dynamics, values: Values, start: Any, target: Target | None, precision: int) -> None:
        self.dynamics, self.start, self.precision = dynamics, start, precision
        self._numbers = Balls(dict(values), final=True)
        self._is_target: Callable[[State], bool] = target.contains if target else lambda _: False
        if target and target.level is not None:
            level = self._numbers.whole(target.level)
            self._is_target = lambda state: state == level
        ladder = dynamics.ladder
        self._top = None if ladder is None or ladder.top is S.Infinity else self._numbers.whole(ladder.top)
        self._discounted: dict[tuple[fmpq, bool], tuple[Window, EliminatedChain, Number]] = {}
        self._transient = TransientSolver(self._new_window(), precision)

    def _new_window(self) -> Window:
        return Window(self._moves, self.start, self._is_target)

    def _moves(self, state: Any) -> Iterator[tuple[State, Number]]:
        """The moves out of a state that have a rate above zero."""
        numbers = self._numbers
        with working_precision(self.precision + 2 * GUARD_BITS):  # a rate may be irrational
            if ladder := self.dynamics.ladder:
                rates = {} if state == self._top else {state + 1: numbers.at(ladder.birth, n, fmpq(state))}
                if state > 0:
                    rates[state - 1] = numbers.at(ladder.death, n, fmpq(state))
            else:
                rates = {other: numbers(rate) for other, rate in self.dynamics.moves(state).items()}
        for other, rate in rates.items():
            if numbers.sign(rate) < 0:
                raise InvalidParameter(f"the rate from {state} to {other} is negative here; check the values", rate)
            if numbers.sign(rate) > 0:
                yield other, rate

    def answer(self, question: TimeQuestion, numbers: Balls, exactly: bool) -> Number:
        """The answer from the start: a mean reward at t, a transform, or a moment of a passage.

        `numbers` knows the arguments n, t and s as well as the parameters. With `exactly`, it raises `NotExact` where
        only a ball can be had.
        """
        if self._top is not None and not 0 <= self.start <= self._top:
            raise Undefined(f"{self.start} is not a state of the chain", self.start)
        if self._is_target(self.start):
            # The passage takes no time, so its transform is 1, and its tail and moments are 0.
            return fmpq(int(question.problem is LinearProblem.ARRIVAL))
        if question.problem is LinearProblem.AT_TIME:
            return self._at_time(question.reward, numbers, exactly)
        if question.problem in (LinearProblem.TRANSFORM, LinearProblem.ARRIVAL):
            return self._transform(question, numbers, exactly)
        return self._passage_moment(question.problem is LinearProblem.SQUARED, exactly)

    def _rewards(self, reward: StateReward, states: Sequence[State], numbers: Balls) -> list[Number]:
        """The reward of each of these states, as a number."""
        return [numbers.at(reward.shape, count, numbers(reward.base(state))) for state in states]

    def _is_always_zero(self, reward: StateReward, numbers: Balls) -> bool:
        """Whether a reward that depends on the argument n is 0 in every state, as p_n is for n beyond the capacity."""
        if not reward.shape.has(n):
            return False
        if self._top is not None:  # such a reward changes only next to n
            level = numbers.whole(n)
            states: Sequence[State] = [0, self._top, min(level, self._top)]
        else:
            states = self.dynamics.states or ()
        return bool(states) and all(value == 0 for value in self._rewards(reward, states, numbers))

    def _largest(self, reward: StateReward, within: list[Number], window: Window, numbers: Balls) -> arb:
        """The largest |reward| to allow for in the states whose probability was not accounted for.

        `within` are the rewards in the window, the states explored so far. If no move leaves it, their maximum is a
        bound. Otherwise a maximum is multiplied by `BEYOND_THE_WINDOW`, which for an infinite chain is an assumption
        and not a proof.
        """
        if window.is_closed:
            return max(abs(arb(value)).upper() for value in within)
        if self.dynamics.states and not self.dynamics.ladder:
            within = self._rewards(reward, self.dynamics.states, numbers)
        return BEYOND_THE_WINDOW * max(abs(arb(value)).upper() for value in (*within, 1))

    def _at_time(self, reward: StateReward, numbers: Balls, exactly: bool) -> Number:
        """The mean reward at time t, as a ball that allows for the probability that was lost."""
        time = numbers(t)
        if time == 0 or self._is_always_zero(reward, numbers):
            return self._rewards(reward, [self.start], numbers)[0]
        if exactly:
            raise NotExact
        bounds, window = self._transient.at(time), self._transient.window
        rewards = self._rewards(reward, window.states[: window.size], numbers)
        total = sum((arb(value) * weight for value, weight in zip(rewards, bounds.states, strict=False)), arb(0))
        error = (self._largest(reward, rewards, window, numbers) * bounds.lost).upper()
        return (total + arb(0, error)) / arb(2) ** bounds.bits

    def _windows(self, exactly: bool, whole: bool) -> Iterator[Window]:
        """Ever wider windows, the last of them closed if the chain is finite. With `whole`, only that one.

        A window is the states nearest to the start, and is closed if no move leaves it. With `exactly`, the chain must
        close within `MAX_EXACT_STATES`, or it raises `NotExact`. It raises `TooLarge` if the caller goes on past
        `MAX_STATES`.
        """
        window, size = self._new_window(), FIRST_SIZE
        if exactly:
            window.grow(MAX_EXACT_STATES)
            if not window.is_closed:
                raise NotExact
        while not window.is_closed and size < 2 * MAX_STATES:
            window.grow(min(size, MAX_STATES))
            size *= 2
            if not (window.is_closed or whole):
                yield window
        if not window.is_closed:
            raise TooLarge(
                f"the chain spreads over more than {MAX_STATES:,} states, or may never come back; try a lighter load"
            )
        yield window

    def _eliminated(self, window: Window, discount: Number, exactly: bool) -> tuple[EliminatedChain, Number]:
        """The equations (discount - Q) x = b on a window of states, ready for any b; and the chance of escape.

        The second is the probability that the chain leaves the window from the start before it reaches the target,
        discounted at that rate. It measures the error of cutting the chain off.
        """
        zero = fmpq(0) if exactly else arb(0)
        escaping = window.rates_of_escape(zero)
        ending = [discount + one + other for one, other in zip(window.rates_to_target(zero), escaping, strict=True)]
        equations = EliminatedChain(window, ending)
        return equations, zero if window.is_closed else equations.solve(escaping)[0]

    def _is_negligible(self, probability: Number) -> bool:
        return bool(abs(arb(probability)) < arb(2) ** -self.precision)

    def _wide_enough(self, discount: fmpq, exactly: bool) -> tuple[Window, EliminatedChain, Number]:
        """The first set of states near the start from which next to nothing escapes, when discounted at this s.

        The result is (that window, its eliminated equations, the discounted probability of escape). The last few are
        remembered.
        """
        if (discount, exactly) not in self._discounted:
            for window in self._windows(exactly, whole=False):
                equations, escape = self._eliminated(window, discount, exactly)
                if self._is_negligible(escape):
                    break
            if len(self._discounted) >= _REMEMBERED:
                self._discounted.clear()
            self._discounted[discount, exactly] = window, equations, escape
        return self._discounted[discount, exactly]

    def _transform(self, question: TimeQuestion, numbers: Balls, exactly: bool) -> Number:
        """The transform at s of a mean reward or of the passage time."""
        discount = numbers(s)
        if self._is_always_zero(question.reward, numbers):
            return fmpq(0)
        window, equations, escape = self._wide_enough(discount, exactly)
        if question.problem is LinearProblem.ARRIVAL:
            sources, largest = window.rates_to_target(fmpq(0)), arb(1)
        else:
            sources = self._rewards(question.reward, window.states[: window.size], numbers)
            largest = self._largest(question.reward, sources, window, numbers) / discount
        value = equations.solve(sources)[0]
        return value if window.is_closed else value + arb(0, (escape * largest).upper())

    def _passage_moment(self, squared: bool, exactly: bool) -> Number:
        """The mean of the passage time, or of its square.

        A finite chain is solved whole, since a state that is seldom reached may still hold it for very long.
        """
        is_finite = self._top is not None or self.dynamics.states is not None
        for window in self._windows(exactly, whole=is_finite):
            if (trap := window.trapped_state()) is not None:
                raise NeverReached(trap)
            equations, escape = self._eliminated(window, fmpq(0), exactly)
            if self._is_negligible(escape) and self._has_settled(window):
                break
        moments = equations.solve([fmpq(1)] * window.size)
        if squared:
            moments = equations.solve([2 * mean for mean in moments])
        if window.is_closed:
            return moments[0]
        longest = max(arb(moment).upper() for moment in moments)
        return moments[0] + arb(0, (escape * longest * BEYOND_THE_WINDOW).upper())

    def _has_settled(self, window: Window) -> bool:
        """Whether the states explored reach past every state at which a birth-death chain's rates change form.

        Until then, a small chance of escape says little about what lies beyond. It is true for any other kind of chain.
        """
        ladder = self.dynamics.ladder
        if ladder is None or window.is_closed:
            return True
        edge = max(window.states)
        return all(self._numbers.whole(cut) < edge for cut in ladder.cuts)


_chain_at = lru_cache(maxsize=32)(ChainAtNumbers)
