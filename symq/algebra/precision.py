"""FLINT's working precision, and the lock that makes symq safe to call from several threads.

FLINT keeps its precision, and the length at which it cuts a series, in one place for the whole process. symq's caches
are shared too. One re-entrant lock guards them all, so that no two locks can wait for each other. It costs little,
since Python runs this work on one core anyway.
"""

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

_lock = threading.RLock()

if hasattr(os, "register_at_fork"):  # a child process must not inherit the lock from a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """A cached property that is computed under symq's lock.

        In Python 3.11 the standard one has a lock of its own, which could wait for symq's while symq's waits for it.
        """

        def __get__(self, instance, owner=None):
            with _lock:
                return super().__get__(instance, owner)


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
