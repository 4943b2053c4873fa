"""Work that is nearly always quick, and must not hold up the page when it is not."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

from ipywidgets import Widget

from damrisk_nb.engine.numerics.cancellation import watched_by

from .callbacks import explain
from .control import walk
from .task import Cancelled, Task

if TYPE_CHECKING:
    from .layout import Results

FOREGROUND_SECONDS = 0.3  # of work that an entry waits for, before the work moves to a thread
_SHORTER_WHEN_BUSY = 6  # times, while other work is in a thread, so that one entry never waits long for several
_in_background: WeakSet[Computation] = WeakSet()


class Computation(Task):
    """Answers at once if it can. Otherwise it works in a thread, and its ``results`` are marked as out of date."""

    resumable = True

    def __init__(self, label: str, *results: Results) -> None:
        self.results, self._about = results, None
        super().__init__(label)

    def ask(
        self,
        work: Callable[[], Any],
        show: Callable[[Any], Any],
        fail: Callable[[str], Any] | None = None,
        *,
        about: Any = None,
    ) -> None:
        """Hand ``show`` what ``work()`` gives, unless something else is asked first.

        Slow work is begun twice, the second time in a thread, so it must touch no widget and read nothing that changes.
        ``fail`` takes the words for an exception; without it, an early one is raised and a late one is shown here.
        Asking ``about`` the same thing as last time does nothing.
        """
        if about is not None and about == self._about:
            return

        def attempt(step: Callable[[], Any]) -> Callable[[], Any]:
            """Take a step, and give what must be done next."""
            try:
                made = step()
            except Exception as error:
                if fail is None:
                    raise
                reason = explain(error)
                return lambda: fail(reason)
            return lambda: show(made)

        def finish(tell: Callable[[], Any]) -> None:
            self._mark(stale=False)
            try:
                tell()
            except Exception as error:
                if fail is None:
                    self._mark(stale=True)
                    self._about = None
                    raise
                fail(explain(error))

        seconds = FOREGROUND_SECONDS / (_SHORTER_WHEN_BUSY if any(other.running for other in _in_background) else 1)
        with self.hold_sync():  # so that the bar does not blink between one slow answer and the next
            self.cancel()
            try:
                with watched_by(deadline(seconds)):
                    tell = attempt(work)
            except Cancelled:
                self._about = about
                self._mark(stale=True)
                _in_background.add(self)
                return self.start(lambda _: attempt(work), finish)
        self._about = about
        finish(tell)

    def cancel(self) -> None:
        super().cancel()
        self._about, self.error = None, ""

    def _mark(self, stale: bool) -> None:
        for view in self.results:
            view.stale = stale


def computations_in(widget: Widget) -> Iterator[Computation]:
    return (part for part in walk(widget) if isinstance(part, Computation))


def deadline(seconds: float) -> Callable[[], None]:
    """Counts this thread's own time, less that of imports, so that a quick study is quick on a busy machine too."""
    last, modules = time.thread_time(), len(sys.modules)

    def check() -> None:
        nonlocal seconds, last, modules
        now = time.thread_time()
        seconds -= now - last if len(sys.modules) == modules else 0
        last, modules = now, len(sys.modules)
        if seconds <= 0:
            raise Cancelled

    return check
