"""Whether a wait of several exponential stages is over by a given time.

It is over if the count of stages that would end in that time reaches the number needed. Both answers are found as
sums of positive terms, so each is right even where the other is close to 1.
"""

from typing import NamedTuple

from symq.numeric.kernels.counts import Count, mass
from symq.numeric.kernels.primitives import INF, NAN, exp, expm1, floor, log1p
from symq.numeric.kernels.scaled import Scaled, exponential, over, plus, scaled, times, unscaled
from symq.numeric.kernels.sums import MAX_STEPS, Function, crest, spread, sweep, walk

LIFT = 1e150


class Odds(NamedTuple):
    """The probabilities that something is still going on, and that it is over."""

    late: Scaled
    early: Scaled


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


def alone(count: Count, needed: float, leak: float) -> Odds:
    """The odds for a customer who waits for a given number of stages."""
    return race(lambda j: 0.0, lambda j: 1.0, needed, needed, 0.0, count, leak)
