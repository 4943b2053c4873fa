"""The one widget that every page shares. It carries the theme and shows passing messages."""

from collections import deque
from pathlib import Path
from uuid import uuid4

from .scripted import Scripted, script


class Page(Scripted):
    """Works as soon as it exists, whether or not it is displayed."""

    _esm = script("page.js")
    _css = Path(__file__).with_suffix(".css")


_pages: list[Page] = []
_messages: deque[str] = deque(maxlen=50)


def page() -> Page:
    """This kernel's shared widget."""
    if not _pages or _pages[0].comm is None:
        _pages[:] = [Page()]
    return _pages[0]


def say(text: str, kind: str = "info") -> None:
    """Show a passing message. One of kind ``error`` stays until it is dismissed."""
    _messages.append(text)
    page().send({"id": uuid4().hex, "text": text, "kind": kind})


def messages() -> list[str]:
    """The latest passing messages, oldest first."""
    return list(_messages)
