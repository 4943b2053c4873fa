"""A text that the browser keeps for a page."""

from collections.abc import Callable
from typing import Any

import traitlets

from .control import Control, script


class BrowserCopy(Control):
    """Keeps ``text`` in the browser under ``key``, and hands it to ``on_restore`` when the page is opened again.

    It must be among the page's children. An empty text removes the copy.
    """

    _esm = script("database.js", "browser_copy.js")

    key = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)

    def __init__(self, key: str, on_restore: Callable[[str], Any]) -> None:
        super().__init__(key=key)
        self._restore = on_restore

    def _on_restore(self, text: str) -> None:
        if not self.text:  # else this is a second view of a page that is already in use
            self.text = text
            self._restore(text)
