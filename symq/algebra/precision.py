"""FLINT's working precision, and the lock that makes symq safe to call from several threads.

FLINT keeps its precision, and the length at which it cuts a series, in one place for the whole process. symq's caches
are shared too. One re-entrant lock guards them all, so that no two locks can wait for each other. It costs little,
since Python runs this work on one core anyway.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()


@contextmanager
def exclusive() -> Iterator[None]:
    """Keep other threads out of symq's algebra. Use it in a `with`, or as the decorator `@exclusive()`."""
    with _lock:
        yield


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Do ball arithmetic with this many bits, and then put the precision back as it was."""
    from flint import ctx

    with _lock:
        before = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = before


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Cut FLINT's power series after this many terms, and then put the length back as it was."""
    from flint import ctx

    with _lock:
        before = ctx.cap
        try:
            ctx.cap = terms
            yield
        finally:
            ctx.cap = before
