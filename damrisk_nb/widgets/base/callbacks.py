"""The one wrapper for callbacks. Without it, Voila drops their exceptions in silence."""

import functools
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from damrisk_nb.model.errors import InputError, RiskWarning

from .page import say

log = logging.getLogger("damrisk_nb.widgets")


def explain(error: Exception) -> str:
    """Log an exception, and word it for the page."""
    if isinstance(error, InputError):
        log.info("Refused: %s", error)
        return str(error)
    log.error("A widget callback failed", exc_info=error)
    return f"That did not work, through a fault in this program ({type(error).__name__}: {error})."


def guarded(callback: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a callback so that an exception is logged and shown on the page."""

    @functools.wraps(callback)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        try:
            return callback(*args, **kwargs)
        except Exception as error:
            say(explain(error), "error")
            return None

    return wrapper


@contextmanager
def caught_warnings() -> Iterator[list[str]]:
    """Collect the texts of the risk warnings given inside the block. The list is filled on leaving it."""
    found: list[str] = []
    with warnings.catch_warnings(record=True) as records:
        warnings.simplefilter("always", RiskWarning)
        yield found
    for record in records:
        if not issubclass(record.category, RiskWarning):
            log.warning("%s: %s", record.category.__name__, record.message)
        elif str(record.message) not in found:
            found.append(str(record.message))
