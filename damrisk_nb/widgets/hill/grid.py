"""The worksheet's inputs: modes down the side, loads across the top, and life loss last."""

import re
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from damrisk_nb.methods.hill_sheet import Sheet
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.widgets.base import CellError, Column, Fixed, Stack, Table, say
from damrisk_nb.widgets.base.entries import read_number
from damrisk_nb.widgets.base.table import HEADING

LOAD_ROW = "Load probability"
_LOAD_WORDS = re.compile(r"(load\w*|annual|range) prob|prob\w* of (the )?load|p ?\(load\)", re.IGNORECASE)
_CORNER_WORDS = re.compile(r"^$|^(potential )?(failure )?(modes?|pfms?|names?|loads?)\b\D*$", re.IGNORECASE)
_TOTAL_WORDS = re.compile(r"(totals?|sum|union):?", re.IGNORECASE)
_LOSS_WORDS = re.compile(r"\b(life|lives|fatalit|consequence)|^n$", re.IGNORECASE)

Rows = list[list[Any]]


class Inputs(Stack):
    """The table of modes, and under it a table of life loss by load when that is wanted."""

    def __init__(self, sheet: Sheet, on_change: Callable[[Sheet], None]) -> None:
        self._sheet, self._on_change = sheet, on_change
        self._loss_by_load = False
        self.modes = _ModeTable(self._modes_edited)
        self.losses: Table | None = None
        super().__init__(self.modes)

    def show(self, sheet: Sheet, loss_by_load: bool) -> None:
        self._sheet, self._loss_by_load = sheet, loss_by_load
        loads = [Column(name, "probability", removable=True) for name in sheet.loads]
        rows = [
            [name, *p, Fixed("by load") if loss_by_load else loss[0]]
            for name, p, loss in zip(sheet.modes, sheet.response, sheet.life_loss, strict=True)
        ]
        self.modes.show(
            [[Fixed(LOAD_ROW), *sheet.load_probability, Fixed("")], *rows],
            [Column("Failure mode", "text"), *loads, Column("Life loss", minimum=0)],
        )
        if loss_by_load:
            self.losses = self.losses or Table("Life loss", [], [], self._losses_edited, add_rows=False)
            self.losses.show(
                [[Fixed(name), *loss] for name, loss in zip(sheet.modes, sheet.life_loss, strict=True)],
                [Column("Life loss", "text"), *(Column(name, minimum=0) for name in sheet.loads)],
            )
        self.children = (self.modes, self.losses) if loss_by_load else (self.modes,)

    def _modes_edited(self, rows: Rows) -> None:
        loads, modes = [column.name for column in self.modes.columns[1:-1]], [row[0] for row in rows[1:]]
        if (column := _repeat(loads)) is not None:
            raise CellError(f"Two loads are named {loads[column]}. Give each its own name.", HEADING, column + 1)
        if (row := _repeat(modes)) is not None:
            raise CellError(f"Two modes are named {modes[row]}. Give each its own name.", row + 1, 0)
        old = self._sheet
        columns = _sources(loads, old.loads)
        losses = [
            [row[-1]] * len(loads)
            if not isinstance(row[-1], Fixed)
            else [0.0 if source is None or c is None else old.life_loss[source][c] for c in columns]
            for row, source in zip(rows[1:], _sources(modes, old.modes), strict=True)
        ]
        try:
            self._on_change(Sheet(modes, loads, rows[0][1:-1], [row[1:-1] for row in rows[1:]], losses))
        except FieldError as error:
            if error.path != ("p",):
                raise
            changed = (i for i, c in enumerate(columns) if c is None or old.load_probability[c] != rows[0][i + 1])
            raise CellError(error.reason, 0, next(changed, 0) + 1) from None

    def _losses_edited(self, rows: Rows) -> None:
        self._on_change(self._sheet._replace(life_loss=[row[1:] for row in rows]))


