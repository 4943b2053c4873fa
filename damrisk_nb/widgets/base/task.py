"""Long work in a thread, with progress and a way to cancel it."""

import asyncio
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import traitlets

from .callbacks import explain
from .control import Control, script

Progress = Callable[[float], None]


class Cancelled(BaseException):
    """Ends cancelled work from inside its ``progress`` call. Like an interrupt, it passes ``except Exception``."""


@dataclass
class _Run:
    on_done: Callable[[Any], Any]
    result: Any = None
    failure: Exception | None = None
    ended: threading.Event = field(default_factory=threading.Event)


class Task(Control):
    """A progress bar with a Cancel button, seen only while work is running or after it has failed."""

    _esm = script("task.js")

    label = traitlets.Unicode().tag(sync=True)
    running = traitlets.Bool().tag(sync=True)
    progress = traitlets.Float().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)

    def __init__(self, label: str = "Working") -> None:
        super().__init__(label=label)
        self._run: _Run | None = None
        self._lock = threading.RLock()
        self._on_cancel = self.cancel

    def start(self, work: Callable[[Progress], Any], on_done: Callable[[Any], Any]) -> None:
        """Run ``work(progress)``, then ``on_done(result)`` among the page's other callbacks. Cancels earlier work."""
        run = _Run(on_done)
        with self._lock, self.hold_sync():
            self._run, self.running, self.progress, self.error = run, True, 0.0, ""
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            loop = None
        threading.Thread(target=self._work, args=(run, work, loop), daemon=True).start()

    def cancel(self) -> None:
        with self._lock:
            self._run, self.running = None, False

    def wait(self, timeout: float | None = None) -> None:
        """Block until the work and its ``on_done`` have finished."""
        while (run := self._run) and run.ended.wait(timeout):
            self._finish(run)

    def _work(self, run: _Run, work: Callable[[Progress], Any], loop: asyncio.AbstractEventLoop | None) -> None:
        def progress(fraction: float) -> None:
            if self._run is not run:
                raise Cancelled
            self.progress = round(fraction, 2)

        try:
            run.result = work(progress)
        except Cancelled:
            pass
        except Exception as error:
            run.failure = error
        run.ended.set()
        if loop is None or loop.is_closed():
            self._finish(run)
        else:
            loop.call_soon_threadsafe(self._finish, run)

    def _finish(self, run: _Run) -> None:
        with self._lock:
            if self._run is not run:
                return
            try:
                if run.failure:
                    raise run.failure
                run.on_done(run.result)
            except Exception as error:
                self.error = explain(error)
            if self._run is run:  # on_done may have started more work
                self._run, self.running = None, False
