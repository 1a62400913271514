"""Writing sums over the states of a birth-death chain.

This is why Erlang C does not overflow. No power or factorial is ever formed: the code knows only the ratio of each
weight w_(j+1) to the one before, and multiplies those outward from the heaviest state, in numbers with an exponent of
their own. The sums themselves are in kernels/sums.py.

Weights are taken relative to one state, the origin. Where the weights are proved to have one crest, the origin is at or
near it, and each sum starts at its own state nearest to the origin; otherwise the origin is state 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, product
from typing import Any

import sympy
from sympy import Abs, Add, Expr, Max, Min, Mul, Piecewise, S, Symbol, factorial

from symq.algebra.domain import Domain
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.derive.birth_death.nodes import birth_rate
from symq.derive.birth_death.regions import Region, at_most, same_rate
from symq.numeric.kernels.sums import MAX_DEGREE
from symq.numeric.lowering.analysis import Kernel
from symq.numeric.lowering.blocks import tight
from symq.numeric.lowering.expressions import Handler, Writer
from symq.symbols import n

REACH = 256  # the end of a piece serves as the origin if it is this close to the crest
DEPTH = 12  # a weight this many powers of 2^256 below the crest's cannot count
oo = S.Infinity


class Part(Kernel):
    """`Part(segment, f, first, last)`: the sum of f(j) w_j over some states of one segment."""


class Stages(Kernel):
    """`Stages(late, m, rate, step, leak, t)`: the probability that m stages outlast t, or that they do not.

    Their rates rise from `rate` by `step`. If `leak` is not zero, a stage of rate `leak * rate` follows.
    """


class Tilt(Kernel):
    """`Tilt(x, j + m)`: a power of x, which joins the ratio of the weights."""

    @property
    def ratio(self) -> Expr:
        """Its value in state j + 1 over that in state j."""
        return self.args[0]


class Ending(Kernel):
    """`Ending(m, rate, step, t)`: the density at t of the time of m stages. It joins the weights like a `Tilt`."""

    @property
    def ratio(self) -> Expr:
        """Its value for one stage more over its value now."""
        stages, rate, step, t = self.args
        return rate * t / stages if step == 0 else (1 - sympy.exp(-step * t)) * (rate / step + stages) / stages


class Odd(Kernel):
    """`Odd(j)`: 1 if j is odd, else 0."""

    kind = "plain"


@dataclass(frozen=True)
class Piece:
    """The steps from state `first` to state `last`, on which w_(j+1) / w_j is `up`."""

    first: Expr
    last: Expr
    up: Expr
    domain: Domain

    @property
    def is_geometric(self) -> bool:
        """Whether the ratio is the same in every state."""
        return not self.up.has(j)

    @cached_property
    def steps(self) -> tuple[sympy.Rel, ...]:
        """The conditions for a step from j to j + 1 to be in the piece."""
        if self.last is oo:
            return (at_most(self.first, j),)
        return at_most(self.first, j), at_most(j + 1, self.last)

    @cached_property
    def never_rises(self) -> bool:
        """Whether the ratio w_(j+1) / w_j is proved not to grow with j within this piece.

        It is enough that no factor of the ratio grows. Failing that, the ratios at j and j + 1 are compared.
        """
        inside = self.domain.given(self.steps)

        def falls(part: Expr) -> bool:
            """Whether a factor is a power of a linear function of j, of known sign, whose size does not grow with j."""
            base, power = part.as_base_exp()
            slope, sign = base.diff(j), inside.sign(base)
            return bool(sign and not slope.has(j) and inside.nonnegative(-sign * power * slope))

        if all(falls(part) for part in Mul.make_args(self.up) if part.has(j)):
            return True
        inside = inside if self.last is oo else inside.given([at_most(j + 2, self.last)])
        return inside.nonnegative(self.up - self.up.subs(j, j + 1))


def without_empty_segments(region: Region, start: int = 1) -> Iterator[Region]:
    """Split a region of the parameters into cases, in each of which every segment has at least one state.

    A segment is a run of states, from `lo` to `hi`, with one formula for the rates. One that may be empty, as c + 1 to
    K is, gives two cases: one that requires lo <= hi, and one that leaves it out. The segments before the place `start`
    are known to have states.
    """
    for place, segment in list(enumerate(region.segments))[start:]:
        if segment.hi is not oo and not region.domain.nonnegative(segment.hi - segment.lo):
            fewer = (*region.segments[:place], *region.segments[place + 1 :])
            for relation, segments, later in (
                (at_most(segment.lo, segment.hi), region.segments, place + 1),
                (at_most(segment.hi + 1, segment.lo), fewer, place),
            ):
                if not (domain := region.domain.given([relation])).is_empty:
                    case = replace(region, when=(*region.when, relation), domain=domain, segments=segments)
                    yield from without_empty_segments(case, later)
            return
    yield region


class SummedRegion:
    """A region whose segments all have states. `pieces` cover its steps, and `own` gives each segment's piece."""

    def __init__(self, region: Region) -> None:
        """Work out the ratio w_(j+1) / w_j = birth(j) / death(j + 1) for each step of the chain.

        Each segment with several states gives a piece. The step across to the next segment joins that piece if its
        ratio fits the same formula, and is otherwise a piece by itself.
        """
        self.region, self.domain = region, region.domain
        self.measures: Any = None  # the `PositiveSums` over it, once they are made
        self.pieces: list[Piece] = []
        self.own: dict[int, Piece] = {}
        for place, (segment, after) in enumerate(zip(region.segments, (*region.segments[1:], None), strict=True)):
            birth, last = segment.birth.subs(n, j), segment.hi
            up = birth / segment.death.subs(n, j + 1) if segment.lo != segment.hi else S.NaN
            if up.has(j) and not (reduced := sympy.cancel(up)).has(j):
                up = sympy.factor(reduced)
            across = after and birth.subs(j, last) / after.death.subs(n, after.lo)
            joins = after is not None and up is not S.NaN and same_rate(up.subs(j, last), across)
            if up is not S.NaN:
                self.own[place] = Piece(segment.lo, last + int(joins), up, self.domain)
                self.pieces.append(self.own[place])
            if after is not None and not joins:
                self.pieces.append(Piece(last, last + 1, across, self.domain))

    @cached_property
    def has_one_crest(self) -> bool:
        """Whether the weights are proved to rise and then fall, as they do if their ratio never grows."""

        def falls(before: Piece, after: Piece) -> bool:
            """Whether a later piece's first ratio is proved to be at most an earlier piece's last."""
            one, other = before.up.subs(j, before.last - 1), after.up.subs(j, after.first)
            later = self.domain.given(step.subs(j, after.first) for step in after.steps)
            return same_rate(one, other) or later.nonnegative(one - other)

        smooth = all(piece.never_rises and self.domain.given(piece.steps).positive(piece.up) for piece in self.pieces)
        return smooth and all(falls(*pair) for pair in combinations(self.pieces, 2))

    @cached_property
    def highest_origin(self) -> Expr:
        """An upper bound on the origin, which is the state that all weights are taken relative to.

        The origin is near the heaviest state if the weights have a single peak, and is otherwise state 0. It never lies
        beyond the start of an endless geometric piece, whose weights fall because the chain is stable.
        """
        if not self.has_one_crest:
            return S.Zero
        final = self.pieces[-1]
        return final.first if final.last is oo and final.is_geometric else final.last

    def in_order(self, low: Expr, high: Expr) -> bool:
        """Whether low <= high is proved."""
        return high is oo or (low is not oo and self.domain.nonnegative(high - low))

    def extreme(self, kind: type, one: Expr, other: Expr) -> Expr:
        """The `Min` or `Max` of two states, worked out if their order is known."""
        for low, high in ((one, other), (other, one)):
            if self.in_order(low, high):
                return high if kind is Max else low
        return kind(one, other, evaluate=False)

    @lru_cache(maxsize=4096)  # noqa: B019 - the chains of a model live as long as it does
    def total(self, f: Expr, lo: Expr, hi: Expr) -> Expr:
        """The sum of f(j) w_j over lo <= j <= hi, where w_j is the unnormalised probability of state j.

        It is written in `Part` nodes, segment by segment. `f` may contain `birth_rate[j]`, the rate of admissions. The
        last state of a finite chain may be summed apart, since nobody is admitted there.
        """
        top, found = self.region.top, []
        for place, segment in enumerate(self.region.segments):
            ranges = [(segment.lo, segment.hi)]
            if segment.hi == top and top is not oo and (self.region.refused != 0 or f.has(birth_rate)):
                ranges = [(segment.lo, top - 1)]
                if not f.has(birth_rate):
                    ranges.append((top, top))
            constant, rest = f.xreplace({birth_rate[j]: segment.birth.subs(n, j)}).as_independent(j, as_Add=False)
            found += [constant * self._overlap(place, rest, (start, end), (lo, hi)) for start, end in ranges]
        return Add(*found)

    def _overlap(self, place: int, f: Expr, one: tuple[Expr, Expr], other: tuple[Expr, Expr]) -> Expr:
        """The sum of f(j) w_j over the states that lie in both ranges, within the segment at this place.

        Each range is a pair of its first and last states. The result is 0 if the ranges are proved not to meet, and has
        a condition if one is a single state that is not proved to lie in the other.
        """
        starts, ends = zip(one, other, strict=True)
        if any(end is not oo and self.domain.positive(start - end) for start, end in product(starts, ends)):
            return S.Zero
        for (state, same), (lo, hi) in ((one, other), (other, one)):
            if state == same:  # one range is a single state, which counts if it is in the other
                conditions = [at_most(a, b) for a, b in ((lo, state), (state, hi)) if not self.in_order(a, b)]
                conditions = [sympy.Eq(lo, state, evaluate=False)] if conditions and lo == hi else conditions
                part = Part(place, f, state, state)
                return Piecewise((part, sympy.And(*conditions)), (0, True), evaluate=False) if conditions else part
        return Part(place, f, self.extreme(Max, one[0], other[0]), self.extreme(Min, one[1], other[1]))


