"""Random users' chains whose symbols have the names of symq's own. A name never changes a value or a verdict.

SYMQ_LONG_RUN multiplies the cases.
"""

import random

import pytest
from sympy import Max, Min, Piecewise, Rational, Sum, Symbol

import symq
from symq import BirthDeath
from symq.symbols import n
from tests.long_run import LONG_RUN
from tests.oracles.birth_death import Queue

CASES = 3 * LONG_RUN
NAMES = ("lam", "mu", "rho", "a", "r", "ES", "G", "k")
NEUTRAL = ("alpha", "beta", "gamma", "b")
MEASURES = ("p0", "L", "Lq", "W", "Wq", "P_wait", "throughput", "utilization", "var_L", "busy_period", "tail_L")
FAR = 150


def random_chain(seed, names):
    """The same chain whatever the names of its three rates and its one size."""
    chooser = random.Random(seed)
    plain = chooser.random() < 0.5
    arrive, serve, other = (Symbol(name) if plain else Symbol(name, positive=True) for name in names[:3])
    size = Symbol(names[3], integer=True, positive=True)
    birth = chooser.choice(
        [
            arrive,
            arrive * other,
            arrive / (n + 1),
            arrive * Max(size - n, 0),
            Piecewise((arrive + other, n < size), (arrive, True)),
        ]
    )
    death, servers = chooser.choice(
        [
            (serve, 1),
            (2 * serve, 1),
            (serve + other, 1),
            (Min(n, 2) * serve, 2),
            (Min(n, size) * serve, size),
            (serve + (n - 1) * other, 1),
        ]
    )
    return BirthDeath(birth, death, capacity=chooser.choice([None, None, 3, size + 1]), servers=servers)


def matrices(model, values):
    def at(expr):
        return expr.subs({symbol: values[symbol.name] for symbol in expr.free_symbols - {n}})

    birth, death = at(model.birth), at(model.death)
    top = FAR if model.capacity is None else int(at(model.capacity))
    top = next((state for state in range(min(top, 7)) if birth.subs(n, state) == 0), top)
    return Queue(lambda j: birth.subs(n, j), lambda j: death.subs(n, j), top, int(at(model.servers)))


def outcome(formula, values):
    """The value, or the kind of error."""
    try:
        return float(formula.evaluate(digits=15, **values))
    except symq.SymqError as error:
        return type(error)


@pytest.mark.parametrize("seed", range(CASES))
def test_renaming_changes_no_value_and_no_verdict(seed):
    chooser = random.Random(-seed)
    names = chooser.sample(NAMES, 4)
    neutral = random_chain(seed, NEUTRAL)
    try:
        named = random_chain(seed, names)
    except symq.InvalidModel as error:
        assert "another name" in str(error)
        return
    new_name = dict(zip(NEUTRAL, names, strict=True))
    numbers = [chooser.choice((Rational(1, 2), 1, 2)), chooser.choice((2, 3)), chooser.choice((Rational(1, 2), 1))]
    drawn = dict(zip(NEUTRAL, (*numbers, chooser.randint(1, 4)), strict=True))
    values = {name: drawn[name] for name in neutral.parameters}
    renamed = {new_name[name]: value for name, value in values.items()}
    for measure in chooser.sample(MEASURES, 3):
        argument = {"n": 1} if measure == "tail_L" else {}
        wanted = outcome(neutral[measure], values | argument)
        if not isinstance(wanted, float):
            assert outcome(named[measure], renamed | argument) is wanted
            continue
        assert outcome(named[measure], renamed | argument) == pytest.approx(wanted, rel=1e-13), (measure, renamed)
        assert wanted == pytest.approx(matrices(neutral, values).value(measure, **argument), rel=1e-7, abs=1e-10)
        # A value that is left out is missed under any name, unless the result is the same for every value of it.
        left_out = chooser.choice(sorted(renamed))
        fewer = {name: value for name, value in renamed.items() if name != left_out}
        without = outcome(named[measure], fewer | argument)
        assert not isinstance(without, float) or without == pytest.approx(wanted, rel=1e-13), (measure, fewer)
    expr = neutral["p0"].expr
    if not expr.has(Sum, Piecewise):
        in_new_names = expr.xreplace({symbol: Symbol(new_name[symbol.name]) for symbol in expr.free_symbols})
        assert symq.verify(neutral, str(expr), measure="p0").status in ("proved", "agrees")
        for factor in (1, 2):
            verdicts = [
                symq.verify(model, f"{factor}*({claim})", measure="p0").status
                for model, claim in ((neutral, expr), (named, in_new_names))
            ]
            assert verdicts[0] == verdicts[1], (in_new_names, factor)
