"""Chains solved as plain linear systems in floating point, from a rule that gives each state's moves."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import spsolve


def stationary(moves, start):
    states, places, entries = [start], {start: 0}, []
    for state in states:
        for target, rate in moves(state):
            if target not in places:
                places[target] = len(states)
                states.append(target)
            entries += [(places[target], places[state], float(rate)), (places[state], places[state], -float(rate))]
    entries = [entry for entry in entries if entry[0]] + [(0, place, 1.0) for place in range(len(states))]
    rows, columns, values = zip(*entries, strict=True)
    return dict(
        zip(states, spsolve(coo_matrix((values, (rows, columns))).tocsc(), np.eye(1, len(states))[0]), strict=True)
    )


def queue_measures(moves, start, serving):
    """The measures of a chain whose states are (number present, phase). `serving(phase)` can be in service at once."""
    chances = stationary(moves, start)

    def mean(f):
        return sum(chance * f(*state) for state, chance in chances.items())

    def joining(count, phase, queued=False):
        return sum(
            float(rate) * max(more - (max(count, serving(then)) if queued else count), 0)
            for (more, then), rate in moves((count, phase))
        )

    found = {"p0": mean(lambda n, _: n == 0), "throughput": mean(joining)}
    found["P_wait"] = mean(lambda n, phase: joining(n, phase, True)) / found["throughput"]
    for name, count in (("", lambda n, _: n), ("q", lambda n, phase: max(n - serving(phase), 0))):
        found[f"L{name}"] = mean(count)
        found[f"W{name}"] = mean(count) / found["throughput"]
        found[f"var_L{name}"] = mean(lambda *state, count=count: count(*state) ** 2) - mean(count) ** 2
    found |= {("p_n", "n", k): mean(lambda n, _, k=k: n == k) for k in (0, 1, 2, 5)}
    found |= {("tail_L", "n", k): mean(lambda n, _, k=k: n > k) for k in (0, 3)}
    return found | {("pgf", "z", z): mean(lambda n, _, z=z: z**n) for z in (-0.5, 0.75, 1)}


def assert_measures(model, values, expected):
    model, values = model.specialise(values)
    for key, value in expected.items():
        name, extra = (key, {}) if isinstance(key, str) else (key[0], {key[1]: key[2]})
        found = float(model[name].evaluate(digits=15, **values, **extra))
        assert abs(found - value) <= 1e-8 * abs(value) + 1e-11, (key, found, value)
