"""What undo and redo go back and forth through."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

HISTORY = 200  # edits that can be undone
_DRAG_SECONDS = 1.5  # a longer pause ends a drag
_paragraph: ContextVar[Hashable] = ContextVar("paragraph", default=None)

T = TypeVar("T")


@contextmanager
def typing_paragraph(key: Hashable) -> Iterator[None]:
    """Successive edits made under one key are undone as one, however long the writer pauses."""
    token = _paragraph.set(key)
    try:
        yield
    finally:
        _paragraph.reset(token)


class History(Generic[T]):
    """The states before the present one in ``past``, and those that were undone in ``future``."""

    def __init__(self) -> None:
        self.past: list[T] = []
        self.future: list[T] = []
        self._last: tuple[Hashable, float] = (None, 0.0)

    def record(self, before: T, merge: Hashable = None) -> None:
        """Note the state before an edit. Edits that follow closely under one ``merge`` key are undone as one."""
        paragraph, now = _paragraph.get(), time.monotonic()
        key, (last_key, last_time) = paragraph or merge, self._last
        if key is None or key != last_key or (paragraph is None and now - last_time > _DRAG_SECONDS):
            self.past = [*self.past[1 - HISTORY :], before]
        self.future, self._last = [], (key, now)

    def undo(self, present: T, show: Callable[[T], None]) -> None:
        self._travel(self.past, self.future, present, show)

    def redo(self, present: T, show: Callable[[T], None]) -> None:
        self._travel(self.future, self.past, present, show)

    def clear(self) -> None:
        self.past, self.future, self._last = [], [], (None, 0.0)

    def _travel(self, source: list[T], destination: list[T], present: T, show: Callable[[T], None]) -> None:
        if source:
            self._last = (None, 0.0)
            show(source[-1])  # first, since it may refuse
            source.pop()
            destination.append(present)
