"""Study files."""

import json
import os
from importlib.resources import files

from damrisk_nb.model.errors import one_of
from damrisk_nb.model.study import Study

from .documents import read_document, write_document
from .text import read_bytes

EXAMPLES = {"example": "embankment", "gated_example": "gated"}  # the words that stand for a file, and their dams


def load(path: str | os.PathLike[str]) -> Study:
    """Open a study file. The word ``"example"`` names the bundled dam."""
    if isinstance(path, str) and path in EXAMPLES:
        return example(EXAMPLES[path])
    return read_study(read_bytes(path), os.fspath(path))


def save(study: Study, path: str | os.PathLike[str]) -> None:
    """Write a study file. If that fails, the old file stays whole."""
    write_document(Study, study, path)


def example(name: str = "embankment") -> Study:
    """An invented embankment dam under static, flood and earthquake loading."""
    stems = {dam: stem for stem, dam in EXAMPLES.items()}
    return read_study(files("damrisk_nb.files").joinpath(f"{stems[one_of('example', name, stems)]}.json").read_bytes())


def read_study(data: bytes, name: str = "") -> Study:
    return read_document(Study, data, name)


def is_study(text: str) -> bool:
    """Whether a file is meant as a study, for a page that opens other kinds too."""
    try:
        return "components" in json.loads(text)
    except (ValueError, TypeError, RecursionError):
        return False  # reading it as the other kind says what is wrong
