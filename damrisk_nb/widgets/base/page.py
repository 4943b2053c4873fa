"""The one widget that every page shares. It carries the theme, shows messages and keeps typed text."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

from .scripted import Scripted, script
from .served import under_voila


class Page(Scripted):
    """Works as soon as it exists, whether or not it is displayed."""

    _esm = script("messages.js", "question.js", "connection.js", "typed.js", "page.js")
    _css = Path(__file__).with_suffix(".css")


_pages: list[Page] = []
_messages: deque[str] = deque(maxlen=50)
_held: list[Callable[[], object]] | None = [] if under_voila() else None  # until the page is seen


def page() -> Page:
    """This kernel's shared widget."""
    if not _pages or _pages[0].comm is None:
        _pages[:] = [Page()]
        _pages[0].on_msg(lambda *_: note_seen())
    return _pages[0]


def when_seen(action: Callable[[], object]) -> None:
    """Act now, or once Voila has drawn the page: a change that is sent while it fetches the widgets can be lost."""
    if _held is None:
        action()
    else:
        _held.append(action)


def note_seen() -> None:
    global _held
    actions, _held = _held or [], None
    for action in actions:
        action()


def say(text: str, kind: str = "info") -> None:
    """Show a passing message. Its kind is ``info``, ``good``, ``warning`` or ``error``; the graver stay longer."""
    _messages.append(text)
    page().send({"type": "message", "text": text, "kind": kind})


def messages() -> list[str]:
    """The latest passing messages, oldest first."""
    return list(_messages)
