"""Finds the table in a grid of cells: its headings and columns, apart from titles, units and footnotes."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from ...model.errors import InputError
from ...model.numbers import format_exact, is_number
from ..grid import UNCALCULATED, Cell
from .headings import Meaning, understand
from .question import TableQuestion

_UNITS = r"ft|feet|m|cfs|cms|m3/s|m³/s|g|y|yrs?|years?|lives"
_NUMBER_WITH_UNIT = re.compile(rf"(.*[0-9])[ -]?({_UNITS})\.?", re.IGNORECASE)
_UNIT_CELL = re.compile(
    rf"[(\[].*[)\]]|(?:{_UNITS}|%|percent|\$|-+|1/y\w*|per year|1 in \w+)(?:[ ,]+n[ag]vd.*)?|", re.I
)
_SITE_FACT = re.compile(r"name|site.*|id|lon\w*|lat\w*|vs.*|z\d.*|elev\w*|depth", re.IGNORECASE)
_SUMMARY = re.compile(r"(?:grand )?(?:total|sum)s?:?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """One column of the table, as it was written."""

    number: int  # from 1
    heading: str
    cells: tuple[Cell, ...]
    places: tuple[str, ...]  # where each cell is, such as "row 7"

    @property
    def name(self) -> str:
        return f'"{self.heading[:60]}"' if self.heading else f"column {self.number}"

    @cached_property
    def meaning(self) -> Meaning:
        return understand(self.heading)

    def place(self, index: int) -> str:
        return f"{self.places[index].capitalize()}, {self.name}"

    def rows(self, order: list[int]) -> "Column":
        return replace(self, cells=tuple(self.cells[i] for i in order), places=tuple(self.places[i] for i in order))


@dataclass(frozen=True)
class _Row:
    number: int
    cells: list[Cell]
    numeric: frozenset[int]

    def text(self, index: int) -> str:
        cell = self.cells[index]
        return " ".join(cell.split()) if isinstance(cell, str) else format_exact(cell)


def has_table(grid: list[list[Cell]]) -> bool:
    """Whether at least two rows hold two numbers, or formulas that may give them."""
    rows = (row for row in grid if sum(cell == UNCALCULATED or _is_numeric(cell) for cell in row) >= 2)
    return next(rows, None) is not None and next(rows, None) is not None


def find_columns(grid: list[list[Cell]], site: str | int | None, commas: bool, notes: list[str]) -> list[Column]:
    """The columns of numbers. `commas` says that commas separated the cells, and so may have split a number."""
    rows = _rows(grid)
    if sum(len(row.numeric) >= 2 for row in rows) < 2:
        raise InputError("No table was found. It needs at least two columns and two rows of numbers.")
    if columns := _site_curve(rows, site, notes):
        return columns
    if site is not None:
        raise InputError(
            f'The table does not have a row for each site, so site "{site}" cannot be chosen. Leave it out.'
        )
    if _runs_across(rows):
        notes.append("The table runs across the page, so each row was read as a column.")
        turned = [list(cells) for cells in zip(*(row.cells for row in rows if len(row.numeric) >= 2), strict=True)]
        return _columns(_rows(turned), "column", False, notes)
    return _columns(rows, "row", commas, notes)


def _is_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return bool(cell) and len(cell) <= 100 and is_number(_split_unit(cell)[0])


def _split_unit(cell: str) -> tuple[str, str]:
    """100 ft as ("100", "ft"). A capital M after a number may mean millions, so it is no unit."""
    found = _NUMBER_WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() or cell.endswith(".") else None
    return (found[1], found[2].lower()) if found and found[2] != "M" and "$" not in cell else (cell, "")


def _rows(grid: list[list[Cell]]) -> list[_Row]:
    rows = [
        _Row(number, cells, frozenset(index for index, cell in enumerate(cells) if _is_numeric(cell)))
        for number, cells in enumerate(grid, 1)
        if any(cell != "" for cell in cells)
    ]
    first = next((row.number for row in rows if len(row.numeric) >= 2), 0)
    return [row for row in rows if row.number < first or not row.text(0).startswith("# ")]


def _site_curve(rows: list[_Row], site: str | int | None, notes: list[str]) -> list[Column] | None:
    """The USGS layout: ground motions in the heading, and one row of annual rates for each site."""
    for start, header in enumerate(rows[:50]):
        labels = {
            header.text(index).lower(): index for index in range(len(header.cells)) if index not in header.numeric
        }
        located = bool({"lon", "longitude"} & set(labels)) and bool({"lat", "latitude"} & set(labels))
        named = next((labels[word] for word in ("name", "site", "site name") if word in labels), None)
        if len(header.numeric) >= 3 and (located or named is not None):
            body = [row for row in rows[start + 1 :] if row.numeric & header.numeric]
            break
    else:
        return None
    if not body:
        return None
    names = [(row.text(named) if named is not None else "") or f"Row {row.number}" for row in body]
    if len({name.lower() for name in names}) < len(names):
        names = [f"{name} (row {row.number})" for name, row in zip(names, body, strict=True)]
    wanted = str(site).strip().lower()
    matches = [i for i, name in enumerate(names) if site is None or name.lower() == wanted]
    matches = matches or [i for i, name in enumerate(names) if wanted in name.lower()]
    if len(matches) != 1:
        problem = f"The table has curves for {len(names):,} sites." if matches else f'No site is named "{site}".'
        raise TableQuestion(f"{problem} Which site is yours?", "site", {name: name for name in names})
    row = body[matches[0]]
    # A value under a mistyped load is kept, so that it is refused rather than passed over.
    indexes = sorted(header.numeric | {i for i in row.numeric if not _SITE_FACT.fullmatch(header.text(i))})
    notes.append(f'The loads are in the heading, and the curve is the row of site "{names[matches[0]]}".')
    if located:
        notes.append("This is the USGS layout, whose loads are ground motions and whose values are annual rates.")
    return [
        Column(number, heading, tuple(line.cells[i] for i in indexes), tuple(f"row {line.number}" for _ in indexes))
        for number, heading, line in (
            (1, "Ground motion" if located else "Load", header),
            (2, "Annual rate" if located else "Value", row),
        )
    ]


def _runs_across(rows: list[_Row]) -> bool:
    """Whether the headings stand to the left of their numbers, with none above."""
    body = [row for row in rows if len(row.numeric) >= 2]
    first = min(body[0].numeric)
    if first == 0 or len(body) > 12 or any(min(row.numeric) < first for row in body):
        return False
    above = [row for row in rows if row.number < body[0].number]
    if above and sum(above[-1].cells[index] != "" for index in body[0].numeric) >= 2:
        return False
    meanings = [understand(row.text(first - 1)) for row in body]
    return meanings[0].quantity is not None and any(each.quantity or each.statistic for each in meanings[1:])


def _columns(rows: list[_Row], word: str, commas: bool, notes: list[str]) -> list[Column]:
    full = [row for row in rows if len(row.numeric) >= 2]
    width = len(rows[0].cells)
    numeric = {index for index in range(width) if 2 * sum(index in row.numeric for row in full) > len(full)}
    if len(numeric) < 2:
        raise InputError(
            "The numbers do not line up in columns. Put the loads in one column and the values in another."
        )

    def is_data(row: _Row) -> bool:
        return bool(row.numeric & numeric) and not _is_heading(row, numeric)

    data = [is_data(row) for row in rows]
    pairs = (i for i in range(len(rows) - 1) if data[i] and data[i + 1] and len(rows[i].numeric) >= 2)
    start = next(pairs, None)
    if start is None:
        raise InputError("No table was found. It needs at least two rows of numbers, one below the other.")
    while start and data[start - 1]:
        start -= 1
    end = max(i for i, row in enumerate(rows) if data[i] and (i <= start + 1 or not _is_summary(row))) + 1
    headings, top = _headings(rows[:start], numeric, width)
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
    return [_column(index, headings[index], body, places) for index in sorted(kept)]


def _is_summary(row: _Row) -> bool:
    return any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in row.cells)


def _is_heading(row: _Row, numeric: set[int]) -> bool:
    """A row such as "Stage, 5%, 50%, 95%" holds numbers, but is a heading."""
    words = [row.text(index) for index in numeric - row.numeric if row.cells[index] != ""]
    if not words or any(understand(row.text(index)).level is None for index in row.numeric & numeric):
        return False
    return len(row.numeric & numeric) >= 2 and any(understand(word).quantity for word in words)


def _headings(above: list[_Row], numeric: set[int], width: int) -> tuple[list[str], int]:
    """Each column's heading, joined with a row of units or statistics below it, and the index of the top row."""

    def spans(row: _Row) -> bool:
        return sum(row.cells[index] != "" for index in numeric) >= 2

    def qualifies(row: _Row) -> bool:
        texts = [row.text(index) for index in numeric]
        meanings = map(understand, texts)
        return all(
            _UNIT_CELL.fullmatch(t) or (m.statistic and not m.quantity) for t, m in zip(texts, meanings, strict=True)
        )

    if len(above) >= 2 and spans(above[-2]) and qualifies(above[-1]):
        used = above[-2:]
    elif above and (spans(above[-1]) or any(above[-1].cells[index] != "" for index in numeric - {min(numeric)})):
        used = above[-1:]
    else:
        used = []
    headings = [" ".join(row.text(index) for row in used).strip() for index in range(width)]
    return [heading.removeprefix("#").strip() or heading for heading in headings], len(above) - len(used)


def _check_no_number_was_split(body: list[_Row], headings: list[str], numeric: set[int]) -> None:
    last = max((index for index, heading in enumerate(headings) if heading), default=max(numeric))
    for row in body:
        if max(row.numeric) > last or (not any(headings) and max(row.numeric) != max(body[0].numeric)):
            raise InputError(
                f"Row {row.number} does not have as many cells as the other rows. A comma inside a number "
                "(1,200 or 0,5) splits it in two: remove such commas, or separate the columns with semicolons or tabs."
            )


def _column(index: int, heading: str, body: list[_Row], places: tuple[str, ...]) -> Column:
    """The column, with a unit that its cells carry (100 ft, 500-yr) moved into the heading."""
    cells = [row.cells[index] for row in body]
    parts = [_split_unit(cell) if isinstance(cell, str) else (cell, "") for cell in cells]
    units = {"years" if unit.startswith("y") else unit for _, unit in parts if unit}
    if len(units) == 1:
        unit = units.pop()
        cells = [number for number, _ in parts]
        heading = heading or ("Return period" if unit == "years" else f"({unit})")
    return Column(index + 1, heading, tuple(cells), places)