class _ModeTable(Table):
    """Knows a worksheet's parts when they are pasted, so that a probability is never taken for a life loss."""

    def __init__(self, on_change: Callable[[Rows], None]) -> None:
        super().__init__(
            "Modes",
            [],
            [],
            on_change,
            new_row=self._new_mode,
            new_column=self._new_load,
            row_word="mode",
            column_word="load",
            min_rows=2,
        )

    def _new_mode(self, _number: int) -> list[Any]:
        name = _unused("Mode", [cells[0].text for cells in self._cells[1:]])
        return [name, *[0.0] * (len(self.columns) - 2), Fixed("by load") if self._cells[-1][-1].fixed else 0.0]

    def _new_load(self, _number: int) -> tuple[Column, float]:
        name = _unused("Load", [column.name for column in self.columns[1:-1]])
        return Column(name, "probability", removable=True), 0.0

    def _lay(self, row: int, column: int, block: list[list[str]]) -> None:
        if not block or column == len(self.columns) - 1:
            return super()._lay(row, column, block)
        self._check_size(row + len(block) + 1, column + len(block[0]) + 1)
        names = column == 0
        while len(block[0]) > 1 and not any(texts[-1] for texts in block):
            block = [texts[:-1] for texts in block]
        if names and len(block) > 1 and _TOTAL_WORDS.fullmatch(block[-1][0]):
            say(f"The pasted row “{block[-1][0]}” is not a failure mode, and was left out.")
            block = block[:-1]
        headed = row == HEADING or (len(block) > 1 and _is_heading(block[0], names))
        heading, body = (block[0], block[1:]) if headed else ([], block)
        if headed and row != HEADING:
            say("The first pasted row was taken as headings.")
        row = max(row, 0)
        loss = self._loss_column(heading, body, column)
        if loss is not None and self._cells[-1][-1].fixed:
            raise InputError("Nothing was pasted: life loss differs by load here. Paste it into its own table.")
        places = [c for c in range(len(block[0])) if c != loss]
        while len(self.columns) - 1 < column + len(places):
            self._insert_column()
        targets = dict(zip(places, count(column))) | ({} if loss is None else {loss: len(self.columns) - 1})
        rows = count(row)
        for texts in ([heading] if heading else []) + body:
            at = HEADING if texts is heading else 0 if names and _LOAD_WORDS.search(texts[0]) else next(rows)
            while len(self._cells) <= at:
                self._append_row()
            for c, text in enumerate(texts):
                self._put(at, targets[c], text)
        if heading and names and row == 1 and len(places) > 1:  # a whole worksheet takes the place of this one
            del self._cells[max(next(rows), 2) :], self.columns[len(places) : -1]
            for cells in self._cells:
                del cells[len(places) : -1]
        return None

    def _loss_column(self, heading: list[str], body: list[list[str]], column: int) -> int | None:
        """Which of a block's columns is life loss: the one so headed, or one above 1 that lands on ours."""
        if heading:
            return next((c for c, text in enumerate(heading) if c + column and _LOSS_WORDS.search(text)), None)
        last = len(body[0]) - 1
        lands = column + last == len(self.columns) - 1
        return last if lands and any((_number(texts[last]) or 0) > 1 for texts in body) else None


def _is_heading(texts: Sequence[str], names: bool) -> bool:
    """Strict, since a mistyped probability that passed for a heading would move every row below it up."""
    cells = [text for text in texts[names:] if text]
    numbers = [_number(text) for text in cells]
    if names and _CORNER_WORDS.search(texts[0]):  # loads may be named by numbers, such as 1680
        return not cells or any(n is None or n > 1 for n in numbers)
    return len(cells) > 1 and all(n is None for n in numbers)


def _number(text: str) -> float | None:
    try:
        return read_number(text)
    except InputError:
        return None


def _repeat(names: Sequence[str]) -> int | None:
    return next((i for i, name in enumerate(names) if name in names[:i]), None)


def _sources(names: Sequence[str], old: Sequence[str]) -> list[int | None]:
    """Where each name stood before an edit. A new name in the place of one that has gone is that one, renamed."""
    return [
        old.index(name) if name in old else i if i < len(old) and old[i] not in names else None
        for i, name in enumerate(names)
    ]


def _unused(word: str, taken: Sequence[str]) -> str:
    return next(name for n in count(len(taken) + 1) if (name := f"{word} {n}") not in taken)
