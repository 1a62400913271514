import pytest
from sympy import Eq, Function, IndexedBase, Min, Rational, Sum, Symbol, cancel, oo, symbols

import symq
from symq import GeneratingFunction
from symq.claims.steps import check_steps
from symq.symbols import c, k, lam, mu, n
from tests.oracles.chains import assert_measures, queue_measures

p, g, j, TOP = Function("p"), Function("g"), Symbol("j"), 250
FIRST, GENERAL = Eq(lam * p(0), mu * p(1)), Eq((lam + mu) * p(n), lam * p(n - 1) + mu * p(n + 1))
q, a, b, slow = symbols("q up down slow")
P, own_n = IndexedBase("P"), Symbol("n")


@pytest.mark.parametrize(
    "equations",
    [
        [FIRST, GENERAL],
        [(GENERAL, n > 0), FIRST.reversed],
        [Eq(0, -lam * p(0) + mu * p(1)), Eq(lam * p(n - 1) - (lam + mu) * p(n) + mu * p(n + 1), 0)],
        [Eq(lam * P[0], mu * P[1]), (Eq(lam * P[own_n] + mu * P[own_n + 2], (lam + mu) * P[own_n + 1]), own_n >= 0)],
        [FIRST, (GENERAL, (n >= 1) & (n < 4)), (GENERAL, n >= 4)],
    ],
)
def test_ways_to_write_mm1(equations):
    assert cancel(GeneratingFunction(equations)["L"].expr - lam / (mu - lam)) == 0


def test_servers_as_a_size():
    below = Eq((lam + n * mu) * p(n), lam * p(n - 1) + (n + 1) * mu * p(n + 1))
    above = Eq((lam + c * mu) * p(n), lam * p(n - 1) + c * mu * p(n + 1))
    queue = GeneratingFunction([(below, n < c), (above, n >= c)], sizes={"c": 2}, servers=c)
    for name, extra in (("Wq", {}), ("P_wait", {}), ("utilization", {}), ("p_n", {"n": 2}), ("tail_L", {"n": 7})):
        for count in (1, 4):
            values = {"lam": 3, "mu": 4, "c": count, **extra}
            assert queue[name].evaluate(**values) == symq.model("M/M/c")[name].evaluate(**values)


def test_rates_that_settle():
    general = Eq((lam + Min(n, c) * mu) * p(n), lam * p(n - 1) + Min(n + 1, c) * mu * p(n + 1))
    wait = GeneratingFunction([general], sizes={"c": 2}, servers=c)["Wq"]
    assert wait.evaluate(lam=3, mu=2, c=5) == symq.model("M/M/5")["Wq"].evaluate(lam=3, mu=2)
    with pytest.raises(symq.TooLarge):
        wait.evaluate(lam=3, mu=2, c=5000)


def test_feedback_needs_a_probability():
    out = (1 - q) * mu
    queue = GeneratingFunction([FIRST.subs(mu, out), GENERAL.subs(mu, out)])
    assert queue["L"].evaluate(lam=1, mu=4, q="1/2") == 1
    with pytest.raises(symq.InvalidParameter, match="q < 1"):
        queue["L"].evaluate(lam=1, mu=4, q=2)


def test_a_geometric_batch_written_out():
    joins = Sum(lam * p(j) * (1 - q) * q ** (n - j - 1), (j, 0, n - 1))
    queue = GeneratingFunction([FIRST, Eq((lam + mu) * p(n), mu * p(n + 1) + joins)], servers=1)
    for name, extra in (("L", {}), ("P_wait", {}), ("p_n", {"n": 3})):
        known = symq.model("M^X/M/1").given(batch_size="geometric(4)")[name].evaluate(lam=1, mu=5, **extra)
        assert queue[name].evaluate(lam=1, mu=5, q="3/4", **extra) == known


