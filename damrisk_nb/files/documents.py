"""Any model that has a file of its own: a study, a tree, a Hill worksheet, a meeting or a screening register."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from damrisk_nb.model.base import Model
from damrisk_nb.model.errors import FieldError, InputError

from .text import check_size, decode, write_atomic

M = TypeVar("M", bound=Model)

# Each kind of file: the class that it holds, what it is called, and the page that opens it.
_KINDS = {
    "study": ("Study", "a study", "the workbench or the study builder"),
    "tree": ("EventTree", "an event tree", "the event tree builder"),
    "worksheet": ("Component", "a Hill worksheet", "the Hill worksheet"),
    "meeting": ("Meeting", "an elicitation meeting", "the elicitation page, under Meetings"),
    "register": ("Register", "a screening register", "the screening page"),
}
_KIND_OF_CLASS = {held: kind for kind, (held, *_) in _KINDS.items()}


class OtherDocument(InputError):
    """A file of one ``kind`` that was opened as another, ``wanted`` if that is known. It holds the file's ``data``."""

    def __init__(self, kind: str, wanted: str | None, name: str, data: bytes) -> None:
        self.kind, self.wanted, self.name, self.data = kind, wanted, name, data
        instead = f", not {_KINDS[wanted][1]}" if wanted else ""
        self.what = f"{name or 'This file'} is {_KINDS[kind][1]}{instead}."
        self.remedy = f"It opens as it is in {_KINDS[kind][2]}."
        super().__init__(f"{self.what} {self.remedy}")

    def __reduce__(self) -> tuple[type, tuple[str, str | None, str, bytes]]:
        return OtherDocument, (self.kind, self.wanted, self.name, self.data)


def kind_of(text: str) -> str | None:
    """What a file is meant as, by its keys: "study", "tree", "worksheet", "meeting" or "register"; else ``None``."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if not isinstance(data, dict):
        return None
    signs = {
        "study": "components" in data,
        "tree": data.get("kind") == "event_tree",
        "register": data.get("kind") == "screening_register",
        "meeting": isinstance(data.get("study"), dict),
        "worksheet": "hazard" in data and "modes" in data,
    }
    return next((kind for kind, shown in signs.items() if shown), None)


@contextmanager
def naming_other_kinds(data: bytes, name: str, *readable: type) -> Iterator[None]:
    """Round a reader of these classes: where it refuses a file that holds another, say what the file is instead."""
    try:
        yield
    except FieldError:
        found, wanted = kind_of(decode(data)), {_KIND_OF_CLASS.get(each.__name__) for each in readable}
        if found is None or found in wanted:
            raise
        raise OtherDocument(found, wanted.pop() if len(wanted) == 1 else None, name, data) from None


def read_document(kind: type[M], data: bytes, name: str = "") -> M:
    """The model in a file's bytes, in any of Notepad's encodings. Errors start with the file's name."""
    check_size(len(data), name or "The file")
    try:
        with naming_other_kinds(data, name, kind):
            return kind.from_json(decode(data))
    except OtherDocument:
        raise
    except InputError as error:
        if not name:
            raise
        raise InputError(f"{name}: {error}") from None


def write_document(kind: type[M], model: M, path: str | os.PathLike[str]) -> None:
    """If this fails, the old file stays whole."""
    if not isinstance(model, kind):
        raise InputError(f"save takes a {kind.__name__} and then a path, but was given a {type(model).__name__} first.")
    data = model.to_json().encode()
    check_size(len(data), f"The {kind.__name__.lower()}")  # never write a file that cannot be opened
    write_atomic(path, data)
