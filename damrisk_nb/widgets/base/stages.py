"""Fills a page in, one slow part after another."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from .callbacks import explain
from .page import when_seen
from .task import Progress, Task


class Stage(NamedTuple):
    """``work`` runs in a thread. Then ``show`` takes what it gave, or ``fail`` the words for what went wrong."""

    label: str
    work: Callable[[Progress], Any]
    show: Callable[[Any], Any]
    fail: Callable[[str], Any]


class Stages(Task):
    """One stage that fails does not stop the rest. None starts before the first paint, which it would slow."""

    resumable = True
    _plan: tuple[Stage, ...] = ()

    def run(self, stages: Iterable[Stage]) -> None:
        """Drop the earlier stages, and run these."""
        self._plan = tuple(stages)
        when_seen(partial(self._begin, self._plan, 0))

    def _begin(self, plan: tuple[Stage, ...], number: int) -> None:
        if plan is not self._plan:
            return
        if number == len(plan):
            return self.cancel()
        stage = plan[number]

        def work(progress: Progress) -> Callable[[], Any]:
            try:
                return partial(stage.show, stage.work(progress))
            except Exception as error:
                return partial(stage.fail, explain(error))

        def done(finish: Callable[[], Any]) -> None:
            try:
                finish()
            except Exception as error:
                stage.fail(explain(error))
            self._begin(plan, number + 1)

        self.label = stage.label
        self.start(work, done)
