"""The browser's side of an editor: the undo keys, and a draft in local storage."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

import traitlets

from damrisk_nb.model.errors import InputError

from .control import Control, script

DRAFT_FORMAT = 1
_DRAFT_END = 300  # letters


class Keeper(Control):
    """Keeps ``draft`` under ``key``, and offers it to ``restore`` on a later visit. With no key it keeps none."""

    _esm = script("editor.js")

    key = traitlets.Unicode().tag(sync=True)
    session = traitlets.Unicode().tag(sync=True)
    format = traitlets.Int(DRAFT_FORMAT).tag(sync=True)
    hosted = traitlets.Bool().tag(sync=True)  # whether studies are kept under My studies instead
    restored = traitlets.Unicode().tag(sync=True)  # the session whose draft was last taken over
    _start = traitlets.Unicode().tag(sync=True)  # the draft, in two parts: a slider changes only its end
    _end = traitlets.Unicode().tag(sync=True)

    def __init__(
        self, key: str, undo: Callable[[], Any], redo: Callable[[], Any], restore: Callable[[str], Any]
    ) -> None:
        super().__init__(key=key, session=uuid4().hex)
        self._on_undo, self._on_redo, self._restore = undo, redo, restore

    @property
    def draft(self) -> str:
        """Empty while there is nothing to keep."""
        return self._start + self._end

    @draft.setter
    def draft(self, text: str) -> None:
        with self.hold_sync():
            if not text.startswith(self._start) or len(text) > len(self._start) + 4 * _DRAFT_END:
                self._start = text[:-_DRAFT_END]
            self._end = text[len(self._start) :]

    def start_another(self) -> None:
        """Leave the present draft in the browser, and write later ones beside it."""
        with self.hold_sync():
            self.session, self.draft = uuid4().hex, ""

    def _on_restore(self, format: int, text: str, session: str) -> None:
        if format > DRAFT_FORMAT:
            raise InputError("This draft was made by a newer version of damrisk-nb. Upgrade to restore it.")
        self._restore(text)
        self.restored = session