class ChainWriter:
    """The handlers for the nodes above. `simplified` gives the rates in terms of the arguments."""

    def __init__(self, chain: SummedRegion, simplified: dict[Symbol, Expr]) -> None:
        self.chain, self.simplified = chain, simplified

    @property
    def handlers(self) -> dict[str, Handler]:
        return {
            "Part": ("scaled", self._part),
            "Tilt": ("scaled", _tilt),
            "Ending": ("scaled", _ending),
            "Odd": ("plain", _odd),
        }

    def _ratio(self, piece: Piece, tilt: Expr = S.One) -> Expr:
        """The ratio of neighbouring terms: that of the weights, times that of any factor which has joined them."""
        return piece.up.xreplace(self.simplified) * tilt

    def _step(self, writer: Writer, piece: Piece, tilt: Expr = S.One, down: bool = False) -> str:
        """The code for a function of the state j that gives w_(j+1) / w_j in this piece, or w_(j-1) / w_j if `down`.

        `tilt` is a further factor in the upward ratio. The part of the ratio that does not depend on j is computed
        once, outside the function.
        """
        ratio, steps = self._ratio(piece, tilt), piece.steps
        if down:
            ratio, steps = 1 / ratio.subs(j, j - 1), tuple(step.subs(j, j - 1) for step in steps)
        constant, rest = ratio.as_independent(j, as_Add=False)
        name, stand_in = (
            writer.block.let("inverse" if down else "load", writer.plain(constant)),
            Symbol("load#", positive=True),
        )
        with writer.within(names={stand_in: name}):
            return writer.function(j, stand_in * rest, "down" if down else "up", facts=steps)

    def _poisson_mean(self, writer: Writer, piece: Piece) -> str:
        """The code for a, if the piece's weights are a^j / j!; else an empty string."""
        mean = self._ratio(piece) * (j + 1)
        return "" if mean.has(j) or not self.chain.has_one_crest else writer.block.let("load", writer.plain(mean))

    def _origin(self, writer: Writer) -> str:
        """The code for the origin: the state, at or near the heaviest, that all weights are taken relative to.

        It starts at the highest state that it can be, and the pieces are taken from the last to the first. Each piece
        in which the weights stop growing moves it to that piece's heaviest state. In a geometric piece that is the
        first state, if `shortfall`, which is 1 - ratio, is not negative.
        """
        text = writer.plain(self.chain.highest_origin)
        for piece in reversed(self.chain.pieces if self.chain.highest_origin != 0 else []):
            first, last = writer.plain(piece.first), writer.plain(piece.last)
            if not piece.is_geometric:
                text = writer.block.let(
                    "origin", f"crest({self._step(writer, piece)}, {first}, {last}, {text}, {REACH})"
                )
            elif piece.last is not oo:
                ratio = writer.block.let("ratio", writer.wide(self._ratio(piece)))
                text = writer.block.let("origin", f"{first} if shortfall({ratio}) >= 0 else {text}")
        return text

    def _nearest(self, writer: Writer, first: Expr, last: Expr) -> str:
        """The code for the state from `first` to `last` that is nearest the origin, the state of reference."""
        highest = self.chain.highest_origin
        if highest == 0 or self.chain.in_order(highest, first):
            return writer.plain(first)
        text = self._origin(writer) if first == 0 else f"max({self._origin(writer)}, {writer.plain(first)})"
        if not self.chain.in_order(highest, last):
            text = f"min({text}, {writer.plain(last)})"
        return writer.block.let("state", text)

    def _weight(self, writer: Writer, place: int, state: str, depth: str) -> list[str]:
        """The code for the factors whose product is w_state / w_origin, for a state of the segment at this place.

        The origin is the state that all weights are taken relative to. Each piece of the chain on the way from there
        gives one factor, which is the product of its ratios. A factor is cut to zero below 2^(-256 depth), if it is
        known that the weights do not rise again.
        """
        chain, factors = self.chain, []
        own, segment = chain.own.get(place), chain.region.segments[place]
        for piece in chain.pieces:
            start = self._nearest(writer, piece.first, piece.last)
            if piece is own:
                stop = state
            else:
                is_earlier = chain.in_order(piece.last, segment.lo)
                stop = writer.plain(piece.last if is_earlier else piece.first)
            if start == stop:
                continue
            floor = depth if chain.has_one_crest or (piece is chain.pieces[-1] and piece.never_rises) else "INF"
            if piece.is_geometric:
                ratio = writer.block.let("ratio", writer.wide(self._ratio(piece)))
                text = f"power({ratio}, {stop if start == '0.0' else f'{stop} - {tight(start)}'})"
            elif mean := self._poisson_mean(writer, piece):
                text = f"poisson_carry({mean}, {start}, {stop}, {floor})"
            elif chain.has_one_crest:
                up, down = self._step(writer, piece), self._step(writer, piece, down=True)
                text = f"carry({up}, {down}, {start}, {stop}, {floor})"
            else:
                text = f"climb({self._step(writer, piece)}, {start}, {stop}, {floor})"
            factors.append(writer.block.let("weight", text))
        return factors

    def _part(self, writer: Writer, node: Part) -> str:
        """The code for a `Part`, the sum of f(j) w_j over some states of one segment, as a scaled number.

        To avoid overflow it is the weight of one state, the anchor, times the sum relative to that weight. The relative
        sum has a closed form if the weights are geometric and f is simple, and is otherwise added term by term.
        """
        place, f, first, last = node.args
        piece, segment = self.chain.own.get(int(place)), self.chain.region.segments[place]
        # A probability of waiting is split off: the sum without it, times its mean over these states.
        stages = next(iter(f.atoms(Stages)), None)
        if stages is not None and first != last and piece and piece.never_rises:
            odds = self._race(writer, piece, f / stages, stages, first, last)
            return writer.block.let("part", f"times({writer.scaled(Part(place, f / stages, first, last))}, {odds})")
        # A factor such as z^j joins the ratio of the weights, so it is itself computed only at the anchor.
        powers = next(iter(f.atoms(Tilt, Ending)), S.One)
        tilt, f = powers.ratio if powers.args else S.One, f / powers
        if first == last or piece is None:
            anchor, relative_sum = writer.block.let("state", writer.plain(first)), ""
            powers *= f
        elif isinstance(powers, Ending):
            anchor, relative_sum = self._walked(writer, piece, f, tilt, first, last)
        elif piece.is_geometric and (isinstance(f, Odd) or (f.is_polynomial(j) and _degree(f) <= MAX_DEGREE)):
            anchor, relative_sum = self._geometric(writer, piece, f, tilt, first, last)
        else:
            anchor, relative_sum = self._walked(writer, piece, f, tilt, first, last)
        if not self.chain.in_order(first, last):  # the sum is then zero, but its weight must still be a number
            anchor = f"max({anchor}, {writer.plain(segment.lo)})"
            anchor = writer.block.let(
                "state", anchor if segment.hi is oo else f"min({anchor}, {writer.plain(segment.hi)})"
            )
        depth = str(DEPTH) if tilt == 1 or tilt.has(j) else f"{DEPTH} if {writer.plain(tilt)} <= 1 else INF"
        factors = [*self._weight(writer, int(place), anchor, depth), *filter(None, [relative_sum])]
        if powers != 1:
            with writer.within(names={j: anchor}):
                factors.append(writer.scaled(powers))
        text = factors[0] if factors else "scaled(1.0)"
        for other in factors[1:]:
            text = f"times({text}, {other})"
        return writer.block.let("part", text)

    def _geometric(self, writer: Writer, piece: Piece, f: Expr, tilt: Expr, first: Expr, last: Expr) -> tuple[str, str]:
        """The code for the sum of f(j) w_j from `first` to `last`, where the weights times `tilt`^j are geometric.

        Return the anchor, which is the end state with the greater weight, and the sum divided by the anchor's weight. A
        polynomial f is expanded in the distance k from the anchor, so that only the sums of k^degree ratio^k are
        needed. An f that is `Odd` takes every other state.
        """
        ratio = writer.block.let("ratio", writer.wide(self._ratio(piece, tilt)))
        count, anchor, sign = "INF", writer.plain(first), ""
        if last is not oo:
            count = writer.block.let("count", writer.plain(last - first + 1))
            sign = writer.block.let("direction", f"1.0 if shortfall({ratio}) >= 0 else -1.0")
            anchor = writer.block.let("state", f"{anchor} if {sign} > 0 else {writer.plain(last)}")
        anchor, terms = writer.block.let("state", anchor), []
        if isinstance(f, Odd):
            with writer.within(names={j: anchor}):
                return anchor, f"scaled(every_other({ratio}, {count}, 1 - ({writer.plain(f)})))"
        with writer.within(names={j: anchor}, facts=[at_most(piece.first, j)]):
            coefficients = _taylor(writer, f, first if last is oo else j)
        for degree, text in enumerate(coefficients):
            moment = writer.block.let("series", f"geometric({ratio}, {count}, {degree})")
            factors = [] if text == "1.0" else [tight(text)]
            if sign and degree % 2:  # from the upper end, the distance counts downward
                factors.append(sign)
            if text != "0.0":
                terms.append(" * ".join([*factors, moment]))
        return anchor, f"scaled({' + '.join(terms)})"

    def _walked(self, writer: Writer, piece: Piece, f: Expr, tilt: Expr, first: Expr, last: Expr) -> tuple[str, str]:
        """The code for the sum of f(j) w_j from `first` to `last`, added term by term; `tilt` multiplies each ratio.

        Return the anchor, which is the state that the summing starts from, and the sum divided by the anchor's weight.
        Weights with a single peak are summed outward from it, and others upward from the first state. A plain sum of
        a^j / j! has a kernel of its own.
        """
        start, end = writer.plain(first), writer.plain(last)
        if (
            f == tilt == 1
            and first == 0
            and self.chain.in_order(first, last)
            and (mean := self._poisson_mean(writer, piece))
        ):
            anchor = self._nearest(writer, first, piece.last if piece.last == last + 1 else last)
            return anchor, f"poisson_sum({mean}, {anchor}, {end})"
        up, term = self._step(writer, piece, tilt), writer.function(j, f, "term", facts=piece.steps[:1])
        if not self.chain.has_one_crest:
            if piece.never_rises:
                falls_from = start
            else:
                falls_from = end if piece.last is not oo else self._last_turn(writer, piece, tilt)
            return writer.block.let("state", start), f"sweep({up}, {term}, {start}, {end}, {falls_from})"
        if tilt == 1:
            anchor = self._nearest(writer, first, last)
        else:
            anchor = writer.block.let("state", f"crest({up}, {start}, {end}, {end}, 0)")
        return anchor, f"spread({up}, {self._step(writer, piece, tilt, down=True)}, {term}, {start}, {anchor}, {end})"

    def _last_turn(self, writer: Writer, piece: Piece, tilt: Expr) -> str:
        """The code for a state past which the weights only fall, in an endless piece of a stable chain.

        The ratio of neighbouring weights is rational in j, so it equals 1 only at the roots of a polynomial. Fujiwara's
        bound on those is twice the greatest |a_k / a_0|^(1/k), where a_0 leads; the sum used here is no smaller.
        """
        above, below = self._ratio(piece, tilt).as_numer_denom()
        lead, *others = sympy.Poly(above - below, j).all_coeffs()
        sizes = [
            f"pow({writer.plain(Abs(coefficient / lead, evaluate=False))}, {1 / k})"
            for k, coefficient in enumerate(others, 1)
            if coefficient != 0
        ]
        return writer.block.let("state", f"2 * ({' + '.join(sizes) or '0.0'})")

    def _race(self, writer: Writer, piece: Piece, f: Expr, stages: Stages, first: Expr, last: Expr) -> str:
        """The code for the probability that a wait outlasts t, or that it does not, averaged over some states.

        The customer finds a state j from `first` to `last` with a probability in proportion to f(j) w_j, and then waits
        for the exponential stages that `stages` describes. Its first argument says which of the two probabilities is
        wanted.
        """
        late, needed, rate, step, leak, t = stages.args
        if piece.is_geometric and last is oo and f == 1 and step == 0 and needed.subs(j, first) == 1:
            drain = rate * (1 - self._ratio(piece))  # a geometric number of exponential stages is exponential
            text = f"two_stages({writer.plain(drain)}, {writer.plain(rate * leak)}, {writer.plain(t)})"
            text = text if leak != 0 else f"stages(poisson({writer.plain(drain * t)}), 1)"
        else:
            ends = ", ".join(map(writer.plain, (first, last, needed - j)))
            term = writer.function(j, f, "term", facts=piece.steps[:1])
            text = f"race({self._step(writer, piece)}, {term}, {ends}, {_count(writer, stages)}, {writer.plain(leak)})"
        return f"{writer.block.let('odds', text)}.{'late' if late else 'early'}"


