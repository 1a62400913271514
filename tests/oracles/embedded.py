"""Queues with phase-type times as truncated Markov chains, and simulated waits. Nothing here uses symq."""

import heapq

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def steady_state(moves, start):
    """The probability of each state reached from the start. `moves(state)` gives (rate, next state) pairs.

    For a chain in discrete time the rates are probabilities.
    """
    places, pending, entries = {start: 0}, [start], []
    while pending:
        state = pending.pop()
        for rate, target in moves(state):
            if rate and target != state:
                if target not in places:
                    places[target] = len(places)
                    pending.append(target)
                entries += [(rate, places[target], places[state]), (-rate, places[state], places[state])]
    rates, rows, columns = zip(*entries, strict=True)
    balance = sparse.csc_matrix((rates, (rows, columns)))
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, 0].toarray().ravel()))
    return dict(zip(places, weights / weights.sum(), strict=True))


def distribution(chances, count):
    """The distribution of a count of the state, as an array."""
    return np.bincount([count(state) for state in chances], list(chances.values()))


def server_with_rests(rate, batches, rest, rest_mean, threshold=1, limit=150):
    """One server with two exponential stages of mean 1/2 each. A state is (number present, what the server does).

    `rest` is None, "setup", "single" or "multiple"; a set-up or a vacation is exponential.
    """

    def moves(state):
        present, doing = state
        for size, chance in batches.items():
            if present + size <= limit:
                wakes = doing == "idle" and present + size >= threshold
                yield rate * chance, (present + size, ("resting" if rest == "setup" else "first") if wakes else doing)
        if doing == "first":
            yield 2, (present, "second")
        if doing == "second":
            yield 2, (present - 1, "first" if present > 1 else "resting" if rest in ("single", "multiple") else "idle")
        if doing == "resting":
            yield 1 / rest_mean, (present, "first" if present else "idle" if rest == "single" else "resting")

    return steady_state(moves, (0, "resting" if rest == "multiple" else "idle"))


def erlang_arrivals(rate, stages, servers, limit=200):
    """E_k/M/c with unit service rate. A state is (number present, stage of the next arrival)."""

    def moves(state):
        present, stage = state
        yield stages * rate, (present, stage + 1) if stage + 1 < stages else (min(present + 1, limit), 0)
        yield min(present, servers), (present - 1, stage)

    return steady_state(moves, (0, 0))


def waits_with_rests(arrivals, services, rests, rest):
    """The waits in order of arrival, for arrival times in rising order. `rests` iterates over set-ups or vacations."""
    free, waits = 0.0, []
    for arrival, service in zip(arrivals.tolist(), services.tolist(), strict=True):
        if free < arrival:
            if rest == "setup":
                free = arrival + next(rests)
            elif rest == "single":
                free += next(rests)
            while rest == "multiple" and free < arrival:
                free += next(rests)
        free = max(free, arrival)
        waits.append(free - arrival)
        free += service
    return np.array(waits)


def waits_at_servers(gaps, services, servers):
    """The waits at several servers that share one queue, in order of arrival."""
    free, waits = [0.0] * servers, []
    for arrival, service in zip(np.cumsum(gaps).tolist(), services.tolist(), strict=True):
        start = max(free[0], arrival)
        heapq.heapreplace(free, start + service)
        waits.append(start - arrival)
    return np.array(waits)
