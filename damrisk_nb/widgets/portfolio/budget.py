"""The order in which to build the dams' alternatives, and what a budget buys."""

from collections.abc import Callable
from typing import Any

from damrisk_nb.methods.staging import Staging
from damrisk_nb.reports.blocks import Block, Paragraph, aside
from damrisk_nb.reports.choices import steps_table
from damrisk_nb.reports.html import STYLE, blocks_html
from damrisk_nb.reports.portfolio import budget_finding
from damrisk_nb.reports.words import LossWords, quoted
from damrisk_nb.widgets.base import (
    ChartView,
    Columns,
    Html,
    NumberField,
    Results,
    Stack,
    Stage,
    Stages,
    guarded,
    markup,
    notice,
    set_visible,
)
from damrisk_nb.widgets.base.task import Progress

_STEPS_SHOWN = 40  # the Excel file has them all
_LEFT_OUT_SHOWN = 6


class _StyledStages(Stages):
    _css = STYLE.read_text(encoding="utf-8")


class Budget(Stack):
    """Hidden until ``offer`` is given dams that have alternatives. ``steps`` is the sequence that is shown."""

    def __init__(self, on_change: Callable[[], Any]) -> None:
        self.steps: Any = None
        self._staging: Staging | None = None
        self._words, self._on_change = LossWords(), on_change
        self.amount = NumberField("Budget", minimum=0, optional=True, width="14em")
        self.amount.observe(guarded(self._changed), "value")
        self.stages, self._table = _StyledStages(), Html()
        self._charts = ChartView(name="Risk against money spent"), ChartView(name="Each dam's path on the f-N chart")
        self._results = Results(Columns(self._table, Stack(*self._charts), weights=(4, 3), min_width=440))
        super().__init__(Html(markup("<h3>What to fix first</h3>")), self.amount, self.stages.over(self._results))
        self.add_class("brief")
        set_visible(self, False)

    def offer(self, staging: Staging | None, words: LossWords) -> None:
        self._staging, self._words = staging, words
        set_visible(self, staging is not None)
        if staging:
            self.amount.label = "Budget for building" if staging.spending == "capital_cost" else "Budget a year"
        self._plan()

    def _changed(self, _change: Any) -> None:
        self._plan()
        self._on_change()

    def _plan(self) -> None:
        staging, budget, self.steps = self._staging, self.amount.value, None
        if staging is None:
            return self.stages.run(())

        def work(progress: Progress) -> tuple[Any, list[Any]]:
            from damrisk_nb import charts

            steps = staging.table(budget, lambda done, total: progress(done / total))
            first = steps.head(_STEPS_SHOWN)
            drawn = [charts.spending(steps, width=430), charts.staging(first, width=430)] if len(steps) else [None] * 2
            return steps, drawn

        def show(made: tuple[Any, list[Any]]) -> None:
            self.steps, drawn = made
            self._table.show(blocks_html(_blocks(self.steps, budget, self._words)))
            for view, chart in zip(self._charts, drawn, strict=True):
                view.show(chart)
            self._results.stale = False

        self._results.stale = bool(self._table.value)
        self.stages.run([Stage("Ordering", work, show, lambda reason: self._table.show(notice(reason, "error")))])


def _blocks(steps: Any, budget: float | None, words: LossWords) -> list[Block]:
    found, left_out = budget_finding(steps, budget, words), steps.attrs["left_out"]
    table = [steps_table(steps.head(_STEPS_SHOWN), words, dams=True)] if len(steps) else []
    notes = [f"The first {_STEPS_SHOWN} steps are shown, and the Excel file has them all."] * (
        len(steps) > _STEPS_SHOWN
    )
    notes += [f"{quoted(name)} at {dam} is left out because {why}." for dam, name, why in left_out[:_LEFT_OUT_SHOWN]]
    notes += [f"So are {len(left_out) - _LEFT_OUT_SHOWN:,} more."] * (len(left_out) > _LEFT_OUT_SHOWN)
    return [Paragraph(found.detail, found.lead), *table, aside(*notes, "All costs are taken to be in one currency.")]
