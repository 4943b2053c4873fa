"""One line of progress on a terminal, for commands that can take a while."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 0.5  # quicker work shows nothing
REDRAW_SECONDS = 0.1
BAR_WIDTH = 20


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give an ``update(done, total)`` that draws a bar on standard error, and clear the bar at the end.

    Nothing is written unless standard error is a terminal. A total of 0 means that it is not known.
    """
    line = _ProgressLine(label)
    try:
        yield line.update
    finally:
        line.clear()


class _ProgressLine:
    def __init__(self, label: str) -> None:
        self._label, self._width = label, 0
        self._start = time.monotonic()
        self._due = self._start + QUIET_SECONDS

    def update(self, done: int, total: int) -> None:
        now = time.monotonic()
        if now < self._due or not sys.stderr.isatty():
            return
        self._due = now + REDRAW_SECONDS
        text = self._label
        if total > 0:
            share = min(done / total, 1.0)
            text += f" [{'#' * round(share * BAR_WIDTH):.<{BAR_WIDTH}}] {share:.0%}"
        text = f"{text}, {now - self._start:.0f} s"[: shutil.get_terminal_size().columns - 1]
        print(f"\r{text:<{self._width}}", end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def clear(self) -> None:
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
