"""Load ranges, edited against the hazard curve, with their error against the converged answer."""

from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial
from typing import Any

from damrisk_nb.engine.analysis import analyze
from damrisk_nb.model.components import LoadRanges
from damrisk_nb.model.errors import FieldError, InputError
from damrisk_nb.model.numbers import format_exact, format_number
from damrisk_nb.model.study import Study

from ..base import CellError, ChartView, Choice, Column, Columns, Html, Markup, Results, Stack, Table
from ..base.html import Tile, frame_html, tiles
from ..base.layout import Widget
from ..inputs import Slot
from ..inputs.form import shielded
from ..inputs.preview import hazard_chart
from ..inputs.recast import rounded
from ..inputs.starters import typical_loads
from ..inputs.value import fields
from .errand import Errand
from .page import Page, muted

_FORMS = {"Decades of AEP": "", "At chosen loads": "edges", "Equal bins": "bins"}
_INDEXES = {"Mean of its edges": "midpoint", "Geometric mean of its edges": "geometric", "At its middle AEP": "aep"}
_NOTE = (
    "Load ranges divide the hazard for the full event tree, the Hill worksheet and the tables by range. "
    "The risk rests on them only if the study's integration says so."
)
EDGES_DRAWN = 60
LARGE_ERROR = 0.1


def _form_of(ranges: LoadRanges | None) -> str:
    return "" if ranges is None else "bins" if ranges.bins else "edges"


class RangesPage(Page):
    def build(self) -> Iterable[Widget]:
        self._form, self._held = Choice("Divide the load", _FORMS, on_change=self._choose, width="14em"), Slot()
        self._chart, self._error, self._table = ChartView(name="Load ranges on the hazard curve"), Html(), Html()
        self._edges: list[float] = []
        self._remembered: dict[str, LoadRanges | None] = {"": None}
        self._shown: Any = None
        self._errand = Errand("Working out the ranges")
        error, chart, table = self._answers = [Results(view) for view in (self._error, self._chart, self._table)]
        self.follow(self._show_ranges)
        beside = Columns(Stack(self._form, self._held), chart, min_width=290)
        return self._errand, error, beside, Html(muted(_NOTE)), table.add_class("dr-ranges")

    def _choose(self, form: str) -> None:
        if form not in self._remembered:
            edges = sorted({rounded(edge, 5) for edge in self._edges or typical_loads(self.context)})
            self._remembered[form] = LoadRanges(bins=10) if form == "bins" else LoadRanges(edges=edges)
        self._entry("load_ranges")(self._remembered[form])

    def _show_ranges(self) -> None:
        form = self._form.value = _form_of(self.value.load_ranges)
        self._remembered[form] = self.value.load_ranges
        if page := self._held.fill(form or None, lambda: _Ranges(self.builder, (*self.path, "load_ranges"))):
            page.refresh()
        study = self.builder.shown
        alone = Study(
            name=study.name,
            components=[self.value],
            measures=study.measures,
            intervention=study.intervention,
            method="trapezoid" if study.method == "trapezoid" else "ranges",
        )
        if alone != self._shown:
            self._shown, self._edges = alone, []
            self._mark(stale=True)
            self._errand.ask(partial(_tables, alone), self._take)

    def _mark(self, stale: bool) -> None:
        for view in self._answers:
            view.stale = stale

    def _take(self, answer: Future[Any]) -> None:
        self._mark(stale=False)
        with shielded(self._error, "The ranges cannot be worked out."):
            return self._show_answer(*answer.result())
        self._table.show("")
        self._chart.show(None)

    def _show_answer(self, errors: Any, by_range: Any) -> None:
        ranges = self.value.load_ranges
        self._error.show(_error(errors) if self.value.modes else muted("Add a mode to see the error of the ranges."))
        self._table.show(_ranges(by_range) if self.value.modes else "")
        inner = sorted(set(by_range["upper"]) & set(by_range["lower"]))
        self._edges = inner or list(ranges.edges if ranges else ())
        edges = self._edges if len(self._edges) <= EDGES_DRAWN else ()
        self._chart.show(hazard_chart(self.value.hazard, self.context, edges=edges))


class _Ranges(Page):
    def build(self) -> Iterable[Widget]:
        controls = [self.choice("index", "Load that stands for a range", _INDEXES)]
        if self.value.bins:
            spacing = self.choice("spacing", "Equal in", {"Load": "load", "AEP, on a probability scale": "aep"})
            controls[:0] = [self.number("bins", "Number of bins", integer=True, width="7.5em"), spacing]
            columns = [Column("Lowest load", optional=True), Column("Highest load", optional=True)]
            table = Table("Span of the bins", columns, self._rows(), self._take, add_rows=False, min_rows=0)
        else:
            table = Table("Edges", [Column(self.context.axis_title())], self._rows(), self._take, row_word="edge")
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
        try:
            self.change(edges=edges if self.value.bins else sorted(edges))
        except FieldError as error:
            raise InputError(error.reason) from None


def _tables(study: Study) -> tuple[Any, Any]:
    result = analyze(study, warn=False)
    return result.partition_error(), result.by_range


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


def _ranges(by_range: Any) -> Markup:
    sums = {"load_probability": "first", "failure_probability": "sum", "incremental": "sum"}
    frame = by_range.groupby(["range", "index"], sort=False).agg(sums).reset_index()
    frame.columns = ["Range", "Index load", "Probability of the range", "Failure probability", "Annualized life loss"]
    return frame_html(frame, label="Load ranges", formats={"Index load": lambda load: format_number(load, 7)})
