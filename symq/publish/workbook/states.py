"""Sums over the states of a birth-death chain, as cells that do not overflow.

The weight w_j = p_j / p_0 of a state is far too large for a double at 1,000 servers, so only its logarithm is kept,
and every sum is taken relative to the largest weight. A spreadsheet has no loops, so each segment of the chain is
summed in one of three ways: a geometric series in closed form, a Poisson one by POISSON.DIST, and any other term by
term, over the workbook's column of states.
"""

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Max,
    Min,
    Poly,
    Pow,
    S,
    binomial,
    cancel,
    exp,
    factor_list,
    fraction,
    log,
)

from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.derive.birth_death.nodes import ErlangTail, Mean, Refused, Seen, ThinningTail, birth_rate
from symq.derive.birth_death.regions import Region, Segment
from symq.publish.workbook.cells import Cells, If, NoSpreadsheetForm
from symq.symbols import n

MAX_STATES = 10_000  # the length of the column of states
_SHORTER_COLUMNS = (100, 1000)  # an endless segment is cut off at one of these lengths, if that is enough
_NEGLIGIBLE = 50  # a weight is negligible if its logarithm is this far below that of the largest
_MAX_GAMMA = 10**7  # past this, a difference of two values of GAMMALN has fewer than seven digits left

offset = Dummy("offset", integer=True, nonnegative=True)  # the column of states: 0, 1, 2, ...


class ColumnSum(Function):
    """`ColumnSum(f, count)`: the sum of f over the first `count` values of `offset`."""

    bound_symbols = (offset,)


class ColumnMax(Function):
    """`ColumnMax(f, count)`: the largest value of f there."""

    bound_symbols = (offset,)


class LogGamma(Function):
    """`LogGamma(x)`. sympy's own would turn into the logarithm of a factorial, which overflows."""

    @classmethod
    def eval(cls, argument: Expr) -> Expr | None:
        return S.Zero if argument in (1, 2) else None


class PoissonCdf(Function):
    """`PoissonCdf(k, mean)`: the probability that a Poisson count is at most k."""


class BetaCdf(Function):
    """`BetaCdf(x, a, b)`: the regularised incomplete beta function."""


class Unavailable(Function):
    """`Unavailable()`: an error value, which makes every result that rests on it "out of range"."""


def _as_distributions(expr: Expr) -> Expr:
    """The tails of waits as distributions that a spreadsheet has. Both count the stages that are over by time t."""
    tiny = Pow(10, -300, evaluate=False)  # LibreOffice refuses a mean of 0
    expr = expr.replace(ErlangTail, lambda stages, rate, t: PoissonCdf(stages - 1, Max(rate * t, tiny, evaluate=False)))
    return expr.replace(ThinningTail, lambda stages, rate, step, t: BetaCdf(exp(-step * t), rate / step, stages))


