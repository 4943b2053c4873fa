"""A register's own file."""

import os
from pathlib import Path

from ..files.documents import read_document, write_document
from ..files.text import read_bytes
from ..model.errors import InputError
from .register import Register


def load(path: str | os.PathLike[str]) -> Register:
    """Open a saved register.

    Parameters
    ----------
    path : str or path
        A JSON file that `save` or the worksheet's Download wrote.

    Returns
    -------
    Register

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from damrisk_nb import screening
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     screening.save(screening.example(), pathlib.Path(folder, "register.json"))
    ...     screening.load(pathlib.Path(folder, "register.json")).name
    'Example Dam (invented)'
    """
    return read_document(Register, read_bytes(path), os.fspath(path))


def save(register: Register, path: str | os.PathLike[str]) -> None:
    """Save a register as JSON. A failed save leaves the old file whole.

    Parameters
    ----------
    register : Register
    path : str or path

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from damrisk_nb import screening
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     screening.save(screening.example(), pathlib.Path(folder, "register.json"))
    """
    if isinstance(register, Register) and Path(path).suffix.lower() in (".xlsx", ".csv", ".html"):
        raise InputError(f"{path} would hold JSON. Save to a .json file, or use export.")
    write_document(Register, register, path)
