"""Every node of a tree at every load, in one table."""

from collections.abc import Callable
from functools import partial
from typing import Any

from damrisk_nb.charts.trees.mode_tree import ModeTree
from damrisk_nb.editing.notation import counted, parse_probability
from damrisk_nb.editing.pasted_estimates import Estimates, read_grid, with_estimates
from damrisk_nb.editing.tree_edits import Edit, Rows
from damrisk_nb.editing.tree_grid import EVERY_LOAD, Grid, from_cells, sequence_of, with_grid
from damrisk_nb.files.grid import split_block
from damrisk_nb.model.components import is_placeholder
from damrisk_nb.model.errors import FieldError, InputError, shown
from damrisk_nb.model.numbers import format_exact, parse_number

from ..base import CellError, Column, Download, Fixed, Html, Row, Stack, Table, ask, markup, say
from ..base.entries import settle_decimals
from ..base.table import HEADING

_FIRST_LOAD = 2  # its column
_NOTE = (
    "The columns are loads{}. Paste a sheet with its headings into any cell. An empty Likely cell is interpolated, and "
    "a value without a low and a high is certain."
)


class GridView(Stack):
    """``commit(edit)`` makes an edit, or refuses it by raising ``InputError``."""

    _classes = ("dr-tree-grid",)

    def __init__(self, commit: Callable[[Edit], Any]) -> None:
        self._commit, self._note = commit, Html().add_class("dr-grow")
        options: dict[str, Any] = {"add_rows": False, "min_rows": 0, "column_word": "load"}
        self.table = Table("Estimates", [], [], self._take, new_column=self._new_load, on_paste=self._paste, **options)
        download = Download("Download the grid", self._workbook, lambda: f"{self._view.title} estimates.xlsx")
        super().__init__(Row(self._note, download), self.table)

    def show(self, view: ModeTree) -> None:
        self._view, self._grid = view, Grid.of(view.tree)
        invented = {node.label for node in self._grid.nodes if is_placeholder(view.branches[node.rows])}
        rows = []
        for label, estimate, *cells in self._grid.block()[1:]:
            name = label + " (invented)" * (label in invented) if estimate not in ("Likely", "High") else ""
            given = estimate in ("Low", "Likely", "High")
            rows.append([Fixed(name), Fixed(estimate), *(cells if given else [Fixed()] * len(cells))])
        loads = [_load_column(name) for name in [*map(format_exact, self._grid.loads)] or [EVERY_LOAD]]
        self.table.show(rows, [Column("Node", "text", width="24em"), Column("Estimate", "text", width="6em"), *loads])
        unit = f", in {view.unit}" if view.unit else ""
        note = _NOTE.format(unit)
        self._note.show(markup('<p class="dr-muted">{}</p>', note))

    def _workbook(self) -> bytes:
        from damrisk_nb.files.exports import to_excel  # which loads pandas

        return to_excel({"Low, likely, high": self._view.estimates()})

    def _new_load(self, _count: int) -> tuple[Column, None]:
        """One more step beyond the last load, for the user to rename."""
        loads = self._grid.loads
        step = loads[-1] - loads[-2] if len(loads) > 1 else 1
        return _load_column(f"{loads[-1] + step:.10g}" if loads else f"{self._view.usual_loads()[-1]:.10g}"), None

    def _take(self, rows: list[list[Any]]) -> None:
        loads = self._loads()
        order = sorted(range(len(loads) or 1), key=lambda column: loads[column] if loads else 0)
        values: dict[Rows, list[Any]] = {}
        top = 0
        for node in self._grid.nodes:
            if node.values:
                values[node.rows] = [self._value(rows, top, _FIRST_LOAD + column) for column in order]
            top += 3 if node.values else 1
        try:
            self._commit(with_grid(self._view.tree, sorted(loads), values))
        except FieldError as error:
            raise InputError(error.reason) from None

    def _value(self, rows: list[list[Any]], top: int, column: int) -> Any:
        try:
            return from_cells(*(cells[column] for cells in rows[top : top + 3]))
        except InputError as error:
            raise CellError(getattr(error, "reason", str(error)), top + 1, column) from None

    def _loads(self) -> list[float]:
        names = [column.name for column in self.table.columns[_FIRST_LOAD:]]
        loads: list[float] = []
        for column, name in enumerate(names if names != [EVERY_LOAD] else (), _FIRST_LOAD):
            try:
                loads.append(parse_number(name))
            except InputError:
                raise CellError("Write the load of this column in its heading.", HEADING, column) from None
            if loads.count(loads[-1]) > max(self._grid.loads.count(loads[-1]), 1):
                raise CellError(f"{name} heads another column too. Give each load once.", HEADING, column)
        return loads

    def _paste(self, text: str, _row: int, _column: int) -> bool:
        pasted = read_grid(settle_decimals(split_block(text)), [node.label for node in self._grid.nodes])
        if pasted is None:
            return False
        if unknown := pasted.unknown_in(self._grid):
            if not self._view.is_response:
                raise InputError(f"Nothing was pasted: the tree has no node {shown(unknown[0])}. Add or rename one.")
            ask(
                f"The tree has no node {shown(unknown[0])}{f', nor {len(unknown) - 1} more' * (len(unknown) > 1)}.",
                {
                    f"Replace the tree by the {counted(len(pasted.nodes), 'pasted node')}": partial(
                        self._replace, pasted
                    )
                },
                detail="They become a sequence that ends in breach. To keep the tree, cancel and make the names agree.",
            )
        else:
            self._commit(with_estimates(self._view.tree, pasted))
            say(f"Pasted {counted(len(pasted.nodes), 'node')} by name, at {counted(len(pasted.loads) or 1, 'load')}.")
        return True

    def _replace(self, pasted: Estimates) -> None:
        edit = with_estimates(self._view.tree.replace(x=(), branches=sequence_of(list(pasted.nodes))), pasted)
        self._commit(self._view.site.start_again(edit.tree))


def _load_column(name: str) -> Column:
    return Column(name, "probability", optional=True, parse=parse_probability, removable=True)