def _degree(f: Expr) -> int:
    """The degree in j of a product of polynomials, without multiplying it out."""
    return sum(int(sympy.degree(base, j) * power) for base, power in f.as_powers_dict().items())


def _taylor(writer: Writer, f: Expr, at: Expr) -> list[str]:
    """The code for each Taylor coefficient of the polynomial f(j) about j = `at`, from the constant term up.

    Each factor of f is expanded alone, and the generated code multiplies the series. Multiplying f out beforehand would
    bring in terms that cancel.
    """
    found = ["1.0"]
    for base, power in (part.as_base_exp() for part in Mul.make_args(f) if part != 1):
        own = [writer.plain((base.diff(j, d) / factorial(d)).subs(j, at)) for d in range(_degree(base) + 1)]
        for _ in range(power):
            sums: list[list[str]] = [[] for _ in range(len(found) + len(own) - 1)]
            for (degree, one), (other_degree, other) in product(enumerate(found), enumerate(own)):
                if "0.0" not in (one, other):
                    factors = [tight(text) for text in (one, other) if text != "1.0"]
                    sums[degree + other_degree].append(" * ".join(factors) or "1.0")
            found = [writer.block.let("coefficient", " + ".join(terms) or "0.0") for terms in sums]
    return found


def _count(writer: Writer, stages: Stages) -> str:
    """The code for the distribution of the number of exponential stages that would end by the time t.

    It is Poisson if all stages have one rate, and that of a Yule process if each is faster than the last by `step`.
    """
    _, _, rate, step, _, t = stages.args
    text = (
        f"poisson({writer.plain(rate * t)})"
        if step == 0
        else f"yule({writer.plain(rate)}, {writer.plain(step)}, {writer.plain(t)})"
    )
    return writer.block.let("events", text)


