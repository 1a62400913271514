"""Calls from several threads give what they give from one. SYMQ_LONG_RUN multiplies the number of rounds."""

import random
import re
import sys
import threading
from pathlib import Path

import flint
import pytest
from sympy import Min

import symq
from symq.symbols import lam, mu, n
from tests.long_run import LONG_RUN

ROUNDS = LONG_RUN
THREADS = 4


def calls_on_new_models(seed):
    """Calls of every kind. The models are new, so that the threads race to fill their caches."""
    rng = random.Random(seed)
    servers = rng.randint(2, 4)
    queue = symq.BirthDeath(birth=lam, death=Min(n, servers) * mu, servers=servers)
    network = symq.ClosedNetwork(demands=[1, rng.randint(2, 9)], servers=[1, 2], think=3)
    chain = symq.MarkovChain({("up", "down"): lam, ("down", "up"): rng.randint(1, 9) * mu})
    constant = symq.model("M/D/c")["Lq"]
    calls = [
        lambda: queue["W"].lambdify()(lam=1.5, mu=1),
        lambda: str(queue["Wq"].steps),
        lambda: queue["var_L"].latex(),
        lambda: symq.verify(queue, "L = lam*W").status,
        lambda: symq.verify(queue, "L = lam*Wq").status,
        lambda: str(network["X"]),
        lambda: chain.probability("up").evaluate(lam=2, mu=3),
    ]
    for digits in (5, 200):
        calls += [
            lambda digits=digits: constant.evaluate(lam=servers, mu=1, c=2 * servers, digits=digits),
            lambda digits=digits: queue["quantile_W"].evaluate(lam=1, mu=1, p="0.9", digits=digits),
            lambda digits=digits: network["R"].evaluate(N=300, digits=digits),
        ]
    return calls


@pytest.fixture
def frequent_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_threads_get_the_results_of_one_thread(seed, frequent_switches):
    precision, series_length = flint.ctx.prec, flint.ctx.cap
    calls, results = calls_on_new_models(seed), {}

    def work(number):
        order = random.Random(f"{seed} {number}").sample(range(len(calls)), len(calls))
        results[number] = {place: calls[place]() for place in order}

    threads = [threading.Thread(target=work, args=(number,), daemon=True) for number in range(THREADS)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(timeout=120)
        assert not thread.is_alive(), "the threads are waiting for each other"
    expected = dict(enumerate(call() for call in calls_on_new_models(seed)))
    assert results == dict.fromkeys(range(THREADS), expected)
    assert (flint.ctx.prec, flint.ctx.cap) == (precision, series_length)


def test_only_one_module_touches_what_threads_share():
    precision = r"ctx\.work(prec|dps)|ctx\.(prec|dps|cap)\b[\w, ]* = "
    unguarded = re.compile(rf"{precision}|from functools import .*cached_property|functools\.cached_property")
    package = Path(symq.__file__).parent
    offenders = [
        path.relative_to(package) for path in package.rglob("*.py") if unguarded.search(path.read_text("utf-8"))
    ]
    below_the_lock = ("vocabulary", "files")  # these cannot import it, and so never wait for it
    assert [path.as_posix() for path in offenders if path.parts[0] not in below_the_lock] == ["algebra/precision.py"]
