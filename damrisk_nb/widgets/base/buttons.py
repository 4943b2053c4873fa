"""Buttons, and the two that move files: a served page takes files only by upload and gives them only by download."""

import mimetypes
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from damrisk_nb.model.errors import InputError

from .callbacks import caught_warnings, explain, guarded
from .control import Control, script
from .errand import Errand
from .page import page, say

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
            self.error = f"{self.error} {explain(error)}".strip()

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
    """Calls ``make()`` on a click, on ``errand`` if it may be slow, and saves what it returns through the browser."""

    _esm = script("download.js")

    label = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        label: str,
        make: Callable[[], bytes | str],
        file_name: str | Callable[[], str],
        errand: Errand | None = None,
    ) -> None:
        super().__init__(label=label)
        self.make, self._file_name, self._errand = make, file_name, errand
        if errand:  # a file that is still being made is dropped with the results that it is made from
            self.observe(lambda change: errand.cancel() if change.new else None, "disabled")

    @property
    def file_name(self) -> str:
        return safe_file_name(self._file_name() if callable(self._file_name) else self._file_name)

    def _on_make(self, request: str) -> None:
        if self.disabled:
            return
        save = partial(self._save, request, self.file_name)
        if self._errand:
            self._errand.ask(self.make, save)
        else:
            save(self.make())

    def _save(self, request: str, name: str, content: bytes | str) -> None:
        data = content.encode("utf-8") if isinstance(content, str) else content
        mime = mimetypes.guess_type(name)[0] or "application/octet-stream"
        self.send({"type": "file", "request": request, "name": name, "mime": mime}, [data])


def safe_file_name(name: str) -> str:
    """A name that Windows, macOS and Linux all accept."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]+', "-", name)[-150:].strip(" .-") or "download"
