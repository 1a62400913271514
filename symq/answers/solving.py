"""Sizing: the largest load, the fewest servers, the smallest buffer or the most users that meet some constraints."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Float, S

from symq.answers import display, floats
from symq.answers.columns import parameters_of
from symq.answers.constraints import Constraint, read_constraints
from symq.answers.inverse import closed_form, rounding_for
from symq.answers.names import standard, standard_values
from symq.answers.problem import Problem
from symq.answers.results import Column, Table
from symq.answers.search import DOWN, UP, Search
from symq.answers.solution import Solution
from symq.answers.tables import Watch, grid
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.parameters import checked_digits, time_power
from symq.errors import InvalidParameter, SymqError, UnstableQueue
from symq.library import catalog
from symq.vocabulary.values import Value

MAX_ROWS = 1000
RESOURCES = ("c", "K", "k", "mu", "Z", "n", "t")  # of these one wants the least, and of anything else the most


def solve(
    model: "str | os.PathLike[str] | Model",
    name: str,
    /,
    *constraints: str,
    exact: bool = False,
    digits: int | None = None,
    **values: object,
) -> Solution | Table:
    """The value of the parameter `name` at the edge of those that meet the constraints.

    That is the least of a resource (c, K, mu) and the most of anything else, unless the constraints all bound it from
    the other side. A constraint "max X" or "min R" asks for an optimum. `name="1..50"` confines the search, and
    a range for any other parameter gives a table of answers.

    >>> print(solve("M/M/c", "c", "Wq <= 0.1", lam=40, ES=0.1).value)
    5
    """
    return size(catalog.model(model), name, constraints, values, exact, digits)


def size(
    model: Model,
    name: str,
    texts: Sequence[object],
    values: Mapping[str, object],
    exact: bool,
    digits: int | None,
    watch: Watch = iter,
) -> Solution | Table:
    name, values = standard(model, str(name), values), standard_values(model, values, [str(name)], loads=bool(texts))
    left = model.specialise({**values, name: 1})[1]
    ranges, points = grid({key: value for key, value in left.items() if key != name}, model.letters, MAX_ROWS)
    if not ranges:
        return _report(model, name, texts, values, exact, digits).solution()
    reports = [_report(model, name, texts, {**values, **point}, exact, digits) for point in watch(points)]
    found, problem = [report.solution() for report in reports], reports[0].problem
    label = "; ".join(dict.fromkeys(found[0].approximate.values()))
    columns = [Column(key, x.time, x.unit, swept=True) for key, x in ranges.items()]
    columns.append(Column(name, problem.time, problem.units(problem.time), approximation=label))
    cells = tuple(
        (*(x.number for x in point.values()), answer.value if answer else SymqError(answer.reason))
        for point, answer in zip(points, found, strict=True)
    )
    notes = ["The values are bounds, which may be approached but not reached."] * any(not x.attained for x in found)
    return Table(problem.queue.name, tuple(columns), cells, tuple(notes), exact, digits)


def _report(
    model: Model, name: str, texts: Sequence[object], values: Mapping[str, object], exact: bool, digits: int | None
) -> "_Report":
    queue = model.specialise({**values, name: 1})[0]
    required = [key for key in values if key not in parameters_of(queue) and queue.offers(key)]  # W=4 is a constraint
    constraints = [x for text in texts for x in read_constraints(text)]
    constraints += [x for key in required for x in read_constraints(f"{key} == {_as_text(values[key])}")]
    if not constraints or sum(x.is_goal for x in constraints) > 1:
        raise InvalidParameter("give one or more constraints, such as 'W <= 4', and at most one 'max' or 'min'")
    given = {key: value for key, value in values.items() if key not in required}
    precision = max(checked_digits(display.DIGITS if digits is None else digits), display.DOUBLE_DIGITS)
    problem = Problem(model, name, list(dict.fromkeys(constraints)), given, precision)
    search = Search(problem, DOWN if problem.symbol.name.split("_")[0] in RESOURCES else UP)
    search.run()
    return _Report(problem, search, None if exact else digits or display.DIGITS, digits)


def _as_text(value: object) -> str:
    if not isinstance(value, Value):
        return str(value)
    return f"{value.number} s^{value.time}" if value.unit else str(value.number)


@dataclass(frozen=True)
class _Report:
    problem: Problem
    search: Search
    shown_digits: int | None
    asked_digits: int | None

    @property
    def wanted(self) -> str:
        return " and ".join(str(x) for x in self.problem.constraints if not x.is_goal)

    def _unknown(self, x: Expr, digits: int | None = display.DIGITS) -> str:
        return display.shown(x, self.problem.time, self.problem.units(self.problem.time), digits)

    def _measure(self, side: str, number: Expr, digits: int = display.DIGITS) -> str:
        problem, power = self.problem, time_power(self.problem.formulas[side])
        unit = next((x.unit for key, x in problem.bounds.items() if key.left == side), None) or problem.units(power)
        return display.shown(number, power, unit, digits)

    def _at(self, x: Expr, value: Expr | None = None, beside: bool = False) -> str:
        """The measures in the constraints at a sample. `beside` a boundary, they show which side of it they are on."""
        problem, search, found = self.problem, self.search, []
        for side, number in problem.sides(x).items():
            text = self._measure(side, number, self._telling(side, number) if beside else display.DIGITS)
            found.append(f"{side} {'≈' if problem.formulas[side].approximate else '='} {text}")
        gaps = [k for k in search.bounding if beside and search.samples[x][k] and problem.is_tie(search.sources[k], x)]
        found += [f"which just {'meets' if search.holds(k, x) else 'misses'} {search.sources[k]}" for k in gaps[:1]]
        return f"{problem.name} = {self._unknown(x if value is None else value)}: {', '.join(found)}"

    def _telling(self, side: str, number: Expr) -> int:
        """The digits that show a measure to differ from its bounds."""
        bounds = [x.number for key, x in self.problem.bounds.items() if key.left == side]
        gaps = [abs(number - x) / abs(x) for x in bounds if x]
        return max([display.DIGITS, *(2 - int(math.log10(gap)) for gap in gaps if gap > self.problem.tolerance)])

    def _solution(self, value: Expr | None, reason: str, lines: list[str], **more: object) -> Solution:
        problem = self.problem
        labels = {side: formula.approximation for side, formula in problem.formulas.items() if formula.approximate}
        found = Solution(problem.queue.name, problem.name, value, reason, approximate=labels, _lines=tuple(lines))
        return replace(found, _digits=self.asked_digits, _exact=self.shown_digits is None, **more)  # type: ignore[arg-type]

    def _none(self, reason: str) -> Solution:
        return self._solution(None, reason, [f"No solution: {reason}."])

    def solution(self) -> Solution:
        problem, search = self.problem, self.search
        if not search.samples:
            if not isinstance(problem.refusal, UnstableQueue):
                raise problem.refusal or InvalidParameter(f"the range of {problem.name} holds no admissible value")
            return self._none(f"{problem.queue.name} is unstable for every {problem.name} that was tried")
        feasible = list(filter(search.meets, search.ordered()))
        if not feasible:
            return self._none(self._why_none())
        return self._extreme(feasible) if search.goal is None else self._optimum(feasible, search.goal)

    @property
    def _stop(self) -> str:
        return f"; the search stopped because {self.search.obstacle}" if self.search.obstacle else ""

    def _reach(self) -> str:
        """How far the search went, if it ended before the admissible values did."""
        search, last = self.search, self.search.ordered()[-1]
        if self.problem.limits:
            return " in the range given"
        if search.obstacle or (search.whole and UP not in search.edges):
            return f" up to {self._unknown(last)}"
        return ""

    def _nearest(self, k: int) -> str:
        """How near a constraint comes to being met: at a value, or in the limit."""
        problem, search, xs = self.problem, self.search, self.search.ordered()
        best = max(xs, key=lambda x: search.samples[x][k])
        side = search.sources[k].left
        for end, inner, way in ((xs[-1], xs[-2:][0], "grows"), (xs[0], xs[:2][-1], "falls to 0")):
            values = [problem.sides(x)[side] for x in (end, inner, best)]
            level = max(values) - min(values) <= abs(values[0]) / 10**9
            bound = problem.bounds.get(search.sources[k])
            if bound and not bound.number and end == best and abs(values[0]) < min(abs(values[1]) / 2, 1e-12):
                level, values[0] = True, S.Zero
            if level and not problem.limits and len(xs) > 2 and not (search.is_end(end) and end):
                return f"as {problem.name} {way}, {side} only tends to {self._measure(side, values[0])}"
        return f"the nearest tried is {self._at(best)}{self._stop}"

    def _why_none(self) -> str:
        search, name = self.search, self.problem.name
        for k in search.bounding:
            if not any(search.holds(k, x) for x in search.samples):
                return f"no {name}{self._reach()} meets {search.sources[k]}; {self._nearest(k)}"
        needs = []
        for k in search.bounding:
            xs = search.ordered()
            held = [x for x in xs if search.holds(k, x)]
            ends = [
                f"{name} {sign} {self._unknown(x)}"
                for sign, x, end in ((">=", held[0], xs[0]), ("<=", held[-1], xs[-1]))
                if x != end
            ]
            needs += [f"{search.sources[k]} needs {' and '.join(ends)}"] if ends else []
        return f"no {name} meets {self.wanted}, because {', but '.join(needs)}"

    def _optimum(self, feasible: list[Expr], k: int) -> Solution:
        problem, search = self.problem, self.search
        goal, best = search.sources[k], max(feasible, key=lambda x: search.samples[x][k])
        word = f"{'greatest' if goal.operator == 'max' else 'least'} {goal.left}"
        top = search.samples[best][k]
        level = [x for x in feasible if top - search.samples[x][k] <= abs(top) * problem.tolerance]
        if (open_end := next((x for x in level if not search.is_end(x)), None)) is not None:
            return self._none(f"there is no {word}: it goes on improving, or stays level, to {self._at(open_end)}")
        reason = f"the value with the {word}" + (f" that meets {self.wanted}" if self.wanted else "")
        value = best if search.whole or best in search.edges.values() else self._rounded(best, floats.DIGITS // 2)
        return self._solution(value, reason, [self._headline(value, "=", reason), f"  at {self._at(best)}"])

    def _rounded(self, x: Expr, compiled_digits: int = 15) -> Expr:
        return Float(x, compiled_digits if self.problem.compiled else self.problem.digits + 2)

    def _headline(self, value: Expr, sign: str, reason: str) -> str:
        approximate = sign == "=" and any(formula.approximate for formula in self.problem.formulas.values())
        return (
            f"{self.problem.name} {'≈' if approximate else sign} {self._unknown(value, self.shown_digits)}   {reason}"
        )

    def _extreme(self, feasible: list[Expr]) -> Solution:
        problem, search, usual = self.problem, self.search, self.search.preferred
        ends = {UP: feasible[-1], DOWN: feasible[0]}
        failing = {direction: search.fails_beyond(x, direction) for direction, x in ends.items()}
        contrary = len(failing[-usual]) == len(problem.constraints) or usual not in search.edges
        direction = -usual if not failing[usual] and failing[-usual] and contrary else usual
        word, x = "largest" if direction == UP else "smallest", ends[direction]
        if not failing[direction] and direction not in search.edges:
            every = f"every value tried meets {self.wanted}, as far as {self._at(x)}"
            return self._none(f"there is no {word} {problem.name}, since {every}{self._stop}")
        binding = failing[direction][0] if failing[direction] else None
        value, attained, formula = self._boundary(x, direction, binding)
        if binding and binding.operator == "==" and not search.whole:
            reason = f"the value at which {self.wanted}"
        elif attained:
            reason = f"the {word} value that meets {self.wanted}"
        else:
            reason = f"{'the values that meet' if binding else 'every admissible value meets'} {self.wanted}"
        lines = [self._headline(value, "=" if attained else "<" if direction == UP else ">", reason)]
        lines += [f"  at {self._at(x, value, search.whole)}"] if binding or attained else []
        lines += (
            [f"  at {self._at(x + direction, beside=True)}"] if search.whole and x + direction in search.samples else []
        )
        if search.whole and not (binding or problem.limits) and x + direction > 0:
            lines.append(f"  at {problem.name} = {x + direction}: {self._why_not_at(x + direction)}")
        if failing[-direction] and (not binding or binding.operator != "=="):
            other = "smallest" if direction == UP else "largest"
            lines.append(f"  the {other} is {problem.name} = {self._unknown(ends[-direction])}")
        if formula and binding:
            from symq.printing.text import text

            case = formula.model.name.removeprefix(problem.queue.name).replace(" with ", ", ")
            body = text(formula.body, problem.queue.letters)
            lines.append(f"  in closed form, {problem.name} = {body}   at {binding.left} = {binding.right}{case}")
        return self._solution(value, reason, lines, attained=attained, formula=formula)

    def _why_not_at(self, x: Expr) -> str:
        self.problem.refusal = None
        self.problem.admits(x)
        return "unstable" if isinstance(self.problem.refusal, UnstableQueue) else "not admissible"

    def _boundary(self, x: Expr, direction: int, binding: Constraint | None) -> tuple[Expr, bool, Formula | None]:
        """The value at the end of the feasible samples, whether it is itself feasible, and its closed form."""
        problem, search = self.problem, self.search
        if binding is None:
            edge = search.edges[direction]
            return edge if edge.q < 10**15 else self._rounded(edge), problem.admits(edge), None
        found = None
        if binding in problem.bounds and not problem.links:
            rounding = rounding_for(direction == UP, binding.operator in ("<", ">")) if search.whole else None
            arguments = problem.at(x)[1]
            found = closed_form(
                problem.formulas[binding.left], arguments, problem.symbol, problem.bounds[binding].number, rounding
            )
        if search.whole:
            return x, True, found[0] if found else None
        if found:
            return found[1], binding.operator not in ("<", ">"), found[0]
        beyond = min((y for y in search.samples if (y - x) * direction > 0), key=lambda y: abs(y - x))
        near = abs(x) * problem.tolerance
        guess = None if problem.compiled else search.simplest(x - near, x + near, 10**9)
        if guess is not None:
            try:
                slack = problem.exact_slack(binding, guess)
            except SymqError:
                slack = None
            if slack is not None and (
                slack.is_zero or not problem.is_tie(binding, x) or not problem.is_tie(binding, beyond)
            ):
                return guess, bool(slack > 0 or (slack.is_zero and binding.operator not in ("<", ">"))), None
        return self._rounded(x), binding.operator not in ("<", ">"), None
