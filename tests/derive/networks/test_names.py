"""Renaming a user's symbol never changes a value or a verdict. SYMQ_LONG_RUN multiplies the number of networks."""

import random

import pytest
from sympy import Rational, Symbol

import symq
from symq.claims.steps import check_steps
from tests.long_run import LONG_RUN

NAMES = "lam mu rho a r ES G k c K n t p z s i j h V D a_1 a_2 mu_1 lam_1 Z Phi_1 p0_2 U_1 V_1 X".split()  # noqa: SIM905
PLAIN = ["first", "second", "share"]


def network(rng, first, second, share):
    """A random network in three symbols, and the values of its other parameters."""
    classes, servers = rng.choice([1, 1, 2]), [rng.choice([1, 2]), rng.choice([1, 3, "inf"])]
    service = [first, second] if classes == 1 else [[first, second], [second, 2 * first]]
    stations = {"service": service, "servers": servers}
    stations |= rng.choice([{"visits": [share, 1]}, {"routing": {(1, 2): share, (1, 0): 1 - share, (2, 1): 1}}])
    if rng.random() < 0.5:
        return symq.OpenNetwork(arrivals=[1, 2] if classes == 2 else 2, **stations)
    return symq.ClosedNetwork(population=[2, 1] if classes == 2 else 3, think=rng.choice([0, 2]), **stations)


def findings(seed, names):
    model = network(random.Random(seed), *map(Symbol, names))
    values = dict(zip(names, [Rational(1, 17), Rational(1, 23), Rational(1, 3)], strict=True))
    numbers = [model[measure].evaluate(**values) for measure in ("X", "R", "Q_1", "U_1")]
    substituted = model["R"].expr.subs({Symbol(name): value for name, value in values.items()}).doit()
    demand = "D_1" if "T_1" in model else "D_1_1"
    claims = [f"{demand} = {demand.replace('D', 'V')}*{name}" for name in names[:2]]
    verdicts = [symq.verify(model, claim, where={name: name for name in names}).status for claim in claims]
    return numbers, substituted, verdicts, all(check.passed for check in check_steps(model["Q_1"], points=1))


@pytest.mark.parametrize("seed", range(4 * LONG_RUN))
def test_renaming_changes_nothing(seed):
    names = random.Random(f"names {seed}").sample(NAMES, 3)
    try:
        network(random.Random(seed), *map(Symbol, names))
    except symq.InvalidModel as refusal:
        assert refusal.culprit.name in {"lam", "lam_1", "Z", "p0_2", "U_1", "V_1", "X"} & set(names)
        return
    numbers, substituted, verdicts, steps_pass = findings(seed, names)
    assert (numbers, substituted, verdicts, steps_pass) == findings(seed, PLAIN)
    assert substituted == numbers[1] and verdicts == ["proved", "refuted"] and steps_pass


def test_a_symbol_may_stand_for_the_quantity_of_its_own_name():
    think = Symbol("Z")
    throughput = symq.ClosedNetwork(demands=[1], population=1, think=think)["X"]
    assert throughput.evaluate(Z=3) == Rational(1, 4) and throughput.expr == 1 / (think + 1)
