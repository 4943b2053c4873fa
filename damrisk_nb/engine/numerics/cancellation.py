"""What lets the engine work in a thread, beside a page, and be stopped there."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import TYPE_CHECKING

_watcher: ContextVar[Callable[[], object] | None] = ContextVar("watcher", default=None)


def checkpoint() -> None:
    """Every slow loop calls this, where an exception would leave nothing half kept."""
    if watcher := _watcher.get():
        watcher()


@contextmanager
def watched_by(watcher: Callable[[], object]) -> Iterator[None]:
    """In this block and thread, each checkpoint calls ``watcher``, which stops the work by raising."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Without Python 3.11's one lock for all instances, by which a slow study would hold up a quick one."""

        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()
