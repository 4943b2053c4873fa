"""Rows of cells from pasted text, CSV, TSV or an Excel workbook, under limits."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from ..model.errors import InputError
from ..model.numbers import is_number
from .formulas import uncalculated_cells
from .text import check_size

MAX_ROWS = 20_000
MAX_COLUMNS = 1_000
MAX_CELLS = 1_000_000
MAX_UNPACKED_BYTES = 50_000_000

Cell = str | float
"""Text as it was typed ("" when empty), or a number that a workbook stored as one."""

UNCALCULATED = "(a formula without a saved value)"

_SEPARATORS = ("\t", ";", "|", ",")  # a tie goes to the earlier one, since commas also occur inside numbers
_SAMPLE_LINES, _SAMPLE_WIDTH, _LONGEST_LINE = 60, 400, 200_000
_MOST_TAGS = 500_000
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?\n', re.IGNORECASE)


def split_block(text: str, min_columns: int = 1) -> list[list[str]]:
    """Split pasted or CSV text into equally long rows of trimmed cells. Only trailing empty rows are dropped.

    Lines such as 0,5 or 1,200 are one column of numbers, unless `min_columns` says that there must be two.
    """
    return split_text(text, min_columns)[0]


def split_text(text: str, min_columns: int) -> tuple[list[list[str]], str]:
    """What `split_block` gives, and the separator that it found."""
    check_size(len(text), "The table")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() - 1 :] if min_columns > 1 else text[declared.end() :]
    else:
        separator = _find_separator(text, min_columns)
    try:
        return rectangle(_split(_lines(text), separator), "The table"), separator
    except csv.Error:
        raise InputError("The table has a quotation mark that is never closed, or a huge cell. Remove it.") from None


def _lines(text: str) -> Iterator[str]:
    for line in re.finditer(r"[^\n]*\n|[^\n]+", text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise InputError(
                f"The table has a row past the limit of {MAX_COLUMNS:,} columns or {_LONGEST_LINE:,} characters. "
                "Keep only the table you need."
            )
        yield line[0]


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return (_split_at_spaces(line) for line in lines)
    return ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _split_at_spaces(line: str) -> list[str]:
    """Aligned columns. In a heading, a wide gap separates if there is one, and units stay with their word."""
    line = line.strip()
    words = line.split(maxsplit=MAX_COLUMNS)
    if len(words) > MAX_COLUMNS or not re.search("[a-df-zA-DF-Z]", line):
        return words
    return re.split(r"\s{2,}" if "  " in line else r" (?![(\[%])", line, maxsplit=MAX_COLUMNS)


def _find_separator(text: str, min_columns: int) -> str:
    """The separator that leaves the most rows of numbers."""
    found = itertools.islice(re.finditer(r"[^\n]+", text), _SAMPLE_LINES)
    lines = [line[0][:_SAMPLE_WIDTH] for line in found if line[0].strip()]
    if min_columns < 2 and ("\t" in text or all(is_number(line) for line in lines)):
        return "\t"

    def score(separator: str) -> tuple[int, int]:
        rows = [row for line in lines for row in _split([line], separator) if len(row) > 1]
        numeric = [[is_number(cell) for cell in row[:12] if cell] or [False] for row in rows]
        if separator == " ":
            return 2 * sum(map(all, numeric)), 0
        return sum(map(all, numeric)) + sum(map(any, numeric)), len(rows)

    scores = {separator: score(separator) for separator in (*_SEPARATORS, " ")}
    best = max(scores, key=scores.__getitem__)
    numbers, split_rows = scores[best]
    prose = not numbers and (split_rows < len(lines) or len(lines) < 2)
    return "\t" if prose and min_columns < 2 else best


def rectangle(rows: Iterable[Sequence[Any]], name: str) -> list[list[Any]]:
    """Equally long rows without the empty ones at the end, or a refusal as soon as a limit is passed."""
    kept: list[list[Any]] = []
    width = height = 0
    for count, row in enumerate(rows, 1):
        used = len(row)
        if used > MAX_COLUMNS or not any(cell != "" for cell in row):
            used = max((index for index, cell in enumerate(row, 1) if cell != ""), default=0)
        if used:
            width, height = max(width, used), count
        for size, limit, what in (
            (height, MAX_ROWS, "rows"),
            (width, MAX_COLUMNS, "columns"),
            (width * height, MAX_CELLS, "cells"),
        ):
            if size > limit:
                raise InputError(f"{name} has more than the limit of {limit:,} {what}. Keep only the table you need.")
        if count <= MAX_ROWS:
            kept.append(list(row[:used]))
        elif count > 60 * MAX_ROWS:  # more empty rows than a worksheet can hold
            raise InputError(f"{name} has more than the limit of {MAX_ROWS:,} rows. Delete the empty ones.")
    return [row + [""] * (width - len(row)) for row in kept[:height]]


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a spreadsheet file of any age, rather than text."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, only: str | None = None) -> dict[str, list[list[Cell]]]:
    """The worksheets of an .xlsx file by name, or `only` one, each as equally long rows.

    A formula gives the value that was last saved for it, and is refused if it has none. A cell shown as a percentage
    comes as text, such as "1%".
    """
    sheets = read_sheets_unchecked(data, only)
    for title, rows in sheets.items():
        check_calculated(title, rows)
    return sheets


def check_calculated(title: str, rows: list[list[Cell]]) -> None:
    """Refuse a sheet that holds a formula without a saved value, which would otherwise pass for an empty cell."""
    from openpyxl.utils import get_column_letter

    places = [
        f"{get_column_letter(column)}{number}"
        for number, row in enumerate(rows, 1)
        for column, cell in enumerate(row, 1)
        if cell == UNCALCULATED
    ]
    if places:
        others = f" (and so do {len(places) - 1:,} more cells)" if len(places) > 2 else ""
        others = f" (and so does {places[1]})" if len(places) == 2 else others
        raise InputError(
            f'Sheet "{title}", cell {places[0]} holds a formula with no saved value{others}. The program that wrote '
            "the workbook did not calculate it. Open it in Excel or LibreOffice, recalculate it, and save it again."
        )


def read_sheets_unchecked(data: bytes, only: str | None = None) -> dict[str, list[list[Cell]]]:
    """What `read_sheets` gives, with UNCALCULATED in place of each formula that has no saved value."""
    from openpyxl import load_workbook  # slow to import, and seldom needed

    check_size(len(data), "The workbook")
    if not data.startswith(b"PK"):
        raise InputError("This is not an .xlsx workbook, or it has a password. Save it as a plain .xlsx or CSV file.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:  # zipfile never reads past a member's stated size
            check_size(sum(item.file_size for item in archive.infolist()), "Unpacked, the workbook", MAX_UNPACKED_BYTES)
            _check_parts(archive)
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            warnings.simplefilter("ignore")  # about styles and extensions that do not bear on values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            chosen = [sheet for sheet in book.worksheets if only is None or sheet.title.lower() == only.lower()]
            if not chosen and only is not None:
                raise InputError(f'The workbook has no sheet "{only}". Its sheets are: {", ".join(book.sheetnames)}.')
            sheets, cells = {}, 0
            for sheet in chosen:
                sheet.reset_dimensions()  # some programs state a wrong size
                rows = rectangle(_sheet_rows(sheet), f'Sheet "{sheet.title}"')
                if uncalculated := uncalculated_cells(archive, sheet.title):
                    rows = rectangle(_marked(rows, uncalculated), f'Sheet "{sheet.title}"')
                sheets[sheet.title] = rows
                cells += sum(map(len, rows))
                if cells > MAX_CELLS:
                    raise InputError(f"The workbook has more than the limit of {MAX_CELLS:,} cells. Name one sheet.")
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail in any way inside zipfile, the XML parser or openpyxl
        raise InputError("The workbook is damaged or is not an .xlsx file. Save it again from Excel.") from error


def _check_parts(archive: zipfile.ZipFile) -> None:
    """openpyxl holds a whole row, and all the styles, in memory at a hundred times their size."""
    for name in archive.namelist():
        if "worksheets/" in name or name.endswith("styles.xml"):
            with archive.open(name) as part:
                tags = 0
                while chunk := part.read(65_536):
                    tags = 0 if b"row>" in chunk else tags + chunk.count(b"<")
                    if tags > _MOST_TAGS:
                        raise InputError("The workbook has a huge row or too many styles. Copy the table to a new one.")


def _sheet_rows(sheet: Any) -> Iterator[list[Cell]]:
    seen = 0
    for row in sheet.iter_rows():
        seen += len(row)
        if seen > 5 * MAX_CELLS:
            raise InputError(f'Sheet "{sheet.title}" has too many formatted cells. Copy the table to a new sheet.')
        cells = [_cell_value(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        yield cells


def _marked(rows: list[list[Cell]], places: set[tuple[int, int]]) -> Iterator[list[Cell]]:
    """The rows with UNCALCULATED at each place, which may lie beyond them."""
    columns: dict[int, list[int]] = {}
    for number, column in places:
        columns.setdefault(number, []).append(column)
    for number in range(1, max(len(rows), *columns) + 1):
        row = rows[number - 1] if number <= len(rows) else []
        for column in columns.get(number, ()):
            row += [""] * (column - len(row))
            row[column - 1] = UNCALCULATED
        yield row


def _cell_value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        percent = Decimal(repr(value)).scaleb(2)
        # A fourth decimal keeps 1.234% from being taken for thousands.
        return f"{percent:f}0%" if percent.as_tuple().exponent == -3 else f"{percent:f}%"
    return float(value)
