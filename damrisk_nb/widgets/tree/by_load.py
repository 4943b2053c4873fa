"""The table of a branch's probability at each of the tree's loads."""

from bisect import bisect
from collections.abc import Callable, Sequence
from typing import Any

from damrisk_nb.editing.notation import parse_probability
from damrisk_nb.editing.pasted_estimates import has_headings, read_branch
from damrisk_nb.editing.placeholders import estimated, own_notes
from damrisk_nb.editing.placement import with_unit
from damrisk_nb.editing.tree_edits import Edit, set_by_load, update
from damrisk_nb.editing.tree_grid import from_cells, three_cells
from damrisk_nb.files.grid import split_block
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.functions import LoadFunction
from damrisk_nb.model.functions import Table as TableFunction
from damrisk_nb.model.values import Triangular, stated

from ..base import CellError, Check, Column, Stack, Table
from ..base.entries import entry_text, settle_decimals
from ..inputs.importer import Importer
from .kinds import Selection

_LOAD, _LIKELY = 0, 2  # among the four columns


class ByLoad(Stack):
    def __init__(self, commit: Callable[[Edit], Any]) -> None:
        self._commit = commit
        self._values: Any = ()
        self._widened: set[Any] = set()  # the branches whose empty lows and highs are shown
        self._narrowed: dict[Any, dict[float, Triangular]] = {}  # each branch's ranges by load, while they are off
        self._shown: Any = None
        self.table = Table("By load", [], [], self._take, row_word="load", on_paste=self._paste)
        self.ranges = Check("Low / likely / high at each load", False, self._switch)
        self.importer = Importer("response", self._take_curve)
        super().__init__(self.importer, self.table, self.ranges)

    def show(self, selection: Selection) -> None:
        self._at, self._values = selection, selection.branch.p
        if (selection.key, self._values) != self._shown:
            self._shown = selection.key, self._values
            self.importer.clear()
        wide = selection.key in self._widened or any(isinstance(value, Triangular) for value in self._values)
        self.ranges.value = wide
        rows = [[x, *three_cells(value)] for x, value in zip(selection.view.tree.x, self._values, strict=True)]
        self.table.show(rows if wide else [[row[_LOAD], row[_LIKELY]] for row in rows], self._columns(wide))

    def _columns(self, wide: bool) -> list[Column]:
        load = Column(with_unit("Load", self._at.view.unit_of(self._at.placement.axis)))
        middle = Column("Most likely" if wide else "Probability", "probability", parse=parse_probability)
        low, high = (
            Column(name, "probability", optional=True, parse=parse_probability) for name in ("Lowest", "Highest")
        )
        return [load, low, middle, high] if wide else [load, middle]

    def _switch(self, wide: bool) -> None:
        """Lows and highs that are switched off come back, wherever they still enclose the most likely value."""
        at, rows = self._at, list(zip(self._at.view.tree.x, self._values, strict=True))
        (self._widened.add if wide else self._widened.discard)(at.key)
        if wide:
            ranges = self._narrowed.get(at.key, {})
            values = [_within(ranges.get(load), value) for load, value in rows]
        else:
            self._narrowed[at.key] = {load: value for load, value in rows if isinstance(value, Triangular)}
            values = [value.mode if isinstance(value, Triangular) else value for _, value in rows]
        self._commit(update(at.view.tree, at.rows, p=values))
        self.show(self._at)

    def _take(self, rows: list[list[Any]]) -> None:
        values = []
        for number, (_, *entries) in enumerate(rows):
            try:
                values.append(from_cells(*entries) if len(entries) == 3 else entries[0])
            except InputError as error:
                raise CellError(getattr(error, "reason", str(error)), number, 1 + len(entries) // 2) from None
        loads = [row[_LOAD] for row in rows]
        if tuple(loads[:-1]) == self._at.view.tree.x:  # a load that is added at the end goes to its place
            place = bisect(loads[:-1], loads[-1])
            loads.insert(place, loads.pop())
            values.insert(place, values.pop())
        try:
            self._set(loads, values, estimated(self._at.branch, tuple(values)))
        except FieldError as error:
            if error.path[:1] == ("x",):
                raise CellError(error.reason, int(error.path[1]), _LOAD) from None
            raise

    def _set(self, loads: Sequence[Any], values: Sequence[Any], notes: str) -> None:
        edit = set_by_load(self._at.view.tree, self._at.rows, loads, values)
        self._commit(edit._replace(tree=update(edit.tree, edit.selected, notes=notes).tree))

    def _paste(self, text: str, row: int, column: int) -> bool:
        """A block with headings goes where they say. One with loads, pasted at the first cell, is the whole table."""
        block = [cells for cells in settle_decimals(split_block(text)) if any(cell.strip() for cell in cells)]
        if has_headings(block):
            if (found := read_branch(block)) is None:
                self.importer.read("the pasted table", text.encode())
                return True
            loads, estimates = found
        elif (row, column) == (0, 0) and len(block) > 1 and len(block[0]) in (2, 4):
            columns = self._columns(len(block[0]) == 4)
            cells = [[head.read(cell) for head, cell in zip(columns, line, strict=True)] for line in block]
            loads = [line[_LOAD] for line in cells]
            estimates = [dict(enumerate(line[1:], len(line) == 2)) for line in cells]
        else:
            return False
        if loads is None:
            return self._lay(estimates, row)
        pairs = sorted(zip(loads, estimates, strict=True), key=lambda pair: pair[0])
        values = [self._pasted(load, three) for load, three in pairs]
        self._set([load for load, _ in pairs], values, own_notes(self._at.branch.notes))
        return True

    def _lay(self, estimates: Sequence[dict[int, Any]], row: int) -> bool:
        """Columns without loads replace those columns, from the row at which they are pasted."""
        x, values = self._at.view.tree.x, list(self._values)
        start = 0 if len(estimates) == len(x) else row
        if start + len(estimates) > len(x):
            raise InputError(f"Nothing was pasted: there are {len(estimates)} rows and no loads. Copy the loads too.")
        for at, three in enumerate(estimates, start):
            old = values[at]
            kept = dict(enumerate(three_cells(old))) if isinstance(old, Triangular) else {1: old}
            values[at] = self._pasted(x[at], kept | three)
        self._set(x, values, estimated(self._at.branch, tuple(values)))
        return True

    def _pasted(self, load: float, three: dict[int, Any]) -> Any:
        try:
            if (value := from_cells(*map(three.get, range(3)))) is None:
                raise InputError("It has no probability.")
        except InputError as error:
            raise InputError(f"Nothing was pasted. At the load {entry_text(load)}: {error}") from None
        return value

    def _take_curve(self, curve: LoadFunction) -> None:
        if not isinstance(curve, TableFunction):
            raise InputError("It holds more than one curve. Paste one.")
        self._set(curve.x, curve.y, own_notes(self._at.branch.notes))


def _within(bounds: Triangular | None, value: Any) -> Any:
    fits = bounds is not None and isinstance(value, float | str) and bounds.min <= stated(value)[0] <= bounds.max
    return bounds.replace(mode=stated(value)[0]) if bounds and fits else value
