"""Solving an equation in ball arithmetic."""

from collections.abc import Callable

from flint import arb, ctx, fmpq


def zero_between(gap: Callable[[arb], arb | fmpq], low: arb, high: arb) -> arb:
    """The zero of an increasing function between `low` and `high`, by Ridders' method.

    Each round tries the middle, and then a point just to either side of Ridders' estimate, so that both ends close in.
    The result is a ball that holds the zero.
    """
    below, above = arb(gap(low)), arb(gap(high))
    tolerance = arb(2) ** (-ctx.prec * 2 // 3)
    for _ in range(4 * ctx.prec):
        middle = ((low + high) / 2).mid()
        between = arb(gap(middle))
        guess = (middle - (middle - low) * between / (between * between - below * above).sqrt()).mid()
        step = (abs(guess) * tolerance).mid()
        for point in (middle, (guess - step).mid(), (guess + step).mid()):
            if low < point < high:
                found = between if point is middle else arb(gap(point))
                if found < 0:
                    low, below = point, found
                elif found > 0:
                    high, above = point, found
                elif point is not middle:  # the precision cannot tell the sign so near the zero, so stand further off
                    tolerance *= 16
        if high - low < 4 * tolerance * high:
            break
    return low.union(high)
