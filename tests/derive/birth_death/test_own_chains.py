"""Chains that are in no library."""

import random

import pytest
import sympy
from sympy import Eq, Function, IndexedBase, Max, Min, Piecewise, Rational, Symbol, symbols

from symq import BirthDeath, InvalidModel, InvalidParameter, NoClosedForm, UnknownName, UnstableQueue
from symq.symbols import K, N, c, lam, mu, n, p, theta
from tests.oracles.birth_death import Queue

b, d = symbols("b d", integer=True, positive=True)
alpha, beta = symbols("alpha beta")
MEASURES = ("p0", "L", "Lq", "W", "P_wait", "throughput", "var_L")


def solved(model, values, far=90):
    put = {x: values[x.name] for rate in (model.birth, model.death, model.servers, model.capacity or n) for x in
           rate.free_symbols if x != n}  # fmt: skip
    birth, death = model.birth.subs(put), model.death.subs(put)
    top = far if model.capacity is None else int(model.capacity.subs(put))
    top = next((state for state in range(top) if birth.subs(n, state) == 0), top)
    return Queue(lambda x: birth.subs(n, x), lambda x: death.subs(n, x), top, int(model.servers.subs(put)))


def check(model, measures=MEASURES, **values):
    truth = solved(model, values)
    own = {name: value for name, value in values.items() if name in model.parameters}
    for measure in measures:
        for given in [{"n": x} for x in range(7)] if measure in ("p_n", "tail_L") else [{}]:
            found = float(model[measure].evaluate(digits=12, **own, **given))
            assert found == pytest.approx(truth.value(measure, **given), rel=1e-8, abs=1e-11), (measure, values, given)


def random_chain(rng):
    births = [
        lam,
        lam / (n + 1),
        lam * (n + 2) / (n + 1),
        lam * Max(N - n, 0),
        lam / 2,
        lam * (n + 1),
        lam / (n**2 + 1),
    ]
    deaths = [mu, n * mu, Min(n, c) * mu, mu + (n - 1) * theta, 2 * mu, mu * n / (n + 1), Min(n, 3) * mu, mu * n**2]

    def rate(choices):
        switch = rng.choice([n < b, n <= b, n < 2, n > 3, Eq(n, 1), None, None, None])
        first, second = rng.sample(choices, 2)
        return first if switch is None else Piecewise((first, switch), (second, True))

    return BirthDeath(rate(births), rate(deaths), capacity=rng.choice([K, K, 5, 9]), servers=rng.choice([1, 1, 2, c]))


def random_values(rng):
    counts = {name: rng.randint(1, 5) for name in "bcKN"}
    return {**counts, "lam": rng.choice([1, 2, 4]), "mu": rng.choice([1, 2]), "theta": rng.choice([1, Rational(1, 2)])}


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 7, 9])
def test_random_rates(seed):
    rng = random.Random(seed)
    model = random_chain(rng)
    for _ in range(5):
        check(model, ("p0", "L", "Wq"), **random_values(rng))


def test_breakpoints_in_any_order():
    model = BirthDeath(Piecewise((lam, n < b), (lam / 2, True)), Min(n, c) * mu, capacity=K, servers=c)
    for sizes in [(1, 2, 4), (2, 2, 2), (4, 2, 3), (3, 1, 5), (2, 4, 3), (5, 4, 2)]:
        for load in (2, 4):  # these make a segment's ratio 1
            check(model, ("p0", "L", "Lq", "p_n"), lam=load, mu=1, **dict(zip("bcK", sizes, strict=True)))


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (lambda: BirthDeath(alpha, beta), {"alpha": 1, "beta": 3}),
        (lambda: BirthDeath(lam * (n + 2), mu * n), {"lam": 1, "mu": 3}),
        (lambda: BirthDeath(lam / (n + 1) ** 2, mu), {"lam": 5, "mu": 1}),
        (lambda: BirthDeath(lam, Piecewise((mu, n < b), (beta, True))), {"lam": 1, "mu": 1, "b": 3, "beta": 3}),
        (lambda: BirthDeath(lam, Min(n * mu, beta)), {"lam": 1, "mu": 1, "beta": Rational(5, 2)}),
        (lambda: BirthDeath(lam * Max(0, 1 - n / b), mu), {"lam": 3, "mu": 1, "b": 4}),
        (lambda: BirthDeath((N - n) * lam, n * mu), {"lam": 3, "mu": 1, "N": 4}),
        (lambda: BirthDeath(Piecewise((lam, n < K / 2), (lam / 3, True)), mu, K), {"lam": 3, "mu": 2, "K": 5}),
        (lambda: BirthDeath(lam, Min(n, 30) * mu, 60, 30), {"lam": 29, "mu": 1}),
        (lambda: BirthDeath(0.5, 2), {}),
        (lambda: BirthDeath((N + 1 - n) * lam, mu), {"lam": 1, "mu": 2, "N": 2}),
        (lambda: BirthDeath((9 - n) * lam, Min(n, 2) * mu, servers=2), {"lam": 1, "mu": 2}),
    ],
)
def test_unusual_chains(model, values):
    check(model(), (*MEASURES, "tail_L"), **values)


