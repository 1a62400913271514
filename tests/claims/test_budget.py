import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from flint import ctx

import symq
from symq.claims.budget import OutOfTime, budget


def spin():
    while True:
        pass


def in_this_thread(work):
    return work()


def in_another_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


either_thread = pytest.mark.parametrize("run", [in_this_thread, in_another_thread])


@either_thread
def test_a_long_step_is_interrupted(run):
    def work():
        with pytest.raises(OutOfTime), budget(0.02):
            spin()

    run(work)


@either_thread
def test_an_inner_handler_does_not_swallow_an_outer_interrupt(run):
    def work():
        reached = []
        with pytest.raises(OutOfTime), budget(0.02):
            with suppress(OutOfTime), budget(60):
                spin()
            reached.append("past the inner handler")
        return reached

    assert run(work) == []


@either_thread
def test_an_inner_budget_ends_before_the_outer_one(run):
    def work():
        with budget(60):
            with suppress(OutOfTime), budget(0.02):
                spin()
            return "went on"

    assert run(work) == "went on"


@either_thread
def test_no_interrupt_comes_after_the_block(run):
    def work():
        with budget(0.02):
            start = time.thread_time()
        while time.thread_time() < start + 0.08:
            pass
        return "finished"

    assert run(work) == "finished"


@either_thread
def test_verify_keeps_to_its_time(run):
    slow = r"L = \sum_{i=0}^\infty \sum_{j=0}^\infty \sum_{k=0}^\infty \rho^{i+j+k}/(1 + \ln(1 + i + j + k))"
    verdict = run(lambda: symq.verify("M/M/1", slow, seconds=0.05))
    assert (verdict.status, verdict.reason) == ("undecided", "it was not settled within 0.05 s")


def test_verdicts_from_several_threads_are_those_from_one():
    claims = [
        ("M/M/1", "tail_W = exp(-t/W)"),
        ("M/M/1", "Lq = rho/(1 - rho)"),
        ("M/M/c", "Wq = P_wait/(c*mu - lam)"),
        ("M/M/1/K", "throughput < mu"),
    ]
    precision = ctx.prec
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda claim: symq.verify(*claim), claims * 2))
    assert [verdict.status for verdict in together] == ["proved", "refuted", "proved", "proved"] * 2
    assert together == [symq.verify(*claim) for claim in claims] * 2
    assert ctx.prec == precision


def test_an_interrupt_in_a_destructor_is_silent_and_is_sent_again(monkeypatch):
    class Slow:
        def __del__(self):
            while True:
                pass

    lost = []
    monkeypatch.setattr("sys.unraisablehook", lost.append)
    monkeypatch.setattr("symq.claims.budget._SECONDS_BEFORE_REPEATING", 0.05)
    with pytest.raises(OutOfTime), budget(0.02):
        Slow()
        while True:
            pass
    assert not lost
