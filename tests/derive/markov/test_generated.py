"""Random chains and balance equations, whose symbols have the names of symq's own.

Their values must match an independent solution, also where rates coincide, and renaming a symbol must change no value
and no verdict. SYMQ_LONG_RUN multiplies the number of cases.
"""

import random

import pytest
from sympy import Add, Eq, Function, Symbol

import symq
from symq.symbols import n
from tests.long_run import LONG_RUN
from tests.oracles.chains import assert_measures, measures_of

SEEDS = range(LONG_RUN)
SYMQS_NAMES = ("lam", "mu", "rho", "a", "r", "ES", "G", "k")
PLAIN_NAMES = ("alpha", "beta", "gamma", "delta")
TOP = 200


class RandomQueue:
    """Customers come at the first rate, in every state. The other three serve, switch the phase, or do both.

    Each move is (phase, next phase, lowest level, jump, factor, number of the rate). A jump of None is a reset, and a
    factor of None stands for the level.
    """

    def __init__(self, seed, kind):
        chance = random.Random(f"{kind} {seed}")
        self.names, self.capacity = chance.sample(SYMQS_NAMES, 4), chance.randint(1, 4) if kind == "finite" else None
        self.phases, self.batch = range(chance.randint(1, 2 if kind == "equations" else 3)), chance.choice([1, 1, 2])
        self.moves = []
        for phase in self.phases:
            following = (phase + 1) % len(self.phases)
            fall = chance.choice([1, 1, 2])
            self.moves.append((phase, chance.choice(self.phases), 1, -1, 6, 1))
            self.moves.append((phase, following, 0, 0, 1, 2))
            self.moves.append(
                (phase, chance.choice(self.phases), fall + chance.randint(0, 1), -fall, 1, chance.choice([2, 3]))
            )
        special = {"resets": (0, 0, 1, None, 1, 3), "linear": (0, chance.choice(self.phases), 1, -1, None, 3)}
        self.moves += [special.get(kind, (0, 0, 1, -1, 1, 3)), (0, 0, 1, -1, 1, 2), (0, 0, 1, -1, 1, 3)]
        self.points = [[1, 1, 1, 1], [chance.randint(1, 8) / 4, *(chance.randint(4, 12) / 4 for _ in range(3))]]

    def rule(self, rates, top=None):
        top = self.capacity or top

        def moves(state):
            level, phase = state
            yield (level + self.batch if top is None else min(level + self.batch, top), phase), rates[0]
            for source, target, lowest, jump, factor, number in self.moves:
                if source == phase and level >= lowest:
                    yield (0 if jump is None else level + jump, target), (factor or level) * rates[number]

        return moves

    def chain(self, names):
        rates = [Symbol(name) for name in names]
        return symq.MarkovChain(
            self.rule(rates), start=(0, 0), customers=lambda state: state[0], servers=1, arrivals=self.batch * rates[0]
        )

    def equations(self, names):
        return as_equations(self.rule([Symbol(name) for name in names]), self.phases)


def as_equations(rule, phases):
    """The balance equations of the first five levels, and that of the sixth for any n."""
    p, found = Function("p"), []
    states = [(level, phase) for level in range(9) for phase in phases]
    flows = [(state, target, rate) for state in states for target, rate in rule(state) if target != state]
    for level, phase in states[: 6 * len(phases)]:
        shift = n - level if level == 5 else 0
        outflow = Add(*(rate for source, _, rate in flows if source == (level, phase)))
        inflows = (rate * p(source[0] + shift, source[1]) for source, target, rate in flows if target == (level, phase))
        found.append((Eq(outflow * p(level + shift, phase), Add(*inflows)), n >= 5 if shift else True))
    return symq.GeneratingFunction(found, servers=1)


def two_phases(*moves):
    """A rule from moves that are each (phase, next phase, jump, rate), and apply wherever the level stays 0 or more."""
    return lambda state: [
        ((state[0] + jump, target), rate)
        for phase, target, jump, rate in moves
        if phase == state[1] and state[0] + jump >= 0
    ]


def test_roots_that_degenerate_at_equal_rates():
    lam, mu, back, pair = map(Symbol, ("lam", "mu", "back", "pair"))
    first = (0, 0, 1, lam), (0, 0, -2, pair), (0, 1, -1, mu)
    second = (1, 1, 1, lam), (1, 0, 0, back), (1, 1, -1, mu), (1, 0, -2, mu)
    mean = as_equations(two_phases(*first, *second), (0, 1))["L"].evaluate(lam=1, mu=1, back=1, pair=1)
    assert float(mean) == pytest.approx(0.933647700848, rel=1e-11)
    rule = two_phases((0, 0, 2, lam), (0, 0, -1, mu), (0, 1, 0, mu), (1, 1, 1, lam), (1, 1, -1, mu), (1, 0, -2, lam))
    for model in (as_equations(rule, (0, 1)), symq.MarkovChain(rule, start=(0, 0), customers=lambda state: state[0])):
        assert float(model["p_n"].evaluate(lam=1, mu=1, n=5)) == pytest.approx(0.0426652142338, rel=1e-11)


@pytest.mark.parametrize("kind", ["finite", "constant", "resets", "linear", "equations"])
@pytest.mark.parametrize("seed", SEEDS)
def test_values_are_right_whatever_the_symbols_are_called(kind, seed):
    queue = RandomQueue(seed, kind)
    make = queue.equations if kind == "equations" else queue.chain
    model, renamed = make(queue.names), make(PLAIN_NAMES)
    for point in queue.points:
        expected = measures_of(
            queue.rule(point, TOP), (0, 0), lambda state: state[0], lambda state: max(state[0] - 1, 0)
        )
        asked = random.Random(seed).sample(sorted(expected, key=str), 3)
        assert_measures(model, dict(zip(queue.names, point, strict=True)), {key: expected[key] for key in asked})
        assert_measures(renamed, dict(zip(PLAIN_NAMES, point, strict=True)), {key: expected[key] for key in asked[:1]})


@pytest.mark.parametrize("kind", ["finite", "resets", "equations"])
@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_are_the_same_whatever_the_symbols_are_called(kind, seed):
    queue = RandomQueue(seed, kind)
    make = queue.equations if kind == "equations" else queue.chain

    def verdicts(names):
        model, admitted = make(names), " * (1 - P_block)" if kind == "finite" else ""
        return [symq.verify(model, f"throughput = {queue.batch} * {name}{admitted}").status for name in names[:2]]

    right, wrong = verdicts(queue.names)
    assert [right, wrong] == verdicts(PLAIN_NAMES)
    assert right != "refuted" and wrong not in ("proved", "agrees")
