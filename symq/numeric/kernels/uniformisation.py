"""A chain's mean reward at time t, by uniformisation.

If no state is left faster than at some speed, the chain moves as one that takes a step at each event of a Poisson
stream of that speed. Each step moves probability from state to state, so none is made or lost by rounding. The lists
that these functions take last are room to work in.
"""

from typing import NamedTuple

from symq.numeric.kernels.counts import mass, poisson
from symq.numeric.kernels.primitives import NAN
from symq.numeric.kernels.scaled import unscaled
from symq.numeric.kernels.sums import Function

LADDER_ROOM = 8192
MAX_EVENTS = 1e7
MAX_MOVES = 4e9


class WindowMean(NamedTuple):
    """A mean reward over a window of states, and a bound on what the states outside it would add."""

    mean: float
    doubt: float


def series_is_over(events: float, expected: float, weight: float, largest: float, total: float) -> bool:
    """Whether the Poisson probabilities after this `weight`, times the `largest` reward, are too small to count."""
    return events > expected and weight * largest * events <= 1e-17 * total * (events - expected)


def window_mean(
    size: int, first: int, expected: float, open_below: float, open_above: float, room: list[float]
) -> WindowMean:
    """The mean reward of a birth-death chain after a Poisson number of steps, from the state at place `first`.

    `room` holds four numbers a state: its probability, its reward, and its chances of a step up and down. What leaves
    by an end that is `open`, 1 and not 0, has escaped; what leaves by another has reached the target.
    """
    largest = 1.0
    for place in range(size):
        room[4 * place] = 0.0
        largest = max(largest, room[4 * place + 1])
    room[4 * first] = 1.0
    total, doubt, escaped, events = 0.0, 0.0, 0.0, 0.0
    while True:
        weight = unscaled(mass(poisson(expected), events))
        doubt += weight * escaped
        escaped += open_below * room[0] * room[3]
        reward, from_below = 0.0, 0.0
        for place in range(size):
            here = room[4 * place]
            reward += here * room[4 * place + 1]
            rising = here * room[4 * place + 2]
            from_above = room[4 * place + 4] * room[4 * place + 7] if place + 1 < size else 0.0
            room[4 * place] = here + ((from_below - here * room[4 * place + 3]) + (from_above - rising))
            from_below = rising
        escaped += open_above * from_below
        total += weight * reward
        if series_is_over(events, expected, weight, largest, total):
            return WindowMean(total, doubt * largest)
        events += 1


def ladder_mean(
    birth: Function,
    death: Function,
    reward: Function,
    start: float,
    target: float,
    top: float,
    t: float,
    room: list[float],
) -> float:
    """The mean reward at time t of a birth-death chain. It ends at the `target`, which is -1 if there is none.

    The window of states around the start is widened until next to nothing escapes from it.
    """
    if start == target:
        return 0.0
    lowest = target + 1 if target < start else 0.0
    highest = target - 1 if target > start else top
    reach = 24.0
    while True:
        low, high = max(start - reach, lowest), min(start + reach, highest)
        if high - low >= LADDER_ROOM:
            return NAN
        size, speed = int(high - low + 1), 1e-300
        for place in range(size):
            state = low + float(place)
            room[4 * place + 1] = reward(state)
            room[4 * place + 2] = birth(state) if state < top else 0.0
            room[4 * place + 3] = death(state) if state > 0 else 0.0
            speed = max(speed, 1.0625 * (room[4 * place + 2] + room[4 * place + 3]))
        if t == 0:
            return reward(start)
        if not (speed * t < MAX_EVENTS and speed * t * (high - low) < MAX_MOVES):
            return NAN
        for place in range(size):
            room[4 * place + 2] = room[4 * place + 2] / speed
            room[4 * place + 3] = room[4 * place + 3] / speed
        open_below = 1.0 if low > lowest else 0.0
        open_above = 1.0 if high < highest else 0.0
        found = window_mean(size, int(start - low), speed * t, open_below, open_above, room)
        if not found.doubt > 1e-16 * found.mean:
            return found.mean
        reach = 2 * reach


def chain_mean(
    size: int, moves: int, t: float, table: list[float], rewards: list[float], now: list[float], change: list[float]
) -> float:
    """The mean reward at time t of a finite chain that starts in the state at place 0.

    `table` holds three numbers a move: the places that it goes from and to, and its rate.
    """
    speed, largest = 1e-300, 0.0
    for move in range(moves):
        change[int(table[3 * move])] = change[int(table[3 * move])] + table[3 * move + 2]
    for place in range(size):
        speed, largest = max(speed, 1.0625 * change[place]), max(largest, abs(rewards[place]))
    if t == 0:
        return rewards[0]
    if not speed * t < MAX_EVENTS:
        return NAN
    now[0] = 1.0
    total, magnitude, events = 0.0, 0.0, 0.0
    while True:
        weight = unscaled(mass(poisson(speed * t), events))
        for place in range(size):
            total += weight * now[place] * rewards[place]
            magnitude += weight * now[place] * abs(rewards[place])
            change[place] = 0.0
        if series_is_over(events, speed * t, weight, largest, magnitude):
            return total if abs(total) >= 1e-3 * magnitude else NAN
        for move in range(moves):
            source, reached = int(table[3 * move]), int(table[3 * move + 1])
            flow = now[source] * table[3 * move + 2] / speed
            change[source] = change[source] - flow
            change[reached] = change[reached] + flow
        for place in range(size):
            now[place] = now[place] + change[place]
        events += 1
