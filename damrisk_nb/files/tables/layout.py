"""Finds the table in a grid of cells: its headings and columns, apart from titles, comments and footnotes."""

import re
from dataclasses import replace

from ...model.errors import InputError
from ..grid import UNCALCULATED, Cell
from .heading_rows import are_levels, is_heading, read_headings
from .headings import understand
from .rows import Column, Layout, Row, filled_rows, is_numeric, split_unit
from .sites import site_curve

_SUMMARY = re.compile(r"(?:grand )?(?:total|sum)s?:?", re.IGNORECASE)
_RDB_FORMAT = re.compile(r"\d{1,3}[NSD]", re.IGNORECASE)  # a USGS RDB file has a row of these under its headings
_MOST_ROWS_ACROSS = 12


def has_table(grid: list[list[Cell]]) -> bool:
    """Whether at least two rows hold two numbers, or formulas that may give them."""
    rows = (row for row in grid if sum(cell == UNCALCULATED or is_numeric(cell) for cell in row) >= 2)
    return next(rows, None) is not None and next(rows, None) is not None


def find_layout(grid: list[list[Cell]], site: str | int | None, commas: bool, notes: list[str]) -> Layout:
    """`commas` says that commas separated the cells, and so may have split a number."""
    rows = [row for row in filled_rows(grid) if not _is_rdb_format(row)]
    first = next((row.number for row in rows if len(row.numeric) >= 2), 0)
    comments = [row for row in rows if row.number >= first and row.text(0).startswith("# ")]
    rows = [row for row in rows if row.number < first or not row.text(0).startswith("# ")]
    layout = site_curve(rows, site, notes) or _plain_layout(rows, site, commas, notes)
    return replace(layout, lines=layout.lines + comments)


def _plain_layout(rows: list[Row], site: str | int | None, commas: bool, notes: list[str]) -> Layout:
    body = [row for row in rows if len(row.numeric) >= 2]
    if len(body) < 2:
        raise InputError("No table was found. It needs at least two columns and two rows of numbers.")
    if site is not None:
        raise InputError(
            f'The table does not have a row for each site, so site "{site}" cannot be chosen. Leave it out.'
        )
    if not _runs_across(rows, body):
        return _columns(rows, "row", commas, notes)
    notes.append("The table runs across the page, so each row was read as a column.")
    turned = [list(cells) for cells in zip(*(row.cells for row in body), strict=True)]
    layout = _columns(filled_rows(turned), "column", False, notes)
    beside = [replace(line, number=body[0].number) for line in layout.lines]
    return replace(layout, lines=[row for row in rows if len(row.numeric) < 2] + beside)


def _is_rdb_format(row: Row) -> bool:
    return len(row.numeric) == 0 and len(row.line.split()) >= 2 and all(map(_RDB_FORMAT.fullmatch, row.line.split()))


def _runs_across(rows: list[Row], body: list[Row]) -> bool:
    """Whether the headings stand to the left of their numbers, with none above."""
    first = min(body[0].numeric)
    if first == 0 or any(min(row.numeric) < first for row in body):
        return False
    above = [row for row in rows if row.number < body[0].number]
    if above and sum(above[-1].cells[index] != "" for index in body[0].numeric) >= 2:
        return False
    labels = [row.text(first - 1) for row in body]
    top, *others = map(understand, labels[:1000])
    if top.quantity == "load" and len(body[0].numeric) > 2 and all(labels) and len(set(labels)) == len(labels):
        return True
    named = top.quantity is not None and any(each.quantity or each.statistic for each in others)
    return named and len(body) <= _MOST_ROWS_ACROSS


def _columns(rows: list[Row], word: str, commas: bool, notes: list[str]) -> Layout:
    full = [row for row in rows if len(row.numeric) >= 2]
    width = len(rows[0].cells)
    voting = full[1:] if len(full) > 2 and are_levels(full[0], full[0].numeric) else full
    numeric = {index for index in range(width) if 2 * sum(index in row.numeric for row in voting) > len(voting)}
    if len(numeric) < 2:
        raise InputError(
            "The numbers do not line up in columns. Put the loads in one column and the values in another."
        )
    data = [
        bool(row.numeric & numeric) and not is_heading(row, above if row is full[0] else None, numeric)
        for above, row in zip([None, *rows], rows, strict=False)
    ]
    pairs = (i for i in range(len(rows) - 1) if data[i] and data[i + 1] and len(rows[i].numeric) >= 2)
    start = next(pairs, None)
    if start is None:
        raise InputError("No table was found. It needs at least two rows of numbers, one below the other.")
    while start and data[start - 1]:
        start -= 1
    end = max(i for i, row in enumerate(rows) if data[i] and (i <= start + 1 or not _is_summary(row))) + 1
    headings, top = read_headings(rows[:start], numeric, width)
    if top == start and any(data[:start]):
        raise InputError(f"{word.capitalize()} {rows[start - 1].number} interrupts the numbers. Correct or delete it.")

    body = []
    for row, is_numbers in zip(rows[start:end], data[start:end], strict=True):
        if is_numbers:
            body.append(row)
        elif not any(row.cells == heading.cells for heading in rows[top:start]):  # a heading repeated on a new page
            text = next(row.text(index) for index in range(width) if row.cells[index] != "")
            raise InputError(
                f'{word.capitalize()} {row.number} ("{text[:40]}") interrupts the numbers. '
                "Delete it, or give each table a file or a sheet of its own."
            )
    if commas:
        _check_no_number_was_split(body, headings, numeric)
    for skipped, where in ((rows[:top], "above"), (rows[end:], "below")):
        if skipped:
            first, last = skipped[0].number, skipped[-1].number
            span = f"{word} {first}" if first == last else f"{word}s {first} to {last}"
            notes.append(f"Left out the text {where} the table ({span}).")
    places = tuple(f"{word} {row.number}" for row in body)
    # A headed column that is mostly blank or mistyped is kept, so that it is refused rather than passed over.
    kept = numeric | {i for i in range(width) if headings[i] and any(i in row.numeric for row in body)}
    worded = {i for i in range(width) if any(row.cells[i] != "" for row in body)} - kept
    return Layout(
        [_column(index, headings[index], body, places) for index in sorted(kept)],
        [Column(i + 1, headings[i], tuple(row.text(i) for row in body), places) for i in sorted(worded)],
        rows[:top] + rows[end:],
    )


def _is_summary(row: Row) -> bool:
    return any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in row.cells)


def _check_no_number_was_split(body: list[Row], headings: list[str], numeric: set[int]) -> None:
    last = max((index for index, heading in enumerate(headings) if heading), default=max(numeric))
    for row in body:
        if max(row.numeric) > last or (not any(headings) and max(row.numeric) != max(body[0].numeric)):
            raise InputError(
                f"Row {row.number} does not have as many cells as the other rows. A comma inside a number "
                "(1,200 or 0,5) splits it in two: remove such commas, or separate the columns with semicolons or tabs."
            )


def _column(index: int, heading: str, body: list[Row], places: tuple[str, ...]) -> Column:
    """The column, with a unit that its cells carry (100 ft, 500-yr) moved into the heading."""
    cells = [row.cells[index] for row in body]
    parts = [split_unit(cell) if isinstance(cell, str) else (cell, "") for cell in cells]
    units = {"years" if unit.startswith("y") else unit for _, unit in parts if unit}
    if len(units) == 1:
        unit = units.pop()
        cells = [number for number, _ in parts]
        heading = heading or ("Return period" if unit == "years" else f"({unit})")
    return Column(index + 1, heading, tuple(cells), places)
