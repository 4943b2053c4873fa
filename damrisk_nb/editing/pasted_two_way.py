"""Reads a pasted two-way table: a grid with the levels along one side, or three columns."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from damrisk_nb.model.errors import InputError, shown
from damrisk_nb.model.numbers import format_exact, is_number, parse_number

from .notation import parse_value
from .pasted_estimates import Block, number_in


class Side(NamedTuple):
    """One of a two-way table's axes: its title, and the range of its usual values."""

    title: str
    low: float
    high: float


class PastedTable(NamedTuple):
    """Values by (first, second), as they were pasted. Either may be the load."""

    cells: dict[tuple[float, float], Any]
    headings: tuple[str, str]

    def load_is_first(self, load: Side, level: Side) -> bool | None:
        """What the headings say, or else the ranges of the two sides. None if neither tells."""
        named = [_names(heading, load) - _names(heading, level) for heading in self.headings]
        if named[0] != named[1]:
            return named[0] > named[1]
        first, second = ([key[side] for key in self.cells] for side in (0, 1))
        straight, turned = _meets(first, load) and _meets(second, level), _meets(first, level) and _meets(second, load)
        return straight if straight != turned else None

    def fields(self, load_is_first: bool) -> dict[str, Any]:
        """The ``x``, ``levels`` and ``y`` of a two-way table."""
        cells = self.cells if load_is_first else {(b, a): value for (a, b), value in self.cells.items()}
        x, levels = (sorted({key[side] for key in cells}) for side in (0, 1))
        for load, level in ((load, level) for load in x for level in levels if (load, level) not in cells):
            raise InputError(
                f"Nothing was pasted: there is no value at the load {format_exact(load)} and the level "
                f"{format_exact(level)}. Give one for every pair."
            )
        return {"x": x, "levels": levels, "y": [[cells[load, level] for level in levels] for load in x]}


def read_two_way(block: Block, load: Side, level: Side, probabilities: bool) -> PastedTable | None:
    """A whole table, or None where the block is only some cells."""
    block = [row for row in block if any(cell.strip() for cell in row)]
    if len(block) < 2 or len(block[0]) < 2:
        return None
    worded = [bool(cell.strip()) and number_in(cell) is None for cell in block[0]]
    if len(block[0]) == 3 and all(worded):
        return _three_columns(block[0], block[1:], (load, level), probabilities)
    if not is_number(block[0][0]) and not any(worded[1:]) and all(cell.strip() for cell in block[0][1:]):
        return _grid(block, "", probabilities)
    if len(block) > 2 and any(worded[1:]) and all(number_in(cell) is not None for cell in block[1][1:]):
        corner = block[1][0].strip() or block[0][0]  # a title stands over the levels
        return _grid([[corner, *block[1][1:]], *block[2:]], " ".join(block[0][1:]), probabilities)
    if len(block[0]) == 3 and all(is_number(cell) for row in block for cell in row[:2]):
        sizes = [len({row[column] for row in block}) for column in (0, 1)]
        if min(sizes) > 1 and sizes[0] * sizes[1] == len(block):
            return _three_columns(["", "", ""], block, (load, level), probabilities)
    if any(worded[1:]) and not any("(" in cell and cell[-2:-1].isdigit() for cell in block[0]):
        raise InputError("Nothing was pasted. Paste a grid with its levels in the first row, or three columns.")
    return None


def _grid(block: Block, over: str, probabilities: bool) -> PastedTable:
    down, _, across = block[0][0].partition("\\")
    across = f"{over} {across} {re.sub(r'[-0-9.,]', '', block[0][1])}"
    percent = probabilities and "%" in block[0][0] + over
    pairs = [
        ((parse_number(row[0]), number_in(heading) or 0.0), cell)
        for row in block[1:]
        for heading, cell in zip(block[0][1:], row[1:], strict=False)
    ]
    return PastedTable(_cells(pairs, percent), (down, across))


def _three_columns(headings: Sequence[str], rows: Block, sides: tuple[Side, Side], probabilities: bool) -> PastedTable:
    """The value is the last column that is not headed by the name of the load or of the state."""
    unnamed = [
        column for column, heading in enumerate(headings) if not any(_names(heading, side) > 1 for side in sides)
    ]
    value = unnamed[-1] if unnamed else 2
    first, second = (column for column in range(3) if column != value)
    pairs = [((parse_number(row[first]), parse_number(row[second])), row[value]) for row in rows]
    return PastedTable(_cells(pairs, probabilities and "%" in headings[value]), (headings[first], headings[second]))


def _cells(pairs: Sequence[tuple[tuple[float, float], str]], percent: bool) -> dict[tuple[float, float], Any]:
    cells = {}
    for key, text in pairs:
        if key in cells:
            raise InputError(f"Nothing was pasted: {shown(key[0])} with {shown(key[1])} is given twice. Keep one.")
        if text.strip():
            cells[key] = parse_value(f"{text}%" if percent and "%" not in text else text)
    if not cells:
        raise InputError("Nothing was pasted: the table has no values.")
    return cells


def _names(heading: str, side: Side) -> int:
    """How surely a heading names a side: 2 by a word of its name, and 1 by its unit alone."""
    name, _, unit = side.title.casefold().partition("(")
    words = set(re.findall(r"\w+", heading.casefold()))
    if words & (set(re.findall(r"\w+", name)) - {"of", "the", "level", "peak"} or {name.strip()}):
        return 2
    return int(bool(words & set(re.findall(r"\w+", unit))))


def _meets(values: Sequence[float], side: Side) -> bool:
    return min(values) <= side.high and max(values) >= side.low
