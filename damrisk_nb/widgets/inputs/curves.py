"""The forms of the functions that are tables."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from damrisk_nb.files.grid import split_block
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.numbers import is_number
from damrisk_nb.model.values import Distribution, stated

from ..base import CellError, Choice, Column, Disclosure, Table
from ..base.layout import Widget
from .body import Body
from .form import Slot, reason_alone
from .spread import SPREADS, UncertainColumns, percentile_column
from .value import fields
from .words import FITS, LOAD_SCALES, SCALES

LONG = 300  # rows past which a table stays folded, since a browser is slow to lay out so many cells


class _Grid(Body):
    """Columns ``x`` and ``ordinate``, of which one may be uncertain."""

    ordinate = "y"
    reads_curves = True

    def grid(self) -> Widget:
        self.uncertain = self._uncertain_side(self.ordinate)
        self.spread = UncertainColumns.of(self._values(self.uncertain))
        self.table: Table | None = None
        self._held = Slot()
        self.follow(self._show_table)
        return self._held

    def spread_controls(self) -> Iterable[Widget]:
        kind = Choice("Uncertainty", SPREADS, self.spread.kind, lambda k: self._respread(kind=k), width="9.5em")
        fit = Choice("Fit", FITS, self.spread.fit, lambda fit: self._respread(fit=fit))
        scale = Choice("Between percentiles", SCALES, self.spread.scale, lambda scale: self._respread(scale=scale))

        def follow() -> None:
            kind.value, fit.value, scale.value = self.spread.kind, self.spread.fit, self.spread.scale

        self.follow(follow)
        self._entered = self._made = None
        return kind, *(self.shown_if(lambda: self.spread.kind == "percentiles", c) for c in (fit, scale))

    # From the function to the table

    def _values(self, field: str) -> Sequence[Any]:
        return getattr(self.value, field)

    def _uncertain_side(self, otherwise: str) -> str:
        sides = (side for side in ("x", self.ordinate) if any(isinstance(v, Distribution) for v in self._values(side)))
        return next(sides, otherwise)

    def _sides(self, spread: UncertainColumns) -> list[tuple[str, UncertainColumns]]:
        return [(side, spread if side == self.uncertain else UncertainColumns()) for side in ("x", self.ordinate)]

    def columns(self) -> list[Column]:
        titles = {"x": self.load_title(), self.ordinate: self.editor.ordinate_title()}
        return [column for side, spread in self._sides(self.spread) for column in spread.columns(titles[side])]

    def rows(self) -> list[list[Any]]:
        x, y = ([spread.cells(value) for value in self._values(side)] for side, spread in self._sides(self.spread))
        return [left + right for left, right in zip(x, y, strict=True)]

    def _show_table(self) -> None:
        self.uncertain = self._uncertain_side(self.uncertain)
        if not self.spread.holds(self._values(self.uncertain)):
            self.spread = UncertainColumns.of(self._values(self.uncertain))
        folded, widens = len(self.value.x) > LONG, self.spread.kind == "percentiles"
        if self._held.key != (folded, widens):
            self.table = None
        self._held.fill((folded, widens), lambda: Disclosure("Show the rows", self._table) if folded else self._table())
        if self.table is not None:
            self.table.show(self.rows(), self.columns())

    def _table(self) -> Table:
        self.table = Table(
            self.editor.label,
            self.columns(),
            self.rows(),
            self._take,
            on_paste=self._paste,
            new_column=self._new_percentile if self.spread.kind == "percentiles" else None,
            column_word="percentile",
        )
        return self.table

    def _new_percentile(self, _count: int) -> tuple[Column, None]:
        return percentile_column(next((r for r in (95, 98, 99) if r > self.spread.ranks[-1]), 99.9)), None

    # From the table to the function

    def other_fields(self, rows: list[list[Any]]) -> dict[str, Any]:
        return {}

    def _take(self, rows: list[list[Any]]) -> None:
        spread = self.spread.headed(self.table.columns) if self.table else self.spread
        lists: dict[str, list[Any]] = {}
        centres, start = {}, 0
        for side, part in self._sides(spread):
            lists[side], centres[side] = [], start + part.centre
            for row, cells in enumerate(rows):
                try:
                    lists[side].append(part.value(cells[start : start + part.width]))
                except FieldError as error:
                    raise CellError(error.reason, row, start + int(error.path[0])) from None
            start += part.width
        order = self._order(lists["x"])
        lists = {field: [items[row] for row in order] for field, items in lists.items()}
        try:
            self._commit_with(spread, self.uncertain, lists | self.other_fields([rows[row] for row in order]))
        except FieldError as error:
            if len(error.path) > 1 and error.path[0] in centres:
                raise CellError(error.reason, order[int(error.path[1])], centres[str(error.path[0])]) from None
            raise InputError(error.reason) from None

    def _order(self, loads: list[Any]) -> list[int]:
        """Added rows find their place. An edited row never moves, so that a mistyped load is refused."""
        rows, old = list(range(len(loads))), list(self.value.x)
        return sorted(rows, key=lambda row: stated(loads[row])[0]) if loads[: len(old)] == old else rows

    def _commit_with(self, spread: UncertainColumns, uncertain: str, changes: dict[str, Any]) -> None:
        before = self.spread, self.uncertain
        self.spread, self.uncertain = spread, uncertain
        try:
            self.change(**changes)
        except Exception:
            self.spread, self.uncertain = before
            raise
        self.update()

    def _respread(self, **changes: Any) -> None:
        if self.value != self._made:
            self._entered = self.value  # so that stepping through the list loses nothing
        spread = replace(self.spread, **changes)
        with reason_alone():
            values = [spread.convert(v, self._of_probabilities()) for v in getattr(self._entered, self.uncertain)]
            self._commit_with(spread, self.uncertain, {self.uncertain: values})
        self._made = self.value

    def _of_probabilities(self) -> bool:
        return self.uncertain != "x" and self.role in ("hazard", "response")

    def _paste(self, text: str, row: int, column: int) -> bool:
        """A block with headings, or one at the first cell, is a whole curve. Any other goes in cell by cell."""
        block = split_block(text)
        if not self.reads_curves or len(block) < 2 or len(block[0]) < 2:
            return False
        headed = any(cell.strip() and not is_number(cell) and "(" not in cell for cell in block[0])
        headed = headed or not any(map(is_number, block[0]))
        if not headed and (row, column) != (0, 0):
            return False
        columns = self.columns()
        if not headed and self.spread.kind != "number" and len(block[0]) == len(columns):
            self._take(
                [[c.read(cell) for c, cell in zip(columns, cells, strict=True)] for cells in block if any(cells)]
            )
        else:
            self.editor.read_table("the pasted table", text.encode())
        return True


class TableForm(_Grid):
    def build(self) -> Iterable[Widget]:
        grid, controls = self.grid(), list(self.spread_controls())
        if self.role == "hazard":
            side = Choice("In the", {"AEP": "y", "Load": "x"}, self.uncertain, self._move_uncertainty)
            self.follow(lambda: setattr(side, "value", self.uncertain))
            controls.insert(1, self.shown_if(lambda: self.spread.kind != "number", side))
        x_scale = self.choice("x_scale", "Load scale", LOAD_SCALES)
        y_scale = self.choice("y_scale", f"{self.editor.ordinate_name()} scale", self.value_scales)
        return fields(*controls), grid, fields(x_scale, y_scale)

    def _move_uncertainty(self, side: str) -> None:
        if self._uncertain_side(side) != side:
            raise InputError("Only one side can be uncertain. Choose None for the uncertainty first.")
        self._commit_with(self.spread, side, {})


class NonparametricForm(_Grid):
    def build(self) -> Iterable[Widget]:
        years = self.number("record_length", "Record length", integer=True, unit="years", width="8em")
        beyond = self.number("extrapolate_to", "Extend to AEP", probability=True, optional=True, width="7em")
        return fields(years, beyond, self.choice("x_scale", "Load scale", LOAD_SCALES)), self.grid()


class LoadsForm(_Grid):
    ordinate = "p"
    reads_curves = False

    def build(self) -> Iterable[Widget]:
        grid = self.grid()
        return fields(*self.spread_controls()), grid

    def columns(self) -> list[Column]:
        return [*super().columns(), Column("Name", "text", optional=True)]

    def rows(self) -> list[list[Any]]:
        names = self.value.names or [""] * len(self.value.x)
        return [[*cells, name] for cells, name in zip(super().rows(), names, strict=True)]

    def other_fields(self, rows: list[list[Any]]) -> dict[str, Any]:
        names = [cells[-1] for cells in rows]
        return {"names": names if any(names) else ()}