def test_batches_at_two_servers():
    joins = lam * Sum(g(j) * p(n - j), (j, 1, n))
    equations = [(Eq((lam + n * mu) * p(n), (n + 1) * mu * p(n + 1) + joins), n <= 1)]
    queue = GeneratingFunction([*equations, Eq((lam + 2 * mu) * p(n), 2 * mu * p(n + 1) + joins)], batch=g, servers=2)

    def moves(state):
        yield from (((min(state[0] + size, TOP), 0), 0.5) for size in (1, 3))
        yield from [((state[0] - 1, 0), 2 * min(state[0], 2))] * (state[0] > 0)

    assert_measures(queue, {"lam": 1, "mu": 2, "batch_size": {1: 1, 3: 1}}, queue_measures(moves, (0, 0), lambda _: 2))
    with pytest.raises(symq.NoClosedForm, match="give batch_size"):
        queue["P_wait"]


BULK = [Eq(lam * p(0), mu * Sum(p(j), (j, 1, k))), Eq((lam + mu) * p(n), lam * p(n - 1) + mu * p(n + k))]


@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_bulk_service_uses_the_roots(size):
    def moves(state):
        return [((min(state[0] + 1, TOP), 0), 0.6 * size), ((max(state[0] - size, 0), 0), 1)]

    queue = GeneratingFunction(BULK, sizes={"k": 2}, servers=k)
    assert_measures(queue, {"lam": 0.6 * size, "mu": 1, "k": size}, queue_measures(moves, (0, 0), lambda _: size))


def test_bulk_service_is_geometric_in_its_root():
    queue = GeneratingFunction(BULK, sizes={"k": 3})
    root = queue["L"].where[0].symbol
    assert (queue["L"].body, queue["p_n"].body) == (root / (1 - root), (1 - root) * root**n)


def test_jumps_both_ways_leave_two_roots_on_each_side():
    general = Eq((lam + mu) * p(n), lam * p(n - 2) + mu * p(n + 3))
    queue = GeneratingFunction([Eq(lam * p(0), mu * (p(1) + p(2) + p(3))), general], servers=1)

    def moves(state):
        return [((min(state[0] + 2, TOP), 0), 1), ((max(state[0] - 3, 0), 0), 1.5)]

    assert_measures(queue, {"lam": 1, "mu": 1.5}, queue_measures(moves, (0, 0), lambda _: 1))


def test_a_periodic_chain_has_roots_on_the_circle():
    pairs = Eq((lam + mu) * p(n), lam * p(n - 2) + mu * p(n + 2))
    queue = GeneratingFunction([Eq(lam * p(0), mu * (p(1) + p(2))), pairs])
    assert cancel(queue["L"].expr - 2 * lam / (mu - lam)) == 0


def modulated(rates):
    """Arrivals whose rate follows a cycle of phases."""
    for i, rate in enumerate(rates):
        turned = a * p(n, (i - 1) % len(rates))
        yield Eq((rate + a) * p(0, i), mu * p(1, i) + turned.subs(n, 0))
        yield Eq((rate + a + mu) * p(n, i), rate * p(n - 1, i) + mu * p(n + 1, i) + turned)


@pytest.mark.parametrize("shares", [(1, 0), (1, 2), (1, 2, 0, 3)])
def test_modulated_arrivals(shares):
    def moves(state):
        count, i = state
        yield from [((min(count + 1, TOP), i), shares[i]), ((count, (i + 1) % len(shares)), 0.5)]
        yield from [((count - 1, i), 3)] * (count > 0)

    queue = GeneratingFunction(modulated([share * lam for share in shares]), servers=1)
    assert_measures(queue, {"lam": 1, "mu": 3, "up": 0.5}, queue_measures(moves, (0, 0), lambda _: 1))


