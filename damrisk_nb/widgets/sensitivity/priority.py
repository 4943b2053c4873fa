"""A slider's move goes before ranking and tipping points, which on a slow study would make it several times slower."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context

from damrisk_nb.engine.numerics.cancellation import checkpoint, watched_by

_urgent: set[object] = set()


@contextmanager
def going_first() -> Iterator[None]:
    _urgent.add(token := object())
    try:
        yield
    finally:
        _urgent.remove(token)


@contextmanager
def giving_way() -> Iterator[None]:
    """For work in a thread: it waits at each checkpoint while any goes first, and can still be cancelled."""
    outside = copy_context()

    def wait() -> None:
        outside.run(checkpoint)
        while _urgent:
            time.sleep(0.02)
            outside.run(checkpoint)

    with watched_by(wait):
        yield
