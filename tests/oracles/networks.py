"""Networks solved as Markov chains, state by state. Nothing here knows of product forms or mean value analysis."""

import math
from itertools import product

import mpmath
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def _stationary(start, moves):
    """The states reachable from `start`, and their probabilities; `moves(state)` yields (state, rate)."""
    index, pending, entries = {start: 0}, [start], []
    while pending:
        state = pending.pop()
        for target, rate in moves(state):
            if target not in index:
                index[target] = len(index)
                pending.append(target)
            entries += [(index[target], index[state], rate), (index[state], index[state], -rate)]
    entries = [entry for entry in entries if entry[0]] + [(0, column, 1.0) for column in range(len(index))]
    rows, columns, rates = zip(*entries, strict=True)
    unit = np.zeros(len(index))
    unit[0] = 1
    return list(index), np.atleast_1d(spsolve(sparse.csc_matrix((rates, (rows, columns))), unit))


def _moved(counts, source, target):
    return tuple(count - (place == source) + (place == target) for place, count in enumerate(counts))


def closed_cycle(population, think, servers, demands):
    """Each class goes round the stations at which it has a demand, sharing their servers with the other classes.

    Returns each class's throughput, and its mean number at each station.
    """
    times, servers = [*demands, think], [*servers, math.inf]
    routes = [[i for i, row in enumerate(times) if row[r]] for r in range(len(population))]

    def rate(state, i, r):
        present = sum(counts[i] for counts in state)
        return state[r][i] / present * min(present, servers[i]) / float(times[i][r]) if state[r][i] else 0.0

    def moves(state):
        for r, route in enumerate(routes):
            for i, following in zip(route, route[1:] + route[:1], strict=True):
                if state[r][i]:
                    yield (*state[:r], _moved(state[r], i, following), *state[r + 1 :]), rate(state, i, r)

    start = tuple(
        tuple(n * (i == route[0]) for i in range(len(times))) for n, route in zip(population, routes, strict=True)
    )
    states, chances = _stationary(start, moves)
    flows = [chances @ [rate(state, route[0], r) for state in states] for r, route in enumerate(routes)]
    return flows, np.einsum("s,sri->ir", chances, np.array(states, dtype=float))[:-1]


def routed(service, servers, routing, start, arrivals=None, room=None):
    """One class that moves by a routing matrix; if open, cut off at `room` jobs. Returns the queues and throughputs."""
    stations = range(len(service))

    def rate(state, i):
        return min(state[i], servers[i]) / service[i]

    def moves(state):
        for i in stations:
            if arrivals and arrivals[i] and sum(state) < room:
                yield _moved(state, None, i), arrivals[i]
            for target, chance in [*enumerate(routing[i]), (None, 1 - sum(routing[i]))]:
                if state[i] and chance > 1e-12:
                    yield _moved(state, i, target), rate(state, i) * chance

    states, chances = _stationary(start, moves)
    return chances @ np.array(states), [chances @ [rate(state, i) for state in states] for i in stations]


def two_station_cycle(population, servers, service):
    """Throughput and the queue at station 1 of a cycle of two stations, from its cut equations, in 60 digits."""
    with mpmath.workdps(60):
        rates = [
            [min(n, c) / mpmath.mpf(s) for n in range(population + 1)] for c, s in zip(servers, service, strict=True)
        ]
        weights = [mpmath.mpf(1)]
        for n in range(1, population + 1):
            weights.append(weights[-1] * rates[1][population - n + 1] / rates[0][n])
        total = mpmath.fsum(weights)
        return mpmath.fdot(weights, rates[0]) / total, mpmath.fdot(weights, range(population + 1)) / total


def normaliser(population, demands):
    """The sum of the products of the demands' powers, over every way to place the jobs."""
    places = (counts for counts in product(range(population + 1), repeat=len(demands)) if sum(counts) == population)
    return sum(math.prod(demand**count for demand, count in zip(demands, counts, strict=True)) for counts in places)


def routed_classes(service, servers, routing, arrivals, room):
    """An open network whose classes share each station's servers, cut off at `room` jobs.

    `service[i][r]`, `arrivals[i][r]` and `routing[i][j][r]` are those of class r. Returns the mean numbers, likewise.
    """
    stations, classes = range(len(service)), range(len(service[0]))
    places = list(product(stations, classes))

    def moves(state):
        counts = dict(zip(places, state, strict=True))
        for place, (i, r) in enumerate(places):
            if arrivals[i][r] and sum(state) < room:
                yield _moved(state, None, place), arrivals[i][r]
            if counts[i, r]:
                present = sum(counts[i, other] for other in classes)
                rate = counts[i, r] / present * min(present, servers[i]) / service[i][r]
                onward = [(places.index((j, r)), routing[i][j][r]) for j in stations]
                for target, chance in [*onward, (None, 1 - sum(chance for _, chance in onward))]:
                    if chance > 1e-12:
                        yield _moved(state, place, target), rate * chance

    states, chances = _stationary((0,) * len(places), moves)
    return (chances @ np.array(states)).reshape(len(stations), len(classes))
