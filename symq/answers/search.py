"""Finding where constraints are met: bracket by doubling, then bisect each boundary.

No constraint is taken to be monotone. One that rises and then falls, as throughput does in thrashing, is searched for
its peak; one that turns more than once between two probes can be missed.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from sympy import Expr, Float, Integer, Rational, S

from symq.answers.constraints import Constraint
from symq.answers.problem import Problem
from symq.errors import SymqError

UP, DOWN = 1, -1
NEAR = 128  # below this count, a trend is not trusted to last
FAR = 2**21  # a count is probed beyond this only while that still helps
FARTHEST = 2**42
REAL_STEPS = 24  # each by a factor of 4


class Search:
    """`samples` holds the slack of each constraint at each admissible value that has been tried."""

    def __init__(self, problem: Problem, preferred: int) -> None:
        self.problem, self.preferred, self.whole = problem, preferred, bool(problem.symbol.is_integer)
        # An equation is two inequalities, each of which keeps the equation as its source.
        self.sources = [x for x in problem.constraints for _ in range(1 + (x.operator == "=="))]
        self.signs = [sign for x in problem.constraints for sign in ((1, -1) if x.operator == "==" else (1,))]
        self.bounding = [k for k, x in enumerate(self.sources) if not x.is_goal]
        self.goal = next((k for k, x in enumerate(self.sources) if x.is_goal), None)
        self.samples: dict[Expr, list[Expr]] = {}
        self.edges: dict[int, Expr] = {}  # where the admissible values end, in each direction that they do
        self.obstacle: SymqError | None = None

    def sample(self, x: Expr, certain: bool = False) -> list[Expr]:
        if x not in self.samples:
            slacks = {
                source: self.problem.slack(source, x, certain or self.whole) for source in dict.fromkeys(self.sources)
            }
            self.samples[x] = [sign * slacks[source] for source, sign in zip(self.sources, self.signs, strict=True)]
        return self.samples[x]

    def holds(self, k: int, x: Expr) -> bool:
        slack = self.sample(x)[k]
        return bool(slack > 0 or (slack.is_zero and self.sources[k].operator not in ("<", ">")))

    def meets(self, x: Expr) -> bool:
        near = not self.whole
        return all(
            self.holds(k, x) or (near and self.sources[k].operator == "==" and self.problem.is_tie(self.sources[k], x))
            for k in self.bounding
        )

    def ordered(self, direction: int = UP) -> list[Expr]:
        return sorted(self.samples, reverse=direction == DOWN)

    def run(self) -> None:
        start = self._start()
        if start is None:
            return
        self.sample(start, certain=True)
        # From a load that fails already, a lighter one comes first: values near saturation are the slowest to find.
        for direction in (UP, DOWN) if self.whole or self.meets(start) else (-self.preferred, self.preferred):
            self._explore(start, direction)
        for k in self.bounding:
            if not any(self.holds(k, x) for x in self.samples):
                self._climb(k, self.ordered(), lambda x, k=k: self.holds(k, x))  # type: ignore[misc]
            for low, high in pairwise(self.ordered()):
                if self.holds(k, low) != self.holds(k, high):
                    self._cross(k, low, high)
        if self.goal is not None and (feasible := list(filter(self.meets, self.ordered()))):
            self._climb(self.goal, feasible, lambda _: False)

    # Bracketing.

    def _admits(self, x: Expr) -> bool:
        limits = self.problem.limits
        inside = not limits or min(limits.start, limits.stop) <= x <= max(limits.start, limits.stop)
        return bool(inside) and self.problem.admits(x)

    def _start(self) -> Expr | None:
        limits = self.problem.limits
        if self.whole:
            first = (
                min(limits.start, limits.stop).ceiling() if limits else S(int(bool(self.problem.symbol.is_positive)))
            )
            tries = [first - 1 + 2**k for k in range(FARTHEST.bit_length())]
        else:
            scale = (limits.start + limits.stop) / 2 if limits else self.problem.scale()
            tries = [scale * Integer(4) ** (sign * k) for k in range(REAL_STEPS) for sign in (DOWN, UP)][1:]
        return next(filter(self._admits, [*tries, *([limits.start, limits.stop] if limits else [])]), None)

    def _onward(self, x: Expr, direction: int) -> Expr:
        if not self.whole:
            return x * Integer(4) ** direction
        return max(2 * x, x + 1) if direction == UP else min(x // 2, x - 1)

    def _outward(self, x: Expr, direction: int) -> Iterator[Expr]:
        """Admissible values ever farther from x, which close in on the edge if there is one."""
        for _ in range(FARTHEST.bit_length() if self.whole else REAL_STEPS):
            onward = self._onward(x, direction)
            if not self._admits(onward):
                break
            yield (x := onward)
        else:
            if direction == DOWN and self._admits(S.Zero):
                self.edges[DOWN] = S.Zero
                yield S.Zero
            return
        edge = self.edges[direction] = self._edge(x, onward)
        while not self.whole and abs(edge - x) > abs(edge) * Rational(1, 10**14):
            yield (x := edge - (edge - x) / (3 if abs(edge - x) * 200 > abs(edge) else 16))
        if self._admits(edge):
            yield edge

    def _edge(self, inside: Expr, outside: Expr) -> Expr:
        """The last admissible whole number, or the real number at which admissible values end."""
        while not self._adjacent(inside, outside):
            middle = self._between(inside, outside)
            inside, outside = (middle, outside) if self._admits(middle) else (inside, middle)
            if not self.whole and (guess := self.simplest(inside, outside, 10**12)) is not None:
                step = abs(guess) * self.problem.tolerance * (1 if outside > inside else -1)
                if self._admits(guess - step) and not self._admits(guess + step):
                    return guess
        return inside

    def _explore(self, start: Expr, direction: int) -> None:
        for x in self._outward(start, direction):
            try:
                self.sample(x, certain=True)
            except SymqError as error:
                self.obstacle = error
                self.edges.pop(direction, None)
                return
            if self._settled(direction):
                return

    def _settled(self, direction: int) -> bool:
        """Whether values farther out in this direction cannot change the answer."""
        *inner, last = xs = self.ordered(direction)
        enough = len(xs) >= 3 and (not self.whole or direction == DOWN or last >= NEAR)

        def trend(k: int, count: int) -> list[Expr]:
            return [self.samples[y][k] - self.samples[x][k] for x, y in pairwise(xs[-count - 1 :])]

        failing = [k for k in self.bounding if not self.holds(k, last)]
        unmet = [k for k in failing if not any(self.holds(k, x) for x in inner)]
        lost = len(unmet) < len(failing) or (enough and any(all(step < 0 for step in trend(k, 2)) for k in unmet))
        if lost and not any(trend(k, 1)[0] > 0 for k in unmet):  # one that is coming nearer will explain the conflict
            return True
        if self.whole and last >= FAR and direction == UP:
            moving = (abs(trend(k, 1)[0]) > abs(self.samples[last][k]) / 10**4 for k in failing or self.bounding)
            return not any(moving)
        if failing or not inner:
            return False
        if self.goal is not None:
            return enough and all(step <= 0 for step in trend(self.goal, 2))
        if direction == self.preferred:
            return enough and all(trend(k, 1)[0] > 0 for k in self.bounding)
        return any(trend(k, 1)[0] > 0 or (len(xs) > 4 and not any(trend(k, 4))) for k in self.bounding)

    # Narrowing.

    def _adjacent(self, one: Expr, other: Expr) -> bool:
        width = 1 if self.whole else max(abs(one), abs(other), Rational(1, 10**100)) * self._resolution
        return bool(abs(one - other) <= width)

    @property
    def _resolution(self) -> Rational:
        return Rational(1, 10**15) if self.problem.compiled else self.problem.tolerance / 100

    def _between(self, one: Expr, other: Expr, share: Expr = S.Half) -> Expr:
        x = one + (other - one) * share
        return (
            Integer(x // 1)
            if self.whole
            else Rational(Float(x.evalf(self.problem.working + 5), self.problem.working + 5))
        )

    @staticmethod
    def simplest(one: Expr, other: Expr, sharpness: int) -> Rational | None:
        """A fraction between the two, if there is one so simple that it is unlikely to be there by chance."""
        low, high = sorted(Fraction(x.p, x.q) for x in (one, other))
        guess = (
            ((low + high) / 2).limit_denominator(max(int((1 / ((high - low) * sharpness or 1)) ** 0.5), 1))
            if high - low > 1e-200
            else low
        )
        return Rational(guess) if guess and low <= guess <= high and (high - low) * sharpness < 1 else None

    def _cross(self, k: int, low: Expr, high: Expr) -> None:
        """Bisect a boundary. Between reals, a secant step is taken instead for as long as that does better."""
        weights, width, kept = {low: self.samples[low][k], high: self.samples[high][k]}, 4 * (high - low), None
        for step in range(40 * self.problem.working):
            if self._adjacent(low, high):
                return
            share = S.Half
            if step % 3 == 0:
                stalled, width = high - low > width / 2, high - low
            if not self.whole and not stalled and (rise := weights[low] - weights[high]):
                margin = min(max(abs(low), abs(high)) * self._resolution / (2 * (high - low)), S.Half)
                share = min(max(Rational(weights[low] / rise), margin), 1 - margin)
            x = self._between(low, high, share)
            weights[x] = self.sample(x)[k]
            low, high, still = (x, high, high) if self.holds(k, x) == self.holds(k, low) else (low, x, low)
            weights[still] /= 1 + (still == kept)  # the Illinois rule, against an end that never moves
            kept = still

    def _climb(self, k: int, xs: list[Expr], done: Callable[[Expr], bool]) -> None:
        """Close in on the greatest slack, if the best sample has a worse one on each side, or is next to an end."""
        place = max(range(len(xs)), key=lambda place: self.samples[xs[place]][k])
        low, best, high = xs[max(place - 1, 0)], xs[place], xs[min(place + 1, len(xs) - 1)]
        if best in (low, high) and not (
            self.whole and best in self.edges.values() or k == self.goal and self.is_end(best)
        ):
            return
        while not done(best):
            far = high if high - best > best - low else low
            if (abs(far - best) <= 1) if self.whole else (far - best) ** 2 <= best**2 * self._resolution:
                return
            x = self._between(best, far, S.Half if self.whole else Rational(382, 1000))
            if self.sample(x)[k] > self.samples[best][k]:
                low, best, high = (best, x, high) if x > best else (low, x, best)
            else:
                low, high = (low, x) if x > best else (x, high)

    def is_end(self, x: Expr) -> bool:
        """Whether the search did not merely stop at x."""
        xs = self.ordered()
        return x in self.edges.values() or x not in (xs[0], xs[-1])

    def fails_beyond(self, x: Expr, direction: int) -> list[Constraint]:
        """The constraints that fail farther out than x, the one that fails soonest first."""
        beyond = [y for y in self.ordered(direction) if (y - x) * direction > 0]
        return list(dict.fromkeys(self.sources[k] for y in beyond for k in self.bounding if not self.holds(k, y)))
