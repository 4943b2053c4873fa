"""Numbers from a table's cells. The table as a whole settles whether 1,234 has a decimal comma."""

import math
import re
from functools import cached_property
from itertools import pairwise

from ...model.errors import InputError
from ...model.numbers import DecimalMark, parse_number
from .question import TableQuestion
from .rows import Column

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_STEP = re.compile(r"([0-9]{1,3})([.,])(?!000)([0-9]{3})")


class CellReader:
    """Reads the columns of one table."""

    def __init__(self, columns: list[Column], decimal: DecimalMark | None, commas: bool, notes: list[str]) -> None:
        self._columns, self._decimal, self._commas, self._notes = columns, decimal, commas, notes
        self._read: dict[int, list[float]] = {}

    def numbers(self, column: Column) -> list[float]:
        """Every cell of the column, or an error that names the first bad one."""
        if column.number not in self._read:
            self._read[column.number] = [self._number(column, index) for index in range(len(column.cells))]
        return self._read[column.number]

    def _number(self, column: Column, index: int) -> float:
        cell = column.cells[index]
        if not isinstance(cell, str):
            if not math.isfinite(cell):
                raise InputError(f"{column.place(index)} is too large to work with. Check its exponent.")
            return cell
        if not cell:
            raise InputError(
                f"{column.place(index)} is empty. Fill it in, or delete the {column.places[index].split()[0]}."
            )
        readings = _readings(cell)
        if self._decimal or not readings:
            try:
                return parse_number(cell, self._decimal)
            except InputError as error:
                mark = f' The decimal mark was given as "{self._decimal}".' if readings else ""
                raise InputError(f"{column.place(index)}: {error}{mark}") from None
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._marks_shown) == 1:
            return readings[next(iter(self._marks_shown))]
        if self._commas and "," not in cell and not self._marks_shown:
            return readings["."]
        if not self._marks_shown and self._mark_of_a_step:
            return readings[self._mark_of_a_step]
        raise TableQuestion(
            f'{column.place(index)} holds "{cell}", which could be {readings["."]:.10g} or {readings[","]:.10g}. '
            "Which is the decimal mark?",
            "decimal",
            {f"a point ({readings['.']:.10g})": ".", f"a comma ({readings[',']:.10g})": ","},
        )

    @cached_property
    def _marks_shown(self) -> set[DecimalMark]:
        """The decimal marks proved by cells that can be read in only one way."""
        texts = {cell for column in self._columns for cell in column.cells if isinstance(cell, str)}
        return {next(iter(readings)) for readings in map(_readings, texts) if len(readings) == 1}

    @cached_property
    def _mark_of_a_step(self) -> DecimalMark | None:
        """The mark in 200.001 beside 200: a step just past a whole number, and no leap to a thousand times it."""
        steps: dict[DecimalMark, str] = {}
        for column in self._columns:
            for pair in pairwise(map(str, column.cells)):
                whole, cell = sorted(pair, key=len)
                if (found := _STEP.fullmatch(cell)) and found[1] == whole and int(found[3]) <= int(whole):
                    steps["." if found[2] == "." else ","] = f'"{cell}" is next to {whole}'
        if len(steps) != 1:
            return None
        [(mark, reason)] = steps.items()
        self._notes.append(f"The decimal mark was taken to be a {'point' if mark == '.' else 'comma'}, since {reason}.")
        return mark


def _readings(cell: str) -> dict[DecimalMark, float]:
    readings = {}
    for mark in _MARKS:
        try:
            readings[mark] = parse_number(cell, mark)
        except InputError:
            continue
    return readings
