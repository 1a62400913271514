"""Running a compiled loop over arrays that broadcast, in threads, and without copies of them."""

import ctypes
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

BUFFER = 2**14  # points converted to doubles at a time
FEW = 256  # points that are simply copied and computed
SAMPLE = 32  # points that are timed, to see whether threads would pay
WORTH_THREADS = 4e-4  # seconds of work
LONGEST_TASK = 0.05  # seconds, so that an interrupt is soon heard
VECTOR_SECONDS = 5e-10  # for a point of a loop that runs in vector lanes, which is too quick to be worth timing

Loop = Callable[[int, int], int]  # takes a count and the address of a table; gives how many results are not finite
Worker = Callable[[Iterator[int], int], int]  # takes the tasks' first points, and their length


def processors() -> int:
    """How many processors this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """The threads of the process with this id. The id is only the cache's key: threads do not survive a fork."""
    return ThreadPoolExecutor(max(processors(), 8), "symq")


def _layout(rows: Sequence[np.ndarray]) -> list[int]:
    """The address and the stride of each of these rows of doubles. One with a single value serves every point."""
    return [part for row in rows for part in (row.ctypes.data, row.strides[0] if len(row) > 1 else 0)]


def _call(loop: Loop, rows: Sequence[np.ndarray]) -> int:
    """Run the compiled loop once over these one-dimensional arrays, which are its inputs and then its outputs.

    The loop is given a table of their addresses and strides. Return how many of the results are not finite.
    """
    layout = _layout(rows)
    table = (ctypes.c_int64 * len(layout))(*layout)
    return loop(len(rows[-1]), ctypes.addressof(table))


def _as_rows(inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]) -> list[np.ndarray] | None:
    """The inputs and then the outputs as one-dimensional arrays of doubles, which the compiled loop can use in place.

    Return None if an input with more than one value would first have to be converted, copied or broadcast.
    """
    rows = []
    for array in inputs:
        is_a_row = array.shape == outputs[0].shape and (array.ndim == 1 or array.flags.c_contiguous)
        if array.size == 1:
            rows.append(array.astype(np.float64).reshape(1))
        elif is_a_row and array.dtype == np.float64 and array.flags.aligned:
            rows.append(array.reshape(-1))
        else:
            return None
    return [*rows, *(array.reshape(-1) for array in outputs)]


def _worker(loop: Loop, inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]) -> Worker:
    """A function that does tasks until there are none left. Several threads may run it at once.

    A task is a run of `length` consecutive points, and `starts` yields the first point of each. The function returns
    how many of its results were not finite.
    """
    rows, size = _as_rows(inputs, outputs), outputs[0].size

    def in_place(starts: Iterator[int], length: int) -> int:
        """Do the tasks on slices of the arrays themselves. An array with one value serves every point."""
        assert rows
        return sum(_call(loop, [row[at : at + length] if len(row) > 1 else row for row in rows]) for at in starts)

    def through_buffers(starts: Iterator[int], length: int) -> int:
        """Do the tasks through NumPy's iterator, which broadcasts the arrays and converts them to doubles in pieces."""
        not_finite = 0
        with np.nditer(  # type: ignore[call-overload]
            [*inputs, *outputs],
            ["external_loop", "buffered", "ranged", "grow_inner", "delay_bufalloc"],
            [["readonly", "aligned"]] * len(inputs) + [["writeonly"]] * len(outputs),
            [np.float64] * (len(inputs) + len(outputs)),
            casting="same_kind",
            buffersize=min(BUFFER, length),
        ) as iterator:
            for start in starts:
                iterator.iterrange = start, min(start + length, size)
                not_finite += sum(_call(loop, parts if iterator.nop > 1 else [parts]) for parts in iterator)
        return not_finite

    return in_place if rows else through_buffers


def _seconds_for_a_point(loop: Loop, inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray]) -> float:
    """The mean time of a few points that are spread over the arrays."""
    shape, size = outputs[0].shape, outputs[0].size
    spaced = np.unravel_index(np.arange(SAMPLE) * (size // SAMPLE), shape)
    sample = [np.broadcast_to(array, shape)[spaced].astype(np.float64) for array in inputs]
    sample += [np.empty(SAMPLE) for _ in outputs]
    layout = _layout(sample)
    table = (ctypes.c_int64 * len(layout))(*layout)
    began = time.perf_counter()
    loop(SAMPLE, ctypes.addressof(table))
    return (time.perf_counter() - began) / SAMPLE


def run(
    loop: Loop,
    inputs: Sequence[np.ndarray],
    outputs: Sequence[np.ndarray],
    threads: int | None,
    in_lanes: bool = False,
) -> int:
    """Fill the outputs, and return how many of their values are not finite.

    `in_lanes` says that the loop takes several points at a time, and so is known to be quick.
    """
    shape, size = outputs[0].shape, outputs[0].size
    if not size:
        return 0
    if size <= FEW:
        whole = (array if array.size in (1, size) else np.broadcast_to(array, shape) for array in inputs)
        rows = [array.astype(np.float64).ravel() for array in whole]
        return _call(loop, [*rows, *(array.reshape(-1) for array in outputs)])
    work = _worker(loop, inputs, outputs)
    seconds = size * (VECTOR_SECONDS if in_lanes else _seconds_for_a_point(loop, inputs, outputs))
    if seconds < WORTH_THREADS:
        return work(iter([0]), size)
    threads = threads or processors()
    length = size // max(4 * threads, int(seconds / LONGEST_TASK)) + 1
    tasks = iter(range(0, size, length))  # shared: each thread takes the next when it is free
    helpers = [_pool(os.getpid()).submit(work, tasks, length) for _ in range(threads - 1)]
    try:
        not_finite = work(tasks, length)
    finally:
        for _ in tasks:  # after an interrupt, leave the helpers nothing more to take
            pass
    return not_finite + sum(helper.result() for helper in helpers if not helper.cancel())
