"""Deriving each measure in time: in closed form if one of the methods finds a short one, and else in numbers."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import And, Derivative, Eq, Expr, IndexedBase, Piecewise, S, Subs, factorial, sqrt

from symq.algebra.nodes import i
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Formula, Requirement, Step, equation
from symq.derive.time import linear_rates
from symq.derive.time.dynamics import Solved
from symq.derive.time.in_numbers import SolvedInTime
from symq.derive.time.inversion import InverseTransform, inverse_transform
from symq.derive.time.model import LAPLACE, ChainInTime
from symq.derive.time.questions import LinearProblem, StateReward, TimeQuestion, count, reward_of
from symq.derive.time.steps import ChainEquations, LadderEquations, unknown
from symq.derive.time.transforms import NotInSymbols, SymbolicSolver
from symq.errors import InvalidModel, TooLarge, UnstableQueue
from symq.symbols import n, quantity, s, symbol, z

_NOT_CLOSED = (NotInSymbols, TooLarge)
_BY_UNIFORMISATION = "No short closed form is found, so solve these equations at the numbers given, by uniformisation."
_BY_ELIMINATION = "No short closed form is found, so solve these equations at the numbers given, by elimination."
_SOLVED = "Solve these linear equations."
_WITH_SIGMA = (
    "Where the rates are constant, the solution that stays bounded falls by the same factor from each state to the "
    "next, which is the smaller root of a quadratic. That leaves a few linear equations; solve them."
)


class MeasuresInTime:
    """Derives the measures of one `ChainInTime`."""

    def __init__(self, model: ChainInTime) -> None:
        self.model, self.dynamics = model, model.dynamics
        given = {*dict(model.fixed), *self.dynamics.sizes}
        self.parameters = [parameter for parameter in model.symbols if parameter not in given]

    def derive(self, name: str) -> Formula:
        """The formula of a measure that the model offers."""
        if self._linear_rates and name in linear_rates.MEASURES:
            return self._with_linear_rates(name)
        if reward := reward_of(name, self.dynamics):
            return self._at_time(name, self._question(LinearProblem.AT_TIME, reward))
        if name in ("var_L", "std_L"):
            return self._spread(name)
        if name.startswith(LAPLACE):
            return self._transform(name)
        if self._starts_at_target:
            return self._no_passage(name)
        if name == "tail_passage_time":
            return self._at_time(name, self._passage(LinearProblem.AT_TIME))
        return self._arrival(name) if name == "lst_passage_time" else self._passage_moment(name)

    # The questions, and their equations.

    def _question(self, problem: LinearProblem, reward: StateReward) -> TimeQuestion:
        return TimeQuestion(self.dynamics, problem, self.model.first_state, reward)

    def _passage(self, problem: LinearProblem) -> TimeQuestion:
        return TimeQuestion(self.dynamics, problem, self.model.first_state, target=self.model.last_states)

    @property
    def _starts_at_target(self) -> bool:
        assert self.model.last_states
        return self.model.last_states.contains(self.model.first_state)

    def _goes_up(self, question: TimeQuestion) -> bool | None:
        """Whether the target of a birth-death chain is at or above its start.

        It is None if there is no target, the chain is of another kind, or the answer depends on a size.
        """
        if question.target is None or question.target.level is None:
            return None
        rise = question.target.level - question.start
        if self.model.domain.nonnegative(rise):
            return True
        return False if self.model.domain.nonnegative(-rise) else None

    def _equations(self, question: TimeQuestion) -> LadderEquations | ChainEquations:
        return LadderEquations(self._goes_up(question)) if self.dynamics.ladder else ChainEquations(question)

    def _in_numbers(self, question: TimeQuestion) -> Expr:
        """An expression that stands for solving the question's equations in numbers, and taking the start's value."""
        equations = self._equations(question)
        return SolvedInTime.of(question, self.parameters, equations.state_numbered, equations.number_of(question.start))

    def _solver(self, question: TimeQuestion) -> SymbolicSolver:
        return SymbolicSolver(question, self.model.symbols, self.model.domain)

    def _posing(self, question: TimeQuestion, what: str, is_first: bool = True) -> tuple[list[Step], Expr, Step]:
        """The steps that state the backward equations, the unknown of the start, and a last step to be completed.

        The caller fills the last step with its text and result. It carries, unprinted, the numerical solution from
        every state, against which the others are checked. `what` is the measure in words, and `is_first` says that the
        states have yet to be numbered.
        """
        equations = self._equations(question)
        steps = equations.steps(question, what)
        if is_first and isinstance(equations, ChainEquations):
            steps = [*equations.numbering(), *steps]
        values = unknown(question.problem)
        from_anywhere = SolvedInTime.of(question, self.parameters, equations.state_numbered, i)
        guess = equation(values[i], from_anywhere)
        return (
            steps,
            values[equations.number_of(question.start)],
            Step("", unprinted=(guess,), case=equations.states(question)),
        )

    def _story(self, name: str, question: TimeQuestion, body: Expr, how: str, *between: Step) -> Iterator[Step]:
        """The derivation of a measure: its backward equations, that it is the start's unknown, and the result `body`.

        `how` is the sentence for the last step, and the steps `between` go just before it.
        """
        steps, own, solving = self._posing(question, self._meaning(name))
        yield from steps
        yield Step("The measure is that for the given start.", equation(symbol(name), own), basis="given")
        yield from between
        yield replace(solving, text=how, equation=equation(symbol(name), body))

    def _meaning(self, name: str) -> str:
        """The words for a measure, without the time."""
        name = name.removeprefix(LAPLACE)
        if name == "tail_passage_time":
            return "probability that the target has not been reached"
        if name in self.dynamics.probabilities:
            return f"probability of state {self.dynamics.probabilities[name]}"
        entry = quantity(name)
        return self.dynamics.labels.get(name) or (entry.meaning if entry else f"mean of {name}")

    def _formula(self, name: str, solved: Solved, steps: Callable[[], Iterable[Step]]) -> Formula:
        """The formula of a solved measure, with a label that says that it is in time."""
        if name.endswith("passage_time"):
            label = ""
        elif name.startswith(LAPLACE) and not reward_of(name, self.dynamics):
            label = f"Laplace transform in time of the {self._meaning(name)}"
        else:
            label = f"{self._meaning(name)} at time t"
        needs = (*self.model.requirements, *solved.needs)
        return self.model.formula(name, solved.body, steps, where=solved.where, requirements=needs, label=label)

    # The measures at time t.

    def _at_time(self, name: str, question: TimeQuestion) -> Formula:
        """A mean reward: the inverse of its transform if that has a closed form, and else by uniformisation."""
        in_numbers = self._in_numbers(question)
        inverse = InverseTransform(S.Zero, (), ()) if question.reward.shape == 0 else None
        with suppress(*_NOT_CLOSED):
            inverse = inverse or self._inverse(name, question)
        if inverse is None:
            return self._formula(
                name, Solved(in_numbers), lambda: self._story(name, question, in_numbers, _BY_UNIFORMISATION)
            )
        body = inverse.body
        if inverse.conditions:  # where poles coincide, or are not real
            body = Piecewise((body, And(*inverse.conditions)), (in_numbers, True), evaluate=False)
        how = "Take Laplace transforms, solve the linear equations, and invert the result by partial fractions."
        return self._formula(name, Solved(body, inverse.where), lambda: self._story(name, question, body, how))

    def _inverse(self, name: str, question: TimeQuestion) -> InverseTransform:
        """A mean reward of a small chain at time t, by inverting its Laplace transform.

        For p_n it has a line for each number present. It raises `NotInSymbols` if the chain is infinite, or the poles
        have no short form, or the measure is another that depends on n.
        """
        solver = self._solver(question)
        if solver.edge is not None or (question.reward.shape.has(n) and name != "p_n"):
            raise NotInSymbols

        def inverted(transform: Rat) -> InverseTransform:
            inverse = inverse_transform(solver.layout, transform, self.model.symbols, self.dynamics.ladder is not None)
            if inverse is None:
                raise NotInSymbols
            return inverse

        if name != "p_n":
            return inverted(solver.transform(question.reward))
        inverses = {present: inverted(solver.transform_of_count(present)) for present in solver.counts()}
        decay_rates = {inverse.where for inverse in inverses.values() if inverse.where}
        if len(decay_rates) > 1:
            raise NotInSymbols
        lines = [(inverse.body, Eq(n, present)) for present, inverse in inverses.items()]
        conditions = dict.fromkeys(condition for inverse in inverses.values() for condition in inverse.conditions)
        body = Piecewise(*lines, (S.Zero, True), evaluate=False)
        return InverseTransform(body, next(iter(decay_rates), ()), tuple(conditions))

    def _spread(self, name: str) -> Formula:
        """The variance or the standard deviation of the number present."""
        if name == "var_L":
            sources, body = ["L", "moment2_L"], symbol("moment2_L") - symbol("L") ** 2
            reason = "The variance is the second moment less the squared mean."
        else:
            sources, body = ["var_L"], sqrt(symbol("var_L"))
            reason = "The standard deviation is the root of the variance."

        def steps() -> Iterator[Step]:
            for source in sources:  # the two means need unknowns of their own
                letters = {unknown(LinearProblem.AT_TIME): IndexedBase("v")} if source == "moment2_L" else {}
                yield from (_relettered(step, letters) for step in self.model[source].steps)
            yield Step(reason, equation(symbol(name), body), basis="given")

        return self._formula(name, Solved(body), steps)

    @cached_property
    def _linear_rates(self) -> linear_rates.LinearRates | None:
        ladder = self.dynamics.ladder
        return linear_rates.LinearRates.of(ladder, self.model.domain, self.model.symbols) if ladder else None

    def _with_linear_rates(self, name: str) -> Formula:
        """A measure from the z-transform of the count, where the rates are linear in that."""
        rates, start = self._linear_rates, S(self.model.first_state)
        assert rates and self.dynamics.customers
        solved = rates.measure(name, start)
        general = rates.transform(i)
        question = self._question(LinearProblem.AT_TIME, StateReward(self.dynamics.customers, z**count))

        def steps() -> Iterator[Step]:
            equations = LadderEquations(None)
            transforms = unknown(LinearProblem.AT_TIME)
            yield from equations.steps(question, "z-transform of the number present")
            yield Step(
                "The rates are linear, so customers act independently, and the solution is one factor for each of the "
                "i present, times one for those who come later. Put that in, and solve for the two factors.",
                equation(transforms[i], general.body.xreplace({line.symbol: line.expr for line in general.where})),
                case=equations.states(question),
            )
            definition = _from_transform(name, transforms[start])
            yield Step("The measure follows from the transform.", equation(symbol(name), definition), basis="given")
            yield Step("Put in the transform.", equation(symbol(name), solved.body))

        return self._formula(name, solved, steps)

    # The transforms.

    def _transform(self, name: str) -> Formula:
        """The Laplace transform of a mean reward, which is finite for s > 0."""
        reward = reward_of(name.removeprefix(LAPLACE), self.dynamics)
        assert reward
        question = self._question(LinearProblem.TRANSFORM, reward)

        def in_symbols(solver: SymbolicSolver) -> Any:
            if name == "laplace_p_n":
                return solver.transforms_by_count()
            if reward.shape.has(n):
                raise NotInSymbols
            return solver.transform(reward)

        return self._by_elimination(name, question, in_symbols, (Requirement(s > 0, "or the integral diverges"),))

    def _arrival(self, name: str) -> Formula:
        """The Laplace transform of the passage time."""
        return self._by_elimination(name, self._passage(LinearProblem.ARRIVAL), SymbolicSolver.arrival, ())

    def _by_elimination(
        self, name: str, question: TimeQuestion, in_symbols: Callable[[SymbolicSolver], Any], needs: tuple
    ) -> Formula:
        """The formula of a Laplace transform, with the further requirements `needs`.

        `in_symbols` gets the transform from a symbolic solver. If there is no short result, the formula stands for
        solving the equations in numbers.
        """
        try:
            solver = self._solver(question)
            solved = solver.solved(in_symbols(solver))
            how = _WITH_SIGMA if solved.where else _SOLVED
        except _NOT_CLOSED:
            solved, how = Solved(self._in_numbers(question)), _BY_ELIMINATION
        return self._formula(name, replace(solved, needs=needs), lambda: self._story(name, question, solved.body, how))

    # The moments of a passage.

    def _no_passage(self, name: str) -> Formula:
        """A measure of the passage time where that is zero."""
        body = S.One if name == "lst_passage_time" else S.Zero
        step = Step("The start is in the target, so no time passes.", equation(symbol(name), body), basis="given")
        return self._formula(name, Solved(body), lambda: [step])

    def _passage_moment(self, name: str) -> Formula:
        """The mean or the variance of the passage time."""
        is_mean = name == "passage_time"
        question = self._passage(LinearProblem.PASSAGE if is_mean else LinearProblem.SQUARED)
        stability = self._coming_back(question)
        solved, how = self._moment_in_symbols(question)
        if solved is None:
            in_numbers = self._in_numbers(question)
            solved = Solved(in_numbers if is_mean else in_numbers - symbol("passage_time") ** 2)
        solved = replace(solved, needs=(*solved.needs, *stability))
        body = solved.body

        def variance_steps() -> Iterator[Step]:
            yield from self.model["passage_time"].steps
            steps, own, solving = self._posing(question, "", is_first=False)
            yield from steps
            variance = equation(symbol(name), own - symbol("passage_time") ** 2)
            yield Step("The variance is the second moment less the squared mean.", variance, basis="given")
            yield replace(solving, text=how, equation=equation(symbol(name), body))

        return self._formula(
            name, solved, (lambda: self._story(name, question, body, how)) if is_mean else variance_steps
        )

    def _moment_in_symbols(self, question: TimeQuestion) -> tuple[Solved | None, str]:
        """The mean or the variance of a passage time in symbols, or None; and the sentence that says how it is found.

        The equations are solved directly if they are few. Failing that, the mean in a birth-death chain is a sum of
        stationary weights.
        """
        is_mean = question.problem is LinearProblem.PASSAGE
        with suppress(*_NOT_CLOSED):
            solver = self._solver(question)
            mean, square = solver.passage_moments()
            how = _SOLVED if solver.edge is None else "Solve for the transform of the time, and expand it at s = 0."
            solved = solver.solved(mean if is_mean else square - mean**2)
            return replace(solved, needs=solver.passage_requirements()), how
        ladder, goes_up = self.dynamics.ladder, self._goes_up(question)
        if is_mean and ladder and goes_up is not None:
            assert question.target and question.target.level is not None
            if sums := ladder.passage_sums(S(question.start), question.target.level, goes_up):
                how = (
                    "Each step towards the target takes the weight of the states behind it, over the flow across it. "
                    "These are the weights of the steady state. Add up the steps."
                )
                return sums, how
        return None, _BY_ELIMINATION

    def _coming_back(self, question: TimeQuestion) -> tuple[Requirement, ...]:
        """The conditions under which the mean time to the target is finite.

        There are none if the chain can reach only finitely many states before it. Otherwise they are those of
        stability, or, for a birth-death chain with no steady state of its own, that its final birth rate is below its
        final death rate.
        """
        ladder = self.dynamics.ladder
        if ladder:
            is_confined = ladder.top is not S.Infinity or self._goes_up(question) is not False
        else:
            is_confined = self.dynamics.states is not None or ChainEquations(question).is_confined
        if is_confined:
            return ()
        with suppress(InvalidModel):  # as when state 0 is never left
            return tuple(need for need in self.model.chain.requirements if need.stability)
        if not (ladder and ladder.final_rates):
            return ()  # the solution in numbers then shows whether the chain comes back
        birth, death = ladder.final_rates
        if (birth < death) is S.false:
            raise UnstableQueue(f"{self.model.name} does not drift down, so it has no mean time to come back", birth)
        return (Requirement(birth < death, stability=True),)


def _from_transform(name: str, transform: Expr) -> Expr:
    """The definition of a measure by the z-transform of the number present."""
    if name == "p0":
        return Subs(transform, z, 0)
    if name == "p_n":
        return Subs(Derivative(transform, (z, n)), z, 0) / factorial(n)
    mean = Subs(Derivative(transform, z), z, 1)
    return mean if name == "L" else Subs(Derivative(transform, (z, 2)), z, 1) + mean - mean**2


def _relettered(step: Step, letters: dict[Expr, Expr]) -> Step:
    """A step with other letters for its unknowns."""
    return replace(
        step,
        equation=None if step.equation is None else equation(*(side.xreplace(letters) for side in step.equation.args)),
        inline=tuple(expr.xreplace(letters) for expr in step.inline),
        unprinted=tuple(equation(*(side.xreplace(letters) for side in stated.args)) for stated in step.unprinted),
    )
