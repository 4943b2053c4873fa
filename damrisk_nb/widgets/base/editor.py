"""The base of every widget that edits a model: history, files, generated Python and drafts."""

import time
from collections.abc import Hashable
from typing import Any
from uuid import uuid4

import traitlets

from damrisk_nb.model.errors import InputError

from .buttons import Button, Download, Upload
from .callbacks import caught_warnings
from .control import Control, script, walk
from .fields import Field
from .html import Markup, code_block
from .layout import Html, Row, Stack, Widget
from .page import say
from .panel import Panel
from .table import Table

HISTORY = 200  # edits that can be undone
DRAFT_FORMAT = 1
_DRAFT_END = 300  # letters
_MERGE_SECONDS = 1.5  # a longer pause ends a drag


class _Keeper(Control):
    """The browser's side of an editor: its keys, and the draft in local storage."""

    _esm = script("editor.js")

    key = traitlets.Unicode().tag(sync=True)
    session = traitlets.Unicode().tag(sync=True)
    format = traitlets.Int(DRAFT_FORMAT).tag(sync=True)
    _start = traitlets.Unicode().tag(sync=True)  # the draft, in two parts: a slider changes only its end
    _end = traitlets.Unicode().tag(sync=True)
    restored = traitlets.Unicode().tag(sync=True)  # the session whose draft was last taken over

    def __init__(self, editor: "Editor", key: str) -> None:
        super().__init__(key=key, session=uuid4().hex)
        self._editor = editor
        self._on_undo, self._on_redo = editor.undo, editor.redo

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

    def _on_restore(self, format: int, text: str, session: str) -> None:
        if format > DRAFT_FORMAT:
            raise InputError("This draft was made by a newer version of damrisk-nb. Upgrade to restore it.")
        self._editor.edit(self._editor.parse(text))
        self.restored = session


