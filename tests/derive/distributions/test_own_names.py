"""A user's symbol means what the user's model says, whatever it is called."""

import random

import pytest
import sympy
from sympy import Eq, Function, Rational, Symbol

import symq
from symq import GM1, MG1, MG1K, Distribution, GMc, LastComeFirstServed, SymmetricQueue, TransformEquation
from symq.symbols import ES, lam, mu, s, symbol, z
from tests.long_run import LONG_RUN

CASES = 8 * LONG_RUN
NAMES = ("lam", "mu", "rho", "a", "r", "ES", "G", "k", "ES2", "Cs", "c", "b", "r_1", "ES_0", "EV")


def test_the_rate_of_a_stage_is_not_the_arrival_rate():
    queue = GM1(Distribution(transform=(lam / (lam + s)) ** 2))
    assert float(queue["L"].evaluate(lam=1, mu=2)) == pytest.approx(0.288675134595)
    assert float(queue["L"].evaluate(lam=1, mu=1)) == pytest.approx(0.809016994375)


def test_half_the_mean_is_not_the_mean():
    assert MG1(Distribution.erlang(2, mean=2 * ES))["L"].evaluate(lam=0.25, ES=1) == Rational(7, 8)


def test_the_rate_of_a_stage_is_not_the_service_rate():
    queue = MG1(Distribution(transform=(mu / (mu + s)) ** 2))
    assert symq.verify(queue, "utilization = lam/mu").status == "refuted"
    assert symq.verify(queue, "utilization = 2 lam/mu").status == "proved"


@pytest.mark.parametrize(("make", "name"), [(MG1, "lam"), (MG1, "W"), (MG1, "t"), (GM1, "mu"), (GM1, "sigma")])
def test_a_name_that_cannot_give_way_is_refused_at_once(make, name):
    with pytest.raises(symq.InvalidModel, match=f"{name} already has a meaning"):
        make(Distribution.exponential(Symbol(name)))


def with_vacations(law, chance):
    """After each service the server takes a vacation, or does not."""
    P, S, V = sympy.symbols("P S V", cls=Function)
    between = S(lam * (1 - z)) * (1 + chance * V(lam * (1 - z))) / (1 + chance)
    step = Eq(P(z), (P(0) * z + P(z) - P(0)) * between / z)
    return TransformEquation(step, times={"service": S, "vacation": V}, laws={"service": law, "vacation": "exp(1/2)"})


LAWS = (
    lambda x, y: Distribution.erlang(2, mean=x * y),
    lambda x, y: Distribution(transform=(1 + s * x) ** -1 * (1 + s * y) ** -1),
    lambda x, y: Distribution.gamma(y, mean=x),
    lambda x, y: Distribution.constant(x + y),
    lambda x, y: Distribution.uniform(x, x + y),
    lambda x, y: Distribution.hyperexponential({x: 1, y: 2}),
    lambda x, y: Distribution.exponential(y / (4 * x)),
)
# Each kind of queue, the values of its own parameters, and the names that those take.
QUEUES = (
    (lambda law, _: MG1(law), {"lam": "1/5"}),
    (lambda law, _: LastComeFirstServed(law), {"lam": "1/5"}),
    (lambda law, _: MG1K(law), {"lam": "2/3", "K": 4}),
    (lambda law, _: SymmetricQueue(law, "preemptive"), {"lam": "1/5"}),
    (lambda law, _: SymmetricQueue(law, servers=symbol("c")), {"lam": 3, "c": 2}),
    (lambda law, _: GM1(law), {"mu": 40}),
    (lambda law, _: GMc(law), {"mu": 20, "c": 2}),
    (with_vacations, {"lam": "1/5"}),
)
MEASURES = ("utilization", "p0", "L", "Wq", "var_L", "var_W", "tail_L", "busy_period")


@pytest.mark.parametrize("seed", range(CASES))
def test_renaming_changes_no_value_and_no_verdict(seed):
    rng = random.Random(seed)
    make, own = QUEUES[seed % len(QUEUES)]
    law = rng.choice(LAWS)
    names = rng.sample([name for name in NAMES if name not in own], 2)
    # A user may import symq's symbol, or make one. Only a count keeps its range, so k is made.
    taken = [symbol(name) if rng.random() < 0.5 and name not in "kc" else Symbol(name) for name in names]
    neutral = sympy.symbols("u v")
    numbers = [Rational(rng.randint(3, 9), 10), Rational(rng.randint(5, 15), 10)]
    plain, renamed = (make(law(*pair), pair[1]) for pair in (neutral, taken))
    for measure in rng.sample([name for name in MEASURES if name in plain], 2):
        expected = plain[measure].evaluate(digits=20, n=2, **own, u=numbers[0], v=numbers[1])
        found = renamed[measure].evaluate(digits=20, n=2, **own, **dict(zip(names, numbers, strict=True)))
        assert float(found) == pytest.approx(float(expected), rel=1e-14), (measure, names)

    if "K" not in own and seed % 3 == 0:  # verdicts are slow, and that of limited room is too long to type
        busy = plain["utilization"].expr
        if not busy.has(sympy.Sum, sympy.Function):
            for claim, status in ((busy, "proved"), (busy + neutral[0], "refuted")):
                for model, pair in ((plain, neutral), (renamed, taken)):
                    text = f"utilization = {claim.xreplace(dict(zip(neutral, pair, strict=True)))}"
                    assert symq.verify(model, text).status == status, text
