"""Queues with general times, solved numerically or simulated. Nothing here uses symq."""

import heapq
import random
from collections import deque

import numpy as np
from scipy import linalg, stats


def stationary(transitions):
    """The stationary vector of a stochastic matrix."""
    system = transitions.T - np.eye(len(transitions))
    system[-1] = 1
    return np.linalg.solve(system, np.eye(len(system))[-1])


def poisson_mixture(rate, table, size):
    """The distribution of the number of events during a time from a table of values and probabilities."""
    return sum(weight * stats.poisson.pmf(np.arange(size), rate * value) for value, weight in table.items())


def gamma_mixture(rate, shape, mean, size):
    return stats.nbinom.pmf(np.arange(size), shape, shape / (shape + rate * mean))


def uniform_table(low, high):
    nodes, weights = np.polynomial.legendre.leggauss(40)
    return dict(zip(low + (high - low) * (nodes + 1) / 2, weights / 2, strict=True))


def left_behind(arrivals, servers=1):
    """The stationary law of N' = max(N - servers, 0) + A, cut at the length of A's distribution."""
    size = len(arrivals)
    transitions = np.zeros((size, size))
    for state in range(size):
        start = max(state - servers, 0)
        transitions[state, start:] = arrivals[: size - start]
    transitions[:, -1] += 1 - transitions.sum(axis=1)
    return stationary(transitions)


def finite_room(arrivals, load):
    """The time-average law of M/G/1/K, where K is the length of `arrivals`."""
    seen = left_behind(arrivals)
    admitted = 1 / (seen[0] + load)
    return np.append(seen * admitted, 1 - admitted)


def found_by_arrivals(completions):
    """The stationary law of G/M/1 just before arrivals: N' = max(N + 1 - B, 0)."""
    size = len(completions)
    transitions = np.zeros((size, size))
    for state in range(size):
        for served in range(state + 1):
            transitions[state, min(state + 1 - served, size - 1)] += completions[served]
    transitions[:, 0] += 1 - transitions.sum(axis=1)
    return stationary(transitions)


def phase_type_wait(rate, start, generator):
    """The wait of M/PH/1, which is again phase-type: its initial vector and its generator."""
    start, generator = np.array(start, float), np.array(generator, float)
    ladder = rate * start @ np.linalg.inv(-generator)
    return ladder, generator + np.outer(-generator.sum(axis=1), ladder)


def phase_type_tail(start, generator, time):
    return (start @ linalg.expm(generator * time)).sum()


def phase_type_moment(start, generator, order):
    return np.prod(range(1, order + 1)) * (start @ np.linalg.matrix_power(np.linalg.inv(-generator), order)).sum()


def erlang_generator(stages, mean):
    return np.eye(stages)[0], stages / mean * (np.eye(stages, k=1) - np.eye(stages))


def lindley(gaps, services):
    """The waits of one server in order of arrival."""
    walk = np.concatenate([[0], np.cumsum(services[:-1] - gaps[1:])])
    return walk - np.minimum.accumulate(walk)


def simulate_vacations(rate, service, vacation, count, seed):
    """The waits of M/G/1 with multiple vacations. `service` and `vacation` draw from a generator."""
    rng, arrival, free, waits = random.Random(seed), 0.0, 0.0, []
    for _ in range(count):
        arrival += rng.expovariate(rate)
        while free < arrival:
            free += vacation(rng)
        waits.append(free - arrival)
        free += service(rng)
    return np.array(waits)


def simulate_last_come(rate, service, count, seed):
    """The waits under last come first served, and the lengths of the busy periods."""
    rng, waits, periods, stack = random.Random(seed), [], [], deque()
    arrival = rng.expovariate(rate)
    while len(waits) < count:
        now = start = arrival
        while stack or arrival <= now:
            while arrival <= now:
                stack.append(arrival)
                arrival += rng.expovariate(rate)
            waits.append(now - stack.pop())
            now += service(rng)
        periods.append(now - start)
    return np.array(waits), np.array(periods)


def simulate_preemptive_last_come(rate, service, count, seed):
    """The stays when each arrival takes the server at once."""
    rng, now, stays, stack = random.Random(seed), 0.0, [], []
    while len(stays) < count:
        gap = rng.expovariate(rate)
        while stack and stack[-1][1] <= gap:
            came, left = stack.pop()
            now, gap = now + left, gap - left
            stays.append(now - came)
        if stack:
            stack[-1][1] -= gap
        now += gap
        stack.append([now, service(rng)])
    return np.array(stays)


def simulate_loss(rate, service, servers, count, seed):
    """The fraction of arrivals that find every server busy."""
    rng, now, busy, lost = random.Random(seed), 0.0, [], 0
    for _ in range(count):
        now += rng.expovariate(rate)
        while busy and busy[0] <= now:
            heapq.heappop(busy)
        if len(busy) == servers:
            lost += 1
        else:
            heapq.heappush(busy, now + service(rng))
    return lost / count
