"""A register's own file, and its exports."""

import os
from pathlib import Path

from ..files.documents import read_document, write_document
from ..files.text import read_bytes, write_atomic
from ..model.errors import InputError
from .drawing import page_html
from .register import Register
from .tables import matrix_table, reach_table, register_table


def load(path: str | os.PathLike[str]) -> Register:
    """Open a saved register."""
    return read_document(Register, read_bytes(path), os.fspath(path))


def save(register: Register, path: str | os.PathLike[str]) -> None:
    """Save a register as JSON. A failed save leaves the old file whole."""
    if isinstance(register, Register) and Path(path).suffix.lower() in (".xlsx", ".csv", ".html"):
        raise InputError(f"{path} would hold JSON. Save to a .json file, or use export.")
    write_document(Register, register, path)


def export(register: Register, path: str | os.PathLike[str]) -> None:
    """Write the register for others to read: an .xlsx workbook, a .csv table or an .html page."""
    write_atomic(path, exported(register, Path(path).suffix.lower()))


def exported(register: Register, suffix: str) -> bytes:
    if suffix == ".html":
        return page_html(register).encode()
    from ..files.exports import to_csv, to_excel  # pandas is slow to import

    if suffix == ".csv":
        return to_csv(register_table(register))
    if suffix == ".xlsx":
        tables = {"Register": register_table, "Reaches": reach_table, "Matrix": matrix_table}
        return to_excel({name: table(register) for name, table in tables.items()})
    raise InputError(f'A register cannot be exported as "{suffix}". End the name in .xlsx, .csv or .html.')
