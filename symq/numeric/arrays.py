"""Running a compiled loop over arrays that broadcast, in threads, and without copies of them."""

import ctypes
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

BUFFER = 2**14  # points converted to doubles at a time
FEW = 256  # points that are simply copied and computed
SAMPLE = 32  # points that are timed, to see whether threads would pay
WORTH_THREADS = 4e-4  # seconds of work
LONGEST_TASK = 0.05  # seconds, so that an interrupt is soon heard

Loop = Callable[[int, int], int]


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, as threads do not survive a fork."""
    return ThreadPoolExecutor(max(processors(), 8), "symq")


def _table(operands: Sequence[np.ndarray]) -> ctypes.Array:
    """The address and the stride of each of these rows of doubles. One with a single value serves every point."""
    parts = [x for row in operands for x in (row.ctypes.data, row.strides[0] * (len(row) > 1))]
    return (ctypes.c_int64 * len(parts))(*parts)


def _call(loop: Loop, operands: Sequence[np.ndarray]) -> int:
    table = _table(operands)
    return loop(len(operands[-1]), ctypes.addressof(table))


def _stretch(loop: Loop, walker: Any, start: int, stop: int) -> int:
    walker.iterrange = start, stop
    return sum(_call(loop, rows if walker.nop > 1 else [rows]) for rows in walker)


def run(loop: Loop, inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray], threads: int | None) -> int:
    """Fill the outputs, and return how many of their values are not finite."""
    size = outputs[0].size
    if not size:
        return 0
    if size <= FEW:
        whole = (x if x.size in (1, size) else np.broadcast_to(x, outputs[0].shape) for x in inputs)
        operands = [*(x.astype(np.float64).ravel() for x in whole), *(x.reshape(-1) for x in outputs)]
        return _call(loop, operands)

    def work(tasks: Iterator[int], length: int) -> int:
        with np.nditer(  # type: ignore[call-overload]
            [*inputs, *outputs],
            ["external_loop", "buffered", "ranged", "grow_inner", "delay_bufalloc"],
            [["readonly", "aligned"]] * len(inputs) + [["writeonly"]] * len(outputs),
            [np.float64] * (len(inputs) + len(outputs)),
            casting="same_kind",
            buffersize=min(BUFFER, length),
        ) as walker:
            return sum(_stretch(loop, walker, start, min(start + length, size)) for start in tasks)

    spaced = np.unravel_index(np.arange(SAMPLE) * (size // SAMPLE), outputs[0].shape)
    sample = [np.broadcast_to(x, outputs[0].shape)[spaced].astype(np.float64) for x in inputs]
    table = _table(sample := [*sample, *(np.empty(SAMPLE) for _ in outputs)])
    began = time.perf_counter()
    loop(SAMPLE, ctypes.addressof(table))
    expected = (time.perf_counter() - began) / SAMPLE * size
    if expected < WORTH_THREADS:
        return work(iter([0]), size)
    threads = threads or processors()
    length = size // max(4 * threads, int(expected / LONGEST_TASK)) + 1
    tasks = iter(range(0, size, length))  # shared: each thread takes the next when it is free
    helpers = [_pool(os.getpid()).submit(work, tasks, length) for _ in range(threads - 1)]
    try:
        trouble = work(tasks, length)
    finally:
        for _ in tasks:
            pass
    return trouble + sum(helper.result() for helper in helpers if not helper.cancel())
