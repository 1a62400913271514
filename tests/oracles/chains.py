"""Chains solved as plain linear systems in floating point, from a rule that gives each state's moves."""

import functools
import math
import tomllib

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


def from_file(path, values, top):
    """The rule, start and other expressions of one of the tests' TOML chains, by Python's own arithmetic.

    No count rises above `top`.
    """
    content = tomllib.loads(path.read_text(encoding="utf-8"))
    compiled = functools.cache(lambda text: compile(str(text).replace("^", "**"), "expression", "eval"))
    names, known = list(content["start"]), {"ceil": math.ceil, "binomial": math.comb, **values}

    def value(text, state, **more):
        return eval(compiled(text), {**known, **dict(zip(names, state, strict=True)), **more})

    def moves(state):
        for entry in content["transitions"]:
            repeats = [{}]
            for name, (first, last) in entry.get("each", {}).items():
                repeats = [{name: number} for number in range(value(first, state), value(last, state) + 1)]
            for more in repeats if value(entry.get("when", True), state) else ():
                target = tuple(min(value(entry["to"].get(name, name), state, **more), top) for name in names)
                if rate := value(entry["rate"], state, **more):
                    yield target, rate

    return moves, tuple(content["start"].values()), content, value


def measures_of(moves, start, present, waiting=None):
    """The measures of any chain, given the numbers present and waiting in each state."""
    chances = stationary(moves, start)

    def mean(reward):
        return sum(chance * reward(state) for state, chance in chances.items())

    def rises(state):
        return [(target, float(rate), present(target) - present(state)) for target, rate in moves(state)]

    found = {"p0": mean(lambda state: present(state) == 0)}
    found["throughput"] = mean(lambda state: sum(rate * max(rise, 0) for _, rate, rise in rises(state)))
    starting = mean(lambda state: present(state) == 0 and sum(rate for _, rate, rise in rises(state) if rise > 0))
    if starting:
        found["busy_period"] = (1 - found["p0"]) / starting
    for suffix, count in [("", present), ("q", waiting)] if waiting else [("", present)]:
        found[f"L{suffix}"] = mean(count)
        found[f"W{suffix}"] = mean(count) / found["throughput"]
        found[f"var_L{suffix}"] = mean(lambda state, count=count: count(state) ** 2) - mean(count) ** 2
        found[f"tail_L{suffix}", "n", 2] = mean(lambda state, count=count: count(state) > 2)
    if waiting:

        def queued(state):
            return sum(rate * max(min(rise, waiting(then) - waiting(state)), 0) for then, rate, rise in rises(state))

        found["P_wait"] = mean(queued) / found["throughput"]
    found |= {("p_n", "n", level): mean(lambda state, level=level: present(state) == level) for level in (1, 4)}
    return found | {("pgf", "z", -0.5): mean(lambda state: (-0.5) ** present(state))}


def file_measures(path, values, top):
    moves, start, content, value = from_file(path, values, top)
    waiting = content.get("waiting")
    if waiting is None and "servers" in content:
        waiting = f"max({content['customers']} - {content['servers']}, 0)"
    count = (lambda state: value(waiting, state)) if waiting else None
    return measures_of(moves, start, lambda state: value(content["customers"], state), count)