class Editor(Panel):
    """Holds a model in ``value``. A subclass builds its controls and writes ``render``.

    A change that ``render`` cannot show is rolled back, so ``value`` is always the last good model.
    """

    _classes = ("dr-panel", "dr-editor")

    value = traitlets.Any()
    changed = traitlets.Bool(False, help="Whether the value differs from the one last opened or downloaded.")

    def __init__(self, value: Any, title: str = "", subtitle: str = "", toolbar: bool = True) -> None:
        self._kind = type(value)
        self._ready = False
        super().__init__(title=title, subtitle=subtitle, value=value)
        self._first = self._saved = self.value
        self._past: list[Any] = []
        self._future: list[Any] = []
        self._merge: tuple[Hashable, float] = (None, 0.0)
        self._travelling = False
        self._toolbar = Row().add_class("dr-toolbar")
        self._keeper: _Keeper | None = None
        if toolbar:
            self._build_toolbar()
        self._ready = True

    # What a subclass may replace.

    def render(self) -> None:
        """Show ``self.value``."""

    def check(self, value: Any) -> Any:
        """Refuse or convert a value that is assigned."""
        if not isinstance(value, self._kind):
            raise InputError(f"{type(self).__name__} edits a {self._kind.__name__}, not a {type(value).__name__}.")
        return value

    def dump(self, value: Any) -> str:
        """The text of the downloaded file."""
        return value.to_json()

    def draft(self, value: Any) -> str:
        """The text that the browser keeps."""
        return self.dump(value)

    def parse(self, text: str) -> Any:
        """The value that ``dump`` or ``draft`` wrote."""
        return type(self.value).from_json(text)

    def read(self, name: str, data: bytes) -> Any:
        """The value in an uploaded file."""
        from damrisk_nb.files.text import decode

        return self.parse(decode(data))

    def python(self) -> str:
        """Code that rebuilds an equal model."""
        return self.value.to_python()

    def file_name(self) -> str:
        return f"{getattr(self.value, 'name', '') or 'model'}.json"

    # Editing

    def edit(self, value: Any, merge: Hashable = None) -> None:
        """Assign a value. Edits that follow each other closely under one ``merge`` key are undone as one."""
        key, last = self._merge
        joined = merge is not None and merge == key and time.monotonic() - last < _MERGE_SECONDS
        before = self.value
        self.value = value
        if self.value != before:
            if joined and len(self._past) > 1:
                self._past.pop()
            self._merge = (merge, time.monotonic())

    def undo(self) -> None:
        """Take back a refused entry if there is one, or else the last change."""
        if not self._revert_entries():
            self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def open_file(self, name: str, data: bytes) -> None:
        """Open an uploaded file. What it replaces can be had back with ``undo``."""
        try:
            with caught_warnings() as notes:
                value = self.read(name, data)
            self.value = value
        except InputError as error:
            raise InputError(str(error) if name in str(error) else f"{name}: {error}") from error
        self._revert_entries()
        self._mark_saved()
        say(" ".join([f"Opened {name}.", *notes]), "error" if notes else "good")

    def add_tools(self, *tools: Widget) -> None:
        self._toolbar.children = (*self._toolbar.children, *tools)

    @traitlets.validate("value")
    def _validate(self, proposal: Any) -> Any:
        return self.check(proposal.value)

    def notify_change(self, change: Any) -> None:
        """Render before anyone hears of a new value, so that observers never see one that is then refused."""
        if change["name"] == "value" and self._ready:
            try:
                self.render()
            except Exception:
                self._trait_values["value"] = change["old"]
                self.render()
                raise
            if not self._travelling:
                self._past = [*self._past[1 - HISTORY :], change["old"]]
                self._future, self._merge = [], (None, 0.0)
            self._show_state()
        super().notify_change(change)

    def _travel(self, source: list[Any], destination: list[Any]) -> None:
        if not source:
            return
        present, self._travelling, self._merge = self.value, True, (None, 0.0)
        try:
            self.value = source[-1]
        finally:
            self._travelling = False
        source.pop()
        destination.append(present)
        self._show_state()

    def _revert_entries(self) -> bool:
        refused = [part for part in walk(self) if isinstance(part, Field | Table) and part.error]
        for part in refused:
            part.revert()
        return bool(refused)

    # The toolbar

    def _build_toolbar(self) -> None:
        self._marker = Html().add_class("dr-changed")
        self._undo = Button("Undo", self.undo, tooltip="Ctrl+Z", disabled=True)
        self._redo = Button("Redo", self.redo, tooltip="Ctrl+Y", disabled=True)
        self._upload = Upload("Open", self.open_file)
        self._download = Download("Download", self._file, self.file_name)
        self._python_button = Button("Show Python", self._toggle_python)
        self._code = Html()
        self._code_box = Stack()
        self._keeper = _Keeper(self, f"{type(self).__name__}:{getattr(self.value, 'name', '')}")
        self.add_tools(self._marker, self._undo, self._redo, self._upload, self._download, self._python_button)
        self._set_top(self._toolbar, self._keeper, self._code_box)

    def _file(self) -> str:
        text = self.dump(self.value)
        self._mark_saved()
        return text

    def _mark_saved(self) -> None:
        self._saved = self.value
        self._show_state()

    def _toggle_python(self) -> None:
        show = not self._code_box.children
        if show:
            self._code.show(code_block(self.python()))
        self._code_box.children = (self._code,) if show else ()
        self._python_button.description = "Hide Python" if show else "Show Python"

    def _show_state(self) -> None:
        self.changed = self.value != self._saved
        if self._keeper is None:
            return
        self._undo.disabled, self._redo.disabled = not self._past, not self._future
        badge = Markup('<span class="dr-badge" title="Changed since it was opened or downloaded">Changed</span>')
        self._marker.show(badge if self.changed else "")
        self._keeper.draft = "" if self.value == self._first else self.draft(self.value)
        if self._code_box.children:
            self._code.show(code_block(self.python()))
