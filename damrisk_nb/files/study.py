"""Study files."""

import json
import os
from importlib.resources import files

from damrisk_nb.model.errors import InputError
from damrisk_nb.model.study import Study

from .text import check_size, decode, read_bytes, write_atomic


def load(path: str | os.PathLike[str]) -> Study:
    """Open a study file. The word ``"example"`` names the bundled dam."""
    if path == "example":
        return example()
    return read_study(read_bytes(path), os.fspath(path))


def save(study: Study, path: str | os.PathLike[str]) -> None:
    """Write a study file. If that fails, the old file stays whole."""
    if not isinstance(study, Study):
        raise InputError(f"save takes a Study and then a path, but was given a {type(study).__name__} first.")
    data = study.to_json().encode()
    check_size(len(data), "The study")  # never write a file that cannot be opened
    write_atomic(path, data)


def example() -> Study:
    """An invented embankment dam under static, flood and earthquake loading."""
    return read_study(files("damrisk_nb.files").joinpath("example.json").read_bytes())


def read_study(data: bytes, name: str = "") -> Study:
    """The study in a file's bytes, in any of Notepad's encodings. Errors start with the file's name."""
    check_size(len(data), name or "The file")
    try:
        return Study.from_json(decode(data))
    except InputError as error:
        if not name:
            raise
        raise InputError(f"{name}: {error}") from None


def is_study(text: str) -> bool:
    """Whether a file is meant as a study, for a page that opens other kinds too."""
    try:
        return "components" in json.loads(text)
    except (ValueError, TypeError, RecursionError):
        return False  # reading it as the other kind says what is wrong