def test_a_sum_with_no_closed_form_stays():
    assert BirthDeath(lam / (n + 1) ** 2, mu)["p0"].expr.has(sympy.Sum)


def test_results_are_in_the_users_own_symbols():
    formula = BirthDeath(alpha, beta)["L"]
    assert sympy.cancel(formula.expr - alpha / (beta - alpha)) == 0
    assert formula.conditions == (alpha < beta,)


def test_a_ratio_that_tends_to_one():
    heavy = BirthDeath(n + 1, n + 2)  # p_n falls as 1/n^2
    assert heavy["p0"].evaluate() == Rational(1, 2)
    with pytest.raises(NoClosedForm, match="infinite"):
        heavy["L"]
    with pytest.raises(UnstableQueue, match="all parameters"):
        BirthDeath(n * lam + lam, mu)["L"]


def test_stability_where_the_ratio_test_does_not_decide():
    slow = BirthDeath(lam * (n + 1), mu * (n + 4))  # at lam = mu, p_n falls as 1/n^4
    assert slow["p0"].conditions == (lam / mu <= 1,)
    assert [slow[name].evaluate(lam=2, mu=2) for name in ("p0", "L")] == [Rational(3, 4), Rational(1, 2)]
    assert slow["L"].lambdify()(lam=2, mu=2) == pytest.approx(0.5, rel=1e-12)
    check(slow, ("p0", "L"), lam=1, mu=2)
    with pytest.raises(UnstableQueue):
        slow["p0"].evaluate(lam=3, mu=2)
    with pytest.raises(InvalidParameter, match="diverge") as infinite:
        slow["moment3_L"].evaluate(lam=2, mu=2)
    assert not isinstance(infinite.value, UnstableQueue)


def test_the_limit_of_stability_may_depend_on_another_parameter():
    empty = BirthDeath(lam * (n + 1), mu * (n + b))["p0"]
    assert empty.evaluate(lam=1, mu=1, b=3) == Rational(2, 3)
    with pytest.raises(UnstableQueue):
        empty.evaluate(lam=1, mu=1, b=1)


def test_a_chain_that_never_leaves_the_empty_state():
    with pytest.raises(InvalidModel, match="state 0 of queue is never left"):
        BirthDeath(lam * n * (N - n), mu * n)["L"]


def test_a_mean_service_time_is_that_of_the_death_rate():
    assert BirthDeath(lam, 2 * mu)["L"].evaluate(lam=1, ES="1/2") == 1


