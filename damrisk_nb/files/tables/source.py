"""A grid of cells from whatever the user has: a path, uploaded bytes, pasted text or a DataFrame."""

import math
import numbers
import os
from typing import TYPE_CHECKING, Any, TypeAlias

from ...model.errors import InputError
from ..grid import Cell, check_calculated, is_workbook, read_sheets_unchecked, rectangle, split_text
from ..text import LEGACY_ENCODING, check_size, decode, detect_encoding, read_bytes
from .aligned import align_headings
from .layout import has_table
from .question import TableQuestion

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | bytes | pd.DataFrame"


def read_grid(
    source: Source, sheet: str | None, encoding: str | None, notes: list[str]
) -> tuple[list[list[Cell]], bool]:
    """The cells, and whether commas separated them."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not set(source) & set("\n\r\t")):
        source = read_bytes(source)
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source)
        check_size(len(data))
        if is_workbook(data):
            return _sheet(data, sheet, notes), False
        source = decode(data, encoding)
        if not encoding and detect_encoding(data) == LEGACY_ENCODING:
            notes.append("The file is not Unicode, so its headings were read in the Windows code page.")
    if sheet is not None:
        raise InputError(f'Only an Excel workbook has sheets, so sheet "{sheet}" cannot be chosen. Leave it out.')
    if isinstance(source, str):
        rows, separator = split_text(source, min_columns=2)
        rows = align_headings(source, rows) if separator == " " else rows
        return [list(row) for row in rows], separator == ","
    if hasattr(source, "to_frame"):  # a Series, whose index holds the loads
        source = source.to_frame()
    if not hasattr(source, "itertuples"):
        raise InputError(f"A table cannot be read from a {type(source).__name__}. Give a path, text or a DataFrame.")
    return _frame(source), False


def _sheet(data: bytes, name: str | None, notes: list[str]) -> list[list[Cell]]:
    sheets = read_sheets_unchecked(data, None if name is None else str(name))
    found = [title for title, grid in sheets.items() if has_table(grid)] or list(sheets)[:1]
    if not found:
        raise InputError("The workbook has no worksheet. Put the table on one.")
    if len(found) > 1:
        raise TableQuestion(f"{len(found)} sheets hold a table. Which is yours?", "sheet", {n: n for n in found})
    check_calculated(found[0], sheets[found[0]])
    notes.append(f'Read sheet "{found[0]}".')
    return sheets[found[0]]


def _frame(frame: "pd.DataFrame") -> list[list[Cell]]:
    levels = [name if isinstance(name, tuple) else (name,) for name in frame.columns]
    headings = [" ".join(str(part) for part in name if not str(part).startswith("Unnamed: ")) for name in levels]
    if headings == [str(number) for number in range(len(headings))]:
        headings = [""] * len(headings)
    with_index = frame.index.nlevels == 1 and (
        frame.index.name is not None or frame.index.dtype.kind not in "iu" or len(headings) == 1
    )
    if with_index:
        headings.insert(0, str(frame.index.name or ""))

    def rows() -> Any:
        yield [heading.strip() for heading in headings]
        for row in frame.itertuples(index=with_index, name=None):
            yield [_cell(value) for value in row]

    return rectangle(rows(), "The DataFrame")


def _cell(value: object) -> Cell:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return "" if value is None or type(value).__name__ == "NAType" else str(value).strip()
