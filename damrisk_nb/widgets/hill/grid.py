"""The worksheet's inputs: modes down the side, loads across the top, and life loss last."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from damrisk_nb.files.grid import split_block
from damrisk_nb.methods.hill_sheet import Sheet
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.widgets.base import CellError, Column, Fixed, Stack, Table, ask, say
from damrisk_nb.widgets.base.entries import settle_decimals
from damrisk_nb.widgets.base.table import HEADING

from . import placing
from .examples import ExampleNumbers
from .pasted import Block, Pasted, PasteQuestion, read_block
from .placing import BY_LOAD, LOAD_ROW, Rows


class Inputs(Stack):
    """The table of modes, and under it a table of life loss by load when that is wanted.

    ``on_change`` hears each edit. ``on_replace`` hears of a whole worksheet that was pasted, with its title if any.
    """

    def __init__(self, on_change: Callable[[Sheet], None], on_replace: Callable[[Sheet, str], None]) -> None:
        self._on_change, self._on_replace = on_change, on_replace
        self.modes = _ModeTable(self._modes_edited, self._paste_modes)
        self.losses: Table | None = None
        super().__init__(self.modes)

    def show(self, sheet: Sheet, loss_by_load: bool, invented: ExampleNumbers) -> None:
        self._sheet, self._invented = sheet, invented
        rows = [
            [name, *p, BY_LOAD if loss_by_load else loss[0]]
            for name, p, loss in zip(sheet.modes, sheet.response, sheet.life_loss, strict=True)
        ]
        self.modes.show([[Fixed(LOAD_ROW), *sheet.load_probability, Fixed("")], *rows], _columns(sheet.loads))
        if loss_by_load:
            self.losses = self.losses or Table(
                "Life loss", [], [], self._losses_edited, add_rows=False, on_paste=self._paste_losses
            )
            self.losses.show(
                [[Fixed(name), *loss] for name, loss in zip(sheet.modes, sheet.life_loss, strict=True)],
                [Column("Life loss", "text"), *(Column(name, minimum=0) for name in sheet.loads)],
            )
        self.children = (self.modes, self.losses) if loss_by_load else (self.modes,)

    def check_settled(self) -> None:
        """Refuse an edit from outside the tables that would redraw them over an entry that is waiting."""
        if self.modes.error or (self.losses and self.losses.error):
            raise InputError("An entry in the table is waiting. Correct it first, or press Escape in it.")

    def _modes_edited(self, rows: Rows) -> None:
        loads, modes = self.modes.loads, [row[0] for row in rows[1:]]
        if (column := _repeat(loads)) is not None:
            raise CellError(f"Two loads are named {loads[column]}. Give each its own name.", HEADING, column + 1)
        if (row := _repeat(modes)) is not None:
            raise CellError(f"Two modes are named {modes[row]}. Give each its own name.", row + 1, 0)
        old, pasted = self._sheet, self.modes.pasted
        whole = bool(pasted and self.modes.replaces_all)
        columns = _sources(loads, old.loads, renaming=not whole)
        sources = _sources(modes, old.modes, renaming=not (pasted and pasted.modes))

        def life_loss(cell: Any, source: int | None) -> list[float]:
            if not isinstance(cell, Fixed):
                return [cell] * len(loads)
            if pasted and pasted.life_loss_by_load:
                by_name = dict(zip(pasted.loads, given := placing.losses_by_load(pasted), strict=False))
                return given if len(given) == len(loads) else [by_name.get(name, 0.0) for name in loads]
            return [0.0 if source is None or c is None else old.life_loss[source][c] for c in columns]

        losses = [life_loss(row[-1], source) for row, source in zip(rows[1:], sources, strict=True)]
        notes = ["" if source is None else old.notes[source] for source in sources]
        sheet = Sheet(modes, loads, rows[0][1:-1], [row[1:-1] for row in rows[1:]], losses, notes)
        try:
            if pasted and whole:
                self._on_replace(sheet, pasted.title)
            else:
                self._on_change(sheet)
        except FieldError as error:
            if error.path != ("p",):
                raise
            changed = (i for i, c in enumerate(columns) if c is None or old.load_probability[c] != rows[0][i + 1])
            raise CellError(error.reason, 0, next(changed, 0) + 1) from None
        self.modes.pasted = None

    def _losses_edited(self, rows: Rows) -> None:
        self._on_change(self._sheet._replace(life_loss=[row[1:] for row in rows]))

    def _paste_modes(self, text: str, row: int, column: int) -> bool:
        block = settle_decimals(split_block(text))
        if not block or (len(block[0]) == 1 and (len(block) == 1 or column in (0, len(self.modes.columns) - 1))):
            return False  # one cell, or a column of names or of life loss, goes where it is pasted
        self._place(block, row, column, {})
        return True

    def _place(self, block: Block, row: int, column: int, answers: dict[str, bool]) -> None:
        table = self.modes
        loss_at = len(table.columns) - 1 - column
        try:
            pasted = read_block(block, in_names=column == 0, headed=row == HEADING, loss_at=loss_at, **answers)
        except PasteQuestion as question:
            choices = {
                words: partial(self._place, block, row, column, answers | answer)
                for words, answer in question.choices.items()
            }
            ask(str(question), choices, detail=question.detail)
            return table.fill(table.texts, table.columns)  # entries that were waiting go on waiting
        whole = placing.is_whole(pasted, row, self._invented.every_mode)
        if whole:
            loads, rows = placing.replaced(pasted, self._sheet, self._invented)
        else:
            loads, rows = placing.patched(pasted, table.loads, table.texts, row, column)
        table.replaces_all = whole or bool(table.pasted and table.replaces_all)
        table.pasted = pasted
        table.fill(rows, _columns(loads))
        if not table.errors:
            table.pasted = None
        if notes := ["The pasted block replaced the worksheet. Undo brings that back."] * whole + pasted.notes:
            say(" ".join(notes))
        return None

    def _paste_losses(self, text: str, row: int, column: int) -> bool:
        assert self.losses
        block = settle_decimals(split_block(text))
        rows = placing.patched_losses(block, self._sheet, self.losses.texts, row, column) if block else None
        if rows:
            self.losses.fill(rows)
        return bool(rows)


class _ModeTable(Table):
    """``pasted`` is a block that is being taken in, or that waits for a bad cell to be corrected."""

    pasted: Pasted | None = None
    replaces_all = False

    def __init__(self, on_change: Callable[[Rows], None], on_paste: Callable[[str, int, int], bool]) -> None:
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
            on_paste=on_paste,
        )

    @property
    def loads(self) -> list[str]:
        return [column.name for column in self.columns[1:-1]]

    def revert(self) -> None:
        self.pasted = None
        super().revert()

    def _new_mode(self, _number: int) -> list[Any]:
        return placing.new_mode(self.texts)

    def _new_load(self, _number: int) -> tuple[Column, float]:
        return Column(placing.unused_name("Load", self.loads), "probability", removable=True), 0.0


def _columns(loads: Sequence[str]) -> list[Column]:
    by_load = [Column(name, "probability", removable=True) for name in loads]
    return [Column("Failure mode", "text"), *by_load, Column("Life loss", minimum=0)]


def _repeat(names: Sequence[str]) -> int | None:
    return next((i for i, name in enumerate(names) if name in names[:i]), None)


def _sources(names: Sequence[str], old: Sequence[str], renaming: bool) -> list[int | None]:
    """Where each name stood before an edit. With ``renaming``, a new name in a gone one's place is the same thing."""
    return [
        old.index(name) if name in old else i if renaming and i < len(old) and old[i] not in names else None
        for i, name in enumerate(names)
    ]
