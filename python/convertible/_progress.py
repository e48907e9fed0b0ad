"""Shows how far a book has got."""

import datetime
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[int, int], object] | None

QUIET_SECONDS = 0.5
BAR = 30
WIDTH = 79


@contextmanager
def watching(progress: Progress, rows: int) -> Iterator[Callable[[int], object]]:
    """A function to call with the rows done so far, out of `rows`."""
    if callable(progress):
        yield lambda done: progress(done, rows)
        progress(rows, rows)
        return
    start, is_drawn = time.monotonic(), False
    is_watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())

    def draw(done: int) -> None:
        nonlocal is_drawn
        seconds = time.monotonic() - start
        if progress or (progress is None and is_watched and seconds > QUIET_SECONDS):
            left = f", {datetime.timedelta(seconds=round(seconds * (rows - done) / done))} left" if done else ""
            bar = "#" * (BAR * done // max(rows, 1))
            print("\r" + f"{bar:-<{BAR}} {done}/{rows} rows{left}".ljust(WIDTH), end="", file=sys.stderr, flush=True)
            is_drawn = True

    try:
        draw(0)
        yield draw
    finally:
        if is_drawn:
            print("\r" + " " * WIDTH, end="\r", file=sys.stderr, flush=True)
