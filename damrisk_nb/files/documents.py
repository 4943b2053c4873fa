"""Any model that has a file of its own: a study, a meeting or a screening register."""

import os
from typing import TypeVar

from damrisk_nb.model.base import Model
from damrisk_nb.model.errors import InputError

from .text import check_size, decode, write_atomic

M = TypeVar("M", bound=Model)


def read_document(kind: type[M], data: bytes, name: str = "") -> M:
    """The model in a file's bytes, in any of Notepad's encodings. Errors start with the file's name."""
    check_size(len(data), name or "The file")
    try:
        return kind.from_json(decode(data))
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
