"""Running a compiled loop over arrays that broadcast, in threads, and without copies of them."""

import ctypes
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

BUFFER = 2**14  # points converted to doubles at a time
FIRST = 64  # points that are timed, to see whether threads would pay
WORTH_THREADS = 4e-4  # seconds of work
LONGEST_TASK = 0.05  # seconds, so that an interrupt is soon heard

Loop = Callable[[int, int], int]


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(max(processors(), 8), "symq")


def _stretch(loop: Loop, walker: np.nditer, start: int, stop: int) -> int:
    walker.iterrange = start, stop
    table, trouble = (ctypes.c_int64 * (2 * walker.nop))(), 0
    for run in walker:
        table[:] = [x for part in run for x in (part.__array_interface__["data"][0], part.strides[0])]
        trouble += loop(len(run[0]), ctypes.addressof(table))
    return trouble


def run(loop: Loop, inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray], threads: int) -> int:
    """Fill the outputs, and return how many of their values are not finite."""
    size = outputs[0].size
    if not size:
        return 0

    def work(tasks: Iterator[int], length: int) -> int:
        with np.nditer(
            [*inputs, *outputs],
            ["external_loop", "buffered", "ranged", "grow_inner", "delay_bufalloc"],
            [["readonly", "aligned"]] * len(inputs) + [["writeonly"]] * len(outputs),  # type: ignore[arg-type]
            [np.float64] * (len(inputs) + len(outputs)),
            casting="same_kind",
            buffersize=min(BUFFER, length),
        ) as walker:
            return sum(_stretch(loop, walker, start, min(start + length, size)) for start in tasks)

    first = min(FIRST, size)
    began = time.perf_counter()
    trouble = work(iter([0]), first)
    expected = (time.perf_counter() - began) / first * (size - first)
    if first == size:
        return trouble
    if expected < WORTH_THREADS:
        return trouble + work(iter([first]), size)
    length = (size - first) // max(4 * threads, int(expected / LONGEST_TASK)) + 1
    tasks = iter(range(first, size, length))  # shared: each thread takes the next when it is free
    helpers = [_pool(os.getpid()).submit(work, tasks, length) for _ in range(threads - 1)]
    try:
        trouble += work(tasks, length)
    finally:
        for _ in tasks:
            pass
    return trouble + sum(helper.result() for helper in helpers if not helper.cancel())
