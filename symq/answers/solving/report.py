"""The outcome of a search as a `Solution`: which value is the answer, or why there is none, in words."""

import math
from dataclasses import dataclass

from sympy import Expr, Float, S

from symq.answers import display, floats
from symq.answers.evaluating import Accuracy
from symq.answers.solving.constraints import Constraint
from symq.answers.solving.inverse import closed_form, rounding_for
from symq.answers.solving.problem import DOWN, UP, Problem
from symq.answers.solving.search import OneSided, Search, simplest_between
from symq.answers.solving.solution import Solution
from symq.core.formula import Formula
from symq.core.parameters import time_power
from symq.errors import InvalidParameter, SymqError, UnstableQueue

_EXTREME = {UP: "largest", DOWN: "smallest"}


@dataclass(frozen=True)
class _Answer:
    """A value of the unknown, whether it is itself feasible, and its closed form if it has one."""

    value: Expr
    attained: bool = True
    formula: Formula | None = None


@dataclass(frozen=True)
class SearchReport:
    """Turns a finished search into a solution."""

    problem: Problem
    search: Search
    accuracy: Accuracy

    def solution(self) -> Solution:
        """The optimum if there is a goal, and else the extreme feasible value; or the reason that there is none."""
        problem, search = self.problem, self.search
        if not search.slacks:
            if not isinstance(problem.refusal, UnstableQueue):
                raise problem.refusal or InvalidParameter(f"the range of {problem.name} holds no admissible value")
            return self._no_solution(f"{problem.queue.name} is unstable for every {problem.name} that was tried")
        feasible = search.feasible()
        if not feasible:
            return self._no_solution(self._why_none())
        return self._optimum(feasible, search.goal) if search.goal else self._extreme(feasible)

    def without_arrivals(self) -> Solution:
        """The solution where nobody arrives, for which no search is needed."""
        reason = "nobody arrives, so no servers are needed"
        return self._solution(_Answer(S.Zero), reason, [f"{self.problem.name} = 0   {reason}"])

    def _solution(self, answer: _Answer, reason: str, lines: list[str]) -> Solution:
        """The `Solution` with this answer, reason and printed lines, and with the problem's names and accuracy."""
        problem = self.problem
        return Solution(
            model=problem.queue.name,
            name=problem.name,
            value=answer.value,
            reason=reason,
            attained=answer.attained,
            formula=answer.formula,
            approximate={side: found.approximation for side, found in problem.formulas.items() if found.approximate},
            lines=tuple(lines),
            digits=self.accuracy.digits,
            exact=self.accuracy.exact,
        )

    # Numbers in words.

    @property
    def _wanted(self) -> str:
        """The constraints as text, joined by "and", without any goal."""
        return " and ".join(str(constraint) for constraint in self.problem.constraints if not constraint.is_goal)

    def _unknown_text(self, value: Expr, digits: int | None = display.DIGITS) -> str:
        return display.shown(value, self.problem.time, self.problem.units(self.problem.time), digits)

    def _measure_text(self, side: str, number: Expr, digits: int = display.DIGITS) -> str:
        """A measure's value, in the unit of its bound if that has one."""
        problem, power = self.problem, time_power(self.problem.formulas[side])
        own_unit = next((bound.unit for constraint, bound in problem.bounds.items() if constraint.left == side), None)
        return display.shown(number, power, own_unit or problem.units(power), digits)

    def _headline(self, value: Expr, sign: str, reason: str) -> str:
        """The first line of an answer, such as `c = 3` and its reason. An approximate model makes = into ≈."""
        if sign == "=" and any(formula.approximate for formula in self.problem.formulas.values()):
            sign = "≈"
        digits = None if self.accuracy.exact else self.accuracy.digits or display.DIGITS
        return f"{self.problem.name} {sign} {self._unknown_text(value, digits)}   {reason}"

    def _measures_at(self, tried: Expr, shown_as: Expr | None = None, beside: bool = False) -> str:
        """Text such as "c = 3: Wq = 0.2", which gives the measures in the constraints at a value that was `tried`.

        `shown_as` is printed in place of that value, if it is given. `beside` says that the value is next to a
        boundary. Enough digits are then shown to tell each measure from its bound, and a near tie is put in words.
        """
        problem, search, parts = self.problem, self.search, []
        for side, number in problem.sides(tried).items():
            text = self._measure_text(side, number, self._telling_digits(side, number) if beside else display.DIGITS)
            parts.append(f"{side} {'≈' if problem.formulas[side].approximate else '='} {text}")
        for test in search.tests if beside else ():
            if search.slacks[tried][test] and problem.is_tie(test.constraint, tried):
                parts.append(f"which just {'meets' if search.holds(test, tried) else 'misses'} {test.constraint}")
                break
        return f"{problem.name} = {self._unknown_text(tried if shown_as is None else shown_as)}: {', '.join(parts)}"

    def _telling_digits(self, side: str, number: Expr) -> int:
        """The significant digits needed to show that this value of the measure `side` differs from its bounds."""
        bounds = [bound.number for constraint, bound in self.problem.bounds.items() if constraint.left == side]
        gaps = [abs(number - bound) / abs(bound) for bound in bounds if bound]
        return max([display.DIGITS, *(2 - int(math.log10(gap)) for gap in gaps if gap > self.problem.tolerance)])

    def _rounded(self, value: Expr, compiled_digits: int = 15) -> Expr:
        """A real value without the digits that the search did not settle."""
        return Float(value, compiled_digits if self.problem.compiled else self.problem.digits + 2)

    # No solution.

    def _no_solution(self, reason: str) -> Solution:
        return self._solution(_Answer(None), reason, [f"No solution: {reason}."])

    @property
    def _why_it_stopped(self) -> str:
        return f"; the search stopped because {self.search.obstacle}" if self.search.obstacle else ""

    def _why_none(self) -> str:
        """Why no value is feasible, in words: one constraint is never met, or the constraints conflict."""
        search, name, tried = self.search, self.problem.name, self.search.tried()
        for test in search.tests:
            if not search.ever_holds(test):
                return f"no {name}{self._reach()} meets {test.constraint}; {self._nearest(test)}"
        needs = []
        for test in search.tests:
            held = [value for value in tried if search.holds(test, value)]
            limits = []
            if held[0] != tried[0]:
                limits.append(f"{name} >= {self._unknown_text(held[0])}")
            if held[-1] != tried[-1]:
                limits.append(f"{name} <= {self._unknown_text(held[-1])}")
            if limits:
                needs.append(f"{test.constraint} needs {' and '.join(limits)}")
        return f"no {name} meets {self._wanted}, because {', but '.join(needs)}"

    def _reach(self) -> str:
        """Words such as " up to 500" on how far the search went; empty if there is no limit to mention."""
        search = self.search
        if self.problem.limits:
            return " in the range given"
        if search.obstacle or (search.is_whole and UP not in search.edges):
            return f" up to {self._unknown_text(search.tried()[-1])}"
        return ""

    def _nearest(self, test: OneSided) -> str:
        """How near a constraint comes to being met: in the limit if its measure levels off, and else at a value."""
        problem, search, tried = self.problem, self.search, self.search.tried()
        best, side = max(tried, key=lambda value: search.slacks[value][test]), test.constraint.left
        if not problem.limits and len(tried) > 2:
            for end, inner, way in ((tried[-1], tried[-2], "grows"), (tried[0], tried[1], "falls to 0")):
                limit = self._limit(test.constraint, end, inner, best)
                stops_at_edge = search.is_bounded_at(end) and end != 0  # so the parameter cannot grow, or fall to 0
                if limit is not None and not stops_at_edge:
                    return f"as {problem.name} {way}, {side} only tends to {self._measure_text(side, limit)}"
        return f"the nearest tried is {self._measures_at(best)}{self._why_it_stopped}"

    def _limit(self, constraint: Constraint, end: Expr, inner: Expr, best: Expr) -> Expr | None:
        """The value at which the constraint's measure levels off at one end of the search, or None if it does not.

        `end` is the outermost value tried, `inner` its neighbour, and `best` the one that came nearest to meeting the
        constraint. The measure must agree at all three to nine digits, or else be vanishing towards a bound of 0.
        """
        at_end, at_inner, _ = values = [self.problem.sides(value)[constraint.left] for value in (end, inner, best)]
        bound = self.problem.bounds.get(constraint)
        if bound and not bound.number and end == best and abs(at_end) < min(abs(at_inner) / 2, 1e-12):
            return S.Zero
        return at_end if max(values) - min(values) <= abs(at_end) / 10**9 else None

    # An optimum.

    def _optimum(self, feasible: list[Expr], goal: OneSided) -> Solution:
        """The feasible value that does best by the goal. There is none if the search stopped at one that is as good."""
        problem, search = self.problem, self.search
        best = max(feasible, key=lambda value: search.slacks[value][goal])
        aim = f"{'least' if goal.constraint.wants_less else 'greatest'} {goal.constraint.left}"
        top = search.slacks[best][goal]
        for value in feasible:
            is_as_good = top - search.slacks[value][goal] <= abs(top) * problem.tolerance
            if is_as_good and not search.is_bounded_at(value):
                return self._no_solution(
                    f"there is no {aim}: it goes on improving, or stays level, to {self._measures_at(value)}"
                )
        reason = f"the value with the {aim}" + (f" that meets {self._wanted}" if self._wanted else "")
        is_exact = search.is_whole or best in search.edges.values()
        value = best if is_exact else self._rounded(best, floats.DIGITS // 2)
        lines = [self._headline(value, "=", reason), f"  at {self._measures_at(best)}"]
        return self._solution(_Answer(value), reason, lines)

    # The least or the greatest feasible value.

    def _direction(self, failing: dict[int, list[Constraint]]) -> int:
        """The end of the feasible values that is the answer, given the constraints that fail beyond each end.

        It is the preferred end, unless no constraint bounds that and the question is plainly about the other.
        """
        usual = self.problem.preferred
        all_bound_the_other = len(failing[-usual]) == len(self.problem.constraints)
        is_about_the_other = failing[-usual] and (all_bound_the_other or usual not in self.search.edges)
        return -usual if is_about_the_other and not failing[usual] else usual

    def _extreme(self, feasible: list[Expr]) -> Solution:
        """The largest or least feasible value, with the constraint or the edge of its range that stops it there."""
        problem, search = self.problem, self.search
        ends = {UP: feasible[-1], DOWN: feasible[0]}
        failing = {direction: search.fails_beyond(end, direction) for direction, end in ends.items()}
        direction = self._direction(failing)
        end, binding = ends[direction], next(iter(failing[direction]), None)
        if not binding and direction not in search.edges:
            return self._no_solution(
                f"there is no {_EXTREME[direction]} {problem.name}, since every value tried meets {self._wanted}, "
                f"as far as {self._measures_at(end)}{self._why_it_stopped}"
            )
        answer = self._at_boundary(end, direction, binding) if binding else self._at_edge(direction)
        solves_equation = bool(binding and binding.is_equation)
        if solves_equation and not search.is_whole:
            reason = f"the value at which {self._wanted}"
        elif answer.attained:
            reason = f"the {_EXTREME[direction]} value that meets {self._wanted}"
        else:
            reason = f"{'the values that meet' if binding else 'every admissible value meets'} {self._wanted}"

        sign = "=" if answer.attained else {UP: "<", DOWN: ">"}[direction]
        lines = [self._headline(answer.value, sign, reason)]
        if binding or answer.attained:
            lines.append(f"  at {self._measures_at(end, answer.value, beside=search.is_whole)}")
        if search.is_whole:
            lines += self._next_count(end + direction, is_edge=not (binding or problem.limits))
        if failing[-direction] and not solves_equation:
            lines.append(f"  the {_EXTREME[-direction]} is {problem.name} = {self._unknown_text(ends[-direction])}")
        if answer.formula and binding:
            lines.append(self._closed_form_line(answer.formula, binding))
        return self._solution(answer, reason, lines)

    def _next_count(self, count: Expr, is_edge: bool) -> list[str]:
        """A line on why the whole number just beyond the answer will not do, if that is known."""
        if count in self.search.slacks:
            return [f"  at {self._measures_at(count, beside=True)}"]
        if not is_edge or count <= 0:
            return []
        self.problem.refusal = None
        self.problem.admits(count)
        why = "unstable" if isinstance(self.problem.refusal, UnstableQueue) else "not admissible"
        return [f"  at {self.problem.name} = {count}: {why}"]

    def _closed_form_line(self, formula: Formula, binding: Constraint) -> str:
        from symq.printing.text import text

        problem = self.problem
        case = formula.model.name.removeprefix(problem.queue.name).replace(" with ", ", ")
        body = text(formula.body, problem.queue.letters)
        return f"  in closed form, {problem.name} = {body}   at {binding.left} = {binding.right}{case}"

    def _at_edge(self, direction: int) -> _Answer:
        """The answer where no constraint binds, so that the feasible values end with the admissible ones."""
        edge = self.search.edges[direction]
        return _Answer(edge if edge.q < 10**15 else self._rounded(edge), attained=self.problem.admits(edge))

    def _at_boundary(self, end: Expr, direction: int, binding: Constraint) -> _Answer:
        """The answer where a constraint binds. `end` is the last feasible value that was tried."""
        problem, is_whole, found = self.problem, self.search.is_whole, None
        if binding in problem.bounds and not problem.links:
            rounding = rounding_for(direction == UP, binding.is_strict) if is_whole else None
            formula, bound = problem.formulas[binding.left], problem.bounds[binding].number
            found = closed_form(formula, problem.at(end)[1], problem.symbol, bound, rounding)
        if is_whole:
            return _Answer(end, formula=found[0] if found else None)
        if found:
            return _Answer(found[1], attained=not binding.is_strict, formula=found[0])
        return self._at_simple_fraction(end, direction, binding) or _Answer(self._rounded(end), not binding.is_strict)

    def _at_simple_fraction(self, end: Expr, direction: int, binding: Constraint) -> _Answer | None:
        """The answer as an exact fraction, if a simple one lies within rounding of `end`, the last feasible trial.

        The fraction is accepted if the `binding` constraint's sides are exactly equal there, or if its measure jumps
        across the bound. Otherwise the result is None.
        """
        problem = self.problem
        width = abs(end) * problem.tolerance
        guess = None if problem.compiled else simplest_between(end - width, end + width, 10**9)
        if guess is None:
            return None
        try:
            slack = problem.exact_slack(binding, guess)
        except SymqError:
            return None
        beyond = next(value for value in self.search.tried(direction) if (value - end) * direction > 0)
        jumps = not (problem.is_tie(binding, end) and problem.is_tie(binding, beyond))
        if not (slack.is_zero or jumps):
            return None
        return _Answer(guess, attained=bool(slack > 0 or (slack.is_zero and not binding.is_strict)))
