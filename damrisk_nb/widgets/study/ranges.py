"""Load ranges, edited against the hazard curve, with their error against the converged answer."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from damrisk_nb.editing.placement import Placement
from damrisk_nb.engine.analysis.mean_risk import analyze
from damrisk_nb.methods.range_sums import range_edges, range_sums
from damrisk_nb.methods.recasting import rounded
from damrisk_nb.model.components import LoadRanges
from damrisk_nb.model.errors import InputError
from damrisk_nb.model.functions import Loads
from damrisk_nb.model.numbers import format_exact, format_number
from damrisk_nb.model.study import Study, System

from ..base import CellError, Choice, Column, Columns, Computation, Html, Markup, Results, Stack, Table, notice
from ..base.html import Tile, frame_html, tiles
from ..base.layout import Widget
from ..inputs import Slot
from ..inputs.form import reason_alone
from ..inputs.preview import hazard_chart
from ..inputs.value import fields
from .edges import EdgeChart
from .page import Page, muted

_FORMS = {"Decades of AEP": "", "At chosen loads": "edges", "Equal bins": "bins"}
_INDEXES = {"Mean of its edges": "midpoint", "Geometric mean of its edges": "geometric", "At its middle AEP": "aep"}
_NOTE = (
    "Load ranges divide the hazard for the full event tree, the Hill worksheet and the tables by range. "
    "The risk rests on them only if the study's integration says so."
)
_DRAG = "Drag an edge to move it, or Tab to it and press ↑ or ↓."
EDGES_DRAWN = 60
LARGE_ERROR = 0.1


def _form_of(ranges: LoadRanges | None) -> str:
    return "" if ranges is None else "bins" if ranges.bins else "edges"


class RangesPage(Page):
    def build(self) -> Iterable[Widget]:
        self._form, self._held = Choice("Divide the load", _FORMS, on_change=self._choose, width="14em"), Slot()
        self._chart = EdgeChart("Load ranges on the hazard curve", self._move)
        self._error, self._table, self._hint = Html(), Html(), Html()
        self._edges: list[float] = []  # as the engine last made them
        self._remembered: dict[str, LoadRanges | None] = {"": None}
        error, chart, table = Results(self._error), Results(self._chart, self._hint), Results(self._table)
        self._computation = Computation("Working out the ranges", error, chart, table)
        self.follow(self._show_ranges)
        beside = Columns(Stack(self._form, self._held), chart, weights=(2, 3), min_width=230)
        return self._computation.over(error), beside, Html(muted(_NOTE)), table.add_class("dr-ranges")

    def _move(self, edges: list[float], row: int) -> None:
        ranges = self.value.load_ranges
        with reason_alone():
            moved = ranges.replace(edges=edges) if ranges else LoadRanges(edges=edges)
            self.session.put((*self.path, "load_ranges"), moved, merge=(self.path, "edge", row))

    def _choose(self, form: str) -> None:
        if form not in self._remembered:
            edges = sorted({rounded(edge, 5) for edge in self._edges or self.placement.typical_loads()})
            self._remembered[form] = LoadRanges(bins=10) if form == "bins" else LoadRanges(edges=edges)
        self._entry("load_ranges")(self._remembered[form])

    def _show_ranges(self) -> None:
        form = self._form.value = _form_of(self.value.load_ranges)
        self._remembered[form] = self.value.load_ranges
        if page := self._held.fill(form or None, lambda: _Ranges(self.session, (*self.path, "load_ranges"))):
            page.refresh()
        study = self.session.shown
        method = "trapezoid" if study.method == "trapezoid" else "ranges"
        alone = study.replace(components=[self.value], method=method, system=System(), alternatives=(), what_if=())
        self._computation.ask(partial(_answer, alone, self.placement), self._show_answer, self._fail, about=alone)
        if self._computation.running:
            self._edges = []
        self._show_handles()

    def _show_answer(self, answer: tuple[Markup, Markup, Any, list[float]]) -> None:
        error, table, chart, self._edges = answer
        self._error.show(error)
        self._table.show(table)
        self._chart.show(chart)
        self._show_handles()

    def _fail(self, reason: str) -> None:
        self._show_answer((notice(f"The ranges cannot be worked out. {reason}", "warning"), Markup(), None, []))

    def _show_handles(self) -> None:
        """Decades of AEP become chosen loads once one is moved. Equal bins have no edge of their own to move."""
        ranges = self.value.load_ranges
        edges = self._edges if ranges is None else () if ranges.bins else ranges.edges
        movable = (
            self._chart.chart is not None and len(edges) <= EDGES_DRAWN and not isinstance(self.value.hazard, Loads)
        )
        self._chart.edges = list(edges) if movable else []
        self._hint.show(muted(_DRAG) if self._chart.edges else "")


class _Ranges(Page):
    def build(self) -> Iterable[Widget]:
        controls = [self.choice("index", "Load that stands for a range", _INDEXES)]
        if self.value.bins:
            spacing = self.choice("spacing", "Equal in", {"Load": "load", "AEP, on a probability scale": "aep"})
            controls[:0] = [self.number("bins", "Number of bins", integer=True, width="7.5em"), spacing]
            columns = [Column("Lowest load", optional=True), Column("Highest load", optional=True)]
            table = Table("Span of the bins", columns, self._rows(), self._take, add_rows=False, min_rows=0)
        else:
            table = Table("Edges", [Column(self.placement.axis_title())], self._rows(), self._take, row_word="edge")
        self.follow(lambda: table.show(self._rows()))
        self.add_class("dr-input-form")
        return fields(*controls), table

    def _rows(self) -> list[list[Any]]:
        edges = list(self.value.edges)
        return [edges or [None, None]] if self.value.bins else [[edge] for edge in edges]

    def _take(self, rows: list[list[Any]]) -> None:
        """An edge can be typed in any row, and finds its place."""
        edges = [edge for row in rows for edge in row]
        if None in edges:
            raise InputError("Fill in both cells, or neither to span the whole hazard curve.")
        for row, edge in enumerate(edges if not self.value.bins else ()):
            if edge in edges[:row]:
                raise CellError(f"{format_exact(edge)} is an edge already. Give each once.", row, 0)
        self._entry("edges")(edges if self.value.bins else sorted(edges))


def _answer(alone: Study, placement: Placement) -> tuple[Markup, Markup, Any, list[float]]:
    """For a study of one component: the error of its ranges, their table, their chart and their edges."""
    result, (component,) = analyze(alone, warn=False), alone.components
    edges = range_edges(result)
    chart = hazard_chart(component.hazard, placement, edges=edges if len(edges) <= EDGES_DRAWN else (), height=290)
    if not component.modes:
        return muted("Add a mode to see the error of the ranges."), Markup(), chart, edges
    return _error(result.partition_error()), _ranges(range_sums(result)), chart, edges


def _error(errors: Any) -> Markup:
    names = {"failure_probability": "Error in failure probability", "incremental": "Error in annualized life loss"}
    return tiles(
        *(
            Tile(
                names[row.quantity],
                f"{row.error:+.1%}",
                f"{format_number(row.partitioned)} by ranges; {format_number(row.converged)} converged",
                "warning" if abs(row.error) > LARGE_ERROR else "",
            )
            for row in errors.itertuples()
        )
    )


def _ranges(frame: Any) -> Markup:
    frame.columns = ["Range", "Index load", "Probability of the range", "Failure probability", "Annualized life loss"]
    return frame_html(frame, label="Load ranges", formats={"Index load": lambda load: format_number(load, 7)})
