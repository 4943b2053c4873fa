"""The meeting file, which holds the study and the whole history."""

import os

from damrisk_nb.files.documents import read_document, write_document
from damrisk_nb.files.text import read_bytes
from damrisk_nb.model.errors import InputError

from .meeting import Meeting


def save(meeting: Meeting, path: str | os.PathLike[str]) -> None:
    """Write a meeting file: the study and the whole history, blind rounds too, but no join code or key.

    Parameters
    ----------
    meeting : Meeting
        The meeting to keep.
    path : str or path
        The JSON file to write. If writing fails, an older file there stays whole.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dr.elicitation.save(dr.elicitation.example(), pathlib.Path(folder, "day one.json"))
    """
    write_document(Meeting, meeting, path)


def load(path: str | os.PathLike[str]) -> Meeting:
    """Open a meeting file of any released format.

    Parameters
    ----------
    path : str or path
        A file that ``save`` or the facilitator's page wrote.

    Returns
    -------
    Meeting

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dr.elicitation.save(dr.elicitation.example(), path := pathlib.Path(folder, "day one.json"))
    ...     dr.elicitation.load(path).name
    'Alder Creek Dam: worked example'
    """
    return read_meeting(read_bytes(path), os.fspath(path))


def read_meeting(data: bytes, name: str) -> Meeting:
    if data.startswith(b"PK") or data.lstrip().startswith(b"<"):
        raise InputError(
            f"{name}: This is a form or a record for reading. Choose the meeting file, which ends in .json."
        )
    return read_document(Meeting, data, name)
