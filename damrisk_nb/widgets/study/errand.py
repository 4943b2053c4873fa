"""Work that is nearly always quick, and must not hold up the page when it is not."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from ..base import Task

PATIENCE = 0.8  # seconds that an edit waits for its answer


class Errand(Task):
    """Answers at once if it can. Otherwise it shows that it is working, and can be cancelled."""

    def ask(
        self, work: Callable[[], Any], take: Callable[[Future[Any]], Any], if_late: Callable[[], Any] | None = None
    ) -> None:
        """Hand ``take`` the outcome of ``work``, unless something else is asked first."""
        answer: Future[Any] = Future()

        def run() -> None:
            try:
                answer.set_result(work())
            except Exception as error:
                answer.set_exception(error)

        def watch(progress: Callable[[float], None]) -> None:
            while not wait([answer], 0.1).done:
                progress(0)

        def take_late(_: None) -> None:
            take(answer)
            if if_late:
                if_late()

        self.cancel()
        threading.Thread(target=run, daemon=True).start()
        if wait([answer], PATIENCE).done:
            take(answer)
        else:
            self.start(watch, take_late)
