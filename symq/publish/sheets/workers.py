"""Sharing the models of a long job among the processor's cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any

from symq.errors import SymqError

MAX_WORKERS = 2  # each holds its own sympy, and the memory of a build is bounded
_FEW = 4  # jobs that are not worth starting a worker for
_MANY = 20  # jobs that get a worker even on one core, so that its memory is given back before a PDF is set


def each(work: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[Any]:
    """As `map`. The work and its results must be picklable."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if len(jobs) < (_FEW if cores > 1 else _MANY):
        yield from map(work, jobs)
        return
    try:
        pool = ProcessPoolExecutor(min(cores, MAX_WORKERS))
    except (OSError, NotImplementedError):  # a system without semaphores
        yield from map(work, jobs)
        return
    try:
        yield from pool.map(work, jobs)
    except BrokenExecutor:
        raise SymqError("a worker process was stopped, perhaps for want of memory; run the command again") from None
    finally:
        pool.shutdown(cancel_futures=True)
