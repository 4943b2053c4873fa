"""The base of every widget that edits a model: history, files, generated Python and drafts."""

from collections.abc import Callable, Hashable
from typing import Any

import traitlets

from damrisk_nb.files.documents import naming_other_kinds
from damrisk_nb.files.text import decode
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .buttons import Button, Download, Upload
from .callbacks import caught_warnings
from .history import History
from .html import Markup, code_block
from .keeper import Keeper
from .layout import Html, Row, Stack, Widget
from .page import say
from .panel import Host, Panel
from .waiting import discard_waiting, revert_entries


class Editor(Panel):
    """Holds a model in ``value``. A subclass builds its controls and writes ``render``.

    A change that ``render`` cannot show is rolled back, so ``value`` is always the last good model.
    """

    _classes: tuple[str, ...] = ("dr-panel", "dr-editor")

    value = traitlets.Any()
    changed = traitlets.Bool(False, help="Whether the value differs from the one last opened or downloaded.")

    def __init__(self, value: Any, title: str = "", subtitle: str = "", toolbar: bool = True) -> None:
        self._kind = type(value)
        self._ready = False
        super().__init__(title=title, subtitle=subtitle, value=value)
        self._first = self._saved = self.value
        self.history: History[Any] = History()
        self.travelling = False  # whether the value is being set by undo or redo
        self._merge: Hashable = None
        self.toolbar = Row().add_class("dr-toolbar")
        self._keeper: Keeper | None = None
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

    def draft_key(self) -> str:
        """The name under which the browser keeps drafts."""
        return f"{type(self).__name__}:{getattr(self.value, 'name', '')}"

    def parse(self, text: str) -> Any:
        """The value that ``dump`` or ``draft`` wrote."""
        return type(self.value).from_json(text)

    def read(self, name: str, data: bytes) -> Any:
        """The value in an uploaded file."""
        return self.parse(decode(data))

    def python(self) -> str:
        """Code that rebuilds an equal model."""
        return self.value.to_python()

    def file_name(self) -> str:
        return f"{getattr(self.value, 'name', '') or 'model'}.json"

    def download(self, save: Callable[[str], None]) -> None:
        """Hand ``save`` the text of the file, now or after a question."""
        save(self._file())

    def holds_own_work(self) -> bool:
        """Whether the value has anything of the user's that the host's study does not, and so must be saved too."""
        return True

    def edited_study(self) -> Study | None:
        return self.value if isinstance(self.value, Study) else None

    def show_study(self, study: Study) -> None:
        if self.edited_study() != study:
            self.value = study

    # Editing

    def edit(self, value: Any, merge: Hashable = None) -> None:
        """Assign a value. Edits that follow each other closely under one ``merge`` key are undone as one."""
        self._merge = merge
        try:
            self.value = value
        finally:
            self._merge = None

    def undo(self) -> None:
        """Take back a refused entry if there is one, or else the last change."""
        if self.host and self.in_workbench:
            self.host.undo()
        elif not self.revert_entries():
            self.history.undo(self._state(self.value), self._travel)
            self._show_state()

    def redo(self) -> None:
        """Make again the change that was last undone."""
        if self.host and self.in_workbench:
            self.host.redo()
        else:
            self.history.redo(self._state(self.value), self._travel)
            self._show_state()

    def open_file(self, name: str, data: bytes) -> None:
        """Open an uploaded file. What it replaces is under My studies, or else can be had back with ``undo``."""
        try:
            with naming_other_kinds(data, name, self._kind, Study), caught_warnings() as notes:
                value = self.read(name, data)
            if not (isinstance(value, Study) and self.share_new(value)):
                self.value = value
        except InputError as error:
            if name in str(error):
                raise
            raise InputError(f"{name}: {error}") from error
        discard_waiting(self)
        self.mark_saved()
        say(" ".join([f"Opened {name}.", *notes]), "error" if notes else "good")

    def add_tools(self, *tools: Widget) -> None:
        self.toolbar.children = (*self.toolbar.children, *tools)

    def revert_entries(self) -> bool:
        """Drop the refused entries that are in view, and say whether there were any."""
        return revert_entries(self)

    def mark_saved(self) -> None:
        self._saved = self.value
        self._show_state()

    def join(self, host: Host) -> None:
        super().join(host)
        if self._keeper:
            self._keeper.hosted = True

    def turn_to_study(self, study: Study) -> None:
        before = self.value
        if self._keeper and self._keeper.draft:
            self._keeper.start_another()
        if self.edited_study() is not None:
            discard_waiting(self)
        self.show_study(study)
        if self.value != before:  # undo must not carry one study's content into another
            self.history.clear()
            self._first = self._saved = self.value
        self._show_state()

    @traitlets.validate("value")
    def _validate(self, proposal: Any) -> Any:
        return self.check(proposal.value)

    def notify_change(self, change: Any) -> None:
        """Render before anyone hears of a new value, so that observers never see one that is then refused."""
        if change["name"] == "value" and self._ready:
            before, merge = self._state(change["old"]), self._merge
            try:
                self.render()
            except Exception:
                self._trait_values["value"] = change["old"]
                self.render()
                raise
            if not self.travelling:
                self.history.record(before, merge)
            if self.host:
                self.host.page_edited(self, merge)
            self._show_state()
        super().notify_change(change)

    def _state(self, value: Any) -> Any:
        """What the history holds for a value."""
        return value

    def _return_to(self, state: Any) -> None:
        self.value = state

    def _travel(self, state: Any) -> None:
        self.travelling = True
        try:
            self._return_to(state)
        finally:
            self.travelling = False

    # The toolbar

    def _build_toolbar(self) -> None:
        self._marker = Html().add_class("dr-changed")
        self._undo = Button("Undo", self.undo, tooltip="Ctrl+Z", disabled=True)
        self._redo = Button("Redo", self.redo, tooltip="Ctrl+Y", disabled=True)
        self._upload = Upload("Open", self.open_file)
        self._download = Download("Download", self._file, self.file_name, deliver=self.download)
        self._python_button = Button("Show Python", self._toggle_python)
        self._code = Html()
        self._code_box = Stack()
        self._keeper = Keeper(self.draft_key(), self.undo, self.redo, lambda text: self.edit(self.parse(text)))
        self.add_class("dr-scoped")
        self.add_tools(self._marker, self._undo, self._redo, self._upload, self._download, self._python_button)
        self._set_top(self.toolbar, self._keeper, self._code_box)

    def _file(self) -> str:
        text = self.dump(self.value)
        self.mark_saved()
        return text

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
        self._undo.disabled, self._redo.disabled = not self.history.past, not self.history.future
        badge = Markup('<span class="dr-badge" title="Changed since it was opened or downloaded">Changed</span>')
        self._marker.show(badge if self.changed else "")
        kept_elsewhere = not self._keeper.key or self.value == self._first or self.value == self.shared_study
        self._keeper.draft = "" if kept_elsewhere else self.draft(self.value)
        if self._code_box.children:
            self._code.show(code_block(self.python()))
