"""Sums over the states of a chain, whose weights w_j are known by the ratios of neighbours.

`up(j)` is w_(j+1) / w_j and `down(j)` is w_(j-1) / w_j. Every term is positive, so nothing cancels.
"""

from collections.abc import Callable

from symq.numeric.kernels.primitives import INF, NAN, floor
from symq.numeric.kernels.scaled import BIG, SMALL, Scaled, plus, rescaled, scaled
from symq.numeric.kernels.wide import Wide, multiply

BLOCK = 8
LANES = 4
NEGLIGIBLE = 1e-17
MAX_STEPS = 4e8
MAX_DEGREE = 15

Function = Callable[[float], float]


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


def spread(up: Function, down: Function, term: Function, first: float, anchor: float, last: float) -> Scaled:
    """The sum of term(j) w_j / w_anchor from the first state to the last, where `up` never rises."""
    if last < first:
        return scaled(0.0)
    outward = plus(walk(down, term, anchor, first, -1.0, 0.0), walk(up, term, anchor, last, 1.0, 0.0))
    return plus(scaled(term(anchor)), outward)


def sweep(up: Function, term: Function, first: float, last: float, rough_until: float) -> Scaled:
    """The sum of term(j) w_j / w_first, for weights that may rise and fall until the state `rough_until`."""
    if last < first:
        return scaled(0.0)
    return plus(scaled(term(first)), walk(up, term, first, last, 1.0, rough_until - first))


def erlang_b(a: float, c: int) -> float:
    """Erlang's B formula for the load a on c servers, by its recursion."""
    B = 1.0
    for k in range(1, c + 1):
        B = a * B / (k + a * B)
    return B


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


def poisson_sum(a: float, anchor: float, last: float) -> Scaled:
    """The sum of w_j / w_anchor from 0 to the last state, for the weights a^j / j!. The anchor may be last + 1."""
    if last < anchor <= BLOCK and a > 1e-9:
        return scaled(anchor / (a * erlang_b(a, int(last))))
    lower = scaled(poisson_below(a, anchor))
    if not 0 < lower.value < INF:
        lower = walk(lambda j: j / a, lambda j: 1.0, anchor, 0.0, -1.0, 0.0)
    return lower if anchor > last else plus(lower, sweep(lambda j: a / (j + 1), lambda j: 1.0, anchor, last, 0.0))


def shortfall(ratio: Wide) -> float:
    """1 - ratio, with all the digits that the ratio's low part holds."""
    return (1 - ratio.high) - ratio.low


def geometric(ratio: Wide, count: float, degree: int) -> float:
    """The sum of k^degree q^k over 0 <= k < count, where q is the ratio or its inverse, whichever is at most 1."""
    q, gap = ratio.high, shortfall(ratio)
    if gap < 0:
        q = 1 / q
        gap = -gap * q
    endless = count * gap > 45 + 5 * degree
    return 1 / gap if endless and degree == 0 else power_sum(q, gap, INF if endless else count, degree)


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


def every_other(ratio: Wide, count: float, start: float) -> float:
    """The sum that `geometric` gives for degree 0, over the even k if `start` is 0, and the odd k if it is 1."""
    first = min(ratio.high, 1 / ratio.high) if start == 1 else 1.0
    return first * geometric(multiply(ratio, ratio), floor((count - start + 1) / 2), 0)


def shifted(sums: list[float], shift: float, degree: int) -> float:
    """The sum of (k + shift)^degree q^k, from the sums of the powers of k."""
    total, factor = 0.0, 1.0
    for d in range(degree, -1, -1):
        total += factor * sums[d]
        factor *= shift * d / (degree - d + 1)
    return total
