"""Buttons, and the two that move files: a served page takes files only by upload and gives them only by download."""

import mimetypes
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from damrisk_nb.files.documents import OtherDocument
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .callbacks import caught_warnings, explain, guarded
from .computation import Computation
from .control import Control, script
from .other_files import uses_of
from .page import page, say
from .panel import panels_around
from .questions import ask
from .waiting import discard_waiting, waiting_in

UPLOAD_LIMIT = 25_000_000  # bytes


class Button(ipywidgets.Button):
    """A button whose callback takes no argument."""

    def __init__(self, label: str, on_click: Callable[[], Any], *, primary: bool = False, **traits: Any) -> None:
        page()
        classes = ("dr", "dr-button", "dr-primary") if primary else ("dr", "dr-button")
        super().__init__(description=label, _dom_classes=classes, **traits)
        self.on_click(guarded(lambda _: on_click()))


class Upload(Control):
    """Hands a chosen file to ``on_file(name, data)``. It travels in pieces, which no server's message limit stops."""

    _esm = script("upload.js")

    label = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        label: str,
        on_file: Callable[[str, bytes], Any],
        *,
        accept: str = ".json",
        limit: int = UPLOAD_LIMIT,
        multiple: bool = False,
    ) -> None:
        super().__init__(label=label, accept=accept, limit=limit, multiple=multiple)
        self._on_file, self._received = on_file, bytearray()

    def receive(self, name: str, data: bytes) -> None:
        """Take a file as if the user had chosen it."""
        self.error = ""
        self._deliver(name, len(data), data)

    def _deliver(self, name: str, size: int, data: bytes) -> None:
        try:
            if size > self.limit:
                raise InputError(f"{name} is {size / 1e6:,.1f} MB, and the limit is {self.limit / 1e6:g} MB.")
            if len(data) != size:
                raise InputError(f"{name} did not arrive whole. Choose it again.")
            with caught_warnings() as texts:
                self._on_file(name, data)
            for text in texts:
                say(text, "warning")
        except Exception as error:
            if not (isinstance(error, OtherDocument) and self._offer_uses(error)):
                self.error = f"{self.error} {explain(error)}".strip()

    def _offer_uses(self, found: OtherDocument) -> bool:
        """Ask what to make of a file of another kind, on a page that takes studies. Say whether that was done."""
        if found.wanted not in (None, "study"):
            return False
        editor = next((panel for panel in panels_around(self) if panel.edited_study() is not None), None)

        def start(study: Study) -> None:
            self._on_file(found.name, study.to_json().encode())

        try:
            uses = uses_of(found, editor.edited_study() if editor else None, partial(setattr, editor, "value"), start)
        except InputError as error:  # it is not even sound as what it is meant to be
            self.error = f"{self.error} {error}".strip()
            return True
        if uses:
            ask(found.what, uses, detail=found.remedy)
        return bool(uses)

    def _on_clear(self) -> None:
        self.error = ""
        self._received.clear()

    def _on_piece(self, buffers: list[memoryview]) -> None:
        if len(self._received) <= self.limit:
            self._received += buffers[0]

    def _on_end(self, name: str, size: int) -> None:
        data, self._received = bytes(self._received), bytearray()
        self._deliver(name, size, data)


class Download(Control):
    """Saves what ``make()`` gives through the browser, after a question if an entry on the page is still waiting.

    Slow work is done on ``computation``. With ``deliver``, a click calls ``deliver(save)`` instead, which may ask a
    question of its own before it calls ``save(content)``.
    """

    _esm = script("download.js")

    label = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        label: str,
        make: Callable[[], bytes | str],
        file_name: str | Callable[[], str],
        computation: Computation | None = None,
        *,
        deliver: Callable[[Callable[[bytes | str], None]], None] | None = None,
    ) -> None:
        super().__init__(label=label)
        self.make, self._file_name, self._computation, self._deliver = make, file_name, computation, deliver
        if computation:  # a file that is still being made is dropped with the results that it is made from
            self.observe(lambda change: computation.cancel() if change.new else None, "disabled")

    @property
    def file_name(self) -> str:
        return safe_file_name(self._file_name() if callable(self._file_name) else self._file_name)

    def click(self, save: Callable[[bytes | str], None]) -> None:
        """Do what a click does, and hand the file's content to ``save``."""

        def go_on() -> None:
            if self._deliver:
                self._deliver(save)
            elif self._computation:
                self._computation.ask(self.make, save, self._computation.show_failure)
            else:
                save(self.make())

        if not self.disabled:
            despite_waiting(self, "Download", go_on)

    def _on_make(self, request: str) -> None:
        self.click(partial(self._save, request, self.file_name))

    def _save(self, request: str, name: str, content: bytes | str) -> None:
        data = content.encode("utf-8") if isinstance(content, str) else content
        mime = mimetypes.guess_type(name)[0] or "application/octet-stream"
        self.send({"type": "file", "request": request, "name": name, "mime": mime}, [data])


def despite_waiting(button: ipywidgets.Widget, verb: str, action: Callable[[], None]) -> None:
    """Write a file at once, or first ask, if an entry on the button's page would be missing from it."""
    whole = next(iter(panels_around(button)), button)
    names = waiting_in(whole)
    if not names:
        return action()

    def discard() -> None:
        discard_waiting(whole)
        action()

    count, them = ("An entry is", "it") if len(names) == 1 else (f"{len(names)} entries are", "them")
    ask(
        f"{count} still waiting, and would not be in the file.",
        {"Go back": None, f"{verb} without {them}": action, f"Discard {them} and {verb.lower()}": discard},
        detail="\n".join(names),
        cancel="Go back",
    )


def safe_file_name(name: str) -> str:
    """A name that Windows, macOS and Linux all accept."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]+', "-", name)[-150:].strip(" .-") or "download"
