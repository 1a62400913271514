"""Showing progress through rows whose cost is not known beforehand."""

import time
from collections.abc import Iterator

from symq.answers.evaluating import Watch

STEPS = 200  # of the progress bar
FIRST_PIECE = 128  # rows
PIECE_SECONDS = 0.5


class RowProgress:
    """Advances a `watch` as work on so many rows goes on. Use it in a `with` block, so that its bar is closed."""

    def __init__(self, watch: Watch, count: int) -> None:
        self._steps = iter(watch(range(STEPS))) if count > FIRST_PIECE else iter(())
        self._count, self._done, self._shown = count, 0, 0

    def __enter__(self) -> "RowProgress":
        next(self._steps, None)
        return self

    def __exit__(self, *_: object) -> None:
        """Run through the remaining steps, which completes the bar and closes it."""
        for _step in self._steps:
            pass

    def pieces(self, count: int) -> Iterator[slice]:
        """Slices of so many rows. Each is as long as can be done in about half a second, to judge by the one before."""
        start, length = 0, FIRST_PIECE
        while start < count:
            began, stop = time.perf_counter(), min(start + length, count)
            yield slice(start, stop)
            length = max(int(length * PIECE_SECONDS / (time.perf_counter() - began + 1e-6)), FIRST_PIECE)
            self._advance(stop - start)
            start = stop

    def _advance(self, rows: int) -> None:
        """Count these further rows as done, and move the bar on to match. Its last step is left for the end."""
        self._done += rows
        while self._shown < min(STEPS * self._done // self._count, STEPS - 1):
            next(self._steps, None)
            self._shown += 1