class _SegmentSums:
    """The weights of one segment. `log_first` is the logarithm of the weight of its first state."""

    def __init__(self, cells: Cells, region: Region, segment: Segment, log_first: Expr) -> None:
        self.cells = cells
        self.domain = region.domain
        self.segment = segment
        self.log_first = log_first
        self.name = f"states {segment.lo} to {segment.hi}".replace("to oo", "and up")
        self.is_endless = segment.hi is S.Infinity
        self.ratio = cancel(segment.birth / segment.death.subs(n, n + 1))  # w_{n+1} / w_n

    def unless_empty(self, value: Expr, otherwise: Expr, lo: Expr, hi: Expr) -> Expr:
        """The value if there are states from lo to hi."""
        if hi is S.Infinity or self._is_at_most(lo, hi):
            return value
        return otherwise if self._is_at_most(hi + 1, lo) else If(lo <= hi, value, otherwise)

    def _is_at_most(self, low: Expr, high: Expr) -> bool:
        if S.Infinity in (low, high):
            return high is S.Infinity
        return not (high - low).has(Min, Max) and self.domain.nonnegative(high - low)

    def log_weight(self, state: Expr) -> Expr:
        """The logarithm of a state's weight. The ratio is a product of linear factors, so it is in log-gammas."""
        constant, factors = self._factors
        steps = state - self.segment.lo
        total = self.log_first + steps * log(constant, evaluate=constant.is_Number)
        for first, direction, power in factors:
            # The product of `steps` numbers that start at `first` and rise, or fall, by 1.
            if direction > 0:
                total += power * (LogGamma(first + steps) - LogGamma(first))
            else:
                total += power * (LogGamma(first + 1) - LogGamma(first + 1 - steps))
        return total

    @cached_property
    def _factors(self) -> tuple[Expr, list[tuple[Expr, int, int]]]:
        """The ratio as a constant times powers of factors that change by 1 with each state, and are positive.

        Each factor is given by its value in the first state, by whether it rises (1) or falls (-1), and by its power.
        """
        constant = S.One
        factors = []
        for polynomial, sign in zip(fraction(self.ratio), (1, -1), strict=True):
            coefficient, irreducible = factor_list(polynomial)
            constant *= coefficient**sign
            for factor, multiplicity in irreducible:
                power = sign * multiplicity
                slope = factor.diff(n)
                if slope == 0:
                    constant *= factor**power
                    continue
                if slope.has(n):
                    raise NoSpreadsheetForm("the rates are not products of factors that are linear in the state")
                first = (factor / slope).subs(n, self.segment.lo).expand()
                direction = self._direction(first)
                constant *= (direction * slope) ** power
                factors.append((self._within_reach(direction * first), direction, power))
        return constant, factors

    def _direction(self, first: Expr) -> int:
        """1 if a factor that starts at `first` and rises by 1 is positive throughout, and -1 if it is negative."""
        if self.domain.positive(first):
            return 1
        steps = self.segment.hi - self.segment.lo
        if not self.is_endless and self.domain.positive(-(first + steps - 1)):
            return -1
        raise NoSpreadsheetForm("a factor of the rates may change its sign")

    def _within_reach(self, argument: Expr) -> Expr:
        """An argument of GAMMALN, as a cell that is an error if it is too large to leave enough digits."""
        if argument.is_Number:
            return argument
        return self.cells.named(
            If(argument < _MAX_GAMMA, argument, Unavailable()), f"a factor of the rates, {self.name}"
        )

    @property
    def _is_geometric(self) -> bool:
        return self.is_endless and not self.ratio.has(n)

    @cached_property
    def _poisson_mean(self) -> Expr | None:
        """The mean a, if the weights are a^j / j! from state 0 to at least their peak. POISSON.DIST then sums them."""
        mean = cancel(self.ratio * (n + 1))
        if self.segment.lo != 0 or mean.has(n):
            return None
        return mean if self.is_endless or self.domain.nonnegative(self.segment.hi + 1 - mean) else None

    @cached_property
    def log_peak(self) -> Expr:
        """The logarithm of the largest weight, or of something near it."""
        lo, hi = self.segment.lo, self.segment.hi
        if self._is_geometric or lo == hi:
            peak = self.log_first
        elif self._poisson_mean is not None:
            peak = self._poisson_mean
        else:
            peak = ColumnMax(self.log_weight(lo + offset), self._last_summed - lo + 1)
        return self.cells.named(self.unless_empty(peak, S.Zero, lo, hi), f"log of the largest weight, {self.name}")

    @cached_property
    def _last_summed(self) -> Expr:
        """The last state of the segment; or if it is endless, one past which the weights are negligible."""
        if not self.is_endless:
            return self.segment.hi
        last = Unavailable()
        for count in (MAX_STATES, *reversed(_SHORTER_COLUMNS)):
            end = self.segment.lo + count - 1
            peak = ColumnMax(self.log_weight(self.segment.lo + offset), count)
            has_died_out = (self.log_weight(end) + _NEGLIGIBLE < peak) & (self.ratio.subs(n, end) < S(999) / 1000)
            last = If(has_died_out, end, last)
        return self.cells.named(last, f"last state that counts, {self.name}")

    def _later(self, one: Expr, other: Expr) -> Expr:
        """The later of two states, left as a maximum only if their order is not known."""
        if self._is_at_most(one, other):
            return other
        return one if self._is_at_most(other, one) else Max(one, other)

    def _earlier(self, one: Expr, other: Expr) -> Expr:
        """The earlier of two states, left as a minimum only if their order is not known."""
        if self._is_at_most(one, other):
            return one
        return other if self._is_at_most(other, one) else Min(one, other)

    def total(self, term: Expr, lo: Expr, hi: Expr, log_scale: Expr) -> Expr:
        """The sum of term(j) w_j over the segment's states from lo to hi, in units of exp(log_scale)."""
        own_lo, own_hi = self.segment.lo, self.segment.hi
        if self._is_at_most(hi + 1, own_lo) or self._is_at_most(own_hi + 1, lo):
            return S.Zero
        if lo == hi:
            at_state = term.subs(j, lo) * exp(self.log_weight(lo) - log_scale)
            return self.unless_empty(self.unless_empty(at_state, S.Zero, lo, own_hi), S.Zero, own_lo, lo)
        lo, hi = self._later(lo, own_lo), self._earlier(own_hi, hi)
        if self._is_geometric and hi is S.Infinity:
            value = self._geometric_total(term, lo) * exp(self.log_weight(lo) - log_scale)
        elif self._poisson_mean is not None and (lo, hi) == (own_lo, own_hi) and not term.has(j):
            share = S.One if self.is_endless else PoissonCdf(hi, self._poisson_mean)
            value = term * share * exp(self._poisson_mean - log_scale)
        else:
            value = self._column_total(term, lo, hi, log_scale)
        return self.unless_empty(value, S.Zero, lo, hi)

    def _geometric_total(self, term: Expr, lo: Expr) -> Expr:
        """The sum of term(lo + m) r^m over all m, for a polynomial term.

        By Newton's series the term is a sum of its differences times binomial(m, k), and binomial(m, k) r^m sums to
        r^k / (1 - r)^(k + 1).
        """
        if not term.is_polynomial(j):
            raise NoSpreadsheetForm("it is an endless sum with no closed form")
        total = S.Zero
        for order in range(Poly(term, j).degree() + 1):
            signed = (
                (-1) ** (order - step) * binomial(order, step) * term.subs(j, lo + step) for step in range(order + 1)
            )
            total += Add(*signed).expand() * self.ratio**order / (1 - self.ratio) ** (order + 1)
        return total

    def _column_total(self, term: Expr, lo: Expr, hi: Expr, log_scale: Expr) -> Expr:
        """The sum of term(j) w_j over the column of states. An endless sum is cut off where the weights are spent."""
        is_cut_off = hi is S.Infinity
        if is_cut_off:
            if any(power.exp.has(j) and not self.domain.nonnegative(1 - power.base**2) for power in term.atoms(Pow)):
                raise NoSpreadsheetForm("its terms may grow where the sum over the states is cut off")
            hi = self._last_summed
        state = lo + offset
        total = ColumnSum(term.subs(j, state) * exp(self.log_weight(state) - log_scale), hi - lo + 1)
        return If(lo <= hi, total, S.Zero) if is_cut_off and lo != self.segment.lo else total


