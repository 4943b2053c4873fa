"""A small spreadsheet: typed or pasted text in, checked values out."""

import re
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import traitlets

from damrisk_nb.files.grid import split_block
from damrisk_nb.model.errors import InputError

from .callbacks import explain
from .columns import Cell, CellError, Column
from .control import script
from .entries import entry_text, read_number, settle_decimals
from .html import Markup, join, markup
from .page import say
from .waiting import UNFINISHED, Entry

MAX_CELLS = 20_000
_WORD = re.compile(r"[^\W\d_](?![./,]|$)|[^\W\d_Ool]$")  # a heading, and not a slip such as O.5 or n/a
HEADING = -1  # the row number of the column names


class _Waiting(NamedTuple):
    """A refused grid, and the text of the good one that it was typed ``over``."""

    over: list[list[str]]
    columns: list[Column]
    cells: list[list[Cell]]
    errors: dict[tuple[int, int] | None, str]


class Table(Entry):
    """An editable table. ``on_change(rows)`` hears each edit that leaves every cell readable."""

    _esm = script("table.js")
    _css = Path(__file__).with_suffix(".css")

    disabled = traitlets.Bool().tag(sync=True)
    _state = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        label: str,
        columns: Iterable[Column],
        rows: Iterable[Sequence[Any]],
        on_change: Callable[[list[list[Any]]], Any] | None = None,
        *,
        add_rows: bool = True,
        new_row: Callable[[int], Sequence[Any]] | None = None,
        new_column: Callable[[int], tuple[Column, Any]] | None = None,
        row_word: str = "row",
        column_word: str = "column",
        min_rows: int = 1,
        on_paste: Callable[[str, int, int], bool] | None = None,
    ) -> None:
        super().__init__(label=label)
        self._on_change, self._new_row, self._new_column, self._paste_hook = on_change, new_row, new_column, on_paste
        self._add_rows, self._min_rows, self._row_word, self._column_word = add_rows, min_rows, row_word, column_word
        self._good_columns, self.rows = list(columns), [list(row) for row in rows]
        self._proposed: Any = None
        self.revert()

    @property
    def error(self) -> str:
        """The first reason why the table is refused, or nothing."""
        return next(iter(self.errors.values()), "")

    def show(self, rows: Iterable[Sequence[Any]], columns: Iterable[Column] | None = None) -> None:
        """Show values from code. If they are those that the table last gave, what was typed stays."""
        values, heads = [list(row) for row in rows], None if columns is None else list(columns)
        if self._proposed is not None:  # an edit is being judged: settle it afterwards
            self._shown = (values, heads or list(self.columns))
        elif (values, heads or self._good_columns) != (self.rows, self._good_columns):
            self.rows, self._good_columns = values, heads or self._good_columns
            self.revert()

    def revert(self) -> None:
        """Drop refused entries and show the last good rows."""
        self.columns = list(self._good_columns)
        self._cells = [[Cell.of(value) for value in row] for row in self.rows]
        self.errors: dict[tuple[int, int] | None, str] = {}
        self._sync()

    def waiting(self) -> _Waiting | None:
        if not self.errors:
            return None
        return _Waiting(self._good_texts(), list(self.columns), [list(row) for row in self._cells], dict(self.errors))

    def put_back(self, waiting: _Waiting) -> None:
        if isinstance(waiting, _Waiting) and waiting.over == self._good_texts():
            own = {column.name: column for column in self._good_columns}  # a column's parser belongs to its form
            self.columns = [own.get(column.name, column) for column in waiting.columns]
            self._cells, self.errors = waiting.cells, waiting.errors
            self._sync()

    def _good_texts(self) -> list[list[str]]:
        return [
            [column.name for column in self._good_columns],
            *([str(entry_text(x)) for x in row] for row in self.rows),
        ]

    def _on_put_back(self, names: list[str], cells: list[list[str]], unfinished: list[int] | None) -> None:
        """The grid as it stood before a reload. A cell that was still being typed in waits for Enter."""
        self._check_size(len(cells), len(names))
        while self._new_column and len(self.columns) < len(names):
            self._insert_column()
        while len(self.columns) > len(names) and self._removable():
            self._delete_column(
                next((c for c in self._removable() if self.columns[c].name not in names), self._removable()[-1])
            )
        while len(self._cells) < len(cells):
            self._append_row()
        del self._cells[len(cells) :]
        for r, texts in enumerate([names, *cells], HEADING):
            for c, text in enumerate(texts):
                self._put(r, c, text)
        if unfinished:
            self.errors = {(unfinished[0], unfinished[1]): UNFINISHED}
            self._sync()
        else:
            self._commit()

    # What the user can do

    @property
    def texts(self) -> list[list[Any]]:
        """Each cell as it stands: its unrounded value while it is unedited, and else its text."""
        return [[cell.text if cell.value is None else cell.value for cell in cells] for cells in self._cells]

    def fill(self, rows: Sequence[Sequence[Any]], columns: Sequence[Column] | None = None) -> None:
        """Replace the whole grid as if it had been typed. Text is read, and a bad cell is marked and waits."""
        heads = list(columns or self.columns)
        self._check_size(len(rows), len(heads))
        self.columns, self._filled = heads, True
        self._cells = [[Cell.of(value) for value in (*row, *[None] * (len(heads) - len(row)))] for row in rows]
        self._commit()

    def enter(self, row: int, column: int, text: str) -> None:
        if row >= len(self._cells) or column >= len(self.columns):
            raise InputError(f"The table changed while {text} was being typed, and that cell is gone. Type it again.")
        self._put(row, column, text)
        self._commit()

    def paste(self, row: int, column: int, text: str) -> None:
        """Paste a block with its corner at a cell, adding rows and columns where the table allows them."""
        self._filled = False
        try:
            if self._paste_hook and self._paste_hook(text, row, column):
                return None if self._filled else self.revert()
            self._lay(row, column, settle_decimals(split_block(text)))
        except Exception as error:
            self.errors = {**self.errors, None: explain(error)}
            return self._sync()
        self._commit()

    def add_row(self) -> None:
        self._append_row()
        self._commit()

    def remove_row(self, row: int) -> None:
        if row < len(self._cells) and self._can_remove(row):  # a double click names the last row twice
            del self._cells[row]
            self._commit()

    def add_column(self) -> None:
        self._insert_column()
        self._commit()

    def remove_column(self, column: int) -> None:
        if column in self._removable() and len(self._removable()) > 1:
            self._delete_column(column)
            self._commit()

    def _on_act(self, action: str, arguments: list[Any]) -> None:
        actions = ("enter", "paste", "add_row", "remove_row", "add_column", "remove_column", "revert")
        if action in actions and not self.disabled:
            getattr(self, action)(*arguments)

    # Changing the grid

    def _put(self, row: int, column: int, text: str) -> None:
        if row == HEADING:
            if self.columns[column].removable:
                self.columns[column] = replace(self.columns[column], name=text.strip())
        elif not self._cells[row][column].fixed and text != self._cells[row][column].text:
            self._cells[row][column] = Cell(text)

    def _removable(self) -> list[int]:
        return [i for i, column in enumerate(self.columns) if column.removable]

    def _can_remove(self, row: int) -> bool:
        return self._add_rows and len(self._cells) > self._min_rows and not self._cells[row][0].fixed

    def _append_row(self) -> None:
        values = self._new_row(len(self._cells) + 1) if self._new_row else [None] * len(self.columns)
        self._cells.append([Cell.of(value) for value in values])

    def _delete_column(self, column: int) -> None:
        del self.columns[column]
        for cells in self._cells:
            del cells[column]

    def _insert_column(self) -> None:
        if self._new_column:
            removable = self._removable()
            column, value = self._new_column(len(removable) + 1)
            at = removable[-1] + 1 if removable else len(self.columns)
            self.columns.insert(at, column)
            for cells in self._cells:
                cells.insert(at, Cell.of(value))

    def _lay(self, row: int, column: int, block: list[list[str]]) -> None:
        if row != HEADING and len(block) > 1 and self._is_heading(block[0], column):
            say("The first pasted row was taken as headings.")
            if row == 0 and self._removable():
                row = HEADING
            else:
                block = block[1:]
        width, height = column + max(map(len, block), default=0), row + len(block)
        self._check_size(height, width)
        removable = self._removable()
        can_widen = self._new_column and (not removable or column <= removable[-1] + 1)
        if (width > len(self.columns) and not can_widen) or (height > len(self._cells) and not self._add_rows):
            raise InputError(
                f"Nothing was pasted: a block of {len(block)} rows by {width - column} columns does not fit "
                "from this cell. Copy fewer cells, or paste further up or left."
            )
        while len(self.columns) < width:
            self._insert_column()
        while len(self._cells) < height:
            self._append_row()
        for r, texts in enumerate(block, row):
            for c, text in enumerate(texts, column):
                self._put(r, c, text)

    def _check_size(self, height: int, width: int) -> None:
        if max(width, len(self.columns)) * max(height, len(self._cells)) > MAX_CELLS:
            raise InputError(f"Nothing was pasted: the table would pass its limit of {MAX_CELLS:,} cells.")

    def _is_heading(self, texts: list[str], start: int) -> bool:
        """Whether a pasted row has words, and no number, wherever numbers belong."""
        verdicts = []
        for column, text in zip(self.columns[start:], texts, strict=False):
            if column.kind == "text" or not text.strip():
                continue
            try:
                read_number(text, parse=column.parse)
                verdicts.append(False)
            except InputError:
                verdicts.append(bool(_WORD.match(text.strip())))
        return bool(verdicts) and all(verdicts)

    # Reading the grid

    def _commit(self) -> None:
        self.errors = {(HEADING, c): "Enter a name." for c in self._removable() if not self.columns[c].name}
        used = [r for r, cells in enumerate(self._cells) if any(cell.text.strip() for cell in cells)]
        rows = [[self._read(r, c) for c in range(len(self.columns))] for r in used]
        if not self.errors and len(rows) < self._min_rows:
            self.errors[None] = f"Fill in at least {self._min_rows} {self._row_word}{'s' * (self._min_rows > 1)}."
        if not self.errors and (rows, self.columns) != (self.rows, self._good_columns):
            self._offer(rows, used)
        self._sync()

    def _read(self, row: int, column: int) -> Any:
        cell = self._cells[row][column]
        try:
            return self.columns[column].read(cell.text) if cell.value is None else cell.value
        except InputError as error:
            self.errors[row, column] = str(error)
            return None

    def _offer(self, rows: list[list[Any]], used: list[int]) -> None:
        self._proposed = self._shown = (rows, list(self.columns))
        try:
            if self._on_change:
                self._on_change([list(row) for row in rows])
        except CellError as error:
            self.errors[HEADING if error.row == HEADING else used[error.row], error.column] = str(error)
        except Exception as error:
            self.errors[None] = explain(error)
        else:
            self.rows, self._good_columns = self._shown
            if self._shown != self._proposed:
                self.revert()
        finally:
            self._proposed = None

    def _sync(self) -> None:
        removable = len(self._removable()) > 1
        self._state = {
            "columns": [
                {
                    "name": c.name,
                    "text": c.kind == "text",
                    "choices": list(c.choices),
                    "width": c.width,
                    "renamable": c.removable,
                    "removable": c.removable and removable,
                }
                for c in self.columns
            ],
            "cells": [[str(cell.text) for cell in cells] for cells in self._cells],
            "fixed": [[r, c] for r, cells in enumerate(self._cells) for c, cell in enumerate(cells) if cell.fixed],
            "removable": [self._can_remove(r) for r in range(len(self._cells))],
            "errors": [[*(place or (None, None)), reason] for place, reason in self.errors.items()],
            "good": zlib.crc32(repr(self._good_texts()).encode()),
            "unfinished": next((place for place, reason in self.errors.items() if reason == UNFINISHED), None),
            "rowWord": self._row_word if self._add_rows else "",
            "columnWord": self._column_word if self._new_column else "",
        }

    def _static_html(self) -> Markup:
        head = join(markup("<th>{}</th>", column.name) for column in self.columns)
        rows = (join(markup("<td>{}</td>", cell.text) for cell in cells) for cells in self._cells)
        body = join(markup("<tr>{}</tr>", row) for row in rows)
        return markup('<table class="dr-frame"><thead><tr>{}</tr></thead><tbody>{}</tbody></table>', head, body)
