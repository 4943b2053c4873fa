"""Long work in a thread, with progress and a way to cancel it."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import traitlets
from ipywidgets import VBox, Widget

from damrisk_nb.engine.numerics.cancellation import watched_by

from .callbacks import explain
from .control import Control, script
from .page import note_seen, say, when_seen

Progress = Callable[[float], None]


class Cancelled(BaseException):
    """Ends work from inside. Like an interrupt, it passes ``except Exception``."""


@dataclass
class _Run:
    work: Callable[[Progress], Any]
    on_done: Callable[[Any], Any]
    progress: float = 0.0
    context: contextvars.Context | None = None  # of the callback that started it, where a kernel keeps its addressee
    result: Any = None
    failure: Exception | None = None
    ended: threading.Event = field(default_factory=threading.Event)


class Task(Control):
    """A progress bar with a Cancel button, seen only while work is running or after it has failed.

    Work that is cancelled, replaced or closed ends at its next report of progress, or the engine's next checkpoint.
    """

    _esm = script("task.js")
    resumable = False  # whether Cancel leaves an offer to go on, for work that no other button starts

    label = traitlets.Unicode().tag(sync=True)
    running = traitlets.Bool().tag(sync=True)
    paused = traitlets.Bool().tag(sync=True)
    progress = traitlets.Float().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)

    def __init__(self, label: str = "Working") -> None:
        self._run: _Run | None = None
        self._again: Callable[[], None] | None = None
        self._lock = threading.RLock()
        super().__init__(label=label)
        self._on_resume = self.resume
        self._views = 0  # on the page

    def start(self, work: Callable[[Progress], Any], on_done: Callable[[Any], Any]) -> None:
        """Run ``work(progress)``, then ``on_done(result)`` among the page's other callbacks. Cancels earlier work."""
        run = _Run(work, on_done)
        with self._lock, self.hold_sync():
            self._run, self._again = run, None
            self.running, self.paused, self.progress, self.error = True, False, 0.0, ""
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            loop = None
        run.context = contextvars.copy_context()
        try:
            threading.Thread(target=self._work, args=(run, loop), daemon=True).start()
        except RuntimeError as error:  # the machine has no thread to spare
            run.failure = error
            self._finish(run)

    def cancel(self) -> None:
        with self._lock, self.hold_sync():
            self._run = self._again = None
            self.running = self.paused = False

    def pause(self) -> None:
        """Stop the work, and offer to start it again."""
        with self._lock, self.hold_sync():
            if run := self._run:
                self._run, self._again = None, partial(self.start, run.work, run.on_done)
                self.paused, self.running = True, False

    def resume(self) -> None:
        if self._again:
            self._again()

    def wait(self, timeout: float | None = None) -> None:
        """Block until the work and its ``on_done`` have finished."""
        while (run := self._run) and run.ended.wait(timeout):
            self._finish(run)

    def show_failure(self, reason: str) -> None:
        """Show it in the bar's place, or as a message if the bar is not on the page."""
        self.error = reason
        if not self._views:
            say(f"{self.label}: {reason}", "error")

    def over(self, view: Widget) -> Widget:
        """A view with the progress laid over its top, so that nothing moves when the work turns out to be slow."""
        return VBox([view, self], _dom_classes=("dr", "dr-overlaid"))

    def close(self) -> None:
        self._run = self._again = None
        super().close()

    def _on_seen(self) -> None:
        self._views += 1
        note_seen()

    def _on_gone(self) -> None:
        self._views -= 1

    def _on_cancel(self) -> None:
        (self.pause if self.resumable else self.cancel)()

    def _work(self, run: _Run, loop: asyncio.AbstractEventLoop | None) -> None:
        def check() -> None:
            if self._run is not run:
                raise Cancelled

        def show_progress(fraction: float) -> None:
            with self._lock:
                if self._run is run:
                    self.progress = fraction

        def progress(fraction: float) -> None:
            check()
            if (rounded := round(fraction, 2)) == run.progress:
                return
            run.progress = rounded
            if loop is None or loop.is_closed():
                show_progress(rounded)
            else:  # not every kernel can send from a thread
                loop.call_soon_threadsafe(show_progress, rounded, context=run.context)

        try:
            with watched_by(check):
                run.result = run.work(progress)
        except Cancelled:
            pass
        except Exception as error:
            run.failure = error
        except BaseException as error:  # such as a library's exit, which would end the thread in silence
            run.failure = RuntimeError(f"The work was ended by {error!r}")
        run.ended.set()
        if loop is None or loop.is_closed():
            self._finish(run)
        else:
            loop.call_soon_threadsafe(when_seen, partial(self._finish, run), context=run.context)

    def _finish(self, run: _Run) -> None:
        with self._lock:
            if self._run is not run:
                return
            try:
                if run.failure:
                    raise run.failure
                run.on_done(run.result)
            except Exception as error:
                self.show_failure(explain(error))
            if self._run is run:  # on_done may have started more work
                self._run, self.running = None, False
