"""Tables out, as CSV and Excel. Users' text stays text: a spreadsheet never runs it as a formula."""

import csv
import gc
import io
import math
import numbers
import re
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..model.errors import InputError
from ..model.numbers import format_number, is_number

if TYPE_CHECKING:
    from openpyxl import Workbook

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDEST_COLUMN = 60

_Cell = str | float | None


def to_csv(frame: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs, at full precision. Text that looks like a formula gains an apostrophe."""
    out = io.StringIO()
    csv.writer(out).writerows([_defused(cell) for cell in row] for row in _rows(frame))
    return out.getvalue().encode("utf-8-sig")


def to_excel(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with one sheet a table. Cells hold full precision and show three or four figures."""
    from openpyxl import Workbook  # slow to import, and seldom needed
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    if sheets:
        book.remove(book.worksheets[0])
    wrapped = Alignment(wrap_text=True, vertical="top")
    for name, frame in sheets.items():
        sheet = book.create_sheet(_sheet_name(name, book.sheetnames))
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip(*_rows(frame), strict=True), 1):
            for row, value in enumerate(values, 1):
                cell = sheet.cell(row, column, value)
                cell.alignment = wrapped
                if isinstance(value, str):
                    cell.data_type = "s"
                    if _looks_like_formula(value):
                        cell.quotePrefix = True  # still text after the user edits the cell
                elif value is not None:
                    cell.number_format = _number_format(value)
            heading = sheet.cell(1, column)
            heading.font, heading.fill = Font(bold=True), PatternFill("solid", fgColor="E8EDF2")
            longest = max(len(value) if isinstance(value, str) else len(f"{value or 0:,.3f}") for value in values)
            sheet.column_dimensions[get_column_letter(column)].width = min(max(longest + 2, 11), _WIDEST_COLUMN)
    return workbook_bytes(book)


def workbook_bytes(book: "Workbook") -> bytes:
    """An openpyxl workbook as a file's bytes. It is built in temporary files, so a full disk can stop it."""
    out, usual_hook = io.BytesIO(), sys.unraisablehook
    try:
        book.save(out)
        return out.getvalue()
    except Exception as error:
        if not isinstance(error, OSError) and not str(error).startswith("IO_"):  # lxml's name for a fault of the disk
            raise
        sys.unraisablehook = lambda _: None  # the half-written sheet fails once more as it is thrown away
    try:
        gc.collect()
    finally:
        sys.unraisablehook = usual_hook
    raise InputError("The workbook cannot be built, since its temporary files cannot be written. Free some disk space.")


def _rows(frame: pd.DataFrame) -> list[list[_Cell]]:
    """The heading and the body. An index that is named or holds labels becomes the first column."""
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    heading = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else name for name in frame.columns]
    return [[_cell(value) for value in row] for row in [heading, *frame.itertuples(index=False, name=None)]]


def _cell(value: object) -> _Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, bool | np.bool_):
        return "Yes" if value else "No"
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        number = float(value)
        return number if math.isfinite(number) else None if math.isnan(number) else format_number(number)
    return _CONTROL.sub(" ", str(value))


def _looks_like_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) and not is_number(text)


def _defused(cell: _Cell) -> _Cell:
    return "'" + cell if isinstance(cell, str) and _looks_like_formula(cell) else cell


def _number_format(value: float) -> str:
    size = abs(value)
    if 0 < size < 0.01 or size >= 1e12:
        return "0.00E+00"
    if value == int(value):
        return "#,##0"
    return "0.0###" if size < 1 else "#,##0.0##"


def _sheet_name(name: str, taken: list[str]) -> str:
    """A name that Excel accepts: 31 characters, none of []:*?/\\, and not yet used."""
    base = re.sub(r"[\[\]:*?/\\\s]+", " ", _CONTROL.sub(" ", name))[:31].strip(" '") or "Sheet"
    used = {other.lower() for other in taken} | {"history"}  # Excel reserves History
    candidate, count = base, 1
    while candidate.lower() in used:
        count += 1
        candidate = f"{base[:26]} {count}"
    return candidate
