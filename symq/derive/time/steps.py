"""The equations that a measure in time solves, as the steps of its derivation.

They come from asking where the chain moves first: Kolmogorov's backward equations. Every closed form is checked
against them, and against their solution in numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sympy import Add, And, Basic, Derivative, Eq, Expr, IndexedBase, Integer, Ne, Or, S, Subs

from symq.algebra.domain import Domain
from symq.algebra.nodes import i
from symq.core.formula import Step, equation
from symq.derive.time.dynamics import State
from symq.derive.time.questions import LinearProblem, TimeQuestion
from symq.derive.time.window import TARGET, Window
from symq.symbols import n, s, t

MAX_WRITTEN = 8  # of a larger chain, the equations of so many states nearest to the start are shown
_SEARCHED = 2000  # states, for one that is rewarded or next to the target

_OPENINGS = {
    LinearProblem.AT_TIME: "Let {0} be the {what} at time t, from a start in state i. "
    "In the first instant the chain either moves or stays.",
    LinearProblem.TRANSFORM: "Let {0} be the Laplace transform in time of the {what}, from a start in state i. "
    "The first move gives one linear equation for each state.",
    LinearProblem.ARRIVAL: "Let {0} be the Laplace transform of the time from state i to the target. "
    "That time is the stay in state i, and then the time from the next state.",
    LinearProblem.PASSAGE: "Let {0} be the mean time from state i to the target. "
    "That time is the stay in state i, and then the time from the next state.",
    LinearProblem.SQUARED: "Let {0} be the mean square of that time, and square the same sum.",
}


def unknown(problem: LinearProblem) -> IndexedBase:
    """The family of unknowns of a problem, one for each state."""
    return IndexedBase(problem.value)


def _at_target(problem: LinearProblem) -> Expr:
    """The unknown's value at the target: 1 for the transform of the passage time, and 0 for any other problem."""
    return S.One if problem is LinearProblem.ARRIVAL else S.Zero


def _state_equation(problem: LinearProblem, place: Expr, reward: Expr, moves: list[tuple[Expr, Expr]]) -> Eq:
    """The backward equation of the state with index `place`, for a mean at t, a transform, or a moment of a passage.

    Each move is a pair: its rate, and the unknown (or the target's value) of the state that it leads to.
    """
    own = unknown(problem)[place]
    leaving = Add(*(rate for rate, _ in moves))
    arriving = Add(*(rate * value for rate, value in moves))
    if problem is LinearProblem.AT_TIME:
        return equation(Derivative(own, t), arriving - leaving * own)
    if problem in (LinearProblem.TRANSFORM, LinearProblem.ARRIVAL):
        return equation((s + leaving) * own, arriving + (reward if problem is LinearProblem.TRANSFORM else 0))
    earned = S.One if problem is LinearProblem.PASSAGE else 2 * unknown(LinearProblem.PASSAGE)[place]
    return equation(leaving * own - arriving, earned)


def _initial(place: Expr, reward: Expr) -> Eq:
    return equation(Subs(unknown(LinearProblem.AT_TIME)[place], t, 0), reward)


def _told(problem: LinearProblem, what: str, steps: list[Step]) -> list[Step]:
    """The equations, with the sentence that introduces them on the first."""
    opening = _OPENINGS[problem].replace("{what}", what.replace("{", "(").replace("}", ")"))
    return [replace(steps[0], text=opening, inline=(unknown(problem)[i],)), *steps[1:]]


@dataclass(frozen=True)
class LadderEquations:
    """The equations of a birth-death chain, for a general state i. `goes_up` is None if that is not known."""

    goes_up: bool | None

    def number_of(self, state: State) -> Expr:
        """The index of a state's unknown: the state itself."""
        return S(state)

    def state_numbered(self, number: int) -> State:
        """The state that has this index."""
        return number

    def states(self, question: TimeQuestion, with_top: bool = True) -> Basic:
        """The condition that i is a state on the start's side of the target."""
        assert question.dynamics.ladder
        top = question.dynamics.ladder.top
        inside = S.true
        if top is not S.Infinity:
            inside = i <= top if with_top else i < top
        if question.target is None:
            return inside
        level = question.target.level
        if self.goes_up is None:
            return And(inside, Ne(i, level))
        return i < level if self.goes_up else And(inside, i > level)

    def steps(self, question: TimeQuestion, what: str) -> list[Step]:
        """The equation of a state in the middle, those of the two ends, and the value at the target or at t = 0."""
        ladder, problem, target = question.dynamics.ladder, question.problem, question.target
        assert ladder
        values, within = unknown(problem), self.states(question)

        def of_state(state: Expr, up: bool, down: bool) -> Eq:
            moves = [(ladder.birth.subs(n, state), values[state + 1])] if up else []
            if down:
                moves.append((ladder.death.subs(n, state), values[state - 1]))
            reward = question.reward(state)
            if down:  # so this is not state 0
                reward = reward.xreplace({Eq(state, 0): S.false})
            return _state_equation(problem, state, reward, moves)

        above_floor = S.true if self.goes_up is False else i > 0
        middle = And(above_floor, self.states(question, with_top=False))
        has_middle = middle is not S.false and not Domain().given(And.make_args(middle)).is_empty
        steps = [Step("", of_state(i, True, True), middle, basis="given")] if has_middle else []
        for end, up, down in ((S.Zero, True, False), (ladder.top, False, True)):
            if end is not S.Infinity and not (down and self.goes_up) and (case := within.subs(i, end)) is not S.false:
                steps.append(Step("", of_state(end, up, down), basis="given", case=case))
        if target:
            steps.append(Step("", equation(values[target.level], _at_target(problem)), basis="given"))
        if problem is LinearProblem.AT_TIME:
            steps.append(Step("", _initial(i, question.reward(i)), basis="given", case=within))
        return _told(problem, what, steps)


