"""The rows and columns of a table, as they were written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...model.numbers import format_exact, is_number
from ..grid import Cell
from .headings import Meaning, understand

UNITS = r"ft|feet|m|cfs|cms|m3/s|m³/s|g|y|yrs?|years?|lives"
_NUMBER_WITH_UNIT = re.compile(rf"(.*[0-9])[ -]?({UNITS})\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """One column of the table."""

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

    @cached_property
    def holds_numbers(self) -> bool:
        return 2 * sum(map(is_numeric, self.cells)) > sum(cell != "" for cell in self.cells)

    @property
    def is_counter(self) -> bool:
        """Whether it is a first column with no heading that counts the rows, as a DataFrame's index does."""
        if self.heading or self.number != 1:
            return False
        counts = [str(cell).removesuffix(".0") for cell in self.cells]
        return all(count == str(number) for number, count in enumerate(counts, 0 if counts[0] == "0" else 1))

    def place(self, index: int) -> str:
        return f"{self.places[index].capitalize()}, {self.name}"

    def rows(self, order: Sequence[int]) -> "Column":
        return replace(self, cells=tuple(self.cells[i] for i in order), places=tuple(self.places[i] for i in order))


@dataclass(frozen=True)
class Row:
    """One row of the grid that is not empty, and which of its cells are numbers."""

    number: int  # from 1
    cells: list[Cell]
    numeric: frozenset[int]

    def text(self, index: int) -> str:
        return cell_text(self.cells[index])

    @property
    def line(self) -> str:
        """All that the row says."""
        return " ".join(cell_text(cell) for cell in self.cells if cell != "")


@dataclass(frozen=True)
class Layout:
    """A table's columns of numbers and of text, and the lines around it: titles, comments and footnotes."""

    columns: list[Column]
    text_columns: list[Column]
    lines: list[Row]


def filled_rows(grid: list[list[Cell]]) -> list[Row]:
    return [
        Row(number, cells, frozenset(index for index, cell in enumerate(cells) if is_numeric(cell)))
        for number, cells in enumerate(grid, 1)
        if any(cell != "" for cell in cells)
    ]


def cell_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else format_exact(cell)


def is_numeric(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return bool(cell) and len(cell) <= 100 and is_number(split_unit(cell)[0])


def split_unit(cell: str) -> tuple[str, str]:
    """100 ft as ("100", "ft"). A capital M after a number may mean millions, so it is no unit."""
    found = _NUMBER_WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() or cell.endswith(".") else None
    return (found[1], found[2].lower()) if found and found[2] != "M" and "$" not in cell else (cell, "")
