"""Study files."""

import json
import os
from functools import cache
from pathlib import Path

from damrisk_nb.model.errors import one_of
from damrisk_nb.model.study import Study

from .documents import read_document, write_document
from .text import read_bytes

EXAMPLES = {"example": "embankment", "gated_example": "gated"}  # the words that stand for a file, and their dams
BUNDLED = Path(__file__).resolve().parent  # the folder that holds them


def load(path: str | os.PathLike[str]) -> Study:
    """Open a study file.

    Parameters
    ----------
    path : str or path
        The file. The words ``"example"`` and ``"gated_example"`` name the two bundled dams.

    Returns
    -------
    Study

    Examples
    --------
    >>> len(dr.load("example").components)
    3
    """
    if isinstance(path, str) and path in EXAMPLES:
        return example(EXAMPLES[path])
    return read_study(read_bytes(path), os.fspath(path))


def save(study: Study, path: str | os.PathLike[str]) -> None:
    """Write a study file. If that fails, the old file stays whole.

    Parameters
    ----------
    study : Study
        What to save.
    path : str or path
        The file, whose name usually ends in ``.json``.

    Examples
    --------
    >>> dr.save(dr.example(), "dam.json")
    >>> dr.load("dam.json") == dr.example()
    True
    """
    write_document(Study, study, path)


def example(name: str = "embankment") -> Study:
    """One of the two invented dams that come with the package.

    Parameters
    ----------
    name : {"embankment", "gated"}
        The embankment dam is under static, flood and earthquake loading. The gated dam shows states, hypotheses and
        gates.

    Returns
    -------
    Study

    Examples
    --------
    >>> [component.name for component in dr.example().components]
    ['Normal operation', 'Flood', 'Earthquake']
    """
    stems = {dam: stem for stem, dam in EXAMPLES.items()}
    return read_study((BUNDLED / f"{stems[one_of('example', name, stems)]}.json").read_bytes())


@cache
def example_names() -> frozenset[str]:
    """The names of the invented dams, by which a page knows that it has one."""
    return frozenset(example(dam).name for dam in EXAMPLES.values())


def read_study(data: bytes, name: str = "") -> Study:
    return read_document(Study, data, name)


def is_study(text: str) -> bool:
    """Whether a file is meant as a study, for a page that opens other kinds too."""
    try:
        return "components" in json.loads(text)
    except (ValueError, TypeError, RecursionError):
        return False  # reading it as the other kind says what is wrong