def test_unequal_servers_without_a_capacity():
    other, both = Function("other"), mu + slow
    equations = [
        Eq(lam * p(0), mu * p(1) + slow * other(1)),
        Eq((lam + mu) * p(1), lam * p(0) + slow * p(2)),
        Eq((lam + slow) * other(1), mu * p(2)),
        Eq((lam + both) * p(2), lam * (p(1) + other(1)) + both * p(3)),
        Eq((lam + both) * p(n), lam * p(n - 1) + both * p(n + 1)),
    ]
    wait = GeneratingFunction(equations, servers=2)["Wq"].evaluate(lam=1, mu=2, slow=1)
    assert abs(wait - symq.model("unequal-servers")["Wq"].evaluate(lam=1, mu_1=2, mu_2=1, K=60)) < Rational(1, 10**20)


def test_a_sum_over_all_levels_is_a_reset():
    cleared = Eq(lam * p(0), mu * p(1) + slow * Sum(p(j), (j, 1, oo)))
    queue = GeneratingFunction([cleared, Eq((lam + mu + slow) * p(n), lam * p(n - 1) + mu * p(n + 1))], servers=1)

    def moves(state):
        return [((min(state[0] + 1, TOP), 0), 3), ((max(state[0] - 1, 0), 0), 2), ((0, 0), 1)]

    assert_measures(queue, {"lam": 3, "mu": 2, "slow": 1}, queue_measures(moves, (0, 0), lambda _: 1))


def test_a_claim_may_use_the_root_that_is_printed():
    queue = GeneratingFunction(BULK, sizes={"k": 3})
    assert symq.verify(queue, "L = r/(1-r)").status == "proved"
    assert symq.verify(queue, "L = 1/(1-r)").status == "refuted"


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (GeneratingFunction([FIRST, GENERAL], servers=1), "tail_Lq"),
        (GeneratingFunction(BULK, sizes={"k": 3}), "L"),
        ("M/M/1+setup", "p_n"),
        ("M^X/M/1", "L"),
    ],
)
def test_every_step_is_checked(model, name):
    assert [check.reason for check in check_steps(symq.model(model)[name], points=1) if not check.passed] == []


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ([], "no balance equations"),
        ("lam p0 = mu p1", "not an equation"),
        ([FIRST], "use MarkovChain"),
        ([GENERAL], "do not conserve probability"),
        ([Eq(lam * p(n), mu * p(n + 1))], "not a cut"),
        ([FIRST, Eq((lam + mu) * p(n), lam * p(n - 1) + 2 * mu * p(n + 1))], r"receive from p\(2\)"),
        ([FIRST, (GENERAL, n >= 2)], "do not conserve"),
        ([FIRST, GENERAL.subs(n, 1), (GENERAL, n >= 1)], "two equations"),
        ([FIRST, (GENERAL, n >= c)], "name c in sizes"),
        ([FIRST, (GENERAL, n**2 > 1)], "cannot read the range"),
        ([FIRST, Eq((lam + n * mu) * p(n), lam * p(n - 1) + (n + 1) * mu * p(n + 1))], "changes with n"),
        ([FIRST, Eq(p(n) ** 2, p(n + 1))], "not a balance equation"),
        ([FIRST, GENERAL, Eq(p(0) + p(1), 1)], "total of 1"),
        ([FIRST, Eq((lam + mu) * p(n), mu * p(n + 1) + lam * Sum(g(j) * p(n - j), (j, 1, n)))], "batch="),
        ([FIRST, Eq(p(n), p(n + 10**9))], "at most 100"),
        ([Eq(lam * p(n), lam * p(n - 1))], "unstable for all"),
        ([x.subs({lam: 2, mu: 1}) for x in (FIRST, GENERAL)], "its load is 2"),
        ([x.subs(mu, -mu) for x in (FIRST, GENERAL)], "negative"),
        ([FIRST, GENERAL, FIRST.replace(p, g), GENERAL.replace(p, g)], "no unique steady state"),
    ],
)
def test_mistakes(equations, message):
    with pytest.raises(symq.SymqError, match=message):
        GeneratingFunction(equations)["L"]


def test_the_queue_needs_its_servers():
    with pytest.raises(symq.UnknownName, match="give servers"):
        GeneratingFunction([FIRST, GENERAL])["Wq"]
