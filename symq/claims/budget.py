"""A limit on processor time that holds in any thread, and even within a long step of algebra.

In the main thread a timer signal checks the clock. Python runs signal handlers nowhere else, so any other thread is
watched by a second one, which raises an exception in it. That cannot stop a single operation on huge integers.
"""

import ctypes
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

# What sympy raises on an expression that makes no sense, such as a comparison with a division by zero.
SENSELESS = (TypeError, ValueError, ArithmeticError, RecursionError, NotImplementedError, AttributeError)
_TICK = 0.02  # seconds between looks at the clock
_SECONDS_BEFORE_REPEATING = 1.0  # an interrupt is lost if it lands in a destructor, so it is sent again


class OutOfTime(BaseException):
    """The processor time of a `budget` is used up.

    It is not an `Exception`, so that no handler of ordinary errors takes it for one.
    """


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """Stop the block with `OutOfTime` once its thread has used this much processor time.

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
    has_signals = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    alarm = _by_signal if has_signals else _by_watcher
    try:
        with _silent_if_lost(Interrupt), alarm(seconds, Interrupt):
            yield
    except Interrupt:
        raise OutOfTime from None


@contextmanager
def _silent_if_lost(interrupt: type[BaseException]) -> Iterator[None]:
    """Keep Python from printing a traceback for an interrupt that lands in a destructor. It is sent again anyway."""
    outer_hook = sys.unraisablehook

    def hook(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is not interrupt:
            outer_hook(lost)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = outer_hook


@contextmanager
def _by_signal(seconds: float, interrupt: type[BaseException]) -> Iterator[None]:
    """Raise `interrupt` after so much processor time, from a timer's signal. Nested budgets share one timer."""
    deadline = time.thread_time() + seconds

    def look_at_clock(number: int, frame: FrameType | None) -> None:
        nonlocal deadline
        if callable(outer_handler):  # that of an outer budget, which comes first
            outer_handler(number, frame)
        if time.thread_time() > deadline:
            deadline = time.thread_time() + _SECONDS_BEFORE_REPEATING
            raise interrupt

    outer_handler = signal.getsignal(signal.SIGVTALRM)
    is_outermost = not signal.getitimer(signal.ITIMER_VIRTUAL)[1]
    try:
        signal.signal(signal.SIGVTALRM, look_at_clock)
        if is_outermost:
            signal.setitimer(signal.ITIMER_VIRTUAL, _TICK, _TICK)
        yield
    finally:
        deadline = float("inf")
        if is_outermost:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, outer_handler or signal.SIG_DFL)


@contextmanager
def _by_watcher(seconds: float, interrupt: type[BaseException]) -> Iterator[None]:
    """Raise `interrupt` after so much processor time, from a second thread, where no signal can be used."""
    worker, clock = threading.get_ident(), _clock_of_this_thread()
    deadline = clock() + seconds
    finished = threading.Event()

    def watch() -> None:
        nap = seconds  # processor time passes no faster than the time on the wall
        while not finished.wait(min(max(nap, _TICK), threading.TIMEOUT_MAX)):
            nap = deadline - clock()
            if nap <= 0 and not finished.is_set():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker), ctypes.py_object(interrupt))
                nap = _SECONDS_BEFORE_REPEATING

    watcher = threading.Thread(target=watch, name="symq budget", daemon=True)
    try:
        watcher.start()
        yield
    finally:
        finished.set()
        if watcher.is_alive():
            watcher.join()  # an interrupt that is already on its way arrives here, and not in the caller


def _clock_of_this_thread() -> Callable[[], float]:
    """A clock that another thread can read. Where the system has none for one thread, it is that of the process."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.process_time
    clock = time.pthread_getcpuclockid(threading.get_ident())
    return lambda: time.clock_gettime(clock)
