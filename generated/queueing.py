"""The formulas of every model in symq's library.

Each function takes and returns plain numbers, and raises ValueError for inadmissible ones.
Where terms cancel so far that fewer than six digits are certain, the result is NaN.

It needs only Python's standard library. Written by `symq build`; do not edit. To take one formula away with its
conditions and its own checks, use `symq code MODEL MEASURE`.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

INF = math.inf
NAN = math.nan
TABLE = 4008
ROUNDING = 1.2e-16
SMALL = 8.636168555094445e-78
BIG = 1.157920892373162e77
MAX_STEPS = 4e8
BLOCK = 8
NEGLIGIBLE = 1e-17
TRUSTED = 1e-6
GAP = 4005
LAST = 4004  # where the table has its last state, the shortfall from 1 of the final ratio, and 1 - rho
MAX_DEGREE = 15
MARGIN = 4006
STATES = 2000
TIE = 4e-15
LANES = 4
LIFT = 1e150
MAX_TERMS = 1e7


class Scaled(NamedTuple):
    """value * BIG**scale, where BIG is 2**256 and the value lies between SMALL and BIG."""

    value: float
    scale: float


class Wide(NamedTuple):
    """A number within `error` of high + low."""

    high: float
    low: float
    error: float


def joined(x: float, y: float, error: float) -> Wide:
    """x + y exactly (Knuth's two-sum)."""
    high = x + y
    if not abs(high) < INF:
        return Wide(high if abs(x) < INF else x, 0.0, 0.0)
    part = high - x
    return Wide(high, (x - (high - part)) + (y - part), error)


def wide(x: float) -> Wide:
    """A double that is exact."""
    return Wide(x, 0.0, 0.0)


def add(x: Wide, y: Wide) -> Wide:
    """x + y. The rounding of the low parts' sum joins the error."""
    if not abs(x.high + y.high) < INF:
        return wide(x.high + y.high)
    first = joined(x.high, y.high, 0.0)
    lows = x.low + y.low
    rounded = min(ROUNDING * (abs(lows) + abs(first.low + lows)), 2 * (abs(x.low) + abs(y.low)))
    return joined(first.high, first.low + lows, x.error + y.error + rounded)


class Backlog(NamedTuple):
    """The mean number waiting, and the probability of waiting."""

    queue: Scaled
    waiting: Scaled


def residual(x: float, y: float, close: float) -> float:
    """x y - close with no rounding of the product, for a `close` that is near it (Dekker's product)."""
    x_split, y_split = 134217729.0 * x, 134217729.0 * y
    x_high, y_high = x_split - (x_split - x), y_split - (y_split - y)
    x_low, y_low = x - x_high, y - y_high
    product = x * y
    lost = ((x_high * y_high - product) + x_high * y_low + x_low * y_high) + x_low * y_low
    return (product - close) + (lost if math.isfinite(lost) else 0.0)


def divide(x: Wide, y: Wide) -> Wide:
    """x / y, as a first quotient and a correction from its remainder. It is NaN if y may be zero."""
    if not y.error < 0.5 * abs(y.high):
        return wide(NAN)
    high, inverse = x.high / y.high, 1 / y.high
    if high == 0:
        return Wide(0.0, 0.0, x.error * abs(inverse))
    low = (x.low - high * y.low - residual(high, y.high, x.high)) * inverse
    lost = 2 * (x.error + abs(high) * y.error) + 2 * ROUNDING * (abs(x.low) + abs(high * y.low))
    return joined(high, low, lost * abs(inverse) + 4 * ROUNDING * abs(low))


def shortfall(ratio: Wide) -> float:
    """1 - ratio, with all the digits that the ratio's low part holds."""
    return (1 - ratio.high) - ratio.low


def log(x: float) -> float:
    return math.log(x) if x > 0 else -INF if x == 0 else NAN


def deviance(x: float, mean: float) -> float:
    """x log(x / mean) + mean - x, by a series where x is near the mean and the terms would cancel."""
    if not abs(x - mean) < 0.4 * (x + mean):
        return x * log(x / mean) + mean - x if 0 < mean < INF else INF
    v = (x - mean) / (x + mean)
    total, term, k = (x - mean) * v, 2 * x * v, 1.0
    while abs(term) > 1e-17 * total:
        term, k = term * v * v, k + 2
        total += term / k
    return total


class Complex(NamedTuple):
    """A complex number, which the kernels' part of Python lacks."""

    re: float
    im: float


def sqrt(x: float) -> float:
    return math.sqrt(x) if x >= 0 else NAN


def exp(x: float) -> float:
    return math.exp(x) if x < 709.78 else x * INF


def expm1(x: float) -> float:
    return math.expm1(x) if x < 709.78 else x * INF


def sin(x: float) -> float:
    return math.sin(x)


def root_gap(angle: float, load: float, margin: float) -> Complex:
    """1 - z, where z = exp(-u) and u = i angle + load (1 - z). Newton's method starts from the quadratic in u."""
    size = sqrt((sqrt(margin**4 + (2 * load * angle) ** 2) + margin * margin) / 2)
    re, im = (size - margin) / load, angle / size
    gap = Complex(0.0, 0.0)
    for _ in range(40):
        shrink = exp(-re)
        gap = Complex(2 * shrink * sin(im / 2) ** 2 - expm1(-re), shrink * sin(im))
        miss, slope = (
            Complex(re - load * gap.re, im - load * gap.im - angle),
            Complex(margin + load * gap.re, load * gap.im),
        )
        norm = slope.re * slope.re + slope.im * slope.im
        step = Complex(
            (miss.re * slope.re + miss.im * slope.im) / norm, (miss.im * slope.re - miss.re * slope.im) / norm
        )
        re, im = re - step.re, im - step.im
        if abs(step.re) + abs(step.im) < 1e-9 * im:
            z = Complex(1 - gap.re, -gap.im)
            return Complex(gap.re - (z.re * step.re - z.im * step.im), gap.im - (z.re * step.im + z.im * step.re))
    return gap


def normalised(value: float, scale: float) -> Scaled:
    """Move powers of BIG between the value and the scale, until the value is in its range."""
    while BIG < abs(value) < INF:
        value, scale = value * SMALL, scale + 1
    while 0 < abs(value) < SMALL:
        value, scale = value * BIG, scale - 1
    return Scaled(value, scale)


def rescaled(value: float, scale: float) -> Scaled:
    """value * BIG**scale, with the value brought into its range if it has left it."""
    return Scaled(value, scale) if SMALL <= abs(value) <= BIG else normalised(value, scale)


def scaled(value: float) -> Scaled:
    """A double as a scaled number."""
    return rescaled(value, 0.0)


def pow(x: float, y: float) -> float:
    try:
        return math.pow(x, y)
    except OverflowError:
        return INF
    except ValueError:
        return INF if x == 0 else NAN


def multiplied_out(x: Scaled) -> float:
    """value * BIG**scale, in two halves, since the power alone may be out of range."""
    half = pow(2.0, 128 * min(max(x.scale, -7.0), 7.0))
    return x.value * half * half


def unscaled(x: Scaled) -> float:
    """The nearest double, which is zero or infinite if the number is out of range."""
    return x.value if x.scale == 0 else multiplied_out(x)


def plus_unlike(x: Scaled, y: Scaled) -> Scaled:
    """The sum of two numbers whose scales differ, at the scale of the larger."""
    if y.value == 0 or (x.scale > y.scale and x.value != 0):
        return rescaled(x.value + unscaled(Scaled(y.value, y.scale - x.scale)), x.scale)
    return rescaled(y.value + unscaled(Scaled(x.value, x.scale - y.scale)), y.scale)


def plus(x: Scaled, y: Scaled) -> Scaled:
    return rescaled(x.value + y.value, x.scale) if x.scale == y.scale else plus_unlike(x, y)


Function = Callable[[float], float]


def walk(ratio: Function, term: Function, start: float, stop: float, step: float, rough_until: float) -> Scaled:
    """The sum of term(j) w_j / w_start over the states after `start`, as far as `stop` or as long as they count.

    Weights that have begun to fall are taken to keep falling, except in the first `rough_until` steps. The terms
    are taken a block at a time, so that the processor can work on several at once.
    """
    total, part, weight, scale = Scaled(0.0, 0.0), 0.0, 1.0, 0.0
    state, length, taken = start, min((stop - start) * step, MAX_STEPS), 0.0
    while taken < length:
        factor, piece, whole = 1.0, 0.0, length - taken >= BLOCK
        if whole:
            for k in range(BLOCK):
                factor *= ratio(state + step * k)
                piece += factor * term(state + step * (k + 1))
            whole = 1e-150 < factor < 1e150
        if whole:
            state, taken = state + step * BLOCK, taken + BLOCK
        else:
            factor = ratio(state)
            piece = factor * term(state + step)
            state, taken = state + step, taken + 1
        piece *= weight
        part += piece
        weight *= factor
        if piece * factor < NEGLIGIBLE * (1 - factor) * part and taken >= rough_until and (whole or factor < 1e-18):
            return plus(total, rescaled(part, scale))
        if not SMALL < weight < BIG:
            total = plus(total, rescaled(part, scale))
            if not 0 < weight < INF or (scale < -12 and taken >= rough_until):
                return total if weight < INF else Scaled(NAN, 0.0)
            moved = rescaled(weight, scale)
            part, weight, scale = 0.0, moved.value, moved.scale
    return plus(total, rescaled(part, scale)) if length < MAX_STEPS else Scaled(NAN, 0.0)


def sweep(up: Function, term: Function, first: float, last: float, rough_until: float) -> Scaled:
    """The sum of term(j) w_j / w_first, for weights that may rise and fall until the state `rough_until`."""
    if last < first:
        return scaled(0.0)
    return plus(scaled(term(first)), walk(up, term, first, last, 1.0, rough_until - first))


def times(x: Scaled, y: Scaled) -> Scaled:
    return rescaled(x.value * y.value, x.scale + y.scale)


class Count(NamedTuple):
    """A Poisson or negative binomial count: P(i + 1) / P(i) = (start + slope i) / (i + 1), and rest = 1 - slope."""

    start: float
    slope: float
    rest: float
    log_zero: float


def floor(x: float) -> float:
    return float(math.floor(x)) if math.isfinite(x) else x


def raised(x: Scaled, exponent: float) -> Scaled:
    """x to a whole power that is not negative, by repeated squaring."""
    result = Scaled(1.0, 0.0)
    while exponent > 0:
        half = floor(exponent / 2)
        if exponent > 2 * half:
            result = times(result, x)
        x, exponent = times(x, x), half
    return result


def exponential(x: float) -> Scaled:
    """exp(x), which does not overflow or underflow."""
    if not abs(x) < INF:
        return Scaled(exp(x), 0.0)
    parts = 1.0
    while abs(x) > 690 * parts:
        parts *= 2
    return raised(scaled(exp(x / parts)), parts)


def lgamma(x: float) -> float:
    return math.lgamma(x)


def stirling(n: float) -> float:
    """log n! less Stirling's approximation to it."""
    if n < 16:
        return lgamma(n + 1) - (n + 0.5) * log(n) + n - 0.9189385332046728
    square = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - square / 1188) * square) * square) * square) / n


def mass(count: Count, i: float) -> Scaled:
    """P(i), in Loader's saddle-point form, whose terms are no larger than the result's logarithm."""
    if i == 0:
        return exponential(count.log_zero)
    if count.slope == 0:
        return times(exponential(-stirling(i) - deviance(i, count.start)), scaled(1 / sqrt(6.283185307179586 * i)))
    shape = count.start / count.slope
    n = shape + i
    exponent = stirling(n) - stirling(shape) - stirling(i) - deviance(shape, n * count.rest)
    return times(exponential(exponent - deviance(i, n * count.slope)), scaled(sqrt(shape / n / i / 6.283185307179586)))


def poisson(mean: float) -> Count:
    """A Poisson count with this mean."""
    return Count(mean, 0.0, 1.0, -mean)


def overshoot(c: float, load: float, n: float, degree: int) -> Scaled:
    """E[(A - n c)^degree; A >= n c] / n, where A counts the arrivals in n service times."""
    mean, served = n * c * load, n * c
    above = sweep(lambda i: mean / (i + 1), lambda i: i - served if degree == 1 else 1.0, served, INF, 0.0)
    return times(times(mass(poisson(mean), served), above), scaled(1 / n))


def multiply(x: Wide, y: Wide) -> Wide:
    """x y. The product of the high parts is exact, and the roundings of the others join the error."""
    high = x.high * y.high
    low = residual(x.high, y.high, high) + (x.high * y.low + x.low * y.high)
    cross = abs(x.high * y.low) + abs(x.low * y.high)
    inherited = abs(x.high) * y.error + (abs(y.high) + y.error) * x.error
    return joined(high, low, inherited + 3 * ROUNDING * cross + min(ROUNDING * abs(low), cross))


def backlog(c: float, rho: Wide) -> Backlog:
    """Both measures, by a sum over the roots.

    In light traffic that sum cancels. Spitzer's series is then used, whose terms are positive and soon fade.
    """
    load, margin = rho.high, shortfall(rho)
    fading = c * deviance(1.0, load)
    if fading > 0.3:
        queue, exponent, n = scaled(0.0), scaled(0.0), 1.0
        while n == 1 or (n - 1) * fading < 40:
            queue = plus(queue, overshoot(c, load, n, 1))
            exponent = plus(exponent, overshoot(c, load, n, 0))
            n = n + 1
        return Backlog(queue, scaled(-expm1(-unscaled(exponent))))
    turn = divide(Wide(6.283185307179586, 2.4492935982947064e-16, 0.0), wide(c))  # 2 pi / c
    total, logs, k = wide(c * margin / 2 - 1 + 1 / (2 * margin)), wide(log(c * margin)), 1.0
    while 2 * k <= c:  # the other roots are the conjugates of these
        gap = root_gap(multiply(turn, wide(k)).high, load, margin)
        norm, copies = gap.re * gap.re + gap.im * gap.im, 2.0 if 2 * k < c else 1.0
        total = add(total, wide(copies * (gap.re / norm - 1)))
        logs, k = add(logs, wide(-copies * log(norm) / 2)), k + 1
    return Backlog(scaled(total.high), scaled(-expm1(logs.high)))


def climb(ratio: Function, start: float, stop: float, depth: float) -> Scaled:
    """w_stop / w_start, as the product of the ratios between them; zero once that is below BIG**-depth."""
    step = 1.0 if stop > start else -1.0
    weight, state, left = Scaled(1.0, 0.0), start, min(abs(stop - start), MAX_STEPS)
    while left > 0:
        factor, taken = 1.0, 1.0 * BLOCK
        if left >= BLOCK:
            for k in range(BLOCK):
                factor *= ratio(state + step * k)
        if left < BLOCK or not 1e-150 < factor < 1e150:
            factor, taken = ratio(state), 1.0
        weight = rescaled(weight.value * factor, weight.scale)
        state, left = state + step * taken, left - taken
        if weight.scale < -depth:
            return Scaled(0.0, 0.0)
    return weight if state == stop else Scaled(NAN, 0.0)


def carry(up: Function, down: Function, start: float, stop: float, depth: float) -> Scaled:
    """w_stop / w_start, in either direction."""
    return climb(up, start, stop, depth) if stop >= start else climb(down, start, stop, depth)


def clearly_below(x: float, y: float) -> bool:
    """Whether x < y by more than the two may have been rounded."""
    return x < y - 3e-16 * abs(y)


class Odds(NamedTuple):
    """The probabilities that something is still going on, and that it is over."""

    late: Scaled
    early: Scaled


def wide_floor(x: Wide) -> float:
    """The floor. A value that cannot be told from a whole number counts as that number."""
    nearest = floor(x.high + 0.5) if abs(x.high) < 4e15 else x.high
    excess = (x.high - nearest) + x.low
    if abs(excess) <= x.error:
        return nearest if x.error <= TRUSTED * max(abs(nearest), 1.0) else NAN
    return nearest - 1 if excess < 0 else nearest


def subtract(x: Wide, y: Wide) -> Wide:
    return add(x, Wide(-y.high, -y.low, y.error))


def stages(count: Count, needed: float) -> Odds:
    """The probabilities that the count is below `needed`, and that it is not."""
    if needed <= 0:
        return Odds(scaled(0.0), scaled(1.0))
    if needed == 1:
        return Odds(exponential(count.log_zero), scaled(-expm1(count.log_zero)))
    if needed * count.rest <= max(count.start, count.slope):
        lower = walk(lambda i: i / (count.start + count.slope * (i - 1)), lambda i: 1.0, needed - 1, 0.0, -1.0, 0.0)
        late = times(mass(count, needed - 1), plus(scaled(1.0), lower))
        return Odds(late, scaled(max(1 - unscaled(late), 0.0)))
    upper = sweep(lambda i: (count.start + count.slope * i) / (i + 1), lambda i: 1.0, needed, INF, 0.0)
    early = times(mass(count, needed), upper)
    return Odds(scaled(max(1 - unscaled(early), 0.0)), early)


def shifted(sums: list[float], shift: float, degree: int) -> float:
    """The sum of (k + shift)^degree q^k, from the sums of the powers of k."""
    total, factor = 0.0, 1.0
    for d in range(degree, -1, -1):
        total += factor * sums[d]
        factor *= shift * d / (degree - d + 1)
    return total


def power_sum(q: float, gap: float, count: float, degree: int) -> float:
    """The sum of k^degree q^k over 0 <= k < count, where gap = 1 - q.

    A finite sum is built by doubling its length, which holds at q = 1 as well as beside it.
    """
    sums = [0.0] * (MAX_DEGREE + 1)
    if count == INF and gap > 0:
        sums[0] = 1 / gap
        for d in range(1, degree + 1):
            sums[d] = q / gap * shifted(sums, 1.0, d)
        return sums[degree]
    if not 0 < count < INF:
        return 0.0 if count <= 0 else NAN
    bit = 1.0
    while 2 * bit <= count:
        bit *= 2
    size, rest, kept, lost = 1.0, count - bit, q, gap  # kept is q^size, and lost is 1 - kept
    sums[0] = 1.0
    while bit > 1:
        for d in range(degree, -1, -1):
            sums[d] += kept * shifted(sums, size, d)
        size, bit, kept, lost = 2 * size, bit / 2, kept * kept, lost * (2 - lost)
        if rest >= bit:
            last = kept
            for d in range(degree + 1):
                sums[d] += last
                last *= size
            size, rest, kept, lost = size + 1, rest - bit, kept * q, lost + kept * gap
        if lost < 0.5:
            kept = 1 - lost
    return sums[degree]


def geometric(ratio: Wide, count: float, degree: int) -> float:
    """The sum of k^degree q^k over 0 <= k < count, where q is the ratio or its inverse, whichever is at most 1."""
    q, gap = ratio.high, shortfall(ratio)
    if gap < 0:
        q = 1 / q
        gap = -gap * q
    endless = count * gap > 45 + 5 * degree
    return 1 / gap if endless and degree == 0 else power_sum(q, gap, INF if endless else count, degree)


def listed(table: list[float], j: int) -> Scaled:
    """x_j, for a state that the table has."""
    return Scaled(table[2 * j], table[2 * j + 1])


def power_by_parts(x: Wide, exponent: float) -> Scaled:
    """x to a power, as a part of that power which is in range, raised in turn. It is NaN if x is too uncertain."""
    if not 0 < abs(x.high) < INF:
        return Scaled(pow(x.high, exponent) if x.error < 1e-300 else NAN, 0.0)
    size, drift = abs(exponent * log(abs(x.high))), exponent * (x.low / x.high)
    if not (size < INF and abs(exponent) * x.error <= TRUSTED * abs(x.high) * max(size / 700, 1.0)):
        return Scaled(NAN, 0.0)
    parts = 1.0
    while size + abs(drift) > 690 * parts:
        parts *= 2
    sign = 1.0 if x.high > 0 else pow(-1.0, exponent)
    result = raised(scaled(pow(abs(x.high), exponent / parts) * exp(drift / parts)), parts)
    return Scaled(sign * result.value, result.scale)


def power(x: Wide, exponent: float) -> Scaled:
    """x to any power. The low part of x matters where x is close to 1 and the power is large."""
    return Scaled(1.0, 0.0) if exponent == 0 else power_by_parts(x, exponent)


def over(x: Scaled, y: Scaled) -> Scaled:
    return rescaled(x.value / y.value, x.scale - y.scale)


def queued(table: list[float], j: float) -> Scaled:
    """x_j for any state. Beyond the table the weights are geometric."""
    last, gap = int(table[LAST]), table[GAP]
    if j <= last:
        return listed(table, int(j))
    if gap == 1:
        return scaled(0.0)
    if abs(gap) >= 0.5:
        return times(listed(table, last), raised(over(listed(table, last), listed(table, last - 1)), j - last))
    return times(listed(table, last), power(joined(1.0, -gap, 0.0), j - last))


def queued_sum(table: list[float], centre: float, degree: int, first: float, last: float) -> Scaled:
    """The sum of (j - centre)^degree x_j from the first state to the last, for a degree up to 2."""
    total, j, gap = scaled(0.0), first, table[GAP]
    while j <= min(last, table[LAST]):
        total, j = plus(total, times(queued(table, j), scaled((j - centre) ** degree))), j + 1
    if j > last:
        return total
    # The rest is a geometric series. Sum it from its largest term, and expand the power of the distance about that one.
    anchor, sign, ratio = j, 1.0, joined(1.0, -gap, 0.0)
    if gap < 0:
        anchor, sign = last, -1.0
    series = 0.0
    for d in range(degree + 1):
        ways = 2.0 if 0 < d < degree else 1.0
        series += ways * (anchor - centre) ** (degree - d) * sign**d * geometric(ratio, last - j + 1, d)
    return plus(total, times(queued(table, anchor), scaled(series)))


def constant_wait(table: list[float], load: float, services: Wide) -> Odds:
    """Whether the wait in M/D/1 is longer than so many service times.

    Round that up to a whole number k. The wait is shorter if those present, and those who arrive in the time added,
    are at most k, the latter fewer than k (Franx, 2001).
    """
    k = wide_floor(services) + 1
    if k < 1:
        return Odds(scaled(1.0), scaled(0.0))
    mean = load * subtract(wide(k), services).high
    late, early, chance, i = stages(poisson(mean), k).early, scaled(0.0), scaled(table[MARGIN] * exp(-mean)), 0.0
    while i < k and i < 400:
        longer = times(chance, queued_sum(table, 0.0, 0, k - i + 1, INF))
        late, early = plus(late, longer), plus(early, times(chance, queued_sum(table, 0.0, 0, 0.0, k - i)))
        if unscaled(chance) < 1e-18 * table[MARGIN] and (late.value == 0 or unscaled(over(longer, late)) < 1e-18):
            break
        chance, i = times(chance, scaled(mean / (i + 1))), i + 1
    return Odds(late, early) if k < INF else Odds(scaled(NAN), scaled(NAN))


def crest(up: Function, first: float, last: float, beyond: float, reach: float) -> float:
    """The heaviest state, where `up` never rises; `beyond` if the weights still grow at the last state.

    The last state stands in for it if it is within `reach`.
    """
    if last <= first or (last < INF and up(last - 1) >= 1):
        return beyond
    if last < INF and (last - reach <= first or up(last - reach - 1) >= 1):
        return last
    low, high, stride = first - 1, last - 1, 1.0
    while high == INF and stride < 1e300:
        if up(low + stride) < 1:
            high = low + stride
        else:
            low, stride = low + stride, 4 * stride
    middle = floor((low + high) / 2)
    while low < middle < high:
        if up(middle) < 1:
            high = middle
        else:
            low = middle
        middle = floor((low + high) / 2)
    return high


def departures(more: Function, none: Scaled, margin: float, table: list[float]) -> None:
    """Fill the table, from more(i) = P(A > i), none = P(A = 0) and margin = 1 - rho."""
    tails = [0.0] * (STATES + 1)
    table[0], tails[0] = 1.0, more(0.0)
    total, ratio = scaled(1.0), scaled(0.0)  # of the weights so far, and of the last two
    steady, stop = 0, STATES  # once the ratio has been steady for a few states, go on twice as far
    j = 1
    while j <= stop:
        tails[j] = more(j) if tails[j - 1] > 0 else 0.0
        flow = scaled(tails[j - 1])
        for k in range(1, j):
            flow = plus(flow, times(listed(table, k), scaled(tails[j - k])))
        weight = over(flow, none)
        table[2 * j], table[2 * j + 1], table[LAST] = weight.value, weight.scale, j
        if margin > 0 and unscaled(weight) < 1e-315:  # the rest are zero as doubles
            table[GAP], table[MARGIN] = 1.0, margin
            break
        latest = over(weight, listed(table, j - 1))
        steady = steady + 1 if j > 1 and abs(unscaled(over(latest, ratio)) - 1) < 2e-15 else 0
        if steady == 4 and 2 * j < stop:
            stop = 2 * j
        # The states from j on add up to x_j / gap, and all of them to 1 / margin. That gives a small gap in full.
        gap, rest = 1 - unscaled(latest), 1 - margin * unscaled(total)
        if abs(gap) < 0.5 and 0.5 < rest < INF:
            gap = margin * unscaled(weight) / rest
        table[GAP], table[MARGIN] = gap if stop < STATES else NAN, margin
        total, ratio, j = plus(total, weight), latest, j + 1


def log1p(x: float) -> float:
    return math.log1p(x) if x > -1 else log(1 + x)


def during_gamma(shape: float, mean: float) -> Count:
    """The Poisson arrivals during a gamma time, which have this mean."""
    each = mean / shape
    return Count(mean / (1 + each), each / (1 + each), 1 / (1 + each), -shape * log1p(each))


def every_other(ratio: Wide, count: float, start: float) -> float:
    """The sum that `geometric` gives for degree 0, over the even k if `start` is 0, and the odd k if it is 1."""
    first = min(ratio.high, 1 / ratio.high) if start == 1 else 1.0
    return first * geometric(multiply(ratio, ratio), floor((count - start + 1) / 2), 0)


WideFunction = Callable[[float], Wide]


def fixed_point(gap: WideFunction, slope: WideFunction) -> Wide:
    """The least zero of a concave function that is negative at 0. Newton's method rises to it from there."""
    x = wide(0.0)
    for _ in range(200):
        value, rise = gap(x.high), slope(x.high)
        if not rise.high > 0:
            break
        step = -value.high / rise.high
        if abs(step) <= 2.3e-16 * x.high + 1e-320:
            bend = step * step * abs(subtract(slope(x.high * (1 - 1e-6)), rise).high) * 1e6 / max(x.high, 1e-300)
            last = add(x, wide(step))
            return Wide(last.high, last.low, (value.error + bend) / rise.high + 4e-16 * abs(step))
        x = wide(x.high + step)
    return wide(NAN)


def geometric_mean(x: float, count: float) -> float:
    """The mean of i = 0, ..., count - 1 under the weights exp(x * i)."""
    y = count * x
    if abs(y) < 0.05:  # Taylor's series, where the two terms below would cancel
        return (count - 1) / 2 + (count * y - x) / 12 - (count * y**3 - x**3) / 720 + (count * y**5 - x**5) / 30240
    from_heavy_end = count * exp(-abs(y)) / expm1(-abs(y)) - exp(-abs(x)) / expm1(-abs(x))
    return from_heavy_end if x < 0 else count - 1 - from_heavy_end


def geometric_sum(x: float, first: float, last: float, top: float) -> float:
    """The sum of exp(x * i) for first <= i <= last, relative to the largest term for 0 <= i <= top."""
    if last < first:
        return 0.0
    largest = exp(x * (last - top)) if x > 0 else exp(x * first)
    count = last - first + 1
    return largest * (count if x == 0 else expm1(-abs(x) * count) / expm1(-abs(x)))


def excess(tail: Function, cdf: Function, p: float, x: float) -> float:
    """The logarithm of the factor by which x passes the level p, measured from the nearer end of the distribution."""
    return -log(tail(x) / (1 - p)) if p > 0.5 else log(cdf(x) / p)


def least_count(tail: Function, cdf: Function, p: float) -> float:
    """The least whole number whose cdf reaches p. To miss it by a rounding, as 1/10 does 0.1, is to reach it."""
    slack = TIE + min(1.2e-16 / (1 - p), 1e-12)
    low, high, probe = -1.0, INF, 0.0
    while low < probe < high:
        found = excess(tail, cdf, p, probe)
        if found >= -slack:
            high = probe
        elif found < 0:
            low = probe
        else:
            return NAN
        probe = floor((low + high) / 2) if high < INF else 2 * low + 1
    return high


def least_time(tail: Function, cdf: Function, p: float) -> float:
    """The least time whose cdf reaches p, by false position with the weights of Anderson and Bjorck."""
    low, high, below, above = 0.0, INF, -INF, INF
    probe, width, side, slow = 0.0, INF, 0, 0
    while True:
        found = excess(tail, cdf, p, probe)
        if found >= 0:
            if side > 0 and above < INF:
                below *= 1 - found / above if found < above else 0.5
            high, above, side = probe, found, 1
        elif found < 0:
            if side < 0 and below > -INF:
                above *= 1 - found / below if found > below else 0.5
            low, below, side = probe, found, -1
        else:
            return NAN
        if found == 0 or high - low <= 5e-16 * low or high < 1e-320 or low > 1e307:
            return high
        if high == INF:
            probe, side = 8 * low if low > 0 else 1.0, 0
        elif low == 0:
            probe, side = high / 8, 0
        else:
            slow += 1
            if high - low < width / 2:
                width, slow = high - low, 0
            share = below / (below - above) if slow < 4 and 0 < above - below < INF else 0.5
            probe = min(max(low + share * (high - low), low * (1 + 2.3e-16)), high * (1 - 2.3e-16))


def narrow(x: Wide) -> float:
    """The nearest double, or NaN if too few of its digits are certain."""
    return x.high if x.error <= TRUSTED * abs(x.high) + 1e-320 else NAN


def logarithm(x: Wide) -> float:
    """log x as a double, right even where x is close to 1."""
    if not 0 < x.high < INF:
        return log(narrow(x))
    return narrow(Wide(log(x.high) + x.low / x.high, 0.0, x.error / x.high))


def mva(N: int, M: int, Z: float, D: list[float], T: list[float], Q: list[float]) -> float:
    """Mean value analysis of N jobs among M single servers: returns X, and fills in the times T and the queues Q.

    Z is the think time, and D lists the demands. By the arrival theorem, a job finds the queues of the network with one
    job fewer.

    >>> mva(2, 2, 0.0, [1.0, 1.0], [0, 0], [0, 0])
    0.6666666666666666
    """
    for i in range(M):
        Q[i] = 0
    for n in range(1, N + 1):
        R = 0.0
        for i in range(M):
            T[i] = D[i] * (1 + Q[i])
            R = R + T[i]
        X = n / (R + Z)
        for i in range(M):
            Q[i] = X * T[i]
    return X


def not_above(x: float, y: float) -> bool:
    """Whether x <= y, or x is above y by no more than a few roundings."""
    return x <= y + 1e-15 * abs(y)


def poisson_leap(a: float, start: float, stop: float, depth: float) -> Scaled:
    """The same for two different states. From near the crest, a distant state is reached in one step."""
    if abs(stop - start) > 256 and deviance(start, a) < 40:
        return over(mass(poisson(a), stop), mass(poisson(a), start))
    inverse = 1 / a
    return carry(lambda j: a / (j + 1), lambda j: j * inverse, start, stop, depth)


def poisson_carry(a: float, start: float, stop: float, depth: float) -> Scaled:
    """w_stop / w_start for the weights a^j / j!."""
    return Scaled(1.0, 0.0) if start == stop else poisson_leap(a, start, stop, depth)


def poisson_below(a: float, anchor: float) -> float:
    """The sum of w_j / w_anchor below the anchor, for the weights a^j / j!. It may overflow.

    Each lane of a vector register takes a block of terms. The ratio at state 0 is zero, so none needs an end.
    """
    sums, factors, inverse = [0.0] * LANES, [0.0] * LANES, 1 / a
    total, weight, state = 0.0, 1.0, anchor
    while state > 0 and weight < INF:
        for lane in range(LANES):
            factor = (state - BLOCK * lane) * inverse
            piece = factor
            for k in range(1, BLOCK):
                factor *= (state - BLOCK * lane - k) * inverse
                piece += factor
            sums[lane], factors[lane] = piece, factor
        for k in range(LANES):
            total += weight * sums[k]
            weight *= factors[k]
        state -= BLOCK * LANES
        if weight * state < NEGLIGIBLE * total * (a - state) or anchor - state > MAX_STEPS:
            break
    return total if weight < INF and anchor - state <= MAX_STEPS else NAN


def erlang_b(a: float, c: int) -> float:
    """Erlang's B formula for the load a on c servers, by its recursion."""
    B = 1.0
    for k in range(1, c + 1):
        B = a * B / (k + a * B)
    return B


def poisson_sum(a: float, anchor: float, last: float) -> Scaled:
    """The sum of w_j / w_anchor from 0 to the last state, for the weights a^j / j!. The anchor may be last + 1."""
    if last < anchor <= BLOCK and a > 1e-9:
        return scaled(anchor / (a * erlang_b(a, int(last))))
    lower = scaled(poisson_below(a, anchor))
    if not 0 < lower.value < INF:
        lower = walk(lambda j: j / a, lambda j: 1.0, anchor, 0.0, -1.0, 0.0)
    return lower if anchor > last else plus(lower, sweep(lambda j: a / (j + 1), lambda j: 1.0, anchor, last, 0.0))


def spread(up: Function, down: Function, term: Function, first: float, anchor: float, last: float) -> Scaled:
    """The sum of term(j) w_j / w_anchor from the first state to the last, where `up` never rises."""
    if last < first:
        return scaled(0.0)
    outward = plus(walk(down, term, anchor, first, -1.0, 0.0), walk(up, term, anchor, last, 1.0, 0.0))
    return plus(scaled(term(anchor)), outward)


def serving(count: Count, needed: float, leak: float, busy: float, done: float) -> Odds:
    """The part of the odds from Poisson counts above `needed`.

    At that count a weight `busy` is in service and `done` has left. Each further event ends a share `leak` of services.
    """
    mean, fading = count.start, log1p(-leak)
    if mean * leak + needed * fading > 1800:
        return Odds(scaled(0.0), scaled(busy + done))
    anchor = max(floor(mean), needed + 1)
    share = mass(count, anchor)
    if share.value == 0:
        return Odds(share, share)

    def up(i: float) -> float:
        return mean / (i + 1)

    def down(i: float) -> float:
        return i / mean

    late = spread(up, down, lambda i: busy * exp((i - needed) * fading), needed + 1, anchor, INF)
    early = spread(up, down, lambda i: done - busy * expm1((i - needed) * fading), needed + 1, anchor, INF)
    return Odds(times(share, late), times(share, early))


def race(up: Function, term: Function, first: float, last: float, shift: float, count: Count, leak: float) -> Odds:
    """The odds for a customer who finds the state j, with a probability in proportion to term(j) w_j.

    They wait for j + shift stages. If `leak` is not zero they are then served, and each further event of the count
    ends the service with that probability. The weights must have one crest.
    """
    if last < first:
        return Odds(scaled(0.0), scaled(0.0))
    if leak == 1:
        shift, leak = shift + 1, 0.0
    peak = crest(up, first, last, last, 0.0)
    state, weight = peak, LIFT
    while state > first and weight > 1e-30 / LIFT and peak - state < MAX_STEPS:
        state -= 1
        weight /= up(state)
    start, point, below = state, 0.0, unscaled(times(stages(count, state + shift).late, scaled(LIFT)))
    late, early, busy, done, fresh = 0.0, 0.0, 0.0, 0.0, 0
    while True:
        needed = state + shift
        if fresh == 0:
            point, fresh = unscaled(times(mass(count, needed), scaled(LIFT))), 32
        found = weight * term(state)
        done, busy = done + leak * busy, busy - leak * busy
        if leak > 0:
            busy += found
        else:
            done += found
        late += (found * below + busy * point) * 1e-20
        early += done * point * 1e-20
        if state >= last or (state > peak and not weight > 1e-30 / LIFT):
            break
        ratio = up(state)
        if state > peak and found * LIFT * 1e-20 < 1e-18 * (1 - ratio) * late:  # the later states cannot count
            break
        if not state - start < MAX_STEPS:
            return Odds(scaled(NAN), scaled(NAN))
        below += point
        point *= (count.start + count.slope * needed) / (needed + 1)
        weight *= ratio
        state, fresh = state + 1, fresh - 1
    if leak > 0:
        after = serving(count, needed, leak, busy, done)
    else:
        after = Odds(scaled(0.0), times(stages(count, needed + 1).early, scaled(done)))
    lowered = scaled(1e20 / LIFT)
    tail, head = plus(times(scaled(late), lowered), after.late), plus(times(scaled(early), lowered), after.early)
    return Odds(over(tail, plus(tail, head)), over(head, plus(tail, head)))


def require(condition: bool, message: str) -> None:
    if not condition:
        raise ValueError(message)


def root(x: Scaled) -> Scaled:
    """The square root."""
    half = floor(x.scale / 2)
    return rescaled(sqrt(x.value * BIG if x.scale > 2 * half else x.value), half)


def rough(x: float) -> Wide:
    """A value that a kernel has found in ordinary arithmetic."""
    return Wide(x, 0.0, 16 * ROUNDING * abs(x))


def settled(x: Wide) -> float:
    """The value for a comparison with zero, which it equals if it cannot be told from it."""
    return 0.0 if abs(x.high) <= x.error else x.high


def turned_away(table: list[float], room: float) -> Scaled:
    """The weight of the full state, where there is room for only so many."""
    margin = table[MARGIN]
    if margin > 0:
        return times(scaled(margin), queued_sum(table, 0.0, 0, room, INF))
    return plus(scaled(1.0), times(scaled(-margin), queued_sum(table, 0.0, 0, 0.0, room - 1)))


def two_stages(rate: float, other: float, t: float) -> Odds:
    """The odds at time t for the sum of two exponential times, whose rates may be equal."""
    slow, fast = min(rate, other) * t, max(rate, other) * t
    between = -expm1(slow - fast) / (fast - slow) if fast > slow else 1.0
    late = times(exponential(-slow), scaled(1 + slow * between))
    if fast > 1:
        return Odds(late, scaled(-expm1(-slow) - exp(-slow) * slow * between))
    total, products, power, factor = 0.0, 0.0, 1.0, 1.0
    for k in range(22):
        products, power, factor = products * -fast + power, power * -slow, factor / (k + 2)
        total += products * factor
    return Odds(late, times(scaled(slow), scaled(fast * total)))


def wide_exp(x: Wide) -> Wide:
    """exp(x), by Taylor's series for exp(x) - 1, after taking out a power of 2 and halving six times."""
    if not abs(x.high) < 660:
        value = exp(x.high)
        return Wide(value, 0.0, value * (x.error + 1000 * ROUNDING) if value < INF else 0.0)
    twos = floor(x.high / 0.6931471805599453 + 0.5)
    log_two = Wide(0.6931471805599453, 2.3190468138462996e-17, 1e-33)
    small = multiply(subtract(x, multiply(wide(twos), log_two)), wide(1 / 64))
    series = wide(1.0)
    for k in range(12, 1, -1):
        series = add(wide(1.0), divide(multiply(small, series), wide(k)))
    series = multiply(small, series)
    for _ in range(6):
        series = multiply(series, add(series, wide(2.0)))
    return multiply(add(series, wide(1.0)), wide(2.0**twos))


def wide_product(factor: WideFunction, first: float, last: float) -> Wide:
    """The product of factor(i) for first <= i <= last; NaN if it overflows or has too many factors."""
    total, index = wide(1.0 if last - first < MAX_TERMS else NAN), first
    while index <= last and abs(total.high) < INF:
        total, index = multiply(total, factor(index)), index + 1
    return total if abs(total.high) < INF else wide(NAN)


def wide_factorial(n: float) -> Wide:
    return wide_product(lambda k: wide(k), 2.0, n) if 0 <= n == floor(n) else wide(NAN)


def wide_log(x: Wide) -> Wide:
    """log x, by one step of Newton's method from the logarithm in doubles."""
    if not 1e-280 < x.high < 1e280:
        return rough(log(x.high)) if x.error <= 0.5 * x.high else wide(NAN)
    guess = log(x.high) + x.low / x.high
    step = subtract(multiply(x, wide_exp(wide(-guess))), wide(1.0))
    return add(wide(guess), subtract(step, wide(step.high * step.high / 2)))


def wide_power(x: Wide, exponent: Wide) -> Wide:
    """x to a power: by repeated squaring if that is whole, and otherwise through the logarithm."""
    if exponent.low != 0 or exponent.high != floor(exponent.high):
        return x if x.high == 0 and exponent.high > 0 else wide_exp(multiply(exponent, wide_log(x)))
    result, left = wide(1.0), abs(exponent.high)
    base = x if exponent.high >= 0 else divide(wide(1.0), x)
    while 0 < left < INF:
        half = floor(left / 2)
        if left > 2 * half:
            result = multiply(result, base)
        base, left = multiply(base, base), half
    return result if left == 0 else wide(NAN)


def wide_sqrt(x: Wide) -> Wide:
    """The square root, by one step of Newton's method. A value that is a rounding below zero counts as zero."""
    if x.high <= x.error:
        return Wide(0.0, 0.0, sqrt(2 * x.error)) if x.high > -1e-15 else wide(NAN)
    high = sqrt(x.high)
    low = (x.low - residual(high, high, x.high)) / (2 * high)
    return joined(high, low, (x.error + ROUNDING * abs(x.low)) / high + 3 * ROUNDING * abs(low))


def wide_sum(term: WideFunction, first: float, last: float) -> Wide:
    """The sum of term(i) for first <= i <= last; NaN if it overflows or has too many terms."""
    total, index = wide(0.0 if last - first < MAX_TERMS else NAN), first
    while index <= last and abs(total.high) < INF:
        total, index = add(total, term(index)), index + 1
    return total if abs(total.high) < INF else wide(NAN)


def yule(rate: float, step: float, t: float) -> Count:
    """The count of stages that end by t, where each is faster than the one before by `step`."""
    slope = -expm1(-step * t)
    return Count(rate / step * slope, slope, exp(-step * t), -rate * t)


# M/M/1: One server, unlimited room.


def _checked_mm1(lam: float, mu: float) -> tuple:
    lam, mu = float(lam), float(mu)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(lam < mu, "the queue is unstable: it needs rho < 1")
    return lam, mu


def mm1_p0(lam: float, mu: float) -> float:
    """Probability of an empty system: 1 - rho."""
    lam, mu = _checked_mm1(lam, mu)
    return (mu - lam) / mu


def _checked_n(n: float) -> float:
    n = float(n)
    require(0 <= n < INF and floor(n) == n, "n must be a whole number, zero or more")
    return n


def mm1_p_n(lam: float, mu: float, n: float) -> float:
    """Probability of n in the system: (1 - rho)*rho^n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    spare = mu - lam
    return min(spare * exp(-n * log1p(spare / lam)) / mu, 1.0)


def mm1_throughput(lam: float, mu: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam, mu = _checked_mm1(lam, mu)
    return lam


def mm1_utilization(lam: float, mu: float) -> float:
    """Busy fraction of one server: rho."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu


def mm1_P_wait(lam: float, mu: float) -> float:
    """Probability that an admitted customer waits: rho."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu


def mm1_L(lam: float, mu: float) -> float:
    """Mean number in the system: rho/(1 - rho)."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / (mu - lam)


def mm1_Lq(lam: float, mu: float) -> float:
    """Mean number in the queue: rho^2/(1 - rho)."""
    lam, mu = _checked_mm1(lam, mu)
    return lam * lam / (mu * (mu - lam))


def mm1_W(lam: float, mu: float) -> float:
    """Mean time in the system: 1/(mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return 1 / (mu - lam)


def mm1_Wq(lam: float, mu: float) -> float:
    """Mean wait in the queue: rho/(mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu / (mu - lam)


def mm1_busy_period(lam: float, mu: float) -> float:
    """Mean busy period: 1/(mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return 1 / (mu - lam)


def mm1_var_L(lam: float, mu: float) -> float:
    """Variance of the number in the system: rho/(1 - rho)^2."""
    lam, mu = _checked_mm1(lam, mu)
    spare = mu - lam
    return lam * mu / (spare * spare)


def mm1_std_L(lam: float, mu: float) -> float:
    """Standard deviation of the number in the system: sqrt(rho)/(1 - rho)."""
    lam, mu = _checked_mm1(lam, mu)
    return mu * sqrt(lam / mu) / (mu - lam)


def mm1_var_Lq(lam: float, mu: float) -> float:
    """Variance of the number in the queue: rho^2*(1 + rho - rho^2)/(1 - rho)^2."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return lam * lam * (rho + 1 - rho * rho) / (spare * spare)


def mm1_std_Lq(lam: float, mu: float) -> float:
    """Standard deviation of the number in the queue: rho*sqrt(1 + rho - rho^2)/(1 - rho)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    return lam * sqrt(rho + 1 - rho * rho) / (mu - lam)


def mm1_tail_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system exceeds n: rho^(n + 1)."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    return exp(-(n + 1) * log1p((mu - lam) / lam))


def mm1_cdf_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - rho^(n + 1)."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    return -expm1(-(n + 1) * log1p((mu - lam) / lam))


def _checked_p(p: float) -> float:
    p = float(p)
    require(0 < p < INF, "p must be positive and finite")
    require(p < 1, "it needs p < 1")
    return p


def mm1_quantile_L(lam: float, mu: float, p: float) -> float:
    """p-quantile of the number in the system: ceil(ln(1 - p)/ln(rho)) - 1."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), wide(mu))
    return max(0 - wide_floor(divide(multiply(wide(-1), wide_log(subtract(wide(1), wide(p)))), wide_log(rho_wide))) - 1, 0.0)


def mm1_tail_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho^(n + 2)."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    return exp(-(n + 2) * log1p((mu - lam) / lam))


def mm1_cdf_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - rho^(n + 2)."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    return -expm1(-(n + 2) * log1p((mu - lam) / lam))


def _checked_mm1_2(lam: float, mu: float, z: float) -> tuple:
    lam, mu, z = float(lam), float(mu), float(z)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(-INF < z < INF, "z must be finite")
    rho = lam / mu
    require(abs(z * rho) < 1 - 3e-16, "it needs abs(rho*z) < 1")
    require(lam < mu, "the queue is unstable: it needs rho < 1")
    return lam, mu, z


def mm1_pgf(lam: float, mu: float, z: float) -> float:
    """z-transform of the number in the system: (1 - rho)/(1 - rho*z)."""
    lam, mu, z = _checked_mm1_2(lam, mu, z)
    spare = mu - lam
    return spare / float(Fraction(mu) - Fraction(lam) * Fraction(z))


def mm1_var_W(lam: float, mu: float) -> float:
    """Variance of the time in the system: 1/(mu^2*(1 - rho)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    spare = mu - lam
    return 1 / (spare * spare)


def mm1_std_W(lam: float, mu: float) -> float:
    """Standard deviation of the time in the system: 1/(mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return 1 / (mu - lam)


def mm1_var_Wq(lam: float, mu: float) -> float:
    """Variance of the wait in the queue: rho*(2 - rho)/(mu^2*(1 - rho)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return rho * (2 - rho) / (spare * spare)


def mm1_std_Wq(lam: float, mu: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(rho*(2 - rho))/(mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    return sqrt(rho) * sqrt(2 - rho) / (mu - lam)


def _checked_t(t: float) -> float:
    t = float(t)
    require(0 <= t < INF, "t must be zero or more, and finite")
    return t


def mm1_tail_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system exceeds t: exp(-mu*(1 - rho)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    return exp(-t * (mu - lam))


def mm1_cdf_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - exp(-mu*(1 - rho)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    return -expm1(-t * (mu - lam))


def mm1_pdf_W(lam: float, mu: float, t: float) -> float:
    """Density of the time in the system: mu*(1 - rho)*exp(-mu*(1 - rho)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    spare = mu - lam
    return spare * exp(-t * spare)


def mm1_quantile_W(lam: float, mu: float, p: float) -> float:
    """p-quantile of the time in the system: -ln(1 - p)/(mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    return -log1p(-p) / (mu - lam)


def mm1_tail_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: rho*exp(-mu*(1 - rho)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    return lam / mu * exp(-t * (mu - lam))


def mm1_cdf_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - rho*exp(-mu*(1 - rho)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    spare = mu - lam
    return (-(mu * expm1(-t * spare)) + spare * exp(-t * spare)) / mu


def mm1_pdf_Wq(lam: float, mu: float, t: float) -> float:
    """Density of the wait in the queue: lam*(1 - rho)*exp(-mu*(1 - rho)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    spare = mu - lam
    return lam * spare * exp(-t * spare) / mu


def mm1_quantile_Wq(lam: float, mu: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, ln(rho/(1 - p))/(mu*(1 - rho)))."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    spare = mu - lam
    return max(logarithm(divide(divide(wide(lam), wide(mu)), subtract(wide(1), wide(p)))) / spare, 0.0)


def _checked_s(s: float) -> float:
    s = float(s)
    require(0 <= s < INF, "s must be zero or more, and finite")
    return s


def mm1_lst_W(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*(1 - rho)/(s + mu - lam)."""
    lam, mu = _checked_mm1(lam, mu)
    s = _checked_s(s)
    spare = mu - lam
    return spare / (s + spare)


def mm1_lst_Wq(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the wait in the queue: (1 - rho)*(s + mu)/(s + mu - lam)."""
    lam, mu = _checked_mm1(lam, mu)
    s = _checked_s(s)
    spare = mu - lam
    return (s + mu) * spare / (mu * (s + spare))


# M/M/1/K: One server, room for K.


def _checked_mm1k(lam: float, mu: float, K: float) -> tuple:
    lam, mu, K = float(lam), float(mu), float(K)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= K < INF and floor(K) == K, "K must be a whole number, at least 1")
    return lam, mu, K


def mm1k_p0(lam: float, mu: float, K: float) -> float:
    """Probability of an empty system: {(1 - rho)/(1 - rho^(K + 1)) if rho != 1; 1/(K + 1) if rho = 1}."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, 0, 0, K) / geometric_sum(log_rho, 0, K, K), 1.0)


def mm1k_p_n(lam: float, mu: float, K: float, n: float) -> float:
    """Probability of n in the system: {rho^n*p0 if n <= K; 0 if n > K}."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, n, min(K, n), K) / geometric_sum(log_rho, 0, K, K), 1.0)


def mm1k_P_block(lam: float, mu: float, K: float) -> float:
    """Probability that an arrival is refused."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, K, K, K) / geometric_sum(log_rho, 0, K, K), 1.0)


def mm1k_throughput(lam: float, mu: float, K: float) -> float:
    """Rate of admitted arrivals: lam*(1 - P_block)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return lam * geometric_sum(log_rho, 0, K - 1, K) / geometric_sum(log_rho, 0, K, K)


def mm1k_utilization(lam: float, mu: float, K: float) -> float:
    """Busy fraction of one server: rho*(1 - P_block)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return geometric_sum(log_rho, 1, K, K) / geometric_sum(log_rho, 0, K, K)


def mm1k_P_wait(lam: float, mu: float, K: float) -> float:
    """Probability that an admitted customer waits: {(rho - rho^K)/(1 - rho^K) if rho != 1; (K - 1)/K if rho = 1}."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, 1, K - 1, K) / geometric_sum(log_rho, 0, K - 1, K), 1.0)


def mm1k_L(lam: float, mu: float, K: float) -> float:
    """Mean number in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return geometric_mean(log_rho, K + 1)


def mm1k_Lq(lam: float, mu: float, K: float) -> float:
    """Mean number in the queue."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return geometric_mean(log_rho, K) * geometric_sum(log_rho, 1, K, K) / geometric_sum(log_rho, 0, K, K)


def mm1k_W(lam: float, mu: float, K: float) -> float:
    """Mean time in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    total_2 = geometric_sum(log_rho, 0, K - 1, K)
    return geometric_mean(log_rho, K + 1) * geometric_sum(log_rho, 0, K, K) / (lam * total_2)


def mm1k_Wq(lam: float, mu: float, K: float) -> float:
    """Mean wait in the queue."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return geometric_mean(log_rho, K) * geometric_sum(log_rho, 1, K, K) / (lam * geometric_sum(log_rho, 0, K - 1, K))


def mm1k_busy_period(lam: float, mu: float, K: float) -> float:
    """Mean busy period: {(1 - rho^K)/(mu*(1 - rho)) if rho != 1; K/mu if rho = 1}."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    ratio = divide(wide(lam), wide(mu))
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, min(max(1.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, 0.0), K) - origin)
    total = plus(times(weight, scaled(geometric(ratio, K - 1, 0))), power(ratio, K - origin))
    return unscaled(over(times(total, scaled(1 / lam)), power(ratio, 0.0 - origin)))


def _mm1k_var_L(lam: float, mu: float, K: float) -> Scaled:
    ratio = divide(wide(lam), wide(mu))
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state = 0.0 if direction > 0 else K - 1
    series = geometric(ratio, K, 0)
    series_2 = geometric(ratio, K, 1)
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, state - origin)
    weight_2 = power(ratio, K - origin)
    total = plus(times(weight, scaled(state * series + direction * series_2)), times(weight_2, scaled(K)))
    total_2 = plus(times(weight, scaled(series)), weight_2)
    centre = unscaled(over(total, total_2))
    coefficient = state - centre
    coefficient_2 = coefficient * (state - centre)
    coefficient_3 = coefficient + (state - centre)
    series_3 = geometric(ratio, K, 2)
    part_4 = times(weight, scaled(coefficient_2 * series + coefficient_3 * direction * series_2 + series_3))
    base = K - centre
    return over(plus(part_4, times(weight_2, scaled(base * base))), total_2)


def mm1k_var_L(lam: float, mu: float, K: float) -> float:
    """Variance of the number in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(_mm1k_var_L(lam, mu, K))


def mm1k_std_L(lam: float, mu: float, K: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(root(_mm1k_var_L(lam, mu, K)))


def _mm1k_var_Lq(lam: float, mu: float, K: float) -> Scaled:
    ratio = divide(wide(lam), wide(mu))
    count = K - 1
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state = 1.0 if direction > 0 else K - 1
    series = geometric(ratio, count, 0)
    series_2 = geometric(ratio, count, 1)
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, min(max(state, 0.0), K) - origin)
    part = times(weight, scaled((state - 1) * series + direction * series_2))
    weight_2 = power(ratio, K - origin)
    weight_3 = power(ratio, (0.0 if direction > 0 else K - 1) - origin)
    total_2 = plus(times(weight_3, scaled(geometric(ratio, K, 0))), weight_2)
    centre = unscaled(over(plus(part, times(weight_2, scaled(K - 1))), total_2))
    coefficient_2 = state - 1 - centre
    coefficient_3 = coefficient_2 * (state - 1 - centre)
    coefficient_4 = coefficient_2 + (state - 1 - centre)
    series_4 = geometric(ratio, count, 2)
    part_4 = times(weight, scaled(coefficient_3 * series + coefficient_4 * direction * series_2 + series_4))
    base = K - 1 - centre
    total_3 = plus(part_4, times(weight_2, scaled(base * base)))
    return plus(over(total_3, total_2), over(times(power(ratio, 0.0 - origin), scaled(centre * centre)), total_2))


def mm1k_var_Lq(lam: float, mu: float, K: float) -> float:
    """Variance of the number in the queue."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(_mm1k_var_Lq(lam, mu, K))


def mm1k_std_Lq(lam: float, mu: float, K: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(root(_mm1k_var_Lq(lam, mu, K)))


def mm1k_tail_L(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, n + 1, K, K) / geometric_sum(log_rho, 0, K, K), 1.0)


def mm1k_cdf_L(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, 0, min(K, n), K) / geometric_sum(log_rho, 0, K, K), 1.0)


def mm1k_quantile_L(lam: float, mu: float, K: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    p = _checked_p(p)
    return least_count(lambda n: mm1k_tail_L(lam, mu, K, n), lambda n: mm1k_cdf_L(lam, mu, K, n), p)


def mm1k_tail_Lq(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, n + 2, K, K) / geometric_sum(log_rho, 0, K, K), 1.0)


def mm1k_cdf_Lq(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    surplus = lam - mu
    log_rho = log1p(surplus / mu) if surplus > 0 else -log1p(-surplus / lam)
    return min(geometric_sum(log_rho, 0, min(K, n + 1), K) / geometric_sum(log_rho, 0, K, K), 1.0)


def _checked_z(z: float) -> float:
    z = float(z)
    require(-INF < z < INF, "z must be finite")
    return z


def mm1k_pgf(lam: float, mu: float, K: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    z = _checked_z(z)
    if z > 0:
        ratio = divide(multiply(wide(lam), wide(abs(z))), wide(mu))
        state = 0.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1
        ratio_2 = divide(wide(lam), wide(mu))
        origin = 0.0 if shortfall(ratio_2) >= 0 else K
        part = times(times(power(ratio_2, state - origin), scaled(geometric(ratio, K, 0))), power(wide(abs(z)), state))
        weight_2 = power(ratio_2, K - origin)
        weight_3 = power(ratio_2, (0.0 if (1.0 if shortfall(ratio_2) >= 0 else -1.0) > 0 else K - 1) - origin)
        total_2 = plus(times(weight_3, scaled(geometric(ratio_2, K, 0))), weight_2)
        value = unscaled(over(plus(part, times(weight_2, power(wide(abs(z)), K))), total_2))
    elif z == 0:
        ratio_3 = divide(wide(lam), wide(mu))
        origin_2 = 0.0 if shortfall(ratio_3) >= 0 else K
        weight_5 = power(ratio_3, (0.0 if (1.0 if shortfall(ratio_3) >= 0 else -1.0) > 0 else K - 1) - origin_2)
        total_3 = plus(times(weight_5, scaled(geometric(ratio_3, K, 0))), power(ratio_3, K - origin_2))
        value = unscaled(over(power(ratio_3, 0.0 - origin_2), total_3))
    else:
        ratio_4 = divide(multiply(wide(lam), wide(abs(z))), wide(mu))
        state_4 = 0.0 if (1.0 if shortfall(ratio_4) >= 0 else -1.0) > 0 else K - 1
        ratio_5 = divide(wide(lam), wide(mu))
        origin_3 = 0.0 if shortfall(ratio_5) >= 0 else K
        weight_7 = power(ratio_5, state_4 - origin_3)
        part_5 = times(times(weight_7, scaled(every_other(ratio_4, K, 1 - (state_4 + 1 - 2 * floor((state_4 + 1) / 2))))), power(wide(abs(z)), state_4))
        weight_8 = power(ratio_5, K - origin_3)
        part_6 = times(weight_8, times(power(wide(abs(z)), K), scaled(K + 1 - 2 * floor((K + 1) / 2))))
        total_4 = plus(part_5, part_6)
        weight_9 = power(ratio_5, (0.0 if (1.0 if shortfall(ratio_5) >= 0 else -1.0) > 0 else K - 1) - origin_3)
        total_5 = plus(times(weight_9, scaled(geometric(ratio_5, K, 0))), weight_8)
        part_8 = times(times(weight_7, scaled(every_other(ratio_4, K, 1 - (state_4 - 2 * floor(state_4 / 2))))), power(wide(abs(z)), state_4))
        total_6 = plus(part_8, times(weight_8, times(power(wide(abs(z)), K), scaled(K - 2 * floor(K / 2)))))
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def _mm1k_var_W(lam: float, mu: float, K: float) -> Scaled:
    ratio = divide(wide(lam), wide(mu))
    count = K - 1
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state = 1.0 if direction > 0 else K - 1
    series = geometric(ratio, count, 0)
    series_2 = geometric(ratio, count, 1)
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, min(max(state, 0.0), K) - origin)
    part = times(weight, scaled(state * series + direction * series_2))
    part_2 = times(power(ratio, (0.0 if direction > 0 else K - 1) - origin), scaled(geometric(ratio, K, 0)))
    centre = unscaled(over(part, part_2))
    coefficient = state - centre
    coefficient_2 = coefficient * (state - centre)
    coefficient_3 = coefficient + (state - centre)
    series_4 = geometric(ratio, count, 2)
    part_3 = times(weight, scaled(coefficient_2 * series + coefficient_3 * direction * series_2 + series_4))
    weight_3 = power(ratio, 0.0 - origin)
    total = plus(plus(over(part_3, part_2), over(part, part_2)), over(times(weight_3, scaled(centre * centre)), part_2))
    return plus(times(total, scaled(1 / (mu * mu))), scaled(1 / (mu * mu)))


def mm1k_var_W(lam: float, mu: float, K: float) -> float:
    """Variance of the time in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(_mm1k_var_W(lam, mu, K))


def mm1k_std_W(lam: float, mu: float, K: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(root(_mm1k_var_W(lam, mu, K)))


def _mm1k_var_Wq(lam: float, mu: float, K: float) -> Scaled:
    ratio = divide(wide(lam), wide(mu))
    count = K - 1
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state = 1.0 if direction > 0 else K - 1
    series = geometric(ratio, count, 0)
    series_2 = geometric(ratio, count, 1)
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, min(max(state, 0.0), K) - origin)
    part = times(weight, scaled(state * series + direction * series_2))
    part_2 = times(power(ratio, (0.0 if direction > 0 else K - 1) - origin), scaled(geometric(ratio, K, 0)))
    centre = unscaled(over(part, part_2))
    coefficient = state - centre
    coefficient_2 = coefficient * (state - centre)
    coefficient_3 = coefficient + (state - centre)
    series_4 = geometric(ratio, count, 2)
    part_3 = times(weight, scaled(coefficient_2 * series + coefficient_3 * direction * series_2 + series_4))
    weight_3 = power(ratio, 0.0 - origin)
    total = plus(plus(over(part_3, part_2), over(part, part_2)), over(times(weight_3, scaled(centre * centre)), part_2))
    return times(total, scaled(1 / (mu * mu)))


def mm1k_var_Wq(lam: float, mu: float, K: float) -> float:
    """Variance of the wait in the queue."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(_mm1k_var_Wq(lam, mu, K))


def mm1k_std_Wq(lam: float, mu: float, K: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(root(_mm1k_var_Wq(lam, mu, K)))


def mm1k_tail_W(lam: float, mu: float, K: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: load, lambda j: 1.0, 0.0, K - 1, 1.0, poisson(mu * t), 0.0)
    ratio = divide(wide(lam), wide(mu))
    state = 0.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1
    part = times(power(ratio, state - (0.0 if shortfall(ratio) >= 0 else K)), scaled(geometric(ratio, K, 0)))
    return min(unscaled(over(times(part, odds.late), part)), 1.0)


def mm1k_cdf_W(lam: float, mu: float, K: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: load, lambda j: 1.0, 0.0, K - 1, 1.0, poisson(mu * t), 0.0)
    ratio = divide(wide(lam), wide(mu))
    state = 0.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1
    part = times(power(ratio, state - (0.0 if shortfall(ratio) >= 0 else K)), scaled(geometric(ratio, K, 0)))
    return min(unscaled(over(times(part, odds.early), part)), 1.0)


def mm1k_pdf_W(lam: float, mu: float, K: float, t: float) -> float:
    """Density of the time in the system: mu*p0/(1 - P_block)*sum(j=0 to K - 1) (lam*t)^j*exp(-mu*t)/j!."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: load / (j + 1), 0.0, K - 1, K - 1, 0)
    inverse = 1 / (lam * t)
    ratio = divide(wide(lam), wide(mu))
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, state - origin)
    events = poisson(mu * t)
    part = times(times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 0.0, state, K - 1)), times(mass(events, max(state, 0.0)), scaled(mu)))
    state_2 = 0.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1
    return unscaled(over(part, times(power(ratio, state_2 - origin), scaled(geometric(ratio, K, 0)))))


def mm1k_quantile_W(lam: float, mu: float, K: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    p = _checked_p(p)
    return least_time(lambda t: mm1k_tail_W(lam, mu, K, t), lambda t: mm1k_cdf_W(lam, mu, K, t), p)


def mm1k_tail_Wq(lam: float, mu: float, K: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: load, lambda j: 1.0, 1.0, K - 1, 0.0, poisson(mu * t), 0.0)
    ratio = divide(wide(lam), wide(mu))
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, min(max(1.0 if direction > 0 else K - 1, 0.0), K) - origin)
    part_3 = times(power(ratio, (0.0 if direction > 0 else K - 1) - origin), scaled(geometric(ratio, K, 0)))
    return min(unscaled(over(times(times(weight, scaled(geometric(ratio, K - 1, 0))), odds.late), part_3)), 1.0)


def mm1k_cdf_Wq(lam: float, mu: float, K: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    t = _checked_t(t)
    ratio = divide(wide(lam), wide(mu))
    origin = 0.0 if shortfall(ratio) >= 0 else K
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    part = times(power(ratio, (0.0 if direction > 0 else K - 1) - origin), scaled(geometric(ratio, K, 0)))
    load = lam / mu
    odds = race(lambda j: load, lambda j: 1.0, 1.0, K - 1, 0.0, poisson(mu * t), 0.0)
    weight_3 = power(ratio, min(max(1.0 if direction > 0 else K - 1, 0.0), K) - origin)
    part_3 = times(times(weight_3, scaled(geometric(ratio, K - 1, 0))), odds.early)
    return min(unscaled(plus(over(power(ratio, 0.0 - origin), part), over(part_3, part))), 1.0)


def mm1k_pdf_Wq(lam: float, mu: float, K: float, t: float) -> float:
    """Density of the wait in the queue: lam*p0/(1 - P_block)*sum(j=0 to K - 2) (lam*t)^j*exp(-mu*t)/j!."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: load / j, 1.0, K - 1, K - 1, 0)
    inverse = 1 / (lam * t)
    state_2 = min(max(state, 0.0), K)
    ratio = divide(wide(lam), wide(mu))
    origin = 0.0 if shortfall(ratio) >= 0 else K
    weight = power(ratio, state_2 - origin)
    events = poisson(mu * t)
    part = times(times(weight, spread(lambda j: load / j, lambda j: (j - 1) * inverse, lambda j: 1.0, 1.0, state, K - 1)), times(mass(events, max(state_2 - 1, 0.0)), scaled(mu)))
    state_3 = 0.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1
    return unscaled(over(part, times(power(ratio, state_3 - origin), scaled(geometric(ratio, K, 0)))))


def mm1k_quantile_Wq(lam: float, mu: float, K: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    p = _checked_p(p)
    return least_time(lambda t: mm1k_tail_Wq(lam, mu, K, t), lambda t: mm1k_cdf_Wq(lam, mu, K, t), p)


def mm1k_lst_W(lam: float, mu: float, K: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    s = _checked_s(s)
    return mu * mm1k_lst_Wq(lam, mu, K, s) / (s + mu)


def mm1k_lst_Wq(lam: float, mu: float, K: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    s = _checked_s(s)
    ratio = divide(wide(lam), wide(mu))
    origin = 0.0 if shortfall(ratio) >= 0 else K
    state = 0.0 if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1
    part = times(power(ratio, state - origin), scaled(geometric(ratio, K, 0)))
    ratio_2 = divide(wide(lam), add(wide(s), wide(mu)))
    series_2 = geometric(ratio_2, K - 1, 0)
    state_3 = min(max(1.0 if (1.0 if shortfall(ratio_2) >= 0 else -1.0) > 0 else K - 1, 0.0), K)
    weight_3 = power(ratio, state_3 - origin)
    part_2 = times(times(weight_3, scaled(series_2)), power(divide(wide(mu), add(wide(s), wide(mu))), state_3))
    return unscaled(plus(over(power(ratio, 0.0 - origin), part), over(part_2, part)))


# M/M/c: Several servers, unlimited room (Erlang C).


def _checked_mmc(lam: float, mu: float, c: float) -> tuple:
    lam, mu, c = float(lam), float(mu), float(c)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    rho = lam / (c * mu)
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu, c


def mmc_p0(lam: float, mu: float, c: float) -> float:
    """Probability of an empty system: 1/(sum(j=0 to c - 1) a^j/j! + a^c/(c!*(1 - rho)))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return min(empty * spare / (lam * B + spare), 1.0)


def mmc_p_n(lam: float, mu: float, c: float, n: float) -> float:
    """Probability of n in the system: {a^n*p0/n! if n < c; a^c*rho^(n - c)*p0/c! if n >= c}."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    log_rho = -log1p(spare / lam)
    return min((B * geometric_sum(log_rho, max(n - c, 1.0), n - c, 0) + probability) * spare / (lam * B + spare), 1.0)


def mmc_throughput(lam: float, mu: float, c: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return lam


def mmc_utilization(lam: float, mu: float, c: float) -> float:
    """Busy fraction of one server: rho."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return lam / (c * mu)


def mmc_P_wait(lam: float, mu: float, c: float) -> float:
    """Probability that an admitted customer waits: a^c*p0/(c!*(1 - rho))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return min(c * mu * B / (lam * B + spare), 1.0)


def mmc_L(lam: float, mu: float, c: float) -> float:
    """Mean number in the system: Lq + a."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return mmc_Lq(lam, mu, c) + lam / mu


def mmc_Lq(lam: float, mu: float, c: float) -> float:
    """Mean number in the queue: rho*P_wait/(1 - rho)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return lam * mmc_P_wait(lam, mu, c) / spare


def mmc_W(lam: float, mu: float, c: float) -> float:
    """Mean time in the system: L/lam."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return mmc_L(lam, mu, c) / lam


def mmc_Wq(lam: float, mu: float, c: float) -> float:
    """Mean wait in the queue: Lq/lam."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return mmc_Lq(lam, mu, c) / lam


def mmc_busy_period(lam: float, mu: float, c: float) -> float:
    """Mean busy period: (1 - p0)/(lam*p0)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    state = min(max(origin, 1.0), c - 1)
    inverse = mu / lam
    weight = poisson_carry(load, origin, min(max(state, 0.0), c - 1), 12)
    part = times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 1.0, state, c - 1))
    series = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
    total = plus(part, times(poisson_carry(load, origin, c, 12), scaled(series)))
    return unscaled(over(times(total, scaled(1 / lam)), poisson_carry(load, origin, 0.0, 12)))


def _mmc_var_L(lam: float, mu: float, c: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: load / (j_2 + 1), 0.0, c, c, 256)
    state = min(origin, c - 1)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2, 0.0, state, c - 1))
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    series = geometric(ratio, INF, 0)
    series_2 = geometric(ratio, INF, 1)
    weight_2 = poisson_carry(load, origin, c, 12)
    total_2 = plus(poisson_sum(load, origin, c - 1), times(weight_2, scaled(series)))
    centre = unscaled(over(plus(part, times(weight_2, scaled(c * series + series_2))), total_2))
    def term(j):
        base = j - centre
        return base * base
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    state_2 = min(origin_2, c - 1)
    weight_3 = poisson_carry(load, origin_2, state_2, 12)
    part_5 = times(weight_3, spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 0.0, state_2, c - 1))
    part_6 = times(weight_3, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j, 0.0, state_2, c - 1))
    weight_4 = poisson_carry(load, origin_2, c, 12)
    total_4 = plus(poisson_sum(load, origin_2, c - 1), times(weight_4, scaled(series)))
    centre_2 = unscaled(over(plus(part_6, times(weight_4, scaled(c * series + series_2))), total_4))
    coefficient = c - centre_2
    coefficient_3 = coefficient + (c - centre_2)
    series_3 = geometric(ratio, INF, 2)
    part_10 = times(weight_4, scaled(coefficient * (c - centre_2) * series + coefficient_3 * series_2 + series_3))
    return over(plus(part_5, part_10), total_4)


def mmc_var_L(lam: float, mu: float, c: float) -> float:
    """Variance of the number in the system: a*(1 + P_wait) + rho*(1 + rho - rho*P_wait)*P_wait/(1 - rho)^2."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(_mmc_var_L(lam, mu, c))


def mmc_std_L(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(root(_mmc_var_L(lam, mu, c)))


def _mmc_var_Lq(lam: float, mu: float, c: float) -> Scaled:
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    series = geometric(ratio, INF, 0)
    series_2 = geometric(ratio, INF, 1)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    weight = poisson_carry(load, origin, c, 12)
    part_2 = poisson_sum(load, origin, c - 1)
    total = plus(part_2, times(weight, scaled(series)))
    centre = unscaled(over(times(weight, scaled(series_2)), total))
    coefficient = -centre
    series_3 = geometric(ratio, INF, 2)
    part_4 = times(weight, scaled(coefficient * -centre * series + (coefficient + -centre) * series_2 + series_3))
    return plus(over(part_4, total), over(times(part_2, scaled(centre * centre)), total))


def mmc_var_Lq(lam: float, mu: float, c: float) -> float:
    """Variance of the number in the queue: (1 + rho)*Lq/(1 - rho) - Lq^2."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(_mmc_var_Lq(lam, mu, c))


def mmc_std_Lq(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(root(_mmc_var_Lq(lam, mu, c)))


def mmc_tail_L(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    log_rho = -log1p(spare / lam)
    return min((B * geometric_sum(log_rho, max(n + 1 - c, 1.0), INF, 0) + probability) * spare / (lam * B + spare), 1.0)


def mmc_cdf_L(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    log_rho = -log1p(spare / lam)
    return min((B * geometric_sum(log_rho, 1, n - c, 0) + probability) * spare / (lam * B + spare), 1.0)


def mmc_quantile_L(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    p = _checked_p(p)
    return least_count(lambda n: mmc_tail_L(lam, mu, c, n), lambda n: mmc_cdf_L(lam, mu, c, n), p)


def mmc_tail_Lq(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho^(n + 1)*P_wait."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    log_rho = -log1p(spare / lam)
    return min(B * spare * geometric_sum(log_rho, n + 1, INF, 0) / (lam * B + spare), 1.0)


def mmc_cdf_Lq(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - rho^(n + 1)*P_wait."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    log_rho = -log1p(spare / lam)
    return min((B * geometric_sum(log_rho, 1, n, 0) + 1) * spare / (lam * B + spare), 1.0)


def _checked_mmc_2(lam: float, mu: float, c: float, z: float) -> tuple:
    lam, mu, c, z = float(lam), float(mu), float(c), float(z)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    require(-INF < z < INF, "z must be finite")
    rho = lam / (c * mu)
    require(abs(z * rho) < 1 - 3e-16, "it needs abs(rho*z) < 1")
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu, c, z


def mmc_pgf(lam: float, mu: float, c: float, z: float) -> float:
    """z-transform of the number in the system: p0*sum(j=0 to c - 1) (a*z)^j/j! + (1 - rho)*z^c*P_wait/(1 - rho*z)."""
    lam, mu, c, z = _checked_mmc_2(lam, mu, c, z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        load_2 = lam / mu
        origin = crest(lambda j: load_2 / (j + 1), 0.0, c, c, 256)
        weight = poisson_carry(load_2, origin, state, 12 if abs(z) <= 1 else INF)
        part = times(times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        series = geometric(divide(multiply(wide(lam), wide(abs(z))), multiply(wide(mu), wide(c))), INF, 0)
        weight_2 = poisson_carry(load_2, origin, c, 12 if abs(z) <= 1 else INF)
        series_2 = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
        part_4 = times(poisson_carry(load_2, origin, c, 12), scaled(series_2))
        total_2 = plus(poisson_sum(load_2, origin, c - 1), part_4)
        value = unscaled(over(plus(part, times(times(weight_2, scaled(series)), power(wide(abs(z)), c))), total_2))
    elif z == 0:
        load_3 = lam / mu
        origin_2 = crest(lambda j: load_3 / (j + 1), 0.0, c, c, 256)
        series_3 = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
        part_6 = times(poisson_carry(load_3, origin_2, c, 12), scaled(series_3))
        total_3 = plus(poisson_sum(load_3, origin_2, c - 1), part_6)
        value = unscaled(over(poisson_carry(load_3, origin_2, 0.0, 12), total_3))
    else:
        load_4 = lam * abs(z) / mu
        state_2 = crest(lambda j: load_4 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_2 = mu / (lam * abs(z))
        load_5 = lam / mu
        origin_3 = crest(lambda j: load_5 / (j + 1), 0.0, c, c, 256)
        weight_6 = poisson_carry(load_5, origin_3, state_2, 12 if abs(z) <= 1 else INF)
        part_7 = times(times(weight_6, spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_2, c - 1)), power(wide(abs(z)), state_2))
        ratio_4 = divide(multiply(wide(lam), wide(abs(z))), multiply(wide(mu), wide(c)))
        weight_7 = poisson_carry(load_5, origin_3, c, 12 if abs(z) <= 1 else INF)
        part_8 = times(times(weight_7, scaled(every_other(ratio_4, INF, 1 - (c + 1 - 2 * floor((c + 1) / 2))))), power(wide(abs(z)), c))
        total_4 = plus(part_7, part_8)
        series_4 = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
        part_10 = times(poisson_carry(load_5, origin_3, c, 12), scaled(series_4))
        total_5 = plus(poisson_sum(load_5, origin_3, c - 1), part_10)
        part_11 = times(times(weight_6, spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j - 2 * floor(j / 2), 0.0, state_2, c - 1)), power(wide(abs(z)), state_2))
        part_12 = times(times(weight_7, scaled(every_other(ratio_4, INF, 1 - (c - 2 * floor(c / 2))))), power(wide(abs(z)), c))
        total_6 = plus(part_11, part_12)
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def mmc_var_W(lam: float, mu: float, c: float) -> float:
    """Variance of the time in the system: var_Wq + 1/mu^2."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return mmc_var_Wq(lam, mu, c) + 1 / (mu * mu)


def mmc_std_W(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return sqrt(mmc_var_W(lam, mu, c))


def mmc_var_Wq(lam: float, mu: float, c: float) -> float:
    """Variance of the wait in the queue: (2 - P_wait)*P_wait/(c^2*mu^2*(1 - rho)^2)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    P_wait = c * mu * B / (lam * B + spare)
    return P_wait * (2 - P_wait) / (spare * spare)


def mmc_std_Wq(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the wait in the queue: sqrt((2 - P_wait)*P_wait)/(c*mu*(1 - rho))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    series = geometric(ratio, INF, 0)
    series_2 = geometric(ratio, INF, 1)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    weight = poisson_carry(load, origin, c, 12)
    part = times(weight, scaled(series + series_2))
    part_2 = poisson_sum(load, origin, c - 1)
    total = plus(part_2, times(weight, scaled(series)))
    centre = unscaled(over(part, total))
    coefficient = 1 - centre
    coefficient_3 = coefficient + (1 - centre)
    series_3 = geometric(ratio, INF, 2)
    part_4 = times(weight, scaled(coefficient * (1 - centre) * series + coefficient_3 * series_2 + series_3))
    total_2 = plus(plus(over(part_4, total), over(part, total)), over(times(part_2, scaled(centre * centre)), total))
    return unscaled(times(root(total_2), scaled(1 / (c * mu))))


def mmc_tail_W(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    series = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(series))
    part_2 = times(part, two_stages(spare, mu, t).late)
    part_3 = poisson_sum(load, origin, c - 1)
    total = plus(part_3, part)
    return min(unscaled(plus(over(part_2, total), over(times(part_3, scaled(exp(-mu * t))), total))), 1.0)


def mmc_cdf_W(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    series = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(series))
    part_2 = times(part, two_stages(spare, mu, t).early)
    part_3 = poisson_sum(load, origin, c - 1)
    total = plus(part_3, part)
    return min(unscaled(plus(over(part_2, total), over(times(part_3, scaled(-expm1(-mu * t))), total))), 1.0)


def mmc_pdf_W(lam: float, mu: float, c: float, t: float) -> float:
    """Density of the time in the system: mu*(tail_W - tail_Wq)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = poisson_sum(load, origin, c - 1)
    series = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
    part_2 = times(poisson_carry(load, origin, c, 12), scaled(series))
    total = plus(part, part_2)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    odds = stages(poisson(t * spare), 1)
    part_3 = times(part_2, odds.early)
    odds_2 = two_stages(spare, mu, t)
    part_4 = times(part_2, odds_2.late)
    if settled(subtract(add(rough(unscaled(over(part, total))), rough(unscaled(over(part_3, total)))), add(rough(unscaled(over(part_4, total))), rough(unscaled(over(times(part, scaled(exp(-mu * t))), total)))))) > 0:
        part_5 = times(part_2, odds.late)
        value = scaled(narrow(subtract(add(rough(unscaled(over(part_4, total))), rough(unscaled(over(times(part, scaled(exp(-mu * t))), total)))), rough(unscaled(over(part_5, total))))))
    else:
        part_7 = times(part_2, odds_2.early)
        part_8 = subtract(add(rough(unscaled(over(part, total))), rough(unscaled(over(part_3, total)))), add(rough(unscaled(over(part_7, total))), rough(unscaled(over(times(part, scaled(-expm1(-mu * t))), total)))))
        value = scaled(narrow(part_8))
    return max(unscaled(times(value, scaled(mu))), 0.0)


def mmc_quantile_W(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    p = _checked_p(p)
    return least_time(lambda t: mmc_tail_W(lam, mu, c, t), lambda t: mmc_cdf_W(lam, mu, c, t), p)


def mmc_tail_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: P_wait*exp(-c*mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return min(mmc_P_wait(lam, mu, c) * exp(-t * spare), 1.0)


def mmc_cdf_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - P_wait*exp(-c*mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    rest = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return min(c * mu * (rest * spare / (c * mu) - expm1(-t * spare) * B) / (lam * B + spare), 1.0)


def mmc_pdf_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Density of the wait in the queue: c*mu*(1 - rho)*P_wait*exp(-c*mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return mmc_P_wait(lam, mu, c) * spare * exp(-t * spare)


def mmc_quantile_Wq(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, ln(P_wait/(1 - p))/(c*mu*(1 - rho)))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    p = _checked_p(p)
    return least_time(lambda t: mmc_tail_Wq(lam, mu, c, t), lambda t: mmc_cdf_Wq(lam, mu, c, t), p)


def mmc_lst_W(lam: float, mu: float, c: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    s = _checked_s(s)
    return mu * mmc_lst_Wq(lam, mu, c, s) / (s + mu)


def mmc_lst_Wq(lam: float, mu: float, c: float, s: float) -> float:
    """Laplace transform of the wait in the queue: 1 - s*P_wait/(s + c*mu - lam)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    s = _checked_s(s)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = poisson_sum(load, origin, c - 1)
    series = geometric(divide(wide(lam), multiply(wide(mu), wide(c))), INF, 0)
    total = plus(part, times(poisson_carry(load, origin, c, 12), scaled(series)))
    series_2 = geometric(divide(wide(lam), add(wide(s), multiply(wide(mu), wide(c)))), INF, 0)
    weight_2 = poisson_carry(load, origin, c, 12 if c * mu / (s + c * mu) <= 1 else INF)
    part_3 = times(times(weight_2, scaled(series_2)), power(divide(multiply(wide(mu), wide(c)), add(wide(s), multiply(wide(mu), wide(c)))), c + 1 - c))
    return unscaled(plus(over(part, total), over(part_3, total)))


# M/M/c/K: Several servers, room for K.


def _checked_mmck(lam: float, mu: float, c: float, K: float) -> tuple:
    lam, mu, c, K = float(lam), float(mu), float(c), float(K)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    require(1 <= K < INF and floor(K) == K, "K must be a whole number, at least 1")
    require(c <= K, "it needs c <= K")
    return lam, mu, c, K


def mmck_p0(lam: float, mu: float, c: float, K: float) -> float:
    """Probability of an empty system."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    return min(empty * head_weight / (B * geometric_sum(log_rho, 1, K - c, K - c) + head_weight), 1.0)


def mmck_p_n(lam: float, mu: float, c: float, K: float, n: float) -> float:
    """Probability of n in the system: {a^n*p0/n! if n < c; a^c*rho^(n - c)*p0/c! if c <= n <= K; 0 if n > K}."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    tail_weight = geometric_sum(log_rho, max(n - c, 1.0), min(K, n) - c, K - c)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    return min((probability * head_weight + B * tail_weight) / (B * tail_weight_2 + head_weight), 1.0)


def mmck_P_block(lam: float, mu: float, c: float, K: float) -> float:
    """Probability that an arrival is refused: a^c*rho^(K - c)*p0/c!."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    return min(B * geometric_sum(log_rho, K - c, K - c, K - c) / (B * tail_weight_2 + head_weight), 1.0)


def mmck_throughput(lam: float, mu: float, c: float, K: float) -> float:
    """Rate of admitted arrivals: lam*(1 - P_block)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    rest = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    tail_weight = geometric_sum(log_rho, 0, K - c - 1, K - c)
    return lam * (rest * head_weight + B * tail_weight) / (B * geometric_sum(log_rho, 1, K - c, K - c) + head_weight)


def mmck_utilization(lam: float, mu: float, c: float, K: float) -> float:
    """Busy fraction of one server: rho*(1 - P_block)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    busy = 0.0
    for k in range(1, int(c) + 1):
        busy += (k - 1) * B
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        busy *= rest
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    return (B * geometric_sum(log_rho, 0, K - c, K - c) + busy * head_weight / c) / (B * tail_weight_2 + head_weight)


def mmck_P_wait(lam: float, mu: float, c: float, K: float) -> float:
    """Probability that an admitted customer waits."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    rest = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    tail_weight = geometric_sum(log_rho, 0, K - c - 1, K - c)
    return min(B * tail_weight / (rest * geometric_sum(log_rho, 0, 0, K - c) + B * tail_weight), 1.0)


def mmck_L(lam: float, mu: float, c: float, K: float) -> float:
    """Mean number in the system: Lq + a*(1 - P_block)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    mean = geometric_mean(log_rho, K - c)
    tail_weight = geometric_sum(log_rho, 1, K - c, K - c)
    return (present * head_weight + (c + mean + 1) * B * tail_weight) / (B * tail_weight + head_weight)


def mmck_Lq(lam: float, mu: float, c: float, K: float) -> float:
    """Mean number in the queue."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    tail_weight = geometric_sum(log_rho, 0, K - c, K - c)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    return B * geometric_mean(log_rho, K + 1 - c) * tail_weight / (B * tail_weight_2 + head_weight)


def mmck_W(lam: float, mu: float, c: float, K: float) -> float:
    """Mean time in the system: L/throughput."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return mmck_L(lam, mu, c, K) / mmck_throughput(lam, mu, c, K)


def mmck_Wq(lam: float, mu: float, c: float, K: float) -> float:
    """Mean wait in the queue: Lq/throughput."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return mmck_Lq(lam, mu, c, K) / mmck_throughput(lam, mu, c, K)


def mmck_busy_period(lam: float, mu: float, c: float, K: float) -> float:
    """Mean busy period: (1 - p0)/(lam*p0)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    load = lam / mu
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state = min(max(origin_2, 1.0), c - 1)
    inverse = mu / lam
    state_3 = min(origin_2, c)
    weight = poisson_carry(load, state_3, min(max(state, 0.0), c - 1), 12)
    state_4 = max(origin_2, c)
    weight_2 = power(ratio, c - state_4)
    part = times(times(weight, weight_2), spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 1.0, state, c - 1))
    weight_3 = poisson_carry(load, state_3, c, 12)
    weight_5 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_4)
    part_3 = times(times(weight_3, weight_5), scaled(geometric(ratio, K - c, 0)))
    total = plus(plus(part, times(weight_3, power(ratio, K - state_4))), part_3)
    return unscaled(over(times(total, scaled(1 / lam)), times(poisson_carry(load, state_3, 0.0, 12), weight_2)))


def _mmck_var_L(lam: float, mu: float, c: float, K: float) -> Scaled:
    load = lam / mu
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    origin = c if shortfall(ratio) >= 0 else K
    origin_2 = crest(lambda j_2: load / (j_2 + 1), 0.0, c, origin, 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = poisson_carry(load, state_2, state, 12)
    state_3 = max(origin_2, c)
    weight_2 = power(ratio, c - state_3)
    part = times(times(weight, weight_2), spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2, 0.0, state, c - 1))
    weight_3 = poisson_carry(load, state_2, c, 12)
    weight_4 = power(ratio, K - state_3)
    count = K - c
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state_4 = c if direction > 0 else K - 1
    series = geometric(ratio, count, 0)
    series_2 = geometric(ratio, count, 1)
    state_5 = min(max(state_4, c), K)
    weight_5 = power(ratio, state_5 - state_3)
    part_3 = times(times(weight_3, weight_5), scaled(state_4 * series + direction * series_2))
    total = plus(plus(part, times(times(weight_3, weight_4), scaled(K))), part_3)
    part_4 = times(weight_2, poisson_sum(load, state_2, c - 1))
    part_6 = times(times(weight_3, weight_5), scaled(series))
    centre = unscaled(over(total, plus(plus(part_4, times(weight_3, weight_4)), part_6)))
    def term(j):
        base = j - centre
        return base * base
    origin_3 = crest(lambda j: load / (j + 1), 0.0, c, origin, 256)
    state_6 = min(origin_3, c - 1)
    state_7 = min(origin_3, c)
    weight_6 = poisson_carry(load, state_7, state_6, 12)
    state_8 = max(origin_3, c)
    weight_7 = power(ratio, c - state_8)
    part_7 = times(times(weight_6, weight_7), spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 0.0, state_6, c - 1))
    weight_8 = poisson_carry(load, state_7, c, 12)
    weight_9 = power(ratio, K - state_8)
    part_8 = times(times(weight_6, weight_7), spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j, 0.0, state_6, c - 1))
    weight_10 = power(ratio, state_5 - state_8)
    part_10 = times(times(weight_8, weight_10), scaled(state_4 * series + direction * series_2))
    part_13 = times(times(weight_8, weight_10), scaled(series))
    total_4 = plus(plus(times(weight_7, poisson_sum(load, state_7, c - 1)), times(weight_8, weight_9)), part_13)
    centre_2 = unscaled(over(plus(plus(part_8, times(times(weight_8, weight_9), scaled(K))), part_10), total_4))
    base_2 = K - centre_2
    coefficient = state_4 - centre_2
    coefficient_2 = coefficient * (state_4 - centre_2)
    coefficient_3 = coefficient + (state_4 - centre_2)
    series_3 = geometric(ratio, count, 2)
    part_15 = times(times(weight_8, weight_10), scaled(coefficient_2 * series + coefficient_3 * direction * series_2 + series_3))
    return over(plus(plus(part_7, times(times(weight_8, weight_9), scaled(base_2 * base_2))), part_15), total_4)


def mmck_var_L(lam: float, mu: float, c: float, K: float) -> float:
    """Variance of the number in the system."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return unscaled(_mmck_var_L(lam, mu, c, K))


def mmck_std_L(lam: float, mu: float, c: float, K: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return unscaled(root(_mmck_var_L(lam, mu, c, K)))


def _mmck_var_Lq(lam: float, mu: float, c: float, K: float) -> Scaled:
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    load = lam / mu
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state = min(origin_2, c)
    weight = poisson_carry(load, state, c, 12)
    state_2 = max(origin_2, c)
    weight_2 = power(ratio, K - state_2)
    count = K - c
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state_3 = c if direction > 0 else K - 1
    series = geometric(ratio, count, 0)
    series_2 = geometric(ratio, count, 1)
    weight_3 = power(ratio, min(max(state_3, c), K) - state_2)
    part_2 = times(times(weight, weight_3), scaled((state_3 - c) * series + direction * series_2))
    part_3 = times(power(ratio, c - state_2), poisson_sum(load, state, c - 1))
    total_2 = plus(plus(part_3, times(weight, weight_2)), times(times(weight, weight_3), scaled(series)))
    centre = unscaled(over(plus(times(times(weight, weight_2), scaled(K - c)), part_2), total_2))
    base = K - c - centre
    coefficient_2 = state_3 - c - centre
    coefficient_3 = coefficient_2 * (state_3 - c - centre)
    coefficient_4 = coefficient_2 + (state_3 - c - centre)
    series_3 = geometric(ratio, count, 2)
    part_7 = times(times(weight, weight_3), scaled(coefficient_3 * series + coefficient_4 * direction * series_2 + series_3))
    total_3 = plus(times(times(weight, weight_2), scaled(base * base)), part_7)
    return plus(over(total_3, total_2), over(times(part_3, scaled(centre * centre)), total_2))


def mmck_var_Lq(lam: float, mu: float, c: float, K: float) -> float:
    """Variance of the number in the queue."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return unscaled(_mmck_var_Lq(lam, mu, c, K))


def mmck_std_Lq(lam: float, mu: float, c: float, K: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return unscaled(root(_mmck_var_Lq(lam, mu, c, K)))


def mmck_tail_L(lam: float, mu: float, c: float, K: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    tail_weight = geometric_sum(log_rho, max(n + 1 - c, 1.0), K - c, K - c)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    return min((probability * head_weight + B * tail_weight) / (B * tail_weight_2 + head_weight), 1.0)


def mmck_cdf_L(lam: float, mu: float, c: float, K: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    tail_weight = geometric_sum(log_rho, 1, min(K, n) - c, K - c)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    return min((probability * head_weight + B * tail_weight) / (B * tail_weight_2 + head_weight), 1.0)


def mmck_quantile_L(lam: float, mu: float, c: float, K: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    p = _checked_p(p)
    return least_count(lambda n: mmck_tail_L(lam, mu, c, K, n), lambda n: mmck_cdf_L(lam, mu, c, K, n), p)


def mmck_tail_Lq(lam: float, mu: float, c: float, K: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    tail_weight_2 = geometric_sum(log_rho, 1, K - c, K - c)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    return min(B * geometric_sum(log_rho, n + 1, K - c, K - c) / (B * tail_weight_2 + head_weight), 1.0)


def mmck_cdf_Lq(lam: float, mu: float, c: float, K: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    gap = float(Fraction(lam) - Fraction(c) * Fraction(mu))
    log_rho = log1p(gap / (c * mu)) if gap > 0 else -log1p(-gap / lam)
    tail_weight = geometric_sum(log_rho, 1, min(K, n + c) - c, K - c)
    head_weight = geometric_sum(log_rho, 0, 0, K - c)
    return min((B * tail_weight + head_weight) / (B * geometric_sum(log_rho, 1, K - c, K - c) + head_weight), 1.0)


def mmck_pgf(lam: float, mu: float, c: float, K: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
        load_2 = lam / mu
        origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
        state_2 = min(origin_2, c)
        weight = poisson_carry(load_2, state_2, state, 12 if abs(z) <= 1 else INF)
        state_3 = max(origin_2, c)
        weight_2 = power(ratio, c - state_3)
        part = times(times(times(weight, weight_2), spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        weight_3 = poisson_carry(load_2, state_2, c, 12 if abs(z) <= 1 else INF)
        weight_4 = power(ratio, K - state_3)
        part_2 = times(times(weight_3, weight_4), power(wide(abs(z)), K))
        ratio_2 = divide(multiply(wide(lam), wide(abs(z))), multiply(wide(mu), wide(c)))
        count = K - c
        series = geometric(ratio_2, count, 0)
        state_5 = min(max(c if (1.0 if shortfall(ratio_2) >= 0 else -1.0) > 0 else K - 1, c), K)
        weight_5 = power(ratio, state_5 - state_3)
        part_3 = times(times(times(weight_3, weight_5), scaled(series)), power(wide(abs(z)), state_5))
        weight_6 = poisson_carry(load_2, state_2, c, 12)
        weight_7 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_3)
        part_6 = times(times(weight_6, weight_7), scaled(geometric(ratio, count, 0)))
        total_2 = plus(plus(times(weight_2, poisson_sum(load_2, state_2, c - 1)), times(weight_6, weight_4)), part_6)
        value = unscaled(over(plus(plus(part, part_2), part_3), total_2))
    elif z == 0:
        ratio_3 = divide(wide(lam), multiply(wide(mu), wide(c)))
        load_3 = lam / mu
        origin_4 = crest(lambda j: load_3 / (j + 1), 0.0, c, c if shortfall(ratio_3) >= 0 else K, 256)
        state_8 = min(origin_4, c)
        state_9 = max(origin_4, c)
        weight_9 = power(ratio_3, c - state_9)
        part_7 = times(poisson_carry(load_3, state_8, 0.0, 12), weight_9)
        part_8 = times(weight_9, poisson_sum(load_3, state_8, c - 1))
        weight_10 = poisson_carry(load_3, state_8, c, 12)
        state_10 = c if (1.0 if shortfall(ratio_3) >= 0 else -1.0) > 0 else K - 1
        weight_12 = power(ratio_3, min(max(state_10, c), K) - state_9)
        part_10 = times(times(weight_10, weight_12), scaled(geometric(ratio_3, K - c, 0)))
        value = unscaled(over(part_7, plus(plus(part_8, times(weight_10, power(ratio_3, K - state_9))), part_10)))
    else:
        load_4 = lam * abs(z) / mu
        state_12 = crest(lambda j: load_4 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_2 = mu / (lam * abs(z))
        ratio_4 = divide(wide(lam), multiply(wide(mu), wide(c)))
        load_5 = lam / mu
        origin_6 = crest(lambda j: load_5 / (j + 1), 0.0, c, c if shortfall(ratio_4) >= 0 else K, 256)
        state_13 = min(origin_6, c)
        weight_13 = poisson_carry(load_5, state_13, state_12, 12 if abs(z) <= 1 else INF)
        state_14 = max(origin_6, c)
        weight_14 = power(ratio_4, c - state_14)
        part_11 = times(times(times(weight_13, weight_14), spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_12, c - 1)), power(wide(abs(z)), state_12))
        weight_15 = poisson_carry(load_5, state_13, c, 12 if abs(z) <= 1 else INF)
        weight_16 = power(ratio_4, K - state_14)
        part_12 = times(times(weight_15, weight_16), times(power(wide(abs(z)), K), scaled(K + 1 - 2 * floor((K + 1) / 2))))
        ratio_5 = divide(multiply(wide(lam), wide(abs(z))), multiply(wide(mu), wide(c)))
        count_3 = K - c
        state_15 = c if (1.0 if shortfall(ratio_5) >= 0 else -1.0) > 0 else K - 1
        state_16 = min(max(state_15, c), K)
        weight_17 = power(ratio_4, state_16 - state_14)
        part_13 = times(times(times(weight_15, weight_17), scaled(every_other(ratio_5, count_3, 1 - (state_15 + 1 - 2 * floor((state_15 + 1) / 2))))), power(wide(abs(z)), state_16))
        total_4 = plus(plus(part_11, part_12), part_13)
        part_14 = times(weight_14, poisson_sum(load_5, state_13, c - 1))
        weight_18 = poisson_carry(load_5, state_13, c, 12)
        state_17 = c if (1.0 if shortfall(ratio_4) >= 0 else -1.0) > 0 else K - 1
        weight_19 = power(ratio_4, min(max(state_17, c), K) - state_14)
        part_16 = times(times(weight_18, weight_19), scaled(geometric(ratio_4, count_3, 0)))
        total_5 = plus(plus(part_14, times(weight_18, weight_16)), part_16)
        part_17 = times(times(times(weight_13, weight_14), spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j - 2 * floor(j / 2), 0.0, state_12, c - 1)), power(wide(abs(z)), state_12))
        part_18 = times(times(weight_15, weight_16), times(power(wide(abs(z)), K), scaled(K - 2 * floor(K / 2))))
        part_19 = times(times(times(weight_15, weight_17), scaled(every_other(ratio_5, count_3, 1 - (state_15 - 2 * floor(state_15 / 2))))), power(wide(abs(z)), state_16))
        total_6 = plus(plus(part_17, part_18), part_19)
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def mmck_var_W(lam: float, mu: float, c: float, K: float) -> float:
    """Variance of the time in the system: var_Wq + 1/mu^2."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return mmck_var_Wq(lam, mu, c, K) + 1 / (mu * mu)


def mmck_std_W(lam: float, mu: float, c: float, K: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return sqrt(mmck_var_W(lam, mu, c, K))


def _mmck_var_Wq(lam: float, mu: float, c: float, K: float) -> Scaled:
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    count = K - c
    direction = 1.0 if shortfall(ratio) >= 0 else -1.0
    state = c if direction > 0 else K - 1
    series = geometric(ratio, count, 0)
    series_2 = geometric(ratio, count, 1)
    load = lam / mu
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state_3 = min(origin_2, c)
    weight = poisson_carry(load, state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = power(ratio, min(max(state, c), K) - state_4)
    part = times(times(weight, weight_2), scaled((state + 1 - c) * series + direction * series_2))
    part_2 = times(power(ratio, c - state_4), poisson_sum(load, state_3, c - 1))
    total = plus(part_2, times(times(weight, weight_2), scaled(series)))
    centre = unscaled(over(part, total))
    coefficient_2 = state + 1 - c - centre
    coefficient_3 = coefficient_2 * (state + 1 - c - centre)
    coefficient_4 = coefficient_2 + (state + 1 - c - centre)
    series_3 = geometric(ratio, count, 2)
    part_4 = times(times(weight, weight_2), scaled(coefficient_3 * series + coefficient_4 * direction * series_2 + series_3))
    total_2 = plus(plus(over(part_4, total), over(part, total)), over(times(part_2, scaled(centre * centre)), total))
    return times(total_2, scaled(1 / (c * c * mu * mu)))


def mmck_var_Wq(lam: float, mu: float, c: float, K: float) -> float:
    """Variance of the wait in the queue."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return unscaled(_mmck_var_Wq(lam, mu, c, K))


def mmck_std_Wq(lam: float, mu: float, c: float, K: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    return unscaled(root(_mmck_var_Wq(lam, mu, c, K)))


def mmck_tail_W(lam: float, mu: float, c: float, K: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    t = _checked_t(t)
    load = lam / (c * mu)
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    load_2 = lam / mu
    origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state_3 = min(origin_2, c)
    state_4 = max(origin_2, c)
    weight_2 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_4)
    part = times(times(poisson_carry(load_2, state_3, c, 12), weight_2), scaled(geometric(ratio, K - c, 0)))
    part_2 = times(part, race(lambda j: load, lambda j: 1.0, c, K - 1, 1 - c, poisson(c * mu * t), 1 / c).late)
    part_3 = times(power(ratio, c - state_4), poisson_sum(load_2, state_3, c - 1))
    total = plus(part_3, part)
    return min(unscaled(plus(over(part_2, total), over(times(part_3, scaled(exp(-mu * t))), total))), 1.0)


def mmck_cdf_W(lam: float, mu: float, c: float, K: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    t = _checked_t(t)
    load = lam / (c * mu)
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    load_2 = lam / mu
    origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state_3 = min(origin_2, c)
    state_4 = max(origin_2, c)
    weight_2 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_4)
    part = times(times(poisson_carry(load_2, state_3, c, 12), weight_2), scaled(geometric(ratio, K - c, 0)))
    part_2 = times(part, race(lambda j: load, lambda j: 1.0, c, K - 1, 1 - c, poisson(c * mu * t), 1 / c).early)
    part_3 = times(power(ratio, c - state_4), poisson_sum(load_2, state_3, c - 1))
    total = plus(part_3, part)
    return min(unscaled(plus(over(part_2, total), over(times(part_3, scaled(-expm1(-mu * t))), total))), 1.0)


def mmck_pdf_W(lam: float, mu: float, c: float, K: float, t: float) -> float:
    """Density of the time in the system: mu*(tail_W - tail_Wq)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    t = _checked_t(t)
    load = lam / mu
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state = min(origin_2, c)
    state_2 = max(origin_2, c)
    part = times(power(ratio, c - state_2), poisson_sum(load, state, c - 1))
    weight_3 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_2)
    part_2 = times(times(poisson_carry(load, state, c, 12), weight_3), scaled(geometric(ratio, K - c, 0)))
    total = plus(part, part_2)
    load_2 = lam / (c * mu)
    events = poisson(c * mu * t)
    odds = race(lambda j: load_2, lambda j: 1.0, c, K - 1, 1 - c, events, 0.0)
    part_3 = times(part_2, odds.early)
    odds_2 = race(lambda j: load_2, lambda j: 1.0, c, K - 1, 1 - c, events, 1 / c)
    part_4 = times(part_2, odds_2.late)
    if settled(subtract(add(rough(unscaled(over(part, total))), rough(unscaled(over(part_3, total)))), add(rough(unscaled(over(part_4, total))), rough(unscaled(over(times(part, scaled(exp(-mu * t))), total)))))) > 0:
        part_5 = times(part_2, odds.late)
        value = scaled(narrow(subtract(add(rough(unscaled(over(part_4, total))), rough(unscaled(over(times(part, scaled(exp(-mu * t))), total)))), rough(unscaled(over(part_5, total))))))
    else:
        part_7 = times(part_2, odds_2.early)
        part_8 = subtract(add(rough(unscaled(over(part, total))), rough(unscaled(over(part_3, total)))), add(rough(unscaled(over(part_7, total))), rough(unscaled(over(times(part, scaled(-expm1(-mu * t))), total)))))
        value = scaled(narrow(part_8))
    return max(unscaled(times(value, scaled(mu))), 0.0)


def mmck_quantile_W(lam: float, mu: float, c: float, K: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    p = _checked_p(p)
    return least_time(lambda t: mmck_tail_W(lam, mu, c, K, t), lambda t: mmck_cdf_W(lam, mu, c, K, t), p)


def mmck_tail_Wq(lam: float, mu: float, c: float, K: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: load, lambda j: 1.0, c, K - 1, 1 - c, poisson(c * mu * t), 0.0)
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    load_2 = lam / mu
    origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state_3 = min(origin_2, c)
    state_4 = max(origin_2, c)
    weight_2 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_4)
    part = times(times(poisson_carry(load_2, state_3, c, 12), weight_2), scaled(geometric(ratio, K - c, 0)))
    part_3 = times(power(ratio, c - state_4), poisson_sum(load_2, state_3, c - 1))
    return min(unscaled(over(times(part, odds.late), plus(part_3, part))), 1.0)


def mmck_cdf_Wq(lam: float, mu: float, c: float, K: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    t = _checked_t(t)
    load = lam / mu
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state = min(origin_2, c)
    state_2 = max(origin_2, c)
    part = times(power(ratio, c - state_2), poisson_sum(load, state, c - 1))
    weight_3 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_2)
    part_2 = times(times(poisson_carry(load, state, c, 12), weight_3), scaled(geometric(ratio, K - c, 0)))
    total = plus(part, part_2)
    load_2 = lam / (c * mu)
    odds = race(lambda j: load_2, lambda j: 1.0, c, K - 1, 1 - c, poisson(c * mu * t), 0.0)
    return min(unscaled(plus(over(part, total), over(times(part_2, odds.early), total))), 1.0)


def mmck_pdf_Wq(lam: float, mu: float, c: float, K: float, t: float) -> float:
    """Density of the wait in the queue."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: load / (j + 1 - c), c, K - 1, K - 1, 0)
    inverse = 1 / (lam * t)
    state_2 = min(max(state, c), K)
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    load_2 = lam / mu
    origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state_3 = min(origin_2, c)
    weight = poisson_carry(load_2, state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = power(ratio, state_2 - state_4)
    events = poisson(c * mu * t)
    part = times(times(times(weight, weight_2), spread(lambda j: load / (j + 1 - c), lambda j: (j - c) * inverse, lambda j: 1.0, c, state, K - 1)), times(mass(events, max(state_2 - c, 0.0)), scaled(c * mu)))
    weight_4 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_4)
    part_3 = times(times(weight, weight_4), scaled(geometric(ratio, K - c, 0)))
    return unscaled(over(part, plus(times(power(ratio, c - state_4), poisson_sum(load_2, state_3, c - 1)), part_3)))


def mmck_quantile_Wq(lam: float, mu: float, c: float, K: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    p = _checked_p(p)
    return least_time(lambda t: mmck_tail_Wq(lam, mu, c, K, t), lambda t: mmck_cdf_Wq(lam, mu, c, K, t), p)


def mmck_lst_W(lam: float, mu: float, c: float, K: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    s = _checked_s(s)
    return mu * mmck_lst_Wq(lam, mu, c, K, s) / (s + mu)


def mmck_lst_Wq(lam: float, mu: float, c: float, K: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu, c, K = _checked_mmck(lam, mu, c, K)
    s = _checked_s(s)
    load = lam / mu
    ratio = divide(wide(lam), multiply(wide(mu), wide(c)))
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c if shortfall(ratio) >= 0 else K, 256)
    state = min(origin_2, c)
    state_2 = max(origin_2, c)
    part = times(power(ratio, c - state_2), poisson_sum(load, state, c - 1))
    count = K - c
    weight_3 = power(ratio, min(max(c if (1.0 if shortfall(ratio) >= 0 else -1.0) > 0 else K - 1, c), K) - state_2)
    total = plus(part, times(times(poisson_carry(load, state, c, 12), weight_3), scaled(geometric(ratio, count, 0))))
    ratio_2 = divide(wide(lam), add(wide(s), multiply(wide(mu), wide(c))))
    series_2 = geometric(ratio_2, count, 0)
    state_6 = min(max(c if (1.0 if shortfall(ratio_2) >= 0 else -1.0) > 0 else K - 1, c), K)
    weight_4 = poisson_carry(load, state, c, 12 if c * mu / (s + c * mu) <= 1 else INF)
    weight_5 = power(ratio, state_6 - state_2)
    part_3 = times(times(times(weight_4, weight_5), scaled(series_2)), power(divide(multiply(wide(mu), wide(c)), add(wide(s), multiply(wide(mu), wide(c)))), state_6 + 1 - c))
    return unscaled(plus(over(part, total), over(part_3, total)))


# M/M/c/c: Several servers, no waiting room (Erlang B).


def _checked_mmcc(lam: float, mu: float, c: float) -> tuple:
    lam, mu, c = float(lam), float(mu), float(c)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    return lam, mu, c


def mmcc_p0(lam: float, mu: float, c: float) -> float:
    """Probability of an empty system: 1/(sum(j=0 to c) a^j/j!)."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(empty, 1.0)


def mmcc_p_n(lam: float, mu: float, c: float, n: float) -> float:
    """Probability of n in the system: {a^n*p0/n! if n <= c; 0 if n > c}."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcc_P_block(lam: float, mu: float, c: float) -> float:
    """Probability that an arrival is refused: a^c*p0/c!."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    return B


def mmcc_throughput(lam: float, mu: float, c: float) -> float:
    """Rate of admitted arrivals: lam*(1 - P_block)."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    rest = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    return lam * rest


def mmcc_utilization(lam: float, mu: float, c: float) -> float:
    """Busy fraction of one server: a*(1 - P_block)/c."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    busy = 0.0
    for k in range(1, int(c) + 1):
        busy += (k - 1) * B
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        busy *= rest
        if B < 1e-308:
            B = 0.0
            break
    return busy / c + B


def mmcc_P_wait() -> float:
    """Probability that an admitted customer waits: 0."""
    return 0.0


def mmcc_L(lam: float, mu: float, c: float) -> float:
    """Mean number in the system: a*(1 - P_block)."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    return present


def mmcc_Lq() -> float:
    """Mean number in the queue: 0."""
    return 0.0


def _checked_mmcc_2(mu: float) -> float:
    mu = float(mu)
    require(0 < mu < INF, "mu must be positive and finite")
    return mu


def mmcc_W(mu: float) -> float:
    """Mean time in the system: 1/mu."""
    mu = _checked_mmcc_2(mu)
    return 1 / mu


def mmcc_Wq() -> float:
    """Mean wait in the queue: 0."""
    return 0.0


def mmcc_busy_period(lam: float, mu: float, c: float) -> float:
    """Mean busy period: (1 - p0)/(lam*p0)."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    state = min(max(origin, 1.0), c - 1)
    inverse = mu / lam
    weight = poisson_carry(load, origin, min(max(state, 0.0), c), 12)
    part = times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 1.0, state, c - 1))
    weight_3 = poisson_carry(load, origin, 0.0, 12)
    return unscaled(over(times(plus(part, poisson_carry(load, origin, c, 12)), scaled(1 / lam)), weight_3))


def _mmcc_var_L(lam: float, mu: float, c: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: load / (j_2 + 1), 0.0, c, c, 256)
    state = min(origin, c - 1)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2, 0.0, state, c - 1))
    weight_2 = poisson_carry(load, origin, c, 12)
    centre = unscaled(over(plus(part, times(weight_2, scaled(c))), plus(poisson_sum(load, origin, c - 1), weight_2)))
    def term(j):
        base = j - centre
        return base * base
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    state_2 = min(origin_2, c - 1)
    weight_3 = poisson_carry(load, origin_2, state_2, 12)
    part_4 = times(weight_3, spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 0.0, state_2, c - 1))
    weight_4 = poisson_carry(load, origin_2, c, 12)
    part_5 = times(weight_3, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j, 0.0, state_2, c - 1))
    total_4 = plus(poisson_sum(load, origin_2, c - 1), weight_4)
    base_2 = c - unscaled(over(plus(part_5, times(weight_4, scaled(c))), total_4))
    return over(plus(part_4, times(weight_4, scaled(base_2 * base_2))), total_4)


def mmcc_var_L(lam: float, mu: float, c: float) -> float:
    """Variance of the number in the system: a*((1 - P_block)*(1 + a*P_block) - c*P_block)."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    return unscaled(_mmcc_var_L(lam, mu, c))


def mmcc_std_L(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    return unscaled(root(_mmcc_var_L(lam, mu, c)))


def mmcc_var_Lq() -> float:
    """Variance of the number in the queue: 0."""
    return 0.0


def mmcc_std_Lq() -> float:
    """Standard deviation of the number in the queue: 0."""
    return 0.0


def mmcc_tail_L(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the system exceeds n: {p0*sum(j=n + 1 to c) a^j/j! if n <= c; 0 if n > c}."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcc_cdf_L(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the system is at most n: {p0*sum(j=0 to n) a^j/j! if n <= c; 1 if n > c}."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcc_quantile_L(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    p = _checked_p(p)
    return least_count(lambda n: mmcc_tail_L(lam, mu, c, n), lambda n: mmcc_cdf_L(lam, mu, c, n), p)


def mmcc_tail_Lq(n: float) -> float:
    """Probability that the number in the queue exceeds n: 0."""
    n = _checked_n(n)
    return 0.0


def mmcc_cdf_Lq(n: float) -> float:
    """Probability that the number in the queue is at most n: 1."""
    n = _checked_n(n)
    return 1.0


def mmcc_pgf(lam: float, mu: float, c: float, z: float) -> float:
    """z-transform of the number in the system: p0*sum(j=0 to c) (a*z)^j/j!."""
    lam, mu, c = _checked_mmcc(lam, mu, c)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        load_2 = lam / mu
        origin = crest(lambda j: load_2 / (j + 1), 0.0, c, c, 256)
        weight = poisson_carry(load_2, origin, state, 12 if abs(z) <= 1 else INF)
        part = times(times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        total = plus(part, times(poisson_carry(load_2, origin, c, 12 if abs(z) <= 1 else INF), power(wide(abs(z)), c)))
        value = unscaled(over(total, plus(poisson_sum(load_2, origin, c - 1), poisson_carry(load_2, origin, c, 12))))
    elif z == 0:
        load_3 = lam / mu
        origin_2 = crest(lambda j: load_3 / (j + 1), 0.0, c, c, 256)
        total_3 = plus(poisson_sum(load_3, origin_2, c - 1), poisson_carry(load_3, origin_2, c, 12))
        value = unscaled(over(poisson_carry(load_3, origin_2, 0.0, 12), total_3))
    else:
        load_4 = lam * abs(z) / mu
        state_2 = crest(lambda j: load_4 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_2 = mu / (lam * abs(z))
        load_5 = lam / mu
        origin_3 = crest(lambda j: load_5 / (j + 1), 0.0, c, c, 256)
        weight_6 = poisson_carry(load_5, origin_3, state_2, 12 if abs(z) <= 1 else INF)
        part_5 = times(times(weight_6, spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_2, c - 1)), power(wide(abs(z)), state_2))
        weight_7 = poisson_carry(load_5, origin_3, c, 12 if abs(z) <= 1 else INF)
        part_6 = times(weight_7, times(power(wide(abs(z)), c), scaled(c + 1 - 2 * floor((c + 1) / 2))))
        total_4 = plus(part_5, part_6)
        total_5 = plus(poisson_sum(load_5, origin_3, c - 1), poisson_carry(load_5, origin_3, c, 12))
        part_8 = times(times(weight_6, spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j - 2 * floor(j / 2), 0.0, state_2, c - 1)), power(wide(abs(z)), state_2))
        total_6 = plus(part_8, times(weight_7, times(power(wide(abs(z)), c), scaled(c - 2 * floor(c / 2)))))
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def mmcc_var_W(mu: float) -> float:
    """Variance of the time in the system: 1/mu^2."""
    mu = _checked_mmcc_2(mu)
    return 1 / (mu * mu)


def mmcc_std_W(mu: float) -> float:
    """Standard deviation of the time in the system: 1/mu."""
    mu = _checked_mmcc_2(mu)
    return 1 / mu


def mmcc_var_Wq() -> float:
    """Variance of the wait in the queue: 0."""
    return 0.0


def mmcc_std_Wq() -> float:
    """Standard deviation of the wait in the queue: 0."""
    return 0.0


def mmcc_tail_W(mu: float, t: float) -> float:
    """Probability that the time in the system exceeds t: exp(-mu*t)."""
    mu = _checked_mmcc_2(mu)
    t = _checked_t(t)
    return exp(-mu * t)


def mmcc_cdf_W(mu: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - exp(-mu*t)."""
    mu = _checked_mmcc_2(mu)
    t = _checked_t(t)
    return -expm1(-mu * t)


def mmcc_pdf_W(mu: float, t: float) -> float:
    """Density of the time in the system: mu*tail_W."""
    mu = _checked_mmcc_2(mu)
    t = _checked_t(t)
    return mu * exp(-mu * t)


def mmcc_quantile_W(mu: float, p: float) -> float:
    """p-quantile of the time in the system: -ln(1 - p)/mu."""
    mu = _checked_mmcc_2(mu)
    p = _checked_p(p)
    return -log1p(-p) / mu


def mmcc_tail_Wq(t: float) -> float:
    """Probability that the wait in the queue exceeds t: 0."""
    t = _checked_t(t)
    return 0.0


def mmcc_cdf_Wq(t: float) -> float:
    """Probability that the wait in the queue is at most t: 1."""
    t = _checked_t(t)
    return 1.0


def mmcc_pdf_Wq(t: float) -> float:
    """Density of the wait in the queue: 0."""
    t = _checked_t(t)
    return 0.0


def mmcc_quantile_Wq(p: float) -> float:
    """p-quantile of the wait in the queue: 0."""
    p = _checked_p(p)
    return 0.0


def mmcc_lst_W(mu: float, s: float) -> float:
    """Laplace transform of the time in the system: mu/(s + mu)."""
    mu = _checked_mmcc_2(mu)
    s = _checked_s(s)
    return mu / (s + mu)


def mmcc_lst_Wq(s: float) -> float:
    """Laplace transform of the wait in the queue: 1."""
    s = _checked_s(s)
    return 1.0


# M/M/inf: A server for everyone.


def _checked_mminf(lam: float, mu: float) -> tuple:
    lam, mu = float(lam), float(mu)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    return lam, mu


def mminf_p0(lam: float, mu: float) -> float:
    """Probability of an empty system: exp(-a)."""
    lam, mu = _checked_mminf(lam, mu)
    return exp(-(lam / mu))


def mminf_p_n(lam: float, mu: float, n: float) -> float:
    """Probability of n in the system: a^n*p0/n!."""
    lam, mu = _checked_mminf(lam, mu)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
    return min(probability, 1.0)


def _checked_mminf_2(lam: float) -> float:
    lam = float(lam)
    require(0 < lam < INF, "lam must be positive and finite")
    return lam


def mminf_throughput(lam: float) -> float:
    """Rate of admitted arrivals: lam."""
    return _checked_mminf_2(lam)


def mminf_L(lam: float, mu: float) -> float:
    """Mean number in the system: a."""
    lam, mu = _checked_mminf(lam, mu)
    return lam / mu


def mminf_busy_period(lam: float, mu: float) -> float:
    """Mean busy period: exp(a)/lam - 1/lam."""
    lam, mu = _checked_mminf(lam, mu)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 1.0, state, INF))
    return unscaled(over(times(part, scaled(1 / lam)), poisson_carry(load, origin, 0.0, 12)))


def mminf_var_L(lam: float, mu: float) -> float:
    """Variance of the number in the system: a."""
    lam, mu = _checked_mminf(lam, mu)
    return lam / mu


def mminf_std_L(lam: float, mu: float) -> float:
    """Standard deviation of the number in the system: sqrt(a)."""
    lam, mu = _checked_mminf(lam, mu)
    return sqrt(lam / mu)


def mminf_tail_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system exceeds n: 1 - p0*sum(j=0 to n) a^j/j!."""
    lam, mu = _checked_mminf(lam, mu)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
    return min(probability, 1.0)


def mminf_cdf_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system is at most n: p0*sum(j=0 to n) a^j/j!."""
    lam, mu = _checked_mminf(lam, mu)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
    return min(probability, 1.0)


def mminf_quantile_L(lam: float, mu: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu = _checked_mminf(lam, mu)
    p = _checked_p(p)
    return least_count(lambda n: mminf_tail_L(lam, mu, n), lambda n: mminf_cdf_L(lam, mu, n), p)


def mminf_pgf(lam: float, mu: float, z: float) -> float:
    """z-transform of the number in the system: exp(-a*(1 - z))."""
    lam, mu = _checked_mminf(lam, mu)
    z = _checked_z(z)
    return unscaled(exponential(-(lam / mu) * (1 - z)))


mminf_P_wait = mmcc_P_wait
mminf_Lq = mmcc_Lq
mminf_W = mmcc_W
mminf_Wq = mmcc_Wq
mminf_var_Lq = mmcc_var_Lq
mminf_std_Lq = mmcc_std_Lq
mminf_tail_Lq = mmcc_tail_Lq
mminf_cdf_Lq = mmcc_cdf_Lq
mminf_var_W = mmcc_var_W
mminf_std_W = mmcc_std_W
mminf_var_Wq = mmcc_var_Wq
mminf_std_Wq = mmcc_std_Wq
mminf_tail_W = mmcc_tail_W
mminf_cdf_W = mmcc_cdf_W
mminf_pdf_W = mmcc_pdf_W
mminf_quantile_W = mmcc_quantile_W
mminf_tail_Wq = mmcc_tail_Wq
mminf_cdf_Wq = mmcc_cdf_Wq
mminf_pdf_Wq = mmcc_pdf_Wq
mminf_quantile_Wq = mmcc_quantile_Wq
mminf_lst_W = mmcc_lst_W
mminf_lst_Wq = mmcc_lst_Wq


# M/M/1/N/N: One server, a finite population.


def _checked_mm1nn(lam: float, mu: float, N: float) -> tuple:
    lam, mu, N = float(lam), float(mu), float(N)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= N < INF and floor(N) == N, "N must be a whole number, at least 1")
    return lam, mu, N


def mm1nn_p0(lam: float, mu: float, N: float) -> float:
    """Probability of an empty system: 1/(sum(j=0 to N) N!*a^j/(N - j)!)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(empty, 1.0)


def mm1nn_p_n(lam: float, mu: float, N: float, n: float) -> float:
    """Probability of n in the system: {N!*a^n*p0/(N - n)! if n <= N; 0 if n > N}."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mm1nn_throughput(lam: float, mu: float, N: float) -> float:
    """Rate of admitted arrivals: mu*(1 - p0)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(N) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    return lam * arrivals


def mm1nn_utilization(lam: float, mu: float, N: float) -> float:
    """Busy fraction of one server: 1 - p0."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    busy = 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + B
        busy *= rest
        if B < 1e-308:
            B = 0.0
            break
    return probability + busy


def mm1nn_P_wait(lam: float, mu: float, N: float) -> float:
    """Probability that an admitted customer waits: 1 + N*a - N*lam/throughput."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    arrivals_2 = 0.0
    for k in range(1, int(N) + 1):
        arrivals += (N + 1 - k) * B
        arrivals_2 += (N + 1 - k) * B if k - 1 >= 1 else 0.0
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        arrivals_2 *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(arrivals_2 / arrivals, 1.0)


def mm1nn_L(lam: float, mu: float, N: float) -> float:
    """Mean number in the system: N - (1 - p0)/a."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    return present


def mm1nn_Lq(lam: float, mu: float, N: float) -> float:
    """Mean number in the queue: N - (1 - p0)*(1 + a)/a."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    waiting = 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        waiting = rest * waiting + (k - 1) * B
        if B < 1e-308:
            B = 0.0
            break
    return waiting


def mm1nn_W(lam: float, mu: float, N: float) -> float:
    """Mean time in the system: L/throughput."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return mm1nn_L(lam, mu, N) / mm1nn_throughput(lam, mu, N)


def mm1nn_Wq(lam: float, mu: float, N: float) -> float:
    """Mean wait in the queue: Lq/throughput."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return mm1nn_Lq(lam, mu, N) / mm1nn_throughput(lam, mu, N)


def mm1nn_busy_period(lam: float, mu: float, N: float) -> float:
    """Mean busy period: (1 - p0)/(N*lam*p0)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    load = lam / mu
    origin = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, state, 12)
    part = times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: 1.0, 1.0, state, N))
    part_2 = times(carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, 0.0, 12), scaled(N - 0.0))
    return unscaled(over(times(part, scaled(1 / lam)), part_2))


def _mm1nn_var_L(lam: float, mu: float, N: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: (N - j_2) * load, 0.0, N, N, 256)
    inverse = mu / lam
    part = spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: j_2, 0.0, origin, N)
    part_2 = spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: 1.0, 0.0, origin, N)
    centre = unscaled(over(part, part_2))
    def term(j):
        base = j - centre
        return base * base
    origin_2 = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    part_4 = spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: 1.0, 0.0, origin_2, N)
    return over(spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), term, 0.0, origin_2, N), part_4)


def mm1nn_var_L(lam: float, mu: float, N: float) -> float:
    """Variance of the number in the system: (N - L)*(1 + L) - L/a."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(_mm1nn_var_L(lam, mu, N))


def mm1nn_std_L(lam: float, mu: float, N: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(root(_mm1nn_var_L(lam, mu, N)))


def _mm1nn_var_Lq(lam: float, mu: float, N: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: (N - j_2) * load, 0.0, N, N, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), origin, state, 12)
    part = times(weight, spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: j_2 - 1, 1.0, state, N))
    part_2 = spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: 1.0, 0.0, origin, N)
    centre = unscaled(over(part, part_2))
    def term(j):
        base = j - 1 - centre
        return base * base
    origin_2 = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state_2 = max(origin_2, 1.0)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin_2, state_2, 12)
    part_3 = times(weight_2, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), term, 1.0, state_2, N))
    part_4 = spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: 1.0, 0.0, origin_2, N)
    weight_3 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin_2, 0.0, 12)
    part_5 = times(weight_2, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: j - 1, 1.0, state_2, N))
    centre_2 = unscaled(over(part_5, part_4))
    return plus(over(part_3, part_4), over(times(weight_3, scaled(centre_2 * centre_2)), part_4))


def mm1nn_var_Lq(lam: float, mu: float, N: float) -> float:
    """Variance of the number in the queue: (1 - p0)*(a + (1 + a)^2*p0)/a^2 - N*(1 + 2*a)*p0/a."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(_mm1nn_var_Lq(lam, mu, N))


def mm1nn_std_Lq(lam: float, mu: float, N: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(root(_mm1nn_var_Lq(lam, mu, N)))


def mm1nn_tail_L(lam: float, mu: float, N: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mm1nn_cdf_L(lam: float, mu: float, N: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mm1nn_quantile_L(lam: float, mu: float, N: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    p = _checked_p(p)
    return least_count(lambda n: mm1nn_tail_L(lam, mu, N, n), lambda n: mm1nn_cdf_L(lam, mu, N, n), p)


def mm1nn_tail_Lq(lam: float, mu: float, N: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k >= n + 2 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mm1nn_cdf_Lq(lam: float, mu: float, N: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k <= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mm1nn_pgf(lam: float, mu: float, N: float, z: float) -> float:
    """z-transform of the number in the system: p0*sum(j=0 to N) N!*(a*z)^j/(N - j)!."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: (N - j) * load, 0.0, N, N, 0)
        inverse = mu / (lam * abs(z))
        load_2 = lam / mu
        origin = crest(lambda j: (N - j) * load_2, 0.0, N, N, 256)
        inverse_2 = mu / lam
        weight = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state, 12 if abs(z) <= 1 else INF)
        part = times(times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: 1.0, 0.0, state, N)), power(wide(abs(z)), state))
        part_2 = spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: 1.0, 0.0, origin, N)
        value = unscaled(over(part, part_2))
    elif z == 0:
        load_3 = lam / mu
        origin_2 = crest(lambda j: (N - j) * load_3, 0.0, N, N, 256)
        inverse_3 = mu / lam
        weight_2 = carry(lambda j: (N - j) * load_3, lambda j: inverse_3 / (N + 1 - j), origin_2, 0.0, 12)
        part_3 = spread(lambda j: (N - j) * load_3, lambda j: inverse_3 / (N + 1 - j), lambda j: 1.0, 0.0, origin_2, N)
        value = unscaled(over(weight_2, part_3))
    else:
        load_4 = lam * abs(z) / mu
        state_2 = crest(lambda j: (N - j) * load_4, 0.0, N, N, 0)
        inverse_4 = mu / (lam * abs(z))
        load_5 = lam / mu
        origin_3 = crest(lambda j: (N - j) * load_5, 0.0, N, N, 256)
        inverse_5 = mu / lam
        weight_3 = carry(lambda j: (N - j) * load_5, lambda j: inverse_5 / (N + 1 - j), origin_3, state_2, 12 if abs(z) <= 1 else INF)
        part_4 = times(times(weight_3, spread(lambda j: (N - j) * load_4, lambda j: inverse_4 / (N + 1 - j), lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_2, N)), power(wide(abs(z)), state_2))
        part_5 = spread(lambda j: (N - j) * load_5, lambda j: inverse_5 / (N + 1 - j), lambda j: 1.0, 0.0, origin_3, N)
        part_6 = times(times(weight_3, spread(lambda j: (N - j) * load_4, lambda j: inverse_4 / (N + 1 - j), lambda j: j - 2 * floor(j / 2), 0.0, state_2, N)), power(wide(abs(z)), state_2))
        value = narrow(subtract(rough(unscaled(over(part_4, part_5))), rough(unscaled(over(part_6, part_5)))))
    return value


def mm1nn_var_W(lam: float, mu: float, N: float) -> float:
    """Variance of the time in the system: var_Wq + 1/mu^2."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return mm1nn_var_Wq(lam, mu, N) + 1 / (mu * mu)


def mm1nn_std_W(lam: float, mu: float, N: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return sqrt(mm1nn_var_W(lam, mu, N))


def _mm1nn_var_Wq(lam: float, mu: float, N: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: (N - j_2) * load, 0.0, N, N, 256)
    state = min(max(origin, 1.0), N - 1)
    inverse = mu / lam
    state_2 = min(max(state, 0.0), N)
    weight = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), origin, state_2, 12)
    part = times(weight, spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: (N - j_2) * j_2, 1.0, state, N - 1))
    state_3 = min(origin, N - 1)
    weight_2 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), origin, state_3, 12)
    part_2 = times(weight_2, spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: N - j_2, 0.0, state_3, N - 1))
    centre = unscaled(over(part, part_2))
    def term(j):
        base = j - centre
        return (N - j) * base * base
    origin_2 = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state_4 = min(max(origin_2, 1.0), N - 1)
    weight_3 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin_2, min(max(state_4, 0.0), N), 12)
    part_3 = times(weight_3, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), term, 1.0, state_4, N - 1))
    state_6 = min(origin_2, N - 1)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin_2, state_6, 12)
    part_4 = times(weight_4, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 0.0, state_6, N - 1))
    part_5 = times(weight_3, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: (N - j) * j, 1.0, state_4, N - 1))
    part_6 = times(carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin_2, 0.0, 12), scaled(N - 0.0))
    centre_2 = unscaled(over(part_5, part_4))
    total = plus(plus(over(part_3, part_4), over(part_5, part_4)), over(times(part_6, scaled(centre_2 * centre_2)), part_4))
    return times(total, scaled(1 / (mu * mu)))


def mm1nn_var_Wq(lam: float, mu: float, N: float) -> float:
    """Variance of the wait in the queue: (N - 1)/mu^2 - Wq/lam - Wq^2 + (N - 1)*Wq/mu."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(_mm1nn_var_Wq(lam, mu, N))


def mm1nn_std_Wq(lam: float, mu: float, N: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(root(_mm1nn_var_Wq(lam, mu, N)))


def mm1nn_tail_W(lam: float, mu: float, N: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: (N - j) * load, lambda j: N - j, 0.0, N - 1, 1.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state = min(origin, N - 1)
    inverse = mu / lam
    weight = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, state, 12)
    part = times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 0.0, state, N - 1))
    return min(unscaled(over(times(part, odds.late), part)), 1.0)


def mm1nn_cdf_W(lam: float, mu: float, N: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: (N - j) * load, lambda j: N - j, 0.0, N - 1, 1.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state = min(origin, N - 1)
    inverse = mu / lam
    weight = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, state, 12)
    part = times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 0.0, state, N - 1))
    return min(unscaled(over(times(part, odds.early), part)), 1.0)


def mm1nn_pdf_W(lam: float, mu: float, N: float, t: float) -> float:
    """Density of the time in the system: mu*(1 - P_wait)*(1 + lam*t)^(N - 1)*exp(-mu*t)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: (N - j) * load / (j + 1), 0.0, N - 1, N - 1, 0)
    inverse = 1 / (lam * t)
    load_2 = lam / mu
    origin = crest(lambda j: (N - j) * load_2, 0.0, N, N, 256)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state, 12)
    events = poisson(mu * t)
    part = times(times(weight, spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, N - 1)), times(mass(events, max(state, 0.0)), scaled(mu)))
    state_2 = min(origin, N - 1)
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state_2, 12)
    part_2 = times(weight_2, spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_2, N - 1))
    return unscaled(over(part, part_2))


def mm1nn_quantile_W(lam: float, mu: float, N: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    p = _checked_p(p)
    return least_time(lambda t: mm1nn_tail_W(lam, mu, N, t), lambda t: mm1nn_cdf_W(lam, mu, N, t), p)


def mm1nn_tail_Wq(lam: float, mu: float, N: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: (N - j) * load, lambda j: N - j, 1.0, N - 1, 0.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state = min(max(origin, 1.0), N - 1)
    inverse = mu / lam
    weight = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, min(max(state, 0.0), N), 12)
    part = times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 1.0, state, N - 1))
    state_3 = min(origin, N - 1)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, state_3, 12)
    part_3 = times(weight_2, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 0.0, state_3, N - 1))
    return min(unscaled(over(times(part, odds.late), part_3)), 1.0)


def mm1nn_cdf_Wq(lam: float, mu: float, N: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: (N - j) * load, lambda j: N - j, 1.0, N - 1, 0.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: (N - j) * load, 0.0, N, N, 256)
    state = min(max(origin, 1.0), N - 1)
    inverse = mu / lam
    weight = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, min(max(state, 0.0), N), 12)
    part = times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 1.0, state, N - 1))
    state_3 = min(origin, N - 1)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, state_3, 12)
    part_3 = times(weight_2, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 0.0, state_3, N - 1))
    part_4 = times(carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), origin, 0.0, 12), scaled(N - 0.0))
    return min(unscaled(plus(over(times(part, odds.early), part_3), over(part_4, part_3))), 1.0)


def mm1nn_pdf_Wq(lam: float, mu: float, N: float, t: float) -> float:
    """Density of the wait in the queue: N*(N - 1)*lam^2*(1 + lam*t)^N*p0*exp(-mu*t)/(throughput*(1 + lam*t)^2)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: (N - j) * load / j, 1.0, N - 1, N - 1, 0)
    inverse = 1 / (lam * t)
    state_2 = min(max(state, 0.0), N)
    load_2 = lam / mu
    origin = crest(lambda j: (N - j) * load_2, 0.0, N, N, 256)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state_2, 12)
    events = poisson(mu * t)
    part = times(times(weight, spread(lambda j: (N - j) * load / j, lambda j: (j - 1) * inverse / (N + 1 - j), lambda j: N - j, 1.0, state, N - 1)), times(mass(events, max(state_2 - 1, 0.0)), scaled(mu)))
    state_3 = min(origin, N - 1)
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state_3, 12)
    part_2 = times(weight_2, spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_3, N - 1))
    return unscaled(over(part, part_2))


def mm1nn_quantile_Wq(lam: float, mu: float, N: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    p = _checked_p(p)
    return least_time(lambda t: mm1nn_tail_Wq(lam, mu, N, t), lambda t: mm1nn_cdf_Wq(lam, mu, N, t), p)


def mm1nn_lst_W(lam: float, mu: float, N: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    s = _checked_s(s)
    return mu * mm1nn_lst_Wq(lam, mu, N, s) / (s + mu)


def mm1nn_lst_Wq(lam: float, mu: float, N: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    s = _checked_s(s)
    load = lam / (s + mu)
    state = crest(lambda j: (N - j) * load, 1.0, N - 1, N - 1, 0)
    inverse = (s + mu) / lam
    state_2 = min(max(state, 0.0), N)
    load_2 = lam / mu
    origin = crest(lambda j: (N - j) * load_2, 0.0, N, N, 256)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state_2, 12 if mu / (s + mu) <= 1 else INF)
    part = times(times(weight, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, 1.0, state, N - 1)), power(divide(wide(mu), add(wide(s), wide(mu))), state_2))
    state_3 = min(origin, N - 1)
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, state_3, 12)
    part_2 = times(weight_2, spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_3, N - 1))
    weight_3 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), origin, 0.0, 12)
    return unscaled(plus(over(part, part_2), over(times(weight_3, scaled(N - 0.0)), part_2)))


# M/M/c/N/N: Several servers, a finite population.


def _checked_mmcnn(lam: float, mu: float, c: float, N: float) -> tuple:
    lam, mu, c, N = float(lam), float(mu), float(c), float(N)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    require(1 <= N < INF and floor(N) == N, "N must be a whole number, at least 1")
    require(c <= N, "it needs c <= N")
    return lam, mu, c, N


def mmcnn_p0(lam: float, mu: float, c: float, N: float) -> float:
    """Probability of an empty system."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(empty, 1.0)


def mmcnn_p_n(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcnn_throughput(lam: float, mu: float, c: float, N: float) -> float:
    """Rate of admitted arrivals: lam*(N - L)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(c) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(N) + 1):
        arrivals += (N + 1 - k) * B
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    return lam * arrivals


def mmcnn_utilization(lam: float, mu: float, c: float, N: float) -> float:
    """Busy fraction of one server: throughput/(c*mu)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return mmcnn_throughput(lam, mu, c, N) / (c * mu)


def mmcnn_P_wait(lam: float, mu: float, c: float, N: float) -> float:
    """Probability that an admitted customer waits."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(c) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    arrivals_2 = 0.0
    for k in range(int(c + 1), int(N) + 1):
        arrivals += (N + 1 - k) * B
        arrivals_2 += (N + 1 - k) * B
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        arrivals_2 *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(arrivals_2 / arrivals, 1.0)


def mmcnn_L(lam: float, mu: float, c: float, N: float) -> float:
    """Mean number in the system: (Lq + N*a)/(1 + a)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    return (mmcnn_Lq(lam, mu, c, N) + N * a) / (a + 1)


def mmcnn_Lq(lam: float, mu: float, c: float, N: float) -> float:
    """Mean number in the queue: N!*a^c*p0/c!*sum(j=c to N) (j - c)*(a/c)^(j - c)/(N - j)!."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    waiting = 0.0
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        waiting = rest * waiting + (k - c) * B
        if B < 1e-308:
            B = 0.0
            break
    return waiting


def mmcnn_W(lam: float, mu: float, c: float, N: float) -> float:
    """Mean time in the system: L/throughput."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return mmcnn_L(lam, mu, c, N) / mmcnn_throughput(lam, mu, c, N)


def mmcnn_Wq(lam: float, mu: float, c: float, N: float) -> float:
    """Mean wait in the queue: Lq/throughput."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return mmcnn_Lq(lam, mu, c, N) / mmcnn_throughput(lam, mu, c, N)


def mmcnn_busy_period(lam: float, mu: float, c: float, N: float) -> float:
    """Mean busy period: (1 - p0)/(N*lam*p0)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, N, N, 256), 256)
    state = min(max(origin_2, 1.0), c - 1)
    inverse = mu / lam
    state_2 = min(max(state, 0.0), c - 1)
    state_3 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_3, state_2, 12)
    state_4 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_4, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 1.0, state, c - 1))
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_3, c, 12)
    part_2 = times(weight_3, spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: 1.0, c, state_4, N))
    weight_4 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_3, 0.0, 12)
    return unscaled(over(times(plus(part, part_2), scaled(1 / lam)), times(times(weight_4, weight_2), scaled(N - 0.0))))


def _mmcnn_var_L(lam: float, mu: float, c: float, N: float) -> Scaled:
    load = lam / mu
    load_2 = lam / (c * mu)
    origin = crest(lambda j_2: (N - j_2) * load_2, c, N, N, 256)
    origin_2 = crest(lambda j_2: (N - j_2) * load / (j_2 + 1), 0.0, c, origin, 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: j_2, 0.0, state, c - 1))
    weight_3 = carry(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), state_2, c, 12)
    part_2 = times(weight_3, spread(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), lambda j_2: j_2, c, state_3, N))
    part_3 = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: 1.0, 0.0, state, c - 1))
    part_4 = times(weight_3, spread(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), lambda j_2: 1.0, c, state_3, N))
    centre = unscaled(over(plus(part, part_2), plus(part_3, part_4)))
    def term(j):
        base = j - centre
        return base * base
    origin_4 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, N, N, 256), 256)
    state_4 = min(origin_4, c - 1)
    state_5 = min(origin_4, c)
    weight_4 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_5, state_4, 12)
    state_6 = max(origin_4, c)
    weight_5 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_6, c, 12)
    part_5 = times(times(weight_4, weight_5), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), term, 0.0, state_4, c - 1))
    origin_5 = crest(lambda j_3: (N - j_3) * load_2, c, N, N, 256)
    origin_6 = crest(lambda j_3: (N - j_3) * load / (j_3 + 1), 0.0, c, origin_5, 256)
    state_7 = min(origin_6, c - 1)
    state_8 = min(origin_6, c)
    weight_6 = carry(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), state_8, state_7, 12)
    state_9 = max(origin_6, c)
    weight_7 = carry(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), state_9, c, 12)
    part_6 = times(times(weight_6, weight_7), spread(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), lambda j_3: j_3, 0.0, state_7, c - 1))
    weight_8 = carry(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), state_8, c, 12)
    part_7 = times(weight_8, spread(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), lambda j_3: j_3, c, state_9, N))
    part_8 = times(times(weight_6, weight_7), spread(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), lambda j_3: 1.0, 0.0, state_7, c - 1))
    part_9 = times(weight_8, spread(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), lambda j_3: 1.0, c, state_9, N))
    centre_2 = unscaled(over(plus(part_6, part_7), plus(part_8, part_9)))
    def term_2(j):
        base_2 = j - centre_2
        return base_2 * base_2
    weight_9 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_5, c, 12)
    part_10 = times(weight_9, spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), term_2, c, state_6, N))
    part_11 = times(times(weight_4, weight_5), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state_4, c - 1))
    part_12 = times(weight_9, spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: 1.0, c, state_6, N))
    return over(plus(part_5, part_10), plus(part_11, part_12))


def mmcnn_var_L(lam: float, mu: float, c: float, N: float) -> float:
    """Variance of the number in the system: (N - Lq)*(Lq + P_wait + a)/(1 + a)^2 - c*Lq/(a*(1 + a))."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(_mmcnn_var_L(lam, mu, c, N))


def mmcnn_std_L(lam: float, mu: float, c: float, N: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(root(_mmcnn_var_L(lam, mu, c, N)))


def _mmcnn_var_Lq(lam: float, mu: float, c: float, N: float) -> Scaled:
    load = lam / (c * mu)
    origin = crest(lambda j_2: (N - j_2) * load, c, N, N, 256)
    load_2 = lam / mu
    origin_2 = crest(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), 0.0, c, origin, 256)
    state = max(origin_2, c)
    inverse = c * mu / lam
    state_2 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), state_2, c, 12)
    part = times(weight, spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: j_2 - c, c, state, N))
    state_3 = min(origin_2, c - 1)
    weight_2 = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), state_2, state_3, 12)
    weight_3 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), state, c, 12)
    part_2 = times(times(weight_2, weight_3), spread(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), lambda j_2: 1.0, 0.0, state_3, c - 1))
    part_3 = times(weight, spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: 1.0, c, state, N))
    centre = unscaled(over(part, plus(part_2, part_3)))
    def term(j):
        base = j - c - centre
        return base * base
    origin_4 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, N, N, 256), 256)
    state_4 = max(origin_4, c)
    state_5 = min(origin_4, c)
    weight_4 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_5, c, 12)
    part_4 = times(weight_4, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), term, c, state_4, N))
    state_6 = min(origin_4, c - 1)
    weight_5 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_5, state_6, 12)
    weight_6 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_5 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: 1.0, 0.0, state_6, c - 1))
    part_6 = times(weight_4, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: 1.0, c, state_4, N))
    total_2 = plus(part_5, part_6)
    part_7 = times(weight_4, spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: j - c, c, state_4, N))
    centre_2 = unscaled(over(part_7, total_2))
    return plus(over(part_4, total_2), over(times(part_5, scaled(centre_2 * centre_2)), total_2))


def mmcnn_var_Lq(lam: float, mu: float, c: float, N: float) -> float:
    """Variance of the number in the queue: (N - c - Lq)*Lq - c*Lq/a + (N - Lq)*P_wait/(1 + a)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(_mmcnn_var_Lq(lam, mu, c, N))


def mmcnn_std_Lq(lam: float, mu: float, c: float, N: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(root(_mmcnn_var_Lq(lam, mu, c, N)))


def mmcnn_tail_L(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcnn_cdf_L(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcnn_quantile_L(lam: float, mu: float, c: float, N: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    p = _checked_p(p)
    return least_count(lambda n: mmcnn_tail_L(lam, mu, c, N, n), lambda n: mmcnn_cdf_L(lam, mu, c, N, n), p)


def mmcnn_tail_Lq(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    probability = 0.0
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k >= n + c + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcnn_cdf_Lq(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + B
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(N) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k <= n + c else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmcnn_pgf(lam: float, mu: float, c: float, N: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: (N - j) * load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        load_2 = lam / (c * mu)
        origin = crest(lambda j: (N - j) * load_2, c, N, N, 256)
        load_3 = lam / mu
        origin_2 = crest(lambda j: (N - j) * load_3 / (j + 1), 0.0, c, origin, 256)
        state_2 = min(origin_2, c)
        inverse_2 = mu / lam
        weight = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, state, 12 if abs(z) <= 1 else INF)
        state_3 = max(origin_2, c)
        inverse_3 = c * mu / lam
        weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, c, 12 if abs(z) <= 1 else INF)
        part = times(times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        load_4 = lam * abs(z) / (c * mu)
        state_4 = crest(lambda j: (N - j) * load_4, c, N, N, 0)
        inverse_4 = c * mu / (lam * abs(z))
        weight_3 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, c, 12 if abs(z) <= 1 else INF)
        weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, state_4, 12 if abs(z) <= 1 else INF)
        part_2 = times(times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_4, lambda j: inverse_4 / (N + 1 - j), lambda j: 1.0, c, state_4, N)), power(wide(abs(z)), state_4))
        state_5 = min(origin_2, c - 1)
        weight_5 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, state_5, 12)
        weight_6 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, c, 12)
        part_3 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: 1.0, 0.0, state_5, c - 1))
        weight_7 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, c, 12)
        part_4 = times(weight_7, spread(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), lambda j: 1.0, c, state_3, N))
        value = unscaled(over(plus(part, part_2), plus(part_3, part_4)))
    elif z == 0:
        load_5 = lam / (c * mu)
        origin_3 = crest(lambda j: (N - j) * load_5, c, N, N, 256)
        load_6 = lam / mu
        origin_4 = crest(lambda j: (N - j) * load_6 / (j + 1), 0.0, c, origin_3, 256)
        state_6 = min(origin_4, c)
        inverse_5 = mu / lam
        weight_8 = carry(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), state_6, 0.0, 12)
        state_7 = max(origin_4, c)
        inverse_6 = c * mu / lam
        weight_9 = carry(lambda j: (N - j) * load_5, lambda j: inverse_6 / (N + 1 - j), state_7, c, 12)
        state_8 = min(origin_4, c - 1)
        weight_10 = carry(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), state_6, state_8, 12)
        part_6 = times(times(weight_10, weight_9), spread(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), lambda j: 1.0, 0.0, state_8, c - 1))
        weight_11 = carry(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), state_6, c, 12)
        part_7 = times(weight_11, spread(lambda j: (N - j) * load_5, lambda j: inverse_6 / (N + 1 - j), lambda j: 1.0, c, state_7, N))
        value = unscaled(over(times(weight_8, weight_9), plus(part_6, part_7)))
    else:
        load_7 = lam * abs(z) / mu
        state_9 = crest(lambda j: (N - j) * load_7 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_7 = mu / (lam * abs(z))
        load_8 = lam / (c * mu)
        origin_5 = crest(lambda j: (N - j) * load_8, c, N, N, 256)
        load_9 = lam / mu
        origin_6 = crest(lambda j: (N - j) * load_9 / (j + 1), 0.0, c, origin_5, 256)
        state_10 = min(origin_6, c)
        inverse_8 = mu / lam
        weight_12 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_10, state_9, 12 if abs(z) <= 1 else INF)
        state_11 = max(origin_6, c)
        inverse_9 = c * mu / lam
        weight_13 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_11, c, 12 if abs(z) <= 1 else INF)
        part_8 = times(times(times(weight_12, weight_13), spread(lambda j: (N - j) * load_7 / (j + 1), lambda j: j * inverse_7 / (N + 1 - j), lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_9, c - 1)), power(wide(abs(z)), state_9))
        load_10 = lam * abs(z) / (c * mu)
        state_12 = crest(lambda j: (N - j) * load_10, c, N, N, 0)
        inverse_10 = c * mu / (lam * abs(z))
        weight_14 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_10, c, 12 if abs(z) <= 1 else INF)
        weight_15 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_11, state_12, 12 if abs(z) <= 1 else INF)
        part_9 = times(times(times(weight_14, weight_15), spread(lambda j: (N - j) * load_10, lambda j: inverse_10 / (N + 1 - j), lambda j: j + 1 - 2 * floor((j + 1) / 2), c, state_12, N)), power(wide(abs(z)), state_12))
        total_4 = plus(part_8, part_9)
        state_13 = min(origin_6, c - 1)
        weight_16 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_10, state_13, 12)
        weight_17 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_11, c, 12)
        part_10 = times(times(weight_16, weight_17), spread(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), lambda j: 1.0, 0.0, state_13, c - 1))
        weight_18 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_10, c, 12)
        part_11 = times(weight_18, spread(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), lambda j: 1.0, c, state_11, N))
        total_5 = plus(part_10, part_11)
        part_12 = times(times(times(weight_12, weight_13), spread(lambda j: (N - j) * load_7 / (j + 1), lambda j: j * inverse_7 / (N + 1 - j), lambda j: j - 2 * floor(j / 2), 0.0, state_9, c - 1)), power(wide(abs(z)), state_9))
        part_13 = times(times(times(weight_14, weight_15), spread(lambda j: (N - j) * load_10, lambda j: inverse_10 / (N + 1 - j), lambda j: j - 2 * floor(j / 2), c, state_12, N)), power(wide(abs(z)), state_12))
        total_6 = plus(part_12, part_13)
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def mmcnn_var_W(lam: float, mu: float, c: float, N: float) -> float:
    """Variance of the time in the system: var_Wq + 1/mu^2."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return mmcnn_var_Wq(lam, mu, c, N) + 1 / (mu * mu)


def mmcnn_std_W(lam: float, mu: float, c: float, N: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return sqrt(mmcnn_var_W(lam, mu, c, N))


def _mmcnn_var_Wq(lam: float, mu: float, c: float, N: float) -> Scaled:
    load = lam / (c * mu)
    origin = crest(lambda j_2: (N - j_2) * load, c, N, N, 256)
    load_2 = lam / mu
    origin_2 = crest(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), 0.0, c, origin, 256)
    state = min(max(origin_2, c), N - 1)
    inverse = c * mu / lam
    state_2 = min(max(state, c), N)
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), state_4, state_2, 12)
    part = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: (N - j_2) * (j_2 + 1 - c), c, state, N - 1))
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), state_3, state_5, 12)
    weight_4 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), state_4, c, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), lambda j_2: N - j_2, 0.0, state_5, c - 1))
    part_3 = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: N - j_2, c, state, N - 1))
    centre = unscaled(over(times(part, scaled(lam)), plus(times(part_2, scaled(lam)), times(part_3, scaled(lam)))))
    def term(j):
        base = j + 1 - c - centre
        return (N - j) * base * base
    origin_4 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, N, N, 256), 256)
    state_6 = min(max(origin_4, c), N - 1)
    state_8 = min(origin_4, c)
    weight_5 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_8, c, 12)
    state_9 = max(origin_4, c)
    weight_6 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_9, min(max(state_6, c), N), 12)
    part_4 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), term, c, state_6, N - 1))
    state_10 = min(origin_4, c - 1)
    weight_7 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_8, state_10, 12)
    weight_8 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_9, c, 12)
    part_5 = times(times(weight_7, weight_8), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_10, c - 1))
    part_6 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state_6, N - 1))
    total_2 = plus(times(part_5, scaled(lam)), times(part_6, scaled(lam)))
    part_7 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: (N - j) * (j + 1 - c), c, state_6, N - 1))
    centre_2 = unscaled(over(times(part_7, scaled(lam)), total_2))
    part_8 = plus(plus(over(times(part_4, scaled(lam)), total_2), over(times(part_7, scaled(lam)), total_2)), over(times(part_5, scaled(lam * centre_2 * centre_2)), total_2))
    return times(part_8, scaled(1 / (c * c * mu * mu)))


def mmcnn_var_Wq(lam: float, mu: float, c: float, N: float) -> float:
    """Variance of the wait in the queue: P_wait/(c*lam*mu) - Wq^2 - (1 + a)*Wq/lam + (N + 1)*Wq/(c*mu)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(_mmcnn_var_Wq(lam, mu, c, N))


def mmcnn_std_Wq(lam: float, mu: float, c: float, N: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(root(_mmcnn_var_Wq(lam, mu, c, N)))


def mmcnn_tail_W(lam: float, mu: float, c: float, N: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: (N - j) * load, lambda j: N - j, c, N - 1, 1 - c, poisson(c * mu * t), 1 / c)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, N, N, 256), 256)
    state = min(max(origin_2, c), N - 1)
    inverse = c * mu / lam
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, min(max(state, c), N), 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state, N - 1))
    part_2 = times(part, odds.late)
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_3 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    total = plus(times(part_3, scaled(lam)), times(part, scaled(lam)))
    total_2 = plus(over(times(part_2, scaled(lam)), total), over(times(part_3, scaled(lam * exp(-mu * t))), total))
    return min(unscaled(total_2), 1.0)


def mmcnn_cdf_W(lam: float, mu: float, c: float, N: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: (N - j) * load, lambda j: N - j, c, N - 1, 1 - c, poisson(c * mu * t), 1 / c)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, N, N, 256), 256)
    state = min(max(origin_2, c), N - 1)
    inverse = c * mu / lam
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, min(max(state, c), N), 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state, N - 1))
    part_2 = times(part, odds.early)
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_3 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    total = plus(times(part_3, scaled(lam)), times(part, scaled(lam)))
    total_2 = plus(over(times(part_2, scaled(lam)), total), over(times(part_3, scaled(-lam * expm1(-mu * t))), total))
    return min(unscaled(total_2), 1.0)


def mmcnn_pdf_W(lam: float, mu: float, c: float, N: float, t: float) -> float:
    """Density of the time in the system: mu*(tail_W - tail_Wq)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    t = _checked_t(t)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, N, N, 256), 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, c - 1))
    state_4 = min(max(origin_2, c), N - 1)
    state_5 = min(max(state_4, c), N)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_5, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, c, state_4, N - 1))
    total = plus(times(part, scaled(lam)), times(part_2, scaled(lam)))
    events = poisson(c * mu * t)
    odds = race(lambda j: (N - j) * load_2, lambda j: N - j, c, N - 1, 1 - c, events, 0.0)
    part_3 = times(part_2, odds.early)
    odds_2 = race(lambda j: (N - j) * load_2, lambda j: N - j, c, N - 1, 1 - c, events, 1 / c)
    part_4 = times(part_2, odds_2.late)
    if settled(subtract(add(rough(unscaled(over(times(part, scaled(lam)), total))), rough(unscaled(over(times(part_3, scaled(lam)), total)))), add(rough(unscaled(over(times(part_4, scaled(lam)), total))), rough(unscaled(over(times(part, scaled(lam * exp(-mu * t))), total)))))) > 0:
        part_5 = times(part_2, odds.late)
        part_6 = subtract(add(rough(unscaled(over(times(part_4, scaled(lam)), total))), rough(unscaled(over(times(part, scaled(lam * exp(-mu * t))), total)))), rough(unscaled(over(times(part_5, scaled(lam)), total))))
        value = scaled(narrow(part_6))
    else:
        part_7 = times(part_2, odds_2.early)
        part_8 = subtract(add(rough(unscaled(over(times(part, scaled(lam)), total))), rough(unscaled(over(times(part_3, scaled(lam)), total)))), add(rough(unscaled(over(times(part_7, scaled(lam)), total))), rough(unscaled(over(times(part, scaled(-lam * expm1(-mu * t))), total)))))
        value = scaled(narrow(part_8))
    return max(unscaled(times(value, scaled(mu))), 0.0)


def mmcnn_quantile_W(lam: float, mu: float, c: float, N: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    p = _checked_p(p)
    return least_time(lambda t: mmcnn_tail_W(lam, mu, c, N, t), lambda t: mmcnn_cdf_W(lam, mu, c, N, t), p)


def mmcnn_tail_Wq(lam: float, mu: float, c: float, N: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: (N - j) * load, lambda j: N - j, c, N - 1, 1 - c, poisson(c * mu * t), 0.0)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, N, N, 256), 256)
    state = min(max(origin_2, c), N - 1)
    inverse = c * mu / lam
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, min(max(state, c), N), 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state, N - 1))
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_3 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    total = plus(times(part_3, scaled(lam)), times(part, scaled(lam)))
    return min(unscaled(over(times(times(part, odds.late), scaled(lam)), total)), 1.0)


def mmcnn_cdf_Wq(lam: float, mu: float, c: float, N: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    t = _checked_t(t)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, N, N, 256), 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, c - 1))
    state_4 = min(max(origin_2, c), N - 1)
    state_5 = min(max(state_4, c), N)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_5, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, c, state_4, N - 1))
    total = plus(times(part, scaled(lam)), times(part_2, scaled(lam)))
    odds = race(lambda j: (N - j) * load_2, lambda j: N - j, c, N - 1, 1 - c, poisson(c * mu * t), 0.0)
    total_2 = plus(over(times(part, scaled(lam)), total), over(times(times(part_2, odds.early), scaled(lam)), total))
    return min(unscaled(total_2), 1.0)


def mmcnn_pdf_Wq(lam: float, mu: float, c: float, N: float, t: float) -> float:
    """Density of the wait in the queue."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: (N - j) * load / (j + 1 - c), c, N - 1, N - 1, 0)
    inverse = 1 / (lam * t)
    state_2 = min(max(state, c), N)
    load_2 = lam / (c * mu)
    load_3 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_3 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, N, N, 256), 256)
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    inverse_3 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_4, state_2, 12)
    events = poisson(c * mu * t)
    part = times(times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1 - c), lambda j: (j - c) * inverse / (N + 1 - j), lambda j: N - j, c, state, N - 1)), times(mass(events, max(state_2 - c, 0.0)), scaled(c * mu)))
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_4, c, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    state_6 = min(max(origin_2, c), N - 1)
    state_7 = min(max(state_6, c), N)
    weight_5 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_4, state_7, 12)
    part_3 = times(times(weight, weight_5), spread(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), lambda j: N - j, c, state_6, N - 1))
    return unscaled(over(times(part, scaled(lam)), plus(times(part_2, scaled(lam)), times(part_3, scaled(lam)))))


def mmcnn_quantile_Wq(lam: float, mu: float, c: float, N: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    p = _checked_p(p)
    return least_time(lambda t: mmcnn_tail_Wq(lam, mu, c, N, t), lambda t: mmcnn_cdf_Wq(lam, mu, c, N, t), p)


def mmcnn_lst_W(lam: float, mu: float, c: float, N: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    s = _checked_s(s)
    return mu * mmcnn_lst_Wq(lam, mu, c, N, s) / (s + mu)


def mmcnn_lst_Wq(lam: float, mu: float, c: float, N: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    s = _checked_s(s)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, N, N, 256), 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, c - 1))
    state_4 = min(max(origin_2, c), N - 1)
    state_5 = min(max(state_4, c), N)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_5, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, c, state_4, N - 1))
    total = plus(times(part, scaled(lam)), times(part_2, scaled(lam)))
    load_3 = lam / (s + c * mu)
    state_6 = crest(lambda j: (N - j) * load_3, c, N - 1, N - 1, 0)
    inverse_3 = (s + c * mu) / lam
    state_7 = min(max(state_6, c), N)
    weight_5 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12 if c * mu / (s + c * mu) <= 1 else INF)
    weight_6 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_7, 12 if c * mu / (s + c * mu) <= 1 else INF)
    part_3 = times(times(times(weight_5, weight_6), spread(lambda j: (N - j) * load_3, lambda j: inverse_3 / (N + 1 - j), lambda j: N - j, c, state_6, N - 1)), power(divide(multiply(wide(mu), wide(c)), add(wide(s), multiply(wide(mu), wide(c)))), state_7 + 1 - c))
    return unscaled(plus(over(times(part, scaled(lam)), total), over(times(part_3, scaled(lam)), total)))


# M/M/inf/N/N: A server for everyone, a finite population.


def mminfnn_p0(lam: float, mu: float, N: float) -> float:
    """Probability of an empty system: 1/(1 + a)^N."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return unscaled(power(add(divide(wide(lam), wide(mu)), wide(1)), -N))


def mminfnn_p_n(lam: float, mu: float, N: float, n: float) -> float:
    """Probability of n in the system: {binomial(N, n)*a^n*p0 if n <= N; 0 if n > N}."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mminfnn_throughput(lam: float, mu: float, N: float) -> float:
    """Rate of admitted arrivals: N*lam/(1 + a)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    return N * lam / (lam / mu + 1)


def mminfnn_L(lam: float, mu: float, N: float) -> float:
    """Mean number in the system: N*a/(1 + a)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    return N * a / (a + 1)


def mminfnn_busy_period(lam: float, mu: float, N: float) -> float:
    """Mean busy period: ((1 + a)^N - 1)/(N*lam)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a_wide = divide(wide(lam), wide(mu))
    return max(unscaled(times(scaled(narrow(subtract(wide_power(add(a_wide, wide(1)), wide(N)), wide(1)))), scaled(1 / (N * lam)))), 0.0)


def mminfnn_var_L(lam: float, mu: float, N: float) -> float:
    """Variance of the number in the system: N*a/(1 + a)^2."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    base = a + 1
    return N * a / (base * base)


def mminfnn_std_L(lam: float, mu: float, N: float) -> float:
    """Standard deviation of the number in the system: sqrt(N*a)/(1 + a)."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    a = lam / mu
    return sqrt(N) * sqrt(a) / (a + 1)


def mminfnn_tail_L(lam: float, mu: float, N: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mminfnn_cdf_L(lam: float, mu: float, N: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(N) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mminfnn_quantile_L(lam: float, mu: float, N: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    p = _checked_p(p)
    return least_count(lambda n: mminfnn_tail_L(lam, mu, N, n), lambda n: mminfnn_cdf_L(lam, mu, N, n), p)


def mminfnn_pgf(lam: float, mu: float, N: float, z: float) -> float:
    """z-transform of the number in the system: (1 + a*z)^N*p0."""
    lam, mu, N = _checked_mm1nn(lam, mu, N)
    z = _checked_z(z)
    a_wide = divide(wide(lam), wide(mu))
    return unscaled(times(power(add(a_wide, wide(1)), -N), power(add(multiply(wide(z), a_wide), wide(1)), N)))


def mminfnn_pdf_W(mu: float, t: float) -> float:
    """Density of the time in the system: mu*(tail_W - tail_Wq)."""
    mu = _checked_mmcc_2(mu)
    t = _checked_t(t)
    return mu * (exp(-mu * t) - 0.0)


mminfnn_P_wait = mmcc_P_wait
mminfnn_Lq = mmcc_Lq
mminfnn_W = mmcc_W
mminfnn_Wq = mmcc_Wq
mminfnn_var_Lq = mmcc_var_Lq
mminfnn_std_Lq = mmcc_std_Lq
mminfnn_tail_Lq = mmcc_tail_Lq
mminfnn_cdf_Lq = mmcc_cdf_Lq
mminfnn_var_W = mmcc_var_W
mminfnn_std_W = mmcc_std_W
mminfnn_var_Wq = mmcc_var_Wq
mminfnn_std_Wq = mmcc_std_Wq
mminfnn_tail_W = mmcc_tail_W
mminfnn_cdf_W = mmcc_cdf_W
mminfnn_quantile_W = mmcc_quantile_W
mminfnn_tail_Wq = mmcc_tail_Wq
mminfnn_cdf_Wq = mmcc_cdf_Wq
mminfnn_pdf_Wq = mmcc_pdf_Wq
mminfnn_quantile_Wq = mmcc_quantile_Wq
mminfnn_lst_W = mmcc_lst_W
mminfnn_lst_Wq = mmcc_lst_Wq


# M/M/c/c/N: Several servers, no waiting room, a finite population (Engset).


def mmccn_p0(lam: float, mu: float, c: float, N: float) -> float:
    """Probability of an empty system: 1/(sum(j=0 to c) binomial(N, j)*a^j)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(empty, 1.0)


def mmccn_p_n(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability of n in the system: {binomial(N, n)*a^n*p0 if n <= c; 0 if n > c}."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmccn_P_block(lam: float, mu: float, c: float, N: float) -> float:
    """Probability that an arrival is refused: binomial(N, c)*(N - c)*a^c*p0/(N - L)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(c) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min((N - c) * B / ((N - c) * B + arrivals), 1.0)


def mmccn_throughput(lam: float, mu: float, c: float, N: float) -> float:
    """Rate of admitted arrivals: mu*L."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return mu * mmccn_L(lam, mu, c, N)


def mmccn_utilization(lam: float, mu: float, c: float, N: float) -> float:
    """Busy fraction of one server: L/c."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return mmccn_L(lam, mu, c, N) / c


def mmccn_L(lam: float, mu: float, c: float, N: float) -> float:
    """Mean number in the system: N*a/(1 + a) - binomial(N, c)*(N - c)*a^(c + 1)*p0/(1 + a)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    return present


def mmccn_busy_period(lam: float, mu: float, c: float, N: float) -> float:
    """Mean busy period: (1 - p0)/(N*lam*p0)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    load = lam / mu
    origin = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, c, 256)
    state = min(max(origin, 1.0), c - 1)
    inverse = mu / lam
    state_2 = min(max(state, 0.0), c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), origin, state_2, 12)
    part = times(weight, spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 1.0, state, c - 1))
    weight_2 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), origin, c, 12)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), origin, 0.0, 12)
    return unscaled(over(times(plus(part, weight_2), scaled(1 / lam)), times(weight_3, scaled(N - 0.0))))


def _mmccn_var_L(lam: float, mu: float, c: float, N: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: (N - j_2) * load / (j_2 + 1), 0.0, c, c, 256)
    state = min(origin, c - 1)
    inverse = mu / lam
    weight = carry(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), origin, state, 12)
    part = times(weight, spread(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: j_2, 0.0, state, c - 1))
    weight_2 = carry(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), origin, c, 12)
    part_3 = times(weight, spread(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: 1.0, 0.0, state, c - 1))
    centre = unscaled(over(plus(part, times(weight_2, scaled(c))), plus(part_3, weight_2)))
    def term(j):
        base = j - centre
        return base * base
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, c, 256)
    state_2 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), origin_2, state_2, 12)
    part_4 = times(weight_3, spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), term, 0.0, state_2, c - 1))
    weight_4 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), origin_2, c, 12)
    part_5 = times(weight_3, spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: j, 0.0, state_2, c - 1))
    part_7 = times(weight_3, spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state_2, c - 1))
    total_4 = plus(part_7, weight_4)
    base_2 = c - unscaled(over(plus(part_5, times(weight_4, scaled(c))), total_4))
    return over(plus(part_4, times(weight_4, scaled(base_2 * base_2))), total_4)


def mmccn_var_L(lam: float, mu: float, c: float, N: float) -> float:
    """Variance of the number in the system: ((c + 1 - L)*L - a*(N - L)*(c - L))/(1 + a)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(_mmccn_var_L(lam, mu, c, N))


def mmccn_std_L(lam: float, mu: float, c: float, N: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    return unscaled(root(_mmccn_var_L(lam, mu, c, N)))


def mmccn_tail_L(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmccn_cdf_L(lam: float, mu: float, c: float, N: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmccn_quantile_L(lam: float, mu: float, c: float, N: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    p = _checked_p(p)
    return least_count(lambda n: mmccn_tail_L(lam, mu, c, N, n), lambda n: mmccn_cdf_L(lam, mu, c, N, n), p)


def mmccn_pgf(lam: float, mu: float, c: float, N: float, z: float) -> float:
    """z-transform of the number in the system: p0*sum(j=0 to c) binomial(N, j)*(a*z)^j."""
    lam, mu, c, N = _checked_mmcnn(lam, mu, c, N)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: (N - j) * load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        load_2 = lam / mu
        origin = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, c, 256)
        inverse_2 = mu / lam
        weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), origin, state, 12 if abs(z) <= 1 else INF)
        part = times(times(weight, spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        weight_2 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), origin, c, 12 if abs(z) <= 1 else INF)
        state_2 = min(origin, c - 1)
        weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), origin, state_2, 12)
        part_3 = times(weight_3, spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: 1.0, 0.0, state_2, c - 1))
        weight_4 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), origin, c, 12)
        value = unscaled(over(plus(part, times(weight_2, power(wide(abs(z)), c))), plus(part_3, weight_4)))
    elif z == 0:
        load_3 = lam / mu
        origin_2 = crest(lambda j: (N - j) * load_3 / (j + 1), 0.0, c, c, 256)
        inverse_3 = mu / lam
        weight_5 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_3 / (N + 1 - j), origin_2, 0.0, 12)
        state_3 = min(origin_2, c - 1)
        weight_6 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_3 / (N + 1 - j), origin_2, state_3, 12)
        part_4 = times(weight_6, spread(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_3 / (N + 1 - j), lambda j: 1.0, 0.0, state_3, c - 1))
        weight_7 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_3 / (N + 1 - j), origin_2, c, 12)
        value = unscaled(over(weight_5, plus(part_4, weight_7)))
    else:
        load_4 = lam * abs(z) / mu
        state_4 = crest(lambda j: (N - j) * load_4 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_4 = mu / (lam * abs(z))
        load_5 = lam / mu
        origin_3 = crest(lambda j: (N - j) * load_5 / (j + 1), 0.0, c, c, 256)
        inverse_5 = mu / lam
        weight_8 = carry(lambda j: (N - j) * load_5 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), origin_3, state_4, 12 if abs(z) <= 1 else INF)
        part_5 = times(times(weight_8, spread(lambda j: (N - j) * load_4 / (j + 1), lambda j: j * inverse_4 / (N + 1 - j), lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_4, c - 1)), power(wide(abs(z)), state_4))
        weight_9 = carry(lambda j: (N - j) * load_5 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), origin_3, c, 12 if abs(z) <= 1 else INF)
        part_6 = times(weight_9, times(power(wide(abs(z)), c), scaled(c + 1 - 2 * floor((c + 1) / 2))))
        total_4 = plus(part_5, part_6)
        state_5 = min(origin_3, c - 1)
        weight_10 = carry(lambda j: (N - j) * load_5 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), origin_3, state_5, 12)
        part_7 = times(weight_10, spread(lambda j: (N - j) * load_5 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), lambda j: 1.0, 0.0, state_5, c - 1))
        weight_11 = carry(lambda j: (N - j) * load_5 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), origin_3, c, 12)
        total_5 = plus(part_7, weight_11)
        part_8 = times(times(weight_8, spread(lambda j: (N - j) * load_4 / (j + 1), lambda j: j * inverse_4 / (N + 1 - j), lambda j: j - 2 * floor(j / 2), 0.0, state_4, c - 1)), power(wide(abs(z)), state_4))
        total_6 = plus(part_8, times(weight_9, times(power(wide(abs(z)), c), scaled(c - 2 * floor(c / 2)))))
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


mmccn_P_wait = mmcc_P_wait
mmccn_Lq = mmcc_Lq
mmccn_W = mmcc_W
mmccn_Wq = mmcc_Wq
mmccn_var_Lq = mmcc_var_Lq
mmccn_std_Lq = mmcc_std_Lq
mmccn_tail_Lq = mmcc_tail_Lq
mmccn_cdf_Lq = mmcc_cdf_Lq
mmccn_var_W = mmcc_var_W
mmccn_std_W = mmcc_std_W
mmccn_var_Wq = mmcc_var_Wq
mmccn_std_Wq = mmcc_std_Wq
mmccn_tail_W = mmcc_tail_W
mmccn_cdf_W = mmcc_cdf_W
mmccn_pdf_W = mmcc_pdf_W
mmccn_quantile_W = mmcc_quantile_W
mmccn_tail_Wq = mmcc_tail_Wq
mmccn_cdf_Wq = mmcc_cdf_Wq
mmccn_pdf_Wq = mmcc_pdf_Wq
mmccn_quantile_Wq = mmcc_quantile_Wq
mmccn_lst_W = mmcc_lst_W
mmccn_lst_Wq = mmcc_lst_Wq


# M/M/c/K/N: Several servers, room for K, a finite population.


def _checked_mmckn(lam: float, mu: float, c: float, K: float, N: float) -> tuple:
    lam, mu, c, K, N = float(lam), float(mu), float(c), float(K), float(N)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    require(1 <= K < INF and floor(K) == K, "K must be a whole number, at least 1")
    require(1 <= N < INF and floor(N) == N, "N must be a whole number, at least 1")
    require(c <= K, "it needs c <= K")
    require(K <= N, "it needs K <= N")
    return lam, mu, c, K, N


def mmckn_p0(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Probability of an empty system."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(empty, 1.0)


def mmckn_p_n(lam: float, mu: float, c: float, K: float, N: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmckn_P_block(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Probability that an arrival is refused: (N - K)*N!*a^c*(a/c)^(K - c)*p0/(c!*(N - K)!*(N - L))."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(c) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        arrivals += (N + 1 - k) * B
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min((N - K) * B / ((N - K) * B + arrivals), 1.0)


def mmckn_throughput(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Rate of admitted arrivals: mu*(L - Lq)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(c) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        arrivals += (N + 1 - k) * B
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    return lam * arrivals


def mmckn_utilization(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Busy fraction of one server: throughput/(c*mu)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return mmckn_throughput(lam, mu, c, K, N) / (c * mu)


def mmckn_P_wait(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Probability that an admitted customer waits."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    arrivals = 0.0
    for k in range(1, int(c) + 1):
        arrivals += (N + 1 - k) * B
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        arrivals *= rest
        if B < 1e-308:
            B = 0.0
            break
    arrivals_2 = 0.0
    for k in range(int(c + 1), int(K) + 1):
        arrivals += (N + 1 - k) * B
        arrivals_2 += (N + 1 - k) * B
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        arrivals *= rest
        arrivals_2 *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(arrivals_2 / arrivals, 1.0)


def mmckn_L(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Mean number in the system: (Lq + N*a)/(1 + a) - (N - K)*N!*a^(c + 1)*(a/c)^(K - c)*p0/(c!*(N - K)!*(1 + a))."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    return present


def mmckn_Lq(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Mean number in the queue: N!*a^c*p0/c!*sum(j=c to K) (j - c)*(a/c)^(j - c)/(N - j)!."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    waiting = 0.0
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        waiting = rest * waiting + (k - c) * B
        if B < 1e-308:
            B = 0.0
            break
    return waiting


def mmckn_W(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Mean time in the system: L/throughput."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return mmckn_L(lam, mu, c, K, N) / mmckn_throughput(lam, mu, c, K, N)


def mmckn_Wq(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Mean wait in the queue: Lq/throughput."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return mmckn_Lq(lam, mu, c, K, N) / mmckn_throughput(lam, mu, c, K, N)


def mmckn_busy_period(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Mean busy period: (1 - p0)/(N*lam*p0)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, K, K, 256), 256)
    state = min(max(origin_2, 1.0), c - 1)
    inverse = mu / lam
    state_2 = min(max(state, 0.0), c - 1)
    state_3 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_3, state_2, 12)
    state_4 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_4, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 1.0, state, c - 1))
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_3, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_4, K, 12)
    state_5 = min(max(origin_2, c), K - 1)
    state_6 = min(max(state_5, c), K)
    weight_5 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_4, state_6, 12)
    part_3 = times(times(weight_3, weight_5), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: 1.0, c, state_5, K - 1))
    weight_6 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_3, 0.0, 12)
    part_4 = times(times(weight_6, weight_2), scaled(N - 0.0))
    return unscaled(over(times(plus(plus(part, times(weight_3, weight_4)), part_3), scaled(1 / lam)), part_4))


def _mmckn_var_L(lam: float, mu: float, c: float, K: float, N: float) -> Scaled:
    load = lam / mu
    load_2 = lam / (c * mu)
    origin = crest(lambda j_2: (N - j_2) * load_2, c, K, K, 256)
    origin_2 = crest(lambda j_2: (N - j_2) * load / (j_2 + 1), 0.0, c, origin, 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: j_2, 0.0, state, c - 1))
    weight_3 = carry(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), state_2, c, 12)
    weight_4 = carry(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), state_3, K, 12)
    state_4 = min(max(origin_2, c), K - 1)
    state_5 = min(max(state_4, c), K)
    weight_5 = carry(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), state_3, state_5, 12)
    part_3 = times(times(weight_3, weight_5), spread(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), lambda j_2: j_2, c, state_4, K - 1))
    total = plus(plus(part, times(times(weight_3, weight_4), scaled(K))), part_3)
    part_4 = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: 1.0, 0.0, state, c - 1))
    part_6 = times(times(weight_3, weight_5), spread(lambda j_2: (N - j_2) * load_2, lambda j_2: inverse_2 / (N + 1 - j_2), lambda j_2: 1.0, c, state_4, K - 1))
    centre = unscaled(over(total, plus(plus(part_4, times(weight_3, weight_4)), part_6)))
    def term(j):
        base = j - centre
        return base * base
    origin_4 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, K, K, 256), 256)
    state_6 = min(origin_4, c - 1)
    state_7 = min(origin_4, c)
    weight_6 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_7, state_6, 12)
    state_8 = max(origin_4, c)
    weight_7 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_8, c, 12)
    part_7 = times(times(weight_6, weight_7), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), term, 0.0, state_6, c - 1))
    weight_8 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_7, c, 12)
    weight_9 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_8, K, 12)
    part_8 = times(times(weight_6, weight_7), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: j, 0.0, state_6, c - 1))
    state_9 = min(max(origin_4, c), K - 1)
    state_10 = min(max(state_9, c), K)
    weight_10 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_8, state_10, 12)
    part_10 = times(times(weight_8, weight_10), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: j, c, state_9, K - 1))
    part_11 = times(times(weight_6, weight_7), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state_6, c - 1))
    part_13 = times(times(weight_8, weight_10), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: 1.0, c, state_9, K - 1))
    total_4 = plus(plus(part_11, times(weight_8, weight_9)), part_13)
    base_2 = K - unscaled(over(plus(plus(part_8, times(times(weight_8, weight_9), scaled(K))), part_10), total_4))
    origin_5 = crest(lambda j_3: (N - j_3) * load_2, c, K, K, 256)
    origin_6 = crest(lambda j_3: (N - j_3) * load / (j_3 + 1), 0.0, c, origin_5, 256)
    state_11 = min(origin_6, c - 1)
    state_12 = min(origin_6, c)
    weight_11 = carry(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), state_12, state_11, 12)
    state_13 = max(origin_6, c)
    weight_12 = carry(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), state_13, c, 12)
    part_15 = times(times(weight_11, weight_12), spread(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), lambda j_3: j_3, 0.0, state_11, c - 1))
    weight_13 = carry(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), state_12, c, 12)
    weight_14 = carry(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), state_13, K, 12)
    state_14 = min(max(origin_6, c), K - 1)
    state_15 = min(max(state_14, c), K)
    weight_15 = carry(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), state_13, state_15, 12)
    part_17 = times(times(weight_13, weight_15), spread(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), lambda j_3: j_3, c, state_14, K - 1))
    part_18 = times(times(weight_11, weight_12), spread(lambda j_3: (N - j_3) * load / (j_3 + 1), lambda j_3: j_3 * inverse / (N + 1 - j_3), lambda j_3: 1.0, 0.0, state_11, c - 1))
    part_20 = times(times(weight_13, weight_15), spread(lambda j_3: (N - j_3) * load_2, lambda j_3: inverse_2 / (N + 1 - j_3), lambda j_3: 1.0, c, state_14, K - 1))
    total_6 = plus(plus(part_18, times(weight_13, weight_14)), part_20)
    centre_3 = unscaled(over(plus(plus(part_15, times(times(weight_13, weight_14), scaled(K))), part_17), total_6))
    def term_2(j):
        base_3 = j - centre_3
        return base_3 * base_3
    part_21 = times(times(weight_8, weight_10), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), term_2, c, state_9, K - 1))
    return over(plus(plus(part_7, times(times(weight_8, weight_9), scaled(base_2 * base_2))), part_21), total_4)


def mmckn_var_L(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Variance of the number in the system."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return unscaled(_mmckn_var_L(lam, mu, c, K, N))


def mmckn_std_L(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return unscaled(root(_mmckn_var_L(lam, mu, c, K, N)))


def _mmckn_var_Lq(lam: float, mu: float, c: float, K: float, N: float) -> Scaled:
    load = lam / (c * mu)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, K, K, 256), 256)
    state = min(origin_2, c)
    inverse = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse / (N + 1 - j), state, c, 12)
    state_2 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse_2 / (N + 1 - j), state_2, K, 12)
    state_3 = min(max(origin_2, c), K - 1)
    weight_3 = carry(lambda j: (N - j) * load, lambda j: inverse_2 / (N + 1 - j), state_2, min(max(state_3, c), K), 12)
    part_2 = times(times(weight, weight_3), spread(lambda j: (N - j) * load, lambda j: inverse_2 / (N + 1 - j), lambda j: j - c, c, state_3, K - 1))
    state_5 = min(origin_2, c - 1)
    weight_4 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse / (N + 1 - j), state, state_5, 12)
    weight_5 = carry(lambda j: (N - j) * load, lambda j: inverse_2 / (N + 1 - j), state_2, c, 12)
    part_3 = times(times(weight_4, weight_5), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state_5, c - 1))
    part_5 = times(times(weight, weight_3), spread(lambda j: (N - j) * load, lambda j: inverse_2 / (N + 1 - j), lambda j: 1.0, c, state_3, K - 1))
    total_2 = plus(plus(part_3, times(weight, weight_2)), part_5)
    centre = unscaled(over(plus(times(times(weight, weight_2), scaled(K - c)), part_2), total_2))
    base = K - c - centre
    origin_3 = crest(lambda j_2: (N - j_2) * load, c, K, K, 256)
    origin_4 = crest(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), 0.0, c, origin_3, 256)
    state_6 = min(origin_4, c)
    weight_6 = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), state_6, c, 12)
    state_7 = max(origin_4, c)
    weight_7 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse_2 / (N + 1 - j_2), state_7, K, 12)
    state_8 = min(max(origin_4, c), K - 1)
    state_9 = min(max(state_8, c), K)
    weight_8 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse_2 / (N + 1 - j_2), state_7, state_9, 12)
    part_8 = times(times(weight_6, weight_8), spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse_2 / (N + 1 - j_2), lambda j_2: j_2 - c, c, state_8, K - 1))
    state_10 = min(origin_4, c - 1)
    weight_9 = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), state_6, state_10, 12)
    weight_10 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse_2 / (N + 1 - j_2), state_7, c, 12)
    part_9 = times(times(weight_9, weight_10), spread(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse / (N + 1 - j_2), lambda j_2: 1.0, 0.0, state_10, c - 1))
    part_11 = times(times(weight_6, weight_8), spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse_2 / (N + 1 - j_2), lambda j_2: 1.0, c, state_8, K - 1))
    total_4 = plus(plus(part_9, times(weight_6, weight_7)), part_11)
    centre_2 = unscaled(over(plus(times(times(weight_6, weight_7), scaled(K - c)), part_8), total_4))
    def term(j):
        base_2 = j - c - centre_2
        return base_2 * base_2
    part_12 = times(times(weight, weight_3), spread(lambda j: (N - j) * load, lambda j: inverse_2 / (N + 1 - j), term, c, state_3, K - 1))
    total_5 = plus(times(times(weight, weight_2), scaled(base * base)), part_12)
    return plus(over(total_5, total_2), over(times(part_3, scaled(centre * centre)), total_2))


def mmckn_var_Lq(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Variance of the number in the queue."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return unscaled(_mmckn_var_Lq(lam, mu, c, K, N))


def mmckn_std_Lq(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return unscaled(root(_mmckn_var_Lq(lam, mu, c, K, N)))


def mmckn_tail_L(lam: float, mu: float, c: float, K: float, N: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmckn_cdf_L(lam: float, mu: float, c: float, K: float, N: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmckn_quantile_L(lam: float, mu: float, c: float, K: float, N: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    p = _checked_p(p)
    return least_count(lambda n: mmckn_tail_L(lam, mu, c, K, N, n), lambda n: mmckn_cdf_L(lam, mu, c, K, N, n), p)


def mmckn_tail_Lq(lam: float, mu: float, c: float, K: float, N: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    probability = 0.0
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k >= n + c + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmckn_cdf_Lq(lam: float, mu: float, c: float, K: float, N: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    n = _checked_n(n)
    a = lam / mu
    rho = lam / (c * mu)
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * (N + 1 - k) * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + B
        if B < 1e-308:
            B = 0.0
            break
    for k in range(int(c + 1), int(K) + 1):
        inflow = rho * (N + 1 - k) * B
        B = inflow / (1 + inflow)
        rest = 1 / (1 + inflow)
        probability = rest * probability + (B if k <= n + c else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mmckn_pgf(lam: float, mu: float, c: float, K: float, N: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: (N - j) * load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        load_2 = lam / (c * mu)
        origin = crest(lambda j: (N - j) * load_2, c, K, K, 256)
        load_3 = lam / mu
        origin_2 = crest(lambda j: (N - j) * load_3 / (j + 1), 0.0, c, origin, 256)
        state_2 = min(origin_2, c)
        inverse_2 = mu / lam
        weight = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, state, 12 if abs(z) <= 1 else INF)
        state_3 = max(origin_2, c)
        inverse_3 = c * mu / lam
        weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, c, 12 if abs(z) <= 1 else INF)
        part = times(times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        weight_3 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, c, 12 if abs(z) <= 1 else INF)
        weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, K, 12 if abs(z) <= 1 else INF)
        part_2 = times(times(weight_3, weight_4), power(wide(abs(z)), K))
        load_4 = lam * abs(z) / (c * mu)
        state_4 = crest(lambda j: (N - j) * load_4, c, K - 1, K - 1, 0)
        inverse_4 = c * mu / (lam * abs(z))
        state_5 = min(max(state_4, c), K)
        weight_5 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, state_5, 12 if abs(z) <= 1 else INF)
        part_3 = times(times(times(weight_3, weight_5), spread(lambda j: (N - j) * load_4, lambda j: inverse_4 / (N + 1 - j), lambda j: 1.0, c, state_4, K - 1)), power(wide(abs(z)), state_5))
        state_6 = min(origin_2, c - 1)
        weight_6 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, state_6, 12)
        weight_7 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, c, 12)
        part_4 = times(times(weight_6, weight_7), spread(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: 1.0, 0.0, state_6, c - 1))
        weight_8 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_2, c, 12)
        weight_9 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, K, 12)
        state_7 = min(max(origin_2, c), K - 1)
        state_8 = min(max(state_7, c), K)
        weight_10 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_3, state_8, 12)
        part_6 = times(times(weight_8, weight_10), spread(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), lambda j: 1.0, c, state_7, K - 1))
        value = unscaled(over(plus(plus(part, part_2), part_3), plus(plus(part_4, times(weight_8, weight_9)), part_6)))
    elif z == 0:
        load_5 = lam / (c * mu)
        origin_3 = crest(lambda j: (N - j) * load_5, c, K, K, 256)
        load_6 = lam / mu
        origin_4 = crest(lambda j: (N - j) * load_6 / (j + 1), 0.0, c, origin_3, 256)
        state_9 = min(origin_4, c)
        inverse_5 = mu / lam
        weight_11 = carry(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), state_9, 0.0, 12)
        state_10 = max(origin_4, c)
        inverse_6 = c * mu / lam
        weight_12 = carry(lambda j: (N - j) * load_5, lambda j: inverse_6 / (N + 1 - j), state_10, c, 12)
        state_11 = min(origin_4, c - 1)
        weight_13 = carry(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), state_9, state_11, 12)
        part_8 = times(times(weight_13, weight_12), spread(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), lambda j: 1.0, 0.0, state_11, c - 1))
        weight_14 = carry(lambda j: (N - j) * load_6 / (j + 1), lambda j: j * inverse_5 / (N + 1 - j), state_9, c, 12)
        weight_15 = carry(lambda j: (N - j) * load_5, lambda j: inverse_6 / (N + 1 - j), state_10, K, 12)
        state_12 = min(max(origin_4, c), K - 1)
        state_13 = min(max(state_12, c), K)
        weight_16 = carry(lambda j: (N - j) * load_5, lambda j: inverse_6 / (N + 1 - j), state_10, state_13, 12)
        part_10 = times(times(weight_14, weight_16), spread(lambda j: (N - j) * load_5, lambda j: inverse_6 / (N + 1 - j), lambda j: 1.0, c, state_12, K - 1))
        total_3 = plus(plus(part_8, times(weight_14, weight_15)), part_10)
        value = unscaled(over(times(weight_11, weight_12), total_3))
    else:
        load_7 = lam * abs(z) / mu
        state_14 = crest(lambda j: (N - j) * load_7 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_7 = mu / (lam * abs(z))
        load_8 = lam / (c * mu)
        origin_5 = crest(lambda j: (N - j) * load_8, c, K, K, 256)
        load_9 = lam / mu
        origin_6 = crest(lambda j: (N - j) * load_9 / (j + 1), 0.0, c, origin_5, 256)
        state_15 = min(origin_6, c)
        inverse_8 = mu / lam
        weight_17 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_15, state_14, 12 if abs(z) <= 1 else INF)
        state_16 = max(origin_6, c)
        inverse_9 = c * mu / lam
        weight_18 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_16, c, 12 if abs(z) <= 1 else INF)
        part_11 = times(times(times(weight_17, weight_18), spread(lambda j: (N - j) * load_7 / (j + 1), lambda j: j * inverse_7 / (N + 1 - j), lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_14, c - 1)), power(wide(abs(z)), state_14))
        weight_19 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_15, c, 12 if abs(z) <= 1 else INF)
        weight_20 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_16, K, 12 if abs(z) <= 1 else INF)
        part_12 = times(times(weight_19, weight_20), times(power(wide(abs(z)), K), scaled(K + 1 - 2 * floor((K + 1) / 2))))
        load_10 = lam * abs(z) / (c * mu)
        state_17 = crest(lambda j: (N - j) * load_10, c, K - 1, K - 1, 0)
        inverse_10 = c * mu / (lam * abs(z))
        state_18 = min(max(state_17, c), K)
        weight_21 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_16, state_18, 12 if abs(z) <= 1 else INF)
        part_13 = times(times(times(weight_19, weight_21), spread(lambda j: (N - j) * load_10, lambda j: inverse_10 / (N + 1 - j), lambda j: j + 1 - 2 * floor((j + 1) / 2), c, state_17, K - 1)), power(wide(abs(z)), state_18))
        total_4 = plus(plus(part_11, part_12), part_13)
        state_19 = min(origin_6, c - 1)
        weight_22 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_15, state_19, 12)
        weight_23 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_16, c, 12)
        part_14 = times(times(weight_22, weight_23), spread(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), lambda j: 1.0, 0.0, state_19, c - 1))
        weight_24 = carry(lambda j: (N - j) * load_9 / (j + 1), lambda j: j * inverse_8 / (N + 1 - j), state_15, c, 12)
        weight_25 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_16, K, 12)
        state_20 = min(max(origin_6, c), K - 1)
        state_21 = min(max(state_20, c), K)
        weight_26 = carry(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), state_16, state_21, 12)
        part_16 = times(times(weight_24, weight_26), spread(lambda j: (N - j) * load_8, lambda j: inverse_9 / (N + 1 - j), lambda j: 1.0, c, state_20, K - 1))
        total_5 = plus(plus(part_14, times(weight_24, weight_25)), part_16)
        part_17 = times(times(times(weight_17, weight_18), spread(lambda j: (N - j) * load_7 / (j + 1), lambda j: j * inverse_7 / (N + 1 - j), lambda j: j - 2 * floor(j / 2), 0.0, state_14, c - 1)), power(wide(abs(z)), state_14))
        part_18 = times(times(weight_19, weight_20), times(power(wide(abs(z)), K), scaled(K - 2 * floor(K / 2))))
        part_19 = times(times(times(weight_19, weight_21), spread(lambda j: (N - j) * load_10, lambda j: inverse_10 / (N + 1 - j), lambda j: j - 2 * floor(j / 2), c, state_17, K - 1)), power(wide(abs(z)), state_18))
        total_6 = plus(plus(part_17, part_18), part_19)
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def mmckn_var_W(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Variance of the time in the system: var_Wq + 1/mu^2."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return mmckn_var_Wq(lam, mu, c, K, N) + 1 / (mu * mu)


def mmckn_std_W(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return sqrt(mmckn_var_W(lam, mu, c, K, N))


def _mmckn_var_Wq(lam: float, mu: float, c: float, K: float, N: float) -> Scaled:
    load = lam / (c * mu)
    origin = crest(lambda j_2: (N - j_2) * load, c, K, K, 256)
    load_2 = lam / mu
    origin_2 = crest(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), 0.0, c, origin, 256)
    state = min(max(origin_2, c), K - 1)
    inverse = c * mu / lam
    state_2 = min(max(state, c), K)
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), state_4, state_2, 12)
    part = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: (N - j_2) * (j_2 + 1 - c), c, state, K - 1))
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), state_3, state_5, 12)
    weight_4 = carry(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), state_4, c, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j_2: (N - j_2) * load_2 / (j_2 + 1), lambda j_2: j_2 * inverse_2 / (N + 1 - j_2), lambda j_2: N - j_2, 0.0, state_5, c - 1))
    part_3 = times(times(weight, weight_2), spread(lambda j_2: (N - j_2) * load, lambda j_2: inverse / (N + 1 - j_2), lambda j_2: N - j_2, c, state, K - 1))
    centre = unscaled(over(times(part, scaled(lam)), plus(times(part_2, scaled(lam)), times(part_3, scaled(lam)))))
    def term(j):
        base = j + 1 - c - centre
        return (N - j) * base * base
    origin_4 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, K, K, 256), 256)
    state_6 = min(max(origin_4, c), K - 1)
    state_8 = min(origin_4, c)
    weight_5 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_8, c, 12)
    state_9 = max(origin_4, c)
    weight_6 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_9, min(max(state_6, c), K), 12)
    part_4 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), term, c, state_6, K - 1))
    state_10 = min(origin_4, c - 1)
    weight_7 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_8, state_10, 12)
    weight_8 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_9, c, 12)
    part_5 = times(times(weight_7, weight_8), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_10, c - 1))
    part_6 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state_6, K - 1))
    total_2 = plus(times(part_5, scaled(lam)), times(part_6, scaled(lam)))
    part_7 = times(times(weight_5, weight_6), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: (N - j) * (j + 1 - c), c, state_6, K - 1))
    centre_2 = unscaled(over(times(part_7, scaled(lam)), total_2))
    part_8 = plus(plus(over(times(part_4, scaled(lam)), total_2), over(times(part_7, scaled(lam)), total_2)), over(times(part_5, scaled(lam * centre_2 * centre_2)), total_2))
    return times(part_8, scaled(1 / (c * c * mu * mu)))


def mmckn_var_Wq(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Variance of the wait in the queue."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return unscaled(_mmckn_var_Wq(lam, mu, c, K, N))


def mmckn_std_Wq(lam: float, mu: float, c: float, K: float, N: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    return unscaled(root(_mmckn_var_Wq(lam, mu, c, K, N)))


def mmckn_tail_W(lam: float, mu: float, c: float, K: float, N: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: (N - j) * load, lambda j: N - j, c, K - 1, 1 - c, poisson(c * mu * t), 1 / c)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, K, K, 256), 256)
    state = min(max(origin_2, c), K - 1)
    inverse = c * mu / lam
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, min(max(state, c), K), 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state, K - 1))
    part_2 = times(part, odds.late)
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_3 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    total = plus(times(part_3, scaled(lam)), times(part, scaled(lam)))
    total_2 = plus(over(times(part_2, scaled(lam)), total), over(times(part_3, scaled(lam * exp(-mu * t))), total))
    return min(unscaled(total_2), 1.0)


def mmckn_cdf_W(lam: float, mu: float, c: float, K: float, N: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: (N - j) * load, lambda j: N - j, c, K - 1, 1 - c, poisson(c * mu * t), 1 / c)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, K, K, 256), 256)
    state = min(max(origin_2, c), K - 1)
    inverse = c * mu / lam
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, min(max(state, c), K), 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state, K - 1))
    part_2 = times(part, odds.early)
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_3 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    total = plus(times(part_3, scaled(lam)), times(part, scaled(lam)))
    total_2 = plus(over(times(part_2, scaled(lam)), total), over(times(part_3, scaled(-lam * expm1(-mu * t))), total))
    return min(unscaled(total_2), 1.0)


def mmckn_pdf_W(lam: float, mu: float, c: float, K: float, N: float, t: float) -> float:
    """Density of the time in the system: mu*(tail_W - tail_Wq)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    t = _checked_t(t)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, K, K, 256), 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, c - 1))
    state_4 = min(max(origin_2, c), K - 1)
    state_5 = min(max(state_4, c), K)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_5, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, c, state_4, K - 1))
    total = plus(times(part, scaled(lam)), times(part_2, scaled(lam)))
    events = poisson(c * mu * t)
    odds = race(lambda j: (N - j) * load_2, lambda j: N - j, c, K - 1, 1 - c, events, 0.0)
    part_3 = times(part_2, odds.early)
    odds_2 = race(lambda j: (N - j) * load_2, lambda j: N - j, c, K - 1, 1 - c, events, 1 / c)
    part_4 = times(part_2, odds_2.late)
    if settled(subtract(add(rough(unscaled(over(times(part, scaled(lam)), total))), rough(unscaled(over(times(part_3, scaled(lam)), total)))), add(rough(unscaled(over(times(part_4, scaled(lam)), total))), rough(unscaled(over(times(part, scaled(lam * exp(-mu * t))), total)))))) > 0:
        part_5 = times(part_2, odds.late)
        part_6 = subtract(add(rough(unscaled(over(times(part_4, scaled(lam)), total))), rough(unscaled(over(times(part, scaled(lam * exp(-mu * t))), total)))), rough(unscaled(over(times(part_5, scaled(lam)), total))))
        value = scaled(narrow(part_6))
    else:
        part_7 = times(part_2, odds_2.early)
        part_8 = subtract(add(rough(unscaled(over(times(part, scaled(lam)), total))), rough(unscaled(over(times(part_3, scaled(lam)), total)))), add(rough(unscaled(over(times(part_7, scaled(lam)), total))), rough(unscaled(over(times(part, scaled(-lam * expm1(-mu * t))), total)))))
        value = scaled(narrow(part_8))
    return max(unscaled(times(value, scaled(mu))), 0.0)


def mmckn_quantile_W(lam: float, mu: float, c: float, K: float, N: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    p = _checked_p(p)
    return least_time(lambda t: mmckn_tail_W(lam, mu, c, K, N, t), lambda t: mmckn_cdf_W(lam, mu, c, K, N, t), p)


def mmckn_tail_Wq(lam: float, mu: float, c: float, K: float, N: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    t = _checked_t(t)
    load = lam / (c * mu)
    odds = race(lambda j: (N - j) * load, lambda j: N - j, c, K - 1, 1 - c, poisson(c * mu * t), 0.0)
    load_2 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_2 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load, c, K, K, 256), 256)
    state = min(max(origin_2, c), K - 1)
    inverse = c * mu / lam
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    weight_2 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, min(max(state, c), K), 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), lambda j: N - j, c, state, K - 1))
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load, lambda j: inverse / (N + 1 - j), state_4, c, 12)
    part_3 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    total = plus(times(part_3, scaled(lam)), times(part, scaled(lam)))
    return min(unscaled(over(times(times(part, odds.late), scaled(lam)), total)), 1.0)


def mmckn_cdf_Wq(lam: float, mu: float, c: float, K: float, N: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    t = _checked_t(t)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, K, K, 256), 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, c - 1))
    state_4 = min(max(origin_2, c), K - 1)
    state_5 = min(max(state_4, c), K)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_5, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, c, state_4, K - 1))
    total = plus(times(part, scaled(lam)), times(part_2, scaled(lam)))
    odds = race(lambda j: (N - j) * load_2, lambda j: N - j, c, K - 1, 1 - c, poisson(c * mu * t), 0.0)
    total_2 = plus(over(times(part, scaled(lam)), total), over(times(times(part_2, odds.early), scaled(lam)), total))
    return min(unscaled(total_2), 1.0)


def mmckn_pdf_Wq(lam: float, mu: float, c: float, K: float, N: float, t: float) -> float:
    """Density of the wait in the queue."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: (N - j) * load / (j + 1 - c), c, K - 1, K - 1, 0)
    inverse = 1 / (lam * t)
    state_2 = min(max(state, c), K)
    load_2 = lam / (c * mu)
    load_3 = lam / mu
    origin_2 = crest(lambda j: (N - j) * load_3 / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, K, K, 256), 256)
    state_3 = min(origin_2, c)
    inverse_2 = mu / lam
    weight = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, c, 12)
    state_4 = max(origin_2, c)
    inverse_3 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_4, state_2, 12)
    events = poisson(c * mu * t)
    part = times(times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1 - c), lambda j: (j - c) * inverse / (N + 1 - j), lambda j: N - j, c, state, K - 1)), times(mass(events, max(state_2 - c, 0.0)), scaled(c * mu)))
    state_5 = min(origin_2, c - 1)
    weight_3 = carry(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), state_3, state_5, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_4, c, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_3 / (j + 1), lambda j: j * inverse_2 / (N + 1 - j), lambda j: N - j, 0.0, state_5, c - 1))
    state_6 = min(max(origin_2, c), K - 1)
    state_7 = min(max(state_6, c), K)
    weight_5 = carry(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), state_4, state_7, 12)
    part_3 = times(times(weight, weight_5), spread(lambda j: (N - j) * load_2, lambda j: inverse_3 / (N + 1 - j), lambda j: N - j, c, state_6, K - 1))
    return unscaled(over(times(part, scaled(lam)), plus(times(part_2, scaled(lam)), times(part_3, scaled(lam)))))


def mmckn_quantile_Wq(lam: float, mu: float, c: float, K: float, N: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    p = _checked_p(p)
    return least_time(lambda t: mmckn_tail_Wq(lam, mu, c, K, N, t), lambda t: mmckn_cdf_Wq(lam, mu, c, K, N, t), p)


def mmckn_lst_W(lam: float, mu: float, c: float, K: float, N: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    s = _checked_s(s)
    return mu * mmckn_lst_Wq(lam, mu, c, K, N, s) / (s + mu)


def mmckn_lst_Wq(lam: float, mu: float, c: float, K: float, N: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu, c, K, N = _checked_mmckn(lam, mu, c, K, N)
    s = _checked_s(s)
    load = lam / mu
    load_2 = lam / (c * mu)
    origin_2 = crest(lambda j: (N - j) * load / (j + 1), 0.0, c, crest(lambda j: (N - j) * load_2, c, K, K, 256), 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = c * mu / lam
    weight_2 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), lambda j: N - j, 0.0, state, c - 1))
    state_4 = min(max(origin_2, c), K - 1)
    state_5 = min(max(state_4, c), K)
    weight_3 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12)
    weight_4 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_5, 12)
    part_2 = times(times(weight_3, weight_4), spread(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), lambda j: N - j, c, state_4, K - 1))
    total = plus(times(part, scaled(lam)), times(part_2, scaled(lam)))
    load_3 = lam / (s + c * mu)
    state_6 = crest(lambda j: (N - j) * load_3, c, K - 1, K - 1, 0)
    inverse_3 = (s + c * mu) / lam
    state_7 = min(max(state_6, c), K)
    weight_5 = carry(lambda j: (N - j) * load / (j + 1), lambda j: j * inverse / (N + 1 - j), state_2, c, 12 if c * mu / (s + c * mu) <= 1 else INF)
    weight_6 = carry(lambda j: (N - j) * load_2, lambda j: inverse_2 / (N + 1 - j), state_3, state_7, 12 if c * mu / (s + c * mu) <= 1 else INF)
    part_3 = times(times(times(weight_5, weight_6), spread(lambda j: (N - j) * load_3, lambda j: inverse_3 / (N + 1 - j), lambda j: N - j, c, state_6, K - 1)), power(divide(multiply(wide(mu), wide(c)), add(wide(s), multiply(wide(mu), wide(c)))), state_7 + 1 - c))
    return unscaled(plus(over(times(part, scaled(lam)), total), over(times(part_3, scaled(lam)), total)))


# M/M/c+M: Several servers, and customers who give up (Erlang A).


def _checked_mmc_m(lam: float, mu: float, c: float, theta: float) -> tuple:
    lam, mu, c, theta = float(lam), float(mu), float(c), float(theta)
    require(0 < lam < INF and 0 < mu < INF and 0 < theta < INF, "lam, mu and theta must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    return lam, mu, c, theta


def mmc_m_p0(lam: float, mu: float, c: float, theta: float) -> float:
    """Probability of an empty system."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        empty *= rest
    return min(empty, 1.0)


def mmc_m_p_n(lam: float, mu: float, c: float, theta: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + (B if j == n else 0.0)
    return min(probability, 1.0)


def mmc_m_utilization(lam: float, mu: float, c: float, theta: float) -> float:
    """Busy fraction of one server: (L - Lq)/c."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    busy = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        busy = rest * busy + (k * B if k <= c - 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    probability = B
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + B
        busy *= rest
    return busy / c + probability


def mmc_m_P_wait(lam: float, mu: float, c: float, theta: float) -> float:
    """Probability that an admitted customer waits: 1 - p0*sum(j=0 to c - 1) a^j/j!."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    probability = B
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + B
    return min(probability, 1.0)


def mmc_m_L(lam: float, mu: float, c: float, theta: float) -> float:
    """Mean number in the system: Lq + a - theta*Lq/mu."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        present = rest * present + j * B
    return present


def mmc_m_Lq(lam: float, mu: float, c: float, theta: float) -> float:
    """Mean number in the queue: c*mu*a^c*p0/(theta*c!) - mu*(c - a)*P_wait/theta."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    waiting = 0.0
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        waiting = rest * waiting + (j - c) * B
    return waiting


def mmc_m_W(lam: float, mu: float, c: float, theta: float) -> float:
    """Mean time in the system: L/lam."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return mmc_m_L(lam, mu, c, theta) / lam


def mmc_m_Wq(lam: float, mu: float, c: float, theta: float) -> float:
    """Mean wait in the queue: Lq/lam."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return mmc_m_Lq(lam, mu, c, theta) / lam


def mmc_m_busy_period(lam: float, mu: float, c: float, theta: float) -> float:
    """Mean busy period: (1 - p0)/(lam*p0)."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    load = lam / mu
    origin = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, origin, 256)
    state = min(max(origin_2, 1.0), c - 1)
    inverse = mu / lam
    state_3 = min(origin_2, c)
    weight = poisson_carry(load, state_3, min(max(state, 0.0), c - 1), 12)
    state_4 = max(origin_2, c)
    inverse_2 = 1 / lam
    weight_2 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_4, c, 12)
    part = times(times(weight, weight_2), spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 1.0, state, c - 1))
    weight_3 = poisson_carry(load, state_3, c, 12)
    part_2 = times(weight_3, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_4, INF))
    part_3 = times(poisson_carry(load, state_3, 0.0, 12), weight_2)
    return unscaled(over(times(plus(part, part_2), scaled(1 / lam)), part_3))


def _mmc_m_var_L(lam: float, mu: float, c: float, theta: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), c, INF, INF, 256)
    origin_2 = crest(lambda j_2: load / (j_2 + 1), 0.0, c, origin, 256)
    state = min(origin_2, c - 1)
    inverse = mu / lam
    state_2 = min(origin_2, c)
    weight = poisson_carry(load, state_2, state, 12)
    state_3 = max(origin_2, c)
    inverse_2 = 1 / lam
    weight_2 = carry(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), lambda j_2: inverse_2 * (c * mu + (j_2 - c) * theta), state_3, c, 12)
    part = times(times(weight, weight_2), spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2, 0.0, state, c - 1))
    weight_3 = poisson_carry(load, state_2, c, 12)
    part_2 = times(weight_3, spread(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), lambda j_2: inverse_2 * (c * mu + (j_2 - c) * theta), lambda j_2: j_2, c, state_3, INF))
    part_4 = times(weight_3, spread(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), lambda j_2: inverse_2 * (c * mu + (j_2 - c) * theta), lambda j_2: 1.0, c, state_3, INF))
    centre = unscaled(over(plus(part, part_2), plus(times(weight_2, poisson_sum(load, state_2, c - 1)), part_4)))
    def term(j):
        base = j - centre
        return base * base
    origin_3 = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    origin_4 = crest(lambda j: load / (j + 1), 0.0, c, origin_3, 256)
    state_4 = min(origin_4, c - 1)
    state_5 = min(origin_4, c)
    weight_4 = poisson_carry(load, state_5, state_4, 12)
    state_6 = max(origin_4, c)
    weight_5 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_6, c, 12)
    part_5 = times(times(weight_4, weight_5), spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 0.0, state_4, c - 1))
    origin_5 = crest(lambda j_3: lam / (c * mu + (j_3 + 1 - c) * theta), c, INF, INF, 256)
    origin_6 = crest(lambda j_3: load / (j_3 + 1), 0.0, c, origin_5, 256)
    state_7 = min(origin_6, c - 1)
    state_8 = min(origin_6, c)
    weight_6 = poisson_carry(load, state_8, state_7, 12)
    state_9 = max(origin_6, c)
    weight_7 = carry(lambda j_3: lam / (c * mu + (j_3 + 1 - c) * theta), lambda j_3: inverse_2 * (c * mu + (j_3 - c) * theta), state_9, c, 12)
    part_6 = times(times(weight_6, weight_7), spread(lambda j_3: load / (j_3 + 1), lambda j_3: j_3 * inverse, lambda j_3: j_3, 0.0, state_7, c - 1))
    weight_8 = poisson_carry(load, state_8, c, 12)
    part_7 = times(weight_8, spread(lambda j_3: lam / (c * mu + (j_3 + 1 - c) * theta), lambda j_3: inverse_2 * (c * mu + (j_3 - c) * theta), lambda j_3: j_3, c, state_9, INF))
    part_9 = times(weight_8, spread(lambda j_3: lam / (c * mu + (j_3 + 1 - c) * theta), lambda j_3: inverse_2 * (c * mu + (j_3 - c) * theta), lambda j_3: 1.0, c, state_9, INF))
    centre_2 = unscaled(over(plus(part_6, part_7), plus(times(weight_7, poisson_sum(load, state_8, c - 1)), part_9)))
    def term_2(j):
        base_2 = j - centre_2
        return base_2 * base_2
    weight_9 = poisson_carry(load, state_5, c, 12)
    part_10 = times(weight_9, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), term_2, c, state_6, INF))
    part_12 = times(weight_9, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_6, INF))
    return over(plus(part_5, part_10), plus(times(weight_5, poisson_sum(load, state_5, c - 1)), part_12))


def mmc_m_var_L(lam: float, mu: float, c: float, theta: float) -> float:
    """Variance of the number in the system."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return unscaled(_mmc_m_var_L(lam, mu, c, theta))


def mmc_m_std_L(lam: float, mu: float, c: float, theta: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return unscaled(root(_mmc_m_var_L(lam, mu, c, theta)))


def _mmc_m_var_Lq(lam: float, mu: float, c: float, theta: float) -> Scaled:
    origin = crest(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), c, INF, INF, 256)
    load = lam / mu
    origin_2 = crest(lambda j_2: load / (j_2 + 1), 0.0, c, origin, 256)
    state = max(origin_2, c)
    inverse = 1 / lam
    state_2 = min(origin_2, c)
    weight = poisson_carry(load, state_2, c, 12)
    part = times(weight, spread(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), lambda j_2: inverse * (c * mu + (j_2 - c) * theta), lambda j_2: j_2 - c, c, state, INF))
    weight_2 = carry(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), lambda j_2: inverse * (c * mu + (j_2 - c) * theta), state, c, 12)
    part_3 = times(weight, spread(lambda j_2: lam / (c * mu + (j_2 + 1 - c) * theta), lambda j_2: inverse * (c * mu + (j_2 - c) * theta), lambda j_2: 1.0, c, state, INF))
    centre = unscaled(over(part, plus(times(weight_2, poisson_sum(load, state_2, c - 1)), part_3)))
    def term(j):
        base = j - c - centre
        return base * base
    origin_3 = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    origin_4 = crest(lambda j: load / (j + 1), 0.0, c, origin_3, 256)
    state_3 = max(origin_4, c)
    state_4 = min(origin_4, c)
    weight_3 = poisson_carry(load, state_4, c, 12)
    part_4 = times(weight_3, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), term, c, state_3, INF))
    weight_4 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), state_3, c, 12)
    part_5 = times(weight_4, poisson_sum(load, state_4, c - 1))
    part_6 = times(weight_3, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_3, INF))
    total_2 = plus(part_5, part_6)
    part_7 = times(weight_3, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), lambda j: j - c, c, state_3, INF))
    centre_2 = unscaled(over(part_7, total_2))
    return plus(over(part_4, total_2), over(times(part_5, scaled(centre_2 * centre_2)), total_2))


def mmc_m_var_Lq(lam: float, mu: float, c: float, theta: float) -> float:
    """Variance of the number in the queue: (lam*P_wait - (c*mu - lam + theta*Lq)*Lq)/theta."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return unscaled(_mmc_m_var_Lq(lam, mu, c, theta))


def mmc_m_std_Lq(lam: float, mu: float, c: float, theta: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return unscaled(root(_mmc_m_var_Lq(lam, mu, c, theta)))


def mmc_m_tail_L(lam: float, mu: float, c: float, theta: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + (B if j >= n + 1 else 0.0)
    return min(probability, 1.0)


def mmc_m_cdf_L(lam: float, mu: float, c: float, theta: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + (B if j <= n else 0.0)
    return min(probability, 1.0)


def mmc_m_quantile_L(lam: float, mu: float, c: float, theta: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    p = _checked_p(p)
    return least_count(lambda n: mmc_m_tail_L(lam, mu, c, theta, n), lambda n: mmc_m_cdf_L(lam, mu, c, theta, n), p)


def mmc_m_tail_Lq(lam: float, mu: float, c: float, theta: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    probability = 0.0
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + (B if j >= n + c + 1 else 0.0)
    return min(probability, 1.0)


def mmc_m_cdf_Lq(lam: float, mu: float, c: float, theta: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + B
        if B < 1e-308:
            B = 0.0
            break
    j = c
    while B > 1e-308:
        j += 1
        outflow = c * mu + (j - c) * theta
        inflow = lam * B
        B = inflow / (outflow + inflow)
        rest = outflow / (outflow + inflow)
        probability = rest * probability + (B if j <= n + c else 0.0)
    return min(probability, 1.0)


def mmc_m_pgf(lam: float, mu: float, c: float, theta: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    z = _checked_z(z)
    if z > 0:
        load = lam * abs(z) / mu
        state = crest(lambda j: load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = mu / (lam * abs(z))
        origin = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
        load_2 = lam / mu
        origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, origin, 256)
        state_2 = min(origin_2, c)
        weight = poisson_carry(load_2, state_2, state, 12 if abs(z) <= 1 else INF)
        state_3 = max(origin_2, c)
        inverse_2 = 1 / lam
        weight_2 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_3, c, 12 if abs(z) <= 1 else INF)
        part = times(times(times(weight, weight_2), spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        load_3 = lam * abs(z)
        state_4 = crest(lambda j: load_3 / (c * mu + (j + 1 - c) * theta), c, INF, INF, 0)
        inverse_3 = 1 / (lam * abs(z))
        weight_3 = poisson_carry(load_2, state_2, c, 12 if abs(z) <= 1 else INF)
        weight_4 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_3, state_4, 12 if abs(z) <= 1 else INF)
        part_2 = times(times(times(weight_3, weight_4), spread(lambda j: load_3 / (c * mu + (j + 1 - c) * theta), lambda j: inverse_3 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_4, INF)), power(wide(abs(z)), state_4))
        weight_5 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_3, c, 12)
        weight_6 = poisson_carry(load_2, state_2, c, 12)
        part_4 = times(weight_6, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_3, INF))
        value = unscaled(over(plus(part, part_2), plus(times(weight_5, poisson_sum(load_2, state_2, c - 1)), part_4)))
    elif z == 0:
        origin_3 = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
        load_4 = lam / mu
        origin_4 = crest(lambda j: load_4 / (j + 1), 0.0, c, origin_3, 256)
        state_5 = min(origin_4, c)
        state_6 = max(origin_4, c)
        inverse_4 = 1 / lam
        weight_8 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_4 * (c * mu + (j - c) * theta), state_6, c, 12)
        weight_9 = poisson_carry(load_4, state_5, c, 12)
        part_7 = times(weight_9, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_4 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_6, INF))
        total_3 = plus(times(weight_8, poisson_sum(load_4, state_5, c - 1)), part_7)
        value = unscaled(over(times(poisson_carry(load_4, state_5, 0.0, 12), weight_8), total_3))
    else:
        load_5 = lam * abs(z) / mu
        state_7 = crest(lambda j: load_5 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_5 = mu / (lam * abs(z))
        origin_5 = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
        load_6 = lam / mu
        origin_6 = crest(lambda j: load_6 / (j + 1), 0.0, c, origin_5, 256)
        state_8 = min(origin_6, c)
        weight_10 = poisson_carry(load_6, state_8, state_7, 12 if abs(z) <= 1 else INF)
        state_9 = max(origin_6, c)
        inverse_6 = 1 / lam
        weight_11 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_6 * (c * mu + (j - c) * theta), state_9, c, 12 if abs(z) <= 1 else INF)
        part_8 = times(times(times(weight_10, weight_11), spread(lambda j: load_5 / (j + 1), lambda j: j * inverse_5, lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_7, c - 1)), power(wide(abs(z)), state_7))
        load_7 = lam * abs(z)
        state_10 = crest(lambda j: load_7 / (c * mu + (j + 1 - c) * theta), c, INF, INF, 0)
        inverse_7 = 1 / (lam * abs(z))
        weight_12 = poisson_carry(load_6, state_8, c, 12 if abs(z) <= 1 else INF)
        weight_13 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_6 * (c * mu + (j - c) * theta), state_9, state_10, 12 if abs(z) <= 1 else INF)
        part_9 = times(times(times(weight_12, weight_13), spread(lambda j: load_7 / (c * mu + (j + 1 - c) * theta), lambda j: inverse_7 * (c * mu + (j - c) * theta), lambda j: j + 1 - 2 * floor((j + 1) / 2), c, state_10, INF)), power(wide(abs(z)), state_10))
        total_4 = plus(part_8, part_9)
        weight_14 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_6 * (c * mu + (j - c) * theta), state_9, c, 12)
        weight_15 = poisson_carry(load_6, state_8, c, 12)
        part_11 = times(weight_15, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_6 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_9, INF))
        total_5 = plus(times(weight_14, poisson_sum(load_6, state_8, c - 1)), part_11)
        part_12 = times(times(times(weight_10, weight_11), spread(lambda j: load_5 / (j + 1), lambda j: j * inverse_5, lambda j: j - 2 * floor(j / 2), 0.0, state_7, c - 1)), power(wide(abs(z)), state_7))
        part_13 = times(times(times(weight_12, weight_13), spread(lambda j: load_7 / (c * mu + (j + 1 - c) * theta), lambda j: inverse_7 * (c * mu + (j - c) * theta), lambda j: j - 2 * floor(j / 2), c, state_10, INF)), power(wide(abs(z)), state_10))
        total_6 = plus(part_12, part_13)
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def mmc_m_P_abandon(lam: float, mu: float, c: float, theta: float) -> float:
    """Probability that an admitted customer gives up: theta*Lq/lam."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    return min(theta * mmc_m_Lq(lam, mu, c, theta) / lam, 1.0)


def mmc_m_service_level(lam: float, mu: float, c: float, theta: float, t: float) -> float:
    """Probability that an admitted customer is served after waiting at most t."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    t = _checked_t(t)
    load = lam / mu
    origin = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, origin, 256)
    state = min(origin_2, c)
    state_2 = max(origin_2, c)
    inverse = 1 / lam
    weight = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), state_2, c, 12)
    part = times(weight, poisson_sum(load, state, c - 1))
    weight_2 = poisson_carry(load, state, c, 12)
    part_2 = times(weight_2, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_2, INF))
    total = plus(part, part_2)
    events = yule(theta + c * mu, theta, t)
    odds = race(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: 1 / (c * mu + (j + 1 - c) * theta), c, INF, 1 - c, events, 0.0)
    part_3 = times(weight_2, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), lambda j: 1 / (c * mu + (j + 1 - c) * theta), c, state_2, INF))
    return min(unscaled(plus(over(part, total), over(times(times(part_3, odds.early), scaled(c * mu)), total))), 1.0)


def mmc_m_tail_Wq(lam: float, mu: float, c: float, theta: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    t = _checked_t(t)
    events = yule(c * mu, theta, t)
    odds = race(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: 1.0, c, INF, 1 - c, events, 0.0)
    origin = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    load = lam / mu
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, origin, 256)
    state = max(origin_2, c)
    inverse = 1 / lam
    state_2 = min(origin_2, c)
    weight = poisson_carry(load, state_2, c, 12)
    part = times(weight, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), lambda j: 1.0, c, state, INF))
    weight_2 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), state, c, 12)
    total = plus(times(weight_2, poisson_sum(load, state_2, c - 1)), part)
    return min(unscaled(over(times(times(part, odds.late), scaled(exp(-theta * t))), total)), 1.0)


def mmc_m_cdf_Wq(lam: float, mu: float, c: float, theta: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    t = _checked_t(t)
    load = lam / mu
    origin = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, origin, 256)
    state = min(origin_2, c)
    state_2 = max(origin_2, c)
    inverse = 1 / lam
    weight = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), state_2, c, 12)
    part = times(weight, poisson_sum(load, state, c - 1))
    weight_2 = poisson_carry(load, state, c, 12)
    part_2 = times(weight_2, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_2, INF))
    total = plus(part, part_2)
    events = yule(c * mu, theta, t)
    odds = race(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: 1.0, c, INF, 1 - c, events, 0.0)
    part_3 = times(part_2, odds.early)
    total_2 = plus(plus(over(part, total), over(times(part_2, scaled(-expm1(-theta * t))), total)), over(times(part_3, scaled(exp(-theta * t))), total))
    return min(unscaled(total_2), 1.0)


def mmc_m_pdf_Wq(lam: float, mu: float, c: float, theta: float, t: float) -> float:
    """Density of the wait in the queue."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    t = _checked_t(t)
    load = -lam * expm1(-theta * t)
    def up(j):
        surplus = max(j - c, 0.0)
        return load * (theta + c * mu + theta * surplus) / ((j + 1 - c) * theta * (c * mu + (j + 1 - c) * theta))
    state = crest(up, c, INF, INF, 0)
    inverse = -1 / (lam * expm1(-theta * t))
    def down(j):
        return (j - c) * inverse * (c * mu + (j - c) * theta) / narrow(subtract(add(divide(multiply(wide(mu), wide(c)), wide(theta)), wide(j)), wide(c)))
    origin = crest(lambda j: lam / (c * mu + (j + 1 - c) * theta), c, INF, INF, 256)
    load_2 = lam / mu
    origin_2 = crest(lambda j: load_2 / (j + 1), 0.0, c, origin, 256)
    state_2 = min(origin_2, c)
    weight = poisson_carry(load_2, state_2, c, 12)
    state_3 = max(origin_2, c)
    inverse_2 = 1 / lam
    weight_2 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_3, state, 12)
    events = yule(c * mu, theta, t)
    part = times(times(times(weight, weight_2), spread(up, down, lambda j: 1.0, c, state, INF)), times(mass(events, max(state - c, 0.0)), scaled(c * mu + max(state - c, 0.0) * theta)))
    weight_3 = carry(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), state_3, c, 12)
    part_3 = times(weight, spread(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: inverse_2 * (c * mu + (j - c) * theta), lambda j: 1.0, c, state_3, INF))
    total = plus(times(weight_3, poisson_sum(load_2, state_2, c - 1)), part_3)
    odds = race(lambda j: lam / (c * mu + (j + 1 - c) * theta), lambda j: 1.0, c, INF, 1 - c, events, 0.0)
    part_4 = times(part_3, odds.late)
    total_2 = plus(over(times(part, scaled(exp(-theta * t))), total), over(times(part_4, scaled(theta * exp(-theta * t))), total))
    return unscaled(total_2)


def mmc_m_quantile_Wq(lam: float, mu: float, c: float, theta: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu, c, theta = _checked_mmc_m(lam, mu, c, theta)
    p = _checked_p(p)
    return least_time(lambda t: mmc_m_tail_Wq(lam, mu, c, theta, t), lambda t: mmc_m_cdf_Wq(lam, mu, c, theta, t), p)


mmc_m_throughput = mminf_throughput


# M/M/1+balking: One server, and an arrival who finds n joins with probability 1/(n + 1).


def mm1_balking_throughput(lam: float, mu: float) -> float:
    """Rate of admitted arrivals: mu*(1 - exp(-a))."""
    lam, mu = _checked_mminf(lam, mu)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    mean = 1.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        mean = rest * mean + 1 / (k + 1) * B
    return lam * mean


def mm1_balking_utilization(lam: float, mu: float) -> float:
    """Busy fraction of one server: 1 - exp(-a)."""
    lam, mu = _checked_mminf(lam, mu)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    busy = 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + B
        busy *= rest
    return probability + busy


def mm1_balking_P_wait(lam: float, mu: float) -> float:
    """Probability that an admitted customer waits: 1 - a*exp(-a)/(1 - exp(-a))."""
    lam, mu = _checked_mminf(lam, mu)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    mean = 1.0
    mean_2 = 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        mean = rest * mean + 1 / (k + 1) * B
        mean_2 = rest * mean_2 + 1 / (k + 1) * B
    return min(mean_2 / mean, 1.0)


def mm1_balking_Lq(lam: float, mu: float) -> float:
    """Mean number in the queue: a - 1 + exp(-a)."""
    lam, mu = _checked_mminf(lam, mu)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    waiting = 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        waiting = rest * waiting + (k - 1) * B
    return waiting


def mm1_balking_W(lam: float, mu: float) -> float:
    """Mean time in the system: a/(mu*(1 - exp(-a)))."""
    lam, mu = _checked_mminf(lam, mu)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    mean = 1.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        mean = rest * mean + 1 / (k + 1) * B
    return present / (lam * mean)


def mm1_balking_Wq(lam: float, mu: float) -> float:
    """Mean wait in the queue: a/(mu*(1 - exp(-a))) - 1/mu."""
    lam, mu = _checked_mminf(lam, mu)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    waiting = 0.0
    mean = 1.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        waiting = rest * waiting + (k - 1) * B
        mean = rest * mean + 1 / (k + 1) * B
    return waiting / (lam * mean)


def mm1_balking_busy_period(lam: float, mu: float) -> float:
    """Mean busy period: exp(a)/lam - 1/lam."""
    lam, mu = _checked_mminf(lam, mu)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 1.0, state, INF))
    part_2 = times(poisson_carry(load, origin, 0.0, 12), scaled(1 / (0.0 + 1)))
    return unscaled(over(times(part, scaled(1 / lam)), part_2))


def _mm1_balking_var_Lq(lam: float, mu: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: load / (j_2 + 1), 0.0, INF, INF, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2 - 1, 1.0, state, INF))
    centre = unscaled(over(part, poisson_sum(load, origin, INF)))
    def term(j):
        base = j - 1 - centre
        return base * base
    origin_2 = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    state_2 = max(origin_2, 1.0)
    weight_2 = poisson_carry(load, origin_2, state_2, 12)
    part_3 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 1.0, state_2, INF))
    part_4 = poisson_sum(load, origin_2, INF)
    weight_3 = poisson_carry(load, origin_2, 0.0, 12)
    part_5 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j - 1, 1.0, state_2, INF))
    centre_2 = unscaled(over(part_5, part_4))
    return plus(over(part_3, part_4), over(times(weight_3, scaled(centre_2 * centre_2)), part_4))


def mm1_balking_var_Lq(lam: float, mu: float) -> float:
    """Variance of the number in the queue: a*(1 - 2*exp(-a)) + (1 - exp(-a))*exp(-a)."""
    lam, mu = _checked_mminf(lam, mu)
    return unscaled(_mm1_balking_var_Lq(lam, mu))


def mm1_balking_std_Lq(lam: float, mu: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu = _checked_mminf(lam, mu)
    return unscaled(root(_mm1_balking_var_Lq(lam, mu)))


def mm1_balking_tail_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: p0*sum(j=n + 2 to inf) a^j/j!."""
    lam, mu = _checked_mminf(lam, mu)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 2 else 0.0)
    return min(probability, 1.0)


def mm1_balking_cdf_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue is at most n: p0*sum(j=0 to n + 1) a^j/j!."""
    lam, mu = _checked_mminf(lam, mu)
    n = _checked_n(n)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n + 1 else 0.0)
    return min(probability, 1.0)


def _mm1_balking_var_W(lam: float, mu: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: load / (j_2 + 1), 0.0, INF, INF, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2 / (j_2 + 1), 1.0, state, INF))
    part_2 = spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: 1 / (j_2 + 1), 0.0, origin, INF)
    centre = unscaled(over(part, part_2))
    def term(j):
        base = j - centre
        return base * base / (j + 1)
    origin_2 = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    state_2 = max(origin_2, 1.0)
    weight_2 = poisson_carry(load, origin_2, state_2, 12)
    part_3 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 1.0, state_2, INF))
    part_4 = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin_2, INF)
    part_5 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j / (j + 1), 1.0, state_2, INF))
    part_6 = times(poisson_carry(load, origin_2, 0.0, 12), scaled(1 / (0.0 + 1)))
    centre_2 = unscaled(over(part_5, part_4))
    total = plus(plus(over(part_3, part_4), over(part_5, part_4)), over(times(part_6, scaled(centre_2 * centre_2)), part_4))
    return plus(times(total, scaled(1 / (mu * mu))), scaled(1 / (mu * mu)))


def mm1_balking_var_W(lam: float, mu: float) -> float:
    """Variance of the time in the system: a*(2 - (2 + a)*exp(-a))/(mu^2*(1 - exp(-a))^2)."""
    lam, mu = _checked_mminf(lam, mu)
    return unscaled(_mm1_balking_var_W(lam, mu))


def mm1_balking_std_W(lam: float, mu: float) -> float:
    """Standard deviation of the time in the system: sqrt(a*(2 - (2 + a)*exp(-a))/(1 - exp(-a))^2)/mu."""
    lam, mu = _checked_mminf(lam, mu)
    return unscaled(root(_mm1_balking_var_W(lam, mu)))


def _mm1_balking_var_Wq(lam: float, mu: float) -> Scaled:
    load = lam / mu
    origin = crest(lambda j_2: load / (j_2 + 1), 0.0, INF, INF, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2 / (j_2 + 1), 1.0, state, INF))
    part_2 = spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: 1 / (j_2 + 1), 0.0, origin, INF)
    centre = unscaled(over(part, part_2))
    def term(j):
        base = j - centre
        return base * base / (j + 1)
    origin_2 = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    state_2 = max(origin_2, 1.0)
    weight_2 = poisson_carry(load, origin_2, state_2, 12)
    part_3 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 1.0, state_2, INF))
    part_4 = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin_2, INF)
    part_5 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j / (j + 1), 1.0, state_2, INF))
    part_6 = times(poisson_carry(load, origin_2, 0.0, 12), scaled(1 / (0.0 + 1)))
    centre_2 = unscaled(over(part_5, part_4))
    total = plus(plus(over(part_3, part_4), over(part_5, part_4)), over(times(part_6, scaled(centre_2 * centre_2)), part_4))
    return times(total, scaled(1 / (mu * mu)))


def mm1_balking_var_Wq(lam: float, mu: float) -> float:
    """Variance of the wait in the queue: a*(2 - (2 + a)*exp(-a))/(mu^2*(1 - exp(-a))^2) - 1/mu^2."""
    lam, mu = _checked_mminf(lam, mu)
    return unscaled(_mm1_balking_var_Wq(lam, mu))


def mm1_balking_std_Wq(lam: float, mu: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu = _checked_mminf(lam, mu)
    return unscaled(root(_mm1_balking_var_Wq(lam, mu)))


def mm1_balking_tail_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu = _checked_mminf(lam, mu)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: load / (j + 1), lambda j: 1 / (j + 1), 0.0, INF, 1.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    inverse = mu / lam
    part = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin, INF)
    return min(unscaled(over(times(part, odds.late), part)), 1.0)


def mm1_balking_cdf_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - tail_W."""
    lam, mu = _checked_mminf(lam, mu)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: load / (j + 1), lambda j: 1 / (j + 1), 0.0, INF, 1.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    inverse = mu / lam
    part = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin, INF)
    return min(unscaled(over(times(part, odds.early), part)), 1.0)


def mm1_balking_pdf_W(lam: float, mu: float, t: float) -> float:
    """Density of the time in the system: mu*(1 - P_wait)*sum(j=0 to inf) (lam*t)^j*exp(-mu*t)/((j + 1)*(j!)^2)."""
    lam, mu = _checked_mminf(lam, mu)
    t = _checked_t(t)
    load = lam * t
    def up(j):
        base = j + 1
        return load / (base * base)
    state = crest(up, 0.0, INF, INF, 0)
    inverse = 1 / (lam * t)
    load_2 = lam / mu
    origin = crest(lambda j: load_2 / (j + 1), 0.0, INF, INF, 256)
    weight = poisson_carry(load_2, origin, state, 12)
    events = poisson(mu * t)
    part = times(times(weight, spread(up, lambda j: j * j * inverse, lambda j: 1 / (j + 1), 0.0, state, INF)), times(mass(events, max(state, 0.0)), scaled(mu)))
    inverse_2 = mu / lam
    part_2 = spread(lambda j: load_2 / (j + 1), lambda j: j * inverse_2, lambda j: 1 / (j + 1), 0.0, origin, INF)
    return unscaled(over(part, part_2))


def mm1_balking_quantile_W(lam: float, mu: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu = _checked_mminf(lam, mu)
    p = _checked_p(p)
    return least_time(lambda t: mm1_balking_tail_W(lam, mu, t), lambda t: mm1_balking_cdf_W(lam, mu, t), p)


def mm1_balking_tail_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu = _checked_mminf(lam, mu)
    t = _checked_t(t)
    load = lam / mu
    odds = race(lambda j: load / (j + 1), lambda j: 1 / (j + 1), 1.0, INF, 0.0, poisson(mu * t), 0.0)
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    state = max(origin, 1.0)
    inverse = mu / lam
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 1.0, state, INF))
    part_3 = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin, INF)
    return min(unscaled(over(times(part, odds.late), part_3)), 1.0)


def mm1_balking_cdf_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq."""
    lam, mu = _checked_mminf(lam, mu)
    t = _checked_t(t)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    part = times(poisson_carry(load, origin, 0.0, 12), scaled(1 / (0.0 + 1)))
    inverse = mu / lam
    part_2 = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin, INF)
    odds = race(lambda j: load / (j + 1), lambda j: 1 / (j + 1), 1.0, INF, 0.0, poisson(mu * t), 0.0)
    state = max(origin, 1.0)
    weight_2 = poisson_carry(load, origin, state, 12)
    part_3 = times(weight_2, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 1.0, state, INF))
    return min(unscaled(plus(over(part, part_2), over(times(part_3, odds.early), part_2))), 1.0)


def mm1_balking_pdf_Wq(lam: float, mu: float, t: float) -> float:
    """Density of the wait in the queue."""
    lam, mu = _checked_mminf(lam, mu)
    t = _checked_t(t)
    load = lam * t
    state = crest(lambda j: load / ((j + 1) * j), 1.0, INF, INF, 0)
    inverse = 1 / (lam * t)
    load_2 = lam / mu
    origin = crest(lambda j: load_2 / (j + 1), 0.0, INF, INF, 256)
    weight = poisson_carry(load_2, origin, state, 12)
    events = poisson(mu * t)
    part = times(times(weight, spread(lambda j: load / ((j + 1) * j), lambda j: (j - 1) * j * inverse, lambda j: 1 / (j + 1), 1.0, state, INF)), times(mass(events, max(state - 1, 0.0)), scaled(mu)))
    inverse_2 = mu / lam
    part_2 = spread(lambda j: load_2 / (j + 1), lambda j: j * inverse_2, lambda j: 1 / (j + 1), 0.0, origin, INF)
    return unscaled(over(part, part_2))


def mm1_balking_quantile_Wq(lam: float, mu: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu = _checked_mminf(lam, mu)
    p = _checked_p(p)
    return least_time(lambda t: mm1_balking_tail_Wq(lam, mu, t), lambda t: mm1_balking_cdf_Wq(lam, mu, t), p)


def mm1_balking_lst_W(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*lst_Wq/(s + mu)."""
    lam, mu = _checked_mminf(lam, mu)
    s = _checked_s(s)
    return mu * mm1_balking_lst_Wq(lam, mu, s) / (s + mu)


def mm1_balking_lst_Wq(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu = _checked_mminf(lam, mu)
    s = _checked_s(s)
    load = lam / mu
    origin = crest(lambda j: load / (j + 1), 0.0, INF, INF, 256)
    part = times(poisson_carry(load, origin, 0.0, 12), scaled(1 / (0.0 + 1)))
    inverse = mu / lam
    part_2 = spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1 / (j + 1), 0.0, origin, INF)
    load_2 = lam / (s + mu)
    state = crest(lambda j: load_2 / (j + 1), 1.0, INF, INF, 0)
    inverse_2 = (s + mu) / lam
    weight_2 = poisson_carry(load, origin, state, 12 if mu / (s + mu) <= 1 else INF)
    part_3 = times(times(weight_2, spread(lambda j: load_2 / (j + 1), lambda j: j * inverse_2, lambda j: 1 / (j + 1), 1.0, state, INF)), power(divide(wide(mu), add(wide(s), wide(mu))), state))
    return unscaled(plus(over(part, part_2), over(part_3, part_2)))


mm1_balking_p0 = mminf_p0
mm1_balking_p_n = mminf_p_n
mm1_balking_L = mminf_L
mm1_balking_var_L = mminf_var_L
mm1_balking_std_L = mminf_std_L
mm1_balking_tail_L = mminf_tail_L
mm1_balking_cdf_L = mminf_cdf_L
mm1_balking_quantile_L = mminf_quantile_L
mm1_balking_pgf = mminf_pgf


# M/M/2/K+unequal with K = 3: Two servers of unequal speed and finite room; server 1 is tried first.


def _checked_mm2k_unequal_with_k_3(lam: float, mu_1: float, mu_2: float) -> tuple:
    lam, mu_1, mu_2 = float(lam), float(mu_1), float(mu_2)
    require(0 < lam < INF and 0 < mu_1 < INF and 0 < mu_2 < INF, "lam, mu_1 and mu_2 must be positive and finite")
    return lam, mu_1, mu_2


def mm2k_unequal_with_k_3_p0(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability of an empty system: mu_1*mu_2*(mu_1 + mu_2)*(2*lam + mu_1 + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return mu_1 * mu_2 * (mu_1 + mu_2) * (mu_1 + mu_2 + 2 * lam) / part


def mm2k_unequal_with_k_3_p_n(lam: float, mu_1: float, mu_2: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    n = _checked_n(n)
    if n == 0:
        base = mu_1 + mu_2
        part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = mu_1 * mu_2 * (mu_1 + mu_2) * (mu_1 + mu_2 + 2 * lam) / part
    elif n == 1:
        base_2 = mu_1 + mu_2
        part_2 = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base_2 * base_2 + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * base_2 * base_2 * (lam + mu_2) / part_2
    elif n == 2:
        base_3 = mu_1 + mu_2
        part_3 = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base_3 * base_3 + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * lam * (lam + mu_2) * (mu_1 + mu_2) / part_3
    elif n == 3:
        base_4 = mu_1 + mu_2
        part_4 = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base_4 * base_4 + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * lam * lam * (lam + mu_2) / part_4
    else:
        value = 0.0
    return value


def mm2k_unequal_with_k_3_P_block(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability that an arrival is refused: lam^3*(lam + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * lam * lam * (lam + mu_2) / part


def mm2k_unequal_with_k_3_throughput(lam: float, mu_1: float, mu_2: float) -> float:
    """Rate of admitted arrivals: lam*(lam + mu_1)*(mu_1 + mu_2)*(lam^2 + 2*lam*mu_2 + mu_1*mu_2 + mu_2^2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * (lam + mu_1) * (mu_1 + mu_2) * (lam * lam + mu_2 * mu_2 + mu_1 * mu_2 + 2 * lam * mu_2) / part


def mm2k_unequal_with_k_3_utilization(lam: float, mu_1: float, mu_2: float) -> float:
    """Busy fraction of one server: (L - Lq)/2."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    Lq = lam * lam * lam * (lam + mu_2) / part
    return (lam * (lam + mu_2) * (base * base + lam * (2 * (mu_1 + mu_2) + 3 * lam)) / part - Lq) / 2


def mm2k_unequal_with_k_3_P_wait(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability that an admitted customer waits on arrival."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    return lam * lam * (lam + mu_2) / ((lam + mu_1) * (lam * lam + mu_2 * mu_2 + mu_1 * mu_2 + 2 * lam * mu_2))


def mm2k_unequal_with_k_3_L(lam: float, mu_1: float, mu_2: float) -> float:
    """Mean number in the system: lam*(lam + mu_2)*((mu_1 + mu_2)^2 + lam*(3*lam + 2*(mu_1 + mu_2)))/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * (lam + mu_2) * (base * base + lam * (2 * (mu_1 + mu_2) + 3 * lam)) / part


def mm2k_unequal_with_k_3_Lq(lam: float, mu_1: float, mu_2: float) -> float:
    """Mean number in the queue: lam^3*(lam + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * lam * lam * (lam + mu_2) / part


def mm2k_unequal_with_k_3_W(lam: float, mu_1: float, mu_2: float) -> float:
    """Mean time in the system: L/throughput."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    return mm2k_unequal_with_k_3_L(lam, mu_1, mu_2) / mm2k_unequal_with_k_3_throughput(lam, mu_1, mu_2)


def mm2k_unequal_with_k_3_Wq(lam: float, mu_1: float, mu_2: float) -> float:
    """Mean wait in the queue: Lq/throughput."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    return mm2k_unequal_with_k_3_Lq(lam, mu_1, mu_2) / mm2k_unequal_with_k_3_throughput(lam, mu_1, mu_2)


def mm2k_unequal_with_k_3_var_L(lam: float, mu_1: float, mu_2: float) -> float:
    """Variance of the number in the system: moment2_L - L^2."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    part = pow(lam, 5) + mu_1 * pow(mu_2, 4) + pow(mu_1, 4) * mu_2 + lam * lam * mu_2 * mu_2 * mu_2 + lam * lam * lam * mu_1 * mu_1 + 3 * mu_1 * mu_1 * mu_2 * mu_2 * mu_2 + 3 * mu_1 * mu_1 * mu_1 * mu_2 * mu_2 + 4 * pow(lam, 4) * mu_1 + 5 * pow(lam, 4) * mu_2 + 5 * lam * lam * lam * mu_2 * mu_2 + 6 * lam * mu_1 * mu_2 * mu_2 * mu_2 + 6 * lam * mu_1 * mu_1 * mu_1 * mu_2 + 12 * lam * mu_1 * mu_1 * mu_2 * mu_2 + 18 * lam * lam * mu_1 * mu_1 * mu_2 + 19 * lam * lam * mu_1 * mu_2 * mu_2 + 24 * lam * lam * lam * mu_1 * mu_2
    part_2 = pow(lam, 4) + lam * mu_2 * mu_2 * mu_2 + lam * lam * lam * mu_1 + mu_1 * mu_2 * mu_2 * mu_2 + mu_1 * mu_1 * mu_1 * mu_2 + lam * lam * mu_1 * mu_1 + 2 * lam * lam * lam * mu_2 + 2 * lam * lam * mu_2 * mu_2 + 2 * mu_1 * mu_1 * mu_2 * mu_2 + 3 * lam * mu_1 * mu_1 * mu_2 + 3 * lam * lam * mu_1 * mu_2 + 4 * lam * mu_1 * mu_2 * mu_2
    return lam * (lam + mu_2) * (mu_1 + mu_2) * part / (part_2 * part_2)


def mm2k_unequal_with_k_3_std_L(lam: float, mu_1: float, mu_2: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    part = pow(lam, 5) + mu_1 * pow(mu_2, 4) + pow(mu_1, 4) * mu_2 + lam * lam * mu_2 * mu_2 * mu_2 + lam * lam * lam * mu_1 * mu_1 + 3 * mu_1 * mu_1 * mu_2 * mu_2 * mu_2 + 3 * mu_1 * mu_1 * mu_1 * mu_2 * mu_2 + 4 * pow(lam, 4) * mu_1 + 5 * pow(lam, 4) * mu_2 + 5 * lam * lam * lam * mu_2 * mu_2 + 6 * lam * mu_1 * mu_2 * mu_2 * mu_2 + 6 * lam * mu_1 * mu_1 * mu_1 * mu_2 + 12 * lam * mu_1 * mu_1 * mu_2 * mu_2 + 18 * lam * lam * mu_1 * mu_1 * mu_2 + 19 * lam * lam * mu_1 * mu_2 * mu_2 + 24 * lam * lam * lam * mu_1 * mu_2
    part_2 = pow(lam, 4) + lam * mu_2 * mu_2 * mu_2 + lam * lam * lam * mu_1 + mu_1 * mu_2 * mu_2 * mu_2 + mu_1 * mu_1 * mu_1 * mu_2 + lam * lam * mu_1 * mu_1 + 2 * lam * lam * lam * mu_2 + 2 * lam * lam * mu_2 * mu_2 + 2 * mu_1 * mu_1 * mu_2 * mu_2 + 3 * lam * mu_1 * mu_1 * mu_2 + 3 * lam * lam * mu_1 * mu_2 + 4 * lam * mu_1 * mu_2 * mu_2
    return sqrt(lam * (lam + mu_2) * (mu_1 + mu_2) * part / (part_2 * part_2))


def mm2k_unequal_with_k_3_var_Lq(lam: float, mu_1: float, mu_2: float) -> float:
    """Variance of the number in the queue: moment2_Lq - Lq^2."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    part = pow(lam, 4) + lam * mu_2 * mu_2 * mu_2 + lam * lam * lam * mu_1 + mu_1 * mu_2 * mu_2 * mu_2 + mu_1 * mu_1 * mu_1 * mu_2 + lam * lam * mu_1 * mu_1 + 2 * lam * lam * lam * mu_2 + 2 * lam * lam * mu_2 * mu_2 + 2 * mu_1 * mu_1 * mu_2 * mu_2 + 3 * lam * mu_1 * mu_1 * mu_2 + 3 * lam * lam * mu_1 * mu_2 + 4 * lam * mu_1 * mu_2 * mu_2
    return lam * lam * lam * (lam + mu_1) * (lam + mu_2) * (mu_1 + mu_2) * (lam * lam + mu_2 * mu_2 + mu_1 * mu_2 + 2 * lam * mu_2) / (part * part)


def mm2k_unequal_with_k_3_std_Lq(lam: float, mu_1: float, mu_2: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    part = pow(lam, 4) + lam * mu_2 * mu_2 * mu_2 + lam * lam * lam * mu_1 + mu_1 * mu_2 * mu_2 * mu_2 + mu_1 * mu_1 * mu_1 * mu_2 + lam * lam * mu_1 * mu_1 + 2 * lam * lam * lam * mu_2 + 2 * lam * lam * mu_2 * mu_2 + 2 * mu_1 * mu_1 * mu_2 * mu_2 + 3 * lam * mu_1 * mu_1 * mu_2 + 3 * lam * lam * mu_1 * mu_2 + 4 * lam * mu_1 * mu_2 * mu_2
    var_Lq = lam * lam * lam * (lam + mu_1) * (lam + mu_2) * (mu_1 + mu_2) * (lam * lam + mu_2 * mu_2 + mu_1 * mu_2 + 2 * lam * mu_2) / (part * part)
    return sqrt(var_Lq)


def mm2k_unequal_with_k_3_tail_L(lam: float, mu_1: float, mu_2: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    n = _checked_n(n)
    if n == 0:
        base = mu_1 + mu_2
        part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * (lam + mu_2) * (base * base + lam * (lam + mu_1 + mu_2)) / part
    elif n == 1:
        base_2 = mu_1 + mu_2
        part_2 = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base_2 * base_2 + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * lam * (lam + mu_2) * (lam + mu_1 + mu_2) / part_2
    elif n == 2:
        base_3 = mu_1 + mu_2
        part_3 = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base_3 * base_3 + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * lam * lam * (lam + mu_2) / part_3
    else:
        value = 0.0
    return value


def mm2k_unequal_with_k_3_cdf_L(lam: float, mu_1: float, mu_2: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - tail_L."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    n = _checked_n(n)
    if n == 0:
        base = add(wide(mu_1), wide(mu_2))
        part = add(add(wide_power(wide(lam), wide(4)), multiply(wide_power(wide(lam), wide(3)), add(wide(mu_1), wide(2 * mu_2)))), multiply(multiply(wide(mu_1), wide(mu_2)), multiply(base, base)))
        part_2 = add(multiply(multiply(multiply(wide(lam), wide(lam)), add(wide(mu_1), wide(mu_2))), add(wide(mu_1), wide(2 * mu_2))), multiply(multiply(wide(lam), wide(mu_2)), multiply(add(wide(mu_1), wide(mu_2)), add(wide(mu_2), multiply(wide(3), wide(mu_1))))))
        G_wide = add(part, part_2)
        value = divide(multiply(multiply(wide(lam), add(wide(lam), wide(mu_2))), add(multiply(base, base), multiply(wide(lam), add(add(wide(lam), wide(mu_1)), wide(mu_2))))), G_wide)
    elif n == 1:
        base_2 = add(wide(mu_1), wide(mu_2))
        part_4 = add(add(wide_power(wide(lam), wide(4)), multiply(wide_power(wide(lam), wide(3)), add(wide(mu_1), wide(2 * mu_2)))), multiply(multiply(wide(mu_1), wide(mu_2)), multiply(base_2, base_2)))
        part_5 = add(multiply(multiply(multiply(wide(lam), wide(lam)), add(wide(mu_1), wide(mu_2))), add(wide(mu_1), wide(2 * mu_2))), multiply(multiply(wide(lam), wide(mu_2)), multiply(add(wide(mu_1), wide(mu_2)), add(wide(mu_2), multiply(wide(3), wide(mu_1))))))
        G_wide_2 = add(part_4, part_5)
        value = divide(multiply(multiply(multiply(wide(lam), wide(lam)), add(wide(lam), wide(mu_2))), add(add(wide(lam), wide(mu_1)), wide(mu_2))), G_wide_2)
    elif n == 2:
        base_3 = add(wide(mu_1), wide(mu_2))
        part_6 = add(add(wide_power(wide(lam), wide(4)), multiply(wide_power(wide(lam), wide(3)), add(wide(mu_1), wide(2 * mu_2)))), multiply(multiply(wide(mu_1), wide(mu_2)), multiply(base_3, base_3)))
        part_7 = add(multiply(multiply(multiply(wide(lam), wide(lam)), add(wide(mu_1), wide(mu_2))), add(wide(mu_1), wide(2 * mu_2))), multiply(multiply(wide(lam), wide(mu_2)), multiply(add(wide(mu_1), wide(mu_2)), add(wide(mu_2), multiply(wide(3), wide(mu_1))))))
        G_wide_3 = add(part_6, part_7)
        value = divide(multiply(wide_power(wide(lam), wide(3)), add(wide(lam), wide(mu_2))), G_wide_3)
    else:
        value = wide(0)
    return max(narrow(subtract(wide(1), value)), 0.0)


def mm2k_unequal_with_k_3_quantile_L(lam: float, mu_1: float, mu_2: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    p = _checked_p(p)
    return least_count(lambda n: mm2k_unequal_with_k_3_tail_L(lam, mu_1, mu_2, n), lambda n: mm2k_unequal_with_k_3_cdf_L(lam, mu_1, mu_2, n), p)


def mm2k_unequal_with_k_3_tail_Lq(lam: float, mu_1: float, mu_2: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: {lam^3*(lam + mu_2)/G if n = 0; 0 otherwise}."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    n = _checked_n(n)
    if n == 0:
        base = mu_1 + mu_2
        part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
        value = lam * lam * lam * (lam + mu_2) / part
    else:
        value = 0.0
    return value


def mm2k_unequal_with_k_3_cdf_Lq(lam: float, mu_1: float, mu_2: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - tail_Lq."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    n = _checked_n(n)
    if n == 0:
        base = add(wide(mu_1), wide(mu_2))
        part = add(add(wide_power(wide(lam), wide(4)), multiply(wide_power(wide(lam), wide(3)), add(wide(mu_1), wide(2 * mu_2)))), multiply(multiply(wide(mu_1), wide(mu_2)), multiply(base, base)))
        part_2 = add(multiply(multiply(multiply(wide(lam), wide(lam)), add(wide(mu_1), wide(mu_2))), add(wide(mu_1), wide(2 * mu_2))), multiply(multiply(wide(lam), wide(mu_2)), multiply(add(wide(mu_1), wide(mu_2)), add(wide(mu_2), multiply(wide(3), wide(mu_1))))))
        value = divide(multiply(wide_power(wide(lam), wide(3)), add(wide(lam), wide(mu_2))), add(part, part_2))
    else:
        value = wide(0)
    return max(narrow(subtract(wide(1), value)), 0.0)


def mm2k_unequal_with_k_3_pgf(lam: float, mu_1: float, mu_2: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    z = _checked_z(z)
    base = add(wide(mu_1), wide(mu_2))
    part = add(multiply(multiply(wide_power(wide(z), wide(3)), wide_power(wide(lam), wide(3))), add(wide(lam), wide(mu_2))), multiply(multiply(wide(z), wide(lam)), multiply(multiply(base, base), add(wide(lam), wide(mu_2)))))
    part_2 = add(multiply(multiply(wide(mu_1), wide(mu_2)), multiply(add(wide(mu_1), wide(mu_2)), add(add(wide(mu_1), wide(mu_2)), wide(2 * lam)))), multiply(multiply(multiply(wide(z), wide(z)), multiply(wide(lam), wide(lam))), multiply(add(wide(lam), wide(mu_2)), add(wide(mu_1), wide(mu_2)))))
    base_2 = mu_1 + mu_2
    part_3 = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base_2 * base_2 + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return narrow(add(part, part_2)) / part_3


def mm2k_unequal_with_k_3_busy_period(lam: float, mu_1: float, mu_2: float) -> float:
    """Mean time from an arrival at the empty system until it is empty again."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    return (lam + mu_2) * (base * base + lam * (lam + mu_1 + mu_2)) / (mu_1 * mu_2 * (mu_1 + mu_2) * (mu_1 + mu_2 + 2 * lam))


def mm2k_unequal_with_k_3_busy_1(lam: float, mu_1: float, mu_2: float) -> float:
    """Busy fraction of server 1: lam*(lam + mu_1 + mu_2)*(lam^2 + lam*mu_2 + mu_1*mu_2 + mu_2^2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * (lam + mu_1 + mu_2) * (lam * lam + mu_2 * mu_2 + lam * mu_2 + mu_1 * mu_2) / part


def mm2k_unequal_with_k_3_busy_2(lam: float, mu_1: float, mu_2: float) -> float:
    """Busy fraction of server 2: lam^2*((mu_1 + mu_2)^2 + lam*(lam + mu_1 + 2*mu_2))/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * lam * (base * base + lam * (lam + mu_1 + 2 * mu_2)) / part


def mm2k_unequal_with_k_3_pi_0_0(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability of state (0, 0): mu_1*mu_2*(mu_1 + mu_2)*(2*lam + mu_1 + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return mu_1 * mu_2 * (mu_1 + mu_2) * (mu_1 + mu_2 + 2 * lam) / part


def mm2k_unequal_with_k_3_pi_1_1(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability of state (1, 1): lam*mu_2*(mu_1 + mu_2)*(lam + mu_1 + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * mu_2 * (mu_1 + mu_2) * (lam + mu_1 + mu_2) / part


def mm2k_unequal_with_k_3_pi_2_0(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability of state (2, 0): lam^2*(lam + mu_2)*(mu_1 + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * lam * (lam + mu_2) * (mu_1 + mu_2) / part


def mm2k_unequal_with_k_3_pi_3_0(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability of state (3, 0): lam^3*(lam + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * lam * lam * (lam + mu_2) / part


def mm2k_unequal_with_k_3_pi_1_2(lam: float, mu_1: float, mu_2: float) -> float:
    """Probability of state (1, 2): lam^2*mu_1*(mu_1 + mu_2)/G."""
    lam, mu_1, mu_2 = _checked_mm2k_unequal_with_k_3(lam, mu_1, mu_2)
    base = mu_1 + mu_2
    part = pow(lam, 4) + lam * lam * lam * (mu_1 + 2 * mu_2) + mu_1 * mu_2 * base * base + lam * lam * (mu_1 + mu_2) * (mu_1 + 2 * mu_2) + lam * mu_2 * (mu_1 + mu_2) * (mu_2 + 3 * mu_1)
    return lam * lam * mu_1 * (mu_1 + mu_2) / part


# M^X/M/1: One server, and customers who arrive in batches.


def _checked_mxm1(lam: float, mu: float, EX: float) -> tuple:
    lam, mu, EX = float(lam), float(mu), float(EX)
    require(0 < lam < INF and 0 < mu < INF and 0 < EX < INF, "lam, mu and EX must be positive and finite")
    require(EX >= 1, "it needs EX >= 1")
    rho = lam * EX / mu
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu, EX


def mxm1_p0(lam: float, mu: float, EX: float) -> float:
    """Probability of an empty system: 1 - rho."""
    lam, mu, EX = _checked_mxm1(lam, mu, EX)
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return spare / mu


def mxm1_throughput(lam: float, mu: float, EX: float) -> float:
    """Rate of admitted arrivals: lam*EX."""
    lam, mu, EX = _checked_mxm1(lam, mu, EX)
    return lam * EX


def mxm1_utilization(lam: float, mu: float, EX: float) -> float:
    """Busy fraction of one server: rho."""
    lam, mu, EX = _checked_mxm1(lam, mu, EX)
    return lam * EX / mu


def mxm1_P_wait(lam: float, mu: float, EX: float) -> float:
    """Probability that an admitted customer waits on arrival: 1 - (1 - rho)/EX."""
    lam, mu, EX = _checked_mxm1(lam, mu, EX)
    surplus = max(EX - 1, 0.0)
    return (lam + lam * surplus + mu * surplus) / (mu * EX)


def _checked_mxm1_2(lam: float, mu: float, EX: float, EX2: float) -> tuple:
    lam, mu, EX, EX2 = float(lam), float(mu), float(EX), float(EX2)
    require(0 < lam < INF and 0 < mu < INF and 0 < EX < INF, "lam, mu and EX must be positive and finite")
    require(0 < EX2 < INF, "EX2 must be positive and finite")
    require(EX * EX <= EX2 * (1 + 1e-15), "it needs EX^2 <= EX2")
    require(EX >= 1, "it needs EX >= 1")
    rho = lam * EX / mu
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu, EX, EX2


def mxm1_L(lam: float, mu: float, EX: float, EX2: float) -> float:
    """Mean number in the system: rho*(EX + EX2)/(2*EX*(1 - rho))."""
    lam, mu, EX, EX2 = _checked_mxm1_2(lam, mu, EX, EX2)
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return lam * (EX + EX2) / (2 * spare)


def mxm1_Lq(lam: float, mu: float, EX: float, EX2: float) -> float:
    """Mean number in the queue: rho*(EX2 - EX*(1 - 2*rho))/(2*EX*(1 - rho))."""
    lam, mu, EX, EX2 = _checked_mxm1_2(lam, mu, EX, EX2)
    rho_wide = divide(multiply(wide(EX), wide(lam)), wide(mu))
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return max(lam * narrow(subtract(wide(EX2), multiply(wide(EX), subtract(wide(1), multiply(wide(2), rho_wide))))) / (2 * spare), 0.0)


def mxm1_W(lam: float, mu: float, EX: float, EX2: float) -> float:
    """Mean time in the system: (EX + EX2)/(2*mu*EX*(1 - rho))."""
    lam, mu, EX, EX2 = _checked_mxm1_2(lam, mu, EX, EX2)
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return (EX + EX2) / (2 * EX * spare)


def mxm1_Wq(lam: float, mu: float, EX: float, EX2: float) -> float:
    """Mean wait in the queue: (EX2 - EX*(1 - 2*rho))/(2*mu*EX*(1 - rho))."""
    lam, mu, EX, EX2 = _checked_mxm1_2(lam, mu, EX, EX2)
    rho_wide = divide(multiply(wide(EX), wide(lam)), wide(mu))
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return max(narrow(subtract(wide(EX2), multiply(wide(EX), subtract(wide(1), multiply(wide(2), rho_wide))))) / (2 * EX * spare), 0.0)


def _checked_mxm1_3(lam: float, mu: float, EX: float, EX2: float, EX3: float) -> tuple:
    lam, mu, EX, EX2, EX3 = float(lam), float(mu), float(EX), float(EX2), float(EX3)
    require(0 < lam < INF and 0 < mu < INF and 0 < EX < INF, "lam, mu and EX must be positive and finite")
    require(0 < EX2 < INF and 0 < EX3 < INF, "EX2 and EX3 must be positive and finite")
    require(EX * EX <= EX2 * (1 + 1e-15), "it needs EX^2 <= EX2")
    require(EX >= 1, "it needs EX >= 1")
    require(EX2 * EX2 <= EX * EX3 * (1 + 1e-15), "it needs EX2^2 <= EX*EX3")
    rho = lam * EX / mu
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu, EX, EX2, EX3


def mxm1_var_L(lam: float, mu: float, EX: float, EX2: float, EX3: float) -> float:
    """Variance of the number in the system."""
    lam, mu, EX, EX2, EX3 = _checked_mxm1_3(lam, mu, EX, EX2, EX3)
    rho = lam * EX / mu
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return lam * mu * (EX * (6 * EX2 + EX * (rho + 2) + 4 * EX3 * spare / mu) + 3 * EX2 * EX2 * rho) / (12 * EX * spare * spare)


def mxm1_std_L(lam: float, mu: float, EX: float, EX2: float, EX3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, EX, EX2, EX3 = _checked_mxm1_3(lam, mu, EX, EX2, EX3)
    rho = lam * EX / mu
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    var_L = lam * mu * (EX * (6 * EX2 + EX * (rho + 2) + 4 * EX3 * spare / mu) + 3 * EX2 * EX2 * rho) / (12 * EX * spare * spare)
    return sqrt(var_L)


def mxm1_var_Lq(lam: float, mu: float, EX: float, EX2: float, EX3: float) -> float:
    """Variance of the number in the queue."""
    lam, mu, EX, EX2, EX3 = _checked_mxm1_3(lam, mu, EX, EX2, EX3)
    rho = lam * EX / mu
    rho_wide = divide(multiply(wide(EX), wide(lam)), wide(mu))
    part = add(multiply(wide(3), multiply(wide(EX2), wide(EX2))), multiply(wide(EX), subtract(multiply(wide(24), wide(EX2)), add(multiply(wide(11), wide(EX)), multiply(wide(4), wide(EX3))))))
    part_2 = add(multiply(multiply(wide(12), multiply(wide(EX), wide(EX))), wide_power(rho_wide, wide(3))), multiply(multiply(wide(2), wide(EX)), subtract(multiply(wide(3), wide(EX2)), add(wide(EX), wide(2 * EX3)))))
    part_3 = subtract(add(multiply(rho_wide, part), multiply(multiply(wide(12), wide(EX)), multiply(multiply(rho_wide, rho_wide), subtract(wide(2 * EX), wide(EX2))))), part_2)
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return max(unscaled(over(times(scaled(rho), scaled(narrow(part_3))), times(times(scaled(12.0), scaled(EX * EX)), scaled(spare * spare / (mu * mu))))), 0.0)


def mxm1_std_Lq(lam: float, mu: float, EX: float, EX2: float, EX3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, EX, EX2, EX3 = _checked_mxm1_3(lam, mu, EX, EX2, EX3)
    rho = lam * EX / mu
    rho_wide = divide(multiply(wide(EX), wide(lam)), wide(mu))
    part = add(multiply(wide(3), multiply(wide(EX2), wide(EX2))), multiply(wide(EX), subtract(multiply(wide(24), wide(EX2)), add(multiply(wide(11), wide(EX)), multiply(wide(4), wide(EX3))))))
    part_2 = add(multiply(multiply(wide(12), multiply(wide(EX), wide(EX))), wide_power(rho_wide, wide(3))), multiply(multiply(wide(2), wide(EX)), subtract(multiply(wide(3), wide(EX2)), add(wide(EX), wide(2 * EX3)))))
    part_3 = subtract(add(multiply(rho_wide, part), multiply(multiply(wide(12), wide(EX)), multiply(multiply(rho_wide, rho_wide), subtract(wide(2 * EX), wide(EX2))))), part_2)
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    var_Lq_scaled = over(times(scaled(rho), scaled(narrow(part_3))), times(times(scaled(12.0), scaled(EX * EX)), scaled(spare * spare / (mu * mu))))
    return unscaled(root(var_Lq_scaled))


def _checked_mxm1_4(lam: float, mu: float, EX: float, pgf_X: float) -> tuple:
    lam, mu, EX, pgf_X = float(lam), float(mu), float(EX), float(pgf_X)
    require(0 < lam < INF and 0 < mu < INF and 0 < EX < INF, "lam, mu and EX must be positive and finite")
    require(-INF < pgf_X < INF, "pgf_X must be finite")
    require(EX >= 1, "it needs EX >= 1")
    rho = lam * EX / mu
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu, EX, pgf_X


def _checked_z_2(z: float) -> float:
    z = float(z)
    require(-INF < z < INF, "z must be finite")
    require(z >= -1, "it needs z >= -1")
    require(z <= 1, "it needs z <= 1")
    return z


def mxm1_pgf(lam: float, mu: float, EX: float, z: float, pgf_X: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, EX, pgf_X = _checked_mxm1_4(lam, mu, EX, pgf_X)
    z = _checked_z_2(z)
    if z == 1:
        value = 1.0
    else:
        spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
        rho_wide = divide(multiply(wide(EX), wide(lam)), wide(mu))
        value = EX * (1 - z) * spare / (mu * narrow(subtract(multiply(wide(EX), subtract(wide(1), wide(z))), multiply(multiply(wide(z), rho_wide), subtract(wide(1), wide(pgf_X))))))
    return value


def mxm1_busy_period(lam: float, mu: float, EX: float) -> float:
    """Mean time from an arrival at the empty system until it is empty again: EX/(mu*(1 - rho))."""
    lam, mu, EX = _checked_mxm1(lam, mu, EX)
    spare = float(Fraction(mu) - Fraction(lam) * Fraction(EX))
    return EX / spare


# M/M/1+breakdowns: One server that may fail at any time, and is repaired.


def _checked_mm1_breakdowns(lam: float, mu: float, lam_fail: float, mu_repair: float) -> tuple:
    lam, mu, lam_fail, mu_repair = float(lam), float(mu), float(lam_fail), float(mu_repair)
    require(0 < lam < INF and 0 < mu < INF and 0 < lam_fail < INF, "lam, mu and lam_fail must be positive and finite")
    require(0 < mu_repair < INF, "mu_repair must be positive and finite")
    require(lam * (lam_fail + mu_repair) < mu * mu_repair * (1 - 3e-16), "the queue is unstable: it needs lam*(lam_fail + mu_repair) < mu*mu_repair")
    return lam, mu, lam_fail, mu_repair


def mm1_breakdowns_p0(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Probability of an empty system."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))) * (lam + lam_fail + mu_repair) / (mu * (lam + mu_repair) * (lam_fail + mu_repair))


def mm1_breakdowns_p_n(lam: float, mu: float, lam_fail: float, mu_repair: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair)))
    part = subtract(multiply(multiply(wide(lam), wide(lam)), multiply(base, base)), multiply(multiply(wide(4), wide(mu)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam), wide(mu_repair)))))
    part_2 = divide(add(wide_sqrt(part), multiply(wide(lam), add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair))))), multiply(multiply(wide(2), wide(mu)), add(wide(lam), wide(mu_repair))))
    r_1_wide = divide(multiply(wide(lam), wide(lam)), multiply(multiply(part_2, wide(mu)), add(wide(lam), wide(mu_repair))))
    part_3 = add(multiply(wide_power(r_1_wide, wide(n)), subtract(wide(lam), multiply(r_1_wide, add(add(wide(lam), wide(lam_fail)), wide(mu_repair))))), multiply(wide_power(part_2, wide(n)), subtract(multiply(part_2, add(add(wide(lam), wide(lam_fail)), wide(mu_repair))), wide(lam))))
    part_4 = narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))) / (mu * narrow(subtract(part_2, r_1_wide)) * (lam + mu_repair) * (lam_fail + mu_repair))
    return max(unscaled(times(scaled(narrow(part_3)), scaled(part_4))), 0.0)


def mm1_breakdowns_throughput(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return lam


def mm1_breakdowns_utilization(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Busy fraction of one server: lam/mu."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return lam / mu


def mm1_breakdowns_P_wait(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Probability that an admitted customer waits on arrival: lam/mu + lam_fail/(lam_fail + mu_repair)."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return lam / mu + lam_fail / (lam_fail + mu_repair)


def mm1_breakdowns_L(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Mean number in the system."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    base = lam_fail + mu_repair
    return lam * (base * base + mu * lam_fail) / ((lam_fail + mu_repair) * narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))))


def mm1_breakdowns_Lq(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Mean number in the queue."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    base = lam_fail + mu_repair
    return lam * (lam * base * base + mu * lam_fail * (lam_fail + mu + mu_repair)) / (mu * (lam_fail + mu_repair) * narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))))


def mm1_breakdowns_W(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Mean time in the system."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    base = lam_fail + mu_repair
    return (base * base + mu * lam_fail) / ((lam_fail + mu_repair) * narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))))


def mm1_breakdowns_Wq(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Mean wait in the queue."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    base = lam_fail + mu_repair
    return (lam * base * base + mu * lam_fail * (lam_fail + mu + mu_repair)) / (mu * (lam_fail + mu_repair) * narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))))


def mm1_breakdowns_var_L(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Variance of the number in the system."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    base = add(wide(lam_fail), wide(mu_repair))
    part = add(multiply(multiply(wide(lam), wide(lam_fail)), add(multiply(base, base), multiply(wide(mu), add(wide(lam_fail), wide(2 * mu_repair))))), multiply(multiply(wide(mu_repair), add(wide(lam_fail), wide(mu_repair))), add(multiply(base, base), multiply(wide(lam_fail), wide(mu)))))
    base_2 = lam_fail + mu_repair
    base_3 = narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair)))))
    return lam * mu * narrow(subtract(part, multiply(multiply(wide(2), wide(lam_fail)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam_fail), wide(mu_repair)))))) / (base_2 * base_2 * base_3 * base_3)


def mm1_breakdowns_std_L(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    base = add(wide(lam_fail), wide(mu_repair))
    part = add(multiply(multiply(wide(lam), wide(lam_fail)), add(multiply(base, base), multiply(wide(mu), add(wide(lam_fail), wide(2 * mu_repair))))), multiply(multiply(wide(mu_repair), add(wide(lam_fail), wide(mu_repair))), add(multiply(base, base), multiply(wide(lam_fail), wide(mu)))))
    base_2 = lam_fail + mu_repair
    base_3 = narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair)))))
    part_2 = lam * mu * narrow(subtract(part, multiply(multiply(wide(2), wide(lam_fail)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam_fail), wide(mu_repair)))))) / (base_2 * base_2 * base_3 * base_3)
    return sqrt(part_2)


def mm1_breakdowns_var_Lq(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Variance of the number in the queue."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    part = multiply(multiply(wide(2), wide(lam_fail)), multiply(wide(mu_repair), add(add(multiply(wide(lam_fail), wide(lam_fail)), multiply(wide(mu), wide(mu))), multiply(wide(lam_fail), wide(mu)))))
    part_2 = add(add(wide_power(wide(mu_repair), wide(4)), multiply(multiply(wide(4), wide(lam_fail)), wide_power(wide(mu_repair), wide(3)))), multiply(multiply(wide(lam_fail), multiply(wide(mu_repair), wide(mu_repair))), add(wide(mu), multiply(wide(5), wide(lam_fail)))))
    part_3 = multiply(multiply(wide(lam), multiply(wide(mu), wide(mu))), add(part_2, add(multiply(multiply(wide(mu), multiply(wide(lam_fail), wide(lam_fail))), add(wide(lam_fail), wide(mu))), part)))
    base = add(wide(lam_fail), wide(mu_repair))
    part_4 = multiply(add(wide(lam_fail), wide(mu_repair)), subtract(multiply(multiply(base, base), subtract(wide(mu_repair), wide(lam_fail))), multiply(multiply(wide(2), wide(lam_fail)), multiply(wide(mu), wide(mu)))))
    part_5 = multiply(multiply(multiply(wide(lam_fail), wide(mu_repair)), wide_power(wide(mu), wide(3))), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam_fail), wide(mu)), wide(mu_repair))))
    part_6 = subtract(add(add(part_3, multiply(multiply(wide(mu), multiply(wide(lam), wide(lam))), part_4)), part_5), multiply(wide_power(wide(lam), wide(3)), wide_power(add(wide(lam_fail), wide(mu_repair)), wide(4))))
    base_2 = lam_fail + mu_repair
    base_3 = narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair)))))
    return max(lam * narrow(part_6) / (mu * mu * base_2 * base_2 * base_3 * base_3), 0.0)


def mm1_breakdowns_std_Lq(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    part = multiply(multiply(wide(2), wide(lam_fail)), multiply(wide(mu_repair), add(add(multiply(wide(lam_fail), wide(lam_fail)), multiply(wide(mu), wide(mu))), multiply(wide(lam_fail), wide(mu)))))
    part_2 = add(add(wide_power(wide(mu_repair), wide(4)), multiply(multiply(wide(4), wide(lam_fail)), wide_power(wide(mu_repair), wide(3)))), multiply(multiply(wide(lam_fail), multiply(wide(mu_repair), wide(mu_repair))), add(wide(mu), multiply(wide(5), wide(lam_fail)))))
    part_3 = multiply(multiply(wide(lam), multiply(wide(mu), wide(mu))), add(part_2, add(multiply(multiply(wide(mu), multiply(wide(lam_fail), wide(lam_fail))), add(wide(lam_fail), wide(mu))), part)))
    base = add(wide(lam_fail), wide(mu_repair))
    part_4 = multiply(add(wide(lam_fail), wide(mu_repair)), subtract(multiply(multiply(base, base), subtract(wide(mu_repair), wide(lam_fail))), multiply(multiply(wide(2), wide(lam_fail)), multiply(wide(mu), wide(mu)))))
    part_5 = multiply(multiply(multiply(wide(lam_fail), wide(mu_repair)), wide_power(wide(mu), wide(3))), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam_fail), wide(mu)), wide(mu_repair))))
    part_6 = subtract(add(add(part_3, multiply(multiply(wide(mu), multiply(wide(lam), wide(lam))), part_4)), part_5), multiply(wide_power(wide(lam), wide(3)), wide_power(add(wide(lam_fail), wide(mu_repair)), wide(4))))
    base_2 = lam_fail + mu_repair
    base_3 = narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair)))))
    return sqrt(max(lam * narrow(part_6) / (mu * mu * base_2 * base_2 * base_3 * base_3), 0.0))


def mm1_breakdowns_tail_L(lam: float, mu: float, lam_fail: float, mu_repair: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair)))
    part = subtract(multiply(multiply(wide(lam), wide(lam)), multiply(base, base)), multiply(multiply(wide(4), wide(mu)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam), wide(mu_repair)))))
    part_2 = divide(add(wide_sqrt(part), multiply(wide(lam), add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair))))), multiply(multiply(wide(2), wide(mu)), add(wide(lam), wide(mu_repair))))
    r_1_wide = divide(multiply(wide(lam), wide(lam)), multiply(multiply(part_2, wide(mu)), add(wide(lam), wide(mu_repair))))
    part_3 = multiply(r_1_wide, add(multiply(wide(lam_fail), wide(mu)), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam), wide(lam_fail)), wide(mu_repair)))))
    part_4 = subtract(multiply(part_2, add(multiply(wide(lam_fail), wide(mu)), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam), wide(lam_fail)), wide(mu_repair))))), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))
    part_5 = add(multiply(wide_power(r_1_wide, wide(n)), subtract(multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))), part_3)), multiply(wide_power(part_2, wide(n)), part_4))
    return max(unscaled(times(scaled(narrow(part_5)), scaled(lam / (mu * narrow(subtract(part_2, r_1_wide)) * (lam + mu_repair) * (lam_fail + mu_repair))))), 0.0)


def mm1_breakdowns_cdf_L(lam: float, mu: float, lam_fail: float, mu_repair: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - tail_L."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair)))
    part = subtract(multiply(multiply(wide(lam), wide(lam)), multiply(base, base)), multiply(multiply(wide(4), wide(mu)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam), wide(mu_repair)))))
    part_2 = divide(add(wide_sqrt(part), multiply(wide(lam), add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair))))), multiply(multiply(wide(2), wide(mu)), add(wide(lam), wide(mu_repair))))
    r_1_wide = divide(multiply(wide(lam), wide(lam)), multiply(multiply(part_2, wide(mu)), add(wide(lam), wide(mu_repair))))
    part_3 = multiply(r_1_wide, add(multiply(wide(lam_fail), wide(mu)), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam), wide(lam_fail)), wide(mu_repair)))))
    part_4 = subtract(multiply(part_2, add(multiply(wide(lam_fail), wide(mu)), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam), wide(lam_fail)), wide(mu_repair))))), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))
    part_5 = add(multiply(wide_power(r_1_wide, wide(n)), subtract(multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))), part_3)), multiply(wide_power(part_2, wide(n)), part_4))
    part_6 = divide(multiply(wide(lam), part_5), multiply(multiply(wide(mu), subtract(part_2, r_1_wide)), multiply(add(wide(lam), wide(mu_repair)), add(wide(lam_fail), wide(mu_repair)))))
    return max(narrow(subtract(wide(1), part_6)), 0.0)


def mm1_breakdowns_quantile_L(lam: float, mu: float, lam_fail: float, mu_repair: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    p = _checked_p(p)
    return least_count(lambda n: mm1_breakdowns_tail_L(lam, mu, lam_fail, mu_repair, n), lambda n: mm1_breakdowns_cdf_L(lam, mu, lam_fail, mu_repair, n), p)


def mm1_breakdowns_tail_Lq(lam: float, mu: float, lam_fail: float, mu_repair: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair)))
    part = subtract(multiply(multiply(wide(lam), wide(lam)), multiply(base, base)), multiply(multiply(wide(4), wide(mu)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam), wide(mu_repair)))))
    part_2 = divide(add(wide_sqrt(part), multiply(wide(lam), add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair))))), multiply(multiply(wide(2), wide(mu)), add(wide(lam), wide(mu_repair))))
    r_1_wide = divide(multiply(wide(lam), wide(lam)), multiply(multiply(part_2, wide(mu)), add(wide(lam), wide(mu_repair))))
    part_3 = multiply(wide(lam), add(multiply(wide(lam_fail), wide(mu)), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam), wide(lam_fail)), wide(mu_repair)))))
    part_4 = subtract(multiply(wide(lam), add(multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))), multiply(wide(lam_fail), wide(mu)))), multiply(r_1_wide, add(part_3, multiply(multiply(wide(lam_fail), wide(mu)), add(add(wide(lam_fail), wide(mu)), wide(mu_repair))))))
    part_5 = subtract(multiply(part_2, add(part_3, multiply(multiply(wide(lam_fail), wide(mu)), add(add(wide(lam_fail), wide(mu)), wide(mu_repair))))), multiply(wide(lam), add(multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))), multiply(wide(lam_fail), wide(mu)))))
    part_6 = times(scaled(narrow(add(multiply(wide_power(r_1_wide, wide(n)), part_4), multiply(wide_power(part_2, wide(n)), part_5)))), scaled(lam / (mu * mu * narrow(subtract(part_2, r_1_wide)) * (lam + mu_repair) * (lam_fail + mu_repair))))
    return max(unscaled(part_6), 0.0)


def mm1_breakdowns_cdf_Lq(lam: float, mu: float, lam_fail: float, mu_repair: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - tail_Lq."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair)))
    part = subtract(multiply(multiply(wide(lam), wide(lam)), multiply(base, base)), multiply(multiply(wide(4), wide(mu)), multiply(multiply(wide(lam), wide(lam)), add(wide(lam), wide(mu_repair)))))
    part_2 = divide(add(wide_sqrt(part), multiply(wide(lam), add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair))))), multiply(multiply(wide(2), wide(mu)), add(wide(lam), wide(mu_repair))))
    r_1_wide = divide(multiply(wide(lam), wide(lam)), multiply(multiply(part_2, wide(mu)), add(wide(lam), wide(mu_repair))))
    part_3 = multiply(wide(lam), add(multiply(wide(lam_fail), wide(mu)), multiply(add(wide(lam_fail), wide(mu_repair)), add(add(wide(lam), wide(lam_fail)), wide(mu_repair)))))
    part_4 = subtract(multiply(wide(lam), add(multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))), multiply(wide(lam_fail), wide(mu)))), multiply(r_1_wide, add(part_3, multiply(multiply(wide(lam_fail), wide(mu)), add(add(wide(lam_fail), wide(mu)), wide(mu_repair))))))
    part_5 = subtract(multiply(part_2, add(part_3, multiply(multiply(wide(lam_fail), wide(mu)), add(add(wide(lam_fail), wide(mu)), wide(mu_repair))))), multiply(wide(lam), add(multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))), multiply(wide(lam_fail), wide(mu)))))
    part_6 = divide(multiply(wide(lam), add(multiply(wide_power(r_1_wide, wide(n)), part_4), multiply(wide_power(part_2, wide(n)), part_5))), multiply(multiply(multiply(wide(mu), wide(mu)), subtract(part_2, r_1_wide)), multiply(add(wide(lam), wide(mu_repair)), add(wide(lam_fail), wide(mu_repair)))))
    return max(narrow(subtract(wide(1), part_6)), 0.0)


def mm1_breakdowns_pgf(lam: float, mu: float, lam_fail: float, mu_repair: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    z = _checked_z_2(z)
    surplus = max(1 - z, 0.0)
    part = subtract(add(multiply(wide(mu), add(wide(lam), wide(mu_repair))), multiply(multiply(wide(z), wide(z)), multiply(wide(lam), wide(lam)))), multiply(multiply(wide(z), wide(lam)), add(add(wide(lam), wide(lam_fail)), add(wide(mu), wide(mu_repair)))))
    return narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))) * (lam_fail + mu_repair + lam * surplus) / ((lam_fail + mu_repair) * narrow(part))


def mm1_breakdowns_busy_period(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Mean time from an arrival at the empty system until it is empty again."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return (mu * lam_fail + (lam_fail + mu_repair) * (lam + lam_fail + mu_repair)) / (narrow(subtract(multiply(wide(mu), wide(mu_repair)), multiply(wide(lam), add(wide(lam_fail), wide(mu_repair))))) * (lam + lam_fail + mu_repair))


def mm1_breakdowns_pi_up(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Probability of the phase up: mu_repair/(lam_fail + mu_repair)."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return mu_repair / (lam_fail + mu_repair)


def mm1_breakdowns_pi_down(lam: float, mu: float, lam_fail: float, mu_repair: float) -> float:
    """Probability of the phase down: lam_fail/(lam_fail + mu_repair)."""
    lam, mu, lam_fail, mu_repair = _checked_mm1_breakdowns(lam, mu, lam_fail, mu_repair)
    return lam_fail / (lam_fail + mu_repair)


# M/M/1+setup: One server that is switched off when idle, and takes time to set up.
# Left out, as it has no stand-alone code for Coefficient: p_n, tail_L, cdf_L, quantile_L, tail_Lq, cdf_Lq.


def _checked_mm1_setup(lam: float, mu: float, mu_setup: float) -> tuple:
    lam, mu, mu_setup = float(lam), float(mu), float(mu_setup)
    require(0 < lam < INF and 0 < mu < INF and 0 < mu_setup < INF, "lam, mu and mu_setup must be positive and finite")
    require(lam < mu, "the queue is unstable: it needs rho < 1")
    return lam, mu, mu_setup


def mm1_setup_p0(lam: float, mu: float, mu_setup: float) -> float:
    """Probability of an empty system: mu_setup*(1 - rho)/(lam + mu_setup)."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    return mu_setup * (mu - lam) / (mu * (lam + mu_setup))


def mm1_setup_P_wait(lam: float, mu: float) -> float:
    """Probability that an admitted customer waits on arrival: 1."""
    lam, mu = _checked_mm1(lam, mu)
    return 1.0


def mm1_setup_L(lam: float, mu: float, mu_setup: float) -> float:
    """Mean number in the system: lam/mu_setup + rho/(1 - rho)."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    return lam / mu_setup + lam / (mu - lam)


def mm1_setup_Lq(lam: float, mu: float, mu_setup: float) -> float:
    """Mean number in the queue: lam/mu_setup + rho^2/(1 - rho)."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    return lam / mu_setup + lam * lam / (mu * (mu - lam))


def mm1_setup_W(lam: float, mu: float, mu_setup: float) -> float:
    """Mean time in the system: 1/mu_setup + 1/(mu*(1 - rho))."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    return 1 / mu_setup + 1 / (mu - lam)


def mm1_setup_Wq(lam: float, mu: float, mu_setup: float) -> float:
    """Mean wait in the queue: 1/mu_setup + rho/(mu*(1 - rho))."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    return 1 / mu_setup + lam / mu / (mu - lam)


def mm1_setup_var_L(lam: float, mu: float, mu_setup: float) -> float:
    """Variance of the number in the system: lam/mu_setup + rho/(1 - rho)^2 + rho^2*mu^2/mu_setup^2."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    spare = mu - lam
    rho = lam / mu
    return lam / mu_setup + lam * mu / (spare * spare) + mu * mu * rho * rho / (mu_setup * mu_setup)


def mm1_setup_std_L(lam: float, mu: float, mu_setup: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    spare = mu - lam
    rho = lam / mu
    return sqrt(lam / mu_setup + lam * mu / (spare * spare) + mu * mu * rho * rho / (mu_setup * mu_setup))


def mm1_setup_var_Lq(lam: float, mu: float, mu_setup: float) -> float:
    """Variance of the number in the queue."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    spare = mu - lam
    part = lam * lam * lam * mu_setup * mu_setup + lam * mu * mu * spare * spare + lam * mu_setup * mu_setup * spare * spare + mu * mu_setup * spare * spare * spare + 3 * lam * lam * mu_setup * mu_setup * spare + lam * mu * mu_setup * spare * spare
    return lam * part / (mu * mu * mu_setup * mu_setup * spare * spare)


def mm1_setup_std_Lq(lam: float, mu: float, mu_setup: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    spare = mu - lam
    part = lam * lam * lam * mu_setup * mu_setup + lam * mu * mu * spare * spare + lam * mu_setup * mu_setup * spare * spare + mu * mu_setup * spare * spare * spare + 3 * lam * lam * mu_setup * mu_setup * spare + lam * mu * mu_setup * spare * spare
    return sqrt(lam * part / (mu * mu * mu_setup * mu_setup * spare * spare))


def mm1_setup_pgf(lam: float, mu: float, mu_setup: float, z: float) -> float:
    """z-transform of the number in the system: mu_setup*(1 - rho)/((1 - rho*z)*(mu_setup + lam*(1 - z)))."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    z = _checked_z_2(z)
    spare = mu - lam
    return mu_setup * spare / ((mu_setup + lam * (1 - z)) * max(float(Fraction(mu) - Fraction(lam) * Fraction(z)), 0.0))


def mm1_setup_busy_period(lam: float, mu: float, mu_setup: float) -> float:
    """Mean time from an arrival at the empty system until it is empty again."""
    lam, mu, mu_setup = _checked_mm1_setup(lam, mu, mu_setup)
    spare = mu - lam
    return 1 / spare + mu / (mu_setup * spare)


def mm1_setup_pi_off(lam: float, mu: float) -> float:
    """Probability of the phase off: 1 - rho."""
    lam, mu = _checked_mm1(lam, mu)
    return (mu - lam) / mu


def mm1_setup_pi_on(lam: float, mu: float) -> float:
    """Probability of the phase on: rho."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu


mm1_setup_throughput = mm1_throughput
mm1_setup_utilization = mm1_utilization


# M/M/1+retrial: One server and no waiting room; a customer who finds it busy tries again later.
# Left out, as it has no stand-alone code for Coefficient: tail_L, cdf_L, quantile_L, tail_Lq, cdf_Lq.


def _checked_mm1_retrial(lam: float, mu: float, nu: float) -> tuple:
    lam, mu, nu = float(lam), float(mu), float(nu)
    require(0 < lam < INF and 0 < mu < INF and 0 < nu < INF, "lam, mu and nu must be positive and finite")
    require(lam < mu, "the queue is unstable: it needs rho < 1")
    return lam, mu, nu


def mm1_retrial_p0(lam: float, mu: float, nu: float) -> float:
    """Probability of an empty system: (1 - rho)^(1 + lam/nu)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    return unscaled(power(subtract(wide(1), divide(wide(lam), wide(mu))), lam / nu + 1))


def mm1_retrial_p_n(lam: float, mu: float, nu: float, n: float) -> float:
    """Probability of n in the system: rho^n*(1 - rho)^(1 + lam/nu)/n!*prod(i=0 to n - 1) (i + 1 + lam/nu)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def term(i):
        return add(add(divide(wide(lam), wide(nu)), wide(i)), wide(1))
    return unscaled(over(times(times(power(rho_wide, n), power(subtract(wide(1), rho_wide), lam / nu + 1)), scaled(narrow(wide_product(term, 0.0, n - 1)))), scaled(narrow(wide_factorial(n)))))


def mm1_retrial_P_wait(lam: float, mu: float) -> float:
    """Probability that an admitted customer waits on arrival: rho."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu


def mm1_retrial_L(lam: float, mu: float, nu: float) -> float:
    """Mean number in the system: rho*(lam + nu)/(nu*(1 - rho))."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    return lam * (lam + nu) / (nu * (mu - lam))


def mm1_retrial_Lq(lam: float, mu: float, nu: float) -> float:
    """Mean number in the queue: rho^2*(mu + nu)/(nu*(1 - rho))."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    return lam * lam * (mu + nu) / (mu * nu * (mu - lam))


def mm1_retrial_W(lam: float, mu: float, nu: float) -> float:
    """Mean time in the system: (lam + nu)/(mu*nu*(1 - rho))."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    return (lam + nu) / (nu * (mu - lam))


def mm1_retrial_Wq(lam: float, mu: float, nu: float) -> float:
    """Mean wait in the queue: rho*(mu + nu)/(mu*nu*(1 - rho))."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    return lam / mu * (mu + nu) / (nu * (mu - lam))


def mm1_retrial_var_L(lam: float, mu: float, nu: float) -> float:
    """Variance of the number in the system: rho*(lam + nu)/(nu*(1 - rho)^2)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    spare = mu - lam
    return lam * mu * (lam + nu) / (nu * spare * spare)


def mm1_retrial_std_L(lam: float, mu: float, nu: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    spare = mu - lam
    return sqrt(lam * mu * (lam + nu) / (nu * spare * spare))


def mm1_retrial_var_Lq(lam: float, mu: float, nu: float) -> float:
    """Variance of the number in the queue: rho^2*(mu + nu + rho*nu*(1 - rho))/(nu*(1 - rho)^2)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    spare = mu - lam
    return lam * lam * (mu + nu + lam * nu * spare / (mu * mu)) / (nu * spare * spare)


def mm1_retrial_std_Lq(lam: float, mu: float, nu: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    spare = mu - lam
    return sqrt(lam * lam * (mu + nu + lam * nu * spare / (mu * mu)) / (nu * spare * spare))


def mm1_retrial_pgf(lam: float, mu: float, nu: float, z: float) -> float:
    """z-transform of the number in the system: ((1 - rho)/(1 - rho*z))^(1 + lam/nu)."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    z = _checked_z_2(z)
    rho_wide = divide(wide(lam), wide(mu))
    return unscaled(power(divide(subtract(wide(1), rho_wide), subtract(wide(1), multiply(wide(z), rho_wide))), lam / nu + 1))


def mm1_retrial_busy_period(lam: float, mu: float, nu: float) -> float:
    """Mean time from an arrival at the empty system until it is empty again: (1 - rho)^(-1 - lam/nu)/lam - 1/lam."""
    lam, mu, nu = _checked_mm1_retrial(lam, mu, nu)
    rho_wide = divide(wide(lam), wide(mu))
    part = narrow(subtract(divide(wide_power(subtract(wide(1), rho_wide), subtract(wide(0), add(divide(wide(lam), wide(nu)), wide(1)))), wide(lam)), divide(wide(1), wide(lam))))
    return max(part, 0.0)


mm1_retrial_throughput = mm1_throughput
mm1_retrial_utilization = mm1_utilization


# M/M/1+catastrophes: One server, and catastrophes that remove everybody who is present.


def _checked_mm1_catastrophes(lam: float, mu: float, xi: float) -> tuple:
    lam, mu, xi = float(lam), float(mu), float(xi)
    require(0 < lam < INF and 0 < mu < INF and 0 < xi < INF, "lam, mu and xi must be positive and finite")
    return lam, mu, xi


def mm1_catastrophes_p0(lam: float, mu: float, xi: float) -> float:
    """Probability of an empty system: 1 - r."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(narrow(subtract(wide(1), part)), 0.0)


def mm1_catastrophes_p_n(lam: float, mu: float, xi: float, n: float) -> float:
    """Probability of n in the system: (1 - r)*r^n."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(unscaled(times(power(part, n), scaled(narrow(subtract(wide(1), part))))), 0.0)


def mm1_catastrophes_utilization(lam: float, mu: float, xi: float) -> float:
    """Busy fraction of one server: r."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    return max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)


def mm1_catastrophes_P_wait(lam: float, mu: float, xi: float) -> float:
    """Probability that an admitted customer waits on arrival: r."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    return max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)


def mm1_catastrophes_L(lam: float, mu: float, xi: float) -> float:
    """Mean number in the system: r/(1 - r)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(r / narrow(subtract(wide(1), part)), 0.0)


def mm1_catastrophes_Lq(lam: float, mu: float, xi: float) -> float:
    """Mean number in the queue: r^2/(1 - r)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(r * r / narrow(subtract(wide(1), part)), 0.0)


def mm1_catastrophes_W(lam: float, mu: float, xi: float) -> float:
    """Mean time in the system: r/(lam*(1 - r))."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(r / (lam * narrow(subtract(wide(1), part))), 0.0)


def mm1_catastrophes_Wq(lam: float, mu: float, xi: float) -> float:
    """Mean wait in the queue: r^2/(lam*(1 - r))."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(r * r / (lam * narrow(subtract(wide(1), part))), 0.0)


def mm1_catastrophes_var_L(lam: float, mu: float, xi: float) -> float:
    """Variance of the number in the system: r/(1 - r)^2."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    base_2 = narrow(subtract(wide(1), part))
    return r / (base_2 * base_2)


def mm1_catastrophes_std_L(lam: float, mu: float, xi: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    base_2 = narrow(subtract(wide(1), part))
    return sqrt(r / (base_2 * base_2))


def mm1_catastrophes_var_Lq(lam: float, mu: float, xi: float) -> float:
    """Variance of the number in the queue: r^2*(1 + r - r^2)/(1 - r)^2."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    base_2 = narrow(subtract(wide(1), part))
    return max(r * r * narrow(subtract(add(part, wide(1)), multiply(part, part))) / (base_2 * base_2), 0.0)


def mm1_catastrophes_std_Lq(lam: float, mu: float, xi: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    base_2 = narrow(subtract(wide(1), part))
    return sqrt(max(r * r * narrow(subtract(add(part, wide(1)), multiply(part, part))) / (base_2 * base_2), 0.0))


def mm1_catastrophes_tail_L(lam: float, mu: float, xi: float, n: float) -> float:
    """Probability that the number in the system exceeds n: r^(n + 1)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return unscaled(power(part, n + 1))


def mm1_catastrophes_cdf_L(lam: float, mu: float, xi: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - r^(n + 1)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(narrow(subtract(wide(1), wide_power(part, wide(n + 1)))), 0.0)


def mm1_catastrophes_quantile_L(lam: float, mu: float, xi: float, p: float) -> float:
    """p-quantile of the number in the system: ceil(ln(1 - p)/ln(r)) - 1."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    p = _checked_p(p)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(0 - wide_floor(divide(multiply(wide(-1), wide_log(subtract(wide(1), wide(p)))), wide_log(part))) - 1, 0.0)


def mm1_catastrophes_tail_Lq(lam: float, mu: float, xi: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: r^(n + 2)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return unscaled(power(part, n + 2))


def mm1_catastrophes_cdf_Lq(lam: float, mu: float, xi: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - r^(n + 2)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    n = _checked_n(n)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(narrow(subtract(wide(1), wide_power(part, wide(n + 2)))), 0.0)


def mm1_catastrophes_pgf(lam: float, mu: float, xi: float, z: float) -> float:
    """z-transform of the number in the system: (1 - r)/(1 - r*z)."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    z = _checked_z_2(z)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return narrow(subtract(wide(1), part)) / narrow(subtract(wide(1), multiply(wide(z), part)))


def mm1_catastrophes_busy_period(lam: float, mu: float, xi: float) -> float:
    """Mean time from an arrival at the empty system until it is empty again: r/(lam*(1 - r))."""
    lam, mu, xi = _checked_mm1_catastrophes(lam, mu, xi)
    base = add(add(wide(lam), wide(mu)), wide(xi))
    r = max(2 * lam / narrow(add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu))))))), 0.0)
    part = divide(multiply(wide(2), wide(lam)), add(add(wide(lam), wide(mu)), add(wide(xi), wide_sqrt(subtract(multiply(base, base), multiply(multiply(wide(4), wide(lam)), wide(mu)))))))
    return max(r / (lam * narrow(subtract(wide(1), part))), 0.0)


mm1_catastrophes_throughput = mminf_throughput


# M/G/1: One server, any service time (Pollaczek-Khinchine).
# Left out, as it needs the distribution: pgf, lst_W, lst_Wq.


def _checked_mg1(lam: float, ES: float) -> tuple:
    lam, ES = float(lam), float(ES)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES


def mg1_p0(lam: float, ES: float) -> float:
    """Probability of an empty system: 1 - rho."""
    lam, ES = _checked_mg1(lam, ES)
    return float(1 - Fraction(lam) * Fraction(ES))


def mg1_throughput(lam: float, ES: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam, ES = _checked_mg1(lam, ES)
    return lam


def mg1_utilization(lam: float, ES: float) -> float:
    """Busy fraction of one server: rho."""
    lam, ES = _checked_mg1(lam, ES)
    return lam * ES


def mg1_P_wait(lam: float, ES: float) -> float:
    """Probability that an admitted customer waits: rho."""
    lam, ES = _checked_mg1(lam, ES)
    return lam * ES


def _checked_mg1_2(lam: float, ES: float, ES2: float) -> tuple:
    lam, ES, ES2 = float(lam), float(ES), float(ES2)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2


def mg1_L(lam: float, ES: float, ES2: float) -> float:
    """Mean number in the system: rho + lam^2*ES2/(2*(1 - rho))."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES + lam * lam * ES2 / (2 * spare)


def mg1_Lq(lam: float, ES: float, ES2: float) -> float:
    """Mean number in the queue: lam^2*ES2/(2*(1 - rho))."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * lam * ES2 / (2 * spare)


def mg1_W(lam: float, ES: float, ES2: float) -> float:
    """Mean time in the system: ES + lam*ES2/(2*(1 - rho))."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES + lam * ES2 / (2 * spare)


def mg1_Wq(lam: float, ES: float, ES2: float) -> float:
    """Mean wait in the queue: lam*ES2/(2*(1 - rho))."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES2 / (2 * spare)


def mg1_W0(lam: float, ES: float, ES2: float) -> float:
    """Mean remaining time of the service in progress: lam*ES2/2."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    return lam * ES2 / 2


def _checked_mg1_3(lam: float, ES: float, ES2: float, ES3: float) -> tuple:
    lam, ES, ES2, ES3 = float(lam), float(ES), float(ES2), float(ES3)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF, "ES3 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3


def mg1_var_L(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the number in the system: L + lam^2*var_W."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    return mg1_L(lam, ES, ES2) + lam * lam * mg1_var_W(lam, ES, ES2, ES3)


def mg1_std_L(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    var_W = Wq * Wq + lam * ES3 / (3 * spare) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)
    return sqrt(lam * ES + lam * lam * ES2 / (2 * spare) + lam * lam * var_W)


def mg1_var_Lq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the number in the queue: Lq + lam^2*var_Wq."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    return mg1_Lq(lam, ES, ES2) + lam * lam * mg1_var_Wq(lam, ES, ES2, ES3)


def mg1_std_Lq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    return sqrt(lam * lam * ES2 / (2 * spare) + lam * lam * (Wq * Wq + lam * ES3 / (3 * spare)))


def mg1_var_W(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    return mg1_var_Wq(lam, ES, ES2, ES3) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mg1_std_W(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    return sqrt(mg1_var_W(lam, ES, ES2, ES3))


def mg1_var_Wq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the wait in the queue: Wq^2 + lam*ES3/(3*(1 - rho))."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    return Wq * Wq + lam * ES3 / (3 * spare)


def mg1_std_Wq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    return sqrt(Wq * Wq + lam * ES3 / (3 * spare))


def mg1_busy_period(lam: float, ES: float) -> float:
    """Mean busy period: ES/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES / spare


def mg1_var_busy_period(lam: float, ES: float, ES2: float) -> float:
    """Variance of the busy period: ES2/(1 - rho)^3 - ES^2/(1 - rho)^2."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (lam * ES * ES * ES + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)) / (spare * spare * spare)


def mg1_std_busy_period(lam: float, ES: float, ES2: float) -> float:
    """Standard deviation of the busy period: sqrt(var_busy_period)."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return sqrt((lam * ES * ES * ES + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)) / (spare * spare * spare))


def mg1_busy_served(lam: float, ES: float) -> float:
    """Mean number served in a busy period: 1/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return 1 / spare


# M/D/1: One server, constant service time.
# Left out, as it has no stand-alone code for a sum whose terms cancel: pdf_W, pdf_Wq.


def md1_L(lam: float, mu: float) -> float:
    """Mean number in the system: rho + rho^2/(2*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu + lam * lam / (2 * mu * (mu - lam))


def md1_Lq(lam: float, mu: float) -> float:
    """Mean number in the queue: rho^2/(2*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return lam * lam / (2 * mu * (mu - lam))


def md1_W(lam: float, mu: float) -> float:
    """Mean time in the system: 1/mu + rho/(2*mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return 1 / mu + lam / mu / (2 * (mu - lam))


def md1_Wq(lam: float, mu: float) -> float:
    """Mean wait in the queue: rho/(2*mu*(1 - rho))."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu / (2 * (mu - lam))


def md1_W0(lam: float, mu: float) -> float:
    """Mean remaining time of the service in progress: rho/(2*mu)."""
    lam, mu = _checked_mm1(lam, mu)
    return lam / mu / (2 * mu)


def md1_var_L(lam: float, mu: float) -> float:
    """Variance of the number in the system: rho*(12 - 18*rho + 10*rho^2 - rho^3)/(12*(1 - rho)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return lam * mu * (10 * rho * rho + 12 - rho * rho * rho - 18 * rho) / (12 * spare * spare)


def md1_std_L(lam: float, mu: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return sqrt(lam * mu * (10 * rho * rho + 12 - rho * rho * rho - 18 * rho) / (12 * spare * spare))


def md1_var_Lq(lam: float, mu: float) -> float:
    """Variance of the number in the queue: rho^2*(6 - 2*rho - rho^2)/(12*(1 - rho)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return lam * lam * (6 - rho * rho - 2 * rho) / (12 * spare * spare)


def md1_std_Lq(lam: float, mu: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return sqrt(lam * lam * (6 - rho * rho - 2 * rho) / (12 * spare * spare))


def md1_var_W(lam: float, mu: float) -> float:
    """Variance of the time in the system: rho*(4 - rho)/(12*mu^2*(1 - rho)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return rho * (4 - rho) / (12 * spare * spare)


def md1_std_W(lam: float, mu: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu = _checked_mm1(lam, mu)
    return sqrt(md1_var_W(lam, mu))


def md1_var_Wq(lam: float, mu: float) -> float:
    """Variance of the wait in the queue: rho*(4 - rho)/(12*mu^2*(1 - rho)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return rho * (4 - rho) / (12 * spare * spare)


def md1_std_Wq(lam: float, mu: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu = _checked_mm1(lam, mu)
    rho = lam / mu
    spare = mu - lam
    return sqrt(rho * (4 - rho) / (12 * spare * spare))


def _checked_z_3(z: float) -> float:
    z = float(z)
    require(-INF < z < INF, "z must be finite")
    require(z <= 1, "it needs z <= 1")
    require(z >= -1, "it needs z >= -1")
    return z


def md1_pgf(lam: float, mu: float, z: float) -> float:
    """z-transform of the number in the system: {(1 - rho)*(1 - z)/(1 - z*exp(rho*(1 - z))) if z != 1; 1 if z = 1}."""
    lam, mu = _checked_mm1(lam, mu)
    z = _checked_z_3(z)
    if z == 1:
        value = 1.0
    else:
        spare = mu - lam
        rho_wide = divide(wide(lam), wide(mu))
        value = (1 - z) * spare / (mu * narrow(subtract(wide(1), multiply(wide(z), wide_exp(multiply(rho_wide, subtract(wide(1), wide(z))))))))
    return value


def md1_lst_W(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the time in the system."""
    lam, mu = _checked_mm1(lam, mu)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        spare = mu - lam
        value = s * spare / (mu * narrow(add(wide(lam), multiply(subtract(wide(s), wide(lam)), wide_exp(divide(wide(s), wide(mu)))))))
    return max(value, 0.0)


def md1_lst_Wq(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the wait in the queue: {s*(1 - rho)/(s - lam*(1 - exp(-s/mu))) if s != 0; 1 if s = 0}."""
    lam, mu = _checked_mm1(lam, mu)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        spare = mu - lam
        value = s * spare / (mu * narrow(subtract(wide(s), multiply(wide(lam), subtract(wide(1), wide_exp(divide(multiply(wide(-1), wide(s)), wide(mu))))))))
    return max(value, 0.0)


def md1_p_n(lam: float, mu: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n, n), scaled((mu - lam) / mu))), 1.0)


def md1_tail_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n + 1, INF), scaled((mu - lam) / mu))), 1.0)


def md1_cdf_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system is at most n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, 0.0, n), scaled((mu - lam) / mu))), 1.0)


def md1_quantile_L(lam: float, mu: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    return least_count(lambda n: md1_tail_L(lam, mu, n), lambda n: md1_cdf_L(lam, mu, n), p)


def md1_tail_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n + 2, INF), scaled((mu - lam) / mu))), 1.0)


def md1_cdf_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, 0.0, n + 1), scaled((mu - lam) / mu))), 1.0)


def md1_tail_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system exceeds t."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(constant_wait(table, lam / mu, subtract(multiply(wide(t), wide(mu)), wide(1))).late), 1.0)


def md1_cdf_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system is at most t."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(constant_wait(table, lam / mu, subtract(multiply(wide(t), wide(mu)), wide(1))).early), 1.0)


def md1_quantile_W(lam: float, mu: float, p: float) -> float:
    """p-quantile of the time in the system: least t with cdf_W >= p."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    return least_time(lambda t: md1_tail_W(lam, mu, t), lambda t: md1_cdf_W(lam, mu, t), p)


def md1_tail_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(constant_wait(table, lam / mu, multiply(wide(t), wide(mu))).late), 1.0)


def md1_cdf_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue is at most t."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(constant_wait(table, lam / mu, multiply(wide(t), wide(mu))).early), 1.0)


def md1_quantile_Wq(lam: float, mu: float, p: float) -> float:
    """p-quantile of the wait in the queue: least t with cdf_Wq >= p."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    return least_time(lambda t: md1_tail_Wq(lam, mu, t), lambda t: md1_cdf_Wq(lam, mu, t), p)


def md1_var_busy_period(lam: float, mu: float) -> float:
    """Variance of the busy period: rho/(mu^2*(1 - rho)^3)."""
    lam, mu = _checked_mm1(lam, mu)
    spare = mu - lam
    return lam / (spare * spare * spare)


def md1_std_busy_period(lam: float, mu: float) -> float:
    """Standard deviation of the busy period: sqrt(var_busy_period)."""
    lam, mu = _checked_mm1(lam, mu)
    spare = mu - lam
    return sqrt(lam / (spare * spare * spare))


def md1_busy_served(lam: float, mu: float) -> float:
    """Mean number served in a busy period: 1/(1 - rho)."""
    lam, mu = _checked_mm1(lam, mu)
    return mu / (mu - lam)


md1_p0 = mm1_p0
md1_throughput = mm1_throughput
md1_utilization = mm1_utilization
md1_P_wait = mm1_P_wait
md1_busy_period = mm1_busy_period


# M/E_k/1: One server, service in k exponential stages.
# Left out, as it has no stand-alone code for InverseLaplace: tail_W, cdf_W, pdf_W, quantile_W, tail_Wq, cdf_Wq,
# pdf_Wq, quantile_Wq.


def _checked_mek1(lam: float, mu: float, k: float) -> tuple:
    lam, mu, k = float(lam), float(mu), float(k)
    require(0 < lam < INF and 0 < mu < INF, "lam and mu must be positive and finite")
    require(1 <= k < INF and floor(k) == k, "k must be a whole number, at least 1")
    require(lam < mu, "the queue is unstable: it needs rho < 1")
    return lam, mu, k


def mek1_L(lam: float, mu: float, k: float) -> float:
    """Mean number in the system: rho + (k + 1)*rho^2/(2*k*(1 - rho))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return lam / mu + (k + 1) * lam * lam / (2 * k * mu * (mu - lam))


def mek1_Lq(lam: float, mu: float, k: float) -> float:
    """Mean number in the queue: (k + 1)*rho^2/(2*k*(1 - rho))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return (k + 1) * lam * lam / (2 * k * mu * (mu - lam))


def mek1_W(lam: float, mu: float, k: float) -> float:
    """Mean time in the system: 1/mu + (k + 1)*rho/(2*k*mu*(1 - rho))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return 1 / mu + (k + 1) * (lam / mu) / (2 * k * (mu - lam))


def mek1_Wq(lam: float, mu: float, k: float) -> float:
    """Mean wait in the queue: (k + 1)*rho/(2*k*mu*(1 - rho))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return (k + 1) * (lam / mu) / (2 * k * (mu - lam))


def mek1_W0(lam: float, mu: float, k: float) -> float:
    """Mean remaining time of the service in progress: (k + 1)*rho/(2*k*mu)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return (k + 1) * (lam / mu) / (2 * k * mu)


def mek1_var_L(lam: float, mu: float, k: float) -> float:
    """Variance of the number in the system: L + lam^2*var_W."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return mek1_L(lam, mu, k) + lam * lam * mek1_var_W(lam, mu, k)


def mek1_std_L(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho = lam / mu
    spare = mu - lam
    Wq = (k + 1) * rho / (2 * k * spare)
    var_W = Wq * Wq + (k + 1) * (k + 2) * lam / (3 * k * k * mu * mu * spare) + 1 / (k * mu * mu)
    return sqrt(rho + (k + 1) * lam * lam / (2 * k * mu * spare) + lam * lam * var_W)


def mek1_var_Lq(lam: float, mu: float, k: float) -> float:
    """Variance of the number in the queue: Lq + lam^2*var_Wq."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return mek1_Lq(lam, mu, k) + lam * lam * mek1_var_Wq(lam, mu, k)


def mek1_std_Lq(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    spare = mu - lam
    Wq = (k + 1) * (lam / mu) / (2 * k * spare)
    var_Wq = Wq * Wq + (k + 1) * (k + 2) * lam / (3 * k * k * mu * mu * spare)
    return sqrt((k + 1) * lam * lam / (2 * k * mu * spare) + lam * lam * var_Wq)


def mek1_var_W(lam: float, mu: float, k: float) -> float:
    """Variance of the time in the system: var_Wq + 1/(k*mu^2)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return mek1_var_Wq(lam, mu, k) + 1 / (k * mu * mu)


def mek1_std_W(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return sqrt(mek1_var_W(lam, mu, k))


def mek1_var_Wq(lam: float, mu: float, k: float) -> float:
    """Variance of the wait in the queue: Wq^2 + (k + 1)*(k + 2)*rho/(3*k^2*mu^2*(1 - rho))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    spare = mu - lam
    Wq = (k + 1) * (lam / mu) / (2 * k * spare)
    return Wq * Wq + (k + 1) * (k + 2) * lam / (3 * k * k * mu * mu * spare)


def mek1_std_Wq(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    spare = mu - lam
    Wq = (k + 1) * (lam / mu) / (2 * k * spare)
    return sqrt(Wq * Wq + (k + 1) * (k + 2) * lam / (3 * k * k * mu * mu * spare))


def mek1_pgf(lam: float, mu: float, k: float, z: float) -> float:
    """z-transform of the number in the system."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    z = _checked_z_3(z)
    if z == 1:
        value = 1.0
    else:
        spare = mu - lam
        rho_wide = divide(wide(lam), wide(mu))
        value = unscaled(over(scaled((1 - z) * spare / mu), scaled(narrow(subtract(wide(1), multiply(wide(z), wide_power(add(divide(multiply(rho_wide, subtract(wide(1), wide(z))), wide(k)), wide(1)), wide(k))))))))
    return value


def mek1_lst_W(lam: float, mu: float, k: float, s: float) -> float:
    """Laplace transform of the time in the system."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        spare = mu - lam
        value = unscaled(over(scaled(s * spare / mu), scaled(narrow(add(wide(lam), multiply(wide_power(add(divide(wide(s), multiply(wide(mu), wide(k))), wide(1)), wide(k)), subtract(wide(s), wide(lam))))))))
    return max(value, 0.0)


def mek1_lst_Wq(lam: float, mu: float, k: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        spare = mu - lam
        value = unscaled(over(scaled(s * spare / mu), scaled(narrow(subtract(wide(s), multiply(wide(lam), subtract(wide(1), wide_power(add(divide(wide(s), multiply(wide(mu), wide(k))), wide(1)), wide(-k)))))))))
    return max(value, 0.0)


def mek1_p_n(lam: float, mu: float, k: float, n: float) -> float:
    """Probability of n in the system: [z^n] (1 - z)*(1 - rho)/(1 - (1 + rho*(1 - z)/k)^k*z)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    arrivals = during_gamma(k, lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n, n), scaled((mu - lam) / mu))), 1.0)


def mek1_tail_L(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    arrivals = during_gamma(k, lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n + 1, INF), scaled((mu - lam) / mu))), 1.0)


def mek1_cdf_L(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - tail_L."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    arrivals = during_gamma(k, lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, 0.0, n), scaled((mu - lam) / mu))), 1.0)


def mek1_quantile_L(lam: float, mu: float, k: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    p = _checked_p(p)
    return least_count(lambda n: mek1_tail_L(lam, mu, k, n), lambda n: mek1_cdf_L(lam, mu, k, n), p)


def mek1_tail_Lq(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    arrivals = during_gamma(k, lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n + 2, INF), scaled((mu - lam) / mu))), 1.0)


def mek1_cdf_Lq(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - tail_Lq."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    arrivals = during_gamma(k, lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, 0.0, n + 1), scaled((mu - lam) / mu))), 1.0)


def mek1_var_busy_period(lam: float, mu: float, k: float) -> float:
    """Variance of the busy period: (1 + k*rho)/(k*mu^2*(1 - rho)^3)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    spare = mu - lam
    return mu * (k * (lam / mu) + 1) / (k * spare * spare * spare)


def mek1_std_busy_period(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the busy period: sqrt(var_busy_period)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    spare = mu - lam
    return sqrt(mu * (k * (lam / mu) + 1) / (k * spare * spare * spare))


mek1_p0 = mm1_p0
mek1_throughput = mm1_throughput
mek1_utilization = mm1_utilization
mek1_P_wait = mm1_P_wait
mek1_busy_period = mm1_busy_period
mek1_busy_served = md1_busy_served


# M/H_k/1 with 2 branches: One server, service at rate mu_i with probability q_i.
# Left out, as it has no stand-alone code for InverseLaplace: tail_W, cdf_W, pdf_W, quantile_W, tail_Wq, cdf_Wq,
# pdf_Wq, quantile_Wq.


def _checked_mhk1_with_2_branches(lam: float, mu_1: float, mu_2: float, q_1: float) -> tuple:
    lam, mu_1, mu_2, q_1 = float(lam), float(mu_1), float(mu_2), float(q_1)
    require(0 < lam < INF and 0 < mu_1 < INF and 0 < mu_2 < INF, "lam, mu_1 and mu_2 must be positive and finite")
    require(0 < q_1 < INF, "q_1 must be positive and finite")
    require(q_1 < 1, "it needs q_1 < 1")
    require(clearly_below(0.0, narrow(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))))), "ES = q_1/mu_1 + q_2/mu_2 must be positive and finite")
    part = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), subtract(wide(1), wide(q_1))), multiply(wide(mu_2), wide(mu_2))))
    require(clearly_below(0.0, narrow(part)), "ES2 = 2*q_1/mu_1^2 + 2*q_2/mu_2^2 must be positive and finite")
    part_2 = add(divide(multiply(wide(6), wide(q_1)), wide_power(wide(mu_1), wide(3))), divide(multiply(wide(6), subtract(wide(1), wide(q_1))), wide_power(wide(mu_2), wide(3))))
    require(clearly_below(0.0, narrow(part_2)), "ES3 = 6*q_1/mu_1^3 + 6*q_2/mu_2^3 must be positive and finite")
    require(narrow(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2)))) != 0.0, "Cs2 = (2*q_1/mu_1^2 + 2*q_2/mu_2^2)/(q_1/mu_1 + q_2/mu_2)^2 - 1 must be finite")
    base = narrow(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))))
    base_2 = add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2)))
    require(not_above(0.0, base * base * narrow(subtract(divide(part, multiply(base_2, base_2)), wide(1)))), "var_S = Cs2*ES^2 must be zero or more, and finite")
    require(clearly_below(0.0, 1 / narrow(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))))), "mu = 1/ES must be positive and finite")
    require(not_above(1.0, narrow(part) / (base * base)), "Cs = sqrt(Cs2) must be zero or more, and finite")
    q_2 = max(1 - q_1, 0.0)
    ES = q_1 / mu_1 + q_2 / mu_2
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, mu_1, mu_2, q_1


def mhk1_with_2_branches_p0(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Probability of an empty system: 1 - rho."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2)))
    return narrow(subtract(wide(1), multiply(ES_wide, wide(lam))))


def mhk1_with_2_branches_throughput(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    return lam


def mhk1_with_2_branches_utilization(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Busy fraction of one server: rho."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    return lam * (q_1 / mu_1 + (1 - q_1) / mu_2)


def mhk1_with_2_branches_P_wait(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Probability that an admitted customer waits: rho."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    return lam * (q_1 / mu_1 + (1 - q_1) / mu_2)


def mhk1_with_2_branches_L(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean number in the system: rho + lam^2*ES2/(2*(1 - rho))."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    return lam * (q_1 / mu_1 + q_2_2 / mu_2) + lam * lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))


def mhk1_with_2_branches_Lq(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean number in the queue: lam^2*ES2/(2*(1 - rho))."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * (1 - q_1) / (mu_2 * mu_2)
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    return lam * lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))


def mhk1_with_2_branches_W(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean time in the system: ES + lam*ES2/(2*(1 - rho))."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    return q_1 / mu_1 + q_2_2 / mu_2 + lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))


def mhk1_with_2_branches_Wq(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean wait in the queue: lam*ES2/(2*(1 - rho))."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * (1 - q_1) / (mu_2 * mu_2)
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2)))
    return lam * ES2 / (2 * narrow(subtract(wide(1), multiply(ES_wide, wide(lam)))))


def mhk1_with_2_branches_W0(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean remaining time of the service in progress: lam*ES2/2."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    return lam * (2 * q_1 / (mu_1 * mu_1) + 2 * (1 - q_1) / (mu_2 * mu_2)) / 2


def mhk1_with_2_branches_var_L(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Variance of the number in the system: L + lam^2*var_W."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)
    q_2_wide = subtract(wide(1), wide(q_1))
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2)))
    rho_wide = multiply(ES_wide, wide(lam))
    L = lam * (q_1 / mu_1 + q_2_2 / mu_2) + lam * lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))
    ES2_wide = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), q_2_wide), multiply(wide(mu_2), wide(mu_2))))
    Wq_wide = divide(multiply(ES2_wide, wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide)))
    ES3_wide = add(divide(multiply(wide(6), wide(q_1)), wide_power(wide(mu_1), wide(3))), divide(multiply(wide(6), q_2_wide), wide_power(wide(mu_2), wide(3))))
    var_Wq_wide = add(multiply(Wq_wide, Wq_wide), divide(multiply(ES3_wide, wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    return L + lam * lam * max(narrow(subtract(add(var_Wq_wide, ES2_wide), multiply(ES_wide, ES_wide))), 0.0)


def mhk1_with_2_branches_std_L(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)
    q_2_wide = subtract(wide(1), wide(q_1))
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2)))
    rho_wide = multiply(ES_wide, wide(lam))
    L = lam * (q_1 / mu_1 + q_2_2 / mu_2) + lam * lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))
    ES2_wide = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), q_2_wide), multiply(wide(mu_2), wide(mu_2))))
    Wq_wide = divide(multiply(ES2_wide, wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide)))
    ES3_wide = add(divide(multiply(wide(6), wide(q_1)), wide_power(wide(mu_1), wide(3))), divide(multiply(wide(6), q_2_wide), wide_power(wide(mu_2), wide(3))))
    var_Wq_wide = add(multiply(Wq_wide, Wq_wide), divide(multiply(ES3_wide, wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    return sqrt(L + lam * lam * max(narrow(subtract(add(var_Wq_wide, ES2_wide), multiply(ES_wide, ES_wide))), 0.0))


def mhk1_with_2_branches_var_Lq(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Variance of the number in the queue: Lq + lam^2*var_Wq."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    Wq = lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))
    ES3 = 6 * q_1 / (mu_1 * mu_1 * mu_1) + 6 * q_2_2 / (mu_2 * mu_2 * mu_2)
    var_Wq = Wq * Wq + lam * ES3 / (3 * narrow(subtract(wide(1), rho_wide)))
    return lam * lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide))) + lam * lam * var_Wq


def mhk1_with_2_branches_std_Lq(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    ES2 = 2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    Wq = lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide)))
    ES3 = 6 * q_1 / (mu_1 * mu_1 * mu_1) + 6 * q_2_2 / (mu_2 * mu_2 * mu_2)
    var_Wq = Wq * Wq + lam * ES3 / (3 * narrow(subtract(wide(1), rho_wide)))
    return sqrt(lam * lam * ES2 / (2 * narrow(subtract(wide(1), rho_wide))) + lam * lam * var_Wq)


def mhk1_with_2_branches_var_W(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_wide = subtract(wide(1), wide(q_1))
    ES2_wide = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), q_2_wide), multiply(wide(mu_2), wide(mu_2))))
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2)))
    rho_wide = multiply(ES_wide, wide(lam))
    Wq_wide = divide(multiply(ES2_wide, wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide)))
    ES3_wide = add(divide(multiply(wide(6), wide(q_1)), wide_power(wide(mu_1), wide(3))), divide(multiply(wide(6), q_2_wide), wide_power(wide(mu_2), wide(3))))
    var_Wq_wide = add(multiply(Wq_wide, Wq_wide), divide(multiply(ES3_wide, wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    return max(narrow(subtract(add(var_Wq_wide, ES2_wide), multiply(ES_wide, ES_wide))), 0.0)


def mhk1_with_2_branches_std_W(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_wide = subtract(wide(1), wide(q_1))
    ES2_wide = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), q_2_wide), multiply(wide(mu_2), wide(mu_2))))
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2)))
    rho_wide = multiply(ES_wide, wide(lam))
    Wq_wide = divide(multiply(ES2_wide, wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide)))
    ES3_wide = add(divide(multiply(wide(6), wide(q_1)), wide_power(wide(mu_1), wide(3))), divide(multiply(wide(6), q_2_wide), wide_power(wide(mu_2), wide(3))))
    var_Wq_wide = add(multiply(Wq_wide, Wq_wide), divide(multiply(ES3_wide, wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    return sqrt(max(narrow(subtract(add(var_Wq_wide, ES2_wide), multiply(ES_wide, ES_wide))), 0.0))


def mhk1_with_2_branches_var_Wq(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Variance of the wait in the queue: Wq^2 + lam*ES3/(3*(1 - rho))."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    Wq = lam * (2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)) / (2 * narrow(subtract(wide(1), rho_wide)))
    ES3 = 6 * q_1 / (mu_1 * mu_1 * mu_1) + 6 * q_2_2 / (mu_2 * mu_2 * mu_2)
    return Wq * Wq + lam * ES3 / (3 * narrow(subtract(wide(1), rho_wide)))


def mhk1_with_2_branches_std_Wq(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_2 = 1 - q_1
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    Wq = lam * (2 * q_1 / (mu_1 * mu_1) + 2 * q_2_2 / (mu_2 * mu_2)) / (2 * narrow(subtract(wide(1), rho_wide)))
    ES3 = 6 * q_1 / (mu_1 * mu_1 * mu_1) + 6 * q_2_2 / (mu_2 * mu_2 * mu_2)
    return sqrt(Wq * Wq + lam * ES3 / (3 * narrow(subtract(wide(1), rho_wide))))


def mhk1_with_2_branches_pgf(lam: float, mu_1: float, mu_2: float, q_1: float, z: float) -> float:
    """z-transform of the number in the system: {pgf_A*(1 - rho)*(1 - z)/(pgf_A - z) if z != 1; 1 if z = 1}."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    z = _checked_z_3(z)
    if z == 1:
        value = 1.0
    else:
        surplus = max(1 - z, 0.0)
        pgf_A = mu_1 * q_1 / (mu_1 + lam * surplus) + mu_2 * (1 - q_1) / (mu_2 + lam * surplus)
        q_2_wide = subtract(wide(1), wide(q_1))
        rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2))), wide(lam))
        part_3 = add(divide(multiply(wide(mu_1), wide(q_1)), subtract(add(wide(lam), wide(mu_1)), multiply(wide(z), wide(lam)))), divide(multiply(wide(mu_2), q_2_wide), subtract(add(wide(lam), wide(mu_2)), multiply(wide(z), wide(lam)))))
        value = pgf_A * (1 - z) * narrow(subtract(wide(1), rho_wide)) / narrow(subtract(part_3, wide(z)))
    return value


def mhk1_with_2_branches_lst_W(lam: float, mu_1: float, mu_2: float, q_1: float, s: float) -> float:
    """Laplace transform of the time in the system."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        lst_S = mu_1 * q_1 / (s + mu_1) + mu_2 * (1 - q_1) / (s + mu_2)
        q_2_wide = subtract(wide(1), wide(q_1))
        rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2))), wide(lam))
        lst_S_wide = add(divide(multiply(wide(mu_1), wide(q_1)), add(wide(s), wide(mu_1))), divide(multiply(wide(mu_2), q_2_wide), add(wide(s), wide(mu_2))))
        value = s * lst_S * narrow(subtract(wide(1), rho_wide)) / narrow(subtract(wide(s), multiply(wide(lam), subtract(wide(1), lst_S_wide))))
    return max(value, 0.0)


def mhk1_with_2_branches_lst_Wq(lam: float, mu_1: float, mu_2: float, q_1: float, s: float) -> float:
    """Laplace transform of the wait in the queue: {s*(1 - rho)/(s - lam*(1 - lst_S)) if s != 0; 1 if s = 0}."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        q_2_wide = subtract(wide(1), wide(q_1))
        rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2))), wide(lam))
        lst_S_wide = add(divide(multiply(wide(mu_1), wide(q_1)), add(wide(s), wide(mu_1))), divide(multiply(wide(mu_2), q_2_wide), add(wide(s), wide(mu_2))))
        value = s * narrow(subtract(wide(1), rho_wide)) / narrow(subtract(wide(s), multiply(wide(lam), subtract(wide(1), lst_S_wide))))
    return max(value, 0.0)


def mhk1_with_2_branches_p_n(lam: float, mu_1: float, mu_2: float, q_1: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    n = _checked_n(n)
    arrivals = during_gamma(1.0, lam / mu_1)
    none = times(scaled(q_1), exponential(arrivals.log_zero))
    arrivals_2 = during_gamma(1.0, lam / mu_2)
    q_2_2 = 1 - q_1
    none_2 = plus(none, times(scaled(q_2_2), exponential(arrivals_2.log_zero)))
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    margin = shortfall(rho_wide)
    table = [0.0] * TABLE
    departures(lambda i: q_1 * unscaled(stages(arrivals, i + 1).early) + q_2_2 * unscaled(stages(arrivals_2, i + 1).early), none_2, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n, n), scaled(narrow(subtract(wide(1), rho_wide))))), 1.0)


def mhk1_with_2_branches_tail_L(lam: float, mu_1: float, mu_2: float, q_1: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    n = _checked_n(n)
    arrivals = during_gamma(1.0, lam / mu_1)
    none = times(scaled(q_1), exponential(arrivals.log_zero))
    arrivals_2 = during_gamma(1.0, lam / mu_2)
    q_2_2 = 1 - q_1
    none_2 = plus(none, times(scaled(q_2_2), exponential(arrivals_2.log_zero)))
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    margin = shortfall(rho_wide)
    table = [0.0] * TABLE
    departures(lambda i: q_1 * unscaled(stages(arrivals, i + 1).early) + q_2_2 * unscaled(stages(arrivals_2, i + 1).early), none_2, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n + 1, INF), scaled(narrow(subtract(wide(1), rho_wide))))), 1.0)


def mhk1_with_2_branches_cdf_L(lam: float, mu_1: float, mu_2: float, q_1: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - tail_L."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    n = _checked_n(n)
    arrivals = during_gamma(1.0, lam / mu_1)
    none = times(scaled(q_1), exponential(arrivals.log_zero))
    arrivals_2 = during_gamma(1.0, lam / mu_2)
    q_2_2 = 1 - q_1
    none_2 = plus(none, times(scaled(q_2_2), exponential(arrivals_2.log_zero)))
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    margin = shortfall(rho_wide)
    table = [0.0] * TABLE
    departures(lambda i: q_1 * unscaled(stages(arrivals, i + 1).early) + q_2_2 * unscaled(stages(arrivals_2, i + 1).early), none_2, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, 0.0, n), scaled(narrow(subtract(wide(1), rho_wide))))), 1.0)


def mhk1_with_2_branches_quantile_L(lam: float, mu_1: float, mu_2: float, q_1: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    p = _checked_p(p)
    return least_count(lambda n: mhk1_with_2_branches_tail_L(lam, mu_1, mu_2, q_1, n), lambda n: mhk1_with_2_branches_cdf_L(lam, mu_1, mu_2, q_1, n), p)


def mhk1_with_2_branches_tail_Lq(lam: float, mu_1: float, mu_2: float, q_1: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    n = _checked_n(n)
    arrivals = during_gamma(1.0, lam / mu_1)
    none = times(scaled(q_1), exponential(arrivals.log_zero))
    arrivals_2 = during_gamma(1.0, lam / mu_2)
    q_2_2 = 1 - q_1
    none_2 = plus(none, times(scaled(q_2_2), exponential(arrivals_2.log_zero)))
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    margin = shortfall(rho_wide)
    table = [0.0] * TABLE
    departures(lambda i: q_1 * unscaled(stages(arrivals, i + 1).early) + q_2_2 * unscaled(stages(arrivals_2, i + 1).early), none_2, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, n + 2, INF), scaled(narrow(subtract(wide(1), rho_wide))))), 1.0)


def mhk1_with_2_branches_cdf_Lq(lam: float, mu_1: float, mu_2: float, q_1: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - tail_Lq."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    n = _checked_n(n)
    arrivals = during_gamma(1.0, lam / mu_1)
    none = times(scaled(q_1), exponential(arrivals.log_zero))
    arrivals_2 = during_gamma(1.0, lam / mu_2)
    q_2_2 = 1 - q_1
    none_2 = plus(none, times(scaled(q_2_2), exponential(arrivals_2.log_zero)))
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    margin = shortfall(rho_wide)
    table = [0.0] * TABLE
    departures(lambda i: q_1 * unscaled(stages(arrivals, i + 1).early) + q_2_2 * unscaled(stages(arrivals_2, i + 1).early), none_2, margin, table)
    return min(unscaled(times(queued_sum(table, 0.0, 0, 0.0, n + 1), scaled(narrow(subtract(wide(1), rho_wide))))), 1.0)


def mhk1_with_2_branches_busy_period(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean busy period: ES/(1 - rho)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    rho_wide = multiply(add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2))), wide(lam))
    return (q_1 / mu_1 + (1 - q_1) / mu_2) / narrow(subtract(wide(1), rho_wide))


def mhk1_with_2_branches_var_busy_period(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Variance of the busy period: ES2/(1 - rho)^3 - ES^2/(1 - rho)^2."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_wide = subtract(wide(1), wide(q_1))
    ES2_wide = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), q_2_wide), multiply(wide(mu_2), wide(mu_2))))
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2)))
    rho_wide = multiply(ES_wide, wide(lam))
    base_3 = subtract(wide(1), rho_wide)
    return max(narrow(subtract(divide(ES2_wide, wide_power(subtract(wide(1), rho_wide), wide(3))), divide(multiply(ES_wide, ES_wide), multiply(base_3, base_3)))), 0.0)


def mhk1_with_2_branches_std_busy_period(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Standard deviation of the busy period: sqrt(var_busy_period)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    q_2_wide = subtract(wide(1), wide(q_1))
    ES2_wide = add(divide(multiply(wide(2), wide(q_1)), multiply(wide(mu_1), wide(mu_1))), divide(multiply(wide(2), q_2_wide), multiply(wide(mu_2), wide(mu_2))))
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(q_2_wide, wide(mu_2)))
    rho_wide = multiply(ES_wide, wide(lam))
    base_3 = subtract(wide(1), rho_wide)
    var_busy_period = max(narrow(subtract(divide(ES2_wide, wide_power(subtract(wide(1), rho_wide), wide(3))), divide(multiply(ES_wide, ES_wide), multiply(base_3, base_3)))), 0.0)
    return sqrt(var_busy_period)


def mhk1_with_2_branches_busy_served(lam: float, mu_1: float, mu_2: float, q_1: float) -> float:
    """Mean number served in a busy period: 1/(1 - rho)."""
    lam, mu_1, mu_2, q_1 = _checked_mhk1_with_2_branches(lam, mu_1, mu_2, q_1)
    ES_wide = add(divide(wide(q_1), wide(mu_1)), divide(subtract(wide(1), wide(q_1)), wide(mu_2)))
    return 1 / narrow(subtract(wide(1), multiply(ES_wide, wide(lam))))


# M^X/G/1: One server, any service time, and customers who arrive in batches.
# Left out, as it needs the distribution: pgf, lst_W, lst_Wq.


def _checked_mxg1(lam: float, ES: float, EX: float) -> tuple:
    lam, ES, EX = float(lam), float(ES), float(EX)
    require(0 < lam < INF and 0 < ES < INF and 0 < EX < INF, "lam, ES and EX must be positive and finite")
    require(EX >= 1, "it needs EX >= 1")
    rho = lam * ES * EX
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, EX


def mxg1_p0(lam: float, ES: float, EX: float) -> float:
    """Probability of an empty system: 1 - rho."""
    lam, ES, EX = _checked_mxg1(lam, ES, EX)
    return narrow(subtract(wide(1), multiply(multiply(wide(ES), wide(EX)), wide(lam))))


def mxg1_throughput(lam: float, ES: float, EX: float) -> float:
    """Rate of admitted arrivals: lam*EX."""
    lam, ES, EX = _checked_mxg1(lam, ES, EX)
    return lam * EX


def mxg1_utilization(lam: float, ES: float, EX: float) -> float:
    """Busy fraction of one server: rho."""
    lam, ES, EX = _checked_mxg1(lam, ES, EX)
    return lam * ES * EX


def mxg1_P_wait(lam: float, ES: float, EX: float) -> float:
    """Probability that an admitted customer waits: 1 - (1 - rho)/EX."""
    lam, ES, EX = _checked_mxg1(lam, ES, EX)
    surplus = max(EX - 1, 0.0)
    return (lam * ES + lam * ES * surplus + surplus) / EX


def _checked_mxg1_2(lam: float, ES: float, ES2: float, EX: float, EX2: float) -> tuple:
    lam, ES, ES2, EX, EX2 = float(lam), float(ES), float(ES2), float(EX), float(EX2)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < EX < INF and 0 < EX2 < INF, "EX and EX2 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(EX * EX <= EX2 * (1 + 1e-15), "it needs EX^2 <= EX2")
    require(EX >= 1, "it needs EX >= 1")
    rho = lam * ES * EX
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, EX, EX2


def mxg1_L(lam: float, ES: float, ES2: float, EX: float, EX2: float) -> float:
    """Mean number in the system: rho + (rho*(EX2 - EX) + lam^2*ES2*EX^3)/(2*EX*(1 - rho))."""
    lam, ES, ES2, EX, EX2 = _checked_mxg1_2(lam, ES, ES2, EX, EX2)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = divide(add(multiply(rho_wide, subtract(wide(EX2), wide(EX))), multiply(multiply(wide(ES2), wide_power(wide(EX), wide(3))), multiply(wide(lam), wide(lam)))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide)))
    return max(narrow(add(rho_wide, part)), 0.0)


def mxg1_Lq(lam: float, ES: float, ES2: float, EX: float, EX2: float) -> float:
    """Mean number in the queue: (rho*(EX2 - EX) + lam^2*ES2*EX^3)/(2*EX*(1 - rho))."""
    lam, ES, ES2, EX, EX2 = _checked_mxg1_2(lam, ES, ES2, EX, EX2)
    surplus = max(EX - 1, 0.0)
    surplus_2 = max(float(Fraction(EX2) - Fraction(EX) * Fraction(EX)), 0.0)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    return -lam * (-(ES * surplus * surplus) - ES * surplus - ES * surplus_2 - lam * ES2 - lam * ES2 * surplus * surplus - 2 * lam * ES2 * surplus) / (2 * narrow(subtract(wide(1), rho_wide)))


def mxg1_W(lam: float, ES: float, ES2: float, EX: float, EX2: float) -> float:
    """Mean time in the system: ES + lam*ES2*EX/(2*(1 - rho)) + ES*(EX2 - EX)/(2*EX*(1 - rho))."""
    lam, ES, ES2, EX, EX2 = _checked_mxg1_2(lam, ES, ES2, EX, EX2)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = add(add(wide(ES), divide(multiply(wide(ES), subtract(wide(EX2), wide(EX))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide)))), divide(multiply(multiply(wide(ES2), wide(EX)), wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide))))
    return max(narrow(part), 0.0)


def mxg1_Wq(lam: float, ES: float, ES2: float, EX: float, EX2: float) -> float:
    """Mean wait in the queue: lam*ES2*EX/(2*(1 - rho)) + ES*(EX2 - EX)/(2*EX*(1 - rho))."""
    lam, ES, ES2, EX, EX2 = _checked_mxg1_2(lam, ES, ES2, EX, EX2)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = add(divide(multiply(wide(ES), subtract(wide(EX2), wide(EX))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide))), divide(multiply(multiply(wide(ES2), wide(EX)), wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide))))
    return max(narrow(part), 0.0)


def _checked_mxg1_3(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> tuple:
    lam, ES, ES2, ES3, EX, EX2, EX3 = float(lam), float(ES), float(ES2), float(ES3), float(EX), float(EX2), float(EX3)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF and 0 < EX < INF and 0 < EX2 < INF, "ES3, EX and EX2 must be positive and finite")
    require(0 < EX3 < INF, "EX3 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(EX * EX <= EX2 * (1 + 1e-15), "it needs EX^2 <= EX2")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    require(EX >= 1, "it needs EX >= 1")
    require(EX2 * EX2 <= EX * EX3 * (1 + 1e-15), "it needs EX2^2 <= EX*EX3")
    require(EX * EX < EX2 * (1 - 3e-16) or abs(EX3 - EX * EX * EX) <= 1e-12 * EX3, "it needs EX3 = EX^3 or EX^2 < EX2")
    rho = lam * ES * EX
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3, EX, EX2, EX3


def mxg1_var_L(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Variance of the number in the system."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_3(lam, ES, ES2, ES3, EX, EX2, EX3)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = divide(add(multiply(rho_wide, subtract(wide(EX2), wide(EX))), multiply(multiply(wide(ES2), wide_power(wide(EX), wide(3))), multiply(wide(lam), wide(lam)))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide)))
    L_wide = add(rho_wide, part)
    part_2 = subtract(add(add(wide(EX), wide(2 * EX3)), multiply(wide(3), wide(EX2))), multiply(multiply(wide(6), rho_wide), add(wide(2 * EX2), multiply(wide(EX), subtract(wide(1), multiply(wide(2), rho_wide))))))
    part_3 = multiply(multiply(multiply(wide(3), wide(ES2)), multiply(wide(EX), wide(EX))), multiply(multiply(wide(lam), wide(lam)), add(wide(2 * EX2), multiply(wide(EX), subtract(wide(1), multiply(wide(4), rho_wide))))))
    part_4 = divide(add(add(multiply(rho_wide, part_2), multiply(multiply(wide(2), wide(ES3)), multiply(wide_power(wide(EX), wide(4)), wide_power(wide(lam), wide(3))))), part_3), multiply(multiply(wide(6), wide(EX)), subtract(wide(1), rho_wide)))
    return max(narrow(add(multiply(L_wide, L_wide), part_4)), 0.0)


def _checked_mxg1_4(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> tuple:
    lam, ES, ES2, ES3, EX, EX2, EX3 = float(lam), float(ES), float(ES2), float(ES3), float(EX), float(EX2), float(EX3)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF and 0 < EX < INF and 0 < EX2 < INF, "ES3, EX and EX2 must be positive and finite")
    require(0 < EX3 < INF, "EX3 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(EX * EX <= EX2 * (1 + 1e-15), "it needs EX^2 <= EX2")
    require(EX >= 1, "it needs EX >= 1")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    require(EX2 * EX2 <= EX * EX3 * (1 + 1e-15), "it needs EX2^2 <= EX*EX3")
    require(EX * EX < EX2 * (1 - 3e-16) or abs(EX3 - EX * EX * EX) <= 1e-12 * EX3, "it needs EX3 = EX^3 or EX^2 < EX2")
    rho = lam * ES * EX
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3, EX, EX2, EX3


def mxg1_std_L(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_4(lam, ES, ES2, ES3, EX, EX2, EX3)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = divide(add(multiply(rho_wide, subtract(wide(EX2), wide(EX))), multiply(multiply(wide(ES2), wide_power(wide(EX), wide(3))), multiply(wide(lam), wide(lam)))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide)))
    L_wide = add(rho_wide, part)
    part_2 = subtract(add(add(wide(EX), wide(2 * EX3)), multiply(wide(3), wide(EX2))), multiply(multiply(wide(6), rho_wide), add(wide(2 * EX2), multiply(wide(EX), subtract(wide(1), multiply(wide(2), rho_wide))))))
    part_3 = multiply(multiply(multiply(wide(3), wide(ES2)), multiply(wide(EX), wide(EX))), multiply(multiply(wide(lam), wide(lam)), add(wide(2 * EX2), multiply(wide(EX), subtract(wide(1), multiply(wide(4), rho_wide))))))
    part_4 = divide(add(add(multiply(rho_wide, part_2), multiply(multiply(wide(2), wide(ES3)), multiply(wide_power(wide(EX), wide(4)), wide_power(wide(lam), wide(3))))), part_3), multiply(multiply(wide(6), wide(EX)), subtract(wide(1), rho_wide)))
    return sqrt(max(narrow(add(multiply(L_wide, L_wide), part_4)), 0.0))


def mxg1_var_Lq(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Variance of the number in the queue."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_3(lam, ES, ES2, ES3, EX, EX2, EX3)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = divide(add(multiply(rho_wide, subtract(wide(EX2), wide(EX))), multiply(multiply(wide(ES2), wide_power(wide(EX), wide(3))), multiply(wide(lam), wide(lam)))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide)))
    part_2 = add(multiply(multiply(wide(2), wide(ES3)), multiply(wide_power(wide(EX), wide(4)), wide_power(wide(lam), wide(3)))), multiply(multiply(multiply(wide(3), wide(ES2)), multiply(wide(EX), wide(EX))), multiply(multiply(wide(lam), wide(lam)), subtract(wide(2 * EX2), wide(EX)))))
    part_3 = divide(subtract(part_2, multiply(rho_wide, subtract(multiply(wide(3), wide(EX2)), add(wide(EX), wide(2 * EX3))))), multiply(multiply(wide(6), wide(EX)), subtract(wide(1), rho_wide)))
    return max(narrow(add(multiply(part, part), part_3)), 0.0)


def mxg1_std_Lq(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_4(lam, ES, ES2, ES3, EX, EX2, EX3)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = divide(add(multiply(rho_wide, subtract(wide(EX2), wide(EX))), multiply(multiply(wide(ES2), wide_power(wide(EX), wide(3))), multiply(wide(lam), wide(lam)))), multiply(multiply(wide(2), wide(EX)), subtract(wide(1), rho_wide)))
    part_2 = add(multiply(multiply(wide(2), wide(ES3)), multiply(wide_power(wide(EX), wide(4)), wide_power(wide(lam), wide(3)))), multiply(multiply(multiply(wide(3), wide(ES2)), multiply(wide(EX), wide(EX))), multiply(multiply(wide(lam), wide(lam)), subtract(wide(2 * EX2), wide(EX)))))
    part_3 = divide(subtract(part_2, multiply(rho_wide, subtract(multiply(wide(3), wide(EX2)), add(wide(EX), wide(2 * EX3))))), multiply(multiply(wide(6), wide(EX)), subtract(wide(1), rho_wide)))
    return sqrt(max(narrow(add(multiply(part, part), part_3)), 0.0))


def mxg1_var_W(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_4(lam, ES, ES2, ES3, EX, EX2, EX3)
    return mxg1_var_Wq(lam, ES, ES2, ES3, EX, EX2, EX3) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mxg1_std_W(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_4(lam, ES, ES2, ES3, EX, EX2, EX3)
    return sqrt(mxg1_var_W(lam, ES, ES2, ES3, EX, EX2, EX3))


def mxg1_var_Wq(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Variance of the wait in the queue."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_3(lam, ES, ES2, ES3, EX, EX2, EX3)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = add(divide(multiply(multiply(wide(ES2), wide(EX)), wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide))), divide(multiply(multiply(wide(lam), multiply(wide(ES), wide(ES))), subtract(wide(EX2), wide(EX))), multiply(wide(2), subtract(wide(1), rho_wide))))
    part_2 = subtract(multiply(wide_power(rho_wide, wide(3)), subtract(multiply(wide(3), wide(EX2)), add(wide(EX3), wide(2 * EX)))), multiply(multiply(wide(ES3), wide_power(wide(EX), wide(4))), wide_power(wide(lam), wide(3))))
    part_3 = add(multiply(wide(3), multiply(wide(EX2), wide(EX2))), multiply(wide(EX), subtract(multiply(wide(6), wide(EX2)), add(multiply(wide(5), wide(EX)), multiply(wide(4), wide(EX3))))))
    part_4 = add(add(multiply(part, part), divide(multiply(wide(ES2), subtract(wide(EX2), wide(EX))), multiply(wide(2), wide(EX)))), divide(multiply(multiply(wide(ES2), rho_wide), subtract(wide(EX2), wide(EX))), multiply(wide(EX), subtract(wide(1), rho_wide))))
    part_5 = add(divide(part_2, multiply(multiply(wide(3), wide_power(wide(EX), wide(3))), multiply(multiply(wide(lam), wide(lam)), subtract(wide(1), rho_wide)))), divide(multiply(multiply(rho_wide, rho_wide), part_3), multiply(multiply(wide(12), wide_power(wide(EX), wide(4))), multiply(wide(lam), wide(lam)))))
    return max(narrow(subtract(part_4, part_5)), 0.0)


def mxg1_std_Wq(lam: float, ES: float, ES2: float, ES3: float, EX: float, EX2: float, EX3: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, ES, ES2, ES3, EX, EX2, EX3 = _checked_mxg1_4(lam, ES, ES2, ES3, EX, EX2, EX3)
    rho_wide = multiply(multiply(wide(ES), wide(EX)), wide(lam))
    part = add(divide(multiply(multiply(wide(ES2), wide(EX)), wide(lam)), multiply(wide(2), subtract(wide(1), rho_wide))), divide(multiply(multiply(wide(lam), multiply(wide(ES), wide(ES))), subtract(wide(EX2), wide(EX))), multiply(wide(2), subtract(wide(1), rho_wide))))
    part_2 = subtract(multiply(wide_power(rho_wide, wide(3)), subtract(multiply(wide(3), wide(EX2)), add(wide(EX3), wide(2 * EX)))), multiply(multiply(wide(ES3), wide_power(wide(EX), wide(4))), wide_power(wide(lam), wide(3))))
    part_3 = add(multiply(wide(3), multiply(wide(EX2), wide(EX2))), multiply(wide(EX), subtract(multiply(wide(6), wide(EX2)), add(multiply(wide(5), wide(EX)), multiply(wide(4), wide(EX3))))))
    part_4 = add(add(multiply(part, part), divide(multiply(wide(ES2), subtract(wide(EX2), wide(EX))), multiply(wide(2), wide(EX)))), divide(multiply(multiply(wide(ES2), rho_wide), subtract(wide(EX2), wide(EX))), multiply(wide(EX), subtract(wide(1), rho_wide))))
    part_5 = add(divide(part_2, multiply(multiply(wide(3), wide_power(wide(EX), wide(3))), multiply(multiply(wide(lam), wide(lam)), subtract(wide(1), rho_wide)))), divide(multiply(multiply(rho_wide, rho_wide), part_3), multiply(multiply(wide(12), wide_power(wide(EX), wide(4))), multiply(wide(lam), wide(lam)))))
    return sqrt(max(narrow(subtract(part_4, part_5)), 0.0))


def mxg1_busy_period(lam: float, ES: float, EX: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, ES, EX = _checked_mxg1(lam, ES, EX)
    return ES * EX / narrow(subtract(wide(1), multiply(multiply(wide(ES), wide(EX)), wide(lam))))


def mxg1_busy_served(lam: float, ES: float, EX: float) -> float:
    """Mean number served in a busy period: EX/(1 - rho)."""
    lam, ES, EX = _checked_mxg1(lam, ES, EX)
    return EX / narrow(subtract(wide(1), multiply(multiply(wide(ES), wide(EX)), wide(lam))))


# M/G/1+vacations: One server that takes vacations while the system is empty.
# Left out, as it needs the distribution: p0, pgf, lst_W, lst_Wq, busy_period, busy_served.


def mg1_vacations_P_wait(lam: float, ES: float) -> float:
    """Probability that an admitted customer waits: 1."""
    lam, ES = _checked_mg1(lam, ES)
    return 1.0


def _checked_mg1_vacations(lam: float, ES: float, ES2: float, EV: float, Cv: float) -> tuple:
    lam, ES, ES2, EV, Cv = float(lam), float(ES), float(ES2), float(EV), float(Cv)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 <= EV < INF and 0 <= Cv < INF, "EV and Cv must be zero or more, and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    EV2 = EV * EV * (Cv * Cv + 1)
    Cv2 = Cv * Cv
    require(abs(EV2 - EV * EV * (Cv2 + 1)) <= 1e-12 * EV2, "the parameters contradict each other: EV2 must equal EV^2*(1 + Cv2)")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, EV, Cv


def mg1_vacations_L(lam: float, ES: float, ES2: float, EV: float, Cv: float) -> float:
    """Mean number in the system: rho + lam*EV*(1 + Cv^2)/2 + lam^2*ES2/(2*(1 - rho))."""
    lam, ES, ES2, EV, Cv = _checked_mg1_vacations(lam, ES, ES2, EV, Cv)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES + lam * EV * (Cv * Cv + 1) / 2 + lam * lam * ES2 / (2 * spare)


def mg1_vacations_Lq(lam: float, ES: float, ES2: float, EV: float, Cv: float) -> float:
    """Mean number in the queue: lam^2*ES2/(2*(1 - rho)) + lam*EV*(1 + Cv^2)/2."""
    lam, ES, ES2, EV, Cv = _checked_mg1_vacations(lam, ES, ES2, EV, Cv)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * EV * (Cv * Cv + 1) / 2 + lam * lam * ES2 / (2 * spare)


def mg1_vacations_W(lam: float, ES: float, ES2: float, EV: float, Cv: float) -> float:
    """Mean time in the system: ES + lam*ES2/(2*(1 - rho)) + EV*(1 + Cv^2)/2."""
    lam, ES, ES2, EV, Cv = _checked_mg1_vacations(lam, ES, ES2, EV, Cv)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES + EV * (Cv * Cv + 1) / 2 + lam * ES2 / (2 * spare)


def mg1_vacations_Wq(lam: float, ES: float, ES2: float, EV: float, Cv: float) -> float:
    """Mean wait in the queue: lam*ES2/(2*(1 - rho)) + EV*(1 + Cv^2)/2."""
    lam, ES, ES2, EV, Cv = _checked_mg1_vacations(lam, ES, ES2, EV, Cv)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return EV * (Cv * Cv + 1) / 2 + lam * ES2 / (2 * spare)


def _checked_mg1_vacations_2(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> tuple:
    lam, ES, ES2, ES3, EV, Cv, EV3 = float(lam), float(ES), float(ES2), float(ES3), float(EV), float(Cv), float(EV3)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF and 0 < EV3 < INF, "ES3 and EV3 must be positive and finite")
    require(0 <= EV < INF and 0 <= Cv < INF, "EV and Cv must be zero or more, and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    EV2 = EV * EV * (Cv * Cv + 1)
    Cv2 = Cv * Cv
    require(abs(EV2 - EV * EV * (Cv2 + 1)) <= 1e-12 * EV2, "the parameters contradict each other: EV2 must equal EV^2*(1 + Cv2)")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    require(EV > 0, "it needs EV > 0")
    require(EV2 * EV2 <= EV * EV3 * (1 + 1e-15), "it needs EV2^2 <= EV*EV3")
    require(EV * EV < EV2 * (1 - 3e-16) or abs(EV3 - EV * EV * EV) <= 1e-12 * EV3, "it needs EV3 = EV^3 or EV^2 < EV2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3, EV, Cv, EV3


def mg1_vacations_var_L(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Variance of the number in the system: L + lam^2*var_W."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    return mg1_vacations_L(lam, ES, ES2, EV, Cv) + lam * lam * mg1_vacations_var_W(lam, ES, ES2, ES3, EV, Cv, EV3)


def mg1_vacations_std_L(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(multiply(wide(Cv), wide(Cv)), wide(1))
    part = add(add(divide(wide(EV3), multiply(wide(3), wide(EV))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide)))), divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base))))
    var_Wq = max(narrow(subtract(part, divide(multiply(multiply(wide(EV), wide(EV)), multiply(base_2, base_2)), wide(4)))), 0.0)
    var_W = var_Wq + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)
    return sqrt(lam * ES + lam * EV * (Cv * Cv + 1) / 2 + lam * lam * ES2 / (2 * spare) + lam * lam * var_W)


def mg1_vacations_var_Lq(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Variance of the number in the queue: Lq + lam^2*var_Wq."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    return mg1_vacations_Lq(lam, ES, ES2, EV, Cv) + lam * lam * mg1_vacations_var_Wq(lam, ES, ES2, ES3, EV, Cv, EV3)


def mg1_vacations_std_Lq(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(multiply(wide(Cv), wide(Cv)), wide(1))
    part = add(add(divide(wide(EV3), multiply(wide(3), wide(EV))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide)))), divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base))))
    var_Wq = max(narrow(subtract(part, divide(multiply(multiply(wide(EV), wide(EV)), multiply(base_2, base_2)), wide(4)))), 0.0)
    return sqrt(lam * EV * (Cv * Cv + 1) / 2 + lam * lam * ES2 / (2 * spare) + lam * lam * var_Wq)


def mg1_vacations_var_W(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    return mg1_vacations_var_Wq(lam, ES, ES2, ES3, EV, Cv, EV3) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mg1_vacations_std_W(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    return sqrt(mg1_vacations_var_W(lam, ES, ES2, ES3, EV, Cv, EV3))


def mg1_vacations_var_Wq(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Variance of the wait in the queue."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(multiply(wide(Cv), wide(Cv)), wide(1))
    part = add(add(divide(wide(EV3), multiply(wide(3), wide(EV))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide)))), divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base))))
    return max(narrow(subtract(part, divide(multiply(multiply(wide(EV), wide(EV)), multiply(base_2, base_2)), wide(4)))), 0.0)


def mg1_vacations_std_Wq(lam: float, ES: float, ES2: float, ES3: float, EV: float, Cv: float, EV3: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, ES, ES2, ES3, EV, Cv, EV3 = _checked_mg1_vacations_2(lam, ES, ES2, ES3, EV, Cv, EV3)
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(multiply(wide(Cv), wide(Cv)), wide(1))
    part = add(add(divide(wide(EV3), multiply(wide(3), wide(EV))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide)))), divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base))))
    var_Wq = max(narrow(subtract(part, divide(multiply(multiply(wide(EV), wide(EV)), multiply(base_2, base_2)), wide(4)))), 0.0)
    return sqrt(var_Wq)


mg1_vacations_throughput = mg1_throughput
mg1_vacations_utilization = mg1_utilization


# M/G/1+single-vacation: One server that takes one vacation each time that the system empties.
# Left out, as it needs the distribution: p0, P_wait, L, Lq, W, Wq, var_L, std_L, var_Lq, std_Lq, var_W, std_W,
# var_Wq, std_Wq, pgf, lst_W, lst_Wq, busy_period, busy_served.


mg1_single_vacation_throughput = mg1_throughput
mg1_single_vacation_utilization = mg1_utilization


# M/G/1+setup: One server that needs a set-up time before each busy period.
# Left out, as it needs the distribution: pgf, lst_W, lst_Wq.


def _checked_mg1_setup(lam: float, ES: float, ET: float) -> tuple:
    lam, ES, ET = float(lam), float(ES), float(ET)
    require(0 < lam < INF and 0 < ES < INF and 0 < ET < INF, "lam, ES and ET must be positive and finite")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ET


def mg1_setup_p0(lam: float, ES: float, ET: float) -> float:
    """Probability of an empty system: (1 - rho)/(1 + lam*ET)."""
    lam, ES, ET = _checked_mg1_setup(lam, ES, ET)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return spare / (lam * ET + 1)


def _checked_mg1_setup_2(lam: float, ES: float, ES2: float, ET: float, ET2: float) -> tuple:
    lam, ES, ES2, ET, ET2 = float(lam), float(ES), float(ES2), float(ET), float(ET2)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ET < INF and 0 < ET2 < INF, "ET and ET2 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(ET * ET <= ET2 * (1 + 1e-15), "it needs ET^2 <= ET2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ET, ET2


def mg1_setup_L(lam: float, ES: float, ES2: float, ET: float, ET2: float) -> float:
    """Mean number in the system: rho + lam*(2*ET + lam*ET2)/(2*(1 + lam*ET)) + lam^2*ES2/(2*(1 - rho))."""
    lam, ES, ES2, ET, ET2 = _checked_mg1_setup_2(lam, ES, ES2, ET, ET2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES + lam * lam * ES2 / (2 * spare) + lam * (2 * ET + lam * ET2) / (2 * (lam * ET + 1))


def mg1_setup_Lq(lam: float, ES: float, ES2: float, ET: float, ET2: float) -> float:
    """Mean number in the queue: lam^2*ES2/(2*(1 - rho)) + lam*(2*ET + lam*ET2)/(2*(1 + lam*ET))."""
    lam, ES, ES2, ET, ET2 = _checked_mg1_setup_2(lam, ES, ES2, ET, ET2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * lam * ES2 / (2 * spare) + lam * (2 * ET + lam * ET2) / (2 * (lam * ET + 1))


def mg1_setup_W(lam: float, ES: float, ES2: float, ET: float, ET2: float) -> float:
    """Mean time in the system: ES + lam*ES2/(2*(1 - rho)) + (2*ET + lam*ET2)/(2*(1 + lam*ET))."""
    lam, ES, ES2, ET, ET2 = _checked_mg1_setup_2(lam, ES, ES2, ET, ET2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES + (2 * ET + lam * ET2) / (2 * (lam * ET + 1)) + lam * ES2 / (2 * spare)


def mg1_setup_Wq(lam: float, ES: float, ES2: float, ET: float, ET2: float) -> float:
    """Mean wait in the queue: lam*ES2/(2*(1 - rho)) + (2*ET + lam*ET2)/(2*(1 + lam*ET))."""
    lam, ES, ES2, ET, ET2 = _checked_mg1_setup_2(lam, ES, ES2, ET, ET2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (2 * ET + lam * ET2) / (2 * (lam * ET + 1)) + lam * ES2 / (2 * spare)


def _checked_mg1_setup_3(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> tuple:
    lam, ES, ES2, ES3, ET, ET2, ET3 = float(lam), float(ES), float(ES2), float(ES3), float(ET), float(ET2), float(ET3)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF and 0 < ET < INF and 0 < ET2 < INF, "ES3, ET and ET2 must be positive and finite")
    require(0 < ET3 < INF, "ET3 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(ET * ET <= ET2 * (1 + 1e-15), "it needs ET^2 <= ET2")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    require(ET2 * ET2 <= ET * ET3 * (1 + 1e-15), "it needs ET2^2 <= ET*ET3")
    require(ET * ET < ET2 * (1 - 3e-16) or abs(ET3 - ET * ET * ET) <= 1e-12 * ET3, "it needs ET3 = ET^3 or ET^2 < ET2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3, ET, ET2, ET3


def mg1_setup_var_L(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Variance of the number in the system: L + lam^2*var_W."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    return mg1_setup_L(lam, ES, ES2, ET, ET2) + lam * lam * mg1_setup_var_W(lam, ES, ES2, ES3, ET, ET2, ET3)


def mg1_setup_std_L(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    L = lam * ES + lam * lam * ES2 / (2 * spare) + lam * (2 * ET + lam * ET2) / (2 * (lam * ET + 1))
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(wide(2 * ET), multiply(wide(ET2), wide(lam)))
    base_3 = add(multiply(wide(ET), wide(lam)), wide(1))
    part = add(divide(add(multiply(wide(3), wide(ET2)), multiply(wide(ET3), wide(lam))), multiply(wide(3), add(multiply(wide(ET), wide(lam)), wide(1)))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    part_2 = subtract(add(part, divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base)))), divide(multiply(base_2, base_2), multiply(wide(4), multiply(base_3, base_3))))
    return sqrt(L + lam * lam * (max(narrow(part_2), 0.0) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)))


def mg1_setup_var_Lq(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Variance of the number in the queue: Lq + lam^2*var_Wq."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    return mg1_setup_Lq(lam, ES, ES2, ET, ET2) + lam * lam * mg1_setup_var_Wq(lam, ES, ES2, ES3, ET, ET2, ET3)


def mg1_setup_std_Lq(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(wide(2 * ET), multiply(wide(ET2), wide(lam)))
    base_3 = add(multiply(wide(ET), wide(lam)), wide(1))
    part = add(divide(add(multiply(wide(3), wide(ET2)), multiply(wide(ET3), wide(lam))), multiply(wide(3), add(multiply(wide(ET), wide(lam)), wide(1)))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    part_2 = subtract(add(part, divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base)))), divide(multiply(base_2, base_2), multiply(wide(4), multiply(base_3, base_3))))
    var_Wq = max(narrow(part_2), 0.0)
    return sqrt(lam * lam * ES2 / (2 * spare) + lam * (2 * ET + lam * ET2) / (2 * (lam * ET + 1)) + lam * lam * var_Wq)


def mg1_setup_var_W(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    return mg1_setup_var_Wq(lam, ES, ES2, ES3, ET, ET2, ET3) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mg1_setup_std_W(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    return sqrt(mg1_setup_var_W(lam, ES, ES2, ES3, ET, ET2, ET3))


def mg1_setup_var_Wq(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Variance of the wait in the queue."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(wide(2 * ET), multiply(wide(ET2), wide(lam)))
    base_3 = add(multiply(wide(ET), wide(lam)), wide(1))
    part = add(divide(add(multiply(wide(3), wide(ET2)), multiply(wide(ET3), wide(lam))), multiply(wide(3), add(multiply(wide(ET), wide(lam)), wide(1)))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    part_2 = subtract(add(part, divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base)))), divide(multiply(base_2, base_2), multiply(wide(4), multiply(base_3, base_3))))
    return max(narrow(part_2), 0.0)


def mg1_setup_std_Wq(lam: float, ES: float, ES2: float, ES3: float, ET: float, ET2: float, ET3: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, ES, ES2, ES3, ET, ET2, ET3 = _checked_mg1_setup_3(lam, ES, ES2, ES3, ET, ET2, ET3)
    rho_wide = multiply(wide(ES), wide(lam))
    base = subtract(wide(1), rho_wide)
    base_2 = add(wide(2 * ET), multiply(wide(ET2), wide(lam)))
    base_3 = add(multiply(wide(ET), wide(lam)), wide(1))
    part = add(divide(add(multiply(wide(3), wide(ET2)), multiply(wide(ET3), wide(lam))), multiply(wide(3), add(multiply(wide(ET), wide(lam)), wide(1)))), divide(multiply(wide(ES3), wide(lam)), multiply(wide(3), subtract(wide(1), rho_wide))))
    part_2 = subtract(add(part, divide(multiply(multiply(wide(ES2), wide(ES2)), multiply(wide(lam), wide(lam))), multiply(wide(4), multiply(base, base)))), divide(multiply(base_2, base_2), multiply(wide(4), multiply(base_3, base_3))))
    return sqrt(max(narrow(part_2), 0.0))


def mg1_setup_busy_period(lam: float, ES: float, ET: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, ES, ET = _checked_mg1_setup(lam, ES, ET)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (ES + ET) / (spare / (lam * ET + 1) * (lam * ET + 1))


def mg1_setup_busy_served(lam: float, ES: float, ET: float) -> float:
    """Mean number served in a busy period: (1 + lam*ET)/(1 - rho)."""
    lam, ES, ET = _checked_mg1_setup(lam, ES, ET)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (lam * ET + 1) / spare


mg1_setup_throughput = mg1_throughput
mg1_setup_utilization = mg1_utilization
mg1_setup_P_wait = mg1_vacations_P_wait


# M/G/1+n-policy: One server that stops when the system empties, and starts when a threshold is reached.
# Left out, as it needs the distribution: pgf.


def _checked_mg1_n_policy(lam: float, ES: float, threshold: float) -> tuple:
    lam, ES, threshold = float(lam), float(ES), float(threshold)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(1 <= threshold < INF and floor(threshold) == threshold, "threshold must be a whole number, at least 1")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, threshold


def mg1_n_policy_p0(lam: float, ES: float, threshold: float) -> float:
    """Probability of an empty system: (1 - rho)/threshold."""
    lam, ES, threshold = _checked_mg1_n_policy(lam, ES, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return spare / threshold


def _checked_mg1_n_policy_2(lam: float, ES: float, ES2: float, threshold: float) -> tuple:
    lam, ES, ES2, threshold = float(lam), float(ES), float(ES2), float(threshold)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(1 <= threshold < INF and floor(threshold) == threshold, "threshold must be a whole number, at least 1")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, threshold


def mg1_n_policy_L(lam: float, ES: float, ES2: float, threshold: float) -> float:
    """Mean number in the system: rho + (threshold - 1)/2 + lam^2*ES2/(2*(1 - rho))."""
    lam, ES, ES2, threshold = _checked_mg1_n_policy_2(lam, ES, ES2, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES + (threshold - 1) / 2 + lam * lam * ES2 / (2 * spare)


def mg1_n_policy_Lq(lam: float, ES: float, ES2: float, threshold: float) -> float:
    """Mean number in the queue: (threshold - 1)/2 + lam^2*ES2/(2*(1 - rho))."""
    lam, ES, ES2, threshold = _checked_mg1_n_policy_2(lam, ES, ES2, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (threshold - 1) / 2 + lam * lam * ES2 / (2 * spare)


def mg1_n_policy_W(lam: float, ES: float, ES2: float, threshold: float) -> float:
    """Mean time in the system: ES + (threshold - 1)/(2*lam) + lam*ES2/(2*(1 - rho))."""
    lam, ES, ES2, threshold = _checked_mg1_n_policy_2(lam, ES, ES2, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES + (threshold - 1) / (2 * lam) + lam * ES2 / (2 * spare)


def mg1_n_policy_Wq(lam: float, ES: float, ES2: float, threshold: float) -> float:
    """Mean wait in the queue: (threshold - 1)/(2*lam) + lam*ES2/(2*(1 - rho))."""
    lam, ES, ES2, threshold = _checked_mg1_n_policy_2(lam, ES, ES2, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (threshold - 1) / (2 * lam) + lam * ES2 / (2 * spare)


def _checked_mg1_n_policy_3(lam: float, ES: float, ES2: float, ES3: float, threshold: float) -> tuple:
    lam, ES, ES2, ES3, threshold = float(lam), float(ES), float(ES2), float(ES3), float(threshold)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF, "ES3 must be positive and finite")
    require(1 <= threshold < INF and floor(threshold) == threshold, "threshold must be a whole number, at least 1")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3, threshold


def mg1_n_policy_var_L(lam: float, ES: float, ES2: float, ES3: float, threshold: float) -> float:
    """Variance of the number in the system."""
    lam, ES, ES2, ES3, threshold = _checked_mg1_n_policy_3(lam, ES, ES2, ES3, threshold)
    rho = lam * ES
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return rho * spare + (threshold + 1) * (threshold - 1) / 12 + lam * lam * lam * ES3 / (3 * spare) + lam * lam * ES2 * (lam * lam * ES2 + 2 * spare * (3 - 2 * rho)) / (4 * spare * spare)


def mg1_n_policy_std_L(lam: float, ES: float, ES2: float, ES3: float, threshold: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3, threshold = _checked_mg1_n_policy_3(lam, ES, ES2, ES3, threshold)
    rho = lam * ES
    spare = float(1 - Fraction(lam) * Fraction(ES))
    part = rho * spare + (threshold + 1) * (threshold - 1) / 12 + lam * lam * lam * ES3 / (3 * spare) + lam * lam * ES2 * (lam * lam * ES2 + 2 * spare * (3 - 2 * rho)) / (4 * spare * spare)
    return sqrt(part)


def mg1_n_policy_var_Lq(lam: float, ES: float, ES2: float, ES3: float, threshold: float) -> float:
    """Variance of the number in the queue."""
    lam, ES, ES2, ES3, threshold = _checked_mg1_n_policy_3(lam, ES, ES2, ES3, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (threshold + 1) * (threshold - 1) / 12 + pow(lam, 4) * ES2 * ES2 / (4 * spare * spare) + lam * lam * (3 * ES2 + 2 * lam * ES3) / (6 * spare)


def mg1_n_policy_std_Lq(lam: float, ES: float, ES2: float, ES3: float, threshold: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3, threshold = _checked_mg1_n_policy_3(lam, ES, ES2, ES3, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    var_Lq = (threshold + 1) * (threshold - 1) / 12 + pow(lam, 4) * ES2 * ES2 / (4 * spare * spare) + lam * lam * (3 * ES2 + 2 * lam * ES3) / (6 * spare)
    return sqrt(var_Lq)


def mg1_n_policy_busy_period(lam: float, ES: float, threshold: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, ES, threshold = _checked_mg1_n_policy(lam, ES, threshold)
    p0_wide = divide(subtract(wide(1), multiply(wide(ES), wide(lam))), wide(threshold))
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return max(narrow(subtract(wide(1), p0_wide)) / (lam * (spare / threshold)), 0.0)


def mg1_n_policy_busy_served(lam: float, ES: float, threshold: float) -> float:
    """Mean number served in a busy period: threshold/(1 - rho)."""
    lam, ES, threshold = _checked_mg1_n_policy(lam, ES, threshold)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return threshold / spare


mg1_n_policy_throughput = mg1_throughput
mg1_n_policy_utilization = mg1_utilization


# M/G/1+priority with 2 classes: Priority classes, with no service interrupted.


def _checked_mg1_priority_with_2_classes(lam_1: float, ES_1: float, lam_2: float, ES_2: float) -> tuple:
    lam_1, ES_1, lam_2, ES_2 = float(lam_1), float(ES_1), float(lam_2), float(ES_2)
    require(0 < lam_1 < INF and 0 < ES_1 < INF and 0 < lam_2 < INF, "lam_1, ES_1 and lam_2 must be positive and finite")
    require(0 < ES_2 < INF, "ES_2 must be positive and finite")
    rho_1 = lam_1 * ES_1
    rho_2 = lam_2 * ES_2
    rho = rho_1 + rho_2
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam_1, ES_1, lam_2, ES_2


def mg1_priority_with_2_classes_p0(lam_1: float, ES_1: float, lam_2: float, ES_2: float) -> float:
    """Probability of an empty system: 1 - rho."""
    lam_1, ES_1, lam_2, ES_2 = _checked_mg1_priority_with_2_classes(lam_1, ES_1, lam_2, ES_2)
    return narrow(subtract(wide(1), add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))))


def mg1_priority_with_2_classes_throughput(lam_1: float, ES_1: float, lam_2: float, ES_2: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam_1, ES_1, lam_2, ES_2 = _checked_mg1_priority_with_2_classes(lam_1, ES_1, lam_2, ES_2)
    return lam_1 + lam_2


def mg1_priority_with_2_classes_utilization(lam_1: float, ES_1: float, lam_2: float, ES_2: float) -> float:
    """Busy fraction of one server: rho."""
    lam_1, ES_1, lam_2, ES_2 = _checked_mg1_priority_with_2_classes(lam_1, ES_1, lam_2, ES_2)
    return lam_1 * ES_1 + lam_2 * ES_2


def _checked_mg1_priority_with_2_classes_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> tuple:
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = float(lam_1), float(ES_1), float(ES2_1), float(lam_2), float(ES_2), float(ES2_2)
    require(0 < lam_1 < INF and 0 < ES_1 < INF and 0 < ES2_1 < INF, "lam_1, ES_1 and ES2_1 must be positive and finite")
    require(0 < lam_2 < INF and 0 < ES_2 < INF and 0 < ES2_2 < INF, "lam_2, ES_2 and ES2_2 must be positive and finite")
    require(ES_1 * ES_1 <= ES2_1 * (1 + 1e-15), "it needs ES_1^2 <= ES2_1")
    require(ES_2 * ES_2 <= ES2_2 * (1 + 1e-15), "it needs ES_2^2 <= ES2_2")
    rho_1 = lam_1 * ES_1
    rho_2 = lam_2 * ES_2
    rho = rho_1 + rho_2
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2


def mg1_priority_with_2_classes_W_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system of class 1: ES_1 + W0/(1 - rho_1)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    W0_wide = add(divide(multiply(wide(ES2_1), wide(lam_1)), wide(2)), divide(multiply(wide(ES2_2), wide(lam_2)), wide(2)))
    return max(narrow(add(wide(ES_1), divide(W0_wide, subtract(wide(1), multiply(wide(ES_1), wide(lam_1)))))), 0.0)


def mg1_priority_with_2_classes_Wq_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue of class 1: W0/(1 - rho_1)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return max((lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / float(1 - Fraction(lam_1) * Fraction(ES_1)), 0.0)


def mg1_priority_with_2_classes_L_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system of class 1: lam_1*W_1."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_1 * mg1_priority_with_2_classes_W_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_priority_with_2_classes_Lq_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue of class 1: lam_1*Wq_1."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_1 * max((lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / float(1 - Fraction(lam_1) * Fraction(ES_1)), 0.0)


def mg1_priority_with_2_classes_W_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system of class 2: ES_2 + W0/((1 - rho_1)*(1 - rho_1 - rho_2))."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    W0_wide = add(divide(multiply(wide(ES2_1), wide(lam_1)), wide(2)), divide(multiply(wide(ES2_2), wide(lam_2)), wide(2)))
    rho_1_wide = multiply(wide(ES_1), wide(lam_1))
    rho_2_wide = multiply(wide(ES_2), wide(lam_2))
    return max(narrow(add(wide(ES_2), divide(W0_wide, multiply(subtract(wide(1), rho_1_wide), subtract(wide(1), add(rho_1_wide, rho_2_wide)))))), 0.0)


def mg1_priority_with_2_classes_Wq_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue of class 2: W0/((1 - rho_1)*(1 - rho_1 - rho_2))."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    W0 = lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2
    rho_2_wide = multiply(wide(ES_2), wide(lam_2))
    gap = float(1 - Fraction(lam_1) * Fraction(ES_1))
    return max(W0 / (narrow(subtract(wide(1), add(multiply(wide(ES_1), wide(lam_1)), rho_2_wide))) * gap), 0.0)


def mg1_priority_with_2_classes_L_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system of class 2: lam_2*W_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_2 * mg1_priority_with_2_classes_W_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_priority_with_2_classes_Lq_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue of class 2: lam_2*Wq_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_2 * mg1_priority_with_2_classes_Wq_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_priority_with_2_classes_W(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system: L/lam."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_priority_with_2_classes_L(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) / (lam_1 + lam_2)


def mg1_priority_with_2_classes_Wq(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue: Lq/lam."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_priority_with_2_classes_Lq(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) / (lam_1 + lam_2)


def mg1_priority_with_2_classes_L(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system: L_1 + L_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    L_2 = mg1_priority_with_2_classes_L_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_priority_with_2_classes_L_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) + L_2


def mg1_priority_with_2_classes_Lq(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue: Lq_1 + Lq_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    Lq_2 = mg1_priority_with_2_classes_Lq_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_priority_with_2_classes_Lq_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) + Lq_2


def mg1_priority_with_2_classes_W0(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean remaining time of the service in progress: lam_1*ES2_1/2 + lam_2*ES2_2/2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2


def mg1_priority_with_2_classes_unfinished_work(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean service time still owed to those present: W0/(1 - rho)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_wide = add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))
    return (lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / narrow(subtract(wide(1), rho_wide))


def mg1_priority_with_2_classes_Wq_weighted(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Sum of the mean waits of the classes, weighted by their loads: rho*W0/(1 - rho)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_wide = add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))
    return (lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) * (lam_1 * ES_1 + lam_2 * ES_2) / narrow(subtract(wide(1), rho_wide))


def mg1_priority_with_2_classes_busy_period(lam_1: float, ES_1: float, lam_2: float, ES_2: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam_1, ES_1, lam_2, ES_2 = _checked_mg1_priority_with_2_classes(lam_1, ES_1, lam_2, ES_2)
    p0 = narrow(subtract(wide(1), add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))))
    return (lam_1 * ES_1 + lam_2 * ES_2) / ((lam_1 + lam_2) * p0)


# M/G/1+preemptive with 2 classes: Priority classes, where an interrupted service resumes.


def _checked_mg1_preemptive_with_2_classes(lam_1: float, ES_1: float, ES2_1: float) -> tuple:
    lam_1, ES_1, ES2_1 = float(lam_1), float(ES_1), float(ES2_1)
    require(0 < lam_1 < INF and 0 < ES_1 < INF and 0 < ES2_1 < INF, "lam_1, ES_1 and ES2_1 must be positive and finite")
    require(ES_1 * ES_1 <= ES2_1 * (1 + 1e-15), "it needs ES_1^2 <= ES2_1")
    rho_1 = lam_1 * ES_1
    require(rho_1 < 1 - 3e-16, "the queue is unstable: it needs rho_1 < 1")
    return lam_1, ES_1, ES2_1


def mg1_preemptive_with_2_classes_W_1(lam_1: float, ES_1: float, ES2_1: float) -> float:
    """Mean time in the system of class 1: ES_1 + lam_1*ES2_1/(2*(1 - rho_1))."""
    lam_1, ES_1, ES2_1 = _checked_mg1_preemptive_with_2_classes(lam_1, ES_1, ES2_1)
    spare = float(1 - Fraction(lam_1) * Fraction(ES_1))
    return ES_1 + lam_1 * ES2_1 / (2 * spare)


def mg1_preemptive_with_2_classes_Wq_1(lam_1: float, ES_1: float, ES2_1: float) -> float:
    """Mean wait in the queue of class 1: lam_1*ES2_1/(2*(1 - rho_1))."""
    lam_1, ES_1, ES2_1 = _checked_mg1_preemptive_with_2_classes(lam_1, ES_1, ES2_1)
    spare = float(1 - Fraction(lam_1) * Fraction(ES_1))
    return lam_1 * ES2_1 / (2 * spare)


def mg1_preemptive_with_2_classes_L_1(lam_1: float, ES_1: float, ES2_1: float) -> float:
    """Mean number in the system of class 1: lam_1*W_1."""
    lam_1, ES_1, ES2_1 = _checked_mg1_preemptive_with_2_classes(lam_1, ES_1, ES2_1)
    return lam_1 * mg1_preemptive_with_2_classes_W_1(lam_1, ES_1, ES2_1)


def mg1_preemptive_with_2_classes_Lq_1(lam_1: float, ES_1: float, ES2_1: float) -> float:
    """Mean number in the queue of class 1: lam_1*Wq_1."""
    lam_1, ES_1, ES2_1 = _checked_mg1_preemptive_with_2_classes(lam_1, ES_1, ES2_1)
    return lam_1 * mg1_preemptive_with_2_classes_Wq_1(lam_1, ES_1, ES2_1)


def _checked_mg1_preemptive_with_2_classes_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> tuple:
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = float(lam_1), float(ES_1), float(ES2_1), float(lam_2), float(ES_2), float(ES2_2)
    require(0 < lam_1 < INF and 0 < ES_1 < INF and 0 < ES2_1 < INF, "lam_1, ES_1 and ES2_1 must be positive and finite")
    require(0 < lam_2 < INF and 0 < ES_2 < INF and 0 < ES2_2 < INF, "lam_2, ES_2 and ES2_2 must be positive and finite")
    require(ES_1 * ES_1 <= ES2_1 * (1 + 1e-15), "it needs ES_1^2 <= ES2_1")
    require(ES_2 * ES_2 <= ES2_2 * (1 + 1e-15), "it needs ES_2^2 <= ES2_2")
    rho_1 = lam_1 * ES_1
    rho_2 = lam_2 * ES_2
    require(rho_1 + rho_2 < 1 - 3e-16, "the queue is unstable: it needs rho_1 + rho_2 < 1")
    return lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2


def mg1_preemptive_with_2_classes_W_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system of class 2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    gap = float(1 - Fraction(lam_1) * Fraction(ES_1))
    rho_1_wide = multiply(wide(ES_1), wide(lam_1))
    rho_2_wide = multiply(wide(ES_2), wide(lam_2))
    return ES_2 / gap + (lam_1 * ES2_1 + lam_2 * ES2_2) / (2 * narrow(subtract(wide(1), add(rho_1_wide, rho_2_wide))) * gap)


def mg1_preemptive_with_2_classes_Wq_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue of class 2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_1 = lam_1 * ES_1
    gap = float(1 - Fraction(lam_1) * Fraction(ES_1))
    rho_1_wide = multiply(wide(ES_1), wide(lam_1))
    rho_2_wide = multiply(wide(ES_2), wide(lam_2))
    return ES_2 * rho_1 / gap + (lam_1 * ES2_1 + lam_2 * ES2_2) / (2 * narrow(subtract(wide(1), add(rho_1_wide, rho_2_wide))) * gap)


def mg1_preemptive_with_2_classes_L_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system of class 2: lam_2*W_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_2 * mg1_preemptive_with_2_classes_W_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_preemptive_with_2_classes_Lq_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue of class 2: lam_2*Wq_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_2 * mg1_preemptive_with_2_classes_Wq_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def _checked_mg1_preemptive_with_2_classes_3(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> tuple:
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = float(lam_1), float(ES_1), float(ES2_1), float(lam_2), float(ES_2), float(ES2_2)
    require(0 < lam_1 < INF and 0 < ES_1 < INF and 0 < ES2_1 < INF, "lam_1, ES_1 and ES2_1 must be positive and finite")
    require(0 < lam_2 < INF and 0 < ES_2 < INF and 0 < ES2_2 < INF, "lam_2, ES_2 and ES2_2 must be positive and finite")
    require(ES_1 * ES_1 <= ES2_1 * (1 + 1e-15), "it needs ES_1^2 <= ES2_1")
    require(ES_2 * ES_2 <= ES2_2 * (1 + 1e-15), "it needs ES_2^2 <= ES2_2")
    rho_1 = lam_1 * ES_1
    rho_2 = lam_2 * ES_2
    rho = rho_1 + rho_2
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    require(rho_1 + rho_2 < 1 - 3e-16, "the queue is unstable: it needs rho_1 + rho_2 < 1")
    require(rho_1 < 1 - 3e-16, "the queue is unstable: it needs rho_1 < 1")
    return lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2


def mg1_preemptive_with_2_classes_W(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system: L/lam."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_3(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_preemptive_with_2_classes_L(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) / (lam_1 + lam_2)


def mg1_preemptive_with_2_classes_Wq(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue: Lq/lam."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_3(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_preemptive_with_2_classes_Lq(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) / (lam_1 + lam_2)


def mg1_preemptive_with_2_classes_L(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system: L_1 + L_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_3(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    L_2 = mg1_preemptive_with_2_classes_L_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_preemptive_with_2_classes_L_1(lam_1, ES_1, ES2_1) + L_2


def mg1_preemptive_with_2_classes_Lq(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue: Lq_1 + Lq_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_preemptive_with_2_classes_3(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    Lq_2 = mg1_preemptive_with_2_classes_Lq_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_preemptive_with_2_classes_Lq_1(lam_1, ES_1, ES2_1) + Lq_2


mg1_preemptive_with_2_classes_p0 = mg1_priority_with_2_classes_p0
mg1_preemptive_with_2_classes_throughput = mg1_priority_with_2_classes_throughput
mg1_preemptive_with_2_classes_utilization = mg1_priority_with_2_classes_utilization
mg1_preemptive_with_2_classes_W0 = mg1_priority_with_2_classes_W0
mg1_preemptive_with_2_classes_unfinished_work = mg1_priority_with_2_classes_unfinished_work
mg1_preemptive_with_2_classes_busy_period = mg1_priority_with_2_classes_busy_period


# M/G/1+classes with 2 classes: Classes of equal priority, served in order of arrival.


def mg1_classes_with_2_classes_W_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system of class 1: ES_1 + W0/(1 - rho)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_wide = add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))
    return ES_1 + (lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / narrow(subtract(wide(1), rho_wide))


def mg1_classes_with_2_classes_Wq_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue of class 1: W0/(1 - rho)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_wide = add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))
    return (lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / narrow(subtract(wide(1), rho_wide))


def mg1_classes_with_2_classes_L_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system of class 1: lam_1*W_1."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_1 * mg1_classes_with_2_classes_W_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_classes_with_2_classes_Lq_1(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue of class 1: lam_1*Wq_1."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_1 * mg1_classes_with_2_classes_Wq_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_classes_with_2_classes_W_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system of class 2: ES_2 + W0/(1 - rho)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_wide = add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))
    return ES_2 + (lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / narrow(subtract(wide(1), rho_wide))


def mg1_classes_with_2_classes_Wq_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue of class 2: W0/(1 - rho)."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    rho_wide = add(multiply(wide(ES_1), wide(lam_1)), multiply(wide(ES_2), wide(lam_2)))
    return (lam_1 * ES2_1 / 2 + lam_2 * ES2_2 / 2) / narrow(subtract(wide(1), rho_wide))


def mg1_classes_with_2_classes_L_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system of class 2: lam_2*W_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_2 * mg1_classes_with_2_classes_W_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_classes_with_2_classes_Lq_2(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue of class 2: lam_2*Wq_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return lam_2 * mg1_classes_with_2_classes_Wq_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)


def mg1_classes_with_2_classes_W(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean time in the system: L/lam."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_classes_with_2_classes_L(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) / (lam_1 + lam_2)


def mg1_classes_with_2_classes_Wq(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean wait in the queue: Lq/lam."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_classes_with_2_classes_Lq(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) / (lam_1 + lam_2)


def mg1_classes_with_2_classes_L(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the system: L_1 + L_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    L_2 = mg1_classes_with_2_classes_L_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_classes_with_2_classes_L_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) + L_2


def mg1_classes_with_2_classes_Lq(lam_1: float, ES_1: float, ES2_1: float, lam_2: float, ES_2: float, ES2_2: float) -> float:
    """Mean number in the queue: Lq_1 + Lq_2."""
    lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2 = _checked_mg1_priority_with_2_classes_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    Lq_2 = mg1_classes_with_2_classes_Lq_2(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2)
    return mg1_classes_with_2_classes_Lq_1(lam_1, ES_1, ES2_1, lam_2, ES_2, ES2_2) + Lq_2


mg1_classes_with_2_classes_p0 = mg1_priority_with_2_classes_p0
mg1_classes_with_2_classes_throughput = mg1_priority_with_2_classes_throughput
mg1_classes_with_2_classes_utilization = mg1_priority_with_2_classes_utilization
mg1_classes_with_2_classes_W0 = mg1_priority_with_2_classes_W0
mg1_classes_with_2_classes_unfinished_work = mg1_priority_with_2_classes_unfinished_work
mg1_classes_with_2_classes_Wq_weighted = mg1_priority_with_2_classes_Wq_weighted
mg1_classes_with_2_classes_busy_period = mg1_priority_with_2_classes_busy_period


# M/G/1+lcfs: One server, last come first served.
# Left out, as it needs the distribution: pgf.


def mg1_lcfs_var_L(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the number in the system."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    part = -(12 * ES * spare * spare * spare) - 3 * lam * lam * lam * ES2 * ES2 - 18 * lam * ES2 * spare * spare - 4 * lam * lam * ES3 * spare - 6 * lam * lam * ES * ES2 * spare
    return -lam * part / (12 * spare * spare)


def mg1_lcfs_std_L(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    part = -(12 * ES * spare * spare * spare) - 3 * lam * lam * lam * ES2 * ES2 - 18 * lam * ES2 * spare * spare - 4 * lam * lam * ES3 * spare - 6 * lam * lam * ES * ES2 * spare
    return sqrt(-lam * part / (12 * spare * spare))


def mg1_lcfs_var_Lq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the number in the queue: Lq^2 + lam^2*(3*ES2 + 2*lam*ES3)/(6*(1 - rho))."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Lq = lam * lam * ES2 / (2 * spare)
    return Lq * Lq + lam * lam * (3 * ES2 + 2 * lam * ES3) / (6 * spare)


def mg1_lcfs_std_Lq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Lq = lam * lam * ES2 / (2 * spare)
    return sqrt(Lq * Lq + lam * lam * (3 * ES2 + 2 * lam * ES3) / (6 * spare))


def mg1_lcfs_var_W(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    return mg1_lcfs_var_Wq(lam, ES, ES2, ES3) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mg1_lcfs_std_W(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    return sqrt(mg1_lcfs_var_W(lam, ES, ES2, ES3))


def mg1_lcfs_var_Wq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the wait in the queue."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * lam * ES2 * ES2 / (2 * spare * spare * spare) + lam * ES3 / (3 * spare * spare) - lam * lam * ES2 * ES2 / (4 * spare * spare)


def mg1_lcfs_std_Wq(lam: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, ES, ES2, ES3 = _checked_mg1_3(lam, ES, ES2, ES3)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    var_Wq = lam * lam * ES2 * ES2 / (2 * spare * spare * spare) + lam * ES3 / (3 * spare * spare) - lam * lam * ES2 * ES2 / (4 * spare * spare)
    return sqrt(var_Wq)


mg1_lcfs_p0 = mg1_p0
mg1_lcfs_throughput = mg1_throughput
mg1_lcfs_utilization = mg1_utilization
mg1_lcfs_P_wait = mg1_P_wait
mg1_lcfs_L = mg1_L
mg1_lcfs_Lq = mg1_Lq
mg1_lcfs_W = mg1_W
mg1_lcfs_Wq = mg1_Wq
mg1_lcfs_W0 = mg1_W0
mg1_lcfs_busy_period = mg1_busy_period
mg1_lcfs_var_busy_period = mg1_var_busy_period
mg1_lcfs_std_busy_period = mg1_std_busy_period
mg1_lcfs_busy_served = mg1_busy_served


# M/G/1+lcfs-pr: One server, which each arrival takes at once.


def mg1_lcfs_pr_L(lam: float, ES: float) -> float:
    """Mean number in the system: rho/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES / spare


def mg1_lcfs_pr_Lq(lam: float, ES: float) -> float:
    """Mean number in the queue: rho^2/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    rho = lam * ES
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return rho * rho / spare


def mg1_lcfs_pr_W(lam: float, ES: float) -> float:
    """Mean time in the system: ES/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES / spare


def mg1_lcfs_pr_Wq(lam: float, ES: float) -> float:
    """Mean wait in the queue: rho*ES/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES * ES / spare


def mg1_lcfs_pr_var_L(lam: float, ES: float) -> float:
    """Variance of the number in the system: rho/(1 - rho)^2."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES / (spare * spare)


def mg1_lcfs_pr_std_L(lam: float, ES: float) -> float:
    """Standard deviation of the number in the system: sqrt(rho)/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return sqrt(lam * ES) / spare


def mg1_lcfs_pr_p_n(lam: float, ES: float, n: float) -> float:
    """Probability of n in the system: (1 - rho)*rho^n."""
    lam, ES = _checked_mg1(lam, ES)
    n = _checked_n(n)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return min(spare * exp(-n * log1p(spare / (lam * ES))), 1.0)


def mg1_lcfs_pr_tail_L(lam: float, ES: float, n: float) -> float:
    """Probability that the number in the system exceeds n: rho^(n + 1)."""
    lam, ES = _checked_mg1(lam, ES)
    n = _checked_n(n)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return exp(-(n + 1) * log1p(spare / (lam * ES)))


def mg1_lcfs_pr_cdf_L(lam: float, ES: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - rho^(n + 1)."""
    lam, ES = _checked_mg1(lam, ES)
    n = _checked_n(n)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return -expm1(-(n + 1) * log1p(spare / (lam * ES)))


def mg1_lcfs_pr_quantile_L(lam: float, ES: float, p: float) -> float:
    """p-quantile of the number in the system: ceil(ln(1 - p)/ln(rho)) - 1."""
    lam, ES = _checked_mg1(lam, ES)
    p = _checked_p(p)
    rho_wide = multiply(wide(ES), wide(lam))
    return max(0 - wide_floor(divide(multiply(wide(-1), wide_log(subtract(wide(1), wide(p)))), wide_log(rho_wide))) - 1, 0.0)


def mg1_lcfs_pr_tail_Lq(lam: float, ES: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho^(n + 2)."""
    lam, ES = _checked_mg1(lam, ES)
    n = _checked_n(n)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return exp(-(n + 2) * log1p(spare / (lam * ES)))


def mg1_lcfs_pr_cdf_Lq(lam: float, ES: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - rho^(n + 2)."""
    lam, ES = _checked_mg1(lam, ES)
    n = _checked_n(n)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return -expm1(-(n + 2) * log1p(spare / (lam * ES)))


def _checked_mg1_lcfs_pr(lam: float, ES: float, z: float) -> tuple:
    lam, ES, z = float(lam), float(ES), float(z)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(-INF < z < INF, "z must be finite")
    rho = lam * ES
    require(abs(z * rho) < 1 - 3e-16, "it needs abs(rho*z) < 1")
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, z


def mg1_lcfs_pr_pgf(lam: float, ES: float, z: float) -> float:
    """z-transform of the number in the system: (1 - rho)/(1 - rho*z)."""
    lam, ES, z = _checked_mg1_lcfs_pr(lam, ES, z)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return spare / narrow(subtract(wide(1), multiply(wide(z), multiply(wide(ES), wide(lam)))))


def mg1_lcfs_pr_var_W(lam: float, ES: float, ES2: float) -> float:
    """Variance of the time in the system: ES2/(1 - rho)^3 - ES^2/(1 - rho)^2."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return (lam * ES * ES * ES + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)) / (spare * spare * spare)


def mg1_lcfs_pr_std_W(lam: float, ES: float, ES2: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2 = _checked_mg1_2(lam, ES, ES2)
    return sqrt(mg1_lcfs_pr_var_W(lam, ES, ES2))


def mg1_lcfs_pr_W_given(lam: float, ES: float, t: float) -> float:
    """Mean time in the system of a customer who needs t: t/(1 - rho)."""
    lam, ES = _checked_mg1(lam, ES)
    t = _checked_t(t)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return t / spare


def mg1_lcfs_pr_busy_period(lam: float, ES: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, ES = _checked_mg1(lam, ES)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return ES / spare


mg1_lcfs_pr_p0 = mg1_p0
mg1_lcfs_pr_throughput = mg1_throughput
mg1_lcfs_pr_utilization = mg1_utilization


# M/G/1+ps: One server shared equally by all present (processor sharing).


mg1_ps_p0 = mg1_p0
mg1_ps_throughput = mg1_throughput
mg1_ps_utilization = mg1_utilization
mg1_ps_L = mg1_lcfs_pr_L
mg1_ps_Lq = mg1_lcfs_pr_Lq
mg1_ps_W = mg1_lcfs_pr_W
mg1_ps_Wq = mg1_lcfs_pr_Wq
mg1_ps_var_L = mg1_lcfs_pr_var_L
mg1_ps_std_L = mg1_lcfs_pr_std_L
mg1_ps_p_n = mg1_lcfs_pr_p_n
mg1_ps_tail_L = mg1_lcfs_pr_tail_L
mg1_ps_cdf_L = mg1_lcfs_pr_cdf_L
mg1_ps_quantile_L = mg1_lcfs_pr_quantile_L
mg1_ps_tail_Lq = mg1_lcfs_pr_tail_Lq
mg1_ps_cdf_Lq = mg1_lcfs_pr_cdf_Lq
mg1_ps_pgf = mg1_lcfs_pr_pgf
mg1_ps_W_given = mg1_lcfs_pr_W_given
mg1_ps_busy_period = mg1_lcfs_pr_busy_period


# M/G/1/K: One server, any service time, room for K.
# Left out, as it needs the distribution: p0, P_block, throughput, utilization, P_wait, L, Lq, W, Wq, var_L,
# std_L, p_n, tail_L, cdf_L, quantile_L, tail_Lq, cdf_Lq, busy_period.


# M/D/1/K: One server, constant service time, room for K.


def md1k_p0(lam: float, mu: float, K: float) -> float:
    """Probability of an empty system: 1/(1 + rho*b)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(over(scaled(1.0), plus(queued_sum(table, 0.0, 0, 0.0, K - 1), turned_away(table, K)))), 1.0)


def md1k_P_block(lam: float, mu: float, K: float) -> float:
    """Probability that an arrival is refused: 1 - b*p0."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    full = turned_away(table, K)
    return min(unscaled(over(full, plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full))), 1.0)


def md1k_throughput(lam: float, mu: float, K: float) -> float:
    """Rate of admitted arrivals: lam*b*p0."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    part = queued_sum(table, 0.0, 0, 0.0, K - 1)
    return unscaled(over(times(part, scaled(lam)), plus(part, turned_away(table, K))))


def md1k_utilization(lam: float, mu: float, K: float) -> float:
    """Busy fraction of one server: 1 - p0."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    full = turned_away(table, K)
    total_2 = plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full)
    return unscaled(over(plus(queued_sum(table, 0.0, 0, 1.0, K - 1), full), total_2))


def md1k_P_wait(lam: float, mu: float, K: float) -> float:
    """Probability that an admitted customer waits: 1 - 1/b."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return min(unscaled(over(queued_sum(table, 0.0, 0, 1.0, K - 1), queued_sum(table, 0.0, 0, 0.0, K - 1))), 1.0)


def md1k_L(lam: float, mu: float, K: float) -> float:
    """Mean number in the system: K - p0*sum(h=0 to K - 1) [z^h] 1/(1 - z*exp(rho*(1 - z)))."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    full = turned_away(table, K)
    total = plus(times(full, scaled(K)), queued_sum(table, 0.0, 1, 1.0, K - 1))
    return unscaled(over(total, plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full)))


def md1k_Lq(lam: float, mu: float, K: float) -> float:
    """Mean number in the queue: L - 1 + p0."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    full = turned_away(table, K)
    total = plus(times(full, scaled(K - 1)), queued_sum(table, 1.0, 1, 1.0, K - 1))
    return unscaled(over(total, plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full)))


def md1k_W(lam: float, mu: float, K: float) -> float:
    """Mean time in the system: L/throughput."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return md1k_L(lam, mu, K) / md1k_throughput(lam, mu, K)


def md1k_Wq(lam: float, mu: float, K: float) -> float:
    """Mean wait in the queue: Lq/throughput."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return md1k_Lq(lam, mu, K) / md1k_throughput(lam, mu, K)


def _md1k_var_L(lam: float, mu: float, K: float) -> Scaled:
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    full = turned_away(table, K)
    total_2 = plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full)
    centre = unscaled(over(plus(times(full, scaled(K)), queued_sum(table, 0.0, 1, 1.0, K - 1)), total_2))
    base = K - centre
    return over(plus(times(full, scaled(base * base)), queued_sum(table, centre, 2, 0.0, K - 1)), total_2)


def md1k_var_L(lam: float, mu: float, K: float) -> float:
    """Variance of the number in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(_md1k_var_L(lam, mu, K))


def md1k_std_L(lam: float, mu: float, K: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    return unscaled(root(_md1k_var_L(lam, mu, K)))


def md1k_p_n(lam: float, mu: float, K: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    if n < K:
        arrivals = poisson(lam / mu)
        none = times(scaled(1.0), exponential(arrivals.log_zero))
        margin = shortfall(divide(wide(lam), wide(mu)))
        table = [0.0] * TABLE
        departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
        total = plus(queued_sum(table, 0.0, 0, 0.0, K - 1), turned_away(table, K))
        value = unscaled(over(queued_sum(table, 0.0, 0, n, n), total))
    elif n == K:
        arrivals_2 = poisson(lam / mu)
        none_2 = times(scaled(1.0), exponential(arrivals_2.log_zero))
        margin_2 = shortfall(divide(wide(lam), wide(mu)))
        table_2 = [0.0] * TABLE
        departures(lambda i: unscaled(stages(arrivals_2, i + 1).early), none_2, margin_2, table_2)
        full_2 = turned_away(table_2, K)
        value = unscaled(over(full_2, plus(queued_sum(table_2, 0.0, 0, 0.0, K - 1), full_2)))
    else:
        value = 0.0
    return min(value, 1.0)


def md1k_tail_L(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the system exceeds n."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    if n < K:
        arrivals = poisson(lam / mu)
        none = times(scaled(1.0), exponential(arrivals.log_zero))
        margin = shortfall(divide(wide(lam), wide(mu)))
        table = [0.0] * TABLE
        departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
        full = turned_away(table, K)
        total = plus(queued_sum(table, 0.0, 0, n + 1, K - 1), full)
        value = unscaled(over(total, plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full)))
    else:
        value = 0.0
    return min(value, 1.0)


def md1k_cdf_L(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - tail_L."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    if n < K:
        arrivals = poisson(lam / mu)
        none = times(scaled(1.0), exponential(arrivals.log_zero))
        margin = shortfall(divide(wide(lam), wide(mu)))
        table = [0.0] * TABLE
        departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
        total = plus(queued_sum(table, 0.0, 0, 0.0, K - 1), turned_away(table, K))
        value = unscaled(over(queued_sum(table, 0.0, 0, 0.0, n), total))
    else:
        value = 1.0
    return min(value, 1.0)


def md1k_quantile_L(lam: float, mu: float, K: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    p = _checked_p(p)
    return least_count(lambda n: md1k_tail_L(lam, mu, K, n), lambda n: md1k_cdf_L(lam, mu, K, n), p)


def md1k_tail_Lq(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the queue exceeds n."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    if n + 1 < K:
        arrivals = poisson(lam / mu)
        none = times(scaled(1.0), exponential(arrivals.log_zero))
        margin = shortfall(divide(wide(lam), wide(mu)))
        table = [0.0] * TABLE
        departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
        full = turned_away(table, K)
        total = plus(queued_sum(table, 0.0, 0, n + 2, K - 1), full)
        value = unscaled(over(total, plus(queued_sum(table, 0.0, 0, 0.0, K - 1), full)))
    else:
        value = 0.0
    return min(value, 1.0)


def md1k_cdf_Lq(lam: float, mu: float, K: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - tail_Lq."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    n = _checked_n(n)
    if n + 1 < K:
        arrivals = poisson(lam / mu)
        none = times(scaled(1.0), exponential(arrivals.log_zero))
        margin = shortfall(divide(wide(lam), wide(mu)))
        table = [0.0] * TABLE
        departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
        total = plus(queued_sum(table, 0.0, 0, 0.0, K - 1), turned_away(table, K))
        value = unscaled(over(queued_sum(table, 0.0, 0, 0.0, n + 1), total))
    else:
        value = 1.0
    return min(value, 1.0)


def md1k_busy_period(lam: float, mu: float, K: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, mu, K = _checked_mm1k(lam, mu, K)
    arrivals = poisson(lam / mu)
    none = times(scaled(1.0), exponential(arrivals.log_zero))
    margin = shortfall(divide(wide(lam), wide(mu)))
    table = [0.0] * TABLE
    departures(lambda i: unscaled(stages(arrivals, i + 1).early), none, margin, table)
    return unscaled(times(plus(queued_sum(table, 0.0, 0, 1.0, K - 1), turned_away(table, K)), scaled(1 / lam)))


# M/G/c/c: Several servers, any service time, no waiting room.


def _checked_mgcc(lam: float, ES: float, c: float) -> tuple:
    lam, ES, c = float(lam), float(ES), float(c)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    return lam, ES, c


def mgcc_p0(lam: float, ES: float, c: float) -> float:
    """Probability of an empty system: 1/(sum(j=0 to c) a^j/j!)."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    empty = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        empty *= rest
        if B < 1e-308:
            B = 0.0
            break
    return min(empty, 1.0)


def mgcc_P_block(lam: float, ES: float, c: float) -> float:
    """Probability that an arrival is refused: a^c*p0/c!."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    return B


def mgcc_throughput(lam: float, ES: float, c: float) -> float:
    """Rate of admitted arrivals: lam*(1 - P_block)."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    rest = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        if B < 1e-308:
            B = 0.0
            break
    return lam * rest


def mgcc_utilization(lam: float, ES: float, c: float) -> float:
    """Busy fraction of one server: a*(1 - P_block)/c."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    busy = 0.0
    for k in range(1, int(c) + 1):
        busy += (k - 1) * B
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        busy *= rest
        if B < 1e-308:
            B = 0.0
            break
    return busy / c + B


def mgcc_L(lam: float, ES: float, c: float) -> float:
    """Mean number in the system: a*(1 - P_block)."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    present = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        present = rest * present + k * B
        if B < 1e-308:
            B = 0.0
            break
    return present


def _checked_mgcc_2(ES: float) -> float:
    ES = float(ES)
    require(0 < ES < INF, "ES must be positive and finite")
    return ES


def mgcc_W(ES: float) -> float:
    """Mean time in the system: ES."""
    return _checked_mgcc_2(ES)


def _mgcc_var_L(lam: float, ES: float, c: float) -> Scaled:
    load = lam * ES
    origin = crest(lambda j_2: load / (j_2 + 1), 0.0, c, c, 256)
    state = min(origin, c - 1)
    inverse = 1 / (lam * ES)
    weight = poisson_carry(load, origin, state, 12)
    part = times(weight, spread(lambda j_2: load / (j_2 + 1), lambda j_2: j_2 * inverse, lambda j_2: j_2, 0.0, state, c - 1))
    weight_2 = poisson_carry(load, origin, c, 12)
    centre = unscaled(over(plus(part, times(weight_2, scaled(c))), plus(poisson_sum(load, origin, c - 1), weight_2)))
    def term(j):
        base = j - centre
        return base * base
    origin_2 = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    state_2 = min(origin_2, c - 1)
    weight_3 = poisson_carry(load, origin_2, state_2, 12)
    part_4 = times(weight_3, spread(lambda j: load / (j + 1), lambda j: j * inverse, term, 0.0, state_2, c - 1))
    weight_4 = poisson_carry(load, origin_2, c, 12)
    part_5 = times(weight_3, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: j, 0.0, state_2, c - 1))
    total_4 = plus(poisson_sum(load, origin_2, c - 1), weight_4)
    base_2 = c - unscaled(over(plus(part_5, times(weight_4, scaled(c))), total_4))
    return over(plus(part_4, times(weight_4, scaled(base_2 * base_2))), total_4)


def mgcc_var_L(lam: float, ES: float, c: float) -> float:
    """Variance of the number in the system: a*((1 - P_block)*(1 + a*P_block) - c*P_block)."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    return unscaled(_mgcc_var_L(lam, ES, c))


def mgcc_std_L(lam: float, ES: float, c: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    return unscaled(root(_mgcc_var_L(lam, ES, c)))


def mgcc_p_n(lam: float, ES: float, c: float, n: float) -> float:
    """Probability of n in the system: {a^n*p0/n! if n <= c; 0 if n > c}."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    n = _checked_n(n)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mgcc_tail_L(lam: float, ES: float, c: float, n: float) -> float:
    """Probability that the number in the system exceeds n: {p0*sum(j=n + 1 to c) a^j/j! if n <= c; 0 if n > c}."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    n = _checked_n(n)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mgcc_cdf_L(lam: float, ES: float, c: float, n: float) -> float:
    """Probability that the number in the system is at most n: {p0*sum(j=0 to n) a^j/j! if n <= c; 1 if n > c}."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    n = _checked_n(n)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    for k in range(1, int(c) + 1):
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
        if B < 1e-308:
            B = 0.0
            break
    return min(probability, 1.0)


def mgcc_quantile_L(lam: float, ES: float, c: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    p = _checked_p(p)
    return least_count(lambda n: mgcc_tail_L(lam, ES, c, n), lambda n: mgcc_cdf_L(lam, ES, c, n), p)


def mgcc_pgf(lam: float, ES: float, c: float, z: float) -> float:
    """z-transform of the number in the system: p0*sum(j=0 to c) (a*z)^j/j!."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    z = _checked_z(z)
    if z > 0:
        load = lam * ES * abs(z)
        state = crest(lambda j: load / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse = 1 / (lam * ES * abs(z))
        load_2 = lam * ES
        origin = crest(lambda j: load_2 / (j + 1), 0.0, c, c, 256)
        weight = poisson_carry(load_2, origin, state, 12 if abs(z) <= 1 else INF)
        part = times(times(weight, spread(lambda j: load / (j + 1), lambda j: j * inverse, lambda j: 1.0, 0.0, state, c - 1)), power(wide(abs(z)), state))
        total = plus(part, times(poisson_carry(load_2, origin, c, 12 if abs(z) <= 1 else INF), power(wide(abs(z)), c)))
        value = unscaled(over(total, plus(poisson_sum(load_2, origin, c - 1), poisson_carry(load_2, origin, c, 12))))
    elif z == 0:
        load_3 = lam * ES
        origin_2 = crest(lambda j: load_3 / (j + 1), 0.0, c, c, 256)
        total_3 = plus(poisson_sum(load_3, origin_2, c - 1), poisson_carry(load_3, origin_2, c, 12))
        value = unscaled(over(poisson_carry(load_3, origin_2, 0.0, 12), total_3))
    else:
        load_4 = lam * ES * abs(z)
        state_2 = crest(lambda j: load_4 / (j + 1), 0.0, c - 1, c - 1, 0)
        inverse_2 = 1 / (lam * ES * abs(z))
        load_5 = lam * ES
        origin_3 = crest(lambda j: load_5 / (j + 1), 0.0, c, c, 256)
        weight_6 = poisson_carry(load_5, origin_3, state_2, 12 if abs(z) <= 1 else INF)
        part_5 = times(times(weight_6, spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j + 1 - 2 * floor((j + 1) / 2), 0.0, state_2, c - 1)), power(wide(abs(z)), state_2))
        weight_7 = poisson_carry(load_5, origin_3, c, 12 if abs(z) <= 1 else INF)
        part_6 = times(weight_7, times(power(wide(abs(z)), c), scaled(c + 1 - 2 * floor((c + 1) / 2))))
        total_4 = plus(part_5, part_6)
        total_5 = plus(poisson_sum(load_5, origin_3, c - 1), poisson_carry(load_5, origin_3, c, 12))
        part_8 = times(times(weight_6, spread(lambda j: load_4 / (j + 1), lambda j: j * inverse_2, lambda j: j - 2 * floor(j / 2), 0.0, state_2, c - 1)), power(wide(abs(z)), state_2))
        total_6 = plus(part_8, times(weight_7, times(power(wide(abs(z)), c), scaled(c - 2 * floor(c / 2)))))
        value = narrow(subtract(rough(unscaled(over(total_4, total_5))), rough(unscaled(over(total_6, total_5)))))
    return value


def _checked_mgcc_3(ES: float, ES2: float) -> tuple:
    ES, ES2 = float(ES), float(ES2)
    require(0 < ES < INF and 0 < ES2 < INF, "ES and ES2 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    return ES, ES2


def mgcc_var_W(ES: float, ES2: float) -> float:
    """Variance of the time in the system: ES2 - ES^2."""
    ES, ES2 = _checked_mgcc_3(ES, ES2)
    return max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mgcc_std_W(ES: float, ES2: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    ES, ES2 = _checked_mgcc_3(ES, ES2)
    return sqrt(max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0))


def mgcc_busy_period(lam: float, ES: float, c: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, ES, c = _checked_mgcc(lam, ES, c)
    a_wide = multiply(wide(ES), wide(lam))
    def term(j):
        return divide(wide_power(a_wide, wide(j)), wide_factorial(j))
    p0 = 1 / narrow(wide_sum(term, 0.0, c))
    return max(narrow(subtract(wide(1), divide(wide(1), wide_sum(term, 0.0, c)))) / (lam * p0), 0.0)


mgcc_Lq = mmcc_Lq
mgcc_Wq = mmcc_Wq
mgcc_tail_Lq = mmcc_tail_Lq
mgcc_cdf_Lq = mmcc_cdf_Lq


# M/G/inf: A server for everyone, any service time.


def _checked_mginf(lam: float, ES: float) -> tuple:
    lam, ES = float(lam), float(ES)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    return lam, ES


def mginf_p0(lam: float, ES: float) -> float:
    """Probability of an empty system: exp(-a)."""
    lam, ES = _checked_mginf(lam, ES)
    return exp(-(lam * ES))


def mginf_L(lam: float, ES: float) -> float:
    """Mean number in the system: a."""
    lam, ES = _checked_mginf(lam, ES)
    return lam * ES


def mginf_var_L(lam: float, ES: float) -> float:
    """Variance of the number in the system: a."""
    lam, ES = _checked_mginf(lam, ES)
    return lam * ES


def mginf_std_L(lam: float, ES: float) -> float:
    """Standard deviation of the number in the system: sqrt(a)."""
    lam, ES = _checked_mginf(lam, ES)
    return sqrt(lam * ES)


def mginf_p_n(lam: float, ES: float, n: float) -> float:
    """Probability of n in the system: a^n*p0/n!."""
    lam, ES = _checked_mginf(lam, ES)
    n = _checked_n(n)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0 if n == 0 else 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k == n else 0.0)
    return min(probability, 1.0)


def mginf_tail_L(lam: float, ES: float, n: float) -> float:
    """Probability that the number in the system exceeds n: 1 - p0*sum(j=0 to n) a^j/j!."""
    lam, ES = _checked_mginf(lam, ES)
    n = _checked_n(n)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 0.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k >= n + 1 else 0.0)
    return min(probability, 1.0)


def mginf_cdf_L(lam: float, ES: float, n: float) -> float:
    """Probability that the number in the system is at most n: p0*sum(j=0 to n) a^j/j!."""
    lam, ES = _checked_mginf(lam, ES)
    n = _checked_n(n)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    probability = 1.0
    k = 0.0
    while B > 1e-308:
        k += 1
        inflow = a * B
        B = inflow / (k + inflow)
        rest = k / (k + inflow)
        probability = rest * probability + (B if k <= n else 0.0)
    return min(probability, 1.0)


def mginf_quantile_L(lam: float, ES: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    lam, ES = _checked_mginf(lam, ES)
    p = _checked_p(p)
    return least_count(lambda n: mginf_tail_L(lam, ES, n), lambda n: mginf_cdf_L(lam, ES, n), p)


def mginf_pgf(lam: float, ES: float, z: float) -> float:
    """z-transform of the number in the system: exp(-a*(1 - z))."""
    lam, ES = _checked_mginf(lam, ES)
    z = _checked_z(z)
    return unscaled(exponential(-(lam * ES) * (1 - z)))


def mginf_busy_period(lam: float, ES: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(lam*p0)."""
    lam, ES = _checked_mginf(lam, ES)
    p0 = exp(-(lam * ES))
    return max(narrow(subtract(wide(1), wide_exp(multiply(wide(-1), multiply(wide(ES), wide(lam)))))) / (lam * p0), 0.0)


mginf_throughput = mminf_throughput
mginf_Lq = mmcc_Lq
mginf_W = mgcc_W
mginf_Wq = mmcc_Wq
mginf_tail_Lq = mmcc_tail_Lq
mginf_cdf_Lq = mmcc_cdf_Lq
mginf_var_W = mgcc_var_W
mginf_std_W = mgcc_std_W


# M/D/c: Several servers, constant service time.
# Left out, as it has no stand-alone code for PolynomialOfRoots: p0, busy_period.


def mdc_P_wait(lam: float, mu: float, c: float) -> float:
    """Probability that an admitted customer waits: 1 - (c - a)/Pi."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return min(unscaled(backlog(c, divide(wide(lam), multiply(wide(mu), wide(c)))).waiting), 1.0)


def mdc_L(lam: float, mu: float, c: float) -> float:
    """Mean number in the system: Lq + a."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(plus(backlog(c, divide(wide(lam), multiply(wide(mu), wide(c)))).queue, scaled(lam / mu)))


def mdc_Lq(lam: float, mu: float, c: float) -> float:
    """Mean number in the queue: zeta - (c^2 - c - a^2)/(2*(c - a))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(backlog(c, divide(wide(lam), multiply(wide(mu), wide(c)))).queue)


def mdc_W(lam: float, mu: float, c: float) -> float:
    """Mean time in the system: Wq + 1/mu."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return mdc_Wq(lam, mu, c) + 1 / mu


def mdc_Wq(lam: float, mu: float, c: float) -> float:
    """Mean wait in the queue: Lq/lam."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return unscaled(times(backlog(c, divide(wide(lam), multiply(wide(mu), wide(c)))).queue, scaled(1 / lam)))


mdc_throughput = mmc_throughput
mdc_utilization = mmc_utilization


# G/M/1: Any times between arrivals, one exponential server.
# Left out, as it needs the distribution: sigma, P_wait, L, Lq, W, Wq, var_L, std_L, var_Lq, std_Lq, var_W, std_W,
# var_Wq, std_Wq, p_n, tail_L, cdf_L, quantile_L, tail_Lq, cdf_Lq, tail_W, cdf_W, pdf_W, quantile_W, tail_Wq,
# cdf_Wq, pdf_Wq, quantile_Wq, pgf, lst_W, lst_Wq, busy_period.


gm1_p0 = mm1_p0
gm1_throughput = mm1_throughput
gm1_utilization = mm1_utilization


# D/M/1: Evenly spaced arrivals, one exponential server.


def dm1_sigma(lam: float, mu: float) -> float:
    """Root between 0 and 1 of the equation of the chain at arrivals: {x in (0, 1) : x = exp(-(1 - x)/rho)}."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return narrow(fixed_point(gap, slope))


def dm1_P_wait(lam: float, mu: float) -> float:
    """Probability that an admitted customer waits: sigma."""
    lam, mu = _checked_mm1(lam, mu)
    return min(dm1_sigma(lam, mu), 1.0)


def dm1_L(lam: float, mu: float) -> float:
    """Mean number in the system: rho/(1 - sigma)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(lam / mu / narrow(subtract(wide(1), fixed_point(gap, slope))), 0.0)


def dm1_Lq(lam: float, mu: float) -> float:
    """Mean number in the queue: rho*sigma/(1 - sigma)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(lam / mu * max(narrow(zero), 0.0) / narrow(subtract(wide(1), zero)), 0.0)


def dm1_W(lam: float, mu: float) -> float:
    """Mean time in the system: 1/(mu*(1 - sigma))."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(1 / (mu * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


def dm1_Wq(lam: float, mu: float) -> float:
    """Mean wait in the queue: sigma/(mu*(1 - sigma))."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(max(narrow(zero), 0.0) / (mu * narrow(subtract(wide(1), zero))), 0.0)


def dm1_var_L(lam: float, mu: float) -> float:
    """Variance of the number in the system: rho*(1 + sigma - rho)/(1 - sigma)^2."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return -lam * (-(mu - lam) - mu * max(narrow(zero), 0.0)) / (mu * mu * base * base)


def dm1_std_L(lam: float, mu: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return sqrt(-lam * (-(mu - lam) - mu * max(narrow(zero), 0.0)) / (mu * mu * base * base))


def dm1_var_Lq(lam: float, mu: float) -> float:
    """Variance of the number in the queue: rho*sigma*(1 + sigma - rho*sigma)/(1 - sigma)^2."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    sigma = max(narrow(zero), 0.0)
    base = narrow(subtract(wide(1), zero))
    return -lam * sigma * (-mu - sigma * (mu - lam)) / (mu * mu * base * base)


def dm1_std_Lq(lam: float, mu: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    sigma = max(narrow(zero), 0.0)
    base = narrow(subtract(wide(1), zero))
    return sqrt(-lam * sigma * (-mu - sigma * (mu - lam)) / (mu * mu * base * base))


def dm1_var_W(lam: float, mu: float) -> float:
    """Variance of the time in the system: 1/(mu^2*(1 - sigma)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    base = narrow(subtract(wide(1), fixed_point(gap, slope)))
    return 1 / (mu * mu * base * base)


def dm1_std_W(lam: float, mu: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu = _checked_mm1(lam, mu)
    return sqrt(dm1_var_W(lam, mu))


def dm1_var_Wq(lam: float, mu: float) -> float:
    """Variance of the wait in the queue: sigma*(2 - sigma)/(mu^2*(1 - sigma)^2)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return max(max(narrow(zero), 0.0) * narrow(subtract(wide(2), zero)) / (mu * mu * base * base), 0.0)


def dm1_std_Wq(lam: float, mu: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return sqrt(max(max(narrow(zero), 0.0) * narrow(subtract(wide(2), zero)) / (mu * mu * base * base), 0.0))


def dm1_p_n(lam: float, mu: float, n: float) -> float:
    """Probability of n in the system: {1 - rho if n = 0; rho*(1 - sigma)*sigma^(n - 1) otherwise}."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    if n == 0:
        value = (mu - lam) / mu
    else:
        rho_wide = divide(wide(lam), wide(mu))
        def gap(x):
            return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
        def slope(x):
            return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
        zero = fixed_point(gap, slope)
        value = unscaled(times(power(zero, n - 1), scaled(lam / mu * narrow(subtract(wide(1), zero)))))
    return max(value, 0.0)


def dm1_tail_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system exceeds n: rho*sigma^n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return unscaled(times(power(fixed_point(gap, slope), n), scaled(lam / mu)))


def dm1_cdf_L(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - rho*sigma^n."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(narrow(subtract(wide(1), multiply(rho_wide, wide_power(fixed_point(gap, slope), wide(n))))), 0.0)


def dm1_quantile_L(lam: float, mu: float, p: float) -> float:
    """p-quantile of the number in the system: max(0, ceil(ln((1 - p)/rho)/ln(sigma)))."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    return least_count(lambda n: dm1_tail_L(lam, mu, n), lambda n: dm1_cdf_L(lam, mu, n), p)


def dm1_tail_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho*sigma^(n + 1)."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return unscaled(times(power(fixed_point(gap, slope), n + 1), scaled(lam / mu)))


def dm1_cdf_Lq(lam: float, mu: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - rho*sigma^(n + 1)."""
    lam, mu = _checked_mm1(lam, mu)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(narrow(subtract(wide(1), multiply(rho_wide, wide_power(fixed_point(gap, slope), wide(n + 1))))), 0.0)


def dm1_tail_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system exceeds t: exp(-mu*(1 - sigma)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return unscaled(exponential(-mu * t * narrow(subtract(wide(1), fixed_point(gap, slope)))))


def dm1_cdf_W(lam: float, mu: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - exp(-mu*(1 - sigma)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(-expm1(-mu * t * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


def dm1_pdf_W(lam: float, mu: float, t: float) -> float:
    """Density of the time in the system: mu*(1 - sigma)*exp(-mu*(1 - sigma)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(mu * narrow(subtract(wide(1), zero)) * unscaled(exponential(-mu * t * narrow(subtract(wide(1), zero)))), 0.0)


def dm1_quantile_W(lam: float, mu: float, p: float) -> float:
    """p-quantile of the time in the system: -ln(1 - p)/(mu*(1 - sigma))."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(-log1p(-p) / (mu * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


def dm1_tail_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: sigma*exp(-mu*(1 - sigma)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(narrow(zero), 0.0) * unscaled(exponential(-mu * t * narrow(subtract(wide(1), zero))))


def dm1_cdf_Wq(lam: float, mu: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - sigma*exp(-mu*(1 - sigma)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(narrow(subtract(wide(1), multiply(zero, wide_exp(multiply(multiply(wide(-1), wide(t)), multiply(wide(mu), subtract(wide(1), zero))))))), 0.0)


def dm1_pdf_Wq(lam: float, mu: float, t: float) -> float:
    """Density of the wait in the queue: mu*sigma*(1 - sigma)*exp(-mu*(1 - sigma)*t)."""
    lam, mu = _checked_mm1(lam, mu)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    sigma = max(narrow(zero), 0.0)
    return max(mu * sigma * narrow(subtract(wide(1), zero)) * unscaled(exponential(-mu * t * narrow(subtract(wide(1), zero)))), 0.0)


def dm1_quantile_Wq(lam: float, mu: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, ln(sigma/(1 - p))/(mu*(1 - sigma)))."""
    lam, mu = _checked_mm1(lam, mu)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(logarithm(divide(zero, subtract(wide(1), wide(p)))) / (mu * narrow(subtract(wide(1), zero))), 0.0)


def dm1_pgf(lam: float, mu: float, z: float) -> float:
    """z-transform of the number in the system: 1 - rho*(1 - z)/(1 - sigma*z)."""
    lam, mu = _checked_mm1(lam, mu)
    z = _checked_z_3(z)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return narrow(subtract(wide(1), divide(multiply(rho_wide, subtract(wide(1), wide(z))), subtract(wide(1), multiply(wide(z), zero)))))


def dm1_lst_W(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*(1 - sigma)/(s + mu*(1 - sigma))."""
    lam, mu = _checked_mm1(lam, mu)
    s = _checked_s(s)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(mu * narrow(subtract(wide(1), zero)) / narrow(add(wide(s), multiply(wide(mu), subtract(wide(1), zero)))), 0.0)


def dm1_lst_Wq(lam: float, mu: float, s: float) -> float:
    """Laplace transform of the wait in the queue: (1 - sigma)*(s + mu)/(s + mu*(1 - sigma))."""
    lam, mu = _checked_mm1(lam, mu)
    s = _checked_s(s)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(narrow(subtract(wide(1), zero)) * (s + mu) / narrow(add(wide(s), multiply(wide(mu), subtract(wide(1), zero)))), 0.0)


def dm1_busy_period(lam: float, mu: float) -> float:
    """Mean busy period: 1/(mu*(1 - sigma))."""
    lam, mu = _checked_mm1(lam, mu)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return max(1 / (mu * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


dm1_p0 = mm1_p0
dm1_throughput = mm1_throughput
dm1_utilization = mm1_utilization


# E_k/M/1: Arrivals in k exponential stages, one exponential server.


def ekm1_sigma(lam: float, mu: float, k: float) -> float:
    """Root between 0 and 1 of the equation of the chain at arrivals."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return narrow(fixed_point(gap, slope))


def ekm1_P_wait(lam: float, mu: float, k: float) -> float:
    """Probability that an admitted customer waits: sigma."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return min(ekm1_sigma(lam, mu, k), 1.0)


def ekm1_L(lam: float, mu: float, k: float) -> float:
    """Mean number in the system: rho/(1 - sigma)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(lam / mu / narrow(subtract(wide(1), fixed_point(gap, slope))), 0.0)


def ekm1_Lq(lam: float, mu: float, k: float) -> float:
    """Mean number in the queue: rho*sigma/(1 - sigma)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(lam / mu * max(narrow(zero), 0.0) / narrow(subtract(wide(1), zero)), 0.0)


def ekm1_W(lam: float, mu: float, k: float) -> float:
    """Mean time in the system: 1/(mu*(1 - sigma))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(1 / (mu * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


def ekm1_Wq(lam: float, mu: float, k: float) -> float:
    """Mean wait in the queue: sigma/(mu*(1 - sigma))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(max(narrow(zero), 0.0) / (mu * narrow(subtract(wide(1), zero))), 0.0)


def ekm1_var_L(lam: float, mu: float, k: float) -> float:
    """Variance of the number in the system: rho*(1 + sigma - rho)/(1 - sigma)^2."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return -lam * (-(mu - lam) - mu * max(narrow(zero), 0.0)) / (mu * mu * base * base)


def ekm1_std_L(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return sqrt(-lam * (-(mu - lam) - mu * max(narrow(zero), 0.0)) / (mu * mu * base * base))


def ekm1_var_Lq(lam: float, mu: float, k: float) -> float:
    """Variance of the number in the queue: rho*sigma*(1 + sigma - rho*sigma)/(1 - sigma)^2."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    sigma = max(narrow(zero), 0.0)
    base = narrow(subtract(wide(1), zero))
    return -lam * sigma * (-mu - sigma * (mu - lam)) / (mu * mu * base * base)


def ekm1_std_Lq(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    sigma = max(narrow(zero), 0.0)
    base = narrow(subtract(wide(1), zero))
    return sqrt(-lam * sigma * (-mu - sigma * (mu - lam)) / (mu * mu * base * base))


def ekm1_var_W(lam: float, mu: float, k: float) -> float:
    """Variance of the time in the system: 1/(mu^2*(1 - sigma)^2)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    base = narrow(subtract(wide(1), fixed_point(gap, slope)))
    return 1 / (mu * mu * base * base)


def ekm1_std_W(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    return sqrt(ekm1_var_W(lam, mu, k))


def ekm1_var_Wq(lam: float, mu: float, k: float) -> float:
    """Variance of the wait in the queue: sigma*(2 - sigma)/(mu^2*(1 - sigma)^2)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return max(max(narrow(zero), 0.0) * narrow(subtract(wide(2), zero)) / (mu * mu * base * base), 0.0)


def ekm1_std_Wq(lam: float, mu: float, k: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    base = narrow(subtract(wide(1), zero))
    return sqrt(max(max(narrow(zero), 0.0) * narrow(subtract(wide(2), zero)) / (mu * mu * base * base), 0.0))


def ekm1_p_n(lam: float, mu: float, k: float, n: float) -> float:
    """Probability of n in the system: {1 - rho if n = 0; rho*(1 - sigma)*sigma^(n - 1) otherwise}."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    if n == 0:
        value = (mu - lam) / mu
    else:
        rho_wide = divide(wide(lam), wide(mu))
        def gap(x):
            return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
        def slope(x):
            return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
        zero = fixed_point(gap, slope)
        value = unscaled(times(power(zero, n - 1), scaled(lam / mu * narrow(subtract(wide(1), zero)))))
    return max(value, 0.0)


def ekm1_tail_L(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the system exceeds n: rho*sigma^n."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return unscaled(times(power(fixed_point(gap, slope), n), scaled(lam / mu)))


def ekm1_cdf_L(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - rho*sigma^n."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(narrow(subtract(wide(1), multiply(rho_wide, wide_power(fixed_point(gap, slope), wide(n))))), 0.0)


def ekm1_quantile_L(lam: float, mu: float, k: float, p: float) -> float:
    """p-quantile of the number in the system: max(0, ceil(ln((1 - p)/rho)/ln(sigma)))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    p = _checked_p(p)
    return least_count(lambda n: ekm1_tail_L(lam, mu, k, n), lambda n: ekm1_cdf_L(lam, mu, k, n), p)


def ekm1_tail_Lq(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho*sigma^(n + 1)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return unscaled(times(power(fixed_point(gap, slope), n + 1), scaled(lam / mu)))


def ekm1_cdf_Lq(lam: float, mu: float, k: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - rho*sigma^(n + 1)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(narrow(subtract(wide(1), multiply(rho_wide, wide_power(fixed_point(gap, slope), wide(n + 1))))), 0.0)


def ekm1_tail_W(lam: float, mu: float, k: float, t: float) -> float:
    """Probability that the time in the system exceeds t: exp(-mu*(1 - sigma)*t)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return unscaled(exponential(-mu * t * narrow(subtract(wide(1), fixed_point(gap, slope)))))


def ekm1_cdf_W(lam: float, mu: float, k: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - exp(-mu*(1 - sigma)*t)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(-expm1(-mu * t * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


def ekm1_pdf_W(lam: float, mu: float, k: float, t: float) -> float:
    """Density of the time in the system: mu*(1 - sigma)*exp(-mu*(1 - sigma)*t)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(mu * narrow(subtract(wide(1), zero)) * unscaled(exponential(-mu * t * narrow(subtract(wide(1), zero)))), 0.0)


def ekm1_quantile_W(lam: float, mu: float, k: float, p: float) -> float:
    """p-quantile of the time in the system: -ln(1 - p)/(mu*(1 - sigma))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(-log1p(-p) / (mu * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


def ekm1_tail_Wq(lam: float, mu: float, k: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: sigma*exp(-mu*(1 - sigma)*t)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(narrow(zero), 0.0) * unscaled(exponential(-mu * t * narrow(subtract(wide(1), zero))))


def ekm1_cdf_Wq(lam: float, mu: float, k: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - sigma*exp(-mu*(1 - sigma)*t)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(narrow(subtract(wide(1), multiply(zero, wide_exp(multiply(multiply(wide(-1), wide(t)), multiply(wide(mu), subtract(wide(1), zero))))))), 0.0)


def ekm1_pdf_Wq(lam: float, mu: float, k: float, t: float) -> float:
    """Density of the wait in the queue: mu*sigma*(1 - sigma)*exp(-mu*(1 - sigma)*t)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    sigma = max(narrow(zero), 0.0)
    return max(mu * sigma * narrow(subtract(wide(1), zero)) * unscaled(exponential(-mu * t * narrow(subtract(wide(1), zero)))), 0.0)


def ekm1_quantile_Wq(lam: float, mu: float, k: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, ln(sigma/(1 - p))/(mu*(1 - sigma)))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(logarithm(divide(zero, subtract(wide(1), wide(p)))) / (mu * narrow(subtract(wide(1), zero))), 0.0)


def ekm1_pgf(lam: float, mu: float, k: float, z: float) -> float:
    """z-transform of the number in the system: 1 - rho*(1 - z)/(1 - sigma*z)."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    z = _checked_z_3(z)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return narrow(subtract(wide(1), divide(multiply(rho_wide, subtract(wide(1), wide(z))), subtract(wide(1), multiply(wide(z), zero)))))


def ekm1_lst_W(lam: float, mu: float, k: float, s: float) -> float:
    """Laplace transform of the time in the system: mu*(1 - sigma)/(s + mu*(1 - sigma))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    s = _checked_s(s)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(mu * narrow(subtract(wide(1), zero)) / narrow(add(wide(s), multiply(wide(mu), subtract(wide(1), zero)))), 0.0)


def ekm1_lst_Wq(lam: float, mu: float, k: float, s: float) -> float:
    """Laplace transform of the wait in the queue: (1 - sigma)*(s + mu)/(s + mu*(1 - sigma))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    s = _checked_s(s)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    zero = fixed_point(gap, slope)
    return max(narrow(subtract(wide(1), zero)) * (s + mu) / narrow(add(wide(s), multiply(wide(mu), subtract(wide(1), zero)))), 0.0)


def ekm1_busy_period(lam: float, mu: float, k: float) -> float:
    """Mean busy period: 1/(mu*(1 - sigma))."""
    lam, mu, k = _checked_mek1(lam, mu, k)
    rho_wide = divide(wide(lam), wide(mu))
    def gap(x):
        return subtract(wide(x), wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k)))
    def slope(x):
        return subtract(wide(1), divide(wide_power(add(divide(subtract(wide(1), wide(x)), multiply(rho_wide, wide(k))), wide(1)), wide(-k - 1)), rho_wide))
    return max(1 / (mu * narrow(subtract(wide(1), fixed_point(gap, slope)))), 0.0)


ekm1_p0 = mm1_p0
ekm1_throughput = mm1_throughput
ekm1_utilization = mm1_utilization


# D/M/c: Evenly spaced arrivals, several exponential servers.
# Left out, as it has no stand-alone code for At: tail_L, cdf_L, quantile_L.
# Left out, as it has no stand-alone code for InverseLaplace: tail_W, cdf_W, pdf_W, quantile_W.


def dmc_p0(lam: float, mu: float, c: float) -> float:
    """Probability of an empty system."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    a_wide = divide(wide(lam), wide(mu))
    def term_4(h):
        def term_3(j):
            value_2 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
            return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, h + 1, j)), value_2), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
        return divide(multiply(multiply(wide_power(wide(-1), wide(h)), subtract(wide(1), zero)), wide_sum(term_3, h + 1, c)), wide(h + 1))
    return max(narrow(subtract(wide(1), add(multiply(P_wait_wide, rho_wide), multiply(multiply(P_wait_wide, a_wide), wide_sum(term_4, 0.0, c - 1))))), 0.0)


def dmc_sigma(lam: float, mu: float, c: float) -> float:
    """Root between 0 and 1 of the equation of the chain at arrivals: {x in (0, 1) : x = exp(-(1 - x)/rho)}."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    return narrow(fixed_point(gap, slope))


def dmc_P_wait(lam: float, mu: float, c: float) -> float:
    """Probability that an admitted customer waits."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    return max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)


def dmc_L(lam: float, mu: float, c: float) -> float:
    """Mean number in the system: lam*W."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return lam * dmc_W(lam, mu, c)


def dmc_Lq(lam: float, mu: float, c: float) -> float:
    """Mean number in the queue: lam*Wq."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return lam * dmc_Wq(lam, mu, c)


def dmc_W(lam: float, mu: float, c: float) -> float:
    """Mean time in the system: 1/mu + P_wait/(c*mu*(1 - sigma))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    return max(narrow(add(divide(wide(1), wide(mu)), divide(P_wait_wide, multiply(multiply(wide(mu), wide(c)), subtract(wide(1), zero))))), 0.0)


def dmc_Wq(lam: float, mu: float, c: float) -> float:
    """Mean wait in the queue: P_wait/(c*mu*(1 - sigma))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    return max(P_wait / (c * mu * narrow(subtract(wide(1), zero))), 0.0)


def dmc_var_W(lam: float, mu: float, c: float) -> float:
    """Variance of the time in the system: 1/mu^2 + (2 - P_wait)*P_wait/(c^2*mu^2*(1 - sigma)^2)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    base = subtract(wide(1), zero)
    part_4 = add(divide(wide(1), multiply(wide(mu), wide(mu))), divide(multiply(P_wait_wide, subtract(wide(2), P_wait_wide)), multiply(multiply(multiply(wide(mu), wide(mu)), wide(c * c)), multiply(base, base))))
    return max(narrow(part_4), 0.0)


def dmc_std_W(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return sqrt(dmc_var_W(lam, mu, c))


def dmc_var_Wq(lam: float, mu: float, c: float) -> float:
    """Variance of the wait in the queue: (2 - P_wait)*P_wait/(c^2*mu^2*(1 - sigma)^2)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    base = narrow(subtract(wide(1), zero))
    return max(P_wait * narrow(subtract(wide(2), P_wait_wide)) / (c * c * mu * mu * base * base), 0.0)


def dmc_std_Wq(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    base = narrow(subtract(wide(1), zero))
    return sqrt(max(P_wait * narrow(subtract(wide(2), P_wait_wide)) / (c * c * mu * mu * base * base), 0.0))


def dmc_p_n(lam: float, mu: float, c: float, n: float) -> float:
    """Probability of n in the system."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    if n == 0:
        rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
        def gap(x):
            return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
        def slope(x):
            return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
        zero = fixed_point(gap, slope)
        def term(i):
            return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
        def term_2(j):
            value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
            return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
        P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
        a_wide = divide(wide(lam), wide(mu))
        def term_4(h):
            def term_3(j):
                value_2 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
                return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, h + 1, j)), value_2), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
            return divide(multiply(multiply(wide_power(wide(-1), wide(h)), subtract(wide(1), zero)), wide_sum(term_3, h + 1, c)), wide(h + 1))
        value_7 = max(narrow(subtract(wide(1), add(multiply(P_wait_wide, rho_wide), multiply(multiply(P_wait_wide, a_wide), wide_sum(term_4, 0.0, c - 1))))), 0.0)
    else:
        if c >= n:
            rho_wide_2 = divide(wide(lam), multiply(wide(mu), wide(c)))
            def gap_2(x):
                return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide_2)))
            def slope_2(x):
                return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide_2)), rho_wide_2))
            zero_2 = fixed_point(gap_2, slope_2)
            def term_5(i):
                return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
            def term_6(j):
                value_3 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero_2))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero_2)), wide(j)))
                return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term_5, 1.0, j)), value_3), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
            P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero_2), wide_sum(term_6, 1.0, c)), wide(1))), 0.0)
            def term_8(h):
                def term_7(j):
                    value_4 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero_2))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero_2)), wide(j)))
                    return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term_5, h + 1, j)), value_4), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
                return multiply(multiply(wide_power(wide(-1), wide(h + 1 - n)), subtract(wide(1), zero_2)), multiply(divide(wide_factorial(h), multiply(wide_factorial(n - 1), wide_factorial(h + 1 - n))), wide_sum(term_7, h + 1, c)))
            value_6 = scaled(P_wait * narrow(wide_sum(term_8, n - 1, c - 1)))
        else:
            rho_wide_3 = divide(wide(lam), multiply(wide(mu), wide(c)))
            def gap_3(x):
                return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide_3)))
            def slope_3(x):
                return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide_3)), rho_wide_3))
            zero_3 = fixed_point(gap_3, slope_3)
            def term_9(i):
                return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
            def term_10(j):
                value_5 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero_3))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero_3)), wide(j)))
                return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term_9, 1.0, j)), value_5), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
            P_wait_2 = max(1 / narrow(add(multiply(subtract(wide(1), zero_3), wide_sum(term_10, 1.0, c)), wide(1))), 0.0)
            value_6 = times(power(zero_3, n - c - 1), scaled(P_wait_2 * narrow(subtract(wide(1), zero_3))))
        value_7 = unscaled(times(value_6, scaled(lam / mu / min(c, n))))
    return max(value_7, 0.0)


def dmc_tail_Lq(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho*sigma^n*P_wait."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    return unscaled(times(power(zero, n), scaled(P_wait * (lam / (c * mu)))))


def dmc_cdf_Lq(lam: float, mu: float, c: float, n: float) -> float:
    """Probability that the number in the queue is at most n: 1 - rho*sigma^n*P_wait."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    n = _checked_n(n)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    return max(narrow(subtract(wide(1), multiply(multiply(P_wait_wide, rho_wide), wide_power(zero, wide(n))))), 0.0)


def dmc_tail_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: P_wait*exp(-c*mu*(1 - sigma)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    return P_wait * unscaled(exponential(-c * mu * t * narrow(subtract(wide(1), zero))))


def dmc_cdf_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - P_wait*exp(-c*mu*(1 - sigma)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    part_4 = narrow(subtract(wide(1), multiply(P_wait_wide, wide_exp(multiply(multiply(multiply(wide(-1), wide(t)), wide(mu)), multiply(wide(c), subtract(wide(1), zero)))))))
    return max(part_4, 0.0)


def dmc_pdf_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Density of the wait in the queue: c*mu*(1 - sigma)*P_wait*exp(-c*mu*(1 - sigma)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    return max(c * mu * P_wait * narrow(subtract(wide(1), zero)) * unscaled(exponential(-c * mu * t * narrow(subtract(wide(1), zero)))), 0.0)


def dmc_quantile_Wq(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, ln(P_wait/(1 - p))/(c*mu*(1 - sigma)))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    return max(logarithm(divide(P_wait_wide, subtract(wide(1), wide(p)))) / (c * mu * narrow(subtract(wide(1), zero))), 0.0)


def dmc_lst_W(lam: float, mu: float, c: float, s: float) -> float:
    """Laplace transform of the time in the system."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    s = _checked_s(s)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    part_4 = divide(multiply(multiply(P_wait_wide, wide(mu)), multiply(wide(c), subtract(wide(1), zero))), add(wide(s), multiply(multiply(wide(mu), wide(c)), subtract(wide(1), zero))))
    return max(mu * narrow(subtract(add(part_4, wide(1)), P_wait_wide)) / (s + mu), 0.0)


def dmc_lst_Wq(lam: float, mu: float, c: float, s: float) -> float:
    """Laplace transform of the wait in the queue: 1 - P_wait + c*mu*(1 - sigma)*P_wait/(s + c*mu*(1 - sigma))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    s = _checked_s(s)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    part_4 = divide(multiply(multiply(P_wait_wide, wide(mu)), multiply(wide(c), subtract(wide(1), zero))), add(wide(s), multiply(multiply(wide(mu), wide(c)), subtract(wide(1), zero))))
    return max(narrow(subtract(add(part_4, wide(1)), P_wait_wide)), 0.0)


def dmc_busy_period(lam: float, mu: float, c: float) -> float:
    """Mean busy period."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    def gap(x):
        return subtract(wide(x), wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)))
    def slope(x):
        return subtract(wide(1), divide(wide_exp(divide(multiply(wide(-1), subtract(wide(1), wide(x))), rho_wide)), rho_wide))
    zero = fixed_point(gap, slope)
    def term(i):
        return multiply(subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(i)), wide(lam)))), wide_exp(divide(multiply(wide(mu), wide(i)), wide(lam))))
    def term_2(j):
        value = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
        return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, 1.0, j)), value), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
    P_wait_wide = divide(wide(1), add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1)))
    a_wide = divide(wide(lam), wide(mu))
    def term_4(h):
        def term_3(j):
            value_2 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
            return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, h + 1, j)), value_2), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
        return divide(multiply(multiply(wide_power(wide(-1), wide(h)), subtract(wide(1), zero)), wide_sum(term_3, h + 1, c)), wide(h + 1))
    p0_wide = subtract(wide(1), add(multiply(P_wait_wide, rho_wide), multiply(multiply(P_wait_wide, a_wide), wide_sum(term_4, 0.0, c - 1))))
    P_wait = max(1 / narrow(add(multiply(subtract(wide(1), zero), wide_sum(term_2, 1.0, c)), wide(1))), 0.0)
    def term_6(h):
        def term_5(j):
            value_3 = subtract(wide(1), divide(multiply(multiply(wide(mu), wide(c)), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))), wide(lam))) if settled(subtract(subtract(wide(j), multiply(wide(c), subtract(wide(1), zero))), wide(0))) == 0 else divide(subtract(multiply(wide(c), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam))))), wide(j)), subtract(multiply(wide(c), subtract(wide(1), zero)), wide(j)))
            return divide(multiply(multiply(divide(wide_factorial(c), multiply(wide_factorial(c - j), wide_factorial(j))), wide_product(term, h + 1, j)), value_3), subtract(wide(1), wide_exp(divide(multiply(multiply(wide(-1), wide(mu)), wide(j)), wide(lam)))))
        return multiply(multiply(wide_power(wide(-1), wide(h)), subtract(wide(1), zero)), wide_sum(term_5, h + 1, c))
    return max(narrow(subtract(wide(1), p0_wide)) / (lam * P_wait * narrow(wide_sum(term_6, 0.0, c - 1))), 0.0)


dmc_throughput = mmc_throughput
dmc_utilization = mmc_utilization


# Geo/Geo/1: One server in slotted time, whose service ends in each slot with probability q.


def _checked_geogeo1(alpha: float, q: float) -> tuple:
    alpha, q = float(alpha), float(q)
    require(0 < alpha < INF and 0 < q < INF, "alpha and q must be positive and finite")
    require(q < 2.0 * (1 - 3e-16), "ES2 = -(q - 2)/q^2 must be positive and finite")
    require(6 * q < (q * q + 6) * (1 - 3e-16), "ES3 = (6 - 6*q + q^2)/q^3 must be positive and finite")
    require(q <= 1 + 1e-15, "var_S = Cs2*ES^2 must be zero or more, and finite")
    require(alpha < 1, "it needs alpha < 1")
    require(q <= 1, "it needs q <= 1")
    require(alpha < q, "the queue is unstable: it needs rho < 1")
    return alpha, q


def geogeo1_p0(alpha: float, q: float) -> float:
    """Probability of an empty system: 1 - rho."""
    alpha, q = _checked_geogeo1(alpha, q)
    return (q - alpha) / q


def geogeo1_throughput(alpha: float, q: float) -> float:
    """Rate of admitted arrivals: alpha."""
    alpha, q = _checked_geogeo1(alpha, q)
    return alpha


def geogeo1_utilization(alpha: float, q: float) -> float:
    """Busy fraction of one server: rho."""
    alpha, q = _checked_geogeo1(alpha, q)
    return alpha / q


def geogeo1_P_wait(alpha: float, q: float) -> float:
    """Probability that an admitted customer waits: (rho - alpha)/(1 - alpha)."""
    alpha, q = _checked_geogeo1(alpha, q)
    return alpha * max(1 - q, 0.0) / (q * (1 - alpha))


def geogeo1_L(alpha: float, q: float) -> float:
    """Mean number in the system: rho*(1 - alpha)/(1 - rho)."""
    alpha, q = _checked_geogeo1(alpha, q)
    return alpha * (1 - alpha) / (q - alpha)


def geogeo1_Lq(alpha: float, q: float) -> float:
    """Mean number in the queue: rho^2*(1 - q)/(1 - rho)."""
    alpha, q = _checked_geogeo1(alpha, q)
    return alpha * alpha * (1 - q) / (q * (q - alpha))


def geogeo1_W(alpha: float, q: float) -> float:
    """Mean time in the system: (1 - alpha)/(q*(1 - rho))."""
    alpha, q = _checked_geogeo1(alpha, q)
    return (1 - alpha) / (q - alpha)


def geogeo1_Wq(alpha: float, q: float) -> float:
    """Mean wait in the queue: rho*(1 - q)/(q*(1 - rho))."""
    alpha, q = _checked_geogeo1(alpha, q)
    return alpha / q * (1 - q) / (q - alpha)


def geogeo1_var_L(alpha: float, q: float) -> float:
    """Variance of the number in the system: rho*(1 - alpha)*(1 - alpha*(2 - rho))/(1 - rho)^2."""
    alpha, q = _checked_geogeo1(alpha, q)
    spare = 1 - alpha
    spare_2 = q - alpha
    return alpha * (1 - alpha) * (q * spare * spare + alpha * alpha * max(1 - q, 0.0)) / (spare_2 * spare_2)


def geogeo1_std_L(alpha: float, q: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    alpha, q = _checked_geogeo1(alpha, q)
    spare = 1 - alpha
    spare_2 = q - alpha
    return sqrt(alpha * (1 - alpha) * (q * spare * spare + alpha * alpha * max(1 - q, 0.0)) / (spare_2 * spare_2))


def geogeo1_var_Lq(alpha: float, q: float) -> float:
    """Variance of the number in the queue: rho^2*(1 - q)*(1 + rho - rho^2 - alpha*(2 - rho))/(1 - rho)^2."""
    alpha, q = _checked_geogeo1(alpha, q)
    rho = alpha / q
    spare = q - alpha
    surplus = max(1 - q, 0.0)
    return rho * rho * (1 - q) * (spare * spare + alpha * spare + alpha * alpha * surplus + 2 * alpha * surplus * spare) / (spare * spare)


def geogeo1_std_Lq(alpha: float, q: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    alpha, q = _checked_geogeo1(alpha, q)
    rho = alpha / q
    spare = q - alpha
    surplus = max(1 - q, 0.0)
    var_Lq = rho * rho * (1 - q) * (spare * spare + alpha * spare + alpha * alpha * surplus + 2 * alpha * surplus * spare) / (spare * spare)
    return sqrt(var_Lq)


def geogeo1_var_W(alpha: float, q: float) -> float:
    """Variance of the time in the system: (1 - alpha)*(1 - q)/(q^2*(1 - rho)^2)."""
    alpha, q = _checked_geogeo1(alpha, q)
    spare = q - alpha
    return (1 - alpha) * (1 - q) / (spare * spare)


def geogeo1_std_W(alpha: float, q: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    alpha, q = _checked_geogeo1(alpha, q)
    return sqrt(geogeo1_var_W(alpha, q))


def geogeo1_var_Wq(alpha: float, q: float) -> float:
    """Variance of the wait in the queue: rho*(1 - q)*(2 - rho - q)/(q^2*(1 - rho)^2)."""
    alpha, q = _checked_geogeo1(alpha, q)
    surplus = max(1 - q, 0.0)
    spare = q - alpha
    return -alpha * (1 - q) * (-(q * surplus) - q * q * spare - surplus * surplus * spare - 2 * q * surplus * spare) / (q * q * spare * spare)


def geogeo1_std_Wq(alpha: float, q: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    alpha, q = _checked_geogeo1(alpha, q)
    surplus = max(1 - q, 0.0)
    spare = q - alpha
    var_Wq = -alpha * (1 - q) * (-(q * surplus) - q * q * spare - surplus * surplus * spare - 2 * q * surplus * spare) / (q * q * spare * spare)
    return sqrt(var_Wq)


def geogeo1_pgf(alpha: float, q: float, z: float) -> float:
    """z-transform of the number in the system: (1 - rho)*(1 - alpha*(1 - z))/(1 - alpha + alpha*z - rho*z)."""
    alpha, q = _checked_geogeo1(alpha, q)
    z = _checked_z_3(z)
    spare = q - alpha
    rho_wide = divide(wide(alpha), wide(q))
    return narrow(subtract(wide(1), multiply(wide(alpha), subtract(wide(1), wide(z))))) * spare / (q * narrow(subtract(add(multiply(wide(z), wide(alpha)), wide(1)), add(wide(alpha), multiply(wide(z), rho_wide)))))


def geogeo1_lst_W(alpha: float, q: float, s: float) -> float:
    """Laplace transform of the time in the system."""
    alpha, q = _checked_geogeo1(alpha, q)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        spare = q - alpha
        part = multiply(wide(alpha), subtract(wide(1), divide(multiply(wide(q), wide_exp(wide(-s))), subtract(wide(1), multiply(subtract(wide(1), wide(q)), wide_exp(wide(-s)))))))
        value = -expm1(-s) * spare * exp(-s) / ((q * exp(-s) - expm1(-s)) * narrow(subtract(wide(1), add(wide_exp(wide(-s)), part))))
    return max(value, 0.0)


def geogeo1_lst_Wq(alpha: float, q: float, s: float) -> float:
    """Laplace transform of the wait in the queue."""
    alpha, q = _checked_geogeo1(alpha, q)
    s = _checked_s(s)
    if s == 0:
        value = 1.0
    else:
        spare = q - alpha
        part = multiply(wide(alpha), subtract(wide(1), divide(multiply(wide(q), wide_exp(wide(-s))), subtract(wide(1), multiply(subtract(wide(1), wide(q)), wide_exp(wide(-s)))))))
        value = -expm1(-s) * spare / (q * narrow(subtract(wide(1), add(wide_exp(wide(-s)), part))))
    return max(value, 0.0)


def geogeo1_p_n(alpha: float, q: float, n: float) -> float:
    """Probability of n in the system."""
    alpha, q = _checked_geogeo1(alpha, q)
    n = _checked_n(n)
    if n == 0:
        value = (q - alpha) / q
    else:
        rho_wide = divide(wide(alpha), wide(q))
        spare_2 = q - alpha
        value = unscaled(times(power(divide(multiply(rho_wide, subtract(wide(1), wide(q))), subtract(wide(1), wide(alpha))), n - 1), scaled(alpha * spare_2 / (q * q * (1 - alpha)))))
    return value


def geogeo1_tail_L(alpha: float, q: float, n: float) -> float:
    """Probability that the number in the system exceeds n: rho*(rho*(1 - q)/(1 - alpha))^n."""
    alpha, q = _checked_geogeo1(alpha, q)
    n = _checked_n(n)
    rho_wide = divide(wide(alpha), wide(q))
    rho = alpha / q
    return unscaled(times(power(divide(multiply(rho_wide, subtract(wide(1), wide(q))), subtract(wide(1), wide(alpha))), n), scaled(rho)))


def geogeo1_cdf_L(alpha: float, q: float, n: float) -> float:
    """Probability that the number in the system is at most n: 1 - rho*(rho*(1 - q)/(1 - alpha))^n."""
    alpha, q = _checked_geogeo1(alpha, q)
    n = _checked_n(n)
    rho_wide = divide(wide(alpha), wide(q))
    return max(narrow(subtract(wide(1), multiply(rho_wide, wide_power(divide(multiply(rho_wide, subtract(wide(1), wide(q))), subtract(wide(1), wide(alpha))), wide(n))))), 0.0)


def geogeo1_quantile_L(alpha: float, q: float, p: float) -> float:
    """p-quantile of the number in the system: least n with cdf_L >= p."""
    alpha, q = _checked_geogeo1(alpha, q)
    p = _checked_p(p)
    return least_count(lambda n: geogeo1_tail_L(alpha, q, n), lambda n: geogeo1_cdf_L(alpha, q, n), p)


def geogeo1_tail_Lq(alpha: float, q: float, n: float) -> float:
    """Probability that the number in the queue exceeds n: rho^2*(1 - q)*(rho*(1 - q)/(1 - alpha))^n/(1 - alpha)."""
    alpha, q = _checked_geogeo1(alpha, q)
    n = _checked_n(n)
    rho_wide = divide(wide(alpha), wide(q))
    rho = alpha / q
    return unscaled(times(power(divide(multiply(rho_wide, subtract(wide(1), wide(q))), subtract(wide(1), wide(alpha))), n), scaled(rho * rho * (1 - q) / (1 - alpha))))


def geogeo1_cdf_Lq(alpha: float, q: float, n: float) -> float:
    """Probability that the number in the queue is at most n."""
    alpha, q = _checked_geogeo1(alpha, q)
    n = _checked_n(n)
    rho_wide = divide(wide(alpha), wide(q))
    part = multiply(multiply(multiply(rho_wide, rho_wide), wide_power(divide(multiply(rho_wide, subtract(wide(1), wide(q))), subtract(wide(1), wide(alpha))), wide(n))), subtract(wide(1), wide(q)))
    return max(narrow(subtract(wide(1), divide(part, subtract(wide(1), wide(alpha))))), 0.0)


def geogeo1_tail_W(alpha: float, q: float, t: float) -> float:
    """Probability that the time in the system exceeds t: ((1 - q)/(1 - alpha))^(floor(t))."""
    alpha, q = _checked_geogeo1(alpha, q)
    t = _checked_t(t)
    return unscaled(power(divide(subtract(wide(1), wide(q)), subtract(wide(1), wide(alpha))), wide_floor(wide(t))))


def geogeo1_cdf_W(alpha: float, q: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - ((1 - q)/(1 - alpha))^(floor(t))."""
    alpha, q = _checked_geogeo1(alpha, q)
    t = _checked_t(t)
    return max(narrow(subtract(wide(1), wide_power(divide(subtract(wide(1), wide(q)), subtract(wide(1), wide(alpha))), wide(wide_floor(wide(t)))))), 0.0)


def geogeo1_quantile_W(alpha: float, q: float, p: float) -> float:
    """p-quantile of the time in the system: least n with 1 - ((1 - q)/(1 - alpha))^n >= p."""
    alpha, q = _checked_geogeo1(alpha, q)
    p = _checked_p(p)
    return least_count(lambda t: geogeo1_tail_W(alpha, q, t), lambda t: geogeo1_cdf_W(alpha, q, t), p)


def geogeo1_tail_Wq(alpha: float, q: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: rho*(1 - q)*((1 - q)/(1 - alpha))^(floor(t))/(1 - alpha)."""
    alpha, q = _checked_geogeo1(alpha, q)
    t = _checked_t(t)
    rho = alpha / q
    return unscaled(times(power(divide(subtract(wide(1), wide(q)), subtract(wide(1), wide(alpha))), wide_floor(wide(t))), scaled(rho * (1 - q) / (1 - alpha))))


def geogeo1_cdf_Wq(alpha: float, q: float, t: float) -> float:
    """Probability that the wait in the queue is at most t."""
    alpha, q = _checked_geogeo1(alpha, q)
    t = _checked_t(t)
    rho_wide = divide(wide(alpha), wide(q))
    part = multiply(multiply(rho_wide, wide_power(divide(subtract(wide(1), wide(q)), subtract(wide(1), wide(alpha))), wide(wide_floor(wide(t))))), subtract(wide(1), wide(q)))
    return max(narrow(subtract(wide(1), divide(part, subtract(wide(1), wide(alpha))))), 0.0)


def geogeo1_quantile_Wq(alpha: float, q: float, p: float) -> float:
    """p-quantile of the wait in the queue: least n with 1 - rho*(1 - q)*((1 - q)/(1 - alpha))^n/(1 - alpha) >= p."""
    alpha, q = _checked_geogeo1(alpha, q)
    p = _checked_p(p)
    return least_count(lambda t: geogeo1_tail_Wq(alpha, q, t), lambda t: geogeo1_cdf_Wq(alpha, q, t), p)


def geogeo1_busy_period(alpha: float, q: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(alpha*p0)."""
    alpha, q = _checked_geogeo1(alpha, q)
    return 1 / (q * ((q - alpha) / q))


def geogeo1_busy_served(alpha: float, q: float) -> float:
    """Mean number served in a busy period: 1/(1 - rho)."""
    alpha, q = _checked_geogeo1(alpha, q)
    return q / (q - alpha)


# Geo/G/1: One server in slotted time, with a service of any number of slots.
# Left out, as it needs the distribution: pgf, lst_W, lst_Wq.


def _checked_geog1(alpha: float, ES: float) -> tuple:
    alpha, ES = float(alpha), float(ES)
    require(0 < alpha < INF and 0 < ES < INF, "alpha and ES must be positive and finite")
    require(alpha < 1, "it needs alpha < 1")
    require(ES >= 1, "it needs ES >= 1")
    rho = alpha * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return alpha, ES


def geog1_p0(alpha: float, ES: float) -> float:
    """Probability of an empty system: 1 - rho."""
    alpha, ES = _checked_geog1(alpha, ES)
    return float(1 - Fraction(alpha) * Fraction(ES))


def geog1_throughput(alpha: float, ES: float) -> float:
    """Rate of admitted arrivals: alpha."""
    alpha, ES = _checked_geog1(alpha, ES)
    return alpha


def geog1_utilization(alpha: float, ES: float) -> float:
    """Busy fraction of one server: rho."""
    alpha, ES = _checked_geog1(alpha, ES)
    return alpha * ES


def geog1_P_wait(alpha: float, ES: float) -> float:
    """Probability that an admitted customer waits: (rho - alpha)/(1 - alpha)."""
    alpha, ES = _checked_geog1(alpha, ES)
    return alpha * max(ES - 1, 0.0) / (1 - alpha)


def _checked_geog1_2(alpha: float, ES: float, ES2: float) -> tuple:
    alpha, ES, ES2 = float(alpha), float(ES), float(ES2)
    require(0 < alpha < INF and 0 < ES < INF and 0 < ES2 < INF, "alpha, ES and ES2 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(alpha < 1, "it needs alpha < 1")
    require(ES >= 1, "it needs ES >= 1")
    rho = alpha * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return alpha, ES, ES2


def geog1_L(alpha: float, ES: float, ES2: float) -> float:
    """Mean number in the system: rho - alpha*(rho - ES2*alpha)/(2*(1 - rho))."""
    alpha, ES, ES2 = _checked_geog1_2(alpha, ES, ES2)
    rho_wide = multiply(wide(ES), wide(alpha))
    return max(narrow(subtract(rho_wide, divide(multiply(wide(alpha), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide))))), 0.0)


def geog1_Lq(alpha: float, ES: float, ES2: float) -> float:
    """Mean number in the queue: -alpha*(rho - ES2*alpha)/(2*(1 - rho))."""
    alpha, ES, ES2 = _checked_geog1_2(alpha, ES, ES2)
    spare = float(1 - Fraction(alpha) * Fraction(ES))
    return max(-alpha * alpha * (ES - ES2) / (2 * spare), 0.0)


def geog1_W(alpha: float, ES: float, ES2: float) -> float:
    """Mean time in the system: ES - (rho - ES2*alpha)/(2*(1 - rho))."""
    alpha, ES, ES2 = _checked_geog1_2(alpha, ES, ES2)
    rho_wide = multiply(wide(ES), wide(alpha))
    return max(narrow(subtract(wide(ES), divide(subtract(rho_wide, multiply(wide(ES2), wide(alpha))), multiply(wide(2), subtract(wide(1), rho_wide))))), 0.0)


def geog1_Wq(alpha: float, ES: float, ES2: float) -> float:
    """Mean wait in the queue: -(rho - ES2*alpha)/(2*(1 - rho))."""
    alpha, ES, ES2 = _checked_geog1_2(alpha, ES, ES2)
    spare = float(1 - Fraction(alpha) * Fraction(ES))
    return max(-alpha * (ES - ES2) / (2 * spare), 0.0)


def _checked_geog1_3(alpha: float, ES: float, ES2: float, ES3: float) -> tuple:
    alpha, ES, ES2, ES3 = float(alpha), float(ES), float(ES2), float(ES3)
    require(0 < alpha < INF and 0 < ES < INF and 0 < ES2 < INF, "alpha, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF, "ES3 must be positive and finite")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(alpha < 1, "it needs alpha < 1")
    require(ES >= 1, "it needs ES >= 1")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    rho = alpha * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return alpha, ES, ES2, ES3


def geog1_var_L(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the number in the system."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    rho_wide = multiply(wide(ES), wide(alpha))
    L_wide = subtract(rho_wide, divide(multiply(wide(alpha), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide))))
    part = subtract(multiply(rho_wide, subtract(wide(9), add(multiply(wide(12), rho_wide), multiply(wide(4), wide(alpha))))), multiply(multiply(wide(3), wide(ES2)), multiply(wide(alpha), subtract(wide(3), add(multiply(wide(4), rho_wide), wide(2 * alpha))))))
    part_2 = add(add(multiply(L_wide, L_wide), multiply(rho_wide, subtract(wide(1), multiply(wide(2), rho_wide)))), divide(multiply(wide(ES3), wide_power(wide(alpha), wide(3))), multiply(wide(3), subtract(wide(1), rho_wide))))
    return max(narrow(subtract(part_2, divide(multiply(wide(alpha), part), multiply(wide(6), subtract(wide(1), rho_wide))))), 0.0)


def geog1_std_L(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    rho_wide = multiply(wide(ES), wide(alpha))
    L_wide = subtract(rho_wide, divide(multiply(wide(alpha), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide))))
    part = subtract(multiply(rho_wide, subtract(wide(9), add(multiply(wide(12), rho_wide), multiply(wide(4), wide(alpha))))), multiply(multiply(wide(3), wide(ES2)), multiply(wide(alpha), subtract(wide(3), add(multiply(wide(4), rho_wide), wide(2 * alpha))))))
    part_2 = add(add(multiply(L_wide, L_wide), multiply(rho_wide, subtract(wide(1), multiply(wide(2), rho_wide)))), divide(multiply(wide(ES3), wide_power(wide(alpha), wide(3))), multiply(wide(3), subtract(wide(1), rho_wide))))
    var_L = max(narrow(subtract(part_2, divide(multiply(wide(alpha), part), multiply(wide(6), subtract(wide(1), rho_wide))))), 0.0)
    return sqrt(var_L)


def geog1_var_Lq(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the number in the queue."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    rho_wide = multiply(wide(ES), wide(alpha))
    Lq_wide = divide(multiply(multiply(wide(-1), wide(alpha)), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    part = subtract(multiply(rho_wide, subtract(wide(3), multiply(wide(4), wide(alpha)))), multiply(wide(alpha), add(multiply(multiply(wide(2), wide(ES3)), wide(alpha)), multiply(multiply(wide(3), wide(ES2)), subtract(wide(1), wide(2 * alpha))))))
    return max(narrow(subtract(multiply(Lq_wide, Lq_wide), divide(multiply(wide(alpha), part), multiply(wide(6), subtract(wide(1), rho_wide))))), 0.0)


def geog1_std_Lq(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    rho_wide = multiply(wide(ES), wide(alpha))
    Lq_wide = divide(multiply(multiply(wide(-1), wide(alpha)), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    part = subtract(multiply(rho_wide, subtract(wide(3), multiply(wide(4), wide(alpha)))), multiply(wide(alpha), add(multiply(multiply(wide(2), wide(ES3)), wide(alpha)), multiply(multiply(wide(3), wide(ES2)), subtract(wide(1), wide(2 * alpha))))))
    var_Lq = max(narrow(subtract(multiply(Lq_wide, Lq_wide), divide(multiply(wide(alpha), part), multiply(wide(6), subtract(wide(1), rho_wide))))), 0.0)
    return sqrt(var_Lq)


def geog1_var_W(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    return geog1_var_Wq(alpha, ES, ES2, ES3) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def geog1_std_W(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    return sqrt(geog1_var_W(alpha, ES, ES2, ES3))


def geog1_var_Wq(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Variance of the wait in the queue: Wq^2 + (rho - alpha*(3*ES2 - 2*ES3))/(6*(1 - rho))."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    rho_wide = multiply(wide(ES), wide(alpha))
    Wq_wide = divide(multiply(wide(-1), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    part = add(multiply(Wq_wide, Wq_wide), divide(subtract(rho_wide, multiply(wide(alpha), subtract(multiply(wide(3), wide(ES2)), wide(2 * ES3)))), multiply(wide(6), subtract(wide(1), rho_wide))))
    return max(narrow(part), 0.0)


def geog1_std_Wq(alpha: float, ES: float, ES2: float, ES3: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    alpha, ES, ES2, ES3 = _checked_geog1_3(alpha, ES, ES2, ES3)
    rho_wide = multiply(wide(ES), wide(alpha))
    Wq_wide = divide(multiply(wide(-1), subtract(rho_wide, multiply(wide(ES2), wide(alpha)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    part = add(multiply(Wq_wide, Wq_wide), divide(subtract(rho_wide, multiply(wide(alpha), subtract(multiply(wide(3), wide(ES2)), wide(2 * ES3)))), multiply(wide(6), subtract(wide(1), rho_wide))))
    return sqrt(max(narrow(part), 0.0))


def geog1_busy_period(alpha: float, ES: float) -> float:
    """Mean busy period, from an arrival at an empty system until it is empty again: (1 - p0)/(alpha*p0)."""
    alpha, ES = _checked_geog1(alpha, ES)
    spare = float(1 - Fraction(alpha) * Fraction(ES))
    return ES / spare


def geog1_busy_served(alpha: float, ES: float) -> float:
    """Mean number served in a busy period: 1/(1 - rho)."""
    alpha, ES = _checked_geog1(alpha, ES)
    spare = float(1 - Fraction(alpha) * Fraction(ES))
    return 1 / spare


# G/G/1: Any arrivals and service, one server (Marchal's approximation).


def gg1_P_wait(lam: float, ES: float) -> float:
    """Probability that an admitted customer waits: rho. An approximation: the probability of waiting with exponential times."""
    lam, ES = _checked_mg1(lam, ES)
    return lam * ES


def _checked_gg1(lam: float, ES: float, Ca: float, Cs: float) -> tuple:
    lam, ES, Ca, Cs = float(lam), float(ES), float(Ca), float(Cs)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(0 <= Ca < INF and 0 <= Cs < INF, "Ca and Cs must be zero or more, and finite")
    rho = lam * ES
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, Ca, Cs


def gg1_L(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean number in the system: lam*W. An approximation: Marchal's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    return lam * gg1_W(lam, ES, Ca, Cs)


def gg1_Lq(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean number in the queue: lam*Wq. An approximation: Marchal's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    return lam * gg1_Wq(lam, ES, Ca, Cs)


def gg1_W(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean time in the system: Wq + ES. An approximation: Marchal's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    return gg1_Wq(lam, ES, Ca, Cs) + ES


def gg1_Wq(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean wait in the queue: rho*ES*(1 + Cs^2)*(Ca^2 + rho^2*Cs^2)/(2*(1 - rho)*(1 + rho^2*Cs^2)). An approximation: Marchal's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    rho = lam * ES
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES * ES * (Cs * Cs + 1) * (Ca * Ca + Cs * Cs * rho * rho) / (2 * (Cs * Cs * rho * rho + 1) * spare)


def gg1_tail_Wq(lam: float, ES: float, Ca: float, Cs: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: {P_wait*exp(-t*P_wait/Wq) if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; Marchal's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    t = _checked_t(t)
    rho = lam * ES
    rho_wide = multiply(wide(ES), wide(lam))
    part = multiply(multiply(wide(ES), rho_wide), multiply(add(multiply(wide(Cs), wide(Cs)), wide(1)), add(multiply(wide(Ca), wide(Ca)), multiply(multiply(wide(Cs), wide(Cs)), multiply(rho_wide, rho_wide)))))
    Wq_wide = divide(part, multiply(multiply(wide(2), subtract(wide(1), rho_wide)), add(multiply(multiply(wide(Cs), wide(Cs)), multiply(rho_wide, rho_wide)), wide(1))))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        spare = float(1 - Fraction(lam) * Fraction(ES))
        Wq = lam * ES * ES * (Cs * Cs + 1) * (Ca * Ca + Cs * Cs * rho * rho) / (2 * (Cs * Cs * rho * rho + 1) * spare)
        value = rho * exp(unscaled(over(times(times(scaled(-1.0), scaled(rho)), scaled(t)), scaled(Wq))))
    return value


def gg1_cdf_Wq(lam: float, ES: float, Ca: float, Cs: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq. An approximation: an exponential wait for those who wait; Marchal's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    t = _checked_t(t)
    rho_wide = multiply(wide(ES), wide(lam))
    part = multiply(multiply(wide(ES), rho_wide), multiply(add(multiply(wide(Cs), wide(Cs)), wide(1)), add(multiply(wide(Ca), wide(Ca)), multiply(multiply(wide(Cs), wide(Cs)), multiply(rho_wide, rho_wide)))))
    Wq_wide = divide(part, multiply(multiply(wide(2), subtract(wide(1), rho_wide)), add(multiply(multiply(wide(Cs), wide(Cs)), multiply(rho_wide, rho_wide)), wide(1))))
    value = wide(0) if settled(subtract(Wq_wide, wide(0))) == 0 else multiply(rho_wide, wide_exp(divide(multiply(multiply(wide(-1), rho_wide), wide(t)), Wq_wide)))
    return max(narrow(subtract(wide(1), value)), 0.0)


def gg1_pdf_Wq(lam: float, ES: float, Ca: float, Cs: float, t: float) -> float:
    """Density of the wait in the queue: {P_wait^2*exp(-t*P_wait/Wq)/Wq if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; Marchal's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    t = _checked_t(t)
    rho = lam * ES
    rho_wide = multiply(wide(ES), wide(lam))
    part = multiply(multiply(wide(ES), rho_wide), multiply(add(multiply(wide(Cs), wide(Cs)), wide(1)), add(multiply(wide(Ca), wide(Ca)), multiply(multiply(wide(Cs), wide(Cs)), multiply(rho_wide, rho_wide)))))
    Wq_wide = divide(part, multiply(multiply(wide(2), subtract(wide(1), rho_wide)), add(multiply(multiply(wide(Cs), wide(Cs)), multiply(rho_wide, rho_wide)), wide(1))))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        spare = float(1 - Fraction(lam) * Fraction(ES))
        Wq = lam * ES * ES * (Cs * Cs + 1) * (Ca * Ca + Cs * Cs * rho * rho) / (2 * (Cs * Cs * rho * rho + 1) * spare)
        value = unscaled(over(times(scaled(rho * rho), scaled(exp(unscaled(over(times(times(scaled(-1.0), scaled(rho)), scaled(t)), scaled(Wq)))))), scaled(Wq)))
    return value


def gg1_quantile_Wq(lam: float, ES: float, Ca: float, Cs: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, Wq*ln(P_wait/(1 - p))/P_wait). An approximation: an exponential wait for those who wait; Marchal's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    p = _checked_p(p)
    rho = lam * ES
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Wq = lam * ES * ES * (Cs * Cs + 1) * (Ca * Ca + Cs * Cs * rho * rho) / (2 * (Cs * Cs * rho * rho + 1) * spare)
    rho_wide = multiply(wide(ES), wide(lam))
    return max(unscaled(over(times(scaled(Wq), scaled(logarithm(divide(rho_wide, subtract(wide(1), wide(p)))))), scaled(rho))), 0.0)


gg1_p0 = mg1_p0
gg1_throughput = mg1_throughput
gg1_utilization = mg1_utilization


# G/G/1+kingman: Any arrivals and service, one server (Kingman's approximation).


def gg1_kingman_L(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean number in the system: lam*W. An approximation: Kingman's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    return lam * gg1_kingman_W(lam, ES, Ca, Cs)


def gg1_kingman_Lq(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean number in the queue: lam*Wq. An approximation: Kingman's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    return lam * gg1_kingman_Wq(lam, ES, Ca, Cs)


def gg1_kingman_W(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean time in the system: Wq + ES. An approximation: Kingman's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    return gg1_kingman_Wq(lam, ES, Ca, Cs) + ES


def gg1_kingman_Wq(lam: float, ES: float, Ca: float, Cs: float) -> float:
    """Mean wait in the queue: rho*ES*(Ca^2 + Cs^2)/(2*(1 - rho)). An approximation: Kingman's formula, exact for M/G/1 and D/D/1."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    return lam * ES * ES * (Ca * Ca + Cs * Cs) / (2 * spare)


def gg1_kingman_tail_Wq(lam: float, ES: float, Ca: float, Cs: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: {P_wait*exp(-t*P_wait/Wq) if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; Kingman's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    t = _checked_t(t)
    rho = lam * ES
    rho_wide = multiply(wide(ES), wide(lam))
    Wq_wide = divide(multiply(multiply(wide(ES), rho_wide), add(multiply(wide(Ca), wide(Ca)), multiply(wide(Cs), wide(Cs)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        spare = float(1 - Fraction(lam) * Fraction(ES))
        value = rho * exp(-t * rho / (lam * ES * ES * (Ca * Ca + Cs * Cs) / (2 * spare)))
    return value


def gg1_kingman_cdf_Wq(lam: float, ES: float, Ca: float, Cs: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq. An approximation: an exponential wait for those who wait; Kingman's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    t = _checked_t(t)
    rho_wide = multiply(wide(ES), wide(lam))
    Wq_wide = divide(multiply(multiply(wide(ES), rho_wide), add(multiply(wide(Ca), wide(Ca)), multiply(wide(Cs), wide(Cs)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    value = wide(0) if settled(subtract(Wq_wide, wide(0))) == 0 else multiply(rho_wide, wide_exp(divide(multiply(multiply(wide(-1), rho_wide), wide(t)), Wq_wide)))
    return max(narrow(subtract(wide(1), value)), 0.0)


def gg1_kingman_pdf_Wq(lam: float, ES: float, Ca: float, Cs: float, t: float) -> float:
    """Density of the wait in the queue: {P_wait^2*exp(-t*P_wait/Wq)/Wq if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; Kingman's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    t = _checked_t(t)
    rho = lam * ES
    rho_wide = multiply(wide(ES), wide(lam))
    Wq_wide = divide(multiply(multiply(wide(ES), rho_wide), add(multiply(wide(Ca), wide(Ca)), multiply(wide(Cs), wide(Cs)))), multiply(wide(2), subtract(wide(1), rho_wide)))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        spare = float(1 - Fraction(lam) * Fraction(ES))
        Wq = lam * ES * ES * (Ca * Ca + Cs * Cs) / (2 * spare)
        value = rho * rho * exp(-t * rho / Wq) / Wq
    return value


def gg1_kingman_quantile_Wq(lam: float, ES: float, Ca: float, Cs: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, Wq*ln(P_wait/(1 - p))/P_wait). An approximation: an exponential wait for those who wait; Kingman's formula, exact for M/G/1 and D/D/1; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs = _checked_gg1(lam, ES, Ca, Cs)
    p = _checked_p(p)
    spare = float(1 - Fraction(lam) * Fraction(ES))
    Wq = lam * ES * ES * (Ca * Ca + Cs * Cs) / (2 * spare)
    return max(Wq * logarithm(divide(multiply(wide(ES), wide(lam)), subtract(wide(1), wide(p)))) / (lam * ES), 0.0)


gg1_kingman_p0 = mg1_p0
gg1_kingman_throughput = mg1_throughput
gg1_kingman_utilization = mg1_utilization
gg1_kingman_P_wait = gg1_P_wait


# G/G/c: Any arrivals and service, c servers (Allen-Cunneen approximation).


def _checked_ggc(lam: float, ES: float, c: float) -> tuple:
    lam, ES, c = float(lam), float(ES), float(c)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    rho = lam * ES / c
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, c


def ggc_throughput(lam: float, ES: float, c: float) -> float:
    """Rate of admitted arrivals: lam."""
    lam, ES, c = _checked_ggc(lam, ES, c)
    return lam


def ggc_utilization(lam: float, ES: float, c: float) -> float:
    """Busy fraction of one server: rho."""
    lam, ES, c = _checked_ggc(lam, ES, c)
    return lam * ES / c


def ggc_P_wait(lam: float, ES: float, c: float) -> float:
    """Probability that an admitted customer waits: erlang_C. An approximation: the probability of waiting with exponential times."""
    lam, ES, c = _checked_ggc(lam, ES, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    erlang_C = c * B / (lam * ES * B + spare)
    return min(erlang_C, 1.0)


def _checked_ggc_2(lam: float, ES: float, Ca: float, Cs: float, c: float) -> tuple:
    lam, ES, Ca, Cs, c = float(lam), float(ES), float(Ca), float(Cs), float(c)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(0 <= Ca < INF and 0 <= Cs < INF, "Ca and Cs must be zero or more, and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    rho = lam * ES / c
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, Ca, Cs, c


def ggc_L(lam: float, ES: float, Ca: float, Cs: float, c: float) -> float:
    """Mean number in the system: lam*W. An approximation: the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    return lam * ggc_W(lam, ES, Ca, Cs, c)


def ggc_Lq(lam: float, ES: float, Ca: float, Cs: float, c: float) -> float:
    """Mean number in the queue: lam*Wq. An approximation: the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    return lam * ggc_Wq(lam, ES, Ca, Cs, c)


def ggc_W(lam: float, ES: float, Ca: float, Cs: float, c: float) -> float:
    """Mean time in the system: Wq + ES. An approximation: the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    return ggc_Wq(lam, ES, Ca, Cs, c) + ES


def ggc_Wq(lam: float, ES: float, Ca: float, Cs: float, c: float) -> float:
    """Mean wait in the queue: ES*(Ca^2 + Cs^2)*erlang_C/(2*c*(1 - rho)). An approximation: the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    erlang_C = c * B / (lam * ES * B + spare)
    return ES * erlang_C * (Ca * Ca + Cs * Cs) / (2 * spare)


def ggc_tail_Wq(lam: float, ES: float, Ca: float, Cs: float, c: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: {P_wait*exp(-t*P_wait/Wq) if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_wide = rough(unscaled(over(part, total)))
    part_3 = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Ca), wide(Ca)), multiply(wide(Cs), wide(Cs)))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    if settled(subtract(part_3, wide(0))) == 0:
        value = 0.0
    else:
        erlang_C_scaled = over(part, total)
        spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
        Wq_scaled = times(erlang_C_scaled, scaled(ES * (Ca * Ca + Cs * Cs) / (2 * spare)))
        value = unscaled(times(erlang_C_scaled, scaled(exp(unscaled(over(times(erlang_C_scaled, scaled(-t)), Wq_scaled))))))
    return min(value, 1.0)


def ggc_cdf_Wq(lam: float, ES: float, Ca: float, Cs: float, c: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    erlang_C_wide = rough(unscaled(over(part, plus(poisson_sum(load, origin, c - 1), part))))
    part_3 = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Ca), wide(Ca)), multiply(wide(Cs), wide(Cs)))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    value = wide(0) if settled(subtract(part_3, wide(0))) == 0 else multiply(erlang_C_wide, wide_exp(divide(multiply(multiply(wide(-1), erlang_C_wide), wide(t)), part_3)))
    return min(max(narrow(subtract(wide(1), value)), 0.0), 1.0)


def ggc_pdf_Wq(lam: float, ES: float, Ca: float, Cs: float, c: float, t: float) -> float:
    """Density of the wait in the queue: {P_wait^2*exp(-t*P_wait/Wq)/Wq if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_wide = rough(unscaled(over(part, total)))
    part_3 = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Ca), wide(Ca)), multiply(wide(Cs), wide(Cs)))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    if settled(subtract(part_3, wide(0))) == 0:
        value = 0.0
    else:
        erlang_C_scaled = over(part, total)
        spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
        Wq_scaled = times(erlang_C_scaled, scaled(ES * (Ca * Ca + Cs * Cs) / (2 * spare)))
        value = unscaled(over(times(raised(erlang_C_scaled, 2), scaled(exp(unscaled(over(times(erlang_C_scaled, scaled(-t)), Wq_scaled))))), Wq_scaled))
    return value


def ggc_quantile_Wq(lam: float, ES: float, Ca: float, Cs: float, c: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, Wq*ln(P_wait/(1 - p))/P_wait). An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1, M/M/c and D/D/c; the probability of waiting with exponential times."""
    lam, ES, Ca, Cs, c = _checked_ggc_2(lam, ES, Ca, Cs, c)
    p = _checked_p(p)
    series = geometric(divide(multiply(wide(ES), wide(lam)), wide(c)), INF, 0)
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(series))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_scaled = over(part, total)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq_scaled = times(erlang_C_scaled, scaled(ES * (Ca * Ca + Cs * Cs) / (2 * spare)))
    erlang_C_wide = rough(unscaled(over(part, total)))
    return max(unscaled(over(times(Wq_scaled, scaled(logarithm(divide(erlang_C_wide, subtract(wide(1), wide(p)))))), erlang_C_scaled)), 0.0)


# M/G/c: Poisson arrivals, any service, c servers (Allen-Cunneen approximation).


def _checked_mgc(lam: float, ES: float, Cs: float, c: float) -> tuple:
    lam, ES, Cs, c = float(lam), float(ES), float(Cs), float(c)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(0 <= Cs < INF, "Cs must be zero or more, and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    rho = lam * ES / c
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, Cs, c


def mgc_L(lam: float, ES: float, Cs: float, c: float) -> float:
    """Mean number in the system: lam*W. An approximation: the Allen-Cunneen formula, exact for M/G/1 and M/M/c."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    return lam * mgc_W(lam, ES, Cs, c)


def mgc_Lq(lam: float, ES: float, Cs: float, c: float) -> float:
    """Mean number in the queue: lam*Wq. An approximation: the Allen-Cunneen formula, exact for M/G/1 and M/M/c."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    return lam * mgc_Wq(lam, ES, Cs, c)


def mgc_W(lam: float, ES: float, Cs: float, c: float) -> float:
    """Mean time in the system: Wq + ES. An approximation: the Allen-Cunneen formula, exact for M/G/1 and M/M/c."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    return mgc_Wq(lam, ES, Cs, c) + ES


def mgc_Wq(lam: float, ES: float, Cs: float, c: float) -> float:
    """Mean wait in the queue: ES*(1 + Cs^2)*erlang_C/(2*c*(1 - rho)). An approximation: the Allen-Cunneen formula, exact for M/G/1 and M/M/c."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    erlang_C = c * B / (lam * ES * B + spare)
    return ES * erlang_C * (Cs * Cs + 1) / (2 * spare)


def mgc_tail_Wq(lam: float, ES: float, Cs: float, c: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: {P_wait*exp(-t*P_wait/Wq) if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1 and M/M/c; the probability of waiting with exponential times."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_wide = rough(unscaled(over(part, total)))
    Wq_wide = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Cs), wide(Cs)), wide(1))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        erlang_C_scaled = over(part, total)
        spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
        Wq_scaled = times(erlang_C_scaled, scaled(ES * (Cs * Cs + 1) / (2 * spare)))
        value = unscaled(times(erlang_C_scaled, scaled(exp(unscaled(over(times(erlang_C_scaled, scaled(-t)), Wq_scaled))))))
    return min(value, 1.0)


def mgc_cdf_Wq(lam: float, ES: float, Cs: float, c: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1 and M/M/c; the probability of waiting with exponential times."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    erlang_C_wide = rough(unscaled(over(part, plus(poisson_sum(load, origin, c - 1), part))))
    Wq_wide = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Cs), wide(Cs)), wide(1))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    value = wide(0) if settled(subtract(Wq_wide, wide(0))) == 0 else multiply(erlang_C_wide, wide_exp(divide(multiply(multiply(wide(-1), erlang_C_wide), wide(t)), Wq_wide)))
    return min(max(narrow(subtract(wide(1), value)), 0.0), 1.0)


def mgc_pdf_Wq(lam: float, ES: float, Cs: float, c: float, t: float) -> float:
    """Density of the wait in the queue: {P_wait^2*exp(-t*P_wait/Wq)/Wq if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1 and M/M/c; the probability of waiting with exponential times."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_wide = rough(unscaled(over(part, total)))
    Wq_wide = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Cs), wide(Cs)), wide(1))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        erlang_C_scaled = over(part, total)
        spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
        Wq_scaled = times(erlang_C_scaled, scaled(ES * (Cs * Cs + 1) / (2 * spare)))
        value = unscaled(over(times(raised(erlang_C_scaled, 2), scaled(exp(unscaled(over(times(erlang_C_scaled, scaled(-t)), Wq_scaled))))), Wq_scaled))
    return value


def mgc_quantile_Wq(lam: float, ES: float, Cs: float, c: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, Wq*ln(P_wait/(1 - p))/P_wait). An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/G/1 and M/M/c; the probability of waiting with exponential times."""
    lam, ES, Cs, c = _checked_mgc(lam, ES, Cs, c)
    p = _checked_p(p)
    series = geometric(divide(multiply(wide(ES), wide(lam)), wide(c)), INF, 0)
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(series))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_scaled = over(part, total)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq_scaled = times(erlang_C_scaled, scaled(ES * (Cs * Cs + 1) / (2 * spare)))
    erlang_C_wide = rough(unscaled(over(part, total)))
    return max(unscaled(over(times(Wq_scaled, scaled(logarithm(divide(erlang_C_wide, subtract(wide(1), wide(p)))))), erlang_C_scaled)), 0.0)


mgc_throughput = ggc_throughput
mgc_utilization = ggc_utilization
mgc_P_wait = ggc_P_wait


# G/M/c: Any arrivals, c exponential servers (exact once arrivals= is given, and otherwise Allen-Cunneen).


def _checked_gmc(lam: float, ES: float, Ca: float, c: float) -> tuple:
    lam, ES, Ca, c = float(lam), float(ES), float(Ca), float(c)
    require(0 < lam < INF and 0 < ES < INF, "lam and ES must be positive and finite")
    require(0 <= Ca < INF, "Ca must be zero or more, and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    rho = lam * ES / c
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, Ca, c


def gmc_L(lam: float, ES: float, Ca: float, c: float) -> float:
    """Mean number in the system: lam*W. An approximation: the Allen-Cunneen formula, exact for M/M/c."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    return lam * gmc_W(lam, ES, Ca, c)


def gmc_Lq(lam: float, ES: float, Ca: float, c: float) -> float:
    """Mean number in the queue: lam*Wq. An approximation: the Allen-Cunneen formula, exact for M/M/c."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    return lam * gmc_Wq(lam, ES, Ca, c)


def gmc_W(lam: float, ES: float, Ca: float, c: float) -> float:
    """Mean time in the system: Wq + ES. An approximation: the Allen-Cunneen formula, exact for M/M/c."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    return gmc_Wq(lam, ES, Ca, c) + ES


def gmc_Wq(lam: float, ES: float, Ca: float, c: float) -> float:
    """Mean wait in the queue: ES*(1 + Ca^2)*erlang_C/(2*c*(1 - rho)). An approximation: the Allen-Cunneen formula, exact for M/M/c."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    a = lam * ES
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    erlang_C = c * B / (lam * ES * B + spare)
    return ES * erlang_C * (Ca * Ca + 1) / (2 * spare)


def gmc_tail_Wq(lam: float, ES: float, Ca: float, c: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: {P_wait*exp(-t*P_wait/Wq) if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/M/c; the probability of waiting with exponential times."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_wide = rough(unscaled(over(part, total)))
    Wq_wide = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Ca), wide(Ca)), wide(1))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        erlang_C_scaled = over(part, total)
        spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
        Wq_scaled = times(erlang_C_scaled, scaled(ES * (Ca * Ca + 1) / (2 * spare)))
        value = unscaled(times(erlang_C_scaled, scaled(exp(unscaled(over(times(erlang_C_scaled, scaled(-t)), Wq_scaled))))))
    return min(value, 1.0)


def gmc_cdf_Wq(lam: float, ES: float, Ca: float, c: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - tail_Wq. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/M/c; the probability of waiting with exponential times."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    erlang_C_wide = rough(unscaled(over(part, plus(poisson_sum(load, origin, c - 1), part))))
    Wq_wide = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Ca), wide(Ca)), wide(1))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    value = wide(0) if settled(subtract(Wq_wide, wide(0))) == 0 else multiply(erlang_C_wide, wide_exp(divide(multiply(multiply(wide(-1), erlang_C_wide), wide(t)), Wq_wide)))
    return min(max(narrow(subtract(wide(1), value)), 0.0), 1.0)


def gmc_pdf_Wq(lam: float, ES: float, Ca: float, c: float, t: float) -> float:
    """Density of the wait in the queue: {P_wait^2*exp(-t*P_wait/Wq)/Wq if Wq != 0; 0 if Wq = 0}. An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/M/c; the probability of waiting with exponential times."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    t = _checked_t(t)
    ratio = divide(multiply(wide(ES), wide(lam)), wide(c))
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(geometric(ratio, INF, 0)))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_wide = rough(unscaled(over(part, total)))
    Wq_wide = divide(multiply(multiply(wide(ES), erlang_C_wide), add(multiply(wide(Ca), wide(Ca)), wide(1))), multiply(multiply(wide(2), wide(c)), subtract(wide(1), ratio)))
    if settled(subtract(Wq_wide, wide(0))) == 0:
        value = 0.0
    else:
        erlang_C_scaled = over(part, total)
        spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
        Wq_scaled = times(erlang_C_scaled, scaled(ES * (Ca * Ca + 1) / (2 * spare)))
        value = unscaled(over(times(raised(erlang_C_scaled, 2), scaled(exp(unscaled(over(times(erlang_C_scaled, scaled(-t)), Wq_scaled))))), Wq_scaled))
    return value


def gmc_quantile_Wq(lam: float, ES: float, Ca: float, c: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, Wq*ln(P_wait/(1 - p))/P_wait). An approximation: an exponential wait for those who wait; the Allen-Cunneen formula, exact for M/M/c; the probability of waiting with exponential times."""
    lam, ES, Ca, c = _checked_gmc(lam, ES, Ca, c)
    p = _checked_p(p)
    series = geometric(divide(multiply(wide(ES), wide(lam)), wide(c)), INF, 0)
    load = lam * ES
    origin = crest(lambda j: load / (j + 1), 0.0, c, c, 256)
    part = times(poisson_carry(load, origin, c, 12), scaled(series))
    total = plus(poisson_sum(load, origin, c - 1), part)
    erlang_C_scaled = over(part, total)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq_scaled = times(erlang_C_scaled, scaled(ES * (Ca * Ca + 1) / (2 * spare)))
    erlang_C_wide = rough(unscaled(over(part, total)))
    return max(unscaled(over(times(Wq_scaled, scaled(logarithm(divide(erlang_C_wide, subtract(wide(1), wide(p)))))), erlang_C_scaled)), 0.0)


gmc_throughput = ggc_throughput
gmc_utilization = ggc_utilization
gmc_P_wait = ggc_P_wait


# poisson: The number of Poisson arrivals in a time t.


def poisson_throughput(lam: float) -> float:
    """Rate of the stream: lam."""
    return _checked_mminf_2(lam)


def poisson_p0(lam: float, t: float) -> float:
    """Probability of no arrival in a time t: exp(-lam*t)."""
    lam = _checked_mminf_2(lam)
    t = _checked_t(t)
    return exp(-lam * t)


def poisson_L(lam: float, t: float) -> float:
    """Mean number of arrivals in a time t: lam*t."""
    lam = _checked_mminf_2(lam)
    t = _checked_t(t)
    return lam * t


def poisson_var_L(lam: float, t: float) -> float:
    """Variance of the number of arrivals in a time t: lam*t."""
    lam = _checked_mminf_2(lam)
    t = _checked_t(t)
    return lam * t


def poisson_std_L(lam: float, t: float) -> float:
    """Standard deviation of the number of arrivals in a time t: sqrt(var_L)."""
    lam = _checked_mminf_2(lam)
    t = _checked_t(t)
    return sqrt(lam * t)


def _checked_n_t(n: float, t: float) -> tuple:
    n, t = float(n), float(t)
    require(0 <= n < INF and floor(n) == n, "n must be a whole number, zero or more")
    require(0 <= t < INF, "t must be zero or more, and finite")
    return n, t


def poisson_p_n(lam: float, n: float, t: float) -> float:
    """Probability of n arrivals in a time t: (lam*t)^n*exp(-lam*t)/n!."""
    lam = _checked_mminf_2(lam)
    n, t = _checked_n_t(n, t)
    return min(unscaled(mass(poisson(lam * t), n)), 1.0)


def poisson_tail_L(lam: float, n: float, t: float) -> float:
    """Probability of more than n arrivals in a time t: 1 - sum(j=0 to n) (lam*t)^j*exp(-lam*t)/j!."""
    lam = _checked_mminf_2(lam)
    n, t = _checked_n_t(n, t)
    return min(unscaled(stages(poisson(lam * t), n + 1).early), 1.0)


def poisson_cdf_L(lam: float, n: float, t: float) -> float:
    """Probability of at most n arrivals in a time t: sum(j=0 to n) (lam*t)^j*exp(-lam*t)/j!."""
    lam = _checked_mminf_2(lam)
    n, t = _checked_n_t(n, t)
    return min(unscaled(stages(poisson(lam * t), n + 1).late), 1.0)


def _checked_t_p(t: float, p: float) -> tuple:
    t, p = float(t), float(p)
    require(0 <= t < INF, "t must be zero or more, and finite")
    require(0 < p < INF, "p must be positive and finite")
    require(p < 1, "it needs p < 1")
    return t, p


def poisson_quantile_L(lam: float, t: float, p: float) -> float:
    """p-quantile of the number of arrivals in a time t: least n with cdf_L >= p."""
    lam = _checked_mminf_2(lam)
    t, p = _checked_t_p(t, p)
    events = poisson(lam * t)
    def tail(n):
        return unscaled(stages(events, n + 1).early)
    def cdf(n):
        return unscaled(stages(events, n + 1).late)
    return max(least_count(tail, cdf, p), 0.0)


def _checked_t_z(t: float, z: float) -> tuple:
    t, z = float(t), float(z)
    require(0 <= t < INF, "t must be zero or more, and finite")
    require(-INF < z < INF, "z must be finite")
    require(z <= 1, "it needs z <= 1")
    require(z >= -1, "it needs z >= -1")
    return t, z


def poisson_pgf(lam: float, t: float, z: float) -> float:
    """z-transform of the number of arrivals in a time t: exp(-lam*(1 - z)*t)."""
    lam = _checked_mminf_2(lam)
    t, z = _checked_t_z(t, z)
    return exp(-lam * t * (1 - z))


def poisson_tail_A(lam: float, t: float) -> float:
    """Probability that the time between arrivals exceeds t: exp(-lam*t)."""
    lam = _checked_mminf_2(lam)
    t = _checked_t(t)
    return exp(-lam * t)


def poisson_cdf_A(lam: float, t: float) -> float:
    """Probability that the time between arrivals is at most t: 1 - exp(-lam*t)."""
    lam = _checked_mminf_2(lam)
    t = _checked_t(t)
    return -expm1(-lam * t)


# poisson-split: The part of a Poisson stream that takes one path, with probability q.


def _checked_poisson_split(lam: float, q: float) -> tuple:
    lam, q = float(lam), float(q)
    require(0 < lam < INF and 0 < q < INF, "lam and q must be positive and finite")
    require(q <= 1, "it needs q <= 1")
    return lam, q


def poisson_split_throughput(lam: float, q: float) -> float:
    """Rate of the stream: lam*q."""
    lam, q = _checked_poisson_split(lam, q)
    return lam * q


def poisson_split_p0(lam: float, q: float, t: float) -> float:
    """Probability of no arrival in a time t: exp(-throughput*t)."""
    lam, q = _checked_poisson_split(lam, q)
    t = _checked_t(t)
    return exp(-t * (lam * q))


def poisson_split_L(lam: float, q: float, t: float) -> float:
    """Mean number of arrivals in a time t: throughput*t."""
    lam, q = _checked_poisson_split(lam, q)
    t = _checked_t(t)
    return t * (lam * q)


def poisson_split_var_L(lam: float, q: float, t: float) -> float:
    """Variance of the number of arrivals in a time t: throughput*t."""
    lam, q = _checked_poisson_split(lam, q)
    t = _checked_t(t)
    return t * (lam * q)


def poisson_split_std_L(lam: float, q: float, t: float) -> float:
    """Standard deviation of the number of arrivals in a time t: sqrt(var_L)."""
    lam, q = _checked_poisson_split(lam, q)
    t = _checked_t(t)
    return sqrt(t * (lam * q))


def poisson_split_p_n(lam: float, q: float, n: float, t: float) -> float:
    """Probability of n arrivals in a time t: (throughput*t)^n*exp(-throughput*t)/n!."""
    lam, q = _checked_poisson_split(lam, q)
    n, t = _checked_n_t(n, t)
    return min(unscaled(mass(poisson(t * (lam * q)), n)), 1.0)


def poisson_split_tail_L(lam: float, q: float, n: float, t: float) -> float:
    """Probability of more than n arrivals in a time t: 1 - sum(j=0 to n) (throughput*t)^j*exp(-throughput*t)/j!."""
    lam, q = _checked_poisson_split(lam, q)
    n, t = _checked_n_t(n, t)
    return min(unscaled(stages(poisson(t * (lam * q)), n + 1).early), 1.0)


def poisson_split_cdf_L(lam: float, q: float, n: float, t: float) -> float:
    """Probability of at most n arrivals in a time t: sum(j=0 to n) (throughput*t)^j*exp(-throughput*t)/j!."""
    lam, q = _checked_poisson_split(lam, q)
    n, t = _checked_n_t(n, t)
    return min(unscaled(stages(poisson(t * (lam * q)), n + 1).late), 1.0)


def poisson_split_quantile_L(lam: float, q: float, t: float, p: float) -> float:
    """p-quantile of the number of arrivals in a time t: least n with cdf_L >= p."""
    lam, q = _checked_poisson_split(lam, q)
    t, p = _checked_t_p(t, p)
    events = poisson(t * (lam * q))
    def tail(n):
        return unscaled(stages(events, n + 1).early)
    def cdf(n):
        return unscaled(stages(events, n + 1).late)
    return max(least_count(tail, cdf, p), 0.0)


def poisson_split_pgf(lam: float, q: float, t: float, z: float) -> float:
    """z-transform of the number of arrivals in a time t: exp(-throughput*(1 - z)*t)."""
    lam, q = _checked_poisson_split(lam, q)
    t, z = _checked_t_z(t, z)
    return exp(-t * (lam * q) * (1 - z))


def poisson_split_tail_A(lam: float, q: float, t: float) -> float:
    """Probability that the time between arrivals exceeds t: exp(-throughput*t)."""
    lam, q = _checked_poisson_split(lam, q)
    t = _checked_t(t)
    return exp(-t * (lam * q))


def poisson_split_cdf_A(lam: float, q: float, t: float) -> float:
    """Probability that the time between arrivals is at most t: 1 - exp(-throughput*t)."""
    lam, q = _checked_poisson_split(lam, q)
    t = _checked_t(t)
    return -expm1(-t * (lam * q))


# poisson-merge: Poisson streams of rates lam_1, lam_2, ... merged into one.


def _checked_poisson_merge(lam_1: float, lam_2: float) -> tuple:
    lam_1, lam_2 = float(lam_1), float(lam_2)
    require(0 < lam_1 < INF and 0 < lam_2 < INF, "lam_1 and lam_2 must be positive and finite")
    return lam_1, lam_2


def poisson_merge_throughput(lam_1: float, lam_2: float) -> float:
    """Rate of the stream: lam_1 + lam_2."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    return lam_1 + lam_2


def poisson_merge_p0(lam_1: float, lam_2: float, t: float) -> float:
    """Probability of no arrival in a time t: exp(-throughput*t)."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t = _checked_t(t)
    return exp(-t * (lam_1 + lam_2))


def poisson_merge_L(lam_1: float, lam_2: float, t: float) -> float:
    """Mean number of arrivals in a time t: throughput*t."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t = _checked_t(t)
    return t * (lam_1 + lam_2)


def poisson_merge_var_L(lam_1: float, lam_2: float, t: float) -> float:
    """Variance of the number of arrivals in a time t: throughput*t."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t = _checked_t(t)
    return t * (lam_1 + lam_2)


def poisson_merge_std_L(lam_1: float, lam_2: float, t: float) -> float:
    """Standard deviation of the number of arrivals in a time t: sqrt(var_L)."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t = _checked_t(t)
    return sqrt(t * (lam_1 + lam_2))


def poisson_merge_p_n(lam_1: float, lam_2: float, n: float, t: float) -> float:
    """Probability of n arrivals in a time t: (throughput*t)^n*exp(-throughput*t)/n!."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    n, t = _checked_n_t(n, t)
    return min(unscaled(mass(poisson(t * (lam_1 + lam_2)), n)), 1.0)


def poisson_merge_tail_L(lam_1: float, lam_2: float, n: float, t: float) -> float:
    """Probability of more than n arrivals in a time t: 1 - sum(j=0 to n) (throughput*t)^j*exp(-throughput*t)/j!."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    n, t = _checked_n_t(n, t)
    return min(unscaled(stages(poisson(t * (lam_1 + lam_2)), n + 1).early), 1.0)


def poisson_merge_cdf_L(lam_1: float, lam_2: float, n: float, t: float) -> float:
    """Probability of at most n arrivals in a time t: sum(j=0 to n) (throughput*t)^j*exp(-throughput*t)/j!."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    n, t = _checked_n_t(n, t)
    return min(unscaled(stages(poisson(t * (lam_1 + lam_2)), n + 1).late), 1.0)


def poisson_merge_quantile_L(lam_1: float, lam_2: float, t: float, p: float) -> float:
    """p-quantile of the number of arrivals in a time t: least n with cdf_L >= p."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t, p = _checked_t_p(t, p)
    events = poisson(t * (lam_1 + lam_2))
    def tail(n):
        return unscaled(stages(events, n + 1).early)
    def cdf(n):
        return unscaled(stages(events, n + 1).late)
    return max(least_count(tail, cdf, p), 0.0)


def poisson_merge_pgf(lam_1: float, lam_2: float, t: float, z: float) -> float:
    """z-transform of the number of arrivals in a time t: exp(-throughput*(1 - z)*t)."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t, z = _checked_t_z(t, z)
    return exp(-t * (lam_1 + lam_2) * (1 - z))


def poisson_merge_tail_A(lam_1: float, lam_2: float, t: float) -> float:
    """Probability that the time between arrivals exceeds t: exp(-throughput*t)."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t = _checked_t(t)
    return exp(-t * (lam_1 + lam_2))


def poisson_merge_cdf_A(lam_1: float, lam_2: float, t: float) -> float:
    """Probability that the time between arrivals is at most t: 1 - exp(-throughput*t)."""
    lam_1, lam_2 = _checked_poisson_merge(lam_1, lam_2)
    t = _checked_t(t)
    return -expm1(-t * (lam_1 + lam_2))


# M/M/c+separate: A queue for each of c exponential servers, beside one shared queue.


def mmc_separate_P_wait(lam: float, mu: float, c: float) -> float:
    """Probability that an admitted customer waits: rho."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return lam / (c * mu)


def mmc_separate_L(lam: float, mu: float, c: float) -> float:
    """Mean number in the system: c*rho/(1 - rho)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return c * lam / spare


def mmc_separate_Lq(lam: float, mu: float, c: float) -> float:
    """Mean number in the queue: c*rho^2/(1 - rho)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return lam * lam / (mu * spare)


def mmc_separate_W(lam: float, mu: float, c: float) -> float:
    """Mean time in the system: 1/(mu*(1 - rho))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return c / spare


def mmc_separate_Wq(lam: float, mu: float, c: float) -> float:
    """Mean wait in the queue: rho/(mu*(1 - rho))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return lam / (mu * spare)


def mmc_separate_var_L(lam: float, mu: float, c: float) -> float:
    """Variance of the number in the system: c*rho/(1 - rho)^2."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return c * c * lam * mu / (spare * spare)


def mmc_separate_std_L(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return sqrt(c * c * lam * mu / (spare * spare))


def mmc_separate_var_Lq(lam: float, mu: float, c: float) -> float:
    """Variance of the number in the queue: c*rho^2*(1 + rho - rho^2)/(1 - rho)^2."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho = lam / (c * mu)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return c * lam * lam * (rho + 1 - rho * rho) / (spare * spare)


def mmc_separate_std_Lq(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho = lam / (c * mu)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return sqrt(c * lam * lam * (rho + 1 - rho * rho) / (spare * spare))


def mmc_separate_var_W(lam: float, mu: float, c: float) -> float:
    """Variance of the time in the system: 1/(mu^2*(1 - rho)^2)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return c * c / (spare * spare)


def mmc_separate_std_W(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return sqrt(mmc_separate_var_W(lam, mu, c))


def mmc_separate_var_Wq(lam: float, mu: float, c: float) -> float:
    """Variance of the wait in the queue: rho*(2 - rho)/(mu^2*(1 - rho)^2)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho = lam / (c * mu)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return c * c * rho * (2 - rho) / (spare * spare)


def mmc_separate_std_Wq(lam: float, mu: float, c: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    rho = lam / (c * mu)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return sqrt(c * c * rho * (2 - rho) / (spare * spare))


def mmc_separate_tail_W(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the time in the system exceeds t: exp(-mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return exp(-t * spare / c)


def mmc_separate_cdf_W(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the time in the system is at most t: 1 - exp(-mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return -expm1(-t * spare / c)


def mmc_separate_pdf_W(lam: float, mu: float, c: float, t: float) -> float:
    """Density of the time in the system: mu*(1 - rho)*exp(-mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return spare * exp(-t * spare / c) / c


def mmc_separate_quantile_W(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the time in the system: -ln(1 - p)/(mu*(1 - rho))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    p = _checked_p(p)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return -c * log1p(-p) / spare


def mmc_separate_tail_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the wait in the queue exceeds t: rho*exp(-mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return lam / (c * mu) * exp(-t * spare / c)


def mmc_separate_cdf_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Probability that the wait in the queue is at most t: 1 - rho*exp(-mu*(1 - rho)*t)."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return (-(lam * expm1(-t * spare / c)) + spare) / (c * mu)


def mmc_separate_pdf_Wq(lam: float, mu: float, c: float, t: float) -> float:
    """Density of the wait in the queue: lam*(1 - rho)*exp(-mu*(1 - rho)*t)/c."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    t = _checked_t(t)
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return lam * spare * exp(-t * spare / c) / (c * c * mu)


def mmc_separate_quantile_Wq(lam: float, mu: float, c: float, p: float) -> float:
    """p-quantile of the wait in the queue: max(0, ln(rho/(1 - p))/(mu*(1 - rho)))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    p = _checked_p(p)
    rho_wide = divide(wide(lam), multiply(wide(mu), wide(c)))
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    return max(c * logarithm(divide(rho_wide, subtract(wide(1), wide(p)))) / spare, 0.0)


def mmc_separate_W_shared(lam: float, mu: float, c: float) -> float:
    """Mean time in the system if the servers share one queue: Wq_shared + 1/mu."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    return mmc_separate_Wq_shared(lam, mu, c) + 1 / mu


def mmc_separate_Wq_shared(lam: float, mu: float, c: float) -> float:
    """Mean wait if the servers share one queue: erlang_C/(c*mu*(1 - rho))."""
    lam, mu, c = _checked_mmc(lam, mu, c)
    a = lam / mu
    # B is the probability of state k if the chain ends there.
    B = 1.0
    for k in range(1, int(c) + 1):
        B = a * B / (k + a * B)
        if B < 1e-308:
            B = 0.0
            break
    spare = float(Fraction(c) * Fraction(mu) - Fraction(lam))
    erlang_C = c * mu * B / (lam * B + spare)
    return erlang_C / spare


mmc_separate_throughput = mmc_throughput
mmc_separate_utilization = mmc_utilization


# M/G/c+separate: A queue for each of c servers, any service time.


def mgc_separate_P_wait(lam: float, ES: float, c: float) -> float:
    """Probability that an admitted customer waits: rho."""
    lam, ES, c = _checked_ggc(lam, ES, c)
    return lam * ES / c


def _checked_mgc_separate(lam: float, ES: float, ES2: float, c: float) -> tuple:
    lam, ES, ES2, c = float(lam), float(ES), float(ES2), float(c)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    rho = lam * ES / c
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, c


def mgc_separate_L(lam: float, ES: float, ES2: float, c: float) -> float:
    """Mean number in the system: c*rho + lam^2*ES2/(2*c*(1 - rho))."""
    lam, ES, ES2, c = _checked_mgc_separate(lam, ES, ES2, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    return c * (lam * ES / c) + lam * lam * ES2 / (2 * spare)


def mgc_separate_Lq(lam: float, ES: float, ES2: float, c: float) -> float:
    """Mean number in the queue: lam^2*ES2/(2*c*(1 - rho))."""
    lam, ES, ES2, c = _checked_mgc_separate(lam, ES, ES2, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    return lam * lam * ES2 / (2 * spare)


def mgc_separate_W(lam: float, ES: float, ES2: float, c: float) -> float:
    """Mean time in the system: ES + lam*ES2/(2*c*(1 - rho))."""
    lam, ES, ES2, c = _checked_mgc_separate(lam, ES, ES2, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    return ES + lam * ES2 / (2 * spare)


def mgc_separate_Wq(lam: float, ES: float, ES2: float, c: float) -> float:
    """Mean wait in the queue: lam*ES2/(2*c*(1 - rho))."""
    lam, ES, ES2, c = _checked_mgc_separate(lam, ES, ES2, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    return lam * ES2 / (2 * spare)


def _checked_mgc_separate_2(lam: float, ES: float, ES2: float, ES3: float, c: float) -> tuple:
    lam, ES, ES2, ES3, c = float(lam), float(ES), float(ES2), float(ES3), float(c)
    require(0 < lam < INF and 0 < ES < INF and 0 < ES2 < INF, "lam, ES and ES2 must be positive and finite")
    require(0 < ES3 < INF, "ES3 must be positive and finite")
    require(1 <= c < INF and floor(c) == c, "c must be a whole number, at least 1")
    require(ES * ES <= ES2 * (1 + 1e-15), "it needs ES^2 <= ES2")
    require(ES2 * ES2 <= ES * ES3 * (1 + 1e-15), "it needs ES2^2 <= ES*ES3")
    require(ES * ES < ES2 * (1 - 3e-16) or abs(ES3 - ES * ES * ES) <= 1e-12 * ES3, "it needs ES3 = ES^3 or ES^2 < ES2")
    rho = lam * ES / c
    require(rho < 1 - 3e-16, "the queue is unstable: it needs rho < 1")
    return lam, ES, ES2, ES3, c


def mgc_separate_var_L(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Variance of the number in the system: L + lam^2*var_W/c."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    return mgc_separate_L(lam, ES, ES2, c) + lam * lam * mgc_separate_var_W(lam, ES, ES2, ES3, c) / c


def mgc_separate_std_L(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Standard deviation of the number in the system: sqrt(var_L)."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    var_W = Wq * Wq + lam * ES3 / (3 * spare) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)
    return sqrt(c * (lam * ES / c) + lam * lam * ES2 / (2 * spare) + lam * lam * var_W / c)


def mgc_separate_var_Lq(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Variance of the number in the queue: Lq + lam^2*var_Wq/c."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    return mgc_separate_Lq(lam, ES, ES2, c) + lam * lam * mgc_separate_var_Wq(lam, ES, ES2, ES3, c) / c


def mgc_separate_std_Lq(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Standard deviation of the number in the queue: sqrt(var_Lq)."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    return sqrt(lam * lam * ES2 / (2 * spare) + lam * lam * (Wq * Wq + lam * ES3 / (3 * spare)) / c)


def mgc_separate_var_W(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Variance of the time in the system: var_Wq + ES2 - ES^2."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    return mgc_separate_var_Wq(lam, ES, ES2, ES3, c) + max(float(Fraction(ES2) - Fraction(ES) * Fraction(ES)), 0.0)


def mgc_separate_std_W(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Standard deviation of the time in the system: sqrt(var_W)."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    return sqrt(mgc_separate_var_W(lam, ES, ES2, ES3, c))


def mgc_separate_var_Wq(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Variance of the wait in the queue: Wq^2 + lam*ES3/(3*c*(1 - rho))."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    return Wq * Wq + lam * ES3 / (3 * spare)


def mgc_separate_std_Wq(lam: float, ES: float, ES2: float, ES3: float, c: float) -> float:
    """Standard deviation of the wait in the queue: sqrt(var_Wq)."""
    lam, ES, ES2, ES3, c = _checked_mgc_separate_2(lam, ES, ES2, ES3, c)
    spare = float(Fraction(c) - Fraction(lam) * Fraction(ES))
    Wq = lam * ES2 / (2 * spare)
    return sqrt(Wq * Wq + lam * ES3 / (3 * spare))


mgc_separate_throughput = ggc_throughput
mgc_separate_utilization = ggc_utilization


# laws: The operational laws, solved for whatever is asked.


def _checked_laws(X: float, V_1: float) -> tuple:
    X, V_1 = float(X), float(V_1)
    require(0 < X < INF and 0 < V_1 < INF, "X and V_1 must be positive and finite")
    return X, V_1


def laws_X_1(X: float, V_1: float) -> float:
    """Throughput of station 1: X*V_1."""
    X, V_1 = _checked_laws(X, V_1)
    return X * V_1


def _checked_laws_2(V_1: float, S_1: float) -> tuple:
    V_1, S_1 = float(V_1), float(S_1)
    require(0 < V_1 < INF and 0 < S_1 < INF, "V_1 and S_1 must be positive and finite")
    return V_1, S_1


def laws_D_1(V_1: float, S_1: float) -> float:
    """Demand of a job on station 1: V_1*S_1."""
    V_1, S_1 = _checked_laws_2(V_1, S_1)
    return V_1 * S_1


def _checked_laws_3(V_1: float, R_1: float) -> tuple:
    V_1, R_1 = float(V_1), float(R_1)
    require(0 < V_1 < INF and 0 < R_1 < INF, "V_1 and R_1 must be positive and finite")
    return V_1, R_1


def laws_T_1(V_1: float, R_1: float) -> float:
    """Mean time at station 1 over all a job's visits: V_1*R_1."""
    V_1, R_1 = _checked_laws_3(V_1, R_1)
    return V_1 * R_1


def _checked_laws_4(X: float, N: float, Z: float) -> tuple:
    X, N, Z = float(X), float(N), float(Z)
    require(0 < X < INF and 0 < N < INF, "X and N must be positive and finite")
    require(0 <= Z < INF, "Z must be zero or more, and finite")
    require(Z < N / X * (1 - 3e-16), "R = N/X - Z must be positive and finite")
    require(X * Z < N * (1 - 3e-16), "L = N - X*Z must be positive and finite")
    gap = float(Fraction(N) - Fraction(X) * Fraction(Z))
    L = max(gap, 0.0)
    R = max(gap / X, 0.0)
    require(abs(L - X * R) <= 1e-12 * L, "the parameters contradict each other: L must equal X*R")
    require(0 < 1, "it needs L > 0")
    return X, N, Z


def laws_R(X: float, N: float, Z: float) -> float:
    """Mean response time, without think time: N/X - Z."""
    X, N, Z = _checked_laws_4(X, N, Z)
    return max(float(Fraction(N) - Fraction(X) * Fraction(Z)) / X, 0.0)


def laws_L(X: float, N: float, Z: float) -> float:
    """Mean number in the system: N - X*Z."""
    X, N, Z = _checked_laws_4(X, N, Z)
    return max(float(Fraction(N) - Fraction(X) * Fraction(Z)), 0.0)


def _checked_laws_5(X: float, V_1: float, S_1: float) -> tuple:
    X, V_1, S_1 = float(X), float(V_1), float(S_1)
    require(0 < X < INF and 0 < V_1 < INF and 0 < S_1 < INF, "X, V_1 and S_1 must be positive and finite")
    X_1 = X * V_1
    U_1 = S_1 * X_1
    require(U_1 <= 1 + 1e-15, "it needs U_1 <= 1")
    return X, V_1, S_1


def laws_U_1(X: float, V_1: float, S_1: float) -> float:
    """Busy fraction of a server of station 1: X_1*S_1."""
    X, V_1, S_1 = _checked_laws_5(X, V_1, S_1)
    return S_1 * (X * V_1)


def _checked_laws_6(X: float, V_1: float, R_1: float) -> tuple:
    X, V_1, R_1 = float(X), float(V_1), float(R_1)
    require(0 < X < INF and 0 < V_1 < INF and 0 < R_1 < INF, "X, V_1 and R_1 must be positive and finite")
    return X, V_1, R_1


def laws_Q_1(X: float, V_1: float, R_1: float) -> float:
    """Mean number at station 1: X_1*R_1."""
    X, V_1, R_1 = _checked_laws_6(X, V_1, R_1)
    return R_1 * (X * V_1)


# closed: A closed network, by mean value analysis.


def _checked_closed(N: float, Z: float, D_1: float, D_2: float) -> tuple:
    N, Z, D_1, D_2 = float(N), float(Z), float(D_1), float(D_2)
    require(1 <= N < INF and floor(N) == N, "N must be a whole number, at least 1")
    require(0 <= Z < INF, "Z must be zero or more, and finite")
    require(0 < D_1 < INF and 0 < D_2 < INF, "D_1 and D_2 must be positive and finite")
    return N, Z, D_1, D_2


def closed_X(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Throughput of the system: N/(R + Z)."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    residence = [0.0] * 2
    if N < 1000000000:
        mva(int(N), 2, Z, [D_1, D_2], residence, [0.0] * 2)
    return N / (Z + ((residence[0] if N < 1000000000 else NAN) + (residence[1] if N < 1000000000 else NAN)))


def closed_R(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Mean response time, without think time: T_1 + T_2."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return closed_T_1(N, Z, D_1, D_2) + closed_T_2(N, Z, D_1, D_2)


def closed_L(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Mean number in the system: X*R."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return closed_R(N, Z, D_1, D_2) * closed_X(N, Z, D_1, D_2)


def closed_X_max(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Upper bound on the throughput: min(1/D_max, N/(D_sum + Z))."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return min(1 / max(D_1, D_2), N / (Z + (D_1 + D_2)))


def closed_R_min(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Lower bound on the response time: max(D_sum, N*D_max - Z)."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return max(D_1 + D_2, -float(Fraction(Z) - Fraction(N) * Fraction(max(D_1, D_2))))


def _checked_closed_2(Z: float, D_1: float, D_2: float) -> tuple:
    Z, D_1, D_2 = float(Z), float(D_1), float(D_2)
    require(0 <= Z < INF, "Z must be zero or more, and finite")
    require(0 < D_1 < INF and 0 < D_2 < INF, "D_1 and D_2 must be positive and finite")
    return Z, D_1, D_2


def closed_knee(Z: float, D_1: float, D_2: float) -> float:
    """Population at which the two bounds meet: (D_sum + Z)/D_max."""
    Z, D_1, D_2 = _checked_closed_2(Z, D_1, D_2)
    return (Z + (D_1 + D_2)) / max(D_1, D_2)


def _checked_closed_3(D_1: float, D_2: float) -> tuple:
    D_1, D_2 = float(D_1), float(D_2)
    require(0 < D_1 < INF and 0 < D_2 < INF, "D_1 and D_2 must be positive and finite")
    return D_1, D_2


def closed_D_sum(D_1: float, D_2: float) -> float:
    """Total demand of a job: D_1 + D_2."""
    D_1, D_2 = _checked_closed_3(D_1, D_2)
    return D_1 + D_2


def closed_D_max(D_1: float, D_2: float) -> float:
    """Largest demand on one server: max(D_1, D_2)."""
    D_1, D_2 = _checked_closed_3(D_1, D_2)
    return max(D_1, D_2)


def closed_bottleneck(D_1: float, D_2: float) -> float:
    """Station with the largest demand on one server: {1 if D_1 = D_max; 2 otherwise}."""
    D_1, D_2 = _checked_closed_3(D_1, D_2)
    return 1.0 if max(D_1, D_2) == D_1 else 2.0


def closed_T_1(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Mean time at station 1 over all a job's visits."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    residence = [0.0] * 2
    if N < 1000000000:
        mva(int(N), 2, Z, [D_1, D_2], residence, [0.0] * 2)
    return residence[0] if N < 1000000000 else NAN


def closed_T_2(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Mean time at station 2 over all a job's visits."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    residence = [0.0] * 2
    if N < 1000000000:
        mva(int(N), 2, Z, [D_1, D_2], residence, [0.0] * 2)
    return residence[1] if N < 1000000000 else NAN


def _checked_closed_4(N: float, Z: float, D_1: float, V_1: float, D_2: float) -> tuple:
    N, Z, D_1, V_1, D_2 = float(N), float(Z), float(D_1), float(V_1), float(D_2)
    require(1 <= N < INF and floor(N) == N, "N must be a whole number, at least 1")
    require(0 <= Z < INF, "Z must be zero or more, and finite")
    require(0 < D_1 < INF and 0 < V_1 < INF and 0 < D_2 < INF, "D_1, V_1 and D_2 must be positive and finite")
    return N, Z, D_1, V_1, D_2


def closed_R_1(N: float, Z: float, D_1: float, V_1: float, D_2: float) -> float:
    """Mean time of one visit to station 1: T_1/V_1."""
    N, Z, D_1, V_1, D_2 = _checked_closed_4(N, Z, D_1, V_1, D_2)
    return closed_T_1(N, Z, D_1, D_2) / V_1


def _checked_closed_5(N: float, Z: float, D_1: float, D_2: float, V_2: float) -> tuple:
    N, Z, D_1, D_2, V_2 = float(N), float(Z), float(D_1), float(D_2), float(V_2)
    require(1 <= N < INF and floor(N) == N, "N must be a whole number, at least 1")
    require(0 <= Z < INF, "Z must be zero or more, and finite")
    require(0 < D_1 < INF and 0 < D_2 < INF and 0 < V_2 < INF, "D_1, D_2 and V_2 must be positive and finite")
    return N, Z, D_1, D_2, V_2


def closed_R_2(N: float, Z: float, D_1: float, D_2: float, V_2: float) -> float:
    """Mean time of one visit to station 2: T_2/V_2."""
    N, Z, D_1, D_2, V_2 = _checked_closed_5(N, Z, D_1, D_2, V_2)
    return closed_T_2(N, Z, D_1, D_2) / V_2


def closed_X_1(N: float, Z: float, D_1: float, V_1: float, D_2: float) -> float:
    """Throughput of station 1: X*V_1."""
    N, Z, D_1, V_1, D_2 = _checked_closed_4(N, Z, D_1, V_1, D_2)
    return V_1 * closed_X(N, Z, D_1, D_2)


def closed_X_2(N: float, Z: float, D_1: float, D_2: float, V_2: float) -> float:
    """Throughput of station 2: X*V_2."""
    N, Z, D_1, D_2, V_2 = _checked_closed_5(N, Z, D_1, D_2, V_2)
    return V_2 * closed_X(N, Z, D_1, D_2)


def closed_Q_1(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Mean number at station 1: X*T_1."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return closed_T_1(N, Z, D_1, D_2) * closed_X(N, Z, D_1, D_2)


def closed_Q_2(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Mean number at station 2: X*T_2."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return closed_T_2(N, Z, D_1, D_2) * closed_X(N, Z, D_1, D_2)


def closed_U_1(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Busy fraction of a server of station 1: X*D_1."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return D_1 * closed_X(N, Z, D_1, D_2)


def closed_U_2(N: float, Z: float, D_1: float, D_2: float) -> float:
    """Busy fraction of a server of station 2: X*D_2."""
    N, Z, D_1, D_2 = _checked_closed(N, Z, D_1, D_2)
    return D_2 * closed_X(N, Z, D_1, D_2)


# open: An open network of queues (Jackson).


def _checked_open(lam: float, D_1: float, D_2: float) -> tuple:
    lam, D_1, D_2 = float(lam), float(D_1), float(D_2)
    require(0 < lam < INF and 0 < D_1 < INF and 0 < D_2 < INF, "lam, D_1 and D_2 must be positive and finite")
    require(lam * D_1 < 1 - 3e-16, "the queue is unstable: it needs lam*D_1 < 1")
    require(lam * D_2 < 1 - 3e-16, "the queue is unstable: it needs lam*D_2 < 1")
    return lam, D_1, D_2


def open_X(lam: float, D_1: float, D_2: float) -> float:
    """Throughput of the system: lam."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return lam


def open_R(lam: float, D_1: float, D_2: float) -> float:
    """Mean response time, without think time: T_1 + T_2."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return open_T_1(lam, D_1, D_2) + open_T_2(lam, D_1, D_2)


def open_L(lam: float, D_1: float, D_2: float) -> float:
    """Mean number in the system: X*R."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return open_R(lam, D_1, D_2) * open_X(lam, D_1, D_2)


def open_X_max(D_1: float, D_2: float) -> float:
    """Upper bound on the throughput: 1/D_max."""
    D_1, D_2 = _checked_closed_3(D_1, D_2)
    return 1 / max(D_1, D_2)


def open_R_min(D_1: float, D_2: float) -> float:
    """Lower bound on the response time: D_sum."""
    D_1, D_2 = _checked_closed_3(D_1, D_2)
    return D_1 + D_2


def open_T_1(lam: float, D_1: float, D_2: float) -> float:
    """Mean time at station 1 over all a job's visits: D_1/(1 - U_1)."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    spare = float(1 - Fraction(lam) * Fraction(D_1))
    return D_1 / spare


def open_T_2(lam: float, D_1: float, D_2: float) -> float:
    """Mean time at station 2 over all a job's visits: D_2/(1 - U_2)."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    spare = float(1 - Fraction(lam) * Fraction(D_2))
    return D_2 / spare


def _checked_open_2(lam: float, D_1: float, V_1: float, D_2: float) -> tuple:
    lam, D_1, V_1, D_2 = float(lam), float(D_1), float(V_1), float(D_2)
    require(0 < lam < INF and 0 < D_1 < INF and 0 < V_1 < INF, "lam, D_1 and V_1 must be positive and finite")
    require(0 < D_2 < INF, "D_2 must be positive and finite")
    require(lam * D_1 < 1 - 3e-16, "the queue is unstable: it needs lam*D_1 < 1")
    require(lam * D_2 < 1 - 3e-16, "the queue is unstable: it needs lam*D_2 < 1")
    return lam, D_1, V_1, D_2


def open_R_1(lam: float, D_1: float, V_1: float, D_2: float) -> float:
    """Mean time of one visit to station 1: T_1/V_1."""
    lam, D_1, V_1, D_2 = _checked_open_2(lam, D_1, V_1, D_2)
    return open_T_1(lam, D_1, D_2) / V_1


def _checked_open_3(lam: float, D_1: float, D_2: float, V_2: float) -> tuple:
    lam, D_1, D_2, V_2 = float(lam), float(D_1), float(D_2), float(V_2)
    require(0 < lam < INF and 0 < D_1 < INF and 0 < D_2 < INF, "lam, D_1 and D_2 must be positive and finite")
    require(0 < V_2 < INF, "V_2 must be positive and finite")
    require(lam * D_1 < 1 - 3e-16, "the queue is unstable: it needs lam*D_1 < 1")
    require(lam * D_2 < 1 - 3e-16, "the queue is unstable: it needs lam*D_2 < 1")
    return lam, D_1, D_2, V_2


def open_R_2(lam: float, D_1: float, D_2: float, V_2: float) -> float:
    """Mean time of one visit to station 2: T_2/V_2."""
    lam, D_1, D_2, V_2 = _checked_open_3(lam, D_1, D_2, V_2)
    return open_T_2(lam, D_1, D_2) / V_2


def open_X_1(lam: float, D_1: float, V_1: float, D_2: float) -> float:
    """Throughput of station 1: X*V_1."""
    lam, D_1, V_1, D_2 = _checked_open_2(lam, D_1, V_1, D_2)
    return V_1 * lam


def open_X_2(lam: float, D_1: float, D_2: float, V_2: float) -> float:
    """Throughput of station 2: X*V_2."""
    lam, D_1, D_2, V_2 = _checked_open_3(lam, D_1, D_2, V_2)
    return V_2 * lam


def open_Q_1(lam: float, D_1: float, D_2: float) -> float:
    """Mean number at station 1: X*T_1."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return open_T_1(lam, D_1, D_2) * open_X(lam, D_1, D_2)


def open_Q_2(lam: float, D_1: float, D_2: float) -> float:
    """Mean number at station 2: X*T_2."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return open_T_2(lam, D_1, D_2) * open_X(lam, D_1, D_2)


def open_U_1(lam: float, D_1: float, D_2: float) -> float:
    """Busy fraction of a server of station 1: X*D_1."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return D_1 * lam


def open_U_2(lam: float, D_1: float, D_2: float) -> float:
    """Busy fraction of a server of station 2: X*D_2."""
    lam, D_1, D_2 = _checked_open(lam, D_1, D_2)
    return D_2 * lam


open_D_sum = closed_D_sum
open_D_max = closed_D_max
open_bottleneck = closed_bottleneck