class RegionSums:
    """Writes the nodes in which a chain's measures are defined as cells, for one order of its breakpoints."""

    def __init__(self, cells: Cells, region: Region) -> None:
        self.cells = cells
        self.region = region
        self.segments: list[_SegmentSums] = []
        log_inflow = S.Zero  # of the flow up into a segment, in units of p_0
        for segment in region.segments:
            lo, hi = segment.lo, segment.hi
            log_first = S.Zero if lo == 0 else log_inflow - log(segment.death.subs(n, lo))
            sums = _SegmentSums(cells, region, segment, cells.named(log_first, f"log of the weight of state {lo}"))
            self.segments.append(sums)
            if segment is not region.segments[-1]:
                log_outflow = sums.log_weight(hi) + log(segment.birth.subs(n, hi))
                log_inflow = sums.unless_empty(log_outflow, log_inflow, lo, hi)
        peaks = [sums.log_peak for sums in self.segments]
        self.log_scale = cells.named(Max(*peaks, evaluate=False), "log of the largest weight")

    def _total(self, term: Expr, lo: Expr, hi: Expr) -> Expr:
        """The sum of term(j) w_j from lo to hi. Nobody is admitted in the last state, so its birth rate counts as 0."""
        if term.has(birth_rate) and self.region.top is not S.Infinity:
            hi = self.region.top - 1 if hi is S.Infinity else Min(hi, self.region.top - 1)
        totals = []
        for sums in self.segments:
            own_term = _as_distributions(term.xreplace({birth_rate[j]: sums.segment.birth.subs(n, j)}))
            totals.append(self.cells.named(sums.total(own_term, lo, hi, self.log_scale), f"a sum over {sums.name}"))
        return Add(*totals)

    def _mean(self, term: Expr, lo: Expr, hi: Expr) -> Expr:
        whole = self.cells.named(self._total(S.One, S.Zero, S.Infinity), "sum of all the weights")
        return self._total(term, lo, hi) / whole

    def _seen(self, term: Expr, lo: Expr, hi: Expr) -> Expr:
        admitted = self.cells.named(self._total(birth_rate[j], S.Zero, S.Infinity), "flow of admitted customers")
        return self._total(birth_rate[j] * term, lo, hi) / admitted

    def _refused(self) -> Expr:
        top = self.region.top
        return S.Zero if self.region.refused == 0 else self.region.refused * self._mean(S.One, top, top)

    def written(self, definition: Expr) -> Expr:
        """A measure's definition, with a cell in place of each mean over the states."""
        writers = {Mean: self._mean, Seen: self._seen, Refused: self._refused}

        def cell(node: Expr) -> Expr:
            mean = writers[type(node)](*node.args)  # type: ignore[operator]
            return self.cells.named(mean, "a mean over the states", Dummy("", nonnegative=True))

        return definition.replace(lambda node: type(node) in writers, cell)
