"""A limit on processor time that holds in any thread, and even within a long step of algebra.

A second thread watches the clock of the one that works, and raises an exception in it when the time is spent.
"""

import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# What sympy raises on an expression that makes no sense, such as a comparison with a division by zero.
SENSELESS = (TypeError, ValueError, ArithmeticError, RecursionError, NotImplementedError, AttributeError)
_SHORTEST_NAP = 0.002
_LONGEST_NAP = 3600.0
_SECONDS_BEFORE_REPEATING = 1.0  # an interrupt is lost if it lands in a destructor, so it is sent again


class OutOfTime(BaseException):
    """The processor time of a `budget` is used up.

    It is not an `Exception`, so that no handler of ordinary errors takes it for one.
    """


def _clock_of_this_thread() -> Callable[[], float]:
    """A clock that another thread can read. Where the system has none for one thread, it is that of the process."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.process_time
    clock = time.pthread_getcpuclockid(threading.get_ident())
    return lambda: time.clock_gettime(clock)


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """Stop the block with `OutOfTime` once it has used this much processor time.

    Budgets nest. Each interrupts with an exception class of its own, which becomes `OutOfTime` only as it leaves that
    budget's block. So a handler around an inner budget never catches the interrupt of an outer one.

    >>> try:
    ...     with budget(0.01):
    ...         while True:
    ...             pass
    ... except OutOfTime:
    ...     print("stopped")
    stopped
    """

    class Interrupt(BaseException):
        """Raised in the working thread by this budget alone."""

    if seconds <= 0:
        raise OutOfTime
    worker, clock = threading.get_ident(), _clock_of_this_thread()
    deadline = clock() + seconds
    finished = threading.Event()

    def watch() -> None:
        nap = seconds  # processor time passes no faster than the time on the wall
        while not finished.wait(min(max(nap, _SHORTEST_NAP), _LONGEST_NAP)):
            nap = deadline - clock()
            if nap <= 0 and not finished.is_set():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker), ctypes.py_object(Interrupt))
                nap = _SECONDS_BEFORE_REPEATING

    watcher = threading.Thread(target=watch, name="symq budget", daemon=True)
    try:
        try:
            watcher.start()
            yield
        finally:
            finished.set()
            watcher.join()  # an interrupt that is already on its way arrives here, and not in the caller
    except Interrupt:
        finished.set()
        raise OutOfTime from None
