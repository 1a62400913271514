"""Finding where constraints are met: bracket by doubling, then bisect each boundary.

No constraint is taken to be monotone. One that rises and then falls, as throughput does in thrashing, is searched for
its peak; one that turns more than once between two probes can be missed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from sympy import Expr, Float, Integer, Rational, S

from symq.answers.solving.constraints import Constraint
from symq.answers.solving.problem import DOWN, UP, Problem
from symq.errors import SymqError

NEAR = 128  # below this count, a trend is not trusted to last
FAR = 2**21  # a count is probed beyond this only while that still helps
FARTHEST = 2**42
REAL_STEPS = 24  # each by a factor of 4
GOLDEN_SECTION = Rational(382, 1000)


@dataclass(frozen=True)
class OneSided:
    """A constraint whose slack should be large. An equation is two of these, with opposite signs."""

    constraint: Constraint
    sign: int = 1


def simplest_between(one: Expr, other: Expr, sharpness: int) -> Rational | None:
    """A fraction between the two, if there is one so simple that it is unlikely to be there by chance.

    An interval of width w holds a fraction with a denominator of up to q with a chance of about w q^2. That chance is
    kept below 1/sharpness.
    """
    low, high = sorted(Fraction(end.p, end.q) for end in (one, other))
    chance = (high - low) * sharpness
    if chance >= 1:
        return None
    guess = low
    if high - low > 1e-200:
        guess = ((low + high) / 2).limit_denominator(max(int((1 / chance) ** 0.5), 1))
    return Rational(guess) if guess and low <= guess <= high else None


class Search:
    """The values of the unknown that have been tried for one problem.

    `slacks` holds, for each admissible value tried, the slack of each of the `tests` and of the `goal`.
    """

    def __init__(self, problem: Problem) -> None:
        """Turn the constraints into one-sided tests, two for an equation, and set any goal apart."""
        self.problem, self.is_whole = problem, problem.is_whole
        self.tests: list[OneSided] = []
        self.goal: OneSided | None = None
        for constraint in problem.constraints:
            if constraint.is_goal:
                self.goal = OneSided(constraint)
            else:
                self.tests += [OneSided(constraint, sign) for sign in ((1, -1) if constraint.is_equation else (1,))]
        self.slacks: dict[Expr, dict[OneSided, Expr]] = {}
        self.edges: dict[int, Expr] = {}  # where the admissible values end, in each direction that they do
        self.obstacle: SymqError | None = None  # what stopped the search, if anything did

    def run(self) -> None:
        """Try values until each boundary lies between two neighbours, and any optimum is enclosed."""
        start = self._start()
        if start is None:
            return
        self._try(start, certain=True)
        directions = (UP, DOWN)
        if not self.is_whole and not self.meets(start):  # a lighter load first: values near saturation are the slowest
            directions = (-self.problem.preferred, self.problem.preferred)
        for direction in directions:
            self._explore(start, direction)
        for test in self.tests:
            if not self.ever_holds(test):
                self._climb(test, self.tried())
            for low, high in pairwise(self.tried()):
                if self.holds(test, low) != self.holds(test, high):
                    self._narrow(test, low, high)
        if self.goal and (feasible := self.feasible()):
            self._climb(self.goal, feasible)

    # What has been found.

    def tried(self, direction: int = UP) -> list[Expr]:
        """The admissible values that have been tried, in order."""
        return sorted(self.slacks, reverse=direction == DOWN)

    def feasible(self) -> list[Expr]:
        """The values tried that meet every constraint, in order."""
        return list(filter(self.meets, self.tried()))

    def holds(self, test: OneSided, value: Expr) -> bool:
        """Whether one test is passed at a value."""
        slack = self._try(value)[test]
        return bool(slack > 0 or (slack.is_zero and not test.constraint.is_strict))

    def ever_holds(self, test: OneSided) -> bool:
        """Whether one test is passed at any value tried."""
        return any(self.holds(test, value) for value in self.slacks)

    def meets(self, value: Expr) -> bool:
        """Whether a value meets every constraint. A real one need only come within rounding of an equation."""

        def nearly_solves(constraint: Constraint) -> bool:
            return constraint.is_equation and not self.is_whole and self.problem.is_tie(constraint, value)

        return all(self.holds(test, value) or nearly_solves(test.constraint) for test in self.tests)

    def is_bounded_at(self, value: Expr) -> bool:
        """Whether the search did not merely stop at this value: it is an edge, or values beyond it were tried."""
        tried = self.tried()
        return value in self.edges.values() or value not in (tried[0], tried[-1])

    def fails_beyond(self, value: Expr, direction: int) -> list[Constraint]:
        """The constraints that fail farther out than this value, the one that fails soonest first."""
        beyond = [other for other in self.tried(direction) if (other - value) * direction > 0]
        failing = (test.constraint for other in beyond for test in self.tests if not self.holds(test, other))
        return list(dict.fromkeys(failing))

    def _try(self, value: Expr, certain: bool = False) -> dict[OneSided, Expr]:
        """The slack of each test at an admissible value: how much room it has to spare. It is computed once, and kept.

        If `certain`, and always for a count, a near tie is settled with more digits or exactly.
        """
        if value not in self.slacks:
            problem = self.problem
            found = {each: problem.slack(each, value, certain or self.is_whole) for each in problem.constraints}
            tests = [*self.tests, self.goal] if self.goal else self.tests
            self.slacks[value] = {test: test.sign * found[test.constraint] for test in tests}
        return self.slacks[value]

    # Bracketing.

    def _admits(self, value: Expr) -> bool:
        """Whether the value lies within any range that the user gave, and the model accepts it."""
        limits = self.problem.limits
        is_inside = not limits or min(limits.start, limits.stop) <= value <= max(limits.start, limits.stop)
        return bool(is_inside) and self.problem.admits(value)

    def _start(self) -> Expr | None:
        """A first admissible value, if one can be found."""
        limits = self.problem.limits
        if self.is_whole:
            least = S.One if self.problem.symbol.is_positive else S.Zero
            first = min(limits.start, limits.stop).ceiling() if limits else least
            candidates = [first - 1 + 2**power for power in range(FARTHEST.bit_length())]
        else:
            middle = (limits.start + limits.stop) / 2 if limits else self.problem.scale()
            powers = [0, *(direction * power for power in range(1, REAL_STEPS) for direction in (DOWN, UP))]
            candidates = [middle * Integer(4) ** power for power in powers]
        if limits:
            candidates += [limits.start, limits.stop]
        return next(filter(self._admits, candidates), None)

    def _onward(self, value: Expr, direction: int) -> Expr:
        """The next value to try in this direction: a factor of 2 away for a count, and of 4 for a real value."""
        if not self.is_whole:
            return value * Integer(4) ** direction
        return max(2 * value, value + 1) if direction == UP else min(value // 2, value - 1)

    def _outward(self, value: Expr, direction: int) -> Iterator[Expr]:
        """Admissible values ever farther from this one, which close in on the edge if there is one.

        The edge is where the admissible values end, as at saturation, and is recorded in `edges`. A real value
        approaches it in shrinking steps, since measures change fastest there.
        """
        for _ in range(FARTHEST.bit_length() if self.is_whole else REAL_STEPS):
            onward = self._onward(value, direction)
            if not self._admits(onward):
                break
            value = onward
            yield value
        else:
            if direction == DOWN and self._admits(S.Zero):
                self.edges[DOWN] = S.Zero
                yield S.Zero
            return
        edge = self.edges[direction] = self._edge(value, onward)
        while not self.is_whole and abs(edge - value) > abs(edge) * Rational(1, 10**14):
            is_close = abs(edge - value) * 200 <= abs(edge)
            value = edge - (edge - value) / (16 if is_close else 3)
            yield value
        if self._admits(edge):
            yield edge

    def _edge(self, inside: Expr, outside: Expr) -> Expr:
        """Bisect between an admissible value and one that is not, to find where the admissible values end.

        For a count that is the last admissible one. For a real value it is a simple fraction if admissibility changes
        there, which need not itself be admissible; and else the last admissible value found.
        """
        while not self._are_neighbours(inside, outside):
            middle = self._between(inside, outside)
            inside, outside = (middle, outside) if self._admits(middle) else (inside, middle)
            if not self.is_whole and (guess := simplest_between(inside, outside, 10**12)) is not None:
                step = abs(guess) * self.problem.tolerance * (1 if outside > inside else -1)
                if self._admits(guess - step) and not self._admits(guess + step):
                    return guess
        return inside

    def _explore(self, start: Expr, direction: int) -> None:
        """Try values in one direction, for as long as they may change the answer."""
        for value in self._outward(start, direction):
            try:
                self._try(value, certain=True)
            except SymqError as error:
                self.obstacle = error
                self.edges.pop(direction, None)
                return
            if self._is_settled(direction):
                return

    def _is_settled(self, direction: int) -> bool:
        """Whether values farther out in this direction cannot change the answer.

        That is judged from how each test's slack, its margin to spare, changed over the last few values tried.
        """
        *inner, last = tried = self.tried(direction)
        can_trust_trend = len(tried) >= 3 and (not self.is_whole or direction == DOWN or last >= NEAR)

        def changes(test: OneSided, count: int) -> list[Expr]:
            """How the slack changed over each of the last few steps."""
            return [self.slacks[end][test] - self.slacks[start][test] for start, end in pairwise(tried[-count - 1 :])]

        def improves(test: OneSided) -> bool:
            return bool(changes(test, 1)[0] > 0)

        def last_improved(test: OneSided) -> bool:
            """Whether its latest change was for the better. A measure that vanishes soon stops changing the slack."""
            return bool(next((change for change in reversed(changes(test, len(tried))) if change), 0) > 0)

        failing = [test for test in self.tests if not self.holds(test, last)]
        never_met = [test for test in failing if not any(self.holds(test, value) for value in inner)]
        one_was_lost = len(never_met) < len(failing)
        one_recedes = can_trust_trend and any(all(change < 0 for change in changes(test, 2)) for test in never_met)
        # A test that is coming nearer is followed all the same, since its boundary will explain the conflict.
        if (one_was_lost or one_recedes) and not any(map(improves, never_met)):
            return True
        if self.is_whole and last >= FAR and direction == UP:  # far out, stop once the slacks have levelled off
            watched = failing or self.tests
            return all(abs(changes(test, 1)[0]) <= abs(self.slacks[last][test]) / 10**4 for test in watched)
        if failing or not inner:
            return False
        # From here on, every test holds at the last value.
        if self.goal:
            return can_trust_trend and all(change <= 0 for change in changes(self.goal, 2))
        if direction == self.problem.preferred:
            return can_trust_trend and all(map(last_improved, self.tests))
        return any(improves(test) or (len(tried) > 4 and not any(changes(test, 4))) for test in self.tests)

    # Narrowing.

    @property
    def _resolution(self) -> Rational:
        """The relative width to which a boundary between reals is narrowed."""
        return Rational(1, 10**15) if self.problem.compiled else self.problem.tolerance / 100

    def _are_neighbours(self, one: Expr, other: Expr) -> bool:
        """Whether two values are too close to bisect further: consecutive counts, or reals within the resolution."""
        width = 1 if self.is_whole else max(abs(one), abs(other), Rational(1, 10**100)) * self._resolution
        return bool(abs(one - other) <= width)

    def _between(self, one: Expr, other: Expr, share: Expr = S.Half) -> Expr:
        """The value at this share of the way, rounded so that its digits do not pile up."""
        value = one + (other - one) * share
        digits = self.problem.working_digits + 5
        return Integer(value // 1) if self.is_whole else Rational(Float(value.evalf(digits), digits))

    def _narrow(self, test: OneSided, low: Expr, high: Expr) -> None:
        """Close in on the boundary between `low` and `high`, of which just one passes the test.

        Counts are bisected. Between reals, secant steps are taken instead for as long as each three of them halve the
        bracket. Nothing is returned: the values tried are kept in `slacks`.
        """
        weights = {low: self.slacks[low][test], high: self.slacks[high][test]}
        earlier_width, end_kept_before = 4 * (high - low), None
        for step in range(40 * self.problem.working_digits):
            if self._are_neighbours(low, high):
                return
            if step % 3 == 0:
                has_stalled, earlier_width = high - low > earlier_width / 2, high - low
            share = S.Half
            if not self.is_whole and not has_stalled and (fall := weights[low] - weights[high]):
                margin = min(max(abs(low), abs(high)) * self._resolution / (2 * (high - low)), S.Half)
                share = min(max(Rational(weights[low] / fall), margin), 1 - margin)
            value = self._between(low, high, share)
            weights[value] = self._try(value)[test]
            if self.holds(test, value) == self.holds(test, low):
                low, end_kept = value, high
            else:
                high, end_kept = value, low
            if end_kept == end_kept_before:  # the Illinois rule, against an end that never moves
                weights[end_kept] /= 2
            end_kept_before = end_kept

    def _climb(self, test: OneSided, values: list[Expr]) -> None:
        """Close in on the greatest slack among these values by golden sections: for the goal, or until a test holds."""
        is_goal = test == self.goal
        best = max(values, key=lambda value: self.slacks[value][test])
        place = values.index(best)
        low, high = values[max(place - 1, 0)], values[min(place + 1, len(values) - 1)]
        # If the best value is the outermost, a peak can hide beside it only if the values really end there.
        may_hide_peak = (self.is_whole and best in self.edges.values()) or (is_goal and self.is_bounded_at(best))
        if best in (low, high) and not may_hide_peak:
            return
        while is_goal or not self.holds(test, best):
            far = high if high - best > best - low else low
            is_enclosed = abs(far - best) <= 1 if self.is_whole else (far - best) ** 2 <= best**2 * self._resolution
            if is_enclosed:
                return
            value = self._between(best, far, S.Half if self.is_whole else GOLDEN_SECTION)
            if self._try(value)[test] > self.slacks[best][test]:
                low, best, high = (best, value, high) if value > best else (low, value, best)
            else:
                low, high = (low, value) if value > best else (value, high)
