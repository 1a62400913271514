"""A limit on processor time that holds even within a long step of algebra."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# What sympy raises on an expression that makes no sense, such as a comparison with a division by zero.
SENSELESS = (TypeError, ValueError, ArithmeticError, RecursionError, NotImplementedError, AttributeError)


class OutOfTime(BaseException):
    """The processor time for a claim is used up.

    It is not an `Exception`, so that no library between the limit and the interrupted step swallows it.
    """


def _interrupt(*_: object) -> None:
    raise OutOfTime


@contextmanager
def budget(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` once the time is spent. Within another budget, that one counts.

    It needs a timer signal, so it does nothing on Windows or outside the main thread.
    """
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not usable or signal.getitimer(signal.ITIMER_VIRTUAL)[0]:
        yield
        return
    before = signal.signal(signal.SIGVTALRM, _interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, min(seconds, 1e6), 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