class ChainEquations:
    """The equations of any other chain, state by state. Its states are numbered from 1, unless they are numbers."""

    def __init__(self, question: TimeQuestion) -> None:
        dynamics, target = question.dynamics, question.target
        self.window = Window(
            lambda state: dynamics.moves(state).items(), question.start, target.contains if target else lambda _: False
        )
        self.window.grow(MAX_WRITTEN)
        self._mentioned: set[Expr] = set()
        self._are_numbers = all(type(state) is int and state >= 0 for state in self.window.states)

    def number_of(self, state: State) -> Expr:
        """The index of a state's unknown."""
        return S(state) if self._are_numbers else Integer(self.window.states.index(state) + 1)

    def state_numbered(self, number: int) -> State:
        """The state that has this index."""
        return number if self._are_numbers else self.window.states[number - 1]

    def states(self, question: TimeQuestion) -> Basic:
        """The condition that i is the index of a state that the equations told so far have mentioned."""
        return Or(*(Eq(i, index) for index in self._mentioned))

    @property
    def is_confined(self) -> bool:
        """Whether the chain is seen to reach only finitely many states before its target."""
        self.window.grow(_SEARCHED)
        return self.window.is_closed

    def steps(self, question: TimeQuestion, what: str) -> list[Step]:
        """The equations of the states nearest to the start."""
        shown = range(min(self.window.size, MAX_WRITTEN))
        steps = [Step("", self._equation(question, place), basis="given") for place in shown]
        if question.problem is LinearProblem.AT_TIME:
            steps += [Step("", self._initial(question, place), basis="given") for place in shown]
        if len(self.window.states) > len(shown):
            further = tuple(self._anchoring_equations(question))
            steps.append(Step("The other states have equations of the same kind.", basis="given", unprinted=further))
        return _told(question.problem, what, steps)

    def numbering(self) -> Iterator[Step]:
        """The step that says which state has which number, unless the states are numbers."""
        if not self._are_numbers:
            places = {place for row in self.window.rows[:MAX_WRITTEN] for place, _ in row if place != TARGET}
            listed = "; ".join(f"{place + 1} is {self.window.states[place]}" for place in sorted({0, *places}))
            yield Step(f"Number the states: {listed}.", basis="given")

    def _equation(self, question: TimeQuestion, place: int) -> Eq:
        values, states = unknown(question.problem), self.window.states
        moves = [
            (rate, _at_target(question.problem) if other == TARGET else values[self.number_of(states[other])])
            for other, rate in self.window.rows[place]
        ]
        own = self.number_of(states[place])
        self._mentioned |= {own, *(value.indices[0] for _, value in moves if value.is_Indexed)}
        return _state_equation(question.problem, own, question.reward(states[place]), moves)

    def _initial(self, question: TimeQuestion, place: int) -> Eq:
        state = self.window.states[place]
        return _initial(self.number_of(state), question.reward(state))

    def _anchoring_equations(self, question: TimeQuestion) -> Iterator[Eq]:
        """The equations of the nearest state with a reward; for a passage's transform, with a move to the target.

        The check of the derivation needs them: the equations shown might otherwise all be solved by 0.
        """
        for place in range(_SEARCHED):
            self.window.grow(place + 1)
            if place == self.window.size:
                return
            if question.problem is LinearProblem.ARRIVAL:
                is_anchor = any(other == TARGET for other, _ in self.window.rows[place])
            else:
                is_anchor = question.reward(self.window.states[place]) != 0
            if is_anchor:
                yield self._equation(question, place)
                if question.problem is LinearProblem.AT_TIME:
                    yield self._initial(question, place)
                return
