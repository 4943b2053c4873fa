"""Fills a page in, one slow part after another."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from damrisk_nb.widgets.base import Button, Control, Stack, Task, script
from damrisk_nb.widgets.base.callbacks import explain
from damrisk_nb.widgets.base.served import under_voila
from damrisk_nb.widgets.base.task import Progress


class Stage(NamedTuple):
    """``work`` runs in a thread. Then ``show`` takes what it gave, or ``fail`` the words for what went wrong."""

    label: str
    work: Callable[[Progress], Any]
    show: Callable[[Any], Any]
    fail: Callable[[str], Any]


class Lookout(Control):
    """Unseen. Says when a browser has drawn it, and brings a style sheet."""

    _esm = script(Path(__file__).with_suffix(".js"))

    def __init__(self, on_seen: Callable[[], Any], **traits: Any) -> None:
        super().__init__(**traits)
        self._on_seen = on_seen


class Stages(Stack):
    """Progress and Cancel while stages run, and a way to go on after Cancel. One that fails does not stop the rest."""

    def __init__(self, lookout: type[Lookout] = Lookout) -> None:
        self.task = Task()
        self.resume = Button("Work out the rest", self._next, layout={"display": "none"})
        self._waiting: list[Stage] = []
        # Under Voila the work waits for the first paint. It would slow that, and a change that is sent while the
        # browser is still fetching the widgets can be lost.
        self._seen = not under_voila()
        self.task.observe(self._offer_resume, "running")
        super().__init__(self.task, self.resume, lookout(self._on_seen))

    def start(self, stages: Iterable[Stage]) -> None:
        """Drop the earlier stages, and run these."""
        self._waiting = list(stages)
        if self._seen:
            self._next()

    def _on_seen(self) -> None:
        if not self._seen:
            self._seen = True
            self._next()

    def _next(self) -> None:
        if not self._waiting:
            return
        waiting = self._waiting
        stage = waiting[0]

        def work(progress: Progress) -> Callable[[], Any]:
            try:
                made = stage.work(progress)
            except Exception as error:
                reason = explain(error)
                return lambda: stage.fail(reason)
            return lambda: stage.show(made)

        def done(finish: Callable[[], Any]) -> None:
            if waiting is self._waiting:
                waiting.pop(0)
                try:
                    finish()
                except Exception as error:
                    stage.fail(explain(error))
                self._next()

        self.task.label = stage.label
        self.task.start(work, done)

    def _offer_resume(self, _change: Any) -> None:
        self.resume.layout.display = None if self._waiting and not self.task.running else "none"