def test_rates_must_stay_positive():
    with pytest.raises(InvalidParameter, match="birth rate must be positive"):
        BirthDeath(lam - n * beta, mu, capacity=K)["L"].evaluate(lam=1, beta=1, mu=1, K=4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"birth": "lam", "death": mu}, "sympy expression"),
        ({"birth": -lam, "death": mu}, "not positive"),
        ({"birth": lam, "death": 0}, "not positive"),
        ({"birth": 0, "death": mu}, "nobody ever arrives"),
        ({"birth": lam * sympy.exp(-n), "death": mu}, "not a ratio of polynomials"),
        ({"birth": lam, "death": mu, "servers": Rational(3, 2)}, "whole number"),
        ({"birth": lam, "death": mu, "capacity": 0}, "whole number"),
        ({"birth": Piecewise((lam, n**2 < 5), (mu, True)), "death": mu}, "cannot tell in which states"),
        ({"birth": Piecewise((lam, n < 3)), "death": mu}, "no value"),
        ({"birth": Symbol("L"), "death": mu}, "name of a measure"),
        ({"birth": lam, "death": mu, "abandonment": theta}, "with abandonment"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(InvalidModel, match=message):
        BirthDeath(**arguments)


def test_measures_that_the_rates_do_not_determine_are_refused():
    with pytest.raises(UnknownName, match="who leaves when"):
        BirthDeath(lam, mu * n**2)["tail_W"]
    with pytest.raises(UnknownName, match="argument"):
        BirthDeath(lam * p, mu)["quantile_L"]


P, Q = Function("p"), IndexedBase("p")


@pytest.mark.parametrize(
    ("equations", "options", "rates"),
    [
        ([Eq(lam * P(0), mu * P(1)), Eq((lam + mu) * P(n), lam * P(n - 1) + mu * P(n + 1))], {}, (lam, mu, None, 1)),
        ([Eq(lam * Q[n - 1], Min(n, c) * mu * Q[n])], {"servers": c}, (lam, Min(n, c) * mu, None, c)),
        (
            [Eq(lam * P(0), mu * P(1)), Eq((lam + mu) * P(n), lam * P(n - 1) + mu * P(n + 1)),
             Eq(mu * P(K), lam * P(K - 1))],
            {}, (lam, mu, K, 1),
        ),
        (
            [Eq(lam * P(0), mu * P(1)),
             (Eq((lam + n * mu) * P(n), lam * P(n - 1) + (n + 1) * mu * P(n + 1)), n < c),
             (Eq((lam + c * mu) * P(n), lam * P(n - 1) + c * mu * P(n + 1)), n >= c)],
            {"servers": c}, (lam, Min(n, c) * mu, None, c),
        ),
        ([(Eq(lam * P(n), mu * P(n + 1)), n < K)], {}, (lam, mu, K, 1)),
        ([Eq((N - n) * lam * P(n), mu * P(n + 1))], {}, ((N - n) * lam, mu, N, 1)),
        ([Eq(2 * lam * P(0), mu * P(1)), (Eq(lam * P(n), mu * P(n + 1)), n >= 1)], {},
         (Piecewise((2 * lam, n < 1), (lam, True)), mu, None, 1)),
        ([Eq(lam * P(0), mu * P(1)), Eq(lam * P(1), 2 * mu * P(2))], {}, (lam, n * mu, 2, 1)),
    ],
)  # fmt: skip
def test_balance_equations_give_the_same_chain_as_rates(equations, options, rates):
    model, values = BirthDeath.from_balance(equations, **options), {"lam": 1, "mu": 3, "c": 2, "K": 4, "N": 3}
    truth = solved(BirthDeath(*rates), values)
    for measure in ("L", "Wq"):
        found = model[measure].evaluate(**{name: values[name] for name in model.parameters})
        assert float(found) == pytest.approx(truth.value(measure))


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ([Eq(lam * P(0), mu * P(1)), Eq((lam + 2 * mu) * P(n), lam * P(n - 1) + mu * P(n + 1))], "does not conserve"),
        ([Eq(lam * P(n), mu * P(n + 2))], "no birth-death chain"),
        ([Eq(lam * P(n) ** 2, mu * P(n + 1))], "not a balance equation"),
        ([(Eq(lam * P(n), mu * P(n + 1)), n >= 2)], "no equation gives"),
        ([lam * P(0)], "not an equation"),
        ([], "no balance equations"),
    ],
)
def test_mistakes_in_balance_equations_are_named(equations, message):
    with pytest.raises(InvalidModel, match=message):
        BirthDeath.from_balance(equations)


def test_one_equation_for_every_state_needs_none_for_the_first():
    every = Eq((lam + n * mu) * P(n), lam * P(n - 1) + (n + 1) * mu * P(n + 1))
    assert BirthDeath.from_balance([every])["L"].expr == lam / mu
    with pytest.raises(InvalidModel, match="state 1"):  # this one is false in state 0
        BirthDeath.from_balance([Eq((lam + mu) * P(n), lam * P(n - 1) + mu * P(n + 1))])


def test_a_squared_factor_of_a_rate_may_have_either_sign():
    x, y, u, v = sympy.symbols("x y u v")
    idle = BirthDeath(birth=(x - y) ** 2 * (u - v), death=1, capacity=1)["p0"]
    assert 2 * idle.evaluate(x=1, y=2, u=2, v=1) == 1
    with pytest.raises(InvalidParameter, match="birth rate must be positive"):
        idle.evaluate(x=1, y=2, u=1, v=3)