def _stages(writer: Writer, node: Stages) -> str:
    """The code for the probability that a given number of exponential stages outlast t (`late`), or that they do not.

    If `leak` is not zero, the customer's own service follows as a further stage, which the kernel `alone` allows for.
    """
    late, needed, _, _, leak, _ = node.args
    text = f"stages({_count(writer, node)}, {writer.plain(needed)})"
    text = text if leak == 0 else f"alone({_count(writer, node)}, {writer.plain(needed)}, {writer.plain(leak)})"
    return f"{writer.block.let('odds', text)}.{'late' if late else 'early'}"


def _ending(writer: Writer, node: Ending) -> str:
    """The code for the density at t of the total time of some exponential stages, whose rates rise by `step`.

    It is the probability that exactly all but one have ended by t, times the rate of the last.
    """
    needed, rate, step, t = node.args
    count = _count(writer, Stages(1, needed, rate, step, 0, t))
    over = Max(needed - 1, 0, evaluate=False)  # an empty sum still asks for its first term
    return f"times(mass({count}, {writer.plain(over)}), {writer.scaled(rate + over * step)})"


def _tilt(writer: Writer, node: Tilt) -> str:
    """The code for a `Tilt`, a power. Its base has 32 digits, since a large exponent magnifies any error."""
    return f"power({writer.wide(node.args[0])}, {writer.plain(node.args[1])})"


def _odd(writer: Writer, node: Odd) -> str:
    """The remainder of the state after division by 2."""
    state = tight(writer.plain(node.args[0]))
    return f"{state} - 2 * floor({state} / 2)"


STAGES: dict[str, Handler] = {"Stages": ("scaled", _stages)}
